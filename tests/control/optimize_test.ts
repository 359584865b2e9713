// @ts-nocheck: tests are untyped
import { controlProblem, hermiteSpline, optimizePulse, rydbergGate } from "@lieflow/lieflow/control";
import { descend } from "../../lib/control/search/descent.ts";
import { assert, assertClose, assertEquals, assertRejects, assertRelative } from "../support/assert.ts";
import { cosine, list, referenceCost, rydbergInFull } from "./support.ts";

/** A qubit with the coupling `rate`, steered by its detuning. No pulse flips it in less than π/rate. */
function flip(rate = 1) {
  const transfers = [{ from: { re: [1, 0] }, to: { re: [0, 1] } }];
  return { A: { re: [[0, rate / 2], [rate / 2, 0]] }, B: { re: [[0, 0], [0, 1]] }, transfers };
}

function assertHonest(spec, { pulse, theta, cost }, steps = 60) {
  assertClose(cost, referenceCost(spec, pulse, theta, steps), 1e-8, "the reported cost");
}

for (const [atoms, duration, tolerance] of [[2, 7.61, 0.02], [3, 10.81, 0.05]]) {
  Deno.test(`optimizePulse() finds the best known gate on ${atoms} atoms, without options`, async () => {
    const result = await optimizePulse(rydbergGate({ atoms }));
    assert(result.converged && result.cost < 1e-6, result.message);
    assertClose(result.pulse.duration, duration, tolerance);
    assertHonest(rydbergInFull({ atoms }), result);
  });
}

Deno.test("optimizePulse() escapes the poor minima of five atoms", async () => {
  const { converged, cost, pulse, message } = await optimizePulse(rydbergGate({ atoms: 5 }), { restarts: 24 });
  assert(converged && cost < 1e-4 && pulse.duration < 13.5, message);
});

Deno.test("optimizePulse() follows given penalties to the values of a SciPy program, and keeps the history", async () => {
  const options = { start: { pulse: cosine(9, 21), theta: 0 }, penalty: [1e-3, 1e-4], duration: [4, 18], restarts: 0 };
  const { history, pulse, cost, iterations } = await optimizePulse(rydbergGate({ atoms: 2, marked: "ones" }), options);
  assertClose(history.stages.map((stage) => stage.pulse.duration), [7.599, 7.610], 1e-3);
  [6.3e-6, 6.2e-8].forEach((expected, k) => assertRelative(history.stages[k].cost, expected, 0.05));
  assertEquals(history.iteration, list(iterations, (k) => k + 1));
  assertClose([history.duration.at(-1), history.cost.at(-1)], [pulse.duration, cost], 2e-8);
});

Deno.test("a descent cannot profit from truncation error, even if its steps start far too long", () => {
  // Understated rates make the descent plan one step for each segment, where the series does not converge.
  const gate = rydbergGate({ atoms: 2 }), misleading = { ...gate, rates: gate.rates.map((rate) => rate / 20) };
  const limits = { duration: [12, 12], drives: [{ amplitude: [-3, 3], slew: Infinity }], discs: [] };
  const stage = { ...limits, penalty: 0, weight: 0, maxIterations: 400, goal: 1e-6, stall: 0 };
  const descent = descend(misleading, { pulses: [cosine(12, 4)], theta: 0 }, stage);
  let step;
  while (!(step = descent.next()).done);
  const { pulses: [pulse], theta, cost } = step.value,
    trueCost = referenceCost(rydbergInFull({ atoms: 2 }), pulse, theta, 500);
  assert(trueCost < 1e-6, `it claims ${cost}, but the cost is ${trueCost}`);
  assertClose(cost, trueCost, 0.02 * stage.goal);
});

Deno.test("optimizePulse() reports the true cost of a strong pulse on a few segments", async () => {
  const spec = { A: { re: [[0.5, 0], [0, -0.5]] }, B: { re: [[0, 0.5], [0.5, 0]] }, transfers: flip().transfers };
  spec.transfers.push({ from: { re: [0, 1] }, to: { re: [1, 0] } });
  const start = hermiteSpline({ durations: [0.3, 0.3], values: [0.1, 0, -0.2], slopes: [0, 0, 0] });
  const result = await optimizePulse(controlProblem(spec), { start, duration: 0.6, amplitude: 200, restarts: 0 });
  assert(result.converged, result.message);
  assertHonest(spec, result, 1000);
  assertClose(result.history.cost.at(-1), result.cost, 2e-8);
  assertEquals(result.pulse.duration, 0.6);
});

Deno.test("optimizePulse() meets the speed limit of a qubit in any unit of time", async () => {
  for (const rate of [1, 2e9, 3e-9]) {
    const { pulse, converged } = await optimizePulse(controlProblem(flip(rate)), { restarts: 4 });
    assert(converged);
    assertClose(pulse.duration * rate, Math.PI, 0.005);
  }
});

