// @ts-nocheck: tests are untyped
import { formula, linearOde, schrodinger, solve, terms } from "@lieflow/lieflow";
import { distance, norm } from "@lieflow/lieflow/linalg";
import { assert } from "../support/assert.ts";

const X = [[0, 1], [1, 0]];

function qubit(splitting, drive, span = [0, 200]) {
  return schrodinger({ H: terms([[splitting, 0], [0, -splitting]], [X, drive]), y0: [1, 0], span });
}

/** The compiled series takes several steps for each of the sampled one's. */
function assertCompiled(solution, sampled) {
  assert(solution.stats.steps > 2 * sampled.stats.steps, `${solution.stats.steps} steps`);
}

Deno.test("dysonSeries() sums formulas in compiled code to the result of closures, and keeps the norm at any tolerance", () => {
  for (const [splitting, span] of [[10, [0, 200]], [7.5, [0, 200]], [10, [200, 0]]]) {
    const sampled = solve(qubit(splitting, Math.cos, span)), saveAt = [span[0], 99.9, span[1]];
    const problem = qubit(splitting, formula((t) => Math.cos(t)), span), compiled = solve(problem, { rtol: 1e-3 });
    assertCompiled(compiled, sampled);
    assert(distance(compiled.final, sampled.final) < 1e-11);
    assert(Math.abs(norm(compiled.final) - 1) < 1e-13);
    assert(distance(compiled.at(77.7), sampled.at(77.7)) < 1e-11);
    assert(distance(solve(problem, { saveAt }).y, solve(qubit(splitting, Math.cos, span), { saveAt }).y) < 1e-11);
  }
});

Deno.test("dysonSeries() in compiled code finds Airy's functions, and keeps their Wronskian", () => {
  const A = formula((t, { rate }) => [[0, 1], [-rate * t, 0]]);
  const { final } = solve(linearOde({ A, parameters: { rate: 1 }, y0: [[1, 0], [0, 1]], span: [0, 300] }));
  assert(Math.abs(final.get(0, 0) + 0.051094663730337) < 1e-12);
  assert(Math.abs(final.get(0, 0) * final.get(1, 1) - final.get(0, 1) * final.get(1, 0) - 1) < 1e-12);
});

Deno.test("dysonSeries() in compiled code meets a short pulse, events and a decay as it does with closures", () => {
  const pulse = (t) => 50 * Math.exp(-(((t - 131) / 0.01) ** 2));
  assert(distance(solve(qubit(10, formula(pulse))).final, solve(qubit(10, pulse), { stops: [131] }).final) < 1e-8);

  const A = (t) => [[-0.5, 10 + Math.sin(t)], [-10, -0.5]];
  const events = [{ at: [40], effect: (_, y) => [y.get(1), y.get(0)] }, { when: (_, y) => y.get(0) }];
  const [compiled, sampled] = [formula(A), A].map((A) =>
    solve(linearOde({ A, y0: [1, 0], span: [0, 100] }), { events })
  );
  assert(distance(compiled.final, sampled.final) < 1e-8 * norm(sampled.final));
  assert(compiled.events.length === sampled.events.length);
  assert(compiled.events.every(({ t }, k) => Math.abs(t - sampled.events[k].t) < 1e-8));
});

Deno.test("dysonSeries() of formulas still leaps over turns that are too many to follow", () => {
  const H = formula((t) => [[Math.exp(t), 0], [0, -Math.exp(t)]]);
  const { final, stats } = solve(schrodinger({ H, y0: [1, 0], span: [0, 16] }));
  assert(stats.steps < 40_000);
  assert(Math.abs(final.re.get(0) - Math.cos(Math.expm1(16))) < 1e-5);
});
