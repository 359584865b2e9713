/**
 * The default method for M·y' = f(t, y).
 *
 * | The problem                       | Method                                                      |
 * | --------------------------------- | ----------------------------------------------------------- |
 * | with a mass                       | BDF if it is large and adaptive, and otherwise Radau        |
 * | with a `jacobian`, in fixed steps | exponential Rosenbrock, or Radau if it is too large for that |
 * | with a `jacobian`, small          | exponential Rosenbrock, and Radau once that needs many steps |
 * | a small formula, adaptive         | Taylor series, which hand stiff stretches to Radau or BDF   |
 * | any other                         | DP853, which hands stiff stretches to Radau or BDF          |
 *
 * Exponential steps are exact on a linear equation, and leap over fast waves that the others must follow.
 */
import type { Dense } from "../array/dense.ts";
import type { MethodRequest } from "../core/context.ts";
import type { FieldProblem, Method } from "../core/contracts.ts";
import { MAX_DENSE_JACOBIAN } from "../implicit/linearization.ts";
import { LARGE } from "../implicit/system.ts";
import { exponentialRosenbrock } from "./methods/rosenbrock.ts";
import { rungeKutta } from "./methods/runge_kutta.ts";
import { bdf, type ImplicitProblem, radau } from "./stiff/methods.ts";
import { switching } from "./stiff/switching.ts";
import { suitsTaylor, taylorSeries } from "./taylor/taylor_series.ts";

/** The method of the table above, for a problem without a mass. */
export function defaultOdeMethod(
  problem: FieldProblem,
  hasJacobian: boolean,
  request: MethodRequest,
): Method<FieldProblem> {
  const { length } = problem.start.data, { adaptive } = request;
  if (hasJacobian && !adaptive) return length <= MAX_DENSE_JACOBIAN ? exponentialRosenbrock() : radau();
  if (hasJacobian && length <= LARGE) return switching(exponentialRosenbrock(), false);
  return switching(adaptive && suitsTaylor(problem, request) ? taylorSeries() : rungeKutta());
}

/** The same for a problem with a mass. */
export function defaultMassMethod({ data }: Dense, { adaptive }: MethodRequest): Method<ImplicitProblem> {
  return adaptive && data.length > LARGE ? bdf() : radau();
}
