import { checkArguments } from "../array/arguments.ts";
import { checkFunction } from "../array/checks.ts";
import { toView, zeros } from "../array/dense.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import type { StateFunction, TimeFunction } from "../model/callback.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import { additiveTerms, noiseShape } from "./noise/additive.ts";
import type { AdditiveProblem } from "./noise/contracts.ts";
import type { JumpProblem } from "./jumps/contracts.ts";
import { type JumpSource, withJumps } from "./jumps/jump_problem.ts";
import { fieldProgram } from "../model/graphs.ts";
import { termRoughness } from "./noise/roughness.ts";
import { equationOfTerms } from "./rules/equation.ts";
import { defaultAdditiveMethod } from "./defaults.ts";
import { bindCounted, bindLatest, readCoefficient, readOptional } from "../model/coefficient.ts";
import { ofState } from "../model/user_function.ts";
import type { FormulaOf, ParameterValues, Parametric, Start, StateFormula, TimeFormula } from "../model/formula.ts";
import { type Opened, openSpec } from "../model/definition.ts";
import { deferred, directionalOf, fieldDerivatives, partialOf } from "../model/derivatives.ts";

/** The equation dy = f(t, y) dt + G(t) dW, for a real state of d entries and m Wiener processes. */
export interface AdditiveSdeSpec<P = undefined> extends Parametric<P> {
  /** The drift. */
  readonly f: StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The d×m matrix G, constant or a function of t. */
  readonly noise: RealInput | TimeFunction<RealArray> | TimeFormula<P, RealInput>;
  /** m. It is needed only if `noise` fills its `out` in a way that does not show the number of columns. */
  readonly noiseDimension?: number;
  /** The d×d matrix ∂f/∂y, constant or a function. */
  readonly jacobian?: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** ∂f/∂t, constant or a function. */
  readonly timeDerivative?: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The second derivative of f in y, applied to the directions u and v. */
  readonly secondDerivative?:
    | ((t: number, y: RealArray, u: RealArray, v: RealArray, out: RealArray) => RealInput | void)
    | FormulaOf<[t: number, y: number[], u: number[], v: number[]], P, RealInput>;
  /** G'(t), constant or a function. */
  readonly noiseDerivative?: RealInput | TimeFunction<RealArray> | TimeFormula<P, RealInput>;
  /** The initial state. */
  readonly y0: Start<RealInput, P>;
  /** The first and the last time. */
  readonly span: Span;
}

const DERIVATIVES = ["jacobian", "timeDerivative", "secondDerivative", "noiseDerivative"];
const OPTIONS = ["f", "noise", "noiseDimension", ...DERIVATIVES, "jumps", "y0", "span"];

/**
 * The equation dy = f(t, y) dt + G(t) dW. Its derivatives are optional. The default method is
 * `localLinearization({ order: 1 })`, or `eulerMaruyama()` for more than 100 entries.
 *
 * A derivative that is missing comes from differences, which are scaled by the state and the step. A missing Jacobian
 * costs 2d evaluations of f in a step, and is good to about nine digits. If a given one is constant, equal steps share
 * one exponential. If the drift jumps with the state, give a `jacobian` or use `eulerMaruyama()`. The times of `jumps`
 * depend on the seed alone, and need a span that runs forwards.
 *
 * @example
 * ```ts
 * import { additiveSde, ensemble } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const ornsteinUhlenbeck = additiveSde({ f: (_, y) => [-y.get(0)], noise: [[1]], y0: [0], span: [0, 5] });
 * const { variance } = await ensemble(ornsteinUhlenbeck, { paths: 2000, seed: 1, steps: 100 });
 * assert(Math.abs(variance.get(0) - 0.5) < 0.06);
 * ```
 */
export function additiveSde<P extends ParameterValues = ParameterValues>(
  options: AdditiveSdeSpec<P> & { readonly jumps?: undefined },
): AdditiveProblem;
/** The same equation with jumps. */
export function additiveSde<P extends ParameterValues = ParameterValues>(
  options: AdditiveSdeSpec<P> & { readonly jumps: readonly JumpSource<P>[] },
): JumpProblem;
export function additiveSde<P extends ParameterValues = ParameterValues>(
  given: AdditiveSdeSpec<P> & { readonly jumps?: readonly JumpSource<P>[] },
): AdditiveProblem | JumpProblem {
  checkArguments("additiveSde", arguments, 1);
  const action = "build additiveSde";
  const options = openSpec("additiveSde", additiveSde, given, OPTIONS);
  const { secondDerivative } = options;
  checkFunction(action, "f", options.f);
  if (secondDerivative !== undefined) checkFunction(action, "secondDerivative", secondDerivative);
  const basics = problemBasics<RealArray>("additiveSde", options, false), state = basics.start, d = state.data.length;
  const matrix = { shape: noiseShape(action, options, d, basics.span), complex: false };
  const signature = ofState(state), f = readCoefficient(options.f, "f", state, signature);
  const noise = readCoefficient(options.noise, "noise", matrix);
  const zero = noise.constant ? toView(zeros(matrix.shape)) : undefined;
  const readSlope = (given: unknown) => readCoefficient(given, "noiseDerivative", matrix);
  const stated = options.noiseDerivative ?? zero;
  const slope = stated === undefined ? deferred(partialOf(options.noise), readSlope) : readSlope(stated);
  const jacobian = readOptional(options.jacobian, "jacobian", { shape: [d, d], complex: false }, signature);
  const timeDerivative = readOptional(options.timeDerivative, "timeDerivative", state, signature);
  const second = deferred(
    secondDerivative ?? directionalOf(directionalOf(options.f, 1), 1),
    (given) => readCoefficient(given, "secondDerivative", state, { ...signature, u: state, v: state }),
  );
  const diffusion: AdditiveProblem = {
    ...basics,
    stochastic: true,
    additive: true,
    noiseDimension: matrix.shape[1] ?? 1,
    ...listing(f, noise),
    roughness: termRoughness,
    defaultMethod: () => defaultAdditiveMethod(d),
    sde: (context) =>
      additiveTerms({
        drift: bindCounted(f, context),
        noise: bindLatest(noise, context),
        noiseDerivative: slope &&
          bindLatest({ ...noise, bind: slope.bind, constant: noise.constant && !options.noiseDerivative }, context),
        ...fieldDerivatives(context, f.program, options.definition?.packed, {
          jacobian: jacobian?.bind(context),
          timeDerivative: timeDerivative?.bind(context),
        }),
        secondDerivative: second?.bind(context),
      }),
  };
  if (options.jumps !== undefined) return withJumps(action, diffusion, options.jumps as Opened<JumpSource>[]);
  const program = fieldProgram(
    basics,
    f.nodes && noise.nodes && ((...args) => [...f.nodes!(...args), ...noise.nodes!(...args)]),
  );
  const equation = { ...equationOfTerms(diffusion), program, packed: options.definition?.packed };
  return program ? Object.assign(diffusion, { equation }) : diffusion;
}
