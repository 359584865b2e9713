// %% [markdown]
// # The Toda lattice, and Magnus methods that are parallel in time
//
// B. T. Krull and M. L. Minion, _Parallel-in-time Magnus integrators_, SIAM J. Sci. Comput. 41 (2019).
//
// An isospectral flow $Y' = [A(Y), Y]$ never changes the eigenvalues of $Y$, and neither does a step
// $Y \mapsto e^{\Omega} Y e^{-\Omega}$. But $\Omega$ depends on $Y$ inside the step. A collocation method guesses $Y$
// at two or three nodes, and improves the guess by Picard's iteration, $Y_m \leftarrow e^{\Omega_m} Y e^{-\Omega_m}$.
// That takes many sweeps. Can the next step begin before this one has converged?
//
// The paper prints figures but no errors. The reference values below were recomputed by an independent program.

// %%
import {
  collocationMagnus,
  type CollocationName,
  type ComplexArray,
  convergenceStudy,
  fitSlope,
  invariantDrift,
  lieOde,
  linspace,
  ode,
  parallelSolve,
  type RealArray,
  rungeKutta,
  solve,
  type StudyRun,
  type SweepReport,
  toArray,
} from "@lieflow/lieflow";
import { distance, eigh, multiply, norm, trace } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, workPrecisionPlot } from "@lieflow/lieflow/plot";

const checks = checklist();
const indices = (n: number) => Array.from({ length: n }, (_, j) => j);

// %% [markdown]
// ## The periodic Toda lattice (Fig. 1)
//
// Eleven particles on a ring repel their neighbours: $q_j'' = e^{q_{j-1} - q_j} - e^{q_j - q_{j+1}}$. The first four
// start with momentum 4. Put $p_j/2$ on the diagonal of a symmetric matrix $Y$, and
// $\alpha_j = \frac12 e^{(q_j - q_{j+1})/2}$ beside it. Then $Y' = [A, Y]$, where the skew matrix $A$ has $\alpha_j$
// below its diagonal. Our reference solves Newton's equations instead, by a Runge-Kutta method.

// %%
const n = 11, ring = indices(n), next = (j: number) => (j + 1) % n;
const start = [...ring.map(() => 0), ...ring.map((j) => j < 4 ? 4 : 0)], span = [0, 10];

function laxMatrix(state: number[]) {
  const Y = ring.map((i) => ring.map((j) => i === j ? state[n + j] / 2 : 0));
  for (const j of ring) Y[j][next(j)] = Y[next(j)][j] = Math.exp((state[j] - state[next(j)]) / 2) / 2;
  return Y;
}
const toda = lieOde({
  A(_, Y, out) {
    for (const j of ring) out.set(next(j), j, Y.get(j, next(j))), out.set(j, next(j), -Y.get(j, next(j)));
  },
  y0: laxMatrix(start),
  span,
  action: "conjugate",
});

const push = (y: RealArray, j: number) => Math.exp(y.get(j) - y.get(next(j)));
const newton = ode({
  f: (_, y) => [...ring.map((j) => y.get(n + j)), ...ring.map((j) => push(y, (j + n - 1) % n) - push(y, j))],
  y0: start,
  span,
});
const reference = laxMatrix(toArray(solve(newton, { rtol: 1e-14, atol: 1e-15 }).final));

const momenta = (Y: RealArray) => ring.map((j) => 2 * Y.get(j, j));
/** Y gives the gaps between the particles, and their centre moves at the speed 16/11. */
function positions(t: number, Y: RealArray) {
  const q = ring.map((i) => indices(i).reduce((sum, j) => sum - 2 * Math.log(2 * Y.get(j, j + 1)), 0));
  return q.map((x) => x + (16 * t - q.reduce((a, b) => a + b)) / n);
}
const motion = solve(toda, {
  method: collocationMagnus(),
  steps: 256,
  observe: (t, Y) => [positions(t, Y), momenta(Y)],
});
const p = momenta(motion.final), spectrum = (_: number, Y: RealArray) => eigh(Y).values;
checks.near("Fig. 1: p₁, p₂, p₄ at t = 10", [p[0], p[1], p[3]], [0.0676517804, 4.2824816151, 4.5776713155], {
  absolute: 1e-8,
});
const levels = toArray(spectrum(10, motion.final));
checks.near("Extreme eigenvalues", [levels[0], levels[n - 1]], [-0.9309956187253, 2.8357317604039], {
  absolute: 1e-12,
});

