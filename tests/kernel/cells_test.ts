// @ts-nocheck: tests are untyped
/** Cells as Jupyter runs them, on one kernel that is started by the command of the first release's kernelspec. */
import { assert, assertEquals } from "../support/assert.ts";
import { startKernel } from "./client.ts";
import { folderWith, ignore, ROOT } from "./support.ts";

function assertHas(text, ...parts) {
  for (const part of parts) assert(text.includes(part), `${JSON.stringify(part)} is not in\n${text}`);
}

async function errors(kernel, t) {
  await t.step("an error shows the user's lines, in a callback from an earlier cell too", async () => {
    const { execution_count: n } = await kernel.run([
      `import { ode, solve } from "@lieflow/lieflow";`,
      "interface Unused { a: number }",
      "",
      "function slope(t: number, y: { get(i: number): number }): number[] {",
      "  return [y.gett(0)];",
      "}",
    ].join("\n"));
    const { text } = await kernel.run("// first\nawait 1; solve(ode({ f: slope, y0: [1], span: [0, 1] }));");
    assertEquals(text.split("\n"), [
      "TypeError: y.gett is not a function",
      `    at slope (In[${n}], line 5)`,
      "      5 |   return [y.gett(0)];",
      "        |             ^",
      "    at solve (Lieflow)",
      `    at In[${n + 1}], line 2`,
      "      2 | await 1; solve(ode({ f: slope, y0: [1], span: [0, 1] }));",
      "        |          ^",
    ]);
  });

  await t.step("the line is right after an enum, for a rejection and for a syntax error", async () => {
    assertHas((await kernel.run("enum E { a, b }\n\nconst q = <any> null; q.x")).text, "3 | const q = <any> null; q.x");
    assertHas((await kernel.run(`1;\nawait Deno.readTextFile("none");`)).text, "NotFound", "2 | await Deno.read");
    assertHas((await kernel.run("1;\n\nconst x = = 1;")).text, "SyntaxError", "3 | const x = = 1;");
  });

  await t.step("a wrong import names the right entry point, and breaks nothing", async () => {
    assertEquals((await kernel.run(`import { linePlot, Figure } from "@lieflow/lieflow/plot";`)).status, "ok");
    const { status, text } = await kernel.run(`import { linePlot, solve } from "@lieflow/lieflow";`);
    assertEquals(status, "error");
    assertHas(text, `import { linePlot } from "@lieflow/lieflow/plot"`);
    assertEquals((await kernel.run("typeof linePlot + typeof solve")).text, `"functionfunction"`);
    for (const wrong of [`{ SolveEror } from "@lieflow/lieflow"`, `{ nope } from "node:fs"`, `all from "./types.ts"`]) {
      assertHas((await kernel.run(`import ${wrong}`)).text, "has no such export");
    }
    assertEquals((await kernel.run(`import { Shape } from "./types.ts"`)).status, "ok");
  });

  await t.step("an error cancels the cells that wait, unless stop_on_error is false", async () => {
    for (const [stop_on_error, last] of [[true, "aborted"], [false, "ok"]]) {
      const gate = `while (!(await Deno.stat("${last}").catch(() => {})));`;
      const calls = [`${gate} throw new Error("no")`, "2"].map((code) => kernel.start(code, { stop_on_error }));
      Deno.writeTextFileSync(kernel.folder.path(last), "");
      assertEquals((await Promise.all(calls.map((call) => call.finished()))).map(({ status }) => status), [
        "error",
        last,
      ]);
    }
  });

  await t.step("a failing Deno.test fails its cell", async () => {
    const passing = await kernel.run(`Deno.test("fine", () => {}); Deno.test.ignore("not run", () => null.x);`);
    assertEquals([passing.status, passing.text], ["ok", "fine ... ok\nnot run ... ignored\n"]);
    for (const test of [`("a", (t) => t.step("b", () => null.x))`, `.each([[null]])("a", (row) => row.x)`]) {
      const { status, text } = await kernel.run(`Deno.test${test}`);
      assertEquals(status, "error");
      assertHas(text, "a ... FAILED", "reading 'x'");
    }
  });
}

