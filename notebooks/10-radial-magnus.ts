// %% [markdown]
// # Radial equations by Magnus methods with step control
//
// J. Wensch, M. Däne, W. Hergert and A. Ernst, _The solution of stationary ODE problems in quantum mechanics by Magnus
// methods with stepsize control_, Comput. Phys. Commun. 160 (2004).
//
// The radial Schrödinger and Dirac equations are linear systems $Y' = A(r)\,Y$ of size two, and their solutions
// oscillate. How long can a step be, and how good are the energies and phase shifts that such steps give?
//
// A Runge-Kutta method needs several steps in each period. A Magnus step $Y \mapsto e^{\sigma}Y$ is exact for a
// constant $A$, so it has to follow only the change of $A$. The exponent $\sigma$ is the integral of $A$ over the step,
// corrected by commutators $[P, Q] = PQ - QP$ of its values. The paper computes it to order 6 and to order 4, and keeps
// a step if the two agree:
//
// $$\bigl\|\sigma_6 - \sigma_4 - \tfrac12[\sigma_6, \sigma_4]\bigr\| \le \mathrm{ATOL} + \mathrm{RTOL}\,\|\sigma\| .$$
//
// ATOL and RTOL are the absolute and the relative tolerance. This method is `magnusPair`, which the paper calls
// MAGNUS6. The sign of the commutator is [corrected](../docs/misprints.md) from the printed one.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { embeddedPair, linearOde, linspace, magnusPair, mergeStudies, nystrom, readStudy } from "@lieflow/lieflow";
import { rungeKutta, secondOrderOde, solve, stepController, toArray, workPrecisionStudy } from "@lieflow/lieflow";
import type { Method, Problem, RealArray, Solution, StudySeries } from "@lieflow/lieflow";
import { checklist, linePlot, panels, table, workPrecisionPlot } from "@lieflow/lieflow/plot";
import { besselJ, boundStates, diracBoundStates, phaseShifts, sphericalBessel } from "@lieflow/lieflow/quantum";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const { PI, sqrt, exp, abs } = Math;

// %% [markdown]
// ## A fast oscillation
//
// The equation $y'' = -(100 + 1/4x^2)\,y$ has the solution $\sqrt x\,J_0(10x)$, with 158 periods on $[1, 100]$. Here
// $J_0$ is a Bessel function. We state the equation twice: as a linear system for $Y = (y, y')$, and as an equation of
// second order.

// %%
const q = (x: number) => -100 - 0.25 / x ** 2, exact = (x: number) => sqrt(x) * besselJ(0, 10 * x);
const start = { y0: [besselJ(0, 10), besselJ(0, 10) / 2 - 10 * besselJ(1, 10)], span: [1, 100] };
const system = linearOde({ A: (x) => [[0, 1], [q(x), 0]], ...start });
const newton = secondOrderOde({ f: (x, y) => [q(x) * y.get(0)], ...start });

// %% [markdown]
// The paper sets five rivals against MAGNUS6. Three are Runge-Kutta methods, which take the system: the implicit Gauss
// method of order 6 (GAUSS6), the method of Dormand and Prince of order 5 (DOPRI5), and the classical one of order 4
// (RKV4).
//
// The other two are Nyström methods, which are made for $y'' = f(x, y)$. RKN86 has order 8. RKN2 has only order 2, but
// it is built to get the phase of an oscillation right to order 8.

// %%
const rival = <P extends Problem<RealArray>>(label: string, problem: P, method: Method<NoInfer<P>>) => ({
  label,
  problem: problem as Problem<RealArray>,
  method: method as Method,
});
const rivals = [
  rival("MAGNUS6", system, magnusPair()),
  rival("RKN86", newton, nystrom({ scheme: "RKN86" })),
  rival("GAUSS6", system, embeddedPair(rungeKutta({ scheme: "GL6" }), rungeKutta({ scheme: "GL4" }))),
  rival("RKN2", newton, nystrom({ scheme: "RKN2" })),
  rival("DOPRI5", system, rungeKutta({ scheme: "DP54" })),
  rival("RKV4", system, rungeKutta({ scheme: "RK4" })),
];

