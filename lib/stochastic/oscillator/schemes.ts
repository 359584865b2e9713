/** Schemes that work on an oscillator's two numbers directly, for one path or for a batch. */
import { checkNoOptions } from "../../array/checks.ts";
import type { Context } from "../../core/context.ts";
import { defineMethod } from "../../core/methods.ts";
import type { StochasticMethod, StochasticScheme } from "../noise/contracts.ts";
import { IMPLICIT_TOLERANCE, MAX_CORRECTIONS, noConvergence } from "../../implicit/backward_step.ts";
import { openIncrements } from "../noise/noise.ts";
import { compiledScheme } from "../rules/rule.ts";
import { isOscillator, type OscillatorTerms, type StochasticOscillator } from "./contracts.ts";

/** Steps one pair (x, v) of `y` for each entry of `dw`. */
type Rule = (t: number, h: number, y: Float64Array, out: Float64Array, dw: Float64Array) => void;

function schemeOf(problem: StochasticOscillator, context: Context, rule: Rule): StochasticScheme {
  const noise = openIncrements(problem, context);
  return {
    step(t, h, y, out) {
      noise.read(t, h);
      rule(t, h, y, out, noise.dw);
    },
    stepBatch: (t, h, y, out) => rule(t, h, y, out, noise.readBatch!(t, h)),
  };
}

/** A kick v += h f + σ ΔW, then the flow of ω² frozen at the midpoint. D'Ambrosio, de la Cruz and Scalone, eq. (9). */
function magnusRule(context: Context, { omegaSquared, sigma, force, forces }: OscillatorTerms): Rule {
  let kicks: Float64Array = new Float64Array(0);
  return (t, h, y, out, dw) => {
    if (kicks.length !== dw.length) kicks = context.workspace.floats(dw.length);
    const f = kicks, time = context.inside(t);
    if (context.diagnosing) force(time, y[0]);
    const square = omegaSquared(t + h / 2), angle = Math.abs(h) * Math.sqrt(Math.abs(square));
    // The paper prints sin(hω)/ω, which has no value for ω² ≤ 0.
    const cos = square > 0 ? Math.cos(angle) : Math.cosh(angle);
    const sin = angle === 0 ? h : h * (square > 0 ? Math.sin(angle) : Math.sinh(angle)) / angle;
    const back = square * sin, strength = sigma(t);
    forces?.(f, time, y);
    for (let k = 0; k < dw.length; k++) {
      const x = y[2 * k], v = y[2 * k + 1] + h * f[k] + strength * dw[k];
      out[2 * k] = cos * x + sin * v;
      out[2 * k + 1] = cos * v - back * x;
    }
    context.stats.evaluations += dw.length;
    context.stats.exponentials++;
  };
}

/**
 * The Magnus integrator of D'Ambrosio, de la Cruz and Scalone for `stochasticOscillator`. It is explicit, has strong
 * order 1, and is exact for constant ω² of either sign where there is neither force nor noise.
 *
 * @example
 * ```ts
 * import { oscillatorMagnus, solve, stochasticOscillator } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const airy = stochasticOscillator({ omegaSquared: (t) => t, sigma: 0, y0: [1, 1], span: [0, 100] });
 * const { final } = solve(airy, { method: oscillatorMagnus(), dt: 1 / 8, seed: 1 });
 * assert(Math.abs(final.get(0) - 0.58305) < 2e-3);
 * ```
 */
export function oscillatorMagnus(): StochasticMethod<StochasticOscillator> {
  checkNoOptions("build oscillatorMagnus", arguments);
  return defineMethod("oscillatorMagnus", [], {
    name: "oscillator Magnus",
    order: 1,
    accepts: isOscillator,
    prepare(problem, context) {
      const plain = () => schemeOf(problem, context, magnusRule(context, problem.oscillator(context)));
      const compiled = problem.magnusStep?.();
      return compiled ? compiledScheme(compiled, openIncrements(problem, context), context, plain) : plain();
    },
  });
}

/** The θ-method with v eliminated: one equation (1 + c²ω²) x = known + c² f(x), c = θh, for the secant method. */
export function oscillatorThetaScheme(
  problem: StochasticOscillator,
  context: Context,
  theta: number,
): StochasticScheme {
  const { omegaSquared, sigma, force } = problem.oscillator(context);
  return schemeOf(problem, context, (t, h, y, out, dw) => {
    const c = theta * h, before = omegaSquared(t), after = theta > 0 ? omegaSquared(t + h) : 0, strength = sigma(t);
    const start = context.inside(t), end = context.inside(t + h), inverse = 1 / (1 + c * c * after);
    let rounds = 0;
    for (let k = 0; k < dw.length; k++) {
      const x0 = y[2 * k], v0 = y[2 * k + 1], f0 = force(start, x0);
      const x1 = x0 + (h - c) * v0, v1 = v0 + (h - c) * (f0 - before * x0) + strength * dw[k];
      out[2 * k] = x1;
      out[2 * k + 1] = v1;
      if (c === 0) continue;
      const known = x1 + c * v1;
      // Where the force is stiff its old value is a wild guess, and the old position is a safe one.
      const guess = (known + c * c * f0) * inverse, stiff = Math.abs(c * c * f0) > Math.abs(x0) + Math.abs(h * v0);
      let x = stiff ? x0 : guess, last = x, lastGap = 0, f = 0, round = 0;
      for (; round < MAX_CORRECTIONS; round++) {
        f = force(end, x);
        const gap = (known + c * c * f) * inverse - x;
        if (!(Math.abs(gap) > IMPLICIT_TOLERANCE * (Math.abs(x) + Math.abs(known)))) break;
        const change = round === 0 ? (stiff ? gap * 2 ** -26 : gap) : gap * (x - last) / (lastGap - gap);
        last = x, lastGap = gap;
        x += change;
      }
      const failed = round === MAX_CORRECTIONS || !Number.isFinite(x);
      if (failed && dw.length === 1) throw noConvergence(t + h);
      rounds += round + 1;
      out[2 * k] = x = failed ? NaN : (known + c * c * f) * inverse;
      out[2 * k + 1] = v1 + c * (f - after * x);
    }
    context.stats.evaluations += dw.length + rounds;
    context.stats.iterations += rounds;
  });
}
