// %% [markdown]
// # The rigid body, and Magnus methods for nonlinear systems
//
// M. Hajiketabi and F. Casas, _Numerical integrators based on the Magnus expansion for nonlinear dynamical systems_,
// Appl. Math. Comput. 369 (2020).
//
// Many nonlinear equations can be written as $y' = A(t, y)\,y$ with $A$ in a Lie algebra. Their solutions then move by
// elements of the group: rotations, say, which keep lengths. A Magnus method makes each step such a motion,
// $y_{n+1} = e^{\Omega}y_n$, so it keeps what the group keeps, however long the step. What does that buy, and what does
// it cost?
//
// The paper prints figures but no errors. The reference values below were recomputed by an independent program.

// %%
import {
  convergenceStudy,
  fitSlope,
  formula,
  invariantDrift,
  lieOde,
  lorentzOde,
  modifiedMagnus,
  nonlinearMagnus,
  ode,
  type RealArray,
  rungeKutta,
  solve,
  splitOde,
  splitting,
  stepController,
  type Study,
  type StudyRun,
  toArray,
  workPrecisionStudy,
} from "@lieflow/lieflow";
import { distance, norm } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, spherePlot, workPrecisionPlot } from "@lieflow/lieflow/plot";

/** Grid points for Fisher's equation. The paper has 100, which changes the errors by under 2%. */
const FISHER_POINTS: number = 32;

const checks = checklist();
const within5 = { relative: 0.05 };

// %% [markdown]
// ## The free rigid body
//
// The angular momentum $\Pi$ of a body with moments of inertia $I = (3, 2, 3/2)$ obeys Euler's equations
//
// $$\Pi' = \begin{pmatrix} 0 & \Pi_3/I_3 & -\Pi_2/I_2 \\ -\Pi_3/I_3 & 0 & \Pi_1/I_1 \\ \Pi_2/I_2 & -\Pi_1/I_1 & 0
// \end{pmatrix}\Pi .$$
//
// The matrix is skew, so $\Pi$ stays on a sphere. The energy $H = \frac12\sum_k \Pi_k^2/I_k$ is constant too.

// %%
const inertia = [3, 2, 1.5];
const energy = (_: number, y: RealArray) => inertia.reduce((sum, moment, k) => sum + y.get(k) ** 2 / moment / 2, 0);

function rigidBody(y0: number[], end: number) {
  return lieOde({
    A: formula((_, momentum, { inertia }) => {
      const [a, b, c] = momentum.map((entry, k) => entry / inertia[k]);
      return [[0, c, -b], [-c, 0, a], [b, -a, 0]];
    }),
    parameters: { inertia },
    y0,
    span: [0, end],
  });
}

/** Orbits through the points at these latitudes on the meridian Π₂ = 0, and through their antipodes. */
const orbits = (label: string, color: number, latitudes: number[], ends = [130]) =>
  latitudes.flatMap((degrees) => [degrees, degrees + 180]).flatMap((degrees) => {
    const angle = degrees * Math.PI / 180;
    return ends.map((end) => ({ ...solve(rigidBody([Math.cos(angle), 0, Math.sin(angle)], end)), label, color }));
  });

const axisLabels = ["Π₁", "Π₂", "Π₃"];
spherePlot([
  ...orbits("about axis 1", 0, [8, 17, 26, 34, 41]),
  ...orbits("about axis 3", 2, [49, 56, 64, 73, 82]),
  ...orbits("separatrices", 1, [45, 135], [50, -50]),
], { title: "Orbits of the angular momentum", axisLabels, azimuth: 55 });

// %% [markdown]
// Spin about the first and the third axis is stable. Spin about the second is not: four separatrices join its two
// poles.
//
// Now follow one orbit with three methods, all at $h = 0.3$. Euler's method steps along the tangent, and spirals off
// the sphere. Its Lie-group twin $y_{n+1} = e^{hA}y_n$ is no more accurate, but each of its steps is a rotation, so it
// errs only along the sphere. The fourth-order Magnus method M4 stays on the sphere and closes the orbit.

// %%
const [lieEuler, M2, M3, M4] = ([1, 2, 3, 4] as const).map((order) => nonlinearMagnus({ order }));
const Euler = rungeKutta({ scheme: "Euler" }), RK4 = rungeKutta({ scheme: "RK4" });
const tumbling = rigidBody([Math.cos(1), 0, Math.sin(1)], 120);
const coarse = Object.entries({ Euler, "Lie-Euler": lieEuler, M4, RK4 }).map(([label, method], color) => ({
  ...solve(tumbling, { method, dt: 0.3 }),
  label,
  color,
}));
panels(
  coarse.slice(0, 3).map(({ y, label, color }) =>
    spherePlot({ y, color }, { title: label, axisLabels, azimuth: 55, elevation: 35, width: 280, height: 280 })
  ),
  { columns: 3 },
);

