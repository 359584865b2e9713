/** Tables of numbers, as people, instruments and spreadsheets save them. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkFlag, checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { realView } from "../array/dense.ts";
import type { RealArray } from "../array/types.ts";
import { refuseMatrixMarket } from "./formats.ts";
import { afterLines, decodeText } from "./read.ts";
import { readBody } from "./table_body.ts";
import { chooseColumns } from "./table_columns.ts";
import { findLayout, type TableLayout, writtenLayout } from "./table_layout.ts";
import { declaredMark } from "./table_settings.ts";
import { checkPath, readBytes } from "../platform/files.ts";

const MAX_BYTES = 2 ** 27;
/** Every cell of a line is a string for a moment, and every column an array for good. */
const MAX_LINE = 2 ** 22;
const INSTEAD = "Save it with numpy.save, and use readNpy";

/** Columns of numbers, with their names. */
export interface NamedColumns {
  /** The header's cells, units included. A column without one is called "column 1", "column 2" and so on. */
  readonly names: string[];
  /** A vector for each column. */
  readonly columns: RealArray[];
}

/** What `readTable` cannot tell from the file. */
export interface ReadTableOptions {
  /** The character between cells. A space stands for any run of blanks. */
  delimiter?: string;
  /** The decimal mark. The other one may then group thousands. */
  decimal?: "." | ",";
  /** The encoding of a file that is not in UTF-8, UTF-16 or Windows-1252, such as "shift_jis". */
  encoding?: string;
  /** Ignore this many lines at the top. */
  skipLines?: number;
  /** Read only these columns, by name, with or without the unit, or by index from 0. The others may hold anything. */
  columns?: readonly (string | number)[];
  /** Read empty or absent cells, NaN, NA and a spreadsheet's errors as NaN, and Inf as Infinity. By default they are refused. */
  allowMissing?: boolean;
}

function checkTableOptions(action: string, options: ReadTableOptions): void {
  checkOptions(action, options, ["delimiter", "decimal", "encoding", "skipLines", "columns", "allowMissing"]);
  const { delimiter = ",", decimal = ".", encoding, skipLines = 0, columns = [0], allowMissing = false } = options;
  const refuse = (name: string, value: unknown, wanted: string) =>
    new TypeError(`Cannot ${action}: ${name} is ${describeValue(value)}, but must be ${wanted}`);
  if (typeof delimiter !== "string" || !/^[^\d\r\n".+-]$/.test(delimiter)) {
    throw refuse("delimiter", delimiter, 'one character, such as ";" or "\\t"');
  }
  checkChoice(action, "decimal", decimal, [".", ","]);
  checkInteger(action, "skipLines", skipLines, 0);
  checkFlag(action, "allowMissing", allowMissing);
  if (!Array.isArray(columns) || columns.length === 0) throw refuse("columns", columns, "a list of names or indices");
  try {
    new TextDecoder(encoding);
  } catch {
    throw refuse("encoding", encoding, 'a name such as "windows-1250"');
  }
}

function checkLineLengths(action: string, text: string): void {
  for (let at = 0, line = 1; at + MAX_LINE < text.length; line++) {
    const next = text.indexOf("\n", at) + 1 || text.length;
    if (next - at > MAX_LINE) throw new RangeError(`Cannot ${action}: line ${line} is longer than 4 MiB. ${INSTEAD}`);
    at = next;
  }
}

/** Refuses a first row that counts the others, as "rows columns", or as "size size entries" of a sparse matrix. */
function checkNoSizeLine(action: string, { header, sample: [first, ...rest] }: TableLayout, rows: number): void {
  const [m, n, entries] = first.cells, count = `${rows - 1}`, width = first.cells.length;
  const counts = width === 2 ? m === count && n === "2" : width === 3 && m === n && entries === count;
  const fractions = rest.length > 1 && rest.every(({ cells }) => /[.,]/.test(cells[width - 1]));
  if (header.names.length > 0 || !counts || !fractions) return;
  throw new SyntaxError(
    `Cannot ${action}: line ${first.line} is ambiguous: it may be data, or the size of the table below it. Give the ` +
      `option skipLines: ${first.line} to leave it out, or skipLines: 0 to keep it`,
  );
}

/** `readTable` on a file's bytes. */
export function parseTable(action: string, bytes: Uint8Array, options: ReadTableOptions = {}): NamedColumns {
  const whole = decodeText(action, bytes, options.encoding), { skipLines, decimal, allowMissing = false } = options;
  if (!skipLines) refuseMatrixMarket(action, whole);
  checkLineLengths(action, whole);
  const unguided = !skipLines && (options.delimiter ?? ",") === "," && decimal !== ",";
  const written = unguided ? writtenLayout(whole) : undefined;
  // Excel names the delimiter in a first line such as "sep=;".
  const declared = written ? undefined : /^"?sep=([^\d\n"])"?[,;\t ]*\n/i.exec(whole)?.[1];
  const top = afterLines(whole, skipLines ?? (declared ? 1 : 0));
  const text = whole.slice(0, top).replace(/[^\n]+/g, "") + whole.slice(top);
  const layout = written ?? findLayout(action, text, { decimal, delimiter: options.delimiter ?? declared });
  const choice = chooseColumns(action, layout, options.columns, allowMissing);
  const values = readBody(action, text, layout, choice, {
    decimal: decimal ?? declaredMark(layout.preamble),
    allowMissing,
  });
  if (skipLines === undefined) checkNoSizeLine(action, layout, values[0].length);
  return {
    names: choice.columns.map(({ name }) => name),
    columns: values.map((column) => realView(Float64Array.from(column))),
  };
}

