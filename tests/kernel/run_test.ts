// @ts-nocheck: tests are untyped
import { existsSync } from "node:fs";
import { join } from "node:path";
import { assert, assertEquals } from "../support/assert.ts";
import {
  cli,
  eventually,
  folderWith,
  ignore,
  isRunning,
  outcome,
  ROOT,
  script,
  spawn,
  spawnCli,
  texts,
} from "./support.ts";

const SAVE_PID = `Deno.writeTextFileSync("pid.draft", String(Deno.pid)); Deno.renameSync("pid.draft", "pid");`;

Deno.test("run executes a notebook in its own folder, beside the user's configuration", { ignore }, async () => {
  using folder = folderWith({
    "deno.jsonc": `{ /* mine */ "imports": { "mine": "./mine.ts", "url": "data:text/javascript,//" }, }`,
    "mine.ts": "export const mine = 3;",
    "parent.ts": "export const parent = 5;",
    "work/data.txt": "measured",
    "work/worker.ts": `import { toArray } from "@lieflow/lieflow"; import { mine } from "mine";
      self.postMessage(toArray([mine])[0]);`,
    "work/a.ts": script(
      `import { mine } from "mine"; import { parent } from "../parent.ts";\nmine * parent`,
      `import { expm } from "@lieflow/lieflow/linalg";\nexpm([[1]]).get(0, 0).toFixed(6)`,
      `console.log(Deno.readTextFileSync("data.txt")); void Deno.stdout.writeSync(new TextEncoder().encode("é"));`,
      `import { pathToFileURL } from "node:url";
      const worker = new Worker(pathToFileURL("worker.ts"), { type: "module" });
      await new Promise((resolve) => worker.onmessage = ({ data }) => resolve(data))`,
      `for (let i = 0; i < 500; i++) console.log(i);`,
      `({ [Symbol.for("Jupyter.display")]: () => ({ "text/plain": "x".repeat(6e6) }) })`,
      `await Deno.jupyter.display({ "text/plain": "0%" }, { raw: true, display_id: "bar" });`,
      `await Deno.jupyter.display({ "text/plain": "100%" }, { raw: true, display_id: "bar", update: true });
      await Deno.jupyter.display({ "text/plain": "" }, { raw: true });`,
    ),
  });
  const { code, out, all } = await cli(["run", "work/a.ts"], { cwd: folder.path() });
  assertEquals(code, 0, all);
  assert(out.endsWith("1 of 1 notebooks passed\n"), out);
  const { cells } = folder.json("work/a.ipynb");
  const lines = Array.from({ length: 500 }, (_, i) => `${i}\n`).join("");
  const [large] = cells.splice(5, 1);
  assert(texts(large)[0] === "x".repeat(6e6), "the large output is damaged");
  assertEquals(cells.map(texts), [["15"], ['"2.718282"'], ["measured\né"], ["3"], [lines], ["100%"], []]);
  assertEquals(cells.map((cell) => cell.execution_count), [1, 2, 3, 4, 5, 7, 8]);
  assertEquals(folder.list(), ["deno.jsonc", "mine.ts", "parent.ts", "work"]);
  assertEquals(folder.list("work"), ["a.html", "a.ipynb", "a.ts", "data.txt", "worker.ts"]);
});

Deno.test("run --paper-size sets the switch, and a folded cell shows its output", { ignore }, async () => {
  const cell = `// %% jupyter={"source_hidden": true}\n// Checks: <b>.\nDeno.env.get("LIEFLOW_PAPER_SIZE")`;
  using folder = folderWith({ "a.ts": cell });
  assertEquals((await cli(["run", "a.ts", "--paper-size"], { cwd: folder.path() })).code, 0);
  assertEquals(folder.json("a.ipynb").cells.map(texts), [['"1"']]);
  assert(/<summary>Checks: &lt;b&gt;\.<\/summary>.*<\/details>.*&quot;1&quot;/s.test(folder.text("a.html")));
});

Deno.test("run --paper-size lifts the limit on a cell's time", { ignore }, async () => {
  // In this process, whatever is due in ten minutes to a day happens at once.
  const hurried = `import { main } from ${JSON.stringify(new URL("../../kernel/cli.ts", import.meta.url))};
    const usual = setTimeout;
    globalThis.setTimeout = (call, ms) => usual(call, ms >= 6e5 && ms <= 864e5 ? 0 : ms);
    console.log(await main(["run", "a.ts"]), await main(["run", "a.ts", "--paper-size"]));`;
  using folder = folderWith({ "a.ts": "await new Promise((resolve) => setTimeout(resolve, 50))", "main.js": hurried });
  const args = ["run", "-A", "--config", join(ROOT, "deno.json"), "main.js"];
  const { out, err } = await outcome(spawn(Deno.execPath(), args, { cwd: folder.path() }));
  assert(err.includes("still ran after 600 s") && out.endsWith("\n1 0\n"), out + err);
});

Deno.test("run keeps a figure's picture, and with --live its script too", { ignore }, async () => {
  const cell = `import { linePlot } from "@lieflow/lieflow/plot";\nlinePlot({ x: [0, 1], y: [0, 1] })`;
  using folder = folderWith({ "a.ts": script(cell) });
  for (const flags of [[], ["--live"]]) {
    assertEquals((await cli(["run", "a.ts", ...flags], { cwd: folder.path() })).code, 0);
    const html = folder.json("a.ipynb").cells[0].outputs[0].data["text/html"];
    assertEquals([html.includes("<img"), html.includes("<script")], [true, flags.length > 0]);
    assert(!folder.text("a.html").includes("<script"));
  }
});

