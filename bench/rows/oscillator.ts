/** A noisy Mathieu oscillator, x'' = −(1 + 0.1 cos t) x + sin x + 0.5 ξ on [0, 1]: 10⁴ paths of 1024 steps. */
import { ensemble, type EnsembleResult } from "@lieflow/lieflow";
import { natively } from "../natively.ts";
import type { Case } from "../row.ts";

const PATHS = 10_000, STEPS = 1024;
/** The mean of x(1) over 2·10⁵ paths of the NumPy peer, whose standard error is 6e-4. */
const REFERENCE = 0.9775;

function oscillator(
  name: string,
  model: string,
  target?: number,
  workers?: number,
  paths = PATHS,
): Case<EnsembleResult> {
  const module = new URL(`../models/${model}.ts`, import.meta.url);
  return {
    name,
    run: () => ensemble(module, { paths, steps: STEPS, seed: 1, workers, progress: false }),
    check({ mean, standardError }) {
      if (!(Math.abs(mean.get(0) - REFERENCE) < 4 * Math.hypot(standardError.get(0), 6e-4))) {
        throw new Error(`The mean is ${mean.get(0)}`);
      }
    },
    remark: (seconds) => `${(1e9 * seconds / (paths * STEPS)).toFixed(1)} ns a step`,
    peersOf: `${paths} paths`,
    target,
  };
}

export default [
  oscillator("oscillator", "mathieu", 2),
  ...natively(oscillator("oscillator", "mathieu"), 4),
  oscillator("oscillator, two workers", "mathieu", 3.6, 2),
  oscillator("oscillator, two workers, 10⁵ paths", "mathieu", undefined, 2, 100_000),
  oscillator("oscillator, closures with fastSin", "mathieu_fast"),
];
