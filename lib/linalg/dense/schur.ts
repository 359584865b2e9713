/** The QR algorithm on Hessenberg matrices of about unit size. Golub and Van Loan, §7.5. */
import type { Dense } from "../../array/dense.ts";
import { alignedRoot, divideEntry } from "../flat/complex_scalar.ts";
import { modulus } from "../flat/norms.ts";

/** After this many chases without a deflation, an unrelated shift breaks the cycle. */
const PATIENCE = 10;
const MAX_CHASES_PER_ROW = 300;
/** A subdiagonal entry below this is dropped whatever its neighbours are, before its products underflow. */
const NEGLIGIBLE = 1e-150;

/**
 * Calls `chase` on the lowest unreduced block, until no block has more than `blockSize` rows. `stalled` asks for an
 * exceptional shift.
 */
function deflate(matrix: Dense, blockSize: number, chase: (first: number, last: number, stalled: boolean) => void) {
  const { shape: [n], complex, data } = matrix, plane = n * n;
  const size = (i: number, j: number) => Math.abs(data[i * n + j]) + (complex ? Math.abs(data[plane + i * n + j]) : 0);
  for (let last = n - 1, chases = 0; last > 0;) {
    let first = last;
    for (; first > 0; first--) {
      let beside = size(first - 1, first - 1) + size(first, first);
      if (beside === 0 || chases > 3 * PATIENCE) {
        beside += (first > 1 ? size(first - 1, first - 2) : 0) + (first < last ? size(first + 1, first) : 0);
      }
      if (size(first, first - 1) > Number.EPSILON / 2 * beside + NEGLIGIBLE) continue;
      data[first * n + first - 1] = 0;
      if (complex) data[plane + first * n + first - 1] = 0;
      break;
    }
    if (last - first < blockSize) last = first - 1, chases = 0;
    else if (++chases > MAX_CHASES_PER_ROW + n) throw new Error("Cannot find the eigenvalues: QR did not converge");
    else chase(first, last, chases % PATIENCE === 0);
  }
}

/**
 * Brings a real Hessenberg matrix to triangular form but for 2×2 blocks, by Francis's double shifts, and multiplies
 * `basis` by the transformations. Without a basis, only the diagonal blocks come out right.
 */
export function realSchur(matrix: Dense, basis?: Dense): void {
  const { shape: [n], data: h } = matrix;
  let v1 = 0, v2 = 0, tau = 0, three = false;

  /** Applies I − τvvᵀ with v = (1, v1, v2) to `count` triples, whose members lie `gap` apart. */
  function reflect(x: Float64Array, at: number, gap: number, step: number, count: number): void {
    const p = v1, q = v2, t = tau, third = three;
    for (; count > 0; count--, at += step) {
      const w = t * (x[at] + p * x[at + gap] + (third ? q * x[at + 2 * gap] : 0));
      x[at] -= w;
      x[at + gap] -= w * p;
      if (third) x[at + 2 * gap] -= w * q;
    }
  }

  deflate(matrix, 2, (first, last, stalled) => {
    const top = first * (n + 1), end = last * (n + 1);
    // The shifts are the eigenvalues of a block with diagonal (a, d) and off-diagonal product bc.
    let a = h[end - n - 1], d = h[end], bc = h[end - 1] * h[end - n];
    if (stalled) {
      const size = Math.abs(h[end - 1]) + Math.abs(h[end - n - 2]);
      a = d += 0.75 * size;
      bc = -0.4375 * size * size;
    } else if ((a - d) ** 2 + 4 * bc > 0) {
      // Of two real shifts, the one nearer the corner is used twice.
      const half = (a - d) / 2;
      a = d -= bc / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + bc));
      bc = 0;
    }
    let x = ((h[top] - a) * (h[top] - d) - bc) / h[top + n] + h[top + 1];
    let y = (h[top] - a) + (h[top + n + 1] - d), z = h[top + 2 * n + 1];
    for (let k = first; k < last; k++) {
      const bulge = k * n + k - 1;
      three = k + 1 < last;
      if (k > first) x = h[bulge], y = h[bulge + n], z = three ? h[bulge + 2 * n] : 0;
      const beta = (x < 0 ? 1 : -1) * modulus(x, modulus(y, z));
      if (beta === 0) continue;
      tau = (beta - x) / beta, v1 = y / (x - beta), v2 = z / (x - beta);
      if (k > first) {
        h[bulge] = beta, h[bulge + n] = 0;
        if (three) h[bulge + 2 * n] = 0;
      }
      const from = basis ? 0 : first;
      reflect(h, k * n + k, n, 1, (basis ? n : last + 1) - k);
      reflect(h, from * n + k, 1, n, Math.min(k + 3, last) + 1 - from);
      if (basis) reflect(basis.data, k, 1, n, n);
    }
  });
}

