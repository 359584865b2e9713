/** Real matrices in compressed rows whose values change while their pattern stays. */
import { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import type { SparsePattern } from "../../linalg/operator/pattern.ts";

/** A real matrix. The columns rise in each row. */
export interface Entries {
  readonly pattern: SparsePattern;
  readonly values: Float64Array;
}

/** Up to this order, a matrix is kept and factored as a dense one. */
export const SMALL = 16;

const smallPatterns: SparsePattern[] = [];

/** The pattern in which compressed rows are a dense matrix. */
export function fullPattern(size: number): SparsePattern {
  if (smallPatterns[size]) return smallPatterns[size];
  const starts = new Int32Array(size + 1).map((_, i) => i * size);
  const pattern = { size, starts, columns: new Int32Array(size * size).map((_, p) => p % size) };
  return size <= SMALL ? smallPatterns[size] = pattern : pattern;
}

/** Writes a matrix's values in the order of a wider pattern. Returns false if one has no place there. */
export function spreadOver(out: Float64Array, wider: SparsePattern, { pattern, values }: Entries): boolean {
  if (pattern === wider) return out.set(values), true;
  const { starts, columns } = pattern;
  for (let i = 0, q = 0; i < wider.size; i++) {
    let p = starts[i];
    for (; q < wider.starts[i + 1]; q++) {
      out[q] = p < starts[i + 1] && columns[p] === wider.columns[q] ? values[p++] : 0;
    }
    if (p < starts[i + 1]) return false;
  }
  return true;
}

/** out += weight·Ax, for the vectors that start at `at`. */
export function addImage(
  out: Float64Array,
  weight: number,
  { pattern, values }: Entries,
  x: Float64Array,
  at = 0,
): void {
  const { size, starts, columns } = pattern;
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let p = starts[i], end = starts[i + 1]; p < end; p++) sum += values[p] * x[at + columns[p]];
    out[at + i] += weight * sum;
  }
}

/** out = |J||y|, which is about the size of the terms in each entry of f. */
export function termSizes(out: Float64Array, { pattern: { starts, columns }, values }: Entries, y: Float64Array): void {
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let p = starts[i]; p < starts[i + 1]; p++) sum += Math.abs(values[p] * y[columns[p]]);
    out[i] = sum;
  }
}

/** A matrix as it acts on the doubles of a state. On a complex one, P + iQ is [[P, −Q], [Q, P]]. */
export function realEntries(matrix: SparseMatrix, complexState: boolean): Entries {
  const n = matrix.size;
  const { pattern, re } = !complexState ? matrix.compressed : SparseMatrix.collect(2 * n, false, (add) => {
    matrix.forEach((i, j, re, im) => {
      add(i, j, re, 0), add(n + i, n + j, re, 0);
      if (im !== 0) add(i, n + j, -im, 0), add(n + i, j, im, 0);
    });
  }).compressed;
  return { pattern, values: re };
}
