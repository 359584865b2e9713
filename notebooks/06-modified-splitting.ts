// %% [markdown]
// # One splitting for real and imaginary time
//
// M. Thalhammer and G. Thalhammer-Thurner, _Modified splitting methods for Gross-Pitaevskii systems modelling
// Bose-Einstein condensates: time evolution and ground state computation_.
//
// The components of a condensate evolve by $i\,\partial_t\psi_j = H_j(\psi)\,\psi_j$, with
//
// $$H_j = -\kappa_j\Delta + V_j + \sum_k \vartheta_{jk}|\psi_k|^2 .$$
//
// The same operator in imaginary time, $\partial_t\psi_j = -H_j\psi_j$, leads to the ground state. That flow is a
// diffusion and cannot run backwards, yet every ordinary splitting above order 2 has negative substeps. The way out is
// to split with one more vector field, the double commutator $G$ of the potential part $F_2$ with the kinetic part
// $F_1$. The modified scheme "Mod" takes the flows of
//
// $$\tfrac16F_2,\quad \tfrac12F_1,\quad \tfrac23F_2 - \tfrac{\tau^2}{72}G,\quad \tfrac12F_1,\quad \tfrac16F_2$$
//
// over the step $\tau$. All weights are positive. Does it have order 4 in both flows?
//
// Our copy of the paper lacks the parameters, which stand only inside its figures. So they are ours: $\kappa = 1/2$,
// $V = |x|^2/2$ and a Gaussian start. The reference values were recomputed by an independent program.

// %%
import {
  type ComplexArray,
  type Controller,
  convergenceStudy,
  type FourierGrid,
  fourierGrid,
  fourierPart,
  type GrossPitaevskii,
  grossPitaevskii,
  solve,
  splitOde,
  splitting,
  stepController,
  type StudySeries,
} from "@lieflow/lieflow";
import { checklist, convergencePlot, fieldPlot, linePlot, panels, table } from "@lieflow/lieflow/plot";
import { groundState } from "@lieflow/lieflow/quantum";

/** False restores the paper's grids of 512² and 100³ points. The run then takes many minutes. */
const REDUCED: boolean = true;

const checks = checklist();
const cube = (axes: number, points: number, half = 10) =>
  fourierGrid({ shape: Array(axes).fill(points), box: Array(axes).fill([-half, half]) });
const line = cube(1, 512);
const plane = REDUCED ? cube(2, 64, 8) : cube(2, 512);
const space = REDUCED ? cube(3, 32, 6) : cube(3, 100);

const trap = (x: number[]) => x.reduce((sum, u) => sum + u * u / 2, 0);
const gaussian = (shift: number) => ([x, ...rest]: number[]) =>
  Math.exp(-trap([x - shift, ...rest])) / Math.PI ** ((1 + rest.length) / 4);

function condensate(grid: FourierGrid, coupling: number, { imaginaryTime = false, shift = 0, end = 1 } = {}) {
  return grossPitaevskii({
    grid,
    kinetic: 0.5,
    potential: trap,
    coupling,
    y0: gaussian(shift),
    span: [0, end],
    imaginaryTime,
  });
}

const [lie, strang, rkn6, mod] = (["Lie", "Strang", "RKN6", "Mod"] as const).map((scheme) => splitting({ scheme }));
const finalOf = (problem: GrossPitaevskii, method: typeof mod, steps: number) =>
  solve(problem, { method, steps, saveAt: [] }).final;

/** L² errors against the given state, or else against Mod with four times the most steps. */
function compare(problem: GrossPitaevskii, methods: typeof mod[], steps: number[], exact?: ComplexArray) {
  const reference = exact ?? finalOf(problem, mod, 4 * steps.at(-1)!);
  const error = ({ final }: { final: ComplexArray }) => problem.grid.distance(final, reference);
  return convergenceStudy(problem, { methods, steps, error, options: { saveAt: [] } });
}

const errorAt = (series: StudySeries, steps: number) => series.runs.find((run) => run.steps === steps)!.error;
const order = (series: StudySeries, steps: number) => Math.log2(errorAt(series, steps) / errorAt(series, 2 * steps));
const flowName = (imaginaryTime: boolean) => imaginaryTime ? "imaginary time" : "real time";

// %% [markdown]
// ## Orders in one dimension (Figs. 1 and 3)
//
// Without interaction the Gaussian is an eigenstate, and the exact solution at $T = 1$ is $e^{-i/2}\psi_0$, or
// $e^{-1/2}\psi_0$.

