import { checkArguments } from "../array/arguments.ts";
import { checkChoice } from "../array/checks.ts";
import { describeShape } from "../array/dense.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import type { StateFunction } from "../model/callback.ts";
import { openSpec } from "../model/definition.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { problemBasics, type Span } from "../model/problem.ts";
import { defaultGeneralMethod } from "./defaults.ts";
import { readEquation } from "./general/reading.ts";
import type { Calculus } from "./linear/form.ts";
import type { SdeProblem } from "./noise/contracts.ts";
import { roughnessOf } from "./noise/roughness.ts";
import type { NoiseKind } from "./rules/equation.ts";
import { kindOf } from "./rules/noise_kind.ts";
import { bindPush, itoTermsOf } from "./rules/terms.ts";

/** The equation dy = f(t, y) dt + G(t, y) dW, for a real vector of d entries and m Wiener processes. */
export interface SdeSpec<P = undefined> extends Parametric<P> {
  /** The drift, constant or a function. */
  readonly f: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The d×m matrix G, constant or a function. */
  readonly noise?: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** In place of `noise`: the d entries of a diagonal G, so that each entry of y has a process of its own. */
  readonly diagonalNoise?: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** m. It is needed only if `noise` fills its `out` in a way that does not show the number of columns. */
  readonly noiseDimension?: number;
  /** How the noise term is read. There is no default, since the two readings have different solutions. */
  readonly calculus: Calculus;
  /** The m×m correlation of the processes, or a formula of the parameters. They are L times those of the path, for its Cholesky factor L. */
  readonly correlation?: Start<RealInput, P>;
  /** The initial state. */
  readonly y0: Start<RealInput, P>;
  /** The first and the last time. */
  readonly span: Span;
}

/** What `sde` builds. */
export interface GeneralSde extends SdeProblem<RealArray> {
  /** The kind of its noise, which decides the orders of the methods. */
  noiseKind(): NoiseKind;
}

const OPTIONS = ["f", "noise", "diagonalNoise", "noiseDimension", "calculus", "correlation", "y0", "span"];

/**
 * The equation dy = f(t, y) dt + G(t, y) dW with any noise, read as Itô's or as Stratonovich's. Every method takes both
 * readings, and the default method follows from the kind of noise.
 *
 * The default is `stochasticRungeKutta()` for additive noise, and in adaptive steps also for scalar and diagonal noise.
 * Otherwise it is `stochasticHeun()` in Stratonovich's reading and `milstein()` in Itô's, or `eulerMaruyama()` for
 * general noise in fixed steps.
 *
 * A formula proves that its noise is additive or diagonal. Whether it commutes, and all about a plain function, is
 * tried at 32 points near the start and far from it, where errors are ignored. So a plain function that changes its
 * kind only far away can pass for a simpler kind. A method then has a lower order than it declares, and with several
 * processes the conversion between the readings can be wrong. Write such noise as a formula.
 *
 * An adaptive step is compared with its two halves on the same Brownian path, so a rejection adds no bias. The default
 * `rtol` is 1e-4, the default `atol` is a tenth of it, and the span must end. Adaptive steps are refused for weak
 * methods, for those that add the noise as Euler's does unless it is additive, and for those that cut their steps into
 * pieces. On general noise, `milstein()` then has order 1/2.
 *
 * @example
 * ```ts
 * import { ensemble, formula, sde } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const heston = sde({
 *   f: formula((_, [s, v], { rate }) => [rate * s, 2 * (0.04 - v)]),
 *   diagonalNoise: formula((_, [s, v]) => [s, 0.3].map((x) => x * Math.sqrt(Math.max(v, 0)))),
 *   correlation: [[1, -0.7], [-0.7, 1]],
 *   calculus: "ito",
 *   parameters: { rate: 0.05 },
 *   y0: [100, 0.04],
 *   span: [0, 1],
 * });
 * const { mean, standardError } = await ensemble(heston, { paths: 4000, steps: 365, seed: 1 });
 * assert(Math.abs(mean.get(0) - 100 * Math.exp(0.05)) < 4 * standardError.get(0));
 * ```
 */
export function sde<P extends ParameterValues = ParameterValues>(spec: SdeSpec<P>): GeneralSde {
  checkArguments("sde", arguments, 1);
  const action = "build sde", opened = openSpec("sde", sde, spec, OPTIONS);
  const basics = problemBasics<RealArray>("sde", opened, false), { shape, data } = basics.start;
  if (shape.length > 1) throw new TypeError(`Cannot ${action}: y0 is ${describeShape(shape)}, but must be a vector`);
  const calculus = checkChoice<Calculus>(action, "calculus", opened.calculus, ["ito", "stratonovich"]);
  if ((opened.noise === undefined) === (opened.diagonalNoise === undefined)) {
    throw new TypeError(`Cannot ${action}: give either \`noise\`, a matrix, or \`diagonalNoise\`, a vector`);
  }
  const members = readEquation(action, opened, basics, { rates: data.length, calculus }), { equation } = members;
  const problem: GeneralSde = {
    ...basics,
    ...members,
    noiseKind: () => kindOf(equation),
    defaultMethod: (request) => defaultGeneralMethod(equation, request),
    sde: (context) => itoTermsOf(equation, context),
    roughness: (context) => roughnessOf(problem, context, bindPush(equation, context)),
  };
  return problem;
}