async function values(kernel, t) {
  await t.step("a cell may hold what Deno's kernel allows", async () => {
    const cells = [
      ["{ a: 1, b: 2 }", "{ a: 1, b: 2 }"],
      ["export const three = 3; export default three + 1", "4"],
      [
        `import * as fs from "node:fs"; import list from "./list.json" with { type: "json" }; fs.existsSync(".") && list`,
        "[ 1 ]",
      ],
      [`enum Side { left }\nimport { basename } from "node:path";`, ""],
      ["const enum Level { low = 2 }\nnamespace Units { export const ns = 3; } void 0", ""],
      ["Level.low * Units.ns", "6"],
      [`const three = basename("a/b"); three`, `"b"`],
      ["const React = { createElement: (tag) => tag }; <b />", `"b"`],
      [`(await import("node:path")).sep + await(await import("node:os")).EOL.length`, `"/1"`],
      ["Promise.resolve(1n)", "Promise { 1n }"],
      ["let sum = 0; for await (const k of [1, 2, 4]) if ((sum += k) > 2) break; sum", "3"],
    ];
    for (const [code, shown] of cells) assertEquals((await kernel.run(code)).text, shown, code);
  });

  await t.step("a function keeps its text", async () => {
    const written = "(t, [x]) => { /* why */ async () => { for await (const k of x) await (t, import(k)); }; }";
    assertEquals((await kernel.run(`console.log(String(${written}))`)).text, `${written}\n`);
  });

  await t.step("the README's example shows its figure, a list shows all, and display shows one at once", async () => {
    const kinds = ({ outputs }) => outputs.map(({ content }) => content.text ?? "image/svg+xml" in content.data);
    const example = Deno.readTextFileSync(`${ROOT}README.md`).match(/```ts\n([^]*?)```/)[1];
    assertEquals(kinds(await kernel.run(example)), [true]);
    const code = `const figure = linePlot({ x: [0, 1], y: [0, 1] });
      console.log(1); await Deno.jupyter.display(figure); console.log(2); [figure, figure]`;
    assertEquals(kinds(await kernel.run(code)), ["1\n", true, "2\n", true, true]);
    assertHas((await kernel.run("solution.final")).text, "real, 3\n");
    assertHas((await kernel.run("solution.y")).text, "real, ");
  });

  await t.step("prompt gets its answer", async () => {
    const call = kernel.start(`prompt("Name")`, { allow_stdin: true });
    await kernel.until(() => call.all().some(({ channel }) => channel === "stdin"));
    kernel.reply("Ada");
    assertEquals((await call.finished()).text, `"Ada"`);
  });
}

async function help(kernel, t) {
  const page = async (code) => (await kernel.ask("inspect", code)).data["text/plain"] ?? "";
  const matches = async (code) => (await kernel.ask("complete", code)).matches;

  await t.step("Shift-Tab explains an export, the call around the cursor, an option and a member", async () => {
    for (const code of ["so‸lve", `solve(f(")"), { steps: 1‸`, `import { solve as s } from "@lieflow/lieflow"; s‸(`]) {
      assertHas(await page(code), "function solve<", "Solves an initial value problem", "`rtol?: number`");
    }
    assertHas(await page("solve(p, { rt‸ol"), "The relative tolerance");
    assertHas(await page("lindblad‸"), "`jumps");
    assertHas(await page("figure.save‸"), "Figure.save(");
    assertEquals(await page("nothing‸"), "");
  });

  await t.step("Shift-Tab knows every export", async () => {
    const listed = Deno.readTextFileSync(`${ROOT}tests/public_api.txt`).matchAll(/^(?:function|class|const) (\w+)/gm);
    const names = [...new Set([...listed].map(([, name]) => name))];
    assert(names.length > 100);
    const pages = await Promise.all(names.map((name) => page(`${name}‸`)));
    names.forEach((name, k) => assertHas(pages[k], `import { ${name} } from`));
  });

  await t.step("Tab completes imports and the keys of options, and leaves the rest to Deno", async () => {
    assertEquals(await matches(`import { solve, linePl‸ } from "@lieflow/lieflow/plot"`), ["linePlot"]);
    assertEquals(await matches(`import { linePl‸ } from "@lieflow/lieflow"`), []);
    assertEquals(await matches(`import { a } from "@lieflow/lieflow/qu‸"`), ["@lieflow/lieflow/quantum"]);
    assertEquals(await matches("solve(p, { maxStep: 1, max‸"), ["maxSeconds", "maxSteps"]);
    assertEquals(await matches("solve(ode({ f: (t, y) => { return [1, 2]; }, y‸ }))"), ["y0"]);
    assertEquals(await matches("solve(p, { events: [{ wh‸ }] })"), ["when"]);
    assertEquals(await matches("solve(p, { rtol: Math.sqr‸"), ["sqrt"]);
    const { cursor_start, cursor_end } = await kernel.ask("complete", "/*𝜓*/ solve(p, { rt‸");
    assertEquals([cursor_start, cursor_end], [17, 19]);
  });
}

Deno.test("the kernel", { ignore }, async (t) => {
  using folder = folderWith({ "types.ts": "export interface Shape { n: number }", "list.json": "[1]" });
  await using kernel = await startKernel(folder);
  for (const steps of [errors, values, help]) await steps(kernel, t);
});
