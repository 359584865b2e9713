// @ts-nocheck: tests are untyped
import {
  additiveRungeKutta,
  additiveSde,
  brownianPath,
  ensemble,
  eulerMaruyama,
  fitSlope,
  identity,
  linearOde,
  linearSde,
  linspace,
  moments,
  neumann,
  pathSeed,
  solve,
  stochasticMagnus,
  strongConvergenceStudy,
  terms,
  thetaMethod,
  toArray,
} from "../../lib/mod.ts";
import { add, adjoint, distance, expm, kron, multiply, scale, subtract } from "../../lib/linalg/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

const [a0, a1, a2, a3] = [[[0.2, 0.5], [-0.6, -0.3]], [[0, 0.6], [-0.3, -0.2]], [[0.5, 0.2], [0.4, -0.3]], [
  [0.1, -0.4],
  [0.5, 0.3],
]];
const span = [0, 1], y0 = [0.5, 1];
const stratonovich = (noise, more = {}) => linearSde({ drift: a0, noise, calculus: "stratonovich", y0, span, ...more });
const both = (orders) => orders.flatMap((order) => [stochasticMagnus({ order }), neumann({ order })]);
const total = (...pairs) => pairs.map(([weight, matrix]) => scale(matrix, weight)).reduce((a, b) => add(a, b));

async function assertOrders(problem, options, slack = 0.2) {
  const { series } = await strongConvergenceStudy(problem, { seed: 1, average: "median", ...options });
  for (const { label, order, slope } of series) assertClose(slope, order, slack, label);
}

/** The exact flow along a polygon, as a product of exponentials. */
function polygonFlow(matrices, path, pieces) {
  const W = path.sample(linspace(0, 1, pieces + 1)), flat = matrices.map((a) => a.flat());
  let y = y0;
  for (let k = 0; k < pieces; k++) {
    const entry = (p) =>
      flat.reduce((sum, a, i) => sum + a[p] * (i ? W.get(k + 1, i - 1) - W.get(k, i - 1) : 1 / pieces), 0);
    y = multiply(expm([[entry(0), entry(1)], [entry(2), entry(3)]]), y);
  }
  return y;
}

Deno.test("stochasticMagnus() and neumann() have their orders with three noises that do not commute", async () => {
  const reference = (path) => polygonFlow([a0, a1, a2, a3], path, 1024);
  await assertOrders(stratonovich([a1, a2, a3]), {
    methods: both([0.5, 1, 1.5]),
    steps: [4, 16, 64],
    paths: 120,
    pieces: 1024,
    reference,
  });
});

Deno.test("stochasticMagnus() of order 3/2 is right to third degree in the noise", () => {
  const path = brownianPath({ seed: 3, dimension: 3, span, pieces: 16 }),
    sizes = [1 / 8, 1 / 16, 1 / 32],
    drift = [[0, 0], [0, 0]];
  const errors = sizes.map((size) => {
    const noise = [a1, a2, a3].map((a) => toArray(scale(a, size)));
    const { final } = solve(stratonovich(noise, { drift }), {
      method: stochasticMagnus({ order: 1.5 }),
      path,
      steps: 1,
    });
    return distance(final, polygonFlow([drift, ...noise], path, 16));
  });
  assertClose(fitSlope(sizes, errors), 4, 0.1);
});

Deno.test("stochasticMagnus() and neumann() choose enough sub-steps on a seeded path", async () => {
  const reference = { method: stochasticMagnus({ order: 1.5 }), steps: 40 };
  await assertOrders(stratonovich([a1, a2]), { methods: both([1.5]), steps: [2, 4, 8], paths: 128, reference }, 0.25);
  await assertOrders(stratonovich([a1, a2]), {
    methods: both([1]),
    steps: [3, 6, 12, 24],
    paths: 128,
    reference: { method: stochasticMagnus({ order: 1 }), steps: 128 },
  });
  const starved = { ...stochasticMagnus({ order: 1, substeps: 1 }), order: 0.5 };
  await assertOrders(stratonovich([a1, a2]), {
    methods: [starved],
    steps: [8, 32, 128],
    paths: 128,
    reference: { method: stochasticMagnus({ order: 1 }), steps: 128 },
  });
});

Deno.test("stochasticMagnus() says when its order is out of reach, and needs no areas for commuting noise", () => {
  const options = { method: stochasticMagnus({ order: 1.5 }), steps: 2000, seed: 1, saveAt: [1] };
  assertThrows(() => solve(stratonovich([a1, a2]), options), RangeError, /do not commute.*substeps/);
  const square = multiply(a1, a1), constant = solve(stratonovich([a1, square]), options);
  assertClose(solve(stratonovich([() => a1, () => square]), options).final, constant.final, 1e-12);
  assertEquals(solve(stratonovich([a1, square]), { steps: 1, seed: 1 }).method, "stochastic Magnus 1.5");
  // In other units of the state, these still do not commute.
  const inUnits = ([[a, b], [c, d]]) => [[a, b * 1e9], [c / 1e9, d]];
  assertThrows(() => solve(stratonovich([a1, a2].map(inUnits)), options), RangeError, "do not commute");
});