// %% [markdown]
// The classical Runge-Kutta method RK4 would look like M4 here. But it too leaves the sphere, only more slowly, while
// the two Lie-group methods stay on it to rounding.

// %%
const casimir = (_: number, y: RealArray) => norm(y) ** 2;
linePlot(coarse.map(({ label, color, ...run }) => ({ ...invariantDrift(run, casimir), label, color })), {
  title: "Distance from the sphere",
  yLabel: "drift of ‖Π‖²",
  yLog: true,
  height: 220,
});

// %% [markdown]
// ### Energy against cost (Fig. 1)
//
// The paper starts at $\Pi = (1, 1, 1)$, and counts evaluations of $A$, exponentials and commutators as one unit each.
// Its adaptive M4 takes the distance to M3 as the error.

// %%
const body = rigidBody([1, 1, 1], 100);
const cost = ({ stats }: StudyRun) => stats.evaluations + stats.exponentials + stats.commutators;
/** For each method of a study, its errors at these numbers of steps. */
const errorsAt = (study: Study, ...steps: number[]) =>
  study.series.map(({ runs }) => steps.map((n) => runs.find((run) => run.steps === n)!.error));
const together = (...studies: Study[]) => ({ series: studies.flatMap(({ series }) => series) });

const embedded = nonlinearMagnus({ order: 4, estimator: "embedded" });
const controller = stepController({ safety: 0.9, minFactor: 0.2, maxFactor: 5 });
const papersControl = (atol: number) =>
  ({ rtol: 0, atol, norm: "euclidean", controller, firstStep: atol / 2, maxStep: Infinity }) as const;
const adaptive = { methods: { "M4, adaptive": embedded }, at: papersControl };

const energyError = (solution: Parameters<typeof invariantDrift<RealArray>>[0]) =>
  invariantDrift(solution, energy, { relative: true }).last;
const fig1 = convergenceStudy(body, {
  methods: { M2, M3, M4, RK4 },
  steps: [250, 500, 1000, 2000],
  error: energyError,
});
const [m2, m3] = errorsAt(fig1, 1000, 2000);
checks.near("Fig. 1: energy error, n = 1000", errorsAt(fig1, 1000).flat(), [8.0e-4, 1.9e-4, 1.4e-7, 2.6e-9], within5);
checks.between("Fig. 1: M2's slope in the energy", fig1.series[0].slope, [3, 3.5]);
checks.near("Fig. 1: M2 at n = 2000", m2[1], 7.5e-5, within5);
checks.holds(
  "Fig. 1: that beats M3 at n = 1000, for less",
  m2[1] < m3[0] && cost(fig1.series[0].runs[3]) < cost(fig1.series[1].runs[2]),
  { source: "paper" },
);
checks.near(
  "Cost of a step of M2, M3, M4",
  fig1.series.slice(0, 3).map(({ runs }) => cost(runs[0]) / 250),
  [4, 9, 14],
  { source: "paper" },
);

const drifts = [M2, M3, M4, RK4].map((method) =>
  invariantDrift(solve(body, { method, steps: 1000 }), casimir, { relative: true })
);
checks.below("Drift of ‖Π‖² for M2, M3, M4", drifts.slice(0, 3).map(({ largest }) => largest), 1e-13, {
  source: "paper",
});
checks.near("Drift of ‖Π‖² for RK4", drifts[3].last, 2.6e-9, within5);

const early = rigidBody([1, 1, 1], 5), M1ms = modifiedMagnus({ quadrature: "filon" });
const orders = convergenceStudy(early, { methods: { M2, M3, M4, M1ms }, steps: [25, 50, 100, 200, 400] });
checks.near("Π(5)", solve(early, { rtol: 1e-12 }).final, [0.92491257, -1.13537372, 0.92491257], { absolute: 1e-8 });
checks.near("Errors in Π(5), n = 100", errorsAt(orders, 100).flat(), [1.14e-3, 1.85e-5, 5.57e-8, 5.81e-4], within5);
checks.near("Orders of M2, M3, M4, M1ms", orders.series.map(({ slope }) => slope), [2, 3, 4, 2], { absolute: 0.1 });

const fig1Adaptive = workPrecisionStudy(body, {
  ...adaptive,
  tolerances: [1e-5, 1e-6, 1e-7, 1e-8],
  error: energyError,
});
panels([
  workPrecisionPlot(together(fig1, fig1Adaptive), { cost, title: "Energy at t = 100", yLabel: "relative error" }),
  convergencePlot(orders, { title: "State at t = 5" }),
]);

