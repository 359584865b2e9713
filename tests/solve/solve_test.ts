// @ts-nocheck: tests are untyped
import {
  linearOde,
  magnus,
  ode,
  rungeKutta,
  schrodinger,
  solve,
  SolveError,
  stepper,
  terms,
  toArray,
} from "@lieflow/lieflow";
import { expm } from "@lieflow/lieflow/linalg";
import { heapUsage } from "../../lib/wasm/heap.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { nonlinearSaddle, turningSaddle } from "../support/problems.ts";

const decay = (span) => ode({ f: (_, y) => [-y.get(0)], y0: [1], span });
const X = [[0, 1], [1, 0]];

Deno.test("solve() alone ends within 1e-8 at rtol 1e-11, forwards and backwards, and so does its dense output", () => {
  for (const span of [[0, 2], [2, -1]]) {
    for (const { problem, exact } of [turningSaddle(span), nonlinearSaddle(span)]) {
      const solution = solve(problem, { rtol: 1e-11 });
      assertClose(solution.final, exact(span[1]), 1e-8);
      for (const t of [0.01, 1.234, 1.99]) assertClose(solution.at(t), exact(t), 1e-8);
      assertEquals(solution.y.shape, [solution.stats.steps + 1, 2]);
    }
  }
});

Deno.test("saveAt, observe and events leave the steps as they are", () => {
  const { problem, exact } = nonlinearSaddle(), saveAt = [0, 0.5, 0.5, 1.7, 2];
  for (const method of [undefined, rungeKutta({ scheme: "DP54" })]) {
    const plain = solve(problem, { method });
    const saved = solve(problem, {
      method,
      saveAt,
      observe: (t, y) => t * y.get(1),
      events: [{ when: (_, y) => y.get(0) }],
    });
    assertEquals(toArray(saved.final), toArray(plain.final));
    assertEquals(toArray(saved.t), saveAt);
    assertClose(saved.y, saveAt.map((t) => t * exact(t)[1]), 1e-6);
    assertThrows(() => saved.at(1), RangeError, "Add this time to `saveAt`");
  }
});

Deno.test("saved values are right inside one giant exact step", () => {
  const { y } = solve(linearOde({ A: -1, y0: 1, span: [0, 25] }), { saveAt: [1], steps: 1 });
  assertClose(y, [[Math.exp(-1)]], 1e-16);
});

Deno.test("fixed steps leave no sliver, and a stop adds one step only between nodes", () => {
  assertEquals(toArray(solve(decay([0, 1]), { dt: 0.1 }).t).slice(9), [0.9, 1]);
  assertEquals(solve(decay([0.1, 0.4]), { dt: 0.1 }).stats.steps, 3);
  assertEquals(solve(decay([1e9, 1e9 + 1]), { dt: 0.1 }).stats.steps, 10);
  assertClose(solve(decay([1, 0]), { dt: 0.4 }).t, [1, 0.6, 0.2, 0], 1e-15);
  const stopped = solve(decay([0, 0.5]), { steps: 5, stops: [0.3, 0.25, 0.25, 7, 0] });
  assertClose(stopped.t, [0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5], 1e-15);
  assertClose(stopped.final, [Math.exp(-0.5)], 1e-13);
});

Deno.test("a span of length zero gives y0 and no steps", () => {
  for (const options of [{}, { steps: 4 }, { dt: 0.1 }, { saveAt: [3] }]) {
    const solution = solve(decay([3, 3]), options);
    assertEquals([toArray(solution.y), toArray(solution.at(3)), solution.stats.steps], [[[1]], [1], 0]);
  }
});

Deno.test("the unit of time changes nothing", () => {
  const runs = [1, 2 ** -40, 2 ** 50].map((tau) =>
    solve(ode({ f: (_, y) => [-y.get(0) / tau], y0: [1], span: [0, tau] }))
  );
  assertClose(runs[0].final, [Math.exp(-1)], 1e-9);
  for (const run of runs) assertEquals(toArray(run.y), toArray(runs[0].y));
});

