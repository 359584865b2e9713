// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { lindblad } from "@lieflow/lieflow/quantum";
import { outcome, ROOT, spawn } from "../kernel/support.ts";
import { assert, assertClose, assertEquals, assertRejects } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

const { formula, ode, solve, sweep, toArray } = L, ignore = !permitted("read");
/** x = size·exp(−rate·t), beside a clock. */
const decay = ode({
  f: formula((_, [x], { rate }) => [-rate * x, 1]),
  y0: formula(({ size }) => [size, 0]),
  parameters: { rate: 1, size: 1 },
  span: [0, 2],
});
/** x = a/(1 − a·t), which ends at t = 1/a. */
const blowUp = ode({
  f: formula((_, [x]) => [x * x]),
  y0: formula(({ a }) => [Math.sqrt(a) ** 2]),
  parameters: { a: 0.5 },
  span: [0, 1],
});

Deno.test("sweep() has an axis for each parameter, then for saveAt, then for the state or observe", async () => {
  const rate = [1, 2, 3], size = L.linspace(1, 5, 2), saveAt = [0, 0.5, 1, 2];
  const exact = (value) => rate.map((r) => toArray(size).map((s) => value(r, s)));
  const final = await sweep(decay, { over: { rate, size } });
  assertClose(final.y, exact((r, s) => [s * Math.exp(-2 * r), 2]), 1e-8);
  assertEquals([final.y.shape, final.failed, final.points, final.stoppedBy, final.t], [
    [3, 2, 2],
    0,
    6,
    "points",
    undefined,
  ]);
  const observe = formula((t, [x], { rate }) => rate * x + t);
  const { y, axes } = await sweep(decay, { over: { rate, size }, saveAt, observe, rtol: 1e-11 });
  assertEquals(y.shape, [3, 2, 4]);
  assertClose(y, exact((r, s) => saveAt.map((t) => r * s * Math.exp(-r * t) + t)), 1e-8);
  assertEquals(axes.map(({ name, values }) => [name, toArray(values)]), [["rate", rate], ["size", [1, 5]], [
    "t",
    saveAt,
  ]]);
  assertEquals((await sweep(decay, { over: { rate: [], size } })).y.shape, [0, 2, 2]);
});

Deno.test("sweep() takes a list of points, other parameters, a closure to observe, and a complex state", async () => {
  const options = { over: [{ rate: 2 }, { size: 3 }, {}], parameters: { size: 2 }, observe: (_, y) => y.get(0) };
  assertClose((await sweep(decay, options)).y, [2 * Math.exp(-4), 3 * Math.exp(-2), 2 * Math.exp(-2)], 1e-8);
  const H = formula((_, { field: [x, z] }) => [[z, x], [x, -z]]);
  const qubit = L.schrodinger({ H, parameters: { field: [0, 0] }, y0: [1, 0], span: [0, 1] });
  const { y, axes } = await sweep(qubit, { over: { field: [[1, 0], [0, 2]] } });
  assertClose(y.re, [[Math.cos(1), 0], [Math.cos(2), 0]], 1e-8);
  assertClose(y.im, [[0, -Math.sin(1)], [-Math.sin(2), 0]], 1e-8);
  assertEquals(toArray(axes[0].values), [0, 1]);
});

Deno.test("sweep() makes a point that fails NaN, says why, and leaves its neighbours their bits", async () => {
  const { y, failed, failures } = await sweep(blowUp, { over: { a: [-1, 0.5, 2, 0.25] }, saveAt: [0.1, 1] });
  assertEquals([failed, failures.map(({ index, parameters }) => [index, parameters.a])], [2, [[[0], -1], [[2], 2]]]);
  assert(/y0/.test(failures[0].reason) && /t = 0\.[45]/.test(failures[1].reason), JSON.stringify(failures));
  assertEquals([toArray(y)[0], toArray(y)[2]], [[[NaN], [NaN]], [[NaN], [NaN]]]);
  assertClose([y.get(1, 1, 0), y.get(3, 1, 0)], [1, 1 / 3], 1e-7);
  assertEquals(toArray((await sweep(blowUp, { over: { a: [0.25] }, saveAt: [0.1, 1] })).y)[0], toArray(y)[3]);
});

Deno.test("sweep() reads a point that an event has ended where it stopped", async () => {
  const falling = ode({
    f: formula((_, [x], { rate }) => [-rate * x]),
    parameters: { rate: 1 },
    y0: [1],
    span: [0, 1 / 0],
  });
  const events = [{ when: formula((_, [x]) => x - 0.5), terminal: true }];
  const { y } = await sweep(falling, { over: { rate: [1, 4] }, events, observe: formula((t) => t) });
  assertClose(y, [Math.LN2, Math.LN2 / 4], 1e-7);
});

Deno.test("sweep() gives all points of a problem with noise one seed", async () => {
  const noisy = L.additiveSde({
    f: formula(() => [0]),
    noise: formula((_, { s }) => [[s]]),
    parameters: { s: 1 },
    y0: [0],
    span: [0, 1],
  });
  const { y, seed } = await sweep(noisy, { over: { s: [1, 3] }, steps: 4 });
  assertEquals(y.get(0, 0), solve(noisy, { steps: 4, seed }).final.get(0));
  assertClose(y.get(1, 0), 3 * y.get(0, 0), 1e-14);
});

Deno.test("sweep() reports its progress, and on a signal returns the points so far", async () => {
  const controller = new AbortController(), progress = ({ total }) => total === 50 && controller.abort();
  const { y, points, stoppedBy, failed } = await sweep(decay, {
    over: { rate: L.linspace(0, 1, 50) },
    progress,
    signal: controller.signal,
  });
  assertEquals([points, stoppedBy, failed, y.get(0, 0), y.get(1, 0)], [1, "signal", 0, 1, NaN]);
});

