import { compileCell } from "../cell/compile.ts";
import { syntaxError } from "../cell/syntax.ts";
import { Sources } from "../cell/traceback.ts";
import { Assistant } from "../help/assistant.ts";
import { PACKAGE_NAME } from "../package.ts";
import { cellName, type Failure } from "../runtime/contract.ts";
import { answer, createMessage, type Listener, type Message } from "./message.ts";
import { refusalOf, Remote } from "./remote.ts";
import { Session } from "./session.ts";

type Content = Message["content"];

/** The requests that Deno's kernel replies to. */
const ANSWERED = /^(complete|is_complete|inspect|history|comm_info)_request$/;
/** What Deno's kernel publishes about the requests that we make of it, which are not the user's. */
const OWN_TRAFFIC = /^(status|execute_input|lieflow_notice)$/;

const INTERRUPTED: Failure = { ename: "Interrupted", evalue: "the cell was stopped", traceback: ["Interrupted"] };

/** Rejects if this Deno cannot run notebooks. */
export async function checkDeno(): Promise<void> {
  const { signal } = new AbortController(), folder = await Deno.makeTempDir();
  try {
    const session = await Session.start(folder, signal);
    const refusal = await refusalOf(session, signal).finally(() => session.close());
    if (refusal) throw new Error(refusal);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** The kernel as Jupyter and our runner see it: Deno's, with what that lacks. It takes one request at a time. */
export class Kernel {
  /** The content of the reply to `kernel_info_request`. */
  readonly info: Content;
  readonly assistant: Assistant;
  readonly #session: Session;
  readonly #remote: Remote;
  readonly #sources: Sources;
  #count = 0;
  #uncounted = 0;
  /** The latest cell, which also gets the outputs of timers that outlive it. */
  #cell?: { request: Message; listener: Listener; stop: AbortController; failure?: Failure };

  /** Starts a kernel whose working folder is `folder`, with `env` added to its environment. */
  static async start(folder: string, signal: AbortSignal, env?: Record<string, string>): Promise<Kernel> {
    folder = await Deno.realPath(folder);
    const session = await Session.start(folder, signal, env), remote = new Remote(session);
    try {
      const refusal = await refusalOf(session, signal);
      if (refusal) throw new Error(refusal);
      const { content } = await session.ask(createMessage("kernel_info_request"), signal);
      return new Kernel(session, remote, content, await remote.install(folder, signal));
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  private constructor(session: Session, remote: Remote, info: Content, entryPoints: Record<string, string>) {
    this.info = info;
    this.assistant = new Assistant(entryPoints);
    this.#session = session;
    this.#remote = remote;
    this.#sources = new Sources(new URL("./", entryPoints[PACKAGE_NAME]));
    session.watchers.add(({ header: { msg_type: type }, ...message }, channel) => {
      if (channel === "shell" || channel === "control" || OWN_TRAFFIC.test(type) || !this.#cell) return;
      const { request, listener } = this.#cell, { content, metadata, buffers } = message;
      if (type === "error") return this.#fail(this.#sources.explain(content as Failure));
      const counted = type === "execute_result" ? { ...content, execution_count: this.#count } : content;
      listener({ ...answer(request, type, counted), metadata, buffers }, channel);
    });
  }

  /** Rejects when the kernel is lost. */
  get lost(): Promise<unknown> {
    return this.#session.lost;
  }

  /** Resolves to the content of the reply, if the request has one, after `listener` has heard all its outputs. */
  async request(request: Message, listener: Listener, signal: AbortSignal): Promise<Content | undefined> {
    const type = request.header.msg_type;
    if (type === "execute_request") return await this.#execute(request, listener, signal);
    if (type === "kernel_info_request") return this.info;
    if (type === "comm_open") listener(answer(request, "comm_close", { ...request.content, data: {} }), "iopub");
    if (!ANSWERED.test(type)) return undefined;
    return await this.assistant.reply(request) ?? (await this.#session.ask(request, signal)).content;
  }

  /** Ends the running cell, if there is one. */
  interrupt(): void {
    this.#cell?.stop.abort();
  }

  /** Passes on the user's answer to `prompt` or `confirm`. */
  input(reply: Message): void {
    this.#remote.answer(reply);
  }

  async close(): Promise<void> {
    await Promise.all([this.assistant.close(), this.#session.close()]);
  }

  #fail(failure: Failure): void {
    const cell = this.#cell!;
    cell.failure ??= failure;
    cell.listener(answer(cell.request, "error", failure), "iopub");
  }

  async #execute(request: Message, listener: Listener, signal: AbortSignal): Promise<Content> {
    const { code, silent, store_history } = request.content, stop = new AbortController();
    const name = cellName(silent || store_history === false ? `${this.#count}.${++this.#uncounted}` : ++this.#count);
    const execution_count = this.#count;
    this.#cell = { request, listener, stop };
    if (!silent) listener(answer(request, "execute_input", { code, execution_count }), "iopub");
    try {
      const failure = await this.#run(request, name, AbortSignal.any([signal, stop.signal]));
      if (failure) this.#fail(await this.assistant.advise(this.#sources.explain(failure)));
    } catch (error) {
      if (!stop.signal.aborted || error !== stop.signal.reason) throw error;
      await this.#remote.stop(signal);
      this.#fail(INTERRUPTED);
    }
    const { failure } = this.#cell;
    if (failure) return { status: "error", execution_count, ...failure };
    return { status: "ok", execution_count, payload: [], user_expressions: {} };
  }

  async #run(request: Message, name: string, signal: AbortSignal): Promise<Failure | undefined> {
    const text = String(request.content.code ?? "");
    const cell = await compileCell(text, name, (entryPoint, name) => this.assistant.isType(entryPoint, name));
    signal.throwIfAborted();
    if (!cell) {
      const { evalue, traceback } = await this.#remote.runAsItIs(request, signal);
      const isUnparsed = evalue === "Execution failed" && (traceback as string[]).length === 0;
      return isUnparsed ? await syntaxError(text, name) : undefined;
    }
    const { script, declared, origin } = cell, count = request.content.silent ? undefined : this.#count;
    this.#sources.add(name, { text, origin });
    return await this.#remote.run({ script, declared, count }, request, signal);
  }
}
