// @ts-nocheck: tests are untyped
import { convergenceStudy, ode, rungeKutta, solve } from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { nonlinearSaddle } from "../support/problems.ts";

Deno.test("rungeKutta() takes the user's own embedded pair, and reuses its last stage", () => {
  const b = [2 / 9, 1 / 3, 4 / 9, 0];
  const scheme = {
    a: [[], [1 / 2], [0, 3 / 4], b],
    c: [0, 1 / 2, 3 / 4, 1],
    b,
    order: 3,
    embedded: { b: [7 / 24, 1 / 4, 1 / 3, 1 / 8], order: 2 },
  };
  const { problem, exact } = nonlinearSaddle(), method = rungeKutta({ scheme });
  assertClose(
    convergenceStudy(problem, { methods: [method], steps: [200, 400], reference: exact(2) }).series[0].slope,
    3,
    0.1,
  );
  const { final, stats } = solve(problem, { method, maxStep: 1 });
  assertClose(final, exact(2), 1e-6);
  assertEquals(stats.evaluations, 1 + 3 * (stats.steps + stats.rejected));
});

Deno.test("the Gauss schemes take long steps on a stiff equation", () => {
  const f = (t, y) => [-1e6 * (y.get(0) ** 3 - Math.cos(t) ** 3) - Math.sin(t)];
  const { final, stats } = solve(ode({ f, y0: [1], span: [0, 1] }), {
    method: rungeKutta({ scheme: "GL6" }),
    steps: 20,
  });
  assertClose(final, [Math.cos(1)], 1e-6);
  assert(stats.jacobians > 0);
});

Deno.test("rungeKutta() refuses a malformed tableau", () => {
  assertThrows(() => rungeKutta({ scheme: "RK5" }), RangeError, '"RK4"');
  assertThrows(() => rungeKutta({ scheme: { a: [[], [1]], b: [0.5, 0.6], order: 2 } }), RangeError, "must sum to 1");
  assertThrows(() => rungeKutta({ scheme: { a: [[]], b: [0.5, 0.5], order: 2 } }), TypeError, "one row for each");
});

Deno.test("the implicit schemes take Newton's matrix from the user's jacobian", () => {
  let calls = 0;
  const f = (t, y) => [-1e6 * (y.get(0) ** 3 - Math.cos(t) ** 3) - Math.sin(t)];
  const jacobian = (_, y) => (calls++, [[-3e6 * y.get(0) ** 2]]);
  const options = { method: rungeKutta({ scheme: "GL6" }), steps: 20 };
  const { final, stats } = solve(ode({ f, jacobian, y0: [1], span: [0, 1] }), options);
  assertClose(final, [Math.cos(1)], 1e-7);
  assert(stats.jacobians > 0 && calls >= stats.jacobians);
  assertEquals(stats.evaluations, 3 * stats.iterations);
});
