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

/** One of the runtime's modules. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  const module = globalThis.process?.getBuiltinModule?.(name);
  if (!module) throw new Error("Cannot use files or workers here: that needs Deno or Node");
  return module as unknown as Builtins[Name];
}

/** A function that loads CommonJS modules as the file at `url` would. */
export function requireFrom(url: string): ReturnType<typeof Modules.createRequire> {
  return builtin("node:module").createRequire(url);
}

/** A way to load, without waiting, a CommonJS file beside the URL that `locate` gives. A bundle has none. */
export function requireLater<Module>(locate: () => string, path: string): (() => Module) | undefined {
  try {
    const url = locate();
    return url.startsWith("file:") ? () => requireFrom(url)(path) : undefined;
  } catch {
    return undefined;
  }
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
