import { checkFunction, checkNumber, checkOptions } from "../../array/checks.ts";
import { describeShape, sameShape } from "../../array/dense.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import { stopsOf } from "../../model/callback.ts";
import type { Context } from "../../core/context.ts";
import { problemBasics, type Span } from "../../model/problem.ts";
import { additiveTerms } from "./additive_noise.ts";
import type { AdditiveTerms } from "../noise/contracts.ts";
import { oscillatorMagnus } from "./schemes.ts";
import { refuse } from "../../model/scalar_callback.ts";
import type { OscillatorTerms, StochasticOscillator } from "./contracts.ts";

/** The equation x'' = −ω²(t) x + f(t, x) + σ(t) ξ, with white noise ξ. */
export interface StochasticOscillatorSpec {
  /** ω², constant or a function of t. It may be zero or negative. */
  readonly omegaSquared: number | ((t: number) => number);
  /** f. By default there is none. */
  readonly force?: (t: number, x: number) => number;
  /** σ, constant or a function of t. */
  readonly sigma: number | ((t: number) => number);
  /** The initial (x, x'). */
  readonly y0: RealInput;
  /** The first and the last time. */
  readonly span: Span;
}

function bindScalar(context: Context, name: string, given: number | ((t: number) => number)): (t: number) => number {
  if (typeof given === "number") return () => given;
  return (t) => {
    const value = given(context.inside(t));
    return Number.isFinite(value) ? value : refuse(`${name}(${t})`, value);
  };
}

function bindTerms(context: Context, { omegaSquared, sigma, force }: StochasticOscillatorSpec): OscillatorTerms {
  function checkedForce(t: number, x: number): number {
    const value = force === undefined ? 0 : force(t, x);
    if (typeof value === "number" && (value - value === 0 || !context.diagnosing)) return value;
    return refuse(`force(${t}, ${x})`, value);
  }
  return {
    omegaSquared: bindScalar(context, "omegaSquared", omegaSquared),
    sigma: bindScalar(context, "sigma", sigma),
    force: checkedForce,
    uncheckedForce: force,
  };
}

/** The first-order system for (x, x'). */
function asSystem(context: Context, options: StochasticOscillatorSpec): AdditiveTerms {
  const { omegaSquared, sigma, force } = bindTerms(context, options), [g, zero] = context.workspace.several(2, 2);
  function jacobian(out: Float64Array, t: number): void {
    out[0] = 0, out[1] = 1;
    out[2] = -omegaSquared(t), out[3] = 0;
  }
  return additiveTerms({
    drift(out, t, y) {
      context.stats.evaluations++;
      out[0] = y[1];
      out[1] = -omegaSquared(t) * y[0] + force(context.inside(t), y[0]);
    },
    noise: (t) => (g[1] = sigma(t), g),
    noiseDerivative: typeof options.sigma === "number" ? () => zero : undefined,
    jacobian: options.force ? undefined : jacobian,
  });
}

/**
 * The oscillator x'' = −ω²(t) x + f(t, x) + σ(t) ξ, whose state is (x, x'). Every method for `additiveSde` fits it too.
 *
 * @example
 * ```ts
 * import { moments, stochasticOscillator } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // The noise feeds x² + x'² at the rate σ², and the default method keeps that law at any step size.
 * const problem = stochasticOscillator({ omegaSquared: 1, sigma: 0.5, y0: [0, 0], span: [0, 100] });
 * const { covariance } = moments(problem, { steps: 50 });
 * assert(Math.abs(covariance.get(0, 0) + covariance.get(1, 1) - 25) < 1e-10);
 * ```
 */
export function stochasticOscillator(options: StochasticOscillatorSpec): StochasticOscillator {
  const action = "build stochasticOscillator";
  checkOptions(action, options, ["omegaSquared", "force", "sigma", "y0", "span"]);
  const given = { ...options }, basics = problemBasics<RealArray>("stochasticOscillator", options, false);
  for (const name of ["omegaSquared", "sigma"] as const) {
    if (typeof given[name] !== "function") checkNumber(action, name, given[name], "a finite number or a function of t");
  }
  if (given.force !== undefined) checkFunction(action, "force", given.force);
  if (!sameShape(basics.start.shape, [2])) {
    throw new TypeError(`Cannot ${action}: y0 is ${describeShape(basics.start.shape)}, but must be the pair [x, x']`);
  }
  return {
    ...basics,
    stochastic: true,
    additive: true,
    noiseDimension: 1,
    stops: [given.omegaSquared, given.force, given.sigma].flatMap(stopsOf),
    methods: "oscillatorMagnus(), localLinearization(), thetaMethod() or eulerMaruyama()",
    defaultMethod: () => oscillatorMagnus(),
    oscillator: (context) => bindTerms(context, given),
    sde: (context) => asSystem(context, given),
  };
}
