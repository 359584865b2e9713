// @ts-nocheck: tests are untyped
import { dysonSeries, linearOde, rungeKutta, schrodinger, solve, stepper, terms } from "@lieflow/lieflow";
import { diagonal, expectation, finiteDifference, norm, sparse } from "@lieflow/lieflow/linalg";
import { pauliSum } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const method = dysonSeries(), list = (n, value) => Array.from({ length: n }, (_, i) => value(i));
const everywhere = (letter, n) =>
  pauliSum(Object.fromEntries(list(n, (k) => [("I".repeat(k) + letter).padEnd(n, "I"), 1])));

/** Six free spins in a turning field. Each follows Rabi's formula. */
function spins(span) {
  const [X, Y, Z] = ["X", "Y", "Z"].map((letter) => everywhere(letter, 6)), omega = Math.hypot(1, 2);
  const H = terms([Z, 2], [X, (t) => Math.cos(3 * t)], [Y, (t) => Math.sin(3 * t)]);
  return {
    problem: schrodinger({ H, y0: list(64, (i) => Number(i === 0)), span }),
    observe: (_, y) => expectation(Z, y),
    exact: (t) => 6 * (1 - 8 / 5 * Math.sin(omega * t / 2) ** 2),
  };
}

Deno.test("dysonSeries() is the default for a strongly driven Hamiltonian, and meets every tolerance", () => {
  const { problem, observe, exact } = spins([0, 20]);
  for (const rtol of [1e-5, 1e-8, 1e-11]) {
    const { final, method: name } = solve(problem, { rtol, atol: rtol / 100 });
    assertEquals(name, method.name);
    assertClose(observe(20, final), exact(20), rtol);
    assertClose(norm(final), 1, 1e-13);
  }
  assertEquals(solve(problem, { rtol: 1e-3 }).method, "CF6");
  assertEquals(solve(problem, { steps: 10 }).method, "CF6");
  assertClose([...stepper(problem)].at(-1).y, solve(problem).final, 1e-12);
});

Deno.test("a drive that is weak beside a fine grid is left to Krylov spaces", () => {
  const x = list(400, (i) => (i - 200) / 20),
    kinetic = finiteDifference({ size: 400, spacing: 0.05, derivative: 2, boundary: "dirichlet" });
  const H = terms([kinetic, -0.5], [diagonal(x), Math.sin]), y0 = x.map((x) => Math.exp(-x * x));
  assertEquals(solve(schrodinger({ H, y0, span: [0, 1] }), { rtol: 1e-6 }).method, "CF6");
});

Deno.test("a billion radians of a commuting Hamiltonian are left to exponentials", () => {
  const H = terms([everywhere("X", 5), (t) => 2e9 * t]), y0 = list(32, (i) => Number(i === 0));
  const { final } = solve(schrodinger({ H, y0, span: [0, 1] }), { rtol: 1e-5 });
  assertClose(final.re.get(0), Math.cos(1e9) ** 5, 1e-4);
});

Deno.test("dysonSeries() spends little on rejected steps that reach into a huge drive", () => {
  const H = terms(everywhere("Z", 5), [everywhere("X", 5), (t) => t < 9.5 ? Math.sin(t) : 1e12]);
  const problem = schrodinger({ H, y0: list(32, (i) => Number(i === 0)), span: [0, 10] });
  const { solution, t } = assertThrows(() => solve(problem, { maxStep: 1 }), Error, "stops");
  assertClose(t, 9.5, 1e-9);
  assert(solution.stats.products < 20_000, `${solution.stats.products} products`);
});

Deno.test("dysonSeries() reaches saved times one from another, in either direction", () => {
  for (const end of [20, -20]) {
    const { problem, observe, exact } = spins([0, end]), saveAt = list(800, (k) => end * Math.ceil(k / 1.1) / 800);
    const { y, stats, final } = solve(problem, { saveAt, observe }), bare = solve(problem, { saveAt: [] });
    assertClose(y, saveAt.map(exact), 1e-10);
    assertEquals(final.re.data, bare.final.re.data);
    assert(stats.products < bare.stats.products + 20 * saveAt.length, `${stats.products} products`);
  }
});

Deno.test("dysonSeries() gives the same by products as by matrices and by Runge-Kutta", () => {
  const random = seeded(12), n = 30, vector = list(n, random);
  const matrix = () => randomMatrix(random, n).map((row, i) => row.map((x, j) => x / 3 + Number(i === j)));
  const [P, Q, R] = list(3, matrix), spiral = (t) => ({ re: Math.cos(2 * t), im: t });
  const cases = [
    [[[P, -1], [Q, (t) => Math.sin(3 * t)]], vector],
    [[[{ im: P }, 2], [{ re: Q, im: R }, spiral], [R, (t) => ({ re: 0, im: Math.exp(-t) })]], { re: vector }],
  ];
  for (const [parts, y0] of cases) {
    for (const span of [[0, 2], [2, 0]]) {
      const problem = linearOde({ A: terms(...parts.map(([M, f]) => [sparse(M), f])), y0, span });
      const exact = solve(problem, { method: rungeKutta(), steps: 400 }).final, size = norm(exact);
      const byProducts = solve(problem, { method, steps: 5 });
      const byMatrices = solve(linearOde({ A: terms(...parts), y0, span, forcing: () => list(n, () => 0) }), {
        method,
        steps: 5,
      });
      assert(byProducts.stats.products > 0 && byMatrices.stats.products === 0);
      assertClose(byProducts.final, exact, 1e-12 * size);
      assertClose(byProducts.final, byMatrices.final, 1e-12 * size);
    }
  }
});

Deno.test("dysonSeries() takes a Hermitian sum of other terms, and refuses one that is not Hermitian", () => {
  const n = 30, places = list(n - 1, (i) => i), values = places.map((i) => Math.sqrt(i + 1));
  const lower = sparse({ size: n, rows: places, columns: places.map((i) => i + 1), values });
  const raise = sparse({ size: n, rows: places.map((i) => i + 1), columns: places, values });
  const turning = (rate) => (t) => ({ re: Math.cos(rate * t), im: Math.sin(rate * t) });
  const run = (rate) => {
    const H = terms([lower, turning(2)], [raise, turning(rate)]);
    return solve(schrodinger({ H, y0: list(n, (i) => Number(i === 0)), span: [0, 1] }), { method });
  };
  // The state is coherent, with the amplitude sin t.
  assertClose(expectation(diagonal(list(n, (i) => i)), run(-2).final), Math.sin(1) ** 2, 1e-12);
  assertThrows(() => run(2), Error, "Hermitian");
});
