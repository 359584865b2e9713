/** Passes over long vectors, real or planar complex. An imaginary factor must be zero for a real vector. */
import { euclideanNorm, SAFE_SQUARES } from "./norms.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import * as kernel from "../../platform/kernels.ts";

/** The real part of x†y. */
export function dot(x: Float64Array, y: Float64Array): number {
  const result = kernel.dot(readAddress(x), readAddress(y), x.length);
  unstage();
  return result;
}

/** The imaginary part of x†y, for complex vectors. */
export function imaginaryDot(x: Float64Array, y: Float64Array): number {
  const result = kernel.imaginaryDot(readAddress(x), readAddress(y), x.length);
  unstage();
  return result;
}

/** The Euclidean norm, also where its square leaves the range of doubles. Give `square` if it is known. */
export function norm(x: Float64Array, square: number = dot(x, x)): number {
  return square > SAFE_SQUARES && square < Infinity ? Math.sqrt(square) : euclideanNorm(x);
}

/** out = 0, in half the time of `fill`. */
export function clear(out: Float64Array): void {
  kernel.clear(writeAddress(out), out.length);
  unstage();
}

/** out = (re + i·im)·x. `out` may be `x`. */
export function scale(out: Float64Array, re: number, im: number, x: Float64Array): void {
  kernel.scale(writeAddress(out), re, im, readAddress(x), x.length);
  unstage();
}

/** out = x/length, also where 1/length overflows. `out` may be `x`. */
export function divide(out: Float64Array, x: Float64Array, length: number): void {
  if (length > 1e-300) scale(out, 1 / length, 0, x);
  else for (let i = 0; i < x.length; i++) out[i] = x[i] / length;
}

/** out += (re + i·im)·x. */
export function addScaled(out: Float64Array, re: number, im: number, x: Float64Array): void {
  kernel.addScaled(writeAddress(out), re, im, readAddress(x), x.length);
  unstage();
}

/**
 * Takes from w its part along each of the orthonormal `vectors` in turn, as the modified Gram-Schmidt process does.
 * Those parts are added to `parts` as pairs (re, im).
 */
export function takeOut(w: Float64Array, vectors: readonly Float64Array[], complex: boolean, parts?: number[]): void {
  for (let j = 0; j < vectors.length; j++) {
    const re = dot(vectors[j], w), im = complex ? imaginaryDot(vectors[j], w) : 0;
    addScaled(w, -re, -im, vectors[j]);
    if (parts) parts[2 * j] += re, parts[2 * j + 1] += im;
  }
}

/** w += factor·x, and returns the real part of w†v afterwards. `v` may be `w`. */
export function addAndDot(w: Float64Array, factor: number, x: Float64Array, v: Float64Array): number {
  const result = kernel.addAndDot(writeAddress(w), factor, readAddress(x), readAddress(v), x.length);
  unstage();
  return result;
}

/** w = a·w + b·x + c·y. */
export function recur(w: Float64Array, a: number, b: number, x: Float64Array, c: number, y: Float64Array): void {
  kernel.recur(writeAddress(w), a, b, readAddress(x), c, readAddress(y), x.length);
  unstage();
}

/** Fills `out` with a fixed sequence in (−1, 1) that no structured operator is likely to be blind to. */
export function fillIrregular(out: Float64Array, seed = 1): Float64Array {
  for (let i = 0; i < out.length; i++) {
    let bits = Math.imul(i + 1, 0x9e3779b1) ^ Math.imul(seed, 0x7feb352d);
    bits = Math.imul(bits ^ bits >>> 16, 0x85ebca6b);
    bits = Math.imul(bits ^ bits >>> 13, 0xc2b2ae35);
    out[i] = ((bits ^ bits >>> 16) + 0.5) / 2 ** 31;
  }
  return out;
}
