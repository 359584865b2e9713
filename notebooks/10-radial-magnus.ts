// %% [markdown]
// # Radial equations by Magnus methods with step control
//
// J. Wensch, M. Däne, W. Hergert and A. Ernst, _The solution of stationary ODE problems in quantum mechanics by Magnus
// methods with stepsize control_ (2004).
//
// The radial Schrödinger and Dirac equations are linear systems $Y' = A(r)\,Y$ of size two whose solutions oscillate. A
// Runge-Kutta method needs several steps in each period. A Magnus step $Y \mapsto e^{\sigma}Y$ is exact for a constant
// $A$, so it has to follow only the change of $A$. The paper steers the method of order 6 by that of order 4:
//
// $$\bigl\|\sigma_6 - \sigma_4 - \tfrac12[\sigma_6, \sigma_4]\bigr\| \le \mathrm{ATOL} + \mathrm{RTOL}\,\|\sigma\| .$$
//
// How long do the steps get, and how good are the energies and phase shifts? Reference values were recomputed by an
// independent program, unless they are marked as the paper's or as exact.

// %%
import {
  embeddedPair,
  linearOde,
  linspace,
  magnusPair,
  type Method,
  nystrom,
  type Problem,
  type RealArray,
  rungeKutta,
  secondOrderOde,
  type Solution,
  solve,
  stepController,
  toArray,
  workPrecisionStudy,
} from "@lieflow/lieflow";
import { checklist, linePlot, panels, table, workPrecisionPlot } from "@lieflow/lieflow/plot";
import { besselJ, boundStates, diracBoundStates, phaseShifts, sphericalBessel } from "@lieflow/lieflow/quantum";

const checks = checklist();
const { PI, sqrt, exp, abs } = Math;

/** The rule (15): 0.9 times a factor between 0.2 and 5. The paper puts no limit on the step. */
const control = (rtol: number) => ({
  rtol,
  atol: rtol / 100,
  controller: stepController({ safety: 0.9, minFactor: 0.18, maxFactor: 4.5 }),
  maxStep: Infinity,
});

// %% [markdown]
// ## A fast oscillation
//
// $y'' = -(100 + 1/4x^2)\,y$ has the solution $\sqrt x\,J_0(10x)$, with 158 periods on $[1, 100]$. Six methods take 990
// equal steps.

// %%
const q = (x: number) => -100 - 0.25 / x ** 2, exact = (x: number) => sqrt(x) * besselJ(0, 10 * x);
const start = { y0: [besselJ(0, 10), besselJ(0, 10) / 2 - 10 * besselJ(1, 10)], span: [1, 100] };
const system = linearOde({ A: (x) => [[0, 1], [q(x), 0]], ...start });
const newton = secondOrderOde({ f: (x, y) => [q(x) * y.get(0)], ...start });

const gauss = embeddedPair(rungeKutta({ scheme: "GL6" }), rungeKutta({ scheme: "GL4" }));
const rival = <P extends Problem<RealArray>>(label: string, problem: P, method: Method<NoInfer<P>>) => ({
  label,
  problem: problem as Problem<RealArray>,
  method: method as Method,
});
const rivals = [
  rival("MAGNUS6", system, magnusPair()),
  rival("RKN86", newton, nystrom({ scheme: "RKN86" })),
  rival("GAUSS6", system, gauss),
  rival("RKN2", newton, nystrom({ scheme: "RKN2" })),
  rival("DOPRI5", system, rungeKutta({ scheme: "DP54" })),
  rival("RKV4", system, rungeKutta({ scheme: "RK4" })),
];

/** The error at the ends of the steps, or of about a thousand of them. */
function errors({ t, y }: Solution<RealArray>) {
  const stride = Math.ceil(t.size / 1000), x = toArray(t.step(stride));
  return { x, y: x.map((at, k) => abs(y.get(k * stride, 0) - exact(at))) };
}
const largest = (values: number[]) => Math.max(...values);

