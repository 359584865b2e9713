// @ts-nocheck: tests are untyped
/** What an error estimate cannot see by itself: short pulses, weak carriers and troughs below `atol`. */
import * as L from "@lieflow/lieflow";
import { pauliSum } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";
import { ROWS } from "./families.ts";

const { ode, schrodinger, solve, terms } = L;
const X = [[0, 1], [1, 0]];

/** Pulses of area 1 and width 1. */
const SHAPES = {
  square: (x) => Math.abs(x) < 0.5 ? 1 : 0,
  cosine: (x) => Math.abs(x) < 0.5 ? 1 + Math.cos(2 * Math.PI * x) : 0,
  Gaussian: (x) => 4 / Math.sqrt(Math.PI) * Math.exp(-16 * x * x),
};
const pulse = (shape, centre, width) => (t) => SHAPES[shape]((t - centre) / width) / width;
const integral = (g, span = [0, 1]) => ode({ f: (t) => [g(t)], y0: [0], span });
const amplitude = (y, k) => Math.hypot(y.re.get(k), y.im.get(k));

Deno.test("every adaptive method meets a pulse that is hidden at random, alone or on a background", () => {
  const random = seeded(16), failures = [];
  for (const row of ROWS.filter(({ adaptive, timeless }) => adaptive && !timeless)) {
    const width = row.problem({}).coefficients.some(({ factors, dependsOn }) => factors && dependsOn.t) ? 5e-4 : 2e-3;
    for (const shape of Object.keys(SHAPES)) {
      const centre = 0.5 + random() * (0.5 - 2 * width), hidden = pulse(shape, centre, width);
      const background = Math.max(0, random()), rate = 10 * random(), sign = row.forwardOnly ? 1 : Math.sign(random());
      const g = (t) => hidden(t) + background * Math.cos(rate * t), span = sign > 0 ? [0, 1] : [1, 0];
      const error = sign * row.read(row.solve({ g, span }).final) - 1 - background * Math.sin(rate) / rate;
      if (!(Math.abs(error) < row.accuracy)) failures.push(`${row.name}: ${shape} at ${centre} is off by ${error}`);
    }
  }
  assert(failures.length === 0, failures.join("\n"));
});

Deno.test("solve() meets pulses of any width and height, at the ends of the span, and late in time", () => {
  const random = seeded(3);
  for (let k = 0; k < 150; k++) {
    const shape = Object.keys(SHAPES)[k % 3],
      width = 2e-3 * 30 ** Math.abs(random()),
      area = 1e-4 ** Math.abs(random());
    const edge = shape === "Gaussian" ? 1.2 * width : width / 2, first = k % 5 === 0 ? 1000 : 0;
    const place = k % 4 === 0 ? Math.sign(random()) : random(),
      hidden = pulse(shape, first + 0.5 + place * (0.5 - edge), width);
    const { final } = solve(integral((t) => Math.cos(5 * (t - first)) + area * hidden(t), [first, first + 1]));
    assertClose(final.get(0), Math.sin(5) / 5 + area, 2e-7, `${shape} number ${k}`);
  }
});

Deno.test("a Hahn echo returns the qubit, in solve(), in stepper() and as a formula", () => {
  const quarter = (t) => t > 0 && t < 20 ? Math.PI / 80 * (1 - Math.cos(Math.PI * t / 10)) : 0;
  for (const wait of [500, 1150, 3000, 19_000]) {
    const drive = (t) => quarter(t) + 2 * quarter(t - 20 - wait) + quarter(t - 40 - 2 * wait);
    const problem = schrodinger({ H: terms([X, drive]), y0: [1, 0], span: [0, 60 + 2 * wait] });
    assertClose(solve(problem).final.re.get(0), -1, 1e-7);
    let last;
    for (const { y } of L.stepper(problem)) last = y.re.get(0);
    assertClose(last, -1, 1e-7);
  }
  const f = L.formula((t) => [Math.exp(-(((t - 0.6187) / 5e-4) ** 2)) / (5e-4 * Math.sqrt(Math.PI))]);
  for (const method of [L.rungeKutta(), L.taylorSeries()]) {
    assertClose(solve(ode({ f, y0: [0], span: [0, 1] }), { method }).final.get(0), 1, 1e-7);
    // Wallis's integral of cosⁿ is √(2π/n)(1 − 1/(4n) + …).
    const spike = ode({ f: L.formula((t) => [Math.cos(t - 0.6187) ** 2e6]), y0: [0], span: [0, 1] });
    assertRelative(solve(spike, { method }).final.get(0), Math.sqrt(Math.PI / 1e6), 1e-5);
  }
});

