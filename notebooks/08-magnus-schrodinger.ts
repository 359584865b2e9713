// %% [markdown]
// # Why Magnus methods work on the Schrödinger equation
//
// M. Hochbruck and C. Lubich, _On Magnus integrators for time-dependent Schrödinger equations_, SIAM J. Numer. Anal. 41
// (2003).
//
// A Magnus method solves $i\psi_t = H(t)\psi$ by steps $\psi_{n+1} = e^\Omega\psi_n$ of length $h$. The exponent
// $\Omega$ is the beginning of the Magnus series, which consists of integrals of $H$ and of its commutators
// $[X, Y] = XY - YX$. That series is only sure to converge while $h\|H\| < \pi$. On a grid, $\|H\|$ grows with the
// square of the number of points, and nobody wants steps that short. Yet the methods show their full order. Why?
//
// In $H = T + V(t)$ the large part is the kinetic energy $T = -\frac12\partial_x^2$, which does not depend on time. It
// enters the error only through commutators with the potential $V$, and in $[T, V] = -V'\partial_x - V''/2$ the second
// derivative has cancelled. So what counts is the size of one derivative, which the paper measures by
// $D = (T + I)^{1/2}$. It proves two things, for solutions that are smooth enough.
//
// - The exponential midpoint rule $\psi_{n+1} = e^{-ihH(t_n + h/2)}\psi_n$ has order 2 for every $h$.
// - The Gauss method, with $\Omega = \frac h2(A_1 + A_2) + \frac{\sqrt3 h^2}{12}[A_2, A_1]$ and $A = -iH$ at the two
//   Gauss nodes, has order 4 as long as $h\|D\|$ is bounded.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import {
  type ArrayInput,
  convergenceStudy,
  type FourierGrid,
  fourierGrid,
  gridHamiltonian,
  magnus,
  mergeStudies,
  randomSource,
  readStudy,
  rungeKutta,
  schrodinger,
  solve,
} from "@lieflow/lieflow";
import { distance, ifft, norm, scale } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## A driven oscillator on a ring
//
// The equation is $i\psi_t = -\frac12\psi_{xx} + b(x, t)\psi$ on $[-\ell, \ell)$ with $\ell = 10$, for $0 \le t \le 1$.
// The potential is meant as a periodic version of $x^2/2 + x\sin^2 t$, an oscillator in the field of a laser. With
// $q = \pi/\ell$, the paper prints
//
// $$b = \tfrac12 q^2(1 - \cos qx) + q\sin^2 t\,\sin qx, \qquad\text{whereas}\qquad
// b = q^{-2}(1 - \cos qx) + q^{-1}\sin^2 t\,\sin qx$$
//
// is what fits that description. We call them the printed and the corrected potential.

// %%
const q = Math.PI / 10;
const potentials = {
  printed: ([x]: number[], t: number) => q * q * (1 - Math.cos(q * x)) / 2 + q * Math.sin(t) ** 2 * Math.sin(q * x),
  corrected: ([x]: number[], t: number) => (1 - Math.cos(q * x)) / (q * q) + Math.sin(t) ** 2 * Math.sin(q * x) / q,
};
const ring = (points: number) => fourierGrid({ shape: [points], box: [[-10, 10]] });
const grid = ring(128), [x] = grid.coordinates;
linePlot([
  ...Object.entries(potentials).map(([label, b]) => ({ label, x, y: x.map((s) => b([s], 1)) })),
  { x, y: x.map((s) => s * s / 2 + s * Math.sin(1) ** 2), label: "the oscillator", style: "dashed", color: "gray" },
], { title: "The potentials at t = 1", xLabel: "x", yLabel: "b", yRange: [-2, 22] });

// %% [markdown]
// The corrected potential follows the oscillator near the centre, where the wave will be. The printed one is nearly
// flat, and looks like [a misprint](../docs/misprints.md). We cannot tell which of the two the authors ran, so we run
// both.
//
// The midpoint rule and the Gauss method are `magnus` of order 2 and of order 4. `gridHamiltonian` describes $H$
// without forming its matrix: it applies $T$ in Fourier space and the potential point by point.

// %%
const names = ["printed", "corrected"] as const;
const methods = { midpoint: magnus({ order: 2 }), Gauss: magnus({ order: 4 }) };

function driven(name: keyof typeof potentials, grid: FourierGrid, y0: ArrayInput) {
  return schrodinger({ H: gridHamiltonian({ grid, kinetic: 0.5, potential: potentials[name] }), y0, span: [0, 1] });
}

// %% [markdown]
// ## Smooth and rough initial states (Fig. 8.1, left)
//
// The error bounds involve $\|D\psi\|$ for the midpoint rule and $\|D^3\psi\|$ for the Gauss method. So they ask for a
// solution with one or three derivatives. Does a rough start spoil the order?
//
// The paper starts from a Gaussian, and from three random states. A function is the smoother, the faster its Fourier
// coefficients fall with the wavenumber $\kappa$. Those of the random states are $v_\kappa/(1 - i(i\kappa)^j)$ with
// normally distributed $v_\kappa$, and fall only like $|\kappa|^{-j}$, so $j = 1$ is the roughest. In the code the
// denominator is $a + ib$, and `ifft` turns the coefficients into values on the grid. Every start has the Euclidean
// norm 1.

