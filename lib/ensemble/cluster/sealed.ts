/**
 * Files that hold one value and show any damage: the line "lieflow VERSION SHA-256", then the value in V8's format for
 * structured clones. So a cluster carries exactly the values that a worker does.
 */
import { writeAtomically } from "../../platform/atomic.ts";
import { digest } from "../../platform/digest.ts";
import { deserialize, disk, ifMissing, serialize } from "../../platform/system.ts";

/** The version of these files. */
const VERSION = 1;

const seal = (body: Uint8Array) => `lieflow ${VERSION} ${digest(body)}\n`;

/** The contents of a file that holds `value`. */
export function sealed(value: unknown): [string, Uint8Array] {
  const body = serialize(value);
  return [seal(body), body];
}

/** Replaces a file in one step. */
export function writeSealed(path: string, value: unknown): Promise<void> {
  return writeAtomically(path, sealed(value));
}

/** The value in a file, or `undefined` if that is missing or damaged. */
export async function readSealed<Value>(path: string): Promise<Value | undefined> {
  const bytes = await disk.readFile(path).catch(ifMissing);
  if (!bytes) return undefined;
  const split = bytes.indexOf(10) + 1, body = bytes.subarray(split);
  return new TextDecoder().decode(bytes.subarray(0, split)) === seal(body) ? deserialize(body) : undefined;
}
