/** The function that one descent minimises. */
import { type Adjoint, adjointOf } from "../cost/adjoint.ts";
import { emptySegments, type Segments } from "../cost/passes.ts";
import type { ControlProblem } from "../cost/problem.ts";
import { chargesOf } from "../cost/score.ts";
import type { Pulse } from "../pulse/spline.ts";
import { clip, type Constraints, type Range } from "./constraints.ts";
import { ControlPoints } from "./control_points.ts";
import { Walls } from "./walls.ts";

/** The series of all exponentials together may leave out this share of the goal. */
const SERIES_SHARE = 0.005;
/** Next to a pinned end, a descent changes a pulse this much less readily than in the middle. */
const LEAST_WINDOW = 0.02;

/** One pulse for each drive, on common knots, and the rotation after them. */
export interface Design {
  readonly pulses: readonly Pulse[];
  readonly theta: number;
}

/** What is minimised, within finite bounds on the amplitudes. */
export interface Aim extends Constraints {
  /** λ in cost + weight·occupation + λ·duration. */
  readonly penalty: number;
  readonly weight: number;
  /** The cost that counts as reached. */
  readonly goal: number;
}

/** The objective as a function of the control points, the duration and theta, each in a unit that suits it. */
export class Landscape {
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly adjoint: Adjoint;
  /** The steps in each segment. They stay fixed while the minimiser works, which keeps the function smooth. */
  parts: number[] = [];
  readonly #aim: Aim;
  readonly #map: ControlPoints;
  readonly #walls: Walls;
  readonly #units: Float64Array;
  /** The variables in their own units, and the parts of them that are each drive's points. */
  readonly #values: Float64Array;
  readonly #points: Float64Array[];
  readonly #segments: Segments;
  readonly #gradient: Segments;

  constructor(problem: ControlProblem, { pulses, theta }: Design, aim: Aim) {
    const [{ smoothness, durations }] = pulses, map = this.#map = new ControlPoints(pulses[0]), { times } = map;
    this.#aim = aim;
    this.adjoint = adjointOf(problem, smoothness, aim.goal);
    this.#segments = emptySegments(pulses.length, durations.length, smoothness);
    this.#gradient = emptySegments(pulses.length, durations.length, smoothness);
    const duration = clip(pulses[0].duration, aim.duration), [drift, ...drives] = problem.rates;
    const charge = Math.max(...chargesOf(problem).map(Math.abs)) || 1;
    // A change of length 1 in any of the three kinds turns the states by a like angle.
    const steps = drives.map((drive) => 1 / ((drive || 1) * duration) * Math.sqrt(times.length));
    const units: number[] = [], box: Range[] = [];
    aim.drives.forEach(({ amplitude: [least, most], end }, k) => {
      // The margin keeps rounding from carrying the pulse over a bound.
      const margin = Math.min(1e-13 * Math.max(-least, most), (most - least) / 2);
      times.forEach((time, i) => {
        const pinned = end !== undefined && (i === 0 || i === times.length - 1);
        units.push(steps[k] * (end === undefined ? 1 : Math.sqrt(LEAST_WINDOW + Math.sin(Math.PI * time))));
        box.push(pinned ? [end, end] : [least + margin, most - margin]);
      });
    });
    units.push(0.5 / Math.max(drift, 1 / duration), 0.5 / charge);
    box.push(aim.duration, [-Infinity, Infinity]);
    const start = [...pulses.flatMap((pulse) => [...map.pointsOf(pulse)]), duration, theta];
    this.#units = Float64Array.from(units);
    this.#values = Float64Array.from(start, (value, i) => clip(value, box[i]));
    this.#points = this.#byDrive(this.#values);
    this.#walls = new Walls(aim, times, steps);
    this.#walls.repair(this.#points, duration);
    this.start = this.#values.map((value, i) => value / units[i]);
    this.lower = this.start.map((_, i) => box[i][0] / units[i]);
    this.upper = this.start.map((_, i) => box[i][1] / units[i]);
  }

  /** Whether there are limits beyond the box, which a point of the descent may overstep. */
  get walled(): boolean {
    return this.#walls.any;
  }

  duration(x: Float64Array): number {
    return clip(x[x.length - 2] * this.#units[x.length - 2], this.#aim.duration);
  }

  /** The segments at x, or those of the nearby pulses that meet every limit. */
  load(x: Float64Array, repaired = false): Segments {
    const segments = this.#segments, duration = this.#unscale(x, repaired);
    this.#map.shares.forEach((share, s) => segments.durations[s] = share * duration);
    this.#points.forEach((points, k) => this.#map.spread(segments.ends[k], points));
    segments.theta = this.#values[x.length - 1];
    return segments;
  }

  /** The cost and the forbidden levels' share of the objective, on steps of half the length. */
  check(x: Float64Array, repaired = false): { cost: number; burden: number } {
    const tolerance = SERIES_SHARE * this.#aim.goal, parts = this.parts.map((count) => 2 * count);
    const cost = this.adjoint.cost(this.load(x, repaired), parts, { tolerance });
    return { cost, burden: this.#aim.weight * this.adjoint.occupation };
  }

  /** The rest of the objective: the penalty on the duration, and the walls. */
  overhead(x: Float64Array): number {
    const walls = this.walled ? this.#walls.energy(this.#points, this.#unscale(x, false))[0] : 0;
    return this.#aim.penalty * this.duration(x) + walls;
  }

  readonly objective = (x: Float64Array, slopes: Float64Array): number => {
    const { penalty, weight, goal } = this.#aim, gradient = this.#gradient, duration = this.duration(x);
    const cost = this.adjoint.cost(this.load(x), this.parts, { gradient, weight, tolerance: SERIES_SHARE * goal });
    const byPoints = this.#byDrive(slopes);
    byPoints.forEach((out, k) => this.#map.gather(out, gradient.ends[k]));
    const [walls, byWalls] = this.#walls.energy(this.#points, duration, byPoints);
    const byDuration = this.#map.shares.reduce((sum, share, s) => sum + share * gradient.durations[s], 0);
    slopes[x.length - 2] = byDuration + penalty + byWalls;
    slopes[x.length - 1] = gradient.theta;
    for (let i = 0; i < x.length; i++) slopes[i] *= this.#units[i];
    return cost + weight * this.adjoint.occupation + penalty * duration + walls;
  };

  readonly precondition = (vector: Float64Array): void =>
    this.#byDrive(vector).forEach((part) => this.#map.smooth(part));

  /** Moves the walls in where x oversteps them. This changes the objective. */
  tighten(x: Float64Array, stiffen: boolean): void {
    if (this.walled) this.#walls.update(this.#points, this.#unscale(x, false), stiffen);
  }

  /** The pulses near x that meet every limit. */
  design(x: Float64Array): Design {
    const duration = this.#unscale(x, true);
    return {
      pulses: this.#points.map((points) => this.#map.pulse(points, duration)),
      theta: this.#values[x.length - 1],
    };
  }

  #byDrive(vector: Float64Array): Float64Array[] {
    const { length } = this.#map.times;
    return this.#aim.drives.map((_, k) => vector.subarray(k * length, (k + 1) * length));
  }

  /** Sets the variables in their own units, and returns the duration. */
  #unscale(x: Float64Array, repaired: boolean): number {
    for (let i = 0; i < x.length; i++) this.#values[i] = x[i] * this.#units[i];
    if (repaired) this.#walls.repair(this.#points, this.duration(x));
    return this.duration(x);
  }
}
