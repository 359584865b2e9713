// %% [markdown]
// # The rigid body, and Magnus methods for nonlinear systems
//
// M. Hajiketabi and F. Casas, _Numerical integrators based on the Magnus expansion for nonlinear dynamical systems_,
// Appl. Math. Comput. 369 (2020).
//
// Many nonlinear equations can be written as $y' = A(t, y)\,y$ with a matrix $A$ of a special kind. If $A$ is skew
// ($A^{\mathsf T} = -A$), for example, the solution only ever rotates, and so keeps its length. An ordinary method adds
// small vectors to $y$, and slowly loses that property. A Magnus method takes each step as $y_{n+1} = e^{\Omega}y_n$
// with a skew $\Omega$, which is a rotation however long the step is. What does that buy, and what does it cost?
//
// We follow the paper's five examples. It draws its errors but does not print them, so the folded checks compare ours
// with those of an independent program.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { absoluteTolerance, formula, invariantDrift, solve, stepController, stepSizes } from "@lieflow/lieflow";
import { convergenceStudy, mergeStudies, readStudy, type StudyRun, workPrecisionStudy } from "@lieflow/lieflow";
import { lieOde, linspace, lorentzOde, ode, type RealArray, splitOde, toArray } from "@lieflow/lieflow";
import { modifiedMagnus, nonlinearMagnus, rungeKutta, splitting } from "@lieflow/lieflow";
import { distance, norm } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";
import { spherePlot, table, workPrecisionPlot } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const within5 = { relative: 0.05, source: "recomputed" } as const;
/** Each method has its own colour in all figures. */
const colorOrder = ["M4", "M2", "M3", "M4, adaptive", "RK4", "Lie-Euler", "M1mf", "M1ms", "Euler", "Strang"];

// %% [markdown]
// ## A spinning body
//
// Throw a book into the air, and it tumbles. Seen from the book, its angular momentum $\Pi$ obeys Euler's equations
//
// $$\Pi' = \begin{pmatrix} 0 & \omega_3 & -\omega_2 \\ -\omega_3 & 0 & \omega_1 \\ \omega_2 & -\omega_1 & 0
// \end{pmatrix}\Pi, \qquad \omega_k = \Pi_k / I_k,$$
//
// where $I = (3, 2, 3/2)$ are the moments of inertia. The matrix is skew, so $\Pi$ stays on a sphere. We give that
// matrix to `lieOde`, which is how Lieflow learns of the structure. Wrapping the function in `formula` lets Lieflow
// read its arithmetic once and compile it. The start `y0` and the interval `span` complete the problem.

// %%
const inertia = [3, 2, 1.5];
const rigidBody = (y0: number[], end: number) =>
  lieOde({
    A: formula((_, momentum, { inertia }) => {
      const [w1, w2, w3] = momentum.map((entry, k) => entry / inertia[k]);
      return [[0, w3, -w2], [-w3, 0, w1], [w2, -w1, 0]];
    }),
    parameters: { inertia },
    y0,
    span: [0, end],
  });

// %% [markdown]
// What do the solutions look like? We start at several latitudes on the meridian $\Pi_2 = 0$ and at the opposite
// points, and let `solve` choose the method and the steps. The orbits from latitude 45° are special, and we follow them
// both forwards and backwards in time.

// %% tags=["thumbnail"]
const atLatitude = (degrees: number) => [Math.cos(degrees * Math.PI / 180), 0, Math.sin(degrees * Math.PI / 180)];
const orbits = (label: string, latitudes: number[], end = 130) =>
  latitudes.flatMap((degrees) => [degrees, degrees + 180])
    .map((degrees) => ({ ...solve(rigidBody(atLatitude(degrees), end)), label }));

const view = { axisLabels: ["Π₁", "Π₂", "Π₃"], azimuth: 55 };
spherePlot([
  ...orbits("about axis 1", [8, 17, 26, 34, 41]),
  ...[50, -50].flatMap((end) => orbits("separatrices", [45, 135], end)),
  ...orbits("about axis 3", [49, 56, 64, 73, 82]),
], { title: "Orbits of the angular momentum", ...view });

