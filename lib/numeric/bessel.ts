/** Bessel functions of a real argument, by their recurrences. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNumber } from "../array/checks.ts";
import type { Complex } from "../array/types.ts";

/** The work grows with the order and the argument, so both are limited. */
const LARGEST = 1e6;

/** J_{ν+1}(x)/J_ν(x) for x > 0, where ν = `shift` + k. `visit` sees it for each k, from far above n and x down to 0. */
function eachRatio(n: number, shift: number, x: number, visit: (k: number, ratio: number) => void): void {
  const top = Math.max(n, x);
  for (let k = Math.ceil(top + 16 + 12 * Math.cbrt(top)), ratio = 0; k >= 0; k--) {
    // At a zero of J_ν, a tiny divisor does as well as none.
    ratio = x / (2 * (k + 1 + shift) - x * ratio || Number.EPSILON * x);
    visit(k, ratio);
  }
}

/**
 * The Bessel function Jₙ(x) of a whole order, by Miller's recurrence, with an absolute error of about 1e-15.
 *
 * @example
 * ```ts
 * import { besselJ } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * assert.ok(Math.abs(besselJ(0, 2.404825557695773)) < 1e-15);
 * ```
 */
export function besselJ(n: number, x: number): number {
  checkArguments("besselJ", arguments, 2);
  checkInteger("evaluate besselJ", "n", n, 0, LARGEST);
  checkNumber("evaluate besselJ", "x", x, `at most ${LARGEST} in size`, (x) => Math.abs(x) <= LARGEST);
  // Both are in units of Jₖ. At the end, J₀ + 2J₂ + 2J₄ + … = 1 fixes that unit.
  let wanted = 1, total = 0;
  eachRatio(n, 0, Math.abs(x), (k, ratio) => {
    total = total * ratio + (k === 0 ? 1 : k & 1 ? 0 : 2);
    if (k < n) wanted *= ratio;
  });
  return (x < 0 && n & 1 ? -wanted : wanted) / total;
}

/** The spherical Bessel functions of one order at one point. */
export interface SphericalBesselValues {
  /** The regular function; sin x/x for order 0. */
  readonly j: number;
  /** The Neumann function; −cos x/x for order 0. */
  readonly n: number;
  /** The derivative of `j`. */
  readonly dj: number;
  /** The derivative of `n`. */
  readonly dn: number;
}

/** The spherical Bessel functions jₗ(x) and nₗ(x) and their derivatives, for x > 0. */
export function sphericalBessel(l: number, x: number): SphericalBesselValues {
  checkArguments("sphericalBessel", arguments, 2);
  checkInteger("evaluate sphericalBessel", "l", l, 0, LARGEST);
  checkNumber("evaluate sphericalBessel", "x", x, `above 0 and at most ${LARGEST}`, (x) => x > 0 && x <= LARGEST);
  let n = -Math.cos(x) / x, above = (n - Math.sin(x)) / x, ratio = 0;
  for (let k = 1; k <= l; k++) [n, above] = [above, Number.isFinite(above) ? (2 * k + 1) / x * above - n : above];
  // Where nₗ₊₁ overflows, jₗ and its slope have their values at the origin.
  if (!Number.isFinite(above)) return { j: l === 0 ? 1 : 0, n, dj: l === 1 ? 1 / 3 : 0, dn: Infinity };
  eachRatio(l, 0.5, x, (k, value) => ratio = k === l ? value : ratio);
  // The Wronskian jₗ₊₁nₗ − jₗnₗ₊₁ = 1/x².
  const j = 1 / (x * x * (ratio * n - above));
  return { j, n, dj: j * (l / x - ratio), dn: l / x * n - above };
}

/**
 * The free wave h = x·(−nₗ + i·jₗ): its argument, continuous from 0 at the origin, and h'/h. Neither overflows inside
 * the centrifugal barrier.
 */
export function outgoingWave(l: number, x: number): { phase: number; logSlope: Complex } {
  // re + i·im is hₖ₋₁/hₖ.
  let re = 0, im = 1, phase = x;
  for (let k = 0; k < l; k++) {
    const next = (2 * k + 1) / x - re, square = next * next + im * im;
    phase -= Math.atan2(im, next);
    [re, im] = [next / square, im / square];
  }
  return { phase, logSlope: { re: re - l / x, im } };
}
