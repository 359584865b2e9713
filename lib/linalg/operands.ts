/** What the public calls of linear algebra share: their result types, and the reading of their arguments. */
import { type Dense, describeShape, sameShape } from "../array/dense.ts";
import { type DenseOptions, isComplexInput, shapeOf, toDense, toSquare } from "../array/input.ts";
import type { ArrayInput, Complex, ComplexArray, ComplexInput, RealArray } from "../array/types.ts";

/** The kind of array that comes back for two inputs: complex if either is. */
export type ArrayOfBoth<A, B> = A extends ComplexInput ? ComplexArray
  : B extends ComplexInput ? ComplexArray
  : RealArray;

/** The kind of number that comes back for one or two inputs: `{ re, im }` if either is complex. */
export type ScalarOf<A, B = A> = A extends ComplexInput ? Complex : B extends ComplexInput ? Complex : number;

/** A number in the form that `ScalarOf` promises. */
export function toScalar<Scalar>(value: Complex, complex: boolean): Scalar {
  return (complex ? value : value.re) as Scalar;
}

/** A checked copy of a vector or a matrix. */
export function toMatrixOrVector(value: ArrayInput, name: string, action: string, allowNonFinite = false): Dense {
  const array = toDense(value, name, { action, allowNonFinite });
  if (array.shape.length <= 2) return array;
  throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(array.shape)}, but must be a vector or a matrix`);
}

/** Refuses two arrays, called a and b, that differ in shape. */
export function checkSameShape(action: string, a: Dense, b: Dense): void {
  if (sameShape(a.shape, b.shape)) return;
  throw new TypeError(
    `Cannot ${action}: a is ${describeShape(a.shape)} and b is ${describeShape(b.shape)}, but they need one shape`,
  );
}

/** Checked copies of two arrays of one shape. */
export function toPair(a: ArrayInput, b: ArrayInput, action: string, allowNonFinite = false): [Dense, Dense] {
  const first = toDense(a, "a", { action, allowNonFinite }), second = toDense(b, "b", { action, allowNonFinite });
  checkSameShape(action, first, second);
  return [first, second];
}

/** The most rows of a matrix that is exponentiated or factorised. Eight such fill the WebAssembly memory. */
const MOST_REAL_ROWS = 8000, MOST_COMPLEX_ROWS = 5700;

/** A checked copy of the square matrix `A`, for work that grows with the cube of its order times `widening`. */
export function toModerateSquare(A: ArrayInput, options: DenseOptions & { action: string }, widening = 1): Dense {
  const [rows] = shapeOf(A), most = Math.floor((isComplexInput(A) ? MOST_COMPLEX_ROWS : MOST_REAL_ROWS) / widening);
  if (!(rows > most)) return toSquare(A, "A", options);
  throw new RangeError(
    `Cannot ${options.action}: A has ${rows} rows, but the limit is ${most}. Give it to expmv() or lowestEigenpair() ` +
      "as a sparse operator",
  );
}
