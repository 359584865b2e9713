// %% [markdown]
// # The stochastic Magnus expansion
//
// K. Kamm, S. Pagliarani and A. Pascucci, _The stochastic Magnus expansion_, preprint.
//
// Can a linear equation with noise be solved without taking steps? For a while, the solution of the Itô equation
// $dX = B_tX\,dt + A_tX\,dW$ with $X_0 = I$ is one exponential, $X_t = \exp(Y^1_t + Y^2_t + \dots)$. The term $Y^n$ has
// degree $n$ in the matrices $A$ and $B$. If they are constant, the series begins with
//
// $$Y^1 = Bt + AW_t, \qquad Y^2 = [A, B]\left(\tfrac12 tW_t - \int_0^t W\,ds\right) - \tfrac12 A^2t .$$
//
// Here $W$ is a Brownian motion, whose increment over a time $h$ is Gaussian with variance $h$. The matrix $B$ is the
// drift, $A$ scales the noise, and $[A, B] = AB - BA$ is their commutator. Itô's reading of the equation takes $A_tX$
// at the start of each small increment $dW$.
//
// For numbers in place of matrices, the commutator vanishes and the series ends, in the familiar
// $X_t = \exp(Bt + AW_t - \frac12A^2t)$. The last term is Itô's correction, which arises because $dW^2$ is as large as
// $dt$. All further terms are the price of matrices that do not commute.
//
// The approximations m1, m2 and m3 keep one, two and three terms. One expansion covers all of $[0, t]$, and each time
// of interest costs one exponential. We ask how far in time that carries.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { brownianPath, eulerMaruyama, fitSlope, formula, fromArray, identity, linearSde } from "@lieflow/lieflow";
import { linspace, magnusExpansion, normalCdf, quantile, randomSource, solve } from "@lieflow/lieflow";
import { type LinearSde, type RealArray, stochasticMagnus, toArray } from "@lieflow/lieflow";
import { distance, expm, norm, scale, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, distributionPlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const colorOrder = ["m1", "m2", "m3", "m4", "m5", "m6", "Euler"];
const mean = (values: number[]) => values.reduce((sum, x) => sum + x) / values.length;

// %% [markdown]
// ## One path, four approximations (Fig. 1)
//
// The paper draws each Brownian path on a mesh of $10^{-4}$. Euler's method steps from one point of that mesh to the
// next, by $X \leftarrow X + BX\,\Delta t + AX\,\Delta W$. The expansion needs only ordinary integrals of $W$, so it
// makes do with every tenth point. We keep the results at a hundred times in each unit of time.
//
// `magnusExpansion` walks along the path once and gathers those integrals. Its `state(n)` then exponentiates the sum of
// the first $n$ terms at every saved time. Both calls get the same `path`, so their results can be compared point by
// point.

// %%
const MESH = 1e-4, savedTimes = (end: number) => linspace(0, end, 100 * end + 1);

/** Draws a path, and solves the problem along it in all four ways. */
function onPath(problem: LinearSde<RealArray>, seed: number) {
  const end = problem.span[1], times = linspace(0, end, Math.round(end / MESH) + 1), saveAt = savedTimes(end);
  const { normal } = randomSource(seed), W = new Float64Array(times.length);
  for (let k = 1; k < W.length; k++) W[k] = W[k - 1] + Math.sqrt(MESH) * normal();
  const path = brownianPath({ times, values: W });

  const expansion = magnusExpansion(problem, { path, dt: 10 * MESH, saveAt });
  const Euler = solve(problem, { method: eulerMaruyama(), path, dt: MESH, saveAt }).y;
  return { W, states: { Euler, m1: expansion.state(1), m2: expansion.state(2), m3: expansion.state(3) } };
}

// %% [markdown]
// The first example has two constant matrices that were drawn at random and scaled to norm 1. They do not commute, so
// there is no closed form, and Euler's method with its tiny steps serves as the reference.
//
// `linearSde` states the equation. It takes one noise matrix for each Brownian motion, and must be told which calculus
// is meant.

// %%
const A = [[0.335302, -0.645492], [-0.264419, 0.634641]], B = [[-0.0572262, 0.0493763], [-0.665366, 0.742744]];
const ito = { calculus: "ito", y0: identity(2) } as const;
const constant = (end: number, size = 1) =>
  linearSde({ drift: scale(B, size), noise: [scale(A, size)], ...ito, span: [0, end] });

// %% [markdown]
// We draw the top left entry of $X$ along one path. A second panel shows the largest distance from the reference up to
// each time, on a logarithmic axis, where it can tell apart curves that coincide on the left.

// %%
/** Draws one entry of the first row, and its errors. The first of `states` is the reference. */
function showEntry(states: Record<string, RealArray>, column: number, end: number, title: string) {
  const x = savedTimes(end), yLabel = ["X₁₁", "X₁₂"][column];
  const [reference, ...others] = Object.entries(states).map(([label, X]) => ({ label, x, y: X.pick(null, 0, column) }));
  const errors = others.map((line) => {
    let worst = 0;
    return { ...line, y: toArray(subtract(line.y, reference.y)).map((gap) => worst = Math.max(worst, Math.abs(gap))) };
  });
  const dashed = others.map((line) => ({ ...line, style: "dashed" as const }));
  return panels([
    linePlot([{ ...reference, color: "gray" }, ...dashed], { title, xLabel: "t", yLabel }),
    linePlot(errors, {
      title: `The distance from ${reference.label}`,
      xLabel: "t",
      yLabel: "largest so far",
      yLog: true,
    }),
  ], { colorOrder });
}
showEntry(onPath(constant(0.75), 1).states, 0, 0.75, "Fig. 1: one path");

// %% [markdown]
// One term drifts away from the reference, because it lacks Itô's correction $-\frac12A^2t$. Two and three terms lie on
// top of it, and are some fifty times nearer. On this path the right panel cannot rank those two, since the reference
// has an error of its own. For that we need many paths.
//
// ## How the error grows with time (Table 1, Fig. 2)
//
// The paper's measure $\mathrm{Err}_t$ is the relative error in the Frobenius norm, averaged over the times in
// $(0, t]$. It is a random number, with one value for each path. An experiment collects it, in percent, for each method
// and for several $t$.
//
// The Frobenius norm is the root of the sum of the squared entries. With $\tilde X$ for an approximation,
//
// $$\mathrm{Err}_t = \frac1t\int_0^t \frac{\|\tilde X_s - X_s\|}{\|X_s\|}\,ds ,$$
//
// where the mean over the saved times stands for the integral.

// %%
const TIMES = [0.25, 0.5, 0.75, 1, 2, 3];
const frobenius = (X: RealArray, k: number) =>
  Math.hypot(X.get(k, 0, 0), X.get(k, 0, 1), X.get(k, 1, 0), X.get(k, 1, 1));

/** Err by method, time and path. The reference is `exact`, or else Euler's method. */
function experiment(
  problem: LinearSde<RealArray>,
  paths: number,
  at: number[],
  exact?: (W: Float64Array) => RealArray,
) {
  const errors: Record<string, number[][]> = {}, saveAt = savedTimes(problem.span[1]);
  for (let seed = 0; seed < paths; seed++) {
    const { W, states } = onPath(problem, seed), reference = exact?.(W) ?? states.Euler;
    for (const [label, X] of Object.entries(states).filter(([, X]) => X !== reference)) {
      const gap = subtract(X, reference),
        percent = saveAt.map((_, k) => 100 * frobenius(gap, k) / frobenius(reference, k));
      errors[label] ??= at.map(() => []);
      at.forEach((t, k) => errors[label][k].push(mean(percent.slice(1, 100 * t + 1))));
    }
  }
  return { at, errors };
}

// %% [markdown]
// The paper's tables give the mean over the paths. Its figures give the whole distribution at $t = 0.75$, as the share
// of paths whose error lies below a given value.

// %%
type Experiment = ReturnType<typeof experiment>;

function showMeans({ at, errors }: Experiment, title: string) {
  const rows = Object.entries(errors).map(([label, byTime]) => [label, ...byTime.map(mean)]);
  return table(rows, { title, columns: ["method", ...at.map((t) => `t = ${t}`)], digits: 3 });
}

function showLaws({ at, errors }: Experiment, title: string) {
  const laws = Object.entries(errors).map(([label, byTime]) => ({ label, samples: byTime[at.indexOf(0.75)] }));
  return distributionPlot(laws, { title, xLabel: "Err at t = 0.75, in percent", xLog: true, colorOrder });
}

// %% [markdown]
// We run the constant matrices up to $t = 3$. Read down a column to see what a term gains, and along a row to see how
// the error grows with time.

// %%
const first = experiment(constant(3), 1000, TIMES);
showMeans(first, "Table 1: the mean of Err in percent, on 1000 paths");

// %% [markdown]
// At $t = 1$ the second term divides the error by 13, and the third by another 3. At $t = 0.25$ the third term seems to
// gain little, but there the entry of m3 is mostly the error of Euler's method, the reference.
//
// A curve that lies further left belongs to a better method. The curve of m1 lies wholly to the right of the others, so
// its poor mean is no matter of a few unlucky paths.

// %%
showLaws(first, "Fig. 2: constant matrices");

// %% [markdown]
// Each term helps, but the expansion is local. By $t = 3$ even m3 is off by 5%, and no finer mesh would cure that. Like
// a Taylor series, it is built about $t = 0$, and the terms that it drops grow with $t$.

// %% jupyter={"source_hidden": true}
// Checks: Table 1 and Fig. 2. Both sides have a sampling error of a few percent.
function checkTable(name: string, { errors }: Experiment, relative: number, printed: Record<string, number[]>) {
  for (const [label, row] of Object.entries(printed)) {
    checks.near(`${name}: ${label}`, errors[label].map(mean), row, { relative, source: "paper" });
  }
}
checkTable("Table 1", first, 0.1, {
  m1: [4.36, 9.47, 14.8, 20.8, 48.3, 88.4],
  m2: [0.177, 0.471, 0.888, 1.55, 5.2, 10.7],
  m3: [0.125, 0.205, 0.312, 0.486, 1.95, 5.08],
});
const medians = Object.values(first.errors).map((byTime) => quantile(byTime[2], 0.5));
checks.near("Fig. 2: medians", medians, [15.6, 0.75, 0.27], { relative: 0.1, source: "recomputed" });

// %% [markdown]
// ## What do further terms buy?
//
// The paper gives a recursion for all terms, and stops at the third. The option `order` goes on. To see the truncation
// alone, we replace the path by a polygon of 256 pieces. On each straight piece the equation has constant coefficients,
// so the exact solution is a product of 256 exponentials. That is what `stochasticMagnus` of order 1/2 computes, with
// one step for each piece.
//
// If both matrices are scaled by $\varepsilon$, then $n$ terms should leave an error of the order of
// $\varepsilon^{n+1}$.

// %%
const polygon = (seed: number, end: number) => ({
  path: brownianPath({ seed, span: [0, end], pieces: 256 }),
  steps: 256,
});

const sizes = [1 / 2, 1 / 4, 1 / 8, 1 / 16], orders = [1, 2, 3, 4, 5, 6];
const bySize = sizes.map((size) => {
  const problem = constant(1, size), expansion = magnusExpansion(problem, { order: 6, ...polygon(1, 1) });
  const exact = solve(problem, { method: stochasticMagnus({ order: 0.5 }), ...polygon(1, 1) }).final;
  return orders.map((order) => distance(expansion.state(order), exact));
});
const small = orders.map((order, k) => ({ label: `m${order}`, x: sizes, y: bySize.map((errors) => errors[k]) }));
convergencePlot(small, { title: "Small matrices", xLabel: "ε", yLabel: "error at t = 1", slopes: [2, 7] });

// %% [markdown]
// Every term gains one power of $\varepsilon$. For matrices that are not small, the series converges only until some
// random time. We can watch that happen in the sizes of the terms themselves. `logarithm(n)` is the sum of the first
// $n$ terms, so the difference of two such sums is the term $Y^n$.

// %%
const degrees = linspace(2, 12, 11);
const decay = [0.25, 1, 3, 10].map((end) => {
  const expansions = linspace(1, 25, 25).map((seed) =>
    magnusExpansion(constant(end), { order: 12, ...polygon(seed, end) })
  );
  const y = degrees.map((n) => quantile(expansions.map((Y) => distance(Y.logarithm(n), Y.logarithm(n - 1))), 0.5));
  return { label: `t = ${end}`, x: degrees, y, style: "both" as const };
});
linePlot(decay, { title: "The terms of the series", xLabel: "n", yLabel: "median of ‖Yⁿ‖ on 25 paths", yLog: true });

// %% [markdown]
// At short times the terms fall quickly. At $t = 10$ they grow, and no number of them would help.

// %% jupyter={"source_hidden": true}
// Checks: n terms leave an error of degree n + 1.
const slopes = small.map(({ x, y }) => fitSlope(x.slice(1), y.slice(1)));
checks.near("Slopes in ε of m1 to m6", slopes, [2, 3, 4, 5, 6, 7], { absolute: 0.15, source: "exact" });

// %% [markdown]
// ## A matrix that varies (Table 2, Fig. 3)
//
// Let $B = 0$ and $A_t = \frac1{n(t)}\begin{pmatrix} 2 & t \\ 0 & -1 \end{pmatrix}$, at first with $n = 1$. The system
// is triangular, so it can be solved. With $U = \int dW/n$, $V = \int ds/n^2$ and $p = sX_{22}/(nX_{11})$,
//
// $$X_{11} = e^{2U - 2V}, \qquad X_{22} = e^{-U - V/2}, \qquad
// X_{12} = X_{11}\left(\int p\,dW - 2\int\frac pn\,ds\right).$$
//
// We take these integrals as sums over the mesh, with the integrand at the left end of each piece. Such sums are no
// more accurate than Euler's method, which is now one of the candidates, but they are what reproduces the paper's
// tables.

// %%
const closedForm = (n: (t: number) => number) => (W: Float64Array) => {
  const X: number[][][] = [];
  for (let k = 0, U = 0, V = 0, integral = 0; k < W.length; k++) {
    if (k % 100 === 0) X.push([[1, integral].map((x) => x * Math.exp(2 * U - 2 * V)), [0, Math.exp(-U - V / 2)]]);
    const t = k * MESH, r = 1 / n(t), dW = W[k + 1] - W[k];
    integral += t * r * Math.exp(1.5 * V - 3 * U) * (dW - 2 * r * MESH);
    U += r * dW;
    V += r * r * MESH;
  }
  return fromArray(X);
};

// %% [markdown]
// With this reference we repeat the experiment. The noise matrix is given as a `formula` of $t$, which Lieflow
// compiles. The table has a row for Euler's method too.

// %%
const noDrift = { drift: [[0, 0], [0, 0]], ...ito };
const growing = linearSde({ ...noDrift, noise: [formula((t) => [[2, t], [0, -1]])], span: [0, 3] });
const second = experiment(growing, 1000, TIMES, closedForm(() => 1));
showMeans(second, "Table 2: the mean of Err in percent, on 1000 paths");

// %% [markdown]
// One term is of no use here, since it is off by 20% already at $t = 0.25$. At $t = 0.75$ the means of m3 and of
// Euler's method are close. Their distributions show what lies behind that.

// %%
showLaws(second, "Fig. 3: a growing matrix");

// %% [markdown]
// The two curves cross near the top. So m3 has the smaller typical error, but its worst paths are worse than Euler's.
//
// Up to $t = 0.5$, one exponential of three terms is more accurate than thousands of Euler steps. By $t = 2$ it has
// fallen well behind, for the norm of $A_t$ is at least 2 and keeps growing.

// %% jupyter={"source_hidden": true}
// Checks: Table 2. These errors have heavy tails, so their means are less certain.
checkTable("Table 2", second, 0.15, {
  Euler: [0.484, 0.708, 0.884, 1.07, 2.07, 3.15],
  m1: [18.9, 41.9, 69.2, 105, 405, 1490],
  m2: [0.146, 0.676, 1.78, 3.15, 10.8, 21.2],
  m3: [0.0576, 0.252, 0.759, 1.44, 6.01, 14.1],
});

// %% [markdown]
// ## The same matrix with norm 1 (Table 3, Figs. 4 and 5)
//
// The size of $A_t$ sets how long the expansion lasts. So let $n(t) = \frac12(\sqrt{t^2 + 9} + \sqrt{t^2 + 1})$, which
// is the spectral norm of the matrix above, and go on to $t = 10$.
//
// The spectral norm is the largest factor by which a matrix stretches a vector, so $A_t$ has the norm 1 at all times.
// This is the longest experiment, with a hundred million Euler steps in all.

// %%
const bounded = linearSde({
  ...noDrift,
  noise: [formula((t) => {
    const n = (Math.sqrt(t * t + 9) + Math.sqrt(t * t + 1)) / 2;
    return [[2 / n, t / n], [0, -1 / n]];
  })],
  span: [0, 10],
});
const exactBounded = closedForm((t) => (Math.sqrt(t * t + 9) + Math.sqrt(t * t + 1)) / 2);
const third = experiment(bounded, 1000, [...TIMES, 10], exactBounded);
showMeans(third, "Table 3: the mean of Err in percent, on 1000 paths");

// %% [markdown]
// At $t = 3$ the error of m3 is about a tenth of that in Table 2, and at $t = 10$ it is still near 5%.
//
// Along one path we can watch the expansions part from the solution. We draw the entry $X_{12}$, since two terms
// already give the diagonal.

// %%
const { W, states } = onPath(bounded, 0);
showEntry({ "the exact solution": exactBounded(W), ...states }, 1, 10, "Fig. 4: one path");

// %% [markdown]
// Euler's method stays closest in the long run, because it takes steps, and m3 comes next. At the early time $t = 0.75$
// the ranking is different. The table has m3 ahead of Euler's method there, and the distributions show by how much.

// %%
showLaws(third, "Fig. 5: a matrix of norm 1");

// %% [markdown]
// The typical error of m3 is about a third of Euler's, and even m2 is nearly level with Euler's 7500 steps.

// %% jupyter={"source_hidden": true}
// Checks: Table 3.
checkTable("Table 3", third, 0.15, {
  Euler: [0.128, 0.183, 0.226, 0.256, 0.383, 0.471, 0.682],
  m1: [4.46, 9.03, 13.4, 18.2, 33.6, 47.6, 94],
  m2: [0.0214, 0.102, 0.257, 0.478, 2.08, 3.89, 15.2],
  m3: [0.0118, 0.035, 0.0756, 0.134, 0.621, 1.21, 5.41],
});

// %% [markdown]
// ## A stochastic heat equation (Tables 4 to 6)
//
// Does the expansion serve for large matrices too? Take $du = \frac a2u_{xx}\,dt + \sigma u_x\,dW$ on $(-2, 2)$, with
// $a = 0.2$ and $\sigma = 0.15$. Differences on $d$ points turn it into a matrix equation. The first derivative is a
// backward difference, as in the paper's matrix, although its text [says otherwise](../docs/misprints.md).
//
// The drift $B$ is then $a/2$ times the second difference, and the noise matrix $A$ is $\sigma$ times the first. Both
// have $d$ rows, and $u$ is zero at the two ends. The matrix $X_t$ takes any initial values on the grid to those at the
// time $t$.

// %%
const a = 0.2, sigma = 0.15, spacing = (d: number) => 4 / (d + 1);

function heat(d: number) {
  const h = spacing(d), points = linspace(0, d - 1, d);
  const band = (weights: Record<number, number>) => points.map((i) => points.map((j) => weights[j - i] ?? 0));
  const drift = scale(band({ [-1]: 1, 0: -2, 1: 1 }), a / 2 / h ** 2),
    noise = scale(band({ [-1]: -1, 0: 1 }), sigma / h);
  return linearSde({ drift, noise: [noise], calculus: "ito", y0: identity(d), span: [0, 0.5] });
}

// %% [markdown]
// On the whole line the equation can be solved. The noise shifts the profile by $\sigma W_t$, and the rest is
// diffusion. So $u(t, x_i)$ is the average of the initial values under a Gaussian of variance $(a - \sigma^2)t$ about
// $x_i + \sigma W_t$, and the entry $X_{ij}$ approximates the integral of that Gaussian over cell $j$.
//
// We compare the middle half of the rows, away from the boundary. The error is that at the time $t$ itself, with no
// average over earlier times.

// %%
function heatError(Y: RealArray, t: number, W: number) {
  const [d] = Y.shape, top = Math.floor(d / 4), rows = linspace(top, top + d / 2 - 1, d / 2);
  const below = (offset: number) => normalCdf((offset * spacing(d) - sigma * W) / Math.sqrt((a - sigma ** 2) * t));
  const cells = linspace(-d, d, 2 * d + 1).map((offset) => below(offset + 0.5) - below(offset - 0.5));
  const exact = fromArray(rows.map((i) => cells.slice(d - i, 2 * d - i)));
  try {
    return 100 * distance(expm(Y).lo(top).hi(rows.length), exact) / norm(exact);
  } catch (error) {
    if (error instanceof RangeError) return Infinity; // The exponential overflows.
    throw error;
  }
}

// %% [markdown]
// Each grid gets 50 paths. The two matrices commute except in their corners, but there the commutators are huge, and
// they can make m3 explode. We count an error above 100% as diverged, and take the mean of the others.

// %%
const saveAt = [0.1, 0.2, 0.3, 0.4, 0.5];
const grids = [50, 100, 200].flatMap((d) => {
  const problem = heat(d), paths = linspace(0, 49, 50).map((seed) => brownianPath({ seed, span: [0, 0.5] }));
  const expansions = paths.map((path) => magnusExpansion(problem, { path, steps: 10_000, saveAt }));
  return [1, 3].map((order) => {
    const errors = expansions.map((expansion, p) => {
      const Y = expansion.logarithm(order);
      return saveAt.map((t, k) => heatError(Y.pick(k), t, paths[p].at(t).get(0)));
    });
    const sound = saveAt.map((_, k) => errors.map((row) => row[k]).filter((error) => error < 100));
    return { d, label: `m${order}`, means: sound.map(mean), diverged: errors.flat().length - sound.flat().length };
  });
});

// %% [markdown]
// The table has two rows for each grid. An error that comes from the grid must fall as $d$ doubles, and one that comes
// from cutting the series need not.

// %%
table(grids.map(({ d, label, means, diverged }) => [d, label, ...means, diverged]), {
  title: "Tables 4 to 6: the mean error in percent, on 50 paths",
  columns: ["d", "method", ...saveAt.map((t) => `t = ${t}`), "diverged, of 250"],
  digits: 3,
});

// %% [markdown]
// The error of m3 is that of the grid, and halves with its spacing. That of m1 stays near 5% on the finer grids.
// Without Itô's term, m1 spreads the Gaussian with the variance $at$ in place of $(a - \sigma^2)t$.
//
// For the same reason m1 is no stepping method. Restarted on short steps, it would converge to the solution in
// Stratonovich's calculus, which has no such term. To go far in time, use `solve`, whose default for these equations is
// `stochasticMagnus`.

// %% jupyter={"source_hidden": true}
// Checks: Tables 4 to 6, where each side has a sampling error of 10%, and the spread of one row, which has none.
const printed = [
  [7.535, 5.497, 4.663, 4.790, 4.539],
  [8.825, 6.716, 5.445, 5.142, 4.329],
  [4.793, 4.625, 4.703, 4.824, 4.665],
  [4.464, 3.216, 2.482, 2.151, 1.949],
  [4.980, 5.152, 5.056, 5.064, 5.073],
  [2.352, 1.813, 1.304, 1.045, 0.941],
];
grids.forEach(({ d, label, means }, k) => {
  checks.near(`Table ${4 + (k >> 1)}: ${label}, d = ${d}`, means, printed[k], { relative: 0.25, source: "paper" });
});

// On the coarsest grid, m1 is ahead at first and behind at the end.
const ahead = [0, 4].map((k) => Math.sign(grids[1].means[k] - grids[0].means[k]));
checks.near("Table 4: the sign of m3 − m1 at t = 0.1 and 0.5", ahead, [1, -1], { source: "paper" });

// Far from the boundary, a row is a distribution whose variance follows from the stencils.
const path = brownianPath({ seed: 0, span: [0, 0.5] }), early = magnusExpansion(heat(100), { path, saveAt: [0.1] });
const shift = sigma * path.at(0.1).get(0), h = spacing(100);
const variances = [1, 3].map((order) =>
  toArray(early.state(order).pick(0, 50)).reduce((sum, x, j) => sum + x * ((j - 50) * h - shift) ** 2, 0)
);
const expected = [a, a - sigma ** 2].map((rate) => 0.1 * rate - h * shift);
checks.near("The variance of a row under m1 and m3", variances, expected, { relative: 1e-8, source: "exact" });

// %% [markdown]
// ## Where we differ from the paper
//
// - The paper leaves m2 out of Tables 4 to 6 as less stable, and reports no trouble with m3. On the finest grid our m3
//   diverges on one path at one time, and that value is left out of its mean.
// - The paper does not say over how many times it averages Err. We take a hundred in each unit of time.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 5; Tables 1 to 6.** All have the paper's grids and numbers of paths, so `PAPER_SIZE` changes
//   nothing.
