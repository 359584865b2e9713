/** The model of the row oscillator. */
import { formula, stochasticOscillator } from "@lieflow/lieflow";

export default {
  problem: stochasticOscillator({
    omegaSquared: formula((t) => 1 + 0.1 * Math.cos(t)),
    force: formula((_, x) => Math.sin(x)),
    sigma: 0.5,
    y0: [0, 1],
    span: [0, 1],
  }),
};
