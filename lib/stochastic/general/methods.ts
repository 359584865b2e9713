/** The methods for any noise. */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkInteger, checkNoOptions, checkOptions } from "../../array/checks.ts";
import type { Context } from "../../core/context.ts";
import { defineMethod } from "../../core/methods.ts";
import {
  isSde,
  type SdeProblem,
  type StochasticMethod,
  type StochasticProblem,
  WEAK_FIXED,
} from "../noise/contracts.ts";
import { openIncrements } from "../noise/noise.ts";
import { type EquationProblem, hasEquation, isCoupled } from "../rules/equation.ts";
import { noiseOf } from "../rules/noise_kind.ts";
import { type Rule, ruleScheme } from "../rules/rule.ts";
import { HEUN, MILSTEIN, PLATEN, SRA1, SRI2, SRIW1 } from "../rules/schemes.ts";
import { withAreas } from "./areas.ts";

/**
 * Heun's method, for `sde` and `manifoldSde`. It needs no derivative in Stratonovich's reading, and on a manifold it moves
 * by exponentials. Its strong order is 1 where the noise commutes and 1/2 elsewhere; its weak order is 1.
 */
export function stochasticHeun(): StochasticMethod<StochasticProblem> {
  checkNoOptions("build stochasticHeun", arguments);
  return defineMethod("stochasticHeun", [], {
    name: "stochastic Heun",
    order: 0.5,
    orderOn: (problem) => noiseOf(problem) === "general" ? 0.5 : 1,
    accepts: hasEquation,
    prepare: (problem, context) => ruleScheme(HEUN, problem as EquationProblem, context),
  });
}

/** The choices of `milstein`. */
export interface MilsteinOptions {
  /**
   * Where the noise does not commute, take Lévy's areas from this many equal pieces of each step, which leaves an error
   * of order 1/2. By default a polygon is read exactly, and a seeded path is cut as finely as order 1 needs.
   */
  readonly substeps?: number;
}

/** A method of order 1, which reads Lévy's areas if it must. An adaptive solve shortens its steps in their place. */
function firstOrder(
  action: string,
  name: string,
  rule: Rule,
  { substeps }: MilsteinOptions,
): StochasticMethod<SdeProblem> {
  if (substeps !== undefined) checkInteger(action, "substeps", substeps, 1, 2 ** 24);
  function prepare(problem: SdeProblem, context: Context) {
    const noise = openIncrements(problem, context);
    const reads = noiseOf(problem) === "general" && (substeps !== undefined || !context.settings.adaptive);
    return ruleScheme(rule, problem, context, reads ? withAreas(noise, problem, context, name, substeps) : noise);
  }
  return {
    name: substeps ? `${name} (${substeps} substeps)` : name,
    order: substeps ? 0.5 : 1,
    orderOn: (problem, adaptive) => noiseOf(problem) === "general" && (substeps || adaptive) ? 0.5 : 1,
    accepts: isSde,
    prepare,
  };
}

/**
 * Milstein's method, of strong and weak order 1. Where the noise does not commute it reads Lévy's areas from the path,
 * and N steps then cost about N² increments. The derivative of a formula is exact, and that of a closure a difference.
 *
 * @example
 * ```ts
 * import { brownianPath, formula, milstein, sde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const noise = formula((_, [x]) => [[Math.sqrt(1 + x * x)]]);
 * const problem = sde({ f: [0], noise, calculus: "stratonovich", y0: [0], span: [0, 1] });
 * const path = brownianPath({ seed: 1, span: [0, 1] });
 * const { final } = solve(problem, { method: milstein(), path, steps: 1024 });
 * assert(Math.abs(final.get(0) - Math.sinh(path.at(1).get(0))) < 5e-3);
 * ```
 */
export function milstein(options: MilsteinOptions = {}): StochasticMethod<SdeProblem> {
  checkArguments("milstein", arguments, 1);
  checkOptions("build milstein", options, ["substeps"]);
  return defineMethod("milstein", [options], firstOrder("build milstein", "Milstein", MILSTEIN, options));
}

/** The choices of `stochasticRungeKutta`. */
export interface StochasticRungeKuttaOptions extends MilsteinOptions {
  /** The strong order. The default, 1.5, needs additive, scalar or diagonal noise. Order 1 takes any. */
  readonly order?: 1 | 1.5;
}

/**
 * The stochastic Runge-Kutta methods of Rößler (2010). Strong order 3/2 is SRA1 for additive noise and SRIW1 for scalar or
 * diagonal noise, both of weak order 2. Order 1 is SRI2, which treats other noise as `milstein` does.
 *
 * @example
 * ```ts
 * import { brownianPath, sde, solve, stochasticRungeKutta } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const price = sde({ f: [0], diagonalNoise: (_, y) => [y.get(0)], calculus: "ito", y0: [1], span: [0, 1] });
 * const path = brownianPath({ seed: 1, span: [0, 1] });
 * const { final } = solve(price, { method: stochasticRungeKutta(), path, steps: 1024 });
 * assert(Math.abs(final.get(0) / Math.exp(path.at(1).get(0) - 0.5) - 1) < 1e-4);
 * ```
 */
export function stochasticRungeKutta(options: StochasticRungeKuttaOptions = {}): StochasticMethod<SdeProblem> {
  checkArguments("stochasticRungeKutta", arguments, 1);
  const action = "build stochasticRungeKutta";
  checkOptions(action, options, ["order", "substeps"]);
  const order = checkChoice(action, "order", options.order ?? 1.5, [1, 1.5]), name = `stochastic Runge-Kutta ${order}`;
  if (order === 1) return defineMethod("stochasticRungeKutta", [options], firstOrder(action, name, SRI2, options));
  if (options.substeps !== undefined) {
    throw new TypeError(`Cannot ${action}: order 1.5 reads whole steps, so drop \`substeps\``);
  }
  return defineMethod("stochasticRungeKutta", [options], {
    name,
    order,
    orderOn: () => order,
    needs: "additive, scalar or diagonal noise without correlation",
    accepts: (problem) => isSde(problem) && !isCoupled(noiseOf(problem)),
    prepare: (problem, context) => ruleScheme(noiseOf(problem) === "additive" ? SRA1 : SRIW1, problem, context),
  });
}

/**
 * Platen's explicit method of weak order 2, for any noise. It is the one for means. It needs no Lévy areas, and in Itô's
 * reading no derivatives.
 *
 * @example
 * ```ts
 * import { ensemble, formula, sde, weakRungeKutta } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const f = formula((_, [x]) => [x]), noise = formula((_, [x]) => [[0.1 * x]]);
 * const growth = sde({ f, noise, calculus: "ito", y0: [1], span: [0, 1] });
 * const { mean } = await ensemble(growth, { method: weakRungeKutta(), paths: 10_000, steps: 16, seed: 1 });
 * assert(Math.abs(mean.get(0) - Math.E) < 0.01);
 * ```
 */
export function weakRungeKutta(): StochasticMethod<SdeProblem> {
  checkNoOptions("build weakRungeKutta", arguments);
  return defineMethod("weakRungeKutta", [], {
    name: "weak Runge-Kutta",
    order: 2,
    weak: true,
    fixedBecause: WEAK_FIXED,
    accepts: isSde,
    prepare: (problem, context) => ruleScheme(PLATEN, problem, context),
  });
}
