/** The operators of oscillators and spins, and their places in a system of several parts. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import type { AnyComplex } from "../linalg/operator/operands.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import { kronOf } from "../linalg/operator/operator_algebra.ts";
import { type OperatorInput, toOperator } from "../linalg/operator/operator_use.ts";
import { MAX_SIZE, SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { sizeOf } from "../array/dense.ts";
import { checkDims } from "./parts.ts";

/** The matrix with `value(k)` at (k, k + offset). */
function band(n: number, offset: 0 | 1, value: (k: number) => number): SparseMatrix {
  return SparseMatrix.collect(n, false, (add) => {
    for (let k = 0; k < n - offset; k++) add(k, k + offset, value(k), 0);
  });
}

function lowering(action: string, n: number): SparseMatrix {
  return band(checkInteger(action, "the number of levels", n, 1, MAX_SIZE), 1, (k) => Math.sqrt(k + 1));
}

/**
 * The annihilation operator a of an oscillator with `n` levels: a|k⟩ = √k|k − 1⟩.
 *
 * @example
 * ```ts
 * import { expectation, multiply } from "@lieflow/lieflow/linalg";
 * import { coherentState, create, destroy } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * assert(Math.abs(expectation(multiply(create(40), destroy(40)), coherentState(40, 2)) - 4) < 1e-12);
 * ```
 */
export function destroy(n: number): Operator<false> {
  checkArguments("destroy", arguments, 1);
  return lowering("build destroy", n) as Operator<false>;
}

/** The creation operator a† of an oscillator with `n` levels. */
export function create(n: number): Operator<false> {
  checkArguments("create", arguments, 1);
  return lowering("build create", n).adjoint() as Operator<false>;
}

/** The number operator a†a of an oscillator with `n` levels. */
export function numberOperator(n: number): Operator<false> {
  checkArguments("numberOperator", arguments, 1);
  return band(checkInteger("build numberOperator", "the number of levels", n, 1, MAX_SIZE), 0, (k) => k) as Operator<
    false
  >;
}

/** A real component of a spin `j`, in units of ħ. The levels run from m = j down to −j. */
export function spin(j: number, component: "x" | "z" | "+" | "-"): Operator<false>;
/** Any component of a spin `j`. For j = ½, "x", "y" and "z" are half the Pauli matrices. */
export function spin(j: number, component: "x" | "y" | "z" | "+" | "-"): Operator;
export function spin(j: number, component: string): Operator {
  checkArguments("spin", arguments, 2);
  const action = "build spin", fits = (x: number) => x >= 0 && 2 * x < MAX_SIZE && Number.isInteger(2 * x);
  const n = 2 * checkNumber(action, "j", j, "one of 0, 0.5, 1, 1.5 and so on", fits) + 1;
  checkChoice(action, "component", component, ["x", "y", "z", "+", "-"]);
  if (component === "z") return band(n, 0, (k) => j - k);
  const up = band(n, 1, (k) => Math.sqrt((k + 1) * (2 * j - k))), down = up.adjoint();
  if (component === "x") return SparseMatrix.sum([up, down], [0.5, 0.5], [0, 0]);
  if (component === "y") return SparseMatrix.sum([up, down], [0, 0], [-0.5, 0.5]);
  return component === "+" ? up : down;
}

/**
 * The operator of the whole system that acts as `operator` on the part `at`, counted from 0, and leaves the others as they
 * are. `dims` has the number of levels of each part, and its first is the slowest index.
 */
export function embed<M extends OperatorInput>(
  operator: M,
  options: { readonly dims: readonly number[]; readonly at: number },
): Operator<AnyComplex<[M]>> {
  checkArguments("embed", arguments, 2);
  const action = "embed an operator", M = toOperator(operator, "the operator", action);
  checkOptions(action, options, ["dims", "at"]);
  const dims = checkDims(action, options.dims), at = checkInteger(action, "at", options.at, 0, dims.length - 1);
  if (M.size !== dims[at]) {
    throw new TypeError(`Cannot ${action}: it is ${M.size}×${M.size}, but dims[${at}] is ${dims[at]}`);
  }
  const factors = [sizeOf(dims.slice(0, at)), M, sizeOf(dims.slice(at + 1))];
  return kronOf(factors.filter((factor) => factor !== 1)) as Operator<AnyComplex<[M]>>;
}
