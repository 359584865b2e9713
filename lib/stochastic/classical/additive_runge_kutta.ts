import { checkNoOptions } from "../../array/checks.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import type { Context } from "../../core/context.ts";
import { defineMethod } from "../../core/methods.ts";
import { type AdditiveProblem, isAdditive, type StochasticMethod, type StochasticScheme } from "../noise/contracts.ts";
import { openIncrements } from "../noise/noise.ts";

/**
 * yₙ₊₁ = y + hf + ∫G dW + Σⱼ (f(Yⱼ⁺) − f(Yⱼ⁻)) Jⱼ₀/(2√h) + (h/4) Σⱼ (f(Yⱼ⁺) − 2f + f(Yⱼ⁻)), with
 * Yⱼ± = y + (h/m)f ± √h Gⱼ at the time t + h/m. In the integral, G is the line through its values at the Gauss nodes.
 */
function scheme(problem: AdditiveProblem, context: Context): StochasticScheme {
  const terms = problem.sde(context), noise = openIncrements(problem, context, true), { workspace } = context;
  const d = problem.start.data.length, m = problem.noiseDimension, [early, late] = gaussLegendre(2).nodes;
  const [f, stage, value] = workspace.several(3, d), [mean, slope] = workspace.several(2, d * m);
  let lastTime = NaN, lastStep = NaN;

  function sampleNoise(t: number, h: number): void {
    mean.set(terms.noise(t + early * h));
    const second = terms.noise(t + late * h);
    for (let k = 0; k < mean.length; k++) {
      slope[k] = (second[k] - mean[k]) / ((late - early) * h);
      mean[k] = (mean[k] + second[k]) / 2;
    }
    lastTime = t, lastStep = h;
  }

  return {
    step(t, h, y, out) {
      if (t !== lastTime || h !== lastStep || context.diagnosing) sampleNoise(t, h);
      noise.read(t, h);
      const { dw, dz } = noise, root = Math.sqrt(Math.abs(h));
      terms.drift(f, t, y);
      for (let i = 0; i < d; i++) out[i] = y[i] + h * f[i];
      for (let j = 0; j < m; j++) {
        for (let i = 0; i < d; i++) out[i] += mean[i * m + j] * dw[j] + slope[i * m + j] * (h * dw[j] / 2 - dz[j]);
        for (let sign = -1; sign <= 1; sign += 2) {
          for (let i = 0; i < d; i++) stage[i] = y[i] + h / m * f[i] + sign * root * mean[i * m + j];
          terms.drift(value, t + h / m, stage);
          for (let i = 0; i < d; i++) out[i] += (h / 4 + sign * dz[j] / (2 * root)) * (value[i] - f[i]);
        }
      }
    },
  };
}

/**
 * The explicit Runge-Kutta scheme of strong order 3/2 for additive noise (Kloeden and Platen; (9.2) of Lord, Malham and
 * Wiese), for any number m of processes. A step takes 2m + 1 values of the drift, and no derivatives.
 *
 * @example
 * ```ts
 * import { additiveRungeKutta, additiveSde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const well = additiveSde({ f: (_, y) => [y.get(0) - y.get(0) ** 3], noise: [[0.5]], y0: [1], span: [0, 1] });
 * const end = (steps: number) => solve(well, { method: additiveRungeKutta(), steps, seed: 1 }).final.get(0);
 * assert(Math.abs(end(256) - end(4096)) < 1e-3);
 * ```
 */
export function additiveRungeKutta(): StochasticMethod<AdditiveProblem> {
  checkNoOptions("build additiveRungeKutta", arguments);
  return defineMethod("additiveRungeKutta", [], {
    name: "additive Runge-Kutta",
    order: 1.5,
    accepts: isAdditive,
    prepare: scheme,
  });
}
