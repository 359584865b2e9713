import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions, checkPositive, describeValue } from "../../array/checks.ts";
import { toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { intervalOf } from "../../numeric/search.ts";
import { bernsteinDerivative, bernsteinOfEnds, widthOf } from "./hermite.ts";
import { INSPECT } from "../../array/print.ts";

/** The highest class of a spline. */
const MAX_SMOOTHNESS = 5;
const MAX_SEGMENTS = 2 ** 20;
/** How far beyond its ends, as a share of the duration, a time still counts as rounding. */
export const SLACK = 1e-12;

/** The data of a spline of S segments, which has S + 1 knots. */
export interface HermiteSplineSpec {
  /** The length of each segment. */
  durations: RealInput;
  /** The value at each knot. */
  values: RealInput;
  /** The first derivative at each knot. Without it the spline is piecewise linear. */
  slopes?: RealInput;
  /** The second derivative at each knot, then the third, and so on up to the fifth. */
  higherDerivatives?: readonly RealInput[];
}

/** The data of a piecewise constant pulse. */
export interface SteppedPulseSpec {
  /** The length of each step, or one number for all: the period of a generator's clock. */
  durations: number | RealInput;
  /** The value during each step. */
  values: RealInput;
}

/**
 * A pulse d(t) from t = 0 to `duration`: a Hermite spline of class C^L and degree 2L + 1, or a piecewise constant
 * function, for which L is −1. It never changes.
 */
export interface Pulse {
  /** The total duration. */
  readonly duration: number;
  /** The length of each segment. */
  readonly durations: readonly number[];
  /** The times at which the segments meet, with 0 and `duration`. */
  readonly knots: readonly number[];
  /** The value at each knot, or on each segment of a piecewise constant pulse. */
  readonly values: readonly number[];
  /** The first derivative at each knot; empty for a piecewise linear or constant pulse. */
  readonly slopes: readonly number[];
  /** The second and higher derivatives at each knot. */
  readonly higherDerivatives: readonly (readonly number[])[];
  /** L, the number of continuous derivatives. */
  readonly smoothness: number;
  /** The number of durations, values and derivatives: 3S + 2 for a cubic spline of S segments. */
  readonly parameters: number;
  /** d(t). It can be passed on by itself, as in `terms(A, [B, pulse.at])`, and brings the knots as its stops. */
  readonly at: ((t: number) => number) & { readonly stops: readonly number[] };
  /** A derivative of d, by default the first. At a knot it is that of the segment that starts there. */
  derivative(t: number, order?: number): number;
  /** The same function, with every segment cut into equal parts; by default into two. */
  subdivide(parts?: number): Pulse;
}

/** The derivatives 0 to L, each at all knots. */
export function knotDerivatives(pulse: Pulse): (readonly number[])[] {
  return [pulse.values, pulse.slopes, ...pulse.higherDerivatives].slice(0, Math.max(1, pulse.smoothness + 1));
}

/** For each segment, the derivatives 0 to L in its own time at its start, and then those at its end. */
export function endsOf(pulse: Pulse): Float64Array {
  const derivatives = knotDerivatives(pulse), half = derivatives.length, width = widthOf(pulse.smoothness);
  const ends = new Float64Array(pulse.durations.length * width);
  pulse.durations.forEach((h, s) => {
    for (let j = 0; j < width; j++) ends[s * width + j] = derivatives[j % half][j < half ? s : s + 1] * h ** (j % half);
  });
  return ends;
}

/** The spline with these derivatives 0 to L at its knots, or the steps, if there is one value for each segment. */
export function splineOf(durations: ArrayLike<number>, derivatives: readonly ArrayLike<number>[]): Pulse {
  const [values, slopes, ...higherDerivatives] = derivatives;
  if (values.length === durations.length) return steppedPulse({ durations, values });
  return hermiteSpline({ durations, values, slopes, higherDerivatives });
}

/** With one value for each segment in place of each knot, it is piecewise constant. */
class HermiteSpline implements Pulse {
  readonly duration: number;
  readonly durations: readonly number[];
  readonly knots: readonly number[];
  readonly values: readonly number[];
  readonly slopes: readonly number[];
  readonly higherDerivatives: readonly (readonly number[])[];
  readonly smoothness: number;
  readonly parameters: number;
  readonly at: Pulse["at"];
  /** The Bernstein coefficients of all segments. */
  readonly #points: Float64Array;
  readonly #scratch: Float64Array;

  constructor(durations: Float64Array, knots: number[], derivatives: Float64Array[]) {
    const [values, slopes = Object.freeze([]), ...higher] = derivatives.map((list) => Object.freeze(Array.from(list)));
    this.duration = knots[durations.length];
    this.durations = Object.freeze(Array.from(durations));
    this.knots = Object.freeze(knots);
    this.values = values;
    this.slopes = slopes;
    this.higherDerivatives = Object.freeze(higher);
    this.smoothness = values.length === durations.length ? -1 : derivatives.length - 1;
    this.parameters = durations.length + derivatives.length * values.length;
    const points = this.#points = endsOf(this), width = widthOf(this.smoothness);
    for (let at = 0; at < points.length; at += width) points.set(bernsteinOfEnds(points.subarray(at, at + width)), at);
    this.#scratch = new Float64Array(width);
    this.at = Object.assign((t: number) => this.#evaluate(t, 0), { stops: this.knots });
    Object.freeze(this);
  }

  derivative(t: number, order = 1): number {
    return this.#evaluate(t, checkInteger("differentiate a pulse", "order", order, 0));
  }

  subdivide(parts = 2): Pulse {
    const count = this.durations.length;
    checkInteger("subdivide a pulse", "parts", parts, 1, Math.floor(MAX_SEGMENTS / count));
    const derivatives = knotDerivatives(this).map((known, order) =>
      Float64Array.from({ length: count * parts + known.length - count }, (_, k) => {
        const s = Math.floor(k / parts);
        return k % parts === 0 ? known[s] : this.#inside(s, k % parts / parts, order);
      })
    );
    return splineOf(this.durations.flatMap((h) => Array(parts).fill(h / parts)), derivatives);
  }

  toJSON(): HermiteSplineSpec {
    const { durations, values, slopes, higherDerivatives } = this;
    return this.smoothness < 0 ? { durations, values } : { durations, values, slopes, higherDerivatives };
  }

  [INSPECT](): string {
    const duration = Number(this.duration.toPrecision(6));
    return `Pulse { duration: ${duration}, segments: ${this.durations.length}, smoothness: ${this.smoothness} }`;
  }

  #evaluate(t: number, order: number): number {
    const { knots, duration } = this;
    if (typeof t !== "number" || !(t >= -SLACK * duration && t <= duration + SLACK * duration)) {
      checkNumber("evaluate a pulse", "t", t, `a time from 0 to the pulse's duration, ${duration}`, () => false);
    }
    const k = intervalOf(knots, t);
    return this.#inside(k, t >= duration ? 1 : Math.max(0, t - knots[k]) / this.durations[k], order);
  }

  #inside(segment: number, s: number, order: number): number {
    const points = this.#scratch;
    for (let j = 0; j < points.length; j++) points[j] = this.#points[segment * points.length + j];
    const derivative = bernsteinDerivative(points, s, order);
    return order === 0 ? derivative : derivative / this.durations[segment] ** order;
  }
}

