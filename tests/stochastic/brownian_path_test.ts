// @ts-nocheck: tests are untyped
import { linspace, toArray } from "../../lib/array/mod.ts";
import { withWorkspace, Workspace } from "../../lib/wasm/workspace.ts";
import { BrownianTree } from "../../lib/stochastic/noise/brownian_tree.ts";
import { brownianPath } from "../../lib/stochastic/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { assertLaw, assertMean, assertNormal } from "../support/laws.ts";
import { seeded } from "../support/random.ts";

const range = (length, f) => Array.from({ length }, (_, k) => f(k));
const products = (a, b) => a.map((x, k) => x * b[k]);

/** The increments and space-time areas of the first `count` of `steps` equal steps, scaled to unit variance. */
function scaledSteps(path, steps, count = steps) {
  const [first, last] = path.span, h = (last - first) / steps;
  const w = range(count, (k) => path.increment(first + k * h, first + (k + 1) * h).get(0));
  const z = range(count, (k) => path.timeIntegral(first + k * h, first + (k + 1) * h).get(0));
  return [w.map((x) => x / Math.sqrt(h)), z.map((x, k) => (x / h - w[k] / 2) / Math.sqrt(h / 12))];
}

Deno.test("brownianPath() has independent normal increments and areas at any number of steps", () => {
  for (const steps of [7, 100, 365, 1000, 1024, 3000, 1e6, 123_456_789, 2 ** 32]) {
    const count = Math.min(steps, 200);
    const runs = range(Math.ceil(3000 / count), (seed) => {
      return scaledSteps(brownianPath({ seed: seed + steps, span: [-1, 2] }), steps, count);
    });
    const [w, area] = [0, 1].map((k) => runs.flatMap((run) => run[k]));
    assertNormal(w, 1, `increments of ${steps} steps`);
    assertNormal(area, 1, `areas of ${steps} steps`);
    assertMean(products(w, area), 0, "increment times area");
    assertMean(products(w.slice(1), w), 0, "neighbouring increments");
    assertMean(products(w.slice(1), area), 0, "increment times earlier area");
  }
});

Deno.test("brownianPath() has the covariance min(s, t), normal bridges and independent components", () => {
  const times = [0.1, 1 / 3, 0.5, 0.51, Math.SQRT1_2, 1];
  const rows = toArray(brownianPath({ seed: 1, dimension: 20_000, span: [0, 1] }).sample(times));
  times.forEach((s, i) =>
    times.forEach((t, j) => assertMean(products(rows[i], rows[j]), Math.min(s, t), `${s}, ${t}`))
  );
  assertNormal(rows[1].map((x, k) => x - rows[5][k] / 3), 2 / 9, "the bridge");
  assertMean(products(rows[5].slice(1), rows[5]), 0, "neighbouring components");
});

Deno.test("brownianPath() is the same in any order of reading", () => {
  const random = seeded(1), times = [...range(200, () => 1 + random()), ...linspace(0, 2, 101)];
  const open = () => brownianPath({ seed: 7, dimension: 2, span: [0, 2] }), used = open();
  for (const t of times) {
    used.increment(1 + random(), 1 + random());
    assertEquals(toArray(used.at(t)), toArray(open().at(t)));
  }
});

Deno.test("brownianPath() joins increments and time integrals across step sizes, backwards and below its cells", () => {
  const path = brownianPath({ seed: 3, span: [0, 1] });
  for (const [from, to, steps] of [[0, 1, 1000], [0.9, 0.2, 37], [0.3, 0.3 + 1e-9, 50]]) {
    const times = linspace(from, to, steps + 1);
    let w = 0, z = 0;
    for (let k = 0; k < steps; k++) {
      z += path.timeIntegral(times[k], times[k + 1]).get(0) + w * (times[k + 1] - times[k]);
      w += path.increment(times[k], times[k + 1]).get(0);
    }
    assertClose(w, path.at(to).get(0) - path.at(from).get(0), 1e-10);
    assertRelative(z, path.timeIntegral(from, to).get(0), 1e-6);
  }
});

Deno.test("brownianPath() scales with the unit of time", () => {
  const at = (unit) => brownianPath({ seed: 5, span: [0, unit] }).at(0.37 * unit).get(0) / Math.sqrt(unit);
  assertClose([at(1e-15), at(1e12)], [at(1), at(1)], 1e-13);
});

