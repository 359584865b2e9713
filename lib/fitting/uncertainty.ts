/** What the data leave open at the best point. */
import { euclideanNorm } from "../linalg/flat/norms.ts";
import type { Box } from "./box.ts";
import { normalized, type Point, type Squares } from "./trust_region.ts";

/** A variable takes part in a change that the data cannot see if its share is above this many times the accuracy. */
const PART = 100;

/**
 * The inverse of JᵀJ, row by row, and the variables that some change leaves the residuals untouched
 * by. Those have an infinite variance, and NaN for covariances. `size` is the length of the weighted data.
 */
export function uncertainty(point: Point, { accuracy }: Squares, box: Box, size: number) {
  const { x } = point, n = x.length, pinned = (j: number) => box.lower[j] === box.upper[j];
  // A column that is mere noise would look like any other once it is scaled.
  const idle = (column: Float64Array, j: number) =>
    pinned(j) || euclideanNorm(column) * Math.max(Math.abs(x[j]), box.sizes[j]) <= accuracy ** 1.5 * size;
  const { lengths, triples } = normalized(
    point.columns()!.map((column, j) => idle(column, j) ? column.map(() => 0) : column),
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
