// @ts-nocheck: tests are untyped
import {
  collocationMagnus,
  formula,
  lieOde,
  linearOde,
  magnus,
  ode,
  parallelSolve,
  solve,
  SolveError,
  toArray,
} from "@lieflow/lieflow";
import { heapUsage } from "../../lib/wasm/heap.ts";
import { assert, assertClose, assertEquals, assertRejects, assertRelative } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { nonlinearSaddle, turningSaddle } from "../support/problems.ts";
import { toda } from "../support/toda.ts";

const model = (name) => new URL(`./time_model.ts?${name}`, import.meta.url), ignore = !permitted("read");
const method = collocationMagnus();

Deno.test("parallelSolve() equals solve() for every scheme and pipeline", async () => {
  const { problem } = toda(5, 2);
  for (const scheme of ["Lob-2", "Leg-2", "Lob-4-1", "Leg-4-3", "Leg-6"]) {
    const options = { method: collocationMagnus({ scheme }), steps: 25 }, serial = solve(problem, options);
    for (const pipeline of [1, 2, 7, 100]) {
      const { y, t, rounds, stats } = await parallelSolve(problem, { ...options, pipeline });
      assertEquals(t, serial.t);
      if (pipeline === 1) assertEquals(stats, serial.stats);
      assertClose(y, serial.y, pipeline === 1 ? 0 : 3e-12, scheme);
      assert(pipeline === 1 ? rounds === serial.stats.iterations : rounds < 0.7 * serial.stats.iterations);
    }
  }
});

Deno.test("parallelSolve() has the sweeps per block of an independent program", async () => {
  for (const [pipeline, sweeps] of [[2, 11.2], [16, 33.9]]) {
    assertRelative(
      (await parallelSolve(toda().problem, { steps: 128, pipeline })).rounds * pipeline / 128,
      sweeps,
      0.1,
    );
  }
});

Deno.test("parallelSolve() saves, observes, finds events and reads between steps, also backwards", async () => {
  const before = heapUsage().reserved;
  for (const { problem, exact } of [nonlinearSaddle([2, 0]), turningSaddle([2, 0])]) {
    const options = { dt: 0.03, pipeline: 3 }, observe = (_, y) => y.get(1);
    assertClose((await parallelSolve(problem, options)).at(0.51), exact(0.51), 1e-7);
    const events = [{ when: (_, y) => y.get(0) - exact(0.1)[0], direction: -1, terminal: true }];
    const extra = { saveAt: [1.9, 1.234], observe, events },
      ours = await parallelSolve(problem, { ...options, ...extra });
    const serial = solve(problem, { method, dt: 0.03, ...extra });
    assertClose(toArray(ours.y), [exact(1.9)[1], exact(1.234)[1]], 1e-7);
    assertEquals([ours.events.length, ours.stats.steps], [1, serial.stats.steps]);
    assertClose(ours.events[0].t, serial.events[0].t, 1e-10);
  }
  assertEquals(heapUsage().reserved, before);
  assertEquals((await parallelSolve(nonlinearSaddle([1, 1]).problem, { steps: 5, pipeline: 2 })).stats.steps, 0);
});

Deno.test("parallelSolve() samples on the right side of a stop, and reuses a constant propagator", async () => {
  const spec = { A: (t) => [[t >= 0.33 && t <= 0.5 ? 1 : 0]], y0: [1], span: [0, 1] };
  const options = { method: collocationMagnus({ scheme: "Lob-2" }), steps: 10, stops: [0.33, 0.5], pipeline: 4 };
  for (const build of [linearOde, lieOde]) {
    assertClose((await parallelSolve(build(spec), options)).final, [Math.exp(0.17)], 1e-14);
  }
  const { final, stats } = await parallelSolve(linearOde({ ...spec, A: [[1]] }), { dt: 0.3 });
  assertClose(final, [Math.E], 1e-14);
  assertEquals(stats.exponentials, 2);
});

Deno.test("parallelSolve() survives guesses that the problem refuses, and fails where solve() does", async () => {
  const A = (t, y) => {
    if (y.get(0) > Math.exp(0.3 - t)) throw new RangeError("off the path");
    return [[-1]];
  };
  const decay = lieOde({ A, y0: [1], span: [0, 2] });
  assertClose((await parallelSolve(decay, { steps: 20, pipeline: 10 })).final, [Math.exp(-2)], 1e-14);
  const spin = (t, y) => [[0, t > 0.5 ? -400 * y.get(0) : 0], [t > 0.5 ? 400 * y.get(0) : 0, 0]];
  const run = () => parallelSolve(lieOde({ A: spin, y0: [1, 0], span: [0, 1] }), { steps: 10, pipeline: 4 });
  assertEquals((await assertRejects(run, SolveError, "does not converge")).solution.stats.steps, 5);
  await assertRejects(() => parallelSolve(decay, { steps: 20, maxSteps: 3, pipeline: 2 }), SolveError, "maxSteps");
});

