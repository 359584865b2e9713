/** What stands at the cursor in a cell that may be unfinished. */
import { isWord, type Token, tokens } from "../cell/tokens.ts";

/** An argument of a call, and the keys that lead to an object inside it. */
export interface Argument {
  callee: string;
  index: number;
  path: string[];
}

export interface Cursor {
  /** The word or the string that the cursor touches. It is empty between tokens. */
  token: Token;
  afterDot: boolean;
  /** The functions in whose arguments the cursor stands, from the innermost. */
  callees: string[];
  /** Where a key of an object in a call may stand: that object, and the keys that it has before the cursor. */
  key?: Argument & { taken: string[] };
  /** Between the braces of an import: the module, if it is written yet. */
  importFrom?: string;
  /** Whether the token is the name of a module. */
  isModule: boolean;
}

/** A bracket that is still open. */
interface Bracket {
  text: string;
  /** The token before it. */
  after: string;
  commas: number;
  keys: string[];
}

/** An object follows one of these, where a block would not. */
const BEFORE_AN_OBJECT = ["(", ",", ":", "[", "?"];

function openBrackets(before: Token[]): Bracket[] {
  const open: Bracket[] = [];
  for (const [k, { text }] of before.entries()) {
    const inner = open.at(-1), after = before[k - 1]?.text ?? "";
    if ("([{".includes(text)) open.push({ text, after, commas: 0, keys: [] });
    else if (")]}".includes(text)) open.pop();
    else if (inner && text === ",") inner.commas++;
    else if (inner && (after === "{" || after === ",")) inner.keys.push(text);
  }
  return open;
}

function keyAt(open: Bracket[], previous?: string): Cursor["key"] {
  const at = open.findLastIndex(({ text }) => text === "("), inside = open.slice(at + 1);
  if (at < 0 || inside.at(-1)?.text !== "{" || previous !== "{" && previous !== ",") return undefined;
  if (!inside.every(({ after }) => BEFORE_AN_OBJECT.includes(after))) return undefined;
  const path = inside.slice(0, -1).filter(({ text }) => text === "{").map(({ keys }) => keys.at(-1)!);
  return { callee: open[at].after, index: open[at].commas, path, taken: inside.at(-1)!.keys };
}

/** Reads the surroundings of the offset `at`. */
export function cursorAt(code: string, at: number): Cursor {
  const all = [...tokens(code)];
  const touched = all.find(({ text, start, end }) => start <= at && at <= end && (isWord(text) || /^["']/.test(text)));
  const token = touched ?? { text: "", start: at, end: at };
  const before = all.filter(({ end }) => end <= token.start);
  const open = openBrackets(before);
  const previous = before.at(-1)?.text;
  const inImport = /\bimport\s+(?:type\s*|[\w$]+\s*,\s*)?\{[^{}]*$/.test(code.slice(0, token.start));
  const from = code.slice(token.end).match(/^[^{}]*\}\s*from\s*["']([^"'\n]*)/)?.[1] ?? "";
  return {
    token,
    afterDot: previous === ".",
    callees: open.filter(({ text }) => text === "(").map(({ after }) => after).reverse(),
    key: keyAt(open, previous),
    importFrom: inImport ? from : undefined,
    isModule: /^["']/.test(token.text) && (previous === "from" || previous === "import"),
  };
}

/** The export that a cell imports under this name, and its module. */
export function importedAs(code: string, local: string): { name: string; from?: string } {
  for (const [, clause, from] of code.matchAll(/\bimport\s*\{([^{}]*)\}\s*from\s*["']([^"']*)/g)) {
    const words = clause.split(",").map((part) => part.trim().replace(/^type\s+/, "").split(/\s+as\s+/));
    const name = words.find((names) => names.at(-1) === local)?.[0];
    if (name) return { name, from };
  }
  return { name: local };
}