Deno.test("sweep() refuses a wrong call, and does not answer it with NaN", async () => {
  const call = (options, problem = decay) => () => sweep(problem, options), over = { rate: [1] };
  await assertRejects(call({ over: { rat: [1] } }), TypeError, "The problem has rate, size");
  await assertRejects(call({ over: [{ rate: 1 }, { rat: 1 }] }), TypeError, '"rat"');
  await assertRejects(call({ over: { rate: 1 } }), TypeError, "must be a list");
  await assertRejects(call({ over: [1, 2] }), TypeError, "over[0] is 1");
  await assertRejects(call({}), TypeError, "over is undefined");
  await assertRejects(call([1, 2]), TypeError, "one object of options");
  await assertRejects(call({ over, parameters: { rate: 2 } }), TypeError, "in both");
  await assertRejects(call({ over, rtol: -1 }), RangeError, "rtol is -1");
  await assertRejects(call({ over, saveAt: [3] }), RangeError, "saveAt");
  const closure = ode({ f: () => [1], parameters: { rate: 1 }, y0: [0], span: [0, 1] });
  await assertRejects(call({ over }, closure), TypeError, "has no formula");
  const y0 = formula(({ n }) => Array.from({ length: n }, () => 1));
  const growing = ode({ f: formula((_, y) => y), y0, parameters: { n: 1 }, span: [0, 1] });
  await assertRejects(call({ over: { n: [1, 2] } }, growing), TypeError, "Use `observe`");
  const observe = formula((_, y) => y.reduce((a, b) => a + b));
  assertClose((await sweep(growing, { over: { n: [1, 2] }, observe })).y, [Math.E, 2 * Math.E], 1e-7);
});

Deno.test("sweep() has the same bits on any number of workers, and from a module", { ignore }, async () => {
  const options = { over: { a: L.linspace(-0.2, 1.2, 37) }, saveAt: [0.5, 1], progress: false };
  const expected = await sweep(blowUp, options);
  assert(expected.failed > 10);
  for (const workers of [1, 2]) assertEquals(await sweep(blowUp, { ...options, workers }), expected);
  const code = `import { formula, ode } from "@lieflow/lieflow";
    const problem = ode({ f: formula((_, [x], { a }) => [a]), parameters: { a: 1 }, y0: [0], span: [0, 2] });
    export default { problem, observe: (_, y) => y.get(0) + 1 };`;
  const module = `data:text/javascript,${encodeURIComponent(code)}`;
  for (const workers of [undefined, 1]) {
    assertClose((await sweep(module, { over: { a: [1, 2] }, workers })).y, [3, 5], 1e-12);
  }
});

Deno.test("sweep() gives in lanes what solve() gives, also at a pulse, a fixed parameter and a start that is a ket", async () => {
  const drive = formula((t, { a, at, n }) => {
    let sum = t > at && t < at + 1e-3 ? 500 : 0;
    for (let k = 1; k <= n; k++) sum += a * Math.cos(k * t);
    return sum;
  });
  const H = L.terms([[1, 0], [0, -1]], [[[0, 1], [1, 0]], drive]), y0 = formula(({ a }) => [Math.cos(a), Math.sin(a)]);
  const spec = { H, y0, parameters: { a: 0.1, at: 1, n: 1 }, span: [0, 3] }, saveAt = [0, 1.5, 3];
  const observe = formula((_, { re }, { a }) => a * [re[1]].flat()[0]);
  const over = [{ a: 0.5 }, { at: 2.3 }, { n: 2 }, { a: 1, at: 0.2 }, { a: 2 }];
  for (const problem of [L.schrodinger(spec), lindblad({ ...spec, jumps: [[[0, 0.3], [0, 0]]] })]) {
    const { y } = await sweep(problem, { over, saveAt, observe });
    const alone = (parameters, more) => toArray(solve(problem, { parameters, saveAt, observe, ...more }).y);
    assertClose(y, over.map((point) => alone(point, { method: L.rungeKutta(), rtol: 1e-11 })), 1e-7);
    // Only the point with another program has been solved alone.
    assertEquals(over.map((point, k) => toArray(y)[k].join() === alone(point).join()), [
      false,
      false,
      true,
      false,
      false,
    ]);
    assertEquals(
      toArray((await sweep(problem, { over: over.toReversed(), saveAt, observe })).y),
      toArray(y).toReversed(),
    );
  }
});

Deno.test(
  "workers are kept, survive an abort, and let the process end",
  { ignore: ignore || !permitted("run") },
  async () => {
    const code = `import { formula, ode, sweep } from "@lieflow/lieflow";
    import threads from "node:worker_threads";
    let started = 0;
    threads.Worker = class extends threads.Worker { constructor(...args) { super(...args); started++; } };
    const problem = ode({ f: formula((t, [x, v], { w }) => [w * v, -w * x]), parameters: { w: 1 }, y0: [1, 0], span: [0, 1] });
    const run = (w, more) => sweep(problem, { over: { w: [w] }, workers: 1, ...more });
    const before = [(await run(1)).y.get(0, 0), (await run(2)).y.get(0, 0), started];
    const { stoppedBy } = await run(1, { steps: 1e9, signal: AbortSignal.timeout(50) });
    console.log(JSON.stringify([...before, Number(stoppedBy === "signal"), (await run(3)).y.get(0, 0), started]));`;
    const { out, all } = await outcome(spawn(Deno.execPath(), ["eval", code], { cwd: ROOT }));
    assert(out, all);
    assertClose(JSON.parse(out), [Math.cos(1), Math.cos(2), 1, 1, Math.cos(3), 2], 1e-7);
  },
);