// %% [markdown]
// An orbit that starts near the first or the third axis stays near it, so a spin about these is stable. A spin about
// the second axis is not. Four orbits, the separatrices, join its two poles, and a book that is spun that way flips
// over.
//
// ## Steps that are rotations
//
// Write $h$ for the length of a step, and $y_n$ for the state at the time $t_n$. Euler's method takes the step
// $y_{n+1} = y_n + hA\,y_n$. The simplest Magnus method, called Lie-Euler, takes $y_{n+1} = e^{hA}y_n$ instead. That is
// the exact solution if $A$ is frozen at its value at the start of the step. The paper's M2 uses that step to predict
// where $y$ is going, and then averages $A$ over both ends:
//
// $$\Omega = \tfrac h2\Bigl(A(t_n, y_n) + A\bigl(t_n + h,\ e^{hA(t_n, y_n)}y_n\bigr)\Bigr).$$
//
// M3 and M4 reach the orders 3 and 4 with more such samples, and with commutators $[A, B] = AB - BA$ of them. Sums and
// commutators of skew matrices are skew, so every step is still a rotation. A method has order $p$ if halving $h$
// divides its error by about $2^p$.
//
// `nonlinearMagnus` makes all four methods. We follow one orbit with the long step $h = 0.3$, which `dt` fixes. The
// exact orbit is a closed curve.

// %%
const [lieEuler, M2, M3, M4] = ([1, 2, 3, 4] as const).map((order) => nonlinearMagnus({ order }));
const Euler = rungeKutta({ scheme: "Euler" }), RK4 = rungeKutta({ scheme: "RK4" });

const tumbling = rigidBody(atLatitude(57), 120);
const coarse = Object.entries({ Euler, "Lie-Euler": lieEuler, M4, RK4 })
  .map(([label, method]) => ({ ...solve(tumbling, { method, dt: 0.3 }), label }));
panels(
  coarse.slice(0, 3).map(({ y, label }) => spherePlot({ y, label }, { title: label, ...view, elevation: 35 })),
  { colorOrder, width: 280, height: 280 },
);

// %% [markdown]
// Euler's method spirals off the sphere, because each of its steps follows a tangent and so ends outside. Lie-Euler
// also has only order 1, but it can err only along the sphere, where it drifts towards the pole. M4 stays on the sphere
// and closes the orbit.
//
// The classical Runge-Kutta method RK4 would look like M4 in that picture. To tell them apart, we follow $\|\Pi\|^2$,
// and also the energy $H = \frac12\sum_k \Pi_k^2/I_k$. The exact solution keeps both. Such a quantity is called an
// _invariant_, and `invariantDrift` measures how far a run has moved it from its first value.

// %%
const squaredLength = (_: number, y: RealArray) => norm(y) ** 2;
const energy = (_: number, y: RealArray) => inertia.reduce((sum, moment, k) => sum + y.get(k) ** 2 / moment / 2, 0);
const driftOf = (invariant: typeof energy) =>
  coarse.map((run) => ({ ...invariantDrift(run, invariant), label: run.label }));
panels([
  linePlot(driftOf(squaredLength), { title: "The sphere", yLabel: "change of ‖Π‖²", yLog: true }),
  linePlot(driftOf(energy), { title: "The energy", yLabel: "change of H", yLog: true }),
], { colorOrder });

// %% [markdown]
// The two Magnus methods stay on the sphere to rounding, while RK4 is off by about $10^{-7}$. But a rotation knows
// nothing of the energy, and there RK4 does better than M4. A method keeps the structure that it was built for, and no
// other.
//
// ## What does it cost? (Fig. 1)
//
// The paper counts each evaluation of $A$, each exponential and each commutator as one unit of work. A step of M2, M3
// and M4 then costs 4, 9 and 14 units. Every run carries these counts in its `stats`.

// %%
const cost = ({ stats }: StudyRun) => stats.evaluations + stats.exponentials + stats.commutators;
const byCost = { cost, xLabel: "evaluations + exponentials + commutators", colorOrder };

