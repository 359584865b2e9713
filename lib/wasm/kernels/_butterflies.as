// In-place mixed-radix passes over a block. A block holds two lines, one in each SIMD lane: entry j is 32 bytes, two
// real parts and then two imaginary parts.
//
// The forward passes decimate in frequency and leave the spectrum in digit-reversed order. The backward passes are
// their transposes with real and imaginary parts exchanged, which undoes both the transform and that order.

import { fma, fnma } from "./_lanes";

export const ENTRY: usize = 32;

/** A twiddle factor is a cosine and a sine. */
const FACTOR: usize = 16;

/** Longer blocks do not fit the first-level cache, and are finished one part at a time. */
const CACHED_ENTRIES: usize = 1024;

@inline export function splat(at: usize): v128 { return v128.load64_splat(at); }
@inline export function add(a: v128, b: v128): v128 { return f64x2.add(a, b); }
@inline export function sub(a: v128, b: v128): v128 { return f64x2.sub(a, b); }
@inline export function mul(a: v128, b: v128): v128 { return f64x2.mul(a, b); }
/** c + a·b */
@inline export function plus(c: v128, a: v128, b: v128): v128 { return fma(a, b, c); }
/** c − a·b */
@inline export function minus(c: v128, a: v128, b: v128): v128 { return fnma(a, b, c); }

/** The real part of a butterfly's input k. Backward passes apply the twiddle factor here. */
@inline function re(at: usize, w: usize, k: usize, back: bool, twiddled: bool): v128 {
  if (!back) return v128.load(at);
  if (!twiddled || k == 0) return v128.load(at, 16);
  return minus(mul(v128.load(at, 16), splat(w + FACTOR * (k - 1))), v128.load(at), splat(w + FACTOR * (k - 1) + 8));
}

/** The imaginary part of the same. */
@inline function im(at: usize, w: usize, k: usize, back: bool, twiddled: bool): v128 {
  if (!back) return v128.load(at, 16);
  if (!twiddled || k == 0) return v128.load(at);
  return plus(mul(v128.load(at), splat(w + FACTOR * (k - 1))), v128.load(at, 16), splat(w + FACTOR * (k - 1) + 8));
}

/** Stores a butterfly's output k. Forward passes apply the twiddle factor here. */
@inline function put(at: usize, x: v128, y: v128, w: usize, k: usize, back: bool, twiddled: bool): void {
  if (back) {
    v128.store(at, x, 16);
    v128.store(at, y);
  } else if (!twiddled || k == 0) {
    v128.store(at, x);
    v128.store(at, y, 16);
  } else {
    const c = splat(w + FACTOR * (k - 1)), s = splat(w + FACTOR * (k - 1) + 8);
    v128.store(at, minus(mul(x, c), y, s));
    v128.store(at, plus(mul(y, c), x, s), 16);
  }
}

@inline function radix2(p0: usize, gap: usize, w: usize, b: bool, t: bool): void {
  const p1 = p0 + gap;
  const x0 = re(p0, w, 0, b, t), y0 = im(p0, w, 0, b, t), x1 = re(p1, w, 1, b, t), y1 = im(p1, w, 1, b, t);
  put(p0, add(x0, x1), add(y0, y1), w, 0, b, t);
  put(p1, sub(x0, x1), sub(y0, y1), w, 1, b, t);
}

@inline function radix3(p0: usize, gap: usize, w: usize, roots: usize, b: bool, t: bool): void {
  const p1 = p0 + gap, p2 = p1 + gap, c = splat(roots + FACTOR), s = splat(roots + FACTOR + 8);
  const x1 = re(p1, w, 1, b, t), y1 = im(p1, w, 1, b, t), x2 = re(p2, w, 2, b, t), y2 = im(p2, w, 2, b, t);
  const sx = add(x1, x2), sy = add(y1, y2), dx = sub(x1, x2), dy = sub(y1, y2);
  const x0 = re(p0, w, 0, b, t), y0 = im(p0, w, 0, b, t), mx = plus(x0, c, sx), my = plus(y0, c, sy);
  put(p0, add(x0, sx), add(y0, sy), w, 0, b, t);
  put(p1, minus(mx, s, dy), plus(my, s, dx), w, 1, b, t);
  put(p2, plus(mx, s, dy), minus(my, s, dx), w, 2, b, t);
}

