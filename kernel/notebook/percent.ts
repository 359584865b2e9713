import { tokens } from "../cell/tokens.ts";
import type { Cell, Notebook } from "./format.ts";

/** More percent signs open a sub-cell. The other two forms are those of old notebooks and of nbconvert. */
const MARKER = /^\s*\/\/\s*(?:%%+(?:\s|$)|(?:<codecell>|In\[[\d ]*\]:?)\s*$)/;
/** Jupytext's YAML header, which describes the file and is no cell. */
const HEADER = /^\/\/ ---\n(?:\/\/.*\n)*?\/\/ ---(?:\n|$)/;

/** Jupytext writes a cell's metadata after its title and type, as `key=JSON` for each entry. */
function metadataOf(marker: string): Cell["metadata"] {
  const metadata = new Map<string, unknown>();
  const keys = [...marker.matchAll(/(?<=\s)([A-Za-z_][\w.-]*)\s*=/g)];
  // From the right, so that what looks like a key inside a quoted value is passed over: no JSON follows it.
  let end = marker.length;
  for (const { 0: opening, 1: key, index } of keys.reverse()) {
    const value = parseValue(marker.slice(index + opening.length, end));
    if (value === undefined) continue;
    metadata.set(key, value);
    end = index;
  }
  // Tags are also read where they are no JSON, as in `tags=[slow] and a remark`.
  const tags = marker.match(/\btags\s*=\s*\[(.*?)\]/)?.[1].match(/(?<=["'])[^"',\s][^"']*(?=["'])|[^"', ]+/g);
  return { ...tags && { tags }, ...Object.fromEntries([...metadata].reverse()) };
}

/** JSON, or its spelling in Python, which jupytext also takes. Anything else gives undefined. */
function parseValue(text: string): unknown {
  const words: Record<string, string> = { "'": '"', True: "true", False: "false", None: "null" };
  for (const spelling of [text, text.replace(/'|\b(True|False|None)\b/g, (word) => words[word])]) {
    try {
      return JSON.parse(spelling);
    } catch {
      continue;
    }
  }
}

function toCell(marker: string, lines: string[]): Cell {
  const cell_type = /\[(markdown|md)\]/.test(marker) ? "markdown" : marker.includes("[raw]") ? "raw" : "code";
  const text = cell_type === "code" ? lines : lines.map((line) => line.replace(/^\/\/[ \xa0]?/, ""));
  return { cell_type, metadata: metadataOf(marker), source: text.join("\n").replace(/^\s*\n/, "").trimEnd() };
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
