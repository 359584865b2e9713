/**
 * Exponentials in closed form. Each returns false, with `out` untouched, for a matrix that it does not cover, which
 * includes any that is not finite. `out` may be the input.
 *
 * A 2×2 matrix [[a, b], [c, d]] is μI + N with N² = zI, where μ = (a + d)/2, p = (a − d)/2 and z = p² + bc. So its
 * exponential is e^μ(cosh √z + N·sinh √z/√z).
 */
import { alignedRoot, divideEntry } from "../flat/complex_scalar.ts";
import { LARGEST_SUMMED, stumpff2Series, stumpff3Series } from "./stumpff_series.ts";

/** Beyond this, e^μ alone may leave the range of doubles although the result does not. */
const MAX_EXPONENT = 700;

/** sinh √z/√z for |z| ≤ 1. */
export function sinhSeries(z: number): number {
  const z2 = z * z, z4 = z2 * z2;
  return 1 + z * ((1 / 6 + z * (1 / 120)) + z2 * (1 / 5040 + z * (1 / 362880)) +
        z4 * ((1 / 39916800 + z * (1 / 6227020800)) + z2 * (1 / 1307674368000 + z * (1 / 355687428096000))));
}

/** (cosh √z − 1)/z for |z| ≤ 1. */
export function coshSeries(z: number): number {
  const z2 = z * z, z4 = z2 * z2;
  return 0.5 + z * ((1 / 24 + z * (1 / 720)) + z2 * (1 / 40320 + z * (1 / 3628800)) +
        z4 * ((1 / 479001600 + z * (1 / 87178291200)) + z2 * (1 / 20922789888000 + z * (1 / 6402373705728000))));
}

/**
 * Real eigenvalues more than 2 apart, where cosh and sinh would cancel. With q = ±√z along p and g = q − p, the
 * eigenvalues are a + g and d − g, and nothing below cancels in a triangular matrix.
 */
function realSeparated(out: Float64Array, m: Float64Array): boolean {
  const a = m[0], b = m[1], c = m[2], d = m[3], p = (a - d) / 2, bc = b * c;
  const q = (p < 0 ? -1 : 1) * Math.sqrt(p * p + bc), g = bc / (p + q);
  let first = a + g, second = d - g;
  // The determinant gives the smaller eigenvalue more exactly: zero, for the generator of a Markov chain.
  if (bc !== 0 && Math.abs(a * d) < Math.max(first * first, second * second)) {
    if (Math.abs(first) < Math.abs(second)) first = (a * d - bc) / second;
    else second = (a * d - bc) / first;
  }
  if (!(Math.abs(q) < 1e150 && Math.abs(Math.max(first, second)) < MAX_EXPONENT)) return false;
  const e1 = Math.exp(first), e2 = Math.exp(second), major = (p + q) / (2 * q), minor = g / (2 * q);
  out[0] = e1 * major + e2 * minor;
  out[1] = b / (2 * q) * (e1 - e2);
  out[2] = c / (2 * q) * (e1 - e2);
  out[3] = e1 * minor + e2 * major;
  return true;
}

/** The exponential of a real 2×2 matrix. */
export function realExponential2(out: Float64Array, m: Float64Array): boolean {
  const b = m[1], c = m[2], mu = (m[0] + m[3]) / 2, p = (m[0] - m[3]) / 2, z = p * p + b * c;
  if (z > 1) return realSeparated(out, m);
  if (!(z > -Infinity && Math.abs(mu) < MAX_EXPONENT)) return false;
  let even: number, odd: number;
  if (z >= -1) even = 1 + z * coshSeries(z), odd = sinhSeries(z);
  else {
    const angle = Math.sqrt(-z);
    even = Math.cos(angle), odd = Math.sin(angle) / angle;
  }
  const growth = mu === 0 ? 1 : Math.exp(mu);
  out[0] = growth * (even + odd * p);
  out[1] = growth * (odd * b);
  out[2] = growth * (odd * c);
  out[3] = growth * (even - odd * p);
  return true;
}