/** The real and the imaginary part of (x + iy)(c + is), or x and y themselves if not `turned`. */
@inline function turnedRe(x: v128, y: v128, c: v128, s: v128, turned: bool): v128 {
  return turned ? minus(mul(x, c), y, s) : x;
}
@inline function turnedIm(x: v128, y: v128, c: v128, s: v128, turned: bool): v128 {
  return turned ? plus(mul(y, c), x, s) : y;
}

@inline function putTurned(at: usize, x: v128, y: v128, c: v128, s: v128, back: bool, turned: bool): void {
  v128.store(at, back ? y : turnedRe(x, y, c, s, turned));
  v128.store(at, back ? x : turnedIm(x, y, c, s, turned), 16);
}

/**
 * The butterflies at `p0`, `p0 + 4·gap`, … below `to`, which share their twiddle factors. This is most of the work,
 * and every access to memory costs a bounds check, so each value is loaded once.
 */
@inline function radix4(p0: usize, to: usize, gap: usize, w: usize, b: bool, t: bool): void {
  const c1 = splat(w), s1 = splat(w + 8), c2 = splat(w + 16), s2 = splat(w + 24);
  const c3 = splat(w + 32), s3 = splat(w + 40);
  const real: usize = b ? 16 : 0, imaginary: usize = b ? 0 : 16, before = b && t;
  for (; p0 < to; p0 += gap * 4) {
    const p1 = p0 + gap, p2 = p1 + gap, p3 = p2 + gap;
    const x0 = v128.load(p0 + real), y0 = v128.load(p0 + imaginary);
    const u2 = v128.load(p2 + real), v2 = v128.load(p2 + imaginary);
    const x2 = turnedRe(u2, v2, c2, s2, before), y2 = turnedIm(u2, v2, c2, s2, before);
    const ax = add(x0, x2), ay = add(y0, y2), bx = sub(x0, x2), by = sub(y0, y2);
    const u1 = v128.load(p1 + real), v1 = v128.load(p1 + imaginary);
    const x1 = turnedRe(u1, v1, c1, s1, before), y1 = turnedIm(u1, v1, c1, s1, before);
    const u3 = v128.load(p3 + real), v3 = v128.load(p3 + imaginary);
    const x3 = turnedRe(u3, v3, c3, s3, before), y3 = turnedIm(u3, v3, c3, s3, before);
    const cx = add(x1, x3), cy = add(y1, y3), dx = sub(x1, x3), dy = sub(y1, y3);
    putTurned(p0, add(ax, cx), add(ay, cy), c1, s1, b, false);
    putTurned(p2, sub(ax, cx), sub(ay, cy), c2, s2, b, t);
    putTurned(p1, add(bx, dy), sub(by, dx), c1, s1, b, t);
    putTurned(p3, sub(bx, dy), add(by, dx), c3, s3, b, t);
  }
}

@inline function sweep4(from: usize, to: usize, gap: usize, roots: usize, b: bool): void {
  radix4(from, to, gap, roots, b, false);
  for (let p = from + ENTRY, w = roots + 7 * FACTOR; p < from + gap; p += ENTRY, w += 3 * FACTOR) {
    radix4(p, to, gap, w, b, true);
  }
}

/** A last forward pass of radix 4, the product with n planar complex factors, and the first backward pass, at once. */
export function filterFours(p: usize, n: usize, f: usize): void {
  for (let end = p + n * ENTRY, g = f + n * 8; p < end; p += 4 * ENTRY, f += 32, g += 32) {
    let x0 = v128.load(p), y0 = v128.load(p, 16), x2 = v128.load(p, 64), y2 = v128.load(p, 80);
    let ax = add(x0, x2), ay = add(y0, y2), bx = sub(x0, x2), by = sub(y0, y2);
    let x1 = v128.load(p, 32), y1 = v128.load(p, 48), x3 = v128.load(p, 96), y3 = v128.load(p, 112);
    let cx = add(x1, x3), cy = add(y1, y3), dx = sub(x1, x3), dy = sub(y1, y3);
    let c = splat(f), s = splat(g), u = add(ax, cx), v = add(ay, cy);
    x0 = turnedRe(u, v, c, s, true), y0 = turnedIm(u, v, c, s, true);
    c = splat(f + 16), s = splat(g + 16), u = sub(ax, cx), v = sub(ay, cy);
    x2 = turnedRe(u, v, c, s, true), y2 = turnedIm(u, v, c, s, true);
    c = splat(f + 8), s = splat(g + 8), u = add(bx, dy), v = sub(by, dx);
    x1 = turnedRe(u, v, c, s, true), y1 = turnedIm(u, v, c, s, true);
    c = splat(f + 24), s = splat(g + 24), u = sub(bx, dy), v = add(by, dx);
    x3 = turnedRe(u, v, c, s, true), y3 = turnedIm(u, v, c, s, true);
    ax = add(x0, x2), ay = add(y0, y2), bx = sub(x0, x2), by = sub(y0, y2);
    cx = add(x1, x3), cy = add(y1, y3), dx = sub(x1, x3), dy = sub(y1, y3);
    putTurned(p, add(ax, cx), add(ay, cy), c, s, false, false);
    putTurned(p + 64, sub(ax, cx), sub(ay, cy), c, s, false, false);
    putTurned(p + 32, sub(bx, dy), add(by, dx), c, s, false, false);
    putTurned(p + 96, add(bx, dy), sub(by, dx), c, s, false, false);
  }
}

