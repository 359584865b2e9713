/**
 * What problems, methods and the driver promise each other. A problem says what the equation is, a method takes one
 * step, and the driver owns the rest. Users pass these objects around; their members serve the library.
 */
import type { Dense } from "../array/dense.ts";
import type { NumericArray } from "../array/types.ts";
import type { Parameters } from "../formula/graph/parameters.ts";
import type { Program } from "../formula/graph/program.ts";
import type { Reading } from "../formula/reader/trace.ts";
import type { Context, MethodRequest } from "./context.ts";

/** @internal What is known of any coefficient of an equation, in whatever form the user gave it. */
export interface Description {
  /** What messages call it, such as "H" or "parts[1].field". */
  readonly name: string;
  /** Whether it may depend on the time, and on the state. */
  readonly dependsOn: { readonly t: boolean; readonly y: boolean };
  /** The times at which it may jump. */
  readonly stops: readonly number[];
  /** A time from which on it is constant, on a span that runs forwards. */
  readonly settledAt?: number;
  /** True if only its scalar factors depend on time, which makes a look at it very cheap. */
  readonly factors?: boolean;
  /** Set for a formula that has a switch on the state. */
  readonly switched?: SwitchedFormula;
  /** Prepares a cheap look at one that depends on time. It counts no evaluations. */
  probe?(context: Context): Probe;
}

/** @internal A formula whose switches the driver can follow. */
export interface SwitchedFormula {
  /** Its program as it is bound. */
  readonly bound: Program;
  /** The same as one of (t, y, parameters). The substep of a flow is the first parameter. */
  readonly program: Program;
  readonly parameters: Float64Array;
  /** Finds its y at a time and state of the solve, if the method can tell. By default y is the start of that state. */
  argument?(context: Context): (t: number, state: Float64Array) => Float64Array | undefined;
}

/**
 * @internal Numbers that change with t as a coefficient does, valid until the next call: its value, the factors of its
 * terms, or its product with a fixed vector. `y` is a state of the problem, and `h` a short step, which only flows read.
 */
export type Probe = (t: number, y: Float64Array, h: number) => Float64Array;

/** @internal How a problem, or a part of one, was built. */
export interface Definition {
  /** The name under which `build` is exported. */
  readonly builder: string;
  readonly build: (spec: never) => unknown;
  /** A copy of what `build` was given, with the present `parameters`. Its formulas are as the user wrote them. */
  readonly spec: object;
  readonly parameters: Parameters;
  /** The parameters as the last input of a program. */
  readonly packed: Float64Array;
  /** The programs of its formulas. They are the same objects for other parameters, unless a fixed one differs. */
  readonly readings: readonly Reading[];
  /** y0 as the user gives it, as a program of the packed parameters, if it is a formula. */
  readonly startProgram?: Reading;
  /** On an endless span `stops` has only the first that its formulas bring. This gives more, in the order of the solve. */
  stopsAfter(t: number, direction: number): number[];
  /** What it has in common with the same problem for other parameters. */
  readonly shared: { field?: { readings: readonly Reading[]; program: Program } };
}

