// out += (re + i·im)·Mx for a matrix M of order n in several storages. `plane` is the distance in bytes from the real
// to the imaginary parts of the vectors, and `imaginary` the same for the values. Each is 0 where there are none.
import { addTo, fma, fnma, swapped, total } from "./_lanes";

@inline function addComplex(at: usize, plane: usize, re: f64, im: f64, p: f64, q: f64): void {
  addTo(at, re * p - im * q);
  addTo(at + plane, re * q + im * p);
}

@inline function gather(at: usize, plane: usize): v128 {
  return v128.load_lane<f64>(at + plane, v128.load_zero<f64>(at), 1);
}

/** Compressed rows. `rows` holds `count` pairs of a row and its length. Rows and columns are given in bytes. */
export function addRows(
  out: usize, x: usize, re: f64, im: f64, plane: usize,
  rows: usize, count: usize, columns: usize, values: usize, imaginary: usize,
): void {
  for (const last = rows + (count << 3); rows < last; rows += 8) {
    const at = out + load<u32>(rows), end = columns + (load<u32>(rows, 4) << 2);
    let a = f64x2.splat(0), b = a;
    if (plane == 0) {
      for (; columns + 4 < end; columns += 8, values += 16) {
        const pair = v128.load_lane<f64>(x + load<u32>(columns, 4), v128.load_zero<f64>(x + load<u32>(columns)), 1);
        a = fma(v128.load(values), pair, a);
      }
      let sum = total(a);
      for (; columns < end; columns += 4, values += 8) sum += load<f64>(values) * load<f64>(x + load<u32>(columns));
      addTo(at, re * sum);
    } else if (imaginary == 0) {
      for (; columns < end; columns += 4, values += 8) {
        a = fma(v128.load_splat<f64>(values), gather(x + load<u32>(columns), plane), a);
      }
      addComplex(at, plane, re, im, f64x2.extract_lane(a, 0), f64x2.extract_lane(a, 1));
    } else {
      for (; columns < end; columns += 4, values += 8) {
        const entry = gather(x + load<u32>(columns), plane);
        a = fma(v128.load_splat<f64>(values), entry, a);
        b = fma(v128.load_splat<f64>(values + imaginary), entry, b);
      }
      const p = f64x2.extract_lane(a, 0) - f64x2.extract_lane(b, 1), q = f64x2.extract_lane(a, 1) + f64x2.extract_lane(b, 0);
      addComplex(at, plane, re, im, p, q);
    }
  }
}

/** Stretches of diagonals. `runs` holds `count` triples of first row, first column and even length, all in bytes. */
export function addRuns(
  out: usize, x: usize, re: f64, im: f64, plane: usize, runs: usize, count: usize, values: usize, imaginary: usize,
): void {
  const a = f64x2.splat(re), b = f64x2.splat(im);
  for (const last = runs + count * 12; runs < last; runs += 12) {
    let at = out + load<u32>(runs), from = x + load<u32>(runs, 4);
    const end = values + load<u32>(runs, 8);
    if (plane == 0) {
      for (; values < end; values += 16, at += 16, from += 16) {
        v128.store(at, fma(f64x2.mul(a, v128.load(values)), v128.load(from), v128.load(at)));
      }
    } else if (imaginary == 0 && im == 0) {
      for (; values < end; values += 16, at += 16, from += 16) {
        const v = f64x2.mul(a, v128.load(values));
        v128.store(at, fma(v, v128.load(from), v128.load(at)));
        v128.store(at + plane, fma(v, v128.load(from + plane), v128.load(at + plane)));
      }
    } else {
      for (; values < end; values += 16, at += 16, from += 16) {
        const u = v128.load(values), w = imaginary ? v128.load(values + imaginary) : f64x2.splat(0);
        const vRe = fnma(b, w, f64x2.mul(a, u)), vIm = fma(a, w, f64x2.mul(b, u));
        const p = v128.load(from), q = v128.load(from + plane);
        v128.store(at, fnma(vIm, q, fma(vRe, p, v128.load(at))));
        v128.store(at + plane, fma(vIm, p, fma(vRe, q, v128.load(at + plane))));
      }
    }
  }
}

/** All n² entries, row by row. The values are real: a complex matrix takes two calls. */
export function addFull(out: usize, x: usize, re: f64, im: f64, plane: usize, n: usize, values: usize): void {
  const bytes = n << 3, most = (n & ~3) << 3, y = x + plane;
  for (const last = out + bytes; out < last; out += 8, values += bytes) {
    let a = f64x2.splat(0), b = a, c = a, d = a, i: usize = 0;
    for (; i < most; i += 32) {
      const u = v128.load(values + i), v = v128.load(values + i, 16);
      a = fma(u, v128.load(x + i), a);
      b = fma(v, v128.load(x + i, 16), b);
      if (plane == 0) continue;
      c = fma(u, v128.load(y + i), c);
      d = fma(v, v128.load(y + i, 16), d);
    }
    let p = total(f64x2.add(a, b)), q = total(f64x2.add(c, d));
    for (; i < bytes; i += 8) {
      p += load<f64>(values + i) * load<f64>(x + i);
      q += load<f64>(values + i) * load<f64>(y + i);
    }
    if (plane == 0) addTo(out, re * p);
    else addComplex(out, plane, re, im, p, q);
  }
}

