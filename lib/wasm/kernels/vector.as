// Passes over long vectors of `n` doubles. A complex vector is planar, and `n` then counts both planes.
import { addTo, fma, fnma, total } from "./_lanes";

/** x·y. */
export function dot(x: usize, y: usize, n: usize): f64 {
  let a = f64x2.splat(0), b = a, c = a, d = a, i: usize = 0;
  for (const end = (n & ~7) << 3; i < end; i += 64) {
    a = fma(v128.load(x + i), v128.load(y + i), a);
    b = fma(v128.load(x + i, 16), v128.load(y + i, 16), b);
    c = fma(v128.load(x + i, 32), v128.load(y + i, 32), c);
    d = fma(v128.load(x + i, 48), v128.load(y + i, 48), d);
  }
  let sum = total(f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
  for (; i < n << 3; i += 8) sum += load<f64>(x + i) * load<f64>(y + i);
  return sum;
}

/** The imaginary part of x†y. */
export function imaginaryDot(x: usize, y: usize, n: usize): f64 {
  return dot(x, y + (n << 2), n >> 1) - dot(x + (n << 2), y, n >> 1);
}

@inline function addThenDot(SQUARE: bool, w: usize, s: f64, x: usize, v: usize, n: usize): f64 {
  const scale = f64x2.splat(s);
  let a = f64x2.splat(0), b = a, c = a, d = a, i: usize = 0;
  for (const end = (n & ~7) << 3; i < end; i += 64) {
    const at = w + i, from = x + i, other = v + i;
    const p = fma(scale, v128.load(from), v128.load(at)), q = fma(scale, v128.load(from, 16), v128.load(at, 16));
    const r = fma(scale, v128.load(from, 32), v128.load(at, 32)), t = fma(scale, v128.load(from, 48), v128.load(at, 48));
    v128.store(at, p);
    v128.store(at, q, 16);
    v128.store(at, r, 32);
    v128.store(at, t, 48);
    a = fma(p, SQUARE ? p : v128.load(other), a);
    b = fma(q, SQUARE ? q : v128.load(other, 16), b);
    c = fma(r, SQUARE ? r : v128.load(other, 32), c);
    d = fma(t, SQUARE ? t : v128.load(other, 48), d);
  }
  let sum = total(f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
  for (; i < n << 3; i += 8) {
    addTo(w + i, s * load<f64>(x + i));
    sum += load<f64>(w + i) * load<f64>(v + i);
  }
  return sum;
}

/** w += s·x, and then w·v. `v` may be `w`, which spares reading it again. */
export function addAndDot(w: usize, s: f64, x: usize, v: usize, n: usize): f64 {
  return v == w ? addThenDot(true, w, s, x, v, n) : addThenDot(false, w, s, x, v, n);
}

/** out = (re + i·im)·x, plus the old `out` if `keep`. `out` may be `x`. */
@inline function scaled(out: usize, re: f64, im: f64, x: usize, n: usize, keep: bool): void {
  const a = f64x2.splat(re), b = f64x2.splat(im);
  let i: usize = 0;
  if (im == 0) {
    for (const end = (n & ~7) << 3; i < end; i += 64) {
      const at = out + i, from = x + i;
      v128.store(at, keep ? fma(a, v128.load(from), v128.load(at)) : f64x2.mul(a, v128.load(from)));
      v128.store(at, keep ? fma(a, v128.load(from, 16), v128.load(at, 16)) : f64x2.mul(a, v128.load(from, 16)), 16);
      v128.store(at, keep ? fma(a, v128.load(from, 32), v128.load(at, 32)) : f64x2.mul(a, v128.load(from, 32)), 32);
      v128.store(at, keep ? fma(a, v128.load(from, 48), v128.load(at, 48)) : f64x2.mul(a, v128.load(from, 48)), 48);
    }
    for (; i < n << 3; i += 8) store<f64>(out + i, re * load<f64>(x + i) + (keep ? load<f64>(out + i) : 0));
    return;
  }
  const plane = n << 2, outIm = out + plane, xIm = x + plane;
  for (; i + 8 < plane; i += 16) {
    const p = v128.load(x + i), q = v128.load(xIm + i);
    v128.store(out + i, fnma(b, q, keep ? fma(a, p, v128.load(out + i)) : f64x2.mul(a, p)));
    v128.store(outIm + i, fma(b, p, keep ? fma(a, q, v128.load(outIm + i)) : f64x2.mul(a, q)));
  }
  if (i < plane) {
    const p = load<f64>(x + i), q = load<f64>(xIm + i);
    store<f64>(out + i, re * p - im * q + (keep ? load<f64>(out + i) : 0));
    store<f64>(outIm + i, re * q + im * p + (keep ? load<f64>(outIm + i) : 0));
  }
}

export function scale(out: usize, re: f64, im: f64, x: usize, n: usize): void {
  scaled(out, re, im, x, n, false);
}

export function addScaled(out: usize, re: f64, im: f64, x: usize, n: usize): void {
  scaled(out, re, im, x, n, true);
}

/** w = a·w + b·x + c·y. */
export function recur(w: usize, a: f64, b: f64, x: usize, c: f64, y: usize, n: usize): void {
  const p = f64x2.splat(a), q = f64x2.splat(b), r = f64x2.splat(c);
  let i: usize = 0;
  for (const end = (n & ~3) << 3; i < end; i += 32) {
    const at = w + i, u = x + i, v = y + i;
    v128.store(at, fma(p, v128.load(at), fma(q, v128.load(u), f64x2.mul(r, v128.load(v)))));
    v128.store(at, fma(p, v128.load(at, 16), fma(q, v128.load(u, 16), f64x2.mul(r, v128.load(v, 16)))), 16);
  }
  for (; i < n << 3; i += 8) store<f64>(w + i, a * load<f64>(w + i) + b * load<f64>(x + i) + c * load<f64>(y + i));
}

/** out = 0. */
export function clear(out: usize, n: usize): void {
  const zero = f64x2.splat(0), end = out + (n << 3);
  for (; out + 32 <= end; out += 32) {
    v128.store(out, zero);
    v128.store(out, zero, 16);
  }
  for (; out < end; out += 8) store<f64>(out, 0);
}
