// @ts-nocheck: tests are untyped
import { linearOde, ode, randomSource, solve, SolveError, toArray } from "@lieflow/lieflow";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const times = ({ events }) => events.map(({ t }) => t);
const cubic = (span) => ode({ f: (t) => [3 * t * t - 1], y0: [span[0] ** 3 - span[0]], span });
const zero = (_, y) => y.get(0);

Deno.test("events finds several crossings in one step, in the order of the solve", () => {
  for (const options of [{}, { steps: 1 }, { steps: 4 }]) {
    assertClose(times(solve(cubic([-2, 2]), { ...options, events: [{ when: zero }] })), [-1, 0, 1], 1e-13);
    assertClose(times(solve(cubic([2, -2]), { ...options, events: [{ when: zero }] })), [1, 0, -1], 1e-13);
  }
});

Deno.test("events finds every crossing of an oscillation that one exact step covers", () => {
  const problem = linearOde({ A: [[0, 1], [-1, 0]], y0: [0, 1], span: [0, 1000] });
  assertClose(
    times(solve(problem, { steps: 1, events: [{ when: zero }] })),
    Array.from({ length: 318 }, (_, k) => (k + 1) * Math.PI),
    1e-11,
  );
});

Deno.test("events finds two crossings that lie close together", () => {
  const problem = linearOde({ A: [[0, 1], [-1, 0]], y0: [0, 1], span: [0, 3] });
  const found = times(solve(problem, { events: [{ when: (_, y) => y.get(0) - Math.cos(1e-3) }] }));
  assertClose(found, [Math.PI / 2 - 1e-3, Math.PI / 2 + 1e-3], 1e-11);
});

Deno.test("events honours direction, and a terminal event ends the solution there", () => {
  const events = [{ when: zero, direction: 1 }, { when: (t) => t - 0.5, terminal: true }, {
    when: zero,
    direction: -1,
  }];
  const solution = solve(cubic([-2, 2]), { steps: 1, events });
  assertEquals(solution.events.map(({ index }) => index), [0, 2, 1]);
  assertClose(solution.t, [-2, 0.5], 1e-15);
  assertClose([solution.final, solution.events[2].y, solution.at(0.25)], [[-0.375], [-0.375], [-0.234375]], 1e-13);
  assertEquals(toArray(solve(cubic([-2, 2]), { events, saveAt: [0, 1] }).t), [0]);
});

Deno.test("events copes with a function that jumps, or that sinks into rounding", () => {
  assertClose(times(solve(cubic([0, 1]), { events: [{ when: (t) => t < 0.3 ? -1 : 1 }] })), [0.3], 1e-15);
  const settling = linearOde({ A: -1, forcing: 1, y0: 0, span: [0, 200] });
  assertClose(solve(settling, { events: [{ when: (_, y) => y.get(0) - 1 }] }).final, [1], 1e-14);
});

const circle = (span, y0 = [1, 0]) => linearOde({ A: [[0, 1], [-1, 0]], y0, span });
const multiples = (first, gap, end) =>
  Array.from({ length: Math.floor((end - first) / gap) + 1 }, (_, k) => first + k * gap);

Deno.test("events loses no zero in steps of thousands of turns, and stops at the first", () => {
  const found = times(solve(circle([0, 2e4]), { saveAt: [], events: [{ when: zero }] }));
  assertClose(found, multiples(Math.PI / 2, Math.PI, 2e4), 1e-9);
  for (const end of [2059380, 1e12, 1e18, Infinity]) {
    assertClose(times(solve(circle([0, end]), { events: [{ when: zero, terminal: true }] })), [Math.PI / 2], 1e-12);
  }
});

Deno.test("events finds the zeros of a solution that has decayed far below its start", () => {
  const damped = linearOde({ A: [[-1, 1], [-1, -1]], y0: [1, 0], span: [0, 500] });
  assertClose(times(solve(damped, { steps: 1, events: [{ when: zero }] })), multiples(Math.PI / 2, Math.PI, 500), 1e-9);
});

