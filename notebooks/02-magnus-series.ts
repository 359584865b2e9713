// %% [markdown]
// # The fourth-order Magnus method, with step control
//
// A. Iserles, A. Marthinsen and S. P. Nørsett, _On the implementation of the method of Magnus series for linear
// differential equations_, preprint.
//
// For $y' = a(t)\,y$, the method MG4 takes the samples $a_1$ and $a_2$ of the matrix $a$ at the two Gauss nodes
// $t_n + (\frac12 \mp \frac{\sqrt3}6)h$ of a step of length $h$, and sets
//
// $$\sigma = \frac h2 (a_1 + a_2) + \frac{\sqrt3}{12}h^2\,[a_2, a_1], \qquad y_{n+1} = e^{\sigma}y_n ,$$
//
// where $[a, b] = ab - ba$ is the _commutator_. It is exact when $a$ is constant, and if $a$ generates rotations, each
// step is a rotation. How does it compare with two Runge-Kutta methods of the same order, the classical RK4 and the
// implicit Gauss method GL4? And can it choose its own steps?
//
// The paper prints few numbers, so the folded checks compare ours with those of an independent program.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { identity, linearOde, magnus, rungeKutta, schiffShnider, solve, SolveError, takeStep } from "@lieflow/lieflow";
import { absoluteTolerance, convergenceStudy, fitSlope, stepController, stepSizes, toArray } from "@lieflow/lieflow";
import type { ComplexArray, LinearProblem, Method, NumericArray, RealArray, Solution } from "@lieflow/lieflow";
import { determinant, distance, norm, subtract, symplecticDefect, unitarityDefect } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, workPrecisionPlot } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const recomputed = { source: "recomputed" } as const, exactly = { source: "exact" } as const;
const within5 = { relative: 0.05, ...recomputed };
/** Each method has its own colour in all figures. */
const colorOrder = ["MG4", "RK4", "GL4", "Dormand-Prince", "Schiff2", "MG4, h = 0.01"];

// %% [markdown]
// ## Does MG4 know its own error?
//
// To choose its steps, a method must estimate the error of each. Write
// $a(t_n + s) = \alpha + \beta s + \gamma s^2 + \delta s^3 + \eta s^4 + \dots$ The exponent of MG4 is then off by
//
// $$h^5\Bigl(-\tfrac{1}{180}\eta + \tfrac1{180}[\alpha,\delta] + \tfrac1{360}[\beta,\gamma] -
// \tfrac1{360}[\alpha,[\alpha,\gamma]] + \tfrac1{240}[\beta,[\alpha,\beta]] -
// \tfrac1{720}[\alpha,[\alpha,[\alpha,\beta]]]\Bigr) + O(h^6),$$
//
// and five samples of $a$ give the coefficients. This is [not quite the paper's formula](../docs/misprints.md). A wrong
// estimate still steers the steps tolerably, so the real test is a single step, which `takeStep` takes. We use the
// paper's skew $6 \times 6$ matrix, which has $a_{ij} = (-1)^{i+j}\,\frac{i}{j+1}\,t^{j-i}$ above its diagonal.

// %%
const MG4 = magnus({ order: 4 }), six = [1, 2, 3, 4, 5, 6];
const upper = (i: number, j: number, t: number) => i < j ? (-1) ** (i + j) * i / (j + 1) * t ** (j - i) : 0;
const rotation = (span: number[]) =>
  linearOde({ A: (t) => six.map((i) => six.map((j) => upper(i, j, t) - upper(j, i, t))), y0: identity(6), span });

// %% [markdown]
// We take one step from $t = 1$ with five different lengths. Its true error is its difference from four short steps of
// order 8. We subtract the estimate from that error as a matrix, so that a wrong sign would show too.

