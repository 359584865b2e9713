import { checkArguments } from "../array/arguments.ts";
import { checkNonNegative, checkOptions } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import { total } from "../numeric/total.ts";

/**
 * The least-squares slope of log y against log x. Points whose y is not finite, or not above `floor`, are left out.
 * The result is NaN unless two different x remain.
 *
 * @example
 * ```ts
 * import { fitSlope } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * assert.ok(Math.abs(fitSlope([1, 0.1, 0.01, 0.001], [1, 1e-6, 1e-12, 3e-16], { floor: 1e-14 }) - 6) < 1e-12);
 * ```
 */
export function fitSlope(x: RealInput, y: RealInput, options: { floor?: number } = {}): number {
  checkArguments("fitSlope", arguments, 3);
  const action = "fit a slope";
  checkOptions(action, options, ["floor"]);
  const floor = checkNonNegative(action, "floor", options.floor ?? 0);
  const xs = toVector(x, "x", { action, allowNonFinite: true });
  const points = Array.from(toVector(y, "y", { action, shape: [xs.length], allowNonFinite: true }))
    .map((value, k) => [Math.log(xs[k]), value > floor ? Math.log(value) : NaN])
    .filter((point) => point.every(Number.isFinite));
  // The mean of equal numbers may differ from them by rounding, which would give any slope at all.
  if (points.every(([u]) => u === points[0][0])) return NaN;
  const mean = (term: (point: number[]) => number) => total(points.map(term)) / points.length;
  const u0 = mean(([u]) => u), v0 = mean(([, v]) => v);
  return mean(([u, v]) => (u - u0) * (v - v0)) / mean(([u]) => (u - u0) ** 2);
}