/** The errors oscillate with the solution, so we draw the largest in each stretch of five units. */
function envelopes(runs: Solution<RealArray>[], title: string) {
  const series = runs.map(errors).map(({ x, y }, k) => {
    const centres = linspace(2.5, 97.5, 20), near = (centre: number) => y.filter((_, j) => abs(x[j] - centre) <= 2.5);
    return { label: rivals[k].label, x: centres, y: centres.map(near).map(largest), style: "both" as const };
  });
  return linePlot(series, { title, xLabel: "x", yLabel: "largest error nearby", yLog: true });
}

const equal = rivals.map(({ problem, method }) => solve(problem, { method, steps: 990 }));
const misses = equal.map((run) => errors(run).y);
checks.near("Fig. 1: largest errors", misses.map(largest), [5.08e-8, 3.61e-6, 2.36e-3, 4.72e-3, 8.92e-2, 0.266], {
  relative: 0.05,
});
const growth = misses.map((miss) => largest(miss.slice(-100)) / largest(miss.slice(0, 101)));
checks.below("Fig. 1: growth of MAGNUS6 and RKN2", [growth[0], growth[3]], 1.05, { source: "paper" });
checks.near("Fig. 1: growth of RKN86, GAUSS6, DOPRI5", [growth[1], growth[2], growth[4]], 10, { factor: 1.5 });
const amplitude = (y: RealArray) => Math.hypot(y.get(0), y.get(1) / 10);
checks.below("Fig. 1: the amplitude that RKV4 keeps", amplitude(equal[5].final) / amplitude(equal[0].final), 0.01);
envelopes(equal, "Fig. 1: steps of 0.1");

// %% [markdown]
// MAGNUS6 and RKN2, which was built to keep the phase, do not drift. The others do, and RKV4 damps the wave away. Now
// each method chooses its steps, with RTOL $= 10^{-4}$. GAUSS6 is steered by the Gauss method of order 4, and RKV4 and
// RKN2 by step doubling.

// %%
const steered = rivals.map(({ problem, method }) => solve(problem, { method, ...control(1e-4) }));
const [ours, ...theirs] = steered.map(({ stats }) => stats.steps);
checks.between("Fig. 2: steps of MAGNUS6", ours, [1, 200]);
checks.below("Fig. 2: its error", largest(errors(steered[0]).y), 1e-4);
checks.above("Fig. 2: the others' steps over its own", theirs.map((steps) => steps / ours), 3);
[160, 800, 2500, 8000, 2500, 2500].forEach((printed, k) =>
  checks.report(`Fig. 2: steps of ${rivals[k].label}`, steered[k].stats.steps, printed)
);
envelopes(steered, "Fig. 2: RTOL = 1e-4");

// %% [markdown]
// MAGNUS6 covers about two periods in a step. RKN86 is more accurate here, but takes over ten times as many steps. At
// equal error, MAGNUS6 leads in steps and in evaluations:

// %%
const tolerances = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
const series = rivals.flatMap(({ label, problem, method }) =>
  workPrecisionStudy(problem, {
    methods: { [label]: method },
    tolerances,
    at: control,
    error: (run) => largest(errors(run).y),
  }).series
);

/** The steps that a method needs for an error, between its two nearest runs. */
function stepsFor(error: number, { runs }: (typeof series)[number]): number {
  const k = runs.findIndex((run) => run.error < error), [a, b] = [runs[k - 1], runs[k]];
  return a.steps * (b.steps / a.steps) ** (Math.log(error / a.error) / Math.log(b.error / a.error));
}
for (const error of [1e-5, 1e-6]) {
  const ranked = [0, 1, 2, 4].map((k) => stepsFor(error, series[k]));
  const ratios = ranked.slice(1).map((steps, k) => steps / ranked[k]);
  const label = `Fig. 3: RKN86/MAGNUS6, GAUSS6/RKN86, DOPRI5/GAUSS6 at ${error.toExponential()}`;
  checks.above(label, ratios, 1, { source: "paper" });
}
const { runs } = series[0];
checks.near("Fig. 3: steps of MAGNUS6 at 1e-6, 1e-8", [runs[3].steps, runs[5].steps], [185, 461], { relative: 0.1 });
checks.near("Fig. 3: its errors there", [runs[3].error, runs[5].error], [5e-7, 1.3e-8], { factor: 2 });
checks.below(
  "Fig. 3: its share of rejected steps",
  largest(runs.map(({ stats }) => stats.rejected / stats.steps)),
  0.1,
  { source: "paper" },
);
panels([workPrecisionPlot({ series }, { cost: "steps" }), workPrecisionPlot({ series }, { cost: "evaluations" })], {
  title: "Fig. 3: the largest error against the work",
});

