/** Finds the block of numbers among a table's first lines, as one delimiter cuts them. */
import { isNumber, isNumberLike, isText } from "./table_cells.ts";
import { type Row, rowsOf, widthOf } from "./table_rows.ts";
import { isSetting, type Sidebar, sidebarsOf, withoutSidebars } from "./table_settings.ts";
import { isUnit } from "./table_units.ts";

/** The layout is read from this many lines that are not empty, or from fewer long ones. */
export const HEAD_LINES = 500;
/** Numbers that touch, or that another delimiter divides. */
const ONLY_NUMBERS = /^[-+*.,]*\d[-+*.,;|\d\seEdD]*$/;
const OVERLOAD = /^[+-]?(?:OVLD|OVF|OVERLOAD|OVERFLOW)$/;
const TIME = /^(?:t|[Tt]ime)(?: ?[([].*)?$/;
const DATE = /^(?:\d{1,4}([-.])\d\d?\1\d{1,4}|\d{4}-\d\d)$/;

/** A reading of the first lines with one delimiter. */
export interface Reading {
  readonly delimiter: string;
  /** The rows, without the cells of the sidebars. */
  readonly rows: Row[];
  readonly sidebars: Sidebar[];
  /** The rows of the commonest form among those with numbers, and with no text if there are such. */
  readonly typical: Row[];
  /** How many rows the delimiter explains. The fraction only breaks ties. */
  readonly score: number;
}

/** Which of a row's cells are text. */
function formOf({ cells }: Row): string {
  return cells.map(isText).join();
}

function commonest(rows: Row[]): Row[] {
  return [...Map.groupBy(rows, formOf).values()].reduce((best, form) => form.length > best.length ? form : best, []);
}

/** Where every row has text, settings may outnumber the rows of data. These come last, and begin with numbers. */
function withoutSettings(rows: Row[]): Row[] {
  const leads = ({ cells }: Row) => !isText(cells[0]) && !isText(cells[1] ?? "");
  return rows.length > 0 && leads(rows.at(-1)!) ? rows.filter(leads) : rows;
}

/** Cuts the first lines, and judges how well the delimiter fits. */
export function readWith(head: string, delimiter: string): Reading {
  const whole = rowsOf(head, delimiter), sidebars = delimiter === " " ? [] : sidebarsOf(whole);
  const rows = whole.map((row) => ({ cells: withoutSidebars(row, sidebars), line: row.line }))
    .filter(({ cells }) => cells.some(Boolean));
  const numeric = rows.filter(({ cells }) => cells.some(isNumber));
  const pure = numeric.filter(({ cells }) => !cells.some(isText));
  const typical = commonest(pure.length > 0 ? pure : withoutSettings(numeric));
  const reading = { delimiter, rows, sidebars, typical };
  // A blank may also group thousands, but a table of one such column is far rarer than one that blanks divide.
  const undivided = typical.some(({ cells }) => cells.length === 1 && cells[0].includes(" "));
  if (undivided || typical.length === 0) return { ...reading, score: 0 };
  // A row of the typical form counts even if its numbers are missing. Other rows with numbers only break ties.
  const form = formOf(typical[0]), gaps = rows.filter((row) => formOf(row) === form && !row.cells.some(isNumber));
  const fitting = pure.length > 0 ? HEAD_LINES * typical.length : typical.length + gaps.length;
  return { ...reading, score: fitting + (numeric.length + gaps.length) / (HEAD_LINES + 1) };
}

/** Whether the row above the data is damaged data, which must not pass for a title or a header. */
function belongsToData({ cells }: Row, typical: Row, above?: Row): boolean {
  const filled = cells.filter(Boolean), width = widthOf(typical.cells), full = widthOf(cells) === width;
  if (full && filled.every(isNumberLike) && (width > 1 || cells[0][0] !== "*")) return true;
  if (filled.every((cell) => ONLY_NUMBERS.test(cell)) && !DATE.test(filled[0].split(" ")[0])) return true;
  const belowHeader = above !== undefined && widthOf(above.cells) === width;
  if (!filled.some(isNumber)) {
    // A meter writes one word, such as OVLD, for every number that it lacks.
    const repeats = full && belowHeader && width > 1 && cells[0] === cells[1] && new Set(filled).size === 1;
    const overloads = filled.every((cell) => OVERLOAD.test(cell));
    return overloads || (repeats && !isUnit(cells[0])) || filled.every((cell) => cell !== "-" && !isText(cell));
  }
  if (!isText(filled[0])) return true;
  if (!full || (isSetting(cells) && !isText(typical.cells[0]))) return false;
  // Channels may have numbers for names. An O or an l before them is a mistyped digit.
  const named = /^\D+$/.test(filled[0]) && !/^(?:[Ool]|[?*.-]+|err(?:or)?|ERR(?:OR)?)$/.test(filled[0]);
  const numbered = TIME.test(filled[0]) || (named && filled.every((cell) => isText(cell) || /^\d+$/.test(cell)));
  return !numbered || belowHeader || (above !== undefined && isNumber(above.cells[0]));
}

/** Whether a row without numbers is data all the same, in a table that has a column of dates or labels. */
function lacksOnlyNumbers(row: Row, typical: Row, above?: Row): boolean {
  const { cells } = row, isDate = (cell: string) => /^\d/.test(cell) && isText(cell);
  if (cells.length !== typical.cells.length || cells.some(isNumber)) return false;
  if (cells.every(isUnit)) return false;
  if (cells.some((cell, j) => isDate(cell) && isDate(typical.cells[j]))) return true;
  // A label with only empty cells beside it is a title, unless there is a header above it.
  const marked = cells.some((cell) => cell !== "" && !isText(cell));
  return formOf(row) === formOf(typical) && (marked || above !== undefined);
}

/** The index of the first row that is data, or could be. */
export function firstDataRow({ rows, typical }: Reading): number {
  const isData = (row: Row, above?: Row) =>
    belongsToData(row, typical[0], above) || lacksOnlyNumbers(row, typical[0], above);
  let k = rows.findIndex((row) => row === typical[0] || (row.cells.length > 1 && row.cells.every(isNumber)));
  while (k > 0 && isData(rows[k - 1], rows[k - 2])) k--;
  return k;
}
