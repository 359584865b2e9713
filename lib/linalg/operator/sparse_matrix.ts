/** Matrices in compressed rows, and their arithmetic. */
import type { Dense } from "../../array/dense.ts";
import { Discs, isHermitian } from "./enclosure.ts";
import type { BoundOperator, Enclosure, Host } from "./bound_operator.ts";
import { BoundSparseMatrix } from "./sparse_action.ts";
import { forEachPlace, Pattern, type SparsePattern, tidyRows } from "./pattern.ts";

/** The largest order of an operator: a complex vector then takes 2 GiB. */
export const MAX_SIZE = 2 ** 27;
/** The most entries that a sparse matrix may hold. */
const MAX_ENTRIES = 2 ** 26;

/** Refuses a sparse matrix that would be too large, before its memory is taken. */
export function checkEntryCount(count: number): void {
  if (count <= MAX_ENTRIES) return;
  throw new RangeError(
    `Cannot build a sparse matrix of ${count} entries: the limit is ${MAX_ENTRIES}. Use matrixFree() or pauliSum()`,
  );
}

function anyNonZero(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] !== 0) return true;
  return false;
}

/** Receives the entry re + i·im at (i, j). */
export type EntryVisitor = (i: number, j: number, re: number, im: number) => void;

/** A square sparse matrix, which is an `Operator`. It is never changed. */
export class SparseMatrix {
  readonly size: number;
  readonly complex: boolean;
  readonly #pattern: Pattern;
  readonly #re: Float64Array;
  readonly #im: Float64Array | undefined;
  #enclosure: Enclosure | undefined;

  private constructor(pattern: Pattern, re: Float64Array, im: Float64Array | undefined) {
    this.size = pattern.size;
    this.complex = im !== undefined;
    this.#pattern = pattern;
    this.#re = re;
    this.#im = im;
  }

  /** The matrix of the entries that `list` gives, in any order. It is called twice. Entries in one place add up. */
  static collect(size: number, complex: boolean, list: (add: EntryVisitor) => void): SparseMatrix {
    const starts = new Int32Array(size + 1);
    let count = 0;
    list((i) => {
      starts[i + 1]++;
      if (++count > MAX_ENTRIES) checkEntryCount(count);
    });
    for (let i = 0; i < size; i++) starts[i + 1] += starts[i];
    const columns = new Int32Array(count), re = new Float64Array(count), im = new Float64Array(complex ? count : 0);
    const next = starts.slice();
    list((i, j, a, b) => {
      const p = next[i]++;
      columns[p] = j;
      re[p] = a;
      if (complex) im[p] = b;
    });
    const kept = tidyRows(starts, columns, re, complex ? im : undefined);
    const cut = (values: Float64Array) => kept < count ? values.slice(0, kept) : values;
    const pattern = new Pattern(starts, kept < count ? columns.slice(0, kept) : columns);
    return new SparseMatrix(pattern, cut(re), complex ? cut(im) : undefined);
  }

  /** The entries of a square matrix that are not zero. */
  static fromDense({ shape: [n], complex, data }: Dense): SparseMatrix {
    return SparseMatrix.collect(n, complex, (add) => {
      for (let i = 0, p = 0; i < n; i++) {
        for (let j = 0; j < n; j++, p++) {
          const im = complex ? data[n * n + p] : 0;
          if (data[p] !== 0 || im !== 0) add(i, j, data[p], im);
        }
      }
    });
  }

  /** The matrix with these arrays of `compressed`, which it keeps. */
  static fromCompressed(starts: Int32Array, columns: Int32Array, re: Float64Array, im?: Float64Array): SparseMatrix {
    return new SparseMatrix(new Pattern(starts, columns), re, im);
  }

  /** The identity of order n. */
  static identity(n: number): SparseMatrix {
    return SparseMatrix.collect(n, false, (add) => {
      for (let i = 0; i < n; i++) add(i, i, 1, 0);
    });
  }

