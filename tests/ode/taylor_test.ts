// @ts-nocheck: tests are untyped
// deno-lint-ignore-file no-unused-vars
import {
  formula,
  ode,
  rungeKutta,
  schrodinger,
  secondOrderOde,
  solve,
  stepper,
  taylorSeries,
  toArray,
} from "@lieflow/lieflow";
import { UNARY_MATH } from "../../lib/formula/graph/operations.ts";
import { formulaOfText } from "../../lib/model/formula.ts";
import { firstRoot } from "../../lib/ode/taylor/first_root.ts";
import { lanesFor } from "../../lib/ode/taylor/lanes.ts";
import { resolveSettings } from "../../lib/solve/stepping/options.ts";
import { heapUsage } from "../../lib/wasm/heap.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";

const TIGHT = { method: taylorSeries(), rtol: 1e-12, atol: 1e-12 };
const run = (f, y0, span, options) => solve(ode({ f: formula(f), y0, span }), { ...TIGHT, ...options });
const final = (...args) => toArray(run(...args).final);

/** The same text as a plain function, by Runge-Kutta. */
function byClosure(text, y0, span) {
  const f = new Function(`return ${text}`)();
  return solve(ode({ f: (t, y) => f(t, toArray(y)), y0, span }), { method: rungeKutta(), rtol: 1e-13, atol: 1e-13 })
    .final;
}

const TERMS = [
  ...UNARY_MATH.filter((op) => op !== "fround").map((op) => `Math.${op}(${op === "acosh" ? "2 + " : ""}x * y)`),
  ..."x / y; 3 / x; x / 3; x ** -3; x ** 2.5; x ** -1.5; x ** y; 2 ** y; x * x; t * y; Math.atan2(x, y); Math.hypot(x, y, t)"
    .split(";"),
];
const system = (terms) => `(t, [x, y]) => [0.3 * Math.cos(3 * t), 0.2 * x - y * y, ${terms}]`;

Deno.test("taylorSeries() has the right recurrence for every operation, written out and in loops", () => {
  const groups = [TERMS, ...Array.from({ length: TERMS.length / 3 }, (_, i) => TERMS.slice(3 * i, 3 * i + 3))];
  for (const terms of groups) {
    const y0 = [0.5, 0.7, ...terms.map(() => 0)], problem = ode({ f: formulaOfText(system(terms)), y0, span: [0, 2] });
    const { final, stats } = solve(problem, TIGHT);
    assertClose(final, byClosure(system(terms), y0, [0, 2]), 1e-10, String(terms));
    // The check of the defect would hide a wrong recurrence behind many short steps.
    assert(stats.steps < 40 && stats.rejected < 3, `${terms}: ${stats.steps} steps, ${stats.rejected} rejected`);
  }
});

Deno.test("taylorSeries() has its order with fixed steps, across a kink too", () => {
  for (const order of [2, 3, 5]) {
    const error = (steps) => {
      const problem = ode({ f: formula((t, [y]) => [1 + Math.abs(y)]), y0: [-1], span: [0, 2] });
      return solve(problem, { method: taylorSeries({ order }), steps }).final.get(0) - (Math.exp(2) / 2 - 1);
    };
    assertClose(Math.log2(error(40) / error(160)) / 2, order, 0.2);
  }
});

Deno.test("taylorSeries() meets each tolerance on an eccentric orbit, forwards and backwards", () => {
  const kepler = (t, [x, y, u, v]) => [u, v, -x / Math.hypot(x, y) ** 3, -y * (x * x + y * y) ** -1.5],
    y0 = [0.2, 0, 0, 3];
  for (const tolerance of [1e-4, 1e-8, 1e-12, 1e-15]) {
    for (const end of [2 * Math.PI, -2 * Math.PI]) {
      assertClose(final(kepler, y0, [0, end], { rtol: tolerance, atol: tolerance }), y0, 1e3 * tolerance);
    }
  }
});

