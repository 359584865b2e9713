// %% [markdown]
// # One splitting for real and imaginary time
//
// M. Thalhammer and G. Thalhammer-Thurner, _Modified splitting methods for Gross-Pitaevskii systems modelling
// Bose-Einstein condensates: time evolution and ground state computation_, undated preprint.
//
// A condensate may be a mixture of several kinds of atoms, each with its wave function $\psi_j$. These components
// evolve by the Gross-Pitaevskii equations $i\,\partial_t\psi_j = H_j(\psi)\,\psi_j$, with
//
// $$H_j = -\kappa_j\Delta + V_j + \sum_k \vartheta_{jk}|\psi_k|^2 .$$
//
// Here $V_j$ is a trap, and $\vartheta_{jk}$ says how strongly two components repel each other. The same operator in
// imaginary time, $\partial_t\psi_j = -H_j\psi_j$, damps high energies fastest. So it leads to the ground state, which
// has the least energy for its mass $\int|\psi|^2\,dx$.
//
// A splitting solves the kinetic part $F_1$, the term in $\Delta$, and the potential part $F_2$, the rest, in turn. In
// imaginary time $F_1$ is a diffusion and cannot run backwards, yet every ordinary splitting above order 2 has negative
// substeps. The way out is to split with one more vector field, the double commutator $G$ of $F_2$ with $F_1$. In a
// linear problem $G$ only multiplies by a constant times $|\nabla V|^2$. The modified scheme "Mod" takes the flows of
//
// $$\tfrac16F_2,\quad \tfrac12F_1,\quad \tfrac23F_2 - \tfrac{\tau^2}{72}G,\quad \tfrac12F_1,\quad \tfrac16F_2$$
//
// over the step $\tau$. The weights of $F_1$ and $F_2$ are all positive. Does it have order 4 in both kinds of time?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { absoluteTolerance, convergenceStudy, mergeStudies, readStudy, solve, stepController } from "@lieflow/lieflow";
import { fourierGrid, fourierPart, grossPitaevskii, splitOde, splitting } from "@lieflow/lieflow";
import type { ComplexArray, Controller, FourierGrid, GrossPitaevskii, RealArray, Study } from "@lieflow/lieflow";
import { norm, scale } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, fieldPlot, linePlot, panels, table } from "@lieflow/lieflow/plot";
import { groundState, thomasFermi } from "@lieflow/lieflow/quantum";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## The problems
//
// The paper works on the periodic box $[-10, 10)^d$ in $d = 1$, 2 and 3 dimensions, with $512$, $512^2$ and $100^3$
// points. Our solutions are smooth and narrow, so unless `PAPER_SIZE` is set we take fewer points on smaller boxes in
// two and three dimensions.

// %%
const cube = (axes: number, points: number, half = 10) =>
  fourierGrid({ shape: Array(axes).fill(points), box: Array(axes).fill([-half, half]) });
const line = cube(1, 512);
const plane = PAPER_SIZE ? cube(2, 512) : cube(2, 64, 8);
const space = PAPER_SIZE ? cube(3, 100) : cube(3, 40, 7);

// %% [markdown]
// The paper's parameters stand only inside its figures, which our copy lacks, so these are ours. A single component has
// $\kappa = 1/2$ and $V = |x|^2/2$, and starts from a Gaussian of mass 1. The coupling $\vartheta$ is 0 in the linear
// problems and 10 in the nonlinear ones.

// %%
const squared = (x: number[]) => x.reduce((sum, u) => sum + u * u, 0);
const trap = (x: number[]) => squared(x) / 2;
const gaussian = (shift: number, mass = 1) => ([x, ...rest]: number[]) =>
  Math.sqrt(mass) * Math.exp(-trap([x - shift, ...rest])) / Math.PI ** ((1 + rest.length) / 4);

function single(grid: FourierGrid, theta: number, shift = 0) {
  return { grid, kinetic: [0.5], potential: [trap], coupling: [[theta]], y0: [gaussian(shift)] };
}

// %% [markdown]
// In the mixture, the two components differ in $\kappa$ and in their traps. They share the mass equally, and start on
// either side of the centre. The matrix $\vartheta_{jk}$ is symmetric, since only then does the equation keep an
// energy.

