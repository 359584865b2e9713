import { checkArguments } from "../array/arguments.ts";
import { checkFunction } from "../array/checks.ts";
import { sizeOf } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, InputFor, NumericArray, RealInput } from "../array/types.ts";
import type { StateFunction } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import type { FieldProblem } from "../core/contracts.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { DifferentiableProblem } from "./methods/contracts.ts";
import { defaultMassMethod, defaultOdeMethod } from "./defaults.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import type { OperatorInput } from "../linalg/operator/operator_use.ts";
import type { ImplicitForm } from "../implicit/system.ts";
import {
  bindDense,
  bindExact,
  bindPreconditioner,
  bindSparse,
  readMass,
  readSparsity,
  type Sparsity,
} from "./stiff/form.ts";
import type { ImplicitProblem } from "./stiff/methods.ts";
import { bindCounted, readCoefficient, readOptional } from "../model/coefficient.ts";
import { ofState } from "../model/user_function.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { type Opened, openSpec } from "../model/definition.ts";

/**
 * The equation y' = f(t, y).
 *
 * A stiff method takes its Jacobian from the first of these that there is: `jacobian`; differences of f in GMRES, if
 * there is a `preconditioner`; the formula; differences on the pattern `sparsity`; and differences on a pattern that is
 * found by up to about a thousand evaluations. `sparsity` is tested at the start, and is widened later if Newton's
 * iteration fails. A `jacobian` that is an array has at most 4096 rows, so return an operator for more. A complex state
 * counts as twice as many real unknowns.
 *
 * Linear systems are solved by a sparse LU factorisation. GMRES takes its place if only products are known, if a
 * Jacobian of more than 1024 rows is not sparse, or if the factors would be too full. `stats.products` counts its work.
 */
export interface OdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = undefined>
  extends Parametric<P> {
  /** The right-hand side. */
  f: StateFunction<State> | StateFormula<Y, P>;
  /** The n×n matrix ∂f/∂y for the n entries of y, constant or a function. A complex f must then be analytic in y. */
  jacobian?:
    | InputFor<State>
    | Operator
    | ((t: number, y: State, out: State) => InputFor<State> | Operator | void)
    | StateFormula<Y, P>;
  /** Where ∂f/∂y may differ from zero. Without it, a stiff method finds that out by probing f. */
  sparsity?: Sparsity;
  /** A sparse matrix that resembles ∂f/∂y. The stiff methods then solve by GMRES, and factor only this. */
  preconditioner?: OdeSpec<Y, State, P>["jacobian"];
  /** ∂f/∂t, constant or a function. */
  timeDerivative?: InputFor<State> | StateFunction<State> | StateFormula<Y, P>;
  /** The initial state, of any shape. The problem is complex if this is. */
  y0: Start<Y, P>;
  /** The first and the last time. */
  span: Span;
}

/**
 * The problem y' = f(t, y), with no structure to keep. The default method is `taylorSeries` for a small formula, and
 * else `rungeKutta`. It notices where the equation is stiff, and hands those stretches to `radau` or `bdf`.
 *
 * A formula is small up to 100 real unknowns and a few hundred products or functions. Stiffness is noticed only in
 * adaptive steps, also in a `linearOde` with a `forcing`. Now and then one evaluation tests whether something other
 * than accuracy keeps the steps short. The stiff method hands back when the first would be cheaper. The decisions rest
 * on counted work and on no clock, so a solve repeats. A problem of up to 100 unknowns with a `jacobian` begins with
 * `exponentialRosenbrock`, and passes to `radau` once that needs many steps.
 *
 * With a `mass` the default is `radau`, or `bdf` for more than 100 unknowns in adaptive steps. The mass may be singular
 * in any way, if the index is 1. At the start, and after an effect or a stop, the state is corrected to meet the
 * algebraic equations while M·y stays as it is. Your values choose among several solutions. Where rounding in an
 * algebraic equation exceeds the tolerance, that of the unknowns which it affects is widened.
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
  spec: OdeSpec<Y, ArrayOf<Y>, P>,
): FieldProblem<ArrayOf<Y>>;
/**
 * The problem M·y' = f(t, y) for a constant `mass` M. If M is singular, some of the equations are algebraic. Their
 * index must be 1, and the unknowns that they determine are corrected at the start.
 *
 * @example
 * ```ts
 * import { ode, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const f = (_: number, y: { get(i: number): number }) => [-y.get(1), y.get(0) ** 2 - y.get(1)]; // x' = −z, 0 = x² − z
 * const { final } = solve(ode({ mass: [[1, 0], [0, 0]], f, y0: [1, 0], span: [0, 3] }));
 * assert.ok(Math.abs(final.get(0) - 0.25) < 1e-8);
 * ```
 */
export function ode<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: OdeSpec<Y, ArrayOf<Y>, P> & { mass?: OperatorInput },
): ImplicitProblem<ArrayOf<Y>>;
export function ode(
  spec: OdeSpec<ArrayInput, NumericArray, ParameterValues> & { mass?: OperatorInput },
): FieldProblem | ImplicitProblem {
  checkArguments("ode", arguments, 1);
  return odeProblem(openSpec("ode", ode, spec, [
    "f",
    "jacobian",
    "sparsity",
    "preconditioner",
    "mass",
    "timeDerivative",
    "y0",
    "span",
  ]));
}

/** The problem of a spec that `builder` has opened. */
export function odeProblem(
  spec: Opened<OdeSpec<ArrayInput, NumericArray, ParameterValues> & { mass?: OperatorInput }>,
  builder = "ode",
): FieldProblem | ImplicitProblem {
  const basics = problemBasics(builder, spec), { start } = basics, n = sizeOf(start.shape);
  checkFunction(`build ${builder}`, "f", spec.f);
  const signature = ofState(start), f = readCoefficient(spec.f, "f", start, signature);
  const square = { shape: [n, n], complex: start.complex };
  const jacobian = readOptional(spec.jacobian, "jacobian", square, signature);
  const preconditioner = readOptional(spec.preconditioner, "preconditioner", square, signature);
  const timeDerivative = readOptional(spec.timeDerivative, "timeDerivative", start, signature);
  const field = (context: Context) => bindCounted(f, context);
  const implicit: ImplicitForm = {
    field,
    mass: spec.mass === undefined ? undefined : readMass(spec.mass, start),
    sparsity: spec.sparsity === undefined ? undefined : readSparsity(spec.sparsity, start),
    jacobian: jacobian && ((context) => bindSparse(jacobian, start, context)),
    exactJacobian: f.program && ((context) => bindExact(f.program!, basics.definition!.packed, context)),
    preconditioner: preconditioner && ((context) => bindPreconditioner(preconditioner, start, context)),
  };
  const common = { ...basics, ...listing(f), implicit };
  if (implicit.mass) return { ...common, defaultMethod: (request) => defaultMassMethod(start, request) };
  const problem: DifferentiableProblem & ImplicitProblem = {
    ...common,
    defaultMethod: (request) => defaultOdeMethod(problem, jacobian !== undefined, request),
    program: f.program && (() => f.program!),
    field,
    derivatives: (context) => ({
      jacobian: jacobian && bindDense(jacobian, start, context),
      timeDerivative: timeDerivative?.bind(context),
    }),
  };
  return problem;
}
