// @ts-nocheck: tests are untyped
/** A private JupyterLab 4 with our kernel, and a Chromium that shows it. Neither reaches beyond the loopback. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { cli, eventually, folderWith, outcome, spawn } from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";

const CHROMIUM_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--disable-gpu",
  "--no-first-run",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

const LAB_FLAGS = [
  "--no-browser",
  "--allow-root",
  "--ip=127.0.0.1",
  "--expose-app-in-browser",
  "--LabApp.news_url=None",
  "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
  "--LabApp.extension_manager=readonly",
  "--ServerApp.jpserver_extensions=jupyter_lsp=False",
];

const LAB_SETTINGS = {
  "apputils-extension/notification": { fetchNews: "false", checkForUpdates: false },
  "extensionmanager-extension/plugin": { enabled: false },
  // Cells outside the window stay in the page.
  "notebook-extension/tracker": { windowingMode: "none" },
  // On a loaded machine, JupyterLab's one second is too short.
  "completer-extension/manager": { providerTimeout: 60_000 },
};

/** A program's path: in the folder LIEFLOW_JUPYTER, where `.ci/run` installs Jupyter, or on the PATH. */
export function program(name) {
  const installed = join(Deno.env.get("XDG_CACHE_HOME") ?? join(homedir(), ".cache"), "lieflow/jupyter/bin");
  const folders = [Deno.env.get("LIEFLOW_JUPYTER") ?? installed, ...Deno.env.get("PATH").split(delimiter)];
  const path = folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
  assert(path, `${name} is not installed. See .ci/run`);
  return path;
}

/** A Chromium that can look up no name. */
export async function launchChromium() {
  const { chromium } = await import("playwright-core");
  return chromium.launch({ executablePath: program("chromium"), args: CHROMIUM_FLAGS });
}

/** Installs the kernel inside `folder`, and returns the environment in which Jupyter uses nothing else. */
export async function install(folder) {
  const env = {
    JUPYTER_DATA_DIR: folder.path("jupyter/data"),
    JUPYTER_CONFIG_DIR: folder.path("jupyter/config"),
    JUPYTER_RUNTIME_DIR: folder.path("jupyter/runtime"),
  };
  const { code, all } = await cli(["install"], { env });
  assertEquals(code, 0, all);
  return env;
}

/** The text of an `.ipynb` file with these code cells. */
export function notebookOf(...sources) {
  const cells = sources.map((source) => (
    { cell_type: "code", metadata: {}, source, outputs: [], execution_count: null }
  ));
  const kernelspec = { name: "lieflow", display_name: "Lieflow (Deno)", language: "typescript" };
  return JSON.stringify({ cells, metadata: { kernelspec }, nbformat: 4, nbformat_minor: 4 });
}

function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** Works the notebook that `page` shows. */
function notebookIn(page) {
  const cell = (index) => page.locator(".jp-NotebookPanel .jp-CodeCell").nth(index);
  /** Starts one of JupyterLab's commands, as its menu does, and does not wait for the kernel. */
  const command = (id) => page.evaluate((id) => void jupyterapp.commands.execute(id), id);

  /** Replaces all cells by these, and selects the first. The kernel keeps its variables. */
  async function write(...sources) {
    await page.evaluate((sources) => {
      const notebook = jupyterapp.shell.currentWidget.content, model = notebook.model.sharedModel;
      const old = model.cells.length;
      model.insertCells(old, sources.map((source) => ({ cell_type: "code", source, metadata: { trusted: true } })));
      model.deleteCellRange(0, old);
      notebook.activeCellIndex = 0;
    }, sources);
  }

  /** Starts Run All. `await finished()` waits for its end. */
  async function start(...sources) {
    await write(...sources);
    await page.evaluate(() => {
      globalThis.finished = false;
      jupyterapp.commands.execute("notebook:run-all-cells").finally(() => globalThis.finished = true);
    });
  }

  const finished = () => page.waitForFunction("globalThis.finished");
  /** The locator of a cell's outputs. */
  const output = (index) => cell(index).locator(".jp-OutputArea");

  /** Runs these cells in place of the last ones, and returns the locators of their outputs. */
  async function run(...sources) {
    await start(...sources);
    await finished();
    return sources.map((_, index) => output(index));
  }

  return { cell, command, write, start, finished, output, run };
}

/**
 * Opens an empty notebook in a folder that holds `files`, and waits for its kernel. Bind the result with `await using`.
 * It has Playwright's `page` and `browser`, the `folder`, and the functions of `notebookIn`.
 */
export async function openLab(files = {}) {
  await using stack = new AsyncDisposableStack();
  const settings = Object.entries(LAB_SETTINGS).map(([name, values]) => [
    `config/lab/user-settings/@jupyterlab/${name}.jupyterlab-settings`,
    JSON.stringify(values),
  ]);
  const home = stack.use(folderWith(Object.fromEntries(settings.map(([name, text]) => [`jupyter/${name}`, text]))));
  const folder = stack.use(folderWith({ ...files, "a.ipynb": notebookOf("") }));
  const token = crypto.randomUUID(), env = { ...await install(home), JUPYTER_TOKEN: token };
  const server = spawn(program("jupyter-lab"), [...LAB_FLAGS, `--port=${freePort()}`], { cwd: folder.path(), env });
  let ended;
  const ending = outcome(server).then((result) => ended = result);
  stack.defer(() => (ended || server.kill("SIGTERM"), ending));

  const browser = await launchChromium();
  stack.defer(() => browser.close());
  const url = await eventually(async () => {
    assert(!ended, ended?.all);
    try {
      const { url } = home.json(`jupyter/runtime/jpserver-${server.pid}.json`);
      await (await fetch(`${url}api`)).text();
      return url;
    } catch {
      return undefined; // The server is still starting.
    }
  });

  const page = await (await browser.newContext({ viewport: { width: 1280, height: 1000 } })).newPage();
  page.setDefaultTimeout(180_000);
  await page.goto(`${url}lab/tree/a.ipynb?token=${token}`);
  await page.waitForFunction(
    "globalThis.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'",
  );
  await page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
  const owned = stack.move();
  return { page, browser, folder, ...notebookIn(page), [Symbol.asyncDispose]: () => owned.disposeAsync() };
}
