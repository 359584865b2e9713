/** The polynomial through a function's values on a panel, which is a part of a step. */
import { brentRoot } from "../../numeric/brent.ts";
import { chebyshevPoints } from "../../numeric/chebyshev_points.ts";

const DEGREE = 6, COUNT = DEGREE + 1;
/** The places of the samples, from 0 to 1. */
export const NODES: readonly number[] = chebyshevPoints(DEGREE);

/** Row k holds the weights of the samples in the coefficient of the Chebyshev polynomial Tₖ. */
const TO_SERIES = Float64Array.from({ length: COUNT * COUNT }, (_, at) => {
  const k = Math.floor(at / COUNT), j = at % COUNT, weight = (n: number) => n % DEGREE === 0 ? 0.5 : 1;
  return 2 * weight(k) * weight(j) / DEGREE * Math.cos(k * Math.PI * (DEGREE - j) / DEGREE);
});

function valueOf(powers: readonly number[], x: number): number {
  return powers.reduceRight((sum, c) => sum * x + c, 0);
}

/** The places in (−1, 1) at which a polynomial turns, rising. Its slope is monotone between its own such places. */
function turnsOf(powers: readonly number[]): number[] {
  if (powers.length < 3) return [];
  const slope = powers.slice(1).map((c, k) => (k + 1) * c), at = (x: number) => valueOf(slope, x);
  const edges = [-1, ...turnsOf(slope), 1], turns: number[] = [];
  for (let j = 1; j < edges.length; j++) {
    const fa = at(edges[j - 1]), fb = at(edges[j]);
    if (fa > 0 !== fb > 0) turns.push(brentRoot(at, edges[j - 1], edges[j], { fa, fb, tolerance: Number.EPSILON }));
  }
  return turns;
}

/** One function on one panel, as a Chebyshev series. */
export class Fit {
  /** The size of the last two coefficients, which stands for the error of the polynomial. */
  tail = 0;
  /** A bound on how far the polynomial strays from its constant term. */
  swing = 0;
  /** A bound from below on its distance from zero. It is negative if it may have a zero. */
  distance = 0;
  /** Whether the samples are all equal, or make a single step from one value to another. */
  level = false;
  readonly #series = new Float64Array(COUNT);
  readonly #values = new Float64Array(COUNT);

  /** Fits entry `i` of the samples at `NODES`. */
  through(samples: readonly { readonly values: Float64Array }[], i: number): void {
    const series = this.#series, values = this.#values;
    let changes = 0, swing = 0;
    for (let j = 0; j < COUNT; j++) {
      values[j] = samples[j].values[i];
      if (j > 0 && values[j] !== values[j - 1]) changes++;
    }
    for (let k = 0, at = 0; k < COUNT; k++) {
      let sum = 0;
      for (let j = 0; j < COUNT; j++) sum += TO_SERIES[at++] * values[j];
      series[k] = sum;
      if (k > 0) swing += Math.abs(sum);
    }
    this.level = changes <= 1;
    this.swing = swing;
    this.tail = Math.abs(series[DEGREE - 1]) + Math.abs(series[DEGREE]);
    this.distance = Math.abs(series[0]) - swing;
  }

  /** Whether all samples have the sign of `value`. */
  keepsSign(value: number): boolean {
    return this.#values.every((x) => Math.sign(x) === Math.sign(value));
  }

  /** Adds the places, from 0 to 1, at which it turns to `places`, and returns its value nearest to zero there. */
  turns(places: number[]): number {
    const c = this.#series;
    let bending = 0, least = Infinity;
    for (let k = 2; k < COUNT; k++) bending += k * k * Math.abs(c[k]);
    if (!(Math.abs(c[1]) <= bending && bending < 1e300)) return least;
    const powers = [
      c[0] - c[2] + c[4] - c[6],
      c[1] - 3 * c[3] + 5 * c[5],
      2 * c[2] - 8 * c[4] + 18 * c[6],
      4 * c[3] - 20 * c[5],
      8 * c[4] - 48 * c[6],
      16 * c[5],
      32 * c[6],
    ];
    for (const x of turnsOf(powers)) {
      places.push((1 + x) / 2);
      const value = valueOf(powers, x);
      if (Math.abs(value) < Math.abs(least)) least = value;
    }
    return least;
  }
}
