// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { banded, kron, matrixFree, operatorProduct, operatorSum, sparse } from "@lieflow/lieflow/linalg";
import { pauliSum } from "@lieflow/lieflow/quantum";
import { pack, unpack } from "../../lib/ensemble/workers/packing.ts";
import { deserialize, serialize } from "../../lib/platform/system.ts";
import { assert, assertClose, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { FAMILIES } from "../solve/families.ts";
import { asFormula, PROBLEMS } from "../model/problems.ts";

const { formula, solve, terms, toArray } = L, ignore = !permitted("read");
const X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]], span = [0, 1], parameters = { a: 0.7 };
const drive = formula((t, { a }) => a * Math.cos(3 * t)),
  ramp = (n) => Array.from({ length: n }, (_, k) => 1 / (k + 1));
const full = (n) => ramp(n).map((x) => ramp(n).map((y) => x * y));
const linear = (A, n = A.size) => L.linearOde({ A, parameters, y0: ramp(n), span });
const chain = banded({ size: 40, diagonals: { [-1]: 1, 1: -1 } });
const fixed = { steps: 8, seed: 1 };

const CASES = {
  "views, events and a controller": () => [
    L.ode({
      f: formula((_, [x, v], { k }) => [v, -k[1] * x]),
      parameters: { k: L.linspace(1, 9, 2) },
      y0: L.fromArray(X).pick(1),
      span,
    }),
    {
      method: L.embeddedPair(L.rungeKutta({ scheme: "DP54" }), L.rungeKutta({ scheme: "RK4" })),
      controller: L.windowController({ controller: L.twoStepController({ safety: 0.8 }) }),
      events: [{ when: formula((_, [x]) => x), effect: formula((_, [x, v]) => [x, -v / 2]) }],
      saveAt: L.fromArray([0, 9, 0.5, 9, 1]).step(2),
      atol: [1e-9, 1e-7],
    },
  ],
  "terms, with a sampled signal": () => {
    const signal = L.sampledSignal({ times: [0, 0.4, 1], values: [0, 2, 1] });
    return [L.schrodinger({ H: terms([Z, signal], [X, drive], [X, { re: 2, im: 0 }]), parameters, y0: [1, 0], span })];
  },
  "sparse operators": () => [linear(terms(chain, [operatorProduct(chain, chain), drive]))],
  "operators that are not formed": () => [
    linear(
      terms([operatorSum([kron(full(8), sparse(full(5))), 0.5], full(40), operatorProduct(chain, full(40))), drive]),
    ),
    { method: L.commutatorFree({ scheme: "CF4" }) },
  ],
  "Pauli sums": () => {
    const H = terms(pauliSum({ ZZIIII: 1, IIZZII: 1 }), [
      operatorSum(pauliSum({ XIIIII: 1 }), pauliSum({ IIIYII: 2 })),
      drive,
    ]);
    return [L.schrodinger({ H, parameters, y0: ramp(64), span })];
  },
  "noise": () => [
    L.stochasticOscillator({ omegaSquared: drive, sigma: 1, parameters, y0: [1, 0], span }),
    { ...fixed, method: L.locallyLinearized(L.thetaMethod({ theta: 1 })) },
  ],
  "a complex array of the library":
    () => [L.schrodinger({ H: terms([X, drive]), parameters, y0: L.fromArray({ im: [1, 0] }), span })],
  "another span": () => [{ ...linear(terms([X, drive])), span: [0, 3] }],
};

Deno.test("a problem and its options, packed and stored, solve to the same bits", async () => {
  for (const [name, build] of Object.entries(CASES)) {
    const [problem, options] = build();
    const { problem: copy, ...same } = await unpack(deserialize(serialize(pack("test", { problem, ...options }))));
    const [expected, actual] = [solve(problem, options), solve(copy, same)];
    assertEquals([toArray(actual.y), actual.stats], [toArray(expected.y), expected.stats], name);
  }
});

Deno.test("sweep() takes every kind of problem, and gives the same bits on a worker", { ignore }, async () => {
  for (const [name, [build, spec, options]] of Object.entries(PROBLEMS)) {
    const problem = build({ ...spec(asFormula), parameters: { a: 0.7, b: [0.3, 0.2] } }), a = [0.5, 0.9];
    const { y, failed } = await L.sweep(problem, { ...options, saveAt: undefined, over: { a } });
    assertEquals(failed, 0, name);
    const { final } = solve(problem, { ...options, parameters: { a: a[1] } });
    assertClose(y.re ? { re: y.re.pick(1), im: y.im.pick(1) } : y.pick(1), final, 1e-6, name);
    assertEquals((await L.sweep(problem, { ...options, saveAt: undefined, over: { a }, workers: 1 })).y, y, name);
  }
});

Deno.test("every exported method is packed as the call that builds it", async () => {
  for (const { method } of FAMILIES.flatMap(({ methods }) => methods).filter(({ method }) => method)) {
    const { method: copy } = await unpack(structuredClone(pack("test", { method })));
    assertEquals([copy.name, copy.order], [method.name, method.order]);
  }
});

Deno.test("what cannot be sent is named, with the way out", () => {
  const refused = (values, text) => assertThrows(() => pack("test", values), TypeError, text).message;
  const message = refused({ problem: L.ode({ f: () => [1], y0: [0], span }) }, "`f` holds a plain function");
  assert(message.includes("formula(…)") && message.includes("export default {"));
  refused({ problem: linear(terms(X, [Z, Math.sin])) }, "`A.terms[1]");
  refused({ problem: linear(matrixFree({ size: 2, apply: (x) => x })) }, "`A` holds an operator made of functions");
  refused({ events: [{ when: () => 1 }] }, "`events[0].when`");
  refused({ method: { ...L.magnus(), order: 2 } }, "`method` holds an object");
});

Deno.test("ensemble() and parallelSolve() send formulas to workers", { ignore }, async () => {
  const [noisy] = CASES.noise(), observe = formula((_, [x], { a }) => a * x), progress = false;
  const options = { ...fixed, paths: 300, observe, method: L.thetaMethod(), parameters: { a: 2 }, progress };
  assertEquals(await L.ensemble(noisy, { ...options, workers: 2 }), await L.ensemble(noisy, options));
  const A = formula((_, [x], { a }) => [[0, -a * x], [a * x, 0]]),
    turning = L.lieOde({ A, parameters, y0: [1, 0], span });
  const run = (workers) =>
    L.parallelSolve(turning, { steps: 20, pipeline: 2, parameters: { a: 2 }, workers, progress });
  const [here, there, again] = [await run(), await run(2), await run(2)].map(({ final }) => toArray(final));
  assertEquals([there, again], [here, here]);
  assert(Math.abs(here[1] - Math.tanh(2)) < 1e-7);
  const executor = { run: () => Promise.reject(new Error("It was submitted")) };
  await assertRejects(() => L.ensemble(noisy, { paths: 9, steps: 1, dt: 1, executor }), TypeError, "both `steps`");
  await assertRejects(() => L.ensemble(noisy, { ...options, observe: () => 1, workers: 1 }), TypeError, "`observe`");
});
