// @ts-nocheck: tests are untyped
import {
  additiveRungeKutta,
  balancedEuler,
  brownianPath,
  ensemble,
  fitSlope,
  fluctuationDissipation,
  formula,
  fourierGrid,
  fourierSde,
  identity,
  linearAdditiveSde,
  moments,
  ode,
  rungeKutta,
  solve,
  thetaMethod,
  toArray,
} from "../../lib/mod.ts";
import {
  add,
  distance,
  expm,
  ifft,
  inverse,
  multiply,
  norm,
  scale,
  subtract,
  transpose,
} from "../../lib/linalg/mod.ts";
import { assert, assertClose, assertRelative, assertThrows } from "../support/assert.ts";

const { sin, cos } = Math, span = [0, 1];
const sandwich = (S, C) => multiply(multiply(S, C), transpose(S));
const symmetric = (a) => add(a, transpose(a));

/** The mean and the covariance from their differential equations, by a Runge-Kutta method. */
function exactMoments(A, forcing, square, y0, span) {
  const n = y0.length, sign = Math.sign(span[1] - span[0]);
  const f = (t, y) => [
    toArray(add(multiply(A(t), y.pick(0)), forcing(t))),
    ...toArray(add(symmetric(multiply(A(t), y.lo(1))), scale(square(t), sign))),
  ];
  const { final } = solve(ode({ f, y0: [y0, ...toArray(scale(identity(n), 0))], span }), {
    method: rungeKutta({ scheme: "RK4" }),
    steps: 1000,
    saveAt: [span[1]],
  });
  return { mean: final.pick(0), covariance: final.lo(1) };
}

function assertOrder(problem, method, exact, steps = [16, 32]) {
  const results = steps.map((steps) => moments(problem, { method, steps }));
  for (const key of ["mean", "covariance"]) {
    assertClose(
      -fitSlope(steps, results.map((result) => distance(result[key], exact[key]))),
      method.order,
      0.25,
      `${method.name} ${key}`,
    );
  }
}

const METHODS = [
  balancedEuler(),
  ...[2, 4].flatMap((order) =>
    [undefined, "paper", "exponential"].map((rule) => fluctuationDissipation({ order, rule }))
  ),
];
const A = (t) => [[-2 - sin(t), 1 + t], [-cos(2 * t), -1.5]], forcing = (t) => [cos(3 * t), t], y0 = [1, -1];
const C = (t) => [[1 + t * t / 4, 0.2 * sin(t)], [0.2 * sin(t), 1]];
const balance = (t) => subtract([[t / 2, 0.2 * cos(t)], [0.2 * cos(t), 0]], symmetric(multiply(A(t), C(t))));

Deno.test("fluctuationDissipation() has its orders on a problem stated through its noise, forwards and backwards", () => {
  const noise = (t) => [[cos(2 * t)], [sin(2 * t)]];
  for (const span of [[0, 1], [1, 0]]) {
    const exact = exactMoments(A, forcing, (t) => sandwich(noise(t), [[1]]), y0, span);
    for (const method of METHODS) assertOrder(linearAdditiveSde({ A, forcing, noise, y0, span }), method, exact);
  }
});

Deno.test("fluctuationDissipation() and strong methods have their orders on a problem stated through a moving covariance", () => {
  const problem = linearAdditiveSde({ A, forcing, covariance: C, y0, span }),
    exact = exactMoments(A, forcing, balance, y0, span);
  for (const method of METHODS) assertOrder(problem, method, exact);
  assertOrder(problem, { ...additiveRungeKutta(), order: 2 }, exact);
  assertOrder(problem, { ...thetaMethod({ theta: 1 }), order: 1 }, exact);
});

Deno.test("fluctuationDissipation() takes the steps of Jasuja and Atzberger where they resolve A", () => {
  const A = (t) => scale([[2 + cos(t) ** 2, 2 - sin(t) ** 2], [2 + sin(t) ** 2, 2 + cos(t) ** 2]], -2);
  const problem = linearAdditiveSde({
    A,
    forcing: (t) => [cos(t), -sin(t)],
    covariance: [[0.04, 0], [0, 0.05]],
    y0: [1, 1],
    span: [0, 5],
  });
  // Their Fig. 2, recomputed by an independent program.
  const exact = [-0.362415462630, 0.774706972389];
  for (const [order, error] of [[2, 3.74e-3], [4, 3.35e-5]]) {
    const { mean } = moments(problem, { method: fluctuationDissipation({ order }), dt: 1 / 8 });
    assertRelative(distance(mean, exact) / norm(exact), error, 0.01);
  }
});

