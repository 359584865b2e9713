import { LuSolver } from "../linalg/dense/lu.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { type Context, StepFailure } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";

/** An iteration ends when its correction is this small, relative to the state. */
export const IMPLICIT_TOLERANCE = 1e-11;
/** The most corrections in one step. */
export const MAX_CORRECTIONS = 60;
/** The Jacobian is renewed when a correction is more than this share of the one before. */
const SLOW = 0.1;

/** The failure of an implicit step that ends at time `t`. */
export function noConvergence(t: number): StepFailure {
  return new StepFailure(`the implicit equation at t = ${t} does not converge. Take shorter steps`);
}

/** Solves x = base + c·f(t, x) by Newton's method. It keeps nothing between calls, so paths cannot affect each other. */
export class ImplicitSolver {
  readonly #f: Field;
  readonly #jacobian?: Field;
  readonly #context: Context;
  readonly #lu: LuSolver;
  readonly #matrix: Float64Array;
  readonly #value: Float64Array;
  readonly #change: Float64Array;

  /** For states of `size` real numbers. Without `jacobian` it takes forward differences. */
  constructor(context: Context, size: number, f: Field, jacobian?: Field) {
    this.#f = f;
    this.#jacobian = jacobian;
    this.#context = context;
    this.#lu = new LuSolver(size, false, context.workspace);
    this.#matrix = context.workspace.floats(size * size);
    [this.#value, this.#change] = context.workspace.several(2, size);
  }

  /** `x` holds a first guess, and receives the solution. It throws a `StepFailure` if it finds none. */
  solve(x: Float64Array, t: number, c: number, base: Float64Array): void {
    const value = this.#value, change = this.#change, { stats } = this.#context;
    for (let round = 0, before = Infinity, renew = true; round < MAX_CORRECTIONS; round++) {
      this.#f(value, t, x);
      const regular = !renew || this.#factor(x, t, c, base);
      for (let i = 0; i < x.length; i++) change[i] = base[i] + c * value[i] - x[i];
      // Values that are not finite go to the driver, which finds their source.
      if (!Number.isFinite(largestMagnitude(change))) return void x.fill(NaN);
      if (!regular) break;
      this.#lu.solve(change, change, 1);
      stats.iterations++;
      stats.linearSolves++;
      let settled = true;
      for (let i = 0; i < x.length; i++) {
        x[i] += change[i];
        settled &&= Math.abs(change[i]) <= IMPLICIT_TOLERANCE * (Math.abs(x[i]) + Math.abs(base[i]));
      }
      const size = largestMagnitude(change);
      renew = size > SLOW * before;
      // An entry that is a small difference of large ones cannot settle on its own scale.
      if (settled || (renew && size <= IMPLICIT_TOLERANCE * largestMagnitude(x))) return;
      before = size;
    }
    throw noConvergence(t);
  }

  /** Factors I − c·∂f/∂x, given f(t, x) in `#value`. */
  #factor(x: Float64Array, t: number, c: number, base: Float64Array): boolean {
    const matrix = this.#matrix, value = this.#value, shifted = this.#change, n = x.length;
    this.#context.stats.jacobians++;
    if (this.#jacobian) this.#jacobian(matrix, t, x);
    else {
      for (let j = 0; j < n; j++) {
        const entry = x[j];
        const scale = Math.abs(entry) + Math.abs(base[j]) || Math.abs(c * value[j]) || largestMagnitude(x) || 1;
        x[j] += Math.max(Math.sqrt(Number.EPSILON) * scale, Number.MIN_VALUE);
        this.#f(shifted, t, x);
        for (let i = 0; i < n; i++) matrix[i * n + j] = (shifted[i] - value[i]) / (x[j] - entry);
        x[j] = entry;
      }
    }
    for (let i = 0; i < n * n; i++) matrix[i] *= -c;
    for (let i = 0; i < n; i++) matrix[i * n + i] += 1;
    return this.#lu.factor(matrix);
  }
}
