// Shorthands for pairs of doubles.

// Each kernel is built with relaxed SIMD and without, so only these three name its instructions.
@inline export function fma(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, c);
  else return f64x2.add(f64x2.mul(a, b), c);
}
@inline export function fnma(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_nmadd(a, b, c);
  else return f64x2.sub(c, f64x2.mul(a, b));
}
/** a in the lanes where all bits of `mask` are set, and b where none is. */
@inline export function choose(a: v128, b: v128, mask: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return i64x2.relaxed_laneselect(a, b, mask);
  else return v128.bitselect(a, b, mask);
}

@inline export function total(a: v128): f64 { return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1); }
@inline export function swapped(a: v128): v128 { return v128.shuffle<f64>(a, a, 1, 0); }
@inline export function addTo(at: usize, value: f64): void { store<f64>(at, load<f64>(at) + value); }