Deno.test("fluctuationDissipation() is exact for constant coefficients, however stiff", () => {
  const rates = [1e12, 1, 1e-3], G = [1e6, 2, 3];
  const problem = linearAdditiveSde({
    A: rates.map((r, i) => rates.map((_, j) => i === j ? -r : 0)),
    forcing: [1e12, 1, 1],
    noise: G.map((g) => [g]),
    y0: [5, 5, 5],
    span,
  });
  for (const order of [2, 4]) {
    const { mean, covariance } = moments(problem, { method: fluctuationDissipation({ order }), steps: 3 });
    rates.forEach((r, i) => {
      assertRelative(mean.get(i), 5 * Math.exp(-r) - (i ? 1 : 1e12) * Math.expm1(-r) / r, 1e-13);
      rates.forEach((s, j) => assertRelative(covariance.get(i, j), -G[i] * G[j] * Math.expm1(-r - s) / (r + s), 1e-13));
    });
  }
  const free = moments(linearAdditiveSde({ A: [[0, 1], [0, 0]], noise: [[0], [1]], y0, span: [0, 3] }), { steps: 1 });
  assertClose(free.covariance, [[9, 4.5], [4.5, 3]], 1e-14);
});

Deno.test("fluctuationDissipation() stays accurate in steps that are far too long for a varying A", () => {
  const stiff = (t) => scale(A(t), 1e5), strong = (t) => scale(forcing(t), 1e5), covariance = identity(2);
  // The state follows the equilibrium of the moment.
  const [[a, b], [c, d]] = A(1),
    [f, g] = forcing(1),
    balanced = scale([b * g - d * f, c * f - a * g], 1 / (a * d - b * c));
  for (const order of [2, 4]) {
    const result = moments(linearAdditiveSde({ A: stiff, forcing: strong, covariance, y0, span }), {
      method: fluctuationDissipation({ order }),
      steps: 64,
    });
    assertClose(result.mean, balanced, 0.01);
    assertClose(result.covariance, covariance, 1e-14);
  }
});

Deno.test("samples of fluctuationDissipation() have its moments, in any units and inside a step", async () => {
  const L = [[0, 1e-9], [-2e9, -2.5]], gibbs = [[0.5e-18, 0], [0, 1]], start = [1e-9, 0], S = expm(scale(L, 0.7));
  const mean = multiply(S, start), covariance = subtract(gibbs, sandwich(S, gibbs));
  for (const statement of [{ covariance: gibbs }, { noise: [[0], [Math.sqrt(5)]] }]) {
    const observe = (_, y) => {
      const u = y.get(0) - mean.get(0), v = y.get(1) - mean.get(1);
      return [u, v, u * u, u * v, v * v];
    };
    const sampled = await ensemble(linearAdditiveSde({ A: L, ...statement, y0: start, span }), {
      steps: 2,
      paths: 20_000,
      seed: 1,
      saveAt: [0.7],
      observe,
    });
    [0, 0, covariance.get(0, 0), covariance.get(0, 1), covariance.get(1, 1)].forEach((exact, k) => {
      assertClose(sampled.mean.get(0, k), exact, 4 * sampled.standardError.get(0, k));
    });
  }
});

