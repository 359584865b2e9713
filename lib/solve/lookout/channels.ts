import type { Context } from "../../core/context.ts";
import type { Description, Probe } from "../../core/contracts.ts";

/** Longer values are summed into this many channels. */
const MOST_CHANNELS = 64;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** A coefficient as a few real functions of time, with the state held still. */
export class Channels {
  readonly description: Description;
  /** The number of channels, which is known after the first reading. */
  count = 0;
  readonly #context: Context;
  #probe?: Probe;

  constructor(description: Description, context: Context) {
    this.description = description;
    this.#context = context;
  }

  /** Whether it is known to be constant from time t on. */
  isSettled(t: number): boolean {
    return t >= (this.description.settledAt ?? Infinity);
  }

  /** Room for the readings at this many times. Reading k of channel c stands at `c * times + k`. */
  roomFor(times: number, t: number, y: Float64Array, h: number): Float64Array {
    this.count ||= Math.min(this.#valueAt(t, y, h)?.length ?? 0, MOST_CHANNELS);
    return new Float64Array(this.count * times);
  }

  /** Writes reading `k` to an array from `roomFor`. It is NaN where the coefficient throws. `h` is as in `Probe`. */
  read(room: Float64Array, k: number, t: number, y: Float64Array, h: number): void {
    const value = this.#valueAt(t, y, h), { count } = this, times = room.length / count;
    for (let c = 0; c < count; c++) room[c * times + k] = value ? value[c] : NaN;
    if (!value) return;
    // Unequal weights keep the entries of a symmetric value from cancelling.
    for (let i = count; i < value.length; i++) room[i % count * times + k] += (1 + i * GOLDEN % 1) * value[i];
  }

  /**
   * The solve may end before `t`, or reach it in another state, so a failure there is left for the steps to meet. One
   * that does not repeat would be lost that way, and is thrown.
   */
  #valueAt(t: number, y: Float64Array, h: number): Float64Array | undefined {
    const probe = this.#probe ??= this.description.probe!(this.#context);
    try {
      if (!this.description.factors) this.#context.stats.evaluations++;
      return probe(t, y, h);
    } catch (error) {
      try {
        probe(t, y, h);
      } catch {
        return undefined;
      }
      throw error;
    }
  }
}
