// @ts-nocheck: tests are untyped
import {
  chebyshevReduction,
  delayMagnus,
  delayOde,
  fitSlope,
  floquetMultipliers,
  formula,
  linspace,
  methodOfSteps,
  ode,
  quasilinearDelayOde,
  solve,
  SolveError,
  sweep,
  toArray,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { classicalSteps } from "../support/reference.ts";
import { fromConstant, fundamental, worstError } from "./reference.ts";

const { E, sin, cos, exp, log, sqrt } = Math;
const MACKEY_GLASS = {
  f: formula((_, [x], [past], { beta }) => [beta * past / (1 + past ** 10) - 0.1 * x]),
  parameters: { beta: 0.2, tau: 17 },
  delay: formula((_t, _x, { tau }) => tau),
  history: 1.2,
  span: [0, 170],
};

/** Its end after ten delays. With k delays behind it, x(s), x(s + τ), … x(s + kτ) solve one ordinary equation. */
function mackeyGlassByStacking() {
  const f = (_, y) => y.map((x, k) => 0.2 * (y[k - 1] ?? 1.2) / (1 + (y[k - 1] ?? 1.2) ** 10) - 0.1 * x);
  let ends = [];
  for (let k = 0; k < 10; k++) ends = classicalSteps(f, [0, 17], [1.2, ...ends], 1500);
  return ends.slice(-1);
}

/** Neves and Feldstein (1976): x' = x·x(ln x)/t, with kinks at e and e². */
const NEVES = {
  f: (t, x, past) => [x.get(0) * past.get(0) / t],
  delay: (t, x) => t - log(x.get(0)),
  history: 1,
  span: [1, 10],
  exact: (t) => t <= E ? t : t <= E * E ? exp(t / E) : (E / (3 - log(t))) ** E,
};

/** x(t) = u(ln t) turns u' = −u(s − ln 2), which starts with a jump, into an equation with the delay t/2. */
const STRETCHED = {
  f: (t, _, past) => [-past.get(0) / t],
  delay: (t) => t / 2,
  history: 0,
  y0: 1,
  span: [1, 13],
  exact: (t) => fundamental(0, [-1], [Math.LN2], log(t)),
};

/** The second entry is the clock s = 2t + t²/4, and the delay is one unit of it, so the first solves u' = −u(s − 1). */
const CLOCKED = {
  f: (t, _, past) => [-(2 + t / 2) * past.get(0), 2 + t / 2],
  delay: (t, x) => t + 4 - 2 * sqrt(x.get(1) + 3),
  history: [0, 0],
  y0: [1, 0],
  span: [0, 2],
  exact: (t) => fundamental(0, [-1], [1], 2 * t + t * t / 4),
};

const CONSTANT = {
  f: (_t, _x, past) => [-0.9 * past.get(0, 0) + 0.3 * past.get(1, 0)],
  delay: [1, Math.SQRT2],
  history: 1,
  span: [0, 5.3],
  exact: (t) => fromConstant([-0.9, 0.3], [1, Math.SQRT2], t),
};

function build({ exact: _, ...spec }) {
  return delayOde(spec);
}

/** The default method meets each tolerance over the whole span, relative to the largest value. */
function assertMeets(spec, size = 1) {
  for (const rtol of [1e-4, 1e-8, 1e-11]) {
    const error = worstError(solve(build(spec), { rtol, atol: rtol / 100 }), spec.exact, spec.span);
    assert(error <= size * rtol, `the error is ${error} at rtol ${rtol}`);
  }
}

Deno.test("delayOde() follows Mackey and Glass's equation, as a formula and as a closure", () => {
  const f = (_, x, past, out) => out.set(0, 0.2 * past.get(0) / (1 + past.get(0) ** 10) - 0.1 * x.get(0));
  const reference = mackeyGlassByStacking();
  for (const spec of [MACKEY_GLASS, { ...MACKEY_GLASS, f, delay: 17 }, { ...MACKEY_GLASS, delay: () => 17 }]) {
    assertClose(solve(delayOde(spec)).final, reference, 1e-9);
  }
});

Deno.test("delayOde() meets its tolerance under constant, time-dependent and state-dependent delays", () => {
  for (const spec of [CONSTANT, STRETCHED, CLOCKED]) assertMeets(spec);
  assertMeets({ ...CONSTANT, delay: [1, () => Math.SQRT2] });
  assertMeets(NEVES, NEVES.exact(10));
});

Deno.test("methodOfSteps() keeps its order across the kinks of each kind of delay", () => {
  for (const spec of [CONSTANT, STRETCHED, CLOCKED, NEVES]) {
    for (const stages of [1, 2, 3]) {
      const steps = [41, 83, 167], method = methodOfSteps({ stages });
      const errors = steps.map((steps) => worstError(solve(build(spec), { method, steps }), spec.exact, spec.span));
      const order = -fitSlope(steps, errors);
      assert(order > stages + 0.6, `${stages} stages have order ${order} for the delay ${spec.delay}`);
    }
  }
});

Deno.test("a delay may vanish, run backwards over a kink, or jump", () => {
  const forced = (delay) => ({
    f: (t, x, past) => [cos(t) - x.get(0) * past.get(0) + sin(t) * sin(t - delay(t, { get: () => sin(t) }))],
    ...{ delay, history: sin, span: [0, 12], exact: sin },
  });
  for (const delay of [(t) => 1 + cos(t), (_, x) => x.get(0) ** 2, (t) => t / 2]) assertMeets(forced(delay), 10);
  assertMeets({
    f: (_t, _x, past) => [-past.get(0)],
    delay: 0,
    history: 0,
    y0: 1,
    span: [0, 3],
    exact: (t) => exp(-t),
  });
  // x is the time for which t − delay has been above 0.
  const seesaw = { f: (_t, _x, past) => [0, past.get(0)], delay: (t) => t + sin(t) / 2 + 0.25, history: [0, 0] };
  assertClose(solve(delayOde({ ...seesaw, y0: [1, 0], span: [0, 13] })).final, [1, 4 * Math.PI / 3], 1e-12);
  // A sample is held for one unit of time.
  for (const delay of [(t) => t % 1, formula((t) => t - Math.floor(t))]) {
    const held = delayOde({ f: (_t, _x, past) => [-past.get(0) / 2], delay, history: 1, span: [0, 6] });
    assertClose(solve(held).final, [2 ** -6], 1e-10);
  }
});

Deno.test("linear and quasilinear equations take delays that vary", () => {
  const { delay, history, y0, span, exact } = STRETCHED;
  assertClose(solve(delayOde({ A: 0, B: (t) => -1 / t, delay, history, y0, span })).final, [exact(13)], 1e-9);
  // 1/(1 + t) solves this equation, whose delay is then t/2.
  const inverse = quasilinearDelayOde({
    A: (past) => -1 / (2 / past.get(0) - 1),
    delay: (_, x) => (1 / x.get(0) - 1) / 2,
    history: 1,
    span: [0, 9],
  });
  assertClose(solve(inverse).final, [0.1], 1e-9);
});

Deno.test("a general delay equation may be complex, with a row for each delay", () => {
  // x = exp(it) solves x' = i·x(t − a)·x(t − b)·conj(x)·exp(i(a + b)).
  const turn = (t, { re: [u], im: [v] }, { re: [[a], [c]], im: [[b], [d]] }) => {
    const times = ([p, q], [r, s]) => [p * r - q * s, p * s + q * r], angle = 1.5 + Math.sin(t) / 4;
    const [re, im] = [[a, b], [c, d], [c, d], [u, -v], [u, -v], [-Math.sin(angle), Math.cos(angle)]].reduce(times);
    return { re: [re], im: [im] };
  };
  const spec = { delay: [(t) => 1 + sin(t) / 4, 0.25], history: (t) => ({ re: [cos(t)], im: [sin(t)] }), span: [0, 3] };
  for (const f of [formula(turn), (t, x, past) => turn(t, toArray(x), toArray(past))]) {
    assertClose(solve(delayOde({ ...spec, f })).final, spec.history(3), 1e-8);
  }
});

Deno.test("delayOde() takes few steps on stiff nonlinear equations, small and large", () => {
  // Robertson's reactions with a delay, whose effect dies out.
  const rates = ([a, b, c], late) => [-0.04 * a + 1e4 * late * c, 0.04 * a - 1e4 * late * c - 3e7 * b * b, 3e7 * b * b];
  const common = { y0: [1, 0, 0], span: [0, 1e9] }, options = { rtol: 1e-7, atol: 1e-16 };
  const plain = solve(ode({ f: (_, x) => rates(x.data, x.get(1)), ...common }), options);
  const f = (_, x, past) => rates(x.data, past.get(1));
  const delayed = solve(delayOde({ f, delay: 1e-7, history: [1, 0, 0], ...common }), options);
  assertRelative(delayed.final.get(0), plain.final.get(0), 1e-4);
  assert(delayed.stats.steps + delayed.stats.rejected < 400, JSON.stringify(delayed.stats));

  // The slowest mode of a rod decays as in a scalar equation, once a term has cancelled its diffusion.
  const n = 300, k = (n + 1) ** 2, mode = Array.from({ length: n }, (_, i) => sin(Math.PI * (i + 1) / (n + 1)));
  const gain = 2 * k * (1 - cos(Math.PI / (n + 1)));
  const rod = (_, { data: u }, past) =>
    u.map((x, i) => k * ((u[i - 1] ?? 0) - 2 * x + (u[i + 1] ?? 0)) + gain * x - past.get(i));
  for (const stages of [7, 8]) {
    const problem = delayOde({ f: rod, delay: 1, history: mode, span: [0, 6] });
    const { final, stats } = solve(problem, { method: methodOfSteps({ stages }) });
    assertClose(final, mode.map((x) => x * fromConstant([-1], [1], 6)), 1e-8);
    assert(stats.steps + stats.rejected < 60, JSON.stringify(stats));
  }
});

Deno.test("the jump of an effect comes round again under each kind of delay", () => {
  const events = [{ at: [2.5], effect: (_, x) => [x.get(0) + 2] }];
  const exact = (t) => STRETCHED.exact(t) + 2 * fundamental(0, [-1], [Math.LN2], log(t / 2.5));
  const { final, stats } = solve(build(STRETCHED), { events });
  assertClose(final, [exact(13)], 1e-9);
  assert(stats.rejected < 8);
  // x = 1 − t until t = 1, so this effect comes inside a step, at 0.7.
  const kick = [{ when: (t, x) => t < 0.8 ? x.get(0) - 0.3 : -1, direction: -1, effect: () => [-0.7] }];
  for (const delay of [1, () => 1, (_, x) => 1 + 0 * x.get(0)]) {
    const problem = delayOde({ f: (_t, _x, past) => [-past.get(0)], delay, history: 1, span: [0, 4] });
    const wanted = fromConstant([-1], [1], 4) - fundamental(0, [-1], [1], 3.3);
    assertClose(solve(problem, { events: kick, method: methodOfSteps(), steps: 3 }).final, [wanted], 1e-12);
  }
});

Deno.test("the switches of a formula of the past are followed", () => {
  // A relay with a delay settles at once on a triangle wave of period 4.
  for (const delay of [1, (t) => 1 + 0 * t]) {
    const relay = delayOde({ f: formula((_t, _x, [past]) => [-Math.sign(past)]), delay, history: 0.3, span: [0, 20] });
    const { final, stats } = solve(relay);
    assertClose(final, [0.3], 1e-11);
    assertEquals(stats.rejected, 0);
  }
});

Deno.test("saveAt, events, globalError and sweep serve general delay equations", async () => {
  const { y, events } = solve(build(NEVES), { saveAt: [2, 5, 9], events: [{ when: (_, x) => x.get(0) - 7 }] });
  assertClose(y, [2, 5, 9].map((t) => [NEVES.exact(t)]), 1e-7);
  assertClose(events[0].t, E * log(7), 1e-9);
  for (const spec of [NEVES, STRETCHED]) {
    const { final, globalError } = solve(build(spec), {
      method: methodOfSteps({ stages: 2 }),
      steps: 40,
      globalError: true,
    });
    assertRelative(globalError.get(0), final.get(0) - spec.exact(spec.span[1]), 0.5);
  }
  const f = formula((_t, _x, [past]) => [-past]), tau = linspace(0.5, 2, 4);
  const map = await sweep(delayOde({ ...MACKEY_GLASS, f, history: 1, span: [0, 5] }), { over: { tau } });
  assertClose(map.y, Array.from(tau, (delay) => [fromConstant([-1], [delay], 5)]), 1e-9);
});

Deno.test("the derivatives of a delay equation by its parameters agree with differences", () => {
  const parameters = { a: 0.8, b: 0.6 }, tight = { rtol: 1e-12, atol: 1e-12 };
  const common = { parameters, history: formula((t, { a }) => [a * Math.cos(t)]), span: [0, 5] };
  const f = formula((t, [x], [past], { a }) => [Math.sin(t) - a * Math.abs(x) * past]);
  const lag = formula((_t, _x, { b }) => b), short = formula((_t, _x, { b }) => b / 50);
  const problems = [
    delayOde({ ...common, f, delay: 1, y0: formula(({ b }) => [b]) }),
    delayOde({ ...common, f, delay: short }),
    delayOde({ ...common, f, delay: formula((_, [x], { b }) => b + x * x / 4) }),
    delayOde({ ...common, A: -0.1, B: formula((t, { a }) => [[-a - t / 9]]), delay: lag }),
    quasilinearDelayOde({ ...common, A: formula(([past], { a }) => [[a - past]]), delay: lag }),
  ];
  for (const problem of problems) {
    const end = (name, change) =>
      solve(problem, { ...tight, parameters: { [name]: parameters[name] + change } }).final.get(0);
    const wanted = [end("a", 0), ...["a", "b"].map((name) => (end(name, 1e-5) - end(name, -1e-5)) / 2e-5)];
    assertClose(solve(problem.tangent([0, 1])).final, wanted, 2e-7);
  }
  const { derivatives } = solve(problems[3], { derivatives: ["b"], saveAt: [5] });
  assertClose(derivatives.b.get(0, 0), solve(problems[3].tangent([1])).final.get(1), 1e-7);
  assertThrows(() => delayOde({ ...common, f, delay: lag, y0: [2] }).tangent([1]), TypeError, "jump of y0");
  const relay = formula((_t, _x, [past], { a }) => [-a * Math.sign(past)]);
  assertThrows(() => delayOde({ ...common, f: relay, delay: 1 }).tangent([0]), TypeError, "f may jump");
});

Deno.test("general delay equations refuse bad input by name", () => {
  const good = { f: (_t, _x, past) => [-past.get(0)], delay: 1, history: 1, span: [0, 5] };
  const run = (change, options) => () => solve(delayOde({ ...good, ...change }), options);
  const two = { f: (_t, _x, past) => [-past.get(1, 0)], delay: [1, (t) => 3 - t] };
  assertThrows(run(two), SolveError, /delay\[1\] turns negative at t = 3\b/);
  assertThrows(run(two, { steps: 10 }), SolveError, "delay[1] turns negative");
  assertThrows(run({ f: () => [-1], delay: (_, x) => x.get(0) }), SolveError, /delay turns negative at t = 1\b/);
  run(two, { events: [{ when: (t) => t - 2.99, terminal: true }] })();
  assertThrows(run({ delay: -1 }), RangeError, "delay is -1");
  assertThrows(run({ delay: (t) => t - 1 }), RangeError, "delay(0, y0) is -1");
  assertThrows(run({ delay: (t) => t < 2 ? 1 : NaN }), SolveError, /delay\(2.*NaN/);
  assertThrows(run({ delay: () => [1, 2] }), TypeError, "give a list of functions");
  assertThrows(run({ A: 1 }), TypeError, "either f, or the matrices");
  assertThrows(run({ f: 1 }), TypeError, "f is 1");
  assertThrows(run({ f: () => [1, 2] }), TypeError, /f\(.*length 2/);
  assertThrows(run({ f: (_t, _x, past) => [-past[0]] }), TypeError, "takes a view for a plain array");
  assertThrows(run({}, { method: delayMagnus() }), TypeError, "methodOfSteps");
  assertThrows(() => chebyshevReduction(delayOde(good)), TypeError, "constant delays");
  const varying = delayOde({ A: 0, B: 1, delay: (t) => 2 + sin(t), history: 1, span: [0, 1] });
  assertThrows(() => floquetMultipliers(varying, { period: 1 }), TypeError, "constant delays");
  // Once t − delay reaches the jump, the side before it drives it on, and the side after drives it back.
  const stuck = { f: (_t, _x, past) => [past.get(0)], delay: (_, x) => x.get(0), history: 0, y0: 2 };
  assertThrows(run(stuck), SolveError, "is stuck at 0");
});
