// %% [markdown]
// # Stochastic transport along characteristics
//
// H. de la Cruz, C. H. Olivera and J. P. Zubelli, _A numerical method for the semilinear stochastic transport
// equation_, SBMAC, 2015.
//
// A quantity $u$ is carried by a flow $b$, shaken by a Brownian motion $B$, and changed by a reaction $G$:
//
// $$u_t + b\cdot\nabla u + \sigma\nabla u\circ\dot B + G(t, x, u) = 0,\qquad u(0, x) = u_0(x).$$
//
// The Brownian motion adds a random velocity $\sigma\dot B$, which is the same at every $x$. The circle marks
// Stratonovich's reading of that product, in which the ordinary chain rule holds.
//
// Can we find $u$ at a point without a mesh in space? A speck that drifts along follows a _characteristic_, the curve
// $dX = b\,dt + \sigma\,dB$. By the chain rule, the equation seen from the speck is just $u' = -G$. So we trace the
// curve back from $(t, x)$ to its _foot_ at time 0, read $u_0$ there, and integrate the reaction forward again. Each
// step of this is [locally linearized](20-strong-ll.ipynb), which means that it solves the tangent of its equation
// exactly.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { additiveSde, type BrownianPath, brownianPath, characteristics, ensemble, fitSlope } from "@lieflow/lieflow";
import { linspace, localLinearization, mergeStudies, readStudy, type RealArray, solve } from "@lieflow/lieflow";
import { stochasticTransport, strongConvergenceStudy } from "@lieflow/lieflow";
import { checklist, convergencePlot, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## What does one path look like? (Fig. 1)
//
// The paper's example has $b = x$, $\sigma = 2$ and $G = x$, and starts from a bump at $x = 2$. We write it down
// without the reaction and with it, so that we can tell the two effects apart.

// %%
const bump = (x: number) => Math.exp(-2 * (x - 2) ** 2);
const flow = {
  velocity: (_: number, x: RealArray) => [x.get(0)],
  sigma: 2,
  initial: (x: RealArray) => bump(x.get(0)),
  span: [0, 2],
};
const example = { ...flow, reaction: (_: number, x: RealArray) => x.get(0) };

// %% [markdown]
// The method `characteristics` takes the paper's steps of length $h = 0.05$. On the way back, each step finds the
// tangent of the flow once, but reads the noise in several shorter _substeps_, and we take eight.
//
// One solve gives $u$ at all the `points` and all the times of `saveAt`. Each value comes from its own characteristic,
// and all of them share one `path` of the noise.

// %%
const method = characteristics({ substeps: 8 }), path = brownianPath({ seed: 6, span: [0, 2] });
const xs = linspace(0, 8, 161), ts = linspace(0, 2, 161), stepping = { method, dt: 0.05, saveAt: ts, path };
const [carried, reacted] = [flow, example].map((one) => solve(stochasticTransport({ ...one, points: xs }), stepping).y);

// %% [markdown]
// We draw the solution without the reaction and with it. The lines are three characteristics, which we solve on the
// same path as ordinary stochastic equations.

// %%
const curves = [1, 2, 3].map((start) => {
  const speck = additiveSde({ f: flow.velocity, noise: [[2]], y0: [start], span: [0, 2] });
  const { t, y } = solve(speck, { steps: 160, path });
  return { x: y.pick(null, 0), y: t, color: "black", label: "characteristics" } as const;
});
const map = { x: xs, y: ts, curves, xLabel: "x", yLabel: "t", colorLabel: "u", width: 290, height: 320 };
panels([
  heatMap(carried.transpose(1, 0), { title: "Without the reaction", ...map }),
  heatMap(reacted.transpose(1, 0), { title: "With G = x, as in the paper", ...map }),
]);

// %% [markdown]
// On the left, $u$ is constant along each characteristic, so the crest of the bump rides on the middle one. The noise
// shifts all characteristics together, and the flow pulls them apart, which widens the bump. On the right, the reaction
// pulls $u$ down at the rate $x$, and soon swamps the bump.
//
// ## How large is the error?
//
// This example has a closed form. The foot of the characteristic through $(t, x)$, and the value there, are
//
// $$x_0 = e^{-t}x - 2\int_0^t e^{-s}dB,\qquad u(t, x) = u_0(x_0) - (x - x_0 - 2B_t).$$
//
// The first formula solves the linear equation $dX = X\,dt + 2\,dB$. In the second, the bracket is $\int_0^t X\,ds$,
// which is all that the reaction has taken away along the curve.
//
// We compare at $(t, x) = (2, 4)$. To sum the integral, we take $e^{-s}$ as a straight line on each of 128 pieces. A
// piece then needs only two numbers from the path, its increment `dw` and the area `dz` under it.

// %%
function exactFoot(path: BrownianPath): number {
  let integral = 0;
  for (let s = 0, h = 1 / 64; s < 2; s += h) {
    const dw = path.increment(s, s + h).get(0), dz = path.timeIntegral(s, s + h).get(0);
    integral += Math.exp(-s - h / 2) * (dw + dz - h * dw / 2);
  }
  return 4 * Math.exp(-2) - 2 * integral;
}
function exactValue(path: BrownianPath): number {
  const x0 = exactFoot(path);
  return bump(x0) - (4 - x0 - 2 * path.at(2).get(0));
}

// %% [markdown]
// With $u_0(x) = x$ and no reaction, $u$ is the foot itself, so we can measure the way back alone.
// `strongConvergenceStudy` compares it with the closed form on the same 200 paths, and takes the root mean square (rms)
// of the error for each step size.

// %%
const foot = { initial: (x: RealArray) => x.get(0), points: [4] };
const footProblem = stochasticTransport({ ...flow, ...foot });
const sampling = { steps: [20, 40, 80, 160], paths: 200, seed: 1, progress: false };

const feet = await strongConvergenceStudy(footProblem, {
  ...sampling,
  methods: { foot: method },
  reference: exactFoot,
});

// %% [markdown]
// For the way forward there are two choices. The paper solves for the characteristic a second time, from the foot.
// Lieflow by default retraces the curve that it has just found. We measure the error of $u$ for both, and draw it with
// that of the foot.

// %%
const values = await strongConvergenceStudy(stochasticTransport({ ...example, points: [4] }), {
  ...sampling,
  methods: { "u, solved again": characteristics({ substeps: 8, forward: "solve" }), "u, retraced": method },
  reference: exactValue,
});
const linear = mergeStudies([feet, values]);
convergencePlot(linear, { title: "Eight substeps", slopes: [1], yLabel: "rms error" });

// %% [markdown]
// All three errors have order 1, which means that they halve with the step. Retracing saves a solve, and here it is
// about five to six times as accurate. The flow $b = x$ pulls neighbouring curves apart, so it amplifies the errors of
// a second solve, whereas it damps them on the way back.
//
// What do the substeps buy? We hold $h = 0.05$, and vary their number from 1 to 32.

// %%
const counts = [1, 2, 4, 8, 16, 32], lengths = counts.map((count) => 0.05 / count);
const methods = counts.map((substeps) => characteristics({ substeps }));
const refined = await strongConvergenceStudy(footProblem, { ...sampling, methods, steps: [40], reference: exactFoot });
const footErrors = readStudy(refined).errors.flat();
convergencePlot({ x: lengths, y: footErrors, label: "foot" }, { xLabel: "length of a substep", yLabel: "rms error" });

// %% jupyter={"source_hidden": true}
// Checks: the surface against the closed form, and errors that another program computed.
const recomputed = { source: "recomputed" } as const, closedForm = { source: "exact" } as const;
checks.near("Fig. 1: u(2, 4) on its path", reacted.get(160, 80), exactValue(path), { absolute: 0.12, ...closedForm });
checks.near("Fig. 1: the same without the reaction", carried.get(160, 80), bump(exactFoot(path)), {
  absolute: 0.003,
  ...closedForm,
});
checks.near("Errors of the foot, of u solved again, of u retraced", readStudy(linear).errors, [
  [4.9e-3, 2.6e-3, 1.2e-3, 6.0e-4],
  [0.46, 0.23, 0.115, 0.058],
  [0.081, 0.041, 0.020, 0.011],
], { relative: 0.2, ...recomputed });
const firstOrder = { absolute: 0.1, ...recomputed };
checks.near("Their orders", readStudy(linear).slopes, 1, firstOrder);
checks.near("Errors of the foot, 1 and 32 substeps", [footErrors[0], footErrors[5]], [1.9e-2, 6.0e-4], {
  relative: 0.2,
  ...recomputed,
});
checks.near("Their order in the substep", fitSlope(lengths, footErrors), 1, firstOrder);

// %% [markdown]
// The error of the foot is proportional to the substep. A linear flow is its own tangent, so here the only error comes
// from how coarsely the noise is read.
//
// ## What is the mean over all paths?
//
// On average the noise acts like diffusion. In this example the foot is Gaussian with the variance
// $v = 2(1 - e^{-2t})$, which gives
//
// $$E\,u = \frac1{\sqrt{1 + 4v}}\exp\Big(-\frac{2(xe^{-t} - 2)^2}{1 + 4v}\Big) - x(1 - e^{-t}).$$
//
// The first term is the bump, which the average has made wider and lower. The second is the mean loss to the reaction.
// `ensemble` takes a transport problem like any other, and we let it average 2000 paths at three times.

// %%
function meanOf(t: number, x: number): number {
  const width = 1 + 8 * (1 - Math.exp(-2 * t));
  return Math.exp(-2 * (x * Math.exp(-t) - 2) ** 2 / width) / Math.sqrt(width) - x * (1 - Math.exp(-t));
}
const points = linspace(0, 8, 17), times = [0.05, 0.25, 2];
const averaging = { method, dt: 0.05, saveAt: times, paths: 2000, seed: 1, progress: false };
const { mean, standardError } = await ensemble(stochasticTransport({ ...example, points }), averaging);
linePlot([
  ...times.map((t) => ({ x: xs, y: xs.map((x) => meanOf(t, x)), label: "closed form", color: "gray" as const })),
  ...times.map((t, k) => ({ x: points, y: mean.pick(k), label: `t = ${t}`, style: "points" as const })),
], { title: "The mean of 2000 paths", xLabel: "x", yLabel: "mean of u" });

// %% jupyter={"source_hidden": true}
// Checks: the means at x = 2 and x = 4, within four standard errors.
for (const [k, j] of [[0, 4], [1, 4], [2, 8]]) {
  checks.near(`Mean of u(${times[k]}, ${points[j]})`, mean.get(k, j), meanOf(times[k], points[j]), {
    absolute: 4 * standardError.get(k, j),
    ...closedForm,
  });
}

// %% [markdown]
// The sampled means lie on the closed form. The bump melts away quickly, and the slope of the reaction remains.
//
// ## Does the order reach 2?
//
// The paper's theorem promises order 2 for the foot once the substeps are fine enough. Its own example is too easy a
// test of that, because a linear flow loses nothing by being linearized. We take $b = \sin 2x + \cos t$ and
// $\sigma = 1$, and trace back from $(t, x) = (1, 1)$. There is no closed form, so the reference is a scheme of order
// 2, which runs backwards in time on the same path.

// %%
const velocity = (t: number, x: RealArray) => [Math.sin(2 * x.get(0)) + Math.cos(t)];
const shaken = stochasticTransport({ ...foot, velocity, sigma: 1, points: [1], span: [0, 1] });
const backwards = additiveSde({ f: velocity, noise: [[1]], y0: [1], span: [1, 0] });
const reference = (path: BrownianPath) =>
  solve(backwards, { method: localLinearization({ order: 2 }), steps: 512, saveAt: [], path }).final;

// %% [markdown]
// We compare one substep with 128. If the reading of the noise were still the only error, the second curve would lie
// about 128 times lower than the first.

// %%
const steps = [8, 16, 32, 64, 128];
const curved = await strongConvergenceStudy(shaken, {
  ...sampling,
  methods: { "1 substep": characteristics(), "128 substeps": characteristics({ substeps: 128 }) },
  steps,
  reference,
  paths: 600,
});
convergencePlot(curved, { title: "The foot in a nonlinear flow", slopes: [1, 2], yLabel: "rms error" });

// %% jupyter={"source_hidden": true}
// Checks: the nonlinear flow with noise.
const { slopes, errors } = readStudy(curved);
checks.near("σ = 1: orders of the foot", slopes, 1, { absolute: 0.15, ...recomputed });
checks.near("σ = 1: errors with 128 steps", errors.map((row) => row[4]), [4.2e-3, 3.1e-3], {
  relative: 0.15,
  ...recomputed,
});
const [many, more] = readStudy(
  await strongConvergenceStudy(shaken, {
    ...sampling,
    methods: [128, 4096].map((substeps) => characteristics({ substeps })),
    steps: [8],
    reference,
  }),
).errors;
checks.near("σ = 1: 8 steps of 4096 substeps, against 128", more, many, { relative: 0.01, source: "lieflow" });
checks.report("σ = 1: order of the foot, as claimed", slopes[1], 2);

// %% [markdown]
// The order stays at 1, and the 128 substeps take only about a quarter off the error. At the longest step, a check
// below finds that even 4096 substeps change it by less than 1%.
//
// So another error remains. Within a step the noise moves the speck by about $\sigma\sqrt h$, and at that distance the
// tangent misses the flow by about $b_{xx}\sigma^2h$. Each step therefore errs by about $b_{xx}\sigma^2h^2$, however
// finely the noise is read, and $1/h$ such steps add up to order 1.
//
// That error vanishes with the noise. So with $\sigma = 0$ we should see order 2, for the foot and also for $u$ under a
// nonlinear reaction, $G = \frac12u^2\cos x + t$. We compare at $(t, x) = (1, 1.5)$ with a solve of 4096 steps.

// %%
const reaction = (t: number, x: RealArray, u: number) => 0.5 * u * u * Math.cos(x.get(0)) + t;
const still = Object.entries({ foot, u: { initial: flow.initial, reaction } }).map(([label, part]) => {
  const problem = stochasticTransport({ ...part, velocity, sigma: 0, points: [1.5], span: [0, 1] });
  const options = { method: characteristics({ forward: "solve" }), saveAt: [1], seed: 1 };
  const [limit, ...coarse] = [4096, ...steps].map((steps) => solve(problem, { ...options, steps }).final.get(0));
  return { limit, curve: { x: steps.map((count) => 1 / count), y: coarse.map((u) => Math.abs(u - limit)), label } };
});
convergencePlot(still.map(({ curve }) => curve), { title: "Without noise", slopes: [2] });

// %% jupyter={"source_hidden": true}
// Checks: the nonlinear flow without noise.
checks.near("σ = 0: the foot and u", still.map(({ limit }) => limit), [0.0414467499, -0.5054879465], {
  absolute: 1e-7,
  ...recomputed,
});
checks.near("σ = 0: their orders", still.map(({ curve: { x, y } }) => fitSlope(x, y)), 2, {
  absolute: 0.1,
  ...recomputed,
});
checks.near("σ = 0: errors with 128 steps", still.map(({ curve }) => curve.y[4]), [4.7e-5, 2.3e-6], {
  relative: 0.05,
  ...recomputed,
});

// %% [markdown]
// Both have order 2, so it is the noise that costs the order.
//
// ## Where we differ from the paper
//
// - **The algorithm as printed** does not converge to the solution, because several signs and the start of the way
//   forward are wrong. We run the corrected one; see the [misprints](../docs/misprints.md).
// - **The order with noise** is 1 in a nonlinear flow, where the theorem says 2. A single substep has that order
//   already.
//
// The paper does not say how many substeps its figure has. We draw that figure as a map in place of a surface, at four
// times in each step, and retrace the characteristics. The experiments after it are ours.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Fig. 1.** It uses the corrected algorithm. Nothing is reduced, so `PAPER_SIZE` changes nothing.
