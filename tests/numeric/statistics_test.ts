// @ts-nocheck: tests are untyped
import { meanInterval, normalCdf, quantile, studentQuantile } from "../../lib/numeric/random/statistics.ts";
import { assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

Deno.test("normalCdf() agrees with SciPy, far into the tail", () => {
  const table = [
    [-30, 4.906713927147908e-198],
    [-8, 6.22096057427174e-16],
    [-2.5, 0.006209665325776132],
    [-2, 0.022750131948179195],
    [-0.3, 0.3820885778110474],
    [1, 0.8413447460685429],
    [4, 0.9999683287581669],
  ];
  for (const [x, p] of table) assertRelative(normalCdf(x), p, 1e-13);
  assertEquals([normalCdf(-Infinity), normalCdf(Infinity)], [0, 1]);
});

Deno.test("studentQuantile() agrees with SciPy", () => {
  const table = [
    [0.975, 19, 2.0930240544083087],
    [0.95, 1, 6.313751514675037],
    [0.995, 2, 9.924843200918287],
    [0.6, 5, 0.2671808657041451],
    [0.975, 1000, 1.9623390808264083],
    [0.025, 7, -2.3646242515927844],
  ];
  for (const [p, freedom, t] of table) assertRelative(studentQuantile(p, freedom), t, 1e-11);
  const [a, b, c] = [9999, 10000, 10001].map((freedom) => studentQuantile(0.975, freedom));
  assertRelative(c, 2 * b - a, 1e-10, "where the expansion takes over");
});

Deno.test("meanInterval() forms Student's interval from batch means", () => {
  // The batch means are 1, 2 and 6, with variance 7.
  const { mean, halfWidth } = meanInterval([0, 2, 1, 3, 6, 6], { batches: 3, confidence: 0.99 });
  assertEquals(mean, 3);
  assertRelative(halfWidth, 9.924843200918287 * Math.sqrt(7 / 3), 1e-12);
  assertThrows(() => meanInterval([1, NaN]), RangeError, "the sample[1] is NaN");
});

Deno.test("quantile() interpolates between the sorted values", () => {
  assertEquals([0, 0.5, 0.75, 1].map((p) => quantile([10, 2, 4, 1], p)), [1, 3, 5.5, 10]);
});
