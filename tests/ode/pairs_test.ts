// @ts-nocheck: tests are untyped
import {
  convergenceStudy,
  delayMagnus,
  embeddedPair,
  linearOde,
  magnusPair,
  nystrom,
  rungeKutta,
  secondOrderOde,
  solve,
  takeStep,
} from "@lieflow/lieflow";
import { expm, multiply, norm, subtract } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

/** One turn of an ellipse with eccentricity 0.3, which ends where it began. */
const y0 = [0.7, 0, 0, Math.sqrt(1.3 / 0.7)];
const gravity = (_, x) => [0, 1].map((i) => -x.get(i) / Math.hypot(x.get(0), x.get(1)) ** 3);
const kepler = secondOrderOde({ f: gravity, y0, span: [0, 2 * Math.PI] });
const airy = (span) => linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span });

function measuredOrder(problem, method, steps, reference) {
  return convergenceStudy(problem, { methods: [method], steps, reference }).series[0].slope;
}

Deno.test("nystrom() has its orders on Kepler's problem and with a time-dependent force", () => {
  const forced = secondOrderOde({ f: (t, x) => [-t * x.get(0)], y0: [1, 0], span: [0, 10] }),
    exact = solve(airy([0, 10]), { rtol: 1e-14, atol: 1e-15 }).final;
  for (const [scheme, steps] of [["RKN86", [36, 72]], ["RKN2", [400, 800]]]) {
    const method = nystrom({ scheme });
    const orders = [measuredOrder(kepler, method, steps, y0), measuredOrder(forced, method, steps, exact)];
    assert(Math.min(...orders) > method.order - 0.3, `${scheme}: ${orders}`);
  }
});

Deno.test("secondOrderOde() meets its tolerance with Nyström and Runge-Kutta methods, and reuses the last stage", () => {
  const { final, stats } = solve(kepler);
  assertClose(final, y0, 1e-8);
  assertEquals(stats.evaluations, 1 + 8 * (stats.steps + stats.rejected));
  assertClose(solve(kepler, { method: rungeKutta(), rtol: 1e-10 }).final, y0, 1e-8);
  assertThrows(() => secondOrderOde({ f: gravity, y0: [1, 2, 3], span: [0, 1] }), TypeError, "a velocity for each");
  assertThrows(() => solve(airy([0, 1]), { method: nystrom() }), TypeError, "does not fit");
});

Deno.test("embeddedPair() estimates the error of the lower order", () => {
  const [low, high] = ["GL4", "GL6"].map((scheme) => rungeKutta({ scheme })), problem = airy([1, 1.1]);
  const { y, error } = takeStep(problem, { method: embeddedPair(low, high) });
  const actual = subtract(y, solve(problem, { steps: 4 }).final);
  assertClose(error, actual, 0.01 * norm(actual));
  assertThrows(() => embeddedPair(low, low), RangeError, "orders must differ");
  assertThrows(() => embeddedPair(high, delayMagnus()), TypeError, "more than the present state");
});

Deno.test("magnusPair() has its orders, and sees the error of the quadrature", () => {
  for (const order of [4, 6]) assertClose(measuredOrder(airy([0, 5]), magnusPair({ order }), [40, 80]), order, 0.1);
  const A = (t) => [[0, Math.cos(t)], [-Math.cos(t), 0]], turn = Math.sin(40);
  const { final } = solve(linearOde({ A, y0: [1, 0], span: [0, 40] }), { method: magnusPair() });
  assertClose(final, multiply(expm([[0, turn], [-turn, 0]]), [1, 0]), 1e-8);
});

Deno.test("magnusPair() takes the steps of an independent program on Bessel's equation", () => {
  const problem = linearOde({ A: (x) => [[0, 1], [-100 - 0.25 / x ** 2, 0]], y0: [1, 0], span: [1, 100] });
  assertRelative(solve(problem, { method: magnusPair(), rtol: 1e-6, atol: 1e-8 }).stats.steps, 185, 0.03);
});
