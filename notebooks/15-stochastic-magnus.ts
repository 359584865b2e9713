// %% [markdown]
// # The stochastic Magnus expansion
//
// K. Kamm, S. Pagliarani and A. Pascucci, _The stochastic Magnus expansion_.
//
// For a while, the solution of the Itô equation $dX = B_tX\,dt + A_tX\,dW$ with $X_0 = I$ is an exponential,
// $X_t = \exp(Y^1_t + Y^2_t + \dots)$, where $Y^n$ has degree $n$ in $A$ and $B$. For constant matrices,
//
// $$Y^1 = Bt + AW_t, \qquad Y^2 = [A, B]\left(\tfrac12 tW_t - \int_0^t W\,ds\right) - \tfrac12 A^2t .$$
//
// The approximations m1, m2 and m3 keep one, two and three terms. They take no steps: one expansion covers $[0, t]$,
// and each time of interest costs one exponential. How far does that carry?

// %%
import {
  brownianPath,
  eulerMaruyama,
  fitSlope,
  identity,
  type LinearSde,
  linearSde,
  linspace,
  magnusExpansion,
  normalCdf,
  quantile,
  randomSource,
  type RealArray,
  solve,
  stochasticMagnus,
} from "@lieflow/lieflow";
import { distance, expm, norm, scale } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, distributionPlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

/** Paths for Tables 1 and 2, for Table 3, and for each grid of the heat equation. The paper has 1000, 1000 and 50. */
const PATHS = { short: 400, long: 160, heat: [50, 50, 12] };

const checks = checklist();
const ORDERS = [1, 2, 3] as const, MESH = 1e-4;
const paper = (relative: number) => ({ relative, source: "paper" } as const);
const average = (values: number[]) => values.reduce((sum, x) => sum + x) / values.length;

/** A path on the paper's mesh, and its values. */
function draw(seed: number, times: Float64Array) {
  const { normal } = randomSource(seed), W = new Float64Array(times.length);
  for (let k = 1; k < W.length; k++) W[k] = W[k - 1] + Math.sqrt(MESH) * normal();
  return { W, path: brownianPath({ times, values: W }) };
}

// %% [markdown]
// ## The measure of error
//
// $\mathrm{Err}_t$ is the relative error in the Frobenius norm, averaged over $(0, t]$; we take 100 times in each unit.
// Euler's method steps on the path's mesh of $10^{-4}$, and the expansion takes its integrals from every tenth point.

// %%
type Exact = (W: Float64Array) => Float64Array;

/** Err in percent against `exact` or else Euler, by method, time in `at` and path; and the first path's states. */
function experiment(problem: LinearSde<RealArray>, paths: number, at: number[], exact?: Exact) {
  const end = problem.span[1], saveAt = linspace(0, end, 100 * end + 1);
  const times = Float64Array.from(linspace(0, end, Math.round(end / MESH) + 1));
  const errors: Record<string, number[][]> = {};
  let first: Record<string, Float64Array> | undefined;
  for (let seed = 0; seed < paths; seed++) {
    const { W, path } = draw(seed, times), expansion = magnusExpansion(problem, { path, dt: 10 * MESH, saveAt });
    const Euler = solve(problem, { method: eulerMaruyama(), path, dt: MESH, saveAt }).y.data;
    const [m1, m2, m3] = ORDERS.map((order) => expansion.state(order).data), reference = exact?.(W) ?? Euler;
    first ??= { reference, m1, m2, m3 };
    for (const [label, X] of Object.entries(exact ? { Euler, m1, m2, m3 } : { m1, m2, m3 })) {
      const entries = (Y: Float64Array, k: number) => Y.subarray(4 * k, 4 * k + 4);
      const each = saveAt.map((_, k) =>
        100 * distance(entries(X, k), entries(reference, k)) / norm(entries(reference, k))
      );
      at.forEach((t, k) => ((errors[label] ??= [])[k] ??= []).push(average(each.slice(1, 100 * t + 1))));
    }
  }
  const means = Object.fromEntries(Object.entries(errors).map(([label, rows]) => [label, rows.map(average)]));
  return { at, saveAt, errors, means, first: first! };
}
type Experiment = ReturnType<typeof experiment>;

const isRanked = ({ m1, m2, m3 }: Experiment["means"]) => m1.every((x, k) => m3[k] < m2[k] && m2[k] < x);
const showMeans = ({ at, means }: Experiment, title: string) =>
  table(Object.entries(means).map(([label, row]) => [label, ...row]), {
    title,
    columns: ["method", ...at.map((t) => `t = ${t}`)],
    digits: 3,
  });
