/** NumPy's `.npz` format: a zip archive of `.npy` files. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkOptions, describeValue } from "../array/checks.ts";
import { type Dense, doublesOf, MAX_DOUBLES, toView } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealArray } from "../array/types.ts";
import { writeAtomically } from "../platform/atomic.ts";
import { checkPath, readBytes } from "../platform/files.ts";
import { refuseOtherFormats, startsWith } from "./formats.ts";
import { inspectNpy, MAX_HEADER, npyPieces, parseNpy } from "./npy.ts";
import { type Member, membersOf, unpack, zipPieces } from "./zip.ts";

const MAX_ARRAYS = 2 ** 14, LONGEST_NAME = 255;
/** The most doubles, and a header for each array. */
const MAX_BYTES = 8 * MAX_DOUBLES + MAX_ARRAYS * MAX_HEADER;

function checkTotal(action: string, arrays: number, doubles: number, fix: string): void {
  if (arrays <= MAX_ARRAYS && doubles <= MAX_DOUBLES) return;
  const found = arrays > MAX_ARRAYS
    ? `there are ${arrays} arrays`
    : `the arrays take ${Math.ceil(doubles / 2 ** 17)} MiB`;
  throw new RangeError(
    `Cannot ${action}: ${found}, but an archive is limited to 2 GiB and ${MAX_ARRAYS} arrays. ${fix}`,
  );
}

/** The members by the names of their arrays. Folders, and what macOS adds when it packs one, are left out. */
function arraysOf(action: string, bytes: Uint8Array): Map<string, Member> {
  if (!startsWith(bytes, "PK")) {
    refuseOtherFormats(action, bytes);
    throw new SyntaxError(`Cannot ${action}: it is no .npz archive. For a table of text, use readTable`);
  }
  const arrays = new Map<string, Member>();
  for (const member of membersOf(action, bytes)) {
    if (/\/$|^__MACOSX\//.test(member.name)) continue;
    const name = member.name.replace(/\.npy$/, "");
    if (arrays.has(name)) throw new SyntaxError(`Cannot ${action}: two arrays are called ${JSON.stringify(name)}`);
    arrays.set(name, member);
  }
  return arrays;
}

/** `readNpz` on a file's bytes. */
export async function parseNpz(
  file: string,
  bytes: Uint8Array,
  wanted?: readonly string[],
): Promise<[string, Dense][]> {
  const action = `read the arrays in ${file}`, arrays = arraysOf(action, bytes), present = [...arrays.keys()];
  const names = wanted?.map((name, k) => checkChoice(action, `names[${k}]`, name, present)) ?? present;
  const reading = (name: string) => `read ${JSON.stringify(name)} in ${file}`;
  const fix = "Read a part with the option `names`";
  if (!wanted && arrays.has("format") && arrays.has("data") && arrays.has("shape")) {
    const format = await unpack(action, arrays.get("format")!, MAX_HEADER);
    if (/'descr': '.[SU]/.test(new TextDecoder().decode(format.subarray(10)))) {
      const instead = "Save it with scipy.io.mmwrite, and use readMatrixMarket";
      throw new TypeError(`Cannot ${action}: it holds a sparse matrix of SciPy. ${instead}`);
    }
  }
  checkTotal(action, names.length, 0, fix);
  // Bytes become doubles, so only the headers tell how much memory the arrays will take.
  let doubles = 0;
  for (const name of names) {
    const member = arrays.get(name)!, head = await unpack(reading(name), member, MAX_HEADER);
    try {
      const { shape, complex, start } = inspectNpy(reading(name), head, member.size);
      doubles += doublesOf({ shape, complex }) + (start > MAX_HEADER ? start / 8 : 0);
    } catch (error) {
      if (error instanceof TypeError) error.message += ", or leave it out with the option `names`";
      throw error;
    }
    checkTotal(action, names.length, doubles, fix);
  }
  const result: [string, Dense][] = [];
  for (const name of names) {
    result.push([name, parseNpy(reading(name), await unpack(reading(name), arrays.get(name)!))]);
  }
  return result;
}

/**
 * Reads the arrays of `numpy.savez` or `numpy.savez_compressed` by name, each as `readNpy` would. An archive whose
 * arrays would take more than 2 GiB as doubles is refused before they are unpacked. With `names`, only those arrays are
 * read. The others may hold anything, and do not count towards the limit.
 *
 * The file decides which arrays are complex. They are typed as real unless you say otherwise, as in
 * `readNpz<{ t: RealArray; psi: ComplexArray }>(path)`.
 *
 * An archive has at most 16,384 arrays.
 */
export async function readNpz<Arrays extends Record<keyof Arrays, NumericArray> = Record<string, RealArray>>(
  path: string | URL,
  options: { names?: readonly string[] } = {},
): Promise<Arrays> {
  checkArguments("readNpz", arguments, 2);
  const file = checkPath("read arrays", path), action = `read the arrays in ${file}`;
  checkOptions(action, options, ["names"]);
  if (options.names !== undefined && !Array.isArray(options.names)) {
    throw new TypeError(`Cannot ${action}: names is ${describeValue(options.names)}, but must be a list of names`);
  }
  const arrays = await parseNpz(file, await readBytes(action, file, MAX_BYTES, "Save it in parts"), options.names);
  return Object.fromEntries(arrays.map(([name, array]) => [name, toView(array)])) as Arrays;
}

/**
 * Writes named arrays for `numpy.load`, as float64 or complex128, uncompressed and in one atomic write.
 *
 * @example
 * ```ts
 * import { linearOde, solve } from "@lieflow/lieflow";
 * import { readNpz, writeNpz } from "@lieflow/lieflow/io";
 * import assert from "node:assert";
 *
 * const path = await Deno.makeTempFile({ suffix: ".npz" });
 * const solution = solve(linearOde({ A: [[0, 1], [-1, 0]], y0: [1, 0], span: [0, 1] }), { steps: 10 });
 * await writeNpz(path, { t: solution.t, y: solution.y });
 * const { t, y } = await readNpz(path);
 * assert.ok(Math.abs(y.get(10, 0) - Math.cos(t.get(10))) < 1e-14);
 * await Deno.remove(path);
 * ```
 */
export async function writeNpz(path: string | URL, arrays: Readonly<Record<string, ArrayInput>>): Promise<void> {
  checkArguments("writeNpz", arguments, 2);
  const action = "write arrays", file = checkPath(action, path);
  if (
    typeof arrays !== "object" || arrays === null || Symbol.iterator in arrays || "stride" in arrays && "get" in arrays
  ) {
    throw new TypeError(`Cannot ${action}: got ${describeValue(arrays)}, but need arrays by name, such as { t, y }`);
  }
  const entries = Object.entries(arrays).map(([name, value]): [string, Dense] => {
    // Unpacking the archive must not write outside its folder.
    if (name.length > LONGEST_NAME || !name.isWellFormed() || /^$|^\/|^__MACOSX\/|\.\.\/|[\\\0]/.test(name)) {
      const wanted = `1 to ${LONGEST_NAME} characters, and be no path out of the archive`;
      throw new RangeError(`Cannot ${action}: a name is ${describeValue(name)}, but must have ${wanted}`);
    }
    const array = toDense(value, name, { action, allowNonFinite: true });
    return [name, typeof value === "number" ? { ...array, shape: [] } : array];
  });
  checkTotal(action, entries.length, entries.reduce((sum, [, { data }]) => sum + data.length, 0), "Write several");
  await writeAtomically(
    file,
    zipPieces(entries.map(([name, array]) => [`${name}.npy`, () => npyPieces(array, false)])),
  );
}
