import { checkFunction } from "../array/checks.ts";
import { sizeOf } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, InputFor, NumericArray, RealInput } from "../array/types.ts";
import type { StateFunction } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import type { Field, FieldProblem } from "../core/contracts.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { DifferentiableProblem } from "./methods/contracts.ts";
import { defaultOdeMethod } from "./defaults.ts";
import { bindCounted, readCoefficient, readOptional } from "../model/coefficient.ts";
import { ofState } from "../model/user_function.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";

/** The equation y' = f(t, y). */
export interface OdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = ParameterValues>
  extends Parametric<P> {
  /** The right-hand side. */
  f: StateFunction<State> | StateFormula<Y, P>;
  /** The n×n matrix ∂f/∂y for the n entries of y, constant or a function. A complex f must then be analytic in y. */
  jacobian?: InputFor<State> | StateFunction<State> | StateFormula<Y, P>;
  /** ∂f/∂t, constant or a function. */
  timeDerivative?: InputFor<State> | StateFunction<State> | StateFormula<Y, P>;
  /** The initial state, of any shape. The problem is complex if this is. */
  y0: Start<Y, P>;
  /** The first and the last time. */
  span: Span;
}

/**
 * The problem y' = f(t, y), with no structure to keep. Its default method is Dormand and Prince's 8(5,3), or
 * `exponentialRosenbrock` if a `jacobian` is given.
 *
 * @example
 * ```ts
 * import { ode, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const { final } = solve(ode({ f: (t, y) => [-2 * t * y.get(0) ** 2], y0: [1], span: [0, 3] }));
 * assert.ok(Math.abs(final.get(0) - 0.1) < 1e-8);
 * ```
 */
export function ode<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  given: OdeSpec<Y, ArrayOf<Y>, P>,
): FieldProblem<ArrayOf<Y>> {
  const action = "build ode";
  const spec = openSpec("ode", ode, given, ["f", "jacobian", "timeDerivative", "y0", "span"]);
  const basics = problemBasics<ArrayOf<Y>>("ode", spec), { start } = basics, n = sizeOf(start.shape);
  checkFunction(action, "f", spec.f);
  const signature = ofState(start), f = readCoefficient(spec.f, "f", start, signature);
  const jacobian = readOptional(spec.jacobian, "jacobian", { shape: [n, n], complex: start.complex }, signature);
  const timeDerivative = readOptional(spec.timeDerivative, "timeDerivative", start, signature);
  const problem: DifferentiableProblem<ArrayOf<Y>> = {
    ...basics,
    ...listing(f),
    defaultMethod: () => defaultOdeMethod(jacobian !== undefined),
    program: f.program && (() => f.program!),
    field: (context) => bindCounted(f, context),
    derivatives: (context) => ({
      jacobian: jacobian && (start.complex ? onRealParts(context, jacobian.bind(context), n) : jacobian.bind(context)),
      timeDerivative: timeDerivative?.bind(context),
    }),
  };
  return problem;
}

/** A complex Jacobian P + iQ, as the real matrix [[P, −Q], [Q, P]] that acts on a planar state. */
function onRealParts(context: Context, jacobian: Field, n: number): Field {
  const value = context.workspace.floats(2 * n * n);
  return (out, t, y) => {
    jacobian(value, t, y);
    for (let i = 0; i < n; i++) {
      for (let j = 0, top = 2 * n * i, bottom = 2 * n * (n + i); j < n; j++) {
        out[top + j] = out[bottom + n + j] = value[i * n + j];
        out[top + n + j] = -(out[bottom + j] = value[(n + i) * n + j]);
      }
    }
  };
}
