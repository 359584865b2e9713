/** Errors as the runtime sees them. The bridge turns their stacks into what the user reads. */
import { type Failure, isCellFrame } from "./contract.ts";
import { broadcast } from "./output.ts";

/** Enough to reach the cell from deep inside a solve. */
const STACK_FRAMES = 100;
const MOST_CAUSES = 3;

/** The places in cells at which an error was first awaited. One from a worker or a file has no other. */
const awaitedAt = new WeakMap<Error, string[]>();

/** Deno calls every cell "<anonymous>", whatever name its script gives. */
export function nameCellsInStacks(): void {
  Error.stackTraceLimit = STACK_FRAMES;
  Error.prepareStackTrace = (error, sites) => {
    const frames = sites.map((site) => {
      const script = site.getScriptNameOrSourceURL(), name = site.getFunctionName();
      if (!script) return `\n    at ${site}`;
      const place = `${script}:${site.getLineNumber()}:${site.getColumnNumber()}`;
      return `\n    at ${site.isAsync() ? "async " : ""}${name ? `${name} (${place})` : place}`;
    });
    return Error.prototype.toString.call(error) + frames.join("");
  };
}

/** Notes who awaits the caller, which has caught `error`. */
export function noteAwait(error: unknown): void {
  if (!(error instanceof Error) || awaitedAt.has(error)) return;
  awaitedAt.set(error, String(new Error().stack).split("\n").filter(isCellFrame));
}

function traceOf(error: Error, causes: number): string[] {
  const lines = String(error.stack).split("\n"), { cause } = error;
  const frames = lines.slice(lines.findLastIndex((line) => !/^ +at /.test(line)) + 1);
  if (!frames.some(isCellFrame)) frames.push(...awaitedAt.get(error) ?? []);
  const trace = [...Error.prototype.toString.call(error).split("\n"), ...frames];
  if (!(cause instanceof Error) || causes === 0) return trace;
  const [first, ...rest] = traceOf(cause, causes - 1);
  return [...trace, `Caused by ${first}`, ...rest];
}

/** Anything that was thrown, with its stack and those of its causes as the traceback. */
export function describeError(error: unknown): Failure {
  if (error instanceof Error) {
    return { ename: String(error.name), evalue: String(error.message), traceback: traceOf(error, MOST_CAUSES) };
  }
  const evalue = typeof error === "string" ? error : Deno.inspect(error);
  return { ename: "Error", evalue, traceback: `Uncaught ${evalue}`.split("\n") };
}

/** Shows errors that nothing catches. Deno's kernel would drop them. */
export function reportUncaught(): void {
  function report(event: Event, error: unknown): void {
    event.preventDefault();
    const failure = describeError(error);
    if (failure.ename === "Interrupted") return;
    if (error instanceof Error) failure.traceback[0] = `Uncaught ${failure.traceback[0]}`;
    broadcast("error", failure);
  }
  addEventListener("error", (event) => report(event, event.error ?? event.message));
  addEventListener("unhandledrejection", (event) => report(event, event.reason));
}
