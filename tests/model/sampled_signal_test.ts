// @ts-nocheck: tests are untyped
import * as lieflow from "@lieflow/lieflow";
import { sampledSignal } from "@lieflow/lieflow/io";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const { linearOde, ode, schrodinger, solve, terms } = lieflow;
const X = [[0, 1], [1, 0]], times = [0, 0.3, 1, 1.2, 2.5, 3], values = [1, -2, 0.5, 4, 0, 1];

Deno.test("sampledSignal() holds, joins, or follows SciPy's CubicSpline, in any unit of time", () => {
  assertEquals(lieflow.sampledSignal, sampledSignal);
  const expected = {
    hold: [1, -2, 0.5, 4, 0],
    linear: [0, -4 / 7, 2.25, 20 / 13, 0.8],
    cubic: [-0.18621026916121844, -2.5976854105809806, 2.274509643398095, 4.1963551567981945, 0.04354270026738316],
  };
  for (const [interpolation, between] of Object.entries(expected)) {
    for (const unit of [1, 1e-150, 1e150]) {
      const signal = sampledSignal({ times: times.map((t) => t * unit), values, interpolation });
      assertClose([0.1, 0.7, 1.1, 2, 2.9].map((t) => signal(t * unit)), between, 1e-13);
      assertEquals(signal.stops.toReversed().map(signal), values.toReversed());
    }
  }
});

Deno.test("a cubic signal of complex matrices reproduces polynomials, also from two or three samples", () => {
  for (const count of [2, 3, 4, 6]) {
    const p = (t) => (t - 0.4) ** Math.min(3, count - 1), knots = times.slice(0, count);
    const re = (t) => [[p(t), 1], [t, -p(t)]], im = (t) => [[0, 2 * p(t)], [3, t]];
    const samples = { re: knots.map(re), im: knots.map(im) };
    const signal = sampledSignal({ times: knots, values: samples, interpolation: "cubic" });
    for (const t of [0.1, 0.9 * knots.at(-1)]) assertClose(signal(t), { re: re(t), im: im(t) }, 1e-13);
  }
});

Deno.test("a sampled pulse is never skipped: as a factor, as a matrix, backwards, or wrapped with its stops", () => {
  const knots = [0, 100, 101, 700], heights = [0, Math.PI / 2, 0, 0], zeros = [0, 0, 0, 0];
  const held = (values) => sampledSignal({ times: knots, values, interpolation: "hold" }), drive = held(heights);
  const matrices = heights.map((a) => [[0, a], [a, 0]]);
  const cases = [
    [terms([X, drive])],
    [terms([{ im: [[0, -1], [-1, 0]] }, held({ re: zeros, im: heights })])],
    [held(matrices)],
    [held({ re: matrices })],
    [(t) => [[0, drive(t)], [drive(t), 0]], { stops: drive.stops }],
  ];
  for (const [H, options] of cases) {
    for (const [span, sign] of [[[0, 700], -1], [[700, 0], 1]]) {
      assertClose(solve(schrodinger({ H, y0: [1, 0], span }), options).final, { im: [0, sign] }, 1e-12);
    }
  }
});

Deno.test("a signal serves as a forcing, a generator or a right-hand side, up to the ends of its data", () => {
  const spike = { times: [0, 4, 4.001, 4.002, 9], values: [0, 0, 1000, 0, 0] }, span = [0, 9];
  const scalar = sampledSignal(spike),
    vector = sampledSignal({ ...spike, values: spike.values.map((x) => [x, -2 * x]) });
  assertClose(solve(linearOde({ A: [[0, 0], [0, 0]], forcing: vector, y0: [0, 0], span })).final, [1, -2], 1e-9);
  assertClose(solve(linearOde({ A: scalar, y0: [1], span })).final, [Math.E], 1e-9);
  for (const method of [undefined, lieflow.exponentialRosenbrock()]) {
    assertClose(solve(ode({ f: vector, y0: [0, 0], span }), { method }).final, [1, -2], 1e-7);
  }
  const sde = lieflow.linearAdditiveSde({ A: [[0]], forcing: scalar, noise: [[0]], y0: [0], span });
  assertClose(solve(sde, { steps: 3, seed: 1 }).final, [1], 1e-9);
});

Deno.test("a span outside a signal's data is refused when the problem is built", () => {
  const drive = sampledSignal({ times, values }), message = "outside the sampled signal's data, from 0 to 3";
  assertThrows(() => schrodinger({ H: terms([X, drive]), y0: [1, 0], span: [0, 3.00001] }), RangeError, message);
  assertThrows(() => linearOde({ A: [[0]], forcing: drive, y0: [1], span: [2, -1] }), RangeError, message);
  const noisy = { drift: X, noise: [terms([X, drive])], calculus: "ito", y0: [1, 0], span: [0, 4] };
  assertThrows(() => lieflow.linearSde(noisy), RangeError, message);
  assertThrows(() => solve(ode({ f: (t) => [drive(t)], y0: [0], span: [0, 4] })), RangeError, message);
  for (const [outside, area] of [["hold", 11], ["zero", 3]]) {
    const f = sampledSignal({ times: [0, 1], values: [2, 4], outside });
    assertClose(solve(ode({ f, y0: [0], span: [-2, 2] })).final, [area], 1e-12);
  }
});

Deno.test("sampledSignal() names a flaw in its data", () => {
  const cases = [
    [{ times: [0, 2, 1] }, RangeError, "times[2] = 1 comes after 2"],
    [{ times: [0, 1, 1] }, RangeError, "times[2] = 1 repeats times[1]"],
    [{ times: [0] }, RangeError, "2 or more"],
    [{ values: [0, NaN, 1] }, RangeError, "values[1] is NaN"],
    [{ values: [0, 1] }, TypeError, "each of the 3 times"],
    [{ interpolation: "spline" }, RangeError, '"hold", "linear", "cubic"'],
  ];
  for (const [flaw, type, message] of cases) {
    assertThrows(() => sampledSignal({ times: [0, 1, 2], values: [0, 1, 0], ...flaw }), type, message);
  }
});
