import { checkInteger, checkNonNegative, checkNumber, checkOptions, checkPositive } from "../../array/checks.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { checkSeed } from "../../numeric/random/random.ts";
import { total } from "../../numeric/total.ts";
import type { ProgressOptions } from "../../platform/progress.ts";
import { pulsesFor } from "../cost/cost.ts";
import type { ControlProblem } from "../cost/problem.ts";
import { pulsesIn } from "../pulse/lists.ts";
import type { Pulse } from "../pulse/spline.ts";
import {
  ACTION,
  clip,
  type ConstraintOptions,
  type Constraints,
  MAX_SEGMENTS,
  type Range,
  readConstraints,
} from "./constraints.ts";
import { ControlPoints } from "./control_points.ts";
import { checkResampling } from "./resampling.ts";

/** Without a bound from the user, the drive may be this many times as strong as the drift. */
const STRONGEST = 10;

/** The options of `optimizePulse`. */
export interface OptimizeOptions extends ConstraintOptions, ProgressOptions {
  /** The pulse to descend from first, or one for each drive, or an earlier result with its `theta`. By default random. */
  readonly start?:
    | Pulse
    | { readonly pulse: Pulse; readonly theta?: number }
    | readonly Pulse[]
    | { readonly pulses: readonly Pulse[]; readonly theta?: number };
  /** The cost that counts as a success. Default 1e-6, and 1e-4 for Rydberg gates on five or more atoms. */
  readonly goal?: number;
  /**
   * λ in the objective cost + λ·duration, or a list of them for one stage after another. A stage with λ = 0 ends at the
   * goal. By default λ is lowered until the goal is just met, which gives the shortest pulse.
   */
  readonly penalty?: number | readonly number[];
  /** The most iterations of one stage. Default 500, and 2000 for a problem with `drives`. */
  readonly maxIterations?: number;
  /**
   * The further descents, from random pulses and from disturbed copies of the best. 0 only refines the start. By default
   * 64, or fewer on a problem whose descents are expensive.
   */
  readonly restarts?: number;
  /** The number of segments of a random start. By default three to each radian that the drift turns a state; with `drives`, a half. */
  readonly segments?: number;
  /**
   * Lets the spline of one drive gain segments as the pulse grows stronger or sharper. Whenever the last Magnus term,
   * summed over the segments, exceeds this threshold, the pulse is resampled until that sum is a tenth of it. This is ε_*
   * of dos Santos and Kokkelmans (2025), who take 1e-6. By default the segments stay as they are.
   */
  readonly resample?: number;
  /** The seed of the random starts. Default 0, so a call always gives the same pulse. */
  readonly seed?: number;
}

/** `OptimizeOptions`, checked and with their defaults. */
export interface Settings extends Constraints, Pick<OptimizeOptions, "restarts" | "segments" | "resample" | "signal"> {
  readonly start?: { readonly pulses: readonly Pulse[]; readonly theta?: number };
  readonly goal: number;
  readonly penalties?: readonly number[];
  readonly maxIterations: number;
  readonly seed: number;
  /** The rate at which the system turns states under the weakest drives that the bounds allow. */
  readonly leastRate: number;
  /** The time in which the slower of that and the strongest drives can turn a state by a radian. */
  readonly timeScale: number;
}

function readStart(problem: ControlProblem, start: OptimizeOptions["start"]): Settings["start"] {
  if (start === undefined) return undefined;
  const { theta } = Object(start);
  const pulses = pulsesFor(ACTION, "start", problem, pulsesIn(start));
  for (const { durations } of pulses) {
    checkInteger(ACTION, "the number of segments of start", durations.length, 1, MAX_SEGMENTS);
  }
  return { pulses, theta: theta === undefined ? theta : checkNumber(ACTION, "start.theta", theta) };
}

function readPenalties(penalty: OptimizeOptions["penalty"]): number[] | undefined {
  if (!Array.isArray(penalty)) return penalty === undefined ? penalty : [checkNonNegative(ACTION, "penalty", penalty)];
  checkInteger(ACTION, "the number of penalties", penalty.length);
  return Array.from(penalty, (value, k) => checkNonNegative(ACTION, `penalty[${k}]`, value));
}

/** Checks the options. Bounds that the user leaves open are closed in the problem's own units. */
export function readSettings(problem: ControlProblem, options: OptimizeOptions): Settings {
  const known = "start goal duration amplitude modulus ends slew clock penalty maxIterations restarts segments seed";
  checkOptions(ACTION, options, [...known.split(" "), "resample", "progress", "signal"]);
  const { rates: [drift, ...rates], goal, gentle } = problem, { restarts, segments, resample, signal } = options;
  const start = readStart(problem, options.start), constraints = readConstraints(options, problem.drives);
  const { duration, discs, clock } = constraints;
  if (clock && segments !== undefined) {
    throw new TypeError(`Cannot ${ACTION}: segments and clock contradict each other, for each tick is a segment`);
  }
  if (resample !== undefined) checkResampling(problem, clock);
  const bounds = constraints.drives.map(({ amplitude: [least, most] }, k): Range => {
    const radius = discs.find(({ drives }) => drives.includes(k))?.most ?? Infinity;
    return [Math.max(least, -radius), Math.min(most, radius)];
  });
  const leastRate = drift + total(bounds.map((range, k) => rates[k] * Math.abs(clip(0, range))));
  const strongest = Math.max(...bounds.map(([least, most], k) => rates[k] && rates[k] * Math.max(-least, most)));
  const slowest = Math.min(leastRate || Infinity, strongest || Infinity);
  const ownScale = start?.pulses[0].duration ?? duration.findLast((t) => t > 0 && t < Infinity) ?? 1;
  const timeScale = slowest < Infinity ? 1 / slowest : ownScale;
  const drives = constraints.drives.map((limits, k) => {
    const [least, most] = bounds[k], centre = clip(0, bounds[k]), pulse = start?.pulses[k];
    const cap = Math.max(
      STRONGEST * Math.max(drift, 1 / timeScale, 1 / duration[1]) / (rates[k] || 1),
      pulse ? largestMagnitude(new ControlPoints(pulse).pointsOf(pulse)) : 0,
      2 * Math.abs(limits.end ?? 0),
    );
    const amplitude: Range = [least > -Infinity ? least : centre - cap, most < Infinity ? most : centre + cap];
    return { ...limits, amplitude };
  });
  return {
    ...constraints,
    drives,
    start,
    goal: checkNumber(ACTION, "goal", options.goal ?? goal, "1e-12 or more", (x) => x >= 1e-12 && x < Infinity),
    duration: [duration[0] || 1e-7 * Math.min(duration[1], leastRate ? 1 / leastRate : timeScale), duration[1]],
    penalties: readPenalties(options.penalty),
    maxIterations: checkInteger(ACTION, "maxIterations", options.maxIterations ?? (gentle ? 2000 : 500), 0),
    restarts: restarts === undefined ? restarts : checkInteger(ACTION, "restarts", restarts, 0),
    segments: segments === undefined ? segments : checkInteger(ACTION, "segments", segments, 1, MAX_SEGMENTS),
    resample: resample === undefined ? resample : checkPositive(ACTION, "resample", resample),
    seed: checkSeed(ACTION, options.seed ?? 0),
    signal,
    leastRate,
    timeScale,
  };
}