// %% [markdown]
// First each method takes 990 equal steps, about six in a period. The error oscillates with the solution, so we draw
// its largest value in each stretch of five units.

// %%
/** The largest error at the ends of the steps between two points. */
function largestError({ t, y }: Solution<RealArray>, from = 1, to = 100): number {
  return toArray(t).reduce((most, x, k) => x < from || x > to ? most : Math.max(most, abs(y.get(k, 0) - exact(x))), 0);
}

function envelopes(runs: Solution<RealArray>[], title: string) {
  const x = linspace(2.5, 97.5, 20);
  const curves = runs.map((run, k) => {
    const y = x.map((centre) => largestError(run, centre - 2.5, centre + 2.5));
    return { x, y, label: rivals[k].label, style: "both" as const };
  });
  return linePlot(curves, { title, xLabel: "x", yLabel: "largest error nearby", yLog: true });
}

// %% [markdown]
// With `steps`, `solve` takes equal steps and controls no error. Whose errors pile up along the way?

// %%
const equal = rivals.map(({ problem, method }) => solve(problem, { method, steps: 990 }));
envelopes(equal, "Fig. 1: steps of 0.1");

// %% jupyter={"source_hidden": true}
// Checks: Fig. 1.
const largest = equal.map((run) => largestError(run)), expected = [5.08e-8, 3.61e-6, 2.36e-3, 4.72e-3, 8.92e-2, 0.266];
checks.near("Fig. 1: largest errors", largest, expected, { relative: 0.01, source: "recomputed" });
const growth = equal.map((run) => largestError(run, 90, 100) / largestError(run, 1, 11));
checks.near("Fig. 1: MAGNUS6 and RKN2 do not drift", [growth[0], growth[3]], 1, { factor: 1.5, source: "paper" });
checks.near("Fig. 1: growth of RKN86, GAUSS6, DOPRI5", [growth[1], growth[2], growth[4]], 10, {
  relative: 0.1,
  source: "recomputed",
});
checks.between("Fig. 1: MAGNUS6 beyond x = 5", largestError(equal[0], 5), [3e-8, 4e-8], { source: "paper" });
const amplitude = (y: RealArray) => Math.hypot(y.get(0), y.get(1) / 10);
// Each step of RKV4 multiplies the amplitude by |1 + z + z²/2 + z³/6 + z⁴/24|, at z = i.
const kept = amplitude(equal[5].final) / amplitude(equal[0].final), damping = Math.hypot(13 / 24, 5 / 6) ** 990;
checks.near("Fig. 1: the amplitude that RKV4 keeps", kept, damping, { relative: 0.01, source: "exact" });

// %% [markdown]
// The errors of MAGNUS6 and of RKN2 do not grow. RKN86, GAUSS6 and DOPRI5 add a little error in every period, so theirs
// grow in proportion to the distance. RKV4 damps the wave away, so its error ends as large as the solution.
//
// ### Steps of their own choice
//
// Now each method chooses its steps, with RTOL $= 10^{-4}$ and an ATOL that is a hundred times smaller. For that it
// needs an estimate of its error. RKN86 and DOPRI5 carry a second formula of lower order. GAUSS6 is compared with the
// Gauss method of order 4, and RKV4 and RKN2 compare one step with two half steps. The estimate gives the factor by
// which the next step may grow. The paper keeps that factor between 0.2 and 5, multiplies it by 0.9 for safety, and
// puts no limit on a step's length.

// %%
const controller = stepController({ safety: 0.9, minFactor: 0.9 * 0.2, maxFactor: 0.9 * 5 });
const control = (rtol: number) => ({ rtol, atol: rtol / 100, controller, maxStep: Infinity });
const steered = rivals.map(({ problem, method }) => solve(problem, { method, ...control(1e-4) }));
envelopes(steered, "Fig. 2: RTOL = 1e-4");

