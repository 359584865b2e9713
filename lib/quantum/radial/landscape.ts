/** A survey of a radial potential. All places are x = ln r, in which no unit of length is special. */
import { checkFunction, describeValue } from "../../array/checks.ts";
import { toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { stopsOf } from "../../solve/callback.ts";

/** The survey covers |x| up to this, so r from 1e-42 to 1e42, with this spacing. */
const REACH = 96;
export const SPACING = 1 / 128;
/** The potential's trend at infinity is read over this many samples. */
const TREND = 10 / SPACING;
/** Values of r²V, in units of the kinetic factor, that have no effect, and that no wave gets through. */
const NEGLIGIBLE = 1e-9, OPAQUE = 1e6;

/** What every radial calculation is given. */
export interface RadialSpec {
  /** V(r) for r > 0. It may jump, be singular at the origin, and be `Infinity` in a hard core or beyond a wall. */
  potential: (r: number) => number;
  /** Radii at the edges or the centre of any feature of V that is narrower than 1% of its radius. */
  stops?: RealInput;
  /** The relative error of an energy, or the absolute error of a phase. Default 1e-10. */
  rtol?: number;
}

/** What the survey finds. */
export interface Landscape {
  /** What the caller is doing, to complete "Cannot …". */
  readonly action: string;
  /** V, with its values checked. */
  readonly potential: (r: number) => number;

  /** The limit of V at infinity, which may be ±Infinity. */
  readonly ceiling: number;
  /** Whether V is infinite near the origin. */
  readonly hasCore: boolean;
  /** The places beyond which nothing is evaluated. */
  readonly limits: readonly [number, number];
  /** The radii of the samples at which V is finite, and `potential` there. */
  readonly radii: Float64Array;
  readonly values: Float64Array;
  /** The places at which V jumps or bends most, rising. No step may cross them. */
  readonly stops: readonly number[];
}

/** Places closer than this cannot be told apart. */
export function resolution(x: number): number {
  return 4 * Number.EPSILON * Math.max(1, Math.abs(x));
}

let surveyRadii: Float64Array | undefined;

/** The first and the last index of the longest run of finite values. */
function longestRun(values: Float64Array): [number, number] {
  let first = 0, last = -1;
  for (let i = 0, start = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) start = i + 1;
    else if (i - start > last - first) first = start, last = i;
  }
  return [first, last];
}

/** The place of a jump between two places, if the change of V there is one. */
function findJump(potential: (r: number) => number, low: number, high: number): number | undefined {
  let below = potential(Math.exp(low)), above = potential(Math.exp(high));
  const least = Math.abs(above - below) / 4;
  while (high - low > resolution(low) / 2) {
    const middle = (low + high) / 2, value = potential(Math.exp(middle));
    if (Math.abs(value - below) < Math.abs(above - value)) low = middle, below = value;
    else high = middle, above = value;
    if (!(Math.abs(above - below) > least)) return undefined;
  }
  return high;
}

/** The peaks of the second difference, which mark every bump and jump that a long step could leap over. */
function findFeatures(potential: (r: number) => number, radii: Float64Array, values: Float64Array, kinetic: number) {
  const bend = new Float64Array(values.length), found: number[] = [];
  for (let i = 1; i + 1 < bend.length; i++) {
    bend[i] = radii[i] * radii[i] * Math.abs(values[i + 1] - 2 * values[i] + values[i - 1]);
  }
  for (let i = 3; i + 3 < bend.length; i++) {
    const peak = bend[i];
    if (!(peak > bend[i - 1] && peak >= bend[i + 1] && peak > 1.00001 * Math.min(bend[i - 3], bend[i + 3]))) continue;
    if (peak < NEGLIGIBLE * Math.max(kinetic, radii[i] ** 2 * Math.abs(values[i]))) continue;
    const x = Math.log(radii[i]);
    const jumps = [-2, -1, 0, 1].flatMap((j) => findJump(potential, x + j * SPACING, x + (j + 1) * SPACING) ?? []);
    found.push(...(jumps.length > 0 ? jumps : [x]));
  }
  return found;
}

