// @ts-nocheck: tests are untyped
/** Grids, traps and states that the tests of condensates share. */
import { fourierGrid, solve } from "@lieflow/lieflow";

export const cube = (axes, points, half) =>
  fourierGrid({ shape: Array(axes).fill(points), box: Array(axes).fill([-half, half]) });
export const trap = (x) => x.reduce((sum, u) => sum + u * u / 2, 0);
export const gaussian = (x) => Math.exp(-trap(x)) / Math.PI ** (x.length / 4);
export const polar = (modulus, angle) => ({ re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) });
export const finalOf = (problem, options) => solve(problem, { saveAt: [], ...options }).final;

/** The order between `steps` and twice as many. */
export function measuredOrder(problem, method, steps, reference) {
  const [coarse, fine] = [steps, 2 * steps].map((steps) =>
    problem.model.grid.distance(finalOf(problem, { method, steps }), reference)
  );
  return Math.log2(coarse / fine);
}
