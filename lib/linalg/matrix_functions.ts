/** The public exponential and φ functions. */
import { checkInteger } from "../array/checks.ts";
import { type Dense, toView } from "../array/dense.ts";
import { findNonFinite, toSquare } from "../array/input.ts";
import type { ArrayInput, ArrayOf } from "../array/types.ts";
import { exponentialInto } from "./exponential.ts";
import { phiFunctions } from "./phi.ts";

const READING = { action: "exponentiate" };

function refuseOverflow(result: Dense): Dense {
  if (findNonFinite(result, "") === undefined) return result;
  throw new RangeError("Cannot exponentiate: the result overflows. Subtract a multiple of the identity from A");
}

/**
 * The matrix exponential. It stays accurate for non-normal and badly scaled matrices, and throws a `RangeError` if the
 * result overflows.
 *
 * @example
 * ```ts
 * import { distance, expm } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const quarterTurn = expm([[0, -Math.PI / 2], [Math.PI / 2, 0]]);
 * assert(distance(quarterTurn, [[0, -1], [1, 0]]) < 1e-15);
 * ```
 */
export function expm<Input extends ArrayInput>(A: Input): ArrayOf<Input> {
  const matrix = toSquare(A, "A", READING);
  exponentialInto(matrix.data, matrix.data, matrix.shape[0], matrix.complex);
  return toView(refuseOverflow(matrix));
}

/**
 * φ_k(A) = Σ Aᵐ/(m + k)!, so that φ₀ is the exponential and φ₁(A) = A⁻¹(exp(A) − I). A may be singular.
 * `k` runs from 0 to 20.
 */
export function phi<Input extends ArrayInput>(A: Input, k: number = 1): ArrayOf<Input> {
  const action = "evaluate φ";
  checkInteger(action, "k", k, 0, 20);
  return toView(refuseOverflow(phiFunctions(toSquare(A, "A", { action }), k)[k]));
}
