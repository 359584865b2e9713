/** The implicit methods for stiff equations and for mass matrices. */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkInteger, checkOptions } from "../../array/checks.ts";
import type { NumericArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { FieldProblem, Method, Problem } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { type ImplicitForm, StiffSystem } from "../../implicit/system.ts";
import { BdfScheme } from "./bdf_scheme.ts";
import { RadauScheme, radauStages } from "./radau_scheme.ts";

/** A problem M·y' = f(t, y). With a mass matrix it is no `FieldProblem`, so only `radau` and `bdf` take it. */
export interface ImplicitProblem<State extends NumericArray = NumericArray> extends Problem<State> {
  /** @internal What it knows of its equation. */
  readonly implicit: ImplicitForm;
}

/** The choices of `radau`. */
export interface RadauOptions {
  /** By default adaptive steps take a higher order for a tighter `rtol`, and fixed steps take 5. */
  readonly order?: 5 | 9 | 13;
}

/** The choices of `bdf`. */
export interface BdfOptions {
  /** The highest order, from 1 to 5. Default 5. Up to 2 the method is stable on weakly damped waves too. */
  readonly maxOrder?: number;
}

function accepts(problem: Problem): boolean {
  return ("implicit" in problem || "field" in problem) && !problem.stochastic;
}

/** The equation of a problem, at work. */
export function stiffSystem(problem: FieldProblem | ImplicitProblem, context: Context): StiffSystem {
  const form = "implicit" in problem ? problem.implicit : { field: (context: Context) => problem.field(context) };
  return new StiffSystem(context, form, problem.start);
}

/**
 * The Radau IIA method, for stiff equations and for problems with a `mass`. It is L-stable, and is the quickest stiff
 * method on small systems and at tight tolerances.
 *
 * It follows Hairer and Wanner (1996). It keeps the Jacobian and its factors from step to step. It also controls the
 * error of the polynomial from which states between the steps are read.
 *
 * @example
 * ```ts
 * import { ode, radau, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const stiff = ode({ f: (t, y) => [-1e9 * (y.get(0) - Math.cos(t)) - Math.sin(t)], y0: [1], span: [0, 2] });
 * assert.ok(Math.abs(solve(stiff, { method: radau() }).at(0.7).get(0) - Math.cos(0.7)) < 1e-8);
 * ```
 */
export function radau(options: RadauOptions = {}): Method<FieldProblem | ImplicitProblem> {
  checkArguments("radau", arguments, 1);
  checkOptions("build radau", options, ["order"]);
  const order = options.order === undefined
    ? undefined
    : checkChoice<number>("build radau", "order", options.order, [5, 9, 13]);
  return defineMethod("radau", [options], {
    name: order ? `Radau IIA ${order}` : "Radau IIA",
    order: order ?? 5,
    denseOutput: "own",
    accepts,
    prepare(problem, context) {
      const system = stiffSystem(problem, context);
      return new RadauScheme(context, system, order ? (order + 1) / 2 : radauStages(context, system.size));
    },
  });
}

/**
 * Backward differentiation formulas of varying order, for stiff equations and for problems with a `mass`. A step needs
 * only one real linear system, so it is the quickest stiff method on large problems such as diffusion.
 *
 * It starts again at order 1 after each stop or effect. With fixed steps it has the order `maxOrder`, and Radau takes
 * its first steps.
 *
 * @example
 * ```ts
 * import { bdf, ode, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const stiff = ode({ f: (t, y) => [-1e9 * (y.get(0) - Math.cos(t)) - Math.sin(t)], y0: [1], span: [0, 2] });
 * assert.ok(Math.abs(solve(stiff, { method: bdf() }).final.get(0) - Math.cos(2)) < 1e-8);
 * ```
 */
export function bdf(options: BdfOptions = {}): Method<FieldProblem | ImplicitProblem> {
  checkArguments("bdf", arguments, 1);
  checkOptions("build bdf", options, ["maxOrder"]);
  const order = checkInteger("build bdf", "maxOrder", options.maxOrder ?? 5, 1, 5);
  return defineMethod("bdf", [options], {
    name: order === 5 ? "BDF" : `BDF up to order ${order}`,
    order,
    denseOutput: "own",
    accepts,
    prepare: (problem, context) => new BdfScheme(context, stiffSystem(problem, context), order),
  });
}
