/** What the data leave open at the best point. */
import { euclideanNorm } from "../linalg/flat/norms.ts";
import type { Box } from "./box.ts";
import { normalized, type Point, type Squares } from "./trust_region.ts";

/** A variable takes part in a change that the data cannot see if its share is above this many times the accuracy. */
const PART = 100;

/** The variables whose slopes are mere noise. Once scaled, their columns would look like any other. */
export function idleVariables(point: Point, { accuracy, size }: Squares, { sizes }: Box): number[] {
  const { x } = point, columns = point.columns()!;
  return [...x.keys()].filter((j) =>
    euclideanNorm(columns[j]) * Math.max(Math.abs(x[j]), sizes[j]) <= accuracy ** 1.5 * size
  );
}

/**
 * The inverse of JᵀJ, row by row, and the `open` variables, which take part in a change that leaves the residuals as
 * they are. Those have an infinite variance, and NaN for covariances.
 */
export function uncertainty(point: Point, squares: Squares, box: Box) {
  const { x } = point, n = x.length, { accuracy } = squares, idle = idleVariables(point, squares, box);
  const pinned = (j: number) => box.lower[j] === box.upper[j];
  const { lengths, triples } = normalized(
    point.columns()!.map((column, j) => pinned(j) || idle.includes(j) ? column.map(() => 0) : column),
  );
  const seen = triples.filter(({ value }) => value > accuracy), unseen = triples.slice(seen.length);
  const open = [...x.keys()].filter((j) =>
    !pinned(j) && Math.hypot(...unseen.map(({ right }) => right[j])) > Math.min(0.01, PART * accuracy)
  );
  const covariance = new Float64Array(n * n).map((_, at) => {
    const i = Math.floor(at / n), j = at % n;
    if (pinned(i) || pinned(j)) return 0;
    if (open.includes(i) || open.includes(j)) return i === j ? Infinity : NaN;
    return seen.reduce((sum, { value, right }) => sum + right[i] * right[j] / value ** 2, 0) / lengths[i] / lengths[j];
  });
  return { covariance, open, rank: seen.length };
}
