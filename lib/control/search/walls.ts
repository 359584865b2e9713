/**
 * The limits that are no box around the control points: the slew, and the modulus of a pair. A spline and its derivative
 * are weighted means of their points and of the slopes between those, so limits on these hold at all times. A descent
 * feels them through an augmented Lagrangian (Rockafellar 1973), and `repair` then meets them exactly.
 */
import { clip, type Constraints, restingValue } from "./constraints.ts";

/**
 * The first stiffness of a wall, and the most that it grows to, in units where the cost has a curvature of at most about 1.
 * An entangling gate has far flatter directions too, along which a stiff wall would let the descent only creep.
 */
const STIFFNESS = 0.01, STIFFEST = 1e6;
/** A repaired pulse stays this share inside, so that rounding cannot carry it over. */
const MARGIN = 1e-10;

/** Is given how far wall `index` is overstepped, and returns the force with which it pushes back. */
type Response = (excess: number, index: number) => number;

/** The walls around one list of control points for each drive. */
export class Walls {
  readonly #constraints: Constraints;
  readonly #times: Float64Array;
  readonly #units: readonly number[];
  readonly #multipliers: Float64Array;
  #stiffness = STIFFNESS;

  /** `times` are those of the points, as shares of the duration. `units` are the drives' typical steps. */
  constructor(constraints: Constraints, times: Float64Array, units: readonly number[]) {
    const slews = constraints.drives.filter(({ slew }) => slew < Infinity).length;
    this.#constraints = constraints;
    this.#times = times;
    this.#units = units;
    this.#multipliers = new Float64Array(slews * (times.length - 1) + constraints.discs.length * times.length);
  }

  /** Whether there is any wall. */
  get any(): boolean {
    return this.#multipliers.length > 0;
  }

  /** What the walls add to the objective, and its derivative by the duration. Its gradient is added to `slopes`. */
  energy(points: readonly Float64Array[], duration: number, slopes?: readonly Float64Array[]): [number, number] {
    const stiffness = this.#stiffness;
    let energy = 0;
    const byDuration = this.#visit(points, duration, slopes, (excess, index) => {
      const multiplier = this.#multipliers[index], force = Math.max(0, multiplier + stiffness * excess);
      energy += (force * force - multiplier * multiplier) / (2 * stiffness);
      return force;
    });
    return [energy, byDuration];
  }

  /** Lets each wall keep the force that it exerts on these points. `stiffen` is for walls that give way too much. */
  update(points: readonly Float64Array[], duration: number, stiffen: boolean): void {
    const multipliers = this.#multipliers;
    this.#visit(points, duration, undefined, (excess, index) => {
      return multipliers[index] = Math.max(0, multipliers[index] + this.#stiffness * excess);
    });
    if (stiffen) this.#stiffness = Math.min(4 * this.#stiffness, STIFFEST);
  }

  /** Moves points that lie in their box to ones nearby that meet every limit. */
  repair(points: readonly Float64Array[], duration: number): void {
    const { drives, discs } = this.#constraints, times = this.#times, last = times.length - 1;
    for (const { drives: [a, b], most } of discs) {
      for (let i = 0; i <= last; i++) {
        const factor = Math.min(1, (1 - MARGIN) * most / Math.hypot(points[a][i], points[b][i]));
        for (const k of [a, b]) points[k][i] = clip(factor * points[k][i], drives[k].amplitude);
      }
    }
    drives.forEach(({ slew, end }, k) => {
      const list = points[k], rate = (1 - MARGIN) * slew * duration;
      if (end !== undefined) list[0] = list[last] = end;
      const near = (i: number, j: number) => {
        const leeway = rate * Math.abs(times[i] - times[j]);
        list[i] = clip(list[i], [list[j] - leeway, list[j] + leeway]);
      };
      for (let i = 1; i <= last && slew < Infinity; i++) {
        // A point from which the end is in reach keeps it in reach when it moves towards the one before.
        if (end !== undefined && i === last) break;
        if (end !== undefined) near(i, last);
        near(i, i - 1);
      }
    });
    for (const disc of discs) this.#shrink(points, disc);
  }

  /** Draws a pair of drives towards their resting values until it fits its disc. That keeps all other limits. */
  #shrink(points: readonly Float64Array[], { drives: pair, most }: Constraints["discs"][number]): void {
    const [x, y] = pair.map((k) => points[k]), [u, v] = pair.map((k) => restingValue(this.#constraints.drives[k]));
    const room = Math.max(0, ((1 - MARGIN) * most) ** 2 - u * u - v * v);
    let factor = 1;
    for (let i = 0; i < x.length; i++) {
      if (Math.hypot(x[i], y[i]) <= Math.max((1 - MARGIN / 2) * most, Math.hypot(u, v))) continue;
      const square = (x[i] - u) ** 2 + (y[i] - v) ** 2, along = u * (x[i] - u) + v * (y[i] - v);
      factor = Math.min(factor, (Math.sqrt(along * along + square * room) - along) / square);
    }
    for (let i = 0; i < x.length && factor < 1; i++) x[i] = u + factor * (x[i] - u), y[i] = v + factor * (y[i] - v);
  }

  /** Asks each wall for its force. Adds force times the gradient of the excess to `slopes`, and returns that by the duration. */
  #visit(
    points: readonly Float64Array[],
    duration: number,
    slopes: readonly Float64Array[] | undefined,
    respond: Response,
  ): number {
    const { drives, discs } = this.#constraints, times = this.#times;
    let index = 0, byDuration = 0;
    drives.forEach(({ slew }, k) => {
      for (let i = 1; i < times.length && slew < Infinity; i++) {
        const rise = points[k][i] - points[k][i - 1], allowed = slew * (times[i] - times[i - 1]), unit = this.#units[k];
        const force = respond((Math.abs(rise) - allowed * duration) / unit, index++) / unit;
        if (!slopes || force === 0) continue;
        slopes[k][i] += Math.sign(rise) * force;
        slopes[k][i - 1] -= Math.sign(rise) * force;
        byDuration -= allowed * force;
      }
    });
    for (const { drives: [a, b], most } of discs) {
      const unit = Math.max(this.#units[a], this.#units[b]);
      for (let i = 0; i < times.length; i++) {
        const x = points[a][i], y = points[b][i], modulus = Math.sqrt(x * x + y * y);
        const force = respond((modulus - most) / unit, index++) / unit;
        if (!slopes || force === 0 || modulus === 0) continue;
        slopes[a][i] += force * x / modulus;
        slopes[b][i] += force * y / modulus;
      }
    }
    return byDuration;
  }
}
