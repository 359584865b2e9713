import { type Dense, zeros } from "../../array/dense.ts";
import { findNonFinite } from "../../array/input.ts";
import { Workspace } from "../../wasm/workspace.ts";
import { Context } from "../../core/context.ts";
import type { Interpolant, Problem } from "../../core/contracts.ts";
import { DenseOutput, type StepRecord } from "../stepping/dense_output.ts";
import type { Settings } from "../stepping/options.ts";
import { beside, timeSlack } from "../../core/schedule.ts";
import type { Trajectory } from "./trajectory.ts";

/** A replayed step may differ from the saved one by this share of the state, since iterations stop at a tolerance. */
const REPLAY_AGREEMENT = 1e-5;

/** Reads a finished solve at any time. */
export class History {
  readonly #problem: Problem;
  readonly #settings: Settings;
  readonly #saved: Trajectory;
  /** Undefined unless the state at every step was saved. */
  readonly #interpolants?: readonly Interpolant[];
  #reader?: { context: Context; dense: DenseOutput };
  #step?: StepRecord;

  constructor(problem: Problem, settings: Settings, saved: Trajectory, interpolants?: readonly Interpolant[]) {
    this.#problem = problem;
    this.#settings = settings;
    this.#saved = saved;
    this.#interpolants = interpolants;
  }

  /** Whether times between the saved ones can be read. */
  get continuous(): boolean {
    return this.#interpolants !== undefined;
  }

  /** What was saved, or would have been saved, at time `t`. */
  at(t: number): Dense {
    const { times, count, layout } = this.#saved, [first, last] = this.#problem.span;
    const direction = last < first ? -1 : 1,
      result = zeros(layout.shape.length > 0 ? layout.shape : [1], layout.complex);
    // Find the first saved time that is not before t, or else the last one.
    let k = 0;
    for (let high = count - 1; k < high;) {
      const middle = (k + high) >>> 1;
      if ((times[middle] - t) * direction < 0) k = middle + 1;
      else high = middle;
    }
    const hit = [k, k - 1].find((j) => j >= 0 && j < count && Math.abs(times[j] - t) <= timeSlack(t));
    if (hit !== undefined) this.#saved.read(result.data, hit);
    else if (!this.continuous) {
      throw new RangeError(
        `Cannot read the solution at t = ${t}: with \`saveAt\` or \`observe\` only the saved times are kept. ` +
          "Add this time to `saveAt`, or solve without those options",
      );
    } else if (k === 0 || (times[k] - t) * direction < 0) {
      throw new RangeError(`Cannot read the solution at t = ${t}: it covers [${times[0]}, ${times[count - 1]}]`);
    } else this.#readStep(result.data, t, k, direction);
    return result;
  }

  #readStep(out: Float64Array, t: number, k: number, direction: number): void {
    if (!this.#reader) {
      const context = new Context(new Workspace("collected"), this.#settings);
      this.#reader = { context, dense: new DenseOutput(this.#settings.method, this.#problem, context) };
    }
    const { context, dense } = this.#reader, { times } = this.#saved;
    if (this.#step?.t !== times[k]) {
      const [previous, y] = [out.slice(), out.slice()];
      this.#saved.read(previous, k - 1);
      this.#saved.read(y, k);
      const step = { from: times[k - 1], t: times[k], previous, y, interpolant: this.#interpolants![k - 1] };
      context.between(beside(step.from, direction), beside(step.t, -direction));
      this.#step = undefined;
      if (dense.replays) this.#checkReplay(dense, step, out);
      this.#step = step;
    }
    dense.read(out, t, this.#step);
    const flaw = findNonFinite({ ...this.#saved.layout, data: out }, "y");
    if (flaw) throw new RangeError(`Cannot read the solution at t = ${t}: ${flaw} there. Take shorter steps`);
  }

  /** A replay calls the user's functions again, and would be silently wrong if they had changed since the solve. */
  #checkReplay(dense: DenseOutput, step: StepRecord, scratch: Float64Array): void {
    dense.replay(scratch, step.t, step);
    const { rtol, atol } = this.#settings, size = step.y.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
    const allowed = Math.max(REPLAY_AGREEMENT, rtol) * size + atol;
    if (scratch.every((x, i) => Math.abs(x - step.y[i]) <= allowed)) return;
    throw new Error(
      `Cannot read the solution inside the step from t = ${step.from}: the problem's functions no longer give the ` +
        "values that they gave in the solve. Keep the variables that they use constant, or solve with `saveAt`",
    );
  }
}
