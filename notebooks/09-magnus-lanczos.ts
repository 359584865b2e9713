// %% [markdown]
// # A driven double well, and Magnus methods with simplified commutators
//
// A. Iserles, K. Kropielnicka and P. Singh, _Magnus-Lanczos methods with simplified commutators for the Schrödinger
// equation with a time-dependent potential_, preprint (2018).
//
// A Magnus method takes a step of length $h$ as $e^{\Omega}u$, where $\Omega$ consists of integrals of the equation's
// operator and of its commutators $[X, Y] = XY - YX$. Lanczos's method approximates $e^\Omega u$ by a polynomial in
// $\Omega$, so it needs only products $\Omega v$. In an exponent of order 6 the commutators are nested three deep, and
// one such product takes dozens of fast Fourier transforms (FFTs). But in the Schrödinger equation
//
// $$u_t = i u_{xx} - iV(x, t)\,u$$
//
// every commutator is a differential operator that can be worked out on paper. How much does that save, and does the
// result still keep the norm?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { convergenceStudy, formula, fourierGrid, gridHamiltonian, identity, linspace } from "@lieflow/lieflow";
import { magnus, mergeStudies, ode, readStudy, schrodinger, simplifiedMagnus, solve } from "@lieflow/lieflow";
import type { ComplexArray, Study } from "@lieflow/lieflow";
import { add, commutator, diagonal, expm, multiply, norm, scale, toMatrix, transpose } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels, table, workPrecisionPlot } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## Simplify, but keep the symmetry (Fig. 2.1)
//
// Write $\partial$ for the derivative in $x$. The product rule gives $[\partial^2, V] = V'' + 2V'\partial$. On a grid
// the left side is a skew matrix, one whose transpose is its negative, and the exponential of such a matrix keeps the
// norm. The right side is not skew, because the product rule does not hold exactly on a grid. The cure is to write
// everything in the operators $\langle f\rangle_k = \frac12(f\partial^k + \partial^k f)$. On any grid they are skew for
// odd $k$ and symmetric for even $k$. In these terms,
//
// $$[\partial^2, V] = 2\langle V'\rangle_1 .$$
//
// We test the three forms for $V = \cos\pi x$ on $[-1, 1)$. `K1` and `K2` are the matrices of the first two
// derivatives, and `V0`, `V1` and `V2` multiply by $V$, $V'$ and $V''$. The norm of an exponential is the most that it
// can stretch a state, and should be 1.

// %%
const sizes = [8, 16, 24, 32, 48, 64];
const norms = sizes.map((N) => {
  const ring = fourierGrid({ shape: [N], box: [[-1, 1]] }), V = ring.sample(([x]) => Math.cos(Math.PI * x));
  const [K1, K2] = [1, 2].map((order) => transpose(ring.derivative(identity(N), { order })));
  const [V0, V1, V2] = [0, 1, 2].map((order) => toMatrix(diagonal(ring.derivative(V, { order }))));
  const forms = [commutator(K2, V0), add(V2, scale(multiply(V1, K1), 2)), add(multiply(V1, K1), multiply(K1, V1))];
  return forms.map((matrix) => norm(expm(matrix), 2));
});
linePlot([
  { x: sizes, y: norms.map((row) => row[0]), label: "the commutator" },
  { x: sizes, y: norms.map((row) => row[1]), label: "by the product rule", style: "both" },
  { x: sizes, y: norms.map((row) => row[2]), label: "symmetrised", style: "points" },
], { yLog: true, xLabel: "grid points", yLabel: "norm of the exponential", title: "Three forms of one commutator" });