// %%
const lengths = [0.2, 0.1, 0.05, 0.025, 0.0125];
const single = lengths.map((h) => {
  const { y, error: estimate } = takeStep(rotation([1, 1 + h]), { method: MG4 });
  const error = subtract(y, solve(rotation([1, 1 + h]), { method: magnus({ order: 8 }), steps: 4 }).final);
  return { error: norm(error), missed: distance(estimate, error) };
});
convergencePlot([
  { x: lengths, y: single.map(({ error }) => error), label: "error of the step" },
  { x: lengths, y: single.map(({ missed }) => missed), label: "what the estimate misses", color: "black" },
], { title: "One step of MG4", slopes: [5, 6] });

// %% [markdown]
// One step of a method of order 4 errs by $O(h^5)$, which is the slope of the upper line. What the estimate misses
// falls one power of $h$ faster than the error, so the estimate becomes exact for short steps.
//
// ## Three ways to compare methods
//
// The paper asks the same three questions of most of its problems, so we write each down once. The first is how the
// error, or some other measure of the state, develops along equal steps. `solve` calls `observe` after every step and
// saves what it returns. If a run overflows, `solve` throws a `SolveError`, which still holds all that was found until
// then.

// %%
const rivals = { MG4, RK4: rungeKutta({ scheme: "RK4" }), GL4: rungeKutta({ scheme: "GL4" }) };

/** For each method, the measures after every step, with a row for each time. */
function follow<State extends NumericArray>(
  problem: LinearProblem<State>,
  dt: number,
  observe: (t: number, y: State) => number[],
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
    return { label, t: toArray(run.t), rows: toArray(run.y) as number[][] };
  });
}

// %% [markdown]
// The usual measure is the error of each entry, against a method of order 8 at a tight tolerance. That solution can be
// read at any time with `at`.

// %%
const accurate = { rtol: 1e-13, atol: 1e-15 };
function errorsIn(problem: LinearProblem<RealArray>, exact = solve(problem, accurate)) {
  return (t: number, y: RealArray) => toArray(subtract(y, exact.at(t))).flat().map(Math.abs);
}

// %% jupyter={"source_hidden": true}
// Helpers: `column` picks one measure from the runs, and `overTime` plots it against t.
type Runs = ReturnType<typeof follow>;
const column = (runs: Runs, k: number) =>
  runs.map(({ label, t, rows }) => ({ label, x: t, y: rows.map((row) => row[k]) }));
const overTime = (runs: Runs, k: number, title: string, yLabel = "error") =>
  linePlot(column(runs, k), { title, xLabel: "t", yLabel, yLog: true, colorOrder });

// %% [markdown]
// The second question is what accuracy costs. The paper counts the arithmetic operations of an old MATLAB. We count the
// evaluations of $a$, which leaves out MG4's exponential, and we measure the time, which does not. Both are hard on
// GL4, for which Lieflow runs Newton's iteration as on any other equation. Each time is the best of ten. The shortest
// runs take less than a millisecond, so small kinks in those curves are noise.

// %%
function efficiency(problem: LinearProblem, steps: number[]) {
  // The first solves are slow, while the engine is still optimising their code.
  for (const method of Object.values(rivals)) solve(problem, { method, steps: 5000, saveAt: [] });
  const study = convergenceStudy(problem, { methods: rivals, steps, relative: true, repeats: 10 });
  return [
    workPrecisionPlot(study, { cost: "evaluations", title: "Counted work", yLabel: "relative final error" }),
    workPrecisionPlot(study, { title: "Measured time", yLabel: "relative final error" }),
  ];
}

// %% [markdown]
// The third is which steps a method chooses. Adaptive MG4 holds its estimate under an absolute tolerance. Its rival is
// Dormand and Prince's pair of orders 5 and 4, which the paper knows as `ode45`. The _controller_ turns MG4's estimate
// into the next step. It aims at 0.85 of the length that would just meet the tolerance, at most halves or doubles the
// step, and rejects one whose estimate exceeds 1.2 tolerances.

