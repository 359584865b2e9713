import { copy } from "../../array/dense.ts";
import { multiplyInto } from "../../linalg/flat/product.ts";
import { keepLarger } from "../../linalg/flat/real_vectors.ts";
import type { Context } from "../../core/context.ts";
import type { Interpolant, Scheme } from "../../core/contracts.ts";
import { SMALL } from "../../implicit/jacobian/entries.ts";
import type { ShiftedSolver } from "../../implicit/pencil.ts";
import { LARGE, type StiffSystem } from "../../implicit/system.ts";
import { Corrector, type StepEquations } from "./corrector.ts";
import { type RadauTable, radauTable } from "./radau_table.ts";

/** What is left of a step whose equations could not be solved, and the most that a step grows. */
const RETREAT = 0.4, GROWTH = 6;

/** The number of stages that is quickest for a tolerance. Each two more cost another complex factorisation. */
export function radauStages({ settings: { adaptive, rtol } }: Context, size: number): number {
  if (!adaptive || rtol >= (size > LARGE ? 1e-7 : 1e-4)) return 3;
  return rtol >= 1e-8 || size > LARGE ? 5 : 7;
}

/**
 * Radau IIA: the polynomial u of degree s through (t, y) with M·u' = f(t, u) at s nodes, of which the last is the end.
 */
export class RadauScheme implements Scheme, StepEquations {
  readonly errorPower: number;
  readonly end: Float64Array;
  readonly real: ShiftedSolver;
  readonly #system: StiffSystem;
  readonly #table: RadauTable;
  readonly #corrector: Corrector;
  readonly #solvers: ShiftedSolver[];
  /** The stages minus y, in rows, for this step and for the last one that was accepted. */
  #z: Float64Array;
  #lastZ: Float64Array;
  /** Room for s states, and its parts that go with the eigenvalues. */
  readonly #w: Float64Array;
  readonly #blocks: Float64Array[];
  readonly #y: Float64Array;
  readonly #state: Float64Array;
  readonly #value: Float64Array;
  readonly #weights: Float64Array;
  /** The growth of a step that is not worth new factors. */
  readonly #hold: number;
  #t = 0;
  #h = 0;
  /** The length of the last accepted step, or 0 after a restart, and the factor that its error asked for. */
  #lastH = 0;
  #lastFactor = 0;
  #rejected = false;

