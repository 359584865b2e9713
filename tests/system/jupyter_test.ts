// @ts-nocheck: tests are untyped
/** Our kernel under JupyterLab 4 in Chromium, and under nbclient. */
import { join } from "node:path";
import { parsePercent } from "../../kernel/notebook/percent.ts";
import { FILES } from "../kernel/long_calls.ts";
import * as support from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { install, notebookOf, openLab, program } from "./jupyter_lab.ts";
import { liveFigureSteps } from "./live_figures.ts";
import { kernelSteps } from "./native_kernel.ts";

const { folderWith, notebookNames, outcome, ROOT, spawn } = support;
const ignore = support.ignore || Deno.env.get("LIEFLOW_SYSTEM_TESTS") !== "1";

const FLAGSHIPS = ["01-nonlinear-magnus", "14-rydberg-control", "18-stochastic-oscillator"];
const FOLDED = `jupyter={"source_hidden": true}`;

async function python(script, args, options) {
  const { code, out, err } = await outcome(spawn(program("python3"), ["-c", script, ...args], options));
  assertEquals(code, 0, err);
  return out;
}

/** Executes a notebook with nbclient in `folder`, and returns its cells. */
async function nbclient(path, folder, env) {
  const script = `
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], as_version=4)
nbclient.NotebookClient(notebook, timeout=600).execute()
print(nbformat.writes(notebook))`;
  return JSON.parse(await python(script, [path], { cwd: folder.path(), env })).cells;
}

/** The number of figures under each cell. */
function figures(cells) {
  return cells.map((cell) => (cell.outputs ?? []).filter((output) => output.data?.["image/svg+xml"]).length);
}

Deno.test("every committed .ipynb passes nbformat's validation", { ignore }, async () => {
  const script = `
import json, sys, warnings, nbformat
warnings.simplefilter("error")  # nbformat only warns of a missing or repeated cell id
for path in sys.argv[1:]:
    nbformat.validate(json.load(open(path, encoding="utf-8")))`;
  const paths = notebookNames(".ipynb").map((name) => join(ROOT, "notebooks", `${name}.ipynb`));
  assert(paths.length > 0, "there are no notebooks");
  await python(script, paths);
});

Deno.test("parsePercent() finds the cells and the metadata that jupytext finds", { ignore }, async () => {
  const text = `0\n\n// %%% Part tags=["a b", "c"]\n1\n\n//%% [md]\n// Text\n\n  // %% ${FOLDED}\n2\n\n// In[3]:\n3\n`;
  const script = `
import sys, jupytext, nbformat
print(nbformat.writes(jupytext.reads(sys.argv[1], "ts:percent")))`;
  const brief = ({ cells }) =>
    cells.map((
      { cell_type, source, metadata },
    ) => [cell_type, [source].flat().join(""), metadata.tags, metadata.jupyter]);
  assertEquals(brief(parsePercent(text)), brief(JSON.parse(await python(script, [text]))));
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

Deno.test("JupyterLab in Chromium, outside the checkout", { ignore }, async (t) => {
  await using lab = await openLab(FILES);
  const { page } = lab;

  await t.step("shows a cell's progress bar and figure", async () => {
    // The bar removes itself when the work is done, so the page notes each state of it.
    await page.evaluate(() => {
      const notebook = document.querySelector(".jp-Notebook"), bars = globalThis.bars = new Set();
      const note = () => notebook.textContent.match(/[█░]+ \d+\/20000/g)?.forEach((bar) => bars.add(bar));
      new MutationObserver(note).observe(notebook, { childList: true, subtree: true });
    });
    const [output] = await lab.run(BROWSER_CELL);
    assert((await output.locator(".picture").boundingBox()).width > 200, "the figure is not drawn");
    assert(await page.evaluate("bars.size") >= 2, "no progress bar moved");
  });

  await kernelSteps(t, lab);
  await liveFigureSteps(t, lab);

  await t.step("folds a cell that the script folds, and shows its output", async () => {
    const script = `// %%\nconst open = 6;\n// %% ${FOLDED}\n// Checks: the product.\nopen * 7`;
    Deno.writeTextFileSync(lab.folder.path("folded.ts"), script);
    assertEquals((await support.cli(["run", lab.folder.path("folded.ts")])).code, 0);
    await page.evaluate(() => void jupyterapp.commands.execute("docmanager:open", { path: "folded.ipynb" }));
    const cell = page.locator(".jp-CodeCell:visible", { hasText: "Checks: the product." });
    await cell.locator(".jp-InputPlaceholder").waitFor();
    assertEquals((await cell.locator(".jp-OutputArea-output").textContent()).trim(), "42");
    assertEquals(await page.locator(".jp-CodeCell:visible .cm-content:visible").allTextContents(), ["const open = 6;"]);
  });
});
