// %% [markdown]
// # Noisy oscillators over long times
//
// H. de la Cruz and J. P. Zubelli, _Numerical schemes for the long-term simulation of SDEs with additive noise_.
//
// The oscillator $dX_1 = X_2\,dt,\ dX_2 = -X_1\,dt + \sigma\,dW$ gains energy at a steady rate,
// $E|X|^2 = |X_0|^2 + \sigma^2 t$. It never stops crossing zero, and its flow keeps areas. Most classical schemes lose
// one of these laws. The paper has one cure for them all: follow the linearized drift exactly,
//
// $$X_{n+1} = X_n + h\,\varphi_1(h f_x)\,f(X_n) + Z,$$
//
// and let the classical scheme find only $Z$, from the noise and the rest of the drift. That is `locallyLinearized`.
//
// The paper prints no numbers. The reference values below were recomputed by an independent program.

// %%
import {
  type AdditiveProblem,
  additiveSde,
  brownianPath,
  ensemble,
  eulerMaruyama,
  linspace,
  localLinearization,
  locallyLinearized,
  type Method,
  moments,
  partitionedEuler,
  predictorCorrector,
  quantile,
  type RealArray,
  solve,
  stochasticOscillator,
  strongConvergenceStudy,
  thetaMethod,
  toArray,
} from "@lieflow/lieflow";
import { distance } from "@lieflow/lieflow/linalg";
import { checklist, linePlot, panels } from "@lieflow/lieflow/plot";

const checks = checklist();
const oscillator = (sigma: number, end: number, y0 = [1, 0]) =>
  stochasticOscillator({ omegaSquared: 1, sigma, y0, span: [0, end] });

// "A/B" predicts with A and corrects with B.
const classical = {
  "BE": thetaMethod({ theta: 1 }),
  "MR": thetaMethod({ theta: 0.5 }),
  "PE": partitionedEuler(),
  "PE/MR": predictorCorrector({ predictor: partitionedEuler(), theta: 0.5 }),
  "EM/MR": predictorCorrector({ theta: 0.5 }),
  "EM/BE": predictorCorrector({ theta: 1 }),
};
const LL = (name: keyof typeof classical) => locallyLinearized(classical[name]);
/** The noise integral of a linear equation, which stands for the exact solution on a path. */
const exact = localLinearization({ scheme: "integral" });

// %% [markdown]
// ## The growth of the energy (Fig. 1)
//
// With $\sigma = 1$ and $X_0 = (1, 0)$ the truth is $1 + t$. On a linear problem `moments` gives what a scheme makes of
// it without any sampling. The points are means of 1000 paths.

// %%
const long = oscillator(1, 1000);
const growing = {
  "BE": classical.BE,
  "LL BE": LL("BE"),
  "PE/MR": classical["PE/MR"],
  "EM/MR": classical["EM/MR"],
  "LL EM/MR": LL("EM/MR"),
};
const square = (_: number, y: RealArray) => y.get(0) ** 2 + y.get(1) ** 2;
const secondMoment = (problem: AdditiveProblem, method: Method<AdditiveProblem>, dt: number) => {
  const { mean, covariance } = moments(problem, { method, dt });
  return square(0, mean) + covariance.get(0, 0) + covariance.get(1, 1);
};
const energies = [
  [8.000, 985.615, 791.827, 1295.86, 1004.91],
  [4.000, 942.176, 250.944, 12690.2, 1016.62],
  [2.000, 801.000, 32.1423, 1.02526e15, 1063.50],
];

const fig1 = [];
for (const [row, dt] of [1 / 8, 1 / 4, 1 / 2].entries()) {
  const saveAt = linspace(0, 1000, 21), curves = [];
  for (const [label, method] of Object.entries(growing)) {
    const options = { method, dt, saveAt, observe: square, paths: 1000, seed: 1, progress: false };
    curves.push({ x: saveAt, y: toArray((await ensemble(long, options)).mean), label, style: "both" as const });
  }
  const laws = Object.values(growing).map((method) => secondMoment(long, method, dt));
  checks.near(`Fig. 1, h = ${dt}: E|X|² at t = 1000`, laws, energies[row], { relative: 1e-5 });
  checks.near(`Fig. 1, h = ${dt}: 1000 paths`, curves.map(({ y }) => y[20]), energies[row], { relative: 0.13 });
  checks.near(`Fig. 1, h = ${dt}: LL PE/MR`, secondMoment(long, LL("PE/MR"), dt), laws[4], { relative: 1e-9 });
  const truth = { x: [0, 1000], y: [1, 1001], label: "1 + t", color: "black", style: "dashed" } as const;
  const axes = { xLabel: "t", yLabel: "mean |X|²", yRange: [0, 1400] as [number, number], width: 260, height: 240 };
  fig1.push(linePlot([...curves, truth], { title: `h = ${dt}`, ...axes }));
}
checks.near("LL Euler from (3, 4): 25 + t", secondMoment(oscillator(1, 100, [3, 4]), localLinearization(), 0.5), 125, {
  relative: 1e-10,
  source: "exact",
});
panels(fig1, { columns: 3 });

