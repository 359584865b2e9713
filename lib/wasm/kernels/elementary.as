// The sine, cosine, exponential, logarithm and power of two doubles at once, for compiled formulas. They are right to
// 1 ulp or so. Rare arguments go to JavaScript's own functions, lane by lane, so no lane depends on the other.
// The reductions follow Cody and Waite (1980), and the polynomials of sine and cosine are those of Sun's fdlibm (1993).

import { fma } from "./_lanes";

@external("host", "sin") declare function hostSin(x: f64): f64;
@external("host", "cos") declare function hostCos(x: f64): f64;
@external("host", "log") declare function hostLog(x: f64): f64;
@external("host", "pow") declare function hostPow(x: f64, y: f64): f64;

@inline function both(x: f64): v128 { return f64x2.splat(x); }
@inline function add(a: v128, b: v128): v128 { return f64x2.add(a, b); }
@inline function sub(a: v128, b: v128): v128 { return f64x2.sub(a, b); }
@inline function mul(a: v128, b: v128): v128 { return f64x2.mul(a, b); }
@inline function first(a: v128): f64 { return f64x2.extract_lane(a, 0); }
@inline function second(a: v128): f64 { return f64x2.extract_lane(a, 1); }

/** c + z·p, one step of Horner's rule. */
@inline function term(c: f64, z: v128, p: v128): v128 { return fma(z, p, both(c)); }

/** What the sum s = a + b lost to rounding, where |a| ≥ |b|. */
@inline function sumError(a: v128, b: v128, s: v128): v128 { return add(sub(a, s), b); }

/** The leading 26 bits. */
@inline function upper(a: v128): v128 {
  const scaled = mul(a, both(134217729));
  return sub(scaled, sub(scaled, a));
}

/** What the product p = a·b lost to rounding (Dekker 1971). Not every processor fuses `fma`, so it cannot tell. */
@inline function productError(a: v128, b: v128, p: v128): v128 {
  const a1 = upper(a), a2 = sub(a, a1), b1 = upper(b), b2 = sub(b, b1);
  return fma(a2, b2, fma(a2, b1, fma(a1, b2, sub(mul(a1, b1), p))));
}

/** Adding this rounds to a whole number, which then stands in the low bits. */
const ROUNDER: f64 = 6755399441055744;
/** ln 2, as 32 bits and the rest. */
const LN2: f64 = 6.93147180369123816490e-01, LN2_REST: f64 = 1.90821492927058770002e-10;

/** sin(x + quarters·π/2), for 0 or 1 quarters. */
@inline function wave(x: v128, quarters: i64): v128 {
  const shifted = fma(x, both(0.6366197723675814), both(ROUNDER)), n = sub(shifted, both(ROUNDER));
  // π/2 is two pieces of 33 bits, whose products with n are exact, and a rest.
  const a = fma(n, both(-1.57079632673412561417), x), b = mul(n, both(-6.07710050630396597660e-11));
  const c = add(a, b), d = fma(n, both(-2.02226624879595063154e-21), sumError(a, b, c));
  const r = add(c, d), low = sumError(c, d, r);
  const z = mul(r, r), z2 = mul(z, z), rest = term(1, z, both(-0.5));
  const odd = fma(z2, fma(z2, term(-2.50507602534068634195e-08, z, both(1.58969099521155010221e-10)),
    term(-1.98412698298579493134e-04, z, both(2.75573137070700676789e-06))),
    term(-1.66666666666666324348e-01, z, both(8.33333333332248946124e-03)));
  const even = fma(z2, fma(z2, term(2.08757232129817482790e-09, z, both(-1.13596475577881948265e-11)),
    term(2.48015872894767294178e-05, z, both(-2.75573143513906633035e-07))),
    term(4.16666666666666019037e-02, z, both(-1.38888888888741095749e-03)));
  const sine = add(r, fma(mul(r, z), odd, mul(low, rest))), cosine = add(rest, sub(mul(z2, even), mul(r, low)));
  const quadrant = i64x2.add(shifted, i64x2.splat(quarters));
  const swaps = i64x2.sub(i64x2.splat(0), v128.and(quadrant, i64x2.splat(1)));
  const value = v128.xor(v128.bitselect(cosine, sine, swaps), i64x2.shl(i64x2.shr_u(quadrant, 1), 63));
  // The pieces do not suffice for a large angle, nor extremely near a multiple of π/2. Zero keeps its sign this way too.
  const size = f64x2.abs(x);
  const usual = v128.and(f64x2.lt(size, both(1.6e6)), f64x2.gt(f64x2.abs(r), mul(size, both(1e-17))));
  if (i64x2.all_true(usual)) return value;
  const rare = quarters ? f64x2(hostCos(first(x)), hostCos(second(x))) : f64x2(hostSin(first(x)), hostSin(second(x)));
  return v128.bitselect(value, rare, usual);
}

export function sin(x: v128): v128 { return wave(x, 0); }
export function cos(x: v128): v128 { return wave(x, 1); }

/** 2ᵏ for a whole k in the normal range. */
@inline function twoTo(k: v128): v128 { return i64x2.shl(add(k, both(ROUNDER + 1023)), 52); }

