// %% [markdown]
// # A rotating condensate
//
// P. Bader, S. Blanes, F. Casas and M. Thalhammer, _Efficient time integration methods for Gross-Pitaevskii equations
// with rotation term_, J. Comput. Dyn. 6 (2019) 147-169.
//
// A Bose-Einstein condensate is a cloud of cold atoms that share one wave function $\psi$, with the density $|\psi|^2$.
// In a trap $V$ that is stirred at the angular velocity $\Omega$, it obeys the Gross-Pitaevskii equation
//
// $$i\psi_t = -\tfrac12\Delta\psi + V\psi + \vartheta|\psi|^2\psi - \Omega L\psi, \qquad
// L = -i(x_1\partial_2 - x_2\partial_1).$$
//
// Here $\vartheta$ says how strongly the atoms repel each other, and $L$ is the angular momentum.
//
// A splitting solves the terms of an equation in turn. It treats the Laplacian in Fourier space and the potential in
// space, where each is a plain factor. The last term is a factor in neither. But let $R(t)$ be the rotation by the
// angle $\Omega t$. In the coordinates that turn with it, $\varphi(\xi, t) = \psi(R(t)\xi, t)$, the term disappears,
// and the trap $W = V(R(t)\xi)$ depends on time instead. How is such an equation best solved to high order?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import {
  commutatorFreeSplitting,
  convergenceStudy,
  formula,
  type FourierGrid,
  fourierGrid,
  grossPitaevskii,
  linspace,
  readStudy,
  solve,
  type Study,
} from "@lieflow/lieflow";
import {
  checklist,
  convergencePlot,
  fieldPlot,
  linePlot,
  panels,
  table,
  workPrecisionPlot,
} from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## The test problem
//
// The trap is $V = \frac12\sum_l\gamma_l^2x_l^2$ with $\gamma = (0.8, 1.2, 1)$, and $\Omega = 0.5$. The start is the
// Gaussian $\exp(-\frac12\sum_l\omega_l^2x_l^2)$ with $\omega = (1.1, 0.9, 1)$. It does not fit the trap, so it
// breathes and tumbles until $T = 4$. In two dimensions the third entries are left out.
//
// Given a `rotation`, `grossPitaevskii` turns the coordinates for us. The trap must then be sampled anew in every step,
// so we write it as a formula, which Lieflow compiles.
//
// The state lives on a `fourierGrid`, a periodic box of evenly spaced points. Derivatives on it are taken by the fast
// Fourier transform (FFT). The option `kinetic` is the factor before $-\Delta$, and `coupling` is $\vartheta$.

// %%
const cube = (axes: number, points: number, half: number) =>
  fourierGrid({ shape: Array(axes).fill(points), box: Array(axes).fill([-half, half]) });

function stirred(grid: FourierGrid, coupling: number, y0 = gaussian, end = 4) {
  return grossPitaevskii({
    grid,
    kinetic: 0.5,
    potential: formula((x) => x.reduce((sum, u, l) => sum + ([0.8, 1.2, 1][l] * u) ** 2 / 2, 0)),
    coupling,
    rotation: 0.5,
    y0: grid.sample(y0),
    span: [0, end],
  });
}

function gaussian([x, y, z = 0]: number[]) {
  return { re: Math.exp(-((1.1 * x) ** 2 + (0.9 * y) ** 2 + z ** 2) / 2), im: 0 };
}

// %% [markdown]
// ## Seven pairs of schemes
//
// A commutator-free scheme replaces one step of length $h$ by a few equations in which the trap stands still. Equation
// $j$ has the potential $\sum_k a_{jk}W(t + c_kh)$, a weighted sum of samples within the step. Its other terms are
// scaled by $b_j = \sum_k a_{jk}$. The simplest such scheme is the midpoint rule, which freezes the trap at $t + h/2$.
// One step of an inner splitting then solves each of these equations, so a method is a pair of an outer and an inner
// scheme.
//
// The outer schemes CF2 (the midpoint rule), CF4, CF4o and CF6r need 1, 2, 3 and 6 such equations, and the digit in
// each name is its order. BBK, the paper's favourite, reaches order 6 with only two. It has two more stages, but their
// $b_j$ is zero. So they need no transform, and only multiply the state by a phase, which carries a term in the
// gradient $\nabla W$.
//
// The simplest inner splitting is Strang's, of order 2: half a step of the potential, a whole step of the Laplacian,
// and the other half. RKN6 and RKN11, by Blanes and Moan, alternate more often. In their names the number counts the
// stages, each with one flow of the Laplacian, and their orders are 4 and 6.

