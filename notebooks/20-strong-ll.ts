// %% [markdown]
// # Strong local linearization
//
// J. C. Jimenez, _Strong Local Linearization methods for the numerical integration of stochastic differential equations
// with additive noise: an overview_, ICTP preprint (2010).
//
// For $dx = f(t, x)\,dt + G(t)\,dw$, replace $f$ in each step by its tangent $f + A(x - y_n) + b\,s$, and solve that
// exactly:
//
// $$y_{n+1} = y_n + h\,\varphi_1(hA)f + h^2\varphi_2(hA)\,b + \text{a noise term}.$$
//
// The noise term decides the order. It may use $\Delta w$, then $\Delta z = \int W\,ds$, and then
// $Q = \int WW^\top ds$, where $W$ counts from the start of the step. The schemes go by the numbers of their equations:
//
// | Scheme | Noise term |
// |---|---|
// | (10) | the stochastic integral of the linear equation itself |
// | (45), (46), (47) | quadratures of that integral |
// | (49), (50), (24) | Taylor expansions with $\Delta w$; also $\Delta z$; also $Q$ |
// | (26), (27) | Runge-Kutta stages, four and two, in place of second derivatives |
//
// **The paper has no experiments.** Those below test its theorems, and their reference values were recomputed by an
// independent program. No derivative is given to the library unless a cell says so.

// %%
import {
  additiveSde,
  ensemble,
  fitSlope,
  localLinearization,
  moments,
  pathSeed,
  type PhiOptions,
  type RealArray,
  type SampledStudy,
  solve,
  strongConvergenceStudy,
  toArray,
} from "@lieflow/lieflow";
import { distance, multiply } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot } from "@lieflow/lieflow/plot";

const checks = checklist();
const slopesOf = ({ series }: SampledStudy) => series.map(({ slope }) => slope);

// The schemes, by the numbers of their equations.
const schemes = {
  "(49)": localLinearization({ order: 1 }),
  "(45)": localLinearization({ order: 1, scheme: "composite" }),
  "(50)": localLinearization({ order: 1.5 }),
  "(24)": localLinearization({ order: 2, scheme: "taylor" }),
  "(26)": localLinearization({ scheme: "four-stage" }),
  "(27)": localLinearization({ order: 2, scheme: "two-stage" }),
};
const pick = (...names: (keyof typeof schemes)[]) => Object.fromEntries(names.map((name) => [name, schemes[name]]));
const fine = localLinearization({ order: 2, scheme: "taylor", substeps: 1 });
const study = { steps: [16, 32, 64, 128, 256], reference: { method: fine, steps: 4096 }, seed: 1, progress: false };

// %% [markdown]
// ## Orders (Theorems 7, 29 and 32)
//
// A fair test needs a drift that is curved along the noise, and a drift and a noise that change with time. Easier
// equations flatter some schemes. We take $dx = (\sin 2x - x + \cos t)\,dt + (1 + \frac12\sin 2t)\,dw$.

// %%
const equation = {
  f: (t: number, y: RealArray) => [Math.sin(2 * y.get(0)) - y.get(0) + Math.cos(t)],
  noise: (t: number) => [[1 + 0.5 * Math.sin(2 * t)]],
  y0: [0.5],
  span: [0, 1],
};
const others = {
  "(24), γ = 1.5": localLinearization({ scheme: "taylor-1.5" }),
  "(10), γ = 1": localLinearization({ order: 1, scheme: "integral" }),
  "(10), γ = 1.5": localLinearization({ order: 1.5, scheme: "integral" }),
  "(46)": localLinearization({ order: 1.5, scheme: "composite" }),
  "(47), one piece": localLinearization({ order: 1, scheme: "trapezoid" }),
  "(47)": localLinearization({ order: 1.5, scheme: "trapezoid" }),
};
const orders = await strongConvergenceStudy(additiveSde(equation), {
  ...study,
  methods: { ...schemes, ...others },
  paths: 500,
});
const main = { series: orders.series.slice(0, 6) };
const errorsAt = (k: number) => main.series.map(({ runs }) => runs[k].error);
checks.near("One noise: slopes of (49), (45), (50), (24), (26), (27)", slopesOf(main), [1, 1, 1.5, 2, 1, 2], {
  absolute: 0.15,
});
checks.near("One noise: errors at h = 2⁻⁴", errorsAt(0), [5.6e-2, 9.5e-2, 1.8e-2, 1.1e-2, 3.9e-2, 2.9e-3], {
  relative: 0.3,
});
checks.near("One noise: errors at h = 2⁻⁸", errorsAt(4), [3.5e-3, 6.0e-3, 2.7e-4, 4.0e-5, 2.3e-3, 1.1e-5], {
  relative: 0.3,
});
checks.near("One noise: slope of the corrected (24), γ = 1.5", slopesOf(orders)[6], 2, { absolute: 0.15 });
checks.near("One noise: slopes of (10), (10), (46), (47), (47)", slopesOf(orders).slice(7), [1, 1.5, 1.5, 1, 1.5], {
  absolute: 0.15,
  source: "paper",
});
convergencePlot(main, { title: "One noise", slopes: [1, 1.5, 2], yLabel: "RMS error at t = 1" });

