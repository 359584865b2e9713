import type { Complex } from "../../array/types.ts";
import { backendFor } from "./backend.ts";
import { divideEntry, subtractRow, swapEntries } from "../flat/complex_scalar.ts";
import { Workspace } from "../../wasm/workspace.ts";
import { denseIdentity } from "../../array/dense.ts";

/** PA = LU with partial pivoting, real or complex. Factor once and solve many times; neither allocates. */
export class LuSolver {
  readonly n: number;
  readonly complex: boolean;
  /** U on and above the diagonal, and L without its unit diagonal below. */
  readonly factors: Float64Array;
  /** Step k exchanged rows k and `pivots[k]`. */
  readonly pivots: Int32Array;

  constructor(n: number, complex: boolean, workspace: Workspace) {
    this.n = n;
    this.complex = complex;
    this.factors = workspace.floats((complex ? 2 : 1) * n * n);
    this.pivots = workspace.ints(n);
  }

  /** Factors `a`, which stays as it is. Returns false if a pivot is zero or not finite. */
  factor(a: Float64Array): boolean {
    const { n, complex, factors, pivots } = this, backend = backendFor(n);
    if (a !== factors) factors.set(a);
    if (backend) backend.factor(factors, pivots, n, complex);
    else this.#eliminate();
    for (let at = 0; at < n * n; at += n + 1) {
      const size = this.#size(at);
      if (!(size > 0 && size < Infinity)) return false;
    }
    return true;
  }

  /** Factors I − γA. */
  factorShifted(gamma: number, a: Float64Array): boolean {
    const { n, factors } = this;
    for (let i = 0; i < factors.length; i++) factors[i] = -gamma * a[i];
    for (let i = 0; i < n * n; i += n + 1) factors[i] += 1;
    return this.factor(factors);
  }

  /** out = A⁻¹b for the matrix last factored, with b of size n×columns and of its kind. `out` may be `b`. */
  solve(out: Float64Array, b = out, columns = out.length / (this.complex ? 2 : 1) / this.n): void {
    const { n, complex, factors, pivots } = this, im = complex ? n * n : 0, plane = complex ? n * columns : 0;
    if (out !== b) out.set(b);
    for (let k = 0; k < n; k++) {
      if (pivots[k] !== k) swapEntries(out, plane, k * columns, pivots[k] * columns, columns);
    }
    if (columns === 1) return complex ? substituteComplex(out, factors, n) : substituteReal(out, factors, n);
    for (let i = 1; i < n; i++) this.#substitute(out, columns, i, 0, i);
    for (let i = n - 1; i >= 0; i--) {
      this.#substitute(out, columns, i, i + 1, n);
      for (let j = 0; j < columns; j++) {
        divideEntry(out, plane, i * columns + j, factors[i * n + i], factors[im + i * n + i]);
      }
    }
  }

  /** The determinant of the matrix last factored. It overflows or underflows only if the true value does. */
  determinant(): Complex {
    const { n, complex, factors, pivots } = this;
    let re = 1, im = 0, exponent = 0;
    for (let k = 0, at = 0; k < n; k++, at += n + 1) {
      if (this.#size(at) === 0) return { re: 0, im: 0 };
      const shift = Math.round(Math.log2(this.#size(at)) + Math.log2(Math.abs(re) + Math.abs(im)));
      const sign = pivots[k] === k ? 1 : -1;
      const u = sign * timesPowerOfTwo(factors[at], -shift);
      const v = complex ? sign * timesPowerOfTwo(factors[n * n + at], -shift) : 0;
      [re, im] = [re * u - im * v, re * v + im * u];
      exponent += shift;
    }
    return { re: timesPowerOfTwo(re, exponent), im: timesPowerOfTwo(im, exponent) };
  }

  #size(at: number): number {
    return Math.abs(this.factors[at]) + (this.complex ? Math.abs(this.factors[this.n * this.n + at]) : 0);
  }

  #eliminate(): void {
    const { n, complex, factors: f, pivots } = this, plane = complex ? n * n : 0;
    for (let k = 0; k < n; k++) {
      let pivot = k, largest = 0;
      for (let i = k; i < n; i++) {
        const size = this.#size(i * n + k);
        if (size > largest) largest = size, pivot = i;
      }
      pivots[k] = pivot;
      if (largest === 0) continue;
      if (pivot !== k) swapEntries(f, plane, k * n, pivot * n, n);
      const diagonal = k * n + k;
      for (let at = diagonal + n; at < n * n; at += n) {
        if (f[at] === 0 && f[plane + at] === 0) continue;
        divideEntry(f, plane, at, f[diagonal], f[plane + diagonal]);
        subtractRow(f, plane, at + 1, diagonal + 1, n - k - 1, f[at], complex ? f[plane + at] : 0);
      }
    }
  }

  /** Row i of x −= Σ factors[i, k]·(row k of x), over from ≤ k < to. */
  #substitute(x: Float64Array, columns: number, i: number, from: number, to: number): void {
    const { n, complex, factors: f } = this, row = i * n, rowIm = n * n + row, plane = complex ? n * columns : 0;
    for (let k = from; k < to; k++) {
      subtractRow(x, plane, i * columns, k * columns, columns, f[row + k], complex ? f[rowIm + k] : 0);
    }
  }
}

/** The inverse of a regular real n×n matrix, for tables of coefficients. */
export function realInverse(a: Float64Array, n: number): Float64Array {
  const lu = new LuSolver(n, false, new Workspace("collected")), inverse = denseIdentity(n).data;
  lu.factor(a);
  lu.solve(inverse);
  return inverse;
}

/** x = U⁻¹L⁻¹x for one real vector. */
function substituteReal(x: Float64Array, f: Float64Array, n: number): void {
  for (let i = 1; i < n; i++) {
    let sum = x[i];
    for (let k = 0, p = i * n; k < i; k++, p++) sum -= f[p] * x[k];
    x[i] = sum;
  }
  for (let i = n - 1; i >= 0; i--) {
    let sum = x[i];
    for (let k = i + 1, p = i * n + k; k < n; k++, p++) sum -= f[p] * x[k];
    x[i] = sum / f[i * n + i];
  }
}

/** The same for one complex vector. */
function substituteComplex(x: Float64Array, f: Float64Array, n: number): void {
  const plane = n * n;
  for (let step = 1; step < 2 * n; step++) {
    const down = step < n, i = down ? step : 2 * n - 1 - step, row = i * n;
    let re = x[i], im = x[n + i];
    for (let k = down ? 0 : i + 1, end = down ? i : n; k < end; k++) {
      const a = f[row + k], b = f[plane + row + k], u = x[k], v = x[n + k];
      re = re - a * u + b * v;
      im -= a * v + b * u;
    }
    x[i] = re, x[n + i] = im;
    if (!down) divideEntry(x, n, i, f[row + i], f[plane + row + i]);
  }
}

/** x·2^exponent, in two factors, since 2^exponent alone may be out of range. */
function timesPowerOfTwo(x: number, exponent: number): number {
  const half = exponent >> 1;
  return x === 0 ? 0 : x * 2 ** half * 2 ** (exponent - half);
}
