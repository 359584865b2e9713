import { checkArguments } from "../../array/arguments.ts";
import { checkOptions } from "../../array/checks.ts";
import { ExplicitStages, temperError } from "../../ode/methods/explicit.ts";
import { ExplicitInterpolant } from "../../ode/methods/explicit_interpolant.ts";
import type { RungeKuttaOptions } from "../../ode/methods/runge_kutta.ts";
import { type Coefficients, readTableau } from "../../ode/methods/tableau.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { hasMotion, type LieProblem, type ManifoldProblem, motionOf } from "../algebra/contracts.ts";
import type { Motion } from "../algebra/action.ts";

/** Each step solves u' = dexp⁻¹ᵤ A(t, exp(u)·yₙ) from u = 0 in the Lie algebra, and ends at exp(u)·yₙ. */
function liftedScheme(tableau: Coefficients, { action, sample }: Motion, length: number, context: Context): Scheme {
  const { algebra } = action, { workspace } = context, omega = algebra.element(), e = algebra.element();
  const [state, rough] = workspace.several(2, length);
  // The order needs two commutators fewer. But the estimate cannot see what is cut off, so that must stay well below it.
  const dexpinv = action.inverseDexp(tableau.order - tableau.order % 2);
  let origin = state, haveFirst = false;

  function lifted(out: Float64Array, t: number, u: Float64Array): void {
    action.flow(state, u, origin);
    sample(dexpinv.v, t, state);
    dexpinv.write(out, u);
  }

  const stages = new ExplicitStages(tableau, lifted, omega.length, workspace, true);
  let inside: { exponents: ExplicitInterpolant; zero: Float64Array } | undefined;
  const forget = () => void (haveFirst = false);
  return {
    errorPower: tableau.errorPower,
    step(t, h, y, out, error) {
      origin = y;
      if (!haveFirst) sample(stages.slopes[0], t + tableau.c[0] * h, y);
      haveFirst = tableau.c[0] === 0;
      stages.step(t, h, null, omega, error !== null);
      action.flow(out, omega, y);
      action.polish?.(out);
      if (!error) return;
      stages.error(e, 0, h);
      action.errorOf(error, e, y, out);
      if (tableau.errors.length === 1) return;
      stages.error(e, 1, h);
      action.errorOf(rough, e, y, out);
      temperError(error, rough, context.settings.errorNorm, y, out);
    },
    accept: forget,
    restart: forget,
    settle: action.settle,
    timeScale: () => 2 * Math.PI / action.turning(stages.slopes[0]),
    // The exponent is interpolated, so the states between the steps lie on the group too.
    interpolant(t, h, y, _, end) {
      if (!tableau.extension) return undefined;
      const { exponents, zero } = inside ??= {
        exponents: new ExplicitInterpolant(tableau, stages.slopes, lifted, workspace),
        zero: algebra.element(),
      };
      origin = y;
      lifted(exponents.endSlope, end, omega);
      const exponent = exponents.of(t, h, zero);
      return (out, time) => {
        exponent(e, time);
        action.flow(out, e, y);
      };
    },
  };
}

/**
 * The Runge-Kutta-Munthe-Kaas method over any explicit tableau, for y' = A(t, y)y and for `manifoldOde`. It has the tableau's
 * order and error estimate, and stays on the group. With "DP853" it is the default method of `lieOde`.
 *
 * @example
 * ```ts
 * import { lieOde, muntheKaas, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = lieOde({ A: (_, y) => [[0, -y.get(0)], [y.get(0), 0]], y0: [1, 0], span: [0, 2] });
 * const { final } = solve(problem, { method: muntheKaas({ scheme: "DP54" }), rtol: 1e-10 });
 * assert.ok(Math.abs(final.get(1) - Math.tanh(2)) < 1e-9);
 * ```
 */
export function muntheKaas(options: RungeKuttaOptions = {}): Method<LieProblem | ManifoldProblem> {
  checkArguments("muntheKaas", arguments, 1);
  checkOptions("build muntheKaas", options, ["scheme"]);
  const tableau = readTableau("build muntheKaas", options.scheme ?? "DP853");
  if (!tableau.explicit) {
    throw new RangeError(
      `Cannot build muntheKaas: ${tableau.name} is implicit. Use "RK4", "DP54", "DP853" or the like`,
    );
  }
  return defineMethod("muntheKaas", [options], {
    name: `Munthe-Kaas ${tableau.name}`,
    order: tableau.order,
    accepts: hasMotion,
    prepare: (problem, context) =>
      liftedScheme(tableau, motionOf(problem, context), problem.start.data.length, context),
  });
}
