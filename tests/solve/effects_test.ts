// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const { ode, solve, SolveError, stepper, toArray } = L;
const times = ({ events }) => events.map(({ t }) => t);
/** It falls for one unit of time, and lands at the speed 4. */
const ball = (floor = 0, span = [0, 100]) => ode({ f: (_, y) => [y.get(1), -4], y0: [floor + 2, 0], span });
const bounce = (e, floor = 0) => ({ when: (_, y) => y.get(0) - floor, effect: (_, y) => [y.get(0), -e * y.get(1)] });
const landings = (e, length) => Array.from({ length }, (_, k) => 1 + 2 * e * (1 - e ** k) / (1 - e));

Deno.test("an effect bounces a ball, with or without a direction, until the nth event", () => {
  for (const direction of [0, -1]) {
    for (const [e, floor, count] of [[0.8, 0, 10], [0.5, 0, 30], [0.02, 0, 5], [0.8, 1000, 20]]) {
      const events = [{ ...bounce(e, floor), direction, terminal: count }];
      const solution = solve(ball(floor, [0, Infinity]), { events });
      assertClose(times(solution), landings(e, count), floor ? 1e-9 : 1e-12);
      assertClose(solution.final, [floor, 4 * e ** count], 1e-9);
    }
  }
  const flagged = solve(ball(), { events: [{ ...bounce(0.5), when: (_, y) => y.get(0) < 0, terminal: 8 }] });
  assertClose(times(flagged), landings(0.5, 8), 1e-12);
});

Deno.test("a solution holds both sides of a jump, and at() reads the later one and lists of times", () => {
  const solution = solve(ball(0, [0, 1.5]), { events: [bounce(0.5)] }), [{ t, y }] = solution.events;
  const row = toArray(solution.t).indexOf(t), rows = toArray(solution.y);
  assertEquals(solution.t.get(row + 1), t);
  assertClose([rows[row], rows[row + 1], toArray(y)], [[0, -4], [0, 2], [0, -4]], 1e-13);
  assertClose(solution.at([1.25, 0.5, t]), [[0.375, 1], [1.5, -2], [0, 2]], 1e-13);
  assertEquals(solution.at([]).shape, [0, 2]);
  assertThrows(() => solution.at([1, 2]), RangeError, "t = 2");
});

Deno.test("events that pile up end in an error at their limit, with the solution so far", () => {
  for (const [e, floor, direction] of [[0.8, 0, 0], [0.8, 0, -1], [0.01, 0, -1], [0.5, 1000, 0], [0.97, 1, -1]]) {
    const events = [{ ...bounce(e, floor), direction }];
    const error = assertThrows(() => solve(ball(floor), { events }), SolveError, "events[0] pile up");
    assertClose(error.t, 1 + 2 * e / (1 - e), 1e-3);
    assert(toArray(error.solution.y).every(([height]) => height > floor - 1e-9), "the ball fell through");
  }
  const doubling = ode({ f: (_, y) => [y.get(1), 0], y0: [0, 1], span: [0, 3] });
  const events = [{ when: (_, y) => y.get(0) - 1, effect: (_, y) => [0, 2 * y.get(1)] }];
  assertClose(assertThrows(() => solve(doubling, { events }), SolveError, "pile up").t, 2, 1e-9);
});

Deno.test("an effect may bring a ball to rest", () => {
  const problem = ode({ f: (_, y) => [y.get(1), y.get(2), 0], y0: [2, 0, -4], span: [0, 10] });
  const effect = (_, y) => y.get(1) > -1e-5 ? [0, 0, 0] : [0, -y.get(1) / 2, -4];
  const { final, events } = solve(problem, { events: [{ when: (_, y) => y.get(0), effect }] });
  assertEquals([toArray(final), events.length], [[0, 0, 0], 20]);
});

