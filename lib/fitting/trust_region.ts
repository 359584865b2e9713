/**
 * Least squares in a box, by the trust-region form of the Levenberg-Marquardt method (Moré 1978). Variables that a step
 * would carry out of the box are held near their bounds, and the step is found again for the others.
 */
import { euclideanNorm } from "../linalg/flat/norms.ts";
import type { Box } from "./box.ts";
import { mixture, singularTriples, type Triple } from "../linalg/dense/svd.ts";
import { innerProduct } from "../linalg/flat/real_vectors.ts";

/** The residuals at one point. */
export interface Point {
  readonly x: Float64Array;
  readonly residuals: Float64Array;
  /** Their derivatives by each variable, or `undefined` if those cannot be had. */
  columns(): Float64Array[] | undefined;
}

/** A sum of squares. */
export interface Squares {
  /** It gives `undefined` where the model fails. */
  at(x: Float64Array): Point | undefined;
  /** The length of the weighted data. */
  readonly size: number;
  /** The length by which the vector of residuals may be wrong. */
  readonly noise: number;
  /** The share by which a column may be wrong. */
  readonly accuracy: number;
}

/** A minimum is reached when the residuals have less than this share along any change of the variables. */
const ORTHOGONAL = 3e-6;
/** A step goes at most this share of the way to a bound, where models tend to degenerate, until it is very near. */
const APPROACH = 0.9, VERY_NEAR = 1e-3;

/** The singular values of columns that are scaled to length 1, and those lengths. */
export function normalized(columns: readonly Float64Array[]): { lengths: number[]; triples: Triple[] } {
  const lengths = columns.map((column) => euclideanNorm(column));
  return { lengths, triples: singularTriples(columns, lengths.map((length) => length > 1e-300 ? 1 / length : 0)) };
}

/** The step z that makes ‖r + Az‖ least with ‖z‖ ≤ radius. */
function dampedStep(triples: readonly Triple[], r: Float64Array, radius: number, count: number): Float64Array {
  const slopes = triples.map(({ image }) => innerProduct(image, r));
  const along = (damping: number) => triples.map(({ value }, k) => -slopes[k] / (value ** 2 + damping) || 0);
  let damping = 0, step = along(0);
  // 1/‖z‖ is concave in the damping, so Newton's iteration rises to the root.
  for (let k = 0, length = Math.hypot(...step); length > 1.01 * radius && k < 100; k++, length = Math.hypot(...step)) {
    const bend = step.reduce((sum, z, k) => sum + (z / length) ** 2 / (triples[k].value ** 2 + damping), 0);
    step = along(damping += (length / radius - 1) / bend);
  }
  return mixture(count, step, triples.map(({ right }) => right));
}

/** A search that its caller advances by one trial at a time. */
export class TrustRegion {
  /** The best point so far, and its sum of squares. */
  point: Point;
  cost = NaN;
  /** Set once it has ended. It is stuck if no step helps although the slope is not zero. */
  outcome?: "converged" | "stuck";
  readonly #squares: Squares;
  readonly #box: Box;
  readonly #scales: Float64Array;
  #radius: number;
  /** The model ‖r + Jd‖ in the few directions that the variables can change, and the variables that no bound holds. */
  #columns: Float64Array[] = [];
  #residuals: Float64Array = new Float64Array(0);
  #free: number[] = [];
  /** The length of the part of r that the free variables could remove, and the largest share along one of them. */
  #reach = 0;
  #steepest = 0;

  /** Steps are measured in units of `scales`. The start must have columns. */
  constructor(squares: Squares, start: Point, box: Box, scales: Float64Array) {
    this.#squares = squares;
    this.#box = box;
    this.#scales = scales;
    this.#radius = euclideanNorm(start.x.map((x, j) => x / scales[j])) || 1;
    this.#moveTo(this.point = start);
  }

