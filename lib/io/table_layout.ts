/** Finds a table's delimiter, its header and its first row of data, from its first lines. */
import { csvHeader, plainText } from "./csv_writer.ts";
import { afterLines } from "./read.ts";
import { firstDataRow, HEAD_LINES, type Reading, readWith } from "./table_block.ts";
import { type DecimalMark, isNumber, isText, showCell } from "./table_cells.ts";
import { findHeader, type Header } from "./table_header.ts";
import { type Row, widthOf, withoutComments } from "./table_rows.ts";
import type { Sidebar } from "./table_settings.ts";

/** Where the data of a table are. */
export interface TableLayout {
  readonly delimiter: string;
  /** The number of lines before the data. */
  readonly offset: number;
  /** The number of cells in a row. */
  readonly width: number;
  readonly header: Header;
  /** Whether the names are to be taken letter by letter. */
  readonly verbatim?: boolean;
  /** The rows above the data, and the first rows of data. */
  readonly preamble: readonly Row[];
  readonly sample: readonly Row[];
  /** A row of data of the commonest form. */
  readonly typical: Row;
  readonly sidebars: readonly Sidebar[];
}

/** Where two fit equally well, the earlier one is meant. */
const DELIMITERS = ["\t", ";", ",", "|", " "];
const LEAST_LINES = 8, HEAD_CHARACTERS = 2 ** 18, MOST_BLANK_LINES = 2 ** 16, LONGEST_NAME = 200;
/** A number whose thousands are grouped by blanks. */
const GROUPED = /(?<![\d.,])[1-9]\d{0,2}(?: \d{3})+(?!\d)/g;