// %%
const controller = stepController({ safety: 0.85, minFactor: 0.5, maxFactor: 2, acceptance: 1.2 });
const adaptiveMagnus = (problem: LinearProblem<RealArray>, tolerance: number) =>
  solve(problem, { method: MG4, ...absoluteTolerance(tolerance, { controller, firstStep: 0.01 }) });
const dormandPrince = (problem: LinearProblem<RealArray>, tolerance: number) =>
  solve(problem, { method: rungeKutta({ scheme: "DP54" }), rtol: tolerance, atol: tolerance, maxStep: Infinity });
const adaptive = Object.entries({ "MG4": adaptiveMagnus, "Dormand-Prince": dormandPrince });

// %% [markdown]
// The same tolerance means different things to the two methods. To be fair to both, we give each the loosest tolerance
// at which it reaches a given final error, and then plot its steps. The higher curve takes fewer steps to the same
// accuracy.

// %%
function chosenSteps(problem: LinearProblem<RealArray>, goal: number, title = `Steps for ${goal.toExponential()}`) {
  const exact = solve(problem, accurate).final, tolerances = Array.from({ length: 27 }, (_, k) => 10 ** (-1 - k / 2));
  const series = adaptive.map(([label, run]) => {
    const loosest = tolerances.find((tolerance) => distance(run(problem, tolerance).final, exact) <= goal)!;
    const { t, dt } = stepSizes(run(problem, loosest));
    // The last step is cut short to end with the span.
    return { label, x: t.slice(0, -1), y: dt.slice(0, -1) };
  });
  return linePlot(series, { title, xLabel: "t", yLabel: "step size", yLog: true });
}

// %% jupyter={"source_hidden": true}
// Checks: the orders of the error and of what its estimate misses.
const localSlopes = (["error", "missed"] as const).map((key) => fitSlope(lengths, single.map((step) => step[key])));
checks.near("Orders of one step's error, and of what is missed", localSlopes, [5, 6], { absolute: 0.2, ...exactly });

/** For each method, the largest measure at any time, and the Euclidean norm of the measures at the end. */
const largest = (runs: Runs) => runs.map(({ rows }) => Math.max(...rows.flat().map(Math.abs)));
const last = (runs: Runs) => runs.map(({ rows }) => norm(rows.at(-1)!));

// %% [markdown]
// ## Riccati equations (Figs. 1 and 2)
//
// The matrix equation $y' = ay + b - ycy - yd$ is called a Riccati equation, and is not linear. But its solution is a
// quotient $y = uv^{-1}$, where $u$ stacked on $v$ obeys the linear equation with the matrix
// $\begin{pmatrix}a & b\\ c & d\end{pmatrix}$. With the option `action: "mobius"` we give this block matrix, and each
// step forms the quotient anew. The rival here is Schiff2, Schiff and Shnider's method of order 2, which cuts the
// exponential off after its quadratic term.
//
// In the first example the matrix is constant. MG4 is then exact, so the reference must come from another family.

// %%
const riccati = { MG4, Schiff2: schiffShnider() }, entries = ["y₁₁", "y₁₂", "y₂₁", "y₂₂"];
const constant = linearOde({
  A: [[0, 0, 0, 1], [-10, -1, 10, 0], [0, 1, 0, 0], [100, 0, -100, -1]],
  y0: [[0, 0], [-1, 0]],
  span: [0, 5],
  action: "mobius",
});

// %% [markdown]
// The unknown $y$ is a $2 \times 2$ matrix. We follow the error in each of its entries with $h = 0.01$.

// %%
const fig1 = follow(
  constant,
  0.01,
  errorsIn(constant, solve(constant, { method: rungeKutta(), ...accurate })),
  riccati,
);
panels(entries.map((entry, k) => overTime(fig1, k, entry)), { title: "Fig. 1: constant coefficients", height: 150 });

