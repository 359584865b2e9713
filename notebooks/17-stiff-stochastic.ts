// %% [markdown]
// # Stiff stochastic systems that keep their temperature
//
// D. Jasuja and P. J. Atzberger, _Magnus exponential integrators for stiff time-varying stochastic systems_,
// arXiv:2212.08978.
//
// In $dz = (L(t)z + f(t))\,dt + Q(t)\,dW$, physics often fixes the equilibrium covariance $C$ and not the noise $Q$.
// The paper's idea is to choose the noise of the _discrete_ step so that it keeps $C$ exactly:
//
// $$z_{n+1} = Sz_n + \int_{t_n}^{t_{n+1}} e^{\Omega(t_{n+1}, s)} f(s)\,ds + \Xi, \qquad S = e^{\Omega(t_{n+1}, t_n)},
// \qquad \mathrm{Cov}\,\Xi = C(t_{n+1}) - S\,C(t_n)\,S^T .$$
//
// It calls this an exponential fluctuation-dissipation discretization (EFDD). How long may its steps be, and how
// accurate is it? Each step is a Gaussian map, so `moments` gives its mean and covariance with no sampling error.
//
// The paper prints figures but no errors. The reference values below were recomputed by an independent program.

// %%
import {
  balancedEuler,
  fitSlope,
  fluctuationDissipation,
  fourierGrid,
  fourierSde,
  type GaussianProblem,
  identity,
  linearAdditiveSde,
  linearOde,
  linspace,
  type Moments,
  moments,
  randomSource,
  type RealArray,
  type RealInput,
  solve,
  toArray,
} from "@lieflow/lieflow";
import {
  add,
  distance,
  eigenvalues,
  expm,
  fft,
  ifft,
  inverse,
  multiply,
  norm,
  scale,
  subtract,
  transpose,
} from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";

const checks = checklist();
const within5 = { relative: 0.05 };
const { sin, cos, PI } = Math;

const methods = {
  Euler: balancedEuler(),
  "EFDD, n = 1": fluctuationDissipation({ order: 2, rule: "paper" }),
  "EFDD, n = 2": fluctuationDissipation({ order: 4, rule: "paper" }),
};
const sandwich = (S: RealInput, C: RealInput) => multiply(multiply(S, C), transpose(S));
const relative = (ours: RealInput, exact: RealInput) => distance(ours, exact) / norm(exact);

/** For each method and step size, the relative errors of the final mean and covariance. */
function errors(problem: GaussianProblem, exact: Omit<Moments, "t">, x: number[], list = methods) {
  const runs = Object.entries(list).map(([label, method]) => ({
    label,
    results: x.map((dt) => moments(problem, { method, dt })),
  }));
  const of = (key: "mean" | "covariance") =>
    runs.map(({ label, results }) => ({ label, x, y: results.map((result) => relative(result[key], exact[key])) }));
  return { mean: of("mean"), covariance: of("covariance") };
}
type Curves = ReturnType<typeof errors>["mean"];
const at = (curves: Curves, h: number) => curves.map(({ x, y }) => y[x.indexOf(h)]);
const lastSlopes = (curves: Curves) => curves.map(({ x, y }) => fitSlope(x.slice(-2), y.slice(-2)));
const halvings = (from: number, to: number) => linspace(from, to, to - from + 1).map((k) => 2 ** -k);

/** Euler's longest stable step over the given times. */
const eulerLimit = (L: (t: number) => RealInput, times: number[]) =>
  Math.min(...times.flatMap((t) => {
    const { re, im } = toArray(eigenvalues(L(t)));
    return re.map((x, k) => -2 * x / (x * x + im[k] ** 2));
  }));

// %% [markdown]
// ## A driven pair (Figs. 1 and 2)
//
// $$L = -\gamma\begin{pmatrix} 2 + \cos^2 t & 2 - \sin^2 t \\ 2 + \sin^2 t & 2 + \cos^2 t \end{pmatrix}, \qquad
// f = \begin{pmatrix} \cos t \\ -\sin t \end{pmatrix}, \qquad C = \begin{pmatrix} 0.04 & 0 \\ 0 & 0.05 \end{pmatrix},
// \qquad \gamma = 2 .$$

// %%
const damping = (gamma: number) => (t: number) =>
  scale([[2 + cos(t) ** 2, 2 - sin(t) ** 2], [2 + sin(t) ** 2, 2 + cos(t) ** 2]], -gamma);
