/** The cost of a unit of work, at the usual size and at about ten times that. Each result is checked by a known law. */
import { ensemble, schrodinger, solve, stochasticOscillator, terms } from "@lieflow/lieflow";
import { norm } from "@lieflow/lieflow/linalg";
import { expansion } from "../condensate.ts";
import { chainTerms, driveChain } from "../ising.ts";
import type { Case } from "../row.ts";

/** The units of work that were done, and a quantity that should be 1. */
type Outcome = { units: number; one: number };

function pair(
  name: string,
  unit: string,
  sizes: number[],
  slack: number,
  work: (size: number) => Outcome | Promise<Outcome>,
): Case<Outcome>[] {
  let usual: number | undefined;
  return sizes.map((size) => ({
    name: `scaling, ${size} ${name}`,
    run: () => work(size),
    check({ one }) {
      if (!(Math.abs(one - 1) < slack)) throw new Error(`With ${size} ${name}, ${one} should be 1`);
    },
    remark(seconds, { units }) {
      const cost = 1e9 * seconds / units, growth = usual ? `, ${(cost / usual).toFixed(2)} of the line above` : "";
      usual = cost;
      return `${cost.toPrecision(3)} ns per ${unit}${growth}`;
    },
  }));
}

function qubitSteps(steps: number): Outcome {
  const H = terms([[10, 0], [0, -10]], [[[0, 1], [1, 0]], Math.cos]);
  const { final } = solve(schrodinger({ H, y0: [1, 0], span: [0, steps / 10] }), { steps, saveAt: [] });
  return { units: steps, one: norm(final) };
}

/** The noise feeds x² + x'² at the rate σ². */
async function oscillatorPaths(paths: number): Promise<Outcome> {
  const problem = stochasticOscillator({ omegaSquared: 1, sigma: 1, y0: [0, 0], span: [0, 1] }), steps = 256;
  const { variance } = await ensemble(problem, { paths, steps, seed: 1, progress: false });
  return { units: paths * steps, one: variance.get(0) + variance.get(1) };
}

function chainStates(dimension: number): Outcome {
  const qubits = Math.log2(dimension), { final, stats } = driveChain(chainTerms(qubits), 2, 1e-7);
  return { units: stats.products * dimension * (qubits + 1), one: norm(final) };
}

function gridPoints(points: number): Outcome {
  const side = Math.sqrt(points), steps = 20, { final } = expansion([side, side], steps)();
  return { units: steps * points * Math.log2(points), one: norm(final) * 20 / side };
}

export default [
  ...pair("steps", "step", [2000, 20_000], 1e-10, qubitSteps),
  ...pair("paths", "step of a path", [10_000, 100_000], 0.05, oscillatorPaths),
  ...pair("basis states", "entry of H in a product", [2 ** 10, 2 ** 14], 1e-7, chainStates),
  ...pair("grid points", "n·log₂n and step", [256 ** 2, 800 ** 2], 1e-10, gridPoints),
];
