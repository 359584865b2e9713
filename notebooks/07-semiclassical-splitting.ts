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
// oscillates with a period of order $\varepsilon$, in space and in time. Here $U$ is a potential, and $\varepsilon$
// stands for Planck's constant, so this is a quantum particle that is almost classical. Must the time step $h$ shrink
// like $\varepsilon$? A Taylor expansion says that a splitting of order $p$ errs by $h^p/\varepsilon^{p+1}$, since each
// time derivative brings a factor $1/\varepsilon$. For wave packets like the one below, the paper proves the far better
// bound $Ch^p/\varepsilon$, from an exact formula for the error of one step.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import {
  convergenceStudy,
  type FourierGrid,
  fourierGrid,
  gridHamiltonian,
  identity,
  readStudy,
  schrodinger,
  solve,
  splitOde,
  splitting,
  splittingError,
  type SplittingName,
  splittingTable,
} from "@lieflow/lieflow";
import { add, distance, expm, norm, scale, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## A wave packet in a harmonic trap (Fig. 1)
//
// We take $U = x^2/2$ on the periodic interval $[-2, 2)$, start from
// $\psi = e^{-25(x - 1/2)^2}e^{i(1 + x)/\varepsilon}$ and stop at $t = 0.64$. The start is a bump at $x = 1/2$, and its
// fast phase gives it the velocity 1.
//
// `schrodinger` solves $i\psi_t = H\psi$, so we divide the equation by $\varepsilon$ and get the Hamiltonian
// $H = -\frac\varepsilon2\partial_x^2 + U/\varepsilon$. The grid must resolve the wavenumber $1/\varepsilon$, so small
// values need the finer of our two grids.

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

// %% [markdown]
// Write the equation as $\psi_t = (A + B)\psi$, with the kinetic part $A = \frac{i\varepsilon}2\partial_x^2$ and the
// potential part $B = -iU/\varepsilon$. Each alone is solved exactly: $e^{hA}$ is a factor in Fourier space, and
// $e^{hB}$ is a factor in space. A splitting alternates between these two flows. For the pictures and for references we
// use RKN6, an accurate splitting of order 4 with six stages, by Blanes and Moan.

// %%
function evolve(epsilon: number, grid: FourierGrid, scheme: SplittingName, steps: number) {
  return solve(packet(epsilon, grid), { method: splitting({ scheme }), steps, saveAt: [] }).final;
}

// %% [markdown]
// First we look at the modulus $|\psi|$, which hides the fast phase, for a large and a small $\varepsilon$.

// %%
const shapes = [{ epsilon: 0.04, grid: coarse }, { epsilon: 0.000625, grid: fine }].map(({ epsilon, grid }) => {
  const states = [packet(epsilon, grid).y0, evolve(epsilon, grid, "RKN6", 160)];
  const [start, end] = states.map((state) => grid.density(state).data.map(Math.sqrt));
  return { epsilon, x: grid.coordinates[0], start, end };
});
const view = { xLabel: "x", yLabel: "|ψ|", xRange: [-0.5, 2], yRange: [0, 1.2] } as const;
panels(
  shapes.map(({ epsilon, x, start, end }) =>
    linePlot([{ x, y: start, label: "t = 0" }, { x, y: end, label: "t = 0.64" }], { title: `ε = ${epsilon}`, ...view })
  ),
);

// %% [markdown]
// The packet follows the classical orbit $q = \frac12\cos t + \sin t$, with the momentum $p = q'$. For the larger
// $\varepsilon$ it spreads on the way, and for the smaller one the trap focuses it. It stays Gaussian, so on the whole
// line there is a closed form to test our references against:
//
// $$\psi = z^{-1/2}\exp\frac i\varepsilon\Bigl(\tfrac12 a(x - q)^2 + p(x - q) + \tfrac54 + \tfrac12 pq\Bigr),\qquad
// z = \cos t + 50i\varepsilon\sin t,\quad a = z'/z .$$

// %%
function closedForm(epsilon: number) {
  const cos = Math.cos(END), sin = Math.sin(END), q = cos / 2 + sin, p = cos - sin / 2, w = 50 * epsilon;
  const size = cos ** 2 + (w * sin) ** 2, a = { re: (w * w - 1) * sin * cos / size, im: w / size };
  return fine.sample(([x]) => {
    const action = a.re * (x - q) ** 2 / 2 + p * (x - q) + 5 / 4 + p * q / 2;
    const modulus = size ** -0.25 * Math.exp(-a.im * (x - q) ** 2 / (2 * epsilon));
    return polar(modulus, action / epsilon - Math.atan2(w * sin, cos) / 2);
  });
}

// %% [markdown]
// Our references take 160 steps of $h = 0.004$ on the fine grid. The table gives their distance from the closed form in
// the $L^2$ norm $(\int|e|^2\,dx)^{1/2}$, as $\varepsilon$ is halved five times.

// %%
const epsilons = [0.02, 0.01, 0.005, 0.0025, 0.00125, 0.000625];
const references = epsilons.map((epsilon) => evolve(epsilon, fine, "RKN6", 160));
const gaps = epsilons.map((epsilon, k) => fine.distance(references[k], closedForm(epsilon)));
table(epsilons.map((epsilon, k) => [epsilon, gaps[k]]), { columns: ["ε", "RKN6 with 160 steps: L² error"], digits: 3 });

// %% jupyter={"source_hidden": true}
// Checks: the packets of Fig. 1, and the references.
const [paper, recomputed, exact] = (["paper", "recomputed", "exact"] as const).map((source) => ({ source }));
shapes.forEach(({ epsilon, x, end }, k) => {
  const peak = Math.max(...end), name = `Fig. 1, ε = ${epsilon}`, orbit = Math.cos(END) / 2 + Math.sin(END);
  checks.near(`${name}: place of the peak`, x[end.indexOf(peak)], orbit, { absolute: x[1] - x[0], ...exact });
  checks.near(`${name}: its height`, peak, [0.83367, 1.11642][k], { absolute: 1e-4, ...recomputed });
});
checks.below("RKN6 with 160 steps against the closed form", gaps, 1e-10, exact);

// %% [markdown]
// The references are good to ten digits or more, even where one step spans six radians of the phase $t/\varepsilon$.
//
// ## The error against the step (Fig. 2)
//
// The paper compares three splittings. Lie's step $e^{hB}e^{hA}$ has order 1, and Strang's symmetric step
// $e^{hB/2}e^{hA}e^{hB/2}$ has order 2. Yoshida's scheme is three Strang steps, of which the middle one runs backwards.
// Their lengths are chosen so that the leading errors cancel, which gives order 4.
//
// `convergenceStudy` runs each scheme with each number of steps, and on logarithmic axes the order is the slope. At
// $\varepsilon = 0.04$ the packet feels the edge of the box, which the closed form does not know. So the reference is
// RKN6 on the same grid.

// %%
const schemes = ["Lie", "Strang", "Yoshida"] as const;
const study = convergenceStudy(packet(0.04, coarse), {
  methods: schemes.map((scheme) => splitting({ scheme })),
  steps: [16, 32, 64, 128, 256, 512, 1024, 2048, 4096],
  reference: evolve(0.04, coarse, "RKN6", 1280),
  norm: coarse,
});
convergencePlot(study, { title: "ε = 0.04", yLabel: "L² error" });

// %% [markdown]
// All three keep their classical order, until Yoshida's scheme meets the rounding error.
//
// ## The error against ε (Table 1)
//
// Now the step stays at $h = 0.04$, while $\varepsilon$ falls to $h/64$. Lie's scheme is also run with a quarter of
// that step. Like the paper, we stop each of its two series when the error has reached its ceiling.

// %%
const columns = [
  { label: "Lie", scheme: "Lie", steps: 16, count: 4 },
  { label: "Strang", scheme: "Strang", steps: 16, count: 6 },
  { label: "Yoshida", scheme: "Yoshida", steps: 16, count: 6 },
  { label: "Lie, h = 0.01", scheme: "Lie", steps: 64, count: 6 },
] as const;
const sweeps = columns.map(({ label, scheme, steps, count }) => {
  const x = epsilons.slice(0, count);
  return { label, x, y: x.map((epsilon, k) => fine.distance(evolve(epsilon, fine, scheme, steps), references[k])) };
});
table(epsilons.map((epsilon, k) => [epsilon, ...sweeps.map(({ y }) => y[k] ?? "")]), {
  columns: ["ε", ...columns.map(({ label }) => label)],
  digits: 7,
});

// %% [markdown]
// These are the paper's 22 errors, to six digits. Down a column the error about doubles each time that $\varepsilon$ is
// halved. By the Taylor bound, Yoshida's error could have grown 32 times from row to row. The figure shows the same
// numbers, beside a line proportional to $1/\varepsilon$.

// %% tags=["thumbnail"]
convergencePlot(sweeps, { slopes: [-1], title: "h = 0.04", xLabel: "ε", yLabel: "L² error" });

// %% [markdown]
// The slope is $-1$ whatever the order, as the bound $Ch^p/\varepsilon$ says. So the step need only satisfy
// $h \ll \varepsilon^{1/p}$, and a high order pays all the more when $\varepsilon$ is small. Lie's curves bend over,
// because two states of equal norm cannot be further apart than twice that norm, which is 1.0013 here.

// %% jupyter={"source_hidden": true}
// Checks: the orders of Fig. 2, and the printed values of Table 1.
const { errors, slopes } = readStudy(study, { steps: [16, 32, 64, 128, 256] });
checks.near("Fig. 2: orders of Lie and Strang", slopes.slice(0, 2), [1, 2], { absolute: 0.02, ...paper });
checks.near("Fig. 2: order of Yoshida", slopes[2], 4, { absolute: 0.15, ...paper });
checks.near("Fig. 2: errors at h = 0.04", errors.map(([first]) => first), [1.007e-1, 4.697e-4, 9.58e-7], {
  relative: 0.01,
  ...recomputed,
});
const printed = [
  [1.908313856e-1, 3.698597850e-1, 6.842862993e-1, 9.913257778e-1],
  [7.729399568e-4, 1.454233182e-3, 2.861248017e-3, 5.698667358e-3, 1.138515108e-2, 2.276224601e-2],
  [1.7605149e-6, 3.4408458e-6, 6.8412447e-6, 1.3662220e-5, 2.7314300e-5, 5.4623529e-5],
  [4.759083335e-2, 9.383995972e-2, 1.862216516e-1, 3.654929490e-1, 6.792216918e-1, 9.909038225e-1],
];
sweeps.forEach(({ label, y }, k) => checks.near(`Table 1: ${label}`, y, printed[k], { relative: 1e-6, ...paper }));
const lastSlopes = sweeps.map(({ y }) => Math.log2(y.at(-2)! / y.at(-1)!));
checks.near("Table 1: last slopes", lastSlopes, [-0.5348, -0.99949, -0.99987, -0.5449], { absolute: 1e-4, ...paper });

// %% [markdown]
// ## The exact local error
//
// Where does the bound come from? A splitting with the weights $a_j$ and $b_j$ takes the step
// $S(h) = \prod_j e^{b_jhB}e^{a_jhA}$. As a function of $h$, it solves the true equation up to a remainder $R$, that
// is, $S' = (A + B)S + R$. Variation of constants then gives the error of the step:
//
// $$S(h) - e^{h(A + B)} = \int_0^h e^{(h - \tau)(A + B)}R(\tau)\,d\tau .$$
//
// Theorem 1 writes $R$ in terms of commutators such as $[A, B] = AB - BA$. That is the gain. On our wave, $A$ and $B$
// both have the size $1/\varepsilon$, so $AB$ has the size $1/\varepsilon^2$. But in $[A, B] = U'\partial_x + U''/2$
// the largest terms have cancelled, and only $1/\varepsilon$ is left.
//
// `splittingError` evaluates the theorem's integral. We try it on two small matrices, which are not from the paper, and
// compare it with one step of the scheme minus the exact exponential. With `swap`, the symmetric schemes have $B$
// outside, as on the grid.

// %%
const A = [[0, 1, 0], [-1, 0, 2], [0, -2, 0]], B = [[-1, 0, 1], [0, 0.5, 0], [1, 0, 0]], h = 0.5;
const matrices = splitOde({ parts: [A, B], y0: identity(3), span: [0, h] });
const local = schemes.map((scheme) => {
  const swap = scheme !== "Lie", integral = splittingError({ A, B, h, scheme, swap });
  const step = solve(matrices, { method: splitting({ scheme, swap }), steps: 1 }).final;
  return { scheme, size: norm(integral), gap: distance(integral, subtract(step, expm(scale(add(A, B), h)))) };
});
table(local.map(Object.values), {
  columns: ["Scheme", "Norm of the integral", "Distance from S(h) − exp(h(A + B))"],
  digits: 6,
});

// %% [markdown]
// The integral is the error of the step, to rounding. It is an identity, and holds however long the step is.
//
// ## The conditions for order 4
//
// Expanding $R$ in $\tau$ gives the six conditions (4.3) that a scheme of four stages must meet to have order 4: one
// for order 2, two more for order 3, and three more for order 4. In them, $c_j$ and $d_j$ are the partial sums of the
// $a_j$ and the $b_j$. Our schemes begin with $B$, so $a_1 = 0$.
//
// `splittingTable` gives the weights of a scheme, and calls those of the outer flow `a`. Here that flow is $B$, so the
// two lists change names. Each entry below is the left side of one condition.

// %%
// deno-fmt-ignore
function orderConditions(scheme: SplittingName): number[] {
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

// %% [markdown]
// We put in the weights of Strang's scheme, filled up with zeros, and those of Yoshida's.

// %%
const [ofStrang, ofYoshida] = [orderConditions("Strang"), orderConditions("Yoshida")];
table([2, 3, 3, 4, 4, 4].map((order, k) => [order, ofStrang[k], ofYoshida[k]]), {
  columns: ["Condition for order", "Strang", "Yoshida"],
  digits: 3,
});

// %% [markdown]
// A condition is met where its entry is zero. Strang's scheme meets only the first, and Yoshida's meets all six, up to
// rounding.

// %% jupyter={"source_hidden": true}
// Checks: Theorem 1, and the conditions (4.3).
checks.below("Theorem 1: integral minus error", local.map(({ gap }) => gap), 1e-13, exact);
checks.near("Theorem 1: norms", local.map(({ size }) => size), [0.518116, 0.176032, 0.063963], {
  absolute: 1e-6,
  ...recomputed,
});
checks.near("Conditions (4.3): Yoshida", ofYoshida, 0, { absolute: 1e-14, ...exact });
checks.near("The first three: Strang", ofStrang.slice(0, 3), [0, 1 / 4, -1 / 8], { absolute: 1e-14, ...recomputed });

// %% [markdown]
// ## Where we differ from the paper
//
// Every printed value is reproduced, once some choices are made that the paper leaves open. The norm is the absolute
// one with the weight $\Delta x$. Strang's scheme is the variant with the potential outside, since the other one misses
// Table 1 in the second digit. The text does not name the two values of $\varepsilon$ in Fig. 1, so we draw the largest
// and the smallest of its experiments.
//
// The paper's theory has $-\varepsilon^2\Delta$, but its experiment has half of that, and we follow the experiment. See
// [the misprints](../docs/misprints.md).
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 and 2; Table 1.** The two values of ε in Fig. 1 are our choice. Nothing is reduced, so `PAPER_SIZE`
//   changes nothing.
