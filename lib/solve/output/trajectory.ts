import { describeShape, doublesOf, realView, sizeOf } from "../../array/dense.ts";
import { complexPair } from "../../array/print.ts";
import type { NumericArray, RealArray } from "../../array/types.ts";
import type { Layout } from "../../model/user_function.ts";

/** The most doubles that a solution may hold: 1 GiB. */
const MAX_SAVED = 2 ** 27;

/** Refuses to save `rows` arrays of this layout if they pass `MAX_SAVED`. Returns the most that would fit. */
export function checkRoom(rows: number, { shape, complex }: Layout): number {
  const most = Math.floor(MAX_SAVED / (1 + doublesOf({ shape, complex })));
  if (rows <= most) return most;
  throw new RangeError(
    `Cannot solve: saving ${rows} states, each ${describeShape(shape)}, passes the limit of 1 GiB. ` +
      "Save fewer times with `saveAt`, or less of each state with `observe`",
  );
}

const NONE = new Float64Array(0);

function resized(array: Float64Array, length: number): Float64Array {
  const result = new Float64Array(length);
  if (array.length > 0) result.set(array);
  return result;
}

/** From this many doubles, a view costs less than a loop. */
const LONG = 64;

function copyRange(to: Float64Array, at: number, from: Float64Array, first: number, count: number): void {
  if (count >= LONG) to.set(from.subarray(first, first + count), at);
  else for (let i = 0; i < count; i++) to[at + i] = from[first + i];
}

/** A growing list of times, each with an array of one layout. */
export class Trajectory {
  readonly layout: Layout;
  count = 0;
  times: Float64Array = NONE;
  readonly #size: number;
  #re: Float64Array = this.times;
  #im: Float64Array = this.times;

  /** Makes room for `expected` rows, or refuses them at once. More may be added later. */
  constructor(layout: Layout, expected: number) {
    this.layout = layout;
    this.#size = sizeOf(layout.shape);
    this.#reserve(expected, expected);
  }

  /** Appends the planar `values` from index `first` on. */
  push(t: number, values: Float64Array, first = 0): void {
    if (this.count === this.times.length) this.#reserve(this.count + 1, 2 * this.count + 1);
    const size = this.#size, at = this.count * size, re = this.#re, im = this.#im;
    copyRange(re, at, values, first, size);
    if (this.layout.complex) copyRange(im, at, values, first + size, size);
    this.times[this.count++] = t;
  }

  /** Appends `count` rows, each of a time and then planar values. */
  pushRows(rows: Float64Array, count: number): void {
    if (this.count + count > this.times.length) this.#reserve(this.count + count + 1, 2 * this.count + count + 1);
    const width = 1 + this.#size * (this.layout.complex ? 2 : 1);
    for (let k = 0; k < count; k++) this.push(rows[k * width], rows, k * width + 1);
  }

  /** Writes row `k` to planar `out`. */
  read(out: Float64Array, k: number): void {
    const size = this.#size;
    out.set(this.#re.subarray(k * size, (k + 1) * size));
    if (this.layout.complex) out.set(this.#im.subarray(k * size, (k + 1) * size), size);
  }

  /** The times and the rows, as views that share this list's storage. */
  views(): { t: RealArray; y: NumericArray } {
    const view = (data: Float64Array) =>
      realView(data.subarray(0, this.count * this.#size), [this.count, ...this.layout.shape]);
    return {
      t: realView(this.times.subarray(0, this.count)),
      y: this.layout.complex ? complexPair(view(this.#re), view(this.#im)) : view(this.#re),
    };
  }

  #reserve(needed: number, wished: number): void {
    const rows = Math.min(wished, checkRoom(needed, this.layout));
    this.times = resized(this.times, rows);
    this.#re = resized(this.#re, rows * this.#size);
    if (this.layout.complex) this.#im = resized(this.#im, rows * this.#size);
  }
}
