// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { banded, diagonal, matrixFree } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { closureSpec, STIFF_PROBLEMS } from "../support/stiff_problems.ts";

const { bdf, ode, radau, solve } = L, METHODS = [radau(), bdf()];
/** x' = −z with 0 = x² − z, so x = 1/(1 + t). */
const tied = { mass: [[1, 0], [0, 0]], f: (_, { data: [x, z] }) => [-z, x * x - z], y0: [1, 1], span: [0, 3] };

Deno.test("a sparse mass gives the decay of linear finite elements", () => {
  const n = 500, dx = 1 / (n + 1), y0 = Array.from({ length: n }, (_, i) => Math.sin(Math.PI * (i + 1) * dx));
  const mass = banded({ size: n, diagonals: { [-1]: dx / 6, 0: 2 * dx / 3, 1: dx / 6 } });
  const f = (_, { data: u }) => u.map((x, i) => ((u[i - 1] ?? 0) - 2 * x + (u[i + 1] ?? 0)) / dx);
  const cosine = Math.cos(Math.PI * dx), rate = 6 * (1 - cosine) / (2 + cosine) / dx ** 2;
  for (const method of [undefined, radau()]) {
    const { final } = solve(ode({ mass, f, y0, span: [0, 0.2] }), { method });
    assertClose(final, y0.map((x) => x * Math.exp(-0.2 * rate)), 1e-7);
  }
});

Deno.test("a complex mass turns a decay into a rotation", () => {
  const f = (_, y) => ({ re: [y.re.get(0), y.re.get(1) - y.re.get(0)], im: [y.im.get(0), y.im.get(1) - y.im.get(0)] });
  const mass = { re: [[0, 0], [0, 0]], im: [[1, 0], [0, 0]] };
  const { final } = solve(ode({ mass, f, y0: { re: [1, 0], im: [0, 0] }, span: [0, 2] }));
  assertClose(final, { re: [Math.cos(2), Math.cos(2)], im: [-Math.sin(2), -Math.sin(2)] }, 1e-8);
});

Deno.test("an inconsistent start is corrected, and M·y is left as it is", () => {
  for (const method of METHODS) {
    const solution = solve(ode({ ...tied, y0: [1, 50] }), { method });
    assertClose(
      [solution.at(0), solution.at(1), solution.final].map(L.toArray),
      [[1, 1], [0.5, 0.25], [0.25, 0.0625]],
      1e-7,
    );
  }
  // The voltages across the capacitors stay, so the nodes return to the published start.
  const { transistor } = STIFF_PROBLEMS, shifts = [0.3, 0.3, 0, -1, -1, 0, 2, 2];
  const shifted = ode({ ...closureSpec(transistor), y0: transistor.y0.map((x, i) => x + shifts[i]), span: [0, 1e-4] });
  assertClose(solve(shifted).at(0), transistor.y0, 1e-9);
  // Newton's full corrections would diverge on this one.
  const flat = ode({ ...tied, f: (_, { data: [x, z] }) => [-z, Math.atan(z - x)], y0: [1, 30] });
  assertClose(solve(flat).final, [Math.exp(-3), Math.exp(-3)], 1e-8);
});

Deno.test("algebraic unknowns follow an effect and a jump at a stop", () => {
  for (const method of METHODS) {
    const events = [{ at: [1], effect: (_, y) => [1, y.get(1)] }], kicked = solve(ode(tied), { method, events });
    assertClose([kicked.at(1), kicked.final].map(L.toArray), [[1, 1], [1 / 3, 1 / 9]], 1e-7);
    const switched = ode({ ...tied, f: (t, { data: [x, z] }) => [-z, (t < 1 ? 1 : 3) * x - z] });
    const solution = solve(switched, { method, stops: [1] });
    assertClose([solution.at(1 + 1e-9).get(1), solution.final.get(0)], [3 / Math.E, Math.exp(-7)], 1e-7);
  }
});

Deno.test("a tolerance below the rounding of an algebraic equation does not stall the solve", () => {
  for (const method of METHODS) {
    const { final } = solve(ode(closureSpec(STIFF_PROBLEMS.robertsonDae)), { method, rtol: 1e-6, atol: 1e-22 });
    assertClose(final.get(0) / 2.08334015e-8, 1, 1e-4);
  }
});

Deno.test("a start that no state can mend, and a higher index, are refused by name", () => {
  const rootless = ode({ ...tied, f: (_, { data: [x, z] }) => [-z, z * z + x], y0: [1, 3] });
  assertThrows(() => solve(rootless), RangeError, /not consistent.*row 1 of mass/);
  const pendulum = (constraint) =>
    ode({
      mass: diagonal([1, 1, 1, 1, 0]),
      f: (_, { data: [x, y, u, v, pull] }) => [u, v, -pull * x, -pull * y - 1, constraint(x, y, u, v, pull)],
      y0: [0.6, -0.8, 0, 0, 0.8],
      span: [0, 5],
    });
  for (const constraint of [(x, y) => x * x + y * y - 1, (x, y, u, v) => x * u + y * v]) {
    for (const method of METHODS) {
      assertThrows(() => solve(pendulum(constraint), { method }), RangeError, "index is higher than 1");
    }
  }
  const { final } = solve(pendulum((x, y, u, v, pull) => u * u + v * v - pull * (x * x + y * y) - y));
  const swing = solve(ode({ f: (_, y) => [y.get(1), -Math.sin(y.get(0))], y0: [Math.asin(0.6), 0], span: [0, 5] }));
  assertClose(final.get(0), Math.sin(swing.final.get(0)), 1e-7);
});

Deno.test("no method that would ignore a mass accepts it", () => {
  const problem = ode({ ...tied, f: L.formula((_, [x, z]) => [-z, x * x - z]) });
  const others = [L.rungeKutta(), L.rungeKutta({ scheme: "GL4" }), L.exponentialRosenbrock(), L.taylorSeries()];
  for (const method of others) {
    assertThrows(() => solve(problem, { method }), TypeError, "Use radau() or bdf()");
  }
  assertEquals(solve(problem).method, "Radau IIA");
  assert(Math.abs(solve(problem, { steps: 30 }).final.get(0) - 0.25) < 1e-8);
});

Deno.test("ode() refuses a bad mass by name", () => {
  assertThrows(() => ode({ ...tied, mass: [[1]] }), TypeError, "mass is 1×1");
  assertThrows(() => ode({ ...tied, mass: () => [[1, 0], [0, 1]] }), TypeError, "mass is a function");
  assertThrows(() => ode({ ...tied, mass: [[1, 0], [0, NaN]] }), RangeError, "mass[1][1] is NaN");
  assertThrows(
    () => ode({ ...tied, mass: matrixFree({ size: 2, apply: (x) => x }) }),
    TypeError,
    "mass is matrix-free",
  );
});
