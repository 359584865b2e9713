/** States over time, as solutions hold them. */
import { type Dense, describeShape, sizeOf, zeros } from "../array/dense.ts";
import { toDense, toVector, tryRead } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";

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

/** Reads a history. `name` is what messages call its states. */
export function readHistory(action: string, history: History, name = "y"): States {
  const { t, y } = history ?? {};
  const times = toVector(t, "t", { action }), states = toDense(y, name, { action, allowNonFinite: true });
  if (states.shape[0] === times.length) return { times, states };
  const shape = describeShape(states.shape);
  throw new TypeError(`Cannot ${action}: ${name} is ${shape}, but its first axis must match the ${times.length} times`);
}

/**
 * A function from a time to the state there, laid out like one row of `states` and valid until the next call. It gives
 * undefined where the solution itself says that it cannot be read, so that a figure shows the saved states alone.
 */
export function stateReader(action: string, history: History, states: Dense): (t: number) => Dense | undefined {
  const shape = states.shape.slice(1), { complex } = states, state = zeros(shape, complex);
  const row = { ...state, shape: [1, ...shape] };
  return (t) => {
    let value: ArrayInput;
    try {
      value = history.at!(t);
    } catch (error) {
      if (error instanceof Error && error.message.startsWith("Cannot read the solution")) return undefined;
      throw error;
    }
    if (!tryRead(state, value)) {
      state.data.set(toDense(value, "a state", { action, complex, allowNonFinite: true }).data);
    }
    return row;
  };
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