// %%
const turned = (re: number, im: number) => line.sample((x) => ({ re: re * gaussian(0)(x), im: im * gaussian(0)(x) }));
const cases = [
  {
    imaginaryTime: false,
    coupling: 0,
    errors: [1.488e-2, 1.932e-4, 4.365e-9, 4.61e-11],
    exact: turned(Math.cos(0.5), -Math.sin(0.5)),
  },
  { imaginaryTime: false, coupling: 10, errors: [1.701e-2, 1.297e-3, 1.416e-6, 3.96e-8] },
  { imaginaryTime: true, coupling: 0, errors: [4.636e-3, 6.597e-5, 1.423e-9], exact: turned(Math.exp(-0.5), 0) },
  { imaginaryTime: true, coupling: 10, errors: [2.041e-3, 3.308e-5, 2.141e-8] },
];
panels(cases.map(({ imaginaryTime, coupling, errors, exact }) => {
  const title = `${flowName(imaginaryTime)}, ϑ = ${coupling}`;
  const methods = [lie, strang, mod, rkn6].slice(0, errors.length);
  const study = compare(condensate(line, coupling, { imaginaryTime }), methods, [10, 20, 40, 80, 160, 320], exact);
  checks.near(`${title}: errors with 20 steps`, study.series.map((series) => errorAt(series, 20)), errors, {
    relative: 0.05,
  });
  const orders = study.series.slice(0, 3).map((series) => order(series, 40));
  checks.near(`${title}: orders of Lie, Strang, Mod`, orders, [1, 2, 4], { absolute: 0.15, source: "paper" });
  if (imaginaryTime) {
    checks.below(`${title}: Mod with 10 steps`, errorAt(study.series[2], 10), 1e-6, { source: "paper" });
  }
  return convergencePlot(study, { title, yLabel: "L² error" });
}));

// %% [markdown]
// Mod has order 4 in all four. In real time the splitting RKN6 of Blanes and Moan is more accurate for the same step,
// though with interaction its error falls unevenly. In imaginary time Lieflow refuses it, and Yoshida's scheme too:

// %%
const cooling = condensate(line, 10, { imaginaryTime: true });
const refusals = (["RKN6", "Yoshida"] as const).map((scheme) => {
  try {
    finalOf(cooling, splitting({ scheme }), 10);
  } catch (error) {
    return (error as Error).message;
  }
});
checks.holds("Negative substeps are refused", refusals.every((message) => message?.includes("negative substeps")), {
  source: "paper",
});
console.log(refusals[0]);

// %% [markdown]
// To see why, we write the two flows by hand, which hides from the solver that one is a diffusion. A substep backwards
// multiplies the rounding errors in the highest mode by $e^{|a|\tau k^2/2}$, and $k^2/2$ is over 3000 here.

// %%
const heat = fourierPart({ grid: line, symbol: ([k]) => -k * k / 2, diffusive: false });
const [xs] = line.coordinates;
const byHand = (coupling: number) =>
  splitOde({
    parts: [heat, (_t, h, u) =>
      xs.map((x, j) => {
        const v = x * x / 2, mean = v === 0 ? 2 * h : -Math.expm1(-2 * v * h) / v;
        return u.get(j) * Math.exp(-v * h) / Math.sqrt(1 + coupling * u.get(j) ** 2 * mean);
      })],
    y0: line.sample(gaussian(0)),
    span: [0, 1],
  });
const unstable = { RKN6: rkn6, Yoshida: splitting({ scheme: "Yoshida", swap: true }) };
const wrecks = [0, 10].flatMap((coupling) => {
  const exact = finalOf(condensate(line, coupling, { imaginaryTime: true }), mod, 80);
  const { series } = convergenceStudy(byHand(coupling), {
    methods: unstable,
    steps: [10, 20, 40],
    error: ({ final }) => line.distance(final, exact),
  });
  return series.map(({ label, runs }) => ({
    name: `${label}, ϑ = ${coupling}`,
    errors: runs.map(({ error }) => error),
  }));
});
checks.holds(
  "RKN6 and Yoshida fail in imaginary time",
  wrecks.every(({ errors }) => errors.every((error) => !(error <= 1))),
  { source: "paper" },
);
table(wrecks.map(({ name, errors }) => [name, ...errors.map((error) => Number.isNaN(error) ? "blows up" : error)]), {
  columns: ["Error at T = 1", "10 steps", "20 steps", "40 steps"],
});

