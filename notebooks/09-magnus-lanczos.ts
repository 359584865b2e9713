// %% [markdown]
// # A driven double well, and Magnus methods with simplified commutators
//
// A. Iserles, K. Kropielnicka and P. Singh, _Magnus-Lanczos methods with simplified commutators for the Schrödinger
// equation with a time-dependent potential_, preprint (2018).
//
// Lanczos's method finds $e^{\Omega}u$ from products $\Omega v$. In a Magnus exponent of order 6 the commutators are
// nested three deep, and one such product takes dozens of Fourier transforms. But in
//
// $$u_t = i u_{xx} - iV(x, t)\,u$$
//
// every commutator is a differential operator that can be worked out on paper. How much does that save, and does the
// result still keep the norm?
//
// The paper prints few numbers. Unless marked, the reference values were recomputed by an independent program.

// %%
import {
  convergenceStudy,
  fourierGrid,
  gridHamiltonian,
  identity,
  magnus,
  ode,
  schrodinger,
  simplifiedMagnus,
  solve,
  splitting,
  type Study,
  type StudySeries,
} from "@lieflow/lieflow";
import { add, commutator, diagonal, expm, multiply, norm, scale, toMatrix, transpose } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels, table, workPrecisionPlot } from "@lieflow/lieflow/plot";

/** The finer grid of Fig. 4.3. The paper has 1024 points, which takes much longer. */
const FINE_POINTS = 360;

const checks = checklist();
const within5 = { relative: 0.05 };
const errors = ({ runs }: StudySeries) => runs.map(({ error }) => error);

// %% [markdown]
// ## Simplify, but keep the symmetry (Fig. 2.1)
//
// The product rule gives $[\partial^2, V] = V'' + 2V'\partial$. On a grid the left side is a skew matrix and the right
// side is not, so its exponential grows. The cure is to write everything in the operators
// $\langle f\rangle_k = \frac12(f\partial^k + \partial^k f)$, which keep their symmetry on any grid:
// $[\partial^2, V] = 2\langle V'\rangle_1$. Here is the test for $V = \cos\pi x$ on $[-1, 1)$.

// %%
const forms = [8, 16, 24, 32, 48, 64].map((N) => {
  const ring = fourierGrid({ shape: [N], box: [[-1, 1]] }), V = ring.sample(([x]) => Math.cos(Math.PI * x));
  const [K1, K2] = [1, 2].map((order) => transpose(ring.derivative(identity(N), { order })));
  const [V0, V1, V2] = [0, 1, 2].map((order) => toMatrix(diagonal(ring.derivative(V, { order }))));
  const matrices = [commutator(K2, V0), add(multiply(V1, K1), multiply(K1, V1)), add(V2, scale(multiply(V1, K1), 2))];
  return { N, norms: matrices.map((matrix) => norm(expm(matrix), 2)) };
});
const { norms } = forms.at(-1)!;
checks.near("‖exp‖ of [K₂, V] and of 2⟨V′⟩₁, N = 64", norms.slice(0, 2), [1, 1], { absolute: 1e-10, source: "exact" });
checks.above("‖exp‖ of V″ + 2V′K₁", norms[2], 1e4);
linePlot(
  ["[K₂, V]", "2⟨V′⟩₁", "V″ + 2V′K₁"].map((label, k) => ({
    x: forms.map(({ N }) => N),
    y: forms.map(({ norms }) => norms[k]),
    label,
    style: k === 1 ? "points" : "line",
  })),
  { yLog: true, xLabel: "N", yLabel: "norm of the exponential", title: "Three forms of one commutator" },
);

