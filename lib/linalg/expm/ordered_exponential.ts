import { borrowScratch, returnScratch } from "../../wasm/scratch.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import * as kernel from "../../platform/kernels.ts";

/**
 * A series that needs more terms than this has large ones that cancel. Each row adds one, since a chain of couplings
 * reaches its last entry that much later.
 */
const MAX_TERMS = 44;

/**
 * Replaces the matrix `y` of n rows by the solution at s = 1 of y' = (A₀ + A₁s + …)y, accurate to rounding. `powers`
 * holds the planar n×n matrices up to that of `degree`, one after the other. The power series is summed on `pieces`
 * equal parts of the interval. Returns false, with `y` spoilt, if those are too long.
 */
export function applyOrderedExponential(
  y: Float64Array,
  powers: Float64Array,
  { n, complex }: { n: number; complex: boolean },
  degree: number,
  pieces: number,
): boolean {
  const size = complex ? 2 * n : n, even = size + size % 2, limit = MAX_TERMS + n;
  const room = even * ((degree + 1) * even + limit + degree + 2);
  const work = borrowScratch(room);
  try {
    const state = writeAddress(y), matrices = readAddress(powers);
    return kernel.propagate(state, matrices, n, Number(complex), degree, y.length / size, pieces, limit, work) !== 0;
  } finally {
    unstage();
    returnScratch();
  }
}
