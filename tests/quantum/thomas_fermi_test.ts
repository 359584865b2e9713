// @ts-nocheck: tests are untyped
import { formula } from "@lieflow/lieflow";
import { groundState, thomasFermi } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertRelative, assertThrows } from "../support/assert.ts";
import { cube, trap } from "./clouds.ts";

const line = cube(1, 2048, 10);

Deno.test("thomasFermi() has the μ of the closed forms for a harmonic trap in one to three dimensions", () => {
  const beta = [0.5, 0.7, 0.6], coupling = 50, mass = 2, strength = coupling * mass;
  const potential = formula((x, _t, { beta }) => x.reduce((sum, u, l) => sum + beta[l] * u * u, 0));
  [
    [line, Math.cbrt(9 / 16 * beta[0] * strength ** 2)],
    [cube(2, 128, 5), Math.sqrt(2 / Math.PI * Math.sqrt(beta[0] * beta[1]) * strength)],
    [cube(3, 40, 3.5), (225 / (64 * Math.PI ** 2) * beta[0] * beta[1] * beta[2] * strength ** 2) ** (1 / 5)],
  ].forEach(([grid, mu]) => {
    const { state, chemicalPotential } = thomasFermi({ grid, potential, parameters: { beta }, coupling, mass });
    assertRelative(chemicalPotential, mu, 2e-4);
    assertClose(grid.norm(state) ** 2, mass, 1e-12);
  });
});

Deno.test("thomasFermi() fills a box with hard walls evenly, wherever its floor lies", () => {
  const potential = ([x]) => x >= -5 && x < 5 ? -1e6 : 1e30;
  const { state, chemicalPotential } = thomasFermi({ grid: line, potential, coupling: 3 });
  assertClose(chemicalPotential, -1e6 + 0.3, 1e-9);
  assertClose(line.density(state), line.sample(([x]) => x >= -5 && x < 5 ? 0.1 : 0), 1e-14);
});

Deno.test("thomasFermi() balances each component of a mixture, whether they mix or separate", () => {
  const grid = cube(1, 256, 10), [xs] = grid.coordinates, mass = [0.3, 0.7], potential = [trap, ([x]) => 0.6 * x * x];
  for (const across of [-40, 50, 89, 150]) {
    const coupling = [[100, across], [across, 80]];
    const { state, chemicalPotentials: mu } = thomasFermi({ grid, potential, coupling, mass });
    const density = grid.density(state);
    for (const j of [0, 1]) {
      assertClose(xs.reduce((sum, _, i) => sum + density.get(j, i), 0) * grid.cellVolume, mass[j], 1e-12);
      xs.forEach((x, i) => {
        const excess = potential[j]([x]) + coupling[j][0] * density.get(0, i) + coupling[j][1] * density.get(1, i) -
          mu[j];
        assert(density.get(j, i) > 0 ? Math.abs(excess) < 1e-9 : excess > -1e-9);
      });
    }
  }
});

Deno.test("thomasFermi() starts groundState() near its end, in a lattice too", () => {
  const potential = ([x]) => x * x / 2 + 25 * Math.sin(Math.PI * x / 4) ** 2;
  const terms = { grid: cube(1, 256, 10), kinetic: 0.5, potential, coupling: 250 }, y0 = thomasFermi(terms).state;
  const { state, energy } = groundState({ ...terms, y0 });
  assertClose(energy, groundState(terms).energy, 1e-11);
  assert(terms.grid.distance(state, y0) < 0.1);
});

Deno.test("thomasFermi() refuses what has no such state", () => {
  const find = (more) => () => thomasFermi({ grid: line, potential: trap, coupling: 1, ...more });
  for (const coupling of [0, -1, [[1, -1], [-1, 1]]]) assertThrows(find({ coupling }), RangeError, "must repel itself");
  assertThrows(find({ coupling: [[1, 0], [0.5, 1]] }), RangeError, "not symmetric");
  assertThrows(find({ rotation: 0.5 }), TypeError, "rotation");
});
