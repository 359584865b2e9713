import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkFunction, checkInteger, checkOptions, checkPositive } from "../array/checks.ts";
import { type Dense, toView } from "../array/dense.ts";
import { explainMisfit, findNonFinite, isComplexInput, tryRead } from "../array/input.ts";
import type { ArrayInput, ComplexArray, RealArray, RealInput } from "../array/types.ts";
import { normEnclosure } from "../linalg/operator/enclosure.ts";
import type { BoundOperator, Host } from "../linalg/operator/bound_operator.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import { probeHermitian, UNDERFLOW } from "../linalg/operator/operator_use.ts";
import { ExponentialFailure } from "../linalg/expmv/propagator.ts";
import { MAX_SIZE } from "../linalg/operator/sparse_matrix.ts";
import { norm } from "../linalg/flat/vector.ts";
import { conventionOf, wasFilled } from "./user_function.ts";

/** What every matrix-free operator may declare. */
export interface MatrixFreeBasics {
  /** The length of the vectors. */
  readonly size: number;
  /** Whether it equals its adjoint, which makes exponentials cheaper. The claim is tested. Default false. */
  readonly hermitian?: boolean;
  /** An upper bound on its 2-norm, if you know one. The Chebyshev exponential needs it. Every product tests it. */
  readonly norm?: number;
}

/** A real operator by its action. A complex vector is passed to it as two real ones. */
export interface RealMatrixFreeSpec extends MatrixFreeBasics {
  /** False, or left out. */
  readonly complex?: false;
  /** Returns Mx, or fills the zeroed `out`. Both views are contiguous, and valid during the call. */
  readonly apply: (x: RealArray, out: RealArray) => RealInput | void;
}

/** A complex operator by its action. */
export interface ComplexMatrixFreeSpec extends MatrixFreeBasics {
  /** True. */
  readonly complex: true;
  /** Returns Mx, or fills the zeroed `out`. All views are contiguous, and valid during the call. */
  readonly apply: (x: ComplexArray, out: ComplexArray) => ArrayInput | void;
}

/** Calls the user's function on `x[start…]`, and writes the checked result to `out[start…]`. */
function bindProduct(host: Host, call: (x: never, out: never) => unknown, argument: Dense, value: Dense) {
  const xView = toView(argument) as never, outView = toView(value) as never, { length } = value.data;
  const convention = conventionOf(call, 1);
  return (out: Float64Array, x: Float64Array, start: number): void => {
    argument.data.set(x.length === length ? x : x.subarray(start, start + length));
    value.data.fill(0);
    const result = call(xView, outView);
    if (!wasFilled(convention, result, outView, value) && !tryRead(value, result)) {
      const hint = isComplexInput(result) && !value.complex ? ". Declare the operator with complex: true" : "";
      throw new TypeError(`Cannot apply a matrix-free operator: ${explainMisfit(value, result, "apply(x)")}${hint}`);
    }
    const flaw = host.diagnosing && !findNonFinite(argument, "x") && findNonFinite(value, "apply(x)");
    if (flaw) throw new ExponentialFailure(`${flaw} in a matrix-free operator`);
    out.set(value.data, start);
  };
}

/** A declared norm may be exceeded by this factor, so that one printed with a few digits serves. */
const NORM_SLACK = 1.001;

/** Refuses a product that disproves the declared norm, on which the error control of every exponential rests. */
function checkBound(after: number, before: number, declared: number): void {
  if (!(after > NORM_SLACK * declared * before + UNDERFLOW && after < Infinity)) return;
  throw new RangeError(
    `Cannot apply a matrix-free operator: it stretches a vector by ${(after / before).toPrecision(4)}, but its ` +
      `declared norm is ${declared}. Correct \`norm\`, or leave it out`,
  );
}

/**
 * A linear operator that is known only by its action on a real vector.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { applyOperator, matrixFree } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const reverse = matrixFree({ size: 3, hermitian: true, apply: (x) => [x.get(2), x.get(1), x.get(0)] });
 * assert.deepStrictEqual(toArray(applyOperator(reverse, [1, 2, 3])), [3, 2, 1]);
 * ```
 */
export function matrixFree(options: RealMatrixFreeSpec): Operator<false>;
/** A linear operator that is known only by its action on a complex vector. */
export function matrixFree(options: ComplexMatrixFreeSpec): Operator<true>;
export function matrixFree(options: RealMatrixFreeSpec | ComplexMatrixFreeSpec): Operator {
  checkArguments("matrixFree", arguments, 1);
  const action = "build a matrix-free operator";
  checkOptions(action, options, ["size", "apply", "complex", "hermitian", "norm"]);
  checkFunction(action, "apply", options.apply);
  const size = checkInteger(action, "size", options.size, 1, MAX_SIZE), call = options.apply;
  const complex = checkFlag(action, "complex", options.complex ?? false);
  const hermitian = checkFlag(action, "hermitian", options.hermitian ?? false);
  const radius = options.norm === undefined ? Infinity : checkPositive(action, "norm", options.norm);
  const bind = (host: Host, complexVectors: boolean): BoundOperator => {
    const [argument, value] = host.workspace.several(2, complex ? 2 * size : size);
    const layout = { shape: [size], complex };
    const product = bindProduct(host, call, { ...layout, data: argument }, { ...layout, data: value });
    const apply = (out: Float64Array, x: Float64Array) => {
      product(out, x, 0);
      if (complexVectors && !complex) product(out, x, size);
      if (radius < Infinity) checkBound(norm(out), norm(x), radius);
    };
    return { apply, enclosure: normEnclosure(radius, hermitian) };
  };
  const operator = { size, complex, hermitian, bind };
  if (hermitian && !probeHermitian(operator)) {
    throw new TypeError(`Cannot ${action}: hermitian is true, but apply is not Hermitian: x†(My) differs from (Mx)†y`);
  }
  return operator;
}
