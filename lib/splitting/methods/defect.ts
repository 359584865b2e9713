/**
 * The defect D = ∂S/∂h − (1 − θ)F(S) − θ·S'F of a splitting step S, and the estimate h·D/(p + 1) of its local error.
 * θ = 0 is the classical defect (Quell 2018, Sec. 4.1.1), and θ = ½ the symmetrized one (Auzinger and Koch 2018).
 *
 * Time counts as one more component of the state, so the formulas for autonomous problems serve all.
 */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { BoundPart, SplitLayout } from "./contracts.ts";
import { runSubstep, type Substep } from "./plan.ts";

/** The relative offset of a central difference in the state, near the cube root of the rounding error. */
const STATE_OFFSET = 2 ** -17;
/** The offset of a central difference in time, over h. The flow is nearly constant in t, so it can be this large. */
const TIME_OFFSET = 2 ** -6;

/** Takes steps of a plan with real weights, together with their defect. */
export class Defect {
  readonly #plan: readonly Substep[];
  readonly #parts: readonly BoundPart[];
  readonly #layout: SplitLayout;
  readonly #theta: number;
  readonly #context: Context;
  readonly #scratch: Float64Array;
  readonly #other: Float64Array;

  constructor(
    plan: readonly Substep[],
    parts: readonly BoundPart[],
    layout: SplitLayout,
    theta: number,
    length: number,
    context: Context,
  ) {
    const lacking = parts.findIndex((part) => !part.field);
    if (lacking >= 0) {
      throw new TypeError(
        `Cannot solve: the defect needs the vector field of ${layout.parts[lacking].name}. ` +
          "Give the part a `field`, or leave out `estimator`",
      );
    }
    this.#plan = plan;
    this.#parts = parts;
    this.#layout = layout;
    this.#theta = theta;
    this.#context = context;
    [this.#scratch, this.#other] = context.workspace.several(2, length);
  }

  /** Replaces `y` by S(y), and writes the defect to `d`. */
  step(y: Float64Array, d: Float64Array, t: number, h: number): void {
    const plan = this.#plan, parts = this.#parts, theta = this.#theta, last = plan.length - 1;
    d.fill(0);
    if (theta !== 0) { for (let k = 0; k < parts.length; k++) this.#addField(d, -theta, k, t, y); }
    for (let k = 0; k <= last; k++) {
      const substep = plan[k], { part, re, at, carriesTime, cost } = substep, start = t + at * h;
      if (cost > 0 && (k > 0 || theta !== 0)) this.#carry(d, parts[part], y, start, re * h);
      if (!this.#layout.parts[part].autonomous) {
        this.#addTimeDerivative(d, at - theta, parts[part], y, start, re * h, h);
      }
      runSubstep(substep, parts[part], y, t, h);
      this.#context.stats.exponentials += cost;
      // The last part's field is taken at the end of the step, where the final sum needs it too.
      this.#addField(d, k === last ? re - 1 + theta : re, part, carriesTime ? start + re * h : start, y);
    }
    for (let k = 0; k < parts.length; k++) if (k !== plan[last].part) this.#addField(d, theta - 1, k, t + h, y);
  }

  #addField(d: Float64Array, weight: number, index: number, t: number, y: Float64Array): void {
    if (weight === 0) return;
    this.#parts[index].field!(this.#scratch, t, y);
    addScaled(d, weight, 0, this.#scratch);
  }

  /** Replaces `d` by the derivative of a flow at `y` in the direction `d`. */
  #carry(d: Float64Array, part: BoundPart, y: Float64Array, t: number, dt: number): void {
    this.#context.stats.exponentials++;
    if (part.linear) return part.flow(d, t, dt, 0, 0);
    if (part.derivative) return part.derivative(d, y, t, dt);
    const size = largestMagnitude(d);
    if (size === 0) return;
    const offset = STATE_OFFSET * Math.max(largestMagnitude(y) / size, Math.abs(dt)), behind = this.#scratch;
    for (let i = 0; i < d.length; i++) {
      behind[i] = y[i] - offset * d[i];
      d[i] = y[i] + offset * d[i];
    }
    part.flow(d, t, dt, 0, 0);
    part.flow(behind, t, dt, 0, 0);
    for (let i = 0; i < d.length; i++) d[i] = (d[i] - behind[i]) / (2 * offset);
    this.#context.stats.exponentials++;
  }

  /** Adds `weight` times the derivative of a flow by its starting time: its own, or a central difference of fourth order. */
  #addTimeDerivative(
    d: Float64Array,
    weight: number,
    part: BoundPart,
    y: Float64Array,
    t: number,
    dt: number,
    h: number,
  ) {
    if (Math.abs(weight) < 8 * Number.EPSILON) return;
    const ahead = this.#scratch, behind = this.#other;
    if (part.timeDerivative) {
      this.#context.stats.exponentials++;
      part.timeDerivative(ahead, t, y, dt);
      return addScaled(d, weight, 0, ahead);
    }
    for (let k = 1; k <= 2; k++) {
      const late = t + k * TIME_OFFSET * h, early = t - k * TIME_OFFSET * h;
      if (late === early) return;
      ahead.set(y);
      behind.set(y);
      part.flow(ahead, late, dt, 0, 0);
      part.flow(behind, early, dt, 0, 0);
      const factor = weight * (k === 1 ? 4 / 3 : -1 / 3) / (late - early);
      for (let i = 0; i < d.length; i++) d[i] += factor * (ahead[i] - behind[i]);
    }
    this.#context.stats.exponentials += 4;
  }
}