panels(["position q", "momentum p"].map((yLabel, k) =>
  linePlot(
    ring.map((j) => ({
      x: motion.t,
      y: motion.y.pick(null, k, j),
      label: j < 4 ? "particles 1 to 4" : "particles 5 to 11",
    })),
    { xLabel: "t", yLabel },
  )
));

// %% [markdown]
// The momentum runs round the ring as solitons, which pass through each other.
//
// ## Five schemes (Figs. 2 to 5)
//
// The names give the nodes (Lobatto or Legendre), the order, and for order 4 the number of commutators.

// %%
const names: CollocationName[] = ["Lob-2", "Leg-2", "Lob-4-1", "Leg-4-3", "Leg-6"];
const methods = names.map((scheme) => collocationMagnus({ scheme }));
const drifts = methods.map((method) => invariantDrift(solve(toda, { method, steps: 32 }), spectrum).largest);
checks.below("Drift of the eigenvalues, 32 steps", drifts, 1e-12);
// The first solves also compile the code, which the times below should not include.
for (const method of methods) solve(toda, { method, steps: 256 });

const steps = [32, 64, 128, 256, 512, 1024];
const errorOf = ({ final }: { final: RealArray }) => distance(final, reference, 2);
const study = convergenceStudy(toda, { methods, steps, error: errorOf });
const runsAt = (count: number) => study.series.map(({ runs }) => runs[steps.indexOf(count)]);
const errorsAt = (count: number) => runsAt(count).map(({ error }) => error);

const recomputed = {
  64: [1.82e-1, 4.07e-2, 6.92e-4, 4.57e-4, 9.82e-7],
  128: [4.60e-2, 1.04e-2, 4.38e-5, 2.92e-5, 1.52e-8],
  256: [1.15e-2, 2.62e-3, 2.76e-6, 1.84e-6, 2.37e-10],
  1024: [7.20e-4, 1.64e-4, 1.08e-8, 7.25e-9],
};
for (const [count, errors] of Object.entries(recomputed)) {
  checks.near(`Fig. 2: errors, ${count} steps`, errorsAt(+count).slice(0, errors.length), errors, { relative: 0.05 });
}
checks.below("Fig. 2: Leg-6 at the rounding floor, 1024 steps", errorsAt(1024)[4], 3e-12);
const slopes = names.map((_, k) => fitSlope([4, 2, 1], [64, 128, 256].map((count) => errorsAt(count)[k])));
checks.near("Fig. 2: slopes", slopes, [2, 2, 4, 4, 6], { absolute: 0.15, source: "paper" });

const sweepsPerStep = ({ stats }: StudyRun) => stats.iterations / stats.steps;
for (const [count, lob2, lob4, gauss] of [[32, 21.3, 15.6, 14.0], [128, 10.8, 9.4, 8.7], [1024, 6.3, 5.9, 5.9]]) {
  checks.near(`Fig. 4: sweeps, ${count} steps`, runsAt(count).map(sweepsPerStep), [lob2, gauss, lob4, gauss, gauss], {
    absolute: 1,
  });
}

const sixth = runsAt(64)[4], second = runsAt(1024).slice(0, 2);
checks.above("Fig. 5: order 2 at 1024 steps over Leg-6 at 64", second.map(({ error }) => error / sixth.error), 100);
checks.above(
  "Fig. 5: the same for exponentials",
  second.map(({ stats }) => stats.exponentials / sixth.stats.exponentials),
  1,
);

const byScheme = (y: (run: StudyRun) => number) =>
  study.series.map(({ label, runs }) => ({ x: steps, y: runs.map(y), label, style: "both" as const }));
panels([
  convergencePlot(study, { title: "Fig. 2: error at t = 10" }),
  linePlot(byScheme(({ seconds }) => seconds), {
    title: "Fig. 3: measured time",
    xLabel: "steps",
    yLabel: "seconds",
    xLog: true,
    yLog: true,
  }),
  linePlot(byScheme(sweepsPerStep), {
    title: "Fig. 4: sweeps",
    xLabel: "steps",
    yLabel: "sweeps per step",
    xLog: true,
  }),
  workPrecisionPlot(study, { title: "Fig. 5: error against measured time" }),
], { columns: 2 });

// %% [markdown]
// All five have their order, and keep the eigenvalues to rounding even where the error is of order 1. Short steps need
// fewer sweeps, but never few, and the three Gauss schemes need the same number. Lob-4-1 is the cheapest at moderate
// accuracy, and Leg-6 at high accuracy.
//
// ## Pipelining (Figs. 6 and 7)
//
// Take a block of $N_P$ steps, one for each processor. All begin from the state at the start of the block. In every
// round each does one sweep, from the end value that its predecessor had in the round before. `parallelSolve` does
// that, and counts the rounds. Given a problem and no workers, it plays all processors on one thread.

