/** Polynomials that are given by their values at Chebyshev points. See Berrut and Trefethen (2004). */
import { total } from "./total.ts";

const known = new Map<number, readonly number[]>();

/** The `degree` + 1 extrema of a Chebyshev polynomial, rising from 0 to 1. */
export function chebyshevPoints(degree: number): readonly number[] {
  if (!known.has(degree)) {
    known.set(degree, Array.from({ length: degree + 1 }, (_, j) => Math.sin(Math.PI * j / (2 * degree)) ** 2));
  }
  return known.get(degree)!;
}

function barycentricWeight(j: number, degree: number): number {
  return (j & 1 ? -1 : 1) * (j === 0 || j === degree ? 0.5 : 1);
}

/** Writes the weights that give the polynomial's value at x from its values at the Chebyshev `points`. */
export function barycentricBasis(out: Float64Array, points: readonly number[], x: number): Float64Array {
  const degree = points.length - 1;
  let total = 0;
  for (let j = 0; j <= degree; j++) {
    total += out[j] = barycentricWeight(j, degree) / (x - points[j]);
    if (Math.abs(total) === Infinity) {
      out.fill(0)[j] = 1;
      return out;
    }
  }
  for (let j = 0; j <= degree; j++) out[j] /= total;
  return out;
}

/** Row i holds the weights that give the polynomial's slope at point i. */
export function differentiationMatrix(degree: number): number[][] {
  const points = chebyshevPoints(degree), angle = Math.PI / (2 * degree);
  return points.map((_, i) => {
    // The product of sines is the difference of two points, without its cancellation.
    const row = points.map((_, j) =>
      i === j ? 0 : barycentricWeight(j, degree) / barycentricWeight(i, degree) /
        (Math.sin(angle * (i + j)) * Math.sin(angle * (i - j)))
    );
    row[i] = -total(row);
    return row;
  });
}

const slopeRows = new Map<number, number[][]>();

/** Writes the weights for the slope at the place where `basis` gives the value, on an interval of this length. */
export function slopeBasis(out: Float64Array, basis: Float64Array, length: number): Float64Array {
  const degree = basis.length - 1;
  if (!slopeRows.has(degree)) slopeRows.set(degree, differentiationMatrix(degree));
  const rows = slopeRows.get(degree)!;
  out.fill(0);
  for (let i = 0; i <= degree; i++) for (let j = 0; j <= degree; j++) out[j] += basis[i] * rows[i][j] / length;
  return out;
}
