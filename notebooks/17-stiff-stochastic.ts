// %% [markdown]
// # Stiff stochastic systems that keep their temperature
//
// D. Jasuja and P. J. Atzberger, _Magnus exponential integrators for stiff time-varying stochastic systems_,
// arXiv:2212.08978 (2022).
//
// In $dz = (L(t)z + f(t))\,dt + Q(t)\,dW$, the matrix $L$ damps the state, $f$ drives it, and the Brownian motion $W$
// shakes it through the matrix $Q$. Damping and noise balance at a covariance $C$, which in physics is set by the
// temperature. So one often knows $C$, and finds the noise from the fluctuation-dissipation relation
// $QQ^T = -LC - CL^T$.
//
// An ordinary method with that $Q$ settles at a slightly wrong covariance. The paper's idea is to choose the noise
// $\Xi$ of the _discrete_ step so that it keeps $C$ exactly:
//
// $$z_{n+1} = Sz_n + \int_{t_n}^{t_{n+1}} e^{\Omega(t_{n+1}, s)} f(s)\,ds + \Xi, \qquad S = e^{\Omega(t_{n+1}, t_n)},
// \qquad \mathrm{Cov}\,\Xi = C(t_{n+1}) - S\,C(t_n)\,S^T .$$
//
// The step shrinks a covariance $C$ to $SCS^T$, and the Gaussian vector $\Xi$ puts back just what is missing. The
// exponent $\Omega$ is the Magnus series of $L$, cut after $n = 1$ or $n = 2$ terms. Its first term is the integral of
// $L$ over the step, and its second corrects for values of $L$ that do not commute.
//
// The paper calls this an exponential fluctuation-dissipation discretization (EFDD). It is meant for stiff systems,
// whose fastest decay forces short steps on Euler's method. How long may its steps be, and how accurate is it?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { balancedEuler, ensemble, fitSlope, fluctuationDissipation, fourierGrid, fourierSde } from "@lieflow/lieflow";
import { identity, linearAdditiveSde, linearOde, linspace, moments } from "@lieflow/lieflow";
import { type GaussianProblem, type RealInput, rungeKutta, solve, terms, toArray } from "@lieflow/lieflow";
import { add, distance, eigenvalues, expm, inverse, multiply, norm, scale } from "@lieflow/lieflow/linalg";
import { sparse, subtract, transpose } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels, type Series, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const colorOrder = ["Euler", "EFDD, n = 1", "EFDD, n = 2", "default, order 2", "default, order 4"];
const { sin, cos, PI } = Math;

// %% [markdown]
// ## A driven pair (Figs. 1 and 2)
//
// The first example has two variables, with a damping whose values at different times do not commute:
//
// $$L = -\gamma\begin{pmatrix} 2 + \cos^2 t & 2 - \sin^2 t \\ 2 + \sin^2 t & 2 + \cos^2 t \end{pmatrix}, \qquad
// f = \begin{pmatrix} \cos t \\ -\sin t \end{pmatrix}, \qquad C = \begin{pmatrix} 0.04 & 0 \\ 0 & 0.05 \end{pmatrix},
// \qquad \gamma = 2 .$$
//
// We state the problem through its `covariance`, and never write down $Q$.

// %%
const damping = (gamma: number) => (t: number) =>
  scale([[2 + cos(t) ** 2, 2 - sin(t) ** 2], [2 + sin(t) ** 2, 2 + cos(t) ** 2]], -gamma);
const forcing = (t: number) => [cos(t), -sin(t)], C = [[0.04, 0], [0, 0.05]];
const pair = (gamma: number, end = 5) =>
  linearAdditiveSde({ A: damping(gamma), forcing, covariance: C, y0: [1, 1], span: [0, end] });

// %% [markdown]
// The paper's first figure draws these coefficients over one period of the forcing.

// %%
const t = linspace(0, 2 * PI, 201), entries = t.map((t) => toArray<number[][]>(damping(2)(t)).flat().slice(0, 3));
panels([
  linePlot({ t, y: entries }, { title: "Fig. 1: the damping", labels: ["L₁₁ = L₂₂", "L₁₂", "L₂₁"], yLabel: "entry" }),
  linePlot({ t, y: t.map(forcing) }, { title: "The forcing", labels: ["f₁", "f₂"], yLabel: "entry" }),
]);

