// @ts-nocheck: tests are untyped
import {
  additiveSde,
  brownianPath,
  ensemble,
  eulerMaruyama,
  localLinearization,
  locallyLinearized,
  moments,
  ode,
  partitionedEuler,
  pathSeed,
  predictorCorrector,
  rungeKutta,
  solve,
  SolveError,
  stochasticOscillator,
  strongConvergenceStudy,
  thetaMethod,
  toArray,
} from "../../../lib/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../../support/assert.ts";

/** Curved along the noise, with two noises, and with a drift and a noise that change in time. */
const equation = {
  f: (t, { data: [a, b] }) => [Math.sin(2 * a + b) - a + Math.cos(t), Math.sin(a) * b - 2 * b],
  noise: (t) => [[1 + 0.5 * Math.sin(2 * t), 0.3], [-0.5, 0.8 * Math.cos(t)]],
  y0: [0.5, 0],
  span: [0, 1],
};
const derivatives = {
  jacobian(_, { data: [a, b] }) {
    const c = Math.cos(2 * a + b);
    return [[2 * c - 1, c], [Math.cos(a) * b, Math.sin(a) - 2]];
  },
  timeDerivative: (t) => [-Math.sin(t), 0],
  noiseDerivative: (t) => [[Math.cos(2 * t), 0], [0, -0.8 * Math.sin(t)]],
  secondDerivative: (_, { data: [a, b] }, { data: u }, { data: v }) => [
    -Math.sin(2 * a + b) * (2 * u[0] + u[1]) * (2 * v[0] + v[1]),
    -Math.sin(a) * b * u[0] * v[0] + Math.cos(a) * (u[0] * v[1] + u[1] * v[0]),
  ],
};
const ORDERS = {
  "taylor": [1, 1.5, 2],
  "taylor-1.5": [2],
  "two-stage": [2],
  "four-stage": [1],
  "integral": [1, 1.5],
  "composite": [1, 1.5],
  "trapezoid": [1, 1.5],
};
const schemes = Object.entries(ORDERS).flatMap(([scheme, all]) =>
  all.map((order) => localLinearization({ scheme, order }))
);
const wrapped = [thetaMethod(), predictorCorrector({ theta: 1 }), partitionedEuler()].map((m) => locallyLinearized(m));

Deno.test("localLinearization() and locallyLinearized() have their strong orders without any derivative", async () => {
  const reference = { method: localLinearization({ scheme: "taylor", order: 2, substeps: 2 }), steps: 1024 };
  const options = {
    methods: [...schemes, ...wrapped],
    steps: [8, 128],
    paths: 64,
    seed: 1,
    reference,
    progress: false,
  };
  const { series } = await strongConvergenceStudy(additiveSde(equation), options);
  for (const { label, slope, order } of series) assertClose(slope, order, 0.17, label);
});

Deno.test("localLinearization() approaches the solution that a Runge-Kutta method finds on a polygon", () => {
  const pieces = 16, path = brownianPath({ seed: 3, dimension: 2, span: [0, 1], pieces });
  const stops = Array.from({ length: pieces }, (_, k) => k / pieces);
  function f(t, y) {
    const k = Math.min(pieces - 1, Math.floor(t * pieces)), dw = path.increment(k / pieces, (k + 1) / pieces).data;
    return equation.f(t, y).map((x, i) =>
      x + pieces * (equation.noise(t)[i][0] * dw[0] + equation.noise(t)[i][1] * dw[1])
    );
  }
  const exact = solve(ode({ f, y0: equation.y0, span: [0, 1] }), { method: rungeKutta(), stops }).final;
  for (const method of [...schemes, ...wrapped]) {
    assertClose(solve(additiveSde(equation), { method, steps: 1024, path }).final, exact, 1e-2, method.name);
  }
  assertClose(
    solve(additiveSde(equation), { method: localLinearization({ order: 2 }), steps: 1024, path }).final,
    exact,
    2e-5,
  );
});

Deno.test("localLinearization() gives the same path with differences as with derivatives, in any units", () => {
  const path = brownianPath({ seed: 5, dimension: 2, span: [0, 1], pieces: 256 }), times = [...Array(257).keys()];
  const values = toArray(path.sample(times.map((k) => k / 256)));
  for (const method of schemes) {
    const given = solve(additiveSde({ ...equation, ...derivatives }), { method, steps: 16, path }).final;
    for (const [time, ...units] of [[1, 1, 1], [2 ** -40, 1e-9, 1e8]]) {
      const scaled = additiveSde({
        f: (t, y) =>
          equation.f(t / time, { data: y.data.map((x, i) => x / units[i]) }).map((x, i) => x * units[i] / time),
        noise: (t) => equation.noise(t / time).map((row, i) => row.map((g) => g * units[i] / Math.sqrt(time))),
        y0: [0.5 * units[0], 0],
        span: [0, time],
      });
      const noise = brownianPath({
        times: times.map((k) => time * k / 256),
        values: values.map((row) => row.map((w) => w * Math.sqrt(time))),
      });
      const { final } = solve(scaled, { method, steps: 16, path: noise });
      assertClose(final.data.map((x, i) => x / units[i]), given, 3e-6, method.name);
    }
  }
});

Deno.test("localLinearization() of order 2 retraces a path on a backward span", () => {
  const method = localLinearization({ order: 2 }), path = brownianPath({ seed: 2, dimension: 2, span: [0, 1] });
  const { final } = solve(additiveSde(equation), { method, steps: 512, path });
  assertClose(solve(additiveSde({ ...equation, y0: final, span: [1, 0] }), { method, steps: 512, path }).final, [
    0.5,
    0,
  ], 3e-4);
});

