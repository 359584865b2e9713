/** The model of the row oscillator in closures, with `fastSin`. */
import { fastSin, stochasticOscillator } from "@lieflow/lieflow";

export default {
  problem: stochasticOscillator({
    omegaSquared: (t) => 1 + 0.1 * Math.cos(t),
    force: (_, x) => fastSin(x),
    sigma: 0.5,
    y0: [0, 1],
    span: [0, 1],
  }),
};
