// The multifrontal LU factorisation of Duff and Reid (1984), with delayed pivots. lib/linalg/sparse_lu/plan.ts describes
// `plan`. Rows and columns are known by names of 32 bits, and a complex array holds all real parts first.
//
// `pool` fills with factors from below, and with the stack of updates that wait for their parents from above. A front of
// order m with q pivots leaves its first q columns there, and then the rest of its first q rows. Its `record` is m, q,
// and where its names and its factors begin, in bytes from the starts of `names` and `pool`.

import { eliminate, magnitude } from "./_front";
import { fma, fnma, total } from "./_lanes";

const FACTORED = 0, SINGULAR = 1, NEEDS_ROOM = 2;

@inline function word(at: usize, k: usize): usize { return load<u32>(at + 4 * k); }
@inline function real(at: usize, k: usize): f64 { return load<f64>(at + 8 * k); }

/** Replaces each size by the power of two that brings it between 1 and 2. False if one is zero or not finite. */
function invertSizes(sizes: usize, n: usize): bool {
  for (let at = sizes; at < sizes + 8 * n; at += 8) {
    if (!(load<f64>(at) > 0 && load<f64>(at) < Infinity)) return false;
    store<u64>(at, max<u64>(2046 - (load<u64>(at) >> 52), 1) << 52);
  }
  return true;
}

/** Writes n factors for the rows and then n for the columns, which give each a largest entry near 1. */
export function equilibrate(scales: usize, n: usize, starts: usize, columns: usize, values: usize, im: usize): bool {
  for (let i: usize = 0; i < n; i++) {
    let largest: f64 = 0;
    for (let p = word(starts, i); p < word(starts, i + 1); p++) largest = max(largest, magnitude(values + 8 * p, im));
    store<f64>(scales + 8 * i, largest);
    store<f64>(scales + 8 * (n + i), 0);
  }
  if (!invertSizes(scales, n)) return false;
  for (let i: usize = 0; i < n; i++) {
    for (let p = word(starts, i); p < word(starts, i + 1); p++) {
      const at = scales + 8 * (n + word(columns, p)), size = real(scales, i) * magnitude(values + 8 * p, im);
      if (size > load<f64>(at)) store<f64>(at, size);
    }
  }
  return invertSizes(scales + 8 * n, n);
}

/** Copies a block of a front of order m to `to`, packed, with its imaginary parts behind. Returns where it ends. */
function copyBlock(to: usize, from: usize, m: usize, im: usize, rows: usize, columns: usize): usize {
  for (let plane: usize = 0; plane <= im; plane += max(im, 1)) {
    for (let i: usize = 0; i < rows; i++) {
      let at = from + plane + 8 * m * i;
      for (const end = at + 8 * (columns & ~1); at < end; at += 16, to += 16) v128.store(to, v128.load(at));
      if (columns & 1) { store<f64>(to, load<f64>(at)); to += 8; }
    }
  }
  return to;
}

/** Names the place `at` of a front of order m, and notes it in the n places of rows and the n of columns. */
@inline function enlist(own: usize, m: usize, places: usize, n: usize, at: usize, row: usize, column: usize): void {
  store<u32>(own + 4 * at, row);
  store<u32>(own + 4 * (m + at), column);
  store<u32>(places + 4 * row, 8 * m * at);
  store<u32>(places + 4 * (n + column), 8 * at);
}

/** Adds a child's update of order `size`, whose rows and columns have these names. `spare` holds `size` words. */
function addUpdate(
  front: usize, im: usize, places: usize, n: usize, update: usize, size: usize, rows: usize, columns: usize, spare: usize,
): void {
  for (let j: usize = 0; j < size; j++) store<u32>(spare + 4 * j, word(places, n + word(columns, j)));
  for (let plane: usize = 0; plane <= im; plane += max(im, 1)) {
    for (let i: usize = 0; i < size; i++) {
      const row = front + plane + word(places, word(rows, i));
      for (let j: usize = 0; j < size; j++, update += 8) {
        const at = row + word(spare, j);
        store<f64>(at, load<f64>(at) + load<f64>(update));
      }
    }
  }
}

