import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkInteger, checkOptions } from "../array/checks.ts";
import { toDense, toVector } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import { extent } from "./chart.ts";
import { type Figure, figureOf } from "./figure.ts";
import type { Label } from "./label.ts";
import { AXES_OPTIONS, type AxesOptions, planeChart } from "./options.ts";
import { listOf, readSeries, type Series } from "./series.ts";

/** Samples with a name. */
export interface Samples {
  /** The values. Those that are not finite count in the total, but are not drawn. */
  readonly samples: RealInput;
  /** The name in the legend. */
  readonly label?: Label;
}

/** The options of {@linkcode distributionPlot}. */
export interface DistributionOptions extends AxesOptions {
  /** Series to draw on top, such as the exact law. */
  readonly curves?: readonly Series[];
}

/** The options of {@linkcode histogram}. */
export interface HistogramOptions extends DistributionOptions {
  /** The number of bins across `xRange` or the samples. By default it follows Freedman and Diaconis (1981). */
  readonly bins?: number;
  /** Whether heights are a probability density (the default) or counts. */
  readonly density?: boolean;
}

type SampleInput = RealInput | Samples | readonly Samples[];

/** Each set's finite values in rising order, how many were −∞, and how many it had in all. */
function readSamples(action: string, input: SampleInput) {
  const first = listOf<unknown>(input)[0];
  const named = typeof first === "object" && first !== null && "samples" in first;
  return (named ? listOf(input as Samples) : [{ samples: input as RealInput }]).map((set: Samples) => {
    checkOptions(action, set, ["samples", "label"]);
    const reading = { action, complex: false, allowNonFinite: true };
    const { shape, data } = toDense(set.samples, "samples", reading);
    // The final states of a scalar equation arrive as one column.
    const values = shape[0] === data.length ? data : toVector(set.samples, "samples", reading);
    const sorted = values.filter(Number.isFinite).sort();
    if (sorted.length === 0) throw new RangeError(`Cannot ${action}: there is no finite sample`);
    return { label: set.label, sorted, below: values.filter((x) => x === -Infinity).length, total: values.length };
  });
}

/**
 * Draws a histogram of one set of samples, or of several on the same bins.
 *
 * @example
 * ```ts
 * import { histogram } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const figure = histogram([1, 2, 2, 3, 3, 3], { bins: 3, density: false });
 * assert.match(await figure.toSvg(), />count</);
 * ```
 */
export function histogram(input: RealInput | Samples | readonly Samples[], options: HistogramOptions = {}): Figure {
  checkArguments("histogram", arguments, 2);
  const action = "plot a histogram";
  checkOptions(action, options, [...AXES_OPTIONS, "curves", "bins", "density"]);
  const density = checkFlag(action, "density", options.density ?? true), sets = readSamples(action, input);
  const chart = planeChart(action, [], options, { xLabel: "value", yLabel: density ? "density" : "count" });
  const { log, range } = chart.x, [warp, unwarp] = log ? [Math.log, Math.exp] : [Number, Number];
  let [low, high] = (range ?? extent(sets.map((set) => set.sorted), log) ?? [1, 1]).map((end) => warp(end));
  if (low === high) [low, high] = [low - (Math.abs(low) || 1) / 2, high + (Math.abs(low) || 1) / 2];

  const { sorted } = sets[0], quartile = (k: number) => warp(sorted[Math.floor(k * sorted.length / 4)]);
  const suggested = (high - low) * Math.cbrt(sorted.length) / (2 * (quartile(3) - quartile(1))) || 0;
  const bins = checkInteger(action, "bins", options.bins ?? Math.min(80, Math.max(5, Math.ceil(suggested))), 1, 10_000);
  const edges = Array.from({ length: bins + 1 }, (_, k) => unwarp(low + (high - low) * k / bins));
  const outlines = sets.map(({ label, sorted, total }): Series => {
    const counts = new Array<number>(bins).fill(0);
    for (const value of sorted) {
      const place = (warp(value) - low) / (high - low);
      if (place >= 0 && place <= 1) counts[Math.min(bins - 1, Math.floor(place * bins))]++;
    }
    const heights = counts.map((count, k) => density ? count / (total * (edges[k + 1] - edges[k])) : count);
    const x = edges.flatMap((edge) => [edge, edge]), y = [0, ...heights.flatMap((height) => [height, height]), 0];
    return { label, x, y, band: { lower: y.map(() => 0), upper: y } };
  });
  return figureOf({ ...chart, curves: readSeries(action, [...outlines, ...listOf(options.curves ?? [])]) });
}

/** Draws the empirical distribution function of one set of samples, or of several. */
export function distributionPlot(
  input: RealInput | Samples | readonly Samples[],
  options: DistributionOptions = {},
): Figure {
  checkArguments("distributionPlot", arguments, 2);
  const action = "plot a distribution";
  checkOptions(action, options, [...AXES_OPTIONS, "curves"]);
  const stairs = readSamples(action, input).map(({ label, sorted, below, total }): Series => {
    const x = new Float64Array(sorted.length + 1).fill(sorted[0]);
    x.set(sorted, 1);
    return { label, x, y: x.map((_, k) => (below + k) / total), style: "step" };
  });
  const curves = readSeries(action, [...stairs, ...listOf(options.curves ?? [])]);
  return figureOf(planeChart(action, curves, options, { xLabel: "value", yLabel: "cumulative probability" }));
}
