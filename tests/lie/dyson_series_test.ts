// @ts-nocheck: tests are untyped
import { dysonSeries, identity, linearOde, rungeKutta, schrodinger, solve, stepper, terms } from "@lieflow/lieflow";
import { determinant, norm } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertEquals, assertRelative, assertThrows, maxDifference } from "../support/assert.ts";
import { turningSaddle } from "../support/problems.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const method = dysonSeries(), X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]], Y = { im: [[0, -1], [1, 0]] };

/** A spin in a field that turns about z at the rate `rate`, with Rabi's closed form. */
function rabi({ splitting, drive, rate, offset = 0, end }) {
  const H = terms([Z, splitting / 2], [identity(2), offset], [X, (t) => drive / 2 * Math.cos(rate * t)], [
    Y,
    (t) => drive / 2 * Math.sin(rate * t),
  ]);
  function exact(t) {
    const detuning = splitting - rate, omega = Math.hypot(detuning, drive);
    const c = Math.cos(omega * t / 2), s = Math.sin(omega * t / 2) / omega;
    const up = -(rate / 2 + offset) * t, down = (rate / 2 - offset) * t;
    return {
      re: [c * Math.cos(up) + detuning * s * Math.sin(up), drive * s * Math.sin(down)],
      im: [c * Math.sin(up) - detuning * s * Math.cos(up), -drive * s * Math.cos(down)],
    };
  }
  return { exact, problem: schrodinger({ H, y0: [1, 0], span: [0, end] }) };
}

Deno.test("dysonSeries() has its order on generators that do not commute", () => {
  const { problem, exact } = turningSaddle([0, 60]);
  const [coarse, fine] = [36, 48].map((steps) => maxDifference(solve(problem, { method, steps }).final, exact(60)));
  assertClose(Math.log(coarse / fine) / Math.log(48 / 36), method.order, 1);
});

Deno.test("dysonSeries() is the default for small linear problems, and meets every tolerance", () => {
  const { problem, exact } = rabi({ splitting: 9, drive: 2, rate: 8, end: 30 });
  for (const rtol of [1e-3, 1e-6, 1e-9, 1e-12]) {
    const solution = solve(problem, { rtol, atol: rtol / 100 });
    assertEquals(solution.method, method.name);
    for (const t of [0.01, 7.77, 30]) assertClose(solution.at(t), exact(t), rtol);
  }
});

Deno.test("dysonSeries() keeps the norm and the determinant through thousands of turns, in few steps", () => {
  const { problem, exact } = rabi({ splitting: 400, drive: 3, rate: 1, end: 100 }), solution = solve(problem);
  assertClose(solution.final, exact(100), 1e-10);
  for (const t of [33.3, 100]) assertClose(norm(solution.at(t)), 1, 1e-13);
  assert(solution.stats.steps < 1100, `${solution.stats.steps} steps`);
  const airy = linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: identity(2), span: [0, 300] });
  assertClose(determinant(solve(airy).final), 1, 1e-13);
});

Deno.test("dysonSeries() spends nothing on an offset of all energies", () => {
  const [plain, shifted] = [0, 5000].map((offset) => rabi({ splitting: 3, drive: 1, rate: 2, offset, end: 10 }));
  const [first, second] = [plain, shifted].map(({ problem }) => solve(problem, { method, steps: 20 }));
  assertClose(second.final, shifted.exact(10), 1e-10);
  assertEquals(second.stats.exponentials, first.stats.exponentials);
});

Deno.test("dysonSeries() agrees with Runge-Kutta at every size and action, forwards and backwards", () => {
  const random = seeded(3);
  for (const n of [1, 2, 3, 4, 5, 6, 7, 17, 30]) {
    const matrix = () => randomMatrix(random, n).map((row) => row.map((x) => x / Math.sqrt(n)));
    const real = terms(matrix(), [matrix(), (t) => Math.sin(3 * t)]), [vector] = matrix();
    const complex = terms({ re: matrix(), im: matrix() }, [{ im: matrix() }, Math.cos]);
    const specs = [
      { A: real, y0: vector },
      { A: real, y0: vector.map((x) => [x, 1, -x]), forcing: (t) => vector.map((x) => [t, x, 1]) },
      { A: real, y0: matrix(), action: "conjugate" },
      { A: complex, y0: { re: vector } },
      { A: complex, y0: { im: vector.map((x) => [x, 1]) } },
    ];
    for (const spec of specs) {
      const problem = linearOde({ ...spec, span: n % 2 ? [0, 2] : [2, 0] });
      const exact = solve(problem, { method: rungeKutta(), steps: 100 }).final;
      assertClose(solve(problem, { method, steps: 4 }).final, exact, 1e-12 * norm(exact), `n = ${n}`);
    }
  }
});