// %% [markdown]
// MG4 shows only rounding errors. Schiff2 errs at first, and recovers because the solution settles at a fixed point.
//
// The second example has entries of the size $1/\varepsilon = 1000$, and those on the diagonal change their sign at
// $t = 0$. Such a place is called a _turning point_. We take a step as short as $\varepsilon$, and one ten times as
// long.

// %%
const ε = 0.001;
const layer = linearOde({
  A: (t) => [[0, t / (2 * ε), 0.5, 1], [0, 0, 0, 1], [1 / ε, 0, -t / (2 * ε), 0], [0, 1 / ε, 0, 0]],
  y0: [[0, 0], [0, 0]],
  span: [-1, 1],
  action: "mobius",
});
const fig2 = [0.001, 0.01].map((dt) => follow(layer, dt, errorsIn(layer), riccati));
panels([0, 1, 3].flatMap((k) => [0.001, 0.01].map((dt, run) => overTime(fig2[run], k, `${entries[k]}, h = ${dt}`))), {
  title: "Fig. 2: a turning point",
  columns: 2,
  height: 150,
});

// %% [markdown]
// The entry $y_{21}$ stays zero, and is left out. At both step sizes the largest error of MG4 is about a thousand times
// smaller than that of Schiff2.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 1 and 2.
checks.below("Fig. 1: largest error of MG4", largest(fig1)[0], 1e-12, { source: "lieflow" });
checks.near("Fig. 1: largest error of Schiff2", largest(fig1)[1], 1.3e-3, within5);
const settled = solve(constant, { method: MG4, dt: 0.01 }).final, root = Math.sqrt(ε);
checks.near("Fig. 1: y(5)", settled, [[1, 0.11], [0, -0.1]], { absolute: 1e-12, ...exactly });
checks.near("Fig. 2: y(1)", solve(layer, accurate).final, [[0.5, root], [0, root]], { absolute: 1e-12, ...recomputed });
checks.near("Fig. 2: largest errors, h = 0.001", largest(fig2[0]), [8.7e-8, 8.3e-5], within5);
checks.near("Fig. 2: largest errors, h = 0.01", largest(fig2[1]), [5.5e-4, 0.50], within5);
const zeros = fig2.flatMap((runs) => column(runs, 2).map(({ y }) => Math.max(...y)));
checks.below("Fig. 2: errors in y₂₁", zeros, 1e-15, exactly);

// %% [markdown]
// ## Fast growth (Fig. 3)
//
// For $a = \mathrm{diag}(100t, -100)$ the solution is $(e^{50t^2}, e^{-100t})$. One entry grows to 270,000 while the
// other dies away, so we draw relative errors, at $h = 0.01$.

// %%
const growth = linearOde({ A: (t) => [[100 * t, 0], [0, -100]], y0: [1, 1], span: [0, 0.5] });
const fig3 = follow(growth, 0.01, (t, y) => [50 * t * t, -100 * t].map((x, k) => Math.abs(y.get(k) / Math.exp(x) - 1)));
panels([
  overTime(fig3, 0, "y₁", "relative error"),
  overTime(fig3, 1, "y₂", "relative error"),
  chosenSteps(growth, 1e-8 * Math.exp(12.5), "Steps for 1e-8, relative"),
  ...efficiency(growth, [50, 200, 800, 3200]),
], { title: "Fig. 3: fast growth", colorOrder });

// %% [markdown]
// The samples commute, and two Gauss nodes integrate a straight line exactly. So MG4 is exact here too. Its estimate is
// zero, and its steps simply double. In the two panels of cost it has only rounding errors from the first run on, while
// RK4 and GL4 must pay for every digit.
//
// ## Stiffness (Fig. 4)
//
// With $a = \begin{pmatrix}-1000t & 1\\ 0 & -t\end{pmatrix}$, the first entry relaxes ever faster towards a slowly
// changing value. Such a problem is called _stiff_: an explicit method must resolve the fast relaxation to stay stable,
// even when nothing fast is left in the solution. We take $h = 0.001$, and for MG4 also ten times that.