Deno.test("linearAdditiveSde() refuses bad input and impossible noise, and names the cause", () => {
  const run = (more, options) => () =>
    solve(linearAdditiveSde({ A, covariance: C, y0, span, ...more }), { steps: 8, ...options });
  const langevin = { A: [[0, 1], [-1, -1]], covariance: identity(2) },
    growing = { A: [[0.1, 0], [0, -1]], covariance: identity(2) };
  assertThrows(run({ noise: [[1], [1]] }), TypeError, "both `noise` and `covariance`");
  assertThrows(run({ covariance: undefined }), TypeError, "neither");
  assertThrows(run({ covariance: [[1, 0.5], [0, 1]] }), RangeError, "not symmetric");
  assertThrows(
    run({ covariance: (t) => [[1, 0], [0, t < 0.6 ? 1 : -1]] }),
    RangeError,
    "covariance(0.625) is not positive semidefinite",
  );
  assertThrows(run({ y0: identity(2) }), TypeError, "must be a vector");
  assertThrows(run({ A: () => [[NaN, 0], [0, 1]] }), Error, "[0][0] is NaN");
  assertThrows(run({}, { path: brownianPath({ seed: 1, dimension: 2, span }) }), TypeError, "weak method");
  assertThrows(run(growing), RangeError, "negative eigenvalue");
  assertThrows(run(growing, { method: thetaMethod() }), RangeError, "negative eigenvalue");
  assertThrows(run(langevin, { method: balancedEuler() }), RangeError, "use fluctuationDissipation()");
  assert(
    norm(moments(linearAdditiveSde({ ...langevin, y0, span }), { method: balancedEuler(), steps: 8 }).covariance) > 0,
  );
});

const grid = fourierGrid({ shape: [3, 4], box: [[0, 2], [0, 7]] });
const symbol = ([p, q], t) => ({ re: -0.3 - (1 + sin(2 * t)) * (p * p + q * q) / 8, im: t * p });
const wave = (t) => grid.sample(([x, y]) => sin(x + y * t) + t);

/** The matrix of a multiplier. */
function circulant(multiplier) {
  const part = (key) => grid.wavenumbers[0].map((p) => grid.wavenumbers[1].map((q) => multiplier([p, q])[key] ?? 0));
  const { re } = ifft({ re: part("re"), im: part("im") }),
    points = Array.from({ length: 12 }, (_, p) => [p >> 2, p % 4]);
  return points.map(([i, j]) => points.map(([k, l]) => re.get((i - k + 3) % 3, (j - l + 4) % 4)));
}

Deno.test("fourierSde() takes the steps of linearAdditiveSde() with circulant matrices", () => {
  const spectrum = ([p, q], t) => 1 + t / 8 + 1 / (1 + p * p + q * q);
  for (const stated of ["noise", "covariance"]) {
    const fourier = fourierSde({ grid, symbol, forcing: wave, [stated]: spectrum, y0: wave(1), span });
    const dense = linearAdditiveSde({
      A: (t) => circulant((k) => symbol(k, t)),
      forcing: (t) => wave(t).data,
      [stated]: (t) => circulant((k) => ({ re: spectrum(k, t) })),
      y0: wave(1).data,
      span,
    });
    for (
      const method of [
        balancedEuler(),
        ...[2, 4].map((order) => fluctuationDissipation({ order, rule: "exponential" })),
      ]
    ) {
      const [ours, theirs] = [fourier, dense].map((problem) => moments(problem, { method, steps: 5 }));
      assertClose(ours.mean.data, theirs.mean, 1e-13);
      assertClose(ours.covariance, theirs.covariance, 1e-13);
    }
    const exact = moments(dense, { steps: 64 }),
      flat = { ...exact, mean: [0, 4, 8].map((p) => exact.mean.data.slice(p, p + 4)) };
    assertOrder(fourier, fluctuationDissipation(), flat, [4, 8]);
    if (stated === "noise") assertOrder(fourier, fluctuationDissipation({ order: 2, rule: "paper" }), flat, [8, 16]);
    const options = { method: fluctuationDissipation({ rule: "exponential" }), steps: 3, seed: 1 };
    assertClose(solve(fourier, options).final.data, solve(dense, options).final, 1e-12);
  }
});

Deno.test("fourierSde() refuses bad input, and names the cause", () => {
  const run = (more) => () =>
    solve(fourierSde({ grid, symbol, covariance: 1, y0: wave(0), span, ...more }), { steps: 2 });
  assertThrows(run({ symbol: ([p]) => p - 9 }), RangeError, "stay real");
  assertThrows(run({ symbol: ([p]) => -1 / p / p }), RangeError, "symbol([0,0]");
  assertThrows(run({ symbol: () => 1 }), RangeError, "negative eigenvalue");
  assertThrows(run({ covariance: -1 }), RangeError, "covariance is -1");
  assertThrows(run({ y0: [1, 2] }), TypeError, "the grid needs 3×4");
  assertThrows(run({ grid: {} }), TypeError, "fourierGrid()");
});

