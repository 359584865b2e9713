import type { Dense } from "../../array/dense.ts";
import { swapEntries } from "../flat/complex_scalar.ts";
import { modulus } from "../flat/norms.ts";

/** Entry i of an eigenvector of the balanced matrix, times `scales[i]`, is entry `order[i]` of the original one. */
export interface Balancing {
  readonly order: number[];
  readonly scales: Float64Array;
}

/** Balancing only improves accuracy, so it may stop early. */
const MAX_PASSES = 100;
/** Keeps the scales, and their ratios, far from overflow. */
const MAX_SCALE = 2 ** 450;

/**
 * Permutes a matrix in place to expose the eigenvalues that its zeros give away, and scales the rest by powers of two
 * until rows and columns have like norms (Parlett and Reinsch 1969). The norms count the diagonal, which keeps the
 * eigenvectors of nearly triangular matrices accurate (James, Langou and Lowery 2014).
 */
export function balance({ shape: [n], complex, data }: Dense): Balancing {
  const plane = complex ? n * n : 0, order = Array.from({ length: n }, (_, i) => i);
  const scales = new Float64Array(n).fill(1);
  let low = 0, high = n - 1;

  const size = (at: number) => complex ? modulus(data[at], data[plane + at]) : Math.abs(data[at]);
  /** Whether row or column i, which starts at `start`, is zero off the diagonal within the active block. */
  function isolated(i: number, start: number, step: number): boolean {
    for (let j = low; j <= high; j++) if (j !== i && size(start + j * step) !== 0) return false;
    return true;
  }
  function exchange(i: number, j: number): void {
    swapEntries(data, plane, i * n, j * n, n);
    swapEntries(data, plane, i, j, n, n);
    [order[i], order[j]] = [order[j], order[i]];
  }

  for (let i = high; i >= low; i--) {
    if (isolated(i, i * n, 1)) exchange(i, high--);
    else if (isolated(i, i, n)) exchange(i, low++);
    else continue;
    i = high + 1;
  }

  for (let pass = 0, changed = true; changed && pass < MAX_PASSES; pass++) {
    changed = false;
    for (let i = low; i <= high; i++) {
      let row = 0, column = 0;
      for (let j = low; j <= high; j++) row = modulus(row, size(i * n + j)), column = modulus(column, size(j * n + i));
      const factor = 2 ** Math.round((Math.log2(row) - Math.log2(column)) / 2), scale = scales[i] * factor;
      if (!(column * factor + row / factor < 0.95 * (column + row) && scale < MAX_SCALE && scale > 1 / MAX_SCALE)) {
        continue;
      }
      for (let start = 0; start < data.length; start += n * n) {
        for (let j = 0; j < n; j++) {
          if (j !== i) data[start + i * n + j] /= factor, data[start + j * n + i] *= factor;
        }
      }
      scales[i] = scale;
      changed = true;
    }
  }
  return { order, scales };
}
