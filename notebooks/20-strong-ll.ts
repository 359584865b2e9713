// %% [markdown]
// # Strong local linearization
//
// J. C. Jimenez, _Strong Local Linearization methods for the numerical integration of stochastic differential equations
// with additive noise: an overview_, ICTP preprint, 2010.
//
// A linear equation with noise can be solved exactly. For the nonlinear $dx = f(t, x)\,dt + G(t)\,dw$, _local
// linearization_ replaces $f$ in each step by its tangent, with $A = f_x$ and $b = f_t$, and solves that instead:
//
// $$y_{n+1} = y_n + h\,\varphi_1(hA)f + h^2\varphi_2(hA)\,b + \text{a noise term}.$$
//
// Here $h$ is the step size, $\varphi_1(z) = (e^z - 1)/z$ and $\varphi_2(z) = (\varphi_1(z) - 1)/z$. The first three
// terms solve the tangent equation without its noise. The noise comes from a Wiener process $w$, whose change over a
// step is Gaussian with the variance $h$. It is _additive_, which means that its strength $G$ does not depend on $x$.
//
// The paper surveys the ways to form the noise term. How closely does each of them follow a single path? And what
// happens when the equation is _stiff_, so that some part of it decays much faster than one step lasts?
//
// The paper proves theorems and has no experiments, so the experiments below are ours.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { additiveSde, ensemble, fitSlope, formula, linspace, localLinearization, moments } from "@lieflow/lieflow";
import { mergeStudies, pathSeed, readStudy, solve, strongConvergenceStudy, toArray } from "@lieflow/lieflow";
import type { AdditiveProblem, AdditiveSdeSpec, Method, PhiOptions } from "@lieflow/lieflow";
import { distance, multiply } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## The schemes
//
// A scheme has _strong order_ $p$ if its distance from the exact solution on the same path falls like $h^p$. The more
// it reads of the path, the higher its order can be. Let $W(s)$ be the change of $w$ since the start of the step. The
// increment $\Delta w = W(h)$ says where the path ends. The area $\Delta z = \int W\,ds$ says whether it got there
// early or late. The square $Q = \int WW^\top ds$ says how far it strayed, which matters where $f$ is curved.
//
// | Equation in the paper | Noise term | Reads | Claimed order |
// |---|---|---|---|
// | (49), (50), (24) | a Taylor expansion | $\Delta w$; also $\Delta z$; also $Q$ | 1; 1.5; 2 |
// | (27) | two Runge-Kutta stages, in place of second derivatives | $\Delta w$, $\Delta z$, $Q$ | 2 |
// | (26) | four Runge-Kutta stages | $\Delta w$, $\Delta z$ | 2 |
// | (10) | the stochastic integral of the linear equation itself | the whole path | 1 or 1.5 |
// | (45), (46), (47) | quadratures of that integral | points of the path | 1 or 1.5 |
//
// A _stage_ evaluates $f$ at a trial point, and differences between stages take the place of derivatives. In Lieflow
// all these schemes are options of `localLinearization`. Their labels below carry the paper's equation numbers.

// %%
const taylor = {
  "Taylor 1 (49)": localLinearization({ order: 1 }),
  "Taylor 1.5 (50)": localLinearization({ order: 1.5 }),
  "Taylor 2 (24)": localLinearization({ order: 2, scheme: "taylor" }),
};
const twoStages = localLinearization({ order: 2, scheme: "two-stage" });
const usual = { ...taylor, "two stages (27)": twoStages };
const schemes = {
  ...usual,
  "rectangle (45)": localLinearization({ order: 1, scheme: "composite" }),
  "four stages (26)": localLinearization({ scheme: "four-stage" }),
};
const integral = localLinearization({ order: 1, scheme: "integral" });

// %% [markdown]
// ## Do the orders hold? (Theorems 7, 29 and 32)
//
// Easy equations flatter some schemes. A fair test needs a drift that is curved along the noise, and a drift and a
// noise that both change with time. We take
//
// $$dx = (\sin 2x - x + \cos t)\,dt + (1 + \tfrac12\sin 2t)\,dw,\qquad x(0) = \tfrac12.$$
//
// Its coefficients are wrapped in `formula`, so Lieflow finds the derivatives that the schemes need.

