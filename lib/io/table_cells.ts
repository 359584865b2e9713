/** The numbers in a table's cells, in the spellings of programs and of spreadsheets. */

/** The mark between the whole part of a number and its fraction. */
export type DecimalMark = "." | ",";

/** No number is longer. It also bounds the work of the patterns below. */
const LONGEST = 400;
/** Fortran writes D for E, and drops the letter before an exponent of three digits. */
const SPELLING = /^([+-]?)([\d.,](?:[\d.,'’ \u00a0\u2009\u202f]*[\d.,])?)(?:[ed]([+-]?\d+)|([+-]\d{3}))?$/i;
const DIGITS = {
  ".": /^(?:(\d+|[1-9]\d{0,2}([^\d.])\d{3}(?:\2\d{3})*)(?:\.(\d*))?|\.(\d+))$/,
  ",": /^(?:(\d+|[1-9]\d{0,2}([^\d,])\d{3}(?:\2\d{3})*)(?:,(\d+))?|,(\d+))$/,
};
/** What most files hold throughout. */
const PLAIN = { ".": /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i, ",": /^-?\d+(?:,\d+)?(?:e[+-]?\d+)?$/i };
const MISSING = /^(?:|-|[+-]?nan|#?n\/?a|null|none)$/i, INFINITE = /^[+-]?inf(?:inity)?$/i;
/** What follows the # of a spreadsheet's error in any language: DIV/0!, ZAHL!, ¿NOMBRE?, and the words for N/A. */
export const ERROR_WORD = String.raw`(?:[¡¿]?\p{Lu}[\p{Lu}\d_/.]{1,24}[!?]|\p{Lu}/\p{Lu}|NV|SAKNAS|YOK|HIÁNYZIK)`;
const SHEET_ERROR = new RegExp(`^#${ERROR_WORD}$`, "u");
/** A number, if perhaps a damaged or a qualified one, or the stars that Fortran prints for one that does not fit. */
const NUMBER_LIKE = /^(?:[<>≤≥~≈$€£]? ?[-+−–]?[.,]?\d|\*+$)/;

/** The value of a cell under one decimal mark, with thousands grouped by any other; NaN if it is no number. */
export function cellValue(cell: string, mark: DecimalMark): number {
  if (cell.length > LONGEST) return NaN;
  if (PLAIN[mark].test(cell)) return Number(mark === "." ? cell : cell.replace(",", "."));
  const [, sign, body, exponent, bare] = SPELLING.exec(cell.replace(/[−–]/g, "-")) ?? [];
  const digits = body && DIGITS[mark].exec(body);
  if (!digits) return NaN;
  const [, whole = "0", grouping, fraction = digits[4]] = digits;
  if ((bare && !fraction) || (grouping && (exponent ?? bare))) return NaN;
  return Number(`${sign}${whole.replace(/\D/g, "")}.${fraction ?? ""}e${exponent ?? bare ?? 0}`);
}

/** Whether a cell is a number under either decimal mark. */
export function isNumber(cell: string): boolean {
  return !Number.isNaN(cellValue(cell, ".")) || !Number.isNaN(cellValue(cell, ","));
}

/** NaN for a cell that marks a missing value, ±Infinity for an infinite one, and undefined for any other. */
export function gapValue(cell: string): number | undefined {
  if (INFINITE.test(cell)) return cell[0] === "-" ? -Infinity : Infinity;
  return MISSING.test(cell) || SHEET_ERROR.test(cell) ? NaN : undefined;
}

/** Whether a cell is neither a number nor the mark of a missing one. */
export function isText(cell: string): boolean {
  return gapValue(cell) === undefined && !isNumber(cell);
}

/** Whether a cell begins as a number does. */
export function isNumberLike(cell: string): boolean {
  return NUMBER_LIKE.test(cell);
}

/** A cell as a message shows it. */
export function showCell(cell: string): string {
  return cell === "" ? "empty" : JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);
}

interface Witness {
  readonly mark: DecimalMark;
  readonly place: string;
}

/** Reads the cells of one table, and holds them all to one decimal mark. */
export class CellReader {
  readonly #action: string;
  readonly #allowMissing: boolean;
  #mark?: DecimalMark;
  /** The first cell that showed the mark. It is absent if the user gave the mark. */
  #proof?: Witness;
  /** The first cell like 1,234 or 1.234, whose mark may also group thousands. */
  #doubt?: Witness;

  constructor(action: string, mark: DecimalMark | undefined, allowMissing: boolean) {
    this.#action = action;
    this.#mark = mark;
    this.#allowMissing = allowMissing;
  }

  /** The value of the cell at a line and a column, which count from 1. */
  read(cell: string, line: number, column: number): number {
    const mark = this.#mark;
    if (mark && cell.length < LONGEST && PLAIN[mark].test(cell)) {
      const value = Number(mark === "." ? cell : cell.replace(",", "."));
      if (Number.isFinite(value)) return value;
    }
    const place = () => `line ${line}, column ${column} is ${showCell(cell)}`;
    const point = cellValue(cell, "."), comma = cellValue(cell, ",");
    if (Number.isNaN(point) && Number.isNaN(comma)) return this.#gap(cell, place);
    const value = Object.is(point, comma) ? point : this.#choose(cell, point, comma, place);
    if (Number.isFinite(value)) return value;
    throw new RangeError(`Cannot ${this.#action}: ${place()}, which is too large for a double`);
  }

  /** Refuses a table whose every mark may group thousands, unless it is the mark that is `usual` for the delimiter. */
  finish(usual: DecimalMark): void {
    if (this.#mark || !this.#doubt || this.#doubt.mark === usual) return;
    throw new SyntaxError(
      `Cannot ${this.#action}: ${this.#doubt.place}, which is ambiguous: "${this.#doubt.mark}" may mark the decimals ` +
        'or group thousands. Give the option decimal: "," or decimal: "."',
    );
  }

  #choose(cell: string, point: number, comma: number, place: () => string): number {
    const values = { ".": point, ",": comma }, given = this.#proof ? undefined : this.#mark;
    if (given && !Number.isNaN(values[given])) return values[given];
    if (given) throw new SyntaxError(`Cannot ${this.#action}: ${place()}, but the decimal mark is "${given}"`);
    const sure = Number.isNaN(point) || Number.isNaN(comma);
    const mark = (sure ? Number.isNaN(comma) : cell.includes(".")) ? "." : ",", earlier = this.#proof ?? this.#doubt;
    if (earlier && earlier.mark !== mark) {
      throw new SyntaxError(
        `Cannot ${this.#action}: ${place()}, but ${earlier.place}, so the decimal mark is ambiguous. Use one mark ` +
          'throughout, or if the other groups thousands, give the option decimal: "," or decimal: "."',
      );
    }
    if (sure) this.#mark = (this.#proof ??= { mark, place: place() }).mark;
    else this.#doubt ??= { mark, place: place() };
    return values[mark];
  }

  #gap(cell: string, place: () => string): number {
    const gap = gapValue(cell);
    if (gap !== undefined && this.#allowMissing) return gap;
    const fix = gap === undefined
      ? 'Mend it, put "# " before its line, or leave it out with the option `columns` or `skipLines`'
      : "Fill it in, or give the option allowMissing: true";
    throw new SyntaxError(`Cannot ${this.#action}: ${place()}, but must be a finite number. ${fix}`);
  }
}