const showPath = ({ saveAt, first }: Experiment, entry: number, end: number, yLabel: string) =>
  linePlot(
    Object.entries(first).map(([label, X], k) => {
      const x = saveAt.filter((t) => t <= end), y = x.map((_, k) => X[4 * k + entry]);
      return { label, x, y, ...(k === 0 ? { color: "gray" as const } : { color: k - 1, style: "dashed" as const }) };
    }),
    { title: "One path", xLabel: "t", yLabel },
  );
const showLaws = ({ errors }: Experiment) =>
  distributionPlot(
    ["m1", "m2", "m3", "Euler"].filter((label) => label in errors).map((label) => ({
      label,
      samples: errors[label][2],
    })),
    {
      title: "The error at t = 0.75",
      xLabel: "Err in percent",
      xLog: true,
    },
  );

// %% [markdown]
// ## Constant matrices (Table 1, Figs. 1 and 2)

// %%
const A = [[0.335302, -0.645492], [-0.264419, 0.634641]], B = [[-0.0572262, 0.0493763], [-0.665366, 0.742744]];
const ito = { calculus: "ito", y0: identity(2) } as const, TIMES = [0.25, 0.5, 0.75, 1, 2, 3];
const constant = experiment(linearSde({ drift: B, noise: [A], ...ito, span: [0, 3] }), PATHS.short, TIMES);
checks.near("Table 1: m1", constant.means.m1, [4.36, 9.47, 14.8, 20.8, 48.3, 88.4], paper(0.15));
checks.near("Table 1: m2", constant.means.m2, [0.177, 0.471, 0.888, 1.55, 5.2, 10.7], paper(0.15));
checks.near("Table 1: m3", constant.means.m3, [0.125, 0.205, 0.312, 0.486, 1.95, 5.08], paper(0.15));
checks.holds("Table 1: m3 < m2 < m1", isRanked(constant.means), { source: "paper" });
checks.near(
  "Fig. 2: medians",
  Object.values(constant.errors).map((rows) => quantile(rows[2], 0.5)),
  [15.6, 0.75, 0.27],
  { relative: 0.2 },
);
showMeans(constant, "Mean of Err in percent, against Euler's method");

// %%
panels([showPath(constant, 0, 0.75, "X₁₁"), showLaws(constant)]);

// %% [markdown]
// Each term helps, but the expansion is local: by $t = 3$ even m3 is off by 5%, however fine the mesh. At small times
// most of its listed error belongs to the reference. Against an accurate one, scaling both matrices by $\varepsilon$
// shows the error $\varepsilon^{n+1}$ of $n$ terms.

// %%
const polygon = brownianPath({ seed: 1, span: [0, 1], pieces: 1024 }), epsilons = [1 / 4, 1 / 8, 1 / 16, 1 / 32];
const scaled = epsilons.map((epsilon) => {
  const problem = linearSde({ drift: scale(B, epsilon), noise: [scale(A, epsilon)], ...ito, span: [0, 1] });
  const exact = solve(problem, { method: stochasticMagnus({ order: 0.5 }), path: polygon, steps: 1024 }).final;
  const expansion = magnusExpansion(problem, { path: polygon });
  return ORDERS.map((order) => distance(expansion.state(order), exact));
});
const curves = ORDERS.map((order, k) => ({ label: `m${order}`, x: epsilons, y: scaled.map((errors) => errors[k]) }));
checks.near("Slopes in ε", curves.map(({ x, y }) => fitSlope(x, y)), [2, 3, 4], { absolute: 0.1, source: "exact" });
convergencePlot(curves, { title: "Small matrices", xLabel: "ε", yLabel: "error at t = 1", slopes: [2, 3, 4] });

// %% [markdown]
// ## A matrix that varies (Table 2, Fig. 3)
//
// Let $B = 0$ and $A_t = \frac1{n(t)}\begin{pmatrix} 2 & t \\ 0 & -1 \end{pmatrix}$, at first with $n = 1$. The system
// is triangular, so it can be solved. With $U = \int dW/n$, $V = \int ds/n^2$ and $p = sX_{22}/(nX_{11})$,
//
// $$X_{11} = e^{2U - 2V}, \qquad X_{22} = e^{-U - V/2}, \qquad
// X_{12} = X_{11}\left(\int p\,dW - 2\int\frac pn\,ds\right).$$
//
// A plain left-point sum for $\int p\,dW$ is no more accurate than Euler's method, but it is what reproduces Table 2.
// For Table 3 we add Milstein's correction.

