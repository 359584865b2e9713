// %% [markdown]
// # Magnus against Neumann on linear stochastic systems
//
// G. Lord, S. J. A. Malham and A. Wiese, _Efficient strong integrators for linear stochastic systems_, preprint (2007).
//
// The flow of the Stratonovich equation $dy = a_0y\,dt + \sum_i a_iy\circ dW^i$ over one step is the Neumann series
//
// $$S = I + \sum_i J_i\,a_i + \sum_{i,j} J_{ij}\,a_ja_i + \sum_{i,j,k} J_{ijk}\,a_ka_ja_i + \dots$$
//
// The $a_i$ are constant matrices, and the $W^i$ are independent Brownian motions. The circle marks Stratonovich's
// calculus, in which the ordinary chain rule holds. The series comes from inserting the equation into itself again and
// again. Its coefficients $J$ are the iterated integrals of the path over the step,
//
// $$J_i = \int dW^i, \qquad J_{ij} = \int J_i \circ dW^j, \qquad J_{ijk} = \int J_{ij} \circ dW^k,$$
//
// where the index 0 stands for time. Cutting this series short gives the Neumann methods, of which the first two are
// those of Euler and Maruyama and of Milstein. The Magnus methods cut short the series of $\log S$, and take its
// exponential. Both need the same integrals. Which is more accurate, and does a higher order pay once the integrals are
// paid for?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { additiveRungeKutta, additiveSde, brownianPath, ensemble, fitSlope, formula, identity } from "@lieflow/lieflow";
import { linearSde, linspace, mergeStudies, neumann, quantile, readStudy, solve } from "@lieflow/lieflow";
import { stochasticMagnus, strongConvergenceStudy, toArray } from "@lieflow/lieflow";
import type { LinearSde, Method, RealArray, StochasticProblem, Study } from "@lieflow/lieflow";
import { determinant, distance } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";
import process from "node:process";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const colorOrder = [...[0.5, 1, 1.5].flatMap((order) => [`Neumann ${order}`, `Magnus ${order}`]), "Runge-Kutta 1.5"];

// %% [markdown]
// ## A Riccati equation (Fig. 9.1)
//
// The matrix equation $du = (uA_0u + uC_0 + D_0)\,dt + D_1\,dW^1 + D_2\,dW^2$ is a linear one in disguise. Stack two
// matrices $U$ and $V$ into $y$, and let it move under
//
// $$a_0 = \begin{pmatrix} 0 & D_0 \\ -A_0 & -C_0 \end{pmatrix}, \qquad a_i = \begin{pmatrix} 0 & D_i \\ 0 & 0
// \end{pmatrix}.$$
//
// Then $u = UV^{-1}$ solves the Riccati equation. In Lieflow, that way of acting on a state is called `"mobius"`. With
// it, `linearSde` takes the $4\times4$ matrices $a_i$, while its state is the $2\times2$ matrix $u$, which starts at
// the identity.

// %%
const D = [[[0.5, 0.5], [0, 1]], [[0, 1], [-0.5, -0.255]], [[1, 1], [1, 0.5]]];
const A0 = [[-1, 1], [-0.5, -1]], C0 = [[-0.5, 0], [-1, -1]];
const [drift, ...noise] = D.map((Di, i) => [
  ...Di.map((row) => [0, 0, ...row]),
  ...A0.map((row, k) => [...row, ...C0[k]].map((x) => i === 0 ? -x : 0)),
]);
const unit = { calculus: "stratonovich", span: [0, 1] } as const;
const riccati = linearSde({ drift, noise, y0: identity(2), action: "mobius", ...unit });

// %% [markdown]
// The rival is a Runge-Kutta scheme of order 3/2 that works on the four entries of $u$ itself. There the equation is
// nonlinear, but its noise is additive. That means that the noise does not depend on $u$, which spares the scheme most
// of the iterated integrals. `additiveSde` takes the drift as a function `f`, and a noise matrix with one column for
// each Brownian motion.

