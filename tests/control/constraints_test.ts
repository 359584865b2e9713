// @ts-nocheck: tests are untyped
import { terms } from "@lieflow/lieflow";
import { controlProblem, hermiteSpline, optimizePulse, rydbergGate, verifyPulse } from "@lieflow/lieflow/control";
import { gateFidelity, propagator } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertEquals, assertRejects } from "../support/assert.ts";
import { list } from "./support.ts";

const NOT = [[0, 1], [1, 0]], X = [[0, 0.5], [0.5, 0]], Y = { im: [[0, -0.5], [0.5, 0]] }, IDLE = [[0, 0], [0, 0]];
const matrix = (entry) => list(4, (i) => list(4, (j) => entry(i, j)));
const lowering = (i, j) => j === i + 1 ? Math.sqrt(j) : 0;
const drift = (detuning) => matrix((i, j) => i === j ? detuning * i - 0.3 * Math.PI * i * (i - 1) : 0);
const TRANSMON = {
  A: drift(0),
  drives: [matrix((i, j) => (lowering(i, j) + lowering(j, i)) / 2), {
    im: matrix((i, j) => (lowering(j, i) - lowering(i, j)) / 2),
  }],
  target: NOT,
  subspace: [0, 1],
};
const qubit = (drives, target = NOT) => controlProblem({ A: IDLE, drives, target });

function infidelity({ A, drives, jumps }, pulses) {
  const H = terms(A, ...drives.map((B, k) => [B, pulses[k].at]));
  return 1 - gateFidelity(propagator({ H, jumps, span: [0, pulses[0].duration] }), NOT, { subspace: [0, 1] });
}

/** The largest value of a function of time, on a fine grid. */
function peak({ duration }, f) {
  return Math.max(...list(4001, (k) => f(duration * k / 4000)));
}

Deno.test("optimizePulse() makes a transmon's X gate within limits that all bind, at all times", async () => {
  const amplitude = [[-0.42, 0.42], [-0.03, 0.05]], slew = [0.12, 0.04];
  const { pulses, cost, converged, message } = await optimizePulse(controlProblem(TRANSMON), {
    duration: 12,
    amplitude,
    modulus: 0.39,
    ends: 0,
    slew,
  });
  assert(converged, message);
  assertClose(cost, infidelity(TRANSMON, pulses), 1e-9);
  pulses.forEach((pulse, k) => {
    assertEquals([pulse.at(0), pulse.at(12)].map(Math.abs), [0, 0]);
    assert(peak(pulse, pulse.at) <= amplitude[k][1] && peak(pulse, (t) => -pulse.at(t)) <= -amplitude[k][0]);
    assert(peak(pulse, (t) => Math.abs(pulse.derivative(t))) <= slew[k]);
  });
  const modulus = peak(pulses[0], (t) => Math.hypot(pulses[0].at(t), pulses[1].at(t)));
  assert(modulus <= 0.39 && modulus > 0.385, `${modulus}`);
});

Deno.test("optimizePulse() finds the speed limits that a slew, a modulus and a clock set", async () => {
  const diagonal = {
    re: NOT.map((row) => row.map((x) => x * Math.SQRT1_2)),
    im: [[0, -Math.SQRT1_2], [Math.SQRT1_2, 0]],
  };
  const cases = [
    [qubit([X]), { amplitude: 1, slew: 1, ends: 0, segments: 24 }, Math.PI + 1, 0.01], // a trapezium
    [qubit([X]), { slew: 1, ends: 0 }, 2 * Math.sqrt(Math.PI), 0.015], // a triangle
    [qubit([X, Y], diagonal), { modulus: 1 }, Math.PI, 0.003],
    [qubit([X, Y], diagonal), { amplitude: 1 }, Math.PI / Math.SQRT2, 0.003],
    [qubit([X]), { amplitude: 1, clock: 0.25, ends: 0 }, (13 + 2) * 0.25, 1e-12],
  ];
  for (const [problem, limits, shortest, tolerance] of cases) {
    const { pulse, converged } = await optimizePulse(problem, { ...limits, restarts: 1 });
    assert(converged);
    assertClose(pulse.duration, shortest, tolerance, JSON.stringify(limits));
  }
});

Deno.test("optimizePulse() keeps its limits when the goal is out of reach, and says so", async () => {
  const limits = { amplitude: 1, slew: 1, ends: 0, duration: 3, segments: 36, restarts: 1 };
  const { pulse, cost, converged, message } = await optimizePulse(qubit([X]), limits);
  assert(!converged && message.startsWith("Did not reach"));
  assert(peak(pulse, (t) => Math.max(Math.abs(pulse.at(t)), Math.abs(pulse.derivative(t)))) <= 1);
  // The trapezium turns the qubit by 2.
  assertClose(cost, 2 / 3 * Math.cos(1) ** 2, 1e-3);
});

