// Fourier transforms along one axis of a planar complex array of shape outer × n × inner. Lines are copied in pairs
// to blocks that fit the cache, worked on there, and copied back. fft_tables.ts lays out plans and tables.

import {
  add, backwardPasses, ENTRY, filterFours, forwardPasses, minus, mul, PASS, plus, splat, sub,
} from "./_butterflies";

/** The entries that a block's transform has: n, or n/2 if the lanes hold the even and the odd points of one line. */
@inline function lengthOf(plan: usize): usize { return load<u32>(plan); }
/** The entries that the passes work on. It exceeds the length if Bluestein's convolution is used. */
@inline function paddedOf(plan: usize): usize { return load<u32>(plan, 4); }
@inline function passCount(plan: usize): usize { return load<u32>(plan, 8); }
/** Where the tables hold the chirp, which its spectrum follows. */
@inline function chirpOf(plan: usize, tables: usize): usize { return tables + 8 * load<u32>(plan, 12); }
/** Where the tables hold the factors that join even and odd points; 0 if the lanes are separate lines. */
@inline function joinOffset(plan: usize): usize { return 8 * load<u32>(plan, 16); }
/** Where the plan lists the frequency that each entry of a transformed block holds. */
@inline function orderOf(plan: usize): usize { return plan + 4 * load<u32>(plan, 20); }
@inline function passesOf(plan: usize): usize { return plan + 24; }

/** Room for the sums of the largest radix, at the start of the scratch array. */
const SPARE: usize = 64 * ENTRY;

@inline function times(at: usize, c: v128, s: v128): void {
  const x = v128.load(at), y = v128.load(at, 16);
  v128.store(at, minus(mul(x, c), y, s));
  v128.store(at, plus(mul(y, c), x, s), 16);
}

/** Multiplies both lanes by n planar complex factors, or by their conjugates. */
function scaleLines(block: usize, n: usize, factors: usize, conjugate: bool): void {
  const end = block + n * ENTRY, sines = n * 8;
  if (conjugate) {
    for (; block < end; block += ENTRY, factors += 8) times(block, splat(factors), f64x2.neg(splat(factors + sines)));
  } else {
    for (; block < end; block += ENTRY, factors += 8) times(block, splat(factors), splat(factors + sines));
  }
}

/** Bluestein: jk = (j² + k² − (k − j)²)/2 turns a transform of any length into a convolution of a smooth one. */
function bluestein(block: usize, plan: usize, tables: usize, spare: usize, back: bool): void {
  const n = lengthOf(plan), padded = paddedOf(plan), chirp = chirpOf(plan, tables);
  scaleLines(block, n, chirp, back);
  for (let at = block + n * ENTRY; at < block + padded * ENTRY; at += 16) v128.store(at, f64x2.splat(0));
  forwardPasses(block, padded, passesOf(plan), passCount(plan), tables, spare);
  scaleLines(block, padded, chirp + 16 * n, back);
  backwardPasses(block, padded, passesOf(plan), passCount(plan), tables, spare);
  scaleLines(block, n, chirp, back);
}

function forward(block: usize, plan: usize, tables: usize, spare: usize): void {
  if (paddedOf(plan) > lengthOf(plan)) bluestein(block, plan, tables, spare, false);
  else forwardPasses(block, lengthOf(plan), passesOf(plan), passCount(plan), tables, spare);
}

function backward(block: usize, plan: usize, tables: usize, spare: usize): void {
  if (paddedOf(plan) > lengthOf(plan)) bluestein(block, plan, tables, spare, true);
  else backwardPasses(block, lengthOf(plan), passesOf(plan), passCount(plan), tables, spare);
}

@inline function low(a: v128, b: v128): v128 { return v128.shuffle<f64>(a, b, 0, 2); }
@inline function high(a: v128, b: v128): v128 { return v128.shuffle<f64>(a, b, 1, 3); }

/** Copies two lines, the second `apart` bytes after the first, to a block. `im` is the distance to imaginary parts. */
function gatherPair(block: usize, n: usize, from: usize, im: usize, apart: usize, step: usize): void {
  for (const end = block + n * ENTRY; block < end; block += ENTRY, from += step) {
    v128.store(block, v128.load64_lane(from + apart, v128.load64_zero(from), 1));
    v128.store(block, v128.load64_lane(from + im + apart, v128.load64_zero(from + im), 1), 16);
  }
}

/** The reverse of `gatherPair`, with a factor. Entry j goes to place order[j], or to place j if `order` is 0. */
function scatterPair(
  block: usize, n: usize, to: usize, im: usize, apart: usize, step: usize, order: usize, scale: f64,
): void {
  const factor = f64x2.splat(scale);
  for (let j: usize = 0; j < n; j++, block += ENTRY) {
    const at = to + step * (order ? <usize>load<u32>(order + 4 * j) : j);
    const x = mul(v128.load(block), factor), y = mul(v128.load(block, 16), factor);
    v128.store64_lane(at, x, 0);
    v128.store64_lane(at + apart, x, 1);
    v128.store64_lane(at + im, y, 0);
    v128.store64_lane(at + im + apart, y, 1);
  }
}

