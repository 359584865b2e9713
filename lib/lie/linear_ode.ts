import { checkArguments } from "../array/arguments.ts";
import { checkChoice } from "../array/checks.ts";
import { type Dense, sizeOf } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, InputFor, NumericArray, RealInput } from "../array/types.ts";
import type { TimeFunction } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import type { Method } from "../core/contracts.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import {
  bindCounted,
  type Coefficient,
  declaredSize,
  type DenseGenerator,
  type MatrixCoefficient,
  readCoefficient,
  readOptional,
} from "../model/coefficient.ts";
import { fieldOf, type Generator, type LinearForm, type LinearProblem } from "./algebra/contracts.ts";
import { tangentNodes } from "./algebra/action_graph.ts";
import { defaultLinearMethod } from "./defaults.ts";
import { type ActionKind, type ActionName, bindAction, generatorSize } from "./algebra/group_action.ts";
import { operatorField } from "./product/operator_flow.ts";
import { checkDenseSize } from "../model/operator_samples.ts";
import { LARGEST_DENSE } from "../linalg/expmv/matrix_or_action.ts";
import type { ParameterValues, Parametric, Start, TimeFormula } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";
import { fieldProgram } from "../model/graphs.ts";
import { type Deferred, deferred, slopeOf } from "../model/derivatives.ts";

/** The equation y' = A(t)y + b(t). */
export interface LinearOdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = undefined>
  extends Parametric<P> {
  /** The generator. */
  A: MatrixCoefficient<State, P>;
  /** The initial vector or matrix. The problem is complex if this is. */
  y0: Start<Y, P>;
  /** The first and the last time. */
  span: Span;
  /** b, shaped like the state. */
  forcing?: InputFor<State> | TimeFunction<State> | TimeFormula<P>;
  /** A'(t), in any form that A may have. Only the defect estimates use it, and they take differences without it, unless A is made of formulas. */
  derivative?: MatrixCoefficient<State, P>;
  /** How A moves the state. Default "left". */
  action?: ActionName;
}

/** What a linear problem may have beside its generator. */
export interface LinearExtras {
  /** The state as the generator sees it, if that is not as the user does. */
  readonly start?: Dense;
  readonly derivative?: Deferred;
  /** b, for the action "left". */
  readonly forcing?: Coefficient;
  /** An explicit method that keeps all the structure that the problem has. */
  readonly explicit?: () => Method<LinearProblem>;
}

/** The state as one vector, if its entries are as many as the rows of the operator `A`, as on a grid. */
export function stateFor(A: unknown, start: Dense): Dense {
  const size = declaredSize(A);
  return size === sizeOf(start.shape) && size !== start.shape[0] ? { ...start, shape: [size] } : start;
}

/** A coefficient whose dense values are refused if they would be too large. */
function limited(coefficient: DenseGenerator, kind: ActionKind, start: Dense): DenseGenerator {
  const bind: Coefficient["bind"] = (context) => {
    const n = generatorSize("solve", kind, start);
    checkDenseSize("the generator", { shape: [n, n], complex: start.complex });
    return coefficient.bind(context);
  };
  return { constant: coefficient.constant, bind };
}

/** A linear problem from its checked parts. `basics` lists the coefficients from which A and b are made. */
export function linearProblem<State extends NumericArray>(
  basics: ReturnType<typeof problemBasics<State>> & ReturnType<typeof listing>,
  A: DenseGenerator & Pick<Coefficient, "operator" | "items" | "nodes">,
  kind: ActionKind,
  { start = basics.start, derivative, forcing, explicit }: LinearExtras = {},
): LinearProblem<State> {
  const action = forcing ? "affine" : kind, M = kind === "left" ? A.operator : undefined;
  const form: LinearForm = {
    start,
    action,
    A: limited(forcing ? withForcing(A, forcing, start) : A, action, start),
    derivative,
    operator: M && { M, items: A.items, slope: derivative?.operator, forcing },
  };
  function generator(context: Context): Generator {
    return { sample: bindCounted(form.A, context), action: bindAction(action, start, context) };
  }
  return {
    ...basics,
    linear: true,
    form,
    defaultMethod: (request) => defaultLinearMethod(form, basics.span, request, explicit),
    generator,
    program: fieldProgram(
      basics,
      tangentNodes(kind, start, A, forcing),
    ),
    field: (context) => M && M.size > LARGEST_DENSE.field ? operatorField(form, context) : fieldOf(generator(context)),
  };
}

