// %% [markdown]
// # Splitting in the semiclassical regime
//
// S. Descombes and M. Thalhammer, _An exact local error representation of exponential operator splitting methods for
// evolutionary problems and applications to linear Schrödinger equations in the semi-classical regime_, BIT Numer.
// Math. 50 (2010).
//
// For small $\varepsilon$ the solution of
//
// $$i\varepsilon\,\psi_t = -\tfrac12\varepsilon^2\psi_{xx} + U(x)\,\psi$$
//
// oscillates with a period of order $\varepsilon$, in space and in time. Must the time step shrink with it? A Taylor
// expansion says that a splitting of order $p$ errs by $h^p/\varepsilon^{p+1}$. The paper proves the far better bound
// $Ch^p/\varepsilon$, from an exact formula for the local error.

// %%
import {
  type ComplexArray,
  convergenceStudy,
  fitSlope,
  type FourierGrid,
  fourierGrid,
  gridHamiltonian,
  identity,
  schrodinger,
  solve,
  splitOde,
  splitting,
  splittingError,
  type SplittingName,
  splittingTable,
  toArray,
} from "@lieflow/lieflow";
import { add, distance, expm, norm, scale, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

const checks = checklist();
const schemes = ["Lie", "Strang", "Yoshida"] as const;

// %% [markdown]
// ## A wave packet in a harmonic trap
//
// We take $U = x^2/2$ on the periodic interval $[-2, 2)$, start from
// $\psi = e^{-25(x - 1/2)^2}e^{i(1 + x)/\varepsilon}$ and stop at $t = 0.64$. Dividing the equation by $\varepsilon$
// gives the Hamiltonian.

// %%
const END = 0.64;
const [coarse, fine] = [256, 4096].map((points) => fourierGrid({ shape: [points], box: [[-2, 2]] }));
const polar = (modulus: number, angle: number) => ({ re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) });

function packet(epsilon: number, grid: FourierGrid) {
  return schrodinger({
    H: gridHamiltonian({ grid, kinetic: epsilon / 2, potential: ([x]) => x * x / (2 * epsilon) }),
    y0: grid.sample(([x]) => polar(Math.exp(-25 * (x - 0.5) ** 2), (1 + x) / epsilon)),
    span: [0, END],
  });
}

function evolve(epsilon: number, grid: FourierGrid, scheme: SplittingName, steps: number): ComplexArray {
  return solve(packet(epsilon, grid), { method: splitting({ scheme }), steps, saveAt: [END] }).final;
}

panels(([[0.04, coarse, 0.83367], [0.000625, fine, 1.11642]] as const).map(([epsilon, grid, height]) => {
  const [x] = grid.coordinates, modulus = toArray(grid.density(evolve(epsilon, grid, "RKN6", 160))).map(Math.sqrt);
  const peak = Math.max(...modulus);
  checks.near(`Fig. 1, ε = ${epsilon}: place of the peak`, x[modulus.indexOf(peak)], 0.998, {
    absolute: grid.spacing[0],
  });
  checks.near(`Fig. 1, ε = ${epsilon}: its height`, peak, height, { absolute: 1e-4 });
  const start = toArray(grid.density(packet(epsilon, grid).y0)).map(Math.sqrt);
  return linePlot([{ x, y: start, label: "t = 0" }, { x, y: modulus, label: "t = 0.64" }], {
    title: `ε = ${epsilon}`,
    xLabel: "x",
    yLabel: "|ψ|",
    xRange: [-0.5, 2],
    yRange: [0, 1.2],
  });
}));

// %% [markdown]
// The packet follows the classical orbit $q = \frac12\cos t + \sin t$, with momentum $p = q'$. It stays Gaussian, so on
// the whole line there is a closed form to test against:
//
// $$\psi = z^{-1/2}\exp\frac i\varepsilon\Bigl(\tfrac12 a(x - q)^2 + p(x - q) + \tfrac54 + \tfrac12 pq\Bigr),\qquad
// z = \cos t + 50i\varepsilon\sin t,\quad a = z'/z .$$

// %%
function closedForm(epsilon: number): ComplexArray {
  const cos = Math.cos(END), sin = Math.sin(END), q = cos / 2 + sin, p = cos - sin / 2, w = 50 * epsilon;
  const size = cos ** 2 + (w * sin) ** 2, a = { re: (w * w - 1) * sin * cos / size, im: w / size };
  return fine.sample(([x]) => {
    const action = a.re * (x - q) ** 2 / 2 + p * (x - q) + 5 / 4 + p * q / 2;
    const modulus = size ** -0.25 * Math.exp(-a.im * (x - q) ** 2 / (2 * epsilon));
    return polar(modulus, action / epsilon - Math.atan2(w * sin, cos) / 2);
  });
}

