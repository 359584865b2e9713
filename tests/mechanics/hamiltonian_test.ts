// @ts-nocheck: tests are untyped
import {
  formula,
  hamiltonianOde,
  linspace,
  rungeKutta,
  secondOrderOde,
  solve,
  splitting,
  sweep,
  toArray,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows, maxDifference } from "../support/assert.ts";
import { classicalSteps } from "../support/reference.ts";
import { columnsOf, end, formOn, largestChange, orderOf } from "./measures.ts";

/** Energies that rotations leave alone, their equations by hand, and the default for fixed steps. */
const SYSTEMS = {
  Kepler: [
    formula((_, [x, y], [u, v]) => (u * u + v * v) / 2 - 1 / Math.sqrt(x * x + y * y)),
    (_, [x, y, u, v]) => [u, v, -x / Math.hypot(x, y) ** 3, -y / Math.hypot(x, y) ** 3],
    "RKN11",
  ],
  relativistic: [
    formula((_, [x, y], [u, v]) => Math.sqrt(1 + u * u + v * v) + (x * x + y * y) ** 2 / 4),
    (_, [x, y, u, v]) => [u / Math.hypot(1, u, v), v / Math.hypot(1, u, v), -x * (x * x + y * y), -y * (x * x + y * y)],
    "BM 11-6 PRK",
  ],
  driven: [
    formula((t, [x, y], [u, v]) => (u * u + v * v) / 2 + (2 + Math.cos(3 * t)) * (x * x + y * y) / 2),
    (t, [x, y, u, v]) => [u, v, -(2 + Math.cos(3 * t)) * x, -(2 + Math.cos(3 * t)) * y],
    "RKN11",
  ],
  damped: [
    formula((t, [x, y], [u, v]) => Math.exp(-t) * (u * u + v * v) / 2 + Math.exp(t) * (x * x + y * y)),
    (t, [x, y, u, v]) => [u / Math.exp(t), v / Math.exp(t), -2 * Math.exp(t) * x, -2 * Math.exp(t) * y],
    "BM 11-6 PRK",
  ],
  curved: [
    formula((_, [x, y], [u, v]) => (1 + x * x + y * y) * (1 + u * u + v * v) / 4),
    (_, [x, y, u, v]) => [u, v, -x, -y].map((z, i) => z * (i < 2 ? 1 + x * x + y * y : 1 + u * u + v * v) / 2),
    "Runge-Kutta GL6",
  ],
};
const START = [1, 0.2, -0.1, 0.9];
const build = (H, y = START, span = [0, 3], more = {}) =>
  hamiltonianOde({ H, q0: y.slice(0, y.length / 2), p0: y.slice(y.length / 2), span, ...more });

for (const [name, [H, f, method]] of Object.entries(SYSTEMS)) {
  Deno.test(`hamiltonianOde() is of order 6, symplectic and reversible on the ${name} system`, () => {
    const exact = classicalSteps(f, [0, 3], START, 6000),
      problem = build(H),
      order = orderOf(problem, exact, undefined, 8);
    assertEquals(solve(problem, { steps: 8 }).method, method);
    assert(order > 5.5, `the order is ${order}`);
    assertClose(end(problem, { rtol: 1e-12, atol: 1e-12 }), exact, 1e-10);

    const defect = (method) =>
      maxDifference(
        formOn(columnsOf((y) => end(build(H, y, [0.3, 1]), { method, steps: 1 }), START, 3e-4)),
        formOn(columnsOf((y) => y, START)),
      );
    assert(defect() < 1e-10, `the form changes by ${defect()}`);
    assert(defect(rungeKutta({ scheme: "RK4" })) > 1e-5);
    assertClose(end(build(H, end(problem, { steps: 6 }), [3, 0]), { steps: 6 }), START, 1e-13);
    assert(largestChange(solve(problem, { steps: 6 }), ([x, y, u, v]) => x * v - y * u) < 4e-15);
  });
}

Deno.test("hamiltonianOde() keeps the energy within a bound that does not grow", () => {
  for (const [H] of [SYSTEMS.Kepler, SYSTEMS.relativistic, SYSTEMS.curved]) {
    const change = (last) =>
      largestChange(solve(build(H, START, [0, last]), { dt: 0.4 }), (y) => H(0, y.slice(0, 2), y.slice(2)));
    assert(change(2000) < 1.2 * change(100));
  }
});

Deno.test("hamiltonianOde() loses far less to rounding than plain sums would", () => {
  // Plain sums lose about 1e-16·√steps, and much more in the many stages of a splitting.
  for (const [[H], steps] of [[SYSTEMS.Kepler, 100_000], [SYSTEMS.curved, 20_000]]) {
    const solution = solve(build(H, START, [0, steps / 512]), { steps, saveAt: linspace(0, steps / 512, 11) });
    const change = largestChange(solution, (y) => H(0, y.slice(0, 2), y.slice(2)));
    assert(change < 1.5e-15, `the energy changes by ${change}`);
  }
});

