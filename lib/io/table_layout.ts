/** Finds a table's delimiter, its header and its first row of data, from its first lines. */
import { afterLines } from "./read.ts";
import { type DecimalMark, gapValue, isNumber, showCell } from "./table_cells.ts";
import { type Row, rowsOf, widthOf } from "./table_rows.ts";

/** Where the data of a table are. */
export interface TableLayout {
  readonly delimiter: string;
  /** The number of lines before the data. */
  readonly offset: number;
  /** The number of cells in a row. */
  readonly width: number;
  /** The header's cells, if there is one. */
  readonly names: readonly string[];
  /** The cells of a typical row of data, and its line. */
  readonly cells: readonly string[];
  readonly line: number;
}

/** Where two fit equally well, the earlier one is meant. */
const DELIMITERS = ["\t", ";", ",", "|", " "];
/** The layout is read from this many lines that are not empty, or from fewer long ones. */
const HEAD_LINES = 500, LEAST_LINES = 8, HEAD_CHARACTERS = 2 ** 18;
const MOST_BLANK_LINES = 2 ** 16, LONGEST_NAME = 200;
const UNIT = /^(?:[([].*[)\]]|[fpnuµμmckMGT]?(?:s|Hz|V|A|m|eV|K|W|J|rad)(?:\/\S+)?|sec|Volts?|a\.u\.|%|-|)$/;

function headOf(whole: string): string {
  const text = whole.slice(0, afterLines(whole, MOST_BLANK_LINES));
  let count = 0;
  for (const { 0: line, index } of text.matchAll(/.+/g)) {
    const end = index + line.length;
    if (++count === HEAD_LINES || (count >= LEAST_LINES && end > HEAD_CHARACTERS)) return text.slice(0, end);
  }
  return text;
}

const isText = (cell: string) => gapValue(cell) === undefined && !isNumber(cell);

/** Which of a row's cells are text. */
function formOf({ cells }: Row): string {
  return cells.map(isText).join();
}

/** A reading of the first lines with one delimiter. */
interface Reading {
  readonly delimiter: string;
  readonly rows: Row[];
  /** The rows of the commonest form among those with numbers, and with no text if there are such. */
  readonly typical: Row[];
  readonly score: number;
}

function readWith(head: string, delimiter: string): Reading {
  const rows = rowsOf(head, delimiter), numeric = rows.filter(({ cells }) => cells.some(isNumber));
  const pure = numeric.filter(({ cells }) => !cells.some(isText));
  const forms = Map.groupBy(pure.length > 0 ? pure : numeric, formOf);
  const typical = [...forms.values()].reduce((best, form) => form.length > best.length ? form : best, []);
  // A blank may also group thousands, but a table of one such column is far rarer than one that blanks divide.
  const undivided = typical.some(({ cells }) => cells.length === 1 && cells[0].includes(" "));
  if (undivided || typical.length === 0) return { delimiter, rows, typical, score: 0 };
  // A row of the typical form counts even if its numbers are missing. Other rows with numbers only break ties.
  const form = formOf(typical[0]), gaps = rows.filter((row) => formOf(row) === form && !row.cells.some(isNumber));
  const fitting = pure.length > 0 ? HEAD_LINES * typical.length : typical.length + gaps.length;
  return { delimiter, rows, typical, score: fitting + (numeric.length + gaps.length) / HEAD_LINES };
}

/** Whether the row above the data is damaged data, which must not pass for a title or a header. */
function belongsToData({ cells }: Row, width: number, above?: Row): boolean {
  const filled = cells.filter(Boolean);
  if (widthOf(cells) === width && filled.every((cell) => /^[+-]?[.,]?\d/.test(cell))) return true;
  if (!filled.some(isNumber)) return filled.every((cell) => cell !== "-" && !isText(cell));
  if (!isText(filled[0])) return true;
  if (widthOf(cells) !== width) return false;
  const numbered = /^\D+$/.test(filled[0]) && filled.every((cell) => isText(cell) || /^\d+$/.test(cell));
  return !numbered || (above !== undefined && (widthOf(above.cells) === width || isNumber(above.cells[0])));
}

/** Whether a row without numbers is data all the same, in a table that has a column of dates or labels. */
function lacksOnlyNumbers(row: Row, typical: Row, above?: Row): boolean {
  const { cells } = row, isDate = (cell: string) => /^\d/.test(cell) && isText(cell);
  if (cells.length !== typical.cells.length || cells.some(isNumber)) return false;
  if (cells.every((cell) => UNIT.test(cell))) return false;
  if (cells.some((cell, j) => isDate(cell) && isDate(typical.cells[j]))) return true;
  // A label with only empty cells beside it is a title, unless there is a header above it.
  const marked = cells.some((cell) => cell !== "" && !isText(cell));
  return formOf(row) === formOf(typical) && (marked || above !== undefined);
}

function firstDataRow({ rows, typical }: Reading): number {
  const width = widthOf(typical[0].cells);
  const isData = (row: Row, above?: Row) =>
    belongsToData(row, width, above) || lacksOnlyNumbers(row, typical[0], above);
  let k = rows.findIndex((row) => row === typical[0] || (row.cells.length > 1 && row.cells.every(isNumber)));
  while (k > 0 && isData(rows[k - 1], rows[k - 2])) k--;
  return k;
}