Deno.test("parallelSolve() has the same bits and sweeps on any number of workers", { ignore }, async () => {
  async function run(workers) {
    const sweeps = [], method = collocationMagnus({ onSweep: (report) => sweeps.push(report) });
    const { y, stats, rounds } = await parallelSolve(model("toda"), { method, pipeline: 4, workers, progress: false });
    assertEquals(sweeps.length, stats.iterations);
    return { y, stats, rounds, sweeps };
  }
  const expected = await run(undefined);
  for (const workers of [2, 3]) assertEquals(await run(workers), expected);
});

Deno.test("parallelSolve() has the bits of solve() when workers share the nodes of a step", { ignore }, async () => {
  const A = formula((t, Y) => Y.map((row, i) => row.map((y, j) => (i - j) * y * Math.cos(t + i * j))));
  const small = lieOde({ A, y0: [[1, 2], [2, 0]], span: [0, 1], action: "conjugate" });
  const large = lieOde({ A, y0: toda(5, 2).problem.y0, span: [0, 1], action: "conjugate" });
  for (const [problem, scheme, workers] of [[small, "Leg-6", 3], [large, "Leg-6", 4], [large, "Lob-4-1", 3]]) {
    const options = { method: collocationMagnus({ scheme }), steps: 8 }, serial = solve(problem, options);
    const { y, stats } = await parallelSolve(problem, { ...options, workers, pipeline: 1, progress: false });
    assertEquals(y, serial.y);
    // Only the commutators of the samples are formed by every thread, which shows that several were at work.
    const repeated = scheme === "Leg-6" ? 3 * (workers - 1) : 1;
    assertEquals(stats, { ...serial.stats, commutators: serial.stats.commutators + repeated * stats.iterations });
  }
  const options = { steps: 9, pipeline: 2, progress: false }, emulated = await parallelSolve(large, options);
  const both = await parallelSolve(large, { ...options, workers: 4 });
  assertEquals([both.y, both.rounds], [emulated.y, emulated.rounds]);
});

Deno.test("parallelSolve() gives linear problems the bits of solve() on workers", { ignore }, async () => {
  for (const name of ["qubit", "riccati"]) {
    const { y, stats } = solve((await import(model(name))).default.problem, { method, steps: 3000 });
    const ours = await parallelSolve(model(name), { steps: 3000, workers: 2, progress: false });
    assertEquals([ours.y, ours.stats], [y, stats]);
  }
});

Deno.test("parallelSolve() passes on faults of a model, and stops workers that hang", { ignore }, async () => {
  const options = { workers: 2, steps: 20, progress: false };
  for (const name of ["throwing", "throwingLinear"]) {
    const error = await assertRejects(() => parallelSolve(model(name), options), SyntaxError, "no data after 1");
    assertEquals(error.solution.stats.steps, 10);
  }
  // Of the two threads of the step around t = 1, only the one with the last node meets the fault.
  const shared = () => parallelSolve(model("throwing"), { ...options, steps: 21, pipeline: 1 });
  assertEquals((await assertRejects(shared, SyntaxError, "no data after 1")).solution.stats.steps, 10);
  await assertRejects(() => parallelSolve(model("twoFaced"), options), Error, "another problem");
  const controller = new AbortController(), progress = () => setTimeout(() => controller.abort());
  const stopped = await parallelSolve(model("hanging"), { ...options, progress, signal: controller.signal });
  await new Promise((resolve) => setTimeout(resolve, 5));
  assert(stopped.aborted && stopped.stats.steps > 0);
  assertClose(stopped.final, [Math.exp(-stopped.stats.steps / 10)], 1e-14);
});

Deno.test("parallelSolve() refuses what it cannot run, and says what to do", async () => {
  const { problem } = turningSaddle(), steps = 4;
  await assertRejects(() => parallelSolve(problem, { steps, workers: 2 }), TypeError, "export default {");
  await assertRejects(() => parallelSolve(problem, {}), TypeError, "Give `steps` or `dt`");
  await assertRejects(() => parallelSolve(problem, { steps, method: magnus() }), TypeError, "collocationMagnus()");
  await assertRejects(() => parallelSolve(problem, { steps, pipeline: 0 }), RangeError, "pipeline is 0");
  await assertRejects(() => parallelSolve(problem, { steps, rtol: 1e-3 }), TypeError, 'unknown option "rtol"');
  const plain = ode({ f: () => [1], y0: [0], span: [0, 1] });
  await assertRejects(() => parallelSolve(plain, { steps }), TypeError, "lieOde()");
  await assertRejects(() => parallelSolve("data:text/javascript,export default 1"), TypeError, "default export is 1");
});
