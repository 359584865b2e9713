import { combine } from "../flat/combine.ts";
import { addScaled, divide, norm } from "../flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { arnoldiStep } from "./arnoldi.ts";

/** Writes Ax to `out`, which is not `x`. */
export type Product = (out: Float64Array, x: Float64Array) => void;

/** Solves Ax = b from products with A alone, by restarted GMRES (Saad and Schultz 1986), real or planar complex. */
export class Gmres {
  readonly #workspace: Workspace;
  readonly #complex: boolean;
  readonly #restart: number;
  readonly #right: Float64Array;
  /** It grows as far as it is needed. */
  readonly #basis: Float64Array[];

  /** `length` counts the doubles of a vector, and `restart` is the largest dimension of a Krylov space. */
  constructor(workspace: Workspace, length: number, complex: boolean, restart: number) {
    this.#workspace = workspace;
    this.#complex = complex;
    this.#restart = restart;
    this.#right = workspace.floats(length);
    this.#basis = [workspace.floats(length)];
  }

  /** Replaces b by an x with ‖b − Ax‖ ≤ `tolerance`, and returns false if about `most` products do not find one. */
  solve(x: Float64Array, apply: Product, tolerance: number, most: number): boolean {
    const right = this.#right, [residual] = this.#basis;
    right.set(x);
    residual.set(x);
    x.fill(0);
    for (let spent = 0, before = Infinity;; spent += this.#restart) {
      const size = norm(residual);
      if (size <= tolerance) return true;
      if (!(size < before) || spent >= most) return false;
      if (this.#cycle(x, apply, before = size, tolerance)) return true;
      apply(residual, x);
      combine(residual, [1, -1], [right, residual]);
    }
  }

  /** Adds the best vector of the residual's Krylov space to x, and returns whether that meets the tolerance. */
  #cycle(x: Float64Array, apply: Product, size: number, tolerance: number): boolean {
    const basis = this.#basis, complex = this.#complex;
    // Numbers are pairs (re, im). Rotations turn the Hessenberg matrix into the triangle `columns`, and ‖r‖e₁ into g.
    const columns: number[][] = [], rotations: number[][] = [], g = [size, 0];
    let left = size;
    divide(basis[0], basis[0], size);
    for (let k = 0; k < this.#restart && left > tolerance; k++) {
      const w = basis[k + 1] ??= this.#workspace.floats(x.length);
      apply(w, basis[k]);
      const column = arnoldiStep(w, basis.slice(0, k + 1), complex, 1), below = column[2 * k + 2];
      rotations.forEach((rotation, j) => rotate(column, 2 * j, rotation));
      const length = Math.hypot(column[2 * k], column[2 * k + 1], below);
      if (!(length > 0)) break;
      rotations.push([column[2 * k] / length, column[2 * k + 1] / length, below / length]);
      column[2 * k] = length;
      columns.push(column);
      g.push(0, 0);
      rotate(g, 2 * k, rotations[k]);
      left *= below / length;
    }
    for (let k = columns.length - 1; k >= 0; k--) {
      const column = columns[k], re = g[2 * k] / column[2 * k], im = g[2 * k + 1] / column[2 * k];
      for (let j = 0; j < 2 * k; j += 2) {
        g[j] -= column[j] * re - column[j + 1] * im;
        g[j + 1] -= column[j] * im + column[j + 1] * re;
      }
      addScaled(x, re, im, basis[k]);
    }
    return left <= tolerance;
  }
}

/** (u, v) ← (c̄u + sv, cv − su) for the two complex numbers from `at` on, with c complex and s real. */
function rotate(z: number[], at: number, [cRe, cIm, s]: number[]): void {
  const uRe = z[at], uIm = z[at + 1], vRe = z[at + 2], vIm = z[at + 3];
  z[at] = cRe * uRe + cIm * uIm + s * vRe;
  z[at + 1] = cRe * uIm - cIm * uRe + s * vIm;
  z[at + 2] = cRe * vRe - cIm * vIm - s * uRe;
  z[at + 3] = cRe * vIm + cIm * vRe - s * uIm;
}