const epsilons = [0.02, 0.01, 0.005, 0.0025, 0.00125, 0.000625];
const references = epsilons.map((epsilon) => evolve(epsilon, fine, "RKN6", 160));
const gaps = epsilons.map((epsilon, k) => fine.distance(references[k], closedForm(epsilon)));
checks.below("RKN6 with 160 steps against the closed form", gaps, 1e-10, { source: "exact" });

// %% [markdown]
// ## The error against the step
//
// On a grid, "Lie" takes the kinetic flow first, and "Strang" and "Yoshida" put the potential outside. Errors are in
// the $L^2$ norm. At $\varepsilon = 0.04$ the packet feels the edge of the box, so the reference is RKN6 on the same
// grid, with a tenth of the step.

// %%
const counts = Array.from({ length: 9 }, (_, j) => 16 * 2 ** j);
const finer = counts.map((steps) => evolve(0.04, coarse, "RKN6", 10 * steps));
const study = convergenceStudy(packet(0.04, coarse), {
  methods: schemes.map((scheme) => splitting({ scheme })),
  steps: counts,
  error: ({ final, stats }) => coarse.distance(final, finer[counts.indexOf(stats.steps)]),
});
const [lie, strang, yoshida] = study.series, firstFive = yoshida.runs.slice(0, 5);
const yoshidaSlope = fitSlope(firstFive.map(({ dt }) => dt), firstFive.map(({ error }) => error));
checks.near("Fig. 2: slopes of Lie and Strang", [lie.slope, strang.slope], [1, 2], { absolute: 0.02, source: "paper" });
checks.near("Fig. 2: slope of Yoshida", yoshidaSlope, 4, { absolute: 0.15, source: "paper" });
checks.near(
  "Fig. 2: errors at h = 0.04",
  study.series.map(({ runs }) => runs[0].error),
  [1.007e-1, 4.697e-4, 9.58e-7],
  { relative: 0.01 },
);
convergencePlot(study, { title: "ε = 0.04", yLabel: "L² error" });

// %% [markdown]
// All three keep their classical order, until Yoshida's scheme meets the rounding error.
//
// ## The error against ε
//
// Now the step stays at $h = 0.04$, while $\varepsilon$ falls to $h/64$. The printed values are those of Table 1.

// %%
const columns = [
  ["Lie", 16, [1.908313856e-1, 3.698597850e-1, 6.842862993e-1, 9.913257778e-1]],
  ["Lie", 64, [4.759083335e-2, 9.383995972e-2, 1.862216516e-1, 3.654929490e-1, 6.792216918e-1, 9.909038225e-1]],
  ["Strang", 16, [7.729399568e-4, 1.454233182e-3, 2.861248017e-3, 5.698667358e-3, 1.138515108e-2, 2.276224601e-2]],
  ["Yoshida", 16, [1.7605149e-6, 3.4408458e-6, 6.8412447e-6, 1.3662220e-5, 2.7314300e-5, 5.4623529e-5]],
] as const;
const sweeps = columns.map(([scheme, steps, printed]) => {
  const x = epsilons.slice(0, printed.length), label = `${scheme}, h = ${END / steps}`;
  const y = x.map((epsilon, k) => fine.distance(evolve(epsilon, fine, scheme, steps), references[k]));
  checks.near(`Table 1: ${label}`, y, printed, { relative: 1e-6, source: "paper" });
  return { x, y, label };
});
const ratios = sweeps.map(({ y }) => Math.log2(y.at(-2)! / y.at(-1)!));
checks.near("Table 1: last ratios of Lie", ratios.slice(0, 2), [-0.5348, -0.5449], { absolute: 1e-3, source: "paper" });
checks.near("Table 1: last ratios of Strang and Yoshida", ratios.slice(2), [-0.99949, -0.99987], {
  absolute: 1e-4,
  source: "paper",
});
convergencePlot(sweeps, { slopes: [-1], xLabel: "ε", yLabel: "L² error" });

// %% [markdown]
// Every line has the slope $-1$, whatever the order: the step need only satisfy $h \ll \varepsilon^{1/p}$. Lie's error
// bends over because it cannot exceed twice the norm of $\psi$, which is 1.0013.
//
// ## The exact local error
//
// A step $S(h) = \prod_j e^{b_jhB}e^{a_jhA}$ solves $S' = (A + B)S + R$, and so
//
// $$S(h) - e^{h(A + B)} = \int_0^h e^{(h - \tau)(A + B)}R(\tau)\,d\tau .$$
//
// Theorem 1 writes $R$ in terms of the commutators of $A$ and $B$ alone. That is the source of the bound: in the
// semiclassical problem the two operators are large, but each commutator cancels a power of $1/\varepsilon$.
// `splittingError` evaluates the theorem's integral. We try it on two small matrices, which are not from the paper.

