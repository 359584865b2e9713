import { describeValue } from "../../array/checks.ts";
import { copy, type Dense, toView, zeros } from "../../array/dense.ts";
import { explainMisfit, isComplexInput, shapeOf, toVector, tryRead } from "../../array/input.ts";
import type { NumericArray, RealInput } from "../../array/types.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import type { Leap, Problem } from "../../core/contracts.ts";
import type { Halt, Integrator } from "../stepping/integrator.ts";
import { findMisuse, VIEW_ADVICE } from "../../model/misuse.ts";
import { timeSlack } from "../../core/schedule.ts";
import type { StepNotes } from "./history.ts";
import { Trajectory } from "./trajectory.ts";

/** Refuses an `observe` that is no function, such as a list of operators. */
export function checkObserve(observe: unknown): void {
  if (observe === undefined || typeof observe === "function") return;
  throw new TypeError(
    `Cannot solve: observe is ${describeValue(observe)}, but must be a function of the time and the state, ` +
      "as in (t, y) => [expectation(A, y), expectation(B, y)]",
  );
}

/** Returns the times of `saveAt` if they lie in the span, within rounding, and follow its direction. */
export function checkSaveAt(saveAt: RealInput, [first, last]: readonly [number, number]): Float64Array {
  const times = toVector(saveAt, "saveAt", { action: "solve" });
  const direction = last < first ? -1 : 1, slack = Math.max(timeSlack(first), timeSlack(last));
  times.forEach((t, k) => {
    if ((first - t) * direction > slack || (t - last) * direction > slack) {
      const hint = typeof saveAt === "number" ? `. For a number of times, write linspace(${first}, ${last}, ${t})` : "";
      throw new RangeError(`Cannot solve: saveAt[${k}] is ${t}, but must lie in the span [${first}, ${last}]${hint}`);
    }
    if (k > 0 && (t - times[k - 1]) * direction < 0) {
      throw new RangeError(
        `Cannot solve: saveAt[${k}] is ${t}, after ${times[k - 1]}. Sort the times in the direction of the span`,
      );
    }
  });
  return times;
}

type Observe = (t: number, y: NumericArray) => unknown;

/** Room for values like the first that `observe` gave. It may be NaN, but not because y was taken for a plain array. */
export function roomForObserved(first: unknown, observe: Observe, t: number, y: NumericArray): Dense {
  const room = zeros(shapeOf(first), isComplexInput(first));
  if ((tryRead(room, first) && allFinite(room.data)) || findMisuse((spy) => observe(t, spy), [y]) !== "indexed") {
    return room;
  }
  throw new TypeError(`Cannot solve: observe(${t}, y) takes a view for a plain array or a number. ${VIEW_ADVICE}`);
}

/** Keeps what the user asked for: the state or a function of it, at every step or at given times. */
export class Recorder {
  /** What reading between the rows needs besides them. It is there just if the state at every step is kept. */
  readonly steps?: StepNotes;
  /** Takes the steps inside a leap, if every state is kept. */
  readonly keep?: Leap["keep"];
  readonly #integrator: Integrator;
  readonly #saveAt?: Float64Array;
  readonly #observe?: Observe;
  readonly #state: Dense;
  readonly #view: NumericArray;
  readonly #expected: number;
  #observed?: Dense;
  #trajectory?: Trajectory;
  #next = 0;

  /** `expected` is the number of rows to make room for. */
  constructor(problem: Problem, integrator: Integrator, expected: number, saveAt?: Float64Array, observe?: Observe) {
    const { shape, complex, data } = problem.start, { context, method } = integrator;
    this.#integrator = integrator;
    this.#saveAt = saveAt;
    this.#observe = observe;
    if (!saveAt && !observe) {
      this.steps = { interpolants: [], uncut: [], regimes: integrator.switches?.modes.log ?? [] };
    }
    this.#state = { shape, complex, data: context.workspace.floats(data.length) };
    this.#view = toView(this.#state);
    this.#expected = expected;
    if (!observe) this.#trajectory = new Trajectory({ shape, complex }, this.#expected);
    if (this.steps && !integrator.grid && method.denseOutput !== "own") {
      this.keep = (rows, count) => this.#trajectory!.pushRows(rows, count);
    }
  }

  /** Whether every step gets a row. */
  get stepwise(): boolean {
    return !this.#saveAt;
  }

  /** What has been kept. */
  get trajectory(): Trajectory {
    return this.#trajectory ?? new Trajectory({ shape: [], complex: false }, 0);
  }

  /** The time before which no state is needed, other than through `keep`. */
  get idleUntil(): number {
    const { t, direction } = this.#integrator;
    if (!this.#saveAt) return this.keep ? direction * Infinity : t;
    return this.#next < this.#saveAt.length ? this.#saveAt[this.#next] : direction * Infinity;
  }

  /** Keeps what is due in the integrator's latest step, as far as a halt in it. Call it before the first step too. */
  record(halt?: Halt): void {
    const integrator = this.#integrator, end = halt?.t ?? integrator.t, y = halt?.after ?? integrator.y;
    const saveAt = this.#saveAt, stepped = integrator.t !== integrator.from;
    if (!saveAt) {
      if (stepped && this.steps && (halt || this.#keepsInterpolants)) this.#note(this.steps, halt);
      if (halt?.listed) this.#keep(end, halt.before);
      return this.#keep(end, y);
    }
    const slack = integrator.grid?.slack ?? timeSlack(end), last = integrator.done && end === integrator.t;
    for (; this.#next < saveAt.length; this.#next++) {
      const t = saveAt[this.#next], ahead = (t - end) * integrator.direction, inside = ahead < -slack && stepped;
      if (ahead > slack && !last) break;
      if (inside) integrator.stateAt(this.#state.data, t, true);
      this.#keep(t, inside ? this.#state.data : y);
    }
  }

  get #keepsInterpolants(): boolean {
    return this.#integrator.method.denseOutput === "own";
  }

  /** Notes what the coming row does not tell of the step that leads to it. */
  #note({ interpolants, uncut }: StepNotes, halt: Halt | undefined): void {
    const integrator = this.#integrator, row = this.#trajectory!.count;
    if (this.#keepsInterpolants) interpolants[row] = integrator.interpolant;
    if (halt) uncut[row] = { t: integrator.t, y: integrator.y.slice() };
  }

  #keep(label: number, y: Float64Array): void {
    if (!this.#observe) return this.#trajectory!.push(label, y);
    if (y !== this.#state.data) copy(this.#state.data, y);
    const value = this.#observe(label, this.#view);
    const observed = this.#observed ??= roomForObserved(value, this.#observe, label, this.#view);
    if (!tryRead(observed, value)) {
      throw new TypeError(`Cannot solve: ${explainMisfit(observed, value, `observe(${label}, y)`)}`);
    }
    (this.#trajectory ??= new Trajectory(observed, this.#expected)).push(label, observed.data);
  }
}