/** The place of the weights for the block at byte i: the second half of the table if the parity is odd. */
@inline function signed(flip: usize, table: usize, i: usize): usize {
  return table + ((popcnt<u32>(<u32> i & load<u32>(flip, 4)) & 1) << 7);
}

/**
 * One plane of a sum of signed permutations: out[i] += scale·Σ ±x[i xor mask], for n a multiple of 16. `flips` holds
 * pairs of masks in bytes: the bits that are flipped, and the bits whose parity gives the sign. For each pair `weights`
 * holds the 16 weights of a block of even parity, and then their negatives. The first `whole` flips treat a block as
 * one, the next `even` leave the lowest bit alone, and the last `odd` flip it.
 *
 * Flips of one of the four lowest bits with no sign, as in any transverse field, need the block only once for all.
 * `near` holds their four weights, each twice, or is 0 if there are none.
 */
export function addFlips(
  out: usize, x: usize, scale: f64, n: usize, flips: usize, whole: usize, even: usize, odd: usize, weights: usize,
  near: usize,
): void {
  const endWhole = flips + (whole << 3), endEven = endWhole + (even << 3), endOdd = endEven + (odd << 3);
  for (let i: usize = 0; i < n << 3; i += 128) {
    let a0 = f64x2.splat(0), a1 = a0, a2 = a0, a3 = a0, a4 = a0, a5 = a0, a6 = a0, a7 = a0;
    if (near) {
      const at = x + i, x0 = v128.load(at), x1 = v128.load(at, 16), x2 = v128.load(at, 32), x3 = v128.load(at, 48);
      const x4 = v128.load(at, 64), x5 = v128.load(at, 80), x6 = v128.load(at, 96), x7 = v128.load(at, 112);
      const c1 = v128.load(near), c2 = v128.load(near, 16), c4 = v128.load(near, 32), c8 = v128.load(near, 48);
      a0 = fma(c8, x4, fma(c4, x2, fma(c2, x1, f64x2.mul(c1, swapped(x0)))));
      a1 = fma(c8, x5, fma(c4, x3, fma(c2, x0, f64x2.mul(c1, swapped(x1)))));
      a2 = fma(c8, x6, fma(c4, x0, fma(c2, x3, f64x2.mul(c1, swapped(x2)))));
      a3 = fma(c8, x7, fma(c4, x1, fma(c2, x2, f64x2.mul(c1, swapped(x3)))));
      a4 = fma(c8, x0, fma(c4, x6, fma(c2, x5, f64x2.mul(c1, swapped(x4)))));
      a5 = fma(c8, x1, fma(c4, x7, fma(c2, x4, f64x2.mul(c1, swapped(x5)))));
      a6 = fma(c8, x2, fma(c4, x4, fma(c2, x7, f64x2.mul(c1, swapped(x6)))));
      a7 = fma(c8, x3, fma(c4, x5, fma(c2, x6, f64x2.mul(c1, swapped(x7)))));
    }
    let flip = flips, table = weights;
    for (; flip < endWhole; flip += 8, table += 256) {
      const c = v128.load(signed(flip, table, i)), from = x + (i ^ load<u32>(flip));
      a0 = fma(c, v128.load(from), a0);
      a1 = fma(c, v128.load(from, 16), a1);
      a2 = fma(c, v128.load(from, 32), a2);
      a3 = fma(c, v128.load(from, 48), a3);
      a4 = fma(c, v128.load(from, 64), a4);
      a5 = fma(c, v128.load(from, 80), a5);
      a6 = fma(c, v128.load(from, 96), a6);
      a7 = fma(c, v128.load(from, 112), a7);
    }
    for (; flip < endEven; flip += 8, table += 256) {
      const w = signed(flip, table, i), from = i ^ load<u32>(flip);
      a0 = fma(v128.load(w), v128.load(x + from), a0);
      a1 = fma(v128.load(w, 16), v128.load(x + (from ^ 16)), a1);
      a2 = fma(v128.load(w, 32), v128.load(x + (from ^ 32)), a2);
      a3 = fma(v128.load(w, 48), v128.load(x + (from ^ 48)), a3);
      a4 = fma(v128.load(w, 64), v128.load(x + (from ^ 64)), a4);
      a5 = fma(v128.load(w, 80), v128.load(x + (from ^ 80)), a5);
      a6 = fma(v128.load(w, 96), v128.load(x + (from ^ 96)), a6);
      a7 = fma(v128.load(w, 112), v128.load(x + (from ^ 112)), a7);
    }
    for (; flip < endOdd; flip += 8, table += 256) {
      const w = signed(flip, table, i), from = i ^ load<u32>(flip) ^ 8;
      a0 = fma(v128.load(w), swapped(v128.load(x + from)), a0);
      a1 = fma(v128.load(w, 16), swapped(v128.load(x + (from ^ 16))), a1);
      a2 = fma(v128.load(w, 32), swapped(v128.load(x + (from ^ 32))), a2);
      a3 = fma(v128.load(w, 48), swapped(v128.load(x + (from ^ 48))), a3);
      a4 = fma(v128.load(w, 64), swapped(v128.load(x + (from ^ 64))), a4);
      a5 = fma(v128.load(w, 80), swapped(v128.load(x + (from ^ 80))), a5);
      a6 = fma(v128.load(w, 96), swapped(v128.load(x + (from ^ 96))), a6);
      a7 = fma(v128.load(w, 112), swapped(v128.load(x + (from ^ 112))), a7);
    }
    const at = out + i, s = f64x2.splat(scale);
    v128.store(at, fma(s, a0, v128.load(at)));
    v128.store(at, fma(s, a1, v128.load(at, 16)), 16);
    v128.store(at, fma(s, a2, v128.load(at, 32)), 32);
    v128.store(at, fma(s, a3, v128.load(at, 48)), 48);
    v128.store(at, fma(s, a4, v128.load(at, 64)), 64);
    v128.store(at, fma(s, a5, v128.load(at, 80)), 80);
    v128.store(at, fma(s, a6, v128.load(at, 96)), 96);
    v128.store(at, fma(s, a7, v128.load(at, 112)), 112);
  }
}

