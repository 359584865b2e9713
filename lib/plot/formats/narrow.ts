/** A chart laid out again for a telephone, where shrinking it would leave its text unreadable. */
import type { Chart, Leaf } from "../chart.ts";
import { LABEL_FONT_SIZE } from "../svg/axes.ts";
import type { Kit } from "../svg/kit.ts";
import { drawPicture } from "../svg/layout.ts";
import { measure } from "../svg/lettering.ts";

/** A screen of 390 pixels, without a page's margins. */
export const NARROW_WIDTH = 358;
/** The plotting areas' usual height there, the most that they take, and their least width. */
const HEIGHT = 200, TALLEST = 280, SLIMMEST = 160;
/** Ticks and legends change with the width, so the width is corrected this often at most. */
const CORRECTIONS = 4;

/** Panels in a row may leave their vertical label and their colour bar to a neighbour. Stacked ones cannot. */
function selfContained(chart: Chart, toItsLeft: readonly Chart[]): Chart {
  if (chart.kind !== "plane") return chart;
  const donor = toItsLeft.findLast((other) => other.kind === "plane" && other.y.label);
  const label = chart.y.label || (donor?.kind === "plane" ? donor.y.label : "");
  return { ...chart, y: { ...chart.y, label }, raster: chart.raster && { ...chart.raster, bar: true } };
}

function heightOf(kit: Kit, leaf: Leaf, width: number): number {
  if (leaf.kind === "sphere" || leaf.equalAxes) return width;
  const label = Math.ceil(measure(kit, leaf.y.label, LABEL_FONT_SIZE).width);
  return Math.min(TALLEST, Math.max(label, Math.min(HEIGHT, leaf.height ?? HEIGHT)));
}

/** The chart in one column, with plotting areas of this width. */
function stacked(kit: Kit, chart: Chart, width: number): Chart {
  if (chart.kind !== "panels") return { ...chart, width, height: heightOf(kit, chart, width) };
  const charts = chart.charts.map((each, k, all) =>
    stacked(kit, selfContained(each, all.slice(k - k % chart.columns, k)), width)
  );
  return { ...chart, charts, columns: 1, ownLegends: true };
}

/** The chart in one column that fits {@linkcode NARROW_WIDTH}, with text of the usual size. */
export function narrowed(kit: Kit, chart: Chart): Chart {
  let width = NARROW_WIDTH;
  for (let k = 0; k < CORRECTIONS; k++) {
    const excess = drawPicture({ ...kit, sketch: true }, stacked(kit, chart, width)).width - NARROW_WIDTH;
    if (excess <= 0) break;
    width = Math.max(SLIMMEST, width - excess);
  }
  return stacked(kit, chart, width);
}