/** An initial value problem with a real or complex `State`. Each family adds what its methods need. */
export interface Problem<State extends NumericArray = NumericArray> {
  /** The function that built it, such as "linearOde". */
  readonly kind: string;
  /** The first and the last time. It may run backwards, and the last may be infinite. */
  readonly span: readonly [number, number];
  /** The initial state. */
  readonly y0: State;
  /** @internal The initial state in the form in which the driver carries it. */
  readonly start: Dense;
  /** @internal The coefficients of its equation. Derivatives that the user gave are not among them. */
  readonly coefficients?: readonly Description[];
  /** @internal How a user built it. */
  readonly definition?: Definition;
  /** @internal True if its methods are handed its parameters, which then matter even where it has no formula. */
  readonly readsParameters?: boolean;
  /** @internal Times that no step may cross, in any order. */
  readonly stops: readonly number[];
  /** @internal True if it takes the options `path` and `seed`. */
  readonly stochastic?: boolean;
  /** @internal Prepares what terminal events need to know of its noise, if they can use it. */
  roughness?(context: Context): Roughness | undefined;
  /** @internal True if it is known not to depend on time, so that a long step cannot skip a pulse. */
  readonly autonomous?: boolean;
  /** @internal Prepares the events that belong to the equation, such as its jumps. A solution does not list them. */
  triggers?(context: Context): readonly Trigger[];
  /**
   * @internal The problem whose real, flat state holds the doubles of this one's, and then their derivatives by each of
   * these `entries` of `definition.packed`. It is for equations that have no `program`.
   */
  tangent?(entries: readonly number[]): Problem;
  /** @internal Set if methods solve another problem between the triggers. `wrap` makes one of those a method for this. */
  readonly between?: { readonly problem: Problem; wrap(method: Method): Method };
  /** @internal A fast method that keeps the structure. */
  defaultMethod(request: MethodRequest): Method<never>;
}

/** @internal How the noise of a problem acts between its steps. */
export interface Roughness {
  /** The number of Wiener processes. */
  readonly dimension: number;
  /** Writes the state that the noise alone makes of `y` when the processes change by `dw`. */
  readonly push: (out: Float64Array, t: number, y: Float64Array, dw: Float64Array) => void;
  /** Whether the states lie on a manifold, which `push` keeps to and a chord would leave. */
  readonly curved: boolean;
  /** A change of a process that is small enough for a difference quotient. */
  readonly reach: number;
  /** The key of the path's random numbers for crossings. */
  key: number;
}

/** A jump of a quantum trajectory. */
export interface JumpRecord {
  /** When it happened. */
  readonly t: number;
  /** The position of its operator in `jumps`. */
  readonly index: number;
}

/** Something that happens at the zeros of conditions, or at given times, and may change the state. */
export interface Trigger {
  /** What messages call it. */
  readonly name: string;
  /** Writes the values of its conditions. */
  readonly when?: Field;
  /** The number of conditions. Default 1. */
  readonly size?: number;
  /** 1 takes only rising zeros, and −1 only falling ones. Default 0, both. */
  readonly direction?: number;
  /** Whether its first zero ends the solve. */
  readonly ends?: boolean;
  /** Set if its conditions only fall, or only rise, between effects, so that the ends of a step show every zero. */
  readonly monotone?: boolean;
  /** Where its effect lists what it does, which becomes `jumps` of the solution. */
  readonly log?: readonly JumpRecord[];
  /** Each call gives its next time in the order of the solve, or undefined. It is called again after the effect. */
  readonly next?: () => number | undefined;
  /** Changes the state in place. `parts` are the conditions that fired. */
  readonly effect?: (y: Float64Array, t: number, parts: readonly number[]) => void;
}

/** Writes f(t, y) to `out`, which is not `y`. */
export type Field = (out: Float64Array, t: number, y: Float64Array) => void;

/** A problem that can be written as y' = f(t, y), which is all that a Runge-Kutta method needs. */
export interface FieldProblem<State extends NumericArray = NumericArray> extends Problem<State> {
  /** @internal Prepares the right-hand side for one solve. */
  field(context: Context): Field;
  /**
   * @internal The right-hand side as one program of t, the doubles of the state and `definition.packed`, if the
   * coefficients are formulas or constants. It is the same object for other parameters, unless a fixed one differs.
   */
  readonly program?: () => Program;
}

/** Whether a problem is a `FieldProblem` without noise. */
export function hasField(problem: Problem): problem is FieldProblem {
  return "field" in problem && !problem.stochastic;
}

