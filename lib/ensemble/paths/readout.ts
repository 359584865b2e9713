/** What an ensemble or a sweep keeps of one solve: the state or `observe`, at the end or at `saveAt`. */
import { checkInteger } from "../../array/checks.ts";
import { type Dense, sizeOf, toView } from "../../array/dense.ts";
import { explainMisfit, tryRead } from "../../array/input.ts";
import type { ArrayInput, NumericArray, RealInput } from "../../array/types.ts";
import type { Problem } from "../../core/contracts.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import type { Layout } from "../../model/user_function.ts";
import { checkObserve, checkSaveAt, roomForObserved } from "../../solve/output/recorder.ts";
import type { Solution } from "../../solve/output/solution.ts";

type Observe = (t: number, y: NumericArray) => ArrayInput;

/** What some consecutive paths gave. */
export interface Sample {
  /** One row for each path, planar if it is complex. */
  readonly values: Float64Array;
  /** Not zero for a path that failed, whose row means nothing. */
  readonly failed: Uint8Array;
}

/** How many failures are explained. */
export const MAX_FAILURES = 10;

/** Why a solve that ended counts as failed. */
export const NOT_FINITE = "a saved or observed value is not finite";

/** Files the values of one solve after another, each as a row that is planar if it is complex. */
export class Readout {
  /** The times of the values. */
  readonly times: Float64Array;
  /** The layout of a row, and its number of doubles. */
  readonly layout: Layout;
  readonly width: number;
  /** The state that `file` reads. */
  readonly state: Dense;
  readonly #view: NumericArray;
  readonly #observe?: Observe;
  readonly #observed: Dense;

  constructor({ start, span }: Problem, { saveAt, observe }: { saveAt?: RealInput; observe?: Observe }) {
    checkObserve(observe);
    this.times = saveAt === undefined ? Float64Array.of(span[1]) : checkSaveAt(saveAt, span);
    checkInteger("solve", "the number of times in saveAt", this.times.length);
    this.state = { ...start, data: start.data.slice() };
    this.#view = toView(this.state);
    this.#observe = observe;
    const first = this.saveAt[0] ?? span[0], view = this.#view;
    this.#observed = observe ? roomForObserved(observe(first, view), observe, first, view) : this.state;
    const { shape, complex, data } = this.#observed;
    this.layout = { shape: [...(saveAt === undefined ? [] : [this.times.length]), ...shape], complex };
    this.width = this.times.length * data.length;
  }

  /** The option for the solve. The end of an endless span is no time to save at. */
  get saveAt(): Float64Array {
    return Number.isFinite(this.times[0]) ? this.times : new Float64Array(0);
  }

  /** Files what is wanted of `state` as the value number `k` of a row, and says whether it is finite. */
  file(values: Float64Array, row: number, k: number, t: number): boolean {
    const observed = this.#observed, { data, complex } = observed;
    if (this.#observe) {
      const value = this.#observe(t, this.#view);
      if (!tryRead(observed, value)) {
        throw new TypeError(`Cannot solve: ${explainMisfit(observed, value, `observe(${t}, y)`)}`);
      }
    }
    const size = complex ? data.length / 2 : data.length, at = row * this.width + k * size;
    for (let i = 0; i < size; i++) values[at + i] = data[i];
    if (complex) { for (let i = 0; i < size; i++) values[at + this.width / 2 + i] = data[size + i]; }
    return allFinite(data);
  }

  /** Files a whole row from a solve of the states at `saveAt`, and says whether it is finite. */
  fileSolution(values: Float64Array, row: number, solution: Solution): boolean {
    const size = sizeOf(this.state.shape);
    return this.times.every((t, k) => {
      // After a terminal event the state stays where and when it stopped.
      const stopped = k >= solution.t.size, from = stopped ? solution.final : solution.y, at = stopped ? 0 : k * size;
      ("re" in from ? [from.re, from.im] : [from]).forEach(({ data }, part) => {
        this.state.data.set(data.subarray(at, at + size), part * size);
      });
      return this.file(values, row, k, stopped ? solution.events.at(-1)!.t : t);
    });
  }
}
