/** What the hardware allows, as the user says it and as the search reads it. */
import {
  checkInteger,
  checkNonNegative,
  checkNumber,
  checkOptions,
  checkPositive,
  describeValue,
} from "../../array/checks.ts";

export const ACTION = "optimise a pulse";
/** The most segments of a pulse that is optimised. */
export const MAX_SEGMENTS = 2 ** 14;
/** A duration may miss a tick of the clock by this share. */
const ROUNDING = 1e-9;

/** A closed interval. */
export type Range = readonly [number, number];

/** The point of the range that is nearest to `value`. */
export function clip(value: number, [least, most]: Range): number {
  return Math.min(Math.max(value, least), most);
}

/**
 * The limits on the pulses. Each holds at all times, and not only at the knots.
 *
 * They are laid on the pulses' B-spline coefficients, which is slightly stricter than necessary. So more `segments`
 * bring a pulse nearer to a corner of its limits. Limits that contradict each other are refused.
 */
export interface ConstraintOptions {
  /** The duration, or its bounds `[least, most]`. By default it is free. */
  readonly duration?: number | readonly number[];
  /**
   * The bound on every |d(t)|, or the bounds `[least, most]` on every d(t), or a list of such bounds with one pair for
   * each drive. By default a drive turns states at most ten times as fast as the drift.
   */
  readonly amplitude?: number | readonly number[] | readonly (readonly number[])[];
  /**
   * The bound on √(d₀² + d₁²), on √(d₂² + d₃²), and so on, for drives that are pairs of quadratures. A list names the pairs,
   * each with its own bound.
   */
  readonly modulus?: number | readonly { readonly drives: readonly number[]; readonly bound: number }[];
  /** The value of every pulse at both its ends, or a list with one for each drive, in which `null` leaves them free. */
  readonly ends?: number | readonly (number | null)[];
  /** The bound on |d'(t)|, or a list with one for each drive. On a clock, a value changes by at most `slew·clock`. */
  readonly slew?: number | readonly number[];
  /** The period of a generator's clock. The pulses are then constant between its ticks, and last a whole number of them. */
  readonly clock?: number;
}

/** The limits on one drive. */
export interface DriveLimits {
  readonly amplitude: Range;
  readonly slew: number;
  readonly end?: number;
}

/** `ConstraintOptions`, checked. The constant pulses of `restingValue` meet them all. */
export interface Constraints {
  readonly duration: Range;
  readonly drives: readonly DriveLimits[];
  readonly discs: readonly { readonly drives: readonly number[]; readonly most: number }[];
  readonly clock?: number;
}

/** The value of a drive's ends, or else the allowed one nearest to zero. */
export function restingValue({ amplitude, end }: DriveLimits): number {
  return end ?? clip(0, amplitude);
}

function readBound(name: string, value: unknown): number {
  return checkNumber(ACTION, name, value, "above 0", (x) => x > 0);
}

function readRange(name: string, value: unknown, advice = "", wanted = "a number or [least, most]"): Range {
  if (!Array.isArray(value) || value.length !== 2) {
    throw new TypeError(`Cannot ${ACTION}: ${name} is ${describeValue(value)}, but must be ${wanted}${advice}`);
  }
  const [least, most] = value.map((x, k) => checkNumber(ACTION, `${name}[${k}]`, x, "a number", (x) => !isNaN(x)));
  if (least <= most && least < Infinity && most > -Infinity) return [least, most];
  throw new RangeError(`Cannot ${ACTION}: the bounds on ${name}, [${least}, ${most}], admit no value${advice}`);
}

/** Reads one value for all drives, or a list with one for each. */
function forEachDrive<T>(name: string, value: unknown, count: number, read: (name: string, value: unknown) => T): T[] {
  if (!Array.isArray(value)) return Array(count).fill(read(name, value));
  if (value.length === count) return Array.from(value, (item, k) => read(`${name}[${k}]`, item));
  throw new TypeError(
    `Cannot ${ACTION}: ${name} has ${value.length} entries, but must have ${count}, one for each drive`,
  );
}

function readAmplitudes(value: unknown, count: number): Range[] {
  if (typeof value === "number") return Array(count).fill([-readBound("amplitude", value), value]);
  if (Array.isArray(value) && value.some(Array.isArray)) {
    return forEachDrive("amplitude", value, count, (name, pair) => readRange(name, pair, "", "[least, most]"));
  }
  const advice = count > 1 ? ". To bound each drive by itself, give a pair for each, as in [[-1, 1], [-2, 2]]" : "";
  return Array(count).fill(readRange("amplitude", value, advice));
}

