/** Text and numbers as figures and tables show them. */

/** Characters that XML forbids, or that would steer a terminal. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

/** `text` on one line, without control characters. */
export function printable(text: string): string {
  return text.replace(/[\t\r\n]+/g, " ").replace(UNPRINTABLE, "\ufffd");
}

/** Stands on both sides of a formula within a label. It is not printable, so no string of a user holds it. */
const FENCE = "\u0001";

/** The checked label that shows one formula. It can be joined with other texts. */
export function formulaText(source: string): string {
  return FENCE + printable(source) + FENCE;
}

/** The pieces of a checked label: plain ones at even places, and the sources of formulas at odd places. */
export function splitText(text: string): string[] {
  return text.split(FENCE);
}

/** The words of a checked label. A formula is never split. */
export function wordsOf(text: string): string[] {
  return text.match(new RegExp(`(?:${FENCE}[^${FENCE}]*${FENCE}|[^ ])+`, "g")) ?? [];
}

/** A checked label where nothing can be typeset. */
export function plainText(text: string): string {
  return splitText(text).join("");
}

/** `text` as the content or an attribute of an HTML or SVG element. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** `value` with an exponent, to at most `digits` significant digits. */
export function formatExponential(value: number, digits: number): string {
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
}

/** `value` to at most `digits` significant digits, with an exponent if it is very small or large. Counts stay whole. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || (Number.isInteger(value) && size < 1e9)) return String(value);
  if (size >= 1e-3 && size < 1e6) return String(Number(value.toPrecision(Math.max(digits, size.toFixed().length))));
  return formatExponential(value, digits);
}

/** `text` with its digits and minus signs raised. */
export function superscript(text: string): string {
  return text.replace(/[-\d]/g, (character) => character === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(character)]);
}

/** An estimate of the width of sans-serif text, which holds for our font and for those that a notebook may use instead. */
export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const character of text) {
    ems += /[ .,:;'|!()[\]/fijlrtI²³¹⁰-₉-]/.test(character)
      ? 0.38
      : /[A-Zmw%+=−]/.test(character)
      ? 0.76
      : character >= "\u2e80"
      ? 1
      : 0.61;
  }
  return ems * fontSize;
}
