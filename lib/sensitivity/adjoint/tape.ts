/** The states of a stretch of the forward solve, as a polynomial for each step. */
import { originOf } from "../../core/methods.ts";
import { barycentricBasis, chebyshevPoints } from "../../numeric/chebyshev_points.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { orderFor } from "../../ode/taylor/taylor_series.ts";
import type { Integrator } from "../../solve/stepping/integrator.ts";

/** The degree of the interpolants of the Runge-Kutta and BDF methods is at most this. */
const DEGREE = 7;
/** Where steps have shrunk by this factor, something short happens that the backward steps must not pass over. */
const DIP = 4;

/** A leg ends on a switch, so its ends are read this share of a step inside, where the leg's own modes hold. */
const INSIDE = 1e-10;

interface Piece {
  readonly from: number;
  readonly to: number;
  /** The states at its Chebyshev points. */
  readonly states: Float64Array[];
}

export class Tape {
  /** The number of doubles that it holds. */
  doubles = 0;
  readonly #pieces: Piece[] = [];
  #weights = new Float64Array(0);
  #latest = 0;

  /** Adds the integrator's latest step, up to the time `to`. */
  record(integrator: Integrator, to: number): void {
    const { from, y: { length }, method, context } = integrator;
    if (to === from) return;
    const degree = originOf(method)?.builder === "taylorSeries"
      ? Math.max(method.order, orderFor(context.settings))
      : DEGREE;
    const all = new Float64Array((degree + 1) * length);
    const states = chebyshevPoints(degree).map((share, k) => {
      const state = all.subarray(k * length, (k + 1) * length);
      integrator.stateAt(state, k === degree ? to : from + share * (to - from));
      return state;
    });
    this.#pieces.push({ from, to, states });
    // A view costs as much memory as a dozen doubles.
    this.doubles += all.length + 12 * states.length;
  }

  /** The times at which the steps were shortest, wherever they had been much longer before or after. */
  get dips(): number[] {
    const lengths = this.#pieces.map(({ from, to }) => Math.abs(to - from)), times: number[] = [];
    for (let k = lengths.length - 2, longest = lengths[k + 1]; k > 0; k--) {
      const least = lengths[k] <= lengths[k - 1] && lengths[k] <= lengths[k + 1];
      if (least && DIP * lengths[k] < longest) times.push(this.#pieces[k].to), longest = 0;
      longest = Math.max(longest, lengths[k]);
    }
    return times;
  }

  /** Writes the state at time t. It is quick if the time read before was near. */
  read(out: Float64Array, t: number): void {
    const pieces = this.#pieces, direction = Math.sign(pieces[0].to - pieces[0].from);
    let k = this.#latest;
    while (k > 0 && (t - pieces[k].from) * direction < 0) k--;
    while (k + 1 < pieces.length && (t - pieces[k].to) * direction > 0) k++;
    const { from, to, states } = pieces[this.#latest = k];
    if (this.#weights.length !== states.length) this.#weights = new Float64Array(states.length);
    const share = Math.max(
      k === 0 ? INSIDE : 0,
      Math.min(k + 1 === pieces.length ? 1 - INSIDE : 1, (t - from) / (to - from)),
    );
    combine(out, barycentricBasis(this.#weights, chebyshevPoints(states.length - 1), share), states);
  }
}
