/** Products of a sparse matrix with the rows of a full one, and transposes. All are real. */
import { multiplyRows, transposeSquare } from "../../platform/kernels.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** out = xᵀ for a square matrix of order n, or out += xᵀ with `add`. `out` is not `x`. */
export function transposeReal(out: Float64Array, x: Float64Array, n: number, add = false): void {
  transposeSquare(writeAddress(out), readAddress(x), n, Number(add));
  unstage();
}

/** A sparse matrix that is filled row by row, and may be filled anew at little cost. */
export class RowProduct {
  readonly #width: number;
  readonly #ends: Int32Array;
  readonly #sources: Int32Array;
  readonly #values: Float64Array;
  #rows = 0;
  #count = 0;

  /** It has room for `capacity` entries in `rows` rows, and multiplies matrices of `columns` columns. */
  constructor(workspace: Workspace, rows: number, capacity: number, columns: number) {
    this.#width = 8 * columns;
    this.#ends = workspace.ints(rows);
    this.#sources = workspace.ints(capacity);
    this.#values = workspace.floats(capacity);
  }

  clear(): void {
    this.#rows = this.#count = 0;
  }

  /** Adds an entry to the row at work, unless it is zero. */
  push(column: number, value: number): void {
    if (value === 0) return;
    this.#sources[this.#count] = column * this.#width;
    this.#values[this.#count++] = value;
  }

  endRow(): void {
    this.#ends[this.#rows++] = this.#count;
  }

  /** Overwrites `out` with the product of this matrix and `x`. */
  apply(out: Float64Array, x: Float64Array): void {
    const ends = readAddress(this.#ends), sources = readAddress(this.#sources), values = readAddress(this.#values);
    multiplyRows(writeAddress(out), readAddress(x), this.#width, this.#rows, ends, sources, values);
    unstage();
  }
}
