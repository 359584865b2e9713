import { pathToFileURL } from "node:url";
import { reason } from "../files.ts";
import { Kernel } from "../jupyter/kernel.ts";
import { executeRequest, type Listener } from "../jupyter/message.ts";
import { type Cell, type ErrorOutput, hasTag, type Notebook, type Output } from "./format.ts";
import { errorText, isBlank, OutputRecorder } from "./outputs.ts";

/** A longer delay overflows the timer, which then fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface ExecuteOptions {
  /** The working folder of the cells. */
  folder: string;
  /** The seconds that one cell may take. */
  timeout: number;
  /** What the kernel gets beside our own environment. */
  env?: Record<string, string>;
  signal: AbortSignal;
  /** Called before each code cell, with its number among all cells, from 1. */
  progress(cell: number): void;
}

/**
 * Runs one cell, fills its outputs, and says whether the kernel can go on. What stops the cell from outside is recorded
 * as an error among them.
 */
async function executeCell(kernel: Kernel, recorder: OutputRecorder, cell: Cell, options: ExecuteOptions) {
  const outputs: Output[] = cell.outputs = [];
  const fail = (ename: string, evalue: string) =>
    outputs.push({ output_type: "error", ename, evalue, traceback: [`${ename}: ${evalue}`] });
  const listener: Listener = (message) => recorder.record(outputs, message);
  const limit = new AbortController();
  const stop = () => limit.abort();
  const timer = setTimeout(stop, Math.min(1000 * options.timeout, LONGEST_TIMER_MS));
  options.signal.addEventListener("abort", stop);
  try {
    await kernel.request(executeRequest(cell.source), listener, limit.signal);
    return true;
  } catch (error) {
    options.signal.throwIfAborted();
    if (limit.signal.aborted) fail("Timeout", `the cell still ran after ${options.timeout} s; --timeout allows more`);
    else fail("KernelError", reason(error));
    return false;
  } finally {
    clearTimeout(timer);
    options.signal.removeEventListener("abort", stop);
  }
}

function errorOf(cell: Cell): ErrorOutput | undefined {
  return cell.outputs?.find((output) => output.output_type === "error");
}

/**
 * Runs the code cells on a fresh kernel, up to the first that fails, and fills in their outputs.
 * Resolves to a message that names the failed cell, or to nothing.
 */
export async function executeNotebook({ cells }: Notebook, options: ExecuteOptions): Promise<string | undefined> {
  const recorder = new OutputRecorder(`${pathToFileURL(await Deno.realPath(options.folder))}/`);
  const kernel = await Kernel.start(options.folder, options.signal, options.env);
  try {
    let count = 0;
    for (const [index, cell] of cells.entries()) {
      if (cell.cell_type !== "code" || cell.source.trim() === "" || hasTag(cell, "skip-execution")) continue;
      options.progress(index + 1);
      cell.execution_count = ++count;
      const ended = await executeCell(kernel, recorder, cell, options);
      const error = errorOf(cell);
      if (!error || ended && hasTag(cell, "raises-exception")) continue;
      const opening = cell.source.trim().split("\n")[0].slice(0, 80);
      return `cell ${index + 1} of ${cells.length} failed (${opening})\n${errorText(error)}`;
    }
  } finally {
    await kernel.close();
    for (const cell of cells) cell.outputs &&= cell.outputs.filter((output) => !isBlank(output));
  }
}
