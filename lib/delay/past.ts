/** The solution so far, as a delay equation reads it. */
import type { Context } from "../core/context.ts";
import type { Sampler } from "../model/coefficient.ts";
import { PiecewisePolynomial } from "../numeric/piecewise.ts";
import { argumentCount, type DelayForm, delaySlack } from "./contracts.ts";

/** What a step needs of the times before it. */
export interface Lookback {
  /** Writes x at an earlier time. Where x jumps, `side` is 1 for the value after and −1 for the value before. */
  read(out: Float64Array, t: number, side: number): void;
  /** The same for x', if the equation reads that. */
  readSlope?(out: Float64Array, t: number, side: number): void;
  /** If the delays vary: writes the time that each reads at (t, x). */
  readonly times?: (out: Float64Array, t: number, x: Float64Array) => void;
}

const pasts = new WeakMap<Context, Past>();

/** The history, and then the polynomials of the steps. */
export class Past {
  readonly pieces: PiecewisePolynomial;
  readonly #form: DelayForm;
  readonly #first: number;
  readonly #history: Sampler;

  constructor(form: DelayForm, first: number, degree: number, context: Context) {
    this.pieces = new PiecewisePolynomial(degree);
    this.#form = form;
    this.#first = first;
    this.#history = form.history(context);
    pasts.set(context, this);
  }

  /** As in `Lookback`. The history may jump, and so may the solution where it starts and at an effect. */
  read(out: Float64Array, t: number, side: number): void {
    const first = this.#first, beside = t + side * 2 * delaySlack(first, this.#form);
    if (beside <= first) this.#history(out, beside);
    else if (this.pieces.isEmpty) this.#history(out, first);
    else this.pieces.read(out, t, t + side * 2 * delaySlack(t, this.#form));
  }

  readSlope(out: Float64Array, t: number, side: number): void {
    const beside = t + side * 2 * delaySlack(t, this.#form);
    if (beside <= this.#first || this.pieces.isEmpty) this.#form.historySlope!(out, beside);
    else this.pieces.readSlope(out, t, beside);
  }
}

/**
 * For the driver's watch on the switches of a formula: a function that gives x and then each delayed state, in one
 * array, at a time that the solve has reached. It gives nothing under a method that keeps no `Past`.
 */
export function bindArguments(
  form: DelayForm,
  context: Context,
): (t: number, x: Float64Array) => Float64Array | undefined {
  const { size } = form, z = context.workspace.floats(argumentCount(form) * size);
  const delayed = form.delays.map((_, k) => z.subarray((k + 1) * size, (k + 2) * size));
  const delays = context.workspace.copy(form.delays), update = form.varying?.bind(context);
  return (t, x) => {
    const past = pasts.get(context);
    if (!past) return undefined;
    z.set(x);
    update?.(delays, t, x);
    for (let k = 0; k < delays.length; k++) {
      if (delays[k] > 2 * delaySlack(t, form)) past.read(delayed[k], t - delays[k], 1);
      else delayed[k].set(x);
    }
    return z;
  };
}
