// @ts-nocheck: tests are untyped
import {
  additiveSde,
  brownianPath,
  ensemble,
  moments,
  ode,
  solve,
  SolveError,
  strongConvergenceStudy,
  weakLocalLinearization,
  weakTransition,
} from "../../../lib/mod.ts";
import { multiply } from "../../../lib/linalg/mod.ts";
import { assertClose, assertEquals, assertRejects, assertRelative, assertThrows } from "../../support/assert.ts";
import { assertNormal } from "../../support/laws.ts";

const linear = (A, noise, end = 1, jacobian = A) =>
  additiveSde({ f: (_, y) => multiply(A, y), jacobian: jacobian ?? undefined, noise, y0: [1, 0], span: [0, end] });

Deno.test("weakLocalLinearization() is exact in law on a linear equation", () => {
  const A = [[0, 1], [-1, -0.5]], exact = [[0.652784097517, 0.171112624954], [0.171112624954, 0.525900707663]];
  for (const options of [{ order: 1 }, { order: 2 }, { scheme: "inverse" }, { variables: "two-point" }]) {
    for (const [steps, jacobian, tolerance] of [[1, A, 1e-11], [16, A, 1e-11], [4, null, 1e-9]]) {
      const method = weakLocalLinearization(options);
      const { mean, covariance } = moments(linear(A, [[0], [1]], 2, jacobian), { method, steps });
      assertClose(mean, [-0.070644550919, -0.585000213597], tolerance);
      assertClose(covariance, exact, tolerance);
    }
  }
});

Deno.test("weakTransition() keeps the covariance of stiff, singular and fast oscillating equations", () => {
  const covarianceOf = (A, G, h) => weakTransition(linear(A, G))(0, [1, 0], h).covariance;
  for (const rate of [10, 50, 800]) {
    const p = -(1 + rate) / 2, q = (rate - 1) / 2;
    const [a, b, c] = [2, 1 + rate, 2 * rate].map((sum) => -Math.expm1(-sum) / sum / 4);
    assertClose(covarianceOf([[p, q], [q, p]], [[1], [0]], 1), [[a + 2 * b + c, a - c], [a - c, a - 2 * b + c]], 1e-13);
  }
  const graded = covarianceOf([[-1, 0], [0, -1e12]], [[1], [1]], 1);
  assertRelative(graded.get(0, 0), -Math.expm1(-2) / 2, 1e-12);
  assertRelative(graded.get(1, 1), 0.5e-12, 1e-12);
  assertClose(covarianceOf([[0, 1], [0, 0]], [[0], [1]], 6), [[72, 18], [18, 6]], 1e-12);
  const omega = 1e4, fast = covarianceOf([[0, 1], [-omega * omega, 0]], [[0], [1]], 1);
  assertRelative(fast.get(0, 0), (0.5 - Math.sin(2 * omega) / (4 * omega)) / omega ** 2, 1e-10);
});

Deno.test("weakTransition() of order 2 is exact for noise that is linear in time", () => {
  const scalar = additiveSde({ f: () => [0], noise: (t) => [[1 - 4 * t]], y0: [0], span: [0, 1] });
  assertClose(weakTransition(scalar)(0, [0], 0.5).covariance, [[1 / 6]], 1e-12);
  const A = [[-1, 7], [0.5, -40]], G = (t) => [[1 - t, 0.5], [3 * t, 1 + t]];
  function lyapunov(t, S) {
    const AS = multiply(A, S), g = G(t);
    return [0, 1].map((i) => [0, 1].map((j) => AS.get(i, j) + AS.get(j, i) + g[i][0] * g[j][0] + g[i][1] * g[j][1]));
  }
  const exact = solve(ode({ f: lyapunov, y0: [[0, 0], [0, 0]], span: [0, 2] }), { rtol: 1e-12, atol: 1e-13 }).final;
  assertClose(weakTransition(linear(A, G))(0, [1, 0], 2).covariance, exact, 1e-10);
});

