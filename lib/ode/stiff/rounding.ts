/** The errors of a stiff step that no shorter step would lower, because doubles cause them. */
import { copy } from "../../array/dense.ts";
import { fillIrregular } from "../../linalg/flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { termSizes } from "../../implicit/jacobian/entries.ts";
import type { ShiftedSolver } from "../../implicit/pencil.ts";
import type { StiffSystem } from "../../implicit/system.ts";

/** The rounding error of an entry of f, as a share of its terms. */
const ROUNDING = 8 * Number.EPSILON;
/** A step of fewer roundings of the time than this cannot follow a transient, and may leap over it. */
const UNRESOLVED = 1e4;

/** Takes such errors out of estimates. */
export class Rounding {
  readonly #system: StiffSystem;
  readonly #solver: ShiftedSolver;
  /** The error that the rounding of the algebraic equations leaves in each unknown, if there are any. */
  readonly #floor?: Float64Array;
  readonly #work: Float64Array[];

  /** `solver` is the scheme's for a real shift. */
  constructor(workspace: Workspace, system: StiffSystem, solver: ShiftedSolver) {
    this.#system = system;
    this.#solver = solver;
    this.#work = workspace.several(2, system.size);
    if (system.mass?.constraints.size) this.#floor = workspace.floats(system.size);
  }

  /** Estimates the floor near y, once the solver has a new Jacobian. Errors may cancel, so it tries several signs. */
  gauge(y: Float64Array): void {
    const floor = this.#floor;
    if (!floor) return;
    const [terms, x] = this.#work, { mass, pencil } = this.#system;
    termSizes(terms, pencil.entries, y);
    floor.fill(0);
    for (let seed = 0; seed < 3; seed++) {
      fillIrregular(x, seed);
      for (let i = 0; i < x.length; i++) {
        let noise = 0;
        for (const [k, weight] of mass!.constraints.get(i) ?? []) noise += ROUNDING * Math.abs(weight) * terms[k];
        x[i] = seed > 0 && x[i] < 0 ? -noise : noise;
      }
      this.#solver.solve(x);
      for (let i = 0; i < x.length; i++) floor[i] = Math.max(floor[i], Math.abs(x[i]) || 0);
    }
  }

  /** Lowers each entry of a correction by the floor. */
  discount(change: Float64Array): Float64Array {
    const floor = this.#floor;
    for (let i = 0; floor && i < change.length; i++) change[i] = Math.max(0, Math.abs(change[i]) - floor[i]);
    return change;
  }

  /** Scales an error estimate as if the tolerance were wider by the floor, times the `gain` of its formula. */
  relax(error: Float64Array, gain = 1): Float64Array {
    const floor = this.#floor, { allowances } = this.#system.pencil;
    for (let i = 0; floor && i < error.length; i++) error[i] /= 1 + gain * floor[i] / allowances[i];
    return error;
  }

  /** In a step near the resolution of the time, takes the modes that die within it out of an error. */
  forgiveTransients(error: Float64Array, t: number, h: number): void {
    if (Math.abs(h) > UNRESOLVED * Number.EPSILON * Math.abs(t)) return;
    copy(this.#work[0], error);
    this.#system.subtractMass(error.fill(0), -this.#solver.re, this.#work[0]);
    this.#solver.solve(error);
  }
}
