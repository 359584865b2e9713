/** Slurm's programs. No shell stands between us and them. */
import { ifMissing, runProgram, thisProcess } from "../../platform/system.ts";

/** A program of Slurm's is missing or has refused. */
export class SlurmError extends Error {}

/** One task of a job array, as `squeue` shows it. */
export interface QueueEntry {
  /** The array's job id. */
  readonly job: string;
  readonly task: number;
  readonly state: string;
  /** Why it waits, or why it ended. */
  readonly reason: string;
  /** The path of its script. */
  readonly script: string;
}

/** The states of squeue(1) that a task does not leave by itself. In any other, even one we do not know, it is alive. */
const FINAL =
  /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|SPECIAL_EXIT|TIMEOUT)$/;
/** Defaults in the environment that would hide our job, put a question, make `sbatch` block, or move the log. */
const INTERFERING = /^(SQUEUE_|SCANCEL_|SBATCH_(WAIT|ERROR)$)/;
/** The default of MaxArraySize in slurm.conf(5). */
const ARRAY_SIZE = 1001;
/** Slurm's programs give up by themselves well before this many milliseconds. */
const TIMEOUT = 600_000;
/** Starts each record of `squeue`, since a path may hold a line break. */
const MARK = "<lieflow>";

/** The environment of Slurm's programs. SBATCH_CLUSTERS redirects `sbatch` alone, so the others are told to follow. */
function environment(): Record<string, string> {
  const all = thisProcess.env.toObject(), cluster = all.SBATCH_CLUSTERS || all.SLURM_CLUSTERS;
  if (cluster && /,|^all$/.test(cluster)) {
    throw new SlurmError(
      `${all.SBATCH_CLUSTERS ? "SBATCH" : "SLURM"}_CLUSTERS is "${cluster}", but a job's number tells it only within ` +
        "one cluster. Name one",
    );
  }
  const kept = Object.entries(all).filter(([name]) => !INTERFERING.test(name));
  return { ...Object.fromEntries(kept), ...cluster && { SLURM_CLUSTERS: cluster } };
}

async function call(program: string, args: string[]): Promise<string> {
  const env = environment(), stop = new AbortController(), timer = setTimeout(() => stop.abort(), TIMEOUT);
  try {
    const { code, out, errors } = await runProgram(program, { args, env, clearEnv: true, signal: stop.signal });
    if (code === 0) return out;
    throw new SlurmError(`${program} ended with status ${code}:\n${(errors || out).trim()}`);
  } catch (error) {
    ifMissing(error);
    throw new SlurmError(`${program} is not on the PATH. Run this on the cluster's login node, or use \`workers\``);
  } finally {
    clearTimeout(timer);
  }
}

/** Passes over a failure of Slurm's, where we can do without the answer. */
export function ifRefused(error: unknown): undefined {
  if (!(error instanceof SlurmError)) throw error;
}

/**
 * Whether `sbatch` refused because too many jobs are in the queue. Its sentence is the same for all limits, and
 * mostly follows the limit's name, such as AssocMaxSubmitJobLimit.
 */
export function isQueueFull(error: unknown): error is SlurmError {
  if (!(error instanceof SlurmError)) return false;
  const name = error.message.match(/\b(QOS|Assoc|Max)[A-Z]\w+/)?.[0];
  return name ? name.includes("SubmitJob") : error.message.includes("job submit limit");
}

/** Submits a script, and returns the job's id. */
export async function sbatch(args: readonly string[], script: string): Promise<string> {
  const out = await call("sbatch", ["--parsable", ...args, script]), id = out.match(/^(\d+)(;.*)?$/m)?.[1];
  if (!id) throw new SlurmError(`sbatch named no job:\n${out.trim()}`);
  return id;
}

/** This user's jobs, with those that ended lately. One that is no array has the task NaN. It takes one request to the controller. */
export async function squeue(): Promise<QueueEntry[]> {
  const format = `--format=${MARK}%F|%K|%T|%r|%o`;
  const out = await call("squeue", ["--me", "--all", "--array", "--states=all", "--noheader", format]);
  return out.split(MARK).flatMap((record) => {
    const [, job, task, state, reason, script] = record.match(/^(\d+)\|([^|]*)\|(\w+)\|(.*?)\|([^]*)\n$/) ?? [];
    return job ? [{ job, task: Number(task), state, reason, script }] : [];
  });
}

/** Whether a task waits or runs. */
export function isAlive({ state }: QueueEntry): boolean {
  return !FINAL.test(state);
}

/** Cancels whole arrays. Those that have ended are passed over. */
export async function scancel(jobs: readonly string[]): Promise<void> {
  if (jobs.length > 0) await call("scancel", ["--quiet", ...jobs]);
}

/** The most tasks that an array may have here. */
export async function arrayLimit(): Promise<number> {
  const settings = await call("scontrol", ["show", "config"]).catch(ifRefused) ?? "";
  const size = Number(settings.match(/^MaxArraySize\s*=\s*(\d+)/m)?.[1] ?? ARRAY_SIZE);
  // Where arrays are turned off, sbatch will say so.
  return Math.max(1, Math.min(size, Number(settings.match(/\bmax_array_tasks=(\d+)/)?.[1] ?? size)));
}
