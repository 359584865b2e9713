/** Methods whose step is y ↦ Sy + shift + Ξ, with a Gaussian Ξ that is right in law. Jasuja and Atzberger (2022). */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkNoOptions, checkOptions } from "../../array/checks.ts";
import type { RealArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import { defineMethod } from "../../core/methods.ts";
import {
  type StochasticMethod,
  type StochasticProblem,
  type StochasticScheme,
  type UnitVariables,
  WEAK_FIXED,
} from "../noise/contracts.ts";
import { onNodes, openUnitVariables } from "../noise/noise.ts";

/** The choices of `fluctuationDissipation`. */
export interface FluctuationDissipationOptions {
  /** The order in the mean and in the covariance. Default 4. */
  readonly order?: 2 | 4;
  /**
   * `"paper"` takes a Magnus propagator, and integrates the forcing by Gauss's rule. `"exponential"` takes exact flows
   * of frozen coefficients, one at order 2 and two at order 4, which stay stable and balanced in stiff steps. By default
   * the first serves where a matrix A varies and the step resolves it, and the second everywhere else.
   */
  readonly rule?: "paper" | "exponential";
}

/** @internal A method as a problem sees it. Order 1 is Euler's. */
export interface GaussianPlan {
  readonly name: string;
  readonly order: 1 | 2 | 4;
  readonly rule?: FluctuationDissipationOptions["rule"];
}

/** A linear problem with additive noise, whose solution is Gaussian. */
export interface GaussianProblem extends StochasticProblem<RealArray> {
  /** @internal Prepares the steps of one solve. */
  gaussianScheme(context: Context, plan: GaussianPlan, draw: UnitVariables): StochasticScheme;
}

/** Refuses a problem that gives both or neither of its two statements of the noise. */
export function checkStatement(action: string, { noise, covariance }: { noise?: unknown; covariance?: unknown }): void {
  if ((noise === undefined) !== (covariance === undefined)) return;
  const found = noise === undefined ? "neither `noise` nor `covariance` is" : "both `noise` and `covariance` are";
  throw new TypeError(`Cannot ${action}: ${found} given. Give one of them`);
}

/** The failure of a step whose Ξ would need a negative variance. */
export function indefinite({ name, order, rule }: GaussianPlan, t: number): RangeError {
  const other = order === 1 ? "fluctuationDissipation()" : rule === "paper" ? 'the rule "exponential"' : "order 2";
  return new RangeError(
    `Cannot solve: at t = ${t}, no noise gives ${name} the equilibrium covariance C, since C − SCSᵀ has a negative ` +
      `eigenvalue. Check that C' − AC − CAᵀ has none; if so, take shorter steps or use ${other}`,
  );
}

function gaussianMethod(plan: GaussianPlan): StochasticMethod<GaussianProblem> {
  return {
    name: plan.name,
    order: plan.order,
    weak: true,
    fixedBecause: WEAK_FIXED,
    accepts: (problem) => "gaussianScheme" in problem,
    prepare: (problem, context) =>
      problem.gaussianScheme(context, plan, onNodes(openUnitVariables(plan.name, context), problem, context)),
  };
}

/**
 * The exponential fluctuation-dissipation method of Jasuja and Atzberger, for `linearAdditiveSde` and `fourierSde`.
 * It keeps a given equilibrium covariance at any step size, and is exact in law for constant coefficients. It follows
 * no Brownian path.
 *
 * In very stiff steps with varying coefficients, the error of the mean falls only like h. With the rule "paper", a
 * `fourierSde` has order 2 at either `order`, as in the paper. A step that would need noise of negative variance is
 * refused.
 *
 * @example
 * ```ts
 * import { fluctuationDissipation, linearAdditiveSde, moments } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const stiff = linearAdditiveSde({ A: (t) => [[-1e6 * (1 + t)]], covariance: [[3]], y0: [1], span: [0, 1] });
 * const { covariance } = moments(stiff, { method: fluctuationDissipation({ order: 2 }), steps: 4 });
 * assert(Math.abs(covariance.get(0, 0) - 3) < 1e-14);
 * ```
 */
export function fluctuationDissipation(options: FluctuationDissipationOptions = {}): StochasticMethod<GaussianProblem> {
  checkArguments("fluctuationDissipation", arguments, 1);
  const action = "build fluctuationDissipation";
  checkOptions(action, options, ["order", "rule"]);
  const order = checkChoice<2 | 4>(action, "order", options.order ?? 4, [2, 4]), { rule } = options;
  if (rule !== undefined) checkChoice(action, "rule", rule, ["paper", "exponential"]);
  const name = `fluctuation-dissipation ${order}${rule ? ` (${rule})` : ""}`;
  return defineMethod("fluctuationDissipation", [options], gaussianMethod({ name, order, rule }));
}

/**
 * Euler's method with its noise balanced to keep the equilibrium covariance: the baseline of Jasuja and Atzberger, of
 * weak order 1. That noise often needs a negative variance. `moments` then still runs, but sampling is refused.
 */
export function balancedEuler(): StochasticMethod<GaussianProblem> {
  checkNoOptions("build balancedEuler", arguments);
  return defineMethod("balancedEuler", [], gaussianMethod({ name: "balanced Euler", order: 1 }));
}