// %%
const pipelines = [1, 2, 4, 8, 16], counts = [64, 128, 256, 1024];
const serial = counts.map((steps) => solve(toda, { method: methods[4], steps, saveAt: [] }));
const piped = await Promise.all(
  pipelines.map((pipeline) =>
    Promise.all(counts.map((steps) => parallelSolve(toda, { steps, pipeline, saveAt: [], progress: false })))
  ),
);
const perBlock = piped.map((runs, k) => runs.map(({ rounds, stats }) => rounds * pipelines[k] / stats.steps));

const within15 = { relative: 0.15 };
checks.near(
  "Fig. 6: rounds per block, 128 steps",
  perBlock.map((row) => row[1]),
  [8.7, 11.2, 15, 22.1, 33.9],
  within15,
);
checks.near("Fig. 6: the same, 1024 steps", [0, 2, 4].map((k) => perBlock[k][3]), [5.9, 10.3, 24.8], within15);
const gaps = piped.flatMap((runs) => runs.map(({ final }, k) => distance(final, serial[k].final, 2)));
checks.below("Pipelined minus serial result", Math.max(...gaps), 1e-10);

/** The residuals of the first block of 16 steps. */
async function residuals(steps: number) {
  const sweeps: SweepReport[] = [], method = collocationMagnus({ onSweep: (report) => sweeps.push(report) });
  await parallelSolve(toda, { method, steps, pipeline: 16, saveAt: [], progress: false });
  const series = [...Map.groupBy(sweeps, ({ t }) => t).values()].slice(0, 16).map((own, k) => ({
    x: own.map(({ sweep }) => sweep),
    y: own.map(({ residual }) => residual),
    ...(k % 5 === 0 ? { label: `step ${k + 1}` } : { label: "the others", color: "gray" as const, faint: true }),
  }));
  return linePlot(series, {
    title: `Fig. 7: ${steps} steps`,
    xLabel: "round",
    yLabel: "residual",
    yLog: true,
    width: 250,
  });
}
panels([
  linePlot(
    perBlock.map((y, k) => ({
      x: counts.map((count) => 10 / count),
      y,
      label: `${pipelines[k]} at once`,
      style: "both",
    })),
    { title: "Fig. 6: Leg-6", xLabel: "step size", yLabel: "rounds per block", xLog: true, width: 250 },
  ),
  await residuals(128),
  await residuals(1024),
], { columns: 3 });

// %% [markdown]
// A step makes little progress until good values reach it, and then converges soon after its predecessor. So 16 steps
// take about four times the rounds of one, not sixteen times.
//
// ## A model of the speed-up (Figs. 8 and 9)
//
// If a round takes as long as a serial sweep, the speed-up is the number of serial sweeps over the number of rounds,
// which is (4.5). It cannot reach $K_S$, the sweeps of one serial step. **These figures are modelled from counted
// sweeps, not timed**: they assume enough processors, and free communication. Fig. 9 also gives each step three threads
// for the four exponents of a sweep. That takes two turns in place of four, so it can at best halve the time.

// %%
const speedUp = piped.map((runs) => runs.map(({ rounds }, k) => serial[k].stats.iterations / rounds));
checks.near(
  "Fig. 8: modelled speed-up, 128 steps",
  speedUp.slice(1).map((row) => row[1]),
  [1.6, 2.3, 3.2, 4.1],
  within15,
);
const shares = speedUp.flatMap((row) => row.map((S, k) => S / sweepsPerStep(runsAt(counts[k])[4])));
checks.below("Fig. 8: the largest speed-up over K_S", Math.max(...shares), 1, { source: "paper" });

const modelled = (k: number, label: string, share = 1) => ({
  x: piped[k].map(({ rounds }) => share * rounds),
  y: piped[k].map(errorOf),
  label,
  style: "both" as const,
});
panels([
  linePlot(
    counts.map((count, k) => ({
      x: pipelines,
      y: speedUp.map((row) => row[k]),
      label: `${count} steps`,
      style: "both",
    })),
    {
      title: "Modelled speed-up of Leg-6",
      xLabel: "processors",
      yLabel: "speed-up (modelled)",
    },
  ),
  linePlot([
    ...pipelines.map((size, k) => modelled(k, `${size} at once`)),
    modelled(3, "8, with 3 threads each", 1 / 2),
  ], {
    title: "Figs. 8 and 9, modelled",
    xLabel: "modelled time, in serial sweeps",
    yLabel: "error",
    xLog: true,
    yLog: true,
  }),
]);

