/** Norms, distances and departures from a group. They admit NaN and infinities, so that a blow-up can be reported. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice } from "../array/checks.ts";
import { type Dense, describeShape, sizeOf, zeros } from "../array/dense.ts";
import { toDense, toSquare } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { denseProduct, denseSum, denseTranspose, gramDefect } from "./dense/dense_ops.ts";
import { spectralNorm } from "./dense/hermitian_eigen.ts";
import { euclideanNorm, largestMagnitude, modulus } from "./flat/norms.ts";
import { toMatrixOrVector, toPair } from "./operator/operands.ts";

/**
 * Which norm to take. `"frobenius"` (the root of the sum of squares) and `"max"` (the largest modulus) fit any shape.
 * 1, 2 and `Infinity` are the usual vector norms, and for a matrix the operator norms that they induce.
 */
export type NormKind = "frobenius" | "max" | 1 | 2 | typeof Infinity;

/** The norm of an array. `action` completes "Cannot …". */
function denseNorm(array: Dense, kind: NormKind = "frobenius", action = "take a norm"): number {
  const { shape, complex, data } = array, size = sizeOf(shape);
  checkChoice<NormKind>(action, "the kind of norm", kind, ["frobenius", "max", 1, 2, Infinity]);
  if (kind === "frobenius" || (kind === 2 && shape.length === 1)) return euclideanNorm(data);
  if (kind !== "max" && shape.length > 2) {
    throw new TypeError(`Cannot ${action}: the array is ${describeShape(shape)}, but the ${kind}-norm needs a matrix`);
  }
  if (kind === 2) return largestMagnitude(data) < Infinity ? spectralNorm(array) : largestMagnitude(data);
  const moduli = data.subarray(0, size).map((re, i) => complex ? modulus(re, data[size + i]) : Math.abs(re));
  if (kind === "max") return largestMagnitude(moduli);
  const [rows, columns = 1] = shape, sums = new Float64Array(kind === 1 ? columns : rows);
  moduli.forEach((entry, at) => sums[kind === 1 ? at % columns : Math.floor(at / columns)] += entry);
  return largestMagnitude(sums);
}

/**
 * The norm of an array: by default the Euclidean norm of a vector, or the Frobenius norm of a matrix.
 *
 * @example
 * ```ts
 * import { norm } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * assert.strictEqual(norm({ re: [3, 0], im: [0, 4] }), 5);
 * assert.strictEqual(norm([[3, 0], [0, 4]], 2), 4);
 * ```
 */
export function norm(x: ArrayInput, kind: NormKind = "frobenius"): number {
  checkArguments("norm", arguments, 2);
  return denseNorm(toDense(x, "x", { action: "take a norm", allowNonFinite: true }), kind);
}

/** The norm of a − b, for two arrays of one shape. */
export function distance(a: ArrayInput, b: ArrayInput, kind: NormKind = "frobenius"): number {
  checkArguments("distance", arguments, 3);
  const action = "measure a distance";
  return denseNorm(denseSum(...toPair(a, b, action, true), -1), kind, action);
}

/** ‖U†U − I‖, which is zero if the columns of U are orthonormal: for a unitary or orthogonal matrix, or a unit vector. */
export function unitarityDefect(U: ArrayInput, kind: NormKind = "frobenius"): number {
  checkArguments("unitarityDefect", arguments, 2);
  const action = "measure unitarity", array = toMatrixOrVector(U, "U", action, true);
  const [rows, columns = 1] = array.shape, u = { ...array, shape: [rows, columns] };
  return denseNorm(gramDefect(u), kind, action);
}

/** ‖MᵀJM − J‖ with J = [[0, I], [−I, 0]], which is zero for a symplectic M in the coordinates (q₁, …, p₁, …). */
export function symplecticDefect(M: ArrayInput, kind: NormKind = "frobenius"): number {
  checkArguments("symplecticDefect", arguments, 2);
  const action = "measure symplecticity", m = toSquare(M, "M", { action, allowNonFinite: true });
  const [n] = m.shape, half = n / 2, j = zeros([n, n]);
  if (n % 2 !== 0) throw new TypeError(`Cannot ${action}: M is ${n}×${n}, but its size must be even`);
  for (let i = 0; i < half; i++) j.data[i * n + half + i] = 1, j.data[(half + i) * n + i] = -1;
  return denseNorm(denseSum(denseProduct(denseTranspose(m), denseProduct(j, m)), j, -1), kind, action);
}