// %%
const direct = additiveSde({
  f: formula((_, u, { A, C, D }) => {
    const times = (a: readonly number[], b: readonly number[]) =>
      [0, 2].flatMap((i) => [0, 1].map((j) => a[i] * b[j] + a[i + 1] * b[2 + j]));
    return times(times(u, A), u).map((x, k) => x + times(u, C)[k] + D[k]);
  }),
  noise: D[1].flat().map((x, k) => [x, D[2].flat()[k]]),
  parameters: { A: A0.flat(), C: C0.flat(), D: D[0].flat() },
  y0: [1, 0, 0, 1],
  span: [0, 1],
});

// %% [markdown]
// The _strong_ error is the distance between a computed solution and the true one that felt the same noise. A method
// has the strong order $p$ if that error falls as $h^p$ with the step $h$.
//
// An increment of $W$ has the size $\sqrt h$, so each noise index makes an integral smaller by $\sqrt h$, and each time
// index by $h$. That is why orders come in halves. Each family has the orders 1/2, 1 and 3/2, and keeps the integrals
// down to the size $h^p$.
//
// A label such as "Magnus 1.5" names the family and the order.

// %%
type Order = 0.5 | 1 | 1.5;
const FAMILIES = Object.entries({ Neumann: neumann, Magnus: stochasticMagnus });
const both = (...orders: Order[]) =>
  Object.fromEntries(
    orders.flatMap((order) => FAMILIES.map(([name, method]) => [`${name} ${order}`, method({ order })])),
  );

// %% [markdown]
// `strongConvergenceStudy` runs each method on the same 1000 paths, and compares with a much finer solve on each. The
// errors of this paper's problems have heavy tails, which means that a few paths would rule their mean. So we take the
// median. The rival solves another form of the equation, and needs a study of its own, on the same paths.

// %%
const sampling = { steps: [8, 16, 32, 64], paths: 1000, seed: 1, average: "median" } as const;
const fine = { method: stochasticMagnus({ order: 1.5 }), steps: 512 };
const lifted = both(1, 1.5), rival = { "Runge-Kutta 1.5": additiveRungeKutta() };
const fig1 = mergeStudies([
  await strongConvergenceStudy(riccati, { ...sampling, methods: lifted, reference: fine }),
  await strongConvergenceStudy(direct, {
    ...sampling,
    methods: rival,
    reference: (path) => solve(riccati, { ...fine, path, saveAt: [] }).final.data,
  }),
]);

// %% [markdown]
// The paper also plots the error against time. One path takes microseconds, which is too short to measure. So we repeat
// whole ensembles for a tenth of a second of processor time, and divide by the paths.

// %%
type Run<P extends StochasticProblem> = { method: Method<P>; steps: number };

async function microseconds<P extends StochasticProblem>(problem: P, run: Run<P>, pieces: number) {
  const paths = Math.max(128, Math.ceil(3e4 / pieces)), once = () => ensemble(problem, { ...run, paths, seed: 1 });
  await once(); // The first run also pays for compiling.
  const start = process.threadCpuUsage();
  for (let done = paths;; done += paths) {
    await once();
    const { user, system } = process.threadCpuUsage(start);
    if (user + system >= 1e5) return (user + system) / done;
  }
}

// %% [markdown]
// The errors are those of the study above. The Runge-Kutta scheme runs as compiled code, because its equation is a
// `formula`.

// %%
const timed = [];
for (const { label, runs } of fig1.series) {
  const x = [];
  for (const steps of sampling.steps) {
    if (label in lifted) x.push(await microseconds(riccati, { method: lifted[label], steps }, steps));
    else x.push(await microseconds(direct, { method: additiveRungeKutta(), steps }, steps));
  }
  timed.push({ label, x, y: runs.map(({ error }) => error) });
}

