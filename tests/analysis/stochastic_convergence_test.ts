// @ts-nocheck: tests are untyped
import { strongConvergenceStudy, weakConvergenceStudy } from "../../lib/analysis/stochastic_convergence.ts";
import { additiveSde, eulerMaruyama, oscillatorMagnus, thetaMethod } from "../../lib/stochastic/mod.ts";
import { stochasticOscillator } from "../../lib/stochastic/mod.ts";
import { assert, assertClose, assertEquals, assertRejects } from "../support/assert.ts";

const span = [0, 1], basics = { paths: 2000, seed: 1, progress: false };
/** x'' = ξ, whose exact state is (∫W, W). Euler's error in x is normal, with the variance h²/3. */
const free = stochasticOscillator({ omegaSquared: 0, sigma: 1, y0: [0, 0], span });
const exact = (path) => [path.timeIntegral(0, 1).get(0), path.at(1).get(0)];
const holds = ({ interval: [low, high] }, value) => assert(low < value && value < high, `${value} in ${[low, high]}`);

Deno.test("strongConvergenceStudy() brackets the known rms, mean and median error", async () => {
  const averages = { rms: 1, mean: Math.sqrt(2 / Math.PI), median: 0.6744897502 };
  for (const [average, factor] of Object.entries(averages)) {
    const options = { ...basics, methods: [eulerMaruyama()], steps: [4, 10, 30], reference: exact, confidence: 0.9999 };
    const { series: [{ runs, slope }] } = await strongConvergenceStudy(free, { ...options, average });
    for (const run of runs) {
      holds(run, factor * run.dt / Math.sqrt(3));
      assert(run.interval[1] < 1.3 * run.interval[0]);
      assertEquals([run.stats.steps, run.failed], [run.steps, 0]);
    }
    assertClose(slope, 1, 0.05);
  }
});

Deno.test("strongConvergenceStudy() finds order 1 for the oscillator's methods, against another family", async () => {
  const force = (t, x) => Math.sin(x + t);
  const problem = stochasticOscillator({ omegaSquared: (t) => 4 * t - 1, force, sigma: Math.cos, y0: [1, 0], span });
  const pairs = [[oscillatorMagnus(), thetaMethod()], [eulerMaruyama(), oscillatorMagnus()], [
    thetaMethod(),
    undefined,
  ]];
  for (const [method, other] of pairs) {
    const options = { methods: [method], steps: [32, 64, 128], reference: { method: other, steps: 4096 } };
    const { series } = await strongConvergenceStudy(problem, { ...basics, ...options, paths: 200 });
    assertClose(series[0].slope, 1, 0.1, method.name);
  }
});

Deno.test("strongConvergenceStudy() with pieces gives the methods and the reference one polygon", async () => {
  // On a straight line x(1) = W/2, where Euler's method has W/2·(1 − h).
  const options = { methods: [eulerMaruyama()], steps: [2, 16], reference: exact, pieces: 1, paths: 20 };
  const { series: [{ runs }] } = await strongConvergenceStudy(free, { ...basics, ...options });
  assertClose(runs[0].error / runs[1].error, 8, 1e-10);
});

Deno.test("strongConvergenceStudy() counts diverged paths, and refuses weak methods", async () => {
  const problem = additiveSde({ f: (_, y) => y.get(0) > 0 ? NaN : 0, noise: 1, y0: 0, span });
  const options = { ...basics, methods: [eulerMaruyama()], steps: [2], reference: (path) => path.at(1) };
  assertClose((await strongConvergenceStudy(problem, options)).series[0].runs[0].failed, 1000, 90);
  const methods = [{ ...eulerMaruyama(), weak: true }];
  await assertRejects(() => strongConvergenceStudy(problem, { ...options, methods }), TypeError, "is a weak method");
});

Deno.test("weakConvergenceStudy() brackets the known bias, more tightly on shared paths", async () => {
  const bias = (h) => 1 / 3 - (1 - h) * (2 - h) / 6, square = (x) => x * x;
  const options = { ...basics, methods: [eulerMaruyama()], steps: [2, 16], observe: (_, y) => square(y.get(0)) };
  const study = (reference) => weakConvergenceStudy(free, { ...options, reference, confidence: 0.9999 });
  const [plain, shared] = [await study(1 / 3), await study((path) => square(exact(path)[0]))].map((s) =>
    s.series[0].runs
  );
  for (const run of [...plain, ...shared]) holds(run, bias(run.dt));
  const width = ({ interval }) => interval[1] - interval[0];
  assert(width(shared[1]) < width(plain[1]) / 5);
});
