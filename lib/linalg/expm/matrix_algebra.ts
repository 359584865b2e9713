import { combine } from "../flat/combine.ts";
import { exponentialInto } from "./exponential.ts";
import { LuSolver } from "../dense/lu.ts";
import { multiplyInto } from "../flat/product.ts";
import {
  complexCommutator2,
  complexProduct2,
  realCommutator2,
  realCommutator3,
  realProduct2,
  realProduct3,
} from "../flat/small_products.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** The sizes whose whole step is so short that each call goes straight to its scalar code. */
const GENERAL = 0, REAL_2 = 1, COMPLEX_2 = 2, REAL_3 = 3;

const DIFFERENCE = Float64Array.of(1, -1);

/**
 * The n×n matrices, real or complex, as flat planar arrays. No call allocates, except that scratch is taken from the
 * workspace when it is first needed. `out` is never one of the inputs.
 */
export class MatrixAlgebra {
  readonly n: number;
  readonly complex: boolean;
  readonly #workspace: Workspace;
  readonly #tier: number;
  #products: Float64Array[] | undefined;
  #lu: LuSolver | undefined;

  constructor(n: number, complex: boolean, workspace: Workspace) {
    this.n = n;
    this.complex = complex;
    this.#workspace = workspace;
    this.#tier = n === 2 ? (complex ? COMPLEX_2 : REAL_2) : n === 3 && !complex ? REAL_3 : GENERAL;
  }

  /** A new zero matrix. */
  element(): Float64Array {
    return this.#workspace.floats((this.complex ? 2 : 1) * this.n * this.n);
  }

  /** out = ab. */
  multiply(out: Float64Array, a: Float64Array, b: Float64Array): void {
    this.apply(out, a, b, this.n);
  }

  /** out = ab − ba. */
  commutator(out: Float64Array, a: Float64Array, b: Float64Array): void {
    const tier = this.#tier;
    if (tier === COMPLEX_2) complexCommutator2(out, a, b);
    else if (tier === REAL_2) realCommutator2(out, a, b);
    else if (tier === REAL_3) realCommutator3(out, a, b);
    else {
      const terms = this.#products ??= [this.element(), this.element()];
      this.multiply(terms[0], a, b);
      this.multiply(terms[1], b, a);
      combine(out, DIFFERENCE, terms);
    }
  }

  /** out = ay, for y of size n×columns and of the algebra's kind. */
  apply(out: Float64Array, a: Float64Array, y: Float64Array, columns: number): void {
    const tier = this.#tier;
    if (tier === COMPLEX_2) complexProduct2(out, a, y, columns);
    else if (tier === REAL_2) realProduct2(out, a, y, columns);
    else if (tier === REAL_3) realProduct3(out, a, y, columns);
    else multiplyInto(out, a, y, this.n, this.n, columns, this.complex);
  }

  /** out = exp(a); NaN if `a` is not finite. */
  exp(out: Float64Array, a: Float64Array): void {
    exponentialInto(out, a, this.n, this.complex);
  }

  /** out = a⁻¹b for b of size n×columns, with pivoting. Returns false if `a` is singular. */
  solve(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): boolean {
    const lu = this.#lu ??= new LuSolver(this.n, this.complex, this.#workspace);
    if (!lu.factor(a)) return false;
    lu.solve(out, b, columns);
    return true;
  }
}
