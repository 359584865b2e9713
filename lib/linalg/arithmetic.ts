/** Sums and products of arrays in any form. Each call returns a new array. */
import { describeShape, sameShape, toView } from "../array/dense.ts";
import { toDense, toSquare } from "../array/input.ts";
import type { ArrayInput, ArrayOf, Complex } from "../array/types.ts";
import { alike, denseCommutator, denseKron, denseProduct, denseSum, denseTranspose } from "./dense_ops.ts";
import { type ArrayOfBoth, checkSameShape, type ScalarOf, toMatrixOrVector, toPair, toScalar } from "./operands.ts";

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
export function multiply<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfBoth<A, B> {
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
export function commutator<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfBoth<A, B> {
  const action = "form a commutator", left = toSquare(a, "a", { action }), right = toSquare(b, "b", { action });
  checkSameShape(action, left, right);
  return toView(denseCommutator(left, right));
}

/** The sum a + b of two arrays of one shape. */
export function add<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfBoth<A, B> {
  return toView(denseSum(...toPair(a, b, "add")));
}

/** The difference a − b of two arrays of one shape. */
export function subtract<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ArrayOfBoth<A, B> {
  return toView(denseSum(...toPair(a, b, "subtract"), -1));
}

/** An array times a real or complex number: `scale(H, { im: -t })` is −itH. */
export function scale<A extends ArrayInput, Factor extends number | Complex | { re: number } | { im: number }>(
  a: A,
  factor: Factor,
): ArrayOfBoth<A, Factor> {
  const { shape, complex, data } = toDense(a, "a", { action: "scale" });
  const number = toDense(factor, "the factor", { action: "scale" });
  if (!sameShape(number.shape, [1])) {
    throw new TypeError(`Cannot scale: the factor is ${describeShape(number.shape)}, but must be a number`);
  }
  const flat = { shape: [complex ? data.length / 2 : data.length], complex, data };
  return toView({ ...denseKron(number, flat), shape });
}

/** The transpose of a matrix, without conjugation. */
export function transpose<A extends ArrayInput>(a: A): ArrayOf<A> {
  return toView(denseTranspose(toMatrixOrVector(a, "a", "transpose")));
}

/** The sum of the diagonal of a square matrix. */
export function trace<A extends ArrayInput>(a: A): ScalarOf<A> {
  const { shape: [n], complex, data } = toSquare(a, "a", { action: "take the trace" });
  const sum = { re: 0, im: 0 };
  for (let at = 0; at < n * n; at += n + 1) {
    sum.re += data[at];
    if (complex) sum.im += data[n * n + at];
  }
  return toScalar(sum, complex);
}

/** The inner product ⟨a|b⟩ = Σ āₖbₖ over all entries of two arrays of one shape. It conjugates `a`. */
export function dot<A extends ArrayInput, B extends ArrayInput>(a: A, b: B): ScalarOf<A, B> {
  const [{ complex, data: x }, { data: y }] = alike(...toPair(a, b, "form an inner product"));
  const sum = { re: 0, im: 0 }, size = complex ? x.length / 2 : 0;
  for (let i = 0; i < x.length; i++) sum.re += x[i] * y[i];
  for (let i = 0; i < size; i++) sum.im += x[i] * y[size + i] - x[size + i] * y[i];
  return toScalar(sum, complex);
}
