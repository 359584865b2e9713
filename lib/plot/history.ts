/** States over time, as solutions hold them. */
import { type Dense, describeShape, sizeOf, toView, zeros } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import type { SeriesStyle } from "./chart.ts";

/** States over time. A solution is one. */
export interface History {
  /** The times. */
  readonly t: RealInput;
  /** The states, real or complex, with time as the first axis. */
  readonly y: ArrayInput;
  /** Whether `at` reads between the times. Lines through long steps are then filled in. */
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

/** Checked copies of the times and of the states called `name`. */
export function readHistory(action: string, history: History, name = "y"): { times: Float64Array; states: Dense } {
  const { t, y } = history ?? {};
  const times = toVector(t, "t", { action }), states = toDense(y, name, { action, allowNonFinite: true });
  if (states.shape[0] === times.length) return { times, states };
  const shape = describeShape(states.shape);
  throw new TypeError(`Cannot ${action}: ${name} is ${shape}, but its first axis must match the ${times.length} times`);
}

/** A filled-in solution has a point at least this often across its span. */
const FILL_POINTS = 800;
/** Larger states are not filled in, because each new point costs a step. */
const MAX_FILL_SIZE = 256;

/** The history with points added inside its long steps, if it is continuous and is to be drawn as a line. */
export function fillIn(action: string, history: History, style: SeriesStyle = "line"): History {
  if (!history.continuous || !history.at || (style !== "line" && style !== "dashed")) return history;
  const { times, states } = readHistory(action, history), shape = states.shape.slice(1), size = sizeOf(shape);
  const span = times[times.length - 1] - times[0];
  if (size > MAX_FILL_SIZE || times.length > 4 * FILL_POINTS || !span) return history;
  const t = Array.from(times).flatMap((end, k) => {
    const step = k === 0 ? 0 : end - times[k - 1], pieces = Math.max(1, Math.round(FILL_POINTS * step / span));
    return Array.from({ length: pieces }, (_, piece) => end - step * (pieces - 1 - piece) / pieces);
  });
  const filled = zeros([t.length, ...shape], states.complex);
  t.forEach((time, k) => {
    const { data } = toDense(history.at!(time), "a state", { action, complex: states.complex, allowNonFinite: true });
    filled.data.set(data.subarray(0, size), k * size);
    if (states.complex) filled.data.set(data.subarray(size), (t.length + k) * size);
  });
  return { t, y: toView(filled) };
}

/** A part of `count` entries of `array`, from `first` on and `stride` apart. */
export function takePart(array: Dense, part: Part, first: number, stride: number, count: number): Float64Array {
  const { data, complex } = array, size = sizeOf(array.shape), { of } = PARTS[part], values = new Float64Array(count);
  for (let k = 0, at = first; k < count; k++, at += stride) values[k] = of(data[at], complex ? data[size + at] : 0);
  return values;
}
