// %% [markdown]
// # Why Magnus methods work on the Schrödinger equation
//
// M. Hochbruck and C. Lubich, _On Magnus integrators for time-dependent Schrödinger equations_, SIAM J. Numer. Anal. 41
// (2003).
//
// The Magnus series is only known to converge while $h\|H\| < \pi$. On a grid, $\|H\|$ grows with the square of the
// number of points, and nobody takes steps that short. Yet the methods show their full order. Why?
//
// In $H = T + V(t)$ the large part $T = -\frac12\partial_x^2$ does not depend on time. It enters the error only through
// commutators such as $[T, V]$, which is of first order in $\partial_x$. So with $D = (T + I)^{1/2}$ the paper proves:
//
// - the exponential midpoint rule $\psi_{n+1} = e^{-ihH(t_n + h/2)}\psi_n$ has order 2 for every $h$;
// - the Gauss method, with $\Omega = \frac h2(A_1 + A_2) + \frac{\sqrt3 h^2}{12}[A_2, A_1]$ and $A = -iH$, has order 4
//   as long as $h\|D\|$ is bounded.
//
// The paper prints figures but no errors. The reference values below were recomputed by an independent program.

// %%
import {
  type ArrayInput,
  convergenceStudy,
  fitSlope,
  type FourierGrid,
  fourierGrid,
  gridHamiltonian,
  magnus,
  randomSource,
  rungeKutta,
  schrodinger,
  solve,
} from "@lieflow/lieflow";
import { distance, ifft, norm, scale } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

const checks = checklist();
const methods = { midpoint: magnus({ order: 2 }), Gauss: magnus({ order: 4 }) };

// %% [markdown]
// ## A driven oscillator on a ring
//
// The equation is $i\psi_t = -\frac12\psi_{xx} + b(x, t)\psi$ on $[-\ell, \ell)$ with $\ell = 10$, for $0 \le t \le 1$.
// The potential is meant as a periodic version of $x^2/2 + x\sin^2 t$. With $q = \pi/\ell$, the paper prints
//
// $$b_P = \tfrac12 q^2(1 - \cos qx) + q\sin^2 t\,\sin qx, \qquad\text{whereas}\qquad
// b_Q = q^{-2}(1 - \cos qx) + q^{-1}\sin^2 t\,\sin qx$$
//
// is what fits that description. We run both.

// %%
const q = Math.PI / 10;
const potentials = {
  P: ([x]: number[], t: number) => q * q * (1 - Math.cos(q * x)) / 2 + q * Math.sin(t) ** 2 * Math.sin(q * x),
  Q: ([x]: number[], t: number) => (1 - Math.cos(q * x)) / (q * q) + Math.sin(t) ** 2 * Math.sin(q * x) / q,
};
const names = ["P", "Q"] as const;
const ring = (points: number) => fourierGrid({ shape: [points], box: [[-10, 10]] });
const unit = (y: ArrayInput) => scale(y, 1 / norm(y));

function driven(name: "P" | "Q", grid: FourierGrid, y0: ArrayInput) {
  return schrodinger({ H: gridHamiltonian({ grid, kinetic: 0.5, potential: potentials[name] }), y0, span: [0, 1] });
}

const grid = ring(128), [x] = grid.coordinates;
linePlot([
  { x, y: x.map((s) => potentials.P([s], 1)), label: "P, as printed" },
  { x, y: x.map((s) => potentials.Q([s], 1)), label: "Q" },
  { x, y: x.map((s) => s * s / 2 + s * Math.sin(1) ** 2), label: "x²/2 + x sin²t", style: "dashed", color: "gray" },
], { title: "The potentials at t = 1", xLabel: "x", yLabel: "b", yRange: [-2, 22] });

// %% [markdown]
// ## Smooth and rough initial states (Fig. 8.1, left)
//
// The error bounds involve $\|D\psi\|$ for the midpoint rule and $\|D^3\psi\|$ for the Gauss method. To test them, the
// paper starts from a Gaussian, and from random states whose Fourier coefficients $v_\kappa/(1 - i(i\kappa)^j)$ fall
// only like $|\kappa|^{-j}$. Every start has Euclidean norm 1.

