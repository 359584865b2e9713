// @ts-nocheck: tests are untyped
import { grossPitaevskii, splitting } from "@lieflow/lieflow";
import { hermitianEigen } from "../../lib/linalg/dense/hermitian_eigen.ts";
import { groundState, GroundStateError } from "@lieflow/lieflow/quantum";
import { linearSolve } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertRelative, assertThrows } from "../support/assert.ts";
import { cube, gaussian, trap } from "./clouds.ts";

const basic = { grid: cube(1, 128, 10), kinetic: 0.5, potential: trap, coupling: 10 };

/** The energy of `basic`, by Newton's method on the sinc collocation of Colbert and Miller (1992), with dense matrices. */
function basicEnergy() {
  const h = 0.2,
    x = Array.from({ length: 81 }, (_, i) => h * (i - 40)),
    dot = (a, b) => a.reduce((s, v, i) => s + v * b[i], 0);
  const H = x.map((_, i) =>
    x.map((_, j) => i === j ? (Math.PI / h) ** 2 / 6 + x[i] ** 2 / 2 : (-1) ** (i - j) / (h * (i - j)) ** 2)
  );
  let u = x.map((x) => 0.6 * Math.exp(-x * x / 5)), mu = 3;
  for (let round = 0; round < 10; round++) {
    const residual = [...H.map((row, i) => dot(row, u) + 10 * u[i] ** 3 - mu * u[i]), h * dot(u, u) - 1];
    const rows = H.map((row, i) => [...row.with(i, row[i] + 30 * u[i] ** 2 - mu), -u[i]]);
    const change = linearSolve([...rows, [...u.map((v) => 2 * h * v), 0]], residual);
    u = u.map((v, i) => v - change.get(i));
    mu -= change.get(x.length);
  }
  return h * dot(u, H.map((row, i) => dot(row, u) + 5 * u[i] ** 3));
}

Deno.test("groundState() of a harmonic trap is the Gaussian, in one to three dimensions", () => {
  for (const axes of [1, 2, 3]) {
    const grid = cube(axes, 30, 6.8),
      { state, energy, chemicalPotential, resolution } = groundState({ ...basic, grid, coupling: 0 });
    assertClose([energy, chemicalPotential], [axes / 2, axes / 2], 1e-12);
    assertClose(state, grid.sample(gaussian), 1e-8);
    assert(resolution.resolved);
  }
});

Deno.test("groundState() with repulsion obeys the virial theorem, and both searches agree", () => {
  const { state, energy, chemicalPotential } = groundState(basic), { grid } = basic;
  assertClose(2 * energy - 4 * grid.integral(grid.density(state), trap), chemicalPotential - energy, 1e-9);
  for (const imaginaryTime of [{}, { dt: 0.05 }, { method: splitting({ scheme: "Strang" }), dt: 0.002 }]) {
    const flow = groundState({ ...basic, imaginaryTime });
    assertClose(flow.energy, energy, 1e-10);
    assertClose(flow.state, state, 1e-5);
  }
});

Deno.test("groundState() finds the bright soliton, not the uniform saddle", () => {
  const { energy, chemicalPotential } = groundState({ grid: cube(1, 256, 20), kinetic: 0.5, coupling: -1, mass: 2 });
  assertClose([energy, chemicalPotential], [-1 / 3, -1 / 2], 1e-8);
});

Deno.test("groundState() between hard walls is the lowest eigenvector of the dense matrix", () => {
  const grid = cube(1, 48, 2),
    potential = grid.sample(([x]) => Math.abs(x) < 1 ? x : 1e5),
    data = new Float64Array(48 * 48);
  for (let j = 0; j < 48; j++) {
    const column = grid.laplacian(new Float64Array(48).fill(1, j, j + 1)).data;
    data.set(column.map((value, i) => -value + (i === j ? potential.get(j) : 0)), 48 * j);
  }
  const { energy, iterations } = groundState({ grid, kinetic: 1, potential, coupling: 0 });
  assertClose(energy, hermitianEigen({ shape: [48, 48], complex: false, data }).values[0], 1e-9);
  assert(iterations < 200);
});

