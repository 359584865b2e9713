// %% [markdown]
// # Weak local linearization
//
// J. C. Jimenez and F. Carbonell, _Convergence rate of weak Local Linearization schemes for stochastic differential
// equations with additive noise_, preprint.
//
// Often we want only expectations of the solution of $dx = f(t, x)\,dt + G(t)\,dw$. A step then need not follow a
// Brownian path, as long as it has nearly the right law. If we replace $f$ by its tangent, with $A = f_x$, the law of
// the step is Gaussian, and we can draw from it directly:
//
// $$y_{n+1} = y_n + h\varphi_1(hA)f + h^2\varphi_2(hA)\,b + \Sigma^{1/2}\xi,\qquad
// \Sigma = \int_0^h e^{A(h-s)}GG^\top e^{A^\top(h-s)}\,ds .$$
//
// Here $h$ is the step size, $\varphi_1(z) = (e^z - 1)/z$ and $\varphi_2(z) = (\varphi_1(z) - 1)/z$. The first three
// terms are the mean of the step. The matrix $\Sigma$ is its covariance, which sums the noise of each moment $s$ as the
// tangent carries it to the end of the step. The vector $\xi$ holds independent random numbers of mean 0 and variance
// 1.
//
// A scheme has _weak order_ $p$ if the errors of its expectations fall like $h^p$. The scheme of order 1 takes
// $b = f_t$ and freezes $G$ during a step. That of order 2 lets $G$ change linearly, and adds
// $\frac12\sum_jf_{xx}[g_j, g_j]$ to $b$, where $g_j$ are the columns of $G$. This is the mean push that noise gives
// where $f$ is curved. How accurate are the expectations, and which short cuts spoil them?
//
// The paper proves theorems and has no experiments, so the experiments below are ours.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { additiveSde, ensemble, fitSlope, formula, linspace, moments, toArray } from "@lieflow/lieflow";
import { weakLocalLinearization, weakTransition, type WeakTransitionOptions } from "@lieflow/lieflow";
import { distance, expm, multiply, norm } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## How good are eight steps?
//
// Our test equation is nonlinear, and both its drift and its noise change with time:
//
// $$dx = (-\sin x + \tfrac12\cos t)\,dt + (1 + c\sin t)\,dw,\qquad x(0) = 1,\qquad c = \tfrac12.$$
//
// Expectations of its solution obey a partial differential equation without noise, Kolmogorov's backward equation.
// Another program, which solves that, gives $E\cos x(1) = 0.442923503851$.

// %%
const equation = (c: number) =>
  additiveSde({
    f: formula((t, [x]) => [-Math.sin(x) + 0.5 * Math.cos(t)]),
    noise: c === 0 ? [[1]] : formula((t, { c }) => [[1 + c * Math.sin(t)]]),
    parameters: { c },
    y0: [1],
    span: [0, 1],
  });
const problem = equation(0.5), truth = 0.442923503851;

// %% [markdown]
// We let `ensemble` average $\cos x(1)$ over 200,000 paths of eight steps. It also gives the _standard error_, which is
// the amount by which such an average typically misses by chance. An error of the scheme shows only if it is several
// times as large.

// %%
const sampling = { paths: 200_000, seed: 1, progress: false },
  observe = formula((_: number, [x]: number[]) => Math.cos(x));

const sampled: number[][] = [];
for (const order of [1, 2] as const) {
  const method = weakLocalLinearization({ order });
  const { mean, standardError } = await ensemble(problem, { ...sampling, method, steps: 8, observe });
  sampled.push([order, mean.get(0), mean.get(0) - truth, standardError.get(0)]);
}
table(sampled, { columns: ["order", "mean of cos x(1)", "error", "standard error of the mean"], digits: 3 });

// %% [markdown]
// The error of order 1 stands out clearly. That of order 2 is already lost in the scatter of the sample, and an error
// of $10^{-6}$ would take $10^{12}$ paths to see. To measure the order, we must do without samples.
//
// ## Weak orders without sampling (Theorems 6 and 7)
//
// `weakTransition` gives the mean $m$ and the variance $s^2$ of one step from any $x$. The step ends at $m + s\xi$, so
// that is its whole law, once we know the law of $\xi$. For comparison we also write down the law of Euler's step,
// which has $m = x + hf$ and $s^2 = hG^2$.

