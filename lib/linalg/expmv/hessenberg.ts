/** The small Hessenberg matrix H of a Krylov space, and the flow y ↦ exp(zH)y. */
import { MatrixAlgebra } from "../expm/matrix_algebra.ts";
import { modulus } from "../flat/norms.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** The norm of the argument of one Taylor series. A larger one would lose digits to cancellation. */
const TAYLOR_NORM = 2;

interface DenseFlow {
  readonly algebra: MatrixAlgebra;
  readonly argument: Float64Array;
  readonly exponential: Float64Array;
  readonly vector: Float64Array;
  readonly image: Float64Array;
}

/** Entries are complex, and vectors hold real and imaginary parts in turn. */
export class Hessenberg {
  /** The vector that `advance` moves. */
  readonly y: Float64Array;
  /** Whether only three diagonals are in use. */
  tridiagonal = false;
  readonly #stride: number;
  readonly #entries: Float64Array;
  readonly #term: Float64Array;
  readonly #next: Float64Array;
  readonly #workspace: Workspace;
  readonly #flows: DenseFlow[] = [];
  /** What `prepare` chose. */
  #rows = 0;
  #columns = 0;
  #re = 0.5;
  #im = 0.5;
  #shiftRe = 0.5;
  #shiftIm = 0.5;
  #pieces = 0;
  #dense: DenseFlow | undefined;