Deno.test("fourierSde() with a layerSymbol takes the steps of linearAdditiveSde() with the whole matrix", () => {
  // A shear flow by central differences, and a damping that varies across it. The 4 points have a mode without a sine.
  const grid = fourierGrid({ shape: [4, 3], box: [[0, 4], [0, 3]] }), y0 = grid.sample(([x, y]) => sin(x + y * y));
  const symbol = ([p, q], t) => ({ re: 2 * cos(p) + 2 * cos(q) - 4, im: t * sin(q) });
  const layerSymbol = ([k, y], t) => ({ re: -y / 4, im: -y * cos(t) * sin(k) });
  const forcing = (t) => grid.sample(([x, y]) => cos(t * x + y));
  const stencil = (entries) =>
    Array.from({ length: 12 }, (_, p) => {
      const row = Array(12).fill(0), x = Math.floor(p / 3), y = p % 3;
      for (const [dx, dy, value] of entries(y)) row[(x + dx + 4) % 4 * 3 + (y + dy + 3) % 3] += value;
      return row;
    });
  const A = (t) =>
    stencil((y) => [
      [0, 0, -4 - y / 4],
      ...[1, -1].flatMap((s) => [[s, 0, 1 - s * y * cos(t) / 2], [0, s, 1 + s * t / 2]]),
    ]);
  const spectrum = ([, q]) => 1 + cos(q) / 50, matrix = stencil(() => [[0, 0, 1], [0, 1, 0.01], [0, -1, 0.01]]);
  for (const stated of ["noise", "covariance"]) {
    const layered = fourierSde({ grid, symbol, layerSymbol, forcing, [stated]: spectrum, y0, span });
    const dense = linearAdditiveSde({ A, forcing: (t) => forcing(t).data, [stated]: matrix, y0: y0.data, span });
    const method = fluctuationDissipation({ rule: "exponential" }), options = { method, steps: 3 };
    const [ours, theirs] = [layered, dense].map((problem) => moments(problem, options));
    assertClose(ours.mean.data, theirs.mean, 1e-13);
    assertClose(ours.covariance, theirs.covariance, 1e-13);
    // Whitened by the moments, a sampled field has 12 independent entries of variance 1.
    const precision = inverse(theirs.covariance);
    const squares = Array.from({ length: 40 }, (_, seed) => {
      const deviation = subtract(solve(layered, { method, steps: 3, seed }).final.data, theirs.mean);
      return multiply(precision, deviation).data.reduce((sum, x, p) => sum + x * deviation.get(p), 0);
    });
    assertClose(squares.reduce((a, b) => a + b) / 480, 1, 0.2);
  }
  const idle = { grid, symbol, forcing, covariance: 1, y0, span }, method = fluctuationDissipation({ rule: "paper" });
  const [plain, inLayers] = [idle, { ...idle, layerSymbol: () => 0 }].map((spec) =>
    moments(fourierSde(spec), { method, steps: 4 }).mean
  );
  assertClose(inLayers, plain, 1e-6, "the paper's rule for the forcing");
  assertThrows(() => solve(fourierSde({ ...idle, layerSymbol: ([k]) => k }), { steps: 1 }), RangeError, "stay real");
  const steady = fourierSde({
    ...idle,
    symbol: ([p, q]) => -p * p - q * q,
    forcing: y0,
    layerSymbol: formula(([k, y]) => ({ im: -k * y })),
  });
  const [long, short] = [1, 16].map((steps) => moments(steady, { steps }));
  assertClose(long.mean, short.mean, 1e-13, "constant coefficients need only one step");
  assertClose(long.covariance, short.covariance, 1e-13);
  const line = fourierGrid({ shape: [4], box: [[0, 4]] });
  assertThrows(() => fourierSde({ ...idle, grid: line, layerSymbol }), TypeError, "two or three axes");
});