// %% [markdown]
// The damping changes on the same time scale as the forcing, so a long step cannot treat either as constant.
//
// To measure errors we need the true mean and covariance. The mean solves the equation without its noise. The
// propagator $U$ solves $U' = LU$ from the identity. Our start is known exactly, so the covariance begins at zero, and
// approaches its equilibrium as $C - UCU^T$. Both come from an ordinary solve at a tight tolerance.

// %%
type Law = { mean: RealInput; covariance: RealInput };
const tight = { rtol: 1e-13, atol: 1e-15, saveAt: [] };
const sandwich = (S: RealInput, C: RealInput) => multiply(multiply(S, C), transpose(S));

function exactPair(gamma: number, end = 5): Law {
  const flow = { A: damping(gamma), span: [0, end] };
  const U = solve(linearOde({ ...flow, y0: identity(2) }), tight).final;
  const mean = solve(linearOde({ ...flow, forcing, y0: [1, 1] }), tight).final;
  return { mean, covariance: subtract(C, sandwich(U, C)) };
}

// %% [markdown]
// Each step of these methods is a linear map plus a Gaussian. So `moments` can give the mean and the covariance of what
// a method computes, with no sampling error. The baseline is Euler's method, with its noise balanced in the same way.
//
// Euler's method has $S = I + hL$ for a step of length $h$. The EFDDs with $n = 1$ and $n = 2$ have the orders 2 and 4,
// by which Lieflow names them. The option `rule: "paper"` asks for the step as the paper states it.

// %%
const methods = {
  Euler: balancedEuler(),
  "EFDD, n = 1": fluctuationDissipation({ order: 2, rule: "paper" }),
  "EFDD, n = 2": fluctuationDissipation({ order: 4, rule: "paper" }),
};

// %% [markdown]
// We record the relative errors at the final time. If a step overflows, or no noise can balance it, Lieflow refuses it,
// and the curve has no point there.

// %%
/** For the mean and for the covariance, each method's relative error at the end, against the step size. */
function errors(
  problem: GaussianProblem,
  exact: Law,
  x: number[],
  list: Record<string, typeof methods.Euler> = methods,
) {
  const runs = Object.entries(list).map(([label, method]) => {
    const laws = x.map((dt) => {
      try {
        return moments(problem, { method, dt });
      } catch (error) {
        if (!/negative eigenvalue|not finite/.test(`${error}`)) throw error;
      }
    });
    const curve = (key: keyof Law) => laws.map((law) => law ? distance(law[key], exact[key]) / norm(exact[key]) : NaN);
    return { mean: { label, x, y: curve("mean") }, covariance: { label, x, y: curve("covariance") } };
  });
  return { mean: runs.map((run) => run.mean), covariance: runs.map((run) => run.covariance) };
}

// %% [markdown]
// We halve the step from 1 down to 1/64. On logarithmic axes, the slope of a curve is the order of its method.

// %%
const halvings = (from: number, to: number) => linspace(from, to, to - from + 1).map((k) => 2 ** -k);

function showErrors(study: Record<keyof Law, Series[]>, figure: string) {
  const plots = Object.entries(study).map(([key, curves]) => {
    const yRange = [key === "mean" ? 1e-9 : 1e-13, 100] as const;
    return convergencePlot(curves, {
      title: `${figure}: the ${key}`,
      yLabel: "relative error",
      slopes: [2, 4],
      yRange,
    });
  });
  return panels(plots, { colorOrder });
}

// %% [markdown]
// We begin with the driven pair, up to $t = 5$. Look for the slopes at the short steps, and for the step at which a
// curve leaves the picture.

// %%
const fig2 = errors(pair(2), exactPair(2), halvings(0, 6));
showErrors(fig2, "Fig. 2");

