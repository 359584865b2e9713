// @ts-nocheck: tests are untyped
import { formula, hamiltonianOde, rattle, rungeKutta, solve, splitting, taylorSeries, toArray } from "@lieflow/lieflow";
import { assert, assertClose, assertThrows, maxDifference } from "../support/assert.ts";
import { classicalSteps } from "../support/reference.ts";
import { columnsOf, end, formOn, largestChange, orderOf } from "./measures.ts";

const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const circle = formula(([x, y]) => [x * x + y * y - 1]), sphere = formula(([x, y, z]) => [x * x + y * y + z * z - 1]);
const build = (H, constraints, y, span = [0, 3]) =>
  hamiltonianOde({ H, constraints, q0: y.slice(0, y.length / 2), p0: y.slice(y.length / 2), span });

/** The state on the unit circle with an angle and its momentum. */
const onCircle = ([a, l]) => [Math.cos(a), Math.sin(a), -l * Math.sin(a), l * Math.cos(a)];

/** Energies on the circle, and their equations in the angle. */
const SYSTEMS = {
  pendulum: [formula((_, [, y], [u, v]) => (u * u + v * v) / 2 + y), (_, [a, l]) => [l, -Math.cos(a)]],
  relativistic: [
    formula((t, [, y], [u, v]) => Math.sqrt(1 + u * u + v * v) + y * Math.cos(t)),
    (t, [a, l]) => [l / Math.hypot(1, l), -Math.cos(a) * Math.cos(t)],
  ],
  inseparable: [
    formula((t, [x, y], [u, v]) => (2 + x * Math.cos(t)) * (u * u + v * v) / 4 + y),
    (t, [a, l]) => [(2 + Math.cos(a) * Math.cos(t)) * l / 2, Math.sin(a) * Math.cos(t) * l * l / 4 - Math.cos(a)],
  ],
};

for (const [name, [H, f]] of Object.entries(SYSTEMS)) {
  Deno.test(`rattle() has its orders, and is symplectic and reversible, on the ${name} system`, () => {
    const start = [0.3, 0.5], problem = build(H, circle, onCircle(start));
    const exact = onCircle(classicalSteps(f, [0, 3], start, 8000));
    for (const order of [2, 4, 6, 8]) {
      const method = rattle({ order }), measured = orderOf(problem, exact, method, order === 8 ? 16 : 32);
      assertClose(measured, order, 0.4, method.name);
      assertClose(
        end(build(H, circle, end(problem, { method, steps: 20 }), [3, 0]), { method, steps: 20 }),
        onCircle(start),
        1e-13,
      );
      const step = (z) => end(build(H, circle, onCircle(z), [0, 0.3]), { method, steps: 1 });
      if (order <= 4) assertClose(formOn(columnsOf(step, start)), [0, 1, -1, 0], 1e-10);
    }
    for (const method of [undefined, rungeKutta(), taylorSeries()]) {
      assertClose(end(problem, { method, rtol: 1e-12, atol: 1e-12 }), exact, 1e-9);
    }
  });
}

Deno.test("rattle() keeps a spherical pendulum's constraint, tangency and momentum, at and between the steps", () => {
  const H = formula((_, q, p) => (p[0] ** 2 + p[1] ** 2 + p[2] ** 2) / 2 + q[2]), start = [0.6, 0, 0.8, 0, 0.7, 0];
  const off = (y) => Math.max(Math.abs(Math.hypot(y[0], y[1], y[2]) - 1), Math.abs(dot(y.slice(0, 3), y.slice(3))));
  for (const options of [{ method: rattle(), dt: 0.1 }, { dt: 0.2 }, { rtol: 1e-4 }]) {
    const solution = solve(build(H, sphere, start, [0, 200]), options);
    assert(largestChange(solution, off) < 2e-15);
    assert(largestChange(solution, (y) => y[0] * y[4] - y[1] * y[3]) < 2e-14);
    for (const t of [1e-15, 1e-9, 7.77]) assert(off(toArray(solution.at(t))) < 1e-15);
    assertClose(toArray(solution.at(1e-15)), start, 1e-14);
  }
  const change = (last) =>
    largestChange(solve(build(H, sphere, start, [0, last]), { method: rattle(), dt: 0.1 }), (y) => H(0, y, y.slice(3)));
  assert(change(1000) < 1.1 * change(50));
});