// %%
function mixture(theta: number): Terms {
  const coupling = [[theta, 0.5 * theta], [0.5 * theta, 0.8 * theta]], y0 = [gaussian(0.5, 0.5), gaussian(-0.5, 0.5)];
  return { grid: line, kinetic: [0.5, 0.4], potential: [trap, (x) => 1.2 * trap(x)], coupling, y0 };
}

type Terms = ReturnType<typeof single>;

// %% [markdown]
// ## Orders in real time (Fig. 1)
//
// Mod has three rivals. Lie's splitting takes one whole step of each part. Strang's puts a step of $F_1$ between two
// half steps of $F_2$. The scheme RKN6 of Blanes and Moan has six stages, some of them negative, and order 4.
//
// We measure the $L^2$ error at $T = 1$, against a reference with three times as many steps as the finest run. It uses
// the same grid, so we see the error of the time steps alone. Its method is RKN6 in real time, and Mod in imaginary
// time.

// %%
const [lie, strang, mod, rkn6] = (["Lie", "Strang", "Mod", "RKN6"] as const).map((scheme) => splitting({ scheme }));
const stepsOn = (grid: FourierGrid) =>
  grid === line ? [10, 20, 40, 80, 160, 320] : grid === plane ? [10, 20, 40, 80] : [5, 10, 20, 40];

function compare(terms: Terms, imaginaryTime: boolean) {
  const problem = grossPitaevskii({ ...terms, span: [0, 1], imaginaryTime }), steps = stepsOn(terms.grid);
  const methods = imaginaryTime ? [lie, strang, mod] : [lie, strang, mod, rkn6];
  const reference = solve(problem, { method: methods.at(-1), steps: 3 * steps.at(-1)!, saveAt: [] }).final;
  return { problem, reference, ...convergenceStudy(problem, { methods, steps, reference, norm: terms.grid }) };
}

// %% jupyter={"source_hidden": true}
// `draw` shows studies in rows of two panels, the linear problem beside the nonlinear one.
function draw(studies: Study[], rows: string[]) {
  const titles = rows.flatMap((row) => [`${row}, linear`, `${row}, nonlinear`]);
  const view = { yLabel: "L² error", yRange: [1e-15, 1] } as const;
  return panels(studies.map((study, k) => convergencePlot(study, { title: titles[k], ...view })));
}

// %% [markdown]
// We begin with one component in one and two dimensions. On logarithmic axes, a method of order $p$ gives a line of
// slope $p$.

// %%
const simple = [single(line, 0), single(line, 10), single(plane, 0), single(plane, 10)];
const real = simple.map((terms) => compare(terms, false));
draw(real, ["One dimension", "Two dimensions"]);

// %% [markdown]
// Lie, Strang and Mod have the orders 1, 2 and 4. For the same step RKN6 is more accurate still, although with
// interaction its error falls unevenly, and without it the curve ends at the rounding error. So in real time Mod is a
// good method, but not the best.
//
// ## Orders in imaginary time (Fig. 3)
//
// The option `imaginaryTime` turns the same terms into the diffusive equation. The problem then knows that its kinetic
// part cannot run backwards, and Lieflow refuses RKN6 before it takes a step.

// %%
let refusal = "";
try {
  solve(grossPitaevskii({ ...simple[1], span: [0, 1], imaginaryTime: true }), { method: rkn6, steps: 10 });
} catch (error) {
  refusal = (error as Error).message;
}
console.log(refusal);

// %% [markdown]
// To see what would go wrong, we give the two parts to `splitOde` by hand. The first is a `fourierPart`, which
// multiplies the Fourier mode of wavenumber $k$ by its symbol $-\kappa|k|^2$. With `diffusive: false` we hide from the
// solver that this is a diffusion. The second part is given by its vector field
// $-(V_j + \sum_k\vartheta_{jk}\psi_k^2)\,\psi_j$, and Runge-Kutta steps stand in for its flow, as in the paper. In
// imaginary time a real state stays real, so real arrays are enough.

