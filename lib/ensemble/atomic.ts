/** Writes files so that a reader, or a crash, sees the old contents or the new ones and never a part. */
import { fileURLToPath } from "node:url";
import { describeValue } from "../array/checks.ts";

/** A file's name as a string. `action` completes "Cannot …". */
export function checkPath(action: string, path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "") return path;
  throw new TypeError(`Cannot ${action}: the path is ${describeValue(path)}, but must be a file's name or a file URL`);
}

/** The file that `path` leads to and its mode, where it exists and we may look. */
async function existing(path: string): Promise<{ target: string; mode?: number }> {
  if (Deno.permissions.querySync({ name: "read" }).state !== "granted") return { target: path };
  try {
    const target = await Deno.realPath(path), { mode } = await Deno.stat(target);
    return { target, mode: mode === null ? undefined : mode & 0o777 };
  } catch {
    return { target: path };
  }
}

/**
 * Replaces the file at `path` by way of a temporary file beside it, so it needs permission to write in that directory.
 * With permission to read, it also follows a symbolic link and keeps the mode. Contents that are too large for one
 * string may come in pieces. After a failure the old file is as it was.
 */
export async function writeAtomically(
  path: string | URL,
  contents: string | Uint8Array | Iterable<string | Uint8Array>,
): Promise<void> {
  const name = checkPath("write a file", path), { target, mode } = await existing(name);
  const temporary = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`, encoder = new TextEncoder();
  try {
    const file = await Deno.open(temporary, { write: true, createNew: true, mode });
    try {
      for (const piece of typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents) {
        const bytes = typeof piece === "string" ? encoder.encode(piece) : piece;
        for (let done = 0; done < bytes.length;) done += await file.write(bytes.subarray(done));
      }
      await file.sync();
    } finally {
      file.close();
    }
    await Deno.rename(temporary, target);
  } catch (error) {
    await Deno.remove(temporary).catch(() => {});
    if (error instanceof Deno.errors.NotFound) {
      throw new Deno.errors.NotFound(`Cannot write ${name}: its directory does not exist`, { cause: error });
    }
    if (error instanceof Deno.errors.IsADirectory) {
      throw new Deno.errors.IsADirectory(`Cannot write ${name}: it is a directory`, { cause: error });
    }
    throw error;
  }
}
