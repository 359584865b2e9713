/** What the methods for delay equations need of a problem. */
import type { NumericArray } from "../array/types.ts";
import type { Sampler } from "../model/coefficient.ts";
import type { Context } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";

/** Writes A, and then each Bₖ if there are any, at time t. `delayed[k]` is x(t − τₖ). It counts the evaluation. */
export type DelaySampler = (matrices: readonly Float64Array[], t: number, delayed: readonly Float64Array[]) => void;

/** @internal x' = Ax + Σ Bₖx(t − τₖ) in real numbers. A complex state is its real parts and then its imaginary parts. */
export interface DelayForm {
  /** The number of doubles in a state. */
  readonly size: number;
  readonly delays: readonly number[];
  /** The longest delay. */
  readonly reach: number;
  /** The number of matrices. It is 1 just if the equation is quasilinear: A then depends on the delayed states. */
  readonly matrices: number;
  /** The entries of a state whose past the equation may read, rising. */
  readonly remembered: readonly number[];
  /** Whether the matrices are known not to depend on time. */
  readonly constant: boolean;
  /** The times at which the history may have a jump or a kink. */
  readonly historyStops: readonly number[];
  coefficients(context: Context): DelaySampler;
  history(context: Context): Sampler;
}

/** An equation with constant delays. */
export interface DelayProblem<State extends NumericArray = NumericArray> extends Problem<State> {
  /** The delays. */
  readonly delays: readonly number[];
  /** @internal Its parts. */
  readonly delayForm: DelayForm;
}

/** A `DelayProblem` whose matrices do not depend on the state. */
export interface LinearDelayProblem<State extends NumericArray = NumericArray> extends DelayProblem<State> {
  /** Marks the matrices as functions of time alone. */
  readonly linear: true;
}

/** The run-time twin of `DelayProblem`. */
export function isDelayProblem(problem: Problem): problem is DelayProblem {
  return "delayForm" in problem;
}

/** The run-time twin of `LinearDelayProblem`. */
export function isLinearDelayProblem(problem: Problem): problem is LinearDelayProblem {
  return isDelayProblem(problem) && "linear" in problem;
}

/** Sums of a time and delays that are closer than this are the same time. */
export function delaySlack(t: number, { reach }: DelayForm): number {
  return 16 * Number.EPSILON * (Math.abs(t) + reach);
}