/** The generator [[A, b], [0, 0]], whose affine action gives y' = Ay + b. */
function withForcing(A: DenseGenerator, b: Coefficient, { shape: [n, m = 1], complex, data }: Dense): DenseGenerator {
  const size = n + m, planes = complex ? 2 : 1;
  return {
    constant: A.constant && b.constant,
    bind(context) {
      const sampleA = A.bind(context), a = context.workspace.floats(planes * n * n);
      const sampleB = b.bind(context), forcing = context.workspace.floats(data.length);
      return (out, t) => {
        sampleA(a, t);
        sampleB(forcing, t);
        for (let plane = 0; plane < planes; plane++) {
          let at = plane * size * size;
          for (let row = plane * n; row < (plane + 1) * n; row++) {
            for (let j = 0; j < n; j++) out[at++] = a[row * n + j];
            for (let j = 0; j < m; j++) out[at++] = forcing[row * m + j];
          }
          for (let j = 0; j < m * size; j++) out[at++] = 0;
        }
      };
    },
  };
}

/**
 * The problem y' = A(t)y + b(t) for a vector or a matrix y. With `y0: identity(n)` its solution is the propagator, and
 * with `action: "mobius"` it is a Riccati equation, whose solution is continued through its poles.
 *
 * Up to 24 rows, the default for adaptive steps with a time-dependent A is `dysonSeries()`. It is `magnus()` for fixed
 * steps, for Riccati equations, and for a propagator or a conjugation beyond 6 real or 4 complex rows. A forcing counts
 * as a propagator with one more row.
 * Larger problems take the commutator-free scheme CF6, or CF8 from `rtol: 1e-9` down. A is sampled at three times,
 * and CF4o serves at any size if the damping there is stiff or unknown.
 *
 * A state with as many entries as A has rows counts as one vector, whatever its shape. Otherwise each column evolves by
 * itself. The actions "conjugate" and "mobius" form dense matrices, and so do all methods but `magnus`,
 * `commutatorFree`, `dysonSeries`, `splitting` and explicit `rungeKutta`.
 *
 * @example
 * ```ts
 * import { linearOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const riccati = linearOde({ A: [[0, 1], [1, 0]], y0: [0], span: [0, 2], action: "mobius" }); // y' = 1 − y²
 * assert.ok(Math.abs(solve(riccati).final.get(0) - Math.tanh(2)) < 1e-14);
 * ```
 */
export function linearOde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: LinearOdeSpec<Y, ArrayOf<Y>, P>,
): LinearProblem<ArrayOf<Y>> {
  checkArguments("linearOde", arguments, 1);
  const doing = "build linearOde";
  const opened = openSpec("linearOde", linearOde, spec, ["A", "y0", "span", "forcing", "derivative", "action"]);
  const basics = problemBasics<ArrayOf<Y>>("linearOde", opened);
  const action = checkChoice<ActionName>(doing, "action", opened.action ?? "left", ["left", "conjugate", "mobius"]);
  const start = action === "left" ? stateFor(opened.A, basics.start) : basics.start;
  const n = generatorSize(doing, action, start), layout = { shape: [n, n], complex: start.complex };
  const A = readCoefficient(opened.A, "A", layout);
  if (opened.forcing !== undefined && action !== "left") {
    throw new TypeError(`Cannot ${doing}: forcing goes with the action "left", not "${action}"`);
  }
  if (opened.forcing !== undefined && opened.derivative !== undefined) {
    throw new TypeError(
      `Cannot ${doing}: derivative does not go with forcing. Leave it out, and differences are taken`,
    );
  }
  const forcing = readOptional(opened.forcing, "forcing", basics.start);
  const derivative = readOptional(opened.derivative, "derivative", layout) ??
    deferred(forcing ? undefined : slopeOf(opened.A), (slope) => readCoefficient(slope, "A'", layout));
  return linearProblem({ ...basics, ...listing(A, forcing) }, A, action, { start, derivative, forcing });
}