// %% [markdown]
// The paper also lets M4 choose its own steps. A step of M4 computes that of M3 on the way, so M3 is said to be
// _embedded_ in it, and the distance between the two estimates the error. If the estimate exceeds a tolerance, the step
// is taken again with a shorter $h$. The _controller_ proposes each new $h$: here 0.9 of the length that would just
// meet the tolerance, but between a fifth and five times the last one.

// %%
const controller = stepController({ safety: 0.9, minFactor: 0.2, maxFactor: 5 });
const embedded = nonlinearMagnus({ order: 4, estimator: "embedded" });
const adaptive = {
  methods: { "M4, adaptive": embedded },
  at: (tolerance: number) => absoluteTolerance(tolerance, { controller, firstStep: tolerance / 2 }),
};

// %% [markdown]
// A _study_ solves one problem with several methods, at several numbers of steps or at several tolerances.
// `convergenceStudy` does the first, and `workPrecisionStudy` the second. The paper starts at $\Pi = (1, 1, 1)$ and
// measures the error of the energy at $t = 100$.

// %%
const body = rigidBody([1, 1, 1], 100);
const error = ({ final }: { final: RealArray }) => Math.abs(energy(100, final) / energy(0, body.y0) - 1);
const fig1 = convergenceStudy(body, { methods: { M2, M3, M4, RK4 }, steps: [250, 500, 1000, 2000, 4000], error });
const fig1Adaptive = workPrecisionStudy(body, { ...adaptive, tolerances: [1e-5, 1e-6, 1e-7, 1e-8], error });

// %% [markdown]
// That start lies exactly on a separatrix, where any error grows until the state at $t = 100$ means nothing. To see the
// orders, we therefore also measure the error of the state at $t = 5$. On logarithmic axes an error $Ch^p$ is a line of
// slope $p$. In a plot of error against cost, the better method lies lower and further to the left.

// %%
const early = rigidBody([1, 1, 1], 5);
const orders = convergenceStudy(early, { methods: { M2, M3, M4 }, steps: [25, 50, 100, 200, 400] });
panels([
  workPrecisionPlot(mergeStudies([fig1, fig1Adaptive]), {
    ...byCost,
    title: "Fig. 1: the energy at t = 100",
    yLabel: "relative error",
  }),
  convergencePlot(orders, { title: "The state at t = 5" }),
], { colorOrder });

// %% [markdown]
// On the right the methods show their orders 2, 3 and 4. On the left M2 falls as steeply as M3 and so beats it, as the
// paper observes, but that luck holds for the energy alone. RK4 is the cheapest way to an accurate energy. What the
// Magnus methods buy with their exponentials is the sphere.

// %% jupyter={"source_hidden": true}
// Checks: the errors, orders and costs of Fig. 1.
const energies = readStudy(fig1, { steps: [1000, 2000] }).errors, [m2, m3] = energies;
checks.near("Fig. 1: energy, 1000 steps", energies.map(([first]) => first), [8.0e-4, 1.9e-4, 1.4e-7, 2.6e-9], within5);
checks.near("Fig. 1: M2, 2000 steps", m2[1], 7.5e-5, within5);
checks.near("Fig. 1: M2's slope in the energy", fig1.series[0].slope, 3, { absolute: 0.4, source: "paper" });

const stepCosts = fig1.series.slice(0, 3).map(({ runs: [run] }) => cost(run) / run.steps);
checks.near("Cost of a step of M2, M3, M4", stepCosts, [4, 9, 14], { source: "paper" });
checks.below("Fig. 1: M2 at cost 8000 over M3 at cost 9000", m2[1] / m3[0], 1, { source: "paper" });

const atFive = solve(early, { rtol: 1e-12 }).final, errorsAtFive = readStudy(orders, { steps: [100] }).errors.flat();
checks.near("Π(5)", atFive, [0.92491257, -1.13537372, 0.92491257], { absolute: 1e-8, source: "recomputed" });
checks.near("Errors in Π(5), 100 steps", errorsAtFive, [1.14e-3, 1.85e-5, 5.57e-8], within5);
checks.near("Orders of M2, M3, M4", readStudy(orders).slopes, [2, 3, 4], { absolute: 0.1, source: "paper" });

