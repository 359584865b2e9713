/** Where work runs: on this thread, on workers, or with an executor. */
import { checkInteger, describeValue } from "../../array/checks.ts";
import type { ProgressOptions } from "../../platform/progress.ts";
import { tierOpening } from "../../platform/tier.ts";
import { dispatch } from "./dispatch.ts";
import { type Assignment, type Executor, type Job, JOB_URL, open, type Work } from "./job.ts";
import { checkNotLoading } from "./module.ts";
import { Crew } from "./pool.ts";

/**
 * Where long work runs, and how it is watched.
 *
 * Formulas, arrays, operators, `terms`, grids, sampled signals and the library's methods and controllers can be sent to
 * workers. Anything else must come from a module, whose options those of the call replace. What a swept function takes
 * and returns must be data. An instance of a class arrives without its methods, and a value that holds a function is
 * refused.
 *
 * Workers are kept for five minutes after a call, and do not keep a script from ending. A module is loaded anew for
 * each call, on fresh threads, which takes 0.1 to 0.2 s. The caller's own thread keeps the version that it first
 * loaded, and notices a signal only between points or batches. After a signal or an error, a worker ends within its
 * present solve, but a long loop of your own runs until it returns.
 */
export interface PlacementOptions extends ProgressOptions {
  /** The number of worker threads. By default the work runs on the caller's thread. */
  readonly workers?: number;
  /** Another place to run, in place of `workers`. */
  readonly executor?: Executor;
}

/** The keys of `PlacementOptions`. */
export const PLACEMENT_OPTIONS: readonly string[] = ["workers", "executor", "progress", "signal"];

/** Each thread takes some tens of megabytes, and reserves a few gigabytes of addresses. */
export const MAX_WORKERS = 256;

/** Work that is ready to run. It must be closed. */
export interface Runner {
  run(assignment: Assignment): Promise<void>;
  close(): void;
}

/** Checks the choice of place, and says whether it is away from this thread. */
export function isElsewhere(action: string, { workers, executor }: PlacementOptions): boolean {
  if (workers !== undefined) checkInteger(action, "workers", workers, 1, MAX_WORKERS);
  if (executor === undefined && workers === undefined) return false;
  checkNotLoading(action);
  if (executor === undefined) return true;
  if (typeof executor?.run !== "function") {
    throw new TypeError(`Cannot ${action}: executor is ${describeValue(executor)}, but must be an executor`);
  }
  if (workers !== undefined) {
    throw new TypeError(`Cannot ${action}: both \`workers\` and \`executor\` are given. Give one`);
  }
  return true;
}

/** Runs work on the caller's thread. */
export function onThisThread(work: Work): Runner {
  return { run: (assignment) => dispatch([work], assignment), close() {} };
}

function onWorkers(job: Job, count: number): Runner {
  const crew = new Crew(), hired: Work[] = [], close = () => crew.release();
  const errand = { url: JOB_URL, input: job, module: job.module, tier: tierOpening() };
  async function run(assignment: Assignment): Promise<void> {
    const { first, end, signal } = assignment;
    if (signal?.aborted) return;
    while (hired.length < Math.min(count, end - first)) hired.push(crew.hire(errand));
    signal?.addEventListener("abort", close);
    try {
      await dispatch(hired, assignment);
    } catch (thrown) {
      if (thrown !== crew.stopped) throw thrown;
    } finally {
      signal?.removeEventListener("abort", close);
    }
  }
  return { run, close };
}

/** Makes a job ready to run where the options say. */
export async function place(job: Job, { workers, executor }: PlacementOptions): Promise<Runner> {
  if (executor) return { run: (assignment) => executor.run(job, assignment), close() {} };
  return workers === undefined ? onThisThread(await open(job)) : onWorkers(job, workers);
}
