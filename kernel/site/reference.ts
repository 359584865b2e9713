/** The API reference: the documentation in the source, as Shift-Tab shows it, with links. */
import type { Api } from "../help/api.ts";
import { exportPage, type Item, type Page, withLinks } from "../help/pages.ts";
import { codeBlock, escapeHtml, highlight } from "../page/code.ts";
import type { Content } from "../page/layout.ts";
import { type Heading, renderLabel, renderMarkdown } from "../page/markdown.ts";
import { type Addresses, between, pageOf, REFERENCE } from "./addresses.ts";
import type { Subject } from "./subjects.ts";

/** The sections of a page, and the kinds of declaration in each. */
const SECTIONS: Record<string, string[]> = {
  "Functions": ["function"],
  "Classes and constants": ["class", "variable"],
  "Types": ["interface", "typeAlias"],
};

/** A signature with more characters than this gives each parameter a line. */
const LINE_LENGTH = 100;

function laidOut(signature: string): string {
  if (signature.length <= LINE_LENGTH || !signature.startsWith("function")) return signature;
  let depth = 0, place: "before" | "within" | "after" = "before";
  return signature.replace(/=>|, |[<({[\]})>]/g, (token) => {
    if (token === ", ") return depth === 1 && place === "within" ? ",\n  " : token;
    if (token !== "=>") depth += "<({[".includes(token) ? 1 : -1;
    if (token === "(" && depth === 1 && place === "before") place = "within";
    else if (token === ")" && depth === 0 && place === "within") place = "after";
    else return token;
    return place === "within" ? "(\n  " : ",\n)";
  });
}

/** The entry of one export on the page `page`. */
function entryHtml(name: string, parts: Page, page: string, addresses: Addresses): string {
  const link = (other: string) => other === name ? undefined : addresses.ofExport(other, page);
  // Tags and strings are passed over, and so are the names of members and parameters, which a colon follows.
  const linked = (html: string) =>
    html.replace(/<[^>]*>|&quot;.*?&quot;|\b[A-Z]\w+\b(?!\??:)/g, (word) => {
      const href = link(word);
      return href ? `<a href="${href}">${word}</a>` : word;
    });
  function prose(text: string): string {
    const markdown = withLinks(text, (other) => link(other) ? `[\`${other}\`](${link(other)})` : `\`${other}\``);
    const { mention } = addresses.surroundings(REFERENCE, page);
    return renderMarkdown(markdown, { mention: (code) => code === name ? undefined : mention!(code) });
  }
  function item({ signature, prose: text }: Item): string {
    const html = linked(escapeHtml(signature)).replace(/^[\w ]+/, "<b>$&</b>");
    return `<dt><code>${html}</code></dt><dd>${prose(text)}</dd>`;
  }
  const html = parts.map((part) => {
    if ("code" in part) return codeBlock(linked(highlight(laidOut(part.code))));
    return "prose" in part
      ? prose(part.prose)
      : `<h4>${renderLabel(part.title)}</h4><dl>${part.items.map(item).join("")}</dl>`;
  });
  return `<section class="entry"><h3 id="${name}"><a href="#${name}">${name}</a></h3>\n${html.join("\n")}</section>`;
}

function nameList(names: readonly string[], page: string, addresses: Addresses): string {
  const links = names.map((name) => `<a href="${addresses.ofExport(name, page)}">${name}</a>`);
  return `<p class="names">${links.join(" ")}</p>`;
}

export function subjectContent(api: Api, { title, page, entryPoint, names }: Subject, addresses: Addresses): Content {
  const headings: Heading[] = [], text = (markdown: string) => renderMarkdown(markdown, { headings });
  const body = [text(`# ${title}\n\nThese are exported by \`${entryPoint}\`.`)];
  for (const [section, kinds] of Object.entries(SECTIONS)) {
    const own = names.filter((name) => kinds.includes(api.declarationsOf(name)[0].kind));
    if (own.length > 0) body.push(text(`## ${section}`));
    for (const name of own) {
      headings.push({ level: 3, id: name, label: name });
      // The last part is the import, which the top of the page has told.
      body.push(entryHtml(name, exportPage(api, name).slice(0, -1), page, addresses));
    }
  }
  const shared = api.namesIn(entryPoint)!.filter((name) => api.homesOf(name)[0] !== entryPoint).sort();
  if (shared.length > 0) body.push(text("## Also exported here"), nameList(shared, page, addresses));
  return { title, body: body.join("\n"), headings };
}

/** What follows the text of the reference's front page: each subject with all its names. */
export function overviewHtml(subjects: readonly Subject[], headings: Heading[], addresses: Addresses): string {
  const from = pageOf(REFERENCE), isValue = (name: string) => Number(/^[a-z]/.test(name));
  const text = (markdown: string) => renderMarkdown(markdown, { headings });
  return text("## All exports by subject") + subjects.map(({ title, page, entryPoint, names }) => {
    const valuesFirst = names.toSorted((a, b) => isValue(b) - isValue(a));
    return text(`### [${title}](${between(from, page)})\n\n\`${entryPoint}\``) + nameList(valuesFirst, from, addresses);
  }).join("\n");
}
