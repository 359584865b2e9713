// %% [markdown]
// # The fourth-order Magnus method, with step control
//
// A. Iserles, A. Marthinsen and S. P. Nørsett, _On the implementation of the method of Magnus series for linear
// differential equations_.
//
// For $y' = a(t)\,y$, the method MG4 samples $a$ at the two Gauss nodes of a step and sets
//
// $$\sigma = \frac h2 (a_1 + a_2) + \frac{\sqrt3}{12}h^2\,[a_2, a_1], \qquad y_{n+1} = e^{\sigma}y_n .$$
//
// It stays on the Lie group of $a$, and is exact when $a$ is constant. How does it compare with two Runge-Kutta methods
// of the same order, the classical RK4 and the implicit Gauss method GL4? And can it choose its own steps?
//
// The paper prints few numbers, and counts the operations of an old MATLAB. The reference values below were recomputed
// by an independent program, and our cost is the number of evaluations of $a$. That is hard on GL4, which runs Newton's
// iteration here as on any equation: a code for linear equations alone would need two evaluations in a step, as MG4
// does.

// %%
import {
  type ArrayInput,
  type ComplexArray,
  convergenceStudy,
  fitSlope,
  identity,
  invariantDrift,
  linearOde,
  type LinearProblem,
  magnus,
  type Method,
  type NumericArray,
  type RealArray,
  rungeKutta,
  schiffShnider,
  type Solution,
  solve,
  SolveError,
  stepController,
  takeStep,
  toArray,
  workPrecisionStudy,
} from "@lieflow/lieflow";
import { determinant, distance, norm, subtract, symplecticDefect, unitarityDefect } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, workPrecisionPlot } from "@lieflow/lieflow/plot";

const checks = checklist();
const within10 = { relative: 0.1 };

const MG4 = magnus({ order: 4 }), DP54 = rungeKutta({ scheme: "DP54" });
const rivals = { MG4, RK4: rungeKutta({ scheme: "RK4" }), GL4: rungeKutta({ scheme: "GL4" }) };
const accurate = { rtol: 1e-13, atol: 1e-15 };

type Measure<State> = (t: number, y: State) => number;

/** For each method, a measure of the state after every step of length dt. A run that overflows ends there. */
function follow<State extends NumericArray>(
  problem: LinearProblem<State>,
  dt: number,
  observe: Measure<State>,
  methods: Record<string, Method<LinearProblem>> = rivals,
) {
  return Object.entries(methods).map(([label, method]) => {
    let run: Solution;
    try {
      run = solve(problem, { method, dt, observe });
    } catch (failure) {
      if (!(failure instanceof SolveError)) throw failure;
      run = failure.solution;
    }
    const y = toArray(run.y as RealArray);
    return { label, t: toArray(run.t), y, largest: Math.max(...y.map(Math.abs)), last: y.at(-1)! };
  });
}

/** The distance from a solution by the eighth-order method at a tight tolerance. */
function errorIn(problem: LinearProblem, kind: Parameters<typeof norm>[1] = "frobenius"): Measure<ArrayInput> {
  const exact = solve(problem, accurate);
  return (t, y) => distance(y, exact.at(t), kind);
}

const overTime = (series: ReturnType<typeof follow>, title: string, yLabel = "error") =>
  linePlot(series, { title, xLabel: "t", yLabel, yLog: true });

// %% [markdown]
// ## The error estimate
//
// Write $a(t_n + s) = \alpha + \beta s + \gamma s^2 + \delta s^3 + \eta s^4 + \dots$ The exponent of MG4 is then off by
//
// $$h^5\Bigl(-\tfrac{1}{180}\eta + \tfrac1{180}[\alpha,\delta] + \tfrac1{360}[\beta,\gamma] -
// \tfrac1{360}[\alpha,[\alpha,\gamma]] + \tfrac1{240}[\beta,[\alpha,\beta]] -
// \tfrac1{720}[\alpha,[\alpha,[\alpha,\beta]]]\Bigr) + O(h^6).$$
//
// This is not the paper's formula, whose commutators have other factors. A wrong estimate still steers the steps
// tolerably, so the real test is one step, here on the paper's example in $\mathfrak{so}(6)$.

