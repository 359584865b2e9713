/** Markdown as HTML. Markup in the text is shown, not obeyed. */
import MarkdownIt from "markdown-it";
import { codeBlock, escapeHtml, highlight } from "./code.ts";
import { hold, release, typeset } from "./formulas.ts";
import { type Picture, pictureHtml } from "./pictures.ts";
import { adaptTables } from "./tables.ts";

export interface Heading {
  readonly level: number;
  readonly id: string;
  /** HTML without links. */
  readonly label: string;
}

/** What a text needs to know of the page on which it stands. */
export interface Surroundings {
  /** The page's headings so far. Those of the text are added, and get anchors. */
  readonly headings?: Heading[];
  readonly picture?: (address: string) => Picture | undefined;
  /** Where a link leads from this page. */
  readonly link?: (address: string) => string;
  /** Where a span of code leads, if it names something that has a page. */
  readonly mention?: (code: string) => string | undefined;
}

const markdown = new MarkdownIt({ html: false }), { rules } = markdown.renderer;
type Token = ReturnType<typeof markdown.parse>[number];

rules.text = (tokens, index) => release(escapeHtml(tokens[index].content), typeset);
rules.code_block = rules.fence = (tokens, index) => {
  const { content, info } = tokens[index];
  return `${codeBlock(highlight(release(content), info.trim().split(" ")[0]))}\n`;
};

function parse(text: string): Token[] {
  return markdown.parse(hold(text), {});
}

/** Formulas that are still held stand in code or in an attribute, where they are shown as their source. */
function finish(html: string): string {
  return release(html, escapeHtml);
}

function wordsOf({ children }: Token): string {
  const shown = (children ?? []).filter(({ type }) => type === "text" || type === "code_inline");
  return release(shown.map(({ content }) => content).join(""));
}

/** The anchor that GitHub gives to a heading. */
function anchorOf(words: string, earlier: readonly Heading[]): string {
  const stem = words.toLowerCase().replace(/[^\p{L}\p{M}\p{Nd}\p{Nl} _-]/gu, "").replaceAll(" ", "-");
  let id = stem;
  for (let k = 1; earlier.some((heading) => heading.id === id); k++) id = `${stem}-${k}`;
  return id;
}

/** Fits the links, the names and the images within a line to the page. */
function place(tokens: Token[], { picture, link, mention }: Surroundings): void {
  const replace = (token: Token, content: string) => Object.assign(token, { type: "html_inline", content });
  let inLink = false;
  for (const token of tokens) {
    if (token.tag === "a") inLink = token.type === "link_open";
    if (token.type === "link_open" && link) token.attrSet("href", link(String(token.attrGet("href"))));
    const image = token.type === "image" && picture?.(String(token.attrGet("src")));
    if (image) replace(token, pictureHtml(image, wordsOf(token)));
    const href = token.type === "code_inline" && !inLink && mention?.(token.content);
    if (href) {
      replace(token, `<a class="name" href="${escapeHtml(href)}"><code>${escapeHtml(token.content)}</code></a>`);
    }
  }
}

export function renderMarkdown(text: string, surroundings: Surroundings = {}): string {
  const tokens = parse(text), { headings } = surroundings;
  tokens.forEach((token, index) => {
    if (token.children) place(token.children, surroundings);
    if (token.type !== "heading_open" || !headings) return;
    const line = tokens[index + 1], id = anchorOf(wordsOf(line), headings);
    token.attrSet("id", id);
    headings.push({ level: Number(token.tag[1]), id, label: renderLabel(release(line.content)) });
  });
  return adaptTables(finish(markdown.renderer.render(tokens, markdown.options, {})));
}

/** The sources of the first heading and the first paragraph. */
export function outline(text: string): { heading?: string; paragraph?: string } {
  const tokens = parse(text);
  const first = (type: string) => {
    const source = tokens.find((_, index) => tokens[index - 1]?.type === type)?.content;
    return source && release(source);
  };
  return { heading: first("heading_open"), paragraph: first("paragraph_open") };
}

/** The words of a line of Markdown, where nothing can be marked up. */
export function plainWords(text: string): string {
  return wordsOf(markdown.parseInline(hold(text), {})[0]);
}

/** The Markdown that shows `text` as it is. */
export function literally(text: string): string {
  return text.replace(/[\\`*_$&<[\]~]/g, "\\$&");
}

/** One line of Markdown, without its links, so that it can stand inside one. */
export function renderLabel(text: string): string {
  return finish(markdown.renderInline(hold(text))).replace(/<\/?a\b[^>]*>|<img\b[^>]*>/g, "");
}
