/** Steps y ↦ exp(Ω_J)···exp(Ω₁)y of a linear problem, with any exponents, any exponential and any estimate. */
import { checkChoice, checkOptions } from "../../array/checks.ts";
import {
  checkExponentialOptions,
  EXPONENTIAL_OPTIONS,
  type ExponentialOptions,
  FULL_ACCURACY,
} from "../../linalg/expmv/exponential_action.ts";
import { norm } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import type { LinearForm, LinearProblem } from "../algebra/contracts.ts";
import { denseFlow } from "./dense_flow.ts";
import type { Exponent, Operand, Plan, PlanRunner } from "./plan.ts";
import { operatorFlow } from "./operator_flow.ts";

/**
 * The estimate of the local error that drives adaptive steps. `"embedded"` compares with a second scheme on other
 * nodes. `"taylor"` and `"hermite"` are the defect estimates of Auzinger et al. (2018), which tend to the true error as
 * the step shrinks. So does their `"leading"`, (3.13b), which is the first term of the error of the exponential
 * midpoint rule, and serves no other scheme. `"doubling"` compares two half steps with a whole one.
 *
 * For a scheme of J stages, "embedded" costs 2, 3 or 6 further exponentials, or none in `magnus`. "taylor" costs J − 1,
 * "hermite" J, and "leading" none. The defect estimates use the problem's `derivative`, or else order + 3 samples inside
 * the step. They do not serve the action "mobius", nor a `forcing` with dense exponentials.
 */
export type EstimatorName = "embedded" | "taylor" | "hermite" | "leading" | "doubling";

/**
 * The choices that Magnus and commutator-free methods share.
 *
 * An operator of up to 1024 rows that is stiff may get a dense exponential, unless you name an `exponential`. In
 * adaptive steps, exponentials are only as accurate as the tolerance needs. The norm of each column of a Schrödinger
 * state still holds to rounding. Inner products between columns, and the trace of a large ρ, hold to the tolerance.
 */
export interface ProductOptions {
  /** How exponentials are applied: a method's name, or options. By default what is cheapest, to the accuracy needed. */
  exponential?: ExponentialOptions["method"] | ExponentialOptions;
  /** How the local error is estimated. Default "embedded", and "doubling" for a table of your own. */
  estimator?: EstimatorName;
}

/** The checked choices. */
export function readProductOptions(
  action: string,
  { exponential = {}, estimator = "embedded" }: ProductOptions,
): { exponential: ExponentialOptions; estimator: EstimatorName } {
  const options = typeof exponential === "string" ? { method: exponential } : exponential;
  checkOptions(`${action} with this exponential`, options, EXPONENTIAL_OPTIONS);
  checkExponentialOptions(action, options, "exponential.");
  checkChoice(action, "estimator", estimator, ["embedded", "taylor", "hermite", "leading", "doubling"]);
  return { exponential: { ...options }, estimator };
}

/** Takes the step on `u` with the operands of groups 0 and 1, and writes the estimate of its error. */
export type EstimatedStep = (
  u: Float64Array,
  error: Float64Array,
  stages: readonly Operand[],
  extra: readonly Operand[],
  tolerances: Tolerances,
) => void;

/** Relative errors that exponentials may make. */
export interface Tolerances {
  /** In the solution, where they add up over the steps. */
  solution: number;
  /** In what only serves an estimate. */
  estimate: number;
}

/** An estimate of the local error. */
export interface Estimator {
  /** The estimate is O(h^errorPower). */
  readonly errorPower: number;
  /** The exponents of group 1. */
  readonly exponents: readonly Exponent[];
  /** Whether it needs exponentials at full accuracy. */
  readonly exacting?: boolean;
  /** Prepares for one solve. `vector` gives a new vector of the flow. */
  bind(vector: () => Float64Array): EstimatedStep;
}

/** A scheme with its estimate. */
export interface ProductRule extends Plan {
  readonly estimator?: Estimator;
  /** The share of the step that the first exponent covers. */
  readonly firstShare: number;
}

/** The share of the tolerance for the errors of all exponentials of a solve, and for those of one estimate. */
const SOLUTION_SHARE = 0.1, ESTIMATE_SHARE = 0.1;