// %%
const six = [1, 2, 3, 4, 5, 6];
const upper = (i: number, j: number, t: number) => i < j ? (-1) ** (i + j) * i / (j + 1) * t ** (j - i) : 0;
const rotation = (span: number[]) =>
  linearOde({ A: (t) => six.map((i) => six.map((j) => upper(i, j, t) - upper(j, i, t))), y0: identity(6), span });

const lengths = [0.2, 0.1, 0.05, 0.025, 0.0125];
const single = lengths.map((h) => {
  const { y, error } = takeStep(rotation([1, 1 + h]), { method: MG4 });
  const actual = subtract(y, solve(rotation([1, 1 + h]), { steps: 4 }).final);
  return { actual: norm(actual), missed: distance(error, actual) };
});
const localSlopes = (["actual", "missed"] as const).map((key) => fitSlope(lengths, single.map((step) => step[key])));
checks.near("Slopes of the local error and of its estimate's error", localSlopes, [5, 6], {
  absolute: 0.2,
  source: "exact",
});
convergencePlot([
  { x: lengths, y: single.map(({ actual }) => actual), label: "local error" },
  { x: lengths, y: single.map(({ missed }) => missed), label: "error of its estimate" },
], { title: "One step of MG4", slopes: [5, 6] });

// %% [markdown]
// The estimate is asymptotically exact. The adaptive runs below hold its Frobenius norm under an absolute tolerance,
// and set Dormand and Prince's 5(4) pair, the paper's `ode45`, beside it.

// %%
const controller = stepController({ safety: 0.85, minFactor: 0.5, maxFactor: 2, acceptance: 1.2 });
const papersControl = (atol: number) =>
  ({ rtol: 0, atol, norm: "euclidean", controller, firstStep: 0.01, maxStep: Infinity }) as const;
const usualControl = (tolerance: number) => ({ rtol: tolerance, atol: tolerance, maxStep: Infinity });
const adaptiveMagnus = (problem: LinearProblem, tolerance: number) =>
  solve(problem, { method: MG4, ...papersControl(tolerance) });
const dormandPrince = (problem: LinearProblem, tolerance: number) =>
  solve(problem, { method: DP54, ...usualControl(tolerance) });

/** The steps of both adaptive methods, each at the loosest tolerance that gives this final error. */
function stepSizes(problem: LinearProblem, goal: number, title: string) {
  const exact = solve(problem, accurate).final, tolerances = Array.from({ length: 27 }, (_, k) => 10 ** (-1 - k / 2));
  const series = Object.entries({ MG4: adaptiveMagnus, "Dormand-Prince": dormandPrince }).map(([label, run], k) => {
    const tolerance = tolerances.find((tolerance) => distance(run(problem, tolerance).final, exact) <= goal)!;
    const t = toArray(run(problem, tolerance).t).slice(0, -1);
    return { label, color: 3 * k, x: t.slice(1), y: t.slice(1).map((end, n) => end - t[n]) };
  });
  return linePlot(series, { title, xLabel: "t", yLabel: "step size", yLog: true });
}

function efficiency(problem: LinearProblem, steps: number[]) {
  const study = convergenceStudy(problem, { methods: rivals, steps, relative: true });
  return workPrecisionPlot(study, { cost: "evaluations", title: "Efficiency", yLabel: "relative final error" });
}

// %% [markdown]
// ## Riccati equations (Figs. 1 and 2)
//
// The equation $y' = ay + b - ycy - yd$ is the Möbius action of the generator
// $\begin{pmatrix}a & b\\ c & d\end{pmatrix}$. Schiff and Shnider's method is the midpoint Magnus method with a
// truncated exponential.