Deno.test("the default method of linearSde() beats Magnus 1/2 without cutting steps", async () => {
  const methods = [stochasticMagnus(), stochasticMagnus({ order: 0.5 })],
    reference = { method: stochasticMagnus({ order: 1 }), steps: 128 };
  const { series } = await strongConvergenceStudy(stratonovich([a1, a2]), {
    methods,
    steps: [16],
    paths: 256,
    seed: 1,
    reference,
  });
  assertClose(series[0].runs[0].error / series[1].runs[0].error, 1 / Math.sqrt(3), 0.12);
  assertEquals(solve(stratonovich([a1, a2]), { steps: 20_000, seed: 1, saveAt: [1] }).method, "stochastic Magnus");
});

Deno.test("the series methods keep their orders on an Itô problem whose noise varies", async () => {
  const problem = linearSde({
    drift: [[0, 0], [0, 0]],
    noise: [(t) => [[2, t], [0, -1]]],
    calculus: "ito",
    y0: identity(2),
    span: [0, 0.5],
  });
  const times = linspace(0, 0.5, 4097);
  function reference(path) {
    const W = path.sample(times).data,
      g = W.map((w, k) => Math.exp(1.5 * times[k] - 3 * w)),
      top = Math.exp(2 * W[4096] - 1);
    const integral = (g.reduce((a, b) => a + b) - (g[0] + g[4096]) / 2) / 8192;
    return [[top, top * (integral - 0.5 * g[4096]) / 3], [0, Math.exp(-W[4096] - 0.25)]];
  }
  await assertOrders(problem, {
    methods: [...both([1, 1.5]), eulerMaruyama(), thetaMethod()],
    steps: [4, 16, 64],
    paths: 200,
    reference,
  });
});

Deno.test("the series methods keep their orders when drift and noises vary and do not commute", async () => {
  const turning = (a, b, w) => terms([a, (t) => Math.cos(w * t)], [b, (t) => Math.sin(w * t)]);
  const problem = stratonovich([turning(a1, a3, 3), turning(a2, a0, 2)], { drift: turning(a0, a2, 4) });
  const reference = { method: stochasticMagnus({ order: 0.5 }), steps: 1024 };
  await assertOrders(problem, { methods: both([1, 1.5]), steps: [4, 16, 64], paths: 100, pieces: 1024, reference });
});

Deno.test("stochasticMagnus() has order 4 without noise", () => {
  const A = (t) => [[0, 1], [-t, 0]],
    exact = solve(linearOde({ A, y0, span }), { rtol: 1e-13 }).final,
    steps = [4, 8, 16];
  const errors = steps.map((steps) =>
    distance(solve(stratonovich([[[0, 0], [0, 0]]], { drift: A }), { steps, seed: 1 }).final, exact)
  );
  assertClose(fitSlope(steps, errors), -4, 0.1);
});

Deno.test("linearSde() gives one solution for an equation stated in either calculus, forwards and backwards", () => {
  for (const [span, sign] of [[[0, 1], 1], [[1, 0], -1]]) {
    const drift = total([1, a0], [sign / 2, multiply(a1, a1)], [sign / 2, multiply(a2, a2)]);
    const [ito, other] = [stratonovich([a1, a2], { span, drift, calculus: "ito" }), stratonovich([a1, a2], { span })];
    const fine = solve(other, { method: stochasticMagnus({ order: 1 }), steps: 256, seed: 2 }).final;
    for (const method of [...both([0.5, 1, 1.5]), eulerMaruyama(), thetaMethod()]) {
      const options = { method, steps: method.order < 1 ? 4096 : 32, seed: 2, saveAt: [0.5] },
        { final } = solve(ito, options);
      assertClose(final, solve(other, options).final, 1e-11, method.name);
      assertClose(final, fine, method.order > 1 ? 0.01 : 0.05, method.name);
    }
  }
});

Deno.test("stochasticMagnus() stays stable when a stiff drift does not commute with the noise", () => {
  // The first entry is held near zero, and the second is then a geometric Brownian motion.
  const path = brownianPath({ seed: 1, span }), exact = [0, Math.exp(-1 + 0.3 * path.at(1).get(0))];
  for (const drift of [[[-1e7, 0], [0, -1]], (t) => [[-1e7, 1e7 * (1 - t)], [0, -1]]]) {
    const problem = stratonovich([[[0.2, 1], [typeof drift === "function" ? 0 : 1, 0.3]]], { drift });
    for (const order of [1, 1.5]) {
      assertClose(solve(problem, { method: stochasticMagnus({ order }), path, steps: 64 }).final, exact, 0.02);
    }
  }
});

