import { arrayLimit, ifRefused, isAlive, isQueueFull, scancel, SlurmError, squeue } from "./commands.ts";
import type { Collector } from "./collector.ts";
import { ACTION, type Settings } from "./options.ts";
import type { Shard } from "./shards.ts";
import { logTail, queuedTasks, type Task } from "./submission.ts";
import { FATAL } from "./task.ts";
import { FAILED } from "./script.ts";

/** In milliseconds: how long the controller may be silent, and a file take to show through NFS's caches. */
const OUTAGE = 900_000, FILE_DELAY = 90_000;

const GONE = "gone from the queue";

/** Slurm may forget a task seconds after its end. Then only its log can tell that it failed, and that may be late too. */
function mayHaveFinished({ state }: Task, log = ""): boolean {
  return state === "COMPLETED" || (state === GONE && !log.includes(FAILED) && !/slurmstepd.*(CANCELLED|oom)/.test(log));
}

/** Sees to it that each missing shard has a task, and gives up on a shard that keeps failing. */
export class Supervisor {
  readonly #settings: Settings;
  readonly #collector: Collector;
  readonly #submit: (shards: number[]) => Promise<Task[]>;
  /** The task that is at work on each shard, and when it was first seen to have ended. */
  readonly #watched = new Map<number, { task: Task; ended?: number }>();
  readonly #attempts = new Map<number, number>();
  #limit?: number;
  /** The size of the next array, as far as the site's cap on submitted jobs has shown it. */
  #batch = Infinity;
  #refused = false;
  #answered?: number;

  constructor(settings: Settings, collector: Collector, submit: (shards: number[]) => Promise<Task[]>) {
    this.#settings = settings;
    this.#collector = collector;
    this.#submit = submit;
  }

  /** Asks Slurm for our tasks. Once it has answered, it may be silent for a while, as during a restart. */
  async ask(): Promise<Task[] | undefined> {
    try {
      const tasks = await queuedTasks(this.#settings.directory);
      this.#answered = performance.now();
      return tasks;
    } catch (error) {
      if (this.#answered === undefined || performance.now() - this.#answered > OUTAGE) throw error;
      return ifRefused(error);
    }
  }

  /** Acts on Slurm's answer. The files must have been collected after it, or a task that just ended would seem lost. */
  async tend(tasks: readonly Task[]): Promise<void> {
    const alive = new Map(tasks.filter(isAlive).map((task) => [task.shard, task])), idle: number[] = [];
    const byLog = new Map(tasks.map((task) => [task.log, task])), { missing, damaged } = this.#collector;
    for (const shard of missing) {
      const task = alive.get(shard.index), last = this.#watched.get(shard.index);
      if (task) {
        this.#watched.set(shard.index, { task });
        continue;
      }
      if (last) {
        const ended = byLog.get(last.task.log) ?? { ...last.task, state: GONE };
        const log = await logTail(ended), waited = performance.now() - (last.ended ??= performance.now());
        if (waited < FILE_DELAY && !damaged.has(shard) && mayHaveFinished(ended, log)) continue;
        this.#judge(shard, ended, log);
        this.#watched.delete(shard.index);
      }
      idle.push(shard.index);
    }
    await this.#start(idle, missing.size - idle.length);
  }

  /** What the tasks of the missing shards are doing, such as "3 running, 5 waiting (Priority)". */
  get note(): string {
    const tasks = [...this.#collector.missing].flatMap(({ index }) => this.#watched.get(index)?.task ?? []);
    const waiting = tasks.filter(({ state }) => state === "PENDING");
    const reason = waiting.find(({ reason }) => reason !== "None")?.reason;
    const full = this.#refused ? ", the queue is full" : "";
    return `${tasks.length - waiting.length} running, ${waiting.length} waiting${reason ? ` (${reason})` : ""}${full}`;
  }

  /** Cancels the jobs of this directory. */
  async cancel(): Promise<void> {
    const tasks = await queuedTasks(this.#settings.directory).catch(ifRefused) ??
      [...this.#watched.values()].map(({ task }) => task);
    const jobs = [...new Set(tasks.filter(isAlive).map(({ job }) => job))];
    await scancel(jobs).catch((cause) => {
      throw new SlurmError(`job ${jobs.join(", ")} could not be cancelled. ${cause.message}`, { cause });
    });
  }

  /** Throws unless a shard whose task has ended without it deserves another. */
  #judge(shard: Shard, task: Task, log?: string): void {
    const attempts = this.#attempts.get(shard.index) ?? 0, fatal = log?.includes(FATAL);
    if (!fatal && attempts <= this.#settings.retries) return;
    const how = fatal ? "threw an error" : `failed ${attempts === 1 ? "once" : `${attempts} times`}`;
    const quoted = log === undefined
      ? `It left no log at ${task.log}. Do the compute nodes share this directory?`
      : `Its log, ${task.log}, ends:\n${log.replace(/^/gm, "  | ")}`;
    throw new Error(
      `Cannot ${ACTION}: shard ${shard.index} ${how} (job ${task.job}_${task.task}, ${task.state}). What is finished ` +
        `is kept, and the same call goes on from there. ${quoted}`,
    );
  }

  /** Submits as many shards as there is room for. After a refusal for a full queue, it tries half as many. */
  async #start(idle: number[], busy: number): Promise<void> {
    this.#refused = false;
    if (idle.length === 0) return;
    const { maxQueued, maxRunning } = this.#settings, most = Math.min(maxQueued, this.#limit ??= await arrayLimit());
    const room = Math.min(idle.length, most - busy);
    // Slurm holds each array to `maxRunning` apart. And many small arrays would burden it.
    if (busy > 0 && (busy + Math.min(room, this.#batch) > maxRunning || room < Math.min(idle.length, most / 4))) return;
    for (let count = Math.min(room, this.#batch); count > 0; count >>= 1) {
      try {
        for (const task of await this.#submit(idle.slice(0, count))) {
          this.#watched.set(task.shard, { task });
          this.#attempts.set(task.shard, (this.#attempts.get(task.shard) ?? 0) + 1);
        }
        this.#batch = this.#refused ? count : Math.max(this.#batch, 4 * count);
        return;
      } catch (error) {
        if (!isQueueFull(error)) throw error;
        this.#refused = true;
        this.#batch = 1;
        // With none of this user's jobs in the queue, none can end and make room.
        if (count === 1 && busy === 0 && !(await squeue()).some(isAlive)) throw error;
      }
    }
  }
}
