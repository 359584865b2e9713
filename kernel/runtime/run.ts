/** All that one execution of a cell sets going, so that Stop can end it and leave the work of other cells alone. */
import { AsyncLocalStorage } from "node:async_hooks";
import process from "node:process";
import { ADDED, isCellFrame } from "./contract.ts";
import { noteAwait } from "./errors.ts";

/** Awaits that follow one another without a turn of the event loop give it one after this time, so Stop is heard. */
const BREATH_MS = 50;

const scope = new AsyncLocalStorage<Run | undefined>();
const { setTimeout, clearTimeout } = globalThis;
/** When the first await since the event loop's last turn ended. */
let busySince: number | undefined;

/** Calls `action` in a later turn of the event loop. */
export function later(action: () => void): void {
  setTimeout(action);
}

export class Run {
  stopped = false;
  /** The timers and workers, weakly, since most end long before the cell does. */
  #started: WeakRef<object>[] = [];
  #nextSweep = 1024;

  /** Calls `work`. Whatever that leads to, at once or later, belongs to this run. */
  enter(work: () => unknown): void {
    if (!this.stopped) scope.run(this, work);
  }

  own(activity: object): void {
    this.#started.push(new WeakRef(activity));
    if (this.stopped) return this.#endActivities();
    if (this.#started.length < this.#nextSweep) return;
    this.#started = this.#started.filter((reference) => reference.deref());
    this.#nextSweep += this.#started.length;
  }

  stop(): void {
    this.stopped = true;
    // Code that was cut short has not left its scope, and may have taken the timer that resets this time with it.
    scope.enterWith(undefined);
    busySince = undefined;
    this.#endActivities();
  }

  #endActivities(): void {
    for (const activity of this.#started.map((reference) => reference.deref())) {
      if (activity && "terminate" in activity) (activity as Worker).terminate();
      else clearTimeout(activity as never);
    }
    this.#started = [];
  }
}

/** The run to which the running code belongs. */
export function currentRun(): Run | undefined {
  return scope.getStore();
}

/** Stands in every `await` of a cell. It settles as `value` does, but never once its run has been stopped. */
export async function guard<Value>(value: Value): Promise<Awaited<Value>> {
  const run = scope.getStore();
  try {
    return await value;
  } catch (error) {
    noteAwait(error);
    throw error;
  } finally {
    if (busySince === undefined) {
      busySince = performance.now();
      later(() => busySince = undefined);
    } else if (performance.now() > busySince + BREATH_MS) await new Promise<void>(later);
    if (run?.stopped) await new Promise(() => {});
  }
}

/** Stands in every `for await` of a cell. */
export function guardEach<Item>(items: AsyncIterable<Item>): AsyncIterable<Item> {
  const iterator = async function* () {
    yield* items;
  }();
  return {
    [Symbol.asyncIterator]: () => ({ next: () => guard(iterator.next()), return: () => guard(iterator.return()) }),
  };
}

/** Makes functions give their text as it was written, without the calls of `guard`. */
export function hideGuards(): void {
  const original = Function.prototype.toString;
  Function.prototype.toString = function toString(this: unknown): string {
    const [first, ...rest] = original.call(this).split(ADDED[0]);
    return first + rest.map((part) => part.slice(part.indexOf(ADDED[1]) + ADDED[1].length)).join("");
  };
}

function isCalledByCell(callee: (...args: never[]) => unknown): boolean {
  const trace = { stack: "" }, limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(trace, callee);
  Error.stackTraceLimit = limit;
  return isCellFrame(String(trace.stack).split("\n").at(-1)!);
}

/** Gives each worker to the run that starts it, and each timer that a cell sets. Libraries need theirs to wind down. */
export function trackActivity(): void {
  for (const name of ["setTimeout", "setInterval"] as const) {
    const original = globalThis[name] as (...args: unknown[]) => unknown;
    const tracked = (...args: unknown[]) => {
      const timer = original(...args);
      if (isCalledByCell(tracked)) scope.getStore()?.own(Object(timer));
      return timer;
    };
    Object.assign(globalThis, { [name]: Object.defineProperties(tracked, Object.getOwnPropertyDescriptors(original)) });
  }
  process.on("worker", (worker) => scope.getStore()?.own(worker));
  globalThis.Worker = new Proxy(Worker, {
    construct(target, args, derived) {
      const worker = Reflect.construct(target, args, derived);
      scope.getStore()?.own(worker);
      return worker;
    },
  });
}
