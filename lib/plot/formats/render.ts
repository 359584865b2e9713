/** A chart in each format. This loads when the first figure is drawn, and each format's packages when it is asked for. */
import { loading } from "../../platform/interrupt.ts";
import type { MediaBundle } from "../../platform/display.ts";
import type { Chart } from "../chart.ts";
import { drawPicture } from "../svg/layout.ts";
import { kitFor } from "./equip.ts";
import { PIXELS_PER_INCH, type Sizing } from "./save_options.ts";

/** The characters that the ticks of a zoomed figure may need. */
const TICK_CHARACTERS = "0123456789.e−·⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

async function draw(chart: Chart, sizing: Sizing) {
  const kit = await kitFor(chart, sizing);
  return { kit, picture: drawPicture(kit, chart) };
}

export async function svg(chart: Chart, sizing: Sizing): Promise<string> {
  const [{ picture }, { fontStyle }] = await Promise.all([draw(chart, sizing), loading(import("./font.ts"))]);
  return `${picture.svg.slice(0, -"</svg>".length)}${fontStyle(picture.svg)}</svg>`;
}

export async function png(chart: Chart, sizing: Sizing): Promise<Uint8Array> {
  const [{ picture }, { toPng }] = await Promise.all([draw(chart, sizing), loading(import("./pixels.ts"))]);
  return toPng(picture, sizing.dpi);
}

export async function pdf(chart: Chart, sizing: Sizing): Promise<Uint8Array> {
  const [{ picture }, { toPdf }] = await Promise.all([draw(chart, sizing), loading(import("./pdf.ts"))]);
  return toPdf(picture);
}

export async function html(chart: Chart, sizing: Sizing): Promise<string> {
  const { figureElement, figurePage, PAGE_NUMBERS } = await loading(import("./html.ts"));
  const [{ kit, picture }, { fontStyle }] = await Promise.all([draw(chart, sizing), loading(import("./font.ts"))]);
  return figurePage(chart, figureElement(kit, chart, picture, PAGE_NUMBERS), fontStyle(picture.svg, TICK_CHARACTERS));
}

/** What a notebook shows. It takes the reader's fonts, to stay small. */
export async function cell(chart: Chart): Promise<MediaBundle> {
  const { CELL_NUMBERS, figureElement } = await loading(import("./html.ts"));
  const { kit, picture } = await draw(chart, { dpi: PIXELS_PER_INCH });
  return { "image/svg+xml": picture.svg, "text/html": figureElement(kit, chart, picture, CELL_NUMBERS) };
}
