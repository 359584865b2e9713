// @ts-nocheck: tests are untyped
/**
 * One short step of every scheme against the Itô-Taylor expansion, on noise that is chosen and not drawn. A wrong
 * coefficient leaves a term that no sample of paths is large enough to show.
 */
import * as L from "@lieflow/lieflow";
import { linearSolve } from "@lieflow/lieflow/linalg";
import { normalAt, streamKey } from "../../lib/numeric/random/random.ts";
import { BrownianTree } from "../../lib/stochastic/noise/brownian_tree.ts";
import { withWorkspace, Workspace } from "../../lib/wasm/workspace.ts";
import { assertClose } from "../support/assert.ts";

const h = 2 ** -20, root = Math.sqrt(h), span = [0, h], y0 = [0.7, -0.4];
const range = (n) => Array.from({ length: n }, (_, i) => i);
const sum = (...terms) => terms[0][1].map((_, i) => terms.reduce((total, [c, v]) => total + c * v[i], 0));

/** The parabola with the increments `w` and the mean heights `H` above its chord, both in units of √h. */
function parabola(w, H) {
  const at = (j, u) => root * (w[j] * u + 6 * H[j] * u * (1 - u));
  const area = (j, u) => root * h * (w[j] * u * u / 2 + H[j] * u * u * (3 - 2 * u));
  function increments() {
    const dw = new Float64Array(w.length), dz = dw.slice();
    const read = (t, length) =>
      w.forEach((_, j) => {
        dw[j] = at(j, (t + length) / h) - at(j, t / h);
        dz[j] = area(j, (t + length) / h) - area(j, t / h) - length * at(j, t / h);
      });
    return { dw, dz, read };
  }
  return { dimension: w.length, span, increments };
}

/** The operators Lʲ and L⁰ of an Itô equation, on functions of z = (t, …y), by differences of order 4. */
function operators({ f, noise }) {
  const m = noise(0, y0)[0].length, delta = 2 ** -8;
  const drift = ([t, ...y]) => f(t, y), column = (j) => ([t, ...y]) => noise(t, y).map((row) => row[j]);
  const stencil = (F, z, v, weights, scale) =>
    sum(...weights.map((c, k) => [c / 12 / scale, F(sum([1, z], [(k - 2) * delta, v]))]));
  const first = (F, z, v) => stencil(F, z, v, [1, -8, 0, 8, -1], delta);
  const second = (F, z, v) => stencil(F, z, v, [-1, 16, -30, 16, -1], delta ** 2);
  const Lj = (j, F) => (z) => first(F, z, [0, ...column(j)(z)]);
  const L0 = (F) => (z) =>
    sum([1, first(F, z, [1, ...drift(z)])], ...range(m).map((j) => [0.5, second(F, z, [0, ...column(j)(z)])]));
  return { m, drift, column, Lj, L0 };
}

/** The change of y up to h^order. Above order 1 the noise must be diagonal, and above 3/2 additive. */
function expansion(equation, order, w, H) {
  const { m, drift, column, Lj, L0 } = operators(equation), z = [0, ...y0], terms = [[h, drift(z)]];
  for (const j of range(m)) {
    const g = column(j), mean = w[j] / 2 + H[j];
    terms.push([root * w[j], g(z)]);
    for (const i of order >= 1 ? range(m) : []) {
      terms.push([h * ((w[i] * w[j] - (i === j)) / 2 + H[i] * w[j] - w[i] * H[j]), Lj(i, g)(z)]);
      // The mean of ∫WᵢWⱼ given the parabola.
      const square = (i === j) / 15 + w[i] * w[j] / 3 + (w[i] * H[j] + H[i] * w[j]) / 2 + 1.2 * H[i] * H[j];
      if (order >= 2) terms.push([h * h * (square - (i === j) / 2) / 2, Lj(i, Lj(j, drift))(z)]);
    }
    if (order < 1.5) continue;
    terms.push([h * root * mean, Lj(j, drift)(z)], [h * root * (w[j] - mean), L0(g)(z)]);
    terms.push([h * root * (w[j] ** 3 - 3 * w[j]) / 6, Lj(j, Lj(j, g))(z)]);
  }
  return sum(...terms, [order >= 1.5 ? h * h / 2 : 0, L0(drift)(z)]);
}

const stepOn = (problem, method, w, H) => [...L.solve(problem, { method, steps: 1, path: parabola(w, H) }).final.data];

/** The mean of φ − φ(y0) after a step, by Gauss's rule with three nodes in each of the 2m normal numbers. */
function meanChange(problem, method, phi) {
  const m = problem.noiseDimension;
  return sum(
    ...range(9 ** m).map((k) => {
      const nodes = range(2 * m).map((i) => Math.floor(k / 3 ** i) % 3 - 1);
      const weight = nodes.reduce((product, x) => product * (x ? 1 / 6 : 2 / 3), 1);
      const y = stepOn(
        problem,
        method,
        nodes.slice(0, m).map((x) => x * Math.sqrt(3)),
        nodes.slice(m).map((x) => x / 2),
      );
      return [weight, sum([1, phi([h, ...y])], [-1, phi([0, ...y0])])];
    }),
  );
}