Deno.test("run names the cell that throws, dies or overruns, and keeps the outputs", { ignore }, async () => {
  using folder = folderWith({
    "fail.ts": `export function fail() { throw new RangeError("too far"); }`,
    "throws.ts": script(`import { fail } from "./fail.ts";`, `console.log("before"); fail();`, "2"),
    "dies.ts": script(`"alive"`, "Deno.exit(7)"),
    "spins.ts": script(`${SAVE_PID} console.log("begun");\nwhile (true);`),
  });
  const [first, second] = await Promise.all([["throws.ts", "dies.ts", "--jobs", "2"], ["spins.ts", "--timeout", "2"]]
    .map((args, k) => cli(["run", ...args, "--out", `out${k}`], { cwd: folder.path() })));
  assertEquals([first.code, second.code], [1, 1]);
  assert(/throws.ts: cell 2 of 3 failed .*\nRangeError: too far/.test(first.err), first.err);
  assert(/dies.ts: cell 2 of 2 failed .*\n.*kernel died \(exit status 7\)/.test(first.err), first.err);
  assert(/spins.ts: cell 1 of 1 failed .*\n.*after 2 s/.test(second.err), second.err);
  assert(first.out.endsWith("0 of 2 notebooks passed\n"), first.out);
  assertEquals(folder.json("out0/throws.ipynb").cells.map(texts), [[], ["before\n", "too far"], []]);
  assertEquals(texts(folder.json("out0/dies.ipynb").cells[0]), ['"alive"']);
  assertEquals(texts(folder.json("out1/spins.ipynb").cells[0])[0], "begun\n");
  assert(!folder.text("out0/throws.ipynb").includes("file:"), "the traceback holds a path");
  assert(folder.text("out0/index.html").includes(`href="./dies.html"`));
  assert(folder.text("out0/throws.html").includes(`href="./dies.html" rel="next"`));
  assert(folder.text("out0/dies.html").includes(`href="./throws.html" rel="prev"`));
  assert(!isRunning(Number(folder.text("pid"))), "the kernel still runs");
});

Deno.test("run leaves an .ipynb input as it is, and fails when a value cannot show itself", { ignore }, async () => {
  const source = [`({ [Symbol.for("Jupyter.display")]() {\n`, `throw new Error("no picture"); } })`];
  const input = JSON.stringify({ nbformat: 4, metadata: {}, cells: [{ cell_type: "code", source }] });
  using folder = folderWith({ "a.ipynb": input });
  const { code, err } = await cli(["run", "a.ipynb"], { cwd: folder.path() });
  assertEquals(code, 1);
  assert(/cell 1 of 1 failed .*\nError: no picture/.test(err), err);
  assertEquals(folder.text("a.ipynb"), input);
  assertEquals(folder.list(), ["a.executed.html", "a.executed.ipynb", "a.ipynb"]);
});

Deno.test("run explains a syntax error, and an error that nothing catches", { ignore }, async () => {
  using folder = folderWith({
    "syntax.ts": script("1;\nconst x = = 1;"),
    "uncaught.ts": script(`setTimeout(() => { throw new Error("in a timer"); });
      Promise.reject(new Error("not awaited"));
      await new Promise((resolve) => setTimeout(resolve, 20));`),
  });
  const { code, err } = await cli(["run", "syntax.ts", "uncaught.ts", "--jobs", "2"], { cwd: folder.path() });
  assertEquals(code, 1);
  assert(/SyntaxError: [^]*In\[1\]:2:11/.test(err), err);
  assertEquals(texts(folder.json("uncaught.ipynb").cells[0]).sort(), ["in a timer", "not awaited"]);
});

for (const [signal, status] of [["SIGINT", 130], ["SIGTERM", 143]]) {
  Deno.test(`run keeps its connection file private, and leaves nothing after ${signal}`, { ignore }, async () => {
    using folder = folderWith({ "a.ts": script(`${SAVE_PID} while (true);`), "a.ipynb": "earlier" });
    using temporary = folderWith();
    const child = spawnCli(["run", "a.ts"], { cwd: folder.path(), env: { TMPDIR: temporary.path() } });
    try {
      await eventually(() => existsSync(folder.path("pid")));
      const file = `${temporary.list().find((name) => name.startsWith("lieflow"))}/connection.json`;
      assertEquals(Deno.statSync(temporary.path(file)).mode & 0o077, 0);
      assertEquals(temporary.json(file).ip, "127.0.0.1");
      assert(temporary.json(file).key.length >= 32);
    } finally {
      child.kill(signal);
    }
    assertEquals((await outcome(child)).code, status);
    assert(!isRunning(Number(folder.text("pid"))), "the kernel still runs");
    assertEquals(temporary.list().filter((name) => name.startsWith("lieflow")), []);
    assertEquals(folder.text("a.ipynb"), "earlier");
  });
}

Deno.test("run honours raises-exception and skip-execution, and fails at a failing Deno.test", { ignore }, async () => {
  using folder = folderWith({
    "a.ts": `// %% tags=["raises-exception"]\nnull.x\n// %% tags=["skip-execution"]\nDeno.exit(1)\n` +
      script("1", `Deno.test("sum", () => { throw new Error("wrong sum"); });`),
  });
  const { code, err } = await cli(["run", "a.ts"], { cwd: folder.path() });
  assertEquals(code, 1);
  assert(/cell 4 of 4 failed .*\nError: wrong sum/.test(err), err);
  const { cells } = folder.json("a.ipynb");
  assertEquals(cells.map((cell) => cell.execution_count), [1, null, 2, 3]);
  assertEquals(cells.map((cell) => cell.outputs.at(-1)?.output_type), ["error", undefined, "execute_result", "error"]);
});
