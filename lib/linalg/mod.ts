/** Linear algebra on real and complex arrays: dense matrices, large operators, exponentials and the FFT. @module */
export { add, commutator, dot, multiply, scale, subtract, trace, transpose } from "./arithmetic.ts";
export { eig, type Eigensystem, eigenvalues, eigh } from "./eigen.ts";
export { expmv, type ExpmvOptions } from "./expmv.ts";
export type { ExponentialOptions } from "./expmv/exponential_action.ts";
export { fft, type FftOptions, ifft } from "./fft.ts";
export { finiteDifference, type FiniteDifferenceSpec } from "./finite_difference.ts";
export { adjoint, kron } from "./kron_adjoint.ts";
export { determinant, inverse, linearSolve, lu, type LuFactorization } from "./linear_systems.ts";
export { type Eigenpair, type EigenpairOptions, lowestEigenpair } from "./lowest_eigenpair.ts";
export { lowestEigenpairs } from "./lowest_eigenpairs.ts";
export {
  type ComplexMatrixFreeSpec,
  matrixFree,
  type MatrixFreeBasics,
  type RealMatrixFreeSpec,
} from "../model/matrix_free.ts";
export { expm, phi } from "./matrix_functions.ts";
export { distance, norm, type NormKind, symplecticDefect, unitarityDefect } from "./measures.ts";
export type { AnyComplex, ArrayOfAll, ScalarOf } from "./operator/operands.ts";
export type { Operator, TimeOperator } from "./operator/operator.ts";
export {
  operatorCommutator,
  operatorProduct,
  operatorSum,
  type WeightedOperator,
} from "./operator/operator_algebra.ts";
export { applyOperator, complexExpectation, expectation, toMatrix } from "./operator_queries.ts";
export type { OperatorInput } from "./operator/operator_use.ts";
export { banded, type BandedSpec, diagonal, sparse, type SparseSpec } from "./sparse.ts";