/** Replaces `count` complex pairs (p, q), `gap` apart, by (c̄p + s̄q, cq − sp), with g = (c, s) planar. */
function rotate(x: Float64Array, g: readonly number[], at: number, gap: number, step: number, count: number): void {
  const plane = x.length / 2, cRe = g[0], sRe = g[1], cIm = g[2], sIm = g[3];
  for (; count > 0; count--, at += step) {
    const pRe = x[at], pIm = x[plane + at], qRe = x[at + gap], qIm = x[plane + at + gap];
    x[at] = cRe * pRe + cIm * pIm + sRe * qRe + sIm * qIm;
    x[plane + at] = cRe * pIm - cIm * pRe + sRe * qIm - sIm * qRe;
    x[at + gap] = cRe * qRe - cIm * qIm - sRe * pRe + sIm * pIm;
    x[plane + at + gap] = cRe * qIm + cIm * qRe - sRe * pIm - sIm * pRe;
  }
}

/**
 * The similarity in the plane (k, k + 1) of a complex matrix that turns the planar vector `direction` onto the first
 * axis. It touches columns from `left` on and rows up to `bottom`.
 */
export function rotatePlane(
  { shape: [n], data }: Dense,
  basis: Dense | undefined,
  k: number,
  direction: readonly number[],
  left: number,
  bottom: number,
): void {
  const length = Math.hypot(...direction);
  if (length === 0) return;
  const g = direction.map((x) => x / length), conjugate = [g[0], g[1], -g[2], -g[3]];
  rotate(data, g, k * n + left, n, 1, n - left);
  rotate(data, conjugate, k, 1, n, bottom + 1);
  if (basis) rotate(basis.data, conjugate, k, 1, n, n);
}

/** The eigenvalue of the complex 2×2 block that ends at `end` which is nearer to that corner. */
function wilkinsonShift(h: Float64Array, n: number, end: number): number[] {
  const plane = n * n, b = end - n, c = end - 1;
  const pRe = (h[b - 1] - h[end]) / 2, pIm = (h[plane + b - 1] - h[plane + end]) / 2;
  const bc = Float64Array.of(h[b] * h[c] - h[plane + b] * h[plane + c], h[b] * h[plane + c] + h[plane + b] * h[c]);
  const root = Float64Array.of(pRe * pRe - pIm * pIm + bc[0], 2 * pRe * pIm + bc[1]);
  alignedRoot(root, pRe, pIm);
  if (pRe + root[0] !== 0 || pIm + root[1] !== 0) divideEntry(bc, 1, 0, pRe + root[0], pIm + root[1]);
  return [h[end] - bc[0], h[plane + end] - bc[1]];
}

/** Brings a complex Hessenberg matrix to triangular form, and multiplies `basis` by the transformations. */
export function complexSchur(matrix: Dense, basis?: Dense): void {
  const { shape: [n], data: h } = matrix, plane = n * n;
  deflate(matrix, 1, (first, last, stalled) => {
    const end = last * (n + 1);
    const shift = stalled
      ? [h[end] + 0.75 * modulus(h[end - 1], h[plane + end - 1]), h[plane + end]]
      : wilkinsonShift(h, n, end);
    for (let k = first; k < last; k++) {
      const left = Math.max(first, k - 1), at = k * n + left;
      const direction = [h[at], h[at + n], h[plane + at], h[plane + at + n]];
      if (k === first) direction[0] -= shift[0], direction[2] -= shift[1];
      rotatePlane(matrix, basis, k, direction, left, Math.min(k + 2, last));
      if (k > first) h[at + n] = h[plane + at + n] = 0;
    }
  });
}
