/** The pages of the manual, and of the other files that it links to. */
import { readdirSync, readFileSync, statSync } from "node:fs";
import { extname } from "node:path";
import { codeBlock, escapeHtml, highlight } from "../page/code.ts";
import type { Content, Navigation } from "../page/layout.ts";
import { type Heading, outline, plainWords, renderLabel, renderMarkdown } from "../page/markdown.ts";
import { pictureAt, pictureHtml } from "../page/pictures.ts";
import { type Addresses, between, CONTENTS, pageOf, urlOf } from "./addresses.ts";

/** Pages under one heading of the contents. Titles are Markdown. */
export interface Chapter {
  readonly title: string;
  readonly pages: readonly { readonly title: string; readonly file: string }[];
}

/** The Markdown of a file, without the comments that stand on lines of their own above its title. */
export function readMarkdown(root: URL, file: string): string {
  return readFileSync(urlOf(file, root), "utf8").replaceAll("\r\n", "\n").replace(/^(\s*<!--.*-->\n)+/, "");
}

/** The headings of the manual's contents, with the lists of links under them. */
export function chaptersOf(root: URL, addresses: Addresses): Chapter[] {
  return readMarkdown(root, CONTENTS).split(/^## /m).slice(1).map((section) => ({
    title: section.split("\n")[0],
    pages: [...section.matchAll(/^- \[([^\]]*)\]\(([^)]*)\)/gm)].flatMap(([, title, address]) => {
      const target = addresses.target(address, CONTENTS);
      return target ? [{ title, file: target.file }] : [];
    }),
  })).filter(({ pages }) => pages.length > 0);
}

/** The links from the page `from` to those of a chapter. */
export function chapterLinks({ title, pages }: Chapter, from: string): NonNullable<Navigation["group"]> {
  const links = pages.map(({ title, file }) => (
    { label: renderLabel(title), href: between(from, pageOf(file)), current: pageOf(file) === from }
  ));
  return { title: renderLabel(title), links };
}

/** The neighbours of a file in the order of the contents. One that they do not list has none. */
export function withinManual(chapters: readonly Chapter[], file: string): Navigation {
  const from = pageOf(file), groups = chapters.map((chapter) => chapterLinks(chapter, from));
  const contents = { label: "The manual", href: between(from, pageOf(CONTENTS)), current: file === CONTENTS };
  const all = [contents, ...groups.flatMap(({ links }) => links)], place = all.findIndex(({ current }) => current);
  if (place < 0) return {};
  return {
    previous: all[place - 1],
    next: all[place + 1],
    group: groups.find(({ links }) => links.includes(all[place])),
  };
}

/** A file that is not Markdown as it stands, or the names in a folder. */
function sourceHtml(root: URL, file: string): string {
  const url = urlOf(file, root), picture = pictureAt(url.href, root);
  if (picture) return `<figure>${pictureHtml(picture, file)}</figure>`;
  const text = statSync(url).isDirectory() ? readdirSync(url).sort().join("\n") : readFileSync(url, "utf8");
  return text.includes("\0") ? "<p>This file is not text.</p>" : codeBlock(highlight(text, extname(file).slice(1)));
}

/** The content of the page of any file or folder in the checkout. */
export function fileContent(root: URL, file: string, addresses: Addresses): Content & { headings: Heading[] } {
  if (!file.endsWith(".md")) {
    return { title: file, body: `<h1>${escapeHtml(file)}</h1>\n${sourceHtml(root, file)}`, headings: [] };
  }
  const text = readMarkdown(root, file), headings: Heading[] = [];
  const body = renderMarkdown(text, { ...addresses.surroundings(file), headings });
  const { heading } = outline(text);
  return { title: heading ? plainWords(heading) : file, body, headings };
}
