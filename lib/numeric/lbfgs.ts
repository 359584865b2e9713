/**
 * Minimisation in a box by limited-memory BFGS (Nocedal 1980), with Bertsekas's (1982) projection: variables that the
 * gradient presses against a bound stay there, the others take the quasi-Newton step, and the search bends along the box.
 */
import { euclideanNorm } from "../linalg/flat/norms.ts";
import { innerProduct } from "../linalg/flat/real_vectors.ts";

/** Returns the value at `x` and writes the gradient. A value that is not finite marks a point to stay away from. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

/** The box, and the number of steps that are remembered. */
export interface LbfgsOptions {
  /** Lower bounds, which may be −Infinity. */
  lower?: ArrayLike<number>;
  /** Upper bounds, which may be Infinity. */
  upper?: ArrayLike<number>;
  /** Default 30. */
  memory?: number;
  /** The length of a step taken without any memory. Default 1. */
  firstStep?: number;
  /** Multiplies in place by a positive definite matrix, near the identity in size, that the inverse Hessian starts from. */
  precondition?: (vector: Float64Array) => void;
}

/** Wolfe's conditions: the share of the predicted decrease that a step must reach, and of the slope that it must lose. */
const DECREASE = 1e-4, CURVATURE = 0.9;
const MAX_TRIALS = 30;

function addScaled(out: Float64Array, factor: number, a: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] += factor * a[i];
}

/** A step s, the change y of the gradient over it, and scratch of the two-loop recursion. */
interface Pair {
  s: Float64Array;
  y: Float64Array;
  sy: number;
  yy: number;
  rho: number;
  alpha: number;
}

/** A minimisation that its caller advances one iteration at a time. The objective is never called outside the box. */
export class BoxLbfgs {
  /** The best point so far. */
  readonly x: Float64Array;
  /** The objective at `x`. */
  value: number;
  /** The calls of the objective so far. */
  evaluations = 0;
  readonly #objective: Objective;
  readonly #lower: Float64Array;
  readonly #upper: Float64Array;
  readonly #firstStep: number;
  readonly #precondition: LbfgsOptions["precondition"];
  readonly #gradient: Float64Array;
  readonly #direction: Float64Array;
  readonly #trial: Float64Array;
  readonly #trialGradient: Float64Array;
  /** Newest first; the first `#remembered` are in use. */
  readonly #pairs: Pair[];
  #remembered = 0;
  /** The first `#heldCount` entries are the variables that stay at a bound in this iteration. */
  readonly #held: Int32Array;
  #heldCount = 0;

  /** Starts at the point of the box that is nearest to `start`. */
  constructor(objective: Objective, start: ArrayLike<number>, options: LbfgsOptions = {}) {
    const vector = () => new Float64Array(start.length);
    this.#objective = objective;
    this.#lower = vector().map((_, i) => options.lower?.[i] ?? -Infinity);
    this.#upper = vector().map((_, i) => options.upper?.[i] ?? Infinity);
    const crossed = this.#lower.findIndex((lower, i) => !(lower <= this.#upper[i]));
    if (crossed >= 0) throw new RangeError(`Cannot minimise: lower[${crossed}] is above upper[${crossed}]`);
    this.#firstStep = options.firstStep ?? 1;
    this.#precondition = options.precondition;
    this.x = vector().map((_, i) => this.#clip(start[i], i));
    this.#gradient = vector();
    this.#direction = vector();
    this.#trial = vector();
    this.#trialGradient = vector();
    this.#held = new Int32Array(start.length);
    this.#pairs = Array.from(
      { length: options.memory ?? 30 },
      () => ({ s: vector(), y: vector(), sy: 0, yy: 0, rho: 0, alpha: 0 }),
    );
    this.value = NaN;
    this.refresh();
    if (!Number.isFinite(this.value)) throw new RangeError(`Cannot minimise: the value at the start is ${this.value}`);
  }

  /** Reads the objective anew after the caller has changed it a little. What is known of the curvature is kept. */
  refresh(): void {
    this.evaluations++;
    this.value = this.#objective(this.x, this.#gradient);
  }

