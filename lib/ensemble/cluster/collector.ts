import type { Deliver } from "../workers/job.ts";
import { type Shard, type ShardStore, sizeOf } from "./shards.ts";

/** Passes on the shards of one round as they appear. It does so in order, so it holds one at a time in memory. */
export class Collector {
  /** The shards that have no sound file yet. */
  readonly missing: Set<Shard>;
  /** Those among them whose file was damaged. */
  readonly damaged: Set<Shard> = new Set();
  readonly #store: ShardStore;
  readonly #shards: readonly Shard[];
  readonly #deliver: Deliver;
  #next = 0;

  constructor(store: ShardStore, shards: readonly Shard[], deliver: Deliver) {
    this.missing = new Set(shards);
    this.#store = store;
    this.#shards = shards;
    this.#deliver = deliver;
  }

  /** Checks the new files and delivers what it can. Returns the number of units that are saved, counted from 0. */
  async collect(signal?: AbortSignal): Promise<number> {
    const saved = await this.#store.survey();
    let done = this.#shards[0].first;
    for (const [k, shard] of this.#shards.entries()) {
      const units = saved.get(shard) ?? 0, size = sizeOf(shard);
      const worthReading = this.missing.has(shard) ? units === size : k === this.#next;
      if (worthReading && !signal?.aborted) await this.#read(shard, k === this.#next);
      if (!this.missing.has(shard)) done += size;
      else if (units < size) done += units;
    }
    return done;
  }

  async #read(shard: Shard, isNext: boolean): Promise<void> {
    const result = await this.#store.read(shard);
    if (result === undefined) {
      this.missing.add(shard);
      this.damaged.add(shard);
      return;
    }
    this.missing.delete(shard);
    this.damaged.delete(shard);
    if (!isNext) return;
    this.#next++;
    await this.#deliver(shard.first, shard.end, result);
  }
}
