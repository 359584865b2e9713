import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkOptions } from "../../array/checks.ts";
import type { Tolerance } from "../../core/context.ts";
import type { FieldProblem, Method, Problem } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import type { Lanes } from "../../formula/emit/instructions.ts";
import { jetCost, type Kernel, taylorKernel } from "./kernel.ts";
import { TaylorScheme } from "./taylor_scheme.ts";

/** The choices of `taylorSeries`. */
export interface TaylorOptions {
  /** The degree of the series, from 2 to 30. By default it follows from the tolerance, and is 12 with fixed steps. */
  order?: number;
}

const USUAL_ORDER = 12;
/** Below this order, the fixed cost of the many steps outweighs their cheapness. */
const LEAST_ORDER = 10;
/**
 * The most doubles in the state, and operations in a jet, for which the method is the default. Beyond, its code
 * overflows the processor's caches, and Runge-Kutta methods are quicker.
 */
const MAX_DEFAULT_STATE = 100, MAX_DEFAULT_COST = 30_000;

/** Jorba and Zou's order, at which the work for a unit of time is least. */
export function orderFor({ rtol, atol }: Tolerance): number {
  const tolerance = Math.max(rtol > 0 ? rtol : atol, Number.EPSILON);
  return Math.max(LEAST_ORDER, Math.ceil(2 - Math.log(tolerance) / 2));
}

/** The unit of time in a problem's series. It is 1 unless the span is extreme. */
export function unitFor(problem: FieldProblem): number {
  const length = Math.abs(problem.span[1] - problem.span[0]), level = Math.round(Math.log2(length) / 16 - 0.5);
  return Number.isFinite(level) && Math.abs(level - 0.5) > 2 ? 2 ** (16 * Math.max(-60, level)) : 1;
}

/** The kernel for a problem. */
export function kernelFor(problem: FieldProblem, order: number, lanes: Lanes): Kernel {
  return taylorKernel(problem.program!(), { order, unit: unitFor(problem), complex: problem.start.complex, lanes });
}

/** Whether a problem gives its right-hand side as a program, and has nothing beside it. */
function isExpandable(problem: Problem): boolean {
  return (problem as FieldProblem).program !== undefined && "field" in problem && !problem.stochastic;
}

/** Whether `taylorSeries()` is the quickest way to solve a problem that is not stiff. */
export function suitsTaylor(problem: FieldProblem, tolerance: Tolerance): boolean {
  return isExpandable(problem) && problem.start.data.length <= MAX_DEFAULT_STATE &&
    jetCost(problem.program!(), orderFor(tolerance)) <= MAX_DEFAULT_COST;
}

/**
 * The adaptive Taylor method of Jorba and Zou (2005), for any problem whose right-hand side is made of formulas. It
 * computes the derivatives of the solution exactly, to an order that suits the tolerance, in compiled code. Its series
 * also give the states between steps and the times of events. It is explicit, and keeps no structure beyond the
 * tolerance.
 *
 * The order is 12 at `rtol` 1e-8 and 20 at 1e-15, and `stats.evaluations` counts the series. A step keeps the last two
 * terms within the tolerance, and the equation is checked at its end, since those terms can vanish by chance. A step
 * ends at the first switch of the formula, however briefly its condition holds. A pulse that is made of `exp`, `tanh`,
 * `cosh`, a high power or a denominator is met down to a millionth of the span. Where the series does not exist, or the
 * solution slides along a switch, the steps are those of `rungeKutta()`.
 *
 * @example
 * ```ts
 * import { formula, ode, solve, taylorSeries } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = ode({ f: formula((t, [y]) => [-2 * t * y * y]), y0: [1], span: [0, 3] });
 * const { final } = solve(problem, { method: taylorSeries(), rtol: 1e-15, atol: 0 });
 * assert.ok(Math.abs(final.get(0) - 0.1) < 1e-15);
 * ```
 */
export function taylorSeries(options: TaylorOptions = {}): Method<FieldProblem> {
  checkArguments("taylorSeries", arguments, 1);
  checkOptions("build taylorSeries", options, ["order"]);
  const { order } = options;
  if (order !== undefined) checkInteger("build taylorSeries", "order", order, 2, 30);
  return defineMethod("taylorSeries", [options], {
    name: order ? `Taylor series of order ${order}` : "Taylor series",
    order: order ?? USUAL_ORDER,
    needs: "a right-hand side that is written with formula()",
    accepts: isExpandable,
    prepare(problem, context) {
      const { settings } = context, chosen = order ?? (settings.adaptive ? orderFor(settings) : USUAL_ORDER);
      return new TaylorScheme(problem, kernelFor(problem, chosen, 1), context);
    },
  });
}