Deno.test("dysonSeries() sums a series with gaps, and one that no diagonal or pair of entries foretells", () => {
  for (let power = 1; power <= 9; power++) {
    const A = (t) => [[0, (power + 1) * t ** power], [-(power + 1) * t ** power, 0]];
    const { final } = solve(linearOde({ A, y0: [1, 0], span: [0, 1] }), { method, steps: 1 });
    assertClose(final, [Math.cos(1), -Math.sin(1)], 1e-9, `t^${power}`);
  }
  // y''' = −y in the time τ = 20t + t², which is solved by exp(τ/2)·cos(√3τ/2).
  const cycle = terms([[[0, 1, 0], [0, 0, 1], [-1, 0, 0]], (t) => 20 + 2 * t]);
  const { final } = solve(linearOde({ A: cycle, y0: [1, 0.5, -0.5], span: [0, 2] }), { method, steps: 1 });
  assertRelative(final.get(0), Math.exp(22) * Math.cos(22 * Math.sqrt(3)), 1e-12);
});

Deno.test("dysonSeries() is as accurate in any units of the state", () => {
  const { A, exact } = turningSaddle();
  for (const unit of [1e-30, 1e30]) {
    const scaled = (t) => A(t).map((row, i) => row.map((x, j) => x * unit ** (i - j)));
    const { final } = solve(linearOde({ A: scaled, y0: [1, 0], span: [0, 5] }), { atol: 0 });
    assertClose([final.get(0), final.get(1) / unit], exact(5), 1e-12);
  }
});

Deno.test("dysonSeries() sees a jump or a kink wherever it lies", () => {
  const random = seeded(8);
  for (let k = 0; k < 100; k++) {
    const at = 0.5 + 0.45 * random(), kink = k % 2 === 1, angle = kink ? (1 - at) ** 2 / 2 : 1 - at;
    const H = terms([X, (t) => t < at ? 0 : kink ? t - at : 1]);
    const { final } = solve(schrodinger({ H, y0: [1, 0], span: [0, 1] }), { rtol: 1e-8, atol: 1e-8 });
    assertClose(final.im.get(1), -Math.sin(angle), 3e-8, `at ${at}`);
  }
});

Deno.test("dysonSeries() crosses a billion radians of a commuting generator with little work", () => {
  const solution = solve(schrodinger({ H: terms([X, (t) => 2e9 * t]), y0: [1, 0], span: [0, 1] }), { rtol: 1e-6 });
  for (const t of [0.5, 1]) assertClose(solution.at(t).re.get(0), Math.cos(1e9 * t * t), 1e-5);
  assert(solution.stats.exponentials < 5000, `${solution.stats.exponentials} exponentials`);
});

Deno.test("dysonSeries() is right inside steps that are as long as it allows", () => {
  const { problem, exact } = rabi({ splitting: 2e4, drive: 50, rate: 3, end: 30 }), solution = solve(problem);
  for (let t = 0.37; t < 30; t += 0.37) assertClose(solution.at(t), exact(t), 1e-8);
});

Deno.test("dysonSeries() takes the same steps in a stepper, and leaves Riccati equations to magnus()", () => {
  const { problem } = turningSaddle([0, 20]);
  assertEquals([...stepper(problem)].at(-1).y.data, solve(problem).final.data);
  const riccati = linearOde({ A: (t) => [[0, t], [1, 0]], y0: [0], span: [0, 1], action: "mobius" });
  assertThrows(() => solve(riccati, { method }), TypeError, "magnus()");
});
