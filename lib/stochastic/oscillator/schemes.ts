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

/**
 * The θ-method with v eliminated: one equation (1 + c²ω²) x = known + c² f(x), c = θh, for the secant method. The paths
 * of a batch take each round together, so that one call gives all their forces. A path that is settled stays put.
 */
function thetaRule(context: Context, { omegaSquared, sigma, force, forces }: OscillatorTerms, theta: number): Rule {
  let rows: Float64Array[] = [];
  function findForces(out: Float64Array, t: number, y: Float64Array): void {
    if (context.diagnosing) force(t, y[0]);
    forces?.(out, t, y);
    context.stats.evaluations += out.length;
  }
  return (t, h, y, out, dw) => {
    if (rows[0]?.length !== dw.length) rows = context.workspace.several(5, dw.length);
    const [f, known, firstShare, last, lastGap] = rows, count = dw.length;
    const c = theta * h, before = omegaSquared(t), after = theta > 0 ? omegaSquared(t + h) : 0, strength = sigma(t);
    const inverse = 1 / (1 + c * c * after);
    findForces(f, context.inside(t), y);
    for (let k = 0; k < count; k++) {
      const x0 = y[2 * k], v0 = y[2 * k + 1], v1 = v0 + (h - c) * (f[k] - before * x0) + strength * dw[k];
      out[2 * k] = x0 + (h - c) * v0;
      out[2 * k + 1] = v1;
      if (c === 0) continue;
      known[k] = out[2 * k] + c * v1;
      // Where the force is stiff its old value is a wild guess, and the old position is a safe one.
      const stiff = Math.abs(c * c * f[k]) > Math.abs(x0) + Math.abs(h * v0);
      out[2 * k] = stiff ? x0 : (known[k] + c * c * f[k]) * inverse;
      firstShare[k] = stiff ? 2 ** -26 : 1;
    }
    if (c === 0) return;
    for (let round = 1, settled = false; !settled; round++) {
      findForces(f, context.inside(t + h), out);
      context.stats.iterations += count;
      settled = true;
      for (let k = 0; k < count; k++) {
        const x = out[2 * k], gap = (known[k] + c * c * f[k]) * inverse - x;
        if (!(Math.abs(gap) > IMPLICIT_TOLERANCE * (Math.abs(x) + Math.abs(known[k])))) continue;
        const change = round === 1 ? gap * firstShare[k] : gap * (x - last[k]) / (lastGap[k] - gap);
        last[k] = x, lastGap[k] = gap;
        out[2 * k] = round < MAX_CORRECTIONS ? x + change : NaN;
        settled = round === MAX_CORRECTIONS;
      }
    }
    for (let k = 0; k < count; k++) {
      const failed = !Number.isFinite(out[2 * k]);
      if (failed && count === 1) throw noConvergence(t + h);
      out[2 * k] = failed ? NaN : (known[k] + c * c * f[k]) * inverse;
      out[2 * k + 1] += c * (f[k] - after * out[2 * k]);
    }
  };
}

/** The θ-method on an oscillator. */
export function oscillatorThetaScheme(
  problem: StochasticOscillator,
  context: Context,
  theta: number,
): StochasticScheme {
  return schemeOf(problem, context, thetaRule(context, problem.oscillator(context), theta));
}
