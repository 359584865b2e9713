import { checkArguments } from "../array/arguments.ts";
import { copy } from "../array/dense.ts";
import type { RealArray } from "../array/types.ts";
import { addCompensated, compensated } from "../core/compensation.ts";
import { type Context, StepFailure } from "../core/context.ts";
import type { Field, FieldProblem, Method, Scheme } from "../core/contracts.ts";
import { defineMethod } from "../core/methods.ts";
import { compile } from "../formula/emit/compile.ts";
import { type Equations, newtonIteration } from "../implicit/newton.ts";
import type { SplitProblem } from "../splitting/methods/contracts.ts";
import { LatestForce } from "../splitting/methods/drift_kick.ts";
import { splittingTable } from "../splitting/methods/table.ts";
import { type CompositionOptions, readComposition } from "./compositions.ts";
import type { Constraints } from "./constraints.ts";

/** @internal What RATTLE needs of a problem. */
export interface ConstrainedForm {
  readonly constraints: Constraints;
  /** As in `Constraints.examine`, at the start. */
  readonly reach: number;
  /** Whether the force does not depend on p, nor the velocity on q. */
  readonly separable: boolean;
  /** Prepares −∂H/∂q for one solve. */
  force(context: Context): Field;
}

/** A Hamiltonian system, whose state is the positions and then the momenta. It has parts only if it is separable. */
export interface HamiltonianProblem extends FieldProblem<RealArray>, SplitProblem<RealArray> {
  /** @internal As in `DifferentiableProblem`. */
  readonly conservative: true;
  /** @internal Set if it has constraints. */
  readonly constrained?: ConstrainedForm;
}

/** The iteration for a separable system is Newton's, so what is left after so small a correction is below rounding. */
const QUADRATIC = { goal: 1e-12, noise: 1e-12, slow: 1, renewals: 0, corrections: 30 };
const LINEAR = { ...QUADRATIC, goal: Number.EPSILON / 4, corrections: 100 };

/** Steps on wide states, each made of steps of RATTLE with the lengths `weights`. */
function rattleScheme(weights: readonly number[], problem: HamiltonianProblem, context: Context): Scheme {
  const { constraints, reach, separable, force: bindForce } = problem.constrained!, { workspace } = context;
  const n = problem.start.data.length / 2;
  const { packed } = problem.definition!;
  const iterations = constraints.iterations.map(compile);
  const [x, next] = workspace.several(2, 2 * n + constraints.count), times = workspace.floats(3);
  const force = bindForce(context), latest = new LatestForce(force, n, context);
  const trial = workspace.floats(2 * n), pull = workspace.floats(n);
  const iterate = newtonIteration(context, x.length, separable ? QUADRATIC : LINEAR);
  let y = trial, half = 0;

  /** The first half moves q onto the constraints, and the second turns p along them. Each is judged by those entries. */
  const equations: Equations = {
    scale: NaN,
    residual(_, round) {
      if (separable && round === 0) copy(pull, latest.at(times[half], y));
      if (!separable && (round === 0 || half === 0)) {
        for (let i = 0; i < 2 * n; i++) trial[i] = i < n ? y[i] : y[i] + x[i];
        force(pull, times[half], trial);
      }
      iterations[half](next, times, y, pull, x, packed);
    },
    correct() {
      let size = 0, scale = half === 0 ? reach : 0;
      for (let k = 0, i = half * n; k < n; k++, i++) {
        size = Math.max(size, Math.abs(next[i] - x[i]));
        scale = Math.max(scale, Math.abs(y[i]), Math.abs(next[i]), half * Math.abs(times[2] * pull[k]));
      }
      copy(x, next);
      equations.scale = scale;
      return size;
    },
    renew: () => false,
  };

  return {
    missesJumps: true,
    step(t, h, start, out) {
      copy(y = out, start);
      for (let j = 0, done = 0; j < weights.length; j++) {
        times[0] = context.inside(t + done * h);
        times[1] = context.inside(t + (done += weights[j]) * h);
        times[2] = weights[j] * h;
        for (half = 0; half < 2; half++) {
          x.fill(0);
          if (!iterate(equations, false)) {
            throw new StepFailure(`RATTLE finds no way back to the constraints in a step of ${h}. Shorten it`);
          }
          addCompensated(y, 0, 1, x, 2 * n);
        }
      }
    },
    restart: () => latest.forget(),
    settle(t, state) {
      const { flaw } = constraints.examine(t, state, packed);
      if (flaw) throw new StepFailure(`the state is put off the constraints: ${flaw}`);
    },
  };
}

/**
 * RATTLE (Andersen 1983) for a `hamiltonianOde` with `constraints`, in the form of Jay (1996) for any H, and its
 * compositions. With fixed steps it is symplectic and symmetric. Positions and velocities stay on the constraints to
 * rounding, also with adaptive steps and between steps.
 *
 * The start, and the result of an effect, must meet the constraints and be tangent to them to eight digits. The
 * gradients of the constraints must be independent, and ∂²H/∂p² should be definite. The linear systems are compiled,
 * which suits up to some thousands of constraints if each touches few others. `rungeKutta` and `taylorSeries` hold only
 * the second derivative of the constraints at zero, and so drift off them.
 *
 * @example
 * ```ts
 * import { formula, hamiltonianOde, rattle, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const pendulum = hamiltonianOde({
 *   H: formula((_, [, y], [px, py]) => (px * px + py * py) / 2 + y),
 *   constraints: formula(([x, y]) => [x * x + y * y - 1]),
 *   q0: [1, 0],
 *   p0: [0, 0],
 *   span: [0, 100],
 * });
 * const { final } = solve(pendulum, { method: rattle({ order: 4 }), dt: 0.1 });
 * assert.ok(Math.abs(Math.hypot(final.get(0), final.get(1)) - 1) < 1e-15);
 * ```
 */
export function rattle(options: CompositionOptions = {}): Method<HamiltonianProblem> {
  checkArguments("rattle", arguments, 1);
  const { scheme, order, name } = readComposition("rattle", "RATTLE", options);
  return defineMethod("rattle", [options], {
    name,
    order,
    needs: "a hamiltonianOde with `constraints`",
    accepts: (problem) => "constrained" in problem,
    prepare(problem, context) {
      const wide = rattleScheme(splittingTable(scheme).b as number[], problem, context);
      return compensated(wide, problem.start.data.length, context.workspace);
    },
  });
}
