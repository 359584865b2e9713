/** Runs notebook files and writes their results. */
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { interruptible, positiveOption, UsageError } from "../command.ts";
import { readText, reason, writeAtomically } from "../files.ts";
import { amongNotebooks, indexPage, type Listing, notebookPage } from "../page/notebook.ts";
import { executeNotebook } from "./execute.ts";
import { formatIpynb, type Notebook, parseIpynb } from "./format.ts";
import { parsePercent } from "./percent.ts";
import { Progress } from "./progress.ts";

/** The options of the commands that run notebooks. */
export const BATCH_OPTIONS = {
  out: "string",
  jobs: "string",
  timeout: "string",
  live: "boolean",
  "paper-size": "boolean",
} as const;

export const DEFAULT_TIMEOUT = 600;

/** What makes the pages of a batch. */
export interface Publisher {
  /** The page of a notebook that has run. */
  page(listing: Listing): string | Promise<string>;
  /** The index, when all have ended. `listings` are those whose pages were written. */
  index(listings: Listing[]): string | Promise<string>;
}

interface Job extends Listing {
  input: string;
  /** The path of the results, without its extension. */
  stem: string;
}

export async function readNotebook(path: string, options?: { executed: boolean }): Promise<Notebook> {
  try {
    const parse = { ".ts": parsePercent, ".ipynb": parseIpynb }[extname(path).toLowerCase()];
    if (!parse) throw new TypeError("a notebook's name ends in .ts or .ipynb");
    const text = await readText(path);
    if (text.trim() === "") throw new TypeError("it is empty");
    return parse(text, options);
  } catch (cause) {
    throw new Error(`Cannot read ${path}: ${reason(cause)}`, { cause });
  }
}

/** One name for a file, whichever links lead to it. */
function identity(path: string): string {
  return existsSync(path) ? realpathSync(path) : resolve(path);
}

/** Reads every input and names its results, so that a mistake shows before anything runs. */
async function plan(inputs: string[], out?: string): Promise<Job[]> {
  const owners = new Map(inputs.map((input) => [identity(input), `the input ${input}`]));
  if (out !== undefined) owners.set(identity(join(out, "index.html")), "the index");
  const jobs: Job[] = [];
  for (const input of inputs) {
    const notebook = await readNotebook(input);
    let stem = join(out ?? dirname(input), basename(input, extname(input)));
    if (identity(`${stem}.ipynb`) === identity(input)) stem += ".executed";
    for (const path of [`${stem}.ipynb`, `${stem}.html`]) {
      const owner = owners.get(identity(path));
      if (owner) throw new UsageError(`Cannot run ${input}: ${path} would replace ${owner}. Rename one of them`);
      owners.set(identity(path), `a result of ${input}`);
    }
    jobs.push({ input, notebook, stem, name: basename(stem), folder: dirname(input) });
  }
  return jobs;
}

/** Takes out the script and the data that make each figure live, which are several times as large as its picture. */
function keepPicturesOnly({ cells }: Notebook): void {
  for (const output of cells.flatMap((cell) => cell.outputs ?? [])) {
    if (!("data" in output) || typeof output.data["text/html"] !== "string") continue;
    output.data["text/html"] = output.data["text/html"].replace(/<script data-lieflow>.*?<\/script>/gs, "");
  }
}

/** Pages that stand alone, or in the folder `out` link to each other. */
function plainPublisher(jobs: Listing[], out?: string): Publisher {
  const navigation = (listing: Listing) => out === undefined ? {} : amongNotebooks(jobs, jobs.indexOf(listing));
  return { page: (listing) => notebookPage(listing, navigation(listing)), index: indexPage };
}

/**
 * Runs the notebooks and writes each one's `.ipynb` and page, also when it fails. With `out`, adds an index.
 * Ends by printing "N of M notebooks passed", and resolves to the exit status. `publish` is called once the command
 * line has proved right, as the first notebook starts.
 */
export async function runBatch(
  inputs: string[],
  options: { out?: string; jobs?: string; timeout?: string; live?: boolean; "paper-size"?: boolean },
  publish: (listings: Listing[], out?: string) => Publisher = plainPublisher,
): Promise<number> {
  const { out } = options;
  const width = positiveOption("jobs", options.jobs ?? "1", "whole number");
  const [usual, env] = options["paper-size"] ? [Infinity, { LIEFLOW_PAPER_SIZE: "1" }] : [DEFAULT_TIMEOUT];
  const timeout = options.timeout === undefined ? usual : positiveOption("timeout", options.timeout);
  const jobs = await plan(inputs, out);
  if (out !== undefined) {
    await Deno.mkdir(out, { recursive: true }).catch((cause) => {
      throw new Error(`Cannot make the folder ${out}: ${reason(cause)}`, { cause });
    });
  }
  const listings: Listing[] = [];
  const progress = new Progress(), publisher = publish(jobs, out);

  async function run(job: Job, signal: AbortSignal): Promise<Listing> {
    const { input, notebook, stem, folder } = job, started = performance.now();
    const report = (cell: number) => progress.update(input, cell, notebook.cells.length);
    const failure = job.failure = await executeNotebook(notebook, { folder, timeout, env, signal, progress: report });
    if (!options.live) keepPicturesOnly(notebook);
    await writeAtomically(`${stem}.ipynb`, formatIpynb(notebook));
    await writeAtomically(`${stem}.html`, await publisher.page(job));
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    progress.end(input);
    if (failure) console.error(`${input}: ${failure}`);
    console.log(`${failure ? "FAILED" : "ok"} ${input} (${seconds} s): ${stem}.ipynb, ${stem}.html`);
    return job;
  }

  await interruptible(async (signal) => {
    const queue = jobs.entries();
    await Promise.all(Array.from({ length: Math.min(width, jobs.length) }, async () => {
      for (const [index, job] of queue) {
        if (signal.aborted) return;
        try {
          listings[index] = await run(job, signal);
        } catch (error) {
          progress.end(job.input);
          if (!signal.aborted) console.error(`FAILED ${job.input}: ${reason(error)}`);
        }
      }
    }));
    signal.throwIfAborted();
  });

  const written = listings.filter(Boolean);
  if (out !== undefined) {
    await writeAtomically(join(out, "index.html"), await publisher.index(written));
    console.log(`Open ${resolve(out, "index.html")}`);
  }
  const passed = written.filter(({ failure }) => !failure).length;
  console.log(`${passed} of ${jobs.length} notebooks passed`);
  return passed === jobs.length ? 0 : 1;
}
