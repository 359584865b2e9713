// %% [markdown]
// # Knowing the error of a Magnus step
//
// W. Auzinger, H. Hofstätter, O. Koch, M. Quell and M. Thalhammer, _A posteriori error estimation for Magnus-type
// integrators_, ASC Report 1/2018, TU Wien.
//
// To choose its steps, a solver must know its error without knowing the solution. For $\psi' = A(t)\psi$, the paper
// asks how badly the numerical step $S(\tau)$ fails to solve the equation. That is the _defect_
//
// $$D(\tau) = \frac{dS}{d\tau} - A(t_0 + \tau)\,S(\tau),$$
//
// and for a method of order $p$ the local error is $\frac{\tau}{p+1}D(\tau)\psi_0 + O(\tau^{p+2})$. How good is that
// estimate, and what does it cost?

// %%
import {
  commutatorFree,
  type CommutatorFreeName,
  fitSlope,
  invariantDrift,
  linspace,
  magnus,
  type ProductOptions,
  schrodinger,
  solve,
  stepController,
  takeStep,
  terms,
  toArray,
} from "@lieflow/lieflow";
import {
  add,
  applyOperator,
  distance,
  expectation,
  lowestEigenpair,
  norm,
  operatorCommutator,
  operatorSum,
} from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";
import { hubbardChain } from "@lieflow/lieflow/quantum";

const checks = checklist();
const paper = { source: "paper" } as const;

// %% [markdown]
// ## Six electrons in a light pulse
//
// Three electrons of each spin hop along a chain of six sites, and pay $U = 5$ for sharing one. That makes 400 states.
// The light enters as a phase $\varphi(t)$ of the hops $R$:
//
// $$H(t) = 5D + \cos\varphi\,(R + R^T) + i\sin\varphi\,(R - R^T),\qquad
// \varphi = 0.2\,e^{-(t-2)^2/2}\,\bigl(\cos 7(t-2) - \cos 14\bigr).$$
//
// The paper gives only the dimension and the shape of $H$. These parameters are the ones that reproduce its tables. The
// three matrices are sparse, and no dense one is formed below.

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

const H0 = operatorSum([doubleOccupancy, 5], [hopping, cos(0)], [current, sin(0)]);
const ground = lowestEigenpair(H0), excited = lowestEigenpair(H0, { orthogonalTo: [ground.vector] });
checks.near("The two lowest energies", [ground.value, excited.value], [-2.62400428, -2.28217588], { absolute: 1e-7 });

const upTo = (end: number) => schrodinger({ H, derivative, y0: ground.vector, span: [0, end] });
const times = linspace(0, 8, 321);
const pairs = solve(upTo(8), { saveAt: times, observe: (_, psi) => expectation(doubleOccupancy, psi) });
panels([
  linePlot({ x: times, y: times.map((t) => pulse(t)[0]) }, {
    title: "The pulse",
    xLabel: "t",
    yLabel: "φ",
    width: 340,
  }),
  linePlot(pairs, { title: "It pushes electrons together", yLabel: "doubly occupied sites", width: 340 }),
]);

// %% [markdown]
// ## One step and its estimate (Tables 2 to 7)
//
// The derivative of $e^{\tau B(\tau)}$ holds an integral. The _Taylor_ estimate expands it in commutators, and the
// _Hermite_ estimate uses a quadrature at both ends. In Lieflow either is an option of any scheme, and `takeStep`
// returns the estimate as a vector. The _deviation_ is the distance between that vector and the true error.

// %%
const lengths = [3, 4, 5, 6, 7, 8].map((k) => 2 ** -k);
const exact = lengths.map((h) => solve(upTo(h), { method: commutatorFree({ scheme: "CF6" }), steps: 6 }).final);

