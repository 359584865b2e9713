// @ts-nocheck: tests are untyped
import {
  collocationMagnus,
  convergenceStudy,
  lieOde,
  linearOde,
  rungeKutta,
  solve,
  SolveError,
} from "@lieflow/lieflow";
import { distance, eigh } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { nonlinearSaddle, turningSaddle } from "../support/problems.ts";
import { toda } from "../support/toda.ts";

const methods = ["Lob-2", "Leg-2", "Lob-4-1", "Leg-4-3", "Leg-6"].map((scheme) => collocationMagnus({ scheme }));
const tight = { method: rungeKutta(), rtol: 1e-13, atol: 1e-15 };

function assertOrders(problem, reference, steps) {
  for (const { label, order, slope } of convergenceStudy(problem, { methods, steps, reference }).series) {
    assertClose(slope, order, 0.15, label);
  }
}

Deno.test("collocationMagnus() has its orders on linear and nonlinear problems, forwards and backwards", () => {
  for (const span of [[0, 2], [2, 0.5]]) {
    for (const { problem, exact } of [turningSaddle(span), nonlinearSaddle(span)]) {
      assertOrders(problem, exact(span[1]), [40, 80]);
    }
  }
});

Deno.test("collocationMagnus() has its orders with every action, real and complex", () => {
  const A = (t, y = 1) => [[t, Math.cos(3 * t) + y], [-2 + Math.sin(y), -t * y]], span = [0, 1];
  const complex = (t, { re, im }) => ({ re: A(t, re.get(0, 1)), im: [[im.get(0, 0), t], [1, 0]] });
  for (
    const problem of [
      lieOde({ A: complex, y0: { re: [[1, 0.2], [0, 0.5]], im: [[0, 0], [0.3, 0]] }, span, action: "conjugate" }),
      lieOde({ A: (t, y) => A(t, y.get(0)), y0: [-0.5], span: [0, 0.6], action: "mobius" }),
      linearOde({ A: (t) => A(t), forcing: (t) => [t, 1], y0: [1, 0], span }),
    ]
  ) assertOrders(problem, solve(problem, tight).final, [16, 32]);
});

Deno.test("collocationMagnus() has the errors of an independent program on the Toda lattice", () => {
  const { problem, reference } = toda(), exact = reference();
  const errors = methods.map((method) => distance(solve(problem, { method, steps: 128 }).final, exact, 2));
  [4.60e-2, 1.04e-2, 4.38e-5, 2.92e-5, 1.52e-8].forEach((error, k) => assertRelative(errors[k], error, 0.01));
  // A fourth term that is wrong at the inner nodes shows only in short steps.
  assertRelative(distance(solve(problem, { method: methods[4], steps: 256 }).final, exact, 2), 2.37e-10, 0.03);
});

Deno.test("collocationMagnus() keeps the spectrum at long steps and a loose tolerance", () => {
  const { problem } = toda();
  for (const { name } of methods) {
    const { final } = solve(problem, { method: collocationMagnus({ scheme: name, tolerance: 1e-2 }), steps: 32 });
    assertClose(eigh(final).values, eigh(problem.y0).values, 1e-12, name);
  }
});

Deno.test("collocationMagnus() meets the tolerance with adaptive steps, also between them", () => {
  for (const { problem, exact } of [turningSaddle(), nonlinearSaddle()]) {
    for (const method of methods) {
      const rtol = method.order === 2 ? 1e-6 : 1e-9, solution = solve(problem, { method, rtol, atol: rtol / 100 });
      for (const t of [0.77, 2]) assertClose(solution.at(t), exact(t), 2 * rtol * solution.stats.steps, method.name);
      assert(solution.stats.steps < 500);
    }
  }
});

Deno.test("collocationMagnus() reports every sweep, and needs none on a linear problem", () => {
  const reports = [], method = collocationMagnus({ tolerance: 1e-9, onSweep: (report) => reports.push(report) });
  const { stats } = solve(nonlinearSaddle().problem, { method, steps: 10 });
  assertEquals([stats.iterations, stats.evaluations, stats.exponentials], [1, 3, 4].map((k) => k * reports.length));
  assertEquals(reports.filter(({ sweep }) => sweep === 1).map(({ t }) => Math.round(5 * t)), [...Array(10).keys()]);
  reports.forEach(({ residual }, k) => assertEquals(residual <= 1e-9, (reports[k + 1]?.sweep ?? 1) === 1));
  const linear = solve(turningSaddle().problem, { method, steps: 10 }).stats;
  assertEquals([linear.iterations, linear.evaluations, linear.exponentials], [0, 30, 10]);
});

Deno.test("collocationMagnus() fails if its iteration does, unless it may shorten the step", () => {
  const A = (_, y) => [[0, -40 * y.get(0)], [40 * y.get(0), 0]], problem = lieOde({ A, y0: [1, 0], span: [0, 1] });
  const method = collocationMagnus();
  const error = assertThrows(() => solve(problem, { method, steps: 2 }), SolveError, "not converge: after 100 sweeps");
  assertEquals(error.solution.t.size, 1);
  assertClose(solve(problem, { method, firstStep: 0.5, maxStep: 1 }).final, [1 / Math.cosh(40), 1], 1e-7);
  const broken = lieOde({ A: () => [[NaN]], y0: [1], span: [0, 1] });
  assertThrows(() => solve(broken, { method, steps: 2 }), SolveError, /A\(.*NaN/);
  const blowUp = lieOde({ A: (_, y) => [[y.get(0)]], y0: [1], span: [0, 2] });
  assertClose(assertThrows(() => solve(blowUp, { method }), SolveError, "Cannot solve past").t, 1, 1e-5);
});

Deno.test("collocationMagnus() does not stop early on small entries, or on an end that stands still", () => {
  const method = collocationMagnus(), span = [0, 1];
  for (const [large, small] of [[1e-30, 1e-30], [1e30, 1e30], [1e9, 1e-9]]) {
    const problem = lieOde({ A: (_, y) => [[0, 0], [0, -y.get(1) / small]], y0: [large, small], span });
    assertRelative(solve(problem, { method, steps: 20 }).final.get(1), small / 2, 1e-9);
  }
  // The first sweep of this step integrates an odd function.
  const odd = lieOde({ A: (t, y) => [[(2 * t - 1) * (1 + t * (y.get(0) - 1))]], y0: [1], span });
  assertClose(solve(odd, { method, steps: 1 }).final, solve(odd, tight).final, 1e-3);
  assertEquals(solve(lieOde({ A: () => [[1]], y0: [0], span }), { method, steps: 3 }).final.get(0), 0);
});

Deno.test("collocationMagnus() refuses bad options by name", () => {
  assertThrows(() => collocationMagnus({ scheme: "Leg-8" }), RangeError, '"Leg-6"');
  assertThrows(() => collocationMagnus({ order: 4 }), TypeError, 'unknown option "order"');
  assertThrows(() => collocationMagnus({ tolerance: 0 }), RangeError, "tolerance is 0");
  assertThrows(() => collocationMagnus({ maxSweeps: 1.5 }), RangeError, "maxSweeps is 1.5");
  assertThrows(() => collocationMagnus({ onSweep: 1 }), TypeError, "onSweep is 1");
});
