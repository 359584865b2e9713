// @ts-nocheck: tests are untyped
// These tests stand outside: they use the entry points and the promised members alone.
import assert from "node:assert";
import * as lf from "@lieflow/lieflow";
import { lindblad } from "@lieflow/lieflow/quantum";
import { distance, linearSolve } from "@lieflow/lieflow/linalg";
import { permitted } from "../support/permissions.ts";
import { abel, adams, heun, milstein, ramp } from "./methods.ts";

const { customMethod, customProblem, formula, solve } = lf;
const near = (a, b, within) => assert.ok(Math.abs(a - b) <= within, `${a} is not within ${within} of ${b}`);
const slope = (problem, method, steps = [40, 80, 160]) =>
  lf.convergenceStudy(problem, { methods: [method], steps }).series[0].slope;

/** Magnus' method of order 4 at the Gauss nodes. */
const magnus4 = customMethod({
  name: "my Magnus",
  order: 4,
  needs: "linear",
  prepare({ element, generator, commutator, flow }) {
    const a = element(), b = element(), omega = element(), c = Math.sqrt(3) / 6;
    return {
      step(t, h, y, out) {
        generator(t + (0.5 - c) * h, y, a);
        generator(t + (0.5 + c) * h, y, b);
        commutator(a, b, omega);
        flow(omega.map((x, i) => h * (a[i] + b[i]) / 2 - c / 2 * h * h * x), y, out);
      },
    };
  },
});

const midpoint = customMethod({
  name: "Lie midpoint",
  order: 2,
  needs: "generator",
  prepare({ element, generator, flow, size }) {
    const a = element(), middle = new Float64Array(size);
    return {
      step(t, h, y, out) {
        generator(t, y, a);
        flow(a.map((x) => x * h / 2), y, middle);
        generator(t + h / 2, middle, a);
        flow(a.map((x) => x * h), y, out);
      },
    };
  },
});

/** The linearly implicit Euler method. */
const rosenbrock = customMethod({
  name: "linearly implicit Euler",
  order: 1,
  needs: "field",
  prepare({ f, jacobian, size }) {
    const J = new Float64Array(size * size);
    return {
      step(t, h, y, out) {
        jacobian(t, y, J);
        f(t, y, out);
        const matrix = Array.from(y, (_, i) => Array.from(y, (_, j) => +(i === j) - h * J[i * size + j]));
        const move = linearSolve(matrix, out);
        y.forEach((x, i) => out[i] = x + h * move.get(i));
      },
    };
  },
});

const X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]], span = [0, 2], H = lf.terms([X, Math.cos], Z);
const riccati = (more) => lf.ode({ f: (t, y) => [-2 * t * y.get(0) ** 2], y0: [1], span, ...more });
const big = Array.from({ length: 40 }, (_, i) => Array.from({ length: 40 }, (_, j) => Math.sin(i * i + 3 * j) / 9));
const LINEAR = {
  linearOde: lf.linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span }),
  large: lf.linearOde({ A: (t) => big.map((row, i) => row.map((x) => x * Math.cos(i * t / 20))), y0: big[0], span }),
  forced: lf.linearOde({ A: (t) => [[0, 1], [-t, 0]], forcing: (t) => [0, Math.sin(t)], y0: [1, 0], span }),
  schrodinger: lf.schrodinger({ H, y0: [1, 0], span }),
  lindblad: lindblad({ H, jumps: [[[0, 0.5], [0, 0]]], y0: [[0, 0], [0, 1]], span }),
};
const NONLINEAR = {
  lieOde: lf.lieOde({ A: (t, y) => [[0, y.get(0) + t], [-y.get(0) - t, 0]], y0: [1, 0], span }),
  manifoldOde: lf.manifoldOde({
    space: ["S2"],
    f: formula((t, [x, y, z]) => [x, 2 * y, t * z]),
    y0: [0.6, 0, 0.8],
    span,
  }),
};
const PLAIN = {
  ode: riccati(),
  backward: riccati({ span: [1, -1] }),
  hamiltonianOde: lf.hamiltonianOde({ H: formula((_, [q], [p]) => p * p / 2 - Math.cos(q)), q0: [1], p0: [0], span }),
};
const price = (more) =>
  lf.sde({ f: formula(() => [0]), noise: formula((_, [x]) => [[x]]), calculus: "ito", y0: [1], span: [0, 1], ...more });
