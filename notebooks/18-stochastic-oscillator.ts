// %% [markdown]
// # A noisy oscillator whose frequency changes
//
// R. D'Ambrosio, H. de la Cruz and C. Scalone, _A Magnus-based integrator for Brownian parametric semi-linear
// oscillators_.
//
// A particle sits in a trap whose stiffness varies. It feels a further force $f$, and is shaken by white noise $\xi$:
//
// $$x'' = -\omega^2(t)\,x + f(t, x) + \sigma\,\xi(t).$$
//
// Here $\omega$ is the frequency of the trap, and $\sigma$ is the strength of the noise. White noise is the rate of
// change of a Brownian motion $W$. Over a step of length $h$ it adds up to $\Delta W$, a Gaussian number with mean 0
// and variance $h$.
//
// Euler's method pumps energy into any oscillation, and an implicit method must solve an equation in every step. The
// paper's step does neither. It kicks the velocity $v = x'$ with the force and the noise of the whole step, and then
// lets the trap act exactly, frozen at the middle of the step:
//
// $$\begin{pmatrix} x \\ v \end{pmatrix} \leftarrow \exp\left[h \begin{pmatrix} 0 & 1 \\ -\omega^2(t + h/2) & 0
// \end{pmatrix}\right] \begin{pmatrix} x \\ v + h f(t, x) + \sigma\,\Delta W \end{pmatrix}.$$
//
// The exponential turns the state along an ellipse, so it takes only a sine and a cosine of $h\omega$. Its exponent is
// the first term of Magnus's series for linear equations with varying coefficients, which gives the method its name.
// When is this step better than the standard ones, and when is it not?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { brownianPath, ensemble, formula, linspace, moments, ode, pathSeed, solve, sweep } from "@lieflow/lieflow";
import { eulerMaruyama, oscillatorMagnus, stochasticOscillator, thetaMethod, toArray } from "@lieflow/lieflow";
import { mergeStudies, readStudy, strongConvergenceStudy } from "@lieflow/lieflow";
import type { Method, ParameterValues, SampledStudy, Solution, StochasticOscillator } from "@lieflow/lieflow";
import { distance } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, histogram, linePlot, panels, table } from "@lieflow/lieflow/plot";
import { workPrecisionPlot } from "@lieflow/lieflow/plot";
import { cpuUsage } from "node:process";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## Ten thousand particles in a tightening trap
//
// Take $\omega^2 = t$ and no force. Without noise this is Airy's equation, whose solutions swing ever faster. With
// noise, each particle goes its own way. What does a cloud of them look like?
//
// `stochasticOscillator` states the equation, with the start $(x, v)$ as `y0`, and `oscillatorMagnus` is the paper's
// step. Each sample of the noise gives one solution, which is called a path. A seed fixes the random numbers, so that a
// run can be repeated.
//
// `ensemble` solves many paths, and `pathSeed` lets us replay any of them alone. Because this equation is linear, the
// cloud stays Gaussian, and `moments` gives its mean and variance without any sampling.

// %%
const tightening = (end: number, sigma: number) =>
  stochasticOscillator({ omegaSquared: formula((t) => t), sigma, y0: [1, 1], span: [0, end] });

const Magnus = oscillatorMagnus(), trap = tightening(16, 0.4), stepping = { method: Magnus, steps: 256 };
const cloud = await ensemble(trap, { ...stepping, paths: 10_000, seed: 1, keep: true });
const members = Array.from({ length: 14 }, (_, k) => solve(trap, { ...stepping, seed: pathSeed(1, k) }));
const law = moments(trap, { ...stepping, saveAt: linspace(0, 16, 257) });

// %% [markdown]
// On the left we draw fourteen of the paths over the mean and the standard deviation. On the right we compare the last
// positions of all ten thousand with the Gaussian that `moments` predicts.

// %%
const mean = law.mean.pick(null, 0), variance = law.covariance.pick(null, 0, 0);
const centre = mean.get(256), spread = variance.get(256), places = linspace(-2.2, 1.1, 121);
const gaussian = places.map((x) => Math.exp(-((x - centre) ** 2) / (2 * spread)) / Math.sqrt(2 * Math.PI * spread));
panels([
  linePlot([
    ...members.map(({ t, y }) => ({ x: t, y: y.pick(null, 0), label: "single paths", color: 0, faint: true })),
    { t: law.t, mean, variance, label: "mean ± deviation", color: 1 },
  ], { title: "The paths", xLabel: "t", yLabel: "x", band: "deviation", width: 480 }),
  histogram({ samples: cloud.samples!.pick(null, 0), label: "10,000 paths" }, {
    title: "Where they end",
    xLabel: "x(16)",
    bins: 40,
    curves: [{ x: places, y: gaussian, label: "predicted", color: 1 }],
    width: 240,
  }),
], { colorOrder: ["10,000 paths"] });

