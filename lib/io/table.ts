/** Tables of numbers, as people, instruments and spreadsheets save them. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkFlag, checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { realView } from "../array/dense.ts";
import type { RealArray } from "../array/types.ts";
import { plainText } from "./csv_writer.ts";
import { afterLines, decodeText } from "./read.ts";
import { CellReader, showCell } from "./table_cells.ts";
import { findLayout, type TableLayout } from "./table_layout.ts";
import { eachRow, widthOf, withoutComments } from "./table_rows.ts";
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
  /** Read only these columns, by name or by index from 0. The others may hold text. */
  columns?: readonly (string | number)[];
  /** Read empty cells, NaN, NA and #N/A as NaN, and Inf as Infinity. By default they are refused. */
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

/** The indices of the columns to read. A sheet may have columns with neither a name nor values, as margins. */
function chooseColumns(action: string, names: string[], layout: TableLayout, wanted?: readonly unknown[]): number[] {
  if (!wanted) return [...names.keys()].filter((j) => layout.names[j] || layout.cells[j]);
  return wanted.map((column, k) => {
    if (typeof column !== "string") return checkInteger(action, `columns[${k}]`, column, 0, names.length - 1);
    const first = names.indexOf(checkChoice(action, `columns[${k}]`, column, names)), last = names.lastIndexOf(column);
    if (first === last) return first;
    throw new RangeError(
      `Cannot ${action}: several columns are called ${showCell(column)}. Give an index, such as ${first} or ${last}`,
    );
  });
}

/** `readTable` on a file's bytes. */
export function parseTable(action: string, bytes: Uint8Array, options: ReadTableOptions = {}): NamedColumns {
  const whole = decodeText(action, bytes, options.encoding);
  checkLineLengths(action, whole);
  // Excel names the delimiter in a first line such as "sep=;".
  const declared = /^"?sep=([^\d\n"])"?[,;\t ]*\n/i.exec(whole)?.[1];
  const top = afterLines(whole, options.skipLines ?? (declared ? 1 : 0));
  const original = whole.slice(0, top).replace(/[^\n]+/g, "") + whole.slice(top), text = withoutComments(original);
  const layout = findLayout(action, text, original, { ...options, delimiter: options.delimiter ?? declared });
  const { delimiter, offset, width } = layout;
  const names = Array.from({ length: width }, (_, j) => plainText(layout.names[j] || `column ${j + 1}`));
  const chosen = chooseColumns(action, names, layout, options.columns), taken = new Set(chosen);
  const margins = options.columns ? [] : [...names.keys()].filter((j) => !taken.has(j));
  const reader = new CellReader(action, options.decimal, options.allowMissing ?? false);
  const values = chosen.map((): number[] => []);

  const unclosed = eachRow(text.slice(afterLines(text, offset)), delimiter, offset, ({ cells, line }) => {
    if (cells.length < width || widthOf(cells) > width) {
      const column = Math.min(cells.length, width) + 1, flaw = column > width ? "one too many" : "missing";
      throw new SyntaxError(
        `Cannot ${action}: line ${line}, column ${column} is ${flaw}, for the table has ${width} columns. The line ` +
          `reads ${showCell(cells.join(delimiter))}. Mend it, or put # before it`,
      );
    }
    const stray = margins.find((j) => cells[j]);
    if (stray !== undefined) {
      throw new SyntaxError(
        `Cannot ${action}: line ${line}, column ${stray + 1} is ${showCell(cells[stray])}, but that column is empty ` +
          `in line ${layout.line}. Fill it in, or give the options \`columns\` and \`allowMissing\``,
      );
    }
    for (let k = 0; k < chosen.length; k++) values[k].push(reader.read(cells[chosen[k]], line, chosen[k] + 1));
  });
  if (unclosed) throw new SyntaxError(`Cannot ${action}: a quote opens in or after line ${unclosed}, and never closes`);
  reader.finish(delimiter === ";" ? "," : ".");
  return { names: chosen.map((j) => names[j]), columns: values.map((column) => realView(Float64Array.from(column))) };
}

/**
 * Reads a table of numbers from a text file of up to 128 MiB. It finds the encoding, the delimiter, the decimal mark
 * and the header by itself, and skips titles, comments and empty rows. What is ambiguous, and a cell that is no number,
 * are refused with the line and the column.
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