Deno.test("BrownianTree gives the same bits in WebAssembly as in JavaScript", () => {
  const read = (workspace) => {
    const tree = new BrownianTree(999, [0, 3], workspace, true).plant(range(333, (k) => k));
    return [[0, 0.3], [0.3, Math.SQRT2], [2, -1]].map(([t, h]) => (tree.read(t, h), [...tree.dw, ...tree.dz]));
  };
  assertEquals(withWorkspace(read), read(new Workspace("collected")));
});

Deno.test("iteratedIntegrals() gives Lévy's area its law", () => {
  const areas = range(3000, (seed) => {
    const J = brownianPath({ seed, dimension: 2, span: [0, 2] }).iteratedIntegrals(0, 2, { substeps: 64 });
    return (J(1, 2) - J(2, 1)) / 2;
  });
  // Over a time of 2 the density is sech(πx/2)/2.
  assertLaw(areas, (x) => 2 / Math.PI * Math.atan(Math.exp(Math.PI * x / 2)));
  assertMean(products(areas, areas), 1);
});

Deno.test("iteratedIntegrals() and squareIntegral() obey Chen's relation", () => {
  const path = brownianPath({ seed: 2, dimension: 2, span: [0, 1] }), [s, m, t] = [0.25, 0.28125, 0.375];
  const [A, B, J] = [[s, m], [m, t], [s, t]].map((ends) => path.iteratedIntegrals(...ends));
  for (const [i, j, k] of [[1, 2, 0], [2, 1, 1], [0, 1, 2]]) {
    assertClose(J(i, j, k), A(i, j, k) + A(i, j) * B(k) + A(i) * B(j, k) + B(i, j, k), 1e-15);
  }
  const w = path.increment(s, m), z = path.timeIntegral(m, t), Q = (a, b) => path.squareIntegral(a, b).get(0, 1);
  const cross = w.get(0) * z.get(1) + z.get(0) * w.get(1) + (t - m) * w.get(0) * w.get(1);
  assertClose(Q(s, t), Q(s, m) + Q(m, t) + cross, 1e-15);
  assertClose([Q(s, t), z.get(0)], [J(1, 2, 0) + J(2, 1, 0), B(1, 0)], 3e-5);
});

Deno.test("squareIntegral() has the moments of the integral of W²", () => {
  const sample = (substeps) =>
    range(4000, (seed) => brownianPath({ seed, span: [0, 1] }).squareIntegral(0, 1, { substeps }).get(0, 0));
  assertMean(sample(1), 1 / 2);
  assertMean(sample(8).map((q) => q * q), 7 / 12);
});

Deno.test("brownianPath() through given values has the integrals of their polygon", () => {
  // The second process waits while the first rises by 1, and then rises by 2.
  const path = brownianPath({ times: [0, 1, 3], values: [[5, 0], [6, 0], [6, 2]] }), J = path.iteratedIntegrals(0, 3);
  assertClose(path.sample([0, 0.5, 2, 3]), [[5, 0], [5.5, 0], [6, 1], [6, 2]], 0);
  assertClose([J(1, 2), J(2, 1), J(1, 0), J(1, 1, 2), J(1, 2, 2), J(0, 0, 0)], [2, 0, 2.5, 1, 2, 4.5], 1e-15);
  assertClose(path.timeIntegral(3, 0), [0.5, 4], 1e-15);
  assertClose(path.squareIntegral(0, 3), [[7 / 3, 2], [2, 8 / 3]], 1e-15);
  assertClose(path.iteratedIntegrals(0, 3, { substeps: 1 })(1, 2), 1, 1e-15);
});

Deno.test("brownianPath() with pieces is the polygon of the seeded path", () => {
  const options = { seed: 4, dimension: 2, span: [0, 1] }, polygon = brownianPath({ ...options, pieces: 10 });
  const [a, b] = toArray(brownianPath(options).sample([0.3, 0.4]));
  assertClose(polygon.at(0.35), [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], 1e-14);
  assert(Math.abs(polygon.at(0.35).get(0) - brownianPath(options).at(0.35).get(0)) > 1e-4);
});

Deno.test("brownianPath() refuses bad input by name", () => {
  assertThrows(() => brownianPath({ span: [0, 1] }), TypeError, "seed is undefined");
  assertThrows(() => brownianPath({ seed: 1, span: [0, 1], dimension: 0 }), RangeError, "dimension is 0");
  assertThrows(() => brownianPath({ seed: 1, span: [0, 1] }).at(1.5), RangeError, "in its span [0, 1]");
  assertThrows(() => brownianPath({ times: [0, 1, 1], values: [0, 1, 2] }), RangeError, "times must increase");
  assertThrows(() => brownianPath({ times: [0, 1], values: [0, 1, 2] }), TypeError, "each of the 2 times");
});
