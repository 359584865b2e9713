import { setTimeout as sleep } from "node:timers/promises";
import { type Connection, createMessage, decode, encode, type Message } from "./message.ts";
import { KernelProcess } from "./process.ts";
import { isUnexplained, preamble, syntaxError } from "./repairs.ts";
import { Link } from "./zmtp.ts";

/** A port that we found free may be taken before the kernel binds it, so a start that dies is tried again. */
const START_ATTEMPTS = 3;
/** Long enough for a first start to download the npm packages. */
const START_SECONDS = 300;
/** The pause between tries to reach a kernel that is starting. */
const PAUSE_MS = 25;
/** A process that ends closes its connections a moment before we learn of its status. */
const EXIT_MS = 2000;
/** The requests that the kernel replies to. It only reports its status for others. */
const ANSWERED = /^(execute|kernel_info|complete|is_complete|inspect|history|comm_info)_request$/;

/** The kernel's process has ended. */
export class KernelDied extends Error {
  readonly status: Deno.CommandStatus;

  constructor(status: Deno.CommandStatus, log: string) {
    super(`the kernel died (${status.signal ?? `exit status ${status.code}`})${log && `\n${log}`}`);
    this.status = status;
  }
}

/** Receives what the kernel sends for a request: replies on the shell channel, and all else on iopub. */
export type Listener = (message: Message, channel: "shell" | "iopub") => void;

/** A request to run code. A silent one leaves no result, and is not counted. */
export function executeRequest(code: string, silent = false): Message {
  return createMessage("execute_request", { code, silent, store_history: !silent, allow_stdin: false });
}

/**
 * A conversation with one Deno kernel, one request at a time.
 *
 * The kernel reports `idle` without waiting for a cell's outputs, and labels each output with whichever request is the
 * latest when it leaves. So after each cell we send a marker through the queue of outputs. All that comes before the
 * marker belongs to the cell, and the listener hears `idle` only after it.
 */
export class Session {
  readonly #process: KernelProcess;
  readonly #links: { shell?: Link; iopub?: Link } = {};
  /** Aborts when no more can be heard from the kernel. */
  readonly #loss = new AbortController();
  readonly #marker = `lieflow-${crypto.randomUUID()}`;
  readonly #watchers = new Set<Listener>();
  /** The latest cell, which also gets the outputs of timers that outlive it. */
  #cell?: { request: Message; listener: Listener };

  /** Starts a kernel whose working folder is `folder`, and waits until it answers. */
  static async start(folder: string, signal: AbortSignal, shared?: Partial<Connection>): Promise<Session> {
    folder = await Deno.realPath(folder);
    for (let attempt = 1;; attempt++) {
      const session = new Session(await KernelProcess.start(folder, shared));
      try {
        await session.#greet(signal);
        await session.request(executeRequest(preamble(folder), true), () => {}, signal);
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
  get lost(): Promise<void> {
    return this.#until(() => false, this.#loss.signal);
  }

  /** Sends a request, and resolves when `listener` has heard all of it. */
  async request(request: Message, listener: Listener, signal: AbortSignal): Promise<void> {
    const isCell = request.header.msg_type === "execute_request";
    if (isCell) this.#cell = { request, listener };
    const { idle, reply } = await this.#exchange(request, listener, signal);
    if (isCell) await this.#drain(signal);
    if (reply && isUnexplained(reply)) {
      const error = createMessage("error", await syntaxError(String(request.content.code)));
      listener({ ...error, parent: request.header }, "iopub");
    }
    listener(idle, "iopub");
  }

  /** Ends the kernel. */
  async close(): Promise<void> {
    for (const link of Object.values(this.#links)) link.close();
    await this.#process.stop();
  }

  async #listen(link: Link, channel: "shell" | "iopub"): Promise<void> {
    for await (const frames of link) {
      const message = decode(frames, this.#process.connection.key)?.message;
      if (!message) break;
      if (channel === "iopub" && this.#isOutput(message)) {
        this.#cell?.listener({ ...message, parent: this.#cell.request.header }, channel);
      } else {
        for (const watcher of this.#watchers) watcher(message, channel);
      }
    }
    if (channel === "shell") return;
    const timer = setTimeout(() => this.#loss.abort(new Error("a message of the kernel arrived damaged")), EXIT_MS);
    this.#loss.abort(new KernelDied(await this.#process.ended, this.#process.log));
    clearTimeout(timer);
  }

  #isOutput(message: Message): boolean {
    return !["status", "execute_input"].includes(message.header.msg_type) && !this.#isMarker(message);
  }

  #isMarker({ header, content }: Message): boolean {
    return header.msg_type === "stream" && content.text === this.#marker;
  }

  #send(request: Message): void {
    this.#links.shell!.send(encode(request, this.#process.connection.key));
  }

  /** Waits until `isLast` says so of a message, the kernel is lost or `signal` aborts. */
  async #until(isLast: (...heard: Parameters<Listener>) => boolean, signal: AbortSignal): Promise<void> {
    const signals = [signal, this.#loss.signal];
    for (const each of signals) each.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<void>();
    const watcher: Listener = (message, channel) => isLast(message, channel) && resolve();
    const abort = (event: Event) => reject((event.target as AbortSignal).reason);
    this.#watchers.add(watcher);
    for (const each of signals) each.addEventListener("abort", abort);
    try {
      await promise;
    } finally {
      this.#watchers.delete(watcher);
      for (const each of signals) each.removeEventListener("abort", abort);
    }
  }

  /** Connects, and greets until an answer comes on iopub: a subscriber misses what is published before it has joined. */
  async #greet(signal: AbortSignal): Promise<void> {
    const { connection, ended } = this.#process;
    let status: Deno.CommandStatus | undefined;
    let heard = false;
    ended.then((value) => status = value);
    const watcher: Listener = (_, channel) => heard ||= channel === "iopub";
    this.#watchers.add(watcher);
    for (const end = Date.now() + 1000 * START_SECONDS; !heard; await sleep(PAUSE_MS)) {
      signal.throwIfAborted();
      if (status) throw new KernelDied(status, this.#process.log);
      if (Date.now() > end) throw new Error(`the kernel did not answer in ${START_SECONDS} s\n${this.#process.log}`);
      for (const [channel, type] of [["iopub", "SUB"], ["shell", "DEALER"]] as const) {
        if (this.#links[channel]) continue;
        const tcp = await Deno.connect({ hostname: connection.ip, port: connection[`${channel}_port`] }).catch(
          () => {},
        );
        if (tcp) this.#listen(this.#links[channel] = new Link(tcp, type), channel);
      }
      if (this.#links.shell) this.#send(createMessage("kernel_info_request"));
    }
    this.#watchers.delete(watcher);
  }

  /** Passes on the status and the reply of a request, but keeps back its `idle`. */
  async #exchange(request: Message, listener: Listener, signal: AbortSignal) {
    let idle: Message | undefined, reply: Message | undefined;
    const awaitsReply = ANSWERED.test(request.header.msg_type);
    this.#send(request);
    await this.#until((message, channel) => {
      if (message.parent.msg_id !== request.header.msg_id) return false;
      if (channel === "shell") reply = message;
      if (message.content.execution_state === "idle") idle = message;
      else listener(message, channel);
      return idle !== undefined && (reply !== undefined || !awaitsReply);
    }, signal);
    return { idle: idle!, reply };
  }

  #drain(signal: AbortSignal): Promise<void> {
    const code = `Deno.jupyter.broadcast("stream", { name: "stdout", text: "${this.#marker}" })`;
    this.#send(executeRequest(code, true));
    return this.#until((message) => this.#isMarker(message), signal);
  }
}
