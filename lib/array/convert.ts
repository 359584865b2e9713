import { checkArguments } from "./arguments.ts";
import { checkInteger, checkNumber } from "./checks.ts";
import { denseIdentity, sizeOf, toView } from "./dense.ts";
import { toDense } from "./input.ts";
import type { ArrayInput, ArrayOf, ComplexInput, NestedArray, RealArray, RealInput } from "./types.ts";

function nest(data: Float64Array, shape: readonly number[]): NestedArray {
  if (shape.length === 1) return Array.from(data);
  const inner = shape.slice(1), size = sizeOf(inner);
  return Array.from({ length: shape[0] }, (_, i) => nest(data.subarray(i * size, (i + 1) * size), inner));
}

/**
 * Copies an array into nested JavaScript arrays, or `{ re, im }` of them.
 *
 * A view does not carry its number of axes in its type, so the result is typed as a vector unless you say otherwise,
 * as in `toArray<number[][]>(matrix)`.
 *
 * @example
 * ```ts
 * import { identity, toArray } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * assert.deepStrictEqual(toArray(identity(2)), [[1, 0], [0, 1]]);
 * ```
 */
export function toArray<Nested extends NestedArray = number[]>(array: RealInput): Nested;
/** Copies a complex array into `{ re, im }` of nested JavaScript arrays. */
export function toArray<Nested extends NestedArray = number[]>(array: ComplexInput): { re: Nested; im: Nested };
/** Copies a real or complex array into nested JavaScript arrays. */
export function toArray<Nested extends NestedArray = number[]>(array: ArrayInput): Nested | { re: Nested; im: Nested };
export function toArray(array: ArrayInput): NestedArray | { re: NestedArray; im: NestedArray } {
  checkArguments("toArray", arguments, 1);
  const { shape, complex, data } = toDense(array, "the array", { action: "convert", allowNonFinite: true });
  if (!complex) return nest(data, shape);
  return { re: nest(data.subarray(0, data.length / 2), shape), im: nest(data.subarray(data.length / 2), shape) };
}

/** Copies any array input into a contiguous `ndarray` view, or `{ re, im }` of them. */
export function fromArray<Input extends ArrayInput>(array: Input): ArrayOf<Input> {
  checkArguments("fromArray", arguments, 1);
  return toView(toDense(array, "the array", { action: "convert", allowNonFinite: true }));
}

/** The n×n identity matrix. */
export function identity(n: number): RealArray {
  checkArguments("identity", arguments, 1);
  return toView(denseIdentity(checkInteger("make an identity matrix", "n", n)));
}

/** `count` equally spaced numbers from `start` to exactly `end`. */
export function linspace(start: number, end: number, count: number): number[] {
  checkArguments("linspace", arguments, 3);
  checkNumber("space points", "start", start);
  checkNumber("space points", "end", end);
  const last = checkInteger("space points", "count", count, 2, 2 ** 26) - 1;
  return Array.from({ length: count }, (_, k) => k === last ? end : start + (end - start) * k / last);
}
