// @ts-nocheck: tests are untyped
import { toArray } from "../../lib/array/mod.ts";
import { ensemble, pathSeed } from "../../lib/ensemble/mod.ts";
import { formula } from "../../lib/model/mod.ts";
import { solve } from "../../lib/solve/mod.ts";
import { progressLine } from "../../lib/platform/progress.ts";
import { additiveSde, brownianPath, eulerMaruyama, oscillatorMagnus, thetaMethod } from "../../lib/stochastic/mod.ts";
import { stochasticOscillator } from "../../lib/stochastic/mod.ts";
import { openIncrements, openUnitVariables } from "../../lib/stochastic/noise/noise.ts";
import { assert, assertClose, assertEquals, assertRejects } from "../support/assert.ts";
import { assertNormal } from "../support/laws.ts";

const span = [0, 1], wiener = additiveSde({ f: () => [0], noise: 1, y0: [0], span });
const custom = (prepare) => ({ name: "custom", order: 1, accepts: () => true, prepare });

async function assertReplays(problem, options, paths = 40) {
  const { samples } = await ensemble(problem, { ...options, paths, seed: 3, keep: true });
  toArray(samples).forEach((sample, k) => {
    const { y, final } = solve(problem, { ...options, seed: pathSeed(3, k) });
    assertClose(sample, options.saveAt ? y : final, 1e-11, `path ${k}`);
  });
}

Deno.test("ensemble() gives distinct paths with Wiener's law, also between its steps", async () => {
  const saveAt = [0, 0.1, 0.6, 1], options = { paths: 5000, seed: 1, steps: 2, saveAt, keep: true };
  const { samples, mean, variance, standardError, paths, failed } = await ensemble(wiener, options);
  assertEquals([paths, failed, mean.shape, variance.get(0, 0)], [5000, 0, [4, 1], 0]);
  for (const k of [1, 2, 3]) {
    const values = toArray(samples.pick(null, k, 0)), average = values.reduce((a, b) => a + b) / paths;
    const spread = values.reduce((sum, x) => sum + (x - average) ** 2, 0) / (paths - 1);
    assertEquals(new Set(values).size, paths);
    assertNormal(values, saveAt[k]);
    const ours = [mean, variance, standardError].map((array) => array.get(k, 0));
    assertClose(ours, [average, spread, Math.sqrt(spread / paths)], 1e-13);
  }
});

Deno.test("ensemble() keeps a small variance beside a huge mean", async () => {
  const options = { paths: 500, seed: 1, steps: 1 }, plain = await ensemble(wiener, options);
  const shifted = await ensemble(wiener, { ...options, observe: (_, y) => 1e9 + y.get(0) });
  assertClose(shifted.variance, plain.variance, 1e-6);
});

Deno.test("ensemble() holds the paths that solve() and brownianPath() give for pathSeed()", async () => {
  const sigma = (t) => t < 0.45 ? 1 : 2, force = (t, x) => Math.sin(x + t);
  const oscillator = stochasticOscillator({ omegaSquared: Math.cos, force, sigma, y0: [0, 1], span });
  const system = additiveSde({
    f: (_, y) => [y.get(1), -(y.get(0) ** 3)],
    noise: (t) => [[1, t], [0, 2]],
    y0: [1, 0],
    span,
  });
  for (
    const [problem, method] of [[oscillator, oscillatorMagnus()], [oscillator, thetaMethod()], [system, thetaMethod()]]
  ) {
    await assertReplays(problem, { method, steps: 16 });
    await assertReplays(problem, { method, dt: 0.07, stops: [0.45], saveAt: [0.2, 0.45, 0.9] });
  }
  const { samples } = await ensemble(wiener, { paths: 9, seed: 3, steps: 10, keep: true });
  assertClose(samples.pick(8), brownianPath({ seed: pathSeed(3, 8), span }).at(1), 1e-14);
});

