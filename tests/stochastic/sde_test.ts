// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const { formula, sde, solve, ensemble, brownianPath } = L, span = [0, 1];
const onViews = (fn) => (t, y) => fn(t, Array.from({ length: y.size }, (_, i) => y.get(i)));
const rms = (errors) => Math.hypot(...errors) / Math.sqrt(errors.length);
const seeds = (n) => Array.from({ length: n }, (_, k) => k + 1);

/** y = sinh(t + W + asinh 0.5). */
const hyperbolic = sde({
  f: formula((_, [x]) => [Math.sqrt(1 + x * x) + x / 2]),
  noise: formula((_, [x]) => [[Math.sqrt(1 + x * x)]]),
  calculus: "ito",
  y0: [0.5],
  span,
});
const hyperbolicEnd = (path) => Math.sinh(1 + path.at(1).get(0) + Math.asinh(0.5));
/** (W₁, W₂, ∫W₁ dW₂). */
const heisenberg = sde({
  f: [0, 0, 0],
  noise: formula((_, [x]) => [[1, 0], [0, 1], [0, x]]),
  calculus: "ito",
  y0: [0, 0, 0],
  span,
});

Deno.test("sde() finds the kind of noise of formulas and of closures", () => {
  const correlation = [[1, 0.5], [0.5, 1]];
  const table = [
    ["additive", { noise: (t) => [[t, 1], [2, 3]] }],
    ["scalar", { noise: (_, [x, y]) => [[y], [x]] }],
    ["diagonal", { diagonalNoise: (_, [x, y]) => [x, Math.sqrt(Math.max(y, 0))] }],
    ["diagonal", { noise: (_, [x, y]) => [[0, x * x], [y, 0]] }],
    ["commuting", { diagonalNoise: (_, [x, y]) => [x, y * y], correlation }],
    ["commuting", { noise: (_, [x, y]) => [[x, 2 * x], [y, -y]] }],
    ["general", { diagonalNoise: (_, [x, y]) => [x * Math.sqrt(y), Math.sqrt(y)] }],
    ["general", { diagonalNoise: (_, [x, y]) => [y < 0 ? y : 1, x] }],
    ["general", { noise: (t, [x, y]) => [[x, t > 0.5 ? 1 : 0], [0, y]] }],
  ];
  for (const [kind, { noise, diagonalNoise, ...rest }] of table) {
    for (const wrap of [formula, onViews]) {
      const given = noise ? { noise: wrap(noise) } : { diagonalNoise: wrap(diagonalNoise) };
      const problem = sde({ f: [0, 0], ...given, ...rest, calculus: "ito", y0: [1, 0.04], span });
      assertEquals(problem.noiseKind(), kind, `${noise ?? diagonalNoise}`);
    }
  }
});

Deno.test("the methods of sde() have the strong orders that they declare, on closed forms", async () => {
  const methods = [L.eulerMaruyama(), L.thetaMethod(), L.stochasticHeun(), L.milstein(), L.stochasticRungeKutta()];
  const prices = sde({
    f: formula((_, [x, y]) => [x, -y]),
    diagonalNoise: formula((_, [x, y]) => [0.8 * x, 0.6 * y]),
    correlation: [[1, 0.6], [0.6, 1]],
    calculus: "stratonovich",
    y0: [1, 2],
    span,
  });
  const pricesEnd = (path) => {
    const [a, b] = path.at(1).data;
    return [Math.exp(1 + 0.8 * a), 2 * Math.exp(-1 + 0.6 * (0.6 * a + 0.8 * b))];
  };
  const area = (path) => [...path.at(1).data, path.iteratedIntegrals(0, 1, { substeps: 4096 })(1, 2)];
  for (
    const [problem, reference, orders, steps] of [
      [hyperbolic, (path) => [hyperbolicEnd(path)], [0.5, 0.5, 1, 1, 1.5], [64, 512]],
      [prices, pricesEnd, [0.5, 0.5, 1, 1], [32, 256]],
      [heisenberg, area, [0.5, 0.5, 0.5, 1], [2, 16]],
    ]
  ) {
    const fitting = methods.filter((method) => method.accepts(problem));
    const { series } = await L.strongConvergenceStudy(problem, {
      methods: fitting,
      steps,
      paths: 100,
      seed: 1,
      reference,
    });
    assertEquals(series.map(({ order }) => order), orders);
    assertClose(series.map(({ slope }) => slope), orders, 0.22);
  }
});