Deno.test("events at given times act at the start and the end, and can carry the state over a threshold", () => {
  const decay = ode({ f: (_, y) => [-y.get(0)], y0: [0], span: [0, 2] });
  const dose = { at: [2, 1, 0, 7, -1], effect: (_, y) => [y.get(0) + 1] }, r = Math.exp(-1);
  const solution = solve(decay, { events: [dose] });
  assertEquals([times(solution), toArray(solution.y).slice(0, 2)], [[0, 1, 2], [[0], [1]]]);
  assertClose(solution.final, [1 + r + r * r], 1e-9);
  assertClose(solve(decay, { events: [dose], saveAt: [0, 1] }).y, [[1], [1 + r]], 1e-9);
  const stopped = solve(decay, { events: [dose, { when: (_, y) => y.get(0) - 1.2, terminal: true }] });
  assertEquals(stopped.events.map(({ t, index }) => [t, index]), [[0, 0], [1, 0], [1, 1]]);
  assertEquals(times(solve(decay, { events: [{ at: 0.5, terminal: true }] })), [0.5]);
  assertEquals([...stepper(decay, { events: [{ ...dose, terminal: 1 }] })].map(({ t, h }) => [t, h]), [[0, 0]]);
});

Deno.test("effects at one instant all happen, in the order of the list", () => {
  const pair = ode({ f: () => [1, 1], y0: [0, 0], span: [0, 2.5] });
  const events = [
    { when: (_, y) => y.get(0) - 1, effect: (_, y) => [0, y.get(1)] },
    { when: (_, y) => y.get(1) ** 3 - 1, effect: (_, y) => [y.get(0), 0] },
  ];
  const solution = solve(pair, { events });
  assertClose(
    [times(solution), solution.final].flatMap((x) => x.data ? [...x.data] : x),
    [1, 1, 2, 2, 0.5, 0.5],
    1e-13,
  );
});

Deno.test("a delay equation reads the jump of an effect from its past", () => {
  // x' = −x(t − 1) from 1 falls as 1 − t. Put back to 1 at t = ½, it goes on as 3/2 − t up to t = 1.
  const problem = L.delayOde({ A: 0, B: -1, delay: 1, history: 1, span: [0, 2] });
  const exact = (s) => 0.5 - (s < 0.5 ? s - s * s / 2 : 0.375 + 1.5 * (s - 0.5) - (s * s - 0.25) / 2);
  const rules = [{ at: [0.5] }, { when: (t, x) => t < 0.8 ? x.get(0) - 0.5 : 1 }];
  for (const options of [{}, { steps: 3 }, { steps: 1 }]) {
    for (const rule of rules) {
      const solution = solve(problem, { ...options, events: [{ ...rule, effect: () => 1 }] });
      assertClose(solution.at([1.3, 1.6, 2]), [0.3, 0.6, 1].map((s) => [exact(s)]), 1e-12);
    }
  }
});

Deno.test("an effect changes a complex matrix state", () => {
  const H = [[1, 0], [0, -1]], problem = L.schrodinger({ H, y0: [[1, 0], [0, 1]], span: [0, 2] });
  const flip = (part) => toArray(part).reverse(), pulse = (_, U) => ({ re: flip(U.re), im: flip(U.im) });
  const { final } = solve(problem, { events: [{ at: [1], effect: pulse }] });
  assertClose([final.re, final.im], [[[0, 1], [1, 0]], [[0, 0], [0, 0]]], 1e-14);
});

Deno.test("an effect leaves the noise of a seed as it is", () => {
  const walk = L.additiveSde({ f: () => [0], noise: [[1]], y0: [0], span: [0, 20] }), options = { seed: 5, steps: 200 };
  const events = [{ when: (_, y) => y.get(0) ** 2 - 1, effect: () => [0] }],
    solution = solve(walk, { ...options, events });
  const removed = solution.events.reduce((sum, { y }) => sum + y.get(0), 0);
  assert(solution.events.length > 5 && toArray(solution.y).every(([x]) => Math.abs(x) < 1 + 1e-6));
  assertClose(solution.final.get(0) + removed, solve(walk, options).final.get(0), 1e-9);
});

