import { checkArguments } from "../../array/arguments.ts";
import { checkFunction } from "../../array/checks.ts";
import { describeShape, sameShape } from "../../array/dense.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import { listing, problemBasics, type Span } from "../../model/problem.ts";
import { additiveTerms } from "../noise/additive.ts";
import type { AdditiveTerms } from "../noise/contracts.ts";
import { termRoughness } from "../noise/roughness.ts";
import { compiledMembers } from "./compiled.ts";
import { oscillatorMagnus } from "./schemes.ts";
import type { OscillatorTerms, StochasticOscillator } from "./contracts.ts";
import { describeScalar, readScalar, refuse, type ScalarCoefficient } from "../../model/scalar.ts";
import type { FormulaOf, ParameterValues, Parametric, Start, TimeFormula } from "../../model/formula.ts";
import { type Opened, openSpec } from "../../model/definition.ts";
import { PointBatch } from "../../model/point_batch.ts";
import { closureForces } from "../../model/closure_forces.ts";
import { partialOf } from "../../model/derivatives.ts";
import { placedOf } from "../../model/placed_formula.ts";

/** The equation x'' = −ω²(t) x + f(t, x) + σ(t) ξ, with white noise ξ. */
export interface StochasticOscillatorSpec<P = undefined> extends Parametric<P> {
  /** ω², constant or a function of t. It may be zero or negative. */
  readonly omegaSquared: number | ((t: number) => number) | TimeFormula<P, number>;
  /** f. By default there is none. */
  readonly force?:
    | ((t: number, x: number) => number)
    | FormulaOf<[t: number, x: number], P, number>;
  /** σ, constant or a function of t. */
  readonly sigma: number | ((t: number) => number) | TimeFormula<P, number>;
  /** The initial (x, x'). */
  readonly y0: Start<RealInput, P>;
  /** The first and the last time. */
  readonly span: Span;
}

/** The checked coefficients. */
interface Coefficients extends Pick<Opened<StochasticOscillatorSpec>, "force"> {
  readonly omegaSquared: ScalarCoefficient;
  readonly sigma: ScalarCoefficient;
}

/** The force on each path of a batch. A formula takes many paths in one call. */
function bindForces({ workspace }: Context, force: Coefficients["force"]): OscillatorTerms["forces"] {
  const formula = placedOf(force);
  let batch: PointBatch | undefined;
  if (!formula) return force && closureForces(force);
  return (out, t, y) => {
    const { points, width } = batch ??= new PointBatch(workspace, formula, [t, y[0]], 0, out.length);
    for (let first = 0; first < out.length; first += width) {
      const count = Math.min(width, out.length - first);
      for (let k = 0; k < count; k++) points[k] = y[2 * (first + k)];
      const values = batch.at(t);
      for (let k = 0; k < count; k++) out[first + k] = values[k];
    }
  };
}

function bindTerms(context: Context, { omegaSquared, sigma, force }: Coefficients): OscillatorTerms {
  function checkedForce(t: number, x: number): number {
    const value = force === undefined ? 0 : force(t, x);
    if (typeof value === "number" && (value - value === 0 || !context.diagnosing)) return value;
    return refuse(`force(${t}, ${x})`, value);
  }
  return {
    omegaSquared: omegaSquared.bind(context),
    sigma: sigma.bind(context),
    force: checkedForce,
    forces: bindForces(context, force),
  };
}

/** The first-order system for (x, x'). */
function asSystem(context: Context, options: Coefficients): AdditiveTerms {
  const { omegaSquared, sigma, force } = bindTerms(context, options), [g, slope] = context.workspace.several(2, 2);
  const stiffness = partialOf(options.force, 1), bend = partialOf(stiffness, 1);
  const { omegaSquared: { slope: tuning }, sigma: { slope: fading } } = options;
  const pushing = options.force ? partialOf(options.force) : () => 0;
  function jacobian(out: Float64Array, t: number, y: Float64Array): void {
    out[0] = 0, out[1] = 1;
    out[2] = (stiffness?.(context.inside(t), y[0]) ?? 0) - omegaSquared(t), out[3] = 0;
  }
  return additiveTerms({
    drift(out, t, y) {
      context.stats.evaluations++;
      out[0] = y[1];
      out[1] = -omegaSquared(t) * y[0] + force(context.inside(t), y[0]);
    },
    noise: (t) => (g[1] = sigma(t), g),
    noiseDerivative: fading && ((t) => (slope[1] = fading(context.inside(t)), slope)),
    jacobian: options.force && !stiffness ? undefined : jacobian,
    timeDerivative: tuning && pushing && ((out, t, y) => {
      out[0] = 0, out[1] = pushing(context.inside(t), y[0]) - tuning(context.inside(t)) * y[0];
    }),
    secondDerivative: bend && ((out, t, y, u, v) => {
      out[0] = 0, out[1] = bend(context.inside(t), y[0]) * u[0] * v[0];
    }),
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
export function stochasticOscillator<P extends ParameterValues = ParameterValues>(
  spec: StochasticOscillatorSpec<P>,
): StochasticOscillator {
  checkArguments("stochasticOscillator", arguments, 1);
  const action = "build stochasticOscillator";
  const opened = openSpec("stochasticOscillator", stochasticOscillator, spec, [
    "omegaSquared",
    "force",
    "sigma",
    "y0",
    "span",
  ]);
  const { force } = opened, basics = problemBasics<RealArray>("stochasticOscillator", opened, false);
  const omegaSquared = readScalar(action, "omegaSquared", opened.omegaSquared);
  const sigma = readScalar(action, "sigma", opened.sigma), checked = { omegaSquared, sigma, force };
  if (force !== undefined) checkFunction(action, "force", force);
  if (!sameShape(basics.start.shape, [2])) {
    throw new TypeError(`Cannot ${action}: y0 is ${describeShape(basics.start.shape)}, but must be the pair [x, x']`);
  }
  const problem: StochasticOscillator = {
    ...basics,
    stochastic: true,
    additive: true,
    noiseDimension: 1,
    ...listing(omegaSquared, force && describeScalar("force", force, true), sigma),
    defaultMethod: () => oscillatorMagnus(),
    oscillator: (context) => bindTerms(context, checked),
    sde: (context) => asSystem(context, checked),
    roughness: termRoughness,
  };
  return { ...problem, ...compiledMembers(problem, opened) };
}
