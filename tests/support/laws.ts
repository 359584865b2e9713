// @ts-nocheck: tests are untyped
/** Checks that a sample follows a law. Each fails a true law about once in ten thousand seeds. */
import { normalCdf } from "../../lib/numeric/random/statistics.ts";
import { assert, assertClose } from "./assert.ts";

/** The sample mean is within four standard errors of `expected`. */
export function assertMean(sample, expected, label = "") {
  const n = sample.length, mean = sample.reduce((sum, x) => sum + x, 0) / n;
  const variance = sample.reduce((sum, x) => sum + (x - mean) ** 2, 0) / (n - 1);
  assertClose(mean, expected, 4 * Math.sqrt(variance / n), `mean of ${label}`);
}

/** The Kolmogorov-Smirnov test against a distribution function. */
export function assertLaw(sample, cdf, label = "") {
  const n = sample.length;
  const distance = Float64Array.from(sample, cdf).sort().reduce(
    (d, p, i) => Math.max(d, p - i / n, (i + 1) / n - p),
    0,
  );
  assert(distance * Math.sqrt(n) < 2.23, `${label}: √n times the distance is ${distance * Math.sqrt(n)}`);
}

/** The sample is normal with mean zero and the given variance, by its distribution and its second moment. */
export function assertNormal(sample, variance, label = "") {
  assertLaw(sample, (x) => normalCdf(x / Math.sqrt(variance)), label);
  assertMean(sample.map((x) => x * x), variance, `the square of ${label}`);
}
