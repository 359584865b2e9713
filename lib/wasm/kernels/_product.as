// The product of planar row-major matrices. A tile of the result stays in registers while a strip of A and a panel of B
// stream past it. The arguments R (rows) and W (columns) of a tile are constants at every call, so that each shape
// compiles to a loop of its own with no branches inside.

import { fma, fnma, total } from "./_lanes";

/** Does a large product elsewhere and returns true, if a back end is installed. */
@external("host", "delegateProduct")
declare function delegate(c: usize, a: usize, b: usize, m: usize, k: usize, n: usize, complex: bool, add: bool): bool;

/** A product with fewer multiplications than this is never worth handing over. */
const DELEGATED_WORK: u64 = 13824;
/** A panel of this many rows stays in the first-level cache, and a block of A this high in the second. */
const DEPTH: usize = 256;
const HEIGHT: usize = 96;
/** With fewer rows than this, packing a panel costs more than it saves. */
const PACKED_HEIGHT: usize = 48;

/** Columns V and V + 1 of a row that is W wide. A column beyond the row reads as zero and is not written. */
@inline function get(at: usize, V: usize, W: usize): v128 {
  return V + 1 < W ? v128.load(at + 8 * V) : V < W ? v128.load64_zero(at + 8 * V) : f64x2(0, 0);
}

@inline function put(at: usize, V: usize, W: usize, x: v128, add: bool): void {
  if (V >= W) return;
  if (add) x = f64x2.add(x, get(at, V, W));
  if (V + 1 < W) v128.store(at + 8 * V, x);
  else v128.store64_lane(at + 8 * V, x, 0);
}

@inline function putRow(at: usize, W: usize, x: v128, y: v128, z: v128, add: bool): void {
  put(at, 0, W, x, add); put(at, 2, W, y, add); put(at, 4, W, z, add);
}

/** Up to 3×6 real entries, or 4×4. The strides and `depth` are in bytes. */
@inline export function realTile(
  R: usize, W: usize, c: usize, cRow: usize, a: usize, aRow: usize, b: usize, bRow: usize, depth: usize, add: bool,
): void {
  const zero = f64x2(0, 0), end = a + depth;
  let x0 = zero, y0 = zero, z0 = zero, x1 = zero, y1 = zero, z1 = zero, x2 = zero, y2 = zero, z2 = zero;
  let x3 = zero, y3 = zero;
  do {
    const x = get(b, 0, W), y = get(b, 2, W), z = get(b, 4, W);
    let s = v128.load64_splat(a);
    x0 = fma(s, x, x0); if (W > 2) y0 = fma(s, y, y0); if (W > 4) z0 = fma(s, z, z0);
    if (R > 1) {
      s = v128.load64_splat(a + aRow);
      x1 = fma(s, x, x1); if (W > 2) y1 = fma(s, y, y1); if (W > 4) z1 = fma(s, z, z1);
    }
    if (R > 2) {
      s = v128.load64_splat(a + 2 * aRow);
      x2 = fma(s, x, x2); if (W > 2) y2 = fma(s, y, y2); if (W > 4) z2 = fma(s, z, z2);
    }
    if (R > 3) {
      s = v128.load64_splat(a + 3 * aRow);
      x3 = fma(s, x, x3); if (W > 2) y3 = fma(s, y, y3);
    }
    a += 8; b += bRow;
  } while (a != end);
  putRow(c, W, x0, y0, z0, add);
  if (R > 1) putRow(c + cRow, W, x1, y1, z1, add);
  if (R > 2) putRow(c + 2 * cRow, W, x2, y2, z2, add);
  if (R > 3) putRow(c + 3 * cRow, W, x3, y3, zero, add);
}