// %%
const equation: AdditiveSdeSpec = {
  f: formula((t, [x]) => [Math.sin(2 * x) - x + Math.cos(t)]),
  noise: formula((t) => [[1 + 0.5 * Math.sin(2 * t)]]),
  y0: [0.5],
  span: [0, 1],
};
const scalar = additiveSde(equation);

// %% [markdown]
// No closed form is known, so a solve of order 2 with 4096 steps stands for the exact solution.
// `strongConvergenceStudy` runs it and every scheme on the same 500 paths, and takes the root mean square (rms) of
// their distance at $t = 1$. On logarithmic axes an error $Ch^p$ is a straight line, whose slope is the order.

// %%
const fine = localLinearization({ order: 2, scheme: "taylor", substeps: 1 });
const steps = [16, 32, 64, 128, 256];
const sampling = { steps, reference: { method: fine, steps: 4096 }, paths: 500, seed: 1, progress: false };
const axes = { yLabel: "rms error at t = 1", slopes: [1, 1.5, 2] };

const oneNoise = await strongConvergenceStudy(scalar, { ...sampling, methods: schemes });
convergencePlot(oneNoise, { title: "One noise", ...axes });

// %% [markdown]
// The scheme with two stages is the most accurate, and it needs no second derivative. It is therefore what
// `localLinearization({ order: 2 })` gives. The scheme with four stages runs parallel to those of order 1, although the
// paper claims order 2 for it.
//
// The paper has more variants. Noise scatters $x$ to both sides, and where $f$ is curved the two sides do not cancel.
// Their mean effect is $\frac12\sum_j f_{xx}[g_j, g_j]$, where $g_j$ are the columns of $G$. For one unknown this is
// $\frac12f''G^2$. Some variants add it to $b$, which the paper marks by $\gamma = 1.5$, and (50) has it already. The
// table has the measured orders of all.

// %%
const variants = {
  "Taylor 2 (24), γ = 1.5": localLinearization({ scheme: "taylor-1.5" }),
  "integral (10)": integral,
  "integral (10), γ = 1.5": localLinearization({ order: 1.5, scheme: "integral" }),
  "rectangles (46), γ = 1.5": localLinearization({ order: 1.5, scheme: "composite" }),
  "trapezoid (47)": localLinearization({ order: 1, scheme: "trapezoid" }),
  "trapezoids (47), γ = 1.5": localLinearization({ order: 1.5, scheme: "trapezoid" }),
};
const more = await strongConvergenceStudy(scalar, { ...sampling, methods: variants });
const { labels, slopes, errors } = readStudy(mergeStudies([oneNoise, more]));
table(labels.map((label, k) => [label, slopes[k], errors[k][4]]), {
  columns: ["scheme", "measured order", "error with 256 steps"],
  digits: 3,
});

// %% jupyter={"source_hidden": true}
// Checks: the orders that the paper proves, and errors that another program computed.
const paper = { source: "paper" } as const, recomputed = { source: "recomputed" } as const;
const closedForm = { source: "exact" } as const, proved = { absolute: 0.12, ...paper };
checks.near("One noise: orders of (49), (50), (24), (27), (45)", slopes.slice(0, 5), [1, 1.5, 2, 2, 1], proved);
checks.near("One noise: orders of the variants", slopes.slice(6), [2, 1, 1.5, 1.5, 1, 1.5], proved);
checks.near("One noise: order of (26)", slopes[5], 1.02, { absolute: 0.1, ...recomputed });
checks.report("One noise: order of (26), as claimed", slopes[5], 2);
checks.near("One noise: errors with 16 and 256 steps", readStudy(oneNoise, { steps: [16, 256] }).errors, [
  [5.6e-2, 3.5e-3],
  [1.8e-2, 2.7e-4],
  [1.1e-2, 4.0e-5],
  [2.9e-3, 1.1e-5],
  [9.5e-2, 6.0e-3],
  [3.9e-2, 2.3e-3],
], { relative: 0.2, ...recomputed });

