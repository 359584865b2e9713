/** From source text to a syntax tree, and from a place in that tree back to the text. */
import type * as Acorn from "acorn";
import { parser } from "../../platform/parser.ts";

/** A function with its text. Positions in the tree count from the start of `text`. */
export interface Syntax {
  readonly text: string;
  readonly root: Acorn.Function;
}

/** Parses what `toString` gives for an arrow, a function or a method. Returns `undefined` for anything else. */
export function parseFunction(source: string): Syntax | undefined {
  const acorn = parser();
  for (const text of [source, `{${source}}`]) {
    try {
      let root: Acorn.AnyNode = acorn.parseExpressionAt(text, 0, {
        ecmaVersion: "latest",
        allowImportExportEverywhere: true,
      });
      if (root.type === "ObjectExpression") root = (root.properties[0] as Acorn.Property).value;
      if (root.type === "ArrowFunctionExpression" || root.type === "FunctionExpression") return { text, root };
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return undefined;
}

/** The characters that are shown on each side of a place, which matters on the one long line of minified code. */
const MARGIN = 48;

/** The line on which a node starts, with marks under the node. */
export function quote(text: string, { start, end }: Acorn.Node): string {
  const lineStart = text.lastIndexOf("\n", start) + 1, lineEnd = (text + "\n").indexOf("\n", start);
  const from = Math.max(lineStart, start - MARGIN), last = Math.min(end, lineEnd, start + MARGIN);
  const to = Math.min(lineEnd, last + MARGIN);
  const before = from > lineStart ? "…" + text.slice(from, start) : text.slice(from, start).trimStart();
  const line = before + text.slice(start, to) + (to < lineEnd ? "…" : "");
  return `    ${line}\n    ${" ".repeat(before.length)}${"^".repeat(last - start)}`;
}
