/** Complex division and square root on planar arrays, so that no number needs an object. */
import { modulus } from "./norms.ts";

/** x[at] /= re + i·im, by Smith's rule, which does not overflow. Imaginary parts lie `plane` on; 0 means real. */
export function divideEntry(x: Float64Array, plane: number, at: number, re: number, im: number): void {
  if (plane === 0) return void (x[at] /= re);
  const u = x[at], v = x[plane + at];
  if (Math.abs(re) >= Math.abs(im)) {
    const ratio = im / re, scale = re + im * ratio;
    x[at] = (u + v * ratio) / scale;
    x[plane + at] = (v - u * ratio) / scale;
  } else {
    const ratio = re / im, scale = re * ratio + im;
    x[at] = (u * ratio + v) / scale;
    x[plane + at] = (v * ratio - u) / scale;
  }
}

/** Replaces z = (re, im) by that square root q which points along p, so that p + q does not cancel. */
export function alignedRoot(z: Float64Array, pRe: number, pIm: number): void {
  const large = Math.sqrt((modulus(z[0], z[1]) + Math.abs(z[0])) / 2), small = large > 0 ? z[1] / (2 * large) : 0;
  const re = z[0] >= 0 ? large : small, im = z[0] >= 0 ? small : large, sign = re * pRe + im * pIm < 0 ? -1 : 1;
  z[0] = sign * re;
  z[1] = sign * im;
}

/** x[to…] −= (re + i·im)·x[from…] over `length` entries. Imaginary parts lie `plane` on; 0 means real. */
export function subtractRow(
  x: Float64Array,
  plane: number,
  to: number,
  from: number,
  length: number,
  re: number,
  im: number,
): void {
  if (re === 0 && im === 0) return;
  if (plane === 0) {
    for (let j = 0; j < length; j++) x[to + j] -= re * x[from + j];
    return;
  }
  for (let j = 0; j < length; j++) {
    const u = x[from + j], v = x[plane + from + j];
    x[to + j] -= re * u - im * v;
    x[plane + to + j] -= re * v + im * u;
  }
}

/** Exchanges `length` entries, `step` apart, that start at `first` and at `second`. `plane` is as above. */
export function swapEntries(
  x: Float64Array,
  plane: number,
  first: number,
  second: number,
  length: number,
  step = 1,
): void {
  for (let j = 0; j < length * step; j += step) {
    const kept = x[first + j];
    x[first + j] = x[second + j];
    x[second + j] = kept;
  }
  if (plane > 0) swapEntries(x, 0, plane + first, plane + second, length, step);
}
