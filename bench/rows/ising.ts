/** A driven Ising chain of 10 qubits, for 10 units of time. The reference is from SciPy's DOP853 at rtol 3e-14. */
import type { ComplexArray, Solution } from "@lieflow/lieflow";
import { sparse } from "@lieflow/lieflow/linalg";
import { chainTerms, driveChain } from "../ising.ts";
import reference from "../ising_reference.json" with { type: "json" };
import { type Case, relativeError } from "../row.ts";

const ising: Case<Solution<ComplexArray>> = {
  name: "ising",
  run: (rtol) => driveChain(chainTerms(10), 10, rtol),
  tune: ({ final }) => relativeError(final, reference.state),
  remark: (_, { stats }) => `${stats.products} products`,
};

/** The peers do not time the building of their sparse matrices either. */
const matrices = chainTerms(10).map((term) => sparse(term));

export default [ising, {
  ...ising,
  name: "ising, sparse matrices",
  run: (rtol: number) => driveChain(matrices, 10, rtol),
  peersOf: "ising",
}];
