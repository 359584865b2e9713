// @ts-nocheck: tests are untyped
import { linearOde, ode, solve, toArray } from "@lieflow/lieflow";
import { assertClose, assertEquals } from "../support/assert.ts";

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
