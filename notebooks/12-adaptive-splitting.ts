// %% [markdown]
// # Adaptive splitting
//
// M. Quell, _Splitting methods for nonlinear evolution equations_, diploma thesis, TU Wien (2018).
//
// A method that chooses its own steps takes fewer of them, but must estimate its error in each. When does that pay? We
// follow the thesis through electrons in a pulse of light, a chemical pattern, two solitons, and a wave at a barrier.
//
// A splitting method solves $u' = A(u) + B(u)$ when $u' = A(u)$ and $u' = B(u)$ are each easy to solve. The solution of
// such a part over a given time is called its _flow_. One step $S$ of length $h$ follows $A$ for the time $a_1h$, then
// $B$ for $b_1h$, then $A$ for $a_2h$, and so on. The weights $a_j$ and $b_j$ make up the _scheme_. The best known is
// Strang's, of order 2, with half a step of $A$, a whole step of $B$, and another half of $A$.
//
// A scheme of order $p$ makes a _local error_ of size $h^{p+1}$ in one step. To choose $h$ we need an estimate $P$ of
// that error, and the thesis has four ways to get one:
//
// | Estimate | $P$ | Schemes |
// |---|---|---|
// | embedded pair | $S - \hat S$, with $\hat S$ of higher order | Emb |
// | palindromic pair | $\frac12(S - S^*)$, with the adjoint $S^*$ | PP |
// | Milne pair | $\kappa(S - \hat S)$, where the two errors are parallel | Milne |
// | defect | $\frac h{p+1}\bigl(\partial_hS - A(S) - B(S)\bigr)$ | any, marked D |
//
// The first three compare $S$ with a second step from the same state. In an embedded pair the second step is so much
// more accurate that it can stand for the truth. The adjoint $S^*$ takes the substeps of $S$ in the opposite order. If
// $p$ is odd, its leading error is that of $S$ with the opposite sign, so half of the difference is the error. In a
// Milne pair the leading error of $\hat S$ is a known multiple $\gamma$ of that of $S$, and $\kappa = 1/(1 - \gamma)$.
// The _defect_ needs no second scheme: it puts the step, as a function of $h$, into the equation and sees what is left
// over.
//
// The schemes keep the names that they have in the thesis. In "Emb 4/3 AK s" or "PP 5/6 A", the first word is the kind
// of pair, the numbers are the two orders that it offers, and the rest tells similar schemes apart.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { absoluteTolerance, commutatorFree, convergenceStudy, mergeStudies, readStudy } from "@lieflow/lieflow";
import { formula, fourierGrid, fourierPart, gridHamiltonian, grossPitaevskii, linspace } from "@lieflow/lieflow";
import { schrodinger, solve, splitOde, splitting, stepSizes, takeStep, terms } from "@lieflow/lieflow";
import {
  type SplittingName,
  splittingTable,
  stepController,
  twoStepController,
  windowController,
} from "@lieflow/lieflow";
import type { ComplexArray, Controller, FlowPart, FourierGrid, LinearProblem, Method } from "@lieflow/lieflow";
import type { NumericArray, Problem, RealArray, Solution, SolveOptions, Stats } from "@lieflow/lieflow";
import { distance, expm, expmv, lowestEigenpair, multiply, operatorSum } from "@lieflow/lieflow/linalg";
import { type OperatorInput, scale, subtract, toMatrix } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels, snapshots, table } from "@lieflow/lieflow/plot";
import { hubbardChain } from "@lieflow/lieflow/quantum";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

/** Compares a column of ours with as many rows of the printed one as we have run. */
function asPrinted(label: string, ours: number[], printed: number[], relative: number, absolute = 0): void {
  checks.near(label, ours, printed.slice(0, ours.length), { relative, absolute, source: "paper" });
}

// %% [markdown]
// Every estimate feeds the same _controller_, the rule that chooses the steps. It accepts a step if $\|P\|$ is at most
// the tolerance TOL, and otherwise rejects it and starts it again. In both cases its next try has the length
//
// $$h \leftarrow h\cdot\min\Bigl(4, \max\bigl(\tfrac14,\ 0.9\,(\mathrm{TOL}/\|P\|)^{1/(p+1)}\bigr)\Bigr).$$
//
// Since the error grows like $h^{p+1}$, the root is the factor that would just meet the tolerance. The safety factor
// 0.9 aims a little lower, so that few steps are rejected, and the limits keep one odd estimate from changing the step
// wildly. `control` collects these settings. The norm is the Euclidean one, or the $L^2$ norm on a grid.
//
// The thesis measures work in seconds, and so does `timed`. Times depend on the machine and on what else it is doing,
// so our conclusions rest on the operations that every solution counts in its `stats`.

// %%
const limits = { minFactor: 0.25, maxFactor: 4 };
const control = (tolerance: number, firstStep: number, grid?: FourierGrid) =>
  absoluteTolerance(tolerance, { firstStep, norm: grid, controller: stepController(limits) });

/** A solve that keeps the times of its steps, but not the states. */
function timed<P extends Problem>(problem: P, options: SolveOptions<NoInfer<P>, never>) {
  const start = performance.now(), solution = solve(problem, { ...options, observe: () => 0 });
  return { ...solution, seconds: (performance.now() - start) / 1000 };
}

const powersOfTwo = (count: number) => Array.from({ length: count }, (_, k) => 2 ** k);

// %% [markdown]
// ## Two electrons: splitting against Magnus
//
// Two electrons of opposite spin on two sites have four states, since each may sit on either site. The vector $u$ of
// their four amplitudes obeys the Schrödinger equation $u' = -iH(t)\,u$. The diagonal of the Hermitian matrix $H$ holds
// the energies of the states, and the entries $\pm e^{\pm i\omega(t)}$ let an electron hop to the other site. A weak
// pulse of light, centred at $t = 6$, turns the phase $\omega(t)$. We start in the first state and solve up to $t = 8$.

// %%
function H(t: number) {
  const omega = Math.exp(-((t - 6) ** 2) / 6) * Math.cos(7 * Math.PI / 4 * (t - 6)) / 10;
  const c = Math.cos(omega), s = Math.sin(omega);
  return {
    re: [[1, -c, -c, 0], [-c, 3, 0, c], [-c, 0, 5, c], [0, c, c, 1]],
    im: [[0, -s, s, 0], [s, 0, 0, -s], [-s, 0, 0, s], [0, s, -s, 0]],
  };
}
const twoElectrons = (end: number) => schrodinger({ H, y0: [1, 0, 0, 0], span: [0, end] });
const two = twoElectrons(8);

// %% [markdown]
// This equation has no two parts, but it can be split all the same. We treat the time as one more unknown. Part $A$
// advances the clock and leaves $u$ alone, and part $B$ advances $u$ while the clock stands still. A step is then a
// product of matrix exponentials,
//
// $$S = \cdots e^{-ib_2hH(t + c_2h)}\,e^{-ib_1hH(t + c_1h)},\qquad c_j = a_1 + \dots + a_j.$$
//
// `splitting` does this on any linear problem. Its rivals are the commutator-free Magnus schemes. They are products of
// exponentials too, but each exponent may mix the values of $H$ at several times. The simplest, Magnus2, is the
// midpoint rule $e^{-ihH(t + h/2)}$. The first digit in a Magnus name is the order, and a second one counts the
// exponentials. Magnus4Optimized spends a third exponential on making its error small.
//
// The Magnus schemes estimate their error by the defect, in which `"taylor"` replaces the derivative of each
// exponential by a short series. For an embedded pair, `order` says which member advances the solution.

// %%
const methods = {
  "Magnus2": commutatorFree({ scheme: "CF2", estimator: "taylor" }),
  "Symm-Milne-32": splitting({ scheme: "Symm-Milne-32" }),
  "Magnus4": commutatorFree({ scheme: "CF4", estimator: "taylor" }),
  "Magnus4Optimized": commutatorFree({ scheme: "CF4o", estimator: "taylor" }),
  "Emb 4/3 AK s": splitting({ scheme: "Emb 4/3 AK s" }),
  "Emb 4/3 M/AK": splitting({ scheme: "Emb 4/3 M/AK" }),
  "Emb 5/4 AK (ii)": splitting({ scheme: "Emb 5/4 AK (ii)", order: 4 }),
  "Magnus6_4": commutatorFree({ scheme: "CF6:4", estimator: "taylor" }),
  "Magnus6_6": commutatorFree({ scheme: "CF6", estimator: "taylor" }),
  "Emb 4/3 AK s, order 3": splitting({ scheme: "Emb 4/3 AK s", order: 3 }),
  "Emb 4/3 AK p": splitting({ scheme: "Emb 4/3 AK p" }),
  "PP 3/4 A": splitting({ scheme: "PP 3/4 A" }),
  "PP 5/6 A": splitting({ scheme: "PP 5/6 A" }),
};
type Name = keyof typeof methods;
const pick = (names: Name[]) => Object.fromEntries(names.map((name) => [name, methods[name]]));
const colorOrder = Object.keys(methods).slice(0, 7);

// %% [markdown]
// ### What does a step cost?
//
// Nearly all the work lies in the exponentials, so we count them. The thesis also lists two splittings of order 6 that
// have no partner to form a pair with. But the product above is itself a commutator-free scheme, in which each exponent
// uses $H$ at the single time $c_j$. `asMagnus` writes a splitting in that form, so that it can use the defect. We
// apply it to a scheme of Schlier and Seiter (SS) and to one of Blanes and Moan (BM).

// %%
function asMagnus(name: SplittingName) {
  const { order, ...weights } = splittingTable(name), [a, b] = [weights.a, weights.b] as number[][];
  const nodes = b.map((_, j) => a.slice(0, j + 1).reduce((sum, weight) => sum + weight));
  const rows = b.map((weight, j) => b.map((_, k) => j === k ? weight : 0));
  return commutatorFree({ scheme: { order, c: nodes, a: rows }, estimator: "taylor" });
}
const unpaired = { "SS 10-6 D": asMagnus("SS 10-6"), "BM 11-6 PRK D": asMagnus("BM 11-6 PRK") };

