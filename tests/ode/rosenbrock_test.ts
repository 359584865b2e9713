// @ts-nocheck: tests are untyped
import { exponentialRosenbrock, ode, rungeKutta, solve, SolveError, toArray } from "../../lib/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows, maxDifference } from "../support/assert.ts";

const method = exponentialRosenbrock();

const robertson = {
  f: (_, { data: [a, b, c] }) => [-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b],
  jacobian: (
    _,
    { data: [, b, c] },
  ) => [[-0.04, 1e4 * c, 1e4 * b], [0.04, -1e4 * c - 6e7 * b, -1e4 * b], [0, 6e7 * b, 0]],
  y0: [1, 0, 0],
  span: [0, 1e11],
};
const vanDerPol = {
  f: (_, { data: [x, v] }) => [v, 1000 * (1 - x * x) * v - x],
  jacobian: (_, { data: [x, v] }) => [[0, 1], [-2000 * x * v - 1, 1000 * (1 - x * x)]],
  y0: [2, 0],
  span: [0, 3000],
};

// The references are those of SciPy's Radau with rtol 1e-11.
Deno.test("exponentialRosenbrock() solves Robertson's problem, with and without a Jacobian", () => {
  const radau = [
    [0.7158270687193301, 9.185534764565469e-6, 0.2841637457459057],
    [0.01786592114210513, 7.27475146843854e-8, 0.9821340061103817],
    [2.0833401497006012e-8, 8.333360770332e-14, 0.9999999791665167],
  ];
  for (const jacobian of [robertson.jacobian, undefined]) {
    const options = { method, rtol: 1e-6, atol: 1e-16, saveAt: [40, 1e5, 1e11] };
    const { y, stats } = solve(ode({ ...robertson, jacobian }), options);
    radau.forEach((row, k) => row.forEach((value, i) => assertRelative(y.get(k, i), value, 2e-6)));
    assert(stats.steps < 1500, `${stats.steps} steps`);
  }
});

Deno.test("exponentialRosenbrock() solves Van der Pol's problem with μ = 1000", () => {
  for (const jacobian of [vanDerPol.jacobian, undefined]) {
    const { final, stats } = solve(ode({ ...vanDerPol, jacobian }), { method });
    assertClose(final, [-1.510606936743893, 0.0011783800007313524], 2e-7);
    assert(stats.steps < 8000, `${stats.steps} steps`);
  }
});

const forced = {
  f: (t, { data: [x, v] }) => [v + Math.sin(x * t), -Math.exp(x) + v * Math.cos(3 * t)],
  jacobian: (t, { data: [x] }) => [[t * Math.cos(x * t), 1], [-Math.exp(x), Math.cos(3 * t)]],
  timeDerivative: (t, { data: [x, v] }) => [x * Math.cos(x * t), -3 * v * Math.sin(3 * t)],
};

Deno.test("exponentialRosenbrock() has its order with given derivatives and with differences, in both directions", () => {
  for (const [span, y0] of [[[0, 1], [0, 0]], [[1, 0], [0.3, -1]]]) {
    const exact = solve(ode({ f: forced.f, y0, span }), { method: rungeKutta(), rtol: 1e-14, atol: 1e-15 }).final;
    for (const order of [2, 3, 4]) {
      for (const spec of [forced, { f: forced.f }]) {
        const options = (steps) => ({ method: exponentialRosenbrock({ order }), steps });
        const [a, b] = [64, 128].map((n) => maxDifference(solve(ode({ ...spec, y0, span }), options(n)).final, exact));
        assertClose(Math.log2(a / b), order, 0.15);
      }
      const adaptive = solve(ode({ f: forced.f, y0, span }), { method: exponentialRosenbrock({ order }) });
      assertClose(adaptive.final, exact, order === 2 ? 1e-5 : 1e-7);
    }
  }
});