Deno.test("stops make a square pulse exact, whichever side its ends belong to", () => {
  for (const on of [(t) => t >= 100 && t <= 101, (t) => t > 100 && t < 101]) {
    const problem = schrodinger({ H: terms([X, (t) => on(t) ? Math.PI / 2 : 0]), y0: [1, 0], span: [0, 700] });
    for (const options of [{}, { steps: 7 }, { method: rungeKutta(), dt: 0.05 }]) {
      const { final, stats } = solve(problem, { ...options, stops: [100, 101] });
      assertClose(final, { im: [0, -1] }, 1e-11);
      assertEquals(stats.rejected, 0);
    }
  }
});

Deno.test("adaptive Magnus steps find a smooth pulse on a constant background", () => {
  const H = terms([[5, 0], [0, -5]], [X, (t) => 20 * Math.exp(-(((t - 137.3) / 0.05) ** 2))]);
  const problem = schrodinger({ H, y0: [1, 0], span: [0, 200] });
  assertClose(solve(problem).final, solve(problem, { method: rungeKutta(), dt: 0.01 }).final, 1e-7);
});

Deno.test("callbacks see no time outside the span, and cannot spoil the state", () => {
  const f = (t, y) => {
    assert(t >= 0.1 && t <= 0.7);
    assertClose(y.get(0), t, 1e-14);
    y.set(0, 99);
    return [1];
  };
  for (const options of [{}, { steps: 7 }]) {
    assertClose(solve(ode({ f, y0: [0.7], span: [0.7, 0.1] }), options).final, [0.1], 1e-14);
  }
});

Deno.test("callbacks may return, fill, or fill in an expression", () => {
  const forms = [
    () => [[0, 2], [0, 0]],
    (_, out) => out.set(0, 1, out.get(0, 1) + 2),
    (_, out) => (out.set(0, 1, 2), out),
  ];
  for (const A of forms) assertClose(solve(linearOde({ A, y0: [0, 1], span: [0, 1] })).final, [2, 1], 1e-14);
  assertThrows(() => solve(linearOde({ A: (_t) => {}, y0: [0, 1], span: [0, 1] })), TypeError, "Return the value");
});

Deno.test("a blow-up ends with an error that carries the solution so far", () => {
  const error = assertThrows(
    () => solve(ode({ f: (_, y) => [y.get(0) ** 2], y0: [1], span: [0, 2] })),
    SolveError,
    "blow up",
  );
  assertClose(error.t, 1, 1e-7);
  assertClose(error.solution.at(0.5), [2], 1e-7);
  assertEquals(assertThrows(() => solve(decay([0, 9]), { maxSteps: 3 }), SolveError, "maxSteps").solution.t.size, 4);
});

Deno.test("a value that is not finite is named, and a trial step that leaves the domain is retried", () => {
  for (const options of [{}, { steps: 10 }]) {
    assertThrows(
      () => solve(ode({ f: () => [0, NaN], y0: [1, 1], span: [0, 1] }), options),
      SolveError,
      /f\(0, y\)\[1\] is NaN/,
    );
    const late = linearOde({ A: terms([X, (t) => Math.sqrt(0.5 - t)]), y0: [1, 0], span: [0, 1] });
    assertClose(assertThrows(() => solve(late, options), SolveError, /term 0 .* is NaN/).t, 0.5, 1e-9);
  }
  const draining = ode({ f: (_, y) => [-Math.sqrt(y.get(0))], y0: [1], span: [0, 1.999] });
  assertClose(solve(draining, { firstStep: 1.999 }).final, [0.0005 ** 2], 1e-9);
});

Deno.test("an error from a callback keeps its class, and gets the solution so far", () => {
  const f = (t) => {
    if (t > 0.55) throw new URIError("mine");
    return [1];
  };
  assertClose(
    assertThrows(() => solve(ode({ f, y0: [0], span: [0, 1] }), { dt: 0.1 }), URIError, "mine").solution.final,
    [0.5],
    1e-15,
  );
});

