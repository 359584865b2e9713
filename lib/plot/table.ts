import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { isArrayInput, toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { deliver } from "../platform/display.ts";
import { checkText } from "./label.ts";
import { escapeMarkup, formatNumber, printable } from "./text.ts";

/** What a cell of a table may hold. Arrays, real or complex, are listed entry by entry. */
export type TableCell = string | boolean | ArrayInput | null | undefined;

/** The options of {@linkcode table}. */
export interface TableOptions {
  /** The caption. */
  readonly title?: string;
  /** The headings of rows that are lists, or the keys to show of rows that are objects. */
  readonly columns?: readonly string[];
  /** The significant digits of numbers. Default 4. Whole numbers are shown in full. */
  readonly digits?: number;
}

/** A table. It shows itself as the last value of a notebook cell, and in `console.log`. */
export interface Table {
  /** The table as an HTML element. */
  toHtml(): string;
  /** The table as aligned plain text. */
  toString(): string;
}

/** The longest list that a cell shows in full. */
const MAX_ENTRIES = 12;

/** A cell's text. */
export function formatCell(cell: unknown, digits: number): string {
  if (cell === undefined || cell === null) return "";
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  if (typeof cell === "string") return printable(cell);
  if (!isArrayInput(cell)) {
    throw new TypeError(
      `Cannot make a table: a cell is ${describeValue(cell)}, but must be text, a number or an array`,
    );
  }
  const { data, complex } = toDense(cell, "a cell", { action: "make a table", allowNonFinite: true });
  const size = complex ? data.length / 2 : data.length;
  const entries = Array.from(data.subarray(0, Math.min(size, MAX_ENTRIES)), (re, k) => {
    if (!complex) return formatNumber(re, digits);
    const im = data[size + k];
    return `${formatNumber(re, digits)} ${im < 0 ? "-" : "+"} ${formatNumber(Math.abs(im), digits)}i`;
  });
  return entries.join(", ") + (size > MAX_ENTRIES ? `, … (${size} values)` : "");
}

/** Gives `source` the hooks by which Jupyter and the console show a table. */
export function showAsTable<Source extends Table>(source: Source): Source {
  return Object.assign(source, {
    [Symbol.for("Jupyter.display")]: () => deliver({ "text/html": source.toHtml(), "text/plain": source.toString() }),
    [Symbol.for("nodejs.util.inspect.custom")]: () => source.toString(),
  });
}

/** A browser would break a line inside 1e-5. */
function cellHtml(text: string): string {
  return escapeMarkup(text).replace(/\de-\d/g, '<span style="white-space:nowrap">$&</span>');
}

function toHtml(title: string | undefined, head: string[], body: string[][], numeric: boolean[]): string {
  const styles = numeric.map((right) => `style="text-align:${right ? "right" : "left"}"`);
  const row = (tag: string, cells: string[]) =>
    `<tr>${cells.map((text, k) => `<${tag} ${styles[k]}>${cellHtml(text)}</${tag}>`).join("")}</tr>`;
  // The two classes stop MathJax 2 and 3 from reading dollar signs in cells as formulas.
  return `<table class="tex2jax_ignore mathjax_ignore">${title ? `<caption>${escapeMarkup(title)}</caption>` : ""}` +
    (head.length > 0 ? `<thead>${row("th", head)}</thead>` : "") +
    `<tbody>${body.map((cells) => row("td", cells)).join("")}</tbody></table>`;
}

function toText(title: string | undefined, head: string[], body: string[][], numeric: boolean[]): string {
  const widths = numeric.map((_, k) => body.reduce((most, row) => Math.max(most, row[k].length), head[k]?.length ?? 0));
  const line = (cells: string[]) =>
    cells.map((text, k) => numeric[k] ? text.padStart(widths[k]) : text.padEnd(widths[k])).join("  ").trimEnd();
  const heading = head.length > 0 ? [line(head), line(widths.map((width) => "-".repeat(width)))] : [];
  return [...(title ? [title] : []), ...heading, ...body.map(line)].join("\n");
}

/**
 * Makes a table of rows that are objects, whose keys become the headings, or lists.
 *
 * @example
 * ```ts
 * import { table } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const errors = table([{ steps: 100, error: 1.23456e-5 }, { steps: 200, error: 7.7e-7 }]);
 * assert.match(errors.toString(), /100 +1\.235e-5/);
 * ```
 */
export function table(rows: readonly (readonly TableCell[] | object)[], options: TableOptions = {}): Table {
  checkArguments("table", arguments, 2);
  const action = "make a table";
  checkOptions(action, options, ["title", "columns", "digits"]);
  if (!Array.isArray(rows) || rows.some((row) => typeof row !== "object" || row === null)) {
    throw new TypeError(`Cannot ${action}: rows must be a list of objects, or a list of lists`);
  }
  const title = checkText(action, "title", options.title);
  const digits = checkInteger(action, "digits", options.digits ?? 4, 1, 17);
  const isList = (row: object): row is ArrayLike<unknown> => Array.isArray(row) || ArrayBuffer.isView(row);
  const keys = options.columns ?? [...new Set(rows.flatMap((row) => isList(row) ? [] : Object.keys(row)))];
  if (!Array.isArray(keys)) throw new TypeError(`Cannot ${action}: columns must be a list of strings`);
  const stray = keys.find((key) => rows.length > 0 && !rows.some((row) => isList(row) || key in row));
  if (stray !== undefined) {
    throw new TypeError(`Cannot ${action}: columns names ${describeValue(stray)}, but no row has that key`);
  }
  const cells: unknown[][] = rows.map((row) =>
    isList(row) ? Array.from(row) : keys.map((key) => Reflect.get(row, key))
  );
  const width = keys.length || (cells[0]?.length ?? 0);
  const ragged = cells.findIndex((row) => row.length !== width);
  if (ragged >= 0) {
    throw new TypeError(`Cannot ${action}: row ${ragged} has ${cells[ragged].length} cells, but needs ${width}`);
  }
  const head = keys.map((key) => printable(String(key)));
  const body = cells.map((row) => row.map((cell) => formatCell(cell, digits)));
  const numeric = Array.from({ length: width }, (_, k) => cells.some((row) => typeof row[k] === "number"));
  return showAsTable({
    toHtml: () => toHtml(title, head, body, numeric),
    toString: () => toText(title, head, body, numeric),
  });
}
