/** The state that an open system tends to. */
import { checkArguments } from "../../array/arguments.ts";
import { checkPositive } from "../../array/checks.ts";
import { type Dense, denseIdentity, toView } from "../../array/dense.ts";
import type { ComplexArray } from "../../array/types.ts";
import { linearProblem } from "../../lie/linear_ode.ts";
import { denseScaled, denseSum, denseTrace, denseTranspose } from "../../linalg/dense/dense_ops.ts";
import { addScaled, fillIrregular, norm } from "../../linalg/flat/vector.ts";
import { openSpec, placeFormulas } from "../../model/definition.ts";
import type { ParameterValues } from "../../model/formula.ts";
import { checkStateSize, problemBasics } from "../../model/problem.ts";
import { rungeKutta } from "../../ode/methods/runge_kutta.ts";
import { withWorkspace, type Workspace } from "../../wasm/workspace.ts";
import { checkPeriod } from "../period.ts";
import { finalState, masterProblems } from "./master_problem.ts";
import { type Inverse, iteration, Resolvent, subtractTrace } from "./resolvent.ts";
import { Sylvester } from "./sylvester.ts";
import { effectiveGenerator, type OpenSystem, type OpenSystemSpec, readSystem } from "./system.ts";

const ACTION = "find the steady state";
/** A matrix of entries near 1 must come back from the map and its inverse to within this. A null space takes about 1. */
const RECOVERED = 1e-4;
/** The tolerance of the solves over one period, and the residual that they allow. */
const PERIOD_TOLERANCE = { rtol: 1e-11, atol: 1e-14 }, PERIOD_AIM = 1e-11;

/** An open system that is constant or periodic in time. */
export interface SteadyStateSpec<P = undefined> extends OpenSystemSpec<P> {
  /** The period of H and of the jump operators, if they depend on time. */
  period?: number;
}

function hermitianPart(data: Float64Array, n: number): Dense {
  const X = { shape: [n, n], complex: true, data };
  return denseScaled({ re: 1 / 2, im: 0 }, denseSum(X, denseTranspose(X, true)));
}

/** The ρ of unit trace with G̃ρ = −c·|0⟩⟨0|. It is refused unless G̃ is regular. */
export function fixedPoint(action: string, workspace: Workspace, inverse: Inverse, n: number): Dense {
  const [rho, probe, back] = workspace.several(3, 2 * n * n);
  probe.set(hermitianPart(fillIrregular(probe), n).data);
  addScaled(probe, n / norm(probe) - 1, 0, probe);
  inverse.apply(back, probe);
  rho[0] = -1;
  const recovered = inverse.solve(back);
  addScaled(back, -1, 0, probe);
  if ((recovered || !inverse.iterates) && !(recovered && norm(back) <= RECOVERED)) {
    throw new RangeError(
      `Cannot ${action}: the steady state is not unique, or is reached too slowly for doubles to tell. Something is ` +
        "conserved, so the end depends on the start. Add the jump that is missing, keep to one symmetry sector, or " +
        "solve lindblad() from your state",
    );
  }
  if (!recovered || !inverse.solve(rho)) {
    throw new RangeError(
      `Cannot ${action}: the iteration does not converge, so the steady state is not unique or is reached very slowly. ` +
        "Solve lindblad() over a long span",
    );
  }
  const state = hermitianPart(rho, n);
  return denseScaled({ re: 1 / denseTrace(state).re, im: 0 }, state);
}

/** Reads a system that must not depend on time, from a spec whose formulas are placed. */
export function readConstantSystem(action: string, spec: { H: unknown; jumps: unknown }, remedy: string): OpenSystem {
  const system = readSystem(action, spec, [0, 0]);
  // A function that never reads its time has no probe.
  const driven = system.listing.coefficients.find(({ dependsOn, probe }) => dependsOn.t && probe);
  if (driven) throw new TypeError(`Cannot ${action}: ${driven.name} depends on time. ${remedy}`);
  checkStateSize(action, [system.size, system.size], true);
  return system;
}

/** The inverse of Φ − 1 − c·|0⟩⟨0|·Tr for the map Φ of one period, which is preconditioned by the motion between jumps. */
function periodicInverse(workspace: Workspace, system: OpenSystem, period: number): Inverse {
  const { size: n } = system, unit = denseIdentity(n, true), problemFrom = masterProblems(system);
  const basics = problemBasics<ComplexArray>("steadyState", { y0: toView(unit), span: [0, period] });
  const drift = linearProblem({ ...basics, ...system.listing }, effectiveGenerator(system), "left", {
    explicit: () => rungeKutta(),
  });
  const U = finalState(drift, PERIOD_TOLERANCE), c = Math.max(1 - norm(U.data) ** 2 / n, 1e-6);
  const between = new Sylvester(workspace, U, true, c);
  return iteration(workspace, n, false, PERIOD_AIM)((out, x) => {
    const X = hermitianPart(x, n), size = norm(X.data) || 1;
    const image = finalState(problemFrom(basics, denseScaled({ re: 1 / size, im: 0 }, X)), PERIOD_TOLERANCE);
    out.fill(0);
    addScaled(out, size, 0, image.data);
    addScaled(out, -1, 0, x);
    subtractTrace(out, x, n, c);
  }, (out, x) => between.solve(out, x, { re: 1, im: 0 }));
}

/**
 * The density matrix that the master equation tends to from any start. With a `period` it is the one at t = 0 of the
 * cycle that it tends to.
 *
 * It takes the sparse LU of the generator where that is cheap, and otherwise GMRES, preconditioned by the motion
 * between jumps. Each iteration of that costs the cube of the number of levels, and a bright field may need hundreds.
 * With a `period`, each iteration solves one period, and a period with which the system does not repeat is refused.
 *
 * @throws {RangeError} If the state is not unique, as when something is conserved, or is approached so slowly that
 * rounding hides it.
 *
 * @example
 * ```ts
 * import { steadyState } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const rho = steadyState({ H: [[0, 0.5], [0.5, 0]], jumps: [[[0, 1], [0, 0]]] });
 * assert(Math.abs(rho.re.get(1, 1) - 1 / 3) < 1e-14);
 * ```
 */
export function steadyState<P extends ParameterValues = ParameterValues>(spec: SteadyStateSpec<P>): ComplexArray {
  checkArguments("steadyState", arguments, 1, "Write steadyState({ H, jumps })");
  const opened = placeFormulas(ACTION, spec, ["H", "jumps", "period"]);
  let system: OpenSystem;
  if (opened.period === undefined) {
    system = readConstantSystem(ACTION, opened, "Give its period, or go to a frame in which it is constant");
  } else {
    // The formulas are placed again, with the span in which their jumps are to be found.
    const span: [number, number] = [0, checkPositive(ACTION, "period", opened.period)];
    const { H, jumps, parameters } = spec;
    system = readSystem(
      ACTION,
      openSpec("steadyState", steadyState, { H, jumps, parameters, span }, ["H", "jumps", "span"]),
      span,
    );
    checkStateSize(ACTION, [system.size, system.size], true);
    checkPeriod(ACTION, system.listing.coefficients, opened.period);
  }
  return withWorkspace((workspace) => {
    const inverse = opened.period === undefined || system.listing.autonomous
      ? new Resolvent(workspace, system).onHermitian(workspace)
      : periodicInverse(workspace, system, opened.period!);
    return toView<ComplexArray>(fixedPoint(ACTION, workspace, inverse, system.size));
  });
}
