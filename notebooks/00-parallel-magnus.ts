// %% [markdown]
// # The Toda lattice, and Magnus methods that are parallel in time
//
// B. T. Krull and M. L. Minion, _Parallel-in-time Magnus integrators_, SIAM J. Sci. Comput. 41 (2019).
//
// An equation $Y' = [A(Y), Y] = AY - YA$ never changes the eigenvalues of $Y$, and neither does a step
// $Y \mapsto e^{\Omega} Y e^{-\Omega}$. A Magnus method builds $\Omega$ from integrals of $A$ over the step, and of its
// commutators. But $A$ depends on $Y$, which is not yet known inside the step. A collocation method guesses $Y$ at two
// or three times in the step, its _nodes_. It then improves the guess again and again by
// $Y_m \leftarrow e^{\Omega_m} Y e^{-\Omega_m}$, where $\Omega_m$ leads from the start of the step to node $m$ and is
// built from the last guess. Each such pass over the nodes is called a _sweep_. A step takes many sweeps. Can several
// processors share that work, although each step needs the result of the one before?
//
// The paper draws its errors but does not print them, so the folded checks compare ours with those of an independent
// program.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { collocationMagnus, formula, lieOde, ode, parallelSolve, rungeKutta, solve } from "@lieflow/lieflow";
import { convergenceStudy, invariantDrift, linspace, readStudy, toArray } from "@lieflow/lieflow";
import type { CollocationName, ComplexArray, RealArray, StudyRun, SweepReport } from "@lieflow/lieflow";
import { distance, eigh, norm, trace } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table, workPrecisionPlot } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const recomputed = { source: "recomputed" } as const, paper = { source: "paper" } as const;
const indices = (n: number) => Array.from({ length: n }, (_, j) => j);
const quietly = { saveAt: [], progress: false as const }, logLog = { xLog: true, yLog: true };

// %% [markdown]
// ## The periodic Toda lattice (Fig. 1)
//
// Eleven particles on a ring repel their neighbours: $q_j'' = e^{q_{j-1} - q_j} - e^{q_j - q_{j+1}}$. Here $q_j$ is the
// displacement of particle $j$, and $p_j = q_j'$ its momentum. The first four start with $p_j = 4$, and the others at
// rest. Put $p_j/2$ on the diagonal of a symmetric matrix $Y$, and $\alpha_j = \frac12 e^{(q_j - q_{j+1})/2}$ beside
// it. Then $Y' = [A, Y]$, where the skew matrix $A$ has $\alpha_j$ below its diagonal and $-\alpha_j$ above it. The
// ring closes through the corners of both matrices. $Y$ is called the _Lax matrix_, and its eleven eigenvalues are
// constants of the motion.

// %%
const n = 11, ring = indices(n), next = (j: number) => (j + 1) % n;
const q0 = ring.map(() => 0), p0 = ring.map((j) => j < 4 ? 4 : 0), span = [0, 10];

function laxMatrix(q: number[], p: number[]) {
  const Y = ring.map((i) => ring.map((j) => i === j ? p[j] / 2 : 0));
  for (const j of ring) Y[j][next(j)] = Y[next(j)][j] = Math.exp((q[j] - q[next(j)]) / 2) / 2;
  return Y;
}

// %% [markdown]
// `lieOde` takes the function that reads $A$ off $Y$. With `action: "conjugate"` the equation is $Y' = AY - YA$ in
// place of $Y' = AY$, and an exponential acts on the state from both sides.

// %%
const toda = lieOde({
  A: formula((_, Y) =>
    Y.map((row, i) => row.map((y, j) => i === (j + 1) % Y.length ? y : j === (i + 1) % Y.length ? -Y[j][i] : 0))
  ),
  y0: laxMatrix(q0, p0),
  span,
  action: "conjugate",
});

// %% [markdown]
// To draw the motion we read the particles back from $Y$. It holds the momenta and the gaps between neighbours. The
// gaps fix the positions up to a common shift, and that follows from the centre of all the particles, which moves at
// the constant speed $16/11$. With `observe`, `solve` saves these positions and momenta in place of $Y$.

