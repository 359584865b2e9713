import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { type Bundle, type Cell, joinLines, type Output } from "../notebook/format.ts";
import { errorText } from "../notebook/outputs.ts";
import { codeBlock, escapeHtml, highlight } from "./code.ts";
import { renderMarkdown, type Surroundings } from "./markdown.ts";
import { type Picture, pictureAt, pictureHtml, pictureIn } from "./pictures.ts";
import { adaptTables } from "./tables.ts";

/** An image that a text cell names, from its attachments or from a file. */
function pictureOf(address: string, { attachments = {} }: Cell, folder: string): Picture | undefined {
  const attached = Object.keys(attachments).find((name) => address === `attachment:${encodeURI(name)}`);
  return attached === undefined ? pictureAt(address, `${pathToFileURL(folder)}/`) : pictureIn(attachments[attached]);
}

/** Text as a terminal would leave it: without colour codes, and with only the last state of a rewritten line. */
function preformatted(text: string, kind = ""): string {
  const lines = stripVTControlCharacters(text).split(/\r?\n/).map((line) => line.split("\r").findLast(Boolean) ?? "");
  return `<pre class="text ${kind}">\n${escapeHtml(lines.join("\n"))}</pre>`;
}

function renderBundle(data: Bundle): string {
  const text = (type: string) => joinLines(data[type] ?? "");
  const picture = pictureIn(data);
  if (picture) return `<figure>${pictureHtml(picture, text("text/plain") || "Figure")}</figure>`;
  if ("text/html" in data) return `<div class="rich">${adaptTables(text("text/html"))}</div>`;
  const prose = text("text/markdown") || text("text/latex");
  if (prose) return `<div class="rich">${renderMarkdown(prose)}</div>`;
  return preformatted("text/plain" in data ? text("text/plain") : JSON.stringify(data, null, 2));
}

function renderOutput(output: Output): string {
  if (output.output_type === "stream") {
    return preformatted(joinLines(output.text), output.name === "stderr" ? "stderr" : "");
  }
  if (output.output_type === "error") return preformatted(errorText(output), "error");
  return renderBundle(output.data);
}

/** Code is folded where Jupyter folds it, behind its first line: the words alone, if that is a comment. */
function renderSource({ source, metadata }: Cell): string {
  const code = codeBlock(highlight(source));
  if ((metadata?.jupyter as Bundle | undefined)?.source_hidden !== true) return code;
  const opening = source.trim().split("\n")[0].replace(/^\/\/\s*|^\/\*+\s*|\s*\*\/$/g, "");
  return `<details class="folded"><summary>${escapeHtml(opening || "Code")}</summary>${code}</details>`;
}

/** A cell and its outputs. Images are looked for in `folder`. */
export function renderCell(cell: Cell, folder: string, surroundings: Surroundings): string {
  if (cell.cell_type === "markdown") {
    return renderMarkdown(cell.source, { ...surroundings, picture: (address) => pictureOf(address, cell, folder) });
  }
  if (cell.cell_type === "raw") return preformatted(cell.source);
  if (cell.source.trim() === "") return "";
  return [renderSource(cell), ...(cell.outputs ?? []).map(renderOutput)].join("\n");
}
