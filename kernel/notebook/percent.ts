import type { Cell, Notebook } from "./format.ts";

const MARKER = /^\/\/\s?%%(?:\s|$)/;
/** Jupytext's YAML header, which describes the file and is no cell. */
const HEADER = /^\/\/ ---\n(?:\/\/.*\n)*?\/\/ ---(?:\n|$)/;

function toCell(marker: string, lines: string[]): Cell {
  const cell_type = /\[(markdown|md)\]/.test(marker) ? "markdown" : marker.includes("[raw]") ? "raw" : "code";
  const text = cell_type === "code" ? lines : lines.map((line) => line.replace(/^\/\/[ \xa0]?/, ""));
  const tags = marker.match(/\btags=\[(.*?)\]/)?.[1].match(/[^"', ]+/g);
  return { cell_type, metadata: tags ? { tags } : {}, source: text.join("\n").replace(/^\s*\n/, "").trimEnd() };
}

/**
 * Reads a script in jupytext's percent format: `// %%` opens a code cell, and `// %% [markdown]` a cell of commented
 * text. What comes before the first marker is a code cell, unless it is only the header and directives to Deno's tools.
 */
export function parsePercent(text: string): Notebook {
  const blocks: { marker: string; lines: string[] }[] = [{ marker: "", lines: [] }];
  for (const line of text.replace(/\r\n?/g, "\n").replace(/^#!.*\n/, "").replace(HEADER, "").split("\n")) {
    if (MARKER.test(line)) blocks.push({ marker: line, lines: [] });
    else if (blocks.length > 1 || !line.startsWith("// deno-")) blocks.at(-1)!.lines.push(line);
  }
  const cells = blocks.map(({ marker, lines }) => toCell(marker, lines));
  return { cells: cells.filter((cell) => cell.source !== ""), metadata: {} };
}
