/** Gathers what the drawing of one chart needs, and fits the chart to a size. */
import { loading } from "../../platform/interrupt.ts";
import { type Chart, leavesOf, type Text } from "../chart.ts";
import { FONT_SIZE, type Formula, type Kit } from "../svg/kit.ts";
import { drawPicture, drawWhole, RIM } from "../svg/layout.ts";
import { splitText } from "../text.ts";
import { pngUrl } from "./png.ts";
import { PIXELS_PER_INCH, POINT, type Sizing } from "./save_options.ts";

/** No plotting area is squeezed below this many pixels, unless it was asked to be as small. */
const SMALLEST = 30;

function labelsOf(chart: Chart): (Text | undefined)[] {
  if (chart.kind === "panels") return [chart.title, ...chart.charts.flatMap(labelsOf)];
  const axes = chart.kind === "sphere" ? chart.axisLabels : [chart.x.label, chart.y.label, chart.raster?.scale.label];
  return [chart.title, ...axes, ...chart.curves.map(({ label }) => label)];
}

async function formulasOf(chart: Chart): Promise<Map<string, Formula>> {
  const sources = new Set(labelsOf(chart).flatMap((text = "") => splitText(text).filter((_, k) => k % 2 === 1)));
  if (sources.size === 0) return new Map();
  const { typeset } = await loading(import("./typeset.ts"));
  return new Map(Array.from(sources, (source) => [source, typeset(source)]));
}

async function palettesOf(chart: Chart): Promise<Kit["palettes"]> {
  const scales = leavesOf(chart).flatMap((leaf) => leaf.kind === "plane" && leaf.raster ? [leaf.raster.colors] : []);
  if (scales.length === 0) return {};
  const { paletteOf } = await loading(import("./palettes.ts"));
  return Object.fromEntries(scales.map((colors) => [colors, paletteOf(colors)]));
}

/** The largest factor between two bounds that `fits`, or else the lower bound. */
function largest(low: number, high: number, fits: (factor: number) => boolean): number {
  for (let k = 0; k < 14; k++) {
    const middle = Math.sqrt(low * high);
    if (fits(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** Stretches the plotting areas until the chart fills the size. The layout keeps its font, and is scaled as a whole. */
function fitted(kit: Kit, chart: Chart, sizing: Sizing): Kit {
  const scale = (sizing.fontSize ?? FONT_SIZE) / FONT_SIZE;
  const given = sizing.width || sizing.height ? sizing : drawPicture({ ...kit, sketch: true }, chart);
  const [width, height] = [given.width, given.height].map((side = Infinity) => side / scale);
  const sketch = (...stretch: number[]) => drawWhole({ ...kit, stretch, sketch: true }, chart);
  function fits(...stretch: number[]): boolean {
    const plot = sketch(...stretch);
    return plot.width + 2 * RIM <= width && plot.height + 2 * RIM <= height;
  }
  // A small area makes its legend tall, so with a fixed height the width is settled first.
  const both = width + height < Infinity;
  let across = largest(0.05, 50, (factor) => both ? fits(factor, 0.05) : fits(factor, factor)), down = across;
  if (both) {
    // Equal axes and spheres heed the tighter side alone. The other is held near it, or an axis would be widened.
    const limit = across;
    down = largest(0.05, 50, (factor) => fits(Math.min(limit, 3.9 * factor), factor));
    across = largest(Math.min(limit, 3.9 * down), 3.9 * down, (factor) => fits(factor, down));
  }
  const plot = sketch(across, down), lengths = plot.panels.flatMap(({ scales }) => scales.map(({ length }) => length));
  if (!fits(across, down) || Math.min(across, down) < 0.75 && Math.min(...lengths) < SMALLEST) {
    throw new RangeError(
      `Cannot fit the figure into its size: text of ${+(scale * FONT_SIZE / POINT).toFixed(1)} points leaves no room ` +
        "for the plots. Give a larger width or height, a smaller fontSize, or fewer columns of panels",
    );
  }
  const side = (wanted: number, taken: number) => wanted < Infinity ? wanted : Math.ceil(taken + 2 * RIM);
  const sheet = { width: side(width, plot.width), height: side(height, plot.height), scale };
  return { ...kit, stretch: [across, down], sheet, density: kit.density * scale };
}

/** The kit that draws `chart` at a size. Typesetting and colour maps load only if it has a use for them. */
export async function kitFor(chart: Chart, sizing: Sizing): Promise<Kit> {
  const [formulas, palettes] = await Promise.all([formulasOf(chart), palettesOf(chart)]);
  const kit = { formulas, palettes, imageUrl: pngUrl, density: sizing.dpi / PIXELS_PER_INCH, stretch: [1, 1] };
  return sizing.width || sizing.height || sizing.fontSize ? fitted(kit, chart, sizing) : kit;
}
