import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions } from "../../array/checks.ts";
import { toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { brentRoot } from "../brent.ts";

/** Below this the Taylor series of the normal distribution function loses under two digits to cancellation. */
const SERIES_LIMIT = 2;
/** Terms that bring the series, and Laplace's continued fraction, to rounding at that limit. */
const SERIES_TERMS = 30, FRACTION_TERMS = 130;

/** The probability that a standard normal variable is at most `x`. The lower tail keeps its relative accuracy. */
export function normalCdf(x: number): number {
  // It may serve as a coefficient, and is then given an `out`.
  if (typeof arguments[1] === "number") {
    checkArguments("normalCdf", arguments, 1, "Write normalCdf((x - mean) / deviation)");
  }
  checkNumber("evaluate the normal distribution", "x", x, "a number", (value) => !Number.isNaN(value));
  const size = Math.abs(x), density = Math.exp(-x * x / 2) / Math.sqrt(2 * Math.PI);
  if (size < SERIES_LIMIT) {
    let sum = 1;
    for (let k = SERIES_TERMS; k > 0; k--) sum = 1 + sum * x * x / (2 * k + 1);
    return 0.5 + density * x * sum;
  }
  let fraction = size;
  for (let k = FRACTION_TERMS; k > 0; k--) fraction = size + k / fraction;
  return x < 0 ? density / fraction : 1 - density / fraction;
}

/** P(|T| ≤ √ν tan θ) for Student's T with ν degrees of freedom: Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function studentMass(theta: number, freedom: number): number {
  const cos = Math.cos(theta), odd = freedom % 2;
  let sum = 0;
  for (let k = odd, term = odd ? cos : 1; k <= freedom - 2; k += 2) {
    sum += term;
    term *= cos * cos * (k + 1) / (k + 2);
  }
  return odd ? (theta + Math.sin(theta) * sum) * 2 / Math.PI : Math.sin(theta) * sum;
}

/** From here on two terms of the expansion in 1/ν (Abramowitz and Stegun, 26.7.5) give ten digits. */
const MANY_DEGREES = 10_000;

/** The value below which Student's t with `freedom` degrees of freedom lies with the given probability. */
export function studentQuantile(probability: number, freedom: number): number {
  const action = "find a quantile";
  checkNumber(action, "the probability", probability, "between 0 and 1", (p) => p > 0 && p < 1);
  if (checkInteger(action, "the degrees of freedom", freedom) > MANY_DEGREES) {
    const z = brentRoot((x) => normalCdf(x) - probability, -40, 40), square = z * z;
    return z * (1 + (square + 1) / (4 * freedom) + ((5 * square + 16) * square + 3) / (96 * freedom ** 2));
  }
  const mass = 2 * probability - 1;
  const theta = brentRoot((x) => studentMass(x, freedom) - Math.abs(mass), 0, Math.PI / 2, { fb: 1 - Math.abs(mass) });
  return Math.sign(mass) * Math.sqrt(freedom) * Math.tan(theta);
}

/** How `meanInterval` forms its interval. */
export interface IntervalOptions {
  /** The probability that the interval holds the true mean. Default 0.95. */
  readonly confidence?: number;
  /** The number of batches of consecutive values. By default each value is its own batch. */
  readonly batches?: number;
}

/** A sample mean with its uncertainty. */
export interface MeanInterval {
  /** The mean of all values. */
  readonly mean: number;
  /** The distance from the mean to either end of the confidence interval. */
  readonly halfWidth: number;
}

/**
 * The mean of a sample, with Student's confidence interval from the means of its batches.
 *
 * @example
 * ```ts
 * import { meanInterval } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const { mean, halfWidth } = meanInterval([1, 3]);
 * assert(mean === 2 && Math.abs(halfWidth - 12.706) < 1e-3);
 * ```
 */
export function meanInterval(sample: RealInput, options: IntervalOptions = {}): MeanInterval {
  checkArguments("meanInterval", arguments, 2);
  const action = "estimate a mean";
  checkOptions(action, options, ["confidence", "batches"]);
  const values = toVector(sample, "the sample", { action }), count = values.length;
  checkInteger(action, "the number of values", count, 2);
  const { confidence = 0.95, batches = count } = options;
  checkNumber(action, "confidence", confidence, "between 0 and 1", (p) => p > 0 && p < 1);
  checkInteger(action, "batches", batches, 2, count);
  const mean = values.reduce((sum, x) => sum + x) / count;
  let squares = 0;
  for (let batch = 0, start = 0; batch < batches; batch++) {
    const end = Math.floor((batch + 1) * count / batches), size = end - start;
    let deviation = 0;
    while (start < end) deviation += values[start++] - mean;
    squares += deviation * deviation / size;
  }
  const quantile = studentQuantile((1 + confidence) / 2, batches - 1);
  return { mean, halfWidth: quantile * Math.sqrt(squares / (batches - 1) / count) };
}

/** The value below which the given fraction of a sample lies, interpolated linearly; 0.5 gives the median. */
export function quantile(sample: RealInput, fraction: number): number {
  checkArguments("quantile", arguments, 2);
  const action = "find a quantile";
  checkNumber(action, "the fraction", fraction, "from 0 to 1", (p) => p >= 0 && p <= 1);
  const sorted = toVector(sample, "the sample", { action }).sort();
  const position = fraction * (checkInteger(action, "the number of values", sorted.length) - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}
