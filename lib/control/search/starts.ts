/** Pulses to descend from. */
import type { RandomSource } from "../../numeric/random/random.ts";
import { total } from "../../numeric/total.ts";
import { adjointOf } from "../cost/adjoint.ts";
import { emptySegments, segmentsOf } from "../cost/passes.ts";
import type { ControlProblem } from "../cost/problem.ts";
import { chargesOf, scoreOf } from "../cost/score.ts";
import { areAlike } from "../pulse/lists.ts";
import { knotDerivatives, type Pulse, splineOf } from "../pulse/spline.ts";
import { clip, MAX_SEGMENTS, restingValue } from "./constraints.ts";
import { ControlPoints } from "./control_points.ts";
import type { Settings } from "./settings.ts";

/** The segments to each radian, and the least in all, for detailed pulses and for gentle ones. */
const DETAILED = { perRadian: 3, least: 8 }, GENTLE = { perRadian: 0.5, least: 12 };
/** Noise is cut off at this many cosines. */
const MAX_MODES = 256;
/** The mildest noise is that for a system that turns through this many radians. */
const MILDEST = 4;

/** The best `theta` for pulses, on a grid over two turns, with its cost. No pulses at all mean U = I. */
export function bestRotation(
  problem: ControlProblem,
  pulses: readonly Pulse[] | undefined,
  smoothness: number,
): { theta: number; cost: number } {
  const adjoint = adjointOf(problem, smoothness, problem.goal), charges = chargesOf(problem);
  const segments = pulses ? segmentsOf(pulses, 0) : emptySegments(problem.drives, 0, smoothness);
  const cost = adjoint.cost(segments, adjoint.checked(adjoint.plan(segments), 1)), { outcomes } = adjoint;
  if (charges.every((charge) => charge === 0)) return { theta: 0, cost };
  const costAt = (theta: number) =>
    total(outcomes.map((outcome) => scoreOf(problem, charges, outcome, theta).cost)) / outcomes.length;
  let best = { theta: 0, cost: costAt(0) };
  for (let spacing = Math.PI / 32, level = 0; level < 4; level++, spacing /= 32) {
    // The grid is walked outwards, so that the smallest of equally good angles wins.
    for (let k = 1, centre = best.theta; k <= 128; k++) {
      const theta = centre + spacing * Math.ceil(k / 2) * (-1) ** k, cost = costAt(theta);
      if (cost < best.cost - 1e-14) best = { theta, cost };
    }
  }
  return best;
}

/** Makes random pulses in the units of a problem. */
export class Starts {
  readonly #problem: ControlProblem;
  readonly #settings: Settings;
  readonly #random: RandomSource;

  constructor(problem: ControlProblem, settings: Settings, random: RandomSource) {
    this.#problem = problem;
    this.#settings = settings;
    this.#random = random;
  }

  /** The class of all pulses of the search. */
  get smoothness(): number {
    const given = this.#settings.start?.pulses[0].smoothness ?? 1;
    return this.#settings.clock ? -1 : given < 0 ? 1 : given;
  }

  /** Constant pulses. */
  flat(duration: number): Pulse[] {
    const { segments, clock, drives } = this.#settings, { perRadian, least } = this.#problem.gentle ? GENTLE : DETAILED;
    const count = clock
      ? clip(Math.round(duration / clock), [1, MAX_SEGMENTS])
      : segments ?? clip(Math.ceil(perRadian * this.radians(duration)), [least, MAX_SEGMENTS]);
    const { smoothness } = this, durations = Array(count).fill(duration / count);
    return drives.map((limits) => {
      const values = Array(clock ? count : count + 1).fill(restingValue(limits));
      return splineOf(durations, [values, ...Array(Math.max(0, smoothness)).fill(values.map(() => 0))]);
    });
  }

  /** The pulses themselves if they can be optimised as they are, or else their likenesses on the knots of `flat`. */
  fitted(pulses: readonly Pulse[], duration = pulses[0].duration): readonly Pulse[] {
    if (!this.#settings.clock && areAlike(pulses) && pulses[0].smoothness === this.smoothness) return pulses;
    const map = new ControlPoints(this.flat(duration)[0]);
    return pulses.map((pulse) => map.imitate(pulse, duration));
  }

  /** The angle by which the system turns a state in this time, under the weakest drives. */
  radians(duration: number): number {
    return duration * Math.max(this.#settings.leastRate, 1 / this.#settings.timeScale);
  }

  /** `pulses` stretched to `duration`, plus smooth noise of a random strength. A gentle search begins with the mildest. */
  disturb(pulses: readonly Pulse[], duration: number, first = false): Pulse[] {
    const radians = Math.max(this.radians(duration), 1);
    const felt = this.#problem.gentle ? MILDEST * (radians / MILDEST) ** (first ? 0 : this.#random.uniform()) : radians;
    return pulses.map((pulse, drive) => {
      const stretch = duration / pulse.duration, noise = this.#noise(drive, duration, felt);
      const time = (k: number) => stretch * (pulse.knots[k] + (pulse.smoothness < 0 ? pulse.durations[k] / 2 : 0));
      return splineOf(
        pulse.durations.map((h) => h * stretch),
        knotDerivatives(pulse).map((list, l) => list.map((x, k) => x / stretch ** l + noise(time(k), l))),
      );
    });
  }

  /** Derivative l at the time t of a random sum of cosines, or of sines if the drive's ends are pinned. */
  #noise(drive: number, duration: number, radians: number): (t: number, l: number) => number {
    const { uniform, normal } = this.#random, { amplitude: [least, most], end } = this.#settings.drives[drive];
    const matched = radians / duration / (this.#problem.rates[drive + 1] || 1), pinned = Number(end !== undefined);
    const count = Math.min(Math.ceil(radians / 1.5) + 1, MAX_MODES), spacing = Math.max(1, radians / 1.5 / count);
    const strength = Math.min(matched, (most - least) / 2) * 0.15 * 5 ** uniform() * Math.sqrt(2 / count);
    // They reach up to about twice the rate of the drift, which is its widest resonance.
    const modes = Array.from({ length: count }, (_, k) => ({
      size: strength * normal(),
      frequency: (k + pinned) * Math.PI / duration * (pinned ? Math.round(spacing) : spacing),
    }));
    return (t, l) =>
      modes.reduce(
        (sum, { size, frequency }) =>
          sum + size * frequency ** l * Math.cos(frequency * t + (l - pinned) * Math.PI / 2),
        0,
      );
  }
}
