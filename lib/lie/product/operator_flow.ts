/** Runs a plan on operators, with no matrix formed. */
import { sizeOf } from "../../array/dense.ts";
import { alongAxis } from "../../linalg/operator/actions.ts";
import type { ExponentialOptions } from "../../linalg/expmv/exponential_action.ts";
import type { BoundOperator } from "../../linalg/operator/bound_operator.ts";
import { addScaled, scale } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { Field } from "../../core/contracts.ts";
import type { LinearForm } from "../algebra/contracts.ts";
import { inputsByGroup, isComplexPlan, type Operand, type Plan, type PlanRunner } from "./plan.ts";
import { forcedSamples } from "./forced_samples.ts";
import { OperatorFormulas } from "./operator_formula.ts";
import { StepExponential } from "../algebra/step_exponential.ts";
import { bindOperator } from "../../model/coefficient.ts";

/** The right-hand side of a problem that has an operator form. */
export function operatorField({ operator, start }: LinearForm, context: Context): Field {
  const { M, forcing } = operator!, { workspace, stats } = context, { complex, shape } = start;
  const { value, at } = bindOperator(M, complex, context);
  const columns = alongAxis(workspace, value, [1, M.size, shape[1] ?? 1], complex);
  const sampleForcing = forcing?.bind(context), load = workspace.floats(forcing ? start.data.length : 0);
  return (out, t, y) => {
    stats.evaluations++;
    stats.products++;
    at(t);
    columns.apply(out, y);
    if (M.quantum) scale(out, 0, -1, out);
    sampleForcing?.(load, t);
    if (forcing) addScaled(out, 1, 0, load);
  };
}

/** The flow of a plan on a problem that has an operator form. */
export function operatorFlow(plan: Plan, form: LinearForm, options: ExponentialOptions, context: Context): PlanRunner {
  const { M, slope, forcing } = form.operator!;
  const { quantum = false } = M;
  const { workspace, stats } = context;
  const { nodes } = plan;
  const complex = form.start.complex || isComplexPlan(plan), planes = complex ? 2 : 1;
  const entries = sizeOf(form.start.shape), columns = entries / M.size;
  const plain = M.samples(context, complex, nodes.length);
  const forced = forcing && forcedSamples(context, plain, forcing, form.start, complex, nodes.length);
  const families = [forced ?? plain];
  if (nodes.some((node) => node.slope)) families.push(slope!.samples(context, complex, nodes.length));
  // With forcing the columns are one vector. Otherwise each has its own exponential, which keeps its norm.
  const size = forced ? entries + 1 : M.size, lines = forced ? 1 : columns, plane = size * lines;
  const formulas = new OperatorFormulas(context, nodes, families, quantum, planes * size);
  const exponential = new StepExponential(context, { size, columns: lines, complex }, options, M.work);
  const evaluated = plan.groups.map((group) => group.map((exponent) => formulas.evaluate(exponent)));
  const inputs = inputsByGroup(plan);

  const operands = evaluated.map((group) =>
    group.map(({ action, leading, re, im }): Operand => {
      const [a, b] = quantum ? [im, -re] : [re, im];
      let whole: BoundOperator | undefined;
      return {
        apply(out, x) {
          (whole ??= alongAxis(workspace, action, [1, size, lines], complex)).apply(out, x);
          scale(out, a, b, out);
        },
        exponentiate: (y, tolerance) => exponential.apply(y, action, a, b, tolerance, leading),
      };
    })
  );

  return {
    length: planes * plane,
    prepare(group, t, h, y) {
      for (const k of inputs[group]) {
        stats.evaluations++;
        families[nodes[k].slope ? 1 : 0].take(k, t + nodes[k].c * h);
      }
      if (plain.work) exponential.work = plain.work();
      if (group === 0) forced?.balance(y, h, inputs[0]);
      for (const exponent of evaluated[group]) exponent.update(h);
      return operands[group];
    },
    embed(vector, y) {
      if (vector.length === y.length) return vector.set(y);
      vector.fill(0);
      for (let i = 0; i < y.length; i++) vector[i < entries ? i : i - entries + plane] = y[i];
      if (forced) vector[entries] = forced.height;
    },
    extract(y, vector) {
      if (vector.length === y.length) return y.set(vector);
      for (let i = 0; i < y.length; i++) y[i] = vector[i < entries ? i : i - entries + plane];
    },
  };
}
