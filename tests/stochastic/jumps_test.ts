// @ts-nocheck: tests are untyped
import {
  additiveSde,
  brownianPath,
  ensemble,
  eulerMaruyama,
  jumpAdapted,
  localLinearization,
  solve,
  strongConvergenceStudy,
  toArray,
  weakLocalLinearization,
} from "../../lib/mod.ts";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { assertLaw, assertMean } from "../support/laws.ts";

const counter = (jumps, span = [0, 1]) => additiveSde({ f: () => [0], noise: [[0]], jumps, y0: [0], span });
const arrivals = (problem, seed = 1) => toArray(solve(problem, { steps: 1, seed }).t).slice(1, -1);
const sampleOf = async (problem, options) =>
  Array.from(
    (await ensemble(problem, { steps: 2, paths: 1500, seed: 1, keep: true, progress: false, ...options })).samples.data,
  );

Deno.test("jumps come after exponential gaps, in any unit of time and from independent sources", () => {
  for (const unit of [1, 1e-12]) {
    const times = arrivals(
      counter([3, 1].map((rate) => ({ rate: rate / unit, size: [1] })), [-300 * unit, 300 * unit]),
    );
    assertLaw(times.slice(1).map((t, k) => (t - times[k]) / unit), (gap) => -Math.expm1(-4 * gap));
  }
});

Deno.test("jumps follow a rate that varies", () => {
  const times = arrivals(counter([{ rate: (t) => 4000 * t, maxRate: 4000, size: [1] }]));
  assertClose(times.length, 2000, 4 * Math.sqrt(2000));
  assertLaw(times, (t) => t * t);
});

Deno.test("jumps are the same at every step size, and on the path of the same seed", () => {
  const problem = counter([{ rate: 20, size: [1] }]), count = arrivals(problem, 7).length;
  for (const steps of [1, 7, 100]) {
    const { final, stats } = solve(problem, { steps, path: brownianPath({ seed: 7, span: [0, 1] }), saveAt: [1] });
    assertEquals([final.get(0), stats.steps], [count, steps + count]);
  }
});

Deno.test("impulses at given times act once each, on nodes too, and show in the dense output", () => {
  const jumps = [{ times: [0.3, 0.3, 1, 0.55, 0, 2], size: (_, y) => [1 + y.get(0)] }];
  const solution = solve(counter(jumps), { dt: 0.1, seed: 1 });
  assertEquals([0.2999, 0.3, 0.5499, 0.55, 0.9999, 1].map((t) => solution.at(t).get(0)), [0, 2, 2, 5, 5, 11]);
});

Deno.test("compensated jumps add nothing to the mean", async () => {
  const jumps = [{ rate: 2, size: (_, y) => [0.5 * y.get(0)], compensated: true }];
  const problem = additiveSde({ f: () => [0], jacobian: [[0]], noise: [[0]], jumps, y0: [1], span: [0, 1] });
  assertMean(await sampleOf(problem), 1);
  assertClose(solve(problem, { steps: 1, seed: 4 }).final, [1.5 ** arrivals(problem, 4).length / Math.E], 1e-9);
});

Deno.test("weakLocalLinearization() has the moments of a linear equation with jumps", async () => {
  const jumps = [{ rate: 2, size: (_, z) => [-0.4 * z.get(0)] }];
  const problem = additiveSde({ f: (_, z) => [-z.get(0)], noise: [[0.5]], jumps, y0: [1], span: [0, 1] });
  const sample = await sampleOf(problem, { method: weakLocalLinearization(), paths: 5000 });
  assertMean(sample, Math.exp(-1.8));
  assertMean(sample.map((z) => z * z), Math.exp(-3.28) - 0.25 * Math.expm1(-3.28) / 3.28);
});

Deno.test("jump-adapted methods keep their strong orders", async () => {
  const problem = additiveSde({
    f: (t, y) => [Math.sin(2 * y.get(0)) - y.get(0) + Math.cos(t)],
    noise: (t) => [[1 + 0.5 * Math.sin(2 * t)]],
    jumps: [{ rate: 3, size: (_, y) => [0.5 - 0.3 * y.get(0)] }],
    y0: [0.5],
    span: [0, 1],
  });
  const methods = [jumpAdapted(eulerMaruyama()), ...[1, 1.5, 2].map((order) => localLinearization({ order }))];
  const reference = { method: localLinearization({ order: 2, scheme: "taylor", substeps: 2 }), steps: 1024 };
  const options = { methods, steps: [16, 128], paths: 80, seed: 1, reference, progress: false };
  const { series } = await strongConvergenceStudy(problem, options);
  assertClose(series.map(({ slope }) => slope), [1, 1, 1.5, 2], 0.2);
});

Deno.test("additiveSde() refuses bad jumps by name, and methods that would ignore them", () => {
  const run = (source, options) => () => solve(counter([source]), { steps: 1, seed: 1, ...options });
  assertThrows(run({ rate: -1, size: [1] }), RangeError, "jumps[0].rate is -1");
  assertThrows(
    run({ rate: (t) => 100 - 200 * t, maxRate: 100, size: [1] }),
    RangeError,
    /jumps\[0\]\.rate\(0\.\d+\) is -/,
  );
  assertThrows(run({ rate: () => 1, size: [1] }), TypeError, "jumps[0].maxRate");
  assertThrows(run({ rate: 1e300, size: [1] }), RangeError, "too many jumps");
  assertThrows(run({ rate: 1, size: [1, 2] }), TypeError, "jumps[0].size is a vector of length 2");
  assertThrows(run({ rate: 1 }), TypeError, "jumps[0].size is undefined");
  assertThrows(run({ rate: 1, size: [1] }, { method: eulerMaruyama() }), TypeError, "jumpAdapted(eulerMaruyama())");
  assertThrows(() => counter([], [1, 0]), RangeError, "backwards");
});
