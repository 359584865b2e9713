import { checkArguments } from "../../array/arguments.ts";
import { checkNoOptions, checkNumber, checkOptions } from "../../array/checks.ts";
import type { Context } from "../../core/context.ts";
import { defineMethod } from "../../core/methods.ts";
import {
  EULER_FIXED,
  isSde,
  type SdeProblem,
  type StochasticMethod,
  type StochasticScheme,
} from "../noise/contracts.ts";
import { backwardStep } from "../../implicit/backward_step.ts";
import { openIncrements } from "../noise/noise.ts";
import { noiseOf } from "../rules/noise_kind.ts";
import { ruleScheme } from "../rules/rule.ts";
import { EULER } from "../rules/schemes.ts";
import { isOscillator } from "../oscillator/contracts.ts";
import { oscillatorThetaScheme } from "../oscillator/schemes.ts";

/** yₙ₊₁ = yₙ + (1 − θ)h f(tₙ, yₙ) + θh f(tₙ₊₁, yₙ₊₁) + g(tₙ, yₙ) ΔW. */
function thetaScheme(problem: SdeProblem, context: Context, theta: number): StochasticScheme {
  const terms = problem.sde(context), noise = openIncrements(problem, context), size = problem.start.data.length;
  const [slope, base] = context.workspace.several(2, size);
  const solver = theta > 0 ? backwardStep(context, terms, base) : undefined;
  return {
    step(t, h, y, out) {
      noise.read(t, h);
      for (let i = 0; i < size; i++) out[i] = y[i];
      terms.addNoise(out, t, y, noise.dw);
      if (theta < 1) terms.drift(slope, t, y);
      // The explicit drift stays out of the first guess, where it would be huge on a stiff problem.
      const known = solver ? base : out;
      for (let i = 0; i < size; i++) known[i] = out[i] + (1 - theta) * h * slope[i];
      solver?.(out, t + h, theta * h);
    },
  };
}

/** What follows for a method that adds the noise as G(t, y) ΔW. */
export const EULER_ORDERS: Pick<StochasticMethod, "order" | "orderOn" | "fixedOn"> = {
  order: 0.5,
  orderOn: (problem) => noiseOf(problem) === "additive" ? 1 : 0.5,
  fixedOn: (problem) => noiseOf(problem) === "additive" ? undefined : EULER_FIXED,
};

function method(name: string, theta: number): StochasticMethod<SdeProblem> {
  return {
    name,
    ...EULER_ORDERS,
    accepts: isSde,
    prepare(problem, context) {
      if (theta === 0 && "equation" in problem) return ruleScheme(EULER, problem, context);
      return isOscillator(problem)
        ? oscillatorThetaScheme(problem, context, theta)
        : thetaScheme(problem, context, theta);
    },
  };
}

/** The Euler-Maruyama method. Its strong order is 1/2, and 1 where the noise is additive; its weak order is 1. */
export function eulerMaruyama(): StochasticMethod<SdeProblem> {
  checkNoOptions("build eulerMaruyama", arguments);
  return defineMethod("eulerMaruyama", [], method("Euler-Maruyama", 0));
}

/** The choices of `thetaMethod`. */
export interface ThetaMethodOptions {
  /** The weight of the drift at the end of the step: 1/2 (the default) is the trapezoidal rule, 1 backward Euler. */
  readonly theta?: number;
}

/**
 * The θ-Maruyama method, implicit in the drift only, with the orders of `eulerMaruyama`. A step whose equation has no
 * solution that Newton's method can find fails with an error.
 *
 * @example
 * ```ts
 * import { additiveSde, solve, thetaMethod } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const stiff = additiveSde({ f: (_, y) => [-1e6 * y.get(0)], noise: [[1]], y0: [1], span: [0, 1] });
 * const { final } = solve(stiff, { method: thetaMethod({ theta: 1 }), steps: 10, seed: 1 });
 * assert(Math.abs(final.get(0)) < 1e-4);
 * ```
 */
export function thetaMethod(options: ThetaMethodOptions = {}): StochasticMethod<SdeProblem> {
  checkArguments("thetaMethod", arguments, 1);
  checkOptions("build thetaMethod", options, ["theta"]);
  const theta = checkNumber("build thetaMethod", "theta", options.theta ?? 0.5, "from 0 to 1", (x) => x >= 0 && x <= 1);
  return defineMethod("thetaMethod", [options], method(`theta method ${theta}`, theta));
}
