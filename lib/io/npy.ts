/** NumPy's `.npy` format, versions 1 to 3, as described in `numpy.lib.format`. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkOptions } from "../array/checks.ts";
import { type Dense, describeShape, MAX_DOUBLES, sizeOf, toView, zeros } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealArray } from "../array/types.ts";
import { writeAtomically } from "../platform/atomic.ts";
import { refuseOtherFormats, startsWith } from "./formats.ts";
import { checkPath, readBytes } from "../platform/files.ts";

const MAGIC = "\x93NUMPY";
/** Longer headers belong to record types. */
export const MAX_HEADER = 2 ** 12;
const MAX_AXES = 16;
/** The largest array, and its header. */
const MAX_BYTES = 8 * MAX_DOUBLES + 2 * MAX_HEADER;
const ENTRIES_PER_PIECE = 2 ** 16;

type Getter = (view: DataView, at: number, little: boolean) => number | bigint;

/** How to read one real number of each type. A complex type is a pair of floats. */
const GETTERS: Record<string, Getter> = {
  b1: (view, at) => view.getUint8(at) ? 1 : 0,
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => view.getBigInt64(at, little),
  u8: (view, at, little) => view.getBigUint64(at, little),
  f2: (view, at, little) => view.getFloat16(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

/** How `writeNpy` lays an array out. */
export interface NpyOptions {
  /** `"C"`, the default, has the last index run fastest, and `"F"` (Fortran) the first. NumPy reads both alike. */
  order?: "C" | "F";
}

interface Header {
  readonly type: string;
  readonly fortran: boolean;
  readonly shape: number[];
  /** The position of the first entry. */
  readonly start: number;
}

/** The header is a Python literal. It is matched, never run. */
function parseHeader(action: string, bytes: Uint8Array, fileLength: number): Header {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const damaged = (reason: string) => new SyntaxError(`Cannot ${action}: ${reason}`);
  if (!startsWith(bytes, MAGIC)) {
    refuseOtherFormats(action, bytes);
    throw damaged("it is no .npy file. For a table of text, use readTable");
  }
  if (bytes.length < 12) throw damaged("the file ends inside its header");
  const version = bytes[6], from = version === 1 ? 10 : 12;
  if (version < 1 || version > 3) {
    throw new RangeError(`Cannot ${action}: its format has version ${version}, but this Lieflow reads 1 to 3`);
  }
  const start = from + (version === 1 ? view.getUint16(8, true) : view.getUint32(8, true));
  if (start > fileLength) throw damaged("the file ends inside its header");
  const text = new TextDecoder().decode(bytes.subarray(from, Math.min(start, MAX_HEADER))).replaceAll('"', "'");
  const type = /'descr'\s*:\s*(?:'([^']*)'|\[)/.exec(text);
  if (type && type[1] === undefined) {
    throw new TypeError(`Cannot ${action}: it holds records. Save each field as an array of its own`);
  }
  const order = /'fortran_order'\s*:\s*(True|False)/.exec(text), axes = /'shape'\s*:\s*\(([^)]*)\)/.exec(text);
  // Python 2 wrote an L after a length.
  const lengths = axes?.[1].replace(/\s/g, "").match(/^(?:\d+L?,)*(?:\d+L?)?$/)?.[0];
  if (!type || !order || lengths === undefined) throw damaged("its header is damaged");
  return { type: type[1], fortran: order[1] === "True", shape: lengths.match(/\d+/g)?.map(Number) ?? [], start };
}

