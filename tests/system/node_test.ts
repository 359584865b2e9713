// @ts-nocheck: tests are untyped
/** The tarball of `deno task pack` in Node 24, under `tsc`, and bundled for Chromium. These need npm's registry. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { folderWith, outcome, ROOT, spawn } from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { launchChromium } from "./jupyter_lab.ts";
import { ignore, NPM_INSTALL, PROJECT, run } from "./project.ts";

const TOOLS = ["esbuild@0.28.2", "typescript@7.1.2", "@types/node@24.19.5"];

/** The PATH, after the folder LIEFLOW_NODE or that in which `.ci/run` installs Node. */
function pathWithNode() {
  const installed = join(Deno.env.get("XDG_CACHE_HOME") ?? join(homedir(), ".cache"), "lieflow/node/bin");
  return (Deno.env.get("LIEFLOW_NODE") ?? installed) + delimiter + Deno.env.get("PATH");
}

/** What a page cannot do must say so. */
const REFUSALS = `
import { formula, ode, sweep } from "@lieflow/lieflow";
import { readTable } from "@lieflow/lieflow/io";
import { linePlot, tex } from "@lieflow/lieflow/plot";

const decay = ode({ f: formula((_, [x], { k }) => [-k * x]), parameters: { k: 1 }, y0: [1], span: [0, 1] });
const figure = linePlot({ x: [0, 1], y: [0, 1], label: tex("q_2") }), over = { k: [1, 2] };
Object.assign(globalThis, {
  allowed: Promise.all([sweep(decay, { over }).then(({ y }) => y.get(1, 0)), figure.toSvg()]),
  refused: Promise.all(
    [sweep(decay, { over, workers: 2 }), readTable("a.csv"), figure.save("a.png")].map((call) => call.catch(String)),
  ),
});`;

/** x(40) of the example's oscillator, by the classical Runge-Kutta method in small steps. */
function vanDerPol(mu) {
  const h = 5e-4, f = ([x, v]) => [v, mu * (1 - x * x) * v - x], moved = (y, k, s) => y.map((c, i) => c + s * k[i]);
  let y = [0.5, 0];
  for (let step = 0; step < 40 / h; step++) {
    const a = f(y), b = f(moved(y, a, h / 2)), c = f(moved(y, b, h / 2)), d = f(moved(y, c, h));
    y = y.map((value, i) => value + h / 6 * (a[i] + 2 * b[i] + 2 * c[i] + d[i]));
  }
  return y[0];
}

/** Serves a folder with no header but the type. */
function serve(folder) {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const path = folder.path(new URL(request.url).pathname);
    const headers = { "content-type": path.endsWith(".js") ? "text/javascript" : "text/html" };
    return existsSync(path) ? new Response(await Deno.readFile(path), { headers }) : new Response("", { status: 404 });
  });
}

Deno.test("the tarball of `deno task pack`", { ignore }, async (t) => {
  const example = (name) => Deno.readTextFileSync(join(ROOT, "examples/browser", name));
  using folder = folderWith({
    ...PROJECT,
    "package.json": '{ "type": "module" }',
    "page/index.html": example("index.html"),
    "page/main.ts": example("main.ts"),
    "page/refusals.ts": REFUSALS,
    "page/refusals.html": '<meta charset="utf-8"><script src="refusals.js"></script>',
  });
  const options = { cwd: folder.path(), env: { PATH: pathWithNode() } };
  const node = (...args) => outcome(spawn("node", args, options));
  const tool = (name, args) => run(folder.path(`node_modules/.bin/${name}`), args.split(" "), options);
  assert((await node("--version")).out.startsWith("v24."), "Set LIEFLOW_NODE to the folder that holds Node 24");
  await run("deno", ["task", "pack", folder.path("lieflow.tgz")], { cwd: ROOT });
  await run("npm", [...NPM_INSTALL, "./lieflow.tgz"], options);

  await t.step("installs at most 70 packages", () => {
    const installed = Object.keys(folder.json("package-lock.json").packages).filter(Boolean);
    assert(installed.length <= 70, installed.join("\n"));
  });

  await t.step("solves, plots, reads, writes and runs workers in Node, with no flag and no warning", async () => {
    assertEquals((await node("main.ts")).all, "all is well\n");
  });

  await t.step("says in Node what needs more", async () => {
    assert((await node("tab.ts")).err.includes("optional package. Run: npm install nodeplotlib"));
    assert((await node("-e", 'import("@lieflow/lieflow/cluster")')).err.includes("that needs Deno"));
  });

  await run("npm", [...NPM_INSTALL, "--save-dev", ...TOOLS], options);

  await t.step("keeps its types under tsc, with Node's types and without", async () => {
    await tool("tsc", "--noEmit --strict --module nodenext --types node main.ts model.ts tab.ts");
    await tool("tsc", "--noEmit --strict --module preserve page/main.ts page/refusals.ts");
  });

  await using server = serve(folder), browser = await launchChromium();
  const page = await browser.newPage(), origin = `http://127.0.0.1:${server.addr.port}`, faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(origin) || faults.push(request.url()));

  await t.step("solves and draws in the example's page, which is not isolated, and follows its slider", async () => {
    await tool("esbuild", "page/main.ts --bundle --minify --splitting --format=esm --target=es2022 --outdir=page/out");
    await page.goto(`${origin}/page/index.html`);
    assertEquals(await page.evaluate("[crossOriginIsolated, typeof SharedArrayBuffer]"), [false, "undefined"]);
    const pictures = new Set();
    for (const mu of [2, 6.5]) {
      if (mu !== 2) await page.locator("input").fill(String(mu));
      const text = await page.locator("output", { hasText: `= ${mu},` }).textContent();
      assert(Math.abs(Number(text.split("= ").at(-1)) - vanDerPol(mu)) < 1e-4, text);
      pictures.add(await page.locator("#figure svg").first().innerHTML());
    }
    assertEquals([pictures.size, faults], [2, []]);
  });

  await t.step("sweeps and typesets in a plain script, and says what a page cannot do", async () => {
    await tool("esbuild", "page/refusals.ts --bundle --outdir=page");
    await page.goto(`${origin}/page/refusals.html`);
    assertEquals(faults, []);
    const [value, svg] = await page.evaluate("allowed");
    assert(Math.abs(value - Math.exp(-2)) < 1e-8 && svg.includes("<svg"));
    for (const message of await page.evaluate("refused")) assert(/needs Deno or Node/.test(message), message);
  });
});
