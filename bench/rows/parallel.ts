/** Steps of Leg-6 on two kept workers, beside the serial solve. Above 1, the workers pay. */
import { collocationMagnus, formula, lieOde, type LieProblem, linearOde } from "@lieflow/lieflow";
import { parallelSolve, type RealArray, rungeKutta, type Solution, solve } from "@lieflow/lieflow";
import { type Case, once, relativeError } from "../row.ts";

const sites = (n: number) => Array.from({ length: n }, (_, j) => j);

/** The Toda lattice of Krull and Minion. */
function toda(n: number): LieProblem<RealArray> {
  const entry = (i: number, j: number) => i === j ? (j < 4 ? 2 : 0) : [1, n - 1].includes(Math.abs(i - j)) ? 0.5 : 0;
  const A = formula((_: number, Y: number[][]) =>
    Y.map((row, i) => row.map((y, j) => i === (j + 1) % Y.length ? y : j === (i + 1) % Y.length ? -y : 0))
  );
  return lieOde({ A, y0: sites(n).map((i) => sites(n).map((j) => entry(i, j))), span: [0, 10], action: "conjugate" });
}

/** A ring whose couplings are driven. */
function ring(n: number): LieProblem<RealArray> {
  const A = formula((t: number, { n }: { n: number }) => {
    const a = Array.from({ length: n }, () => Array(n).fill(0));
    for (let j = 0; j < n; j++) {
      a[(j + 1) % n][j] = 1 + Math.cos(t + j);
      a[j][(j + 1) % n] = -1 - Math.cos(t + j);
    }
    return a;
  });
  return linearOde({ A, parameters: { n }, y0: sites(n).map((j) => Number(j === 0)), span: [0, 100] });
}

function shared(name: string, build: () => LieProblem<RealArray>, steps: number): Case<Solution> {
  const problem = once(build), serial = () => solve(problem(), { steps, saveAt: [], method: collocationMagnus() });
  return {
    name,
    run: () => parallelSolve(problem(), { steps, saveAt: [], workers: 2, progress: false }),
    peers: { "one thread": serial },
    check({ final }) {
      const { final: exact } = solve(problem(), { method: rungeKutta(), rtol: 1e-10, atol: 1e-12, saveAt: [] });
      if (!(relativeError(final, exact) < 1e-6)) throw new Error(`${name} is off by ${relativeError(final, exact)}`);
      if (!(relativeError(final, serial().final) < 1e-10)) throw new Error(`${name} differs from the serial solve`);
    },
  };
}

export default [
  ...[11, 32].map((n) => shared(`pipelined Toda lattice, n = ${n}`, () => toda(n), 128)),
  ...[8, 32, 64].map((n) => shared(`propagators of a driven ring, n = ${n}`, () => ring(n), 1024)),
];