/** Returns a function that gives, call by call, the row-major position of each entry in the order of a file. */
function positions(shape: readonly number[], fortran: boolean): () => number {
  let at = 0;
  if (!fortran) return () => at++;
  const index = shape.map(() => 0), strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
  return () => {
    const current = at;
    for (let axis = 0; axis < shape.length; axis++) {
      at += strides[axis];
      if (++index[axis] < shape[axis]) break;
      at -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
    return current;
  };
}

/** What a file holds, and how to read it. */
interface Contents extends Header {
  readonly complex: boolean;
  /** The bytes of one real number. */
  readonly step: number;
  readonly get: Getter;
}

/** Checks a file by its length and its first `MAX_HEADER` bytes. */
export function inspectNpy(action: string, bytes: Uint8Array, fileLength: number): Contents {
  const header = parseHeader(action, bytes, fileLength), { type, shape, start } = header;
  const [, kind, length] = /^[<>|=]?([biufc])(\d+)$/.exec(type) ?? [], complex = kind === "c";
  const parts = complex ? 2 : 1, step = Number(length) / parts, get = GETTERS[`${complex ? "f" : kind}${step}`];
  if (!get) {
    const fix = "Save array.astype(float) or astype(complex)";
    throw new TypeError(`Cannot ${action}: its entries have the type ${JSON.stringify(type)}. ${fix}`);
  }
  if (shape.length > MAX_AXES || parts * sizeOf(shape.map((n) => n || 1)) > MAX_DOUBLES) {
    const limit = `an array is limited to 2 GiB and ${MAX_AXES} axes`;
    throw new RangeError(`Cannot ${action}: it is ${describeShape(shape)}, but ${limit}. Save a part`);
  }
  const needed = sizeOf(shape) * parts * step, found = fileLength - start;
  if (found !== needed) {
    const cause = found < needed ? "was cut short" : "is damaged, or holds several arrays";
    throw new SyntaxError(`Cannot ${action}: it has ${found} bytes of data, but needs ${needed}. The file ${cause}`);
  }
  return { ...header, complex, step, get };
}

/** `readNpy` on a file's bytes. */
export function parseNpy(action: string, bytes: Uint8Array): Dense {
  const { type, fortran, shape, start, complex, step, get } = inspectNpy(action, bytes, bytes.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const size = sizeOf(shape), parts = complex ? 2 : 1;
  const array = zeros(shape.length === 0 ? [1] : shape, complex), next = positions(shape, fortran);
  for (let k = 0, from = start, little = type[0] !== ">"; k < size; k++) {
    for (let part = 0, at = next(); part < parts; part++, from += step, at += size) {
      const value = get(view, from, little);
      array.data[at] = Number(value);
      if (typeof value === "bigint" && BigInt(array.data[at]) !== value) {
        throw new RangeError(
          `Cannot ${action}: it holds ${value}, which a double would round. Save array.astype(float)`,
        );
      }
    }
  }
  return array;
}

/**
 * Reads an array of `numpy.save` as doubles: booleans, integers, floats or complex numbers, in either byte order and in
 * C or Fortran order. A single number becomes a vector of length 1.
 *
 * The file decides whether the result is complex. It is typed as real unless you write `readNpy<ComplexArray>(path)`.
 *
 * An array has at most 2 GiB and 16 axes. An integer that a double would round is refused, and so are records, strings
 * and Python objects.
 */
export async function readNpy<Kind extends NumericArray = RealArray>(path: string | URL): Promise<Kind> {
  checkArguments("readNpy", arguments, 1);
  const name = checkPath("read an array", path), action = `read the array in ${name}`;
  return toView<Kind>(parseNpy(action, await readBytes(action, name, MAX_BYTES, "Save it in parts")));
}

/** The bytes of a file of version 1. */
export function* npyPieces({ shape, complex, data }: Dense, fortran: boolean): Generator<Uint8Array> {
  const fields = `{'descr': '${complex ? "<c16" : "<f8"}', 'fortran_order': ${fortran ? "True" : "False"}, ` +
    `'shape': (${shape.join(", ")}${shape.length === 1 ? "," : ""}), }`;
  // The data begin at a multiple of 64 bytes.
  const length = 64 * Math.ceil((fields.length + 11) / 64) - 10;
  const header = `${MAGIC}\x01\0${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  yield Uint8Array.from(header, (character) => character.charCodeAt(0));
  const size = sizeOf(shape), step = complex ? 16 : 8, next = positions(shape, fortran);
  for (let done = 0; done < size; done += ENTRIES_PER_PIECE) {
    const view = new DataView(new ArrayBuffer(step * Math.min(ENTRIES_PER_PIECE, size - done)));
    for (let to = 0; to < view.byteLength; to += step) {
      const at = next();
      view.setFloat64(to, data[at], true);
      if (complex) view.setFloat64(to + 8, data[size + at], true);
    }
    yield new Uint8Array(view.buffer);
  }
}

/**
 * Writes an array for `numpy.load`, as float64 or complex128, to the last bit and in one atomic write.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { readNpy, writeNpy } from "@lieflow/lieflow/io";
 * import assert from "node:assert";
 *
 * const path = await Deno.makeTempFile({ suffix: ".npy" });
 * await writeNpy(path, [[1, 2, 3], [4, 5, Math.PI]]);
 * assert.deepStrictEqual(toArray(await readNpy(path)), [[1, 2, 3], [4, 5, Math.PI]]);
 * await Deno.remove(path);
 * ```
 */
export async function writeNpy(path: string | URL, array: ArrayInput, options: NpyOptions = {}): Promise<void> {
  checkArguments("writeNpy", arguments, 3);
  const action = "write an array", name = checkPath(action, path);
  checkOptions(action, options, ["order"]);
  const fortran = checkChoice(action, "order", options.order ?? "C", ["C", "F"]) === "F";
  await writeAtomically(name, npyPieces(toDense(array, "the array", { action, allowNonFinite: true }), fortran));
}
