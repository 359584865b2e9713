// The power series of y' = A(s)y, for a polynomial A: (k + 1)·yₖ₊₁ = Σⱼ Aⱼ·yₖ₋ⱼ.
//
// A complex system is treated as a real one of twice the size, and an odd size gets a row and a column of zeros. The
// matrices lie column by column from the highest power down, so each term is one product with the latest terms.
import { fma } from "./_lanes";

/** A term is negligible if each entry is below this share of that entry's largest term. */
const NEGLIGIBLE: f64 = 2.7755575615628914e-17;

/** Writes `scale` times a planar n×n matrix as real columns that are `stride` bytes long. */
function expand(to: usize, from: usize, n: usize, complex: bool, stride: usize, scale: f64): void {
  const plane = n * n << 3, half = n << 3;
  for (let i: usize = 0; i < n; i++) {
    for (let j: usize = 0; j < n; j++, from += 8) {
      const at = to + j * stride + (i << 3), re = scale * load<f64>(from);
      store<f64>(at, re);
      if (!complex) continue;
      const im = scale * load<f64>(from + plane), right = at + n * stride;
      store<f64>(at + half, im);
      store<f64>(right, -im);
      store<f64>(right + half, re);
    }
  }
}

/** Replaces A(s) by A(s + 1), by Horner's rule. Each matrix has `block` bytes. */
function shift(matrices: usize, degree: usize, block: usize): void {
  for (let count = degree; count > 0; count--) {
    for (let at = matrices, end = matrices + count * block; at < end; at += 16) {
      v128.store(at + block, f64x2.add(v128.load(at + block), v128.load(at)));
    }
  }
}

/**
 * Writes the product of the columns at `a` and the entries from `x` up to `out`, over k, to `out`. A rounded 1/k would
 * err the same way in every step, and the norm would drift.
 */
@inline function nextTerm(out: usize, a: usize, x: usize, stride: usize, k: v128): void {
  let row: usize = 0;
  for (; row + 32 <= stride; row += 32) {
    let p = f64x2.splat(0), q = p, r = p, s = p;
    for (let column = a + row, at = x; at < out; at += 16, column += stride << 1) {
      const first = v128.load64_splat(at), second = v128.load64_splat(at, 8), next = column + stride;
      p = fma(v128.load(column), first, p);
      q = fma(v128.load(column, 16), first, q);
      r = fma(v128.load(next), second, r);
      s = fma(v128.load(next, 16), second, s);
    }
    v128.store(out + row, f64x2.div(f64x2.add(p, r), k));
    v128.store(out + row, f64x2.div(f64x2.add(q, s), k), 16);
  }
  if (row == stride) return;
  let p = f64x2.splat(0), r = p;
  for (let column = a + row, at = x; at < out; at += 16, column += stride << 1) {
    p = fma(v128.load(column), v128.load64_splat(at), p);
    r = fma(v128.load(column + stride), v128.load64_splat(at, 8), r);
  }
  v128.store(out + row, f64x2.div(f64x2.add(p, r), k));
}

/** Whether a term is negligible beside `peaks`, the largest entries so far, which it updates. */
@inline function isNegligible(term: usize, peaks: usize, stride: usize): bool {
  let small = i64x2.splat(-1);
  for (let i: usize = 0; i < stride; i += 16) {
    const size = f64x2.abs(v128.load(term + i)), peak = f64x2.pmax(v128.load(peaks + i), size);
    v128.store(peaks + i, peak);
    small = v128.and(small, f64x2.le(size, f64x2.mul(peak, f64x2.splat(NEGLIGIBLE))));
  }
  return i64x2.all_true(small);
}

/** Replaces the vector at `terms` by y(1). Returns false if term number `limit` or a later one still matters. */
function sumSeries(terms: usize, matrices: usize, degree: usize, stride: usize, limit: usize, peaks: usize): bool {
  const block = stride * stride >> 3;
  for (let i: usize = 0; i < stride; i += 16) v128.store(peaks + i, f64x2.abs(v128.load(terms + i)));
  // A term depends on the degree + 1 before it, so only that many negligible ones in a row end the series.
  let last: usize = 0;
  for (let k: usize = 1; k <= last + degree + 1; k++) {
    const used = min(k, degree + 1), term = terms + k * stride;
    nextTerm(term, matrices + (degree + 1 - used) * block, term - used * stride, stride, f64x2.splat(<f64>k));
    if (isNegligible(term, peaks, stride)) continue;
    if (k >= limit) return false;
    last = k;
  }
  for (let i: usize = 0; i < stride; i += 16) {
    let sum = f64x2.splat(0);
    for (let at = terms + last * stride + i; at >= terms; at -= stride) sum = f64x2.add(sum, v128.load(at));
    v128.store(terms + i, sum);
  }
  return true;
}

/**
 * Replaces the planar n×columns matrix `y` by its value at s = 1, in `pieces` equal parts. `powers` holds the planar
 * matrices A₀ to A_degree. With m the real size made even, `work` has room for (degree + 1)·m² + (limit + degree + 2)·m
 * doubles. Returns false if a series needs `limit` terms.
 */
export function propagate(
  y: usize, powers: usize, n: usize, complex: bool, degree: usize, columns: usize, pieces: usize, limit: usize, work: usize,
): bool {
  const size = complex ? n << 1 : n, stride = (size + 1 & ~1) << 3, block = stride * stride >> 3;
  const peaks = work + (degree + 1) * block, terms = peaks + stride;
  if (size & 1) for (let at = work; at < terms + stride; at += 16) v128.store(at, f64x2.splat(0));
  let scale: f64 = 1;
  for (let j: usize = 0; j <= degree; j++) {
    scale /= <f64>pieces;
    expand(work + (degree - j) * block, powers + (j * size * n << 3), n, complex, stride, scale);
  }
  for (let piece: usize = 0; piece < pieces; piece++) {
    if (piece > 0) shift(work, degree, block);
    for (let column = y; column < y + (columns << 3); column += 8) {
      for (let i: usize = 0; i < size; i++) store<f64>(terms + (i << 3), load<f64>(column + (i * columns << 3)));
      if (!sumSeries(terms, work, degree, stride, limit, peaks)) return false;
      for (let i: usize = 0; i < size; i++) store<f64>(column + (i * columns << 3), load<f64>(terms + (i << 3)));
    }
  }
  return true;
}
