/**
 * Keeps the leading digits of entries that sink below the default `atol`. A population of 1e-20 may grow back, and the
 * time of its return hangs on those digits. Whether it will cannot be known, so the effort is bounded.
 */
import type { Tolerance } from "../../core/context.ts";
import { euclideanNorm } from "../../linalg/flat/norms.ts";
import type { Position } from "./position.ts";

/** A small entry may have a relative error of this many `rtol` in one step, but of no more than `LOOSEST`. */
const SLACK = 100, LOOSEST = 1e-5;
/** The tries that small entries may decide, beside one for each try that they did not. */
const SPARE_TRIES = 1500;
/**
 * An entry that needs steps below this share of the span is taken for a stiff transient, and let go. A few such tries
 * are allowed, for a method that starts at a low order.
 */
const SHORTEST = 1e-4, SPARE_SHORT_TRIES = 40;
/** Entries below this are let go. */
export const DEEPEST = 1e-50;

/** The relative tolerance of a small entry. */
export function smallRtol(rtol: number): number {
  return Math.min(SLACK * rtol, LOOSEST);
}

/** The watch over the entries of one solve. A complex state counts as one entry, since amplitudes trade their sizes. */
export class TroughWatch {
  readonly #relative: number;
  /** Above this size, the tolerance itself keeps an entry's digits. */
  readonly #small: number;
  readonly #complex: boolean;
  /** Set for entries that have no digits to keep, until they are large again. */
  readonly #lost: Uint8Array;
  #spare = SPARE_TRIES;
  #spareShort = SPARE_SHORT_TRIES;

  constructor({ rtol, atol }: Tolerance, length: number, complex: boolean) {
    this.#relative = smallRtol(rtol);
    this.#small = this.#relative > 0 ? atol / this.#relative : 0;
    this.#complex = complex;
    this.#lost = new Uint8Array(complex ? 1 : length);
  }

  /** Whether a state has a small entry with digits to keep. */
  concerns(y: Float64Array): boolean {
    const isKept = (size: number, i: number) => size < this.#small && size > DEEPEST && !this.#lost[i];
    return this.#complex ? isKept(euclideanNorm(y), 0) : y.some((entry, i) => isKept(Math.abs(entry), i));
  }

  /** The `size` of a step's error in tolerances, raised to that of the worst small entry. */
  judge({ y, length }: Position, h: number, next: Float64Array, error: Float64Array, size: number): number {
    const short = Math.abs(h) < SHORTEST * length, worst = this.measure(error, y, next, short && this.#spareShort <= 0);
    this.#spare += worst > size ? -1 : 1;
    if (short && worst > size) this.#spareShort--;
    return Math.max(size, worst);
  }

  /** The largest error of a small entry, over what keeps its digits. If `lenient`, those that fail are let go. */
  measure(error: Float64Array, y: Float64Array, next: Float64Array, lenient = false): number {
    lenient ||= this.#spare <= 0;
    if (this.#complex) return this.#excess(0, euclideanNorm(error), euclideanNorm(y), euclideanNorm(next), lenient);
    let worst = 0;
    for (let i = 0; i < y.length; i++) {
      const excess = this.#excess(i, Math.abs(error[i]), Math.abs(y[i]), Math.abs(next[i]), lenient);
      if (excess > worst) worst = excess;
    }
    return worst;
  }

  /** The error of entry i over what keeps its digits, or 0 if it is large or lost. */
  #excess(i: number, error: number, before: number, after: number, lenient: boolean): number {
    if (before >= this.#small) return this.#lost[i] = 0;
    const excess = error / (this.#relative * (before > after ? before : after));
    if (before <= DEEPEST || (lenient && excess > 1)) this.#lost[i] = 1;
    return this.#lost[i] || lenient ? 0 : excess;
  }
}
