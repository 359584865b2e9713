import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkFlag, checkFunction, checkOptions, checkPositive, describeValue } from "../array/checks.ts";
import type { FieldProblem, Method } from "../core/contracts.ts";
import { METHOD_SUMMARY } from "../core/methods.ts";
import type { LieProblem, LinearProblem, ManifoldProblem } from "../lie/algebra/contracts.ts";
import type { SdeProblem, StochasticMethod } from "../stochastic/noise/contracts.ts";
import type { CustomProblem, CustomScheme, DataEquation } from "./contracts.ts";
import type { FieldEquation, GroupEquation, NoiseEquation } from "./contracts.ts";
import type { NumericArray } from "../array/types.ts";
import { dataForm, type Form, FORMS } from "./equations.ts";
import { guarded } from "./scheme.ts";

/** A method of your own. */
export interface CustomMethodSpec<Needs, Equation> {
  /** Its name in legends and messages. */
  readonly name: string;
  /** The order of its global error. With noise, that is the strong order. */
  readonly order: number;
  /** The form of equation that it solves. A problem that does not offer this form is refused. */
  readonly needs: Needs;
  /**
   * Give this if `step` estimates its own error, by comparing with a result of this order. Otherwise adaptive steps
   * compare one step with two halves.
   */
  readonly errorOrder?: number;
  /**
   * Set this if a step reads earlier steps. Such a method needs `errorOrder` for adaptive steps, and without an
   * `interpolant` the states between its steps lie on straight lines.
   */
  readonly multistep?: boolean;
  /** Sets the method to work in one solve. All working arrays and all memory belong in here. */
  readonly prepare: (equation: Equation) => CustomScheme;
}

/** Refuses a name that is no text. */
export function checkName(action: string, label: string, name: unknown): string {
  if (typeof name === "string" && name !== "") return name;
  throw new TypeError(`Cannot ${action}: ${label} is ${describeValue(name)}, but must be a word or a few`);
}

function formOf(action: string, needs: unknown): Form {
  if (typeof needs !== "object" || needs === null) {
    return FORMS[checkChoice(action, "needs", needs, Object.keys(FORMS))];
  }
  checkOptions(action, needs, ["problem"]);
  return dataForm(checkName(action, "needs.problem", (needs as { problem?: unknown }).problem));
}

/**
 * A method of your own for y' = f(t, y), which most problems without noise or delay offer. You write one step. Step
 * control, saving, events, studies and sweeps come from the library.
 *
 * @example
 * ```ts
 * import { customMethod, ode, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const euler = customMethod({
 *   name: "Euler",
 *   order: 1,
 *   needs: "field",
 *   prepare: ({ f }) => ({
 *     step(t, h, y, out) {
 *       f(t, y, out);
 *       for (let i = 0; i < out.length; i++) out[i] = y[i] + h * out[i];
 *     },
 *   }),
 * });
 * const growth = ode({ f: (_t, y) => [y.get(0)], y0: [1], span: [0, 1] });
 * assert.equal(solve(growth, { method: euler, steps: 2 }).final.get(0), 2.25);
 * ```
 */
export function customMethod(spec: CustomMethodSpec<"field", FieldEquation>): Method<FieldProblem>;
/** A method of your own for y' = A(t)y, as in `linearOde`, `schrodinger` and `lindblad`. A is a dense matrix. */
export function customMethod(spec: CustomMethodSpec<"linear", GroupEquation>): Method<LinearProblem>;
/** A method of your own for y' = A(t, y)y, as in `lieOde`, `manifoldOde` and the linear problems. */
export function customMethod(spec: CustomMethodSpec<"generator", GroupEquation>): Method<LieProblem | ManifoldProblem>;
/** A method of your own for dy = f dt + g dW. It takes fixed steps. */
export function customMethod(spec: CustomMethodSpec<"noise", NoiseEquation>): StochasticMethod<SdeProblem>;
/** A method for the problems that `customProblem` makes under one name. */
export function customMethod<Data>(
  spec: CustomMethodSpec<{ readonly problem: string }, DataEquation<Data>>,
): Method<CustomProblem<NumericArray, Data>>;
export function customMethod(spec: CustomMethodSpec<unknown, never>): Method<never> {
  checkArguments("customMethod", arguments, 1);
  const action = "build customMethod";
  checkOptions(action, spec, ["name", "order", "needs", "errorOrder", "multistep", "prepare"]);
  const { prepare, errorOrder } = spec, name = checkName(action, "name", spec.name), form = formOf(action, spec.needs);
  const multistep = checkFlag(action, "multistep", spec.multistep ?? false);
  checkFunction(action, "prepare", prepare);
  if (errorOrder !== undefined) checkPositive(action, "errorOrder", errorOrder);
  const lacksEstimate = multistep && errorOrder === undefined;
  return {
    ...METHOD_SUMMARY,
    name,
    order: checkPositive(action, "order", spec.order),
    needs: form.needs,
    accepts: form.accepts,
    fixedBecause: form.fixedBecause ?? (lacksEstimate ? "it is multistep and has no errorOrder" : undefined),
    denseOutput: multistep ? "own" : "replay",
    prepare(problem, context) {
      const loan = { context, name, h: 0 }, equation = form.bind(problem, loan);
      return guarded(prepare(equation as never), problem, loan, { errorOrder, multistep });
    },
  };
}