const OTHERS = {
  delayOde: lf.delayOde({ A: [[0]], B: [[-1]], delay: 1, history: [1], span }),
  mass: riccati({ mass: [[2]] }),
  sde: price(),
};

Deno.test("customMethod() has its order on every problem that offers its form, and refuses the others", () => {
  const all = { ...LINEAR, ...NONLINEAR, ...PLAIN, ...OTHERS };
  const fitting = [[magnus4, LINEAR], [midpoint, { ...LINEAR, ...NONLINEAR }], [heun, {
    ...LINEAR,
    ...NONLINEAR,
    ...PLAIN,
  }]];
  for (const [method, problems] of fitting) {
    for (const [name, problem] of Object.entries(all)) {
      if (name in problems) near(slope(problem, method, [20, 40]), method.order, 0.2);
      else assert.throws(() => solve(problem, { method, steps: 4 }), /does not fit this \w+, as it needs an equation/);
    }
  }
});

Deno.test("customMethod() gets step control, states between steps and events from the driver", () => {
  const events = [{ when: (_, y) => y.get(0) - 0.5, terminal: true }];
  const own = solve(riccati(), { method: heun, rtol: 1e-7, events });
  near(own.events[0].t, 1, 1e-6);
  near(own.at(0.5).get(0), 0.8, 1e-6);
  // With an estimate of its own, a step costs two evaluations and not the six of step doubling.
  const { stats } = solve(riccati(), { method: heun, rtol: 1e-5, maxStep: 1 }); // No search for pulses.
  assert.ok(stats.evaluations < 3 * (stats.steps + stats.rejected));
  const doubled = solve(LINEAR.schrodinger, { method: magnus4, rtol: 1e-10 });
  near(distance(doubled.at(1.234), solve(LINEAR.schrodinger, { rtol: 1e-12 }).at(1.234)), 0, 1e-8);
});

Deno.test("customMethod() is given the Jacobian of a closure and of a formula", () => {
  const closure = (_, y) => [-1e6 * y.get(0) + y.get(1), -y.get(1)], text = formula((_, [x, y]) => [-1e6 * x + y, -y]);
  for (const f of [closure, text]) {
    const { final } = solve(lf.ode({ f, y0: [1, 1], span: [0, 1] }), { method: rosenbrock, steps: 1 });
    near(final.get(0), 1.5 / (1 + 1e6), 1e-9);
    near(final.get(1), 0.5, 1e-9);
  }
});

Deno.test("customMethod() may remember its steps, and hears when an effect makes them useless", () => {
  near(slope(riccati(), adams, [100, 200, 400]), 2, 0.1);
  const events = [{ when: (_, y) => y.get(0) - 0.5, effect: () => [1], direction: -1 }];
  const solution = solve(riccati({ span: [0, 1.3] }), { method: adams, steps: 401, events });
  near(solution.final.get(0), 1 / 1.3 ** 2, 2e-5);
  near(solution.at(0.5).get(0), 0.8, 2e-5);
  const { final, globalError } = solve(riccati(), { method: adams, steps: 200, globalError: true });
  near(globalError.get(0) / (final.get(0) - 0.2), 1, 0.05);
  assert.throws(() => solve(riccati(), { method: adams }), /needs `steps` or `dt`, because it is multistep/);
});

Deno.test("customMethod() follows the Brownian path of a solve and of an ensemble", async () => {
  const path = lf.brownianPath({ seed: 3, dimension: 1, span: [0, 1] }), W = path.at(1).get(0);
  for (const [calculus, exact] of [["ito", Math.exp(W - 0.5)], ["stratonovich", Math.exp(W)]]) {
    near(solve(price({ calculus }), { method: milstein, path, steps: 4096 }).final.get(0) / exact, 1, 1e-3);
  }
  const mean = async (method) =>
    (await lf.ensemble(price(), { method, steps: 10, paths: 50, seed: 1 })).mean.data.at(-1);
  near(await mean(milstein), await mean(lf.milstein()), 1e-12);
  assert.throws(() => solve(price(), { method: milstein, seed: 1 }), /needs `steps` or `dt`/);
});

