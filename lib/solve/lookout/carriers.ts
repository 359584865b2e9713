/**
 * Holds the steps to a weak, fast oscillation of a coefficient. A step that spans many of its periods gets its effect
 * wholly wrong, and passes if that effect is below the tolerance. In resonance those errors all add up.
 */
import type { Context } from "../../core/context.ts";
import type { Field, FieldProblem, Problem } from "../../core/contracts.ts";
import { euclideanNorm } from "../../linalg/flat/norms.ts";
import { fillIrregular } from "../../linalg/flat/vector.ts";
import { type LegendreSeries, legendreSeries } from "../../numeric/legendre_series.ts";
import type { Channels } from "./channels.ts";
import type { Position } from "./position.ts";

const DEGREE = 9;
/** The coefficients are looked at whenever the sum of the error estimates, in tolerances, has grown this much. */
const ERROR_GROWTH = 1.5, ERROR_ALLOWANCE = 2;
/** While a carrier holds the steps, it is measured anew after this many. */
const HELD_STEPS = 64;
/** Legendre coefficients below this share of a channel's largest value are put down to rounding. */
const ROUNDING = 1e-12;
/** A carrier this many times faster than the state can turn is in resonance with nothing. */
const OFF_RESONANCE = 8;
/** Where it is not known how fast the state can turn, a carrier may ask for this many steps over the span. */
const MOST_STEPS = 1e6;
/** Each try divides the length by up to 10 or so. */
const MOST_TRIES = 12;

let series: LegendreSeries | undefined;

/**
 * The radians through which the fastest oscillation in a coefficient turns from t to t + h. For cos ωt, with x = ωh/2,
 * Legendre coefficient k + 2 is x²/((2k + 1)(2k + 3)) times coefficient k. Beyond about 20 radians it only says "many".
 */
function radiansIn(channels: Channels, { t, y }: Position, h: number): number {
  const { nodes, fromSamples } = series ??= legendreSeries(DEGREE), count = nodes.length;
  // The samples keep clear of the ends, where the coefficient may jump.
  const inset = 1e-3 * h, room = channels.roomFor(count, t + inset, y, inset / 2);
  nodes.forEach((node, k) => channels.read(room, k, t + inset + node * (h - 2 * inset), y, inset / 2));
  let most = 0;
  for (let at = 0; at < room.length; at += count) {
    let low = Infinity, high = -Infinity;
    for (let k = 0; k < count; k++) low = Math.min(low, room[at + k]), high = Math.max(high, room[at + k]);
    if (low === high) continue;
    const c = (j: number) => Math.abs(nodes.reduce((sum, _, k) => sum + fromSamples[j * count + k] * room[at + k], 0));
    const noise = ROUNDING * Math.max(-low, high) + 64 * Number.EPSILON * Math.abs(t / h) * (high - low);
    const [c6, c7, c8, c9] = [c(6), c(7), c(8), c(9)];
    if (c8 + c9 > noise) most = Math.max(most, 2 * Math.sqrt((13 * 15 * c8 + 15 * 17 * c9) / (c6 + c7 + noise)));
  }
  return most;
}

/** About the largest modulus of an eigenvalue of the Jacobian, by a few steps of the power method. */
function turningRate(field: Field, { t, y }: Position): number {
  const [slope, moved, change] = [0, 1, 2].map(() => new Float64Array(y.length));
  const distance = 1e-7 * (euclideanNorm(y) || 1), gains = [];
  field(slope, t, y);
  fillIrregular(change);
  for (let k = 0, size = euclideanNorm(change); k < 4 && size > 0; k++) {
    for (let i = 0; i < y.length; i++) moved[i] = y[i] + distance * change[i] / size;
    field(change, t, moved);
    for (let i = 0; i < y.length; i++) change[i] -= slope[i];
    gains.push((size = euclideanNorm(change)) / distance);
  }
  // In a second-order system the gains alternate between 1 and ω².
  return gains.length < 4 ? 0 : Math.sqrt(gains[2] * gains[3]);
}

/** The watch over all coefficients of one solve. */
export class CarrierWatch {
  /** The longest step that the carriers allow. */
  longest = Infinity;
  readonly #coefficients: readonly Channels[];
  readonly #radians: number;
  readonly #problem: Problem;
  readonly #context: Context;
  #field?: Field;
  #errors = 0;
  #nextLook = ERROR_ALLOWANCE;
  #heldSteps = 0;

  /** A step may cover this many `radians` of a carrier. */
  constructor(coefficients: readonly Channels[], radians: number, problem: Problem, context: Context) {
    this.#coefficients = coefficients;
    this.#radians = radians;
    this.#problem = problem;
    this.#context = context;
  }

  /** Takes note of an accepted step from `position`. `errorSize` is its estimate in tolerances. */
  review(position: Position, h: number, errorSize: number): void {
    this.#errors += errorSize;
    const held = this.longest < Infinity;
    if (held ? ++this.#heldSteps % HELD_STEPS !== 0 : this.#errors < this.#nextLook) return;
    // A step that a stop has cut short may be too short to show the carrier.
    if (held && position.t + h === position.stop) return;
    this.#nextLook = ERROR_GROWTH * this.#errors + ERROR_ALLOWANCE;
    this.longest = this.#coefficients.reduce(
      (longest, channels) => Math.min(longest, this.#resolving(channels, position, h, held)),
      Infinity,
    );
  }

  /** The step that resolves a coefficient's carrier, or Infinity if it has none that matters. */
  #resolving(channels: Channels, position: Position, h: number, held: boolean): number {
    if (channels.isSettled(position.t)) return Infinity;
    const allowed = this.#radians;
    let radians = radiansIn(channels, position, h);
    if (radians <= allowed) return held ? Math.abs(h) * allowed / radians : Infinity;
    const shortest = held ? Math.abs(h) / 16 : this.#shortest(position);
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      h *= Math.max(0.1, 0.8 * allowed / radians);
      if (Math.abs(h) < shortest) break;
      radians = radiansIn(channels, position, h);
      if (radians <= allowed) return Math.abs(h) * allowed / radians;
    }
    return Infinity;
  }

  /** The step for the fastest carrier that could be in resonance. */
  #shortest(position: Position): number {
    const fallback = position.length / MOST_STEPS;
    try {
      const field = this.#field ??= (this.#problem as Partial<FieldProblem>).field?.(this.#context);
      const rate = field ? turningRate(field, position) : NaN;
      return rate < Infinity ? this.#radians / (OFF_RESONANCE * rate) : fallback;
    } catch {
      // The equation need not be defined beside its solution.
      return fallback;
    }
  }
}
