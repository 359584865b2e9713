// @ts-nocheck: tests are untyped
import {
  additiveSde,
  ensemble,
  exponentialRosenbrock,
  formula,
  fourierGrid,
  gradient,
  linearSde,
  lyapunovExponents,
  magnus,
  ode,
  rungeKutta,
  schrodinger,
  sde,
  solve,
  SolveError,
  terms,
  toArray,
} from "@lieflow/lieflow";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";
import { Journey } from "../../lib/sensitivity/adjoint/journey.ts";
import { solveFollowed } from "../../lib/sensitivity/forward.ts";
import { assertAgree, CASES, differenced, flat } from "./cases.ts";

const first = formula((_, y) => y[0]);
const decay = () =>
  ode({
    f: formula((_, [x], { k }) => [-k * x]),
    y0: formula(({ x0 }) => [x0]),
    parameters: { k: 0.5, x0: 3 },
    span: [0, 2],
  });

Deno.test("derivatives are those of the closed form at every step, and leave the solution whole", () => {
  const solution = solve(decay(), { derivatives: ["k", "x0"], parameters: { k: 2 }, atol: [1e-12] }),
    t = flat(solution.t);
  assertAgree(flat(solution.derivatives.k), t.map((t) => -3 * t * Math.exp(-2 * t)), 1e-8);
  assertAgree(flat(solution.derivatives.x0), t.map((t) => Math.exp(-2 * t)), 1e-8);
  assertAgree([...flat(solution.at(0.3)), ...flat(solution.final)], [3 * Math.exp(-0.6), 3 * Math.exp(-4)], 1e-8);
});

Deno.test("the axes of an array parameter come last, and its gradient has its form", () => {
  const f = formula((t, _, { w }) => w.map((row) => row.reduce((sum, x, k) => sum + x * (k + 1) * t ** k, 0)));
  const problem = ode({ f, parameters: { w: [[1, 2, 3], [4, 5, 6]] }, y0: [0, 0], span: [0, 2] });
  const { w } = solve(problem, { saveAt: [2], derivatives: ["w"] }).derivatives;
  assertEquals(w.shape, [1, 2, 2, 3]);
  assertAgree(flat(w), [2, 4, 8, 0, 0, 0, 0, 0, 0, 2, 4, 8], 1e-12);
  assertEquals(gradient(problem, { of: first }).gradient.w.map((row) => row.map((x) => Math.round(x) + 0)), [
    [2, 4, 8],
    [0, 0, 0],
  ]);
});

Deno.test("at a terminal event the time moves too", () => {
  const fall = ode({
    f: formula((_, [, v], { g }) => [v, -g]),
    y0: formula(({ h }) => [h, 0]),
    parameters: { g: 2, h: 9 },
    span: [0, Infinity],
  });
  const events = [{ when: first, terminal: true }], of = formula((t, [, v]) => t + 10 * v);
  // The ball lands at √(2h/g) with the velocity −√(2gh).
  const wanted = [-3 / 4 - 10 * 1.5, 1 / 6 - 10 / 3],
    { derivatives } = solve(fall, { events, observe: of, derivatives: ["g", "h"] });
  assertAgree(Object.values(derivatives).map((slope) => flat(slope).at(-1)), wanted, 1e-9);
  assertAgree(Object.values(gradient(fall, { events, of }).gradient), wanted, 1e-9);
});

Deno.test("derivatives keep the structure, and are those of the method's own steps", () => {
  for (
    const [name, options] of [["a qubit", { rtol: 1e-3 }], ["a propagator", { steps: 7, method: magnus() }], [
      "lieOde",
      { steps: 5 },
    ]]
  ) {
    const [problem] = CASES[name](),
      { y, derivatives } = solve(problem, { ...options, saveAt: [3], derivatives: ["a"] });
    const along = (other) => flat(y).reduce((sum, x, i) => sum + x * other[i], 0),
      start = problem.start.data.reduce((sum, x) => sum + x * x, 0);
    assert(
      Math.abs(along(flat(y)) - start) < 1e-13 && Math.abs(along(flat(derivatives.a))) < 1e-13,
      `${name}: ${along(flat(y))}, ${along(flat(derivatives.a))}`,
    );
    if (options.steps) {
      assertAgree(flat(derivatives.a), differenced(problem, { ...options, saveAt: [3] }, "a"), 1e-8, name);
    }
  }
});

