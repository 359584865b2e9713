// @ts-nocheck: tests are untyped
import { controlProblem, hermiteSpline, optimizePulse, rydbergGate } from "@lieflow/lieflow/control";
import { resampled, truncationEstimate } from "../../lib/control/search/resampling.ts";
import { assert, assertClose, assertEquals, assertRejects, assertRelative } from "../support/assert.ts";
import { cosine, list, referenceCost, rydbergInFull } from "./support.ts";

const X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]], qubit = controlProblem({ A: Z, B: X, target: X });

Deno.test("truncationEstimate() is the size of the eighth Magnus term under a weak ramp", () => {
  // To first order in the slope s, the exponent has the Y part s·h(1 − h·cot h)/2. Its term of depth 8 is s·h⁹/9450.
  const h = 0.5, s = 1e-5, ramp = hermiteSpline({ durations: [h, h], values: [-s * h, 0, s * h], slopes: [s, s, s] });
  assertRelative(truncationEstimate(qubit, ramp), 2 * s * h ** 9 / 9450, 1e-6);
});

Deno.test("resampled() keeps the pulse, and adds no more segments than a tenth of the threshold needs", () => {
  const coarse = cosine(9, 21), finer = resampled(qubit, coarse, 1e-9), estimate = truncationEstimate(qubit, finer);
  assert(truncationEstimate(qubit, coarse) > 1e-9 && estimate <= 1e-10 && estimate > 5e-11, `${estimate}`);
  const times = list(100, (k) => 9 * k / 99);
  assertClose(times.map(finer.at), times.map(coarse.at), 2e-5);
});

Deno.test("optimizePulse() with resample grows the spline, at the start and on the way", async () => {
  const gate = rydbergGate({ atoms: 2 }), options = { start: cosine(9, 4), penalty: [1e-3, 1e-4], restarts: 0 };
  const { pulse, theta, cost, history } = await optimizePulse(gate, { ...options, resample: 1e-8 });
  const counts = history.stages.map(({ pulse }) => pulse.durations.length);
  assert(counts[0] > 4 && truncationEstimate(gate, pulse) <= 1e-8, `${counts}`);
  assertClose(pulse.duration, 7.61, 0.02);
  assertClose(cost, referenceCost(rydbergInFull({ atoms: 2 }), pulse, theta, 30), 1e-8);
  const later = await optimizePulse(rydbergGate(), {
    start: { pulse: cosine(9, 21), theta: 0 },
    penalty: 1e-3,
    restarts: 0,
    resample: 1e-6,
  });
  assert(later.history.stages[0].pulse.durations.length === 21 && later.pulse.durations.length > 21);
  assertEquals((await optimizePulse(gate, { ...options, maxIterations: 40 })).pulse.durations.length, 4);
});

Deno.test("optimizePulse() refuses a resample that it cannot honour", async () => {
  const two = controlProblem({ A: Z, drives: [X, Z], target: X });
  await assertRejects(() => optimizePulse(two, { resample: 1e-6 }), TypeError, "needs one drive");
  await assertRejects(() => optimizePulse(qubit, { resample: 1e-6, clock: 0.1 }), TypeError, "contradict");
  await assertRejects(() => optimizePulse(qubit, { resample: 0 }), RangeError, "resample is 0");
});
