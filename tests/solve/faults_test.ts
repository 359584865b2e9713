// @ts-nocheck: tests are untyped
/**
 * Faults that users of other solvers have met. families_test.ts tries the driver's share of them on every method,
 * tests/control/optimize_test.ts replays the optimiser's pulses, and tests/permissions_test.ts plots offline.
 */
import * as L from "@lieflow/lieflow";
import { expm, expmv, sparse } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { ROWS } from "./families.ts";

const { linearOde, ode, schrodinger, solve, SolveError, terms, toArray } = L;
const span = [0, 1], X = [[0, 1], [1, 0]];

/** exp(tA)v by every route that the library has. */
const ROUTES = {
  expm: (A, v, t) =>
    toArray(expm(A.map((row) => row.map((x) => t * x)))).map((row) => row.reduce((s, x, j) => s + x * v[j], 0)),
  expmv: (A, v, t) => expmv(A, v, { t }),
  "sparse expmv": (A, v, t) => expmv(sparse(A), v, { t }),
  "a constant": (A, y0, t) => solve(linearOde({ A, y0, span: [0, t] })).final,
  "an operator": (A, y0, t) => solve(linearOde({ A: sparse(A), y0, span: [0, t] }), { rtol: 1e-13 }).final,
  "a function": (A, y0, t) => solve(linearOde({ A: () => A, y0, span: [0, t] }), { rtol: 1e-13 }).final,
  lieOde: (A, y0, t) => solve(L.lieOde({ A: () => A, y0, span: [0, t] }), { steps: 1 }).final,
  splitOde: (A, y0, t) => solve(L.splitOde({ parts: [A, (_t, _h, y) => y], y0, span: [0, t] }), { steps: 1 }).final,
  linearSde(A, y0, t) {
    const problem = L.linearSde({
      drift: A,
      noise: [A.map((row) => row.map(() => 0))],
      calculus: "ito",
      y0,
      span: [0, t],
    });
    return solve(problem, { steps: 1, seed: 1 }).final;
  },
  linearAdditiveSde: (A, y0, t) =>
    solve(L.linearAdditiveSde({ A, noise: y0.map(() => [0]), y0, span: [0, t] }), { steps: 1, seed: 1 }).final,
  localLinearization(A, y0, t) {
    const f = (_, y) => A.map((row) => row.reduce((s, x, j) => s + x * y.get(j), 0));
    return solve(L.additiveSde({ f, jacobian: A, noise: y0.map(() => [0]), y0, span: [0, t] }), { steps: 1, seed: 1 })
      .final;
  },
};

/** Checks every entry by every route, with the block alone and in the corner of larger matrices of zeros. */
function assertExponential(block, v, t, expected) {
  const failures = [];
  for (const n of [block.length, 5, 40]) {
    const pad = (row) => Array.from({ length: n }, (_, j) => row?.[j] ?? 0);
    const A = Array.from({ length: n }, (_, i) => pad(block[i]));
    for (const [name, route] of Object.entries(ROUTES)) {
      const found = toArray(route(A, pad(v), t));
      const right = pad(expected).every((x, i) => Math.abs(found[i] - x) <= 1e-11 * Math.abs(x));
      if (!right) failures.push(`${name} at size ${n}: ${found.slice(0, 3)}`);
    }
  }
  assertEquals(failures, []);
}

Deno.test("no exponential loses digits to a large entry off the diagonal", () => {
  assertExponential([[1, 1e8], [0, -1]], [0, 1], 1, [1e8 * Math.sinh(1), 1 / Math.E]);
  assertExponential([[1, 1e8], [0, -1]], [1, 0], 1, [Math.E, 0]);
});

Deno.test("no exponential divides by the norm of a zero matrix or a zero vector", () => {
  assertExponential([[0, 0], [0, 0]], [3, 4], 1, [3, 4]);
  assertExponential([[1, 2], [3, 4]], [0, 0], 1, [0, 0]);
});

Deno.test("no exponential takes a Jordan block for Hermitian", () => {
  const J = [[1, 1], [0, 1]];
  assertExponential(J, [0, 1], 10, [10 * Math.exp(10), Math.exp(10)]);
  assertThrows(() => expmv(J, [0, 1], { t: 10, method: "lanczos" }), TypeError, "Hermitian");
  for (const H of [J, () => J, sparse(J), terms(X, [J, Math.cos])]) {
    assertThrows(() => solve(schrodinger({ H, y0: [0, 1], span })), RangeError, "not Hermitian");
  }
});

