/** The results in a run's directory: shards/K.bin for a finished shard, and shards/K.N.part after its first N units. */
import type { Manifest } from "./manifest.ts";
import { readSealed, writeSealed } from "./sealed.ts";
import { disk, ifMissing, join, thisProcess } from "../../platform/system.ts";

/** The units from `first` up to `end`. */
export interface Shard {
  readonly index: number;
  readonly first: number;
  readonly end: number;
}

/** What a file holds: the result of the units from `first` up to `end`. */
interface Stored {
  readonly run: string;
  readonly first: number;
  readonly end: number;
  readonly result: unknown;
  /** The versions of Deno that computed it. Version 1 of the directory has none. */
  readonly denos?: readonly string[];
}

/** The files of one run's shards. */
export class ShardStore {
  /** All shards so far, by their index. */
  readonly shards: Shard[] = [];
  /** The versions of Deno that computed what has been read. */
  readonly denos: Set<string> = new Set();
  readonly #folder: string;
  readonly #run: string;

  constructor(directory: string, { run, rounds, shards }: Manifest) {
    this.#folder = join(directory, "shards");
    this.#run = run;
    let first = 0;
    for (const last of rounds) {
      for (let left = Math.min(shards, last - first); left > 0; left--) {
        const end = first + Math.ceil((last - first) / left);
        this.shards.push({ index: this.shards.length, first, end });
        first = end;
      }
    }
  }

  /** The shards of the round from `first` up to `end`. */
  within(first: number, end: number): Shard[] {
    return this.shards.filter((shard) => shard.first >= first && shard.end <= end);
  }

  /** The units that each shard has saved, going by the names of the files. */
  async survey(): Promise<Map<Shard, number>> {
    const saved = new Map<Shard, number>();
    try {
      for await (const { name } of disk.readDir(this.#folder)) {
        const [, index, part] = name.match(/^(\d+)\.(?:bin|(\d+)\.part)$/) ?? [], shard = this.shards[Number(index)];
        if (!shard) continue;
        // Only a name that `read` and `remove` would find counts. A run with other shards may have left others.
        const units = part ? Number(part) : sizeOf(shard);
        const isOurs = units <= sizeOf(shard) && name === nameOf(shard, units);
        if (isOurs) saved.set(shard, Math.max(saved.get(shard) ?? 0, units));
      }
    } catch (error) {
      ifMissing(error);
    }
    return saved;
  }

  /** The result of a shard's first `units`, or `undefined` if its file is missing, damaged or another run's. */
  async read(shard: Shard, units: number = sizeOf(shard)): Promise<unknown> {
    const stored = await readSealed<Stored>(this.#path(shard, units));
    const fits = stored?.run === this.#run && stored.first === shard.first && stored.end === shard.first + units;
    if (!fits) return undefined;
    for (const version of stored.denos ?? ["unknown"]) this.denos.add(version);
    return stored.result;
  }

  /** Saves the result of a shard's first `units`, as it is at the time of the call. */
  write(shard: Shard, units: number, result: unknown): Promise<void> {
    const denos = [...this.denos.add(thisProcess.version.deno)];
    const stored: Stored = { run: this.#run, first: shard.first, end: shard.first + units, result, denos };
    return writeSealed(this.#path(shard, units), stored);
  }

  /** Removes the file of a shard's first `units`, if there is one. */
  remove(shard: Shard, units: number = sizeOf(shard)): Promise<void> {
    return disk.remove(this.#path(shard, units)).catch(ifMissing);
  }

  #path(shard: Shard, units: number): string {
    return join(this.#folder, nameOf(shard, units));
  }
}

function nameOf(shard: Shard, units: number): string {
  return units === sizeOf(shard) ? `${shard.index}.bin` : `${shard.index}.${units}.part`;
}

/** The number of a shard's units. */
export function sizeOf({ first, end }: Shard): number {
  return end - first;
}
