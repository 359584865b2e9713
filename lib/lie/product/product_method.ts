/** Joins exponents, an estimate and an exponential into the schemes of one method. */
import type { ExponentialOptions } from "../../linalg/expmv/exponential_action.ts";
import type { Context } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import type { LinearProblem } from "../algebra/contracts.ts";
import { termsInterpolant } from "../dyson/inside_step.ts";
import { constantOperatorScheme } from "./constant_operator.ts";
import { defectEstimator, leadingEstimator } from "./defect.ts";
import { type Exponent, NodeList } from "./plan.ts";
import { type Estimator, type EstimatorName, type ProductRule, productScheme } from "./product_scheme.ts";

/** A scheme as formulas. */
export interface ProductFormulas {
  readonly order: number;
  /** The nodes of the inputs that `stages` use. */
  readonly nodes: readonly number[];
  readonly stages: readonly Exponent[];
  /** The share of the step that the first exponent covers. */
  readonly firstShare: number;
  /** Its estimate "embedded", which may add nodes to the list. */
  embedded(list: NodeList): Estimator;
}

/** Prepares a solve. It uses operators if it is given an exponential for them, and matrices if not. */
export type ProductPreparer = (
  problem: LinearProblem,
  exponential: ExponentialOptions | undefined,
  context: Context,
) => Scheme;

/** The schemes of a method. `build` is called when the first is needed. */
export function productPreparer(build: () => ProductFormulas, name: EstimatorName): ProductPreparer {
  const rules = new Map<string, ProductRule>();

  function makeRule(adaptive: boolean, hasDerivative: boolean): ProductRule {
    const { order, nodes, stages, firstShare, embedded } = build(), list = new NodeList(nodes);
    if (!adaptive || name === "doubling") return { nodes: list.nodes, groups: [stages], firstShare };
    const estimator = name === "embedded"
      ? embedded(list)
      : name === "leading"
      ? leadingEstimator(stages, order, list, hasDerivative)
      : defectEstimator(name, stages, order, list, hasDerivative);
    return { nodes: list.nodes, groups: [stages, estimator.exponents], firstShare, estimator };
  }

  return (problem, exponential, context) => {
    if (problem.autonomous && exponential) return constantOperatorScheme(problem, exponential, context);
    const { adaptive } = context.settings, { action, derivative } = problem.form;
    const linear = action === "left" || action === "conjugate" || exponential !== undefined;
    if (adaptive && !linear && name !== "embedded" && name !== "doubling") {
      const cause = action === "affine" ? "forcing and dense exponentials" : `the action "${action}"`;
      throw new TypeError(`Cannot solve: the estimator "${name}" does not go with ${cause}. Use "embedded"`);
    }
    const key = `${adaptive} ${derivative !== undefined}`;
    if (!rules.has(key)) rules.set(key, makeRule(adaptive, derivative !== undefined));
    const scheme = productScheme(rules.get(key)!, problem, exponential, context);
    return exponential ? Object.assign(scheme, { interpolant: termsInterpolant(problem.form, context) }) : scheme;
  };
}
