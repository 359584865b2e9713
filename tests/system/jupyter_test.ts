// @ts-nocheck: tests are untyped
/** Our kernel under Debian's Jupyter (`jupyter-notebook`, `python3-nbclient`) and `chromium`. */
import { join } from "node:path";
import * as support from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";

const { cli, eventually, folderWith, notebookNames, outcome, ROOT, spawn } = support;
const ignore = support.ignore || Deno.env.get("LIEFLOW_SYSTEM_TESTS") !== "1";

const PYTHON = "/usr/bin/python3";
const FLAGSHIPS = ["01-nonlinear-magnus", "14-rydberg-control", "18-stochastic-oscillator"];

/** Installs the kernel inside `folder`, and returns the environment in which Jupyter uses nothing else. */
async function install(folder) {
  const env = {
    JUPYTER_DATA_DIR: folder.path("jupyter/data"),
    JUPYTER_CONFIG_DIR: folder.path("jupyter/config"),
    JUPYTER_RUNTIME_DIR: folder.path("jupyter/runtime"),
  };
  const { code, all } = await cli(["install"], { env });
  assertEquals(code, 0, all);
  return env;
}

async function python(program, args, options) {
  const { code, out, err } = await outcome(spawn(PYTHON, ["-c", program, ...args], options));
  assertEquals(code, 0, err);
  return out;
}

/** Executes a notebook with nbclient in `folder`, and returns its cells. */
async function nbclient(path, folder, env) {
  const program = `
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], as_version=4)
nbclient.NotebookClient(notebook, timeout=600).execute()
print(nbformat.writes(notebook))`;
  return JSON.parse(await python(program, [path], { cwd: folder.path(), env })).cells;
}

function notebookOf(...sources) {
  const cells = sources.map((source) => (
    { cell_type: "code", metadata: {}, source, outputs: [], execution_count: null }
  ));
  const kernelspec = { name: "lieflow", display_name: "Lieflow (Deno)", language: "typescript" };
  return JSON.stringify({ cells, metadata: { kernelspec }, nbformat: 4, nbformat_minor: 4 });
}

/** The number of figures under each cell. */
function figures(cells) {
  return cells.map((cell) => (cell.outputs ?? []).filter((output) => output.data?.["image/svg+xml"]).length);
}

Deno.test("every committed .ipynb passes nbformat's validation", { ignore }, async () => {
  const program = `
import json, sys, warnings, nbformat
warnings.simplefilter("error")  # nbformat only warns of a missing or repeated cell id
for path in sys.argv[1:]:
    nbformat.validate(json.load(open(path, encoding="utf-8")))`;
  const paths = notebookNames(".ipynb").map((name) => join(ROOT, "notebooks", `${name}.ipynb`));
  assert(paths.length > 0, "there are no notebooks");
  await python(program, paths);
});

for (const name of FLAGSHIPS) {
  Deno.test(`nbclient executes ${name} outside the checkout, and loses no figure`, { ignore }, async () => {
    using folder = folderWith();
    const path = join(ROOT, "notebooks", `${name}.ipynb`);
    const expected = figures(JSON.parse(Deno.readTextFileSync(path)).cells);
    assert(expected.some(Boolean), "the notebook has no figure");
    assertEquals(figures(await nbclient(path, folder, await install(folder))), expected);
  });
}

Deno.test("nbclient gets every output of many quick cells, each under its own cell", { ignore }, async () => {
  const counts = Array.from({ length: 100 }, (_, k) => k);
  const cell = (k) => `for (let i = 0; i < 20; i++) console.log(${k});\n${k}`;
  using folder = folderWith({ "a.ipynb": notebookOf(...counts.map(cell)) });
  const cells = await nbclient("a.ipynb", folder, await install(folder));
  assertEquals(cells.map((cell) => support.texts(cell).join("")), counts.map((k) => `${k}\n`.repeat(20) + k));
});

const BROWSER_CELL = `
import { additiveSde, ensemble, eulerMaruyama } from "@lieflow/lieflow";
import { linePlot } from "@lieflow/lieflow/plot";
const problem = additiveSde({ f: (_t, y) => [-y.get(0)], noise: [[1]], y0: [1], span: [0, 1] });
const saveAt = [0, 0.25, 0.5, 0.75, 1];
const options = { paths: 20_000, seed: 1, method: eulerMaruyama(), steps: 400, saveAt, progress: true };
const { mean } = await ensemble(problem, options);
linePlot({ x: saveAt, y: saveAt.map((_, k) => mean.get(k, 0)) })`;

Deno.test("Jupyter in Chromium shows a cell's progress bar and figure, outside the checkout", { ignore }, async () => {
  using folder = folderWith({ "work/a.ipynb": notebookOf(BROWSER_CELL) });
  const token = crypto.randomUUID();
  const env = { ...await install(folder), JUPYTER_TOKEN: token };
  const args = ["-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1", `--port=${freePort()}`];
  const server = spawn(PYTHON, args, { cwd: folder.path("work"), env });
  const stopped = outcome(server);
  let browser;
  try {
    const { url } = await eventually(() => {
      try {
        return folder.json(`jupyter/runtime/nbserver-${server.pid}.json`);
      } catch {
        return undefined; // The server has not written it yet.
      }
    });
    const { chromium } = await import("playwright-core");
    browser = await chromium.launch({
      executablePath: "/usr/bin/chromium",
      args: ["--no-sandbox", "--disable-background-networking"],
    });
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    await page.route((address) => address.hostname !== "127.0.0.1", (route) => route.abort());
    await page.goto(`${url}notebooks/a.ipynb?token=${token}`);
    await page.waitForFunction("globalThis.Jupyter?.notebook?.kernel?.info_reply?.status === 'ok'");
    assertEquals(await page.locator(".kernel_indicator_name").innerText(), "Lieflow (Deno)");
    // The bar removes itself when the work is done, so the page notes each state of it.
    await page.evaluate(() => {
      const output = document.querySelector(".output"), bars = globalThis.bars = new Set();
      const note = () => output.innerText.match(/[█░]+ \d+\/20000/g)?.forEach((bar) => bars.add(bar));
      new MutationObserver(note).observe(output, { childList: true, subtree: true });
    });
    await page.locator(".code_cell .CodeMirror").click();
    await page.keyboard.press("Control+Enter");

    const figure = page.locator(".output_svg svg, .output_svg img").first();
    await figure.or(page.locator(".output_error")).waitFor();
    assertEquals(await page.locator(".output_error").allInnerTexts(), []);
    assert((await figure.boundingBox()).width > 200, "the figure is not drawn");
    assert(await page.evaluate("bars.size") >= 2, "no progress bar moved");
  } finally {
    await browser?.close();
    server.kill("SIGTERM");
    await stopped;
  }
});

function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}
