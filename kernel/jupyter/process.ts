import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Connection } from "./message.ts";
import { startingFolder } from "./resolution.ts";

/** How much of the kernel's own error output is kept, to explain its death. */
const LOG_LENGTH = 4000;

/** A connection on free loopback ports, with a fresh key. */
function privateConnection(): Connection {
  const ip = "127.0.0.1";
  const listeners = Array.from({ length: 5 }, () => Deno.listen({ hostname: ip, port: 0 }));
  const [shell_port, iopub_port, control_port, stdin_port, hb_port] = listeners.map(({ addr }) => addr.port);
  for (const listener of listeners) listener.close();
  const signing = { key: crypto.randomUUID(), signature_scheme: "hmac-sha256" };
  return { transport: "tcp", ip, ...signing, shell_port, iopub_port, control_port, stdin_port, hb_port };
}

/** A running `deno jupyter`, and the private folder that holds its connection file. */
export class KernelProcess {
  readonly connection: Connection;
  /** Resolves when the process has ended. */
  readonly ended: Promise<Deno.CommandStatus>;
  readonly #child: Deno.ChildProcess;
  readonly #scratch: string;
  readonly #reader: ReadableStreamDefaultReader<string>;
  #log = "";

  /** Starts a kernel for notebooks in `folder`. */
  static async start(folder: string): Promise<KernelProcess> {
    const scratch = await Deno.realPath(await Deno.makeTempDir({ prefix: "lieflow-kernel-" }));
    try {
      const cwd = await startingFolder(folder, scratch);
      const connection = privateConnection();
      const file = join(scratch, "connection.json");
      await Deno.writeTextFile(file, JSON.stringify(connection), { mode: 0o600, createNew: true });
      const child = new Deno.Command(Deno.execPath(), {
        args: ["jupyter", "--kernel", "--conn", file],
        cwd,
        env: { DENO_NO_UPDATE_CHECK: "1" },
        stdin: "null",
        stdout: "inherit",
        stderr: "piped",
      }).spawn();
      return new KernelProcess(child, connection, scratch);
    } catch (error) {
      await Deno.remove(scratch, { recursive: true });
      throw error;
    }
  }

  private constructor(child: Deno.ChildProcess, connection: Connection, scratch: string) {
    this.connection = connection;
    this.ended = child.status;
    this.#child = child;
    this.#scratch = scratch;
    this.#reader = child.stderr.pipeThrough(new TextDecoderStream()).getReader();
    this.#keepLog();
  }

  async #keepLog(): Promise<void> {
    for (let chunk = await this.#reader.read(); !chunk.done; chunk = await this.#reader.read()) {
      this.#log = (this.#log + chunk.value).slice(-LOG_LENGTH);
    }
  }

  /** The end of what the process itself wrote to its error output, without routine notices. */
  get log(): string {
    return stripVTControlCharacters(this.#log).replace(/^(Download |Warning "deno jupyter").*\n/gm, "").trim();
  }

  /** Ends the process, even in a cell that never yields, and removes its folder. */
  async stop(): Promise<void> {
    try {
      this.#child.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
    await this.ended;
    await this.#reader.cancel();
    await Deno.remove(this.#scratch, { recursive: true });
  }
}