const forcing = (t: number) => [cos(t), -sin(t)], C = [[0.04, 0], [0, 0.05]];
const pair = (gamma: number, end = 5) =>
  linearAdditiveSde({ A: damping(gamma), forcing, covariance: C, y0: [1, 1], span: [0, end] });

const times = linspace(0, 2 * PI, 201);
checks.near("Fig. 1: Euler's limit", eulerLimit(damping(2), times), 0.2, { absolute: 1e-12, source: "paper" });
panels([
  linePlot({ t: times, y: times.map((t) => damping(2)(t).data.subarray(0, 3)) }, {
    title: "The operator",
    labels: ["L₁₁ = L₂₂", "L₁₂", "L₂₁"],
    yLabel: "entry",
  }),
  linePlot({ t: times, y: times.map(forcing) }, { title: "The forcing", labels: ["f₁", "f₂"], yLabel: "entry" }),
]);

// %% [markdown]
// The exact mean solves an ordinary equation. With its propagator $U$, the exact covariance is $C - UCU^T$.

// %%
function exactPair(gamma: number, end = 5) {
  const flow = { A: damping(gamma), span: [0, end] }, tight = { rtol: 1e-13, atol: 1e-15 };
  const U = solve(linearOde({ ...flow, y0: identity(2) }), tight).final;
  return {
    mean: solve(linearOde({ ...flow, forcing, y0: [1, 1] }), tight).final,
    covariance: subtract(C, sandwich(U, C)),
  };
}
const exact2 = exactPair(2), fig2 = errors(pair(2), exact2, halvings(0, 6));
checks.near("Fig. 2: exact mean", exact2.mean, [-0.362415462630, 0.774706972389], { absolute: 1e-11 });
checks.near(
  "Fig. 2: exact covariance",
  exact2.covariance,
  [[0.039999873073, 2.14127e-7], [2.14127e-7, 0.049999638765]],
  { absolute: 2e-12 },
);
checks.near("Fig. 2: mean, h = 1/8", at(fig2.mean, 1 / 8), [4.64e-2, 3.74e-3, 3.35e-5], within5);
checks.near("Fig. 2: mean, h = 1/32", at(fig2.mean, 1 / 32), [1.15e-2, 2.39e-4, 1.39e-7], within5);
checks.near("Fig. 2: covariance, h = 1/8", at(fig2.covariance, 1 / 8), [5.75e-6, 3.93e-8, 1.76e-9], within5);
checks.near("Fig. 2: covariance, h = 1/32", at(fig2.covariance, 1 / 32), [2.04e-6, 2.50e-9, 6.82e-12], within5);
for (const [key, curves] of Object.entries(fig2)) {
  checks.near(`Fig. 2: slopes of the ${key}`, lastSlopes(curves), [1, 2, 4], { absolute: 0.2 });
}
checks.above("Fig. 2: Euler's mean at h = 1/4", at(fig2.mean, 1 / 4)[0], 10);
checks.below("Fig. 2: the EFDD means at h = 1", at(fig2.mean, 1).slice(1), 0.1);

// At t = 5 the covariance is so near C that returning C would pass. At t = 1 it is not.
const early = errors(pair(2, 1), exactPair(2, 1), halvings(5, 6));
checks.near("Slopes of the covariance at t = 1", lastSlopes(early.covariance), [1, 2, 4], { absolute: 0.2 });

const showErrors = (study: typeof fig2, floor: number) =>
  panels(
    Object.entries(study).map(([key, curves]) =>
      convergencePlot(curves, { title: `The ${key}`, yLabel: "relative error", slopes: [2, 4], yRange: [floor, 10] })
    ),
  );
showErrors(fig2, 1e-13);

// %% [markdown]
// Euler's method explodes beyond $h = 0.2$, while both EFDDs still give the mean to within 10% at $h = 1$.
//
// ### Really stiff steps
//
// Raise $\gamma$ to 200. The commutator in the fourth-order exponent now dominates it, and the paper's $n = 2$ fails.
// Its $n = 1$ stays bounded, but Gauss's rule misses the fast decay of the forcing. So by default Lieflow changes over,
// in steps that do not resolve $L$, to exact flows of frozen coefficients. They have the same orders.

