import { checkArguments } from "../array/arguments.ts";
import { checkOptions } from "../array/checks.ts";
import { asComplex, type Dense, describeShape, sizeOf, toView, zeros } from "../array/dense.ts";
import { findNonFinite, shapeOf, toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { assumeHermitian, copyLine, pasteLine } from "./operator/actions.ts";
import { isHermitian, isSkew, normBound } from "./operator/enclosure.ts";
import {
  checkExponentialOptions,
  EXPONENTIAL_OPTIONS,
  ExponentialAction,
  type ExponentialOptions,
} from "./expmv/exponential_action.ts";
import { MatrixAlgebra } from "./expm/matrix_algebra.ts";
import { modulus } from "./flat/norms.ts";
import type { ArrayOfAll } from "./operator/operands.ts";
import type { BoundOperator } from "./operator/bound_operator.ts";
import type { Operator } from "./operator/operator.ts";
import {
  type OperatorInput,
  operatorToDense,
  plainHost,
  provesHermitian,
  toOperand,
  toOperator,
} from "./operator/operator_use.ts";
import { ExponentialFailure } from "./expmv/propagator.ts";
import { scale } from "./flat/vector.ts";
import { withWorkspace, type Workspace } from "../wasm/workspace.ts";
import { prefersMatrix } from "./expmv/matrix_or_action.ts";

const ACTION = "apply the exponential";
/** Times share a Krylov space if they are on average closer than this many units of 1/‖A‖. */
const CLOSE_TIMES = 10;

/** Options of `expmv`. */
export interface ExpmvOptions<Times extends ArrayInput = ArrayInput> extends ExponentialOptions {
  /**
   * A time, or a list of times in any order, which becomes the first axis of the result. Default 1. Times may be
   * complex: `{ im: -2 }` gives exp(−2iA)v.
   */
  readonly t?: Times;
}

/** Times that lie on one ray from 0, nearest first. */
type Ray = { index: number; re: number; im: number; length: number }[];

function toRays({ data, shape: [count] }: Dense): Ray[] {
  const times = Array.from({ length: count }, (_, index) => {
    const re = data[index], im = data[count + index] ?? 0;
    return { index, re, im, length: modulus(re, im) };
  }).sort((a, b) => a.length - b.length);
  return [...Map.groupBy(times, ({ re, im, length }) => `${re / length} ${im / length}`).values()];
}

function byMatrix(result: Dense, workspace: Workspace, A: Operator, v: Dense, rays: Ray[]): void {
  const dense = operatorToDense(A), { data } = v.complex ? asComplex(dense) : dense;
  const algebra = new MatrixAlgebra(A.size, v.complex, workspace), columns = v.shape[1];
  const argument = algebra.element(), exponential = algebra.element(), out = workspace.floats(v.data.length);
  for (const { index, re, im } of rays.flat()) {
    scale(argument, re, im, data);
    algebra.exp(exponential, argument);
    algebra.apply(out, exponential, v.data, columns);
    pasteLine(result.data, out, index * A.size * columns, 1, v.complex);
  }
}

function byAction(
  result: Dense,
  workspace: Workspace,
  A: BoundOperator,
  v: Dense,
  rays: Ray[],
  options: ExpmvOptions,
): void {
  const { method = "auto", rtol = 1e-14, iterations } = options, [n, columns] = v.shape;
  const [y, between] = workspace.several(2, v.data.length / columns);
  const exponential = new ExponentialAction(workspace, y.length, v.complex, options);
  const krylov = method === "lanczos" || method === "arnoldi" || iterations !== undefined;
  for (let column = 0; column < columns; column++) {
    for (const ray of rays) {
      const end = ray.at(-1)!, span = normBound(A.enclosure) * end.length;
      const save = (k: number, state: Float64Array) =>
        pasteLine(result.data, state, ray[k].index * n * columns + column, columns, v.complex);
      copyLine(y, v.data, column, columns, v.complex);
      let k = 0;
      if (krylov || (method === "auto" && ray.length > 1 && (span === Infinity || span < CLOSE_TIMES * ray.length))) {
        exponential.apply(y, A, end.re, end.im, rtol, (basis, from, to) => {
          for (; ray[k].length < end.length && ray[k].length <= to * end.length; k++) {
            basis.evaluate(between, ray[k].re - from * end.re, ray[k].im - from * end.im);
            save(k, between);
          }
        });
        for (; k < ray.length; k++) save(k, y);
      }
      for (; k < ray.length; k++) {
        const { re = 0, im = 0 } = ray[k - 1] ?? {};
        exponential.apply(y, A, ray[k].re - re, ray[k].im - im, rtol / ray.length);
        save(k, y);
      }
    }
  }
}

/**
 * exp(tA)v without forming the exponential of a large A. `v` is a vector, which may have the shape of a grid, or a
 * matrix of columns. The result is complex if `A`, `v` or `t` is. By default its relative error is 1e-14, apart from
 * rounding; if that cannot be met, the call throws.
 *
 * @example
 * ```ts
 * import { expmv, finiteDifference } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const size = 999, spacing = Math.PI / 1000;
 * const heat = finiteDifference({ size, spacing, derivative: 2, boundary: "dirichlet" });
 * const u = expmv(heat, Array.from({ length: size }, (_, j) => Math.sin((j + 1) * spacing)), { t: [1, 2] });
 * assert(Math.abs(u.get(1, 499) - Math.exp(-2)) < 1e-6);
 * ```
 */
export function expmv<M extends OperatorInput, V extends ArrayInput, Times extends ArrayInput = number>(
  A: M,
  v: V,
  options: ExpmvOptions<Times> = {},
): ArrayOfAll<[M, V, NoInfer<Times>]> {
  checkArguments("expmv", arguments, 3);
  checkOptions(ACTION, options, ["t", ...EXPONENTIAL_OPTIONS]);
  checkExponentialOptions(ACTION, options);
  const { t = 1, method } = options;
  const operator = toOperator(A, "A", ACTION), times = toDense(t, "t", { action: ACTION });
  if (times.shape.length > 1) {
    throw new TypeError(`Cannot ${ACTION}: t is ${describeShape(times.shape)}, but must be a number or a list`);
  }
  const { size } = operator, given = toOperand(v, "v", ACTION, size, operator.complex || times.complex);
  const columns = sizeOf(given.shape) / size, operand = { ...given, shape: [size, columns] }, rays = toRays(times);
  const result = zeros([...shapeOf(t), ...given.shape], given.complex);
  withWorkspace((workspace) => {
    let bound = operator.bind(plainHost(workspace), operand.complex);
    const range = bound.enclosure, vectors = columns * rays.length / times.shape[0];
    const byMatrices = (ray: Ray) =>
      prefersMatrix(options, size, operator.work, range, ray.at(-1)!.re, ray.at(-1)!.im, vectors);
    if (rays.some(byMatrices)) return byMatrix(result, workspace, operator, operand, rays);
    if (method === "lanczos" && !isHermitian(range) && !isSkew(range) && provesHermitian(operator)) {
      bound = assumeHermitian(bound);
    }
    try {
      byAction(result, workspace, bound, operand, rays, options);
    } catch (error) {
      throw error instanceof ExponentialFailure ? new RangeError(`Cannot ${ACTION}: ${error.message}`) : error;
    }
  });
  const flaw = findNonFinite(result, "exp(tA)v");
  if (flaw) throw new RangeError(`Cannot ${ACTION}: ${flaw}. It overflows, or a product with A is not finite`);
  return toView(result);
}
