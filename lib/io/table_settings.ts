/** The settings that instruments write above or beside their numbers, and the time base among them. */
import { cellValue, type DecimalMark, isNumber, isText } from "./table_cells.ts";
import type { Row } from "./table_rows.ts";

/** Keys that are known without a colon after them. */
const KEY = new RegExp(
  String
    .raw`^(?:(?:record|memory) length|sampl\w+ (?:interval|rate|period)|(?:vertical|horizontal|trigger|probe) \w+|` +
    String.raw`model(?: number)?|serial number|(?:soft|firm)ware version)$`,
  "i",
);
const START = /^(?:start|start time|[xt]0|x ?org|x ?origin):?$/i;
const STEP = /^(?:increment|delta[_ ][xt]|dt|[xt] ?inc|x ?increment|sample interval):?$/i;
/** Micro is written with the micro sign or with the Greek letter. */
const SECONDS: Record<string, number> = { "": 1, m: 1e-3, u: 1e-6, µ: 1e-6, μ: 1e-6, n: 1e-9, p: 1e-12 };

/** Whether a row is a key and its value, such as "Points:,500", "dt = 0.1" or "Record Length,500". */
export function isSetting([key, value = ""]: readonly string[]): boolean {
  return /[:=]$/.test(key) || value === "=" || (KEY.test(key) && isNumber(value));
}

/** Whether a row above units is a setting rather than their names, such as "Model,SDS1104". */
export function isSettingName([key, value = ""]: readonly string[]): boolean {
  return KEY.test(key) && !KEY.test(value) && /\d|^.?$/.test(value);
}

/** Three columns beside the numbers, in which the first rows have a key, a value and perhaps a unit. */
export interface Sidebar {
  /** The column of the keys, and the first one after the sidebar. */
  readonly start: number;
  readonly end: number;
  /** The line of the last key. */
  readonly lastLine: number;
  readonly settings: readonly string[][];
}

function sidebarAt(rows: readonly Row[], start: number): Sidebar | undefined {
  const end = start + 3, settings: string[][] = [];
  let bare = false, lastLine = 0;
  for (const { cells, line } of rows) {
    const [key = "", value = "", unit = "", next = ""] = cells.slice(start, end + 1);
    if (isNumber(key) || isNumber(unit) || (key === "" && value + unit !== "")) return undefined;
    if (value) settings.push([key, value]);
    // A last row with a word alone, such as "Total", belongs to no sidebar.
    if (key && (value || KEY.test(key) || line < rows.at(-1)!.line)) lastLine = line;
    bare ||= key === "" && isNumber(next);
  }
  // Columns of data have a header, or labels that repeat or go on to the last row.
  const known = settings.some(([key]) => KEY.test(key)), distinct = new Set(settings.map(([key]) => key)).size;
  if (settings.length === 0 || distinct < settings.length || !isText(settings[0][0])) return undefined;
  if (!known && !(bare && settings.length > 1 && isNumber(settings[0][1]))) return undefined;
  const beside = rows.some(({ cells }) => cells[start] && isNumber(cells[end] ?? ""));
  const headed = !/\d/.test(settings[0][1]) && settings.slice(1).every(([, value]) => isNumber(value));
  return beside && !headed ? { start, end, lastLine, settings } : undefined;
}

/** The sidebars of a table. There may be one for each channel. */
export function sidebarsOf(rows: readonly Row[]): Sidebar[] {
  const sidebars: Sidebar[] = [], width = rows.at(-1)?.cells.length ?? 0;
  for (let start = 0; start + 3 < width; start++) {
    const sidebar = sidebarAt(rows, start);
    if (sidebar) sidebars.push(sidebar);
  }
  return sidebars;
}

/** A row's cells, with those of the sidebars emptied. */
export function withoutSidebars({ cells, line }: Row, sidebars: readonly Sidebar[]): string[] {
  if (sidebars.length === 0) return cells;
  const rest = cells.slice();
  for (const { start, end, lastLine } of sidebars) if (line <= lastLine) rest.fill("", start, end);
  return rest;
}

/** The decimal mark that a setting declares. */
export function declaredMark(rows: readonly Row[]): DecimalMark | undefined {
  const mark = rows.find(({ cells }) => /^decimal[_ ]separator$/i.test(cells[0]))?.cells[1];
  return mark === "." || mark === "," ? mark : undefined;
}

/** Sample k was taken at start + k·step. */
export interface TimeBase {
  readonly start: number;
  readonly step: number;
}

/** The value of a setting such as 0,5 or -2.5ms. */
function secondsOf(value: string): number {
  const [, prefix = "", unit = ""] = /([muµμnp]?)(s)$/.exec(value) ?? [];
  const number = value.slice(0, value.length - prefix.length - unit.length).trim();
  return cellValue(number, number.includes(",") ? "," : ".") * SECONDS[prefix];
}

/** The time base in these settings, if the channels that have a cell in the `typical` row agree on one. */
export function timeBaseOf(settings: readonly (readonly string[])[], typical: readonly string[]): TimeBase | undefined {
  const [start, step] = [START, STEP].map((key) => {
    const cells = settings.findLast((cells) => key.test(cells[0])) ?? [];
    const own = cells.filter((cell, j) => j > 0 && cell && typical[j]);
    const values = new Set((own.length > 0 ? own : cells.slice(1, 2)).map(secondsOf));
    return values.size === 1 ? [...values][0] : NaN;
  });
  return Number.isFinite(start) && Number.isFinite(step) && step > 0 ? { start, step } : undefined;
}