// %% [markdown]
// With the product rule the exponential can stretch a state a hundred thousand times, and a finer grid does not help.
// The symmetrised form keeps the norm.
//
// ## The schemes, and their order
//
// Once all commutators are worked out, time enters the exponent only through integrals of $V$ over the step. Most are
// the moments $\mu_j(x) = \int_0^h h^j B_j(\zeta/h)\,V(x, t_n + \zeta)\,d\zeta$, with the Bernoulli polynomials
// $B_0 = 1$, $B_1(s) = s - \frac12$ and so on. Thus $\mu_0/h$ is the mean potential of the step, and $\mu_1$ measures
// its trend. The others, called $\Lambda$, are double integrals of products of two derivatives of $V$, with polynomial
// weights $\psi$, $\varphi$ and $\phi$ that the paper lists. The simplified exponents $\Theta$ of order 4 and 6 are
//
// $$\text{S4:}\quad \Theta = ih\partial^2 - i\mu_0 - 2\langle\mu_1'\rangle_1,$$
//
// $$\text{S6:}\quad \Theta = ih\partial^2 - i\mu_0 + i\Lambda[\psi] - \tfrac i2\mu_2^{(4)} +
// \langle -2\mu_1' + \tfrac16\Lambda[\varphi + \phi] - \mu_3^{(5)}\rangle_1 + 2i\langle\mu_2''\rangle_2 +
// \tfrac43\langle\mu_3'''\rangle_3 .$$
//
// Primes and raised numbers in brackets are derivatives in $x$. No commutator is left, and a product with $\Theta$
// needs only the first three derivatives of a vector.
//
// The rivals M4 and M6 are the standard Magnus methods, which sample $V$ at two and three Gauss nodes in each step and
// keep their commutators. The paper does not say which M6 it means, and the plain truncation of the series gives its
// numbers. The time integrals of S4 and S6 use the same nodes, unless we ask for more. For now, Lanczos's iteration
// runs until it has converged, so we call these exponentials exact.

// %%
const exponential = { method: "lanczos", rtol: 1e-14, maxBasis: 150 } as const;
const S4 = simplifiedMagnus({ order: 4, exponential }), S6 = simplifiedMagnus({ order: 6, exponential });
const M4 = magnus({ order: 4, exponential }), M6 = magnus({ order: 6, form: "truncated", exponential });

// %% [markdown]
// The terms $\mu_2^{(4)}$ and $\mu_3^{(5)}$ above [differ from the printed ones](../docs/misprints.md). The paper's
// examples all have $V = V_0(x) + f(t)x$, where both vanish. So we first measure the order on a potential that needs
// every term. It is a formula, from which Lieflow takes the five derivatives in $x$ exactly.

// %%
const circle = fourierGrid({ shape: [48], box: [[0, 2 * Math.PI]] });
const wave = circle.sample(([x]) => {
  const modulus = Math.exp(Math.cos(x));
  return { re: modulus * Math.cos(Math.sin(x)), im: modulus * Math.sin(Math.sin(x)) };
});
const H = gridHamiltonian({
  grid: circle,
  kinetic: 1,
  potential: formula(([x], t) =>
    2 * Math.cos(x) + 2 * Math.sin(3 * t + 0.3) * Math.sin(x) + (1 + t * t) * Math.cos(2 * x - t) / 2
  ),
});
const general = schrodinger({ H, y0: scale(wave, 1 / norm(wave)), span: [0, 1] });

// %% [markdown]
// `convergenceStudy` solves the problem with each number of steps, and measures the errors against a much more accurate
// run. On logarithmic axes the order is the slope.

// %%
const orders = convergenceStudy(general, { methods: { S4, S6 }, steps: [5, 10, 20, 40, 80] });
convergencePlot(orders, { title: "A potential that needs every term" });

// %% jupyter={"source_hidden": true}
// Checks: Fig. 2.1, and the errors on a general potential.
const [paper, recomputed, exact, lieflow] = (["paper", "recomputed", "exact", "lieflow"] as const)
  .map((source) => ({ source }));
const within5 = { relative: 0.05, ...recomputed };
const errorsOf = (study: Study, label: string, steps: number[]) =>
  readStudy(study, { methods: [label], steps }).errors[0];
