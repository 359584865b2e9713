import { modulus } from "../flat/norms.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** Jacobi's method converges quadratically, in well under this many cycles. */
const MAX_CYCLES = 40;
/** A negative eigenvalue up to this fraction of the largest one counts as rounding. */
const ROUNDING = 1e-9;

/**
 * The symmetric square root of real semidefinite n×n matrices, such as covariances, without allocating.
 *
 * It uses Jacobi rotations, which find even the smallest eigenvalues of a graded matrix to full relative accuracy
 * (Demmel and Veselić 1992). The covariance of a short step has entries like h, h³ and h⁵.
 */
export class SemidefiniteRoot {
  readonly #n: number;
  readonly #matrix: Float64Array;
  /** Eigenvectors, as rows. */
  readonly #vectors: Float64Array;

  constructor(n: number, workspace: Workspace) {
    this.#n = n;
    this.#matrix = workspace.floats(n * n);
    this.#vectors = workspace.floats(n * n);
  }

  /**
   * out = √((a + aᵀ)/2), with negative eigenvalues taken as zero; `out` may be `a`. Returns false if `a` is not finite,
   * or if an eigenvalue is more negative than rounding explains.
   */
  compute(out: Float64Array, a: Float64Array): boolean {
    const n = this.#n, m = this.#matrix, v = this.#vectors;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        m[i * n + j] = (a[i * n + j] + a[j * n + i]) / 2;
        v[i * n + j] = i === j ? 1 : 0;
      }
    }
    for (let cycle = 0, moved = true; moved && cycle < MAX_CYCLES; cycle++) {
      moved = false;
      for (let p = 0; p < n; p++) for (let q = p + 1; q < n; q++) moved = this.#annihilate(p, q) || moved;
    }
    let least = 0, largest = 0;
    for (let at = 0; at < n * n; at++) out[at] = 0;
    for (let k = 0; k < n; k++) {
      const value = m[k * n + k], root = Math.sqrt(Math.max(value, 0));
      least = Math.min(least, value);
      largest = Math.max(largest, value);
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) out[i * n + j] += root * (v[k * n + i] * v[k * n + j]);
    }
    return largest < Infinity && least >= -ROUNDING * largest;
  }

  /** Rotates entry (p, q) to zero, unless it is negligible already. Returns whether it did. */
  #annihilate(p: number, q: number): boolean {
    const n = this.#n, m = this.#matrix, v = this.#vectors;
    const first = m[p * n + p], second = m[q * n + q], coupling = m[p * n + q];
    if (Math.abs(coupling) <= Number.EPSILON * Math.sqrt(Math.abs(first)) * Math.sqrt(Math.abs(second))) return false;
    const half = (second - first) / 2, t = coupling / (half + (half < 0 ? -1 : 1) * modulus(half, coupling));
    const c = 1 / Math.sqrt(1 + t * t), s = t * c;
    for (let j = 0; j < n; j++) {
      const mp = m[p * n + j], mq = m[q * n + j], vp = v[p * n + j], vq = v[q * n + j];
      m[p * n + j] = m[j * n + p] = c * mp - s * mq;
      m[q * n + j] = m[j * n + q] = s * mp + c * mq;
      v[p * n + j] = c * vp - s * vq;
      v[q * n + j] = s * vp + c * vq;
    }
    m[p * n + p] = first - t * coupling;
    m[q * n + q] = second + t * coupling;
    m[p * n + q] = m[q * n + p] = 0;
    return !Number.isNaN(t);
  }
}
