// @ts-nocheck: tests are untyped
import {
  solve,
  splitOde,
  splitting,
  splittingError,
  stepController,
  stepper,
  takeStep,
  twoStepController,
  windowController,
} from "../../lib/mod.ts";
import { distance, norm, subtract } from "../../lib/linalg/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { matrices, pendulum, PENDULUM_AT_2, pendulumParts, slope } from "./problems.ts";

const COMPLEX_START = { re: [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]] };

/** The power of h in the difference between a step's estimate and its true error. */
function deviationPower(count, options, start) {
  return slope((n) => {
    const { problem, exact } = matrices(count, 1 / n, COMPLEX_START);
    const { y, error } = takeStep(problem, { method: splitting(options) });
    return distance(error, subtract(y, exact));
  }, start);
}

Deno.test("splitting() pairs estimate the local error to one more order", () => {
  const embedded = ["Emb 4/3 AK p", "Emb 4/3 AK s", "Emb 4/3 M/AK", "Emb 4/3 c"].map((
    scheme,
  ) => [{ scheme, order: 3 }, 5]);
  const others = [["Lie", 3], ["PP 3/4 A", 5], ["PP 5/6 A", 7], ["PP 3/4 A c", 5], ["Milne 2/2 c (i)", 4], [
    "Symm-Milne-32",
    5,
  ]];
  for (
    const [options, power] of [
      ...embedded,
      [{ scheme: "Emb 5/4 AK (ii)", order: 4 }, 6],
      ...others.map(([scheme, p]) => [{ scheme }, p]),
    ]
  ) {
    for (const count of [2, 3]) assertClose(deviationPower(count, options, 16), power, 0.2, options.scheme);
  }
  assertClose(deviationPower(3, { scheme: "PP 3/4 A 3 c" }, 16), 5, 0.2);
});

Deno.test("splitting() gains one more order from the symmetrized defect only if the scheme is self-adjoint", () => {
  for (const [scheme, classical, symmetrized] of [["Strang", 4, 5], ["Emb 4/3 AK s", 6, 7], ["Emb 4/3 AK p", 6, 6]]) {
    for (const count of [2, 3]) {
      assertClose(deviationPower(count, { scheme, estimator: "defect" }, 16), classical, 0.2, scheme);
      assertClose(deviationPower(count, { scheme, estimator: "symmetrized" }, 16), symmetrized, 0.2, scheme);
    }
  }
});

Deno.test("splitting() corrected steps have their order on a nonlinear, driven problem", () => {
  const [drift, kick] = pendulumParts();
  // The same kick with its own time: it integrates the strength from t to t + h.
  const impulse = (t, h) => h + Math.sin(3 * t + 1.5 * h) * Math.sin(1.5 * h) / 3;
  const own = { field: kick.field, flow: (t, h, y) => [y.get(0), y.get(1) - impulse(t, h) * Math.sin(y.get(0))] };
  const problems = [
    pendulum(2),
    pendulum(2, [drift, { ...kick, derivative: undefined }]),
    splitOde({ parts: [drift, own], y0: [1, 0.5], span: [0, 2] }),
  ];
  for (
    const [options, order, steps] of [
      [{ estimator: "defect" }, 3, 128],
      [{ estimator: "symmetrized" }, 4, 32],
      [{ estimator: "symmetrized", swap: true }, 4, 32],
      [{ scheme: "Yoshida", estimator: "symmetrized" }, 6, 16],
      [{ scheme: "PP 3/4 A" }, 4, 32],
      [{ scheme: "Symm-Milne-32" }, 4, 32],
    ]
  ) {
    const method = splitting({ ...options, correct: true });
    assertEquals(method.order, order);
    for (const problem of problems) {
      const error = (steps) => distance(solve(problem, { method, steps }).final, PENDULUM_AT_2);
      assertClose(slope(error, steps), order, 0.25, JSON.stringify(options));
    }
  }
});

Deno.test("splitting() does the substeps that a pair shares once", () => {
  const flows = (scheme) => takeStep(matrices(2).problem, { method: splitting({ scheme }) }).stats.exponentials;
  assertEquals(["Emb 4/3 AK p", "Emb 4/3 M/AK", "PP 3/4 A"].map(flows), [10 + 5, 11 + 5, 6 + 6]);
});

Deno.test("splitting() meets the tolerance with every estimate and controller", () => {
  const methods = [
    undefined,
    ...[{}, { scheme: "PP 5/6 A" }, { scheme: "RKN6", estimator: "symmetrized" }].map(splitting),
  ];
  for (const method of methods) {
    for (const controller of [undefined, twoStepController(), twoStepController({ safety: 1 }), windowController()]) {
      const { final, stats } = solve(pendulum(2), { method, controller, rtol: 0, atol: 1e-8, norm: "euclidean" });
      assertClose(final, PENDULUM_AT_2, 2e-8 * stats.steps);
      assert(stats.steps < 400);
    }
  }
});