Deno.test("ensemble() keeps the paths of an implicit step apart where some of their equations have no root", async () => {
  // One step of backward Euler solves x = x² + W(1), which has a root only if W(1) ≤ 1/4.
  for (const force of [(_, x) => x * x, formula((_, x) => x * x)]) {
    const problem = stochasticOscillator({ omegaSquared: 0, force, sigma: 1, y0: [0, 0], span });
    const options = { method: thetaMethod({ theta: 1 }), steps: 1, paths: 32, seed: 1 };
    const { mean, failed } = await ensemble(problem, { ...options, observe: (_, y) => y.get(0) - y.get(0) ** 2 });
    const ends = Array.from({ length: 32 }, (_, k) => brownianPath({ seed: pathSeed(1, k), span }).at(1).get(0));
    const solvable = ends.filter((w) => w <= 0.25);
    assert(failed > 0 && failed === 32 - solvable.length);
    assertClose(mean.get(0), solvable.reduce((a, b) => a + b) / solvable.length, 1e-10);
  }
});

Deno.test("ensemble() serves schemes whose reads depend on the path, weak ones, and those with stops of their own", async () => {
  const wayward = (problem, context) => {
    const noise = openIncrements(problem, context, true);
    return {
      step(t, h, y, out) {
        noise.read(t, h);
        noise.read(t, noise.dw[0] > 0 ? h / 2 : h / 3);
        out[0] = y[0] + noise.dw[0] + noise.dz[0];
      },
    };
  };
  const weak = (_, context) => {
    const draw = openUnitVariables("custom", context);
    return { step: (t, _, y, out) => (draw(out, t), out[0] += y[0]) };
  };
  const stopping = (problem, context) => ({ ...wayward(problem, context), nextStop: (t) => t + 0.3 });
  for (const prepare of [wayward, weak, stopping]) await assertReplays(wiener, { method: custom(prepare), steps: 4 });
});

Deno.test("ensemble() evaluates what does not depend on the path once for a whole batch", async () => {
  let calls = 0;
  const sigma = () => (calls++, 1);
  await ensemble(stochasticOscillator({ omegaSquared: 1, sigma, y0: [0, 0], span }), {
    paths: 5000,
    seed: 1,
    steps: 10,
  });
  await ensemble(additiveSde({ f: () => 0, noise: sigma, y0: 0, span }), { paths: 5000, seed: 1, steps: 10 });
  assert(calls < 5000, `${calls} calls`);
});

Deno.test("ensemble() counts and explains diverged paths, and averages only the rest", async () => {
  const problem = additiveSde({ f: (_, y) => y.get(0) > 0 ? Infinity : 0, noise: 1, y0: 0, span });
  const options = { paths: 2000, seed: 1, steps: 2, saveAt: [0.5], method: eulerMaruyama() };
  const { mean, standardError, paths, failed, failures } = await ensemble(problem, options);
  assertEquals([paths + failed, failures.length], [2000, 10]);
  assertClose(failed, 1000, 90);
  assertClose(mean.get(0, 0), -Math.sqrt(1 / Math.PI), 4 * standardError.get(0, 0));
  assert(failures[0].reason.includes("f(0.5, y)[0] is Infinity"), failures[0].reason);
  assert(brownianPath({ seed: pathSeed(1, failures[9].path), span }).at(0.5).get(0) > 0);
  const none = await ensemble(wiener, { paths: 5, steps: 1, observe: () => NaN });
  assertEquals([none.paths, none.failed, none.mean.get(0)], [0, 5, NaN]);
});

Deno.test("ensemble() averages complex values: the characteristic function of W", async () => {
  const observe = (_, y) => ({ re: Math.cos(y.get(0)), im: Math.sin(y.get(0)) }), saveAt = [0.5, 1];
  const { mean, variance, samples } = await ensemble(wiener, {
    paths: 1e4,
    seed: 1,
    steps: 2,
    saveAt,
    observe,
    keep: true,
  });
  assertClose(mean, { re: saveAt.map((t) => Math.exp(-t / 2)), im: [0, 0] }, 0.03);
  assertClose(variance, saveAt.map((t) => 1 - Math.exp(-t)), 0.03);
  assertClose(Math.hypot(samples.re.get(77, 1), samples.im.get(77, 1)), 1, 1e-15);
});

Deno.test("ensemble() holds a path where a terminal event stopped it", async () => {
  const drifting = additiveSde({ f: () => 2, noise: 0, y0: 0, span });
  const events = [{ when: (_, y) => y.get(0) - 0.7, terminal: true }], observe = (t, y) => [t, y.get(0)];
  const { mean } = await ensemble(drifting, { paths: 3, steps: 4, saveAt: [0.25, 1], events, observe });
  assertClose(mean, [[0.25, 0.5], [0.35, 0.7]], 1e-12);
});

