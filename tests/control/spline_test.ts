// @ts-nocheck: tests are untyped
import { schrodinger, solve, terms } from "@lieflow/lieflow";
import { hermiteSpline, steppedPulse } from "@lieflow/lieflow/control";
import { ControlPoints } from "../../lib/control/search/control_points.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";
import { cosine, list, randomSplineData } from "./support.ts";

const samples = (pulse, order = 0) => list(41, (k) => pulse.derivative(pulse.duration * k / 40, order));

Deno.test("hermiteSpline() of class C^L reproduces a polynomial of degree 2L + 1", () => {
  for (let L = 0; L <= 5; L++) {
    const degree = 2 * L + 1, knots = [0, 0.3, 1, 1.5];
    const exact = (t, l) => list(l, (k) => degree - k).reduce((a, b) => a * b, 1) * (t - 0.6) ** (degree - l);
    const [values, slopes, ...higherDerivatives] = list(L + 1, (l) => knots.map((t) => exact(t, l)));
    const pulse = hermiteSpline({ durations: [0.3, 0.7, 0.5], values, slopes, higherDerivatives });
    assertEquals([pulse.smoothness, pulse.parameters], [L, 3 + 4 * (L + 1)]);
    for (const l of [0, 1]) assertClose(samples(pulse, l), list(41, (k) => exact(1.5 * k / 40, l)), 1e-12);
    assertEquals(pulse.derivative(1, degree + 1), 0);
  }
});

Deno.test("subdivide() keeps the function and its derivatives", () => {
  for (const L of [0, 1, 2, 4]) {
    const pulse = hermiteSpline(randomSplineData(seeded(L), 4, L)), finer = pulse.subdivide(3).subdivide();
    assertEquals(finer.durations.length, 24);
    for (let l = 0; l <= Math.min(L, 2); l++) assertClose(samples(finer, l), samples(pulse, l), 1e-12 * 100 ** l);
  }
});

Deno.test("control points rebuild their pulse, and enclose it", () => {
  for (let L = 0; L <= 5; L++) {
    const pulse = hermiteSpline(randomSplineData(seeded(L), 5, L)), map = new ControlPoints(pulse);
    assertClose(samples(map.pulse(map.pointsOf(pulse), pulse.duration)), samples(pulse), 1e-12);
    const wild = map.pulse(map.pointsOf(pulse).map(Math.sign), 7);
    assertEquals(wild.duration, 7);
    assert(list(2001, (k) => wild.at(7 * k / 2000)).every((value) => Math.abs(value) <= 1 + 1e-12));
  }
});

Deno.test("steppedPulse() holds each value from its knot on, and keeps them when it is subdivided", () => {
  const pulse = steppedPulse({ durations: [1, 2], values: [3, -1] }), finer = pulse.subdivide(3);
  for (const { at } of [pulse, finer]) assertEquals([0, 0.99, 1, 3].map((t) => at(t)), [3, 3, -1, -1]);
  assertEquals([finer.values.length, finer.smoothness, pulse.derivative(2)], [6, -1, 0]);
  assertThrows(() => steppedPulse({ durations: [1], values: [1, 2] }), TypeError, "values has length 2");
});

Deno.test("pulse.at drives solve() and brings its knots, so a short blip is not missed", () => {
  const { at, duration } = hermiteSpline({ durations: [100, 0.5, 0.5, 599], values: [0, 0, Math.PI, 0, 0] });
  const H = terms([[0, 0], [0, 0]], [[[0, 1], [1, 0]], at]);
  assertClose(solve(schrodinger({ H, y0: [1, 0], span: [0, duration] })).final, { im: [0, -1] }, 1e-9);
  assertEquals([100.5, 101].map(at), [Math.PI, 0]);
});

Deno.test("a pulse of many equal segments ends on time, and cannot be changed", () => {
  const pulse = cosine(100, 1000);
  assertEquals(pulse.duration, 100);
  assertThrows(() => pulse.values[0] = 1, TypeError, "read only");
  assertEquals(hermiteSpline(JSON.parse(JSON.stringify(pulse))).slopes.at(-1), pulse.slopes.at(-1));
});

Deno.test("hermiteSpline() names bad input", () => {
  const build = (changes) => () =>
    hermiteSpline({ durations: [1, 1], values: [0, 1, 0], slopes: [0, 0, 0], ...changes });
  assertThrows(build({ durations: [1, 0] }), RangeError, "durations[1] is 0");
  assertThrows(build({ durations: [1, 1e-20] }), RangeError, "the end of segment 1");
  assertThrows(build({ durations: [] }), RangeError, "the number of durations is 0");
  assertThrows(build({ values: [0, 1] }), TypeError, "values has length 2, but needs 3");
  assertThrows(build({ slopes: [0, NaN, 0] }), RangeError, "slopes[1] is NaN");
  assertThrows(build({ slopes: undefined, higherDerivatives: [[0, 0, 0]] }), TypeError, "slopes has length 0");
  assertThrows(build({ slope: [] }), TypeError, 'unknown option "slope"');
  for (const t of [-0.01, 2.01, NaN]) assertThrows(() => build()().at(t), RangeError, "the pulse's duration, 2");
  assertThrows(() => build()().subdivide(1e9), RangeError, "parts is 1000000000");
});
