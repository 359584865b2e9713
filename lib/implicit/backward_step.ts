import { LuSolver } from "../linalg/dense/lu.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { type DifferentiableField, Jacobian } from "./differences.ts";
import { type Equations, newtonIteration } from "./newton.ts";

/** An iteration ends when its correction is this small, relative to the state. */
export const IMPLICIT_TOLERANCE = 1e-11;
/** The most corrections in one step. */
export const MAX_CORRECTIONS = 60;
const RULE = { goal: 0, noise: IMPLICIT_TOLERANCE, slow: 0.1, renewals: Infinity, corrections: MAX_CORRECTIONS };

/** The failure of an implicit step that ends at time `t`. */
export function noConvergence(t: number): StepFailure {
  return new StepFailure(`the implicit equation at t = ${t} does not converge. Take shorter steps`);
}

/** Solves x = base + c·f(t, x) in place, from a guess. It keeps nothing, so paths cannot affect each other. */
export function backwardStep(context: Context, field: DifferentiableField, base: Float64Array) {
  const { workspace } = context, n = base.length, value = workspace.floats(n), a = workspace.floats(n * n);
  const jacobian = new Jacobian(context, n, field, "forward"), newton = newtonIteration(context, n, RULE);
  const solver = new LuSolver(n, false, workspace);
  let x = base, t = 0, c = 0;
  const equations: Equations = {
    solver,
    scale: NaN,
    residual(out) {
      field.drift(value, t, x);
      for (let i = 0; i < n; i++) out[i] = base[i] + c * value[i] - x[i];
    },
    correct(change) {
      let settled = true;
      for (let i = 0; i < n; i++) {
        x[i] += change[i];
        settled &&= Math.abs(change[i]) <= IMPLICIT_TOLERANCE * (Math.abs(x[i]) + Math.abs(base[i]));
      }
      equations.scale = largestMagnitude(x);
      return settled ? 0 : largestMagnitude(change);
    },
    renew() {
      jacobian.compute(a, t, c, x, value);
      return solver.factorShifted(c, a);
    },
  };
  return (guess: Float64Array, time: number, weight: number): void => {
    x = guess, t = time, c = weight;
    if (newton(equations, true)) return;
    if (allFinite(value) && allFinite(base)) throw noConvergence(t);
    // Values that are not finite go to the driver, which finds their source.
    x.fill(NaN);
  };
}
