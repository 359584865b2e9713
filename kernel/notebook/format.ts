/** Notebooks in memory, and in Jupyter's file format (nbformat 4.5). */
import { createHash } from "node:crypto";

/** One value in several media types. */
export type Bundle = Record<string, unknown>;

export type ErrorOutput = { output_type: "error"; ename: string; evalue: string; traceback: string[] };

export type Output =
  | { output_type: "stream"; name: string; text: string }
  | { output_type: "display_data"; data: Bundle; metadata: Bundle }
  | { output_type: "execute_result"; data: Bundle; metadata: Bundle; execution_count: number }
  | ErrorOutput;

export interface Cell {
  cell_type: "code" | "markdown" | "raw";
  source: string;
  metadata: Record<string, unknown>;
  id?: string;
  attachments?: Record<string, Bundle>;
  execution_count?: number | null;
  outputs?: Output[];
}

export interface Notebook {
  cells: Cell[];
  metadata: Record<string, unknown>;
}

/** How notebooks name our kernel. */
export const KERNELSPEC = { name: "lieflow", display_name: "Lieflow (Deno)", language: "typescript" } as const;

const LANGUAGE_INFO = {
  name: "typescript",
  codemirror_mode: "typescript",
  file_extension: ".ts",
  mimetype: "text/x.typescript",
  pygments_lexer: "typescript",
};

export function hasTag({ metadata }: Cell, tag: string): boolean {
  return Array.isArray(metadata?.tags) && metadata.tags.includes(tag);
}

/** The format lets any text be a list of lines. */
export function joinLines(text: unknown): string {
  return Array.isArray(text) ? text.join("") : String(text);
}

function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function parseJson(text: string) {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const hint = /^<{7} /m.test(text) ? "it holds the marks of a merge conflict" : "it is damaged or is not JSON";
    throw new SyntaxError(`${hint} (${(cause as Error).message})`, { cause });
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Reads the text of an `.ipynb` file, leaving out the results of earlier runs unless `executed`. */
export function parseIpynb(text: string, { executed = false } = {}): Notebook {
  const file = parseJson(text);
  if (!Array.isArray(file?.cells) || file.nbformat !== 4) {
    throw new TypeError("it is not a notebook of nbformat 4 with a list of cells");
  }
  if (!isRecord(file.metadata ?? {})) throw new TypeError("its metadata must be an object");
  const language = file.metadata?.kernelspec?.language ?? file.metadata?.language_info?.name ?? "typescript";
  if (typeof language !== "string") throw new TypeError("its metadata must name the language as text");
  if (!/^(type|java)script$/i.test(language)) throw new TypeError(`its language is ${language}, not TypeScript`);
  const cells = (file.cells as Cell[]).map((cell, index): Cell => {
    const isText = [cell?.source].flat().every((line) => typeof line === "string");
    if (!isText || !["code", "markdown", "raw"].includes(cell.cell_type)) {
      throw new TypeError(`cell ${index + 1} needs a source and a cell_type of code, markdown or raw`);
    }
    if (![cell.metadata ?? {}, cell.attachments ?? {}].every(isRecord)) {
      throw new TypeError(`the metadata and the attachments of cell ${index + 1} must be objects`);
    }
    const { execution: _timestamps, ...metadata } = cell.metadata ?? {};
    const { cell_type, id, attachments, execution_count, outputs } = cell;
    const results = executed && { execution_count, outputs };
    return { cell_type, id, attachments, metadata, source: joinLines(cell.source), ...results };
  });
  return { cells, metadata: file.metadata ?? {} };
}

/** A cell keeps its id, or gets one from its source, so that running again or editing another cell changes nothing. */
function uniqueId(cell: Cell, taken: Set<string>): string {
  const digest = (text: string) => createHash("sha256").update(text).digest("hex").slice(0, 8);
  let id = typeof cell.id === "string" && /^[\w-]{1,64}$/.test(cell.id) ? cell.id : digest(cell.source);
  while (taken.has(id)) id = digest(id);
  taken.add(id);
  return id;
}

/** The text of an `.ipynb` file. */
export function formatIpynb(notebook: Notebook): string {
  const taken = new Set<string>();
  const cells = notebook.cells.map((cell) => ({
    cell_type: cell.cell_type,
    id: uniqueId(cell, taken),
    metadata: cell.metadata,
    source: splitLines(cell.source),
    ...cell.cell_type === "code"
      ? { execution_count: cell.execution_count ?? null, outputs: cell.outputs ?? [] }
      : { attachments: cell.attachments },
  }));
  const metadata = { ...notebook.metadata, kernelspec: KERNELSPEC, language_info: LANGUAGE_INFO };
  return JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }, null, 1) + "\n";
}
