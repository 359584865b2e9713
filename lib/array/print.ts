/** How arrays print themselves in `console.log` and in cells: their own entries, as a small table. */
// @ts-types="npm:@types/ndarray@1.1.0"
import ndarray from "ndarray";
import type { ComplexArray, NumericArray, RealArray } from "./types.ts";

/** The key of the method that Deno and Node call to print an object. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** The most rows, and the most tables of an array with more than two axes. The middle ones are left out. */
const ROWS = 12, TABLES = 4;
/** Columns are left out until a row has no more characters than this. */
const WIDTH = 110;

/** A number to six digits. */
export function shortNumber(x: number): string {
  return String(Number(x.toPrecision(6)));
}

/** A real or a complex number to six digits. */
export function shortEntry(re: number, im?: number): string {
  return shortNumber(re) + (im === undefined ? "" : `${im < 0 ? "-" : "+"}${shortNumber(Math.abs(im))}i`);
}

/** The kind and the shape of an array, as in "complex, 8×2". */
export function layoutOf(array: NumericArray): string {
  const [kind, { shape }] = "re" in array ? ["complex", array.re] : ["real", array];
  return `${kind}, ${shape.join("×") || "one number"}`;
}

/** At most `most` of the indices below `length`: the first and the last, around an `undefined` for the others. */
function ends(length: number, most: number): (number | undefined)[] {
  if (length <= most) return Array.from({ length }, (_, k) => k);
  const first = Math.ceil(most / 2);
  return Array.from({ length: most + 1 }, (_, k) => k < first ? k : k > first ? length - 1 - most + k : undefined);
}

function table(rows: number, columns: number, entry: (i: number, j: number) => string): string[] {
  for (let most = ROWS;; most--) {
    const cells = ends(rows, ROWS).map((i) =>
      ends(columns, most).map((j) => j === undefined ? "…" : i === undefined ? "⋮" : entry(i, j))
    );
    const widths = cells[0].map((_, j) => Math.max(...cells.map((row) => row[j].length)));
    const lines = cells.map((row) => row.map((cell, j) => cell.padStart(widths[j] + 2)).join(""));
    if (lines[0].length <= WIDTH || most === 2) return lines;
  }
}

/** The indices along axes of these lengths at a row-major position. */
function indicesAt(position: number, lengths: number[]): number[] {
  return lengths.map((length, axis) =>
    Math.floor(lengths.slice(axis + 1).reduce((at, n) => at / n, position)) % length
  );
}

/** A heading, and a table for each index of the axes before the last two. */
function arrayText(array: NumericArray): string {
  const [re, im] = "re" in array ? [array.re, array.im] : [array], { shape, size } = re;
  if (size === 0) return layoutOf(array);
  const outer = shape.slice(0, -2), [rows, columns] = [1, 1, ...shape].slice(-2);
  const tables = ends(size / (rows * columns), TABLES).flatMap((position) => {
    if (position === undefined) return ["  ⋮"];
    const before = indicesAt(position, outer);
    const lines = table(rows, columns, (i, j) => {
      const index = [...before, i, j].slice(-shape.length);
      return shortEntry(re.get(...index), im?.get(...index));
    });
    return outer.length > 0 ? [`  [${before.join("][")}]`, ...lines.map((line) => `  ${line}`)] : lines;
  });
  return [layoutOf(array), ...tables].join("\n");
}

/** Views with fewer axes than this can print themselves. */
let taughtAxes = 0;

/**
 * Lets views of doubles with up to this many axes print themselves. `ndarray` makes slices from one class for each
 * element type and number of axes, so the method must go on those classes. It is not enumerable.
 */
export function teachPrinting(axes: number): void {
  for (; taughtAxes <= axes; taughtAxes++) {
    const prototype = Object.getPrototypeOf(ndarray(new Float64Array(1), Array(taughtAxes).fill(1)));
    if (!(INSPECT in prototype)) {
      Object.defineProperty(prototype, INSPECT, { value: printView, configurable: true, writable: true });
    }
  }
}

function printView(this: RealArray): string {
  return arrayText(this);
}

function Pair(this: { re: RealArray; im: RealArray }, re: RealArray, im: RealArray): void {
  this.re = re;
  this.im = im;
}

// A method of its own would double the cost of a pair. With no `constructor` here, a pair still equals `{ re, im }`.
Pair.prototype = Object.defineProperty({}, INSPECT, {
  value(this: ComplexArray): string | object {
    const { re, im, ...more } = this;
    const isArray = Object.keys(more).length === 0 && re?.shape && String(re.shape) === String(im?.shape);
    return isArray ? arrayText(this) : { ...this };
  },
  writable: true,
});

/** `{ re, im }`, which prints as one table. */
export function complexPair(re: RealArray, im: RealArray): ComplexArray {
  return new (Pair as unknown as new (re: RealArray, im: RealArray) => ComplexArray)(re, im);
}
