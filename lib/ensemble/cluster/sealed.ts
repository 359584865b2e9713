/**
 * Files that hold one value and show any damage: the line "lieflow VERSION SHA-256", then the value in V8's format for
 * structured clones. So a cluster carries exactly the values that a worker does.
 */
import { createHash } from "node:crypto";
import { Deserializer, Serializer } from "node:v8";
import { writeAtomically } from "../../platform/atomic.ts";

/** The version of everything in a run's directory. */
export const VERSION = 1;

/** SHA-256, in hexadecimal. */
export function digest(contents: string | Uint8Array): string {
  return createHash("sha256").update(contents).digest("hex");
}

const seal = (body: Uint8Array) => `lieflow ${VERSION} ${digest(body)}\n`;

/** The contents of a file that holds `value`. */
export function sealed(value: unknown): [string, Uint8Array] {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  const body = serializer.releaseBuffer();
  return [seal(body), body];
}

/** Replaces a file in one step. */
export function writeSealed(path: string, value: unknown): Promise<void> {
  return writeAtomically(path, sealed(value));
}

/** Turns the error for a missing file into `undefined`. */
export function ifMissing(error: unknown): undefined {
  if (!(error instanceof Deno.errors.NotFound)) throw error;
}

/** The value in a file, or `undefined` if that is missing or damaged. */
export async function readSealed<Value>(path: string): Promise<Value | undefined> {
  const bytes = await Deno.readFile(path).catch(ifMissing);
  if (!bytes) return undefined;
  const split = bytes.indexOf(10) + 1, body = bytes.subarray(split);
  if (new TextDecoder().decode(bytes.subarray(0, split)) !== seal(body)) return undefined;
  const deserializer = new Deserializer(body);
  deserializer.readHeader();
  return deserializer.readValue();
}
