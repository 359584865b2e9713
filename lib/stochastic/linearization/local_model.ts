import { copy } from "../../array/dense.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { PhiOptions } from "../../linalg/expmv/phi_options.ts";
import type { PhiSum } from "../../linalg/expmv/phi_sum.ts";
import { TimeDifferences } from "../../implicit/differences.ts";
import { Linearization } from "../../implicit/linearization.ts";
import type { Context } from "../../core/context.ts";
import type { AdditiveProblem, AdditiveTerms } from "../noise/contracts.ts";

/** A second difference reaches this share of the way that the noise moves the state in a step. */
const REACH = 2 ** -7;
const NO_STATE = new Float64Array(0);

/** What the schemes know of dy = f dt + G dW at the start of a step: A, f, b, G, and on request G' and f's curvature. */
export class LocalModel {
  readonly terms: AdditiveTerms;
  readonly linear: Linearization;
  /** The numbers of entries and of Wiener processes. */
  readonly d: number;
  readonly m: number;
  /** G at the start of the step. */
  readonly g: Float64Array;
  readonly #corrected: boolean;
  readonly #phi: PhiSum;
  readonly #slopes: TimeDifferences;
  readonly #noise: Float64Array;
  readonly #work: Float64Array[];

  /** If `corrected`, b = ∂f/∂t + ½ Σ f''[gⱼ, gⱼ], the mean rate at which the noise changes the drift. */
  constructor(problem: AdditiveProblem, context: Context, exponential: PhiOptions, corrected = false) {
    const terms = this.terms = problem.sde(context), { workspace } = context;
    const d = this.d = problem.start.data.length, m = this.m = problem.noiseDimension;
    this.linear = new Linearization(context, problem, terms, exponential);
    [this.g, this.#noise] = workspace.several(2, d * m);
    this.#corrected = corrected;
    this.#phi = this.linear.phiSum();
    this.#slopes = new TimeDifferences(workspace, d * m, (out, t) => copy(out, terms.noise(t)));
    this.#work = workspace.several(4, d);
  }

  /** Linearizes at (t, y), for a step of length h. */
  at(t: number, h: number, y: Float64Array): void {
    const { linear, g, d, m } = this;
    copy(g, this.terms.noise(t));
    if (!this.terms.jacobian) {
      for (let i = 0; i < d; i++) {
        let square = 0;
        for (let j = 0; j < m; j++) square += g[i * m + j] * g[i * m + j];
        linear.spread[i] = Math.sqrt(Math.abs(h) * square);
      }
    }
    linear.at(t, h, y);
    if (!this.#corrected) return;
    for (let j = 0, direction = this.#work[3], root = Math.sqrt(Math.abs(h)); j < m; j++) {
      for (let i = 0; i < d; i++) direction[i] = root * g[i * m + j];
      this.addCurvature(linear.b, 0.5 / h, t, y, direction);
    }
  }

  /** out = y + hφ₁(hA)f + h²φ₂(hA)b. */
  advance(out: Float64Array, h: number, y: Float64Array): void {
    this.linear.flow(out, h, this.#phi);
    for (let i = 0; i < out.length; i++) out[i] += y[i];
  }

  /** out = G'(t). Differences look towards t + h. */
  noiseSlope(out: Float64Array, t: number, h: number): void {
    const { noise, noiseDerivative } = this.terms;
    if (noiseDerivative) return copy(out, noiseDerivative(t));
    copy(this.#noise, noise(t));
    this.#slopes.compute(out, t, h, NO_STATE, this.#noise);
  }

  /** out += weight·f''[u, u] at the (t, y) of `at`, for a u about as long as the noise of a step. */
  addCurvature(out: Float64Array, weight: number, t: number, y: Float64Array, u: Float64Array): void {
    const { drift, secondDerivative } = this.terms, { f } = this.linear, { d } = this, work = this.#work;
    const point = work[0], above = work[1], below = work[2];
    if (largestMagnitude(u) === 0) return;
    if (secondDerivative) {
      secondDerivative(above, t, y, u, u);
      for (let i = 0; i < d; i++) out[i] += weight * above[i];
      return;
    }
    for (let i = 0; i < d; i++) point[i] = y[i] + REACH * u[i];
    drift(above, t, point);
    // The mirror image of the rounded point, so that the first derivative cancels.
    for (let i = 0; i < d; i++) point[i] = y[i] - (point[i] - y[i]);
    drift(below, t, point);
    for (let i = 0; i < d; i++) out[i] += weight / (REACH * REACH) * ((above[i] - f[i]) + (below[i] - f[i]));
  }
}
