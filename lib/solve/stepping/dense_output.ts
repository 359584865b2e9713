import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Interpolant, Method, Problem, Scheme } from "../../core/contracts.ts";
import { prepareScheme } from "./doubling.ts";

/** One accepted step. */
export interface StepRecord {
  /** The time at its start. */
  readonly from: number;
  /** The time at its end. */
  readonly t: number;
  /** The state at its start. */
  readonly previous: Float64Array;
  /** The state at its end. */
  readonly y: Float64Array;
  /** The scheme's own interpolant, if it has one. */
  readonly interpolant?: Interpolant;
}

/** Finds states inside accepted steps, in the way that the method declares. */
export class DenseOutput {
  readonly #method: Method;
  readonly #problem: Problem;
  readonly #context: Context;
  /** A scheme of its own, so that asking for output never disturbs the steps. */
  #scheme?: Scheme;
  #latest?: { t: number; readonly y: Float64Array };

  constructor(method: Method, problem: Problem, context: Context) {
    this.#method = method;
    this.#problem = problem;
    this.#context = context;
  }

  /** Whether it calls the problem's functions again, in a step that has no interpolant. */
  get replays(): boolean {
    return this.#method.denseOutput !== "linear";
  }

  /** Writes the state at time `t` of the step to `out`. */
  read(out: Float64Array, t: number, step: StepRecord): void {
    const { from, previous, y } = step;
    if (t === step.t) copy(out, y);
    else if (t === from) copy(out, previous);
    else if (step.interpolant) step.interpolant(out, t);
    else if (this.replays) this.replay(out, t, step);
    else {
      const share = (t - from) / (step.t - from);
      for (let i = 0; i < out.length; i++) out[i] = previous[i] + share * (y[i] - previous[i]);
    }
  }

  /** Like `read`, for times that follow the direction of the solve. It goes on from the last of them in this step. */
  readOn(out: Float64Array, t: number, step: StepRecord): void {
    const latest = this.#latest ??= { t: NaN, y: this.#context.workspace.floats(out.length) };
    const resumes = t !== step.t && (latest.t - step.from) * Math.sign(t - latest.t) > 0;
    this.read(out, t, resumes ? { from: latest.t, previous: latest.y, t: step.t, y: step.y } : step);
    latest.t = t;
    latest.y.set(out);
  }

  /** Steps from the start of `step` to time `t`. */
  replay(out: Float64Array, t: number, { from, previous }: StepRecord): void {
    const scheme = this.#scheme ??= prepareScheme(this.#method, this.#problem, this.#context);
    scheme.restart?.();
    scheme.step(from, t - from, previous, out, null);
  }
}
