import type { Dense } from "../../array/dense.ts";
import type { BracketSpace } from "../polynomials/bracket_space.ts";
import type { Sector } from "./problem.ts";

/** A sector under one drive, with full complex matrices. */
export interface DenseSector extends Omit<Sector, "generators"> {
  readonly A: Dense;
  readonly B: Dense;
}

/**
 * Carries the transfers of a problem through steps exp(−iM), and the gradient back. It sees A and B without their
 * traces, which only add a phase. Lists of complex numbers alternate real and imaginary parts.
 */
export interface Evolution {
  /** The coordinates in which each M is given. */
  readonly space: BracketSpace;
  /** Writes ⟨to_r|U|from_r⟩ for each transfer, where U is the product of the first `steps` exponentials. */
  forward(overlaps: Float64Array, exponents: Float64Array, steps: number): void;
  /** After `forward`: overwrites the exponents with the gradient of Re Σ weight_r·overlap_r in them. */
  backward(weights: Float64Array, exponents: Float64Array, steps: number): void;
}

/** `array` if it holds `length` numbers, or else a new one with room to spare. */
export function atLeast(array: Float64Array, length: number): Float64Array {
  return array.length >= length ? array : new Float64Array(Math.ceil(1.25 * length));
}
