/** Comma-separated values, quoted as in RFC 4180. */

/** Rows in each piece that `csvPieces` yields. */
const ROWS_PER_PIECE = 4096;

/**
 * One cell. A number is written so that it reads back exactly. Text that a spreadsheet would run as a formula gets a
 * leading apostrophe, and text with any usual separator is quoted, so that no locale splits it.
 */
export function csvCell(value: string | number): string {
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]|^[\s#]|\s$|^$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A header of `names`, then a line for each row, in pieces for `writeAtomically`. */
export function* csvPieces(names: readonly string[], rows: Iterable<ArrayLike<string | number>>): Generator<string> {
  let lines = [names.map(csvCell).join(",")];
  for (const row of rows) {
    if (lines.length === ROWS_PER_PIECE) {
      yield lines.join("\n") + "\n";
      lines = [];
    }
    lines.push(Array.from(row, csvCell).join(","));
  }
  yield lines.join("\n") + "\n";
}
