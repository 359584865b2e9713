/** Reads the states of quantum systems, and the sizes of their parts. */
import { checkInteger, describeValue } from "../array/checks.ts";
import { asComplex, type Dense, describeShape, sizeOf } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { denseDot, denseProduct, denseSum, denseTrace, denseTranspose } from "../linalg/dense/dense_ops.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { MAX_SIZE } from "../linalg/operator/sparse_matrix.ts";
import { checkStateSize } from "../model/problem.ts";

/** A state may be this far from a norm or trace of 1, and from its adjoint, as one from a loose solve is. */
export const STATE_SLACK = 1e-3;

/** Returns `dims` if it lists the numbers of levels of some parts. */
export function checkDims(action: string, dims: readonly number[]): readonly number[] {
  if (!Array.isArray(dims) || dims.length === 0) {
    throw new TypeError(
      `Cannot ${action}: dims is ${describeValue(dims)}, but must list the levels of each part, as in [2, 10]`,
    );
  }
  dims.forEach((levels, k) => checkInteger(action, `dims[${k}]`, levels));
  if (sizeOf(dims) <= MAX_SIZE) return dims;
  throw new RangeError(`Cannot ${action}: dims make ${sizeOf(dims)} levels, but the limit is ${MAX_SIZE}`);
}

/** A complex copy of a ket, as a vector, or of a square matrix. */
export function readState(action: string, name: string, given: ArrayInput): Dense {
  const state = asComplex(toDense(given, name, { action })), { shape } = state, [n] = shape;
  if (n > 0 && shape.length === 2 && shape[1] === n) return state;
  if (n > 0 && sizeOf(shape) === n) return { ...state, shape: [n] };
  throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(shape)}, but must be a vector or a square matrix`);
}

/** Whether a state is a ket. */
export function isKet({ shape }: Dense): boolean {
  return shape.length === 1;
}

/** The same for a measure that has a meaning only for a unit ket, or a Hermitian matrix of unit trace. */
export function readPhysicalState(action: string, name: string, given: ArrayInput): Dense {
  const state = readState(action, name, given), ket = isKet(state);
  const weight = ket ? Math.sqrt(denseDot(state, state).re) : denseTrace(state).re;
  if (!(Math.abs(weight - 1) <= STATE_SLACK)) {
    throw new RangeError(
      `Cannot ${action}: ${name} has the ${ket ? "norm" : "trace"} ${weight}, but needs 1. Divide it by that`,
    );
  }
  if (ket) return state;
  const skew = denseSum(state, denseTranspose(state, true), -1);
  if (largestMagnitude(skew.data) <= STATE_SLACK) return denseSum(state, skew, -0.5);
  throw new RangeError(`Cannot ${action}: ${name} is not Hermitian, so it is no density matrix`);
}

/** ψψ† for a ket ψ. A matrix is returned as it is. */
export function densityOf(action: string, state: Dense): Dense {
  if (!isKet(state)) return state;
  const [n] = state.shape, column = { ...state, shape: [n, 1] };
  checkStateSize(action, [n, n], true);
  return denseProduct(column, denseTranspose(column, true));
}
