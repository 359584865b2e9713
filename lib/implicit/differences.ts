/**
 * Difference quotients for the derivatives that a user did not give. Their increments come from the state and from how
 * far one step moves it, so no unit of time or state is special, and they keep nothing from step to step.
 */
import { copy } from "../array/dense.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { allFinite, sameEntries } from "../linalg/flat/real_vectors.ts";
import type { Workspace } from "../wasm/workspace.ts";
import type { Context, SchemeSettings } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";

/** A right-hand side on real numbers, with those of its derivatives that are known. */
export interface DifferentiableField {
  readonly drift: Field;
  readonly jacobian?: Field;
  readonly timeDerivative?: Field;
}

/** The relative increments that balance rounding against truncation. */
const SHARES = { central: Math.cbrt(Number.EPSILON), forward: Math.sqrt(Number.EPSILON) };
/** A column is taken again if its increment proves this many times too short or too long. */
const MISJUDGED = 30;
/** The increment of time, as a share of the step. */
const TIME_SHARE = 2 ** -10;

/** The length over which to vary an entry of this size. One that moves little, like a large angle, gets less. */
function reach(size: number, move: number): number {
  return Math.min(size + move, size / 20 + 100 * move);
}

/** The slopes of f at a point, as some entries of y are varied together. */
export class Quotients {
  readonly #f: Field;
  readonly #point: Float64Array;
  /** f above and below the point, and how far each entry was moved up and down. */
  readonly #above: Float64Array;
  readonly #below: Float64Array;
  readonly #up: Float64Array;
  readonly #down: Float64Array;
  #y: Float64Array;
  #value: Float64Array;
  #central = false;

