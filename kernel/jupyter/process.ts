import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Connection } from "./message.ts";
import { startingFolder } from "./resolution.ts";

/** How much of the kernel's own error output is kept, to explain its death. */
const LOG_LENGTH = 4000;

/**
 * A port is unguarded from the time it is found free until the kernel opens it. The system hands out none of these
 * unasked, so only another kernel that starts at that moment and draws the same block can take it.
 */
const FIRST_PORT = 10_000, BLOCKS = 4000, PORTS = 5, MAX_DRAWS = 100;

function isFree(hostname: string, port: number): boolean {
  try {
    Deno.listen({ hostname, port }).close();
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AddrInUse) return false;
    throw error;
  }
}

function freePorts(ip: string): number[] {
  for (let draw = 0; draw < MAX_DRAWS; draw++) {
    const first = FIRST_PORT + PORTS * (crypto.getRandomValues(new Uint32Array(1))[0] % BLOCKS);
    const ports = Array.from({ length: PORTS }, (_, k) => first + k);
    if (ports.every((port) => isFree(ip, port))) return ports;
  }
  throw new Error(`Cannot start a kernel: the ports from ${FIRST_PORT} to ${FIRST_PORT + PORTS * BLOCKS} are in use`);
}

/** A connection on free loopback ports, with a fresh key. */
export function privateConnection(): Connection {
  const ip = "127.0.0.1", [shell_port, iopub_port, control_port, stdin_port, hb_port] = freePorts(ip);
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

  /** Starts a kernel for notebooks in `folder`, with `env` added to its environment. */
  static async start(folder: string, env: Record<string, string> = {}): Promise<KernelProcess> {
    const scratch = await Deno.realPath(await Deno.makeTempDir({ prefix: "lieflow-kernel-" }));
    try {
      const cwd = await startingFolder(folder, scratch);
      const connection = privateConnection();
      const file = join(scratch, "connection.json");
      await Deno.writeTextFile(file, JSON.stringify(connection), { mode: 0o600, createNew: true });
      const child = new Deno.Command(Deno.execPath(), {
        args: ["jupyter", "--kernel", "--conn", file],
        cwd,
        env: { ...env, DENO_NO_UPDATE_CHECK: "1" },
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
