/** The bridge's side of the runtime that runs cells inside Deno's kernel. */
import { ENTRY_POINTS } from "../package.ts";
import { type Failure, type Job, NOTICE, type Notice, RUNTIME } from "../runtime/contract.ts";
import { RUNTIME_URL } from "../runtime/mod.ts";
import { createMessage, executeRequest, type Message } from "./message.ts";
import type { Session } from "./session.ts";

/** A cell that waits hears Stop at once. One that has not after this time is busy, and V8 is told to cut it short. */
const PATIENCE_MS = 400;
/** Deno crashes if it is cut short while it loads a module. One that takes longer than this is running its own code. */
const LOADING_MS = 5000;

/** Why this Deno cannot serve, if its kernel passes a cell that throws. */
export async function refusalOf(session: Session, signal: AbortSignal): Promise<string | undefined> {
  const { content } = await session.ask(executeRequest(`throw new Error("probe")`, true), signal);
  if (content.status === "error") return undefined;
  return `Cannot run notebooks: the kernel of Deno ${Deno.version.deno} reports a cell that throws as passed. ` +
    "Use Deno 2.9.6, and install the kernel again with it";
}

export class Remote {
  readonly #session: Session;
  /** The question of `prompt` that the kernel is blocked on. */
  #question?: Message;
  /** The imports that are under way. */
  readonly #loads = new Set<unknown>();

  constructor(session: Session) {
    this.#session = session;
    session.watchers.add((message, channel) => {
      if (channel === "stdin") this.#question = message;
      if (message.header.msg_type !== NOTICE) return;
      const { event, id } = message.content;
      if (event === "loading") this.#loads.add(id);
      if (event === "loaded") this.#loads.delete(id);
    });
  }

  /** Loads the runtime, and resolves to the modules that the package's names lead to in cells. */
  async install(folder: string, signal: AbortSignal): Promise<Record<string, string>> {
    const [url, ...args] = [RUNTIME_URL, folder, ENTRY_POINTS].map((value) => JSON.stringify(value));
    const request = executeRequest(`(await import(${url})).install(${args})`, true);
    const check = ({ content }: Message) => {
      if (content.status !== "ok") throw new Error(`Cannot prepare the kernel: ${content.evalue}`);
    };
    const [{ entryPoints }] = await Promise.all([
      this.#notice("ready", signal),
      this.#session.ask(request, signal).then(check),
    ]);
    return entryPoints;
  }

  /** Runs a compiled cell for `request`, and resolves to its error, if any, after its last output. */
  async run(job: Job, request: Message, signal: AbortSignal): Promise<Failure | undefined> {
    const code = `${RUNTIME}.start(${JSON.stringify(job)})`;
    this.#session.send({ ...request, content: { ...request.content, code, silent: true } });
    return (await this.#notice("done", signal)).error;
  }

  /** Leaves a cell to Deno, and resolves to the content of its reply, after the cell's last output. */
  async runAsItIs(request: Message, signal: AbortSignal): Promise<Message["content"]> {
    const { content } = await this.#session.ask(request, signal);
    await this.run({ script: "", declared: [] }, executeRequest(""), signal);
    return content;
  }

  /** Passes on the user's answer to `prompt`. One that nobody waits for would answer the next question. */
  answer(reply: Message): void {
    if (this.#question) this.#session.send(reply, "stdin");
    this.#question = undefined;
  }

  /** Ends the running cell, and resolves after its last output. */
  async stop(signal: AbortSignal): Promise<void> {
    let cutting: Promise<unknown> | undefined;
    const deadline = performance.now() + LOADING_MS;
    const timer = setInterval(() => {
      if (this.#loads.size > 0 && performance.now() < deadline) return;
      this.#loads.clear();
      cutting ??= this.#session.ask(createMessage("interrupt_request"), signal, "control").then(() => {
        this.answer(createMessage("input_reply", { value: "" }));
        cutting = undefined;
      }, () => {});
    }, PATIENCE_MS);
    const ask = async () => {
      // A cut that comes late may hit this very call.
      while ((await this.#session.ask(executeRequest(`${RUNTIME}.stop()`, true), signal)).content.status !== "ok");
      clearInterval(timer);
      await cutting;
    };
    await Promise.all([this.#notice("stopped", signal), ask()]).finally(() => clearInterval(timer));
  }

  async #notice<Event extends Notice["event"]>(event: Event, signal: AbortSignal) {
    const isIt = ({ header, content }: Message) => header.msg_type === NOTICE && content.event === event;
    return (await this.#session.until(isIt, signal)).content as Extract<Notice, { event: Event }>;
  }
}
