/** The plan and the tables of a Fourier transform of one length, laid out as wasm/fft.as reads them. */

/** A prime factor above this costs more than Bluestein's convolution. The kernel has room for radices up to 63. */
const LARGEST_RADIX = 53;

/** The integers that start a plan, before its passes. */
const HEADER = 6;

/** What the kernel needs to transform lines of one length. */
export interface FftTables {
  /** The header, then three integers for each pass, then the frequency at each entry of a transformed block. */
  readonly plan: Int32Array;
  /** Roots of unity. */
  readonly tables: Float64Array;
  /** The entries of one block. */
  readonly padded: number;
  /** The frequency, from 0 to n − 1, that each of the kernel's `factors` multiplies. */
  readonly frequencies: Int32Array;
}

/** The radices of the passes for length n, with fours last; undefined if a prime factor is too large. */
function radicesOf(n: number): number[] | undefined {
  const radices: number[] = [];
  for (let radix = 4; n > 1 && radix <= LARGEST_RADIX; radix = radix === 4 ? 2 : radix + 1 + radix % 2) {
    for (; n % radix === 0; n /= radix) radices.unshift(radix);
  }
  return n === 1 ? radices : undefined;
}

/** The least number from n on whose only prime factors are 2, 3 and 5. */
function smoothLength(n: number): number {
  let best = Infinity;
  for (let fives = 1; fives < best; fives *= 5) {
    for (let odd = fives; odd < best; odd *= 3) {
      let length = odd;
      while (length < n) length *= 2;
      best = Math.min(best, length);
    }
  }
  return best;
}

/** Writes exp(−2πi·k/n) to `re` and `im`. The angle is first reduced, in integers, to within π/4 of an axis. */
function writeRoot(tables: Float64Array, re: number, im: number, k: number, n: number): void {
  const quarter = Math.round(4 * k / n), angle = Math.PI / 2 * (4 * k - quarter * n) / n;
  const c = Math.cos(angle), s = Math.sin(angle), sign = quarter & 2 ? -1 : 1;
  tables[re] = sign * (quarter & 1 ? -s : c);
  tables[im] = -sign * (quarter & 1 ? c : s);
}

/** The frequency that each entry holds after passes with these radices. */
function digitReversal(radices: readonly number[]): Int32Array {
  let order = Int32Array.of(0);
  for (const radix of radices.toReversed()) {
    const part = order;
    order = new Int32Array(radix * part.length);
    for (let k = 0; k < radix; k++) {
      for (let j = 0; j < part.length; j++) order[k * part.length + j] = k + radix * part[j];
    }
  }
  return order;
}

/** Writes the chirp exp(−πi·j²/n), and after it the spectrum of its conjugate over `order.length`, in that order. */
function writeChirp(tables: Float64Array, at: number, n: number, order: Int32Array, transform: Transform): void {
  const padded = order.length, filter = new Float64Array(2 * padded);
  for (let j = 0, square = 0; j < n; square = (square + 2 * j + 1) % (2 * n), j++) {
    writeRoot(tables, at + j, at + n + j, square, 2 * n);
    filter[j] = filter[(padded - j) % padded] = tables[at + j] / padded;
    filter[padded + j] = filter[padded + (padded - j) % padded] = -tables[at + n + j] / padded;
  }
  transform(filter);
  for (let j = 0; j < padded; j++) {
    tables[at + 2 * n + j] = filter[order[j]];
    tables[at + 2 * n + padded + j] = filter[padded + order[j]];
  }
}

/** Transforms a planar complex vector of a smooth length in place. */
type Transform = (vector: Float64Array) => void;

/** Tables for length n. With `halved`, the two SIMD lanes hold the even and the odd points of one line. */
export function fftTables(n: number, halved: boolean, transform: Transform): FftTables {
  const length = halved ? n / 2 : n, padded = radicesOf(length) ? length : smoothLength(2 * length - 1);
  const radices = radicesOf(padded)!, chirped = padded > length;
  const passes: number[] = [];
  // Place 0 stays empty, so that it can mean "none".
  let used = 2, part = padded;
  for (const radix of radices) {
    passes.push(radix, part /= radix, used);
    used += 2 * (radix + (radix - 1) * part);
  }
  const chirpAt = used, joinAt = chirpAt + (chirped ? 2 * (length + padded) : 0);
  const tables = new Float64Array(joinAt + (halved ? n : 0));
  for (let i = 0; i < passes.length; i += 3) {
    const radix = passes[i], count = passes[i + 1];
    let at = passes[i + 2];
    for (let k = 0; k < radix; k++, at += 2) writeRoot(tables, at, at + 1, k, radix);
    for (let p = 0; p < count; p++) {
      for (let k = 1; k < radix; k++, at += 2) writeRoot(tables, at, at + 1, p * k, radix * count);
    }
  }
  let order = digitReversal(radices);
  if (chirped) {
    writeChirp(tables, chirpAt, length, order, transform);
    order = new Int32Array(length).map((_, j) => j);
  }
  if (halved) order.forEach((k, j) => writeRoot(tables, joinAt + 2 * j, joinAt + 2 * j + 1, k, n));
  const plan = new Int32Array(HEADER + passes.length + length);
  plan.set([length, padded, radices.length, chirpAt, halved ? joinAt : 0, HEADER + passes.length, ...passes]);
  plan.set(order, HEADER + passes.length);
  const frequencies = halved ? new Int32Array(n).map((_, j) => order[j >> 1] + (j & 1) * length) : order;
  return { plan, tables, padded, frequencies };
}
