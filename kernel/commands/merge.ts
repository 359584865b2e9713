import { type EnsembleResult, type SweepResult, toArray } from "@lieflow/lieflow";
import { mergeShards } from "@lieflow/lieflow/cluster";
import { type Command, readArguments, UsageError } from "../command.ts";
import { writeAtomically } from "../files.ts";

/** Writes as text or lists what JSON would drop or refuse. */
function plain(_: string, value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  const isList = ArrayBuffer.isView(value) || value instanceof Map || value instanceof Set;
  return isList ? Array.from(value as Iterable<unknown>) : value;
}

function withLists(result: Partial<EnsembleResult & Pick<SweepResult, "y" | "axes">>): object {
  const arrays = (["t", "y", "mean", "variance", "standardError", "samples"] as const).filter((name) => result[name]);
  const axes = result.axes?.map(({ name, values }) => ({ name, values: toArray(values) }));
  return { ...result, axes, ...Object.fromEntries(arrays.map((name) => [name, toArray(result[name]!)])) };
}

export const command: Command = {
  usage: "DIRECTORY [--out FILE]",
  description: `
Merges the shards of a finished Slurm run, and prints as JSON what its ensemble or sweep returns.
Numbers keep all their digits, and those that are not finite become text, such as "NaN".
Needs neither Slurm nor the model. It fails, and names the shards, if some are missing or damaged.

--out FILE  write the JSON to FILE`,

  async run(args) {
    const { options, operands: [directory] } = readArguments(args, { out: "string" }, 1);
    if (!directory) throw new UsageError("Cannot merge: name the directory of a run");
    const result = await mergeShards<EnsembleResult | unknown[]>(directory);
    const text = JSON.stringify(Array.isArray(result) ? result : withLists(result), plain);
    if (options.out === undefined) console.log(text);
    else await writeAtomically(options.out, `${text}\n`);
    return 0;
  },
};
