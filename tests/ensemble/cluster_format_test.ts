// @ts-nocheck: tests are untyped
import { cpSync } from "node:fs";
import { mergeShards, shardStatus } from "../../lib/ensemble/cluster/mod.ts";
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

  Deno.removeSync(folder.path("ensemble/shards/1.bin"));
  const { out } = await call("status", "ensemble"), { code, err } = await call("merge", "ensemble");
  assert(/seed 7\n1 of 2 shards finished\n3 of 5 paths saved\nnot in the queue.*: 1\n/.test(out), out);
  assertEquals(code, 1);
  assert(err.includes("shard 1 is missing"), err);
});
