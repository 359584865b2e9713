// The Taylor series of exp(M)x for a sparse complex M = Σ weightₖ·Mₖ, and the transpose of that very recurrence.
// Complex numbers are pairs of doubles. A block has `n` rows of `stride` bytes. Row i of M holds the entries from byte
// rows[i] to rows[i + 1] of `values`; `columns` gives for each entry the first byte of the row that it multiplies.
import { fma, swapped, total } from "./_lanes";

/** a + i·b. */
@inline function joined(a: v128, b: v128): v128 { return fma(swapped(b), f64x2(-1, 1), a); }

/** Writes the values of the sum. Term k has the `entries` from starts[k] to starts[k + 1], each at one of `places`. */
export function sumTerms(
  values: usize, bytes: usize, weights: usize, count: usize, starts: usize, places: usize, entries: usize,
): void {
  for (let i: usize = 0; i < bytes; i += 16) v128.store(values + i, f64x2.splat(0));
  for (let k: usize = 0, p: usize = 0; k < count; k++) {
    const weight = v128.load_splat<f64>(weights + (k << 3)), end = load<u32>(starts + (k << 2), 4);
    for (; p < end; p++) {
      const at = values + load<u32>(places + (p << 2));
      v128.store(at, fma(weight, v128.load(entries + (p << 4)), v128.load(at)));
    }
  }
}

/** The transpose of `sumTerms`: writes the real part of Σ entry·value for each term. */
export function projectTerms(
  values: usize, weights: usize, count: usize, starts: usize, places: usize, entries: usize,
): void {
  for (let k: usize = 0, p: usize = 0; k < count; k++) {
    let sum = f64x2.splat(0);
    for (const end = load<u32>(starts + (k << 2), 4); p < end; p++) {
      sum = fma(v128.load(values + load<u32>(places + (p << 2))), v128.load(entries + (p << 4)), sum);
    }
    store<f64>(weights + (k << 3), total(f64x2.mul(sum, f64x2(1, -1))));
  }
}

/** out = scale·Mx and sum += out, on `width` columns. */
@inline function raise(
  width: i32, out: usize, x: usize, sum: usize, scale: v128,
  n: usize, stride: usize, rows: usize, columns: usize, values: usize,
): void {
  let at = values;
  for (const last = rows + (n << 2); rows < last; rows += 4, out += stride, sum += stride) {
    let a0 = f64x2.splat(0), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
    for (const end = values + load<u32>(rows, 4); at < end; at += 16, columns += 4) {
      const re = v128.load_splat<f64>(at), im = v128.load_splat<f64>(at, 8), from = x + load<u32>(columns);
      const x0 = v128.load(from);
      a0 = fma(re, x0, a0), b0 = fma(im, x0, b0);
      if (width > 1) { const x1 = v128.load(from, 16); a1 = fma(re, x1, a1), b1 = fma(im, x1, b1); }
      if (width > 2) {
        const x2 = v128.load(from, 32), x3 = v128.load(from, 48);
        a2 = fma(re, x2, a2), b2 = fma(im, x2, b2), a3 = fma(re, x3, a3), b3 = fma(im, x3, b3);
      }
    }
    keep(out, sum, f64x2.mul(scale, joined(a0, b0)));
    if (width > 1) keep(out + 16, sum + 16, f64x2.mul(scale, joined(a1, b1)));
    if (width > 2) {
      keep(out + 32, sum + 32, f64x2.mul(scale, joined(a2, b2)));
      keep(out + 48, sum + 48, f64x2.mul(scale, joined(a3, b3)));
    }
  }
}

@inline function keep(out: usize, sum: usize, term: v128): void {
  v128.store(out, term);
  v128.store(sum, f64x2.add(v128.load(sum), term));
}

@inline function copy(out: usize, x: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += 16) v128.store(out + i, v128.load(x + i));
}