// %% [markdown]
// On the left, the slope of a line is the order of its method. On the right, a line that lies lower gives more accuracy
// in the same time.

// %%
const median = { yLabel: "median error" },
  byTime = { xLabel: "processor time for one path (µs)", ...median, slopes: [] };
panels([
  convergencePlot(fig1, { title: "Fig. 9.1: the Riccati equation", ...median, slopes: [1, 1.5] }),
  convergencePlot(timed, { title: "The same against time", ...byTime }),
], { colorOrder });

// %% [markdown]
// At every step size, Magnus is more accurate than Neumann of the same order. The paper's Theorem 4.2 promises that for
// noise matrices that commute, and here $a_1a_2 = a_2a_1 = 0$. The methods notice this, and read only two Gaussian
// numbers for each process and step.
//
// A Magnus step also takes an exponential, so against time its lead shrinks or vanishes. The Runge-Kutta scheme is the
// least accurate of order 3/2 at equal steps, but its steps are cheap, and against time it is a serious rival. Order
// 3/2 pays either way.

// %% jupyter={"source_hidden": true}
// Checks: Fig. 9.1. The paper prints no errors, so an independent program recomputed them on other paths.
/** Each Magnus method's errors over those of the Neumann method before it. */
function gains(study: Study) {
  const { errors } = readStudy(study);
  return errors.flatMap((row, k) => k % 2 ? row.map((error, j) => error / errors[k - 1][j]) : []);
}
const read1 = readStudy(fig1), finest1 = read1.errors.map((row) => row[3]);
checks.near("Fig. 9.1: medians at h = 1/64", finest1, [1.5e-2, 9.8e-3, 8.1e-4, 4.0e-4, 1.4e-3], {
  relative: 0.15,
  source: "recomputed",
});
checks.near("Fig. 9.1: slopes", read1.slopes, [1, 1, 1.5, 1.5, 1.5], { absolute: 0.15, source: "paper" });
checks.between("Fig. 9.1: Magnus over Neumann, every h", gains(fig1), [0.4, 0.8], { source: "lieflow" });

// %% [markdown]
// Why the median? On a few paths $\det V$ changes sign, and $u$ has a pole. The linear methods pass through it, and the
// Runge-Kutta scheme cannot. No root mean square of the error in $u$ would settle.
//
// To count such paths we solve for $y$ itself, and watch the determinant of its lower half.

// %%
const stacked = linearSde({ drift, noise, y0: [[1, 0], [0, 1], [1, 0], [0, 1]], ...unit });
const many = { paths: 4000, seed: 1, steps: 64 };
const observe = (_: number, y: RealArray) => determinant(y.lo(2));
const { samples } = await ensemble(stacked, { ...many, saveAt: linspace(0, 1, 65), observe, keep: true });
const poles = toArray<number[][]>(samples!).filter((values) => Math.min(...values) < 0).length;
const { failed } = await ensemble(direct, { ...many, method: additiveRungeKutta() });
table([{ paths: many.paths, "with a pole": poles, "on which Runge-Kutta overflows": failed }]);

// %% [markdown]
// About two paths in a thousand have a pole, and the Runge-Kutta scheme overflows on about one in a thousand. That is
// too few to move a median, but one such path ruins a mean.
//
// ## Noise that does not commute (Figs. 9.2 and 9.4)
//
// Now let $a_i = D_i$ act on a vector, and then add a third noise. If two noise matrices do not commute, it matters in
// which order their kicks arrive within a step. That order is recorded by Lévy's area $\frac12(J_{12} - J_{21})$, the
// signed area between the curve $(W^1, W^2)$ and its chord. From order 1 on, the methods need these areas, which have
// no simple law.
//
// To see the methods' own error first, we replace each path by a polygon of 2048 pieces. Its integrals are exact, and
// so is its flow, which is a product of 2048 exponentials.

