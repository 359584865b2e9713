/**
 * What the runtime offers. Only this folder knows which one it is. Files and threads go through the modules that Deno
 * and Node share, which are fetched at their first use, so that the rest of the library loads where there are none.
 */
import type * as Files from "node:fs/promises";
import type * as Modules from "node:module";
import type * as Url from "node:url";
import type * as Util from "node:util";
import type * as Threads from "node:worker_threads";

interface Builtins {
  "node:fs/promises": typeof Files;
  "node:module": typeof Modules;
  "node:url": typeof Url;
  "node:util": typeof Util;
  "node:worker_threads": typeof Threads;
}

/** Deno's own calls, if that is the runtime. */
export const deno: typeof Deno | undefined = globalThis.Deno;

/** Deno's own calls, for an `action` that no other runtime can do. */
export function onlyDeno(action: string): typeof Deno {
  if (!deno) throw new Error(`Cannot ${action} here: that needs Deno`);
  return deno;
}

/** One of the runtime's modules. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  const module = globalThis.process?.getBuiltinModule?.(name);
  if (!module) throw new Error("Cannot use files or workers here: that needs Deno or Node");
  return module as unknown as Builtins[Name];
}

/**
 * The URL of a file in an npm package. Publishing and packing rewrite only imports: JSR knows a package by its full
 * specifier alone, and the tarball, which holds JavaScript, by its bare name.
 */
export function packageUrl(specifier: `npm:${string}`): string {
  const packed = !import.meta.url.endsWith(".ts");
  return import.meta.resolve(packed ? specifier.replace(/^npm:(@?[^@]+)@[^/]+/, "$1") : specifier);
}

/** A function that loads CommonJS modules as the file at `url` would. */
export function requireFrom(url: string): ReturnType<typeof Modules.createRequire> {
  return builtin("node:module").createRequire(url);
}

/** Sends a message to the notebook, if this runs in one. Outside Deno's kernel, even reading the property throws. */
export function notebook(): typeof Deno.jupyter.broadcast | undefined {
  try {
    return Deno.jupyter.broadcast;
  } catch {
    return undefined;
  }
}

/** The stream for messages, if there is one. */
export function errorStream(): { isTerminal: boolean; write(text: string): unknown } | undefined {
  const stream = globalThis.process?.stderr;
  return stream && { isTerminal: stream.isTTY, write: (text) => stream.write(text) };
}