// %% jupyter={"source_hidden": true}
// Checks: the cloud against its law, within four standard errors.
const own = { source: "lieflow" } as const, paper = { source: "paper" } as const;
const recomputed = { source: "recomputed" } as const, closedForm = { source: "exact" } as const;
checks.near("Sampled mean of x(16)", cloud.mean.get(0), centre, { absolute: 4 * cloud.standardError.get(0), ...own });
checks.near("Sampled variance of x(16)", cloud.variance.get(0), spread, { relative: 0.057, ...own });

// %% [markdown]
// The swings become faster and smaller as the trap closes. The noise spreads the particles about the mean, but they
// keep swinging together. The histogram has the predicted centre and width, so the samples and the moments tell the
// same story.
//
// ## One path, many step sizes
//
// The paper has two test problems on $[0, 1]$. They are named after the equations that remain without force and noise.
//
// | | $\omega^2$ | $f$ | start $(x, v)$ |
// |---|---|---|---|
// | Mathieu | $1 + b\cos t$ | $\sin x$ | $(0, 1)$ |
// | Airy | $\mu t$ | $\cos^2 x$ | $(1, 1)$ |
//
// We write their coefficients as formulas. Lieflow compiles a formula once, and any later call may give its parameters
// other values.

// %%
const mathieu = stochasticOscillator({
  omegaSquared: formula((t, { b }) => 1 + b * Math.cos(t)),
  force: formula((_, x) => Math.sin(x)),
  sigma: formula((_, { sigma }) => sigma),
  parameters: { b: 0.1, sigma: 0.2 },
  y0: [0, 1],
  span: [0, 1],
});

// %% [markdown]
// The Airy problem has the same form. Its trap is open at $t = 0$, and the parameter $\mu$ says how fast it closes.

// %%
const airy = stochasticOscillator({
  omegaSquared: formula((t, { mu }) => mu * t),
  force: formula((_, x) => Math.cos(x) ** 2),
  sigma: formula((_, { sigma }) => sigma),
  parameters: { mu: 1, sigma: 0.2 },
  y0: [1, 1],
  span: [0, 1],
});

// %% [markdown]
// How can a random solution have an error? We compare two solutions that felt the same noise, and call their distance
// the _strong_ error. A `brownianPath` is one sample of the noise, and stays the same however finely it is read. So
// coarse solutions close in on a fine one, point by point.

// %%
const path = brownianPath({ seed: 7, span: [0, 1] });
const velocities = [1024, 32, 8].map((steps) => {
  const { t, y } = solve(mathieu, { method: Magnus, steps, path, parameters: { b: 10, sigma: 1 } });
  return { x: t, y: y.pick(null, 1), label: `${steps} steps`, style: steps > 100 ? "line" : "both" } as const;
});
linePlot(velocities, { title: "Mathieu, b = 10, σ = 1", xLabel: "t", yLabel: "velocity v" });

// %% [markdown]
// Even eight steps land near the fine solution, although they know nothing of its wiggles in between. The points of 32
// steps lie closer still.
//
// ## How fast does the error fall? (Fig. 1)
//
// The paper proves strong order 1, which means that the error is proportional to the step size $h$. Its rival is the
// trapezoidal rule. If $F$ stands for the right side of the equation for $X = (x, v)$ without its noise, that rule is
//
// $$X_{n+1} = X_n + \tfrac h2\left(F(t_n, X_n) + F(t_{n+1}, X_{n+1})\right) + (0, \sigma\,\Delta W).$$
//
// It is implicit, because $X_{n+1}$ stands on both sides. `thetaMethod` gives the end of the step a weight $\theta$,
// and $\theta = 1/2$ is this rule.
//
// `strongConvergenceStudy` solves each of 1000 paths with $h = 2^{-7}, \dots, 2^{-11}$, and once more with a reference,
// which is the trapezoidal rule with $h = 2^{-12}$. It takes the root mean square (rms) of the errors in $(x, v)$ at
// $t = 1$. On logarithmic axes, the slope of that error against $h$ is the order.