/** Factors the matrix of `values`, whose imaginary parts are `valuesIm` bytes on. `places` is 3n words of scratch. */
export function factor(
  n: usize, fronts: usize, plan: usize, values: usize, valuesIm: usize, scales: usize, records: usize, places: usize,
  names: usize, nameCount: usize, pool: usize, poolCount: usize,
): i32 {
  const entry: usize = valuesIm ? 16 : 8;
  let own = names, factors = pool, stack = pool + 8 * poolCount;
  for (let record = records; record < records + 16 * fronts; record += 16) {
    const pivots = word(plan, 0), border = word(plan, 1), childCount = word(plan, 2), entryCount = word(plan, 3);
    const listed = plan + 16, children = listed + 4 * (pivots + border), entries = children + 8 * childCount;
    plan = entries + 12 * entryCount;

    let complete = pivots;
    for (let c: usize = 0; c < childCount; c++) {
      const child = records + 16 * word(children, 2 * c);
      complete += word(child, 0) - word(child, 1) - word(children, 2 * c + 1);
    }
    const m = complete + border, im: usize = valuesIm ? 8 * m * m : 0, front = factors + entry * m * m;
    // The front stands between the room for its factors and that for its update.
    if (3 * <u64> entry * m * m > <u64> (stack - factors) || m * 8 > names + 4 * nameCount - own) return NEEDS_ROOM;

    let at: usize = 0;
    for (; at < pivots; at++) enlist(own, m, places, n, at, word(listed, at), word(listed, at));
    for (let c: usize = 0; c < childCount; c++) {
      const child = records + 16 * word(children, 2 * c), order = word(child, 0), theirs = names + word(child, 2);
      for (let k = word(child, 1); k < order - word(children, 2 * c + 1); k++) {
        enlist(own, m, places, n, at++, word(theirs, k), word(theirs, order + k));
      }
    }
    for (let k = pivots; at < m; k++) enlist(own, m, places, n, at++, word(listed, k), word(listed, k));

    for (let p = front; p < front + entry * m * m; p += 16) v128.store(p, f64x2(0, 0));
    for (let e = entries; e < plan; e += 12) {
      const from = values + 8 * word(e, 0), i = word(e, 1), j = word(e, 2);
      const to = front + word(places, i) + word(places, n + j), left = real(scales, i), right = real(scales, n + j);
      store<f64>(to, load<f64>(to) + left * load<f64>(from) * right);
      if (im) store<f64>(to + im, load<f64>(to + im) + left * load<f64>(from + valuesIm) * right);
    }
    for (let c = childCount; c-- > 0;) {
      const child = records + 16 * word(children, 2 * c), order = word(child, 0), size = order - word(child, 1);
      const rows = names + word(child, 2) + 4 * word(child, 1);
      addUpdate(front, im, places, n, stack, size, rows, rows + 4 * order, places + 8 * n);
      stack += entry * size * size;
    }

    const q = eliminate(front, m, im, own, complete), rest = m - q;
    if (border == 0 && rest > 0) return SINGULAR;
    v128.store(record, i32x4(<i32> m, <i32> q, <i32> (own - names), <i32> (factors - pool)));
    own += 8 * m;
    factors = copyBlock(copyBlock(factors, front, m, im, m, q), front + 8 * q, m, im, q, rest);
    stack -= entry * rest * rest;
    copyBlock(stack, front + 8 * q * (m + 1), m, im, rest, rest);
  }
  return FACTORED;
}

