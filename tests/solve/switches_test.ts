// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const { formula, ode, rungeKutta, solve, SolveError, toArray } = L;
const RK4 = rungeKutta({ scheme: "RK4" });
const METHODS = [undefined, rungeKutta(), rungeKutta({ scheme: "GL6" }), L.radau(), L.bdf(), L.exponentialRosenbrock()];

/** x'' = −x for x > 0 and −4x below, from x = 0 at the speed 1. */
function twoSprings(t) {
  const phase = t % (1.5 * Math.PI);
  return phase < Math.PI ? Math.sin(phase) : -Math.sin(2 * (phase - Math.PI)) / 2;
}
const springs = (span) => ode({ f: formula((_, [x, v]) => [v, -2.5 * x + 1.5 * Math.abs(x)]), y0: [0, 1], span });

/** x'' = −sign x, from x = ½ at rest. */
function relay(t) {
  const phase = (t + 1) % 4;
  return phase < 2 ? (1 - (phase - 1) ** 2) / 2 : ((phase - 3) ** 2 - 1) / 2;
}

Deno.test("a pulse of a millionth of the span is met, wherever its parameters put it", () => {
  const pulse = formula((t, { at }) => Math.abs(t - at) < 5e-6 ? 1e5 : 0),
    common = { parameters: { at: 5 }, span: [0, 10] };
  const f = formula((t, _, { at }) => [t > at && t < at + 1e-5 ? 1e5 : 0]);
  const rows = [
    ...METHODS.map((method) => [ode({ f, y0: [0], ...common }), { method }]),
    [ode({ f, y0: [0], ...common }), { steps: 3 }],
    [L.linearOde({ A: L.terms([[[0, 1], [0, 0]], pulse]), y0: [0, 1], ...common }), {}],
    [
      L.delayOde({ A: L.terms([[[0, 1], [0, 0]], pulse]), B: [[0, 0], [0, 0]], delay: 3, history: [0, 1], ...common }),
      {},
    ],
    [L.additiveSde({ f, noise: [[0]], y0: [0], ...common }), { steps: 8, seed: 1 }],
  ];
  for (const [problem, options] of rows) {
    for (const at of [5, 0.7312]) assertClose(solve(problem, { ...options, parameters: { at } }).final.get(0), 1, 1e-8);
  }
});

Deno.test("periodic conditions on the time are stops, on a span with no end too", () => {
  const rates = [
    [formula((t) => [t % 1 < 0.001 ? 1 : 0]), 0.01],
    [formula((t) => [Math.sin(t) > 0 ? 1 : 0]), 2 * Math.PI],
    [formula((t) => [Math.floor(t)]), 45],
  ];
  for (const [f, area] of rates) {
    assertClose(solve(ode({ f, y0: [0], span: [0, 10] }), { method: rungeKutta() }).final, [area], 1e-12);
  }
  const endless = ode({ f: formula((t) => [t % 1 < 1e-6 ? 1e6 : 0]), y0: [0], span: [0, Infinity] });
  const events = [{ when: (_, y) => y.get(0) - 1500.5, terminal: true }];
  assertClose(solve(endless, { events, saveAt: [] }).events[0].t, 1500, 1e-3);
  const ticks = [{ when: formula((t) => t % 1 > 0.999999), direction: 1, terminal: 700 }];
  assertClose(solve(springs([0, Infinity]), { events: ticks }).events.at(-1).t, 699.999999, 1e-9);
  const window = [{ when: formula((t) => Math.abs(t - 5) < 1e-6) }];
  assertClose(solve(springs([0, 10]), { events: window }).events.map(({ t }) => t), [5 - 1e-6, 5 + 1e-6], 1e-13);
});