// %%
function particles(t: number, Y: RealArray) {
  const q = ring.map((i) => indices(i).reduce((sum, j) => sum - 2 * Math.log(2 * Y.get(j, j + 1)), 0));
  const shift = (16 * t - q.reduce((a, b) => a + b)) / n;
  return [q.map((x) => x + shift), ring.map((j) => 2 * Y.get(j, j))];
}
const motion = solve(toda, { method: collocationMagnus(), steps: 256, observe: particles });
const curves = (row: number) =>
  ring.map((j) => ({
    x: motion.t,
    y: motion.y.pick(null, row, j),
    label: `particles ${j < 4 ? "1 to 4" : "5 to 11"}`,
  }));
panels(["position q", "momentum p"].map((yLabel, row) => linePlot(curves(row), { xLabel: "t", yLabel })));

// %% [markdown]
// The four fast particles run into the others and hand their momentum on. It travels round the ring in pulses, and
// comes back to them after $t = 6$.

// %% jupyter={"source_hidden": true}
// Checks: the final state of Fig. 1.
const [, p] = particles(10, motion.final), spectrum = (_: number, Y: RealArray) => eigh(Y).values;
const momenta = [0.0676517804, 4.2824816151, 4.5776713155];
checks.near("Fig. 1: p₁, p₂, p₄ at t = 10", [p[0], p[1], p[3]], momenta, { absolute: 1e-8, ...recomputed });
const levels = toArray(spectrum(10, motion.final)), extremes = [-0.9309956187253, 2.8357317604039];
checks.near("Extreme eigenvalues", [levels[0], levels[n - 1]], extremes, { absolute: 1e-12, ...recomputed });

// %% [markdown]
// ## Which scheme is best on one processor? (Figs. 2 to 5)
//
// The paper has five schemes. Their names give the nodes, the order, and for order 4 the number of commutators.
// Lobatto's nodes (Lob) include both ends of the step. Legendre's three nodes (Leg) lie inside it, where they integrate
// more accurately, but the end of the step then needs an exponential of its own.
//
// Our reference has nothing in common with these schemes: it solves Newton's equations for $q$ and $p$ by a Runge-Kutta
// method.

// %%
const push = (y: RealArray, j: number) => Math.exp(y.get(j) - y.get(next(j)));
const newton = ode({
  f: (_, y) => [...ring.map((j) => y.get(n + j)), ...ring.map((j) => push(y, (j + n - 1) % n) - push(y, j))],
  y0: [...q0, ...p0],
  span,
});
const end = toArray(solve(newton, { rtol: 1e-14, atol: 1e-15 }).final);
const reference = laxMatrix(end.slice(0, n), end.slice(n));
const error = ({ final }: { final: RealArray }) => distance(final, reference, 2);

// %% [markdown]
// `convergenceStudy` runs every scheme with 32 to 1024 equal steps. For each run it records the error of the final $Y$,
// the work that was counted, and the time.

// %%
const names: CollocationName[] = ["Lob-2", "Leg-2", "Lob-4-1", "Leg-4-3", "Leg-6"];
const methods = names.map((scheme) => collocationMagnus({ scheme })), steps = [32, 64, 128, 256, 512, 1024];
// The first solves are slow, while the engine is still optimising their code.
methods.forEach((method) => solve(toda, { method, steps: 512 }));
const study = convergenceStudy(toda, { methods, steps, error, repeats: 5 });

// %% [markdown]
// Each time below is the best of five. The sweeps of a step go on until they change $Y$ by less than $10^{-12}$. The
// three Legendre schemes need almost the same number of them, so one curve stands for all three.

// %%
const sweepsPerStep = ({ stats }: StudyRun) => stats.iterations / stats.steps;
const curvesOf = (y: (run: StudyRun) => number) =>
  study.series.map(({ label, runs }) => ({ x: steps, y: runs.map(y), label, style: "both" as const }));
const distinct = curvesOf(sweepsPerStep).filter(({ label }) => label.startsWith("Lob") || label === "Leg-6");
panels([
  convergencePlot(study, { title: "Fig. 2: the error at t = 10" }),
  linePlot(curvesOf((run) => run.seconds), { title: "Fig. 3: time", xLabel: "steps", yLabel: "time (s)", ...logLog }),
  linePlot(distinct, { title: "Fig. 4: sweeps", xLabel: "steps", yLabel: "sweeps per step", xLog: true }),
  workPrecisionPlot(study, { title: "Fig. 5: error against time" }),
], { colorOrder: names });