// %%
const trapezoidal = thetaMethod({ theta: 0.5 }), methods = { Magnus, trapezoidal };
const steps = [128, 256, 512, 1024, 2048];
const sampling = { reference: { method: trapezoidal, steps: 4096 }, paths: 1000, seed: 2, progress: false };
const study = (problem: StochasticOscillator, parameters: ParameterValues) =>
  strongConvergenceStudy(problem, { ...sampling, methods, steps, parameters });

const gentle = await study(mathieu, { sigma: 0.5 });
convergencePlot(gentle, { title: "Fig. 1: Mathieu, b = 0.1, σ = 0.5", yLabel: "rms error" });

// %% jupyter={"source_hidden": true}
// Checks: the slopes and the errors of Fig. 1.
const coarsest = (study: SampledStudy) => readStudy(study, { steps: [128] }).errors.flat();
checks.near("Fig. 1: slope of Magnus", gentle.series[0].slope, 1.0058, { absolute: 0.02, ...paper });
checks.near("Fig. 1: slope of the trapezoidal rule", gentle.series[1].slope, 1.0611, { absolute: 0.04, ...paper });
checks.near("Fig. 1: both errors at h = 2⁻⁷", coarsest(gentle), [4.0e-3, 1.1e-3], { relative: 0.1, ...recomputed });

// %% [markdown]
// Both methods have order 1. On this gentle problem the trapezoidal rule is the more accurate at equal steps, because
// the Magnus step takes the force and the noise at its left end only.
//
// ## Does stronger noise change the order? (Fig. 2, Table 2)
//
// We repeat the study for several values of one parameter, and draw each method in a panel of its own. `mergeStudies`
// gathers one method's lines from all the studies. The panels share their scale, so that heights can be compared.

// %%
async function family(name: string, values: number[], studyAt: (value: number) => Promise<SampledStudy>) {
  const studies: Record<string, SampledStudy> = {};
  for (const value of values) studies[`${name} = ${value}`] = await studyAt(value);
  return studies;
}
function sideBySide(studies: Record<string, SampledStudy>, title: string) {
  const axes = { yLabel: "rms error", yRange: [8e-6, 2e-2], width: 300, height: 240 } as const;
  const plot = (label: string) =>
    convergencePlot(mergeStudies(studies, { methods: [label] }), { title: label, ...axes });
  return panels(Object.keys(methods).map(plot), { title });
}

// %% [markdown]
// First we raise the noise tenfold. If the order holds, the lines may move up, but must keep their slope.

// %%
const noisier = await family("σ", [0.1, 0.3, 0.5, 1], (sigma) => study(mathieu, { sigma }));
sideBySide(noisier, "Fig. 2: Mathieu, b = 0.1");

// %% jupyter={"source_hidden": true}
// Reference values: the slopes that the paper prints, and slopeTable, which sets ours beside them.
const printedSlopes = {
  "Table 2": [[1.0451, 1.0451], [1.0051, 1.0416], [1.0058, 1.0611], [1.0038, 1.027]],
  "Table 1": [[1.0014, 1.0572], [1.0031, 1.057], [1.0198, 1.055], [1.0188, 1.2879]],
  "Table 9": [[1.0072, 1.0352], [1.0028, 1.0311], [0.9801, 1.139], [1.0076, 2.056]],
};
function slopeTable(studies: Record<string, SampledStudy>, name: keyof typeof printedSlopes) {
  const rows = Object.entries(studies).map(([label, study], k) => {
    const [p, q] = readStudy(study).slopes, printed = printedSlopes[name][k];
    return [label, ...[p, printed[0], q, printed[1]].map((slope) => slope.toFixed(3))];
  });
  return table(rows, { title: `${name}: measured orders`, columns: ["", "Magnus", "paper", "trapezoidal", "paper"] });
}

// %% [markdown]
// The noise raises the errors, but leaves the lines parallel. The trapezoidal error is proportional to $\sigma$,
// because without noise that rule has order 2. The Magnus error changes much less, since the force alone already gives
// it an error of order 1. The table has the slopes beside the paper's.

// %%
slopeTable(noisier, "Table 2");

