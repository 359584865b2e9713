import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkInteger } from "../array/checks.ts";
import type { ArrayInput } from "../array/types.ts";
import { pushTally, summarize, type Tally, tallyBlock } from "../ensemble/paths/tally.ts";
import { euclideanNorm, largestMagnitude } from "../linalg/flat/norms.ts";
import { meanInterval, quantile, studentQuantile } from "../numeric/random/statistics.ts";
import type { BrownianPath } from "../stochastic/noise/brownian_path.ts";
import type { StochasticProblem } from "../stochastic/noise/contracts.ts";
import {
  type ErrorEstimator,
  isReferenceSolve,
  type ReferenceSolve,
  type SampledStudy,
  sampledStudy,
  type SampledStudyOptions,
} from "./sampled_study.ts";

/** The options of `strongConvergenceStudy`. */
export interface StrongStudyOptions<P extends StochasticProblem> extends SampledStudyOptions<P> {
  /**
   * A fine solve on the same path, or a function that gives the path's exact final state (or value of `observe`). By
   * default it is the method of highest order, with 16 times the most steps.
   */
  readonly reference?: ReferenceSolve<P> | ((path: BrownianPath) => ArrayInput);
  /** How the paths' Euclidean errors are averaged. Default "rms"; the median suits errors with heavy tails. */
  readonly average?: "rms" | "mean" | "median";
  /** Form the interval of an "rms" or a "mean" from this many batches. By default each path is one. */
  readonly batches?: number;
  /** Replace every path by its polygon with this many pieces, as in `brownianPath`. */
  readonly pieces?: number;
}

/** The options of `weakConvergenceStudy`. */
export interface WeakStudyOptions<P extends StochasticProblem> extends SampledStudyOptions<P> {
  /**
   * The exact expectation; or, as in a strong study, a fine solve or a function of the path. Those share each path with
   * a strong method, which cancels most of the sampling error.
   */
  readonly reference?: ArrayInput | ReferenceSolve<P> | ((path: BrownianPath) => ArrayInput);
}

const UNKNOWN = { error: NaN, interval: [NaN, NaN] } as const;
/** A strong study keeps each path's error in each run. */
const MAX_STRONG_PATHS = 2 ** 22;

function strongEstimator(width: number, average: string, batches?: number): ErrorEstimator {
  const errors: number[] = [];
  let failures = 0;
  return {
    add(_, { values, failed }) {
      for (let k = 0; k < failed.length; k++) {
        if (failed[k]) failures++;
        else errors.push(euclideanNorm(values.subarray(k * width, (k + 1) * width)));
      }
    },
    estimate(confidence) {
      const count = errors.length, failed = failures, unit = largestMagnitude(Float64Array.from(errors)) || 1;
      if (count < 2 || unit === Infinity) return { ...UNKNOWN, failed };
      if (average === "median") {
        // The share of a sample below the true median is binomial.
        const reach = Math.min(0.5, studentQuantile((1 + confidence) / 2, count - 1) / (2 * Math.sqrt(count)));
        const [low, error, high] = [-reach, 0, reach].map((shift) => quantile(errors, 0.5 + shift));
        return { error, interval: [low, high], failed };
      }
      const power = average === "rms" ? 2 : 1, root = (x: number) => unit * Math.max(0, x) ** (1 / power);
      const powers = errors.map((error) => (error / unit) ** power);
      const { mean, halfWidth } = meanInterval(powers, { confidence, batches: Math.min(count, batches ?? count) });
      return { error: root(mean), interval: [root(mean - halfWidth), root(mean + halfWidth)], failed };
    },
  };
}

function weakEstimator(width: number): ErrorEstimator {
  const tallies: Tally[] = [];
  return {
    add: (first, { values, failed }) => pushTally(tallies, tallyBlock(first, values, failed)),
    estimate(confidence) {
      const { count, failed, mean, variance } = summarize(tallies, width);
      if (count < 2) return { ...UNKNOWN, failed };
      const error = euclideanNorm(mean), spread = Math.sqrt(variance.reduce((a, b) => a + b) / count);
      const reach = studentQuantile((1 + confidence) / 2, count - 1) * spread;
      return { error, interval: [Math.max(0, error - reach), error + reach], failed };
    },
  };
}

/**
 * Measures each method's error in the final state, path by path, at each number of steps. All runs and the reference
 * share their paths. Draw the result with `convergencePlot`.
 *
 * @example
 * ```ts
 * import { oscillatorMagnus, stochasticOscillator, strongConvergenceStudy } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = stochasticOscillator({ omegaSquared: (t) => t, sigma: 1, y0: [1, 1], span: [0, 1] });
 * const options = { methods: [oscillatorMagnus()], steps: [8, 16, 32], paths: 500, seed: 1 };
 * const { series } = await strongConvergenceStudy(problem, options);
 * assert(Math.abs(series[0].slope - 1) < 0.1);
 * ```
 */
export async function strongConvergenceStudy<P extends StochasticProblem>(
  problem: P,
  options: StrongStudyOptions<NoInfer<P>>,
): Promise<SampledStudy> {
  checkArguments("strongConvergenceStudy", arguments, 2);
  const action = "study strong convergence", { batches, reference, paths } = options ?? {};
  const average = checkChoice<string>(action, "average", options?.average ?? "rms", ["rms", "mean", "median"]);
  checkInteger(action, "paths", paths, 2, MAX_STRONG_PATHS);
  if (batches !== undefined) checkInteger(action, "batches", batches, 2, paths);
  if (reference !== undefined && typeof reference !== "function" && !isReferenceSolve(reference)) {
    throw new TypeError(`Cannot ${action}: reference must be { method, steps }, or a function of the path`);
  }
  return await sampledStudy(problem, options as unknown as StrongStudyOptions<StochasticProblem>, {
    action,
    options: ["average", "batches", "pieces"],
    checkMethod({ weak, name }) {
      if (!weak) return;
      throw new TypeError(
        `Cannot ${action}: ${name} is a weak method. It is right in law but follows no Brownian path, so use ` +
          "weakConvergenceStudy()",
      );
    },
    estimator: (width) => strongEstimator(width, average, batches),
  });
}

/**
 * Measures each method's error in the mean of the final state, or of `observe`, at each number of steps. An interval
 * that reaches down to zero says that the sampling error hides the method's. A series' `order` is the one that its
 * method declares, which for a strong method may lie below its weak order.
 */
export function weakConvergenceStudy<P extends StochasticProblem>(
  problem: P,
  options: WeakStudyOptions<NoInfer<P>>,
): Promise<SampledStudy> {
  checkArguments("weakConvergenceStudy", arguments, 2);
  const kind = { action: "study weak convergence", options: [], estimator: weakEstimator };
  return sampledStudy(problem, options as unknown as WeakStudyOptions<StochasticProblem>, kind);
}
