import { checkChoice, checkOptions } from "../array/checks.ts";
import type { Dense } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, InputFor, NumericArray } from "../array/types.ts";
import type { TimeFunction } from "../solve/callback.ts";
import type { Context } from "../solve/context.ts";
import { problemBasics, type Span } from "../solve/problem.ts";
import { type Coefficient, type MatrixCoefficient, readCoefficient } from "./coefficient.ts";
import { fieldOf, type Generator, type LinearProblem } from "./contracts.ts";
import { type ActionKind, type ActionName, bindAction, generatorSize } from "./group_action.ts";
import { magnus } from "./magnus.ts";

/** The equation y' = A(t)y + b(t). */
export interface LinearOdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>> {
  /** The generator. */
  A: MatrixCoefficient<State>;
  /** The initial vector or matrix. The problem is complex if this is. */
  y0: Y;
  /** The first and the last time. */
  span: Span;
  /** b, shaped like the state. */
  forcing?: InputFor<State> | TimeFunction<State>;
  /** How A moves the state. Default "left". */
  action?: ActionName;
}

/** A linear problem from its checked parts. */
export function linearProblem<State extends NumericArray>(
  basics: ReturnType<typeof problemBasics<State>>,
  A: Coefficient,
  kind: ActionKind,
): LinearProblem<State> {
  function generator(context: Context): Generator {
    const sampler = A.bind(context), { stats } = context;
    return {
      action: bindAction(kind, basics.start, context),
      sample(out, t) {
        stats.evaluations++;
        sampler(out, t);
      },
    };
  }
  return {
    ...basics,
    linear: true,
    autonomous: A.constant,
    stops: A.stops,
    methods: "magnus(), muntheKaas() or rungeKutta()",
    defaultMethod: () => magnus(),
    generator,
    field: (context) => fieldOf(generator(context)),
  };
}

/** The generator [[A, b], [0, 0]], whose affine action gives y' = Ay + b. */
function withForcing(A: Coefficient, b: Coefficient, { shape: [n, m = 1], complex, data }: Dense): Coefficient {
  const size = n + m, planes = complex ? 2 : 1;
  return {
    constant: A.constant && b.constant,
    stops: [...A.stops, ...b.stops],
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
 * @example
 * ```ts
 * import { linearOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const riccati = linearOde({ A: [[0, 1], [1, 0]], y0: [0], span: [0, 2], action: "mobius" }); // y' = 1 − y²
 * assert.ok(Math.abs(solve(riccati).final.get(0) - Math.tanh(2)) < 1e-14);
 * ```
 */
export function linearOde<Y extends ArrayInput>(spec: LinearOdeSpec<Y>): LinearProblem<ArrayOf<Y>> {
  const doing = "build linearOde";
  checkOptions(doing, spec, ["A", "y0", "span", "forcing", "action"]);
  const basics = problemBasics<ArrayOf<Y>>("linearOde", spec), { start } = basics;
  const action = checkChoice<ActionName>(doing, "action", spec.action ?? "left", ["left", "conjugate", "mobius"]);
  const n = generatorSize(doing, action, start);
  const A = readCoefficient(spec.A as ArrayInput, "A", { shape: [n, n], complex: start.complex });
  if (spec.forcing === undefined) return linearProblem(basics, A, action);
  if (action !== "left") throw new TypeError(`Cannot ${doing}: forcing goes with the action "left", not "${action}"`);
  return linearProblem(
    basics,
    withForcing(A, readCoefficient(spec.forcing as ArrayInput, "forcing", start), start),
    "affine",
  );
}