// %%
function byHand({ grid, kinetic, potential, coupling }: Terms, y0: RealArray) {
  const V = potential.map((f) => grid.sample(f).data), { size } = grid;
  const heat = fourierPart({ grid, symbol: (k, j) => -kinetic[j] * squared(k), diffusive: false });
  function field(_t: number, { data: u }: RealArray, { data: rate }: RealArray) {
    for (let j = 0; j < V.length; j++) {
      for (let i = 0; i < size; i++) {
        let W = V[j][i];
        for (let k = 0; k < V.length; k++) W += coupling[j][k] * u[k * size + i] ** 2;
        rate[j * size + i] = -W * u[j * size + i];
      }
    }
  }
  return splitOde({ parts: [heat, { field, steps: 2 }], y0, span: [0, 1] });
}

// %% [markdown]
// We run RKN6 on these parts, and `mergeStudies` adds its curve to those of the other three methods. A run that blows
// up leaves the figure at the top, or has no point at all.

// %%
function cool(terms: Terms) {
  const study = compare(terms, true), { grid } = terms;
  const options = { methods: [rkn6], steps: stepsOn(grid), reference: study.reference.re, norm: grid };
  return { ...study, ...mergeStudies([study, convergenceStudy(byHand(terms, study.problem.y0.re), options)]) };
}

const imaginary = simple.map(cool);
draw(imaginary, ["One dimension", "Two dimensions"]);

// %% [markdown]
// Mod is stable at every step that we try, and keeps its order 4. RKN6 works only if the step is short enough for the
// grid, which in one dimension means 160 steps or more. A backward substep $-|a|\tau$ multiplies the rounding errors in
// the mode $k$ by $e^{|a|\tau k^2/2}$, and on 512 points $k^2/2$ reaches over 3000. On a coarse grid, such as our
// default one in two dimensions, it stays below 200, and the scheme gets away with it.

// %% jupyter={"source_hidden": true}
// Checks: the errors and orders of Figs. 1 and 3.
const [paper, recomputed, exact] = (["paper", "recomputed", "exact"] as const).map((source) => ({ source }));
const errorsAt = (study: Study, steps: number) => readStudy(study, { steps: [steps] }).errors.flat();
const ordersAt = (study: Study, steps: number) => readStudy(study, { steps: [steps, 2 * steps] }).slopes.slice(0, 3);
const KINDS = ["real time", "imaginary time"], COUPLINGS = ["linear", "nonlinear"], ORDERS = [1, 2, 4];
const errorsInLine = [
  [[1.488e-2, 1.932e-4, 4.365e-9, 4.61e-11], [1.701e-2, 1.297e-3, 1.416e-6, 3.96e-8]],
  [[4.636e-3, 6.597e-5, 1.423e-9], [2.041e-3, 3.308e-5, 2.141e-8]],
];
[real, imaginary].forEach((studies, kind) => {
  errorsInLine[kind].forEach((errors, k) => {
    const name = `${KINDS[kind]}, ${COUPLINGS[k]}`, ours = errorsAt(studies[k], 20).slice(0, errors.length);
    checks.near(`1D, ${name}: errors with 20 steps`, ours, errors, { relative: 0.05, ...recomputed });
    checks.near(`1D, ${name}: orders`, ordersAt(studies[k], 40), ORDERS, { absolute: 0.05, ...paper });
    checks.near(`2D, ${name}: orders`, ordersAt(studies[k + 2], 40), ORDERS, { absolute: 0.15, ...paper });
  });
  checks.near(`2D, ${KINDS[kind]}: Mod with 40 steps`, errorsAt(studies[3], 40)[2], [4.63e-8, 1.60e-9][kind], {
    relative: 0.1,
    ...recomputed,
  });
});
checks.holds("Negative substeps are refused", refusal.includes("negative substeps"), { source: "lieflow" });

// %% [markdown]
// ## Two components (Figs. 2 and 4)
//
// The double commutator of a mixture couples the components, and its flow in imaginary time has no closed form. Does
// that cost any order?

