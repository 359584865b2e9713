/**
 * The worker threads, which are kept between calls and do not hold the process open. A thread never forgets a module,
 * nor the files and the random numbers that went into it. So one that has loaded a user's module is replaced by a
 * fresh one, which loads the library while it waits.
 */
import { interruption, onInterrupt } from "../../platform/interrupt.ts";
import { type HostThread, startThread } from "../../platform/threads.ts";
import { type Opening, type Reply, send, WORKER_URL } from "./worker.ts";

/** Work for a thread. `module` is the user's module that it loads, or "" if there is none. */
export interface Errand extends Opening {
  readonly module: string;
}

const idle = new Set<Thread>();

/** A worker thread. It has one errand at a time, from `hire` until `release`. */
class Thread {
  readonly #host: HostThread;
  readonly #forget = onInterrupt(() => this.#end(interruption()));
  #errand?: Errand;
  #opened = false;
  #pending?: PromiseWithResolvers<unknown>;
  #failure?: Error;

  private constructor() {
    this.#host = startThread(WORKER_URL, (reply: Reply) => this.#hear(reply), (why) => {
      this.#end(new Error(`Cannot run ${this.#errand?.module.slice(0, 200) || "the problem"} on a worker: ${why}`));
    });
  }

  /** A kept thread if there is one, and else a fresh one. */
  static hire(errand: Errand): Thread {
    const [thread = new Thread()] = idle;
    idle.delete(thread);
    thread.#errand = errand;
    thread.#opened = false;
    thread.#host.hold(true);
    return thread;
  }

  /** Computes a range. One at a time. */
  work(first: number, end: number): Promise<unknown> {
    if (this.#failure) return Promise.reject(this.#failure);
    send(this.#host, { opening: this.#opened ? undefined : this.#errand, first, end }, "a parameter");
    this.#opened = true;
    return (this.#pending = Promise.withResolvers()).promise;
  }

  /** Gives the thread back, after which the caller must not touch it. Work that is under way rejects with `reason`. */
  release(reason: Error): void {
    if (this.#pending || this.#failure) return this.#end(reason);
    if (this.#errand!.module === "") return this.#keep();
    this.#end(reason);
    new Thread().#keep();
  }

  #keep(): void {
    this.#errand = undefined;
    this.#host.post("close");
    this.#host.hold(false);
    idle.add(this);
  }

  #hear(reply: Reply): void {
    if (reply === "idle") {
      if (idle.has(this)) this.#end(new Error("The worker was not needed"));
    } else if ("result" in reply) {
      this.#pending?.resolve(reply.result);
      this.#pending = undefined;
    } else {
      const { name, message } = reply.thrown;
      const Kind = [TypeError, RangeError].find((kind) => kind.name === name) ?? Error;
      this.#end(Object.assign(new Kind(message), reply.thrown));
    }
  }

  #end(reason: Error): void {
    if (this.#failure) return;
    this.#failure = reason;
    idle.delete(this);
    this.#forget();
    this.#host.end();
    this.#pending?.reject(reason);
  }
}

/** The threads of one call. */
export class Crew {
  /** What work rejects with if it is under way at `release`. */
  readonly stopped: Error = new Error("The work was stopped");
  readonly #threads: Thread[] = [];
  #released = false;

  /** Takes on one more thread, and returns the way to make it compute a range. */
  hire(errand: Errand): (first: number, end: number) => Promise<unknown> {
    const thread = Thread.hire(errand);
    this.#threads.push(thread);
    return (first, end) => this.#released ? Promise.reject(this.stopped) : thread.work(first, end);
  }

  /** Gives all threads back. It may be called again. */
  release(): void {
    this.#released = true;
    for (const thread of this.#threads.splice(0)) thread.release(this.stopped);
  }
}
