// @ts-nocheck: tests are untyped
import { fileURLToPath } from "node:url";
import * as L from "@lieflow/lieflow";
import { expm, expmv, fft, ifft, lowestEigenpair, matrixFree } from "@lieflow/lieflow/linalg";
import { heapUsage } from "../../lib/wasm/heap.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { growMemory } from "../support/memory.ts";
import { permitted } from "../support/permissions.ts";
import { randomMatrix, seeded } from "../support/random.ts";
import { ROWS } from "./families.ts";

const { linearOde, ode, solve, SolveError } = L;

Deno.test("input beyond a limit is refused with advice, before its memory is taken", {
  ignore: !permitted("run", "read") || Deno.build.os !== "linux",
}, () => {
  // Any one of the calls would pass both the cap on CPU time and the bound on memory, if it were carried out.
  const script = fileURLToPath(new URL("oversized.ts", import.meta.url));
  const args = ["-c", 'ulimit -t 10 && exec "$0" run -A "$1"', Deno.execPath(), script];
  const { success, stdout, stderr } = new Deno.Command("sh", { args }).outputSync();
  assert(success, new TextDecoder().decode(stderr));
  const { faults, megabytes } = JSON.parse(new TextDecoder().decode(stdout));
  assertEquals(faults, []);
  assert(megabytes > 10 && megabytes < 250, `the peak was ${megabytes} MB`);
});

Deno.test("a solve that cannot finish is given up early, unless maxSteps is given", () => {
  const method = L.rungeKutta({ scheme: "DP54" });
  const chatter = ode({ f: (_, y, out) => out.set(0, -Math.sign(y.get(0))), y0: [1], span: [0, 9] });
  const error = assertThrows(() => solve(chatter, { method, rtol: 1e-12, atol: 1e-12 }), SolveError, "give `maxSteps`");
  assertClose(error.t, 1, 1e-3);
  const insisting = () => solve(chatter, { method, rtol: 1e-12, atol: 1e-12, saveAt: [], maxSteps: 2e5 });
  assertEquals(assertThrows(insisting, SolveError, "used up").solution.stats.steps, 2e5);
});

Deno.test("a terminal event lifts the limits that the whole span would pass", () => {
  const fall = ode({ f: () => [-1], y0: [1], span: [0, 1e12] }),
    events = [{ when: (_, y) => y.get(0), terminal: true }];
  for (const options of [{ dt: 0.3 }, { maxStep: 0.3 }]) {
    assertClose(solve(fall, { ...options, events }).events[0].t, 1, 1e-14);
  }
});

Deno.test("ten thousand solves, with failing and abandoned ones, leave the WebAssembly memory flat", () => {
  const failing = () => {
    throw new URIError("mine");
  };
  const build = (row, g) => row.problem({ g: (t) => g(t), span: [0, 0.02] });
  const problems = ROWS.map((row) => [Math.cos, () => NaN].map((g) => build(row, g)));
  // An open quantum system samples its terms as it is built, and so throws there.
  const throwing = (row) => build(row, (t) => t > 0.01 ? failing() : 1);
  const endings = [
    (row, [good]) => solve(good, row.options({ steps: 1 })),
    (row, [good]) => L.stepper(good, row.options({ steps: 2 })).next(),
    (row, [, bad]) => assertThrows(() => solve(bad, row.options({ steps: 1 })), Error, "NaN"),
    (row) => assertThrows(() => solve(throwing(row), row.options({ steps: 4 })), URIError, "mine"),
    (row, [good]) => assertThrows(() => solve(good, row.options({ steps: 2, observe: failing })), URIError, "mine"),
  ];
  const round = () => ROWS.forEach((row, k) => endings.forEach((end) => end(row, problems[k])));
  round();
  const before = heapUsage();
  for (let solves = 0; solves < 1e4; solves += ROWS.length * endings.length) round();
  assertEquals(heapUsage(), before);
});

/** Uses every kernel and every shared scratch array, and makes the memory grow on its first few calls. */
function intruder() {
  const random = seeded(5), matrices = [2, 3, 7, 40].map((n) => randomMatrix(random, n));
  let calls = 0;
  return () => {
    if (calls++ > 12) return;
    growMemory();
    for (const A of matrices) expm({ re: A, im: A }), expmv(A, A[0], { method: "arnoldi" }), fft(A);
    solve(linearOde({ A: () => matrices[2], y0: matrices[2], span: [0, 1] }), { steps: 1 });
  };
}

Deno.test("observe, events, norms and products may start other work, also when it grows the memory", () => {
  const A = randomMatrix(seeded(1), 30), v = A[0];
  const runs = [
    (intrude) => {
      const events = [{ when: (_, y) => (intrude(), y.get(0) - 0.1) }];
      return solve(linearOde({ A, y0: v, span: [0, 1] }), { steps: 2, events }).events.map(({ t }) => t);
    },
    (intrude) => solve(linearOde({ A, y0: v, span: [0, 1] }), { steps: 3, observe: (_, y) => (intrude(), y) }).y,
    (intrude) => solve(linearOde({ A, y0: v, span: [0, 1] }), { norm: () => (intrude(), 0.5) }).y,
    ...[
      (M) => expmv(M, v),
      (M) => lowestEigenpair(M).value,
      (M) => solve(L.schrodinger({ H: M, y0: v, span: [0, 1] })).y,
    ]
      .map((use) => (intrude) => {
        const apply = (x) => (intrude(), v.map((_, i) => A[i][i] * x.get(i) + x.get(29 - i)));
        return use(matrixFree({ size: 30, hermitian: true, apply }));
      }),
    (intrude) => {
      const grid = L.fourierGrid({ shape: [30], box: [[0, 1]] });
      return ifft(grid.multiply(v, ([k]) => (intrude(), k * k)));
    },
  ];
  for (const run of runs) assertClose(run(intruder()), run(() => {}), 0, String(run));
});
