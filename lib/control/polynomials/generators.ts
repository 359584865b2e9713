/** Reads the pair (A, B) of H(t) = A + d(t)B. */
import { asComplex, type Dense } from "../../array/dense.ts";
import { isArrayInput, shapeOf, toSquare } from "../../array/input.ts";
import { denseSum, denseTranspose } from "../../linalg/dense/dense_ops.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { isOperator, isTimeOperator } from "../../linalg/operator/operator.ts";
import { type OperatorInput, operatorToDense, toOperator } from "../../linalg/operator/operator_use.ts";

/** A computed Hermitian matrix may differ from its adjoint by this fraction of its largest entry. */
export const ASYMMETRY = 1e-10;

/** The number of rows, found without a copy. */
export function levelsOf(generator: OperatorInput): number {
  return isOperator(generator) || isTimeOperator(generator) ? generator.size : shapeOf(generator)[0] ?? 1;
}

/** Refuses generators of different sizes. */
export function checkSameLevels(action: string, a: number, b: number): void {
  if (a !== b) throw new TypeError(`Cannot ${action}: B is ${b}×${b}, but A is ${a}×${a}`);
}

/** A complex Hermitian matrix, without the asymmetry of rounding. */
export function readHermitian(action: string, name: string, generator: OperatorInput): Dense {
  const matrix = asComplex(
    isArrayInput(generator)
      ? toSquare(generator, name, { action })
      : operatorToDense(toOperator(generator, name, action)),
  );
  const skew = denseSum(matrix, denseTranspose(matrix, true), -1), worst = largestMagnitude(skew.data);
  if (worst <= ASYMMETRY * largestMagnitude(matrix.data)) return denseSum(matrix, skew, -0.5);
  const [n] = matrix.shape, at = skew.data.findIndex((x) => Math.abs(x) === worst) % (n * n);
  const i = Math.floor(at / n), j = at % n;
  throw new RangeError(
    `Cannot ${action}: ${name} is not Hermitian, for ${name}[${i}][${j}] is not the conjugate of ${name}[${j}][${i}]`,
  );
}

/** A and B as complex Hermitian matrices of one size. */
export function readGenerators(action: string, A: OperatorInput, B: OperatorInput): [Dense, Dense] {
  const a = readHermitian(action, "A", A), b = readHermitian(action, "B", B);
  checkSameLevels(action, a.shape[0], b.shape[0]);
  return [a, b];
}