Deno.test("exponentialRosenbrock() takes differences that do not depend on the units", () => {
  const exact = toArray(solve(ode({ ...forced, y0: [1e-20, 0], span: [0, 1] }), { method, steps: 20 }).final);
  for (const [time, x, v] of [[1e-11, 1e-9, 1e12], [1e7, 1e15, 1e-14]]) {
    const f = (t, y) => forced.f(t / time, { data: [y.get(0) / x, y.get(1) / v] }).map((z, i) => z * [x, v][i] / time);
    const { final } = solve(ode({ f, y0: [1e-20 * x, 0], span: [0, time] }), { method, steps: 20 });
    assertClose([final.get(0) / x, final.get(1) / v], exact, 1e-9);
  }
});

Deno.test("exponentialRosenbrock() takes no difference across a stop or outside the domain of f", () => {
  const switched = ode({ f: (t, y) => [(t < 1 ? 1 : -1) - y.get(0)], y0: [0], span: [0, 2] });
  assertClose(solve(switched, { method, steps: 2, stops: [1] }).final, [-1 + (2 - 1 / Math.E) / Math.E], 1e-9);
  const edge = ode({ f: (_, y) => [1, y.get(0) ** 1.5], y0: [0, 0], span: [0, 1] });
  assertClose(solve(edge, { method }).final, [1, 0.4], 1e-7);
});

Deno.test("exponentialRosenbrock() solves complex problems", () => {
  // z' = iz² has the solution 1/(1 − it).
  const f = (_, { re, im }) => ({ re: [-2 * re.get(0) * im.get(0)], im: [re.get(0) ** 2 - im.get(0) ** 2] });
  const jacobian = (_, { re, im }) => ({ re: [[-2 * im.get(0)]], im: [[2 * re.get(0)]] });
  for (const spec of [{ f }, { f, jacobian }]) {
    const { final } = solve(ode({ ...spec, y0: { re: [1], im: [0] }, span: [0, 2] }), { method, steps: 100 });
    assertClose(final, { re: [0.2], im: [0.4] }, 1e-8);
  }
});

Deno.test("exponentialRosenbrock() solves a reaction-diffusion equation in few steps", () => {
  const n = 60, y0 = Array.from({ length: n }, (_, i) => Math.sin(Math.PI * (i + 1) / (n + 1)));
  const f = (_, { data: u }) => u.map((x, i) => n * n * ((u[i - 1] ?? 0) - 2 * x + (u[i + 1] ?? 0)) + 10 * x * (1 - x));
  const problem = ode({ f, y0, span: [0, 0.3] }), explicit = solve(problem, { method: rungeKutta() });
  for (const exponential of [undefined, { method: "arnoldi" }]) {
    const { final, stats } = solve(problem, { method: exponentialRosenbrock({ exponential }), rtol: 1e-5 });
    assertClose(final, explicit.final, 1e-5);
    assert(stats.steps < explicit.stats.steps / 10);
  }
});

Deno.test("ode() uses a Jacobian by default, and refuses bad ones by name", () => {
  const base = { f: (_, y) => [y.get(1), -y.get(0)], y0: [1, 0], span: [0, 1] };
  assertEquals(solve(ode({ ...base, jacobian: [[0, 1], [-1, 0]] })).method, method.name);
  assertThrows(() => ode({ ...base, jacobian: [[1, 2, 3]] }), TypeError, "jacobian is 1×3");
  assertThrows(() => solve(ode({ ...base, jacobian: () => [[1]] })), TypeError, "jacobian(0, y) is 1×1");
  assertThrows(() => solve(ode({ ...base, jacobian: () => [[NaN, 0], [0, 0]] })), SolveError, "jacobian(0, y)");
  assertThrows(
    () => solve(ode({ ...base, f: (_, y) => y, y0: new Float64Array(3000) }), { method }),
    RangeError,
    "2048",
  );
  const blowUp = ode({ f: (_, y) => [y.get(0) ** 2], y0: [1], span: [0, 2] });
  assertThrows(() => solve(blowUp, { method }), SolveError, "blow up");
});
