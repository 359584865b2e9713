/** The states inside a step, by the flow of the generator's polynomial. They lie on the group, and cost no evaluations. */
import type { Context } from "../../core/context.ts";
import type { Interpolant, Scheme } from "../../core/contracts.ts";
import type { LinearForm } from "../algebra/contracts.ts";
import { type Expansion, mayExpand, Stretches } from "../algebra/stretches.ts";
import { summedTerms, TermsFlow, WIDEST_ANGLE } from "./dyson_operators.ts";
import { DEGREE, type PolynomialFlow } from "./step_polynomial.ts";

/** The radians through which the state may turn in one stretch. */
const STRETCH = 3;
/** A stretch whose series cannot be summed is halved, down to this share. */
const LEAST_SHARE = 2 ** -10;

export class PolynomialInside implements Expansion {
  readonly #flow: PolynomialFlow;
  readonly #stretches: Stretches;
  #t = NaN;
  #h = NaN;
  #end = NaN;
  /** The signed length of a stretch. */
  #length = NaN;
  #from = NaN;
  #to = NaN;
  /** The state at the start of the stretch, unless the flow holds its series. */
  #start?: Float64Array;

  constructor(flow: PolynomialFlow, context: Context) {
    this.#flow = flow;
    this.#stretches = new Stretches(this, context.workspace);
  }

  /** The interpolant of the step from (t, y) to which the flow's polynomial was fitted. */
  of(t: number, h: number, y: Float64Array, end: number): Interpolant {
    this.#t = t;
    this.#h = h;
    this.#end = end;
    this.#length = h / Math.max(1, Math.ceil(this.#flow.angle(h) / STRETCH));
    return this.#stretches.of(t, h, y);
  }

  expand(from: number, y: Float64Array, wanted: number): number {
    const flow = this.#flow;
    this.#from = from;
    this.#start = undefined;
    for (let share = 1; flow.expand && mayExpand(y.length) && share >= LEAST_SHARE; share /= 2) {
      const length = share * this.#length;
      this.#to = (this.#end - from) / length < 1.001 || from + length === from ? this.#end : from + length;
      this.#narrow(this.#to);
      if (flow.expand(y)) return this.#to;
    }
    this.#start = y;
    return wanted;
  }

  evaluate(out: Float64Array, t: number): void {
    if (!this.#start) return this.#flow.evaluate!(out, (t - this.#from) / (this.#to - this.#from));
    this.#narrow(t);
    if (!this.#flow.move(out, this.#start, t - this.#from, false)) out.fill(NaN);
  }

  #narrow(to: number): void {
    this.#flow.polynomial.narrow((this.#from - this.#t) / this.#h, (to - this.#from) / this.#h, to - this.#from);
  }
}

/**
 * An interpolant for the adaptive steps of any method on a sum of large operators. One series serves all times in a
 * step, and costs fewer products than a commutator-free step does.
 */
export function termsInterpolant(form: LinearForm, context: Context): Scheme["interpolant"] {
  const items = context.settings.adaptive && mayExpand(form.start.data.length) ? summedTerms(form) : undefined;
  if (!items) return undefined;
  let flow: TermsFlow | undefined, inside: PolynomialInside | undefined;
  return (t, h, y, _, end) => {
    const { polynomial } = flow ??= new TermsFlow(form, items, context);
    for (let k = 0; k <= DEGREE; k++) flow.sample(polynomial.samples[k], t + polynomial.nodes[k] * h);
    polynomial.fit(h);
    return flow.angle(h) <= WIDEST_ANGLE
      ? (inside ??= new PolynomialInside(flow, context)).of(t, h, y, end)
      : undefined;
  };
}
