// %% [markdown]
// # Weak local linearization
//
// J. C. Jimenez and F. Carbonell, _Convergence rate of weak Local Linearization schemes for stochastic differential
// equations with additive noise_, preprint.
//
// If only expectations matter, a step need not follow a Brownian path. The linearization of
// $dx = f(t, x)\,dt + G(t)\,dw$ has a Gaussian law, and we draw from it:
//
// $$y_{n+1} = y_n + h\varphi_1(hA)f + h^2\varphi_2(hA)\,b + \Sigma^{1/2}\xi,\qquad
// \Sigma = \int_0^h e^{A(h-s)}GG^\top e^{A^\top(h-s)}\,ds .$$
//
// Order $\beta = 1$ takes $b = f_t$ and freezes $G$. Order 2 adds $\frac12\sum_jf_{xx}[g_j, g_j]$ to $b$, and lets $G$
// change linearly.
//
// **The paper has no experiments.** Those below test its theorems, and their reference values were recomputed by an
// independent program.

// %%
import {
  additiveSde,
  ensemble,
  fitSlope,
  moments,
  type RealArray,
  weakLocalLinearization,
  weakTransition,
  type WeakTransitionOptions,
} from "@lieflow/lieflow";
import { distance, expm, multiply, norm } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

const checks = checklist();

// %% [markdown]
// ## Weak orders without sampling (Theorems 6 and 7)
//
// For $dx = (-\sin x + \frac12\cos t)\,dt + (1 + \frac12\sin t)\,dw$ from $x = 1$, $E\cos x(1) = 0.442923503851$.
// Errors of $10^{-6}$ would take $10^{12}$ paths to see. But `weakTransition` gives the mean $m$ and the variance $s^2$
// of a step, so we can carry $u_n(x) = E\,u_{n+1}(m + s\xi)$ backwards from $u_N = \cos$. It is periodic, and each of
// its Fourier modes becomes $e^{ikm}\chi(ks)$, where $\chi$ is the characteristic function of $\xi$.

// %%
const drift = (t: number, x: number) => -Math.sin(x) + 0.5 * Math.cos(t);
const strength = (t: number) => 1 + 0.5 * Math.sin(t);
const equation = { f: (t: number, y: RealArray) => [drift(t, y.get(0))], y0: [1], span: [0, 1] };
const problem = additiveSde({ ...equation, noise: (t) => [[strength(t)]] });

type Law = (t: number, x: number, h: number) => [mean: number, variance: number];
const lawOf = (options: WeakTransitionOptions, of = problem): Law => {
  const transition = weakTransition(of, options);
  return (t, x, h) => {
    const { mean, covariance } = transition(t, [x], h);
    return [mean.get(0), Math.max(0, covariance.get(0, 0))];
  };
};
const gaussian = (s: number) => Math.exp(-s * s / 2);
const threePoint = (s: number) => (2 + Math.cos(Math.sqrt(3) * s)) / 3;

