/** The names of a table's columns, from the lines above its numbers. */
import type { Reading } from "./table_block.ts";
import { gapValue, isNumber, isText } from "./table_cells.ts";
import { type Row, rowsOf, widthOf } from "./table_rows.ts";
import { isSetting, isSettingName, type Sidebar } from "./table_settings.ts";
import { areUnits, isUnit, withUnit } from "./table_units.ts";

const LONGEST_NAME = 200;
/** The last column of a logger, which holds remarks, and only in some rows. */
export const REMARKS = /^(?:comments?|notes?|remarks?|annotations?)$/i;
/** The setting that lists the channels. */
const SOURCE = /^(?:source|channel(?: name)?):?$/i;
/** A comment such as "# dt=0.1", or "##XYPOINTS=(XY..XY)" in JCAMP-DX, the format of Bruker's shapes. */
const KEYWORD = /^##[^=\s][^=]*=|^\W+\w+=[^\s,;]*$/;

/** What stands above the columns. */
export interface Header {
  /** A name for each column, or fewer. Units are part of it. */
  readonly names: readonly string[];
  /** The rows that the names were made from. A column answers to its cell in each. */
  readonly parts: readonly (readonly string[])[];
  /** Settings that stand in the header's own rows, beyond the columns: a key, then its value. */
  readonly settings: readonly string[][];
  /** Why the row above the data cannot be its header, if it looks like one. */
  readonly flaw?: string;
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

/** Whether cells are a sentence such as "Date: today", "N = 3" or Grace's "@TYPE xy". */
function isNote(cells: readonly string[]): boolean {
  return /[:=]$/.test(cells[0]) || /^[=:]$/.test(cells[1] ?? "") || /^@(?:type)?$/i.test(cells[0]);
}

/** Takes the settings off the end of the last two rows. They read "t0 = 0", or have their value below their key. */
function splitSettings(upper: string[] | undefined, lower: string[], width: number) {
  const surplus = lower.slice(width, widthOf(lower));
  const settings = surplus.map((cell, j) =>
    isNumber(cell) ? [upper?.[width + j] ?? "", cell] : cell.split("=").map((part) => part.trim())
  );
  if (settings.length === 0 || !settings.every(([key, value]) => isText(key) && value)) return undefined;
  return { upper: upper?.slice(0, width), lower: lower.slice(0, width), settings };
}

/** The names that the settings above the table give to the columns after the first. */
function channelsOf(preamble: Row[], width: number): string[] | undefined {
  const listed = preamble.findLast(({ cells }) =>
    widthOf(cells) === width && cells.slice(1, width).every(isText) &&
    (SOURCE.test(cells[0]) || (cells[0] === "" && preamble.some((row) => row.cells[0].endsWith(":"))))
  );
  if (listed) return ["", ...listed.cells.slice(1, width)];
  // A setting for each channel reads "CH1:0.05 CH2:0.1".
  const tags = new Set(preamble.flatMap(({ cells }) => cells.slice(1).join().match(/\bC(?:H|h)?\d(?=:)/g) ?? []));
  return tags.size > 0 && tags.size === width - 1 ? ["", ...tags] : undefined;
}

/** A sidebar names the channel beside it, which follows its own column of times. */
function sidebarNames(sidebars: Sidebar[], typical: string[]): string[] {
  const names = typical.map(() => "");
  for (const { end, settings } of sidebars) {
    const source = settings.find(([key]) => SOURCE.test(key))?.[1];
    const unit = settings.find(([key]) => /^horizontal units?$/i.test(key))?.[1] ?? "s";
    if (source && typical[end + 1]) names.splice(end, 2, /^s/i.test(unit) ? "time" : withUnit("x", unit), source);
  }
  return names;
}

/** The names in the last comment above the data, as NumPy and gnuplot write them. */
function commentedNames(lines: string[], delimiter: string, fits: (names: string[]) => boolean): string[] | undefined {
  const comment = lines.findLast((line) => /[\p{L}\d]/u.test(line))?.trimStart() ?? "";
  if (KEYWORD.test(comment.slice(0, LONGEST_NAME)) || gapValue(comment) !== undefined) return undefined;
  const names = cuts(comment.replace(/^[#%!/]+ */, ""), delimiter).find(fits);
  if (!names?.some(isText) || names.some((name) => /[:=]$/.test(name))) return undefined;
  const keyed = names.length === 2 && (isNumber(names[1]) || (names[0].includes("=") && !names[1].includes("=")));
  return keyed ? undefined : names;
}

/** The cells of a header of another width, each above its column; or none, if it is not clear where they belong. */
function alignedNames(
  names: string[],
  { typical: [{ cells }], delimiter }: Reading,
  data: Row[],
  line: string,
): string[] {
  const width = widthOf(cells);
  // R writes no name above the labels of the rows, which it numbers from 1 if they have none.
  if (names.length === width - 1 && (isText(cells[0]) || line.startsWith('"'))) return ["", ...names];
  if (names.length === width - 1 && data.every((row, k) => row.cells[0] === `${k + 1}`)) return [];
  // Between commas, a decimal comma makes two cells of one.
  return delimiter === "," && names.length < width && !line.includes(".") ? [] : names;
}

/** The header of the data that begin at row `start`. `lines` still have their comments. */
export function findHeader(reading: Reading, start: number, lines: string[]): Header {
  const { rows, typical: [{ cells, line }], delimiter, sidebars } = reading, width = widthOf(cells);
  const data = rows.slice(start).filter((row) => row.cells.some(isNumber));
  // The header of a ragged table may fit its short rows, or its long ones.
  const widths = new Set([
    width,
    ...data.map((row) => Math.max(widthOf(row.cells), Math.min(row.cells.length, width))),
  ]);
  const fits = (names: string[]) => {
    const count = widthOf(names), spare = delimiter !== " " && REMARKS.test(names[count - 1]);
    return ((widths.has(count) && count > 1) || (count >= width && (count <= cells.length || spare))) && !isNote(names);
  };
  const cellsOf = (row?: Row) => row && (delimiter === " " ? cuts(lines[row.line - 1], " ").find(fits) : row.cells);
  // A line such as [Data] may stand between the names and the numbers.
  const marked = width > 1 && start > 0 && /^\W*data\W*$/i.test(rows[start - 1].cells.join(""));
  const end = marked ? start - 1 : start, above = rows[end - 1], preamble = rows.slice(0, end);
  const last = above && !isSetting(above.cells) ? cellsOf(above) : undefined, previous = cellsOf(rows[end - 2]);
  const { upper, lower, settings } = (last && splitSettings(previous, last, Math.max(...widths))) ??
    { upper: previous, lower: last, settings: [] };
  const header = (names: readonly string[], ...parts: (readonly string[])[]) => ({ names, parts, settings });

  if (lower) {
    const titled = upper && fits(upper) && !isSettingName(upper);
    if (titled && (areUnits(lower, upper) || settings.some(([key]) => previous!.includes(key)))) {
      const names = upper.map((name, j) =>
        withUnit(SOURCE.test(name) && /^s/i.test(lower[j] ?? "") ? "" : name, lower[j] ?? "")
      );
      return header(names, upper, lower);
    }
    const channels = fits(lower) && lower.every(isUnit) && channelsOf(preamble, width);
    if (channels) return header(channels.map((name, j) => withUnit(name, lower[j] ?? "")), channels, lower);
    if (fits(lower) && widthOf(lower) >= width) return header(lower, lower);
  }
  const commented = commentedNames(lines.slice(rows[start - 1]?.line ?? 0, rows[start].line - 1), delimiter, fits);
  if (commented) return header(commented);
  const words = delimiter === " " && above && !above.cells.some(isNumber) ? cuts(lines[above.line - 1], " ")[0] : [];
  const loose = lower ?? words;
  if (loose.filter(Boolean).length > 1 && !isNote(loose)) {
    // The last columns may have no name.
    if (lower?.length === cells.length) return header(lower, lower);
    const names = alignedNames(loose, reading, data, lines[line - 1]);
    // Between blanks, a line that does not fit is a title. A column may still be asked for by its word.
    if (!lower) return names.length <= width || REMARKS.test(names.at(-1)!) ? header([], names) : header([]);
    if (names.length > lower.length) return header(names);
    const flaw = `the header in line ${above.line} has ${widthOf(lower)} columns, but line ${line} has ${width}. ` +
      `If it is no header, give the option skipLines: ${above.line}`;
    return { ...header(names), flaw };
  }
  return header(sidebars.length > 0 ? sidebarNames(sidebars, cells) : channelsOf(preamble, width) ?? []);
}