// %%
const third = [[1 / 4, 2 / 5], [1 / 6, 1 / 7]];
const systems = [D.slice(1), [...D.slice(1), third]].map((noise) =>
  linearSde({ drift: D[0], noise, y0: [0.5, 1], ...unit })
);
const names = ["Fig. 9.2: two noises", "Fig. 9.4: three noises"];
const polygons = { seed: 2, pieces: 2048, reference: { method: stochasticMagnus({ order: 0.5 }), steps: 2048 } };

// %% [markdown]
// We run all six methods on both systems. The lines should come in three parallel pairs, one pair for each order.

// %%
const studies: Study[] = [];
for (const system of systems) {
  const options = { methods: both(0.5, 1, 1.5), steps: [8, 16, 32, 64, 128], paths: 1000, average: "median" } as const;
  studies.push(await strongConvergenceStudy(system, { ...polygons, ...options }));
}
panels(studies.map((study, k) => convergencePlot(study, { title: names[k], ...median })), { colorOrder });

// %% [markdown]
// Each method has its order, and Magnus wins again, at order 3/2 by a factor near ten. With three noises that order
// needs [a correction](../docs/misprints.md) of the paper's terms with three distinct indices.

// %% jupyter={"source_hidden": true}
// Checks: the errors and the orders of Figs. 9.2 and 9.4.
const recomputed = [[0.60, 0.28, 0.10, 0.022, 0.010, 0.0012], [0.65, 0.28, 0.099, 0.023, 0.012, 0.0013]];
studies.forEach((study, k) => {
  const { errors, slopes } = readStudy(study), finest = errors.map((row) => row[4]), name = names[k].slice(0, 8);
  checks.near(`${name}: medians at h = 1/128`, finest, recomputed[k], { relative: 0.2, source: "recomputed" });
  checks.near(`${name}: slopes`, slopes, [0.5, 0.5, 1, 1, 1.5, 1.5], { absolute: 0.2, source: "paper" });
  checks.between(`${name}: Magnus over Neumann, every h`, gains(study), [0.05, 0.6], { source: "lieflow" });
});

// %% [markdown]
// ### How sure are such errors? (Fig. 9.3)
//
// An error that is averaged over paths is itself a random number. The paper splits the paths into batches, and takes a
// confidence interval from the scatter of the batches' means. We take 20 batches of 50 paths on the system with two
// noises. Each bar should cover the true mean error nine times out of ten.

// %%
const fig3 = await strongConvergenceStudy(systems[0], {
  ...polygons,
  methods: { "Magnus 1": stochasticMagnus({ order: 1 }), "Magnus 1.5": stochasticMagnus({ order: 1.5 }) },
  steps: [8, 16, 32, 64, 128],
  paths: 1000,
  average: "mean",
  batches: 20,
  confidence: 0.9,
});
convergencePlot(fig3, { title: "Fig. 9.3: 90% intervals from 20 batches", yLabel: "mean error", colorOrder });

// %% [markdown]
// On these logarithmic axes the bars are about equally long. So each interval shrinks in step with its error, as the
// steps get shorter and as the order rises.

// %% jupyter={"source_hidden": true}
// Checks: the widths of the intervals of Fig. 9.3 fall with the orders of the methods.
const widthSlopes = fig3.series.map(({ runs }) =>
  fitSlope(runs.map(({ dt }) => dt!), runs.map(({ interval }) => interval![1] - interval![0]))
);
checks.near("Fig. 9.3: slopes of the widths", widthSlopes, [1, 1.5], { absolute: 0.2, source: "exact" });

// %% [markdown]
// ## What the areas cost
//
// On true Brownian motion, the integrals of a step must be built from $Q$ pieces of it. How fast does each $J$ converge
// as $Q$ grows? We compare with 2048 pieces of one unit step, on 2000 paths. The option `substeps` is $Q$, and a word
// such as `[1, 2, 0]` lists the indices of an integral. The figure has the root mean square (RMS) of the errors.

