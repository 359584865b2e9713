import { isUtf8 } from "node:buffer";
import { basename, dirname, join } from "node:path";

/**
 * Replaces a file in one step, so that a reader or a crash never finds half of it. A pipe or a device is written to.
 * The library has such a writer too, but it is private, and `kernel/` uses only public exports.
 */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const old = await Deno.stat(path).catch(() => undefined), target = old?.isFile ? await Deno.realPath(path) : path;
  const draft = join(dirname(target), `.${basename(target)}.${crypto.randomUUID().slice(0, 8)}`);
  try {
    if (old && !old.isFile) return await Deno.writeTextFile(path, text);
    await Deno.writeTextFile(draft, text, { createNew: true, mode: old?.mode ? old.mode & 0o777 : undefined });
    await Deno.rename(draft, target);
  } catch (cause) {
    await Deno.remove(draft).catch(() => {});
    throw new Error(`Cannot write ${path}: ${reason(cause)}`, { cause });
  }
}

const MAX_TEXT_BYTES = 2 ** 28;

/** A file's text, from UTF-8 or marked UTF-16. A guess at any other encoding could change what a program means. */
export async function readText(path: string): Promise<string> {
  if ((await Deno.stat(path)).size > MAX_TEXT_BYTES) throw new RangeError("it is above 256 MiB. Clear its outputs");
  const bytes = await Deno.readFile(path);
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  const flaw = text.includes("\0") ? "\0" : encoding === "utf-8" && !isUtf8(bytes) ? "\ufffd" : undefined;
  if (flaw === undefined) return text;
  throw new TypeError(
    `line ${text.slice(0, text.indexOf(flaw)).split("\n").length} is not UTF-8. Save the file as UTF-8`,
  );
}

/** What went wrong, without the name of the system call that Deno appends. */
export function reason(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/ \(os error \d+\).*/s, "");
}

/** JSON as a person would like to find it in a file. */
export function jsonText(value: unknown): string {
  return JSON.stringify(value, null, 2) + "\n";
}
