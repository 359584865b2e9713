import { basename, dirname, join } from "node:path";

/** Replaces a file in one step, so that a reader or a crash never finds half of it. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const draft = join(dirname(path), `.${basename(path)}.${crypto.randomUUID().slice(0, 8)}`);
  try {
    await Deno.writeTextFile(draft, text, { createNew: true });
    await Deno.rename(draft, path);
  } catch (cause) {
    await Deno.remove(draft).catch(() => {});
    throw new Error(`Cannot write ${path}: ${reason(cause)}`, { cause });
  }
}

/** What went wrong, without the name of the system call that Deno appends. */
export function reason(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/ \(os error \d+\).*/s, "");
}

/** JSON as a person would like to find it in a file. */
export function jsonText(value: unknown): string {
  return JSON.stringify(value, null, 2) + "\n";
}
