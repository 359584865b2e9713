/** Solutions, ensembles and columns as CSV. */
import { checkArguments } from "../array/arguments.ts";
import { checkOptions, describeValue } from "../array/checks.ts";
import { describeIndex, describeShape, sizeOf } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealInput } from "../array/types.ts";
import type { EnsembleResult } from "../ensemble/paths/result.ts";
import { writeAtomically } from "../platform/atomic.ts";
import { csvPieces } from "./csv_writer.ts";
import { checkPath } from "../platform/files.ts";

/** What `writeCsv` takes: a solution, the result of `ensemble`, or named columns such as those of `readTable`. */
export type CsvSource =
  | { readonly t: RealInput; readonly y: ArrayInput }
  | EnsembleResult<NumericArray>
  | { readonly names: readonly string[]; readonly columns: readonly ArrayInput[] };

/** How `writeCsv` labels the file. */
export interface CsvOptions {
  /** A header for every column, the time included. By default they are t, y[0], y[1] and so on. */
  names?: readonly string[];
}

const ACTION = "write CSV";
/** `readTable` reads no wider file. */
const MAX_COLUMNS = 2 ** 17;

/** Entry k of the column is `data[start + k·stride]`. */
interface Column {
  readonly name: string;
  readonly data: Float64Array;
  readonly start: number;
  readonly stride: number;
}

function checkNames(names: readonly string[], count: number): readonly string[] {
  if (Array.isArray(names) && names.length === count && names.every((name) => typeof name === "string")) return names;
  const actual = Array.isArray(names) ? `a list of length ${names.length}` : describeValue(names);
  throw new TypeError(`Cannot ${ACTION}: names is ${actual}, but must be ${count} strings, one for each column`);
}

/** The named arrays of a source. Each has a row for each row of the file. */
function arraysOf(source: CsvSource): [string, ArrayInput][] {
  if (typeof source === "object" && source !== null) {
    if ("y" in source) return [["t", source.t], ["y", source.y]];
    if ("mean" in source) return (["t", "mean", "variance", "standardError"] as const).map((key) => [key, source[key]]);
    if (Array.isArray(source.columns) && source.columns.length > 0) {
      return checkNames(source.names, source.columns.length).map((name, j) => [name, source.columns[j]]);
    }
  }
  throw new TypeError(
    `Cannot ${ACTION}: got ${describeValue(source)}, but need a solution, an ensemble's result or { names, columns }`,
  );
}

function columnsOf(source: CsvSource): { rows: number; columns: Column[] } {
  const columns: Column[] = [];
  let rows: number | undefined;
  for (const [name, array] of arraysOf(source)) {
    const { shape, complex, data } = toDense(array, name, { action: ACTION, allowNonFinite: true });
    rows ??= shape[0];
    // Without `saveAt`, an ensemble has one time and no axis for it.
    const timeless = "mean" in source && rows === 1 && shape[0] !== 1;
    if (shape[0] !== rows && !timeless) {
      throw new TypeError(`Cannot ${ACTION}: ${name} is ${describeShape(shape)}, but must have ${rows} rows`);
    }
    const inner = timeless ? shape : shape.slice(1), stride = sizeOf(inner);
    if (columns.length + stride * (complex ? 2 : 1) > MAX_COLUMNS) {
      throw new RangeError(`Cannot ${ACTION}: ${name} needs more than ${MAX_COLUMNS} columns. Use writeNpy`);
    }
    for (let i = 0; i < stride; i++) {
      const entry = name + describeIndex(inner, i);
      columns.push({ name: complex ? `${entry}.re` : entry, data, start: i, stride });
      if (complex) columns.push({ name: `${entry}.im`, data, start: data.length / 2 + i, stride });
    }
  }
  return { rows: rows!, columns };
}

/**
 * Writes a row for each time and a column for each entry, or two for a complex one. An ensemble gives its mean,
 * variance and standard error. Numbers read back exactly, no header runs as a formula in a spreadsheet, and the write
 * is atomic.
 *
 * It writes at most 131,072 columns.
 *
 * @example
 * ```ts
 * import { linearOde, solve } from "@lieflow/lieflow";
 * import { readTable, writeCsv } from "@lieflow/lieflow/io";
 * import assert from "node:assert";
 *
 * const path = await Deno.makeTempFile();
 * await writeCsv(path, solve(linearOde({ A: [[0, 1], [-1, 0]], y0: [1, 0], span: [0, 1] }), { steps: 10 }));
 * const { names, columns } = await readTable(path);
 * assert.deepStrictEqual(names, ["t", "y[0]", "y[1]"]);
 * assert.ok(Math.abs(columns[1].get(10) - Math.cos(1)) < 1e-14);
 * await Deno.remove(path);
 * ```
 */
export async function writeCsv(path: string | URL, source: CsvSource, options: CsvOptions = {}): Promise<void> {
  checkArguments("writeCsv", arguments, 3);
  const file = checkPath(ACTION, path);
  checkOptions(ACTION, options, ["names"]);
  const { rows, columns } = columnsOf(source);
  const names = checkNames(options.names ?? columns.map(({ name }) => name), columns.length);
  function* lines() {
    for (let k = 0; k < rows; k++) yield columns.map(({ data, start, stride }) => data[start + k * stride]);
  }
  await writeAtomically(file, csvPieces(names, lines()));
}
