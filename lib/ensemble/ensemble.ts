import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkInteger, checkOptions, checkPositive } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealArray, RealInput } from "../array/types.ts";
import { checkSeed, freshSeed } from "../numeric/random/random.ts";
import type { SolveOptions } from "../solve/options.ts";
import { Progress } from "../platform/progress.ts";
import type { SavedOf } from "../solve/solve.ts";
import { withSummary } from "../core/summary.ts";
import type { StochasticProblem } from "../stochastic/noise/contracts.ts";
import { forwardOnly, inOrder } from "./workers/dispatch.ts";
import { ensembleWork } from "./workers/job.ts";
import { givenAmong, modelOf, sourceOf } from "./workers/source.ts";
import { appendPart, type Subtotal } from "./paths/subtotal.ts";
import {
  isElsewhere,
  onThisThread,
  place,
  PLACEMENT_OPTIONS,
  type PlacementOptions,
  type Runner,
} from "./workers/placement.ts";
import { checkKept, describeResult, type EnsembleResult, samplesOf, statisticsOf } from "./paths/result.ts";
import { unstack } from "./paths/derivatives.ts";
import { FIRST_ROUND, growthNeeded } from "./paths/stopping.ts";
import { PATH_OPTIONS, type PathOptions } from "./paths/sampler.ts";

/** How many paths to take, how to solve each, and where. */
export interface EnsembleOptions<
  P extends StochasticProblem = StochasticProblem,
  Observed extends ArrayInput = ArrayInput,
> extends
  PlacementOptions,
  Pick<
    SolveOptions<P, Observed>,
    | "method"
    | "steps"
    | "dt"
    | "stops"
    | "maxSteps"
    | "rtol"
    | "atol"
    | "saveAt"
    | "observe"
    | "events"
    | "parameters"
    | "derivatives"
  > {
  /** The number of paths; with `targetError`, the most. */
  readonly paths: number;
  /** Path k depends only on this and k. By default a new seed is drawn. */
  readonly seed?: number;
  /** Also return each path's values, as `samples`. */
  readonly keep?: boolean;
  /**
   * Stop once every standard error is at most this. A standard error of zero is not trusted, since it may hide a rare
   * event: if no entry has varied yet, the run goes on.
   */
  readonly targetError?: number;
}

const ACTION = "run an ensemble";
const OPTIONS = ["paths", "seed", "keep", "targetError", ...PATH_OPTIONS, ...PLACEMENT_OPTIONS];
/** With fewer paths in a batch than this, the work that they share is no longer small beside their own. */
const GRAIN = 128;

/** The options that a stored run keeps as JSON, if they are numbers or lists of times. */
const NUMBERS = ["steps", "dt", "maxSteps", "rtol", "atol"], TIMES = ["saveAt", "stops"];

async function runnerFor(source: unknown, options: EnsembleOptions, seed: number, keep: boolean): Promise<Runner> {
  const given = givenAmong(options as PathOptions, PATH_OPTIONS), { paths, targetError } = options;
  if (!isElsewhere(ACTION, options)) {
    return onThisThread(ensembleWork(await modelOf(ACTION, source, PATH_OPTIONS, given), seed, keep));
  }
  const overrides: Record<string, unknown> = {}, rest: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (TIMES.includes(name)) overrides[name] = Array.from(toVector(value as RealInput, name, { action: ACTION }));
    else (NUMBERS.includes(name) && typeof value === "number" ? overrides : rest)[name] = value;
  }
  const sent = sourceOf(ACTION, source, rest);
  // A faulty call fails here, and not after a wait in a cluster's queue.
  if (options.executor && !sent.module) ensembleWork(await modelOf(ACTION, source, PATH_OPTIONS, given), seed, keep);
  return await place({ kind: "ensemble", ...sent, seed, paths, targetError, keep, overrides }, options);
}

