// Shorthands for pairs of doubles.

@inline export function fma(a: v128, b: v128, c: v128): v128 { return f64x2.relaxed_madd(a, b, c); }
@inline export function fnma(a: v128, b: v128, c: v128): v128 { return f64x2.relaxed_nmadd(a, b, c); }
@inline export function total(a: v128): f64 { return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1); }
@inline export function swapped(a: v128): v128 { return v128.shuffle<f64>(a, a, 1, 0); }
@inline export function addTo(at: usize, value: f64): void { store<f64>(at, load<f64>(at) + value); }