  constructor(workspace: Workspace, size: number, f: Field) {
    this.#f = f;
    [this.#point, this.#above, this.#below, this.#up, this.#down] = workspace.several(5, size);
    this.#y = this.#value = this.#point;
  }

  /** Sets the point, with `value` = f there. */
  moveTo(y: Float64Array, value: Float64Array): void {
    copy(this.#point, this.#y = y);
    this.#value = value;
  }

  /** Varies the entries in `group`. It also looks below the point if asked to, or if f is not finite above. */
  vary(group: ArrayLike<number>, increments: Float64Array, t: number, central: boolean): void {
    this.#look(this.#above, this.#up, group, increments, 1, t);
    this.#central = central || !allFinite(this.#above);
    if (this.#central) this.#look(this.#below, this.#down, group, increments, -1, t);
  }

  /** ∂fᵢ/∂yⱼ, for an entry j that was varied, and is the only such that fᵢ reads. */
  slope(i: number, j: number): number {
    const above = this.#above[i], below = this.#below[i];
    // At the edge of f's domain, such as a concentration of zero under a root, one side must do.
    if (!this.#central || below !== below) return (above - this.#value[i]) / this.#up[j];
    return above === above ? (above - below) / (this.#up[j] - this.#down[j]) : (below - this.#value[i]) / this.#down[j];
  }

  #look(
    out: Float64Array,
    moves: Float64Array,
    group: ArrayLike<number>,
    increments: Float64Array,
    sign: number,
    t: number,
  ) {
    const point = this.#point, y = this.#y;
    for (let k = 0; k < group.length; k++) {
      const j = group[k];
      moves[j] = (point[j] = y[j] + sign * increments[j]) - y[j];
    }
    this.#f(out, t, point);
    for (let k = 0; k < group.length; k++) point[group[k]] = y[group[k]];
  }
}

/** A dense ∂f/∂y: the field's own, or else by differences. Forward ones cost half, and serve Newton's matrix. */
export class Jacobian {
  readonly #context: Context;
  readonly #field: DifferentiableField;
  readonly #share: number;
  readonly #quotients: Quotients;
  readonly #work: Float64Array[];
  readonly #one = [0];

  constructor(context: Context, size: number, field: DifferentiableField, differences: keyof typeof SHARES) {
    this.#context = context;
    this.#field = field;
    this.#share = SHARES[differences];
    this.#quotients = new Quotients(context.workspace, size, field.drift);
    this.#work = context.workspace.several(3, size);
  }

  /** Fills `a`, given `value` = f(t, y). `spread` is how far anything but f moves each entry in the step h. */
  compute(a: Float64Array, t: number, h: number, y: Float64Array, value: Float64Array, spread?: Float64Array): void {
    this.#context.stats.jacobians++;
    if (this.#field.jacobian) return this.#field.jacobian(a, t, y);
    const work = this.#work, increments = work[0], moves = work[1], brakes = work[2];
    const n = y.length, length = Math.abs(h), share = this.#share;
    this.#quotients.moveTo(y, value);
    // In a stiff entry h·f is far more than the true move, so the first pass trusts it only up to the entry's size.
    for (let j = 0; j < n; j++) {
      const size = Math.abs(y[j]), move = moves[j] = Math.abs(h * value[j]) + (spread ? spread[j] : 0);
      increments[j] = share * reach(size, size > 0 && size < move ? size : move);
    }
    const fallback = largestMagnitude(increments) || share;
    let alike = true;
    for (let j = 0; j < n; j++) {
      this.#column(a, j, increments[j] ||= fallback, t);
      alike &&= increments[j] > 1e-4 * fallback;
    }
    if (alike && share === SHARES.forward) return;
    // The matrix now shows how fast each entry is held back, and how the others drive it.
    for (let j = 0; j < n; j++) {
      let square = 0;
      for (let k = 0; k < n; k++) square += Math.abs(h * a[j * n + k] * (h * a[k * n + j]));
      moves[j] /= brakes[j] = 1 + Math.sqrt(square);
    }
    for (let j = 0; j < n; j++) {
      let driven = 0;
      for (let k = 0; k < n; k++) if (k !== j) driven += Math.abs(a[j * n + k]) * moves[k];
      const better = share * reach(Math.abs(y[j]), moves[j] + length * driven / brakes[j]);
      const ratio = better / increments[j];
      if (ratio > MISJUDGED || (ratio > 0 && ratio < 1 / MISJUDGED)) this.#column(a, j, better, t);
    }
  }

  #column(a: Float64Array, j: number, increment: number, t: number): void {
    const quotients = this.#quotients, increments = this.#work[0], n = increments.length;
    increments[this.#one[0] = j] = increment;
    quotients.vary(this.#one, increments, t, this.#share === SHARES.central);
    for (let i = 0; i < n; i++) a[i * n + j] = quotients.slope(i, j);
  }
}

/** ∂f/∂t to second order, from times inside the step only, since f may jump at its ends. */
export class TimeDifferences {
  readonly #f: Field;
  readonly #near: Float64Array;
  readonly #far: Float64Array;

  constructor(workspace: Workspace, size: number, f: Field) {
    this.#f = f;
    [this.#near, this.#far] = workspace.several(2, size);
  }

  /** Fills `out`, given `value` = f(t, y). An f that ignores t costs one evaluation, and gives exactly zero. */
  compute(out: Float64Array, t: number, h: number, y: Float64Array, value: Float64Array): void {
    const near = this.#near, far = this.#far;
    const share = Math.min(0.25, Math.max(TIME_SHARE, Math.abs(t / h) * (Number.EPSILON / TIME_SHARE)));
    const first = t + share * h - t, second = t + 2 * share * h - t;
    for (let i = 0; i < out.length; i++) out[i] = 0;
    if (!(Math.abs(first) > 0) || first === second) return;
    this.#f(near, t + first, y);
    if (sameEntries(near, value)) return;
    this.#f(far, t + second, y);
    for (let i = 0; i < out.length; i++) {
      const one = (near[i] - value[i]) / first, other = (far[i] - value[i]) / second;
      out[i] = one + (one - other) * (first / (second - first));
    }
  }
}

/** Writes the error that each entry of y may have. None is zero. */
export function allow(out: Float64Array, y: Float64Array, { rtol, atol, atols }: SchemeSettings): void {
  const share = Math.max(rtol, Number.EPSILON);
  for (let i = 0; i < y.length; i++) out[i] = (atols ? atols[i] : atol) + share * Math.abs(y[i]);
  const largest = largestMagnitude(out) || share;
  for (let i = 0; i < y.length; i++) out[i] ||= largest;
}

/** The function f at (t, y), its `value` there, what `allow` gives for y and `rtol`, and room for another state. */
export interface Linearized extends Record<"y" | "value" | "allowances" | "moved", Float64Array> {
  readonly f: Field;
  readonly t: number;
  readonly rtol: number;
}

/** out = (∂f/∂y)·x by one difference, which moves no entry by more than about √ε of its size. */
export function differenceAlong(out: Float64Array, x: Float64Array, at: Linearized): void {
  const { y, value, allowances, moved } = at;
  let reach = 0;
  for (let i = 0; i < x.length; i++) reach = Math.max(reach, Math.abs(x[i]) / allowances[i]);
  if (reach === 0) return void out.fill(0);
  const step = SHARES.forward / Math.max(at.rtol, 1e-12) / reach;
  for (let i = 0; i < x.length; i++) moved[i] = y[i] + step * x[i];
  at.f(out, at.t, moved);
  for (let i = 0; i < x.length; i++) out[i] = (out[i] - value[i]) / step;
}
