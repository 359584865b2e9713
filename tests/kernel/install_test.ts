// @ts-nocheck: tests are untyped
import { join } from "node:path";
import { encode, executeRequest } from "../../kernel/jupyter/message.ts";
import { refusalOf } from "../../kernel/jupyter/remote.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { startKernel } from "./client.ts";
import { eventually, folderWith, ignore, isRunning, outcome, ROOT, spawn } from "./support.ts";

/** Starts the kernel that is installed in `folder` as Jupyter would, and returns what `code` prints. */
async function printedByKernel(folder, code) {
  await using kernel = await startKernel(folder, folder.json("data/kernels/lieflow/kernel.json"));
  kernel.links.shell.send(encode(executeRequest(`throw "unsigned"`), "wrong key"));
  const { text, execution_count } = await kernel.run(code);
  assertEquals(execution_count, 1);
  assert((await kernel.ask("inspect", "solve‸")).found, "there is no help");
  return text;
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
    served.add(pathname);
    const type = `application/${{ ts: "typescript", js: "javascript" }[extension] ?? extension}`;
    const file = await Deno.readFile(join(ROOT, pathname)).catch(() => null);
    return new Response(file, { status: file ? 200 : 404, headers: { "content-type": type } });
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
  assert([...served].some((path) => path.startsWith("/lib/wasm/kernels/")));
});

Deno.test("install gives a kernel that survives an upgrade of Deno behind a symbolic link", { ignore }, async () => {
  using folder = folderWith({ "old/readme": "", "bin/readme": "" });
  const [old, link] = [folder.path("old/deno"), folder.path("bin/deno")];
  await Deno.link(Deno.execPath(), old).catch(() => Deno.copyFile(Deno.execPath(), old));
  Deno.symlinkSync(old, link);
  const env = { JUPYTER_DATA_DIR: folder.path("data"), PATH: `${folder.path("bin")}:${Deno.env.get("PATH")}` };
  const { code, all } = await outcome(spawn(link, ["task", "cli", "install"], { cwd: ROOT, env }));
  assertEquals(code, 0, all);
  Deno.renameSync(folder.path("old"), folder.path("new"));
  Deno.removeSync(link);
  Deno.symlinkSync(folder.path("new/deno"), link);
  assertEquals(await printedByKernel(folder, "Deno.execPath()"), JSON.stringify(folder.path("new/deno")));
});

Deno.test("the kernel ends, even in a busy cell, when the process JPY_PARENT_PID dies", { ignore }, async () => {
  using folder = folderWith();
  const jupyter = spawn("sleep", ["600"]), ended = outcome(jupyter);
  await using kernel = await startKernel(folder, { env: { JPY_PARENT_PID: String(jupyter.pid) } });
  const call = kernel.start("console.log(Deno.pid); for (;;);");
  const pid = Number(await kernel.until(call.text).finally(() => jupyter.kill()));
  await ended;
  await eventually(() => !isRunning(pid));
  assert((await kernel.ending).err.includes("has died"));
});

Deno.test("a Deno whose kernel passes a cell that throws is refused", async () => {
  const replying = (status) => ({ ask: () => Promise.resolve({ content: { status } }) });
  assert((await refusalOf(replying("ok"))).includes("reports a cell that throws as passed"));
  assertEquals(await refusalOf(replying("error")), undefined);
});
