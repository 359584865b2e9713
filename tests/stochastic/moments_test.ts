// @ts-nocheck: tests are untyped
import { solve } from "../../lib/solve/mod.ts";
import { additiveSde, brownianPath, eulerMaruyama, moments, thetaMethod } from "../../lib/stochastic/mod.ts";
import { stochasticOscillator } from "../../lib/stochastic/mod.ts";
import { openIncrements, openUnitVariables } from "../../lib/stochastic/noise/noise.ts";
import { assertClose, assertRelative, assertThrows } from "../support/assert.ts";
import { assertMean } from "../support/laws.ts";

const wiener = additiveSde({ f: () => [0, 0], noise: [[1], [0]], y0: [0, 0], span: [0, 2] });
const custom = (prepare) => ({ name: "custom", order: 1, accepts: () => true, prepare });

Deno.test("moments() gives the closed form of Euler's growth on the noisy oscillator", () => {
  const problem = stochasticOscillator({ omegaSquared: 1, sigma: 0.5, y0: [2, 1], span: [0, 10] }), h = 0.1;
  const { mean, covariance } = moments(problem, { method: eulerMaruyama(), dt: h });
  const energy = mean.get(0) ** 2 + mean.get(1) ** 2 + covariance.get(0, 0) + covariance.get(1, 1);
  assertRelative(energy, (1 + h * h) ** 100 * (5 + 0.25 / h) - 0.25 / h, 1e-12);
});

Deno.test("moments() converges to the Ornstein-Uhlenbeck law, also between steps and in any unit", () => {
  for (const unit of [1, 1e-20]) {
    const f = (_, y) => [2 * unit - y.get(0)], saveAt = [0, 0.3337, 1];
    const problem = additiveSde({ f, noise: [[3 * unit, 4 * unit]], y0: [0], span: [0, 1] });
    const { mean, covariance } = moments(problem, { method: thetaMethod(), steps: 200, saveAt });
    assertClose(mean, saveAt.map((t) => [2 * unit * (1 - Math.exp(-t))]), 2e-6 * unit);
    assertClose(covariance, saveAt.map((t) => [[12.5 * unit ** 2 * (1 - Math.exp(-2 * t))]]), 2e-5 * unit ** 2);
  }
});

Deno.test("moments() follows noise that multiplies the state", () => {
  // dy = −y dt + (1 + 2y) dW, so a step of h gives E y² ← (1 − h)² E y² + h (1 + 4 E y + 4 E y²).
  const { additive: _, ...base } = additiveSde({ f: () => [0], noise: 1, y0: [3], span: [0, 1] });
  const drift = (out, _, y) => out[0] = -y[0], addNoise = (out, _, y, dw) => out[0] += (1 + 2 * y[0]) * dw[0];
  const { mean, covariance } = moments({ ...base, sde: () => ({ drift, addNoise }) }, {
    method: eulerMaruyama(),
    steps: 4,
  });
  let first = 3, second = 9;
  for (let k = 0; k < 4; k++) [first, second] = [0.75 * first, 0.5625 * second + (1 + 4 * first + 4 * second) / 4];
  assertClose([mean.get(0), covariance.get(0, 0)], [first, second - first ** 2], 1e-11);
});

Deno.test("moments() knows the joint law of time integrals and of overlapping reads", () => {
  const method = custom((problem, context) => {
    const noise = openIncrements(problem, context, true);
    return {
      step(t, h, y, out) {
        noise.read(t, h / 3);
        const early = noise.dw[0];
        noise.read(t + h / 3, 2 * h / 3);
        out[0] = y[0] + early + noise.dw[0];
        noise.read(t, h);
        out[1] = y[1] + h * y[0] + noise.dz[0];
      },
    };
  });
  assertClose(moments(wiener, { method, steps: 3 }).covariance, [[2, 2], [2, 8 / 3]], 1e-13);
});

Deno.test("openUnitVariables() serves moments and sampling, and refuses a Brownian path", () => {
  const weak = (law) =>
    custom((_, context) => {
      const draw = openUnitVariables("custom", context, law);
      return { step: (t, h, y, out) => (draw(out, t), out.forEach((x, i) => out[i] = y[i] + Math.sqrt(h) * x)) };
    });
  assertClose(moments(wiener, { method: weak(), steps: 3 }).covariance, [[2, 0], [0, 2]], 1e-14);
  for (const [law, fourth] of [["gaussian", 3], ["three-point", 3], ["two-point", 1]]) {
    const { data } = solve(wiener, { method: weak(law), steps: 2 ** 13, seed: 1 }).y;
    const sample = data.subarray(2).map((x, i) => 64 * (x - data[i]));
    [0, 1, 0, fourth].forEach((moment, k) => assertMean(sample.map((x) => x ** (k + 1)), moment, law));
  }
  const path = brownianPath({ seed: 1, span: [0, 2] });
  assertThrows(() => solve(wiener, { method: weak(), steps: 2, path }), TypeError, "custom is a weak method");
});

Deno.test("moments() refuses a problem that is not linear", () => {
  for (const force of [(_, x) => Math.sin(x), (_, x) => x * x, (_, x) => Math.abs(x)]) {
    const problem = stochasticOscillator({ omegaSquared: 1, force, sigma: 1, y0: [0, 0], span: [0, 1] });
    assertThrows(() => moments(problem, { steps: 1000 }), TypeError, "is not linear");
  }
});
