/** Σ = ∫ exp((h − s)A) H(s) exp((h − s)Aᵀ) ds over [0, h], for H(s) = (G + sG')(G + sG')ᵀ. */
import { copy } from "../../array/dense.ts";
import { outerProduct, transposeInto } from "../../linalg/dense/dense_ops.ts";
import { normEnclosure } from "../../linalg/operator/enclosure.ts";
import { exponentialInto } from "../../linalg/expm/exponential.ts";
import { ExponentialAction } from "../../linalg/expmv/exponential_action.ts";
import { largestMagnitude, rowNorm } from "../../linalg/flat/norms.ts";
import { halvings, Pade } from "../../linalg/expm/pade.ts";
import { orderCap, type PhiOptions } from "../../linalg/expmv/phi_options.ts";
import { multiplyInto } from "../../linalg/flat/product.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** Each squaring doubles the rounding error of a slow mode, so the exponential is formed anew after this many. */
const SQUARINGS = 8;

/** Overwrites an n×n matrix with its exponential, of which only the first d rows need be right. */
function blockExponential(
  workspace: Workspace,
  d: number,
  n: number,
  options: PhiOptions,
): (block: Float64Array) => void {
  const { degrees, iterations } = options;
  if (degrees) {
    const pade = new Pade(n, degrees, workspace);
    return (block) => pade.exponential(block, block);
  }
  if (iterations === undefined) return (block) => exponentialInto(block, block, n, false);
  // One Krylov space for all d rows, as in (41) of Jimenez and Carbonell.
  const krylov = new ExponentialAction(workspace, d * n, false, { method: "arnoldi", iterations });
  const rows = workspace.floats(d * n), enclosure = normEnclosure(Infinity, false);
  let matrix: Float64Array;
  const action = {
    enclosure,
    apply: (out: Float64Array, x: Float64Array) => multiplyInto(out, x, matrix, d, n, n, false),
  };
  return (block) => {
    matrix = block;
    rows.fill(0);
    for (let i = 0; i < d; i++) rows[i * n + i] = 1;
    krylov.apply(rows, action, 1, 0, Number.EPSILON);
    block.set(rows);
  };
}

/**
 * Van Loan's block exponential gives Σ as a product of a growing and a decaying factor, which fails for a stiff A. So it
 * serves only on a fraction of the step, which is then doubled by Σ ← EΣEᵀ + Σ.
 */
export class CovarianceIntegral {
  readonly #d: number;
  readonly #rough: boolean;
  /** H(0), H'(0) and H'' as far as they are needed, and then the integrals that have them in the place of H. */
  readonly #sums: Float64Array[];
  readonly #block: Float64Array;
  readonly #exponentiate: (block: Float64Array) => void;
  readonly #work: Float64Array[];
  readonly #spare: Float64Array;

  /** For d entries and m Wiener processes. Unless G is `sloped`, G' is not read. */
  constructor(workspace: Workspace, d: number, m: number, sloped: boolean, options: PhiOptions) {
    const n = (sloped ? 4 : 2) * d;
    this.#d = d;
    this.#rough = orderCap(options) < Infinity;
    this.#sums = workspace.several(sloped ? 3 : 1, d * d);
    this.#block = workspace.floats(n * n);
    this.#exponentiate = blockExponential(workspace, d, n, options);
    this.#work = workspace.several(4, d * d);
    this.#spare = workspace.floats(d * m);
  }

  /** Writes Σ to `out`. It is negative if h is. */
  compute(out: Float64Array, a: Float64Array, h: number, g: Float64Array, slope: Float64Array): void {
    const d = this.#d, sums = this.#sums, work = this.#work, e = work[0], transposed = work[1], product = work[2];
    outerProduct(sums[0], g, g, d, this.#spare);
    if (sums.length > 1) {
      outerProduct(product, g, slope, d, this.#spare);
      outerProduct(sums[2], slope, slope, d, this.#spare);
      for (let i = 0; i < d; i++) {
        for (let j = 0; j < d; j++) sums[1][i * d + j] = product[i * d + j] + product[j * d + i];
      }
      // The paper leaves out this factor.
      for (let i = 0; i < d * d; i++) sums[2][i] *= 2;
    }
    transposeInto(transposed, a, d, d, false);
    const doublings = halvings(Math.abs(h) * Math.max(rowNorm(a, d), rowNorm(transposed, d)));
    let delta = h * 2 ** -doublings;
    this.#start(a, delta);
    for (let level = 1; level <= doublings; level++, delta *= 2) {
      this.#double(delta);
      if (level % SQUARINGS === 0 && !this.#rough) {
        for (let i = 0; i < d * d; i++) e[i] = 2 * delta * a[i];
        exponentialInto(e, e, d, false);
      } else {
        multiplyInto(product, e, e, d, d, d, false);
        copy(e, product);
      }
    }
    copy(out, sums[0]);
  }

  /** E and the integrals over δ, from the first block row of exp δ[[A, H'', H', H], [0, −Aᵀ, I, 0], …]. */
  #start(a: Float64Array, delta: number): void {
    const d = this.#d, sums = this.#sums, block = this.#block, work = this.#work;
    const count = sums.length, n = (count + 1) * d;
    // As for the φ functions, an accurate exponential gets blocks of a fixed size, and a rough one the plain matrix.
    const shift = this.#rough ? delta : 1 / 8, ratio = delta / shift;
    let size = 0;
    for (let k = 0, power = delta; k < count; k++, power *= ratio) {
      size = Math.max(size, Math.abs(power) * largestMagnitude(sums[k]));
    }
    const unit = this.#rough ? 1 : 8 * d * size || 1;
    block.fill(0);
    for (let i = 0; i < d; i++) {
      for (let j = 0; j < d; j++) {
        block[i * n + j] = delta * a[i * d + j];
        for (let k = 0, power = delta; k < count; k++, power *= ratio) {
          const corner = (count - k) * d;
          block[i * n + corner + j] = power * sums[k][i * d + j] / unit;
          block[(corner + i) * n + corner + j] = -delta * a[j * d + i];
          if (k > 0 && i === j) block[(corner + i) * n + corner + d + i] = shift;
        }
      }
    }
    this.#exponentiate(block);
    for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) work[0][i * d + j] = work[1][j * d + i] = block[i * n + j];
    for (let k = 0, weight = unit; k < count; k++, weight /= ratio) {
      const corner = (count - k) * d;
      for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) work[2][i * d + j] = weight * block[i * n + corner + j];
      multiplyInto(sums[k], work[2], work[1], d, d, d, false);
    }
  }

  /** From δ to 2δ: the first half is carried through the second, in which H has moved on by δ. */
  #double(delta: number): void {
    const d = this.#d, sums = this.#sums, work = this.#work, carried = work[3];
    transposeInto(work[1], work[0], d, d, false);
    for (let k = 0; k < sums.length; k++) {
      multiplyInto(work[2], work[0], sums[k], d, d, d, false);
      multiplyInto(carried, work[2], work[1], d, d, d, false);
      for (let j = k + 1, weight = delta; j < sums.length; j++, weight *= delta / 2) {
        for (let i = 0; i < d * d; i++) carried[i] += weight * sums[j][i];
      }
      for (let i = 0; i < d * d; i++) sums[k][i] += carried[i];
    }
  }
}