// %% [markdown]
// ## Hydrogen by shooting
//
// In Rydberg units, $-R'' - 2R/r = ER$. One solution starts at the origin and one far out. At an eigenvalue they meet
// at $r = 1$ in the same direction, so the sine of the angle between them vanishes. The outer radius has to grow with
// the state; the paper gives none, and we take $2/k^2 + 30/k$ for a decay rate $k$.

// %%
const [inner, middle] = [1e-6, 1], outer = (k: number) => 2 / k ** 2 + 30 / k;

/** sin φ of (22), for solutions from both ends. The second entries are multiplied by `weight`. */
function mismatch(A: (r: number) => number[][], k: number, starts: number[][], order: 4 | 6, weight = 1): number {
  const [left, right] = [inner, outer(k)].map((from, side) => {
    const options = { method: magnusPair({ order }), ...control(1e-8), saveAt: [] };
    const { final } = solve(linearOde({ A, y0: starts[side], span: [from, middle] }), options);
    return Math.atan2(weight * final.get(1), final.get(0));
  });
  return Math.sin(left - right);
}

/** The values of f on a grid, and the zeros that secants find wherever it changes sign. */
function scan(f: (x: number) => number, x: number[]) {
  const y = x.map((at) => f(at));
  const zeros = x.slice(1).flatMap((b, k) => {
    let [a, fa, fb] = [x[k], y[k], y[k + 1]];
    if (fa * fb > 0) return [];
    for (let round = 0; round < 12 && abs(b - a) > 1e-13 * abs(b) && fa !== fb; round++) {
      [a, fa, b] = [b, fb, b - fb * (b - a) / (fb - fa)];
      fb = f(b);
    }
    return b;
  });
  return { x, y, zeros };
}

const schrodinger = scan((E) => {
  const k = sqrt(-E), starts = [[inner - inner ** 2, 1 - 2 * inner], [1, 1 / (k * outer(k)) - k]];
  return mismatch((r) => [[0, 1], [-2 / r - E, 0]], k, starts, 6);
}, linspace(1 / sqrt(1.2), 1 / sqrt(0.0095), 400).map((n) => -1 / n ** 2));

const balmer = linspace(1, 10, 10).map((n) => -1 / n ** 2);
checks.near("Fig. 4: changes of sign", schrodinger.zeros.length, 10, { source: "exact" });
checks.near("Table 1: the energies", schrodinger.zeros, balmer, { relative: 1e-8, source: "exact" });
linePlot({ x: schrodinger.x.map((E) => -E), y: schrodinger.y }, {
  title: "Fig. 4: the zeros are the energies",
  xLabel: "−E (Ryd)",
  yLabel: "sin φ",
  xLog: true,
});

// %% [markdown]
// That needed radii, starting values and a grid fine enough to miss no zero. `boundStates` needs only the potential: it
// steps in $\ln r$, finds the range itself, and counts nodes.

// %%
const hydrogen = boundStates({ potential: (r) => -2 / r, l: 0, count: 10 });
checks.near("boundStates: the energies", hydrogen.map(({ energy }) => energy), balmer, {
  relative: 1e-10,
  source: "exact",
});
const radii = linspace(0, 50, 400);
linePlot(hydrogen.slice(0, 4).map(({ at, nodes }) => ({ x: radii, y: radii.map(at), label: `${nodes + 1}s` })), {
  title: "The lowest states of hydrogen",
  xLabel: "r (Bohr radii)",
  yLabel: "R",
});

// %%
const digits = (ours: number, truth: number) => Math.min(16, -Math.log10(abs(ours / truth - 1)));
table(
  balmer.map((E, k) => ({
    n: k + 1,
    "E (Ryd)": E,
    "paper's digits": [10.6, 6.2, 7.7, 8.8, 8.6, 8.4, 8.2, 7.4, 7.2, 7.1][k],
    "its method here": digits(schrodinger.zeros[k], E),
    boundStates: digits(hydrogen[k].energy, E),
  })),
  { title: "Table 1: correct digits", digits: 3 },
);