// %%
const mixed = [compare(mixture(0), false), compare(mixture(10), false), cool(mixture(0)), cool(mixture(10))];
draw(mixed, ["Mixture, real time", "Mixture, imaginary time"]);

// %% [markdown]
// It does not. The panels look like those for one component, and RKN6 again fails in imaginary time unless the steps
// are short.
//
// ## Three dimensions (Fig. 5)
//
// The paper's last test of the order has one component in space.

// %%
const solids = [0, 10].map((theta) => single(space, theta));
const spatial = [...solids.map((terms) => compare(terms, false)), ...solids.map(cool)];
draw(spatial, ["Space, real time", "Space, imaginary time"]);

// %% [markdown]
// The orders are 1, 2 and 4 here too. Without interaction the Gaussian is an eigenstate with the energy $d/2$, so the
// solution at $T = 1$ is $e^{-id/2}\psi_0$ or $e^{-d/2}\psi_0$. The checks hold our references to that.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 2, 4 and 5, the failure of RKN6, and the references of the linear problems.
KINDS.forEach((time, kind) => {
  COUPLINGS.forEach((coupling, k) => {
    const name = `${time}, ${coupling}: orders`, at = 2 * kind + k;
    checks.near(`Mixture, ${name}`, ordersAt(mixed[at], 40), ORDERS, { absolute: 0.05, ...paper });
    checks.near(`3D, ${name}`, ordersAt(spatial[at], 20), ORDERS, { absolute: 0.2, ...paper });
  });
  const error = errorsAt(mixed[2 * kind + 1], 40)[2];
  checks.near(`Mixture, ${time}: Mod with 40 steps`, error, [1.49e-8, 5.1e-10][kind], { relative: 0.1, ...recomputed });
  const studies = [[real, imaginary][kind][0], [real, imaginary][kind][2], spatial[2 * kind]];
  const misses = studies.map(({ problem: { grid, y0 }, reference }) => {
    const E = grid.shape.length / 2, factor = kind === 0 ? { re: Math.cos(E), im: -Math.sin(E) } : Math.exp(-E);
    return grid.distance(reference, scale(y0, factor));
  });
  checks.below(`Linear, ${time}: references in 1D, 2D, 3D against the closed form`, misses, 1e-9, exact);
});
const backwards = [imaginary[0], imaginary[1], mixed[2], mixed[3]];
const fails = backwards.every((study) => !(errorsAt(study, 10)[3] < 1) && !(errorsAt(study, 20)[3] < 1));
checks.holds("1D, imaginary time: RKN6 fails with 10 and 20 steps", fails, paper);
checks.below("It works with 320 steps", backwards.map((study) => errorsAt(study, 320)[3]), 1e-11, {
  source: "lieflow",
});

// %% [markdown]
// ## Adaptive steps and the energy (Figs. 6 and 8)
//
// To choose its own steps, a solver needs an estimate of the error of each. A Strang step beside each step of Mod gives
// $\mathrm{Err} = \|\mathrm{Mod} - \mathrm{Strang}\| = O(\tau^3)$, and that is how Lieflow controls Mod. But it is the
// error of Strang, and so it is too cautious. The paper also tries $\tau^2\,\mathrm{Err}$, which is $O(\tau^5)$ like
// Mod's own error in one step.
//
// A controller answers two questions: whether a step is accepted, and by what factor its length should change. For the
// second strategy we wrap the plain controller. We multiply each estimate by $\tau^2$, which is `h * h` in the code,
// and tell it that the power of $\tau$ is higher by two.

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
const strategies = Object.entries({ "Mod by Err": plain, "Mod by τ²·Err": scaled });
const control = (grid: FourierGrid, tolerance: number, controller = plain) =>
  absoluteTolerance(tolerance, { norm: grid, controller, firstStep: 0.1 });

// %% [markdown]
// The Gaussian now starts off centre and swings in the trap until $T = 10$. The exact flow keeps the energy, which for
// one component is
//
// $$E = \int \kappa|\nabla\psi|^2 + V|\psi|^2 + \tfrac12\vartheta|\psi|^4\,dx .$$
//
// So its change measures the error of a long run, and needs no reference solution. For each run we note that change and
// the number of steps.

