/** What the public calls of linear algebra share: their result types, and the reading of their arguments. */
import { checkNumber } from "../../array/checks.ts";
import { type Dense, describeShape, sameShape } from "../../array/dense.ts";
import { type DenseOptions, isArrayInput, isComplexInput, shapeOf, toDense, toSquare } from "../../array/input.ts";
import type {
  ArrayInput,
  Complex,
  ComplexArray,
  ComplexInput,
  NumericArray,
  RealArray,
  RealInput,
} from "../../array/types.ts";
import { isAnyOperator, type Operator } from "./operator.ts";
import { type OperatorInput, operatorToDense, toOperator } from "./operator_use.ts";

/** `false` if all these arrays and operators are real, `true` if one of the first three is complex, or else `boolean`. */
export type AnyComplex<Inputs extends readonly unknown[]> = Inputs[number] extends
  RealInput | Operator<false> | readonly [Operator<false>, number] ? false
  : Inputs[0] extends ComplexInput | Operator<true> ? true
  : Inputs[1] extends ComplexInput | Operator<true> ? true
  : Inputs[2] extends ComplexInput | Operator<true> ? true
  : boolean;

/** The kind of array that comes back for a list of arrays and operators: complex if one of them is. */
export type ArrayOfAll<Inputs extends readonly unknown[]> = AnyComplex<Inputs> extends true ? ComplexArray
  : AnyComplex<Inputs> extends false ? RealArray
  : NumericArray;

/** The kind of number that comes back for one or two inputs: `{ re, im }` if either is complex. */
export type ScalarOf<A, B = A> = A extends ComplexInput ? Complex : B extends ComplexInput ? Complex : number;

/** A number in the form that `ScalarOf` promises. */
export function toScalar<Scalar>(value: Complex, complex: boolean): Scalar {
  return (complex ? value : value.re) as Scalar;
}

/** A checked real or complex number. A part that is left out is zero. */
export function toComplex(value: unknown, name: string, action: string): Complex {
  if (typeof value === "number" || !isArrayInput(value)) return { re: checkNumber(action, name, value), im: 0 };
  const { shape, data: [re, im] } = toDense(value, name, { action, complex: true });
  if (sameShape(shape, [1])) return { re, im };
  throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(shape)}, but must be a number`);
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

/** A checked copy of the square matrix or operator `A`, for work that grows with the cube of its order times `widening`. */
export function toModerateSquare(A: OperatorInput, options: DenseOptions & { action: string }, widening = 1): Dense {
  const operator = isAnyOperator(A) ? toOperator(A, "A", options.action) : undefined;
  const rows = operator?.size ?? shapeOf(A)[0];
  const most = Math.floor(((operator?.complex ?? isComplexInput(A)) ? MOST_COMPLEX_ROWS : MOST_REAL_ROWS) / widening);
  if (!(rows > most)) return operator ? operatorToDense(operator) : toSquare(A as ArrayInput, "A", options);
  throw new RangeError(
    `Cannot ${options.action}: A has ${rows} rows, but the limit is ${most}. Give it to expmv() or lowestEigenpair() ` +
      "as a sparse operator",
  );
}
