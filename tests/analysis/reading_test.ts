// @ts-nocheck: tests are untyped
import assert from "node:assert";
import {
  absoluteTolerance,
  convergenceStudy,
  linearOde,
  mergeStudies,
  ode,
  readStudy,
  rungeKutta,
  solve,
  stepSizes,
} from "../../lib/mod.ts";
import { fourierGrid } from "../../lib/quantum/mod.ts";

const growth = linearOde({ A: [[1, 0], [0, 2]], y0: [1, 1], span: [0, 1] }), reference = [Math.E, Math.E ** 2];
const methods = { euler: rungeKutta({ scheme: "Euler" }), rk4: rungeKutta({ scheme: "RK4" }) };
const study = (more) => convergenceStudy(growth, { methods, steps: [4, 8, 16], reference, ...more });
/** Euler's errors in closed form. */
const gaps = (n) => [1, 2].map((rate) => Math.exp(rate) - (1 + rate / n) ** n);
const near = (a, b) => assert.ok(Math.abs(a - b) < 1e-12, `${a} is not ${b}`);

Deno.test("readStudy() gives the errors and orders of the picked runs", () => {
  const { labels, errors, orders, slopes } = readStudy(study(), { methods: ["euler"], steps: [4, 16] });
  const [coarse, fine] = [4, 16].map((n) => Math.hypot(...gaps(n)));
  assert.deepEqual(labels, ["euler"]);
  [[errors[0][0], coarse], [errors[0][1], fine]].forEach(([ours, exact]) => near(ours, exact));
  for (const order of [orders[0][0], slopes[0]]) near(order, Math.log(coarse / fine) / Math.log(4));
  assert.throws(() => readStudy(study(), { steps: [5] }), /euler has no run of 5 steps, only of 4, 8, 16/);
  assert.throws(() => readStudy(study(), { methods: ["rk5"] }), /"rk5".*"euler".*"rk4"/);
  assert.throws(() => readStudy(Promise.resolve()), /await/);
});

Deno.test("mergeStudies() labels series by the keys of the studies", () => {
  const one = study(), labels = (...args) => readStudy(mergeStudies(...args)).labels;
  assert.deepEqual(labels([one, one], { methods: ["rk4"] }), ["rk4", "rk4"]);
  assert.deepEqual(labels({ a: one, b: one }, { methods: ["rk4"] }), ["a", "b"]);
  assert.deepEqual(labels({ a: one }), ["a, euler", "a, rk4"]);
  assert.throws(() => mergeStudies([]), TypeError);
});

Deno.test("convergenceStudy() measures in the norm that it is given", () => {
  const grid = fourierGrid({ box: [[0, 8]], shape: [2] }), [a, b] = gaps(4), length = Math.hypot(a, b);
  const first = (error) => Math.abs(error.get(0));
  for (const [norm, exact] of [["max", b], ["rms", length / Math.SQRT2], [first, a], [grid, 2 * length]]) {
    near(readStudy(study({ norm })).errors[0][0], exact);
  }
  near(readStudy(study({ norm: "max", relative: true })).errors[0][0], b / Math.E ** 2);
  assert.throws(() => study({ norm: "max", error: () => 0 }), /only one/);
});

Deno.test("solve() takes a grid as its norm", () => {
  const grid = fourierGrid({ box: [[0, 2e6]], shape: [2] }), method = rungeKutta();
  const times = (options) => stepSizes(solve(growth, { method, ...options })).t.length;
  assert.equal(times(absoluteTolerance(1e-7, { norm: grid })), times(absoluteTolerance(1e-10)));
  assert.ok(times(absoluteTolerance(1e-7)) < times(absoluteTolerance(1e-10)));
});

Deno.test("stepSizes() lists no empty step at an effect, and refuses a solution without its steps", () => {
  const decay = ode({ f: (_t, y) => [-y.get(0)], y0: [1], span: [1, 0] }), events = [{ at: [0.5], effect: () => [1] }];
  assert.deepEqual(stepSizes(solve(decay, { steps: 2, events })), { t: [1, 0.5], dt: [-0.5, -0.5] });
  assert.deepEqual(stepSizes(solve(decay, { steps: 2, observe: () => 0 })), { t: [1, 0.5], dt: [-0.5, -0.5] });
  assert.throws(() => stepSizes(solve(decay, { steps: 2, saveAt: [1, 0.7, 0] })), /without saveAt/);
});
