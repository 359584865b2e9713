// @ts-nocheck: tests are untyped
import {
  fit,
  formula,
  fromArray,
  gradient,
  linspace,
  minimize,
  ode,
  schrodinger,
  solve,
  toArray,
} from "@lieflow/lieflow";
import { fitPlot, tex } from "@lieflow/lieflow/plot";
import { assertAgree, flat } from "../sensitivity/cases.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";

const times = linspace(0.25, 10, 40), start = { a: 1.4, b: 1, c: 3.3, d: 1.1 }, scatter = (k) => Math.sin(k * k);
const f = formula((_, [x, y], { a, b, c, d }) => [a * x - b * x * y, d * x * y - c * y]);
const predators = ode({ f, parameters: { a: 1.5, b: 1, c: 3, d: 1 }, y0: [1, 1], span: [0, 10] });
const data = toArray(solve(predators, { saveAt: times, rtol: 1e-13, atol: 1e-13 }).y).map((row, k) =>
  row.map((x, i) => x + 0.1 * scatter(2 * k + i))
);
const decay = ode({
  f: formula((_, [x], { k, m }) => [-k * m * x]),
  y0: formula(({ x0 }) => [x0]),
  parameters: { k: 1, m: 1, x0: 1, idle: 3 },
  span: [0, 10],
});

/** By SciPy's least_squares on solve_ivp: freely, and with c ≥ 3.2. */
const BEST = [1.48917953, 0.98532978, 3.02675106, 1.01202723],
  ERRORS = [0.00694444, 0.00623973, 0.02068161, 0.00754882];
const BOUNDED = [1.43548434, 0.95385241, 3.2, 1.07216277];

Deno.test("fit() finds SciPy's parameters and errors, from formulas and from plain functions", async () => {
  const build = ({ a, b, c, d }) => ode({ f: (t, y) => f(t, toArray(y), { a, b, c, d }), y0: [1, 1], span: [0, 10] });
  for (const [model, exact] of [[predators, true], [build, false]]) {
    const result = await fit(model, { times, data, start });
    assertEquals([result.converged, result.exactDerivatives, result.degreesOfFreedom, result.residuals.shape], [
      true,
      exact,
      76,
      [40, 2],
    ]);
    assertAgree(Object.values(result.parameters), BEST, 1e-6);
    assertAgree(Object.values(result.standardErrors), ERRORS, 1e-5);
  }
  const bounded = await fit(predators, { times, data, start, bounds: { c: [3.2, Infinity] } });
  assertAgree(Object.values(bounded.parameters), BOUNDED, 1e-6);
  assert(/c +3.200 +0.030 .*at its bound/.test(Deno.inspect(bounded)));
});

Deno.test("fit() recovers from poor starts", async () => {
  for (const [a, b, c, d] of [[0.5, 0.5, 0.5, 0.5], [5, 3, 1, 0.3]]) {
    assertAgree(Object.values((await fit(predators, { times, data, start: { a, b, c, d } })).parameters), BEST, 1e-5);
  }
  const qubit = schrodinger({
    H: formula((_, { rabi }) => [[0, rabi / 2], [rabi / 2, 0]]),
    parameters: { rabi: 1 },
    y0: [1, 0],
    span: [0, 10],
  });
  const observe = formula((_, { re, im }) => re[1] ** 2 + im[1] ** 2);
  const { parameters } = await fit(qubit, {
    times,
    data: times.map((t) => Math.sin(2 * t) ** 2),
    observe,
    vary: ["rabi"],
  });
  assertAgree([Math.abs(parameters.rabi)], [4], 1e-7);
});

Deno.test("fit() weighs, skips what is missing, and takes columns and times in any order", async () => {
  const line = ode({ f: formula((_, __, { v }) => v), parameters: { v: [0, 0] }, y0: [0, 0], span: [0, 3] });
  const columns = [[6.3, 2, NaN, 5], [3, 1, 2, NaN]].map((column) => fromArray(column));
  const result = await fit(line, { times: [3, 1, 2, NaN], data: columns, sigma: [3, 1, 2, 1], vary: ["v"] });
  assertAgree(result.parameters.v, [2.05, 1], 1e-9);
  assertAgree(flat(result.covariance), [1 / 2, 0, 0, 1 / 3], 1e-9);
  assertAgree([result.residuals.get(0, 0)], [0.15], 1e-8);
  assert(Number.isNaN(result.residuals.get(2, 0)));
  const svg = await fitPlot(result, { labels: [tex("x_1"), "second"] }).toSvg();
  for (const part of ["residual / σ", 'aria-label="x_1"', ">second<"]) assert(svg.includes(part), part);
});