// %% [markdown]
// ## The schemes, and their order
//
// With the moments $\mu_j = \int_0^h h^j B_j(\zeta/h)\,V(x, t_n + \zeta)\,d\zeta$ against Bernoulli polynomials, and
// integrals $\Lambda$ over a triangle that are quadratic in $V$, the exponents are
//
// $$\text{S4:}\quad \Theta = ih\partial^2 - i\mu_0 - 2\langle\mu_1'\rangle_1,$$
//
// $$\text{S6:}\quad \Theta = ih\partial^2 - i\mu_0 + i\Lambda[\psi] - \tfrac i2\mu_2^{(4)}
// + \langle -2\mu_1' + \tfrac16\Lambda[\varphi + \phi] - \mu_3^{(5)}\rangle_1 + 2i\langle\mu_2''\rangle_2
// + \tfrac43\langle\mu_3'''\rangle_3 .$$
//
// The terms $\mu_2^{(4)}$ and $\mu_3^{(5)}$ differ from the paper's. Its examples all have $V = V_0(x) + f(t)x$, where
// both vanish. So we first measure the order on a potential that needs every term, with derivatives from differences.

// %%
const exponential = { method: "lanczos", rtol: 1e-14, maxBasis: 150 } as const;
const [S4, S6] = ([4, 6] as const).map((order) => simplifiedMagnus({ order, exponential }));
const circle = fourierGrid({ shape: [48], box: [[0, 2 * Math.PI]] });
const wave = circle.sample(([x]) => {
  const modulus = Math.exp(Math.cos(x));
  return { re: modulus * Math.cos(Math.sin(x)), im: modulus * Math.sin(Math.sin(x)) };
});
const general = schrodinger({
  H: gridHamiltonian({
    grid: circle,
    kinetic: 1,
    potential: ([x], t) =>
      2 * Math.cos(x) + 2 * Math.sin(3 * t + 0.3) * Math.sin(x) + (1 + t * t) * Math.cos(2 * x - t) / 2,
  }),
  y0: scale(wave, 1 / norm(wave)),
  span: [0, 1],
});
const orders = convergenceStudy(general, { methods: [S4, S6], steps: [10, 20, 40] });
checks.near("General potential: S4", errors(orders.series[0]), [3.43e-5, 2.13e-6, 1.33e-7], within5);
checks.near("General potential: S6", errors(orders.series[1]), [1.05e-6, 1.47e-8, 2.25e-10], within5);
convergencePlot(orders, { title: "A potential that needs every term" });

// %% [markdown]
// ## The double well (Fig. 4.2)
//
// A wave packet sits in the left well of $V_D = x^4 - 20x^2$, and a field adds $f(t)\,x$. It is a slow pulse in $V_S$,
// a fast and lopsided oscillation in $V_E$, and the mean of that oscillation in $V_M$.

// %%
const lopsided = (t: number) => Math.exp(2 * Math.sin(100 * t)) - 1;
const area = solve(ode({ f: (t) => [lopsided(t)], y0: [0], span: [0, 5] }), { rtol: 1e-10, saveAt: [] }).final.get(0);
checks.near("∫ (exp(2 sin 100t) − 1) dt", area, 6.45083, { absolute: 1e-5, source: "paper" });

function doubleWell(f: (t: number) => number, points = 180) {
  const grid = fourierGrid({ shape: [points], box: [[-10, 10]] });
  const H = gridHamiltonian({
    grid,
    kinetic: 1,
    potential: ([x], t) => (x * x - 20) * x * x + f(t) * x,
    potentialDerivative: ([x], t, [k]) =>
      k === 1 ? (4 * x * x - 40) * x + f(t) : [12 * x * x - 40, 24 * x, 24, 0][k - 2],
  });
  const y0 = grid.sample(([x]) => Math.exp(-((x + 2.5) ** 2) / 0.4) / (0.2 * Math.PI) ** 0.25);
  const problem = schrodinger({ H, y0, span: [0, 5] });
  // The default method is a splitting, so these references owe nothing to the Magnus series. They are good to 1e-11.
  return { grid, H, problem, exact: solve(problem, { rtol: 1e-13, atol: 1e-14 }) };
}

