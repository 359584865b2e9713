import { type Dense, denseIdentity, zeros } from "../../array/dense.ts";
import { denseExponential } from "./exponential.ts";
import type { MatrixAlgebra } from "./matrix_algebra.ts";
import { addScaled, norm, scale } from "../flat/vector.ts";

/**
 * φ₀(A) = exp(A), φ₁(A), …, φ_k(A), where φ_j(z) = Σ zᵐ/(m + j)!. They are the first block row of the exponential of
 * one matrix, with A in its corner and identities above its diagonal (Sidje 1998), so A may be singular.
 */
export function phiFunctions({ shape: [n], complex, data }: Dense, k: number): Dense[] {
  const size = (k + 1) * n, block = zeros([size, size], complex), rows = data.length / n;
  // Identities of this weight make block j about weightʲ/j! ≥ 1, so it is as accurate as the whole.
  const weight = 2 ** Math.ceil(Math.log2(Math.max(k, 1)));
  const start = (row: number) => row < n ? row * size : (size + row - n) * size;
  for (let row = 0; row < rows; row++) block.data.set(data.subarray(row * n, (row + 1) * n), start(row));
  for (let i = 0; i < k * n; i++) block.data[i * size + i + n] = weight;
  const whole = denseExponential(block).data;
  return Array.from({ length: k + 1 }, (_, j) => {
    const result = zeros([n, n], complex), divisor = weight ** j;
    for (let row = 0; row < rows; row++) {
      for (let i = 0; i < n; i++) result.data[row * n + i] = whole[start(row) + j * n + i] / divisor;
    }
    return result;
  });
}

/** The series of the last φ is summed to this degree, at a matrix of at most this norm. */
const SERIES_DEGREE = 12, SERIES_NORM = 0.5;

/**
 * The fast path to the same matrices, for a method that needs them at many multiples τ of a well-scaled A. The function
 * fills `tables` with φ₀(τA), φ₁(τA), …, by the scaling and doubling of Skaflestad and Wright (2009). For four tables that
 * takes a sixteenth of the work, and it allocates nothing.
 */
export function phiByDoubling(
  algebra: MatrixAlgebra,
  matrix: Float64Array,
): (tables: Float64Array[], tau: number) => void {
  const size = norm(matrix), identity = denseIdentity(algebra.n, algebra.complex).data;
  const [z, product] = [algebra.element(), algebra.element()];
  return (tables, tau) => {
    const last = tables.length - 1;
    const doublings = Math.min(1100, Math.max(0, Math.ceil(Math.log2(Math.abs(tau) * size / SERIES_NORM))));
    scale(z, tau / 2 ** doublings, 0, matrix);
    // φₖ(z) = 1/k! + z·φₖ₊₁(z), downwards from far beyond the last.
    let weight = 1;
    for (let k = 2; k <= last + SERIES_DEGREE; k++) weight /= k;
    scale(tables[last], weight, 0, identity);
    for (let k = last + SERIES_DEGREE; k > 0; k--) {
      algebra.multiply(product, z, tables[Math.min(k, last)]);
      addScaled(product, weight *= k, 0, identity);
      tables[Math.min(k - 1, last)].set(product);
    }
    // φₖ(2z) = (φ₀φₖ + Σ φⱼ/(k − j)!)/2ᵏ, over j from 1 to k.
    for (let d = 0; d < doublings; d++) {
      for (let k = last; k >= 0; k--) {
        algebra.multiply(product, tables[0], tables[k]);
        for (let j = k, share = 1; j > 0; j--, share /= k - j) addScaled(product, share, 0, tables[j]);
        scale(tables[k], 2 ** -k, 0, product);
      }
    }
  };
}
