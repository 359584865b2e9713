/** Where steps must end: the stops, the end of the span, and the nodes of a fixed grid. */

/** Times closer to `t` than this are the same time. It is relative, so that no unit of time is special. */
export function timeSlack(t: number): number {
  return Math.abs(t) < Infinity ? 4 * Number.EPSILON * Math.abs(t) : 0;
}

/** The span, or if it has no end, its first `length` units of time. It serves those that must look ahead. */
export function finiteSpan([first, last]: readonly number[], length = Math.max(1, Math.abs(first))): [number, number] {
  return [first, Number.isFinite(last) ? last : first + Math.sign(last) * length];
}

/** A span starts late if its times are this many times its length, and so have lost that many digits. */
const LATE = 1e4;

/** For a failure at time t: the sentences that name a late start as its likely cause, or else nothing. */
export function lateStart(span: readonly number[], t: number): string {
  const length = Math.abs((Number.isFinite(span[1]) ? span[1] : t) - span[0]);
  if (!(Math.abs(t) > LATE * length)) return "";
  return `The likely cause is rounding, since doubles near this time have a spacing of about ${
    (Number.EPSILON * Math.abs(t)).toPrecision(1)
  }. Count the time from the start of the span. If that does not help, there is another cause. `;
}

/** The time just beside `t`, on the side that `direction` points to. */
export function beside(t: number, direction: number): number {
  return t + direction * Math.max(timeSlack(t), Number.MIN_VALUE);
}

const NONE = new Float64Array(0);

/** The stops of one solve, in the order in which it meets them. */
export class Stops {
  #times: Float64Array = NONE;
  readonly #direction: number;
  #next = 0;

  constructor(times: readonly number[], direction: number) {
    this.#direction = direction;
    this.add(times);
  }

  /** Adds stops, in any order. */
  add(times: readonly number[]): void {
    if (times.length === 0) return;
    const kept = this.#times.subarray(Math.max(0, this.#next - 1)), all = new Float64Array(kept.length + times.length);
    all.set(times);
    all.set(kept, times.length);
    this.#times = this.#direction < 0 ? all.sort().reverse() : all.sort();
    this.#next = 0;
  }

  /** The first stop clearly after `t`, or ±Infinity. `t` may only move forward between calls. */
  after(t: number): number {
    const times = this.#times;
    while (this.#next < times.length && (times[this.#next] - t) * this.#direction <= timeSlack(t)) this.#next++;
    return this.#next < times.length ? times[this.#next] : this.#direction * Infinity;
  }

  /** Whether the `t` of the last call of `after` is itself a stop. */
  includes(t: number): boolean {
    return this.#next > 0 && Math.abs(this.#times[this.#next - 1] - t) <= timeSlack(t);
  }
}

/** Equal steps over a span, of which only the last may be shorter. */
export class StepGrid {
  /** The number of steps. */
  readonly count: number;
  /** The number of steps of full length. */
  readonly fullCount: number;
  /** The signed length of a full step. */
  readonly h: number;
  /** Nodes are known to about this accuracy. */
  readonly slack: number;
  readonly #first: number;
  readonly #last: number;

  constructor([first, last]: readonly [number, number], { steps, dt }: { steps?: number; dt?: number }) {
    const length = Math.abs(last - first), size = dt ?? length / steps!;
    this.#first = first;
    this.#last = last;
    this.h = Math.sign(last - first) * size;
    this.slack = timeSlack(Math.max(Math.abs(first), Math.abs(finiteSpan([first, last], 2 ** 20 * size)[1])));
    this.count = length === 0 ? 0 : steps ?? Math.max(1, Math.ceil((length - this.slack) / size));
    this.fullCount = this.count * size - length > this.slack ? this.count - 1 : this.count;
    if (this.count > 1 && size <= 2 * this.slack) {
      throw new RangeError(
        `Cannot solve: steps of ${size} are lost in the rounding of times near ${
          finiteSpan([first, last])[1]
        }. Take longer steps, or count ` +
          "the time from the start of the span",
      );
    }
  }

  /** The time after `k` steps. */
  node(k: number): number {
    return k >= this.count ? this.#last : this.#first + k * this.h;
  }

  /** The number of full steps that end no later than `t`. */
  stepsUpTo(t: number): number {
    return Math.min(this.fullCount, Math.floor((t - this.#first) / this.h + this.slack / Math.abs(this.h)));
  }
}
