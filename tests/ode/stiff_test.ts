// @ts-nocheck: tests are untyped
import {
  bdf,
  convergenceStudy,
  formula,
  linearOde,
  ode,
  radau,
  rungeKutta,
  solve,
  SolveError,
  toArray,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { nonlinearSaddle } from "../support/problems.ts";
import { closureSpec, STIFF_PROBLEMS, tolerances } from "../support/stiff_problems.ts";
import references from "./stiff_references.json" with { type: "json" };

const METHODS = [undefined, radau(), bdf()];

/** y = sin 5t, towards which every other solution decays at the given rate. */
function attracted(rate, more = {}) {
  const f = (t, y) => [-rate(t) * (y.get(0) - Math.sin(5 * t)) + 5 * Math.cos(5 * t)];
  return ode({ f, y0: [0], span: [0, 2], ...more });
}

function largestError(solution, exact, [first, last]) {
  const times = Array.from({ length: 401 }, (_, k) => first + (last - first) * k / 400);
  return Math.max(...times.map((t) => Math.abs(solution.at(t).get(0) - exact(t))));
}

Deno.test("radau() and bdf() have their orders in fixed steps", () => {
  const { problem, exact } = nonlinearSaddle();
  const cases = [[radau(), [40, 80]], ...[1, 2, 3, 4, 5].map((maxOrder) => [bdf({ maxOrder }), [400, 800]])];
  for (const [method, steps] of cases) {
    const [{ slope }] = convergenceStudy(problem, { methods: [method], steps, reference: exact(2) }).series;
    assertClose(slope, method.order, 0.25, method.name);
  }
  const turning = ode({ f: (t, y) => [t * y.get(1), -t * y.get(0)], y0: [1, 0], span: [0, 6] });
  for (const [order, steps] of [[9, [16, 32]], [13, [9, 14]]]) {
    const study = convergenceStudy(turning, {
      methods: [radau({ order })],
      steps,
      reference: [Math.cos(18), -Math.sin(18)],
    });
    assertClose(study.series[0].slope, order, 0.5);
  }
});

for (const [name, problem] of Object.entries(STIFF_PROBLEMS)) {
  Deno.test(`the stiff methods and the default agree with SciPy's Radau on ${name}`, () => {
    const { final: reference } = references[name.replace("Dae", "")], spec = closureSpec(problem);
    const runs = [...METHODS.map((method) => [spec, method]), [{ ...spec, f: formula(problem.f) }, undefined]];
    for (const [given, method] of runs) {
      for (const rtol of [1e-4, 1e-7]) {
        const { final, stats } = solve(ode(given), { method, ...tolerances(problem, rtol), saveAt: [spec.span[1]] });
        // BDF keeps the whole error of each step, where Radau's steps end far closer than they must.
        const allowed = (method?.name === "BDF" ? 50 : 2) * rtol, label = `${method?.name ?? "default"} at ${rtol}`;
        assertClose(reference.map((x, i) => final.get(i) / x), reference.map(() => 1), allowed, label);
        assert(stats.steps < 20_000, `${label} took ${stats.steps} steps`);
      }
    }
  });
}

Deno.test("fixed steps find the right root on Robertson's kinetics", () => {
  const problem = ode({ ...closureSpec(STIFF_PROBLEMS.robertson), span: [0, 40] });
  const { final } = solve(problem, { method: rungeKutta(), rtol: 1e-6 });
  for (const method of [radau(), bdf()]) assertClose(solve(problem, { method, steps: 100 }).final, final, 1e-4);
});

Deno.test("the solution between stiff steps is as good as at their ends", () => {
  for (const method of METHODS) {
    for (const rate of [1e4, 1e12]) {
      const events = [{ when: (_, y) => y.get(0) - 0.5, direction: -1 }];
      const solution = solve(attracted(() => rate), { method, events });
      assert(largestError(solution, (t) => Math.sin(5 * t), [0, 2]) < 3e-8 && solution.stats.steps < 600);
      assertClose(solution.events.map(({ t }) => t), [Math.PI / 6, 17 * Math.PI / 30], 1e-8);
    }
  }
});

Deno.test("a rate that drops without notice does not freeze its entry", () => {
  // The second entry keeps Newton's corrections falling, whatever happens to the first.
  const f = (
    t,
    { data: [x, z] },
  ) => [-(t < 0.737 ? 1e13 : 0) * (x - 1) + 1, -1e4 * (z ** 3 - Math.exp(3 * t)) + Math.exp(t)];
  for (const method of METHODS) {
    const { final } = solve(ode({ f, y0: [1, 1], span: [0, 1] }), { method, rtol: 1e-6, maxStep: 0.1 });
    assertClose(final, [1.263, Math.E], 1e-5, method?.name);
  }
});

Deno.test("a transient too quick for the doubles of the time is leapt over", () => {
  const problem = ode({ f: (t, y) => [-1e22 * (y.get(0) - Math.sign(t - 1))], y0: [-1], span: [0, 2] });
  for (const method of METHODS) assertClose(solve(problem, { method, stops: [1] }).final, [1], 1e-8, method?.name);
});

Deno.test("the default switches both ways, and says what ran", () => {
  const problem = attracted((t) => 1e8 * Math.exp(-40 * (t - 1) ** 2), { span: [0, 20] });
  const solution = solve(problem, { globalError: true }), error = solution.final.get(0) - Math.sin(100);
  assertEquals(solution.method, "Runge-Kutta DP853 and Radau IIA");
  assert(largestError(solution, (t) => Math.sin(5 * t), [0, 20]) < 1e-6);
  assertRelative(solution.globalError.get(0), error, 0.3);
  // The calm nine tenths of the span take no Newton iterations.
  const [early, whole] = [4, 20].map((end) => solve(problem, { events: [{ at: [end], terminal: true }] }).stats);
  assert(whole.steps < 600 && whole.iterations < 1.2 * early.iterations, JSON.stringify([early, whole]));
});

Deno.test("the default takes DP853's very steps on equations that are not stiff, at under 2% more work", () => {
  const lorenz = (_, { data: [x, y, z] }) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z];
  const kepler = (_, { data: [x, y, u, v] }) => [u, v, -x / Math.hypot(x, y) ** 3, -y / Math.hypot(x, y) ** 3];
  for (const [f, y0] of [[lorenz, [1, 1, 1]], [kepler, [0.1, 0, 0, Math.sqrt(19)]]]) {
    for (const rtol of [1e-4, 1e-8, 1e-12]) {
      const [plain, watched] = [rungeKutta(), undefined].map((method) =>
        solve(ode({ f, y0, span: [0, 60] }), { method, rtol })
      );
      assertEquals([watched.method, toArray(watched.final)], [plain.method, toArray(plain.final)]);
      assert(watched.stats.evaluations < 1.02 * plain.stats.evaluations);
    }
  }
});

