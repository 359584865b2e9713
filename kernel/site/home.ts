/** The site's index. */
import { anchor, type Content, linkList } from "../page/layout.ts";
import { outline, renderMarkdown } from "../page/markdown.ts";
import { card, type Listing } from "../page/notebook.ts";
import { type Addresses, CONTENTS, HOME, pageOf, REFERENCE } from "./addresses.ts";
import { FLAGSHIPS } from "./checkout.ts";
import { coverageText, rowOf } from "./gallery.ts";
import { type Chapter, chapterLinks, readMarkdown } from "./manual.ts";

/** The README says what Lieflow is, in its first paragraph. The flagships follow, and then all else. */
export function homeContent(
  root: URL,
  { listings, chapters }: { listings: readonly Listing[]; chapters: readonly Chapter[] },
  addresses: Addresses,
): Content {
  const { heading = "Lieflow", paragraph = "" } = outline(readMarkdown(root, "README.md"));
  const text = (markdown: string) => renderMarkdown(markdown, addresses.surroundings("README.md", HOME));
  const cards = (flagships: boolean) =>
    listings.filter(({ name }) => FLAGSHIPS.includes(name) === flagships)
      .map((listing) => card(listing, coverageText(rowOf(listing)))).join("\n");
  const doors = [
    { href: pageOf(CONTENTS), label: "Read the manual" },
    { href: pageOf(REFERENCE), label: "API reference" },
  ];
  const groups = chapters.map((chapter) => chapterLinks(chapter, HOME))
    .map(({ title, links }) => `<section><h3>${title}</h3>${linkList(links)}</section>`);
  const body = `<div class="hero">${text(`# ${heading}\n\n${paragraph}`)}
<nav>${doors.map((door) => anchor(door)).join("")}</nav></div>
<h2 id="notebooks">Start with these notebooks</h2>
<div class="cards flagships">${cards(true)}</div>
<h2 id="manual">The manual</h2>
${text("The [README](README.md) gives an overview on one page.")}
<div class="chapters">${groups.join("\n")}</div>
<h2 id="more">All other notebooks</h2>
${text("The [gallery](docs/gallery.md) lists them on one page, and explains their coverage of the papers.")}
<div class="cards others">${cards(false)}</div>`;
  return { title: heading, body };
}