Deno.test("splitting() falls back on step doubling if only the partner does not fit", () => {
  const { parts: [A, B], exact } = matrices(2);
  const problem = splitOde({ parts: [{ A, diffusive: true }, B], y0: COMPLEX_START, span: [0, 1] });
  assertClose(solve(problem, { method: splitting({ scheme: "Symm-Milne-32" }) }).final, exact, 1e-5);
  const insisting = splitting({ scheme: "Symm-Milne-32", estimator: "pair" });
  assertThrows(() => solve(problem, { method: insisting }), RangeError, "the partner of Symm-Milne-32");
});

Deno.test("twoStepController() follows its formula, and retries by the classical one", () => {
  const judge = twoStepController().start(4), classical = stepController().start(4);
  assertEquals(judge.factor(0.5, true, 0.1), classical.factor(0.5, true, 0.1));
  assertEquals(judge.factor(3, false, 0.3), classical.factor(3, false, 0.3));
  assertClose(judge.factor(0.125, true, 0.2), 0.9 * 2 ** (1 / 16) * 8 ** (1 / 16) * 2 ** -0.25, 1e-15);
});

Deno.test("windowController() keeps every error but the last in its window, and respects maxStep", () => {
  const options = { method: splitting({ scheme: "PP 3/4 A" }), controller: windowController({ window: 0.05 }) };
  const errors = Array.from(stepper(pendulum(2), options), ({ error }) => error).slice(0, -1);
  assert(errors.length > 20 && errors.every((error) => error > 0.95 && error <= 1));
  for (const { h } of stepper(pendulum(2), { ...options, rtol: 1e-3, maxStep: 0.03 })) assert(h <= 0.03 + 1e-15);
});

Deno.test("splittingError() equals the step minus the exact propagator", () => {
  const { parts: [A, B], problem, exact } = matrices(2, 0.5, COMPLEX_START);
  for (const scheme of ["Lie", "Strang", "Yoshida", "RKN6", "PP 3/4 A", "PP 3/4 A c"]) {
    for (const swap of [false, true]) {
      const direct = subtract(solve(problem, { method: splitting({ scheme, swap }), steps: 1 }).final, exact);
      assert(norm(direct) > 1e-6);
      assertClose(splittingError({ A, B, h: 0.5, scheme, swap }), direct, 1e-13, scheme);
    }
  }
  assertRelative(
    norm(splittingError({ A: [[0, 1], [0, 0]], B: [[0, 0], [1, 0]], h: 1e-6, scheme: "Lie" })),
    1e-12 / Math.SQRT2,
    1e-6,
  );
  assertThrows(() => splittingError({ A, B: [[1]], h: 1 }), TypeError, "B is 1×1");
  assertThrows(() => splittingError({ A, B, h: 1, scheme: "Mod" }), RangeError, "not a plain scheme");
});

Deno.test("splitting() sees the error of a part without a flow, also where the parts commute", () => {
  // The normal form of the Hopf bifurcation: a rotation, and r' = r − r³.
  const field = (_t, y) => [0, 1].map((i) => (1 - y.get(0) ** 2 - y.get(1) ** 2) * y.get(i));
  const hopf = splitOde({ parts: [[[0, -1], [1, 0]], { field, autonomous: true }], y0: [0.01, 0], span: [0, 6] });
  const radius = 1 / Math.sqrt(1 + 9999 * Math.exp(-12)), exact = [radius * Math.cos(6), radius * Math.sin(6)];
  for (const scheme of ["Lie", "Symm-Milne-32", "PP 3/4 A", "PP 5/6 A", "Emb 4/3 M/AK"]) {
    assertClose(solve(hopf, { method: splitting({ scheme }) }).final, exact, 2e-7, scheme);
  }
});

const oscillator = splitOde({ parts: [[[0, 1], [0, 0]], [[0, 0], [-1, 0]]], y0: [1, 0], span: [0, 10] });

Deno.test("splitting() does not compare a self-adjoint table of odd declared order with itself", () => {
  const method = splitting({ scheme: { order: 1, a: [0.5, 0.5], b: [1] } });
  assertClose(solve(oscillator, { method, rtol: 1e-6 }).final, [Math.cos(10), -Math.sin(10)], 1e-4);
});

Deno.test("splitting() takes step doubling in place of a pair", () => {
  // An attempt is three steps of six flows, against two with the adjoint.
  const options = { scheme: "PP 3/4 A", estimator: "doubling" };
  const { final, stats } = solve(oscillator, { method: splitting(options) });
  assertClose(final, [Math.cos(10), -Math.sin(10)], 1e-6);
  assertEquals(stats.exponentials, 18 * (stats.steps + stats.rejected));
  assertThrows(() => splitting({ ...options, correct: true }), RangeError, "cannot correct");
});

Deno.test("splitting() refuses a complex kappa between real schemes", () => {
  const partner = { order: 2, a: [0, 1], b: [0.5, 0.5] };
  const scheme = { order: 2, a: [0.5, 0.5], b: [1], partner, kappa: { re: 0.3, im: 0.1 } };
  assertThrows(() => splitting({ scheme }), RangeError, "kappa is complex");
});
