import type { Field, Interpolant } from "../../core/contracts.ts";
import { combine } from "../../linalg/flat/combine.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { neededStages, StageSum } from "./explicit.ts";
import type { Coefficients } from "./tableau.ts";

/**
 * The states inside a step of an explicit Runge-Kutta scheme: y + θr₀ + θ(1 − θ)r₁ + θ²(1 − θ)r₂ + θ²(1 − θ)²r₃ + ….
 * Each r is a sum of slopes, so linear invariants are kept.
 */
export class ExplicitInterpolant {
  /** The slope at the end of the step, which the caller writes. */
  readonly endSlope: Float64Array;
  readonly #field: Field;
  readonly #stages: { c: number; sum: StageSum; slope: Float64Array }[];
  readonly #sums: StageSum[];
  /** The r, and then y. */
  readonly #terms: Float64Array[];
  readonly #weights: Float64Array;

  /** `slopes` are those of the scheme's stages. */
  constructor({ b, extension }: Coefficients, slopes: Float64Array[], field: Field, workspace: Workspace) {
    const { c, a, d } = extension!, { length } = slopes[0], used = neededStages(b);
    const all = [...slopes.slice(0, used), ...workspace.several(1 + c.length, length)];
    /** The weights of p·(the step) + q·(the first slope) + r·(the slope at the end). */
    const mix = (p: number, q: number, r: number) => [...b.slice(0, used).map((x, j) => p * x + (j === 0 ? q : 0)), r];
    this.endSlope = all[used];
    this.#field = field;
    this.#stages = c.map((c, i) => ({ c, sum: new StageSum(a[i], all, true, workspace), slope: all[used + 1 + i] }));
    this.#sums = [mix(1, 0, 0), mix(-1, 1, 0), mix(2, -1, -1), ...d].map((row) =>
      new StageSum(row, all, false, workspace)
    );
    this.#terms = workspace.several(this.#sums.length, length);
    this.#weights = workspace.floats(this.#sums.length + 1).fill(1);
  }

  /** The interpolant of the step from (t, y) whose slopes are in place. */
  of(t: number, h: number, y: Float64Array): Interpolant {
    const terms = this.#terms, weights = this.#weights, count = this.#sums.length;
    for (const { c, sum, slope } of this.#stages) {
      sum.write(terms[0], h, y);
      this.#field(slope, t + c * h, terms[0]);
    }
    for (let k = 0; k < count; k++) this.#sums[k].write(terms[k], h, null);
    terms[count] = y;
    return (out, time) => {
      const theta = (time - t) / h;
      for (let k = 0, weight = 1; k < count; k++) weights[k] = weight *= k % 2 === 0 ? theta : 1 - theta;
      combine(out, weights, terms);
    };
  }
}
