import { isUtf8 } from "node:buffer";

export { writeAtomically } from "../lib/platform/atomic.ts";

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