/** Σ aₖxₖ over `count` entries, as the pair of its real and imaginary parts. */
@inline function dot(COMPLEX: bool, a: usize, aIm: usize, x: usize, xIm: usize, count: usize): v128 {
  let re = f64x2(0, 0), im = re, re2 = re, im2 = re;
  if (count & 1) {
    const u = v128.load64_zero(a), p = v128.load64_zero(x);
    re = f64x2.mul(u, p);
    if (COMPLEX) {
      const v = v128.load64_zero(a + aIm), q = v128.load64_zero(x + xIm);
      re = fnma(v, q, re); im = fma(v, p, f64x2.mul(u, q));
    }
    a += 8; x += 8;
  }
  for (const end = a + 8 * (count & ~1); a < end; a += 16, x += 16) {
    const u = v128.load(a), p = v128.load(x);
    re = fma(u, p, re);
    if (COMPLEX) {
      const v = v128.load(a + aIm), q = v128.load(x + xIm);
      re2 = fnma(v, q, re2); im = fma(u, q, im); im2 = fma(v, p, im2);
    }
  }
  return COMPLEX ? f64x2(total(f64x2.add(re, re2)), total(f64x2.add(im, im2))) : f64x2(total(re), 0);
}

@inline function get(COMPLEX: bool, at: usize, im: usize): v128 {
  return COMPLEX ? v128.load64_lane(at + im, v128.load64_zero(at), 1) : v128.load64_zero(at);
}

@inline function put(COMPLEX: bool, at: usize, im: usize, z: v128): void {
  v128.store64_lane(at, z, 0);
  if (COMPLEX) v128.store64_lane(at + im, z, 1);
}

@inline function substitute(
  C: bool, x: usize, n: usize, fronts: usize, scales: usize, records: usize, names: usize, pool: usize, b: usize,
): void {
  const im: usize = 8 * n, local = b + 16 * n, end = records + 16 * fronts;
  for (let i: usize = 0; i < im; i += 8) put(C, b + i, im, f64x2.mul(get(C, x + i, im), v128.load64_splat(scales + i)));
  for (let record = records; record < end; record += 16) {
    const m = word(record, 0), q = word(record, 1), rows = names + word(record, 2), lIm: usize = 8 * m * q;
    for (let i: usize = 0, l = pool + word(record, 3); i < m; i++, l += 8 * q) {
      const at = b + 8 * word(rows, i);
      put(C, at, im, f64x2.sub(get(C, at, im), dot(C, l, lIm, local, im, min(i, q))));
      if (i >= q) continue;
      const y = dot(C, l + 8 * i, lIm, at, im, 1);
      put(C, at, im, y);
      put(C, local + 8 * i, im, y);
    }
  }
  for (let record = end; record > records;) {
    record -= 16;
    const m = word(record, 0), q = word(record, 1), rows = names + word(record, 2), columns = rows + 4 * m, rest = m - q;
    const l = pool + word(record, 3), lIm: usize = 8 * m * q, u = l + (C ? 2 * lIm : lIm);
    for (let j = q; j < m; j++) put(C, local + 8 * j, im, get(C, x + 8 * word(columns, j), im));
    for (let k = q; k-- > 0;) {
      const far = dot(C, u + 8 * k * rest, 8 * q * rest, local + 8 * q, im, rest);
      const near = dot(C, l + 8 * (k * q + k + 1), lIm, local + 8 * (k + 1), im, q - k - 1);
      const z = f64x2.add(f64x2.add(get(C, b + 8 * word(rows, k), im), far), near);
      put(C, local + 8 * k, im, z);
      put(C, x + 8 * word(columns, k), im, z);
    }
  }
  for (let j: usize = 0; j < im; j += 8) put(C, x + j, im, f64x2.mul(get(C, x + j, im), v128.load64_splat(scales + im + j)));
}

/** Replaces x by A⁻¹x. `scratch` is 4n doubles. */
export function solve(
  x: usize, n: usize, complex: bool, fronts: usize, scales: usize, records: usize, names: usize, pool: usize, scratch: usize,
): void {
  if (complex) substitute(true, x, n, fronts, scales, records, names, pool, scratch);
  else substitute(false, x, n, fronts, scales, records, names, pool, scratch);
}