Deno.test("optimizePulse() keeps the amplitude within its bounds between the knots, and keeps the start's class", async () => {
  const spec = { ...flip(), A: { re: [[0, 0], [0, 0]] }, B: flip().A };
  const start = hermiteSpline({
    durations: [1, 2],
    values: [0, 5, 0],
    slopes: [9, 0, 0],
    higherDerivatives: [[0, 0, 0]],
  });
  const { pulse, converged } = await optimizePulse(controlProblem(spec), { start, amplitude: [0.5, 2], restarts: 2 });
  assert(converged && list(1001, (k) => pulse.at(pulse.duration * k / 1000)).every((d) => d >= 0.5 && d <= 2));
  assertClose(pulse.duration, Math.PI / 2, 0.003);
  assertEquals(pulse.smoothness, 2);
});

Deno.test("optimizePulse() realises a unitary on three levels", async () => {
  const A = { re: [[0, 0, 0], [0, 1, 0], [0, 0, 1.5]] }, B = { re: [[0, 1, 0], [1, 0, 1.4], [0, 1.4, 0]] };
  const target = [[0, 0, 1], [1, 0, 0], [0, 1, 0]], basis = (k) => ({ re: list(3, (i) => Number(i === k % 3)) });
  const result = await optimizePulse(controlProblem({ A, B, target }), { duration: 25 });
  assert(result.converged, result.message);
  assertHonest({ A, B, transfers: list(3, (k) => ({ from: basis(k), to: basis(k + 1) })) }, result, 150);
});

Deno.test("optimizePulse() says so if it misses its goal, and returns its best pulse", async () => {
  const short = await optimizePulse(controlProblem(flip()), { duration: [1, 2], restarts: 2 });
  assert(!short.converged && /Did not reach.*Allow a longer duration/.test(short.message), short.message);
  assertClose([short.pulse.duration, short.cost], [2, (1 - Math.sin(1)) / 2], 1e-6);
  const stuck = await optimizePulse(controlProblem({ ...flip(), A: flip().B }), { restarts: 3 });
  assert(!stuck.converged && stuck.message.includes("cannot reach the target"));
  assertClose(stuck.cost, 0.5, 1e-12);
  const held = await optimizePulse(rydbergGate({ atoms: 2 }), { penalty: 1e-3, restarts: 8 });
  assert(!held.converged && held.message.includes("Lower the penalty"), held.message);
  assertClose(held.pulse.duration, 7.599, 0.002);
});

Deno.test("optimizePulse() does next to nothing for the identity", async () => {
  const { converged, pulse } = await optimizePulse(rydbergGate({ phase: 0 }));
  assert(converged && pulse.duration < 1e-3);
});

Deno.test("optimizePulse() stops at its signal with a verified pulse, and reports its progress", async () => {
  const controller = new AbortController();
  let calls = 0;
  const progress = ({ total }) => (assertEquals(total, 65), ++calls === 30 && controller.abort());
  for (const expected of [30, 0]) {
    const result = await optimizePulse(rydbergGate(), { progress, signal: controller.signal });
    assertEquals([result.iterations, result.converged], [expected, false]);
    assert(result.message.includes("signal"));
    assertHonest(rydbergInFull({}), result);
  }
});

Deno.test("optimizePulse() repeats itself for a seed, also beside another run on the same gate", async () => {
  const gate = rydbergGate({ atoms: 2 });
  const runs = await Promise.all([1, 1, 2].map((seed) => optimizePulse(gate, { seed, restarts: 3 })));
  assertEquals(runs[0].pulse.values, runs[1].pulse.values);
  assert(runs[0].pulse.values[0] !== runs[2].pulse.values[0]);
});

Deno.test("optimizePulse() refuses impossible bounds and bad options by name", async () => {
  const cases = [
    [{ duration: [10, 5] }, RangeError, "the bounds on duration, [10, 5], admit no value"],
    [{ duration: [-1, 5] }, RangeError, "duration[0] is -1"],
    [{ duration: 0 }, RangeError, "duration is 0"],
    [{ duration: 1e12 }, RangeError, "Check the units"],
    [{ amplitude: [1, -1] }, RangeError, "the bounds on amplitude"],
    [{ amplitude: -1 }, RangeError, "amplitude is -1"],
    [{ amplitude: "2" }, TypeError, "a number or [least, most]"],
    [{ penalty: [1e-3, -1] }, RangeError, "penalty[1] is -1"],
    [{ goal: 0 }, RangeError, "goal is 0"],
    [{ start: [1, 2] }, TypeError, "start is an array"],
    [{ segments: 1e9 }, RangeError, "segments is 1000000000"],
    [{ maxIterations: -1 }, RangeError, "maxIterations is -1"],
  ];
  for (const [options, type, text] of cases) {
    await assertRejects(() => optimizePulse(rydbergGate(), options), type, text);
  }
});