// %%
const riccati = { MG4, Schiff2: schiffShnider() };
const constant = linearOde({
  A: [[0, 0, 0, 1], [-10, -1, 10, 0], [0, 1, 0, 0], [100, 0, -100, -1]],
  y0: [[0, 0], [-1, 0]],
  span: [0, 5],
  action: "mobius",
});
// MG4 is exact here, so the reference must come from another family.
const unrelated = solve(constant, { method: rungeKutta(), ...accurate });
const fig1 = follow(constant, 0.01, (t, y) => distance(y, unrelated.at(t), "max"), riccati);
checks.below("Fig. 1: largest error of MG4", fig1[0].largest, 1e-10);
checks.near("Fig. 1: largest error of Schiff2", fig1[1].largest, 1.3e-3, within10);
checks.near("Fig. 1: y(5)", solve(constant, { method: MG4, dt: 0.01 }).final, [[1, 0.11], [0, -0.1]], {
  absolute: 1e-12,
});

const epsilon = 0.001;
const layer = linearOde({
  A: (t) => [
    [0, t / (2 * epsilon), 0.5, 1],
    [0, 0, 0, 1],
    [1 / epsilon, 0, -t / (2 * epsilon), 0],
    [0, 1 / epsilon, 0, 0],
  ],
  y0: [[0, 0], [0, 0]],
  span: [-1, 1],
  action: "mobius",
});
const root = Math.sqrt(epsilon);
checks.near("Fig. 2: y(1)", solve(layer, accurate).final, [[0.5, root], [0, root]], { absolute: 1e-12 });
const fig2 = [0.001, 0.01].map((dt) => follow(layer, dt, errorIn(layer, "max"), riccati));
checks.near("Fig. 2: largest errors, h = 0.001", fig2[0].map(({ largest }) => largest), [8.7e-8, 8.3e-5], within10);
checks.near("Fig. 2: largest errors, h = 0.01", fig2[1].map(({ largest }) => largest), [5.5e-4, 0.50], within10);
panels([
  overTime(fig1, "Constant coefficients, h = 0.01"),
  overTime(fig2[0], "A turning point, h = 0.001"),
  overTime(fig2[1], "A turning point, h = 0.01"),
], { columns: 3 });

// %% [markdown]
// With constant coefficients MG4 has only rounding error. At the turning point it is a thousand times more accurate.
//
// ## Growth and stiffness (Figs. 3 and 4)
//
// For $a = \mathrm{diag}(100t, -100)$ the samples commute and the quadrature is exact, so MG4 is exact. Its estimate is
// zero, and the steps simply double.

// %%
const growth = linearOde({ A: (t) => [[100 * t, 0], [0, -100]], y0: [1, 1], span: [0, 0.5] });
const fig3 = follow(growth, 0.01, (t, y) => Math.abs(y.get(0) / Math.exp(50 * t * t) - 1));
checks.below("Fig. 3: relative error of MG4", fig3[0].last, 1e-13);
checks.near("Fig. 3: of RK4 and GL4", fig3.slice(1).map(({ last }) => last), [1.5e-3, 3.6e-4], within10);
checks.near(
  "Fig. 3: MG4's steps at 1e-3, 1e-10",
  [1e-3, 1e-10].map((tol) => adaptiveMagnus(growth, tol).stats.steps),
  6,
);
checks.near("Fig. 3: Dormand-Prince's at 1e-10", dormandPrince(growth, 1e-10).stats.steps, 406, { relative: 0.25 });
panels([
  overTime(fig3, "Growth, h = 0.01", "relative error in y₁"),
  efficiency(growth, [50, 100, 200, 400]),
  stepSizes(growth, 1e-8 * Math.exp(12.5), "Steps for a relative error of 1e-8"),
], { columns: 3 });

// %% [markdown]
// The stiff example is $a = \begin{pmatrix}-1000t & 1\\ 0 & -t\end{pmatrix}$.

