/**
 * The parser of JavaScript, loaded at the first formula, because most of its cost is in loading it.
 * Not every bundler takes an `await` outside a function, so tools/pack.ts puts a plain import in this module's place.
 */
import type * as Acorn from "acorn";
// This makes the package part of every installation, and runs none of it.
import "acorn/package.json" with { type: "json" };
import { packageUrl, requireFrom } from "./host.ts";

/** The URL of a file of the package. A bundle has none, but holds the parser itself. */
function locate(): string | undefined {
  try {
    const url = packageUrl("npm:acorn@8.19.2/package.json");
    return url.startsWith("file:") ? url : undefined;
  } catch {
    return undefined;
  }
}

const home = locate();
let acorn = home ? undefined : await import("acorn");

/** `solve` cannot wait for an `import()`, so this loads the package's CommonJS file. */
export function parser(): typeof Acorn {
  return acorn ??= requireFrom(home!)("./dist/acorn.js") as typeof Acorn;
}