Deno.test("customMethod() names the slips of a step", () => {
  const run = (step, more) => () =>
    solve(riccati(), {
      method: customMethod({
        name: "mine",
        order: 1,
        needs: "field",
        prepare: (e) => step && { step: step(e) },
        ...more,
      }),
    });
  assert.throws(run(() => (_t, _h, y) => y), /mine has not written out\[0\]/);
  assert.throws(run(() => (_t, _h, y, out) => out.set(y), { errorOrder: 1 }), /has not written error\[0\]/);
  assert.throws(run(({ f }) => (t, _h, y, out) => f(out, t, y)), /calls f\(t, y, out\), but t is/);
  assert.throws(run(({ f }) => (t, _h, y) => f(t, y, y)), /out is the same array as y/);
  assert.throws(run(({ f }) => (t, _h, y) => f(t, y, new Float64Array(2))), /out has 2 numbers, not 1/);
  assert.throws(run(undefined), /must return \{ step \}/);
  assert.throws(run(undefined, { needs: "feild" }), /"field"/);
  assert.throws(run(() => (_t, _h, _y, out) => out.fill(NaN)), lf.SolveError);
  // A step that works in `y` harms no other step.
  const careless = ({ f }) => (t, h, y, out) => (f(t, y, out), y[0] += h * out[0], out.set(y));
  near(run(careless)().final.get(0), 0.2, 1e-3);
});

Deno.test("customProblem() carries an equation with memory, and its parameters", async () => {
  // The half derivative of y is `rate`, so y = 2·rate·√(t/π).
  const exact = (rate, t) => 2 * rate * Math.sqrt(t / Math.PI);
  near(solve(ramp, { steps: 10 }).final.get(0), exact(1, 2), 1e-13);
  near(solve(ramp, { steps: 10, parameters: { rate: 3 } }).at(1).get(0), exact(3, 1), 1e-13);
  const { y } = await lf.sweep(ramp, { over: { rate: [2, 5] }, steps: 7 });
  near(y.get(1, 0), exact(5, 2), 1e-13);
  assert.ok(lf.toArray(solve(ramp, { steps: 2 }).t).includes(0.3));
  assert.throws(
    () => solve(ramp, { method: lf.rungeKutta() }),
    /does not fit this Abel problem. Use one that customMethod/,
  );
  assert.throws(() => solve(riccati(), { method: abel, steps: 1 }), /as it needs .*Abel problem/);
  assert.throws(() => customProblem({ name: "Abe", data: 1, method: abel, y0: [0], span }), /must fit this problem/);
});

Deno.test("customProblem() with a formula f has the library's methods and derivatives", () => {
  const f = formula((_, [y], { rate }) => [-rate * y]), spec = { name: "decay", data: null, f, y0: [1], span };
  const problem = customProblem({ ...spec, method: heun, parameters: { rate: 1 } });
  assert.equal(solve(problem).method, heun.name);
  for (const method of [lf.radau(), lf.taylorSeries()]) {
    near(solve(problem, { method }).final.get(0), Math.exp(-2), 1e-7);
  }
  near(solve(problem, { derivatives: ["rate"], saveAt: [2] }).derivatives.rate.get(0, 0), -2 * Math.exp(-2), 1e-6);
});

Deno.test("sweep() runs a user's problem on workers from a module", { ignore: !permitted("read") }, async () => {
  const options = { over: { rate: [1, 2, 3, 4] }, workers: 2 };
  await assert.rejects(lf.sweep(ramp, { ...options, steps: 5 }), /in a module/);
  const { y } = await lf.sweep(new URL("./methods.ts", import.meta.url), options);
  near(y.get(3, 0), 8 * Math.sqrt(2 / Math.PI), 1e-13);
});
