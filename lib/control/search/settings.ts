import {
  checkInteger,
  checkNonNegative,
  checkNumber,
  checkOptions,
  checkPositive,
  describeValue,
} from "../../array/checks.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { checkSeed } from "../../numeric/random/random.ts";
import type { ProgressOptions } from "../../platform/progress.ts";
import { ControlPoints } from "./control_points.ts";
import { clip, type Range } from "./descent.ts";
import type { ControlProblem } from "../cost/problem.ts";
import { checkPulse, type Pulse } from "../pulse/spline.ts";

export const ACTION = "optimise a pulse";
/** The most segments of a pulse that is optimised. */
export const MAX_SEGMENTS = 2 ** 14;
/** Without a bound from the user, the drive may be this many times as strong as the drift. */
const STRONGEST = 10;

/** The options of `optimizePulse`. */
export interface OptimizeOptions extends ProgressOptions {
  /** The pulse to descend from first, or an earlier result with its `theta`. By default a random one. */
  readonly start?: Pulse | { readonly pulse: Pulse; readonly theta?: number };
  /** The cost that counts as a success. Default 1e-6, and 1e-4 for Rydberg gates on five or more atoms. */
  readonly goal?: number;
  /** The duration, or its bounds `[least, most]`. By default it is free. */
  readonly duration?: number | readonly number[];
  /**
   * The bound on |d(t)|, or the bounds `[least, most]` on d(t). They hold between the knots too. By default the drive
   * turns states at most ten times as fast as the drift.
   */
  readonly amplitude?: number | readonly number[];
  /**
   * λ in the objective cost + λ·duration, or a list of them for one stage after another. A stage with λ = 0 ends at the
   * goal. By default λ is lowered until the goal is just met, which gives the shortest pulse.
   */
  readonly penalty?: number | readonly number[];
  /** The most iterations of one stage. Default 500. */
  readonly maxIterations?: number;
  /**
   * The further descents, from random pulses and from disturbed copies of the best. 0 only refines the start. By default
   * 64, or fewer on a problem whose descents are expensive.
   */
  readonly restarts?: number;
  /** The number of segments of a random start. By default three to each radian that the drift turns a state. */
  readonly segments?: number;
  /** The seed of the random starts. Default 0, so a call always gives the same pulse. */
  readonly seed?: number;
}

/** `OptimizeOptions`, checked and with their defaults. */
export interface Settings extends Pick<OptimizeOptions, "restarts" | "segments" | "signal"> {
  readonly start?: { readonly pulse: Pulse; readonly theta?: number };
  readonly goal: number;
  readonly duration: Range;
  readonly amplitude: Range;
  readonly penalties?: readonly number[];
  readonly maxIterations: number;
  readonly seed: number;
  /** The time in which the slower of drift and drive can turn a state by a radian. */
  readonly timeScale: number;
}

function readRange(name: string, value: unknown): Range {
  if (!Array.isArray(value) || value.length !== 2) {
    throw new TypeError(`Cannot ${ACTION}: ${name} is ${describeValue(value)}, but must be a number or [least, most]`);
  }
  const [least, most] = value.map((x, k) => checkNumber(ACTION, `${name}[${k}]`, x, "a number", (x) => !isNaN(x)));
  if (least <= most && least < Infinity && most > -Infinity) return [least, most];
  throw new RangeError(`Cannot ${ACTION}: the bounds on ${name}, [${least}, ${most}], admit no value`);
}

function readDuration(value: OptimizeOptions["duration"] = [0, Infinity]): Range {
  if (typeof value === "number") return [checkPositive(ACTION, "duration", value), value];
  const [least, most] = readRange("duration", value);
  checkNumber(ACTION, "duration[1]", most, "above 0", (x) => x > 0);
  return [checkNonNegative(ACTION, "duration[0]", least), most];
}

function readAmplitude(value: OptimizeOptions["amplitude"] = Infinity): Range {
  if (typeof value !== "number") return readRange("amplitude", value);
  return [-checkNumber(ACTION, "amplitude", value, "above 0", (x) => x > 0), value];
}

function readStart(start: OptimizeOptions["start"]): Settings["start"] {
  if (start === undefined) return undefined;
  const { pulse, theta } = Object(start).pulse
    ? start as Settings["start"] & object
    : { pulse: start, theta: undefined };
  const checked = checkPulse(ACTION, "start", pulse);
  checkInteger(ACTION, "the number of segments of start", checked.durations.length, 1, MAX_SEGMENTS);
  return { pulse: checked, theta: theta === undefined ? theta : checkNumber(ACTION, "start.theta", theta) };
}

function readPenalties(penalty: OptimizeOptions["penalty"]): number[] | undefined {
  if (!Array.isArray(penalty)) return penalty === undefined ? penalty : [checkNonNegative(ACTION, "penalty", penalty)];
  checkInteger(ACTION, "the number of penalties", penalty.length);
  return Array.from(penalty, (value, k) => checkNonNegative(ACTION, `penalty[${k}]`, value));
}

/** Checks the options. Bounds that the user leaves open are closed in the problem's own units. */
export function readSettings({ rates: [drift, drive], goal }: ControlProblem, options: OptimizeOptions): Settings {
  const known = "start goal duration amplitude penalty maxIterations restarts segments seed progress signal";
  checkOptions(ACTION, options, known.split(" "));
  const start = readStart(options.start), duration = readDuration(options.duration);
  const [least, most] = readAmplitude(options.amplitude), { restarts, segments, signal } = options;
  const rates = [drift, drive * Math.max(-least, most)].filter((rate) => rate > 0 && rate < Infinity);
  const ownScale = start?.pulse.duration ?? duration.findLast((t) => t > 0 && t < Infinity) ?? 1;
  const timeScale = rates.length > 0 ? 1 / Math.min(...rates) : ownScale, centre = clip(0, [least, most]);
  const cap = Math.max(
    STRONGEST * Math.max(drift, 1 / timeScale, 1 / duration[1]) / (drive || 1),
    start ? largestMagnitude(new ControlPoints(start.pulse).start) : 0,
  );
  return {
    start,
    goal: checkNumber(ACTION, "goal", options.goal ?? goal, "1e-12 or more", (x) => x >= 1e-12 && x < Infinity),
    duration: [duration[0] || 1e-7 * Math.min(duration[1], drift ? 1 / drift : timeScale), duration[1]],
    amplitude: [least > -Infinity ? least : centre - cap, most < Infinity ? most : centre + cap],
    penalties: readPenalties(options.penalty),
    maxIterations: checkInteger(ACTION, "maxIterations", options.maxIterations ?? 500, 0),
    restarts: restarts === undefined ? restarts : checkInteger(ACTION, "restarts", restarts, 0),
    segments: segments === undefined ? segments : checkInteger(ACTION, "segments", segments, 1, MAX_SEGMENTS),
    seed: checkSeed(ACTION, options.seed ?? 0),
    signal,
    timeScale,
  };
}
