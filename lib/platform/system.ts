/** What a run on a cluster needs: directories, other programs, and this process. Its tasks are Deno's, and so is this. */
import { Deserializer, Serializer } from "node:v8";
import { onlyDeno } from "./host.ts";

export { existsSync } from "node:fs";
export { basename, dirname, join, resolve } from "node:path";
export { setTimeout as sleep } from "node:timers/promises";
export { fileURLToPath } from "node:url";
export { isDeepStrictEqual } from "node:util";

const runtime = onlyDeno("use a cluster");

/** The calls on files, beside `writeAtomically`. */
export const disk: Pick<
  typeof Deno,
  "copyFile" | "link" | "mkdir" | "open" | "readDir" | "readFile" | "readTextFile" | "realPath" | "remove" | "rename"
> = runtime;

/** The calls on this process. */
export const thisProcess: Pick<
  typeof Deno,
  "addSignalListener" | "args" | "chdir" | "cwd" | "env" | "execPath" | "hostname" | "mainModule" | "pid" | "version"
> = runtime;

/** Turns the error for a missing file into `undefined`. */
export function ifMissing(error: unknown): undefined {
  if (!(error instanceof Deno.errors.NotFound)) throw error;
}

/** Runs a program to its end, with no shell and no input. */
export async function runProgram(program: string, options: Deno.CommandOptions) {
  const { code, stdout, stderr } = await new Deno.Command(program, { ...options, stdin: "null" }).output();
  return { code, out: new TextDecoder().decode(stdout), errors: new TextDecoder().decode(stderr) };
}

/** A value in V8's format for structured clones. */
export function serialize(value: unknown): Uint8Array {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

/** The value that `serialize` was given. */
export function deserialize<Value>(bytes: Uint8Array): Value {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
