import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkNumber, checkOptions, checkPositive } from "../../array/checks.ts";
import { copy, realView } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import { orderCap, type PhiOptions, readPhiOptions } from "../../linalg/expmv/phi_options.ts";
import { addProduct, allFinite } from "../../linalg/flat/real_vectors.ts";
import { SemidefiniteRoot } from "../../linalg/dense/semidefinite.ts";
import { scale } from "../../linalg/flat/vector.ts";
import { Workspace } from "../../wasm/workspace.ts";
import { Context, StepFailure } from "../../core/context.ts";
import { checkProblem, resolveSettings } from "../../solve/stepping/options.ts";
import { SolveError } from "../../solve/output/solution.ts";
import { type AdditiveProblem, isAdditive, type StochasticMethod } from "../noise/contracts.ts";
import { onNodes, openUnitVariables } from "../noise/noise.ts";
import { jumpAdapted } from "../jumps/jump_adapted.ts";
import type { JumpProblem } from "../jumps/contracts.ts";
import { LocalModel } from "./local_model.ts";
import { blockTransition, inverseTransition, midpointTransition, type Transition } from "./transitions.ts";
import { defineMethod } from "../../core/methods.ts";

/** The choices of `weakTransition`. */
export interface WeakTransitionOptions {
  /** The weak order. Default 2. */
  readonly order?: 1 | 2;
  /**
   * How the mean and the covariance of a step are found. `"block"`, the default, is exact for the linearized equation.
   * `"midpoint"` is a quadrature for steps that are not stiff, and `"inverse"` needs a regular Jacobian.
   */
  readonly scheme?: "block" | "midpoint" | "inverse";
  /** How the exponentials of `"block"` are found. */
  readonly exponential?: PhiOptions;
}

/** The choices of `weakLocalLinearization`. */
export interface WeakLocalLinearizationOptions extends WeakTransitionOptions {
  /** The law of the d variables that a step draws. Default `"gaussian"`. With `"two-point"` the order is 1. */
  readonly variables?: "gaussian" | "three-point" | "two-point";
}

const FORMS = { block: blockTransition, midpoint: midpointTransition, inverse: inverseTransition };

/** Checks the options. `bind` gives the transition of one solve, which linearizes by itself. */
function readForm(action: string, options: WeakTransitionOptions) {
  const order = checkChoice<number>(action, "order", options.order ?? 2, [1, 2]);
  const scheme = checkChoice(action, "scheme", options.scheme ?? "block", ["block", "midpoint", "inverse"] as const);
  const exponential = readPhiOptions(action, options.exponential);
  if (options.exponential !== undefined && scheme !== "block") {
    throw new TypeError(`Cannot ${action}: \`exponential\` goes with the scheme "block", not with "${scheme}"`);
  }
  function bind(problem: AdditiveProblem, context: Context): Transition {
    const model = new LocalModel(problem, context, exponential, order === 2);
    const transition = FORMS[scheme]({ problem, context, model, order, exponential });
    return (mean, covariance, t, h, y) => (model.at(t, h, y), transition(mean, covariance, t, h, y));
  }
  return { order, cap: orderCap(exponential), bind };
}

/**
 * A weak method for additive noise, with or without jumps: each step is drawn from the law of the linearized equation.
 * On a linear equation with constant coefficients that law is exact at any step size, however stiff or singular the
 * matrix. It follows no Brownian path, so it serves expectations only.
 *
 * The default scheme is (19) and (22) of Jimenez and Carbonell. "inverse" is their (17) and (18). "midpoint" follows
 * Mora, and is not exact on linear equations. The state has at most 512 entries, or 40 for "inverse".
 *
 * @example
 * ```ts
 * import { additiveSde, moments, weakLocalLinearization } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const stiff = additiveSde({ f: (_, y) => [-1000 * y.get(0)], noise: [[1]], y0: [1], span: [0, 1] });
 * const { covariance } = moments(stiff, { method: weakLocalLinearization(), steps: 1 });
 * assert(Math.abs(2000 * covariance.get(0, 0) - 1) < 1e-9);
 * ```
 */
