import { checkArguments } from "../array/arguments.ts";
import { checkFunction, checkOptions } from "../array/checks.ts";
import { realView, toView, zeros } from "../array/dense.ts";
import { toVector } from "../array/input.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import type { LinearProblem } from "../lie/algebra/contracts.ts";
import type { LinearDelayProblem } from "../delay/contracts.ts";
import { floquetMultipliers, type FloquetOptions } from "./floquet.ts";

/** The options of `stabilityChart`. Those of `floquetMultipliers` hold at every point, with `rtol` 1e-5 by default. */
export interface StabilityChartOptions extends Omit<FloquetOptions, "period" | "count"> {
  /** The values of the first parameter. */
  x: RealInput;
  /** The values of the second parameter. */
  y: RealInput;
  /** The period, which may depend on the parameters. */
  period: number | ((x: number, y: number) => number);
}

/** The growth in one period, over a plane of parameters. */
export interface StabilityChart {
  /** The values of the first parameter. */
  readonly x: RealArray;
  /** The values of the second parameter. */
  readonly y: RealArray;
  /** Entry (i, j) is the largest modulus of a multiplier at (xᵢ, yⱼ). Solutions decay where it is below 1. */
  readonly radius: RealArray;
}

/**
 * The largest Floquet multiplier of a family of equations, on a grid of two parameters. Draw it with
 * `heatMap(radius, { x, y, contour: 1 })`.
 *
 * @example
 * ```ts
 * import { delayOde, stabilityChart } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // x' = −bx(t − τ) is stable for bτ < π/2.
 * const family = (b: number, delay: number) => delayOde({ A: 0, B: -b, delay, history: 1, span: [0, 1] });
 * const { radius } = stabilityChart(family, { x: [1], y: [1.5, 1.6], period: 1 });
 * assert.ok(radius.get(0, 0) < 1 && radius.get(0, 1) > 1);
 * ```
 */
export function stabilityChart(
  family: (x: number, y: number) => LinearDelayProblem | LinearProblem,
  options: StabilityChartOptions,
): StabilityChart {
  checkArguments("stabilityChart", arguments, 2);
  const action = "chart the stability";
  checkFunction(action, "the first argument", family);
  checkOptions(action, options, ["x", "y", "period", "rtol", "stops", "method", "steps", "parameters"]);
  const { x: xInput, y: yInput, period, rtol = 1e-5, ...shared } = options;
  const xs = toVector(xInput, "x", { action }), ys = toVector(yInput, "y", { action });
  const radius = toView<RealArray>(zeros([xs.length, ys.length]));
  xs.forEach((x, i) =>
    ys.forEach((y, j) => {
      try {
        const own = { period: typeof period === "function" ? period(x, y) : period, rtol, count: 1 };
        const { re, im } = floquetMultipliers(family(x, y), { ...shared, ...own });
        radius.set(i, j, Math.hypot(re.get(0), im.get(0)));
      } catch (error) {
        if (error instanceof Error) error.message += ` (at x = ${x}, y = ${y})`;
        throw error;
      }
    })
  );
  return { x: realView(xs), y: realView(ys), radius };
}
