/** Runs a plan on matrices, for any action of the group. */
import { asComplex, copy } from "../../array/dense.ts";
import { remembered } from "../../core/remembered.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { LinearForm } from "../algebra/contracts.ts";
import { inputsByGroup, isComplexPlan, type Operand, partsOf, type Plan, type PlanRunner } from "./plan.ts";
import { Formula } from "../algebra/formula.ts";
import { FormulaRunner } from "../algebra/formula_runner.ts";
import { bindAction } from "../algebra/group_action.ts";

/** The flow of a plan with dense generators. */
export function denseFlow(plan: Plan, form: LinearForm, context: Context): PlanRunner {
  const { workspace, stats } = context, widened = isComplexPlan(plan) && !form.start.complex;
  const start = widened ? asComplex(form.start) : form.start, action = bindAction(form.action, start, context);
  const samples = plan.nodes.map(() => action.algebra.element());
  const values = widened ? samples.map((sample) => sample.subarray(0, sample.length / 2)) : samples;
  const sampleA = form.A.bind(context), inputs = inputsByGroup(plan), moved = workspace.floats(start.data.length);
  const sampleSlope = plan.nodes.some(({ slope }) => slope) ? form.derivative!.bind(context) : undefined;
  // Compiled code is kept for each formula, so a plan must keep its formula.
  const formula = remembered(plan, "formula", () => new Formula(...plan.groups.map(partsOf)));
  const runner = new FormulaRunner(formula, action.algebra, samples, stats);
  const matrices = plan.groups.map((group) => group.map(() => action.algebra.element()));
  /** The matrix whose exponential the action holds. */
  let current: Float64Array | undefined;

  const operands = matrices.map((group) =>
    group.map((matrix): Operand => ({
      apply: (out, x) => action.tangent(out, matrix, x),
      exponentiate(y) {
        if (current === matrix) stats.exponentials++;
        else action.exponentiate(current = matrix);
        action.move(moved, y);
        copy(y, moved);
      },
    }))
  );

  return {
    length: start.data.length,
    prepare(group, t, h) {
      for (const k of inputs[group]) {
        const { c, slope } = plan.nodes[k], value = values[k];
        stats.evaluations++;
        (slope ? sampleSlope! : sampleA)(value, t + c * h);
        if (slope) { for (let i = 0; i < value.length; i++) value[i] *= h; }
      }
      const results = runner.run(group, h), exponents = plan.groups[group];
      for (let j = 0, next = 0; j < exponents.length; j++) {
        copy(matrices[group][j], results[next++]);
        if (exponents[j].im) addScaled(matrices[group][j], 0, 1, results[next++]);
      }
      current = undefined;
      return operands[group];
    },
    embed(vector, y) {
      copy(vector, y);
      for (let i = y.length; i < vector.length; i++) vector[i] = 0;
    },
    extract(y, vector) {
      for (let i = 0; i < y.length; i++) y[i] = vector[i];
    },
  };
}
