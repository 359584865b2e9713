/** What each notebook says of its paper and of how much it covers, and the page `docs/gallery.md` that lists this. */
import { type Listing, summary } from "../page/notebook.ts";

const STATUSES = ["Full", "Reduced", "Substituted", "Absent"];

/** A notebook's row of the gallery. Its texts are Markdown on one line. */
export interface Row {
  readonly name: string;
  readonly title: string;
  /** The first paragraph, if it cites a paper by authors and an emphasised title. */
  readonly citation?: string;
  /** For each status that its section "Coverage" has, the figures and tables that have it. */
  readonly coverage: readonly (readonly [status: string, items: string])[];
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

export function rowOf(listing: Listing): Row {
  const { heading, paragraph } = summary(listing), { name, notebook } = listing;
  const section = notebook.cells.findLast(({ source }) => source.startsWith("## Coverage"))?.source ?? "";
  const bullets = [...section.matchAll(/^- \*\*(\w+):([^]*?)\.?\*\*/gm)];
  const coverage = STATUSES.flatMap((status) => {
    const items = bullets.filter((bullet) => bullet[1] === status).map((bullet) => oneLine(bullet[2]));
    return items.length > 0 ? [[status, items.join("; ")] as const] : [];
  });
  const cites = section !== "" || /, _[^_]+_/.test(oneLine(paragraph));
  return { name, title: oneLine(heading), citation: cites ? oneLine(paragraph) : undefined, coverage };
}

/** A row's coverage as a line of Markdown. */
export function coverageText({ coverage }: Row): string {
  return coverage.map(([status, items]) => `**${status}:** ${items}.`).join(" ");
}

/** The text of `docs/gallery.md`. */
export function galleryText(rows: readonly Row[]): string {
  const link = ({ name, title }: Row) => `[${name.slice(0, 2)}. ${title}](../notebooks/${name}.ipynb)`;
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  const papers = rows.filter((row) => row.citation).map((row) => line([link(row), row.citation!, coverageText(row)]));
  return `<!-- deno-fmt-ignore-file -->
<!-- Written from the notebooks by \`deno task build:gallery\`. -->

# Gallery

Each notebook in the table repeats the experiments of one paper, and checks what it finds.
The last column lists the paper's numerical figures and tables. One is **full** if it has the paper's problem, size and
methods, and **reduced** if it runs at a smaller size. It is **substituted** if something else stands in for a part of
it, and **absent** if it is not run. The last section of each notebook gives the reasons. The manual also explains
[how to run the notebooks](guides/notebooks.md), and lists the [misprints](misprints.md) that we correct.

## The papers

| Notebook | Paper | Coverage |
| --- | --- | --- |
${papers.join("\n")}

## Beyond the papers

${rows.filter((row) => !row.citation).map((row) => `- ${link(row)}`).join("\n")}
`;
}