Deno.test("methods keep their order across kinks and jumps, in every problem of the state", () => {
  const force = formula((_, [x]) => [-Math.sign(x)]), span = [0, 7.3];
  const turning = formula((_, [x]) => [[0, 1], [x > 0 ? -1 : -4, 0]]);
  const drift = { flow: formula((_, h, [x, v]) => [x + h * v, v]) };
  const kick = { field: formula((_, [x]) => [0, Math.min(-x, 0) + Math.max(-4 * x, 0)]) };
  const leap = { flow: formula((_, h, [x, v]) => [x, v - h * (x > 0 ? x : 4 * x)]) };
  const rest = formula((_, [x]) => [0, x < 0 ? -3 * x : 0]), linear = [[0, 1], [-1, 0]];
  const rows = [
    [springs(span), RK4, twoSprings],
    [springs(span), rungeKutta({ scheme: "GL4" }), twoSprings],
    [ode({ f: formula((_, [x, v]) => [v, x > 0 ? -x : -4 * x]), y0: [0, 1], span }), RK4, twoSprings],
    [L.lieOde({ A: turning, y0: [0, 1], span }), L.muntheKaas(), twoSprings],
    [L.semilinearOde({ linear, f: rest, y0: [0, 1], span }), undefined, twoSprings],
    [L.splitOde({ parts: [drift, kick], y0: [0, 1], span }), L.splitting({ scheme: "BM 11-6 PRK" }), twoSprings],
    [L.splitOde({ parts: [drift, leap], y0: [0, 1], span }), L.splitting({ scheme: "BM 11-6 PRK" }), twoSprings],
    [L.secondOrderOde({ f: force, y0: [0.5, 0], span }), undefined, relay],
  ];
  for (const [problem, method, exact] of rows) {
    const errors = [50, 200].map((steps) => {
      const solution = solve(problem, { method, steps }), times = [3.15, 4.7, 7.3];
      assertEquals(solution.events, []);
      return Math.max(...times.map((t) => Math.abs(solution.at(t).get(0) - exact(t))));
    });
    assert(errors[1] < Math.max(1e-12, errors[0] / 150), `${problem.kind} by ${method?.name}: ${errors}`);
  }
});

Deno.test("adaptive steps meet the tolerance across switches, with events, backwards, and in globalError", () => {
  const bang = (y0, span) => ode({ f: formula((_, [x, v]) => [v, -Math.sign(x)]), y0, span });
  for (const method of METHODS) {
    const options = { method, rtol: 1e-10, atol: 1e-12 }, events = [{ when: (_, y) => y.get(1) }];
    const solution = solve(bang([0.5, 0], [0, 9]), { ...options, events });
    assertClose(solution.events.map(({ t }) => t), [2, 4, 6, 8], 1e-7);
    assertClose(toArray(solution.at([0.99, 1.01, 6.5])).map(([x]) => x), [0.99, 1.01, 6.5].map(relay), 1e-7);
    assertClose(solve(bang([0.5, 0], [8, 0.5]), options).final.get(0), relay(0.5), 1e-7);
    assertClose(solve(springs([0, 20]), options).final.get(0), twoSprings(20), 1e-7);
  }
  // The rate triples at y = 2, so an error in the time of the switch lasts.
  const faster = ode({ f: formula((_, [y]) => [y < 2 ? y : 3 * y]), y0: [1], span: [0, 0.8] });
  const { final, globalError } = solve(faster, {
    method: rungeKutta({ scheme: "Heun" }),
    steps: 40,
    globalError: true,
  });
  assertClose(globalError.get(0) / (final.get(0) - 2 * Math.exp(3 * (0.8 - Math.LN2))), 1, 0.1);
});

Deno.test("a delay equation switches where its delayed state crosses a threshold", () => {
  // ln x runs down and up between 1 and −1, and turns one delay after each zero.
  const A = formula(([z]) => [[z > 1 ? -1 : 1]]), exact = (t) => Math.exp(Math.abs((t + 0.7) % 4 - 2) - 1);
  const problem = L.quasilinearDelayOde({ A, delay: 1, history: Math.exp(0.3), span: [0, 12] }),
    times = [1.2, 1.4, 6, 12];
  for (const options of [{}, { steps: 17 }]) {
    const solution = solve(problem, options);
    assertClose(solution.at(times), times.map((t) => [exact(t)]), 1e-10);
    assert(solution.stats.rejected < 10);
  }
  assertClose(solve(problem, { method: L.delayMagnus({ order: 2 }), steps: 600 }).final, [exact(12)], 0.3);
});

