import { type Dense, zeros } from "../../array/dense.ts";
import { backendFor } from "./backend.ts";
import { denseProduct, denseTranspose } from "./dense_ops.ts";
import { reduceToHessenberg } from "./householder.ts";
import { binaryScale, modulus } from "../flat/norms.ts";
import { diagonalizeTridiagonal } from "./tridiagonal.ts";

/** Scales each column of a square matrix to unit length, and turns it so that its largest entry is positive. */
export function normalizeColumns({ shape: [n], complex, data }: Dense): void {
  const plane = n * n;
  for (let j = 0; j < n; j++) {
    let largest = 0, where = j, length = 0;
    for (let at = j; at < plane; at += n) {
      const size = modulus(data[at], complex ? data[plane + at] : 0);
      length = modulus(length, size);
      // The margin lets the first of several equal entries win, whatever their rounding.
      if (size > largest * (1 + 1e-10)) largest = size, where = at;
    }
    const re = data[where] / largest, im = complex ? -data[plane + where] / largest : 0;
    for (let at = j; at < plane; at += n) {
      const u = data[at] / length, v = complex ? data[plane + at] / length : 0;
      data[at] = u * re - v * im;
      if (complex) data[plane + at] = at === where ? 0 : u * im + v * re;
    }
  }
}

function decompose(matrix: Dense, wantVectors: boolean): { values: Float64Array; vectors?: Dense } {
  const { shape: [n], complex } = matrix, scale = binaryScale(matrix.data), backend = backendFor(n);
  const work = { shape: [n, n], complex, data: matrix.data.map((x) => x / scale) }, values = new Float64Array(n);
  let vectors: Dense | undefined = work;
  if (backend) backend.hermitianEigen(work.data, values, complex, wantVectors);
  else {
    const basis = reduceToHessenberg(work, wantVectors), rows = basis && zeros([n, n]);
    const offDiagonal = values.map((_, k) => k + 1 < n ? work.data[(k + 1) * n + k] : 0);
    for (let k = 0; k < n; k++) values[k] = work.data[k * n + k];
    if (!diagonalizeTridiagonal(values, offDiagonal, n, rows?.data)) values.fill(NaN);
    vectors = basis && denseProduct(basis, denseTranspose(rows!));
  }
  if (wantVectors) normalizeColumns(vectors!);
  return { values: values.map((x) => x * scale), vectors };
}

/** The eigenvalues of a symmetric or Hermitian matrix in rising order, and orthonormal eigenvectors as columns. */
export function hermitianEigen(matrix: Dense): { values: Float64Array; vectors: Dense } {
  const { values, vectors } = decompose(matrix, true);
  return { values, vectors: vectors! };
}

/** The eigenvalues of a symmetric or Hermitian matrix, in rising order. */
export function hermitianEigenvalues(matrix: Dense): Float64Array {
  return decompose(matrix, false).values;
}

/** The largest singular value of a matrix. */
export function spectralNorm({ shape, complex, data }: Dense): number {
  const scale = binaryScale(data), a = { shape, complex, data: data.map((x) => x / scale) };
  const adjoint = denseTranspose(a, true);
  const gram = shape[0] < shape[1] ? denseProduct(a, adjoint) : denseProduct(adjoint, a);
  return scale * Math.sqrt(hermitianEigenvalues(gram).at(-1) ?? 0);
}
