/**
 * Stands between Jupyter and `deno jupyter`, so that notebooks in Jupyter get what those of our runner get: the
 * package's name resolves, the kernel is in the notebook's folder before the first cell, and `idle` follows the last
 * output. Only the shell and iopub channels pass through here. The kernel itself serves control, input and heartbeat.
 */
import { type Connection, decode, encode } from "./message.ts";
import { KernelDied, Session } from "./session.ts";
import { Link, type SocketType } from "./zmtp.ts";

/** A listening socket and its clients. */
class Port implements Disposable {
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

  [Symbol.dispose](): void {
    this.#listener.close();
    for (const link of this.links) link.close();
  }
}

/** Serves Jupyter's connection until the kernel is shut down or `signal` aborts. */
export async function serveJupyter(connection: Connection, folder: string, signal: AbortSignal): Promise<void> {
  const { shell_port, iopub_port, ...shared } = connection;
  using shell = new Port(connection.ip, shell_port);
  using iopub = new Port(connection.ip, iopub_port);
  const { promise: failed, reject: fail } = Promise.withResolvers<never>();
  const session = await Session.start(folder, signal, shared);
  signal.addEventListener("abort", () => fail(signal.reason));

  let queue = Promise.resolve();
  function relay(frames: Uint8Array[], client: Link): void {
    const received = decode(frames, connection.key);
    if (!received) return;
    queue = queue.then(() =>
      session.request(received.message, (message, channel) => {
        const answer = encode(message, connection.key);
        if (channel === "shell") client.send([...received.route, ...answer]);
        else for (const subscriber of iopub.links) subscriber.send(answer);
      }, signal)
    ).catch(fail);
  }

  try {
    await Promise.race([iopub.serve("PUB"), shell.serve("ROUTER", relay), session.lost, failed]);
  } catch (error) {
    if (!(error instanceof KernelDied && error.status.success)) throw error;
  } finally {
    await session.close();
  }
}
