/** The Matrix Market exchange format of Boisvert, Pozo and Remington (1996). */
import { checkArguments } from "../array/arguments.ts";
import type { Operator } from "../linalg/operator/operator.ts";
import { MAX_SIZE, SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { checkPath, readBytes } from "../platform/files.ts";
import { decodeText } from "./read.ts";
import { showCell } from "./table_cells.ts";

const MAX_BYTES = 2 ** 28, LONGEST_LINE = 1024;
/** The numbers in one value. SciPy adds unsigned integers to the standard. */
const FIELDS = new Map(
  Object.entries({ real: 1, double: 1, integer: 1, "unsigned-integer": 1, complex: 2, pattern: 0 }),
);
/** The signs with which the real and the imaginary part of an entry stand across the diagonal. */
const MIRRORS = new Map<string, readonly [number, number] | undefined>([
  ["general", undefined],
  ["symmetric", [1, 1]],
  ["skew-symmetric", [-1, -1]],
  ["hermitian", [1, -1]],
]);
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?$/i;

interface Banner {
  readonly dense: boolean;
  readonly field: string;
  readonly symmetry: string;
}

/** The entries as the file lists them, with indices from 0. */
type Entries = Record<"rows" | "columns" | "re" | "im", number[]>;

function parseBanner(action: string, text: string): Banner {
  const line = text.trimStart().slice(0, LONGEST_LINE).split("\n")[0];
  const [mark, object, format, field, symmetry] = line.toLowerCase().split(/\s+/);
  if (!/^%%?matrixmarket$/.test(mark)) {
    throw new SyntaxError(`Cannot ${action}: it does not begin with %%MatrixMarket. For a table, use readTable`);
  }
  const check = (word = "", choices: string[]) => {
    if (choices.includes(word)) return;
    const wanted = choices.join(" or ");
    throw new SyntaxError(`Cannot ${action}: a word of its first line is ${showCell(word)}, but must be ${wanted}`);
  };
  check(object, ["matrix"]);
  check(format, ["coordinate", "array"]);
  check(field, [...FIELDS.keys()].filter((name) => format === "coordinate" || name !== "pattern"));
  check(symmetry, [...MIRRORS.keys()]);
  return { dense: format === "array", field, symmetry };
}

/** The lines that are neither empty nor comments, as numbers. */
class Lines {
  /** The number of the latest line, from 1. */
  line = 0;
  readonly #action: string;
  readonly #text: string;
  #at = 0;

  constructor(action: string, text: string) {
    this.#action = action;
    this.#text = text;
  }

  /** The `count` numbers of the next line, or undefined at the end. */
  next(count: number): number[] | undefined {
    while (this.#at < this.#text.length) {
      const end = this.#text.indexOf("\n", this.#at) + 1 || this.#text.length;
      const line = this.#text.slice(this.#at, end).trim();
      this.#at = end;
      this.line++;
      if (line === "" || line[0] === "%") continue;
      const words = line.split(/\s+/, count + 1);
      if (words.length !== count) throw this.error(`reads ${showCell(line)}, but must have ${count} numbers`);
      return words.map((word) => {
        const value = word.length <= LONGEST_LINE && DECIMAL.test(word) ? Number(word.replace(/d/i, "e")) : NaN;
        if (Number.isFinite(value)) return value;
        throw this.error(`holds ${showCell(word)}, which is no finite number`);
      });
    }
  }

  /** How many lines of numbers are left. */
  remaining(): number {
    let count = 0;
    for (const _ of this.#text.slice(this.#at).matchAll(/^[ \t]*[^%\s]/gm)) count++;
    return count;
  }

  /** An error about the latest line. */
  error(flaw: string, Kind = SyntaxError): Error {
    return new Kind(`Cannot ${this.#action}: line ${this.line} ${flaw}`);
  }
}

/** The order of the matrix, and the number of entries that the file lists. */
function readSizes(lines: Lines, { dense, symmetry }: Banner): [size: number, count: number] {
  const sizes = lines.next(dense ? 2 : 3);
  if (!sizes?.every((n) => Number.isSafeInteger(n) && n >= 0)) {
    throw lines.error("must give the sizes, as whole numbers");
  }
  const [n, columns, count] = sizes;
  if (n !== columns) {
    const fix = `To get its entries as a table, use readTable with skipLines: ${lines.line}`;
    throw lines.error(`gives the size ${n}×${columns}, but an operator must be square. ${fix}`, TypeError);
  }
  if (n < 1 || n > MAX_SIZE) {
    throw lines.error(`gives the order ${n}, but it must be from 1 to ${MAX_SIZE}`, RangeError);
  }
  if (!dense) return [n, count];
  const triangle = n * (n + 1) / 2;
  // A skew-symmetric matrix omits its diagonal, but SciPy 1.10 writes that of a complex one.
  if (symmetry === "skew-symmetric" && lines.remaining() !== triangle) return [n, triangle - n];
  return [n, symmetry === "general" ? n * n : triangle];
}

/** The places of the format "array": column by column, in the square or the lower triangle that has `count`. */
function* densePlaces(n: number, count: number): Generator<[number, number], void> {
  for (let j = 1; j <= n; j++) {
    for (let i = count === n * n ? 1 : count === n * (n + 1) / 2 ? j : j + 1; i <= n; i++) yield [i, j];
  }
}

function readEntries(action: string, lines: Lines, banner: Banner, n: number, count: number): Entries {
  const { dense, field, symmetry } = banner, mirror = MIRRORS.get(symmetry), places = densePlaces(n, count);
  const width = (dense ? 0 : 2) + FIELDS.get(field)!, entries: Entries = { rows: [], columns: [], re: [], im: [] };
  const inside = (index: number) => Number.isInteger(index) && index >= 1 && index <= n;
  for (let k = 0; k < count; k++) {
    const numbers = lines.next(width);
    if (!numbers) throw new SyntaxError(`Cannot ${action}: it has ${k} entries of ${count}. The file was cut short`);
    const [i, j, re = 1, im = 0] = dense ? [...places.next().value!, ...numbers] : numbers;
    if (!inside(i) || !inside(j)) {
      throw lines.error(`has the place (${i}, ${j}), but indices must be whole and from 1 to ${n}`, RangeError);
    }
    if (field.endsWith("integer") && !Number.isSafeInteger(re)) {
      throw lines.error(`holds ${re}, which is no integer that a double keeps. Call the field "real"`, RangeError);
    }
    if (mirror && i === j && (mirror[0] * re !== re || Math.abs(mirror[1] * im - im) > 1e-12 * Math.abs(re))) {
      throw lines.error(`has an entry that cannot stand on the diagonal of a ${symmetry} matrix`);
    }
    if (re === 0 && im === 0) continue;
    entries.rows.push(i - 1);
    entries.columns.push(j - 1);
    entries.re.push(re);
    if (field === "complex") entries.im.push(im);
  }
  if (lines.next(width)) throw lines.error(`is one entry too many, for the file announces ${count}`);
  return entries;
}

/** Refuses an entry that is listed on both sides of the diagonal, since mirroring would count it twice. */
function checkOneTriangle(action: string, { rows, columns }: Entries, n: number, symmetry: string): void {
  if (!rows.some((i, k) => i < columns[k]) || !rows.some((i, k) => i > columns[k])) return;
  const lower = SparseMatrix.collect(
    n,
    false,
    (add) => rows.forEach((i, k) => i > columns[k] && add(i, columns[k], 1, 0)),
  );
  const k = rows.findIndex((i, k) => lower.compressed.pattern.find(columns[k], i) >= 0);
  if (k < 0) return;
  const i = rows[k] + 1, j = columns[k] + 1;
  throw new SyntaxError(
    `Cannot ${action}: it lists both (${i}, ${j}) and (${j}, ${i}), but a ${symmetry} matrix lists one triangle. ` +
      'If it is listed in full, write "general" in the first line',
  );
}

/** `readMatrixMarket` on a file's bytes. */
export function parseMatrixMarket(action: string, bytes: Uint8Array): SparseMatrix {
  const text = decodeText(action, bytes), banner = parseBanner(action, text), lines = new Lines(action, text);
  const [n, count] = readSizes(lines, banner), entries = readEntries(action, lines, banner, n, count);
  const { rows, columns, re, im } = entries, mirror = MIRRORS.get(banner.symmetry);
  if (mirror) checkOneTriangle(action, entries, n, banner.symmetry);
  return SparseMatrix.collect(n, banner.field === "complex", (add) => {
    for (let k = 0; k < rows.length; k++) {
      const i = rows[k], j = columns[k], imaginary = im[k] ?? 0;
      add(i, j, re[k], imaginary);
      if (mirror && i !== j) add(j, i, mirror[0] * re[k], mirror[1] * imaginary);
    }
  });
}

/**
 * Reads a square matrix from a Matrix Market file of up to 256 MiB, such as `scipy.io.mmwrite` writes, as a sparse
 * operator. It may be in coordinate or array format, with any field and any symmetry. Entries in one place add up.
 *
 * The file decides whether it is complex. It is typed as real unless you write `readMatrixMarket<true>(path)`.
 *
 * @example
 * ```ts
 * import { linearOde, solve } from "@lieflow/lieflow";
 * import { readMatrixMarket } from "@lieflow/lieflow/io";
 * import assert from "node:assert";
 *
 * const path = await Deno.makeTempFile({ suffix: ".mtx" });
 * await Deno.writeTextFile(path, "%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 0.5\n");
 * const { final } = solve(linearOde({ A: await readMatrixMarket(path), y0: [1, 0], span: [0, 2] }));
 * assert.ok(Math.abs(final.get(1) - Math.sin(1)) < 1e-8);
 * await Deno.remove(path);
 * ```
 */
export async function readMatrixMarket<Complex extends boolean = false>(
  path: string | URL,
): Promise<Operator<Complex>> {
  checkArguments("readMatrixMarket", arguments, 1);
  const name = checkPath("read a matrix", path), action = `read the matrix in ${name}`;
  const instead = "Save its rows, columns and values with numpy.savez, and use readNpz and sparse";
  return parseMatrixMarket(action, await readBytes(action, name, MAX_BYTES, instead)) as Operator as Operator<Complex>;
}