// %% [markdown]
// The three methods have the orders 1, 2 and 4. An Euler step multiplies a mode with the eigenvalue $\lambda$ by
// $1 + h\lambda$. Here $L$ has eigenvalues down to $-10$, so beyond $h = 0.2$ that factor falls below $-1$, and the
// method explodes. An exponential has no such limit, and both EFDDs still give the mean to within 10% at $h = 1$.
//
// The errors of the covariance are small partly because by $t = 5$ it has all but reached $C$, which every method
// keeps. A check below finds the same orders at $t = 1$.

// %% jupyter={"source_hidden": true}
// Checks: how to read the curves. The paper prints no errors, so an independent program recomputed them.
type Curves = typeof fig2.mean;
const at = (curves: Curves, h: number) => curves.map(({ x, y }) => y[x.indexOf(h)]);
const lastSlopes = (curves: Curves) => curves.map(({ x, y }) => fitSlope(x.slice(-2), y.slice(-2)));

/** Checks the errors at h = 1/8 and h = 1/32, and the orders. */
function checkErrors(name: string, curves: Curves, recomputed: number[][]) {
  const ours = [at(curves, 1 / 8), at(curves, 1 / 32)];
  checks.near(`${name} at h = 1/8 and 1/32`, ours, recomputed, { relative: 0.01, source: "recomputed" });
  checks.near(`${name}: slopes`, lastSlopes(curves), [1, 2, 4], { absolute: 0.2, source: "paper" });
}

/** Euler's longest stable step over the given times. */
const eulerLimit = (L: (t: number) => RealInput, times: number[]) =>
  Math.min(...times.flatMap((t) => {
    const { re, im } = toArray(eigenvalues(L(t)));
    return re.map((x, k) => -2 * x / (x * x + im[k] ** 2));
  }));

// %% jupyter={"source_hidden": true}
// Checks: Figs. 1 and 2.
checks.near("Fig. 1: Euler's limit", eulerLimit(damping(2), t), 0.2, { absolute: 1e-12, source: "paper" });
checks.above("Fig. 2: Euler's mean at h = 1/4", at(fig2.mean, 1 / 4)[0], 10, { source: "recomputed" });
checkErrors("Fig. 2: mean", fig2.mean, [[4.64e-2, 3.74e-3, 3.35e-5], [1.15e-2, 2.39e-4, 1.39e-7]]);
checkErrors("Fig. 2: covariance", fig2.covariance, [[5.75e-6, 3.93e-8, 1.76e-9], [2.04e-6, 2.50e-9, 6.82e-12]]);
checks.report("Fig. 2: slope of n = 2", lastSlopes(fig2.mean)[2], 4.2, { note: "4.2 belongs to longer steps" });

// At t = 5 the covariance is so near C that returning C would look good. At t = 1 it is not.
const early = errors(pair(2, 1), exactPair(2, 1), halvings(5, 6)).covariance;
checks.near("Slopes of the covariance at t = 1", lastSlopes(early), [1, 2, 4], { absolute: 0.2, source: "exact" });

// %% [markdown]
// ### Really stiff steps
//
// The paper's example is only mildly stiff. What happens if we raise $\gamma$ to 200? We add Lieflow's default rule.
// In steps that do not resolve $L$, it changes over to exact flows of frozen coefficients.

// %%
const defaults = {
  "default, order 2": fluctuationDissipation({ order: 2 }),
  "default, order 4": fluctuationDissipation(),
};
const { Euler: _, ...efdd } = methods;
const stiff = errors(pair(200), exactPair(200), halvings(1, 9), { ...efdd, ...defaults }).mean;
convergencePlot(stiff, { title: "The mean at γ = 200", yLabel: "relative error", slopes: [2, 4], colorOrder });

// %% [markdown]
// The second term of $\Omega$ is a commutator, which grows like $\gamma^2$ while the first grows like $\gamma$. At long
// steps it takes over, and the paper's $n = 2$ fails, so its curve ends at $h = 1/8$. Its $n = 1$ stays bounded. But it
// takes the forcing at the middle of the step, and misses that only the last moments of a stiff step count.
//
// The defaults are more accurate at every step size. In steps as stiff as these, though, the one of order 4 does not
// reach its full slope.