Deno.test("optimizePulse() gives steps on a clock, also from a smooth start, and splines from steps", async () => {
  const problem = controlProblem(TRANSMON), limits = { duration: 10, ends: 0, slew: 0.3, modulus: 0.5 };
  const start = [[0, 0.6, 0], [0, 0]].map((values) =>
    hermiteSpline({ durations: values.slice(1).map(() => 10 / (values.length - 1)), values })
  );
  const stepped = await optimizePulse(problem, { ...limits, clock: 0.5, start, restarts: 0 });
  assert(stepped.converged, stepped.message);
  assertClose(stepped.cost, infidelity(TRANSMON, stepped.pulses), 1e-9);
  for (const { values, durations, at } of stepped.pulses) {
    assertClose(durations, Array(20).fill(0.5), 1e-14);
    assertEquals([Math.abs(values[0]), Math.abs(values[19]), at(3.01), at(3.49)], [0, 0, values[6], values[6]]);
    assert(values.slice(1).every((value, k) => Math.abs(value - values[k]) <= 0.15));
  }
  const smooth = await optimizePulse(problem, { ...limits, start: stepped, restarts: 0 });
  assert(smooth.converged && smooth.pulse.smoothness === 1);
});

Deno.test("optimizePulse() makes a gate robust over variants", async () => {
  const variants = [-1, 0, 1].map((k) => ({ A: drift(k * 0.01 * Math.PI) })),
    limits = { duration: 30, ends: 0, goal: 1e-4 };
  const mean = ({ pulses }) =>
    variants.reduce((sum, variant) => sum + infidelity({ ...TRANSMON, ...variant }, pulses) / 3, 0);
  const robust = await optimizePulse(controlProblem({ ...TRANSMON, variants }), limits);
  assertClose(robust.cost, mean(robust), 1e-9);
  assert(robust.cost < 1e-4 && mean(await optimizePulse(controlProblem(TRANSMON), limits)) > 1e-2);
});

Deno.test("optimizePulse() keeps out of forbidden levels, and still meets its goal", async () => {
  const [free, held] = await Promise.all(
    [0, 1].map((weight) =>
      optimizePulse(controlProblem({ ...TRANSMON, forbidden: { levels: [2, 3], weight } }), { duration: 10, ends: 0 })
    ),
  );
  assert(held.converged && held.occupation < free.occupation / 2, `${held.occupation} against ${free.occupation}`);
});

Deno.test("optimizePulse() lowers the cost of the channel under decay, and says what holds it up", async () => {
  const spec = { ...TRANSMON, jumps: [matrix((i, j) => i === 2 && j === 2 ? 0.3 : 0)] }, problem = controlProblem(spec);
  const limits = { duration: 10, ends: 0, amplitude: 1, restarts: 0 },
    closed = await optimizePulse(controlProblem(TRANSMON), limits);
  const { pulses, cost, converged, message } = await optimizePulse(problem, { ...limits, start: closed });
  assert(!converged && message.includes("Decay sets a floor"));
  assertClose(cost, infidelity(spec, pulses), 1e-9);
  assert(cost < 0.7 * verifyPulse(problem, closed.pulses).cost);
});

Deno.test("optimizePulse() finds the two-atom gate under a finite blockade", async () => {
  const { converged, pulse, theta } = await optimizePulse(rydbergGate({ atoms: 2, blockade: 10 }), { restarts: 6 });
  assert(
    converged && verifyPulse(rydbergGate({ atoms: 2, blockade: 10, space: "full" }), pulse, { theta }).cost < 1e-6,
  );
  assertClose(pulse.duration, 7.57, 0.01);
});

Deno.test("optimizePulse() finds the short pulse of a strong drive under a weak drift, with or without a floor", async () => {
  const problem = controlProblem({ A: [[5e-4, 0], [0, -5e-4]], B: X, transfers: [{ from: [1, 0], to: [0, 1] }] });
  for (const [amplitude, restarts] of [[[2, 3], 0], [[-3, -2], 0], [[0, 3], 4], [3, 4]]) {
    assertClose((await optimizePulse(problem, { amplitude, restarts })).pulse.duration, Math.PI / 3, 0.002);
  }
});

Deno.test("optimizePulse() refuses limits that contradict each other, by name", async () => {
  const cases = [
    [{ ends: 0, amplitude: [0.1, 1] }, RangeError, "ends and amplitude contradict"],
    [{ ends: [null, 2], amplitude: 1 }, RangeError, "drive 1 must end at 2"],
    [{ ends: 0.8, modulus: 1 }, RangeError, "ends and modulus contradict"],
    [{ amplitude: [0.8, 1], modulus: 1 }, RangeError, "amplitude and modulus contradict"],
    [{ duration: 1.1, clock: 0.25 }, RangeError, "duration 1.1 and clock 0.25 contradict"],
    [{ duration: [1.1, 1.2], clock: 0.25 }, RangeError, "contradict"],
    [{ segments: 4, clock: 0.25 }, TypeError, "segments and clock contradict"],
    [{ duration: 1, clock: 1e-9 }, RangeError, "the number of ticks"],
    [{ amplitude: [0.5, 0.3] }, RangeError, "a pair for each"],
    [{ slew: [1, 1, 1] }, TypeError, "one for each drive"],
    [{ slew: 0 }, RangeError, "slew is 0"],
    [{ modulus: [{ drives: [0, 0], bound: 1 }] }, RangeError, "twice"],
    [{ start: hermiteSpline({ durations: [1], values: [0, 0] }) }, TypeError, "has 2 drives"],
  ];
  for (const [options, type, text] of cases) {
    await assertRejects(() => optimizePulse(qubit([X, Y]), options), type, text);
  }
});
