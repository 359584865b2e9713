/**
 * exp(M)x in the Krylov space of (I − γM)⁻¹ (van den Eshof and Hochbruck 2006). For diffusion its size does not grow
 * with the stiffness, as that of a space of M itself does.
 */
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { divide, norm } from "../../linalg/flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { arnoldiStep } from "../../linalg/iterative/arnoldi.ts";

/** The largest space. One that has not converged by then belongs to an oscillation, which this way does not suit. */
const CAPACITY = 40;
/** The result is formed at every so many vectors, and compared with the one before. */
const STRIDE = 3;
/** A new direction of this share of its vector is rounding: the space is invariant. */
const BREAKDOWN = 1e-14;

export class ShiftInvert {
  readonly #workspace: Workspace;
  readonly #basis: Float64Array[] = [];
  /** Column j holds the coordinates of the image of vector j, as pairs (re, im). */
  readonly #hessenberg: number[][] = [];
  readonly #small: { algebra: MatrixAlgebra; arrays: Float64Array[] }[] = [];

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  /** Replaces x by exp(M)x to within `allowed`, given that `solve` applies (I − γM)⁻¹ in place; or returns false. */
  apply(x: Float64Array, solve: (x: Float64Array) => void, gamma: number, allowed: number): boolean {
    const basis = this.#basis, length = norm(x);
    divide(basis[0] ??= this.#workspace.floats(x.length), x, length);
    let before: number[] = [];
    for (let m = 1; m <= CAPACITY; m++) {
      const invariant = !this.#extend(m, solve);
      if (!invariant && m % STRIDE > 0) continue;
      const weights = this.#firstColumn(m, gamma).map((weight) => length * weight);
      const change = Math.hypot(...weights.map((weight, i) => weight - (before[i] ?? 0)));
      if (invariant ? change < Infinity : m > STRIDE && change <= allowed) {
        combine(x, weights, basis.slice(0, m));
        return true;
      }
      if (invariant) break;
      before = weights;
    }
    return false;
  }

  /** Makes vector m, and says whether there is one. */
  #extend(m: number, solve: (x: Float64Array) => void): boolean {
    const basis = this.#basis, next = basis[m] ??= this.#workspace.floats(basis[0].length);
    next.set(basis[m - 1]);
    solve(next);
    const whole = norm(next), column = this.#hessenberg[m - 1] = arnoldiStep(next, basis.slice(0, m), false, 2);
    return column[2 * m] > BREAKDOWN * whole;
  }

  /** The first column of exp((I − H⁻¹)/γ), for the Hessenberg matrix H of order m. */
  #firstColumn(m: number, gamma: number): number[] {
    const { algebra, arrays: [H, shifted, exponent] } = this.#small[m] ??= {
      algebra: new MatrixAlgebra(m, false, this.#workspace),
      arrays: this.#workspace.several(3, m * m),
    };
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < m; j++) {
        H[i * m + j] = i <= j + 1 ? this.#hessenberg[j][2 * i] : 0;
        shifted[i * m + j] = (H[i * m + j] - (i === j ? 1 : 0)) / gamma;
      }
    }
    if (algebra.solve(exponent, H, shifted, m)) algebra.exp(H, exponent);
    else H.fill(NaN);
    return Array.from({ length: m }, (_, i) => H[i * m]);
  }
}
