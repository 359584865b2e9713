/**
 * Samples a continuous solution until its curves are resolved. The steps alone will not do, since an exponential method
 * may cross hundreds of oscillations in one, and evenly spaced samples turn those into a slow wave that is not there.
 *
 * Each interval is tested at an irregular point against the polynomial through the samples around it, and is split
 * there if the two differ, in it or beside it. What the last test found is kept as the interval's doubt.
 */
import { type Dense, sizeOf } from "../../array/dense.ts";
import { type Axis, type Course, JUMP, type Range, VISIBLE_DOUBT } from "../chart.ts";
import { type History, type StateReader, stateReader, type States } from "../history.ts";
import { Mesh } from "./mesh.ts";
import { Ruler } from "./ruler.ts";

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
/** A noisy path is never resolved. It starts with this many intervals, or fewer in a crowd. */
const NOISY_START = 4096;
/** With more samples than this, the coarse error has to do. */
const MAX_FINE_SAMPLES = 2 ** 17;
/** The most states that one figure reads, and the most numbers in them, since each state costs about a step. */
const MAX_READS = 2 ** 19, MAX_NUMBERS = 2 ** 23;
/** The intervals to start with, and the most of them that are each given a first test. */
const START = 256, SURVEY = 8192;
/** A change within this share of the times is a jump. */
const INSTANT = 2 ** -30;

class Sampler {
  readonly #quantities: Reading["quantities"];
  readonly #rulers: Ruler[];
  readonly #stateAt: StateReader;
  readonly #guess: Float64Array;
  #reads = 0;
  #tests = 0;
  #mesh: Mesh;

  constructor(readings: readonly Reading[], stateAt: StateReader, readonly budget: number) {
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

  /** Starts from the saved states between two times, with long steps cut so that there are at least `count` pieces. */
  start({ times, states }: States, [from, to]: Range, count: number): void {
    const mesh = this.#mesh = new Mesh(this.#rulers.length), direction = Math.sign(to - from);
    const addRead = (t: number) => {
      const values = this.#read(t);
      if (values) mesh.add(t, (c) => values[c], 1, true);
    };
    const fillTo = (end: number) => {
      const start = mesh.t.at(-1) ?? end, pieces = Math.ceil(count * (end - start) / (to - from));
      for (let k = 1; k < pieces; k++) addRead(start + (end - start) * (k - 1 + 2 * this.#nearHalf()) / pieces);
    };
    if (!times.includes(from)) addRead(from);
    times.forEach((t, row) => {
      if ((t - from) * direction < 0 || (t - to) * direction > 0) return;
      fillTo(t);
      if (t === mesh.t.at(-1)) {
        mesh.doubt[mesh.t.length - 1] = JUMP;
        mesh.open[mesh.t.length - 1] = false;
      }
      mesh.add(t, (c) => this.#measure(c, states, row), 1, true);
    });
    if (mesh.t.at(-1) !== to) {
      fillTo(to);
      addRead(to);
    }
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
    const { t: times, interpolator } = this.#mesh, t = times[k] + this.#nearHalf() * (times[k + 1] - times[k]);
    const values = this.#read(t);
    interpolator.read(this.#guess, k, t);
    return { t, values, error: values ? this.#errorOf(values, this.#guess, k) : 1 };
  }

  /**
   * The error that noise leaves in one of `count` even intervals, or 0 if the path is smooth. The bends of a noisy path
   * shrink like the root of the interval, and those of a smooth one like its square.
   */
  noise([from, to]: Range, count: number): number {
    const SITES = 15;
    const bend = (share: number) =>
      Array.from({ length: SITES }, (_, site) => {
        const t = from + (site + this.#nearHalf()) / SITES * (to - from);
        const [a, b, c] = [-1, 0, 1].map((k) => this.#read(t + k * share * (to - from)));
        const k = Math.max(0, this.#mesh.t.findIndex((time) => (time - t) * (to - from) > 0));
        return a && b && c ? this.#errorOf(b, a.map((value, i) => (value + c[i]) / 2), k) : 0;
      }).sort((a, b) => a - b)[SITES >> 1];
    const small = bend(1e-8), large = small > 1e-8 ? bend(1e-6) : Infinity;
    return large < 300 * small ? large / Math.sqrt(2e-6 * count) : 0;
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
        if (mesh.open[k]) {
          mesh.doubt[k] = doubt;
          mesh.open[k] = doubt > tolerance;
        }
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

  result(noise: number): Sampled {
    const mesh = this.#mesh, t = new Float64Array(mesh.t), doubt = new Float64Array(mesh.doubt);
    // An interval that is still open was never confirmed, so it shares the doubt of the open ones around it.
    mesh.open.forEach((open, k) => {
      for (let j = k - 8; open && j <= k + 8; j++) if (mesh.open[j]) doubt[k] = Math.max(doubt[k], mesh.doubt[j]);
    });
    doubt[t.length - 1] = 0;
    // A jump takes no time, which keeps interpolation from reaching across it.
    doubt.forEach((value, k) => value === JUMP && (t[k + 1] = t[k]));
    return { t, columns: mesh.columns.map((column) => new Float64Array(column)), course: { t, doubt, noise } };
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
  const stateAt = joined && span > 0 ? stateReader(action, history, saved) : undefined;
  if (!stateAt) {
    const columns = readings.flatMap(({ quantities }) =>
      quantities.map((of) => times.map((_, row) => of(states, row)))
    );
    return { t: times, columns };
  }
  const numbers = sizeOf(states.shape.slice(1)) * (states.complex ? 2 : 1);
  const budget = Math.max(64, Math.min(MAX_READS, MAX_NUMBERS / numbers) / Math.min(among, 64));
  const sampler = new Sampler(readings, stateAt, budget);
  sampler.start(saved, [from, to], Math.min(START, budget / 4));
  const pieces = Math.min(budget / 4, Math.max(2 * START, NOISY_START / among));
  // Eight times the median is more than noise alone will give, so only the drift's oscillations are followed.
  const noise = budget > START ? Math.min(0.1, 8 * sampler.noise([from, to], pieces)) : 0;
  if (noise > 0) sampler.start(saved, [from, to], pieces);
  const tolerance = Math.max(noise, noise > 0 || times.length > MAX_FINE_SAMPLES ? COARSE : FINE);
  sampler.survey(span, tolerance);
  while (sampler.refine(span, tolerance));
  return sampler.result(noise);
}