// %% [markdown]
// The slopes in Fig. 2 are the orders, and all five schemes have theirs. Leg-6 levels off near $10^{-12}$, which is
// also where the sweeps stop. Short steps need fewer sweeps, because the first guess is closer, but even the shortest
// need about six.
//
// In Fig. 5 the better scheme lies lower and further to the left. A step of Leg-6 costs several times as much as one of
// Lob-2, but for small errors its order more than pays for that. At moderate accuracy Lob-4-1 competes with it, since
// its sweeps need only two exponentials.

// %% jupyter={"source_hidden": true}
// Checks: the errors, orders and sweeps of Figs. 2 to 5.
const runsAt = (count: number) => study.series.map(({ runs }) => runs[steps.indexOf(count)]);
const errorsAt = (count: number) => readStudy(study, { steps: [count] }).errors.flat();
const within3 = { relative: 0.03, ...recomputed };
checks.near("Fig. 2: errors, 64 steps", errorsAt(64), [1.82e-1, 4.07e-2, 6.92e-4, 4.57e-4, 9.82e-7], within3);
checks.near("Fig. 2: errors, 256 steps", errorsAt(256), [1.15e-2, 2.62e-3, 2.76e-6, 1.84e-6, 2.37e-10], within3);
checks.near("Fig. 2: errors, 1024 steps", errorsAt(1024).slice(0, 4), [7.20e-4, 1.64e-4, 1.08e-8, 7.25e-9], within3);
checks.below("Fig. 2: Leg-6, 1024 steps", errorsAt(1024)[4], 3e-12, { source: "lieflow" });
const { slopes } = readStudy(study, { steps: [64, 128, 256] });
checks.near("Fig. 2: orders", slopes, [2, 2, 4, 4, 6], { absolute: 0.05, ...paper });

for (const [count, lob2, lob4, leg] of [[32, 21.3, 15.6, 14.0], [128, 10.8, 9.4, 8.7], [1024, 6.3, 5.9, 5.9]]) {
  const sweeps = runsAt(count).map(sweepsPerStep);
  checks.near(`Fig. 4: sweeps, ${count} steps`, sweeps, [lob2, leg, lob4, leg, leg], { relative: 0.04, ...recomputed });
}
const drifts = methods.map((method) => invariantDrift(solve(toda, { method, steps: 32 }), spectrum).largest);
checks.below("Drift of the eigenvalues, 32 steps", drifts, 1e-13, { source: "exact" });

// %% [markdown]
// ## Can a step begin before the last has ended? (Figs. 6 and 7)
//
// It can, since it only needs a guess. Take a block of $N_P$ steps, one for each processor. All begin from the state at
// the start of the block. In every _round_ each of them does one sweep, from the value that its predecessor had reached
// in the round before. This is called a pipeline.
//
// `parallelSolve` runs it. Given no workers, it plays all the processors on one thread, and counts the rounds that they
// would need. We do that for every scheme, every $N_P$ and every number of steps.

// %%
const pipelines = [1, 2, 4, 8, 16];
const emulate = (m: number, pipeline: number) =>
  Promise.all(steps.map((steps) => parallelSolve(toda, { method: methods[m], steps, pipeline, ...quietly })));
/** The runs, by scheme, then by N_P, then by the number of steps. */
const piped = await Promise.all(names.map((_, m) => Promise.all(pipelines.map((size) => emulate(m, size)))));

// %% [markdown]
// The rounds that a block needs measure how long it would take on $N_P$ processors. If the pipeline were perfect, they
// would not grow with $N_P$. If it were useless, they would grow in proportion.

// %%
const looks = (k: number, size = pipelines[k]) =>
  ({ label: size > 1 ? `${size} steps at once` : "serial", color: k > 0 ? 4 + k : "black", style: "both" }) as const;
const perBlock = piped[4].map((runs, k) => runs.map(({ rounds, stats }) => rounds * pipelines[k] / stats.steps));
linePlot(perBlock.map((y, k) => ({ x: steps.map((count) => 10 / count), y, ...looks(k) })), {
  title: "Fig. 6: Leg-6 in a pipeline",
  xLabel: "step size",
  yLabel: "rounds for a block",
  xLog: true,
});

