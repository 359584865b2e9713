import { transposeInto } from "../../linalg/dense/dense_ops.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import type { Workspace } from "../../wasm/workspace.ts";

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
    [this.S, this.spread, ...this.#matrices] = workspace.several(4, n * n);
    [this.shift, this.#vector] = workspace.several(2, n);
  }

  /** Overwrites the moments of y with those of its image. */
  carry(mean: Float64Array, covariance: Float64Array): void {
    const moved = this.#vector, n = mean.length;
    this.algebra.apply(moved, this.S, mean, 1);
    for (let i = 0; i < mean.length; i++) mean[i] = moved[i] + this.shift[i];
    this.sandwich(covariance, this.S, covariance);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) covariance[j * n + i] = covariance[i * n + j] += this.spread[i * n + j];
    }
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
}
