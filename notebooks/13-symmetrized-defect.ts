// %% [markdown]
// # A better error estimate for symmetric schemes
//
// W. Auzinger and O. Koch, _An improved local error estimator for symmetric time-stepping schemes_, Appl. Math. Lett.
// (2018), doi:10.1016/j.aml.2018.03.001.
//
// A step $S(t)$ of order $p$ for $u' = Hu$ does not quite solve the equation. What is left over, the defect, tells its
// local error $L = S(t) - e^{tH}$:
//
// $$D_c = S' - HS, \qquad \frac{t}{p + 1}D_c = L + O(t^{p+2}).$$
//
// The exact flow commutes with $H$, so we may as well write
//
// $$D_s = S' - \tfrac12(HS + SH).$$
//
// If the scheme is self-adjoint, $S(-t)S(t) = I$, this small change is said to gain a whole order. Does it?

// %%
import {
  fitSlope,
  fourierGrid,
  gridHamiltonian,
  schrodinger,
  solve,
  splitting,
  type SplittingOptions,
  takeStep,
} from "@lieflow/lieflow";
import { scale, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, panels, table } from "@lieflow/lieflow/plot";

const checks = checklist();

// %% [markdown]
// ## One step of the harmonic oscillator
//
// The equation is $i\psi_t = -\frac12\psi_{xx} + \frac12x^2\psi$ on $[-10, 10)$, and its ground state only turns by
// $e^{-it/2}$. The paper starts each step with the potential, so we swap the two parts. `takeStep` returns the estimate
// as an array. Its _deviation_ is its distance from the true error.

// %%
const grid = fourierGrid({ shape: [512], box: [[-10, 10]] });
const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x]) => x * x / 2 });
const y0 = grid.sample(([x]) => Math.PI ** -0.25 * Math.exp(-x * x / 2));
const exact = (t: number) => scale(y0, { re: Math.cos(t / 2), im: -Math.sin(t / 2) });
const times = [0.4, 0.2, 0.1, 0.05];

/** The local errors, the classical deviations and the symmetrized ones. */
function localErrors(options: SplittingOptions): number[][] {
  const [classical, symmetrized] = (["defect", "symmetrized"] as const).map((estimator) =>
    times.map((t) => {
      const method = splitting({ ...options, estimator });
      const { y, error } = takeStep(schrodinger({ H, y0, span: [0, t] }), { method });
      return { size: grid.distance(y, exact(t)), deviation: grid.distance(error, subtract(y, exact(t))) };
    })
  );
  return [classical.map(({ size }) => size), ...[classical, symmetrized].map((list) => list.map((s) => s.deviation))];
}

const labels = ["local error", "deviation, classical", "deviation, symmetrized"];
const selfAdjoint = localErrors({ scheme: "Emb 4/3 AK s", swap: true });
const slopes = (lists: number[][]) => lists.map((list) => fitSlope(times.slice(0, 3), list.slice(0, 3)));
const printed = [
  [1.77e-5, 5.57e-7, 1.74e-8, 5.45e-10],
  [1.42e-6, 2.23e-8, 3.49e-10, 5.45e-12],
  [6.31e-8, 4.95e-10, 3.87e-12],
];
printed.forEach((values, k) => {
  checks.near(`Table 1: ${labels[k]}`, selfAdjoint[k].slice(0, values.length), values, {
    relative: 0.01,
    source: "paper",
  });
});
checks.below("Table 1: the last deviation, which rounding touches", selfAdjoint[2][3], 1e-13, { source: "paper" });
checks.near("Table 1: slopes", slopes(selfAdjoint), [5, 6, 7], { absolute: 0.1, source: "paper" });
table(times.map((t, j) => [t, ...selfAdjoint.map((list) => list[j])]), { columns: ["t", ...labels], digits: 3 });

// %% [markdown]
// That is Table 1 of the paper. Is the symmetry really needed? The scheme Emb 4/3 AK p has order 4 as well, and its
// weights read the same backwards, but with the two parts exchanged. It is not self-adjoint.

