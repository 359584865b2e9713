import { checkArguments } from "../../array/arguments.ts";
import { Progress } from "../../platform/progress.ts";
import { withSummary } from "../../core/summary.ts";
import { checkProblem, type ControlProblem, isLossy } from "../cost/problem.ts";
import { type Milestone, Search } from "./search.ts";
import { ACTION } from "./constraints.ts";
import { type OptimizeOptions, readSettings, type Settings } from "./settings.ts";
import type { Pulse } from "../pulse/spline.ts";
import { verifyPulse } from "../cost/verify.ts";

/** The pulse at the end of one stage of the optimisation. */
export interface PulseStage {
  /** The iterations up to here. */
  readonly iteration: number;
  /** The penalty on the duration during the stage. */
  readonly penalty: number;
  /** The pulse of each drive. */
  readonly pulses: readonly Pulse[];
  /** The first of them. */
  readonly pulse: Pulse;
  /** Its angle of rotation. */
  readonly theta: number;
  /** Its cost by `verifyPulse`, found when it is first read. */
  readonly cost: number;
}

/** The way to the returned pulse. Attempts that led nowhere are left out. */
export interface PulseHistory {
  /** 1, 2, 3, …, for a plot's axis. */
  readonly iteration: number[];
  /** The cost after each iteration, as the optimiser saw it: by its own steps, with the price of forbidden levels. */
  readonly cost: number[];
  /** The duration after each iteration. */
  readonly duration: number[];
  /** The end of each stage, and with `resample` each pulse that had outgrown its segments. */
  readonly stages: PulseStage[];
}

/** What `optimizePulse` found. */
export interface OptimizedPulse {
  /** One for each drive: the shortest that met the goal, or else those of least cost, or under a penalty of least objective. */
  readonly pulses: readonly Pulse[];
  /** The first of `pulses`, and the only one for one drive. */
  readonly pulse: Pulse;
  /** The angle of the rotation that follows the pulse. */
  readonly theta: number;
  /** The cost by an independent solve, `verifyPulse`. */
  readonly cost: number;
  /** The share of a target's subspace that ends outside it. It is part of the cost. */
  readonly leakage: number;
  /** The mean population of the forbidden levels along the way. It is no part of the cost. */
  readonly occupation: number;
  /** Whether `cost` meets the goal. */
  readonly converged: boolean;
  /** The outcome in words, with advice if the goal was missed. */
  readonly message: string;
  /** The iterations of all attempts together. */
  readonly iterations: number;
  /** The way to `pulse`. */
  readonly history: PulseHistory;
}

function historyOf(problem: ControlProblem, last: Milestone): PulseHistory {
  const line: Milestone[] = [], history: PulseHistory = { iteration: [], cost: [], duration: [], stages: [] };
  for (let stage: Milestone | undefined = last; stage; stage = stage.previous) line.unshift(stage);
  for (const { iterates, penalty, pulses, theta } of line) {
    for (const { cost, duration } of iterates) {
      history.cost.push(cost);
      history.iteration.push(history.cost.length);
      history.duration.push(duration);
    }
    if (iterates.length === 0) continue;
    let verified = pulses === last.pulses ? last.cost : undefined;
    history.stages.push({
      iteration: history.cost.length,
      penalty,
      pulses,
      pulse: pulses[0],
      theta,
      get cost() {
        return verified ??= verifyPulse(problem, pulses, { theta }).cost;
      },
    });
  }
  return history;
}

function advice(problem: ControlProblem, best: Milestone, { penalties, duration }: Settings): string {
  const longest = best.duration > 0.999 * duration[1];
  if (isLossy(problem)) {
    return "Decay sets a floor under the cost, so raise the goal, or try other durations and bounds";
  }
  if (best.cost < best.burden) return "Lower the weight of the forbidden levels";
  if (longest) return "Allow a longer duration, or widen the bounds";
  if (best.cost < (penalties?.at(-1) ?? 0) * best.duration) return "Lower the penalty, or leave it out";
  return "Raise restarts or maxIterations, or widen the bounds; or the drives cannot reach the target";
}

function describe(problem: ControlProblem, best: Milestone, converged: boolean, settings: Settings): string {
  const found = `the cost is ${best.cost.toExponential(1)} at the duration ${best.duration.toPrecision(5)}`;
  const outcome = `${converged ? "Reached" : "Did not reach"} the goal ${settings.goal.toExponential()}`;
  if (settings.signal?.aborted) return `${outcome} before the signal stopped the search: ${found}`;
  return converged ? `${outcome}: ${found}` : `${outcome}: ${found}. ${advice(problem, best, settings)}`;
}

/**
 * Designs short pulses, one for each drive, that solve a control problem. The cost that it reports comes from an independent solve. A search
 * that misses its goal, or is stopped by its `signal`, returns its best pulse all the same: look at `converged`.
 *
 * The search is L-BFGS (Nocedal 1980) with projection (Bertsekas 1982) and multipliers (Rockafellar 1973), on at most
 * 2¹⁴ segments. The knots keep their shares of the duration. With a fixed duration it ends at the first pulses that
 * meet the goal. Every 40 iterations the cost is checked on steps of half the length, so the search cannot profit from
 * their error. If only the price of forbidden levels holds a closed system above its goal, a last stage runs without
 * it.
 *
 * @example
 * ```ts
 * import { optimizePulse, rydbergGate } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * const { pulse, cost, converged } = await optimizePulse(rydbergGate({ atoms: 3 }));
 * assert(converged && cost < 1e-6 && Math.abs(pulse.duration - 10.81) < 0.05);
 * ```
 */
export async function optimizePulse(problem: ControlProblem, options: OptimizeOptions = {}): Promise<OptimizedPulse> {
  checkArguments("optimizePulse", arguments, 2);
  checkProblem(ACTION, problem);
  const settings = readSettings(problem, options), search = new Search(problem, settings);
  const bar = new Progress(ACTION, "attempts", search.attempts, options);
  try {
    for (const { cost } of search.run()) {
      const { best } = search;
      const note = search.converged ? `duration ${best!.duration.toPrecision(5)}` : `cost ${cost.toExponential(1)}`;
      await bar.update(Math.min(search.done, search.attempts - 1), note);
    }
    if (!bar.aborted) await bar.update(search.attempts);
  } finally {
    await bar.finish();
  }
  const best = search.best!, { pulses, theta, cost } = best, { iterations } = search, converged = cost <= settings.goal;
  const message = describe(problem, best, converged, settings), { leakage, occupation } = best.verification!;
  const [pulse] = pulses, history = historyOf(problem, best);
  const result = { pulses, pulse, theta, cost, leakage, occupation, converged, message, iterations, history };
  const summary = () =>
    `OptimizedPulse { ${message}; theta ${theta.toPrecision(5)}, ${pulse.durations.length} segments }`;
  return withSummary(result, summary);
}
