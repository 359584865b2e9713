/** Solves the equations of a stiff step, and decides when the Jacobian is renewed. */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import { allow } from "../../implicit/differences.ts";
import { type Equations, type LinearSolver, newtonIteration, type NewtonRule } from "../../implicit/newton.ts";
import type { StiffSystem } from "../../implicit/system.ts";

/** The equations of one step, M·u' = f(t, u) at some nodes of a polynomial u. The last node is the step's end. */
export interface StepEquations extends LinearSolver {
  /** The state at the end, by the present iterate. */
  readonly end: Float64Array;
  /** Goes to the first guess. */
  guess(adaptive: boolean): void;
  /** Prepares `solve` for the latest Jacobian. Returns false if Newton's matrix is singular. */
  factor(): boolean;
  /** Writes f − M·u' at each node. */
  residual(out: Float64Array): void;
  /** Adds `change` to the unknowns. Returns an array like a state, with the largest change of each entry. */
  correct(change: Float64Array): Float64Array;
}

/** How a method wants its equations solved. */
export interface CorrectorOptions {
  readonly nodes: number;
  /** The error that the iteration may leave, in units of the tolerance, and its most corrections. */
  readonly goal: number;
  readonly sweeps: number;
  /** After a step whose corrections fell more slowly than this, the Jacobian is renewed. */
  readonly slow: number;
}

/** A step without an error estimate cannot be shortened. It is solved to rounding, with renewals on the way. */
const TO_ROUNDING = { goal: 4 * Number.EPSILON, noise: 1e-9, slow: 0.3, renewals: 30, sweeps: 100 };
/** A residual that one correction changes by less than this share has not been reached by it. */
const UNMOVED = 0.01;

/** Newton's iteration for one scheme. It keeps the Jacobian from step to step, for as long as that converges well. */
export class Corrector implements Equations {
  readonly solver: StepEquations;
  scale = 1;
  rate = 0;
  /** Whether the last step that was tried could not be solved. */
  failed = false;
  readonly #context: Context;
  readonly #system: StiffSystem;
  readonly #options: CorrectorOptions;
  readonly #newton: ReturnType<typeof newtonIteration>;
  /** The rules for an old and for a fresh Jacobian. Only with a fresh one can small corrections be trusted as noise. */
  readonly #rules: NewtonRule[];
  /** The residual at the end, before the last correction. */
  readonly #before: Float64Array;
  /** Whether the Jacobian is to be renewed, and whether it is from the start of this step. */
  #due = true;
  #fresh = false;
  #stalled = false;
  #adaptive = true;
  #rounding = 0;
  #t = 0;
  #h = 0;
  #y: Float64Array;

  constructor(context: Context, system: StiffSystem, equations: StepEquations, options: CorrectorOptions) {
    const n = equations.end.length;
    this.solver = equations;
    this.#context = context;
    this.#system = system;
    this.#options = options;
    this.#rules = [0, 0.1 / options.goal].map((noise) => (
      { goal: 1, noise, slow: 1, renewals: 0, sweeps: options.sweeps, foresees: true }
    ));
    this.#newton = newtonIteration(context, options.nodes * n, TO_ROUNDING);
    this.#y = this.#before = context.workspace.floats(n);
  }

  /** Whether the next step will have a new Jacobian, and so new factors whatever its length. */
  get renews(): boolean {
    return this.#due || this.rate > this.#options.slow;
  }

  /** Solves the step from (t, y), or throws a `StepFailure`. */
  solve(t: number, h: number, y: Float64Array, adaptive: boolean): void {
    const system = this.#system, equations = this.solver;
    this.#t = t, this.#h = h, this.#y = y, this.#adaptive = adaptive;
    this.#rounding = 4 * Number.EPSILON * this.#context.settings.errorNorm(y, y, y);
    if (this.#due) this.#linearize();
    else allow(system.pencil.allowances, y, this.#context.settings);
    for (let atEnd = false;;) {
      equations.guess(adaptive);
      const regular = equations.factor(), rule = adaptive ? this.#rules[Number(this.#fresh || atEnd)] : undefined;
      this.rate = 0, this.#stalled = false;
      if (regular && this.#newton(this, false, rule)) {
        if (!this.#stalled || atEnd) return void (this.failed = false);
        // A Jacobian that is far too stiff gives corrections that look converged. The one at the end shows the truth.
        system.linearize(t + h, equations.end);
        atEnd = true, this.#fresh = false;
      } else if (!this.#fresh && !atEnd) this.#linearize();
      else {
        this.failed = true;
        this.#due = !this.#fresh || system.review(t, y);
        throw new StepFailure(
          regular
            ? `Newton's iteration does not converge for a step of ${h}`
            : `Newton's matrix is singular for a step of ${h}`,
        );
      }
    }
  }

  /** The step was accepted. */
  accept(): void {
    this.#due = this.renews;
    this.#fresh = false;
  }

  /** The equation may have jumped. */
  restart(): void {
    this.#due = true;
  }

  residual(out: Float64Array, sweep: number): void {
    const before = this.#before, n = before.length, last = out.length - n, { mass, pencil } = this.#system;
    this.solver.residual(out);
    let stalled = false;
    for (let i = 0; i < n; i++) {
      const now = out[last + i];
      if (sweep > 0 && Math.abs(now - before[i]) < UNMOVED * Math.abs(now)) {
        const inertia = mass ? mass.rowSizes[i] : 1;
        stalled ||= inertia > 0 && Math.abs(now * this.#h) > inertia * pencil.allowances[i];
      }
      before[i] = now;
    }
    this.#stalled = stalled && this.#adaptive;
  }

  correct(change: Float64Array): number {
    const { end } = this.solver, largest = this.solver.correct(change);
    if (!this.#adaptive) {
      this.scale = Math.max(largestMagnitude(this.#y), largestMagnitude(end));
      return largestMagnitude(largest);
    }
    this.scale = this.#options.goal + this.#rounding;
    const size = this.#context.settings.errorNorm(largest, this.#y, end);
    return size <= this.#rounding && this.#fresh ? 0 : size;
  }

  renew(): boolean {
    this.#system.linearize(this.#t + this.#h, this.solver.end);
    this.#fresh = false;
    return this.solver.factor();
  }

  #linearize(): void {
    this.#system.linearize(this.#t, this.#y);
    this.#due = false, this.#fresh = true;
  }
}
