// %% [markdown]
// # Knowing the error of a Magnus step
//
// W. Auzinger, H. Hofstätter, O. Koch, M. Quell and M. Thalhammer, _A posteriori error estimation for Magnus-type
// integrators_, ASC Report 1/2018, TU Wien.
//
// To choose its steps, a solver must know its error without knowing the solution. For $\psi' = A(t)\psi$, a numerical
// step of length $\tau$ from $t_0$ multiplies $\psi_0$ by a matrix $S(\tau)$. The paper asks how badly that matrix, as
// a function of $\tau$, fails to solve the equation. That is the _defect_
//
// $$D(\tau) = \frac{dS}{d\tau} - A(t_0 + \tau)\,S(\tau),$$
//
// and for a method of order $p$ the error of the step is $\frac{\tau}{p+1}D(\tau)\psi_0 + O(\tau^{p+2})$. The reason is
// that the error is nearly the integral of the defect over the step, and the defect grows as $\tau^p$. How good is that
// estimate, and what does it cost?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { commutatorFree, type CommutatorFreeName, type EstimatorName, magnus } from "@lieflow/lieflow";
import { fitSlope, invariantDrift, linspace, schrodinger, solve, takeStep, terms } from "@lieflow/lieflow";
import { absoluteTolerance, stepController, stepSizes } from "@lieflow/lieflow";
import { add, applyOperator, distance, expectation, lowestEigenpair, norm } from "@lieflow/lieflow/linalg";
import { operatorCommutator, operatorSum } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";
import { hubbardChain } from "@lieflow/lieflow/quantum";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const recomputed = { source: "recomputed" } as const, paper = { source: "paper" } as const;

// %% [markdown]
// ## Six electrons in a light pulse
//
// Three electrons of each spin hop along a chain of six sites, which makes 400 states. The matrix $R$ moves an electron
// one site to the right, and $N$ counts the sites that two electrons share. The light enters as a phase $\varphi(t)$ of
// the hops:
//
// $$H(t) = 5N + \cos\varphi\,(R + R^{\mathsf T}) + i\sin\varphi\,(R - R^{\mathsf T}),\qquad
// \varphi = 0.2\,e^{-(t-2)^2/2}\,\bigl(\cos 7(t-2) - \cos 14\bigr).$$
//
// This is a Hubbard chain, and its Schrödinger equation has $A = -iH$. `hubbardChain` gives $N$ as `doubleOccupancy`,
// $R + R^{\mathsf T}$ as `hopping`, and $i(R - R^{\mathsf T})$ as `current`. We write down $\varphi$ with its first two
// derivatives, which we shall need.
//
// With `terms` we give $H$ as a sum of fixed sparse matrices with scalar factors, so that no dense matrix is ever
// formed. The estimates also use the derivative of $H$. If it is left out, Lieflow takes it from samples.

// %%
const { doubleOccupancy, hopping, current } = hubbardChain({ sites: 6, up: 3, down: 3 });

/** φ and its first two derivatives. */
function pulse(t: number): number[] {
  const s = t - 2, envelope = 0.2 * Math.exp(-s * s / 2);
  const [w, w1, w2] = [Math.cos(7 * s) - Math.cos(14), -7 * Math.sin(7 * s), -49 * Math.cos(7 * s)];
  return [w, w1 - s * w, w2 - 2 * s * w1 + (s * s - 1) * w].map((value) => envelope * value);
}
const cos = (t: number) => Math.cos(pulse(t)[0]), sin = (t: number) => Math.sin(pulse(t)[0]);
const H = terms([doubleOccupancy, 5], [hopping, cos], [current, sin]);
const derivative = terms([hopping, (t) => -pulse(t)[1] * sin(t)], [current, (t) => pulse(t)[1] * cos(t)]);

// %% [markdown]
// The electrons start in their ground state, which is the eigenvector of $H(0)$ with the lowest eigenvalue. What does
// the light do to them? We observe $\langle\psi, N\psi\rangle$, the expected number of shared sites.

// %%
const H0 = operatorSum([doubleOccupancy, 5], [hopping, cos(0)], [current, sin(0)]), ground = lowestEigenpair(H0);
const upTo = (end: number) => schrodinger({ H, derivative, y0: ground.vector, span: [0, end] });

const times = linspace(0, 8, 321);
const pairs = solve(upTo(8), { saveAt: times, observe: (_, psi) => expectation(doubleOccupancy, psi) });
panels([
  linePlot({ x: times, y: times.map((t) => pulse(t)[0]) }, { title: "The pulse", xLabel: "t", yLabel: "φ" }),
  linePlot(pairs, { title: "The electrons' response", yLabel: "shared sites" }),
]);

