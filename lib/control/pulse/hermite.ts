/** One segment of a Hermite spline, in its own time s from 0 to 1. */
import { binomial, factorial } from "../../numeric/counting.ts";

/** The numbers that describe a segment of class C^`smoothness`. A constant one, of class −1, has only its value. */
export function widthOf(smoothness: number): number {
  return Math.max(1, 2 * smoothness + 2);
}

/**
 * Turns a segment's ends into its Bernstein coefficients. `ends` holds the derivatives 0 to L in s at s = 0, and then
 * those at s = 1. Each end settles half of the 2L + 2 coefficients, so there is no system to solve.
 */
export function bernsteinOfEnds(ends: ArrayLike<number>): Float64Array {
  if (ends.length === 1) return Float64Array.of(ends[0]);
  const degree = ends.length - 1, half = ends.length / 2, result = new Float64Array(ends.length);
  for (let j = 0; j < half; j++) {
    for (let l = 0; l <= j; l++) {
      const weight = binomial(j, l) * factorial(degree - l) / factorial(degree);
      result[j] += weight * ends[l];
      result[degree - j] += (l % 2 ? -weight : weight) * ends[half + l];
    }
  }
  return result;
}

/** A derivative at s of the polynomial with these Bernstein coefficients, by de Casteljau's scheme. Overwrites them. */
export function bernsteinDerivative(points: Float64Array, s: number, order: number): number {
  if (order >= points.length) return 0;
  for (let degree = points.length - 1, level = 0; degree > 0; degree--, level++) {
    for (let j = 0; j < degree; j++) {
      points[j] = level < order ? degree * (points[j + 1] - points[j]) : (1 - s) * points[j] + s * points[j + 1];
    }
  }
  return points[0];
}

/**
 * Cuts a segment into equal parts. Entry [part][γ][j] is what `ends[j]` adds to the coefficient of σ^γ, where σ is the
 * part's own time, from −1/2 to 1/2.
 */
export function midpointWeights(smoothness: number, parts: number): Float64Array {
  const n = 2 * smoothness + 2, weights = new Float64Array(parts * n * n);
  for (let j = 0; j < n; j++) {
    const points = bernsteinOfEnds(Array.from({ length: n }, (_, i) => i === j ? 1 : 0));
    for (let part = 0; part < parts; part++) {
      for (let power = 0; power < n; power++) {
        const derivative = bernsteinDerivative(points.slice(), (part + 0.5) / parts, power);
        weights[(part * n + power) * n + j] = derivative / (factorial(power) * parts ** power);
      }
    }
  }
  return weights;
}