Deno.test("a piece that has no value beyond its switch does no harm", () => {
  const tank = ode({ f: formula((_, [y]) => [y > 0 ? -Math.sqrt(y) : 0]), y0: [1], span: [0, 4] });
  for (const options of [{}, { method: rungeKutta() }, { method: RK4, steps: 400 }]) {
    assertClose(solve(tank, options).at([1, 4]), [[0.25], [0]], 1e-5);
  }
});

Deno.test("an ode slides along a switch, and leaves it when the equation turns away", () => {
  // Dry friction takes 2μ off each swing, until the spring is too weak.
  const block = ode({
    f: formula((_, [x, v]) => [v, -x - 0.3 * Math.sign(v) - 1e-9 * v * Math.abs(v)]),
    y0: [2, 0],
    span: [0, 50],
  });
  // It falls to 0 at t = 2 − √2, stays there, and rises as (t − 2)²/4 from t = 2.
  const pushed = ode({ f: formula((t, [y]) => [t / 2 - Math.sign(y)]), y0: [0.5], span: [0, 4] });
  const circle = formula((_, [x, y]) => [-y - x * Math.sign(x * x + y * y - 1), x - y * Math.sign(x * x + y * y - 1)]);
  for (const options of [...METHODS.slice(0, -1).map((method) => ({ method })), { method: RK4, steps: 1000 }]) {
    const stuck = solve(block, options);
    assertClose(stuck.at([20, 50]), [[-0.2, 0], [-0.2, 0]], 1e-5);
    assert(stuck.stats.steps < 1500, `${stuck.method} took ${stuck.stats.steps} steps`);
    assertClose(solve(pushed, options).at([1.5, 4]), [[0], [1]], 1e-5);
    assertClose(solve(ode({ f: circle, y0: [2, 0], span: [0, 5] }), options).final, [Math.cos(5), Math.sin(5)], 1e-5);
  }
});

Deno.test("chatter that is no simple slide ends in an error, except in fixed steps and with noise", () => {
  const f = formula((t, [x, y]) => [Math.cos(t) / 3 - Math.sign(x), -Math.sign(y)]);
  const corner = ode({ f, y0: [1, 2], span: [0, 3] });
  for (const method of [undefined, rungeKutta()]) {
    assertClose(assertThrows(() => solve(corner, { method }), SolveError, "f switches back and forth").t, 2, 1e-6);
  }
  assertClose(solve(corner, { method: RK4, steps: 300 }).final, [0, 0], 0.02);
  const noisy = L.additiveSde({ f, noise: [[0.01], [0.01]], y0: [1, 2], span: [0, 3] });
  const { final, stats } = solve(noisy, { steps: 300, seed: 1 });
  assertClose([final.get(0), final.get(1), stats.steps], [0, 0, 300], 0.05);
});

Deno.test("a thousand kinks are each met, and a far larger crowd is left to error control", () => {
  const f = formula((_, y) => y.map((_, i) => i % 2 ? -2.5 * y[i - 1] + 1.5 * Math.abs(y[i - 1]) : y[i + 1]));
  for (const [count, end, rtol, error, most] of [[200, 12, 1e-9, 1e-9, 1200], [1000, 24, 1e-3, 0.1, 1000]]) {
    const starts = Array.from({ length: count }, (_, k) => (k + 0.5) * Math.PI / count);
    const lattice = ode({ f, y0: starts.flatMap((s) => [Math.sin(s), Math.cos(s)]), span: [0, end] });
    const { final, stats } = solve(lattice, { method: rungeKutta(), rtol, atol: rtol, saveAt: [] });
    assertClose(starts.map((_, k) => final.get(2 * k)), starts.map((s) => twoSprings(s + end)), error);
    assert(stats.steps < most, `${stats.steps} steps`);
  }
});