// %% [markdown]
// Only the error of MAGNUS6 stays level here, and that of RKN2 grows like the rest. The same tolerance gives very
// different errors, since it limits the error of each step and not their sum. How many steps did each method take?

// %% jupyter={"source_hidden": true}
// The steps of Fig. 2, beside those that the paper reports.
table(
  steered.map((run, k) => ({
    "method": rivals[k].label,
    "steps": run.stats.steps,
    "the paper's steps": [160, 800, 2500, 8000, 2500, 2500][k],
    "largest error": largestError(run),
  })),
  { digits: 2 },
);

// %% [markdown]
// MAGNUS6 covers about two periods in a step. RKN86 is more accurate at this tolerance, but takes over ten times as
// many steps. A fair comparison is at equal error, so we vary the tolerance from $10^{-3}$ to $10^{-9}$.
// `workPrecisionStudy` solves once for each tolerance, and records the error and the work. The further to the left a
// curve lies, the cheaper is its method.

// %%
const tolerances = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9];
const study = mergeStudies(
  rivals.map(({ label, problem, method }) =>
    workPrecisionStudy(problem, {
      methods: { [label]: method },
      tolerances,
      at: control,
      error: (run) => largestError(run),
    })
  ),
);
panels([workPrecisionPlot(study, { cost: "steps" }), workPrecisionPlot(study, { cost: "evaluations" })], {
  title: "Fig. 3: the largest error against the work",
});

// %% jupyter={"source_hidden": true}
// Checks: Figs. 2 and 3.
checks.near("Fig. 2: steps of MAGNUS6, RKN86, DOPRI5", [0, 1, 4].map((k) => steered[k].stats.steps), [76, 946, 1748], {
  relative: 0.03,
  source: "recomputed",
});
checks.near("Fig. 2: error of MAGNUS6", largestError(steered[0]), 1.8e-5, { relative: 0.05, source: "recomputed" });

/** The steps that a method needs for an error, between its two nearest runs. */
function stepsFor(error: number, { runs }: StudySeries): number {
  const k = runs.findIndex((run) => run.error < error), [a, b] = [runs[k - 1], runs[k]];
  return a.steps * (b.steps / a.steps) ** (Math.log(error / a.error) / Math.log(b.error / a.error));
}
const ranking = study.series.toSorted((a, b) => stepsFor(1e-5, a) - stepsFor(1e-5, b)).map(({ label }) => label);
const isAsPrinted = ranking.slice(0, 4).join() === "MAGNUS6,RKN86,GAUSS6,DOPRI5";
checks.holds("Fig. 3: by steps, MAGNUS6 leads RKN86, GAUSS6 and DOPRI5", isAsPrinted, { source: "paper" });
const { runs } = study.series[0], [magnusErrors] = readStudy(study).errors;
checks.near("Fig. 3: steps of MAGNUS6 at 1e-6, 1e-8", [runs[3].steps, runs[5].steps], [185, 461], {
  relative: 0.03,
  source: "recomputed",
});
checks.near("Fig. 3: its errors there", [magnusErrors[3], magnusErrors[5]], [5e-7, 1.3e-8], {
  relative: 0.1,
  source: "recomputed",
});
const rejections = runs.map(({ stats }) => stats.rejected / stats.steps);
checks.below("Fig. 3: its share of rejected steps", rejections, 0.1, { source: "paper" });

// %% [markdown]
// At every error that it reaches, MAGNUS6 needs the fewest steps and the fewest evaluations of the equation. This
// problem suits it well, because $A$ is nearly constant once $x$ is large.
//
// ## Hydrogen by shooting
//
// In Rydberg units, the radial function of hydrogen obeys $-R'' - 2R/r = ER$. Lengths are in Bohr radii, and $R$ is $r$
// times the wave function. For which energies $E$ does $R$ vanish both at the origin and at infinity?
//
// _Shooting_ tries one $E$ after another. One solution starts near the origin and one far out, and both run to $r = 1$.
// At an eigenvalue their vectors $(R, R')$ are parallel there, so the sine of the angle $\varphi$ between them
// vanishes.
//
// Far out, the solution decays at the rate $k = \sqrt{-E}$, so the outer radius has to grow with the state. The paper
// gives none. We take $2/k^2 + 30/k$, which is thirty decay lengths beyond the point where the oscillation ends.