// %% [markdown]
// Now each method takes one step in two ways. `solve` with a given number of steps computes no estimate, while
// `takeStep` returns the step together with its estimate.

// %%
const costs = Object.entries({ ...methods, ...unpaired }).map(([name, method]) => ({
  method: name,
  order: method.order,
  plain: solve(two, { method, steps: 1 }).stats.exponentials,
  estimated: takeStep(two, { method }).stats.exponentials,
}));
table(costs, { title: "Table 6.3: exponentials in a step" });

// %% jupyter={"source_hidden": true}
// Checks: Table 6.3, with SS 10-6 in the place of A 10-6.
const counted = costs.filter(({ method }) => method !== "Emb 4/3 AK s");
const plainCounts = [1, 2, 2, 3, 5, 8, 4, 6, 5, 5, 3, 8, 9, 10];
const estimatedCounts = [1, 4, 3, 5, 7, 11, 7, 11, 7, 8, 6, 16, 17, 19];
asPrinted("Table 6.3: plain steps", counted.map(({ plain }) => plain), plainCounts, 0);
asPrinted("Table 6.3: with the estimate", counted.map(({ estimated }) => estimated), estimatedCounts, 0);
const [rewritten, original] = [unpaired["SS 10-6 D"], splitting({ scheme: "SS 10-6" })].map((method) =>
  solve(two, { method, steps: 8 }).final
);
checks.below("SS 10-6 in its two forms", distance(rewritten, original), 1e-13, { source: "lieflow" });

// %% [markdown]
// Palindromic and Milne pairs double the work, and the defect falls one exponential short of doubling it. The members
// of an embedded pair share their first substeps, so the second adds only two or three. For Emb 4/3 AK s the thesis
// lists five plain exponentials. That is its member of order 3; the one of order 4, which we use below, has four.
//
// ### Do the methods have their orders?
//
// We halve the step again and again, and measure the error at $t = 8$. This _global_ error gathers the local errors of
// $8/h$ steps, so it should fall like $h^p$.
//
// We also test an estimate, on a single step of Magnus2. The local error should fall like $h^3$, and the distance of
// the estimate from that error like $h^4$. The estimate then gets relatively better as the step shrinks, and is called
// _asymptotically correct_. For both tests we need the exact state at $t = 8, 4, 2, \dots$ One run of a scheme of order
// 8 stands in for it, and `stops` makes that run land on each of these times.

// %%
type Electrons = (end: number) => LinearProblem<ComplexArray>;

/** The state at t = 8, and the errors of single Magnus2 steps of the lengths 8, 4, 2, … and of their estimates. */
function singleSteps(electrons: Electrons, count: number, steps: number) {
  const x = powersOfTwo(count).map((n) => 8 / n), method = commutatorFree({ scheme: "CF8" });
  const exact = solve(electrons(8), { method, steps, stops: x, saveAt: x.toReversed() });
  const tries = x.map((h) => takeStep(electrons(h), { method: methods.Magnus2 }));
  const local = tries.map(({ y }, k) => distance(y, exact.at(x[k])));
  const deviation = tries.map(({ y, error }, k) => distance(error, subtract(y, exact.at(x[k]))));
  const curves = [{ x, y: local, label: "local error" }, { x, y: deviation, label: "error of its estimate" }];
  const figure = convergencePlot(curves, { title: "One step of Magnus2", slopes: [3, 4] });
  return { reference: exact.final, local, deviation, figure };
}

// %% [markdown]
// `convergenceStudy` solves the problem with each number of steps, and compares the final states with the reference.
// The left panel has these errors, for Magnus2 and for Symm-Milne-32, a splitting of the same order. The right panel
// has the single step. Both axes are logarithmic, so an error $Ch^p$ is a straight line of slope $p$.

// %%
const twoSingle = singleSteps(twoElectrons, 17, 256), secondOrder: Name[] = ["Magnus2", "Symm-Milne-32"];
const twoOrders = convergenceStudy(two, {
  methods: pick(secondOrder),
  steps: powersOfTwo(16),
  reference: twoSingle.reference,
});
panels([convergencePlot(twoOrders, { title: "Error at t = 8" }), twoSingle.figure], {
  title: "Tables 6.4 to 6.6: two electrons",
  colorOrder,
});

// %% jupyter={"source_hidden": true}
// Checks: Tables 6.4 to 6.6, from h = 8 to h = 1/256.
const [table4, table5] = readStudy(twoOrders, { steps: powersOfTwo(12) }).errors;
// deno-fmt-ignore
const twoPrinted = [
  [0.1030, 0.1328, 0.1179, 8.571e-2, 3.764e-2, 8.160e-3, 2.065e-3, 5.180e-4, 1.296e-4, 3.241e-5, 8.103e-6, 2.026e-6],
  [9.939e-2, 0.1209, 0.1043, 4.252e-2, 7.685e-3, 2.362e-3, 5.951e-4, 1.490e-4, 3.728e-5, 9.320e-6, 2.330e-6, 5.825e-7],
  [0.1030, 2.357e-2, 2.372e-3, 4.896e-4, 6.205e-5, 9.476e-6, 1.202e-6, 1.495e-7, 1.856e-8, 2.307e-9,
    2.875e-10, 3.588e-11],
  [4.605e-7, 2.654e-8, 1.572e-9, 9.534e-11, 5.865e-12, 3.636e-13],
];
asPrinted("Table 6.4", table4, twoPrinted[0], 0.002);
asPrinted("Table 6.5", table5, twoPrinted[1], 0.002);
asPrinted("Table 6.6: local error", twoSingle.local.slice(0, 12), twoPrinted[2], 0.002);
asPrinted("Table 6.6: error of the estimate, from h = 1/8", twoSingle.deviation.slice(6, 12), twoPrinted[3], 0.002);

// %% [markdown]
// The slopes are 2, 3 and 4, as they should be, until the lowest curve meets rounding near $10^{-16}$. Steps of 1 and
// more cannot follow the light, whose period is about 1.1, and there the global error levels off. The estimate too is
// of use only once the step is short: above $h = 1/4$, where the two curves on the right cross, its own error is larger
// than the error that it estimates.
//
// ### Which method is the most accurate at equal steps?
//
// The order says how fast an error falls, but not how large it is. So we compare the errors at $t = 8$ themselves, and
// let four methods of order 4 join in. Each row lists one value for each step, from 0.1 down to 0.0001. From one value
// to the next, the error should fall by a factor of 100 at order 2, and of 10,000 at order 4.

// %%
const fourthOrder: Name[] = ["Magnus4", "Magnus4Optimized", "Emb 4/3 AK s", "Emb 4/3 M/AK"];

function equalSteps(problem: LinearProblem, steps: number[], reference: ComplexArray) {
  const { series } = convergenceStudy(problem, { methods: pick([...secondOrder, ...fourthOrder]), steps, reference });
  return series.map(({ label, runs }) => ({
    method: label,
    errors: runs.map(({ error }) => error),
    seconds: runs.map(({ seconds }) => seconds.toPrecision(2)).join(", "),
  }));
}
const twoEqual = equalSteps(two, [80, 800, 8000, 80000], twoSingle.reference);
table(twoEqual, { title: "Tables 6.7 and 6.10: h = 0.1, 0.01, 0.001 and 0.0001" });

// %% jupyter={"source_hidden": true}
// Checks: Tables 6.7 and 6.10, within the 1.7e-12 to which the thesis knows its reference.
const twoColumn = (k: number) => twoEqual.map(({ errors }) => errors[k]);
asPrinted("Tables 6.7, 6.10: h = 0.1", twoColumn(0), [1.324e-3, 3.812e-4, 3.3e-6, 1.525e-7, 3.395e-6, 8.947e-7], 0.002);
const hundredth = [1.328e-5, 3.818e-6, 3.336e-10, 1.478e-11, 3.424e-10, 9.1e-11];
asPrinted("Tables 6.7, 6.10: h = 0.01", twoColumn(1), hundredth, 0.002, 1.8e-12);
asPrinted("Table 6.7: h = 0.001", twoColumn(2).slice(0, 2), [1.328e-7, 3.818e-8], 0.002);

// %% [markdown]
// Symm-Milne-32 is 3.5 times as accurate as Magnus2, with twice the exponentials. Among the methods of order 4, the
// optimised Magnus scheme has the smallest error, although both splittings use more exponentials. At the two shortest
// steps all four are down to rounding, which adds up over the steps, so that the shortest step is no longer the best.
//
// ### What does the estimate cost?
//
// An adaptive run differs from a plain one in two ways: it computes estimates, and it takes other steps. To see the
// first cost alone, we write a controller that accepts every step and always multiplies its length by 1. Both runs then
// take the same 10,000 steps, and the last column divides the work with the estimate by the work without it.

// %%
const adaptiveMethods: Name[] = [...secondOrder, "Magnus4", "Magnus4Optimized", "Emb 5/4 AK (ii)"];
const idle: Controller = { start: () => ({ accepts: () => true, factor: () => 1 }) };

function estimateCosts(problem: LinearProblem, steps: number, work: keyof Stats) {
  const idling = absoluteTolerance(1e-12, { firstStep: problem.span[1] / steps, controller: idle });
  return adaptiveMethods.map((name) => {
    const [plain, estimated] = [{ steps }, idling].map((how) => timed(problem, { method: methods[name], ...how }));
    return {
      method: name,
      "plain (s)": plain.seconds,
      "with the estimate (s)": estimated.seconds,
      [`ratio of ${work}`]: estimated.stats[work] / plain.stats[work],
    };
  });
}
table(estimateCosts(two, 10000, "exponentials"), { title: "Tables 6.8 and 6.11: 10,000 steps", digits: 3 });

