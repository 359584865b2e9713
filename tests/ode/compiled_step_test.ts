// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { CompiledStep, WARM_UP } from "../../lib/ode/methods/compiled_step.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const { formula, solve, toArray } = L, span = [0, 3], parameters = { a: 0.7 };
const MODES = [{ rtol: 1e-7 }, { rtol: 1e-7, saveAt: [0.4, 1.7, 3] }, { steps: 40 }, { steps: 40, saveAt: [1.01, 3] }];
const TABLEAUX = ["Euler", "Heun", "RK4", "DP54", "DP853"];

/** Solves with this warm-up, and counts the steps that were compiled. */
function solveAfter(steps, problem, options) {
  const usual = WARM_UP.steps, { take } = CompiledStep.prototype;
  let compiled = 0;
  WARM_UP.steps = steps;
  CompiledStep.prototype.take = function (...args) {
    const taken = steps < Infinity && take.apply(this, args);
    compiled += Number(taken);
    return taken;
  };
  try {
    const { t, y, stats } = solve(problem, options);
    // Adding 0 turns −0 into 0.
    const bits = [t, y.re ?? y, y.im ?? y].flatMap((array) => toArray(array).flat(2)).map((x) => x + 0);
    return { bits, stats: { ...stats }, compiled };
  } finally {
    WARM_UP.steps = usual;
    CompiledStep.prototype.take = take;
  }
}

function assertSameBits(problem, methods, modes = MODES) {
  for (const method of methods) {
    for (const mode of modes) {
      const options = { ...mode, method, ...(method.order < 3 && mode.rtol ? { rtol: 1e-2 } : {}) };
      const general = solveAfter(Infinity, problem, options), fast = solveAfter(0, problem, options);
      const label = `${method.name} with ${JSON.stringify(mode)}`;
      assert(fast.compiled > fast.stats.steps / 2, `${label} compiles ${fast.compiled} of ${fast.stats.steps} steps`);
      assert(fast.bits.every((x, i) => x === general.bits[i]), `${label} gives other bits`);
      assertEquals(fast.stats, general.stats);
    }
  }
}

