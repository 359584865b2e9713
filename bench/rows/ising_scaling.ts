/** The cost for each entry of H as the Ising chain grows from 10 to 20 qubits, and the memory that 20 take. */
import type { ComplexArray, Solution } from "@lieflow/lieflow";
import { expectation } from "@lieflow/lieflow/linalg";
import { pauliSum } from "@lieflow/lieflow/quantum";
import { resourceUsage } from "node:process";
import { chainTerms, driveChain } from "../ising.ts";
import reference from "../ising_reference.json" with { type: "json" };
import type { Case } from "../row.ts";

function chain(qubits: number): Case<Solution<ComplexArray>> {
  return {
    name: `ising, ${qubits} qubits`,
    run: () => driveChain(chainTerms(qubits), 0.5, 1e-6),
    check({ final }) {
      // So soon, the first spin does not yet feel how long the chain is.
      const spin = expectation(pauliSum({ ["Z".padEnd(qubits, "I")]: 1 }), final);
      if (!(Math.abs(spin - reference.edgeSpin) < 1e-6)) throw new Error(`The first of ${qubits} spins is ${spin}`);
    },
    remark(seconds, { stats: { products } }) {
      const rate = 1e9 * seconds / products / ((qubits + 1) * 2 ** qubits), peak = resourceUsage().maxRSS / 1024;
      return `${products} products, ${rate.toFixed(2)} ns per entry of H; peak memory so far ${Math.round(peak)} MiB`;
    },
  };
}

export default [10, 12, 14, 16, 18, 20].map(chain);
