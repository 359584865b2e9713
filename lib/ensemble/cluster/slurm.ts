import { checkArguments } from "../../array/arguments.ts";
import type { Assignment, Executor, Job } from "../workers/job.ts";
import { Collector } from "./collector.ts";
import { ifRefused, SlurmError } from "./commands.ts";
import { prepareLaunch } from "./launch.ts";
import { checkVersions, claim } from "./manifest.ts";
import { ACTION, type Settings, settingsOf, type SlurmOptions } from "./options.ts";
import { ShardStore } from "./shards.ts";
import { dropSpareDeno, submit } from "./submission.ts";
import { Supervisor } from "./supervisor.ts";
import { disk, join, sleep } from "../../platform/system.ts";

/** In milliseconds, the least and most time between two looks at the directory, and between two calls of `squeue`. */
const FILES = [200, 10_000], QUEUE = [2000, 60_000];

/** Looks grow rare as a run goes on, in step with its age. */
function pause([least, most]: number[], fraction: number, started: number): number {
  return Math.min(most, Math.max(least, fraction * (performance.now() - started)));
}

/** Returns when all shards are delivered, or the signal has fired. */
async function watch(collector: Collector, supervisor: Supervisor, { report, signal }: Assignment): Promise<void> {
  const started = performance.now();
  for (let due = started; collector.missing.size > 0 && !signal?.aborted;) {
    const asking = performance.now() >= due, tasks = asking ? await supervisor.ask() : undefined;
    const done = await collector.collect(signal);
    if (tasks && !signal?.aborted) await supervisor.tend(tasks);
    if (asking) due = performance.now() + pause(QUEUE, 1 / 4, started);
    if (collector.missing.size === 0) return;
    await report?.(done, supervisor.note);
    await sleep(pause(FILES, 1 / 50, started), undefined, { signal }).catch(() => {});
  }
}

/** Makes the directory, and returns the one name by which Slurm is to know it. */
async function makeDirectory(directory: string): Promise<string> {
  for (const name of ["jobs", "logs", "shards"]) {
    await disk.mkdir(join(directory, name), { recursive: true }).catch((cause) => {
      throw new Error(`Cannot ${ACTION}: ${directory} cannot be made. ${cause.message}`, { cause });
    });
  }
  return disk.realPath(directory);
}

async function run(settings: Settings, job: Job, assignment: Assignment): Promise<void> {
  const { first, end, grain, deliver, signal } = assignment, { module } = job;
  if (first === end || signal?.aborted) return;
  const directory = await makeDirectory(settings.directory), here = { ...settings, directory };
  const launch = await prepareLaunch(module, directory);
  const manifest = await claim(directory, job, { shards: settings.shards, end, code: launch.code });
  const store = new ShardStore(directory, manifest);
  const collector = new Collector(store, store.within(first, end), deliver);
  const supervisor = new Supervisor(here, collector, (shards) => submit(here, launch, { shards, module, grain }));
  // A run that is complete needs no Slurm, and any version may read it.
  await collector.collect(signal);
  if (collector.missing.size > 0) await checkVersions(manifest, launch.code, here);
  try {
    await watch(collector, supervisor, assignment);
    if (collector.missing.size > 0) await supervisor.cancel();
  } catch (error) {
    // When Slurm is at fault, the tasks that it has taken are still of use to the next call.
    if (error instanceof SlurmError) throw new Error(`Cannot ${ACTION}: ${error.message}`, { cause: error });
    await supervisor.cancel().catch(ifRefused);
    await dropSpareDeno(directory);
    throw error;
  }
  await dropSpareDeno(directory);
}

/**
 * Runs an `ensemble` or a `sweep` as a Slurm job array, with the same bits in the result as on this machine. The same
 * call after a crash, a closed notebook or a time limit picks up the job, or submits only what is missing. The call's
 * `signal` cancels the job. It needs all permissions, and so do the tasks.
 *
 * The tasks use the caller's Deno, configuration, environment and working directory. Deno's cache is not safe when
 * several machines open it over NFS, so each task makes its own under `SLURM_TMPDIR`, `TMPDIR` or `/tmp`, and links the
 * shared downloads into it. Deno reserves more than 32 GiB of addresses, and cannot start under a lower `ulimit -v`.
 *
 * A task saves its progress after a second, then ever more rarely down to once a minute, and when Slurm ends it. After
 * `retries`, the job is cancelled, and the error quotes the shard's log. The file of a task that ended well gets 90 s
 * to show. Tasks refuse to start if the model was edited, or Deno replaced, while they waited. The digests cover code,
 * but not data files or the environment. After a `signal`, the call returns the shards up to the first that is missing,
 * and all files stay.
 *
 * There are at most 100,000 shards, of which the queue holds `MaxArraySize`. If the site caps submitted jobs, smaller
 * arrays are tried, and it is an error only if none of your jobs is in the queue. With `maxRunning`, a retry waits
 * until it fits under that cap. Each round of `targetError` is submitted by the caller. `sbatchArgs` that would take
 * over the array or its logs are refused. `SBATCH_CLUSTERS` or `SLURM_CLUSTERS` may name one cluster. That, and the cap
 * on jobs, are tested against stand-ins only.
 *
 * `squeue` is asked every 2 s at first, and once a minute from the fourth minute on. After its first answer it may be
 * silent for 15 minutes. `sacct` is not used. In a directory whose path has a backslash, the logs lack Slurm's own
 * remarks.
 *
 * @example
 * ```ts
 * import { ensemble } from "@lieflow/lieflow";
 * import { slurm } from "@lieflow/lieflow/cluster";
 * import assert from "node:assert";
 *
 * const executor = slurm({ shards: 100, directory: "run-1", time: "1:00:00", cpusPerTask: 4 });
 * const onLoginNode = () => ensemble("model.ts", { paths: 1e8, seed: 1, executor });
 * assert.throws(() => slurm({ shards: 0, directory: "run-1" }), /shards is 0/);
 * ```
 */
export function slurm(options: SlurmOptions): Executor {
  checkArguments("slurm", arguments, 1);
  const settings = settingsOf(options);
  return { run: (job, assignment) => run(settings, job, assignment) };
}