const drifts = [M2, M3, M4, RK4].map((method) =>
  invariantDrift(solve(body, { method, steps: 1000 }), squaredLength, { relative: true })
);
const kept = drifts.slice(0, 3).map(({ largest }) => largest);
checks.below("Drift of ‖Π‖² for M2, M3, M4", kept, 1e-13, { source: "paper" });
checks.near("Drift of ‖Π‖² for RK4", drifts[3].last, 2.6e-9, within5);

// %% [markdown]
// ## What if the equation has no such matrix? (Fig. 2)
//
// Then we can make one. Take any $x' = f(t, x)$, and carry the length $\|x\|$ along as one more unknown:
//
// $$\begin{pmatrix}x\\ \|x\|\end{pmatrix}' = \frac1{\|x\|}\begin{pmatrix}0 & f\\ f^{\mathsf T} & 0\end{pmatrix}
// \begin{pmatrix}x\\ \|x\|\end{pmatrix}.$$
//
// The exponential of this matrix is a Lorentz transformation: it keeps the squared length of the first entries minus
// the square of the last. That difference starts at zero, so the state stays on a cone. `lorentzOde` builds the matrix
// from $f$. The example is $x_1' = x_2$, $x_2' = -x_1 - x_2^2 + \ln t$, whose solution is $(\ln t, 1/t)$. Only those
// two entries count in the error, which the study measures against the exact `reference` at $t = 101$.

// %%
const cone = lorentzOde({ f: formula((t, [x, v]) => [v, -x - v ** 2 + Math.log(t)]), y0: [0, 1], span: [1, 101] });
const firstTwo = (y: RealArray) => Math.hypot(y.get(0), y.get(1));
const atEnd = [Math.log(101), 1 / 101], onCone = { reference: [...atEnd, norm(atEnd)], norm: firstTwo };

const fig2 = mergeStudies([
  convergenceStudy(cone, {
    methods: { "Lie-Euler": lieEuler, M2, M3, M4 },
    steps: [1000, 2000, 4000, 8000],
    ...onCone,
  }),
  workPrecisionStudy(cone, { ...adaptive, tolerances: [1e-7, 1e-8, 1e-9, 1e-10], ...onCone }),
]);
workPrecisionPlot(fig2, { ...byCost, title: "Fig. 2: the error in x at t = 101" });

// %% [markdown]
// Read the figure upwards from a cost of 15,000. Each order gains a factor of about ten or more on the one below, and
// adaptive steps gain nearly as much again. So the dearer steps of a high order more than pay for themselves.

// %% jupyter={"source_hidden": true}
// Checks: the errors of Fig. 2, and the cone.
const read2 = readStudy(fig2, { methods: ["Lie-Euler", "M2", "M3", "M4"], steps: [1000, 4000] });
[[4.1e-2, 2.6e-4], [1.70e-5, 1.04e-6], [4.62e-7, 6.91e-9], [1.30e-8, 4.83e-11]].forEach((errors, k) =>
  checks.near(`Fig. 2: ${read2.labels[k]}, 1000 and 4000 steps`, read2.errors[k], errors, within5)
);
const offCone = (_: number, y: RealArray) => firstTwo(y) ** 2 - y.get(2) ** 2;
const coneDrift = invariantDrift(solve(cone, { method: M4, steps: 1000 }), offCone).largest;
checks.below("Fig. 2: M4's distance from the cone", coneDrift, 1e-11, { source: "exact" });

/** Checks the steps and the error of an adaptive run. */
function checkAdaptive(label: string, run: StudyRun, steps: number, error: number) {
  checks.near(`${label}: steps`, run.steps, steps, { relative: 0.1, source: "recomputed" });
  checks.near(`${label}: error`, run.error, error, { factor: 1.5, source: "recomputed" });
}
checkAdaptive("Fig. 2: adaptive M4 at 1e-8", fig2.series[4].runs[1], 1068, 1.2e-9);

