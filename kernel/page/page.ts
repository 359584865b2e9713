/** Whole HTML pages that need nothing but themselves. */
import type { Notebook } from "../notebook/format.ts";
import { imageUrl, renderCell } from "./cells.ts";
import { escapeHtml, outline, renderLabel } from "./markdown.ts";
import { formulaStyle, PAGE_STYLE } from "./style.ts";

/** An executed notebook. */
export interface Listing {
  /** The name of its page and its `.ipynb`, without the extension. */
  name: string;
  notebook: Notebook;
  /** The folder in which it ran. */
  folder: string;
  /** What stopped it. */
  failure?: string;
}

/** Cells may output any HTML. Under this policy it runs no script and fetches nothing. */
const POLICY = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; " +
  "base-uri 'none'; form-action 'none'";

function page(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${formulaStyle(body)}${PAGE_STYLE}</style>
</head>
<body>
${body}
</body>
</html>
`;
}

function summary({ name, notebook }: Listing): { heading: string; paragraph: string } {
  const prose = notebook.cells.filter((cell) => cell.cell_type === "markdown").map((cell) => cell.source);
  const { heading = name, paragraph = "" } = outline(prose.join("\n\n"));
  return { heading, paragraph };
}

function link(name: string, extension: string): string {
  return `./${encodeURIComponent(name)}.${extension}`;
}

/** The page of one notebook. If `indexed`, it links to the `index.html` beside it. */
export function notebookPage(listing: Listing, { indexed }: { indexed: boolean }): string {
  const { name, notebook, folder, failure } = listing;
  const home = indexed ? `<a href="index.html">Lieflow notebooks</a>` : "<span>Lieflow</span>";
  const body = [
    `<nav>${home}<a href="${link(name, "ipynb")}" download>${escapeHtml(name)}.ipynb</a></nav>`,
    "<main>",
    failure ? `<p class="error">This notebook stopped: ${escapeHtml(failure.split("\n")[0])}</p>` : "",
    ...notebook.cells.map((cell) => renderCell(cell, folder)),
    "</main>",
  ];
  return page(summary(listing).heading, body.join("\n"));
}

function card(listing: Listing): string {
  const { heading, paragraph } = summary(listing);
  const image = listing.notebook.cells.flatMap((cell) => cell.outputs ?? [])
    .map((output) => "data" in output ? imageUrl(output.data) : undefined).find(Boolean);
  return `<a class="card" href="${link(listing.name, "html")}">
${image ? `<img src="${image}" alt="">` : ""}
<small>${escapeHtml(listing.name)}${listing.failure ? ` <b class="error">failed</b>` : ""}</small>
<h2>${renderLabel(heading)}</h2>
<p>${renderLabel(paragraph)}</p>
</a>`;
}

/** A page that leads to the notebooks beside it, each with its first figure and paragraph. */
export function indexPage(listings: Listing[]): string {
  const cards = listings.map(card).join("\n");
  return page("Lieflow notebooks", `<main><h1>Lieflow notebooks</h1>\n<div class="cards">\n${cards}\n</div></main>`);
}
