import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkFlag, checkOptions } from "../array/checks.ts";
import { describeShape, sizeOf } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import { type ColorScale, type Curve, extent, type PlaneChart, type Range, type Raster } from "./chart.ts";
import { type Figure, figureOf, panels } from "./figure.ts";
import { AXES_OPTIONS, type AxesOptions, checkRange, planeChart } from "./options.ts";
import { listOf, readSeries, type Series } from "./series.ts";
import { checkLabel, type Label } from "./label.ts";
import { formatNumber } from "./text.ts";
import { PARTS, takePart } from "./history.ts";
import { componentName } from "./line_plot.ts";
import { isSwept, slicesOf, type Swept } from "./sweep_plots.ts";

/** The options of {@linkcode heatMap}. */
export interface HeatMapOptions extends AxesOptions {
  /** The coordinates along the first axis: all of them, evenly spaced or not, or the first and last. Default 0, 1, … */
  readonly x?: RealInput;
  /** The coordinates along the second axis, in the same forms. */
  readonly y?: RealInput;
  /** The colours. "diverging" is centred on 0, and "cyclic" spans −π to π. Default "sequential". */
  readonly colors?: ColorScale;
  /** The name of the colour bar. */
  readonly colorLabel?: Label;
  /** The ends of the colour bar. Values beyond them take the end's colour, or wrap round on a cyclic scale. */
  readonly colorRange?: readonly [number, number];
  /** Makes the colour bar logarithmic. "diverging" is then centred on 1. */
  readonly colorLog?: boolean;
  /** The levels at which to draw contour lines. */
  readonly contour?: number | readonly number[];
  /** Series to draw on top. */
  readonly curves?: readonly Series[];
}

export const HEAT_MAP_OPTIONS = [
  ...AXES_OPTIONS,
  ...["x", "y", "colors", "colorLabel", "colorRange", "colorLog", "contour", "curves"],
];

/** The strictly monotone coordinates of `count` grid points. */
export function readCoordinates(action: string, name: string, input: RealInput | undefined, count: number) {
  if (input === undefined) return new Float64Array(count).map((_, k) => k);
  const given = toVector(input, name, { action });
  if (given.length !== count && given.length !== 2) {
    throw new TypeError(
      `Cannot ${action}: ${name} has ${given.length} values, but needs ${count}, or the first and last`,
    );
  }
  const spaced = (_: number, k: number) => given[0] + (given[1] - given[0]) * k / (count - 1 || 1);
  const points = given.length === count ? given : new Float64Array(count).map(spaced);
  const direction = Math.sign(points[count - 1] - points[0]) || 1;
  if (points.every((value, k) => k === 0 || Math.sign(value - points[k - 1]) === direction)) return points;
  throw new RangeError(`Cannot ${action}: ${name} must rise or fall strictly`);
}

/** The ends of a colour bar that shows all of `lists`. */
export function colorRangeOf(lists: readonly Float64Array[], colors: ColorScale, log: boolean): Range {
  if (colors === "cyclic" && !log) return [-Math.PI, Math.PI];
  const [low, high] = extent(lists, log) ?? [1, 1];
  if (colors === "diverging") {
    const most = log ? Math.max(high, 1 / low) : Math.max(high, -low);
    return log ? most > 1 ? [1 / most, most] : [0.5, 2] : [-most || -1, most || 1];
  }
  // A density that all but vanishes somewhere gets a bar that starts at 0.
  if (low < high) return [!log && low > 0 && low < high / 100 ? 0 : low, high];
  return low === 0 ? [0, 1] : [low - Math.abs(low) / 2, low + Math.abs(low) / 2];
}

/** The line where the values cross `level`, by marching squares, as segments with gaps between them. */
function contourLine({ x, y, values, scale }: Raster, level: number): Curve {
  const xs: number[] = [], ys: number[] = [], n = y.length;
  for (let i = 0; i + 1 < x.length; i++) {
    for (let j = 0; j + 1 < n; j++) {
      const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
      const heights = corners.map(([a, b]) => values[a * n + b] - level);
      if (!heights.every(Number.isFinite)) continue;
      const crossings = corners.flatMap(([a, b], k) => {
        const next = (k + 1) % 4, [c, d] = corners[next], s = heights[k] / (heights[k] - heights[next]);
        return heights[k] > 0 === heights[next] > 0 ? [] : [[x[a] + s * (x[c] - x[a]), y[b] + s * (y[d] - y[b])]];
      });
      // At a saddle, the value in the middle decides which crossings belong together.
      const middle = heights[0] + heights[1] + heights[2] + heights[3];
      if (crossings.length === 4 && middle > 0 !== heights[0] > 0) crossings.push(crossings.shift()!);
      for (let k = 0; k < crossings.length; k += 2) {
        xs.push(crossings[k][0], crossings[k + 1][0], NaN);
        ys.push(crossings[k][1], crossings[k + 1][1], NaN);
      }
    }
  }
  const label = `${scale.label || "value"} = ${formatNumber(level)}`;
  const pen = { label, style: "line", color: "#222222", marker: 0, faint: false } as const;
  return { ...pen, x: Float64Array.from(xs), y: Float64Array.from(ys) };
}

