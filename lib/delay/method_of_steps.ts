import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkOptions } from "../array/checks.ts";
import { PiecewisePolynomial } from "../numeric/piecewise.ts";
import type { Context } from "../core/context.ts";
import type { Method, Scheme } from "../core/contracts.ts";
import { defineMethod } from "../core/methods.ts";
import { Breakpoints } from "./breakpoints.ts";
import { Collocation, type PastReader } from "./collocation.ts";
import { type DelayProblem, delaySlack, isDelayProblem } from "./contracts.ts";

/** The choice of a method of steps. */
export interface MethodOfStepsOptions {
  /** The number of Gauss nodes in a step, from 1 to 32. Default 8. */
  stages?: number;
}

/** The past of each solve, through which the driver sees the switches of a formula of delayed states. */
export const PAST_READERS = new WeakMap<Context, PastReader>();

function stepsScheme({ delayForm: form, span: [first] }: DelayProblem, stages: number, context: Context): Scheme {
  const past = new PiecewisePolynomial(stages), history = form.history(context), slack = 2 * delaySlack(first, form);
  let from = first, to = first, started = false;
  const read: PastReader = (out, t, side) => {
    // The history may jump, and so may the solution where it starts and at an effect.
    const beside = t + side * slack;
    if (beside <= first) history(out, beside);
    else if (started) past.read(out, t, t + side * 2 * delaySlack(t, form));
    else history(out, first);
  };
  PAST_READERS.set(context, read);
  const collocation = new Collocation(form, stages, 1, read, context);
  const breakpoints = new Breakpoints(form, first, stages + 1);
  return {
    errorPower: stages + 1,
    step(t, h, y, out, error) {
      from = t;
      to = t + h;
      collocation.step(t, h, y, out);
      if (error) collocation.estimate(t, h, error);
    },
    accept() {
      if (to === from) return;
      started = true;
      past.append(from, to, collocation.values);
      past.forget(from - form.reach);
    },
    reset(t) {
      past.cut(t);
      breakpoints.jump(t);
    },
    nextStop: (t) => breakpoints.after(t),
    interpolant: () => interpolantOf(past, from, to, collocation.values.slice()),
  };
}

/** Apart from the scheme, so that a solution does not hold on to that. */
function interpolantOf(past: PiecewisePolynomial, from: number, to: number, values: Float64Array) {
  return (out: Float64Array, t: number): void => past.readPiece(out, { from, to, values }, t);
}

/**
 * The method of steps with Gauss collocation, which is the default for delay equations. It reads delayed states from
 * the polynomials of earlier steps, ends a step wherever a kink comes round again, and holds the error to the tolerance
 * inside the steps too. Steps may be longer than the delays, and A may be stiff.
 *
 * @example
 * ```ts
 * import { delayOde, methodOfSteps, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = delayOde({ A: 0, B: -1, delay: Math.PI / 2, history: Math.sin, span: [0, 20] });
 * const solution = solve(problem, { method: methodOfSteps({ stages: 12 }), rtol: 1e-12, atol: 1e-12 });
 * assert.ok(Math.abs(solution.at(17).get(0) - Math.sin(17)) < 1e-12);
 * ```
 */
export function methodOfSteps(options: MethodOfStepsOptions = {}): Method<DelayProblem> {
  checkArguments("methodOfSteps", arguments, 1);
  checkOptions("build methodOfSteps", options, ["stages"]);
  const stages = checkInteger("build methodOfSteps", "stages", options.stages ?? 8, 1, 32);
  return defineMethod("methodOfSteps", [options], {
    name: `method of steps, ${stages} stages`,
    order: stages + 1,
    denseOutput: "own",
    accepts: isDelayProblem,
    prepare: (problem, context) => stepsScheme(problem, stages, context),
  });
}
