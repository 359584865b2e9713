/** Writes files so that a reader, or a crash, sees the old contents or the new ones and never a part. */
import { fileURLToPath } from "node:url";
import { describeValue } from "../array/checks.ts";

/** A file's name as a string. `action` completes "Cannot …". */
export function checkPath(action: string, path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  if (typeof path === "string" && path !== "") return path;
  throw new TypeError(`Cannot ${action}: the path is ${describeValue(path)}, but must be a file's name or a file URL`);
}

type Piece = string | Uint8Array;

function permitted(name: "read" | "write", path?: string): boolean {
  return Deno.permissions.querySync({ name, path }).state === "granted";
}

/** What is at `path`, and the name that links lead to, as far as we may look. */
async function existing(path: string): Promise<{ target: string; info?: Deno.FileInfo }> {
  const info = permitted("read", path) ? await Deno.stat(path).catch(() => undefined) : undefined;
  return { target: info?.isFile && permitted("read") ? await Deno.realPath(path) : path, info };
}

async function writePieces(file: Deno.FsFile, pieces: Iterable<Piece>): Promise<void> {
  for (const piece of pieces) {
    const bytes = typeof piece === "string" ? new TextEncoder().encode(piece) : piece;
    for (let done = 0; done < bytes.length;) done += await file.write(bytes.subarray(done));
  }
}

/** All the contents are formed first, so only a crash or a full disk can leave a part. */
async function writeInPlace(path: string, pieces: Iterable<Piece>): Promise<void> {
  const all = Array.from(pieces);
  using file = await Deno.open(path, { write: true, create: true, truncate: true });
  await writePieces(file, all);
}

async function writeDraft(path: string, pieces: Iterable<Piece>, mode?: number): Promise<void> {
  using file = await Deno.open(path, { write: true, createNew: true, mode });
  // The umask has narrowed the mode. Some file systems keep none.
  if (mode !== undefined) await Deno.chmod(path, mode).catch(() => {});
  await writePieces(file, pieces);
  await file.sync();
}

/** The same failure, told of the file that the user named. */
function explained(error: unknown, name: string): unknown {
  const { NotFound, IsADirectory, PermissionDenied } = Deno.errors;
  const reasons = [
    [NotFound, "its directory does not exist"],
    [IsADirectory, "it is a directory"],
    [PermissionDenied, "you may not write to it or to its directory"],
  ] as const;
  const [Kind, reason] = reasons.find(([Kind]) => error instanceof Kind) ?? [];
  if (Kind) return new Kind(`Cannot write ${name}: ${reason}`, { cause: error });
  const systemWords = error instanceof Error && error.message.match(/^(.*?) \(os error \d+\)/)?.[1];
  return systemWords ? new Error(`Cannot write ${name}: ${systemWords}`, { cause: error }) : error;
}

/**
 * Replaces the file at `path` by way of a draft beside it, so after a failure the old file is as it was. It keeps the
 * mode and, with permission to read everywhere, follows a symbolic link. Large contents may come in pieces.
 *
 * A pipe or a device must not be replaced, and Deno renames only what may be both read and written. In these cases it
 * writes in place.
 */
export async function writeAtomically(path: string | URL, contents: Piece | Iterable<Piece>): Promise<void> {
  const name = checkPath("write a file", path), { target, info } = await existing(name);
  const pieces = typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents;
  const draft = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  const replaces = (info?.isFile ?? true) && permitted("read", draft) && permitted("write", draft);
  try {
    if (!replaces) return await writeInPlace(target, pieces);
    await writeDraft(draft, pieces, info?.mode ? info.mode & 0o777 : undefined);
    await Deno.rename(draft, target);
  } catch (error) {
    if (replaces) await Deno.remove(draft).catch(() => {});
    throw explained(error, name);
  }
}