// %%
const methods = [
  commutatorFreeSplitting({ scheme: "CF2", inner: "Strang" }),
  commutatorFreeSplitting({ scheme: "BBK", inner: "Strang" }),
  commutatorFreeSplitting({ scheme: "CF4", inner: "RKN6" }),
  commutatorFreeSplitting({ scheme: "CF4o", inner: "RKN6" }),
  commutatorFreeSplitting({ scheme: "BBK", inner: "RKN6" }),
  commutatorFreeSplitting({ scheme: "CF6r", inner: "RKN11" }),
  commutatorFreeSplitting({ scheme: "BBK", inner: "RKN11" }),
];
const best = methods[6];

// %% [markdown]
// `convergenceStudy` runs each method with each number of steps. We measure the error at $T = 4$ in the $L^2$ norm
// $(\int|e|^2\,dx)^{1/2}$, against the last pair with twice as many steps as the finest run. That reference uses the
// same grid, so we see the error of the time steps alone.

// %%
function compare(grid: FourierGrid, coupling: number, steps: number[]) {
  const problem = stirred(grid, coupling);
  const reference = solve(problem, { method: best, steps: 2 * steps.at(-1)!, saveAt: [] }).final;
  return { problem, reference, ...convergenceStudy(problem, { methods, steps, reference, norm: grid }) };
}

// %% [markdown]
// We draw each study twice, on logarithmic axes. Against the step, a method of order $p$ gives a line of slope $p$. But
// a step costs from 2 to 132 FFTs, and these are most of the work. So the fair comparison is against their number,
// where the best method lies lowest and furthest to the left.

// %%
function bothViews(study: Study, title: string) {
  const yLabel = "L² error";
  return panels([convergencePlot(study, { yLabel }), workPrecisionPlot(study, { cost: "ffts", yLabel })], { title });
}

// %% [markdown]
// ## Without interaction (Fig. 2)
//
// For $\vartheta = 0$ the equation is linear, and the orders are proved. The grid has $64^2$ points on $[-10, 10)^2$.

// %%
const plane = cube(2, 64, 10), planeSteps = [8, 16, 32, 64, 128];
const linear = compare(plane, 0, planeSteps);
bothViews(linear, "Two dimensions, ϑ = 0");

// %% [markdown]
// Each pair has the lower of its two orders, so BBK over Strang is only of order 2. For the same work it is as accurate
// as CF2, and the two lie on one line in the right panel. The pairs of order 6 end at the rounding error. Down to an
// error of about $10^{-10}$ the cheapest pair is BBK over RKN6, and below that it is BBK over RKN11.
//
// Convergence to our own reference does not show that the right equation was solved. Two numbers do, since an
// independent program gives them too. One is the value at the origin. The other is the tilt of the cloud in the
// laboratory, which changes sign with the sense of the rotation.

// %%
const origin = { re: linear.reference.re.get(32, 32), im: linear.reference.im.get(32, 32) };
const tilt = plane.integral(plane.density(linear.problem.toLab(linear.reference, 4)), ([x, y]) => x * y);
table([{ "φ(0, 4)": origin, "∫x₁x₂|ψ|² in the laboratory": tilt }], { digits: 7 });

// %% jupyter={"source_hidden": true}
// Checks: the errors, orders and costs of Fig. 2 in two dimensions.
const [paper, recomputed, exact, lieflow] = (["paper", "recomputed", "exact", "lieflow"] as const)
  .map((source) => ({ source }));
const errorsAt = (study: Study, steps: number) => readStudy(study, { steps: [steps] }).errors.flat();
const ORDERS = [2, 2, 4, 4, 4, 6, 6], ORIGIN = { re: -0.588627104592, im: 0.608450169972 };
const linearErrors = [8.969e-3, 2.009e-3, 2.483e-7, 6.220e-9, 2.651e-9, 1.115e-10, 3.351e-10];

