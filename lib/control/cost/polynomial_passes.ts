/** The fast path for one drive: the compiled polynomials of dos Santos and Kokkelmans (2025) give each exponent. */
import { total } from "../../numeric/total.ts";
import { MagnusPolynomials } from "../polynomials/polynomials.ts";
import { bernsteinOfEnds, midpointWeights, widthOf } from "../pulse/hermite.ts";
import { atLeast, type DenseSector, type Evolution } from "./evolution.ts";
import { MatrixEvolution } from "./matrix_evolution.ts";
import { MAX_STEPS, type Passes, type PassOptions, type Segments, tablesBy } from "./passes.ts";
import type { ControlProblem, Sector } from "./problem.ts";
import { QubitEvolution } from "./qubit_evolution.ts";
import { chargesOf, type Outcome, type Score, scoreOf } from "./score.ts";
import { complexMatrixOf } from "../../linalg/operator/operator_use.ts";

/**
 * About a step's midpoint only odd powers of its length occur, so degree 7 gives order 8 with a few dozen monomials.
 * Depth 7 then adds nothing.
 */
const TRUNCATION = { depth: 6, degree: 7 };
/** The most doubles that the exponents of all steps may take: 256 MiB. */
const MAX_DOUBLES = 2 ** 25;

/** For each transfer, what its phase gains from the duration, and from the area under the pulse. */
function phaseRates({ A, B, charges }: DenseSector): number[][] {
  const n = A.shape[0];
  const means = [A, B].map(({ data }) => total(Array.from({ length: n }, (_, i) => data[i * n + i] / n)));
  return charges.map(() => means);
}

/** Passes through a closed system without leakage: one sector of any size, or any number of size 2. */
export class PolynomialPasses implements Passes {
  readonly outcome: Outcome;
  readonly rates: readonly number[];
  readonly reach = 0.6;
  readonly capacity: number;
  readonly work: number;
  readonly #problem: ControlProblem;
  readonly #charges: number[];
  readonly #evolution: Evolution;
  readonly #polynomials: MagnusPolynomials;
  readonly #phaseRates: number[][];
  /** The numbers that describe a segment's shape: 2L + 2. */
  readonly #width: number;
  readonly #table: (parts: number) => Float64Array;
  /** What each of a segment's ends adds to its mean value. */
  readonly #means: Float64Array;
  /** The angle by which the traces of A and B have turned each transfer. */
  readonly #phases: Float64Array;
  readonly #pulled: Float64Array;
  #exponents: Float64Array = new Float64Array(0);

  constructor(problem: ControlProblem, variant: readonly Sector[], smoothness: number) {
    const sectors = variant.map(({ generators: [A, B], ...rest }) => ({
      ...rest,
      A: complexMatrixOf(A),
      B: complexMatrixOf(B),
    }));
    const width = this.#width = widthOf(smoothness), [n, count] = sectors[0].from.shape, { transfers } = problem;
    const evolution = this.#evolution = n === 2 ? new QubitEvolution(sectors) : new MatrixEvolution(sectors[0]);
    this.#problem = problem;
    this.#charges = chargesOf(problem);
    this.#polynomials = new MagnusPolynomials(evolution.space, { ...TRUNCATION, derivatives: width - 1 }, true);
    this.#phaseRates = sectors.flatMap(phaseRates);
    this.#table = tablesBy((parts) => midpointWeights(smoothness, parts));
    this.#means = new Float64Array(width).map((_, j, unit) => total(bernsteinOfEnds(unit.with(j, 1))) / width);
    this.#phases = new Float64Array(transfers);
    this.#pulled = new Float64Array(width + 1);
    this.outcome = { overlaps: new Float64Array(2 * transfers), kept: transfers, occupation: 0 };
    this.rates = problem.rates;
    this.capacity = Math.min(MAX_STEPS, Math.floor(MAX_DOUBLES / Math.max(evolution.space.length, 2 * n * count)));
    this.work = n === 2 ? 600 * (1 + sectors.length) : 2e4 + 200 * n * n * count;
  }

