/**
 * A spline's B-spline coefficients, L + 1 to a knot, with the knots at fixed shares of the duration. The spline never
 * leaves their range, so a box around them bounds the amplitude between the knots too. They all have the unit of the
 * pulse, and changing the duration stretches the pulse. The points of a piecewise constant pulse are its values.
 */
import { binomial, factorial } from "../../numeric/counting.ts";
import { bernsteinDerivative } from "../pulse/hermite.ts";
import { knotDerivatives, type Pulse, splineOf } from "../pulse/spline.ts";

function falling(n: number, l: number): number {
  return factorial(n) / factorial(n - l);
}

/** The map from control points to pulses with the knots and the class of a given one. */
export class ControlPoints {
  /** Each segment's share of the duration. */
  readonly shares: readonly number[];
  /** The time at which each point acts, as a share of the duration: Greville's abscissae. */
  readonly times: Float64Array;
  /** The points to a knot, L + 1. It is 0 for steps. */
  readonly #half: number;
  /** Entry [knot][l][j] is what the knot's point j adds to derivative l, for the duration 1. */
  readonly #weights: Float64Array;

  constructor({ smoothness, duration, durations, knots }: Pulse) {
    const half = this.#half = smoothness + 1, degree = 2 * smoothness + 1;
    const shares = this.shares = durations.map((h) => h / duration);
    this.times = half === 0
      ? Float64Array.from(shares, (share, s) => knots[s] / duration + share / 2)
      : new Float64Array(half * knots.length);
    this.#weights = new Float64Array(half * this.times.length);
    for (let knot = 0; knot <= shares.length; knot++) {
      // A knot's points are the Bernstein coefficients, over its two segments, of a polynomial of degree L whose
      // derivatives at the knot are those of the spline times falling(L, l)/falling(2L + 1, l).
      const left = shares[knot - 1] ?? 0, right = shares[knot] ?? 0;
      for (let j = 0; j < half; j++) {
        this.times[knot * half + j] = knots[knot] / duration + (j * right - (smoothness - j) * left) / degree;
        for (let l = 0; l < half; l++) {
          const unit = new Float64Array(half).fill(1, j, j + 1), ratio = falling(degree, l) / falling(smoothness, l);
          const slope = bernsteinDerivative(unit, left / (left + right), l) / (left + right) ** l;
          this.#weights[(knot * half + l) * half + j] = ratio * slope;
        }
      }
    }
  }

  /** The points of a pulse with these knots and of this class. */
  pointsOf(pulse: Pulse): Float64Array {
    const half = this.#half, { shares } = this, { smoothness, duration } = pulse, derivatives = knotDerivatives(pulse);
    if (half === 0) return Float64Array.from(pulse.values);
    return this.times.map((_, i) => {
      const knot = Math.floor(i / half), j = i % half, left = shares[knot - 1] ?? 0, right = shares[knot] ?? 0;
      let point = 0;
      for (let l = 0; l < half; l++) {
        let blossom = 0;
        for (let k = 0; k <= l; k++) {
          blossom += binomial(j, k) * binomial(smoothness - j, l - k) * right ** k * (-left) ** (l - k);
        }
        point += blossom * derivatives[l][knot] * duration ** l / falling(2 * smoothness + 1, l);
      }
      return point;
    });
  }

  /** A pulse of this duration that follows any other, stretched to fit, and stays in its range (Schoenberg 1967). */
  imitate(pulse: Pulse, duration: number): Pulse {
    return this.pulse(this.times.map((time) => pulse.at(time * pulse.duration)), duration);
  }

  /** Writes the ends of the segments of the pulse with these points. */
  spread(ends: Float64Array, points: Float64Array): void {
    const half = this.#half, { shares } = this;
    if (half === 0) return ends.set(points);
    for (let s = 0, k = 0; s < shares.length; s++) {
      for (let knot = s; knot <= s + 1; knot++) {
        for (let l = 0, unit = 1; l < half; l++, unit *= shares[s]) {
          ends[k++] = unit * this.#derivative(points, knot, l);
        }
      }
    }
  }

  /** The transpose of `spread`: writes the gradient in the points. */
  gather(out: Float64Array, ends: Float64Array): void {
    const half = this.#half, { shares } = this, weights = this.#weights;
    if (half === 0) return out.set(ends);
    out.fill(0);
    for (let s = 0, k = 0; s < shares.length; s++) {
      for (let knot = s; knot <= s + 1; knot++) {
        for (let l = 0, unit = 1; l < half; l++, unit *= shares[s], k++) {
          for (let j = 0; j < half; j++) out[knot * half + j] += unit * ends[k] * weights[(knot * half + l) * half + j];
        }
      }
    }
  }

  /**
   * Turns a gradient in the points into the points of a smooth change. Each B-spline's share is divided by its area, and
   * moved from its centre of mass out to where its point acts. Without this, every step would leave a faint staircase.
   */
  smooth(gradient: Float64Array): void {
    const half = this.#half, { shares } = this, spread = (2 * half + 1) / (2 * half - 1);
    for (let knot = 0, first = 0; knot <= shares.length; knot++, first += half) {
      const area = ((knot > 0 ? shares[knot - 1] : 0) + (knot < shares.length ? shares[knot] : 0)) * shares.length / 2;
      let mean = 0;
      for (let j = first; j < first + half; j++) mean += gradient[j] / half;
      for (let j = first; j < first + half; j++) gradient[j] = (mean + spread * (gradient[j] - mean)) / area;
    }
  }

  /** The pulse with these points. */
  pulse(points: Float64Array, duration: number): Pulse {
    const durations = this.shares.map((share) => share * duration);
    const derivatives = this.#half === 0 ? [points] : Array.from(
      { length: this.#half },
      (_, l) =>
        Array.from({ length: durations.length + 1 }, (_, knot) => this.#derivative(points, knot, l) / duration ** l),
    );
    // The last segment takes up the rounding, so that a prescribed duration is met exactly.
    const last = duration - splineOf(durations, derivatives).knots[durations.length - 1];
    return splineOf(last > 0 ? durations.with(-1, last) : durations, derivatives);
  }

  #derivative(points: Float64Array, knot: number, l: number): number {
    const half = this.#half;
    let sum = 0;
    for (let j = 0; j < half; j++) sum += this.#weights[(knot * half + l) * half + j] * points[knot * half + j];
    return sum;
  }
}
