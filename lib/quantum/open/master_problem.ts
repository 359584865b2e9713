/** The master equation of a checked system, as a linear problem. */
import { type Dense, toView } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { ComplexArray } from "../../array/types.ts";
import type { Tolerance } from "../../core/context.ts";
import type { FieldProblem, Method } from "../../core/contracts.ts";
import type { LinearProblem } from "../../lie/algebra/contracts.ts";
import { linearProblem } from "../../lie/linear_ode.ts";
import type { problemBasics } from "../../model/problem.ts";
import { rungeKutta } from "../../ode/methods/runge_kutta.ts";
import { solve } from "../../solve/solve.ts";
import { onHalfState } from "./half_state.ts";
import { masterGenerator } from "./master_generator.ts";
import type { OpenSystem } from "./system.ts";

/** What a problem has before its equation is known. */
export type Basics = ReturnType<typeof problemBasics<ComplexArray>>;

/** Forms the generator once, and gives the problem for any matrix ρ to start from. */
export function masterProblems(system: OpenSystem): (basics: Basics, rho: Dense) => LinearProblem<ComplexArray> {
  const A = masterGenerator(system);
  let method: Method<FieldProblem> | undefined;
  // Trace and symmetry are linear invariants, which Runge-Kutta methods keep at a fraction of the products.
  const explicit = () => method ??= onHalfState(rungeKutta({ scheme: "DP853" }), system);
  return (basics, rho) => {
    const whole = { ...basics, ...system.listing, start: rho, y0: toView<ComplexArray>(rho) };
    return linearProblem(whole, A, "left", { start: { ...rho, shape: [system.size ** 2] }, explicit });
  };
}

/** The state in which a problem ends. */
export function finalState(problem: LinearProblem<ComplexArray>, tolerance: Tolerance): Dense {
  return toDense(solve(problem, { ...tolerance, saveAt: [], progress: false }).final, "the state");
}
