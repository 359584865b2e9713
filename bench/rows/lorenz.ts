/** Lorenz's system with the noise 0.3 y dW in each entry, on [0, 2]: 10⁴ paths of 1024 steps. */
import { ensemble, type EnsembleResult, formula, sde } from "@lieflow/lieflow";
import { natively } from "../natively.ts";
import { type Case, once } from "../row.ts";

const problem = once(() =>
  sde({
    f: formula((_, [x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]),
    diagonalNoise: formula((_, y) => y.map((x) => 0.3 * x)),
    calculus: "ito",
    y0: [1, 1, 1],
    span: [0, 2],
  })
);

const lorenz: Case<EnsembleResult> = {
  name: "lorenz",
  run: (_, workers) => ensemble(problem(), { paths: 10_000, steps: 1024, seed: 1, workers, progress: false }),
  check({ mean }) {
    // The peers' mean of z(2) is 24.9, with a standard error of 0.08.
    if (!(Math.abs(mean.get(2) - 24.9) < 0.3)) throw new Error(`The mean is ${mean.get(2)}`);
  },
};

export default [lorenz, ...natively(lorenz)];