/** Writes vₖ = Mᵏx/k! to the blocks 0 to `order` of `terms`, and their sum to `out`, which may be x. */
export function expandSeries(
  out: usize, x: usize, terms: usize, order: i32, n: usize, stride: usize, rows: usize, columns: usize, values: usize,
): void {
  const bytes = n * stride;
  copy(terms, x, bytes);
  if (out != x) copy(out, x, bytes);
  for (let k = 1; k <= order; k++, terms += bytes) {
    const scale = f64x2.splat(1.0 / k), next = terms + bytes;
    let c: usize = 0;
    for (; c + 64 <= stride; c += 64) raise(4, next + c, terms + c, out + c, scale, n, stride, rows, columns, values);
    for (; c + 32 <= stride; c += 32) raise(2, next + c, terms + c, out + c, scale, n, stride, rows, columns, values);
    if (c < stride) raise(1, next + c, terms + c, out + c, scale, n, stride, rows, columns, values);
  }
}

/** out = λ + scale·Mb on `width` columns. The slope of the entry (i, j) gains scale·conj(vᵢ)·bⱼ. */
@inline function lower(
  width: i32, out: usize, b: usize, lambda: usize, v: usize, slopes: usize, scale: v128,
  n: usize, stride: usize, rows: usize, columns: usize, values: usize,
): void {
  let at = values;
  const signed = f64x2.mul(scale, f64x2(-1, 1));
  for (const last = rows + (n << 2); rows < last; rows += 4, out += stride, lambda += stride, v += stride) {
    let a0 = f64x2.splat(0), a1 = a0, b0 = a0, b1 = a0;
    const v0 = v128.load(v), v1 = width > 1 ? v128.load(v, 16) : v0;
    const p0 = f64x2.mul(scale, v0), q0 = f64x2.mul(signed, swapped(v0));
    const p1 = f64x2.mul(scale, v1), q1 = f64x2.mul(signed, swapped(v1));
    for (const end = values + load<u32>(rows, 4); at < end; at += 16, columns += 4, slopes += 16) {
      const re = v128.load_splat<f64>(at), im = v128.load_splat<f64>(at, 8), from = b + load<u32>(columns);
      const x0 = v128.load(from);
      let p = f64x2.mul(p0, x0), q = f64x2.mul(q0, x0);
      a0 = fma(re, x0, a0), b0 = fma(im, x0, b0);
      if (width > 1) {
        const x1 = v128.load(from, 16);
        a1 = fma(re, x1, a1), b1 = fma(im, x1, b1), p = fma(p1, x1, p), q = fma(q1, x1, q);
      }
      const gain = f64x2.add(v128.shuffle<f64>(p, q, 0, 2), v128.shuffle<f64>(p, q, 1, 3));
      v128.store(slopes, f64x2.add(v128.load(slopes), gain));
    }
    v128.store(out, fma(scale, joined(a0, b0), v128.load(lambda)));
    if (width > 1) v128.store(out, fma(scale, joined(a1, b1), v128.load(lambda, 16)), 16);
  }
}

/**
 * Here the matrix is M†, and `terms` are those of `expandSeries`. With b_order = λ and bₖ₋₁ = λ + M†bₖ/k, it replaces λ by
 * b₀, and writes the slopes Σₖ conj(vₖ₋₁)·bₖ/k of the entries. `one` and `other` are blocks of scratch.
 */
export function transposeSeries(
  lambda: usize, one: usize, other: usize, slopes: usize, terms: usize, order: i32,
  n: usize, stride: usize, rows: usize, columns: usize, values: usize,
): void {
  const bytes = n * stride;
  for (let i: usize = 0, end = load<u32>(rows + (n << 2)); i < end; i += 16) v128.store(slopes + i, f64x2.splat(0));
  let b = lambda;
  for (let k = order; k >= 1; k--) {
    const scale = f64x2.splat(1.0 / k), v = terms + (k - 1) * bytes, out = b == one ? other : one;
    let c: usize = 0;
    for (; c + 32 <= stride; c += 32) {
      lower(2, out + c, b + c, lambda + c, v + c, slopes, scale, n, stride, rows, columns, values);
    }
    if (c < stride) lower(1, out + c, b + c, lambda + c, v + c, slopes, scale, n, stride, rows, columns, values);
    b = out;
  }
  copy(lambda, b, bytes);
}