const [skew, naive, symmetrised] = norms.at(-1)!;
checks.near("‖exp‖ of the commutator, plain and symmetrised", [skew, symmetrised], 1, { absolute: 1e-10, ...exact });
checks.near("‖exp‖ by the product rule, on 64 points", naive, 1.5e5, within5);
checks.near("General potential: S4", errorsOf(orders, "S4", [10, 20, 40]), [3.43e-5, 2.13e-6, 1.33e-7], within5);
checks.near("General potential: S6", errorsOf(orders, "S6", [10, 20, 40]), [1.05e-6, 1.47e-8, 2.25e-10], within5);

// %% [markdown]
// The orders are 4 and 6, as they should be.
//
// ## The double well (Fig. 4.2)
//
// A wave packet sits in the left well of $x^4 - 20x^2$, on 180 points in $[-10, 10)$, and a field adds $f(t)\,x$. The
// paper has four cases: no field, a slow pulse, a fast and lopsided oscillation, and the mean of that oscillation.
//
// $$f_{\text{slow}} = 10\sin^2(\pi t/5)\sin 10t, \qquad f_{\text{fast}} = -25\,(e^{2\sin 100t} - 1).$$
//
// We solve each case until $t = 5$ by the default method, at a tight tolerance. That method is a splitting, so these
// solutions owe nothing to the Magnus series, and can serve as references.

// %%
function doubleWell({ slow = 0, fast = 0, steady = 0 }, points = 180) {
  const grid = fourierGrid({ shape: [points], box: [[-10, 10]] });
  const H = gridHamiltonian({
    grid,
    kinetic: 1,
    potential: formula(([x], t, { slow, fast, steady }) => {
      const pulse = Math.sin(Math.PI * t / 5) ** 2 * Math.sin(10 * t), lopsided = Math.exp(2 * Math.sin(100 * t)) - 1;
      return (x * x - 20) * x * x + (slow * pulse + fast * lopsided + steady) * x;
    }),
    parameters: { slow, fast, steady },
  });
  const y0 = grid.sample(([x]) => Math.exp(-((x + 2.5) ** 2) / 0.4) / (0.2 * Math.PI) ** 0.25);
  const problem = schrodinger({ H, y0, span: [0, 5] });
  return { grid, H, problem, solution: solve(problem, { rtol: 1e-13, atol: 1e-14 }) };
}

// %% [markdown]
// The fourth case asks whether so fast a field could simply be replaced by its mean. For that mean we need the integral
// of $e^{2\sin 100t} - 1$, which we get by solving $y' = e^{2\sin 100t} - 1$ from $y(0) = 0$.

// %%
const lopsided = ode({ f: (t) => [Math.exp(2 * Math.sin(100 * t)) - 1], y0: [0], span: [0, 5] });
const area = solve(lopsided, { rtol: 1e-10, saveAt: [] }).final.get(0);
const still = doubleWell({}), slow = doubleWell({ slow: 10 });
const fast = doubleWell({ fast: -25 }), mean = doubleWell({ steady: -25 * area / 5 });

// %% [markdown]
// The upper row of the figure will show the densities $|u|^2$ at the end, which say where the particle is likely to be
// found. To get smooth curves, we evaluate each state's Fourier series on a finer grid.

// %%
const { grid } = still, picture = fourierGrid({ shape: [720], box: [[-10, 10]] }), [x] = picture.coordinates;
const density = (state: ComplexArray) => picture.density(grid.interpolate(state, picture));
const groups = [{ "no field": still }, { "slow pulse": slow }, { "fast field": fast, "its mean": mean }];
const start = { x, y: density(still.problem.y0), label: "start", color: "gray", style: "dashed" } as const;
const times = linspace(0, 5, 2001);

const finals = groups.map((group) => {
  const curves = Object.entries(group).map(([label, { solution }]) => ({ label, x, y: density(solution.final) }));
  return linePlot([start, ...curves], { xRange: [-6, 6], yRange: [0, 1.5], xLabel: "x", yLabel: "|u|² at t = 5" });
});

// %% [markdown]
// The lower row shows the energy $\langle u, Hu\rangle$ over time, where $H = -\partial^2 + V$ includes the field. It
// is constant whenever $V$ does not depend on time.

