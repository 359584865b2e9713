// @ts-nocheck: tests are untyped
import { solve, toArray } from "@lieflow/lieflow";
import { maxDifference } from "../support/assert.ts";

export const end = (problem, options) => toArray(solve(problem, options).final);

/** The order between `steps` and twice as many. */
export function orderOf(problem, exact, method, steps) {
  const [coarse, fine] = [steps, 2 * steps].map((steps) => maxDifference(end(problem, { method, steps }), exact));
  return Math.log2(coarse / fine);
}

/** The columns of a map's Jacobian at y, by central differences of fourth order. */
export function columnsOf(map, y, offset = 1e-3) {
  return y.map((_, j) => {
    const [a, b, c, d] = [1, -1, 2, -2].map((k) => map(y.with(j, y[j] + k * offset)));
    return a.map((_, i) => (8 * (a[i] - b[i]) - (c[i] - d[i])) / (12 * offset));
  });
}

/** The symplectic form on every pair of these vectors. */
export function formOn(columns) {
  const n = columns[0].length / 2;
  return columns.flatMap((u) =>
    columns.map((v) => u.slice(n).reduce((sum, p, i) => sum + u[i] * v[n + i] - p * v[i], 0))
  );
}

/** The largest change of a function of the state, over the saved states. */
export function largestChange({ y }, of) {
  const values = toArray(y).map(of);
  return values.reduce((most, value) => Math.max(most, Math.abs(value - values[0])), 0);
}
