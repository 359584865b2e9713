/** Sums and products of arrays in any form, and of operators. Operators alone give an operator, and else an array. */
import { checkArguments } from "../array/arguments.ts";
import { describeShape, toView } from "../array/dense.ts";
import { isComplexInput, toDense, toSquare } from "../array/input.ts";
import type { ArrayInput, ArrayOf, Complex } from "../array/types.ts";
import {
  denseCommutator,
  denseDot,
  denseProduct,
  denseScaled,
  denseSum,
  denseTrace,
  denseTranspose,
} from "./dense/dense_ops.ts";
import {
  type AnyComplex,
  type ArrayOfAll,
  checkSameShape,
  type ScalarOf,
  toComplex,
  toMatrixOrVector,
  toPair,
  toScalar,
} from "./operator/operands.ts";
import { isAnyOperator, type Operator, type TimeOperator } from "./operator/operator.ts";
import { entriesOf, operatorCommutator, operatorProduct, operatorSum } from "./operator/operator_algebra.ts";
import { type OperatorInput, toOperator } from "./operator/operator_use.ts";
import { applyOperator, toMatrix } from "./operator_queries.ts";

/** An operator as its matrix. An array is returned as it is. */
function asArray(a: OperatorInput): ArrayInput {
  return isAnyOperator(a) ? toMatrix(a) : a;
}

/**
 * The matrix product ab. A vector counts as a column on the right, and as a row on the left.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { multiply } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * assert.deepStrictEqual(toArray(multiply([[1, 2], [3, 4]], [1, 1])), [3, 7]);
 * ```
 */
export function multiply<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]>;
/** The product of two operators, which is sparse if they are. */
export function multiply<A extends Operator | TimeOperator, B extends Operator | TimeOperator>(
  a: A,
  b: B,
): Operator<AnyComplex<[A, B]>>;
/** The product of an operator and an array, in either order. */
export function multiply<A extends OperatorInput, B extends OperatorInput>(a: A, b: B): ArrayOfAll<[A, B]>;
export function multiply(a: OperatorInput, b: OperatorInput): OperatorInput {
  checkArguments("multiply", arguments, 2, "For more factors, write [a, b, c].reduce(multiply)");
  if (isAnyOperator(a) && isAnyOperator(b)) return operatorProduct(a, b);
  if (isAnyOperator(a)) return applyOperator(a, b as ArrayInput);
  const left = toMatrixOrVector(a, "a", "multiply"), right = toMatrixOrVector(asArray(b), "b", "multiply");
  if (left.shape.at(-1) !== right.shape[0]) {
    throw new TypeError(
      `Cannot multiply: a is ${describeShape(left.shape)} and b is ${describeShape(right.shape)}, ` +
        `but b needs ${left.shape.at(-1)} rows` +
        (typeof a === "number" || typeof b === "number" ? ". For a multiple, write scale(A, factor)" : ""),
    );
  }
  return toView(denseProduct(left, right));
}

/** The commutator ab − ba of two square matrices. */
export function commutator<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]>;
/** The commutator of two operators, which is sparse if they are. */
export function commutator<A extends Operator | TimeOperator, B extends Operator | TimeOperator>(
  a: A,
  b: B,
): Operator<AnyComplex<[A, B]>>;
/** The commutator of an operator and an array, in either order. */
export function commutator<A extends OperatorInput, B extends OperatorInput>(a: A, b: B): ArrayOfAll<[A, B]>;
export function commutator(a: OperatorInput, b: OperatorInput): OperatorInput {
  checkArguments("commutator", arguments, 2);
  if (isAnyOperator(a) && isAnyOperator(b)) return operatorCommutator(a, b);
  const action = "form a commutator";
  const left = toSquare(asArray(a), "a", { action });
  const right = toSquare(asArray(b), "b", { action });
  checkSameShape(action, left, right);
  return toView(denseCommutator(left, right));
}

