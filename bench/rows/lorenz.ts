/** Lorenz's system with the noise 0.3 y dW in each entry, on [0, 2]: 10⁴ paths of 1024 steps. */
import { ensemble, type EnsembleResult, formula, sde } from "@lieflow/lieflow";
import { natively } from "../natively.ts";
import { type Case, once } from "../row.ts";

const PATHS = 10_000;

const problem = once(() =>
  sde({
    f: formula((_, [x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]),
    diagonalNoise: formula((_, y) => y.map((x) => 0.3 * x)),
    calculus: "ito",
    y0: [1, 1, 1],
    span: [0, 2],
  })
);

function lorenz(name: string, steps: number, target?: number, workers?: number): Case<EnsembleResult> {
  return {
    name,
    run: () => ensemble(problem(), { paths: PATHS, steps, seed: 1, workers, progress: false }),
    check({ mean }) {
      // The peers' mean of z(2) is 24.9, with a standard error of 0.08. Longer steps add a bias.
      if (!(Math.abs(mean.get(2) - 24.9) < 0.3 * 1024 / steps)) throw new Error(`The mean is ${mean.get(2)}`);
    },
    remark: (seconds) => `${(1e9 * seconds / (PATHS * steps)).toFixed(1)} ns a step`,
    peersOf: steps === 1024 ? "lorenz" : undefined,
    target,
  };
}

export default [
  lorenz("lorenz", 1024, 1),
  ...natively(lorenz("lorenz", 1024), 3),
  lorenz("lorenz, two workers", 1024, 1.8, 2),
  lorenz("lorenz, 365 steps", 365),
];
