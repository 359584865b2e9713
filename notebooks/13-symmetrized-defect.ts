// %% [markdown]
// # A better error estimate for symmetric schemes
//
// W. Auzinger and O. Koch, _An improved local error estimator for symmetric time-stepping schemes_, Appl. Math. Lett.
// (2018), doi:10.1016/j.aml.2018.03.001.
//
// A solver that chooses its own steps must estimate the error of each. A small change to the usual estimate is said to
// gain a whole order. Does it?
//
// The equation $u' = Hu$ has the exact solution $e^{tH}u_0$. A numerical step of length $t$ replaces $e^{tH}$ by a
// matrix $S(t)$, and makes the _local error_ $L = S(t) - e^{tH}$. For a scheme of order $p$ that is of size $t^{p+1}$.
// We cannot compute $L$, but we can put $S$ into the equation and see what is left over. This is the classical _defect_
// $D_c$. To leading order it is the derivative of $L$, and so it tells the error:
//
// $$D_c = S' - HS, \qquad \frac{t}{p + 1}D_c = L + O(t^{p+2}).$$
//
// The exact solution commutes with $H$, so it also solves $S' = SH$, and the mean of the two equations. What a step
// leaves over in that mean is the _symmetrized_ defect
//
// $$D_s = S' - \tfrac12(HS + SH).$$
//
// A scheme is _self-adjoint_, or symmetric, if a step backwards undoes a step forwards: $S(-t)S(t) = I$. For such a
// scheme the paper proves that the estimate $\frac t{p+1}D_s$ is off by only $O(t^{p+3})$.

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
// The equation is $i\psi_t = -\frac12\psi_{xx} + \frac12x^2\psi$, on a periodic grid of 512 points in $[-10, 10)$. We
// start in the ground state $\pi^{-1/4}e^{-x^2/2}$, which the equation only multiplies by $e^{-it/2}$, so the true
// error of any step is known. In the code `H` is the Hamiltonian, and `schrodinger` supplies the factor $-i$.

// %%
const grid = fourierGrid({ shape: [512], box: [[-10, 10]] });
const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x]) => x * x / 2 });
const y0 = grid.sample(([x]) => Math.PI ** -0.25 * Math.exp(-x * x / 2));
const oscillator = (end: number) => schrodinger({ H, y0, span: [0, end] });
const exact = (t: number) => scale(y0, { re: Math.cos(t / 2), im: -Math.sin(t / 2) });

// %% [markdown]
// We solve it by _splitting_. Alone, the potential $\frac12x^2$ only turns the phase at each point, and the kinetic
// term $-\frac12\psi_{xx}$ only turns the phase of each Fourier mode. A step alternates these two exact solutions, over
// fractions of $t$ that are called the weights of the scheme. If the sequence reads the same backwards, the scheme is
// self-adjoint. The paper's scheme is of this kind, has order $p = 4$, and is named Emb 4/3 AK s. It starts each step
// with the potential, so we `swap` the library's order of the two parts.
//
// `takeStep` takes one step, and returns the new state `y` and the estimate `error`, which is an array like the state.
// The _deviation_ of an estimate is its distance from the true error. For four lengths of the step, we measure the true
// error and the deviations of both estimates, in the $L^2$ norm.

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
// Each halving of the step divides the error by about $32 = 2^5$, the classical deviation by $2^6$, and the symmetrized
// one by $2^7$. These are the promised powers $p + 1$, $p + 2$ and $p + 3$. At $t = 0.1$ the classical estimate is
// right to 2% of the error, and the symmetrized one to 0.02%.
//
// Is the symmetry really needed? The scheme Emb 4/3 AK p has order 4 as well. Its weights read the same backwards, but
// with the two parts exchanged, so it is _palindromic_ and not self-adjoint. We repeat the experiment with it, and draw
// both on logarithmic axes, where a power $t^k$ is a line of slope $k$.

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
// On the left the three lines have the slopes 5, 6 and 7. On the right, without the symmetry, both deviations have the
// slope 6, and their lines coincide. The symmetrized defect does no harm there, but gains nothing.
//
// ## Correcting the step
//
// An estimate that is this good can be subtracted from the step, and `correct: true` does so. The local error of the
// corrected step is then the deviation that we have just measured. Over a fixed span the errors of many steps add up,
// which costs one power of the step. So the classical correction should have order $p + 1$, and the symmetrized one
// order $p + 2$, which is the paper's Theorem 1.
//
// The paper has no such experiment. We try it up to $t = 2$, with the scheme above and with Strang's, the simplest
// self-adjoint splitting. That has order 2, and takes half a step of one part, a whole step of the other, and another
// half of the first. `convergenceStudy` solves with 5 to 40 equal steps, and compares with the exact state.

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
// The orders are 2, 3 and 4 on the left, and 4, 5 and 6 on the right. The gain has a price. A splitting step only turns
// phases, so it is _unitary_: it keeps the norm of $\psi$, as the equation does. Subtracting an estimate spoils that.
// How much does the norm change in ten steps of Strang's scheme, which is the default of `splitting`?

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