// %% [markdown]
// Every scheme but (26) has its claimed order. The two rows of the integral (10) show what the curvature costs. Even
// with the whole path in hand, the order is only 1 until its mean effect is added.
//
// ## What changes with two noises?
//
// With several Wiener processes, most methods of high order need _Lévy's areas_, the signed areas that pairs of them
// sweep out in the plane. Those are dear to sample, and additive noise spares us that. Since $f_{xx}$ is symmetric,
// order 2 needs only the symmetric matrix $Q$.
//
// The paper gives the two stages (27) for one noise. Lieflow takes two stages for each noise. We try this on two
// coupled unknowns, with a column of the matrix `noise` for each Wiener process.

// %%
const coupled = additiveSde({
  f: formula((_, [a, b]) => [-a + Math.sin(a + b), -b + Math.sin(a) * Math.cos(b)]),
  noise: [[1, 0.3], [-0.5, 0.8]],
  y0: [0.5, -0.5],
  span: [0, 1],
});
const twoNoises = await strongConvergenceStudy(coupled, { ...sampling, methods: usual, paths: 200 });
convergencePlot(twoNoises, { title: "Two noises", ...axes });

// %% jupyter={"source_hidden": true}
// Checks: the orders with two noises.
checks.near("Two noises: orders of (49), (50), (24), (27)", readStudy(twoNoises).slopes, [1, 1.5, 2, 2], proved);

// %% [markdown]
// All four schemes keep their orders, and the one with two stages is again the most accurate.
//
// ## Is a stable scheme also right? (Theorems 15, 20 and 21)
//
// The test equation of stability is $dx = \lambda x\,dt + dw$ with $\lambda < 0$. All these schemes are stable on it at
// any step size, because two starts on one path approach each other by exactly $e^z$ in a step, where $z = \lambda h$.
//
// But stability says nothing about the spread. The noise widens it and the decay narrows it, until the true solution
// settles to the variance $1/(2|\lambda|)$. A step of a scheme multiplies the old variance by $e^{2z}$, and adds the
// variance $v$ of one step from rest. So the scheme settles to $v/(1 - e^{2z})$, and `moments` gives $v$ without
// sampling.

// %%
const decay = (rate: number, end: number, start = 0) =>
  additiveSde({ f: (_, y) => [rate * y.get(0)], jacobian: [[rate]], noise: [[1]], y0: [start], span: [0, end] });
const varianceRatio = (method: Method<AdditiveProblem>, z: number) =>
  2 * z * moments(decay(z, 1), { method, steps: 1 }).covariance.get(0, 0) / Math.expm1(2 * z);

// %% [markdown]
// The ratio of the two variances depends on $z$ alone, which is why we could take $h = 1$. We draw it from short steps
// on the left to stiff ones on the right. A perfect scheme would stay at 1.

// %%
const stiffness = linspace(-1.5, 1.2, 55).map((power) => 10 ** power);
const ratios = (method: Method<AdditiveProblem>) => ({
  x: stiffness,
  y: stiffness.map((z) => varianceRatio(method, -z)),
});
const curves = Object.entries(schemes).map(([label, method], color) => ({ ...ratios(method), label, color }));
linePlot([...[0, 1, 4, 5].map((k) => curves[k]), { ...ratios(integral), label: "integral (10)", color: "black" }], {
  xLabel: "|λh|",
  yLabel: "variance over the true one",
  xLog: true,
  yLog: true,
  yRange: [1e-3, 1e4],
});