// %% [markdown]
// Backward Euler stalls, PE/MR falls behind and EM/MR explodes. Their linearized versions all grow in a straight line.
// On this equation each is $X_{n+1} = MX_n + q\,\Delta W$ with the exact rotation $M$, so the rate is $|q|^2$.
//
// ## Paths (Figs. 2 and 3)
//
// The midpoint rule and partitioned Euler keep areas, but turn at a slightly wrong speed. By $t = 3000$ their phase is
// lost. Here $\sigma = 0.2$, and all share one path.

// %%
const weakly = oscillator(0.2, 3000);
const turning = { "MR": classical.MR, "LL MR": LL("MR"), "PE": classical.PE, "LL PE": LL("PE") };

const figs23 = [1 / 8, 1 / 4].flatMap((dt) => {
  const [truth, ...runs] = [exact, ...Object.values(turning)].map((method) => solve(weakly, { method, dt, seed: 2 }));
  const errors = runs.map(({ y }) => distance(y, truth.y));
  checks.above(`h = ${dt}: error of MR, PE over LL's`, [errors[0] / errors[1], errors[2] / errors[3]], 2);
  const positions = [truth, ...runs].map(({ y }) => toArray(y.pick(null, 0))), t = toArray(truth.t);
  const zeros = positions.map((x) => x.filter((value, k) => k > 0 && value * x[k - 1] < 0).length);
  checks.between(`h = ${dt}: zeros of X₁`, zeros, [935, 975]);
  return [0, 2950].map((from) => {
    const window = (values: number[]) => values.slice(from / dt, (from + 50) / dt + 1);
    const curves = Object.keys(turning).map((label, k) => ({ x: window(t), y: window(positions[k + 1]), label }));
    const solution = {
      x: window(t),
      y: window(positions[0]),
      label: "exact",
      color: "black",
      style: "dashed",
    } as const;
    return linePlot([...curves, solution], { title: `h = ${dt}`, xLabel: "t", yLabel: "X₁", width: 400, height: 180 });
  });
});
panels(figs23, { columns: 2 });

// %% [markdown]
// The linearized schemes lie on the exact path throughout. At $h = 1/4$ the midpoint rule looks right in the late
// window only because it has slipped by about two whole turns.
//
// The paper's (31) gives the mean square error of a linearized scheme after $N$ steps from its vector $q$:
//
// $$N\big[(|q|^2 + \sigma^2)h - 4\sigma q_1\sin^2(h/2) - 2\sigma q_2\sin h\big].$$
//
// We read $q$ off one step from the origin with $\Delta W = 1$, and compare with 300 paths.

// %%
function predictedError(method: Method<AdditiveProblem>, sigma: number, h: number, end: number): number {
  const path = brownianPath({ times: [0, h], values: [0, 1] });
  const [q1, q2] = toArray(solve(oscillator(sigma, h, [0, 0]), { method, steps: 1, path }).final);
  const each = (q1 ** 2 + q2 ** 2 + sigma ** 2) * h - 4 * sigma * q1 * Math.sin(h / 2) ** 2 -
    2 * sigma * q2 * Math.sin(h);
  return Math.sqrt(each * end / h);
}

const { series } = await strongConvergenceStudy(weakly, {
  methods: turning,
  steps: [24000, 12000],
  reference: { method: exact, steps: 24000 },
  paths: 300,
  seed: 1,
  progress: false,
});
[[16.885, 0.39544, 11.141, 0.79026], [15.448, 0.79177, 14.536, 1.57867]].forEach((errors, k) => {
  const h = (k + 1) / 8, predicted = [LL("MR"), LL("PE")].map((method) => predictedError(method, 0.2, h, 3000));
  checks.near(`h = ${h}: (31) for LL MR, LL PE`, predicted, [errors[1], errors[3]], { relative: 1e-4 });
  checks.near(`h = ${h}: RMS errors of 300 paths`, series.map(({ runs }) => runs[k].error), errors, { relative: 0.15 });
});

// %% [markdown]
// ## Areas (Figs. 4 and 5)
//
// On one path the exact flow moves the unit circle rigidly. So do the linearized schemes, while BE and EM/BE shrink it.

