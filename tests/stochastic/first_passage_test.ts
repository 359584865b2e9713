// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { assert, assertClose } from "../support/assert.ts";
import { assertLaw } from "../support/laws.ts";

const { formula, sde, solve, ensemble } = L;
const time = formula((t) => t), until = (when) => [{ when, terminal: true }];
const wiener = (span) => sde({ f: [0], noise: [[1]], calculus: "ito", y0: [0], span });

Deno.test("the mean escape time from a double well is that of quadrature", async () => {
  // T = (2/σ²) ∫ exp(2U(y)/σ²) ∫ exp(−2U(z)/σ²) dz dy, over z < y and −1 < y < 0.
  const weight = (x) => Math.exp(8 * (x ** 4 / 4 - x * x / 2)), dx = 1e-4;
  let inner = 0, exact = 0;
  for (let x = -3 + dx / 2; x < 0; x += dx) {
    if (x > -1) exact += 8 * weight(x) * (inner + dx / 2 / weight(x)) * dx;
    inner += dx / weight(x);
  }
  const f = formula((_, [x]) => [x - x ** 3]),
    well = sde({ f, noise: [[0.5]], calculus: "ito", y0: [-1], span: [0, 1000] });
  const options = { paths: 40_000, seed: 1, dt: 1 / 16, events: until(formula((_, [x]) => x)), observe: time };
  const { mean, standardError } = await ensemble(well, { ...options, progress: false });
  assertClose(mean.get(0), exact, 3 * standardError.get(0));
});

Deno.test("the time at which Brownian motion reaches a level has its exact law, even in one step", async () => {
  const events = until(formula((_, [x]) => x - 1)), law = (t) => 2 * L.normalCdf(-1 / Math.sqrt(t));
  const { samples } = await ensemble(wiener([0, 4]), {
    paths: 20_000,
    seed: 1,
    steps: 1,
    events,
    observe: time,
    keep: true,
  });
  const times = [...samples.data].filter((t) => t < 4);
  assertClose(times.length / 20_000, law(4), 0.01);
  assertLaw(times, (t) => law(t) / law(4));
});

Deno.test("noise that is switched on at a stop has its strength from the first step after it", async () => {
  const late = sde({ f: [0], noise: formula((t) => [[t > 1 ? 1 : 0]]), calculus: "ito", y0: [0], span: [0, 2] });
  for (const [when, paths] of [[formula((_, [x]) => x - 0.5), 4000], [(_, y) => y.get(0) - 0.5, 500]]) {
    const observe = formula((t) => t < 2 ? 1 : 0);
    const { mean, standardError } = await ensemble(late, { paths, seed: 1, steps: 2, events: until(when), observe });
    assertClose(mean.get(0), 2 * L.normalCdf(-0.5), 3 * standardError.get(0));
  }
});

Deno.test("closures, two bounds and adaptive steps find the mean exit time of an interval", async () => {
  const released = L.additiveSde({ f: () => [0], noise: [[1]], y0: [0], span: [0, 64] });
  const both = [...until((_, y) => y.get(0) - 1), ...until((_, y) => y.get(0) + 1)];
  const either = until((_, y) => Math.abs(y.get(0)) - 1);
  for (const [problem, events, dt] of [[released, both, 1 / 8], [wiener([0, 64]), either, undefined]]) {
    const observe = (t, y) => [t, Math.abs(y.get(0))];
    const { mean, standardError, variance } = await ensemble(problem, { paths: 600, seed: 1, dt, events, observe });
    assertClose(mean.get(0), 1, 3 * standardError.get(0));
    assertClose([mean.get(1), variance.get(1)], [1, 0], 1e-14);
  }
});

Deno.test("a path that stops between steps stays on its group", () => {
  const noise = [[[0, 1, 0], [-1, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 0, 1], [0, -1, 0]]],
    span = [0, 50],
    y0 = [1, 0, 0];
  const linear = L.linearSde({ drift: noise[0], noise, calculus: "stratonovich", y0, span });
  const spin = L.manifoldSde({ space: ["S2"], f: [0, 0, 0], noise: [[0, 1], [1, 0], [0, 0]], y0, span });
  for (const problem of [linear, spin]) {
    const { final } = solve(problem, { dt: 0.1, seed: 1, events: until((_, y) => y.get(0)) });
    assertClose([Math.hypot(...final.data), final.get(0)], [1, 0], 1e-13);
  }
});

Deno.test("an event on a path with noise costs no evaluation of the drift, and two of its condition in a step", () => {
  let calls = 0;
  const events = until((_, y) => (calls++, y.get(0) - 100)), options = { steps: 1000, seed: 1 };
  const problem = L.additiveSde({ f: (_, y) => [-y.get(0)], noise: [[1]], y0: [0], span: [0, 1] });
  const [watched, plain] = [{ ...options, events }, options].map((given) => solve(problem, given).stats.evaluations);
  assert(watched === plain && calls < 2020, `${watched} evaluations, and ${calls} calls`);
});