checks.near("2D, ϑ = 0: errors with 32 steps", errorsAt(linear, 32), linearErrors, { relative: 0.03, ...recomputed });
checks.near("2D, ϑ = 0: orders", readStudy(linear, { steps: [16, 32] }).slopes, ORDERS, { absolute: 0.1, ...paper });
const transforms = linear.series.map(({ runs: [{ stats }] }) => stats.ffts / stats.steps);
checks.near("FFTs in a step: 2 × equations × stages", transforms, [2, 4, 24, 36, 24, 132, 44], exact);
checks.near("2D, ϑ = 0: φ(0, 4)", origin, ORIGIN, { absolute: 1e-9, ...recomputed });
checks.near("2D, ϑ = 0: ∫x₁x₂|ψ|² in the laboratory", tilt, 0.0819893, { absolute: 1e-6, ...recomputed });

// %% [markdown]
// ## What the gradient term buys
//
// Why does BBK get by with two equations? Order 6 needs a double commutator of the potential with the Laplacian, which
// other schemes imitate by further equations. But that commutator is only a function of $x$, proportional to
// $|\nabla W(t + c_3h) - \nabla W(t + c_1h)|^2$, so BBK adds it to its phases.
//
// To see what it does, we leave it out. An outer scheme can be given as a bare table of weights $a_{jk}$ and nodes
// $c_k$, and here is that of BBK. The nodes are those of Gauss quadrature, and the first and last rows sum to zero.

// %%
const r = Math.sqrt(15), c = [0.5 - r / 10, 0.5, 0.5 + r / 10];
const outer = [10 + r, -20, 10 - r].map((w) => w / 180), middle = [15 + 8 * r, 60, 15 - 8 * r].map((w) => w / 180);
const a = [outer, middle, middle.toReversed(), outer.toReversed()];
const bare = commutatorFreeSplitting({ scheme: { name: "bare BBK", order: 4, a, c }, inner: "RKN11" });

// %% [markdown]
// We run both versions on the linear problem. `readStudy` gives their errors, and the slopes fitted to them.

// %%
const gradientStudy = convergenceStudy(linear.problem, {
  methods: { "without the gradient term": bare, "with it": best },
  steps: [8, 16, 32, 64],
  reference: linear.reference,
  norm: plane,
});
const { labels, errors, slopes } = readStudy(gradientStudy);
table(labels.map((label, k) => [label, ...errors[k], slopes[k]]), {
  columns: ["BBK + RKN11", "8 steps", "16 steps", "32 steps", "64 steps", "Order"],
  digits: 3,
});

// %% [markdown]
// The term costs no transform, and it raises the order from 4 to 6. It needs the opposite of the printed sign; see
// [the misprints](../docs/misprints.md).
//
// ## With interaction (Figs. 3 and 4)
//
// With interaction, the potential part also holds $\vartheta|\varphi|^2$. Its flow is still a plain phase, because a
// phase does not change $|\varphi|$. So the same methods apply, but the paper's proof of their orders does not. Its
// evidence is the same experiment with $\vartheta = 1$ and $\vartheta = 10$.

// %%
const weak = compare(plane, 1, planeSteps);
bothViews(weak, "Two dimensions, ϑ = 1");

// %% [markdown]
// The weak interaction hardly changes the pairs of order 2. The most accurate pairs lose up to two digits at long
// steps, and their curves are less straight. Next we make the interaction ten times as strong.

// %%
const strong = compare(plane, 10, planeSteps);
bothViews(strong, "Two dimensions, ϑ = 10");

// %% [markdown]
// The orders survive, though single slopes scatter. At order 6, BBK needs about a third of the transforms of CF6r for
// the same error, which is the paper's claim. At $\vartheta = 10$ the inner splitting makes most of the error. So CF4
// and BBK over RKN6 coincide, and for the same work order 6 gains little on them.

// %% jupyter={"source_hidden": true}
// Checks: the gradient term, and Figs. 3 and 4 in two dimensions.
checks.near("Order of BBK without and with its gradient term", slopes, [4, 6], { absolute: 0.1, ...paper });
const nonlinearErrors = [
  [1.058e-2, 2.287e-3, 3.356e-7, 1.467e-8, 3.959e-8, 4.775e-9, 2.438e-9],
  [6.852e-2, 1.516e-2, 1.119e-5, 3.634e-6, 1.090e-5, 7.177e-7, 6.635e-7],
];
[weak, strong].forEach((study, k) => {
  const name = `2D, ϑ = ${[1, 10][k]}`, { problem } = study, errors = errorsAt(study, 32);
  checks.near(`${name}: errors with 32 steps`, errors, nonlinearErrors[k], { relative: 0.05, ...recomputed });
  const masses = methods.map((method) => problem.mass(solve(problem, { method, steps: 8, saveAt: [] }).final));
  checks.near(`${name}: mass, with every pair`, masses, Math.PI / (1.1 * 0.9), { absolute: 1e-9, ...exact });
  const order = readStudy(study, { steps: [8, 64] }).slopes[6];
  checks.near(`${name}: mean order of BBK + RKN11`, order, [5.95, 5.44][k], { absolute: 0.03, ...recomputed });
  const gain = errors[5] / errorsAt(study, 64)[6];
  checks.near(`${name}: error of CF6r (4224 FFTs) over BBK (2816)`, gain, [434, 122][k], {
    relative: 0.15,
    ...recomputed,
  });
});