Deno.test("localLinearization() has the stationary variances of its formulas on a stiff equation", () => {
  const z = -10, problem = additiveSde({ f: (_, y) => [z * y.get(0)], noise: [[1]], y0: [0], span: [0, 1] });
  const variance = (options) =>
    moments(problem, { method: localLinearization(options), steps: 1 }).covariance.get(0, 0);
  assertRelative(variance({}), 1, 1e-8);
  assertRelative(variance({ scheme: "composite" }), Math.exp(2 * z), 1e-5);
  assertRelative(variance({ order: 1.5 }), 1 + z + z * z / 3, 1e-8);
  assertRelative(variance({ scheme: "integral" }), Math.expm1(2 * z) / (2 * z), 1e-3);
});

Deno.test("localLinearization() forms one exponential for a constant Jacobian", () => {
  const rotation = { f: (_, y) => [y.get(1), -y.get(0)], noise: [[0], [0]], y0: [1, 0], span: [0, 500] };
  const problems = [
    additiveSde({ ...rotation, jacobian: [[0, 1], [-1, 0]] }),
    additiveSde({ ...rotation, jacobian: () => [[0, 1], [-1, 0]] }),
    stochasticOscillator({ omegaSquared: 1, sigma: 0, y0: [1, 0], span: [0, 500] }),
  ];
  for (const problem of problems) {
    const { final, stats } = solve(problem, { method: localLinearization(), steps: 100, seed: 1 });
    assertEquals(stats.exponentials, 1);
    assertClose(final, [Math.cos(500), -Math.sin(500)], 1e-12);
  }
});

Deno.test("localLinearization() gives the same path alone, in runs of steps and in an ensemble", async () => {
  const problem = additiveSde(equation);
  for (const method of [...schemes, ...wrapped]) {
    const { samples } = await ensemble(problem, { method, steps: 8, paths: 4, seed: 1, keep: true, progress: false });
    for (const saveAt of [undefined, [1]]) {
      assertClose(
        solve(problem, { method, steps: 8, seed: pathSeed(1, 3), saveAt }).final,
        samples.pick(3),
        0,
        method.name,
      );
    }
  }
});

Deno.test("the baselines and their linearized versions have the maps P and q on the oscillator", () => {
  const h = 0.5, s = h * h, rotation = [[Math.cos(h), Math.sin(h)], [-Math.sin(h), Math.cos(h)]], r = 4 + s;
  const [BE, MR, PE] = [thetaMethod({ theta: 1 }), thetaMethod(), partitionedEuler()];
  const cases = [
    [PE, [[1, h], [-h, 1 - s]], [0, 1]],
    [predictorCorrector({ predictor: PE }), [[1 - s / 2, h * (1 - s / 2)], [-h, 1 - s / 2]], [h / 2, 1]],
    [predictorCorrector(), [[1 - s / 2, h], [-h, 1 - s / 2]], [h / 2, 1]],
    [predictorCorrector({ theta: 1 }), [[1 - s, h], [-h, 1 - s]], [h, 1]],
    [partitionedEuler({ predictor: MR }), [[1, h], [-h * (4 - s) / r, (4 - 3 * s) / r]], [0, (4 - s) / r]],
    [locallyLinearized(eulerMaruyama()), rotation, [0, 1]],
    [locallyLinearized(PE), rotation, [0, 1]],
    [locallyLinearized(predictorCorrector({ theta: 1 })), rotation, [h, 1]],
    [locallyLinearized(BE), rotation, [h / (1 + s), 1 / (1 + s)]],
    [locallyLinearized(MR), rotation, [2 * h / r, 4 / r]],
  ];
  const path = brownianPath({ times: [0, h], values: [0, 0.7] });
  for (const [method, P, q] of cases) {
    const problem = stochasticOscillator({ omegaSquared: 1, sigma: 1, y0: [2, 3], span: [0, h] });
    const expected = P.map(([a, b], i) => 2 * a + 3 * b + 0.7 * q[i]);
    assertClose(solve(problem, { method, steps: 1, path }).final, expected, 1e-11, method.name);
  }
});

Deno.test("localLinearization() refuses bad input by name", () => {
  const run = (change, method = localLinearization()) => () =>
    solve(additiveSde({ ...equation, ...change }), { method, steps: 4, seed: 1 });
  assertThrows(run({ jacobian: [[1, 2, 3]] }), TypeError, "jacobian is 1×3");
  assertThrows(run({ jacobian: () => [[1], [2]] }), TypeError, "jacobian(0, y) is 2×1");
  assertThrows(run({ noise: [[1]] }), TypeError, "noise is 1×1");
  assertThrows(run({ f: () => [NaN, 0] }), SolveError, "f(0, y)");
  assertThrows(
    run({ f: (_, y) => y, y0: [1, 2, 3], noise: [[1], [1], [1]] }, partitionedEuler()),
    RangeError,
    "positions",
  );
  assertThrows(() => localLinearization({ order: 3 }), RangeError, "order is 3");
  assertThrows(() => localLinearization({ order: 2, scheme: "four-stage" }), RangeError, 'order of "four-stage"');
  assertThrows(() => localLinearization({ substeps: 4 }), TypeError, "drop `substeps`");
  assertThrows(() => locallyLinearized(eulerMaruyama), TypeError, "a function");
  const inPieces = locallyLinearized(localLinearization({ scheme: "composite" }));
  assertThrows(() => solve(additiveSde(equation), { method: inPieces }), TypeError, "cuts the path into pieces");
  assertThrows(
    () => solve(additiveSde(equation), { method: localLinearization({ order: 2 }) }),
    TypeError,
    "needs `steps`",
  );
  assert(localLinearization({ order: 2, exponential: { degrees: [0, 1] } }).order === 1);
});