// %% [markdown]
// A block of 16 steps takes about four times the rounds of a single step, not sixteen times. To see why, we watch the
// _residual_ of each step of the first block, which is the change that its latest sweep has made. The method reports it
// to the function `onSweep`.

// %%
async function residuals(steps: number) {
  const sweeps: SweepReport[] = [], method = collocationMagnus({ onSweep: (report) => sweeps.push(report) });
  await parallelSolve(toda, { method, steps, pipeline: 16, ...quietly });
  const series = [...Map.groupBy(sweeps, ({ t }) => t).values()].slice(0, 16).map((own, k) => ({
    x: own.map(({ sweep }) => sweep),
    y: own.map(({ residual }) => residual),
    ...(k % 5 === 0 ? { label: `step ${k + 1}` } : { label: "the others", color: "gray" as const, faint: true }),
  }));
  return linePlot(series, { title: `Fig. 7: ${steps} steps`, xLabel: "round", yLabel: "residual", yLog: true });
}
panels([await residuals(128), await residuals(1024)]);

// %% [markdown]
// A step makes little progress until good values reach it. They move on by one step in each round, so the curve of step
// 16 stays flat for about 16 rounds. But by then a step has a good guess, and it converges only a round or two after
// its predecessor.

// %% jupyter={"source_hidden": true}
// Checks: the rounds of Fig. 6, and that the pipeline changes no result.
const within5 = { relative: 0.05, ...recomputed };
checks.near("Fig. 6: rounds, 128 steps", perBlock.map((row) => row[2]), [8.7, 11.2, 15, 22.1, 33.9], within5);
checks.near("Fig. 6: rounds, 1024 steps", [0, 2, 4].map((k) => perBlock[k][5]), [5.9, 10.3, 24.8], within5);
const gaps = piped.map(([serial, ...others]) =>
  Math.max(...others.flatMap((runs) => runs.map(({ final }, s) => distance(final, serial[s].final, 2))))
);
checks.below("Pipelined minus serial result, each scheme", gaps, 5e-11, { source: "lieflow" });

// %% [markdown]
// ## What would 24 cores gain? (Figs. 8 and 9)
//
// The paper times these runs on 24 cores. **Our Figs. 8 and 9 are modelled.** The errors and the rounds are those of
// the real runs above, and the time of one sweep is measured on one thread. The model multiplies that time by the
// rounds. So it assumes that there are enough cores, and that they communicate for free.
//
// There is a second way to share the work. A sweep forms $E$ exponentials that do not depend on each other: four in the
// Legendre schemes, two in Lob-4-1 and one in Lob-2. If $T$ threads share a step, the model divides all the work of a
// sweep as those divide, so that a round takes $\lceil E/T\rceil / E$ of the time.

// %%
const sweepTime = study.series.map(({ runs }) => Math.min(...runs.map((run) => run.seconds / run.stats.iterations)));
function modelledTime(m: number, { rounds, stats }: typeof piped[0][0][0], threads = 1) {
  const E = stats.exponentials / stats.iterations;
  return sweepTime[m] * rounds * Math.ceil(E / threads) / E;
}
const modelled = (m: number, k: number, threads = 1) => ({
  x: piped[m][k].map((run) => modelledTime(m, run, threads)),
  y: piped[m][k].map(error),
});

// %% [markdown]
// Fig. 8 uses the pipeline alone. Each curve joins the runs with 32 to 1024 steps, and its distance from the black
// serial curve is the speed-up.

// %%
const axes = { xLabel: "modelled time (s)", yLabel: "error", ...logLog };
panels(
  names.map((title, m) => linePlot(pipelines.map((_, k) => ({ ...modelled(m, k), ...looks(k) })), { title, ...axes })),
  { title: "Fig. 8, modelled" },
);

// %% [markdown]
// Every doubling of $N_P$ moves a curve to the left, but by less than a factor 2. The gain is largest for long steps,
// which have the most sweeps to overlap. In this model, more processors never hurt. The paper, which pays for its
// communication, finds a best $N_P$.
//
// Fig. 9 uses both ways at once: eight steps in the pipeline, with three threads for each.

// %%
linePlot(
  names.flatMap((label, m) => [
    { ...modelled(m, 0), label, style: "both" as const },
    { ...modelled(m, 3, 3), label, style: "dashed" as const },
  ]),
  { title: "Fig. 9, modelled: serial (solid), and on 24 cores (dashed)", ...axes, colorOrder: names },
);

