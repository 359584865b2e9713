import { transposeInto } from "../../linalg/dense/dense_ops.ts";
import { euclideanNorm } from "../../linalg/flat/norms.ts";
import { multiplyInto } from "../../linalg/flat/product.ts";
import { atLeast, type DenseSector, type Evolution } from "./evolution.ts";
import { MatrixSpace, packHermitian, traceless, unpackHermitian } from "../polynomials/matrix_space.ts";

/** An exponent that needs more Taylor terms lies far outside the range of the Magnus series. */
const MAX_TERMS = 100;

/**
 * One sector of any size. The exponential acts on the states by its Taylor series, to rounding, and the backward pass
 * is the transpose of that very recurrence: the exact derivative, with no eigenvectors and no small denominators.
 */
export class MatrixEvolution implements Evolution {
  readonly space: MatrixSpace;
  readonly #sector: DenseSector;
  readonly #n: number;
  readonly #count: number;
  /** The states before each step. */
  #states: Float64Array = new Float64Array(0);
  /** v_k = (−iM)^k ψ/k!, of the step at hand. */
  readonly #terms: Float64Array[] = [];
  readonly #blocks: Float64Array[];
  readonly #squares: Float64Array[];
  readonly #coordinates: Float64Array;

  constructor(sector: DenseSector) {
    const [n, count] = sector.from.shape;
    const [A, B] = [sector.A, sector.B].map((m) => ({ ...m, data: traceless(m.data, n) }));
    this.space = new MatrixSpace(A, B);
    this.#sector = sector;
    this.#n = n;
    this.#count = count;
    this.#blocks = Array.from({ length: 4 }, () => new Float64Array(2 * n * count));
    this.#squares = Array.from({ length: 3 }, () => new Float64Array(2 * n * n));
    this.#coordinates = new Float64Array(n * n);
  }

  forward(overlaps: Float64Array, exponents: Float64Array, steps: number): void {
    const [state] = this.#blocks, size = state.length, half = size / 2, count = this.#count, to = this.#sector.to.data;
    const states = this.#states = atLeast(this.#states, steps * size);
    state.set(this.#sector.from.data);
    for (let step = 0; step < steps; step++) {
      states.set(state, step * size);
      const order = this.#expand(exponents, step);
      if (order === MAX_TERMS) return void overlaps.fill(NaN);
      for (let k = 1; k <= order; k++) {
        const term = this.#terms[k];
        for (let i = 0; i < size; i++) state[i] += term[i];
      }
    }
    overlaps.fill(0);
    for (let i = 0; i < half; i++) {
      overlaps[2 * (i % count)] += to[i] * state[i] + to[half + i] * state[half + i];
      overlaps[2 * (i % count) + 1] += to[i] * state[half + i] - to[half + i] * state[i];
    }
  }

  backward(weights: Float64Array, exponents: Float64Array, steps: number): void {
    const n = this.#n, count = this.#count, half = n * count, plane = n * n, to = this.#sector.to.data;
    const [costate, inner, work, adjoint] = this.#blocks, [exponent, outer, sum] = this.#squares;
    for (let i = 0; i < half; i++) {
      const re = weights[2 * (i % count)], im = weights[2 * (i % count) + 1];
      costate[i] = re * to[i] + im * to[half + i];
      costate[half + i] = re * to[half + i] - im * to[i];
    }
    for (let step = steps - 1; step >= 0; step--) {
      // With b_K = λ and b_(k−1) = λ + iM b_k/k, the change is Re tr(dM·Σ v_(k−1)(i b_k/k)†), and b_0 is the next λ.
      inner.set(costate);
      sum.fill(0);
      for (let k = this.#expand(exponents, step); k >= 1; k--) {
        for (let i = 0; i < half; i++) work[i] = -inner[half + i] / k, work[half + i] = inner[i] / k;
        transposeInto(adjoint, work, n, count, true, true);
        multiplyInto(outer, this.#terms[k - 1], adjoint, n, count, n, true);
        for (let i = 0; i < sum.length; i++) sum[i] += outer[i];
        multiplyInto(inner, exponent, work, n, n, count, true);
        for (let i = 0; i < inner.length; i++) inner[i] += costate[i];
      }
      costate.set(inner);
      packHermitian(this.#coordinates, sum, n);
      for (let i = 0; i < plane; i++) exponents[step * plane + i] = n * this.#coordinates[i];
    }
  }

  /** Unpacks a step's exponent and forms its Taylor terms on the states before it. Returns the order of the last. */
  #expand(exponents: Float64Array, step: number): number {
    const n = this.#n, [exponent] = this.#squares, x = this.#coordinates, terms = this.#terms, half = n * this.#count;
    for (let i = 0; i < x.length; i++) x[i] = exponents[step * x.length + i];
    unpackHermitian(exponent, x, n);
    const first = terms[0] ??= new Float64Array(2 * half), norm = euclideanNorm(exponent);
    for (let i = 0; i < first.length; i++) first[i] = this.#states[step * first.length + i];
    let k = 0;
    // The derivative of term k is as large as the bound on term k − 1.
    for (let bound = 1; !(bound < Number.EPSILON) && k < MAX_TERMS; bound *= norm / k) {
      const term = terms[++k] ??= new Float64Array(2 * half);
      multiplyInto(term, exponent, terms[k - 1], n, n, this.#count, true);
      for (let i = 0; i < half; i++) {
        const re = term[i];
        term[i] = term[half + i] / k, term[half + i] = -re / k;
      }
    }
    return k;
  }
}
