// @ts-nocheck: tests are untyped
import {
  commutatorFree,
  commutatorFreeSplitting,
  gridHamiltonian,
  magnus,
  schrodinger,
  solve,
  splitting,
  takeStep,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { cube, finalOf, gaussian, measuredOrder, polar, trap } from "./clouds.ts";

/** A trap that is dragged along the last axis at unit speed, and the coherent state that follows it. */
function dragged(grid) {
  const potential = (x, t) => trap(x.with(-1, x.at(-1) - t));
  const exact = (t) =>
    grid.sample((x) => {
      const q = t - Math.sin(t), p = 1 - Math.cos(t), action = t / 2 - Math.sin(t) + Math.sin(2 * t) / 4;
      return polar(gaussian(x.with(-1, x.at(-1) - q)), p * (x.at(-1) - q) + action - x.length * t / 2);
    });
  const H = gridHamiltonian({ grid, kinetic: 0.5, potential });
  return { problem: schrodinger({ H, y0: exact(0), span: [0, 2] }), exact: exact(2) };
}

Deno.test("gridHamiltonian() serves the default, Magnus, commutator-free and splitting methods", () => {
  for (const grid of [cube(1, 45, 9), cube(2, 40, 8.5)]) {
    const { problem, exact } = dragged(grid);
    const methods = [
      magnus({ order: 4 }),
      commutatorFree({ scheme: "CF4" }),
      splitting({ scheme: "Mod" }),
      commutatorFreeSplitting(),
    ];
    for (const method of methods) assertClose(finalOf(problem, { method, steps: 30 }), exact, 1e-6, method.name);
    assertClose(finalOf(problem), exact, 1e-7);
  }
});

Deno.test("commutatorFreeSplitting() has its declared order with every outer scheme", () => {
  const { problem, exact } = dragged(cube(1, 64, 11));
  for (const scheme of ["CF2", "CF4", "CF4o", "CF6r", "BBK"]) {
    const method = commutatorFreeSplitting({ scheme });
    assertClose(measuredOrder(problem, method, 6, exact), method.order, 0.2, method.name);
  }
  assertEquals(commutatorFreeSplitting({ scheme: "BBK", inner: "Strang" }).order, 2);
  assertThrows(() => commutatorFreeSplitting({ scheme: "CF6c" }), RangeError, '"BBK"');
  assertThrows(() => commutatorFreeSplitting({ inner: "Mod" }), RangeError, "double commutator");
});

Deno.test("gridHamiltonian() gives the symmetrized defect of Auzinger and Koch's Table 1", () => {
  const grid = cube(1, 512, 10), H = gridHamiltonian({ grid, kinetic: 0.5, potential: grid.sample(trap) });
  const method = splitting({ scheme: "Emb 4/3 AK s", estimator: "symmetrized" });
  const { y, error } = takeStep(schrodinger({ H, y0: grid.sample(gaussian), span: [0, 0.4] }), { method });
  assertClose(
    [grid.distance(y, grid.sample((x) => polar(gaussian(x), -0.2))), grid.norm(error)],
    [1.77e-5, 1.77e-5],
    1e-7,
  );
});

Deno.test("gridHamiltonian() sees the time in every way that a function can read it", () => {
  const grid = cube(1, 4, 1), plain = (_, t) => t;
  const ways = [
    plain,
    (_, t = 0) => t,
    (...given) => given[1],
    function (_) {
      return arguments[1];
    },
    plain.bind(null),
    new Proxy(plain, {}),
    ([_x], time) => [time].at(0),
    (_, $t) => $t,
    (_, τ) => τ,
  ];
  for (const potential of ways) {
    const problem = schrodinger({
      H: gridHamiltonian({ grid, kinetic: 1, potential }),
      y0: [1, 1, 1, 1],
      span: [0, 2],
    });
    assertClose(finalOf(problem, { steps: 2 }).re.get(0), Math.cos(2), 1e-13, `${potential}`);
  }
});

Deno.test("gridHamiltonian() samples once a function that does not read the time", () => {
  let calls = 0;
  for (const potential of [(_) => calls++, ([_x], _t) => calls++, () => calls++]) {
    calls = 0;
    const H = gridHamiltonian({ grid: cube(1, 4, 1), kinetic: 1, potential });
    solve(schrodinger({ H, y0: [1, 0, 0, 0], span: [0, 1] }), { steps: 5 });
    assert(H.constant && calls === 4);
  }
});

Deno.test("gridHamiltonian() refuses a bad potential, and a state that does not match its grid", () => {
  const grid = cube(1, 4, 1), build = (potential) => gridHamiltonian({ grid, kinetic: 1, potential });
  assertThrows(() => build(([x]) => 1 / x), RangeError, "potential([0], 0) is Infinity");
  assertThrows(() => build(() => ({ re: 1, im: 1 })), TypeError, "real number");
  assertThrows(() => build([1, 2, 3]), TypeError, "the grid needs a vector of length 4");
  assertThrows(() => schrodinger({ H: build(0), y0: [1, 2, 3], span: [0, 1] }), TypeError, "y0");
  assertThrows(() => gridHamiltonian({ grid: { shape: [4] }, kinetic: 1 }), TypeError, "fourierGrid");
});