/** The sum a + b of two arrays of one shape. */
export function add<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]>;
/** The sum of two operators, which is sparse if they are. */
export function add<A extends Operator | TimeOperator, B extends Operator | TimeOperator>(
  a: A,
  b: B,
): Operator<AnyComplex<[A, B]>>;
/** The sum of an operator and an array, in either order. */
export function add<A extends OperatorInput, B extends OperatorInput>(a: A, b: B): ArrayOfAll<[A, B]>;
export function add(a: OperatorInput, b: OperatorInput): OperatorInput {
  checkArguments("add", arguments, 2, "For more terms, write [a, b, c].reduce(add)");
  if (isAnyOperator(a) && isAnyOperator(b)) return operatorSum(a, b);
  return toView(denseSum(...toPair(asArray(a), asArray(b), "add")));
}

/** The difference a − b of two arrays of one shape. */
export function subtract<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]>;
/** The difference of two operators, which is sparse if they are. */
export function subtract<A extends Operator | TimeOperator, B extends Operator | TimeOperator>(
  a: A,
  b: B,
): Operator<AnyComplex<[A, B]>>;
/** The difference of an operator and an array, in either order. */
export function subtract<A extends OperatorInput, B extends OperatorInput>(a: A, b: B): ArrayOfAll<[A, B]>;
export function subtract(a: OperatorInput, b: OperatorInput): OperatorInput {
  checkArguments("subtract", arguments, 2);
  if (isAnyOperator(a) && isAnyOperator(b)) return operatorSum(a, [b, -1]);
  return toView(denseSum(...toPair(asArray(a), asArray(b), "subtract"), -1));
}

/** An array times a real or complex number: `scale(H, { im: -t })` is −itH. */
export function scale<A extends ArrayInput, Factor extends number | Complex | { re: number } | { im: number }>(
  a: A,
  factor: Factor,
): ArrayOfAll<[A, Factor]>;
/** An operator times a real or complex number. */
export function scale<
  A extends Operator | TimeOperator,
  Factor extends number | Complex | { re: number } | { im: number },
>(a: A, factor: Factor): Operator<AnyComplex<[A, Factor]>>;
export function scale(a: OperatorInput, factor: number | Partial<Complex>): OperatorInput {
  checkArguments("scale", arguments, 2);
  if (typeof a === "number" && (isAnyOperator(factor) || Array.isArray(factor) && factor.length > 1)) {
    throw new TypeError("Cannot scale: the factor must be a number, and comes last, as in scale(A, 2)");
  }
  if (isAnyOperator(a)) return operatorSum([a, toComplex(factor, "the factor", "scale")]);
  const array = toDense(a, "a", { action: "scale", complex: isComplexInput(a) || isComplexInput(factor) });
  return toView(denseScaled(toComplex(factor, "the factor", "scale"), array));
}

/** The transpose of a matrix, without conjugation. */
export function transpose<A extends ArrayInput>(a: A): ArrayOf<A>;
/** The transpose of an operator whose entries are known. */
export function transpose<M extends Operator>(operator: M): Operator<M["complex"]>;
export function transpose(a: OperatorInput): OperatorInput {
  checkArguments("transpose", arguments, 1);
  if (isAnyOperator(a)) return entriesOf(toOperator(a, "a", "transpose"), "a", "transpose").adjoint().conjugate();
  return toView(denseTranspose(toMatrixOrVector(a, "a", "transpose")));
}

/** The sum of the diagonal of a square matrix. */
export function trace<A extends ArrayInput>(a: A): ScalarOf<A>;
/** The trace of an operator whose entries are known. */
export function trace<M extends Operator>(operator: M): ScalarOf<ArrayOfAll<[M]>>;
export function trace(a: OperatorInput): number | Complex {
  checkArguments("trace", arguments, 1);
  const action = "take the trace";
  if (isAnyOperator(a)) {
    const entries = entriesOf(toOperator(a, "a", action), "a", action), sum = { re: 0, im: 0 };
    entries.forEach((i, j, re, im) => i === j && (sum.re += re, sum.im += im));
    return toScalar(sum, a.complex);
  }
  const matrix = toSquare(a, "a", { action });
  return toScalar(denseTrace(matrix), matrix.complex);
}

/** The inner product ⟨a|b⟩ = Σ āₖbₖ over all entries of two arrays of one shape. It conjugates `a`. */
export function dot<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ScalarOf<A, B> {
  checkArguments("dot", arguments, 2);
  const [x, y] = toPair(a, b, "form an inner product");
  return toScalar(denseDot(x, y), x.complex || y.complex);
}