// %%
function triangular(n: (t: number) => number, end: number, milstein: boolean) {
  const inverses = Float64Array.from(linspace(0, end, Math.round(end / MESH) + 1), (t) => 1 / n(t));
  function noise(t: number, out: RealArray) {
    const r = 1 / n(t);
    out.set(0, 0, 2 * r), out.set(0, 1, t * r), out.set(1, 1, -r);
  }
  function exact(W: Float64Array) {
    const X = new Float64Array(4 * (100 * end + 1));
    for (let k = 0, U = 0, V = 0, integral = 0; k < W.length; k++) {
      if (k % 100 === 0) {
        X.set([Math.exp(2 * U - 2 * V), Math.exp(2 * U - 2 * V) * integral, 0, Math.exp(-U - V / 2)], k / 25);
      }
      const r = (inverses[k] + inverses[k + 1]) / 2, dW = W[k + 1] - W[k], p = k * MESH * r * Math.exp(1.5 * V - 3 * U);
      integral += p * (dW - 2 * r * MESH - (milstein ? 1.5 * r * (dW * dW - MESH) : 0));
      U += r * dW, V += r * r * MESH;
    }
    return X;
  }
  return { problem: linearSde({ drift: [[0, 0], [0, 0]], noise: [noise], ...ito, span: [0, end] }), exact };
}

const plain = triangular(() => 1, 3, false), varying = experiment(plain.problem, PATHS.short, TIMES, plain.exact);
checks.near("Table 2: Euler", varying.means.Euler, [0.484, 0.708, 0.884, 1.07, 2.07, 3.15], paper(0.3));
checks.near("Table 2: m1", varying.means.m1, [18.9, 41.9, 69.2, 105, 405, 1490], paper(0.3));
checks.near("Table 2: m2", varying.means.m2, [0.146, 0.676, 1.78, 3.15, 10.8, 21.2], paper(0.3));
checks.near("Table 2: m3", varying.means.m3, [0.0576, 0.252, 0.759, 1.44, 6.01, 14.1], paper(0.3));
checks.holds("Table 2: m3 < m2 < m1", isRanked(varying.means), { source: "paper" });
const overEuler = varying.means.m3.map((x, k) => x / varying.means.Euler[k]);
checks.below("Table 2: m3 over Euler, t ≤ 0.5", overEuler.slice(0, 2), 1, { source: "paper" });
checks.above("Table 2: m3 over Euler, t ≥ 2", overEuler.slice(4), 1, { source: "paper" });
showMeans(varying, "Mean of Err in percent, against the exact solution");

// %%
showLaws(varying);

// %% [markdown]
// ## The same, normalised (Table 3, Figs. 4 and 5)
//
// The size of $A_t$ sets how long the expansion lasts. Let $n(t)$ be the spectral norm, so that $\|A_t\| = 1$.

// %%
const unit = triangular((t) => (Math.sqrt(t * t + 9) + Math.sqrt(t * t + 1)) / 2, 10, true);
const normalised = experiment(unit.problem, PATHS.long, [...TIMES, 10], unit.exact), { m3 } = normalised.means;
checks.near("Table 3: m1", normalised.means.m1, [4.46, 9.03, 13.4, 18.2, 33.6, 47.6, 94], paper(0.25));
checks.near("Table 3: m2", normalised.means.m2, [0.0214, 0.102, 0.257, 0.478, 2.08, 3.89, 15.2], paper(0.25));
checks.near("Table 3: m3, t ≥ 3", m3.slice(5), [1.21, 5.41], paper(0.35));
checks.below("Table 3: m3 over the printed, t ≤ 1", [0.0118, 0.035, 0.0756, 0.134].map((x, k) => m3[k] / x), 1.2, {
  source: "paper",
});
checks.holds("Table 3: m3 < m2 < m1", isRanked(normalised.means), { source: "paper" });
showMeans(normalised, "Mean of Err in percent, against the exact solution");

// %%
panels([showPath(normalised, 1, 10, "X₁₂"), showLaws(normalised)]);

// %% [markdown]
// ## A stochastic heat equation (Tables 4 to 6)
//
// Differences on $d$ points turn $du = \frac a2u_{xx}\,dt + \sigma u_x\,dW$ on $(-2, 2)$ into a matrix equation. Its
// solution $X_{ij}$ approximates the integral over cell $j$ of the fundamental solution, a Gaussian of variance
// $(a - \sigma^2)t$ about $x_i + \sigma W_t$. We compare the middle half of the rows, away from the boundary.

// %%
const a = 0.2, sigma = 0.15;

function heat(d: number) {
  const h = 4 / (d + 1), points = linspace(0, d - 1, d);
  const band = (weights: Record<number, number>) => points.map((i) => points.map((j) => weights[j - i] ?? 0));
  const drift = band({ [-1]: a / h / h / 2, 0: -a / h / h, 1: a / h / h / 2 });
  const noise = [band({ [-1]: -sigma / h, 0: sigma / h })];
  const rows = points.slice(Math.floor(d / 4), Math.floor(d / 4) + d / 2);
  function error(X: RealArray, t: number, W: number) {
    const below = (offset: number) => normalCdf((offset * h - sigma * W) / Math.sqrt((a - sigma ** 2) * t));
    const cells = linspace(-d, d, 2 * d + 1).map((offset) => below(offset + 0.5) - below(offset - 0.5));
    const exact = rows.map((i) => cells.slice(d - i, 2 * d - i));
    return 100 * distance(X.lo(rows[0]).hi(rows.length), exact) / norm(exact);
  }
  return { problem: linearSde({ drift, noise, calculus: "ito", y0: identity(d), span: [0, 0.5] }), error };
}