// %% jupyter={"source_hidden": true}
// Checks: the stiff pair.
checks.near("γ = 200, h = 1/16: n = 1", at(stiff, 1 / 16)[0], 0.46, { relative: 0.02, source: "recomputed" });
checks.holds("γ = 200, h = 1/4: n = 2 fails", Number.isNaN(at(stiff, 1 / 4)[1]), { source: "recomputed" });
const gain = stiff[3].y.map((error, k) => error / stiff[0].y[k]);
checks.below("γ = 200: the default of order 4 over n = 1, every h", gain, 0.3, { source: "lieflow" });

// %% [markdown]
// ## A particle seen from a swaying frame (Figs. 3 and 4)
//
// A damped particle in a harmonic well has the state $z = (x, v_x, y, v_y)$, a constant $L$ and the covariance of
// Gibbs's distribution. Seen from a frame that is turned by $\theta = 2 + \cos t$, its state is $R(t)z$. In that frame
// both $\tilde L = (R' + RL)R^{-1}$ and $\tilde C = RCR^T$ vary with time. In Gibbs's distribution, each velocity has
// the variance $k_BT$, and each position has $k_BT$ over the stiffness.
//
// The well has the stiffness 2, the friction is 2.5, and the temperature is $k_BT = 0.01$. The matrix $R$ turns the
// positions. The velocities also gain a part from the turning itself, so $R$ holds $\theta'$, and $R'$ holds
// $\theta''$.

// %%
const L = [[0, 1, 0, 0], [-2, -2.5, 0, 0], [0, 0, 0, 1], [0, 0, -2, -2.5]], z0 = [1, -0.1, 1, -0.1];
const gibbs = [[0.005, 0, 0, 0], [0, 0.01, 0, 0], [0, 0, 0.005, 0], [0, 0, 0, 0.01]];

/** R has this pattern in (cos θ, sin θ) and their derivatives, and R' has it in the next derivatives. */
function pattern([c, s]: number[], [dc, ds]: number[]) {
  return [[c, 0, s, 0], [dc, c, ds, s], [-s, 0, c, 0], [-ds, -s, dc, c]];
}
function frame(t: number) {
  const c = cos(2 + cos(t)), s = sin(2 + cos(t)), w = -sin(t), dw = -cos(t), first = [-s * w, c * w];
  return { R: pattern([c, s], first), dR: pattern(first, [-c * w * w - s * dw, -s * w * w + c * dw]) };
}
function turnedL(t: number) {
  const { R, dR } = frame(t);
  return multiply(add(dR, multiply(R, L)), inverse(R));
}
const turnedC = (t: number) => sandwich(frame(t).R, gibbs);

// %% [markdown]
// Both frames give a problem of the same kind. In the swaying one, `A` and `covariance` are functions of time, and the
// start is turned by $R(0)$.

// %%
const fixed = linearAdditiveSde({ A: L, covariance: gibbs, y0: z0, span: [0, 4] });
const swaying = linearAdditiveSde({ A: turnedL, covariance: turnedC, y0: multiply(frame(0).R, z0), span: [0, 4] });

// %% [markdown]
// `moments` gives the law of the solution, which is its Gaussian distribution, and `solve` draws one sample of it. Here
// are five tracks in each frame.

// %%
function tracks(problem: GaussianProblem, title: string) {
  const paths = [0, 1, 2, 3, 4].map((seed) => solve(problem, { steps: 200, seed }).y);
  const lines = paths.map((y) => ({ x: y.pick(null, 0), y: y.pick(null, 2), color: 0 }));
  return linePlot(lines, { title, xLabel: "x", yLabel: "y", equalAxes: true });
}
panels([tracks(fixed, "Fig. 3: the fixed frame"), tracks(swaying, "The swaying frame")]);

// %% [markdown]
// The particle falls straight into the well, and ends up jittering about its centre. The swaying frame only bends that
// picture. So the fixed frame, where the propagator is $e^{4L}$, gives a closed form to test against.