// %%
const words = [[1, 2], [1, 1, 2], [1, 2, 0], [1, 0], [1, 0, 2]], Q = [2, 4, 8, 16, 32];
const squares = words.map(() => Q.map(() => 0));
for (let seed = 0; seed < 2000; seed++) {
  const path = brownianPath({ seed, dimension: 2, span: [0, 1] });
  const [exact, ...cut] = [2048, ...Q].map((substeps) => path.iteratedIntegrals(0, 1, { substeps }));
  words.forEach((word, i) => cut.forEach((J, q) => squares[i][q] += (J(...word) - exact(...word)) ** 2 / 2000));
}
const integrals = words.map((word, i) => ({ label: `J(${word.join(", ")})`, x: Q, y: squares[i].map(Math.sqrt) }));
convergencePlot(integrals, { title: "Integrals from Q pieces", xLabel: "Q", yLabel: "RMS error", slopes: [-0.5, -1] });

// %% jupyter={"source_hidden": true}
// Checks: Lemma 6.1, in which we correct the rate of J(1, 2, 0).
const exactly = { relative: 0.1, source: "exact" } as const;
checks.near("Error of J(1, 2)", integrals[0].y, Q.map((q) => 1 / (2 * Math.sqrt(q))), exactly);
checks.near("Error of J(1, 0)", integrals[3].y, Q.map((q) => 1 / (Math.sqrt(12) * q)), exactly);
checks.near("Slopes of the five integrals", integrals.map(({ x, y }) => fitSlope(x, y)), [-0.5, -0.5, -0.5, -1, -1], {
  absolute: 0.1,
  source: "recomputed",
});

// %% [markdown]
// The integrals fall into two groups. Those in which two noise indices stand side by side, such as $J_{12}$, converge
// only like $1/\sqrt Q$, and the others like $1/Q$.
//
// In a step of length $h$, the area thus has an error of $h/\sqrt Q$. The errors of $1/h$ steps are independent, and
// add up to $\sqrt{h/Q}$. To keep that as small as $h^p$, a method of order $p$ needs $Q = h^{1-2p}$ pieces in each
// step, and $h^{-2p}$ in all. Lieflow cuts its steps by itself, but here we set $Q$, and compare with 32,768 pieces.
//
// What does a run cost? The paper counts operations. It prints the count for Magnus 1/2 and 1 with two noises, and we
// extend its rule to the rest. A step whose series sums $m$ matrices of size $2\times2$ takes $4(2m - 1)$ of them, an
// exponential takes 48, and each piece of an area counts as one.

// %%
function operations(family: string, order: Order, d: number, steps: number) {
  const added = family === "Magnus"
    ? [d + 1, d * (d - 1) / 2, d + (d ** 3 - d) / 3]
    : [d + 1, d ** 2, 2 * d + d ** 3 + 1];
  const matrices = added.slice(0, 2 * order).reduce((a, b) => a + b);
  return steps * (4 * (2 * matrices - 1) + (family === "Magnus" ? 48 : 0)) + (order > 0.5 ? steps ** (2 * order) : 0);
}

// %% [markdown]
// We run each method at four budgets on 400 paths, and note the operations, the time and the pieces of every run. A
// higher order gets fewer steps, because each of them holds more pieces. All runs share a seed, so they solve the same
// paths as the reference.

// %%
const BUDGETS = [[0.5, [16, 64, 256, 1024]], [1, [8, 16, 32, 64]], [1.5, [2, 4, 8, 16]]] as const;

