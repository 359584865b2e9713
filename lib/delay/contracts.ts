/** What the methods for delay equations need of a problem. */
import type { NumericArray } from "../array/types.ts";
import type { Sampler } from "../model/coefficient.ts";
import type { Context } from "../core/context.ts";
import type { Field, Problem } from "../core/contracts.ts";
import type { Program } from "../formula/graph/program.ts";

/** Writes A, and then each Bₖ if there are any, at time t. `delayed[k]` is x(t − τₖ). It counts the evaluation. */
export type DelaySampler = (matrices: readonly Float64Array[], t: number, delayed: readonly Float64Array[]) => void;

/** @internal Delays of which one or more change. */
export interface VaryingDelays {
  /** What messages call each. */
  readonly names: readonly string[];
  /** Whether any may depend on the state. */
  readonly ofState: boolean;
  /** Prepares a function that writes them all at (t, x). */
  bind(context: Context): Field;
}

/** @internal How an equation reads its past, in real numbers. A complex state is its real and then its imaginary parts. */
export interface DelayForm {
  /** The number of doubles in a state. */
  readonly size: number;
  /** The delays, and the longest of them, at the first time. */
  readonly delays: readonly number[];
  readonly reach: number;
  readonly varying?: VaryingDelays;
  /** The times at which the history may have a jump or a kink. */
  readonly historyStops: readonly number[];
  history(context: Context): Sampler;
  /** Set if the equation also reads x' at the delayed times. It writes that of the history. */
  readonly historySlope?: Sampler;
}

/** @internal x' = Ax + Σ Bₖx(t − τₖ). */
export interface MatrixForm extends DelayForm {
  /** The number of matrices. It is 1 just if the equation is quasilinear: A then depends on the delayed states. */
  readonly matrices: number;
  /** The entries of a state whose past the equation may read, rising. */
  readonly remembered: readonly number[];
  /** Whether the matrices are known not to depend on time. */
  readonly constant: boolean;
  coefficients(context: Context): DelaySampler;
}

/** @internal x' = f(t, z), where z is x, then each x(t − τₖ), and with `historySlope` each x'(t − τₖ). */
export interface FieldForm extends DelayForm {
  /** Prepares f, which counts its evaluations. */
  field(context: Context): Field;
  /** f as a program of t, z and the packed parameters, if it is a formula. */
  readonly program?: Program;
}

/** An equation whose right-hand side reads earlier states. */
export interface DelayProblem<State extends NumericArray = NumericArray> extends Problem<State> {
  /** The delays at the first time. */
  readonly delays: readonly number[];
  /** @internal Its parts. */
  readonly delayForm: MatrixForm | FieldForm;
}

/** A `DelayProblem` whose matrices do not depend on the state. */
export interface LinearDelayProblem<State extends NumericArray = NumericArray> extends DelayProblem<State> {
  /** Marks the matrices as functions of time alone. */
  readonly linear: true;
  /** @internal Its parts. */
  readonly delayForm: MatrixForm;
}

/** A linear or quasilinear problem with constant delays, whose past can be reduced to one polynomial. */
export type ReducibleProblem = DelayProblem & { readonly delayForm: MatrixForm };

/** The run-time twin of `DelayProblem`. */
export function isDelayProblem(problem: Problem): problem is DelayProblem {
  return "delayForm" in problem;
}

/** The run-time twin of `ReducibleProblem`. */
export function isReducible(problem: Problem): problem is ReducibleProblem {
  return isDelayProblem(problem) && "matrices" in problem.delayForm && !problem.delayForm.varying;
}

/** Whether it is a `LinearDelayProblem` with constant delays. */
export function isLinearDelayProblem(problem: Problem): problem is LinearDelayProblem {
  return isReducible(problem) && "linear" in problem;
}

/** Sums of a time and delays that are closer than this are the same time. */
export function delaySlack(t: number, { reach }: DelayForm): number {
  return 16 * Number.EPSILON * (Math.abs(t) + reach) + Number.MIN_VALUE;
}

/** The number of states in the argument z of `FieldForm`. */
export function argumentCount({ delays, historySlope }: DelayForm): number {
  return 1 + (historySlope ? 2 : 1) * delays.length;
}

/** Whether a jump of this derivative is followed beside `others` that wait. In a crowd only those of x' and x'' are. */
export function isFollowed(derivative: number, highest: number, others: number): boolean {
  return derivative <= highest && (derivative <= 2 || others <= 1024 / derivative);
}