// %%
const unit = (y: ArrayInput) => scale(y, 1 / norm(y));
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

const starts = { "smooth": gaussian(grid), "j = 1": rough(1), "j = 2": rough(2), "j = 3": rough(3) };

// %% [markdown]
// On 128 points we measure the Euclidean error at $t = 1$, against the Gauss method with 1024 steps. That reference
// uses the same grid, so we see the error of the time steps alone. `convergenceStudy` runs both methods with each
// number of steps.

// %%
const steps = [2, 4, 8, 16, 32, 64, 128];

function compare(name: keyof typeof potentials, y0: ArrayInput) {
  const problem = driven(name, grid, y0);
  const reference = solve(problem, { method: methods.Gauss, steps: 1024, saveAt: [] }).final;
  return { problem, reference, ...convergenceStudy(problem, { methods, steps, reference }) };
}

const studies = names.map((name) =>
  Object.fromEntries(Object.entries(starts).map(([start, y0]) => [start, compare(name, y0)]))
);

// %% [markdown]
// `mergeStudies` regroups the curves, so that there is a panel for each potential and method, and in it a curve for
// each start. The order is the slope. If roughness did harm, the curve for $j = 1$ would be flatter than the smooth
// one.

// %%
const byMethod = names.flatMap((name, p) =>
  Object.keys(methods).map((method) => (
    { title: `${method}, ${name} potential`, study: mergeStudies(studies[p], { methods: [method] }) }
  ))
);
panels(byMethod.map(({ title, study }) => convergencePlot(study, { title })));

// %% [markdown]
// At $h = 1/8$, $h\|H\|$ is about 25, far outside the range of the series. Yet both methods have their order, for every
// start. Rough data raise the error by less than a factor of 3, and the curves of the three random starts nearly cover
// each other.

// %% jupyter={"source_hidden": true}
// Checks: the errors and orders of Fig. 8.1, left. The random references are means of four other draws.
const [paper, recomputed] = (["paper", "recomputed"] as const).map((source) => ({ source }));
const with32Steps = [
  [4.98e-6, 8.9e-6, 9.0e-6, 8.4e-6],
  [1.80e-10, 5.5e-10, 3.5e-10, 2.3e-10],
  [3.79e-5, 9.1e-5, 8.9e-5, 8.1e-5],
  [2.73e-9, 5.8e-9, 3.9e-9, 2.6e-9],
];
byMethod.forEach(({ title, study }, k) => {
  const [smooth, ...random] = readStudy(study, { steps: [32] }).errors.flat(), [expected, ...means] = with32Steps[k];
  checks.near(`${title}: error at h = 1/32, smooth`, smooth, expected, { relative: 0.02, ...recomputed });
  checks.near(`${title}: the same for j = 1, 2, 3`, random, means, { factor: 2, ...recomputed });
  const { slopes } = readStudy(study, { steps: [8, 16, 32, 64] });
  checks.near(`${title}: orders from h = 1/8 on`, slopes, study.series[0].order, { absolute: 0.03, ...paper });
});

// %% [markdown]
// ## Refining the grid (Fig. 8.1, right)
//
// A fixed grid cannot show that the error is independent of $\|H\|$. So now the grid grows from $N = 32$ to 2048
// points, with $h = 32/N$. The largest wavenumber is proportional to $N$, and hence $\|D\|$ grows like $N$ and $\|H\|$
// like $N^2$. So $h\|D\|$ stays near 3.5, while $h\|H\|$ doubles with each grid.
//
// We start from the Gaussian. From 128 points on it is fully resolved, so the reference above, interpolated, serves the
// finer grids too.

// %%
const sizes = [32, 64, 128, 256, 512, 1024, 2048];
const refined = names.map((name, p) => {
  const errors = sizes.map((N) => {
    const fine = ring(N), problem = driven(name, fine, gaussian(fine));
    const reference = N < 128
      ? solve(problem, { method: methods.Gauss, steps: 512, saveAt: [] }).final
      : unit(grid.interpolate(studies[p].smooth.reference, fine));
    return Object.values(methods).map((method) => distance(solve(problem, { method, dt: 32 / N }).final, reference));
  });
  return Object.entries(methods).map(([label, { order }], m) => {
    const y = errors.map((row) => row[m]);
    return { label, order, y, scaled: y.map((error, k) => error / (32 / sizes[k]) ** order) };
  });
});

// %% [markdown]
// The solid lines are the errors, and the dashed lines are the errors divided by $h^2$ or $h^4$. These quotients are
// the constants in the error bounds. If the theorems are right, they do not grow with $N$.

