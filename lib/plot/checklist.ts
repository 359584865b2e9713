import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkNonNegative, checkNumber, checkOptions, describeValue } from "../array/checks.ts";
import { describeShape, sameShape } from "../array/dense.ts";
import { isComplexInput, toDense } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import { formatCell, showAsTable, type Table, table, type TableCell } from "./table.ts";
import { checkText } from "./label.ts";
import { formatNumber } from "./text.ts";

/** The options of every check. */
export interface CheckOptions {
  /**
   * Where the reference comes from: printed in the paper, recomputed by another program, a closed form, or another
   * result of Lieflow. Without it the table says "not stated".
   */
  readonly source?: "paper" | "recomputed" | "exact" | "lieflow";
}

/** How near a value must be. With no tolerance it must be equal. */
export interface NearOptions extends CheckOptions {
  /** The allowed difference as a fraction of each expected entry. It adds to `absolute`. */
  readonly relative?: number;
  /** The allowed difference. */
  readonly absolute?: number;
  /** The allowed ratio, either way. It excludes the other two. */
  readonly factor?: number;
}

/** Assertions that also make a table. A check that fails throws at once, and NaN fails every check. */
export interface Checklist extends Table {
  /** Asserts that every entry of `ours`, real or complex, is near that of `expected`, or near a single number. */
  near(label: string, ours: ArrayInput, expected: ArrayInput, options?: NearOptions): void;
  /** Asserts that every entry of `ours` is less than `bound`. */
  below(label: string, ours: RealInput, bound: number, options?: CheckOptions): void;
  /** Asserts that every entry of `ours` is greater than `bound`. */
  above(label: string, ours: RealInput, bound: number, options?: CheckOptions): void;
  /** Asserts that every entry of `ours` lies in `[low, high]`, ends included. */
  between(label: string, ours: RealInput, range: readonly [number, number], options?: CheckOptions): void;
  /** Asserts that `condition` is true. */
  holds(label: string, condition: boolean, options?: CheckOptions): void;
  /** Lists our value beside a printed one, and asserts nothing. */
  report(label: string, ours: TableCell, printed: TableCell, options?: { readonly note?: string }): void;
}

/** A judged check. `flaw` says what is wrong, if anything is. */
interface Verdict {
  readonly ours: string;
  readonly reference: string;
  readonly tolerance?: string;
  readonly flaw?: string;
}

const COLUMNS = ["Check", "Ours", "Reference", "Tolerance", "Source", "Result"];
const SOURCES = ["paper", "recomputed", "exact", "lieflow"];

/** Digits that show a limit as it was typed, without the noise of binary fractions. */
const LIMIT_DIGITS = 6;

function readValues(action: string, name: string, value: ArrayInput, complex: boolean) {
  const array = toDense(value, name, { action, complex, allowNonFinite: true });
  if (array.data.length === 0) throw new RangeError(`Cannot ${action}: ${name} is empty, so nothing would be checked`);
  return array;
}

function judgeNear(action: string, ours: ArrayInput, expected: ArrayInput, options: NearOptions): Verdict {
  const complex = isComplexInput(ours) || isComplexInput(expected), { factor } = options;
  const relative = checkNonNegative(action, "relative", options.relative ?? 0);
  const absolute = checkNonNegative(action, "absolute", options.absolute ?? 0);
  if (factor !== undefined) {
    checkNumber(action, "factor", factor, "a finite number, 1 or more", (x) => x >= 1 && x < Infinity);
    if (complex || relative + absolute > 0) {
      throw new TypeError(`Cannot ${action}: factor is for real values, and excludes relative and absolute`);
    }
  }
  const a = readValues(action, "ours", ours, complex), b = readValues(action, "expected", expected, complex);
  if (typeof expected !== "number" && !sameShape(a.shape, b.shape)) {
    throw new TypeError(
      `Cannot ${action}: ours is ${describeShape(a.shape)}, but expected is ${describeShape(b.shape)}`,
    );
  }
  const parts = [
    factor ? `factor ${formatNumber(factor)}` : "",
    relative ? relative >= 1e-3 ? `${formatNumber(100 * relative)}%` : `${formatNumber(relative)} relative` : "",
    absolute ? `±${formatNumber(absolute)}` : "",
  ];
  const tolerance = parts.filter(Boolean).join(" and ") || "equal";
  const entry = ({ data }: typeof a, k: number) => {
    const size = complex ? data.length / 2 : data.length;
    return { re: data[k % size], im: complex ? data[size + k % size] : 0 };
  };
  const count = complex ? a.data.length / 2 : a.data.length;
  let digits = 4, flaw: string | undefined;
  for (let k = 0; k < count; k++) {
    const x = entry(a, k), y = entry(b, k), size = Math.hypot(y.re, y.im), allowed = absolute + relative * size;
    const fits = factor
      ? x.re / y.re <= factor && y.re / x.re <= factor && x.re / y.re > 0
      : Math.hypot(x.re - y.re, x.im - y.im) <= allowed && size < Infinity;
    // Show one digit more than the tolerance settles.
    if (size > allowed && allowed > 0) digits = Math.max(digits, Math.ceil(Math.log10(size / allowed)) + 1);
    if (fits || flaw) continue;
    const [mine, theirs] = [x, y].map((z) => complex ? formatCell(z, 16) : z.re);
    flaw = `${count > 1 ? `entry ${k} of ours` : "ours"} is ${mine}, but should be ${theirs} (tolerance: ${tolerance})`;
  }
  digits = Math.min(digits, 15);
  return { ours: formatCell(ours, digits), reference: formatCell(expected, digits), tolerance, flaw };
}

