import { multiplyInto } from "../../linalg/flat/product.ts";
import { SemidefiniteRoot } from "../../linalg/dense/semidefinite.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** Finds G with GGᵀ = Σ, and judges what is left out by the sizes of the state's entries, whatever their units. */
export class NoiseFactor {
  /** G, for Σ without its negative eigenvalues. */
  readonly matrix: Float64Array;
  /** The square of each entry's unit. Set it before `compute`. */
  readonly units: Float64Array;
  readonly #root: SemidefiniteRoot;
  readonly #scaled: Float64Array;
  readonly #square: Float64Array;

  constructor(n: number, workspace: Workspace) {
    [this.matrix, this.#scaled, this.#square] = workspace.several(3, n * n);
    this.units = workspace.floats(n);
    this.#root = new SemidefiniteRoot(n, workspace);
  }

  /** Returns false if GGᵀ misses Σ by more than `share` of its largest entry plus `rounding`, in those units. */
  compute(sigma: Float64Array, share: number, rounding: number): boolean {
    const { matrix, units } = this, n = units.length, scaled = this.#scaled, square = this.#square;
    for (let i = 0; i < n; i++) units[i] = Math.sqrt(Math.abs(units[i])) || 1;
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) scaled[i * n + j] = sigma[i * n + j] / units[i] / units[j];
    this.#root.compute(matrix, scaled);
    multiplyInto(square, matrix, matrix, n, n, n, false);
    let largest = 0, missed = 0;
    for (let p = 0; p < n * n; p++) {
      largest = Math.max(largest, Math.abs(scaled[p]));
      missed = Math.max(missed, Math.abs(scaled[p] - square[p]));
      matrix[p] *= units[Math.floor(p / n)];
    }
    // Values that are not finite go to the driver, which finds their source.
    if (!(largest < Infinity)) matrix.fill(NaN);
    return !(missed > share * largest + rounding);
  }

  /** The same in the units that the diagonal of `reference` sets. */
  computeBeside(reference: Float64Array, sigma: Float64Array, share: number, rounding: number): boolean {
    const { units } = this, n = units.length;
    for (let i = 0; i < n; i++) units[i] = reference[i * n + i];
    return this.compute(sigma, share, rounding);
  }
}