Deno.test("ensemble() stops soon after it reaches targetError", async () => {
  const { paths, standardError, stoppedBy } = await ensemble(wiener, {
    paths: 1e9,
    seed: 1,
    steps: 1,
    targetError: 0.01,
  });
  assert(stoppedBy === "targetError" && standardError.get(0) <= 0.01 && paths < 12_000, `${paths} paths`);
  assertEquals((await ensemble(wiener, { paths: 2000, steps: 1, targetError: 1e-9 })).stoppedBy, "paths");
});

Deno.test("ensemble() does not stop at targetError before a rare event has shown", async () => {
  // P(W > 3.5) = 2.326e-4, and this seed has no such path among the first 1024.
  const options = { paths: 40_000, seed: 1, steps: 1, targetError: 1e-4 }, rare = (y) => Number(y.get(0) > 3.5);
  assertEquals((await ensemble(wiener, { ...options, paths: 1024, observe: (_, y) => rare(y) })).mean.get(0), 0);
  for (const observe of [(_, y) => rare(y), (_, y) => [rare(y), 1e-4 * y.get(0)]]) {
    const { mean, standardError } = await ensemble(wiener, { ...options, observe });
    assert(standardError.get(0) > 0);
    assertClose(mean.get(0), 2.326e-4, 3 * Math.sqrt(2.326e-4 / 10_000));
  }
  const payoff = await ensemble(wiener, { ...options, targetError: 100, observe: (_, y) => 5 + 1e6 * rare(y) });
  assert(payoff.mean.get(0) > 5);
});

Deno.test("ensemble() stops at targetError although the first saved time has no variance", async () => {
  const options = { paths: 1e9, seed: 1, steps: 1, saveAt: [0, 1], targetError: 5e-11 };
  assertEquals((await ensemble(wiener, { ...options, observe: (_, y) => 1e-9 * y.get(0) })).paths, 1024);
});

Deno.test("ensemble() stops on a timer's signal, with the result of its first paths", async () => {
  const controller = new AbortController(), options = { seed: 1, steps: 8, progress: false };
  setTimeout(() => controller.abort());
  const early = await ensemble(wiener, { ...options, paths: 1e12, signal: controller.signal });
  assertEquals(early, { ...await ensemble(wiener, { ...options, paths: early.paths }), stoppedBy: "signal" });
  assertEquals((await ensemble(wiener, { ...options, paths: 9, signal: controller.signal })).paths, 0);
});

Deno.test("ensemble() reports its progress", async () => {
  const seen = [];
  await ensemble(wiener, { paths: 1000, steps: 1, progress: ({ done, total }) => seen.push(done / total) });
  assert(seen.length > 2 && seen.at(-1) === 1 && seen.every((x, k) => k === 0 || x > seen[k - 1]));
  const line = progressLine("paths", { done: 25, total: 100, seconds: 2 });
  assertEquals(line, `paths ${"█".repeat(6)}${"░".repeat(18)} 25/100, 6 s left`);
});

Deno.test("ensemble() refuses bad input by name", async () => {
  const run = (changes) => () => ensemble(wiener, { paths: 10, steps: 2, ...changes });
  await assertRejects(run({ paths: 0 }), RangeError, "paths is 0");
  await assertRejects(run({ dt: 0.1 }), TypeError, "both `steps` and `dt`");
  await assertRejects(run({ path: brownianPath({ seed: 1, span }) }), TypeError, 'unknown option "path"');
  await assertRejects(run({ observe: () => {} }), TypeError, "observe(1, y) is undefined");
  await assertRejects(run({ observe: (_, y) => y[0] ** 2 }), TypeError, "y.get(0)");
  await assertRejects(run({ paths: 1e9, keep: true }), RangeError, "Keep fewer paths");
  await assertRejects(run({ workers: 0 }), RangeError, "workers is 0");
  const silent = stochasticOscillator({ omegaSquared: 1, force: () => {}, sigma: 1, y0: [0, 0], span });
  await assertRejects(() => ensemble(silent, { paths: 10, steps: 2 }), TypeError, "force(0, 0) is undefined");
});
