import { checkFunction, checkOptions } from "../array/checks.ts";
import { realView, sizeOf, zeros } from "../array/dense.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import { stateCoefficient, timeCoefficient } from "../model/bound_coefficient.ts";
import { Callback, type Layout, type StateFunction, stopsOf, type TimeFunction } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import { problemBasics, type Span } from "../model/problem.ts";
import { additiveTerms, noiseShape } from "./oscillator/additive_noise.ts";
import type { AdditiveProblem, AdditiveTerms } from "./noise/contracts.ts";
import type { JumpProblem } from "./jumps/contracts.ts";
import { type JumpSource, withJumps } from "./jumps/jump_problem.ts";
import { localLinearization } from "./linearization/strong.ts";
import { eulerMaruyama } from "./classical/theta_method.ts";

/** The equation dy = f(t, y) dt + G(t) dW, for a real state of d entries and m Wiener processes. */
export interface AdditiveSdeSpec {
  /** The drift. */
  readonly f: StateFunction<RealArray>;
  /** The d×m matrix G, constant or a function of t. */
  readonly noise: RealInput | TimeFunction<RealArray>;
  /** m. It is needed only if `noise` fills its `out` in a way that does not show the number of columns. */
  readonly noiseDimension?: number;
  /** The d×d matrix ∂f/∂y, constant or a function. */
  readonly jacobian?: RealInput | StateFunction<RealArray>;
  /** ∂f/∂t, constant or a function. */
  readonly timeDerivative?: RealInput | StateFunction<RealArray>;
  /** The second derivative of f in y, applied to the directions u and v. */
  readonly secondDerivative?: (t: number, y: RealArray, u: RealArray, v: RealArray, out: RealArray) => RealInput | void;
  /** G'(t), constant or a function. */
  readonly noiseDerivative?: RealInput | TimeFunction<RealArray>;
  /** The initial state. */
  readonly y0: RealInput;
  /** The first and the last time. */
  readonly span: Span;
}

function bindSecondDerivative(
  context: Context,
  given: NonNullable<AdditiveSdeSpec["secondDerivative"]>,
  state: Layout,
): AdditiveTerms["secondDerivative"] {
  const [first, second] = context.workspace.several(2, sizeOf(state.shape)).map((data) => realView(data, state.shape));
  const call = (t: number, y: RealArray, out: RealArray) => given(t, y, first, second, out);
  const callback = new Callback(context, "secondDerivative", call, state, state);
  return (out, t, y, u, v) => {
    first.data.set(u);
    second.data.set(v);
    out.set(callback.atState(t, y));
  };
}

const DERIVATIVES = ["jacobian", "timeDerivative", "secondDerivative", "noiseDerivative"];
const OPTIONS = ["f", "noise", "noiseDimension", ...DERIVATIVES, "jumps", "y0", "span"];
/** Above this many entries, a dense Jacobian in every step is too dear for a default. */
const MAX_LINEARIZED = 100;

/**
 * The equation dy = f(t, y) dt + G(t) dW. Its derivatives are optional. The default method is
 * `localLinearization({ order: 1 })`, or `eulerMaruyama()` for more than 100 entries.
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
export function additiveSde(options: AdditiveSdeSpec & { readonly jumps?: undefined }): AdditiveProblem;
/** The same equation with jumps. */
export function additiveSde(options: AdditiveSdeSpec & { readonly jumps: readonly JumpSource[] }): JumpProblem;
export function additiveSde(
  options: AdditiveSdeSpec & { readonly jumps?: readonly JumpSource[] },
): AdditiveProblem | JumpProblem {
  const action = "build additiveSde";
  checkOptions(action, options, OPTIONS);
  const { f, noise, secondDerivative } = options;
  checkFunction(action, "f", f);
  if (secondDerivative !== undefined) checkFunction(action, "secondDerivative", secondDerivative);
  const basics = problemBasics<RealArray>("additiveSde", options, false), state = basics.start, d = state.data.length;
  const matrix = { shape: noiseShape(action, options, d, basics.span), complex: false };
  const slope = options.noiseDerivative ??
    (typeof noise === "function" ? undefined : realView(zeros(matrix.shape).data, matrix.shape));
  const optional = (name: "jacobian" | "timeDerivative", shape: readonly number[]) =>
    options[name] === undefined
      ? undefined
      : stateCoefficient(action, name, options[name], { shape, complex: false }, state);
  const bind = {
    drift: stateCoefficient(action, "f", f, state, state, true),
    noise: timeCoefficient(action, "noise", noise, matrix),
    noiseDerivative: slope === undefined ? undefined : timeCoefficient(action, "noiseDerivative", slope, matrix),
    jacobian: optional("jacobian", [d, d]),
    timeDerivative: optional("timeDerivative", state.shape),
  };
  const diffusion: AdditiveProblem = {
    ...basics,
    stochastic: true,
    additive: true,
    noiseDimension: matrix.shape[1] ?? 1,
    stops: [...stopsOf(f), ...stopsOf(noise)],
    methods: "localLinearization(), weakLocalLinearization(), additiveRungeKutta(), eulerMaruyama() or thetaMethod()",
    defaultMethod: () => d > MAX_LINEARIZED ? eulerMaruyama() : localLinearization(),
    sde: (context) =>
      additiveTerms({
        drift: bind.drift(context),
        noise: bind.noise(context),
        noiseDerivative: bind.noiseDerivative?.(context),
        jacobian: bind.jacobian?.(context),
        timeDerivative: bind.timeDerivative?.(context),
        secondDerivative: secondDerivative && bindSecondDerivative(context, secondDerivative, state),
      }),
  };
  return options.jumps === undefined ? diffusion : withJumps(action, diffusion, options.jumps);
}
