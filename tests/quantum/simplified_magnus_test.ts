// @ts-nocheck: tests are untyped
import {
  commutatorFreeSplitting,
  convergenceStudy,
  fourierGrid,
  gridHamiltonian,
  grossPitaevskii,
  linearOde,
  magnus,
  rungeKutta,
  schrodinger,
  simplifiedMagnus,
  solve,
} from "../../lib/mod.ts";
import { distance, norm, scale } from "../../lib/linalg/mod.ts";
import { stepIntegrals } from "../../lib/quantum/simplified_magnus/step_integrals.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

const TURN = [0, 2 * Math.PI];
const circle = fourierGrid({ shape: [32], box: [TURN] });

/** A potential for which no term of S6 vanishes, and its k-th derivative. */
function general([x], t, [k] = [0]) {
  const turned = x + k * Math.PI / 2;
  return 2 * Math.cos(turned) + 2 * Math.sin(3 * t + 0.3) * Math.sin(turned) +
    (1 + t * t) * 2 ** k * Math.cos(turned + x - t) / 2;
}

function onCircle(terms = {}, span = [0, 1]) {
  const wave = (terms.grid ?? circle).sample(([x]) => ({
    re: Math.exp(Math.cos(x)) * Math.cos(Math.sin(x)),
    im: Math.exp(Math.cos(x)) * Math.sin(Math.sin(x)),
  }));
  const H = gridHamiltonian({ grid: circle, kinetic: 1, potential: general, ...terms });
  return schrodinger({ H, y0: scale(wave, 1 / norm(wave)), span });
}

const bySplitting = (problem, steps = 200) => solve(problem, { method: commutatorFreeSplitting(), steps }).final;
const final = (problem, options, steps) => solve(problem, { method: simplifiedMagnus(options), steps }).final;

function assertOrders(problem, methods, steps, reference = bySplitting(problem)) {
  for (const { label, order, slope } of convergenceStudy(problem, { methods, steps, reference }).series) {
    assertClose(slope, order, 0.2, label);
  }
}

const both = [simplifiedMagnus({ order: 4 }), simplifiedMagnus({ order: 6 })];

Deno.test("simplifiedMagnus() gives the errors of an independent program, with exact derivatives or differences", () => {
  const expected = { 4: [3.43e-5, 2.13e-6, 1.33e-7], 6: [1.05e-6, 1.47e-8, 2.25e-10] };
  for (const problem of [onCircle(), onCircle({ potentialDerivative: general })]) {
    const reference = bySplitting(problem);
    for (const order of [4, 6]) {
      expected[order].forEach((error, k) =>
        assertRelative(distance(final(problem, { order }, 10 * 2 ** k), reference), error, 0.01)
      );
    }
  }
});

Deno.test("simplifiedMagnus() keeps its order for any kinetic factor, backwards, and on an odd grid", () => {
  assertOrders(onCircle({ kinetic: 0.3 }), both, [10, 20, 40]);
  assertOrders(onCircle({ kinetic: -1.7, grid: fourierGrid({ shape: [35], box: [TURN] }) }, [1, 0]), both, [
    16,
    32,
    64,
  ]);
});

Deno.test("simplifiedMagnus() keeps its order in two and three dimensions, with a mass for each axis", () => {
  const potential = ([x, y, z = 0], t, [i, j, k = 0] = [0, 0]) => {
    const wave = (a, b, c, phase) =>
      a ** i * b ** j * c ** k * Math.cos(a * x + b * y + c * z + phase + (i + j + k) * Math.PI / 2);
    return wave(1, 1, 0, -2 * t) + Math.sin(3 * t) * wave(1, 0, -1, 1) + t * wave(0, 1, 1, 0);
  };
  for (const [shape, kinetic, steps] of [[[18, 21], [0.7, 1.3], [4, 8, 16]], [[12, 12, 12], [1, 0.6, -0.8], [2, 4]]]) {
    const grid = fourierGrid({ shape, box: shape.map(() => TURN) }), y0 = grid.sample(() => 1), span = [0, 0.5];
    const [differenced, exact] = [undefined, potential].map((potentialDerivative) =>
      schrodinger({ H: gridHamiltonian({ grid, kinetic, potential, potentialDerivative }), y0, span })
    );
    const reference = bySplitting(exact, 24), [a, b] = [differenced, exact].map((problem) => final(problem, {}, 4));
    assertOrders(differenced, both, steps, reference);
    assert(distance(a, b) < 0.02 * distance(b, reference));
    const transforms = [4, 6].map((order) =>
      solve(exact, { method: simplifiedMagnus({ order, exponential: { iterations: 1 } }), steps: 1 }).stats.ffts
    );
    assertEquals(transforms, shape.length === 2 ? [6, 20] : [8, 40]);
  }
});

