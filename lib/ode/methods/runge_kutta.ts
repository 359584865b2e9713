import { checkArguments } from "../../array/arguments.ts";
import { checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Field, FieldProblem, Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { ExplicitStages, temperError } from "./explicit.ts";
import { ExplicitInterpolant } from "./explicit_interpolant.ts";
import { implicitScheme } from "./implicit.ts";
import type { Tableau } from "./contracts.ts";
import { type Coefficients, readTableau, type TableauAlias, type TableauName } from "./tableau.ts";

/** The choice of a Runge-Kutta scheme. */
export interface RungeKuttaOptions {
  /** A built-in tableau, or your own. Default "DP853". */
  scheme?: TableauName | TableauAlias | Tableau;
}

function explicitScheme(tableau: Coefficients, field: Field, length: number, context: Context): Scheme {
  const stages = new ExplicitStages(tableau, field, length, context.workspace), { slopes } = stages;
  const last = slopes.length - 1, rough = tableau.errors.length > 1 ? context.workspace.floats(length) : undefined;
  const lastIsNextFirst = tableau.c[last] === 1 && tableau.a[last].every((weight, j) => weight === tableau.b[j]);
  let haveFirst = false, haveLast = false, inside: ExplicitInterpolant | undefined;
  /** The slope at the end of the accepted step if it is known, which becomes the first of the next. */
  let endSlope: Float64Array | undefined;
  return {
    errorPower: tableau.errorPower,
    step(t, h, y, out, error) {
      if (endSlope) copy(slopes[0], endSlope);
      else if (!haveFirst) field(slopes[0], t + tableau.c[0] * h, y);
      endSlope = undefined;
      haveFirst = tableau.c[0] === 0;
      haveLast = error !== null;
      stages.step(t, h, y, out, haveLast);
      if (error) stages.error(error, 0, h);
      if (error && rough) {
        stages.error(rough, 1, h);
        temperError(error, rough, context.settings.errorNorm, y, out);
      }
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
}

/**
 * A classical Runge-Kutta method, explicit or implicit, for any problem with a right-hand side. It keeps no group
 * structure, except that the Gauss schemes "GL2" to "GL8" keep quadratic invariants and are symplectic.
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
    accepts: (problem) => "field" in problem && !problem.stochastic,
    prepare(problem, context) {
      if (!tableau.explicit) return implicitScheme(tableau, problem, context);
      return explicitScheme(tableau, problem.field(context), problem.start.data.length, context);
    },
  });
}
