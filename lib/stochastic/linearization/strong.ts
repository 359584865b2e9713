import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkInteger, checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import { orderCap, type PhiOptions, readPhiOptions } from "../../linalg/expmv/phi_options.ts";
import type { Scheme } from "../../core/contracts.ts";
import { type AdditiveProblem, isAdditive, PIECES_FIXED, type StochasticMethod } from "../noise/contracts.ts";
import { jumpAdapted } from "../jumps/jump_adapted.ts";
import type { JumpProblem } from "../jumps/contracts.ts";
import { LocalModel } from "./local_model.ts";
import type { NoiseTerm, RuleSetting } from "./noise_rule.ts";
import { compositeTerm, integralTerm, trapezoidTerm } from "./quadrature_rules.ts";
import { fourStageTerm, twoStageTerm } from "./stage_rules.ts";
import { areaTerm, incrementTerm, squareTerm } from "./taylor_rules.ts";
import { defineMethod } from "../../core/methods.ts";

/** The choices of `localLinearization`. Numbers in brackets are equations of Jimenez (2010). */
export interface LocalLinearizationOptions {
  /** The strong order. By default it is the lowest that the scheme has. */
  readonly order?: 1 | 1.5 | 2;
  /**
   * How the noise enters. The default is `"taylor"`, and `"two-stage"` for order 2.
   * - `"taylor"`: (49), (50) and (24), of orders 1, 1.5 and 2. `"taylor-1.5"` is (24) on the drift of order 1.5.
   * - `"integral"`: the linearized equation's own noise (10), of order 1 or 1.5. Only its variance is right when stiff.
   * - `"composite"` (45), (46) and `"trapezoid"` (47): quadratures of that integral, of order 1 or 1.5.
   * - `"two-stage"` (27), of order 2, and `"four-stage"` (26), of order 1: they need no second derivative.
   */
  readonly scheme?: "taylor" | "taylor-1.5" | "integral" | "composite" | "trapezoid" | "two-stage" | "four-stage";
  /** The number of equal pieces in which a step reads the path. By default it is what the order needs. */
  readonly substeps?: number;
  /** How the φ functions are found. */
  readonly exponential?: PhiOptions;
}

interface Rule {
  readonly scheme: string;
  readonly order: number;
  readonly term: (setting: RuleSetting) => NoiseTerm;
  /** Whether b holds the curvature, the paper's γ = 1.5. */
  readonly corrected?: boolean;
  /** Whether it reads the path only at the ends of a step. */
  readonly whole?: boolean;
}

/** The first rule of each order is its default. */
const RULES: readonly Rule[] = [
  { scheme: "taylor", order: 1, term: incrementTerm, whole: true },
  { scheme: "taylor", order: 1.5, term: areaTerm, corrected: true, whole: true },
  { scheme: "two-stage", order: 2, term: twoStageTerm },
  { scheme: "taylor", order: 2, term: (setting) => squareTerm(setting, false) },
  { scheme: "taylor-1.5", order: 2, term: (setting) => squareTerm(setting, true), corrected: true },
  { scheme: "four-stage", order: 1, term: fourStageTerm, whole: true },
  { scheme: "integral", order: 1, term: integralTerm },
  { scheme: "integral", order: 1.5, term: integralTerm, corrected: true },
  { scheme: "composite", order: 1, term: compositeTerm },
  { scheme: "composite", order: 1.5, term: compositeTerm, corrected: true },
  { scheme: "trapezoid", order: 1, term: trapezoidTerm },
  { scheme: "trapezoid", order: 1.5, term: trapezoidTerm, corrected: true },
];

function chooseRule(action: string, { scheme, order }: LocalLinearizationOptions): Rule {
  if (scheme !== undefined) checkChoice(action, "scheme", scheme, [...new Set(RULES.map((rule) => rule.scheme))]);
  const rules = RULES.filter((rule) => rule.scheme === (scheme ?? rule.scheme));
  const orders = [...new Set(rules.map((rule) => rule.order))];
  const chosen = checkChoice(action, scheme ? `the order of "${scheme}"` : "order", order ?? orders[0], orders);
  return rules.find((rule) => rule.order === chosen)!;
}

function strongScheme(model: LocalModel, addNoise: NoiseTerm, spare: Float64Array): Scheme {
  function step(t: number, h: number, y: Float64Array, out: Float64Array): void {
    if (h === 0) return copy(out, y);
    model.at(t, h, y);
    model.advance(out, h, y);
    addNoise(out, t, h, y);
  }
  return {
    step,
    advance(t, h, count, y, out) {
      for (let k = 0; k < count; k++) {
        const next = (count - k) & 1 ? out : spare;
        step(t + k * h, h, y, next);
        y = next;
      }
    },
  };
}

/**
 * A strong method for additive noise, with or without jumps. Each step follows the linearized drift exactly, so it is
 * stable on stiff and oscillating equations although nothing is iterated. Derivatives that the problem lacks are taken
 * from differences.
 *
 * The Jacobian is dense, for up to 2048 entries of the state. On dx = λx dt + dw with λh = −10, the stationary variance
 * is 20 times too large at order 1, and 487 times at orders 1.5 and 2. The scheme "integral" gets it right for |λh| up
 * to about 3000.
 *
 * @example
 * ```ts
 * import { additiveSde, localLinearization, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const pendulum = additiveSde({
 *   f: (_, y) => [y.get(1), -Math.sin(y.get(0))],
 *   noise: [[0], [0.5]],
 *   y0: [1.4, 0],
 *   span: [0, 2],
 * });
 * const angle = (order: 1 | 2, steps: number) =>
 *   solve(pendulum, { method: localLinearization({ order }), steps, seed: 1 }).final.get(0);
 * assert(Math.abs(angle(2, 64) - angle(1, 16384)) < 1e-3);
 * ```
 */
export function localLinearization(
  options: LocalLinearizationOptions = {},
): StochasticMethod<AdditiveProblem | JumpProblem> {
  checkArguments("localLinearization", arguments, 1);
  const action = "build localLinearization";
  checkOptions(action, options, ["order", "scheme", "substeps", "exponential"]);
  const { scheme, order, term, corrected, whole } = chooseRule(action, options), { substeps } = options;
  const exponential = readPhiOptions(action, options.exponential);
  if (substeps !== undefined) checkInteger(action, "substeps", substeps, 1, 2 ** 24);
  if (substeps !== undefined && whole) {
    throw new TypeError(`Cannot ${action}: "${scheme}" of order ${order} reads whole steps, so drop \`substeps\``);
  }
  const adapted = jumpAdapted({
    name: `local linearization ${order}${options.scheme ? ` (${scheme})` : ""}`,
    order: Math.min(order, orderCap(exponential)),
    fixedBecause: whole ? undefined : PIECES_FIXED,
    accepts: isAdditive,
    prepare(problem, context) {
      const model = new LocalModel(problem, context, exponential, corrected);
      return strongScheme(model, term({ problem, context, model, order, substeps }), context.workspace.floats(model.d));
    },
  });
  return defineMethod("localLinearization", [options], adapted);
}