Deno.test("an ensemble ends its paths on a span to Infinity", async () => {
  const walk = L.additiveSde({ f: () => [1], noise: [[0.1]], y0: [0], span: [0, Infinity] });
  const events = [{ when: (_, y) => y.get(0) - 1, terminal: true }];
  const { mean } = await L.ensemble(walk, { paths: 50, seed: 1, dt: 0.05, events, observe: (t) => t });
  assertClose(mean, [1], 0.05);
});

Deno.test("globalError follows the solution through effects, whose times have errors too", () => {
  const leaky = ode({ f: (_, y) => [2 - y.get(0) ** 2], y0: [0], span: [0, 3] }), s = Math.SQRT2;
  const period = Math.atanh(1 / s) / s, exact = s * Math.tanh(s * (3 % period));
  const method = L.rungeKutta({ scheme: "RK4" });
  for (const rule of [{ when: (_, y) => y.get(0) - 1 }, { when: (_, y) => y.get(0) > 1 }]) {
    const events = [{ ...rule, effect: () => [0] }];
    const { final, globalError } = solve(leaky, { method, steps: 40, events, globalError: true });
    assertClose(globalError.get(0) / (final.get(0) - exact), 1, 0.2);
  }
  const events = [{ at: [0, 1], effect: (_, y) => [y.get(0) + 1] }],
    decay = ode({ f: (_, y) => [-y.get(0)], y0: [0], span: [0, 2] });
  const { final, globalError } = solve(decay, { method, steps: 10, events, globalError: true });
  assertClose(globalError.get(0) / (final.get(0) - Math.exp(-1) - Math.exp(-2)), 1, 0.05);
});

Deno.test("bad events are refused by name", () => {
  const run = (rule) => () => solve(ball(), { events: [rule] }), when = (_, y) => y.get(0);
  assertThrows(run({ when, at: [1] }), TypeError, "events[0] has `at`");
  assertThrows(run({ at: [NaN] }), RangeError, "events[0].at[0] is NaN");
  assertThrows(run({ when, terminal: 0 }), RangeError, "events[0].terminal");
  assertThrows(run({ when, terminal: "yes" }), TypeError, "events[0].terminal");
  assertThrows(run({ when, effect: () => [1] }), TypeError, "events[0].effect");
  assertThrows(run({ when, effect: (_, y) => void y.set(0, 1) }), TypeError, "Return the value");
  assertThrows(run({ when, effect: () => [NaN, 0] }), SolveError, "is NaN");
  assertThrows(run({ when, effect: (_, y) => [0, -y[1]] }), TypeError, "y.get(0)");
  assertThrows(run({ when: (_, y) => y[0] < 0 }), RangeError, "y.get(0)");
  assertThrows(
    () => solve(ball(0, [0, Infinity]), { steps: 4, events: [{ when, terminal: true }] }),
    TypeError,
    "`dt`",
  );
});

Deno.test("a terminal event that never comes does not keep a solve going", () => {
  const events = [{ when: (_, y) => y.get(0) - 5, terminal: true }], saveAt = [];
  const decay = ode({ f: (_, y) => [-y.get(0) / (1 + _)], y0: [1], span: [0, Infinity] });
  assertThrows(() => solve(decay, { events, saveAt }), SolveError, "no terminal event has come");
  const relay = ode({ f: (_, y) => [y.get(0) > 0 ? -1 : 1], y0: [0.1], span: [0, 100] });
  const method = L.rungeKutta({ scheme: "DP54" });
  assertThrows(() => solve(relay, { method, events, saveAt }), SolveError, "no terminal event is in sight");
});

Deno.test("atol for each entry holds a small one to its own tolerance", () => {
  const problem = ode({ f: (t) => [1, 1e-12 * Math.cos(40 * t)], y0: [0, 0], span: [0, 10] });
  const { final } = solve(problem, { atol: [1e-6, 1e-22], maxStep: 10 });
  assertClose(final.get(1) * 1e12, Math.sin(400) / 40, 1e-8);
  assertThrows(() => solve(problem, { atol: [1, -1] }), RangeError, "atol[1]");
});
