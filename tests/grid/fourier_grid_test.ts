// @ts-nocheck: tests are untyped
import { fourierGrid, fourierPart, rungeKutta, solve, splitOde, splitting, toArray } from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { cube, gaussian, polar } from "../quantum/clouds.ts";

const TURN = [0, 2 * Math.PI], torus = (...shape) => fourierGrid({ shape, box: shape.map(() => TURN) });

Deno.test("fourierGrid() leaves out the right end, and orders wavenumbers as NumPy does", () => {
  const grid = fourierGrid({ shape: [4, 3], box: [[-2, 2], TURN] });
  assertEquals(grid.coordinates[0], [-2, -1, 0, 1]);
  assertClose(grid.wavenumbers[0], [0, 0.5, -1, -0.5].map((k) => k * Math.PI), 1e-15);
  assertClose(grid.wavenumbers[1], [0, 1, -1], 1e-15);
  assertEquals(toArray(grid.sample(([x]) => x))[1], [-1, -1, -1]);
});

Deno.test("FourierGrid integrates a Gaussian and its moments in one to three dimensions", () => {
  for (const axes of [1, 2, 3]) {
    const grid = cube(axes, 30, 7), psi = grid.sample((x) => polar(gaussian(x), x[0]));
    assertClose(grid.norm(psi), 1, 1e-13);
    assertClose(grid.integral(grid.density(psi), (x) => x.at(-1) ** 2), 0.5, 1e-12);
    assertClose(grid.inner(psi, grid.derivative(psi)), { re: 0, im: 1 }, 1e-11);
    assertClose(grid.inner(grid.sample(gaussian), psi), { re: Math.exp(-0.25), im: 0 }, 1e-12);
  }
});

Deno.test("FourierGrid differentiates along every axis, for odd lengths and several fields", () => {
  const grid = torus(9, 8, 7),
    wave = (scale, shift) => grid.sample(([x, y, z]) => scale * Math.sin(x + 2 * y + 3 * z + shift));
  for (const [axis, order] of [[0, 1], [1, 2], [2, 3], [1, 4]]) {
    assertClose(grid.derivative(wave(1, 0), { axis, order }), wave((axis + 1) ** order, order * Math.PI / 2), 1e-12);
  }
  assertClose(grid.laplacian([wave(1, 0), wave(2, 1)]), [wave(-14, 0), wave(-28, 1)], 1e-12);
  assertClose(grid.multiply(wave(1, 0), ([, k]) => polar(1, k)), wave(1, 2), 1e-13);
});

Deno.test("FourierGrid.interpolate() is exact on the modes that both grids hold, the highest included", () => {
  const f = ([x, y]) => Math.cos(4 * x) + Math.sin(x - 2 * y);
  for (const [from, to] of [[torus(8, 5), torus(15, 12)], [torus(20, 9), torus(8, 6)], [torus(8, 6), torus(8, 6)]]) {
    assertClose(from.interpolate(from.sample(f), to), to.sample(f), 1e-13);
  }
  assertThrows(() => torus(2).interpolate([1, 2], cube(1, 4, 1)), RangeError, "box");
});

Deno.test("FourierGrid.resolution() tells a coarse grid from a small box, whatever the amplitude", () => {
  const check = (grid, scale = 1) => grid.resolution(grid.sample((x) => scale * gaussian(x)));
  assert(check(cube(2, 32, 7)).resolved && check(cube(2, 32, 7), 1e200).resolved);
  assert(/^Use more points/.test(check(cube(1, 16, 8), 1e-200).advice) && check(cube(1, 16, 8)).edgeMass < 1e-8);
  // The edge is |x| > 2.625, where the Gaussian has the mass erfc(2.625).
  assertClose(check(cube(1, 4096, 3)).edgeMass, 2.0538e-4 - 2.209e-5, 2e-6);
  assert(!check(cube(1, 64, 3)).resolved && check(cube(1, 64, 3)).advice.includes("widen the box"));
});

Deno.test("FourierGrid.sample() reads x as a number in one dimension, not as text", () => {
  assertClose(cube(1, 2, 1).sample((x) => (x + 1) ** 2), [0, 1], 0);
});

Deno.test("fourierGrid() refuses bad shapes, boxes and fields", () => {
  assertThrows(() => fourierGrid({ shape: [8, 8], box: [[0, 1]] }), TypeError, "two ends for each axis");
  assertThrows(() => fourierGrid({ shape: [8], box: [[1, 0]] }), RangeError, "width of box[0]");
  assertThrows(() => fourierGrid({ shape: [7.5], box: [[0, 1]] }), RangeError, "shape[0] is 7.5");
  assertThrows(() => cube(4, 2, 1), RangeError, "number of axes");
  assertThrows(() => cube(3, 1024, 1), RangeError, "coarser grid");
  assertThrows(() => torus(2, 3).norm([[1, 2], [3, 4], [5, 6]]), TypeError, "3×2, but the grid needs 2×3");
  assertThrows(() => torus(4).sample(([x]) => 1 / x), RangeError, "f[0] is Infinity");
  assertThrows(() => torus(4).sample(() => {}), TypeError, "undefined");
});

Deno.test("fourierPart() diffuses each component to its equilibrium, with real and complex substeps", () => {
  const grid = torus(8, 9), wave = ([x, y]) => Math.cos(x + 2 * y);
  const state = (t) =>
    [1, 0].map((level, j) => grid.sample((x) => level + Math.exp(-(5 * j + 6) * t) * wave([x[0] - t, x[1]])));
  const diffusion = fourierPart({ grid, symbol: ([p, q], j) => -(j + 1) * (p * p + q * q) - 1, equilibrium: [1, 0] });
  const drift = fourierPart({ grid, symbol: ([k]) => ({ im: -k }) });
  const problem = splitOde({ parts: [diffusion, drift], y0: state(0), span: [0, 0.2] });
  assertClose(solve(problem, { method: splitting({ scheme: "Strang" }), steps: 2 }).final, state(0.2), 1e-14);
  assertClose(solve(problem, { method: rungeKutta({ scheme: "RK4" }), steps: 100 }).final, state(0.2), 1e-8);
  assertThrows(() => solve(problem, { method: splitting({ scheme: "Yoshida" }), steps: 2 }), RangeError, "diffusive");
  const heat = fourierPart({ grid, symbol: ([p, q]) => -p * p - q * q });
  const twice = splitOde({ parts: [heat, heat], y0: grid.sample(wave), span: [0, 0.1] });
  const { final } = solve(twice, { method: splitting({ scheme: "PP 3/4 A c" }), steps: 2 });
  assertClose(final, grid.sample((x) => wave(x) / Math.E), 1e-14);
});

Deno.test("fourierPart() refuses to drop the imaginary part of a real state", () => {
  const part = fourierPart({ grid: torus(4), symbol: ([k]) => ({ im: k * k }) });
  assertThrows(() => splitOde({ parts: [part, part], y0: [1, 2, 3, 4], span: [0, 1] }), TypeError, "y0 is real");
});