// %% jupyter={"source_hidden": true}
// Checks: the variances, the contraction, and the errors that remain after a long time.
const tested = [...Object.values(schemes), integral];
for (const [z, fourStages] of [[-0.1, 1.0025], [-1, 1.2979], [-10, 58132]]) {
  const ours = tested.map((method) => varianceRatio(method, z));
  const first = 2 * z / Math.expm1(2 * z), higher = first * (1 + z + z * z / 3);
  const expected = [first, higher, higher, higher, first * Math.exp(2 * z)];
  checks.near(`z = ${z}: variances of the first five`, ours.slice(0, 5), expected, { relative: 1e-4, ...closedForm });
  checks.near(`z = ${z}: variance of (26)`, ours[5], fourStages, { relative: 1e-4, ...recomputed });
  checks.near(`z = ${z}: variance of (10)`, ours[6], 1, { relative: 1e-3, ...closedForm });
  const gaps = tested.map((method) => {
    const [one, other] = [0, 1].map((start) => solve(decay(z, 1, start), { method, steps: 1, seed: 1 }).final.get(0));
    return other - one;
  });
  checks.near(`z = ${z}: contraction`, gaps, Math.exp(z), { relative: 1e-7, ...closedForm });
}
const settled = { ...sampling, steps: [64], reference: { method: integral, steps: 256 }, paths: 2000 };
const lasting = readStudy(await strongConvergenceStudy(decay(-1, 8), { ...settled, methods: taylor })).errors.flat();
checks.near("Errors of (49), (50), (24) at t = 8, h = 1/8", lasting, [5.18e-2, 2.54e-3, 2.54e-3], {
  relative: 0.06,
  ...recomputed,
});

// %% [markdown]
// The schemes (24) and (27) are not drawn, since on a linear equation they equal (50). Of those drawn, only the
// integral (10) keeps the right variance once $|\lambda h|$ passes 1. The others are stable, but settle to a spread
// that can be wrong by orders of magnitude.
//
// The reason is that a stiff equation forgets all but the last moments of a step's noise. Taylor 1 adds the whole
// increment undamped, which is too much. The rectangle rule damps all of it as if it had come at the start, which
// leaves too little. So for a stiff equation take `scheme: "integral"`, or a [weak scheme](22-weak-ll.ipynb) if only
// expectations matter.
//
// ## What about jumps? (Theorem 35)
//
// We add jumps of size $0.5 - 0.3x$ to the first equation, which arrive at random at the rate 3. The paper adds their
// times to the grid of steps, and proves that every scheme then keeps its order. Lieflow does so by itself.

// %%
const withJumps = (when: { rate: number } | { times: number[] }) =>
  additiveSde({ ...equation, jumps: [{ ...when, size: (_, y) => [0.5 - 0.3 * y.get(0)] }] });
const jumping = withJumps({ rate: 3 }), counts = [16, 32, 64, 128], paths = 400;
const reference = { method: fine, steps: 2048 };
const adapted = await strongConvergenceStudy(jumping, { ...sampling, methods: usual, steps: counts, reference, paths });

// %% [markdown]
// Is that care needed? For comparison, we let each jump wait for the next point of the uniform grid. A solve with a
// single step stops only at the jumps, which tells us their times on each path. `pathSeed` gives the seed of each path
// of an ensemble, so we can solve that path again with its jumps postponed, and compare it with a fine solve that has
// them on time.

// %%
const truth = await ensemble(jumping, { method: twoStages, steps: 256, paths, seed: 1, keep: true, progress: false });
const postponed = counts.map((steps) => {
  const finals = Array.from({ length: paths }, (_, k) => {
    const seed = pathSeed(1, k), arrivals = toArray(solve(jumping, { steps: 1, seed }).t).slice(1, -1);
    const late = withJumps({ times: arrivals.map((t) => Math.ceil(t * steps) / steps) });
    return toArray(solve(late, { method: twoStages, steps, seed }).final);
  });
  return distance(finals, truth.samples!) / Math.sqrt(paths);
});

// %% [markdown]
// The figure shows these errors in black, above those of the four schemes that stop at every jump.

// %%
const hs = counts.map((steps) => 1 / steps), onTime = readStudy(adapted);
convergencePlot([
  ...onTime.labels.map((label, k) => ({ x: hs, y: onTime.errors[k], label })),
  { x: hs, y: postponed, label: "two stages, jumps postponed", color: "black" },
], { title: "With jumps", ...axes, slopes: [1, 2] });

// %% jupyter={"source_hidden": true}
// Checks: the orders with jumps.
checks.near("Jumps: orders of (49), (50), (24), (27)", onTime.slopes, [1, 1.5, 2, 2], { absolute: 0.15, ...paper });
checks.near("Jumps: order if they are postponed", fitSlope(hs, postponed), 0.5, { absolute: 0.15, ...recomputed });