// %% [markdown]
// The ratios are those of Table 6.3. They flatter the Magnus schemes, whose defect also needs the derivative $H'$ and
// products with it. So the estimate of Magnus2 is not free, although it adds no exponential.
//
// ### Does adaptivity pay?
//
// Without a controller, a careful user would have to take the step that the hardest moment needs, and keep it
// throughout. So the thesis sets each adaptive run against a run with equal steps, all as short as the shortest
// adaptive one. `race` makes both runs, and reads that shortest step from `stepSizes`.

// %%
/** An adaptive run and its equal rival. The first step is a guess and the last is cut short, so neither counts. */
function race<P extends Problem>(problem: P, options: SolveOptions<NoInfer<P>, never>, work: keyof Stats) {
  const adaptive = timed(problem, options), shortest = Math.min(...stepSizes(adaptive).dt.slice(1, -1));
  const equal = timed(problem, { method: options.method, steps: Math.ceil(problem.span[1] / shortest), saveAt: [] });
  return {
    "adaptive steps": adaptive.stats.steps,
    "equal steps": equal.stats.steps,
    "work": adaptive.stats[work] / equal.stats[work],
    "adaptive (s)": adaptive.seconds,
    "equal (s)": equal.seconds,
  };
}

// %% [markdown]
// We race five methods at three tolerances. The column "work" is the counted work of the adaptive run, with its
// estimates and its rejected steps, over that of the equal one. Adaptivity pays where it is below 1.

// %%
const races = (problem: LinearProblem, tolerances: number[], work: keyof Stats) =>
  tolerances.flatMap((TOL) =>
    adaptiveMethods.map((name) => ({
      method: name,
      TOL,
      ...race(problem, { method: methods[name], ...control(TOL, 0.1) }, work),
    }))
  );
const twoRaces = races(two, [1e-8, 1e-10, 1e-12], "exponentials");
table(twoRaces, { title: "Tables 6.9 and 6.12: two electrons, with the work in exponentials", digits: 3 });

// %% jupyter={"source_hidden": true}
// Checks: the steps of Tables 6.9 and 6.12.
const stepsOf = (rows: ReturnType<typeof race>[]) => rows.flatMap((row) => [row["adaptive steps"], row["equal steps"]]);
const stepsBy = (rows: typeof twoRaces, name: Name) => stepsOf(rows.filter(({ method }) => method === name));
asPrinted("Table 6.9: Magnus2", stepsBy(twoRaces, "Magnus2"), [1613, 2487, 7490, 11544, 34772, 53581], 0.01);
asPrinted("Table 6.9: Symm-Milne-32", stepsBy(twoRaces, "Symm-Milne-32"), [757, 1195, 3515, 5523, 16322, 25637], 0.02);
asPrinted("Table 6.12: Magnus4", stepsBy(twoRaces, "Magnus4"), [175, 233, 440, 585, 1105, 1469], 0.02);
asPrinted("Table 6.12: Magnus4Optimized", stepsBy(twoRaces, "Magnus4Optimized"), [74, 99, 172, 240, 422, 599], 0.02);
asPrinted("Table 6.12: Emb 5/4 AK (ii)", stepsBy(twoRaces, "Emb 5/4 AK (ii)"), [93, 128, 227, 321, 562, 807], 0.02);

// %% [markdown]
// Adaptivity saves a quarter to a third of the steps. That saves exponentials only for Magnus2, whose estimate needs
// none. The embedded pair draws level at the strictest tolerance, and the others lose. For example, Symm-Milne-32 takes
// 0.64 times as many steps, at twice the price each. The order matters far more than adaptivity does: at the strictest
// tolerance Magnus2 needs some 35,000 steps, and Magnus4Optimized about 420.
//
// ## Eight electrons
//
// Does the verdict change on a large problem with a violent pulse? The Hubbard model describes electrons that hop along
// a chain and repel each other when two share a site. Four electrons of each spin on 8 sites have $\binom84^2 = 4900$
// states, and
//
// $$H(t) = 5D + \cos\varphi(t)\,K + \sin\varphi(t)\,J,\qquad
// \varphi(t) = 2e^{-(t - 2)^2/2}\bigl(\cos 7(t - 2) - \cos 14\bigr).$$
//
// `hubbardChain` builds the three sparse matrices: $D$ counts the doubly occupied sites, $K$ is the hopping, and $J$ is
// the current. `terms` adds them up with their coefficients. The chain starts in its ground state, the eigenvector of
// $5D + K$ with the lowest energy.

// %%
const { doubleOccupancy, hopping, current } = hubbardChain({ sites: 8, up: 4, down: 4 });
const phase = (t: number) => 2 * Math.exp(-((t - 2) ** 2) / 2) * (Math.cos(7 * (t - 2)) - Math.cos(14));
const atRest = operatorSum([doubleOccupancy, 5], hopping), ground = lowestEigenpair(atRest);
const pulsed = terms([doubleOccupancy, 5], [hopping, (t) => Math.cos(phase(t))], [current, (t) => Math.sin(phase(t))]);
const eightElectrons = (end: number) => schrodinger({ H: pulsed, y0: ground.vector, span: [0, end] });
const eight = eightElectrons(8);

// %% [markdown]
// ### Should the exponential be formed?
//
// A step needs only the vector $e^{-ihH}u$. For a matrix of size $n$, `expm` forms the whole exponential, at a cost
// that grows like $n^3$. `expmv` uses the Lanczos method, which builds the vector from $u, Hu, H^2u, \dots$ and so
// needs only a few products with $H$. To test both without knowing the answer, we go forward by $h = 0.1$ and back
// again, and measure how far we end from the start.

// %%
const formed = (H: OperatorInput, u: NumericArray | number[], im: number) =>
  multiply(expm(scale(toMatrix(H), { re: 0, im })), u);
const applied: typeof formed = (H, u, im) => expmv(H, u, { t: { im }, method: "lanczos" });

function thereAndBack(H: OperatorInput, n: number, advance: typeof formed) {
  const u = Array.from({ length: n }, (_, j) => j === 0 ? 1 : 0), start = performance.now();
  const error = distance(advance(H, advance(H, u, -0.1), 0.1), u);
  return { n, "seconds each way": (performance.now() - start) / 2000, error };
}

// %% [markdown]
// We try a sparse Hubbard matrix, and a full matrix of the same size with the entries $\cos(jk)/\sqrt n$. A shorter
// chain keeps `expm` affordable. The last row is the chain of eight sites.

// %%
const shorter = hubbardChain(PAPER_SIZE ? { sites: 7, up: 4, down: 3 } : { sites: 6, up: 3, down: 3 });
const sparseH = operatorSum([shorter.doubleOccupancy, 5], shorter.hopping), n = sparseH.size;
const indices = linspace(1, n, n), fullH = indices.map((j) => indices.map((k) => Math.cos(j * k) / Math.sqrt(n)));
const exponentials = [
  { matrix: "full", by: "expm", ...thereAndBack(fullH, n, formed) },
  { matrix: "full", by: "expmv", ...thereAndBack(fullH, n, applied) },
  { matrix: "sparse", by: "expm", ...thereAndBack(sparseH, n, formed) },
  { matrix: "sparse", by: "expmv", ...thereAndBack(sparseH, n, applied) },
  { matrix: "sparse", by: "expmv", ...thereAndBack(atRest, 4900, applied) },
];
table(exponentials, { title: "Tables 6.1 and 6.2", digits: 2 });

// %% jupyter={"source_hidden": true}
// Checks: the ground state, and Tables 6.1 and 6.2.
checks.near("Energy of the ground state", ground.value, -3.59349065, { absolute: 1e-8, source: "recomputed" });
checks.below("Tables 6.1, 6.2: there and back", exponentials.map(({ error }) => error), 1e-13, { source: "exact" });

// %% [markdown]
// Both ways come back to the start within rounding, and forming the matrix takes far longer. The solvers therefore only
// apply exponentials, and we count their work in products with $H$. The thesis's program for this, Expokit, returns
// only to within about $10^{-8}$.
//
// ### The same questions again
//
// We repeat the experiments of the two electrons with the same functions. First come the orders. The embedded pair Emb
// 5/4 joins in with its member of order 4, so the left panel should show the slopes 2 and 4.

// %%
const eightSingle = singleSteps(eightElectrons, 12, PAPER_SIZE ? 512 : 128);
const eightOrders = convergenceStudy(eight, {
  methods: pick([...secondOrder, "Emb 5/4 AK (ii)"]),
  steps: PAPER_SIZE ? powersOfTwo(12) : [16, 32, 64, 128, 256],
  reference: eightSingle.reference,
});
panels([convergencePlot(eightOrders, { title: "Error at t = 8" }), eightSingle.figure], {
  title: "Tables 6.13 to 6.16: eight electrons",
  colorOrder,
});

// %% jupyter={"source_hidden": true}
// Checks: Tables 6.13 to 6.16. The thesis's errors at t = 8 are uncertain by its floor of 7e-6.
// deno-fmt-ignore
[
  [1.058, 1.358, 1.167, 1.407, 1.380, 0.6350, 0.1894, 4.847e-2, 1.217e-2, 3.044e-3, 7.593e-4, 1.881e-4],
  [1.417, 1.276, 1.405, 1.383, 0.9244, 0.3767, 5.665e-2, 1.423e-2, 3.560e-3, 8.885e-4, 2.203e-4, 5.328e-5],
  [1.082, 1.458, 1.367, 1.257, 0.5125, 5.653e-2, 4.152e-4, 3.194e-5],
].forEach((printed, k) => {
  const rows = eightOrders.series[k].runs.map(({ steps, error }) => [Math.log2(steps), error]);
  const ranges = [["down to h = 1/4", 0, 6, 0.04], ["from h = 1/8", 6, printed.length, 0.003]] as const;
  for (const [name, from, to, relative] of ranges) {
    const some = rows.filter(([row]) => row >= from && row < to);
    const ours = some.map(([, error]) => error), theirs = some.map(([row]) => printed[row]);
    asPrinted(`Table 6.${13 + k}, ${name}`, ours, theirs, relative, 7e-6);
  }
});
const lastOrder = readStudy(eightOrders).orders[2].at(-1)!;
checks.near("Table 6.15: the order at the shortest steps", lastOrder, 4, { absolute: 0.1, source: "exact" });
const printedLocal = [1.379, 0.9787, 0.2639, 4.377e-2, 6.941e-3, 8.973e-4, 1.110e-4, 1.370e-5, 1.699e-6, 2.111e-7];
asPrinted("Table 6.16: local error, from h = 2", eightSingle.local.slice(2), printedLocal, 0.005);
const printedDeviation = [3.533e-3, 2.139e-4, 1.299e-5, 7.990e-7];
asPrinted(
  "Table 6.16: error of the estimate, from h = 1/8",
  eightSingle.deviation.slice(6, 10),
  printedDeviation,
  0.005,
);