Deno.test("simplifiedMagnus() loses nothing to rounding in the differences on a fine grid", () => {
  const grid = fourierGrid({ shape: [512], box: [TURN] }), span = [0, 0.02];
  const [a, b] = [undefined, general].map((potentialDerivative) =>
    final(onCircle({ grid, potentialDerivative }, span), {}, 1)
  );
  assertClose(distance(a, b), 0, 2e-12);
});

Deno.test("simplifiedMagnus() follows a dragged trap, and samples it only inside the box", () => {
  const grid = fourierGrid({ shape: [64], box: [[-10, 10]] });
  const potential = ([x], t) => x >= -10 && x < 10 ? (x - t) ** 2 / 2 : NaN;
  const y0 = grid.sample(([x]) => Math.exp(-x * x / 2) / Math.PI ** 0.25);
  const problem = schrodinger({ H: gridHamiltonian({ grid, kinetic: 0.5, potential }), y0, span: [0, 2] });
  const solution = solve(problem, { method: simplifiedMagnus(), rtol: 1e-10 });
  for (const t of [0.77, 2]) {
    assertClose(grid.integral(grid.density(solution.at(t)), ([x]) => x), t - Math.sin(t), 1e-9);
  }
});

Deno.test("simplifiedMagnus() does not depend on the units of length and time", () => {
  const [L, T] = [1e-9, 1e-15], plain = onCircle(), grid = fourierGrid({ shape: [32], box: [[0, 2 * Math.PI * L]] });
  const H = gridHamiltonian({ grid, kinetic: L * L / T, potential: ([x], t) => general([x / L], t / T) / T });
  assertClose(final(schrodinger({ H, y0: plain.y0, span: [0, T] }), {}, 10), final(plain, {}, 10), 1e-12);
});

Deno.test("simplifiedMagnus() has the order that its quadrature allows", () => {
  const lobatto = [0, (1 - Math.sqrt(0.2)) / 2, (1 + Math.sqrt(0.2)) / 2, 1];
  const methods = [1, 2, 11, 32, [0, 0.5, 1], lobatto, [0, 2 / 3]].map((quadrature) =>
    simplifiedMagnus({ quadrature })
  );
  assertEquals(methods.map(({ order }) => order), [2, 4, 6, 6, 4, 6, 3]);
  assertOrders(onCircle(), methods, [20, 40]);
});

Deno.test("simplifiedMagnus() integrates a fast drive exactly with enough nodes", () => {
  const H = gridHamiltonian({ grid: circle, kinetic: 0, potential: ([x], t) => Math.sin(x) * Math.cos(20 * t) });
  const problem = schrodinger({ H, y0: circle.sample(() => 1), span: [0, 1] });
  const phase = (x) => -Math.sin(x) * Math.sin(20) / 20;
  const exact = circle.sample(([x]) => ({ re: Math.cos(phase(x)), im: Math.sin(phase(x)) }));
  assertClose(final(problem, { quadrature: 20 }, 1), exact, 1e-13);
  assert(distance(final(problem, {}, 1), exact) > 0.1);
});