function readDiscs(value: ConstraintOptions["modulus"] = [], count: number): Constraints["discs"] {
  if (!Array.isArray(value)) {
    const most = readBound("modulus", value);
    if (count % 2 === 0) return Array.from({ length: count / 2 }, (_, k) => ({ drives: [2 * k, 2 * k + 1], most }));
    throw new TypeError(
      `Cannot ${ACTION}: modulus bounds pairs of drives, but there are ${count}. Name the pairs, as in [{ drives: [0, 1], bound: ${most} }]`,
    );
  }
  const seen = new Set<number>();
  return Array.from(value, (disc, k) => {
    checkOptions(`read modulus[${k}]`, disc, ["drives", "bound"]);
    const name = `modulus[${k}].drives`, { drives } = disc;
    if (!Array.isArray(drives) || drives.length !== 2) {
      throw new TypeError(`Cannot ${ACTION}: ${name} is ${describeValue(drives)}, but must be two numbers`);
    }
    for (const drive of drives) {
      if (seen.has(drive)) throw new RangeError(`Cannot ${ACTION}: modulus names the drive ${drive} twice`);
      seen.add(checkInteger(ACTION, `an entry of ${name}`, drive, 0, count - 1));
    }
    return { drives: [...drives], most: readBound(`modulus[${k}].bound`, disc.bound) };
  });
}

function readDuration(value: ConstraintOptions["duration"] = [0, Infinity]): Range {
  if (typeof value === "number") return [checkPositive(ACTION, "duration", value), value];
  const [least, most] = readRange("duration", value);
  readBound("duration[1]", most);
  return [checkNonNegative(ACTION, "duration[0]", least), most];
}

/** The part of the range that runs from tick to tick. */
function onClock([least, most]: Range, clock: number): Range {
  const first = Math.max(1, Math.ceil(least / clock * (1 - ROUNDING)));
  const last = Math.floor(most / clock * (1 + ROUNDING));
  const given = least === most ? least : `[${least}, ${most}]`;
  if (first > last) {
    throw new RangeError(
      `Cannot ${ACTION}: duration ${given} and clock ${clock} contradict each other, for a pulse lasts a whole number of ticks`,
    );
  }
  checkInteger(ACTION, `the number of ticks of the clock in the duration ${given}`, first, 1, MAX_SEGMENTS);
  return least === most ? [least, most] : [first * clock, Math.min(last, MAX_SEGMENTS) * clock];
}

function checkAgreement({ drives, discs }: Constraints): void {
  drives.forEach(({ amplitude: [least, most], end }, k) => {
    if (end === undefined || (end >= least && end <= most)) return;
    throw new RangeError(
      `Cannot ${ACTION}: ends and amplitude contradict each other, for drive ${k} must end at ${end} but stay in [${least}, ${most}]`,
    );
  });
  for (const { drives: pair, most } of discs) {
    const limits = pair.map((k) => drives[k]), least = Math.hypot(...limits.map(restingValue));
    if (least <= most) continue;
    const causes = limits.filter(restingValue).map(({ end }) => end === undefined ? "amplitude" : "ends");
    throw new RangeError(
      `Cannot ${ACTION}: ${[...new Set(causes)].join(", ")} and modulus contradict each other, ` +
        `for the drives ${pair.join(" and ")} must reach the modulus ${least} but stay within ${most}`,
    );
  }
}

/** Reads the limits on `count` drives, and refuses those that no pulse could meet. Bounds may be infinite. */
export function readConstraints(options: ConstraintOptions, count: number): Constraints {
  const amplitudes = readAmplitudes(options.amplitude ?? Infinity, count);
  const slews = forEachDrive("slew", options.slew ?? Infinity, count, readBound);
  const readEnd = (name: string, end: unknown) => end === null ? undefined : checkNumber(ACTION, name, end);
  const ends = forEachDrive("ends", options.ends ?? null, count, readEnd), duration = readDuration(options.duration);
  const clock = options.clock === undefined ? undefined : checkPositive(ACTION, "clock", options.clock);
  const constraints = {
    duration: clock ? onClock(duration, clock) : duration,
    drives: amplitudes.map((amplitude, k) => ({ amplitude, slew: slews[k], end: ends[k] })),
    discs: readDiscs(options.modulus, count).filter(({ most }) => most < Infinity),
    clock,
  };
  checkAgreement(constraints);
  return constraints;
}
