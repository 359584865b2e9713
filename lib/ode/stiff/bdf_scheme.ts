/** Backward differentiation formulas on the true, uneven past times. Byrne and Hindmarsh (1975). */
import { copy } from "../../array/dense.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { lagrangeBasis } from "../../numeric/lagrange.ts";
import type { Context, ErrorNorm } from "../../core/context.ts";
import type { Interpolant, Scheme } from "../../core/contracts.ts";
import type { ShiftedSolver } from "../../implicit/pencil.ts";
import type { StiffSystem } from "../../implicit/system.ts";
import { Corrector, type StepEquations } from "./corrector.ts";
import { RadauScheme } from "./radau_scheme.ts";

/** What is left of a step whose equations could not be solved, and the most that a step grows. */
const RETREAT = 0.3, GROWTH = 10;
/** A step grows only by this factor or more, on a small and on a large system, since that takes new factors. */
const LEAST_GROWTH = 1.3, LEAST_GROWTH_IF_LARGE = 1.8;
/** Steps aim at this share of the tolerance, since a multistep method takes many and keeps all of each error. */
const AIM = 0.25;
/** After so many rejections of a first step, its slope is taken to be spoilt by a transient. */
const MANY_REJECTIONS = 8;
/** Factors are kept while the shift stays within this share of theirs. */
const REUSE = 0.3;

/**
 * The polynomial u through the last k states and the new one satisfies M·u' = f at the new time. The unknown is how far
 * the new state lies from the prediction by the last k + 1 states. Times are in units of h, from the new one.
 */
export class BdfScheme implements Scheme, StepEquations {
  readonly end: Float64Array;
  readonly real: ShiftedSolver;
  readonly #context: Context;
  readonly #system: StiffSystem;
  readonly #highest: number;
  readonly #norm: ErrorNorm;
  readonly #corrector: Corrector;
  /** The changes of the state in the past steps, and their lengths, the latest first. `#known` of them hold. */
  readonly #moves: Float64Array[];
  readonly #lengths: number[];
  #known = 0;
  /** The past states that interpolants share, the latest first, as far as any were asked for. */
  #kept: (Float64Array | undefined)[] = [];
  readonly #y: Float64Array;
  /** The predicted move, h·u' of the prediction, the distance from it, and room. */
  readonly #predicted: Float64Array;
  readonly #slope: Float64Array;
  readonly #distance: Float64Array;
  readonly #spare: Float64Array;
  readonly #times: number[] = [];
  #t = 0;
  #h = 0;
  /** The change of h·u' with the new state. */
  #alpha = 1;
  /** The order of the latest step and of the next. */
  #order = 1;
  #nextOrder = 1;
  /** The steps since the order changed or the length grew, and the rejections in a row. */
  #calm = 0;
  #rejections = 0;
  /** Takes the first fixed steps, and whether it took the latest. */
  #starter?: RadauScheme;
  #started = false;

