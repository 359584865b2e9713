/** A noisy Mathieu oscillator, x'' = −(1 + 0.1 cos t) x + sin x + 0.5 ξ on [0, 1]: 10⁴ paths of 1024 steps. */
import { ensemble, type EnsembleResult, formula, stochasticOscillator } from "@lieflow/lieflow";
import closures from "../models/mathieu_fast.ts";
import { natively } from "../natively.ts";
import { type Case, once } from "../row.ts";

/** The mean of x(1) over 2·10⁵ paths of the NumPy peer, whose standard error is 6e-4. */
const REFERENCE = 0.9775;

const formulas = once(() =>
  stochasticOscillator({
    omegaSquared: formula((t) => 1 + 0.1 * Math.cos(t)),
    force: formula((_, x) => Math.sin(x)),
    sigma: 0.5,
    y0: [0, 1],
    span: [0, 1],
  })
);

function oscillator(name: string, problem: typeof formulas): Case<EnsembleResult> {
  return {
    name,
    run: (_, workers) => ensemble(problem(), { paths: 10_000, steps: 1024, seed: 1, workers, progress: false }),
    check({ mean, standardError }) {
      if (!(Math.abs(mean.get(0) - REFERENCE) < 4 * Math.hypot(standardError.get(0), 6e-4))) {
        throw new Error(`The mean is ${mean.get(0)}`);
      }
    },
    peersOf: "oscillator",
  };
}

const usual = oscillator("oscillator", formulas);

export default [usual, ...natively(usual), oscillator("oscillator, closures", () => closures.problem)];