// %% [markdown]
// ### On real threads
//
// Functions cannot be sent to a worker, so the problem goes into a module. This one is written in place, and has the
// same lattice. Its matrices are so small that the solve is over in about the time that workers need to start, so it
// shows only that the result is the same. `deno task bench parallel` measures where two workers begin to pay.

// %%
const source = `
  import { lieOde } from "@lieflow/lieflow";
  function A(_, Y, out) {
    for (let j = 0, k = 1; j < ${n}; j++, k = (j + 1) % ${n}) out.set(k, j, Y.get(j, k)), out.set(j, k, -Y.get(j, k));
  }
  const y0 = ${JSON.stringify(laxMatrix(start))};
  export default { problem: lieOde({ A, y0, span: [0, 10], action: "conjugate" }) };
`;
const module = `data:text/javascript,${encodeURIComponent(source)}`;
const threaded = await parallelSolve(module, { steps: 128, workers: 2, progress: false });
checks.near("Two workers minus their emulation", distance(threaded.final, piped[1][1].final), 0, { source: "exact" });
console.log(
  `${threaded.stats.iterations} sweeps in ${threaded.rounds} rounds; ${serial[1].stats.iterations} in series`,
);

// %% [markdown]
// ## A density matrix (Fig. 10 and Table 3)
//
// The paper's aim is electron dynamics, $P' = -i[F(P), P]$, where the Fock matrix $F$ costs $N^4$ operations. Its model
// cannot be run as printed, so we use one adapted from the authors' program, LibPFASST. On $N = 20$ points
// $x_i \in [-1, 1]$, let $W_{ij} = P_{ij}\bar P_{ji}$, and for $j \le i$
//
// $$F_{ij} = \bar F_{ji} = W_{ij}\Bigl(-\tfrac12 g_{ij} + \tfrac1{20}\sum_{m,n}\mathrm{Re}\,W_{mn}\,
// \bigl(g_{ijmn} - \tfrac12 g_{inmj}\bigr)\Bigr).$$
//
// With $G_{ij} = e^{-(x_i - x_j)^2/2}$ and $r_{ij} = (x_i + x_j)/2$, the integrals are $g_{ij} = G_{ij}/r_{ij}^2$ and
// $g_{ijmn} = G_{ij}G_{mn}/(r_{ij} - r_{mn})^2$, or 0 where the divisor vanishes. The start is $P = vv^T$ with
// $v_i = (1 + \cos^2 3x_i)/2$.

// %%
const N = 20, x = linspace(-1, 1, N), sites = indices(N);
const G = (i: number, j: number) => Math.exp(-((x[i] - x[j]) ** 2) / 2);
const r = (i: number, j: number) => (x[i] + x[j]) / 2;
const overSquare = (d: number) => d * d > 1e-13 ? 1 / (d * d) : 0;
const g = (i: number, j: number, m: number, n: number) => G(i, j) * G(m, n) * overSquare(r(i, j) - r(m, n));
const lower = sites.flatMap((i) => indices(i + 1).map((j) => [i, j]));
const single = lower.map(([i, j]) => -G(i, j) * overSquare(r(i, j)) / 2);
/** Re W is symmetric, so the sum runs over the lower triangle. */
const kernel = lower.map(([i, j]) => {
  const term = (m: number, n: number) => (g(i, j, m, n) - g(i, n, m, j) / 2) / 20;
  return Float64Array.from(lower, ([m, n]) => term(m, n) + (m === n ? 0 : term(n, m)));
});

/** A = −iF(P). */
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
const v = x.map((at) => [(1 + Math.cos(3 * at) ** 2) / 2]), P0 = multiply(v, [v.flat()]);
const blank = () => ({ re: multiply(v, [x.map(() => 0)]), im: multiply(v, [x.map(() => 0)]) });
const electrons = lieOde({ A: fock, y0: { re: P0, im: blank().im }, span: [0, 0.05], action: "conjugate" });

