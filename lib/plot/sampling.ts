/**
 * Samples a continuous solution until its curves are resolved. The steps alone will not do, since an exponential method
 * may cross hundreds of oscillations in one, and evenly spaced samples turn those into a slow wave that is not there.
 *
 * Each interval is tested at an irregular point against the polynomial through the samples around it, and is split
 * there if the two differ, in it or beside it. What the last test found is kept as the interval's doubt.
 */
import { type Dense, sizeOf } from "../array/dense.ts";
import { type Axis, type Course, JUMP, type Range, VISIBLE_DOUBT } from "./chart.ts";
import { type History, stateReader, type States } from "./history.ts";
import { interpolate } from "./interpolation.ts";

/** Numbers of a state that are drawn along one axis. */
export interface Reading {
  /** Each reads its number from the state that is `row` along the first axis of `states`. */
  readonly quantities: readonly ((states: Dense, row: number) => number)[];
  readonly axis: Pick<Axis, "log" | "range">;
}

/** A column for each quantity. With a `course`, the columns may be read between their times. */
export interface Sampled {
  readonly t: Float64Array;
  readonly columns: Float64Array[];
  readonly course?: Course;
}

/** The errors to reach, as shares of an axis: one that leaves room to zoom in, and one that cannot be seen. */
const FINE = 2e-5, COARSE = 1e-3;
/** A path of Brownian motion is never resolved, and stops at this error. */
const ROUGH = 0.8 * VISIBLE_DOUBT;
/** With more samples than this, the coarse error has to do. */
const MAX_FINE_SAMPLES = 2 ** 17;
/** The most states that one figure reads, and the most numbers in them, since each state costs about a step. */
const MAX_READS = 2 ** 19, MAX_NUMBERS = 2 ** 23;
/** The intervals to start with, and the most of them that are each given a first test. */
const START = 256, SURVEY = 8192;
/** A change within this share of the times is a jump. */
const INSTANT = 2 ** -30;

/** Samples in the order of the solve. `doubt[k]` and `open[k]` belong to the interval after `t[k]`. */
class Mesh {
  readonly t: number[] = [];
  readonly doubt: number[] = [];
  readonly open: boolean[] = [];
  readonly columns: number[][];

  constructor(count: number) {
    this.columns = Array.from({ length: count }, () => []);
  }

  add(t: number, values: (column: number) => number, doubt: number, open: boolean): void {
    this.t.push(t), this.doubt.push(doubt), this.open.push(open);
    for (let c = 0; c < this.columns.length; c++) this.columns[c].push(values(c));
  }

  width(k: number): number {
    return Math.abs(this.t[k + 1] - this.t[k]);
  }
}

/** Measures differences as shares of what an axis shows, which grows with the values seen unless it is fixed. */
class Ruler {
  #low = Infinity;
  #high = -Infinity;

  constructor(readonly axis: Reading["axis"]) {
    if (axis.range) [this.#low, this.#high] = axis.range;
  }

  see(value: number): void {
    if (this.axis.range || !Number.isFinite(value) || (this.axis.log && value <= 0)) return;
    this.#low = Math.min(this.#low, value), this.#high = Math.max(this.#high, value);
  }

  /** How far `guess` is from `value`. On a log axis a dip counts against `nearby`, or it would be followed for ever. */
  error(value: number, guess: number, nearby: () => number): number {
    if (!Number.isFinite(value + guess)) return Number.isFinite(value) === Number.isFinite(guess) ? 0 : 1;
    const low = this.#low, high = this.#high, size = Math.max(Math.abs(value), Math.abs(guess));
    if (!(low <= high)) return 0;
    const length = this.axis.log
      ? Math.max(size, low, nearby()) * Math.log(high / low)
      : Math.max(high - low, low - value, value - high);
    // Rounding errors are not worth resolving, even where the axis shows nothing else.
    return Math.min(1, Math.abs(value - guess) / Math.max(length, 1e-9 * size)) || 0;
  }
}

class Sampler {
  readonly #quantities: Reading["quantities"];
  readonly #rulers: Ruler[];
  readonly #stateAt: (t: number) => Dense | undefined;
  readonly #guess: Float64Array;
  #reads = 0;
  #tests = 0;
  #mesh: Mesh;

  constructor(readings: readonly Reading[], stateAt: (t: number) => Dense | undefined, readonly budget: number) {
    this.#quantities = readings.flatMap(({ quantities }) => quantities);
    this.#rulers = readings.flatMap(({ quantities, axis }) => Array(quantities.length).fill(new Ruler(axis)));
    this.#stateAt = stateAt;
    this.#guess = new Float64Array(this.#rulers.length);
    this.#mesh = new Mesh(this.#rulers.length);
  }

