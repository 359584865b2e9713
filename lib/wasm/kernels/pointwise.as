// Pointwise flows of a planar complex field of n points, with a sine, cosine and exponential of their own.
// Imaginary parts lie `im` bytes after the real ones.

import { add, minus, mul, plus, splat, sub } from "./_butterflies";
import { choose } from "./_lanes";

@inline function both(x: f64): v128 { return f64x2.splat(x); }

/** c + z·p, one step of Horner's rule. */
@inline function term(c: f64, z: v128, p: v128): v128 { return plus(both(c), z, p); }

/** Adding this rounds to a whole number, which then stands in the low bits. */
const ROUNDER: f64 = 6755399441055744;

/** Up to this angle, the number of quarter turns times a 32-bit piece of π/2 is exact. */
const SMALL_ANGLE: f64 = 1e6;

/**
 * Takes whole turns off a large angle. The number of turns is split in two and 2π into pieces of 26 bits, so that the
 * products are exact. Beyond 2⁵³, where neighbouring doubles lie radians apart, the result is merely finite.
 */
@inline function withoutTurns(x: v128): v128 {
  const turns = f64x2.nearest(mul(x, both(0.15915494309189535)));
  const high = mul(f64x2.nearest(mul(turns, both(1.0 / 67108864))), both(67108864)), low = sub(turns, high);
  x = minus(minus(x, high, both(6.283185243606567)), low, both(6.283185243606567));
  x = minus(minus(x, high, both(6.357301884918343e-8)), low, both(6.357301884918343e-8));
  x = minus(x, turns, both(2.4492935982947064e-16));
  return v128.andnot(x, f64x2.gt(f64x2.abs(x), both(SMALL_ANGLE)));
}

/** Loads two points, or the last one twice. */
@inline function fetch(at: usize, last: bool): v128 { return last ? splat(at) : v128.load(at); }

@inline function keep(at: usize, value: v128, last: bool): void {
  if (last) v128.store64_lane(at, value, 0);
  else v128.store(at, value);
}

/** Taylor's series of the sine, to rounding for |r| ≤ π/4. Its two halves are summed side by side. */
@inline function sine(r: v128): v128 {
  const z = mul(r, r), z3 = mul(mul(z, z), z), head = term(-1.0 / 6, z, term(1.0 / 120, z, both(-1.0 / 5040)));
  const tail = term(1.0 / 362880, z, term(-1.0 / 39916800, z, term(1.0 / 6227020800, z, both(-1.0 / 1307674368000))));
  return plus(r, mul(r, z), plus(head, z3, tail));
}

/** The same of the cosine. */
@inline function cosine(r: v128): v128 {
  const z = mul(r, r), z2 = mul(z, z);
  const head = term(-0.5, z, term(1.0 / 24, z, term(-1.0 / 720, z, both(1.0 / 40320))));
  const end = term(-1.0 / 87178291200, z, both(1.0 / 20922789888000));
  const tail = term(-1.0 / 3628800, z, term(1.0 / 479001600, z, end));
  return term(1, z, plus(head, mul(z2, z2), tail));
}

@inline function turnAt(at: usize, im: usize, value: usize, a: v128, b: v128, last: bool): void {
  let x = fetch(at, last), y = fetch(at + im, last);
  let angle = plus(mul(a, fetch(value, last)), b, plus(mul(x, x), y, y));
  if (v128.any_true(f64x2.gt(f64x2.abs(angle), both(0.7853981633974483)))) {
    if (v128.any_true(f64x2.gt(f64x2.abs(angle), both(SMALL_ANGLE)))) angle = withoutTurns(angle);
    const rounded = plus(both(ROUNDER), angle, both(0.6366197723675814)), quarters = sub(rounded, both(ROUNDER));
    angle = minus(minus(angle, quarters, both(1.5707963267341256)), quarters, both(6.077100506506192e-11));
    // An odd quarter turn takes (x, y) to (−y, x), and a half turn changes both signs.
    const oddSign = i64x2.shl(rounded, 63), halfSign = i64x2.shl(i64x2.shr_u(rounded, 1), 63);
    const odd = i64x2.lt_s(oddSign, i64x2.splat(0)), first = choose(y, x, odd);
    y = v128.xor(choose(x, y, odd), halfSign);
    x = v128.xor(first, v128.xor(oddSign, halfSign));
  }
  const c = cosine(angle), s = sine(angle);
  keep(at, minus(mul(x, c), y, s), last);
  keep(at + im, plus(mul(y, c), x, s), last);
}

/** ψ ← ψ·exp(i·(a·value + b·|ψ|²)) */
export function turn(psi: usize, im: usize, n: usize, values: usize, a: f64, b: f64): void {
  const end = psi + (n >> 1) * 16, first = both(a), second = both(b);
  for (; psi < end; psi += 16, values += 16) turnAt(psi, im, values, first, second, false);
  if (n & 1) turnAt(psi, im, values, first, second, true);
}

@inline function dampAt(at: usize, im: usize, value: usize, a: v128, shift: v128, b: v128, last: bool): void {
  const x = fetch(at, last), y = fetch(at + im, last), exponent = mul(a, sub(fetch(value, last), shift));
  const z = f64x2.pmin(f64x2.pmax(exponent, both(-709)), both(710));
  const rounded = plus(both(ROUNDER + 1023), z, both(1.4426950408889634)), twos = sub(rounded, both(ROUNDER + 1023));
  const r = minus(minus(z, twos, both(0.6931471803691238)), twos, both(1.9082149292705877e-10));
  // Taylor's series of (eʳ − 1)/r, to rounding for |r| ≤ ln(2)/2.
  let p = term(1.0 / 3628800, r, term(1.0 / 39916800, r, term(1.0 / 479001600, r, both(1.0 / 6227020800))));
  p = term(1.0 / 720, r, term(1.0 / 5040, r, term(1.0 / 40320, r, term(1.0 / 362880, r, p))));
  p = term(1, r, term(0.5, r, term(1.0 / 6, r, term(1.0 / 24, r, term(1.0 / 120, r, p)))));
  // At the two limits of z, the power of two comes out as 0 and as infinity.
  const e = mul(term(1, r, p), i64x2.shl(rounded, 52)), one = both(1);
  const mean = v128.bitselect(p, f64x2.div(sub(e, one), exponent), f64x2.eq(twos, both(0)));
  const factor = f64x2.div(e, f64x2.sqrt(minus(one, mul(b, plus(mul(x, x), y, y)), mul(mean, add(e, one)))));
  keep(at, mul(x, factor), last);
  keep(at + im, mul(y, factor), last);
}

/** The flow over unit time of ψ' = (a·(value − shift) + b·|ψ|²)·ψ, a Bernoulli equation. */
export function damp(psi: usize, im: usize, n: usize, values: usize, a: f64, shift: f64, b: f64): void {
  const end = psi + (n >> 1) * 16, first = both(a), level = both(shift), second = both(b);
  for (; psi < end; psi += 16, values += 16) dampAt(psi, im, values, first, level, second, false);
  if (n & 1) dampAt(psi, im, values, first, level, second, true);
}