// %% [markdown]
// Three threads need two turns for four exponentials, so they can at best halve the time. That is also the most that
// the paper measures. In all, Leg-6 gains a factor of about 6 at 128 steps, where the paper's best is 4.7.

// %% jupyter={"source_hidden": true}
// Checks: the speed-up that the counted rounds allow.
const gains = piped.map((byPipeline) => byPipeline.map((runs) => byPipeline[0][2].rounds / runs[2].rounds));
checks.near("Fig. 8: speed-up of Leg-6, 128 steps", gains[4].slice(1), [1.6, 2.3, 3.2, 4.1], within5);
const perSweep = runsAt(128).map(({ stats }) => stats.exponentials / stats.iterations);
checks.near("Exponentials in a sweep", perSweep, [1, 4, 2, 4, 4], { source: "exact" });
const onAllCores = modelledTime(4, piped[4][0][2]) / modelledTime(4, piped[4][3][2], 3);
checks.report("Fig. 9: speed-up on 24 cores", onAllCores, 4.7, { note: "ours is modelled, for Leg-6 at 128 steps" });

// %% [markdown]
// ## What do real threads gain?
//
// With `workers`, both ways run on real threads. Workers beyond the `pipeline` share the nodes of a step, except in
// Lob-2, whose one exponential leaves nothing to share. A _layout_ is the number of steps at once, and the number of
// threads for each. We time two workers in each way, and with `PAPER_SIZE` also all of the paper's layouts.

// %%
const papersLayouts = [[4, 1], [8, 1], [16, 1], [8, 3]];
const layouts = [[2, 1], [1, 2], ...(PAPER_SIZE ? papersLayouts : [])];

/** A run of 256 steps, with the best time of three. */
async function timed(m: number, pipeline: number, workers?: number) {
  const runs = [];
  while (runs.length < 3) {
    const start = performance.now();
    const run = await parallelSolve(toda, { method: methods[m], steps: 256, pipeline, workers, ...quietly });
    runs.push({ run, seconds: (performance.now() - start) / 1000 });
  }
  return runs.reduce((best, other) => other.seconds < best.seconds ? other : best);
}

// %% [markdown]
// For each scheme and layout, the table sets the speed-up of the model beside the one that the clock gives. Its last
// column is the distance from the result of the emulation above.

// %%
const threaded = [];
for (const [m, scheme] of names.entries()) {
  const serial = await timed(m, 1);
  for (const [pipeline, threads] of layouts) {
    const { run, seconds } = await timed(m, pipeline, pipeline * threads);
    const emulated = piped[m][pipelines.indexOf(pipeline)][steps.indexOf(256)];
    threaded.push({
      scheme,
      "steps at once": pipeline,
      "threads for each": threads,
      "modelled speed-up": modelledTime(m, serial.run) / modelledTime(m, emulated, threads),
      "measured speed-up": serial.seconds / seconds,
      "change in the result": distance(run.final, emulated.final),
    });
  }
}
table(threaded, { title: `Real threads, on ${navigator.hardwareConcurrency} cores`, digits: 2 });

// %% [markdown]
// The threads give the result of their emulation to the last bit. The measured column depends on the machine, and on
// what else it is doing. A sweep of these small matrices takes only a small fraction of a millisecond, and the threads
// must meet once in every round, or three times if they share a step. So expect much less than the model here, and a
// number below 1, which is a loss, wherever there are more threads than idle cores.

// %% jupyter={"source_hidden": true}
// Checks: real threads change no bit.
const changes = threaded.map((row) => row["change in the result"]);
checks.near("Real threads minus their emulation", changes, 0, { source: "lieflow" });