// %%
const decay = expm(scale(L, 4)), { R } = frame(4);
const turnedLaw = {
  mean: multiply(R, multiply(decay, z0)),
  covariance: sandwich(R, subtract(gibbs, sandwich(decay, gibbs))),
};
const fig4 = errors(swaying, turnedLaw, halvings(0, 6));
showErrors(fig4, "Fig. 4");

// %% [markdown]
// The orders hold although $\tilde C$ moves, as long as the noise takes $\tilde C$ at
// [both ends of the step](../docs/misprints.md). Euler's curves exist only as moments. Its balanced noise would need a
// negative variance here, and `solve` refuses to sample it.

// %% jupyter={"source_hidden": true}
// Checks: Fig. 4.
checkErrors("Fig. 4: mean", fig4.mean, [[1.24, 8.17e-3, 1.82e-5], [0.332, 5.09e-4, 7.13e-8]]);
checkErrors("Fig. 4: covariance", fig4.covariance, [[1.25e-4, 6.28e-7, 2.26e-9], [4.58e-5, 3.90e-8, 8.85e-12]]);
checks.near("Fig. 4: Euler's limit", eulerLimit(turnedL, linspace(0, 4, 801)), 0.53, {
  absolute: 0.005,
  source: "paper",
});

// %% [markdown]
// ## Diffusion on a sheared cell (Figs. 6 and 7)
//
// A periodic square of side 100 is sheared back and forth by $g = \sin t$. On a grid that moves with it, a diffusing
// field obeys the paper's (33),
//
// $$\partial_t w = D\tilde\Delta w - y\,g'(t)\,\partial_x w + \text{forcing} + \text{noise}, \qquad
// \tilde\Delta = \partial_x^2 + (\partial_y + g\,\partial_x)^2 .$$
//
// The term with $g'$ is an advection, which carries the field along $x$. We take $D = 100$, and central differences on
// $15\times15$ points. The Laplacian then multiplies each Fourier mode by a number, its `symbol`, so that its
// exponential is cheap. The advection does not, since its speed grows with $y$. But it still keeps the wavenumbers
// along $x$ apart, and a `layerSymbol` states it in terms of that wavenumber and of $y$.
//
// A central difference turns $\partial_x$ into the factor $i\sin(k\,\Delta x)/\Delta x$ on the wave $e^{ikx}$, and
// $\partial_x^2$ into $-4\sin^2(k\,\Delta x/2)/\Delta x^2$. Both symbols are built from these.

// %%
const N = 15, dx = 100 / N, grid = fourierGrid({ shape: [N, N], box: [[0, 100], [0, 100]] });

function symbol([k1, k2]: number[], t: number) {
  const g = sin(t), a = k1 * dx, b = k2 * dx;
  return -100 / dx ** 2 * (4 * (1 + g * g) * sin(a / 2) ** 2 + 2 * g * sin(a) * sin(b) + 4 * sin(b / 2) ** 2);
}
const layerSymbol = ([k, y]: number[], t: number) => ({ im: -y * cos(t) * sin(k * dx) / dx });

// %% [markdown]
// `fourierSde` builds the problem from these symbols. Every mode starts at 1, which is a spike in one corner, and a
// source there drives every mode by $\cos t$. The equilibrium covariance is $cI$ with $c = 0.02$.

// %%
const spike = grid.sample(([x, y]) => x === 0 && y === 0 ? N * N : 0), c = 0.02;
const source = (t: number) => scale(spike, cos(t));
const diffusion = { grid, symbol, forcing: source, covariance: c, y0: spike, span: [0, 4] };
const cell = fourierSde({ ...diffusion, layerSymbol });

// %% [markdown]
// Here is one sample at $t = 4$, less the mean. It is drawn where the sheared cell and its periodic images lie, with
// one patch for each point of the grid.