  #measure(column: number, states: Dense, row: number): number {
    const value = this.#quantities[column](states, row);
    this.#rulers[column].see(value);
    return value;
  }

  #read(t: number): number[] | undefined {
    const state = this.#stateAt(t);
    this.#reads++;
    return state && this.#quantities.map((_, column) => this.#measure(column, state, 0));
  }

  /** A share near a half that never repeats, so that no oscillation can keep step with the samples. */
  #nearHalf(): number {
    return 0.42 + 0.16 * (++this.#tests ** 2 * 0.6180339887498949 % 1);
  }

  /** Starts from the saved states between two times, with long steps cut into pieces. */
  start({ times, states }: States, [from, to]: Range): void {
    const mesh = this.#mesh, direction = Math.sign(to - from), pieces = Math.min(START, this.budget / 4) / (to - from);
    const addRead = (t: number) => {
      const values = this.#read(t);
      if (values) mesh.add(t, (c) => values[c], 1, true);
    };
    const fillTo = (end: number) => {
      const start = mesh.t.at(-1) ?? end, count = Math.ceil((end - start) * pieces);
      for (let k = 1; k < count; k++) addRead(start + (end - start) * (k - 1 + 2 * this.#nearHalf()) / count);
    };
    if (!times.includes(from)) addRead(from);
    times.forEach((t, row) => {
      if ((t - from) * direction < 0 || (t - to) * direction > 0) return;
      fillTo(t);
      if (t === mesh.t.at(-1)) mesh.doubt[mesh.t.length - 1] = JUMP, mesh.open[mesh.t.length - 1] = false;
      mesh.add(t, (c) => this.#measure(c, states, row), 1, true);
    });
    if (mesh.t.at(-1) !== to) fillTo(to), addRead(to);
    mesh.open[mesh.t.length - 1] = false;
  }

  #errorOf(values: number[], guess: ArrayLike<number>, k: number, { columns } = this.#mesh): number {
    let most = 0;
    for (let c = 0; c < values.length; c++) {
      const nearby = () => Math.max(...columns[c].slice(Math.max(0, k - 8), k + 10).filter(isFinite));
      most = Math.max(most, this.#rulers[c].error(values[c], guess[c], nearby));
    }
    return most;
  }

  /** A further sample in interval `k`, and how far the samples around it are from foretelling it. */
  #test(k: number): { t: number; values?: number[]; error: number } {
    const { t: times, columns } = this.#mesh, t = times[k] + this.#nearHalf() * (times[k + 1] - times[k]);
    const values = this.#read(t);
    interpolate(this.#guess, times, columns, k, t);
    return { t, values, error: values ? this.#errorOf(values, this.#guess, k) : 1 };
  }

  /** Whether the path is rough at every scale: its bends then shrink like the root of the interval, not its square. */
  isRough([from, to]: Range): boolean {
    const bend = (share: number) =>
      [0.13, 0.31, 0.47, 0.71, 0.89].map((place) => {
        const t = from + place * (to - from),
          [a, b, c] = [-1, 0, 1].map((k) => this.#read(t + k * share * (to - from)));
        const k = Math.max(0, this.#mesh.t.findIndex((time) => (time - t) * (to - from) > 0));
        return a && b && c ? this.#errorOf(b, a.map((value, i) => (value + c[i]) / 2), k) : 0;
      }).sort((a, b) => a - b)[2];
    const small = bend(1e-8);
    return small > 1e-8 && bend(1e-6) < 300 * small;
  }

  /** Of very many steps, tests only the longest of each short stretch, and closes the stretches that look sound. */
  survey(span: number, tolerance: number): void {
    const mesh = this.#mesh, count = mesh.t.length - 1, tests = Math.min(SURVEY, this.budget / 4);
    if (count <= tests) return;
    const starts = [0], errors: number[] = [];
    for (let k = 0, longest = 0; k < count; k++) {
      if (mesh.width(k) > mesh.width(longest)) longest = k;
      const first = starts.at(-1)!, share = (k + 1 - first) / count + Math.abs(mesh.t[k + 1] - mesh.t[first]) / span;
      if (share < 2 / tests && k + 1 < count) continue;
      errors.push(mesh.open[longest] ? this.#test(longest).error : 0);
      starts.push(longest = k + 1);
    }
    errors.forEach((error, stretch) => {
      const doubt = Math.max(error, errors[stretch - 1] ?? 0, errors[stretch + 1] ?? 0);
      for (let k = starts[stretch]; k < starts[stretch + 1]; k++) {
        if (mesh.open[k]) mesh.doubt[k] = doubt, mesh.open[k] = doubt > tolerance;
      }
    });
  }

  /** Tests the open intervals, splits some, and returns whether it should be called again. */
  refine(span: number, finest: number): boolean {
    const mesh = this.#mesh, tolerance = mesh.t.length > MAX_FINE_SAMPLES ? Math.max(finest, COARSE) : finest;
    const due = (least: number) => {
      const list: number[] = [];
      for (let k = 0; k < mesh.t.length; k++) if (mesh.open[k] && mesh.doubt[k] >= least) list.push(k);
      return list;
    };
    const left = this.budget - this.#reads;
    let tested = due(tolerance > finest ? tolerance : 0);
    if (tested.length > left) tested = due(VISIBLE_DOUBT);
    if (tested.length === 0 || tested.length > left) return false;

    const errors = new Float64Array(mesh.t.length), tests = new Map(tested.map((k) => [k, this.#test(k)]));
    for (const [k, { error }] of tests) errors[k] = error;
    const next = this.#mesh = new Mesh(mesh.columns.length);
    for (let k = 0; k < mesh.t.length; k++) {
      const test = tests.get(k), own = (c: number) => mesh.columns[c][k];
      const doubt = Math.max(errors[k], errors[k - 1] ?? 0, errors[k + 1] ?? 0), fails = doubt > tolerance;
      if (!test) {
        // An interval may have passed by chance, so it is tested again when a shorter one beside it fails.
        const again = fails && mesh.doubt[k] !== JUMP &&
          [k - 1, k + 1].some((j) => errors[j] > tolerance && mesh.width(j) < mesh.width(k));
        next.add(mesh.t[k], own, again ? Math.max(tolerance, mesh.doubt[k]) : mesh.doubt[k], again);
      } else if (mesh.width(k) < Math.max(INSTANT * span, 1e-13 * Math.abs(test.t))) {
        const [before, after] = [k, k + 1].map((j) => mesh.columns.map((column) => column[j]));
        next.add(mesh.t[k], own, fails && this.#errorOf(after, before, k, mesh) > tolerance ? JUMP : 0, false);
      } else {
        const splits = fails && test.values !== undefined;
        next.add(mesh.t[k], own, doubt, splits);
        if (splits) next.add(test.t, (c) => test.values![c], doubt, true);
      }
    }
    return true;
  }

  result(): Sampled {
    const t = Float64Array.from(this.#mesh.t), doubt = Float64Array.from(this.#mesh.doubt);
    doubt[t.length - 1] = 0;
    // A jump takes no time, which keeps interpolation from reaching across it.
    doubt.forEach((value, k) => value === JUMP && (t[k + 1] = t[k]));
    return { t, columns: this.#mesh.columns.map((column) => Float64Array.from(column)), course: { t, doubt } };
  }
}

/** What decides the times at which a history is read. */
export interface Wanted {
  /** Whether it is drawn as a line. Otherwise the saved states are all that is shown. */
  readonly joined: boolean;
  /** The times that can be seen, if not all. */
  readonly window?: Range;
  /** How many histories share the figure, and so its budget. */
  readonly among: number;
}

/** The quantities of `readings` along a history, whose states are `saved`. */
export function sample(
  action: string,
  history: History,
  saved: States,
  readings: readonly Reading[],
  { joined, window = [-Infinity, Infinity], among }: Wanted,
): Sampled {
  const { times, states } = saved, ends = [times[0], times[times.length - 1]];
  const [from, to] = ends.map((t) => Math.max(window[0], Math.min(window[1], t))), span = Math.abs(to - from);
  if (!history.continuous || !history.at || !joined || !(span > 0)) {
    const columns = readings.flatMap(({ quantities }) =>
      quantities.map((of) => times.map((_, row) => of(states, row)))
    );
    return { t: times, columns };
  }
  const numbers = sizeOf(states.shape.slice(1)) * (states.complex ? 2 : 1);
  const budget = Math.max(64, Math.min(MAX_READS, MAX_NUMBERS / numbers) / Math.min(among, 64));
  const sampler = new Sampler(readings, stateReader(action, history, states), budget);
  sampler.start(saved, [from, to]);
  const tolerance = budget > START && sampler.isRough([from, to]) ? ROUGH : FINE;
  sampler.survey(span, times.length > MAX_FINE_SAMPLES ? Math.max(tolerance, COARSE) : tolerance);
  while (sampler.refine(span, tolerance));
  return sampler.result();
}
