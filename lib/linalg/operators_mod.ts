/** Large operators: builders, their algebra, and the action of the exponential. @module */
export type { ExponentialOptions } from "./exponential_action.ts";
export { expmv, type ExpmvOptions } from "./expmv.ts";
export { finiteDifference, type FiniteDifferenceSpec } from "./finite_difference.ts";
export { type Eigenpair, type EigenpairOptions, lowestEigenpair } from "./lowest_eigenpair.ts";
export {
  type ComplexMatrixFreeOptions,
  matrixFree,
  type MatrixFreeBasics,
  type RealMatrixFreeOptions,
} from "./matrix_free.ts";
export type { Operator, TimeOperator } from "./operator.ts";
export { operatorCommutator, operatorProduct, operatorSum, type WeightedOperator } from "./operator_algebra.ts";
export { applyOperator, complexExpectation, expectation, type OperatorInput, toMatrix } from "./operator_use.ts";
export { banded, type BandedSpec, diagonal, sparse, type SparseEntries } from "./sparse.ts";
