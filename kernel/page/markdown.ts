/** Text, formulas and code as HTML. Markup in the text is shown, not obeyed. */
import { tex } from "@mdit/plugin-tex";
import highlighter from "highlight.js/lib/core";
import typescript from "highlight.js/lib/languages/typescript";
import katex from "katex";
import MarkdownIt from "markdown-it";

highlighter.registerLanguage("typescript", typescript);

const markdown = new MarkdownIt({
  html: false,
  highlight: (code, language) => /^(ts|js|typescript|javascript)$/.test(language) ? highlight(code) : "",
});
markdown.use(tex, { delimiters: "all", render: typeset });

export function escapeHtml(text: string): string {
  return markdown.utils.escapeHtml(text);
}

export function highlight(code: string): string {
  return highlighter.highlight(code, { language: "typescript" }).value;
}

/** A formula that cannot be typeset is shown as its source, in red. */
function typeset(formula: string, displayMode: boolean): string {
  return katex.renderToString(formula, { displayMode, throwOnError: false, strict: false });
}

/** `embed` turns the address of an image into a data URL, if it can. */
export function renderMarkdown(text: string, embed: (address: string) => string | undefined = () => undefined): string {
  const tokens = markdown.parse(text, {});
  for (const image of tokens.flatMap((token) => token.children ?? []).filter(({ type }) => type === "image")) {
    const address = String(image.attrGet("src"));
    image.attrSet("src", embed(address) ?? address);
  }
  return markdown.renderer.render(tokens, markdown.options, {});
}

/** The sources of the first heading and the first paragraph. */
export function outline(text: string): { heading?: string; paragraph?: string } {
  const tokens = markdown.parse(text, {});
  const first = (type: string) => tokens.find((_, index) => tokens[index - 1]?.type === type)?.content;
  return { heading: first("heading_open"), paragraph: first("paragraph_open") };
}

/** One line of Markdown, without its links, so that it can stand inside one. */
export function renderLabel(text: string): string {
  return markdown.renderInline(text).replace(/<\/?a\b[^>]*>|<img\b[^>]*>/g, "");
}