/**
 * out = Mx for a real matrix x of rows of `width` bytes. `ends` holds, for each of the `rows` rows of M, the count of
 * the entries up to its end, and `sources` the byte offset in x of the row that each entry multiplies.
 */
export function multiplyRows(out: usize, x: usize, width: usize, rows: usize, ends: usize, sources: usize, values: usize): void {
  let first: usize = 0;
  for (const done = ends + (rows << 2); ends < done; ends += 4, out += width) {
    const last = load<u32>(ends) as usize;
    let j: usize = 0;
    for (; j + 96 <= width; j += 96) {
      let a = f64x2.splat(0), b = a, c = a, d = a, e = a, f = a;
      for (let p = first; p < last; p++) {
        const v = v128.load_splat<f64>(values + (p << 3)), from = x + j + load<u32>(sources + (p << 2));
        f = fma(v, v128.load(from, 80), f);
        a = fma(v, v128.load(from), a);
        b = fma(v, v128.load(from, 16), b);
        c = fma(v, v128.load(from, 32), c);
        d = fma(v, v128.load(from, 48), d);
        e = fma(v, v128.load(from, 64), e);
      }
      const to = out + j;
      v128.store(to, f, 80);
      v128.store(to, a);
      v128.store(to, b, 16);
      v128.store(to, c, 32);
      v128.store(to, d, 48);
      v128.store(to, e, 64);
    }
    for (; j + 16 <= width; j += 16) {
      let a = f64x2.splat(0);
      for (let p = first; p < last; p++) {
        a = fma(v128.load_splat<f64>(values + (p << 3)), v128.load(x + j + load<u32>(sources + (p << 2))), a);
      }
      v128.store(out + j, a);
    }
    if (j < width) {
      let sum = 0.0;
      for (let p = first; p < last; p++) sum += load<f64>(values + (p << 3)) * load<f64>(x + j + load<u32>(sources + (p << 2)));
      store<f64>(out + j, sum);
    }
    first = last;
  }
}

/** out = xᵀ for a real matrix of order n, or out += xᵀ if `add` is set. It goes by strips that stay in the cache. */
export function transposeSquare(out: usize, x: usize, n: usize, add: bool): void {
  const width = n << 3, even = n & ~1;
  for (let strip: usize = 0; strip < even; strip += 64) {
    const end = min(strip + 64, even);
    for (let i: usize = 0; i < even; i += 2) {
      let from = x + strip * width + (i << 3), to = out + i * width + (strip << 3);
      for (const last = out + i * width + (end << 3); to < last; to += 16, from += width << 1) {
        const u = v128.load(from), v = v128.load(from + width);
        let p = v128.shuffle<f64>(u, v, 0, 2), q = v128.shuffle<f64>(u, v, 1, 3);
        if (add) {
          p = f64x2.add(p, v128.load(to));
          q = f64x2.add(q, v128.load(to + width));
        }
        v128.store(to, p);
        v128.store(to + width, q);
      }
    }
  }
  for (let k: usize = 0; even < n && k < n; k++) {
    const below = even * width + (k << 3), beside = k * width + (even << 3);
    store<f64>(out + below, load<f64>(x + beside) + (add ? load<f64>(out + below) : 0));
    if (k < even) store<f64>(out + beside, load<f64>(x + below) + (add ? load<f64>(out + beside) : 0));
  }
}
