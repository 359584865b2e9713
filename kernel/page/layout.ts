/** The frame of every page: a whole HTML document that needs nothing but itself. */
import { escapeHtml } from "./code.ts";
import type { Heading } from "./markdown.ts";
import { formulaStyle } from "./formula_style.ts";
import { PAGE_STYLE } from "./style.ts";

export interface Link {
  readonly href: string;
  /** HTML without links. */
  readonly label: string;
  /** Whether it leads to this page, or to the part of the site that holds it. */
  readonly current?: boolean;
}

/** Where a page stands among others. */
export interface Navigation {
  /** The index, and then the parts of the site. */
  readonly bar?: readonly Link[];
  readonly previous?: Link;
  readonly next?: Link;
  /** The pages that belong with this one. */
  readonly group?: { readonly title: string; readonly links: readonly Link[] };
}

export interface Content {
  /** Plain text. */
  readonly title: string;
  readonly body: string;
  /** Without these, the body takes the whole width. */
  readonly headings?: readonly Heading[];
}

/** Cells may output any HTML. Under this policy it runs no script and fetches nothing. */
const POLICY = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; " +
  "base-uri 'none'; form-action 'none'";

export function anchor({ href, label, current }: Link, attributes = ""): string {
  return `<a href="${escapeHtml(href)}"${current ? ' aria-current="true"' : ""}${attributes}>${label}</a>`;
}

export function linkList(links: readonly Link[]): string {
  return `<ul>${links.map((link) => `<li>${anchor(link)}</li>`).join("")}</ul>`;
}

/** The first heading is the page's title if it has the first level. Others of that level are sections. */
function contentsOf(headings: readonly Heading[]): string {
  const sections = headings.filter(({ level }, k) => level <= 3 && (k > 0 || level > 1));
  const items = sections.map(({ level, id, label }) =>
    `<li${level === 3 ? ' class="minor"' : ""}>${anchor({ href: `#${id}`, label })}</li>`
  );
  return items.length > 0 ? `<ul>${items.join("")}</ul>` : "";
}

function pager({ bar = [], previous, next }: Navigation): string {
  const step = (link: Link | undefined, word: string, rel: string) =>
    link ? anchor({ href: link.href, label: `<small>${word}</small>${link.label}` }, ` rel="${rel}"`) : "";
  const index = bar[0] && !bar[0].current ? anchor({ href: bar[0].href, label: "Index" }, ' rel="index"') : "";
  return index && `<nav class="pager">${step(previous, "Previous", "prev")}${index}${step(next, "Next", "next")}</nav>`;
}

export function page({ title, body, headings }: Content, navigation: Navigation = {}): string {
  const { bar, group } = navigation, contents = contentsOf(headings ?? []);
  // The contents stand beside the text on a wide screen, and folded under the title on any other.
  const folded = contents && `<details class="contents"><summary>Contents</summary>${contents}</details>`;
  const afterTitle = headings?.[0]?.level === 1 ? body.indexOf("</h1>") + "</h1>".length : 0;
  const side = (contents && `<b>Contents</b>${contents}`) +
    (group ? `<b>${group.title}</b>${linkList(group.links)}` : "");
  const html = [
    `<header class="top"><nav>${bar?.map((link) => anchor(link)).join("") ?? "<span>Lieflow</span>"}</nav></header>`,
    `<div class="${headings ? "columns" : "sheet"}">`,
    `<main>${body.slice(0, afterTitle)}${folded}${body.slice(afterTitle)}${pager(navigation)}</main>`,
    side && `<aside class="side">${side}</aside>`,
    "</div>",
  ].join("\n");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${formulaStyle(html)}${PAGE_STYLE}</style>
</head>
<body>
${html}
</body>
</html>
`;
}