  constructor(context: Context, system: StiffSystem, highest: number) {
    const { workspace } = context, n = system.size;
    this.#context = context;
    this.#system = system;
    this.#highest = highest;
    this.#norm = (error, y, next) =>
      Math.max(context.settings.errorNorm(error, y, next), context.smallEntryNorm?.(error, y, next) ?? 0);
    this.#moves = workspace.several(highest, n);
    this.#lengths = Array(highest).fill(0);
    [this.end, this.#y, this.#predicted, this.#slope, this.#distance, this.#spare] = workspace.several(6, n);
    this.real = system.pencil.solver(false);
    this.#corrector = new Corrector(context, system, this, {
      nodes: 1,
      goal: 0.1,
      corrections: 4,
      slow: 0.3,
      thrifty: system.isLarge,
    });
  }

  get errorPower(): number {
    return this.#nextOrder + 1;
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    this.#t = t, this.#h = h;
    copy(this.#y, y);
    if (this.#known === 0 || this.#corrector.failure) this.#system.settle(t, this.#y);
    // Fixed steps cannot begin short, so a low order at the start would spoil the whole solve.
    this.#started = (!error || this.#context.settings.follows === true) && this.#known < this.#highest;
    if (this.#started) {
      this.#starter ??= new RadauScheme(this.#context, this.#system, 3);
      this.#starter.step(t, h, this.#y, this.end, error);
      return copy(out, this.end);
    }
    if (this.#known === 0) this.#inventPast();
    const k = this.#order = error ? this.#nextOrder : this.#highest, times = this.#times;
    for (let j = 0; j <= this.#highest; j++) times[j] = j === 0 ? -1 : times[j - 1] - this.#lengths[j - 1] / h;
    this.#alpha = 0;
    for (let j = 0; j < k; j++) this.#alpha -= 1 / times[j];
    this.#predict(this.#predicted, k, this.#slope);
    if (!this.#corrector.solve(t, h, this.#y, error !== null)) return void out.fill(NaN);
    copy(out, this.end);
    if (error) this.#errorAt(error, k, this.#distance);
  }

  /**
   * A step back along the tangent. With a mass, or if that fails, the slope is that of half a linearly implicit step.
   */
  #inventPast(): void {
    const system = this.#system, h = this.#lengths[0] = this.#h, move = this.#moves[0];
    const implicit = system.mass !== undefined || this.#rejections >= MANY_REJECTIONS;
    system.field(move, implicit ? this.#t + h / 2 : this.#t, this.#y);
    if (implicit) {
      system.linearize(this.#t, this.#y);
      if (this.real.shift(2 / h, 0, 0)) this.real.solve(move);
    }
    combine(move, [implicit ? 2 : h], [move]);
  }

  /** Writes the move that the last k + 1 states predict, and h times the slope of that prediction at its end. */
  #predict(move: Float64Array, k: number, slope?: Float64Array): void {
    const times = this.#times, values: number[] = Array(k).fill(0), slopes: number[] = Array(k).fill(0);
    for (let i = k, value = 0, rate = 0; i > 0; i--) {
      let basis = 1, logSlope = 0;
      for (let m = 0; m <= k; m++) if (m !== i) basis *= times[m] / (times[m] - times[i]), logSlope -= 1 / times[m];
      values[i - 1] = value -= basis;
      slopes[i - 1] = rate -= basis * logSlope;
    }
    combine(move, values, this.#moves);
    if (slope) combine(slope, slopes, this.#moves);
  }

  guess(): void {
    const { end } = this;
    for (let i = 0; i < end.length; i++) end[i] = this.#y[i] + this.#predicted[i], this.#distance[i] = 0;
  }

  typical(out: Float64Array): number {
    copy(out, this.end);
    return 1;
  }

  factor(): boolean {
    return this.real.shift(this.#alpha / this.#h, 0, this.#corrector.failure ? 0 : REUSE);
  }

  residual(out: Float64Array): void {
    const slope = this.#spare, predicted = this.#slope, distance = this.#distance, alpha = this.#alpha;
    this.#system.field(out, this.#t + this.#h, this.end);
    for (let i = 0; i < slope.length; i++) slope[i] = predicted[i] + alpha * distance[i];
    this.#system.subtractMass(out, 1 / this.#h, slope);
  }

  /**
   * Factors for another shift are right for the stiff modes and off by the ratio for the rest. This splits the error.
   */
  solve(x: Float64Array): void {
    this.real.solve(x);
    const share = 2 / (1 + this.#alpha / this.#h / this.real.re);
    if (share !== 1) { for (let i = 0; i < x.length; i++) x[i] *= share; }
  }

  correct(change: Float64Array): Float64Array {
    const { end } = this, y = this.#y, predicted = this.#predicted, distance = this.#distance;
    for (let i = 0; i < end.length; i++) end[i] = y[i] + (predicted[i] + (distance[i] += change[i]));
    return change;
  }

  /** The error at order k, from the distance of the new state to the prediction of that order. */
  #errorAt(out: Float64Array, k: number, distance: Float64Array): Float64Array {
    const share = -1 / this.#times[k];
    for (let i = 0; i < out.length; i++) out[i] = share * distance[i];
    this.#corrector.rounding.forgiveTransients(out, this.#t, this.#h);
    return this.#corrector.rounding.relax(out, 2 ** (k + 1) * share);
  }

  /** The growth that the error of the latest step would have allowed at order k. */
  #growthAt(k: number): number {
    const gap = this.#spare;
    this.#predict(gap, k);
    for (let i = 0; i < gap.length; i++) gap[i] = this.#predicted[i] + this.#distance[i] - gap[i];
    return (this.#norm(this.#errorAt(gap, k, gap), this.#y, this.end) / AIM) ** (-1 / (k + 1));
  }

  /** The order changes, and the step grows, only after k + 1 calm steps. That keeps the formulas stable. */
  amend(factor: number, accepted: boolean): number {
    const k = this.#order;
    this.#rejections = accepted ? 0 : this.#rejections + 1;
    if (!accepted) {
      this.#calm = 0;
      if (this.#rejections > 1) this.#nextOrder = Math.max(1, k - 1);
      return this.#corrector.failure ? RETREAT : Math.max(0.1, factor * AIM ** (1 / (k + 1)));
    }
    if (++this.#calm <= k && factor >= 1) return 1;
    const own = this.#growthAt(k);
    let best = own;
    if (this.#calm > k) {
      for (let other = k - 1; other <= k + 1; other += 2) {
        const growth = other >= 1 && other <= this.#known ? this.#growthAt(other) : 0;
        if (growth > best) best = growth, this.#nextOrder = other;
      }
    }
    const grows = this.#calm > k && best >= (this.#system.isLarge ? LEAST_GROWTH_IF_LARGE : LEAST_GROWTH);
    if (grows || this.#nextOrder !== k) this.#calm = 0;
    // The controller's limit on growth holds, and its wish to shrink.
    if (grows) return Math.min(best, factor < own ? factor : GROWTH);
    return factor < 1 ? Math.min(best, 1) : 1;
  }

  accept(): void {
    const move = this.#moves.pop()!;
    for (let i = 0; i < move.length; i++) {
      move[i] = this.#started ? this.end[i] - this.#y[i] : this.#predicted[i] + this.#distance[i];
    }
    this.#moves.unshift(move);
    this.#lengths.pop(), this.#lengths.unshift(this.#h);
    this.#known = Math.min(this.#known + 1, this.#highest);
    if (this.#kept.length > 0 && this.#kept.unshift(undefined) > this.#highest + 1) this.#kept.pop();
    if (this.#started) this.#starter!.accept();
    else this.#corrector.accept();
  }

  settle(t: number, y: Float64Array): void {
    this.#system.settle(t, y);
  }

  restart(): void {
    this.#known = this.#calm = this.#rejections = 0;
    this.#nextOrder = 1;
    this.#kept = [];
    this.#starter?.restart();
    this.#corrector.restart();
  }

  interpolant(t: number, h: number): Interpolant {
    if (this.#started) return this.#starter!.interpolant(t, h);
    const kept = this.#kept, k = this.#order;
    kept[0] = this.end.slice();
    for (let j = 0; j < k; j++) kept[j + 1] ??= kept[j]!.map((x, i) => x - this.#moves[j][i]);
    return polynomial([0, ...this.#times.slice(0, k)], kept.slice(0, k + 1) as Float64Array[], t, h);
  }
}

/** The polynomial through `states` at `times`. It stands apart, so that it does not keep the scheme alive. */
function polynomial(times: number[], states: Float64Array[], start: number, h: number): Interpolant {
  return (out, t) => combine(out, times.map((_, j) => lagrangeBasis(times, j, (t - start) / h - 1)), states);
}
