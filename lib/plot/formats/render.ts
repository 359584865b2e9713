/** A chart in each format. This loads when the first figure is drawn, and each format's packages when it is asked for. */
import { strToU8, zlibSync } from "fflate";
import { loading } from "../../platform/interrupt.ts";
import type { MediaBundle } from "../../platform/display.ts";
import type { Chart } from "../chart.ts";
import { drawPicture } from "../svg/layout.ts";
import { toBase64 } from "./bytes.ts";
import { kitFor } from "./equip.ts";
import { NARROW_WIDTH, narrowed } from "./narrow.ts";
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

/** The media type of a figure's layout for narrow screens: an SVG, deflated and in base64. Jupyter passes it over. */
const NARROW_TYPE = "application/vnd.lieflow.narrow.v1";

/** What a notebook shows, and what its page shows on a telephone. It takes the reader's fonts, to stay small. */
export async function cell(chart: Chart): Promise<MediaBundle> {
  const { CELL_NUMBERS, figureElement } = await loading(import("./html.ts"));
  const { kit, picture } = await draw(chart, { dpi: PIXELS_PER_INCH });
  const bundle = { "image/svg+xml": picture.svg, "text/html": figureElement(kit, chart, picture, CELL_NUMBERS) };
  if (picture.width <= NARROW_WIDTH) return bundle;
  const narrow = drawPicture(kit, narrowed(kit, chart));
  return { ...bundle, [NARROW_TYPE]: toBase64(zlibSync(strToU8(narrow.svg))) };
}
