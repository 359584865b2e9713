/** Leg-6 on two workers, with their start-up, beside the serial solve. Above 1×, the workers pay. */
import { collocationMagnus, parallelSolve, rungeKutta, type Solution, solve } from "@lieflow/lieflow";
import { type Case, relativeError } from "../row.ts";

async function lattice(kind: "toda" | "driven", n: number): Promise<Case<Solution>> {
  const module = new URL(`../models/lattices.ts?kind=${kind}&n=${n}`, import.meta.url);
  const { problem, ...options } = (await import(module.href)).default;
  const serial = () => solve(problem, { ...options, method: collocationMagnus() });
  return {
    name: `${kind === "toda" ? "pipelined Toda lattice" : "propagators of a driven ring"}, n = ${n}, 2 workers`,
    run: () => parallelSolve(module, { workers: 2, progress: false }),
    peers: { "one thread": serial },
    check({ final }) {
      const { final: exact } = solve(problem, { method: rungeKutta(), rtol: 1e-10, atol: 1e-12, saveAt: [] });
      if (!(relativeError(final, exact) < 1e-6)) {
        throw new Error(`${kind} ${n} is off by ${relativeError(final, exact)}`);
      }
      if (!(relativeError(final, serial().final) < 1e-10)) {
        throw new Error(`${kind} ${n} differs from the serial solve`);
      }
    },
  };
}

export default await Promise.all([
  ...[11, 32, 64].map((n) => lattice("toda", n)),
  ...[32, 96].map((n) => lattice("driven", n)),
]);