/** Holds a step to the expansion of its strong `order`, and the mean of φ to that of the order `mean`. */
function check(equation, problem, method, order, mean = order >= 1.5 ? 2 : 1, phi = ([, ...y]) => y) {
  const { m, L0 } = operators(equation), z = [0, ...y0], over = (power, v) => v.map((x) => x / h ** power);
  for (const [w, H] of order ? [[[1.3, -0.8], [0.5, 0.3]], [[-2.2, 1.1], [-0.6, 0.7]]] : []) {
    const change = sum([1, stepOn(problem, method, w.slice(0, m), H.slice(0, m))], [-1, y0]);
    assertClose(over(order, change), over(order, expansion(equation, order, w, H)), 6e-3, method.name);
  }
  const expected = sum([h, L0(phi)(z)], [mean > 1 ? h * h / 2 : 0, L0(L0(phi))(z)]);
  assertClose(over(mean, meanChange(problem, method, phi)), over(mean, expected), 3e-3, `the mean of ${method.name}`);
}

const f = (t, [x, y]) => [y * y - x + Math.sin(t + 1), x * y + t];
const NOISES = {
  additive: (t) => [[1 + t, 0.5], [-0.3, Math.exp(-t)]],
  scalar: (t, [x, y]) => [[x * y + t + 1], [Math.cos(x)]],
  diagonal: (t, [x, y]) => [[Math.sin(x + t), 0], [0, 1 + y * y / 2 - t]],
  commuting: (_, [x, y]) => [[x, y], [y, x]],
  general: (t, [x, y]) => [[y + 1, x * x], [Math.cos(x + t), x * y]],
};
const onViews = (fn) => (t, y) => fn(t, [y.get(0), y.get(1)]);

/** The equation with this noise in Itô's form, and problems that state it in either reading. */
function* statements(kind) {
  const noise = NOISES[kind], { m, column, Lj } = operators({ f, noise });
  const correction = (z) => range(m).map((j) => [0.5, Lj(j, column(j))(z)]);
  const converted = (t, y) => sum([1, f(t, y)], ...correction([t, ...y]));
  for (const [calculus, drift] of [["ito", f], ["stratonovich", converted]]) {
    for (const wrap of [L.formula, onViews]) {
      yield [{ f: drift, noise }, L.sde({ f: wrap(f), noise: wrap(noise), calculus, y0, span })];
    }
  }
}

for (const kind of Object.keys(NOISES)) {
  Deno.test(`a step on ${kind} noise has the expansion of the order that its method declares`, () => {
    const areas = { substeps: 128 }, moments = ([, x, y]) => [x, x * y, y ** 3, x ** 4];
    for (const [equation, problem] of statements(kind)) {
      const methods = [L.eulerMaruyama(), L.stochasticHeun(), L.stochasticRungeKutta(), L.thetaMethod()];
      for (const method of [...methods, L.predictorCorrector(), L.partitionedEuler()]) {
        if (method.accepts(problem)) check(equation, problem, method, method.orderOn(problem));
      }
      check(equation, problem, L.milstein(areas), 1);
      check(equation, problem, L.stochasticRungeKutta({ order: 1, ...areas }), 1);
      check(equation, problem, L.weakRungeKutta(), 0, 2, moments);
    }
  });
}

Deno.test("a step of each scheme for additive noise has the expansion of its order", () => {
  const equation = { f, noise: NOISES.additive }, problem = L.additiveSde({ ...equation, f: onViews(f), y0, span });
  const linearized = [
    ...[{ order: 1 }, { order: 1.5 }, { scheme: "four-stage" }],
    ...["two-stage", "taylor", "taylor-1.5"].map((scheme) => ({ scheme, order: 2, substeps: 1 })),
    ...["integral", "composite", "trapezoid"].flatMap((scheme) => [{ scheme }, { scheme, order: 1.5, substeps: 256 }]),
  ].map((options) => L.localLinearization(options));
  for (const method of [...linearized, L.additiveRungeKutta()]) check(equation, problem, method, method.order);
  check(equation, problem, L.locallyLinearized(L.eulerMaruyama()), 1);
  check(equation, problem, L.stochasticRungeKutta(), 1.5);

  const omegaSquared = (t) => 2 + t, force = (t, x) => Math.sin(x + t), sigma = (t) => 1 + t;
  const swing = { f: (t, [x, v]) => [v, force(t, x) - omegaSquared(t) * x], noise: (t) => [[0], [sigma(t)]] };
  for (const wrap of [L.formula, (fn) => fn]) {
    const given = { omegaSquared: wrap(omegaSquared), force: wrap(force), sigma: wrap(sigma) };
    const oscillator = L.stochasticOscillator({ ...given, y0, span });
    for (const method of [L.oscillatorMagnus(), L.eulerMaruyama(), L.thetaMethod()]) {
      check(swing, oscillator, method, 1);
    }
    check(swing, oscillator, L.stochasticRungeKutta(), 1.5);
  }
});