// %% [markdown]
// Long steps cannot follow the pulse, and their errors are as large as the state itself, whose norm is 1. The orders
// appear below $h = 1/8$. On the right, the error of a long step cannot exceed 2, since every step keeps the norm. The
// estimate has no such bound, and is far too large there. That is the safe side, because such a step is rejected.
//
// Which method is the most accurate at equal steps?

// %%
const eightEqual = equalSteps(eight, PAPER_SIZE ? [80, 800, 8000] : [80], eightSingle.reference);
table(eightEqual, { title: `Tables 6.17 and 6.20: h = ${PAPER_SIZE ? "0.1, 0.01 and 0.001" : "0.1"}` });

// %% [markdown]
// At $h = 0.1$ the optimised Magnus scheme is again the most accurate, and Magnus2 the least. To find the cost of the
// estimate, we take steps of 0.008 with it and without it. This time we count products of a matrix with a vector.

// %%
const trial = PAPER_SIZE ? 1000 : 50;
table(estimateCosts(eightElectrons(0.008 * trial), trial, "products"), {
  title: `Tables 6.18 and 6.21: ${trial} steps`,
  digits: 3,
});

// %% [markdown]
// The estimates of the Magnus schemes now show their full price. Their defect contains commutators such as $HH' - H'H$,
// and applying those takes products too. At order 4 that more than triples the work, while the embedded pair adds only
// about 40%. Does adaptivity pay on this larger problem?

// %%
const eightTolerances = PAPER_SIZE ? [1e-4, 1e-6, 1e-8] : [1e-4];
const eightRaces = races(eight, eightTolerances, "products");
table(eightRaces, { title: "Tables 6.19 and 6.22: eight electrons, with the work in products", digits: 3 });

// %% [markdown]
// Here adaptivity saves half of the steps, or somewhat more. But the Lanczos method needs more products for a long step
// than for a short one, and the estimate comes on top. So Magnus2 gains a quarter of the work at most, and the Magnus
// schemes of order 4 lose. The splittings lie between.
//
// Where does the saving in steps come from, and does the first step matter? We draw the steps of Magnus2 over time. We
// start it once with a step of 0.1, and once with $10^{-7}$, which is far too short.

// %%
const strictest = eightTolerances.at(-1)!;
const [bold, timid] = [0.1, 1e-7].map((firstStep) =>
  stepSizes(timed(eight, { method: methods.Magnus2, ...control(strictest, firstStep) }))
);
/** The steps as a curve, without the last one. */
const curveOf = ({ t, dt }: typeof bold) => ({ x: t.slice(0, -1), y: dt.slice(0, -1) });
const starts = [{ ...curveOf(bold), label: "from 0.1" }, { ...curveOf(timid), label: "from 1e-7" }];
panels([
  linePlot(curveOf(bold), { title: "The whole run", xLabel: "t", yLabel: "step", yLog: true }),
  linePlot(
    starts.map(({ y, label }) => ({ x: linspace(1, 20, 20), y: y.slice(0, 20), label, style: "both" as const })),
    {
      title: "The first 20 steps",
      xLabel: "number of the step",
      yLabel: "step",
      yLog: true,
    },
  ),
], { title: `Fig. 6.1: Magnus2 at TOL = ${strictest.toExponential()}` });

// %% jupyter={"source_hidden": true}
// Checks: Tables 6.17, 6.19, 6.20 and 6.22, and Fig. 6.1.
const tenth = [0.1228, 3.630e-2, 5.469e-4, 4.153e-5, 4.626e-4, 1.236e-4];
asPrinted("Tables 6.17, 6.20: h = 0.1", eightEqual.map(({ errors }) => errors[0]), tenth, 0.03);
if (PAPER_SIZE) {
  asPrinted("Table 6.17: h = 0.01", eightEqual.slice(0, 2).map(({ errors }) => errors[1]), [1.244e-3, 3.607e-4], 0.02);
  const orders = eightEqual.map(({ errors }) => Math.log10(errors[0] / errors[1]));
  checks.near("Tables 6.17, 6.20: orders", orders, [2, 2, 4, 4, 4, 4], { absolute: 0.2, source: "exact" });
}
asPrinted("Table 6.19: Magnus2", stepsBy(eightRaces, "Magnus2"), [275, 705, 1263, 3269, 5846, 15166], 0.03);
asPrinted("Table 6.19: Symm-Milne-32", stepsBy(eightRaces, "Symm-Milne-32"), [147, 360, 618, 1637, 2917, 7701], 0.1);
asPrinted("Table 6.22: Magnus4", stepsBy(eightRaces, "Magnus4"), [70, 148, 172, 375, 430, 952], 0.03);
asPrinted("Table 6.22: Magnus4Optimized", stepsBy(eightRaces, "Magnus4Optimized"), [39, 77, 76, 156, 169, 345], 0.03);
const embeddedSteps = stepsBy(eightRaces, "Emb 5/4 AK (ii)").slice(0, 4);
asPrinted("Table 6.22: Emb 5/4 AK (ii), above its floor", embeddedSteps, [35, 67, 84, 167], 0.03);
const moreSteps = timid.t.length - bold.t.length;
checks.near("Fig. 6.1: more steps from 1e-7", moreSteps, 9, { absolute: 3, source: "recomputed" });
const timeOfShortest = ({ x, y }: ReturnType<typeof curveOf>) => x[y.indexOf(Math.min(...y))];
checks.near("Fig. 6.1: time of the shortest step", timeOfShortest(starts[0]), 2.25, {
  absolute: 0.25,
  source: "recomputed",
});

// %% [markdown]
// The steps are short during the pulse, around $t = 2$. After it $H$ is almost constant, and for a constant $H$ one
// exponential is exact, so the steps grow. A poor first step costs fewer than a dozen more, since each step may be four
// times as long as the one before. That is the straight climb in the right panel.
//
// ## Gray-Scott: diffusion needs complex steps
//
// Two chemicals with the concentrations $u$ and $v$ diffuse and react on the periodic box $[-4\pi, 4\pi)^d$, in $d = 2$
// or 3 dimensions:
//
// $$u_t = 0.04\,\Delta u - uv^2 + \alpha(1 - u),\qquad v_t = 0.005\,\Delta v + uv^2 - \beta v.$$
//
// The reaction $uv^2$ turns $u$ into $v$. Fresh $u$ is fed in at the rate $\alpha$, and $v$ decays at the rate $\beta$.
// We take $\alpha = 0.038$ and $\beta = 0.114$, since the [printed](../docs/misprints.md) $\beta = 0.076$ leaves no
// pattern.
//
// Real schemes above order 2 have negative substeps, and a diffusion cannot run backwards. It multiplies a wave of
// wavenumber $k$ by $e^{-0.04k^2h}$, which for $h < 0$ blows up the shortest waves. Complex substeps with positive real
// parts still damp them, and allow higher orders. The price is that the state becomes complex within a step, so every
// part must be continued to complex numbers.
//
// The linear terms are one part, which Fourier transforms solve. The reaction $\mp uv^2$ can be a second part. It has
// no simple flow, so we give its right-hand side, and the library takes one Runge-Kutta step along each substep.
// `field` is that right-hand side for a real state, and `complexField` for a complex one. The state holds all values of
// $u$ and then all of $v$, so in the loops `u` and `v` are the two indices of one grid point.

// %%
const reaction: FlowPart<NumericArray> = {
  autonomous: true,
  field(_, y, out) {
    const { data } = y as RealArray, rate = (out as RealArray).data;
    for (let u = 0, v = data.length / 2; v < data.length; u++, v++) rate[u] = -(rate[v] = data[u] * data[v] * data[v]);
  },
  complexField(_, { re: { data: re }, im: { data: im } }, out) {
    for (let u = 0, v = re.length / 2; v < re.length; u++, v++) {
      const a = re[v] * re[v] - im[v] * im[v], b = 2 * re[v] * im[v];
      out.re.data[u] = -(out.re.data[v] = re[u] * a - im[u] * b);
      out.im.data[u] = -(out.im.data[v] = re[u] * b + im[u] * a);
    }
  },
};

// %% [markdown]
// Or we split the reaction once more, into two equations that can be solved by hand. With $u$ held fixed, $v' = uv^2$
// takes $v$ to $v/(1 - huv)$ in the time $h$. We give this flow for a complex step and a complex state, with the real
// and imaginary parts apart. In the code, $a + ib$ is $uv$, and $c + id$ is the denominator.

// %%
const growth: FlowPart<NumericArray> = {
  complexFlow(_, h, y) {
    const re = y.re.data, im = y.im.data;
    for (let u = 0, v = re.length / 2; v < re.length; u++, v++) {
      const a = re[u] * re[v] - im[u] * im[v], b = re[u] * im[v] + im[u] * re[v];
      const c = 1 - h.re * a + h.im * b, d = -h.re * b - h.im * a, size = c * c + d * d, old = re[v];
      re[v] = (old * c + im[v] * d) / size;
      im[v] = (im[v] * c - old * d) / size;
    }
    return y;
  },
};

