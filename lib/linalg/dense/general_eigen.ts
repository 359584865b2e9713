import { asComplex, type Dense, zeros } from "../../array/dense.ts";
import { balance } from "./balance.ts";
import { divideEntry } from "../flat/complex_scalar.ts";
import { denseProduct, denseTranspose } from "./dense_ops.ts";
import { normalizeColumns } from "./hermitian_eigen.ts";
import { reduceToHessenberg } from "./householder.ts";
import { binaryScale, modulus } from "../flat/norms.ts";
import { complexSchur, realSchur, rotatePlane } from "./schur.ts";

/** Splits the 2×2 blocks of a real Schur form, held as complex, so that pairs come out exactly conjugate. */
function splitBlocks(triangle: Dense, basis: Dense | undefined): void {
  const { shape: [n], data: t } = triangle, plane = n * n;
  const blocks = Array.from({ length: n - 1 }, (_, k) => k * (n + 1)).filter((at) => t[at + n] !== 0);
  for (const at of blocks) {
    const k = at / (n + 1), a = t[at], c = t[at + n], d = t[at + n + 1], p = (a - d) / 2, bc = t[at + 1] * c;
    const z = p * p + bc, im = z < 0 ? Math.sqrt(-z) : 0;
    // The first eigenvalue is d + offset + i·im, and its eigenvector is (offset + i·im, c).
    const offset = z < 0 ? p : p + (p < 0 ? -1 : 1) * Math.sqrt(z);
    if (basis) rotatePlane(triangle, basis, k, [offset, c, im, 0], k, k + 1);
    t[at] = d + offset;
    t[at + n + 1] = z < 0 || offset === 0 ? t[at] : d - bc / offset;
    t[plane + at] = im;
    t[plane + at + n + 1] = 0 - im;
    t[at + n] = t[plane + at + n] = 0;
  }
}

/** The eigenvectors of a complex triangular matrix of about unit size, as rows, by back substitution. */
function triangularEigenvectors({ shape: [n], data: t }: Dense): Dense {
  const result = zeros([n, n], true), x = result.data, plane = n * n;
  for (let k = 0; k < n; k++) {
    const row = k * n, re = t[row + k], im = t[plane + row + k];
    // A repeated eigenvalue is moved by a rounding error.
    const leastGap = Math.max(Number.EPSILON * modulus(re, im), 1e-150);
    x[row + k] = 1;
    for (let i = k - 1; i >= 0; i--) {
      let sumRe = 0, sumIm = 0;
      for (let j = i + 1; j <= k; j++) {
        sumRe += t[i * n + j] * x[row + j] - t[plane + i * n + j] * x[plane + row + j];
        sumIm += t[i * n + j] * x[plane + row + j] + t[plane + i * n + j] * x[row + j];
      }
      x[row + i] = sumRe, x[plane + row + i] = sumIm;
      const gapRe = re - t[i * n + i], gapIm = im - t[plane + i * n + i], apart = modulus(gapRe, gapIm) > leastGap;
      divideEntry(x, plane, row + i, apart ? gapRe : leastGap, apart ? gapIm : 0);
      const size = modulus(x[row + i], x[plane + row + i]);
      for (let j = i; size > 1e10 && j <= k; j++) x[row + j] /= size, x[plane + row + j] /= size;
    }
  }
  return result;
}

function decompose(matrix: Dense, wantVectors: boolean): { values: Dense; vectors?: Dense } {
  const { shape: [n], complex } = matrix, plane = n * n;
  const work = { shape: [n, n], complex, data: matrix.data.slice() };
  const { order, scales } = balance(work), scale = binaryScale(work.data);
  for (let i = 0; i < work.data.length; i++) work.data[i] /= scale;
  let basis = reduceToHessenberg(work, wantVectors);
  (complex ? complexSchur : realSchur)(work, basis);
  const triangle = asComplex(work), t = triangle.data;
  basis &&= asComplex(basis);
  if (!complex) splitBlocks(triangle, basis);

  const found = order.map((_, k) => ({ k, re: t[k * n + k] * scale, im: t[plane + k * n + k] * scale }));
  found.sort((a, b) => modulus(b.re, b.im) - modulus(a.re, a.im) || b.re - a.re || b.im - a.im);
  const values = zeros([n], true);
  found.forEach(({ re, im }, j) => (values.data[j] = re, values.data[n + j] = im));
  if (!basis) return { values };

  const balanced = denseProduct(basis, denseTranspose(triangularEigenvectors(triangle))).data;
  const vectors = zeros([n, n], true);
  found.forEach(({ k, im }, j) => {
    for (let i = 0; i < n; i++) {
      vectors.data[order[i] * n + j] = scales[i] * balanced[i * n + k];
      if (complex || im !== 0) vectors.data[plane + order[i] * n + j] = scales[i] * balanced[plane + i * n + k];
    }
  });
  normalizeColumns(vectors);
  return { values, vectors };
}

/** The eigenvalues of any square matrix, largest modulus first, and unit eigenvectors as columns. Both are complex. */
export function generalEigen(matrix: Dense): { values: Dense; vectors: Dense } {
  const { values, vectors } = decompose(matrix, true);
  return { values, vectors: vectors! };
}

/** The eigenvalues of any square matrix as a complex vector, largest modulus first. */
export function generalEigenvalues(matrix: Dense): Dense {
  return decompose(matrix, false).values;
}

/** The triangular T and the unitary Q with A = QTQ†, for a complex matrix. Below its diagonal, T holds only rounding. */
export function schurForm(matrix: Dense): { triangle: Dense; basis: Dense } {
  const scale = binaryScale(matrix.data), work = { ...matrix, data: matrix.data.map((x) => x / scale) };
  const basis = reduceToHessenberg(work, true)!;
  complexSchur(work, basis);
  return { triangle: { ...work, data: work.data.map((x) => x * scale) }, basis };
}