Deno.test("sde() prices Heston's call as its Fourier integral does", async () => {
  const [kappa, theta, xi, rho, v0, strike] = [2, 0.04, 0.3, -0.7, 0.04, 100];
  const mul = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  // Lewis's integral, with the Riccati equation of the characteristic function solved as an `ode` at u − i/2.
  function integrand(u) {
    const f = (_, y) => {
      const D = [y.get(0), y.get(1)], square = mul(D, D), linear = mul([rho * xi / 2 - kappa, rho * xi * u], D);
      const slope = [0, 1].map((k) => xi * xi / 2 * square[k] + linear[k]);
      return [slope[0] - (u * u + 0.25) / 2, slope[1], kappa * theta * D[0], kappa * theta * D[1]];
    };
    const [a, b, c, d] = solve(L.ode({ f, y0: [0, 0, 0, 0], span }), { method: L.rungeKutta(), rtol: 1e-7 }).final.data;
    return Math.exp(c + v0 * a) * Math.cos(d + v0 * b) / (u * u + 0.25);
  }
  // The trapezoidal rule after u = sinh(s)/2.
  const nodes = Array.from({ length: 30 }, (_, k) => k / 5);
  const integral = nodes.reduce((sum, s) => sum + (s ? 0.2 : 0.1) * integrand(Math.sinh(s) / 2) * Math.cosh(s) / 2, 0);
  const price = strike * (1 - integral / Math.PI);
  const heston = sde({
    f: formula((_, [, v], { kappa, theta }) => [0, kappa * (theta - v)]),
    diagonalNoise: formula((_, [s, v], { xi }) => [s, xi].map((x) => x * Math.sqrt(Math.max(v, 0)))),
    correlation: formula(({ rho }) => [[1, rho], [rho, 1]]),
    calculus: "ito",
    parameters: { kappa, theta, xi, rho: 0 },
    y0: [strike, v0],
    span,
  });
  const observe = formula((_, [s]) => [Math.max(s - 100, 0), Math.max(s - 120, 0)]);
  for (const [method, steps] of [[undefined, 73], [L.weakRungeKutta(), 16]]) {
    const options = { method, steps, paths: 60_000, seed: 1, observe, parameters: { rho }, progress: false };
    const { mean, standardError, failed } = await ensemble(heston, options);
    assertClose(mean.get(0), price, 3 * standardError.get(0));
    // Without the correlation this call would cost 2.1.
    assert(mean.get(1) < 1.4 && failed === 0, `${mean.get(1)}`);
  }
});

Deno.test("adaptive steps follow the path of their seed, and their error falls with the tolerance", () => {
  const geometric = L.linearSde({ drift: [[1]], noise: [[[1]]], calculus: "ito", y0: [1], span });
  const free = L.stochasticOscillator({ omegaSquared: 0, sigma: 1, y0: [0, 0], span });
  const pulled = L.additiveSde({ f: (_, y) => [y.get(1), 0], noise: [[0], [1]], y0: [0, 0], span });
  const height = (path) => path.timeIntegral(0, 1).get(0);
  for (
    const [problem, method, exact, bound] of [
      [hyperbolic, undefined, hyperbolicEnd, 3e-3],
      [hyperbolic, L.milstein(), hyperbolicEnd, 2e-2],
      [hyperbolic, L.stochasticHeun(), hyperbolicEnd, 2e-2],
      [geometric, L.neumann(), (path) => Math.exp(0.5 + path.at(1).get(0)), 1e-2],
      [free, undefined, height, 1e-3],
      [pulled, L.eulerMaruyama(), height, 1e-3],
    ]
  ) {
    let rejected = 0;
    const [loose, tight] = [1e-2, 1e-4].map((rtol) =>
      rms(
        seeds(6).map((seed) => {
          const { final, stats } = solve(problem, { method, seed, rtol });
          rejected += stats.rejected;
          return final.get(0) - exact(brownianPath({ seed, span }));
        }),
      )
    );
    assert(rejected > 0 && tight < bound && tight < loose / 3, `${method?.name}: ${loose}, ${tight}`);
  }
});