// %% [markdown]
// The two-stage scheme (27) is the most accurate and needs no second derivative, so it is the library's default for
// order 2. The four-stage scheme (26) has order 1, where the paper claims 2.
//
// ## Two noises
//
// Since $f_{xx}$ is symmetric, order 2 needs $Q_{12}$ but no Lévy area. The paper gives (27) for one noise; the library
// takes two stages for each.

// %%
const coupled = additiveSde({
  f: (_, { data: [a, b] }) => [-a + Math.sin(a + b), -b + Math.sin(a) * Math.cos(b)],
  noise: [[1, 0.3], [-0.5, 0.8]],
  y0: [0.5, -0.5],
  span: [0, 1],
});
const two = await strongConvergenceStudy(coupled, { ...study, methods: pick("(50)", "(24)", "(27)"), paths: 200 });
checks.near("Two noises: slopes of (50), (24)", slopesOf(two).slice(0, 2), [1.45, 1.96], { absolute: 0.15 });
checks.near("Two noises: slope of (27)", slopesOf(two)[2], 2, { absolute: 0.15, source: "exact" });
convergencePlot(two, { title: "Two noises", slopes: [1.5, 2], yLabel: "RMS error at t = 1" });

// %% [markdown]
// ## Stability (Theorems 15, 20 and 21)
//
// On $dx = \lambda x\,dt + dw$ every scheme is stable for all $z = \lambda h < 0$: two starts on one path approach each
// other by exactly $e^z$ in a step. But stable does not mean right. Here is each scheme's stationary variance over the
// true $1/(2|\lambda|)$.

// %%
const decay = (rate: number, end: number, start = 0) =>
  additiveSde({ f: (_, y) => [rate * y.get(0)], jacobian: [[rate]], noise: [[1]], y0: [start], span: [0, end] });
const tested: Record<string, typeof fine> = {
  ...pick("(45)", "(49)", "(50)", "(24)", "(27)", "(26)"),
  "(10)": others["(10), γ = 1"],
};
/** From rest, one step has the variance v, and the stationary one is v/(1 − e²ᶻ). */
const varianceRatio = (method: typeof fine, z: number) =>
  2 * z * moments(decay(z, 1), { method, steps: 1 }).covariance.get(0, 0) / Math.expm1(2 * z);

for (
  const [z, v45, v49, v50, v26] of [
    [-0.1, 0.90333, 1.1033, 0.99668, 1.0025],
    [-1, 0.31304, 2.3130, 0.77101, 1.2979],
    [-10, 4.1223e-8, 20.000, 486.67, 58132],
  ]
) {
  const ratios = Object.values(tested).map((method) => varianceRatio(method, z));
  checks.near(`Stability: variances at z = ${z}`, ratios.slice(0, 6), [v45, v49, v50, v50, v50, v26], {
    relative: 1e-4,
  });
  checks.near(`Stability: that of (10) at z = ${z}`, ratios[6], 1, { relative: 1e-3, source: "exact" });
  const gaps = Object.values(tested).map((method) => {
    const [one, other] = [0, 1].map((start) => solve(decay(z, 1, start), { method, steps: 1, seed: 1 }).final.get(0));
    return other - one;
  });
  checks.near(`Stability: contraction at z = ${z}`, gaps, Math.exp(z), { relative: 1e-7, source: "exact" });
}

const lasting = await strongConvergenceStudy(decay(-1, 8), {
  ...study,
  methods: pick("(49)", "(50)"),
  steps: [64, 128, 256],
  reference: { method: tested["(10)"], steps: 1024 },
  paths: 2000,
});
checks.near("Stability: stationary errors at h = 1/8", lasting.series.map(({ runs }) => runs[0].error), [
  5.18e-2,
  2.54e-3,
], {
  relative: 0.06,
});
checks.near("Stability: their slopes", slopesOf(lasting), [1, 2], { absolute: 0.1 });

const zs = Array.from({ length: 28 }, (_, k) => 10 ** (k / 10 - 1.5));
linePlot(
  ["(45)", "(49)", "(50)", "(26)", "(10)"].map((label) => ({
    x: zs,
    y: zs.map((z) => varianceRatio(tested[label], -z)),
    label,
  })),
  { xLog: true, yLog: true, yRange: [1e-3, 1e4], xLabel: "|λh|", yLabel: "stationary variance over the true one" },
);

// %% [markdown]
// Once $|\lambda h|$ passes 1, only the noise integral (10) itself is right. For stiff equations take
// `scheme: "integral"`, or a weak scheme if only expectations matter.
//
// ## Jumps (Theorem 35)
//
// Add jumps of size $0.5 - 0.3x$ at the rate 3. Their times join the grid, and every scheme keeps its order. If instead
// each jump waits for the next node of the uniform grid, the order is lost.