// %%
const inner = 1e-6, outer = (k: number) => 2 / k ** 2 + 30 / k;

/** The state at r = 1 of the solution that starts as `y0` at the radius `from`. */
function shoot(A: (r: number) => number[][], from: number, y0: number[], order: 4 | 6, rtol: number): number[] {
  const options = { method: magnusPair({ order }), ...control(rtol), saveAt: [] };
  return toArray(solve(linearOde({ A, y0, span: [from, 1] }), options).final);
}

// %% [markdown]
// The inner solution starts as $R \approx r - r^2$, and the outer one with the slope of $r^{1/k}e^{-kr}$. Both run with
// order 6 and RTOL $= 10^{-8}$. The levels crowd together towards $E = 0$, so we space the trial energies equally in
// $1/k$.

// %%
function mismatch(E: number): number {
  const A = (r: number) => [[0, 1], [-2 / r - E, 0]], k = sqrt(-E);
  const left = shoot(A, inner, [inner - inner ** 2, 1 - 2 * inner], 6, 1e-8);
  const right = shoot(A, outer(k), [1, 1 / (k * outer(k)) - k], 6, 1e-8);
  return Math.sin(Math.atan2(left[1], left[0]) - Math.atan2(right[1], right[0]));
}
const trials = linspace(1 / sqrt(1.2), 1 / sqrt(0.0095), 400).map((n) => -1 / n ** 2);
linePlot({ x: trials.map((E) => -E), y: trials.map(mismatch) }, {
  title: "Fig. 4: the zeros are the energies",
  xLabel: "−E (Ryd)",
  yLabel: "sin φ",
  xLog: true,
});

// %% [markdown]
// The sine changes its sign ten times. As in the paper, the method of secants finds the zero in each such interval. It
// draws a line through the last two values, and takes the zero of that line as its next guess.

// %%
function zerosOf(f: (x: number) => number, grid: number[]): number[] {
  const values = grid.map((x) => f(x));
  return grid.slice(1).flatMap((b, k) => {
    let a = grid[k], fa = values[k], fb = values[k + 1];
    if (fa * fb > 0) return [];
    for (let round = 0; round < 12 && abs(b - a) > 1e-13 * abs(b) && fa !== fb; round++) {
      [a, fa, b] = [b, fb, b - fb * (b - a) / (fb - fa)];
      fb = f(b);
    }
    return b;
  });
}
const shot = zerosOf(mismatch, trials);

// %% [markdown]
// That needed radii, starting values, and a grid fine enough to miss no zero. `boundStates` needs only the potential.
// It finds the range itself, and counts nodes so as to miss no state. A node is a zero of $R$, and the $n$-th state has
// $n - 1$ of them. The option `l` is the angular momentum, and the states with $l = 0$ are called 1s, 2s and so on.

// %%
const hydrogen = boundStates({ potential: (r) => -2 / r, l: 0, count: 10 }), radii = linspace(0, 50, 400);
linePlot(hydrogen.slice(0, 4).map(({ at, nodes }) => ({ x: radii, y: radii.map(at), label: `${nodes + 1}s` })), {
  title: "The lowest states of hydrogen",
  xLabel: "r (Bohr radii)",
  yLabel: "R",
});

// %% [markdown]
// Each state has one more node than the last, and reaches much further out. The exact energies are $-1/n^2$. How many
// digits do the two ways get right? We count them as $-\log_{10}$ of the relative error.

