/**
 * First passage of a path with noise. Between two steps a condition is close to a Brownian bridge, which may reach zero
 * though both ends are on one side. Leaving that out makes passage times too long by a term of order √h. If the ends are
 * a and b times the strength of the noise away from zero, its chance is exp(−2ab/h) (Mannella, 1999; Gobet, 2000).
 */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Roughness } from "../../core/contracts.ts";
import { normalAt, uniformAt } from "../../numeric/random/random.ts";
import type { Conditions } from "./conditions.ts";

/** A step that covers more than this many deviations of the noise is led by its drift, and crosses as a smooth curve. */
const SMOOTH = 8;
/** With more processes than this, the strength of the noise is measured only near zero, and at every `STALE`th step. */
export const FEW_PROCESSES = 8;
const STALE = 32, NEAR = 20;
/** An adaptive step is crossed in parts, in each of which the noise covers this share of the way to zero. */
const APPROACH = 1 / 4;
const MAX_CORRECTIONS = 12;

/** A step, as the bridge sees it. */
export interface BridgedStep {
  readonly from: number;
  readonly t: number;
  stateAt(out: Float64Array, t: number): void;
}

/** The first zero of a condition. The state lies on it, and is valid until the next search. */
export interface Passage {
  readonly condition: number;
  readonly t: number;
  readonly y: Float64Array;
}

/** A state, with the value of each condition and the strength of its noise. */
interface Post {
  t: number;
  readonly y: Float64Array;
  readonly values: Float64Array;
  readonly strengths: Float64Array;
}

/**
 * What a path starts with for a condition. Each step multiplies it by the chance of no crossing, and the path crosses in
 * the step that takes it below 1. So one random number decides for all steps.
 */
export function creditOf(key: number, condition: number): number {
  return 1 / uniformAt(key, condition, 0);
}

/** Watches the conditions that end a solve. */
export class Bridge {
  /** The conditions that it watches. */
  readonly watched: readonly number[];
  readonly #noise: Roughness;
  readonly #conditions: Conditions;
  readonly #context: Context;
  readonly #credits: Float64Array;
  readonly #push: Float64Array;
  readonly #moved: Float64Array;
  readonly #base: Float64Array;
  /** For each condition, its derivative in each process. */
  readonly #slopes: Float64Array[];
  #before: Post;
  #after: Post;
  #origin = NaN;
  /** The time that the noise was shown in the latest measurement. */
  #shown = NaN;
  #age = 0;

