import { setTimeout as sleep } from "node:timers/promises";
import { createMessage, decode, encode, type Message } from "./message.ts";
import { KernelProcess } from "./process.ts";
import { Link } from "./zmtp.ts";

/** A port that we found free may be taken before the kernel binds it, so a start that dies is tried again. */
const START_ATTEMPTS = 3;
/** Long enough for a first start to download the npm packages. */
const START_SECONDS = 300;
/** The pause between tries to reach a kernel that is starting. */
const PAUSE_MS = 25;
/** A process that ends closes its connections a moment before we learn of its status. */
const EXIT_MS = 2000;

const SOCKETS = { iopub: "SUB", control: "DEALER", stdin: "DEALER", shell: "DEALER" } as const;

type Channel = keyof typeof SOCKETS;
type Watcher = (message: Message, channel: Channel) => unknown;

/** The kernel's process has ended. */
export class KernelDied extends Error {
  readonly status: Deno.CommandStatus;

  constructor(status: Deno.CommandStatus, log: string) {
    super(`the kernel died (${status.signal ?? `exit status ${status.code}`})${log && `\n${log}`}`);
    this.status = status;
  }
}

/** A `deno jupyter` process, and our connections to it. */
export class Session {
  /** Each of these hears every message of the kernel. */
  readonly watchers = new Set<Watcher>();
  readonly #process: KernelProcess;
  readonly #links: Partial<Record<Channel, Link>> = {};
  /** Aborts when no more can be heard from the kernel. */
  readonly #loss = new AbortController();

  /** Starts a kernel that resolves imports as `folder` does, and waits until it answers. */
  static async start(folder: string, signal: AbortSignal, env?: Record<string, string>): Promise<Session> {
    for (let attempt = 1;; attempt++) {
      const session = new Session(await KernelProcess.start(folder, env));
      try {
        await session.#greet(signal);
        return session;
      } catch (error) {
        await session.close();
        signal.throwIfAborted();
        if (!(error instanceof KernelDied) || attempt === START_ATTEMPTS) throw error;
      }
    }
  }

  private constructor(process: KernelProcess) {
    this.#process = process;
  }

  /** Rejects when the kernel is lost, as a rule with a {@linkcode KernelDied}. */
  get lost(): Promise<unknown> {
    return this.until(() => false, this.#loss.signal);
  }

  send(message: Message, channel: Channel = "shell"): void {
    this.#links[channel]!.send(encode(message, this.#process.connection.key));
  }

  /** Sends a request, and resolves to its reply. */
  ask(request: Message, signal: AbortSignal, channel: Channel = "shell"): Promise<Message> {
    this.send(request, channel);
    return this.until(({ parent }, from) => from === channel && parent.msg_id === request.header.msg_id, signal);
  }

  /** The next message that is `wanted`. Rejects if the kernel is lost or `signal` aborts. */
  async until(wanted: Watcher, signal: AbortSignal): Promise<Message> {
    const signals = [signal, this.#loss.signal];
    for (const each of signals) each.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<Message>();
    const watcher: Watcher = (message, channel) => wanted(message, channel) && resolve(message);
    const abort = (event: Event) => reject((event.target as AbortSignal).reason);
    this.watchers.add(watcher);
    for (const each of signals) each.addEventListener("abort", abort);
    try {
      return await promise;
    } finally {
      this.watchers.delete(watcher);
      for (const each of signals) each.removeEventListener("abort", abort);
    }
  }

  /** Ends the kernel. */
  async close(): Promise<void> {
    for (const link of Object.values(this.#links)) link.close();
    await this.#process.stop();
  }

  async #listen(link: Link, channel: Channel): Promise<void> {
    for await (const frames of link) {
      const message = decode(frames, this.#process.connection.key)?.message;
      if (!message) break;
      for (const watcher of this.watchers) watcher(message, channel);
    }
    if (channel !== "iopub") return;
    const timer = setTimeout(() => this.#loss.abort(new Error("a message of the kernel arrived damaged")), EXIT_MS);
    this.#loss.abort(new KernelDied(await this.#process.ended, this.#process.log));
    clearTimeout(timer);
  }

  /** Connects, and greets until an answer comes on iopub: a subscriber misses what comes before it has joined. */
  async #greet(signal: AbortSignal): Promise<void> {
    const { connection, ended } = this.#process, channels = Object.keys(SOCKETS) as Channel[];
    let status: Deno.CommandStatus | undefined;
    let heard = false;
    ended.then((value) => status = value);
    const watcher: Watcher = (_, channel) => heard ||= channel === "iopub";
    this.watchers.add(watcher);
    for (const end = Date.now() + 1000 * START_SECONDS; !heard; await sleep(PAUSE_MS)) {
      signal.throwIfAborted();
      if (status) throw new KernelDied(status, this.#process.log);
      if (Date.now() > end) throw new Error(`the kernel did not answer in ${START_SECONDS} s\n${this.#process.log}`);
      for (const channel of channels.filter((channel) => !this.#links[channel])) {
        const port = connection[`${channel}_port`];
        const tcp = await Deno.connect({ hostname: connection.ip, port }).catch(() => {});
        if (tcp) this.#listen(this.#links[channel] = new Link(tcp, SOCKETS[channel]), channel);
      }
      if (channels.every((channel) => this.#links[channel])) this.send(createMessage("kernel_info_request"));
    }
    this.watchers.delete(watcher);
  }
}
