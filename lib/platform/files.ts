/** Names of files, reading them, and what to say when that fails. */
import { describeValue } from "../array/checks.ts";
import { builtin, deno, packageUrl } from "./host.ts";

/** A file's name as a string. `action` completes "Cannot …". */
export function checkPath(action: string, path: string | URL): string {
  if (path instanceof URL && path.protocol === "file:") return builtin("node:url").fileURLToPath(path);
  if (typeof path === "string" && path !== "") return path;
  throw new TypeError(`Cannot ${action}: the path is ${describeValue(path)}, but must be a file's name or a file URL`);
}

/** The name of a file in an npm package. */
export function packageFile(specifier: `npm:${string}`): string {
  return builtin("node:url").fileURLToPath(packageUrl(specifier));
}

/** The URL of a file. A relative path counts from the working directory. */
export function fileUrl(path: string): string {
  return builtin("node:url").pathToFileURL(path).href;
}

/** Deno's classes for the system's errors that callers catch. */
const CLASSES = { ENOENT: "NotFound", EISDIR: "IsADirectory", EACCES: "PermissionDenied" } as const;

/** The system's failure, told of the user's `action`, and in the words of `reasons` if it has some for that code. */
export function explained(cause: unknown, action: string, reasons: Record<string, string>): unknown {
  const { code, syscall, message } = Object(cause);
  if (!syscall) return cause;
  const Kind = deno?.errors[CLASSES[code as keyof typeof CLASSES]] ?? Error;
  const reason = reasons[code] ?? (code === "EISDIR" ? "it is a directory" : message.replace(/^\w+: |, \w+.*$/gs, ""));
  return Object.assign(new Kind(`Cannot ${action}: ${reason}`, { cause }), { code });
}

/** The bytes of a file of at most `limit` bytes. `instead` says what to do with a larger one. */
export async function readBytes(action: string, path: string, limit = Infinity, instead = ""): Promise<Uint8Array> {
  const tooLarge = () =>
    new RangeError(`Cannot ${action}: it is above the limit of ${Math.floor(limit / 2 ** 20)} MiB. ${instead}`);
  try {
    await using file = await builtin("node:fs/promises").open(path);
    const pieces: Uint8Array<ArrayBuffer>[] = [], { size } = await file.stat();
    if (size > limit) throw tooLarge();
    // A pipe does not tell its size.
    for (let total = 0;;) {
      const piece = new Uint8Array(Math.max(size - total, 2 ** 16)), { bytesRead } = await file.read(piece);
      if (bytesRead === 0) return pieces.length === 1 ? pieces[0] : await new Blob(pieces).bytes();
      if ((total += bytesRead) > limit) throw tooLarge();
      pieces.push(bytesRead < piece.length ? piece.slice(0, bytesRead) : piece);
    }
  } catch (error) {
    throw explained(error, action, { ENOENT: "there is no such file" });
  }
}
