/**
 * Splits a linear problem y' = A(t)y into a part that only advances time and one that runs with A frozen. Every
 * splitting scheme so becomes a commutator-free Magnus scheme: eq. (5.25) of Quell (2018).
 */
import { copy } from "../../array/dense.ts";
import type { LinearProblem } from "../../lie/algebra/contracts.ts";
import { usesOperators } from "../../lie/product/product_scheme.ts";
import type { Context } from "../../core/context.ts";
import type { BoundPart, PartTraits, SplitProblem } from "./contracts.ts";
import { checkGrowth, meanEigenvalue } from "./growth.ts";
import { operatorPart } from "./operator_part.ts";
import { LARGEST_DENSE } from "../../linalg/expmv/matrix_or_action.ts";

/** The part that only advances time. */
export const TIME: BoundPart = { linear: true, flow() {}, field: (out) => void out.fill(0) };
export const TIME_TRAITS: PartTraits = { name: "time", realSubsteps: true, autonomous: true, exact: true, idle: true };

function densePart(problem: LinearProblem, direction: number, context: Context): BoundPart {
  const { action, sample } = problem.generator(context), { algebra } = action, kind = problem.form.action;
  const a = algebra.element(), moved = context.workspace.floats(problem.start.data.length), centre = { re: 0, im: 0 };
  return {
    linear: kind === "left" || kind === "conjugate",
    flow(y, t, dt) {
      sample(a, t, y);
      if (kind === "left" || kind === "affine") centre.re = meanEigenvalue(a, algebra.n, 0);
      checkGrowth("A", centre, direction, dt, 0);
      for (let i = 0; i < a.length; i++) a[i] *= dt;
      action.exponentiate(a);
      // Both the action and the caller count this flow.
      context.stats.exponentials--;
      action.move(moved, y);
      copy(y, moved);
    },
    field(out, t, y) {
      sample(a, t, y);
      action.tangent(out, a, y);
    },
  };
}

/** The linear problem with its two parts. */
export function freezeTime(problem: LinearProblem): SplitProblem {
  const { form, span: [first, last] } = problem, { start, operator, A: { constant } } = form;
  const direction = last < first ? -1 : 1;
  const large = usesOperators(form, {}, LARGEST_DENSE.exponential) && !operator!.forcing;
  return {
    ...problem,
    layout: { parts: [TIME_TRAITS, { name: "A", realSubsteps: true, autonomous: constant, exact: true }], clock: 0 },
    split: (context, complex) => [
      TIME,
      large
        ? operatorPart(operator!.M, { name: "A", start, direction, constant }, context, complex)
        : densePart(problem, direction, context),
    ],
  };
}