// %% [markdown]
// The trapezoidal slopes exceed 1 a little, here and in the paper. The reason is that the finest run is so like the
// reference. The noise's share of its error is proportional to $\sqrt{h^2 - h_\mathrm{ref}^2}$, and a line through
// those values has the slope 1.046. With 1000 paths, the fit scatters about that by one or two hundredths.
//
// ## Does a stiffer trap change it? (Figs. 3 and 4, Tables 1 and 9)
//
// The Magnus step solves the frozen trap exactly, so its error should depend little on the stiffness. We keep
// $\sigma = 0.2$, and let the modulation $b$ of the Mathieu problem grow a thousandfold.

// %%
const deeper = await family("b", [0.1, 1, 10, 100], (b) => study(mathieu, { b }));
sideBySide(deeper, "Fig. 3: Mathieu, σ = 0.2");

// %% [markdown]
// The lines for $b = 0.1$ and $b = 1$ all but coincide. At $b = 100$ the Magnus error has not even doubled, while the
// trapezoidal error has grown sixfold. Both orders stay at 1.

// %%
slopeTable(deeper, "Table 1");

// %% [markdown]
// The Airy problem is harder. With $\mu = 100$ its frequency rises from 0 to 10 within one unit of time.

// %%
const steeper = await family("μ", [0.1, 1, 10, 100], (mu) => study(airy, { mu }));
sideBySide(steeper, "Fig. 4: Airy, σ = 0.2");

// %% [markdown]
// Again the two weakest traps share a line, and for Magnus so do the two stiffest. The Magnus error grows by a factor
// below four. At the longest step the trapezoidal error grows about thirtyfold, and at $\mu = 100$ its coarse steps
// lose to those of Magnus.

// %%
slopeTable(steeper, "Table 9");

// %% jupyter={"source_hidden": true}
// Checks: the slopes of Tables 1, 2 and 9, and the errors in the stiffest trap.
for (const [name, studies] of [["Table 2", noisier], ["Table 1", deeper], ["Table 9", steeper]] as const) {
  const ours = Object.values(studies).map((study) => readStudy(study).slopes), printed = printedSlopes[name];
  const column = (rows: number[][], k: number) => rows.map((row) => row[k]);
  // Table 2's first Magnus slope is a misprint, and the trapezoidal slopes of stiff traps depend on the start.
  const from = name === "Table 2" ? 1 : 0, to = { "Table 2": 4, "Table 1": 3, "Table 9": 2 }[name];
  const within = { absolute: 0.04, ...paper };
  checks.near(`${name}: Magnus`, column(ours, 0).slice(from), column(printed, 0).slice(from), within);
  checks.near(`${name}: trapezoidal`, column(ours, 1).slice(0, to), column(printed, 1).slice(0, to), within);
}
const slopeOf = (study: SampledStudy, k: number) => study.series[k].slope, stiffest = steeper["μ = 100"];
checks.near("Table 2: Magnus at σ = 0.1", slopeOf(noisier["σ = 0.1"], 0), 1, { absolute: 0.01, ...recomputed });
checks.near(
  "Tables 1, 9: trapezoidal at b = 100, μ = 10, μ = 100",
  [deeper["b = 100"], steeper["μ = 10"], stiffest].map((study) => slopeOf(study, 1)),
  [1.08, 1.04, 1.64],
  { absolute: 0.05, ...recomputed },
);
checks.near("Fig. 4: errors at μ = 100, h = 2⁻⁷", coarsest(stiffest), [5.1e-3, 1.45e-2], {
  relative: 0.1,
  ...recomputed,
});

// %% [markdown]
// The steep trapezoidal slope at $\mu = 100$ is no higher strong order. It comes from an error of size $h^2$ in the
// phase of the oscillation, which hides the error of the noise until $h$ is small.
//
// ## How sure are such errors? (Tables 3 and 6)
//
// A sampled error is itself random. The paper therefore averages the error of the Magnus step over 20 batches of 100
// paths, and takes a 95% confidence interval from the scatter of the batches. The batch means are independent and
// nearly Gaussian, so Student's distribution says how far their average may lie from the true mean error. The option
// `batches` asks a study for these intervals.

// %%
const batched = { ...sampling, average: "mean", paths: 2000, batches: 20 } as const;
const meanErrors = (problem: StochasticOscillator) => (sigma: number) =>
  strongConvergenceStudy(problem, { ...batched, methods: { Magnus }, steps: [32, 64, 128], parameters: { sigma } });

const table3 = await family("σ", [0.1, 0.3, 0.7, 1], meanErrors(mathieu));
const table6 = await family("σ", [0.1, 0.3, 0.5, 1], meanErrors(airy));

