import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Interpolant } from "../../core/contracts.ts";
import { timeSlack } from "../../core/schedule.ts";
import { brentRoot } from "../../numeric/brent.ts";
import { assign, type Conditions, type Sample } from "./conditions.ts";

/** A condition has jumped if it changes by this share of its size between neighbouring times. */
export const JUMP = 1e-6;

/** The latest step of a solve. */
export interface SearchedStep {
  readonly context: Context;
  readonly direction: number;
  readonly from: number;
  readonly t: number;
  readonly y: Float64Array;
  readonly interpolant: Interpolant | undefined;
  stateAt(out: Float64Array, t: number): void;
}

/** Closes in on the first zero between two samples, where each condition is monotone. */
export class Bracket {
  /** The side just past the zero. */
  readonly far: Sample;
  /** The state of the latest sample. */
  readonly state: Float64Array;
  readonly #near: Sample;
  readonly #trial: Sample;
  readonly #conditions: Conditions;
  readonly #step: SearchedStep;

  constructor(conditions: Conditions, step: SearchedStep) {
    this.far = conditions.blank();
    this.state = step.context.workspace.floats(step.y.length);
    this.#near = conditions.blank();
    this.#trial = conditions.blank();
    this.#conditions = conditions;
    this.#step = step;
  }

  /** Fills a sample at a time in the step. */
  sample(sample: Sample, t: number): Sample {
    this.#step.stateAt(this.state, t);
    this.#conditions.take(sample, t, this.state);
    return sample;
  }

  /** Puts `#near` and `far` on the two sides of the first zero from `cursor` to `next`. Returns its condition, or −1. */
  find(cursor: Sample, next: Sample): number {
    const conditions = this.#conditions, near = this.#near, far = this.far;
    let lead = -1, tolerance = 0;
    for (let i = 0; i < conditions.count; i++) {
      if (!conditions.fires(i, (lead < 0 ? next : far).values[i])) continue;
      if (lead < 0) {
        assign(far, next);
        tolerance = Number.EPSILON * Math.abs(next.t - cursor.t);
      } else if (conditions.fires(i, near.values[i])) assign(far, near);
      else if (Math.abs(far.t - near.t) <= timeSlack(far.t) + tolerance) continue;
      if (lead < 0 || far.t === near.t) assign(near, cursor);
      this.#narrow(lead = i, tolerance);
    }
    return lead;
  }

  #narrow(i: number, tolerance: number): void {
    const conditions = this.#conditions, near = this.#near, far = this.far;
    // Where one side is zero itself, as for a flag, the edge is wanted and not just any zero.
    const edge = near.values[i] === 0 || far.values[i] === 0;
    const valueAt = (t: number) => {
      const trial = this.sample(this.#trial, t), passed = conditions.passage(i, trial.values[i]) !== 0;
      assign(passed ? far : near, trial);
      return edge ? passed ? 1 : -1 : trial.values[i];
    };
    brentRoot(valueAt, near.t, far.t, { fa: edge ? -1 : near.values[i], fb: edge ? 1 : far.values[i], tolerance });
  }

  /**
   * Writes the state at the zero to `found`, and returns its time. The state is taken between those of the two
   * neighbouring times, so that it lies on the zero and not past it, however coarse the doubles near that time are.
   */
  pinpoint(lead: number, cursor: Sample, found: Float64Array): number {
    const near = this.#near, far = this.far, state = this.state, step = this.#step;
    const before = near.values[lead], after = far.values[lead], share = before / (before - after);
    const size = Math.max(this.#conditions.largest[lead], Math.abs(cursor.values[lead]));
    step.stateAt(state, far.t);
    copy(found, state);
    if (this.#conditions.margins || !(share > 0 && share < 1 && Math.abs(before - after) <= JUMP * size)) return far.t;
    step.stateAt(state, near.t);
    for (let k = 0; k < found.length; k++) found[k] = state[k] + share * (found[k] - state[k]);
    return share < 0.5 && near.t !== cursor.t ? near.t : far.t;
  }
}
