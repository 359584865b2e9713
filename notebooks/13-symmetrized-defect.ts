// %% [markdown]
// # A better error estimate for symmetric schemes
//
// W. Auzinger and O. Koch, _An improved local error estimator for symmetric time-stepping schemes_, Appl. Math. Lett.
// (2018), doi:10.1016/j.aml.2018.03.001.
//
// A small change to the usual estimate of a step's error is said to gain a whole order, at almost no cost. Does it?
//
// A step $S(t)$ of order $p$ for $u' = Hu$ does not quite solve the equation. What is left over is called the defect.
// It tells the local error $L = S(t) - e^{tH}$:
//
// $$D_c = S' - HS, \qquad \frac{t}{p + 1}D_c = L + O(t^{p+2}).$$
//
// The exact flow commutes with $H$, so we may as well write
//
// $$D_s = S' - \tfrac12(HS + SH).$$
//
// If the scheme is self-adjoint, which means $S(-t)S(t) = I$, the paper proves that this estimate is off by only
// $O(t^{p+3})$.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { convergenceStudy, fitSlope, fourierGrid, gridHamiltonian, readStudy, schrodinger } from "@lieflow/lieflow";
import { solve, splitting, type SplittingOptions, takeStep } from "@lieflow/lieflow";
import { scale, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## One step of the harmonic oscillator
//
// The equation is $i\psi_t = -\frac12\psi_{xx} + \frac12x^2\psi$ on $[-10, 10)$. We start in the ground state, which
// only turns by $e^{-it/2}$, so the true error of any step is known.

// %%
const grid = fourierGrid({ shape: [512], box: [[-10, 10]] });
const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x]) => x * x / 2 });
const y0 = grid.sample(([x]) => Math.PI ** -0.25 * Math.exp(-x * x / 2));
const oscillator = (end: number) => schrodinger({ H, y0, span: [0, end] });
const exact = (t: number) => scale(y0, { re: Math.cos(t / 2), im: -Math.sin(t / 2) });

// %% [markdown]
// `takeStep` takes one step, and returns the estimate of its error as an array. The _deviation_ of an estimate is its
// distance from the true error. The paper's scheme is Emb 4/3 AK s, of order 4. It starts each step with the potential,
// so we swap the two parts.

// %%
function oneStep(options: SplittingOptions, t: number) {
  const [classical, symmetrized] = (["defect", "symmetrized"] as const).map((estimator) =>
    takeStep(oscillator(t), { method: splitting({ ...options, estimator }) })
  );
  const error = subtract(classical.y, exact(t));
  return [grid.norm(error), grid.distance(classical.error, error), grid.distance(symmetrized.error, error)];
}
const times = [0.4, 0.2, 0.1, 0.05], labels = ["local error", "deviation, classical", "deviation, symmetrized"];
const selfAdjoint = times.map((t) => oneStep({ scheme: "Emb 4/3 AK s", swap: true }, t));
table(times.map((t, k) => [t, ...selfAdjoint[k]]), { title: "Table 1", columns: ["t", ...labels], digits: 3 });

// %% [markdown]
// Each halving of the step divides the error by 32, the classical deviation by 64, and the symmetrized one by 128. That
// is the promised order.
//
// Is the symmetry really needed? The scheme Emb 4/3 AK p has order 4 as well. Its weights read the same backwards, but
// with the two parts exchanged, so it is not self-adjoint.

// %%
const palindromic = times.map((t) => oneStep({ scheme: "Emb 4/3 AK p", swap: true }, t));
const column = (rows: number[][], k: number) => rows.map((row) => row[k]);

function localPlot(title: string, rows: number[][], slopes: number[]) {
  const styles = ["both", "both", "dashed"] as const;
  const curves = labels.map((label, k) => ({ x: times, y: column(rows, k), label, style: styles[k] }));
  return convergencePlot(curves, { title, slopes, xLabel: "step t", yLabel: "L² norm", yRange: [1e-14, 1e-4] });
}
panels([
  localPlot("Emb 4/3 AK s: self-adjoint", selfAdjoint, [5, 6, 7]),
  localPlot("Emb 4/3 AK p: not self-adjoint", palindromic, [5, 6]),
]);