function measure(scheme: string, estimator: ProductOptions["estimator"]) {
  const method = scheme.startsWith("M")
    ? magnus({ order: scheme === "M4" ? 4 : 6, estimator })
    : commutatorFree({ scheme: scheme as CommutatorFreeName, estimator });
  const steps = lengths.map((h) => takeStep(upTo(h), { method }));
  return {
    scheme,
    estimator,
    order: method.order,
    errors: steps.map(({ y }, k) => distance(y, exact[k])),
    deviations: steps.map(({ y, error }, k) => distance(y, add(exact[k], error))),
    extra: steps[0].stats.exponentials - solve(upTo(1 / 8), { method, steps: 1 }).stats.exponentials,
  };
}
const both = (scheme: string) => [measure(scheme, "taylor"), measure(scheme, "hermite")];
const tabled = ["CF2", "CF4", "M4"].map(both);

/** The error and the deviation at τ = 2⁻⁴, and both at 2⁻⁶. */
const printed = [
  [7.357e-5, 1.794e-5, 1.130e-6, 6.686e-8],
  [7.357e-5, 3.908e-6, 1.130e-6, 1.666e-8],
  [2.309e-7, 2.619e-8, 2.223e-10, 6.073e-12],
  [2.309e-7, 2.339e-8, 2.223e-10, 5.442e-12],
  [1.328e-7, 7.132e-8, 1.569e-10, 1.633e-11],
  [1.328e-7, 1.968e-8, 1.569e-10, 4.323e-12],
];
tabled.flat().forEach(({ scheme, estimator, order, errors, deviations }, k) => {
  const name = `Table ${k + 2} (${scheme}, ${estimator})`;
  checks.near(name, [errors[1], deviations[1], errors[3], deviations[3]], printed[k], { relative: 0.005, ...paper });
  const slopes = [errors, deviations].map((values) => fitSlope(lengths.slice(3, 5), values.slice(3, 5)));
  checks.near(`${name}: slopes`, slopes, [order + 1, order + 2], { absolute: 0.1, ...paper });
});
for (const [taylor, hermite] of tabled) {
  const ratios = [1, 2, 3, 4].map((k) => taylor.deviations[k] / hermite.deviations[k]);
  checks.above(`${taylor.scheme}: Taylor's deviation over Hermite's`, ratios, 1, paper);
}

panels(
  tabled.map(([taylor, hermite]) =>
    convergencePlot([
      { x: lengths, y: taylor.errors, label: "local error" },
      { x: lengths, y: taylor.deviations, label: "deviation, Taylor" },
      { x: lengths, y: hermite.deviations, label: "deviation, Hermite" },
    ], { title: taylor.scheme, xLabel: "τ", slopes: [taylor.order + 1, taylor.order + 2], width: 230 })
  ),
  { columns: 3 },
);

// %% [markdown]
// The deviation falls one power of $\tau$ faster than the error, so the estimate becomes exact as the step shrinks.
// Hermite's is the closer one every time. It costs one more exponential, but needs only half the depth of commutators.
//
// The same options serve the schemes for which the paper has no table.

// %%
const others = ["CF4o", "CF6", "M6"].map(both);
const summary = [...tabled, ...others].map(([taylor, hermite]) => ({
  "scheme": taylor.scheme,
  "error": taylor.errors[1],
  "deviation, Taylor": taylor.deviations[1],
  "deviation, Hermite": hermite.deviations[1],
  "extra exponentials": `${taylor.extra} and ${hermite.extra}`,
}));
const [cf4o, cf6, m6] = others.map((
  [taylor, hermite],
) => [taylor.errors[1], taylor.deviations[1], hermite.deviations[1]]);
checks.near("CF4o: error and deviations", cf4o, [1.402e-9, 1.318e-9, 2.567e-10], { relative: 0.01 });
checks.near("CF6: error and deviations", cf6, [4.497e-10, 3.499e-11, 2.660e-11], { relative: 0.01 });
checks.near("M6: error", m6[0], 1.702e-9, { relative: 0.01 });
checks.near("Table 1: extra exponentials", tabled.flat().map(({ extra }) => extra), [0, 1, 1, 2, 0, 1]);
table(summary, { title: "One step of τ = 1/16" });

// %% [markdown]
// ## The leading error of the midpoint rule (Proposition 4.1)
//
// The local error of CF2 starts with $\frac{\tau^3}{12}\bigl([A, A'] - \frac12 A''\bigr)\psi_0$. With $A = -iH$ the
// bracket is $\frac i2 H'' - [H, H']$.

