import { divide, norm, takeOut } from "../flat/vector.ts";

/**
 * A step of Arnoldi's process. It turns `w`, the image of the last of the orthonormal `basis`, into the next vector, by
 * one or two `passes` of Gram-Schmidt. It returns the column of the Hessenberg matrix as pairs (re, im). The last of
 * them is the length that was left of `w`, which is zero if the space is invariant.
 */
export function arnoldiStep(
  w: Float64Array,
  basis: readonly Float64Array[],
  complex: boolean,
  passes: number,
): number[] {
  const column = new Array<number>(2 * basis.length).fill(0);
  for (let pass = 0; pass < passes; pass++) takeOut(w, basis, complex, column);
  const left = norm(w);
  if (left > 0) divide(w, w, left);
  column.push(left, 0);
  return column;
}
