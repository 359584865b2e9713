/** Solves the equations of a stiff step, and decides when the Jacobian is renewed. */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { fillIrregular } from "../../linalg/flat/vector.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import { allow } from "../../implicit/differences.ts";
import { type Equations, type LinearSolver, newtonIteration, type NewtonRule } from "../../implicit/newton.ts";
import type { ShiftedSolver } from "../../implicit/pencil.ts";
import type { StiffSystem } from "../../implicit/system.ts";
import { Rounding } from "./rounding.ts";

/** The equations of one step, M·u' = f(t, u) at some nodes of a polynomial u. The last node is the step's end. */
export interface StepEquations extends LinearSolver {
  /** The state at the end, by the present iterate. */
  readonly end: Float64Array;
  /** The solver for the real shift. */
  readonly real: ShiftedSolver;
  /** Goes to the first guess. */
  guess(adaptive: boolean): void;
  /** Writes the state of the present iterate that is most typical of the step, and returns its place in [0, 1]. */
  typical(out: Float64Array): number;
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
  readonly corrections: number;
  /** After a step whose corrections fell more slowly than this, the Jacobian is renewed. */
  readonly slow: number;
  /** For one node: a second correction is left out where the residual shows that it would be small. */
  readonly thrifty?: boolean;
}

/** A step that cannot be shortened is solved to rounding, with renewals on the way. */
const TO_ROUNDING = { goal: 4 * Number.EPSILON, noise: 1e-9, slow: 0.3, renewals: 60, corrections: 200 };
/** With a fresh Jacobian, corrections below this share of the tolerance that no longer fall are taken as noise. */
const NOISE = 0.1;
/** A residual that a correction changes by less than this share is suspect, in a small and in a large system. */
const UNMOVED = 0.01, UNMOVED_IF_LARGE = 0.001;
/** A thrifty iteration measures its rate again after so many steps. */
const MOST_UNMEASURED = 8;

/** Newton's iteration for one scheme. It keeps the Jacobian from step to step, for as long as that converges well. */
export class Corrector implements Equations {
  readonly solver: StepEquations;
  readonly rounding: Rounding;
  scale = 1;
  rate = 0;
  /** Why the last step that was tried could not be solved, if it could not. */
  failure?: string;
  readonly #context: Context;
  readonly #system: StiffSystem;
  readonly #options: CorrectorOptions;
  readonly #newton: ReturnType<typeof newtonIteration>;
  /** The rules for an old and for a fresh Jacobian. */
  readonly #rules: NewtonRule[];
  /** The latest residual, and its suspect entries. */
  readonly #residual: Float64Array;
  #suspects: number[] = [];
  /** The latest correction, and room for a residual and for a state. */
  readonly #change: Float64Array;
  readonly #spare: Float64Array;
  readonly #state: Float64Array;
  /** Whether the Jacobian is to be renewed, whether it is from this step, and from which place in it. */
  #due = true;
  #fresh = false;
  #place = 0;
  /** The sizes of the last residual and of the last correction, and the steps since `rate` was measured. */
  #misfit = 0;
  #size = 0;
  #unmeasured = 0;
  /** The step at work, and the rounding error of its state in units of the tolerance. */
  #t = 0;
  #h = 0;
  #y: Float64Array;
  #adaptive = true;
  #resolution = 0;