Deno.test("adaptive steps add no bias where the noise does not commute, and refuse Euler's method there", async () => {
  const observe = formula((_, [x, y, z]) => [z, (2 * z - x * y) ** 2]);
  const { mean, standardError } = await ensemble(heisenberg, { paths: 400, seed: 1, rtol: 0, atol: 1e-2, observe });
  [0, 1].forEach((exact, i) => assertClose(mean.get(i), exact, 3 * standardError.get(i)));
  assertThrows(() => solve(hyperbolic, { method: L.eulerMaruyama() }), TypeError, "lead it to a wrong solution");
  assertThrows(() => solve(hyperbolic, { method: L.weakRungeKutta() }), TypeError, "right only in law");
});

Deno.test("sde() reads Itô's integral in the direction of a backward span", () => {
  const path = brownianPath({ seed: 3, span }), noise = formula((_, [x]) => [[x]]);
  const back = sde({ f: formula((_, [x]) => [x]), noise, calculus: "ito", y0: [1], span: [1, 0] });
  const methods = [L.milstein(), L.stochasticHeun(), L.stochasticRungeKutta(), L.stochasticRungeKutta({ order: 1 })];
  for (const steps of [2048, undefined]) {
    for (const method of methods) {
      assertClose(
        Math.log(solve(back, { method, path, steps }).final.get(0)),
        -1.5 - path.at(1).get(0),
        1e-2,
        method.name,
      );
    }
  }
});

Deno.test("sde() gives derivatives along its path, by the strength and by the correlation of its noise", () => {
  const problem = sde({
    f: formula((_, [x, y]) => [y, -x]),
    diagonalNoise: formula((_, [x, y], { sigma }) => [sigma * x, Math.cos(y)]),
    correlation: formula(({ rho }) => [[1, rho], [rho, 1]]),
    calculus: "ito",
    parameters: { sigma: 0.5, rho: 0.3 },
    y0: [1, 0],
    span,
  });
  const options = { steps: 64, seed: 1, saveAt: [1] },
    { derivatives } = solve(problem, { ...options, derivatives: ["sigma", "rho"] });
  for (const [name, value] of [["sigma", 0.5], ["rho", 0.3]]) {
    const [up, down] = [1e-5, -1e-5].map((by) =>
      solve(problem, { ...options, parameters: { [name]: value + by } }).y.data
    );
    assertClose(derivatives[name].data, up.map((x, i) => (x - down[i]) / 2e-5), 1e-7, name);
  }
});

