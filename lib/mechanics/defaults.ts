/**
 * The default method for a Hamiltonian system. Adaptive steps are never symplectic, so they take the quickest method.
 *
 * | The problem                               | Fixed steps       | Adaptive steps          |
 * | ----------------------------------------- | ----------------- | ----------------------- |
 * | with constraints                          | RATTLE of order 6 | RATTLE of order 8       |
 * | separable, and its velocity linear in p   | RKN11             | Taylor series, or DP853 |
 * | separable, with any other kinetic energy  | BM 11-6 PRK       | the same                |
 * | not separable                             | GL6               | the same                |
 */
import type { MethodRequest } from "../core/context.ts";
import type { FieldProblem, Method } from "../core/contracts.ts";
import { rungeKutta } from "../ode/methods/runge_kutta.ts";
import { suitsTaylor, taylorSeries } from "../ode/taylor/taylor_series.ts";
import { splitting } from "../splitting/methods/splitting.ts";
import type { Equations } from "./equations.ts";
import { type HamiltonianProblem, rattle } from "./rattle.ts";

/** The quickest method for adaptive steps. */
export function adaptiveMethod(problem: FieldProblem, request: MethodRequest): Method<never> {
  return suitsTaylor(problem, request) ? taylorSeries() : rungeKutta();
}

/** The method of the table above. */
export function defaultHamiltonianMethod(
  problem: HamiltonianProblem,
  { separable, linearVelocity, drivenVelocity }: Equations,
  request: MethodRequest,
): Method<never> {
  if (problem.constrained) return rattle({ order: request.adaptive ? 8 : 6 });
  if (request.adaptive) return adaptiveMethod(problem, request);
  if (!separable) return rungeKutta({ scheme: "GL6" });
  return splitting({ scheme: linearVelocity && !drivenVelocity ? "RKN11" : "BM 11-6 PRK" });
}
