import { checkArguments } from "../array/arguments.ts";
import { describeValue } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { ArrayInput, ArrayOf, NumericArray, RealInput } from "../array/types.ts";
import type { FieldProblem, Method } from "../core/contracts.ts";
import type { StateFunction } from "../model/callback.ts";
import { openSpec } from "../model/definition.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { problemBasics, type Span } from "../model/problem.ts";
import { odeProblem } from "../ode/ode.ts";
import type { CustomProblem } from "./contracts.ts";
import { kindOf } from "./equations.ts";
import { checkName } from "./method.ts";

/** A problem of your own. */
export interface CustomProblemSpec<Y extends ArrayInput, Data, P = undefined> extends Parametric<P> {
  /** What messages call this kind of problem. Its methods ask for it by `needs: { problem: name }`. */
  readonly name: string;
  /** Whatever its methods need to know of the equation. Lieflow hands it on, and does not look inside. */
  readonly data: Data;
  /** The method of a solve that names none. */
  readonly method: Method<CustomProblem<NumericArray, NoInfer<Data>>>;
  /** Times that no step may cross, such as jumps of a coefficient. */
  readonly stops?: RealInput;
  /** The initial state, of any shape. The problem is complex if this is. */
  readonly y0: Start<Y, P>;
  /** The first and the last time. */
  readonly span: Span;
}

/** Keeps a user's data from being copied and searched for formulas, as the rest of a spec is. */
class Sealed {
  constructor(readonly value: unknown) {}
}

type Spec = CustomProblemSpec<ArrayInput, unknown> & { f?: StateFunction<NumericArray> | StateFormula };

const KEYS = ["name", "data", "method", "stops", "f", "y0", "span"];

function build(given: Spec): CustomProblem {
  const action = "build customProblem", spec = openSpec("customProblem", build, given, KEYS), { method } = spec;
  const kind = kindOf(checkName(action, "name", spec.name));
  const base = spec.f !== undefined
    ? odeProblem({ ...spec, f: spec.f }, "customProblem")
    : problemBasics("customProblem", spec);
  const stops = [...(base as Partial<FieldProblem>).stops ?? [], ...toVector(spec.stops ?? [], "stops", { action })];
  const problem: CustomProblem = {
    ...base,
    kind,
    stops,
    data: (spec.data as Sealed).value,
    readsParameters: true,
    defaultMethod: () => method,
  };
  if (typeof method?.accepts === "function" && method.accepts(problem)) return problem;
  throw new TypeError(
    `Cannot ${action}: method is ${method?.name ? `"${method.name}"` : describeValue(method)}, but must fit this ` +
      `problem, as one from customMethod({ needs: { problem: ${JSON.stringify(spec.name)} }, … }) does`,
  );
}

/**
 * A problem of your own that is also an equation y' = f(t, y). The methods of `ode` then solve it too, and a formula `f`
 * gives it derivatives.
 */
export function customProblem<Data, Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: CustomProblemSpec<Y, Data, P> & { readonly f: StateFunction<ArrayOf<Y>> | StateFormula<Y, P> },
): CustomProblem<ArrayOf<Y>, Data> & FieldProblem<ArrayOf<Y>>;
/**
 * A problem of your own: a start, a span, and the `data` that your methods for it read.
 *
 * @example
 * ```ts
 * import { customMethod, customProblem, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const exact = customMethod<{ halfLife: number }>({
 *   name: "exact decay",
 *   order: 8,
 *   needs: { problem: "decay" },
 *   prepare: ({ data }) => ({ step: (_t, h, y, out) => out.set(y.map((x) => x * 2 ** (-h / data.halfLife))) }),
 * });
 * const carbon = customProblem({ name: "decay", data: { halfLife: 5730 }, method: exact, y0: [1], span: [0, 11460] });
 * assert.ok(Math.abs(solve(carbon).final.get(0) - 0.25) < 1e-14);
 * ```
 */
export function customProblem<Data, Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: CustomProblemSpec<Y, Data, P>,
): CustomProblem<ArrayOf<Y>, Data>;
export function customProblem(spec: Spec): CustomProblem {
  checkArguments("customProblem", arguments, 1);
  // A worker is sent the call with the data sealed, and so refuses it by name.
  return build(typeof spec === "object" && spec !== null ? { ...spec, data: new Sealed(spec.data) } : spec);
}
