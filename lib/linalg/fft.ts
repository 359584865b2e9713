/** The discrete Fourier transform of arrays of any size. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { describeShape, sizeOf, toView } from "../array/dense.ts";
import { shapeOf, toDense } from "../array/input.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import { FftPlan } from "./fft/plan.ts";
import { withWorkspace } from "../wasm/workspace.ts";

/** The tables for a prime length take about twenty times the room of its data. */
const MOST_ENTRIES = 2 ** 26, LONGEST_AXIS = 2 ** 24;

/** Options of `fft` and `ifft`. */
export interface FftOptions {
  /** The axes to transform; negative numbers count from the last. Default all. */
  axes?: readonly number[];
}

function transform(name: string, direction: "forward" | "inverse", input: ArrayInput, options: FftOptions) {
  const action = `compute ${name}`;
  checkOptions(action, options, ["axes"]);
  const shape = shapeOf(input);
  if (sizeOf(shape) > MOST_ENTRIES || Math.max(...shape) > LONGEST_AXIS) {
    throw new RangeError(
      `Cannot ${action}: the array is ${describeShape(shape)}, but the limit is ${MOST_ENTRIES} entries and ` +
        `${LONGEST_AXIS} along one axis. Transform it in pieces`,
    );
  }
  const array = toDense(input, "the array", { action, complex: true }), rank = array.shape.length;
  if (array.data.length === 0) throw new TypeError(`Cannot ${action}: the array is empty, but needs an entry`);
  const { axes: wanted = array.shape.map((_, axis) => axis) } = options;
  if (!Array.isArray(wanted)) {
    throw new TypeError(`Cannot ${action}: axes is ${describeValue(wanted)}, but must be a list, as in [0]`);
  }
  const axes = wanted.map((axis, i) => (checkInteger(action, `axes[${i}]`, axis, -rank, rank - 1) + rank) % rank);
  if (new Set(axes).size < axes.length) throw new RangeError(`Cannot ${action}: axes [${wanted}] names an axis twice`);
  withWorkspace((workspace) => {
    const data = workspace.copy(array.data);
    new FftPlan(workspace, array.shape, axes)[direction](data);
    array.data.set(data);
  });
  return toView<ComplexArray>(array);
}

/**
 * The discrete Fourier transform, X_k = Σ_j x_j·exp(−2πi·jk/n), over every axis (like NumPy's `fftn`) or over the
 * given ones. It takes O(n log n) operations for every length, primes included.
 *
 * An array has at most 2²⁶ entries, and 2²⁴ along one axis.
 *
 * @example
 * ```ts
 * import { fft } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const { re, im } = fft([1, 2, 3, 4]);
 * assert.deepStrictEqual([re.get(0), re.get(1), im.get(1)], [10, -2, 2]);
 * ```
 */
export function fft(array: ArrayInput, options: FftOptions = {}): ComplexArray {
  checkArguments("fft", arguments, 2);
  return transform("fft", "forward", array, options);
}

/** The inverse of {@linkcode fft}: x_j = (1/n)·Σ_k X_k·exp(2πi·jk/n). */
export function ifft(array: ArrayInput, options: FftOptions = {}): ComplexArray {
  checkArguments("ifft", arguments, 2);
  return transform("ifft", "inverse", array, options);
}