function judgeBound(action: string, ours: RealInput, reference: string, fits: (value: number) => boolean): Verdict {
  const { data } = readValues(action, "ours", ours, false), k = data.findIndex((value) => !fits(value));
  const culprit = data.length > 1 ? `entry ${k} of ours` : "ours";
  const flaw = k < 0 ? undefined : `${culprit} is ${data[k]}, but should be ${reference}`;
  return { ours: formatCell(ours, 4), reference, flaw };
}

function limit(action: string, name: string, value: unknown): string {
  return formatNumber(checkNumber(action, name, value, "a number", (x) => !Number.isNaN(x)), LIMIT_DIGITS);
}

/**
 * Starts a list of checks. As the last value of a notebook cell it shows our values beside the reference ones,
 * under `title`.
 *
 * @example
 * ```ts
 * import { checklist } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const checks = checklist();
 * checks.near("Archimedes' π", 22 / 7, Math.PI, { relative: 1e-3, source: "exact" });
 * assert.match(checks.toString(), /1 of 1 checks hold/);
 * assert.throws(() => checks.below("drift", NaN, 1e-12), /ours is NaN/);
 * ```
 */
export function checklist(options: { readonly title?: string } = {}): Checklist {
  checkArguments("checklist", arguments, 1);
  checkOptions("start a checklist", options, ["title"]);
  const title = checkText("start a checklist", "title", options.title);
  const rows: string[][] = [];
  let asserted = 0, passed = 0;

  function record(label: string, options: CheckOptions, more: string[], judge: (action: string) => Verdict): void {
    const name = checkText("check", "the label", label ?? null)!, action = `check "${name}"`;
    checkOptions(action, options, [...more, "source"]);
    const source = options.source === undefined ? "not stated" : checkChoice(action, "source", options.source, SOURCES);
    const { ours, reference, tolerance = "", flaw } = judge(action);
    rows.push([name, ours, reference, tolerance, source, flaw ? "FAILS" : "holds"]);
    asserted++;
    if (flaw) throw new Error(`The check "${name}" fails: ${flaw}`);
    passed++;
  }

  const summary = () =>
    table(rows, { columns: COLUMNS, title: `${title ? `${title}: ` : ""}${passed} of ${asserted} checks hold` });
  return showAsTable<Checklist>({
    near: (label, ours, expected, options = {}) =>
      record(
        label,
        options,
        ["relative", "absolute", "factor"],
        (action) => judgeNear(action, ours, expected, options),
      ),
    below: (label, ours, bound, options = {}) =>
      record(label, options, [], (action) => {
        return judgeBound(action, ours, `< ${limit(action, "the bound", bound)}`, (x) => x < bound);
      }),
    above: (label, ours, bound, options = {}) =>
      record(label, options, [], (action) => {
        return judgeBound(action, ours, `> ${limit(action, "the bound", bound)}`, (x) => x > bound);
      }),
    between: (label, ours, range, options = {}) =>
      record(label, options, [], (action) => {
        const reference = `in [${limit(action, "low", range?.[0])}, ${limit(action, "high", range?.[1])}]`;
        return judgeBound(action, ours, reference, (x) => x >= range[0] && x <= range[1]);
      }),
    holds: (label, condition, options = {}) =>
      record(label, options, [], (action) => {
        if (typeof condition !== "boolean") {
          throw new TypeError(`Cannot ${action}: the condition is ${describeValue(condition)}, but must be a boolean`);
        }
        return { ours: String(condition), reference: "true", flaw: condition ? undefined : "the condition is false" };
      }),
    report(label, ours, printed, options = {}) {
      checkOptions("report a value", options, ["note"]);
      const note = checkText("report a value", "note", options.note);
      const result = note ? `not asserted: ${note}` : "not asserted";
      rows.push([formatCell(label, 4), formatCell(ours, 5), formatCell(printed, 12), "", "paper", result]);
    },
    toHtml: () => summary().toHtml(),
    toString: () => summary().toString(),
  });
}