// %% jupyter={"source_hidden": true}
// Checks: Table 1, and the same without symmetry.
[
  [1.77e-5, 5.57e-7, 1.74e-8, 5.45e-10],
  [1.42e-6, 2.23e-8, 3.49e-10, 5.45e-12],
  [6.31e-8, 4.95e-10, 3.87e-12, 3.16e-14],
].forEach((printed, k) => {
  // Rounding errors of some 1e-15 touch the last entry.
  const tolerance = { relative: 0.01, absolute: 5e-15 };
  checks.near(`Table 1: ${labels[k]}`, column(selfAdjoint, k), printed, { ...tolerance, source: "paper" });
});
const slopesOf = (rows: number[][]) => labels.map((_, k) => fitSlope(times.slice(0, 3), column(rows, k).slice(0, 3)));
checks.near("Table 1: slopes", slopesOf(selfAdjoint), [5, 6, 7], { absolute: 0.1, source: "paper" });
checks.near("Without symmetry: slopes", slopesOf(palindromic), [5, 6, 6], { absolute: 0.1, source: "recomputed" });
checks.near("Without symmetry: deviations at t = 0.1", palindromic[2].slice(1), [6.56e-11, 6.53e-11], {
  relative: 0.002,
  source: "recomputed",
});

// %% [markdown]
// Without the symmetry the two estimates are equally good, and their lines coincide.
//
// ## Correcting the step
//
// An estimate that is this good can be subtracted from the step. Theorem 1 says that the corrected scheme has order
// $p + 2$ with the symmetrized defect, against $p + 1$ with the classical one. The paper has no such experiment. We try
// it up to $t = 2$, with Strang's scheme of order 2 and with the scheme above.

// %%
function corrections(options: SplittingOptions) {
  const methods = {
    "plain": splitting(options),
    "classical correction": splitting({ ...options, estimator: "defect", correct: true }),
    "symmetrized correction": splitting({ ...options, estimator: "symmetrized", correct: true }),
  };
  return convergenceStudy(oscillator(2), { methods, steps: [5, 10, 20, 40], reference: exact(2), norm: grid });
}
const second = corrections({ scheme: "Strang" }), fourth = corrections({ scheme: "Emb 4/3 AK s", swap: true });
panels([
  convergencePlot(second, { title: "Strang", yLabel: "L² error at t = 2" }),
  convergencePlot(fourth, { title: "Emb 4/3 AK s", yLabel: "L² error at t = 2" }),
]);

// %% [markdown]
// The orders are 2, 3 and 4 on the left, and 4, 5 and 6 on the right. The gain has a price, since the corrected step is
// no longer unitary. How much does the norm change in ten steps?

// %%
const drifts = [{}, { estimator: "symmetrized", correct: true } as const].map((options) => {
  const { final, method } = solve(oscillator(2), { method: splitting(options), steps: 10 });
  return { method, change: Math.abs(grid.norm(final) - grid.norm(y0)) };
});
table(drifts, { title: "The change of the norm", digits: 2 });

// %% jupyter={"source_hidden": true}
// Checks: Theorem 1, and the norm.
([
  ["Strang", second, 2, [[3.63e-3, 9.06e-4], [2.15e-4, 2.68e-5], [1.36e-5, 8.37e-7]]],
  ["Emb 4/3 AK s", fourth, 4, [[2.55e-6, 1.59e-7], [1.02e-7, 3.18e-9], [2.28e-9, 3.55e-11]]],
] as const).forEach(([name, study, p, expected]) => {
  const { errors, slopes } = readStudy(study, { steps: [10, 20] });
  checks.near(`${name}: errors with 10 and 20 steps`, errors, expected, { relative: 0.01, source: "recomputed" });
  checks.near(`${name}: orders of Theorem 1`, slopes, [p, p + 1, p + 2], { absolute: 0.1, source: "paper" });
});
checks.below("Strang: change of the norm", drifts[0].change, 1e-14, { source: "exact" });
checks.near("Corrected Strang: change of the norm", drifts[1].change, 2.6e-6, { relative: 0.05, source: "recomputed" });

// %% [markdown]
// The plain scheme keeps the norm to rounding, and the corrected one does not. That is why `correct` is off by default.
//
// ## Where we differ from the paper
//
// The last entry of Table 1 is printed as $3.16\cdot10^{-14}$, and only its first digit is safe from rounding. The
// paper prints no coefficients. "Emb 4/3 AK s" names a pair of schemes, and its member of order 4 gives the table.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Table 1.** Nothing is reduced, so `PAPER_SIZE` changes nothing.
