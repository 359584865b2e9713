/** The two ends of a worker thread. */
import { type Job, openJob, type Work } from "./job.ts";
import { markAsWorker } from "./module.ts";
import { type HostThread, listen, startThread } from "../../platform/threads.ts";
import { interruption, onInterrupt } from "../../platform/interrupt.ts";

type Request = { job?: Job; first: number; end: number };
type Reply = { result: unknown } | { thrown: { name: string; message: string; stack?: string } };

/** Posts a message, in which only `what` can be beyond copying. */
function send(port: Pick<HostThread, "post">, message: Request | Reply, what: string): void {
  try {
    port.post(message);
  } catch (cause) {
    const why = (cause as Error).message;
    throw new TypeError(`Cannot pass ${what} between threads: it must be plain data, but ${why}`, { cause });
  }
}

/** Runs inside a worker, and answers each range with its result. The first request brings the job. */
export function serve(): void {
  let work: Work;
  markAsWorker();
  const port = listen(async ({ job, first, end }: Request) => {
    try {
      if (job) work = await openJob(job);
      send(port, { result: await work(first, end) }, "a result");
    } catch (error) {
      const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
      port.post({ thrown: { name, message, stack } });
    }
  });
}

/** A worker thread at work on one job. */
export class Thread {
  readonly #worker: HostThread;
  readonly #forget = onInterrupt(() => this.stop(interruption()));
  #job?: Job;
  #pending?: PromiseWithResolvers<unknown>;
  #failure?: Error;

  constructor(job: Job) {
    this.#job = job;
    // This file names itself, so the worker finds it wherever the package is served from, and however it was built.
    this.#worker = startThread(import.meta.url, (data: Reply) => {
      if ("result" in data) return this.#pending?.resolve(data.result);
      const { name, message } = data.thrown, Kind = [TypeError, RangeError].find((kind) => kind.name === name) ?? Error;
      this.stop(Object.assign(new Kind(message), data.thrown));
    }, (why) => this.stop(new Error(`Cannot run ${job.module} on a worker: ${why}`)));
  }

  /** Computes a range. One at a time. */
  work(first: number, end: number): Promise<unknown> {
    if (this.#failure) return Promise.reject(this.#failure);
    send(this.#worker, { job: this.#job, first, end }, "a parameter");
    this.#job = undefined;
    return (this.#pending = Promise.withResolvers()).promise;
  }

  /** Ends the thread at once. Work that is under way rejects with `reason`. */
  stop(reason: Error): void {
    this.#worker.end();
    this.#forget();
    this.#failure ??= reason;
    this.#pending?.reject(this.#failure);
  }
}
