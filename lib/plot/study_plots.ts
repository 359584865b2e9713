import { checkArguments } from "../array/arguments.ts";
import type { Study, StudyRun } from "../analysis/study.ts";
import { checkChoice, checkOptions } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import { emptyStats, type Stats } from "../core/stats.ts";
import { type Figure, figureOf } from "./figure.ts";
import { AXES_OPTIONS, type AxesOptions, planeChart } from "./options.ts";
import { referenceLines } from "./reference_lines.ts";
import { readSeries, type Series, seriesList } from "./series.ts";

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
  checkArguments("convergencePlot", arguments, 2);
  const action = "plot convergence";
  checkOptions(action, options, [...AXES_OPTIONS, "slopes", "against"]);
  const against = checkChoice(action, "against", options.against ?? "dt", ["dt", "steps", "tolerance"] as const);
  function measure(run: StudyRun): number {
    const value = run[against];
    if (value !== undefined) return value;
    throw new TypeError(`Cannot ${action}: the study has no ${against}. Plot equal steps against "dt" or "steps"`);
  }
  const curves = readSeries(action, seriesList(action, isStudy(input) ? seriesOf(input, measure) : input), "both");
  const declared = isStudy(input) ? input.series.map(({ order }) => against === "tolerance" ? 1 : order) : undefined;
  const orders = options.slopes === undefined ? declared : [...toVector(options.slopes, "slopes", { action })];
  const defaults = { xLabel: AXIS_NAMES[against] ?? against, yLabel: "error", xLog: true, yLog: true };
  const chart = planeChart(action, curves, options, defaults);
  const references = chart.x.log && chart.y.log
    ? referenceLines(curves, { orders: orders?.filter(Number.isFinite), declared, range: chart.y.range })
    : [];
  return figureOf({ ...chart, curves: [...references, ...curves] });
}

/** Draws the errors of a study against their cost, on log axes. */
export function workPrecisionPlot(study: Study, options: WorkPrecisionPlotOptions = {}): Figure {
  checkArguments("workPrecisionPlot", arguments, 2);
  const action = "plot work and precision";
  checkOptions(action, options, [...AXES_OPTIONS, "cost"]);
  const { cost = "seconds" } = options;
  if (!isStudy(study)) throw new TypeError(`Cannot ${action}: need a study. For series, use linePlot with log axes`);
  if (typeof cost !== "function") checkChoice(action, "cost", cost, ["seconds", ...Object.keys(emptyStats())]);
  const measure = (run: StudyRun) =>
    typeof cost === "function" ? cost(run) : cost === "seconds" ? run.seconds : run.stats[cost];
  const xLabel = typeof cost === "function" ? "cost" : AXIS_NAMES[cost] ?? cost;
  const curves = readSeries(action, seriesList(action, seriesOf(study, measure)), "both");
  return figureOf(planeChart(action, curves, options, { xLabel, yLabel: "error", xLog: true, yLog: true }));
}