  /** Takes one step downhill. Returns false if there is none, as at a minimum. */
  step(): boolean {
    this.#hold();
    if (this.#search(this.#aim())) return true;
    if (this.#remembered === 0) return false;
    this.#remembered = 0;
    return this.#search(this.#aim());
  }

  #clip(value: number, i: number): number {
    return Math.min(Math.max(value, this.#lower[i]), this.#upper[i]);
  }

  #hold(): void {
    const x = this.x, g = this.#gradient;
    this.#heldCount = 0;
    for (let i = 0; i < x.length; i++) {
      if (g[i] > 0 ? x[i] <= this.#lower[i] : x[i] >= this.#upper[i]) this.#held[this.#heldCount++] = i;
    }
  }

  #dropHeld(vector: Float64Array): void {
    for (let k = 0; k < this.#heldCount; k++) vector[this.#held[k]] = 0;
  }

  /** The two-loop recursion on the free variables. Returns the slope along the direction. */
  #aim(): number {
    const d = this.#direction, g = this.#gradient, x = this.x;
    for (let i = 0; i < d.length; i++) d[i] = -g[i];
    this.#dropHeld(d);
    let scale = 0;
    for (let j = 0; j < this.#remembered; j++) {
      const pair = this.#pairs[j], { s, y } = pair;
      let { sy, yy } = pair;
      for (let k = 0; k < this.#heldCount; k++) {
        const i = this.#held[k];
        sy -= s[i] * y[i];
        yy -= y[i] * y[i];
      }
      // Without its held part a pair may have lost its curvature, or all its digits.
      pair.rho = sy > 1e-8 * pair.sy && yy > 1e-12 * pair.yy ? 1 / sy : 0;
      if (scale === 0 && pair.rho > 0) scale = sy / yy;
      pair.alpha = pair.rho * innerProduct(s, d);
      addScaled(d, -pair.alpha, y);
      this.#dropHeld(d);
    }
    this.#precondition?.(d);
    this.#dropHeld(d);
    if (scale === 0) scale = this.#firstStep / euclideanNorm(d);
    for (let i = 0; i < d.length; i++) d[i] *= scale;
    for (let j = this.#remembered - 1; j >= 0; j--) {
      const { s, y, rho, alpha } = this.#pairs[j];
      addScaled(d, alpha - rho * innerProduct(y, d), s);
      this.#dropHeld(d);
    }
    for (let i = 0; i < d.length; i++) if (d[i] < 0 ? x[i] <= this.#lower[i] : x[i] >= this.#upper[i]) d[i] = 0;
    return innerProduct(g, d);
  }

  /** Brackets a step that meets the weak Wolfe conditions on the bent path, and takes it. */
  #search(firstSlope: number): boolean {
    if (!(firstSlope < 0)) return false;
    const x = this.x, d = this.#direction, g = this.#gradient, trial = this.#trial, trialGradient = this.#trialGradient;
    let low = 0, lowValue = this.value, lowSlope = firstSlope, high = Infinity, length = 1;
    for (let count = 1; count <= MAX_TRIALS; count++) {
      let predicted = 0, slope = 0;
      for (let i = 0; i < x.length; i++) {
        trial[i] = this.#clip(x[i] + length * d[i], i);
        predicted += g[i] * (trial[i] - x[i]);
      }
      this.evaluations++;
      const value = this.#objective(trial, trialGradient);
      for (let i = 0; i < x.length; i++) if (trial[i] === x[i] + length * d[i]) slope += trialGradient[i] * d[i];
      if (value < this.value && value <= this.value + DECREASE * predicted && Number.isFinite(value + slope)) {
        // A kink or a wall may leave no point that meets both conditions, so a bracketed step is good enough.
        if (slope >= CURVATURE * firstSlope || high < Infinity || count === MAX_TRIALS) return this.#accept(value);
        low = length, lowValue = value, lowSlope = slope;
        length *= 4;
      } else {
        if (-firstSlope * length <= Number.EPSILON * Math.abs(this.value)) return false;
        high = length;
        const width = high - low, parabola = -0.5 * lowSlope * width / (value - lowValue - lowSlope * width);
        length = low + width * (parabola > 0.1 ? Math.min(parabola, 0.5) : 0.1);
      }
    }
    return false;
  }

  #accept(value: number): true {
    const x = this.x, g = this.#gradient, pairs = this.#pairs, pair = pairs[pairs.length - 1], { s, y } = pair;
    for (let i = 0; i < x.length; i++) {
      s[i] = this.#trial[i] - x[i];
      y[i] = this.#trialGradient[i] - g[i];
    }
    x.set(this.#trial);
    g.set(this.#trialGradient);
    this.value = value;
    pair.sy = innerProduct(s, y);
    pair.yy = innerProduct(y, y);
    this.#remembered = Math.min(this.#remembered, pairs.length - 1);
    if (pair.sy > 0) {
      pairs.copyWithin(1, 0)[0] = pair;
      this.#remembered++;
    }
    return true;
  }
}
