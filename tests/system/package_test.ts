// @ts-nocheck: tests are untyped
/** The package as users get it: from git, from the tarball, and over HTTP. These need `git`, `npm` and npm's registry. */
import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { startKernel } from "../kernel/client.ts";
import * as support from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { registryOf } from "./registry.ts";

const { folderWith, outcome, ROOT, script, spawn } = support;
const ignore = support.ignore || Deno.env.get("LIEFLOW_SYSTEM_TESTS") !== "1";

/** A user's project, which needs WebAssembly, workers and every npm package that the library depends on. */
const PROJECT = {
  "model.ts": `
import { additiveSde } from "@lieflow/lieflow";
export default { problem: additiveSde({ f: () => [0], noise: [[2]], y0: [1], span: [0, 1] }), steps: 4 };`,

  "main.ts": `
import { ensemble, formula, ode, schrodinger, solve, sweep } from "@lieflow/lieflow";
import { readTable, writeCsv } from "@lieflow/lieflow/io";
import { linePlot, tex } from "@lieflow/lieflow/plot";
import { openInBrowser } from "@lieflow/lieflow/plot/browser";
import { pauliSum } from "@lieflow/lieflow/quantum";
import assert from "node:assert";

const y0 = new Float64Array(64).fill(1, 0, 1);
const solution = solve(schrodinger({ H: pauliSum({ XIIIII: 1 }), y0, span: [0, 1] }));
// @ts-expect-error: the types of the arrays came along
const entry: string = solution.final.re.get(0);
assert(Math.abs(Number(entry) - Math.cos(1)) < 1e-8);
await writeCsv("states.csv", solution);
assert.equal((await readTable("states.csv")).columns.length, 129);

const figure = linePlot(solution, { components: [0], title: "One spin turns" });
assert.match(await figure.toSvg(), /One spin turns/);
for (const name of ["a.png", "a.pdf"]) await linePlot({ x: [0, 1], y: [0, 1], label: tex("q_2") }).save(name);
await (await openInBrowser(figure, { open: false })).close();

const { mean, variance } = await ensemble(new URL("model.ts", import.meta.url), { paths: 4000, seed: 1, workers: 2 });
assert(Math.abs(mean.get(0) - 1) < 0.15 && Math.abs(variance.get(0) - 4) < 0.4);

const decay = ode({ f: formula((_, [x], { k }) => [-k * x]), parameters: { k: 1 }, y0: [1], span: [0, 1] });
const { y } = await sweep(decay, { over: { k: [1, 2] }, workers: 2 });
assert(Math.abs(solve(decay).final.get(0) - Math.exp(-1)) < 1e-8 && Math.abs(y.get(1, 0) - Math.exp(-2)) < 1e-8);
console.log("all is well");`,
};

const NOTEBOOK = "// %% [markdown]\n// # Growth, $y' = y$\n\n" + script(`
import { linearOde, solve } from "@lieflow/lieflow";
solve(linearOde({ A: [[1]], y0: [1], span: [0, 1] }))`);

/** Runs a program that must succeed, and returns all that it printed. */
async function run(program, args, options) {
  const { code, all } = await outcome(spawn(program === "deno" ? Deno.execPath() : program, args, options));
  assertEquals(code, 0, `${program} ${args.join(" ")}\n${all.slice(-3000)}`);
  return all;
}

/** Checks and runs the project, installs the kernel, and runs a notebook that lies outside the project. */
async function use(folder, { cli = "@lieflow/lieflow/cli", env } = {}) {
  const options = { cwd: folder.path(), env: { JUPYTER_DATA_DIR: folder.path("jupyter"), ...env } };
  assert((await run("deno", ["run", "-A", "--check", "main.ts"], options)).includes("all is well"));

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

/** The files that `deno publish` would send. `deno task check` runs it with its type checks. */
async function publishedFiles() {
  published ??= await run("deno", ["publish", "--dry-run", "--allow-dirty", "--no-check"], { cwd: ROOT });
  return [...published.matchAll(/^ +(file:\S+) \(/gm)].map(([, url]) => relative(ROOT, fileURLToPath(url)));
}

Deno.test("the package holds the library, the command line and the manual, and nothing else", { ignore }, async () => {
  const files = await publishedFiles();
  const wanted = /^(lib\/.*\.(ts|js|wasm)|kernel\/.*\.ts|docs\/.*\.(md|svg|png)|deno\.json|README\.md|LICENSE)$/;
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
  const packages = ["./lieflow.tgz", "@types/ndarray"];
  await run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", "--ignore-scripts", ...packages], {
    cwd: folder.path(),
  });
  await use(folder, { cli: "node_modules/@lieflow/lieflow/kernel/cli.js" });
});

Deno.test("a project can use the package over HTTP, as from JSR", { ignore }, async () => {
  await using registry = registryOf(await publishedFiles());
  using folder = folderWith(PROJECT);
  const env = { JSR_URL: registry.url };
  await run("deno", ["add", "jsr:@lieflow/lieflow"], { cwd: folder.path(), env });
  await use(folder, { env });
});
