/** Reads a run's directory, and changes nothing in it. Neither the model nor Slurm need be there. */
import { checkArguments } from "../../array/arguments.ts";
import type { ProgressOptions } from "../../platform/progress.ts";
import { checkOptions } from "../../array/checks.ts";
import { ensemble, type EnsembleOptions } from "../ensemble.ts";
import type { Executor } from "../workers/job.ts";
import type { EnsembleResult } from "../paths/result.ts";
import { gatherPoints, sweep } from "../sweep.ts";
import { Collector } from "./collector.ts";
import { ifRefused, isAlive } from "./commands.ts";
import { MIXED, readManifest, storedJob } from "./manifest.ts";
import { type Shard, ShardStore } from "./shards.ts";
import { queuedTasks } from "./submission.ts";
import { checkPath } from "../../platform/files.ts";
import { disk } from "../../platform/system.ts";
import { place } from "../workers/placement.ts";

/** How far the run in a directory has come. */
export interface ShardStatus {
  /** Which call made it. */
  readonly kind: "ensemble" | "sweep";
  /** The URL of the model, or "" for a problem that was sent as formulas. */
  readonly module: string;
  /** The seed of an ensemble. */
  readonly seed?: number;
  /** The paths or parameters that are saved, also by shards that are not finished. */
  readonly done: number;
  /** All paths or parameters; with `targetError`, those that have been asked for so far. */
  readonly total: number;
  /** The number of shards. */
  readonly shards: number;
  /** The shards that are not finished, counted from 0. */
  readonly missing: readonly number[];
  /** Those among them whose file is damaged. */
  readonly damaged: readonly number[];
  /** The versions of Deno that computed the finished shards. One that was not recorded is "unknown". */
  readonly denoVersions: readonly string[];
  /** Whether other versions of Deno or Lieflow went on with the run than began it. */
  readonly mixedVersions: boolean;
  /** The tasks that wait or run, with Slurm's id, state and reason. Absent if `squeue` gave no answer. */
  readonly tasks?: readonly { shard: number; id: string; state: string; reason: string }[];
}

const indices = (shards: Iterable<Shard>) => Array.from(shards, ({ index }) => index).sort((a, b) => a - b);

/** Checks every shard in the directory of a `slurm` run, and asks Slurm about those that are missing. */
export async function shardStatus(directory: string | URL): Promise<ShardStatus> {
  checkArguments("shardStatus", arguments, 1);
  const action = "read a run's state", path = checkPath(action, directory), manifest = await readManifest(action, path);
  const store = new ShardStore(path, manifest), collector = new Collector(store, store.shards, async () => {});
  const done = await collector.collect(), { missing, damaged } = collector, { job, rounds } = manifest;
  const known = missing.size === 0 ? [] : await queuedTasks(await disk.realPath(path)).catch(ifRefused);
  return {
    kind: job.kind === "ensemble" ? job.kind : "sweep",
    module: job.module,
    ..."seed" in job ? { seed: job.seed } : {},
    done,
    total: rounds.at(-1)!,
    shards: store.shards.length,
    missing: indices(missing),
    damaged: indices(damaged),
    denoVersions: [...store.denos].sort(),
    mixedVersions: manifest.mixed ?? false,
    tasks: known?.filter(isAlive).map(({ shard, job, task, state, reason }) => (
      { shard, id: `${job}_${task}`, state, reason }
    )),
  };
}

/**
 * Merges the directory of a finished `slurm` run into what its `ensemble` or `sweep` returns. For a sweep, give its
 * type as `Result`. It needs only permission to read the directory, which may have been copied from the
 * cluster.
 *
 * @example
 * ```ts
 * import { mergeShards } from "@lieflow/lieflow/cluster";
 * import assert from "node:assert";
 *
 * await assert.rejects(mergeShards("no-such-run"), /holds no cluster run/);
 * ```
 */
export async function mergeShards<Result = EnsembleResult>(
  directory: string | URL,
  options: ProgressOptions = {},
): Promise<Result> {
  checkArguments("mergeShards", arguments, 2);
  const action = "merge", path = checkPath(action, directory);
  checkOptions(action, options, ["progress", "signal"]);
  const manifest = await readManifest(action, path), job = await storedJob(action, path, manifest);
  const store = new ShardStore(path, manifest);
  if (manifest.mixed) console.warn(`Several versions of Deno or Lieflow have worked on ${path}. ${MIXED}`);
  const unfinished = (why: string) =>
    new Error(`Cannot merge ${path}: ${why}. Repeat the call that made the directory to finish the run`);
  const executor: Executor = {
    trustsZeroVariance: !manifest.awaitsVariance,
    async run(_, { first, end, deliver, signal }) {
      if (!manifest.rounds.includes(end)) throw unfinished("targetError is not met yet");
      const collector = new Collector(store, store.within(first, end), deliver);
      await collector.collect(signal);
      const missing = indices(collector.missing), shown = missing.slice(0, 10).join(", ");
      if (missing.length === 0 || signal?.aborted) return;
      const list = missing.length > 10 ? `${shown} and ${missing.length - 10} more` : shown;
      throw unfinished(`${missing.length > 1 ? `shards ${list} are` : `shard ${list} is`} missing or damaged`);
    },
  };
  if (job.kind === "sweep") return await sweep(job.module, job.parameters, { ...options, executor }) as Result;
  if (job.kind === "points") {
    return await gatherPoints(job.points, () => place(job, { executor }), options) as Result;
  }
  // Nothing is loaded from the module, so any name serves where there is none.
  const { module, seed, paths, targetError, keep } = job;
  return await ensemble(
    module || path,
    { ...options, seed, paths, targetError, keep, executor } as EnsembleOptions,
  ) as Result;
}
