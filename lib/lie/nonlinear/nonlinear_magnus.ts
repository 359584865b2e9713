import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { CompiledStep } from "../../ode/methods/compiled_step.ts";
import type { StepInputs, StepOutputs } from "../../ode/methods/step_kernel.ts";
import type { GraphMotion } from "../algebra/action.ts";
import { hasMotion, type LieProblem, type ManifoldProblem, motionOf, motionRecipe } from "../algebra/contracts.ts";
import { bracket, type Element, Formula, inputs, sum } from "../algebra/formula.ts";
import { formulaNodes, type Nodes } from "../algebra/formula_graph.ts";
import { FormulaRunner } from "../algebra/formula_runner.ts";

/** The choice of an explicit nonlinear Magnus method. */
export interface NonlinearMagnusOptions {
  /** The order. 1 is the Lie-Euler method. Default 4. */
  order?: 1 | 2 | 3 | 4;
  /**
   * How adaptive steps estimate their error. Default "doubling". For order 4, "embedded" is the free estimate of
   * Hajiketabi and Casas, the distance to the order-3 result. It is **blind** to the error of the quadrature, which
   * both results share, so it can miss the tolerance by any amount.
   */
  estimator?: "doubling" | "embedded";
}

/** Sample k is A at the node `c[k]` and at the state that exponent k − 1 gives. The last exponent gives the step. */
interface StageRule {
  readonly c: readonly number[];
  readonly formula: Formula;
}

/**
 * (7) and (13) to (15) of Hajiketabi and Casas (2020). Their (14) defines Q₁ as the integral of A(s, yₙ), which lowers
 * orders 3 and 4 to 1 when A depends on time. It must be h·A(tₙ, yₙ).
 */
function buildRule(order: number): StageRule {
  const [q1, k2, k3, k4, k5, k6] = inputs(6);
  const q2 = sum(k2, [-1, q1]), u3 = sum([1 / 2, q1], [1 / 4, q2]), u4 = sum(q1, q2), r = bracket(q1, q2);
  const q3 = sum(k3, [-1, u4]), q4 = sum(k4, [-1, u4], [-1, q2]);
  const u5 = sum(u4, [2 / 3, q3], [1 / 6, q4], [-1 / 6, r]);
  const u6 = sum(u3, [1 / 3, q3], [-1 / 24, q4], [-1 / 48, r]);
  const q5 = sum(k5, [-1, u4]), q6 = sum(k6, [-1, u4], [-1, q2]);
  const v = sum(u4, [2 / 3, q5], [1 / 6, q6], [-1 / 6, bracket(q1, sum(q2, [-1, q3], q5, [1 / 2, q6]))]);
  const [c, exponents]: [number[], Element[]] = order === 1
    ? [[0], [q1]]
    : order === 2
    ? [[0, 1], [q1, sum([1 / 2, q1], [1 / 2, k2])]]
    : order === 3
    ? [[0, 1 / 2, 1 / 2, 1], [sum([1 / 2, q1]), u3, u4, u5]]
    : [[0, 1 / 2, 1 / 2, 1, 1 / 2, 1], [sum([1 / 2, q1]), u3, u4, u6, u5, v]];
  return { c, formula: new Formula(...exponents.map((exponent) => [exponent])) };
}

const rules: StageRule[] = [];

/** The step of `stagedScheme` in a graph. */
function stepNodes(
  { formula }: StageRule,
  { graph, h, times, y, estimating, work }: StepInputs,
  motion: GraphMotion,
): StepOutputs {
  const samples: Nodes[] = [], states = [y];
  formula.stages.forEach((results, k) => {
    samples.push(motion.sample(times[k], states[k]).map((x) => graph.mul(h, x)));
    states.push(motion.flow(formulaNodes(graph, results, (j) => samples[j], motion.commutator)[0], y));
    work.commutators += formula.brackets[k];
  });
  const [stage, moved] = states.slice(-2), next = motion.polish?.(moved) ?? moved;
  return { next, errors: estimating ? [stage.map((x, i) => graph.sub(x, next[i]))] : [], kept: [] };
}

function stagedScheme(
  rule: StageRule,
  embedded: boolean,
  problem: LieProblem | ManifoldProblem,
  context: Context,
): Scheme {
  const { c, formula } = rule, { action, sample } = motionOf(problem, context), { workspace } = context;
  const samples = c.map(() => action.algebra.element()), stage = workspace.floats(problem.start.data.length);
  const runner = new FormulaRunner(formula, action.algebra, samples, context.stats);
  const recipe = motionRecipe(problem, rule, (step, motion) => stepNodes(rule, step, motion));
  const compiled = CompiledStep.of(recipe, problem, context, stage);
  const scheme: Scheme = {
    errorPower: embedded ? 4 : undefined,
    settle: action.settle,
    step(t, h, y, out, error) {
      if (compiled?.take(t, h, y, false, out, error)) return;
      for (let k = 0; k < c.length; k++) {
        sample(samples[k], t + c[k] * h, k === 0 ? y : stage);
        action.flow(k === c.length - 1 ? out : stage, runner.run(k, h)[0], y);
      }
      action.polish?.(out);
      // The last stage of order 4 is the result of order 3.
      if (error) { for (let i = 0; i < out.length; i++) error[i] = stage[i] - out[i]; }
    },
  };
  return compiled?.hasten(scheme, problem) ?? scheme;
}

/**
 * The explicit Magnus methods M2, M3 and M4 of Hajiketabi and Casas (2020) for y' = A(t, y)y, and the Lie-Euler method.
 * They stay on the group of A, or on the space of a `manifoldOde`.
 *
 * @example
 * ```ts
 * import { lieOde, nonlinearMagnus, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = lieOde({ A: (_, y) => [[0, -y.get(0)], [y.get(0), 0]], y0: [1, 0], span: [0, 2] });
 * const { final } = solve(problem, { method: nonlinearMagnus({ order: 4 }), steps: 100 });
 * assert.ok(Math.abs(final.get(1) - Math.tanh(2)) < 1e-8);
 * ```
 */
export function nonlinearMagnus(options: NonlinearMagnusOptions = {}): Method<LieProblem | ManifoldProblem> {
  checkArguments("nonlinearMagnus", arguments, 1);
  const doing = "build nonlinearMagnus";
  checkOptions(doing, options, ["order", "estimator"]);
  const order = checkChoice(doing, "order", options.order ?? 4, [1, 2, 3, 4]);
  const estimators = order === 4 ? ["doubling", "embedded"] : ["doubling"];
  const embedded = checkChoice(doing, "estimator", options.estimator ?? "doubling", estimators) === "embedded";
  return defineMethod("nonlinearMagnus", [options], {
    name: order === 1 ? "Lie-Euler" : `nonlinear Magnus ${order}`,
    order,
    accepts: hasMotion,
    prepare: (problem, context) => stagedScheme(rules[order] ??= buildRule(order), embedded, problem, context),
  });
}