  /** Σ (reₖ + i·imₖ)·operatorsₖ, for operators that have entries. */
  static sum(
    operators: readonly { entries?(): SparseMatrix }[],
    re: readonly number[],
    im: readonly number[],
  ): SparseMatrix {
    const matrices = operators.map((operator) => operator.entries!()), pattern = matrices[0].#pattern;
    const complex = matrices.some((matrix, k) => matrix.complex || im[k] !== 0);
    if (!matrices.every((matrix) => pattern.equals(matrix.#pattern))) {
      return SparseMatrix.collect(
        matrices[0].size,
        complex,
        (add) =>
          matrices.forEach((matrix, k) =>
            matrix.forEach((i, j, a, b) => add(i, j, re[k] * a - im[k] * b, re[k] * b + im[k] * a))
          ),
      );
    }
    const count = pattern.columns.length, sumRe = new Float64Array(count);
    const sumIm = complex ? new Float64Array(count) : undefined;
    for (let k = 0; k < matrices.length; k++) {
      const a = matrices[k].#re, b = matrices[k].#im, x = re[k], y = im[k];
      for (let p = 0; p < count; p++) {
        sumRe[p] += x * a[p] - (b ? y * b[p] : 0);
        if (sumIm) sumIm[p] += y * a[p] + (b ? x * b[p] : 0);
      }
    }
    return new SparseMatrix(pattern, sumRe, sumIm);
  }

  get merge(): typeof SparseMatrix.sum {
    return SparseMatrix.sum;
  }

  get hermitian(): boolean {
    return isHermitian(this.enclosure);
  }

  /** The number of stored entries. */
  get count(): number {
    return this.#re.length;
  }

  /** Its own arrays, which must not be changed. */
  get compressed(): { pattern: Pattern; re: Float64Array; im?: Float64Array } {
    return { pattern: this.#pattern, re: this.#re, im: this.#im };
  }

  get work(): number {
    return this.count;
  }

  get enclosure(): Enclosure {
    if (this.#enclosure) return this.#enclosure;
    const discs = new Discs(this.size), pattern = this.#pattern, { starts, columns } = pattern;
    const re = this.#re, im = this.#im;
    for (let i = 0; i < this.size; i++) {
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        const j = columns[p], q = pattern.find(j, i);
        if (q < 0) discs.pair(i, j, re[p], im ? im[p] : 0, 0, 0);
        else if (i <= j) discs.pair(i, j, re[p], im ? im[p] : 0, re[q], im ? im[q] : 0);
      }
    }
    return this.#enclosure = discs.enclose();
  }

  entries(): SparseMatrix {
    return this;
  }

  bind({ workspace }: Host, complex: boolean): BoundOperator {
    const im = this.#im && anyNonZero(this.#im) ? this.#im : undefined;
    const re = im && !anyNonZero(this.#re) ? undefined : this.#re;
    return new BoundSparseMatrix(
      workspace,
      this.#pattern.layout,
      [re, im],
      complex ? 8 * this.size : 0,
      this.enclosure,
    );
  }

  /** Visits the entries of the rows from `first` to before `end`. */
  forEach(visit: EntryVisitor, first = 0, end: number = this.size): void {
    const { starts, columns } = this.#pattern, re = this.#re, im = this.#im;
    for (let i = first; i < end; i++) {
      for (let p = starts[i]; p < starts[i + 1]; p++) visit(i, columns[p], re[p], im ? im[p] : 0);
    }
  }

  /** The complex conjugate. */
  conjugate(): SparseMatrix {
    return this.#im ? new SparseMatrix(this.#pattern, this.#re, this.#im.map((value) => -value)) : this;
  }

  /** The conjugate transpose. */
  adjoint(): SparseMatrix {
    return SparseMatrix.collect(this.size, this.complex, (add) => this.forEach((i, j, a, b) => add(j, i, a, -b)));
  }

  /** The product with `right`. */
  times(right: SparseMatrix): SparseMatrix {
    const n = this.size, sum = new Float64Array(2 * n), seen = new Uint8Array(n), touched: number[] = [];
    return SparseMatrix.collect(n, this.complex || right.complex, (add) => {
      const gather: EntryVisitor = (_, k, a, b) =>
        right.forEach(
          (_, j, c, d) => {
            if (!seen[j]) touched.push(j);
            seen[j] = 1;
            sum[j] += a * c - b * d;
            sum[n + j] += a * d + b * c;
          },
          k,
          k + 1,
        );
      for (let i = 0; i < n; i++) {
        this.forEach(gather, i, i + 1);
        for (const j of touched.splice(0)) {
          add(i, j, sum[j], sum[n + j]);
          sum[j] = sum[n + j] = seen[j] = 0;
        }
      }
    });
  }

  /** The Kronecker product with `right`. */
  kron(right: SparseMatrix): SparseMatrix {
    const m = right.size;
    checkEntryCount(this.count * right.count);
    return SparseMatrix.collect(
      this.size * m,
      this.complex || right.complex,
      (add) =>
        this.forEach((i, j, a, b) =>
          right.forEach((k, l, c, d) => add(i * m + k, j * m + l, a * c - b * d, a * d + b * c))
        ),
    );
  }
}

/** The pattern of the places that `list` gives, in any order and any number of times. It is called twice. */
export function collectPattern(size: number, list: (add: (i: number, j: number) => void) => void): Pattern {
  return SparseMatrix.collect(size, false, (add) => list((i, j) => add(i, j, 1, 0))).compressed.pattern;
}

/** The places that are in any of the patterns, and the diagonal. */
export function unitePatterns(size: number, patterns: (SparsePattern | undefined)[]): Pattern {
  return collectPattern(size, (add) => {
    for (let i = 0; i < size; i++) add(i, i);
    for (const pattern of patterns) if (pattern) forEachPlace(pattern, add);
  });
}