// %% [markdown]
// With $v$ held fixed, $u' = -uv^2$ takes $u$ to $ue^{-hv^2}$. Here $a + ib$ is $v^2$, and $c + id$ is the exponential.
// It must be $v^2$ and not $|v|^2$: the two agree for real states, but a modulus or a conjugate has no complex
// derivative, and the order of a complex scheme rests on that derivative. Now all three parts have exact flows.

// %%
const depletion: FlowPart<NumericArray> = {
  complexFlow(_, h, y) {
    const re = y.re.data, im = y.im.data;
    for (let u = 0, v = re.length / 2; v < re.length; u++, v++) {
      const a = re[v] * re[v] - im[v] * im[v], b = 2 * re[v] * im[v];
      const size = Math.exp(h.im * b - h.re * a), angle = -h.re * b - h.im * a;
      const c = size * Math.cos(angle), d = size * Math.sin(angle), old = re[u];
      re[u] = old * c - im[u] * d;
      im[u] = old * d + im[u] * c;
    }
    return y;
  },
};

// %% [markdown]
// It remains to build the linear part. In Fourier space each wave just decays at its own rate, the _symbol_, which is
// $-0.04|k|^2 - \alpha$ for $u$ and $-0.005|k|^2 - \beta$ for $v$. What decays is the distance from the `equilibrium`
// $(u, v) = (1, 0)$, and that accounts for the feed. `splitOde` joins the parts into one problem. Both chemicals start
// as a bump on a constant level, in the middle of the box.

// %%
const square = (x: number[]) => x.reduce((sum, entry) => sum + entry * entry, 0);
const box = (shape: number[], half = 4 * Math.PI) => fourierGrid({ shape, box: shape.map(() => [-half, half]) });

/** With `complex`, the state keeps its imaginary part between steps, as in the thesis. */
function grayScott(grid: FourierGrid, end: number, rest: FlowPart<NumericArray>[], complex = false) {
  const symbol = (k: number[], j: number) => -[0.04, 0.005][j] * square(k) - [0.038, 0.114][j];
  const re = [0.5, 0.1].map((level) => grid.sample((x) => level + Math.exp(-1 - square(x))));
  const parts = [fourierPart({ grid, symbol, equilibrium: [1, 0] }), ...rest];
  return splitOde({ parts, y0: complex ? { re } : re, span: [0, end] });
}

// %% [markdown]
// How do two parts compare with three, for Strang's scheme? With three parts it takes half steps of the first two, a
// whole step of the third, and the half steps again in reverse. We measure the error at $t = 1$ against a scheme of
// order 4. The thesis does not state its grid in two dimensions, and we take $128^2$ points.

// %%
const plane = box([128, 128]), strang = splitting({ scheme: "Strang" });
const inTwo = grayScott(plane, 1, [reaction]), inThree = grayScott(plane, 1, [growth, depletion]);
const atOne = solve(inTwo, { method: splitting({ scheme: "Emb 4/3 c" }), steps: 32, saveAt: [] }).final;
const byStrang = { methods: [strang], steps: powersOfTwo(PAPER_SIZE ? 11 : 7), reference: atOne, norm: plane };
const strangOrders = mergeStudies({
  "two parts": convergenceStudy(inTwo, byStrang),
  "three parts": convergenceStudy(inThree, byStrang),
});
convergencePlot(strangOrders, { title: "Tables 6.23 and 6.24: Strang's scheme", yLabel: "L² error at t = 1" });

// %% [markdown]
// Both have order 2. Although all their flows are exact, three parts give an error that is 1.6 times as large, because
// every further split adds an error of its own. The thesis has the factor 1.5.
//
// Now the complex schemes, marked "c", choose their steps up to $t = 10$, and race against equal steps as before. PP
// 3/4 A 3 c is a scheme for three parts. The coefficients of the thesis's Emb 4/3 A c are not printed. In its place
// stands Emb 4/3 c, a pair of the same orders that we solved for, and which may well differ.

// %%
const complexSchemes = ["Milne 2/2 c (i)", "Emb 4/3 c", "PP 3/4 A c", "PP 3/4 A 3 c"] as const;
const complexRaces = (PAPER_SIZE ? [1e-5, 1e-8] : [1e-5]).flatMap((TOL) =>
  complexSchemes.map((scheme) => {
    const problem = grayScott(plane, 10, scheme === "PP 3/4 A 3 c" ? [growth, depletion] : [reaction], true);
    const method = splitting({ scheme, estimator: "pair" });
    return { method: scheme, TOL, ...race(problem, { method, ...control(TOL, 0.1, plane) }, "ffts") };
  })
);
table(complexRaces, { title: "Table 6.25: Gray-Scott, with the work in Fourier transforms", digits: 3 });

// %% jupyter={"source_hidden": true}
// Checks: Tables 6.23 to 6.25. The thesis's own numbers belong to settings that it does not state.
const atEighth = readStudy(strangOrders, { steps: [8] }).errors.flat();
checks.near("Tables 6.23, 6.24: h = 1/8", atEighth, [4.47e-5, 7.10e-5], { relative: 0.02, source: "recomputed" });
checks.report("Tables 6.23, 6.24: h = 1/8", atEighth, [3.518e-5, 5.313e-5], { note: "other settings" });
const strangSlopes = readStudy(strangOrders, { steps: [8, 64] }).slopes;
checks.near("Tables 6.23, 6.24: orders", strangSlopes, 2, { absolute: 0.02, source: "paper" });
const [milne, embedded, palindromic, threefold] = complexRaces.map((row) => row["adaptive steps"]);
checks.near("Table 6.25: steps", [milne, palindromic, threefold], [63, 31, 25], {
  relative: 0.05,
  source: "recomputed",
});
checks.report("Table 6.25: steps", [milne, embedded, palindromic, threefold], [406, 67, 116, 65], {
  note: "other settings",
});
asPrinted("Table 6.25: PP 3/4 A c over the embedded pair", [palindromic / embedded], [116 / 67], 0.1);

// %% [markdown]
// The Milne pair, of order 2, needs at least twice as many steps as any other. Adaptivity saves a quarter of the steps
// at best, and with the estimate it takes one and a half times to twice the work. That is the verdict of the thesis
// too. One step size must serve the whole box, and something is always changing somewhere.
//
// ### The patterns
//
// So for the long runs we take equal Strang steps. In two dimensions they have the length 1. `saveAt` names the few
// times to keep, and `observe` keeps only the second chemical, $v$.

// %% tags=["thumbnail"]
const pattern = solve(grayScott(plane, 4000, [reaction]), {
  method: strang,
  dt: 1,
  saveAt: [0, 1000, 2000, 4000],
  observe: (_, y) => (y as RealArray).pick(1),
});
snapshots(pattern, {
  title: "Fig. 6.3: the chemical v",
  times: [0, 2000, 4000],
  grid: plane,
  colorLabel: "v",
  xLabel: "x",
  yLabel: "y",
});

// %% [markdown]
// The bump breaks up into spots, which divide at the rim and spread outwards until they fill the box.
//
// In three dimensions the thesis has $512^3$ points on a cluster. Lieflow solves one equation on one core, so what does
// a step cost there as the grid grows? A Fourier transform of $N$ points takes about $N\log N$ operations, so the cost
// for each point should grow only slowly.

// %%
const gridCosts = (PAPER_SIZE ? [16, 32, 64, 128] : [16, 32, 64]).map((side) => {
  const steps = 10 * Math.ceil((64 / side) ** 3);
  const { seconds } = timed(grayScott(box([side, side, side]), 10, [reaction]), { method: strang, steps, saveAt: [] });
  return { side, "ms for a step": 1e3 * seconds / steps, "ns for each point": 1e9 * seconds / steps / side ** 3 };
});
table(gridCosts, { title: "Strang steps on a cube", digits: 2 });

// %% [markdown]
// The cost grows about like the number of points, and $512^3$ has 512 times as many as $64^3$. Thousands of such steps
// would take many hours. We use a coarse grid and steps of 2.5, and by default a box of half the width. The figure
// shows the cut $z = 0$, which the grid's own Fourier series fills in between the points.

// %%
const [side, half] = PAPER_SIZE ? [64, 4 * Math.PI] : [32, 2 * Math.PI];
const cut = box([side, side], half), fineCut = box([2.5 * side, 2.5 * side], half);
const solid = solve(grayScott(box([side, side, side], half), 5000, [reaction]), {
  method: strang,
  dt: 2.5,
  saveAt: [2500, 3000, 4000, 5000],
  observe: (_, y) => cut.interpolate((y as RealArray).pick(1, null, null, side / 2), fineCut),
});
snapshots(solid, {
  title: "Fig. 6.4: v in three dimensions",
  grid: fineCut,
  colorLabel: "v",
  xLabel: "x",
  yLabel: "y",
});

// %% jupyter={"source_hidden": true}
// Checks: the pattern of Fig. 6.3, and the order of the embedded pair in three dimensions.
const meanOfV = plane.integral(pattern.at(1000) as RealArray) / (8 * Math.PI) ** 2;
checks.near("Fig. 6.3: mean of v at t = 1000", meanOfV, 0.04, { absolute: 0.001, source: "recomputed" });
const [coarse, medium, fine] = [2, 4, 8].map((steps) =>
  solve(grayScott(box([32, 32, 32]), 1, [reaction], true), { method: splitting({ scheme: "Emb 4/3 c" }), steps }).final
);
const solidOrder = Math.log2(distance(coarse, medium) / distance(medium, fine));
checks.near("Emb 4/3 c: order in three dimensions", solidOrder, 4, { absolute: 0.1, source: "exact" });

