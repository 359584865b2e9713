/** States over time, as solutions hold them. */
import { type Dense, describeShape, sizeOf, zeros } from "../array/dense.ts";
import { toDense, toVector, tryRead } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import { extent } from "./chart.ts";

/** States over time. A solution is one. */
export interface History {
  /** The times. */
  readonly t: RealInput;
  /** The states, real or complex, with time as the first axis. */
  readonly y: ArrayInput;
  /** Whether `at` reads between the times. Lines are then sampled until they are resolved. */
  readonly continuous?: boolean;
  /** The state at any time. */
  at?(t: number): ArrayInput;
}

/** A real function of a complex number. "density" is the squared modulus. */
export type Part = "re" | "im" | "abs" | "density" | "phase";

/** Each part's value, and its name for a quantity called `z`. */
export const PARTS: Record<Part, { of(re: number, im: number): number; name(z: string): string }> = {
  re: { of: (re) => re, name: (z) => `Re ${z}` },
  im: { of: (_, im) => im, name: (z) => `Im ${z}` },
  abs: { of: Math.hypot, name: (z) => `|${z}|` },
  density: { of: (re, im) => re * re + im * im, name: (z) => `|${z}|²` },
  phase: { of: (re, im) => Math.atan2(im, re), name: (z) => `arg ${z}` },
};

/** Checked copies of a history's times and states. */
export interface States {
  readonly times: Float64Array;
  readonly states: Dense;
}

export type StateReader = (t: number) => Dense | undefined;

/** Reads a history. `name` is what messages call its states. */
export function readHistory(action: string, history: History, name = "y"): States {
  const { t, y } = history ?? {};
  const times = toVector(t, "t", { action }), states = toDense(y, name, { action, allowNonFinite: true });
  if (states.shape[0] === times.length) return { times, states };
  const shape = describeShape(states.shape);
  throw new TypeError(`Cannot ${action}: ${name} is ${shape}, but its first axis must match the ${times.length} times`);
}

/** The place of the time that is nearest to `time`. */
export function nearestRow(times: Float64Array, time: number): number {
  return times.reduce((best, t, k) => Math.abs(t - time) < Math.abs(times[best] - time) ? k : best, 0);
}

/** `at` has to give the last saved state to within this share of its largest entry. */
const AGREEMENT = 1e-3;

/**
 * For a continuous history, a function from a time to the state there, laid out like one row of `states` and valid
 * until the next call. It gives undefined where the solution says that it cannot be read.
 */
export function stateReader(action: string, history: History, { times, states }: States): StateReader | undefined {
  if (!history.continuous || !history.at) return undefined;
  const shape = states.shape.slice(1), { complex } = states, state = zeros(shape, complex), size = sizeOf(shape);
  const row = { ...state, shape: [1, ...shape] };
  function read(t: number): Dense | undefined {
    let value: ArrayInput;
    try {
      value = history.at!(t);
    } catch (error) {
      if (error instanceof Error && error.message.startsWith("Cannot read the solution")) return undefined;
      throw error;
    }
    if (tryRead(state, value)) return row;
    const other = toDense(value, "a state", { action, allowNonFinite: true });
    return other.data.length === state.data.length ? { ...row, data: other.data } : undefined;
  }
  // In `{ ...solution, y: other }`, `at` still reads the solution's own states, which are not what is to be drawn.
  const last = read(times[times.length - 1])?.data, [low, high] = extent([last ?? []]) ?? [0, 0];
  const saved = (k: number) => states.data[(k < size ? times.length - 1 : 2 * times.length - 2) * size + k];
  return last?.every((value, k) => !(Math.abs(value - saved(k)) > AGREEMENT * Math.max(high, -low))) ? read : undefined;
}

/** A function that reads a part of one entry, of `size` in each state, from a row of states. */
export function partReader(part: Part, entry: number, size: number): (states: Dense, row: number) => number {
  const { of } = PARTS[part];
  return ({ data, complex, shape }, row) =>
    of(data[row * size + entry], complex ? data[(shape[0] + row) * size + entry] : 0);
}

/** A part of `count` entries of `array`, from `first` on and `stride` apart. */
export function takePart(array: Dense, part: Part, first: number, stride: number, count: number): Float64Array {
  const { data, complex } = array, size = sizeOf(array.shape), { of } = PARTS[part], values = new Float64Array(count);
  for (let k = 0, at = first; k < count; k++, at += stride) values[k] = of(data[at], complex ? data[size + at] : 0);
  return values;
}
