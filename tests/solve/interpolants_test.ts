// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { complexExpectation, expectation, sparse } from "@lieflow/lieflow/linalg";
import { lindblad, pauliSum } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertEquals } from "../support/assert.ts";

const { linspace, rungeKutta, solve, toArray } = L;
const unit = (n) => Array.from({ length: n }, (_, i) => Number(i === 0));
const squares = (y) => [...y.re.data, ...y.im.data].reduce((sum, x) => sum + x * x, 0);

Deno.test("the interpolants of explicit schemes have the order of their global error", () => {
  // x = 1/(1 + t) has x'' = 2x³.
  const build = (h) => L.secondOrderOde({ f: (_, x) => [2 * x.get(0) ** 3], y0: [1, -1], span: [0, h] });
  const rows = [["Heun", 3], ["RK4", 4], ["DP54", 5], ["DP853", 8]].map(([scheme, p]) => [rungeKutta({ scheme }), p]);
  for (const [method, power] of [...rows, [L.nystrom(), 8]]) {
    const [coarse, fine] = [0.1, 0.05].map((h) => {
      const { y } = solve(build(h), { method, steps: 1, saveAt: [0.37 * h] }), x = 1 / (1 + 0.37 * h);
      return Math.hypot(y.get(0, 0) - x, y.get(0, 1) + x * x);
    });
    assert(Math.log2(coarse / fine) > power - 0.5, `${method.name} has the power ${Math.log2(coarse / fine)}`);
  }
});

Deno.test("events and saved times cost an ode less than half again, and leave its steps alone", () => {
  const spec = { y0: [1, 0], span: [0, 200] }, first = L.ode({ f: (_, y) => [y.get(1), -y.get(0)], ...spec });
  const second = L.secondOrderOde({ f: (_, x) => [-x.get(0)], ...spec }), saveAt = linspace(0, 200, 10001);
  const runs = [[first, {}], [first, { method: rungeKutta({ scheme: "DP54" }) }], [second, {}]];
  for (const [problem, options] of [...runs, [first, { method: rungeKutta({ scheme: "RK4" }), steps: 8000 }]]) {
    const plain = solve(problem, options), events = [{ when: (_, y) => y.get(0) }];
    const full = solve(problem, { ...options, saveAt, events, observe: (t, y) => y.get(0) - Math.cos(t) });
    assert(full.stats.evaluations <= 1.5 * plain.stats.evaluations, plain.method);
    assertEquals([toArray(full.final), full.events.length], [toArray(plain.final), 64]);
    assert(full.y.data.every((error) => Math.abs(error) < 2e-6));
  }
});

Deno.test("linear methods save many times on the group, with few more products and evaluations", () => {
  // Free spins that turn about x through twice ∫g, beside an offset of all energies.
  const X = (n) =>
    pauliSum(Object.fromEntries(unit(n).map((_, k) => ["X".padStart(k + 1, "I").padEnd(n, "I"), 1 + k / 7])));
  const one = pauliSum({ IIIIIIIII: 3 }), Z = pauliSum({ ZIIIIIIII: 1 }), wave = (t) => 1 + Math.cos(t) / 2;
  const turned = (t) => t + Math.sin(t) / 2;
  const rows = [
    [L.terms(X(9), one), (t) => t, undefined],
    [L.terms([X(9), wave], one), turned, L.dysonSeries()],
    [L.terms([X(9), wave], one), turned, L.commutatorFree({ scheme: "CF6" })],
    [L.terms([X(1), wave]), turned, undefined],
  ];
  for (const [H, G, method] of rows) {
    const problem = L.schrodinger({ H, y0: unit(H.size), span: [0, 10] }), plain = solve(problem, { method });
    const z = (y) => H.size > 2 ? expectation(Z, y) : expectation([[1, 0], [0, -1]], y);
    const observe = (t, y) => [z(y) - Math.cos(2 * G(t)), squares(y) - 1];
    const saved = solve(problem, { method, observe, saveAt: linspace(0, 10, 501) }), errors = toArray(saved.y);
    assert(errors.every(([error, drift]) => Math.abs(error) < 1e-7 && Math.abs(drift) < 1e-13), plain.method);
    assert(saved.stats.products <= 6 * plain.stats.products && saved.stats.evaluations <= 4 * plain.stats.evaluations);
    const zeros = solve(problem, { method, events: [{ when: (_, y) => z(y) }] }).events.map(({ t }) => G(t));
    assertClose(zeros, Array.from({ length: 6 }, (_, k) => (k + 0.5) * Math.PI / 2), 1e-7);
    assertClose(solve(problem, { method, saveAt: [3.3] }).y.re.data, plain.at(3.3).re.data, 1e-7);
  }
});

Deno.test("a master equation saves many times with few more products", () => {
  // A coherent state of a damped cavity, driven by f: α' = −if − α/4.
  const n = 20, rows = unit(n - 1).map((_, k) => k), columns = rows.map((k) => k + 1), roots = columns.map(Math.sqrt);
  const a = sparse({ size: n, rows, columns, values: roots });
  const X = sparse({
    size: n,
    rows: [...rows, ...columns],
    columns: [...columns, ...rows],
    values: [...roots, ...roots],
  });
  const jumps = [sparse({ size: n, rows, columns, values: roots.map((x) => x * Math.SQRT1_2) })];
  const drives = [[0.25, (t) => Math.exp(-t / 4) - 1], [(t) => Math.exp(-t / 4) / 2, (t) => -t * Math.exp(-t / 4) / 2]];
  for (const [f, alpha] of drives) {
    const problem = lindblad({ H: L.terms([X, f]), jumps, y0: unit(n), span: [0, 10] });
    const observe = (t, rho) => complexExpectation(a, rho).im - alpha(t);
    const [few, many] = [[10], linspace(0, 10, 1001)].map((saveAt) => solve(problem, { saveAt, observe }));
    assert(many.y.data.every((error) => Math.abs(error) < 1e-7), few.method);
    assert(many.stats.products <= 3 * few.stats.products, `${few.method}: ${many.stats.products} products`);
  }
});
