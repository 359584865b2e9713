/** Where each file of a checkout and each export has its page, and the links between those pages. */
import { existsSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import type { Api } from "../help/api.ts";
import type { Link } from "../page/layout.ts";
import type { Surroundings } from "../page/markdown.ts";
import { pictureAt } from "../page/pictures.ts";
import type { Subject } from "./subjects.ts";

/** The manual's contents, and the front page of the reference. */
export const CONTENTS = "docs/README.md", REFERENCE = "docs/reference.md";

/** The site's index. */
export const HOME = "index.html";

function encoded(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

/** The URL of a file in the checkout `root`. */
export function urlOf(file: string, root: URL): URL {
  return new URL(encoded(file), root);
}

/** The page of a file or folder. Both paths have forward slashes, and start at the checkout's and the site's top. */
export function pageOf(file: string): string {
  const notebook = file.match(/^notebooks\/(\d\d-[^/]*)\.(ts|ipynb)$/);
  if (notebook) return `${notebook[1]}.html`;
  if (file === CONTENTS) return "manual/index.html";
  if (file === REFERENCE) return "reference/index.html";
  if (/^docs\/.*\.md$/.test(file)) return file.replace(/^docs(.*)md$/, "manual$1html");
  return `source/${file.replace(/\/$/, "")}.html`;
}

/** The address of the page `to`, as the page `from` links to it. */
export function between(from: string, to: string): string {
  return encoded(posix.relative(`/${posix.dirname(from)}`, `/${to}`));
}

export class Addresses {
  /** The files that links have led to, other than notebooks. Each needs a page. */
  readonly linked = new Set<string>();
  readonly #root: URL;
  readonly #api: Api;
  readonly #pages: Map<string, string>;
  readonly #ambiguous = new Map<string, boolean>();

  constructor(root: URL, api: Api, subjects: readonly Subject[]) {
    this.#root = root;
    this.#api = api;
    this.#pages = new Map(subjects.flatMap(({ page, names }) => names.map((name) => [name, page])));
  }

  /** The address of an export's entry in the reference, from the page `from`. */
  ofExport(name: string, from: string): string | undefined {
    const page = this.#pages.get(name);
    return page && `${between(from, page)}#${name}`;
  }

  /** The file that a link in `file` leads to, with the link's anchor, if that is in the checkout. */
  target(address: string, file: string): { file: string; hash: string } | undefined {
    const url = URL.parse(address, urlOf(file, this.#root));
    if (!url?.href.startsWith(this.#root.href) || url.pathname === this.#root.pathname) return undefined;
    if (!existsSync(url)) return undefined;
    return { file: fileURLToPath(url).slice(fileURLToPath(this.#root).length).replaceAll("\\", "/"), hash: url.hash };
  }

  /** The links at the top of a page. `part` is the label of the one that holds it. */
  bar(page: string, part: string): Link[] {
    const link = (label: string, to: string, hash = "") => (
      { label, href: between(page, to) + hash, current: label === part }
    );
    const parts = [link("Notebooks", HOME, "#notebooks"), link("Manual", pageOf(CONTENTS))];
    return [link("Lieflow", HOME), ...parts, link("Reference", pageOf(REFERENCE))];
  }

  /** What the Markdown of `file` needs in order to stand on `page`. */
  surroundings(file: string, page = pageOf(file)): Surroundings {
    return {
      picture: (address) => pictureAt(address, urlOf(file, this.#root)),
      link: (address) => this.#link(address, file, page),
      mention: (code) => this.#mention(code, page),
    };
  }

  #link(address: string, file: string, page: string): string {
    const target = this.target(address, file);
    if (!target) return address;
    const to = pageOf(target.file), isNotebook = !to.includes("/");
    if (!isNotebook) this.linked.add(target.file.replace(/\/$/, ""));
    return between(page, to) + (isNotebook || target.file.endsWith(".md") ? target.hash : "");
  }

  /** A name that is also that of an option, as `norm` is, counts only where it is called. */
  #mention(code: string, page: string): string | undefined {
    const [, name, call] = code.match(/^(?:await )?(\w+)(\(.*\))?$/) ?? [];
    if (!this.#pages.has(name)) return undefined;
    if (!this.#ambiguous.has(name)) {
      this.#ambiguous.set(name, this.#api.membersNamed(name).some(([, member]) => member.tsType));
    }
    return call || !this.#ambiguous.get(name) ? this.ofExport(name, page) : undefined;
  }
}
