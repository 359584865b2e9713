/** One run of the quasi-Newton method on a pulse, under a guard against the exploitation of truncation error. */
import { BoxLbfgs } from "../../numeric/lbfgs.ts";
import { total } from "../../numeric/total.ts";
import { ControlPoints } from "./control_points.ts";
import type { ControlProblem } from "../cost/problem.ts";
import type { Pulse } from "../pulse/spline.ts";
import { type Adjoint, adjointOf, emptySegments, REACH, type Segments } from "../cost/adjoint.ts";

/** The iterations between two checks of the cost on halved steps. */
const CHECK_EVERY = 40;
/** The share of the cost, or of the goal, by which that check may differ. */
const AGREEMENT = 0.02;

/** A closed interval. */
export type Range = readonly [number, number];

/** A pulse on its way. */
export interface Candidate {
  readonly pulse: Pulse;
  readonly theta: number;
  /** By the compiled polynomials, under the guard. */
  readonly cost: number;
}

/** What one run minimises, and when it ends. */
export interface Stage {
  /** λ in cost + λ·duration. */
  readonly penalty: number;
  readonly maxIterations: number;
  readonly duration: Range;
  /** Finite bounds. */
  readonly amplitude: Range;
  /** The cost that counts as reached. Without a penalty the run ends there. */
  readonly goal: number;
  /** The run ends when a round of iterations gains less than this share of cost + λ·duration. */
  readonly stall: number;
  /** Ends the run after the iteration at hand. */
  readonly signal?: AbortSignal;
}

/** The state after one iteration. */
export interface Iterate {
  readonly cost: number;
  readonly duration: number;
  /** The Magnus steps that the iteration took, over all its evaluations. */
  readonly steps: number;
}

/** cost + λ·duration, as a function of the control points, the duration and theta, each in a unit that suits it. */
class Landscape {
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly adjoint: Adjoint;
  readonly segments: Segments;
  /** The steps in each segment. They stay fixed while the minimiser works, which keeps the function smooth. */
  parts: number[] = [];
  readonly #stage: Stage;
  readonly #map: ControlPoints;
  readonly #units: Float64Array;
  readonly #points: Float64Array;
  readonly #slopes: Float64Array;
  readonly #gradient: Segments;