/** Refuses anything but a pulse. */
export function checkPulse(action: string, name: string, value: unknown): Pulse {
  if (value instanceof HermiteSpline) return value;
  throw new TypeError(
    `Cannot ${action}: ${name} is ${describeValue(value)}, but must be a pulse: ` +
      "from hermiteSpline() or steppedPulse(), or the member `pulse` of what optimizePulse() or loadPulse() gives",
  );
}

/** The running sums of the durations, compensated so that a thousand equal segments end where they should. */
function knotsOf(action: string, durations: Float64Array): number[] {
  const knots = [0];
  let lost = 0;
  durations.forEach((h, s) => {
    const step = checkPositive(action, `durations[${s}]`, h) + lost, next = knots[s] + step;
    checkNumber(action, `the end of segment ${s}`, next, `above ${knots[s]}`, (t) => t > knots[s] && t < Infinity);
    lost = step - (next - knots[s]);
    knots.push(next);
  });
  return knots;
}

/** `hermiteSpline`, with the words that complete "Cannot …" in its messages. */
export function readSpline(action: string, data: HermiteSplineSpec): Pulse {
  checkOptions(action, data, ["durations", "values", "slopes", "higherDerivatives"]);
  const durations = toVector(data.durations, "durations", { action }), { higherDerivatives: higher = [] } = data;
  checkInteger(action, "the number of durations", durations.length, 1, MAX_SEGMENTS);
  if (!Array.isArray(higher)) {
    throw new TypeError(`Cannot ${action}: higherDerivatives is ${describeValue(higher)}, but must be a list of lists`);
  }
  checkInteger(action, "the number of higherDerivatives", higher.length, 0, MAX_SMOOTHNESS - 1);
  const read = (input: RealInput, name: string) => {
    const list = toVector(input, name, { action });
    if (list.length === durations.length + 1) return list;
    throw new TypeError(
      `Cannot ${action}: ${name} has length ${list.length}, but needs ${durations.length + 1}, one more than durations`,
    );
  };
  const { slopes = [] } = data, linear = higher.length === 0 && Array.isArray(slopes) && slopes.length === 0;
  return new HermiteSpline(durations, knotsOf(action, durations), [
    read(data.values, "values"),
    ...linear ? [] : [read(slopes, "slopes")],
    ...higher.map((list, k) => read(list, `higherDerivatives[${k}]`)),
  ]);
}

