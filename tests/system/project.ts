// @ts-nocheck: tests are untyped
/** What the tests of each way to install share. */
import * as support from "../kernel/support.ts";
import { assertEquals } from "../support/assert.ts";

const { outcome, spawn } = support;
export const ignore = support.ignore || Deno.env.get("LIEFLOW_SYSTEM_TESTS") !== "1";

/** A user's project, which needs WebAssembly, workers and every npm package that the library depends on. */
export const PROJECT = {
  "model.ts": `
import { additiveSde } from "@lieflow/lieflow";
export default { problem: additiveSde({ f: () => [0], noise: [[2]], y0: [1], span: [0, 1] }), steps: 4 };`,

  "main.ts": `
import { ensemble, formula, ode, schrodinger, solve, sweep } from "@lieflow/lieflow";
import { readTable, writeCsv } from "@lieflow/lieflow/io";
import { linePlot, tex } from "@lieflow/lieflow/plot";
import { pauliSum } from "@lieflow/lieflow/quantum";
import assert from "node:assert";
import { readFileSync } from "node:fs";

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
assert.equal(readFileSync("a.png", "latin1").slice(1, 4) + readFileSync("a.pdf", "latin1").slice(1, 4), "PNGPDF");

const { mean, variance } = await ensemble(new URL("model.ts", import.meta.url), { paths: 4000, seed: 1, workers: 2 });
assert(Math.abs(mean.get(0) - 1) < 0.15 && Math.abs(variance.get(0) - 4) < 0.4);

const decay = ode({ f: formula((_, [x], { k }) => [-k * x]), parameters: { k: 1 }, y0: [1], span: [0, 1] });
const { y } = await sweep(decay, { over: { k: [1, 2] }, workers: 2 });
assert(Math.abs(solve(decay).final.get(0) - Math.exp(-1)) < 1e-8 && Math.abs(y.get(1, 0) - Math.exp(-2)) < 1e-8);
console.log("all is well");`,

  "tab.ts": `
import { linePlot } from "@lieflow/lieflow/plot";
import { openInBrowser } from "@lieflow/lieflow/plot/browser";

const page = await openInBrowser(linePlot({ x: [0, 1], y: [0, 1] }), { open: false });
console.log(await (await fetch(page.url)).text());
await page.close();`,
};

export const NPM_INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund", "--ignore-scripts"];

/** Runs a program that must succeed, and returns all that it printed. */
export async function run(program, args, options) {
  const { code, all } = await outcome(spawn(program === "deno" ? Deno.execPath() : program, args, options));
  assertEquals(code, 0, `${program} ${args.join(" ")}\n${all.slice(-3000)}`);
  return all;
}
