// @ts-nocheck: tests are untyped
import {
  brownianPath,
  characteristics,
  ensemble,
  ode,
  solve,
  SolveError,
  stochasticTransport,
  strongConvergenceStudy,
} from "../../lib/mod.ts";
import { sampledSignal } from "@lieflow/lieflow/io";
import { assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

const bump = (x) => Math.exp(-2 * (x - 2) ** 2);
const example = {
  velocity: (_, x) => [x.get(0)],
  sigma: 2,
  reaction: (_, x) => x.get(0),
  initial: (x) => bump(x.get(0)),
  points: [4],
  span: [0, 2],
};

Deno.test("characteristics() converges path by path to the closed form, with order 1", async () => {
  function exact(path) {
    let foot = 4 * Math.exp(-2);
    for (let k = 0; k < 2048; k++) {
      foot -= 2 * Math.exp(-(k + 0.5) / 1024) * path.increment(k / 1024, (k + 1) / 1024).get(0);
    }
    return bump(foot) - (4 - foot - 2 * path.at(2).get(0));
  }
  const methods = Object.fromEntries(
    ["retrace", "solve"].map((forward) => [forward, characteristics({ forward, substeps: 2 })]),
  );
  const options = { methods, steps: [16, 128], paths: 50, seed: 1, reference: exact, progress: false };
  const { series } = await strongConvergenceStudy(stochasticTransport(example), options);
  assertClose(series.map(({ slope }) => slope), [1, 1], 0.15);
});

Deno.test("characteristics() has order 2 without noise", () => {
  const velocity = (t, x) => [Math.sin(2 * x.get(0)) + Math.cos(t)];
  const reaction = (t, x, u) => 0.5 * u * u * Math.cos(x.get(0)) + t, tight = { rtol: 1e-12, atol: 1e-13 };
  const foot = solve(ode({ f: velocity, y0: [1.5], span: [1, 0] }), tight).final.get(0);
  const f = (t, y) => [...velocity(t, y), -reaction(t, y, y.get(1))];
  const exact = solve(ode({ f, y0: [foot, bump(foot)], span: [0, 1] }), tight).final.get(1);
  const problem = stochasticTransport({ ...example, velocity, reaction, sigma: 0, points: [1.5], span: [0, 1] });
  for (const options of [{}, { substeps: 3 }, { forward: "solve" }]) {
    const run = (steps) =>
      solve(problem, { method: characteristics(options), steps, seed: 1, saveAt: [1] }).final.get(0);
    assertClose(Math.log2((run(64) - exact) / (run(128) - exact)), 2, 0.1);
  }
});

Deno.test("characteristics() is exact for a stiff linear reaction", () => {
  const problem = stochasticTransport({ ...example, reaction: (_t, _x, u) => 10 * u, initial: () => 1 });
  assertRelative(solve(problem, { steps: 4, seed: 1 }).final.get(0), Math.exp(-20), 1e-6);
});

Deno.test("stochasticTransport() gives a grid in two dimensions, at any time and across a stop", () => {
  const initial = (x) => x.get(0) + x.get(1) ** 2, axes = [[0, 1, 2], [-1, 5]];
  const velocity = (t) => [t < 0.3 ? 1 : -1, 2], path = brownianPath({ seed: 2, dimension: 2, span: [0, 1] });
  const problem = stochasticTransport({ velocity, sigma: [0.5, 3], initial, axes, span: [0, 1] });
  const solution = solve(problem, { steps: 4, path, stops: [0.3] });
  assertEquals(solution.y.shape, [6, 3, 2]);
  for (const t of [0.9, 0.4, 0.5, 1]) {
    const [u, v] = path.at(t).data;
    const exact = axes[0].map((x) => axes[1].map((y) => x - (0.6 - t) - 0.5 * u + (y - 2 * t - 3 * v) ** 2));
    assertClose(solution.at(t), exact, 1e-10);
  }
});

Deno.test("ensemble() gives the mean of a transport equation, in work that is linear in the steps", async () => {
  const problem = stochasticTransport(example);
  const { mean, standardError } = await ensemble(problem, { steps: 64, paths: 500, seed: 1, progress: false });
  assertClose(mean.get(0), -3.25083, 4 * standardError.get(0));
  assertEquals(solve(problem, { steps: 64, seed: 1, saveAt: [2] }).stats.jacobians, 2 * 64);
});

Deno.test("stochasticTransport() refuses bad input by name", () => {
  const run = (change, options) => () =>
    solve(stochasticTransport({ ...example, ...change }), { steps: 2, seed: 1, ...options });
  assertThrows(run({ points: undefined }), TypeError, "either `points`");
  assertThrows(run({ points: [] }), TypeError, "no points");
  assertThrows(run({ sigma: [1, 2] }), TypeError, "sigma is a vector of length 2");
  assertThrows(run({ velocity: () => [1, 2] }), TypeError, "velocity(");
  assertThrows(run({ initial: () => [1] }), TypeError, "initial([4]) is an array");
  assertThrows(run({ reaction: () => NaN }), SolveError, "reaction(");
  assertThrows(run({}, { method: characteristics({ substeps: 1e9 }) }), RangeError, "Take fewer");
});

Deno.test("stochasticTransport() refuses a span outside the samples of its signal", () => {
  const sigma = sampledSignal({ times: [0, 1], values: [1, 2] });
  const build = (span) => stochasticTransport({ velocity: 1, sigma, initial: () => 0, points: [0], span });
  build([0, 1]);
  assertThrows(() => build([0, 2]), RangeError, "build stochasticTransport");
});