// %% [markdown]
// M2 looks like a third-order method on the left, but that holds for the energy alone: the right panel shows orders 2,
// 3 and 4. The state is compared at $t = 5$ because this start lies exactly on a separatrix, where any error is
// amplified until the state at $t = 100$ means nothing. In the energy, RK4 is the most accurate for its cost. What the
// Magnus methods buy is the sphere.
//
// ## Any equation, on a cone (Fig. 2)
//
// An equation $x' = f(t, x)$ becomes a flow on the Lorentz group if $\|x\|$ is carried as one more unknown, which is
// what `lorentzOde` does. The example is $x_1' = x_2$, $x_2' = -x_1 - x_2^2 + \ln t$, with the solution $(\ln t, 1/t)$.

// %%
const cone = lorentzOde({
  f: formula((t, [x, v]) => [v, -x - v ** 2 + Math.log(t)]),
  y0: [0, 1],
  span: [1, 101],
});
const firstTwo = (y: RealArray) => toArray(y).slice(0, 2);
const coneError = ({ final }: { final: RealArray }) => distance(firstTwo(final), [Math.log(101), 1 / 101]);
const fig2 = convergenceStudy(cone, {
  methods: { "Lie-Euler": lieEuler, M2, M3, M4 },
  steps: [1000, 2000, 4000, 8000],
  error: coneError,
});
const recomputed2 = [[4.1e-2, 2.6e-4], [1.70e-5, 1.04e-6], [4.62e-7, 6.91e-9], [1.30e-8, 4.83e-11]];
errorsAt(fig2, 1000, 4000).forEach((errors, k) => {
  checks.near(`Fig. 2: ${fig2.series[k].label}, n = 1000, 4000`, errors, recomputed2[k], within5);
});
const coneDefect = (_: number, y: RealArray) => y.get(0) ** 2 + y.get(1) ** 2 - y.get(2) ** 2;
checks.below(
  "Fig. 2: M4 off the cone",
  invariantDrift(solve(cone, { method: M4, steps: 1000 }), coneDefect).largest,
  1e-11,
);

const fig2Adaptive = workPrecisionStudy(cone, { ...adaptive, tolerances: [1e-7, 1e-8, 1e-9, 1e-10], error: coneError });
checks.near("Fig. 2: adaptive steps at 1e-8", fig2Adaptive.series[0].runs[1].steps, 1068, { relative: 0.2 });
checks.near("Fig. 2: their error", fig2Adaptive.series[0].runs[1].error, 1.2e-9, { factor: 3 });
workPrecisionPlot(together(fig2, fig2Adaptive), { cost, title: "Error in x at t = 101" });

// %% [markdown]
// At equal cost, each order gains a factor of about ten or more on the one below. Adaptive steps gain as much again.
//
// ## Fast oscillations (Figs. 3 and 4)
//
// The modified methods first move to the frame that turns with $A(t_n, y_n)$, and take one Magnus term there: by
// Simpson's rule (M1mf), or by Filon's (M1ms). Example 3 is $x'' = -t x^3 + g(t)$, with $g$ chosen to make
// $x = \cos t^2$. A third component that stays at 1 carries the forcing.

// %%
const g = (t: number) => t * Math.cos(t * t) * (Math.cos(t * t) ** 2 - 4 * t) - 2 * Math.sin(t * t);
const chirp = lieOde({
  A: (t, y) => [[0, 1, 0], [-t * y.get(0) ** 2, 0, g(t)], [0, 0, 0]],
  y0: [1, 0, 1],
  span: [0, 20],
});
const chirpEnd = [Math.cos(400), -40 * Math.sin(400)];
const chirpError = ({ final }: { final: RealArray }) => distance(firstTwo(final), chirpEnd) / norm(chirpEnd);

const M1mf = modifiedMagnus({ quadrature: "simpson" });
/** The first solves also compile the code, so a study that is timed runs twice. */
const warm = (study: () => Study) => (study(), study());
const fig3 = warm(() =>
  convergenceStudy(chirp, { methods: { M2, M3, M4, M1mf }, steps: [2000, 4000, 8000, 16000], error: chirpError })
);
const recomputed3 = [[1.42e-2, 8.87e-4], [4.11e-5, 6.37e-7], [7.40e-6, 2.85e-8], [2.84e-5, 1.57e-7]];
const errors3 = errorsAt(fig3, 2000, 8000);
errors3.forEach((errors, k) =>
  checks.near(`Fig. 3: ${fig3.series[k].label}, n = 2000, 8000`, errors, recomputed3[k], within5)
);
checks.below("Fig. 3: M1mf over M4", errors3[3].map((error, k) => error / errors3[2][k]), 6);

