/** Notices events that come ever faster and never get past some time, as the bounces of a ball do. */
import { StepFailure } from "../../core/context.ts";

/** Events may be piling up once the time between two is below this share of the longest so far. */
const SHRUNK = 1e-3;
/** Then this share of the time is too close to tell them apart. */
const CLOSE = 2 ** 12 * Number.EPSILON;

/** The history of one condition with an effect. */
export class Rhythm {
  readonly #name: string;
  #latest = NaN;
  #gap = NaN;
  #longest = 0;
  /** The side from which it last reached zero, until it has left zero again. */
  #cameFrom = 0;
  #bounced = false;

  constructor(name: string) {
    this.#name = name;
  }

  /** The condition has fired at time `t`, coming from `side`. */
  fire(t: number, side: number): void {
    const gap = this.#gap = Math.abs(t - this.#latest);
    if (gap > this.#longest) this.#longest = gap;
    this.#latest = t;
    this.#cameFrom = side;
    if (gap < SHRUNK * this.#longest && gap < CLOSE * (Math.abs(t) + this.#longest)) throw this.#failure();
  }

  /** The condition has left zero. If it used to bounce and goes through, its last bounce was lost in rounding. */
  leave(side: number): void {
    if (this.#cameFrom === 0) return;
    const bounced = side === this.#cameFrom;
    if (this.#bounced && !bounced && this.#gap < SHRUNK * this.#longest) throw this.#failure();
    this.#bounced = bounced;
    this.#cameFrom = 0;
  }

  #failure(): StepFailure {
    return new StepFailure(
      `the events of ${this.#name} pile up here, and the last two were ${this.#gap.toPrecision(2)} apart. End the ` +
        "solve before that with `terminal: n`, or let the effect bring the motion to rest",
    );
  }
}
