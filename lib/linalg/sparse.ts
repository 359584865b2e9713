/** Builders of sparse operators. */
import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkInteger, checkOptions } from "../array/checks.ts";
import { type Dense, describeShape } from "../array/dense.ts";
import { isArrayInput, toDense, toVector } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import type { AnyComplex } from "./operator/operands.ts";
import { isAnyOperator, type Operator } from "./operator/operator.ts";
import { entriesOf } from "./operator/operator_algebra.ts";
import { type OperatorInput, toOperator } from "./operator/operator_use.ts";
import { checkEntryCount, MAX_SIZE, SparseMatrix } from "./operator/sparse_matrix.ts";

/** The entries of a square matrix, in any order. Indices start at 0, and entries in one place add up. */
export interface SparseSpec<Values extends ArrayInput = ArrayInput> {
  /** The number of rows, and of columns. */
  readonly size: number;
  /** The row of each entry. */
  readonly rows: RealInput;
  /** The column of each entry. */
  readonly columns: RealInput;
  /** The value of each entry, or one value for all. */
  readonly values: Values;
}

/** A square matrix by its diagonals. */
export interface BandedSpec<Values extends ArrayInput = ArrayInput> {
  /** The number of rows, and of columns. */
  readonly size: number;
  /**
   * The diagonal at each offset, where 1 is just above the main one: one value for all, or a list from the top down.
   * A list has `size − |offset|` values, or one for every row, and then those that fall outside are left out.
   */
  readonly diagonals: Readonly<Record<number, Values>>;
  /** Whether diagonals wrap around, as on a periodic grid. A list then has one value for every row. Default false. */
  readonly cyclic?: boolean;
}

/** Values along a line of one of the given lengths; a single value serves every place. */
class Line {
  readonly length: number;
  readonly complex: boolean;
  readonly #data: Float64Array;

  constructor({ shape, complex, data }: Dense, name: string, action: string, lengths: readonly number[]) {
    if (shape.length !== 1 || (shape[0] !== 1 && !lengths.includes(shape[0]))) {
      const wanted = [...new Set(lengths)].join(" or ");
      throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(shape)}, but needs ${wanted} values, or one`);
    }
    this.length = shape[0];
    this.complex = complex;
    this.#data = data;
  }

  re(k: number): number {
    return this.#data[this.length === 1 ? 0 : k];
  }

  im(k: number): number {
    return this.complex ? this.#data[this.length === 1 ? 1 : this.length + k] : 0;
  }
}

/**
 * A sparse matrix, real or complex, from its entries.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { applyOperator, sparse } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const M = sparse({ size: 3, rows: [0, 2], columns: [2, 1], values: [5, 7] });
 * assert.deepStrictEqual(toArray(applyOperator(M, [1, 2, 3])), [15, 0, 14]);
 * ```
 */
export function sparse<Values extends ArrayInput>(entries: SparseSpec<Values>): Operator<AnyComplex<[Values]>>;
/** A sparse matrix from a dense one, or from another operator. */
export function sparse<Input extends OperatorInput>(source: Input): Operator<AnyComplex<[Input]>>;
export function sparse(source: SparseSpec | OperatorInput): Operator {
  checkArguments("sparse", arguments, 1);
  const action = "build a sparse matrix";
  if (isAnyOperator(source) || isArrayInput(source)) {
    return entriesOf(toOperator(source, "the matrix", action), "the operator", action);
  }
  checkOptions(action, source, ["size", "rows", "columns", "values"]);
  const size = checkInteger(action, "size", source.size, 1, MAX_SIZE);
  const [rows, columns] = (["rows", "columns"] as const).map((name) => {
    const indices = toVector(source[name], name, { action });
    const k = indices.findIndex((index) => !(Number.isInteger(index) && index >= 0 && index < size));
    if (k >= 0) checkInteger(action, `${name}[${k}]`, indices[k], 0, size - 1);
    return indices;
  });
  if (columns.length !== rows.length) {
    throw new TypeError(`Cannot ${action}: columns has ${columns.length} indices, but rows has ${rows.length}`);
  }
  const values = new Line(toDense(source.values, "values", { action }), "values", action, [rows.length]);
  return SparseMatrix.collect(size, values.complex, (add) => {
    for (let k = 0; k < rows.length; k++) add(rows[k], columns[k], values.re(k), values.im(k));
  });
}

/** The diagonal operator with these real or complex values. */
export function diagonal<Values extends ArrayInput>(values: Values): Operator<AnyComplex<[Values]>>;
export function diagonal(values: ArrayInput): Operator {
  checkArguments("diagonal", arguments, 1);
  const action = "build a diagonal operator", dense = toDense(values, "values", { action });
  const size = checkInteger(action, "the number of values", dense.shape[0], 1, MAX_SIZE);
  const line = new Line(dense, "values", action, [size]);
  return SparseMatrix.collect(size, line.complex, (add) => {
    for (let i = 0; i < size; i++) add(i, i, line.re(i), line.im(i));
  });
}

/**
 * A banded or cyclic matrix.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { banded, toMatrix } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const ring = banded({ size: 3, diagonals: { 0: [1, 2, 3], [-1]: 9 }, cyclic: true });
 * assert.deepStrictEqual(toArray(toMatrix(ring)), [[1, 0, 9], [9, 2, 0], [0, 9, 3]]);
 * ```
 */
export function banded(options: BandedSpec<RealInput>): Operator<false>;
/** A banded or cyclic matrix that may have complex diagonals. */
export function banded(options: BandedSpec): Operator;
export function banded(options: BandedSpec): Operator {
  checkArguments("banded", arguments, 1);
  const action = "build a banded matrix";
  checkOptions(action, options, ["size", "diagonals", "cyclic"]);
  const size = checkInteger(action, "size", options.size, 1, MAX_SIZE), { diagonals } = options;
  const cyclic = checkFlag(action, "cyclic", options.cyclic ?? false);
  if (typeof diagonals !== "object" || diagonals === null || Symbol.iterator in diagonals) {
    throw new TypeError(`Cannot ${action}: diagonals must map offsets to values, as in { [-1]: 1, 0: -2, 1: 1 }`);
  }
  const lines = Object.entries(diagonals).map(([key, values]) => {
    const name = `diagonals[${key}]`, offset = checkInteger(action, `the offset ${key}`, +key, 1 - size, size - 1);
    const lengths = cyclic ? [size] : [size - Math.abs(offset), size];
    return { offset, line: new Line(toDense(values, name, { action }), name, action, lengths) };
  }).sort((a, b) => a.offset - b.offset);
  checkEntryCount(size * lines.length);
  return SparseMatrix.collect(size, lines.some(({ line }) => line.complex), (add) => {
    for (const { offset, line } of lines) {
      const skipped = line.length < size ? Math.max(0, -offset) : 0;
      for (let i = 0; i < size; i++) {
        const j = cyclic ? (i + offset + size) % size : i + offset;
        if (j >= 0 && j < size) add(i, j, line.re(i - skipped), line.im(i - skipped));
      }
    }
  });
}