// %% jupyter={"source_hidden": true}
// Table 1: the exact energies, and the digits that the paper reports.
const balmer = linspace(1, 10, 10).map((n) => -1 / n ** 2);
/** The correct digits of a number of this size, with this error. Above 17 they mean nothing. */
const digits = (error: number, size: number) => Math.min(17, -Math.log10(abs(error / size)));
table(
  balmer.map((E, k) => ({
    "n": k + 1,
    "E (Ryd)": E,
    "the paper": [10.6, 6.2, 7.7, 8.8, 8.6, 8.4, 8.2, 7.4, 7.2, 7.1][k],
    "shooting": digits(shot[k] - E, E),
    "boundStates": digits(hydrogen[k].energy - E, E),
  })),
  { title: "Table 1: correct digits", digits: 3 },
);

// %% jupyter={"source_hidden": true}
// Checks: Fig. 4 and Table 1.
checks.near("Fig. 4: changes of sign", shot.length, 10, { source: "exact" });
checks.near("Table 1: the energies", shot, balmer, { relative: 1e-11, source: "exact" });
checks.near("boundStates: the energies", hydrogen.map(({ energy }) => energy), balmer, {
  relative: 1e-10,
  source: "exact",
});

// %% [markdown]
// Both get eleven digits or more, which is more than the paper reports.
//
// ## Dirac's equation
//
// The relativistic atom has two radial functions, a large one $u$ and a small one $v$. The fine-structure constant
// $\alpha$ sets the size of the relativistic effects. We take the s states, whose quantum number is $\kappa = -1$. In
// Hartree units (one Hartree is two Rydberg), and with the energy $W = E - 1/\alpha^2$ counted from the rest energy,
//
// $$u' = \frac ur + \alpha\Bigl(W + \frac1r + \frac2{\alpha^2}\Bigr)v, \qquad
// v' = -\frac vr - \alpha\Bigl(W + \frac1r\Bigr)u .$$
//
// The paper uses order 4 here. It prints only $\alpha \approx 1/137$, and the value below is the one that gives its
// first level. We shoot from both ends as before. The component $v$ is about $\alpha$ times as large as $u$, so we
// divide it by $\alpha$ before we take the angle.

// %%
const alpha = 7.29735308e-3, rest = 1 / alpha ** 2, gamma = sqrt(1 - alpha ** 2);

function diracMismatch(W: number, rtol: number): number {
  const A = (r: number) => [[1 / r, alpha * (W + 1 / r) + 2 / alpha], [-alpha * (W + 1 / r), -1 / r]];
  const k = sqrt(-W * (2 + alpha ** 2 * W));
  const left = shoot(A, inner, [1, (gamma - 1) / alpha], 4, rtol);
  const right = shoot(A, outer(k), [1, -k / (2 / alpha + alpha * W)], 4, rtol);
  return Math.sin(Math.atan2(left[1] / alpha, left[0]) - Math.atan2(right[1] / alpha, right[0]));
}

// %% [markdown]
// The paper states no tolerance for this problem. We try that of the last section, $10^{-8}$, and also $10^{-10}$. The
// library's own way is `diracBoundStates`. The exact levels follow from Sommerfeld's formula,
//
// $$E_n = \frac1{\alpha^2}\Bigl(1 + \frac{\alpha^2}{(n - 1 + \gamma)^2}\Bigr)^{-1/2}, \qquad
// \gamma = \sqrt{1 - \alpha^2}.$$
//
// Subtracting the rest energy from that would lose digits, so we compute $W$ directly with `expm1` and `log1p`.

// %%
const guesses = linspace(0.9, 16.3, 78).map((n) => -0.5 / n ** 2);
const [loose, strict] = [1e-8, 1e-10].map((rtol) => zerosOf((W) => diracMismatch(W, rtol), guesses));
const levels = diracBoundStates({ potential: (r) => -1 / r, kappa: -1, count: 16, alpha }).map(({ energy }) => energy);
const sommerfeld = linspace(0, 15, 16).map((n) => rest * Math.expm1(-Math.log1p((alpha / (n + gamma)) ** 2) / 2));