// %%
const energies = groups.map((group, k) => {
  const curves = Object.entries(group).map(([label, { H, solution }]) => (
    { label, x: times, y: times.map((t) => H.energy(solution.at(t), { t })) }
  ));
  return linePlot(curves, { xLabel: "t", yLabel: "energy", yRange: k < 2 ? [-125, -45] : undefined });
});
panels([...finals, ...energies], { columns: 3, width: 230, height: 190 });

// %% [markdown]
// Left alone, the packet stays in its well and keeps its energy. The slow pulse pumps energy in, and lifts 3% of the
// packet over the barrier. The fast field and its mean give similar densities, but different phases: the two states
// have norm 1 and are 1.5 apart. So to get the wave function, the oscillation has to be followed.
//
// Here is the whole history under the slow pulse. The packet swings in the left well, and from about $t = 2$ faint
// streaks cross the barrier at $x = 0$.

// %% tags=["thumbnail"]
const film = linspace(0, 5, 401);
heatMap(film.map((t) => density(slow.solution.at(t)).data.map(Math.sqrt)), {
  x: film,
  y: x,
  yRange: [-6, 6],
  xLabel: "t",
  yLabel: "x",
  colorLabel: "|u|",
  title: "The packet under the slow pulse",
});

// %% jupyter={"source_hidden": true}
// Checks: the four solutions of Fig. 4.2.
const fourDigits = { absolute: 1e-4, ...recomputed };
const weighted = (weight: (x: number[]) => number) =>
  [still, slow, fast, mean].map(({ solution }) => grid.integral(grid.density(solution.final), weight));
checks.near("∫ (exp(2 sin 100t) − 1) dt", area, 6.45083, { absolute: 1e-5, ...paper });
checks.near("Energy without a field, at the end", still.H.energy(still.solution.final, { t: 5 }), -81.6575, fourDigits);
checks.near("⟨x⟩ at the end of the four", weighted(([x]) => x), [-3.15878, -3.17520, -2.57740, -2.54621], fourDigits);
checks.near("Their mass in x > 0", weighted(([x]) => Number(x > 0)), [3e-7, 0.0288, 0.0150, 0.0038], fourDigits);
const apart = grid.distance(fast.solution.final, mean.solution.final);
checks.near("Distance of the fast field's state from its mean's", apart, 1.496, { absolute: 0.002, ...recomputed });

// %% [markdown]
// ## Does simplifying cost accuracy? (Figs. 4.3 and 4.4, exact exponentials)
//
// We measure the $L^2$ error at $t = 5$. Under the fast field a step of $h = 0.01$ covers a sixth of a period, and the
// error of the time integrals shows. S4 and S6 leave those integrals open, so more nodes can be spent on them at no
// cost in transforms. We try eleven, as the paper does.

// %%
function compare({ grid, problem, solution }: typeof slow, methods: Record<string, typeof S6>, steps: number[]) {
  return convergenceStudy(problem, { methods, steps, reference: solution.final, norm: grid });
}

const further = {
  "S4, 11 nodes": simplifiedMagnus({ order: 4, quadrature: 11, exponential }),
  "S6, 11 nodes": simplifiedMagnus({ order: 6, quadrature: 11, exponential }),
};
const slowExact = compare(slow, { S4, S6, M4, M6 }, [250, 350, 500, 700]);
const fastExact = compare(fast, { S4, S6, M4, M6, ...further }, [500, 700, 1000, 1400]);

// %% [markdown]
// Some of the curves coincide. So we draw the standard methods with dashes, on top of the simplified ones.

// %% jupyter={"source_hidden": true}
// `curves` turns a study into lines, which are dashed for the standard methods.
function curves({ series }: Study) {
  return series.map(({ label, runs }) => {
    const style = label.startsWith("M") ? "dashed" as const : "both" as const;
    return { label, style, x: runs.map(({ dt }) => dt), y: runs.map(({ error }) => error) };
  });
}