/** Copies 2·count neighbouring lines to `count` blocks, `pitch` bytes apart, so that whole cache lines are used. */
function gatherColumns(block: usize, pitch: usize, count: usize, n: usize, from: usize, im: usize, step: usize): void {
  for (const end = block + n * ENTRY; block < end; block += ENTRY, from += step) {
    for (let at = from, to = block, last = from + 16 * count; at < last; at += 16, to += pitch) {
      v128.store(to, v128.load(at));
      v128.store(to, v128.load(at + im), 16);
    }
  }
}

function scatterColumns(
  block: usize, pitch: usize, count: usize, n: usize, to: usize, im: usize, step: usize, order: usize, scale: f64,
): void {
  const factor = f64x2.splat(scale);
  for (let j: usize = 0; j < n; j++, block += ENTRY) {
    const row = to + step * (order ? <usize>load<u32>(order + 4 * j) : j);
    for (let at = row, from = block, last = row + 16 * count; at < last; at += 16, from += pitch) {
      v128.store(at, mul(v128.load(from), factor));
      v128.store(at + im, mul(v128.load(from, 16), factor));
    }
  }
}

/** Turns the spectra (E, O) of the even and the odd points into (E + wO, E − wO), the frequencies k and k + n. */
function join(block: usize, n: usize, w: usize): void {
  for (const end = block + n * ENTRY; block < end; block += ENTRY, w += 16) {
    const x = v128.load(block), y = v128.load(block, 16), even = low(x, y), odd = high(x, y);
    const s = splat(w + 8), turned = plus(mul(odd, splat(w)), high(y, x), low(f64x2.neg(s), s));
    const sum = add(even, turned), difference = sub(even, turned);
    v128.store(block, low(sum, difference));
    v128.store(block, high(sum, difference), 16);
  }
}

/** Multiplies a joined block by 2n planar factors, and undoes `join` up to a factor 2. */
function scaleAndPart(block: usize, n: usize, w: usize, factors: usize): void {
  for (const end = block + n * ENTRY; block < end; block += ENTRY, w += 16, factors += 16) {
    const c = v128.load(factors), d = v128.load(factors + 16 * n), u = v128.load(block), v = v128.load(block, 16);
    const x = minus(mul(u, c), v, d), y = plus(mul(v, c), u, d);
    const even = add(low(x, y), high(x, y)), difference = sub(low(x, y), high(x, y)), s = splat(w + 8);
    const swapped = v128.shuffle<f64>(difference, difference, 1, 0);
    const odd = plus(mul(difference, splat(w)), swapped, low(s, f64x2.neg(s)));
    v128.store(block, low(even, odd));
    v128.store(block, high(even, odd), 16);
  }
}

/** Transforms a block; with `factors`, multiplies its spectrum and transforms back. */
function work(block: usize, plan: usize, tables: usize, spare: usize, factors: usize): void {
  const n = lengthOf(plan), joined = joinOffset(plan), passes = passesOf(plan), count = passCount(plan);
  if (factors && !joined && paddedOf(plan) == n && count > 0 && load<u32>(passes + (count - 1) * PASS) == 4) {
    forwardPasses(block, n, passes, count - 1, tables, spare);
    filterFours(block, n, factors);
    backwardPasses(block, n, passes, count - 1, tables, spare);
    return;
  }
  forward(block, plan, tables, spare);
  if (joined) join(block, n, tables + joined);
  if (!factors) return;
  if (joined) scaleAndPart(block, n, tables + joined, factors);
  else scaleLines(block, n, factors, false);
  backward(block, plan, tables, spare);
}

/**
 * Writes `scale` times the transform of every line of `from` to `to`, which may be `from`. Imaginary parts lie `im`
 * bytes on (modulo 2³²), so exchanging the parts gives the inverse. If `factors` is not 0, the spectrum is
 * multiplied by them, in the order of the plan, and transformed back. `scratch` holds `blocks` blocks.
 */
export function transformLines(
  to: usize, from: usize, im: usize, outer: usize, inner: usize,
  plan: usize, tables: usize, scratch: usize, blocks: usize, factors: usize, scale: f64,
): void {
  const n = lengthOf(plan), block = scratch + SPARE, order: usize = factors ? 0 : orderOf(plan);
  const step = inner * 8, pitch = (paddedOf(plan) + 2) * ENTRY;
  if (joinOffset(plan)) {
    gatherColumns(block, 0, 1, n, from, im, 16);
    work(block, plan, tables, scratch, factors);
    if (factors) scatterColumns(block, 0, 1, n, to, im, 16, 0, scale);
    else scatterPair(block, n, to, im, n * 8, 8, order, scale);
    return;
  }
  for (let slab: usize = 0; slab < outer; slab++) {
    for (let column: usize = 0; column + 1 < inner; column += 2 * blocks) {
      const count = min(blocks, (inner - column) >> 1), at = slab * n * step + 8 * column;
      gatherColumns(block, pitch, count, n, from + at, im, step);
      for (let i: usize = 0; i < count; i++) work(block + i * pitch, plan, tables, scratch, factors);
      scatterColumns(block, pitch, count, n, to + at, im, step, order, scale);
    }
  }
  // An odd last column pairs up with that of the next slab. With inner = 1, these are all the lines.
  for (let slab: usize = 0; inner & 1 && slab < outer; slab += 2) {
    const at = slab * n * step + step - 8, apart = slab + 1 < outer ? n * step : 0;
    gatherPair(block, n, from + at, im, apart, step);
    work(block, plan, tables, scratch, factors);
    scatterPair(block, n, to + at, im, apart, step, order, scale);
  }
}
