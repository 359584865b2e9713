/**
 * Operations on dense matrices. Those that return a `Dense` allocate it, and suit set-up code.
 * Shapes are the caller's business.
 */
import { asComplex, copy, type Dense, denseIdentity, zeros } from "../../array/dense.ts";
import type { Complex } from "../../array/types.ts";
import { combine } from "../flat/combine.ts";
import { multiplyInto } from "../flat/product.ts";

/** Both arrays as they are if they are of one kind, or else both complex. */
function alike(a: Dense, b: Dense): [Dense, Dense] {
  return a.complex === b.complex ? [a, b] : [asComplex(a), asComplex(b)];
}

/** The product ab. A vector counts as a row on the left and as a column on the right. */
export function denseProduct(left: Dense, right: Dense): Dense {
  const [a, b] = alike(left, right);
  const rows = a.shape.length === 2 ? a.shape[0] : 1, columns = b.shape[1] ?? 1;
  const shape = [...a.shape.slice(0, -1), ...b.shape.slice(1)];
  const result = zeros(shape.length > 0 ? shape : [1], a.complex);
  multiplyInto(result.data, a.data, b.data, rows, b.shape[0], columns, a.complex);
  return result;
}

/** a + weight·b. */
export function denseSum(left: Dense, right: Dense, weight = 1): Dense {
  const [a, b] = alike(left, right), result = zeros(a.shape, a.complex);
  combine(result.data, [1, weight], [a.data, b.data]);
  return result;
}

/** factor·a, which is real if `a` is and the factor has no imaginary part. */
export function denseScaled({ re, im }: Complex, a: Dense): Dense {
  const { shape, complex, data } = im === 0 ? a : asComplex(a), result = zeros(shape, complex), half = data.length / 2;
  combine(result.data, [re], [data]);
  for (let i = 0; im !== 0 && i < half; i++) {
    result.data[i] -= im * data[half + i];
    result.data[half + i] += im * data[i];
  }
  return result;
}

/** Σ āₖbₖ over all entries. */
export function denseDot(a: Dense, b: Dense): Complex {
  const [{ complex, data: x }, { data: y }] = alike(a, b), half = complex ? x.length / 2 : 0;
  let re = 0, im = 0;
  for (let i = 0; i < x.length; i++) re += x[i] * y[i];
  for (let i = 0; i < half; i++) im += x[i] * y[half + i] - x[half + i] * y[i];
  return { re, im };
}

/** The sum of the diagonal. */
export function denseTrace({ shape: [n], complex, data }: Dense): Complex {
  let re = 0, im = 0;
  for (let at = 0; at < n * n; at += n + 1) {
    re += data[at];
    if (complex) im += data[n * n + at];
  }
  return { re, im };
}

/** ab − ba. */
export function denseCommutator(a: Dense, b: Dense): Dense {
  return denseSum(denseProduct(a, b), denseProduct(b, a), -1);
}

/** out = aᵀ for a of size rows×columns; with `conjugate`, the adjoint. `out` is not `a`. */
export function transposeInto(
  out: Float64Array,
  a: Float64Array,
  rows: number,
  columns: number,
  complex: boolean,
  conjugate = false,
): void {
  const im = rows * columns;
  for (let i = 0, from = 0; i < rows; i++) {
    for (let j = 0, to = i; j < columns; j++, from++, to += rows) {
      out[to] = a[from];
      if (complex) out[im + to] = conjugate ? 0 - a[im + from] : a[im + from];
    }
  }
}

/** The transpose of a matrix; with `conjugate`, its adjoint. A vector keeps its shape. */
export function denseTranspose({ shape, complex, data }: Dense, conjugate = false): Dense {
  const result = zeros(shape.toReversed(), complex);
  transposeInto(result.data, data, shape[0], shape[1] ?? 1, complex, conjugate);
  return result;
}

/** The Kronecker product. Two vectors give a vector; beside a matrix, a vector counts as a column. */
export function denseKron(left: Dense, right: Dense): Dense {
  const [a, b] = alike(left, right), [m, n = 1] = a.shape, [p, q = 1] = b.shape;
  const result = zeros(a.shape.length + b.shape.length === 2 ? [m * p] : [m * p, n * q], a.complex);
  const out = result.data, aIm = m * n, bIm = p * q, outIm = aIm * bIm;
  for (let from = 0; from < aIm; from++) {
    const re = a.data[from], corner = (Math.floor(from / n) * p * n + from % n) * q;
    for (let k = 0; k < p; k++) {
      for (let l = 0, at = k * q, to = corner + k * n * q; l < q; l++, at++, to++) {
        out[to] += re * b.data[at];
        if (!a.complex) continue;
        out[to] -= a.data[aIm + from] * b.data[bIm + at];
        out[outIm + to] += re * b.data[bIm + at] + a.data[aIm + from] * b.data[at];
      }
    }
  }
  return result;
}

/** out = a·bᵀ, for two matrices of d rows. */
export function outerProduct(
  out: Float64Array,
  a: Float64Array,
  b: Float64Array,
  d: number,
  spare: Float64Array,
): void {
  const columns = a.length / d;
  transposeInto(spare, b, d, columns, false);
  multiplyInto(out, a, spare, d, columns, d, false);
}

/** The place in an n×n matrix, real or planar complex, that a transposition exchanges with `at`. */
export function mirrorOf(at: number, n: number): number {
  return at - at % (n * n) + at % n * n + Math.floor(at % (n * n) / n);
}

/** U†U − I, which is zero if the columns of U are orthonormal. */
export function gramDefect(U: Dense): Dense {
  return denseSum(denseProduct(denseTranspose(U, true), U), denseIdentity(U.shape[1]), -1);
}

/** The matrix of these columns of `a`, in their order. */
export function takeColumns({ shape: [rows, columns], complex, data }: Dense, places: readonly number[]): Dense {
  const result = zeros([rows, places.length], complex), m = places.length;
  result.data.forEach((_, at) => result.data[at] = data[Math.floor(at / m) * columns + places[at % m]]);
  return result;
}

/**
 * Writes the real or planar complex n×n matrix `a` as it acts on the doubles of a state. If `out` has the order 2n, the
 * state is complex, and P + iQ becomes [[P, −Q], [Q, P]].
 */
export function writeRealForm(out: Float64Array, a: Float64Array, n: number): void {
  if (out.length === n * n) return copy(out, a);
  for (let i = 0; i < n; i++) {
    for (let j = 0, top = 2 * n * i, bottom = 2 * n * (n + i); j < n; j++) {
      out[top + j] = out[bottom + n + j] = a[i * n + j];
      out[top + n + j] = -(out[bottom + j] = a.length > n * n ? a[(n + i) * n + j] : 0);
    }
  }
}