// %%
const stiff = linearOde({ A: (t) => [[-1000 * t, 1], [0, -t]], y0: [-1, 1], span: [0, 5] });
const stiffErrors = errorsIn(stiff);
const fig4 = [...follow(stiff, 0.001, stiffErrors), ...follow(stiff, 0.01, stiffErrors, { "MG4, h = 0.01": MG4 })];
const clipped = { xLabel: "t", yLabel: "error", yLog: true, yRange: [1e-20, 1] } as const;
panels([
  ...["y₁", "y₂"].map((title, k) => linePlot(column(fig4, k), { title, ...clipped })),
  chosenSteps(stiff, 1e-8),
], { title: "Fig. 4: stiffness", colorOrder });

// %% [markdown]
// RK4 explodes soon after $1000\,t\,h$ passes its stability limit of 2.79. MG4 does not, even with the long steps, and
// neither does GL4. After the first moments GL4 is in fact the more accurate of the two. The slow entry $y_2$ troubles
// no method. In the third panel, a stability limit like that of RK4 forces Dormand and Prince's method to ever shorter
// steps, while those of MG4 stay long.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 3 and 4.
const [exactGrowth, ...inexact] = column(fig3, 0).map(({ y }) => y.at(-1)!);
checks.below("Fig. 3: relative error of MG4", exactGrowth, 1e-13, exactly);
checks.near("Fig. 3: that of RK4 and GL4", inexact, [1.5e-3, 3.6e-4], within5);
const doubling = [1e-3, 1e-10].map((tolerance) => adaptiveMagnus(growth, tolerance).stats.steps);
checks.near("Fig. 3: steps of MG4 at 1e-3 and 1e-10", doubling, 6, recomputed);
checks.near("Fig. 3: steps of Dormand-Prince at 1e-10", dormandPrince(growth, 1e-10).stats.steps, 406, within5);

checks.near("Fig. 4: MG4, GL4, MG4 at 0.01", largest(fig4).toSpliced(1, 1), [8.2e-10, 2.1e-9, 3.9e-6], within5);
const explosion = fig4[1].t[fig4[1].rows.findIndex(([error]) => error > 1)];
checks.near("Fig. 4: when RK4's error passes 1", explosion, 2.96, { absolute: 0.03, ...recomputed });
const stiffSteps = adaptive.map(([, run]) => run(stiff, 1e-6).stats.steps);
checks.near("Fig. 4: steps of MG4 and Dormand-Prince at 1e-6", stiffSteps, [987, 3800], {
  relative: 0.1,
  ...recomputed,
});

// %% [markdown]
// ## Does a rotation stay a rotation? (Fig. 5)
//
// The skew matrix of the first section makes $Y$ orthogonal, $YY^{\mathsf T} = I$, at all times. We follow the error
// and the defect in that identity, with $h = 1/50$.

// %% tags=["thumbnail"]
const orthogonal = rotation([0, 3]), exactRotation = solve(orthogonal, accurate);
const fig5 = follow(orthogonal, 1 / 50, (t, Y) => [distance(Y, exactRotation.at(t), 2), unitarityDefect(Y, 2)]);
panels([
  overTime(fig5, 0, "The error"),
  overTime(fig5, 1, "The defect", "‖YYᵀ − I‖"),
  chosenSteps(orthogonal, 1e-6),
  ...efficiency(orthogonal, [150, 300, 600, 1200]),
], { title: "Fig. 5: rotations in six dimensions", colorOrder });

// %% [markdown]
// RK4 loses the orthogonality. GL4 keeps every quadratic invariant, and so stays orthogonal, but it ends with a
// thousand times the error of MG4. For a given accuracy MG4 is by far the cheapest, although it forms an exponential in
// each step. Both adaptive methods shorten their steps as $a$ grows, but MG4 less so.
//
// ## Other groups (Figs. 6 and 8)
//
// A complex matrix that is skew-Hermitian and has no trace keeps $Y$ unitary with $\det Y = 1$. In three dimensions
// these $Y$ form the group SU(3). Their determinant is cubic in the entries, so GL4 has no reason to keep it.