Deno.test("stepIntegrals() integrates polynomials over the triangle", () => {
  // For V(ζ) = ζ, ∫∫ (ζ − ξ − 1/3)·ζξ = 1/30 − 1/24, and the other kernels vanish for a constant V.
  for (const quadrature of [2, 3, 11]) {
    const { nodes, slopeSlope, slopeCurvature } = stepIntegrals("test", quadrature);
    const form = (weights, f) => weights.flatMap((row, j) => row.map((w, k) => w * f(nodes[j]) * f(nodes[k])));
    assertClose(form(slopeSlope, (s) => s).reduce((a, b) => a + b), 1 / 30 - 1 / 24, 1e-15);
    assertClose(form(slopeCurvature, () => 1).reduce((a, b) => a + b), 0, 1e-14);
  }
});

Deno.test("simplifiedMagnus() takes 4 or 8 transforms for a product, and keeps the norm with too few", () => {
  for (const [order, transforms] of [[4, 4], [6, 8]]) {
    const method = simplifiedMagnus({ order, exponential: { iterations: 5 } });
    const solution = solve(onCircle(), { method, steps: 3 }), { products, ffts } = solution.stats;
    assertEquals([products, ffts], [15, 15 * transforms]);
    assertClose(norm(solution.final), 1, 1e-14);
    const ample = simplifiedMagnus({ order, exponential: { iterations: 20 } });
    assertEquals(solve(onCircle({}, [0, 0.01]), { method: ample, steps: 1 }).stats.products, 20);
  }
});

Deno.test("simplifiedMagnus() gives one result with every exponential, and is symmetric in time", () => {
  const there = final(onCircle(), { exponential: "dense" }, 3);
  for (const exponential of ["auto", "lanczos", "chebyshev", "arnoldi", { rtol: 1e-13 }]) {
    assertClose(final(onCircle(), { exponential }, 3), there, 1e-12);
  }
  const H = gridHamiltonian({ grid: circle, kinetic: 1, potential: general });
  assertClose(final(schrodinger({ H, y0: there, span: [1, 0] }), {}, 3), onCircle().y0, 1e-11);
});

Deno.test("simplifiedMagnus() is exact for a static potential, and respects a stop", () => {
  const still = onCircle({ potential: circle.sample(([x]) => Math.cos(x)) });
  assertClose(final(still, {}, 1), bySplitting(still), 1e-12);
  const switched = onCircle({ potential: ([x], t) => t < 1 ? Math.cos(x) : 100 * Math.sin(x) }, [0, 2]);
  const method = simplifiedMagnus({ quadrature: [0, 0.5, 1] });
  assertClose(solve(switched, { method, steps: 2, stops: [1] }).at(1), bySplitting(still), 1e-11);
});

Deno.test("simplifiedMagnus() names bad input", () => {
  assertThrows(() => simplifiedMagnus({ order: 8 }), RangeError, "order is 8");
  assertThrows(() => simplifiedMagnus({ knots: 3 }), TypeError, '"knots"');
  assertThrows(() => simplifiedMagnus({ quadrature: 1e6 }), RangeError, "from 1 to 32");
  assertThrows(() => simplifiedMagnus({ quadrature: [0.5, 0.5] }), RangeError, "quadrature[1]");
  assertThrows(() => simplifiedMagnus({ quadrature: [-1, 1] }), RangeError, "quadrature[0]");
  assertThrows(() => onCircle({ potentialDerivative: [1] }), TypeError, "potentialDerivative");
  const short = onCircle({ potentialDerivative: (x, t, [k]) => k < 5 ? general(x, t, [k]) : undefined });
  assertThrows(() => final(short, {}, 1), Error, /potentialDerivative\(.*\[5\]\) is undefined/);
  const y0 = circle.sample(() => 1), span = [0, 1];
  const condensate = grossPitaevskii({ grid: circle, kinetic: 1, coupling: 1, y0, span });
  assertThrows(() => final(condensate, {}, 1), TypeError, "S6");
  assertThrows(() => final(schrodinger({ H: [[1]], y0: [1], span }), {}, 1), TypeError, "magnus()");
});