Deno.test("solve() meets a pulse that acts only on what an earlier one has made", () => {
  const [first, second] = [pulse("square", 0.51, 2e-3), pulse("cosine", 0.53, 2e-3)];
  const { final } = solve(ode({ f: (t, y) => [first(t), second(t) * y.get(0)], y0: [0, 0], span: [0, 1] }));
  assertClose(final, [1, 1], 1e-7);
});

Deno.test("solve() meets a pulse in the history of a delay equation, and one before an endless span's event", () => {
  for (const shape of ["square", "cosine"]) {
    const hidden = pulse(shape, -0.3817, 2e-3);
    const problem = L.delayOde({ A: 0, B: 1, delay: 1, history: (t) => hidden(t), span: [0, 1] });
    assertClose(solve(problem).final.get(0), 1, 1e-7);
  }
  const events = [{ when: (t) => t - 900, terminal: true }];
  assertClose(solve(integral(pulse("square", 700, 2), [0, Infinity]), { events }).final.get(0), 1, 1e-7);
});

Deno.test("floquetMultipliers() meets a pulse, with a delay and without", () => {
  for (const shape of Object.keys(SHAPES)) {
    const hidden = pulse(shape, 0.4326, 2e-3), A = (t) => [[hidden(t) - 0.5]], span = [0, 1];
    const largest = (problem) => L.floquetMultipliers(problem, { period: 1, count: 1, rtol: 1e-7 }).re.get(0);
    assertClose(largest(L.linearOde({ A, y0: [1], span })), Math.exp(0.5), 1e-6, shape);
    // With the period for a delay, x(t − 1) = x(t)/μ, and so ln μ = ∫A + B/μ.
    if (shape === "cosine") continue; // Its kinks need `stops`, and the refusal takes a second.
    const mu = largest(L.delayOde({ A, B: 0.1, delay: 1, history: 1, span }));
    assertClose(Math.log(mu), 0.5 + 0.1 / mu, 1e-6, shape);
  }
});

Deno.test("the search costs under 1,000 calls, few where steps are short, and none with maxStep or without t", () => {
  let calls = 0;
  const spin = (rate, y) => (calls++, [rate * y.get(1), -rate * y.get(0)]);
  function extraCalls(f, options) {
    calls = 0;
    const { steps, rejected, evaluations } = solve(ode({ f, y0: [1, 0], span: [0, 1] }), options).stats;
    assertEquals(evaluations, calls);
    return calls - 12 * (steps + rejected);
  }
  for (const rate of [1, 30, 200]) assert(extraCalls((t, y) => spin(rate * (2 + Math.sin(t)), y)) < 1000);
  assert(extraCalls((t, y) => spin(1000 * (2 + Math.sin(t)), y)) < 200);
  assert(extraCalls((t, y) => spin(2 + Math.sin(t), y), { maxStep: 0.1 }) <= 1);
  assert(extraCalls((_, y) => spin(2, y)) <= 1);
});

Deno.test("rounding noise in a coefficient, and a ripple far from resonance, do not hold the steps back", () => {
  assert(solve(integral((t) => Math.cos(t) + 1e6 - 1e6)).stats.steps < 30);
  const { final, stats } = solve(ode({ f: (t, y) => [1e-7 * Math.sin(1e9 * t) - y.get(0)], y0: [1], span: [0, 1] }));
  assertClose(final.get(0), Math.exp(-1), 2e-7);
  assert(stats.steps < 100, `${stats.steps} steps`);
});

Deno.test("a coefficient that fails beyond a terminal event does no harm, and one that fails once is heard", () => {
  const f = (t) => {
    if (t > 0.7) throw new RangeError("no data");
    return [1];
  };
  const events = [{ when: (_, y) => y.get(0) - 0.6, terminal: true }];
  assertClose(solve(ode({ f, y0: [0], span: [0, 1] }), { events }).final.get(0), 0.6, 1e-12);
  let calls = 0;
  assertThrows(() => solve(integral((t) => ++calls === 60 ? f(1) : t)), RangeError, "no data");
});

const CARRIER = 6123.45;

/** The last of some qubits, driven at resonance. By Rabi's formula its amplitude comes to sin(drive/2). */
function rabi(qubits, drive) {
  const rest = "I".repeat(qubits - 1), y0 = new Float64Array(2 ** qubits).fill(1, 0, 1);
  const H = terms(pauliSum({ [`${rest}Z`]: CARRIER / 2 }), [
    pauliSum({ [`${rest}X`]: drive }),
    (t) => Math.cos(CARRIER * t),
  ]);
  return schrodinger({ H, y0, span: [0, 1] });
}

