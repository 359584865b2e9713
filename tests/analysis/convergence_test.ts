// @ts-nocheck: tests are untyped
import {
  convergenceStudy,
  fitSlope,
  invariantDrift,
  linearOde,
  magnus,
  ode,
  rungeKutta,
  solve,
  workPrecisionStudy,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { turningSaddle } from "../support/problems.ts";

const euler = rungeKutta({ scheme: "Euler" });

Deno.test("convergenceStudy() gives Euler's errors, and leaves the rounding floor out of a slope", () => {
  const growth = linearOde({ A: 1, y0: 1, span: [0, 1] });
  const [{ label, runs }] =
    convergenceStudy(growth, { methods: { mine: euler }, steps: [10, 20], relative: true }).series;
  assertEquals(label, "mine");
  assertClose(runs.map(({ error }) => error), [1 - 1.1 ** 10 / Math.E, 1 - 1.05 ** 20 / Math.E], 1e-14);
  const { problem, exact } = turningSaddle();
  const study = convergenceStudy(problem, { methods: [magnus()], steps: [10, 20, 40, 400, 800], reference: exact(2) });
  assertClose(study.series[0].slope, 8, 0.2);
});

Deno.test("convergenceStudy() records a blow-up and goes on", () => {
  const stiff = linearOde({ A: -1e4, y0: 1, span: [0, 1] });
  const [{ runs }] = convergenceStudy(stiff, { methods: [euler], steps: [1000, 10000] }).series;
  assert(Number.isNaN(runs[0].error) && runs[0].failure.includes("not finite"));
  assertClose(runs[1].error, 0, 1e-300);
  assertThrows(() => convergenceStudy(stiff, { methods: [magnus], steps: [1] }), TypeError, "methods");
});

Deno.test("the default reference stops at an event, sees a narrow pulse, and follows a decay", () => {
  const methods = [rungeKutta({ scheme: "RK4" })];
  const cases = [{
    problem: ode({ f: (_, y) => [y.get(1), -y.get(0)], y0: [1, 0], span: [0, 4] }),
    study: { steps: [40, 80], options: { events: [{ when: (_, y) => y.get(0), terminal: true }] } },
    reference: [0, -1],
  }, {
    problem: ode({ f: (t, y) => [-(1 + Math.cos(t)) * y.get(0)], y0: [1], span: [0, 80] }),
    study: { steps: [800, 1600], relative: true },
    reference: [Math.exp(-80 - Math.sin(80))],
  }];
  const errors = ({ series }) => series[0].runs.map(({ error }) => error);
  for (const { problem, study, reference } of cases) {
    const exact = errors(convergenceStudy(problem, { methods, ...study, reference }));
    assertClose(errors(convergenceStudy(problem, { methods, ...study })), exact, 1e-10);
  }
  const pulse = ode({ f: (t) => [Math.exp(-(((t - 37.3) / 0.01) ** 2))], y0: [0], span: [0, 100] });
  const narrow = { methods: [rungeKutta()], tolerances: [1e-8], options: { maxStep: 0.01 } };
  const exact = errors(workPrecisionStudy(pulse, { ...narrow, reference: [0.01 * Math.sqrt(Math.PI)] }));
  assertClose(errors(workPrecisionStudy(pulse, narrow)), exact, 1e-12);
});

Deno.test("convergenceStudy() repeats a solve that is too slow to be repeated unasked", () => {
  let calls = 0;
  function f() {
    calls++;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 11);
    return [1];
  }
  const slow = ode({ f, y0: [0], span: [0, 1] }), study = { methods: [euler], steps: [1], reference: [1] };
  convergenceStudy(slow, study);
  const once = calls;
  convergenceStudy(slow, { ...study, repeats: 3 });
  assertEquals(calls, 4 * once);
  assertThrows(() => convergenceStudy(slow, { ...study, repeats: 0 }), RangeError, "repeats is 0");
});

Deno.test("convergenceStudy() refuses no steps, and an error relative to zero", () => {
  const still = linearOde({ A: 1, y0: 0, span: [0, 1] }), methods = [euler];
  assertThrows(() => convergenceStudy(still, { methods, steps: [] }), RangeError, "the length of steps is 0");
  assertThrows(() => convergenceStudy(still, { methods, steps: [1], relative: true }), RangeError, "Drop `relative`");
});

Deno.test("fitSlope() finds no slope where all x are equal", () => {
  for (let n = 0; n <= 12; n++) assertEquals(fitSlope(Array(n).fill(0.1), Array(n).fill(0).map((_, k) => k + 1)), NaN);
});

Deno.test("invariantDrift() is right for an invariant that reuses its array", () => {
  const solution = solve(linearOde({ A: -1, y0: 1, span: [0, 1] })), out = new Float64Array(1);
  assertClose(invariantDrift(solution, (_, y) => out.fill(y.get(0))).last, 1 - 1 / Math.E, 1e-12);
});

Deno.test("workPrecisionStudy() shows the steps growing as the tolerance to the power −1/5", () => {
  const [{ runs }] =
    workPrecisionStudy(turningSaddle([0, 20]).problem, { methods: [magnus({ order: 4 })], tolerances: [1e-6, 1e-9] })
      .series;
  assertClose(fitSlope(runs.map(({ tolerance }) => tolerance), runs.map(({ steps }) => steps)), -0.2, 0.02);
});

Deno.test("invariantDrift() measures how Euler's method leaves a circle", () => {
  const solution = solve(linearOde({ A: [[0, 1], [-1, 0]], y0: [2, 0], span: [0, 1] }), { method: euler, steps: 10 });
  assertRelative(
    invariantDrift(solution, (_, y) => y.get(0) ** 2 + y.get(1) ** 2, { relative: true }).largest,
    1.01 ** 10 - 1,
    1e-13,
  );
});
