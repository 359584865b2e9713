/** TeX within Markdown. */
import { Buffer } from "node:buffer";
import katex from "katex";

/**
 * As in Jupyter, formulas are found before Markdown is read, so that their `|`, `*` and line breaks mean nothing to it.
 * The first pattern passes over code, escapes and the targets of links. "$5 or $6" is no formula.
 */
const FORMULA = new RegExp(
  [
    /(?<ticks>`+)[^]*?\k<ticks>|\\[$\\`]|\]\([^\s)]*\)|<\w+:[^\s>]*>/,
    /\$\$(?<display>[^]+?)\$\$/,
    /(?<environment>\\begin\{(?<name>[a-z]+\*?)\}[^]*?\\end\{\k<name>\})/,
    /\$(?!\s)(?<inline>(?:\\[^]|[^$\\\n]|\n(?!\n))+)(?<!\s)\$(?!\d)/,
  ].map((pattern) => pattern.source).join("|"),
  "g",
);

/** Meanwhile a formula is held as a word that Markdown leaves alone: its source in hex, between two noncharacters. */
const HELD = /\uFDD0([0-9a-f]+)\uFDD1/g;

export function hold(text: string): string {
  return text.replace(/\uFDD0/g, "").replace(FORMULA, (match, ...rest) => {
    const { display, environment, inline } = rest.at(-1);
    return display ?? environment ?? inline ? `\uFDD0${Buffer.from(match).toString("hex")}\uFDD1` : match;
  });
}

export function release(text: string, render = (formula: string) => formula): string {
  return text.replace(HELD, (_, hex) => render(Buffer.from(hex, "hex").toString()));
}

/** A whole formula that is a list of aligned rows. */
const ROWS = /^\s*\\begin\{(align|aligned|gather|gathered|split)(\*?)\}(?<rows>[^]*)\\end\{\1\2\}[\s.,;]*$/;
/** Brackets that grow keep their contents on one line, so they get a fixed size around more TeX than this. */
const LONG_BRACKET = /\\left(?![a-z])((?:(?!\\left|\\right|\\begin)[^]){50,})\\right(?![a-z])/g;

/** The place between two brackets or matrices that are multiplied, where TeX would not break a line. */
const BETWEEN_FACTORS = /(?<=\\right[)\]]|\\end\{[pb]matrix\})\s*(?=\\left[([]|\\begin\{[pb]matrix\})/g;

/** The parts of a displayed formula that may stand one below the other: its rows, and what wide spaces set apart. */
function piecesOf(source: string): string[] {
  const rows = source.match(ROWS)?.groups?.rows ?? source, pieces = [""];
  const loose = rows.replace(BETWEEN_FACTORS, "\\allowbreak").replace(LONG_BRACKET, "\\Bigl$1\\Bigr");
  let depth = 0;
  for (const [token] of loose.matchAll(/\\\\(?:\[.*?\])?|\\[a-zA-Z]+|\\?[^]/g)) {
    if (/^(\{|\\left|\\begin)$/.test(token)) depth++;
    if (/^(\}|\\right|\\end)$/.test(token)) depth--;
    if (depth === 0 && /^(\\q?quad$|\\\\)/.test(token)) pieces.push("");
    else if (depth > 0 || token !== "&") pieces[pieces.length - 1] += token;
  }
  return pieces.filter((piece) => piece.trim() !== "");
}

/**
 * A formula as HTML. One that cannot be typeset is shown as its source, in red. A line may break after a relation or a
 * sum's sign, and a displayed formula is set once more, in pieces, for narrow screens.
 */
export function typeset(formula: string): string {
  const dollars = formula.match(/^\${0,2}/)![0].length, source = formula.slice(dollars, formula.length - dollars);
  const options = { displayMode: dollars !== 1, throwOnError: false, strict: false };
  const whole = katex.renderToString(source, options), pieces = options.displayMode ? piecesOf(source) : [source];
  if (pieces[0] === source) return whole;
  const parts = pieces.map((piece) => katex.renderToString(piece, { ...options, output: "html" })).join("");
  if (parts.includes("katex-error")) return whole;
  return `<span class="whole">${whole}</span><span class="pieces" aria-hidden="true">${parts}</span>`;
}
