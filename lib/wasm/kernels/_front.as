// Gaussian elimination inside one dense m×m front, whose first rows and columns are complete. A front is row-major, and
// its imaginary parts lie `im` bytes after the real ones; `im` is zero if it is real.
//
// Pivots are sought along the rows, so the factors are LU with a unit diagonal in U. The front receives L, with the
// reciprocals of the pivots on its diagonal, and −U, so that every update is a sum.

import { fma, fnma } from "./_lanes";
import { anyStrip } from "./_product";

/** A pivot is at least this share of the largest entry of its row, as in Duff, Erisman and Reid (2017), chapter 7. */
const THRESHOLD: f64 = 0.01;
/** A sixteenth of the rows, but within these limits, is eliminated before one product updates the others. */
const LEAST_PANEL: usize = 8, GREATEST_PANEL: usize = 48;
/** That product takes this many rows at a time, which stay in the cache. */
const HEIGHT: usize = 96;

@inline export function magnitude(at: usize, im: usize): f64 {
  return im ? abs(load<f64>(at)) + abs(load<f64>(at + im)) : abs(load<f64>(at));
}

/** The `count` entries at `to` gain the entry at `weight` times those at `from`. */
@inline function addMultiple(to: usize, weight: usize, from: usize, count: usize, im: usize): void {
  const a = v128.load64_splat(weight), end = to + 8 * (count & ~1);
  if (!im) {
    for (; to < end; to += 16, from += 16) v128.store(to, fma(a, v128.load(from), v128.load(to)));
    if (count & 1) v128.store64_lane(to, fma(a, v128.load64_zero(from), v128.load64_zero(to)), 0);
    return;
  }
  const b = v128.load64_splat(weight + im);
  for (; to < end; to += 16, from += 16) {
    const x = v128.load(from), y = v128.load(from + im);
    v128.store(to, fnma(b, y, fma(a, x, v128.load(to))));
    v128.store(to + im, fma(b, x, fma(a, y, v128.load(to + im))));
  }
  if (count & 1) {
    const x = v128.load64_zero(from), y = v128.load64_zero(from + im);
    v128.store64_lane(to, fnma(b, y, fma(a, x, v128.load64_zero(to))), 0);
    v128.store64_lane(to + im, fma(b, x, fma(a, y, v128.load64_zero(to + im))), 0);
  }
}

@inline function swap<T>(one: usize, other: usize): void {
  const kept = load<T>(one);
  store<T>(one, load<T>(other));
  store<T>(other, kept);
}

/** Exchanges lines i and j, which are `across` bytes from their neighbours and have entries `along` bytes apart. */
function swapLines(front: usize, m: usize, im: usize, names: usize, i: usize, j: usize, across: usize, along: usize): void {
  if (i == j) return;
  swap<u32>(names + 4 * i, names + 4 * j);
  for (let k: usize = 0, one = front + i * across, other = front + j * across; k < m; k++, one += along, other += along) {
    swap<f64>(one, other);
    if (im) swap<f64>(one + im, other + im);
  }
}

/** Exchanges two rows and the same two columns, so that the diagonal stays the diagonal. */
function swapPlaces(front: usize, m: usize, im: usize, names: usize, i: usize, j: usize): void {
  swapLines(front, m, im, names, i, j, 8 * m, 8);
  swapLines(front, m, im, names + 4 * m, i, j, 8, 8 * m);
}

/** The column of a fit pivot for row k among the `complete` first, the diagonal if it will do; or else m. */
@inline function choosePivot(row: usize, m: usize, im: usize, k: usize, complete: usize): usize {
  let best = k, bestSize: f64 = 0, largest: f64 = 0;
  for (let j = k; j < m; j++) {
    const size = magnitude(row + 8 * j, im);
    if (size <= largest) continue;
    if (!(size < Infinity)) return m;
    largest = size;
    if (j < complete) { best = j; bestSize = size; }
  }
  // A smaller pivot has no finite reciprocal.
  const least = max(THRESHOLD * largest, f64.MIN_NORMAL_VALUE);
  return magnitude(row + 8 * k, im) >= least ? k : bestSize >= least ? best : m;
}

/** Replaces the pivot by its reciprocal, and divides the `count` entries after it by its negative. */
@inline function divideRow(pivot: usize, count: usize, im: usize): void {
  const end = pivot + 8 * count;
  if (!im) {
    const a = 1 / load<f64>(pivot);
    store<f64>(pivot, a);
    for (let at = pivot + 8; at <= end; at += 8) store<f64>(at, -a * load<f64>(at));
    return;
  }
  const scale = 1 / magnitude(pivot, im), u = scale * load<f64>(pivot), v = scale * load<f64>(pivot + im);
  const share = scale / (u * u + v * v), a = u * share, b = -v * share;
  store<f64>(pivot, a);
  store<f64>(pivot + im, b);
  for (let at = pivot + 8; at <= end; at += 8) {
    const x = load<f64>(at), y = load<f64>(at + im);
    store<f64>(at, b * y - a * x);
    store<f64>(at + im, -a * y - b * x);
  }
}

/** Brings the rows from `below` on up to date with the pivots from `first` to before `end`. */
function updateRows(front: usize, m: usize, im: usize, first: usize, end: usize, below: usize): void {
  const stride: usize = 8 * m, full: usize = im ? 4 : 6;
  for (let i = below; i < m; i += HEIGHT) {
    const rows = min(HEIGHT, m - i), top = front + i * stride;
    for (let k = first; k + 1 < end; k++) {
      for (let r: usize = 0, at = top + 8 * k; r < rows; r++, at += stride) {
        addMultiple(at + 8, at, front + k * stride + 8 * k + 8, end - k - 1, im);
      }
    }
    for (let j = end; j < m; j += full) {
      anyStrip(
        min(full, m - j), rows, top + 8 * j, stride, im, top + 8 * first, stride, im,
        front + first * stride + 8 * j, stride, im, 8 * (end - first), true,
      );
    }
  }
}

/**
 * Eliminates as many of the `complete` first rows as have a fit pivot, and returns their number. The others follow
 * them, and are left to the next front. `names` lists the m rows and then the m columns, and follows the exchanges.
 */
export function eliminate(front: usize, m: usize, im: usize, names: usize, complete: usize): usize {
  const stride: usize = 8 * m;
  let k: usize = 0;
  for (let untried = complete; k < untried;) {
    const first = k, below = min(k + min(max(m / 16, LEAST_PANEL), GREATEST_PANEL), untried);
    for (let end = below; k < end;) {
      const row = front + k * stride, column = choosePivot(row, m, im, k, complete), pivot = row + 8 * k;
      if (column == m) {
        swapPlaces(front, m, im, names, k, --end);
        continue;
      }
      if (column != k) swapLines(front, m, im, names + 4 * m, k, column, 8, stride);
      divideRow(pivot, m - ++k, im);
      for (let i = k, at = pivot + stride; i < below; i++, at += stride) addMultiple(at + 8, at, pivot + 8, m - k, im);
    }
    if (k > first) updateRows(front, m, im, first, k, below);
    for (let failed = below; failed > k;) swapPlaces(front, m, im, names, --failed, --untried);
  }
  return k;
}
