// @ts-nocheck: tests are untyped
import { join } from "node:path";
import { createMessage, decode, encode } from "../../kernel/jupyter/message.ts";
import { executeRequest } from "../../kernel/jupyter/session.ts";
import { Link } from "../../kernel/jupyter/zmtp.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { eventually, folderWith, ignore, outcome, ROOT, spawn } from "./support.ts";

/** Starts the kernel that is installed in `folder` as Jupyter would, and returns what `code` prints before `idle`. */
async function printedByKernel(folder, code) {
  const listeners = ["shell", "iopub", "control", "stdin", "hb"]
    .map((name) => [`${name}_port`, Deno.listen({ hostname: "127.0.0.1", port: 0 })]);
  const ports = Object.fromEntries(listeners.map(([name, listener]) => [name, listener.addr.port]));
  for (const [, listener] of listeners) listener.close();
  const [key, file] = ["secret", folder.path("connection.json")];
  const connection = { ...ports, ip: "127.0.0.1", transport: "tcp", key, signature_scheme: "hmac-sha256" };
  Deno.writeTextFileSync(file, JSON.stringify(connection));

  const [program, ...args] = folder.json("data/kernels/lieflow/kernel.json").argv;
  const kernel = spawn(program, args.map((arg) => arg.replace("{connection_file}", file)), { cwd: folder.path() });
  let ended;
  const ending = outcome(kernel).then((result) => ended = result);
  const connect = async (name, type) => {
    const reach = () => Deno.connect({ hostname: "127.0.0.1", port: ports[`${name}_port`] }).catch(() => {});
    return new Link(await eventually(() => (assert(!ended, ended?.all), reach())), type);
  };
  const [iopub, shell] = [await connect("iopub", "SUB"), await connect("shell", "DEALER")];
  shell.send(encode(executeRequest(`console.log("unsigned")`), "wrong key"));
  shell.send(encode(executeRequest(code), key));
  let printed = "";
  for await (const frames of iopub) {
    const { content } = decode(frames, key).message;
    printed += content.text ?? content.evalue ?? "";
    if (content.execution_state === "idle") break;
  }
  const control = await connect("control", "DEALER");
  control.send(encode(createMessage("shutdown_request"), key));
  assertEquals((await ending).code, 0, ended.all);
  for (const link of [shell, control]) link.close();
  return printed;
}

const WORKER = `import { expm } from "@lieflow/lieflow/linalg";
  const shift = Array.from({ length: 8 }, (_, i) => Array.from({ length: 8 }, (_, j) => +(j === i + 1)));
  self.postMessage((1 / expm(shift).get(0, 4)).toFixed(6));`;

const CELL = `import { toArray } from "@lieflow/lieflow";
  import { pathToFileURL } from "node:url";
  const worker = new Worker(pathToFileURL("worker.ts"), { type: "module" });
  console.log(await new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data)), toArray([1]).length);`;

Deno.test("install gives a kernel that outlasts the cache of npx", { ignore }, async () => {
  using folder = folderWith({ "worker.ts": WORKER, "deno.json": "{}", "_npx/readme": "" });
  const deno = folder.path("_npx/deno");
  await Deno.link(Deno.execPath(), deno).catch(() => Deno.copyFile(Deno.execPath(), deno));
  const env = { JUPYTER_DATA_DIR: folder.path("data") };
  const { code, all } = await outcome(spawn(deno, ["task", "cli", "install"], { cwd: ROOT, env }));
  assertEquals(code, 0, all);
  Deno.removeSync(folder.path("_npx"), { recursive: true });
  assertEquals(await printedByKernel(folder, CELL), "24.000000 1\n");
});

Deno.test("install works from a package that is served over HTTP", { ignore }, async () => {
  const served = new Set();
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url);
    const extension = pathname.split(".").at(-1);
    served.add(extension);
    const type = `application/${{ ts: "typescript", js: "javascript" }[extension] ?? extension}`;
    return new Response(await Deno.readFile(join(ROOT, pathname)), { headers: { "content-type": type } });
  });
  using folder = folderWith({ "worker.ts": WORKER });
  const origin = `http://127.0.0.1:${server.addr.port}/`;
  const { code, all } = await outcome(
    spawn(Deno.execPath(), ["run", "-A", `--reload=${origin}`, `${origin}kernel/cli.ts`, "install"], {
      cwd: folder.path(),
      env: { JUPYTER_DATA_DIR: folder.path("data") },
    }),
  );
  assertEquals(code, 0, all);
  assert(!folder.text("data/kernels/lieflow/kernel.json").includes(ROOT));
  assertEquals(await printedByKernel(folder, CELL), "24.000000 1\n");
  assert(served.has("wasm"));
});
