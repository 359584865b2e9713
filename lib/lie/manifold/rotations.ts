/** Rotations of three-vectors that lie inside longer arrays. An array is followed by the place of its vector. */
import { stumpff2, stumpff3 } from "../../numeric/stumpff.ts";

type Flat = Float64Array;

/** 1 for rates in the frame of space. Rates in the frame of the body act from the right, which −1 turns into the left. */
export type Side = 1 | -1;

export function dot(a: Flat, i: number, b: Flat, j: number): number {
  return a[i] * b[j] + a[i + 1] * b[j + 1] + a[i + 2] * b[j + 2];
}

/** Writes side·a × b. */
export function cross(out: Flat, at: number, side: Side, a: Flat, i: number, b: Flat, j: number): void {
  out[at] = side * (a[i + 1] * b[j + 2] - a[i + 2] * b[j + 1]);
  out[at + 1] = side * (a[i + 2] * b[j] - a[i] * b[j + 2]);
  out[at + 2] = side * (a[i] * b[j + 1] - a[i + 1] * b[j]);
}

/** Turns `count` vectors of `y` by the rotation vector side·u, with Rodrigues' formula. */
export function rotate(out: Flat, y: Flat, at: number, count: number, side: Side, u: Flat, i: number): void {
  const u0 = u[i], u1 = u[i + 1], u2 = u[i + 2], square = u0 * u0 + u1 * u1 + u2 * u2;
  const first = side * (1 - square * stumpff3(square)), second = stumpff2(square);
  for (let k = at; k < at + 3 * count; k += 3) {
    const y0 = y[k], y1 = y[k + 1], y2 = y[k + 2];
    const p0 = u1 * y2 - u2 * y1, p1 = u2 * y0 - u0 * y2, p2 = u0 * y1 - u1 * y0;
    out[k] = y0 + (first * p0 + second * (u1 * p2 - u2 * p1));
    out[k + 1] = y1 + (first * p1 + second * (u2 * p0 - u0 * p2));
    out[k + 2] = y2 + (first * p2 + second * (u0 * p1 - u1 * p0));
  }
}

/** dexp⁻¹ᵤ(v) for the bracket side·u × v. Since adᵤ³ = −θ²adᵤ, the `series` of the Bₖ/k! folds into two products. */
export function undoDexp(out: Flat, side: Side, u: Flat, v: Flat, i: number, series: readonly number[]): void {
  const u0 = u[i], u1 = u[i + 1], u2 = u[i + 2], square = u0 * u0 + u1 * u1 + u2 * u2;
  const v0 = v[i], v1 = v[i + 1], v2 = v[i + 2], first = -side / 2;
  let second = 0;
  for (let k = series.length - 1; k >= 2; k -= 2) second = series[k] - square * second;
  const p0 = u1 * v2 - u2 * v1, p1 = u2 * v0 - u0 * v2, p2 = u0 * v1 - u1 * v0;
  out[i] = v0 + first * p0 + second * (u1 * p2 - u2 * p1);
  out[i + 1] = v1 + first * p1 + second * (u2 * p0 - u0 * p2);
  out[i + 2] = v2 + first * p2 + second * (u0 * p1 - u1 * p0);
}