// %%
const stiff = linearOde({ A: (t) => [[-1000 * t, 1], [0, -t]], y0: [-1, 1], span: [0, 5] });
const stiffError = errorIn(stiff, "max");
const fig4 = [...follow(stiff, 0.001, stiffError), ...follow(stiff, 0.01, stiffError, { "MG4, h = 0.01": MG4 })];
checks.near(
  "Fig. 4: largest errors of MG4, GL4, MG4 at 0.01",
  [0, 2, 3].map((k) => fig4[k].largest),
  [8.2e-10, 2.1e-9, 3.9e-6],
  within10,
);
checks.near("Fig. 4: RK4's error passes 1 at t", fig4[1].t[fig4[1].y.findIndex((error) => error > 1)], 2.96, {
  absolute: 0.1,
});
const stiffRuns = [adaptiveMagnus(stiff, 1e-6), dormandPrince(stiff, 1e-6)];
checks.near("Fig. 4: steps of MG4, Dormand-Prince at 1e-6", stiffRuns.map(({ stats }) => stats.steps), [987, 3800], {
  relative: 0.25,
});
// Older errors are damped away, so the error at t = 5 is that of the last step, which is cut to whatever is left.
const lastFull = stiffRuns[0].t.get(stiffRuns[0].t.size - 2);
checks.near("Fig. 4: MG4's error after its last full step", stiffError(lastFull, stiffRuns[0].at(lastFull)), 2e-11, {
  factor: 3,
});
checks.report("Fig. 4: MG4's final error", stiffError(5, stiffRuns[0].final), "none", {
  note: "after a short last step",
});
checks.near("Fig. 4: Dormand-Prince's final error", stiffError(5, stiffRuns[1].final), 1e-6, { factor: 3 });
panels([
  linePlot(fig4, { title: "Stiffness, h = 0.001", xLabel: "t", yLabel: "error", yLog: true, yRange: [1e-18, 1] }),
  stepSizes(stiff, 1e-8, "Steps for an error of 1e-8"),
]);

// %% [markdown]
// RK4 fails once $1000\,t\,h$ passes its stability limit of 2.79. MG4 does not, even with steps ten times as long.
//
// ## Staying on the group (Figs. 5 to 8)
//
// First the rotations, $\mathrm{SO}(6)$.

// %%
const orthogonal = rotation([0, 3]), rotationError = errorIn(orthogonal, 2);
const fig5 = follow(orthogonal, 1 / 50, rotationError);
const defects = follow(orthogonal, 1 / 50, (_, y) => unitarityDefect(y, 2));
checks.near("Fig. 5: final errors", fig5.map(({ last }) => last), [6.4e-6, 4.2e-2, 6.9e-3], within10);
checks.below("Fig. 5: ‖YYᵀ − I‖ for MG4, GL4", [defects[0].last, defects[2].last], 1e-13);
checks.near("Fig. 5: ‖YYᵀ − I‖ for RK4", defects[1].last, 5.1e-2, within10);
const rotationRun = adaptiveMagnus(orthogonal, 1e-8);
checks.near("Fig. 5: adaptive steps at 1e-8", rotationRun.stats.steps, 202, { relative: 0.25 });
checks.near("Fig. 5: their error", rotationError(3, rotationRun.final), 1.1e-7, { factor: 3 });
panels([
  overTime(fig5, "SO(6), h = 1/50"),
  overTime(defects, "Distance from the group", "‖YYᵀ − I‖"),
  stepSizes(orthogonal, 1e-6, "Steps for an error of 1e-6"),
  efficiency(orthogonal, [150, 300, 600, 1200]),
], { columns: 2 });

// %% [markdown]
// GL4 keeps quadratic invariants, so it stays orthogonal too, though with a thousand times the error. A determinant is
// not quadratic, so in $\mathrm{SU}(3)$ only MG4 stays on the group. Symplecticity, in $\mathrm{Sp}(4)$, is quadratic
// again. The third panel is an oscillator whose spring varies by $10^{-4}$, taken with steps of length 1.