/** Complex scalars in passing, as (re, im). */
const ROOT = new Float64Array(2), QUOTIENT = new Float64Array(2);

/** Entry `at` of a complex 2×2 matrix becomes the product of two complex numbers. */
function setProduct(out: Float64Array, at: number, re: number, im: number, otherRe: number, otherIm: number): void {
  out[at] = re * otherRe - im * otherIm;
  out[at + 4] = re * otherIm + im * otherRe;
}

/** The complex form of `realSeparated`, for |z| > 1. */
function complexSeparated(out: Float64Array, m: Float64Array): boolean {
  const pRe = (m[0] - m[3]) / 2, pIm = (m[4] - m[7]) / 2;
  QUOTIENT[0] = m[1] * m[2] - m[5] * m[6], QUOTIENT[1] = m[1] * m[6] + m[5] * m[2];
  ROOT[0] = pRe * pRe - pIm * pIm + QUOTIENT[0], ROOT[1] = 2 * pRe * pIm + QUOTIENT[1];
  alignedRoot(ROOT, pRe, pIm);
  divideEntry(QUOTIENT, 1, 0, pRe + ROOT[0], pIm + ROOT[1]);
  const gRe = QUOTIENT[0], gIm = QUOTIENT[1], square = 2 * (ROOT[0] * ROOT[0] + ROOT[1] * ROOT[1]);
  if (!(square < 1e300 && Math.abs(Math.max(m[0] + gRe, m[3] - gRe)) < MAX_EXPONENT)) return false;
  const size1 = Math.exp(m[0] + gRe), re1 = size1 * Math.cos(m[4] + gIm), im1 = size1 * Math.sin(m[4] + gIm);
  const size2 = Math.exp(m[3] - gRe), re2 = size2 * Math.cos(m[7] - gIm), im2 = size2 * Math.sin(m[7] - gIm);
  // The divided difference (e₁ − e₂)/(2q).
  const slopeRe = (re1 - re2) * (ROOT[0] / square) + (im1 - im2) * (ROOT[1] / square);
  const slopeIm = (im1 - im2) * (ROOT[0] / square) - (re1 - re2) * (ROOT[1] / square);
  const shiftRe = gRe * slopeRe - gIm * slopeIm, shiftIm = gRe * slopeIm + gIm * slopeRe;
  setProduct(out, 1, slopeRe, slopeIm, m[1], m[5]);
  setProduct(out, 2, slopeRe, slopeIm, m[2], m[6]);
  out[0] = re1 - shiftRe, out[4] = im1 - shiftIm;
  out[3] = re2 + shiftRe, out[7] = im2 + shiftIm;
  return true;
}

/** Multiplies a complex 2×2 matrix by e^μ, for μ in `QUOTIENT`. */
function applyGrowth(out: Float64Array): void {
  const size = QUOTIENT[0] === 0 ? 1 : Math.exp(QUOTIENT[0]), angle = QUOTIENT[1], z = -angle * angle;
  const re = size * (z >= -1 ? 1 + z * coshSeries(z) : Math.cos(angle));
  const im = size * (z >= -1 ? angle * sinhSeries(z) : Math.sin(angle));
  for (let at = 0; at < 4; at++) setProduct(out, at, re, im, out[at], out[at + 4]);
}