/**
 * Solves many paths and returns their statistics, in memory that does not grow with their number. The result has the
 * same bits for any number of workers. To run on them, the problem and its options must be made of formulas.
 *
 * If the problem and its terminal events are formulas and the steps are fixed, the explicit methods of `sde` and
 * `oscillatorMagnus()` run wholly in compiled code, unless they read Lévy's areas. Each path has the bits that `solve`
 * gives it. A terminal event holds its path where and when it stopped. A path may keep 2²² numbers, and `keep` 512 MiB
 * in all. On the caller's thread, a signal is noticed only between batches of paths.
 *
 * `targetError` is first looked at after 1024 paths. An entry that has not varied beside others that have is taken for
 * an event not yet seen, and asks for 3/`targetError` paths, or about a million if that is fewer.
 *
 * @example
 * ```ts
 * import { ensemble, stochasticOscillator } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = stochasticOscillator({ omegaSquared: 1, sigma: 1, y0: [1, 0], span: [0, 10] });
 * const observe = (_: number, y: { get(i: number): number }) => y.get(0) ** 2 + y.get(1) ** 2;
 * const { mean, standardError } = await ensemble(problem, { paths: 10_000, seed: 1, steps: 100, observe });
 * assert(Math.abs(mean.get(0) - 11) < 4 * standardError.get(0));
 * ```
 */
export function ensemble<
  P extends StochasticProblem,
  Observed extends ArrayInput = never,
  Keep extends boolean = boolean,
>(
  problem: P,
  options: EnsembleOptions<NoInfer<P>, Observed> & { readonly keep?: Keep },
): Promise<
  & EnsembleResult<SavedOf<P["y0"], Observed>>
  & ([Keep] extends [true] ? { readonly samples: SavedOf<P["y0"], Observed> } : unknown)
>;
/**
 * The same for a module, given by its URL or path, whose default export is `{ problem, method, steps, … }`. In this form
 * plain functions can run on `workers` too. Options given here replace the module's. Workers load the file anew for each call, but the
 * caller's thread keeps the version that it first loaded.
 */
export function ensemble<Saved extends NumericArray = RealArray>(
  module: string | URL,
  options: EnsembleOptions,
): Promise<EnsembleResult<Saved>>;
export async function ensemble(source: unknown, options: EnsembleOptions): Promise<EnsembleResult<NumericArray>> {
  checkArguments("ensemble", arguments, 2);
  checkOptions(ACTION, options, OPTIONS);
  const { targetError } = options, paths = checkInteger(ACTION, "paths", options.paths, 1, 2 ** 50);
  const seed = checkSeed(ACTION, options.seed ?? freshSeed());
  const keep = checkFlag(ACTION, "keep", options.keep ?? false);
  if (targetError !== undefined) checkPositive(ACTION, "targetError", targetError);
  const bar = new Progress(ACTION, "paths", paths, options), report = forwardOnly(bar);
  let total = undefined as Subtotal | undefined;
  const deliver = inOrder((part: Subtotal) => {
    if (keep) checkKept(part, paths);
    if (total) appendPart(total, part);
    else total = part;
  }, report);
  const runner = await runnerFor(source, options, seed, keep);
  let first = 0, goal = targetError === undefined ? paths : FIRST_ROUND;
  try {
    while (first < Math.min(goal, paths) && !bar.aborted) {
      const end = Math.min(goal, paths);
      await runner.run({ first, end, grain: GRAIN, deliver, report, signal: bar.signal });
      first = end;
      if (targetError === undefined || bar.aborted) continue;
      const growth = growthNeeded(total!, targetError, options.executor?.trustsZeroVariance);
      goal = growth > 1 ? Math.ceil(end * growth / GRAIN) * GRAIN : end;
    }
  } finally {
    runner.close();
    await bar.finish();
  }
  // Stopped before the first path came back, even the shape of the result is unknown.
  total ??= {
    times: new Float64Array(0),
    layout: { shape: [0], complex: false },
    tallies: [],
    failures: [],
    samples: [],
  };
  const statistics = statisticsOf(total), done = statistics.paths + statistics.failed;
  const stoppedBy = bar.aborted && done < paths ? "signal" : targetError && goal === done ? "targetError" : "paths";
  const kept = keep ? { samples: samplesOf(total, statistics.paths) } : {};
  const { stacking } = total.layout, apart = stacking && unstack({ ...statistics, ...kept }, stacking);
  return withSummary<EnsembleResult<NumericArray>>(
    { ...statistics, ...kept, ...apart, seed, stoppedBy },
    describeResult,
  );
}