// %%
function circles(name: "BE" | "EM/BE", saveAt: number[], radii: number[]) {
  const starts = linspace(0, 2 * Math.PI, 49).map((angle) => [Math.cos(angle), Math.sin(angle)]);
  const methods = Object.entries({ [name]: classical[name], [`LL ${name}`]: LL(name), exact });
  const curves = methods.flatMap(([label, method], k) => {
    const [centres, ...images] = [[0, 0], ...starts].map((y0) =>
      toArray<number[][]>(solve(oscillator(1, 100, y0), { method, dt: 0.05, saveAt, seed: 3 }).y)
    );
    const measured = centres.map((centre, j) => images.map((image) => distance(image[j], centre)));
    const widest = measured.map((all) => Math.max(...all)), narrowest = measured.map((all) => Math.min(...all));
    if (k === 0) checks.near(`${label}: radii`, widest, radii, { absolute: 1e-5 });
    if (k === 1) checks.near(`${label}: radii`, [...widest, ...narrowest], 1, { absolute: 1e-11, source: "exact" });
    const look = k === 2 ? { color: "black", style: "dashed" } as const : {};
    return saveAt.map((_, j) => ({ x: images.map((y) => y[j][0]), y: images.map((y) => y[j][1]), label, ...look }));
  });
  return linePlot(curves, {
    title: `t = ${saveAt.join(", ")}`,
    xLabel: "X₁",
    yLabel: "X₂",
    equalAxes: true,
    width: 320,
  });
}

const centreErrors = [30, 50, 70].map((end) => predictedError(LL("BE"), 1, 0.05, end));
checks.near("LL BE: RMS error of the centre", centreErrors, [0.158, 0.204, 0.241], { absolute: 1e-3 });
panels([
  circles("BE", [30, 50, 70], [0.47281, 0.28695, 0.17415]),
  circles("EM/BE", [30, 70, 100], [0.47281, 0.17416, 0.08234]),
], { columns: 2 });

// %% [markdown]
// ## The pendulum (Fig. 6)
//
// For $X_1'' = -\sin X_1 + \sigma\,\dot W$ from $(1.4, 0)$, the energy $H = X_2^2/2 - \cos X_1$ has the mean
// $-0.170 + \sigma^2t/2$. The paper's $\sigma = 1$ throws the pendulum over the top, so we also show $\sigma = 0.1$.

// %%
const pendulum = (sigma: number) =>
  stochasticOscillator({ omegaSquared: 0, force: (_, x) => -Math.sin(x), sigma, y0: [1.4, 0], span: [0, 50] });
const H = (_: number, y: RealArray) => y.get(1) ** 2 / 2 - Math.cos(y.get(0));
const swinging = { "EM/BE": classical["EM/BE"], "LL EM/BE": LL("EM/BE") };

/** The mean of H(50), for each method at h = 1/4 and 1/2. */
async function finalEnergies(sigma: number, paths: number): Promise<number[][]> {
  const means = Object.values(swinging).map((method) =>
    Promise.all([0.25, 0.5].map(async (dt) => {
      const { mean } = await ensemble(pendulum(sigma), { method, dt, observe: H, paths, seed: 1, progress: false });
      return mean.get(0);
    }))
  );
  return await Promise.all(means);
}

checks.near("Fig. 6, σ = 0: H(50)", await finalEnergies(0, 2), [[-1, -1], [-0.2428, -0.5561]], { absolute: 1e-3 });
const [damped, kept] = await finalEnergies(0.1, 500), loud = await finalEnergies(1, 2000);
checks.below("Fig. 6, σ = 0.1: mean H(50) of EM/BE", damped, -0.95);
checks.near("Fig. 6, σ = 0.1: of LL, h = 1/4", kept[0], -0.05, { absolute: 0.15 });
checks.near("Fig. 6, σ = 0.1: of LL, h = 1/2", kept[1], -0.43, { absolute: 0.1 });
checks.below("Fig. 6, σ = 1, h = 1/2: LL's mean H(50) over EM/BE's", loud[1][1] / loud[0][1], 0.5);

panels(
  [1, 0.1].flatMap((sigma) =>
    [0.25, 0.5].map((dt) => {
      const run = (method: Method<AdditiveProblem>, dt: number) => {
        const { y } = solve(pendulum(sigma), {
          method,
          dt,
          saveAt: linspace(0, 50, 1 + 50 / Math.max(dt, 1 / 16)),
          seed: 3,
        });
        return { x: y.pick(null, 0), y: y.pick(null, 1) };
      };
      return linePlot([
        { ...run(classical["EM/BE"], 2 ** -11), label: "h = 2⁻¹¹", color: "gray" },
        ...Object.entries(swinging).map(([label, method]) => ({ ...run(method, dt), label })),
      ], { title: `σ = ${sigma}, h = ${dt}`, xLabel: "X₁", yLabel: "X₂", width: 340, height: 220 });
    })
  ),
  { columns: 2 },
);

