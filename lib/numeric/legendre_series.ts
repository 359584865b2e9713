/** The polynomial through samples at Lobatto nodes, as a series in the Legendre polynomials Pⱼ(2s − 1) on [0, 1]. */
import { brentRoot } from "./brent.ts";
import { binomial } from "./counting.ts";
import { gaussLegendre, legendreValues } from "./gauss_legendre.ts";

/** The nodes and the changes of basis for one degree. Both matrices are square and row-major. */
export interface LegendreSeries {
  /** The degree + 1 Lobatto nodes, rising from 0 to 1. */
  readonly nodes: readonly number[];
  /** Turns samples into Legendre coefficients. */
  readonly fromSamples: Float64Array;
  /** Turns Legendre coefficients into those of 1, s, s², …. */
  readonly toPowers: Float64Array;
}

/** The series of this degree, which is at least 1. */
export function legendreSeries(degree: number): LegendreSeries {
  // The inner nodes are the turning points of the last polynomial, so one lies between each two of its zeros.
  const zeros = gaussLegendre(degree).nodes;
  const slope = (s: number) => {
    const p = legendreValues(degree, 2 * s - 1);
    return (2 * s - 1) * p[degree] - p[degree - 1];
  };
  const nodes = [0, ...zeros.slice(1).map((zero, k) => brentRoot(slope, zeros[k], zero)), 1];
  const values = nodes.map((node) => legendreValues(degree, 2 * node - 1));
  const weights = values.map((p) => 1 / (degree * (degree + 1) * p[degree] ** 2));
  const matrix = (entry: (row: number, column: number) => number) =>
    Float64Array.from(nodes.flatMap((_, row) => nodes.map((_, column) => entry(row, column))));
  return {
    nodes,
    // Lobatto's rule is exact for every product of two of the polynomials but the square of the last.
    fromSamples: matrix((j, k) => (j < degree ? 2 * j + 1 : j) * weights[k] * values[k][j]),
    toPowers: matrix((power, j) => power > j ? 0 : (-1) ** (j - power) * binomial(j, power) * binomial(j + power, j)),
  };
}
