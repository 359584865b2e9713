import { copy } from "../../array/dense.ts";
import { LuSolver } from "../../linalg/dense/lu.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { addCompensated, compensated } from "../../core/compensation.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import { Jacobian } from "../../implicit/differences.ts";
import { type Equations, newtonIteration } from "../../implicit/newton.ts";
import { type DifferentiableProblem, withDerivatives } from "./contracts.ts";
import type { Coefficients } from "./tableau.ts";

/** Newton's matrix is dense, so beyond this many unknowns only fixed-point iteration is tried. */
const MAX_UNKNOWNS = 2048;
const RULE = { goal: Number.EPSILON, noise: 1e-11, slow: 0.3, renewals: 4, corrections: 100 };

/**
 * The stages as Zᵢ = Σ μᵢⱼ·hwⱼfⱼ, and the result as Σ βⱼ·hwⱼfⱼ. A scheme with w = b is symplectic if μᵢⱼ + μⱼᵢ = 1. Rounded
 * μ can meet that exactly, while rounded a and b cannot and make the energy drift (Antoñana, Makazaga and Murua 2017).
 */
function weightsOf({ a, b }: Pick<Coefficients, "a" | "b">) {
  const mu = a.map((row) => row.map((x, j) => x / b[j]));
  const symplectic = mu.every((row, i) => row.every((x, j) => Math.abs(x + mu[j][i] - 1) < 1e-13));
  if (!symplectic) return { mu: a, w: b.map(() => 1), beta: b };
  return {
    mu: mu.map((row, i) => row.map((x, j) => j < i ? x : j > i ? 1 - mu[j][i] : 1 / 2)),
    w: b,
    beta: b.map(() => 1),
  };
}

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
  const { mu, w, beta } = weightsOf({ a, b }), shares = workspace.several(c.length, n);
  const rule = { ...RULE, ...problem.conservative && { goal: 0 }, ...all > MAX_UNKNOWNS && { renewals: 0 } };
  const newton = newtonIteration(context, all, rule);
  let t = 0, h = 0, y = state, linear: ReturnType<typeof allocate> | undefined;

  function allocate() {
    const jacobian = new Jacobian(context, n, withDerivatives(problem, drift, context), "forward");
    const solver = new LuSolver(all, false, workspace);
    return { jacobian, solver, block: workspace.floats(n * n), blocks: workspace.floats(all * all) };
  }

  function stage(j: number): Float64Array {
    for (let k = 0; k < n; k++) state[k] = y[k] + (z[j * n + k] + y[n + k]);
    return state;
  }

  /** A singular matrix leaves fixed-point iteration until the next renewal. */
  function factor(): void {
    equations.solver = linear?.solver.factorShifted(h, linear.blocks) ? linear.solver : undefined;
  }

  const equations: Equations = {
    scale: NaN,
    residual(out) {
      for (let j = 0; j < c.length; j++) {
        const slope = slopes[j], share = shares[j], weight = h * w[j];
        drift(slope, t + c[j] * h, stage(j));
        for (let k = 0; k < n; k++) share[k] = weight * slope[k];
      }
      for (let i = 0; i < c.length; i++) {
        combine(sum, mu[i], shares);
        for (let k = 0; k < n; k++) out[i * n + k] = sum[k] - z[i * n + k];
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

  const wide: Scheme = {
    step(time, length, start, out) {
      const changed = length !== h;
      t = time, h = length, y = start;
      if (changed) factor();
      z.fill(0);
      if (!newton(equations, false)) {
        throw new StepFailure(`the implicit stages of ${name} do not converge for a step of ${h}. Shorten it`);
      }
      combine(sum, beta, shares);
      copy(out, y);
      addCompensated(out, 0, 1, sum, n);
    },
  };
  return compensated(wide, n, workspace);
}
