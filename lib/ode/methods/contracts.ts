/** The form of a Runge-Kutta scheme, and what its methods ask of a problem beyond the right-hand side. */
import type { NumericArray, RealArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Field, FieldProblem } from "../../core/contracts.ts";
import type { DifferentiableField } from "../../implicit/differences.ts";
import { fieldDerivatives } from "../../model/derivatives.ts";

/** A problem that may know derivatives of its right-hand side. */
export interface DifferentiableProblem<State extends NumericArray = NumericArray> extends FieldProblem<State> {
  /** Set if it is Hamiltonian. Long runs then need implicit steps that have no bias, even below rounding. */
  readonly conservative?: boolean;
  derivatives?(context: Context): Omit<DifferentiableField, "drift">;
}

/** A right-hand side with the derivatives that the user gave, or that follow from its formulas. */
export function withDerivatives(problem: DifferentiableProblem, drift: Field, context: Context): DifferentiableField {
  const { program, definition } = problem;
  return { drift, ...fieldDerivatives(context, program, definition?.packed, problem.derivatives?.(context)) };
}

/** A Runge-Kutta scheme in Butcher's notation. */
export interface Tableau {
  /** The stage weights, one row for each stage. Entries left off the end of a row are zero. */
  readonly a: readonly (readonly number[])[];
  /** The weights of the result. */
  readonly b: readonly number[];
  /** The nodes. Default: the row sums of `a`. */
  readonly c?: readonly number[];
  /** The order of the result. */
  readonly order: number;
  /** A second result of lower order, which estimates the error of an explicit scheme. Default: step doubling. */
  readonly embedded?: { readonly b: readonly number[]; readonly order: number };
}

/**
 * What raises the order of the cubic through the ends of a step, in the form of Hairer, Nørsett and Wanner (1993),
 * section II.6. All weights run over the stages up to the last that the result uses, then the slope at the end of the
 * step, and then the further stages.
 */
export interface Extension {
  /** The nodes and the weights of the further stages. */
  readonly c: readonly number[];
  readonly a: readonly (readonly number[])[];
  /** The weights in the terms θ²(1 − θ)², θ³(1 − θ)², θ³(1 − θ)³, … */
  readonly d: readonly (readonly number[])[];
}

/** A tableau with the two error weightings of "DP853". */
export interface Scheme853 extends Tableau {
  readonly fifthOrderError: readonly number[];
  readonly thirdOrderError: readonly number[];
}

/** A problem whose state is positions and then their velocities. */
export interface SecondOrderProblem extends FieldProblem<RealArray> {
  /** The number of positions. */
  readonly positions: number;
  /** @internal Prepares f for one solve. It reads the positions at the start of its last argument. */
  acceleration(context: Context): Field;
}
