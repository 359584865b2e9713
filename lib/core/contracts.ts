/**
 * What problems, methods and the driver promise each other. A problem says what the equation is, a method takes one
 * step, and the driver owns the rest. Users pass these objects around; their members serve the library.
 */
import type { Dense } from "../array/dense.ts";
import type { NumericArray } from "../array/types.ts";
import type { Context, MethodRequest } from "./context.ts";

/** An initial value problem with a real or complex `State`. Each family adds what its methods need. */
export interface Problem<State extends NumericArray = NumericArray> {
  /** The function that built it, such as "linearOde". */
  readonly kind: string;
  /** The first and the last time. It may run backwards. */
  readonly span: readonly [number, number];
  /** The initial state. */
  readonly y0: State;
  /** @internal The initial state in the form in which the driver carries it. */
  readonly start: Dense;
  /** @internal Times that no step may cross, in any order. */
  readonly stops: readonly number[];
  /** @internal The methods that fit, for messages: "magnus() or rungeKutta()". */
  readonly methods: string;
  /** @internal True if it takes the options `path` and `seed`. */
  readonly stochastic?: boolean;
  /** @internal True if it is known not to depend on time, so that a long step cannot skip a pulse. */
  readonly autonomous?: boolean;
  /** @internal A fast method that keeps the structure. */
  defaultMethod(request: MethodRequest): Method<never>;
}

/** Writes f(t, y) to `out`, which is not `y`. */
export type Field = (out: Float64Array, t: number, y: Float64Array) => void;

/** A problem that can be written as y' = f(t, y), which is all that a Runge-Kutta method needs. */
export interface FieldProblem<State extends NumericArray = NumericArray> extends Problem<State> {
  /** @internal Prepares the right-hand side for one solve. */
  field(context: Context): Field;
}

/** A way to take steps on problems of type `P`. It holds no state, so it can serve many solves. */
export interface Method<P extends Problem = Problem> {
  /** A short name for messages and legends. */
  readonly name: string;
  /** The order of the global error. For a stochastic method it is the strong or the weak order. */
  readonly order: number;
  /** @internal Set if steps cannot be chosen by a tolerance; it completes "… needs `steps` or `dt`, because". */
  readonly fixedBecause?: string;
  /**
   * @internal How states inside a step are found. `"replay"`, the default, takes a shorter step from the step's start
   * with a second scheme, which has the accuracy of the steps and stays on the group. `"linear"` joins the ends, and
   * `"own"` asks `Scheme.interpolant`.
   */
  readonly denseOutput?: "replay" | "linear" | "own";
  /** @internal The run-time twin of `P`. */
  accepts(problem: Problem): boolean;
  /** @internal Allocates, from `context.workspace`, all that the steps of one solve need. */
  readonly prepare: (problem: P, context: Context) => Scheme;
}

/** Writes the state at a time inside one step to `out`. */
export type Interpolant = (out: Float64Array, t: number) => void;

/** A method at work on one problem. States are the `data` of a `Dense` like the problem's `start`. */
export interface Scheme {
  /**
   * Writes the state at t + h to `out`, and leaves `y` as it is. `h` is negative on a backward span, and is the very
   * same number in all full steps of a fixed grid. If `error` is given, it receives the estimate of the local error,
   * numerical minus exact. A step that cannot be done throws a `StepFailure`, or leaves values that are not finite;
   * the driver then tries a shorter one if it may.
   */
  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void;
  /** The estimate is O(h^errorPower). If this is absent `error` is never given, and the driver uses step doubling. */
  readonly errorPower?: number;
  /**
   * The last step was accepted, and the next starts at its end. Without this call or `restart`, the next step starts
   * where the last one did.
   */
  accept?(): void;
  /** The next step starts afresh, after a stop or somewhere else: forget values that were kept for reuse. */
  restart?(): void;
  /** A fast path equal to `count` accepted steps. The driver uses it on a fixed grid where nothing is saved. */
  advance?(t: number, h: number, count: number, y: Float64Array, out: Float64Array): void;
  /**
   * For schemes that are exact while the coefficients stay constant: the time in which the state, at the pace of the
   * last step, turns about once. Adaptive steps stay near it, or they would leap over a pulse that is yet to come.
   */
  timeScale?(): number;
  /** Set if a step is dear in proportion to its length. Saved times inside one are then reached one from another. */
  readonly divisible?: boolean;
  /** The next time strictly after `t` at which the scheme itself needs a step to end, or ±Infinity. */
  nextStop?(t: number): number;
  /** For `denseOutput: "own"`. Called right after `accept`; the result must not refer to the workspace. */
  interpolant?(t: number, h: number, y: Float64Array, out: Float64Array): Interpolant;
}