  constructor(context: Context, system: StiffSystem, equations: StepEquations, options: CorrectorOptions) {
    const { nodes, goal, corrections } = options;
    this.solver = equations;
    this.rounding = new Rounding(context.workspace, system, equations.real);
    this.#context = context;
    this.#system = system;
    this.#options = options;
    this.#rules = [1e-3, NOISE / goal].map((noise) => ({
      goal: 1,
      noise,
      slow: 1,
      renewals: 0,
      corrections,
      foresees: true,
    }));
    this.#newton = newtonIteration(context, nodes * system.size, TO_ROUNDING);
    [this.#residual, this.#change, this.#spare] = context.workspace.several(3, nodes * system.size);
    this.#y = this.#state = context.workspace.floats(system.size);
  }

  /** Whether the next step will have a new Jacobian, and so new factors whatever its length. */
  get renews(): boolean {
    return this.#due || this.rate > this.#options.slow;
  }

  /**
   * Solves the step from (t, y). If it cannot, it returns false, or throws the cause if the driver wants to hear it.
   */
  solve(t: number, h: number, y: Float64Array, estimated: boolean): boolean {
    const { settings, diagnosing } = this.#context, adaptive = estimated && !settings.follows, earlier = this.failure;
    this.#t = t, this.#h = h, this.#y = y, this.#adaptive = adaptive;
    this.#resolution = 4 * Number.EPSILON * settings.errorNorm(y, y, y);
    allow(this.#system.pencil.allowances, y, settings);
    let failure = this.#attempt();
    if (failure && !this.#fresh) this.#due = true, failure = this.#attempt();
    this.failure = failure ?? (diagnosing ? earlier : undefined);
    if (!this.failure) return true;
    this.#due = this.#place > 0 || this.#system.review(t, y);
    if (adaptive && !diagnosing) return false;
    throw new StepFailure(adaptive ? this.failure : `${this.failure} for a step of ${h}. Shorten it`);
  }

  /** Returns the cause if it fails. */
  #attempt(): string | undefined {
    const equations = this.solver, renews = this.#due;
    equations.guess(this.#adaptive);
    // After a failure the guess is not to be trusted.
    if (renews) this.#linearize(this.failure !== undefined);
    if (!equations.factor()) return "Newton's matrix is singular";
    if (renews) this.rounding.gauge(this.#y);
    const rule = this.#adaptive ? this.#rules[Number(this.#fresh)] : undefined;
    if (!this.#newton(this, false, rule) || this.#isStuck()) return "Newton's iteration does not converge";
  }

  /**
   * A Jacobian that is far too stiff in some row, as after a rate has dropped, gives tiny corrections there. They look
   * converged, and the error estimate is blind too. It shows as a residual that neither the corrections move, nor a
   * change of the unknowns by their tolerance.
   */
  #isStuck(): boolean {
    const { solver } = this, { allowances } = this.#system.pencil, nudge = this.#change, moved = this.#spare;
    for (let seed = 1; seed <= 2 && this.#suspects.length > 0; seed++) {
      fillIrregular(nudge, seed).forEach((x, p) => nudge[p] = x * allowances[p % allowances.length]);
      solver.correct(nudge);
      solver.residual(moved);
      this.retreat();
      this.#suspects = this.#suspects.filter((p) => Math.abs(moved[p] / this.#residual[p] - 1) < 0.5);
    }
    return this.#suspects.length > 0;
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

  residual(out: Float64Array, round: number): boolean {
    this.solver.residual(out);
    const before = this.#residual, unmoved = round === 0 ? 0 : this.#system.isLarge ? UNMOVED_IF_LARGE : UNMOVED;
    if (this.#suspects.length > 0) this.#suspects = [];
    for (let p = 0; p < out.length; p++) {
      if (Math.abs(out[p] - before[p]) < unmoved * Math.abs(out[p]) && this.#matters(p, out[p])) this.#suspects.push(p);
      before[p] = out[p];
    }
    return this.#options.thrifty === true && this.#adaptive && round < 2 && this.#suffices(out, round);
  }

  /** Whether an entry of the residual could move its unknown by more than the tolerance within the step. */
  #matters(place: number, residual: number): boolean {
    const { size, mass, pencil } = this.#system, i = place % size;
    const inertia = !mass ? 1 : mass.constraints.has(i) ? 0 : mass.rowSizes[i];
    return Math.abs(residual * this.#h) > inertia * pencil.allowances[i];
  }

  /** Whether the first correction was enough, by the fall of the residual and by the rate of a recent step. */
  #suffices(residual: Float64Array, round: number): boolean {
    const last = this.#misfit;
    this.#misfit = this.#context.settings.errorNorm(residual, this.#y, this.#y);
    if (round === 0) return false;
    const rate = Math.max(this.rate, this.#misfit / last), known = ++this.#unmeasured <= MOST_UNMEASURED;
    if (known && this.#suspects.length === 0 && this.#size * rate <= (1 - rate) * this.scale) return true;
    this.#unmeasured = 0;
    return false;
  }

  correct(change: Float64Array): number {
    if (!this.#adaptive) this.#change.set(change);
    const { end } = this.solver, largest = this.rounding.discount(this.solver.correct(change));
    if (!this.#adaptive) {
      this.scale = Math.max(largestMagnitude(this.#y), largestMagnitude(end));
      return largestMagnitude(largest);
    }
    this.scale = this.#options.goal + this.#resolution;
    return this.#size = this.#context.settings.errorNorm(largest, this.#y, end);
  }

  /** Undoes the latest correction. */
  retreat(): void {
    this.solver.correct(this.#change.map((x) => -x));
  }

  renew(): boolean {
    this.#linearize(false);
    return this.solver.factor();
  }

  #linearize(atStart: boolean): void {
    const place = atStart ? 0 : this.solver.typical(this.#state);
    this.#system.linearize(this.#t + place * this.#h, atStart ? this.#y : this.#state);
    this.#due = false, this.#fresh = true, this.#place = place;
    this.rate = 0, this.#unmeasured = MOST_UNMEASURED;
  }
}