// %% [markdown]
// With the jumps on time, the orders are 1, 1.5 and 2 as before. Postponing them takes the best scheme down to an order
// of about 1/2, and makes it worse than the simplest one.
//
// ## How exact must the exponential be? (Theorems 29 and 30)
//
// Both $\varphi$ functions come from one matrix exponential, of
// $h\begin{pmatrix} A & b & f\\ 0&0&1\\ 0&0&0\end{pmatrix}$. For a large system that is the dearest part of a step, so
// it pays to approximate it.
//
// A $(p, q)$ _Padé approximation_ replaces $e^z$ by a quotient of polynomials of the degrees $p$ and $q$. For example,
// (1, 1) is $(1 + z/2)/(1 - z/2)$. A _Krylov method_ needs only products of the matrix $M$ with vectors. It seeks
// $e^Mv$ in the space spanned by $v, Mv, \dots, M^{m-1}v$, which has the dimension $m$. The paper shows that the first
// makes an error of size $h^{p+q+1}$ in a step, and the second one of size $h^m$.
//
// To see this, we take one step of $x' = Ax + f + bt$ from zero, with 20 unknowns, a tridiagonal $A$ and no noise. This
// equation is its own tangent, so any error comes from the exponential.

// %%
const indices = linspace(1, 20, 20);
const A = indices.map((i) => indices.map((j) => [0.5, -2, 1.5][j - i + 1] ?? 0));
function oneStep(h: number, exponential: PhiOptions) {
  const problem = additiveSde({
    f: (t, y) => toArray(multiply(A, y)).map((x, k) => x + Math.sin(k + 1) + t * Math.cos(k + 1)),
    jacobian: A,
    noise: indices.map(() => [0]),
    y0: indices.map(() => 0),
    span: [0, h],
  });
  return solve(problem, { method: localLinearization({ exponential }), steps: 1, seed: 1 }).final;
}

// %% [markdown]
// The error of each approximation is its distance from the step with the full exponential.

// %%
const lengths = steps.map((count) => 1 / count);
const missOf = (label: string, choice: PhiOptions) => {
  return { label, x: lengths, y: lengths.map((h) => distance(oneStep(h, choice), oneStep(h, { method: "dense" }))) };
};
const pade = [[0, 1], [1, 1], [1, 2]].map((degrees) => missOf(`Padé (${degrees})`, { method: "pade", degrees }));
const krylov = [2, 3, 4].map((iterations) => missOf(`dimension ${iterations}`, { method: "arnoldi", iterations }));
const stepAxes = { slopes: [2, 3, 4], yLabel: "error of one step", width: 300 };
panels([
  convergencePlot(pade, { title: "Padé", ...stepAxes }),
  convergencePlot(krylov, { title: "Krylov", ...stepAxes }),
]);

// %% jupyter={"source_hidden": true}
// Checks: the orders of the approximate exponentials.
for (const [name, misses] of Object.entries({ "Padé": pade, "Krylov": krylov })) {
  checks.near(`${name}: orders of one step`, misses.map(({ x, y }) => fitSlope(x, y)), [2, 3, 4], proved);
}

// %% [markdown]
// The slopes are 2, 3 and 4 in both panels, as the theorems say. A whole solve adds up the errors of $1/h$ steps, which
// loses one order. So a scheme of order 2 needs no more than Padé (1, 1) or a Krylov space of dimension 3.
//
// ## Where we differ from the paper
//
// The scheme with four stages (26) has strong order 1, where the paper claims 2. Its coefficients are printed
// correctly, but they miss a condition. With the weights $\alpha_i$ and the row sums $b_i$ and $d_i$ of its two noise
// tables, even order 1.5 needs $\sum_i\alpha_i(b_i^2 + b_id_i + d_i^2/3) = 1/2$, and they give 0.978.
//
// We run (24), (27) and (47) with the corrections that are listed among the [misprints](../docs/misprints.md).
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: the schemes, with our own tests of their theorems.** The paper has no numerical figures or tables, so
//   `PAPER_SIZE` changes nothing.