function headOf(whole: string): string {
  const text = whole.slice(0, afterLines(whole, MOST_BLANK_LINES));
  let count = 0;
  for (const { 0: line, index } of text.matchAll(/.+/g)) {
    const end = index + line.length;
    if (++count === HEAD_LINES || (count >= LEAST_LINES && end > HEAD_CHARACTERS)) return text.slice(0, end);
  }
  return text;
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

/** A line like 1 000 is two numbers, or one. It is in doubt if the second reading fits the line above, or a zero leads. */
function checkBlanks(
  action: string,
  { rows }: Reading,
  start: number,
  lines: string[],
  { names, parts }: Header,
): void {
  if (names.length > 0 && parts.length === 0) return; // A comment has named the columns.
  const texts = rows.slice(start).map(({ line }) => lines[line - 1].trim());
  const joined = texts.map((text) => text.replace(GROUPED, (number) => number.replaceAll(" ", "")).split(/\s+/));
  const count = joined[0].length, k = joined.findIndex((cells, i) => cells.length < rows[start + i].cells.length);
  if (k < 0 || joined.some((cells) => cells.length !== count)) return;
  const words = rows[start - 1]?.cells.filter((word) => !/^[([]/.test(word)).length;
  if (words !== count && !(count === 1 && names.length === 0 && texts.some((text) => / 0\d\d/.test(text)))) return;
  throw new SyntaxError(
    `Cannot ${action}: line ${rows[start + k].line} reads ${showCell(texts[k])}, which is ambiguous: a blank may ` +
      'divide columns or group thousands. Give the option delimiter: " ", or for one column delimiter: "\\t"',
  );
}

/** Whether the first row is all in quotes while no later one has any, as R and Python write names that are numbers. */
function hasQuotedNames({ rows, typical }: Reading, start: number, lines: string[]): boolean {
  const { cells, line } = rows[start], headed = start > 0 && widthOf(rows[start - 1].cells) === widthOf(cells);
  // A spreadsheet quotes numbers too, if they have a decimal comma.
  if (headed || typical.at(-1) === rows[start] || cells.some((cell) => cell.includes(","))) return false;
  const quotes = lines[line - 1].split('"').length - 1;
  return quotes === 2 * cells.length && rows.slice(start + 1).every((row) => !lines[row.line - 1].includes('"'));
}

/** The reading that explains most rows. Among equals, one that has a name above each of several columns. */
function bestReading(readings: Reading[]): Reading {
  const best = readings.reduce((best, next) => next.score > best.score ? next : best);
  const isNamed = (reading: Reading) => {
    const { delimiter, rows, typical: [{ cells }] } = reading, width = widthOf(cells), start = firstDataRow(reading);
    if (delimiter === " " || width === 1 || start === 0) return false;
    return widthOf(rows[start - 1].cells) >= width && isText(rows[start].cells[0]) === isText(cells[0]);
  };
  return readings.find((next) => next.score >= Math.max(1, Math.floor(best.score)) && isNamed(next)) ?? best;
}

/** The layout of a text that is just as `writeCsv` writes it. Its names may be anything, numbers too. */
export function writtenLayout(text: string): TableLayout | undefined {
  const cell = /(?:"([^"]*(?:""[^"]*)*)"|([^",\n]*))([,\n])/y, names: string[] = [];
  for (let end = ","; end === ",";) {
    const match = cell.exec(text);
    if (!match) return undefined;
    names.push(plainText(match[1]?.replaceAll('""', '"') ?? match[2]));
    end = match[3];
  }
  const top = text.slice(0, cell.lastIndex - 1), body = text.slice(cell.lastIndex), offset = top.split("\n").length;
  if (csvHeader(names) !== top || /[^-+\d.e,\nNaInfity]/.test(body)) return undefined;
  const sample = headOf(body).trimEnd().split("\n").map((row, k) => ({ cells: row.split(","), line: offset + k + 1 }));
  const isWritten = (cell: string) => cell === "-0" || String(Number(cell)) === cell;
  if (!sample.every(({ cells }) => cells.length === names.length && cells.every(isWritten))) return undefined;
  const width = names.length, header = { names, parts: [], settings: [] }, delimiter = width > 1 ? "," : "\t";
  return { delimiter, offset, width, header, verbatim: true, preamble: [], sample, typical: sample[0], sidebars: [] };
}

/** The layout of any other text. */
export function findLayout(
  action: string,
  original: string,
  given: { delimiter?: string; decimal?: DecimalMark },
): TableLayout {
  const text = withoutComments(original), head = headOf(text), lines = original.split("\n", head.split("\n").length);
  const candidates = given.delimiter ? [given.delimiter] : DELIMITERS.filter((d) => d === "\t" || head.includes(d));
  let reading = bestReading(candidates.map((d) => readWith(head, d)));
  if (reading.typical.length === 0) {
    const row = reading.rows[1] ?? reading.rows[0];
    const sample = row ? `; line ${row.line}, column 1 is ${showCell(row.cells[0])}` : "";
    const fix = head.length < text.trimEnd().length ? ". If they come later, give the option `skipLines`" : "";
    throw new SyntaxError(`Cannot ${action}: found no rows of numbers${sample}${fix}`);
  }
  if (!given.delimiter) reading = settleCommas(action, reading, head, lines, given.decimal);
  let start = firstDataRow(reading);
  if (hasQuotedNames(reading, start, lines)) {
    const names = reading.rows[start++];
    reading = { ...reading, typical: reading.typical.filter((row) => row !== names) };
  }
  const { delimiter, rows, sidebars, typical: [typical] } = reading;
  const header = findHeader(reading, start, lines), width = Math.max(widthOf(typical.cells), widthOf(header.names));
  if (!given.delimiter && delimiter === " ") checkBlanks(action, reading, start, lines, header);
  const preamble = rows.slice(0, start), keys = new Set(preamble.map(({ cells }) => cells[0]).filter(isText));
  // The settings may be repeated further down.
  keys.delete(typical.cells[0]);
  const sample = rows.slice(start).filter(({ cells }) => cells.some(isNumber) && !keys.has(cells[0]));
  return { delimiter, offset: preamble.at(-1)?.line ?? 0, width, header, preamble, sample, typical, sidebars };
}