Deno.test("data sets share what varies, and a plain observe is differenced", async () => {
  const datasets = [1, 3].map((m) => ({
    times,
    data: times.map((t) => 2 * Math.exp(-0.2 * m * t)),
    parameters: { m },
  }));
  for (const [observe, exact] of [[undefined, true], [(_, y) => y.get(0), false]]) {
    const result = await fit(decay, { datasets, observe, vary: ["k", "x0"] });
    assertAgree(Object.values(result.parameters), [0.2, 2], 1e-7);
    assertEquals([result.converged, result.exactDerivatives], [true, exact]);
  }
});

Deno.test("fit() names the parameters that the data cannot tell apart", async () => {
  const options = { times, data: times.map((t, k) => 2 * Math.exp(-t / 2) + 0.01 * scatter(k)) };
  const plain = await fit(decay, { ...options, vary: ["k", "x0"] });
  const build = ({ k, m, x0 }) => ode({ f: (_, y) => [-k * m * y.get(0)], y0: [x0], span: [0, 10] });
  for (const model of [decay, build]) {
    const { undetermined, standardErrors } = await fit(model, { ...options, start: { k: 1, m: 2, x0: 1, idle: 3 } });
    assertEquals([undetermined, standardErrors.k], [["k", "m", "idle"], Infinity]);
    assertAgree([standardErrors.x0], [plain.standardErrors.x0], 1e-4);
  }
});

Deno.test("fit() steps back from a trial that blows up, and says so if it ends early", async () => {
  const growth = ode({ f: formula((_, [x], { k }) => [k * x * x]), parameters: { k: 0.05 }, y0: [1], span: [0, 10] });
  const options = { times, data: times.map((t) => 1 / (1 - 0.099 * t)), vary: ["k"] };
  assertAgree([(await fit(growth, options)).parameters.k], [0.099], 1e-8);
  for (const [more, text] of [[{ maxIterations: 2 }, "maxIterations"], [{ signal: AbortSignal.abort() }, "signal"]]) {
    const { converged, message, parameters } = await fit(growth, { ...options, ...more });
    assert(!converged && message.includes(text) && parameters.k >= 0.05);
  }
});

Deno.test("fit() refuses bad input by name", async () => {
  const refused = (more, kind, text, model = predators) =>
    assertRejects(() => fit(model, { times, data, vary: ["a"], ...more }), kind, text);
  await refused({ vary: ["e"] }, TypeError, '"e", which is an unknown parameter');
  await refused({ data: data.slice(1) }, TypeError, "data is 39×2");
  await refused({ times: times.map((t) => 2 * t) }, RangeError, "times[20] is 10.5");
  await refused({ sigma: 0 }, RangeError, "sigma is 0");
  await refused({ bounds: { a: [2, 3] } }, RangeError, "a starts at 1.5");
  await refused({ bounds: { b: [0, 3] } }, TypeError, 'bounds names "b"');
  await refused({}, TypeError, "has no formula", ode({ f: () => [0, 0], y0: [1, 1], span: [0, 10] }));
});

Deno.test("minimize() takes a formula, a plain function or a gradient, within bounds", async () => {
  const valley = formula(({ x }) =>
    x.slice(1).reduce((sum, next, i) => sum + (1 - x[i]) ** 2 + 100 * (next - x[i] ** 2) ** 2, 0)
  );
  const free = await minimize(valley, { start: { x: Array(20).fill(0) } });
  assertAgree(free.parameters.x, Array(20).fill(1), 1e-8);
  const held = await minimize((parameters) => valley(parameters), {
    start: { x: [-1.2, 1] },
    bounds: { x: [-2, [0.5, 2]] },
  });
  assertAgree(held.parameters.x, [0.5, 0.25], 1e-6);
  const of = formula((_, [x]) => (x - 0.5) ** 2),
    found = await minimize((parameters) => gradient(decay, { of, parameters }), { start: { k: 0.1 } });
  assertAgree([found.parameters.k], [Math.LN2 / 10], 1e-6);
  assertEquals([free.converged, held.converged, found.converged, held.exactDerivatives], [true, true, true, false]);
  assertEquals((await minimize(formula(({ x }) => -x), { start: { x: 0 } })).converged, false);
});