Deno.test("taylorSeries() gives saved times, later queries and events from the same steps", () => {
  const wave = (t, [x, v]) => [v, -x], whole = run(wave, [0, 1], [0, 900]), times = [0.1, 7, 7.01, 899];
  const saved = run(wave, [0, 1], [0, 900], { saveAt: times });
  times.forEach((t, i) => assertClose([saved.y.get(i, 0), whole.at(t).get(0)], [Math.sin(t), Math.sin(t)], 1e-10));
  assertEquals(toArray(saved.final), toArray(whole.final));
  assertEquals(whole.t.shape[0], whole.stats.steps + 1);
  toArray(whole.t).forEach((t, i) => assertClose(whole.y.get(i, 0), Math.sin(t), 1e-10));
  const { events } = run(wave, [0, 1], [0, 10], { events: [{ when: (t, y) => y.get(1) }] });
  assertClose(events.map(({ t }) => t / Math.PI), [0.5, 1.5, 2.5], 1e-12);
});

Deno.test("taylorSeries() is not misled by coefficients that vanish", () => {
  assertClose(final((t) => [21 * t ** 20], [0], [0, 1]), [1], 1e-11);
  assertClose(final((t) => [31 * t ** 30], [0], [1e-3, 1], { firstStep: 0.5 }), [1], 1e-11);
  assertClose(final((t, [y]) => [6 * t ** 5 * y], [1], [0, 1]), [Math.E], 1e-11);
  assertClose(final((t, [x, v]) => [v, -2], [0, 3], [0, 1000]), [3000 - 1e6, -1997], 1e-9);
  assertClose(final((t, [x]) => [x * x], [0], [0, 5], { atol: 0 }), [0], 0);
  assertClose(final((t, [x, v]) => [v, -x], [0, 1], [0, 5], { atol: 0 }), [Math.sin(5), Math.cos(5)], 1e-11);
});

Deno.test("taylorSeries() meets narrow smooth pulses, in time and in space", () => {
  assertRelative(
    final((t) => [Math.exp(-(((t - 61.3) / 1e-4) ** 2)) / 1e-4], [0], [0, 100]),
    [Math.sqrt(Math.PI)],
    1e-9,
  );
  assertRelative(final((t) => [1e3 / Math.cosh(1e3 * (t - 0.613))], [0], [0, 1]), [Math.PI], 1e-9);
  assertRelative(
    final((t) => [1e-7 / (1e-14 + (t - 61.3) ** 2)], [0], [0, 100], { rtol: 1e-7, atol: 1e-7 }),
    [Math.PI],
    1e-5,
  );
  const [, v] = final((t, [x, v]) => [v, 4 * x * Math.exp(-x * x)], [-500, 1], [0, 1000]);
  assertClose(v, -1, 1e-9);
  assertRelative(
    final((t, [x]) => [1, 1 / (1 + x ** 20)], [-70, 0], [0, 200])[1],
    Math.PI / 10 / Math.sin(Math.PI / 20),
    1e-9,
  );
  // Wallis's product is the mean of an even power of the sine.
  const mean = (n) => n === 0 ? 1 : mean(n - 2) * (n - 1) / n;
  for (const n of [12, 32, 400]) {
    for (const exponent of [n, "n"]) {
      const f = formulaOfText(`(t, [x], { n }) => [1, Math.sin(x) ** ${exponent}]`);
      const { final } = solve(ode({ f, parameters: { n }, y0: [0, 0], span: [0, 20 * Math.PI] }), { rtol: 1e-9 });
      assertRelative(final.get(1), 20 * Math.PI * mean(n), 1e-7);
    }
  }
});

