/** The parts of a linear SDE, as its methods see them. */
import type { Dense } from "../../array/dense.ts";
import type { NumericArray } from "../../array/types.ts";
import type { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import type { Coefficient, Sampler } from "../../model/coefficient.ts";
import type { ActionName } from "../../lie/algebra/group_action.ts";
import type { Context } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import type { SdeProblem } from "../noise/contracts.ts";

/** How the products of the noise and the state are read. */
export type Calculus = "ito" | "stratonovich";

/** @internal The equation dy = a₀y dt + Σ aᵢy dWᵢ. */
export interface LinearSdeForm {
  /** The initial state as a vector or a matrix of columns. */
  readonly start: Dense;
  /** The order of the matrices. */
  readonly size: number;
  readonly action: ActionName;
  readonly calculus: Calculus;
  /** a₀, a₁, …, aₘ. */
  readonly coefficients: readonly Coefficient[];
  readonly constant: boolean;
  /** 1 or −1. Itô's integral takes the state at the start of a step, which on a backward span is the later time. */
  readonly direction: number;
}

/** A problem made by `linearSde`. */
export interface LinearSde<State extends NumericArray = NumericArray> extends SdeProblem<State> {
  /** The reading in which the problem was stated. */
  readonly calculus: Calculus;
  /** @internal Its parts. */
  readonly sdeForm: LinearSdeForm;
}

/** The run-time twin of `LinearSde`. */
export function isLinearSde(problem: Problem): problem is LinearSde {
  return "sdeForm" in problem;
}

/** A commutator this small beside the terms of its products is rounding. */
const ROUNDING = 1e-13;

/** The coefficients of a linear SDE at work in one solve. */
export class SdeCoefficients {
  readonly #form: LinearSdeForm;
  readonly #context: Context;
  readonly #algebra: MatrixAlgebra;
  readonly #samplers: Sampler[];
  readonly #scratch: Float64Array;

  constructor(form: LinearSdeForm, context: Context, algebra: MatrixAlgebra) {
    this.#form = form;
    this.#context = context;
    this.#algebra = algebra;
    this.#samplers = form.coefficients.map((coefficient) => coefficient.bind(context));
    this.#scratch = algebra.element();
  }

  /** Room for a₀, …, aₘ. */
  allocate(): Float64Array[] {
    return this.#samplers.map(() => this.#algebra.element());
  }

  /** Writes a₀(t), …, aₘ(t), with the drift that the equation has in `calculus`. */
  sample(a: Float64Array[], t: number, calculus: Calculus): Float64Array[] {
    for (let i = 0; i < a.length; i++) this.#samplers[i](a[i], t);
    this.#context.stats.evaluations++;
    if (calculus !== this.#form.calculus) this.addSquares(a[0], calculus === "ito" ? 1 : -1, a);
    return a;
  }

  /** out += sign·½ Σ aᵢ², which is Itô's drift less Stratonovich's. */
  addSquares(out: Float64Array, sign: number, a: readonly Float64Array[]): void {
    const square = this.#scratch, weight = sign * this.#form.direction / 2;
    for (let i = 1; i < a.length; i++) {
      this.#algebra.multiply(square, a[i], a[i]);
      for (let p = 0; p < square.length; p++) out[p] += weight * square[p];
    }
  }

  /** Whether a₁, …, aₘ commute, up to rounding. */
  noiseCommutes(a: readonly Float64Array[]): boolean {
    const bracket = this.#scratch;
    for (let i = 1; i < a.length; i++) {
      for (let j = 1; j < i; j++) {
        this.#algebra.commutator(bracket, a[i], a[j]);
        let total = 0;
        for (let at = 0; at < bracket.length; at++) total += Math.abs(bracket[at]);
        if (total > ROUNDING * (this.#termSizes(a[i], a[j]) + this.#termSizes(a[j], a[i]))) return false;
      }
    }
    return true;
  }

  /** The sum of the sizes of all terms of the product ab. */
  #termSizes(a: Float64Array, b: Float64Array): number {
    const { n } = this.#algebra;
    let total = 0;
    for (let k = 0; k < n; k++) {
      let column = 0, row = 0;
      for (let plane = 0; plane < a.length; plane += n * n) {
        for (let i = 0; i < n; i++) column += Math.abs(a[plane + i * n + k]), row += Math.abs(b[plane + k * n + i]);
      }
      total += column * row;
    }
    return total;
  }
}