@inline function radix5(p0: usize, gap: usize, w: usize, roots: usize, b: bool, t: bool): void {
  const p1 = p0 + gap, p2 = p1 + gap, p3 = p2 + gap, p4 = p3 + gap;
  const x1 = re(p1, w, 1, b, t), y1 = im(p1, w, 1, b, t), x4 = re(p4, w, 4, b, t), y4 = im(p4, w, 4, b, t);
  const ax = add(x1, x4), ay = add(y1, y4), bx = sub(x1, x4), by = sub(y1, y4);
  const x2 = re(p2, w, 2, b, t), y2 = im(p2, w, 2, b, t), x3 = re(p3, w, 3, b, t), y3 = im(p3, w, 3, b, t);
  const cx = add(x2, x3), cy = add(y2, y3), dx = sub(x2, x3), dy = sub(y2, y3);
  const x0 = re(p0, w, 0, b, t), y0 = im(p0, w, 0, b, t);
  put(p0, add(x0, add(ax, cx)), add(y0, add(ay, cy)), w, 0, b, t);
  const c1 = splat(roots + FACTOR), c2 = splat(roots + 2 * FACTOR);
  const ex = plus(plus(x0, c1, ax), c2, cx), ey = plus(plus(y0, c1, ay), c2, cy);
  const fx = plus(plus(x0, c2, ax), c1, cx), fy = plus(plus(y0, c2, ay), c1, cy);
  const s1 = splat(roots + FACTOR + 8), s2 = splat(roots + 2 * FACTOR + 8);
  const gx = plus(mul(s1, bx), s2, dx), gy = plus(mul(s1, by), s2, dy);
  const hx = minus(mul(s2, bx), s1, dx), hy = minus(mul(s2, by), s1, dy);
  put(p1, sub(ex, gy), add(ey, gx), w, 1, b, t);
  put(p4, add(ex, gy), sub(ey, gx), w, 4, b, t);
  put(p2, sub(fx, hy), add(fy, hx), w, 2, b, t);
  put(p3, add(fx, hy), sub(fy, hx), w, 3, b, t);
}

/** Any odd radix r, from the sums and differences of inputs j and r − j, which it keeps in `spare`. */
@inline function radixOdd(
  p0: usize, gap: usize, w: usize, roots: usize, r: usize, spare: usize, b: bool, t: bool,
): void {
  const x0 = re(p0, w, 0, b, t), y0 = im(p0, w, 0, b, t), end = spare + (r - 1) * ENTRY;
  let sumX = x0, sumY = y0;
  for (let j: usize = 1, at = spare; at < end; j++, at += 2 * ENTRY) {
    const p = p0 + j * gap, q = p0 + (r - j) * gap;
    const x1 = re(p, w, j, b, t), y1 = im(p, w, j, b, t), x2 = re(q, w, r - j, b, t), y2 = im(q, w, r - j, b, t);
    v128.store(at, add(x1, x2));
    v128.store(at, add(y1, y2), 16);
    v128.store(at, sub(x1, x2), 32);
    v128.store(at, sub(y1, y2), 48);
    sumX = add(sumX, add(x1, x2));
    sumY = add(sumY, add(y1, y2));
  }
  put(p0, sumX, sumY, w, 0, b, t);
  for (let k: usize = 1; k + k < r; k++) {
    let ex = x0, ey = y0, gx = f64x2.splat(0), gy = gx, power: usize = 0;
    for (let at = spare; at < end; at += 2 * ENTRY) {
      power = select(power + k - r, power + k, power + k >= r);
      const c = splat(roots + FACTOR * power), s = splat(roots + FACTOR * power + 8);
      ex = plus(ex, c, v128.load(at));
      ey = plus(ey, c, v128.load(at, 16));
      gx = plus(gx, s, v128.load(at, 32));
      gy = plus(gy, s, v128.load(at, 48));
    }
    put(p0 + k * gap, sub(ex, gy), add(ey, gx), w, k, b, t);
    put(p0 + (r - k) * gap, add(ex, gy), sub(ey, gx), w, r - k, b, t);
  }
}

