/** What runs inside a worker thread. */
import { listen } from "../../platform/threads.ts";
import { followTier, type TierOpening } from "../../platform/tier.ts";
import type { Work } from "./job.ts";
import { markAsWorker } from "./module.ts";
import { ENTRY_POINTS } from "./packing.ts";

/** This file names itself, so a worker finds it wherever the package is served from, and however it was built. */
export const WORKER_URL: string = import.meta.url;

/** How a worker comes by its work: it calls the export `open` of one of the library's modules. */
export interface Opening {
  readonly url: string;
  readonly input: unknown;
  /** The caller's tier, unless that is the built-in one. */
  readonly tier?: TierOpening;
}

/** A range to compute, the first of which brings its `opening`; or the word that the work is over. */
export type Request = { opening?: Opening; first: number; end: number } | "close";
/** The answer to a range, or the word that the worker has long had nothing to do. */
export type Reply = { result: unknown } | { thrown: { name: string; message: string; stack?: string } } | "idle";

/** After this many milliseconds without work, a worker's memory is worth more than its quick start. */
const IDLE = 300_000;

/** Posts a message, in which only `what` can be beyond copying. */
export function send(port: { post(message: unknown): void }, message: Request | Reply, what: string): void {
  try {
    port.post(message);
  } catch (cause) {
    const why = (cause as Error).message;
    throw new TypeError(`Cannot pass ${what} between threads: it must be plain data, but ${why}`, { cause });
  }
}

/** Answers each range with its result. */
export function serve(): void {
  const rest = () => setTimeout(() => port.post("idle"), IDLE);
  let work: Work | undefined, resting = rest();
  markAsWorker();
  const port = listen(async (request: Request) => {
    clearTimeout(resting);
    if (request === "close") {
      work?.close?.();
      work = undefined;
      resting = rest();
      // A spare thread so has the library ready. If that cannot be loaded, the next work says why.
      return void import(ENTRY_POINTS[0]).catch(() => {});
    }
    try {
      const { opening, first, end } = request;
      if (opening) {
        await followTier(opening.tier);
        work = await (await import(opening.url)).open(opening.input);
      }
      send(port, { result: await work!(first, end) }, "a result");
    } catch (error) {
      const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
      port.post({ thrown: { name, message, stack } });
    }
  });
}