/** The scheme's E cos x(1). The grid is centred on x = 1, and the modes are those below its Nyquist limit. */
function expectation(law: Law, steps: number, chi = gaussian): number {
  const grid = Array.from({ length: 48 }, (_, j) => 1 + Math.PI * (j / 24 - 1));
  const modes = grid.slice(24).map((_, k) => k);
  const sum = (terms: number[]) => terms.reduce((a, b) => a + b);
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

function errorsOf(label: string, law: Law, steps: number[], chi = gaussian, exact = 0.442923503851) {
  const signed = steps.map((count) => expectation(law, count, chi) - exact);
  const x = steps.map((count) => 1 / count), y = signed.map(Math.abs);
  return { label, x, y, signed, slope: fitSlope(x, y) };
}

const euler: Law = (t, x, h) => [x + h * drift(t, x), h * strength(t) ** 2];
const rows: [string, Law, typeof gaussian, number[], number][] = [
  ["Euler", euler, gaussian, [-3.91e-3, -1.14e-3, -2.95e-4], 0.94],
  ["β = 1", lawOf({ order: 1 }), gaussian, [2.28e-2, 6.08e-3, 1.54e-3], 0.97],
  ["β = 2", lawOf({ order: 2 }), gaussian, [-1.23e-3, -7.29e-5, -4.48e-6], 2.02],
  ["β = 2, three-point", lawOf({ order: 2 }), threePoint, [-1.12e-3, -6.82e-5, -4.24e-6], 2.01],
  ["β = 2, two-point", lawOf({ order: 2 }), Math.cos, [-9.55e-3, -2.25e-3, -5.54e-4], 1.03],
  ["midpoint", lawOf({ scheme: "midpoint" }), gaussian, [-3.302e-4, -1.490e-5, -8.342e-7], 2.15],
];
const orders = rows.map(([label, law, chi, errors, expectedSlope]) => {
  const { signed, slope, ...curve } = errorsOf(label, law, [8, 16, 32, 64, 128], chi);
  checks.near(`Orders, ${label}: errors at N = 8, 32, 128`, [signed[0], signed[2], signed[4]], errors, {
    relative: 0.02,
  });
  checks.near(`Orders, ${label}: slope`, slope, expectedSlope, { absolute: 0.1 });
  return curve;
});
convergencePlot(orders, { slopes: [1, 2], yLabel: "error in E cos x(1)" });

// %% [markdown]
// Two-point variables, which the paper allows, cut order 2 to 1: their fourth moment is 1, not 3. Three points are
// enough. The midpoint rule treats $Ay$ apart from $f$, so its step is not quite periodic in $x$. Our grid puts the
// seam far from the start, and its reference values come from a density on the whole line.
//
// Sampling the schemes agrees with their laws.

// %%
for (const [order, expected] of [[1, 0.46576], [2, 0.44169]] as const) {
  const { mean } = await ensemble(problem, {
    method: weakLocalLinearization({ order }),
    steps: 8,
    observe: (_, y) => Math.cos(y.get(0)),
    paths: 1e6,
    seed: 1,
    progress: false,
  });
  checks.near(`Orders, β = ${order}: 10⁶ paths of 8 steps`, mean.get(0), expected, { absolute: 2.4e-3 });
}

// %% [markdown]
// ## Cheap exponentials (Theorems 7 and 8)
//
// A $(p, q)$ Padé approximation caps the order at $p + q$, and a Krylov space of dimension $m$ at $m - 1$. The Krylov
// scheme is stated for constant noise, so there $G = 1$. The left panel of the next figure shows the errors.

// %%
const counts = [8, 16, 32, 64], steady = additiveSde({ ...equation, noise: [[1]] });
const pade = [[1, 1], [0, 1]].map((degrees) =>
  errorsOf(`Padé (${degrees})`, lawOf({ exponential: { method: "pade", degrees } }), counts)
);
const krylov = [2, 3].map((iterations) => {
  const law = lawOf({ exponential: { method: "arnoldi", iterations } }, steady);
  return errorsOf(`Krylov ${iterations}`, law, counts, gaussian, 0.540601888601);
});
checks.near("Exponentials: slope of Padé (1,1)", pade[0].slope, 2, { absolute: 0.15 });
checks.near("Exponentials: slope of Padé (0,1)", pade[1].slope, 1, { absolute: 0.2 });
checks.near("Exponentials: their errors at N = 64", pade.map(({ signed }) => signed[3]), [-2.3e-5, -2.8e-3], {
  relative: 0.05,
});
checks.near("Exponentials: slopes of Krylov 2 and 3", krylov.map(({ slope }) => slope), [1, 2], { absolute: 0.1 });

// %% [markdown]
// ## Linear equations
//
// A linear equation is its own linearization, so one step of any length has the exact law. With a Padé approximation
// the covariance has the order $p + q$. Take a damped oscillator up to $t = 2$.

// %%
const linear = (A: number[][], noise: number[][], end: number) =>
  additiveSde({ f: (_, y) => multiply(A, y), jacobian: A, noise, y0: [1, 0], span: [0, end] });
const damped = linear([[0, 1], [-1, -0.5]], [[0], [1]], 2);
const exactCovariance = [[0.652784097517, 0.171112624954], [0.171112624954, 0.525900707663]];
for (const steps of [1, 4, 16]) {
  const { mean, covariance } = moments(damped, { method: weakLocalLinearization(), steps });
  checks.near(`Linear: mean, N = ${steps}`, mean, [-0.070644550919, -0.585000213597], { absolute: 1e-11 });
  checks.near(`Linear: covariance, N = ${steps}`, covariance, exactCovariance, { absolute: 1e-11 });
}
const capped = [[1, 1], [1, 2], [2, 2]].map((degrees) => {
  const method = weakLocalLinearization({ exponential: { method: "pade", degrees } }), steps = [16, 32, 64];
  const y = steps.map((steps) => distance(moments(damped, { method, steps }).covariance, exactCovariance));
  return { x: steps.map((count) => 2 / count), y, label: `Padé (${degrees})` };
});
checks.near("Linear: slopes with Padé", capped.map(({ x, y }) => fitSlope(x, y)), [2, 3, 4], {
  absolute: 0.15,
  source: "paper",
});
panels([
  convergencePlot([...pade, ...krylov].map(({ x, y, label }) => ({ x, y, label })), {
    title: "Nonlinear",
    slopes: [1, 2],
    yLabel: "error in E cos x(1)",
    width: 320,
  }),
  convergencePlot(capped, { title: "Linear", slopes: [2, 3, 4], yLabel: "error in the covariance", width: 320 }),
], { columns: 2 });

// %% [markdown]
// ## A stiff covariance
//
// The paper reads $\Sigma = D_{12}D_{11}^\top$ off $D = \exp h\begin{pmatrix}A & GG^\top\\ 0 & -A^\top\end{pmatrix}$.
// That multiplies a huge block by a tiny one. The library uses the formula on a fraction of the step only, and doubles
// that by $\Sigma \leftarrow \Sigma + E\Sigma E^\top$. Here $A$ has the eigenvalues $-1$ and $-\lambda$, $h = 1$, and
// the truth is the solution of the Lyapunov equation (18), which has a closed form.

// %%
const rates = [10, 15, 20, 25, 30, 40, 50, 100, 200, 400, 800];
const stiff = rates.map((rate) => {
  const p = -(1 + rate) / 2, q = (rate - 1) / 2, problem = linear([[p, q], [q, p]], [[1], [0]], 1);
  const [slow, mixed, fast] = [2, 1 + rate, 2 * rate].map((sum) => -Math.expm1(-sum) / sum / 4);
  const truth = [[slow + 2 * mixed + fast, slow - fast], [slow - fast, slow - 2 * mixed + fast]];
  const [ours, lyapunov] = (["block", "inverse"] as const).map((scheme) =>
    weakTransition(problem, { scheme })(0, [1, 0], 1).covariance
  );
  if (rate === 100) {
    checks.near("Stiff: Σ at λ = 100", ours, [[0.11428358, 0.10683309], [0.10683309, 0.10438259]], { absolute: 1e-8 });
  }
  const block = [[p, q, 1, 0], [q, p, 0, 0], [0, 0, -p, -q], [0, 0, -q, -p]];
  const D = rate <= 100 ? expm(block) : undefined;
  const printed = D && multiply(D.hi(2, 4).lo(0, 2), D.hi(2, 2).transpose(1, 0));
  return [ours, lyapunov, printed].map((sigma) => sigma ? distance(sigma, truth) / norm(truth) : NaN);
});
checks.below("Stiff: relative error of Σ, λ = 10 to 800", stiff.map(([ours]) => ours), 1e-12, { source: "exact" });
checks.below("Stiff: the same for (18)", stiff.map(([, lyapunov]) => lyapunov), 1e-12, { source: "exact" });
checks.above("Stiff: the printed formula at λ = 50", stiff[6][2], 1);
linePlot(
  ["doubling", "Lyapunov equation (18)", "as printed"].map((label, k) => ({
    x: rates,
    y: stiff.map((errors) => Math.max(errors[k], 1e-16)),
    label,
    style: "both" as const,
  })),
  { xLog: true, yLog: true, yRange: [1e-17, 1e6], xLabel: "λ", yLabel: "relative error of Σ" },
);

// %% [markdown]
// The printed formula has lost every digit by $\lambda = 40$. The other two stay at rounding.
//
// ## Jumps (Theorem 11)
//
// In $dz = -z\,dt + \frac12dw - 0.4\,z\,dN$, with jumps at the rate 2, the law between jumps is exact. So even
// $h = 1/4$ leaves only the sampling error in $Ez(1) = e^{-1.8}$ and $Ez(1)^2 = 0.110980$.

// %%
const jumping = additiveSde({
  f: (_, z) => [-z.get(0)],
  noise: [[0.5]],
  jumps: [{ rate: 2, size: (_, z) => [-0.4 * z.get(0)] }],
  y0: [1],
  span: [0, 1],
});
const { mean } = await ensemble(jumping, {
  method: weakLocalLinearization(),
  dt: 0.25,
  observe: (_, z) => [z.get(0), z.get(0) ** 2],
  paths: 2e5,
  seed: 1,
  progress: false,
});
checks.near("Jumps: mean of z", mean.get(0), Math.exp(-1.8), { absolute: 2.6e-3, source: "exact" });
checks.near("Jumps: mean of z²", mean.get(1), 0.110980, { absolute: 1.6e-3, source: "exact" });
table([["E z", mean.get(0), Math.exp(-1.8)], ["E z²", mean.get(1), 0.110980]], {
  columns: ["t = 1", "200,000 paths", "exact"],
});

// %% [markdown]
// ## What does not reproduce
//
// - Two-point variables do not keep order 2.
// - The block formula for $\Sigma$ fails on stiff equations, although the scheme is A-stable.
// - The order with a Krylov space of dimension $m$ is capped at $m - 1$, as in Theorem 8, not at $m$ as §4 ends by
//   saying.
//
// ## Misprints
//
// - Above (19), $b_\beta$ must be the time slope of $a_\beta$, not $a_\beta - f_xy$.
// - The block $H_2$ of (21) must be doubled. As printed, $\Sigma$ can be negative.
// - (17) has a stray factor $h_n$ after its Hessian term.
// - In (44), the size of a jump depends on the state just before it, $z_{n-}$.
//
// ## Our values beside the references

// %%
checks;
