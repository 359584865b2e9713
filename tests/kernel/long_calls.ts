// @ts-nocheck: tests are untyped
/** Cells that do not end by themselves, for the tests of Stop. */

export const FILES = {
  "slow.ts": "for (const end = Date.now() + 700; Date.now() < end;); export const whole = true;",
  "model.ts": `import { additiveSde, eulerMaruyama } from "@lieflow/lieflow";
    const problem = additiveSde({ f: (_t, y) => [-y.get(0)], noise: [[1]], y0: [1], span: [0, 1] });
    export default { problem, method: eulerMaruyama(), steps: 400 };`,
  // It counts in memory that it shares with the cell, which can so tell whether it still runs.
  "count.ts": `import { ode, solve } from "@lieflow/lieflow";
    export default (counter) => solve(ode({ f: () => [Atomics.add(counter, 0, 1) && 0], y0: [1], span: [0, 1] }),
      { steps: 1e9, saveAt: [1] });`,
};

export const SETUP = `
  import { ensemble, ode, solve, sweep } from "@lieflow/lieflow";
  import model from "./model.ts";
  const kept = 42, counter = new Int32Array(new SharedArrayBuffer(4));
  const count = () => Atomics.add(counter, 0, 1) || console.log("under way");`;

const UNTIL_COUNTED =
  `const watch = setInterval(() => counter[0] && (console.log("under way"), clearInterval(watch)), 5);`;

/** Each prints "under way", or shows a bar, once it is at work. */
export const LONG_CALLS = {
  "a busy loop": "const kept = (() => { for (;;) count(); })();",
  "a loop that prints": "count(); for (let k = 0;; k++) console.log(k);",
  "a long solve, once its bar shows": `solve(ode({ f: (t, y, out) => {}, y0: new Float64Array(1e4), span: [0, 1] }),
    { steps: 1e9, saveAt: [1] })`,
  "an await that never ends": "count(); await new Promise(() => {});",
  "a busy loop after an await": `await Deno.stat("."); for (;;) count();`,
  "a loop of awaits": "for (;;) await count();",
  "an async function and a timer": `setInterval(count, 1);
    async function poll() { for (;;) try { count(); await Deno.stat("."); } catch {} }
    await poll();`,
  "an ensemble": "await ensemble(model.problem, { paths: 1e12, seed: 1, steps: 400, progress: true })",
  "an ensemble on workers": `await ensemble("model.ts", { paths: 1e12, seed: 1, workers: 2, progress: true })`,
  "a sweep on a worker": `${UNTIL_COUNTED} await sweep("count.ts", [counter], { workers: 1 })`,
  "a worker of the user's": `const code = "onmessage = ({ data }) => setInterval(() => Atomics.add(data, 0, 1), 1)";
    new Worker("data:text/javascript," + code, { type: "module" }).postMessage(counter);
    ${UNTIL_COUNTED} await new Promise(() => {});`,
  "an import": `count(); await import("./slow.ts"); await new Promise(() => {});`,
  "a question": `count(); prompt("Go on?"); console.log("went on");`,
};

export const UNDER_WAY = /under way|░/;
