// @ts-types="npm:@types/ndarray@1.1.0"
import ndarray from "ndarray";
import { complexPair, teachPrinting } from "./print.ts";
import type { ComplexArray, NumericArray, RealArray } from "./types.ts";

/**
 * The library's own form of an array: contiguous and row-major. A complex array is planar, with all real parts
 * followed by all imaginary parts, so real-linear operations need not know that it is complex.
 */
export interface Dense {
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** Whether `data` holds imaginary parts after the real ones. */
  readonly complex: boolean;
  /** The entries. */
  readonly data: Float64Array;
}

/** The most doubles that one array may hold: 2 GiB. */
export const MAX_DOUBLES = 2 ** 28;

/** The number of entries of an array of this shape. */
export function sizeOf(shape: readonly number[]): number {
  let size = 1;
  for (let axis = 0; axis < shape.length; axis++) size *= shape[axis];
  return size;
}

/** The number of doubles in an array of this layout. */
export function doublesOf({ shape, complex }: Pick<Dense, "shape" | "complex">): number {
  return sizeOf(shape) * (complex ? 2 : 1);
}

/** The index of the entry at this row-major position, as in "[1][0]". */
export function describeIndex(shape: readonly number[], at: number): string {
  return placesOf(at, shape).map((place) => `[${place}]`).join("");
}

/** Whether two shapes are the same. */
export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

/** A shape in words, for messages: "3×2", "a vector of length 3" or "a number". */
export function describeShape(shape: readonly number[]): string {
  if (shape.length === 0) return "a number";
  return shape.length === 1 ? `a vector of length ${shape[0]}` : shape.join("×");
}

/** An array of zeros. */
export function zeros(shape: readonly number[], complex = false): Dense {
  const length = doublesOf({ shape, complex });
  if (length > MAX_DOUBLES) {
    throw new RangeError(
      `Cannot allocate ${describeShape(shape)}: a dense array is limited to 2 GiB. Use a sparse operator or less data`,
    );
  }
  return { shape, complex, data: new Float64Array(length) };
}

/** The n×n identity. */
export function denseIdentity(n: number, complex = false): Dense {
  const result = zeros([n, n], complex);
  for (let i = 0; i < n; i++) result.data[i * n + i] = 1;
  return result;
}

/** The array itself if it is complex, or else a complex copy. */
export function asComplex(array: Dense): Dense {
  if (array.complex) return array;
  const result = zeros(array.shape, true);
  result.data.set(array.data);
  return result;
}

/** The place on each axis of entry number `flat` of a row-major array. */
export function placesOf(flat: number, shape: readonly number[]): number[] {
  const places = shape.slice();
  for (let axis = shape.length - 1; axis >= 0; flat = Math.floor(flat / shape[axis--])) {
    places[axis] = flat % shape[axis];
  }
  return places;
}

/** A row-major view of `data`, which it shares. */
export function realView(data: Float64Array, shape: readonly number[] = [data.length]): RealArray {
  teachPrinting(shape.length);
  return ndarray(data, shape.slice());
}

/** Views of the two halves of planar `data`, which they share. */
export function complexView(data: Float64Array, shape: readonly number[] = [data.length / 2]): ComplexArray {
  const size = data.length / 2;
  return complexPair(realView(data.subarray(0, size), shape), realView(data.subarray(size), shape));
}

/** The public form of an array, sharing its data. The caller knows from `complex` which kind it gets. */
export function toView<Kind extends NumericArray = NumericArray>({ shape, complex, data }: Dense): Kind {
  return (complex ? complexView(data, shape) : realView(data, shape)) as Kind;
}

/** `out.set(from)`, but quicker for the short arrays of small systems, where the call costs more than a loop. */
export function copy(out: Float64Array, from: Float64Array): void {
  if (from.length > 32) out.set(from);
  else for (let i = 0; i < from.length; i++) out[i] = from[i];
}
