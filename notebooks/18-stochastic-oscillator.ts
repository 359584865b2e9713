// %% [markdown]
// # A noisy oscillator whose frequency changes
//
// R. D'Ambrosio, H. de la Cruz and C. Scalone, _A Magnus-based integrator for Brownian parametric semi-linear
// oscillators_.
//
// A particle sits in a trap whose stiffness varies, feels a further force, and is shaken by white noise $\xi$:
//
// $$x'' = -\omega^2(t)\,x + f(t, x) + \sigma\,\xi(t).$$
//
// Euler's method pumps energy into any oscillation, and implicit methods must solve an equation in every step. The
// paper's step does neither. It kicks the velocity $v = x'$, and then lets the trap act exactly, frozen at the middle
// of the step:
//
// $$\begin{pmatrix} x \\ v \end{pmatrix} \leftarrow \exp\left[h \begin{pmatrix} 0 & 1 \\ -\omega^2(t + h/2) & 0
// \end{pmatrix}\right] \begin{pmatrix} x \\ v + h f(t, x) + \sigma\,\Delta W \end{pmatrix}.$$
//
// When is that better than the standard methods, and when is it not?

// %%
import {
  brownianPath,
  ensemble,
  eulerMaruyama,
  fastCos,
  fastSin,
  linearOde,
  linspace,
  moments,
  ode,
  oscillatorMagnus,
  pathSeed,
  type RealArray,
  type SampledStudy,
  solve,
  type StochasticOscillator,
  stochasticOscillator,
  strongConvergenceStudy,
  thetaMethod,
  toArray,
} from "@lieflow/lieflow";
import { distance } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, histogram, linePlot, panels, table } from "@lieflow/lieflow/plot";

const checks = checklist();
const Magnus = oscillatorMagnus(), trapezoidal = thetaMethod({ theta: 0.5 });

// %% [markdown]
// ## Ten thousand particles in a tightening trap
//
// Take $\omega^2 = t$ and no force. Without noise this is Airy's equation, whose solutions swing ever faster. With
// noise each particle goes its own way, but because the equation is linear the cloud stays Gaussian, and `moments`
// gives its mean and variance without any sampling.

// %%
const tightening = (end: number, sigma: number) =>
  stochasticOscillator({ omegaSquared: (t) => t, sigma, y0: [1, 1], span: [0, end] });
const position = (_: number, y: RealArray) => y.get(0);

const trap = tightening(16, 0.4), stepping = { method: Magnus, steps: 256 };
const cloud = await ensemble(trap, { ...stepping, paths: 10_000, seed: 1, observe: position, keep: true });
const law = moments(trap, { ...stepping, saveAt: linspace(0, 16, 257) });

// Any member of the ensemble can be replayed alone.
const members = Array.from({ length: 14 }, (_, k) => solve(trap, { ...stepping, seed: pathSeed(1, k) }));
const mean = law.mean.pick(null, 0), variance = law.covariance.pick(null, 0, 0);
const [centre, spread] = [mean.get(256), variance.get(256)], places = linspace(-2.2, 1.1, 121);
const gaussian = places.map((x) => Math.exp(-((x - centre) ** 2) / (2 * spread)) / Math.sqrt(2 * Math.PI * spread));

const fourErrors = { absolute: 4 * cloud.standardError.get(0), source: "exact" } as const;
checks.near("Sampled mean of x(16), against moments()", cloud.mean, centre, fourErrors);
checks.near("Sampled variance of x(16), against moments()", cloud.variance, spread, {
  relative: 0.06,
  source: "exact",
});

panels([
  linePlot([
    ...members.map(({ t, y }) => ({ x: t, y: y.pick(null, 0), label: "single paths", color: 0, faint: true })),
    { t: law.t, mean, variance, label: "mean ± deviation", color: 1 },
  ], { title: "The paths", xLabel: "t", yLabel: "x", band: "deviation", width: 480 }),
  histogram({ samples: cloud.samples!.pick(null, 0), label: "10,000 paths" }, {
    title: "Where they end",
    xLabel: "x(16)",
    bins: 40,
    curves: [{ x: places, y: gaussian, label: "moments()", color: 1 }],
    width: 240,
  }),
]);

// %% [markdown]
// ## One path, many step sizes
//
// The _strong_ error compares two solutions that felt the same noise. A `brownianPath` is one sample of that noise,
// however finely it is read, so coarse solutions close in on the fine one point by point. The paper has two test
// problems on $[0, 1]$:
//
// | | $\omega^2$ | $f$ | start $(x, v)$ |
// |---|---|---|---|
// | Mathieu | $1 + b\cos t$ | $\sin x$ | $(0, 1)$ |
// | Airy | $\mu t$ | $\cos^2 x$ | $(1, 1)$ |

