/** Measured data as a coefficient. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkNumber, checkOptions } from "../array/checks.ts";
import { describeShape, toView, zeros } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ArrayInput, Complex, ComplexArray, ComplexInput, RealArray, RealInput } from "../array/types.ts";
import { splineSlopes } from "../numeric/cubic_spline.ts";
import { intervalOf } from "../numeric/search.ts";
import { announce } from "./listener.ts";
import { timeSlack } from "../core/schedule.ts";
import { withRecipe } from "../platform/recipe.ts";

/** The samples of a signal, and how to read between them. */
export interface SampledSignalSpec<Values extends ArrayInput = ArrayInput> {
  /** Two or more times, strictly rising. They need not be equally spaced. */
  times: RealInput;
  /** A number, vector or matrix for each time, real or `{ re, im }`. Time is the first axis. */
  values: Values;
  /** `"hold"` keeps a value until the next time, and `"cubic"` is the not-a-knot spline. Default `"linear"`. */
  interpolation?: "hold" | "linear" | "cubic";
  /** What holds before the first time and after the last: nothing (the default), the nearest value, or zero. */
  outside?: "refuse" | "hold" | "zero";
}

/** A function of time that `sampledSignal` made. */
export interface SampledSignal<Value = number> {
  /** The value at time t. */
  (t: number): Value;
  /** The times of the samples. If you call the signal inside a function of your own, pass these to `solve`. */
  readonly stops: readonly number[];
  /** The first and the last time of the samples. */
  readonly span: readonly [number, number];
}

/** Difference quotients at an end of the span look this far beyond it, as a share of the data's length. */
const OVERHANG = 2e-5;

/** The signals that have no values outside their span. */
const bounded = new WeakSet<object>();

function checkTimes(action: string, given: RealInput): Float64Array {
  const times = toVector(given, "times", { action });
  if (times.length < 2) throw new RangeError(`Cannot ${action}: times has length ${times.length}, but needs 2 or more`);
  const k = times.findIndex((t, k) => k > 0 && t <= times[k - 1]);
  if (k < 0) return times;
  const flaw = times[k] === times[k - 1]
    ? `repeats times[${k - 1}]. Drop one of them; for a jump, use interpolation: "hold"`
    : `comes after ${times[k - 1]}. Sort the samples by time`;
  throw new RangeError(`Cannot ${action}: times must be strictly increasing, but times[${k}] = ${times[k]} ${flaw}`);
}

function outsideData(action: string, what: string, [first, last]: readonly number[]): RangeError {
  return new RangeError(
    `Cannot ${action}: ${what} reaches outside the sampled signal's data, from ${first} to ${last}. Shorten the span, ` +
      'add samples, or give the signal outside: "hold" or "zero"',
  );
}

/**
 * Turns samples into a function of time, for use as a factor in `terms` or as any other coefficient. It brings the
 * times of its samples as stops, so no step skips a short pulse or crosses a kink. Adaptive steps also find them inside a
 * function of your own, as in `H: (t) => [[0, drive(t)], [drive(t), 0]]`. With fixed steps there, or if you shift or
 * scale the time, pass `stops` to `solve`.
 *
 * A view does not carry its number of axes in its type, so for one of vectors or matrices write
 * `sampledSignal<RealArray>(…)`.
 *
 * A solve takes at least one step for each sample. The cubic spline overshoots at sharp edges. Inside your own
 * function, a signal refuses a time more than 0.002% outside its data. Splitting schemes with negative weights read
 * beyond the ends of a step, and may need `outside`.
 *
 * @example
 * ```ts
 * import { sampledSignal, schrodinger, solve, terms } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const pulse = sampledSignal({ times: [0, 100, 101, 700], values: [0, Math.PI / 2, 0, 0], interpolation: "hold" });
 * const { final } = solve(schrodinger({ H: terms([[[0, 1], [1, 0]], pulse]), y0: [1, 0], span: pulse.span }));
 * assert.ok(Math.abs(final.im.get(1) + 1) < 1e-12);
 * ```
 */
