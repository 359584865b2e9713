/** Tells from a few values of f whether stiffness holds the steps back. */
import { fillIrregular } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { Field } from "../../core/contracts.ts";
import { allow, differenceAlong } from "../../implicit/differences.ts";

/** Stiff modes that are excited to the tolerance bend a step by up to this many tolerances. */
const NOISE = 50;
const POWERS = 4;

/** Looks at single steps. */
export class StiffnessGauge {
  /** Whether the fastest mode that `fastestRate` found decays more than it turns. */
  decays = false;
  readonly #context: Context;
  readonly #f: Field;
  readonly #work: Float64Array[];

  constructor(context: Context, f: Field, size: number) {
    this.#context = context;
    this.#f = f;
    this.#work = context.workspace.several(5, size);
  }

  /**
   * Whether the tangent at the end of a step leaves its chord by less than a `share`. A method of high order that is
   * held back by accuracy takes steps in which it bends, so this one evaluation clears nearly every equation that is
   * not stiff.
   */
  isStraight(t: number, h: number, y: Float64Array, next: Float64Array, share: number): boolean {
    const [bend, chord] = this.#work, { errorNorm } = this.#context.settings;
    this.#f(bend, t + h, next);
    for (let i = 0; i < y.length; i++) bend[i] = h * bend[i] - (chord[i] = next[i] - y[i]);
    return errorNorm(bend, y, next) < share * errorNorm(chord, y, next) + NOISE;
  }

  /** About the largest modulus of an eigenvalue of ∂f/∂y, by the power method on differences. */
  fastestRate(t: number, y: Float64Array, direction: number): number {
    const [value, x, image, allowances, moved] = this.#work, n = y.length, { settings } = this.#context;
    const linearized = { f: this.#f, t, y, value, allowances, moved, rtol: settings.rtol };
    this.#f(value, t, y);
    allow(allowances, y, settings);
    fillIrregular(x).forEach((entry, i) => x[i] = entry * allowances[i]);
    let rate = 0;
    for (let k = 0, last = 0; k < POWERS; k++) {
      differenceAlong(image, x, linearized);
      let before = 0, after = 0, overlap = 0;
      for (let i = 0; i < n; i++) {
        const a = x[i] / allowances[i], b = image[i] / allowances[i];
        before += a * a, after += b * b, overlap += a * b;
      }
      const stretch = Math.sqrt(after / before);
      if (!(stretch > 0 && stretch < Infinity)) return 0;
      // The stretches of an oscillation alternate with the units of position and velocity.
      rate = Math.sqrt(stretch * last), last = stretch;
      this.decays = direction * overlap < -0.7 * stretch * before;
      for (let i = 0; i < n; i++) x[i] = image[i] / stretch;
    }
    return rate;
  }
}
