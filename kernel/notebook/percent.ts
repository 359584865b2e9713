import { tokens } from "../cell/tokens.ts";
import type { Cell, Notebook } from "./format.ts";

/** More percent signs open a sub-cell. The other two forms are those of old notebooks and of nbconvert. */
const MARKER = /^\s*\/\/\s*(?:%%+(?:\s|$)|(?:<codecell>|In\[[\d ]*\]:?)\s*$)/;
/** Jupytext's YAML header, which describes the file and is no cell. */
const HEADER = /^\/\/ ---\n(?:\/\/.*\n)*?\/\/ ---(?:\n|$)/;

function toCell(marker: string, lines: string[]): Cell {
  const cell_type = /\[(markdown|md)\]/.test(marker) ? "markdown" : marker.includes("[raw]") ? "raw" : "code";
  const text = cell_type === "code" ? lines : lines.map((line) => line.replace(/^\/\/[ \xa0]?/, ""));
  const tags = marker.match(/\btags\s*=\s*\[(.*?)\]/)?.[1].match(/(?<=["'])[^"',\s][^"']*(?=["'])|[^"', ]+/g);
  return { cell_type, metadata: tags ? { tags } : {}, source: text.join("\n").replace(/^\s*\n/, "").trimEnd() };
}

/**
 * Reads a script in jupytext's percent format: `// %%` opens a code cell, and `// %% [markdown]` a cell of commented
 * text. What comes before the first marker is a code cell, unless it is only the header and directives to Deno's tools.
 * A line inside a template string is no marker.
 */
export function parsePercent(text: string): Notebook {
  const blocks: { marker: string; lines: string[] }[] = [{ marker: "", lines: [] }];
  const script = text.replace(/\r\n?/g, "\n").replace(/^#!.*\n/, "").replace(HEADER, "");
  const strings = [...tokens(script)].filter(({ text }) => text.includes("\n"));
  for (const { 0: line, index } of script.matchAll(/(?<=^|\n)[^\n]*/g)) {
    if (strings.some(({ start, end }) => start < index && index < end)) blocks.at(-1)!.lines.push(line);
    else if (MARKER.test(line)) blocks.push({ marker: line, lines: [] });
    else if (blocks.length > 1 || !line.startsWith("// deno-")) blocks.at(-1)!.lines.push(line);
  }
  const cells = blocks.map(({ marker, lines }) => toCell(marker, lines));
  return { cells: cells.filter((cell) => cell.source !== ""), metadata: {} };
}