const fig3Adaptive = warm(() =>
  workPrecisionStudy(chirp, { ...adaptive, tolerances: [1e-4, 1e-5, 1e-6, 1e-7], error: chirpError })
);
checks.near("Fig. 3: adaptive steps at 1e-6", fig3Adaptive.series[0].runs[2].steps, 5223, { relative: 0.2 });
checks.near("Fig. 3: their error", fig3Adaptive.series[0].runs[2].error, 8.3e-9, { factor: 3 });
panels([
  workPrecisionPlot(together(fig3, fig3Adaptive), {
    cost: "evaluations",
    title: "Example 3",
    yLabel: "relative error",
  }),
  workPrecisionPlot(together(fig3, fig3Adaptive), { title: "The same against time", yLabel: "relative error" }),
]);

// %% [markdown]
// M1mf has order 2 in general, but here it stays within a factor 6 of M4 with half the evaluations.
//
// Example 4 is complex: $A = VDV^{-1}$ with $V = \begin{pmatrix}1 & 1\\ 1 & -1\end{pmatrix}$ and
// $D = i\,\mathrm{diag}\bigl(1,\ 1/(1 + t(y_1 + y_2))\bigr)$.

// %%
const commuting = lieOde({
  A(t, { re, im }) {
    const p = 1 + t * (re.get(0) + re.get(1)), q = t * (im.get(0) + im.get(1)), size = p * p + q * q;
    const mix = (first: number, second: number) => [[first + second, first - second], [first - second, first + second]];
    return { re: mix(0, q / size / 2), im: mix(1 / 2, p / size / 2) };
  },
  y0: { re: [1, 0], im: [0, 0] },
  span: [0, 20],
});
const reference4 = solve(commuting, { rtol: 1e-13, atol: 1e-15 }).final;
checks.near("Fig. 4: y(20)", reference4, { re: [0.95071788, -0.54263581], im: [0.97949669, -0.06655144] }, {
  absolute: 1e-7,
});

const fig4 = warm(() =>
  convergenceStudy(commuting, {
    methods: { M2, M3, M4, M1mf, M1ms },
    steps: [200, 400, 800, 1600],
    reference: reference4,
  })
);
errorsAt(fig4, 200, 800).forEach((errors, k) => {
  checks.near(
    `Fig. 4: ${fig4.series[k].label}, n = 200, 800`,
    errors,
    k === 0 ? [1.03e-3, 6.43e-5] : [5.50e-7, 2.16e-9],
    within5,
  );
});
panels([
  workPrecisionPlot(fig4, { cost, title: "Example 4" }),
  workPrecisionPlot(fig4, { title: "The same against time" }),
]);

// %% [markdown]
// All these matrices commute, and $y_1 + y_2 = e^{it}$ is exact at every stage. So four of the methods reduce to
// Simpson's rule, have the same error, and differ only in cost. M1ms also diagonalises $A$ in each step, which the
// count leaves out and the clock does not.
//
// That hides a danger. If M3 and M4 agree, the paper's error estimate is zero whatever the error. Lieflow's default
// method, and its default estimate for M4, are not fooled:

// %%
const blind = solve(commuting, { method: embedded, ...papersControl(1e-8) });
const sighted = [solve(commuting), solve(commuting, { method: M4 })];
checks.above("Example 4: error of the paper's adaptive M4 at 1e-8", distance(blind.final, reference4), 0.1);
checks.below("Example 4: errors with the defaults", sighted.map(({ final }) => distance(final, reference4)), 3e-7);
linePlot([
  { x: sighted[0].t, y: sighted[0].y.re.pick(null, 0), label: "default method, its steps", style: "both" },
  { x: blind.t, y: blind.y.re.pick(null, 0), label: "M4 with the paper's estimate", style: "points" },
], { title: "A blind error estimate", xLabel: "t", yLabel: "Re y₁" });

// %% [markdown]
// ## Reaction and diffusion (Fig. 5)
//
// Fisher's equation $u_t = u_{xx} + \cos t\; u(1 - u)$ on a periodic grid has the generator
// $A = D + \cos t\,\mathrm{diag}(1 - U)$, where $D$ is the second difference. Its rival is Strang splitting (SS) of the
// diffusion and the logistic growth, each solved exactly.

// %%
const indices = (n: number) => Array.from({ length: n }, (_, j) => j);
const wave = (n: number) => ({ y0: indices(n).map((j) => Math.sin(2 * Math.PI * j / n)), span: [0, 1] });