Deno.test("a pulse that starts at zero has the gradient of all its harmonics", () => {
  const drive = formula((t, { w }) => w.reduce((sum, x, k) => sum + x * Math.sin((k + 1) * t), 0)),
    w = Array(66).fill(0);
  const qubit = schrodinger({ H: terms([[[0, 1], [1, 0]], drive]), parameters: { w }, y0: [1, 0], span: [0, 3] });
  const wanted = w.map((_, k) => (Math.cos(3 * (k + 1)) - 1) / (k + 1));
  assertAgree(gradient(qubit, { of: formula((_, y) => y.im[1]) }).gradient.w, wanted, 1e-8);
  assertAgree(flat(solve(qubit, { saveAt: [3], derivatives: ["w"] }).derivatives.w.im).slice(66), wanted, 1e-7);
});

Deno.test("a narrow pulse is not passed over, even at height zero", () => {
  const f = formula((t, [x], { height }) => [x * height * Math.exp(-(((t - 37.3) / 0.02) ** 2))]),
    area = 0.02 * Math.sqrt(Math.PI);
  for (const height of [0, 20]) {
    const problem = ode({ f, parameters: { height, x0: 1 }, y0: formula(({ x0 }) => [x0]), span: [0, 100] });
    const wanted = [area, 1].map((x) => x * Math.exp(area * height));
    assertAgree(
      Object.values(solve(problem, { saveAt: [100], derivatives: ["height", "x0"] }).derivatives).flatMap(flat),
      wanted,
      1e-7,
      "forward",
    );
    assertAgree(Object.values(gradient(problem, { of: first }).gradient), wanted, 1e-7, "adjoint");
  }
});

Deno.test("a long gradient holds about the square root of its steps, and is right", () => {
  const problem = ode({
    f: formula((_, [x, v], { w }) => [w * v, -w * x]),
    parameters: { w: 1 },
    y0: [1, 0],
    span: [0, 500],
  });
  const journey = new Journey(undefined, false);
  solveFollowed(problem, { steps: 20_000, saveAt: [] }, journey.follow);
  const replayed = journey.legs.filter(({ tape }) => !tape);
  assert(replayed.length > 10 && journey.legs.length < 2 * Math.sqrt(20_000));
  assert(replayed.every(({ from, to }) => (to - from) * 40 < 3 * Math.sqrt(20_000)));
  assertAgree([gradient(problem, { of: first, steps: 12_000 }).gradient.w], [-500 * Math.sin(500)], 1e-9);
});

Deno.test("fixed steps keep their order in a gradient across switches", () => {
  const [problem] = CASES["a switch on the state"](), options = { steps: 100, saveAt: [3] };
  const wanted = ["a", "b"].flatMap((name) => differenced(problem, { ...options, observe: first }, name));
  assertAgree(Object.values(gradient(problem, { ...options, of: first }).gradient), wanted, 1e-7);
});

Deno.test("what has no derivative is refused by name", () => {
  const slopes = (problem, more) => () => solve(problem, { derivatives: ["k"], ...more });
  const of = (f, parameters = { k: 2 }) => ode({ f, parameters, y0: [1], span: [0, 2] });
  assertThrows(slopes(decay(), { derivatives: ["K"] }), TypeError, '"K", which is an unknown parameter');
  assertThrows(slopes(of(() => [1])), TypeError, "f is a plain function");
  assertThrows(slopes(decay(), { observe: () => 1 }), TypeError, "observe is a plain function");
  assertThrows(
    slopes(decay(), { events: [{ at: [1], effect: () => [1] }] }),
    TypeError,
    "events[0].effect is a plain function",
  );
  assertThrows(
    slopes(of(formula((_, [x], { k }) => [Array(k).fill(x).reduce((a, b) => a * b)]))),
    TypeError,
    "k decides a loop",
  );
  assertThrows(slopes(of(formula((_, [x], { k }) => [x > 0 ? -k : 1]))), SolveError, "slide along a jump");
  assertThrows(() => gradient(decay(), { of: formula((_, [x]) => [x, x]) }), TypeError, "one real number");
  assertThrows(
    () => gradient(decay(), { of: first, signal: AbortSignal.abort(new RangeError("enough")) }),
    RangeError,
    "enough",
  );
});

