/** The time in which dx = (x − x³) dt + 0.5 dW first goes from −1 to 0: 10⁴ paths in steps of 1/16. */
import { ensemble, type EnsembleResult, formula, sde } from "@lieflow/lieflow";
import { type Case, once } from "../row.ts";

/** By quadrature. */
const REFERENCE = 18.426;

const well = once(() =>
  sde({ f: formula((_, [x]) => [x - x ** 3]), noise: [[0.5]], calculus: "ito", y0: [-1], span: [0, 1000] })
);
const events = [{ when: formula((_, [x]) => x), terminal: true }], observe = formula((t) => t);

const passage: Case<EnsembleResult> = {
  name: "first passage",
  run: () => ensemble(well(), { paths: 10_000, dt: 1 / 16, seed: 1, events, observe, progress: false }),
  check({ mean, standardError }) {
    if (!(Math.abs(mean.get(0) - REFERENCE) < 4 * standardError.get(0))) throw new Error(`The mean is ${mean.get(0)}`);
  },
};

export default [passage];