const pulse = (t: number) => 10 * Math.sin(Math.PI * t / 5) ** 2 * Math.sin(10 * t);
const wells = {
  D: doubleWell(() => 0),
  S: doubleWell(pulse),
  E: doubleWell((t) => -25 * lopsided(t)),
  M: doubleWell(() => -25 * area / 5),
};
const { grid } = wells.D, [x] = grid.coordinates, { y0 } = wells.D.problem;
const densities = Object.values(wells).map(({ exact }) => grid.density(exact.final));
const weighted = (weight: (x: number[]) => number) => densities.map((density) => grid.integral(density, weight));
const near4 = { absolute: 1e-4 };
checks.near("Initial energy under V_D", wells.D.H.energy(y0, { t: 0 }), -81.6575, near4);
checks.near("⟨x⟩ at t = 5: D, S, E, M", weighted(([x]) => x), [-3.15878, -3.17520, -2.57740, -2.54621], near4);
checks.near("Mass in x > 0: D, S, E, M", weighted(([x]) => Number(x > 0)), [3e-7, 0.0288, 0.0150, 0.0038], near4);
checks.near("‖u_E − u_M‖", grid.distance(wells.E.exact.final, wells.M.exact.final), 1.496, { absolute: 0.01 });

const groups = [["D"], ["S"], ["E", "M"]] as const, small = { width: 250, height: 190 };
const color = { D: 0, S: 1, E: 2, M: 3 }, times = Array.from({ length: 1001 }, (_, k) => k / 200);
panels([
  ...groups.map((group) =>
    linePlot([
      { x, y: grid.density(y0), label: "t = 0", color: "gray", style: "dashed" },
      ...group.map((name) => ({ x, y: densities[color[name]], label: `V_${name}`, color: color[name] })),
    ], { ...small, xRange: [-6, 6], yRange: [0, 1.5], xLabel: "x", yLabel: "|u|² at t = 5" })
  ),
  ...groups.map((group) =>
    linePlot(
      group.map((name) => {
        const { H, exact } = wells[name], y = times.map((t) => H.energy(exact.at(t), { t }));
        return { x: times, y, label: `V_${name}`, color: color[name] };
      }),
      { ...small, xLabel: "t", yLabel: "energy", yRange: group[0] === "D" ? [-90, -70] : undefined },
    )
  ),
], { columns: 3 });

// %% [markdown]
// Left alone, the packet stays in its well. The slow pulse pumps in energy and lifts 3% of it over the barrier. The
// fast field and its mean give similar densities, but states that are 1.5 apart, more than orthogonal states would be.
// So the oscillation has to be followed.

// %%
const film = Array.from({ length: 301 }, (_, k) => k / 60);
heatMap(film.map((t) => grid.density(wells.S.exact.at(t)).data.map(Math.sqrt)), {
  x: film,
  y: x,
  yRange: [-6, 6],
  xLabel: "t",
  yLabel: "x",
  colorLabel: "|u|",
  title: "The packet under the slow pulse",
});

// %% [markdown]
// ## Accuracy under the slow pulse (Fig. 4.3)
//
// M4 and M6 are the standard Magnus methods on Gauss nodes. The paper does not say which M6 it means; the plain
// truncation of the series gives its numbers. The suffix G11 stands for eleven Gauss nodes in the time integrals.
// Errors are in $L^2$ at $t = 5$, and Lanczos's iteration runs until it has converged.

// %%
const M4 = magnus({ order: 4, exponential }), M6 = magnus({ order: 6, form: "truncated", exponential });
const [S4G11, S6G11] = ([4, 6] as const).map((order) => simplifiedMagnus({ order, quadrature: 11, exponential }));

/** Runs methods, each at its own numbers of steps. */
function compare({ grid, problem, exact }: typeof wells.S, runs: Record<string, [typeof S6, number[]]>) {
  const error = ({ final }: typeof exact) => grid.distance(final, exact.final);
  return Object.fromEntries(
    Object.entries(runs).map(([label, [method, steps]]) => [
      label,
      convergenceStudy(problem, { methods: { [label]: method }, steps, error }).series[0],
    ]),
  );
}
const asStudy = (...series: StudySeries[]): Study => ({ series });