Deno.test("magnus() has order 6 in both forms, with operators as with matrices", () => {
  const problem = onCircle(), forms = ["economical", "truncated"];
  assertOrders(problem, forms.map((form) => magnus({ order: 6, form, exponential: "lanczos" })), [16, 32]);
  const [economical, truncated] = forms.map((form) => {
    const [applied, formed] = ["lanczos", "dense"].map((exponential) =>
      solve(problem, { method: magnus({ order: 6, form, exponential }), steps: 5 })
    );
    assertClose(applied.final, formed.final, 1e-11);
    return applied.final;
  });
  assert(distance(economical, truncated) > 1e-8);
  assertThrows(() => magnus({ order: 8, form: "truncated" }), RangeError, "up to order 6");
});

Deno.test("magnus() in the truncated form has order 6 on small matrices", () => {
  const A = (t) => [[0, 1, t], [t * t, 0, 1], [-1, t, 0]];
  const problem = linearOde({ A, y0: [1, 0, 0], span: [0, 1] }), methods = [magnus({ order: 6, form: "truncated" })];
  assertOrders(problem, methods, [4, 8, 16], solve(problem, { method: rungeKutta(), rtol: 1e-13, atol: 1e-15 }).final);
});

Deno.test("magnus() spends no transforms on differences of a gridHamiltonian", () => {
  for (const [order, transforms] of [[4, 6], [6, 38]]) {
    const method = magnus({ order, form: "truncated", exponential: { iterations: 3 } });
    assertEquals(solve(onCircle(), { method, steps: 7 }).stats.ffts, 21 * transforms);
  }
});

Deno.test("magnus() forms no matrix just because the enclosure of a commutator is loose", () => {
  const grid = fourierGrid({ shape: [180], box: [[-10, 10]] }),
    y0 = grid.sample(([x]) => Math.exp(-((x + 2.5) ** 2) / 0.4));
  const potential = ([x], t) => (x * x - 20) * x * x - 25 * Math.exp(2 * Math.sin(100 * t)) * x;
  const problem = schrodinger({ H: gridHamiltonian({ grid, kinetic: 1, potential }), y0, span: [0, 0.2] });
  const [chosen, lanczos] = ["auto", "lanczos"].map((exponential) =>
    solve(problem, { method: magnus({ order: 6, form: "truncated", exponential }), steps: 20 }).stats.products
  );
  assert(chosen < 1.5 * lanczos, `${chosen} products against ${lanczos}`);
});

Deno.test("rungeKutta() with GL2 turns a plane wave by the Cayley angle", () => {
  const wave = (angle) => circle.sample(([x]) => ({ re: Math.cos(9 * x - angle), im: Math.sin(9 * x - angle) }));
  const problem = schrodinger({ H: gridHamiltonian({ grid: circle, kinetic: 1 }), y0: wave(0), span: [0, 1] });
  const solution = solve(problem, { method: rungeKutta({ scheme: "GL2" }), steps: 4 });
  assertClose(solution.final, wave(8 * Math.atan(81 / 8)), 1e-11);
});

Deno.test("gridHamiltonian() gives the energy, and the default method meets Ehrenfest's law in two dimensions", () => {
  const grid = fourierGrid({ shape: [40, 48], box: [[-9, 9], [-8, 8]] });
  const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x, y], t) => ((x - t) ** 2 + y * y) / 2 });
  const y0 = grid.sample(([x, y]) => Math.exp(-(x * x + (y - 1) ** 2) / 2) / Math.sqrt(Math.PI));
  const state = solve(schrodinger({ H, y0, span: [0, 2] }), { rtol: 1e-9 }).final, density = grid.density(state);
  assertClose([0, 1].map((axis) => grid.integral(density, (x) => x[axis])), [2 - Math.sin(2), Math.cos(2)], 1e-9);
  assertClose([H.energy(y0, { t: 0 }), H.energy(state, { t: 2 })], [1.5, 2.5 - Math.cos(2)], 1e-8);
  assertThrows(() => H.energy(y0), TypeError, "energy(state, { t })");
});