// %%
const view = { yLabel: "L² error", slopes: [4, 6], colorOrder: ["S4", "S6", "S6, 11 nodes", "S4, 11 nodes", "M4"] };
panels([
  convergencePlot(curves(slowExact), { title: "The slow pulse", ...view }),
  convergencePlot(curves(fastExact), { title: "The fast field", ...view }),
]);

// %% [markdown]
// Simplifying costs nothing. S4 lies on M4 in both panels, and under the slow pulse S6 is as good as M6. More nodes do
// not help S4, but they do help S6. The table compares the methods of order 6 under the fast field. It adds the
// economical form of M6 by Blanes, Casas and Ros, which is Lieflow's default, and differs from the truncation only in
// terms beyond order 6.

// %%
const economical = compare(fast, { "M6, economical": magnus({ order: 6, exponential }) }, [1000]);
const sixth = readStudy(mergeStudies([fastExact, economical]), {
  methods: ["M6", "S6", "S6, 11 nodes", "M6, economical"],
  steps: [1000],
});
const gains = sixth.errors.map(([error]) => sixth.errors[0][0] / error);
table(sixth.labels.map((label, k) => [label, sixth.errors[k][0], gains[k]]), {
  columns: ["Method", "Error with 1000 steps", "Gain over M6"],
  digits: 3,
});

// %% [markdown]
// S6 is 6 times more accurate than M6, and with eleven nodes 80 times, which are the paper's factors. But the
// economical M6 beats S6 on the same three nodes. So the first factor comes from the choice of the rival, and not from
// simplifying. What S6 really offers is the free choice of nodes and, as we shall see, a cheap product.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 4.3 and 4.4 with exact exponentials.
for (const label of ["M4", "S4"]) {
  checks.near(
    `Slow pulse: ${label}, 250 and 500 steps`,
    errorsOf(slowExact, label, [250, 500]),
    [1.11e-5, 6.94e-7],
    within5,
  );
}
checks.near("Slow pulse: S6, 250 and 500 steps", errorsOf(slowExact, "S6", [250, 500]), [1.88e-8, 2.94e-10], within5);
checks.near("Slow pulse: M6, 500 steps", errorsOf(slowExact, "M6", [500]), 3.49e-10, within5);
const fastErrors = {
  M4: [2.58e-2, 1.74e-3],
  S4: [2.58e-2, 1.74e-3],
  "S4, 11 nodes": [2.98e-2, 2.06e-3],
  M6: [5.66e-4, 9.74e-6],
  S6: [9.90e-5, 1.65e-6],
  "S6, 11 nodes": [7.24e-6, 1.22e-7],
};
for (const [label, values] of Object.entries(fastErrors)) {
  checks.near(`Fast field: ${label}, 500 and 1000 steps`, errorsOf(fastExact, label, [500, 1000]), values, within5);
}
checks.near("Fast field: M6, economical, 1000 steps", sixth.errors[3], 2.23e-7, within5);
checks.near("Fast field: M6 over S6, with 3 and 11 nodes", gains.slice(1, 3), [6, 80], { relative: 0.05, ...paper });

// %% [markdown]
// ## A fixed number of iterations (Figs. 4.3 and 4.4, right)
//
// In practice the exponential is the expensive part, so now we stop Lanczos's iteration after 50, 20 or 10 products.
// With $m$ products it fits a polynomial of degree about $m$ to $e^{-ihE}$, for the energies $E$ in the state. The
// energies of our grid span about 8500. Over such a range the exponential oscillates many times, and a polynomial of
// low degree cannot follow it unless $h$ is small.

// %%
function stopped(well: typeof slow, order6: "S6" | "M6", iterations: number, steps: number[]) {
  const exponential = { method: "lanczos", iterations } as const;
  const method = order6 === "S6"
    ? simplifiedMagnus({ exponential })
    : magnus({ order: 6, form: "truncated", exponential });
  return compare(well, { [`${order6}, ${iterations} iterations`]: method }, steps);
}

// %% [markdown]
// So the fewer the iterations, the more steps we give each run. M6 takes several times the transforms of S6, so it gets
// 20 and 10 iterations only with `PAPER_SIZE`.

