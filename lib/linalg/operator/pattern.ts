/** The places of a sparse matrix's entries, in compressed rows. */
import { type KernelPattern, layOut } from "./sparse_action.ts";

/** The places of a square matrix's entries: row i has `columns[starts[i] … starts[i + 1] − 1]`. */
export interface SparsePattern {
  readonly size: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

/** Visits the places of a pattern. */
export function forEachPlace({ size, starts, columns }: SparsePattern, visit: (i: number, j: number) => void): void {
  for (let i = 0; i < size; i++) for (let p = starts[i]; p < starts[i + 1]; p++) visit(i, columns[p]);
}

/** A pattern whose columns rise in each row, so that it can be searched and laid out for the kernels. */
export class Pattern implements SparsePattern {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  #layout: KernelPattern | undefined;

  constructor(starts: Int32Array, columns: Int32Array) {
    this.starts = starts;
    this.columns = columns;
  }

  get size(): number {
    return this.starts.length - 1;
  }

  get layout(): KernelPattern {
    return this.#layout ??= layOut(this.starts, this.columns);
  }

  /** The place of the entry (i, j), or −1. */
  find(i: number, j: number): number {
    for (let low = this.starts[i], high = this.starts[i + 1]; low < high;) {
      const middle = low + high >>> 1, column = this.columns[middle];
      if (column === j) return middle;
      if (column < j) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  equals(other: Pattern): boolean {
    return other === this || (sameInts(this.starts, other.starts) && sameInts(this.columns, other.columns));
  }
}

function sameInts(a: Int32Array, b: Int32Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Sorts each row, adds up entries in one place and drops zeros, all in place. Returns the number that is left. */
export function tidyRows(
  starts: Int32Array,
  columns: Int32Array,
  re: Float64Array,
  im: Float64Array | undefined,
): number {
  const n = starts.length - 1;
  let kept = 0, sums: Float64Array | undefined;
  const keep = (column: number, a: number, b: number) => {
    if (a === 0 && b === 0) return;
    if (im) im[kept] = b;
    re[kept] = a;
    columns[kept++] = column;
  };
  for (let i = 0, first = 0; i < n; i++) {
    const end = starts[i + 1];
    let sorted = true;
    for (let p = first + 1; p < end && sorted; p++) sorted = columns[p - 1] < columns[p];
    if (!sorted) {
      sums ??= new Float64Array(2 * n);
      for (let p = first; p < end; p++) {
        sums[2 * columns[p]] += re[p];
        if (im) sums[2 * columns[p] + 1] += im[p];
      }
      columns.subarray(first, end).sort();
    }
    for (let p = first; p < end; p++) {
      const j = columns[p];
      if (sorted) keep(j, re[p], im ? im[p] : 0);
      else {
        keep(j, sums![2 * j], sums![2 * j + 1]);
        sums![2 * j] = sums![2 * j + 1] = 0;
      }
    }
    first = end;
    starts[i + 1] = kept;
  }
  return kept;
}