// %%
const exactStiff = exactPair(200).mean, stiffSteps = halvings(1, 9);
const stiff = Object.entries({
  "paper, n = 1": methods["EFDD, n = 1"],
  "paper, n = 2": methods["EFDD, n = 2"],
  "default, order 2": fluctuationDissipation({ order: 2 }),
  "default, order 4": fluctuationDissipation({ order: 4 }),
}).map(([label, method]) => ({
  label,
  x: stiffSteps,
  y: stiffSteps.map((dt) => {
    try {
      return relative(moments(pair(200), { method, dt }).mean, exactStiff);
    } catch {
      return NaN; // Refused: the step overflows, or no noise can balance it.
    }
  }),
}));
checks.near("γ = 200, h = 1/16: the paper's n = 1", at(stiff, 1 / 16)[0], 0.46, within5);
checks.holds("γ = 200, h = 1/4: the paper's n = 2 fails", Number.isNaN(at(stiff, 1 / 4)[1]));
checks.below("γ = 200, h = 1/16: the defaults", at(stiff, 1 / 16).slice(2), 0.1);
convergencePlot(stiff, { title: "The mean at γ = 200", yLabel: "relative error", slopes: [2, 4] });

// %% [markdown]
// ## A particle seen from a swaying frame (Figs. 3 and 4)
//
// A damped particle in a harmonic well has the state $z = (x, v_x, y, v_y)$ and a constant $L$. In a frame turned by
// $\theta = 2 + \cos t$ its state is $R(t)z$, so that $\tilde L = (R' + RL)R^{-1}$ and $\tilde C = RCR^T$ both vary.

// %%
const L = [[0, 1, 0, 0], [-2, -2.5, 0, 0], [0, 0, 0, 1], [0, 0, -2, -2.5]], z0 = [1, -0.1, 1, -0.1];
const gibbs = [[0.005, 0, 0, 0], [0, 0.01, 0, 0], [0, 0, 0.005, 0], [0, 0, 0, 0.01]];
/** R has this pattern in (c, s) = (cos θ, sin θ) and their derivatives, and R' has it in the next derivatives. */
const pattern = (
  [c, s]: number[],
  [dc, ds]: number[],
) => [[c, 0, s, 0], [dc, c, ds, s], [-s, 0, c, 0], [-ds, -s, dc, c]];
function frame(t: number) {
  const c = cos(2 + cos(t)), s = sin(2 + cos(t)), w = -sin(t), dw = -cos(t), first = [-s * w, c * w];
  return { R: pattern([c, s], first), dR: pattern(first, [-c * w * w - s * dw, -s * w * w + c * dw]) };
}
function turnedL(t: number) {
  const { R, dR } = frame(t);
  return multiply(add(dR, multiply(R, L)), inverse(R));
}
const turnedC = (t: number) => sandwich(frame(t).R, gibbs), start = multiply(frame(0).R, z0);
const fixed = linearAdditiveSde({ A: L, covariance: gibbs, y0: z0, span: [0, 4] });
const swaying = linearAdditiveSde({ A: turnedL, covariance: turnedC, y0: start, span: [0, 4] });

const tracks = (problem: GaussianProblem, title: string) =>
  linePlot(
    [0, 1, 2, 3, 4].map((seed) => {
      const { y } = solve(problem, { steps: 200, seed });
      return { x: y.pick(null, 0), y: y.pick(null, 2) };
    }).map((track) => ({ ...track, color: 0 })),
    { title, xLabel: "x", yLabel: "y", equalAxes: true },
  );
panels([tracks(fixed, "Five paths in the fixed frame"), tracks(swaying, "Five in the swaying frame")]);

// %% [markdown]
// The particle falls straight into the well, and ends up jittering about its centre. The swaying frame only bends that
// picture, so the fixed frame gives a closed form to test against.

// %%
const decay = expm(scale(L, 4)), { R } = frame(4);
const exact4 = {
  mean: multiply(R, multiply(decay, z0)),
  covariance: sandwich(R, subtract(gibbs, sandwich(decay, gibbs))),
};
const U = solve(linearOde({ A: turnedL, y0: identity(4), span: [0, 4] }), { rtol: 1e-13, atol: 1e-15 }).final;
checks.below(
  "Fig. 3: mean and covariance against the closed form",
  [
    distance(multiply(U, start), exact4.mean),
    distance(subtract(turnedC(4), sandwich(U, turnedC(0))), exact4.covariance),
  ],
  1e-12,
  { source: "exact" },
);
checks.near("Fig. 4: exact mean", exact4.mean, [-4.22585689e-4, -9.97132737e-3, 2.65504332e-4, 6.71089534e-3], {
  relative: 1e-8,
});