Deno.test("neumann() of order 1/2 is the method of Euler and Maruyama", () => {
  const end = (method) => solve(stratonovich([a1, a2]), { method, steps: 10, seed: 1 }).final;
  assertClose(end(neumann({ order: 0.5 })), end(eulerMaruyama()), 1e-14);
});

Deno.test("linearSde() does not depend on the unit of time", () => {
  const end = (T) => {
    const noise = [a1, a2].map((a) => scale(a, T ** -0.5)),
      problem = stratonovich(noise, { drift: scale(a0, 1 / T), span: [0, T] });
    return solve(problem, { method: stochasticMagnus({ order: 1.5 }), steps: 6, seed: 1 }).final;
  };
  assertClose(end(1e-11), end(1), 1e-10);
});

Deno.test("stochasticMagnus() keeps a complex flow unitary, and conjugates by it", () => {
  const drift = { im: [[1, 0], [0, -1]] },
    noise = [{ im: [[0, 1], [1, 0]] }, (t) => [[0, t], [-t, 0]]],
    rho = { re: [[1, 0], [0, 0]] };
  const options = { method: stochasticMagnus({ order: 1.5 }), steps: 16, seed: 4 };
  const U = solve(stratonovich(noise, { drift, y0: { re: identity(2) } }), options).final;
  assertClose(multiply(adjoint(U), U), identity(2), 1e-14);
  const density = stratonovich(noise, { drift, y0: rho, action: "conjugate" }),
    exact = multiply(multiply(U, rho), adjoint(U));
  assertClose(solve(density, options).final, exact, 1e-14);
  assertClose(solve(density, { method: eulerMaruyama(), steps: 2 ** 14, seed: 4, saveAt: [1] }).final, exact, 0.03);
});

Deno.test("the action mobius solves a Riccati equation with noise in every term", () => {
  // du = (1 − u²) dt + (0.3 + 0.2u − 0.4u²)∘dW.
  const form = { drift: [[0, 1], [1, 0]], noise: [[[0.2, 0.3], [0.4, 0]]], calculus: "stratonovich", span };
  const riccati = linearSde({ ...form, y0: [0.5], action: "mobius" }), options = { steps: 256, seed: 5, saveAt: [1] };
  const [U, V] = toArray(solve(linearSde({ ...form, y0 }), options).final);
  assertClose(solve(riccati, options).final, [U / V], 1e-13);
  assertClose(solve(riccati, { ...options, method: neumann({ order: 1.5 }) }).final, [U / V], 1e-3);
  assertClose(solve(riccati, { ...options, method: eulerMaruyama(), steps: 2 ** 15 }).final, [U / V], 2e-3);
  assertThrows(() => moments(riccati, { steps: 4 }), TypeError, "not linear");
});

Deno.test("stochasticMagnus() is exact for a large commuting system, on one vector as on a matrix", () => {
  const n = 80,
    ring = (weights) =>
      Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => weights[(j - i + n) % n] ?? 0));
  const drift = ring({ 0: -2, 1: 1, [n - 1]: 1 }), noise = ring({ 1: 0.5, [n - 1]: -0.5 }), start = linspace(0, 1, n);
  const path = brownianPath({ seed: 1, span }), flow = expm(total([1, drift], [path.at(1).get(0), noise]));
  assertClose(
    solve(stratonovich([noise], { drift, y0: start }), { path, steps: 5 }).final,
    multiply(flow, start),
    1e-13,
  );
  assertClose(solve(stratonovich([noise], { drift, y0: identity(n) }), { path, steps: 5 }).final, flow, 1e-13);
});

Deno.test("moments() of a series method are those of its samples", async () => {
  const cases = [[[a1], stochasticMagnus({ order: 1.5 })], [[(t) => scale(a1, 1 + t)], neumann({ order: 1.5 })], [[
    a1,
    a2,
  ], stochasticMagnus()]];
  for (const [noise, method] of cases) {
    const problem = stratonovich(noise), { mean, covariance } = moments(problem, { method, steps: 2 });
    const observe = (_, y) => [y.get(0), y.get(1), y.get(0) * y.get(1), y.get(1) ** 2];
    const sampled = await ensemble(problem, { method, steps: 2, paths: 20_000, seed: 1, observe }),
      [u, v] = toArray(mean);
    [u, v, covariance.get(0, 1) + u * v, covariance.get(1, 1) + v * v].forEach((exact, k) => {
      assertClose(sampled.mean.get(k), exact, 4 * sampled.standardError.get(k), method.name);
    });
  }
});