// %% [markdown]
// The cut shows spots again, and keeps the symmetry of the square. Its details depend on the grid and the step, so this
// shows what kind of pattern forms, and is not a converged solution.
//
// ## Two solitons collide
//
// Adaptivity should do best where a short, hard event interrupts a long, quiet time. In the cubic Schrödinger equation
//
// $$i\psi_t = -\tfrac12\psi_{xx} - |\psi|^2\psi,$$
//
// the first term spreads a wave out, and the second pulls it together. A _soliton_ is a hump in which the two balance,
// so that it travels without changing its shape. We start from two of them, $\sum_j 2e^{-ib_jx}/\cosh 2(x - c_j)$, at
// the places $c = (5, -5)$ and with $b = (1, -3)$. Their velocities are $-b_j$, so they should meet near $t = 2.5$.
// This start is [corrected](../docs/misprints.md) from the printed one.
//
// `grossPitaevskii` states equations of this form, and knows their two flows. The first, _kinetic_ term turns the phase
// of each Fourier mode. The cubic term turns the phase at each point, and leaves $|\psi|$ as it is.

// %%
const line = fourierGrid({ shape: [1024], box: [[-16, 16]] });
const solitons = grossPitaevskii({
  grid: line,
  kinetic: 0.5,
  potential: () => 0,
  coupling: -1,
  y0: ([x]: number[]) => {
    const right = 2 / Math.cosh(2 * (x - 5)), left = 2 / Math.cosh(2 * (x + 5));
    return { re: right * Math.cos(x) + left * Math.cos(3 * x), im: -right * Math.sin(x) + left * Math.sin(3 * x) };
  },
  span: [0, 5],
});

// %% [markdown]
// We solve it with the palindromic pair of order 5, and draw the density $|\psi|^2$ beside the steps. The colours are
// on a logarithmic scale, so that both the faint flanks and the peak of the collision can be seen.

// %%
const pp56 = methods["PP 5/6 A"];

const look = { xLabel: "t", yLabel: "x", colorLabel: "|ψ|²", colorLog: true, colorRange: [0.02, 70] } as const;

/** The density over time, and the steps beside it. */
function course(title: string, run: Solution<ComplexArray, RealArray>, y: readonly number[]) {
  return panels([
    heatMap(run.y, { ...look, x: run.t, y }),
    linePlot(curveOf(stepSizes(run)), { xLabel: "t", yLabel: "step", yLog: true }),
  ], { title });
}
const collision = solve(solitons, { method: pp56, ...control(1e-10, 0.01, line), observe: (_, y) => line.density(y) });
course("Fig. 6.5: PP 5/6 A at TOL = 1e-10", collision, line.coordinates[0]);

// %% [markdown]
// The solitons pass through each other and keep their shapes. The step falls to a fifth during the collision, and then
// recovers. Is that enough for adaptivity to pay?
//
// Equal steps as short as the shortest adaptive one are more careful than they need to be. This time the thesis makes a
// fairer comparison: it searches for the number of equal steps that gives the same final error as the adaptive run. We
// take its numbers, which stand in the list below for the tolerances $10^{-5}$, $10^{-8}$ and $10^{-10}$. Each of three
// schemes appears twice, steered by its pair and by the defect (D). For Emb 4/3 AK p the thesis advances the member of
// order 4, with $p = 4$ in the controller, and for the variant D the member of order 3.

// %%
const contenders = [
  ["Emb 4/3 AK p", methods["Emb 4/3 AK p"], [586, 3159, 10382]],
  ["PP 3/4 A", methods["PP 3/4 A"], [772, 2858, 6766]],
  ["PP 5/6 A", pp56, [394, 1292, 2433]],
  ["Emb 4/3 AK p D", splitting({ scheme: "Emb 4/3 AK p", order: 3, estimator: "defect" }), [469, 1619, 3870]],
  ["PP 3/4 A D", splitting({ scheme: "PP 3/4 A", estimator: "defect" }), [776, 2865, 6766]],
  ["PP 5/6 A D", splitting({ scheme: "PP 5/6 A", estimator: "defect" }), [581, 1391, 2491]],
] as const;

// %% [markdown]
// To see that the comparison is fair, we measure the final errors of both runs. The reference, `parted`, is the state
// after the solitons have parted, from 3000 steps of a more accurate scheme. The work is counted in Fourier transforms,
// of which every kinetic flow needs two.

// %%
const parted = solve(solitons, { method: splitting({ scheme: "RKN11" }), steps: 3000, saveAt: [] }).final;

function measure(options: SolveOptions<typeof solitons, never>) {
  const { final, stats, seconds } = timed(solitons, { ...options, saveAt: [] });
  return { steps: stats.steps, ffts: stats.ffts, seconds, error: line.distance(final, parted) };
}
const duels = contenders.map(([label, method, counts]) => {
  const controller = stepController({ ...limits, power: method.order + 1 });
  const adaptive = [1e-5, 1e-8, 1e-10].map((TOL) => measure({ method, ...control(TOL, 0.01, line), controller }));
  return { label, adaptive, equal: counts.map((steps) => measure({ method, steps })) };
});

// %% jupyter={"source_hidden": true}
// The rows of Table 6.26.
const duelRows = duels.flatMap(({ label, adaptive, equal }) =>
  adaptive.map((run, k) => ({
    "method": label,
    "TOL": [1e-5, 1e-8, 1e-10][k],
    "adaptive steps": run.steps,
    "equal steps": equal[k].steps,
    "errors": [run.error, equal[k].error],
    "work": run.ffts / equal[k].ffts,
    "seconds": [run.seconds, equal[k].seconds],
  }))
);

// %% [markdown]
// Each row pairs an adaptive run with its equal rival. The columns of errors and of seconds give the adaptive run
// first. The two errors should be about the same, and adaptivity again pays where "work" is below 1.

// %%
table(duelRows, { title: "Table 6.26: adaptive against equal steps, with the work in Fourier transforms", digits: 3 });

// %% [markdown]
// The errors agree within a few percent, except for Emb 4/3 AK p, where they differ by up to a third. The same runs
// make a diagram of error against work, in which lower and further left is better. Adaptivity pays where a solid line
// lies to the left of the dashed line of its colour. We add Strang's scheme with equal steps.

// %%
const workCurve = (runs: ReturnType<typeof measure>[]) => ({
  x: runs.map(({ ffts }) => ffts),
  y: runs.map(({ error }) => error),
});
const plainStrang = workCurve([2000, 8000, 32000].map((steps) => measure({ method: strang, steps })));
const workPanel = (title: string, shown: typeof duels) =>
  linePlot([
    ...shown.flatMap(({ label, adaptive, equal }) => [
      { ...workCurve(adaptive), label: label.replace(/ D$/, ""), style: "both" as const },
      { ...workCurve(equal), label: label.replace(/ D$/, ""), style: "dashed" as const },
    ]),
    { ...plainStrang, label: "Strang", style: "dashed", color: "gray" },
  ], { title, xLabel: "Fourier transforms", yLabel: "L² error at t = 5", xLog: true, yLog: true });
panels([workPanel("Steered by the pair", duels.slice(0, 3)), workPanel("Steered by the defect", duels.slice(3))], {
  title: "Fig. 6.6: adaptive steps (solid) and equal steps (dashed)",
});

// %% jupyter={"source_hidden": true}
// Checks: Fig. 6.5 and Table 6.26.
const collisionSteps = curveOf(stepSizes(collision)), shortest = Math.min(...collisionSteps.y);
const falls = [1, 4].map((t) => collisionSteps.y[collisionSteps.x.findIndex((start) => start > t)] / shortest);
checks.near("Fig. 6.5: fall and recovery of the step", falls, 5, { absolute: 0.3, source: "paper" });
checks.near("Fig. 6.5: time of the shortest step", timeOfShortest(collisionSteps), 2.41, {
  absolute: 0.05,
  source: "recomputed",
});
[
  [[275, 1536, 4854], [6.646e-5, 6.971e-8, 6.609e-10]],
  [[438, 2478, 7837], [7.608e-5, 3.719e-7, 1.174e-8]],
  [[154, 503, 1136], [3.447e-4, 1.114e-7, 1.786e-9]],
  [[265, 1495, 4728], [1.848e-4, 9.817e-7, 3.089e-8]],
  [[438, 2478, 7837], [7.526e-5, 3.717e-7, 1.174e-8]],
  [[188, 567, 1174], [3.945e-5, 6.386e-8, 1.553e-9]],
].forEach(([steps, errors], k) => {
  const { label, adaptive, equal } = duels[k];
  asPrinted(`Table 6.26: ${label}, steps`, adaptive.map((run) => run.steps), steps, 0.02);
  asPrinted(`Table 6.26: ${label}, errors`, adaptive.map(({ error }) => error), errors, 0.02, 5e-11);
  const name = `Table 6.26: ${label}, errors of equal steps`, equalErrors = equal.map(({ error }) => error);
  if (k === 0) checks.report(name, equalErrors, errors);
  else asPrinted(name, equalErrors, errors, 0.02, 5e-11);
});

// %% [markdown]
// In Fourier transforms, adaptivity pays for two of the six. It saves a third of the work with the embedded pair, and
// up to about a fifth with PP 5/6 A, which is the cheapest way to a small error. It never pays with PP 3/4 A, and at
// best breaks even with the defect. The count leaves out one advantage of equal steps: they compute the phases of the
// kinetic flow only once, so in seconds they can win even where they need more transforms. Strang's line is the
// flattest, and the smaller the error that we ask for, the further it falls behind.
//
// ## Steering a wave through a barrier
//
// The last problem tests the controller itself. A wave packet starts at $x = -0.3$ and runs to the right into a rippled
// barrier $V_0$, which fills $|x| < 1/4$. A moving field $E$, which is on until $t = 2/3$, is to help it through:
//
// $$i\psi_t = -\varepsilon\psi_{xx} + \frac1\varepsilon\bigl(V_0(x) + E(x, t)\bigr)\psi,\qquad
// V_0 = \rho(4x)\sin 20\pi x,\quad E = \rho(3t - 1)\,\rho(\sin 2\pi(x - t)).$$
//
// Here $\rho(x) = e^{-1/(1 - x^2)}$ on $(-1, 1)$, and 0 elsewhere, is a smooth bump. The smaller $\varepsilon$ is, the
// heavier is the particle, and the faster the potential turns the phase of $\psi$. We shall try $\varepsilon = 2^{-8}$
// and $\varepsilon = 10^{-5}$, from the same packet. The sign of $\psi_{xx}$ is [corrected](../docs/misprints.md).

