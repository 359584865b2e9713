import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkInteger, checkOptions, checkPositive } from "../array/checks.ts";
import type { Operator } from "./operator/operator.ts";
import { checkEntryCount, MAX_SIZE, SparseMatrix } from "./operator/sparse_matrix.ts";

/** A derivative on an even grid in one dimension. */
export interface FiniteDifferenceSpec {
  /** The number of unknowns. */
  readonly size: number;
  /** The distance between neighbours. */
  readonly spacing: number;
  /** Which derivative. */
  readonly derivative: 1 | 2;
  /**
   * `"dirichlet"`: the function is zero one spacing beyond each end. `"neumann"`: its slope is zero half a spacing
   * beyond each end. `"periodic"`: the first point follows the last.
   */
  readonly boundary: "dirichlet" | "neumann" | "periodic";
  /** The order of accuracy; default 2. Wider stencils reflect the function at a wall: oddly at a Dirichlet one. */
  readonly order?: 2 | 4 | 6 | 8;
}

/** The weights of the central difference at the distances 0 to `reach` to the right, for a spacing of 1. */
function stencil(derivative: number, reach: number): number[] {
  const weights = [0];
  for (let k = 1, ratio = -1; k <= reach; k++) {
    // (−1)ᵏ⁺¹ (reach!)² / ((reach − k)! (reach + k)!)
    ratio *= -(reach - k + 1) / (reach + k);
    weights.push(derivative * ratio / k ** derivative);
    if (derivative === 2) weights[0] -= 2 * weights[k];
  }
  return weights;
}

/**
 * The sparse matrix of a central difference. Build more dimensions with `kron`, and variable coefficients with
 * `operatorProduct` and `diagonal`.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { finiteDifference, toMatrix } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const laplacian = finiteDifference({ size: 3, spacing: 1, derivative: 2, boundary: "dirichlet" });
 * assert.deepStrictEqual(toArray(toMatrix(laplacian)), [[-2, 1, 0], [1, -2, 1], [0, 1, -2]]);
 * ```
 */
export function finiteDifference(options: FiniteDifferenceSpec): Operator<false> {
  checkArguments("finiteDifference", arguments, 1);
  const action = "build a finite difference";
  checkOptions(action, options, ["size", "spacing", "derivative", "boundary", "order"]);
  const derivative = checkChoice(action, "derivative", options.derivative, [1, 2]);
  const boundary = checkChoice(action, "boundary", options.boundary, ["dirichlet", "neumann", "periodic"]);
  const reach = checkChoice(action, "order", options.order ?? 2, [2, 4, 6, 8]) / 2;
  const size = checkInteger(action, "size", options.size, reach, MAX_SIZE);
  const unit = checkPositive(action, "spacing", options.spacing) ** -derivative, weights = stencil(derivative, reach);
  checkPositive(action, `1/spacing^${derivative}`, unit);
  checkEntryCount(size * (2 * reach + 1));
  return SparseMatrix.collect(size, false, (add) => {
    for (let i = 0; i < size; i++) {
      for (let k = -reach; k <= reach; k++) {
        const j = i + k, weight = unit * weights[Math.abs(k)] * (k < 0 && derivative === 1 ? -1 : 1);
        if (boundary === "periodic" || (j >= 0 && j < size)) add(i, (j + size) % size, weight, 0);
        else if (boundary === "neumann") add(i, j < 0 ? -1 - j : 2 * size - 1 - j, weight, 0);
        else if (j !== -1 && j !== size) add(i, j < 0 ? -2 - j : 2 * size - j, -weight, 0);
      }
    }
  }) as Operator<false>;
}
