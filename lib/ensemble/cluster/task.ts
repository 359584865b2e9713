/** What runs on a compute node: one shard, from where it was last saved. */
import { inOrder } from "../workers/dispatch.ts";
import type { Job } from "../workers/job.ts";
import { appendPart, type Subtotal } from "../paths/subtotal.ts";
import { place } from "../workers/placement.ts";
import { checkKept } from "../paths/result.ts";
import { readManifest, storedJob } from "./manifest.ts";
import { type Shard, ShardStore, sizeOf } from "./shards.ts";
import { digest } from "../../platform/digest.ts";
import { dirname, disk, thisProcess } from "../../platform/system.ts";

/** This file names itself, so a task finds it wherever the package is served from, and however it was built. */
export const TASK_URL: string = import.meta.url;

/** Starts the line of a log after which trying again is of no use. */
export const FATAL = "Lieflow gives up:";

/** What the tasks of one array are to do. It is kept in jobs/NAME.json. */
export interface Order {
  /** The shard of each task. */
  readonly shards: readonly number[];
  readonly module: string;
  readonly grain: number;
  /** The caller's working directory. */
  readonly cwd: string;
  /** The digest of each source file, by its path. */
  readonly sources: Record<string, string>;
  /** The version of the caller's Deno. */
  readonly deno: string;
}

/** In milliseconds: saving starts this often, and slows to this. */
const OFTEN = 1000, SELDOM = 60_000;
/** A task computes at least this many times as long as it saves. */
const THRIFT = 20;

async function checkSources({ sources, deno }: Order): Promise<void> {
  const own = thisProcess.version.deno;
  if (own !== deno) throw new Error(`the job was submitted by Deno ${deno}, but this node runs Deno ${own}`);
  for (const [path, sum] of Object.entries(sources)) {
    if (digest(await disk.readFile(path)) !== sum) throw new Error(`${path} has changed since the job was submitted`);
  }
}

/** The results of a shard's first units, in memory and on disk. */
class Checkpoint {
  units = 0;
  #result: unknown;
  #saved = 0;
  #saving: Promise<void> = Promise.resolve();
  readonly #store: ShardStore;
  readonly #shard: Shard;

  constructor(store: ShardStore, shard: Shard) {
    this.#store = store;
    this.#shard = shard;
  }

  async restore(): Promise<void> {
    for (let units; (units = (await this.#store.survey()).get(this.#shard));) {
      this.#result = await this.#store.read(this.#shard, units);
      if (this.#result !== undefined) {
        this.units = this.#saved = units;
        return;
      }
      await this.#store.remove(this.#shard, units);
    }
  }

  append(units: number, next: unknown): void {
    this.units += units;
    if (this.#result === undefined) this.#result = next;
    else if (!Array.isArray(this.#result)) appendPart(this.#result as Subtotal, next as Subtotal);
    else for (const one of next as unknown[]) this.#result.push(one);
  }

  /** Saves after any saving that is under way. The older file goes only when the newer one is there. */
  save(): Promise<void> {
    return this.#saving = this.#saving.then(async () => {
      const older = this.#saved, { units } = this;
      if (units === older) return;
      await this.#store.write(this.#shard, units, this.#result);
      this.#saved = units;
      if (older > 0) await this.#store.remove(this.#shard, older);
    });
  }
}

/** Computes the rest of a shard on workers, which leaves this thread free to save. Returns what the model threw. */
async function compute(job: Job, { grain }: Order, shard: Shard, checkpoint: Checkpoint): Promise<unknown> {
  const stop = new AbortController(), first = shard.first + checkpoint.units;
  // Slurm sends this some seconds before it kills a task, for its time limit, pre-emption or scancel.
  thisProcess.addSignalListener("SIGTERM", () => stop.abort());
  let timer = setTimeout(async function tick() {
    const started = performance.now();
    await checkpoint.save();
    const now = performance.now();
    timer = setTimeout(tick, Math.max(OFTEN, Math.min(SELDOM, now / 4), THRIFT * (now - started)));
  }, OFTEN);
  const take = inOrder(([units, result]: [number, unknown]) => checkpoint.append(units, result), async () => {}, first);
  const runner = await place(job, { workers: Number(thisProcess.env.get("SLURM_CPUS_PER_TASK") ?? 1) });
  try {
    const deliver = (from: number, to: number, result: unknown) => {
      if (job.kind === "ensemble" && job.keep) checkKept(result as Subtotal, job.paths);
      return take(from, to, [to - from, result]);
    };
    await runner.run({ first, end: shard.end, grain, deliver, signal: stop.signal });
  } catch (thrown) {
    return thrown;
  } finally {
    runner.close();
    clearTimeout(timer);
  }
}

/** Carries out the task that the arguments name, by its order's path and its number, and returns the exit status. */
export async function runTask(): Promise<number> {
  const orderPath = thisProcess.args[0], task = Number(thisProcess.args[1]);
  const order: Order = JSON.parse(await disk.readTextFile(orderPath)), directory = dirname(dirname(orderPath));
  const action = "run a shard", manifest = await readManifest(action, directory);
  const store = new ShardStore(directory, manifest), shard = store.shards[order.shards[task]];
  const job = { ...await storedJob(action, directory, manifest), module: order.module };
  const checkpoint = new Checkpoint(store, shard), size = sizeOf(shard);
  await checkpoint.restore();
  console.log(`Shard ${shard.index} starts on ${thisProcess.hostname()}, with ${checkpoint.units} of ${size} done`);
  thisProcess.chdir(order.cwd);
  const thrown = await checkSources(order).then(() => compute(job, order, shard, checkpoint), (error) => error);
  await checkpoint.save();
  if (thrown) console.error(FATAL, thrown.stack?.includes(thrown.message) ? thrown.stack : String(thrown));
  else console.log(`Shard ${shard.index} ends with ${checkpoint.units} of ${size} done`);
  return checkpoint.units === size ? 0 : 1;
}
