/**
 * Runs cells inside Deno's kernel. This folder is loaded there, and imports nothing but `node:` modules.
 *
 * Deno's kernel waits for ever if it is interrupted in a cell that awaits. So it is only ever asked to start a cell or
 * to stop one, which it does at once, and the end of a cell is reported through the queue of outputs.
 */
import { type Job, NOTICE, type Notice, RUNTIME } from "./contract.ts";
import { describeError, nameCellsInStacks, reportUncaught } from "./errors.ts";
import { connectInspector, evaluate, remember, restore } from "./evaluate.ts";
import { broadcast, captureOutput, displaysDone, forgetDisplays, showResult } from "./output.ts";
import { guard, guardEach, hideGuards, later, Run, trackActivity } from "./run.ts";
import { collectTests, runTests } from "./tests.ts";

/** Where the kernel finds this module, however the package is served or built. */
export const RUNTIME_URL: string = import.meta.url;

/** What the library wants done after Stop. It finds this set, and `loading`, under a global symbol. */
const cleanups = new Set<() => void>();
let latest: Run | undefined;
let loads = 0;

function notify(notice: Notice): void {
  broadcast(NOTICE, { ...notice });
}

async function execute({ script, declared, count }: Job): Promise<void> {
  remember(declared);
  let error;
  try {
    const [value] = await guard(evaluate(script));
    await guard(runTests());
    await guard(displaysDone());
    if (count !== undefined) await guard(showResult(value, count));
  } catch (thrown) {
    error = describeError(thrown);
  }
  restore();
  notify({ event: "done", error });
}

function start(job: Job): void {
  const run = latest = new Run();
  later(() => run.enter(() => execute(job)));
}

/** Ends the latest cell. This may itself be cut short, and called again. */
function stop(): void {
  latest?.stop();
  forgetDisplays();
  for (const cleanup of [...cleanups]) {
    try {
      cleanup();
    } catch (error) {
      reportError(error);
    }
  }
  later(restore);
  notify({ event: "stopped" });
}

/** Tells the bridge for how long a module is being loaded. */
function loading<Module>(module: Promise<Module>): Promise<Module> {
  const id = ++loads;
  notify({ event: "loading", id });
  return module.finally(() => notify({ event: "loaded", id }));
}

/** Refuses an import that names what the module lacks, which Deno would bind to `undefined`. */
function imported<Module extends object>(module: Module, specifier: string, names: string[]): Module {
  const missing = names.find((name) => !(name in module));
  if (missing === undefined) return module;
  throw new SyntaxError(`Cannot import ${missing}: "${specifier}" has no such export`);
}

function resolved(name: string, otherwise: string): string {
  try {
    return import.meta.resolve(name);
  } catch {
    return otherwise;
  }
}

/** Prepares the kernel for cells in `folder`, and reports where the names of the `entryPoints` lead in it. */
export function install(folder: string, entryPoints: Record<string, string>): void {
  Deno.chdir(folder);
  Object.defineProperty(globalThis, Symbol.for("lieflow.kernel"), { value: { cleanups, loading } });
  Object.defineProperty(globalThis, RUNTIME, { value: { start, stop, guard, guardEach, imported, loading } });
  connectInspector();
  captureOutput();
  nameCellsInStacks();
  reportUncaught();
  trackActivity();
  hideGuards();
  collectTests();
  const entries = Object.entries(entryPoints).map(([name, url]) => [name, resolved(name, url)]);
  notify({ event: "ready", entryPoints: Object.fromEntries(entries) });
}