const slow = compare(wells.S, {
  Strang: [splitting({ scheme: "Strang" }), [250, 500, 1000]],
  M4: [M4, [250, 500]],
  S4: [S4, [250, 500, 1000]],
  M6: [M6, [500]],
  S6: [S6, [250, 500]],
  "S6 G11": [S6G11, [250, 500]],
});
const exactS6 = errors(slow.S6);
checks.near("V_S: M4 at n = 250, 500", errors(slow.M4), [1.11e-5, 6.94e-7], within5);
checks.near("V_S: S4 at n = 250, 500, 1000", errors(slow.S4), [1.11e-5, 6.94e-7, 4.34e-8], within5);
checks.near("V_S: S6 at n = 250, 500", exactS6, [1.88e-8, 2.94e-10], within5);
checks.near("V_S: M6 at n = 500", errors(slow.M6)[0], 3.49e-10, within5);
checks.near("V_S: M6 beside S6", errors(slow.M6)[0], exactS6[1], { factor: 2, source: "paper" });
checks.near("V_S: S6 G11 beside S6", errors(slow["S6 G11"]), exactS6, { relative: 0.2 });
checks.near("V_S: slope of Strang", slow.Strang.slope, 2, { absolute: 0.2, source: "exact" });
convergencePlot(asStudy(...Object.values(slow)), { title: "The slow pulse, exact exponentials" });

// %% [markdown]
// Simplifying costs no accuracy: S4 lies on M4, and S6 on M6.
//
// Now fix the number of Lanczos iterations at 50, 20 or 10. The spectrum of $H$ spans about 8500, and a Krylov space
// only works once its dimension nears $h$ times half of that.

// %%
const L = (iterations: number) => ({ exponential: { method: "lanczos", iterations } } as const);
const M6L50 = magnus({ order: 6, form: "truncated", ...L(50) });
const lanczos = compare(wells.S, {
  "S6 L50": [simplifiedMagnus(L(50)), [125, 250, 500]],
  "S6 L20": [simplifiedMagnus(L(20)), [500, 1000, 2000]],
  "S6 L10": [simplifiedMagnus(L(10)), [1000, 4000, 8000]],
  "M6 L50": [M6L50, [250, 500]],
});
const [L50, L20, L10] = Object.values(lanczos).map(errors);
checks.near("S6 L50 at n = 500, beside exact exponentials", L50[2], exactS6[1], within5);
checks.below("S6 L20 at n = 2000, L10 at n = 8000", [L20[2], L10[2]], 3e-11);
checks.above("L50, L20, L10 at half those n", [L50[1], L20[1], L10[1]], 1e-8);
const starved = solve(wells.S.problem, { method: simplifiedMagnus(L(10)), steps: 1000, saveAt: [] }).final;
checks.near("S6 L10 at n = 1000: its error", L10[0], 1.1, { relative: 0.3 });
checks.near("S6 L10 at n = 1000: its norm", grid.norm(starved), 1, { absolute: 1e-12, source: "exact" });

const fine = compare(doubleWell(pulse, FINE_POINTS), {
  [`M6 L50, N = ${FINE_POINTS}`]: [M6L50, FINE_POINTS > 500 ? [500, 1000, 2000, 4000] : [250, 500]],
});
convergencePlot(asStudy(slow.S6, ...Object.values(lanczos), ...Object.values(fine)), {
  title: "The slow pulse, a fixed number of iterations",
  slopes: [6],
});

// %% [markdown]
// With too few iterations the result is a unit vector that has nothing to do with the solution, so the norm is no test.
// A finer grid widens the spectrum and needs shorter steps still. By default the library controls this error itself.
//
// ## Accuracy under the fast field (Fig. 4.4)
//
// Here a step of $h = 0.01$ covers a sixth of a period of the drive, and the error of the time integrals shows. S6
// leaves those integrals open, so more nodes can be spent on them at no cost in transforms.

