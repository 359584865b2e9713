/** Reads the rows of a table whose layout is known. Every line that could be data is read or refused. */
import { afterLines } from "./read.ts";
import { CellReader, type DecimalMark, isText, showCell } from "./table_cells.ts";
import { type Choice, twinError } from "./table_columns.ts";
import type { TableLayout } from "./table_layout.ts";
import { eachRow, type Row, rowsOf, widthOf, withoutComments } from "./table_rows.ts";
import { timeBaseOf, withoutSidebars } from "./table_settings.ts";

/** The text below the header. A line that begins with # stays if it is a whole row with a spreadsheet's error first. */
function bodyOf(text: string, { delimiter, offset, width, header, sample, typical }: TableLayout): string {
  const body = text.slice(afterLines(text, offset));
  const firstRow = header.parts.length > 0 ? 0 : afterLines(body, sample[0].line - offset - 1);
  return withoutComments(body, (line, at) => {
    // A blank or a digit after the # shows a comment, or a row that was taken out.
    if (!/^\s*#[#¡¿\p{L}]/u.test(line)) return false;
    const [first, ...rest] = rowsOf(line, delimiter)[0]?.cells ?? [""];
    if (width === 1) return rest.length === 0 && (!isText(first) || (at >= firstRow && /^#+$/.test(first)));
    const fits = rest.length + 1 === typical.cells.length &&
      rest.every((cell, j) => cell[0] === "#" || isText(cell) === isText(typical.cells[j + 1]));
    const word = delimiter !== " " && at >= firstRow && !isText(typical.cells[0]) && !/[\s:=]/.test(first);
    return fits && (!isText(first) || word);
  });
}

/** Refuses a row whose cells do not line up with the columns. */
function checkRow(action: string, { cells, line }: Row, layout: TableLayout, choice: Choice, padded: boolean): void {
  const { delimiter, width, typical } = layout, { columns, named, remarks, unused } = choice;
  const refuse = (index: number, flaw: string, fix: string) =>
    new SyntaxError(
      `Cannot ${action}: line ${line}, column ${index + 1} is ${flaw}, for the table has ${width} columns. The line ` +
        `reads ${showCell(cells.join(delimiter))}. Mend it, put "# " before it, or ${fix}`,
    );
  if (!named && !remarks && widthOf(cells) > width) throw refuse(width, "one too many", "name the `columns` to read");
  const stray = unused.find((j) => cells[j]);
  if (stray !== undefined) {
    throw new SyntaxError(
      `Cannot ${action}: line ${line}, column ${stray + 1} is ${showCell(cells[stray])}, but that column is empty ` +
        `in line ${typical.line}. Fill it in, or give the options \`columns\` and \`allowMissing\``,
    );
  }
  const absent = padded ? undefined : columns.find(({ index, clock }) => index >= cells.length && clock !== "row");
  if (absent) throw refuse(absent.index, "missing", "give the options `columns` and `allowMissing`");
  if (delimiter !== " " || cells.length === typical.cells.length) return;
  // A label with a blank in it moves the cells after it.
  const label = cells.findIndex(isText);
  if (label >= 0 && columns.some(({ index }) => index > label)) {
    throw refuse(Math.min(cells.length, width), cells.length > width ? "one too many" : "missing", "quote its text");
  }
}

/**
 * Passes on the rows of data. A logger may repeat its header before each segment: lines whose keys stood above the
 * table are left out, and shown to `restart`, if the row of names is among them. Call the result without a row at the end.
 */
function withoutRepeats(
  { preamble, header, typical }: TableLayout,
  take: (row: Row) => void,
  restart: (settings: string[][]) => void,
): (row?: Row) => void {
  const spelling = (cells: readonly string[]) => cells.slice(0, widthOf(cells)).join("\n");
  const headings = preamble.slice(preamble.length - header.parts.length).map(({ cells }) => cells);
  const spellings = new Set(headings.map(spelling)), starts = new Set(headings.map(([first]) => first));
  const above = isText(typical.cells[0]) ? [] : preamble.slice(0, preamble.length - headings.length);
  const keys = new Set(above.map(({ cells }) => cells[0]).filter(isText));
  const isHeading = ({ cells }: Row) => starts.has(cells[0]) && spellings.has(spelling(cells));
  let held: Row[] = [];
  return (row) => {
    if (row && (keys.has(row.cells[0]) || isHeading(row))) return void held.push(row);
    if (held.length > 0) {
      if (held.some(isHeading)) restart(held.map(({ cells }) => cells));
      else held.forEach(take);
      held = [];
    }
    if (row) take(row);
  };
}

/** The numbers in the chosen columns of `text`. */
export function readBody(
  action: string,
  text: string,
  layout: TableLayout,
  choice: Choice,
  { decimal, allowMissing }: { decimal?: DecimalMark; allowMissing: boolean },
): number[][] {
  const { delimiter, offset, sidebars, typical } = layout, { columns, named } = choice;
  const reader = new CellReader(action, decimal, allowMissing), values = columns.map((): number[] => []);
  // Between blanks, a short row does not show which of its cells is missing.
  const padded = allowMissing && (named || delimiter !== " ");
  let { timeBase } = choice, count = 0;

  function take({ cells, line }: Row): void {
    const data = withoutSidebars({ cells, line }, sidebars);
    if (data !== cells && !data.some(Boolean)) return;
    checkRow(action, { cells: data, line }, layout, choice, padded);
    columns.forEach((column, k) => {
      const { index, clock, twins } = column, cell = cells[index] ?? "";
      const twin = twins?.find((j) => (cells[j] ?? "") !== cell);
      if (twin !== undefined) throw twinError(action, column, twin);
      if (!clock || (clock === "row" && index === 0 && cell)) return values[k].push(reader.read(cell, line, index + 1));
      if (!timeBase) throw new SyntaxError(`Cannot ${action}: the header above line ${line} gives no one time base`);
      values[k].push(timeBase.start + timeBase.step * (clock === "row" ? count : reader.read(cell, line, index + 1)));
    });
    count++;
  }

  const next = withoutRepeats(layout, take, (settings) => {
    if (layout.header.settings.length === 0) timeBase = timeBaseOf(settings, typical.cells);
    count = 0;
  });
  const unclosed = eachRow(bodyOf(text, layout), delimiter, offset, next);
  if (unclosed) throw new SyntaxError(`Cannot ${action}: a quote opens in or after line ${unclosed}, and never closes`);
  next();
  reader.finish(delimiter === ";" ? "," : ".");
  return values;
}
