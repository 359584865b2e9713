/** The public eigenvalue calls. */
import { checkArguments } from "../array/arguments.ts";
import { realView, toView } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, ComplexArray, NumericArray, RealArray } from "../array/types.ts";
import { denseSum, denseTranspose } from "./dense/dense_ops.ts";
import { generalEigen, generalEigenvalues } from "./dense/general_eigen.ts";
import { hermitianEigen } from "./dense/hermitian_eigen.ts";
import { largestMagnitude } from "./flat/norms.ts";
import { type ArrayOfAll, toModerateSquare } from "./operator/operands.ts";
import type { OperatorInput } from "./operator/operator_use.ts";

/** A·vectors = vectors·diag(values). */
export interface Eigensystem<Values, Vectors> {
  /** The eigenvalues. */
  readonly values: Values;
  /** Column k belongs to eigenvalue k. It has unit length, and its largest entry is positive. */
  readonly vectors: Vectors;
}

const action = "find the eigenvalues";

/** A computed Hermitian matrix may differ from its adjoint by this fraction of its largest entry. */
const ASYMMETRY = 1e-8;

/**
 * The real eigenvalues of a symmetric or Hermitian matrix in rising order, with orthonormal eigenvectors.
 * Any other matrix is refused.
 *
 * @example
 * ```ts
 * import { distance, eigh } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const { values } = eigh({ im: [[0, -1], [1, 0]] });
 * assert(distance(values, [-1, 1]) < 1e-15);
 * ```
 */
export function eigh<Input extends ArrayInput>(A: Input): Eigensystem<RealArray, ArrayOf<Input>>;
/** The same for a Hermitian operator, by way of its dense matrix. */
export function eigh<M extends OperatorInput>(A: M): Eigensystem<RealArray, ArrayOfAll<[M]>>;
export function eigh(A: OperatorInput): Eigensystem<RealArray, NumericArray> {
  checkArguments("eigh", arguments, 1);
  const matrix = toModerateSquare(A, { action }), skew = denseSum(matrix, denseTranspose(matrix, true), -1);
  const asymmetry = largestMagnitude(skew.data);
  if (asymmetry > ASYMMETRY * largestMagnitude(matrix.data)) {
    throw new RangeError(
      `Cannot ${action}: A differs from its adjoint by ${asymmetry.toPrecision(3)}, ` +
        "but eigh needs a symmetric or Hermitian matrix. Use eig for any other",
    );
  }
  const { values, vectors } = hermitianEigen(denseSum(matrix, skew, -0.5));
  return { values: realView(values), vectors: toView(vectors) };
}

/**
 * The eigenvalues of any square matrix, largest modulus first, with right eigenvectors. Both are complex arrays.
 * The eigenvalues of a real matrix are exactly real, or come in exactly conjugate pairs.
 */
export function eig(A: OperatorInput): Eigensystem<ComplexArray, ComplexArray> {
  checkArguments("eig", arguments, 1);
  const { values, vectors } = generalEigen(toModerateSquare(A, { action }));
  return { values: toView(values), vectors: toView(vectors) };
}

/** The eigenvalues that {@linkcode eig} gives, without the cost of the vectors. */
export function eigenvalues(A: OperatorInput): ComplexArray {
  checkArguments("eigenvalues", arguments, 1);
  return toView(generalEigenvalues(toModerateSquare(A, { action })));
}