// %%
const span = [0, 1];
const mathieu = (b: number, sigma: number) =>
  stochasticOscillator({
    omegaSquared: (t) => 1 + b * Math.cos(t),
    force: (_, x) => fastSin(x),
    sigma,
    y0: [0, 1],
    span,
  });
const airy = (mu: number, sigma: number) =>
  stochasticOscillator({ omegaSquared: (t) => mu * t, force: (_, x) => fastCos(x) ** 2, sigma, y0: [1, 1], span });

const path = brownianPath({ seed: 7, span });
linePlot(
  [1024, 32, 8].map((steps) => {
    const { t, y } = solve(mathieu(10, 1), { method: Magnus, steps, path });
    return { x: t, y: y.pick(null, 1), label: `${steps} steps`, style: steps > 100 ? "line" : "both" } as const;
  }),
  { title: "Mathieu, b = 10, σ = 1", xLabel: "t", yLabel: "velocity v" },
);

// %% [markdown]
// ## Strong order one (Fig. 1)
//
// We take the root mean square of the error in $(x, v)$ at $t = 1$ over 1000 paths, with $h = 2^{-7}, \dots, 2^{-11}$.
// The reference is the trapezoidal rule with $h = 2^{-12}$ on the same paths.

// %%
const reference = { method: trapezoidal, steps: 2 ** 12 }, steps = [128, 256, 512, 1024, 2048];
const study = (problem: StochasticOscillator) =>
  strongConvergenceStudy(problem, { methods: { Magnus, trapezoidal }, steps, reference, paths: 1000, seed: 1 });
const coarsest = ({ series }: SampledStudy) => series.map(({ runs }) => runs[0].error);

const first = await study(mathieu(0.1, 0.5));
checks.between("Fig. 1: slope of Magnus", first.series[0].slope, [0.95, 1.05]);
checks.between("Fig. 1: slope of the trapezoidal rule", first.series[1].slope, [0.97, 1.12]);
checks.near("Fig. 1: both errors at h = 2⁻⁷", coarsest(first), [4.0e-3, 1.1e-3], { relative: 0.15 });
convergencePlot(first, { title: "Mathieu, b = 0.1, σ = 0.5", yLabel: "rms error", slopes: [1] });

// %% [markdown]
// Both methods have order one. On this gentle problem the trapezoidal rule is the more accurate, because the Magnus
// step takes the force at its left end only. The trapezoidal slope exceeds 1 a little, because the finest run is so
// like the reference: the noise's share of the error is proportional to $\sqrt{h^2 - h_\mathrm{ref}^2}$, which fits to
// 1.045. With 1000 paths the fit scatters about that by a few hundredths.
//
// ## More noise, and stiffer traps (Figs. 2 to 4; Tables 1, 2 and 9)

// %%
async function family(name: string, values: number[], problem: (value: number) => StochasticOscillator) {
  const studies: SampledStudy[] = [];
  for (const value of values) studies.push(await study(problem(value)));
  const [p, q] = [0, 1].map((k) => studies.map(({ series }) => series[k].slope));
  const plot = (k: number, title: string) =>
    convergencePlot({ series: studies.map(({ series }, i) => ({ ...series[k], label: `${name} = ${values[i]}` })) }, {
      title,
      yLabel: "rms error",
      yRange: [3e-6, 3e-2],
      slopes: [1],
      width: 250,
      height: 230,
    });
  return { studies, p, q, plots: (title: string) => [plot(0, `${title}: Magnus`), plot(1, `${title}: trapezoidal`)] };
}
const noisier = await family("σ", [0.1, 0.3, 0.5, 1], (sigma) => mathieu(0.1, sigma));
const deeper = await family("b", [0.1, 1, 10, 100], (b) => mathieu(b, 0.2));
const steeper = await family("μ", [0.1, 1, 10, 100], (mu) => airy(mu, 0.2));