// %% jupyter={"source_hidden": true}
// Table 2: our digits, beside those that the paper reports.
const printedDigits = [16.4, 14, 15.5, 15.9, 16, 16.5, 16.5, 17, 16.9, 16.7, 16.3, 16.5, 16.4, 16.7, 16.6, 16.8];
table(
  sommerfeld.map((W, k) => ({
    "n": k + 1,
    "E (Hartree)": (rest + strict[k]).toFixed(9),
    "the paper": printedDigits[k],
    "RTOL = 1e-8": digits(loose[k] - W, rest + W),
    "RTOL = 1e-10": digits(strict[k] - W, rest + W),
    "diracBoundStates": digits(levels[k] - W, rest + W),
  })),
  { title: "Table 2: correct digits of E", digits: 3 },
);

// %% jupyter={"source_hidden": true}
// Checks: Table 2.
const printedLevels = [18778.362409759, 18778.737414337, 18778.806860121, 18778.860463285];
checks.near("Table 2: levels 1, 2, 3 and 16", [0, 1, 2, 15].map((k) => rest + strict[k]), printedLevels, {
  absolute: 2e-9,
  source: "paper",
});
const strictDigits = sommerfeld.map((W, k) => digits(strict[k] - W, rest + W));
checks.near("Table 2: digits at RTOL = 1e-10", strictDigits, printedDigits, { absolute: 1.3, source: "paper" });
checks.near("Table 2: W at RTOL = 1e-8", loose, sommerfeld, { relative: 1e-7, source: "exact" });
checks.near("diracBoundStates: W", levels, sommerfeld, { relative: 1e-11, source: "exact" });

// %% [markdown]
// At RTOL $= 10^{-8}$ the levels from the second on have 12.6 to 14.8 correct digits, about two fewer than the paper's
// 14 to 17. At $10^{-10}$ they have 14.6 to 16.5, which is within 1.3 digits of the paper's at every level. These
// counts flatter every method, because 4.6 to 7 of the digits belong to the rest energy, which is not computed at all.
//
// ## Phase shifts
//
// Beyond the reach of a potential, a scattered wave is a free one that is shifted by a phase $\delta_l$, one for each
// angular momentum $l$. The free waves are the spherical Bessel functions $j_l(kr)$ and $n_l(kr)$, with $k = \sqrt E$.
// Matching them to the inner solution at the radius $a$ where the potential ends gives
//
// $$\tan\delta_l = \frac{k\,j_l'(ka) - \beta\,j_l(ka)}{k\,n_l'(ka) - \beta\,n_l(ka)} .$$
//
// Here $\beta$ is the logarithmic derivative $f'/f$ of $f = R/r$ at $a$, [not that of $R$](../docs/misprints.md). For a
// square well of depth $6.25^2$ and radius 2, $f$ is $j_l(Kr)$ with $K^2 = E + 6.25^2$. So the shift is known in closed
// form.

// %%
const depth = 6.25 ** 2, momenta = [0, 1, 2, 3], energies = linspace(0.05, 10, 200);

/** The shift, up to a multiple of π. */
function closedForm(l: number, E: number): number {
  const k = sqrt(E), K = sqrt(E + depth), free = sphericalBessel(l, 2 * k), inside = sphericalBessel(l, 2 * K);
  const slope = K * inside.dj / inside.j;
  return Math.atan2(k * free.dj - slope * free.j, k * free.dn - slope * free.n);
}

// %% [markdown]
// `phaseShifts` integrates the radial equation instead. It also counts the multiples of $\pi$, so its curves are
// continuous. We add the same multiples to the closed form.

// %%
const inWell = (l: number, energies: number[]) =>
  toArray(phaseShifts({ potential: () => -depth, radius: 2, l, energies }));
const shifts = momenta.map((l) => inWell(l, energies));
const nearest = (delta: number, target: number) => delta + PI * Math.round((target - delta) / PI);
const formulas = momenta.map((l) => energies.map((E, k) => nearest(closedForm(l, E), shifts[l][k])));
const few = (values: number[]) => values.filter((_, k) => k % 8 === 3);
linePlot(
  momenta.flatMap((l) => [
    { x: energies, y: formulas[l], label: `l = ${l}` },
    { x: few(energies), y: few(shifts[l]), label: `l = ${l}`, style: "points" as const },
  ]),
  { title: "Fig. 5: closed form (lines) and computed (points)", xLabel: "E (Ryd)", yLabel: "δ" },
);

