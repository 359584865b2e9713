import { type Dense, zeros } from "../../array/dense.ts";
import { euclideanNorm } from "../../linalg/flat/norms.ts";
import { multiplyInto } from "../../linalg/flat/product.ts";
import { type BracketSpace, unitOf } from "./bracket_space.ts";

/**
 * Writes the n² coordinates of the Hermitian part of a complex matrix: the diagonal, with real parts above it and
 * imaginary parts below. Their inner product is tr(XY)/n, in which Pauli strings are orthonormal too.
 */
export function packHermitian(out: Float64Array, matrix: Float64Array, n: number): void {
  const im = n * n, diagonal = Math.sqrt(1 / n), pair = Math.sqrt(0.5 / n);
  for (let i = 0; i < n; i++) {
    out[i * n + i] = diagonal * matrix[i * n + i];
    for (let j = i + 1; j < n; j++) {
      out[i * n + j] = pair * (matrix[i * n + j] + matrix[j * n + i]);
      out[j * n + i] = pair * (matrix[im + i * n + j] - matrix[im + j * n + i]);
    }
  }
}

/** Writes the complex Hermitian matrix with these coordinates. */
export function unpackHermitian(out: Float64Array, x: Float64Array, n: number): void {
  const im = n * n, diagonal = Math.sqrt(n), pair = Math.sqrt(0.5 * n);
  for (let i = 0; i < n; i++) {
    out[i * n + i] = diagonal * x[i * n + i];
    out[im + i * n + i] = 0;
    for (let j = i + 1; j < n; j++) {
      out[j * n + i] = out[i * n + j] = pair * x[i * n + j];
      out[im + j * n + i] = -(out[im + i * n + j] = pair * x[j * n + i]);
    }
  }
}

/** A copy of a matrix or of its coordinates, less the multiple of the identity that no bracket sees. */
export function traceless(x: Float64Array, n: number): Float64Array {
  const result = x.slice();
  let mean = 0;
  for (let i = 1; i < n; i++) mean += (x[i * n + i] - x[0]) / n;
  for (let i = 0; i < n; i++) result[i * n + i] = x[i * n + i] - x[0] - mean;
  return result;
}

/** The Hermitian n×n matrices. */
export class MatrixSpace implements BracketSpace {
  readonly length: number;
  readonly scales: readonly [number, number];
  readonly generators: readonly [Float64Array, Float64Array];
  readonly #n: number;
  readonly #matrices: Float64Array[];

  /** A and B are complex and Hermitian. */
  constructor(A: Dense, B: Dense) {
    const n = this.#n = A.shape[0];
    this.length = n * n;
    const packed = [A, B].map(({ data }) => {
      const x = new Float64Array(n * n);
      packHermitian(x, data, n);
      return x;
    });
    const [a, b] = packed.map((x) => unitOf(euclideanNorm(traceless(x, n)), euclideanNorm(x)));
    this.scales = [a, b];
    this.generators = [packed[0].map((x) => x / a), packed[1].map((x) => x / b)];
    this.#matrices = this.generators.map((x) => this.matrix(traceless(x, n)).data);
  }

  bracket(generator: number, x: Float64Array): Float64Array {
    const n = this.#n, size = n * n, product = new Float64Array(2 * size), out = new Float64Array(size);
    const operand = this.matrix(traceless(x, n)).data;
    multiplyInto(product, this.#matrices[generator], operand, n, n, n, true);
    // −i[G, X] is the Hermitian part of −2iGX.
    for (let i = 0; i < size; i++) operand[i] = 2 * product[size + i], operand[size + i] = -2 * product[i];
    packHermitian(out, operand, n);
    return out;
  }

  /** The matrix with these coordinates. */
  matrix(x: Float64Array): Dense {
    const result = zeros([this.#n, this.#n], true);
    unpackHermitian(result.data, x, this.#n);
    return result;
  }
}