// %% [markdown]
// ## Two components, and more dimensions (Figs. 1 to 5)
//
// The two components differ in mass and in trap, and start on either side of the centre.

// %%
function mixture(imaginaryTime: boolean, end = 1) {
  return grossPitaevskii({
    grid: cube(1, 256),
    kinetic: [0.5, 0.4],
    potential: [([x]) => 0.5 * x * x, ([x]) => 0.6 * x * x],
    coupling: [[10, 5], [5, 8]],
    y0: [0.5, -0.5].map((shift) => (x: number[]) => gaussian(shift)(x) / Math.SQRT2),
    span: [0, end],
    imaginaryTime,
  });
}

const further = [false, true].flatMap((imaginaryTime) => {
  const flow = flowName(imaginaryTime), pick = Number(imaginaryTime), paper = { source: "paper" } as const;
  const two = compare(mixture(imaginaryTime), [strang, mod], [10, 20, 40, 80]);
  checks.near(`Two components, ${flow}: order of Mod`, order(two.series[1], 40), 4, { absolute: 0.1, ...paper });
  checks.near(`Two components, ${flow}: Mod with 40 steps`, errorAt(two.series[1], 40), [1.49e-8, 5.1e-10][pick], {
    relative: 0.1,
  });
  const flat = compare(condensate(plane, 10, { imaginaryTime }), [strang, mod], [10, 20, 40]);
  checks.near(`2D, ${flow}: Mod with 40 steps`, errorAt(flat.series[1], 40), [4.63e-8, 1.60e-9][pick], {
    relative: 0.1,
  });
  const solid = compare(condensate(space, 10, { imaginaryTime }), [strang, mod], [10, 20, 40]);
  checks.near(`3D, ${flow}: order of Strang`, order(solid.series[0], 20), 2, { absolute: 0.05, ...paper });
  checks.near(`3D, ${flow}: order of Mod`, order(solid.series[1], 20), 4, { absolute: 0.2, ...paper });
  return Object.entries({ "two components": two, "2D": flat, "3D": solid })
    .map(([name, study]) => convergencePlot(study, { title: `${flow}, ${name}`, yLabel: "L² error" }));
});
panels(further, { columns: 3, width: 220, height: 200 });

// %% [markdown]
// ## Adaptive steps and the energy (Figs. 6 to 10)
//
// The Gaussian now starts off centre and swings until $T = 10$. A Strang step beside each step of Mod gives the
// estimate $\mathrm{Err} = \|\mathrm{Mod} - \mathrm{Strang}\| = O(\tau^3)$. That is the error of Strang, so the paper
// also tries $\tau^2\,\mathrm{Err}$, which has the order of Mod's own error. A tenfold tighter tolerance should then
// cost $10^{1/3} = 2.15$ or $10^{1/5} = 1.58$ times the steps.

// %%
const plain = stepController({ maxFactor: 2 });
const scaled: Controller = {
  start(power) {
    const judge = plain.start(power + 2);
    return {
      accepts: (error, h) => judge.accepts(h * h * error, h),
      factor: (error, accepted, h) => judge.factor(h * h * error, accepted, h),
    };
  },
};
const strategies = [{ name: "Err", controller: plain, ratio: 2.15 }, {
  name: "τ²·Err",
  controller: scaled,
  ratio: 1.58,
}];

function adapt(problem: GrossPitaevskii, controller: Controller, atol: number) {
  const norm = (error: ComplexArray) => problem.grid.norm(error);
  return solve(problem, { method: mod, controller, atol, rtol: 0, norm, firstStep: 0.1, saveAt: [] });
}

const swing = (grid: FourierGrid, coupling: number) => condensate(grid, coupling, { shift: 1, end: 10 });
const energyError = (problem: GrossPitaevskii, state: ComplexArray) =>
  Math.abs(problem.energy(state) - problem.energy(problem.y0));
const ratios = (counts: number[]) => counts.slice(1).map((count, k) => count / counts[k]);
const recomputedSteps = [
  [[266, 572, 1233, 2655], [75, 119, 188, 297]],
  [[483, 1041, 2244, 4843], [105, 166, 264, 418]],
];