Deno.test("rattle() moves a chain of unequal masses as its equations in the angles do", () => {
  const constraints = formula(([a, b, c, d]) => [Math.hypot(a, b) - 1, (c - a) ** 2 + (d - b) ** 2 - 1]);
  const H = formula((_, q, [a, b, c, d]) => (a * a + b * b) / 2 + (c * c + d * d) / 6 + q[1] + 3 * q[3]);
  const inAngles = hamiltonianOde({
    H: formula((_, [a, b], [k, l]) =>
      (3 * k * k + 4 * l * l - 6 * k * l * Math.cos(a - b)) / (6 * (1 + 3 * Math.sin(a - b) ** 2)) - 4 * Math.cos(a) -
      3 * Math.cos(b)
    ),
    q0: [1, 2],
    p0: [0, 0],
    span: [0, 3],
  });
  const places = ([a, b]) => [Math.sin(a), -Math.cos(a), Math.sin(a) + Math.sin(b), -Math.cos(a) - Math.cos(b)];
  const final = end(build(H, constraints, [...places([1, 2]), 0, 0, 0, 0]), { steps: 400 });
  assertClose(final.slice(0, 4), places(end(inAngles, { rtol: 1e-13, atol: 1e-13 })), 1e-9);
});

Deno.test("rattle() converges at rest at the origin, and far from it", () => {
  const bowl = formula(([x, y]) => [x * x + (y - 1) ** 2 - 1]), [H] = SYSTEMS.pendulum;
  assertClose(end(build(H, bowl, [0, 0, 0, 0]), { steps: 10 }), [0, 0, 0, 0], 1e-15);
  assertClose(end(build(H, bowl, [0, 0, 1e-7, 0]), { steps: 30 })[0], 1e-7 * Math.sin(3), 1e-14);
  const far = end(build(H, formula(([x, y]) => [(x - 1e6) ** 2 + y * y - 1]), [1e6 + 1, 0, 0, 0]), { steps: 30 });
  assert(maxDifference(far.with(0, far[0] - 1e6), end(build(H, circle, [1, 0, 0, 0]), { steps: 30 })) < 1e-7);
});

Deno.test("hamiltonianOde() refuses a state off its constraints, and steps that cannot reach them", () => {
  const [H] = SYSTEMS.pendulum, problem = build(H, circle, [1, 0, 0, 5]);
  assertThrows(() => build(H, circle, [1, 1e-3, 0, 0]), RangeError, "constraints[0] is");
  assertThrows(() => build(H, circle, [1, 0, 1e-6, 1]), RangeError, "tangent");
  assertThrows(() => build(H, formula(([x]) => [x - 1, 2 * x - 2]), [1, 0, 0, 0]), RangeError, "depends on the others");
  assertThrows(() => build(H, formula(([x]) => [(x - 1) ** 2]), [1, 0, 0, 0]), RangeError, "not squared");
  assertThrows(() => build(H, (q) => q, [1, 0, 0, 0]), TypeError, "must be formula((q) => […])");
  assertThrows(() => solve(problem, { steps: 2 }), Error, "no way back to the constraints");
  assertThrows(() => solve(problem, { method: splitting() }), TypeError, "rattle()");
  assertThrows(
    () => solve(problem, { events: [{ at: [1], effect: () => [2, 0, 0, 0] }] }),
    Error,
    "off the constraints",
  );
  assertThrows(() => rattle({ order: 3 }), RangeError, "order");
});