const strength = (t) => [[1 + 0.5 * Math.sin(t)]], drift = (t, y) => [-Math.sin(y.get(0)) + 0.5 * Math.cos(t)];
const curved = additiveSde({ f: drift, noise: strength, y0: [1], span: [0, 1] });

Deno.test("weakTransition() has its weak order, without any derivative", () => {
  // A density on a fine grid is carried forward; the reference solves Kolmogorov's equation.
  function error(options, steps) {
    const transition = weakTransition(curved, options), dx = 0.125;
    const grid = Array.from({ length: 113 }, (_, k) => 1 + (k - 56) * dx);
    let weights = grid.map((x) => Number(x === 1));
    for (let n = 0; n < steps; n++) {
      const laws = grid.map((x) => Object.values(transition(n / steps, [x], 1 / steps)).map(({ data }) => data[0]));
      const density = (z, [m, v]) => Math.exp(-((z - m) ** 2) / (2 * v)) / Math.sqrt(2 * Math.PI * v);
      weights = grid.map((z) => laws.reduce((sum, law, j) => sum + weights[j] * dx * density(z, law), 0));
    }
    return grid.reduce((sum, x, k) => sum + weights[k] * Math.cos(x), 0) - 0.442923503851;
  }
  for (
    const [options, order] of [[{ order: 1 }, 1], [{}, 2], [{ scheme: "midpoint" }, 2], [{
      scheme: "midpoint",
      order: 1,
    }, 1]]
  ) {
    assertClose(Math.log2(error(options, 16) / error(options, 32)), order, 0.2);
  }
  const [block, inverse] = ["block", "inverse"].map((scheme) => weakTransition(curved, { scheme })(0.3, [1], 0.01));
  assertClose(inverse.mean, block.mean, 1e-13);
  assertClose(inverse.covariance, block.covariance, 1e-6);
});

Deno.test("weakLocalLinearization() draws variables of the law that is asked for", async () => {
  const wiener = additiveSde({ f: () => [0], noise: [[3, 4]], y0: [0], span: [0, 1] });
  const sample = async (variables) => {
    const options = { method: weakLocalLinearization({ variables }), steps: 1, paths: 4000, seed: 1, keep: true };
    return Array.from((await ensemble(wiener, { ...options, progress: false })).samples.data);
  };
  const values = (all) => [...new Set(all.map((x) => Math.round(x * x)))].sort();
  assertNormal(await sample("gaussian"), 25);
  assertEquals(values(await sample("two-point")), [25]);
  assertEquals(values(await sample("three-point")), [0, 75]);
  assertEquals(weakLocalLinearization({ variables: "two-point" }).order, 1);
});

Deno.test("weakLocalLinearization() computes a constant law once", () => {
  const { stats } = solve(linear([[0, 1], [-1, 0]], [[0], [1]]), {
    method: weakLocalLinearization(),
    steps: 50,
    seed: 1,
  });
  assertEquals(stats.exponentials, 2);
});

Deno.test("weakLocalLinearization() refuses a path, a strong study, and an inverse that does not exist", async () => {
  const method = weakLocalLinearization(), path = brownianPath({ seed: 1, span: [0, 1] });
  assertThrows(() => solve(curved, { method, steps: 4, path }), TypeError, "follows no Brownian path");
  const study = () => strongConvergenceStudy(curved, { methods: [method], steps: [2, 4], paths: 4 });
  await assertRejects(study, TypeError, "is a weak method");
  for (const A of [[[0, 1], [0, 0]], [[0, 1], [-1, 0]], [[1e-13, 1], [-1, 0]]]) {
    const options = { method: weakLocalLinearization({ scheme: "inverse" }), steps: 1, seed: 1 };
    assertThrows(() => solve(linear(A, [[0], [1]]), options), SolveError, 'Drop scheme: "inverse"');
  }
  assertThrows(() => weakLocalLinearization({ order: 1.5 }), RangeError, "order is 1.5");
});
