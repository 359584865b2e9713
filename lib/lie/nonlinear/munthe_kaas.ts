import { checkArguments } from "../../array/arguments.ts";
import { checkOptions } from "../../array/checks.ts";
import type { Node } from "../../formula/graph/graph.ts";
import { CompiledStep } from "../../ode/methods/compiled_step.ts";
import type { StepInputs, StepOutputs } from "../../ode/methods/step_kernel.ts";
import { ExplicitStages, stageNodes } from "../../ode/methods/explicit.ts";
import { temperError } from "../../ode/methods/error_size.ts";
import { ExplicitInterpolant } from "../../ode/methods/explicit_interpolant.ts";
import type { RungeKuttaOptions } from "../../ode/methods/runge_kutta.ts";
import { type Coefficients, readTableau } from "../../ode/methods/tableau.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { hasMotion, type LieProblem, type ManifoldProblem, motionOf, motionRecipe } from "../algebra/contracts.ts";
import type { GraphMotion } from "../algebra/action.ts";
import type { Nodes } from "../algebra/formula_graph.ts";

/** The order needs two commutators fewer. But the estimate cannot see what is cut off, so that must stay well below it. */
function depthOf({ order }: Coefficients): number {
  return order - order % 2;
}

/** The step of `liftedScheme` in a graph. */
function stepNodes(tableau: Coefficients, step: StepInputs, motion: GraphMotion): StepOutputs {
  const { times, y } = step, depth = depthOf(tableau), first = step.first(motion.sample(times[0], y));
  const lifted = (t: Node, u: Nodes) => motion.inverseDexp(u, motion.sample(t, motion.flow(u, y)), depth);
  const { result: omega, errors, slopes } = stageNodes(tableau, step, undefined, first, lifted);
  const moved = motion.flow(omega, y), next = motion.polish?.(moved) ?? moved;
  return { next, errors: errors.map((e) => motion.errorOf(e, y, next)), kept: [...slopes, ...omega] };
}

/** Each step solves u' = dexp⁻¹ᵤ A(t, exp(u)·yₙ) from u = 0 in the Lie algebra, and ends at exp(u)·yₙ. */
function liftedScheme(tableau: Coefficients, problem: LieProblem | ManifoldProblem, context: Context): Scheme {
  const { action, sample } = motionOf(problem, context), { algebra } = action, { workspace } = context;
  const { length } = problem.start.data, e = algebra.element(), state = workspace.floats(length);
  const rough = tableau.errors.length > 1 ? workspace.floats(length) : undefined;
  const dexpinv = action.inverseDexp(depthOf(tableau));
  let origin = state, haveFirst = false;

  function lifted(out: Float64Array, t: number, u: Float64Array): void {
    action.flow(state, u, origin);
    sample(dexpinv.v, t, state);
    dexpinv.write(out, u);
  }

  const stages = new ExplicitStages(tableau, lifted, e.length, workspace, true), omega = stages.spare;
  const recipe = motionRecipe(problem, tableau, (step, motion) => stepNodes(tableau, step, motion));
  const compiled = CompiledStep.of(recipe, problem, context, stages.block);
  let inside: { exponents: ExplicitInterpolant; zero: Float64Array } | undefined;
  const forget = () => void (haveFirst = false);

  function generalStep(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    origin = y;
    if (!haveFirst) sample(stages.slopes[0], t + tableau.c[0] * h, y);
    stages.step(t, h, null, omega, error !== null);
    action.flow(out, omega, y);
    action.polish?.(out);
    if (!error) return;
    stages.error(e, 0, h);
    action.errorOf(error, e, y, out);
    if (!rough) return;
    stages.error(e, 1, h);
    action.errorOf(rough, e, y, out);
    temperError(error, rough, context.settings.errorNorm, y, out);
  }
  const scheme: Scheme = {
    errorPower: tableau.errorPower,
    step(t, h, y, out, error) {
      if (!compiled?.take(t, h, y, haveFirst, out, error, rough)) generalStep(t, h, y, out, error);
      haveFirst = tableau.c[0] === 0;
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
  return compiled?.hasten(scheme, problem) ?? scheme;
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
    prepare: (problem, context) => liftedScheme(tableau, problem, context),
  });
}