const asPrinted = { absolute: 0.05, source: "paper" } as const;
checks.near("Table 2: slopes of Magnus", noisier.p, 1, { absolute: 0.05 });
checks.report("Table 2: the same, as printed", noisier.p, [1.0451, 1.0051, 1.0058, 1.0038]);
checks.between("Table 2: trapezoidal slopes", noisier.q, [0.97, 1.12]);
checks.report("Table 2: the same, as printed", noisier.q, [1.0451, 1.0416, 1.0611, 1.027]);
checks.near("Table 1: slopes of Magnus", deeper.p, [1.0014, 1.0031, 1.0198, 1.0188], asPrinted);
checks.between("Table 1: trapezoidal slopes, b ≤ 10", deeper.q.slice(0, 3), [0.97, 1.12]);
checks.report("Table 1: trapezoidal slope, b = 100", deeper.q[3], 1.2879, { note: "depends on the start" });
checks.near("Table 9: slopes of Magnus", steeper.p, [1.0072, 1.0028, 0.9801, 1.0076], asPrinted);
checks.above("Table 9: trapezoidal slope, μ = 100", steeper.q[3], 1.4);
checks.report("Table 9: trapezoidal slopes", steeper.q, [1.0352, 1.0311, 1.139, 2.056], {
  note: "depend on the start",
});
checks.near("Fig. 4: both errors at μ = 100, h = 2⁻⁷", coarsest(steeper.studies[3]), [5.1e-3, 1.45e-2], {
  relative: 0.15,
});

panels([...noisier.plots("Mathieu"), ...deeper.plots("Mathieu"), ...steeper.plots("Airy")], { columns: 2 });

// %% [markdown]
// A trap that is a thousand times stiffer raises the Magnus error by a factor below four. It raises the trapezoidal
// error up to thirtyfold, and at $\mu = 100$ its coarse steps lose. Its steeper slope there is no higher strong order:
// it is the $h^2$ error in the phase of the oscillation, which hides the noise's error until $h$ is small.
//
// ## Mean errors with confidence intervals (Tables 3 and 6)
//
// Here the paper averages the error over 20 batches of 100 paths. Its entries are about five times ours, so the table
// shows both.

// %%
const sigmas = { Mathieu: [0.1, 0.3, 0.7, 1], Airy: [0.1, 0.3, 0.5, 1] };
async function meanErrors(problem: StochasticOscillator) {
  const sampling = { average: "mean", paths: 2000, batches: 20, seed: 2 } as const;
  const { series } = await strongConvergenceStudy(problem, {
    methods: [Magnus],
    steps: [32, 64, 128],
    reference,
    ...sampling,
  });
  const [{ error, interval }] = series[0].runs;
  return { errors: series[0].runs.map((run) => run.error), halfWidth: interval![1] - error };
}
const table3 = [], table6 = [];
for (const sigma of sigmas.Mathieu) table3.push(await meanErrors(mathieu(0.1, sigma)));
for (const sigma of sigmas.Airy) table6.push(await meanErrors(airy(1, sigma)));

const printed3 = [0.0583, 0.0621, 0.0833, 0.1088];
const printed6 = [[0.0253, 0.0126, 0.0062], [0.0338, 0.0168, 0.0084], [0.0462, 0.0229, 0.0115], [0.0784, 0.04, 0.0196]];
checks.near("Table 3: mean errors", table3.map(({ errors }) => errors), [
  [0.0131, 0.00654, 0.00326],
  [0.01388, 0.00693, 0.00346],
  [0.01717, 0.00859, 0.00429],
  [0.02045, 0.01025, 0.00511],
], { relative: 0.07 });
checks.near("Table 3: five times the error at h = 2⁻⁵", table3.map(({ errors }) => 5 * errors[0]), printed3, {
  relative: 0.18,
  source: "paper",
});
checks.near("Table 6: five times the errors", table6.map(({ errors }) => errors.map((e) => 5 * e)), printed6, {
  relative: 0.07,
  source: "paper",
});
const widths = table6.map(({ halfWidth }) => 5 * halfWidth);
checks.report("Table 6: five times the half-widths at h = 2⁻⁵", widths, [0.0002, 0.0007, 0.0013, 0.0025]);
const halvings = [...table3, ...table6].flatMap(({ errors: [a, b, c] }) => [a / b, b / c]);
checks.near("Tables 3 and 6: gain from halving h", halvings, 2, { absolute: 0.1, source: "paper" });

const cells = ({ errors: [a, b, c], halfWidth }: Awaited<ReturnType<typeof meanErrors>>) => [c, b, a, halfWidth, 5 * a];
table([
  ...table3.map((row, k) => ["Mathieu", sigmas.Mathieu[k], ...cells(row), printed3[k]]),
  ...table6.map((row, k) => ["Airy", sigmas.Airy[k], ...cells(row), printed6[k][0]]),
], {
  columns: ["problem", "σ", "h = 2⁻⁷", "h = 2⁻⁶", "h = 2⁻⁵", "± (95%)", "times five", "paper, h = 2⁻⁵"],
  digits: 3,
});

