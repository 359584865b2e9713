/** Studying step control: the steps that a solve took, and the plain control that papers use. */
import { checkArguments } from "../array/arguments.ts";
import { checkOptions, checkPositive, describeValue } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { Solution } from "../solve/output/solution.ts";
import type { StepOptions } from "../solve/stepping/options.ts";

/**
 * The steps of a solve: the time `t` at which each began, and its length `dt`, which is negative on a backward span.
 * The solve must have saved every step, as it does without `saveAt`. To spare memory, give `observe: () => 0`.
 *
 * @example
 * ```ts
 * import { ode, solve, stepSizes } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const decay = ode({ f: (_t, y) => [-y.get(0)], y0: [1], span: [0, 1] });
 * assert.deepEqual(stepSizes(solve(decay, { steps: 2 })), { t: [0, 0.5], dt: [0.5, 0.5] });
 * ```
 */
export function stepSizes(solution: Solution): { t: number[]; dt: number[] } {
  checkArguments("stepSizes", arguments, 1);
  const action = "list the steps";
  if (typeof solution?.continuous !== "boolean") {
    throw new TypeError(`Cannot ${action}: ${describeValue(solution)} is not a solution. Pass what solve returns`);
  }
  if (!solution.stepwise) {
    throw new RangeError(`Cannot ${action}: the solution has not kept them. Solve without saveAt`);
  }
  // The time of an effect is saved twice.
  const times = Array.from(toVector(solution.t, "t", { action })).filter((t, k, all) => t !== all[k - 1]);
  return { t: times.slice(0, -1), dt: times.slice(1).map((end, k) => end - times[k]) };
}

/**
 * The options of a solve whose steps answer to one absolute tolerance alone, as in most papers: `rtol` is 0, the norm
 * is Euclidean, and no step is too long. `options` may set another norm, a controller, and the first and longest step.
 *
 * @example
 * ```ts
 * import { absoluteTolerance, linearOde, magnus, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const rotation = linearOde({ A: (t) => [[0, t], [-t, 0]], y0: [1, 0], span: [0, 2] });
 * const { final } = solve(rotation, { method: magnus(), ...absoluteTolerance(1e-8, { firstStep: 0.1 }) });
 * assert.ok(Math.abs(final.get(0) - Math.cos(2)) < 1e-7);
 * ```
 */
export function absoluteTolerance(
  atol: number,
  options: Pick<StepOptions, "norm" | "controller" | "firstStep" | "maxStep"> = {},
): Pick<StepOptions, "rtol" | "atol" | "norm" | "controller" | "firstStep" | "maxStep"> {
  checkArguments("absoluteTolerance", arguments, 2);
  const action = "set an absolute tolerance";
  checkOptions(action, options, ["norm", "controller", "firstStep", "maxStep"]);
  const { norm = "euclidean", maxStep = Infinity } = options;
  return { ...options, rtol: 0, atol: checkPositive(action, "atol", atol), norm, maxStep };
}
