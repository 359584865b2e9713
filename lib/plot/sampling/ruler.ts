import type { Axis } from "../chart.ts";

/** Measures differences as shares of what an axis shows, which grows with the values seen unless it is fixed. */
export class Ruler {
  #low = Infinity;
  #high = -Infinity;

  constructor(readonly axis: Pick<Axis, "log" | "range">) {
    if (axis.range) [this.#low, this.#high] = axis.range;
  }

  see(value: number): void {
    if (this.axis.range || !Number.isFinite(value) || (this.axis.log && value <= 0)) return;
    this.#low = Math.min(this.#low, value);
    this.#high = Math.max(this.#high, value);
  }

  /** How far `guess` is from `value`. On a log axis a dip counts against `nearby`, or it would be followed for ever. */
  error(value: number, guess: number, nearby: () => number): number {
    if (!Number.isFinite(value + guess)) return Number.isFinite(value) === Number.isFinite(guess) ? 0 : 1;
    const low = this.#low, high = this.#high, size = Math.max(Math.abs(value), Math.abs(guess));
    if (!(low <= high)) return 0;
    const length = this.axis.log
      ? Math.max(size, low, nearby()) * Math.log(high / low)
      : Math.max(high - low, low - value, value - high);
    // Rounding errors are not worth resolving, even where the axis shows nothing else.
    return Math.min(1, Math.abs(value - guess) / Math.max(length, 1e-9 * size)) || 0;
  }
}