// %%
const swing = (terms: Terms) => grossPitaevskii({ ...terms, span: [0, 10] });
const tolerances = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

function energyCurve(problem: GrossPitaevskii, label: string, settings: object[]) {
  const runs = settings.map((setting) => solve(problem, { ...setting, saveAt: [] })), E = problem.energy(problem.y0);
  const y = runs.map(({ final }) => Math.abs(problem.energy(final) - E));
  return { label, x: runs.map(({ stats }) => stats.steps), y };
}

// %% [markdown]
// There are two kinds of curves. Those of Mod have a point for each tolerance from $10^{-4}$ to $10^{-8}$. Those of
// Strang and RKN6 have a point for each given number of equal steps.

// %%
const adaptive = (problem: GrossPitaevskii) =>
  strategies.map(([label, controller]) =>
    energyCurve(problem, label, tolerances.map((tol) => ({ method: mod, ...control(problem.grid, tol, controller) })))
  );
const equal = (problem: GrossPitaevskii, counts: number[]) =>
  [strang, rkn6].map((method) => energyCurve(problem, method.name, counts.map((steps) => ({ method, steps }))));

// %% jupyter={"source_hidden": true}
// The axes and colours of the energy plots.
const colorOrder = ["Lie", "Strang", "Mod by Err", "RKN6", "Mod by τ²·Err"];
const energyView = { xLabel: "steps", yLabel: "energy error at T = 10", slopes: [], colorOrder };

// %% [markdown]
// As in the paper, the rivals first take from 500 to 50,000 steps. The lower a curve lies, the better its method keeps
// the energy for the same number of steps.

// %%
const swings = ["Linear", "Nonlinear"].map((title, k) => {
  const problem = swing(single(line, 10 * k, 1));
  return { title, problem, curves: adaptive(problem), rivals: equal(problem, [500, 1000, 5000, 10_000, 50_000]) };
});
panels(swings.map(({ title, curves, rivals }) => convergencePlot([...rivals, ...curves], { title, ...energyView })));

// %% [markdown]
// Mod keeps the energy far better than Strang. RKN6 is below $10^{-10}$ from 500 steps on, and with very many steps its
// rounding errors add up. The two strategies lie nearly on one line: the second takes fewer steps for a tolerance, and
// is less accurate for it. It also has a danger. At the tolerance $10^{-4}$ it admits steps so long that the nonlinear
// run becomes unstable, and the energy ends wrong by more than 1.
//
// ## The rivals with as many steps (Figs. 7 and 9)
//
// For a direct comparison, Strang and RKN6 now take as many equal steps as each adaptive run took.

// %%
const duels = swings.flatMap(({ title, problem, curves }) =>
  curves.map((curve) => ({ title: `${title}: ${curve.label}`, curves: [...equal(problem, curve.x), curve] }))
);
panels(duels.map(({ title, curves }) => convergencePlot(curves, { title, ...energyView })));

// %% [markdown]
// Apart from that one unstable run, Mod beats Strang by orders of magnitude, and RKN6 beats Mod until rounding takes
// over. What the adaptive runs save is the search for a suitable step.
//
// ## The plane and the mixture (Fig. 10)
//
// Do the two strategies serve harder problems as well? Both of these are nonlinear.

// %%
const harder = Object.entries({ "Two dimensions": single(plane, 10, 1), Mixture: mixture(10) })
  .map(([title, terms]) => ({ title, curves: adaptive(swing(terms)) }));
panels(harder.map(({ title, curves }) => convergencePlot(curves, { title, ...energyView })));

// %% [markdown]
// The first strategy does. The second fails again at the loosest tolerance, this time on the mixture. In two dimensions
// it is also somewhat less accurate for the same number of steps.
//
// How fast does the work grow? An estimate of the size $\tau^q$ asks for $10^{1/q}$ times the steps when the tolerance
// falls tenfold. That is 2.15 for $\mathrm{Err}$ and 1.58 for $\tau^2\,\mathrm{Err}$, and the last column shows these
// ratios in all four problems.