  /** Holds up to `capacity` columns, and one row more. */
  constructor(workspace: Workspace, capacity: number) {
    this.#workspace = workspace;
    this.#stride = 2 * (capacity + 1);
    this.#entries = new Float64Array(this.#stride * (capacity + 1));
    [this.y, this.#term, this.#next] = [0, 1, 2].map(() => new Float64Array(this.#stride));
  }

  set(i: number, j: number, re: number, im: number): void {
    this.#entries[i * this.#stride + 2 * j] = re;
    this.#entries[i * this.#stride + 2 * j + 1] = im;
  }

  re(i: number, j: number): number {
    return this.#entries[i * this.#stride + 2 * j];
  }

  im(i: number, j: number): number {
    return this.#entries[i * this.#stride + 2 * j + 1];
  }

  /** Sets `y` to the first unit vector. */
  restart(): void {
    this.y.fill(0);
    this.y[0] = 1;
  }

  /** A bound on the norm of the leading m×m part, less the mean of its diagonal. */
  spread(m: number): number {
    let re = 0, im = 0, largest = 0;
    for (let i = 0; i < m; i++) {
      re += this.re(i, i) / m;
      im += this.im(i, i) / m;
    }
    for (let i = 0; i < m; i++) {
      let sum = modulus(this.re(i, i) - re, this.im(i, i) - im);
      for (let j = Math.max(0, i - 1), end = this.#end(i, m); j < end; j++) {
        if (j !== i) sum += Math.abs(this.re(i, j)) + Math.abs(this.im(i, j));
      }
      largest = Math.max(largest, sum);
    }
    this.#shiftRe = re;
    this.#shiftIm = im;
    return largest;
  }

  /** Roughly the nanoseconds that a flow of order m takes, for an argument of this norm. */
  cost(m: number, norm: number): number {
    return Math.min(this.#taylorCost(m, norm), denseCost(m, norm));
  }

  /**
   * Readies `advance` for exp(zH), with z = re + i·im and H of order m, to be used `uses` times. With `rows` = m + 1 the
   * extra entry of y integrates the defect, h(m+1, m)·yₘ.
   */
  prepare(m: number, rows: number, re: number, im: number, uses: number): void {
    const norm = modulus(re, im) * this.spread(m);
    this.#columns = m;
    this.#rows = rows;
    this.#pieces = Math.max(1, Math.ceil(norm / TAYLOR_NORM));
    this.#re = re / this.#pieces;
    this.#im = im / this.#pieces;
    this.#dense = undefined;
    if (uses * this.#taylorCost(m, norm) < denseCost(m, norm)) return;
    const { algebra: { n }, argument, exponential, algebra } = this.#dense = this.#denseFlow(rows);
    argument.fill(0);
    for (let i = 0; i < rows; i++) {
      for (let j = Math.max(0, i - 1), end = this.#end(i, m); j < end; j++) {
        argument[i * n + j] = re * this.re(i, j) - im * this.im(i, j);
        argument[n * n + i * n + j] = re * this.im(i, j) + im * this.re(i, j);
      }
    }
    algebra.exp(exponential, argument);
  }

  /** y = exp(zH)y. Entries below `negligible` times the largest need not be accurate. */
  advance(negligible: number): void {
    const { y } = this, rows = this.#rows;
    if (!this.#dense) {
      for (let piece = 0; piece < this.#pieces; piece++) this.#taylor(negligible);
      return;
    }
    const { algebra, exponential, vector, image } = this.#dense, { n } = algebra;
    vector.fill(0);
    for (let i = 0; i < rows; i++) {
      vector[i] = y[2 * i];
      vector[n + i] = y[2 * i + 1];
    }
    algebra.apply(image, exponential, vector, 1);
    for (let i = 0; i < rows; i++) {
      y[2 * i] = image[i];
      y[2 * i + 1] = image[n + i];
    }
  }

  #taylor(negligible: number): void {
    const { y } = this, h = this.#entries, m = this.#columns, rows = this.#rows;
    const shiftRe = this.#shiftRe, shiftIm = this.#shiftIm;
    let term = this.#term, next = this.#next, start = 0;
    for (let i = 0; i < 2 * rows; i++) start = Math.max(start, Math.abs(term[i] = y[i]));
    for (let k = 1, size = start; size > negligible * start; k++) {
      const a = this.#re / k, b = this.#im / k;
      size = 0;
      for (let i = 0; i < rows; i++) {
        let p = 0, q = 0;
        for (let j = 2 * Math.max(0, i - 1), end = 2 * this.#end(i, m), row = i * this.#stride; j < end; j += 2) {
          const re = j === 2 * i ? h[row + j] - shiftRe : h[row + j];
          const im = j === 2 * i ? h[row + j + 1] - shiftIm : h[row + j + 1];
          p += re * term[j] - im * term[j + 1];
          q += re * term[j + 1] + im * term[j];
        }
        y[2 * i] += next[2 * i] = a * p - b * q;
        y[2 * i + 1] += next[2 * i + 1] = a * q + b * p;
        size += Math.abs(next[2 * i]) + Math.abs(next[2 * i + 1]);
      }
      const spare = term;
      term = next;
      next = spare;
    }
    const growth = Math.exp(this.#re * shiftRe - this.#im * shiftIm), angle = this.#re * shiftIm + this.#im * shiftRe;
    const a = growth * Math.cos(angle), b = growth * Math.sin(angle);
    for (let i = 0; i < 2 * rows; i += 2) {
      const p = y[i], q = y[i + 1];
      y[i] = a * p - b * q;
      y[i + 1] = a * q + b * p;
    }
  }

  /** The column before which row i ends. */
  #end(i: number, m: number): number {
    return this.tridiagonal ? Math.min(m, i + 2) : m;
  }

  #taylorCost(m: number, norm: number): number {
    return (20 + 20 * norm) * m * (this.tridiagonal ? 6 : 3 + m / 2);
  }

  /** Orders are rounded up, so that few sizes are ever allocated. */
  #denseFlow(rows: number): DenseFlow {
    const n = rows <= 4 ? rows : 8 * Math.ceil(rows / 8);
    if (this.#flows[n]) return this.#flows[n];
    const algebra = new MatrixAlgebra(n, true, this.#workspace), [vector, image] = this.#workspace.several(2, 2 * n);
    return this.#flows[n] = { algebra, argument: algebra.element(), exponential: algebra.element(), vector, image };
  }
}

function denseCost(m: number, norm: number): number {
  return 4000 + (6 + Math.log2(1 + norm)) * 0.6 * (m + 4) ** 3;
}