// %%
const interval = fourierGrid({ shape: [2048], box: [[-1, 1]] }), WIDE = 2 ** -8, SMALL = 1e-5;
const packet = interval.sample(([x]) => {
  const size = (1e-3 * Math.PI) ** -0.25 * Math.exp(-500 * (x + 0.3) ** 2);
  return { re: size * Math.cos(100 * (x + 0.3)), im: size * Math.sin(100 * (x + 0.3)) };
});

// %% [markdown]
// `gridHamiltonian` builds the right-hand side from its kinetic term and its potential, which are the two parts of the
// splitting. The potential is evaluated at 2048 points in every substep, so we give it as a `formula`, which is
// compiled. Its parameter `field` turns $E$ on or off. The runs use PP 5/6 A at TOL $= 10^{-10}$.

// %%
function steering(epsilon: number, end = 0.75, field = 1) {
  const H = gridHamiltonian({
    grid: interval,
    kinetic: epsilon,
    parameters: { epsilon, field },
    potential: formula(([x], t, { epsilon, field }) => {
      const pulse = (3 * t - 1) ** 2, wave = Math.sin(2 * Math.PI * (x - t)) ** 2, edge = (4 * x) ** 2;
      const E = Math.max(pulse, wave) < 1 ? Math.exp(-1 / (1 - pulse) - 1 / (1 - wave)) : 0;
      const V0 = edge < 1 ? Math.exp(-1 / (1 - edge)) * Math.sin(20 * Math.PI * x) : 0;
      return (V0 + field * E) / epsilon;
    }),
  });
  return schrodinger({ H, y0: packet, span: [0, end] });
}
const tight = { method: pp56, ...control(1e-10, 2 ** -8, interval) };

// %% [markdown]
// We solve with $\varepsilon = 2^{-8}$, first without the field and then with it. How much of the wave gets through? We
// count as passed the integral of $|\psi|^2$ over $x > 0$, beyond the middle of the barrier, at the end.

// %%
const everyFourth = (_: number, y: ComplexArray) => interval.density(y).step(4);
const points = interval.coordinates[0].filter((_, k) => k % 4 === 0);
const [free, steered] = [0, 1].map((field) => solve(steering(WIDE, 0.75, field), { ...tight, observe: everyFourth }));
const passed = [free, steered].map(({ final }) => interval.integral(interval.density(final), ([x]) => x > 0 ? 1 : 0));
panels([
  heatMap(free.y, { ...look, x: free.t, y: points, title: `Without E, ${(100 * passed[0]).toFixed(1)}% pass` }),
  heatMap(steered.y, { ...look, x: steered.t, y: points, title: `With E, ${(100 * passed[1]).toFixed(1)}% pass` }),
  linePlot(curveOf(stepSizes(steered)), { title: "The steps with E", xLabel: "t", yLabel: "step" }),
], { title: "Figs. 6.7 to 6.9: PP 5/6 A at TOL = 1e-10" });

// %% [markdown]
// Most of the wave is reflected in both runs, but the field lets more than four times as much through. The steps change
// little, by less than a factor of 1.5, so the controller has an easy task.
//
// What changes if $\varepsilon$ is only $10^{-5}$? The packet's speed is proportional to $\varepsilon$, so we draw only
// the part of the interval around its start.

// %%
const heavyEnd = PAPER_SIZE ? 0.75 : 0.25;
const heavy = solve(steering(SMALL, heavyEnd), { ...tight, observe: (_, y) => interval.density(y).lo(576).hi(288) });
course("Fig. 6.10: ε = 1e-5", heavy, interval.coordinates[0].slice(576, 576 + 288));

// %% [markdown]
// The packet now hardly travels, and narrow stripes form in it. The steps drop about tenfold at the start and jitter,
// and near $t = 0.13$ they halve once more.
//
// Can the thesis's 2048 points still follow this wave? A grid holds only wavenumbers up to a limit, and a wave that it
// resolves has almost nothing near that limit. `resolution` tells which share of $\int|\psi|^2$ lies in the highest
// eighth of the wavenumbers.

// %%
const tails = [steered, heavy].map(({ final }) => interval.resolution(final).spectralTail);
table([[WIDE, tails[0]], [SMALL, tails[1]]], { columns: ["ε", "share in the highest wavenumbers"], digits: 2 });

// %% [markdown]
// For the small $\varepsilon$ they cannot. That run is still a fair test of the step control, but the finest stripes
// belong to the grid as much as to the equation.
//
// ### Would another controller do better?
//
// The classical controller reacts in full to each estimate, so a jittery estimate makes jittery steps. The two-step
// controller, Söderlind's filter H211b, also looks at the step before. With $e_n = \|P_n\|/\mathrm{TOL}$ for the step
// $h_n$, it multiplies that step by
//
// $$\Bigl((e_ne_{n-1})^{-1/(p+1)}\,h_{n-1}/h_n\Bigr)^{1/4}.$$
//
// This averages two estimates, and damps the response. We give `twoStepController` the safety factor $\sqrt{0.9}$, with
// which it aims at the same error as the classical controller. We draw the ratio of each step to the one before, so the
// smoother controller is the one that stays closer to 1.

// %%
const smoothly = { controller: twoStepController({ ...limits, safety: Math.sqrt(0.9) }) };
const smoothEnd = PAPER_SIZE ? 0.75 : 0.05;
const smooth = timed(steering(WIDE), { ...tight, ...smoothly });
const smoothHeavy = timed(steering(SMALL, smoothEnd), { ...tight, ...smoothly });

function ratioPanel(title: string, runs: Solution[], xRange: [number, number]) {
  const curves = runs.map((run, k) => {
    const { x, y } = curveOf(stepSizes(run));
    return { x: x.slice(1), y: y.slice(1).map((h, j) => h / y[j]), label: ["classical", "two-step"][k] };
  });
  return linePlot(curves, { title, xLabel: "t", yLabel: "ratio of neighbouring steps", xRange });
}
panels([
  ratioPanel("ε = 1/256", [steered, smooth], [0.01, 0.75]),
  ratioPanel("ε = 1e-5", [heavy, smoothHeavy], [0.01, smoothEnd]),
], { title: "Fig. 6.11: after the start" });

// %% [markdown]
// For $\varepsilon = 2^{-8}$ the two curves coincide, and the step changes by about a percent at most. For the small
// $\varepsilon$ the two-step controller mostly swings less. Over the same span it takes almost exactly as many steps as
// the classical one, so the smoothness saves no work.
//
// A step whose error is far below the tolerance could have been longer. The thesis therefore tries to force every error
// to lie just below the tolerance, in a window of 10% or of 1%. `windowController` does that by also rejecting steps
// that are too accurate. The rule inside it must have no safety factor, or it would aim below the window.
//
// The library's two-step rule retries a step by the classical one, so for this experiment we write out the thesis's
// own, (4.25). A controller of our own needs two functions. Both are given the estimate divided by the tolerance:
// `accepts` judges the step, and `factor` sizes the next try. The argument `power` is $p + 1$.

// %%
const twoStepRule: Controller = {
  start(power) {
    let before: { error: number; h: number } | undefined;
    function factor(error: number, _accepted: boolean, h: number) {
      const last = before ?? { error: error ** 3, h };
      before = { error, h };
      return Math.min(4, Math.max(1 / 4, ((error * last.error) ** (-1 / power) * last.h / h) ** (1 / 4)));
    }
    return { accepts: (error) => error <= 1, factor };
  },
};
const rules = { "classical": stepController({ ...limits, safety: 1 }), "two-step": twoStepRule };

// %% [markdown]
// The first four rows of the table are the runs above, which have no window. The others try each rule with both
// windows. Runs that reject many steps are slow, so some of them end early, at the time in the column "end". The last
// column has the rejections for each accepted step. In a run of only a few steps it tells mostly of the search for the
// first ones.

// %%
const summary = (rule: string, window: number | null, ε: number, end: number, { stats }: Pick<Solution, "stats">) => {
  const { steps, rejected } = stats;
  return { rule, window, ε, end, steps, rejected, "for each step": rejected / steps };
};
const windowRuns = (rule: keyof typeof rules, ε: number, end: number) =>
  [0.1, 0.01].map((window) => {
    const controller = windowController({ window, controller: rules[rule] });
    return summary(rule, window, ε, end, timed(steering(ε, end), { ...tight, controller }));
  });
const controlled = [
  summary("classical", null, WIDE, 0.75, steered),
  summary("two-step", null, WIDE, 0.75, smooth),
  summary("classical", null, SMALL, heavyEnd, heavy),
  summary("two-step", null, SMALL, smoothEnd, smoothHeavy),
  ...windowRuns("classical", WIDE, 0.75),
  ...windowRuns("two-step", WIDE, PAPER_SIZE ? 0.75 : 0.015),
  ...windowRuns("classical", SMALL, PAPER_SIZE ? 0.02 : 0.003),
  ...windowRuns("two-step", SMALL, PAPER_SIZE ? 0.02 : 0.003),
];
table(controlled, { title: "Tables 6.27 to 6.29", digits: 3 });