/** For each method, its runs with their median errors and three measures of their cost. */
async function race(system: LinearSde<RealArray>, d: number) {
  const ends = async (run: Run<LinearSde>) =>
    toArray<number[][]>((await ensemble(system, { ...run, paths: 400, seed: 3, keep: true })).samples!);
  const exact = await ends({ method: stochasticMagnus({ order: 1.5, substeps: 128 }), steps: 256 });
  const runs = [];
  for (const [order, counts] of BUDGETS) {
    for (const [family, method] of FAMILIES) {
      for (const steps of counts) {
        const pieces = steps ** (2 * order), run = { method: method({ order, substeps: pieces / steps }), steps };
        const error = quantile((await ends(run)).map((y, path) => distance(y, exact[path])), 0.5);
        const work = operations(family, order, d, steps), time = await microseconds(system, run, pieces);
        runs.push({ label: `${family} ${order}`, error, work, time, pieces });
      }
    }
  }
  return Map.groupBy(runs, ({ label }) => label);
}

// %% [markdown]
// The same errors will be drawn three times, once against each measure of cost. A curve that lies lower gives more
// accuracy for the same cost. First comes the paper's count.

// %%
const races = [await race(systems[0], 2), await race(systems[1], 3)];

function showRaces(cost: "work" | "time" | "pieces", xLabel: string) {
  const plots = races.map((race, k) => {
    const lines = [...race].map(([label, runs]) => ({
      label,
      x: runs.map((run) => run[cost]),
      y: runs.map((run) => run.error),
    }));
    return convergencePlot(lines, { title: names[k], xLabel, ...median, slopes: [-0.5] });
  });
  return panels(plots, { colorOrder });
}
showRaces("work", "operations, as the paper counts");

// %% [markdown]
// By this count a higher order pays, as the paper says. At equal cost, Magnus 1 is two to four times as accurate as
// Magnus 1/2, with the larger lead at the larger budget, and Magnus 3/2 is better still. But the count charges nothing
// for the random numbers, and prices a piece at one operation. Here is the time that the same runs take, with the
// drawing of their paths.

// %%
showRaces("time", "processor time for one path (µs)");

// %% [markdown]
// Most of the lead of the higher orders is gone. The three Magnus lines lie close together, and their ranking may
// change from one machine or run to the next. With matrices of size $2\times2$, a whole step costs not much more than
// drawing one piece of a path. So the time roughly follows the number of pieces, which is our third measure, and does
// not depend on the machine.

// %%
showRaces("pieces", "pieces of the path");

// %% [markdown]
// Against the pieces, all three Magnus methods have the slope $-1/2$, and order 1/2 is slightly ahead. No method can
// know more of a path than its pieces tell. A high order saves exponentials, which matters for large matrices, but it
// saves no random numbers. That is why Lieflow's default method cuts no steps.

// %% jupyter={"source_hidden": true}
// Checks: the slope −1/2 against the pieces, and the lead of order 1 in the paper's count.
races.forEach((race, k) => {
  const magnus = [0.5, 1, 1.5].map((order) => race.get(`Magnus ${order}`)!), name = names[k].slice(0, 8);
  const slopes = magnus.map((runs) => fitSlope(runs.map((run) => run.pieces), runs.map((run) => run.error)));
  checks.near(`${name}: Magnus against pieces`, slopes, -0.5, { absolute: 0.1, source: "paper" });
  // Each error times the root of its cost is the constant of a line of slope −1/2.
  const [half, one] = magnus.map((runs) => runs[3]);
  const lead = (cost: "work" | "pieces") => Math.log10(half.error / one.error * Math.sqrt(half[cost] / one[cost]));
  checks.between(`${name}: digits by which order 1 leads, in operations`, lead("work"), [0.5, 0.8], {
    source: "lieflow",
  });
  checks.between(`${name}: the same in pieces`, lead("pieces"), [-0.4, 0], { source: "lieflow" });
  if (k === 0) checks.report(`${name}: that lead`, lead("work"), 0.9, { note: "printed for very short steps" });
});