// %% [markdown]
// ## Fast oscillations (Fig. 3)
//
// When $A$ is large, the solution turns quickly, and most of that turning is known in advance: it is
// $e^{\tau A(t_n, y_n)}$. The _modified_ Magnus methods move to the frame that turns in this way, and approximate only
// what is left, by one integral and with no commutator. M1mf takes that integral by Simpson's rule. M1ms takes it by
// Filon's rule, which is made for oscillating integrands: it replaces only the slowly changing factor by a polynomial,
// and integrates the oscillation exactly. To find the frequencies, it must diagonalise $A$.
//
// The example is $x'' = -t x^3 + g(t)$, with $g$ chosen so that $x = \cos t^2$, which oscillates ever faster. The
// forcing $g$ is not a multiple of $x$ or $x'$, so we add a third entry to the state, which stays at 1:
//
// $$\begin{pmatrix}x\\ x'\\ 1\end{pmatrix}' = \begin{pmatrix}0 & 1 & 0\\ -tx^2 & 0 & g(t)\\ 0 & 0 & 0\end{pmatrix}
// \begin{pmatrix}x\\ x'\\ 1\end{pmatrix}.$$

// %%
const M1mf = modifiedMagnus({ quadrature: "simpson" }), M1ms = modifiedMagnus({ quadrature: "filon" });

const g = (t: number) => t * Math.cos(t * t) * (Math.cos(t * t) ** 2 - 4 * t) - 2 * Math.sin(t * t);
const chirp = lieOde({
  A: (t, y) => [[0, 1, 0], [-t * y.get(0) ** 2, 0, g(t)], [0, 0, 0]],
  y0: [1, 0, 1],
  span: [0, 20],
});
const againstExact = { reference: [Math.cos(400), -40 * Math.sin(400), 1], norm: firstTwo, relative: true };

// %% [markdown]
// The paper measures time here. A JavaScript engine speeds code up while it runs, so we keep the best time of three.
// The left panel counts work, and is the same on every machine.

// %%
const fig3 = mergeStudies([
  convergenceStudy(chirp, { methods: { M2, M3, M4, M1mf }, steps: [2000, 8000, 32000], ...againstExact, repeats: 3 }),
  workPrecisionStudy(chirp, { ...adaptive, tolerances: [1e-4, 1e-6, 1e-8], ...againstExact, repeats: 3 }),
]);
panels([
  workPrecisionPlot(fig3, { cost: "evaluations", title: "Fig. 3, by counted work", yLabel: "relative error" }),
  workPrecisionPlot(fig3, { title: "Fig. 3, by measured time", yLabel: "relative error" }),
], { colorOrder });

// %% [markdown]
// In general M1mf has only order 2. Here it falls almost as steeply as M4, with half the evaluations in a step. By the
// count, that puts it narrowly first among the methods with equal steps, and the adaptive M4 is ahead of them all. By
// the clock, M1mf and the two kinds of M4 lie close together, and their ranking may change from run to run.

// %% jupyter={"source_hidden": true}
// Checks: the errors of Fig. 3, and the order of the modified methods.
const read3 = readStudy(fig3, { methods: ["M2", "M3", "M4", "M1mf"], steps: [2000, 8000] });
[[1.42e-2, 8.87e-4], [4.11e-5, 6.37e-7], [7.40e-6, 2.85e-8], [2.84e-5, 1.57e-7]].forEach((errors, k) =>
  checks.near(`Fig. 3: ${read3.labels[k]}, 2000 and 8000 steps`, read3.errors[k], errors, within5)
);
checkAdaptive("Fig. 3: adaptive M4 at 1e-6", fig3.series[4].runs[1], 5223, 8.3e-9);

const modified = readStudy(convergenceStudy(early, { methods: { M1mf, M1ms }, steps: [100, 200] }));
checks.near("Orders of M1mf, M1ms on the rigid body", modified.slopes, 2, { absolute: 0.1, source: "recomputed" });
checks.near("Error of M1ms in Π(5), 100 steps", modified.errors[1][0], 5.81e-4, within5);

