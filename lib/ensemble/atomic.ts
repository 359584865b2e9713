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
 * Replaces the file at `path` by way of a temporary file beside it, so after a failure the old file is as it was. With
 * permission to read everywhere, it also follows a symbolic link and keeps the mode. Contents that are too large for
 * one string may come in pieces.
 *
 * Deno renames only what may be both read and written. With less permission, all the contents are formed first and
 * then written in place, where only a crash or a full disk can leave a part.
 */
export async function writeAtomically(
  path: string | URL,
  contents: string | Uint8Array | Iterable<string | Uint8Array>,
): Promise<void> {
  const name = checkPath("write a file", path), { target, mode } = await existing(name);
  const temporary = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`, encoder = new TextEncoder();
  const renames = (["read", "write"] as const).every((name) =>
    Deno.permissions.querySync({ name, path: temporary }).state === "granted"
  );
  const given = typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents;
  // A piece may be a buffer that the next one reuses.
  const pieces = renames
    ? given
    : Array.from<string | Uint8Array, string | Uint8Array>(given, (piece) => piece.slice());
  try {
    const file = await (renames
      ? Deno.open(temporary, { write: true, createNew: true, mode })
      : Deno.open(target, { write: true, create: true, truncate: true }));
    try {
      for (const piece of pieces) {
        const bytes = typeof piece === "string" ? encoder.encode(piece) : piece;
        for (let done = 0; done < bytes.length;) {
          done += await file.write(bytes.subarray(done));
        }
      }
      await file.sync();
    } finally {
      file.close();
    }
    if (renames) {
      await Deno.rename(temporary, target);
    }
  } catch (error) {
    if (renames) await Deno.remove(temporary).catch(() => {});
    if (error instanceof Deno.errors.NotFound) {
      throw new Deno.errors.NotFound(`Cannot write ${name}: its directory does not exist`, { cause: error });
    }
    if (error instanceof Deno.errors.IsADirectory) {
      throw new Deno.errors.IsADirectory(`Cannot write ${name}: it is a directory`, { cause: error });
    }
    throw error;
  }
}