Deno.test("groundState() mixes like components, and separates those that repel each other more", () => {
  const single = groundState(basic),
    mixed = groundState({ ...basic, coupling: [[10, 10], [10, 10]], mass: [0.3, 0.7] });
  assertClose(mixed.chemicalPotentials, [single.chemicalPotential, single.chemicalPotential], 1e-7);
  const terms = { ...basic, coupling: [[10, 30], [30, 10]] }, apart = groundState(terms);
  assert(apart.energy < groundState({ ...basic, coupling: 20 }).energy - 0.3);
  const problem = grossPitaevskii({ ...terms, y0: apart.state, span: [0, 1] });
  assertClose([problem.mass(apart.state, { component: 1 }), problem.energy(apart.state)], [0.5, apart.energy], 1e-12);
  assertClose(groundState({ ...terms, imaginaryTime: {} }).energy, apart.energy, 1e-9);
});

Deno.test("groundState() in a rotating oval trap has the energy of its normal modes", () => {
  const [a, b, rotation] = [0.64, 1.44, 0.5], potential = ([x, y]) => (a * x * x + b * y * y) / 2;
  const mean = (a + b) / 2 + rotation ** 2, gap = Math.sqrt((a - b) ** 2 / 4 + 2 * rotation ** 2 * (a + b));
  const { energy } = groundState({ grid: cube(2, 48, 9), kinetic: 0.5, potential, coupling: 0, rotation });
  assertClose(energy, (Math.sqrt(mean + gap) + Math.sqrt(mean - gap)) / 2, 1e-11);
});

Deno.test("groundState() holds one vortex, in the sense of the rotation, above the critical speed", () => {
  for (const rotation of [0.42, -0.42]) {
    const terms = { ...basic, grid: cube(2, 48, 7), coupling: 100, rotation }, { state } = groundState(terms);
    assertClose(
      grossPitaevskii({ ...terms, y0: state, span: [0, 1] }).angularMomentum(state),
      Math.sign(rotation),
      1e-4,
    );
  }
});

Deno.test("groundState() does not depend on the units, or on the zero of the potential", () => {
  const { energy } = groundState(basic), [unit, length] = [1e-30, 1e-6], grid = cube(1, 128, 10 * length);
  const potential = ([x]) => unit * (trap([x / length]) - 1000);
  for (const imaginaryTime of [undefined, {}]) {
    const terms = { grid, kinetic: 0.5 * unit * length ** 2, potential, coupling: 1e-4 * unit * length, mass: 1e5 };
    assertRelative(groundState({ ...terms, imaginaryTime }).energy / unit / 1e5 + 1000, energy, 1e-9);
  }
});

Deno.test("groundState() that does not converge throws its last iterate, from which one can go on", () => {
  for (const imaginaryTime of [undefined, {}]) {
    const { last } = assertThrows(
      () => groundState({ ...basic, imaginaryTime, maxIterations: 3 }),
      GroundStateError,
      "after 3",
    );
    assertClose(basic.grid.norm(last.state), 1, 1e-14);
    const { energy } = groundState({ ...basic, y0: last.state });
    assert(energy < last.energy && Math.abs(energy - basicEnergy()) < 1e-10);
  }
});

Deno.test("groundState() refuses a collapse, and input without a minimum", () => {
  const refuses = (more, type, text) => assertThrows(() => groundState({ ...basic, ...more }), type, text);
  refuses({ grid: cube(2, 32, 6), coupling: -10 }, GroundStateError, "collapses");
  refuses({ coupling: [[1, 2], [3, 1]] }, RangeError, "not symmetric");
  refuses({ grid: cube(2, 16, 4), rotation: 1.5, maxIterations: 200 }, GroundStateError, "too fast");
  refuses({ kinetic: -1 }, RangeError, "kinetic is -1");
  refuses({ mass: 0 }, RangeError, "mass is 0");
  refuses({ y0: () => 0 }, RangeError, "is zero");
  refuses({ imaginaryTime: { method: splitting({ scheme: "RKN6" }) } }, RangeError, "negative substeps");
});
