// %% [markdown]
// # Stochastic transport along characteristics
//
// H. de la Cruz, C. H. Olivera and J. P. Zubelli, _A numerical method for the semilinear stochastic transport
// equation_, SBMAC (2015).
//
// A quantity $u$ is carried by a flow $b$, shaken by noise, and changed by a reaction $G$:
//
// $$u_t + b\cdot\nabla u + \sigma\nabla u\circ\dot B + G(t, x, u) = 0,\qquad u(0, x) = u_0(x).$$
//
// Along a curve $dX = b\,dt + \sigma\,dB$ this is the ordinary equation $u' = -G$. So $u(t, x)$ needs no mesh: trace
// the curve back from $(t, x)$ to its foot, read $u_0$ there, and integrate forward. All steps are locally linearized.
//
// The algorithm as printed does not converge to the solution; this is the corrected one. The paper prints no numbers,
// and the reference values below were recomputed by an independent program.

// %%
import {
  additiveSde,
  type BrownianPath,
  brownianPath,
  characteristics,
  ensemble,
  fitSlope,
  linspace,
  localLinearization,
  type RealArray,
  type SampledStudy,
  solve,
  stochasticTransport,
  strongConvergenceStudy,
  toArray,
} from "@lieflow/lieflow";
import { checklist, convergencePlot, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";

const checks = checklist();
const errorsOf = ({ series }: SampledStudy) => series.map(({ runs }) => runs.map(({ error }) => error));
const slopesOf = ({ series }: SampledStudy) => series.map(({ slope }) => slope);
const bump = (x: number) => Math.exp(-2 * (x - 2) ** 2);
const initial = (x: RealArray) => bump(x.get(0));
/** With this start and no reaction, u is the foot of the characteristic. */
const foot = { initial: (x: RealArray) => x.get(0), reaction: undefined };

// %% [markdown]
// ## One path (Fig. 1)
//
// The paper's example has $b = x$, $\sigma = 2$, $G = x$ and a bump at $x = 2$. One solve gives the whole surface.

// %%
const example = {
  velocity: (_: number, x: RealArray) => [x.get(0)],
  sigma: 2,
  reaction: (_: number, x: RealArray) => x.get(0),
  initial,
  span: [0, 2],
};
const method = characteristics({ substeps: 8 }), path = brownianPath({ seed: 6, span: [0, 2] });
const xs = linspace(0, 8, 161);
const surface = solve(stochasticTransport({ ...example, points: xs }), { method, dt: 0.05, path });
const curves = [1, 2, 3, 4.5].map((start) => {
  const curve = additiveSde({ f: example.velocity, noise: [[2]], y0: [start], span: [0, 2] });
  const { t, y } = solve(curve, { steps: 80, path });
  return { x: y.pick(null, 0), y: t, color: "black" as const, label: "characteristics" };
});
heatMap(surface.y.transpose(1, 0), { x: xs, y: surface.t, curves, xLabel: "x", yLabel: "t", colorLabel: "u" });

// %% [markdown]
// The noise shifts all characteristics together, and the flow spreads them. Along each, the reaction $-x$ pulls $u$
// down and soon swamps the bump.
//
// ## Errors
//
// This example has a closed form. With the foot $x_0 = e^{-t}x - 2\int_0^t e^{-s}dB$,
//
// $$u(t, x) = u_0(x_0) - (x - x_0 - 2B_t).$$
//
// We compare at $(t, x) = (2, 4)$. The paper solves for the characteristic a second time on the way forward. Retracing
// the curve that is already known is cheaper and, here, six times as accurate.

// %%
/** The integral is summed over 128 pieces, on each of which e⁻ˢ is taken as a straight line. */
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

const sampling = { steps: [20, 40, 80, 160], paths: 200, seed: 1, progress: false };
const [atPoint, footOfPoint] = [{}, foot].map((part) => stochasticTransport({ ...example, ...part, points: [4] }));
const feet = await strongConvergenceStudy(footOfPoint, {
  ...sampling,
  methods: { foot: method },
  reference: exactFoot,
});
const values = await strongConvergenceStudy(atPoint, {
  ...sampling,
  methods: { "u, solved again": characteristics({ substeps: 8, forward: "solve" }), "u, retraced": method },
  reference: exactValue,
});
const linear = { series: [...feet.series, ...values.series] };
[[4.9e-3, 2.6e-3, 1.2e-3, 6.0e-4], [0.46, 0.23, 0.115, 0.058], [0.081, 0.041, 0.020, 0.011]].forEach((errors, k) => {
  checks.near(`Errors: ${linear.series[k].label}`, errorsOf(linear)[k], errors, { relative: 0.3 });
});
checks.near("Their slopes", slopesOf(linear), 1, { absolute: 0.15 });

const rs = [1, 2, 4, 8, 16, 32];
const refined = errorsOf(
  await strongConvergenceStudy(footOfPoint, {
    ...sampling,
    methods: Object.fromEntries(rs.map((substeps) => [`r = ${substeps}`, characteristics({ substeps })])),
    steps: [40],
    reference: exactFoot,
  }),
).flat();
const deltas = rs.map((r) => 0.05 / r);
checks.near("Foot error at r = 1 and 32", [refined[0], refined[5]], [1.9e-2, 6.0e-4], { relative: 0.3 });
checks.near("Its slope in the substep", fitSlope(deltas, refined), 1, { absolute: 0.15 });
panels([
  convergencePlot(linear, { title: "8 substeps", slopes: [1], yLabel: "RMS error", width: 320 }),
  convergencePlot([{ x: deltas, y: refined, label: "foot" }], {
    title: "h = 0.05",
    slopes: [1],
    xLabel: "substep",
    yLabel: "RMS error",
    width: 320,
  }),
], { columns: 2 });

// %% [markdown]
// ## The mean
//
// The foot is Gaussian, so with $v = 2(1 - e^{-2t})$,
//
// $$E\,u = (1 + 4v)^{-1/2}\exp\Big(-\frac{2(xe^{-t} - 2)^2}{1 + 4v}\Big) - x(1 - e^{-t}).$$

// %%
const points = linspace(0, 8, 9), times = [0.25, 2];
const meanOf = (t: number, x: number) => {
  const width = 1 + 8 * (1 - Math.exp(-2 * t));
  return Math.exp(-2 * (x * Math.exp(-t) - 2) ** 2 / width) / Math.sqrt(width) - x * (1 - Math.exp(-t));
};
const { mean, standardError } = await ensemble(stochasticTransport({ ...example, points }), {
  method,
  dt: 0.05,
  saveAt: times,
  paths: 2000,
  seed: 1,
  progress: false,
});
checks.near("Mean of u(2, 4)", mean.get(1, 4), -3.25083, { absolute: 4 * standardError.get(1, 4), source: "exact" });
linePlot(
  times.flatMap((t, k) => [
    { x: points, y: mean.pick(k), label: `2000 paths, t = ${t}`, style: "points" as const, color: k },
    { x: xs, y: xs.map((x) => meanOf(t, x)), label: `closed form, t = ${t}`, color: k },
  ]),
  { xLabel: "x", yLabel: "mean of u" },
);

// %% [markdown]
// ## A nonlinear flow
//
// This test is not the paper's. Its theorem promises order 2 for the foot once the substeps are fine enough. Take
// $b = \sin 2x + \cos t$ and $G = \frac12u^2\cos x + t$. With $\sigma = 1$ the reference is a scheme of order 2, run
// backwards on the same path.

// %%
const curved = {
  velocity: (t: number, x: RealArray) => [Math.sin(2 * x.get(0)) + Math.cos(t)],
  reaction: (t: number, x: RealArray, u: number) => 0.5 * u * u * Math.cos(x.get(0)) + t,
  initial,
  span: [0, 1],
};
const steps = [8, 16, 32, 64, 128], hs = steps.map((count) => 1 / count);
const backwards = additiveSde({ f: curved.velocity, noise: [[1]], y0: [1], span: [1, 0] });
const shaken = stochasticTransport({ ...curved, ...foot, sigma: 1, points: [1] });
const paths = Array.from({ length: 200 }, (_, seed) => brownianPath({ seed, span: [0, 1] }));
const truth = paths.map((path) =>
  solve(backwards, { method: localLinearization({ order: 2 }), steps: 512, path }).final
);

const rules = { "r = 1": () => 1, "r = 1/h": (n: number) => n, "substeps of 2⁻¹⁴": (n: number) => 2 ** 14 / n };
const noisy = Object.entries(rules).map(([label, substeps]) => {
  const y = steps.map((count) => {
    const options = { method: characteristics({ substeps: substeps(count) }), steps: count, saveAt: [1] };
    const misses = paths.map((path, k) => solve(shaken, { ...options, path }).final.get(0) - truth[k].get(0));
    return Math.hypot(...misses) / Math.sqrt(paths.length);
  });
  return { x: hs, y, label };
});
checks.near("σ = 1: slopes of the foot", noisy.map(({ x, y }) => fitSlope(x, y)), 1, { absolute: 0.15 });
checks.near("σ = 1: errors at h = 2⁻⁷", noisy.map(({ y }) => y[4]), [4.2e-3, 3.1e-3, 3.1e-3], { relative: 0.3 });

const still = [{ label: "foot", part: foot, limit: 0.0414467499 }, { label: "u", part: {}, limit: -0.5054879465 }].map(
  ({ label, part, limit }) => {
    const problem = stochasticTransport({ ...curved, ...part, sigma: 0, points: [1.5] });
    const method = characteristics({ forward: "solve" });
    const y = steps.map((steps) =>
      Math.abs(toArray(solve(problem, { method, steps, saveAt: [1], seed: 1 }).final)[0] - limit)
    );
    return { x: hs, y, label };
  },
);
checks.near("σ = 0: slopes of the foot and of u", still.map(({ x, y }) => fitSlope(x, y)), 2, { absolute: 0.1 });
checks.near("σ = 0: errors at h = 2⁻⁷", still.map(({ y }) => y[4]), [4.7e-5, 2.3e-6], { relative: 0.05 });
panels([
  convergencePlot(noisy, { title: "The foot, σ = 1", slopes: [1], yLabel: "RMS error", width: 320 }),
  convergencePlot(still, { title: "σ = 0", slopes: [2], width: 320 }),
], { columns: 2 });

// %% [markdown]
// ## What does not reproduce
//
// - Order 2 with noise. One linearization in a step leaves out a term $b_{xx}\sigma^2h^2$, so the order is 1 however
//   fine the substeps. A single substep has that order already, so the theorem's $\gamma > 4$ buys nothing.
//
// ## Misprints
//
// - Equations (2) and (6) integrate $+G$. With $G$ on the left of the equation it must be $-G$.
// - The forward pass must start at the foot, not at $x$, and must use the same Brownian path as the backward pass.
// - In (7) and in $c_n^k$ the noise has the wrong sign, and so has $f$ in $c_n^k$ and (13).
// - (6) swaps $G_x$ with $G_u$, and leaves out $G_t$.
// - The length of a substep enters (11) and §2.2.1 more than once, and (13) cannot be used as printed.
//
// ## Our values beside the references

// %%
checks.report("Order of the foot with noise", fitSlope(hs, noisy[2].y), 2, { note: "the theorem's claim" });
checks;