Deno.test("moments() of linearSde() tend to those of the equation", () => {
  const geometric = moments(linearSde({ drift: 0.1, noise: [1.5], calculus: "ito", y0: [2], span }), { steps: 1 });
  assertRelative(geometric.mean.get(0), 2 * Math.exp(0.1), 1e-10);
  assertRelative(geometric.covariance.get(0, 0), 4 * Math.exp(0.2) * Math.expm1(2.25), 1e-9);
  const problem = stratonovich([a1, a2], { calculus: "ito" }), I = identity(2), mean = toArray(multiply(expm(a0), y0));
  const square = multiply(
    expm(total([1, kron(a0, I)], [1, kron(I, a0)], [1, kron(a1, a1)], [1, kron(a2, a2)])),
    kron(y0, y0),
  );
  for (
    const method of [stochasticMagnus(), stochasticMagnus({ order: 0.5 }), neumann({ order: 0.5 }), eulerMaruyama()]
  ) {
    const errors = [32, 64].map((steps) =>
      distance(moments(problem, { method, steps }).covariance.data, subtract(square, kron(mean, mean)))
    );
    assertClose(errors[0] / errors[1], 2, 0.1, method.name);
  }
  assertThrows(() => moments(problem, { method: neumann({ order: 1 }), steps: 4 }), TypeError, "ensemble()");
});

Deno.test("an ensemble of linearSde() shares the work that does not depend on the path", async () => {
  const method = stochasticMagnus({ order: 1.5 }), constant = stratonovich([a1, a2]);
  const count = () => solve(constant, { method, steps: 4, seed: 1 }).stats.commutators;
  assertEquals([count(), count()], [7, 0]);
  let calls = 0;
  const varying = stratonovich([a1, (t) => (calls++, scale(a2, t))]);
  const { samples } = await ensemble(varying, { method, steps: 4, paths: 1024, seed: 1, keep: true });
  assert(calls < 1024, `${calls} calls, where one path alone takes 12`);
  assertClose(samples.pick(77), solve(varying, { method, steps: 4, seed: pathSeed(1, 77) }).final, 0);
});

Deno.test("a state inside a step of stochasticMagnus() lies on the same path", () => {
  const problem = stratonovich([a1, a2]),
    method = stochasticMagnus({ order: 1.5 }),
    path = brownianPath({ seed: 1, dimension: 2, span });
  const exact = solve(stratonovich([a1, a2], { span: [0, 0.5001] }), { method, path, steps: 32 }).final;
  assertClose(solve(problem, { method, path, steps: 32 }).at(0.5001), exact, 3e-3);
});

Deno.test("linearSde() refuses bad input, and names the cause", () => {
  const build = (more) => () => solve(stratonovich([a1], more), { steps: 4, seed: 1 });
  assertThrows(build({ calculus: undefined }), TypeError, '"ito", "stratonovich"');
  assertThrows(build({ noise: a1 }), TypeError, "noise: [A1]");
  assertThrows(build({ noise: [] }), TypeError, "noise is empty");
  assertThrows(build({ noise: [a1, identity(3)] }), TypeError, "noise[1] is 3×3");
  assertThrows(build({ noise: [{ im: a1 }] }), TypeError, "y0 is real");
  assertThrows(
    build({ noise: [(t) => [[0, t > 0.5 ? NaN : 1], [0, 0]]] }),
    Error,
    /noise\[0\]\(0\.\d+\)\[0\]\[1\] is NaN/,
  );
  assertThrows(build({ calculus: "ito", y0: identity(2), action: "conjugate" }), TypeError, "stratonovich");
  assertThrows(() => stochasticMagnus({ order: 2 }), RangeError, "0.5, 1, 1.5");
  const many = stratonovich(Array.from({ length: 120 }, (_, k) => k % 2 ? a1 : a2));
  assertThrows(() => solve(many, { method: neumann({ order: 1.5 }), steps: 1, seed: 1 }), RangeError, "lower order");
  assertEquals(solve(stratonovich([a1, a2], { span: [3, 3] }), { steps: 4, seed: 1 }).stats.steps, 0);
});

Deno.test("additiveRungeKutta() has order 3/2 with a drift and three noises that vary", async () => {
  const problem = additiveSde({
    f: (t, y) => [2 * Math.sin(y.get(1) + 3 * t) - y.get(0), y.get(0) - y.get(1) ** 3 / 3],
    noise: (t) => [[1, Math.sin(3 * t), 0], [0.3, 0.5, Math.cos(2 * t)]],
    y0,
    span,
  });
  const reference = { method: thetaMethod(), steps: 4096 };
  await assertOrders(problem, { methods: [additiveRungeKutta()], steps: [16, 32, 64], paths: 64, reference }, 0.3);
});
