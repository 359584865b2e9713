// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

const { formula, sde, solve, ensemble, pathSeed } = L;
const lorenz = (span = [0, 2]) =>
  sde({
    f: formula((t, [x, y, z], { rho }) => [10 * (y - x) + (t > 0.33 ? 1 : 0), x * (rho - z) - y, x * y - 8 / 3 * z]),
    diagonalNoise: formula((t, y) => y.map((x) => 0.3 * x * Math.cos(t))),
    calculus: "ito",
    parameters: { rho: 28 },
    y0: [1, 1, 1],
    span,
  });
const swing = (wrap, span = [0, 3]) =>
  L.stochasticOscillator({
    omegaSquared: wrap((t) => 2 * Math.cos(t)),
    force: wrap((t, x) => Math.sin(x + t)),
    sigma: 0.5,
    y0: [0, 1],
    span,
  });
const spin = L.manifoldSde({
  space: ["S2"],
  f: [0, 0, 1],
  noise: [[1, 0], [0, 1], [0, 0]],
  y0: [1, 0, 0],
  span: [0, 2],
});
const until = (...conditions) => conditions.map((when) => ({ when: formula(when), terminal: true }));

Deno.test("each path of an ensemble of formulas has the bits of solve()", async () => {
  const saveAt = [0, 0.2, 0.5, 1.234, 2], methods = [L.eulerMaruyama(), L.stochasticRungeKutta(), L.weakRungeKutta()];
  const cases = [
    ...[128, 365, 200].map((steps) => [lorenz(), { steps, saveAt, parameters: { rho: 20 } }]),
    ...methods.map((method) => [lorenz(), { method, dt: 0.007 }]),
    [lorenz(), { method: L.thetaMethod(), steps: 73 }],
    [lorenz([0.2, 0]), { dt: 0.003 }],
    [swing(formula), { steps: 37, saveAt }],
    [spin, { steps: 21 }],
    [lorenz(), { steps: 365, saveAt, events: until((_, [x]) => x - 21, (_, [, , z]) => z - 48) }],
    [swing(formula, [0, Infinity]), { dt: 0.1, events: until((_, [x]) => x * x - 4) }],
    [spin, { steps: 21, events: until((_, y) => y[2] - 0.5) }],
  ];
  for (const [problem, options] of cases) {
    const { samples, failed } = await ensemble(problem, { ...options, paths: 45, seed: 1, keep: true });
    assertEquals(failed, 0);
    for (const k of [0, 3, 17, 30, 31, 44]) {
      const { y, final } = solve(problem, { ...options, seed: pathSeed(1, k) }),
        row = [...options.saveAt ? y.data : []];
      while (row.length < samples.size / 45) row.push(...final.data);
      assertEquals([...samples.data.subarray(k * row.length, (k + 1) * row.length)], row, `${Object.keys(options)}`);
    }
  }
});

Deno.test("an oscillator of formulas follows the paths of the same oscillator of closures", async () => {
  for (const steps of [64, 365]) {
    const run = (wrap) => ensemble(swing(wrap), { paths: 20, steps, seed: 1, keep: true });
    assertClose((await run(formula)).samples, (await run((fn) => fn)).samples, 1e-11);
  }
});

Deno.test("paths that are fitted to their steps are Brownian, and end where the path of their seed does", async () => {
  const wiener = sde({ f: [0], noise: [[1]], calculus: "ito", y0: [0], span: [0, 1] }), saveAt = [1 / 7, 0.5, 1];
  const { samples, variance } = await ensemble(wiener, { paths: 20_000, steps: 7, seed: 1, saveAt, keep: true });
  assertClose([...variance.data].map((x, k) => x / saveAt[k]), [1, 1, 1], 0.03);
  assertClose(samples.get(5, 2, 0), L.brownianPath({ seed: pathSeed(1, 5), span: [0, 1] }).at(1).get(0), 1e-14);
  const chosen = solve(wiener, { steps: 7, seed: 5 });
  assertClose(chosen.y, L.brownianPath({ seed: 5, span: [0, 1] }).sample(chosen.t), 1e-9);
});

Deno.test("an ensemble of formulas has the same bits on workers", { ignore: !permitted("read") }, async () => {
  const options = { paths: 700, steps: 73, seed: 1, events: until((_, [, , z]) => z - 45), saveAt: [0.5, 1] };
  const [here, there] = [await ensemble(lorenz(), options), await ensemble(lorenz(), { ...options, workers: 2 })];
  assertEquals([there.mean.data, there.variance.data], [here.mean.data, here.variance.data]);
});

Deno.test("targetError goes on until a rare passage has been seen", async () => {
  const wiener = sde({ f: [0], noise: [[1]], calculus: "ito", y0: [0], span: [0, 1] });
  const options = { steps: 2, seed: 1, events: until((_, [x]) => x - 4), observe: formula((t) => t < 1 ? 1 : 0) };
  const { mean, paths } = await ensemble(wiener, { ...options, paths: 1e6, targetError: 1e-3, progress: false });
  assert(mean.get(0) > 0 && paths > 1024 && paths < 1e6, `${mean.get(0)} after ${paths} paths`);
});
