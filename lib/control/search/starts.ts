/** Pulses to descend from. */
import type { RandomSource } from "../../numeric/random/random.ts";
import { clip } from "./descent.ts";
import type { ControlProblem } from "../cost/problem.ts";
import { MAX_SEGMENTS, type Settings } from "./settings.ts";
import { knotDerivatives, type Pulse, splineOf } from "../pulse/spline.ts";
import { adjointOf, costOfSum, emptySegments, REACH, segmentsOf } from "../cost/adjoint.ts";

const SEGMENTS_PER_RADIAN = 3, LEAST_SEGMENTS = 8;
/** Noise is cut off at this many cosines. */
const MAX_MODES = 256;

/** The best `theta` for a pulse, on a grid over two turns, with its cost. No pulse at all means U = I. */
export function bestRotation(
  problem: ControlProblem,
  pulse: Pulse | undefined,
  smoothness: number,
): { theta: number; cost: number } {
  const adjoint = adjointOf(problem, smoothness), charges = problem.sectors.flatMap((sector) => sector.charges);
  const segments = pulse ? segmentsOf(pulse, 0) : emptySegments(0, smoothness);
  adjoint.cost(segments, adjoint.checked(adjoint.plan(segments, REACH), 1));
  const z = adjoint.amplitudes;
  function costAt(theta: number): number {
    let re = 0, im = 0;
    charges.forEach((charge, r) => {
      const c = Math.cos(charge * theta), s = Math.sin(charge * theta);
      re += c * z[2 * r] + s * z[2 * r + 1];
      im += c * z[2 * r + 1] - s * z[2 * r];
    });
    return costOfSum(problem, re, im);
  }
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
  /** The value nearest to zero that the bounds allow. */
  readonly #centre: number;

  constructor(problem: ControlProblem, settings: Settings, random: RandomSource) {
    this.#problem = problem;
    this.#settings = settings;
    this.#random = random;
    this.#centre = clip(0, settings.amplitude);
  }

  /** A constant pulse. */
  flat(duration: number): Pulse {
    const { start, segments } = this.#settings, wanted = Math.ceil(SEGMENTS_PER_RADIAN * this.radians(duration));
    const count = segments ?? clip(wanted, [LEAST_SEGMENTS, MAX_SEGMENTS]);
    const derivatives = Array.from({ length: (start?.pulse.smoothness ?? 1) + 1 }, () => Array(count + 1).fill(0));
    derivatives[0].fill(this.#centre);
    return splineOf(Array(count).fill(duration / count), derivatives);
  }

  /** The angle by which the system turns a state in this time, under the weakest drive. */
  radians(duration: number): number {
    const [drift, drive] = this.#problem.rates;
    return duration * Math.max(drift + drive * Math.abs(this.#centre), 1 / this.#settings.timeScale);
  }

  /** `pulse` stretched to `duration`, plus smooth noise of a random strength. */
  disturb(pulse: Pulse, duration: number): Pulse {
    const { uniform, normal } = this.#random, [least, most] = this.#settings.amplitude;
    const stretch = duration / pulse.duration;
    const radians = Math.max(this.radians(duration), 1), matched = radians / duration / (this.#problem.rates[1] || 1);
    const count = Math.min(Math.ceil(radians / 1.5) + 1, MAX_MODES);
    const strength = Math.min(matched, (most - least) / 2) * 0.15 * 5 ** uniform() * Math.sqrt(2 / count);
    // Cosines up to about twice the rate of the drift, which is its widest resonance.
    const modes = Array.from({ length: count }, (_, k) => ({
      size: strength * normal(),
      frequency: k * Math.PI / duration * Math.max(1, radians / 1.5 / count),
    }));
    const noise = (t: number, l: number) =>
      modes.reduce(
        (sum, { size, frequency }) => sum + size * frequency ** l * Math.cos(frequency * t + l * Math.PI / 2),
        0,
      );
    return splineOf(
      pulse.durations.map((h) => h * stretch),
      knotDerivatives(pulse).map((list, l) =>
        list.map((x, k) => x / stretch ** l + noise(pulse.knots[k] * stretch, l))
      ),
    );
  }
}
