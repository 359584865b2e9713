/** Solves the part of a master equation without its jumps, by the Schur form (Bartels and Stewart 1972). */
import type { Dense } from "../../array/dense.ts";
import type { Complex } from "../../array/types.ts";
import { denseTranspose } from "../../linalg/dense/dense_ops.ts";
import { schurForm } from "../../linalg/dense/general_eigen.ts";
import { multiplyInto } from "../../linalg/flat/product.ts";
import { addScaled, dot, imaginaryDot } from "../../linalg/flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** A divisor below this share of the scale belongs to a state that never jumps, and is replaced by the scale. */
const DARK = 1e-7;

/** Solves KX + XK† − sX = C, or KXK† − sX = C if `stein` is set, for planar complex matrices. */
export class Sylvester {
  readonly #n: number;
  readonly #stein: boolean;
  readonly #scale: number;
  /** K = QTQ†. */
  readonly #T: Float64Array;
  readonly #Q: Float64Array;
  readonly #adjointQ: Float64Array;
  /** The rows of T without its diagonal, those of the solution Y = Q†XQ, and those of YT†. */
  readonly #upper: Float64Array[];
  readonly #rows: Float64Array[];
  readonly #products: Float64Array[];
  readonly #spare: Float64Array[];

  /** `scale` is a typical rate of decay. */
  constructor(workspace: Workspace, K: Dense, stein: boolean, scale: number) {
    const [n] = K.shape, { triangle: { data: T }, basis } = schurForm(K);
    this.#n = n, this.#stein = stein, this.#scale = scale, this.#T = T;
    this.#Q = workspace.copy(basis.data);
    this.#adjointQ = workspace.copy(denseTranspose(basis, true).data);
    this.#upper = workspace.several(n, 2 * n);
    this.#upper.forEach((row, i) => {
      for (let j = i + 1; j < n; j++) row[j] = T[i * n + j], row[n + j] = T[(n + i) * n + j];
    });
    this.#rows = workspace.several(n, 2 * n);
    this.#products = stein ? workspace.several(n, 2 * n) : this.#rows;
    this.#spare = workspace.several(2, 2 * n * n);
  }

  /** Writes X to `out`. */
  solve(out: Float64Array, C: Float64Array, s: Complex): void {
    const n = this.#n, [half, Y] = this.#spare;
    multiplyInto(half, this.#adjointQ, C, n, n, n, true);
    multiplyInto(Y, half, this.#Q, n, n, n, true);
    for (let i = n - 1; i >= 0; i--) {
      const row = this.#rows[i], upper = this.#upper[i], re = Y.subarray(i * n, (i + 1) * n);
      const im = Y.subarray((n + i) * n, (n + i + 1) * n);
      row.set(re), row.set(im, n);
      for (let k = i + 1; k < n; k++) addScaled(row, -upper[k], -upper[n + k], this.#products[k]);
      this.#substitute(i, s);
      re.set(row.subarray(0, n)), im.set(row.subarray(n));
    }
    multiplyInto(half, this.#Q, Y, n, n, n, true);
    multiplyInto(out, half, this.#adjointQ, n, n, n, true);
  }

  /** Solves for row i of Y from its last entry to its first, in place of its right-hand side. */
  #substitute(i: number, s: Complex): void {
    const n = this.#n, T = this.#T, stein = this.#stein, row = this.#rows[i], product = this.#products[i];
    const a = T[i * (n + 1)], b = T[n * n + i * (n + 1)];
    for (let j = n - 1; j >= 0; j--) {
      // With a + ib = Tᵢᵢ and c + id = conj(Tⱼⱼ), the entry (YT†)ᵢⱼ is Yᵢⱼ(c + id) + p + iq.
      const c = T[j * (n + 1)], d = -T[n * n + j * (n + 1)];
      const p = dot(this.#upper[j], row), q = imaginaryDot(this.#upper[j], row);
      const re = row[j] - (stein ? a * p - b * q : p), im = row[n + j] - (stein ? a * q + b * p : q);
      let u = (stein ? a * c - b * d : a + c) - s.re, v = (stein ? a * d + b * c : b + d) - s.im;
      if (Math.abs(u) + Math.abs(v) < DARK * this.#scale) u = -this.#scale, v = 0;
      const x = row[j] = (re * u + im * v) / (u * u + v * v), y = row[n + j] = (im * u - re * v) / (u * u + v * v);
      if (stein) product[j] = x * c - y * d + p, product[n + j] = x * d + y * c + q;
    }
  }
}