// %%
const [, rate, bend] = pulse(0), [c, s] = [cos(0), sin(0)];
const H1 = operatorSum([hopping, -rate * s], [current, rate * c]);
const H2 = operatorSum([hopping, -bend * s - rate ** 2 * c], [current, bend * c - rate ** 2 * s]);
const leading = norm(applyOperator(operatorSum([H2, { im: 1 / 2 }], [operatorCommutator(H0, H1), -1]), ground.vector)) /
  12;
const measured = tabled[0][0].errors[5] / lengths[5] ** 3;
checks.near("The constant of Proposition 4.1", leading, 0.2927, { absolute: 1e-4 });
checks.near("CF2's error over τ³ at τ = 2⁻⁸", measured, leading, { relative: 0.01 });
table([{ "predicted error/τ³": leading, "measured at τ = 2⁻⁸": measured }]);

// %% [markdown]
// ## Letting the estimate choose the steps
//
// The paper stops short of this. We use CF4 with the Hermite estimate, an absolute tolerance in the Euclidean norm, and
// the controller of Quell's thesis (2018).

// %%
const reference = solve(upTo(8), { method: commutatorFree({ scheme: "CF6" }), steps: 600, saveAt: [] }).final;
const runs = [1e-5, 1e-7].map((atol) =>
  solve(upTo(8), {
    method: commutatorFree({ scheme: "CF4", estimator: "hermite" }),
    controller: stepController({ safety: 0.9, minFactor: 0.25, maxFactor: 4 }),
    ...{ rtol: 0, atol, norm: "euclidean", firstStep: 0.1, maxStep: Infinity },
  })
);
// The last step is cut to end at t = 8, and is left out.
const histories = runs.map(({ t }, k) => {
  const x = toArray(t).slice(0, -2);
  return { x, y: x.map((time, j) => t.get(j + 1) - time), label: `tolerance ${["1e-5", "1e-7"][k]}` };
});
checks.near("Adaptive steps at 1e-5", runs[0].stats.steps, 60, { absolute: 2 });
checks.near("Adaptive steps at 1e-7", runs[1].stats.steps, 148, { absolute: 3 });
checks.near("Their errors", runs.map(({ final }) => distance(final, reference)), [1.8e-5, 3.8e-7], { relative: 0.3 });
checks.between("Time of the shortest step", histories.map(({ x, y }) => x[y.indexOf(Math.min(...y))]), [1.8, 2.3]);
checks.below("Drift of the norm", runs.map((run) => invariantDrift(run, (_, psi) => norm(psi)).largest), 1e-12);
linePlot(histories, { title: "Steps shrink while the light is on", xLabel: "t", yLabel: "step size", yLog: true });

// %% [markdown]
// ## What does not reproduce
//
// - The text has Hermite about twice as close as Taylor for CF2. Its own Tables 2 and 3, and ours, show about four
//   times.
// - Table 1 counts three extra exponentials for CF4 with the Hermite estimate. Two suffice, since the vectors that pass
//   through the same exponential can be added first.
// - Deviations below about 1e-13, as in the last rows of Tables 4 to 7, are mostly rounding, and we assert none of
//   them.
//
// ## Misprints
//
// - (3.10b) lacks the term $B$ and has one commutator too many in each term. It should read
//   $B + \sum_{m=1}^p \frac{\tau^m}{m!}\mathrm{ad}_B^{m-1}(B')$, as (3.13a) and (3.17) spell out.
// - The integral in (3.11a) runs to $\tau$, not to 1.
// - The caption of Table 7 names the trapezoidal rule (3.14). Its numbers are those of the Hermite rule (3.18).
//
// ## Our values beside the references

// %%
const gain = tabled[0][0].deviations[3] / tabled[0][1].deviations[3];
checks.report("CF2: Taylor's deviation over Hermite's at τ = 2⁻⁶", gain, "about 2", { note: "its tables give ours" });
checks.report("CF4 with Hermite: extra exponentials", tabled[1][1].extra, 3);
checks;