panels([0, 10].map((coupling, row) => {
  const problem = swing(line, coupling), title = `ϑ = ${coupling}`;
  const adaptive = strategies.map(({ name, controller, ratio }, column) => {
    const runs = [1e-5, 1e-6, 1e-7, 1e-8].map((tolerance) => adapt(problem, controller, tolerance));
    const x = runs.map(({ stats }) => stats.steps), y = runs.map(({ final }) => energyError(problem, final));
    checks.near(`${title}, ${name}: steps`, x, recomputedSteps[row][column], { relative: 0.02 });
    checks.near(`${title}, ${name}: ratios of steps`, ratios(x), ratio, { absolute: 0.05, source: "paper" });
    checks.near(`${title}, ${name}: mass`, runs.map(({ final }) => problem.mass(final)), 1, {
      absolute: 1e-10,
      source: "exact",
    });
    return { label: `Mod, ${name}`, x, y };
  });
  const [{ x: [, steps], y: [, error] }] = adaptive;
  checks.below(`${title}: energy error at tolerance 1e-6`, error, [1e-9, 5e-9][row]);
  checks.above(
    `${title}: Strang's at as many steps, over it`,
    energyError(problem, finalOf(problem, strang, steps)) / error,
    1e4,
  );
  const x = [500, 1000, 5000, 10_000, 50_000];
  const fixed = [strang, rkn6].map((method) => ({
    label: `${method.name}, equal steps`,
    x,
    y: x.map((count) => energyError(problem, finalOf(problem, method, count))),
  }));
  return convergencePlot([...fixed, ...adaptive], {
    title,
    xLabel: "steps",
    yLabel: "energy error at T = 10",
    slopes: [],
  });
}));

// %% [markdown]
// With the same number of steps, Mod keeps the energy over ten thousand times better than Strang. RKN6 is below
// $10^{-10}$ from the start, and in the end rounding errors make it rise. The two ratios hold in two dimensions and for
// two components as well.

// %%
const others = { "2D": swing(plane, 10), "Two components": mixture(false, 10) };
const counts = Object.entries(others).flatMap(([title, problem]) =>
  strategies.map(({ name, controller, ratio }) => {
    const steps = [1e-5, 1e-6, 1e-7].map((tolerance) => adapt(problem, controller, tolerance).stats.steps);
    checks.near(`${title}, ${name}: ratios of steps`, ratios(steps), ratio, { absolute: 0.1, source: "paper" });
    return [`${title}, ${name}`, ...steps];
  })
);
table(counts, { columns: ["Steps at tolerance", "1e-5", "1e-6", "1e-7"] });

// %% [markdown]
// The cheaper estimate has a price. At a loose tolerance it admits steps so long that the highest modes of the
// nonlinear problem grow, and it notices too late.

// %%
const nonlinear = swing(line, 10);
table(
  strategies.map(({ name, controller }) => {
    const { stats, final } = adapt(nonlinear, controller, 1e-4);
    return [name, stats.steps, energyError(nonlinear, final)];
  }),
  { columns: ["Tolerance 1e-4", "Steps", "Energy error"] },
);

// %% [markdown]
// ## Ground states (Figs. 11 to 13)
//
// In imaginary time the mass decays, so it is restored after each step. That alone is not enough: the mean field is too
// weak within the step, and the state that is reached is wrong to first order in $\tau$. Lieflow therefore runs each
// step with $V - \mu$ in place of $V$. As a check we also minimise the energy directly, by conjugate gradients, which
// is what `groundState` does unless asked for the flow.

// %%
const lattice = ([x]: number[]) => x * x / 2 + 25 * Math.sin(Math.PI * x / 4) ** 2;
const traps = [
  { name: "1D, ϑ = 0", grid: line, coupling: 0, energy: 0.5, mu: 0.5 },
  { name: "1D, ϑ = 10", grid: line, coupling: 10, energy: 1.947127215052, mu: 3.1072430894 },
  {
    name: "1D lattice, ϑ = 250",
    grid: line,
    coupling: 250,
    potential: lattice,
    energy: 26.08386210998,
    mu: 38.0692256072,
  },
  { name: "2D, ϑ = 0", grid: plane, coupling: 0, energy: 1, mu: 1 },
  { name: "2D, ϑ = 10", grid: plane, coupling: 10, energy: 1.59231902, mu: 2.063752 },
  { name: "3D, ϑ = 0", grid: space, coupling: 0, energy: 1.5, mu: 1.5 },
  { name: "3D, ϑ = 10", grid: space, coupling: 10, energy: 1.757545, mu: 1.973795 },
];
const grounds = traps.map(({ name, grid, coupling, potential = trap, energy, mu }) => {
  const terms = { grid, kinetic: 0.5, potential, coupling }, norm = (error: ComplexArray) => grid.norm(error);
  const steps = grid === line ? { atol: 1e-5, rtol: 0, norm, firstStep: 0.1, controller: plain } : { dt: 0.05 };
  const flow = groundState({ ...terms, imaginaryTime: steps }), direct = groundState(terms);
  const within = { absolute: grid === line ? 1e-9 : 1e-5, source: coupling === 0 ? "exact" : "recomputed" } as const;
  checks.near(`${name}: energy, by the flow and directly`, [flow.energy, direct.energy], energy, within);
  checks.near(`${name}: chemical potential`, direct.chemicalPotential, mu, within);
  return { name, terms, flow, direct };
});
table(grounds.map(({ name, flow, direct }) => [name, flow.energy, flow.iterations, direct.energy, direct.iterations]), {
  columns: ["Ground state", "E by the flow", "Steps", "E directly", "Iterations"],
  digits: 13,
});