Deno.test("no exponential misses the breakdown of a Krylov space", () => {
  assertExponential([[2]], [1], 1, [Math.exp(2)]);
});

Deno.test("a short pulse flips the spin, wherever the output times lie", () => {
  const drive = L.sampledSignal({ times: [0, 100, 101, 700], values: [0, Math.PI / 2, 0, 0], interpolation: "hold" });
  const observe = (_, { re, im }) => re.get(0) ** 2 + im.get(0) ** 2 - re.get(1) ** 2 - im.get(1) ** 2;
  for (const saveAt of [[700], [100.5, 700], L.linspace(0, 700, 37)]) {
    for (
      const [factor, stops] of [[drive], [(t) => drive(t)], [(t) => t >= 100 && t <= 101 ? Math.PI / 2 : 0, [100, 101]]]
    ) {
      const problem = schrodinger({ H: terms([X, factor]), y0: [1, 0], span: [0, 700] });
      assertClose(toArray(solve(problem, { saveAt, stops, observe }).y).at(-1), -1, 1e-12);
    }
  }
});

Deno.test("a sampled signal that is a function of the state brings no stops", () => {
  const law = L.sampledSignal({ times: L.linspace(0, 9, 1000), values: L.linspace(0, -9, 1000) });
  const [sampled, plain] = [law, (x) => -x].map((f) => solve(ode({ f: (_, y) => [f(y.get(0))], y0: [5], span })));
  assertEquals(sampled.stats.steps, plain.stats.steps);
});

Deno.test("the default splitting of a diffusive problem meets a pulse too", () => {
  for (const centre of [0.3313, 0.6187, 0.8472]) {
    const field = (t) => [Math.exp(-(((t - centre) / 0.005) ** 2)) / (0.005 * Math.sqrt(Math.PI))];
    const problem = L.splitOde({ parts: [{ A: [[0]], diffusive: true }, { field }], clock: 0, y0: [0], span });
    assertClose(solve(problem, { rtol: 1e-4 }).final, [1], 1e-2);
  }
});

Deno.test("a decay over 1e-11 units of time is as right as one over 1", () => {
  const tau = 1e-11, given = { y0: [1], span: [0, tau] };
  for (
    const problem of [
      ode({ f: (_, y) => [-y.get(0) / tau], ...given }),
      linearOde({ A: () => -1 / tau, ...given }),
    ]
  ) {
    assertClose(solve(problem).final, [Math.exp(-1)], 1e-9);
  }
});

Deno.test("maxStep leaves no sliver of a last step either", () => {
  const t = toArray(solve(ode({ f: () => [1], y0: [0], span: [0, 100] }), { maxStep: 0.1 }).t);
  const lengths = t.slice(1).map((time, k) => time - t[k]);
  assert(Math.min(...lengths) > 0.04 && Math.max(...lengths) < 0.1 + 1e-13, `steps from ${Math.min(...lengths)}`);
});

Deno.test("a real y0 never drops imaginary dynamics, however they are written", () => {
  const problems = [
    () => linearOde({ A: { im: [[-1]] }, y0: [1], span }),
    () => linearOde({ A: (_, out) => out.im.set(0, 0, -1), y0: [1], span }),
    () => linearOde({ A: terms([[[1]], () => ({ re: 0, im: -1 })]), y0: [1], span }),
    () => linearOde({ A: 0, forcing: { im: [1] }, y0: [1], span }),
    () => ode({ f: (_, y) => ({ re: [y.im.get(0)], im: [-y.re.get(0)] }), y0: [1], span }),
    () => L.splitOde({ parts: [[[0]], { im: [[-1]] }], y0: [1], span }),
    () => L.linearSde({ drift: [[0]], noise: [{ im: [[1]] }], calculus: "ito", y0: [1], span }),
  ];
  for (const build of problems) assertThrows(() => solve(build(), { steps: 1 }), TypeError, "y0: { re:");
  assertThrows(() => schrodinger({ H: X, y0: { re: [1, 0], imag: [0, 1] }, span }), TypeError, '"imag"');
  const filling = ode({ f: (_t, _y, out) => out.im.data.fill(2), y0: { re: [1] }, span });
  assertClose(solve(filling).final, { re: [1], im: [2] }, 1e-14);
});