// %%
const size = (_: number, y: RealArray) => [0.5 - 0.3 * y.get(0)];
const jumping = additiveSde({ ...equation, jumps: [{ rate: 3, size }] });
const steps = [16, 32, 64, 128], paths = 500, reference = { method: fine, steps: 2048 };
const adapted = await strongConvergenceStudy(jumping, {
  ...study,
  methods: pick("(49)", "(50)", "(24)", "(27)"),
  reference,
  steps,
  paths,
});
checks.near("Jumps: slopes of (49), (50), (24), (27)", slopesOf(adapted), [1, 1.5, 2, 2], { absolute: 0.2 });

// The steps of (27) that are adapted to the jumps serve as the truth here.
const { samples: truth } = await ensemble(jumping, {
  method: schemes["(27)"],
  steps: 256,
  paths,
  seed: 1,
  keep: true,
  progress: false,
});
const postponed = steps.map((count) => {
  const finals = Array.from({ length: paths }, (_, k) => {
    const seed = pathSeed(1, k), arrivals = toArray(solve(jumping, { steps: 1, seed }).t).slice(1, -1);
    const late = additiveSde({
      ...equation,
      jumps: [{ times: arrivals.map((t) => Math.ceil(t * count) / count), size }],
    });
    return [solve(late, { method: schemes["(27)"], steps: count, seed }).final.get(0)];
  });
  return distance(finals, truth!) / Math.sqrt(paths);
});
const hs = steps.map((count) => 1 / count);
checks.below("Jumps: slope with postponed jumps", fitSlope(hs, postponed), 0.9);
convergencePlot([
  ...adapted.series.map(({ label, runs }) => ({ x: hs, y: runs.map(({ error }) => error), label })),
  { x: hs, y: postponed, label: "(27), postponed" },
], { title: "With jumps", slopes: [0.5, 1, 2], yLabel: "RMS error at t = 1" });

// %% [markdown]
// ## Cheap exponentials (Theorems 29 and 30)
//
// The $\varphi$ functions come from one exponential of $\begin{pmatrix} A & b & f\\ 0&0&1\\ 0&0&0\end{pmatrix}$. A
// $(p, q)$ Padé approximation of it makes an error $O(h^{p+q+1})$ in a step, and a Krylov space of dimension $m$ an
// error $O(h^m)$. We take one step of $x' = Ax + f + bt$ from zero, with 20 unknowns.

// %%
const indices = Array.from({ length: 20 }, (_, i) => i + 1);
const A = indices.map((i) => indices.map((j) => [0.5, -2, 1.5][j - i + 1] ?? 0));
const oneStep = (h: number, exponential: PhiOptions) => {
  const problem = additiveSde({
    f: (t, y) => toArray(multiply(A, y)).map((x, k) => x + Math.sin(k + 1) + t * Math.cos(k + 1)),
    jacobian: A,
    noise: indices.map(() => [0]),
    y0: indices.map(() => 0),
    span: [0, h],
  });
  return solve(problem, { method: localLinearization({ exponential }), steps: 1, seed: 1 }).final;
};
const lengths = study.steps.map((count) => 1 / count);
const cheap = [
  ...[[0, 1], [1, 1], [1, 2]].map((degrees) => ({
    label: `Padé (${degrees})`,
    choice: { method: "pade", degrees } as const,
  })),
  ...[2, 3, 4].map((iterations) => ({
    label: `Krylov ${iterations}`,
    choice: { method: "arnoldi", iterations } as const,
  })),
].map(({ label, choice }) => ({
  x: lengths,
  y: lengths.map((h) => distance(oneStep(h, choice), oneStep(h, { method: "dense" }))),
  label,
}));
checks.near("Exponentials: slopes of Padé and Krylov", cheap.map(({ x, y }) => fitSlope(x, y)), [2, 3, 4, 2, 3, 4], {
  absolute: 0.1,
  source: "paper",
});
convergencePlot(cheap, { slopes: [2, 3, 4], yLabel: "error of one step" });

// %% [markdown]
// Each Krylov space matches the Padé approximation of the same order.
//
// ## What does not reproduce
//
// - The four-stage scheme (26) has strong order 1, not 2. Its coefficients are printed correctly, but order 1.5 needs
//   $\sum_i\alpha_i(b_i^2 + b_id_i + d_i^2/3) = 1/2$ for the row sums $b, d$ of its two noise tables, and they give
//   0.978.
//
// ## Misprints
//
// - The last term of (24) has the wrong sign. For $\gamma = 1.5$, $\frac{h^2}{4}\sum_j f_{xx}[g_j, g_j]$ is in both the
//   drift and the mean of $Q$, so it must be subtracted.
// - In $k_2$ above (27), $\alpha_-$ belongs inside $f$.
// - (47) uses $w$ itself, so its error grows with $|w(t_n)|$. We use $w - w(t_n)$.
//
// ## Our values beside the references

// %%
checks.report("Order of (26)", slopesOf(main)[4], 2, { note: "the paper's claim" });
checks;