// %%
const fast = compare(wells.E, {
  M4: [M4, [500, 1000]],
  S4: [S4, [500, 1000]],
  "S4 G11": [S4G11, [500, 1000]],
  M6: [M6, [500, 1000]],
  "M6, economical": [magnus({ order: 6, exponential }), [1000]],
  S6: [S6, [500, 1000, 2000]],
  "S6 G11": [S6G11, [500, 1000, 2000]],
});
const expected = {
  M4: [2.58e-2, 1.74e-3],
  S4: [2.58e-2, 1.74e-3],
  "S4 G11": [2.98e-2, 2.06e-3],
  M6: [5.66e-4, 9.74e-6],
  "M6, economical": [2.23e-7],
  S6: [9.90e-5, 1.65e-6, 2.68e-8],
  "S6 G11": [7.24e-6, 1.22e-7, 1.97e-9],
};
for (const [label, values] of Object.entries(expected)) {
  checks.near(`V_E: ${label}`, errors(fast[label]), values, within5);
}
const gain = (label: string) => errors(fast.M6)[1] / errors(fast[label])[1];
checks.near("V_E: M6 over S6 at n = 1000", gain("S6"), 6, { absolute: 1, source: "paper" });
checks.near("V_E: M6 over S6 G11", gain("S6 G11"), 80, { absolute: 10, source: "paper" });
convergencePlot(asStudy(...Object.values(fast)), { title: "The fast field, exact exponentials" });

// %% [markdown]
// S6 beats the truncated M6 by the paper's factors of 6 and 80. But the economical M6 of Blanes, Casas and Ros, which
// differs only in terms beyond order 6, beats S6 on the same three nodes. The lasting gains are the open quadrature,
// and the cost.
//
// ## The cost (Fig. 4.5)
//
// With 50 iterations, a step is 50 products with the exponent.

// %%
const fixed = compare(wells.E, {
  "S6 L50": [simplifiedMagnus(L(50)), [250, 500]],
  "M6 L50": [M6L50, [250, 500]],
});
const costs = ["S6 L50", "M6 L50"].map((method) => {
  const { stats, steps, seconds } = lanczos[method].runs.at(-1)!;
  return { method, "FFTs in a product": stats.ffts / steps / 50, "seconds for 500 steps": seconds };
});
checks.near("FFTs in a product of S6", costs[0]["FFTs in a product"], 8, { source: "paper" });
checks.above("FFTs in a product of M6", costs[1]["FFTs in a product"], 8, { source: "paper" });
checks.report(
  "Time of M6 L50 over S6 L50",
  costs[1]["seconds for 500 steps"] / costs[0]["seconds for 500 steps"],
  "7 to 9",
  { note: "depends on the machine, and on how M6 is applied" },
);
panels(
  Object.entries({ "The slow pulse": lanczos, "The fast field": fixed }).map(([title, runs]) =>
    workPrecisionPlot(asStudy(runs["S6 L50"], runs["M6 L50"]), { title, cost: "seconds" })
  ),
);

// %%
table(costs);

// %% [markdown]
// ## What does not reproduce
//
// - S6 is more accurate than M6 only if M6 is the plain truncation. The usual, economical form is about 44 times more
//   accurate than that on $V_E$, and about 7 times more accurate than S6 with three nodes.
// - Eleven nodes help S6 only. S4 G11 is slightly worse than S4.
// - Our M6 takes 38 transforms in a product, as it spends none on differences of samples. That is under 5 times the
//   count of S6, where the paper measures 7 to 9 times the run time.
// - The curve on a finer grid has 360 points where the paper has 1024, so it lags less than the paper's.
//
// ## Misprints
//
// - (2.27) has $+\frac i4\mu_2^{(4)}$ for $-\frac i2\mu_2^{(4)}$, and lacks $-\mu_3^{(5)}$ in $\theta_1$. Either fault
//   lowers S6 to order 4 on a general potential.
// - In the fourth matrix of Appendix A, the entry $-34$ in row 3, column 2 must be $+34$. The library computes all
//   weights from (3.8).
// - (2.23) repeats one term three times and loses $\langle\cdot\rangle_3$, and (3.6) has $B_1^3$ for $B_3$.
// - In M4 of Section 1.1 the later sample must come first in the commutator, and the factor is $\sqrt3h^2/12$.
// - Remarks 13 and 15 say that $\mu_1$ drops out for $V_0 + f(t)x$. Its derivative is a constant that is not zero.
//
// ## Our values beside the references

// %%
checks;
