import { transposeInto } from "../../linalg/dense_ops.ts";
import { MatrixAlgebra } from "../../linalg/matrix_algebra.ts";
import type { Workspace } from "../../linalg/workspace.ts";

/** Ω is halved until its norm is below this, where `TERMS` terms of each series reach rounding. */
const SMALL = 1 / 4, TERMS = 14;

/** The map y ↦ Sy + shift + Ξ, where Ξ has mean zero and the covariance `spread`. */
export class GaussianMap {
  readonly algebra: MatrixAlgebra;
  readonly S: Float64Array;
  readonly shift: Float64Array;
  readonly spread: Float64Array;
  readonly #matrices: Float64Array[];
  readonly #vector: Float64Array;

  constructor(n: number, workspace: Workspace) {
    this.algebra = new MatrixAlgebra(n, false, workspace);
    [this.S, this.spread, ...this.#matrices] = workspace.several(6, n * n);
    [this.shift, this.#vector] = workspace.several(2, n);
  }

  /** Overwrites the moments of y with those of its image. */
  carry(mean: Float64Array, covariance: Float64Array): void {
    const moved = this.#vector;
    this.algebra.apply(moved, this.S, mean, 1);
    for (let i = 0; i < mean.length; i++) mean[i] = moved[i] + this.shift[i];
    this.sandwich(covariance, this.S, covariance);
    for (let k = 0; k < covariance.length; k++) covariance[k] += this.spread[k];
  }

  /** Becomes the map that takes this one first and then `next`. */
  append(next: GaussianMap): void {
    const product = this.#matrices[0];
    next.carry(this.shift, this.spread);
    this.algebra.multiply(product, next.S, this.S);
    this.S.set(product);
  }

  /** out = SPSᵀ for a symmetric P, and exactly symmetric itself. `out` may be `P`. */
  sandwich(out: Float64Array, S: Float64Array, P: Float64Array): void {
    const product = this.#matrices[0], transposed = this.#matrices[1], { n } = this.algebra;
    this.algebra.multiply(product, S, P);
    transposeInto(transposed, product, n, n, false);
    this.algebra.multiply(out, S, transposed);
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) out[j * n + i] = out[i * n + j];
  }

  /**
   * Becomes the exact flow over unit time of dy = (Ωy + β) dt + noise of covariance Δ dt. It sums the series of a short
   * time and doubles that, since the block exponential of Van Loan holds exp(−Ω) and overflows on stiff problems.
   */
  flow(omega: Float64Array, beta?: Float64Array, delta?: Float64Array): void {
    const { algebra, S, shift, spread } = this, { n } = algebra, moved = this.#vector;
    // E = S − I keeps the digits of slow modes beside fast ones.
    const product = this.#matrices[2], E = this.#matrices[3].fill(0);
    const doublings = Math.max(0, Math.ceil(Math.log2(largestLine(omega, n) / SMALL))), time = 2 ** -doublings;
    shift.fill(0);
    spread.fill(0);
    for (let k = TERMS; k > 0 && (beta || delta); k--) {
      algebra.multiply(product, omega, E);
      for (let p = 0; p < E.length; p++) E[p] = time / k * (omega[p] + product[p]);
      algebra.apply(moved, omega, shift, 1);
      for (let i = 0; beta && i < n; i++) shift[i] = time / k * (beta[i] + moved[i]);
      if (!delta) continue;
      algebra.multiply(product, omega, spread);
      for (let i = 0; i < n; i++) {
        for (let j = 0, p = i * n; j < n; j++, p++) {
          spread[p] = time / k * (delta[p] + (product[p] + product[j * n + i]));
        }
      }
    }
    for (let k = 0; k < doublings && time > 0 && (beta || delta); k++) {
      algebra.apply(moved, E, shift, 1);
      for (let i = 0; i < n; i++) shift[i] = 2 * shift[i] + moved[i];
      if (delta) {
        algebra.multiply(product, E, spread);
        this.sandwich(S, E, spread);
        for (let i = 0; i < n; i++) {
          for (let j = 0, p = i * n; j < n; j++, p++) {
            spread[p] = 2 * spread[p] + (product[p] + product[j * n + i]) + S[p];
          }
        }
      }
      algebra.multiply(product, E, E);
      for (let p = 0; p < E.length; p++) E[p] = 2 * E[p] + product[p];
    }
    algebra.exp(S, omega);
  }
}

/** The greater of the 1-norm and the ∞-norm. */
function largestLine(a: Float64Array, n: number): number {
  let most = 0;
  for (let i = 0; i < n; i++) {
    let row = 0, column = 0;
    for (let j = 0; j < n; j++) row += Math.abs(a[i * n + j]), column += Math.abs(a[j * n + i]);
    most = Math.max(most, row, column);
  }
  return most;
}