// %% [markdown]
// ## Dirac's equation
//
// In Hartree units, with $W = E - 1/\alpha^2$ and $\kappa = -1$,
//
// $$u' = \frac ur + \alpha\Bigl(W + \frac1r + \frac2{\alpha^2}\Bigr)v, \qquad
// v' = -\frac vr - \alpha\Bigl(W + \frac1r\Bigr)u .$$
//
// The paper uses order 4 here. Its $\alpha$ is not printed; the value below is the one that gives its first level. The
// small component $v$ is divided by $\alpha$ before the angle is taken.

// %%
const alpha = 7.29735308e-3, rest = 1 / alpha ** 2, gamma = sqrt(1 - alpha ** 2);
const dirac = scan((W) => {
  const k = sqrt(-W * (2 + alpha ** 2 * W)), starts = [[1, (gamma - 1) / alpha], [1, -k / (2 / alpha + alpha * W)]];
  const A = (r: number) => [[1 / r, alpha * (W + 1 / r) + 2 / alpha], [-alpha * (W + 1 / r), -1 / r]];
  return mismatch(A, k, starts, 4, 1 / alpha);
}, linspace(0.9, 16.3, 78).map((n) => -0.5 / n ** 2));

/** Sommerfeld's formula (25) without the rest energy, in a form that does not cancel. */
const sommerfeld = linspace(0, 15, 16).map((n) => rest * Math.expm1(-Math.log1p((alpha / (n + gamma)) ** 2) / 2));
const total = (W: number) => W + rest;
checks.near(
  "Table 2: levels 1, 2, 3 and 16",
  [0, 1, 2, 15].map((k) => total(dirac.zeros[k])),
  [18778.362409759, 18778.737414337, 18778.806860121, 18778.860463285],
  { absolute: 2e-8, source: "paper" },
);
checks.above(
  "Table 2: the fewest correct digits of 16 levels",
  Math.min(...sommerfeld.map((W, k) => digits(total(dirac.zeros[k]), total(W)))),
  12,
  { source: "paper" },
);
checks.near("Table 2: W of the first", dirac.zeros[0], -0.5000066566, { absolute: 1e-8 });

const levels = diracBoundStates({ potential: (r) => -1 / r, kappa: -1, count: 16, alpha }).map(({ energy }) => energy);
checks.above("diracBoundStates: the same for W", Math.min(...levels.map((W, k) => digits(W, sommerfeld[k]))), 10, {
  source: "exact",
});
table(
  sommerfeld.map((W, k) => ({
    n: k + 1,
    "E (Hartree)": total(dirac.zeros[k]).toFixed(9),
    "digits of E": digits(total(dirac.zeros[k]), total(W)),
    "digits of W": digits(dirac.zeros[k], W),
    "digits of W by diracBoundStates": digits(levels[k], W),
  })),
  { title: "Table 2", digits: 3 },
);

// %% [markdown]
// Five or more of the correct digits of $E$ are only the rest energy.
//
// ## Phase shifts
//
// Beyond the potential, a scattered wave is a free one shifted by $\delta_l$. For a square well of depth $6.25^2$ and
// radius 2 the shift is known in closed form. `phaseShifts` also counts the multiples of $\pi$, which the paper drops.

// %%
const depth = 6.25 ** 2, momenta = [0, 1, 2, 3], energies = linspace(0.05, 10, 200);
const reduced = (delta: number) => delta - PI * Math.floor(delta / PI);

/** (27), with the logarithmic derivative of R/r inside the well. */
function closedForm(l: number, E: number): number {
  const [k, K] = [sqrt(E), sqrt(E + depth)], free = sphericalBessel(l, 2 * k), inside = sphericalBessel(l, 2 * K);
  const slope = K * inside.dj / inside.j;
  return reduced(Math.atan2(k * free.dj - slope * free.j, k * free.dn - slope * free.n));
}
const inWell = (l: number, energies: number[]) =>
  toArray(phaseShifts({ potential: () => -depth, radius: 2, l, energies })).map(reduced);

