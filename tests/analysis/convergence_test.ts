// @ts-nocheck: tests are untyped
import {
  convergenceStudy,
  fitSlope,
  invariantDrift,
  linearOde,
  magnus,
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