Deno.test("a callback that takes a view for a plain array is told so", () => {
  const mistaken = [(_, y) => [-y[0]], (_, [x]) => [-x], (_, y) => -y, (_, y, out) => void (out[0] = -y.get(0))];
  for (const f of mistaken) assertThrows(() => solve(ode({ f, y0: [1], span })), TypeError, "y.get(0)");
  const problem = ode({ f: () => [1], y0: [1], span });
  assertThrows(() => solve(problem, { observe: (_, y) => y[0] ** 2 }), TypeError, "y.get(0)");
  assertThrows(() => solve(problem, { events: [{ when: (_, y) => y[0] - 1 }] }), RangeError, "y.get(0)");
  assertThrows(() => solve(ode({ f: (_, y) => [y.get(0)], y0: { im: [1] }, span })), TypeError, "y.re.get(0)");
  assertThrows(() => solve(problem, { t_eval: [1] }), TypeError, 'Did you mean "saveAt"?');
});

Deno.test("NaN at a time that only the output samples is reported, not saved", () => {
  const problem = ode({ f: (t) => [t > 0.19 && t < 0.21 ? NaN : 1], y0: [0], span });
  const options = { method: L.rungeKutta({ scheme: "DP853" }), steps: 1 };
  assertThrows(() => solve(problem, { ...options, saveAt: [0.3] }), SolveError, "f(0.2, y)[0] is NaN");
  assertThrows(() => solve(problem, options).at(0.2), RangeError, "is NaN");
});

Deno.test("a callback that throws only once inside a run of merged steps is still heard", () => {
  let calls = 0;
  const flow = (_t, _h, y) => {
    if (++calls === 10) throw new URIError("once");
    return y;
  };
  const problem = L.splitOde({ parts: [[[1]], flow], y0: [1], span });
  assertThrows(() => solve(problem, { steps: 50, saveAt: [1] }), URIError, "once");
});

Deno.test("events are found under a growing solution, and early in a vast span", () => {
  const events = [{ when: (_, y) => y.get(0) }];
  const spiral = solve(linearOde({ A: [[1, 1], [-1, 1]], y0: [0, 1], span: [0, 100] }), { events });
  assertClose(spiral.events.map(({ t }) => t), Array.from({ length: 31 }, (_, k) => (k + 1) * Math.PI), 1e-11);
  const circle = linearOde({ A: [[0, 1], [-1, 0]], y0: [1, 0], span: [0, 1e13] });
  assertClose(solve(circle, { events: [{ ...events[0], terminal: true }] }).events[0].t, Math.PI / 2, 1e-12);
});

Deno.test("invariantDrift() refuses a drift relative to zero", () => {
  const solution = solve(ode({ f: () => [1], y0: [0], span }));
  assertThrows(() => L.invariantDrift(solution, (_, y) => y.get(0), { relative: true }), RangeError, "starts at 0");
});

Deno.test("a tolerance below rounding gives the best that doubles can", () => {
  const problem = ode({ f: (_, y) => [y.get(1), -y.get(0)], y0: [1, 0], span });
  assertClose(solve(problem, { rtol: 1e-30, atol: 1e-30 }).final, [Math.cos(1), -Math.sin(1)], 1e-14);
});

Deno.test("a delay of zero is named, and a tiny one gives the ordinary equation", () => {
  const build = (delay) => L.delayOde({ A: 0, B: -1, delay, history: 1, span });
  assertThrows(() => build(0), RangeError, "delay is 0");
  assertThrows(
    () => L.quasilinearDelayOde({ A: () => -1, delay: [1, 0], history: 1, span }),
    RangeError,
    "delay[1] is 0",
  );
  assertClose(solve(build(1e-12)).final, [Math.exp(-1)], 1e-9);
});