const fig4 = errors(swaying, exact4, halvings(0, 6));
checks.near("Fig. 4: mean, h = 1/8", at(fig4.mean, 1 / 8), [1.24, 8.17e-3, 1.82e-5], within5);
checks.near("Fig. 4: mean, h = 1/32", at(fig4.mean, 1 / 32), [0.332, 5.09e-4, 7.13e-8], within5);
checks.near("Fig. 4: covariance, h = 1/8", at(fig4.covariance, 1 / 8), [1.25e-4, 6.28e-7, 2.26e-9], within5);
checks.near("Fig. 4: covariance, h = 1/32", at(fig4.covariance, 1 / 32), [4.58e-5, 3.90e-8, 8.85e-12], within5);
for (const [key, curves] of Object.entries(fig4)) {
  checks.near(`Fig. 4: slopes of the ${key}`, lastSlopes(curves), [1, 2, 4], { absolute: 0.2 });
}
checks.near("Fig. 4: Euler's limit (printed: 0.53)", eulerLimit(turnedL, linspace(0, 4, 801)), 0.534, {
  absolute: 0.005,
});
showErrors(fig4, 1e-13);

// %% [markdown]
// The orders hold although $\tilde C$ moves. Euler's curves exist only as moments: its balanced noise would need a
// negative variance here, and `solve` refuses to sample it.
//
// ## Diffusion on a sheared cell (Figs. 5 to 7)
//
// A periodic square of side 100 is sheared by $g = \sin t$. On the sheared $15\times15$ grid the Laplacian changes with
// time but stays diagonal in Fourier space. With $\kappa = k\,\Delta x$ and $D = 100$, central differences give
//
// $$\lambda_k(t) = -\frac{D}{\Delta x^2}\left[4(1 + g^2)\sin^2\frac{\kappa_1}2 + 2g\sin\kappa_1\sin\kappa_2 +
// 4\sin^2\frac{\kappa_2}2\right].$$
//
// Every mode starts at 1, is driven by $\cos t$, and has the equilibrium variance $c = 0.02$.

// %%
const N = 15, dx = 100 / N, c = 0.02, grid = fourierGrid({ shape: [N, N], box: [[0, 100], [0, 100]] });
function symbol([k1, k2]: readonly number[], t: number) {
  const g = sin(t), a = k1 * dx, b = k2 * dx;
  return -100 / dx ** 2 * (4 * (1 + g * g) * sin(a / 2) ** 2 + 2 * g * sin(a) * sin(b) + 4 * sin(b / 2) ** 2);
}
const spike = grid.sample(([x, y]) => Number(x === 0 && y === 0));
const cell = fourierSde({ grid, symbol, forcing: (t) => scale(spike, cos(t)), covariance: c, y0: spike, span: [0, 4] });
const overModes = <T>(f: (k: number[]) => T) =>
  grid.wavenumbers[0].map((k1) => grid.wavenumbers[1].map((k2) => f([k1, k2])));

const random = randomSource(1), white = toArray<number[][]>(fft(overModes(random.normal)));
const deviation = overModes((k) => Math.sqrt(c * (1 - Math.exp(2 * symbol(k, 1) / 8))));
const shaped = (part: number[][]) => part.map((row, i) => row.map((x, j) => x * deviation[i][j]));
checks.below(
  "Fig. 6: imaginary part of a step's noise",
  norm(ifft({ re: shaped(white.re), im: shaped(white.im) }).im),
  1e-12,
);

const shear = sin(4), field = solve(cell, { steps: 32, seed: 1 }).final, pixels = linspace(-99.5, 99.5, 200);
const index = (x: number) => (Math.floor(x / dx) % N + N) % N, heights = linspace(-24.5, 124.5, 150);
heatMap(pixels.map((x) => heights.map((y) => field.get(index(x - shear * y), index(y)))), {
  x: pixels,
  y: heights,
  curves: [{ x: [0, 100, 100 + 100 * shear, 100 * shear, 0], y: [0, 0, 100, 100, 0], label: "the sheared cell" }],
  title: "One field at t = 4, with its periodic images",
  colors: "diverging",
  colorLabel: "w",
  xLabel: "x",
  yLabel: "y",
  equalAxes: true,
});