/** Whether exponentials are applied to vectors. Matrices cost the cube of the size, and are quicker up to `largest`. */
export function usesOperators(form: LinearForm, exponential: ExponentialOptions, largest: number): boolean {
  const { method = "auto", iterations } = exponential, { operator } = form;
  if (method === "auto" && iterations === undefined) return operator !== undefined && isLarge(form, largest);
  if (method === "dense" || operator) return method !== "dense";
  throw new TypeError(`Cannot solve: the action "${form.action}" needs the exponential "dense". Leave it out`);
}

function isLarge({ start, operator }: LinearForm, largest: number): boolean {
  const { size } = operator!.M, columns = start.data.length / size / (start.complex ? 2 : 1);
  return size > 1024 || size > largest * columns ** 0.7;
}

/** The steps of a rule on any flow. `iterative` says that its exponentials are cheaper at a looser tolerance. */
export class ProductScheme implements Scheme {
  readonly errorPower: number | undefined;
  readonly #rule: ProductRule;
  readonly #flow: PlanRunner;
  readonly #context: Context;
  readonly #span: number;
  readonly #u: Float64Array;
  readonly #tolerances: Tolerances = { solution: FULL_ACCURACY, estimate: FULL_ACCURACY };
  /** Whether exponentials are only as accurate as the tolerance needs. */
  readonly #thrifty: boolean;
  #estimated: EstimatedStep | undefined;
  #error: Float64Array | undefined;
  #first: Operand | undefined;
  #h = 0.5;

  constructor(rule: ProductRule, flow: PlanRunner, span: number, iterative: boolean, context: Context) {
    this.errorPower = rule.estimator?.errorPower;
    this.#rule = rule;
    this.#flow = flow;
    this.#context = context;
    this.#span = span;
    this.#u = context.workspace.floats(flow.length);
    this.#thrifty = iterative && context.settings.adaptive && !rule.estimator?.exacting;
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    const flow = this.#flow, u = this.#u, stages = flow.prepare(0, t, h, y);
    if (this.#thrifty) this.#ration(h, y, out, stages.length);
    flow.embed(u, y);
    if (error) {
      const estimated = this.#estimated ??= this.#rule.estimator!.bind(() => this.#vector());
      estimated(u, this.#error ??= this.#vector(), stages, flow.prepare(1, t, h, y), this.#tolerances);
      flow.extract(error, this.#error);
    } else {
      for (let j = 0; j < stages.length; j++) stages[j].exponentiate(u, this.#tolerances.solution);
    }
    flow.extract(out, u);
    this.#first = stages[0];
    this.#h = h;
  }

  timeScale(): number {
    const image = this.#error ??= this.#vector();
    this.#first!.apply(image, this.#u);
    return 2 * Math.PI * Math.abs(this.#h * this.#rule.firstShare) * norm(this.#u) / norm(image);
  }

  #vector(): Float64Array {
    return this.#context.workspace.floats(this.#flow.length);
  }

  /** Finds the relative error that, spread evenly over the entries, would use up the tolerance, and shares it out. */
  #ration(h: number, y: Float64Array, scratch: Float64Array, stages: number): void {
    const size = this.#context.settings.errorNorm(scratch.fill(norm(y) / Math.sqrt(y.length)), y, y);
    const allowed = Math.min(1e-3, 1 / size) / stages, share = Math.min(1 / 16, Math.abs(h) / this.#span);
    this.#tolerances.solution = Math.max(FULL_ACCURACY, SOLUTION_SHARE * share * allowed || 0);
    this.#tolerances.estimate = Math.max(FULL_ACCURACY, ESTIMATE_SHARE * allowed || 0);
  }
}

/** A rule at work on a problem, with operators or with matrices. */
export function productScheme(
  rule: ProductRule,
  { form, span }: LinearProblem,
  exponential: ExponentialOptions | undefined,
  context: Context,
): Scheme {
  const flow = exponential ? operatorFlow(rule, form, exponential, context) : denseFlow(rule, form, context);
  return new ProductScheme(rule, flow, Math.abs(span[1] - span[0]), exponential !== undefined, context);
}
