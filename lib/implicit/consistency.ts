/** Moves a state onto the algebraic equations of M·y' = f(t, y), and leaves M·y as it is. */
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { type Context, StepFailure } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { allow } from "./differences.ts";
import type { Entries } from "./jacobian/entries.ts";
import type { Mass } from "./mass.ts";
import { type Equations, newtonIteration } from "./newton.ts";
import { Pencil } from "./pencil.ts";

/** In units of the tolerance. */
const RULE = { goal: 1e-4, noise: 0.1, slow: 0.1, renewals: Infinity, corrections: 200 };
/** A sum of differenced derivatives below this share of its terms is taken as zero. */
const CANCELLED = 1e-7;
/** A correction that does not lower the next one is halved, at most so many times. */
const HALVINGS = 60;

/** What the correction needs of a system. */
export interface Constrained {
  readonly field: Field;
  readonly mass: Mass;
  /** ∂f/∂y at (t, y), given f there. */
  jacobian(t: number, y: Float64Array, value: Float64Array): Entries;
}

/** The rows of M, with wᵀJ in place of each that depends on the others. It is regular just if the index is 1. */
export function constraintMatrix(mass: Mass, jacobian: Entries): Entries {
  const { size } = mass.pattern, sums = new Map<number, [number, number]>();
  const { pattern, re } = SparseMatrix.collect(size, false, (add) => {
    for (let i = 0; i < size; i++) {
      const weights = mass.constraints.get(i), { pattern: { starts, columns }, values } = weights ? jacobian : mass;
      for (const [k, weight] of weights ?? [[i, 1]]) {
        for (let p = starts[k]; p < starts[k + 1]; p++) {
          const [sum, total] = sums.get(columns[p]) ?? [0, 0], term = weight * values[p];
          sums.set(columns[p], [sum + term, total + Math.abs(term)]);
        }
      }
      for (const [j, [sum, total]] of sums) if (!(Math.abs(sum) <= CANCELLED * total)) add(i, j, sum, 0);
      sums.clear();
    }
  }).compressed;
  return { pattern, values: re };
}

function higherIndex(t: number): RangeError {
  return new RangeError(
    `Cannot solve: at t = ${t} the algebraic equations do not determine the unknowns that have no derivative, so ` +
      "Newton's matrix is singular or the index is higher than 1. Differentiate the constraints until those unknowns " +
      "appear in them. If they do appear, start from values at which the equations have a slope",
  );
}

/** A function that corrects y in place, by Newton's iteration with the damping of Deuflhard (1974). */
export function consistency(context: Context, { field, mass, jacobian }: Constrained) {
  const n = mass.pattern.size, [value, origin, next] = context.workspace.several(3, n);
  const pencil = new Pencil(context, n), solver = pencil.solver(false), newton = newtonIteration(context, n, RULE);
  const { errorNorm } = context.settings;
  let t = 0, y = origin, started = false, ready = false;

  const equations: Equations = {
    solver,
    scale: 1,
    residual(out) {
      field(value, t, y);
      out.fill(0);
      for (const [i, weights] of mass.constraints) for (const [k, weight] of weights) out[i] += weight * value[k];
    },
    correct(change) {
      origin.set(y);
      for (let halvings = 0, share = 1;; halvings++, share /= 2) {
        for (let i = 0; i < n; i++) y[i] = origin[i] + share * change[i];
        const size = errorNorm(change, origin, y);
        if (!(share * size > 1) || halvings === HALVINGS) return size;
        equations.residual(next, 0);
        solver.solve(next);
        if (errorNorm(next, origin, y) < size) return size;
      }
    },
    renew() {
      if (!allFinite(value)) return false;
      pencil.set(constraintMatrix(mass, jacobian(t, y, value)));
      allow(pencil.allowances, y, context.settings);
      const regular = solver.shift(0, 0, 0);
      if (!regular && !started) throw higherIndex(t);
      started = true;
      return regular;
    },
  };

  return (time: number, state: Float64Array): void => {
    const given = state.slice();
    t = time, y = state;
    ready = newton(equations, !ready);
    if (ready) return;
    state.set(given);
    equations.residual(next, 0);
    // The driver names the source of values that are not finite.
    if (!allFinite(value)) return;
    const worst = next.reduce((worst, x, i) => Math.abs(x) > Math.abs(next[worst]) ? i : worst, 0);
    const miss = next[worst].toPrecision(3);
    throw new StepFailure(
      `the state is not consistent: the algebraic equation in row ${worst} of mass is missed by ${miss}, and ` +
        "Newton's iteration finds no state nearby that meets it. Start closer to one",
    );
  };
}
