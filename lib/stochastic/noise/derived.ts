import { type Dense, toView } from "../../array/dense.ts";
import type { RealArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Problem, Scheme } from "../../core/contracts.ts";
import { checkProblem } from "../../solve/stepping/options.ts";
import type { StochasticProblem } from "./contracts.ts";

/** Refuses anything but a problem with noise. */
export function checkStochastic(action: string, problem: Problem): StochasticProblem {
  checkProblem(action, problem);
  if (problem.stochastic) return problem as StochasticProblem;
  throw new TypeError(`Cannot ${action}: this ${problem.kind} has no noise. Use solve()`);
}

/**
 * A problem with the times of `problem` but another real state, such as its moments or many of its paths, and the
 * scheme that steps that state. The driver thus serves them as it serves one path.
 */
export function derivedProblem(
  { kind, span, stops }: Problem,
  method: Method,
  start: Dense,
  prepare: (context: Context) => Scheme,
): Problem<RealArray> {
  const { name, order } = method, denseOutput = method.denseOutput === "linear" ? "linear" : "replay";
  return {
    kind,
    span,
    stops,
    start,
    y0: toView(start),
    stochastic: true,
    defaultMethod: () => ({ name, order, denseOutput, accepts: () => true, prepare: (_, context) => prepare(context) }),
  };
}
