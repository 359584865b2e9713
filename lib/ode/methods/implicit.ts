import { LuSolver } from "../../linalg/dense/lu.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import { Jacobian } from "../../implicit/differences.ts";
import { type Equations, newtonIteration } from "../../implicit/newton.ts";
import { type DifferentiableProblem, withDerivatives } from "./contracts.ts";
import type { Coefficients } from "./tableau.ts";

/** Newton's matrix is dense, so beyond this many unknowns only fixed-point iteration is tried. */
const MAX_UNKNOWNS = 2048;
const RULE = { goal: Number.EPSILON, noise: 1e-11, slow: 0.3, renewals: 4, sweeps: 100 };

/**
 * An implicit Runge-Kutta scheme. It solves Zᵢ = h Σ aᵢⱼ f(t + cⱼh, y + Zⱼ) to rounding, since quadratic invariants
 * hold only then: by fixed-point iteration while that is quick, and otherwise by Newton's.
 */
export function implicitScheme(
  { a, b, c, name }: Coefficients,
  problem: DifferentiableProblem,
  context: Context,
): Scheme {
  const { workspace } = context, drift = problem.field(context), n = problem.start.data.length, all = c.length * n;
  const z = workspace.floats(all), [state, sum, ...slopes] = workspace.several(2 + c.length, n);
  const newton = newtonIteration(context, all, all > MAX_UNKNOWNS ? { ...RULE, renewals: 0 } : RULE);
  let t = 0, h = 0, y = state, linear: ReturnType<typeof allocate> | undefined;

  function allocate() {
    const jacobian = new Jacobian(context, n, withDerivatives(problem, drift, context), "forward");
    const solver = new LuSolver(all, false, workspace);
    return { jacobian, solver, block: workspace.floats(n * n), blocks: workspace.floats(all * all) };
  }

  function stage(j: number): Float64Array {
    for (let k = 0; k < n; k++) state[k] = y[k] + z[j * n + k];
    return state;
  }

  /** A singular matrix leaves fixed-point iteration until the next renewal. */
  function factor(): void {
    equations.solver = linear?.solver.factorShifted(h, linear.blocks) ? linear.solver : undefined;
  }

  const equations: Equations = {
    scale: NaN,
    residual(out) {
      for (let j = 0; j < c.length; j++) drift(slopes[j], t + c[j] * h, stage(j));
      for (let i = 0; i < c.length; i++) {
        combine(sum, a[i], slopes);
        for (let k = 0; k < n; k++) out[i * n + k] = h * sum[k] - z[i * n + k];
      }
    },
    correct(change) {
      for (let k = 0; k < all; k++) z[k] += change[k];
      equations.scale = Math.max(largestMagnitude(y), largestMagnitude(z));
      return largestMagnitude(change);
    },
    /** Newton's matrix has the blocks δᵢⱼI − h·aᵢⱼJⱼ. */
    renew() {
      const { jacobian, block, blocks } = linear ??= allocate();
      for (let j = 0; j < c.length; j++) {
        jacobian.compute(block, t + c[j] * h, h, stage(j), slopes[j]);
        for (let row = 0; row < all; row++) {
          const weight = a[Math.floor(row / n)][j];
          for (let k = 0; k < n; k++) blocks[row * all + j * n + k] = weight * block[row % n * n + k];
        }
      }
      factor();
      return true;
    },
    retreat: () => z.fill(0),
  };

  return {
    step(time, length, start, out) {
      const changed = length !== h;
      t = time, h = length, y = start;
      if (changed) factor();
      z.fill(0);
      if (!newton(equations, false)) {
        throw new StepFailure(`the implicit stages of ${name} do not converge for a step of ${h}. Shorten it`);
      }
      combine(out, b, slopes);
      for (let k = 0; k < n; k++) out[k] = y[k] + h * out[k];
    },
  };
}