// %% [markdown]
// ## When all the matrices commute (Fig. 4)
//
// The fourth example is complex. Its matrix has the fixed eigenvectors $(1, 1)$ and $(1, -1)$:
//
// $$A = \frac12\begin{pmatrix}\lambda_1 + \lambda_2 & \lambda_1 - \lambda_2\\ \lambda_1 - \lambda_2 & \lambda_1 +
// \lambda_2\end{pmatrix}, \qquad \lambda_1 = i, \quad \lambda_2 = \frac{i}{1 + t\,(y_1 + y_2)}.$$
//
// Matrices with the same eigenvectors commute, whatever their eigenvalues $\lambda_1$ and $\lambda_2$ are. Lieflow
// takes a complex array as its real part `re` and its imaginary part `im`. With $1 + t\,(y_1 + y_2) = p + iq$, the
// second eigenvalue is $(q + ip)/(p^2 + q^2)$.

// %%
const mix = (a: number, b: number) => [[(a + b) / 2, (a - b) / 2], [(a - b) / 2, (a + b) / 2]];
const commuting = lieOde({
  A(t, { re, im }) {
    const p = 1 + t * (re.get(0) + re.get(1)), q = t * (im.get(0) + im.get(1));
    return { re: mix(0, q / (p * p + q * q)), im: mix(1, p / (p * p + q * q)) };
  },
  y0: { re: [1, 0], im: [0, 0] },
  span: [0, 20],
});

// %% [markdown]
// The solution has no closed form, so a solve at a very tight tolerance serves as the reference. `rtol` and `atol` are
// the relative and the absolute error that each step may make.

// %%
const reference = solve(commuting, { rtol: 1e-13, atol: 1e-15 }).final;
const fiveMethods = { methods: { M2, M3, M4, M1mf, M1ms }, reference };
const fig4 = convergenceStudy(commuting, { ...fiveMethods, steps: [100, 200, 400, 800, 1600] });
workPrecisionPlot(fig4, { ...byCost, title: "Fig. 4: the error at t = 20" });

// %% [markdown]
// Four of the methods have the same error at the same number of steps, and differ only in cost. The reason is that all
// commutators vanish, and that $y_1 + y_2 = e^{it}$ is exact at every stage. So $\Omega$ is just the integral of a
// known function, and what remains of each method is Simpson's rule for it. M2 is left with the trapezoidal rule, of
// order 2.
//
// The count flatters M1ms, which also diagonalises $A$ in every step. A clock does not leave that out, so we time
// 10,000 steps of each method.

// %%
const timed = convergenceStudy(commuting, { ...fiveMethods, steps: [10_000], repeats: 3 }).series;
table(
  timed.map(({ label, runs: [run] }) => [label, cost(run) / run.steps, 1e6 * run.seconds / run.steps]),
  { title: "The price of one step", columns: ["method", "counted work", "measured microseconds"], digits: 2 },
);

// %% [markdown]
// By the count a step of M1ms is among the cheapest, but by the clock it is the dearest.
//
// This example also hides a danger. The adaptive M4 takes its distance from M3 as its error, and here the two agree
// however wrong they are. We ask it for a tolerance of $10^{-8}$, and compare it with M4 as Lieflow runs it by default,
// with another estimate.

// %%
const blind = solve(commuting, { method: embedded, ...adaptive.at(1e-8) });
const sighted = solve(commuting, { method: M4, saveAt: linspace(0, 20, 401) });
linePlot([
  { x: sighted.t, y: sighted.y.re.pick(null, 0), label: "M4 with Lieflow's estimate", color: 0 },
  { x: blind.t, y: blind.y.re.pick(null, 0), label: "M4 with the paper's estimate", color: 3, style: "both" },
], { title: "An error estimate that is blind", xLabel: "t", yLabel: "Re y₁" });

// %% [markdown]
// Each marker is the end of a step. The paper's estimate sees no error, so the controller lengthens the steps fivefold
// each time, and the run misses the solution altogether. That is why `nonlinearMagnus` uses this estimate only when it
// is asked to.