// %% jupyter={"source_hidden": true}
// Reference values: the mean errors that the paper prints, and errorTable, which compares ours with them.
const printedErrors = {
  "Table 3": [[0.0583, 0.0291, 0.0145], [0.0621, 0.0311, 0.0155], [0.0833, 0.0415, 0.0209], [0.1088, 0.0541, 0.0268]],
  "Table 6": [[0.0253, 0.0126, 0.0062], [0.0338, 0.0168, 0.0084], [0.0462, 0.0229, 0.0115], [0.0784, 0.04, 0.0196]],
};
function errorTable(studies: Record<string, SampledStudy>, name: keyof typeof printedErrors, problem: string) {
  const rows = Object.entries(studies).map(([label, { series: [{ runs }] }], i) => [
    label,
    ...runs.map(({ error, interval }) => `${error.toFixed(5)} ± ${(interval![1] - error).toFixed(5)}`),
    runs.map(({ error }, k) => (printedErrors[name][i][k] / error).toFixed(2)).join(", "),
  ]);
  const columns = ["", "h = 2⁻⁵", "h = 2⁻⁶", "h = 2⁻⁷", "paper over ours"];
  return table(rows, { title: `${name}: mean errors for ${problem}`, columns });
}

// %% [markdown]
// Each entry is our mean error with the half-width of its interval. The last column divides the paper's three entries
// for that row by ours.

// %%
errorTable(table3, "Table 3", "Mathieu, b = 0.1");

// %% [markdown]
// The paper does the same for the Airy problem.

// %%
errorTable(table6, "Table 6", "Airy, μ = 1");

// %% jupyter={"source_hidden": true}
// Checks: the mean errors and their intervals.
const errors3 = readStudy(mergeStudies(table3)), errors6 = readStudy(mergeStudies(table6));
checks.near("Table 3: mean errors", errors3.errors, [
  [0.0131, 0.00654, 0.00326],
  [0.01388, 0.00693, 0.00346],
  [0.01717, 0.00859, 0.00429],
  [0.02045, 0.01025, 0.00511],
], { relative: 0.04, ...recomputed });
checks.report("Table 3: mean errors at h = 2⁻⁵", errors3.errors.map(([e]) => e), [0.0583, 0.0621, 0.0833, 0.1088], {
  note: "no single factor relates them",
});
const fivefold = errors6.errors.map((row) => row.map((error) => 5 * error));
checks.near("Table 6: five times the errors", fivefold, printedErrors["Table 6"], { relative: 0.04, ...paper });
const widths = Object.values(table6).map(({ series: [{ runs: [run] }] }) => 5 * (run.interval![1] - run.error));
checks.near("Table 6: five times the half-widths at h = 2⁻⁵", widths, [0.0002, 0.0007, 0.0013, 0.0025], {
  factor: 1.5,
  ...paper,
});
checks.near("Tables 3, 6: local orders", [...errors3.orders, ...errors6.orders], 1, { absolute: 0.05, ...paper });

// %% [markdown]
// Halving the step halves the error, and the intervals are narrow enough to show it. The paper's errors are much larger
// than ours, though. In Table 6 every entry is five times ours, within 3%, which points to a slip in the averaging. In
// Table 3 the factor drifts from 4.4 to 5.3 with the noise, so its set-up must differ from ours in some other way too.
// One candidate is $b$, which the paper does not state.
//
// ## What does a step cost? (Tables 4, 5, 7 and 8)
//
// The paper times both methods on four problems, and finds the trapezoidal rule 107 to 353 times slower. We measure the
// processor time of two million steps at each step size. The times are taken as the notebook runs, so single ratios
// scatter.

// %%
const timed: [string, StochasticOscillator, ParameterValues][] = [
  ["Table 4: Mathieu, σ = 0.3", mathieu, { sigma: 0.3 }],
  ["Table 5: Mathieu, σ = 1", mathieu, { sigma: 1 }],
  ["Table 7: Airy, σ = 0.3, μ = 1", airy, { sigma: 0.3 }],
  ["Table 8: Airy, σ = 0.5, μ = 10", airy, { sigma: 0.5, mu: 10 }],
];
async function cost([, problem, parameters]: typeof timed[0], method: Method<StochasticOscillator>, steps: number) {
  const start = cpuUsage();
  await ensemble(problem, { method, steps, parameters, paths: 2 ** 21 / steps, seed: 1, progress: false });
  const { user, system } = cpuUsage(start);
  return user + system;
}