const printed = [
  [[7.535, 5.497, 4.663, 4.790, 4.539], [8.825, 6.716, 5.445, 5.142, 4.329]],
  [[4.793, 4.625, 4.703, 4.824, 4.665], [4.464, 3.216, 2.482, 2.151, 1.949]],
  [[4.980, 5.152, 5.056, 5.064, 5.073], [2.352, 1.813, 1.304, 1.045, 0.941]],
];
const seconds = { logarithms: 0, exponentials: 0 };
function timed<T>(key: keyof typeof seconds, work: () => T): T {
  const start = performance.now(), result = work();
  seconds[key] += (performance.now() - start) / 1000;
  return result;
}
const saveAt = [0.1, 0.2, 0.3, 0.4, 0.5];
const grids = [50, 100, 200].map((d, k) => {
  const { problem, error } = heat(d), samples = [0, 1].map(() => saveAt.map((): number[] => []));
  for (let seed = 0; seed < PATHS.heat[k]; seed++) {
    const path = brownianPath({ seed, span: [0, 0.5] });
    const expansion = timed("logarithms", () => magnusExpansion(problem, { path, steps: 1000, saveAt }));
    ([1, 3] as const).forEach((order, i) => {
      const Y = timed("logarithms", () => expansion.logarithm(order));
      saveAt.forEach((t, j) =>
        samples[i][j].push(error(timed("exponentials", () => expm(Y.pick(j))), t, path.at(t).get(0)))
      );
    });
  }
  const [m1, m3] = samples.map((rows) => rows.map((errors) => average(errors.filter((error) => error < 100))));
  const diverged = samples.flat(2).filter((error) => !(error < 100)).length;
  checks.report(`Table ${k + 4}: values that diverged`, diverged, "none reported", {
    note: `of ${samples.flat(2).length}; left out of the means`,
  });
  checks.near(`Table ${k + 4}: m1`, m1, printed[k][0], paper(0.4));
  checks.near(`Table ${k + 4}: m3`, m3, printed[k][1], paper(0.4));
  return { d, m1, m3 };
});
checks.between("Doubling d divides m3's error by", [1, 2].map((k) => grids[k - 1].m3[4] / grids[k].m3[4]), [1.4, 3]);
checks.between("m1's error at t = 0.5", grids.map(({ m1 }) => m1[4]), [3.5, 6.5]);
linePlot(
  grids.flatMap(({ d, m1, m3 }, color) => [
    { x: saveAt, y: m1, label: `m1, d = ${d}`, color, style: "dashed" as const },
    { x: saveAt, y: m3, label: `m3, d = ${d}`, color, style: "both" as const },
  ]),
  { title: "The heat equation", xLabel: "t", yLabel: "mean error in percent", yRange: [0, 11] },
);

// %% [markdown]
// The error of m3 is that of the grid, and halves with it. That of m1 stays near 5%, since m1 lacks Itô's term
// $-\frac12A^2t$ and so spreads the Gaussian too fast. For the same reason m1 is no stepping method: restarted on short
// steps it would converge to Stratonovich's solution. To go far in time, use `solve`, whose default is
// `stochasticMagnus`.
//
// ## What does not reproduce
//
// - The printed errors of Euler's method in Table 3, and of m3 at small times, are larger than ours. They probably
//   include the error of a left-point sum in the reference.
// - The paper leaves m2 out of Tables 4 to 6 as less stable, but m3 can diverge too. The two matrices commute except in
//   their corners, and there the commutators of (2.21) are huge. With $d = 200$, one of our 12 paths gives $Y$ an
//   eigenvalue of 506 at $t = 0.5$. We count errors above 100% as diverged, and average the rest.
//
// ## Misprints
//
// - In (4.4) and (4.5) the letters are exchanged: there $A$ is the drift and $B$ the noise.
// - The first derivative in Section 4.2 is called centred, but its matrix is a backward difference. The tables follow
//   the matrix.
// - The lower limit in (4.6) is $(x_{j-1} + x_j)/2$.
//
// ## Our values beside the references

// %%
checks.report("Table 3: Euler at t = 10", normalised.means.Euler[6], 0.682, { note: "our reference is more accurate" });
checks.report("Time of exponentials over logarithms", seconds.exponentials / seconds.logarithms, 23, {
  note: "ours on the heat equation; the paper's on 2×2 matrices in Matlab",
});
checks;
