import { checkArguments } from "../../array/arguments.ts";
import { checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import { type FieldProblem, hasField, type Method, type Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import type { Node } from "../../formula/graph/graph.ts";
import { inline } from "../../formula/graph/program.ts";
import { CompiledStep, sourceOf } from "./compiled_step.ts";
import type { StepRecipe } from "./step_kernel.ts";
import { ExplicitStages, stageNodes } from "./explicit.ts";
import { temperError } from "./error_size.ts";
import { ExplicitInterpolant } from "./explicit_interpolant.ts";
import { implicitScheme } from "./implicit.ts";
import type { Tableau } from "./contracts.ts";
import { type Coefficients, readTableau, type TableauAlias, type TableauName } from "./tableau.ts";

/** The choice of a Runge-Kutta scheme. */
export interface RungeKuttaOptions {
  /** A built-in tableau, or your own. Default "DP853". */
  scheme?: TableauName | TableauAlias | Tableau;
}

function recipeFor(tableau: Coefficients, problem: FieldProblem): StepRecipe | undefined {
  const source = sourceOf(problem, 1);
  return source && {
    ...source,
    table: tableau,
    name: "Runge-Kutta",
    c: tableau.c,
    build(step) {
      const { graph, times, y, parameters, work } = step, program = problem.program!();
      const field = (t: Node, y: readonly Node[]) => (work.evaluations++, inline(graph, program, [[t], y, parameters]));
      const { result, errors, slopes } = stageNodes(tableau, step, y, step.first(field(times[0], y)), field);
      return { next: result, errors, kept: slopes };
    },
  };
}

function explicitScheme(tableau: Coefficients, problem: FieldProblem, context: Context): Scheme {
  const field = problem.field(context), { length } = problem.start.data;
  const stages = new ExplicitStages(tableau, field, length, context.workspace), { slopes } = stages;
  const compiled = CompiledStep.of(recipeFor(tableau, problem), problem, context, stages.block);
  const last = slopes.length - 1, rough = tableau.errors.length > 1 ? context.workspace.floats(length) : undefined;
  const lastIsNextFirst = tableau.c[last] === 1 && tableau.a[last].every((weight, j) => weight === tableau.b[j]);
  let haveFirst = false, haveLast = false, inside: ExplicitInterpolant | undefined;
  /** The slope at the end of the accepted step if it is known, which becomes the first of the next. */
  let endSlope: Float64Array | undefined;

  function generalStep(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    if (!haveFirst) field(slopes[0], t + tableau.c[0] * h, y);
    stages.step(t, h, y, out, error !== null);
    if (error) stages.error(error, 0, h);
    if (!error || !rough) return;
    stages.error(rough, 1, h);
    temperError(error, rough, context.settings.errorNorm, y, out);
  }
  const scheme: Scheme = {
    errorPower: tableau.errorPower,
    step(t, h, y, out, error) {
      if (endSlope) copy(slopes[0], endSlope), haveFirst = true;
      endSlope = undefined;
      if (!compiled?.take(t, h, y, haveFirst, out, error, rough)) generalStep(t, h, y, out, error);
      haveFirst = tableau.c[0] === 0;
      haveLast = error !== null;
    },
    accept() {
      haveFirst = false;
      if (lastIsNextFirst && haveLast) endSlope = slopes[last];
    },
    restart() {
      haveFirst = false;
      endSlope = undefined;
    },
    interpolant(t, h, y, out, end) {
      if (!tableau.extension) return undefined;
      inside ??= new ExplicitInterpolant(tableau, slopes, field, context.workspace);
      if (endSlope) copy(inside.endSlope, endSlope);
      else field(inside.endSlope, end, out);
      endSlope = inside.endSlope;
      return inside.of(t, h, y);
    },
  };
  return compiled?.hasten(scheme, problem) ?? scheme;
}

/**
 * A classical Runge-Kutta method, explicit or implicit, for any problem with a right-hand side. It keeps no group
 * structure, except that the Gauss schemes "GL2" to "GL8" keep quadratic invariants and are symplectic.
 *
 * Under an explicit `rungeKutta`, `nystrom`, `muntheKaas` or `nonlinearMagnus`, a whole step of a problem of formulas
 * is compiled once it has taken 5000 steps. For `ode`, `secondOrderOde` under `nystrom`, `lieOde` and `manifoldOde`
 * that changes no bit. For other problems it rounds differently, and takes over after the 5000th step of each solve. It
 * does not happen for more than 64 real unknowns or some 8000 operations, for a switch on the state, or for a `lieOde`
 * whose exponential has no closed form.
 *
 * The implicit schemes use a dense Newton matrix for up to 2048 real unknowns in all stages together. Beyond that they
 * iterate without it, which needs steps that are not stiff. "GL2" loses its order on a rough state on a grid. The Gauss
 * schemes use compensated sums, and weights that stay symplectic when they are rounded (Antoñana, Makazaga and Murua
 * 2017), so their rounding errors add up like a random walk.
 *
 * @example
 * ```ts
 * import { ode, rungeKutta, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const logistic = ode({ f: (_, y) => [y.get(0) * (1 - y.get(0))], y0: [0.5], span: [0, 1] });
 * const { final } = solve(logistic, { method: rungeKutta({ scheme: "RK4" }), steps: 100 });
 * assert.ok(Math.abs(final.get(0) - 1 / (1 + Math.exp(-1))) < 1e-10);
 * ```
 */
export function rungeKutta(options: RungeKuttaOptions = {}): Method<FieldProblem> {
  checkArguments("rungeKutta", arguments, 1);
  checkOptions("build rungeKutta", options, ["scheme"]);
  const tableau = readTableau("build rungeKutta", options.scheme ?? "DP853");
  return defineMethod("rungeKutta", [options], {
    name: `Runge-Kutta ${tableau.name}`,
    order: tableau.order,
    accepts: hasField,
    prepare(problem, context) {
      if (!tableau.explicit) return implicitScheme(tableau, problem, context);
      return explicitScheme(tableau, problem, context);
    },
  });
}