/**
 * The pulse that starts at t = 0 and has these values and derivatives at its knots.
 *
 * It has at most 2²⁰ segments.
 *
 * @example
 * ```ts
 * import { hermiteSpline } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * const cube = hermiteSpline({ durations: [1, 1], values: [0, 1, 8], slopes: [0, 3, 12] });
 * assert.equal(cube.at(1.5), 1.5 ** 3);
 * assert.equal(cube.subdivide().values[3], 1.5 ** 3);
 * ```
 */
export function hermiteSpline(data: HermiteSplineSpec): Pulse {
  checkArguments("hermiteSpline", arguments, 1);
  return readSpline("build a spline", data);
}

/** `steppedPulse`, with the words that complete "Cannot …" in its messages. */
export function readSteps(action: string, data: SteppedPulseSpec): Pulse {
  checkOptions(action, data, ["durations", "values"]);
  const values = toVector(data.values, "values", { action });
  checkInteger(action, "the number of values", values.length, 1, MAX_SEGMENTS);
  const durations = typeof data.durations === "number"
    ? new Float64Array(values.length).fill(checkPositive(action, "durations", data.durations))
    : toVector(data.durations, "durations", { action });
  if (durations.length === values.length) return new HermiteSpline(durations, knotsOf(action, durations), [values]);
  throw new TypeError(`Cannot ${action}: values has length ${values.length}, but durations has ${durations.length}`);
}

/**
 * The pulse that starts at t = 0 and holds each value for its duration, as a waveform generator does.
 *
 * @example
 * ```ts
 * import { steppedPulse } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * const stairs = steppedPulse({ durations: 0.5, values: [1, 3, 2] });
 * assert.deepStrictEqual([stairs.duration, stairs.at(0.7)], [1.5, 3]);
 * ```
 */
export function steppedPulse(data: SteppedPulseSpec): Pulse {
  checkArguments("steppedPulse", arguments, 1);
  return readSteps("build a stepped pulse", data);
}