/** The limit of V, from its last sample and one far before. */
function limitOf(before: number, last: number): number {
  if (Math.abs(last - before) <= 1e-3 * Math.abs(last)) return last;
  return Math.abs(last) < Math.abs(before) ? 0 : Math.sign(last) * Infinity;
}

/**
 * Samples the potential over all scales. Far from where it matters, a formula may overflow or give NaN. `kinetic` is the
 * factor of −R'' in the equation.
 */
export function survey(action: string, spec: RadialSpec, kinetic: number): Landscape {
  const given = spec.potential;
  checkFunction(action, "potential", given);
  const listed = [...toVector(spec.stops ?? [], "stops", { action }), ...stopsOf(given)].filter((r) => r > 0);
  const refuse = (r: number, value: unknown) =>
    new (typeof value === "number" ? RangeError : TypeError)(
      `Cannot ${action}: potential(${r}) is ${describeValue(value)}, but must be a number, or Infinity in a wall`,
    );
  const all = surveyRadii ??= new Float64Array(2 * REACH / SPACING + 1).map((_, i) => Math.exp(i * SPACING - REACH));
  const samples = new Float64Array(all.length), end = all.length - 1;
  for (let i = 0; i <= end; i++) {
    const value = given(all[i]);
    if (typeof value !== "number") throw refuse(all[i], value);
    samples[i] = value;
  }
  const [first, last] = longestRun(samples),
    strength = (i: number, value = samples[i]) => all[i] ** 2 * value / kinetic;
  if (last - first < 2) throw new RangeError(`Cannot ${action}: potential(r) is finite almost nowhere`);
  const coreWall = samples[first - 1] === Infinity, outerWall = samples[last + 1] === Infinity;
  if (
    (coreWall && samples.subarray(0, first).some(Number.isFinite)) ||
    (outerWall && samples.subarray(last + 1).some(Number.isFinite))
  ) throw new RangeError(`Cannot ${action}: an infinite barrier splits the potential in two. Treat each part alone`);

  const innerOpen = first === 0 ||
    (!coreWall && samples.subarray(first, first + TREND / 2).every((_, i) => Math.abs(strength(first + i)) < 1e-3));
  // A potential that overflows downwards is left to the equation, which explains the fall into the centre.
  if (!innerOpen && !coreWall && Math.abs(strength(first)) < OPAQUE) throw refuse(all[first - 1], samples[first - 1]);
  const settled = last < end && !outerWall && Math.abs(strength(last, samples[last] - samples[last - 2])) < NEGLIGIBLE;
  if (last < end && !outerWall && !settled && Math.abs(strength(last)) < OPAQUE) {
    throw refuse(all[last + 1], samples[last + 1]);
  }
  const limit = outerWall
    ? Infinity
    : settled
    ? samples[last]
    : last < end
    ? Math.sign(samples[last]) * Infinity
    : limitOf(samples[Math.max(first, end - TREND)], samples[end]);
  const flatFrom = settled ? all[last] : Infinity;
  // Rounding errors in a constant tail would be wells, and at these distances they would hold states.
  const noise = Number.isFinite(limit) ? 4 * Number.EPSILON * Math.abs(limit) : 0;

  function potential(r: number): number {
    const value = r > flatFrom ? limit : given(r);
    if (!(value > -Infinity)) throw refuse(r, value);
    return Math.abs(value - limit) <= noise ? limit : value;
  }
  const radii = all.subarray(first, last + 1), values = samples.subarray(first, last + 1);
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i] - limit) <= noise) values[i] = limit;
  const stops = [...findFeatures(potential, radii, values, kinetic), ...listed.map(Math.log)].sort((a, b) => a - b);
  return {
    action,
    potential,
    ceiling: limit,
    hasCore: coreWall,
    limits: [innerOpen ? Math.log(all[first]) : -REACH, REACH],
    radii,
    values,
    stops: stops.filter((x, k) => k === 0 || x - stops[k - 1] > 4 * resolution(x)),
  };
}
