/** The texts of a figure: plain strings, and formulas that are typeset. */
import { checkArguments } from "../array/arguments.ts";
import { describeValue } from "../array/checks.ts";
import type { Text } from "./chart.ts";
import { formulaText, printable } from "./text.ts";

/** A formula to be typeset. Make one with {@linkcode tex}. */
export interface Tex {
  /** Its source, in TeX's mathematical mode. */
  readonly tex: string;
}

/** A title, the name of an axis or an entry of a legend. A string is shown as it is. */
export type Label = string | Tex;

/**
 * A label that is typeset as mathematics. Write it without dollar signs, and put words in `\text{…}`.
 *
 * MathJax typesets it, with the commands of LaTeX, AMS and `braket`.
 *
 * @example
 * ```ts
 * import { linePlot, tex } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const figure = linePlot({ x: [0, 1], y: [1, 0] }, { xLabel: tex("q_2"), yLabel: tex("\\dot q_2") });
 * assert.match(await figure.toSvg(), /aria-label="q_2"/);
 * ```
 */
export function tex(source: string): Tex {
  checkArguments("tex", arguments, 1);
  if (typeof source !== "string") {
    throw new TypeError(`Cannot typeset a label: the formula is ${describeValue(source)}, but must be a string`);
  }
  // In "\theta", "\rho" or "\frac", JavaScript has turned the backslash and a letter into a control character.
  if (/(?<![^ ] *\n *)[\t\v\f\cH]|\r(?!\n)/.test(source)) {
    throw new RangeError(
      `Cannot typeset ${JSON.stringify(source)}: it holds a control character. Double each backslash, as in "\\\\rho"`,
    );
  }
  if (/^\s*\$/.test(source) || /(?<!\\)\$/.test(source) && !/\\(text|mbox)/.test(source)) {
    throw new RangeError(
      `Cannot typeset ${
        JSON.stringify(source)
      }: all of it is mathematics. Drop the dollar signs, and put words in \\\\text{…}`,
    );
  }
  return { tex: source };
}

/** Returns `value` if it is a string or left out. */
export function checkText(action: string, name: string, value: unknown): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string") return printable(value);
  throw new TypeError(`Cannot ${action}: ${name} is ${describeValue(value)}, but must be a string`);
}

class Checked implements Tex {
  constructor(readonly text: Text, readonly tex = "") {}
}

/** The label that shows a text which was put together from checked ones. */
export function labelOf(text: Text): Label {
  return new Checked(text);
}

/** The text of a label, unless it is left out. */
export function checkLabel(action: string, name: string, value: unknown): Text | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "string") return printable(value);
  if (value instanceof Checked) return value.text;
  if (typeof (value as Tex | null)?.tex === "string") return formulaText((value as Tex).tex);
  throw new TypeError(`Cannot ${action}: ${name} is ${describeValue(value)}, but must be a string or tex("…")`);
}

/** The texts of a list of `count` labels, unless it is left out. */
export function checkLabels(action: string, name: string, value: unknown, count?: number): Text[] | undefined {
  if (value === undefined) return undefined;
  if (Array.isArray(value) && value.length === (count ?? value.length)) {
    return value.map((text) => checkLabel(action, name, text) ?? "");
  }
  throw new TypeError(
    `Cannot ${action}: ${name} must be a list of strings${count === undefined ? "" : ` of length ${count}`}`,
  );
}
