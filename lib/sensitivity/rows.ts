/** Takes the rows of a tangent solve apart, into values and their derivatives. */
import { type Dense, doublesOf, sizeOf, zeros } from "../array/dense.ts";
import { compile } from "../formula/emit/compile.ts";
import type { Reading } from "../formula/reader/trace.ts";
import type { Layout } from "../model/user_function.ts";
import { type Entries, pushProgram } from "./programs.ts";
import { axesOf, type Unknowns } from "./unknowns.ts";

/** Rows that each hold the doubles of a value with this layout, and then those of its derivatives. */
export interface Rows {
  readonly data: Float64Array;
  readonly layout: Layout;
  /** The axes along which the rows lie. */
  readonly axes: readonly number[];
}

/** The blocks of each row from number `first` on, which lie along the `last` axes of the result. */
export function gather({ data, layout, axes }: Rows, first = 0, last: readonly number[] = []): Dense {
  const { shape, complex } = layout, result = zeros([...axes, ...shape, ...last], complex), out = result.data;
  const rows = sizeOf(axes);
  const size = sizeOf(shape);
  const count = sizeOf(last);
  const n = doublesOf(layout);
  const width = data.length / rows;
  for (let part = 0, at = 0; part < n; part += size) {
    for (let row = 0; row < rows; row++) {
      for (let i = 0; i < size; i++) {
        for (let j = first; j < first + count; j++) out[at++] = data[row * width + j * n + part + i];
      }
    }
  }
  return result;
}

/** The derivative by each unknown. */
export function derivativesIn<T>(unknowns: Unknowns, take: (first: number, last: number[]) => T): Record<string, T> {
  return Object.fromEntries(unknowns.list.map((one) => [one.name, take(1 + one.first, axesOf(one))]));
}

/** Writes a formula's value and its derivatives, given a state and its. `shifts` are the derivatives of the time. */
export type Observer = (out: Float64Array, t: number, stacked: Float64Array, shifts?: Float64Array) => void;

export function bindObserver(observe: Reading, entries: Entries, packed: Float64Array): Observer {
  const run = compile(observe), push = compile(pushProgram(observe, entries)), unit = new Float64Array(entries.length);
  const n = observe.inputs[1].length, width = observe.outputs.length;
  const slope = new Float64Array(n), change = new Float64Array(width);
  return (out, t, stacked, shifts) => {
    run(out, t, stacked, packed);
    for (let j = 0; j < unit.length; j++) {
      for (let i = 0; i < n; i++) slope[i] = stacked[(j + 1) * n + i];
      unit[j] = 1;
      push(change, t, stacked, packed, shifts?.[j] ?? 0, slope, unit);
      unit[j] = 0;
      for (let i = 0; i < width; i++) out[(j + 1) * width + i] = change[i];
    }
  };
}