Deno.test("splitting() on a secondOrderOde is the velocity Verlet method, at one force a step", () => {
  const force = (t, x) => Math.cos(t) - Math.sin(x), h = 0.1;
  const problem = secondOrderOde({ f: (t, x) => [force(t, x.get(0))], y0: [1, 0], span: [0, 5] });
  let [x, v] = [1, 0];
  for (let n = 0; n < 50; n++) {
    v += h / 2 * force(n * h, x);
    x += h * v;
    v += h / 2 * force((n + 1) * h, x);
  }
  for (const saveAt of [undefined, [5]]) {
    const { final, stats } = solve(problem, { method: splitting(), steps: 50, saveAt });
    assertClose(toArray(final), [x, v], 1e-14);
    assertEquals(stats.evaluations, 51);
  }
  const exact = classicalSteps((t, [x, v]) => [v, force(t, x)], [0, 5], [1, 0], 8000);
  for (const scheme of ["Yoshida", "RKN11", "KL6", "KL8"]) {
    const method = splitting({ scheme });
    assertClose(orderOf(problem, exact, method, 10), method.order, 0.4, scheme);
  }
  for (const options of [{ scheme: "RKN11" }, { scheme: "Emb 4/3 M/AK" }, { scheme: "RKN6", estimator: "defect" }]) {
    assertClose(end(problem, { method: splitting(options), rtol: 1e-9, atol: 1e-9 }), exact, 1e-7);
  }
});

Deno.test("splitting() gives a formula the bits of the same closure in runs of steps", () => {
  const f = (t, [x, y, z]) => [t - x * y, x * x - z, -y - z * z * z],
    common = { y0: [1, 0, 0.5, 0, 1, 0], span: [0, 2] };
  for (const scheme of ["Strang", "RKN11", "BM 11-6 PRK"]) {
    const [compiled, plain] = [formula(f), (t, x) => f(t, toArray(x))].map((f) =>
      solve(secondOrderOde({ f, ...common }), { method: splitting({ scheme }), steps: 40, saveAt: [0.51, 1, 2] })
    );
    assertEquals(toArray(compiled.y), toArray(plain.y), scheme);
  }
});

Deno.test("hamiltonianOde() follows the kinks of an energy, events and switches in time", () => {
  const vee = build(formula((_, [q], [p]) => p * p / 2 + Math.abs(q)), [0.5, 0], [0, 4]);
  for (const options of [{}, { steps: 7 }]) assertClose(end(vee, options), [0.5, 0], 1e-12);
  const wall = build(formula((_, [q], [p]) => p * p / 2 + (q < 0 ? q * q / 2 : 0)), [1, -1], [0, 2 + Math.PI]);
  assertClose(end(wall, { steps: 40 }), [1, 1], 1e-10);
  const pushed = build(formula((t, [q], [p]) => p * p / 2 - (t < 1 ? q : 0)), [0, 0], [0, 3]);
  assertClose(end(pushed, { steps: 4 }), [2.5, 1], 1e-14);
  const events = [{ when: (_, y) => y.get(0), direction: -1, effect: (_, y) => [0, -y.get(1)] }];
  assertClose(
    end(build(formula((_, [q], [p]) => p * p / 2 + q), [0.5, 0], [0, 4]), { steps: 7, events }),
    [0.5, 0],
    1e-12,
  );
});

Deno.test("hamiltonianOde() takes parameters in its energy and its start, also on workers", async () => {
  const problem = hamiltonianOde({
    H: formula((_, [q], [p], { w }) => (p * p + w * w * q * q) / 2),
    q0: formula(({ a }) => [a]),
    p0: [1],
    parameters: { a: 1, w: 1 },
    span: [0, 2],
  });
  const exact = (a, w) => [a * Math.cos(2 * w) + Math.sin(2 * w) / w, Math.cos(2 * w) - a * w * Math.sin(2 * w)];
  for (const options of [{}, { steps: 50 }, { steps: 50, workers: 2 }]) {
    const { y } = await sweep(problem, { over: { a: [1, 3], w: [1, 2] }, ...options });
    assertClose(toArray(y).flat(2), [1, 3].flatMap((a) => [1, 2].flatMap((w) => exact(a, w))), 1e-7);
  }
});

Deno.test("hamiltonianOde() refuses what it cannot solve, and names the cure", () => {
  assertThrows(() => build(() => 1), TypeError, "secondOrderOde");
  assertThrows(() => build(formula((_, q) => q)), TypeError, "must give one real number");
  assertThrows(() => build(SYSTEMS.Kepler[0], [1, 2, 3]), TypeError, "q0 has 1 entries and p0 has 2");
  assertThrows(() => solve(build(SYSTEMS.curved[0]), { method: splitting() }), TypeError, "H = T(p) + V(q)");
  assertThrows(() => solve(build(SYSTEMS.Kepler[0], [0, 0, 0, 0]), { steps: 4 }), Error, "the gradient of H");
});

Deno.test("hamiltonianOde() fails at a jump of the energy, but only if the solution gets there", () => {
  const ledge = formula((_, [q], [p]) => (p * p + q * q) / 2 + (q * q > 2 ? 1 : 0));
  const stairs = formula((_, [q], [p]) => p * p + Math.floor(q));
  for (const options of [{}, { steps: 30 }]) {
    assertClose(end(build(ledge, [1, 0]), options), [Math.cos(3), -Math.sin(3)], 1e-7);
    assertThrows(() => solve(build(ledge, [1, 2]), options), Error, "H jumps by 1.00");
    assertThrows(() => solve(build(stairs, [0.5, 1]), options), Error, "H jumps by 1.00");
  }
  const hill = formula((_, [q], [p]) => p * p / 2 + (q < Math.PI ? 1 + Math.cos(q) : 0));
  assertClose(end(build(hill, [1, 0], [0, 5]), { steps: 100 })[1], Math.sqrt(2 + 2 * Math.cos(1)), 1e-10);
});