// %%
const unitary = linearOde({
  A(t) {
    const l = Math.log(1 + t);
    return { re: [[0, 1, l], [-1, 0, -t], [-l, t, 0]], im: [[0, -t, 2], [-t, 0, -l], [2, -l, 0]] };
  },
  y0: { re: identity(3) },
  span: [0, 5],
});
const fig6 = follow(unitary, 0.01, (_, y: ComplexArray) => distance(determinant(y), 1));
checks.below("Fig. 6: |det Y − 1| for MG4", fig6[0].last, 1e-13);
checks.near("Fig. 6: for RK4, GL4", [fig6[1].last, fig6[2].last], [3.8e-6, 6.4e-7], within10);
checks.report("Fig. 6: the same, as printed", [fig6[1].last, fig6[2].last], "of size 1e-6, 1e-7");
checks.near("Fig. 6: |det Y| for GL4", norm(determinant(solve(unitary, { method: rivals.GL4, dt: 0.01 }).final)), 1, {
  absolute: 1e-13,
});
checks.near(
  "Fig. 6: final errors",
  follow(unitary, 0.01, errorIn(unitary, 2)).map(({ last }) => last),
  [1.3e-9, 4.5e-6, 7.5e-7],
  within10,
);

const spring = (t: number) => 1 + 1e-4 * Math.cos(t);
const oscillator = linearOde({ A: (t) => [[0, 1 / 2], [-spring(t), 0]], y0: [1, 1], span: [0, 1000] });
const hamiltonian = (t: number, y: RealArray) => y.get(1) ** 2 / 4 + spring(t) * y.get(0) ** 2 / 2;
const fig7 = follow(oscillator, 1, (t, y) => Math.abs(hamiltonian(t, y) - hamiltonian(0, oscillator.y0)));
const exactDrift = invariantDrift(solve(oscillator, { ...accurate, saveAt: fig7[0].t }), hamiltonian).largest;
checks.near(
  "Fig. 7: largest change of H for MG4, GL4, the exact flow",
  [fig7[0].largest, fig7[2].largest, exactDrift],
  1.0e-4,
  within10,
);
checks.near("Fig. 7: RK4's loss of H = 0.75", fig7[1].last, 0.603, within10);

const symplectic = linearOde({
  A: (t) => [[1, -1, t, 1], [2, 2, 1, -t], [-2 * t, -1, -1, -2], [-1, 1, 1, -2]],
  y0: identity(4),
  span: [0, 10],
});
const fig8 = follow(symplectic, 0.1, (_, y) => symplecticDefect(y, 2));
checks.below("Fig. 8: ‖SᵀJS − J‖ for MG4, GL4", [fig8[0].last, fig8[2].last], 1e-11);
checks.near("Fig. 8: for RK4 at t = 1, 5, 10", [10, 50, 100].map((n) => fig8[1].y[n]), [2.5e-5, 0.63, 33], within10);
panels([
  overTime(fig6, "SU(3), h = 0.01", "|det Y − 1|"),
  overTime(fig8, "Sp(4), h = 0.1", "‖SᵀJS − J‖"),
  overTime(fig7, "The oscillator, h = 1", "|H(t) − H(0)|"),
], { columns: 3 });

// %% [markdown]
// The oscillator's energy is no invariant: the exact flow changes it by $10^{-4}$ too, so MG4 and GL4 coincide there.
// RK4 loses four fifths of it.
//
// ## Mathieu's and Bessel's equations (Figs. 9 and 10)
//
// These are $x'' + (1 + 0.1\cos t)\,x = 0$ and $x'' + x'/t + (1 - 1/t^2)\,x = 0$, both with $h = 0.2$.

// %%
const mathieu = linearOde({ A: (t) => [[0, 1], [-1 - 0.1 * Math.cos(t), 0]], y0: [1, 1], span: [0, 50] });
const bessel = linearOde({ A: (t) => [[0, 1], [1 / (t * t) - 1, -1 / t]], y0: [1, 1], span: [1, 50] });
checks.near("Fig. 9: (x, x')(50)", solve(mathieu, accurate).final, [0.6897113167592, 1.3641787330069], {
  absolute: 1e-12,
});
checks.near("Fig. 10: (x, x')(50)", solve(bessel, accurate).final, [-0.2630881197249, 0.1322770269369], {
  absolute: 1e-12,
});