Deno.test("events finds both edges of a flag, as a number or a boolean", () => {
  const edges = multiples(2 * Math.PI, 2 * Math.PI, 300).flatMap((t) => [t - 0.01, t + 0.01]), level = Math.cos(0.01);
  for (const when of [(_, y) => y.get(0) > level, (_, y) => y.get(0) > level ? 1 : 0]) {
    assertClose(times(solve(circle([0, 300]), { events: [{ when }] })), [0.01, ...edges], 1e-10);
    const rising = times(solve(circle([0, 300]), { events: [{ when, direction: 1 }] }));
    assertClose(rising, edges.filter((_, k) => k % 2 === 0), 1e-10);
  }
  for (const when of [(t) => Math.max(0, t - 0.7), (t) => Number(t > 0.7), (t) => Math.abs(t - 0.702) < 0.002]) {
    assertClose(times(solve(cubic([0, 1]), { events: [{ when, terminal: true }] })), [0.7], 1e-15);
  }
});

Deno.test("events does not fire where a solve starts on a zero, to rounding", () => {
  const next = (problem, when) => times(solve(problem, { events: [{ when, terminal: true }] }));
  assertClose(next(circle([0, 9], [Math.sin(Math.PI), -1]), zero), [Math.PI], 1e-12);
  assertClose(next(circle([0, 9]), (_, y) => y.get(0) - 1 + (1 - y.get(0)) ** 2), [Math.PI / 2], 1e-12);
  let t = 0, y0 = [1002, 0];
  for (let k = 0; k < 8; k++) {
    const fall = ode({ f: (_, y) => [y.get(1), -4], y0, span: [t, 10] });
    const { events, final } = solve(fall, { events: [{ when: (_, y) => y.get(0) ** 2 - 1e6, terminal: true }] });
    assertClose(t = events[0].t, 3 - 2 ** (1 - k), 1e-9);
    y0 = [final.get(0), -0.5 * final.get(1)];
  }
});

Deno.test("events finds zeros that are hidden at random places, in order", () => {
  const { uniform } = randomSource(16), between = (low, high) => low + (high - low) * uniform();
  for (let round = 0; round < 60; round++) {
    const end = 10 ** between(-3, 3), place = between(0.05, 0.95) * end, gap = end * 10 ** between(-6, -2);
    const omega = 10 ** between(1, 3.3) / end, phase = between(0.1, 3), level = between(-0.9999, 0.9999);
    const builder = [ode, linearOde][round % 2], rate = round % 2 ? { A: 0, forcing: 1 } : { f: () => 1 };
    const events = [
      { when: (_, y) => Math.cosh((y.get(0) - place) / end) - Math.cosh(gap / end) },
      { when: (t) => Math.cos(omega * t + phase) - level },
    ];
    const turn = 2 * Math.PI, angle = Math.acos(level);
    const waves = [angle, turn - angle].flatMap((first) => multiples((first - phase) / omega, turn / omega, end));
    const options = [{}, { steps: 1 }, { steps: 7 }][round % 3];
    const solution = solve(builder({ ...rate, y0: 0, span: [0, end] }), { ...options, events });
    const expected = [place - gap, place + gap, ...waves.filter((t) => t > 0)].sort((a, b) => a - b);
    assertClose(times(solution).map((t) => t / end), expected.map((t) => t / end), 1e-9, `round ${round}:`);
  }
});

Deno.test("events waits while a condition is rounding noise, and refuses one that is noise for good", () => {
  const length = (_, y) => y.get(0) ** 2 + y.get(1) ** 2 - 1,
    late = (t, y) => length(t, y) + Math.max(0, t - 2) * (7 - t);
  assertClose(times(solve(circle([0, 10]), { events: [{ when: late, direction: -1 }] })), [7], 1e-12);
  const { normal } = randomSource(1);
  assertThrows(() => solve(circle([0, 10]), { events: [{ when: () => normal() }] }), SolveError, "events[0] is noise");
});
