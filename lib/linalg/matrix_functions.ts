/** The public exponential and φ functions. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger } from "../array/checks.ts";
import { type Dense, toView } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, NumericArray } from "../array/types.ts";
import { exponentialInto } from "./expm/exponential.ts";
import { type ArrayOfAll, toModerateSquare } from "./operator/operands.ts";
import { phiFunctions } from "./expm/phi.ts";
import { allFinite } from "./flat/real_vectors.ts";
import { readSmallSquare, toSquareView } from "./small_matrices.ts";
import type { OperatorInput } from "./operator/operator_use.ts";

/** A result shows whether the input was finite, which saves a pass over the input. */
const UNCHECKED = { action: "exponentiate", allowNonFinite: true };

function refuseOverflow(result: Dense, input: OperatorInput, action: string): void {
  if (allFinite(result.data)) return;
  toModerateSquare(input, { action });
  throw new RangeError(`Cannot ${action}: the result overflows, because A has too large an eigenvalue or entry`);
}

/**
 * The matrix exponential. It stays accurate for non-normal and badly scaled matrices, and throws a `RangeError` if the
 * result overflows. Results up to size 4 share an `ArrayBuffer`, so copy one before you transfer its buffer to a worker.
 *
 * A matrix of up to two rows, and a real skew one of three, take closed forms. Others take scaling and squaring, on a
 * Taylor polynomial of degree 8 or 18 (Bader, Blanes and Casas 2019) or 15 (Sastre, Ibáñez and Defez 2019). The scaling
 * follows the norms of the powers of A (Al-Mohy and Higham 2009).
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
export function expm<Input extends ArrayInput>(A: Input): ArrayOf<Input>;
/** The exponential of an operator, as a dense matrix. `expmv` applies it to a vector without forming it. */
export function expm<M extends OperatorInput>(A: M): ArrayOfAll<[M]>;
export function expm(A: OperatorInput): NumericArray {
  checkArguments("expm", arguments, 1, "For exp(tA), write expm(scale(A, t))");
  const matrix = readSmallSquare(A) ?? toModerateSquare(A, UNCHECKED);
  exponentialInto(matrix.data, matrix.data, matrix.shape[0], matrix.complex);
  refuseOverflow(matrix, A, UNCHECKED.action);
  return toSquareView(matrix);
}

/**
 * φ_k(A) = Σ Aᵐ/(m + k)!, so that φ₀ is the exponential and φ₁(A) = A⁻¹(exp(A) − I). A may be singular.
 * `k` runs from 0 to 20.
 *
 * It exponentiates one block matrix, which is k + 1 times as wide as A (Sidje 1998).
 */
export function phi<Input extends ArrayInput>(A: Input, k: number = 1): ArrayOf<Input> {
  checkArguments("phi", arguments, 2);
  const action = "evaluate φ";
  checkInteger(action, "k", k, 0, 20);
  const result = phiFunctions(toModerateSquare(A, { action }, k + 1), k)[k];
  refuseOverflow(result, A, action);
  return toView(result);
}