// %%
const gaussian = (on: FourierGrid) => unit(on.sample(([x]) => Math.exp(-x * x / 2)));
const { normal } = randomSource(8);

function rough(j: 1 | 2 | 3) {
  const re: number[] = [], im: number[] = [];
  for (const k of grid.wavenumbers[0]) {
    const [a, b] = { 1: [1 + k, 0], 2: [1, k * k], 3: [1 - k ** 3, 0] }[j], v = normal() / (a * a + b * b);
    re.push(v * a);
    im.push(-v * b);
  }
  return unit(ifft({ re, im }));
}

const starts = { smooth: gaussian(grid), "j = 1": rough(1), "j = 2": rough(2), "j = 3": rough(3) };
const steps = [2, 4, 8, 16, 32, 64, 128];
const [left, leftQ] = names.map((name) =>
  Object.entries(starts).map(([start, y0]) => {
    const problem = driven(name, grid, y0);
    const { final } = solve(problem, { method: methods.Gauss, steps: 1024, saveAt: [] });
    return { start, problem, final, ...convergenceStudy(problem, { methods, steps, reference: final }) };
  })
);

const at32 = {
  P: [[4.98e-6, 8.9e-6, 9.0e-6, 8.4e-6], [1.80e-10, 5.5e-10, 3.5e-10, 2.3e-10]],
  Q: [[3.79e-5, 9.1e-5, 8.9e-5, 8.1e-5], [2.73e-9, 5.8e-9, 3.9e-9, 2.6e-9]],
};
panels([left, leftQ].map((studies, p) => {
  const curves = Object.keys(methods).flatMap((method, m) => {
    const label = `${names[p]}, ${method}`;
    const errors = studies.map(({ series }) => series[m].runs.map(({ error }) => error));
    const [smooth, ...random] = errors.map((row) => row[4]), [expected, ...expectedRandom] = at32[names[p]][m];
    checks.near(`${label}: error at h = 1/32, smooth`, smooth, expected, { relative: 0.02 });
    checks.near(`${label}: the same for j = 1, 2, 3`, random, expectedRandom, { factor: 3 });
    const h = steps.map((n) => 1 / n), slopes = errors.map((row) => fitSlope(h.slice(2), row.slice(2)));
    checks.near(`${label}: slopes from h = 1/8`, slopes, Array(4).fill([2, 4][m]), { absolute: [0.1, 0.15][m] });
    return errors.map((y, color) => ({ x: h, y, label: studies[color].start, color }));
  });
  return convergencePlot(curves, { slopes: [2, 4], title: `Potential ${names[p]}: midpoint above, Gauss below` });
}));

// %% [markdown]
// At $h = 1/8$, $h\|H\|$ is about 25, far outside the range of the series. Both methods have their order there, for
// every start. Rough data only raise the constant.
//
// ## Refining the grid (Fig. 8.1, right)
//
// Now let the grid grow from 32 to 2048 points with $h = 32/N$. That holds $h\|D\|$ fixed, while $h\|H\|$ grows without
// bound. If the theorems are right, the error divided by $h^2$ or $h^4$ does not notice. From 128 points on the
// Gaussian is fully resolved, so the reference above serves the finer grids too.

// %%
const sizes = [32, 64, 128, 256, 512, 1024, 2048];
const largestKinetic = (points: number) => (q * points / 2) ** 2 / 2;
const scaledD = sizes.map((points) => 32 / points * Math.sqrt(largestKinetic(points) + 1));
checks.between("h‖D‖ on every grid", scaledD, [3.5, 3.7], { source: "paper" });

