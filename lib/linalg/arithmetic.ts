/** Sums and products of arrays in any form. Each call returns a new array. */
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
  type ArrayOfAll,
  checkSameShape,
  type ScalarOf,
  toComplex,
  toMatrixOrVector,
  toPair,
  toScalar,
} from "./operator/operands.ts";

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
export function multiply<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]> {
  const left = toMatrixOrVector(a, "a", "multiply"), right = toMatrixOrVector(b, "b", "multiply");
  if (left.shape.at(-1) !== right.shape[0]) {
    throw new TypeError(
      `Cannot multiply: a is ${describeShape(left.shape)} and b is ${describeShape(right.shape)}, ` +
        `but b needs ${left.shape.at(-1)} rows`,
    );
  }
  return toView(denseProduct(left, right));
}

/** The commutator ab − ba of two square matrices. */
export function commutator<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]> {
  const action = "form a commutator", left = toSquare(a, "a", { action }), right = toSquare(b, "b", { action });
  checkSameShape(action, left, right);
  return toView(denseCommutator(left, right));
}

/** The sum a + b of two arrays of one shape. */
export function add<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]> {
  return toView(denseSum(...toPair(a, b, "add")));
}

/** The difference a − b of two arrays of one shape. */
export function subtract<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfAll<[A, B]> {
  return toView(denseSum(...toPair(a, b, "subtract"), -1));
}

/** An array times a real or complex number: `scale(H, { im: -t })` is −itH. */
export function scale<A extends ArrayInput, Factor extends number | Complex | { re: number } | { im: number }>(
  a: A,
  factor: Factor,
): ArrayOfAll<[A, Factor]> {
  const array = toDense(a, "a", { action: "scale", complex: isComplexInput(a) || isComplexInput(factor) });
  return toView(denseScaled(toComplex(factor, "the factor", "scale"), array));
}

/** The transpose of a matrix, without conjugation. */
export function transpose<A extends ArrayInput>(a: A): ArrayOf<A> {
  return toView(denseTranspose(toMatrixOrVector(a, "a", "transpose")));
}

/** The sum of the diagonal of a square matrix. */
export function trace<A extends ArrayInput>(a: A): ScalarOf<A> {
  const matrix = toSquare(a, "a", { action: "take the trace" });
  return toScalar(denseTrace(matrix), matrix.complex);
}

/** The inner product ⟨a|b⟩ = Σ āₖbₖ over all entries of two arrays of one shape. It conjugates `a`. */
export function dot<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ScalarOf<A, B> {
  const [x, y] = toPair(a, b, "form an inner product");
  return toScalar(denseDot(x, y), x.complex || y.complex);
}