export function sampledSignal(spec: SampledSignalSpec<readonly Exclude<RealInput, number>[]>): SampledSignal<RealArray>;
/** A real signal. */
export function sampledSignal<Value extends number | RealArray = number>(
  spec: SampledSignalSpec<RealInput>,
): SampledSignal<NoInfer<Value>>;
/** A complex signal of vectors or matrices. */
export function sampledSignal(
  spec: SampledSignalSpec<ComplexInput & Partial<Record<"re" | "im", readonly Exclude<RealInput, number>[]>>>,
): SampledSignal<ComplexArray>;
/** A complex signal. */
export function sampledSignal<Value extends Complex | ComplexArray = Complex>(
  spec: SampledSignalSpec<ComplexInput>,
): SampledSignal<NoInfer<Value>>;
export function sampledSignal(spec: SampledSignalSpec): SampledSignal<unknown> {
  checkArguments("sampledSignal", arguments, 1);
  const action = "build sampledSignal";
  checkOptions(action, spec, ["times", "values", "interpolation", "outside"]);
  const { interpolation = "linear", outside = "refuse" } = spec;
  checkChoice(action, "interpolation", interpolation, ["hold", "linear", "cubic"]);
  checkChoice(action, "outside", outside, ["refuse", "hold", "zero"]);
  const times = checkTimes(action, spec.times), count = times.length, first = times[0], last = times[count - 1];
  const { shape, complex, data } = toDense(spec.values, "values", { action }), inner = shape.slice(1);
  if (shape[0] !== count || data.length === 0) {
    throw new TypeError(
      `Cannot ${action}: values is ${describeShape(shape)}, but needs one value for each of the ${count} times, ` +
        "along its first axis",
    );
  }
  const half = complex ? data.length / 2 : data.length, width = half / count;
  const slopes = interpolation === "cubic" ? new Float64Array(data.length) : undefined;
  for (let at = 0; slopes && at < data.length; at += half) {
    slopes.set(splineSlopes(times, data.subarray(at, at + half)), at);
  }
  const margin = OVERHANG * (last - first) + timeSlack(Math.max(-first, last)), span = [first, last] as const;
  const hold = interpolation === "hold", stops = Array.from(times);
  let k = 0;

  /** One entry at time t, which lies in interval k or outside the data. `entry` is its place in the first sample. */
  function read(entry: number, t: number): number {
    const at = entry + k * width, left = data[at], right = data[at + width];
    if (t < first || t > last) {
      if (outside === "zero") return 0;
      if (outside === "hold") return t < first ? left : right;
    }
    if (hold || t === last) return t >= last ? right : left;
    const h = times[k + 1] - times[k], s = (t - times[k]) / h, rise = right - left;
    if (!slopes) return left + s * rise;
    return left + s * (rise + (1 - s) * ((1 - s) * (h * slopes[at] - rise) - s * (h * slopes[at + width] - rise)));
  }

  function signal(t: number): unknown {
    if (!(typeof t === "number" && t >= first - margin && t <= last + margin)) {
      checkNumber("read a sampled signal", "t", t);
      if (outside === "refuse") throw outsideData("read a signal", `t = ${t}`, span);
    }
    announce(stops, t);
    k = intervalOf(times, t, k);
    if (inner.length === 0) return complex ? { re: read(0, t), im: read(half, t) } : read(0, t);
    const value = zeros(inner, complex);
    for (let i = 0; i < value.data.length; i++) value.data[i] = read(i < width ? i : half + i - width, t);
    return toView(value);
  }

  if (outside === "refuse") bounded.add(signal);
  const kept = { times, values: toView({ shape, complex, data }), interpolation, outside };
  return withRecipe("sampledSignal", [kept], Object.assign(signal, { stops, span }));
}

/** The bounded signals in a coefficient, in a list of them, or among the factors of `terms`. */
function signalsIn(value: unknown, depth = 0): SampledSignal<unknown>[] {
  if (typeof value === "function") return bounded.has(value) ? [value as SampledSignal] : [];
  if (typeof value !== "object" || value === null || depth > 4) return [];
  const { items, coefficient } = value as { items?: unknown; coefficient?: unknown };
  if (!Array.isArray(value)) return signalsIn(items ?? coefficient, depth + 1);
  return typeof value[0] === "number" ? [] : value.flatMap((entry) => signalsIn(entry, depth + 1));
}

/** Refuses a problem's description if its span reaches outside the data of a signal among its coefficients. */
export function checkSignalsCover(action: string, spec: object, [from, to]: readonly number[]): void {
  for (const [name, value] of Object.entries(spec)) {
    if (name === "history" || name === "definition") continue;
    for (const { span } of signalsIn(value)) {
      // Times that were summed up, or printed with twelve digits, still count as the end.
      const slack = 1e-11 * (span[1] - span[0]) + timeSlack(Math.max(-span[0], span[1]));
      if (Math.min(from, to) < span[0] - slack || Math.max(from, to) > span[1] + slack) {
        throw outsideData(action, `in ${name}, the span [${from}, ${to}]`, span);
      }
    }
  }
}