const shifts = momenta.map((l) => inWell(l, energies));
const gaps = shifts.flatMap((curve, l) => curve.map((delta, k) => abs(Math.sin(delta - closedForm(l, energies[k])))));
checks.below("Fig. 5: distance from the closed form", largest(gaps), 1e-7, { source: "exact" });
checks.near("Fig. 5: at E = 1", momenta.flatMap((l) => inWell(l, [1])), [1.156266, 1.570204, 2.900841, 3.061742], {
  absolute: 1e-6,
});
checks.near("Fig. 5: at E = 10", momenta.flatMap((l) => inWell(l, [10])), [1.251212, 1.347362, 1.245257, 0.692584], {
  absolute: 1e-6,
});
const sparse = (values: number[]) => values.filter((_, k) => k % 8 === 3);
linePlot(
  momenta.flatMap((l) => [
    { x: energies, y: energies.map((E) => closedForm(l, E)), label: `l = ${l}` },
    { x: sparse(energies), y: sparse(shifts[l]), label: `l = ${l}`, style: "points" as const },
  ]),
  { title: "Fig. 5: closed form (lines) and computed (points)", xLabel: "E (Ryd)", yLabel: "δ modulo π" },
);

// %% [markdown]
// The paper ends with copper, whose $d$ wave has a resonance near 0.45 Ryd. That potential is not printed. The screened
// Coulomb potential below is **not** the paper's: its screening length was tuned to put the resonance there.

// %%
const sphere = 2.66, screened = (r: number) => -58 * exp(-1.72 * r) / r;
const copper = (r: number) => screened(r) - screened(sphere);
const inCopper = (l: number, energies: number[]) =>
  toArray(phaseShifts({ potential: copper, radius: sphere, l, energies }));

const { zeros: resonances } = scan((E) => Math.cos(inCopper(2, [E])[0]), linspace(0.3, 0.6, 7));
checks.near("Fig. 6: the resonance of the stand-in", resonances, [0.4519], { absolute: 0.001 });
checks.near("Fig. 6: δ₂ at 0.3 and 0.6 Ryd", inCopper(2, [0.3, 0.6]).map(reduced), [0.13, 2.59], { absolute: 0.01 });
const band = linspace(0.005, 1, 200), within = linspace(0.001, sphere, 200);
const fromZero = (curve: number[]) => curve.map((delta) => delta - PI * Math.round(curve[0] / PI));
panels([
  linePlot({ x: within, y: within.map((r) => r * copper(r)) }, {
    xLabel: "r (Bohr radii)",
    yLabel: "rV (Ryd × Bohr radii)",
  }),
  linePlot(momenta.map((l) => ({ x: band, y: fromZero(inCopper(l, band)), label: `l = ${l}` })), {
    xLabel: "E (Ryd)",
    yLabel: "δ − δ(0)",
  }),
], { title: "Fig. 6: a stand-in for copper" });

// %% [markdown]
// ## What does not reproduce
//
// - The paper's 160 Magnus steps in Fig. 2. It names neither its norm nor its first step; the Frobenius norm needs
//   about half as many. The other counts are within 40% of the paper's.
// - Its bound of $4\cdot10^{-8}$ in Fig. 1 holds late in the run, but not at its start.
// - Its Table 1 has 6 to 11 correct digits. The same method gives more once the outer radius follows the state.
// - Fig. 6, for want of the potential. And Fig. 3 counts evaluations here, not time; RKN2 evaluates four times in a
//   step, though always at the same $x$.
//
// ## Misprints
//
// - In (13) the commutator has the sign $-\frac12$. In (10) the term in $[a_0, a_3]$ has $-\frac1{80}$, in (8) the
//   double integral has $+\frac12$, and the sum in (6) starts at $k = 0$.
// - (23) to (25) and Table 2 are in Hartree, not Rydberg, and $\alpha = 1/137$ is too rough to give the table.
// - (27) needs the logarithmic derivative of $R/r$, which is (26) minus $1/r_M$.
// - The well of Fig. 5 is attractive; the text and the caption give $V_0$ opposite signs.
//
// ## Our values beside the references

// %%
checks;