Deno.test("solve() refuses bad options by name", () => {
  const refuses = (options, type, text) => assertThrows(() => solve(decay([0, 1]), options), type, text);
  refuses({ saveat: [1] }, TypeError, 'Did you mean "saveAt"?');
  refuses({ steps: 2, dt: 0.5 }, TypeError, "one of them");
  refuses({ steps: 2.5 }, RangeError, "whole number");
  refuses({ dt: 1e-20 }, RangeError, "rounding");
  refuses({ rtol: -1 }, RangeError, "rtol");
  refuses({ seed: 1 }, TypeError, "noise");
  refuses({ saveAt: [2] }, RangeError, "must lie in the span");
  refuses({ saveAt: [0.5, 0.2] }, RangeError, "Sort");
  refuses({ method: magnus }, TypeError, "Call one of");
  refuses({ method: magnus() }, TypeError, "rungeKutta()");
  refuses({ events: [{ when: () => 1, terminate: true }] }, TypeError, "terminate");
  refuses({ steps: 1e9 }, RangeError, "`saveAt`");
  assertThrows(() => solve(decay([0, Infinity])), RangeError, "span[1]");
  assertThrows(() => solve({}), TypeError, "linearOde()");
});

Deno.test("solution.at() notices that the problem's functions have changed", () => {
  let rate = 1;
  const solution = solve(linearOde({ A: () => -rate, y0: 1, span: [0, 1] }));
  rate = 2;
  assertThrows(() => solution.at(0.5), Error, "no longer give");
  assertThrows(() => solution.at(1.5), RangeError, "covers [0, 1]");
});

Deno.test("stepper() gives the steps of solve()", () => {
  const { problem, exact } = turningSaddle(), solution = solve(problem), walk = stepper(problem), steps = [...walk];
  assertEquals(steps.map(({ t }) => t), toArray(solution.t).slice(1));
  assertEquals(steps.map(({ y }) => toArray(y)), toArray(solution.y).slice(1));
  assert(steps.every(({ error }) => error <= 1));
  const t = 2 - steps.at(-1).h / 3;
  assertClose(walk.at(t), exact(t), 1e-8);
});

Deno.test("globalError estimates the error of the final state", () => {
  const { problem, exact } = turningSaddle();
  for (
    const options of [{ method: magnus({ order: 4 }), rtol: 1e-6 }, {
      method: rungeKutta({ scheme: "Heun" }),
      steps: 400,
    }]
  ) {
    const { final, globalError } = solve(problem, { ...options, globalError: true });
    exact(2).forEach((x, i) => assertRelative(globalError.get(i), final.get(i) - x, 0.05));
  }
});

Deno.test("a callback may start larger work, and no ending of a solve leaks memory", () => {
  const before = heapUsage().reserved, n = heapUsage().size / 8;
  const big = ode({ f: (_t, _y, out) => void out.data.fill(1), y0: new Float64Array(Math.min(n, 3e5)), span: [0, 1] });
  const f = (
    _,
    y,
  ) => [
    -y.get(0) * solve(big, { method: rungeKutta({ scheme: "Euler" }), steps: 1 }).final.get(7) * expm([[0]]).get(0, 0),
  ];
  assertClose(solve(ode({ f, y0: [1], span: [0, 0.1] }), { steps: 1 }).final, [Math.exp(-0.1)], 1e-13);
  stepper(turningSaddle().problem).next();
  assertThrows(() => solve(decay([0, 9]), { maxSteps: 1 }), SolveError, "maxSteps");
  assertEquals(heapUsage().reserved, before);
});

Deno.test("a solution prints as a short summary", () => {
  const text = Deno.inspect(solve(decay([0, 1]), { steps: 500 }));
  assert(text.includes("[0.367879]") && text.includes("500 steps") && text.length < 300, text);
});