Deno.test("a step of stochasticMagnus() and of neumann() has the expansion of its order", () => {
  const times = (a, y) => a.map((row) => row[0] * y[0] + row[1] * y[1]);
  const drift = (t) => [[0.5, -1 + t], [1.5, -0.3]], first = (t) => [[0.6 + t, 1], [-0.2, -0.7]];
  for (const noise of [[first], [first, () => [[0, 0.5], [0.8, 0.3]]]]) {
    const equation = {
      f: (t, y) => times(drift(t), y),
      noise: (t, y) => [0, 1].map((i) => noise.map((a) => times(a(t), y)[i])),
    };
    const problem = L.linearSde({ drift, noise, calculus: "ito", y0, span });
    for (const build of [L.stochasticMagnus, L.neumann]) {
      check(equation, problem, build({ order: 0.5 }), 0.5);
      if (noise.length === 1) { for (const order of [1, 1.5]) check(equation, problem, build({ order }), order); }
      else check(equation, problem, build({ order: 1, substeps: 128 }), 1);
    }
    if (noise.length === 1) check(equation, problem, L.stochasticMagnus({ order: 1 }), 1, 2);
    check(equation, problem, L.milstein({ substeps: 128 }), 1);
  }
});

Deno.test("a step of stochasticHeun() on a sphere has the expansion of order 1", () => {
  // The first two entries are a chart of the sphere's upper half.
  const lift = ([x, y]) => [x, y, Math.sqrt(1 - x * x - y * y)];
  const rates = (t, [x, y, z]) => [y + t, z, 1 - x], column = (_, [x, y, z]) => [[0.3 * z], [0.2 * x * y], [1 + x]];
  const turn = (w, [x, y, z]) => [w[1] * z - w[2] * y, w[2] * x - w[0] * z];
  const noise = (t, y) => turn(column(t, lift(y)).flat(), lift(y)).map((x) => [x]);
  const { Lj, column: g } = operators({ f, noise });
  const drift = (t, y) => sum([1, turn(rates(t, lift(y)), lift(y))], [0.5, Lj(0, g(0))([t, ...y])]);
  const problem = L.manifoldSde({ space: ["S2"], f: L.formula(rates), noise: L.formula(column), y0: lift(y0), span });
  const change = sum([1, stepOn(problem, undefined, [1.3], [0.5]).slice(0, 2)], [-1, y0]);
  assertClose(change, expansion({ f: drift, noise }, 1, [1.3], [0.5]), 6e-3 * h);
});

Deno.test("a step of characteristics() has the expansion of order 1", () => {
  const [x, w, sigma] = [0.4, 1.3, 0.8], velocity = (_, point) => [1 + point.get(0) ** 2];
  const reaction = (_t, point, u) => point.get(0) + u * u, initial = (point) => Math.sin(point.get(0));
  const problem = L.stochasticTransport({ velocity, sigma, reaction, initial, points: [x], span });
  const kick = sigma * root * w, drift = -(1 + x * x) * Math.cos(x) - x - Math.sin(x) ** 2;
  const expected = Math.sin(x) - kick * Math.cos(x) - kick * kick / 2 * Math.sin(x) + h * drift;
  assertClose(stepOn(problem, undefined, [w], [0.5]), [expected], 6e-3 * h);
});

Deno.test("BrownianTree has the exact covariance of increments and space-time areas", () => {
  // Reads are linear in the normal numbers of the splits above them, so that many seeds tell the map.
  const cases = [
    { times: [0, 0.25, 0.5, 0.75, 1], splits: [0, 0.5, 0.25, 0.75] },
    { times: [0, 0.1, 0.5, 1], splits: [0, 0.5, 0.25, 0.125, 0.0625, 0.1] },
    { times: [0, 1 / 3, 2 / 3, 1], splits: [0, 2 / 3, 1 / 3], cells: 3 },
  ];
  for (const { times, splits, cells } of cases) {
    const seeds = range(2 * splits.length), lengths = times.slice(1).map((t, k) => 5 * (t - times[k]));
    const normals = seeds.map((seed) => splits.flatMap((at) => [0, 1].map((k) => normalAt(streamKey(seed, 0), at, k))));
    const check = (workspace) => {
      const tree = new BrownianTree(seeds.length, [2, 7], workspace, true, cells).plant(seeds);
      const map = lengths.flatMap((length, k) => {
        tree.read(2 + 5 * times[k], length);
        return [[...tree.dw], [...tree.dz].map((z, i) => z / length - tree.dw[i] / 2)];
      }).map((values) => linearSolve(normals, values).data);
      const covariance = map.map((a) => map.map((b) => a.reduce((total, x, i) => total + x * b[i], 0)));
      const variances = lengths.flatMap((length) => [length, length / 12]);
      assertClose(covariance, variances.map((x, i) => variances.map((_, j) => i === j ? x : 0)), 1e-11);
    };
    check(new Workspace("collected"));
    withWorkspace(check);
  }
});
