/** The default method for y' = f(t, y). */
import type { FieldProblem, Method } from "../core/contracts.ts";
import { exponentialRosenbrock } from "./methods/rosenbrock.ts";
import { rungeKutta } from "./methods/runge_kutta.ts";

/** Dormand and Prince's 8(5,3), unless a Jacobian is given, which is taken as a sign that the equation is stiff. */
export function defaultOdeMethod(hasJacobian: boolean): Method<FieldProblem> {
  return hasJacobian ? exponentialRosenbrock() : rungeKutta();
}