// %%
type Law = (t: number, x: number, h: number) => [mean: number, variance: number];
function lawOf(options: WeakTransitionOptions, of = problem): Law {
  const transition = weakTransition(of, options);
  return (t, x, h) => {
    const { mean, covariance } = transition(t, [x], h);
    return [mean.get(0), Math.max(0, covariance.get(0, 0))];
  };
}
const euler: Law = (t, x, h) => [x + h * (0.5 * Math.cos(t) - Math.sin(x)), h * (1 + 0.5 * Math.sin(t)) ** 2];

// %% [markdown]
// Let $u_n(x)$ be the expectation of the final cosine, if the scheme stands at $x$ after $n$ steps. We know
// $u_N = \cos$, and work backwards by $u_n(x) = E\,u_{n+1}(m + s\xi)$ until we have $u_0(1)$.
//
// These functions have the period $2\pi$ and are smooth, so 48 points hold them well. The expectation turns each
// Fourier mode $e^{ikx}$ into $e^{ikm}\chi(ks)$, where $\chi(s) = E\,e^{is\xi}$ is the _characteristic function_ of
// $\xi$. So each pass of the loop finds the coefficients `a` and `b` of the cosines and sines in $u_{n+1}$, and sums
// that series at $m$ with each mode damped by $\chi$. No random number is drawn.

// %%
const grid = linspace(1 - Math.PI, 1 + Math.PI, 49).slice(0, 48); // Its middle point is the start, x = 1.
const modes = linspace(0, 23, 24), sum = (terms: number[]) => terms.reduce((a, b) => a + b);

function expectation(law: Law, steps: number, chi: (s: number) => number): number {
  let u = grid.map(Math.cos);
  for (let n = steps - 1; n >= 0; n--) {
    const [a, b] = [Math.cos, Math.sin].map((wave) =>
      modes.map((k) => sum(grid.map((x, j) => u[j] * wave(k * x))) / (k === 0 ? 48 : 24))
    );
    u = grid.map((x) => {
      const [m, variance] = law(n / steps, x, 1 / steps);
      return sum(modes.map((k) => (a[k] * Math.cos(k * m) + b[k] * Math.sin(k * m)) * chi(k * Math.sqrt(variance))));
    });
  }
  return u[24];
}

// %% [markdown]
// A Gaussian $\xi$ has $\chi(s) = e^{-s^2/2}$. The errors are now free of scatter, and we can draw them against the
// step size, where the slope of a line is its order. Beside the two schemes and Euler's, we try the paper's variant
// that takes the integrals for the mean and for $\Sigma$ by the midpoint rule. Its step is not quite periodic in $x$,
// but few paths get as far as the ends of our grid, which lie $\pi$ from the start.

// %%
const gaussian = (s: number) => Math.exp(-s * s / 2),
  steps = [8, 16, 32, 64, 128],
  hs = steps.map((count) => 1 / count);
function errorCurve(label: string, law: Law, chi = gaussian, exact = truth) {
  return { label, x: hs, y: steps.map((count) => Math.abs(expectation(law, count, chi) - exact)) };
}
const axes = { slopes: [1, 2], yLabel: "error in the mean of cos x(1)" };
const second = errorCurve("order 2", lawOf({ order: 2 }));
const orders = [
  second,
  errorCurve("order 1", lawOf({ order: 1 })),
  errorCurve("midpoint rule", lawOf({ scheme: "midpoint" })),
  errorCurve("Euler", euler),
];
convergencePlot(orders, axes);

// %% [markdown]
// The orders are as the paper proves. On this equation the scheme of order 1 is five to six times worse than Euler's,
// while that of order 2 is over 60 times better than Euler's at the shortest step. The midpoint rule is better still.
// Linearizing alone thus gains nothing here, since the equation is not _stiff_: nothing in it decays so fast that
// Euler's steps would be unstable.
//
// ## Will coin tosses do for the noise?
//
// An expectation feels only the _moments_ of $\xi$, the means of its powers, and the low ones most. So the paper allows
// a coin toss $\xi = \pm1$ in place of a Gaussian. Another common choice has three points, $\pm\sqrt3$ with the
// probability 1/6 each and otherwise 0. We only need to change $\chi$, which is $\cos s$ for the coin and
// $(2 + \cos\sqrt3s)/3$ for the three points.

