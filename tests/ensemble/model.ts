// @ts-nocheck: tests are untyped
/** A model for workers. About one path in six diverges, and the address may ask it to throw or to hang. */
import { stochasticOscillator } from "../../lib/stochastic/mod.ts";

const mode = new URL(import.meta.url).search;

function force(_, x) {
  if (x < 0.6) return Math.sin(x);
  if (mode === "?throw") throw new RangeError("x is too large");
  while (mode === "?hang");
  return NaN;
}

export default {
  problem: stochasticOscillator({ omegaSquared: (t) => t, force, sigma: 1, y0: [0, 0], span: [0, 1] }),
  steps: 20,
  saveAt: [0.33, 1],
};
