/**
 * The action of exp(Σ wₖMₖ) on a block, for sparse Mₖ and real weights, with its exact derivative by the weights. The
 * derivative is the transpose of the Taylor recurrence, so it needs no eigenvectors and has no small denominators.
 */
import { expandSeries, projectTerms, sumTerms, transposeSeries } from "../../platform/kernels.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { collectPattern, type SparseMatrix } from "../operator/sparse_matrix.ts";

/** Beyond this norm, the series would lose too many digits to cancellation. */
const LARGEST_NORM = 8;
/** That norm needs no higher order to reach rounding. */
const MAX_ORDER = 48;

/** Matrices on the union of their patterns. The arrays are as the kernels describe them. */
interface Terms {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly starts: Int32Array;
  readonly places: Int32Array;
  readonly entries: Float64Array;
}

/** The matrices and their adjoints, laid out for blocks of some number of columns. */
export interface SumLayout {
  readonly size: number;
  readonly columns: number;
  readonly terms: Terms;
  readonly adjoints: Terms;
}

function termsOf(matrices: readonly SparseMatrix[], columns: number): Terms {
  const pattern = collectPattern(matrices[0].size, (add) => matrices.forEach((matrix) => matrix.forEach(add)));
  const starts = new Int32Array(matrices.length + 1);
  matrices.forEach((matrix, k) => starts[k + 1] = starts[k] + matrix.count);
  const places = new Int32Array(starts[matrices.length]), entries = new Float64Array(2 * places.length);
  let p = 0;
  for (const matrix of matrices) {
    matrix.forEach((i, j, re, im) => {
      entries[2 * p] = re, entries[2 * p + 1] = im;
      places[p++] = 16 * pattern.find(i, j);
    });
  }
  const rows = pattern.starts.map((start) => 16 * start);
  return { rows, columns: pattern.columns.map((j) => 16 * columns * j), starts, places, entries };
}

/** Prepares the matrices for blocks of `columns` columns. */
export function layOutSum(matrices: readonly SparseMatrix[], columns: number): SumLayout {
  const adjoints = termsOf(matrices.map((matrix) => matrix.adjoint()), columns);
  return { size: matrices[0].size, columns, terms: termsOf(matrices, columns), adjoints };
}

/** The addresses of copies in the workspace. */
function place(workspace: Workspace, { entries, ...indices }: Terms): Record<keyof Terms, number> {
  const [rows, columns, starts, places] = [indices.rows, indices.columns, indices.starts, indices.places].map((list) =>
    workspace.copyInts(list).byteOffset
  );
  return { rows, columns, starts, places, entries: workspace.copy(entries).byteOffset };
}

/** Blocks are given by their addresses in the workspace. They go row by row, with real and imaginary parts alternating. */
export class SumExponential {
  /** The weights wₖ, which the caller sets. */
  readonly weights: Float64Array;
  /** After `pullBack`, the derivatives by the weights. */
  readonly slopes: Float64Array;
  readonly #size: number;
  readonly #stride: number;
  readonly #terms: Record<keyof Terms, number>;
  readonly #adjoints: Record<keyof Terms, number>;
  readonly #values: Float64Array;
  readonly #products: number;
  readonly #series: number;
  readonly #scratch: number[];
  readonly #norms: readonly number[];
  readonly #tolerance: number;

  /** `norms` bound the matrices, and each series leaves out less than `tolerance`. The workspace is in the heap. */
  constructor(workspace: Workspace, layout: SumLayout, norms: readonly number[], tolerance: number) {
    const { size, columns, terms, adjoints } = layout, block = 2 * size * columns;
    [this.weights, this.slopes] = workspace.several(2, norms.length);
    this.#size = size;
    this.#stride = 16 * columns;
    this.#terms = place(workspace, terms);
    this.#adjoints = place(workspace, adjoints);
    this.#values = workspace.floats(2 * terms.columns.length);
    this.#products = workspace.floats(this.#values.length).byteOffset;
    this.#scratch = workspace.several(2, block).map(({ byteOffset }) => byteOffset);
    this.#series = workspace.floats((MAX_ORDER + 1) * block).byteOffset;
    this.#norms = norms;
    this.#tolerance = Math.max(tolerance, Number.EPSILON / 8);
  }

  /** out = exp(Σ wₖMₖ)x, where `out` may be x. Returns false, and does nothing, if the exponent is too large. */
  apply(out: number, x: number): boolean {
    const order = this.#order();
    if (order > 0) this.#expand(out, x, order);
    return order > 0;
  }

  /** Finds the slopes of Re⟨λ, exp(Σ wₖMₖ)x⟩, and replaces λ by the gradient of that in x. */
  pullBack(lambda: number, x: number): void {
    const order = this.#order(), { rows, columns, starts, places, entries } = this.#adjoints;
    const one = this.#scratch[0], other = this.#scratch[1], products = this.#products, { slopes } = this;
    this.#expand(one, x, order - 1);
    const values = this.#sum(this.#adjoints);
    transposeSeries(lambda, one, other, products, this.#series, order, this.#size, this.#stride, rows, columns, values);
    projectTerms(products, slopes.byteOffset, slopes.length, starts, places, entries);
  }

  /** The order of the last term, or 0 for an exponent that is too large. */
  #order(): number {
    let norm = 0, order = 2;
    for (let k = 0; k < this.#norms.length; k++) norm += Math.abs(this.weights[k]) * this.#norms[k];
    if (!(norm <= LARGEST_NORM)) return 0;
    // The derivative of the first term that is left out is as large as the last term that is kept.
    for (let bound = norm * norm / 2; bound > this.#tolerance; bound *= norm / order) order++;
    return order;
  }

  #sum({ starts, places, entries }: Record<keyof Terms, number>): number {
    const { byteOffset, byteLength } = this.#values;
    sumTerms(byteOffset, byteLength, this.weights.byteOffset, this.weights.length, starts, places, entries);
    return byteOffset;
  }

  #expand(out: number, x: number, order: number): void {
    const { rows, columns } = this.#terms;
    expandSeries(out, x, this.#series, order, this.#size, this.#stride, rows, columns, this.#sum(this.#terms));
  }
}