// %%
const threePoints = errorCurve("three points", lawOf({ order: 2 }), (s) => (2 + Math.cos(Math.sqrt(3) * s)) / 3);
const twoPoints = errorCurve("two points", lawOf({ order: 2 }), Math.cos);
convergencePlot([
  { ...second, label: "Gaussian", style: "line" },
  { ...threePoints, style: "points", color: 4 },
  { ...twoPoints, color: 5 },
], axes);

// %% jupyter={"source_hidden": true}
// Checks: the errors that another program computed, the orders, and the samples against their laws.
const paper = { source: "paper" } as const, recomputed = { source: "recomputed" } as const;
const closedForm = { source: "exact" } as const, slopeOf = ({ x, y }: typeof second) => fitSlope(x, y);
const expected = [
  [1.23e-3, 7.29e-5, 4.48e-6],
  [2.28e-2, 6.08e-3, 1.54e-3],
  [3.302e-4, 1.490e-5, 8.342e-7],
  [3.91e-3, 1.14e-3, 2.95e-4],
  [1.12e-3, 6.82e-5, 4.24e-6],
  [9.55e-3, 2.25e-3, 5.54e-4],
];
[...orders, threePoints, twoPoints].forEach(({ label, y }, k) => {
  checks.near(`Errors with 8, 32, 128 steps: ${label}`, [y[0], y[2], y[4]], expected[k], {
    relative: 0.02,
    ...recomputed,
  });
});
checks.near("Orders of the schemes", orders.slice(0, 2).map(slopeOf), [2, 1], { absolute: 0.05, ...paper });
checks.report("Order with two points, as claimed", slopeOf(twoPoints), 2);
checks.near("200,000 paths of orders 1 and 2", sampled.map((row) => row[1]), [0.46576, 0.44169], {
  absolute: 4 * sampled[0][3],
  ...recomputed,
});

// %% [markdown]
// Three points are as good as a Gaussian, but two points cut the order to 1. The fourth moment $E\,\xi^4$ is 3 for a
// Gaussian and for the three points, but 1 for a coin. It enters a step with the factor $s^4$, of size $h^2$, so over
// $1/h$ steps the coin's mistake adds up to size $h$. `weakLocalLinearization` offers all three kinds as its option
// `variables`.
//
// ## How exact must the exponential be? (Theorems 7 and 8)
//
// The mean and the covariance of a step come from one matrix exponential, which a large system can only afford to
// approximate. A $(p, q)$ _Padé approximation_ replaces $e^z$ by a quotient of polynomials of those degrees. A _Krylov
// method_ seeks $e^Mv$ in the space spanned by $v, Mv, \dots, M^{m-1}v$, whose dimension is $m$.
//
// The paper shows that the first caps the order at $p + q$, and the second at $m - 1$. It states the Krylov scheme for
// constant noise, so there we take $c = 0$, where the truth is 0.540601888601. The two kinds of curves thus belong to
// different equations, and only their slopes can be compared.

// %%
const pade = [[0, 1], [1, 1]].map((degrees) =>
  errorCurve(`Padé (${degrees})`, lawOf({ exponential: { method: "pade", degrees } }))
);
const krylov = [2, 3].map((iterations) => {
  const law = lawOf({ exponential: { method: "arnoldi", iterations } }, equation(0));
  return errorCurve(`Krylov, dimension ${iterations}`, law, gaussian, 0.540601888601);
});
convergencePlot([...pade, ...krylov], axes);

// %% [markdown]
// Padé (1, 1) or a Krylov space of dimension 3 is enough to keep order 2. The two cheaper choices have order 1.
//
// A linear equation is its own tangent. With the full exponential, one step of any length then has the exact law. We
// take the damped oscillator $x'' = -x - \frac12x' + \dot w$ up to $t = 2$. `moments` gives the mean and the covariance
// that a scheme produces on it, so a single step gives us the exact ones.