// %% [markdown]
// Each entry of the table is the ratio of two such times. A value above 1 means that the Magnus step is the cheaper
// one.

// %%
const ratios = [];
for (const test of timed) {
  const row = [];
  for (const count of steps) row.push(await cost(test, trapezoidal, count) / await cost(test, Magnus, count));
  ratios.push([test[0], ...row.map((ratio) => ratio.toFixed(1))]);
}
table(ratios, { title: "Trapezoidal time over Magnus time", columns: ["", "h = 2⁻⁷", "2⁻⁸", "2⁻⁹", "2⁻¹⁰", "2⁻¹¹"] });

// %% [markdown]
// The trapezoidal rule is slower by a small factor, and not hundreds of times. Its implicit equation has only one
// unknown, and one or two evaluations of the force settle it. With the force at its start, a trapezoidal step needs up
// to three evaluations, where a Magnus step needs one.
//
// Does the trapezoidal rule earn that work back? We draw the errors on the same four problems against the number of
// evaluations, which does not depend on the machine. The lower line is the better method.

// %%
const contests = [noisier["σ = 0.3"], noisier["σ = 1"], await study(airy, timed[2][2]), await study(airy, timed[3][2])];
const perPath = { cost: "evaluations", xLabel: "evaluations of f", yLabel: "rms error" } as const;
panels(contests.map((one, k) => workPrecisionPlot(one, { title: timed[k][0], ...perPath, width: 300, height: 180 })));

// %% jupyter={"source_hidden": true}
// Checks: the work of a trapezoidal step, and what it gains.
const work = contests.map(({ series: [fast, slow] }) =>
  slow.runs[1].stats.evaluations / fast.runs[1].stats.evaluations
);
const gains = contests.map(coarsest).map(([fast, slow]) => fast / slow);
checks.near("Tables 4, 5, 7, 8: ratio of the evaluations at h = 2⁻⁸", work, 3, { absolute: 0.2, ...own });
checks.between("Tables 5, 7, 8: ratio of the errors at h = 2⁻⁷", gains.slice(1), [2.2, 2.9], own);
checks.between("Table 4: ratio of the errors at h = 2⁻⁷", gains[0], [4.5, 6], own);

// %% [markdown]
// The trapezoidal rule wins the first problem, where the noise is weak and the Magnus error comes mostly from the
// force. On the other three it is 2.5 to 2.8 times as accurate at equal steps, for up to three times the work. That
// makes one draw and two narrow wins for Magnus. Over so short a time there is little to choose between the methods.
//
// ## The long run (Figs. 5 to 7)
//
// Among explicit methods, this is where the Magnus step earns its place. We follow the tightening trap up to $t = 100$,
// through more than a hundred swings, and ask for the mean position. In a linear equation the mean of a method's paths
// is its path without noise, so we need no samples.

// %%
const quiet = tightening(100, 0), Euler = eulerMaruyama();
const meanOf = (method: Method<StochasticOscillator>, dt: number) =>
  solve(quiet, { method, dt, saveAt: linspace(0, 100, 1 + 100 / Math.max(dt, 1 / 32)), seed: 1 });
const euler = meanOf(Euler, 2 ** -7), fineEuler = meanOf(Euler, 2 ** -13);
const fine = meanOf(Magnus, 2 ** -7), coarse = meanOf(Magnus, 2 ** -3);

// %% [markdown]
// `eulerMaruyama` is Euler's method with the kick $\sigma\,\Delta W$ added to each step. The upper panels give it the
// same step as Magnus. The lower ones give Euler a much shorter step, and Magnus a much longer one. Mind the vertical
// scale of the first panel.

// %%
const position = ({ t, y }: Solution<typeof quiet.y0>) => ({ x: t, y: y.pick(null, 0) });
const axes = { xLabel: "t", yLabel: "mean of x", width: 330, height: 160 };
panels([
  linePlot({ ...position(euler), color: 2 }, { title: "Fig. 5a: Euler, h = 2⁻⁷", ...axes }),
  linePlot(position(fine), { title: "Fig. 5b: Magnus, h = 2⁻⁷", ...axes }),
  linePlot({ ...position(fineEuler), color: 2 }, { title: "Fig. 6: Euler, h = 2⁻¹³", ...axes }),
  linePlot(position(coarse), { title: "Fig. 7: Magnus, h = 2⁻³", ...axes }),
]);