// %% [markdown]
// ## Three dimensions (Figs. 2 to 4, right halves)
//
// Now the trap turns about the third axis. The paper has $64^3$ points on $[-10, 10)^3$. Unless `PAPER_SIZE` is set, we
// take $32^3$ points on $[-7, 7)^3$, which is an eighth of the work. The rows below are $\vartheta = 0$, $1$ and $10$.

// %%
const space = PAPER_SIZE ? cube(3, 64, 10) : cube(3, 32, 7), couplings = [0, 1, 10];
const spatial = couplings.map((coupling) => compare(space, coupling, [8, 12, 16, 24, 32]));
panels(
  spatial.flatMap((study, k) => {
    const options = { title: `Three dimensions, ϑ = ${couplings[k]}`, yLabel: "L² error" };
    return [convergencePlot(study, options), workPrecisionPlot(study, { cost: "ffts", ...options })];
  }),
  { columns: 2 },
);

// %% [markdown]
// The third dimension does not change the lesson: at order 6, CF6r costs about two to three times as much as BBK for
// the same error. At these rather long steps, order 6 gains little or nothing on BBK over RKN6. The curves of high
// order are uneven on $32^3$ points, and straighter on the paper's grid. For $\vartheta = 0$ the solution is the one in
// the plane times $e^{-x_3^2/2 - it/2}$, which the checks use as a test.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 2 to 4 in three dimensions.
const middlePoint = space.shape.map((points) => points / 2), { re, im } = spatial[0].reference;
const [u, v] = [re.get(...middlePoint), im.get(...middlePoint)], [cos, sin] = [Math.cos(2), Math.sin(2)];
checks.near("3D, ϑ = 0: exp(2i)·φ(0, 4)", { re: u * cos - v * sin, im: u * sin + v * cos }, ORIGIN, {
  absolute: 1e-6,
  ...recomputed,
});
const spatialOrders = readStudy(spatial[0], { steps: [16, 32] }).slopes.slice(0, 3);
checks.near("3D, ϑ = 0: the first three orders", spatialOrders, [2, 2, 4], { absolute: 0.05, ...paper });
const spatialErrors = PAPER_SIZE
  ? [[2.586e-1, 5.389e-2, 1.367e-4, 2.497e-5, 8.474e-5], [1.507, 3.841e-1, 5.720e-3, 2.106e-3, 5.723e-3]]
  : [[2.587e-1, 5.391e-2, 1.450e-4, 3.159e-5, 9.724e-5], [1.514, 3.830e-1, 1.038e-2, 3.428e-3, 1.036e-2]];
spatial.slice(1).forEach((study, k) => {
  const name = `3D, ϑ = ${couplings[k + 1]}`, errors = errorsAt(study, 8);
  checks.near(`${name}: the first five errors with 8 steps`, errors.slice(0, 5), spatialErrors[k], {
    relative: 0.02,
    ...recomputed,
  });
  const [dear, cheap] = errorsAt(study, 32).slice(5);
  checks.near(`${name}: error of BBK beside CF6r, at a third of its FFTs`, cheap, dear, { factor: 3, ...lieflow });
});

// %% [markdown]
// ## Vortices (Fig. 5)
//
// Back in the plane, the interaction is now strong, $\vartheta = 100$. The start $(x_1 + ix_2)\,e^{-|x|^2/2}/\sqrt\pi$
// holds one vortex: it vanishes at the origin, and its phase grows by $2\pi$ on a circuit around it. The paper gives
// neither grid nor step, so we take $128^2$ points and 150 steps up to $T = 15$.

// %%
function oneVortex([x, y]: number[]) {
  const envelope = Math.exp(-(x * x + y * y) / 2) / Math.sqrt(Math.PI);
  return { re: x * envelope, im: y * envelope };
}