function fisherReference(n: number) {
  const f = (t: number, u: RealArray, out: RealArray) => {
    for (let j = 0; j < n; j++) {
      const curvature = n * n * (u.get((j + 1) % n) - 2 * u.get(j) + u.get((j + n - 1) % n));
      out.set(j, curvature + Math.cos(t) * u.get(j) * (1 - u.get(j)));
    }
  };
  return solve(ode({ f, ...wave(n) }), { rtol: 1e-12, atol: 1e-14, saveAt: [1] }).final;
}
for (const [n, level] of [[100, -0.0150092477], [32, -0.0150535379]]) {
  const u = toArray(fisherReference(n));
  checks.near(`Fig. 5: range of the final state, N = ${n}`, [Math.min(...u), Math.max(...u)], level, {
    absolute: 1e-10,
  });
}

const N = FISHER_POINTS;
const D = indices(N).map((i) =>
  indices(N).map((j) => N * N * (i === j ? -2 : Number([1, N - 1].includes(Math.abs(i - j)))))
);
const fisher = lieOde({
  A: (t, u) => D.map((row, j) => row.with(j, row[j] + Math.cos(t) * (1 - u.get(j)))),
  ...wave(N),
});
function logistic(t: number, h: number, u: RealArray) {
  const growth = Math.exp(h * Math.cos(t));
  return toArray(u).map((x) => growth * x / (1 + x * (growth - 1)));
}
const split = splitOde({ parts: [D, logistic], clock: 0, ...wave(N) });

const against = { reference: fisherReference(N), relative: true }, steps = [40, 80, 160, 320];
const fig5 = together(
  convergenceStudy(split, { methods: { SS: splitting({ scheme: "Strang" }) }, steps, ...against }),
  convergenceStudy(fisher, { methods: { M2, M4 }, steps, ...against }),
);
const recomputed5 = [[3.88e-2, 2.49e-3], [5.00e-4, 3.21e-5], [9.50e-5, 3.80e-7]];
const errors5 = errorsAt(fig5, 80, 320);
errors5.forEach((errors, k) =>
  checks.near(`Fig. 5: ${fig5.series[k].label}, n = 80, 320`, errors, recomputed5[k], within5)
);
checks.near("Fig. 5: slopes", errorsAt(fig5, 160, 320).map((errors) => fitSlope([2, 1], errors)), [2, 2, 4], {
  absolute: 0.1,
});

const fig5Adaptive = workPrecisionStudy(fisher, { ...adaptive, tolerances: [1e-5, 1e-6, 1e-7, 1e-8], ...against });
const fisherRun = fig5Adaptive.series[0].runs[1];
checks.near("Fig. 5: adaptive steps at 1e-6", fisherRun.steps, 30, { relative: 0.2 });
checks.near("Fig. 5: their error", fisherRun.error, 8e-6, { factor: 3 });
checks.above("Fig. 5: SS at n = 320 over that", errors5[0][1] / fisherRun.error, 100);
workPrecisionPlot(together(fig5, fig5Adaptive), {
  cost: "exponentials",
  title: "Fisher's equation",
  xLabel: "exponentials and flows",
  yLabel: "relative error",
});

// %% [markdown]
// The Magnus methods need no negative time steps, so they reach order 4 on a diffusion, where real splitting methods
// stop at order 2. Adaptive steps gain most, since nearly all the action is in the first moments.
//
// ## What does not reproduce
//
// - The paper finds M4 comparable to RK4 on the rigid body. In the energy, RK4 is clearly cheaper at every accuracy.
// - The text gives the costs of M3 and M4 as 2.1 and 3.2 times that of M2. Its own table, and our counters, give 2.25
//   and 3.5.
// - Example 4 does not have the imaginary spectrum that M1ms assumes, and cannot rank the methods by accuracy.
//
// ## Misprints
//
// - In (14), $Q_1$ must be $hA(t_n, y_n)$, not the integral of $A(s, y_n)$. With the integral, M3 and M4 fall to order
//   1 when $A$ depends on time.
// - Example 1 gives $I_1$ twice; the second is $I_3 = 3/2$.
// - The function $g$ of Example 3 has a stray bracket. The form above gives the stated solution.
// - The Filon weights (41) are right, but cancel badly for small $\omega h$. We use a series there.
//
// ## Our values beside the references

// %%
const [unit, ...dearer] = fig1.series.slice(0, 3).map(({ runs }) => cost(runs[0]));
checks.report("Cost of M3 and M4 over M2", dearer.map((each) => each / unit), [2.1, 3.2], {
  note: "the paper's own table gives ours",
});
checks;