/** out = cosh √z + N·sinh √z/√z by Horner's rule, for a complex z in `ROOT` with |z| ≤ 1. */
function complexSeries(out: Float64Array, m: Float64Array): void {
  const zRe = ROOT[0], zIm = ROOT[1], pRe = (m[0] - m[3]) / 2, pIm = (m[4] - m[7]) / 2;
  let evenRe = 1, evenIm = 0, oddRe = 1, oddIm = 0;
  for (let k = 18; k > 0; k -= 2) {
    const evenWeight = 1 / (k * (k - 1)), oddWeight = 1 / (k * (k + 1));
    const nextEven = 1 + evenWeight * (zRe * evenRe - zIm * evenIm);
    const nextOdd = 1 + oddWeight * (zRe * oddRe - zIm * oddIm);
    evenIm = evenWeight * (zRe * evenIm + zIm * evenRe), evenRe = nextEven;
    oddIm = oddWeight * (zRe * oddIm + zIm * oddRe), oddRe = nextOdd;
  }
  const shiftRe = oddRe * pRe - oddIm * pIm, shiftIm = oddRe * pIm + oddIm * pRe;
  setProduct(out, 1, oddRe, oddIm, m[1], m[5]);
  setProduct(out, 2, oddRe, oddIm, m[2], m[6]);
  out[0] = evenRe + shiftRe, out[4] = evenIm + shiftIm;
  out[3] = evenRe - shiftRe, out[7] = evenIm - shiftIm;
}

/** The exponential of a complex 2×2 matrix. In u(2), z is real and negative, which is the quick case. */
export function complexExponential2(out: Float64Array, m: Float64Array): boolean {
  const bRe = m[1], cRe = m[2], bIm = m[5], cIm = m[6];
  const muRe = (m[0] + m[3]) / 2, muIm = (m[4] + m[7]) / 2, pRe = (m[0] - m[3]) / 2, pIm = (m[4] - m[7]) / 2;
  const z = (pRe * pRe - pIm * pIm) + (bRe * cRe - bIm * cIm), zIm = 2 * pRe * pIm + (bRe * cIm + bIm * cRe);
  const quick = zIm === 0 && z <= 1 && z > -Infinity;
  if (!quick && !(z * z + zIm * zIm <= 1)) return complexSeparated(out, m);
  if (!(Math.abs(muRe) < MAX_EXPONENT && Math.abs(muIm) < Infinity)) return false;
  if (quick) {
    let even: number, odd: number;
    if (z >= -1) even = 1 + z * coshSeries(z), odd = sinhSeries(z);
    else {
      const angle = Math.sqrt(-z);
      even = Math.cos(angle), odd = Math.sin(angle) / angle;
    }
    out[0] = even + odd * pRe, out[1] = odd * bRe, out[2] = odd * cRe, out[3] = even - odd * pRe;
    out[4] = odd * pIm, out[5] = odd * bIm, out[6] = odd * cIm, out[7] = -odd * pIm;
  } else {
    ROOT[0] = z, ROOT[1] = zIm;
    complexSeries(out, m);
  }
  if (muRe === 0 && muIm === 0) return true;
  QUOTIENT[0] = muRe, QUOTIENT[1] = muIm;
  applyGrowth(out);
  return true;
}

/** Rodrigues's formula I + A·sin θ/θ + A²(1 − cos θ)/θ², for a real 3×3 matrix that is exactly skew. */
export function rotationExponential(out: Float64Array, m: Float64Array): boolean {
  const x = m[7], y = m[2], z = m[3];
  if (m[5] !== -x || m[6] !== -y || m[1] !== -z || m[0] !== 0 || m[4] !== 0 || m[8] !== 0) return false;
  const xx = x * x, yy = y * y, zz = z * z, square = xx + yy + zz;
  let odd: number, even: number;
  if (square <= LARGEST_SUMMED) odd = 1 - square * stumpff3Series(square), even = stumpff2Series(square);
  else if (square < Infinity) {
    const angle = Math.sqrt(square), halfSine = Math.sin(angle / 2);
    odd = 2 * halfSine * Math.cos(angle / 2) / angle, even = 2 * halfSine * halfSine / square;
  } else return false;
  const xy = even * x * y, xz = even * x * z, yz = even * y * z;
  out[0] = 1 - even * (yy + zz), out[1] = xy - odd * z, out[2] = xz + odd * y;
  out[3] = xy + odd * z, out[4] = 1 - even * (xx + zz), out[5] = yz - odd * x;
  out[6] = xz - odd * y, out[7] = yz + odd * x, out[8] = 1 - even * (xx + yy);
  return true;
}
