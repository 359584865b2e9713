/** A real operator on a periodic grid has a Fourier symbol with s(−k) = conj s(k). */
import { largestMagnitude } from "../linalg/flat/norms.ts";

/**
 * For each of the `length` modes of one or several fields, the place of −k. It is negated and less one if k is on the
 * edge of the band, where −k is an alias.
 */
export function oppositeModes(shape: readonly number[], length: number): Int32Array {
  return new Int32Array(length).map((_, p) => {
    let opposite = p, onEdge = false;
    for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
      const n = shape[axis], j = Math.floor(p / stride) % n;
      opposite += ((n - j) % n - j) * stride;
      onEdge ||= 2 * j === n;
    }
    return onEdge ? -opposite - 1 : opposite;
  });
}

/**
 * Gives a planar complex symbol that symmetry, and tells whether it had it to within `share` of its largest value.
 * Modes on the edge of the band are not judged: they lose their odd derivatives.
 */
export function makeReal(symbol: Float64Array, opposite: Int32Array, share: number): boolean {
  const half = opposite.length, allowed = share * largestMagnitude(symbol);
  let wasReal = true;
  for (let p = 0; p < half; p++) {
    const q = opposite[p] < 0 ? -opposite[p] - 1 : opposite[p];
    const re = (symbol[p] + symbol[q]) / 2, im = (symbol[half + p] - symbol[half + q]) / 2;
    const gap = Math.max(Math.abs(re - symbol[p]), Math.abs(im - symbol[half + p]));
    if (opposite[p] >= 0 && gap > allowed) wasReal = false;
    symbol[p] = symbol[q] = re, symbol[half + q] = -im, symbol[half + p] = im;
  }
  return wasReal;
}