Deno.test("the default solves a stiff linearOde with a forcing, real or complex, and backwards", () => {
  const forcing = (k) => (t) => [k * Math.sin(5 * t) + 5 * Math.cos(5 * t)];
  for (const [k, y0, span] of [[1e8, [0], [0, 1]], [1e8, { re: [0], im: [0] }, [0, 1]], [-1e8, [0], [0, -1]]]) {
    const { final, stats, method } = solve(linearOde({ A: [[-k]], forcing: forcing(k), y0, span }));
    assertClose((final.re ?? final).get(0), Math.sin(5 * span[1]), 1e-8);
    assert(stats.steps < 200 && method.endsWith("and Radau IIA"));
  }
});

Deno.test("the stiff methods take a complex f, with its Jacobian or one that is not analytic", () => {
  const y0 = { re: [1], im: [0] }, span = [0, 2];
  // y' = λ(y − e^{it}) + i·e^{it} with λ = 10⁶(−1 + 2i), and y' = (10⁶(1 − |y|²) + i)y.
  const linear = (t, y) => {
    const u = y.re.get(0) - Math.cos(t), v = y.im.get(0) - Math.sin(t);
    return { re: [1e6 * (-u - 2 * v) - Math.sin(t)], im: [1e6 * (2 * u - v) + Math.cos(t)] };
  };
  const circling = (_, y) => {
    const u = y.re.get(0), v = y.im.get(0), rate = 1e6 * (1 - u * u - v * v);
    return { re: [rate * u - v], im: [rate * v + u] };
  };
  for (const spec of [{ f: linear, jacobian: { re: [[-1e6]], im: [[2e6]] } }, { f: circling }]) {
    for (const method of METHODS) {
      const { final, stats } = solve(ode({ ...spec, y0, span }), { method });
      assertClose([final.re.get(0), final.im.get(0)], [Math.cos(2), Math.sin(2)], 1e-6);
      assert(stats.steps < 3000, `${method?.name} took ${stats.steps} steps`);
    }
  }
});

Deno.test("a singular Newton matrix and bad options are named", () => {
  const growth = ode({ f: (_, y) => [4 * y.get(0)], jacobian: [[4]], y0: [1], span: [0, 1] });
  assertThrows(
    () => solve(growth, { method: bdf({ maxOrder: 1 }), steps: 4 }),
    SolveError,
    "Newton's matrix is singular",
  );
  assertThrows(() => radau({ order: 7 }), RangeError, "order");
  assertThrows(() => bdf({ maxOrder: 6 }), RangeError, "maxOrder");
});