const firstGenerator = blank();
fock(0, electrons.y0, firstGenerator);
checks.near("Fig. 10: ‖F‖ at the start", norm(firstGenerator, 2), 372.2, { absolute: 0.05 });
checks.near("Fig. 10: trace of P", trace(P0), 11.9178104724, { absolute: 1e-10 });
const diagonal = ({ final }: { final: ComplexArray }) => sites.map((i) => final.re.get(i, i));
const exact = diagonal(solve(electrons, { method: rungeKutta(), rtol: 1e-13, atol: 1e-14, saveAt: [] }));
checks.near(
  "Fig. 10: entries 1, 5, 10 of the diagonal",
  [0, 4, 9].map((i) => exact[i]),
  [0.94593489, 0.32790477, 0.81256736],
  { absolute: 1e-7 },
);

// %% [markdown]
// Table 3 loosens the tolerance of the iteration where the steps are less accurate anyway. The paper's tolerances are
// absolute and ours relative to the largest entry of $P$, which is about 1.

// %%
const table3 = [
  { scheme: "Lob-2", tolerances: [1e-4, 1e-4, 2e-5, 1e-5], errors: [9.5e-3, 6.9e-4] },
  { scheme: "Lob-4-1", tolerances: [1e-5, 1e-6, 5e-7, 1e-7], errors: [5.0e-4, 1.3e-6] },
  { scheme: "Leg-6", tolerances: [1e-6, 1e-8, 1e-9, 1e-10], errors: [8.0e-7, 2.4e-10] },
] as const;
const fig10 = [];
for (const [color, { scheme, tolerances, errors }] of table3.entries()) {
  for (const [pipeline, style] of [[1, "both"], [4, "points"], [24, "dashed"]] as const) {
    const runs = await Promise.all(tolerances.map((tolerance, k) => {
      const method = collocationMagnus({ scheme, tolerance });
      return parallelSolve(electrons, { method, steps: 48 * (k + 1), pipeline, saveAt: [], progress: false });
    }));
    const y = runs.map((run) => distance(diagonal(run), exact, "max"));
    const cost = runs.map(({ rounds, stats }) => rounds * stats.evaluations / stats.iterations);
    fig10.push({ x: cost, y, label: `${scheme}, ${pipeline} at once`, color, style });
    const drift = runs.map(({ final }) => distance(eigh(final).values, eigh(P0).values, "max"));
    checks.below(`Fig. 10: ${scheme}, ${pipeline} at once, drift of eigenvalues`, Math.max(...drift), 1e-12);
    if (pipeline === 1) checks.near(`Fig. 10: ${scheme}, 48 and 192 steps`, [y[0], y[3]], [...errors], { factor: 3 });
  }
}
checks.below(
  "Fig. 10: modelled time of Leg-6 (48 steps, 24 at once) over Lob-2 (192)",
  fig10[8].x[0] / fig10[0].x[3],
  1,
  { source: "paper" },
);
linePlot(fig10, {
  title: "Fig. 10, modelled",
  xLabel: "modelled time, in Fock matrices built in a row",
  yLabel: "largest error on the diagonal",
  xLog: true,
  yLog: true,
});

// %% [markdown]
// The model counts only Fock matrices, of which a sweep builds up to three. Pipelined Leg-6 at its coarsest finishes
// before serial Lob-2 at its finest, with an error that is hundreds of times smaller.
//
// ## What does not reproduce
//
// - The paper's times are from 24 cores. Ours for several processors are modelled from counted rounds, and the threads
//   within a step are not implemented.
// - The density-matrix model is not the paper's own, so its errors compare only in kind.
// - The paper finds about nine digits attainable on the lattice. We reach about twelve.
//
// ## Misprints
//
// - The commutator in (3.2) needs a minus sign. As printed, Lob-4-1 has order 2.
// - Its weight at the midpoint is $-1/96$. The appendix's $1/48$ gives order 3.
// - The table (A.5) is transposed: its columns are the nodes.
// - At an inner node, the moment $B_1$ must be taken about the middle of the shorter interval, and over its length. The
//   appendix's recipe gives order 5.
// - (3.3) and (A.4) lack $h^2$, (A.6) lacks $h^3$, and (3.7) has an $h^4$ too many.
// - Above (2.23) the roles are swapped: $e^\Omega$ is unitary when $A$, not $Y$, is skew-Hermitian.
// - The density-matrix model gives no $P(0)$, sums over its own free indices in (5.8), and divides by zero.
// - Table 3 has 196 steps for the text's 192, and the caption of Fig. 7 calls Leg-6 a second-order method.
//
// ## Our values beside the references

// %%
checks.report("Speed-up, 8 steps of 3 threads", 2 * speedUp[3][1], 4.7, {
  note: "ours is a model, without communication",
});
checks;