// %% tags=["thumbnail"]
panels(refined.map((results, p) => {
  const curves = results.flatMap(({ label, order, y, scaled }, color) => [
    { x: sizes, y, label, color, style: "both" as const },
    { x: sizes, y: scaled, label: `${label}, over ${order === 2 ? "h²" : "h⁴"}`, color, style: "dashed" as const },
  ]);
  const title = `The ${names[p]} potential, h = 32/N`;
  return linePlot(curves, { title, xLog: true, yLog: true, xLabel: "grid points N", yLabel: "error" });
}));

// %% [markdown]
// The dashed lines are flat. Only the two coarsest grids stray a little, and they take just one and two steps. How
// large does the exponent get? The highest mode of a grid alternates between 1 and $-1$, and has the largest kinetic
// energy. So applying $T$ to it gives $\|T\|$, which is nearly $\|H\|$.

// %%
const stiffness = sizes.map((N) => {
  const fine = ring(N), highest = Array.from({ length: N }, (_, j) => (-1) ** j), h = 32 / N;
  const T = norm(fine.laplacian(highest)) / norm(highest) / 2;
  return { N, "h‖D‖": h * Math.sqrt(T + 1), "h‖T‖": h * T };
});
table(stiffness.map((row, k) => ({ ...row, "midpoint": refined[0][0].y[k], "Gauss": refined[0][1].y[k] })), {
  title: "Errors with the printed potential",
  digits: 3,
});

// %% [markdown]
// From row to row the errors fall by about 4 and 16, so the orders hold up to $h\|H\| \approx 800$. All this rests on
// an exponential that is accurate however large its argument. `magnus` gives that by default. It builds $e^\Omega\psi$
// from products of $\Omega$ with vectors, in a Krylov space or a Chebyshev series, and takes as many as the accuracy
// needs.

// %% jupyter={"source_hidden": true}
// Checks: the constants of Fig. 8.1, right.
const constants = [[0.0051, 1.9e-4], [0.039, 2.86e-3]];
refined.forEach((results, p) =>
  results.forEach(({ label, order, scaled }, m) => {
    const name = `${label}, ${names[p]} potential: error/h^${order} for N ≥ 128`;
    checks.near(name, scaled.slice(2), constants[p][m], { relative: 0.03, ...recomputed });
  })
);
const reach = stiffness.map((row) => row["h‖D‖"]);
checks.report("h‖D‖ on the seven grids", reach, "about 3.5", { note: "it describes the grids, and tests no method" });

// %% [markdown]
// ## The exponential matters
//
// The implicit midpoint rule, `GL2` among the Runge-Kutta schemes, samples $H$ at the same time as the exponential one.
// It keeps the norm too, and has the same classical order. But for a mode of energy $E$ it replaces the factor
// $e^{-ihE}$ by $(1 - ihE/2)/(1 + ihE/2)$. That fraction never turns the phase by more than $\pi$, and is far off once
// $hE$ is well above 1. The paper only remarks on this. Here is the experiment, with the printed potential.

// %%
const rules = { "exponential midpoint": methods.midpoint, "implicit midpoint": rungeKutta({ scheme: "GL2" }) };
const [onSmooth, onRough] = ["smooth", "j = 1"].map((start) => {
  const { problem, reference } = studies[0][start];
  return convergenceStudy(problem, { methods: rules, steps, reference });
});
panels([
  convergencePlot(onSmooth, { title: "The Gaussian" }),
  convergencePlot(onRough, { title: "The roughest start" }),
], { colorOrder: ["exponential midpoint", "Gauss", "implicit midpoint"] });

// %% [markdown]
// On the Gaussian both rules have order 2, since it has almost nothing in the modes of high energy. The rough start has
// a good deal in them. There the error of the implicit rule hardly falls at these steps, while the exponential rule
// keeps its order.

// %% jupyter={"source_hidden": true}
// Checks: the implicit midpoint rule.
checks.near("Both rules on the Gaussian: orders", readStudy(onSmooth).slopes, 2, { absolute: 0.1, source: "exact" });
const [, [implicitError]] = readStudy(onRough, { steps: [32] }).errors;
checks.near("Implicit rule, j = 1: error at h = 1/32", implicitError, 8e-2, { factor: 3, ...recomputed });
checks.between("Its order there", readStudy(onRough).slopes[1], [0.2, 0.9], recomputed);

// %% [markdown]
// ## Where we differ from the paper
//
// - Its text gives neither errors, step sizes nor its random vectors. The reference values were recomputed by an
//   independent program, whose random starts are other draws, so those agree in size only.
// - We find no loss of order for rough data, although the bound for the Gauss method asks for three derivatives. On 128
//   points the roughest start only raises the error by a small factor.
// - Its (8.2) is written for the period $2\pi$. We scale the wavenumbers by $\pi/\ell$, since only then is $h\|D\|$ the
//   stated 3.5.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Fig. 8.1.** Nothing is reduced, so `PAPER_SIZE` changes nothing.