/** The ways to cut a header's line, of which one should give a name for each column. */
function cuts(line: string, delimiter: string): string[][] {
  const cut = (by: string) => rowsOf(line, by)[0]?.cells ?? [];
  const words = cut(" "), withUnits: string[] = [];
  for (const word of words) {
    const previous = withUnits.at(-1);
    if (previous && previous.length < LONGEST_NAME && (/^[([/]/.test(word) || /[([][^)\]]*$| \/$/.test(previous))) {
      withUnits[withUnits.length - 1] += ` ${word}`;
    } else withUnits.push(word);
  }
  const own = delimiter === " " ? [] : [cut(delimiter)];
  return [...own, withUnits, words, line.trim().split(/\s{2,}|\t/), cut(",")];
}

/** The header's cells: of the row above the data, or of a comment there, as NumPy and gnuplot write it. */
function namesOf(action: string, reading: Reading, start: number, lines: string[]): string[] {
  const { rows, typical, delimiter } = reading, { cells } = typical[0], width = widthOf(cells);
  // A line such as "Date: today" is a note.
  const fits = (names: string[]) =>
    widthOf(names) >= width && widthOf(names) <= cells.length && !names[0].endsWith(":");
  const headerAt = (row?: Row) => row && (delimiter === " " ? cuts(lines[row.line - 1], " ") : [row.cells]).find(fits);
  const above = rows[start - 1], header = headerAt(above), upper = headerAt(rows[start - 2]);
  if (upper && above.cells.every((cell) => UNIT.test(cell))) {
    const units = above.cells.map((cell) => /^-?$/.test(cell) ? "" : /^[([]/.test(cell) ? ` ${cell}` : ` (${cell})`);
    return upper.map((name, j) => name + (units[j] ?? ""));
  }
  if (header) return header;
  const comment = lines.slice(above?.line ?? 0, rows[start].line - 1).findLast((line) => /[\p{L}\d]/u.test(line)) ?? "";
  const commented = cuts(comment.replace(/^\s*[#%!/]+ */, ""), delimiter).find(fits);
  if (commented && commented.some(isText)) return commented;
  if (above && delimiter !== " " && above.cells.filter(Boolean).length > 1) {
    // The last columns may have no name.
    if (above.cells.length === cells.length) return above.cells;
    throw new SyntaxError(
      `Cannot ${action}: the header in line ${above.line} has ${widthOf(above.cells)} columns, but line ` +
        `${typical[0].line} has ${width}. If it is no header, give the option skipLines: ${above.line}`,
    );
  }
  return [];
}

/** Lines like 1,5 are one column with a decimal comma, or two of whole numbers. Only a header can tell. */
function settleCommas(action: string, single: Reading, head: string, lines: string[], mark?: DecimalMark): Reading {
  const row = single.typical.find(({ cells }) => cells.length === 1 && cells[0].includes(","));
  if (!row || mark === "," || lines[row.line - 1].includes('"')) return single;
  const commas = readWith(head, ","), start = firstDataRow(single);
  if (commas.typical.length === 0) return single;
  const above = lines.slice(0, single.rows[start].line - 1).findLast((line) => line.trim() !== "") ?? "";
  if (mark === "." || above.includes(",")) return commas;
  if (start > 0 && /^\S+(?: ?[([].*[)\]])?$/.test(above.trim().slice(0, LONGEST_NAME))) return single;
  throw new SyntaxError(
    `Cannot ${action}: line ${row.line}, column 1 is ${showCell(row.cells[0])}, which is ambiguous: it may be two ` +
      'numbers or one. Add a header, or give the option delimiter: "," or decimal: ","',
  );
}

/** The layout of `text`, which is `original` with its comments blanked. */
export function findLayout(
  action: string,
  text: string,
  original: string,
  given: { delimiter?: string; decimal?: DecimalMark },
): TableLayout {
  const head = headOf(text), lines = original.split("\n", head.split("\n").length);
  const candidates = given.delimiter ? [given.delimiter] : DELIMITERS.filter((d) => d === "\t" || head.includes(d));
  let reading = candidates.map((d) => readWith(head, d)).reduce((best, next) => next.score > best.score ? next : best);
  if (reading.typical.length === 0) {
    const row = reading.rows[1] ?? reading.rows[0];
    const sample = row ? `; line ${row.line}, column 1 is ${showCell(row.cells[0])}` : "";
    const fix = head.length < text.trimEnd().length ? ". If they come later, give the option `skipLines`" : "";
    throw new SyntaxError(`Cannot ${action}: found no rows of numbers${sample}${fix}`);
  }
  if (!given.delimiter) reading = settleCommas(action, reading, head, lines, given.decimal);
  const { delimiter, rows, typical } = reading, start = firstDataRow(reading);
  const names = namesOf(action, reading, start, lines), width = Math.max(widthOf(typical[0].cells), widthOf(names));
  return { delimiter, offset: rows[start - 1]?.line ?? 0, width, names, ...typical[0] };
}