export function weakLocalLinearization(
  options: WeakLocalLinearizationOptions = {},
): StochasticMethod<AdditiveProblem | JumpProblem> {
  checkArguments("weakLocalLinearization", arguments, 1);
  const action = "build weakLocalLinearization", laws = ["gaussian", "three-point", "two-point"] as const;
  checkOptions(action, options, ["order", "scheme", "variables", "exponential"]);
  const { order, cap, bind } = readForm(action, options), name = `weak local linearization ${order}`;
  const law = checkChoice(action, "variables", options.variables ?? "gaussian", laws);
  const adapted = jumpAdapted({
    name,
    // The fourth moment of a two-point variable is 1, not 3.
    order: Math.min(order, cap, law === "two-point" ? 1 : 2),
    weak: true,
    accepts: isAdditive,
    prepare(problem, context) {
      const draw = onNodes(openUnitVariables(name, context, law), problem, context);
      const transition = bind(problem, context), { workspace } = context;
      const d = problem.start.data.length, xi = workspace.floats(d), root = workspace.floats(d * d);
      const roots = new SemidefiniteRoot(d, workspace);
      return {
        step(t, h, y, out) {
          if (h === 0) return copy(out, y);
          if (transition(out, root, t, h, y)) {
            if (h < 0) scale(root, -1, 0, root);
            roots.compute(root, root);
          }
          draw(xi, t);
          addProduct(out, 1, root, xi);
        },
      };
    },
  });
  return defineMethod("weakLocalLinearization", [options], adapted);
}

/**
 * The mean and the covariance of a step of `weakLocalLinearization` from any state, without sampling. It serves
 * likelihoods, filters, and variables of your own.
 *
 * @example
 * ```ts
 * import { additiveSde, weakTransition } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = additiveSde({ f: (_, y) => [-y.get(0)], noise: [[1]], y0: [0], span: [0, 1] });
 * const { mean, covariance } = weakTransition(problem)(0, [2], 1);
 * assert(Math.abs(mean.get(0) - 2 / Math.E) < 1e-9);
 * assert(Math.abs(covariance.get(0, 0) - (1 - Math.exp(-2)) / 2) < 1e-9);
 * ```
 */
export function weakTransition(
  problem: AdditiveProblem,
  options: WeakTransitionOptions = {},
): (t: number, y: RealInput, dt: number) => { mean: RealArray; covariance: RealArray } {
  checkArguments("weakTransition", arguments, 2);
  const action = "find a transition";
  checkProblem(action, problem);
  const { kind } = problem;
  if (!isAdditive(problem)) {
    throw new TypeError(`Cannot ${action}: it needs additive noise without jumps, which this ${kind} does not have`);
  }
  checkOptions(action, options, ["order", "scheme", "exponential"]);
  const context = new Context(new Workspace("collected"), resolveSettings(problem, { steps: 1 }));
  const transition = readForm(action, options).bind(problem, context), { shape, data: { length: d } } = problem.start;
  const sigma = new Float64Array(d * d);
  return (t, y, dt) => {
    checkNumber(action, "t", t);
    checkPositive(action, "dt", dt);
    const { data } = toDense(y, "y", { action, shape, complex: false }), mean = new Float64Array(d);
    try {
      transition(mean, sigma, t, dt, data);
      if (!allFinite(mean) || !allFinite(sigma)) throw new StepFailure("the law of the step is not finite");
    } catch (thrown) {
      throw thrown instanceof StepFailure ? new SolveError(thrown.message, t) : thrown;
    }
    const symmetric = sigma.map((x, at) => (x + sigma[at % d * d + Math.floor(at / d)]) / 2);
    return { mean: realView(mean, shape), covariance: realView(symmetric, [d, d]) };
  };
}
