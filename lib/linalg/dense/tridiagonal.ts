import { swapEntries } from "../flat/complex_scalar.ts";
import { modulus } from "../flat/norms.ts";

/** Wilkinson's shift needs about two chases per eigenvalue; this many means that the input is not finite. */
const MAX_CHASES = 60;

/** Rows k and k + 1 become (c, s; −s, c) times themselves. */
function rotateRows(vectors: Float64Array, n: number, k: number, c: number, s: number): void {
  for (let at = k * n, end = at + n; at < end; at++) {
    const upper = vectors[at], lower = vectors[at + n];
    vectors[at] = c * upper + s * lower;
    vectors[at + n] = c * lower - s * upper;
  }
}

/** One implicit QR step with Wilkinson's shift on rows `first` to `last`. Golub and Van Loan, §8.3. */
function chase(d: Float64Array, e: Float64Array, n: number, first: number, last: number, vectors?: Float64Array): void {
  const half = (d[last - 1] - d[last]) / 2, coupling = e[last - 1];
  const shift = d[last] - coupling * (coupling / (half + (half < 0 ? -1 : 1) * modulus(half, coupling)));
  let x = d[first] - shift, bulge = e[first];
  for (let k = first; k < last; k++) {
    const r = modulus(x, bulge), c = r > 0 ? x / r : 1, s = r > 0 ? bulge / r : 0;
    if (k > first) e[k - 1] = r;
    const mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
    d[k] += s * mixed;
    d[k + 1] -= s * mixed;
    x = e[k] = c * mixed - e[k];
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    if (vectors) rotateRows(vectors, n, k, c, s);
  }
}

/**
 * Solves the eigenproblem of a real symmetric tridiagonal n×n matrix in place, without allocating. The arrays may be
 * longer than needed.
 *
 * `diagonal` becomes the eigenvalues in rising order. `offDiagonal[k]` couples k and k + 1, and is destroyed. If
 * `vectors` is given, `vectors[k·n + i]` becomes entry i of unit eigenvector k. Returns false if the input is not finite.
 */
export function diagonalizeTridiagonal(
  diagonal: Float64Array,
  offDiagonal: Float64Array,
  n: number,
  vectors?: Float64Array,
): boolean {
  const d = diagonal, e = offDiagonal;
  let size = 0;
  for (let k = 0; k < n; k++) size = Math.max(size, Math.abs(d[k]), k > 0 ? Math.abs(e[k - 1]) : 0);
  if (!(size < Infinity)) return false;
  if (vectors) {
    vectors.fill(0, 0, n * n);
    for (let k = 0; k < n; k++) vectors[k * n + k] = 1;
  }
  // A coupling is dropped when it is small beside its neighbours, or far below the rounding of the whole matrix.
  const roundoff = Number.EPSILON / 2, floor = roundoff * roundoff * size;
  for (let last = n - 1, chases = 0; last > 0;) {
    let first = last;
    while (first > 0 && Math.abs(e[first - 1]) > floor + roundoff * (Math.abs(d[first - 1]) + Math.abs(d[first]))) {
      first--;
    }
    if (first > 0) e[first - 1] = 0;
    if (first === last) last--, chases = 0;
    else if (++chases > MAX_CHASES) return false;
    else chase(d, e, n, first, last, vectors);
  }
  for (let k = 0; k < n - 1; k++) {
    let least = k;
    for (let i = k + 1; i < n; i++) if (d[i] < d[least]) least = i;
    if (least === k) continue;
    swapEntries(d, 0, k, least, 1);
    if (vectors) swapEntries(vectors, 0, k * n, least * n, n);
  }
  return true;
}