const right = names.map((name, p) =>
  sizes.map((points) => {
    const fine = ring(points), problem = driven(name, fine, gaussian(fine));
    const reference = points < 128
      ? solve(problem, { method: methods.Gauss, steps: 512, saveAt: [] }).final
      : unit(grid.interpolate([left, leftQ][p][0].final, fine));
    return Object.values(methods).map((method) =>
      distance(solve(problem, { method, dt: 32 / points }).final, reference)
    );
  })
);

const constants = { P: [0.0051, 1.9e-4], Q: [0.039, 2.86e-3] };
panels(names.map((name, p) => {
  const curves = Object.entries(methods).flatMap(([method, { order }], color) => {
    const errors = right[p].map((row) => row[color]);
    const scaled = errors.map((error, k) => error * (sizes[k] / 32) ** order);
    const power = order === 2 ? "h²" : "h⁴", expected = Array(5).fill(constants[name][color]);
    checks.near(`${name}, ${method}: error/${power} for N ≥ 128`, scaled.slice(2), expected, { relative: 0.1 });
    return [
      { x: sizes, y: errors, label: method, color, style: "both" as const },
      { x: sizes, y: scaled, label: `${method}/${power}`, color, style: "dashed" as const },
    ];
  });
  return linePlot(curves, {
    xLog: true,
    yLog: true,
    xLabel: "N",
    yLabel: "error",
    title: `Potential ${name}, h = 32/N`,
  });
}));

// %%
table(sizes.map((N, k) => ({
  N,
  "h‖D‖": scaledD[k],
  "h‖T‖": 32 / N * largestKinetic(N),
  "midpoint, P": right[0][k][0],
  "Gauss, P": right[0][k][1],
})));

// %% [markdown]
// The dashed lines are flat up to $h\|H\| \approx 800$. The two coarsest grids take one and two steps, and barely
// resolve the Gaussian. All this rests on an exponential that is accurate however large its argument, which `magnus`
// gives by default, through Krylov spaces or a Chebyshev series.
//
// ## The exponential matters
//
// The implicit midpoint rule samples $H$ at the same time as the exponential one, keeps the norm too, and has the same
// classical order. But it replaces $e^{-ihE}$ by $(1 - ihE/2)/(1 + ihE/2)$, which gives a wrong phase to every mode
// with $hE > 1$. The paper only remarks on this; here is the experiment.

// %%
const implicit = { "implicit midpoint": rungeKutta({ scheme: "GL2" }) };
const contrast = left.slice(0, 2).map(({ start, problem, final, series }) => ({
  start,
  series: [series[0], ...convergenceStudy(problem, { methods: implicit, steps, reference: final }).series],
}));
const [exponential, rational] = contrast[1].series;
checks.above("Implicit midpoint, j = 1: error at h = 1/32", rational.runs[4].error, 1e-2);
checks.above("That over the exponential rule's", rational.runs[4].error / exponential.runs[4].error, 1000);
checks.below("Its slope", rational.slope, 1);
checks.near("Its slope on the smooth start", contrast[0].series[1].slope, 2, { absolute: 0.1 });
panels(contrast.map(({ start, series }) => convergencePlot({ series }, { title: `Potential P, start: ${start}` })));

// %% [markdown]
// On the Gaussian both rules have order 2. On rough data the implicit rule loses its order, and the exponential one
// does not.
//
// ## What does not reproduce
//
// - No loss of order appears for rough data, although the bound for the Gauss method asks for three derivatives. On 128
//   points the roughest start only raises the error by a small factor.
// - The paper gives neither its step sizes nor its random vectors, so those curves agree in size only.
//
// ## Misprints
//
// - The potential of the example has $\pi/\ell$ where $\ell/\pi$ belongs, and a spare factor $1/2$. As printed it is
//   nearly flat, and the Gaussian is not close to its ground state, as the text says it is. The orders are the same.
// - (8.2) is written for the period $2\pi$. The wavenumbers must be scaled by $\pi/\ell$, or $h\|D\|$ is 11.3 and not
//   the stated 3.5, and the random starts for $j = 1$ and $j = 3$ divide by zero.
//
// ## Our values beside the references

// %%
checks;