/** Up to 2×4 complex entries. The imaginary parts lie `cIm`, `aIm` and `bIm` bytes after the real ones. */
@inline export function complexTile(
  R: usize, W: usize, c: usize, cRow: usize, cIm: usize, a: usize, aRow: usize, aIm: usize,
  b: usize, bRow: usize, bIm: usize, depth: usize, add: bool,
): void {
  const zero = f64x2(0, 0), end = a + depth;
  let xRe0 = zero, xIm0 = zero, yRe0 = zero, yIm0 = zero, xRe1 = zero, xIm1 = zero, yRe1 = zero, yIm1 = zero;
  do {
    const xRe = get(b, 0, W), yRe = get(b, 2, W), xIm = get(b + bIm, 0, W), yIm = get(b + bIm, 2, W);
    let s = v128.load64_splat(a);
    xRe0 = fma(s, xRe, xRe0); xIm0 = fma(s, xIm, xIm0);
    if (W > 2) { yRe0 = fma(s, yRe, yRe0); yIm0 = fma(s, yIm, yIm0); }
    if (R > 1) {
      s = v128.load64_splat(a + aRow);
      xRe1 = fma(s, xRe, xRe1); xIm1 = fma(s, xIm, xIm1);
      if (W > 2) { yRe1 = fma(s, yRe, yRe1); yIm1 = fma(s, yIm, yIm1); }
    }
    s = v128.load64_splat(a + aIm);
    xRe0 = fnma(s, xIm, xRe0); xIm0 = fma(s, xRe, xIm0);
    if (W > 2) { yRe0 = fnma(s, yIm, yRe0); yIm0 = fma(s, yRe, yIm0); }
    if (R > 1) {
      s = v128.load64_splat(a + (aRow + aIm));
      xRe1 = fnma(s, xIm, xRe1); xIm1 = fma(s, xRe, xIm1);
      if (W > 2) { yRe1 = fnma(s, yIm, yRe1); yIm1 = fma(s, yRe, yIm1); }
    }
    a += 8; b += bRow;
  } while (a != end);
  putRow(c, W, xRe0, yRe0, zero, add); putRow(c + cIm, W, xIm0, yIm0, zero, add);
  if (R > 1) { putRow(c + cRow, W, xRe1, yRe1, zero, add); putRow(c + cRow + cIm, W, xIm1, yIm1, zero, add); }
}

