/** Takes the types out of a cell, and keeps track of where things were. */
import * as modules from "node:module";
import type { Program } from "acorn";
import { DEPENDENCIES } from "../package.ts";
import { isWord, tokens } from "./tokens.ts";

/** A line and a column, both from 1. */
export type Place = [line: number, column: number];

export interface JavaScript {
  text: string;
  program: Program;
  /** The place in the cell from which a place in `text` comes. */
  origin(place: Place): Place;
}

type Stripped = Omit<JavaScript, "program">;

/** Puts blanks in place of the types, so that all else stays where and as it is. */
function blanked(source: string): Stripped {
  return { text: modules.stripTypeScriptTypes(source), origin: (place) => place };
}

/** For enums and the like, which need code of their own. The text is printed anew. */
function transformed(source: string): Stripped {
  // Imports that seem unused would be dropped, but later cells may need them. So a last statement uses them.
  const clauses = [...source.matchAll(/\bimport\b([^;"'()]*)\bfrom\b/g)].map(([, clause]) => clause).join();
  const names = [...tokens(clauses)].map(({ text }) => text).filter((text) => isWord(text) && text !== "default");
  // Deno has this mode, but the types of Node do not list it.
  const options = { mode: "transform" as "strip", sourceMap: true };
  // A `const enum` would be dropped too.
  const kept = source.replace(/^([ \t]*(?:export +)?)const(?= +enum )/gm, "$1     ");
  const output = modules.stripTypeScriptTypes(`${kept}\n;__uses(${names});`, options);
  const map = new modules.SourceMap(JSON.parse(atob(output.slice(output.lastIndexOf(",") + 1))));
  function origin([line, column]: Place): Place {
    const { originalLine = 0, originalColumn = 0 } = map.findEntry(line - 1, column - 1) as modules.SourceMapping;
    return [originalLine + 1, originalColumn + 1];
  }
  return { text: output.slice(0, output.lastIndexOf("//#")).replace(/__uses\([^)]*\);/, ""), origin };
}

/** A cell such as `{ a: 1 }` is meant as an object, not as a block. */
function asObject(source: string): Stripped {
  if (!/^\s*\{[^]*\}\s*$/.test(source)) throw new SyntaxError("The cell is no object");
  return { text: blanked(`(${source})`).text, origin: ([line, column]) => [line, line === 1 ? column - 1 : column] };
}

let acorn: Promise<typeof import("acorn")> | undefined;

/** The cell as JavaScript, or nothing if it has a syntax error or syntax that only Deno knows, such as JSX. */
export async function toJavaScript(source: string): Promise<JavaScript | undefined> {
  // An installed kernel runs without our import map.
  const { parse } = await (acorn ??= import("acorn").catch(() => import(DEPENDENCIES.acorn)));
  const options = {
    ecmaVersion: "latest",
    allowAwaitOutsideFunction: true,
    allowImportExportEverywhere: true,
  } as const;
  for (const strip of [asObject, blanked, transformed]) {
    try {
      const stripped = strip(source);
      return { ...stripped, program: parse(stripped.text, options) };
    } catch {
      // The next way may do.
    }
  }
}
