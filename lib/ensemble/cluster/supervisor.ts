import { arrayLimit, ifRefused, isAlive, scancel, SlurmError } from "./commands.ts";
import type { Collector } from "./collector.ts";
import { ACTION, type Settings } from "./options.ts";
import type { Shard } from "./shards.ts";
import { logTail, queuedTasks, type Task } from "./submission.ts";
import { FATAL } from "./task.ts";

/** In milliseconds: how long the controller may be silent, and a file take to show through NFS's caches. */
const OUTAGE = 900_000, FILE_DELAY = 90_000;

/** Sees to it that each missing shard has a task, and gives up on a shard that keeps failing. */
export class Supervisor {
  readonly #settings: Settings;
  readonly #collector: Collector;
  readonly #submit: (shards: number[]) => Promise<Task[]>;
  /** The task that is at work on each shard, and when it was last known to be alive. */
  readonly #watched = new Map<number, { task: Task; seen: number }>();
  readonly #attempts = new Map<number, number>();
  #limit?: number;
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
        this.#watched.set(shard.index, { task, seen: performance.now() });
        continue;
      }
      if (last) {
        const ended = byLog.get(last.task.log) ?? { ...last.task, state: "gone from the queue" };
        if (ended.state === "COMPLETED" && !damaged.has(shard) && performance.now() - last.seen < FILE_DELAY) continue;
        await this.#judge(shard, ended);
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
    return `${tasks.length - waiting.length} running, ${waiting.length} waiting${reason ? ` (${reason})` : ""}`;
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
  async #judge(shard: Shard, task: Task): Promise<void> {
    const log = await logTail(task), attempts = this.#attempts.get(shard.index) ?? 0, fatal = log?.includes(FATAL);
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

  /** Submits shards. Slurm caps each array apart, so a further one waits until all would fit under the cap. */
  async #start(idle: number[], busy: number): Promise<void> {
    if (idle.length === 0) return;
    const limit = this.#limit ??= await arrayLimit();
    if (busy > 0 && busy + idle.length > Math.min(limit, this.#settings.maxRunning)) return;
    for (const task of await this.#submit(idle.slice(0, limit))) {
      this.#watched.set(task.shard, { task, seen: performance.now() });
      this.#attempts.set(task.shard, (this.#attempts.get(task.shard) ?? 0) + 1);
    }
  }
}