Deno.test("compiled Runge-Kutta and Nyström steps give the bits and the counts of general ones", () => {
  const forced = formula((t, [x, v], { a }) => [v, a * Math.cos(t) * (t < 1.3 ? 1 : -1) - Math.sin(x)]);
  const turning = formula((_, { re: [x], im: [y] }, { a }) => ({ re: [-y * (a + x * x)], im: [x] }));
  const methods = TABLEAUX.map((scheme) => L.rungeKutta({ scheme }));
  assertSameBits(L.ode({ f: forced, y0: [1, 0], span, parameters }), methods);
  const lorenz = formula((_, [x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]);
  const others = [{ atol: [1e-3, 1e-9, 0] }, { norm: "max" }, { events: [{ when: (_, y) => y.get(0) }] }];
  assertSameBits(L.ode({ f: lorenz, y0: [1, 1, 1], span }), methods.slice(3), [...MODES, ...others]);
  assertSameBits(L.ode({ f: turning, y0: { re: [1], im: [0] }, span: [3, 0], parameters }), methods.slice(2), [
    MODES[0],
    MODES[2],
  ]);
  const f = formula((t, [x, y], { a }) => [-x * (1 + y * y), a * Math.sin(t) - y]);
  const nystroms = ["RKN86", "RKN2"].map((scheme) => L.nystrom({ scheme }));
  assertSameBits(L.secondOrderOde({ f, y0: [1, 0, 0, 1], span, parameters }), nystroms);
});

const LIE = [
  ...["Euler", "RK4", "DP54", "DP853"].map((scheme) => L.muntheKaas({ scheme })),
  ...[2, 3, 4].map((order) => L.nonlinearMagnus({ order })),
];

Deno.test("compiled Lie-group steps give the bits and the counts of general ones", () => {
  const skew = formula((t, [x, y, z], { a }) => [[0, a * z, -y], [-a * z, 0, x - t / 9], [y, t / 9 - x, 0]]);
  const toda = formula((_, m) => [[0, m[0][1], 0], [-m[0][1], 0, m[1][2]], [0, -m[1][2], 0]]);
  const traceless = formula((_, [x, y], { a }) => [[a * y / 4, 1], [-1 - x * x / 4, -a * y / 4]]);
  const unitary = formula((t, { re: [x] }, { a }) => ({ re: [[0, t / 4], [-t / 4, 0]], im: [[x * x, a], [a, 0.2]] }));
  const problems = [
    { A: skew, y0: [0.6, 0, 0.8] },
    { A: toda, y0: [[1, 0.5, 0], [0.5, 0, 0.3], [0, 0.3, -0.4]], action: "conjugate" },
    { A: traceless, y0: [1, 0] },
    { A: unitary, y0: { re: [1, 0], im: [0, 0] } },
  ].map((spec) => L.lieOde({ ...spec, span, parameters }));
  assertSameBits(problems[0], LIE);
  assertSameBits(problems[0], [L.nonlinearMagnus({ estimator: "embedded" })], MODES.slice(0, 1));
  for (const problem of problems.slice(1)) assertSameBits(problem, [LIE[3], LIE[6]], MODES.slice(1, 3));
});

Deno.test("compiled steps on a product of manifolds give the bits and the counts of general ones", () => {
  const unit = [1, 0, 0, 0, 1, 0, 0, 0, 1], y0 = [0.6, 0, 0.8, ...unit, 1, 0, 0, 0, ...unit, 0, 1, 2, 0.5];
  const f = formula((t, y, { a }) => Array.from({ length: 16 }, (_, i) => a * y[7 * i % 29] / 2 + t / (4 + i)));
  const problem = L.manifoldOde({ space: ["S2", "SO3", "quaternion", "SE3", "R1"], f, y0, span, parameters });
  assertSameBits(problem, [LIE[1], LIE[3], LIE[6]], MODES.slice(1, 3));
});

Deno.test("a step that the closed forms do not cover is left to the general path", () => {
  const sheared = formula((t, [x], { a }) => [[0, a, 0], [-a, 0, x], [t * t * t, -x, 0]]);
  const fast = formula((t, [x]) => [[0, 4 * t * t + x], [-4 * t * t - x, 0]]);
  for (const [A, y0, least, most] of [[sheared, [1, 0, 0], 0, 0], [fast, [1, 0], 5, 25]]) {
    const problem = L.lieOde({ A, y0, span, parameters }), { bits, compiled } = solveAfter(0, problem, { steps: 30 });
    assertEquals(bits, solveAfter(Infinity, problem, { steps: 30 }).bits);
    assert(compiled >= least && compiled <= most, `${compiled} steps were compiled`);
  }
});

Deno.test("steps are compiled only once many have been taken, and a fault in them is still named", () => {
  const problem = L.ode({ f: formula((t, [x]) => [Math.sqrt(4 - t) - x]), y0: [1], span }), method = L.rungeKutta();
  const counts = [100, 300, 300, 100].map((steps) => solveAfter(500, problem, { method, steps }).compiled);
  assertEquals(counts, [0, 0, 200, 100]);
  const beyond = L.ode({ ...problem.definition.spec, span: [0, 5] });
  assertThrows(() => solve(beyond, { method, steps: 50 }), L.SolveError, /f\(4.*NaN/);
});

Deno.test("a problem of several formulas has its steps compiled late in a solve, and repeats its bits", () => {
  const H = L.terms([[1, 0], [0, -1]], [[[0, 1], [1, 0]], formula((t, { a }) => a * Math.cos(t))]);
  const problem = L.schrodinger({ H, y0: [1, 0], span, parameters }), options = { method: L.rungeKutta(), steps: 600 };
  const [first, second] = [0, 1].map(() => solveAfter(500, problem, options));
  assertEquals([first.compiled, first.bits], [100, second.bits]);
  assertClose(first.bits, solveAfter(Infinity, problem, options).bits, 1e-14);
});
