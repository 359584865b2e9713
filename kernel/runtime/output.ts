/** What cells print and show. */
import { internals } from "./internals.ts";

type Jupyter = typeof Deno.jupyter;
type Stream = "stdout" | "stderr";

/**
 * Deno's kernel sends far fewer messages in a second than a loop can print, and Stop would wait behind the rest.
 * So after a burst of messages, text is gathered and sent at intervals.
 */
const BURST = 200, INTERVAL_MS = 50;

const DISPLAY = Symbol.for("Jupyter.display");

/** Deno's own functions. They exist only inside its kernel. */
let jupyter: Jupyter;
const unsent = new Map<Stream, string>();
/** The messages that may be sent at once, as of a time. */
let allowance = BURST, countedAt = 0;
/** Settles when all that was given to `display` is shown. */
let displays: Promise<unknown> = Promise.resolve();

function flush(): void {
  for (const [name, text] of unsent) {
    unsent.delete(name);
    jupyter.broadcast("stream", { name, text });
  }
}

function print(name: Stream, text: string): void {
  const now = performance.now(), waiting = unsent.size > 0;
  allowance = Math.min(BURST, allowance + (now - countedAt) / INTERVAL_MS);
  countedAt = now;
  unsent.set(name, (unsent.get(name) ?? "") + text);
  if (allowance >= 1) {
    allowance--;
    flush();
  } else if (!waiting) setTimeout(flush, INTERVAL_MS);
}

/** Sends a message after all that has been printed. */
export function broadcast(...message: Parameters<Jupyter["broadcast"]>): Promise<void> {
  flush();
  return jupyter.broadcast(...message);
}

/** The members of a list, or of nested lists, if all of them show themselves, as figures do. */
function showables(value: unknown): unknown[] | undefined {
  const seen = new Set<unknown>(), found: unknown[] = [];
  function visit(item: unknown): boolean {
    if (DISPLAY in Object(item)) return found.push(item) > 0;
    return Array.isArray(item) && !seen.has(item) && seen.add(item) && item.every(visit);
  }
  return Array.isArray(value) && visit(value) && found.length > 0 ? found : undefined;
}

/** As Deno's, but it also takes a list of figures, and keeps the order of calls that are not awaited. */
function display(...[value, options]: Parameters<Jupyter["display"]>): Promise<void> {
  const ended = Promise.withResolvers<void>(), before = displays;
  displays = ended.promise;
  return before.then(async () => {
    flush();
    for (const each of showables(value) ?? [value]) await jupyter.display(each, options);
  }).finally(ended.resolve);
}

export function displaysDone(): Promise<unknown> {
  return displays;
}

/** After Stop, a display that was under way may never end. */
export function forgetDisplays(): void {
  displays = Promise.resolve();
}

/** Shows the last value of the cell with this number. */
export async function showResult(value: unknown, count: number): Promise<void> {
  if (value === undefined) return;
  if (showables(value)) return await display(value);
  const data = await jupyter.format(value);
  await broadcast("execute_result", { execution_count: count, data, metadata: {}, transient: {} });
}

/** Sends the console through `print`, and also the writes to stdout and stderr, which Deno's kernel would drop. */
export function captureOutput(): void {
  jupyter = { ...Deno.jupyter };
  Object.assign(Deno.jupyter, { broadcast, display });
  const { Console } = internals();
  Object.assign(console, new Console((text, level) => print(level > 1 ? "stderr" : "stdout", text)));
  for (const name of ["stdout", "stderr"] as const) {
    const decoder = new TextDecoder();
    const writeSync = (bytes: Uint8Array) => (print(name, decoder.decode(bytes, { stream: true })), bytes.length);
    Object.assign(Deno[name], { writeSync, write: (bytes: Uint8Array) => Promise.resolve(writeSync(bytes)) });
  }
}
