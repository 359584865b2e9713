/** Cuts a table's text into rows of cells. */
import { CsvError, parse } from "csv-parse/sync";
import { ERROR_WORD } from "./table_cells.ts";

/** The cells of one row, and the line where it ends, counted from 1. */
export interface Row {
  readonly cells: string[];
  readonly line: number;
}

/** A spreadsheet's error is a cell if another follows, and so is the row of # in a column that is too narrow. */
const CELL = String.raw`N/A|(?:DIV/0|NAME|NULL|NUM|REF|VALUE)[!?]|##+[,;\t] ?[-\d]|` +
  String.raw`${ERROR_WORD}(?:[,;\t|]| +[-+.\d#][^ \n]*(?:$| +[-+.\d#]))`;
const COMMENT_LINE = new RegExp(String.raw`^[ \t]*(?:#(?!${CELL})|[%!]|//|\x60{3}).*`, "gmu");
const COMMENT_AFTER_NUMBERS = new RegExp(String.raw`^([-+\d.,;| \teEdD]*[ \t])#(?!#|${CELL}).*`, "gmu");

/** The text with its comments blanked, so that every line keeps its number. `isData` may claim a line at a position. */
export function withoutComments(text: string, isData?: (line: string, at: number) => boolean): string {
  const rest = text.replace(COMMENT_LINE, (line, at) => isData?.(line, at) ? line : "");
  return rest.includes("#") ? rest.replace(COMMENT_AFTER_NUMBERS, (_, numbers) => numbers.trimEnd()) : rest;
}

function tidy(cell: string): string {
  const text = cell.trim();
  // csv-parse leaves the quotes on a cell that has blanks after them.
  return text !== cell && text.length > 1 && text[0] === '"' && text.endsWith('"') ? text.slice(1, -1).trim() : text;
}

/**
 * Shows `take` each row that is not empty. The delimiter " " stands for any run of blanks, and `text` begins after
 * `offset` lines. Returns the line after the last whole row if a quote is never closed.
 */
export function eachRow(text: string, delimiter: string, offset: number, take: (row: Row) => void): number | undefined {
  let line = offset;
  const source = delimiter === " " ? text.replace(/[ \t]{2,}|\t/g, " ").replace(/^ | $/gm, "") : text;
  try {
    parse(source, {
      delimiter,
      record_delimiter: "\n",
      ltrim: source.includes('"'),
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      on_record(record: string[], { lines }: { lines: number }) {
        const cells = record.map(tidy);
        line = offset + lines;
        if (cells.some(Boolean)) take({ cells, line });
        return null;
      },
    });
  } catch (error) {
    if (error instanceof CsvError) return line + 1;
    throw error;
  }
}

/** The rows of a short text, up to a quote that is never closed. */
export function rowsOf(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  eachRow(text, delimiter, 0, (row) => rows.push(row));
  return rows;
}

/** The number of cells, without empty ones at the end. */
export function widthOf(cells: readonly string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}