// %% [markdown]
// A shared site costs the energy 5, so the ground state has few. The light supplies that energy, and the number rises
// from 0.41 to about 0.52. It stays near there after the pulse has passed.
//
// ## How good is the estimate? (Tables 2 to 7)
//
// Each scheme is made of exponentials $e^{\tau B}$, where $B$ combines samples of $A$ inside the step and so depends on
// $\tau$. The defect needs their derivative. Since $B$ and $B' = dB/d\tau$ need not commute, it holds an integral:
//
// $$\frac{d}{d\tau}e^{\tau B} = \Bigl(B + \int_0^\tau e^{sB}B'e^{-sB}\,ds\Bigr)e^{\tau B}.$$
//
// The _Taylor_ estimate expands the integrand as $B' + s[B, B'] + \dots$, in commutators $[X, Y] = XY - YX$. The
// _Hermite_ estimate uses a quadrature rule with nodes at its two ends.
//
// In Lieflow either is an option of any scheme. `takeStep` takes one step, and returns the estimate as a vector. The
// _deviation_ is the distance between that vector and the true error, which we get from six short steps of order 6. For
// each length of the step, `measure` finds the error and the deviation. It also counts the exponentials that the
// estimate adds to a plain step.

// %%
const lengths = [3, 4, 5, 6, 7, 8].map((k) => 2 ** -k);
const exact = lengths.map((h) => solve(upTo(h), { method: commutatorFree({ scheme: "CF6" }), steps: 6 }).final);

function measure(scheme: CommutatorFreeName | "M4" | "M6", estimator: EstimatorName) {
  const method = scheme === "M4" || scheme === "M6"
    ? magnus({ order: scheme === "M4" ? 4 : 6, estimator })
    : commutatorFree({ scheme, estimator });
  const steps = lengths.map((h) => takeStep(upTo(h), { method }));
  const errors = steps.map(({ y }, k) => distance(y, exact[k]));
  const deviations = steps.map(({ y, error }, k) => distance(y, add(exact[k], error)));
  const extra = steps[0].stats.exponentials - solve(upTo(lengths[0]), { method, steps: 1 }).stats.exponentials;
  return { scheme, estimator, order: method.order, errors, deviations, extra };
}
const both = (scheme: Parameters<typeof measure>[0]) => [measure(scheme, "taylor"), measure(scheme, "hermite")];

// %% [markdown]
// The paper has tables for three schemes. CF stands for commutator-free, and the digit is the order. CF2 is the
// exponential midpoint rule $e^{\tau A(t_0 + \tau/2)}$. CF4 is a product of two exponentials, and has no commutator. M4
// is the classical Magnus method, with one exponential and one commutator.

// %% tags=["thumbnail"]
const tabled = [both("CF2"), both("CF4"), both("M4")];
panels(tabled.map(([taylor, hermite]) =>
  convergencePlot([
    { x: lengths, y: taylor.errors, label: "error of the step" },
    { x: lengths, y: taylor.deviations, label: "deviation, Taylor" },
    { x: lengths, y: hermite.deviations, label: "deviation, Hermite", style: "dashed" },
  ], { title: taylor.scheme, xLabel: "τ", slopes: [taylor.order + 1, taylor.order + 2] })
));

// %% [markdown]
// The error of one step has the slope $p + 1$. The deviation falls one power of $\tau$ faster, until it meets rounding
// near $10^{-15}$, so the estimate becomes exact as the step shrinks. For a long step it is only a rough guide: at
// $\tau = 1/8$, Taylor's estimate for M4 is off by more than the error itself. Hermite's estimate is the closer one,
// though for CF4 only just. Here are the numbers, to be laid beside the paper's.

// %%
table(
  tabled.flatMap(([taylor, hermite]) =>
    lengths.map((h, k) => [taylor.scheme, `1/${1 / h}`, taylor.errors[k], taylor.deviations[k], hermite.deviations[k]])
  ),
  { title: "Tables 2 to 7", columns: ["scheme", "τ", "error", "deviation, Taylor", "deviation, Hermite"] },
);