  constructor(noise: Roughness, conditions: Conditions, context: Context, size: number) {
    const { workspace } = context, { count, owners } = conditions;
    this.watched = owners.flatMap(({ trigger }, i) => trigger.ends ? [i] : []);
    this.#noise = noise;
    this.#conditions = conditions;
    this.#context = context;
    this.#credits = workspace.copy(owners.map((_, i) => creditOf(noise.key, i)));
    [this.#push, ...this.#slopes] = workspace.several(count + 1, noise.dimension);
    [this.#moved, this.#base] = workspace.several(2, size);
    const post = () => ({
      t: NaN,
      y: workspace.floats(size),
      values: workspace.floats(count),
      strengths: workspace.floats(count),
    });
    this.#before = post(), this.#after = post();
  }

  /** The next step starts from a state that the last did not lead to. */
  restart(): void {
    this.#before.t = NaN;
    this.#age = 0;
  }

  /** Starts on another path, in a step in which these conditions are known to cross. */
  assume(key: number, crossing: (condition: number) => boolean): void {
    this.#noise.key = key;
    for (const i of this.watched) this.#credits[i] = crossing(i) ? 0 : Infinity;
  }

  /** Whether the noise moved a condition at the end of the step that was searched last. */
  isRough(condition: number): boolean {
    return this.#before.strengths[condition] > 0;
  }

  /** The first passage in a step, at whose end the conditions have the values `last`. Smooth crossings are left out. */
  find(step: BridgedStep, last: Float64Array): Passage | undefined {
    // At a stop the noise may jump.
    if (this.#before.t !== step.from || this.#shown !== this.#context.inside(step.from)) this.restart();
    if (Number.isNaN(this.#before.t)) this.#measure(this.#before, step, step.from);
    if (Number.isNaN(this.#origin)) this.#origin = step.from;
    while (this.#before.t !== step.t) {
      const end = this.#context.settings.adaptive ? this.#endOfPart(step) : step.t;
      this.#measure(this.#after, step, end, end === step.t ? last : undefined);
      let condition = -1, share = Infinity;
      for (const i of this.watched) {
        const own = this.#crossing(i);
        if (own < share) condition = i, share = own;
      }
      if (condition >= 0) return this.#passage(step, condition, share);
      const spent = this.#before;
      this.#before = this.#after, this.#after = spent;
    }
  }

  /** A tolerance says nothing of crossings, so a long step is taken in parts that shrink near zero. */
  #endOfPart(step: BridgedStep): number {
    const { t, values, strengths } = this.#before, room = Math.abs(step.t - t);
    let length = room;
    for (const i of this.watched) length = Math.min(length, (APPROACH * values[i] / strengths[i]) ** 2 || length);
    const shortest = Math.sqrt(this.#context.settings.rtol) / 4 * Math.abs(t - this.#origin);
    length = Math.max(length, shortest, 1e-6 * Math.abs(step.t - step.from));
    return length < room / 2 ? t + Math.sign(step.t - t) * length : step.t;
  }

  #measure(post: Post, step: BridgedStep, t: number, known?: Float64Array): void {
    const { y, values, strengths } = post;
    const earlier = this.#before;
    const reach = NEAR * Math.sqrt(Math.abs(step.t - step.from));
    step.stateAt(y, post.t = t);
    this.#shown = this.#context.inside(t);
    const given = known ?? this.#conditions.at(t, y);
    for (let i = 0; i < values.length; i++) values[i] = given[i];
    const lazy = this.#noise.dimension > FEW_PROCESSES && this.#age++ % STALE !== 0;
    if (lazy && this.watched.every((i) => Math.abs(values[i]) > reach * earlier.strengths[i])) {
      return copy(strengths, earlier.strengths);
    }
    this.#differentiate(t, y, values);
    for (const i of this.watched) strengths[i] = Math.sqrt(squareOf(this.#slopes[i]));
  }

  #differentiate(t: number, y: Float64Array, values: Float64Array): void {
    const { dimension, reach, push } = this.#noise, dw = this.#push, moved = this.#moved;
    for (let j = 0; j < dimension; j++) {
      for (let k = 0; k < dimension; k++) dw[k] = k === j ? reach : 0;
      push(moved, t, y, dw);
      const changed = this.#conditionsAt(t, moved);
      for (const i of this.watched) this.#slopes[i][j] = changed ? (changed[i] - values[i]) / reach : 0;
    }
  }

  /** The state is ours, and may lie outside the domain of the user's functions. */
  #conditionsAt(t: number, y: Float64Array): Float64Array | undefined {
    try {
      return this.#conditions.at(t, y);
    } catch {
      return undefined;
    }
  }

  /** The share of the way between the two posts at which a condition first reaches zero, or Infinity. */
  #crossing(i: number): number {
    const before = this.#before, after = this.#after, from = before.values[i], to = after.values[i];
    const { sides, owners } = this.#conditions, isFlag = Math.abs(from) === 1 && Math.abs(to) === 1;
    if (sides[i] === 0 || from === 0 || isFlag || owners[i].trigger.direction === Math.sign(from)) return Infinity;
    const root = Math.sqrt(Math.abs(after.t - before.t));
    const a = Math.abs(from) / before.strengths[i] / root, b = Math.abs(to) / after.strengths[i] / root;
    if (from * to <= 0) return a + b < SMOOTH ? this.#shareOf(i, a, b) : Infinity;
    if (a * b < 20) this.#credits[i] *= 1 - Math.exp(-2 * a * b);
    return this.#credits[i] < 1 ? this.#shareOf(i, a, b) : Infinity;
  }

  /**
   * Draws the time s at which a bridge on [0, 1] that starts `a` and ends `b` from zero reaches it. s/(1 − s) is inverse
   * Gaussian with mean a/b and shape a², and is drawn as by Michael, Schucany and Haas (1976).
   */
  #shareOf(i: number, a: number, b: number): number {
    const { key } = this.#noise, half = normalAt(key, i, 1) ** 2 / (2 * a);
    const smaller = a / (b + half + Math.sqrt(half * (half + 2 * b)));
    const odds = uniformAt(key, i, 2) * (a + b * smaller) <= a ? smaller : (a / b) ** 2 / smaller;
    return 1 / (1 + 1 / odds);
  }

  /** The state at that time: the bridge's mean, pushed by the noise onto the zero. */
  #passage(step: BridgedStep, condition: number, share: number): Passage {
    const before = this.#before, after = this.#after, base = this.#base, { push, curved } = this.#noise;
    const t = before.t + share * (after.t - before.t), { y, values } = after;
    if (curved) step.stateAt(base, t);
    else for (let k = 0; k < base.length; k++) base[k] = before.y[k] + share * (y[k] - before.y[k]);
    copy(values, this.#conditions.at(t, base));
    this.#differentiate(t, base, values);
    copy(y, base);
    // The secant method, along the push that changes the condition soonest.
    const slopes = this.#slopes[condition], dw = this.#push, moved = this.#moved;
    let amount = 0, value = values[condition], slope = squareOf(slopes);
    for (let k = 0, least = Math.abs(value); k < MAX_CORRECTIONS && value !== 0; k++) {
      const change = -value / slope;
      if (!Number.isFinite(change)) break;
      amount += change;
      for (let j = 0; j < dw.length; j++) dw[j] = amount * slopes[j];
      push(moved, t, base, dw);
      const next = this.#conditionsAt(t, moved)?.[condition] ?? NaN;
      if (Math.abs(next) < least) least = Math.abs(next), copy(y, moved);
      slope = (next - value) / change, value = next;
    }
    return { condition, t, y };
  }
}

function squareOf(vector: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < vector.length; j++) sum += vector[j] * vector[j];
  return sum;
}
