/** Text, formulas and code as HTML. Markup in the text is shown, not obeyed. */
import { Buffer } from "node:buffer";
import highlighter from "highlight.js/lib/core";
import typescript from "highlight.js/lib/languages/typescript";
import katex from "katex";
import MarkdownIt from "markdown-it";

highlighter.registerLanguage("typescript", typescript);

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

function hold(text: string): string {
  return text.replace(/\uFDD0/g, "").replace(FORMULA, (match, ...rest) => {
    const { display, environment, inline } = rest.at(-1);
    return display ?? environment ?? inline ? `\uFDD0${Buffer.from(match).toString("hex")}\uFDD1` : match;
  });
}

function release(text: string, render = (formula: string) => formula): string {
  return text.replace(HELD, (_, hex) => render(Buffer.from(hex, "hex").toString()));
}

/** A formula that cannot be typeset is shown as its source, in red. */
function typeset(formula: string): string {
  const dollars = formula.match(/^\${0,2}/)![0].length;
  const options = { displayMode: dollars !== 1, throwOnError: false, strict: false };
  return katex.renderToString(formula.slice(dollars, formula.length - dollars), options);
}

const markdown = new MarkdownIt({
  html: false,
  highlight: (code, language) => /^(ts|js|typescript|javascript)$/.test(language) ? highlight(code) : "",
});
markdown.renderer.rules.text = (tokens, index) => release(escapeHtml(tokens[index].content), typeset);

/** Formulas that are still held stand in code or in an attribute, where they are shown as their source. */
function finish(html: string): string {
  return release(html, escapeHtml);
}

export function escapeHtml(text: string): string {
  return markdown.utils.escapeHtml(text);
}

export function highlight(code: string): string {
  return highlighter.highlight(release(code), { language: "typescript" }).value;
}

/** `embed` turns the address of an image into a data URL, if it can. */
export function renderMarkdown(text: string, embed: (address: string) => string | undefined = () => undefined): string {
  const tokens = markdown.parse(hold(text), {});
  for (const image of tokens.flatMap((token) => token.children ?? []).filter(({ type }) => type === "image")) {
    const address = String(image.attrGet("src"));
    image.attrSet("src", embed(address) ?? address);
  }
  return finish(markdown.renderer.render(tokens, markdown.options, {}));
}

/** The sources of the first heading and the first paragraph. */
export function outline(text: string): { heading?: string; paragraph?: string } {
  const tokens = markdown.parse(hold(text), {});
  const first = (type: string) => {
    const source = tokens.find((_, index) => tokens[index - 1]?.type === type)?.content;
    return source && release(source);
  };
  return { heading: first("heading_open"), paragraph: first("paragraph_open") };
}

/** One line of Markdown, without its links, so that it can stand inside one. */
export function renderLabel(text: string): string {
  return finish(markdown.renderInline(hold(text))).replace(/<\/?a\b[^>]*>|<img\b[^>]*>/g, "");
}
