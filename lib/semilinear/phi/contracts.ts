/** What exponential Runge-Kutta methods ask of a problem y' = Ly + f(t, y). */
import type { NumericArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Field, FieldProblem } from "../../core/contracts.ts";

/** The functions φ₀ = exp to φ₃ are needed, where φₖ(z) = Σ zᵐ/(m + k)!. */
export const PHI_COUNT = 4;
/** The vectors v₀, v₁, … of a sum. One that is left out is zero. */
export type PhiVectors = readonly (Float64Array | undefined)[];

/** out += Σ φₖ(τL)·vₖ. */
export type AddPhi = (out: Float64Array, tau: number, vectors: PhiVectors) => void;

/** The φ functions of L, which work on vectors in coordinates that suit L. */
export interface PhiFunctions {
  /** The doubles of such a vector. */
  readonly length: number;
  /** Writes the coordinates of an array that is shaped like the state. */
  enter(out: Float64Array, y: Float64Array): void;
  /** The inverse of `enter`. */
  leave(out: Float64Array, coordinates: Float64Array): void;
  readonly add: AddPhi;
}

/** A problem that is a constant linear part plus a rest that is not stiff. */
export interface SemilinearProblem<State extends NumericArray = NumericArray> extends FieldProblem<State> {
  /** @internal Prepares the two parts for one solve. */
  semilinear(context: Context): { phi: PhiFunctions; rest: Field };
}