// %%
const longRuns = [...swings, ...harder];
table(
  longRuns.flatMap(({ title, curves }) => curves.map(({ label, x }) => [`${title}: ${label}`, ...x, x[4] / x[3]])),
  { columns: ["Steps at the tolerance", "1e-4", "1e-5", "1e-6", "1e-7", "1e-8", "Last ratio"] },
);

// %% jupyter={"source_hidden": true}
// Checks: the steps and the energies of Figs. 6 to 10.
const recomputedSteps = [
  [[266, 572, 1233, 2655], [75, 119, 188, 297]],
  [[483, 1041, 2244, 4843], [105, 166, 264, 418]],
];
longRuns.forEach(({ title, curves }) => {
  const ratios = curves.map(({ x }) => x[4] / x[3]), [{ x, y }] = curves;
  checks.near(`${title}: last ratios of steps`, ratios, [2.15, 1.58], { absolute: 0.03, ...paper });
  const order = Math.log(y[0] / y[3]) / Math.log(x[3] / x[0]);
  checks.near(`${title}: order of the energy error, by Err`, order, 4, { absolute: 0.4, ...exact });
});
swings.forEach(({ title, problem, curves }, k) => {
  const steps = curves.map(({ x }) => x.slice(1)), E = problem.energy(problem.y0);
  checks.near(`${title}: steps from 1e-5 on`, steps, recomputedSteps[k], { relative: 0.02, ...recomputed });
  const largest = [{ method: mod, ...control(line, 1e-6) }, { method: strang, steps: steps[0][1] }].map((setting) =>
    norm(solve(problem, { ...setting, observe: (_t, y) => problem.energy(y) - E }).y, "max")
  );
  const expected = [[1.2e-10, 3.8e-5], [7.2e-10, 8.8e-5]][k], name = `${title}: largest energy errors`;
  checks.near(`${name} of Mod at 1e-6, and of Strang`, largest, expected, { relative: 0.1, ...recomputed });
});

// %% [markdown]
// ## Ground states (Figs. 11 to 13)
//
// A ground state $\Phi$ solves $H(\Phi)\,\Phi = \mu\Phi$, and the number $\mu$ is called the chemical potential. We
// look for it in three cases in each dimension: the linear trap, a moderate repulsion, and a strong one with the
// optical lattice $25\sum_l\sin^2(\pi x_l/4)$, a periodic row of wells, added to the trap.
//
// As in the paper, the linear search starts from a constant. The others start from the Thomas-Fermi approximation. It
// drops the Laplacian, which matters little when the repulsion is strong, and what is left can be solved at each point:
//
// $$|\Phi|^2 = \max(\mu - V, 0)/\vartheta, \qquad \text{with } \mu \text{ such that the mass is 1.}$$

// %%
const lattice = (x: number[]) => trap(x) + 25 * squared(x.map((u) => Math.sin(Math.PI * u / 4)));
const traps = [
  { name: "linear", potential: trap, coupling: 0 },
  { name: "ϑ = 10", potential: trap, coupling: 10 },
  { name: "lattice, ϑ = 250", potential: lattice, coupling: 250 },
];

/** The start on the grid, and its modulus at any point. */
function startOf(terms: typeof traps[0] & { grid: FourierGrid }) {
  const { grid, potential, coupling } = terms, height = (grid.size * grid.cellVolume) ** -0.5;
  if (coupling === 0) return { y0: grid.sample(() => ({ re: height, im: 0 })), startAt: () => height };
  const { state, chemicalPotential: mu } = thomasFermi({ grid, potential, coupling });
  return { y0: state, startAt: (x: number[]) => Math.sqrt(Math.max(mu - potential(x), 0) / coupling) };
}

// %% [markdown]
// In imaginary time the mass decays, so it is restored after each step. That alone is not enough. Within the step the
// repulsion $\vartheta|\psi|^2$ fades with the mass, and so the state that is reached is wrong to first order in
// $\tau$. Lieflow therefore runs each step with $V - \mu$ in place of $V$, under which a ground state does not decay at
// all. The steps are those of Mod, at the paper's tolerance $10^{-5}$.
//
// In real time a ground state only turns its phase, as $e^{-i\mu t}\Phi$. So we let each result evolve until $t = 1$,
// which tests the search and the propagation against each other. We also minimise the energy directly, by conjugate
// gradients, which is what `groundState` does unless it is asked for the flow.