// %% jupyter={"source_hidden": true}
// Checks: every error and deviation of Tables 2 to 7. Rounding may move each by 4e-15.
const printedErrors = [
  [7.357e-5, 9.120e-6, 1.130e-6, 1.405e-7, 1.750e-8],
  [2.309e-7, 7.146e-9, 2.223e-10, 6.931e-12, 2.164e-13],
  [1.328e-7, 4.733e-9, 1.569e-10, 5.041e-12, 1.593e-13],
];
const printedDeviations = [
  [1.794e-5, 1.090e-6, 6.686e-8, 4.135e-9, 2.570e-10],
  [3.908e-6, 2.564e-7, 1.666e-8, 1.064e-9, 6.723e-11],
  [2.619e-8, 3.962e-10, 6.073e-12, 9.324e-14, 1.374e-15],
  [2.339e-8, 3.544e-10, 5.442e-12, 8.358e-14, 1.249e-15],
  [7.132e-8, 1.073e-9, 1.633e-11, 2.508e-13, 3.699e-15],
  [1.968e-8, 2.879e-10, 4.323e-12, 6.546e-14, 1.132e-15],
];
const asPrinted = { relative: 0.001, absolute: 4e-15, ...paper };
tabled.flat().forEach(({ scheme, estimator, errors, deviations }, k) => {
  const name = `Table ${k + 2} (${scheme}, ${estimator})`;
  checks.near(`${name}: errors`, errors.slice(1), printedErrors[Math.floor(k / 2)], asPrinted);
  checks.near(`${name}: deviations`, deviations.slice(1), printedDeviations[k], asPrinted);
});
const [[taylor2, hermite2]] = tabled;
checks.near("Table 3: τ = 1/8", [hermite2.errors[0], hermite2.deviations[0]], [5.759e-4, 6.859e-5], asPrinted);
checks.near("Energy of the ground state", ground.value, -2.62400428, { absolute: 1e-7, ...recomputed });

// %% [markdown]
// ## The simplest estimate
//
// For the midpoint rule the error can be written down. By the paper's Proposition 4.1 it starts with
//
// $$\tau^3\Bigl(\tfrac1{12}[A, A'] - \tfrac1{24}A''\Bigr)\psi.$$
//
// The paper's estimate (3.13b) is just this term, taken at the end of the step. Lieflow calls it `"leading"`. To see
// that it is right, we also build the term by hand at $t = 0$, where it is
// $\frac{\tau^3}{12}\bigl(\frac i2 H'' - [H, H']\bigr)\psi_0$.

// %%
const leading = measure("CF2", "leading");

const [, rate, bend] = pulse(0), [c, s] = [cos(0), sin(0)];
const H1 = operatorSum([hopping, -rate * s], [current, rate * c]);
const H2 = operatorSum([hopping, -bend * s - rate ** 2 * c], [current, bend * c - rate ** 2 * s]);
const term = operatorSum([H2, { im: 1 / 24 }], [operatorCommutator(H0, H1), -1 / 12]);
const constant = norm(applyOperator(term, ground.vector));

// %% [markdown]
// `H1` and `H2` are $H'$ and $H''$ at $t = 0$, and `constant` is the length of the vector that multiplies $\tau^3$. If
// the proposition is right, the measured errors lie on the line that this constant gives.

// %%
convergencePlot([
  { x: lengths, y: leading.errors, label: "error of the step", style: "points" },
  { x: lengths, y: tabled[0][0].deviations, label: "deviation, Taylor" },
  { x: lengths, y: tabled[0][1].deviations, label: "deviation, Hermite", style: "dashed" },
  { x: lengths, y: leading.deviations, label: "deviation, leading term" },
  { x: lengths, y: lengths.map((h) => constant * h ** 3), label: "Proposition 4.1", color: "black", style: "line" },
], { title: "Three estimates for the midpoint rule", xLabel: "τ", slopes: [4] });

// %% [markdown]
// The errors lie on the line that the proposition predicts. The deviation of the leading term falls as $\tau^4$, like
// that of the other two estimates, but it is the largest of the three.

// %% jupyter={"source_hidden": true}
// Checks: Proposition 4.1 and the estimate (3.13b).
checks.near("The constant of Proposition 4.1", constant, 0.2927, { absolute: 1e-4, ...recomputed });
const measured = leading.errors[5] / lengths[5] ** 3;
checks.near("CF2's error over τ³ at τ = 1/256", measured, constant, { relative: 0.005, source: "exact" });
const leadingOrder = fitSlope(lengths.slice(3), leading.deviations.slice(3));
checks.near("(3.13b): order of the deviation", leadingOrder, 4, { absolute: 0.1, ...paper });

// %% [markdown]
// ## What do the estimates cost? (Table 1)
//
// The expensive part of a step is its exponentials, so we count how many more an estimate needs. The same options also
// serve three schemes for which the paper has no table: CF4o, of order 4 with three exponentials chosen for a small
// error; CF6, of order 6 with six; and M6, the classical Magnus method of order 6.

// %%
const others = [both("CF4o"), both("CF6"), both("M6")];
table(
  [leading, ...tabled.flat(), ...others.flat()].map(({ scheme, estimator, errors, deviations, extra }) => (
    { scheme, estimator, "error": errors[1], "deviation": deviations[1], "extra exponentials": extra }
  )),
  { title: "One step of τ = 1/16" },
);