// %% [markdown]
// ## The cost of a step (Tables 4, 5, 7 and 8)
//
// The paper finds the trapezoidal rule 107 to 353 times slower. Its equation is a scalar one, though, which one or two
// evaluations of the force settle. These times are taken as the notebook runs, so they vary.

// %%
const timed = {
  "Mathieu, σ = 0.3": mathieu(0.1, 0.3),
  "Mathieu, σ = 1": mathieu(0.1, 1),
  "Airy, σ = 0.3, μ = 1": airy(1, 0.3),
  "Airy, σ = 0.5, μ = 10": airy(10, 0.5),
};
const timeRatios = [], workRatios = [];
for (const [name, problem] of Object.entries(timed)) {
  // Only the costs are used, so any reference will do.
  const options = { methods: [Magnus, trapezoidal], steps, reference: { steps: 1 }, paths: 512, seed: 3 };
  const { series: [fast, slow] } = await strongConvergenceStudy(problem, options);
  const [short, long] = [fast, slow].map(({ runs }) => runs.reduce((sum, run) => sum + 1e6 * run.seconds, 0));
  timeRatios.push([name, short, long, long / short]);
  workRatios.push(...slow.runs.map(({ stats }, k) => stats.evaluations / fast.runs[k].stats.evaluations));
}
checks.above("Tables 4, 5, 7, 8: evaluations of f, trapezoidal over Magnus", workRatios, 1.9);
table(timeRatios, {
  title: "Microseconds for one path at all five step sizes",
  columns: ["problem", "Magnus", "trapezoidal", "ratio"],
  digits: 3,
});

// %% [markdown]
// ## The long run (Figs. 5 to 7)
//
// This is where the method earns its place. Follow the tightening trap up to $t = 100$, through a hundred swings. In a
// linear equation the mean of a method's paths is its path without noise, so we need no samples.

// %%
const quiet = tightening(100, 0);
const exact = solve(linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 1], span: [0, 100] }), {
  rtol: 1e-12,
  atol: 1e-14,
});
checks.near("Airy functions at t = 100", exact.final, [0.583052887754, 1.343570438714], {
  absolute: 1e-9,
  source: "exact",
});

const meanOf = (method: typeof Magnus, dt: number, saveAt?: number[]) => solve(quiet, { method, dt, saveAt, seed: 1 });
const shown = [...linspace(0, 95.75, 384), ...linspace(96, 100, 257)];
const coarse = meanOf(Magnus, 2 ** -3), fine = meanOf(Magnus, 2 ** -7);
const euler = meanOf(eulerMaruyama(), 2 ** -7, shown), fineEuler = meanOf(eulerMaruyama(), 2 ** -13, shown);

const worstError = ({ t, y }: typeof coarse) =>
  distance(y.pick(null, 0), toArray(t).map((time) => exact.at(time).get(0)), "max");
const amplitude = (t: number, y: RealArray) => Math.sqrt(t * y.get(0) ** 2 + y.get(1) ** 2);
const gain = ({ final }: typeof coarse) => amplitude(100, final) / amplitude(100, exact.final);
const within3 = { relative: 0.03 };
checks.near(
  "Magnus: largest error in the mean, h = 2⁻³, 2⁻⁷",
  [coarse, fine].map(worstError),
  [1.448e-3, 5.65e-6],
  within3,
);
checks.near("Euler: gain in amplitude, h = 2⁻⁷, 2⁻¹³", [euler, fineEuler].map(gain), [2.92e8, 1.357], within3);

const late = shown.slice(384);
const growth = (label: string, color: number, { t, y }: typeof coarse) => ({
  x: t,
  y: toArray(t).map((time, k) => amplitude(time, y.pick(k)) / amplitude(time, exact.at(time))),
  label,
  color,
});
panels([
  linePlot([
    growth("Magnus, 800 steps", 0, coarse),
    growth("Euler, 819,200 steps", 1, fineEuler),
    growth("Euler, 12,800 steps", 2, euler),
  ], { title: "Amplitude over the true one", xLabel: "t", yLabel: "ratio", yLog: true, width: 520, height: 200 }),
  linePlot([
    { x: late, y: late.map((t) => exact.at(t).get(0)), label: "exact", color: "gray" },
    { x: coarse.t, y: coarse.y.pick(null, 0), label: "Magnus, 800 steps", style: "points", color: 0 },
    { x: fineEuler.t, y: fineEuler.y.pick(null, 0), label: "Euler, 819,200 steps", color: 1 },
  ], { title: "The last swings", xLabel: "t", yLabel: "mean of x", xRange: [96, 100], width: 520, height: 200 }),
], { columns: 1 });