// %% [markdown]
// ## A density matrix (Fig. 10 and Table 3)
//
// The paper's aim is the motion of electrons, $P' = -i[F(P), P]$. The $N \times N$ _density matrix_ $P$ says how they
// are spread over $N$ basis functions. The _Fock matrix_ $F$ is the energy of one electron in the field of all the
// others. It costs $N^4$ operations, so here a sweep is dear, and sharing the work is more promising.
//
// The paper's model cannot be run [as printed](../docs/misprints.md), so we use one that is adapted from the authors'
// program, LibPFASST. On $N = 20$ points $x_i \in [-1, 1]$, let $W_{ij} = P_{ij}\bar P_{ji}$, and for $j \le i$
//
// $$F_{ij} = \bar F_{ji} = W_{ij}\Bigl(-\tfrac12 g_{ij} + \tfrac1{20}\sum_{m,n}\mathrm{Re}\,W_{mn}\,
// \bigl(g_{ijmn} - \tfrac12 g_{inmj}\bigr)\Bigr).$$
//
// With $G_{ij} = e^{-(x_i - x_j)^2/2}$ and $r_{ij} = (x_i + x_j)/2$, the integrals are $g_{ij} = G_{ij}/r_{ij}^2$ and
// $g_{ijmn} = G_{ij}G_{mn}/(r_{ij} - r_{mn})^2$, or 0 where the divisor vanishes. They never change, so we tabulate
// them. Since $\mathrm{Re}\,W$ is symmetric, the sum needs only the lower triangle.

// %%
const N = 20, x = linspace(-1, 1, N), sites = indices(N);
const G = (i: number, j: number) => Math.exp(-((x[i] - x[j]) ** 2) / 2);
const r = (i: number, j: number) => (x[i] + x[j]) / 2;
const overSquare = (d: number) => d * d > 1e-13 ? 1 / (d * d) : 0;
const g = (i: number, j: number, m: number, n: number) => G(i, j) * G(m, n) * overSquare(r(i, j) - r(m, n));

const lower = sites.flatMap((i) => indices(i + 1).map((j) => [i, j]));
const single = lower.map(([i, j]) => -G(i, j) * overSquare(r(i, j)) / 2);
const kernel = lower.map(([i, j]) => {
  const term = (m: number, n: number) => (g(i, j, m, n) - g(i, n, m, j) / 2) / 20;
  return Float64Array.from(lower, ([m, n]) => term(m, n) + (m === n ? 0 : term(n, m)));
});

// %% [markdown]
// The generator is $A = -iF(P)$. The function `fock` writes it into the array `out`, which saves making a new matrix in
// every call. The start is $P = vv^{\mathsf T}$ with $v_i = (1 + \cos^2 3x_i)/2$, and the error is the largest on the
// diagonal of $P$ at $t = 0.05$.

// %%
function fock(_: number, { re, im }: ComplexArray, out: ComplexArray) {
  const real = lower.map(([i, j]) => re.get(i, j) * re.get(j, i) + im.get(i, j) * im.get(j, i));
  lower.forEach(([i, j], k) => {
    const imaginary = im.get(i, j) * re.get(j, i) - re.get(i, j) * im.get(j, i), row = kernel[k];
    let field = single[k];
    for (let l = 0; l < row.length; l++) field += row[l] * real[l];
    out.re.set(i, j, field * imaginary), out.re.set(j, i, -field * imaginary);
    out.im.set(i, j, -field * real[k]), out.im.set(j, i, -field * real[k]);
  });
}
const v = x.map((at) => (1 + Math.cos(3 * at) ** 2) / 2), P0 = v.map((a) => v.map((b) => a * b));
const electrons = lieOde({ A: fock, y0: { re: P0 }, span: [0, 0.05], action: "conjugate" });

// %% [markdown]
// As on the lattice, the reference comes from a Runge-Kutta method at a tight tolerance.

// %%
const diagonal = ({ final }: { final: ComplexArray }) => sites.map((i) => final.re.get(i, i));
const exact = diagonal(solve(electrons, { method: rungeKutta(), rtol: 1e-13, atol: 1e-14, saveAt: [] }));

// %% [markdown]
// The paper takes 48, 96, 144 and 192 steps, on up to 24 processors. Its Table 3 stops the sweeps early where the steps
// are less accurate anyway. **The time is again modelled**, this time as the number of Fock matrices that must be built
// one after another.

// %%
const table3 = [
  { scheme: "Lob-2", tolerances: [1e-4, 1e-4, 2e-5, 1e-5] },
  { scheme: "Lob-4-1", tolerances: [1e-5, 1e-6, 5e-7, 1e-7] },
  { scheme: "Leg-6", tolerances: [1e-6, 1e-8, 1e-9, 1e-10] },
] as const;