// %%
const unitary = linearOde({
  A(t) {
    const l = Math.log(1 + t);
    return { re: [[0, 1, l], [-1, 0, -t], [-l, t, 0]], im: [[0, -t, 2], [-t, 0, -l], [2, -l, 0]] };
  },
  y0: { re: identity(3) },
  span: [0, 5],
});

// %% [markdown]
// The equations of mechanics have a _Hamiltonian_ matrix, which means that $Ja$ is symmetric for
// $J = \begin{pmatrix}0 & I\\ -I & 0\end{pmatrix}$. Their solution $S$ stays _symplectic_, $S^{\mathsf T}JS = J$, and
// in four dimensions such matrices form the group Sp(4). This condition is quadratic again. We measure how far each
// method strays from each group.

// %%
const symplectic = linearOde({
  A: (t) => [[1, -1, t, 1], [2, 2, 1, -t], [-2 * t, -1, -1, -2], [-1, 1, 1, -2]],
  y0: identity(4),
  span: [0, 10],
});
const fig6 = follow(unitary, 0.01, (_, Y: ComplexArray) => [distance(determinant(Y), 1)]);
const fig8 = follow(symplectic, 0.1, (_, S) => [symplecticDefect(S, 2)]);
panels([
  overTime(fig6, 0, "Fig. 6: SU(3), h = 0.01", "|det Y − 1|"),
  overTime(fig8, 0, "Fig. 8: Sp(4), h = 0.1", "‖SᵀJS − J‖"),
], { colorOrder });

// %% [markdown]
// As expected, GL4 keeps the quadratic condition and loses the determinant, and RK4 keeps neither. Only MG4 stays on
// both groups to rounding. Sums and commutators of the samples are matrices of the same kind as $a$, so $e^\sigma$ lies
// in the group.
//
// ## An oscillator with very long steps (Fig. 7)
//
// The energy $H = p^2/4 + k(t)\,q^2/2$ has a spring $k = 1 + 10^{-4}\cos t$ that barely changes. The position $q$ and
// the momentum $p$ obey $q' = p/2$ and $p' = -k(t)\,q$. We take a thousand steps of length 1, which is about nine for
// each period.

// %%
const spring = (t: number) => 1 + 1e-4 * Math.cos(t);
const oscillator = linearOde({ A: (t) => [[0, 1 / 2], [-spring(t), 0]], y0: [1, 1], span: [0, 1000] });
const energy = (t: number, y: RealArray) => y.get(1) ** 2 / 4 + spring(t) * y.get(0) ** 2 / 2;
const change = (t: number, y: RealArray) => [energy(t, y) - energy(0, oscillator.y0)];
const fig7 = follow(oscillator, 1, change);
const [byMG4, byRK4, byGL4] = column(fig7, 0),
  closely = column(follow(oscillator, 0.1, change, { exact: magnus() }), 0);

// %% [markdown]
// The left panel shows the whole run. The right one magnifies its end, and draws a much more accurate run, with steps
// of 0.1, as the exact energy.

// %%
const changeOfH = { xLabel: "t", yLabel: "H(t) − H(0)" };
panels([
  linePlot([byRK4, byMG4], { title: "All the time", ...changeOfH }),
  linePlot([{ ...closely[0], color: "gray" }, { ...byMG4, style: "points" }, { ...byGL4, style: "points" }], {
    title: "The last 30 steps, magnified",
    xRange: [970, 1000],
    ...changeOfH,
  }),
], { title: "Fig. 7: the energy", colorOrder });

