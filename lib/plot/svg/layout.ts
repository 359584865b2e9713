/** Titles, legends and panels around plots. */
import type { Chart, PanelsChart, Pen } from "../chart.ts";
import { escapeMarkup, textWidth } from "../text.ts";
import type { Size } from "./geometry.ts";
import { drawLegend, FONT_SIZE, INK, legendPens, moved, textAt } from "./marks.ts";
import { drawPlane, type Plot } from "./plane.ts";
import type { VegaModule } from "./scale.ts";
import { drawSphere } from "./sphere.ts";

const AREA: Size = { width: 520, height: 300 };
/** Panels divide a row of about this width, which fits a notebook's page. */
const ROW_WIDTH = 860;
/** About what the axes of a panel take of its share of the row. */
const AXES_WIDTH = 70;
const GAP = 12;
const TITLE = { size: 13, lineHeight: 18 };

function legendOf(chart: Chart): Pen[] {
  if (chart.kind !== "panels") return legendPens(chart.kind === "plane" ? chart.curves : chart.trajectories);
  const legends = chart.charts.map(legendOf);
  const key = (pens: Pen[]) =>
    JSON.stringify(pens.map(({ label, color, style, faint }) => [label, color, style, faint]));
  return legends.every((pens) => key(pens) === key(legends[0])) ? legends[0] : [];
}

function wrap(text: string, room: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, TITLE.size + 1) <= room) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** A plot with a title above it and a legend below. `top` is the height of the title. */
function decorate(plot: Plot, title: string | undefined, pens: Pen[]): Plot & { top: number } {
  const middle = (plot.left + plot.width - plot.right) / 2, room = 2 * Math.min(middle, plot.width - middle);
  const lines = title ? wrap(title, room) : [], top = lines.length * TITLE.lineHeight, legend = drawLegend(pens, room);
  const half = Math.max(legend.width, ...lines.map((line) => textWidth(line, TITLE.size + 1))) / 2;
  const before = Math.ceil(Math.max(0, half - middle)), after = Math.ceil(Math.max(0, middle + half - plot.width));
  const look = `font-size="${TITLE.size}" font-weight="bold" text-anchor="middle"`;
  const svg = lines.map((line, k) => textAt(before + middle, k * TITLE.lineHeight + TITLE.size, line, look)).join("") +
    moved(before, top, plot.svg) + moved(before + middle - legend.width / 2, top + plot.height + 2, legend.svg);
  const size = { width: before + plot.width + after, height: top + plot.height + legend.height };
  return { svg, ...size, left: before + plot.left, right: plot.right + after, top };
}

async function drawPanels(vega: VegaModule, chart: PanelsChart, rowWidth: number): Promise<Plot> {
  const { charts, columns } = chart, share = rowWidth / columns, ownLegends = legendOf(chart).length === 0;
  const width = chart.width ?? Math.round(Math.min(AREA.width, Math.max(155, share - AXES_WIDTH)));
  const area = { width, height: chart.height ?? Math.round(Math.min(250, 0.85 * width)) };
  const cells = await Promise.all(charts.map((each) => drawChart(vega, each, area, share, ownLegends)));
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
  return { svg: moved(0, 4, svg), width: x - GAP, height: y - GAP + 4, left: 0, right: 0 };
}

async function drawChart(vega: VegaModule, chart: Chart, area: Size, rowWidth: number, withLegend: boolean) {
  const room = { width: chart.width ?? area.width, height: chart.height ?? area.height };
  const plot: Plot = chart.kind === "panels"
    ? await drawPanels(vega, chart, rowWidth)
    : chart.kind === "plane"
    ? await drawPlane(vega, chart, room)
    : drawSphere(chart, { ...room, width: chart.width ?? Math.min(460, area.width + AXES_WIDTH / 2) });
  return decorate(plot, chart.title, withLegend ? legendOf(chart) : []);
}

/** The SVG document of a chart. It brings its own white ground, so that it reads the same in a dark theme. */
export async function drawDocument(vega: VegaModule, chart: Chart): Promise<string> {
  const drawing = await drawChart(vega, chart, AREA, ROW_WIDTH, true);
  const width = Math.ceil(drawing.width + 2 * GAP), height = Math.ceil(drawing.height + 2 * GAP);
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    `role="img" font-family="Helvetica,Arial,sans-serif" font-size="${FONT_SIZE}" fill="${INK}" ` +
    `stroke-linecap="round" stroke-linejoin="round">${
      chart.title ? `<title>${escapeMarkup(chart.title)}</title>` : ""
    }` +
    `<rect width="${width}" height="${height}" rx="6" fill="#fff"/>${moved(GAP, GAP, drawing.svg)}</svg>`;
}
