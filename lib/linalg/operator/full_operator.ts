/** Dense matrices as operators. */
import type { Dense } from "../../array/dense.ts";
import { Discs, isHermitian } from "./enclosure.ts";
import type { BoundOperator, Enclosure, Host } from "./bound_operator.ts";
import type { Operator } from "./operator.ts";
import { AddingAction } from "./sparse_action.ts";
import { SparseMatrix } from "./sparse_matrix.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import { addFull } from "../../platform/kernels.ts";
import { withRecipe } from "../../platform/recipe.ts";

/** With a smaller share of entries that are not zero, the sparse product is quicker. */
const DENSE_FILL = 0.25;

/** The enclosure of a square matrix, written to `range` if that is given. */
export function encloseDense(data: Float64Array, n: number, discs: Discs = new Discs(n), range?: Enclosure): Enclosure {
  const im = data.length - n * n;
  for (let i = 0; i < n; i++) {
    for (let j = i, p = i * n + i, q = p; j < n; j++, p++, q += n) {
      discs.pair(i, j, data[p], im ? data[im + p] : 0, data[q], im ? data[im + q] : 0);
    }
  }
  return discs.enclose(range);
}

/** The product with a real or planar complex matrix, which its owner may change along with the enclosure. */
export class FullAction extends AddingAction {
  readonly enclosure: Enclosure;
  readonly matrix: Float64Array;
  readonly #size: number;

  constructor(matrix: Float64Array, size: number, enclosure: Enclosure) {
    super();
    this.matrix = matrix;
    this.#size = size;
    this.enclosure = enclosure;
  }

  add(out: Float64Array, x: Float64Array, re: number, im: number): void {
    const n = this.#size, plane = 8 * (x.length - n);
    const to = writeAddress(out), from = readAddress(x), values = readAddress(this.matrix);
    addFull(to, from, re, im, plane, n, values);
    if (this.matrix.length > n * n) addFull(to, from, -im, re, plane, n, values + 8 * n * n);
    unstage();
  }
}

/** A square matrix as an operator, in the storage that is quickest to apply. It keeps `matrix`. */
export function matrixOperator(matrix: Dense): Operator {
  const { shape: [size], complex, data } = matrix;
  let count = 0;
  for (let p = 0; p < data.length; p++) if (data[p] !== 0) count++;
  if (count < DENSE_FILL * data.length) return SparseMatrix.fromDense(matrix);
  const enclosure = encloseDense(data, size);
  return withRecipe("matrixOperator", [matrix], {
    size,
    complex,
    work: size * size,
    hermitian: isHermitian(enclosure),
    entries: () => SparseMatrix.fromDense(matrix),
    bind: ({ workspace }: Host): BoundOperator => new FullAction(workspace.copy(data), size, enclosure),
  });
}