// %% jupyter={"source_hidden": true}
// Checks: the errors of Fig. 4, and both estimates.
const recomputed = { re: [0.95071788, -0.54263581], im: [0.97949669, -0.06655144] };
checks.near("Fig. 4: y(20)", reference, recomputed, { absolute: 1e-7, source: "recomputed" });
const read4 = readStudy(fig4, { steps: [200, 800] });
read4.labels.forEach((label, k) => {
  const errors = label === "M2" ? [1.03e-3, 6.43e-5] : [5.50e-7, 2.16e-9];
  checks.near(`Fig. 4: ${label}, 200 and 800 steps`, read4.errors[k], errors, within5);
});
checks.near("Error with the paper's estimate at 1e-8", distance(blind.final, reference), 1.6, within5);
checks.below("Error with Lieflow's estimate", distance(sighted.final, recomputed), 3e-7, { source: "recomputed" });

// %% [markdown]
// ## Reaction and diffusion (Fig. 5)
//
// Fisher's equation $u_t = u_{xx} + \cos t\; u\,(1 - u)$ describes a population that spreads and grows. On $N = 100$
// points of a ring it becomes $u' = Au$ with $A = D + \cos t\,\mathrm{diag}(1 - u)$, where $D$ takes second
// differences. The paper starts from the wave $u = \sin 2\pi x$, which is a test and no population, since half of it is
// negative.
//
// The equation is _stiff_: its finest ripples decay at the rate $\|D\| = 40{,}000$, far faster than the solution
// changes. RK4 is stable only while $h\|D\| < 2.79$, so it would need over 14,000 steps to reach $t = 1$. An
// exponential has no such limit.

// %%
const N = 100, points = Array.from({ length: N }, (_, j) => j);
const D = points.map((i) => points.map((j) => i === j ? -2 * N * N : [1, N - 1].includes(Math.abs(i - j)) ? N * N : 0));
const wave = { y0: points.map((j) => Math.sin(2 * Math.PI * j / N)), span: [0, 1] };
const fisher = lieOde({ A: (t, u) => D.map((row, j) => row.with(j, row[j] + Math.cos(t) * (1 - u.get(j)))), ...wave });

const spreading = solve(fisher, { method: embedded, ...adaptive.at(1e-6) });

// %% [markdown]
// For a reference we write the same equation as a plain `ode`, and solve it with a Runge-Kutta method at a tight
// tolerance. `saveAt` names the times at which we want to see the state, and the final state is kept in any case.

// %%
const plain = ode({
  f: formula((t, u, { N }) =>
    u.map((x, j) => N * N * (u[(j + 1) % N] - 2 * x + u[(j + N - 1) % N]) + Math.cos(t) * x * (1 - x))
  ),
  parameters: { N },
  ...wave,
});
const firstMoments = linspace(0, 0.15, 151);
const exact = solve(plain, { method: rungeKutta(), rtol: 1e-12, atol: 1e-14, saveAt: firstMoments });

// %% [markdown]
// Here is the solution, beside the steps that the adaptive M4 chose.

// %%
const { t: starts, dt: lengths } = stepSizes(spreading);
panels([
  heatMap(exact.y, {
    title: "The wave",
    x: firstMoments,
    y: [0, 0.99],
    xLabel: "t",
    yLabel: "x",
    colorLabel: "u",
    colors: "diverging",
  }),
  linePlot({ x: starts, y: lengths, color: 3, style: "both" }, {
    title: "The steps of adaptive M4",
    xLabel: "t",
    yLabel: "step size",
    yLog: true,
    yRange: [1e-3, 1],
  }),
]);

// %% [markdown]
// The wave has died away by $t = 0.15$, and the steps grow all the while. About 30 of them cover the whole interval.
//
// The paper's rival here is Strang splitting, of order 2. It takes half a step of the diffusion alone, a whole step of
// the growth alone, and another half step of the diffusion. Each part can be solved exactly. The diffusion is a matrix
// exponential, and with $t$ frozen the growth is the logistic equation, whose step is
//
// $$u \mapsto \frac{\rho\,u}{1 + (\rho - 1)\,u}, \qquad \rho = e^{h\cos t}.$$
//
// `splitOde` takes the two parts, and `clock: 0` says that time advances only during the first.