// %%
const palindromic = localErrors({ scheme: "Emb 4/3 AK p", swap: true });
checks.near("Without symmetry: slopes of both deviations", slopes(palindromic).slice(1), 6, { absolute: 0.1 });
checks.near("Without symmetry: deviations at t = 0.1", [palindromic[1][2], palindromic[2][2]], [6.56e-11, 6.53e-11], {
  relative: 0.01,
});

function localPlot(title: string, lists: number[][], orders: number[]) {
  const series = lists.map((y, k) => ({ x: times, y, label: labels[k] }));
  return convergencePlot(series, { title, slopes: orders, xLabel: "step t", yLabel: "L² norm", yRange: [1e-14, 1e-4] });
}
panels([
  localPlot("Emb 4/3 AK s: self-adjoint", selfAdjoint, [5, 6, 7]),
  localPlot("Emb 4/3 AK p", palindromic, [5, 6]),
]);

// %% [markdown]
// Without the symmetry the two estimates are equally good, and their lines coincide.
//
// ## Correcting the step
//
// An estimate that is this good can be subtracted. Theorem 1 says that the corrected scheme has order $p + 2$ with the
// symmetrized defect, against $p + 1$ with the classical one. The paper has no such experiment, so the reference values
// come from an independent program.

// %%
const oscillator = schrodinger({ H, y0, span: [0, 2] }), steps = [10, 20, 40];
const variants = {
  plain: {},
  "classical correction": { estimator: "defect", correct: true },
  "symmetrized correction": { estimator: "symmetrized", correct: true },
} as const;

function globalPlot(options: SplittingOptions, expected: number[][]) {
  const { order } = splitting(options);
  const series = Object.entries(variants).map(([label, variant], k) => {
    const method = splitting({ ...options, ...variant }), name = `${options.scheme}, ${label}`;
    const y = steps.map((steps) => grid.distance(solve(oscillator, { method, steps }).final, exact(2)));
    checks.near(`${name}: errors with 10 and 20 steps`, y.slice(0, 2), expected[k], { relative: 0.02 });
    checks.near(`${name}: order`, Math.log2(y[0] / y[1]), order + k, { absolute: 0.1, source: "paper" });
    return { x: steps.map((n) => 2 / n), y, label };
  });
  const slopes = [order, order + 1, order + 2];
  return convergencePlot(series, { title: `${options.scheme}`, slopes, xLabel: "step", yLabel: "L² error at t = 2" });
}
panels([
  globalPlot({ scheme: "Strang" }, [[3.63e-3, 9.06e-4], [2.15e-4, 2.68e-5], [1.36e-5, 8.37e-7]]),
  globalPlot({ scheme: "Emb 4/3 AK s", swap: true }, [[2.55e-6, 1.59e-7], [1.02e-7, 3.18e-9], [2.28e-9, 3.55e-11]]),
]);

// %% [markdown]
// The two orders have a price: the corrected step is no longer unitary. That is why `correct` is off by default.

// %%
const [plainDrift, correctedDrift] = [variants.plain, variants["symmetrized correction"]].map((variant) =>
  Math.abs(grid.norm(solve(oscillator, { method: splitting(variant), steps: 10 }).final) - grid.norm(y0))
);
checks.below("Strang: change of the norm", plainDrift, 1e-14, { source: "exact" });
checks.near("Corrected Strang: change of the norm", correctedDrift, 2.6e-6, { relative: 0.05 });
table([["Strang", plainDrift], ["Strang, corrected", correctedDrift]], {
  columns: ["10 steps of", "Change of the norm"],
});

// %% [markdown]
// ## What does not reproduce
//
// Only the last entry of Table 1, $3.16\cdot10^{-14}$, whose digits depend on rounding. The paper prints no
// coefficients: "Emb 4/3 AK s" names a pair, and its member of order 4 gives the table.
//
// ## Misprints
//
// In the sentence after the proof of Theorem 1, the deviation is that of the estimate. It is printed with the hat of
// the corrected scheme.
//
// ## Our values beside the references

// %%
checks.report("Table 1: the last deviation", selfAdjoint[2][3], 3.16e-14, { note: "rounding" });
checks;
