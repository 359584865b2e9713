// @ts-nocheck: tests are untyped
/** Talks to a kernel as Jupyter does. */
import { join } from "node:path";
import { createMessage, decode, encode, executeRequest } from "../../kernel/jupyter/message.ts";
import { privateConnection } from "../../kernel/jupyter/process.ts";
import { Link } from "../../kernel/jupyter/zmtp.ts";
import { assert } from "../support/assert.ts";
import { eventually, outcome, ROOT, spawn } from "./support.ts";

/** What the first release wrote into its kernelspecs, which later releases must still obey. */
export const RELEASED_ARGV = [
  Deno.execPath(),
  ...["run", "--allow-all", "--no-config", join(ROOT, "kernel/cli.ts"), "kernel", "{connection_file}"],
];

const SOCKETS = { iopub: "SUB", control: "DEALER", stdin: "DEALER", shell: "DEALER" };

function writeConnection(file) {
  const connection = privateConnection();
  Deno.writeTextFileSync(file, JSON.stringify(connection));
  return connection;
}

/** What a message shows, as text. */
function textOf({ content }) {
  return content.text ?? content.data?.["text/plain"] ?? content.traceback?.join("\n") ?? "";
}

/** Starts a kernel in `folder` by a kernelspec's `argv`. Bind it with `await using`. */
export async function startKernel(folder, { argv: [program, ...args] = RELEASED_ARGV, env } = {}) {
  const file = folder.path("connection.json"), connection = writeConnection(file), { key } = connection;
  const child = spawn(program, args.map((arg) => arg.replace("{connection_file}", file)), { cwd: folder.path(), env });
  let ended;
  const ending = outcome(child).then((result) => ended = result);
  const until = (probe) => eventually(() => probe() || assert(!ended, ended?.all), 120, 5);
  const links = {}, heard = [];
  for (const [channel, type] of Object.entries(SOCKETS)) {
    const reach = () => Deno.connect({ hostname: "127.0.0.1", port: connection[`${channel}_port`] }).catch(() => {});
    const link = links[channel] = new Link(await eventually(() => (assert(!ended, ended?.all), reach())), type);
    (async () => {
      for await (const frames of link) heard.push({ ...decode(frames, key).message, channel });
    })();
  }

  /** Sends a request. The result grows as messages come, and its `finished()` waits for the reply. */
  function send(request, channel = "shell") {
    links[channel].send(encode(request, key));
    const start = heard.length;
    const all = () => heard.slice(start).filter(({ parent }) => parent.msg_id === request.header.msg_id);
    const isOutput = ({ channel, header }) => channel === "iopub" && !/status|_input/.test(header.msg_type);
    const isIdle = () => channel !== "shell" || all().some(({ content }) => content.execution_state === "idle");
    const call = {
      all,
      outputs: () => all().filter(isOutput),
      text: () => call.outputs().map(textOf).join(""),
      async finished() {
        const { content } = await until(() => isIdle() && all().find((message) => message.channel === channel));
        return { ...content, outputs: call.outputs(), text: call.text() };
      },
    };
    return call;
  }

  const start = (code, more) => send(createMessage("execute_request", { ...executeRequest(code).content, ...more }));
  await send(createMessage("kernel_info_request")).finished();
  return {
    folder,
    connection,
    links,
    ending,
    until,
    send,
    start,
    run: (code, more) => start(code, more).finished(),
    interrupt: () => send(createMessage("interrupt_request"), "control").finished(),
    reply: (value) => void send(createMessage("input_reply", { value }), "stdin"),
    /** Tab or Shift-Tab where `code` has a "‸". */
    ask: (type, code) =>
      send(createMessage(`${type}_request`, { code: code.replace("‸", ""), cursor_pos: [...code].indexOf("‸") }))
        .finished(),
    async [Symbol.asyncDispose]() {
      send(createMessage("shutdown_request"), "control");
      const { code, all } = ended ? { code: 0 } : await ending;
      for (const link of Object.values(links)) link.close();
      assert(code === 0, all);
    },
  };
}