// %% [markdown]
// ## Is Magnus always better? (Section 5)
//
// No. If the noise does not commute, the paper writes the difference of the two mean-square errors at order 1 as a
// quadratic form in the products of three matrices. That form has negative eigenvalues, so Neumann can win.
//
// Here is a system built for the purpose. Its only products of three matrices that move $y_0$ are $a_2a_1a_1$,
// $a_1a_2a_1$ and $a_1a_1a_2$, with the weights 1, $w$ and 1. For one unit step, the paper's form then says that
// Neumann's mean-square error exceeds that of Magnus by $(64 + 40w + 4w^2)/144$.
//
// The matrices move the state forward through six components, and reach the last in three moves, so any product of four
// vanishes. The method of order 3/2 is then exact, and serves as the reference.

// %%
/** The 6×6 matrix that takes each state `from` to the state `to`, with a weight. */
const moves = (...list: number[][]) =>
  linspace(0, 5, 6).map((i) =>
    linspace(0, 5, 6).map((j) => list.find(([from, to]) => from === j && to === i)?.[2] ?? 0)
  );
const weights = [-5, -3.5, -2, -0.5, 1], excess: number[] = [];
for (const w of weights) {
  const noise = [moves([0, 1, 1], [1, 3, 1], [2, 4, 1], [4, 5, 1]), moves([0, 2, 1], [1, 4, w], [3, 5, 1])];
  const problem = linearSde({ drift: moves(), noise, y0: [1, 0, 0, 0, 0, 0], ...unit });
  const methods = FAMILIES.map(([, method]) => method({ order: 1, substeps: 64 }));
  const reference = { method: stochasticMagnus({ order: 1.5, substeps: 64 }), steps: 1 };
  const study = await strongConvergenceStudy(problem, { methods, reference, steps: [1], paths: 50000, seed: 4 });
  const [[byNeumann], [byMagnus]] = readStudy(study).errors;
  excess.push(byNeumann ** 2 - byMagnus ** 2);
}

// %% [markdown]
// We draw the measured differences over the paper's parabola, which is negative between $w = -8$ and $w = -2$.

// %%
const predicted = (w: number) => (64 + 40 * w + 4 * w * w) / 144, axis = linspace(-9, 2, 100);
linePlot([
  { x: axis, y: axis.map(predicted), label: "the paper's form", color: "gray" },
  { x: weights, y: excess, label: "measured on 50,000 paths", color: "black", style: "points" },
], { title: "Below zero, Neumann wins", xLabel: "weight w", yLabel: "Neumann's mean square less Magnus's" });

// %% jupyter={"source_hidden": true}
// Checks: the quadratic form of Section 5, against steps of the two methods.
checks.near("Section 5: the excess of Neumann", excess, weights.map(predicted), { absolute: 0.06, source: "paper" });

// %% [markdown]
// The steps follow the paper's form, and Neumann wins where it dips below zero. On the paper's own systems Magnus won
// every time.
//
// ## Where we differ from the paper
//
// - The paper states neither its steps nor its number of paths, and prints no errors. We chose them, and take medians
//   where it takes root mean squares.
// - Its timings have order 1 ahead of order 1/2 by a factor of $10^{0.9}$ at very short steps. Its own count of
//   operations gives us $10^{0.6}$ at $h = 1/64$. Our timings show a much smaller lead or none, and a count of pieces
//   reverses the ranking.
// - In Fig. 9.1 it expects Magnus 3/2 to be the fastest once the integrals $J_{i0}$ dominate the cost. We draw those
//   exactly, so that never happens.
// - Its Table 7.1 predicts slopes worse than $-1/2$ for orders above 3/2, by pricing a triple integral at $Q^2$
//   operations. Chen's relation, which joins the integrals of two neighbouring intervals, takes a number proportional
//   to $Q$. That is how we count.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 9.1 to 9.4.** The errors are medians, and means in Fig. 9.3, where the paper has root mean squares.
//   It states no sizes, so `PAPER_SIZE` changes nothing. Its Table 7.1 is theory, and holds no experiment.
