import { type Dense, toView, zeros } from "../../array/dense.ts";
import { explainMisfit, isComplexInput, shapeOf, toVector, tryRead } from "../../array/input.ts";
import type { NumericArray, RealInput } from "../../array/types.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import type { Interpolant, Leap, Problem } from "../../core/contracts.ts";
import type { Integrator } from "../stepping/integrator.ts";
import { findMisuse, VIEW_ADVICE } from "../../model/misuse.ts";
import { timeSlack } from "../../core/schedule.ts";
import { Trajectory } from "./trajectory.ts";

/** Returns the times of `saveAt` if they lie in the span, within rounding, and follow its direction. */
export function checkSaveAt(saveAt: RealInput, [first, last]: readonly [number, number]): Float64Array {
  const times = toVector(saveAt, "saveAt", { action: "solve" });
  const direction = last < first ? -1 : 1, slack = timeSlack(Math.max(Math.abs(first), Math.abs(last)));
  times.forEach((t, k) => {
    if ((first - t) * direction > slack || (t - last) * direction > slack) {
      throw new RangeError(`Cannot solve: saveAt[${k}] is ${t}, but must lie in the span [${first}, ${last}]`);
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

/** Keeps what the user asked for: the state or a function of it, at every step or at given times. */
export class Recorder {
  /** The scheme's own interpolant for each step, if every state is kept and the method has them. */
  readonly interpolants: Interpolant[] = [];
  /** Whether the state at every step is kept. */
  readonly complete: boolean;
  readonly #integrator: Integrator;
  readonly #saveAt?: Float64Array;
  readonly #observe?: Observe;
  readonly #state: Dense;
  readonly #view: NumericArray;
  readonly #expected: number;
  readonly #keepsInterpolants: boolean;
  #observed?: Dense;
  #trajectory?: Trajectory;
  #next = 0;

  /** `expected` is the number of rows to make room for. */
  constructor(problem: Problem, integrator: Integrator, expected: number, saveAt?: Float64Array, observe?: Observe) {
    const { shape, complex, data } = problem.start, { context, method } = integrator;
    this.#integrator = integrator;
    this.#saveAt = saveAt;
    this.#observe = observe;
    this.complete = saveAt === undefined && observe === undefined;
    this.#state = { shape, complex, data: context.workspace.floats(data.length) };
    this.#view = toView(this.#state);
    this.#expected = expected;
    if (!observe) this.#trajectory = new Trajectory({ shape, complex }, this.#expected);
    this.#keepsInterpolants = this.complete && method.denseOutput === "own";
    if (this.complete && !integrator.grid && !this.#keepsInterpolants) {
      this.keep = (rows, count) => this.#trajectory!.pushRows(rows, count);
    }
  }

  /** What has been kept. */
  get trajectory(): Trajectory {
    return this.#trajectory ?? new Trajectory({ shape: [], complex: false }, 0);
  }

  /** Takes the steps inside a leap, if every state is kept. */
  readonly keep?: Leap["keep"];

  /** The time before which no state is needed, other than through `keep`. */
  get idleUntil(): number {
    const { t, direction } = this.#integrator;
    if (!this.#saveAt) return this.keep ? direction * Infinity : t;
    return this.#next < this.#saveAt.length ? this.#saveAt[this.#next] : direction * Infinity;
  }

  /** Keeps what is due in the integrator's latest step, up to time `end`. Call it before the first step too. */
  record(end: number): void {
    const integrator = this.#integrator, saveAt = this.#saveAt;
    if (!saveAt) {
      const interpolant = this.#keepsInterpolants && end !== integrator.from ? integrator.interpolant : undefined;
      if (interpolant) this.interpolants.push(interpolant);
      return this.#keep(end, end);
    }
    const slack = integrator.grid?.slack ?? timeSlack(end), last = integrator.done && end === integrator.t;
    for (; this.#next < saveAt.length; this.#next++) {
      const t = saveAt[this.#next], ahead = (t - end) * integrator.direction;
      if (ahead > slack && !last) break;
      this.#keep(t, ahead >= -slack || end === integrator.from ? end : t);
    }
  }

  /** An observed value may be NaN, but not because the state was taken for a plain array. */
  #checkFirst(t: number, value: unknown): void {
    const observed = zeros(shapeOf(value), isComplexInput(value));
    if (tryRead(observed, value) && allFinite(observed.data)) return;
    if (findMisuse((y) => this.#observe!(t, y), [this.#view]) !== "indexed") return;
    throw new TypeError(`Cannot solve: observe(${t}, y) takes a view for a plain array or a number. ${VIEW_ADVICE}`);
  }

  /** Files the state at time `at` under `label`, which is the same time up to rounding. */
  #keep(label: number, at: number): void {
    const integrator = this.#integrator;
    if (!this.#observe && at === integrator.t) return this.#trajectory!.push(label, integrator.y);
    integrator.stateAt(this.#state.data, at, this.#saveAt !== undefined);
    if (!this.#observe) return this.#trajectory!.push(label, this.#state.data);
    const value = this.#observe(label, this.#view);
    if (!this.#observed) this.#checkFirst(label, value);
    const observed = this.#observed ??= zeros(shapeOf(value), isComplexInput(value));
    if (!tryRead(observed, value)) {
      throw new TypeError(`Cannot solve: ${explainMisfit(observed, value, `observe(${label}, y)`)}`);
    }
    (this.#trajectory ??= new Trajectory(observed, this.#expected)).push(label, observed.data);
  }
}
