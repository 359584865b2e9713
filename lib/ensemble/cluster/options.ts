import { checkFlag, checkInteger, checkOptions, describeValue } from "../../array/checks.ts";
import { MAX_WORKERS } from "../workers/placement.ts";
import { checkPath } from "../../platform/files.ts";
import { resolve } from "../../platform/system.ts";

/** How to divide the work, where to keep it, and what to ask of Slurm. Only `shards` must stay as it is to resume. */
export interface SlurmOptions {
  /** The number of pieces. Each is one task of a job array. */
  readonly shards: number;
  /** A directory for this run alone, on a file system that the compute nodes share. It is made if need be. */
  readonly directory: string | URL;
  /** The partition, or several with commas between them. */
  readonly partition?: string;
  /** The account to charge. */
  readonly account?: string;
  /** The time limit of each task: minutes, or text such as "2:30:00". */
  readonly time?: number | string;
  /** The memory of each task: megabytes, or text such as "2G". */
  readonly memory?: number | string;
  /** The CPUs of each task, each of which runs a worker. The default is 1. */
  readonly cpusPerTask?: number;
  /** The most tasks that may run at once. */
  readonly maxRunning?: number;
  /** The most tasks that may be in the queue at once, waiting or running. The rest are submitted as those end. */
  readonly maxQueued?: number;
  /** Go on with a run that another version of Deno or Lieflow began, although the last bits may then differ. */
  readonly mixVersions?: boolean;
  /** How often one call submits a shard again after its task was killed. The default is 3. */
  readonly retries?: number;
  /** Further arguments for `sbatch`, such as `["--qos=long"]`. No shell sees them. */
  readonly sbatchArgs?: readonly string[];
}

/** Checked options. */
export interface Settings {
  readonly shards: number;
  readonly directory: string;
  readonly maxRunning: number;
  readonly maxQueued: number;
  readonly mixVersions: boolean;
  readonly retries: number;
  /** What the user asks of `sbatch`. */
  readonly requests: readonly string[];
}

/** Completes "Cannot …". */
export const ACTION = "run on Slurm";
const OPTIONS = [
  "shards",
  "directory",
  "partition",
  "account",
  "time",
  "memory",
  "cpusPerTask",
  "maxRunning",
  "maxQueued",
  "mixVersions",
  "retries",
  "sbatchArgs",
];
/** Each look at the directory lists a file for each shard. */
const MAX_SHARDS = 100_000;

/** Arguments of `sbatch` that would take the job out of our hands, and what to do in their place. */
const RESERVED: [RegExp, string][] = [
  [/^(--array(=|$)|-a)/, "Use `shards` and `maxRunning`"],
  [/^(--(output|error|chdir)(=|$)|-[oeD])/, "The tasks keep their logs in `directory`"],
  [/^(--clusters?(=|$)|-M)/, "Set SLURM_CLUSTERS, so that squeue and scancel follow"],
  [/^(--(wrap|wait|test-only|quiet)(=|$)|-[WQ])/, "Leave it out"],
];

function checkText(name: string, value: unknown): string {
  if (typeof value === "string" && value !== "" && !value.includes("\0")) return value;
  throw new TypeError(`Cannot ${ACTION}: ${name} is ${describeValue(value)}, but must be some text`);
}

function checkArguments(list: unknown): string[] {
  if (!Array.isArray(list)) {
    throw new TypeError(`Cannot ${ACTION}: sbatchArgs is ${describeValue(list)}, but must be a list of strings`);
  }
  return list.map((entry, k) => {
    const text = checkText(`sbatchArgs[${k}]`, entry), advice = RESERVED.find(([flag]) => flag.test(text))?.[1];
    if (advice) throw new RangeError(`Cannot ${ACTION}: sbatchArgs may not hold ${describeValue(text)}. ${advice}`);
    return text;
  });
}

/** Checks the options. The meaning of times, sizes and names is Slurm's to judge. */
export function settingsOf(options: SlurmOptions): Settings {
  checkOptions(ACTION, options, OPTIONS);
  const { partition, account, time, memory, cpusPerTask = 1, retries = 3, sbatchArgs = [] } = options;
  const amount = (name: string, value: unknown) =>
    typeof value === "number" ? checkInteger(ACTION, name, value) : checkText(name, value);
  const cap = (name: "maxRunning" | "maxQueued") =>
    options[name] === undefined ? Infinity : checkInteger(ACTION, name, options[name]);
  if (options.directory === undefined) {
    throw new TypeError(`Cannot ${ACTION}: give a \`directory\` that the compute nodes share`);
  }
  return {
    shards: checkInteger(ACTION, "shards", options.shards, 1, MAX_SHARDS),
    directory: resolve(checkPath(ACTION, options.directory)),
    maxRunning: cap("maxRunning"),
    maxQueued: cap("maxQueued"),
    mixVersions: checkFlag(ACTION, "mixVersions", options.mixVersions ?? false),
    retries: checkInteger(ACTION, "retries", retries, 0),
    requests: [
      `--cpus-per-task=${checkInteger(ACTION, "cpusPerTask", cpusPerTask, 1, MAX_WORKERS)}`,
      ...partition === undefined ? [] : [`--partition=${checkText("partition", partition)}`],
      ...account === undefined ? [] : [`--account=${checkText("account", account)}`],
      ...time === undefined ? [] : [`--time=${amount("time", time)}`],
      ...memory === undefined ? [] : [`--mem=${amount("memory", memory)}`],
      ...checkArguments(sbatchArgs),
    ],
  };
}