// %%
function growth(t: number, h: number, u: RealArray) {
  const factor = Math.exp(h * Math.cos(t));
  return toArray(u).map((x) => factor * x / (1 + x * (factor - 1)));
}
const split = splitOde({ parts: [D, growth], clock: 0, ...wave }), Strang = splitting({ scheme: "Strang" });

// %% [markdown]
// We compare the methods in two ways again: by the number of exponentials and exact steps of a part, and by the time
// that they take.

// %%
const against = { reference: exact.final, relative: true };
const fig5 = mergeStudies([
  convergenceStudy(split, { methods: { Strang }, steps: [10240, 1280, 320], ...against, repeats: 3 }),
  convergenceStudy(fisher, { methods: { M2, M4 }, steps: [20, 40, 80, 160], ...against }),
  workPrecisionStudy(fisher, { ...adaptive, tolerances: [1e-5, 1e-6, 1e-7, 1e-8], ...against }),
]);
const counted = { cost: "exponentials", xLabel: "exponentials and exact flows" } as const;
panels([
  workPrecisionPlot(fig5, { ...counted, title: "Fig. 5, by counted work", yLabel: "relative error" }),
  workPrecisionPlot(fig5, { title: "Fig. 5, by measured time", yLabel: "relative error" }),
], { colorOrder });

// %% [markdown]
// By the count, the Magnus methods win clearly. M4 reaches order 4 on a diffusion, where a splitting with real
// coefficients cannot pass order 2, because it would have to run the diffusion backwards. Adaptive steps gain most,
// since nearly everything happens in the first moments.
//
// The clock tells another story: at these accuracies the splitting is faster than M2 and M4 with equal steps, and even
// the adaptive M4 loses its lead. The splitting needs the exponential of only one matrix, $hD$, which it can use again
// in every step. The Magnus methods form the exponential of another $100 \times 100$ matrix in every stage.

// %% jupyter={"source_hidden": true}
// Checks: the final state, the errors and the orders of Fig. 5.
const levels = toArray(exact.final), range = [Math.min(...levels), Math.max(...levels)];
checks.near("Fig. 5: range of the final state", range, -0.0150092477, { absolute: 1e-10, source: "recomputed" });

const strang = readStudy(fig5, { methods: ["Strang"], steps: [320, 1280] });
const magnus = readStudy(fig5, { methods: ["M2", "M4"], steps: [80, 160] });
checks.near("Fig. 5: Strang, 320 steps", strang.errors[0][0], 2.49e-3, within5);
checks.near("Fig. 5: M2 and M4, 80 steps", magnus.errors.map(([first]) => first), [5.00e-4, 9.50e-5], within5);
const slopes = [...strang.slopes, ...magnus.slopes];
checks.near("Fig. 5: orders of Strang, M2, M4", slopes, [2, 2, 4], { absolute: 0.1, source: "paper" });
checkAdaptive("Fig. 5: adaptive M4 at 1e-6", fig5.series[3].runs[1], 30, 8e-6);

const ratios = stepCosts.slice(1).map((each) => each / stepCosts[0]);
checks.report("Cost of M3 and M4 over that of M2", ratios, [2.1, 3.2], { note: "the paper's own table gives ours" });

// %% [markdown]
// ## Where we differ from the paper
//
// As the paper prints its formula (14), M3 and M4 have only order 1 when $A$ depends on time. We run the corrected
// formula, which is in the list of [misprints](../docs/misprints.md).
//
// The paper finds M4 comparable to RK4 on the rigid body. We find that RK4 gives the energy more cheaply at every
// accuracy. The paper finds M1ms as efficient as M4 in Fig. 4, and M4 more efficient than Strang splitting in Fig. 5.
// By our counts both are ahead of their rivals, and by our clock, with equal steps, both are behind.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 5.** The paper does not print its step sizes, so they are ours. `PAPER_SIZE` changes nothing.