// %% jupyter={"source_hidden": true}
// Checks: Figs. 6.7 and 6.8, and Tables 6.27 to 6.29.
checks.near("Figs. 6.7, 6.8: mass that passes", passed, [0.0185, 0.0867], { relative: 0.02, source: "recomputed" });
const stepsIn = (from: number, to: number) => controlled.slice(from, to).map(({ steps }) => steps);
const rejectedIn = (from: number, to: number) => controlled.slice(from, to).map(({ rejected }) => rejected);
asPrinted("Table 6.27: steps", stepsIn(0, PAPER_SIZE ? 4 : 2), [655, 662, 10386, 10489], 0.02);
const early = [heavy, smoothHeavy].map((run) => stepSizes(run).t.filter((t) => t < 0.05).length);
checks.near("ε = 1e-5: steps up to t = 0.05, by both controllers", early, 409, {
  relative: 0.02,
  source: "recomputed",
});
checks.report("Table 6.27: rejections, ε = 1/256", rejectedIn(0, 2), [5, 16]);
if (PAPER_SIZE) checks.report("Table 6.27: rejections, ε = 1e-5", rejectedIn(2, 4), [12, 101]);
asPrinted("Tables 6.28, 6.29: steps", stepsIn(4, PAPER_SIZE ? 8 : 6), [587, 586, 591, 586], 0.02);
asPrinted("Tables 6.28, 6.29: rejections, classical", rejectedIn(4, 6), [1408, 1538], 0.05);
if (PAPER_SIZE) checks.report("Tables 6.28, 6.29: rejections, two-step", rejectedIn(6, 8), [989, 4605]);

// %% [markdown]
// With the classical rule and $\varepsilon = 2^{-8}$, a window saves a tenth of the steps, which is just what the
// safety factor 0.9 had cost. But it triples the tries, and a rejected try costs as much as an accepted one. The
// two-step rule, with its damped response, needs still more tries to hit the window. For the small $\varepsilon$ both
// rules reject many times for each step. In the thesis they cycle for ever there, while `windowController` gives way
// after 50 tries. The plain classical controller is hard to beat.
//
// ### Does the controller settle?
//
// To see why a small $\varepsilon$ is hard, we apply the controller again and again to the first step, without
// advancing. This is a fixed-point iteration for $h$. If the estimate grows like $h^6$, as the controller assumes for a
// scheme of order 5, the step settles, and the ratio of two tries tends to 1. The estimate is then
// $0.9^6\,\mathrm{TOL} = 5.3\cdot10^{-11}$.

// %%
const estimators = { "PP 5/6 A": pp56, "PP 5/6 A D": contenders[5][1] };

/** The step after the controller has acted `count` times, and its ratio to the one before. */
function iterate(epsilon: number, method: Method<LinearProblem>, count: number, limit = 4) {
  const judge = stepController({ minFactor: 1 / limit, maxFactor: limit }).start(6);
  for (let tries = 0, h = 2 ** -8, ratio = 1;; tries++, h *= ratio) {
    const { y, error } = takeStep(steering(epsilon, h), { method }), estimate = interval.norm(error);
    if (tries === count) return { h, ratio, estimate, y };
    ratio = judge.factor(estimate / 1e-10, true, h);
  }
}

// %% [markdown]
// We iterate 100 times, with the estimate of the pair and with the defect. The last column is the true error of the
// last try, which we find by covering the same time with 100 short steps.

// %%
const settled = Object.entries(estimators).flatMap(([name, method]) =>
  [WIDE, SMALL].map((ε) => {
    const { y, ...last } = iterate(ε, method, 100);
    const exact = solve(steering(ε, last.h), { method: pp56, steps: 100, saveAt: [] }).final;
    return { method: name, ε, ...last, error: interval.distance(y, exact) };
  })
);
table(settled, { title: "Tables 6.30 and 6.31: after 100 rounds" });

// %% [markdown]
// For $\varepsilon = 2^{-8}$ the step settles, and both estimates are close to the true error. For $10^{-5}$ the last
// ratio is the limit 4: the step jumps between one that is far too long and one a quarter as long. Between these two
// the estimate changes by much more than $4^6$, so the controller overshoots in both directions.
//
// Where does that begin, and does it help to limit the ratio to 2? We repeat the iteration for a range of
// $\varepsilon$, and draw the last ratio. Any value but 1 means that the step has not settled.

// %%
const epsilons = linspace(-6, -3, PAPER_SIZE ? 25 : 10).map((power) => 10 ** power);
const scanPanel = (limit: number) =>
  linePlot(
    Object.entries(estimators).map(([label, method], k) => {
      const y = epsilons.map((epsilon) => iterate(epsilon, method, PAPER_SIZE ? 100 : 12, limit).ratio);
      return { x: epsilons, y, label, style: k === 0 ? "both" as const : "dashed" as const };
    }),
    {
      title: `Ratios limited to ${limit}`,
      xLabel: "ε",
      yLabel: "last ratio",
      xLog: true,
      yLog: true,
      yRange: [0.2, 5],
    },
  );
panels([scanPanel(4), scanPanel(2)], { title: "Figs. 6.12 and 6.13" });

// %% jupyter={"source_hidden": true}
// Checks: Tables 6.30 and 6.31.
const [widePair, smallPair, wideDefect, smallDefect] = settled.map(({ h, ratio, estimate, error }) => {
  return [h, ratio, estimate, error];
});
checks.near("Table 6.30, ε = 1/256: step", widePair[0], 1.347e-3, { relative: 0.01, source: "recomputed" });
asPrinted("Table 6.30, ε = 1/256: error", widePair.slice(3), [5.698e-11], 0.01);
asPrinted("Table 6.30, ε = 1e-5", smallPair, [4.165e-3, 4, 2.177e-7, 3.894e-7], 0.01);
const withoutEstimate = [wideDefect, smallDefect].flatMap((row) => row.toSpliced(2, 1));
asPrinted("Table 6.31: step, ratio and error", withoutEstimate, [1.334e-3, 1, 5.414e-11, 3.906e-3, 4, 3.130e-7], 0.01);
const byPair = settled.slice(2).map(({ ε, h }) => interval.norm(takeStep(steering(ε, h), { method: pp56 }).error));
asPrinted("Table 6.31: its estimates are those of the pair", byPair, [5.053e-11, 1.774e-7], 0.01);

// %% [markdown]
// Below about $\varepsilon = 3\cdot10^{-5}$ the step does not settle, with either estimate, and a tighter limit only
// makes the jumps smaller. Whether a point lies above or below 1 only tells which half of a jump came last. In a run
// without a window this does no harm, since any step within the tolerance is accepted.
//
// So when does adaptivity pay? In these experiments it saves work only where the step varies severalfold, as in the
// pulse and in the collision, or where the estimate adds little to the counted work. Elsewhere its merit is that it
// finds a suitable step without being told.
//
// ## Where we differ from the paper
//
// - The thesis leaves out the Hubbard matrices, their initial state, and the end time of the steering problem. We chose
//   them to match its tables. For eight electrons the errors at the longest steps still differ by up to 3%.
// - Its errors for eight electrons stop falling near $10^{-6}$, because of its exponential, and for the same reason
//   Emb 5/4 takes 658 steps at TOL $= 10^{-8}$. We have no such floor.
// - The error of the defect estimate agrees with Tables 6.6 and 6.16 from $h = 1/8$ down. At longer steps, where the
//   estimate is useless anyway, it differs by up to a factor of 52.
// - In the thesis an exponential takes about the same time at any step, so adaptivity makes Magnus2 twice as fast for
//   eight electrons. Our exponentials are cheaper at short steps, and the gain is a quarter at most.
// - We solved the order conditions for Magnus6_4, and found one real scheme with four exponentials that is symmetric.
//   The thesis prints no coefficients to compare it with.
// - The partner of Symm-Milne-32 is our choice. For eight electrons it takes up to 8% fewer steps than the thesis's.
// - For Gray-Scott the thesis gives no grid in two dimensions, and no end time for Table 6.25. Our errors and step
//   counts differ from its own. The orders and the verdict agree, but Emb 4/3 c takes fewer steps than the scheme with
//   three parts, where the thesis has them level.
// - With the thesis's numbers of equal steps, Emb 4/3 AK p has an error up to 31% above that of the adaptive run.
// - The two-step controller is printed without a safety factor. We get the step counts of Table 6.27 only with the
//   factor $\sqrt{0.9}$, and not its counts of rejections. Inside a window our two-step rule rejects more often than
//   the thesis's does: run whole with the window of 10%, about 5600 times for its 989.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Tables 6.4 to 6.12, 6.16, 6.26, 6.30, 6.31; Figs. 6.5 to 6.9.** Fig. 6.6 counts transforms, not seconds.
//   The numbers of equal steps in Table 6.26 are taken from the thesis, and the partner of Symm-Milne-32 is ours.
// - **Reduced: Tables 6.1, 6.2.** The matrices have size 400 for the thesis's 4900, and 1225 with `PAPER_SIZE`. Only
//   `expmv` on the sparse one runs at 4900. The full matrix is not a random one.
// - **Reduced: Tables 6.13 to 6.15, 6.17 to 6.22; Fig. 6.1.** They have some of the step sizes, only the loosest
//   tolerance, and 50 steps for 1000. `PAPER_SIZE` runs every row. The whole notebook then takes about nine minutes.
// - **Reduced: Tables 6.27 to 6.29; Figs. 6.10 to 6.13.** The runs with $\varepsilon = 10^{-5}$ and those of the
//   two-step rule in a window end early, and the last two figures have 12 rounds for 100. `PAPER_SIZE` runs them whole,
//   except for those that never end in the thesis.
// - **Substituted: Table 6.3.** The coefficients of A 10-6 are not printed. In its row stands SS 10-6, a scheme of
//   Schlier and Seiter (1998) with the same order and number of stages.
// - **Substituted: Tables 6.23 to 6.25; Fig. 6.3.** The grid, the decay rate $\beta$, the end time of Table 6.25 and
//   the scheme Emb 4/3 c are ours. `PAPER_SIZE` adds the shortest steps and the second tolerance.
// - **Substituted: Fig. 6.4.** It has our $\beta$, equal Strang steps for adaptive ones, and $32^3$ points in a box of
//   half the width for $512^3$. `PAPER_SIZE` has $64^3$ points in the whole box.
// - **Absent: Fig. 6.2.** It times one solve on many cores of a cluster, and Lieflow does not divide a grid among
//   cores.
