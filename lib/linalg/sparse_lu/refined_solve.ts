import type { Dense } from "../../array/dense.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { largestMagnitude } from "../flat/norms.ts";
import { addScaled } from "../flat/vector.ts";
import { plainHost } from "../operator/operator_use.ts";
import type { SparseMatrix } from "../operator/sparse_matrix.ts";
import { SparseLu } from "./sparse_lu.ts";

/** Pivots that keep the factors sparse may lose a few digits, which this many corrections win back. */
const CORRECTIONS = 2;
/** If the last correction is still this share of the solution, rounding decides it. */
const UNDETERMINED = 0.01;

/** A⁻¹b for a vector or for each column of b, which is complex if A is. Undefined if A is singular to rounding. */
export function refinedSolve(A: SparseMatrix, b: Dense): Dense | undefined {
  const { size: n, compressed: { pattern, re, im } } = A;
  const length = b.complex ? 2 * n : n;
  const columns = b.data.length / length;
  return withWorkspace((workspace) => {
    const solver = new SparseLu(workspace, pattern, A.complex), product = A.bind(plainHost(workspace), b.complex);
    if (!solver.factor(re, im)) return undefined;
    const [x, correction] = workspace.several(2, length), data = new Float64Array(b.data.length);
    // A real matrix takes the two parts of a complex vector in turn.
    const pieces = b.complex && !A.complex ? [correction.subarray(0, n), correction.subarray(n)] : [correction];
    for (let column = 0; column < columns; column++) {
      x.fill(0);
      for (let round = 0; round <= CORRECTIONS; round++) {
        product.apply(correction, x);
        for (let i = 0; i < length; i++) correction[i] = b.data[i * columns + column] - correction[i];
        for (const piece of pieces) solver.solve(piece);
        addScaled(x, 1, 0, correction);
      }
      const size = largestMagnitude(x);
      if (!(size < Infinity && largestMagnitude(correction) <= UNDETERMINED * size)) return undefined;
      for (let i = 0; i < length; i++) data[i * columns + column] = x[i];
    }
    return { ...b, data };
  });
}