  cost(segments: Segments, parts: readonly number[], { gradient }: PassOptions): number {
    const { durations, ends: [ends], theta } = segments, polynomials = this.#polynomials, width = this.#width;
    const { length } = polynomials, steps = total(parts), { overlaps } = this.outcome;
    const exponents = this.#exponents = atLeast(this.#exponents, steps * length);
    let duration = 0, area = 0;
    for (let s = 0, step = 0; s < parts.length; s++) {
      const table = this.#table(parts[s]);
      for (let part = 0; part < parts[s]; part++, step++) {
        this.#load(ends, s, durations[s] / parts[s], table, part);
        polynomials.evaluate(exponents, step * length);
      }
      duration += durations[s];
      for (let j = 0; j < width; j++) area += durations[s] * this.#means[j] * ends[s * width + j];
    }
    this.#evolution.forward(overlaps, exponents, steps);
    this.#phaseRates.forEach((rates, r) => this.#phases[r] = rates[0] * duration + rates[1] * area);
    this.#turn(overlaps);
    const score = scoreOf(this.#problem, this.#charges, this.outcome, theta);
    if (gradient && Number.isFinite(score.cost)) this.#backward(segments, parts, gradient, score);
    return score.cost;
  }

  /** Multiplies each of these complex numbers by exp(−i·phase). */
  #turn(z: Float64Array): void {
    this.#phases.forEach((phase, r) => {
      const c = Math.cos(phase), s = Math.sin(phase), re = z[2 * r], im = z[2 * r + 1];
      z[2 * r] = c * re + s * im;
      z[2 * r + 1] = c * im - s * re;
    });
  }

  #backward(segments: Segments, parts: readonly number[], gradient: Segments, score: Score): void {
    const { durations, ends: [ends] } = segments, [byEnds] = gradient.ends, width = this.#width;
    const polynomials = this.#polynomials, { variables, length } = polynomials, pulled = this.#pulled;
    let byDuration = 0, byArea = 0;
    this.#phaseRates.forEach((rates, r) => {
      byDuration += score.byPhases[r] * rates[0];
      byArea += score.byPhases[r] * rates[1];
    });
    gradient.theta += score.byTheta;
    this.#turn(score.weights);
    this.#evolution.backward(score.weights, this.#exponents, total(parts));
    for (let s = 0, step = 0; s < parts.length; s++) {
      const h = durations[s], table = this.#table(parts[s]), unit = this.#evolution.space.scales[1] * h / parts[s];
      let slope = byDuration;
      for (let j = 0; j < width; j++) {
        byEnds[s * width + j] += byArea * h * this.#means[j];
        slope += byArea * this.#means[j] * ends[s * width + j];
      }
      for (let part = 0; part < parts[s]; part++, step++) {
        this.#load(ends, s, h / parts[s], table, part);
        polynomials.pullBack(pulled, this.#exponents, step * length);
        // Every variable is proportional to h.
        for (let v = 0; v <= width; v++) slope += pulled[v] * variables[v] / h;
        for (let power = 0, k = part * width * width; power < width; power++) {
          for (let j = 0; j < width; j++) byEnds[s * width + j] += unit * pulled[power + 1] * table[k++];
        }
      }
      gradient.durations[s] += slope;
    }
  }

  /** Sets the polynomials' variables to those of one step of length h. */
  #load(ends: Float64Array, segment: number, h: number, table: Float64Array, part: number): void {
    const { variables } = this.#polynomials, { scales } = this.#evolution.space, width = this.#width;
    variables[0] = scales[0] * h;
    for (let power = 0, k = part * width * width; power < width; power++) {
      let sum = 0;
      for (let j = 0; j < width; j++) sum += table[k++] * ends[segment * width + j];
      variables[power + 1] = scales[1] * h * sum;
    }
  }
}
