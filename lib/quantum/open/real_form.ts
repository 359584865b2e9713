/**
 * A Hermitian matrix as n² real numbers: its real parts on and above the diagonal, and the imaginary part of each entry
 * above it at the mirrored place below. A generator stays as sparse in this form, and its factors cost a fraction.
 */
import { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { mirrorOf } from "../../linalg/dense/dense_ops.ts";

/** Writes the real form of a planar complex Hermitian matrix. */
export function fold(out: Float64Array, X: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) out[i * n + j] = i <= j ? X[i * n + j] : X[(n + j) * n + i];
  }
}

/** The inverse of `fold`. */
export function unfold(X: Float64Array, folded: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const low = Math.min(i, j), high = Math.max(i, j);
      X[i * n + j] = folded[low * n + high];
      X[(n + i) * n + j] = Math.sign(j - i) * folded[high * n + low];
    }
  }
}

/** The matrix, on real forms, of a map G that keeps matrices Hermitian. */
export function realForm(G: SparseMatrix, n: number): SparseMatrix {
  return SparseMatrix.collect(n * n, false, (add) =>
    G.forEach((row, column, a, b) => {
      const below = mirrorOf(row, n), other = mirrorOf(column, n);
      if (row > below) return;
      // The entry at `column` is x[re] + i·sign·x[im].
      const re = Math.min(column, other), im = Math.max(column, other), sign = Math.sign(other - column);
      add(row, re, a, 0), add(row, im, -sign * b, 0);
      if (row < below) add(below, re, b, 0), add(below, im, sign * a, 0);
    }));
}