  constructor(problem: ControlProblem, { pulse, theta }: Omit<Candidate, "cost">, stage: Stage) {
    const map = this.#map = new ControlPoints(pulse), count = map.start.length, segments = pulse.durations.length;
    this.#stage = stage;
    this.adjoint = adjointOf(problem, pulse.smoothness);
    this.segments = emptySegments(segments, pulse.smoothness);
    this.#gradient = emptySegments(segments, pulse.smoothness);
    this.#points = new Float64Array(count);
    this.#slopes = new Float64Array(count);
    const duration = clip(pulse.duration, stage.duration), [drift, drive] = problem.rates;
    const radian = 1 / ((drive || 1) * duration), [least, most] = stage.amplitude;
    const charge = Math.max(...problem.sectors.flatMap(({ charges }) => charges.map(Math.abs))) || 1;
    // A change of length 1 in any of the three kinds turns the states by a like angle.
    this.#units = new Float64Array(count + 2).fill(radian * Math.sqrt(count));
    this.#units.set([0.5 / (drift || 1 / duration), 0.5 / charge], count);
    // The margin keeps rounding from carrying the pulse over a bound.
    const margin = Math.min(1e-13 * Math.max(-least, most), (most - least) / 2);
    const scaled = (values: number[]) => Float64Array.from(values, (value, i) => value / this.#units[i]);
    this.start = scaled([...map.start, duration, theta]);
    this.lower = scaled([...Array(count).fill(least + margin), stage.duration[0], -Infinity]);
    this.upper = scaled([...Array(count).fill(most - margin), stage.duration[1], Infinity]);
    this.start.forEach((x, i) => this.start[i] = clip(x, [this.lower[i], this.upper[i]]));
  }

  duration(x: Float64Array): number {
    return clip(x[x.length - 2] * this.#units[x.length - 2], this.#stage.duration);
  }

  /** Makes `segments` those at x. */
  load(x: Float64Array): Segments {
    for (let i = 0; i < x.length - 2; i++) this.#points[i] = x[i] * this.#units[i];
    this.#map.spread(this.segments, this.#points, this.duration(x));
    this.segments.theta = x[x.length - 1] * this.#units[x.length - 1];
    return this.segments;
  }

  readonly objective = (x: Float64Array, gradient: Float64Array): number => {
    const cost = this.adjoint.cost(this.load(x), this.parts, this.#gradient), { penalty } = this.#stage;
    const count = x.length - 2, byDuration = this.#map.gather(this.#slopes, this.#gradient);
    gradient.set(this.#slopes);
    gradient[count] = byDuration + penalty;
    gradient[count + 1] = this.#gradient.theta;
    for (let i = 0; i < x.length; i++) gradient[i] *= this.#units[i];
    return cost + penalty * this.duration(x);
  };

  readonly precondition = (vector: Float64Array): void => this.#map.smooth(vector);

  candidate(x: Float64Array, cost: number): Candidate {
    const { theta } = this.load(x);
    return { pulse: this.#map.pulse(this.#points, this.duration(x)), theta, cost };
  }
}

/** The point of the range that is nearest to `value`. */
export function clip(value: number, [least, most]: Range): number {
  return Math.min(Math.max(value, least), most);
}

/**
 * Descends from `start`, and yields after each iteration. Left alone, a minimiser finds pulses on which the truncated
 * series is wrong in its favour. So each round of iterations is checked on halved steps; after a mismatch the steps
 * are refined, and the round is taken back unless it was a true gain.
 */
export function* descend(
  problem: ControlProblem,
  start: Omit<Candidate, "cost">,
  stage: Stage,
): Generator<Iterate, Candidate> {
  const land = new Landscape(problem, start, stage);
  const { adjoint, lower, upper, objective, precondition } = land, { penalty, goal } = stage;
  const checkedCost = (x: Float64Array) => adjoint.cost(land.load(x), land.parts.map((count) => 2 * count));
  const begin = (x: Float64Array) => new BoxLbfgs(objective, x, { lower, upper, firstStep: 0.1, precondition });
  let reach = REACH, good = land.start, done = 0;
  land.parts = adjoint.checked(adjoint.plan(land.load(good), reach), 2);
  let goodCost = checkedCost(good);
  if (stage.maxIterations === 0 || stage.signal?.aborted) return land.candidate(good, goodCost);
  let minimiser = begin(good);
  const costNow = () => minimiser.value - penalty * land.duration(minimiser.x);
  const reached = (cost: number) => penalty === 0 && cost <= (1 - 4 * AGREEMENT) * goal;
  while (done < stage.maxIterations && !reached(goodCost) && !stage.signal?.aborted) {
    const end = Math.min(done + CHECK_EVERY, stage.maxIterations), before = goodCost + penalty * land.duration(good);
    let moving = true;
    do {
      const { evaluations } = minimiser;
      moving = minimiser.step();
      done++;
      const steps = (minimiser.evaluations - evaluations) * total(land.parts);
      yield { cost: costNow(), duration: land.duration(minimiser.x), steps };
    } while (moving && !stage.signal?.aborted && done < end && !reached(costNow()));
    const { x } = minimiser, cost = checkedCost(x), gain = before - cost - penalty * land.duration(x);
    const mismatch = Math.abs(cost - costNow()), agrees = mismatch <= AGREEMENT * Math.max(cost, goal);
    const kept = agrees || AGREEMENT * gain > mismatch;
    if (kept) [good, goodCost] = [x.slice(), cost];
    if (agrees && (!moving || gain <= stage.stall * before)) break;
    // Either the pulse has outgrown its steps, or steps of this reach are too long for it.
    const wanted = adjoint.plan(land.load(x), reach), outgrown = wanted.some((count, s) => count > land.parts[s]);
    if (!agrees && !outgrown) reach /= 2;
    const finer = (count: number, s: number) => outgrown ? clip(wanted[s], [count, 4 * count]) : 2 * count;
    const parts = agrees ? wanted : land.parts.map(finer);
    if (!adjoint.fits(parts, 2)) break;
    land.parts = parts;
    if (!agrees) goodCost = checkedCost(good);
    if (kept) minimiser.refresh();
    else minimiser = begin(good);
  }
  return land.candidate(good, goodCost);
}