// %%
const sample = solve(cell, { steps: 32, seed: 1 }).final, { mean } = moments(cell, { steps: 32 });
const deviation = subtract(sample, mean), g = sin(4), index = (x: number) => (Math.round(x / dx) % N + N) % N;
const x = linspace(-89.75, 109.75, 400), y = linspace(-19.75, 119.75, 280);
heatMap(x.map((x) => y.map((y) => deviation.get(index(x - g * y), index(y)))), {
  x,
  y,
  curves: [{
    x: [0, 100, 100 + 100 * g, 100 * g, 0],
    y: [0, 0, 100, 100, 0],
    label: "the sheared cell",
    color: "black",
  }],
  title: "Fig. 6: the fluctuations of one field",
  colors: "diverging",
  colorLabel: "w less its mean",
  equalAxes: true,
});

// %% [markdown]
// Neighbouring patches look unrelated, as the covariance $cI$ demands, and their typical size is $\sqrt c = 0.14$. For
// the true law we write the same differences as one matrix of 225 rows, with no Fourier transform, and solve for the
// mean and the propagator as before.
//
// That reference shares only the stencil with the method under test. Each difference is a sparse matrix.

// %%
const points = linspace(0, N * N - 1, N * N), rate = 100 / dx ** 2;

/** The matrix that sums weight·w(x + i·dx, y + j·dx) over a list of [i, j, weight], which may depend on y. */
function stencil(list: (y: number) => number[][]) {
  const entries = points.flatMap((p) =>
    list(p % N * dx).map(([i, j, weight]) => [p, (Math.floor(p / N) + i + N) % N * N + (p + j + N) % N, weight])
  );
  const [rows, columns, values] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return sparse({ size: N * N, rows, columns, values });
}
const xx = stencil(() => [[-1, 0, rate], [0, 0, -2 * rate], [1, 0, rate]]);
const yy = stencil(() => [[0, -1, rate], [0, 0, -2 * rate], [0, 1, rate]]);
const xy = stencil(() => [[1, 1], [-1, -1], [1, -1], [-1, 1]].map(([i, j]) => [i, j, i * j * rate / 4]));
const flow = stencil((y) => [[1, 0, -y / 2 / dx], [-1, 0, y / 2 / dx]]);

// %% [markdown]
// The second differences have the factors $1 + g^2$, 1 and $2g$, and the advection has the factor $g'$. `terms` states
// $L(t)$ as such a sum of fixed matrices with varying factors, and a Runge-Kutta method with short steps solves it.

// %%
function exactCell(advection: (t: number) => number): Law {
  const A = terms(yy, [xx, (t) => 1 + sin(t) ** 2], [xy, (t) => 2 * sin(t)], [flow, advection]), span = [0, 4];
  const accurate = { method: rungeKutta(), steps: 160, saveAt: [] }, I = identity(N * N);
  const U = solve(linearOde({ A, y0: I, span }), accurate).final;
  const mean = toArray(solve(linearOde({ A, forcing: (t) => source(t).data, y0: spike.data, span }), accurate).final);
  const rows = points.slice(0, N).map((i) => mean.slice(i * N, (i + 1) * N));
  return { mean: rows, covariance: scale(subtract(I, sandwich(U, I)), c) };
}

// %% [markdown]
// We compare the three methods and Lieflow's default with this reference. The errors of $n = 2$ are drawn as points,
// because they fall on other curves.

// %%
const fig7 = errors(cell, exactCell(cos), halvings(0, 6), { ...methods, "default, order 4": fluctuationDissipation() });
// Other curves coincide with that of n = 2, so it is drawn last and as points.
const unhide = ([euler, one, two, ours]: Series[]) => [euler, one, ours, { ...two, style: "points" as const }];
showErrors({ mean: unhide(fig7.mean), covariance: unhide(fig7.covariance) }, "Fig. 7");

// %% [markdown]
// Euler's method explodes between $h = 1/16$ and $1/8$, and the EFDDs are stable at steps ten times as long. In the
// mean they coincide and have order 2, as in the paper. The cause is its rule (40), by which all the forcing of a step
// arrives in the middle. The covariance feels no forcing, and shows their orders 2 and 4. Lieflow's default does
// without that rule. Its curves are less straight, but at the shortest steps it has order 4 in both.

