// @ts-nocheck: tests are untyped
import { bdf, formula, fromArray, ode, radau, solve } from "@lieflow/lieflow";
import { banded, matrixFree, sparse } from "@lieflow/lieflow/linalg";
import { Neighbourhood } from "../../lib/implicit/jacobian/probing.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";

/** uₜ = uₓₓ − u² + weight·mean(u − U) + source on n points, with the source that makes U = e⁻ᵗ sin πx exact. */
function rod(n, weight = 0) {
  const c = (n + 1) ** 2, mode = Float64Array.from({ length: n }, (_, i) => Math.sin(Math.PI * (i + 1) / (n + 1)));
  const rate = 4 * c * Math.sin(Math.PI / 2 / (n + 1)) ** 2, exact = (t) => mode.map((x) => x * Math.exp(-t));
  const bend = (u, i) => c * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i < n - 1 ? u[i + 1] : 0));
  function f(t, { data: u }, { data: out }) {
    const decay = Math.exp(-t), excess = weight && weight * u.reduce((sum, x, i) => sum + x - decay * mode[i], 0) / n;
    for (let i = 0; i < n; i++) {
      out[i] = bend(u, i) - u[i] ** 2 + excess + (rate - 1 + decay * mode[i]) * decay * mode[i];
    }
  }
  const band = (diagonal) => banded({ size: n, diagonals: { [-1]: c, 0: diagonal, 1: c } });
  return { n, c, rate, mode, bend, band, exact, spec: { f, y0: mode, span: [0, 1] } };
}

function check({ spec, exact }, more, method = bdf()) {
  const { final, stats } = solve(ode({ ...spec, ...more }), { method, rtol: 1e-6, maxStep: 1, saveAt: [1] });
  assertClose(final, exact(1), 1e-5, Object.keys(more).join());
  assert(stats.steps < 200, `${stats.steps} steps`);
  return stats;
}

Deno.test("sparsity is taken in every form, and a Jacobian then costs three evaluations", () => {
  const model = rod(120), { n } = model, all = Array.from({ length: n }, (_, i) => i);
  const flags = all.map((i) => all.map((j) => Math.abs(i - j) <= 1)), ones = flags.map((row) => row.map(Number));
  const lists = all.map((i) => all.filter((j) => flags[i][j]));
  const places = { rows: lists.flatMap((list, i) => list.map(() => i)), columns: lists.flat() };
  const forms = [model.band(1), sparse({ size: n, ...places, values: 1 }), flags, ones, fromArray(ones), lists, places];
  const counts = [...forms, { lower: 1, upper: 1 }].map((sparsity) => check(model, { sparsity }).evaluations);
  assertEquals(new Set(counts).size, 1);
  const { evaluations, iterations, steps, rejected, jacobians } = check(
    model,
    { sparsity: forms[0] },
    radau({ order: 5 }),
  );
  assert(evaluations - 3 * iterations - 2 * (steps + rejected) < 4 * jacobians + 20);
});

Deno.test("a sparsity that f contradicts is named, whatever the method", () => {
  const { spec } = rod(50), far = (t, y, out) => (spec.f(t, y, out), out.set(7, out.get(7) + y.get(31) * y.get(7)));
  for (const method of [undefined, radau(), bdf()]) {
    const problem = ode({ ...spec, f: far, sparsity: { lower: 1, upper: 1 } });
    assertThrows(() => solve(problem, { method }), RangeError, "sparsity has a zero in row 7, column 31");
    assertThrows(
      () => solve(ode({ ...spec, sparsity: { lower: 1, upper: 0 } }), { method }),
      RangeError,
      "sparsity has a zero",
    );
  }
  assertThrows(() => ode({ ...spec, sparsity: [[1, 0], [0, 1]] }), TypeError, "sparsity is 2×2");
  assertThrows(() => ode({ ...spec, sparsity: { rows: [0], columns: [50] } }), RangeError, "sparsity.columns");
  assertThrows(() => ode({ ...spec, sparsity: "banded" }), TypeError, "sparsity");
});