Deno.test("the defaults find a weak resonance under a fast carrier", () => {
  for (const [qubits, drive, rtol] of [[1, 1e-7, 1e-8], [5, 1e-7, 1e-8], [5, 1e-3, 1e-4]]) {
    assertRelative(amplitude(solve(rabi(qubits, drive), { rtol, saveAt: [] }).final, 1), drive / 2, 0.01);
  }
  const push = (t) => 1e-4 * Math.cos(CARRIER * t), turn = [[0, CARRIER], [-CARRIER, 0]], span = [0, 0.25];
  for (
    const problem of [
      L.linearOde({ A: turn, forcing: (t) => [0, push(t)], y0: [0, 0], span }),
      L.splitOde({ parts: [turn, { field: (t) => [0, push(t)] }], y0: [0, 0], span }),
      L.lieOde({ A: (t) => [[0, CARRIER, 0], [-CARRIER, 0, push(t)], [0, -push(t), 0]], y0: [0, 0, 1], span }),
    ]
  ) {
    const { final } = solve(problem, { rtol: 1e-3, atol: 1e-7, saveAt: [] });
    assertRelative(Math.hypot(final.get(0), final.get(1)), 1e-4 / 8, 0.1, problem.kind);
  }
});

Deno.test("globalError sees a pulse and a carrier that the solve has missed", () => {
  for (const [width, options] of [[1e-3, {}], [2e-3, { maxStep: 0.1 }], [1e-3, { steps: 10 }]]) {
    const { final, globalError } = solve(integral(pulse("square", 0.4326, width)), { ...options, globalError: true });
    assertEquals(final.get(0), 0);
    assertClose(globalError.get(0), -1, 0.01);
  }
  const { final, globalError } = solve(rabi(5, 1e-7), { maxStep: 0.01, saveAt: [], globalError: true });
  assert(amplitude(final, 1) < 1e-8);
  assertRelative(amplitude(globalError, 1), 5e-8, 0.2);
});

Deno.test("sweep() meets a smooth pulse in a formula, wherever a parameter puts it", async () => {
  const f = L.formula((t, _, { centre }) => [Math.exp(-(((t - centre) / 5e-4) ** 2)) / (5e-4 * Math.sqrt(Math.PI))]);
  const problem = ode({ f, parameters: { centre: 0.5 }, y0: [0], span: [0, 1] });
  const { y } = await L.sweep(problem, { over: { centre: [0.1234, 0.6187, 0.9] }, method: L.taylorSeries() });
  assertClose(y, [[1], [1], [1]], 1e-7);
});

/** Each sinks far below the default `atol`, or starts there, and ends at the given value. */
const TROUGHS = [
  [ode({ f: (_, y) => [(y.get(1) - 12) * y.get(0), 1], y0: [1, 0], span: [0, 24] }), 1],
  [ode({ f: (t, y) => ({ re: [(t - 10) * y.re.get(0)], im: [0] }), y0: { re: [1] }, span: [0, 20] }), 1],
  [ode({ f: (_, y) => [y.get(0) * (1 - y.get(0))], y0: [1e-30], span: [0, 30 * Math.LN10] }), 0.5],
  // Hutchinson's equation. The value is from SciPy's DOP853 at 1e-13, on the equation for ln x.
  [
    L.quasilinearDelayOde({ A: (past) => [[4 * (1 - past.get(0))]], delay: 1, history: [0.5], span: [0, 21] }),
    17.733237,
  ],
];
const firstEntry = (y) => (y.re ?? y).get(0);

Deno.test("without an atol of the user's, an entry keeps its digits through a trough", () => {
  for (const [problem, exact] of TROUGHS) assertRelative(firstEntry(solve(problem).final), exact, 1e-3);
  const f = L.formula((_, [x, clock]) => [(clock - 12) * x, 1]);
  assertRelative(solve(ode({ f, y0: [1, 0], span: [0, 24] }), { method: L.taylorSeries() }).final.get(0), 1, 1e-3);
  for (const method of [L.radau(), L.bdf()]) assertClose(solve(TROUGHS[2][0], { method }).final, [0.5], 1e-3);
  const decay = (rate) => solve(ode({ f: (_, y) => [-rate * y.get(0)], y0: [1], span: [0, 1] })).stats.steps;
  assert(decay(1000) < 400, `${decay(1000)} steps`);
});

Deno.test("globalError sees the damage that the user's atol does in a trough", () => {
  for (const [problem, exact] of TROUGHS) {
    const { final, globalError } = solve(problem, { atol: 1e-10, globalError: true }),
      error = firstEntry(final) - exact;
    assert(Math.abs(error) > 1e-3);
    assertRelative(firstEntry(globalError), error, 0.1);
  }
});