// %% jupyter={"source_hidden": true}
// Checks: Fig. 7, and the same without its advection, which an independent program recomputed.
const near = (absolute: number, source: "paper" | "exact") => ({ absolute, source });
checks.near("Fig. 7: slopes of the mean", lastSlopes(fig7.mean).slice(0, 3), [1, 2, 2], near(0.2, "paper"));
checks.near("Fig. 7: slope of the default's mean", lastSlopes(fig7.mean)[3], 4, near(0.1, "exact"));
checks.near(
  "Fig. 7: slopes of the EFDDs' covariance",
  lastSlopes(fig7.covariance).slice(1),
  [2, 4, 4],
  near(0.1, "exact"),
);
const fastest = Math.min(...grid.wavenumbers[0].flatMap((a) => grid.wavenumbers[1].map((b) => symbol([a, b], PI / 2))));
checks.near("Fig. 7: Euler's limit for our stencil", -2 / fastest, 0.074, near(0.0005, "paper"));
checks.above("Fig. 7: Euler's mean at h = 1/8", at(fig7.mean, 1 / 8)[0], 10, { source: "paper" });

const still = errors(fourierSde(diffusion), exactCell(() => 0), [1 / 32, 1 / 128]).mean;
const stillErrors = [at(still, 1 / 32), at(still, 1 / 128)];
checks.near(
  "No advection: h = 1/32 and 1/128",
  stillErrors,
  [[1.09e-2, 1.57e-3, 1.57e-3], [2.70e-3, 9.88e-5, 9.88e-5]],
  {
    relative: 0.01,
    source: "recomputed",
  },
);

// %% [markdown]
// ### Do the samples have these moments?
//
// The paper estimates its errors from $10^8$ sampled paths. `moments` gives the limit of that estimate. To see that the
// sampler agrees with it, we draw an ensemble, and measure each point's gap in units of its standard error. For $M$
// paths, the standard error of a mean is the standard deviation over $\sqrt M$, and that of a variance is $\sqrt{2/M}$
// of its value. The table has the root mean square (RMS) of these gaps over the 225 points.

// %%
const paths = PAPER_SIZE ? 1e5 : 1000, run = { method: methods["EFDD, n = 1"], steps: 4 };
const sampled = await ensemble(cell, { ...run, paths, seed: 1 }), expected = moments(cell, run);
const gaps = points.map((p) => {
  const variance = expected.covariance.get(p, p);
  return {
    mean: (sampled.mean.data[p] - expected.mean.data[p]) / Math.sqrt(variance / paths),
    variance: (sampled.variance.data[p] / variance - 1) / Math.sqrt(2 / paths),
  };
});
const [inMean, inVariance] = (["mean", "variance"] as const).map((key) => norm(gaps.map((gap) => gap[key])) / N);
table([{ paths, "RMS gap of the means": inMean, "RMS gap of the variances": inVariance }], { digits: 3 });

// %% [markdown]
// Both are near 1, which is what sampling error alone gives.

// %% jupyter={"source_hidden": true}
// Checks: the sampler. The root mean square of 225 standard normal numbers is 1 ± 0.05.
checks.near("Figs. 6 and 7: samples beside the moments", [inMean, inVariance], 1, {
  absolute: 0.15,
  source: "lieflow",
});

// %% [markdown]
// ## Where we differ from the paper
//
// - The slope 4.2 in its Fig. 2 belongs to long steps. It settles at 4.
// - It gives no stencil and no forcing for the sheared cell, although it blames the forcing for the error. Our stencil
//   has the printed limit for Euler's steps, and the source is our choice. We read its $c$ as the variance at a point.
// - It treats the whole operator of (33) as diagonal in Fourier space. The advection is not, so we exponentiate a small
//   dense matrix for each wavenumber along $x$.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 4.** The paper's Fig. 5 is a sketch of the cell, and holds no result.
// - **Substituted: Figs. 6 and 7.** The paper prints neither its stencil nor its forcing, so ours stand in. Exact
//   moments take the place of its $10^8$ paths. The sampler is tested on 1000 paths, and with `PAPER_SIZE` on 100,000,
//   which takes about three minutes. All $10^8$ would take days.