// %% [markdown]
// RK4 loses four fifths of the energy. The exact energy is not constant either, since the spring does a little work.
// MG4 follows even that ripple of $10^{-4}$. GL4 keeps to the same band, but has fallen out of step with it.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 5 to 8.
const [finalErrors, finalDefects] = [0, 1].map((k) => column(fig5, k).map(({ y }) => y.at(-1)!));
checks.near("Fig. 5: final errors", finalErrors, [6.4e-6, 4.2e-2, 6.9e-3], within5);
checks.below("Fig. 5: defect of MG4 and GL4", finalDefects.toSpliced(1, 1), 1e-13, exactly);
checks.near("Fig. 5: defect of RK4", finalDefects[1], 5.1e-2, within5);
const steered = adaptiveMagnus(orthogonal, 1e-8), steeredError = distance(steered.final, exactRotation.final);
checks.near("Fig. 5: adaptive steps at 1e-8", steered.stats.steps, 202, { relative: 0.1, ...recomputed });
checks.near("Fig. 5: their error", steeredError, 1.1e-7, within5);

checks.below("Fig. 6: |det Y − 1| for MG4", last(fig6)[0], 1e-13, exactly);
checks.near("Fig. 6: that for RK4 and GL4", last(fig6).slice(1), [3.8e-6, 6.4e-7], within5);
const modulus = norm(determinant(solve(unitary, { method: rivals.GL4, dt: 0.01 }).final));
checks.near("Fig. 6: |det Y| for GL4", modulus, 1, { absolute: 1e-13, source: "paper" });

checks.near("Fig. 7: largest change for MG4 and GL4", largest(fig7).toSpliced(1, 1), 1.0e-4, within5);
checks.near("Fig. 7: RK4's loss, of H = 0.75", last(fig7)[1], 0.603, within5);
checks.below("Fig. 8: defect of MG4 and GL4", last(fig8).toSpliced(1, 1), 1e-12, exactly);
checks.near("Fig. 8: RK4 at t = 1, 5, 10", [10, 50, 100].map((n) => fig8[1].rows[n][0]), [2.5e-5, 0.63, 33], within5);

// %% [markdown]
// ## Mathieu's and Bessel's equations (Figs. 9 and 10)
//
// Does MG4 also pay when there is no group to speak of? Mathieu's equation is $x'' + (1 + 0.1\cos t)\,x = 0$. We write
// it as a system for $(x, x')$, and take $h = 0.2$. All three questions go into one figure: the errors, the chosen
// steps, and the cost.

// %%
function compare(problem: LinearProblem<RealArray>, title: string) {
  const runs = follow(problem, 0.2, errorsIn(problem));
  const errors = [overTime(runs, 0, "x"), overTime(runs, 1, "x′")];
  return panels([...errors, chosenSteps(problem, 1e-3), ...efficiency(problem, [250, 750, 2000, 6000])], {
    title,
    colorOrder,
  });
}
const mathieu = linearOde({ A: (t) => [[0, 1], [-1 - 0.1 * Math.cos(t), 0]], y0: [1, 1], span: [0, 50] });
compare(mathieu, "Fig. 9: Mathieu's equation");

// %% [markdown]
// It does. The errors oscillate with the solution, and each dip is a change of sign, so compare the peaks. The matrix
// is nearly constant, and MG4 errs only in the part that changes. So it ends about 80 times closer than GL4, and 500
// times closer than RK4.
//
// Bessel's equation is $x'' + x'/t + (1 - 1/t^2)\,x = 0$. It is singular at $t = 0$, so we start at $t = 1$.

// %%
const bessel = linearOde({ A: (t) => [[0, 1], [1 / (t * t) - 1, -1 / t]], y0: [1, 1], span: [1, 50] });
compare(bessel, "Fig. 10: Bessel's equation");

// %% [markdown]
// Here the matrix tends to a constant. MG4 makes nearly all of its error at the start, and its steps keep growing. The
// errors of the Runge-Kutta methods go on adding up.
//
// ## Does the error follow the tolerance? (Fig. 11)
//
// A tolerance bounds the error of each step, but a user cares about the error at the end. We compare the two on
// Bessel's equation.