// %% [markdown]
// The points lie on the lines. By Levinson's theorem, each curve starts at $\pi$ times the number of bound states with
// its $l$. This well holds four with $l = 0$, and three with each of the others.
//
// The paper ends with copper, whose wave with $l = 2$ has a resonance near 0.45 Ryd. At that energy an electron is
// nearly bound, and lingers in the atom before it leaves. The paper's potential comes from another program, and is not
// printed. The screened Coulomb potential below is **only a stand-in**. Its screening length was tuned to put the
// resonance there, so the figure shows what a resonance looks like, and is no test of its place.

// %%
const sphere = 2.66, screened = (r: number) => -58 * exp(-1.72 * r) / r;
const copper = (r: number) => screened(r) - screened(sphere);
const inCopper = (l: number, energies: number[]) =>
  toArray(phaseShifts({ potential: copper, radius: sphere, l, energies }));
const band = linspace(0.005, 1, 200), within = linspace(0.001, sphere, 200);
const fromZero = (curve: number[]) => curve.map((delta) => delta - PI * Math.round(curve[0] / PI));
panels([
  linePlot({ x: within, y: within.map((r) => r * copper(r)), color: "black" }, {
    xLabel: "r (Bohr radii)",
    yLabel: "rV (Ryd × Bohr radii)",
  }),
  linePlot(momenta.map((l) => ({ x: band, y: fromZero(inCopper(l, band)), label: `l = ${l}` })), {
    xLabel: "E (Ryd)",
    yLabel: "δ − δ(0)",
  }),
], { title: "Fig. 6: a stand-in for copper" });

// %% jupyter={"source_hidden": true}
// Checks: Figs. 5 and 6.
checks.near("Fig. 5: the closed form", shifts.flat(), formulas.flat(), { absolute: 1e-9, source: "exact" });
const reduced = (delta: number) => nearest(delta, PI / 2);
const atOneAndTen = [1, 10].flatMap((E) => momenta.map((l) => reduced(inWell(l, [E])[0])));
const recomputed = [1.156266, 1.570204, 2.900841, 3.061742, 1.251212, 1.347362, 1.245257, 0.692584];
checks.near("Fig. 5: at E = 1 and 10, modulo π", atOneAndTen, recomputed, { absolute: 1e-6, source: "recomputed" });
const resonances = zerosOf((E) => Math.cos(inCopper(2, [E])[0]), linspace(0.3, 0.6, 7));
checks.near("Fig. 6: the resonance of the stand-in", resonances, [0.4519], { absolute: 1e-4, source: "recomputed" });
checks.near("Fig. 6: δ₂ at 0.3 and 0.6 Ryd", inCopper(2, [0.3, 0.6]).map(reduced), [0.13, 2.59], {
  absolute: 0.01,
  source: "recomputed",
});

// %% [markdown]
// The shift for $l = 2$ rises quickly through $\pi/2$, which is the mark of a resonance.
//
// ## Where we differ from the paper
//
// - In Fig. 2 MAGNUS6 takes 76 steps, and the paper's takes 160. It names neither its norm nor its first step, and we
//   use the Frobenius norm. The other counts are within 40% of the paper's.
// - Its bound of $4\cdot10^{-8}$ for MAGNUS6 in Fig. 1 holds from $x = 5$ on, but not at the start.
// - Fig. 3 counts evaluations here, where the paper measures time. RKN2 evaluates four times in a step, though always
//   at the same $x$.
// - Its Table 1 has 6 to 11 correct digits, and ours has 12 to 14. It does not state its radii.
// - The digits of its Table 2 need a tolerance a hundred times as strict as the only one that it states.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 5; Tables 1, 2.** Fig. 3 counts evaluations in place of time. Nothing is reduced, so
//   `PAPER_SIZE` changes nothing.
// - **Substituted: Fig. 6.** The paper's potential for copper is not printed. Ours is a stand-in, tuned to its
//   resonance.
