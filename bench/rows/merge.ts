/** Merging a cluster run of 10⁴ shards, each with the statistics of 100 paths of an oscillator at 8 times. */
import { ensemble, type EnsembleResult } from "@lieflow/lieflow";
import { mergeShards } from "@lieflow/lieflow/cluster";
import { deepStrictEqual } from "node:assert";
import { claim } from "../../lib/ensemble/cluster/manifest.ts";
import { ShardStore, sizeOf } from "../../lib/ensemble/cluster/shards.ts";
import { type EnsembleJob, open } from "../../lib/ensemble/workers/job.ts";
import type { Case } from "../row.ts";

const SHARDS = 10_000, paths = 100 * SHARDS, seed = 1;
const module = new URL("../models/mathieu_fast.ts", import.meta.url).href;
const overrides = { steps: 8, saveAt: Array.from({ length: 8 }, (_, k) => (k + 1) / 8) };

// The files are written as the tasks would write them, but from one process.
const directory = Deno.makeTempDirSync(),
  job: EnsembleJob = { kind: "ensemble", module, seed, paths, keep: false, overrides };
addEventListener("unload", () => Deno.removeSync(directory, { recursive: true }));
Deno.mkdirSync(`${directory}/shards`);
const manifest = await claim(directory, job, { shards: SHARDS, end: paths, code: { model: "", library: "" } });
const store = new ShardStore(directory, manifest), work = await open(job), queue = store.shards.values();
await Promise.all(Array.from({ length: 16 }, async () => {
  for (const shard of queue) await store.write(shard, sizeOf(shard), work(shard.first, shard.end));
}));
const local = await ensemble(module, { paths, seed, ...overrides, progress: false });

/** The peak memory of a process that only merges. Linux tells it; `resourceUsage` would count the parent's too. */
function peakMemory(): string {
  if (Deno.build.os !== "linux") return "";
  const code = `await (await import("@lieflow/lieflow/cluster")).mergeShards(Deno.args[0]);
    console.log(Deno.readTextFileSync("/proc/self/status").match(/VmHWM:\\s*(\\d+)/)[1]);`;
  const args = ["eval", code, directory], cwd = import.meta.dirname;
  const { stdout } = new Deno.Command(Deno.execPath(), { args, cwd }).outputSync();
  return `peak memory ${Math.round(parseInt(new TextDecoder().decode(stdout)) * 1024 / 1e6)} MB, of 300 allowed`;
}

const merge: Case<EnsembleResult> = {
  name: "merge 10⁴ shards",
  run: () => mergeShards(directory, { progress: false }),
  check: (merged) => deepStrictEqual(merged, local),
  remark: peakMemory,
};

export default [merge];
