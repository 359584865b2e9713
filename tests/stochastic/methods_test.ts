// @ts-nocheck: tests are untyped
import { toArray } from "../../lib/array/mod.ts";
import { solve, SolveError, stepper } from "../../lib/solve/mod.ts";
import {
  additiveSde,
  brownianPath,
  eulerMaruyama,
  oscillatorMagnus,
  stochasticOscillator,
  thetaMethod,
} from "../../lib/stochastic/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

const span = [0, 1];
const wiener = additiveSde({ f: () => [0], noise: 1, y0: [0], span });

Deno.test("oscillatorMagnus() is exact for constant ω² of either sign or zero", () => {
  const cases = [[4, Math.cos(6), Math.sin(6) / 2], [-4, Math.cosh(6), Math.sinh(6) / 2], [0, 1, 3], [1e-300, 1, 3]];
  for (const [omegaSquared, cos, sin] of cases) {
    const problem = stochasticOscillator({ omegaSquared, sigma: 0, y0: [1, 2], span: [0, 3] });
    assertClose(solve(problem, { steps: 5 }).final, [cos + 2 * sin, 2 * cos - omegaSquared * sin], 1e-12);
  }
});

Deno.test("oscillatorMagnus() kicks at the start of the step, and takes ω² at its middle", () => {
  const problem = stochasticOscillator({
    omegaSquared: (t) => 2 * t,
    force: (t, x) => t + x,
    sigma: (t) => 3 * t,
    y0: [1, 1],
    span: [1, 3],
  });
  const path = brownianPath({ times: [1, 3], values: [0, 0.5] }), v = 1 + 2 * 2 + 3 * 0.5;
  const expected = [Math.cos(4) + v * Math.sin(4) / 2, v * Math.cos(4) - 2 * Math.sin(4)];
  assertClose(solve(problem, { method: oscillatorMagnus(), steps: 1, path }).final, expected, 1e-14);
});

Deno.test("thetaMethod() gives an oscillator the same steps as its first-order system, even with a stiff force", () => {
  for (const force of [(t, x) => Math.sin(x + t), (_, x) => -1e4 * x ** 3]) {
    const omegaSquared = (t) => 1 + 10 * Math.cos(t), sigma = (t) => 1 + t, basics = { y0: [0.5, 1], span };
    const oscillator = stochasticOscillator({ omegaSquared, force, sigma, ...basics });
    const system = additiveSde({
      f: (t, y) => [y.get(1), force(t, y.get(0)) - omegaSquared(t) * y.get(0)],
      noise: (t, out) => out.set(1, 0, sigma(t)),
      ...basics,
    });
    for (const theta of Math.abs(force(0, 1)) > 1 ? [0.5, 1] : [0, 0.3, 0.5, 1]) {
      const options = { method: thetaMethod({ theta }), steps: 10, seed: 2 };
      assertClose(solve(oscillator, options).y, solve(system, options).y, 1e-6, `θ = ${theta}`);
    }
  }
});

Deno.test("thetaMethod() follows its recurrence on a stiff equation, in any unit of the state", () => {
  const path = brownianPath({ seed: 1, span }), theta = 0.7, z = -500;
  let x = 1;
  for (let k = 0; k < 4; k++) {
    x = ((1 + (1 - theta) * z) * x + path.increment(k / 4, (k + 1) / 4).get(0)) / (1 - theta * z);
  }
  for (const [unit, jacobian] of [[1, undefined], [1e-30, undefined], [1e30, undefined], [1, [[4 * z]]]]) {
    const problem = additiveSde({ f: (_, y) => 4 * z * y.get(0), jacobian, noise: unit, y0: [unit], span });
    assertRelative(solve(problem, { method: thetaMethod({ theta }), steps: 4, path }).final.get(0), unit * x, 1e-11);
  }
});

Deno.test("thetaMethod() reports an implicit equation that has no solution", () => {
  const problems = [
    additiveSde({ f: (_, y) => [y.get(0) ** 2], noise: 0, y0: [1], span }),
    stochasticOscillator({ omegaSquared: 0, force: (_, x) => x * x, sigma: 0, y0: [1, 0], span }),
  ];
  for (const problem of problems) {
    assertThrows(() => solve(problem, { method: thetaMethod({ theta: 1 }), steps: 1 }), SolveError, "not converge");
  }
});