// %%
const plans = [
  { iterations: 50, steps: [125, 180, 250, 350, 500] },
  { iterations: 20, steps: [500, 1000, 1400, 2000] },
  { iterations: 10, steps: [1000, 2000, 4000, 8000] },
];
const [slowStopped, fastStopped] = [slow, fast].map((well) =>
  mergeStudies([
    ...plans.map(({ iterations, steps }) => stopped(well, "S6", iterations, steps)),
    ...plans.slice(0, PAPER_SIZE ? 3 : 1).map(({ iterations, steps }) => stopped(well, "M6", iterations, steps)),
  ])
);

// %% [markdown]
// A finer grid holds higher energies, and should make matters worse. The paper repeats one curve on 1024 points, whose
// range of energies is four times as wide. Without `PAPER_SIZE` we take 512 points, which widen it by about two thirds.

// %%
const points = PAPER_SIZE ? 1024 : 512, finer = doubleWell({ slow: 10 }, points);
const onFiner = stopped(finer, "M6", 50, PAPER_SIZE ? [250, 500, 1000, 2000] : [125, 250, 500, 700]);

// %% jupyter={"source_hidden": true}
// The labels and colours of the next figure.
const finerCurve = { ...curves(onFiner)[0], label: `M6, 50 iterations, ${points} points`, style: "both" } as const;
const limit = (study: Study) => ({ ...curves(study)[1], label: "S6, exact", color: "gray", style: "line" } as const);
const colorOrder = ["S6, 10 iterations", "S6, 50 iterations", "S6, 20 iterations", finerCurve.label];
const stoppedView = {
  yLabel: "L² error",
  slopes: [],
  colorOrder: [...colorOrder, "M6, 20 iterations", "M6, 50 iterations"],
};

// %% [markdown]
// The grey curves are those of S6 with exact exponentials. Where another curve of S6 lies far above them, its error is
// that of Lanczos's iteration.

// %%
panels([
  convergencePlot([limit(slowExact), ...curves(slowStopped), finerCurve], { title: "The slow pulse", ...stoppedView }),
  convergencePlot([limit(fastExact), ...curves(fastStopped)], { title: "The fast field", ...stoppedView }),
]);

// %% [markdown]
// Read from right to left, each curve falls off a cliff towards the error of the Magnus series. The fewer the
// iterations, the shorter the step at which that happens. Under the slow pulse M6 and S6 have the same cliff, because
// the large terms of their exponents are the same. Under the fast field M6 needs a somewhat shorter step. The finer
// grid also moves the cliff to a shorter step.
//
// Above the cliff the result is a unit vector that has nothing to do with the solution, so the norm is no test. That is
// why Lieflow controls the error of the exponential, unless it is given a number of iterations.

// %% jupyter={"source_hidden": true}
// Checks: the cliffs of Figs. 4.3 and 4.4.
const [L50, L20, L10] = [50, 20, 10].map((iterations) => `S6, ${iterations} iterations`);
const slowAt = (label: string, steps: number) => errorsOf(slowStopped, label, [steps])[0];
checks.near("Slow pulse: 50 iterations, 500 steps", slowAt(L50, 500), 2.94e-10, within5);
const onCliffs = [slowAt(L50, 250), slowAt(L20, 500), slowAt(L20, 1000), slowAt(L10, 1000)];
checks.near("Slow pulse: errors on the cliffs", onCliffs, [1e-4, 0.8, 1e-3, 1.1], { factor: 2, ...recomputed });
checks.below("20 iterations, 2000 steps; 10 and 8000", [slowAt(L20, 2000), slowAt(L10, 8000)], 3e-11, recomputed);
checks.near("Fast field: 50 iterations, 500 steps", errorsOf(fastStopped, L50, [500]), 9.90e-5, within5);
checks.near("Fast field: 20 iterations, 2000 steps", errorsOf(fastStopped, L20, [2000]), 2.68e-8, within5);
checks.near("Fast field: M6, 50 iterations", errorsOf(fastStopped, "M6, 50 iterations", [500]), 5.66e-4, within5);
const starved = simplifiedMagnus({ exponential: { method: "lanczos", iterations: 10 } });
const lost = solve(slow.problem, { method: starved, steps: 1000, saveAt: [] }).final;
checks.near("The norm above a cliff", grid.norm(lost), 1, { absolute: 1e-12, ...exact });
const lagging = errorsOf(onFiner, "M6, 50 iterations", [250])[0] / slowAt("M6, 50 iterations", 250);
checks.above("Error with 250 steps on the finer grid, over that on 180 points", lagging, 100, lieflow);
checks.below("With the shortest step it has converged", finerCurve.y.at(-1)!, 1e-9, lieflow);

