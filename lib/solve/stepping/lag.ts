/** Takes a second solution, close to the first, through the effects that the first has had. */
import { copy } from "../../array/dense.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import type { Halt, Integrator } from "./integrator.ts";

/** An instant at which the state or the equation jumps. */
export type Jump = Pick<Halt, "t" | "passed" | "repeat">;

/** The share of a step over which a rate is measured. */
const SHARE = 1e-4;
/** The lag is looked for from this share of the step up, and then found to this many bits. */
const LEAST = 2 ** -50, BITS = 16;

/**
 * The second solution meets a zero a little sooner or later. It is moved there along the first one's rate, has the
 * effects, and is moved back along the rate after them.
 */
export class Lag {
  readonly #integrator: Integrator;
  #vectors?: Float64Array[];
  /** The lag at the latest effect, until the second solution has been moved back. */
  #lag?: number;

  constructor(integrator: Integrator) {
    this.#integrator = integrator;
  }

  /** Applies the effects of a halt to `y`. */
  pass(y: Float64Array, halt: Jump): void {
    const lag = halt.passed ? this.#toZero(y, halt) : 0;
    halt.repeat(y, lag);
    this.#lag = lag;
  }

  /** Moves `y` back to the start of the latest step, and returns true, if that step follows an effect. */
  catchUp(y: Float64Array): boolean {
    if (this.#lag === undefined) return false;
    if (this.#lag !== 0) addScaled(y, -this.#lag, 0, this.#rate(this.#integrator.from));
    this.#lag = undefined;
    return true;
  }

  #rate(t: number): Float64Array {
    const integrator = this.#integrator, { from, t: end, y, context } = integrator;
    const [rate, state] = this.#vectors ??= context.workspace.several(2, y.length);
    const other = t + SHARE * (Math.abs(t - from) < Math.abs(t - end) ? end - from : from - end);
    integrator.stateAt(rate, other);
    integrator.stateAt(state, t);
    for (let i = 0; i < rate.length; i++) rate[i] = (rate[i] - state[i]) / (other - t) || 0;
    return rate;
  }

  /** Moves `y` to its own zero, and returns how long that takes. */
  #toZero(y: Float64Array, { t, passed }: Jump): number {
    const rate = this.#rate(t), moved = this.#vectors![1], early = passed!(t, y);
    const step = (early ? -1 : 1) * (this.#integrator.t - this.#integrator.from);
    function beyond(share: number): boolean {
      copy(moved, y);
      addScaled(moved, share * step, 0, rate);
      return passed!(t + share * step, moved) !== early;
    }
    let low = 0, high = LEAST;
    for (; !beyond(high); high *= 4) {
      if (high >= 1) return 0;
      low = high;
    }
    for (let bit = 0; bit < BITS; bit++) {
      if (beyond((low + high) / 2)) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    addScaled(y, high * step, 0, rate);
    return high * step;
  }
}
