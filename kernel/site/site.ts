/** Lieflow's site: its notebooks, its manual and its API reference, as pages that need no server and no network. */
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { writeAtomically } from "../files.ts";
import { Api } from "../help/api.ts";
import { ENTRY_POINTS } from "../package.ts";
import type { Publisher } from "../notebook/batch.ts";
import { formatIpynb } from "../notebook/format.ts";
import { type Link, page } from "../page/layout.ts";
import { amongNotebooks, type Listing, notebookPage } from "../page/notebook.ts";
import { Addresses, between, HOME, pageOf, REFERENCE } from "./addresses.ts";
import { notebookNames, readListing } from "./checkout.ts";
import { homeContent } from "./home.ts";
import { type Chapter, chaptersOf, fileContent, withinManual } from "./manual.ts";
import { overviewHtml, subjectContent } from "./reference.ts";
import { type Subject, subjectsOf } from "./subjects.ts";

const NOT_RUN = "This notebook was not run here. Its outputs come with the repository, and `deno task notebooks` " +
  "computes them again.";

/** What the pages are made from. */
interface Sources {
  readonly root: URL;
  readonly api: Api;
  readonly subjects: readonly Subject[];
  readonly addresses: Addresses;
  readonly chapters: readonly Chapter[];
  /** Every notebook, as it is committed. */
  readonly listings: readonly Listing[];
}

async function readSources(folder: string): Promise<Sources> {
  const root = pathToFileURL(join(folder, "/")), api = await Api.read(ENTRY_POINTS, new AbortController().signal);
  const subjects = subjectsOf(api, ENTRY_POINTS), addresses = new Addresses(root, api, subjects);
  const listings = await Promise.all(
    notebookNames(folder).map((name) => readListing(folder, name, { executed: true })),
  );
  return { root, api, subjects, addresses, listings, chapters: chaptersOf(root, addresses) };
}

/** Writes all that needs no run of a notebook at once, while the notebooks run. */
export class Site implements Publisher {
  readonly #out: string;
  readonly #sources: Promise<Sources>;
  readonly #underway: Promise<void>;
  readonly #written = new Set<string>();

  /** Starts the site of the checkout `root` in the folder `out`. The notebooks of `running` will come to `page`. */
  constructor(root: string, out: string, running: readonly Listing[]) {
    this.#out = out;
    this.#sources = readSources(root);
    this.#underway = this.#sources.then(async (sources) => {
      const names = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
      for (const name of names) {
        if (name.endsWith(".md")) sources.addresses.linked.add(`docs/${name.replaceAll("\\", "/")}`);
      }
      await this.#writeFiles(sources);
      await this.#writeReference(sources);
      await this.#writeCommitted(sources, running);
    });
    this.#underway.catch(() => {}); // `index` reports it.
  }

  async page(listing: Listing): Promise<string> {
    const { listings, addresses } = await this.#sources, file = `notebooks/${listing.name}.ts`;
    const neighbours = amongNotebooks(listings, listings.findIndex(({ name }) => name === listing.name));
    const bar = addresses.bar(pageOf(file), "Notebooks");
    return notebookPage(listing, { ...neighbours, bar }, addresses.surroundings(file));
  }

  async index(ran: readonly Listing[]): Promise<string> {
    await this.#underway;
    const sources = await this.#sources, { root, chapters, addresses } = sources;
    // A notebook whose kernel did not even start has no page yet.
    await this.#writeCommitted(sources, ran);
    const listings = sources.listings.map((committed) => ran.find(({ name }) => name === committed.name) ?? committed);
    const content = homeContent(root, { listings, chapters }, addresses);
    await this.#writeFiles(sources);
    return page(content, { bar: addresses.bar(HOME, "Lieflow") });
  }

  async #write(path: string, text: () => string | Promise<string>): Promise<void> {
    if (this.#written.has(path)) return;
    this.#written.add(path);
    await Deno.mkdir(dirname(join(this.#out, path)), { recursive: true });
    await writeAtomically(join(this.#out, path), await text());
  }

  /** The pages of the files that links lead to, and of those that these lead to in turn. */
  async #writeFiles({ root, subjects, chapters, addresses }: Sources): Promise<void> {
    for (const file of addresses.linked) {
      await this.#write(pageOf(file), () => {
        const content = fileContent(root, file, addresses), isReference = file === REFERENCE;
        const overview = isReference ? overviewHtml(subjects, content.headings, addresses) : "";
        const bar = addresses.bar(pageOf(file), isReference ? "Reference" : "Manual");
        return page({ ...content, body: content.body + overview }, { ...withinManual(chapters, file), bar });
      });
    }
  }

  async #writeReference({ api, subjects, addresses }: Sources): Promise<void> {
    if (subjects.length === 0) throw new Error("Cannot write the API reference: `deno doc` found no exports");
    const pages = [{ title: "API reference", page: pageOf(REFERENCE) }, ...subjects];
    for (const [k, subject] of subjects.entries()) {
      const links = pages.map(({ title, page }): Link => (
        { label: title, href: between(subject.page, page), current: page === subject.page }
      ));
      const bar = addresses.bar(subject.page, "Reference"), group = { title: "Subjects", links: links.slice(1) };
      const navigation = { bar, group, previous: links[k], next: links[k + 2] };
      await this.#write(subject.page, () => page(subjectContent(api, subject, addresses), navigation));
    }
  }

  async #writeCommitted({ listings }: Sources, except: readonly Listing[]): Promise<void> {
    for (const listing of listings.filter(({ name }) => !except.some((other) => other.name === name))) {
      await this.#write(`${listing.name}.ipynb`, () => formatIpynb(listing.notebook));
      await this.#write(`${listing.name}.html`, () => this.page({ ...listing, origin: NOT_RUN }));
    }
  }
}
