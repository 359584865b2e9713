/** What the Dyson series needs of a generator: its polynomial on one step, and the flow of that polynomial. */
import { multiplyInto } from "../../linalg/flat/product.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { type LegendreSeries, legendreSeries } from "../../numeric/legendre_series.ts";

/** The degree of the polynomial. */
export const DEGREE = 9;
const COUNT = DEGREE + 1;
/** A Legendre coefficient is rounding error if each entry is this small beside the size of that entry on the step. */
const ROUNDING = 16 * Number.EPSILON;

let series: LegendreSeries | undefined;

/**
 * The polynomial through samples at Lobatto nodes. A sample is any list of numbers in which the generator is linear, so
 * every coefficient stands for an element of the generator's algebra.
 */
export class StepPolynomial {
  readonly nodes: readonly number[];
  /** The place for the sample at each node. */
  readonly samples: Float64Array[];
  /** The Legendre coefficients. Those beyond `degree` were rounding errors, and are zero. */
  readonly coefficients: Float64Array[];
  /** The coefficients of 1, s, s², … in hA(t + sh), one after the other. */
  readonly powers: Float64Array;
  degree = 0;
  readonly #allSamples: Float64Array;
  readonly #allCoefficients: Float64Array;
  readonly #fromSamples: Float64Array;
  readonly #toPowers: Float64Array;

  /** Prepares for samples of `length` doubles. */
  constructor(workspace: Workspace, length: number) {
    const { nodes, fromSamples, toPowers } = series ??= legendreSeries(DEGREE);
    const rows = (all: Float64Array) => nodes.map((_, k) => all.subarray(k * length, (k + 1) * length));
    [this.#allSamples, this.#allCoefficients, this.powers] = workspace.several(3, COUNT * length);
    this.nodes = nodes;
    this.samples = rows(this.#allSamples);
    this.coefficients = rows(this.#allCoefficients);
    this.#fromSamples = workspace.copy(fromSamples);
    this.#toPowers = workspace.copy(toPowers);
  }

  /** Finds the polynomial through the samples of a step of length h. */
  fit(h: number): void {
    const { samples: [{ length }], powers } = this;
    multiplyInto(this.#allCoefficients, this.#fromSamples, this.#allSamples, COUNT, COUNT, length, false);
    this.#dropRounding(length);
    // The samples are not turned into powers at once, since large weights would then multiply large numbers.
    multiplyInto(powers, this.#toPowers, this.#allCoefficients, COUNT, COUNT, length, false);
    for (let i = 0, end = (this.degree + 1) * length; i < end; i++) powers[i] *= h;
  }

  /** Makes `powers` those of the part of the step from `first` on, both as shares of it. That part lasts `h`. */
  narrow(first: number, share: number, h: number): void {
    const { samples: [{ length }], powers, degree } = this, end = (degree + 1) * length;
    multiplyInto(powers, this.#toPowers, this.#allCoefficients, COUNT, COUNT, length, false);
    // Horner's rule turns p(s) into p(s + first).
    for (let from = 0; from < end && first !== 0; from += length) {
      for (let at = end - length - 1; at >= from; at--) powers[at] += first * powers[at + length];
    }
    for (let j = 0, at = 0, factor = h; j <= degree; j++, factor *= share) {
      for (let i = 0; i < length; i++) powers[at++] *= factor;
    }
  }

  #dropRounding(length: number): void {
    const all = this.#allCoefficients;
    let degree = 0;
    for (let i = 0; i < length && degree < DEGREE; i++) {
      const noise = ROUNDING * (Math.abs(all[i]) + Math.abs(all[length + i]) + Math.abs(all[2 * length + i]));
      for (let j = DEGREE; j > degree; j--) if (!(Math.abs(all[j * length + i]) <= noise)) degree = j;
    }
    for (let i = (degree + 1) * length; i < all.length; i++) all[i] = 0;
    this.degree = degree;
  }
}

/** A generator at work in one solve, as matrices or as operators. */
export interface PolynomialFlow {
  readonly polynomial: StepPolynomial;
  /** Writes a sample, and counts the evaluation. */
  sample(out: Float64Array, t: number, y: Float64Array): void;
  /**
   * Moves `y` by the exact flow of the fitted polynomial, and may spoil its `powers`. Returns false if that would take
   * too long. `checked` says that the step has an estimate, and may be rejected.
   */
  move(out: Float64Array, y: Float64Array, h: number, checked: boolean): boolean;
  /** About the radians through which the samples turn a state in the time h. */
  angle(h: number): number;
  /** Sums the series of `powers` from `y` in one piece, and keeps its terms. Returns false if the piece is too long. */
  expand?(y: Float64Array): boolean;
  /** Writes that series' value at a share of the piece. */
  evaluate?(out: Float64Array, share: number): void;
  /** As `GroupAction.errorOf`, for an error `e` in the form of a sample. */
  errorOf(out: Float64Array, e: Float64Array, y: Float64Array, next: Float64Array): void;
  /** The time in which the state turns about once, at the end of the last step. */
  period(): number;
}
