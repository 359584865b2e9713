// %% [markdown]
// # A rotating condensate
//
// P. Bader, S. Blanes, F. Casas and M. Thalhammer, _Efficient time integration methods for Gross-Pitaevskii equations
// with rotation term_, J. Comput. Dyn. 6 (2019) 147-169.
//
// A condensate in a trap that is stirred at the angular velocity $\Omega$ obeys
//
// $$i\psi_t = -\tfrac12\Delta\psi + V\psi + \vartheta|\psi|^2\psi - \Omega L\psi, \qquad
// L = -i(x_1\partial_2 - x_2\partial_1).$$
//
// The last term is diagonal neither in space nor in Fourier space, which spoils a plain splitting. In coordinates that
// turn, $\varphi(\xi, t) = \psi(R(t)\xi, t)$, it disappears, and the trap $W = V(R(t)\xi)$ depends on time instead. How
// is such an equation best solved to high order?
//
// The paper draws its errors and prints none. The reference values below were recomputed by an independent program.

// %%
import {
  commutatorFreeSplitting,
  convergenceStudy,
  fitSlope,
  fourierGrid,
  type GrossPitaevskii,
  grossPitaevskii,
  linspace,
  type Method,
  solve,
  type StudySeries,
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

/** False restores the paper's runs in three dimensions: 64³ points on [−10, 10]³, up to T = 4. They take minutes. */
const REDUCED: boolean = true;

const checks = checklist();

// %% [markdown]
// ## The test problem and the methods
//
// The trap is $V = \frac12\sum_l\gamma_l^2x_l^2$ with $\gamma = (0.8, 1.2, 1)$, and $\Omega = 0.5$. The start is a
// Gaussian that does not fit the trap, so it breathes and tumbles.
//
// A commutator-free scheme replaces one step by a few equations in which the trap stands still, each with a weighted
// mean of $W$ over the step. One step of an inner splitting solves each of them. BBK, the paper's favourite, reaches
// order 6 with only two such equations; its other two stages are bare phases, which carry a term in $|\nabla W|^2$.

// %%
const quadratic = (weights: number[]) => (x: number[]) => x.reduce((sum, u, l) => sum + (weights[l] * u) ** 2 / 2, 0);
const trap = quadratic([0.8, 1.2, 1]), exponent = quadratic([1.1, 0.9, 1]);
const cube = (axes: number, points: number, half: number) =>
  fourierGrid({ shape: Array(axes).fill(points), box: Array(axes).fill([-half, half]) });

function stirred(coupling: number, grid = cube(2, 64, 10), end = 4) {
  const y0 = (x: number[]) => Math.exp(-exponent(x));
  return grossPitaevskii({ grid, kinetic: 0.5, potential: trap, coupling, rotation: 0.5, y0, span: [0, end] });
}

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

/** L² errors against a run of the best method, on the same grid, with four times the most steps. */
function compare(problem: GrossPitaevskii, methods: Method<GrossPitaevskii>[], steps: number[]) {
  const options = { saveAt: [] };
  const reference = solve(problem, { method: best, steps: 4 * steps.at(-1)!, ...options }).final;
  const error = ({ final }: { final: typeof reference }) => problem.grid.distance(final, reference);
  return { problem, reference, ...convergenceStudy(problem, { methods, steps, error, options }) };
}

const run = (series: StudySeries, steps: number) => series.runs.find((each) => each.steps === steps)!;
const order = (series: StudySeries, steps: number) =>
  Math.log2(run(series, steps).error / run(series, 2 * steps).error);
const bothViews = (study: ReturnType<typeof compare>, title: string) =>
  panels([
    convergencePlot(study, { yLabel: "L² error" }),
    workPrecisionPlot(study, { cost: "ffts", yLabel: "L² error" }),
  ], { title });

// %% [markdown]
// ## Without interaction (Fig. 2)

// %%
const STEPS = [8, 16, 32, 64, 128];
const linear = compare(stirred(0), methods, STEPS);

checks.near(
  "ϑ = 0: errors with 32 steps",
  linear.series.map((series) => run(series, 32).error),
  [8.969e-3, 2.009e-3, 2.483e-7, 6.220e-9, 2.651e-9, 1.115e-10, 3.351e-10],
  { relative: 0.03 },
);
checks.near("ϑ = 0: orders", linear.series.map((series) => order(series, 16)), [2, 2, 4, 4, 4, 6, 6], {
  absolute: 0.1,
  source: "paper",
});
checks.near(
  "FFTs per step",
  linear.series.map((series) => run(series, 32).stats.ffts / 32),
  [2, 4, 24, 36, 24, 132, 44],
);
bothViews(linear, "Two dimensions, ϑ = 0");

// %% [markdown]
// Each pair has the lower of its two orders, so BBK over Strang is only of order 2. The two of order 6 end at the
// rounding floor.
//
// Convergence to our own reference does not show that the right equation was solved. Two numbers do: the value at the
// origin, and the tilt of the cloud in the lab, which changes sign with the sense of the rotation.

// %%
const { problem: free, reference: end } = linear;
const origin = { re: end.re.get(32, 32), im: end.im.get(32, 32) };
checks.near("ϑ = 0: φ(0, 4)", origin, { re: -0.588627104592, im: 0.608450169972 }, { absolute: 1e-9 });
const tilt = free.grid.integral(free.grid.density(free.toLab(end, 4)), ([x, y]) => x * y);
checks.near("ϑ = 0: ∫x₁x₂|ψ|² in the lab", tilt, 0.0819893, { absolute: 1e-6 });
table([{ "φ(0, 4)": origin, "∫x₁x₂|ψ|² in the lab": tilt }], { digits: 7 });

// %% [markdown]
// What does BBK's gradient term buy? Here are its weights as a plain table, without that term.

// %%
const r = Math.sqrt(15);
const [outer, middle] = [[10 + r, -20, 10 - r], [15 + 8 * r, 60, 15 - 8 * r]].map((row) => row.map((w) => w / 180));
const a = [outer, middle, middle.toReversed(), outer.toReversed()], c = [0.5 - r / 10, 0.5, 0.5 + r / 10];
const bare = commutatorFreeSplitting({ scheme: { name: "BBK without ∇W", order: 4, a, c }, inner: "RKN11" });
const gradientStudy = compare(free, [bare, best], [8, 16, 32, 64]);
checks.near("Order of BBK without its gradient term", order(gradientStudy.series[0], 32), 4, { absolute: 0.1 });
convergencePlot(gradientStudy, { yLabel: "L² error" });

// %% [markdown]
// ## With interaction (Figs. 3 and 4)
//
// No proof covers the nonlinear case. The paper's evidence is this experiment.

// %%
const expected = [
  { coupling: 1, errors: [1.058e-2, 2.287e-3, 3.356e-7, 1.467e-8, 3.959e-8, 4.775e-9, 2.438e-9] },
  { coupling: 10, errors: [6.852e-2, 1.516e-2, 1.119e-5, 3.634e-6, 1.090e-5, 7.177e-7, 6.635e-7] },
];
const [weak, strong] = expected.map(({ coupling, errors }) => {
  const study = compare(stirred(coupling), methods, STEPS), { problem, series } = study, name = `ϑ = ${coupling}`;
  checks.near(`${name}: errors with 32 steps`, series.map((each) => run(each, 32).error), errors, { relative: 0.05 });
  const masses = methods.map((method) => problem.mass(solve(problem, { method, steps: 8 }).final));
  checks.near(`${name}: mass, with every method`, masses, 3.1733259127, { absolute: 1e-9 });
  const coarse = series[6].runs.slice(0, 4);
  checks.above(
    `${name}: mean order of BBK + RKN11`,
    fitSlope(coarse.map(({ dt }) => dt), coarse.map(({ error }) => error)),
    5,
  );
  const gain = run(series[5], 32).error / run(series[6], 64).error;
  checks.above(`${name}: error of CF6r (4224 FFTs) over BBK (2816 FFTs)`, gain, 10, { source: "paper" });
  return study;
});
bothViews(weak, "Two dimensions, ϑ = 1");

// %%
bothViews(strong, "Two dimensions, ϑ = 10");

// %% [markdown]
// The orders survive, though single slopes scatter. At order 6, BBK needs about a third of the transforms of CF6r for
// the same error, which is the paper's claim. At $\vartheta = 10$ the inner splitting makes most of the error, so CF4
// and BBK over RKN6 coincide, and order 6 gains little on them.
//
// ## Three dimensions
//
// The trap turns about the third axis. We use $32^3$ points on $[-8, 8]^3$, and stop at $T = 1$.

// %%
const spatial = [[0, 0.1], [1, 0.4]].map(([coupling, absolute]) => {
  const problem = REDUCED ? stirred(coupling, cube(3, 32, 8), 1) : stirred(coupling, cube(3, 64, 10));
  const steps = REDUCED ? [2, 4, 8] : [8, 16, 32], study = compare(problem, [methods[0], methods[2], best], steps);
  const orders = study.series.map((series) => order(series, steps[1]));
  if (REDUCED) checks.near(`3D, ϑ = ${coupling}: orders`, orders, [2, 4, 6], { absolute, source: "paper" });
  return convergencePlot(study, { title: `ϑ = ${coupling}`, yLabel: "L² error" });
});
panels(spatial, { title: "Three dimensions" });

// %% [markdown]
// ## Vortices (Fig. 5)
//
// Now the interaction is strong, $\vartheta = 100$, and the start $(x_1 + ix_2)\,e^{-|x|^2/2}/\sqrt\pi$ holds one
// vortex. The paper gives neither grid nor step; we take $128^2$ points and 150 steps up to $T = 15$.

// %%
const grid = cube(2, 128, 10), envelope = (x: number, y: number) => Math.exp(-(x * x + y * y) / 2) / Math.sqrt(Math.PI);
const vortex = grossPitaevskii({
  grid,
  kinetic: 0.5,
  potential: trap,
  coupling: 100,
  rotation: 0.5,
  y0: ([x, y]) => ({ re: x * envelope(x, y), im: y * envelope(x, y) }),
  span: [0, 15],
});
const times = linspace(0, 15, 31), solution = solve(vortex, { method: best, steps: 150, saveAt: times });
const lab = (t: number) => vortex.toLab(solution.at(t), t);
const frames = [0, 5, 10, 15].map((t) =>
  fieldPlot(lab(t), {
    grid,
    part: "density",
    title: `t = ${t}`,
    xRange: [-7, 7],
    yRange: [-7, 7],
    width: 170,
    height: 170,
  })
);
panels(frames, { columns: 2 });

// %% [markdown]
// The repulsion blows the cloud apart, and the trap gathers it again. More vortices enter from its rim. Each is a hole
// in the density, around which the phase runs once through all its colours.

// %%
const final = lab(15), density = grid.density(final);
const moments = [[0, 0], [1, 1], [0, 1]].map(([k, l]) => grid.integral(density, (x) => x[k] * x[l]));
checks.near("Vortex: mass", vortex.mass(final), 1, { absolute: 1e-10, source: "exact" });
checks.near("Vortex: ∫x₁²|ψ|², ∫x₂²|ψ|², ∫x₁x₂|ψ|²", moments, [8.61, 2.166, 1.724], { absolute: 0.01 });
checks.near("Vortex: angular momentum", vortex.angularMomentum(final), 2.586, { absolute: 0.01 });
checks.near("Vortex: largest density", Math.max(...density.data), 0.047, { absolute: 0.001 });
const fine = cube(2, 384, 10);
fieldPlot(grid.interpolate(final, fine), {
  grid: fine,
  xRange: [-5, 5],
  yRange: [-5, 5],
  title: "The lab frame at T = 15",
});

// %% [markdown]
// The trap is not round, so the angular momentum changes. The energy, with its term $-\Omega\langle L\rangle$, must
// not.

// %%
const energies = times.map((t) => vortex.energy(solution.at(t), { t }));
const drift = energies.map((energy) => Math.abs(energy - energies[0]));
checks.near("Vortex: energy at the start", energies[0], 5.5188736, { absolute: 1e-7 });
checks.below("Vortex: drift of the energy", Math.max(...drift), 2e-3);
panels([
  linePlot({ x: times, y: times.map((t) => vortex.angularMomentum(solution.at(t))) }, { xLabel: "t", yLabel: "⟨L⟩" }),
  linePlot({ x: times, y: drift }, { xLabel: "t", yLabel: "error of the energy", yLog: true }),
]);

// %% [markdown]
// The box is tight for this run, as the grid's own check says. The error of the energy jumps as the cloud reaches the
// edge. For more than two or three digits, follow the advice.

// %%
console.log(grid.resolution(solution.final).advice.replaceAll(". ", ".\n"));

// %% [markdown]
// ## What does not reproduce
//
// - The paper states no norm, no step sizes and no errors, so only its orders and its ranking can be compared.
// - It prints the coefficients of BBK alone. We took the other schemes from their sources. For the sixth-order scheme
//   of Alvermann and Fehske, and for the splitting with "s = 11", more than one table fits the description.
//
// ## Misprints
//
// - The term $\widetilde W$ above (20b) needs a minus sign: $-|\nabla W(t + c_3h) - \nabla W(t + c_1h)|^2/25920$. With
//   it the order is 6. The printed sign doubles the error of leaving the term out, and the order is 4.
// - In (20b) the second and third stage seem to freeze $|\varphi|^2$ at their start. They are full nonlinear equations,
//   and each substep must take the density afresh.
//
// ## Our values beside the references

// %%
checks;