// %% [markdown]
// With weak noise EM/BE brings the pendulum to rest, and its linearized version keeps it swinging, though at $h = 1/2$
// it too loses energy. With strong noise neither follows the fine solution for long.
//
// ## Predators and prey (Fig. 7)
//
// $dX_1 = X_1(X_2 - 2)\,dt,\ dX_2 = X_2(1 - X_1)\,dt + \sigma\,dW$ from $(4, 2)$. Without noise
// $V = X_1 - \ln X_1 + X_2 - 2\ln X_2$ stays at 3.227. The paper does not give $\sigma$; we take 0.01.

// %%
const populations = (sigma: number, end = 50) =>
  additiveSde({
    f: (_, y) => [y.get(0) * (y.get(1) - 2), y.get(1) * (1 - y.get(0))],
    noise: [[0], [sigma]],
    y0: [4, 2],
    span: [0, end],
  });
const V = (_: number, y: RealArray) => y.get(0) - Math.log(y.get(0)) + y.get(1) - 2 * Math.log(y.get(1));
const rivals = [
  {
    label: "Euler, h = 0.01",
    method: eulerMaruyama(),
    dt: 0.01,
    levels: [3.5030, 4.6669, 5.4616],
    median: [5.39, 0.2],
  },
  {
    label: "LL Euler, h = 0.2",
    method: localLinearization(),
    dt: 0.2,
    levels: [3.1673, 3.1176, 3.1323],
    median: [3.13, 0.1],
  },
];
for (const { label, method, dt, levels, median: [middle, absolute] } of rivals) {
  const quiet = solve(populations(0), { method, dt, saveAt: [10, 35, 50], observe: V, seed: 1 });
  checks.near(`Fig. 7, σ = 0: V of ${label}`, toArray(quiet.y).flat(), levels, { absolute: 1e-3 });
  const options = { method, dt, observe: V, paths: 200, seed: 1, keep: true, progress: false };
  const { samples } = await ensemble(populations(0.01), options);
  checks.near(`Fig. 7, σ = 0.01: median V(50) of ${label}`, quantile(samples!.data, 0.5), middle, { absolute });
}

const path = brownianPath({ seed: 5, span: [0, 50] });
panels(
  [10, 35, 50].map((end) =>
    linePlot(
      [...rivals, { label: "Euler, h = 2⁻¹¹", method: eulerMaruyama(), dt: 2 ** -11 }].map(
        ({ label, method, dt }, k) => {
          const saveAt = linspace(0, end, 1 + end * (dt === 0.2 ? 5 : 20));
          const { y } = solve(populations(0.01, end), { method, dt, saveAt, path });
          return { x: y.pick(null, 0), y: y.pick(null, 1), label, color: k === 2 ? "black" as const : k };
        },
      ),
      { title: `up to t = ${end}`, xLabel: "X₁", yLabel: "X₂", width: 250, height: 240 },
    )
  ),
  { columns: 3 },
);

// %% [markdown]
// Euler spirals outwards. The linearized scheme stays near the orbit with steps twenty times as long.
//
// ## What does not reproduce
//
// - Fig. 6 with the stated $\sigma = 1$. Nothing spirals inwards there, and the linearized scheme is the one whose mean
//   energy is far too low. The ranking of the paper holds for weak noise.
// - The energy law is exact only for LL Euler and LL PE. LL BE is 20% low at $h = 1/2$.
// - Areas are kept on the linear oscillator only: the pendulum without noise loses energy under LL EM/BE.
//
// ## Misprints
//
// - In (23) the correction $\theta q$ lacks a factor $h$.
// - The energy law starts from $x_0^2 + y_0^2$, not from $x_0 + y_0$.
// - The θ-method of §2 should read $X_{n+1} = (I - \theta hA)^{-1}[(I + (1 - \theta)hA)X_n + b\,\Delta W]$.
// - For MR/PE, $q_2$ is $\sigma(4 - h^2)/(4 + h^2)$.
// - Euler's second moment is not above $e^{\sigma t/2}$. It is $(1 + h^2)^n(|X_0|^2 + \sigma^2/h) - \sigma^2/h$.
//
// ## Our values beside the references

// %%
checks.near(
  "Euler's E|X|² at t = 10, h = 0.01",
  secondMoment(oscillator(1, 10), eulerMaruyama(), 0.01),
  1.0001 ** 1000 * 101 - 100,
  {
    relative: 1e-9,
    source: "exact",
  },
);
checks.report("Fig. 6, σ = 1: mean H(50) of EM/BE, LL", loud.flat().map((x) => x.toFixed(1)).join(", "), "no numbers", {
  note: "h = 1/4 and 1/2; the truth is 24.8",
});
checks;
