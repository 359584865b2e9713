import { LuSolver } from "./lu.ts";
import { multiplyInto } from "./product.ts";
import type { Workspace } from "./workspace.ts";

/**
 * The n×n matrices, real or complex, as flat planar arrays. No call allocates, except that scratch is taken from the
 * workspace when it is first needed. `out` is never one of the inputs.
 */
export class MatrixAlgebra {
  readonly n: number;
  readonly complex: boolean;
  readonly #workspace: Workspace;
  #scratch: Float64Array[] | undefined;
  #lu: LuSolver | undefined;

  constructor(n: number, complex: boolean, workspace: Workspace) {
    this.n = n;
    this.complex = complex;
    this.#workspace = workspace;
  }

  /** A new zero matrix. */
  element(): Float64Array {
    return this.#workspace.floats((this.complex ? 2 : 1) * this.n * this.n);
  }

  /** out = ab. */
  multiply(out: Float64Array, a: Float64Array, b: Float64Array): void {
    multiplyInto(out, a, b, this.n, this.n, this.n, this.complex);
  }

  /** out = ab − ba. */
  commutator(out: Float64Array, a: Float64Array, b: Float64Array): void {
    const [ba] = this.#scratch ??= [this.element(), this.element()];
    this.multiply(out, a, b);
    this.multiply(ba, b, a);
    for (let i = 0; i < out.length; i++) out[i] -= ba[i];
  }

  /** out = ay, for y of size n×columns and of the algebra's kind. */
  apply(out: Float64Array, a: Float64Array, y: Float64Array, columns: number): void {
    multiplyInto(out, a, y, this.n, this.n, columns, this.complex);
  }

  /** out = exp(a); NaN if `a` is not finite. */
  exp(out: Float64Array, a: Float64Array): void {
    const n = this.n, [product] = this.#scratch ??= [this.element(), this.element()];
    const norm = Math.sqrt(a.reduce((sum, x) => sum + x * x, 0));
    if (!(norm < Infinity)) return void out.fill(NaN);
    const squarings = Math.max(0, Math.ceil(Math.log2(norm)));
    out.fill(0);
    for (let k = 19; k >= 1; k--) {
      this.multiply(product, a, out);
      for (let i = 0; i < out.length; i++) out[i] = product[i] / (k * 2 ** squarings);
      for (let i = 0; i < n; i++) out[i * n + i] += 1;
    }
    for (let k = 0; k < squarings; k++) {
      this.multiply(product, out, out);
      out.set(product);
    }
  }

  /** out = a⁻¹b for b of size n×columns, with pivoting. Returns false if `a` is singular. */
  solve(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): boolean {
    const lu = this.#lu ??= new LuSolver(this.n, this.complex, this.#workspace);
    if (!lu.factor(a)) return false;
    lu.solve(out, b, columns);
    return true;
  }
}
