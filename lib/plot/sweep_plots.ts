/** Cuts the result of a sweep into the slices that `heatMap` and `linePlot` draw. */
import { type Dense, placesOf, sizeOf, toView } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealInput } from "../array/types.ts";
import { formatNumber } from "./text.ts";

/** Values over named axes, such as what `sweep` returns. */
export interface Swept {
  /** The values. Their leading axes are `axes`. */
  readonly y: ArrayInput;
  /** The name of each of those, and the coordinates along it. */
  readonly axes: readonly { readonly name: string; readonly values: RealInput }[];
  /** The saved times. If it is given, they are the last of `axes`. */
  readonly t?: RealInput;
}

/** One axis, checked. */
export interface SweptAxis {
  readonly name: string;
  readonly values: Float64Array;
}

/** The values along the axes that are drawn, at one place on the others, which `label` names. */
export interface Slice {
  readonly label?: string;
  readonly y: NumericArray;
}

/** Whether an input of a plot is a sweep. */
export function isSwept(input: unknown): input is Swept {
  return Array.isArray((input as Swept | undefined)?.axes);
}

/** The part of an array at the given places. An axis without one stays whole, and `order` lists those axes. */
function cut({ shape, complex, data }: Dense, places: Map<number, number>, order: readonly number[]): NumericArray {
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1))), kept = order.map((axis) => shape[axis]);
  const corner = [...places].reduce((sum, [axis, place]) => sum + place * strides[axis], 0), size = sizeOf(kept);
  const part = new Float64Array((complex ? 2 : 1) * size);
  for (let k = 0; k < size; k++) {
    const at = placesOf(k, kept).reduce((sum, place, j) => sum + place * strides[order[j]], corner);
    part[k] = data[at];
    if (complex) part[size + k] = data[data.length / 2 + at];
  }
  return toView({ shape: kept, complex, data: part });
}

/**
 * Picks up to `count` axes to draw, and gives a slice for each place on the other axes of the sweep. A slice has the
 * drawn axes first, and then those of the state. Axes with one value are drawn last of all, and time first of all if
 * `timeFirst`.
 */
export function slicesOf(
  action: string,
  sweep: Swept,
  { count, most, timeFirst }: { count: number; most: number; timeFirst: boolean },
): { drawn: SweptAxis[]; slices: Slice[] } {
  const all = toDense(sweep.y, "y", { action, allowNonFinite: true }), { shape } = all;
  const axes = sweep.axes.map(({ name, values }) => ({
    name,
    values: toVector(values, name, { action, allowNonFinite: true }),
  }));
  if (axes.length === 0 || axes.some(({ values }, axis) => values.length !== shape[axis]) || all.data.length === 0) {
    throw new TypeError(`Cannot ${action}: the sweep's y must have entries, and begin with its axes`);
  }
  const rank = (axis: number) => shape[axis] === 1 ? 1 : timeFirst && sweep.t && axis === axes.length - 1 ? -1 : 0;
  const ranked = [...axes.keys()].sort((a, b) => rank(a) - rank(b));
  const drawn = ranked.slice(0, count), others = ranked.slice(count), lengths = others.map((axis) => shape[axis]);
  if (sizeOf(lengths) > most) {
    const names = others.map((axis) => axes[axis].name).join(" and ");
    const advice = count === 1 ? "lines. Use heatMap" : "panels. Sweep fewer values";
    throw new RangeError(
      `Cannot ${action}: ${names} would need ${
        sizeOf(lengths)
      } ${advice}, or draw a part such as y.pick(null, null, 0)`,
    );
  }
  const order = [...drawn, ...[...shape.keys()].slice(axes.length)];
  const slices = Array.from({ length: sizeOf(lengths) }, (_, k) => {
    const places = new Map(placesOf(k, lengths).map((place, j) => [others[j], place]));
    const names = Array.from(places, ([axis, at]) => `${axes[axis].name} = ${formatNumber(axes[axis].values[at])}`);
    return { label: names.join(", ") || undefined, y: cut(all, places, order) };
  });
  return { drawn: drawn.map((axis) => axes[axis]), slices };
}