Deno.test("a path that leaves the domain is counted, and explained", async () => {
  for (const wrap of [formula, onViews]) {
    const noise = wrap((_, [v]) => [[Math.sqrt(v)]]), f = wrap((_, [v]) => [0.04 - v]);
    const rate = sde({ f, noise, calculus: "ito", y0: [0.04], span });
    const { paths, failed, failures } = await ensemble(rate, {
      paths: 100,
      steps: 32,
      seed: 1,
      method: L.eulerMaruyama(),
    });
    assert(failed > 10 && paths + failed === 100);
    assert(/NaN at y = \[?-.*left the domain of noise.*Math\.max/.test(failures[0].reason), failures[0].reason);
  }
});

Deno.test("manifoldSde() stays on every factor, and moves formulas as it moves closures", () => {
  const space = ["S2", "SO3", "R1", "quaternion", "SE3"], eye = [1, 0, 0, 0, 1, 0, 0, 0, 1];
  const y0 = [0, 0.6, 0.8, ...eye, 2, 0.5, 0.5, 0.5, 0.5, ...eye, 1, 2, 3];
  const f = (t, y) => Array.from({ length: 16 }, (_, i) => Math.sin(t + i * y[i]));
  const noise = (_, y) => Array.from({ length: 16 }, (_, i) => [y[i + 3] / 2, Math.cos(i)]);
  const inBothWays = (steps, span) =>
    [formula, onViews].map((wrap) =>
      solve(L.manifoldSde({ space, f: wrap(f), noise: wrap(noise), y0, span }), { steps, seed: 1 }).final.data
    );
  const [compiled, plain] = inBothWays(200, span);
  assertClose(compiled, plain, 1e-11);
  // A step may turn by many radians, or by almost nothing.
  for (const end of [9, 1e-9]) assertClose(...inBothWays(1, [0, end]), 1e-11);
  const lengths = [[0, 3], [3, 6], [6, 9], [13, 17], [17, 20]].map((ends) => Math.hypot(...compiled.slice(...ends)));
  assertClose(lengths, [1, 1, 1, 1, 1], 1e-15);
});

Deno.test("manifoldSde() brings a thermal spin to Langevin's magnetisation", async () => {
  const spin = L.manifoldSde({
    space: ["S2"],
    f: formula((_, [x, y]) => [y, -x, 1]),
    noise: [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    y0: [1, 0, 0],
    span: [0, 6],
  });
  const { mean, standardError } = await ensemble(spin, { paths: 8000, steps: 256, seed: 1 });
  assertClose(mean.get(2), 1 / Math.tanh(2) - 1 / 2, 3 * standardError.get(2));
});

Deno.test("sde() refuses bad input by name", () => {
  const build = (changes) => () =>
    sde({ f: [0, 0], diagonalNoise: [1, 1], calculus: "ito", y0: [1, 1], span, ...changes });
  assertThrows(build({ calculus: undefined }), TypeError, "calculus");
  assertThrows(build({ f: undefined }), TypeError, "f is missing");
  assertThrows(build({ noise: [[1], [1]] }), TypeError, "give either");
  assertThrows(build({ diagonalNoise: undefined, noise: () => [1, 1] }), TypeError, "give `diagonalNoise`");
  assertThrows(build({ diagonalNoise: undefined, noise: (_, [x]) => [[x], [x]] }), TypeError, "for a plain array");
  assertThrows(build({ correlation: [[1]] }), TypeError, "needs 2×2");
  assertThrows(build({ correlation: [[2, 0], [0, 1]] }), RangeError, "must be 1");
  assertThrows(build({ correlation: [[1, 0.5], [0, 1]] }), RangeError, "correlation[1][0]");
  assertThrows(build({ correlation: [[1, 1.1], [1.1, 1]] }), RangeError, "negative eigenvalue");
  const { final } = solve(build({ correlation: [[1, -1], [-1, 1]] })(), { steps: 4, seed: 1 });
  assertClose(final.get(0) + final.get(1), 2, 1e-15);
  assertThrows(() => solve(heisenberg, { method: L.stochasticRungeKutta() }), TypeError, "diagonal noise");
  assertThrows(() => solve(build({ span: [0, Infinity] })()), TypeError, "a span that ends");
});

Deno.test("problems with the same formulas keep their own calculus and space", () => {
  const path = brownianPath({ seed: 5, span }), W = path.at(1).get(0), noise = formula((_, [x]) => [[x]]);
  for (const [calculus, exact] of [["ito", Math.exp(W - 0.5)], ["stratonovich", Math.exp(W)]]) {
    const { final } = solve(sde({ f: [0], noise, calculus, y0: [1], span }), { path, steps: 1024 });
    assert(Math.abs(final.get(0) / exact - 1) < 1e-2, calculus);
  }
  for (const [space, exact] of [["R3", 1], ["S2", Math.cos(W)]]) {
    const spec = { space: [space], f: formula(() => [0, 0, 0]), noise: formula(() => [[0], [0], [1]]), y0: [1, 0, 0] };
    const { final } = solve(L.manifoldSde({ ...spec, span }), { path, steps: 16 });
    assert(Math.abs(final.get(0) - exact) < 1e-12, space);
  }
});
