// @ts-nocheck: tests are untyped
/** A formula must give the result, and need the evaluations, of a closure that comes with derivatives written by hand. */
import * as lf from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, maxDifference } from "../support/assert.ts";

const { formula, solve, terms } = lf, { sin, cos } = Math;
const X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]], start = { y0: [1, 0.5], span: [0, 1] };
const f = formula((t, [x, v]) => [v, -Math.sin(x) * Math.cos(t)]);
const byHand = {
  f: (t, y) => [y.get(1), -sin(y.get(0)) * cos(t)],
  jacobian: (t, y) => [[0, 1], [-cos(y.get(0)) * cos(t), 0]],
  timeDerivative: (t, y) => [0, sin(y.get(0)) * sin(t)],
};
const second = (t, y, u, v) => [0, sin(y.get(0)) * cos(t) * u.get(0) * v.get(0)];

function assertSameWork(withFormula, withDerivatives, options) {
  const [one, other] = [withFormula, withDerivatives].map((problem) => solve(problem, options));
  assertClose(one.final, other.final, 1e-13);
  assertEquals(one.stats.evaluations, other.stats.evaluations);
}

Deno.test("exponentialRosenbrock() takes the Jacobian and the time derivative from a formula", () => {
  const options = { method: lf.exponentialRosenbrock(), steps: 8 };
  assertSameWork(lf.ode({ f, ...start }), lf.ode({ ...byHand, ...start }), options);
});

Deno.test("a slope that is infinite at the start does not stop a solve", () => {
  const problem = lf.ode({ f: formula((t, [x]) => [1 + Math.sqrt(x) - t ** 0.5]), y0: [0], span: [0, 1] });
  assertClose(solve(problem, { method: lf.exponentialRosenbrock() }).final, [1], 1e-6);
});

Deno.test("local linearization takes all derivatives of the drift and the noise from formulas", () => {
  const noise = (t) => [[0], [Math.exp(t)]];
  const written = lf.additiveSde({ ...byHand, secondDerivative: second, noise, noiseDerivative: noise, ...start });
  const oscillator = lf.stochasticOscillator({
    omegaSquared: formula((t) => t),
    force: formula((t, x) => t * x - Math.sin(x) * Math.cos(t)),
    sigma: formula((t) => Math.exp(t)),
    ...start,
  });
  const options = { method: lf.localLinearization({ order: 1.5 }), steps: 8, seed: 3 };
  assertSameWork(lf.additiveSde({ f, noise: formula(noise), ...start }), written, options);
  assertSameWork(oscillator, written, options);
});

Deno.test("linearAdditiveSde() takes the slopes of A, the forcing and the noise from formulas", () => {
  const noise = (t) => [[0], [Math.exp(t)]], A = formula((t) => [[0, 1], [-Math.cos(t), 0]]);
  const written = lf.additiveSde({
    f: (t, y) => [y.get(1), t * t - cos(t) * y.get(0)],
    jacobian: (t) => [[0, 1], [-cos(t), 0]],
    timeDerivative: (t, y) => [0, 2 * t + sin(t) * y.get(0)],
    secondDerivative: () => [0, 0],
    noise,
    noiseDerivative: noise,
    ...start,
  });
  const problem = lf.linearAdditiveSde({ A, forcing: formula((t) => [0, t * t]), noise: formula(noise), ...start });
  const options = { method: lf.localLinearization({ order: 1.5 }), steps: 8, seed: 3 };
  assertClose(solve(problem, options).final, solve(written, options).final, 1e-13);
});

Deno.test("linearAdditiveSde() finds the noise of a changing covariance from its formula", () => {
  const spec = { A: [[-1]], y0: [1], span: [0, 1] }, options = { method: lf.eulerMaruyama(), steps: 8, seed: 3 };
  const written = lf.linearAdditiveSde({ ...spec, noise: (t) => [[Math.sqrt(5 * Math.exp(3 * t))]] });
  const problem = lf.linearAdditiveSde({ ...spec, covariance: formula((t) => [[Math.exp(3 * t)]]) });
  assertClose(solve(problem, options).final, solve(written, options).final, 1e-13);
});

Deno.test("the defect of a Magnus step takes H' from a formula and from the factors of terms", () => {
  const H = (t) => [[1, Math.sin(3 * t)], [Math.sin(3 * t), -1]], derivative = terms([X, (t) => 3 * cos(3 * t)]);
  const method = lf.magnus({ order: 4, estimator: "hermite" });
  const errorOf = (spec) => lf.takeStep(lf.schrodinger({ ...spec, ...start }), { method }).error;
  const wanted = errorOf({ H, derivative });
  assertClose(errorOf({ H: formula(H) }), wanted, 1e-14);
  assertClose(errorOf({ H: terms(Z, [X, formula((t) => Math.sin(3 * t))]) }), wanted, 1e-14);
  assert(maxDifference(errorOf({ H }), wanted) > 1e-8);
});

Deno.test("the defect of a splitting step differentiates a flow that is a formula", () => {
  const flow = (t, h, [x, v]) => [x, v - Math.sin(x) * (Math.sin(t + h) - Math.sin(t))];
  const field = formula((t, [x]) => [0, -Math.sin(x) * Math.cos(t)]), drift = [[0, 1], [0, 0]];
  const method = lf.splitting({ scheme: "Yoshida", estimator: "defect" });
  const [exact, differenced] = [formula(flow), (t, h, y) => flow(t, h, lf.toArray(y))].map((flow) =>
    lf.takeStep(lf.splitOde({ parts: [drift, { flow, field }], ...start }), { method })
  );
  assertClose(exact.error, differenced.error, 1e-8);
  assert(exact.stats.exponentials < 0.7 * differenced.stats.exponentials);
});

Deno.test("simplifiedMagnus() takes the derivatives in space from a potential that is a formula", () => {
  const grid = lf.fourierGrid({ shape: [32], box: [[-Math.PI, Math.PI]] });
  const y0 = grid.sample(([x]) => Math.exp(Math.cos(x))), V = ([x], t) => Math.cos(5 * x + t);
  const potentialDerivative = ([x], t, [order]) => 5 ** order * cos(5 * x + t + order * Math.PI / 2);
  const finalOf = (terms, method) => {
    const H = lf.gridHamiltonian({ grid, kinetic: 0.1, ...terms });
    return solve(lf.schrodinger({ H, y0, span: [0, 1] }), { method, steps: 40 }).final;
  };
  const simplified = lf.simplifiedMagnus({ order: 6 }), potential = formula(V);
  assertClose(finalOf({ potential }, simplified), finalOf({ potential: V, potentialDerivative }, simplified), 1e-12);
});

Deno.test("splitting on a grid takes the gradient of a formula, which differences approach as the grid is refined", () => {
  const V = ([x], t) => Math.cos(3 * x + t);
  for (const method of [lf.splitting({ scheme: "Mod" }), lf.commutatorFreeSplitting()]) {
    const [coarse, fine] = [32, 128].map((n) => {
      const grid = lf.fourierGrid({ shape: [n], box: [[-Math.PI, Math.PI]] });
      const spec = { grid, kinetic: 0.01, coupling: 1, y0: ([x]) => 1 + cos(x) / 2, span: [0, 1] };
      const finalOf = (potential) => solve(lf.grossPitaevskii({ ...spec, potential }), { method, steps: 2 }).final;
      return maxDifference(finalOf(formula(V)), finalOf(V));
    });
    assert(fine < 1e-11 && coarse > 1e3 * fine, `${method.name}: ${coarse}, ${fine}`);
  }
});