// %%
const A = [[0, 1, 0], [-1, 0, 2], [0, -2, 0]], B = [[-1, 0, 1], [0, 0.5, 0], [1, 0, 0]], h = 0.5;
const matrices = splitOde({ parts: [A, B], y0: identity(3), span: [0, h] });

table(
  schemes.map((scheme, k) => {
    // As on the grid, the symmetric schemes have B outside.
    const swap = scheme !== "Lie", integral = splittingError({ A, B, h, scheme, swap });
    const step = solve(matrices, { method: splitting({ scheme, swap }), steps: 1 }).final;
    const gap = distance(integral, subtract(step, expm(scale(add(A, B), h))));
    checks.below(`Theorem 1, ${scheme}: integral minus error`, gap, 1e-13, { source: "exact" });
    checks.near(`Theorem 1, ${scheme}: norm`, norm(integral), [0.518116, 0.176032, 0.063963][k], { absolute: 1e-6 });
    return [scheme, norm(integral), gap];
  }),
  { columns: ["Scheme", "Norm of the integral", "Distance from S(h) − exp(h(A + B))"], digits: 6 },
);

// %% [markdown]
// Expanding $R$ in $\tau$ gives the six conditions (4.3) for order 4 with four stages. Here $c_j$ and $d_j$ are the
// partial sums of the $a_j$ and the $b_j$.

// %%
// deno-fmt-ignore
function orderConditions(scheme: SplittingName): number[] {
  // The table's first weights go to B, so a₁ = 0.
  const { a: outer, b: inner } = splittingTable(scheme);
  const [b1, b2, b3 = 0, b4 = 0] = outer as number[], [a2, a3 = 0, a4 = 0] = inner as number[];
  const c1 = 0, c2 = a2, c3 = a2 + a3, d1 = b1, d2 = b1 + b2, d3 = d2 + b3;
  return [
    a2 * d1 + a3 * d2 + a4 * d3 - b1 * c1 - b2 * c2 - b3 * c3 - b4,
    (a2 ** 2 * d1 - a3 ** 2 * d2 - a4 ** 2 * d3) / 2 - a3 * a4 * d3 - a2 * b1 * c1 + a3 * b3 * c3 + (a3 + a4) * b4,
    (b1 ** 2 * c1 + b2 ** 2 * c2 - b3 ** 2 * c3 - b4 ** 2) / 2 + b1 * b2 * c1 - b3 * b4 - a2 * b2 * d1 + a4 * b3 * d3,
    (a2 ** 3 * d1 + a3 ** 3 * d2 + a4 ** 3 * d3) / 6 +
      (a3 * a4 * (a3 + a4) * d3 - a2 ** 2 * b1 * c1 - a3 ** 2 * b3 * c3 - (a3 + a4) ** 2 * b4) / 2,
    (b1 ** 3 * c1 + b2 ** 3 * c2 + b3 ** 3 * c3 + b4 ** 3) / 6 +
      (b1 * b2 * d2 * c1 - a2 * b2 ** 2 * d1 - a4 * b3 ** 2 * d3 + b3 * b4 * (b3 + b4)) / 2,
    (a2 ** 2 * b2 * d1 + a4 ** 2 * b3 * d3 - a2 * b1 ** 2 * c1 - a3 * b3 ** 2 * c3 - (a3 + a4) * b4 ** 2) / 2 -
      a2 * b1 * b2 * c1 + a3 * a4 * b3 * d3 - (a3 + a4) * b3 * b4,
  ];
}

checks.near("Conditions (4.3): Yoshida", orderConditions("Yoshida"), 0, { absolute: 1e-14, source: "exact" });
checks.near("Conditions (4.3a, b): Strang", orderConditions("Strang").slice(0, 3), [0, 1 / 4, -1 / 8], {
  absolute: 1e-14,
});

// %% [markdown]
// ## What does not reproduce
//
// Every printed value is reproduced, once some choices are made that the paper leaves open. The norm is the absolute
// one with the weight $\Delta x$. Strang's scheme is the variant with the potential outside; the other one misses Table
// 1 in the second digit. The two values of $\varepsilon$ in Fig. 1 are ours.
//
// ## Misprints
//
// - The theory has $-\varepsilon^2\Delta$, but the experiment (5.13) has half of that.
// - The step restriction is $h \ll \varepsilon^{1/p}$, as the abstract says. The square root after (5.12) holds only
//   for $p = 2$, and the fourth root of Section 6 only for $p = 4$.
// - The recurrences of Theorem 1 start at $j = 1$, not at 0.
//
// ## Our values beside the references

// %%
checks;