// %% [markdown]
// At the same step size, Euler's method explodes and the Magnus step does not. Euler moves along the tangent of the
// ellipse, and so always lands outside it. Each step multiplies the amplitude by about $1 + h^2\omega^2/2$, and with
// $\omega^2 = t$ these factors multiply to $e^{ht^2/4}$. A shorter step only delays that growth.
//
// The lower two panels look alike, and the paper accepts both. The last swings tell them apart. We draw them over the
// solution of $x'' = -tx$ at a tolerance of $10^{-13}$, which is exact for this purpose.

// %%
const exact = solve(ode({ f: formula((t, [x, v]) => [v, -t * x]), y0: [1, 1], span: [0, 100] }), { rtol: 1e-13 });
const late = linspace(96, 100, 401);
linePlot([
  { x: late, y: exact.at(late).pick(null, 0), label: "exact", color: "gray" },
  { ...position(coarse), label: "Magnus, 800 steps", style: "points", color: 0 },
  { ...position(fineEuler), label: "Euler, 819,200 steps", color: 2 },
], { ...axes, title: "The last swings", xRange: [96, 100], width: 560, height: 220 });

// %% jupyter={"source_hidden": true}
// Checks: the means of the long run against Airy's functions.
checks.near("Airy's functions at t = 100", exact.final, [0.583052887754, 1.343570438714], {
  absolute: 1e-8,
  ...closedForm,
});
const worst = [coarse, fine].map(({ t, y }) => distance(y.pick(null, 0), exact.at(toArray(t)).pick(null, 0), "max"));
const amplitude = ({ final }: typeof exact) => Math.hypot(10 * final.get(0), final.get(1));
const excess = [euler, fineEuler].map((run) => amplitude(run) / amplitude(exact));
const within3 = { relative: 0.03, ...recomputed };
checks.near("Figs. 7, 5b: largest error of Magnus", worst, [1.448e-3, 5.65e-6], within3);
checks.near("Figs. 5a, 6: Euler's last amplitude over the true one", excess, [2.92e8, 1.357], within3);

// %% [markdown]
// With only five steps to a swing, the Magnus points lie on the exact curve. Euler's method takes a thousand times as
// many steps, and still ends 36% too high.
//
// The paper stops at the mean. Is the spread as good? Without a force, the exact variances and the covariance obey an
// ordinary differential equation, which is Lyapunov's:
//
// $$P_{xx}' = 2P_{xv},\qquad P_{xv}' = P_{vv} - \omega^2P_{xx},\qquad P_{vv}' = \sigma^2 - 2\omega^2P_{xv}.$$
//
// Here $P_{xx}$ and $P_{vv}$ are the variances of $x$ and $v$, and $P_{xv}$ is their covariance. All three start at
// zero, because the start is known. We take $\sigma = 1$, and write the equation for any trap of the form
// $\omega^2 = a + b\cos t + \mu t$.

// %%
const lyapunov = (end: number) =>
  ode({
    f: formula((t, [xx, xv, vv], { a, b, mu }) => {
      const stiffness = a + b * Math.cos(t) + mu * t;
      return [2 * xv, vv - stiffness * xx, 1 - 2 * stiffness * xv];
    }),
    parameters: { a: 0, b: 0, mu: 0 },
    y0: [0, 0, 0],
    span: [0, end],
  });

// %% [markdown]
// The tightening trap has $\mu = 1$. Beside its exact variances we set those of the Magnus paths, which `moments`
// carries from step to step.

// %%
const [varianceX, , varianceV] = toArray(solve(lyapunov(100), { parameters: { mu: 1 } }).final);
const { covariance } = moments(tightening(100, 1), { method: Magnus, dt: 2 ** -3 });
const variances = [covariance.get(0, 0), covariance.get(1, 1)];
table([["exact", varianceX, varianceV], ["Magnus, 800 steps", ...variances]], {
  columns: ["t = 100", "variance of x", "variance of v"],
});

// %% [markdown]
// The same 800 steps give both variances within 1%.
//
// ## Beyond the paper: where does a modulated trap leak?
//
// With $\omega^2 = a + b\cos t$, the modulation can pump energy into the particle, as a child does on a swing. `sweep`
// solves Lyapunov's equation for 54,000 such traps, each with the particle at rest at first. We map the variance of $x$
// after four periods of the modulation.

