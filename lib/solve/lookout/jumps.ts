/** Locates the jumps between samples of a coefficient, so that steps can end on them. */
import { timeSlack } from "../../core/schedule.ts";
import type { Feature } from "./features.ts";

/** A jump of height 1 makes sixth differences of 10, and two beside each other make 20 to 35. */
const LEAST_JUMP = 1 / 64;
/** Bisection has found a smooth rise, and no jump, once less than this share of the rise is left. */
const SMOOTH_SHARE = 0.3;
/** A coefficient that is rough all over would cost a search in each cell, so a window allows this many in vain. */
const MOST_IN_VAIN = 8;
/** The bisections that bring a cell down to rounding, unless the jump is at t = 0. */
const MOST_BISECTIONS = 64;

/** The rise over cell k that the background accounts for: the median of those around it. */
function trendAt(values: Float64Array, k: number): number {
  const rises = [];
  for (let j = Math.max(0, k - 3); j <= Math.min(values.length - 2, k + 3); j++) rises.push(values[j + 1] - values[j]);
  return rises.sort((a, b) => a - b)[rises.length >> 1];
}

/** The search in one window of samples. */
export class JumpSearch {
  /** The times of the jumps. */
  readonly found: number[] = [];
  readonly #timeOf: (k: number) => number;
  readonly #read: (t: number) => Float64Array;
  /** For each cell with a jump, how much each channel rises across it. */
  readonly #rises = new Map<number, Float64Array>();
  #inVain = 0;

  /** `read` gives a new array of all channels. */
  constructor(timeOf: (k: number) => number, read: (t: number) => Float64Array) {
    this.#timeOf = timeOf;
    this.#read = read;
  }

  /** Looks for jumps in a sharp feature of the samples `values` of one channel. */
  search(values: Float64Array, channel: number, { first, last, height }: Feature): void {
    for (let k = first; k < last && this.#inVain < MOST_IN_VAIN; k++) {
      const trend = trendAt(values, k), excess = Math.abs(values[k + 1] - values[k] - trend);
      if (!(excess > LEAST_JUMP * height) || Math.abs(this.#rises.get(k)?.[channel] ?? 0) > excess / 2) continue;
      if (!this.#bisect(values, channel, k, trend)) this.#inVain++;
    }
  }

  /** Whether a jump was found between these two samples. */
  lieIn(first: number, last: number): boolean {
    return this.#rises.keys().some((k) => k >= first && k < last);
  }

  #bisect(values: Float64Array, channel: number, k: number, trend: number): boolean {
    let a = this.#timeOf(k), b = this.#timeOf(k + 1), atA = values[k], atB = values[k + 1];
    const least = SMOOTH_SHARE * Math.abs(atB - atA - trend), direction = Math.sign(b - a);
    for (let i = 0, t = (a + b) / 2; i < MOST_BISECTIONS && t !== a && t !== b; i++, t = (a + b) / 2) {
      const value = this.#read(t)[channel];
      trend /= 2;
      const [left, right] = [Math.abs(value - atA - trend), Math.abs(atB - value - trend)];
      if (!(Math.max(left, right) > least)) return false;
      if (left > right) b = t, atB = value;
      else a = t, atA = value;
    }
    // Noise and poles leap between neighbouring times too, but they do not stay level on both sides.
    const aside = direction * Math.max(Math.abs(b - a), timeSlack(a));
    const before = this.#read(a - aside), after = this.#read(b + aside);
    if (!(Math.abs(before[channel] - atA) + Math.abs(after[channel] - atB) < least / 100)) return false;
    this.#rises.set(k, after.map((value, c) => value - before[c]));
    this.found.push(b);
    return true;
  }
}