Deno.test("solve() follows the Brownian path between its steps and across stops", () => {
  const path = brownianPath({ seed: 9, span }), saveAt = [0.123, 0.5, 0.77];
  assertClose(solve(wiener, { seed: 9, steps: 3, saveAt, stops: [0.4] }).y, path.sample(saveAt), 1e-10);
  assertClose(solve(wiener, { path, dt: 0.3 }).at(0.77), path.at(0.77), 1e-10);
  assertClose([...stepper(wiener, { seed: 9, steps: 5 })][1].y, path.at(0.4), 1e-14);
});

Deno.test("solve() without a seed draws a new path, and keeps it for later reading", () => {
  const [one, other] = [0, 1].map(() => solve(wiener, { steps: 2 }));
  assert(one.final.get(0) !== other.final.get(0));
  assertClose(one.at(1 - 1e-9), one.final, 1e-3);
});

Deno.test("eulerMaruyama() undoes additive noise on a backward span", () => {
  const path = brownianPath({ seed: 1, span });
  const back = additiveSde({ f: () => [0], noise: 1, y0: path.at(1), span: [1, 0] });
  assertClose(solve(back, { method: eulerMaruyama(), steps: 10, path }).final, [0], 1e-14);
});

Deno.test("additiveSde() finds the number of Wiener processes however noise is given", () => {
  const matrix = [[1, 0, 2], [0, 3, 0]],
    fill = (out) => matrix.forEach((r, i) => r.forEach((g, j) => out.set(i, j, g)));
  const [a, b, c] = toArray(brownianPath({ seed: 1, dimension: 3, span }).at(1));
  const forms = [
    { noise: matrix },
    { noise: () => matrix },
    { noise: (_, out) => fill(out) },
    { noise: (_, out) => out.data.set(matrix.flat()), noiseDimension: 3 },
  ];
  for (const form of forms) {
    const problem = additiveSde({ f: () => [0, 0], y0: [0, 0], span, ...form });
    assertEquals(problem.noiseDimension, 3);
    assertClose(solve(problem, { steps: 4, seed: 1 }).final, [a + 2 * c, 3 * b], 1e-14);
  }
});

Deno.test("stochastic problems refuse bad input by name", () => {
  const oscillator = (changes) => stochasticOscillator({ omegaSquared: 1, sigma: 1, y0: [0, 1], span, ...changes });
  const run = (problem, options) => () => solve(problem, { steps: 4, ...options });
  const path = (changes) => ({ path: brownianPath({ seed: 1, span, ...changes }) });
  assertThrows(() => additiveSde({ f: () => [0, 0], noise: [1, 1], y0: [0, 0], span }), TypeError, "with 2 rows");
  assertThrows(() => additiveSde({ f: () => 0, noise: 1, jacobian: [[1, 2]], y0: 0, span }), TypeError, "jacobian");
  assertThrows(() => oscillator({ y0: [1] }), TypeError, "the pair [x, x']");
  assertThrows(() => oscillator({ sigma: undefined }), TypeError, "sigma is undefined");
  assertThrows(run(oscillator({ force: () => {} })), TypeError, "force(0, 0) is undefined");
  assertThrows(run(oscillator({ force: () => NaN })), SolveError, "force(0, 0) is NaN");
  assertThrows(run(oscillator({ omegaSquared: () => NaN })), SolveError, "omegaSquared(0.125) is NaN");
  assertThrows(run(wiener, { method: oscillatorMagnus() }), TypeError, "does not fit this additiveSde");
  assertThrows(run(wiener, path({ dimension: 2 })), TypeError, "dimension 2, but this additiveSde needs 1");
  assertThrows(run(wiener, path({ span: [0, 0.5] })), RangeError, "covers [0, 0.5]");
  assertThrows(run(wiener, { ...path(), seed: 1 }), TypeError, "both `path` and `seed`");
  assertThrows(() => thetaMethod({ theta: 2 }), RangeError, "theta is 2");
});