// %%
const end = 8 * Math.PI, over = { a: linspace(-0.2, 1.6, 300), b: linspace(0, 1.2, 180) };
const leaks = await sweep(lyapunov(end), { over, observe: formula((_, [xx]) => xx), rtol: 1e-6, progress: false });
heatMap(leaks, {
  xLabel: "mean stiffness a",
  yLabel: "modulation b",
  colorLabel: "variance of x",
  colorLog: true,
  curves: [{ x: [-0.2, 1.6], y: [0.6, 0.6], style: "dashed", color: "black", label: "the cut below" }],
});

// %% [markdown]
// Where the map is dark, the trap holds, and only the noise slowly heats the particle. Where it is bright, the variance
// grows exponentially. The large tongue that rises from $a = 1/4$ is a parametric resonance, in which the modulation is
// twice as fast as the swing. A fainter one rises from $a = 1$, where it is just as fast. The darker sliver at $a < 0$
// is a trap that repels on average and still holds, as Paul's ion trap and Kapitza's upside-down pendulum do.
//
// Along the dashed line, $\omega^2$ is negative for part of each period if $a < 0.6$. The Magnus step does not mind,
// since its sines and cosines become hyperbolic. Can it follow the cut with 32 steps to a period?

// %%
const modulated = (a: number) =>
  stochasticOscillator({ omegaSquared: (t) => a + 0.6 * Math.cos(t), sigma: 1, y0: [0, 0], span: [0, end] });
const along = linspace(-0.2, 1.6, 361), stiffnesses = linspace(-0.2, 1.6, 73);
const { y: cut } = await sweep(lyapunov(end), { over: { a: along }, parameters: { b: 0.6 } });
const stepped = stiffnesses.map((a) => moments(modulated(a), { method: Magnus, steps: 128 }).covariance.get(0, 0));
linePlot([
  { x: along, y: cut.pick(null, 0), label: "exact", color: "gray" },
  { x: stiffnesses, y: stepped, label: "Magnus, 128 steps", style: "points" },
], { title: "b = 0.6", xLabel: "mean stiffness a", yLabel: "variance of x", yLog: true });

// %% jupyter={"source_hidden": true}
// Checks: the variances of the long run and of the modulated traps.
const within = { relative: 1e-4, ...recomputed };
checks.near("Exact variances at t = 100", [varianceX, varianceV], [0.92782, 98.799], within);
checks.near("Variances of Magnus, h = 2⁻³", variances, [0.93422, 99.102], within);
const constant = over.a.map((a) => end / (2 * a) - Math.sin(2 * Math.sqrt(a) * end) / (4 * a ** 1.5));
checks.near("The map's lower edge, a > 0", toArray(leaks.y.pick(null, 0)).flat().slice(50), constant.slice(50), {
  relative: 1e-4,
  ...closedForm,
});
const onCut = stiffnesses.map((_, k) => cut.get(5 * k, 0));
checks.near("Magnus along the cut, a < 0", stepped.slice(0, 8), onCut.slice(0, 8), { factor: 1.25, ...own });
checks.near("Magnus along the cut, a ≥ 0", stepped.slice(8), onCut.slice(8), { relative: 0.08, ...own });

// %% [markdown]
// It can. The points follow the exact variance over six powers of ten, through both resonances and into the sliver. At
// the left end, where the variance is largest, they are about 12% too high.
//
// ## Where we differ from the paper
//
// The paper does not state the starts, the norm of the error, the steps behind its slopes, $b$ in Tables 3 to 5, $\mu$
// in Table 6, or $\sigma$ in the long run. We chose the starts and $\mu$ to fit Tables 3 and 6.
//
// - **Table 6** is five times as large as our errors, and **Table 3** is 4.4 to 5.3 times as large. None of the few
//   other starts that we tried makes that factor five throughout.
// - **The speed-up of 107 to 353** is a small factor here, where both methods are coded with the same care.
// - **The trapezoidal slopes of the stiff traps**, 1.29 in Table 1 and 1.14 and 2.06 in Table 9, are higher than ours.
//   They mix two kinds of error, whose shares depend on the start.
// - **Fig. 6** offers Euler's method with $h = 2^{-13}$ as correct, but its last amplitude is 36% too high.
//
// The paper writes its exponential with $\sin(h\omega)/\omega$, which has no value where $\omega^2 \le 0$. This and the
// other corrections are among the [misprints](../docs/misprints.md).
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 7; Tables 1 to 9.** The values of Tables 3 to 8 differ from the paper's, as said above. Nothing
//   is reduced, so `PAPER_SIZE` changes nothing.
