// @ts-nocheck: tests are untyped
import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { mergeShards, shardStatus } from "../../lib/ensemble/cluster/mod.ts";
import { brownianPath, pathSeed } from "../../lib/mod.ts";
import { cli, folderWith, ignore } from "../kernel/support.ts";
import { assert, assertClose, assertEquals, assertRejects } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

/** Five kept paths in two shards, and the sweep of x ↦ { x, root: √x } over 4, 9 and −1. */
const [ENSEMBLE, SWEEP] = ["ensemble_v1", "sweep_v1"].map((name) => new URL(`fixtures/${name}`, import.meta.url));

Deno.test("mergeShards() reads version 1 of the format", { ignore: !permitted("read") }, async () => {
  const { paths, seed, mean, variance, samples } = await mergeShards(ENSEMBLE);
  const values = Array.from({ length: 5 }, (_, k) => samples.get(k, 0)), average = values.reduce((a, b) => a + b) / 5;
  assertEquals([paths, seed, new Set(values).size], [5, 7, 5]);
  assertClose(mean.get(0), average, 1e-14);
  assertClose(variance.get(0), values.reduce((sum, x) => sum + (x - average) ** 2, 0) / 4, 1e-14);
  assertEquals(await mergeShards(SWEEP), [{ x: 4, root: 2 }, { x: 9, root: 3 }, { x: -1, root: NaN }]);
});

Deno.test("mergeShards() reads version 2 of the format", { ignore: !permitted("read") }, async () => {
  // x' = −a·x² from 1, at t = 1 and 2, where a = −1 has a pole; and six kept paths of dx = 2 dW with the seed 7.
  const [points, paths] = ["points_v2", "ensemble_v2"].map((name) => new URL(`fixtures/${name}`, import.meta.url));
  const { y, axes, failures } = await mergeShards(points);
  assertClose([y.get(0, 0), y.get(0, 1), y.get(2, 0), y.get(2, 1)], [1 / 2, 1 / 3, 1 / 4, 1 / 7], 1e-7);
  assertEquals([axes.map(({ name }) => name), failures[0].parameters, y.get(1, 0)], [["a", "t"], { a: -1 }, NaN]);
  const { samples } = await mergeShards(paths), end = (k) => brownianPath({ seed: pathSeed(7, k), span: [0, 1] }).at(1);
  assertClose(samples, Array.from({ length: 6 }, (_, k) => [2 * end(k).get(0)]), 1e-14);
  assertEquals((await shardStatus(paths)).denoVersions, ["2.9.6"]);
});

Deno.test("a changed byte and a later version are noticed", { ignore }, async () => {
  using folder = folderWith();
  cpSync(ENSEMBLE, folder.path(), { recursive: true });
  const bytes = Deno.readFileSync(folder.path("shards/1.bin"));
  bytes[bytes.length - 20] ^= 1;
  Deno.writeFileSync(folder.path("shards/1.bin"), bytes);
  assertEquals((await shardStatus(folder.path())).damaged, [1]);
  Deno.writeTextFileSync(folder.path("manifest.json"), JSON.stringify({ ...folder.json("manifest.json"), version: 3 }));
  await assertRejects(() => mergeShards(folder.path()), Error, "has format version 3");
});

Deno.test("a save that a run with larger shards has left does not hide a finished shard", { ignore }, async () => {
  using folder = folderWith();
  cpSync(ENSEMBLE, folder.path(), { recursive: true });
  Deno.writeTextFileSync(folder.path("shards/0.40.part"), "");
  assertEquals((await mergeShards(folder.path())).paths, 5);
});

Deno.test("the command line shows a run and merges it", { ignore }, async () => {
  using folder = folderWith();
  cpSync(ENSEMBLE, folder.path("ensemble"), { recursive: true });
  cpSync(SWEEP, folder.path("sweep"), { recursive: true });
  const call = (...args) => cli(args, { cwd: folder.path() });
  await call("merge", "ensemble", "--out", "result.json");
  assertEquals(folder.json("result.json").mean, [...(await mergeShards(ENSEMBLE)).mean.data]);
  assertEquals(JSON.parse((await call("merge", "sweep")).out).map(({ root }) => root), [2, 3, "NaN"]);

  const points = JSON.parse((await call("merge", fileURLToPath(new URL("points_v2", ENSEMBLE)))).out);
  assertEquals([points.axes[0], points.y[1]], [{ name: "a", values: [1, -1, 3] }, ["NaN", "NaN"]]);

  Deno.removeSync(folder.path("ensemble/shards/1.bin"));
  const { out } = await call("status", "ensemble"), { code, err } = await call("merge", "ensemble");
  assert(/seed 7\n1 of 2 shards finished\n3 of 5 paths saved\nnot in the queue.*: 1\n/.test(out), out);
  assertEquals(code, 1);
  assert(err.includes("shard 1 is missing"), err);
});
