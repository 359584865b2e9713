import { checkArguments } from "../../array/arguments.ts";
import { Progress } from "../../platform/progress.ts";
import { withSummary } from "../../core/summary.ts";
import { checkProblem, type ControlProblem } from "../cost/problem.ts";
import { type Milestone, Search } from "./search.ts";
import { ACTION, type OptimizeOptions, readSettings, type Settings } from "./settings.ts";
import type { Pulse } from "../pulse/spline.ts";
import { verifyPulse } from "../cost/verify.ts";

/** The pulse at the end of one stage of the optimisation. */
export interface PulseStage {
  /** The iterations up to here. */
  readonly iteration: number;
  /** The penalty on the duration during the stage. */
  readonly penalty: number;
  /** The pulse. */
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
  /** The cost after each iteration, as the optimiser saw it: by the compiled polynomials. */
  readonly cost: number[];
  /** The duration after each iteration. */
  readonly duration: number[];
  /** The end of each stage. */
  readonly stages: PulseStage[];
}

/** What `optimizePulse` found. */
export interface OptimizedPulse {
  /** The shortest pulse that met the goal, or else the one of least cost. Under a given penalty, the least objective. */
  readonly pulse: Pulse;
  /** The angle of the rotation that follows the pulse. */
  readonly theta: number;
  /** The cost by an independent solve, `verifyPulse`. */
  readonly cost: number;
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
  for (const { iterates, penalty, pulse, theta } of line) {
    for (const { cost, duration } of iterates) {
      history.cost.push(cost);
      history.iteration.push(history.cost.length);
      history.duration.push(duration);
    }
    if (iterates.length === 0) continue;
    let verified = pulse === last.pulse ? last.cost : undefined;
    history.stages.push({
      iteration: history.cost.length,
      penalty,
      pulse,
      theta,
      get cost() {
        return verified ??= verifyPulse(problem, pulse, { theta }).cost;
      },
    });
  }
  return history;
}

function describe(best: Milestone, converged: boolean, { goal, signal, penalties, duration }: Settings): string {
  const found = `the cost is ${best.cost.toExponential(1)} at the duration ${best.pulse.duration.toPrecision(5)}`;
  const outcome = `${converged ? "Reached" : "Did not reach"} the goal ${goal.toExponential()}`;
  if (signal?.aborted) return `${outcome} before the signal stopped the search: ${found}`;
  if (converged) return `${outcome}: ${found}`;
  if (best.pulse.duration > 0.999 * duration[1]) return `${outcome}: ${found}. Allow a longer duration`;
  const held = best.cost < (penalties?.at(-1) ?? 0) * best.pulse.duration;
  if (held) return `${outcome}: ${found}. Lower the penalty, or leave it out`;
  return `${outcome}: ${found}. Raise restarts or maxIterations, or widen the bounds; or A and B cannot reach the target`;
}

/**
 * Designs a short pulse that solves a control problem. The cost that it reports comes from an independent solve. A search
 * that misses its goal, or is stopped by its `signal`, returns its best pulse all the same: look at `converged`.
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
      const note = search.converged
        ? `duration ${best!.pulse.duration.toPrecision(5)}`
        : `cost ${cost.toExponential(1)}`;
      await bar.update(Math.min(search.done, search.attempts - 1), note);
    }
    if (!bar.aborted) await bar.update(search.attempts);
  } finally {
    await bar.finish();
  }
  const best = search.best!, { pulse, theta, cost } = best, { iterations } = search, converged = cost <= settings.goal;
  const message = describe(best, converged, settings);
  const result = { pulse, theta, cost, converged, message, iterations, history: historyOf(problem, best) };
  const summary = () =>
    `OptimizedPulse { ${message}; theta ${theta.toPrecision(5)}, ${pulse.durations.length} segments }`;
  return withSummary(result, summary);
}
