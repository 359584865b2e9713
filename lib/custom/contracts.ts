/** What a user's own method is given, and what it gives back. These members are promised, unlike those of `core/`. */
import type { NumericArray } from "../array/types.ts";
import type { Problem } from "../core/contracts.ts";
import type { ParameterValues } from "../model/formula.ts";

/** What every method is told of its solve. A state is a `Float64Array`, row by row, with all real parts first. */
export interface EquationLayout {
  /** The length of a state. It is twice the number of entries if they are complex. */
  readonly size: number;
  /** The shape of the state. */
  readonly shape: readonly number[];
  /** Whether the state is complex. */
  readonly complex: boolean;
  /** The relative tolerance, for iterations inside a step. With fixed steps it is the user's or the default. */
  readonly rtol: number;
  /** The absolute tolerance, or the least of them. */
  readonly atol: number;
}

/** The equation y' = f(t, y). */
export interface FieldEquation extends EquationLayout {
  /** Writes f(t, y) to `out`. */
  f(t: number, y: Float64Array, out: Float64Array): void;
  /** Writes the `size`×`size` matrix ∂f/∂y to `out`: the problem's own, that of its formula, or one by differences. */
  jacobian(t: number, y: Float64Array, out: Float64Array): void;
}

/** The equation y' = A(t, y)·y, in which A lies in a Lie algebra. Sums and real multiples go entry by entry. */
export interface GroupEquation extends EquationLayout {
  /** A new element of the algebra, which is zero. */
  element(): Float64Array;
  /** Writes A(t, y) to `out`. */
  generator(t: number, y: Float64Array, out: Float64Array): void;
  /** Writes [a, b] to `out`. */
  commutator(a: Float64Array, b: Float64Array, out: Float64Array): void;
  /** Writes the state exp(omega)·y to `out`. The group acts as the problem says, for instance by conjugation. */
  flow(omega: Float64Array, y: Float64Array, out: Float64Array): void;
}

/** The Itô equation dy = f(t, y) dt + g(t, y) dW. A Stratonovich problem comes with its drift corrected. */
export interface NoiseEquation extends EquationLayout {
  /** The number of independent Wiener processes. */
  readonly noiseDimension: number;
  /** Writes f(t, y) to `out`. */
  f(t: number, y: Float64Array, out: Float64Array): void;
  /** Writes the product g(t, y)·w to `out`, for `noiseDimension` numbers w. */
  noise(t: number, y: Float64Array, w: Float64Array, out: Float64Array): void;
  /** Writes W(t + h) − W(t) on the path of this solve to `out`. Any part of a step may be read, in any order. */
  increments(t: number, h: number, out: Float64Array): void;
}

/** An equation of `customProblem`. */
export interface DataEquation<Data> extends EquationLayout {
  /** The problem's `data`. */
  readonly data: Data;
  /** The problem's `parameters`, with the values of this solve. */
  readonly parameters: ParameterValues;
}

/** A user's method at work in one solve. The arrays that it is handed are valid during the call alone. */
export interface CustomScheme {
  /**
   * Writes the state at t + h to `out`. `h` is negative on a backward span. If `error` is not null, it must receive an
   * estimate of the local error. A step that cannot be done leaves NaN in `out`, and the driver tries a shorter one.
   */
  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void;
  /** The last step was accepted. Until this is called, the driver may throw a step away and try another. */
  accept?(): void;
  /** The next step starts afresh from (t, y), as at the first time, after a stop, or after an event's effect. */
  restart?(t: number, y: Float64Array): void;
  /**
   * A function that writes the state at a time inside the step from (t, y) to (t + h, next), which was just accepted.
   * It may keep these two arrays, but must copy what the later steps change.
   */
  interpolant?(t: number, h: number, y: Float64Array, next: Float64Array): (t: number, out: Float64Array) => void;
}

/** A problem of `customProblem`. */
export interface CustomProblem<State extends NumericArray = NumericArray, Data = unknown> extends Problem<State> {
  /** What its methods read. */
  readonly data: Data;
}
