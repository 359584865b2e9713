import type { Study, StudyRun } from "../analysis/study.ts";
import { checkChoice, checkOptions } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import { emptyStats, type Stats } from "../solve/stats.ts";
import { type Curve, extent, type Range } from "./chart.ts";
import { type Figure, figureOf } from "./figure.ts";
import { AXES_OPTIONS, type AxesOptions, planeChart } from "./options.ts";
import { listOf, readSeries, type Series } from "./series.ts";
import { formatNumber } from "./text.ts";

/** The options of {@linkcode convergencePlot}. */
export interface ConvergencePlotOptions extends AxesOptions {
  /** The orders of the reference lines; `[]` draws none. By default a study's declared orders, or the fitted ones. */
  readonly slopes?: readonly number[];
  /** What a study puts on the horizontal axis. Default "dt". */
  readonly against?: "dt" | "steps" | "tolerance";
}

/** The options of {@linkcode workPrecisionPlot}. */
export interface WorkPrecisionPlotOptions extends AxesOptions {
  /** The measure of work: the wall time (the default), a counter of `stats`, or any function of a run. */
  readonly cost?: "seconds" | keyof Stats | ((run: StudyRun) => number);
}

const AXIS_NAMES: Record<string, string> = {
  dt: "step size",
  seconds: "time (s)",
  ffts: "FFTs",
  linearSolves: "linear solves",
};

function isStudy(input: unknown): input is Study {
  return typeof input === "object" && input !== null && "series" in input && Array.isArray(input.series);
}

function seriesOf(study: Study, measure: (run: StudyRun) => number): Series[] {
  return study.series.map(({ label, runs }) => {
    const end = (side: number) => runs.map((run) => run.interval?.[side] ?? NaN);
    const band = runs.some((run) => run.interval) ? { lower: end(0), upper: end(1) } : undefined;
    return { label, band, x: runs.map((run) => measure(run)), y: runs.map((run) => run.error) };
  });
}

/** A curve's median slope on log axes, which neither a rounding floor nor a blow-up moves much, and its points on it. */
function trend({ x, y }: Curve): { slope: number; points: number[][] }[] {
  const points = Array.from(x, (value, k) => [Math.log(value), Math.log(y[k])])
    .filter((point) => point.every(Number.isFinite)).sort((a, b) => a[0] - b[0]);
  const slopes = points.slice(1).map(([u, v], k) => (v - points[k][1]) / (u - points[k][0]));
  const sorted = slopes.filter(Number.isFinite).sort((a, b) => Math.abs(a) - Math.abs(b));
  if (sorted.length === 0) return [];
  const slope = sorted[sorted.length >> 1];
  const follows = (k: number) => Math.abs(slopes[k] - slope) <= 0.25 * Math.abs(slope);
  return [{ slope, points: points.filter((_, k) => follows(k - 1) || follows(k)) }];
}

/** For each order, a short line just under the lowest of the curves that come nearest to it. */
function referenceLines(curves: readonly Curve[], orders: readonly number[] | undefined, range?: Range): Curve[] {
  const trends = curves.flatMap(trend);
  if (trends.length === 0) return [];
  const [low, high] = range?.map(Math.log) ?? extent(trends.map(({ points }) => points.map(([, v]) => v)))!;
  const fitted = trends.map(({ slope }) => Math.abs(slope)).map((p) =>
    p < 1.75 ? Math.round(2 * p) / 2 : Math.round(p)
  );
  return [...new Set(orders ?? fitted)].filter((order) => order !== 0).map((order): Curve => {
    const distance = ({ slope }: { slope: number }) => Math.max(0.3, Math.abs(Math.abs(slope) - Math.abs(order)));
    const least = Math.min(...trends.map(distance));
    const lines = trends.filter((each) => distance(each) === least).map(({ slope, points }) => {
      const p = Math.sign(slope) * Math.abs(order), first = points[0][0], width = points.at(-1)![0] - first;
      const [from, to] = (p > 0 ? [0.1, 0.5] : [0.5, 0.9]).map((fraction) => first + fraction * width);
      // The line must pass under the points beside it, and under their neighbours on either side.
      const beside = points.filter((_, k) => !(points[k + 1]?.[0] <= from) && !(points[k - 1]?.[0] >= to));
      return { p, ends: [from, to], offset: extent([beside.map(([u, v]) => v - p * u)])![0] - 0.045 * (high - low) };
    });
    const { p, ends, offset } = lines.reduce((lowest, line) => line.offset < lowest.offset ? line : lowest);
    const x = Float64Array.from(ends, Math.exp), y = Float64Array.from(ends, (u) => Math.exp(offset + p * u));
    const note = `slope ${formatNumber(p, 3).replace("-", "−")}`;
    return { x, y, note, style: "dashed", color: "#666666", marker: 0, faint: false };
  });
}

/**
 * Draws errors against step size on log axes, with reference slopes and any confidence intervals.
 *
 * @example
 * ```ts
 * import { convergencePlot } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const x = [0.1, 0.05, 0.025];
 * const figure = convergencePlot([{ x, y: x.map((h) => Math.abs(Math.sin(h) / h - 1)), label: "sin h / h" }]);
 * assert.match(await figure.toSvg(), /slope 2/);
 * ```
 */
export function convergencePlot(
  input: Study | Series | readonly Series[],
  options: ConvergencePlotOptions = {},
): Figure {
  const action = "plot convergence";
  checkOptions(action, options, [...AXES_OPTIONS, "slopes", "against"]);
  const against = checkChoice(action, "against", options.against ?? "dt", ["dt", "steps", "tolerance"] as const);
  const series = isStudy(input) ? seriesOf(input, (run) => run[against] ?? NaN) : listOf(input);
  const curves = readSeries(action, series, "both");
  const declared = isStudy(input) ? input.series.map(({ order }) => against === "tolerance" ? 1 : order) : undefined;
  const orders = options.slopes === undefined ? declared : [...toVector(options.slopes, "slopes", { action })];
  const defaults = { xLabel: AXIS_NAMES[against] ?? against, yLabel: "error", xLog: true, yLog: true };
  const chart = planeChart(action, curves, options, defaults);
  const references = chart.x.log && chart.y.log
    ? referenceLines(curves, orders?.filter(Number.isFinite), chart.y.range)
    : [];
  return figureOf({ ...chart, curves: [...references, ...curves] });
}

/** Draws the errors of a study against their cost, on log axes. */
export function workPrecisionPlot(study: Study, options: WorkPrecisionPlotOptions = {}): Figure {
  const action = "plot work and precision", { cost = "seconds" } = options;
  checkOptions(action, options, [...AXES_OPTIONS, "cost"]);
  if (!isStudy(study)) throw new TypeError(`Cannot ${action}: need a study. For series, use linePlot with log axes`);
  if (typeof cost !== "function") checkChoice(action, "cost", cost, ["seconds", ...Object.keys(emptyStats())]);
  const measure = (run: StudyRun) =>
    typeof cost === "function" ? cost(run) : cost === "seconds" ? run.seconds : run.stats[cost];
  const xLabel = typeof cost === "function" ? "cost" : AXIS_NAMES[cost] ?? cost;
  const curves = readSeries(action, seriesOf(study, measure), "both");
  return figureOf(planeChart(action, curves, options, { xLabel, yLabel: "error", xLog: true, yLog: true }));
}