// %%
function search(grid: FourierGrid) {
  return traps.map(({ name, potential, coupling }) => {
    const terms = { grid, kinetic: 0.5, potential, coupling }, steps = control(grid, 1e-5);
    const { y0, startAt } = startOf({ name, ...terms });
    const flow = groundState({ ...terms, y0, imaginaryTime: steps }), direct = groundState({ ...terms, y0 });
    const resting = grossPitaevskii({ ...terms, y0: flow.state, span: [0, 1] });
    const later = solve(resting, { method: mod, ...steps, saveAt: [0.1, 1] });
    const stages = { start: y0, "ground state": flow.state, "t = 0.1": later.at(0.1), "t = 1": later.final };
    return { name, grid, resting, flow, direct, stages, startAt };
  });
}

const modulus = (grid: FourierGrid, state: ComplexArray) => grid.density(state).data.map(Math.sqrt);

// %% [markdown]
// In one dimension we draw the modulus $|\Phi|$ of the start and of the ground state as curves. The markers show the
// state after the evolution in real time, and should lie on the solid curve.

// %%
const inLine = search(line), [x] = line.coordinates, sparse = (_: number, i: number) => i % 32 === 0;
panels(inLine.map(({ name, stages }) => {
  const [start, ground, soon, late] = Object.values(stages).map((state) => modulus(line, state));
  return linePlot([
    { x, y: start, label: "start", style: "dashed", color: "gray" },
    { x, y: ground, label: "ground state" },
    { x: x.filter(sparse), y: soon.filter(sparse), label: "t = 0.1", style: "points" },
    { x: x.slice(16).filter(sparse), y: late.slice(16).filter(sparse), label: "t = 1", style: "points" },
  ], { title: name, xLabel: "x", yLabel: "|Φ|", width: 230, height: 190 });
}));

// %% [markdown]
// Repulsion widens the cloud, and the lattice breaks it into drops. The Thomas-Fermi start is close
// wherever the density is high, and the kinetic energy rounds its edges. The evolved states stay on the ground state.
//
// In two dimensions we draw $|\Phi|$ as a map, and in three its section at $x_3 = 0$. Each row is one case. We resample
// the smooth states for the picture, and compute the start afresh on the picture's grid.

// %% jupyter={"source_hidden": true}
// `maps` draws the start, the ground state and the evolved state of each case, on one colour scale.
function maps(cases: ReturnType<typeof search>) {
  const figures = cases.flatMap(({ name, grid, stages, startAt }) => {
    const [points, , depth] = grid.shape, half = grid.box[0][1], picture = cube(2, 160, half);
    const cut = (part: RealArray) => depth ? part.pick(null, null, depth / 2) : part;
    const resample = ({ re, im }: ComplexArray) =>
      cube(2, points, half).interpolate({ re: cut(re), im: cut(im) }, picture);
    const fields = [picture.sample(startAt), resample(stages["ground state"]), resample(stages["t = 1"])];
    const top = Math.sqrt(Math.max(...fields.map((field) => norm(picture.density(field), "max"))));
    const view = { grid: picture, part: "abs", colorRange: [0, top], colorLabel: "|Φ|" } as const;
    return ["start", "ground state", "t = 1"].map((stage, k) =>
      fieldPlot(fields[k], { title: `${name}: ${stage}`, ...view, width: 160, height: 160 })
    );
  });
  return panels(figures, { columns: 3 });
}

// %%
const inPlane = search(plane);
maps(inPlane);

// %% [markdown]
// In the plane the lattice gathers the cloud into nine drops, which the Thomas-Fermi start already has in the right
// places. The last two columns look the same, as they must for a state at rest. Here is the section through space.

// %%
const inSpace = search(space);
maps(inSpace);

// %% [markdown]
// The two figures are much alike, as the paper remarks. The table has the numbers: first the energy and the steps of
// the flow in imaginary time, then those of the direct search, and then the changes in real time.