// %%
panels([
  linePlot(grounds.slice(0, 3).map(({ name, flow }) => ({ label: name, x: xs, y: line.density(flow.state) })), {
    xLabel: "x",
    yLabel: "|Φ|²",
  }),
  fieldPlot(plane.interpolate(grounds[4].flow.state, cube(2, 256, plane.box[0][1])), {
    grid: cube(2, 256, plane.box[0][1]),
    part: "density",
    title: grounds[4].name,
    xRange: [-4, 4],
    yRange: [-4, 4],
  }),
]);

// %% [markdown]
// Repulsion flattens the cloud, and the lattice breaks it into drops. In real time a ground state only turns its phase,
// as $e^{-i\mu t}\Phi$. That tests the search and the propagation against each other.

// %%
const modulus = (state: ComplexArray) => line.density(state).data.map(Math.sqrt);
const stillness = (["flow", "direct"] as const).map((search) => {
  const { state, chemicalPotential: mu } = grounds[1][search];
  const resting = grossPitaevskii({
    grid: line,
    kinetic: 0.5,
    potential: trap,
    coupling: 10,
    y0: state,
    span: [0, 10],
  });
  const final = finalOf(resting, mod, 1000), change = line.distance(modulus(final), modulus(state));
  checks.below(`Ground state (${search}): change of the modulus by T = 10`, change, 1e-4);
  const phase = { re: Math.cos(10 * mu), im: -Math.sin(10 * mu) };
  checks.near(`Ground state (${search}): ⟨Φ, ψ(10)⟩`, line.inner(state, final), phase, {
    absolute: 1e-4,
    source: "exact",
  });
  return [search, change];
});
table(stillness, { columns: ["Search", "Change of the modulus"] });

// %% [markdown]
// The same holds in every trap and dimension, here up to $T = 1/2$.

// %%
const departures = grounds.map(({ name, terms, direct: { state, chemicalPotential: mu } }) => {
  const final = finalOf(grossPitaevskii({ ...terms, y0: state, span: [0, 0.5] }), mod, terms.grid === line ? 500 : 50);
  const { re, im } = terms.grid.inner(state, final);
  return [name, Math.hypot(re - Math.cos(mu / 2), im + Math.sin(mu / 2))] as const;
});
checks.below("All ground states: ⟨Φ, ψ(1/2)⟩ against exp(−iμ/2)", departures.map(([, miss]) => miss), 1e-6, {
  source: "exact",
});
table(departures, { columns: ["Ground state", "Departure from a pure phase"] });

// %% [markdown]
// ## What does not reproduce
//
// - Strang does not fail in imaginary time with $\tau = 0.1$, as the paper reports. With the exact flow of the
//   potential part it is stable: it has its regular error at 10 steps in the first figure.
// - In real time, RKN6 is 30 to 100 times more accurate than Mod at 20 steps. Mod's merit is imaginary time.
// - The paper names neither its controller nor which scheme of Blanes and Moan it uses. Ours are stated above. Its
//   stopping rule, a change of the energy below $10^{-15}$, is under one rounding error for $E = 26$; ours is relative.
//   Our searches start from a smooth state that fills the trap, not from a constant or a Thomas-Fermi profile.
//
// ## Misprints
//
// - In imaginary time, the $G$ of (19) has the wrong sign. The definition (18c) gives its negative, which without
//   interaction is $2\kappa|\nabla V|^2\psi$. Only that sign gives order 4.
// - The phase above (21) lacks $V$, and has a factor $-i$ too many on $G$.
// - The factors $\alpha = -\kappa$ of the Laplacian in (11c) must be negative, and in (13) the masses add without
//   squares. So each component is normalised by itself.
//
// ## Our values beside the references

// %%
checks;
