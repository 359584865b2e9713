/** The job arrays of a run. Each has jobs/NAME.sh, its order jobs/NAME.json, and logs/NAME-TASK.log. */
import { writeAtomically } from "../../platform/atomic.ts";
import { isQueueFull, type QueueEntry, sbatch, squeue } from "./commands.ts";
import type { Launch } from "./launch.ts";
import type { Settings } from "./options.ts";
import type { Order } from "./task.ts";
import { basename, dirname, disk, existsSync, ifMissing, join, thisProcess } from "../../platform/system.ts";
import { scriptText } from "./script.ts";

/** One attempt at a shard. */
export interface Task extends QueueEntry {
  readonly shard: number;
  /** The path of its log. */
  readonly log: string;
}

/** The most bytes of a log's end that are quoted. */
const QUOTED = 4000, FROM_START = 0;

const orderOf = (script: string) => script.replace(/\.sh$/, ".json");
/** The path of a log, up to the task's number. */
const logStem = (script: string) => join(dirname(dirname(script)), "logs", `${basename(script, ".sh")}-`);
const spareDeno = (directory: string) => join(directory, "jobs", "deno");

/** A Deno that came through `npx` lies in a cache that npm may clear while the job waits, so the run keeps a spare. */
async function keepSpareDeno(directory: string): Promise<void> {
  const deno = thisProcess.execPath(), spare = spareDeno(directory), draft = `${spare}.${thisProcess.pid}.tmp`;
  if (!deno.includes("/_npx/") || existsSync(spare)) return;
  await disk.link(deno, spare).catch(() => disk.copyFile(deno, draft).then(() => disk.rename(draft, spare)));
}

/** Frees the space of the spare Deno, once no task needs it. */
export function dropSpareDeno(directory: string): Promise<void> {
  return disk.remove(spareDeno(directory)).catch(ifMissing);
}

/**
 * Where Slurm is to put its own remarks, such as that the time is up. It expands % anywhere in the path, even in the
 * working directory, and has no way to write a backslash beside %a.
 */
function outputPattern(script: string): string {
  return script.includes("\\") ? "/dev/null" : `${logStem(script).replaceAll("%", "%%")}%a.log`;
}

/** Submits one array. Its tasks count from 0 whatever their shards, since Slurm limits the index and not the count. */
export async function submit(
  { directory, requests, maxRunning }: Settings,
  launch: Launch,
  work: Pick<Order, "shards" | "module" | "grain">,
): Promise<Task[]> {
  const name = `${new Date().toISOString().replace(/[-:]|\..*/g, "")}-${crypto.randomUUID().slice(0, 4)}`;
  const script = join(directory, "jobs", `${name}.sh`), count = work.shards.length;
  const order: Order = { ...work, cwd: thisProcess.cwd(), sources: launch.sources, deno: thisProcess.version.deno };
  await keepSpareDeno(directory);
  await writeAtomically(orderOf(script), JSON.stringify(order));
  await writeAtomically(
    script,
    scriptText(launch, { order: orderOf(script), logStem: logStem(script), spare: spareDeno(directory) }),
  );
  const job = await sbatch([
    // Later arguments win, so the user may replace these. Without requeueing, we count every attempt.
    ...["--job-name=lieflow", "--no-requeue", "--export=ALL"],
    ...requests,
    `--array=0-${count - 1}${maxRunning < count ? `%${maxRunning}` : ""}`,
    `--chdir=${directory}`,
    `--output=${outputPattern(script)}`,
    "--open-mode=append",
  ], script).catch(async (error) => {
    if (isQueueFull(error)) await Promise.all([disk.remove(script), disk.remove(orderOf(script))]);
    throw error;
  });
  return work.shards.map((shard, task) => taskOf({ job, task, state: "PENDING", reason: "None", script }, shard));
}

function taskOf(entry: QueueEntry, shard: number): Task {
  return { ...entry, shard, log: `${logStem(entry.script)}${entry.task}.log` };
}

/**
 * The tasks of this directory that Slurm knows. They are told by the path of their script, so a job is found even if
 * its caller died before it learnt the id, and an id that Slurm has given out again is never taken for ours.
 */
export async function queuedTasks(directory: string): Promise<Task[]> {
  const jobs = join(directory, "jobs"), orders = new Map<string, Order["shards"]>();
  for await (const { name } of existsSync(jobs) ? disk.readDir(jobs) : []) {
    if (name.endsWith(".sh")) orders.set(join(jobs, name), []);
  }
  if (orders.size === 0) return [];
  const entries = (await squeue()).filter(({ script }) => orders.has(script));
  for (const script of new Set(entries.map(({ script }) => script))) {
    orders.set(script, JSON.parse(await disk.readTextFile(orderOf(script))).shards);
  }
  return entries.map((entry) => taskOf(entry, orders.get(entry.script)![entry.task]));
}

/** The end of a task's log, or `undefined` if it has none. */
export async function logTail({ log }: Task): Promise<string | undefined> {
  using file = await disk.open(log).catch(ifMissing);
  if (!file) return undefined;
  const start = Math.max(0, (await file.stat()).size - QUOTED), bytes = new Uint8Array(QUOTED);
  await file.seek(start, FROM_START);
  const text = new TextDecoder().decode(bytes.subarray(0, await file.read(bytes) ?? 0));
  return (start > 0 ? "…" : "") + text.trimEnd();
}
