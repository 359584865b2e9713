/** The page of a notebook, and the card that leads to it. */
import { type Cell, hasTag, type Notebook } from "../notebook/format.ts";
import { renderCell } from "./cells.ts";
import { escapeHtml } from "./code.ts";
import { type Link, type Navigation, page } from "./layout.ts";
import { type Heading, literally, outline, plainWords, renderLabel, type Surroundings } from "./markdown.ts";
import { pictureIn, thumbnailHtml } from "./pictures.ts";

/** A notebook that has a page. */
export interface Listing {
  /** The name of its page and its `.ipynb`, without the extension. */
  name: string;
  notebook: Notebook;
  /** The folder in which it ran. */
  folder: string;
  /** What stopped it. */
  failure?: string;
  /** A line of Markdown on where its outputs come from. */
  origin?: string;
}

const INDEX_TITLE = "Lieflow notebooks";

/** The sources of a notebook's title and of its first paragraph. */
export function summary({ name, notebook }: Listing): { heading: string; paragraph: string } {
  const prose = notebook.cells.filter((cell) => cell.cell_type === "markdown").map((cell) => cell.source);
  const { heading = literally(name), paragraph = "" } = outline(prose.join("\n\n"));
  return { heading, paragraph };
}

function address(name: string, extension: string): string {
  return `./${encodeURIComponent(name)}.${extension}`;
}

/** The links of the notebook with this index, among `listings` whose pages stand beside an `index.html`. */
export function amongNotebooks(listings: readonly Listing[], index: number): Navigation {
  const link = (listing?: Listing): Link | undefined =>
    listing && { href: address(listing.name, "html"), label: renderLabel(summary(listing).heading) };
  const bar = [{ href: "index.html", label: INDEX_TITLE }];
  return { bar, previous: link(listings[index - 1]), next: link(listings[index + 1]) };
}

export function notebookPage(listing: Listing, navigation?: Navigation, surroundings?: Surroundings): string {
  const { name, notebook, folder, failure, origin = "" } = listing, headings: Heading[] = [];
  const download = `<a href="${address(name, "ipynb")}" download>${escapeHtml(name)}.ipynb</a>`;
  const body = [
    `<p class="origin">${download} <span>${renderLabel(origin)}</span></p>`,
    failure ? `<p class="error">This notebook stopped: ${escapeHtml(failure.split("\n")[0])}</p>` : "",
    ...notebook.cells.map((cell) => renderCell(cell, folder, { ...surroundings, headings })),
  ];
  return page({ title: plainWords(summary(listing).heading), body: body.join("\n"), headings }, navigation);
}

/** The first figure of a cell with the tag "thumbnail", or else of the notebook. */
function thumbnail(cells: readonly Cell[]): string {
  for (const cell of [...cells.filter((cell) => hasTag(cell, "thumbnail")), ...cells]) {
    for (const output of cell.outputs ?? []) {
      const picture = "data" in output && pictureIn(output.data);
      if (picture) return thumbnailHtml(picture);
    }
  }
  return "";
}

/** A link to a notebook's page, with its figure and first paragraph. `footer` is Markdown. */
export function card(listing: Listing, footer = ""): string {
  const { heading, paragraph } = summary(listing);
  return `<a class="card" href="${address(listing.name, "html")}">
${thumbnail(listing.notebook.cells)}
<small>${escapeHtml(listing.name)}${listing.failure ? ` <b class="error">failed</b>` : ""}</small>
<h3>${renderLabel(heading)}</h3>
<p>${renderLabel(paragraph)}</p>${footer && `\n<footer>${renderLabel(footer)}</footer>`}
</a>`;
}

/** A page that leads to the notebooks beside it. */
export function indexPage(listings: readonly Listing[]): string {
  const cards = listings.map((listing) => card(listing)).join("\n");
  return page({ title: INDEX_TITLE, body: `<h1>${INDEX_TITLE}</h1>\n<div class="cards">\n${cards}\n</div>` });
}
