/**
 * Difference quotients for the derivatives that a user did not give. Their increments come from the state and from how
 * far one step moves it, so no unit of time or state is special, and they keep nothing from step to step.
 */
import { copy } from "../array/dense.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { allFinite, sameEntries } from "../linalg/flat/real_vectors.ts";
import type { Workspace } from "../wasm/workspace.ts";
import type { Context } from "../core/context.ts";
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

/** ∂f/∂y: the field's own, or else by differences. Forward ones cost half, and are good enough for Newton's matrix. */
export class Jacobian {
  readonly #context: Context;
  readonly #field: DifferentiableField;
  readonly #share: number;
  readonly #work: Float64Array[];

  constructor(context: Context, size: number, field: DifferentiableField, differences: keyof typeof SHARES) {
    this.#context = context;
    this.#field = field;
    this.#share = SHARES[differences];
    this.#work = context.workspace.several(field.jacobian ? 0 : 6, size);
  }

  /** Fills `a`, given `value` = f(t, y). `spread` is how far anything but f moves each entry in the step h. */
  compute(a: Float64Array, t: number, h: number, y: Float64Array, value: Float64Array, spread?: Float64Array): void {
    this.#context.stats.jacobians++;
    if (this.#field.jacobian) return this.#field.jacobian(a, t, y);
    const work = this.#work, increments = work[3], moves = work[4], brakes = work[5];
    const n = y.length, length = Math.abs(h), share = this.#share;
    copy(work[0], y);
    // In a stiff entry h·f is far more than the true move, so the first pass trusts it only up to the entry's size.
    for (let j = 0; j < n; j++) {
      const size = Math.abs(y[j]), move = moves[j] = Math.abs(h * value[j]) + (spread ? spread[j] : 0);
      increments[j] = share * reach(size, size > 0 && size < move ? size : move);
    }
    const fallback = largestMagnitude(increments) || share;
    let alike = true;
    for (let j = 0; j < n; j++) {
      this.#column(a, j, increments[j] ||= fallback, t, value);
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
      const better = share * reach(Math.abs(y[j]), moves[j] + length * driven / brakes[j]),
        ratio = better / increments[j];
      if (ratio > MISJUDGED || (ratio > 0 && ratio < 1 / MISJUDGED)) this.#column(a, j, better, t, value);
    }
  }

  #column(a: Float64Array, j: number, increment: number, t: number, value: Float64Array): void {
    const work = this.#work, point = work[0], above = work[1], entry = point[j], n = point.length;
    const high = point[j] = entry + increment;
    this.#field.drift(above, t, point);
    const central = this.#share === SHARES.central || !allFinite(above);
    const low = point[j] = central ? entry - increment : entry, below = central ? work[2] : value;
    if (central) this.#field.drift(below, t, point);
    point[j] = entry;
    for (let i = 0; i < n; i++) {
      let slope = (above[i] - below[i]) / (high - low);
      // At the edge of f's domain, such as a concentration of zero under a root, one side must do.
      if (slope !== slope) {
        slope = above[i] === above[i] ? (above[i] - value[i]) / (high - entry) : (value[i] - below[i]) / (entry - low);
      }
      a[i * n + j] = slope;
    }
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