// %%
const linear = (A: number[][], noise: number[][], end: number) =>
  additiveSde({ f: (_, y) => multiply(A, y), jacobian: A, noise, y0: [1, 0], span: [0, end] });
const damped = linear([[0, 1], [-1, -0.5]], [[0], [1]], 2);
const oneStep = moments(damped, { method: weakLocalLinearization(), steps: 1 });

// %% [markdown]
// With a Padé approximation, the exponential is now the only source of error. So the order $p + q$ should show even
// where it is above 2.

// %%
const capped = [[1, 1], [1, 2], [2, 2]].map((degrees, k) => {
  const method = weakLocalLinearization({ exponential: { method: "pade", degrees } }), steps = [16, 32, 64, 128];
  const y = steps.map((steps) => distance(moments(damped, { method, steps }).covariance, oneStep.covariance));
  return { x: steps.map((count) => 2 / count), y, label: `Padé (${degrees})`, color: [1, 4, 5][k] };
});
convergencePlot(capped, { slopes: [2, 3, 4], yLabel: "error in the covariance" });

// %% jupyter={"source_hidden": true}
// Checks: the orders with approximate exponentials, and the law of the damped oscillator.
const proved = { absolute: 0.15, ...paper }, digits = { absolute: 1e-11, ...recomputed };
checks.near("Orders with Padé (0,1), (1,1), Krylov 2, 3", [...pade, ...krylov].map(slopeOf), [1, 2, 1, 2], proved);
checks.near("Errors of Padé with 64 steps", pade.map(({ y }) => y[3]), [2.8e-3, 2.3e-5], {
  relative: 0.05,
  ...recomputed,
});
checks.near("Linear: mean after one step", oneStep.mean, [-0.070644550919, -0.585000213597], digits);
const covariance = [[0.652784097517, 0.171112624954], [0.171112624954, 0.525900707663]];
checks.near("Linear: covariance after one step", oneStep.covariance, covariance, digits);
checks.near("Linear: orders with Padé", capped.map(slopeOf), [2, 3, 4], proved);

// %% [markdown]
// The slopes are indeed 2, 3 and 4.
//
// ## Does the covariance survive stiffness?
//
// The paper reads $\Sigma = D_{12}D_{11}^\top$ off the blocks of
//
// $$D = \exp\left[h\begin{pmatrix}A & GG^\top\\ 0 & -A^\top\end{pmatrix}\right].$$
//
// Here $D_{11}$ is the upper left block, and $D_{12}$ the upper right one. If $A$ decays fast, then $-A^\top$ grows
// fast. The entries of $D_{12}$ are then huge, and must cancel in the product, where their rounding errors remain.
//
// Lieflow therefore uses the formula only on a small fraction of the step, and then doubles that fraction again and
// again by $\Sigma \leftarrow \Sigma + P\Sigma P^\top$, where $P$ is the exponential of $A$ over it. This adds the
// noise of the second half to that of the first half, carried forward, and nothing in it grows. The paper's equation
// (18) is a third way. It solves a _Lyapunov equation_, a linear system for $\Sigma$ whose left side is
// $A\Sigma + \Sigma A^\top$.
//
// We compare all three for $h = 1$ and a matrix $A$ with the eigenvalues $-1$ and $-\lambda$. Along its eigenvectors,
// the integral for $\Sigma$ has only exponentials with the rates $2$, $1 + \lambda$ and $2\lambda$, which gives a
// closed form.

// %%
function covarianceErrors(lambda: number): number[] {
  const p = -(1 + lambda) / 2, q = (lambda - 1) / 2, stiff = linear([[p, q], [q, p]], [[1], [0]], 1);
  const [slow, mixed, fast] = [2, 1 + lambda, 2 * lambda].map((rate) => -Math.expm1(-rate) / rate / 4);
  const exact = [[slow + 2 * mixed + fast, slow - fast], [slow - fast, slow - 2 * mixed + fast]];

  const ours = (scheme: "block" | "inverse") => weakTransition(stiff, { scheme })(0, [1, 0], 1).covariance;
  const D = expm([[p, q, 1, 0], [q, p, 0, 0], [0, 0, -p, -q], [0, 0, -q, -p]]);
  const printed = multiply(D.hi(2, 4).lo(0, 2), D.hi(2, 2).transpose(1, 0));
  return [ours("block"), ours("inverse"), printed].map((sigma) => distance(sigma, exact) / norm(exact));
}