/** The chart of a heat map of row-major `values`. */
export function heatMapChart(
  action: string,
  values: Float64Array,
  [rows, columns]: readonly number[],
  options: HeatMapOptions,
): PlaneChart & { raster: Raster } {
  const colors = checkChoice(
    action,
    "colors",
    options.colors ?? "sequential",
    ["sequential", "diverging", "cyclic"] as const,
  );
  const log = checkFlag(action, "colorLog", options.colorLog ?? false);
  const range = checkRange(action, "colorRange", options.colorRange, log) ?? colorRangeOf([values], colors, log);
  const scale = { label: checkLabel(action, "colorLabel", options.colorLabel) ?? "", log, range };
  const x = readCoordinates(action, "x", options.x, rows), y = readCoordinates(action, "y", options.y, columns);
  const raster = { x, y, values, colors, scale, bar: true };
  const contours = Array.from(toVector(options.contour ?? [], "contour", { action }), (at) => contourLine(raster, at));
  const chart = planeChart(action, [...contours, ...readSeries(action, listOf(options.curves ?? []))], options);
  for (const name of ["x", "y"] as const) {
    if (chart[name].log && raster[name].some((value) => value <= 0)) {
      throw new RangeError(`Cannot ${action}: ${name}Log needs coordinates ${name} above 0`);
    }
  }
  return { ...chart, raster };
}

const MAX_PANELS = 12;

/** A map over the first two axes of a sweep, with a panel for each place on the others, each entry and each part. */
function sweepMaps(action: string, sweep: Swept, options: HeatMapOptions): Figure {
  const { drawn, slices } = slicesOf(action, sweep, { count: 2, most: MAX_PANELS, timeFirst: false });
  const maps = slices.flatMap(({ label, y }) => {
    const all = toDense(y, "y", { allowNonFinite: true }), plane = all.shape.slice(0, 2), inner = all.shape.slice(2);
    const parts = all.complex ? ["re", "im"] as const : ["re"] as const, entries = sizeOf(inner);
    if (plane.length < 2) throw new TypeError(`Cannot ${action}: the sweep has one axis only. Use linePlot`);
    if (slices.length * entries * parts.length > MAX_PANELS) {
      throw new RangeError(`Cannot ${action}: each point has ${entries} entries. Give the sweep \`observe\` for one`);
    }
    const [x, y2 = { name: "entry", values: undefined }] = drawn;
    return Array.from({ length: entries }, (_, entry) =>
      parts.map((part) => {
        const name = componentName(entry, inner), colorLabel = all.complex ? PARTS[part].name(name) : name;
        const own = {
          x: x.values,
          y: y2.values,
          xLabel: x.name,
          yLabel: y2.name,
          colorLabel,
          title: label,
          ...options,
        };
        return { values: takePart(all, part, entry, entries, sizeOf(plane)), plane, own, label };
      })).flat();
  });
  const draw = ({ values, plane }: typeof maps[0], own: HeatMapOptions) =>
    figureOf(heatMapChart(action, values, plane, own));
  if (maps.length === 1) return draw(maps[0], maps[0].own);
  const { title, width, height } = options, unframed = { width: undefined, height: undefined };
  return panels(maps.map((map) => draw(map, { ...map.own, ...unframed, title: map.label })), { title, width, height });
}

/**
 * Draws a real matrix in colour. `values[i][j]` stands at `(x[i], y[j])`, so the first axis runs to the right, and the
 * `y` of a solution has time there. Values that are not finite are left blank. The result of a `sweep` brings its
 * own axes, and has a panel for each entry of a point.
 *
 * A sweep has at most twelve panels.
 *
 * @example
 * ```ts
 * import { heatMap } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const x = [-2, -1, 0, 1, 2];
 * const radii = x.map((a) => x.map((b) => Math.hypot(a, b)));
 * const figure = heatMap(radii, { x, y: x, colorLabel: "r", contour: 1.5, equalAxes: true });
 * assert.match(await figure.toSvg(), />r = 1\.5</);
 * ```
 */
export function heatMap(values: RealInput | Swept, options: HeatMapOptions = {}): Figure {
  checkArguments("heatMap", arguments, 2);
  const action = "plot a heat map";
  checkOptions(action, options, HEAT_MAP_OPTIONS);
  if (isSwept(values)) return sweepMaps(action, values, options);
  const { shape, data } = toDense(values, "values", { action, complex: false, allowNonFinite: true });
  if (shape.length !== 2 || data.length === 0) {
    throw new TypeError(`Cannot ${action}: values is ${describeShape(shape)}, but must be a matrix with entries`);
  }
  return figureOf(heatMapChart(action, data, shape, options));
}
