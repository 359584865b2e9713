/** What `fit` returns, and the table that it prints as. */
import { realView, toView } from "../array/dense.ts";
import { shortNumber } from "../array/print.ts";
import type { NumericArray, RealArray } from "../array/types.ts";
import { withSummary } from "../core/summary.ts";
import type { Untyped } from "../model/formula.ts";
import { byName, labelsOf, type Unknowns } from "../sensitivity/unknowns.ts";
import type { Box } from "./box.ts";
import type { Residuals } from "./residuals.ts";
import type { TrustRegion } from "./trust_region.ts";
import { uncertainty } from "./uncertainty.ts";

/** What `fit` returns. It prints as a table, and `fitPlot` draws it. */
export interface FitResult {
  /** The best values of the parameters that vary. */
  readonly parameters: { readonly [name: string]: Untyped };
  /** Their standard errors. That of a parameter which the data do not determine is `Infinity`. */
  readonly standardErrors: { readonly [name: string]: Untyped };
  /** Their covariance matrix, in the order of `vary` or of `start`. */
  readonly covariance: RealArray;
  /** The data minus the model, shaped like one real set of data. Otherwise it is flat, set after set. */
  readonly residuals: RealArray;
  /** Whether a minimum was reached. If not, the parameters are the best that were found. */
  readonly converged: boolean;
  /** Why the search ended. */
  readonly message: string;
  /** The parameters that have no effect on the data, or whose effects others can undo. */
  readonly undetermined: readonly string[];
  /** The sum of the squared residuals, each divided by its σ. */
  readonly chiSquared: number;
  /** The number of measurements, less that of the parameters which they determine. */
  readonly degreesOfFreedom: number;
  /** The steps that were tried. */
  readonly iterations: number;
  /** Whether the derivatives were exact. Differences serve wherever a plain function is involved. */
  readonly exactDerivatives: boolean;
  /** Each set of data with its fitted model. The arrays have a row for each time, in the order given. */
  readonly datasets: readonly {
    /** The times. */
    readonly times: RealArray;
    /** The data. */
    readonly data: NumericArray;
    /** Their standard deviations, if those were given. */
    readonly sigma?: RealArray;
    /** The data minus the model, and NaN where a value is missing. */
    readonly residuals: NumericArray;
    /** Solves the fitted model, and gives what it observes at these times, which follow the span. */
    curve(times: ArrayLike<number>): NumericArray;
  }[];
}

/** A value with the digits that its error warrants. */
function rounded(value: number, error: number): string {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  return Number.isFinite(digits) ? value.toPrecision(Math.max(2, Math.min(12, digits))) : shortNumber(value);
}

function tableOf(
  result: FitResult,
  labels: string[],
  x: Float64Array,
  errors: Float64Array,
  { lower, upper }: Box,
): string {
  const rows = labels.map((label, j) => {
    const note = errors[j] === Infinity
      ? "not determined by the data"
      : x[j] === lower[j] || x[j] === upper[j]
      ? "at its bound"
      : "";
    return [label, rounded(x[j], errors[j]), errors[j].toPrecision(2), note];
  });
  rows.unshift(["parameter", "value", "standard error", ""]);
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const { converged, message, chiSquared, degreesOfFreedom, iterations, exactDerivatives } = result;
  const remark = exactDerivatives ? "" : "; derivatives by differences";
  return [
    converged ? `Fit, converged in ${iterations} iterations` : `Fit, NOT converged: ${message}`,
    ...rows.map((row) => `  ${row.map((cell, k) => cell.padEnd(widths[k])).join("  ")}`.trimEnd()),
    `  χ² = ${shortNumber(chiSquared)} for ${degreesOfFreedom} degrees of freedom${remark}`,
  ].join("\n");
}

export function resultOf(
  model: Residuals,
  best: TrustRegion,
  unknowns: Unknowns,
  box: Box,
  ending: Pick<FitResult, "message" | "iterations">,
): FitResult {
  const { point, cost } = best, { x } = point, n = x.length, labels = labelsOf(unknowns);
  const { covariance, open, rank } = uncertainty(point, model, box);
  const degreesOfFreedom = model.measurements.length - rank;
  // Without σ, the scatter of the residuals stands in for it.
  const variance = model.sets[0].sigma ? 1 : degreesOfFreedom > 0 ? cost / degreesOfFreedom : Infinity;
  covariance.forEach((entry, at) => covariance[at] = Number.isFinite(entry) && entry !== 0 ? entry * variance : entry);
  const errors = x.map((_, j) => Math.sqrt(covariance[j * n + j]));
  let count = 0;
  const misses = model.sets.map(({ rows, measurements }) => {
    const data = rows.data.map(() => NaN);
    for (const { at, weight } of measurements) data[at] = -point.residuals[count++] / weight;
    return { ...rows, data };
  });
  const datasets = model.sets.map(({ given, times, rows, sigma }, k): FitResult["datasets"][number] => ({
    times: realView(times.given),
    data: toView(rows),
    sigma: sigma && realView(sigma, rows.shape),
    residuals: toView(misses[k]),
    curve: (at) => model.solve(given, x, { saveAt: Array.from(at) }, false).y,
  }));
  const single = misses.length === 1 && !misses[0].complex;
  const result: FitResult = {
    parameters: byName(unknowns, x) as FitResult["parameters"],
    standardErrors: byName(unknowns, errors) as FitResult["parameters"],
    covariance: realView(covariance, [n, n]),
    residuals: single ? toView(misses[0]) : realView(new Float64Array(misses.flatMap(({ data }) => [...data]))),
    converged: best.outcome === "converged",
    ...ending,
    undetermined: open.map((j) => labels[j]),
    chiSquared: cost,
    degreesOfFreedom,
    exactDerivatives: model.exact,
    datasets,
  };
  return withSummary(result, () => tableOf(result, labels, x, errors, box));
}