  /** Tries one step. */
  step(): void {
    const { x } = this.point, trial = this.#propose(), change = trial.map((value, j) => value - x[j]);
    const image = mixture(this.#residuals.length, [...change], this.#columns);
    const predicted = -innerProduct(image, image) - 2 * innerProduct(image, this.#residuals);
    const next = predicted > 0 ? this.#squares.at(trial) : undefined;
    const gain = next ? this.cost - innerProduct(next.residuals, next.residuals) : NaN;
    const accepted = gain > 0 && next!.columns();
    const length = euclideanNorm(change.map((d, j) => d / this.#scales[j]));
    if (!accepted || gain < 0.25 * predicted) this.#radius = 0.25 * Math.min(length || Infinity, this.#radius);
    else if (gain > 0.75 * predicted && length > 0.95 * this.#radius) this.#radius *= 2;
    if (accepted) this.#moveTo(next!);
    if (this.outcome || gain > 1e-13 * this.cost && accepted) return;
    const { noise } = this.#squares;
    const tiny = x.every((value, j) =>
      !(this.#radius * this.#scales[j] > 1e-13 * (Math.abs(value) || this.#box.sizes[j]))
    );
    if (this.#reach ** 2 <= noise * (2 * Math.sqrt(this.cost) + noise) || this.#steepest <= 10 * ORTHOGONAL) {
      this.outcome = "converged";
    } else if (tiny) this.outcome = "stuck";
  }

  #moveTo(point: Point): void {
    const { x, residuals } = this.point = point, { lower, upper } = this.#box, { accuracy, noise } = this.#squares;
    const { lengths, triples: all } = normalized(point.columns()!);
    const triples = all.filter(({ value }) => value > accuracy);
    this.cost = innerProduct(residuals, residuals);
    this.#columns = lengths.map((length, j) =>
      Float64Array.from(triples, ({ value, right }) => value * right[j] * length)
    );
    this.#residuals = Float64Array.from(triples, ({ value, image }) => innerProduct(image, residuals) / value);
    const slopes = this.#columns.map((column) => innerProduct(column, this.#residuals));
    const free = this.#free = [...x.keys()].filter((j) =>
      lengths[j] > 0 && (slopes[j] > 0 ? x[j] > lower[j] : x[j] < upper[j])
    );
    const within = free.length === x.length ? undefined : normalized(free.map((j) => this.#columns[j])).triples;
    const parts = within?.filter(({ value }) => value > accuracy).map(({ value, image }) =>
      innerProduct(image, this.#residuals) / value
    );
    this.#reach = Math.hypot(...parts ?? this.#residuals);
    this.#steepest = Math.max(0, ...free.map((j) => Math.abs(slopes[j]) / lengths[j])) / Math.sqrt(this.cost);
    if (this.#reach <= ORTHOGONAL * Math.sqrt(this.cost) + 1e-3 * noise) this.outcome = "converged";
  }

  /** The best point of the model within the radius and the box. */
  #propose(): Float64Array {
    const { x } = this.point, { lower, upper, start, sizes } = this.#box, scales = this.#scales, trial = x.slice();
    const limit = (bound: number, j: number) => {
      const near = Math.abs(bound - x[j]) <= VERY_NEAR * Math.min(Math.abs(bound - start[j]) || Infinity, sizes[j]);
      return near ? bound : x[j] + APPROACH * (bound - x[j]);
    };
    for (let free = this.#free, r = this.#residuals; free.length > 0;) {
      const triples = singularTriples(free.map((j) => this.#columns[j]), free.map((j) => scales[j])).slice(0, r.length);
      const z = dampedStep(triples.filter(({ value }) => value > 1e-150), r, this.#radius, free.length);
      // Of the variables that would leave, the first to do so is held.
      let first = { share: 1, j: -1, end: 0 };
      free.forEach((j, k) => {
        const end = limit(z[k] < 0 ? lower[j] : upper[j], j), share = Math.abs((end - x[j]) / (z[k] * scales[j]));
        trial[j] = Math.min(upper[j], Math.max(lower[j], x[j] + z[k] * scales[j]));
        if (share < first.share) first = { share, j, end };
      });
      const { j, end } = first;
      if (j < 0) break;
      trial[j] = end;
      r = mixture(r.length, [1, end - x[j]], [r, this.#columns[j]]);
      free = free.filter((other) => other !== j);
    }
    return trial;
  }
}
