/** Lays a sparse matrix out for the kernels: long stretches of diagonals run in SIMD, and the rest by rows. */
import type { BoundOperator, Enclosure } from "./bound_operator.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import { clear } from "../flat/vector.ts";
import { addRows, addRuns } from "../../platform/kernels.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** A shorter stretch of a diagonal is quicker by rows. */
const SHORTEST_RUN = 8;
/** Stretches end at multiples of this many rows, so that the part of the result in work stays in the cache. */
const BLOCK = 1024;

/** Where the entries of a matrix go. The arrays are as the kernels describe them. */
export interface KernelPattern {
  readonly runs: Int32Array;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** For each value in the kernels' order, its place in the compressed rows. */
  readonly order: Int32Array;
}

/** An action whose product is written once, as a sum into `out`. */
export abstract class AddingAction implements BoundOperator {
  abstract readonly enclosure: Readonly<Enclosure>;

  abstract add(out: Float64Array, x: Float64Array, re: number, im: number): void;

  apply(out: Float64Array, x: Float64Array): void {
    clear(out);
    this.add(out, x, 1, 0);
  }
}

/** For each entry, the one below and to the right of it in the same block of rows; 0 if there is none. */
function successors(starts: Int32Array, columns: Int32Array): Int32Array {
  const next = new Int32Array(columns.length);
  for (let i = 1; i < starts.length - 1; i++) {
    if (i % BLOCK === 0) continue;
    for (let p = starts[i - 1], q = starts[i]; p < starts[i]; p++) {
      while (q < starts[i + 1] && columns[q] <= columns[p]) q++;
      if (q < starts[i + 1] && columns[q] === columns[p] + 1) next[p] = q;
    }
  }
  return next;
}

/** The layout of compressed rows with sorted columns. */
export function layOut(starts: Int32Array, columns: Int32Array): KernelPattern {
  const next = successors(starts, columns), taken = new Uint8Array(columns.length);
  const order = new Int32Array(columns.length), runs: number[] = [], rows: number[] = [];
  let placed = 0;
  for (let i = 0; i < starts.length - 1; i++) {
    for (let p = starts[i]; p < starts[i + 1]; p++) {
      if (taken[p]) continue;
      let length = 1;
      for (let q = next[p]; q !== 0; q = next[q]) length++;
      if (length < SHORTEST_RUN) continue;
      length -= length % 2;
      runs.push(8 * i, 8 * columns[p], 8 * length);
      for (let q = p; length > 0; q = next[q], length--) taken[order[placed++] = q] = 1;
    }
  }
  const inRuns = placed;
  for (let i = 0; i < starts.length - 1; i++) {
    const before = placed;
    for (let p = starts[i]; p < starts[i + 1]; p++) if (!taken[p]) order[placed++] = p;
    if (placed > before) rows.push(8 * i, placed - before);
  }
  const rest = order.slice(inRuns);
  for (let p = 0; p < rest.length; p++) rest[p] = 8 * columns[rest[p]];
  return { runs: new Int32Array(runs), rows: new Int32Array(rows), columns: rest, order };
}

/** A sparse matrix in a workspace. */
export class BoundSparseMatrix extends AddingAction {
  readonly enclosure: Readonly<Enclosure>;
  /** The runs, the rows and the columns, one after another. */
  readonly #indices: Int32Array;
  readonly #values: Float64Array;
  readonly #layout: KernelPattern;
  readonly #plane: number;
  /** True if the matrix is i times the real one that is stored. */
  readonly #rotated: boolean;

  /** `parts` are the real and the imaginary values; either may be absent. `plane` is 0 for real vectors, else 8n. */
  constructor(
    workspace: Workspace,
    layout: KernelPattern,
    parts: readonly [Float64Array | undefined, Float64Array | undefined],
    plane: number,
    enclosure: Enclosure,
  ) {
    super();
    const { runs, rows, columns, order } = this.#layout = layout, stored = parts.filter((part) => part !== undefined);
    const indices = this.#indices = workspace.ints(runs.length + rows.length + columns.length);
    indices.set(runs);
    indices.set(rows, runs.length);
    indices.set(columns, runs.length + rows.length);
    const values = this.#values = workspace.floats(stored.length * order.length);
    let at = 0;
    for (const part of stored) for (let p = 0; p < order.length; p++) values[at++] = part[order[p]];
    this.#rotated = parts[0] === undefined;
    this.#plane = plane;
    this.enclosure = enclosure;
  }

  add(out: Float64Array, x: Float64Array, re: number, im: number): void {
    const { runs, rows, columns, order } = this.#layout, plane = this.#plane;
    const a = this.#rotated ? -im : re, b = this.#rotated ? re : im;
    const to = writeAddress(out), from = readAddress(x), values = readAddress(this.#values);
    const runsAt = readAddress(this.#indices), rowsAt = runsAt + 4 * runs.length;
    const imaginary = 8 * (this.#values.length - order.length), rest = values + 8 * (order.length - columns.length);
    addRuns(to, from, a, b, plane, runsAt, runs.length / 3, values, imaginary);
    addRows(to, from, a, b, plane, rowsAt, rows.length / 2, rowsAt + 4 * rows.length, rest, imaginary);
    unstage();
  }
}