/**
 * Reads a table of numbers from a text file of up to 128 MiB. It finds the encoding, the delimiter, the decimal mark
 * and the header by itself, and skips titles, an instrument's settings, comments and empty rows. What is ambiguous, and
 * a cell that is no number, are refused with the line and the column.
 *
 * It looks at the first 500 lines, and a line has at most 4 MiB. The largest file takes about 800 MB to read.
 *
 * - Cells may be quoted, and split by commas, semicolons, tabs, bars or blanks. Excel's `sep=` line is read.
 * - Numbers may be written as `1.5`, `1,5`, `−1e-3`, `1.0D-3`, `1.0-100` or `1.234,5`.
 * - Names come from a header, with or without a row of units, or from the comment above the data. Without a header, a
 *   title with one word for each column is taken for the names. A header of numbers counts as data, unless it alone is
 *   quoted.
 * - Lines that begin with `#`, `%`, `!` or `//` are skipped, and so is a `# note` after a row. A line that could be
 *   damaged data, such as one that begins with `#DIV/0!`, counts as data.
 * - These are ambiguous: lines such as `1,5` with no header; `1,234` when no other cell shows the decimal mark; both
 *   marks in one file; `1 250` below a single name; and a first line such as `100 2` that may be the table's size.
 *
 * It also reads the layouts of LabVIEW, and of oscilloscopes by Rigol, Keysight, Tektronix, LeCroy and Siglent, which
 * are tested on small made-up samples. Settings above or beside the numbers are skipped, and segments are joined. A
 * channel that is empty throughout, and a last column called `Comment` or `Note`, are left out, but count in an index.
 * A start and a step among the settings turn a first column that counts the samples, or is empty, into times. Without
 * such a column, ask for one called `time`.
 *
 * @example
 * ```ts
 * import { readTable } from "@lieflow/lieflow/io";
 * import assert from "node:assert";
 *
 * const path = await Deno.makeTempFile();
 * await Deno.writeTextFile(path, "Run 7\r\nt (µs);Ω (MHz)\r\n0;1,5\r\n0,5;2,0D-1\r\n");
 * const { names, columns } = await readTable(path);
 * assert.deepStrictEqual([names[1], columns[1].get(0), columns[1].get(1)], ["Ω (MHz)", 1.5, 0.2]);
 * await Deno.remove(path);
 * ```
 */
export async function readTable(path: string | URL, options: ReadTableOptions = {}): Promise<NamedColumns> {
  checkArguments("readTable", arguments, 2);
  const name = checkPath("read a table", path), action = `read the table in ${name}`;
  checkTableOptions(action, options);
  return parseTable(action, await readBytes(action, name, MAX_BYTES, INSTEAD), options);
}
