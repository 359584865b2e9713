/** A driven Ising chain of 10 qubits, for 10 units of time. The reference is from SciPy's DOP853 at rtol 3e-14. */
import type { ComplexArray, Solution } from "@lieflow/lieflow";
import { driveChain } from "../ising.ts";
import reference from "../ising_reference.json" with { type: "json" };
import { type Case, relativeError } from "../row.ts";

const ising: Case<Solution<ComplexArray>> = {
  name: "ising",
  run: (rtol) => driveChain(10, 10, rtol),
  tune: ({ final }) => relativeError(final, reference.state),
  remark: (_, { stats }) => `${stats.products} products`,
  target: 3,
};

export default [ising];
