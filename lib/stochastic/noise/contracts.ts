/** What stochastic problems, methods and sources of noise promise each other, on top of `core/contracts.ts`. */
import type { NumericArray, RealArray } from "../../array/types.ts";
import type { Program } from "../../formula/graph/program.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import type { Context, NoisePath } from "../../core/context.ts";
import type { Field, Method, Problem, Scheme } from "../../core/contracts.ts";

/** A problem that is driven by Wiener processes. */
export interface StochasticProblem<State extends NumericArray = NumericArray> extends Problem<State> {
  /** The number of independent Wiener processes. */
  readonly noiseDimension: number;
  /** @internal */
  readonly stochastic: true;
  /** @internal Set if the paths of an ensemble are drawn on the grid of its steps, where that is much cheaper. */
  readonly fitsPath?: boolean;
}

/** The terms of the Itô equation dy = f(t, y) dt + g(t, y) dW, bound to one solve. */
export interface SdeTerms {
  /** f. A Stratonovich problem adds its correction ½ Σ gⱼ'gⱼ here. */
  readonly drift: Field;
  /** out += g(t, y)·dw. */
  addNoise(out: Float64Array, t: number, y: Float64Array, dw: Float64Array): void;
  /** Writes y after the flow of the noise alone for `dw`, where the states lie on a manifold that a sum would leave. */
  readonly push?: (out: Float64Array, t: number, y: Float64Array, dw: Float64Array) => void;
  /** ∂f/∂y on the real and imaginary parts of the state, row-major, if it is known. */
  readonly jacobian?: Field;
}

/** A problem that has a drift and a noise term, which is all that `eulerMaruyama` and `thetaMethod` need. */
export interface SdeProblem<State extends NumericArray = NumericArray> extends StochasticProblem<State> {
  /** @internal Prepares the terms for one solve. */
  sde(context: Context): SdeTerms;
}

/** The terms of dy = f(t, y) dt + G(t) dW. Derivatives that the user did not give are absent. */
export interface AdditiveTerms extends SdeTerms {
  /** G(t), d×m and row-major, valid until the next call. It is evaluated again only when t changes. */
  noise(t: number): Float64Array;
  /** G'(t), likewise. It is present, and zero, if G is constant. */
  readonly noiseDerivative?: (t: number) => Float64Array;
  /** ∂f/∂t. */
  readonly timeDerivative?: Field;
  /** out = the second derivative of f in y, applied to u and v. */
  readonly secondDerivative?: (out: Float64Array, t: number, y: Float64Array, u: Float64Array, v: Float64Array) => void;
}

/** A real problem whose noise does not depend on the state, so that Itô's and Stratonovich's readings agree. */
export interface AdditiveProblem extends SdeProblem<RealArray> {
  /** @internal */
  readonly additive: true;
  /** @internal */
  sde(context: Context): AdditiveTerms;
}

/** Whether a problem is an `SdeProblem`. */
export function isSde(problem: Problem): problem is SdeProblem {
  return "sde" in problem;
}

/** Whether a problem is an `AdditiveProblem`. */
export function isAdditive(problem: Problem): problem is AdditiveProblem {
  return "additive" in problem;
}

/** A method for stochastic problems. */
export interface StochasticMethod<P extends Problem = Problem> extends Method<P> {
  /** True if only the law of its result is right. It then follows no Brownian path, and `order` is its weak order. */
  readonly weak?: boolean;
}

/** Why a weak method takes fixed steps. */
export const WEAK_FIXED = "it is right only in law, so a step has no error that could be measured";
/** Why a method that reads its steps in pieces does. */
export const PIECES_FIXED = "it cuts the path into pieces that follow from the length of its steps";
/** Why one that lacks Milstein's term does. */
export const EULER_FIXED = "steps that are chosen by looking at this noise would lead it to a wrong solution";

/** A step as one program of (t, t + h, h), y, `dw`, `dz`, Lévy's areas and `packed`. */
export interface CompiledStep {
  readonly program: Program;
  readonly packed: Float64Array;
  /** Whether it reads `dz`. */
  readonly timeIntegrals: boolean;
  /** The evaluations of the drift in it. */
  readonly evaluations: number;
}

/**
 * What a stochastic scheme may offer beyond `Scheme`.
 *
 * An ensemble gives one scheme many paths in turn: it takes the step (t, h) for each, with `restart` in between, and
 * then the next step. So a scheme keeps what depends only on (t, h), such as an exponential, until they change, even
 * across `restart`. A scheme with `nextStop` may hold a path's state, and is prepared anew for every path.
 */
export interface StochasticScheme extends Scheme {
  /** The same step as a program that reads no areas, which an ensemble runs on many paths at once. */
  readonly compiled?: CompiledStep;
  /** A fast path for that turn: `y` and `out` hold one state after another. A path that fails is left as NaN. */
  stepBatch?(t: number, h: number, y: Float64Array, out: Float64Array): void;
  /**
   * Overwrites the mean and the covariance of the state with those after the step. Without this, `moments` reads them
   * off `step`, which must then be affine in the state and in the noise.
   */
  stepMoments?(t: number, h: number, mean: Float64Array, covariance: Float64Array): void;
}

/** A reader of the Wiener processes. Reading on from the last interval is fastest, but any order is right. */
export interface Increments {
  /** W(t + h) − W(t) for the interval last read. */
  readonly dw: Float64Array;
  /** ∫ (W(s) − W(t)) ds from t to t + h, if the reader was opened with time integrals. */
  readonly dz: Float64Array;
  /** The number of equal steps to which the path is fitted, if it is. */
  readonly cells?: number;
  /** Reads an interval; `h` may be negative. */
  read(t: number, h: number): void;
  /** Inside `stepBatch`: `dw` for every path of the batch, one after another. */
  readBatch?(t: number, h: number): Float64Array;
  /** Only if the path is a polygon: its first corner strictly between `t` and `end`, or else `end`. */
  cornerAfter?(t: number, end: number): number;
}

/** The law of a weak scheme's variables. Each has mean 0 and variance 1. */
export type UnitLaw = "gaussian" | "three-point" | "two-point";

/** Fills `out` with independent variables that depend only on the path and on `t`, the start of the step. */
export type UnitVariables = (out: Float64Array, t: number) => void;

/** What stands behind the option `path`: a user's path, a batch of an ensemble, or the probe of `moments`. */
export interface NoiseSource extends NoisePath {
  /** The seed of the path's other randomness, such as jump times, if it has one. */
  readonly seed?: number;
  /** @internal Whether it is straight between given times. */
  readonly polygonal?: boolean;
  /** @internal Opens a reader. */
  increments(workspace: Workspace, timeIntegrals: boolean): Increments;
  /** @internal Opens the variables of a weak scheme. A user's path has none. */
  unitVariables?(law: UnitLaw): UnitVariables;
}
