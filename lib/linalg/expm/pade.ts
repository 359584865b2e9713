import { LuSolver } from "../dense/lu.ts";
import { rowNorm } from "../flat/norms.ts";
import { multiplyInto } from "../flat/product.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** How often a norm must be halved to reach 1/2. Zero if it is not finite. */
export function halvings(norm: number): number {
  return norm > 0.5 && norm < Infinity ? Math.ceil(Math.log2(norm)) + 1 : 0;
}

/** The (p, q) Padé approximation to the exponential of real n×n matrices, scaled to norm 1/2 and squared. */
export class Pade {
  readonly #n: number;
  readonly #degrees: readonly number[];
  readonly #lu: LuSolver;
  readonly #work: Float64Array[];

  constructor(n: number, degrees: readonly number[], workspace: Workspace) {
    this.#n = n;
    this.#degrees = degrees;
    this.#lu = new LuSolver(n, false, workspace);
    this.#work = workspace.several(3, n * n);
  }

  /** out ≈ exp(a), with an error of order p + q + 1. `out` may be `a`. */
  exponential(out: Float64Array, a: Float64Array): void {
    const n = this.#n, [p, q] = this.#degrees, [numerator, denominator, spare] = this.#work;
    const squarings = halvings(rowNorm(a, n)), scale = 2 ** -squarings;
    this.#polynomial(numerator, a, scale, p, q);
    this.#polynomial(denominator, a, -scale, q, p);
    if (!this.#lu.factor(denominator)) return void out.fill(NaN);
    this.#lu.solve(out, numerator, n);
    for (let k = 0; k < squarings; k++) {
      multiplyInto(spare, out, out, n, n, n, false);
      out.set(spare);
    }
  }

  /** out = Σ (p + q − k)! p! / ((p + q)! k! (p − k)!) · (scale·a)ᵏ, by Horner's rule. */
  #polynomial(out: Float64Array, a: Float64Array, scale: number, p: number, q: number): void {
    const n = this.#n, spare = this.#work[2];
    out.fill(0);
    for (let k = p; k >= 0; k--) {
      multiplyInto(spare, a, out, n, n, n, false);
      const ratio = k === p ? 0 : scale * (p - k) / ((k + 1) * (p + q - k));
      for (let i = 0; i < n * n; i++) out[i] = ratio * spare[i];
      for (let i = 0; i < n; i++) out[i * n + i] += 1;
    }
  }
}
