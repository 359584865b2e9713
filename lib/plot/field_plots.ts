import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkOptions } from "../array/checks.ts";
import { type Dense, describeShape, sizeOf } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { extent, type PlaneChart } from "./chart.ts";
import { type Figure, figureOf, panels } from "./figure.ts";
import { colorRangeOf, HEAT_MAP_OPTIONS, heatMapChart, type HeatMapOptions, readCoordinates } from "./heat_map.ts";
import { type History, nearestRow, type Part, PARTS, readHistory, takePart } from "./history.ts";
import { planeChart } from "./options.ts";
import { listOf, readSeries } from "./series.ts";
import { formatNumber } from "./text.ts";

/** The options of {@linkcode fieldPlot}. Those of colours and contours concern fields in two dimensions. */
export interface FieldOptions extends HeatMapOptions {
  /** The periodic grid that the field lives on, as from `fourierGrid`. It stands for `x` and `y`. */
  readonly grid?: { readonly shape: readonly number[]; readonly box: readonly (readonly number[])[] };
  /** What to draw. By default a real field itself, and the density of a complex one; `fieldPlot` adds its phase. */
  readonly part?: Part;
}

/** The options of {@linkcode snapshots}. */
export interface SnapshotOptions extends FieldOptions {
  /** The times to show; each gives the nearest saved state. By default all, or four across a longer solution. */
  readonly times?: readonly number[];
  /** The number of snapshots in a row. Default 4. */
  readonly columns?: number;
}

export const FIELD_OPTIONS = [...HEAT_MAP_OPTIONS, "grid", "part"];
/** Below this fraction of the largest modulus the phase means little, and is left blank. */
const PHASE_FLOOR = 1e-3;
const ROW_LENGTH = 4;

/** Charts of one part of the fields at `places` along the first axis of `fields`, all on the same scale. */
export function fieldCharts(
  action: string,
  fields: Dense,
  places: number[],
  part: Part,
  options: FieldOptions,
): PlaneChart[] {
  checkChoice(action, "part", part, Object.keys(PARTS));
  const { grid } = options, size = sizeOf(fields.shape.slice(1)), shape = grid?.shape ?? fields.shape.slice(1);
  if (sizeOf(shape) !== size) {
    throw new TypeError(`Cannot ${action}: the field has ${size} values, but the grid has ${sizeOf(shape)} points`);
  }
  if (shape.length < 1 || shape.length > 2 || size === 0) {
    throw new TypeError(
      `Cannot ${action}: the field is ${describeShape(shape)}, but needs one or two axes. Take a slice`,
    );
  }
  const ends = grid?.box.map(([low, high], axis) => [low, high - (high - low) / shape[axis]]);
  const { x = ends?.[0], y = ends?.[1] } = options;
  const name = fields.complex ? PARTS[part].name("ψ") : part === "re" ? "u" : PARTS[part].name("u");
  const frames = places.map((place) => {
    const values = takePart(fields, part, place * size, 1, size);
    if (part !== "phase") return values;
    const moduli = takePart(fields, "abs", place * size, 1, size), floor = PHASE_FLOOR * (extent([moduli])?.[1] ?? 0);
    return values.map((phase, k) => moduli[k] > floor ? phase : NaN);
  });

  if (shape.length === 1) {
    const points = readCoordinates(action, "x", x, size), style = part === "phase" ? "points" : "line";
    const across = extent([points], options.xLog), up = extent(frames, options.yLog);
    return frames.map((values) => {
      const curves = readSeries(action, [{ x: points, y: values, style }, ...listOf(options.curves ?? [])]);
      const chart = planeChart(action, curves, options, { yLabel: name });
      return { ...chart, x: { ...chart.x, includes: across }, y: { ...chart.y, includes: up } };
    });
  }
  const signed = fields.complex && (part === "re" || part === "im");
  const { colors = part === "phase" ? "cyclic" : signed ? "diverging" : "sequential", colorLabel = name } = options;
  const { colorRange = colorRangeOf(frames, colors, options.colorLog ?? false), equalAxes = true } = options;
  const shared = { ...options, x, y, colors, colorLabel, colorRange, equalAxes };
  return frames.map((values) => heatMapChart(action, values, shape, shared));
}

/**
 * Draws a field in one or two dimensions: the density and the phase of a complex one side by side, or one `part`.
 *
 * A phase is left blank where the modulus is under a thousandth of its largest value. Slice a field in three dimensions
 * first.
 *
 * @example
 * ```ts
 * import { fieldPlot } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const x = [-1, -0.5, 0, 0.5, 1];
 * const vortex = { re: x.map((a) => x.map(() => a)), im: x.map(() => x) };
 * assert.match(await fieldPlot(vortex, { x, y: x }).toSvg(), /arg ψ/);
 * ```
 */
export function fieldPlot(field: ArrayInput, options: FieldOptions = {}): Figure {
  checkArguments("fieldPlot", arguments, 2);
  const action = "plot a field";
  checkOptions(action, options, FIELD_OPTIONS);
  const values = toDense(field, "the field", { action, allowNonFinite: true });
  const fields = { ...values, shape: [1, ...values.shape] };
  const draw = (part: Part, settings: FieldOptions) => figureOf(fieldCharts(action, fields, [0], part, settings)[0]);
  if (options.part !== undefined || !values.complex) return draw(options.part ?? "re", options);
  const { title, ...density } = options, { grid, x, y, xLabel, xRange, width, height, equalAxes } = options;
  const planar = (grid ?? values).shape.length > 1 ? { yLabel: options.yLabel, yRange: options.yRange } : {};
  const phase = { grid, x, y, xLabel, xRange, width, height, equalAxes, ...planar };
  return panels([draw("density", density), draw("phase", phase)], { title });
}

/** Draws the states of a solution in one or two dimensions at several times, in a row and on one scale. */
export function snapshots(solution: History, options: SnapshotOptions = {}): Figure {
  checkArguments("snapshots", arguments, 2);
  const action = "plot snapshots";
  checkOptions(action, options, [...FIELD_OPTIONS, "times", "columns"]);
  const { times, states } = readHistory(action, solution), { title, columns = ROW_LENGTH } = options;
  const across = (k: number) => times[0] + (times[times.length - 1] - times[0]) * k / (ROW_LENGTH - 1);
  const usual = times.length <= 2 * ROW_LENGTH ? times : Array.from({ length: ROW_LENGTH }, (_, k) => across(k));
  const places = Array.from(toVector(options.times ?? usual, "times", { action }), (t) => nearestRow(times, t));
  if (places.length === 0) throw new RangeError(`Cannot ${action}: times is empty. Name a time, or leave it out`);
  const charts = fieldCharts(action, states, places, options.part ?? (states.complex ? "density" : "re"), options);
  const figures = charts.map(({ raster, y, ...chart }, k) =>
    figureOf({
      ...chart,
      title: `t = ${formatNumber(times[places[k]])}`,
      y: k % columns === 0 ? y : { ...y, label: "" },
      raster: raster && { ...raster, bar: k === Math.min(columns, charts.length) - 1 },
    })
  );
  return panels(figures, { title, columns });
}
