// @ts-nocheck: tests are untyped
import {
  commutatorFreeSplitting,
  fourierGrid,
  grossPitaevskii,
  rungeKutta,
  solve,
  splitting,
  stepper,
  takeStep,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { cube, finalOf, gaussian, measuredOrder, polar, trap } from "./clouds.ts";

const basic = { grid: cube(1, 64, 8), kinetic: 0.5, potential: trap, coupling: 3, y0: gaussian, span: [0, 1] };

/** Two unlike components on an oblong grid, with complex states and nothing symmetric. */
const mixture = (more) =>
  grossPitaevskii({
    grid: fourierGrid({ shape: [48, 45], box: [[-7, 7], [-6, 6.5]] }),
    kinetic: [[0.5, 0.3], [0.4, 0.6]],
    potential: [trap, ([x, y]) => 0.6 * x * x + 0.4 * y * y + Math.sin(x + y) / 4],
    coupling: [[4, 2], [1, 3]],
    y0: [([x, y]) => polar(gaussian([x - 0.5, y]), y / 2), ([x, y]) => polar(gaussian([x, y + 0.3]), -x / 3)],
    span: [0, 0.4],
    ...more,
  });
const rk4 = { method: rungeKutta({ scheme: "RK4" }), steps: 500 };

Deno.test("grossPitaevskii() carries a soliton forwards and backwards at the default tolerance", () => {
  const grid = cube(1, 384, 30),
    soliton = (t) => grid.sample(([x]) => polar(1 / Math.cosh(x - t / 2), x / 2 + 3 * t / 8));
  for (const span of [[0, 4], [3, -1]]) {
    const problem = grossPitaevskii({ grid, kinetic: 0.5, coupling: -1, y0: soliton(span[0]), span });
    const final = finalOf(problem);
    assertClose(final, soliton(span[1]), 1e-7);
    assertClose(
      [problem.mass(final), problem.energy(final), problem.chemicalPotential(final)],
      [2, -1 / 12, -3 / 8],
      1e-8,
    );
  }
});

Deno.test("grossPitaevskii() gives the same steps in other units of time, length and amplitude", () => {
  const [time, length, size] = [1e-8, 1e-6, 1e5], y0 = ([x]) => gaussian([x - 1]);
  const plain = solve(grossPitaevskii({ ...basic, y0 }));
  const scaled = grossPitaevskii({
    grid: cube(1, 64, 8 * length),
    kinetic: 0.5 * length ** 2 / time,
    potential: ([x]) => trap([x / length]) / time,
    coupling: 3 / time / size ** 2,
    y0: ([x]) => size * y0([x / length]),
    span: [0, time],
  });
  const { final, stats } = solve(scaled, { atol: 1e-10 * size });
  assertEquals(stats.steps, plain.stats.steps);
  assertClose(final.re.data.map((value) => value / size), plain.final.re, 1e-10);
});

Deno.test("Mod has order 4 for coupled components in real and imaginary time, against Runge-Kutta", () => {
  for (const imaginaryTime of [false, true]) {
    const problem = mixture({ imaginaryTime }), reference = finalOf(problem, rk4);
    assertClose(measuredOrder(problem, splitting({ scheme: "Mod" }), 8, reference), 4, 0.15, `${imaginaryTime}`);
    assertClose(finalOf(problem, { rtol: 1e-7 }), reference, 1e-6);
  }
});

Deno.test("Mod and BBK keep their orders for coupled components in a trap that moves", () => {
  const potential = [([x], t) => (1 + t) * x * x / 2, ([x], t) => (x - Math.sin(3 * t)) ** 2 / 2];
  const problem = grossPitaevskii({
    ...basic,
    grid: cube(1, 128, 14),
    kinetic: [0.5, 0.8],
    potential,
    coupling: 0.5,
    y0: [gaussian, gaussian],
  });
  const reference = finalOf(problem, { ...rk4, steps: 4000 });
  assertClose(measuredOrder(problem, splitting({ scheme: "Mod" }), 16, reference), 4, 0.1);
  assertClose(measuredOrder(problem, commutatorFreeSplitting(), 8, reference), 6, 0.3);
});

Deno.test("grossPitaevskii() in imaginary time has the closed-form decay of a uniform state", () => {
  const problem = grossPitaevskii({ ...basic, potential: 2, y0: () => 1, imaginaryTime: true });
  assertClose(finalOf(problem, { steps: 1 }).re.get(5), 1 / Math.sqrt(2.5 * Math.exp(4) - 1.5), 1e-14);
});

Deno.test("the defect of a nonlinear splitting tends to its local error", () => {
  const problem = mixture({ span: [0, 0.02] }), reference = finalOf(problem, { ...rk4, steps: 40 });
  const { y, error } = takeStep(problem, { method: splitting({ scheme: "Strang", estimator: "defect" }) });
  const [re, im] = ["re", "im"].map((part) => y[part].data.map((value, i) => value - reference[part].data[i]));
  assertClose({ re: error.re.data, im: error.im.data }, { re, im }, 0.05 * Math.max(...re, ...im));
});

Deno.test("merged half steps, single steps and the stepper agree, and keep the mass", () => {
  const problem = grossPitaevskii({ ...basic, potential: ([x], t) => trap([x - t]) });
  const options = { method: splitting({ scheme: "Strang" }), steps: 20 };
  const merged = solve(problem, { ...options, saveAt: [] }), single = solve(problem, options);
  assertClose(merged.final, single.final, 1e-13);
  assertClose([...stepper(problem, options)].at(-1).y, single.final, 1e-13);
  assertEquals([merged.stats.ffts, merged.stats.exponentials, single.stats.exponentials], [40, 41, 60]);
  assertClose(problem.mass(merged.final), 1, 1e-13);
});

Deno.test("rotation moves the centre of mass as the classical equations do, in two and three dimensions", () => {
  const rotation = 0.9, start = 1, end = 4;
  for (const grid of [cube(2, 54, 9), fourierGrid({ shape: [40, 45, 6], box: [[-7.5, 7.5], [-8, 8.5], [0, 1]] })]) {
    const potential = ([x, y]) => trap([x, y]), y0 = ([x, y]) => gaussian([x - 1, y]);
    const problem = grossPitaevskii({ grid, kinetic: 0.5, potential, coupling: 0, rotation, y0, span: [start, end] });
    const lab = problem.toLab(finalOf(problem, { steps: 30 }), end), t = end - start;
    const centre = [0, 1].map((axis) => grid.integral(grid.density(lab), (x) => x[axis]));
    assertClose(centre, [Math.cos(t) * Math.cos(rotation * t), -Math.cos(t) * Math.sin(rotation * t)], 1e-7);
  }
});

Deno.test("a rotating oval trap keeps the energy with its term −ΩL", () => {
  const grid = cube(2, 64, 9), potential = ([x, y]) => trap([0.8 * x, 1.2 * y]);
  const y0 = ([x, y]) => ({ re: x * gaussian([x, y]), im: y * gaussian([x, y]) });
  const problem = grossPitaevskii({ grid, kinetic: 0.5, potential, coupling: 5, rotation: 0.5, y0, span: [0, 2] });
  const final = finalOf(problem, { method: commutatorFreeSplitting(), steps: 16 }),
    exact = 1 + 1.04 + 5 / 8 / Math.PI - 0.5;
  assertClose(problem.angularMomentum(problem.y0), 1, 1e-12);
  assertClose([problem.energy(problem.y0, { t: 0 }), problem.energy(final, { t: 2 })], [exact, exact], 1e-6);
  assertClose(problem.angularMomentum(problem.toLab(final, 2)), problem.angularMomentum(final), 1e-7);
  assert(Math.abs(problem.angularMomentum(final) - 1) > 0.01);
  assertThrows(() => problem.energy(final), TypeError, "{ t }");
});

Deno.test("GrossPitaevskii measures each component", () => {
  const y0 = [gaussian, (x) => 2 * gaussian(x)], quartic = 1 / Math.sqrt(2 * Math.PI);
  const problem = grossPitaevskii({ ...basic, coupling: [[1, 2], [2, 3]], y0 });
  assertClose([0, 1].map((component) => problem.mass(problem.y0, { component })), [1, 4], 1e-13);
  assertRelative(problem.chemicalPotential(problem.y0, { component: 1 }), 0.5 + 14 * quartic, 1e-13);
  assertRelative(problem.energy(problem.y0), 2.5 + 32.5 * quartic, 1e-13);
  assertThrows(() => problem.mass(basic.grid.sample(gaussian)), TypeError, "the problem has 2");
});

Deno.test("grossPitaevskii() refuses what does not fit, by name", () => {
  const refuses = (more, type, text) => assertThrows(() => grossPitaevskii({ ...basic, ...more }), type, text);
  refuses({ y0: [1, 2, 3] }, TypeError, "y0 is a vector of length 3, but the grid needs a vector of length 64");
  refuses({ coupling: [[1, 2], [2, 1]] }, TypeError, "coupling is 2×2");
  refuses({ coupling: undefined }, TypeError, "coupling is undefined");
  refuses({ kinetic: [1, 2] }, TypeError, "kinetic");
  refuses({ potential: [trap, trap] }, TypeError, "potential has 2 components");
  refuses({ rotation: 1 }, RangeError, "two or three axes");
  refuses({ grid: cube(2, 2, 1), rotation: 1, potential: [[1, 2], [3, 4]] }, TypeError, "needs a function");
  refuses({ grid: cube(2, 2, 1), rotation: 1, kinetic: [1, 2] }, RangeError, "the same along");
  refuses({ imaginaryTime: true, potential: (_, t) => t }, RangeError, "does not depend on time");
  refuses({ imaginaryTime: true, span: [1, 0] }, RangeError, "forwards");
  const late = grossPitaevskii({ ...basic, potential: (_, t) => t > 0.5 ? NaN : 0 });
  assert(assertThrows(() => solve(late), RangeError, "is NaN").solution.t.size > 1);
  const cooling = grossPitaevskii({ ...basic, imaginaryTime: true });
  assertThrows(
    () => solve(cooling, { method: splitting({ scheme: "Yoshida" }) }),
    RangeError,
    /negative.*"Strang".*"Mod"/,
  );
  assertThrows(() => solve(cooling, { method: commutatorFreeSplitting() }), TypeError, "Mod");
});
