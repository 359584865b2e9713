/** The two calls that arrays and operators share. Arrays give an array, and an operator among them gives an operator. */
import { checkArguments } from "../array/arguments.ts";
import { MAX_DOUBLES, sizeOf, toView } from "../array/dense.ts";
import type { ArrayInput, ArrayOf } from "../array/types.ts";
import { denseKron, denseTranspose } from "./dense/dense_ops.ts";
import { type AnyComplex, type ArrayOfAll, toMatrixOrVector } from "./operator/operands.ts";
import { isAnyOperator, type Operator, type TimeOperator } from "./operator/operator.ts";
import { entriesOf, kronOf } from "./operator/operator_algebra.ts";
import { type OperatorInput, toOperator } from "./operator/operator_use.ts";
import { MAX_SIZE } from "./operator/sparse_matrix.ts";

/** The conjugate transpose of a matrix, or the conjugate of a vector. */
export function adjoint<A extends ArrayInput>(a: A): ArrayOf<A>;
/** The conjugate transpose of an operator. A matrix-free operator must be Hermitian. */
export function adjoint<M extends Operator | TimeOperator>(operator: M): Operator<M["complex"]>;
export function adjoint(a: OperatorInput): OperatorInput {
  checkArguments("adjoint", arguments, 1);
  const action = "form the adjoint";
  if (!isAnyOperator(a)) return toView(denseTranspose(toMatrixOrVector(a, "a", action), true));
  const operator = toOperator(a, "the operator", action);
  return operator.hermitian ? operator : entriesOf(operator, "the operator", action).adjoint();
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
export function kron<Factors extends ArrayInput[]>(...factors: Factors): ArrayOfAll<Factors>;
/** The Kronecker product of square factors, of which at least one is an operator. It is never stored densely. */
export function kron<Factors extends OperatorInput[]>(...factors: Factors): Operator<AnyComplex<Factors>>;
export function kron(...factors: OperatorInput[]): OperatorInput {
  const action = "form a Kronecker product";
  if (factors.length === 0) throw new TypeError(`Cannot ${action}: it needs at least one factor`);
  if (factors.some(isAnyOperator)) {
    const operators = factors.map((factor, k) => toOperator(factor, `factor ${k + 1}`, action));
    const size = sizeOf(operators.map(({ size }) => size));
    if (size > MAX_SIZE) throw new RangeError(`Cannot ${action} of order ${size}: the limit is ${MAX_SIZE}`);
    return kronOf(operators);
  }
  const arrays = factors.map((factor, k) => toMatrixOrVector(factor as ArrayInput, `factor ${k + 1}`, action));
  const entries = sizeOf(arrays.flatMap(({ shape }) => shape));
  if (entries * (arrays.some(({ complex }) => complex) ? 2 : 1) > MAX_DOUBLES) {
    throw new RangeError(`Cannot ${action} of ${entries} entries: the limit is 2 GiB. Pass a factor through sparse()`);
  }
  return toView(arrays.reduce((product, next) => denseKron(product, next)));
}
