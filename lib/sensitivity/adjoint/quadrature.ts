/**
 * The integral of λ·∂f/∂p over the backward steps. It has an error control of its own, since ∂f/∂p may vary much faster
 * than the solution does, as it does for the high harmonics of a pulse that starts at zero.
 */
import { type Context, StepFailure } from "../../core/context.ts";
import { timeSlack } from "../../core/schedule.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { gaussLegendre, legendreValues } from "../../numeric/gauss_legendre.ts";

const POINTS = 8;
/** The most panels in one step. */
const MAX_PANELS = 2 ** 16;
/** An entry this far below the largest needs no digits of its own. */
const NEGLIGIBLE = 1e-3;

/** The weights that give the Legendre coefficient of this degree from the values at the Gauss points. */
function coefficientWeights(degree: number): number[] {
  const { nodes, weights } = gaussLegendre(POINTS);
  return nodes.map((node, k) => (2 * degree + 1) * weights[k] * legendreValues(degree, 2 * node - 1)[degree]);
}

export class Quadrature {
  /** The integral so far. */
  readonly total: Float64Array;
  readonly #integrand: (out: Float64Array, t: number) => void;
  readonly #values: Float64Array[];
  /** The mean, and the coefficients of degree 1 and of the two highest degrees. */
  readonly #rules = [gaussLegendre(POINTS).weights, ...[1, POINTS - 2, POINTS - 1].map(coefficientWeights)];
  readonly #coefficients: Float64Array[];
  readonly #tolerance: number;
  /** The largest integral of a panel so far. */
  #largest: number;
  /** The length of the last panel that a step had to be cut into. */
  #panel = Infinity;

  /** Contributions below `floor` are taken as they are. */
  constructor(
    integrand: (out: Float64Array, t: number) => void,
    size: number,
    floor: number,
    { workspace, settings }: Context,
  ) {
    this.#integrand = integrand;
    this.total = workspace.floats(size);
    this.#values = workspace.several(POINTS, size);
    this.#coefficients = workspace.several(4, size);
    this.#tolerance = Math.max(settings.rtol || settings.atol, 1e-15);
    this.#largest = floor;
  }

  /** Adds the integral from `from` to `to`. The integrand is asked panel by panel, beginning at `to`. */
  add(from: number, to: number): void {
    const direction = Math.sign(to - from);
    for (let end = to, panels = 0; end !== from; panels++) {
      if (panels > MAX_PANELS) {
        throw new StepFailure("the derivative of the equation by a parameter is too rough to integrate");
      }
      const room = Math.abs(end - from), count = Math.ceil(room / this.#panel);
      const start = count > 1 ? end - direction * room / count : from, length = Math.abs(end - start);
      const roughness = this.#sample(start, end - start);
      // The tail goes with about the sixth power of the length.
      const factor = Math.min(4, 0.9 * roughness ** (-1 / (POINTS - 2)));
      if (roughness > 1 && length > 64 * timeSlack(end)) {
        this.#panel = length * Math.max(0.2, factor);
        continue;
      }
      this.#panel = count > 1 ? length * (factor || 1) : Math.max(this.#panel, length * (factor || 1));
      combine(this.total, [1, end - start], [this.total, this.#coefficients[0]]);
      end = start;
    }
  }

  /**
   * Samples a panel, and returns its worst tail in units of what is allowed. The rule is exact to twice the degree of
   * the tail, so its error is about the square of the tail's share.
   */
  #sample(start: number, h: number): number {
    const { nodes } = gaussLegendre(POINTS), [mean, slope, even, odd] = this.#coefficients;
    for (let k = POINTS - 1; k >= 0; k--) this.#integrand(this.#values[k], start + nodes[k] * h);
    this.#rules.forEach((rule, k) => combine(this.#coefficients[k], rule, this.#values));
    const share = 3 * Math.sqrt(this.#tolerance), floor = NEGLIGIBLE * this.#tolerance * this.#largest / Math.abs(h);
    let worst = 0, largest = 0;
    for (let i = 0; i < mean.length; i++) {
      const size = Math.abs(mean[i]) + Math.abs(slope[i]), tail = Math.abs(even[i]) + Math.abs(odd[i]);
      if (tail > worst * (share * size + floor)) worst = tail / (share * size + floor);
      if (size > largest) largest = size;
    }
    if (largest < Infinity) this.#largest = Math.max(this.#largest, largest * Math.abs(h));
    return worst;
  }
}