async function curve({ scheme, tolerances }: typeof table3[number], pipeline: number) {
  const runs = await Promise.all(tolerances.map((tolerance, k) => {
    const method = collocationMagnus({ scheme, tolerance });
    return parallelSolve(electrons, { method, steps: 48 * (k + 1), pipeline, ...quietly });
  }));
  const x = runs.map(({ rounds, stats }) => rounds * stats.evaluations / stats.iterations);
  return { runs, x, y: runs.map((run) => distance(diagonal(run), exact, "max")) };
}

// %% [markdown]
// We run each of the three schemes with six lengths of the pipeline. Each curve joins the four numbers of steps.

// %%
const sizes = [...pipelines, 24], fig10 = [];
for (const row of table3) fig10.push(await Promise.all(sizes.map((size) => curve(row, size))));

const inFockMatrices = { xLabel: "Fock matrices in a row", yLabel: "error", xRange: [250, 5000], ...logLog } as const;
panels(
  fig10.map((curves, m) =>
    linePlot(curves.map(({ x, y }, k) => ({ x, y, ...looks(k, sizes[k]) })), {
      title: table3[m].scheme,
      ...inFockMatrices,
    })
  ),
  { title: "Fig. 10, modelled" },
);

// %% [markdown]
// The panels share their horizontal axis, but not their vertical one. Leg-6 gains most, since its tight tolerances
// leave many sweeps to overlap. The Lobatto schemes gain little from a pipeline of two, or even lose. They have a node
// at the start of the step, whose Fock matrix a serial step builds only once, but a pipelined step in every round.
// Leg-6 with 48 steps on 24 processors ends before Lob-2 with 192 steps on one, and its error is hundreds of times
// smaller.

// %% jupyter={"source_hidden": true}
// Checks: the model and the errors of Fig. 10.
checks.near("Fig. 10: trace of P", trace(P0), 11.9178104724, { absolute: 1e-10, ...recomputed });
const entries = [0.94593489, 0.32790477, 0.81256736];
checks.near("Fig. 10: P₁₁, P₅₅, P₁₀,₁₀", [0, 4, 9].map((i) => exact[i]), entries, { absolute: 1e-7, ...recomputed });

const serialErrors = [[9.5e-3, 6.9e-4], [5.0e-4, 1.3e-6], [8.0e-7, 2.4e-10]];
fig10.forEach((curves, m) => {
  const { scheme } = table3[m], [{ y }] = curves;
  checks.near(`Fig. 10: ${scheme}, 48 and 192 steps`, [y[0], y[3]], serialErrors[m], { factor: 1.5, ...recomputed });
  const finals = curves.flatMap(({ runs }) => runs.map(({ final }) => final));
  const drift = Math.max(...finals.map((final) => distance(eigh(final).values, eigh(P0).values, "max")));
  checks.below(`Fig. 10: ${scheme}, drift of the eigenvalues`, drift / norm(P0), 1e-13, { source: "exact" });
});
const [sixth, second] = [fig10[2][5], fig10[0][0]];
checks.below("Fig. 10: time of parallel Leg-6 over serial Lob-2", sixth.x[0] / second.x[3], 1, paper);
checks.below("Fig. 10: their errors' ratio", sixth.y[0] / second.y[3], 0.005, paper);

// %% [markdown]
// ## Where we differ from the paper
//
// Several weights of the schemes are [misprinted](../docs/misprints.md), and cost an order or two as they stand. We run
// the corrected ones. The paper finds about nine digits attainable on the lattice, and we reach about twelve.
//
// The paper's tolerances for the sweeps are absolute, and apply to the end of the step. Ours are relative to the
// largest entry of the state, and apply to all nodes.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 7.** The pipelines of Figs. 6 and 7 are emulated on one thread, which gives the same bits.
// - **Substituted: Figs. 8 and 9.** They have all five schemes and all the paper's layouts, but their times are
//   modelled. Only two workers are timed, at 256 steps. `PAPER_SIZE` times every layout there, on up to 24 workers,
//   which takes about three minutes on two cores, and says little there.
// - **Substituted: Fig. 10; Table 3.** They have all three schemes, all six $N_P$ and the table's tolerances. But the
//   model is not the printed one, and the time is counted in Fock matrices, at either size.
