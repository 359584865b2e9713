import { allFinite } from "../linalg/flat/real_vectors.ts";
import { fillIrregular } from "../linalg/flat/vector.ts";
import type { Workspace } from "../wasm/workspace.ts";
import { multiplyInto } from "../linalg/flat/product.ts";
import type { Scheme } from "../core/contracts.ts";
import { isAdditive, type StochasticProblem } from "./noise/contracts.ts";
import type { NoiseProbe } from "./noise/noise_probe.ts";

/** How far a step may stray from an affine map, relative to its terms. It leaves room for difference quotients. */
const TOLERANCE = 1e-7;

/** The irregular value of variable k in the trial step. */
function trialNoise(k: number): number {
  return Math.cos(k + 1);
}

/**
 * Carries a mean m and a covariance P through a scheme whose step is y ↦ S₀y + c₀ + Σ ξₖ(Sₖy + cₖ), with independent
 * unit variables ξₖ. It reads the maps off the scheme's own steps, and refuses a step of another form.
 */
export class AffineStep {
  readonly #scheme: Scheme;
  readonly #probe: NoiseProbe;
  readonly #additive: boolean;
  readonly #refusal: string;
  /** S₀ and Sₖ, transposed. */
  readonly #base: Float64Array;
  readonly #map: Float64Array;
  /** c₀ and cₖ. */
  readonly #offset: Float64Array;
  readonly #shift: Float64Array;
  /** The mean and the covariance after the step. */
  readonly #nextMean: Float64Array;
  readonly #next: Float64Array;
  /** The typical size of each entry of the state. */
  readonly #scale: Float64Array;
  /** An irregular state, where the maps say that it goes, and the sizes of the terms of that. */
  readonly #trial: Float64Array;
  readonly #predicted: Float64Array;
  readonly #size: Float64Array;
  /** Scratch space. `#unit` is zero between its uses. */
  readonly #unit: Float64Array;
  readonly #image: Float64Array;
  readonly #product: Float64Array;
  #t = 0;
  #h = 0;

  constructor(problem: StochasticProblem, scheme: Scheme, name: string, probe: NoiseProbe, workspace: Workspace) {
    const n = problem.start.data.length;
    this.#scheme = scheme;
    this.#probe = probe;
    this.#additive = isAdditive(problem);
    this.#refusal = `a step of ${name} on this ${problem.kind} is not linear in the state and in the noise`;
    [this.#base, this.#map, this.#next, this.#product] = workspace.several(4, n * n);
    [this.#offset, this.#shift, this.#nextMean, this.#scale] = workspace.several(4, n);
    [this.#trial, this.#predicted, this.#size, this.#unit, this.#image] = workspace.several(5, n);
  }

  /** Overwrites `mean` and `covariance` with those after the step. */
  stepMoments(t: number, h: number, mean: Float64Array, covariance: Float64Array): void {
    const base = this.#base, map = this.#map, offset = this.#offset, shift = this.#shift;
    const next = this.#next.fill(0), probe = this.#probe, n = mean.length;
    this.#t = t, this.#h = h;
    probe.watch(() => this.#step(this.#nextMean, mean));
    this.#chooseTrial(mean, covariance);
    this.#read(base, offset, true);
    this.#addSandwich(base, covariance);
    this.#predict(1, base, offset);
    for (let k = 0; k < probe.values.length; k++) {
      probe.values[k] = 1;
      this.#read(map, shift, !this.#additive);
      probe.values[k] = 0;
      for (let i = 0; i < n; i++) shift[i] -= offset[i];
      if (!this.#additive) {
        for (let i = 0; i < n * n; i++) map[i] -= base[i];
        this.#addSandwich(map, covariance);
      }
      this.#predict(trialNoise(k), map, shift);
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) shift[i] += map[j * n + i] * mean[j];
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) next[i * n + j] += shift[i] * shift[j];
    }
    this.#checkTrial();
    mean.set(this.#nextMean);
    covariance.set(next);
  }

  /** Sets the scales and the trial state, and starts an empty prediction. */
  #chooseTrial(mean: Float64Array, covariance: Float64Array): void {
    const scale = this.#scale, trial = fillIrregular(this.#trial), n = mean.length;
    for (let i = 0; i < n; i++) scale[i] = Math.abs(mean[i]) + Math.sqrt(Math.abs(covariance[i * n + i]));
    const largest = scale.reduce((a, b) => Math.max(a, b)) || 1;
    for (let i = 0; i < n; i++) {
      trial[i] *= scale[i] ||= largest;
      // A stiff step may form a tiny result as a difference, whose rounding goes with the state before it.
      this.#size[i] = Math.abs(trial[i]) / 1000;
    }
    this.#predicted.fill(0);
  }

  /** One step from the trial state with irregular noise tests the form. */
  #checkTrial(): void {
    const { values } = this.#probe, image = this.#image;
    for (let k = 0; k < values.length; k++) values[k] = trialNoise(k);
    this.#step(image, this.#trial);
    const fits = image.every((x, i) => Math.abs(x - this.#predicted[i]) <= TOLERANCE * this.#size[i]);
    // Values that are not finite go to the driver, which finds their source.
    if (fits || !allFinite(this.#nextMean)) return;
    throw new TypeError(`Cannot find the moments: ${this.#refusal} (at t = ${this.#t}). Sample them with ensemble()`);
  }

  #step(out: Float64Array, y: Float64Array): void {
    this.#scheme.restart?.();
    this.#scheme.step(this.#t, this.#h, y, out, null);
  }

  /** The step from zero with the present noise and, if asked, the transpose of its linear part. */
  #read(transposed: Float64Array, offset: Float64Array, linearPart: boolean): void {
    const scale = this.#scale, y = this.#unit, out = this.#image, n = y.length;
    this.#step(offset, y);
    for (let j = 0; linearPart && j < n; j++) {
      y[j] = scale[j];
      this.#step(out, y);
      y[j] = 0;
      for (let i = 0; i < n; i++) transposed[j * n + i] = (out[i] - offset[i]) / scale[j];
    }
  }

  /** Adds weight·(S·trial + offset) to the prediction, and the sizes of its terms to their sum. */
  #predict(weight: number, transposed: Float64Array, offset: Float64Array): void {
    const trial = this.#trial, predicted = this.#predicted, size = this.#size, n = trial.length;
    for (let i = 0; i < n; i++) {
      for (let j = -1; j < n; j++) {
        const term = j < 0 ? offset[i] : transposed[j * n + i] * trial[j];
        predicted[i] += weight * term;
        size[i] += Math.abs(term);
      }
    }
  }

  /** Adds S P Sᵀ to the next covariance, which stays exactly symmetric. */
  #addSandwich(transposed: Float64Array, covariance: Float64Array): void {
    const product = this.#product, next = this.#next, n = this.#scale.length;
    multiplyInto(product, covariance, transposed, n, n, n, false);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = next[i * n + j];
        for (let k = 0; k < n; k++) sum += transposed[k * n + i] * product[k * n + j];
        next[i * n + j] = next[j * n + i] = sum;
      }
    }
  }
}
