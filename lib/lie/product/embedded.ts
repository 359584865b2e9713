/** Estimates that compare a step with something of a neighbouring order. */
import { copy } from "../../array/dense.ts";
import { keepLarger } from "../../linalg/flat/real_vectors.ts";
import { recur } from "../../linalg/flat/vector.ts";
import { lagrangeBasis } from "../../numeric/lagrange.ts";
import { type CommutatorFreeName, type StageTable, stageTable } from "./commutator_free_tables.ts";
import type { Exponent, NodeList } from "./plan.ts";
import { type Element, weighted } from "../algebra/formula.ts";
import type { Estimator } from "./product_scheme.ts";

const SIMPSON = [0, 1 / 2, 1];
const LOBATTO = [0, (1 - Math.sqrt(1 / 5)) / 2, (1 + Math.sqrt(1 / 5)) / 2, 1];

/**
 * The difference from a second commutator-free scheme. That one reads A from the polynomial through Lobatto nodes, so
 * the difference also shows jumps and the error of the quadrature, to which the Gauss nodes alone would be blind.
 */
export function companionEstimator(table: StageTable, list: NodeList): Estimator {
  const name: CommutatorFreeName = table.order > 6
    ? "CF6"
    : table.order === 2 || table.name === "CF4o"
    ? "CF4"
    : "CF4o";
  const { order, c, a } = stageTable("estimate", name), nodes = order === 6 ? LOBATTO : SIMPSON;
  const samples = nodes.map((node) => list.at(node));
  const exponents = a.map((row): Exponent => {
    const weights = nodes.map((_, j) =>
      row.reduce((sum, weight, k) => sum + weight * lagrangeBasis(nodes, j, c[k]), 0)
    );
    return { re: weighted(weights, samples) };
  });
  return {
    errorPower: Math.min(order, table.order) + 1,
    exponents,
    bind: () => (u, error, stages, companion, tolerances) => {
      copy(error, u);
      for (let j = 0; j < companion.length; j++) companion[j].exponentiate(error, tolerances.estimate);
      for (let j = 0; j < stages.length; j++) stages[j].exponentiate(u, tolerances.solution);
      recur(error, -1, 1, u, 0, u);
    },
  };
}

/** The estimated error of a single exponent, applied at both ends of the step. Each entry is the larger of the two. */
export function exponentEstimator(element: Element, errorPower: number): Estimator {
  return {
    errorPower,
    exponents: [{ re: element }],
    bind(vector) {
      const other = vector();
      return (u, error, [omega], [e], tolerances) => {
        e.apply(error, u);
        omega.exponentiate(u, tolerances.solution);
        e.apply(other, u);
        keepLarger(error, other);
      };
    },
  };
}
