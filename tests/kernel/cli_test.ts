// @ts-nocheck: tests are untyped
import { main } from "@lieflow/lieflow/cli";
import { assert, assertEquals } from "../support/assert.ts";
import { cli, folderWith, ignore } from "./support.ts";

/** Calls `main` in this process, and collects what it prints. */
async function call(...args) {
  const { log, error } = console;
  let text = "";
  console.log = console.error = (line) => text += `${line}\n`;
  try {
    return { code: await main(args), text };
  } finally {
    Object.assign(console, { log, error });
  }
}

Deno.test("--help explains every command and option", { ignore }, async () => {
  const { code, text } = await call("--help");
  assertEquals(code, 0);
  for (const word of ["\nrun ", "\ninstall", "\nlab ", "\ngallery ", "--out", "--jobs", "--timeout", "Exit status"]) {
    assert(text.includes(word), word);
  }
  assert(!(await call("run", "--help")).text.includes("\ninstall"));
});

Deno.test("a wrong command line or input is refused before anything runs", { ignore }, async () => {
  const notebook = (fields) => JSON.stringify({ nbformat: 4, cells: [], ...fields });
  using folder = folderWith({
    "a.ts": "1",
    "a.ipynb": notebook(),
    "b/a.ts": "1",
    "index.ts": "1",
    "cut.ipynb": "{",
    "cell.ipynb": notebook({ cells: [null] }),
    "python.ipynb": notebook({ metadata: { kernelspec: { language: "python" } } }),
  });
  const { path } = folder, before = folder.list();
  for (
    const [args, status, words] of [
      [["constructor"], 2, "Unknown command"],
      [["run"], 2, "at least one"],
      [["run", path("a.ts"), "--job", "2"], 2, "--job"],
      [["run", path("a.ts"), "--jobs", "1.5"], 2, "whole number above 0"],
      [["run", path("a.ts"), "--timeout", "soon"], 2, "number above 0"],
      [["install", "now"], 2, "now"],
      [["run", path("a.ts"), path("a.ipynb")], 2, "would replace the input"],
      [["run", path("a.ts"), path("b/a.ts"), "--out", path("out")], 2, "would replace a result"],
      [["run", path("index.ts"), "--out", path("out")], 2, "would replace the index"],
      [["run", path("a.ts"), "--out", path("a.ts")], 1, "Cannot make the folder"],
      [["run", path("a.ts"), path("missing.ts")], 1, "missing.ts: No such file"],
      [["run", path("b")], 1, ".ts or .ipynb"],
      [["run", path("cut.ipynb")], 1, "JSON"],
      [["run", path("cell.ipynb")], 1, "cell 1 needs"],
      [["run", path("python.ipynb")], 1, "language is python"],
    ]
  ) {
    const { code, text } = await call(...args);
    assertEquals(code, status, text);
    assert(text.includes(words), text);
  }
  assertEquals(folder.list(), before);
});

Deno.test("lab installs the kernel, then opens Jupyter or says how to get it", { ignore }, async () => {
  using folder = folderWith();
  const env = { PATH: folder.path(), JUPYTER_DATA_DIR: folder.path("data") };
  const absent = await cli(["lab"], { env });
  assertEquals(absent.code, 1);
  assert(absent.err.includes("pip install jupyterlab"), absent.err);
  assertEquals(folder.json("data/kernels/lieflow/kernel.json").display_name, "Lieflow (Deno)");

  Deno.writeTextFileSync(folder.path("jupyter-notebook"), `#!/bin/sh\necho "opened $1"`, { mode: 0o755 });
  const present = await cli(["lab", "--no-browser"], { env });
  assertEquals(present.code, 0);
  assert(present.out.includes("opened --no-browser"), present.all);
});
