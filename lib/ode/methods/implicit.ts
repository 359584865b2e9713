import { LuSolver } from "../../linalg/dense/lu.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Field, Scheme } from "../../core/contracts.ts";
import type { Coefficients } from "./tableau.ts";

/** Newton's matrix is dense, so beyond this many unknowns only fixed-point iteration is tried. */
const MAX_UNKNOWNS = 2048;
/** If a sweep leaves more than this share of the change before it, the Jacobians are renewed. */
const SLOW = 0.3;
const MAX_RENEWALS = 4, MAX_SWEEPS = 100;
/** Changes below this share of the state that no longer fall are rounding noise. */
const NOISE = 1e-11;

/**
 * An implicit Runge-Kutta scheme. It solves Zᵢ = h Σ aᵢⱼ f(t + cⱼh, y + Zⱼ) to rounding, since quadratic invariants
 * hold only then: by fixed-point iteration while that is quick, and otherwise by Newton's with Jacobians from differences.
 */
export class ImplicitScheme implements Scheme {
  readonly #tableau: Coefficients;
  readonly #field: Field;
  readonly #context: Context;
  /** All Zᵢ in a row, and likewise their slopes, the residual and the change in one sweep. */
  readonly #z: Float64Array;
  readonly #slopes: Float64Array[];
  readonly #residual: Float64Array;
  readonly #change: Float64Array;
  readonly #state: Float64Array;
  readonly #sum: Float64Array;
  #newton?: { jacobians: Float64Array[]; matrix: Float64Array; lu: LuSolver; h: number };

  constructor(tableau: Coefficients, field: Field, length: number, context: Context) {
    const stages = tableau.b.length;
    this.#tableau = tableau;
    this.#field = field;
    this.#context = context;
    [this.#z, this.#residual, this.#change] = context.workspace.several(3, stages * length);
    [this.#state, this.#sum, ...this.#slopes] = context.workspace.several(2 + stages, length);
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array): void {
    const z = this.#z.fill(0), size = largestMagnitude(y);
    if (this.#newton && this.#newton.h !== h) this.#factor(h);
    let before = Infinity, renewals = z.length > MAX_UNKNOWNS ? 0 : MAX_RENEWALS;
    for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      const change = this.#sweep(t, h, y),
        length = largestMagnitude(change),
        scale = Math.max(size, largestMagnitude(z));
      const slow = !(length <= SLOW * before);
      if (length <= Number.EPSILON * scale || (!(length < before) && length <= NOISE * scale)) {
        combine(out, this.#tableau.b, this.#slopes);
        for (let k = 0; k < y.length; k++) out[k] = y[k] + h * out[k];
        return;
      }
      if (slow && !(length <= NOISE * scale) && renewals-- > 0) {
        if (!(length < before)) z.fill(0);
        this.#renew(t, h, y);
        before = Infinity;
      } else if (length < Infinity) {
        for (let k = 0; k < z.length; k++) z[k] += change[k];
        before = length;
      } else break;
    }
    throw new StepFailure(
      `the implicit stages of ${this.#tableau.name} do not converge for a step of ${h}. Shorten it`,
    );
  }

  /** Writes the slope of stage `j`, and leaves its state in `#state`. */
  #slope(j: number, t: number, h: number, y: Float64Array): void {
    for (let k = 0; k < y.length; k++) this.#state[k] = y[k] + this.#z[j * y.length + k];
    this.#field(this.#slopes[j], t + this.#tableau.c[j] * h, this.#state);
  }

  /** The correction of Z. */
  #sweep(t: number, h: number, y: Float64Array): Float64Array {
    const { a } = this.#tableau, n = y.length, { stats } = this.#context;
    for (let j = 0; j < a.length; j++) this.#slope(j, t, h, y);
    for (let i = 0; i < a.length; i++) {
      combine(this.#sum, a[i], this.#slopes);
      for (let k = 0; k < n; k++) this.#residual[i * n + k] = h * this.#sum[k] - this.#z[i * n + k];
    }
    stats.iterations++;
    if (!this.#newton) return this.#residual;
    stats.linearSolves++;
    this.#newton.lu.solve(this.#change, this.#residual, 1);
    return this.#change;
  }

  #renew(t: number, h: number, y: Float64Array): void {
    const { workspace, stats } = this.#context, { c } = this.#tableau, n = y.length, state = this.#state;
    const { jacobians } = this.#newton ??= {
      jacobians: workspace.several(c.length, n * n),
      matrix: workspace.floats(this.#z.length ** 2),
      lu: new LuSolver(this.#z.length, false, workspace),
      h,
    };
    for (let j = 0; j < c.length; j++) {
      this.#slope(j, t, h, y);
      const floor = 1e-3 * (largestMagnitude(state) || Math.abs(h) * largestMagnitude(this.#slopes[j]) || 1);
      for (let column = 0; column < n; column++) {
        const value = state[column];
        state[column] += Math.sqrt(Number.EPSILON) * Math.max(Math.abs(value), floor);
        this.#field(this.#sum, t + c[j] * h, state);
        const shift = state[column] - value;
        for (let k = 0; k < n; k++) jacobians[j][k * n + column] = (this.#sum[k] - this.#slopes[j][k]) / shift;
        state[column] = value;
      }
      stats.jacobians++;
    }
    this.#factor(h);
  }

  /** Factors the matrix with blocks δᵢⱼI − h·aᵢⱼJⱼ. */
  #factor(h: number): void {
    const newton = this.#newton!, { a } = this.#tableau, n = this.#state.length, all = this.#z.length;
    for (let row = 0; row < all; row++) {
      for (let column = 0; column < all; column++) {
        const j = Math.floor(column / n), entry = newton.jacobians[j][row % n * n + column % n];
        newton.matrix[row * all + column] = Number(row === column) - h * a[Math.floor(row / n)][j] * entry;
      }
    }
    newton.h = h;
    if (newton.lu.factor(newton.matrix)) return;
    newton.matrix.fill(0);
    for (let k = 0; k < all; k++) newton.matrix[k * all + k] = 1;
    // Without a usable Jacobian, this leaves fixed-point iteration until the next renewal.
    newton.lu.factor(newton.matrix);
  }
}
