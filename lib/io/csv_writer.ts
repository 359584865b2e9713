/** Comma-separated values, quoted as in RFC 4180. */
import { isNumberLike, isText } from "./table_cells.ts";

/** Each piece that `csvPieces` yields has about this many cells. */
const CELLS_PER_PIECE = 2 ** 14;
/** Text that a spreadsheet would run, or itself write for a number, after any apostrophes that guard it already. */
const FORMULA = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n]|[\d.]*,\d[\d.,eE+-]*$)/;

/**
 * One cell. A number is written so that it reads back exactly. Text that a spreadsheet would run as a formula gets a
 * leading apostrophe, and text with any usual separator is quoted, so that no locale splits it.
 */
export function csvCell(value: string | number): string {
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]|^[\s#%!/]|\s$|^$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A cell's text without the apostrophe that `csvCell` gave it. */
export function plainText(cell: string): string {
  return cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell;
}

/** The line of a header. Quotes mark a name that could pass for data or for a setting. */
export function csvHeader(names: readonly string[]): string {
  return names.map((name) => {
    const cell = csvCell(name), doubtful = !isText(cell) || isNumberLike(cell) || /[:=]$|^sep=|^`/i.test(cell);
    return doubtful && cell[0] !== '"' ? `"${cell}"` : cell;
  }).join(",");
}

/** A header of `names`, then a line for each row, in pieces for `writeAtomically`. */
export function* csvPieces(names: readonly string[], rows: Iterable<ArrayLike<string | number>>): Generator<string> {
  let lines = [csvHeader(names)];
  for (const row of rows) {
    if (lines.length * names.length >= CELLS_PER_PIECE) {
      yield lines.join("\n") + "\n";
      lines = [];
    }
    lines.push(Array.from(row, csvCell).join(","));
  }
  yield lines.join("\n") + "\n";
}
