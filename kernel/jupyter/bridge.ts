/** Serves Jupyter's five channels with our {@linkcode Kernel}, so notebooks get there what they get in our runner. */
import { setTimeout as sleep } from "node:timers/promises";
import { Kernel } from "./kernel.ts";
import { answer, type Connection, decode, encode, type Listener, type Message } from "./message.ts";
import { KernelDied } from "./session.ts";
import { Link, type SocketType } from "./zmtp.ts";

/** Run All sends its cells one by one. They have all arrived when none has for this time. */
const QUIET_MS = 150;
/** A client that reads nothing delays the end by no more than this. */
const FAREWELL_MS = 500;

/** A listening socket and its clients. */
class Port implements AsyncDisposable {
  readonly links = new Set<Link>();
  readonly #listener: Deno.TcpListener;

  constructor(hostname: string, port: number) {
    this.#listener = Deno.listen({ hostname, port });
  }

  async serve(type: SocketType, receive: (frames: Uint8Array[], from: Link) => void = () => {}): Promise<void> {
    const attend = async (link: Link) => {
      this.links.add(link);
      for await (const frames of link) receive(frames, link);
      this.links.delete(link);
    };
    for await (const connection of this.#listener) attend(new Link(connection, type));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#listener.close();
    await Promise.race([Promise.all([...this.links].map((link) => link.sent)), sleep(FAREWELL_MS, 0, { ref: false })]);
    for (const link of this.links) link.close();
  }
}

/** A request, and the way back to its sender. */
interface Call {
  request: Message;
  reply(content: Message["content"]): void;
  /** Whether a cell before it has failed or was stopped. */
  cancelled?: boolean;
}

function isCell({ request }: Call): boolean {
  return request.header.msg_type === "execute_request";
}

/** The requests of the shell channel, which are served in turn. */
class Queue {
  readonly #waiting: Call[] = [];
  readonly #kernel: Kernel;
  readonly #publish: Listener;
  readonly #signal: AbortSignal;
  #served = Promise.resolve();
  #lastArrival = 0;

  constructor(kernel: Kernel, publish: Listener, signal: AbortSignal) {
    this.#kernel = kernel;
    this.#publish = publish;
    this.#signal = signal;
  }

  /** Resolves when the call has been served. */
  add(call: Call): Promise<void> {
    this.#waiting.push(call);
    if (isCell(call)) this.#lastArrival = performance.now();
    return this.#served = this.#served.then(() => this.#serve(this.#waiting.shift()!));
  }

  cancelCells(): void {
    for (const call of this.#waiting) call.cancelled = isCell(call);
  }

  async #serve(call: Call): Promise<void> {
    const { request, reply, cancelled } = call, { silent, stop_on_error } = request.content;
    const report = (execution_state: string) => this.#publish(answer(request, "status", { execution_state }), "iopub");
    report("busy");
    const content = cancelled
      ? { status: "aborted" }
      : await this.#kernel.request(request, this.#publish, this.#signal);
    if (isCell(call) && content?.status === "error" && !silent && stop_on_error !== false) {
      // The reply waits too, so that a cell which is sent in answer to it does run.
      while (performance.now() < this.#lastArrival + QUIET_MS) await sleep(QUIET_MS / 5);
      this.cancelCells();
    }
    if (content) reply(content);
    report("idle");
  }
}

/** Serves Jupyter's connection until the kernel is shut down or `signal` aborts. */
export async function serveJupyter(connection: Connection, folder: string, signal: AbortSignal): Promise<void> {
  const { ip, key } = connection, end = Promise.withResolvers<void>();
  await using shell = new Port(ip, connection.shell_port), iopub = new Port(ip, connection.iopub_port);
  await using control = new Port(ip, connection.control_port), stdin = new Port(ip, connection.stdin_port);
  await using heartbeat = new Port(ip, connection.hb_port);
  heartbeat.serve("REP", (frames, client) => client.send(frames)).catch(end.reject);
  const kernel = await Kernel.start(folder, signal);
  signal.addEventListener("abort", () => end.reject(signal.reason));
  kernel.assistant.prepare();

  const queue = new Queue(kernel, (message, channel) => {
    const frames = encode(message, key);
    for (const client of (channel === "stdin" ? stdin : iopub).links) client.send(frames);
  }, signal);

  /** Hands the messages that are signed with the key to `take`. */
  const calls = (take: (call: Call) => void) => (frames: Uint8Array[], client: Link) => {
    const { route = [], message: request } = decode(frames, key) ?? {};
    if (!request) return;
    const type = request.header.msg_type.replace(/_request$/, "_reply");
    take({ request, reply: (content) => client.send([...route, ...encode(answer(request, type, content), key)]) });
  };

  function obey({ request: { header, content }, reply }: Call): void {
    if (header.msg_type === "kernel_info_request") reply(kernel.info);
    if (header.msg_type === "interrupt_request") {
      queue.cancelCells();
      kernel.interrupt();
      reply({ status: "ok" });
    }
    if (header.msg_type === "shutdown_request") {
      reply({ status: "ok", restart: Boolean(content.restart) });
      end.resolve();
    }
  }

  try {
    await Promise.race([
      iopub.serve("PUB"),
      control.serve("ROUTER", calls(obey)),
      stdin.serve("ROUTER", calls(({ request }) => kernel.input(request))),
      shell.serve("ROUTER", calls((call) => queue.add(call).catch(end.reject))),
      kernel.lost,
      end.promise,
    ]);
  } catch (error) {
    if (!(error instanceof KernelDied && error.status.success)) throw error;
  } finally {
    await kernel.close();
  }
}