// %% [markdown]
// With five steps to a swing the Magnus points lie on the exact curve. Euler's method multiplies the amplitude by about
// $e^{ht^2/4}$: a thousand times as many steps still leave it 36% too high.
//
// The paper stops at the mean. The variance is as good, as Lyapunov's equation for the exact covariance confirms.

// %%
const lyapunov = ode({
  f: (t, P) => [2 * P.get(1), P.get(2) - t * P.get(0), 1 - 2 * t * P.get(1)],
  y0: [0, 0, 0],
  span: [0, 100],
});
const [varianceX, , varianceV] = toArray(solve(lyapunov, { saveAt: [] }).final);
const { covariance } = moments(tightening(100, 1), { method: Magnus, dt: 2 ** -3 });
const variances = [covariance.get(0, 0), covariance.get(1, 1)];
checks.near("Exact variances at t = 100", [varianceX, varianceV], [0.92782, 98.799], { relative: 1e-4 });
checks.near("Variances of Magnus, h = 2⁻³", variances, [0.93422, 99.102], { relative: 1e-4 });
table([["exact", varianceX, varianceV], ["Magnus, 800 steps", ...variances]], {
  columns: ["t = 100", "Var x", "Var v"],
});

// %% [markdown]
// ## Beyond the paper: where a modulated trap leaks
//
// With $\omega^2 = a + b\cos t$ the trap may push outwards for part of each period. The step does not mind: its cosines
// become hyperbolic. Below is the variance of $x$ after five periods, from rest. The bright tongues are the parametric
// resonances, which start at $a = 1/4$ and $1$. The dark sliver at $a < 0$ is a trap that repels on average and still
// holds, as Paul's ion trap and Kapitza's upside-down pendulum do.

// %%
function leak(a: number, b: number): number {
  const omegaSquared = (t: number) => a + b * Math.cos(t);
  const problem = stochasticOscillator({ omegaSquared, sigma: 1, y0: [0, 0], span: [0, 10 * Math.PI] });
  return moments(problem, { method: Magnus, steps: 48 }).covariance.get(0, 0);
}
// In a constant trap Var x = t/(2a) after whole swings.
checks.near("Variance in a constant trap", leak(1, 0), 5 * Math.PI, { relative: 1e-10, source: "exact" });

const as = linspace(-0.5, 1.7, 89), bs = linspace(0, 1.6, 49);
heatMap(as.map((a) => bs.map((b) => leak(a, b))), {
  x: as,
  y: bs,
  xLabel: "mean stiffness a",
  yLabel: "modulation b",
  colorLabel: "Var x",
  colorLog: true,
  colorRange: [5, 1e10],
});

// %% [markdown]
// ## What does not reproduce
//
// - **Tables 3 and 6** are five times too large for the set-up described. Divided by five, all of Table 6 agrees with
//   our errors, and Table 3 roughly does.
// - **The speed-up of 107 to 353.** Against a trapezoidal rule that is coded with the same care, it is a small factor.
//   On the gentle problems that rule then gives more accuracy for the same work.
// - **The trapezoidal slopes** 1.2879 and 2.0560 of the stiffest traps. They mix two kinds of error, and change with
//   the start.
// - **Fig. 6** offers Euler's method with $h = 2^{-13}$ as correct. Its final amplitude is 36% too high.
//
// The paper does not state the starts, the norm, the steps behind its slopes, $b$ in Tables 3 to 5, $\mu$ in Table 6,
// or $\sigma$ in the long run. The values here are those that fit its tables.
//
// ## Misprints
//
// - Equation (23) has $x'$ on the left, where (24) shows that $x''$ is meant.
// - The exponential is written with $\sin(h\omega)/\omega$, which fails at $\omega = 0$, where the Airy problem starts,
//   and has no real $\omega$ where $\omega^2 < 0$.
// - The confidence intervals name the quantile $t_{1-\alpha}$, but their widths fit the two-sided $t_{1-\alpha/2}$.
// - Table 2 gives both methods the slope 1.0451 at $\sigma = 0.1$. The Magnus slope there is 1.00.
//
// ## Our values beside the references

// %%
checks;
