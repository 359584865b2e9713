/** The cost of a pulse and its exact gradient, by one pass forwards and one backwards. */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { total } from "../../numeric/total.ts";
import { atLeast, type Evolution } from "./evolution.ts";
import { bernsteinOfEnds, midpointWeights } from "../pulse/hermite.ts";
import { MatrixEvolution } from "./matrix_evolution.ts";
import { MagnusPolynomials } from "../polynomials/polynomials.ts";
import type { ControlProblem, Sector } from "./problem.ts";
import { QubitEvolution } from "./qubit_evolution.ts";
import { knotDerivatives, type Pulse } from "../pulse/spline.ts";

/**
 * About a step's midpoint only odd powers of its length occur, so degree 7 gives order 8 with a few dozen monomials.
 * Depth 7 then adds nothing.
 */
const TRUNCATION = { depth: 6, degree: 7 };
/** The angle by which a step may turn a state, before any refinement. */
export const REACH = 0.6;
/** The most doubles that the exponents of all steps may take: 256 MiB. */
const MAX_DOUBLES = 2 ** 25;
const MAX_STEPS = 2 ** 20;

/** A pulse as the passes see it, or the gradient in those very numbers. */
export interface Segments {
  readonly durations: Float64Array;
  /** For each segment, the derivatives 0 to L in its own time at its start, and then those at its end. */
  readonly ends: Float64Array;
  theta: number;
}

/** Zeros for `count` segments of class C^`smoothness`. */
export function emptySegments(count: number, smoothness: number): Segments {
  return { durations: new Float64Array(count), ends: new Float64Array(count * (2 * smoothness + 2)), theta: 0 };
}

/** The segments of a pulse. */
export function segmentsOf(pulse: Pulse, theta: number): Segments {
  const derivatives = knotDerivatives(pulse);
  const ends = pulse.durations.flatMap((h, s) => [s, s + 1].flatMap((k) => derivatives.map((f, l) => f[k] * h ** l)));
  return { durations: Float64Array.from(pulse.durations), ends: Float64Array.from(ends), theta };
}

/** The cost, from the sum of the transfers' amplitudes. */
export function costOfSum({ transfers, globalPhase }: ControlProblem, re: number, im: number): number {
  return (transfers - (globalPhase === "free" ? Math.hypot(re, im) : re)) / 2;
}

function evolutionOf({ sectors }: ControlProblem): Evolution {
  return sectors[0].A.shape[0] === 2 ? new QubitEvolution(sectors) : new MatrixEvolution(sectors[0]);
}

/** For each transfer, what its phase gains from the duration, from the area under the pulse, and from theta. */
function phaseRates({ A, B, charges }: Sector): number[][] {
  const n = A.shape[0];
  const means = [A, B].map(({ data }) => total(Array.from({ length: n }, (_, i) => data[i * n + i] / n)));
  return charges.map((charge) => [...means, charge]);
}

/** The machinery for pulses of one class on one problem. Each segment is crossed in a given number of equal steps. */
export class Adjoint {
  /** z_r of the last pulse, with real and imaginary parts alternating. */
  readonly amplitudes: Float64Array;
  readonly #problem: ControlProblem;
  readonly #evolution: Evolution;
  readonly #polynomials: MagnusPolynomials;
  readonly #rates: number[][];
  /** The numbers that describe a segment's shape: 2L + 2. */
  readonly #width: number;
  readonly #tables = new Map<number, Float64Array>();
  /** What each of a segment's ends adds to its mean value. */
  readonly #means: Float64Array;
  readonly #weights: Float64Array;
  readonly #pulled: Float64Array;
  /** The most steps that fit in memory. */
  readonly #capacity: number;
  #exponents: Float64Array = new Float64Array(0);

