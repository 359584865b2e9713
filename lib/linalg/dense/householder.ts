import { type Dense, denseIdentity } from "../../array/dense.ts";
import { divideEntry } from "../flat/complex_scalar.ts";
import { euclideanNorm } from "../flat/norms.ts";

/** The unitary I − τvv†, where v has `length` entries, starts with 1, and keeps its imaginary parts n further on. */
interface Reflector {
  readonly v: Float64Array;
  readonly length: number;
  readonly tauRe: number;
  readonly tauIm: number;
}

/** Multiplies `matrix` from the right by a reflector that acts on the columns from `start` on. */
function reflectColumns({ shape: [n], complex, data }: Dense, { v, length, tauRe, tauIm }: Reflector, start: number) {
  for (let row = start, rowIm = n * n + start; row < n * n; row += n, rowIm += n) {
    let re = 0, im = 0;
    if (!complex) {
      for (let j = 0; j < length; j++) re += data[row + j] * v[j];
      re *= tauRe;
      for (let j = 0; j < length; j++) data[row + j] -= re * v[j];
      continue;
    }
    for (let j = 0; j < length; j++) {
      re += data[row + j] * v[j] - data[rowIm + j] * v[n + j];
      im += data[row + j] * v[n + j] + data[rowIm + j] * v[j];
    }
    const wRe = re * tauRe - im * tauIm, wIm = re * tauIm + im * tauRe;
    for (let j = 0; j < length; j++) {
      data[row + j] -= wRe * v[j] + wIm * v[n + j];
      data[rowIm + j] -= wIm * v[j] - wRe * v[n + j];
    }
  }
}

/** Multiplies the trailing block of `matrix`, from row and column `start` on, from the left by a reflector's adjoint. */
function reflectRows({ shape: [n], complex, data }: Dense, { v, length, tauRe, tauIm }: Reflector, start: number) {
  const w = new Float64Array(2 * n), plane = n * n;
  for (let i = 0, row = start * n; i < length; i++, row += n) {
    const re = v[i], im = v[n + i];
    if (!complex) { for (let j = start; j < n; j++) w[j] += re * data[row + j]; }
    for (let j = start; complex && j < n; j++) {
      w[j] += re * data[row + j] + im * data[plane + row + j];
      w[n + j] += re * data[plane + row + j] - im * data[row + j];
    }
  }
  for (let i = 0, row = start * n; i < length; i++, row += n) {
    const re = tauRe * v[i] + tauIm * v[n + i], im = tauRe * v[n + i] - tauIm * v[i];
    if (!complex) { for (let j = start; j < n; j++) data[row + j] -= re * w[j]; }
    for (let j = start; complex && j < n; j++) {
      data[row + j] -= re * w[j] - im * w[n + j];
      data[plane + row + j] -= re * w[n + j] + im * w[j];
    }
  }
}

/**
 * Overwrites A with the upper Hessenberg H = Q†AQ, whose subdiagonal is real, and returns Q if it is wanted.
 * For a Hermitian A, H is real and tridiagonal up to rounding.
 */
export function reduceToHessenberg(matrix: Dense, wantBasis: boolean): Dense | undefined {
  const { shape: [n], complex, data } = matrix, plane = n * n;
  const basis = wantBasis ? denseIdentity(n, complex) : undefined, v = new Float64Array(2 * n);
  for (let k = 0; k < n - 1; k++) {
    let length = 0;
    v.fill(0);
    for (let i = 0, at = (k + 1) * n + k; at < plane; i++, at += n) {
      v[i] = data[at];
      data[at] = 0;
      if (complex) v[n + i] = data[plane + at], data[plane + at] = 0;
      if (v[i] !== 0 || v[n + i] !== 0) length = i + 1;
    }
    const re = v[0], im = v[n];
    data[(k + 1) * n + k] = re;
    const size = euclideanNorm(v);
    // A column this small beside a matrix of unit size is zero, and its reflector would not be unitary.
    if ((length <= 1 && im === 0) || size < 1e-290) continue;
    const beta = (re < 0 ? 1 : -1) * size;
    data[(k + 1) * n + k] = beta;
    for (let i = 1; i < length; i++) divideEntry(v, n, i, re - beta, im);
    v[0] = 1, v[n] = 0;
    const reflector = { v, length, tauRe: (beta - re) / beta, tauIm: -im / beta };
    reflectRows(matrix, reflector, k + 1);
    reflectColumns(matrix, reflector, k + 1);
    if (basis) reflectColumns(basis, reflector, k + 1);
  }
  return basis;
}