  constructor(context: Context, system: StiffSystem, s: number) {
    const { workspace, settings: { rtol } } = context, n = system.size, table = radauTable(s);
    const [D, T, inverseT, checks] = [table.D, table.T, table.inverseT, table.checks].map((a) => workspace.copy(a));
    this.errorPower = s + 1;
    this.#system = system;
    this.#table = { ...table, D, T, inverseT, checks };
    [this.#z, this.#lastZ, this.#w] = workspace.several(3, s * n);
    [this.end, this.#y, this.#state, this.#value] = workspace.several(4, n);
    this.#weights = workspace.floats(s * s);
    this.#solvers = table.eigenvalues.map((_, k) => system.pencil.solver(k > 0));
    this.real = this.#solvers[0];
    this.#blocks = table.eigenvalues.map((_, k) => this.#w.subarray(Math.max(0, 2 * k - 1) * n, (2 * k + 1) * n));
    this.#hold = system.isLarge ? 2 : 1.2;
    // The ends of the steps are far more accurate than the estimate says, so the iteration must be too.
    const goal = Math.min(0.03, Math.max(Math.sqrt(rtol), 1e-3));
    this.#corrector = new Corrector(context, system, this, {
      nodes: s,
      goal,
      corrections: 4 + s,
      slow: system.isLarge ? 0.1 : n > SMALL ? 0.02 : 0.002,
    });
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    this.#t = t, this.#h = h;
    copy(this.#y, y);
    if (this.#lastH === 0 || this.#corrector.failure) this.#system.settle(t, this.#y);
    if (h === 0) return copy(out, this.#y);
    if (!this.#corrector.solve(t, h, this.#y, error !== null)) return void out.fill(NaN);
    copy(out, this.end);
    if (error) this.#estimate(error);
  }

  /** Carries the last step's polynomial on. A step that cannot be shortened starts from y, which is safer. */
  guess(adaptive: boolean): void {
    const { nodes, weigh } = this.#table, s = nodes.length, weights = this.#weights;
    if (this.#lastH === 0 || !adaptive) return void this.#z.fill(0);
    for (let i = 0; i < s; i++) {
      weigh(weights, 1 + nodes[i] * this.#h / this.#lastH, i * s);
      weights[i * s + s - 1]--;
    }
    multiplyInto(this.#z, weights, this.#lastZ, s, s, this.#y.length, false);
  }

  /** The Jacobian in the middle of a step serves all stages about twice as well as the one at its start. */
  typical(out: Float64Array): number {
    const { nodes } = this.#table, middle = nodes.length >> 1, n = out.length;
    for (let k = 0; k < n; k++) out[k] = this.#y[k] + this.#z[middle * n + k];
    return nodes[middle];
  }

  factor(): boolean {
    const { eigenvalues } = this.#table, h = this.#h;
    return this.#solvers.every((solver, k) => solver.shift(eigenvalues[k][0] / h, eigenvalues[k][1] / h, 1e-6));
  }

  residual(out: Float64Array): void {
    const { nodes, D } = this.#table, s = nodes.length, system = this.#system;
    const y = this.#y, z = this.#z, state = this.#state, value = this.#value, n = y.length;
    for (let i = 0, at = 0; i < s; i++, at += n) {
      for (let k = 0; k < n; k++) state[k] = y[k] + z[at + k];
      system.field(value, this.#t + nodes[i] * this.#h, state);
      for (let k = 0; k < n; k++) out[at + k] = value[k];
    }
    multiplyInto(this.#w, D, z, s, s, n, false);
    system.subtractMass(out, 1 / this.#h, this.#w);
  }

  /** In the eigenvectors of D, the s·n equations fall apart into systems of order n (Butcher 1976). */
  solve(x: Float64Array): void {
    const { nodes: { length: s }, T, inverseT } = this.#table, n = this.#y.length;
    multiplyInto(this.#w, inverseT, x, s, s, n, false);
    for (let k = 0; k < this.#blocks.length; k++) this.#solvers[k].solve(this.#blocks[k]);
    multiplyInto(x, T, this.#w, s, s, n, false);
  }

  correct(change: Float64Array): Float64Array {
    const { end } = this, y = this.#y, z = this.#z, largest = this.#value, n = y.length;
    for (let k = 0; k < n; k++) {
      let most = 0;
      for (let at = k; at < z.length; at += n) z[at] += change[at], most = Math.max(most, Math.abs(change[at]));
      largest[k] = most;
      end[k] = y[k] + z[z.length - n + k];
    }
    return largest;
  }

  /**
   * The defect f − M·u', filtered by Newton's real matrix. At the start of the step that is the estimate of Hairer and
   * Wanner. It misses how far u strays from a slow manifold between the nodes, which the defect in the middle shows.
   */
  #estimate(error: Float64Array): void {
    const { nodes: { length: s }, checks, middle } = this.#table, t = this.#t, h = this.#h;
    const y = this.#y, w = this.#w, state = this.#state, n = y.length;
    multiplyInto(w, checks, this.#z, 3, s, n, false);
    this.#filteredDefect(error, t, y, 0);
    for (let k = 0; k < n; k++) state[k] = y[k] + w[n + k];
    this.#filteredDefect(this.#value, t + middle * h, state, 2 * n);
    keepLarger(error, this.#value);
    this.#corrector.rounding.relax(error);
  }

  /** For a state on u, with h·u' there in `#w` from `at` on. */
  #filteredDefect(out: Float64Array, t: number, u: Float64Array, at: number): void {
    const system = this.#system, slope = this.#state, h = this.#h;
    system.field(out, t, u);
    for (let k = 0; k < slope.length; k++) slope[k] = this.#w[at + k];
    system.subtractMass(out, 1 / h, slope);
    this.real.solve(out);
    this.#corrector.rounding.forgiveTransients(out, t, h);
  }

  /** Gustafsson's (1994) prediction from the trend of the error, and no new factors for a small gain. */
  amend(factor: number, accepted: boolean): number {
    const corrector = this.#corrector, rejected = this.#rejected, last = this.#lastFactor;
    this.#rejected = !accepted;
    if (!accepted) return !corrector.failure ? factor : this.#lastH === 0 ? RETREAT ** 2 : RETREAT;
    this.#lastFactor = Math.min(factor, 2);
    const trend = this.#lastH === 0 ? 1 : this.#h / this.#lastH * factor / last;
    const next = Math.min(factor * Math.max(0.2, Math.min(1, trend)), rejected ? 1 : GROWTH);
    return next > 0.95 && next < this.#hold && !corrector.renews ? 1 : next;
  }

  accept(): void {
    [this.#z, this.#lastZ] = [this.#lastZ, this.#z];
    this.#lastH = this.#h;
    this.#corrector.accept();
  }

  settle(t: number, y: Float64Array): void {
    this.#system.settle(t, y);
  }

  restart(): void {
    this.#lastH = 0;
    this.#corrector.restart();
  }

  interpolant(t: number, h: number): Interpolant {
    const kept = new Float64Array(this.#lastZ.length + this.#y.length);
    kept.set(this.#lastZ);
    kept.set(this.#y, this.#lastZ.length);
    return polynomial(radauTable(this.#table.nodes.length), kept, t, h);
  }
}

/** y + Σ wⱼZⱼ, from the Zⱼ and then y in `kept`. It stands apart, so that it does not keep the scheme alive. */
function polynomial(
  { nodes: { length: s }, weigh }: RadauTable,
  kept: Float64Array,
  start: number,
  h: number,
): Interpolant {
  return (out, t) => {
    const n = out.length, weights = new Float64Array(s);
    weigh(weights, (t - start) / h, 0);
    for (let k = 0; k < n; k++) {
      let sum = 0;
      for (let j = 0; j < s; j++) sum += weights[j] * kept[j * n + k];
      out[k] = kept[s * n + k] + sum;
    }
  };
}