/** Butterflies of radix r over the parts, each r·gap bytes long, that fill [from, to). `kind` is r, or 0 for any. */
@inline function sweep(
  kind: usize, r: usize, from: usize, to: usize, gap: usize, roots: usize, spare: usize, b: bool,
): void {
  if (gap == ENTRY) {
    for (let p = from; p < to; p += r * ENTRY) butterfly(kind, r, p, ENTRY, 0, roots, spare, b, false);
    return;
  }
  for (let part = from; part < to; part += r * gap) {
    let w = roots + r * FACTOR;
    for (let p = part, end = part + gap; p < end; p += ENTRY, w += (r - 1) * FACTOR) {
      butterfly(kind, r, p, gap, w, roots, spare, b, true);
    }
  }
}

@inline function butterfly(
  kind: usize, r: usize, p: usize, gap: usize, w: usize, roots: usize, spare: usize, b: bool, t: bool,
): void {
  if (kind == 2) radix2(p, gap, w, b, t);
  else if (kind == 3) radix3(p, gap, w, roots, b, t);
  else if (kind == 5) radix5(p, gap, w, roots, b, t);
  else radixOdd(p, gap, w, roots, r, spare, b, t);
}

/** A pass is three integers: its radix, the length of its parts over the radix, and its place in the tables. */
export const PASS: usize = 12;

@inline function runPass(from: usize, to: usize, pass: usize, tables: usize, spare: usize, b: bool): void {
  const r = <usize>load<u32>(pass), gap = ENTRY * load<u32>(pass, 4), roots = tables + 8 * load<u32>(pass, 8);
  if (r == 4) sweep4(from, to, gap, roots, b);
  else if (r == 2) sweep(2, 2, from, to, gap, roots, spare, b);
  else if (r == 3) sweep(3, 3, from, to, gap, roots, spare, b);
  else if (r == 5) sweep(5, 5, from, to, gap, roots, spare, b);
  else sweep(0, r, from, to, gap, roots, spare, b);
}

function forwardPass(from: usize, to: usize, pass: usize, tables: usize, spare: usize): void {
  runPass(from, to, pass, tables, spare, false);
}

function backwardPass(from: usize, to: usize, pass: usize, tables: usize, spare: usize): void {
  runPass(from, to, pass, tables, spare, true);
}

/** Runs `count` passes, from the one at `pass`, over a block of n entries. */
export function forwardPasses(block: usize, n: usize, pass: usize, count: usize, tables: usize, spare: usize): void {
  const end = block + n * ENTRY;
  if (n <= CACHED_ENTRIES) {
    for (let i: usize = 0; i < count; i++) forwardPass(block, end, pass + i * PASS, tables, spare);
    return;
  }
  forwardPass(block, end, pass, tables, spare);
  const m = <usize>load<u32>(pass, 4);
  for (let part = block; part < end; part += m * ENTRY) forwardPasses(part, m, pass + PASS, count - 1, tables, spare);
}

/** Undoes `forwardPasses`, up to a factor n. */
export function backwardPasses(block: usize, n: usize, pass: usize, count: usize, tables: usize, spare: usize): void {
  const end = block + n * ENTRY;
  if (n <= CACHED_ENTRIES) {
    for (let i = count; i > 0; i--) backwardPass(block, end, pass + (i - 1) * PASS, tables, spare);
    return;
  }
  const m = <usize>load<u32>(pass, 4);
  for (let part = block; part < end; part += m * ENTRY) backwardPasses(part, m, pass + PASS, count - 1, tables, spare);
  backwardPass(block, end, pass, tables, spare);
}
