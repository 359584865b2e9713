import { Buffer } from "node:buffer";
import { extname } from "node:path";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { type Bundle, type Cell, joinLines, type Output } from "../notebook/format.ts";
import { errorText } from "../notebook/outputs.ts";
import { escapeHtml, highlight, renderMarkdown } from "./markdown.ts";

const IMAGE_TYPES: Record<string, string> = {
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
};

/** The picture of a bundle as a data URL. In an `<img>`, the ids and styles of one SVG cannot reach another. */
export function imageUrl(data: Bundle = {}): string | undefined {
  const type = Object.values(IMAGE_TYPES).find((type) => type in data);
  if (!type) return undefined;
  const text = joinLines(data[type]);
  const base64 = text.includes("<") ? Buffer.from(text).toString("base64") : text.replace(/[^\w+/=]/g, "");
  return `data:${type};base64,${base64}`;
}

/** An image that a text cell names, from its attachments or from a file. */
function embeddedImage(address: string, cell: Cell, folder: string): string | undefined {
  try {
    if (address.startsWith("attachment:")) return imageUrl(cell.attachments?.[decodeURIComponent(address.slice(11))]);
    const type = IMAGE_TYPES[extname(address).toLowerCase()];
    return type && imageUrl({
      [type]: Buffer.from(Deno.readFileSync(new URL(address, `${pathToFileURL(folder)}/`))).toString("base64"),
    });
  } catch {
    return undefined; // The page shows its description instead.
  }
}

/** Text as a terminal would leave it: without colour codes, and with only the last state of a rewritten line. */
function preformatted(text: string, kind = ""): string {
  const lines = stripVTControlCharacters(text).split(/\r?\n/).map((line) => line.split("\r").findLast(Boolean) ?? "");
  return `<pre class="text ${kind}">\n${escapeHtml(lines.join("\n"))}</pre>`;
}

function renderBundle(data: Bundle): string {
  const text = (type: string) => joinLines(data[type] ?? "");
  const image = imageUrl(data);
  if (image) return `<figure><img src="${image}" alt="${escapeHtml(text("text/plain") || "Figure")}"></figure>`;
  if ("text/html" in data) return `<div class="rich">${text("text/html")}</div>`;
  const prose = text("text/markdown") || text("text/latex");
  if (prose) return `<div class="rich">${renderMarkdown(prose)}</div>`;
  return preformatted("text/plain" in data ? text("text/plain") : JSON.stringify(data, null, 2));
}

function renderOutput(output: Output): string {
  if (output.output_type === "stream") return preformatted(output.text, output.name === "stderr" ? "stderr" : "");
  if (output.output_type === "error") return preformatted(errorText(output), "error");
  return renderBundle(output.data);
}

/** Code is folded where Jupyter folds it, behind its first line: the words alone, if that is a comment. */
function renderSource({ source, metadata }: Cell): string {
  const code = `<pre class="source"><code>${highlight(source)}</code></pre>`;
  if ((metadata?.jupyter as Bundle | undefined)?.source_hidden !== true) return code;
  const opening = source.trim().split("\n")[0].replace(/^\/\/\s*|^\/\*+\s*|\s*\*\/$/g, "");
  return `<details><summary>${escapeHtml(opening || "Code")}</summary>${code}</details>`;
}

/** A cell and its outputs. Images are looked for in `folder`. */
export function renderCell(cell: Cell, folder: string): string {
  if (cell.cell_type === "markdown") return renderMarkdown(cell.source, (image) => embeddedImage(image, cell, folder));
  if (cell.cell_type === "raw") return preformatted(cell.source);
  if (cell.source.trim() === "") return "";
  return [renderSource(cell), ...(cell.outputs ?? []).map(renderOutput)].join("\n");
}
