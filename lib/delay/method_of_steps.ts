import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkOptions } from "../array/checks.ts";
import { copy } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Method, Scheme } from "../core/contracts.ts";
import { defineMethod } from "../core/methods.ts";
import { Breakpoints } from "./breakpoints.ts";
import { type DelayForm, type DelayProblem, isDelayProblem } from "./contracts.ts";
import { FieldCollocation } from "./field_collocation.ts";
import { MatrixCollocation } from "./matrix_collocation.ts";
import { type Lookback, Past } from "./past.ts";
import type { Collocation } from "./step_polynomial.ts";
import { interpolantOf, VaryingScheme } from "./varying_scheme.ts";

/** The choice of a method of steps. */
export interface MethodOfStepsOptions {
  /** The number of collocation nodes in a step, from 1 to 32. Default 8. */
  stages?: number;
}

/** Under constant delays the times at which kinks come round are known ahead, and the driver ends its steps there. */
function constantScheme(form: DelayForm, first: number, { pieces }: Past, collocation: Collocation): Scheme {
  const { polynomial } = collocation, errorPower = polynomial.stages.length + 1;
  const breakpoints = new Breakpoints(form, first, errorPower);
  return {
    errorPower,
    step(t, h, y, out, error) {
      collocation.solve(t, h, y);
      copy(out, polynomial.end);
      if (error) collocation.estimate(error);
    },
    accept() {
      const { t, h, values } = polynomial;
      if (t + h === t) return;
      pieces.append(t, t + h, values);
      pieces.forget(t - form.reach);
    },
    reset(t) {
      pieces.cut(t);
      breakpoints.jump(t);
    },
    nextStop: (t) => breakpoints.after(t),
    interpolant: (t, h) => interpolantOf(pieces, [{ from: t, to: t + h, values: polynomial.values }]),
  };
}

function stepsScheme({ delayForm: form, span: [first] }: DelayProblem, stages: number, context: Context): Scheme {
  const past = new Past(form, first, stages, context);
  const collocate = (lookback: Lookback) =>
    "matrices" in form
      ? new MatrixCollocation(form, stages, 1, lookback, context)
      : new FieldCollocation(form, stages, lookback, context);
  return form.varying
    ? new VaryingScheme(form, first, past, collocate, context)
    : constantScheme(form, first, past, collocate(past));
}

/**
 * The method of steps with collocation, which is the default for delay equations. It reads delayed states from
 * the polynomials of earlier steps, ends a step wherever a kink comes round again, and holds the error to the tolerance
 * inside the steps too. Steps may be longer than the delays, and the equation may be stiff.
 *
 * The order is `stages` + 1, and the default method takes its stages from `rtol`. The nodes are Radau's for `f`, since
 * they damp stiff modes, and Gauss's for matrices, since they keep quadratic invariants. For an `f` of more than 24
 * real unknowns it finds the sparsity of ∂f/∂x, and steps stay short if the stiffness comes from a delayed term.
 *
 * Under a delay that varies, the kinks are found as roots inside a step (Guglielmi and Hairer 2008). The method also
 * follows effects, the switches of formulas, `stops`, and the samples of a signal that the history reads. A jump that
 * it is not told of costs rejected steps. Where many delays make a crowd of kinks, those beyond the second derivative
 * are left to the error control.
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
