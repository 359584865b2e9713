/** A generator on one step, as the polynomial through its samples at Lobatto nodes. */
import type { MatrixAlgebra } from "../linalg/matrix_algebra.ts";
import { spread, turning } from "../linalg/norms.ts";
import { multiplyInto } from "../linalg/product.ts";
import type { Workspace } from "../linalg/workspace.ts";
import { type LegendreSeries, legendreSeries } from "../numeric/legendre_series.ts";

/** The degree of the polynomial. */
export const DEGREE = 9;
const COUNT = DEGREE + 1;
/** A Legendre coefficient is rounding error if each entry is this small beside the size of that entry on the step. */
const ROUNDING = 16 * Number.EPSILON;

let series: LegendreSeries | undefined;

/** Fill `samples` with the generator at the `nodes`, and call `fit`. Every coefficient is in the generator's algebra. */
export class GeneratorPolynomial {
  readonly nodes: readonly number[];
  readonly samples: Float64Array[];
  /** The Legendre coefficients. Those beyond `degree` were rounding errors, and are zero. */
  readonly coefficients: Float64Array[];
  degree = 0;
  /** The coefficients of 1, s, s², … in hA(t + sh), one after the other, each without its multiple of the identity. */
  readonly powers: Float64Array;
  /** The integral of that multiple over the step, as (re, im). */
  readonly shift: Float64Array;
  /** About the most radians through which the rest can turn a state in the step. */
  angle = 0;
  readonly #algebra: MatrixAlgebra;
  readonly #allSamples: Float64Array;
  readonly #allCoefficients: Float64Array;
  readonly #fromSamples: Float64Array;
  readonly #toPowers: Float64Array;

  constructor(algebra: MatrixAlgebra, workspace: Workspace) {
    const { nodes, fromSamples, toPowers } = series ??= legendreSeries(DEGREE);
    const length = (algebra.complex ? 2 : 1) * algebra.n ** 2;
    const rows = (all: Float64Array) => nodes.map((_, k) => all.subarray(k * length, (k + 1) * length));
    [this.#allSamples, this.#allCoefficients, this.powers] = workspace.several(3, COUNT * length);
    this.nodes = nodes;
    this.samples = rows(this.#allSamples);
    this.coefficients = rows(this.#allCoefficients);
    this.shift = workspace.floats(2);
    this.#algebra = algebra;
    this.#fromSamples = workspace.copy(fromSamples);
    this.#toPowers = workspace.copy(toPowers);
  }

  /** Finds the polynomial for a step of length h. */
  fit(h: number): void {
    const { samples, powers } = this, { length } = samples[0], algebra = this.#algebra;
    multiplyInto(this.#allCoefficients, this.#fromSamples, this.#allSamples, COUNT, COUNT, length, false);
    this.#dropRounding(length);
    // The samples are not turned into powers at once, since large weights would then multiply large numbers.
    multiplyInto(powers, this.#toPowers, this.#allCoefficients, COUNT, COUNT, length, false);
    for (let i = 0, end = (this.degree + 1) * length; i < end; i++) powers[i] *= h;
    this.#removeTrace(length);
    const middle = spread(samples[COUNT / 2], algebra);
    this.angle = Math.abs(h) * Math.max(spread(samples[0], algebra), middle, spread(samples[DEGREE], algebra));
  }

  /** The time in which the state turns about once. */
  period(): number {
    return 2 * Math.PI / turning(this.samples[DEGREE], this.#algebra);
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

  /** An offset of all energies, or a common rate of decay, would otherwise cost terms. */
  #removeTrace(length: number): void {
    const { powers, shift } = this, { n } = this.#algebra, size = n * n;
    for (let part = 0; part * size < length; part++) {
      shift[part] = 0;
      for (let j = 0, first = part * size; j <= this.degree; j++, first += length) {
        let trace = 0;
        for (let i = 0; i < size; i += n + 1) trace += powers[first + i];
        if (trace === 0) continue;
        for (let i = 0; i < size; i += n + 1) powers[first + i] -= trace / n;
        shift[part] += trace / n / (j + 1);
      }
    }
  }
}