/** exp(x + low) for |x| < 750 and a tiny `low`. */
@inline function exponential(x: v128, low: v128): v128 {
  const k = f64x2.nearest(mul(x, both(1.4426950408889634)));
  const high = fma(k, both(-LN2), x), rest = fma(k, both(-LN2_REST), low), r = add(high, rest), z = mul(r, r);
  let p = term(1.0 / 479001600, r, both(1.0 / 6227020800));
  p = fma(z, p, term(1.0 / 3628800, r, both(1.0 / 39916800)));
  p = fma(z, p, term(1.0 / 40320, r, both(1.0 / 362880)));
  p = fma(z, p, term(1.0 / 720, r, both(1.0 / 5040)));
  p = fma(z, p, term(1.0 / 24, r, both(1.0 / 120)));
  p = fma(z, p, term(1.0 / 2, r, both(1.0 / 6)));
  // Two factors reach the subnormal numbers and infinity.
  const half = f64x2.floor(mul(k, both(0.5)));
  return mul(mul(add(both(1), add(high, fma(z, p, rest))), twoTo(half)), twoTo(sub(k, half)));
}

export function exp(x: v128): v128 {
  return exponential(f64x2.pmin(f64x2.pmax(x, both(-746)), both(710)), both(0));
}

/** Whether x is positive, finite and not subnormal. */
@inline function isOrdinary(x: v128): v128 {
  return v128.and(f64x2.ge(x, both(2.2250738585072014e-308)), f64x2.lt(x, both(Infinity)));
}

/** The bits of k + 1023 in x = 2ᵏ·m with √½ ≤ m < √2. */
@inline function biasedExponent(x: v128): v128 { return i64x2.shr_u(i64x2.add(x, i64x2.splat(0x00095f619980c433)), 52); }
@inline function exponent(biased: v128): v128 { return sub(v128.or(biased, both(ROUNDER)), both(ROUNDER + 1023)); }
@inline function mantissa(x: v128, biased: v128): v128 {
  return i64x2.sub(x, i64x2.shl(i64x2.sub(biased, i64x2.splat(1023)), 52));
}

/** With z = s²: ln((1 + s)/(1 − s)) = 2s + ⅔s³ + s⁵ times this. */
@inline function logTail(z: v128): v128 {
  const z2 = mul(z, z);
  let p = term(2.0 / 21, z, term(2.0 / 23, z, both(2.0 / 25)));
  p = fma(z2, p, term(2.0 / 17, z, both(2.0 / 19)));
  p = fma(z2, p, term(2.0 / 13, z, both(2.0 / 15)));
  p = fma(z2, p, term(2.0 / 9, z, both(2.0 / 11)));
  return fma(z2, p, term(2.0 / 5, z, both(2.0 / 7)));
}

export function log(x: v128): v128 {
  const biased = biasedExponent(x), k = exponent(biased), f = sub(mantissa(x, biased), both(1));
  const s = f64x2.div(f, add(f, both(2))), z = mul(s, s), half = mul(both(0.5), mul(f, f));
  // 2s = f − f²/2 + s·f²/2, in which the leading term is exact.
  const small = fma(s, fma(z, term(2.0 / 3, z, logTail(z)), half), mul(k, both(LN2_REST)));
  const value = fma(k, both(LN2), sub(f, sub(half, small))), usual = isOrdinary(x);
  return i64x2.all_true(usual) ? value : v128.bitselect(value, f64x2(hostLog(first(x)), hostLog(second(x))), usual);
}

/** exp(y·ln x), with the logarithm and the product each as a sum of two doubles. */
export function pow(x: v128, y: v128): v128 {
  const biased = biasedExponent(x), k = exponent(biased), f = sub(mantissa(x, biased), both(1));
  const d = add(both(2), f), s = f64x2.div(f, d), back = mul(s, d);
  const sLow = f64x2.div(sub(sub(sub(f, back), productError(s, d, back)), mul(s, sumError(both(2), f, d))), d);
  const z = mul(s, s), cube = mul(z, s), cubeLow = fma(productError(s, s, z), s, productError(z, s, cube));
  const third = mul(cube, both(2.0 / 3));
  const thirdLow = fma(cube, both(3.700743415417188e-17), fma(cubeLow, both(2.0 / 3), productError(cube, both(2.0 / 3), third)));
  const small = add(fma(mul(cube, z), logTail(z), fma(sLow, term(2, z, term(2, z, both(2))), thirdLow)), mul(k, both(LN2_REST)));
  const twice = add(s, s), series = add(twice, third), whole = mul(k, both(LN2)), sum = add(whole, series);
  const sumLow = add(add(sumError(whole, series, sum), sumError(twice, third, series)), small), ln = add(sum, sumLow);
  const product = mul(y, ln), productLow = fma(y, sumError(sum, sumLow, ln), productError(y, ln, product));
  const value = exponential(product, productLow);
  const usual = v128.and(isOrdinary(x), v128.and(f64x2.lt(f64x2.abs(product), both(700)), f64x2.lt(f64x2.abs(y), both(1e290))));
  if (i64x2.all_true(usual)) return value;
  return v128.bitselect(value, f64x2(hostPow(first(x), first(y)), hostPow(second(x), second(y))), usual);
}
