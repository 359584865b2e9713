// @ts-nocheck: tests are untyped
import { formula, linspace, ode, sweep } from "../../lib/mod.ts";
import { useCompiler, useWebAssembly } from "../../lib/native/mod.ts";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { inBothTiers, librariesIn, nativeTest } from "./support.ts";

const quiet = { progress: false };

nativeTest("a native sweep follows switches and failures, whatever the neighbours and the thread", async (cache) => {
  // y = 1/(1 − a·t) has a pole, and z = ∫|cos(a·t)| has kinks.
  const problem = ode({
    f: formula((t, [y], { a }) => [a * y * y, Math.abs(Math.cos(a * t))]),
    parameters: { a: 0 },
    y0: [1, 0],
    span: [0, 1],
  });
  const a = Array.from({ length: 21 }, (_, k) => 1.7 - k / 2), saveAt = [0.25, 1];
  const values = async (a, more) =>
    (await sweep(problem, { over: { a }, saveAt, rtol: 1e-12, atol: 1e-12, ...quiet, ...more })).y.data;
  const [builtIn, found] = await inBothTiers(cache, () => values(a));
  const kinked = (x, turns = Math.round(x / Math.PI)) => 2 * turns + Math.sin(x - turns * Math.PI);
  const exact = a.slice(2).flatMap((a) => saveAt.flatMap((t) => [1 / (1 - a * t), kinked(a * t) / a]));
  assert(found.subarray(0, 8).every(Number.isNaN));
  assertClose(found.subarray(8), exact, 1e-10);
  assertClose(found.subarray(8), builtIn.subarray(8), 1e-14);
  assertEquals(await values([a[13]]), found.slice(52, 56));
  assertEquals(await values([a[20], a[0], a[5]]).then((some) => some.slice(8)), found.slice(20, 24));

  // A library that is missing from the cache shows which tier a worker is in.
  for (const name of librariesIn(cache)) Deno.removeSync(`${cache}/${name}`);
  assertEquals(await values(a, { workers: 2 }), found);
  assert(librariesIn(cache).length > 0);
  for (const name of librariesIn(cache)) Deno.removeSync(`${cache}/${name}`);
  useWebAssembly();
  assertEquals(await values(a, { workers: 2 }), builtIn);
  assertEquals(librariesIn(cache), []);
});

nativeTest("a graph that is too large for the compiler stays in WebAssembly", async (cache) => {
  const problem = ode({
    f: formula((_, y, { k }) => y.map((x, i) => k * Math.sin(y.at(i - 1) - x) * Math.exp(-x * x))),
    parameters: { k: 1 },
    y0: linspace(0, 1, 60),
    span: [0, 1],
  });
  useCompiler({ cache });
  const before = librariesIn(cache);
  const [builtIn, found] = await inBothTiers(cache, () => sweep(problem, { over: { k: [1, 2] }, ...quiet }));
  assertEquals(found.y.data, builtIn.y.data);
  assertEquals(librariesIn(cache), before);
});