Deno.test("a noisy path has the derivative of its closed form, and ensemble() averages them", async () => {
  const [drift, noise] = [formula((_, { mu }) => [[mu]]), formula((_, { sigma }) => [[sigma]])],
    parameters = { mu: 1, sigma: 0.5 };
  const stock = linearSde({ drift, noise: [noise], calculus: "ito", parameters, y0: [1], span: [0, 1] }),
    path = { seed: 3, steps: 8, saveAt: [1] };
  const [x] = flat(solve(stock, path).y), w = (Math.log(x) - 1 + 0.125) / 0.5;
  assertAgree(Object.values(solve(stock, { ...path, derivatives: ["mu", "sigma"] }).derivatives).flatMap(flat), [
    x,
    x * (w - 0.5),
  ], 1e-10);

  const problem = additiveSde({ f: formula((_, [x], { mu }) => [-mu * x]), noise, parameters, y0: [1], span: [0, 1] });
  const options = { paths: 1000, seed: 1, steps: 16, observe: formula((_, [x]) => x * x), saveAt: [0.5, 1] };
  const { mean, derivatives: { sigma } } = await ensemble(problem, { ...options, derivatives: ["sigma"], keep: true });
  assertAgree(flat(mean), flat((await ensemble(problem, options)).mean), 1e-10);
  assert(Math.abs(sigma.mean.get(1) - 0.5 * (1 - Math.exp(-2))) < 3 * sigma.standardError.get(1));
  assertEquals(sigma.samples.shape, [1000, 2]);
});

Deno.test("an sde has the derivatives that differences on the same path give", () => {
  const f = formula((_, [x, y], { a }) => [y - a * x, -x]),
    diagonalNoise = formula((_, [x, y], { b }) => [b * x, b * Math.cos(y)]);
  const problem = sde({ f, diagonalNoise, calculus: "ito", parameters: { a: 1.3, b: 0.7 }, y0: [1, 0], span: [0, 3] });
  const options = { seed: 1, steps: 64, saveAt: [3] },
    { derivatives } = solve(problem, { ...options, derivatives: ["a", "b"] });
  for (const name of ["a", "b"]) assertAgree(flat(derivatives[name]), differenced(problem, options, name), 1e-7);
});

Deno.test("lyapunovExponents() of the Lorenz system are Sprott's, and add up to the divergence", () => {
  const f = formula((_, [x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]);
  const exponents = toArray(lyapunovExponents(ode({ f, y0: [1, 1, 1], span: [0, 1000] }), { transient: 50 }));
  assertAgree(exponents, [0.9056, 0, -14.5721], 2e-3);
  assertAgree([exponents.reduce((a, b) => a + b)], [-41 / 3], 1e-7);
});

Deno.test("lyapunovExponents() takes a plain function, and counts effects", () => {
  const plain = ode({ f: (_, y) => [-y.get(0) + y.get(1), -3 * y.get(1)], y0: [1, 1], span: [0, 30] });
  assertAgree(toArray(lyapunovExponents(plain, { transient: 15 })), [-1, -3], 1e-6);
  const events = [{ at: Array.from({ length: 40 }, (_, k) => k + 0.5), effect: formula((_, [x]) => [2 * x % 1]) }];
  assertAgree(
    toArray(lyapunovExponents(ode({ f: formula(() => [0]), y0: [Math.SQRT1_2], span: [0, 40] }), { events })),
    [Math.LN2],
    1e-12,
  );
});

Deno.test("gradient() and lyapunovExponents() hear a signal that their progress function fires", () => {
  const calls = [
    (options) => gradient(decay(), { of: first, ...options }),
    // This method has no adjoint, so the derivatives run forwards.
    (options) => gradient(decay(), { of: first, method: exponentialRosenbrock(), ...options }),
    (options) => lyapunovExponents(decay(), options),
  ];
  for (const call of calls) {
    const stop = new AbortController(), progress = () => stop.abort(new RangeError("enough"));
    assertThrows(() => call({ signal: stop.signal, progress }), RangeError, "enough");
  }
});

Deno.test("derivatives can be controlled in the norm of a grid", () => {
  const grid = fourierGrid({ shape: [4], box: [[0, 1]] }), f = formula((_, y, { k }) => y.map((x) => -k * x));
  const problem = ode({ f, parameters: { k: 1 }, y0: [1, 2, 3, 4], span: [0, 1] });
  const { derivatives } = solve(problem, { derivatives: ["k"], norm: grid, method: rungeKutta(), saveAt: [1] });
  assertAgree([derivatives.k.get(0, 3)], [-4 / Math.E], 1e-7);
});
