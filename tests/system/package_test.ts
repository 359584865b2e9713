// @ts-nocheck: tests are untyped
/** The package as users get it: from git, from the tarball, and from JSR. These need `git`, `npm`, its registry and root. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { startKernel } from "../kernel/client.ts";
import { folderWith, ROOT, script } from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { ignore, NPM_INSTALL, PROJECT, run } from "./project.ts";
import { publish, registryOf } from "./registry.ts";

const NOTEBOOK = "// %% [markdown]\n// # Growth, $y' = y$\n\n" + script(`
import { linearOde, solve } from "@lieflow/lieflow";
solve(linearOde({ A: [[1]], y0: [1], span: [0, 1] }))`);

/** Checks and runs the project, installs the kernel, and runs a notebook that lies outside the project. */
async function use(folder, { cli = "@lieflow/lieflow/cli", env } = {}) {
  const options = { cwd: folder.path(), env: { JUPYTER_DATA_DIR: folder.path("jupyter"), ...env } };
  assert((await run("deno", ["run", "-A", "--check", "main.ts"], options)).includes("all is well"));
  assert((await run("deno", ["run", "-A", "tab.ts"], options)).includes("<html"));

  using elsewhere = folderWith({ "note.ts": NOTEBOOK });
  await run("deno", ["run", "-A", cli, "install"], options);
  // Jupyter starts this command in any folder.
  const [program, ...args] = folder.json("jupyter/kernels/lieflow/kernel.json").argv;
  const help = await run(program, [...args.slice(0, -1), "--help"], { ...options, cwd: elsewhere.path() });
  assert(help.includes("kernel"), help);

  await using kernel = await startKernel(elsewhere, { argv: [program, ...args], env });
  assert((await kernel.ask("inspect", "solve‸")).data["text/plain"].includes("`rtol?: number`"));
  assertEquals((await kernel.run(`import { Solution, solve } from "@lieflow/lieflow"; solve.name`)).text, `"solve"`);

  await run("deno", ["run", "-A", cli, "run", elsewhere.path("note.ts")], options);
  const page = elsewhere.text("note.html");
  assert(page.includes("Solution of linearOde") && page.includes("2.71828") && page.includes("data:font/woff2"));
}

let published;
const publishedFiles = () => published ??= publish();

Deno.test("the package holds the library, the command line and the manual, and nothing else", { ignore }, async () => {
  const files = [...(await publishedFiles()).keys()];
  const wanted = /^(lib\/.*\.ts|kernel\/.*\.ts|docs\/.*\.(md|svg|png)|deno\.json|README\.md|LICENSE)$/;
  assertEquals(files.filter((path) => !wanted.test(path)), []);
  assertEquals(
    ["LICENSE", "deno.json", "lib/wasm/kernels/generated/dense.ts"].filter((path) => !files.includes(path)),
    [],
  );
});

Deno.test("a project can use a linked clone of the last commit", {
  ignore: ignore || !existsSync(join(ROOT, ".git")),
}, async () => {
  using folder = folderWith(PROJECT);
  await run("git", ["clone", "--depth", "1", pathToFileURL(ROOT).href, "lieflow"], { cwd: folder.path() });
  await run("deno", ["link", "./lieflow"], { cwd: folder.path() });
  await use(folder);
});

Deno.test("a project can use the tarball of `deno pack`", { ignore }, async () => {
  using folder = folderWith({ ...PROJECT, "package.json": '{ "type": "module" }' });
  await run("deno", ["pack", "--allow-dirty", "--output", folder.path("lieflow.tgz")], { cwd: ROOT });
  // `deno pack` lists no dependency that holds only types.
  await run("npm", [...NPM_INSTALL, "./lieflow.tgz", "@types/ndarray"], { cwd: folder.path() });
  await use(folder, { cli: "node_modules/@lieflow/lieflow/kernel/cli.js" });
});

Deno.test("a project can use what `deno publish` uploads", { ignore }, async () => {
  await using registry = registryOf(await publishedFiles());
  using folder = folderWith(PROJECT);
  const env = { JSR_URL: registry.url };
  await run("deno", ["add", "jsr:@lieflow/lieflow"], { cwd: folder.path(), env });
  await use(folder, { env });
});