const grid = cube(2, 128, 10), vortex = stirred(grid, 100, oneVortex, 15), times = linspace(0, 15, 151);
const solution = solve(vortex, { method: best, steps: 150, saveAt: times });

// %% [markdown]
// The solution lives in the turning coordinates, and `toLab` brings it back to the laboratory. For smooth pictures of
// the density, `interpolate` evaluates its Fourier series on a finer grid.

// %%
const fine = cube(2, 320, 10), inLab = (t: number) => grid.interpolate(vortex.toLab(solution.at(t), t), fine);
const view = { grid: fine, part: "density", xRange: [-7, 7], yRange: [-7, 7], width: 190, height: 190 } as const;
panels([0, 5, 10, 15].map((t) => fieldPlot(inLab(t), { ...view, title: `t = ${t}` })));

// %% [markdown]
// The repulsion blows the cloud apart, and the trap gathers it again. More vortices enter from its rim. Each is a hole
// in the density, around which the phase runs once through all its colours. The left panel below is the paper's figure.

// %% tags=["thumbnail"]
fieldPlot(inLab(15), { grid: fine, xRange: [-5, 5], yRange: [-5, 5], title: "The laboratory frame at T = 15" });

// %% [markdown]
// The trap is not round, so it exerts a torque, and the angular momentum changes. The energy, with its term
// $-\Omega\langle L\rangle$, must not change, which makes it a measure of the error.

// %%
const energies = times.map((t) => vortex.energy(solution.at(t), { t }));
const drift = energies.map((energy) => Math.abs(energy - energies[0]));
panels([
  linePlot({ x: times, y: times.map((t) => vortex.angularMomentum(solution.at(t))) }, { xLabel: "t", yLabel: "⟨L⟩" }),
  linePlot({ x: times, y: drift }, { xLabel: "t", yLabel: "error of the energy", yLog: true }),
]);

// %% [markdown]
// The angular momentum starts at 1, that of the single vortex, and swings between 1 and 5. The energy is 5.52, and its
// error stays below about $10^{-3}$. That error can come from the grid as well as from the steps, so we ask the grid
// whether the final state fits on it.

// %%
console.log(grid.resolution(solution.final).advice.replaceAll(". ", ".\n"));

// %% [markdown]
// Some of the cloud has reached the edge of the periodic box, and comes back in on the other side. For more digits, the
// box would have to be wider.

// %% jupyter={"source_hidden": true}
// Checks: the vortices of Fig. 5.
const final = vortex.toLab(solution.final, 15), density = grid.density(final);
const moments = [[0, 0], [1, 1], [0, 1]].map(([k, l]) => grid.integral(density, (x) => x[k] * x[l]));
const twoDigits = { absolute: 0.01, ...recomputed };
checks.near("Vortices: mass", vortex.mass(final), 1, { absolute: 1e-10, ...exact });
checks.near("Vortices: ∫x₁²|ψ|², ∫x₂²|ψ|², ∫x₁x₂|ψ|²", moments, [8.61, 2.166, 1.724], twoDigits);
checks.near("Vortices: angular momentum", vortex.angularMomentum(final), 2.586, twoDigits);
checks.near("Vortices: largest density", Math.max(...density.data), 0.047, { absolute: 0.001, ...recomputed });
checks.near("Vortices: energy at the start", energies[0], 5.5188736, { absolute: 1e-7, ...recomputed });
checks.near("Vortices: largest error of the energy", Math.max(...drift), 8e-4, { factor: 2, ...recomputed });

// %% [markdown]
// ## Where we differ from the paper
//
// The paper's text states no norm, no step sizes and no errors, so only its orders and its ranking can be compared. The
// other reference values below were recomputed by an independent program.
//
// It prints the coefficients of BBK alone, and we took the other schemes from their sources. For CF6r, and for the
// splitting with 11 stages, more than one published table fits the description. In the two middle stages of BBK we take
// the density afresh in each substep, where (20b) seems to freeze it.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 2 to 4 (2D); Fig. 5.** The paper leaves the steps open, and the grid of Fig. 5, so these are ours.
// - **Reduced: Figs. 2 to 4 (3D).** They have all seven pairs and the whole span, but 32³ points on a smaller box for
//   the paper's 64³. `PAPER_SIZE` runs that grid, and the notebook then takes about six minutes.