// %% [markdown]
// For a scheme with $J$ exponentials, Taylor's estimate needs $J - 1$ more and Hermite's $J$ more. In return Hermite's
// nests its commutators less deeply: $p/2 - 1$ times, where Taylor's nests them $p - 1$ times. Each level costs further
// products of a matrix and a vector, which the table does not count.
//
// The rows of CF4o show a limit. Its error is made so small that at this step Taylor's deviation is nearly as large,
// and only Hermite's estimate is informative.

// %% jupyter={"source_hidden": true}
// Checks: Table 1, and the schemes without a table.
const extras = [leading, ...tabled.flat()].map(({ extra }) => extra);
checks.near("Table 1: extra exponentials, but for CF4 with Hermite", extras.toSpliced(4, 1), [0, 0, 1, 1, 0, 1], paper);
checks.near("Table 1: CF4 with Hermite", extras[4], 2, recomputed);
checks.report("Table 1: the same, as printed", extras[4], 3, { note: "two vectors can share an exponential" });
const gain = taylor2.deviations[3] / hermite2.deviations[3];
checks.report("CF2: Taylor's deviation over Hermite's", gain, "about 2", { note: "its tables give ours" });

const [cf4o, cf6, m6] = others.map(([first, second]) => [first.errors[1], first.deviations[1], second.deviations[1]]);
const within1 = { relative: 0.01, ...recomputed };
checks.near("CF4o: error and deviations", cf4o, [1.402e-9, 1.318e-9, 2.567e-10], within1);
checks.near("CF6: error and deviations", cf6, [4.497e-10, 3.499e-11, 2.660e-11], within1);
checks.near("M6: error", m6[0], 1.702e-9, within1);

// %% [markdown]
// ## Letting the estimate choose the steps
//
// The paper stops short of this. We use CF4 with the Hermite estimate, an absolute tolerance in the Euclidean norm, and
// the controller of Quell's thesis (2018). After each step it multiplies $\tau$ by
// $0.9\,(\text{tolerance}/\text{estimate})^{1/5}$, but by no less than $1/4$ and no more than 4. A step whose estimate
// exceeds the tolerance is taken again. The last step is cut to end at $t = 8$, so the figure leaves it out.

// %%
const method = commutatorFree({ scheme: "CF4", estimator: "hermite" });
const control = { controller: stepController({ safety: 0.9, minFactor: 0.25, maxFactor: 4 }), firstStep: 0.1 };
const tolerances = [1e-5, 1e-7];
const runs = tolerances.map((tolerance) => solve(upTo(8), { method, ...absoluteTolerance(tolerance, control) }));

const histories = runs.map((run, k) => {
  const { t, dt } = stepSizes(run);
  return { x: t.slice(0, -1), y: dt.slice(0, -1), label: `tolerance ${tolerances[k].toExponential()}` };
});
linePlot(histories, { title: "The steps of CF4", xLabel: "t", yLabel: "step size", yLog: true });

// %% [markdown]
// The steps are shortest at the peak of the pulse. Once the light is off, $H$ is nearly constant. The method is then
// nearly exact, and the steps grow about tenfold or more. The two curves are a factor of about $100^{1/5} \approx 2.5$
// apart, as they should be if the error of a step goes as $\tau^5$.

// %% jupyter={"source_hidden": true}
// Checks: the adaptive runs.
const reference = solve(upTo(8), { method: commutatorFree({ scheme: "CF6" }), steps: 600, saveAt: [] }).final;
checks.near("Adaptive steps", runs.map(({ stats }) => stats.steps), [60, 148], { absolute: 3, ...recomputed });
const finalErrors = runs.map(({ final }) => distance(final, reference));
checks.near("Their errors", finalErrors, [1.8e-5, 3.8e-7], { relative: 0.15, ...recomputed });
const shortest = histories.map(({ x, y }) => x[y.indexOf(Math.min(...y))]);
checks.between("Time of the shortest step", shortest, [1.8, 2.3], recomputed);
const drifts = runs.map((run) => invariantDrift(run, (_, psi) => norm(psi)).largest);
checks.below("Drift of the norm", drifts, 1e-13, { source: "exact" });

// %% [markdown]
// ## Where we differ from the paper
//
// The paper gives only the dimension and the shape of $H$. We found the parameters above by fitting them to its tables,
// so the agreement of a single entry would prove little. But all six tables agree, at every step size. Only the
// deviations near $10^{-15}$ are mostly rounding, in the paper as here.
//
// The Taylor estimate does not work as (3.10b) prints it, and we run the [corrected](../docs/misprints.md) one. Table 1
// counts three extra exponentials for CF4 with the Hermite estimate. Two suffice, since vectors that pass through the
// same exponential can be added first.
//
// The text has Hermite's estimate about twice as close as Taylor's for CF2. Its own tables, and ours, show about four
// times.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Tables 1 to 7.** They have every row, on a model whose parameters are fitted to them. Of the costs in Table
//   1 we count the exponentials. `PAPER_SIZE` changes nothing.