/** The rows of a panel of B that is W wide, times `rows` rows of A. Complex if `aIm` is not zero. */
@inline function strip(
  W: usize, rows: usize, c: usize, cRow: usize, cIm: usize, a: usize, aRow: usize, aIm: usize,
  b: usize, bRow: usize, bIm: usize, depth: usize, add: bool,
): void {
  if (W <= 4 && aIm) {
    for (; rows >= 2; rows -= 2, c += 2 * cRow, a += 2 * aRow) {
      complexTile(2, W, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
    }
    if (rows) complexTile(1, W, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
    return;
  }
  const R: usize = W > 4 ? 3 : 4;
  for (; rows >= R; rows -= R, c += R * cRow, a += R * aRow) realTile(R, W, c, cRow, a, aRow, b, bRow, depth, add);
  if (R > 3 && rows == 3) realTile(3, W, c, cRow, a, aRow, b, bRow, depth, add);
  else if (rows == 2) realTile(2, W, c, cRow, a, aRow, b, bRow, depth, add);
  else if (rows == 1) realTile(1, W, c, cRow, a, aRow, b, bRow, depth, add);
}

export function anyStrip(
  width: usize, rows: usize, c: usize, cRow: usize, cIm: usize, a: usize, aRow: usize, aIm: usize,
  b: usize, bRow: usize, bIm: usize, depth: usize, add: bool,
): void {
  if (width == 6) strip(6, rows, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
  else if (width == 5) strip(5, rows, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
  else if (width == 4) strip(4, rows, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
  else if (width == 3) strip(3, rows, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
  else if (width == 2) strip(2, rows, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
  else strip(1, rows, c, cRow, cIm, a, aRow, aIm, b, bRow, bIm, depth, add);
}

/** Copies a full-width panel of B to rows of 64 bytes: six real entries, or four real and then four imaginary parts. */
function pack(panel: usize, b: usize, bRow: usize, bIm: usize, rows: usize): void {
  for (; rows > 0; rows--, b += bRow, panel += 64) {
    v128.store(panel, v128.load(b));
    v128.store(panel, v128.load(b, 16), 16);
    v128.store(panel, v128.load(b + (bIm ? bIm : 32)), 32);
    if (bIm) v128.store(panel, v128.load(b + bIm, 16), 48);
  }
}

/** c = sign·ab, or c += that, for one real column b. The lanes run along the rows of A, four rows at a time. */
function timesColumn(c: usize, a: usize, b: usize, m: usize, k: usize, sign: f64, add: bool): void {
  const row: usize = 8 * k, pairs = row & ~15;
  for (let i: usize = 0; i < m; i += 4) {
    // Past the last row, that row is done again and dropped.
    const a0 = a + i * row, a1 = a + min(i + 1, m - 1) * row;
    const a2 = a + min(i + 2, m - 1) * row, a3 = a + min(i + 3, m - 1) * row;
    let s0 = f64x2(0, 0), s1 = s0, s2 = s0, s3 = s0;
    for (let p: usize = 0; p < pairs; p += 16) {
      const x = v128.load(b + p);
      s0 = fma(v128.load(a0 + p), x, s0); s1 = fma(v128.load(a1 + p), x, s1);
      s2 = fma(v128.load(a2 + p), x, s2); s3 = fma(v128.load(a3 + p), x, s3);
    }
    if (k & 1) {
      const x = get(b + pairs, 0, 1);
      s0 = fma(get(a0 + pairs, 0, 1), x, s0); s1 = fma(get(a1 + pairs, 0, 1), x, s1);
      s2 = fma(get(a2 + pairs, 0, 1), x, s2); s3 = fma(get(a3 + pairs, 0, 1), x, s3);
    }
    for (let r: usize = 0; r < 4 && i + r < m; r++) {
      const at = c + 8 * (i + r), sum = sign * total(r == 0 ? s0 : r == 1 ? s1 : r == 2 ? s2 : s3);
      store<f64>(at, add ? load<f64>(at) + sum : sum);
    }
  }
}

/** c = ab, or c += ab, for a of size m×k and b of size k×n, with k > 0. `panel` is 16 KiB of scratch. */
export function product(
  c: usize, a: usize, b: usize, m: usize, k: usize, n: usize, complex: bool, add: bool, panel: usize,
): void {
  const aIm: usize = complex ? 8 * m * k : 0, bIm: usize = complex ? 8 * k * n : 0, cIm: usize = 8 * m * n;
  if (n == 1) {
    timesColumn(c, a, b, complex ? 2 * m : m, k, 1, add);
    if (!complex) return;
    timesColumn(c, a + aIm, b + bIm, m, k, -1, true);
    timesColumn(c + cIm, a, b + bIm, m, k, 1, true);
    return;
  }
  if (<u64> (m * k) * <u64> n >= DELEGATED_WORK && delegate(c, a, b, m, k, n, complex, add)) return;
  const full: usize = complex ? 4 : 6;
  for (let p: usize = 0; p < k; p += DEPTH) {
    const depth = min(DEPTH, k - p);
    for (let i: usize = 0, rows: usize = 0; i < m; i += rows) {
      rows = m - i < HEIGHT + PACKED_HEIGHT ? m - i : HEIGHT;
      for (let j: usize = 0, width: usize = 0; j < n; j += width) {
        // Eight columns go faster as 4 + 4 than as 6 + 2.
        width = n - j == 8 || n - j == 7 ? 4 : min(full, n - j);
        const from = b + 8 * (p * n + j), packed = width == full && rows >= PACKED_HEIGHT;
        if (packed) pack(panel, from, 8 * n, bIm, depth);
        anyStrip(
          width, rows, c + 8 * (i * n + j), 8 * n, cIm, a + 8 * (i * k + p), 8 * k, aIm,
          packed ? panel : from, packed ? 64 : 8 * n, packed ? 32 : bIm, 8 * depth, add || p > 0,
        );
      }
    }
  }
}