/** A way to take steps on problems of type `P`. It holds no state, so it can serve many solves. */
export interface Method<P extends Problem = Problem> {
  /** A short name for messages and legends. */
  readonly name: string;
  /** The order of the global error. For a stochastic method it is the strong or the weak order. */
  readonly order: number;
  /** The order on this problem, for a method whose order depends on the noise. `adaptive` asks for that of adaptive steps. */
  orderOn?(problem: Problem, adaptive?: boolean): number;
  /** @internal The same as `fixedBecause`, where that depends on the problem. */
  fixedOn?(problem: Problem): string | undefined;
  /** @internal Set if steps cannot be chosen by a tolerance; it completes "… needs `steps` or `dt`, because". */
  readonly fixedBecause?: string;
  /**
   * @internal How a finished solution finds states inside a step. `"replay"`, the default, takes a shorter step from
   * the step's start with a second scheme, which has the accuracy of the steps, stays on the group and stores nothing.
   * `"linear"` joins the ends, and `"own"` keeps `Scheme.interpolant` of every step.
   */
  readonly denseOutput?: "replay" | "linear" | "own";
  /** @internal What `accepts` asks beyond the kind of problem; it completes "… does not fit, as it needs". */
  readonly needs?: string;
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
  /** Set if the estimate has no samples at the ends of a step, and so misses a jump near them. */
  readonly missesJumps?: boolean;
  /** Set if no pulse can hide from its leaps on this problem, so that they need no search. */
  readonly foresees?: boolean;
  /**
   * Hears the verdict on an adaptive step, and the controller's factor for the next length. Returns the factor to use.
   * It may change `errorPower` for the steps to come.
   */
  amend?(factor: number, accepted: boolean): number;
  /** Corrects, in place, a state that the solve starts or goes on from, if the equation constrains it. */
  settle?(t: number, y: Float64Array): void;
  /**
   * Whether the latest step `ran` as compiled code, and then the `errorNorm` of its estimate, or NaN if that is left to
   * the driver. Such steps are so quick that the driver takes many in a row while nobody needs them.
   */
  readonly express?: { readonly ran: boolean; readonly errorSize: number };
  /** For a scheme that hands steps to other methods: the one that took the latest. */
  readonly inUse?: Method<never>;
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
  /**
   * The states inside the step from (t, y) to (t + h, out) that was just accepted, for saved times and events. It is
   * asked for at most once in a step, and only if needed, so the work for it belongs here. It must not change the
   * steps to come, and must keep the structure that the steps keep. The result is valid until the next step, except
   * with `denseOutput: "own"`, where it lasts and so must not refer to the workspace. Without one, the step is replayed.
   * `end` is t + h without its rounding, the very time at which the next step starts.
   */
  interpolant?(t: number, h: number, y: Float64Array, out: Float64Array, end: number): Interpolant | undefined;
  /**
   * For schemes that remember the past: an event has cut the latest step short at `t`, or come at its end or at the
   * first time, and the solve goes on from the state `y` there. `restart` follows.
   */
  reset?(t: number, y: Float64Array): void;
  /**
   * For schemes that choose their own adaptive steps: takes up to `leap.most` of them from (`leap.t`, `y`), and returns
   * how many. It writes the states at the two ends of the last one to `previous` and `out`, and `interpolant` then
   * covers that step. `accept` is not called. It stops before a step that would fail; if that is the first, it returns 0
   * and changes nothing, and the driver goes on by `step`. The steps must not depend on how they are cut into leaps.
   */
  leap?(leap: Leap, y: Float64Array, previous: Float64Array, out: Float64Array): number;
}

/** What the driver asks of `Scheme.leap`, and what it hears back. */
export interface Leap {
  /** The time to start from. The scheme moves it to the end of its last step. */
  t: number;
  /** Set by the scheme: the time at the start of its last step. */
  from: number;
  /** No step may cross this time, and one that reaches it ends on this very number. It may be infinite. */
  stop: number;
  /** The leap ends with the first step that reaches or passes this time. */
  until: number;
  /** The most steps to take, 1 or more. */
  most: number;
  /** The longest step. */
  maxStep: number;
  /** If set, the scheme hands it the steps before its last, in rows that each hold the time and then the state. */
  keep?: (rows: Float64Array, count: number) => void;
}