Deno.test("taylorSeries() goes on where the series does not exist, or would take the wrong branch", () => {
  assertClose(final((t) => [1.5 * Math.sqrt(t)], [0], [0, 1]), [1], 1e-10);
  assertClose(final((t) => [Math.sqrt((t - 1) ** 2)], [0], [0, 3]), [2.5], 1e-10);
  assertClose(final((t, [x]) => [1, Math.sqrt(((x - 1) * (x - 2)) ** 2)], [0, 0], [0, 3]), [3, 11 / 6], 1e-10);
  assertClose(
    final((t) => [Math.asin(Math.sin(t))], [0], [0, Math.PI], { rtol: 1e-9, atol: 1e-9 }),
    [Math.PI ** 2 / 4],
    1e-7,
  );
  assertClose(final((t, [y]) => [-Math.sqrt(Math.max(y, 0))], [1], [0, 5]), [0], 1e-10);
  const thrown = run((t, [u, v]) => [-u * Math.hypot(u, v), -1 - v * Math.hypot(u, v)], [0, 1], [0, 2]);
  assertClose(thrown.final, [0, -Math.tanh(2 - Math.PI / 4)], 1e-10);
  for (const t of [0.785, 0.786, 1]) {
    assertClose(thrown.at(t).get(1), t < Math.PI / 4 ? Math.tan(Math.PI / 4 - t) : -Math.tanh(t - Math.PI / 4), 1e-10);
  }
  const fixed = solve(ode({ f: formula((t) => [1.5 * Math.sqrt(t)]), y0: [0], span: [0, 1] }), {
    method: taylorSeries(),
    steps: 100,
  });
  assertClose(fixed.final, [1], 1e-5);
});

Deno.test("taylorSeries() follows switches of the state and of time", () => {
  const relay = run((t, [x, v]) => [v, -Math.sign(x)], [0, 1], [0, 401]);
  assertClose(relay.final, [0.5, 0], 1e-8);
  assert(relay.stats.steps < 500);
  assertClose(final((t, [x]) => [1, x > 5 && x < 5 + 2 ** -20 ? 2 ** 20 : 0], [0, 0], [0, 10]), [10, 1], 1e-8);
  assertClose(final((t, [x, v]) => [v, -x, x > 0.9999 ? 1 : 0], [0, 1, 0], [0, 3])[2], 2 * Math.acos(0.9999), 1e-9);
  assertClose(final((t, [x]) => [1, Math.floor(x), x % 0.3, Math.abs(Math.sin(t))], [0, 0, 0, 0], [0, 3]), [
    3,
    3,
    0.45,
    1 - Math.cos(3),
  ], 1e-11);
  assertClose(final((t, [x, v]) => [v, -x, Math.atan2(x, v)], [0, 1, 0], [0, 5])[2], (5 - 2 * Math.PI) ** 2 / 2, 1e-10);
  const [x, v] = final((t, [x, v]) => [v, -(Math.max(x, 0) ** 1.5)], [-1, 1], [0, 10]);
  assert(x < 0);
  assertClose(v, -1, 1e-9);
});

Deno.test("taylorSeries() works in any unit of time", () => {
  for (const unit of [1e-30, 1e-15, 1e17, 1e40]) {
    const problem = ode({
      f: formula((t, [x, v], { w }) => [w * v, -w * x]),
      parameters: { w: 1 / unit },
      y0: [0, 1],
      span: [0, 20 * unit],
    });
    const { final, stats } = solve(problem, TIGHT);
    assertClose(final, [Math.sin(20), Math.cos(20)], 1e-10);
    assert(stats.steps < 25 && stats.rejected === 0);
  }
});

Deno.test("taylorSeries() meets the driver's edge cases, with adaptive and with fixed steps", () => {
  const before = heapUsage().reserved, clock = (span) => ode({ f: formula(() => [1]), y0: [0], span });
  for (const mode of [TIGHT, { method: taylorSeries(), steps: 1 }]) {
    const end = (f, span) => solve(ode({ f: formula(f), y0: [0], span }), mode).final.get(0);
    assertEquals([end(() => [1], [3, 3]), end(() => [1], [1, 1 + 2 ** -51])], [0, 2 ** -51]);
    assertClose(end((t) => [Math.cos(t - 1e7)], [1e7, 1e7 + 1]), Math.sin(1), 1e-8);
    assertClose(end((t) => [t >= 1.3 && t < 1.31 ? 50 : 0], [7, 0]), -0.5, 1e-12);
    for (const sign of [1, -1]) {
      const options = { ...mode, events: [{ when: (t, y) => sign * y.get(0) - 0.4, effect: () => [0] }] };
      const solution = solve(clock([0, sign]), options), times = solution.events.map(({ t }) => t);
      assertClose([...times, solution.at(sign / 2).get(0), solution.final.get(0)].map((x) => sign * x), [
        0.4,
        0.8,
        0.1,
        0.2,
      ], 1e-13);
      assertEquals([...stepper(clock([0, sign]), options)].flatMap(({ events }) => events.map(({ t }) => t)), times);
    }
  }
  const events = [{ when: (t, y) => y.get(0) - 1e5, terminal: true }];
  assertClose(solve(clock([0, Infinity]), { ...TIGHT, events }).events[0].t, 1e5, 1e-9);
  assertEquals(heapUsage().reserved, before);
});