// %%
const tolerances = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10], besselErrors = errorsIn(bessel);
const fig11 = adaptive.map(([label, run]) => ({
  label,
  t: tolerances,
  rows: tolerances.map((tolerance) => besselErrors(50, run(bessel, tolerance).final)),
}));
const ideal = { x: tolerances, y: tolerances, label: "error = tolerance", color: "gray", style: "dashed" } as const;
panels(
  ["x", "x′"].map((title, k) =>
    convergencePlot([...column(fig11, k), ideal], { title, xLabel: "tolerance", yLabel: "final error", slopes: [] })
  ),
  { title: "Fig. 11: the error at t = 50", colorOrder },
);

// %% [markdown]
// Over this range the final error of MG4 is at most about five tolerances. It does fall more slowly than the tolerance:
// the control holds the error of a step, of size $h^5$, while the final error goes as $h^4$, and so as the tolerance to
// the power $4/5$. The error of Dormand and Prince's method is larger throughout, and in $x$ it is about ten
// tolerances.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 9 to 11.
const closest = { absolute: 1e-12, ...recomputed };
checks.near("Fig. 9: (x, x′)(50)", solve(mathieu, accurate).final, [0.6897113167592, 1.3641787330069], closest);
checks.near("Fig. 10: (x, x′)(50)", solve(bessel, accurate).final, [-0.2630881197249, 0.1322770269369], closest);
const [fig9, halved] = [0.2, 0.1].map((dt) => last(follow(mathieu, dt, errorsIn(mathieu))));
checks.near("Fig. 9: final errors", fig9, [2.0e-6, 9.3e-4, 1.6e-4], within5);
checks.near("Fig. 9: gain from halving h", fig9.map((error, k) => error / halved[k]), 16, { absolute: 1, ...exactly });
checks.near("Fig. 10: final errors", last(follow(bessel, 0.2, besselErrors)), [3.7e-6, 1.8e-4, 3.0e-5], within5);

const picked = [0, 3, 5, 7], counts = picked.map((k) => adaptiveMagnus(bessel, tolerances[k]).stats.steps);
checks.near("Fig. 11: steps of MG4", counts, [31, 101, 244, 605], { relative: 0.1, ...recomputed });
const [ours, theirs] = fig11.map(({ rows }) => picked.map((k) => norm(rows[k]) / tolerances[k]));
checks.near("Fig. 11: MG4's error over the tolerance", ours, [0.7, 0.5, 1.8, 4.9], { factor: 1.25, ...recomputed });
checks.between("Fig. 11: that of Dormand-Prince", theirs, [10, 18], recomputed);

const loose = norm(errorsIn(mathieu)(50, dormandPrince(mathieu, 1e-6).final));
checks.report("Error of Dormand-Prince on Mathieu's equation at 1e-6", loose, "1e-3 needs 1e-14");

// %% [markdown]
// ## Where we differ from the paper
//
// The paper says that only MG4 is stable on the stiff problem. We find that GL4 is stable too. It also says that
// `ode45` needs a tolerance of $10^{-14}$ for an error of $10^{-3}$ on Mathieu's equation. The last row of the table
// shows that $10^{-6}$ is more than enough for ours.
//
// The paper leaves several settings open, so they are our choices: the step in Figs. 3 and 10, the interval in Figs. 4,
// 7 and 8, the start in Fig. 7, and the problem of Fig. 11. The errors of Fig. 3 are relative, where the paper's are
// absolute.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 11 (errors, invariants and steps).** The settings that the paper leaves open are ours, as listed
//   above. `PAPER_SIZE` changes nothing.
// - **Substituted: Figs. 3, 5, 9 and 10 (cost).** Evaluations and measured time stand in for MATLAB's count of
//   operations.