// %% [markdown]
// The larger $\lambda$ is, the stiffer is the equation. A relative error near $10^{-16}$ is rounding, and an error of 1
// means that no digit is right.

// %%
const lambdas = linspace(5, 50, 10), misses = lambdas.map(covarianceErrors);
linePlot(
  ["doubling", "Lyapunov equation", "as printed"].map((label, k) => {
    return { x: lambdas, y: misses.map((errors) => Math.max(errors[k], 1e-16)), label, style: "both" as const };
  }),
  { yLog: true, xLabel: "λ", yLabel: "relative error of Σ" },
);

// %% jupyter={"source_hidden": true}
// Checks: the stiff covariance, also far beyond the figure.
const sound = [...misses, ...[100, 300].map(covarianceErrors)];
checks.below("Stiff: error of doubling, λ = 5 to 300", sound.map(([error]) => error), 1e-12, closedForm);
checks.below("Stiff: error of the Lyapunov equation", sound.map(([, error]) => error), 1e-12, closedForm);
checks.above("Stiff: error as printed, λ = 50", misses[9][2], 1, closedForm);

// %% [markdown]
// The printed formula loses digits steadily, and has none left beyond $\lambda = 40$. The other two stay at rounding.
//
// ## What about jumps? (Theorem 11)
//
// In $dz = -z\,dt + \frac12dw - 0.4\,z\,dN$, the Poisson process $N$ cuts $z$ by 40% at random times, on average twice
// in a unit of time. The times of the jumps join the steps, and between them the equation is linear. So even $h = 1/4$
// should leave only the error of sampling. The exact moments are
//
// $$E\,z(1) = e^{-1.8},\qquad E\,z(1)^2 = e^{-3.28} + \frac{1 - e^{-3.28}}{4\cdot3.28}.$$

// %%
const jumping = additiveSde({
  f: formula((_, [z]) => [-z]),
  noise: [[0.5]],
  jumps: [{ rate: 2, size: formula((_, [z]) => [-0.4 * z]) }],
  y0: [1],
  span: [0, 1],
});
const stepping = { ...sampling, paths: 50_000, method: weakLocalLinearization(), dt: 0.25 };
const powers = await ensemble(jumping, { ...stepping, observe: formula((_, [z]) => [z, z * z]) });
const means = toArray(powers.mean), scatter = toArray(powers.standardError);
const exactMeans = [Math.exp(-1.8), Math.exp(-3.28) - Math.expm1(-3.28) / (4 * 3.28)];
table(["z", "z²"].map((name, k) => [name, exactMeans[k], means[k], scatter[k]]), {
  columns: ["mean of", "exact", "50,000 paths", "standard error"],
  digits: 3,
});

// %% jupyter={"source_hidden": true}
// Checks: the moments with jumps, within four standard errors.
checks.near("Jumps: mean of z", means[0], exactMeans[0], { absolute: 4 * scatter[0], ...closedForm });
checks.near("Jumps: mean of z²", means[1], exactMeans[1], { absolute: 4 * scatter[1], ...closedForm });

// %% [markdown]
// Both means are right within the scatter of the sample. This shows that the jumps are taken correctly, but it does not
// measure the order in Theorem 11, since the steps of a linear equation make no error.
//
// ## Where we differ from the paper
//
// - **Two-point variables** do not keep order 2.
// - **The block formula for $\Sigma$** fails on stiff equations, although the scheme itself is stable on them.
// - **A Krylov space** of dimension $m$ caps the order at $m - 1$, as Theorem 8 says. The end of Section 4 says $m$.
//
// We run the schemes with corrections to $b$, to (17), to (21) and to (44), which are listed among the
// [misprints](../docs/misprints.md).
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: the schemes, with our own tests of their theorems.** The paper has no numerical figures or tables, so
//   `PAPER_SIZE` changes nothing.
