// @ts-nocheck: tests are untyped
import { rungeKutta, solve, SolveError, splitOde, splitting } from "../../lib/mod.ts";
import { distance } from "../../lib/linalg/mod.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { matrices, pendulum, PENDULUM_AT_2, slope } from "./problems.ts";

const drift = [[0, 1], [0, 0]];

Deno.test("splitOde() takes flows that return, fill or change their copy of y", () => {
  const returning = (_t, h, y) => [y.get(0), y.get(1) - h * y.get(0)];
  const filling = (_t, h, y, out) => {
    out.set(0, y.get(0));
    out.set(1, y.get(1) - h * y.get(0));
  };
  const changing = (_t, h, y) => (y.set(1, y.get(1) - h * y.get(0)), y);
  for (
    const kick of [returning, filling, changing, { flow: filling }, (...all) => filling(...all), [[0, 0], [-1, 0]]]
  ) {
    const solution = solve(splitOde({ parts: [drift, kick], y0: [1, 0], span: [0, 3] }), { rtol: 1e-10 });
    assertClose(solution.final, [Math.cos(3), -Math.sin(3)], 1e-9);
    assertClose(solution.at(1.234), [Math.cos(1.234), -Math.sin(1.234)], 1e-9);
  }
});

Deno.test("splitOde() takes a modified flow", () => {
  // For the oscillator, [B, [B, A]] = 2B.
  const kick = (h, y) => [y.get(0), y.get(1) - h * y.get(0)];
  const parts = [drift, {
    flow: (_t, h, y) => kick(h, y),
    modifiedFlow: (_t, h, weight, y) => kick(h + 2 * weight, y),
  }];
  const { final } = solve(splitOde({ parts, y0: [1, 0], span: [0, 1] }), {
    method: splitting({ scheme: "Mod" }),
    steps: 20,
  });
  assertClose(final, [Math.cos(1), -Math.sin(1)], 1e-8);
});

Deno.test("splitOde() runs backwards, and at any scale of time", () => {
  const backwards = matrices(2, -1);
  assertClose(solve(backwards.problem).final, backwards.exact, 1e-7);
  const counts = [1, 2 ** -40].map((unit) => {
    const parts = [[[0, 1 / unit], [0, 0]], [[0, 0], [-1 / unit, 0]]];
    const { final, stats } = solve(splitOde({ parts, y0: [1, 0], span: [0, 5 * unit] }));
    assertClose(final, [Math.cos(5), -Math.sin(5)], 1e-7);
    return stats.steps;
  });
  assertEquals(counts[0], counts[1]);
});

Deno.test("splitOde() keeps the default method on one side of a stop", () => {
  const pulse = (t, h, y) => [y.get(0) + (t >= 100 && t <= 101 ? h : 0)];
  const problem = splitOde({ parts: [[[0]], pulse], clock: 0, y0: [0], span: [0, 700] });
  for (const options of [{}, { rtol: 1e-4 }, { steps: 7 }]) {
    const { final, stats } = solve(problem, { stops: [100, 101], ...options });
    assertClose(final, [1], 1e-12);
    assertEquals(stats.rejected, 0);
  }
});

Deno.test("splitOde() serves Runge-Kutta methods with the sum of its fields", () => {
  assertClose(solve(pendulum(2), { method: rungeKutta({ scheme: "RK4" }), steps: 200 }).final, PENDULUM_AT_2, 1e-8);
});

Deno.test("splitOde() refuses bad parts", () => {
  const build = (parts, more) => () => solve(splitOde({ parts, y0: [1, 0], span: [0, 1], ...more }));
  assertThrows(build([drift]), TypeError, "two or more");
  assertThrows(build(undefined), TypeError, "parts is undefined");
  assertThrows(build([drift, [[1]]]), TypeError, "parts[1] is 1×1, but y0 needs 2×2");
  assertThrows(build([drift, { im: drift }]), TypeError, "Make the state complex");
  assertThrows(build([drift, { diffusive: true }]), TypeError, "has no flow");
  assertThrows(build([drift, { flow: 1 }]), TypeError, "parts[1].flow is 1");
  assertThrows(build([drift, { Flow() {} }]), TypeError, 'Did you mean "flow"');
  assertThrows(build([drift, drift], { clock: 2 }), RangeError, "clock is 2");
  assertThrows(build([drift, (_t, _h, _y) => [1]]), TypeError, "a vector of length 1");
  assertThrows(build([drift, (_t, _h, _y) => {}]), TypeError, "Return the value");
  assertThrows(build([drift, () => [0, NaN]]), SolveError, /parts\[1\].*NaN/);
});

Deno.test("splitOde() integrates a part that has only a field, with or without frozen time", () => {
  // y' = −y + cos(t)·y², so that 1/y solves a linear equation.
  const exact = [1 / (1.5 * Math.E + (Math.cos(1) - Math.sin(1)) / 2)], field = (t, y) => [Math.cos(t) * y.get(0) ** 2];
  const error = (part, clock, scheme) => (steps) => {
    const problem = splitOde({ parts: [[[-1]], part], clock, y0: [0.5], span: [0, 1] });
    return distance(solve(problem, { method: splitting({ scheme }), steps }).final, exact);
  };
  for (const clock of [undefined, 0]) assertClose(slope(error({ field }, clock, "RKN6"), 16), 4, 0.1);
  assert(error({ field, steps: 4 }, undefined, "BM 11-6 PRK")(8) < error({ field }, undefined, "BM 11-6 PRK")(8) / 10);
  function complexField(t, { re, im }) {
    const [a, b] = [re.get(0) ** 2 - im.get(0) ** 2, 2 * re.get(0) * im.get(0)];
    const [c, d] = [Math.cos(t.re) * Math.cosh(t.im), -Math.sin(t.re) * Math.sinh(t.im)];
    return { re: [a * c - b * d], im: [a * d + b * c] };
  }
  for (const clock of [undefined, 0]) assert(slope(error({ complexField }, clock, "PP 3/4 A c"), 32) > 2.9);
  assertClose(slope(error({ complexField }, undefined, "Strang"), 32), 2, 0.1);
});
