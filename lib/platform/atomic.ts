/** Writes files so that a reader, or a crash, sees the old contents or the new ones and never a part. */
import { checkPath, explained } from "./files.ts";
import { builtin, deno } from "./host.ts";

type Piece = string | Uint8Array;

const REASONS = { ENOENT: "its directory does not exist", EACCES: "you may not write to it or to its directory" };

function permitted(name: "read" | "write", path?: string): boolean {
  return !deno || deno.permissions.querySync({ name, path }).state === "granted";
}

async function write(path: string, pieces: Iterable<Piece>, draft?: { mode?: number }): Promise<void> {
  await using file = await builtin("node:fs/promises").open(path, draft ? "wx" : "w", draft?.mode);
  // The umask has narrowed the mode. Some file systems keep none.
  if (draft?.mode !== undefined) await file.chmod(draft.mode).catch(() => {});
  for (const piece of pieces) {
    const bytes = typeof piece === "string" ? new TextEncoder().encode(piece) : piece;
    for (let done = 0; done < bytes.length;) done += (await file.write(bytes.subarray(done))).bytesWritten;
  }
  if (draft) await file.sync();
}

/**
 * Replaces the file at `path` by way of a draft beside it, so after a failure the old file is as it was. It keeps the
 * mode and, with permission to read everywhere, follows a symbolic link. Large contents may come in pieces.
 *
 * A pipe or a device must not be replaced, and Deno renames only what may be both read and written. In these cases it
 * writes in place.
 */
export async function writeAtomically(path: string | URL, contents: Piece | Iterable<Piece>): Promise<void> {
  const name = checkPath("write a file", path), files = builtin("node:fs/promises");
  const old = permitted("read", name) ? await files.stat(name).catch(() => undefined) : undefined;
  const target = old?.isFile() && permitted("read") ? await files.realpath(name) : name;
  const pieces = typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents;
  const draft = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  const replaces = (old?.isFile() ?? true) && permitted("read", draft) && permitted("write", draft);
  try {
    // In place, all the contents are formed first, so only a crash or a full disk can leave a part.
    if (!replaces) return await write(target, Array.from(pieces));
    await write(draft, pieces, { mode: old?.mode ? old.mode & 0o777 : undefined });
    await files.rename(draft, target);
  } catch (error) {
    if (replaces) await files.unlink(draft).catch(() => {});
    throw explained(error, `write ${name}`, REASONS);
  }
}
