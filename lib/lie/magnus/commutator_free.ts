import { checkArguments } from "../../array/arguments.ts";
import { checkOptions } from "../../array/checks.ts";
import { total } from "../../numeric/total.ts";
import type { Method } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import {
  type CommutatorFreeName,
  type CommutatorFreeTable,
  type StageTable,
  stageTable,
} from "../product/commutator_free_tables.ts";
import { isLinearProblem, type LinearProblem } from "../algebra/contracts.ts";
import { companionEstimator } from "../product/embedded.ts";
import { type Element, inputs, sum, weighted } from "../algebra/formula.ts";
import { constantScheme } from "./magnus.ts";
import { type ProductFormulas, productPreparer } from "../product/product_method.ts";
import { type ProductOptions, readProductOptions, usesOperators } from "../product/product_scheme.ts";
import { LARGEST_DENSE } from "../../linalg/expmv/matrix_or_action.ts";

/** The choice of a commutator-free method. */
export interface CommutatorFreeOptions extends ProductOptions {
  /** A name, or your own table. Default "CF4o". */
  scheme?: CommutatorFreeName | CommutatorFreeTable;
}

/** A commutator-free method. */
export interface CommutatorFreeMethod extends Method<LinearProblem> {
  /** Its coefficients. */
  readonly table: CommutatorFreeTable;
  /** The real parts of the table's row sums. On a parabolic problem it is stable only if all are positive. */
  readonly rowSums: readonly number[];
}

function formulasOf(table: StageTable, rowSums: readonly number[]): ProductFormulas {
  const samples = inputs(table.c.length);
  const row = (weights: readonly number[]): Element =>
    weights.some(Boolean) ? weighted(weights, samples) : sum(samples[0], [-1, samples[0]]);
  const stages = table.a.map((weights, j) => {
    const imaginary = table.imaginary?.[j];
    return { re: row(weights), im: imaginary?.some(Boolean) ? row(imaginary) : undefined };
  });
  const firstShare = Math.abs(rowSums[0]) || 1;
  return {
    order: table.order,
    nodes: table.c,
    stages,
    firstShare,
    embedded: (list) => companionEstimator(table, list),
  };
}

/**
 * A commutator-free Magnus method for linear problems: each step is a few exponentials of sums of samples of A. It
 * suits large operators, whose commutators are costly, and parabolic problems, which commutators make unstable.
 *
 * | Scheme | Order | Exponentials | Unitary | Stable if parabolic |
 * |---|---|---|---|---|
 * | CF2, CF4, CF4o | 2, 4, 4 | 1, 2, 3 | yes | yes |
 * | CF6:4, CF6 (or CF6r), CF8 | 6, 6, 8 | 4, 6, 8 | yes | no |
 * | CF5c, CF6c | 5, 6 | 3, 5 | no | yes |
 *
 * The last two have complex weights. On a real problem each step keeps the real part, which raises CF5c to order 6.
 *
 * The real schemes are those of Auzinger et al. (2018), after Alvermann and Fehske (2011) and Hofstätter's
 * TimeDependentLinearODESystems.jl. The complex ones are by Blanes, Casas and Thalhammer (2018).
 *
 * @example
 * ```ts
 * import { commutatorFree, schrodinger, solve, terms } from "@lieflow/lieflow";
 * import { expectation } from "@lieflow/lieflow/linalg";
 * import { pauliSum } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const H = terms(pauliSum({ IZZIII: 1 }), [pauliSum({ XIIIII: 1 }), Math.cos]);
 * const problem = schrodinger({ H, y0: Array.from({ length: 64 }, (_, i) => i === 0 ? 1 : 0), span: [0, 1] });
 * const { final } = solve(problem, { method: commutatorFree({ scheme: "CF4", estimator: "hermite" }) });
 * assert(Math.abs(expectation(pauliSum({ ZIIIII: 1 }), final) - Math.cos(2 * Math.sin(1))) < 1e-7);
 * ```
 */
export function commutatorFree(options: CommutatorFreeOptions = {}): CommutatorFreeMethod {
  checkArguments("commutatorFree", arguments, 1);
  const action = "build commutatorFree";
  checkOptions(action, options, ["scheme", "exponential", "estimator"]);
  const { scheme = "CF4o" } = options, table = stageTable(action, scheme), own = typeof scheme !== "string";
  if (own && options.estimator === "embedded") {
    throw new TypeError(`Cannot ${action}: your own table has no embedded partner. Use "hermite" or "doubling"`);
  }
  const estimate = options.estimator ?? (own ? "doubling" : "embedded");
  const { exponential, estimator } = readProductOptions(action, { ...options, estimator: estimate });
  const { name, order, c, a, imaginary } = table, rowSums = a.map(total);
  const prepare = productPreparer(() => formulasOf(table, rowSums), estimator);
  return defineMethod("commutatorFree", [options], {
    name,
    order,
    rowSums: rowSums.slice(),
    table: structuredClone({ name, order, c, a: imaginary ? { re: a, im: imaginary } : a }),
    accepts: isLinearProblem,
    prepare(problem, context) {
      if (usesOperators(problem.form, exponential, LARGEST_DENSE.exponential)) {
        return prepare(problem, exponential, context);
      }
      if (problem.autonomous) return constantScheme(problem.generator(context), order + 1);
      return prepare(problem, undefined, context);
    },
  });
}
