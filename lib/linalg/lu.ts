import type { Workspace } from "./workspace.ts";

function swapRows(data: Float64Array, first: number, second: number, length: number): void {
  for (let j = 0; j < length; j++) {
    const kept = data[first + j];
    data[first + j] = data[second + j];
    data[second + j] = kept;
  }
}

/** x[to…] −= (re + i·im)·x[from…]. The imaginary parts lie `plane` further on, and a real x has `plane` 0. */
function subtractRow(
  x: Float64Array,
  plane: number,
  to: number,
  from: number,
  length: number,
  re: number,
  im: number,
): void {
  if (re === 0 && im === 0) return;
  if (plane === 0) {
    for (let j = 0; j < length; j++) x[to + j] -= re * x[from + j];
    return;
  }
  for (let j = 0; j < length; j++) {
    const u = x[from + j], v = x[plane + from + j];
    x[to + j] -= re * u - im * v;
    x[plane + to + j] -= re * v + im * u;
  }
}

/** x[at] /= re + i·im, by Smith's rule, which does not overflow. */
function divide(x: Float64Array, plane: number, at: number, re: number, im: number): void {
  if (plane === 0) return void (x[at] /= re);
  const u = x[at], v = x[plane + at];
  if (Math.abs(re) >= Math.abs(im)) {
    const ratio = im / re, scale = re + im * ratio;
    x[at] = (u + v * ratio) / scale;
    x[plane + at] = (v - u * ratio) / scale;
  } else {
    const ratio = re / im, scale = re * ratio + im;
    x[at] = (u * ratio + v) / scale;
    x[plane + at] = (v * ratio - u) / scale;
  }
}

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
    const { n, complex, factors: f, pivots } = this, plane = complex ? n * n : 0;
    let regular = true;
    f.set(a);
    for (let k = 0; k < n; k++) {
      let pivot = k, largest = 0;
      for (let i = k; i < n; i++) {
        const size = Math.abs(f[i * n + k]) + (complex ? Math.abs(f[plane + i * n + k]) : 0);
        if (size > largest) largest = size, pivot = i;
      }
      pivots[k] = pivot;
      if (!(largest > 0 && largest < Infinity)) {
        regular = false;
        continue;
      }
      if (pivot !== k) {
        swapRows(f, k * n, pivot * n, n);
        if (complex) swapRows(f, plane + k * n, plane + pivot * n, n);
      }
      const diagonal = k * n + k;
      for (let at = diagonal + n; at < n * n; at += n) {
        divide(f, plane, at, f[diagonal], f[plane + diagonal]);
        subtractRow(f, plane, at + 1, diagonal + 1, n - k - 1, f[at], complex ? f[plane + at] : 0);
      }
    }
    return regular;
  }

  /** out = A⁻¹b for the matrix last factored, with b of size n×columns and of its kind. `out` may be `b`. */
  solve(out: Float64Array, b: Float64Array, columns: number): void {
    const { n, complex, factors: f, pivots } = this, im = complex ? n * n : 0, plane = complex ? n * columns : 0;
    if (out !== b) out.set(b);
    for (let k = 0; k < n; k++) {
      if (pivots[k] === k) continue;
      swapRows(out, k * columns, pivots[k] * columns, columns);
      if (complex) swapRows(out, plane + k * columns, plane + pivots[k] * columns, columns);
    }
    for (let i = 1; i < n; i++) {
      for (let k = 0; k < i; k++) {
        subtractRow(out, plane, i * columns, k * columns, columns, f[i * n + k], complex ? f[im + i * n + k] : 0);
      }
    }
    for (let i = n - 1; i >= 0; i--) {
      for (let k = i + 1; k < n; k++) {
        subtractRow(out, plane, i * columns, k * columns, columns, f[i * n + k], complex ? f[im + i * n + k] : 0);
      }
      for (let j = 0; j < columns; j++) divide(out, plane, i * columns + j, f[i * n + i], f[im + i * n + i]);
    }
  }
}