  constructor(problem: ControlProblem, smoothness: number) {
    const width = this.#width = 2 * smoothness + 2, evolution = this.#evolution = evolutionOf(problem);
    this.#problem = problem;
    this.#polynomials = new MagnusPolynomials(evolution.space, { ...TRUNCATION, derivatives: width - 1 }, true);
    this.#rates = problem.sectors.flatMap(phaseRates);
    this.#means = new Float64Array(width).map((_, j, unit) =>
      bernsteinOfEnds(unit.with(j, 1)).reduce((a, b) => a + b) / width
    );
    this.amplitudes = new Float64Array(2 * problem.transfers);
    this.#weights = this.amplitudes.slice();
    this.#pulled = new Float64Array(width + 1);
    const doubles = Math.max(evolution.space.length, problem.sectors[0].from.data.length);
    this.#capacity = Math.min(MAX_STEPS, Math.floor(MAX_DOUBLES / doubles));
  }

  /** The steps for each segment, such that none turns a state by more than `reach`. */
  plan({ durations, ends }: Segments, reach: number): number[] {
    const [drift, drive] = this.#problem.rates, width = this.#width;
    return Array.from(durations, (h, s) => {
      const peak = largestMagnitude(bernsteinOfEnds(ends.subarray(s * width, (s + 1) * width)));
      return Math.max(1, Math.ceil(h * (drift + drive * peak) / reach));
    });
  }

  /** Whether these steps fit in memory when each is cut into `factor`. */
  fits(parts: readonly number[], factor: number): boolean {
    return factor * total(parts) <= this.#capacity;
  }

  /** Returns `parts` if they fit. */
  checked(parts: number[], factor: number): number[] {
    if (this.fits(parts, factor)) return parts;
    throw new RangeError(
      `Cannot follow the pulse: it needs more than ${this.#capacity} steps, the limit for this problem. ` +
        "Check the units of its durations and values, or use verifyPulse(), which keeps no steps",
    );
  }

  /** The cost, with `parts[s]` steps in segment s. If `gradient` is given, it is filled. */
  cost(segments: Segments, parts: readonly number[], gradient?: Segments): number {
    const { durations, ends, theta } = segments, polynomials = this.#polynomials, width = this.#width;
    const { length } = polynomials, steps = total(parts), z = this.amplitudes;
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
    this.#evolution.forward(z, exponents, steps);
    const weights = this.#weights;
    let re = 0, im = 0;
    for (let r = 0; r < z.length; r += 2) {
      const rates = this.#rates[r / 2], phase = rates[0] * duration + rates[1] * area + rates[2] * theta;
      const c = weights[r] = Math.cos(phase), s = weights[r + 1] = -Math.sin(phase), plain = z[r];
      re += z[r] = c * plain - s * z[r + 1];
      im += z[r + 1] = c * z[r + 1] + s * plain;
    }
    const cost = costOfSum(this.#problem, re, im);
    if (gradient && Number.isFinite(cost)) {
      const angle = this.#problem.globalPhase === "free" ? Math.atan2(im, re) : 0;
      this.#backward(segments, parts, steps, gradient, -Math.cos(angle) / 2, Math.sin(angle) / 2);
    }
    return cost;
  }

  /** The cost changes by the real part of (re + i·im)·dΣz. */
  #backward(
    segments: Segments,
    parts: readonly number[],
    steps: number,
    gradient: Segments,
    re: number,
    im: number,
  ): void {
    const { durations, ends } = segments, z = this.amplitudes, weights = this.#weights, width = this.#width;
    const polynomials = this.#polynomials, { variables, length } = polynomials, pulled = this.#pulled;
    let byDuration = 0, byArea = 0, byTheta = 0;
    for (let r = 0; r < z.length; r += 2) {
      const byPhase = re * z[r + 1] + im * z[r], rates = this.#rates[r / 2], c = weights[r];
      byDuration += byPhase * rates[0];
      byArea += byPhase * rates[1];
      byTheta += byPhase * rates[2];
      weights[r] = re * c - im * weights[r + 1];
      weights[r + 1] = re * weights[r + 1] + im * c;
    }
    gradient.theta = byTheta;
    this.#evolution.backward(weights, this.#exponents, steps);
    for (let s = 0, step = 0; s < parts.length; s++) {
      const h = durations[s], table = this.#table(parts[s]), unit = this.#evolution.space.scales[1] * h / parts[s];
      let slope = byDuration;
      for (let j = 0; j < width; j++) {
        gradient.ends[s * width + j] = byArea * h * this.#means[j];
        slope += byArea * this.#means[j] * ends[s * width + j];
      }
      for (let part = 0; part < parts[s]; part++, step++) {
        this.#load(ends, s, h / parts[s], table, part);
        polynomials.pullBack(pulled, this.#exponents, step * length);
        // Every variable is proportional to h.
        for (let v = 0; v <= width; v++) slope += pulled[v] * variables[v] / h;
        for (let power = 0, k = part * width * width; power < width; power++) {
          for (let j = 0; j < width; j++) gradient.ends[s * width + j] += unit * pulled[power + 1] * table[k++];
        }
      }
      gradient.durations[s] = slope;
    }
  }

  #table(parts: number): Float64Array {
    let table = this.#tables.get(parts);
    if (!table) {
      if (total([...this.#tables.keys()]) > this.#capacity) this.#tables.clear();
      this.#tables.set(parts, table = midpointWeights(this.#width / 2 - 1, parts));
    }
    return table;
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

const adjoints = new WeakMap<ControlProblem, Adjoint[]>();

/** The problem's adjoint for pulses of this class, compiled when it is first asked for. */
export function adjointOf(problem: ControlProblem, smoothness: number): Adjoint {
  if (!adjoints.has(problem)) adjoints.set(problem, []);
  return adjoints.get(problem)![smoothness] ??= new Adjoint(problem, smoothness);
}
