/** What the ways to compute exp(zM)y share. */
import type { BoundOperator } from "../operator/bound_operator.ts";

/** Where products with an operator are counted. */
export interface ProductCounter {
  products: number;
}

/** One way to apply an exponential. */
export interface Propagator {
  /**
   * Replaces y by exp(s·zM)y for z = re + i·im and an s in [0, 1] of its own choice, with an error of at most
   * s·`tolerance` relative to the result, and returns s. After s = 0 it will try a shorter way. `y` is finite and not
   * zero; it becomes NaN if M is not finite.
   */
  advance(y: Float64Array, action: BoundOperator, re: number, im: number, tolerance: number): number;
  /** A new exponential begins. */
  restart(): void;
}

/** The factor by which the terms of a series may exceed their sum before rounding spoils the tolerance. */
export function allowedCancellation(tolerance: number): number {
  return Math.min(1e4, Math.max(10, tolerance / Number.EPSILON));
}

/** Thrown if an exponential cannot be applied to the tolerance. The message completes "Cannot …: ". */
export class ExponentialFailure extends RangeError {}
