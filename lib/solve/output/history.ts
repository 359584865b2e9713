import { type Dense, zeros } from "../../array/dense.ts";
import { findNonFinite } from "../../array/input.ts";
import type { NumericArray } from "../../array/types.ts";
import { Workspace } from "../../wasm/workspace.ts";
import { Context } from "../../core/context.ts";
import type { FieldProblem, Interpolant, Problem } from "../../core/contracts.ts";
import { DenseOutput, type StepRecord } from "../stepping/dense_output.ts";
import { Modes, type Regime } from "../stepping/modes.ts";
import type { Settings } from "../stepping/options.ts";
import { beside, timeSlack } from "../../core/schedule.ts";
import { Trajectory } from "./trajectory.ts";

/** A replayed step may differ from the saved one by this share of the state, since iterations stop at a tolerance. */
const REPLAY_AGREEMENT = 1e-5;

/** What the saved rows do not tell of the steps. The first two lists have gaps, and go by the row at which a step ends. */
export interface StepNotes {
  /** The scheme's own interpolants, for methods that keep them. */
  readonly interpolants: (Interpolant | undefined)[];
  /** The end of a step as it was taken, before an event cut it short or changed its state. */
  readonly uncut: ({ t: number; y: Float64Array } | undefined)[];
  /** How formulas with switches were evaluated. */
  readonly regimes: readonly Regime[];
}

/** Reads a finished solve at any time. */
export class History {
  readonly #problem: Problem;
  readonly #settings: Settings;
  readonly #saved: Trajectory;
  /** Undefined unless the state at every step was saved. */
  readonly #notes?: StepNotes;
  #reader?: { context: Context; modes?: Modes; dense: DenseOutput };
  /** The step that was read last, and its row. */
  #step?: StepRecord & { row: number };

  constructor(problem: Problem, settings: Settings, saved: Trajectory, notes?: StepNotes) {
    this.#problem = problem;
    this.#settings = settings;
    this.#saved = saved;
    this.#notes = notes;
  }

  /** Whether times between the saved ones can be read. */
  get continuous(): boolean {
    return this.#notes !== undefined;
  }

  /** What was saved, or would have been saved, at time `t`. At a jump, that is the state after it. */
  at(t: number): Dense {
    const { times, count, layout } = this.#saved, [first, last] = this.#problem.span;
    const direction = last < first ? -1 : 1;
    const result = zeros(layout.shape.length > 0 ? layout.shape : [1], layout.complex);
    // Count the saved times that are not clearly after t.
    let k = 0;
    for (let high = count; k < high;) {
      const middle = (k + high) >>> 1;
      if ((times[middle] - t) * direction <= timeSlack(t)) k = middle + 1;
      else high = middle;
    }
    if (k > 1 && times[k - 2] === t && times[k - 1] !== t) k--;
    if (k > 0 && Math.abs(times[k - 1] - t) <= timeSlack(t)) this.#saved.read(result.data, k - 1);
    else if (!this.continuous) {
      throw new RangeError(
        `Cannot read the solution at t = ${t}: with \`saveAt\` or \`observe\` only the saved times are kept. ` +
          "Add this time to `saveAt`, or solve without those options",
      );
    } else if (k === 0 || k === count) {
      throw new RangeError(`Cannot read the solution at t = ${t}: it covers [${times[0]}, ${times[count - 1]}]`);
    } else this.#readStep(result.data, t, k, direction);
    return result;
  }

  /** The same for several times, with time as the first axis. */
  atEach(times: Float64Array): NumericArray {
    const rows = new Trajectory(this.#saved.layout, times.length);
    for (const t of times) rows.push(t, this.at(t).data);
    return rows.views().y;
  }

  #readStep(out: Float64Array, t: number, k: number, direction: number): void {
    if (!this.#reader) {
      const context = new Context(new Workspace("collected"), this.#settings);
      this.#reader = {
        context,
        modes: Modes.of(this.#problem, context),
        dense: new DenseOutput(this.#settings.method, this.#problem, context),
      };
    }
    const { context, modes, dense } = this.#reader, { times } = this.#saved;
    if (this.#step?.row !== k) {
      const [previous, y] = [out.slice(), out.slice()];
      this.#saved.read(previous, k - 1);
      this.#saved.read(y, k);
      const { interpolants, uncut, regimes } = this.#notes!;
      const step = { row: k, from: times[k - 1], t: times[k], previous, y, interpolant: interpolants[k], ...uncut[k] };
      context.between(beside(step.from, direction), beside(step.t, -direction));
      this.#step = undefined;
      modes?.recall(regimes, step.from, context.inside(step.from), previous);
      // Formulas cannot change.
      if (dense.replays && !step.interpolant && !modes && !(this.#problem as FieldProblem).program) {
        this.#checkReplay(dense, step, out);
      }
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
