/** A survey of a radial potential. All places are x = ln r, in which no unit of length is special. */
import { badNumber, checkFunction } from "../../array/checks.ts";
import { toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { stopsIn } from "../../model/user_function.ts";
import type { FormulaOf, Parametric } from "../../model/formula.ts";
import type { Opened } from "../../model/definition.ts";

/** The survey covers |x| up to this, so r from 1e-42 to 1e42, with this spacing. */
const REACH = 96;
export const SPACING = 1 / 128;
/** The potential's trend at infinity is read over this many samples. */
const TREND = 10 / SPACING;
/** Values of r²V, in units of the kinetic factor, that have no effect, that hardly have any, and that no wave gets through. */
const NEGLIGIBLE = 1e-9, FAINT = 1e-3, OPAQUE = 1e6;

/**
 * What every radial calculation is given.
 *
 * `potential` is called for r from 1e-42 to 1e42. It may overflow or give NaN where it no longer matters. An attraction
 * that overcomes the centrifugal barrier at the origin is refused. So are an infinite barrier between two regions, and
 * walls in Dirac's equation.
 */
export interface RadialSpec<P = undefined> extends Parametric<P> {
  /** V(r) for r > 0. It may jump, be singular at the origin, and be `Infinity` in a hard core or beyond a wall. */
  potential: ((r: number) => number) | FormulaOf<[r: number], P, number>;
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

function badValue(action: string, r: number, value: unknown): Error {
  return badNumber(action, `potential(${r})`, value, "a number, or Infinity in a wall");
}

/** The samples of a survey. Those from `first` to `last` are finite. */
interface Profile {
  readonly action: string;
  readonly radii: Float64Array;
  readonly values: Float64Array;
  readonly first: number;
  readonly last: number;
  readonly kinetic: number;
}

function takeSamples(action: string, potential: (r: number) => number, kinetic: number): Profile {
  const radii = surveyRadii ??= new Float64Array(2 * REACH / SPACING + 1).map((_, i) => Math.exp(i * SPACING - REACH));
  const values = new Float64Array(radii.length);
  for (let i = 0; i < radii.length; i++) {
    const value = potential(radii[i]);
    if (typeof value !== "number") throw badValue(action, radii[i], value);
    values[i] = value;
  }
  const [first, last] = longestRun(values);
  if (last - first < 2) throw new RangeError(`Cannot ${action}: potential(r) is finite almost nowhere`);
  if (
    (values[first - 1] === Infinity && values.subarray(0, first).some(Number.isFinite)) ||
    (values[last + 1] === Infinity && values.subarray(last + 1).some(Number.isFinite))
  ) throw new RangeError(`Cannot ${action}: an infinite barrier splits the potential in two. Treat each part alone`);
  return { action, radii, values, first, last, kinetic };
}

/** The size of r²·`value` at sample i, in units of the kinetic factor. */
function strength({ radii, values, kinetic }: Profile, i: number, value = values[i]): number {
  return Math.abs(radii[i] ** 2 * value / kinetic);
}

/** Whether there is a hard core, and the innermost place at which V may be evaluated. */
function innerEnd(samples: Profile): { hasCore: boolean; innermost: number } {
  const { action, radii, values, first } = samples;
  if (values[first - 1] === Infinity) return { hasCore: true, innermost: -REACH };
  const faint = values.subarray(first, first + TREND / 2).every((_, i) => strength(samples, first + i) < FAINT);
  if (first === 0 || faint) return { hasCore: false, innermost: Math.log(radii[first]) };
  // A potential that overflows downwards is left to the equation, which explains the fall into the centre.
  if (strength(samples, first) < OPAQUE) throw badValue(action, radii[first - 1], values[first - 1]);
  return { hasCore: false, innermost: -REACH };
}

/** The limit of V, and the radius beyond which that stands in for a formula that fails there. */
function outerEnd(samples: Profile): { limit: number; flatFrom: number } {
  const { action, radii, values, first, last } = samples, flatFrom = Infinity;
  if (last === values.length - 1) {
    return { limit: limitOf(values[Math.max(first, last - TREND)], values[last]), flatFrom };
  }
  if (values[last + 1] === Infinity) return { limit: Infinity, flatFrom };
  const settled = strength(samples, last, values[last] - values[last - 2]) < NEGLIGIBLE;
  if (settled) return { limit: values[last], flatFrom: radii[last] };
  if (strength(samples, last) < OPAQUE) throw badValue(action, radii[last + 1], values[last + 1]);
  return { limit: Math.sign(values[last]) * Infinity, flatFrom };
}

/**
 * Samples the potential over all scales. Far from where it matters, a formula may overflow or give NaN. `kinetic` is the
 * factor of −R'' in the equation.
 */
export function survey(action: string, spec: Opened<RadialSpec>, kinetic: number): Landscape {
  const given = spec.potential;
  checkFunction(action, "potential", given);
  const listed = [...toVector(spec.stops ?? [], "stops", { action }), ...stopsIn([0, Infinity], given, 1)].filter((r) =>
    r > 0
  );
  const samples = takeSamples(action, given, kinetic), { first, last } = samples;
  const { hasCore, innermost } = innerEnd(samples), { limit, flatFrom } = outerEnd(samples);
  // Rounding errors in a constant tail would be wells, and at these distances they would hold states.
  const noise = Number.isFinite(limit) ? 4 * Number.EPSILON * Math.abs(limit) : 0;

  function potential(r: number): number {
    const value = r > flatFrom ? limit : given(r);
    if (!(value > -Infinity)) throw badValue(action, r, value);
    return Math.abs(value - limit) <= noise ? limit : value;
  }
  const radii = samples.radii.subarray(first, last + 1), values = samples.values.subarray(first, last + 1);
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i] - limit) <= noise) values[i] = limit;
  const stops = [...findFeatures(potential, radii, values, kinetic), ...listed.map(Math.log)].sort((a, b) => a - b);
  return {
    action,
    potential,
    ceiling: limit,
    hasCore,
    limits: [innermost, REACH],
    radii,
    values,
    stops: stops.filter((x, k) => k === 0 || x - stops[k - 1] > 4 * resolution(x)),
  };
}
