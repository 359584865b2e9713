/** Which of a table's columns to read: those that the user names, or those that hold numbers. */
import { checkChoice, checkInteger } from "../array/checks.ts";
import { plainText } from "./csv_writer.ts";
import { isNumber, isText, showCell } from "./table_cells.ts";
import { REMARKS } from "./table_header.ts";
import type { TableLayout } from "./table_layout.ts";
import { widthOf } from "./table_rows.ts";
import { type TimeBase, timeBaseOf } from "./table_settings.ts";

/** A column of the result. */
export interface Column {
  readonly name: string;
  /** Its place in a row. */
  readonly index: number;
  /** If it holds times from the time base, what gives the number of a sample: its cell, or the count of the rows. */
  readonly clock?: "cell" | "row";
  /** Other columns that answer to the name that was asked for. They must hold the same. */
  readonly twins?: readonly number[];
}

/** The columns to read, and what may stand in the others. */
export interface Choice {
  readonly columns: readonly Column[];
  /** Whether the user named them. The other cells then do not matter. */
  readonly named: boolean;
  /** The columns that are left out because they are empty at the top. */
  readonly unused: readonly number[];
  /** Whether the last column holds remarks. */
  readonly remarks: boolean;
  readonly timeBase?: TimeBase;
}

/** Every column that can be asked for. Times that have no column in the file come last. */
function allColumns(layout: TableLayout, timeBase?: TimeBase): Column[] {
  const { header: { names, settings, parts }, sample, verbatim } = layout;
  const length = sample.reduce((most, { cells }) => Math.max(most, widthOf(cells)), layout.width);
  const columns: Column[] = Array.from({ length }, (_, index) => (
    { name: verbatim ? names[index] : plainText(names[index] || `column ${index + 1}`), index }
  ));
  if (!timeBase) return columns;
  const counts = settings.length > 0 && parts.some(([cell]) => /^(?:x|sequence|index)$/i.test(cell)) &&
    sample.every(({ cells }) => /^\d+$/.test(cells[0]));
  const empty = names[0] && sample.every(({ cells }) => cells[0] === "");
  if (counts || empty) return columns.with(0, { ...columns[0], clock: counts ? "cell" : "row" });
  const timed = columns.some(({ name }) => /^(?:time|x\b)/i.test(name));
  return timed ? columns : [...columns, { name: "time", index: length, clock: "row" }];
}

function findColumn(action: string, all: Column[], layout: TableLayout, wanted: unknown, k: number): Column {
  if (typeof wanted !== "string") return all[checkInteger(action, `columns[${k}]`, wanted, 0, all.length - 1)];
  const answers = ({ name, index }: Column) =>
    name.startsWith(wanted) && /^ ?[([].*[)\]]$/.test(name.slice(wanted.length)) ||
    wanted === `column ${index + 1}` || layout.header.parts.some((cells) => cells[index] === wanted);
  const exact = all.filter(({ name }) => name === wanted);
  const [first, ...others] = exact.length > 0 ? exact : all.filter(answers);
  if (!first && layout.header.flaw) throw new SyntaxError(`Cannot ${action}: ${layout.header.flaw}`);
  if (!first) checkChoice(action, `columns[${k}]`, wanted, all.map(({ name }) => name));
  return { ...first, twins: others.map(({ index }) => index) };
}

/** The error for a name that fits several columns with different numbers. */
export function twinError(action: string, { name, index }: Column, twin: number): Error {
  return new RangeError(
    `Cannot ${action}: several columns are called ${showCell(name)}. Give an index, such as ${index} or ${twin}`,
  );
}

/** The columns that are `wanted`, or else all but the margins, the unused channels and the remarks. */
export function chooseColumns(
  action: string,
  layout: TableLayout,
  wanted: readonly unknown[] | undefined,
  allowMissing: boolean,
): Choice {
  const { header, preamble, sample, typical, width } = layout;
  const timeBase = timeBaseOf([...preamble.map(({ cells }) => cells), ...header.settings], typical.cells);
  const all = allColumns(layout, timeBase);
  if (wanted) {
    const columns = wanted.map((column, k) => findColumn(action, all, layout, column, k));
    return { columns, named: true, unused: [], remarks: false, timeBase };
  }
  if (header.flaw) throw new SyntaxError(`Cannot ${action}: ${header.flaw}. If it is, choose \`columns\` by index`);
  const isEmpty = (j: number) => sample.every(({ cells }) => !cells[j]);
  const keptEmpty = (j: number) => allowMissing && j < typical.cells.length;
  const last = sample.map(({ cells }) => cells[width - 1] ?? "");
  const remarks = REMARKS.test(header.names[width - 1] ?? "") &&
    (last.some(isText) || !(last.some(isNumber) || keptEmpty(width - 1)));
  const isUsed = ({ index, clock }: Column) =>
    Boolean(clock || typical.cells[index] || (header.names[index] && (keptEmpty(index) || !isEmpty(index))));
  const own = all.slice(0, remarks ? width - 1 : width);
  // Where the time base stands among the names, it is a column in all but form.
  const times = header.settings.length > 0 ? all.slice(width).filter(({ clock }) => clock) : [];
  const unused = own.filter((column) => !isUsed(column)).map(({ index }) => index);
  const columns = [...own.filter(isUsed), ...times];
  if (columns.length === 0) return { columns: all.slice(0, width), named: false, unused: [], remarks: false };
  return { columns, named: false, unused, remarks, timeBase };
}