Deno.test("taylorSeries() takes other problems made of formulas, and refuses closures", () => {
  const spring = secondOrderOde({ f: formula((t, [x]) => [-x]), y0: [0, 1], span: [0, 3] });
  assertClose(solve(spring, TIGHT).final.data, [Math.sin(3), Math.cos(3)], 1e-11);
  const qubit = schrodinger({ H: formula((t) => [[0, t], [t, 0]]), y0: [1, 0], span: [0, 2] });
  assertClose(solve(qubit, TIGHT).final.im, [0, -Math.sin(2)], 1e-11);
  assertThrows(() => solve(ode({ f: () => [1], y0: [0], span: [0, 1] }), TIGHT), TypeError, "written with formula()");
  assertThrows(() => taylorSeries({ order: 1 }), RangeError, "order");
});

Deno.test("taylorSeries() reports a solution that blows up or leaves the domain", () => {
  assertThrows(() => run((t, [y]) => [y * y], [1], [0, 2]), Error, "blow up");
  assertThrows(() => run((t) => [Math.sqrt(1 - t)], [0], [0, 2]), Error, "NaN");
});

Deno.test("ode() solves a small formula by Taylor series, unless it is stiff", () => {
  const decay = formula((t, y, { rate }) => y.map((x) => rate * (Math.cos(t) - x)));
  const method = (rate, n, options) =>
    solve(ode({ f: decay, parameters: { rate }, y0: Array(n).fill(0), span: [0, 10] }), options).method;
  assertEquals(method(1, 2), "Taylor series");
  assert(/Radau/.test(method(1e6, 2)));
  for (const other of [method(1, 500), method(1, 2, { steps: 50 })]) assert(/Runge-Kutta/.test(other));
});

Deno.test("firstRoot() finds a brief dip, and ignores a touch from above", () => {
  assertClose(firstRoot([0.3 * 0.30001, -0.60001, 1]), 0.3, 1e-9);
  assertEquals(firstRoot([0.25, -1, 1]), undefined);
  assertEquals(firstRoot([0, -1e-3, 1]), 0);
});

Deno.test("lanesFor() gives each point the same bits beside any other, and declines what it cannot solve", () => {
  const f = formula((
    t,
    [x, v, z],
    { w, start },
  ) => [v, -w * w * x, t > start && t < start + 1e-6 ? 1e6 : Math.log(w) * Math.abs(x)]);
  const problem = ode({ f, parameters: { w: 1, start: 0 }, y0: [0, 1, 0], span: [0, Math.PI] });
  const solveAll = lanesFor(problem, resolveSettings(problem, TIGHT)), times = [0, 1, Math.PI];
  function sweep(rates) {
    const rows = rates.map(() => []);
    solveAll({
      count: rates.length,
      times,
      load: (k, y0, packed) => (y0.set([0, rates[k], 0]), packed.set([rates[k], 1 / rates[k]]), true),
      save: (k, row, y) => rows[k][row] = [...y],
      decline: (k) => rows[k] = "declined",
    });
    return rows;
  }
  const rates = [1, 7, -1, 2, 30], together = sweep(rates);
  rates.forEach((w, k) => {
    assertEquals(sweep([w]), [together[k]]);
    if (w < 0) return assertEquals(together[k], "declined");
    assertClose(together[k].map(([x]) => x), times.map((t) => Math.sin(w * t)), 1e-10);
    assertClose(together[k][2][2], 1 + 2 * Math.log(w), 1e-5);
  });
});