Deno.test("one seed gives the paths of an ensemble different noise, by every method", async () => {
  const wiener = L.additiveSde({ f: () => [0], noise: [[1]], y0: [0], span });
  const geometric = L.linearSde({ drift: [[0]], noise: [[[1]]], calculus: "stratonovich", y0: [1], span });
  const runs = [
    ...ROWS.filter((row) => row.builder === "additiveSde" && row.maker !== "partitionedEuler")
      .map((row) => [wiener, row.options().method, (_, y) => y.get(0)]),
    [geometric, undefined, (_, y) => Math.log(y.get(0))],
    [L.linearAdditiveSde({ A: [[0]], noise: [[1]], y0: [0], span }), undefined, (_, y) => y.get(0)],
    [L.stochasticOscillator({ omegaSquared: 0, sigma: 1, y0: [0, 0], span }), undefined, (_, y) => y.get(1)],
  ];
  for (const [problem, method, observe] of runs) {
    const options = { paths: 1000, seed: 1, steps: 2, method, observe, keep: true, progress: false };
    const { variance, samples } = await L.ensemble(problem, options);
    assertEquals(new Set(samples.data).size, 1000, method?.name);
    assertClose(variance.data[0], 1, 0.15, method?.name);
  }
});

Deno.test("y' = y² stops itself at its pole, however it is posed", () => {
  const f = (_, y) => [y.get(0) ** 2],
    given = { y0: [1], span: [0, 2] },
    lie = L.lieOde({ A: (_, y) => y.get(0), ...given });
  const runs = [
    ...[undefined, L.rungeKutta({ scheme: "GL4" }), L.exponentialRosenbrock()].map((
      method,
    ) => [ode({ f, ...given }), { method }]),
    ...[undefined, L.nonlinearMagnus(), L.modifiedMagnus(), L.collocationMagnus()].map((method) => [lie, { method }]),
    [ode({ f, ...given }), { steps: 200 }],
    [L.lorentzOde({ f, ...given })],
    [L.secondOrderOde({ f: (_, x) => [2 * x.get(0) ** 3], y0: [1, 1], span: [0, 2] })],
    [L.splitOde({ parts: [[[0]], { field: f }], ...given }), { rtol: 1e-4 }],
    [L.additiveSde({ f, noise: [[1e-3]], ...given }), { steps: 400, seed: 1, saveAt: [2] }],
  ];
  for (const [problem, options] of runs) {
    assertClose(assertThrows(() => solve(problem, options), SolveError, "Cannot solve past").t, 1, 0.03, problem.kind);
  }
});

Deno.test("the default method meets the tolerance on Example 4 of Hajiketabi and Casas", () => {
  // The sum of the entries is exp(it), and their difference is exp(i∫dt/(1 + t·exp(it))).
  const inverse = (p, q) => [p / (p * p + q * q), -q / (p * p + q * q)];
  const mix = (a, b) => [[(a + b) / 2, (a - b) / 2], [(a - b) / 2, (a + b) / 2]];
  function A(t, { re, im }) {
    const [p, q] = inverse(1 + t * (re.get(0) + re.get(1)), t * (im.get(0) + im.get(1)));
    return { re: mix(0, -q), im: mix(1, p) };
  }
  let angle = 0, decay = 0;
  for (let k = 0, n = 2e4; k <= n; k++) {
    const t = 20 * k / n, simpson = (k % n === 0 ? 1 : 2 + 2 * (k % 2)) * 20 / (3 * n);
    const [p, q] = inverse(1 + t * Math.cos(t), t * Math.sin(t));
    angle += simpson * p, decay += simpson * q;
  }
  const entries = (trig) => [1, -1].map((sign) => (trig(20) + sign * Math.exp(-decay) * trig(angle)) / 2);
  const { final } = solve(L.lieOde({ A, y0: { re: [1, 0] }, span: [0, 20] }), { rtol: 1e-9 });
  assertClose(final, { re: entries(Math.cos), im: entries(Math.sin) }, 2e-8);
});

Deno.test("the default methods meet the tolerance where all samples of the generator commute", () => {
  // Estimates that consist of commutators alone vanish here. Both states turn by the angle sin t².
  const rate = (t) => 2 * t * Math.cos(t * t),
    A = (t) => [[0, -rate(t)], [rate(t), 0]],
    given = { y0: [1, 0], span: [0, 6] };
  const problems = [
    linearOde({ A, ...given }),
    L.lieOde({ A, ...given }),
    schrodinger({ H: terms([X, rate]), ...given }),
  ];
  for (const problem of problems) {
    const { final } = solve(problem, { rtol: 1e-9 });
    assertClose((final.re ?? final).get(0), Math.cos(Math.sin(36)), 1e-8, problem.kind);
  }
});