// %%
const modes = overModes((k) => {
  const mode = { A: (t: number) => symbol(k, t), y0: [1], span: [0, 4] }, tight = { rtol: 1e-12, atol: 1e-16 };
  const factor = solve(linearOde(mode), tight).final.get(0);
  return { mean: solve(linearOde({ ...mode, forcing: cos }), tight).final.get(0), variance: c * (1 - factor ** 2) };
});
const toField = (key: "mean" | "variance") => ifft(modes.map((row) => row.map((mode) => mode[key]))).re;
const correlation = toField("variance"), points = linspace(0, N * N - 1, N * N).map((p) => [Math.floor(p / N), p % N]);
const exact7 = {
  mean: toField("mean"),
  covariance: scale(
    points.map(([i, j]) => points.map(([k, l]) => correlation.get((k - i + N) % N, (l - j + N) % N))),
    1,
  ),
} satisfies Record<string, RealArray>;

const fig7 = errors(cell, exact7, [1 / 2, 1 / 4, 1 / 8, 0.1, 1 / 16, 1 / 32, 1 / 64, 1 / 128]);
const fastest = Math.min(...linspace(0, 4, 401).map((t) => Math.min(...overModes((k) => symbol(k, t)).flat())));
checks.near("Fig. 7: Euler's limit (printed: 0.074)", -2 / fastest, 0.0744, { absolute: 0.001 });
checks.above("Fig. 7: Euler's mean at h = 0.1", at(fig7.mean, 0.1)[0], 10);
checks.near(
  "Fig. 7: EFDD, h = 1/8, 1/32, 1/128",
  [8, 32, 128].map((n) => at(fig7.mean, 1 / n)[1]),
  [2.25e-2, 1.57e-3, 9.88e-5],
  within5,
);
checks.near(
  "Fig. 7: Euler, h = 1/32, 1/128",
  [32, 128].map((n) => at(fig7.mean, 1 / n)[0]),
  [1.09e-2, 2.70e-3],
  within5,
);
checks.near("Fig. 7: slopes of the mean", lastSlopes(fig7.mean), [1, 2, 2], { absolute: 0.1, source: "paper" });
checks.near("Fig. 7: n = 2 against n = 1", fig7.mean[2].y, fig7.mean[1].y, { source: "paper" });
checks.below("Fig. 7: EFDD's covariance, h ≤ 1/8", fig7.covariance[1].y.slice(2), 1e-13);

const ours = { label: "default, order 4", x: fig7.mean[0].x };
const y = ours.x.map((dt) => relative(moments(cell, { dt }).mean, exact7.mean));
checks.near("Fig. 7: slope of the default", lastSlopes([{ ...ours, y }]), [4], { absolute: 0.2, source: "exact" });
convergencePlot([fig7.mean[0], { ...fig7.mean[1], label: "EFDD, n = 1 and 2" }, { ...ours, y }], {
  title: "The mean of the field",
  yLabel: "relative error",
  slopes: [2, 4],
  yRange: [1e-9, 10],
});

// %% [markdown]
// The modes commute, so the paper's two methods coincide, and their covariance is right to rounding. What limits them
// to order 2 is the rule (40) for the forcing. Lieflow's default does without it.
//
// ## What does not reproduce
//
// - The slope 4.2 of Fig. 2 belongs to long steps. It settles at 4.
// - The fourth-order method is not stable on really stiff operators, as shown above.
// - Fig. 7 gives no stencil and no forcing. Our stencil has the printed stability limit; the forcing is our choice. We
//   leave out the advection term of (33), which varies in space and so is not diagonal in Fourier space.
//
// ## Misprints
//
// - Section 4.1 sets $Q = -LC - CL^T$. That is $QQ^T$.
// - Where $C$ varies, as in the swaying frame, the noise must be (13), not (24).
// - The caption of Fig. 2 cites (33) for (26). The text calls the method second order and the captions fourth: these
//   are $n = 1$ and $n = 2$.
//
// ## Our values beside the references

// %%
checks.report("Fig. 2: slope of n = 2", lastSlopes(fig2.mean)[2], 4.2, {
  note: "the printed slope is that of longer steps",
});
checks;
