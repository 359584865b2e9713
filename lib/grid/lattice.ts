/** The points and wavenumbers of a periodic box, and arrays that live on them. */
import { describeValue } from "../array/checks.ts";
import { type Dense, describeShape, sameShape, sizeOf, zeros } from "../array/dense.ts";
import { findNonFinite, toDense } from "../array/input.ts";
import type { ArrayInput, Complex } from "../array/types.ts";

/** The geometry of a `FourierGrid`, which is all that the numerical code needs of it. */
export interface Lattice {
  readonly shape: readonly number[];
  readonly box: readonly (readonly [number, number])[];
  readonly size: number;
  readonly spacing: readonly number[];
  readonly cellVolume: number;
  readonly coordinates: readonly (readonly number[])[];
  readonly wavenumbers: readonly (readonly number[])[];
}

/** A real or complex function of a point. It may be given the same array `x` again with other entries. */
export type PointFunction = (x: number[]) => number | Partial<Complex>;

/** An array for the coordinates of one point. In one dimension `x + 1` would join strings, so it counts as x[0]. */
export function newPoint(dimension: number): number[] {
  const x = [0.5, 0.5, 0.5].slice(0, dimension);
  return dimension > 1 ? x : Object.defineProperty(x, "valueOf", { value: () => x[0] });
}

/** Writes the point of a product of `axes` that has this row-major index to `x`, and returns `x`. */
function pointAt(x: number[], axes: readonly (readonly number[])[], index: number): number[] {
  for (let axis = axes.length - 1; axis >= 0; axis--) {
    const { length } = axes[axis];
    x[axis] = axes[axis][index % length];
    index = Math.floor(index / length);
  }
  return x;
}

/** The values of `f` on a product of `axes`. They are complex if any of them is. */
export function tabulate(action: string, name: string, axes: Lattice["coordinates"], f: PointFunction): Dense {
  const shape = axes.map(({ length }) => length), size = sizeOf(shape), x = newPoint(axes.length);
  let result = zeros(shape);
  for (let i = 0; i < size; i++) {
    const value = f(pointAt(x, axes, i));
    if (typeof value === "number") {
      result.data[i] = value;
      continue;
    }
    const { re = 0, im = 0 } = value ?? {};
    if (typeof re !== "number" || typeof im !== "number" || (value?.re ?? value?.im) === undefined) {
      throw new TypeError(
        `Cannot ${action}: ${name}([${pointAt(x, axes, i)}]) is ${describeValue(value)}, ` +
          "but must be a number or { re, im }",
      );
    }
    if (!result.complex) {
      const real = result.data;
      (result = zeros(shape, true)).data.set(real);
    }
    result.data[i] = re;
    result.data[size + i] = im;
  }
  const flaw = findNonFinite(result, name);
  if (flaw) throw new RangeError(`Cannot ${action}: on the grid, ${flaw}, but every value must be finite`);
  return result;
}

/** The number of fields in an array of this shape: that of the grid, flattened or not, or with one axis in front. */
export function countFields(action: string, name: string, grid: Lattice, shape: readonly number[]): number {
  if (sameShape(shape, grid.shape) || sameShape(shape, [grid.size])) return 1;
  if (shape[0] > 0 && sameShape(shape.slice(1), grid.shape)) return shape[0];
  throw new TypeError(
    `Cannot ${action}: ${name} is ${describeShape(shape)}, but the grid needs ${describeShape(grid.shape)} ` +
      `(or J×${grid.shape.join("×")} for J components). grid.sample((x) => …) makes such an array`,
  );
}

/** A checked copy of one or several fields on the grid. */
export function readFields(action: string, name: string, grid: Lattice, value: ArrayInput, complex?: boolean): Dense {
  const fields = toDense(value, name, { action, complex });
  countFields(action, name, grid, fields.shape);
  return fields;
}

/** Calls `visit` with the position in the data, and the index along `axis`, of every entry of fields on the grid. */
export function forEachAlong(
  { shape }: Lattice,
  axis: number,
  length: number,
  visit: (at: number, index: number) => void,
): void {
  const n = shape[axis], inner = sizeOf(shape.slice(axis + 1));
  for (let at = 0; at < length;) {
    for (let index = 0; index < n; index++) for (let i = 0; i < inner; i++) visit(at++, index);
  }
}