// %% [markdown]
// ## The cost (Fig. 4.5)
//
// With 50 iterations, a step is 50 products with the exponent. We draw the errors of those runs against the counted
// transforms, and against the time, which depends on the machine and on its load.

// %%
const fifty = [slowStopped, fastStopped].map((study) =>
  mergeStudies([study], { methods: ["S6, 50 iterations", "M6, 50 iterations"] })
);
panels((["ffts", "seconds"] as const).flatMap((cost) =>
  fifty.map((study, k) => {
    const title = ["The slow pulse", "The fast field"][k];
    return workPrecisionPlot(study, { title, cost, yLabel: "L² error", colorOrder: stoppedView.colorOrder });
  })
));

// %% [markdown]
// In every panel S6 lies to the left of M6, so it reaches the same error for less. To see by how much, we divide the
// transforms of a run by its steps and by the 50 products of each step.

// %% jupyter={"source_hidden": true}
// The table of the costs.
const costs = [0, 1].map((k) => {
  const runs = fifty.flatMap(({ series }) => series[k].runs), { ffts, steps } = runs[0].stats;
  const seconds = runs.reduce((sum, run) => sum + run.seconds, 0);
  return { method: fifty[0].series[k].label, transforms: ffts / steps / 50, seconds };
});
table(costs.map(Object.values), { columns: ["Method", "FFTs in a product", "Seconds for all ten runs"], digits: 2 });

// %% [markdown]
// A product takes 8 transforms in S6, and 38 in our M6, which is 4.75 times as many. The gain in time varies from run
// to run. It tends to be smaller, since the rest of Lanczos's iteration costs the same in both.

// %% jupyter={"source_hidden": true}
// Checks: the costs of Fig. 4.5.
checks.near("FFTs in a product of S6", costs[0].transforms, 8, paper);
checks.report("Time of M6 over that of S6", costs[1].seconds / costs[0].seconds, "7 to 9", {
  note: "it depends on the machine, and on how M6 is applied",
});

// %% [markdown]
// ## Where we differ from the paper
//
// - The paper finds S6 7 to 9 times faster than M6. Our M6 spends no transforms on differences of samples, and has
//   under 5 times the count of S6, so a smaller gain is to be expected. We do not measure the cost of the economical
//   M6.
// - On three nodes, S6 is more accurate than M6 only if M6 is the plain truncation. Under the fast field the economical
//   form is about 44 times more accurate than that, and about 7 times more accurate than S6.
// - The paper draws its errors with exact exponentials twice, against two references. One is a run of Strang's scheme
//   that is good to $10^{-8}$, and the other is M6 with 200,000 steps. We draw them once, against our own.
// - Its exact exponentials are dense ones, and ours are Lanczos's iteration at a tolerance of $10^{-14}$.
// - Its text gives few numbers, so most reference values below were recomputed by an independent program.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 4.2 and 4.5; Figs. 4.3 and 4.4 (exact exponentials).**
// - **Reduced: Figs. 4.3 and 4.4 (Lanczos).** M6 has only 50 iterations, where the paper also has 20 and 10, and the
//   finer grid has 512 points for its 1024. `PAPER_SIZE` runs them all, and the notebook then takes about four minutes.
// - **Substituted: Fig. 2.1.** The paper does not name its potential or its grid, so these are ours.