const [fig9, halved] = [0.2, 0.1].map((dt) => follow(mathieu, dt, errorIn(mathieu)));
const fig10 = follow(bessel, 0.2, errorIn(bessel));
checks.near("Fig. 9: final errors", fig9.map(({ last }) => last), [2.0e-6, 9.3e-4, 1.6e-4], within10);
checks.near("Fig. 9: gain from halving h", fig9.map(({ last }, k) => last / halved[k].last), 16, { absolute: 1 });
checks.near("Fig. 10: final errors", fig10.map(({ last }) => last), [3.7e-6, 1.8e-4, 3.0e-5], within10);
panels([
  overTime(fig9, "Mathieu"),
  efficiency(mathieu, [125, 250, 500, 1000]),
  stepSizes(mathieu, 1e-3, "Steps for an error of 1e-3"),
  overTime(fig10, "Bessel"),
  efficiency(bessel, [125, 250, 500, 1000]),
  stepSizes(bessel, 1e-3, "Steps for an error of 1e-3"),
], { columns: 3 });

// %% [markdown]
// On both, MG4 ends with the smallest error at equal steps, and takes longer steps than Dormand and Prince's method for
// the same error. On Bessel's equation its error even falls, and its steps keep growing, because $a$ tends to a
// constant.
//
// ## Does the error follow the tolerance? (Fig. 11)

// %%
const tolerances = [1e-3, 1e-6, 1e-8, 1e-10];
const [ours] = workPrecisionStudy(bessel, { methods: { MG4 }, tolerances, at: papersControl }).series;
const [theirs] =
  workPrecisionStudy(bessel, { methods: { "Dormand-Prince": DP54 }, tolerances, at: usualControl }).series;
const [ourRatios, theirRatios] = [ours, theirs].map(({ runs }) => runs.map(({ error }, k) => error / tolerances[k]));
checks.near("Fig. 11: steps of MG4", ours.runs.map(({ steps }) => steps), [31, 101, 244, 605], { relative: 0.25 });
checks.between("Fig. 11: its error over the tolerance", ourRatios, [0.1, 15]);
checks.near("Fig. 11: the same for Dormand-Prince", theirRatios, 14, { factor: 3 });
checks.holds("Fig. 11: MG4 is nearer at each", ourRatios.every((ratio, k) => ratio < theirRatios[k]), {
  source: "paper",
});
convergencePlot({ series: [ours, theirs] }, {
  against: "tolerance",
  title: "Bessel's equation",
  yLabel: "final error",
});

// %% [markdown]
// MG4's final error stays within a few tolerances, and nearer than Dormand and Prince's, as the paper says.
//
// ## What does not reproduce
//
// - The paper says that only MG4 is stable on the stiff problem. GL4 is stable too.
// - It says that `ode45` needs a tolerance of $10^{-14}$ for an error of $10^{-3}$ on Mathieu's equation. The last row
//   of the table shows what $10^{-6}$ gives.
// - Several intervals, steps and initial values are not stated. Those above are our choices.
//
// ## Misprints
//
// - The error estimate (3.3), (3.4) is not the local error of (2.9). All four commutators of (3.4) have other factors,
//   and (3.3) has the opposite sign. The formula above replaces both.
// - The quadrature error does not vanish for cubic $a$: the terms $[\alpha,\delta]$ and $[\beta,\gamma]$ remain.
// - In the series of $f(z)$, the coefficient of $z^6$ is $1/30240$, not $1/30420$.
// - (4.3) and (4.4) read as if the fundamental matrix were built up from $t_0$. That loses all accuracy. Each step's
//   Möbius map must act on the present $y$.
//
// ## Our values beside the references

// %%
checks.report(
  "Dormand-Prince on Mathieu at 1e-6",
  errorIn(mathieu)(50, dormandPrince(mathieu, 1e-6).final),
  "1e-3 needs 1e-14",
);
checks;
