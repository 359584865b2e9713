import { shardStatus } from "@lieflow/lieflow/cluster";
import { type Command, readArguments, UsageError } from "../command.ts";

/** Ascending numbers as "0-3, 7". */
function ranges(numbers: readonly number[]): string {
  const starts = numbers.filter((n, k) => numbers[k - 1] !== n - 1);
  const ends = numbers.filter((n, k) => numbers[k + 1] !== n + 1);
  return starts.map((start, k) => start === ends[k] ? start : `${start}-${ends[k]}`).join(", ");
}

export const command: Command = {
  usage: "DIRECTORY",
  description: `
Shows how far the Slurm run in a directory has come: which shards are finished, damaged, waiting or running.
It changes nothing.`,

  async run(args) {
    const [directory] = readArguments(args, {}, 1).operands;
    if (!directory) throw new UsageError("Cannot show a run: name its directory");
    const status = await shardStatus(directory);
    const { kind, module, seed, done, total, shards, missing, damaged, tasks, denoVersions, mixedVersions } = status;
    const lines = [
      `${kind} of ${module || "formulas"}${seed === undefined ? "" : `, seed ${seed}`}`,
      `${shards - missing.length} of ${shards} shards finished`,
      `${done} of ${total} ${kind === "sweep" ? "runs" : "paths"} saved`,
    ];
    const list = (label: string, some: readonly number[]) => some.length > 0 && lines.push(`${label}: ${ranges(some)}`);
    list("damaged", damaged);
    const groups = Map.groupBy(
      tasks ?? [],
      ({ id, state, reason }) =>
        `job ${parseInt(id)}, ${state.toLowerCase()}${reason === "None" ? "" : ` (${reason})`}`,
    );
    for (const [label, group] of groups) list(label, group.map(({ shard }) => shard).sort((a, b) => a - b));
    const queued = new Set(tasks?.map(({ shard }) => shard));
    const label = tasks ? "not in the queue (repeat the call to submit them)" : "missing (squeue gave no answer)";
    list(label, missing.filter((shard) => !queued.has(shard)));
    if (denoVersions.length > 0) lines.push(`computed by Deno ${denoVersions.join(", ")}`);
    if (mixedVersions) lines.push("several versions of Deno or Lieflow have worked on it");
    console.log(lines.join("\n"));
    return 0;
  },
};