Deno.test("the user's Jacobian may be an operator, whose pattern may grow, or an array", () => {
  const model = rod(200), { c, band, n } = model, diagonal = (y) => y.data.map((u) => -2 * c - 2 * u);
  const corner = (t) => sparse({ size: n, rows: [0], columns: [n - 1], values: [t > 0.1 ? 1e-9 : 0] });
  const growing = (t, y) => {
    const rows = [0], columns = [n - 1], values = [corner(t).count * 1e-9];
    band(diagonal(y)).entries().forEach((i, j, x) => (rows.push(i), columns.push(j), values.push(x)));
    return sparse({ size: n, rows, columns, values });
  };
  const filling = (_, y, out) => band(diagonal(y)).entries().forEach((i, j, x) => out.set(i, j, x));
  for (const jacobian of [band(-2 * c), (_, y) => band(diagonal(y)), growing, filling]) {
    const { evaluations, iterations, steps, rejected, products } = check(model, { jacobian }, radau({ order: 5 }));
    assert(evaluations <= 3 * iterations + 3 * (steps + rejected) && products === 0);
  }
});

Deno.test("a formula gives its sparse Jacobian with no evaluations", () => {
  const model = rod(300), { c, rate, mode } = model;
  const f = formula((t, u, { c, rate, mode }) =>
    u.map((x, i) => {
      const exact = Math.exp(-t) * mode[i], around = (i > 0 ? u[i - 1] : 0) + (i < u.length - 1 ? u[i + 1] : 0);
      return c * (around - 2 * x) - x * x + (rate - 1 + exact) * exact;
    })
  );
  const stats = check(model, { f, parameters: { c, rate, mode: [...mode] } }, radau({ order: 5 }));
  assert(stats.evaluations <= 3 * (stats.iterations + stats.steps + stats.rejected));
});

Deno.test("a large system with no sparsity is solved by the default, in far fewer evaluations than unknowns", () => {
  const { spec, exact } = rod(10_000), { final, stats, method } = solve(ode(spec), { rtol: 1e-6, saveAt: [1] });
  assertClose(final, exact(1), 1e-5);
  assert(method.endsWith("BDF") && stats.evaluations < 3000 && stats.products === 0);
});

Deno.test("GMRES serves a matrix-free Jacobian, a preconditioner and a Jacobian that is not sparse", () => {
  const model = rod(1100, -50), { n, c, band, bend } = model;
  const jacobian = (_, { data }) => {
    const u = data.slice();
    const apply = ({ data: x }) => {
      const mean = x.reduce((sum, value) => sum + value) / n;
      return x.map((value, i) => bend(x, i) - 2 * u[i] * value - 50 * mean);
    };
    return matrixFree({ size: n, apply });
  };
  for (const more of [{ jacobian, preconditioner: band(-2 * c) }, { preconditioner: () => band(-2 * c) }]) {
    for (const method of [bdf(), radau()]) {
      const { products, linearSolves } = check(model, more, method);
      assert(products > 0 && products < 15 * linearSolves);
    }
  }
  assert(check(model, {}).products > 0);
  assertThrows(() => check(model, { preconditioner: jacobian }), TypeError, "preconditioner is matrix-free");
});

Deno.test("a pattern is widened when f comes to read other entries", () => {
  // From t = 1 on, each entry in the first half is held to one in the second half.
  const n = 40, partner = (i) => i + n / 2;
  const f = (t, { data: y }) =>
    y.map((x, i) => -Math.sin(t) + (t < 1 ? 0 : i < n / 2 ? 1e7 * (y[partner(i)] - x) : 1e7 * (y[i - n / 2] - x)));
  const y0 = Array.from({ length: n }, (_, i) => i < n / 2 ? 0 : 2);
  for (const more of [{}, { sparsity: { lower: 0, upper: 0 } }]) {
    const { final } = solve(ode({ f, y0, span: [0, 3], ...more }), { method: radau(), stops: [1], maxSteps: 300 });
    assertClose(final, y0.map(() => Math.cos(3)), 1e-8);
  }
});

Deno.test("probing finds exactly the pattern of a random sparse function", () => {
  const n = 777,
    reads = Array.from(
      { length: n },
      (_, i) => [...new Set([i, 3, 31].map((k) => (i * k + k * k) % n))].sort((a, b) => a - b),
    );
  const f = (out, _, y) => reads.forEach((list, i) => out[i] = list.reduce((product, j) => product * y[j], 1));
  const { starts, columns } = new Neighbourhood(f, 0, new Float64Array(n), new Float64Array(n).fill(1)).findPattern(
    false,
  );
  assertEquals(reads.map((_, i) => [...columns.subarray(starts[i], starts[i + 1])]), reads);
});