// %% jupyter={"source_hidden": true}
// The table of the nine ground states.
const grounds = [...inLine, ...inPlane, ...inSpace];
table(
  grounds.map(({ name, grid, resting, flow, direct, stages }) => {
    const change = (state: ComplexArray) => {
      const [a, b] = [state, flow.state].map((each) => modulus(grid, each));
      return Math.sqrt(grid.cellVolume * a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0));
    };
    return {
      Case: `${grid.shape.length}D, ${name}`,
      "Energy": flow.energy.toFixed(10),
      "Steps": flow.iterations,
      "Direct energy": direct.energy.toFixed(10),
      "Iterations": direct.iterations,
      "Change of |Φ| by t = 0.1": change(stages["t = 0.1"]),
      "By t = 1": change(stages["t = 1"]),
      "Change of the energy": Math.abs(resting.energy(stages["t = 1"]) - flow.energy),
    };
  }),
  { digits: 2 },
);

// %% [markdown]
// The flow and the direct search agree on the energy to about ten digits. The direct search needs far fewer iterations,
// and is the one to use. In real time the moduli change very little. The lattice in one dimension shows the largest
// change, of about ten times the tolerance of a single step.

// %% jupyter={"source_hidden": true}
// Checks: the ground states of Figs. 11 to 13, each by its energy, μ, and the accuracy that the grid allows.
const groundValues = [
  [0.5, 0.5, 1e-10],
  [1.947127215052, 3.1072430894, 1e-9],
  [26.08386210998, 38.0692256072, 1e-9],
  [1, 1, 1e-10],
  [1.59231902, 2.063752, 1e-6],
  [20.36479513, 25.705704, 1e-5],
  [1.5, 1.5, 1e-10],
  [1.757545, 1.973795, 1e-6],
  [20.344602, 24.292215, 3e-4],
];
grounds.forEach(({ name, grid, flow, direct, stages }, k) => {
  const [E, mu, absolute] = groundValues[k], title = `${grid.shape.length}D, ${name}`;
  const ours = [flow.energy, direct.energy, direct.chemicalPotential];
  checks.near(`${title}: E by the flow and directly, and μ`, ours, [E, E, mu], {
    absolute,
    ...name === "linear" ? exact : recomputed,
  });
  const phase = { re: Math.cos(ours[2]), im: -Math.sin(ours[2]) }, overlap = grid.inner(flow.state, stages["t = 1"]);
  checks.near(`${title}: ⟨Φ, ψ(1)⟩ against exp(−iμ)`, overlap, phase, { absolute: 1e-4, ...exact });
});

// %% [markdown]
// ## Where we differ from the paper
//
// - All parameters are ours, so only orders, ratios and rankings can be compared with the paper. The other reference
//   values were recomputed by an independent program.
// - The paper reports that Strang's scheme fails in imaginary time with $\tau = 0.1$. With the exact flow of the
//   potential part it is stable, and it has its regular error at that step in our figures.
// - The paper calls Mod competitive with the scheme of Blanes and Moan. In real time, we find RKN6 30 to 100 times more
//   accurate at 20 steps in one dimension. Mod's merit is imaginary time.
// - The paper names neither its controller nor which scheme of Blanes and Moan it uses. It stops a search when the
//   energy changes by less than $10^{-15}$. That is under one rounding error for $E = 26$, so our rule is relative.
// - Its formula (9) for the Thomas-Fermi start leaves the lattice out of $\mu$. Ours finds $\mu$ for the whole
//   potential.
// - We correct the sign of $G$ in imaginary time, without which Mod has order 2, and shift the potential by $\mu$ in
//   the searches. See [the misprints](../docs/misprints.md).
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Reduced: Figs. 1, 3 and 10 (2D); Figs. 5, 12 and 13.** They have 64² and 40³ points for the paper's 512² and
//   100³, and our parameters. `PAPER_SIZE` runs the paper's grids. The notebook then takes about half an hour.
// - **Substituted: Figs. 1, 3 and 10 (1D); Figs. 2, 4, 6 to 9 and 11.** They have the paper's grid, methods and
//   tolerances, but our parameters.
