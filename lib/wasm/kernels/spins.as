// `rotate` and `undoDexp` of lie/manifold/rotations.ts on rows of three-vectors, two at a time, with the same bits.

@inline function add(a: v128, b: v128): v128 { return f64x2.add(a, b); }
@inline function sub(a: v128, b: v128): v128 { return f64x2.sub(a, b); }
@inline function mul(a: v128, b: v128): v128 { return f64x2.mul(a, b); }
/** ab − cd. */
@inline function minor(a: v128, b: v128, c: v128, d: v128): v128 { return sub(mul(a, b), mul(c, d)); }

/** A coordinate of two vectors that follow each other. */
@inline function first(at: usize): v128 { return v128.shuffle<f64>(v128.load(at), v128.load(at, 16), 0, 3); }
@inline function second(at: usize): v128 { return v128.shuffle<f64>(v128.load(at), v128.load(at, 32), 1, 2); }
@inline function third(at: usize): v128 { return v128.shuffle<f64>(v128.load(at, 16), v128.load(at, 32), 0, 3); }

@inline function storeVectors(at: usize, x: v128, y: v128, z: v128): void {
  v128.store(at, v128.shuffle<f64>(x, y, 0, 2));
  v128.store(at, v128.shuffle<f64>(z, x, 0, 3), 16);
  v128.store(at, v128.shuffle<f64>(y, z, 1, 3), 32);
}

/** a + bw + cw² + dw³ + rest·w⁴. */
@inline function horner(w: v128, a: f64, b: f64, c: f64, d: f64, rest: v128): v128 {
  const tail = add(f64x2.splat(c), mul(w, add(f64x2.splat(d), mul(w, rest))));
  return add(f64x2.splat(a), mul(w, add(f64x2.splat(b), mul(w, tail))));
}

@inline function stumpff2(z: v128, w: v128): v128 {
  const rest = add(f64x2.splat(1.5619206968586225e-16), mul(w, f64x2.splat(8.896791392450574e-22)));
  const even = horner(w, 1.0 / 2, 1.0 / 720, 1.0 / 3628800, 1.0 / 87178291200, rest);
  const odd = horner(w, 1.0 / 24, 1.0 / 40320, 1.0 / 479001600, 1.0 / 20922789888000, f64x2.splat(4.110317623312165e-19));
  return sub(even, mul(z, odd));
}

@inline function stumpff3(z: v128, w: v128): v128 {
  const rest = add(f64x2.splat(8.22063524662433e-18), mul(w, f64x2.splat(3.868170170630684e-23)));
  const even = horner(w, 1.0 / 6, 1.0 / 5040, 1.0 / 39916800, 1.0 / 1307674368000, rest);
  const odd = horner(w, 1.0 / 120, 1.0 / 362880, 1.0 / 6227020800, 1.0 / 355687428096000, f64x2.splat(1.9572941063391263e-20));
  return sub(even, mul(z, odd));
}

/** Turns an even `count` of vectors. It stops at the first pair with an angle above 2, and returns how many are done. */
export function rotateSpins(out: usize, u: usize, y: usize, count: usize): usize {
  for (let k: usize = 0; k < count; k += 2, out += 48, u += 48, y += 48) {
    const u0 = first(u), u1 = second(u), u2 = third(u), z = add(add(mul(u0, u0), mul(u1, u1)), mul(u2, u2));
    if (v128.any_true(f64x2.gt(z, f64x2.splat(4)))) return k;
    const w = mul(z, z), a = sub(f64x2.splat(1), mul(z, stumpff3(z, w))), b = stumpff2(z, w);
    const y0 = first(y), y1 = second(y), y2 = third(y);
    const p0 = minor(u1, y2, u2, y1), p1 = minor(u2, y0, u0, y2), p2 = minor(u0, y1, u1, y0);
    storeVectors(
      out,
      add(y0, add(mul(a, p0), mul(b, minor(u1, p2, u2, p1)))),
      add(y1, add(mul(a, p1), mul(b, minor(u2, p0, u0, p2)))),
      add(y2, add(mul(a, p2), mul(b, minor(u0, p1, u1, p0)))),
    );
  }
  return count;
}

/** dexp⁻¹ᵤ(v) for an even `count` of vectors. cₖ is Bₖ/k!, or 0 where the series is cut. */
export function undoDexpSpins(out: usize, u: usize, v: usize, count: usize, c2: f64, c4: f64, c6: f64, c8: f64): void {
  for (let k: usize = 0; k < count; k += 2, out += 48, u += 48, v += 48) {
    const u0 = first(u), u1 = second(u), u2 = third(u), z = add(add(mul(u0, u0), mul(u1, u1)), mul(u2, u2));
    const a = f64x2.splat(-0.5), b = horner(f64x2.neg(z), c2, c4, c6, c8, f64x2.splat(0));
    const v0 = first(v), v1 = second(v), v2 = third(v);
    const p0 = minor(u1, v2, u2, v1), p1 = minor(u2, v0, u0, v2), p2 = minor(u0, v1, u1, v0);
    storeVectors(
      out,
      add(add(v0, mul(a, p0)), mul(b, minor(u1, p2, u2, p1))),
      add(add(v1, mul(a, p1)), mul(b, minor(u2, p0, u0, p2))),
      add(add(v2, mul(a, p2)), mul(b, minor(u0, p1, u1, p0))),
    );
  }
}
