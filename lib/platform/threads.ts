/** Worker threads. They are those of `node:worker_threads`, which unlike the web's tell when they have ended. */
import { builtin } from "./host.ts";

/** The starter's end of a thread. */
export interface HostThread {
  /** Sends a structured clone, and throws if there can be none. */
  post(message: unknown): void;
  /** Sets whether the process waits for this thread before it ends. At first it does. */
  hold(waits: boolean): void;
  /** Deno ends a thread only once its running code returns or awaits, or calls `checkWanted`. */
  end(): void;
}

/** Memory that threads can share. */
export function sharedBuffer(bytes: number): SharedArrayBuffer {
  // Most pages have no such class. This says what they lack.
  builtin("node:worker_threads");
  return new SharedArrayBuffer(bytes);
}

/** Starts a thread that calls the export `serve` of a module. `onEnd` hears why, if the thread fails or ends itself. */
export function startThread(
  url: string,
  onMessage: (message: never) => void,
  onEnd: (why: string) => void,
): HostThread {
  const entry = `import { serve } from ${JSON.stringify(url)}; serve();`;
  const { Worker } = builtin("node:worker_threads"), flag = new Int32Array(sharedBuffer(4));
  const thread = new Worker(new URL(`data:text/javascript,${encodeURIComponent(entry)}`), { workerData: flag });
  thread.on("message", (message) => onMessage(message as never));
  thread.on("error", (error) => onEnd(String(Object(error).message ?? error)));
  thread.on("exit", (status) => onEnd(`it ended itself with status ${status}, before it had answered`));
  return {
    post: (message) => thread.postMessage(message),
    hold: (waits) => waits ? thread.ref() : thread.unref(),
    end() {
      Atomics.store(flag, 0, 1);
      thread.removeAllListeners("exit").terminate();
    },
  };
}

/** Inside a thread: not zero once its starter has ended it. */
let ended: Int32Array | undefined;

/** Throws on a thread that has been ended. Long loops call it, since Deno does not stop running code. */
export function checkWanted(): void {
  if (ended && Atomics.load(ended, 0)) throw new Error("The thread was ended");
}

/** Inside a thread: listens to its starter, and returns the way to answer. */
export function listen(onMessage: (message: never) => void): Pick<HostThread, "post"> {
  const { parentPort, workerData } = builtin("node:worker_threads"), port = parentPort!;
  ended = workerData;
  // Users' modules may count on these names of a web worker.
  const WorkerGlobalScope = { [Symbol.hasInstance]: (value: unknown) => value === globalThis };
  Object.assign(globalThis, { self: globalThis, close: () => process.exit(), WorkerGlobalScope });
  port.on("message", (message) => onMessage(message as never));
  return { post: (message) => port.postMessage(message) };
}

/** Whether two clones hold the same data. */
export function sameMessage(a: unknown, b: unknown): boolean {
  return builtin("node:util").isDeepStrictEqual(a, b);
}
