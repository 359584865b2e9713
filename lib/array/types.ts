// @ts-types="npm:@types/ndarray@1.1.0"
import type { NdArray } from "ndarray";

/** A real array: an `ndarray` view of doubles. Read it with `get(i, j)`, or convert it with `toArray`. */
export type RealArray = NdArray<Float64Array>;

/** A complex array: two views of the same shape. */
export interface ComplexArray {
  /** The real part. */
  readonly re: RealArray;
  /** The imaginary part. */
  readonly im: RealArray;
}

/** A real or a complex array. */
export type NumericArray = RealArray | ComplexArray;

/** A complex number. */
export interface Complex {
  /** The real part. */
  readonly re: number;
  /** The imaginary part. */
  readonly im: number;
}

/** Any `ndarray` view, whatever its strides and element type. */
export interface StridedView {
  /** The storage. */
  readonly data: ArrayLike<number> | { get(index: number): number };
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** The distance in `data` between neighbours along each axis. */
  readonly stride: readonly number[];
  /** The position in `data` of the first entry. */
  readonly offset: number;
}

/** Real data in any accepted form: a number, nested arrays, a typed array, or a view. */
export type RealInput = number | ArrayLike<number> | StridedView | readonly RealInput[];

/** Complex data: two real inputs of one shape. A part that is left out is zero. */
export type ComplexInput =
  | { readonly re: RealInput; readonly im?: RealInput }
  | { readonly re?: RealInput; readonly im: RealInput };

/** Real or complex data in any accepted form. Lieflow never modifies its inputs. */
export type ArrayInput = RealInput | ComplexInput;

/** The kind of array that comes back for an input: complex for complex, real for real. */
export type ArrayOf<Input> = Input extends ComplexInput ? ComplexArray : RealArray;

/** The inputs that fit beside an array of this kind: a real array admits only real ones. */
export type InputFor<Kind> = Kind extends ComplexArray ? ArrayInput : RealInput;

/** Nested JavaScript arrays of numbers, of any depth. */
export type NestedArray = number[] | NestedArray[];
