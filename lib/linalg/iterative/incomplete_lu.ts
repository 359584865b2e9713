import type { Workspace } from "../../wasm/workspace.ts";
import type { SparsePattern } from "../operator/pattern.ts";

/** A pivot below this share of its row is replaced, since the factors need only resemble the matrix. */
const LEAST_PIVOT = 1e-10;

/**
 * Real LU factors that keep to the matrix's own pattern, as a preconditioner: ILU(0) of Meijerink and van der Vorst
 * (1977). The pattern must hold the diagonal, and its columns must rise in each row.
 */
export class IncompleteLu {
  readonly #pattern: SparsePattern;
  readonly #factors: Float64Array;
  /** The place of each diagonal entry, which holds the inverse of its pivot. */
  readonly #diagonal: Int32Array;
  /** The places of the row at work, by column. */
  readonly #places: Int32Array;

  constructor(workspace: Workspace, pattern: SparsePattern) {
    const { size, starts, columns } = this.#pattern = pattern;
    this.#factors = workspace.floats(columns.length);
    this.#places = workspace.ints(size).fill(-1);
    this.#diagonal = workspace.ints(size);
    for (let i = 0; i < size; i++) this.#diagonal[i] = columns.indexOf(i, starts[i]);
  }

  /** Factors the matrix of these values. Returns false if a row is zero or not finite. */
  factor(values: Float64Array): boolean {
    const { size, starts, columns } = this.#pattern;
    const a = this.#factors;
    const diagonal = this.#diagonal;
    const places = this.#places;
    a.set(values);
    for (let i = 0; i < size; i++) {
      let total = 0;
      for (let p = starts[i]; p < starts[i + 1]; p++) places[columns[p]] = p, total += Math.abs(a[p]);
      for (let p = starts[i]; p < diagonal[i]; p++) {
        const k = columns[p], multiple = a[p] *= a[diagonal[k]];
        for (let q = diagonal[k] + 1; q < starts[k + 1]; q++) {
          if (places[columns[q]] >= 0) a[places[columns[q]]] -= multiple * a[q];
        }
      }
      for (let p = starts[i]; p < starts[i + 1]; p++) places[columns[p]] = -1;
      if (!(total > 0 && total < Infinity)) return false;
      a[diagonal[i]] = 1 / (Math.abs(a[diagonal[i]]) > LEAST_PIVOT * total ? a[diagonal[i]] : total);
    }
    return true;
  }

  /** Replaces x by (LU)⁻¹x. The two parts of a planar complex vector are taken in turn. */
  solve(x: Float64Array): void {
    const { size, starts, columns } = this.#pattern, a = this.#factors, diagonal = this.#diagonal;
    for (let plane = 0; plane < x.length; plane += size) {
      for (let i = 0; i < size; i++) {
        let sum = x[plane + i];
        for (let p = starts[i], end = diagonal[i]; p < end; p++) sum -= a[p] * x[plane + columns[p]];
        x[plane + i] = sum;
      }
      for (let i = size - 1; i >= 0; i--) {
        let sum = x[plane + i];
        for (let p = starts[i + 1] - 1, end = diagonal[i]; p > end; p--) sum -= a[p] * x[plane + columns[p]];
        x[plane + i] = sum * a[diagonal[i]];
      }
    }
  }
}
