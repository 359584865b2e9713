/** Titles, legends and panels around plots. */
import type { Chart, Leaf, PanelsChart, Pen, Text } from "../chart.ts";
import { escapeMarkup, plainText } from "../text.ts";
import type { Size } from "./geometry.ts";
import { type Drawing, FONT_NAME, FONT_SIZE, INK, type Kit, moved, type Panel, type Plot } from "./kit.ts";
import { measure, textAt, wrap } from "./lettering.ts";
import { drawLegend, legendPens } from "./marks.ts";
import { drawPlane } from "./plane.ts";
import { drawSphere } from "./sphere.ts";

/** An SVG document with its size in pixels, and its plotting areas. */
export interface Picture extends Drawing {
  readonly panels: readonly Panel[];
}

const AREA: Size = { width: 520, height: 300 };
/** Panels divide a row of about this width, which fits a notebook's page. */
const ROW_WIDTH = 860;
/** About what the axes of a panel take of its share of the row. */
const AXES_WIDTH = 70;
const GAP = 12;
/** The least free space around a figure of a given size. */
export const RIM = 3;
const TITLE_SIZE = 14;

function legendOf(chart: Chart): Pen[] {
  if (chart.kind !== "panels") return legendPens(chart.curves);
  if (chart.ownLegends) return [];
  const legends = chart.charts.map(legendOf);
  const key = (pens: Pen[]) =>
    JSON.stringify(pens.map(({ label, color, style, faint }) => [label, color, style, faint]));
  return legends.every((pens) => key(pens) === key(legends[0])) ? legends[0] : [];
}

/** A plot with a title above it and a legend below. `top` is the height of the title. */
function decorate(kit: Kit, plot: Plot, title: Text | undefined, pens: Pen[]): Plot & { top: number } {
  const middle = (plot.left + plot.width - plot.right) / 2, room = 2 * Math.min(middle, plot.width - middle);
  const lines = title ? wrap(kit, title, TITLE_SIZE, room) : [];
  const boxes = lines.map((line) => measure(kit, line, TITLE_SIZE));
  const lineHeight = Math.ceil(Math.max(0, ...boxes.map(({ above, below }) => above + below + 3)));
  const top = lines.length * lineHeight, legend = drawLegend(kit, pens, room);
  const half = Math.max(legend.width, ...boxes.map(({ width }) => width)) / 2;
  const before = Math.ceil(Math.max(0, half - middle)), after = Math.ceil(Math.max(0, middle + half - plot.width));
  const heading = lines.map((line, k) =>
    textAt(kit, before + middle, k * lineHeight + boxes[k].above + 2, line, { size: TITLE_SIZE, anchor: "middle" })
  );
  const svg = heading.join("") +
    moved(before, top, plot.svg) + moved(before + middle - legend.width / 2, top + plot.height + 2, legend.svg);
  const size = { width: before + plot.width + after, height: top + plot.height + legend.height };
  return { svg, ...size, left: before + plot.left, right: plot.right + after, top, panels: plot.panels };
}

function drawPanels(kit: Kit, chart: PanelsChart, rowWidth: number): Plot {
  const { charts, columns } = chart, share = rowWidth / columns, ownLegends = legendOf(chart).length === 0;
  const width = chart.width ?? Math.round(Math.min(AREA.width, Math.max(155, share - AXES_WIDTH)));
  const area = { width, height: chart.height ?? Math.round(Math.min(250, 0.85 * width)) };
  const cells = charts.map((each) => drawChart(kit, each, area, share, ownLegends));
  // The plotting areas of a column share their left edge, and those of a row their top edge.
  const xs: number[] = [];
  let x = 0, y = 0, svg = "";
  for (let column = 0; column < columns; column++) {
    const own = cells.filter((_, k) => k % columns === column);
    xs.push(x + Math.max(...own.map((cell) => cell.left)));
    x = xs[column] + Math.max(...own.map((cell) => cell.width - cell.left)) + GAP;
  }
  for (let first = 0; first < cells.length; first += columns) {
    const row = cells.slice(first, first + columns), edge = y + Math.max(...row.map((cell) => cell.top));
    svg += row.map((cell, column) => moved(xs[column] - cell.left, edge - cell.top, cell.svg)).join("");
    y = edge + Math.max(...row.map((cell) => cell.height - cell.top)) + GAP;
  }
  const panels = cells.flatMap((cell) => cell.panels);
  return { svg: moved(0, 4, svg), width: x - GAP, height: y - GAP + 4, left: 0, right: 0, panels };
}

/** The most that a plotting area may take, where `usual` is what its figure offers. */
function roomOf(kit: Kit, chart: Leaf, usual: Size): Size {
  const width = chart.width ?? (chart.kind === "sphere" ? Math.min(460, usual.width + AXES_WIDTH / 2) : usual.width);
  const squarer = Math.max(usual.height, Math.min(width, 0.7 * width + 55));
  const height = chart.height ?? (chart.kind === "sphere" ? width : chart.equalAxes ? squarer : usual.height);
  return { width: Math.round(width * kit.stretch[0]), height: Math.round(height * kit.stretch[1]) };
}

function drawLeaf(kit: Kit, chart: Leaf, usual: Size): Plot {
  const room = roomOf(kit, chart, usual);
  const plot = kit.drawn?.get(chart) ??
    (chart.kind === "plane" ? drawPlane(kit, chart, room) : drawSphere(kit, chart, room));
  kit.drawn?.set(chart, plot);
  return plot;
}

function drawChart(kit: Kit, chart: Chart, area: Size, rowWidth: number, withLegend: boolean): Plot & { top: number } {
  const plot = chart.kind === "panels" ? drawPanels(kit, chart, rowWidth) : drawLeaf(kit, chart, area);
  return decorate(kit, plot, chart.title, withLegend ? legendOf(chart) : []);
}

/** A chart with its titles and legends, and no space around it. */
export function drawWhole(kit: Kit, chart: Chart): Plot {
  return drawChart(kit, chart, AREA, ROW_WIDTH, true);
}

/** The picture of a chart. It brings its own white ground, so that it reads the same in a dark theme. */
export function drawPicture(kit: Kit, chart: Chart): Picture {
  const plot = drawWhole(kit, chart), { sheet } = kit, scale = sheet?.scale ?? 1;
  const short = (value: number) => Number(value.toFixed(3));
  const [across, down] = (["width", "height"] as const).map((side) =>
    short(sheet ? Math.max(sheet[side], plot[side]) : Math.ceil(plot[side] + 2 * GAP))
  );
  const width = short(scale * across), height = short(scale * down);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" ` +
    `viewBox="0 0 ${across} ${down}" role="img" font-family="${FONT_NAME},Helvetica,Arial,sans-serif" ` +
    `font-size="${FONT_SIZE}" fill="${INK}" stroke-linecap="round" stroke-linejoin="round">` +
    (chart.title ? `<title>${escapeMarkup(plainText(chart.title))}</title>` : "") +
    `<rect width="${across}" height="${down}" fill="#fff"/>` +
    `${moved((across - plot.width) / 2, (down - plot.height) / 2, plot.svg)}</svg>`;
  return { svg, width, height, panels: plot.panels };
}
