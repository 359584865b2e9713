/** The two calls that arrays and operators share. Arrays give an array, and an operator among them gives an operator. */
import { MAX_DOUBLES, sizeOf, toView } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, ComplexArray, RealArray, RealInput } from "../array/types.ts";
import { denseKron, denseTranspose } from "./dense_ops.ts";
import { toMatrixOrVector } from "./operands.ts";
import { isOperator, type Operator } from "./operator.ts";
import * as operators from "./operator_algebra.ts";
import type { OperatorInput } from "./operator_use.ts";

/** The conjugate transpose of a matrix, or the conjugate of a vector. */
export function adjoint<A extends ArrayInput>(a: A): ArrayOf<A>;
/** The conjugate transpose of an operator. A matrix-free operator must be Hermitian. */
export function adjoint(operator: Operator): Operator;
export function adjoint(a: OperatorInput): OperatorInput {
  if (isOperator(a)) return operators.adjoint(a);
  return toView(denseTranspose(toMatrixOrVector(a, "a", "form the adjoint"), true));
}

/**
 * The Kronecker product, whose first factor has the slowest index. Vectors give a vector; beside a matrix, a vector
 * counts as a column.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { kron } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * assert.deepStrictEqual(toArray(kron([0, 1], [3, 4])), [0, 0, 3, 4]);
 * ```
 */
export function kron(...factors: RealInput[]): RealArray;
/** The Kronecker product of arrays, of which at least one is complex. */
export function kron(...factors: ArrayInput[]): ComplexArray;
/** The Kronecker product of square factors, of which at least one is an operator. It is never stored densely. */
export function kron(...factors: OperatorInput[]): Operator;
export function kron(...factors: OperatorInput[]): OperatorInput {
  if (factors.some(isOperator)) return operators.kron(...factors);
  const action = "form a Kronecker product";
  if (factors.length === 0) throw new TypeError(`Cannot ${action}: it needs at least one factor`);
  const arrays = factors.map((factor, k) => toMatrixOrVector(factor as ArrayInput, `factor ${k + 1}`, action));
  const entries = sizeOf(arrays.flatMap(({ shape }) => shape));
  if (entries * (arrays.some(({ complex }) => complex) ? 2 : 1) > MAX_DOUBLES) {
    throw new RangeError(`Cannot ${action} of ${entries} entries: the limit is 2 GiB. Pass a factor through sparse()`);
  }
  return toView(arrays.reduce((product, next) => denseKron(product, next)));
}
