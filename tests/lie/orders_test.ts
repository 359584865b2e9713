// @ts-nocheck: tests are untyped
import * as lieflow from "@lieflow/lieflow";
import { assert, assertClose, maxDifference } from "../support/assert.ts";
import { nonlinearSaddle, turningSaddle } from "../support/problems.ts";
import { randomMatrix, seeded } from "../support/random.ts";
import { classicalSteps } from "../support/reference.ts";

const { linearOde, magnus, modifiedMagnus, muntheKaas, nonlinearMagnus, rungeKutta, schiffShnider, solve, takeStep } =
  lieflow;

const LINEAR = [...[2, 4, 6, 8].map((order) => magnus({ order })), schiffShnider()];
const GENERAL = [
  ...[1, 2, 3, 4].map((order) => nonlinearMagnus({ order })),
  ...["simpson", "filon"].map((quadrature) => modifiedMagnus({ quadrature })),
  ...["Euler", "Heun", "RK4", "DP54", "DP853"].map((scheme) => muntheKaas({ scheme })),
  ...["Euler", "Heun", "RK4", "DP54", "DP853", "GL2", "GL4", "GL6", "GL8"].map((scheme) => rungeKutta({ scheme })),
];

function assertOrder(method, problem, exact) {
  const steps = method.order >= 8 ? 20 : method.order >= 6 ? 24 : method.order >= 4 ? 160 : 1000;
  const [coarse, fine] = [steps, 2 * steps].map((steps) =>
    maxDifference(solve(problem, { method, steps }).final, exact)
  );
  assertClose(Math.log2(coarse / fine), method.order, method.order >= 8 ? 0.5 : 0.25, method.name);
}

/** The true error of each step, from the state at which that step began, in units of the tolerance. */
function stepErrors(problem, A, method, tolerance) {
  const f = (t, y) => A(t, { get: (i) => y[i] }).map(([a, b]) => a * y[0] + b * y[1]);
  let start = lieflow.toArray(problem.y0);
  return Array.from(lieflow.stepper(problem, { method, rtol: tolerance, atol: tolerance }), ({ t, h, y }) => {
    const exact = classicalSteps(f, [t - h, t], start, Math.ceil(h / 1e-3) + 3);
    const scale = start.map((x, i) => tolerance * (1 + Math.max(Math.abs(x), Math.abs(exact[i]))));
    start = lieflow.toArray(y);
    return Math.hypot(...start.map((x, i) => (x - exact[i]) / scale[i])) / Math.SQRT2;
  });
}

for (const method of [...LINEAR, ...GENERAL]) {
  Deno.test(`${method.name} has its order, and each of its steps meets the tolerance`, () => {
    const { problem, A, exact } = LINEAR.includes(method) ? turningSaddle() : nonlinearSaddle();
    assertOrder(method, problem, exact(2));
    for (const tolerance of method.order > 1 ? [1e-6, 1e-8] : [1e-6]) {
      const worst = Math.max(...stepErrors(problem, A, method, tolerance));
      assert(worst < 1.5, `a step errs by ${worst} tolerances of ${tolerance}`);
    }
    // The errors of a method of order 1 or 2 add up over so many steps that a tolerance says little about the end.
    if (method.order > 2) assertClose(solve(problem, { method, rtol: 1e-6, atol: 1e-6 }).final, exact(2), 1e-4);
  });
}

Deno.test("magnus() has its order on complex 5×5 matrices, which are not compiled", () => {
  const random = seeded(5), parts = Array.from({ length: 6 }, () => randomMatrix(random, 5));
  const mix = (k, t) =>
    parts[k].map((row, i) => row.map((x, j) => x + Math.sin(3 * t) * parts[k + 1][i][j] + t * t * parts[k + 2][i][j]));
  const problem = linearOde({
    A: (t) => ({ re: mix(0, t), im: mix(3, t) }),
    y0: { re: [1, 0, 0, 1, 0] },
    span: [0, 1.5],
  });
  const exact = solve(problem, { method: rungeKutta(), steps: 300 }).final;
  for (const order of [2, 4, 6, 8]) assertOrder(magnus({ order }), problem, exact);
});

Deno.test("the estimates of magnus() converge to the local errors that they stand for", () => {
  for (const [order, estimated, h] of [[2, 2, 1e-3], [4, 4, 4e-3], [6, 4, 4e-3], [8, 6, 0.02]]) {
    const { problem, exact } = turningSaddle([0.3, 0.3 + h]);
    const y = solve(problem, { method: magnus({ order: estimated }), steps: 1 }).final;
    const actual = exact(0.3 + h).map((x, i) => y.get(i) - x);
    const { error } = takeStep(problem, { method: magnus({ order }) });
    assertClose(error, actual, 0.06 * Math.hypot(...actual), `order ${order}`);
  }
});

Deno.test("no estimate is blind where the samples commute", () => {
  const A = (t) => [[0, Math.cos(t * t)], [-Math.cos(t * t), 0]], angle = 0.6114667663964626; // ∫₀⁵ cos t² dt, by mpmath
  const problem = linearOde({ A, y0: [1, 0], span: [0, 5] });
  for (const method of [...LINEAR, ...GENERAL].filter(({ order }) => order > 1)) {
    const { final, stats } = solve(problem, { method, maxStep: Infinity });
    assertClose(final, [Math.cos(angle), -Math.sin(angle)], method.order > 2 ? 5e-8 : 1e-6, method.name);
    assert(stats.steps > 5);
  }
});

Deno.test("the Filon rule integrates a fast phase that Simpson's rule cannot", () => {
  const A = (t) => ({ re: [[0, 1e-3 * t * t], [-1e-3 * t * t, 0]], im: [[40, 0], [0, -40]] });
  const problem = linearOde({ A, y0: { re: [1, 0] }, span: [0, 1] }),
    exact = solve(problem, { method: rungeKutta(), steps: 2000 }).final;
  const [simpson, filon] = ["simpson", "filon"].map((quadrature) =>
    maxDifference(solve(problem, { method: modifiedMagnus({ quadrature }), steps: 1 }).final, exact)
  );
  assert(filon < 1e-8 && simpson > 1e-5, `${filon}, ${simpson}`);
});
