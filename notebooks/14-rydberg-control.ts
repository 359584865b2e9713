// %% [markdown]
// # Designing gates for Rydberg atoms with compiled Magnus polynomials
//
// R. F. dos Santos and S. J. J. M. F. Kokkelmans, _Lie algebra-assisted quantum simulation and quantum optimal control
// via high-order Magnus expansions_, preprint (2025).
//
// Three atoms sit so close that only one at a time can reach its Rydberg state $|r\rangle$. One laser of Rabi frequency
// $\Omega = 1$ couples $|1\rangle$ to $|r\rangle$ in all of them, and all that we may change is its detuning $d(t)$.
// What is the shortest pulse that flips the sign of $|000\rangle$ against all other qubit states?

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { type ArrayInput, commutatorFree, fitSlope, formula, identity, linspace } from "@lieflow/lieflow";
import { randomSource, schrodinger, solve, terms, toArray } from "@lieflow/lieflow";
import { compileMagnus, controlProblem, gateCost, hermiteSpline, optimizePulse } from "@lieflow/lieflow/control";
import { rydbergGate, verifyPulse } from "@lieflow/lieflow/control";
import type { CompiledMagnus, OptimizedPulse, Pulse, RydbergGateSpec } from "@lieflow/lieflow/control";
import { distance, expectation, norm, scale, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, spherePlot, table } from "@lieflow/lieflow/plot";
import { pauliSum } from "@lieflow/lieflow/quantum";
import process from "node:process";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, k) => first + k);
const geometric = (first: number, last: number, count: number) =>
  linspace(0, 1, count).map((s) => first * (last / first) ** s);

// %% [markdown]
// Each atom stores a qubit in its levels $|0\rangle$ and $|1\rangle$, and the level $|r\rangle$ is only visited on the
// way. The Rabi frequency measures the laser's strength, and the detuning says how far it is from resonance. The atoms
// obey Schrödinger's equation $i\psi' = H(t)\,\psi$, and a gate is the map from their first state to their last.
//
// `rydbergGate` poses our question, and `optimizePulse` answers it. The search scores a pulse by a cost $J$, which is
// zero for a perfect gate. It starts from random pulses, and keeps the shortest one whose cost is below $10^{-6}$.
// Times are in units of $1/\Omega$.

// %%
const best = await optimizePulse(rydbergGate({ atoms: 3, phase: Math.PI }));
console.log(`${best.message}. The search took ${best.iterations} iterations.`);

// %% [markdown]
// The best duration known is 10.8, and the search has found it. What does this pulse do to the atoms?
//
// A state with $k$ atoms in $|1\rangle$ couples to a single excited partner, at the rate $\sqrt k$. Up to a phase that
// all states share, each $k$ is therefore a two-level system with
//
// $$H_k = \tfrac12\sqrt k\,\sigma_x + \tfrac12 d(t)\,\sigma_z .$$
//
// Here $\sigma_x$, $\sigma_y$ and $\sigma_z$ are the Pauli matrices, which the code calls X, Y and Z. Their three
// expectation values form the _Bloch vector_, a point on the unit sphere. Its north pole is the qubit state, and its
// south pole is the excited partner.
//
// The state $|000\rangle$, with $k = 0$, does not feel the laser. We follow each of the others under the pulse. `terms`
// builds $H_k$ from a constant part and a part that the pulse multiplies, and `observe` records the Bloch vector.

// %%
const detuning = { xLabel: "time Ωt", yLabel: "detuning d" };
const curve = ({ duration, at }: Pulse) => ({ x: linspace(0, duration, 600), y: linspace(0, duration, 600).map(at) });

const spin = ["X", "Y", "Z"].map((letter) => pauliSum({ [letter]: 1 }));
const loops = [1, 2, 3].map((k) => {
  const H = terms(pauliSum({ X: Math.sqrt(k) / 2 }), [pauliSum({ Z: 0.5 }), best.pulse.at]);
  const { t, y } = solve(schrodinger({ H, y0: [1, 0], span: [0, best.pulse.duration] }), {
    saveAt: linspace(0, best.pulse.duration, 300),
    observe: (_, state) => spin.map((sigma) => expectation(sigma, state)),
  });
  return { t, y, label: `k = ${k}` };
});

// %% [markdown]
// A Bloch vector at the height $z$ has the probability $(1 - z)/2$ that an atom is in $|r\rangle$. A gate must leave no
// atom there, so all three curves have to end at zero.

// %% tags=["thumbnail"]
const excited = loops.map(({ t, y, label }) => ({ x: t, y: toArray(y.pick(null, 2)).map((z) => (1 - z) / 2), label }));
panels([
  linePlot({ ...curve(best.pulse), color: "black" }, { title: "The pulse", ...detuning }),
  linePlot(excited, { title: "Every state comes back", xLabel: "time Ωt", yLabel: "population of |r⟩" }),
]);

// %% [markdown]
// The three states turn at different rates, yet the one pulse brings them all home at the same moment. On the Bloch
// sphere each runs through a closed loop from the north pole, and picks up a phase on the way. Those phases are the
// gate.

// %%
panels(loops.map(({ y, label }, color) => spherePlot({ y, color }, { title: label, azimuth: 0, elevation: 25 })));

// %% jupyter={"source_hidden": true}
// Checks: the first gate, by an adaptive solve on all 3ⁿ states of the atoms, which knows nothing of two-level blocks.
const onAllStates = (spec: RydbergGateSpec, { pulse, theta }: OptimizedPulse) =>
  verifyPulse(rydbergGate({ ...spec, space: "full" }), pulse, { theta }).cost;
checks.near("Three atoms: the shortest duration", best.pulse.duration, 10.8, { absolute: 0.05, source: "paper" });
checks.between("Three atoms: J on 27 states", onAllStates({}, best), [0, 1e-6], { source: "lieflow" });

// %% [markdown]
// ## The Magnus series as a polynomial
//
// That search needed the cost and its gradient in every one of its iterations. The paper's idea makes this cheap.
//
// A Magnus method writes the solution over one step as the exponential of a series. Its first term is the integral of
// $H$. The later terms are multiple integrals of nested commutators $[H(t_1), H(t_2)] = H(t_1)H(t_2) - H(t_2)H(t_1)$,
// which correct for the order in which things happen. Wherever the series is cut, the step keeps the norm of the state.
//
// Let $H = A + d(t)B$, with $d(t) = \sum_\gamma d_\gamma t^\gamma/\gamma!$ over one step. Then every integral in the
// Magnus series can be done once and for all, and the step is
//
// $$U = e^{-iM}, \qquad M = \sum_\mu a_\mu(t, d_0, d_1, \dots)\,L_\mu .$$
//
// The matrices $L_\mu$ span the commutators of $A$ and $B$ with up to $k_M$ factors, which we call the depth. The
// coefficients $a_\mu$ are polynomials, cut at the degree $\Gamma$ in $t$. `compileMagnus` finds both. A step then
// needs no integral and no commutator, but only the values of the polynomials and one exponential.
//
// The paper tries this on a chain of spins in a transverse field $B = \sum X_i$. Its sparse model couples neighbours,
// $A = \sum Z_iZ_{i+1}$. Its dense model couples all pairs, $A = \sum_{i<j} Z_iZ_j/(j - i)$.
//
// Here $X_i$ and $Z_i$ are the Pauli matrices of spin $i$. A _Pauli string_ names one such matrix for each spin, with I
// for the identity, so ZZI is $Z_1Z_2$ on three spins. A sum of strings, such as `pauliSum({ ZZI: 1, IZZ: 1 })`, states
// these operators without a matrix. The commutators are then formed on the strings, so ten spins need no matrix of 1024
// rows either.

// %%
function ising(model: string, n: number) {
  const sites = range(0, n - 1), reach = model === "dense" ? n : 1;
  const string = (letter: string, ...at: number[]) => sites.map((i) => at.includes(i) ? letter : "I").join("");
  const pairs = sites.flatMap((i) => sites.slice(i + 1, i + 1 + reach).map((j) => [string("Z", i, j), 1 / (j - i)]));
  const field = sites.map((i) => [string("X", i), 1]);
  return { A: pauliSum(Object.fromEntries(pairs)), B: pauliSum(Object.fromEntries(field)) };
}
console.log(compileMagnus({ ...ising("dense", 5), depth: 10, degree: 12 }));

// %% [markdown]
// ### What does it cost? (Figs. 2 and 3)
//
// For five spins of the dense model there are 107 matrices $L_\mu$, and their polynomials share 542 monomials.
//
// There are two costs: the series is compiled once, and its polynomials are evaluated in every step. We measure both in
// processor time. Work that is too quick to time is repeated for a twentieth of a second.

// %%
function timed<Result>(work: () => Result, batch = 1) {
  const start = process.threadCpuUsage();
  for (let calls = batch;; calls += batch) {
    for (let k = 1; k < batch; k++) work();
    const result = work(), { user, system } = process.threadCpuUsage(start), seconds = (user + system) / 1e6;
    if (seconds > 0.05) return { result, seconds: seconds / calls };
  }
}

// %% [markdown]
// How do the number of matrices $L_\mu$, and the time to find them, grow with the chain? We keep the paper's depth 10
// and degree 12.

// %%
const MODELS = ["sparse", "dense"], spins = [...range(2, 8), 10];
const compilations = MODELS.map((model) =>
  spins.map((n) => timed(() => compileMagnus({ ...ising(model, n), depth: 10, degree: 12 })))
);
const bySpins = (read: (run: typeof compilations[0][0]) => number) =>
  MODELS.map((label, m) => ({ x: spins, y: compilations[m].map(read), label, style: "both" as const }));

// %% [markdown]
// The $L_\mu$ belong to the _Lie algebra_ of $A$ and $B$, which is all that sums and commutators can make of them. At
// worst it holds every Hermitian matrix without a trace, and those have $4^n - 1$ dimensions. We draw that bound too.

// %%
const all = {
  x: spins,
  y: spins.map((n) => 4 ** n - 1),
  label: "all operators",
  color: "gray",
  style: "dashed",
} as const;
const chain = { xLabel: "spins n", yLog: true };
panels([
  linePlot([...bySpins((run) => run.result.dimension), all], {
    title: "Fig. 2: the algebra",
    yLabel: "matrices L",
    ...chain,
  }),
  linePlot(bySpins((run) => run.seconds), { title: "Compiling it", yLabel: "seconds", ...chain }),
]);

// %% [markdown]
// At the depth 10, the number of $L_\mu$ stops growing from six spins on, while the space of all operators grows as
// $4^n$. The time to compile the dense model still rises steeply, because each $L_\mu$ is a sum of ever more
// Pauli strings. Even ten spins take only seconds, where the paper's axis is in hours.
//
// Once compiled, the polynomials know nothing of spins. So from six spins on, their evaluation should not depend on $n$
// either. We compile chains of 3, 6 and 10 spins at the even depths, and draw one random drive.

// %%
const { uniform, normal } = randomSource(14);
const randomDrive = (length: number) => Array.from({ length }, () => 2 * uniform() - 1);

/** The series of one chain at the even depths, with the degree 12. The deepest has been compiled above. */
function evenSeries(m: number, n: number) {
  const shallow = [2, 4, 6, 8].map((depth) => compileMagnus({ ...ising(MODELS[m], n), depth, degree: 12 }));
  return [...shallow, compilations[m][spins.indexOf(n)].result];
}
const chains = MODELS.map((_, m) => [3, 6, 10].map((n) => ({ n, series: evenSeries(m, n) }))), drive = randomDrive(12);

// %% [markdown]
// `coefficients(t, d)` evaluates all the $a_\mu$ for a step of length $t$. As in the paper, we time that alone. The
// exponential that follows it in a step does grow with the number of spins.

// %%
panels(MODELS.map((model, m) => {
  const lines = chains[m].map(({ n, series }) => {
    const y = series.map((one) => 1e6 * timed(() => one.coefficients(0.1, drive), 500).seconds);
    return { x: series.map(({ depth }) => depth), y, label: `${n} spins`, style: "both" as const };
  });
  const axes = { xLabel: "depth", yLabel: "microseconds", yLog: true, yRange: [0.3, 100] } as const;
  return linePlot(lines, { title: `Fig. 3: one evaluation, ${model}`, ...axes });
}));

// %% [markdown]
// All the coefficients of a step cost microseconds, and ten spins cost about as much as six. The cost rises with the
// depth, because a deeper series has more polynomials and more monomials.

// %% jupyter={"source_hidden": true}
// Checks: Figs. 2 and 3. Times are not asserted, but the size of the table of coefficients is.
const dimensions = compilations.map((runs) => runs.map(({ result }) => result.dimension));
checks.near("Fig. 2: sparse algebra, n = 2 to 8", dimensions[0].slice(0, 7), [4, 9, 16, 25, 34, 34, 34], {
  source: "recomputed",
});
checks.near("Fig. 2: dense algebra, n = 2 to 8", dimensions[1].slice(0, 7), [4, 18, 63, 107, 108, 108, 108], {
  source: "recomputed",
});
const tables = compilations.map((runs) => runs.map(({ result }) => result.dimension * result.monomials));
checks.near("Fig. 3: the table for 10 spins over that for 6", tables.map((sizes) => sizes[7] / sizes[4]), 1, {
  absolute: 0.01,
  source: "lieflow",
});

// %% [markdown]
// ### How accurate is one step? (Figs. 4 and 5)
//
// The first term that we drop has $k_M + 1$ factors and as many integrals, which suggests an error of $O(t^{k_M+1})$.
// But its commutators vanish for a constant $H$, which gains one power of $t$. And about the middle of the step the
// series has only odd powers of $t$, which gains another if the depth is even. So the error of one step should then be
// $O(t^{k_M+3})$.
//
// To test that, we draw drives with each $d_\gamma$ uniform in $[-1, 1]$, and random states. The reference takes many
// short steps of CF8, a method of order 8 that multiplies exponentials and forms no commutator. It gets the drive as a
// `formula`, with the $d_\gamma$ as parameters.

// %%
type Chain = ReturnType<typeof ising>;
const taylor = formula((t, { d }) => d.reduceRight((rest, c, gamma) => c + rest * t / (gamma + 1), 0));

function exactly({ A, B }: Chain, d: number[], y0: ArrayInput, t: number) {
  const problem = schrodinger({ H: terms(A, [B, taylor]), parameters: { d }, y0, span: [0, t] });
  return solve(problem, { method: commutatorFree({ scheme: "CF8" }), steps: Math.ceil(100 * t), saveAt: [] }).final;
}

// %% [markdown]
// `evolve` applies one compiled step to a state, and its distance from the reference is the error. For each step size
// we take the mean error over the samples. The slope of that mean against the step, on logarithmic axes, is the
// measured order. The fit leaves out long steps, where higher terms matter, and errors that are only rounding.

// %%
/** Draws samples. It returns a function that gives a series' errors on them, by step and sample, and their order. */
function stepErrors(chain: Chain, steps: number[], samples: number, derivatives: number) {
  const draws = range(1, samples).map(() => {
    const [re, im] = [0, 1].map(() => Array.from({ length: chain.A.size }, normal)), d = randomDrive(derivatives + 1);
    const state = scale({ re, im }, 1 / norm({ re, im }));
    return { d, state, exact: steps.map((t) => exactly(chain, d, state, t)) };
  });
  return (series: CompiledMagnus) => {
    const errors = steps.map((t, k) =>
      draws.map(({ d, state, exact }) => distance(series.evolve(t, d, state), exact[k]))
    );
    const mean = errors.map((list) => list.reduce((a, b) => a + b) / samples), short = steps.filter((t) => t <= 0.3);
    return { errors, mean, order: fitSlope(short, mean.slice(0, short.length), { floor: 2e-14 }) };
  };
}

// %% [markdown]
// First come three spins of the sparse model, with 20 samples and the degree 14. Each line is the mean, and its band
// runs from the best sample to the worst.

// %%
const three = ising("sparse", 3), steps = geometric(0.01, 0.6, 20), errorsOfThree = stepErrors(three, steps, 20, 13);
const fig4 = range(1, 12).map((depth) => ({ depth, ...errorsOfThree(compileMagnus({ ...three, depth, degree: 14 })) }));
const bands = fig4.filter(({ depth }) => depth % 2 === 0).map(({ depth, errors, mean }) => {
  const band = { lower: errors.map((list) => Math.min(...list)), upper: errors.map((list) => Math.max(...list)) };
  return { x: steps, y: mean, band, label: `depth ${depth}`, style: "line" as const };
});
convergencePlot(bands, { title: "Fig. 4: one step", xLabel: "step t", yLabel: "error of the state", slopes: [5] });

// %% [markdown]
// Each even depth gains two orders, up to order 15, until the error meets the floor of rounding. Does that hold for ten
// spins, whose states have 1024 entries? And what if the degree $\Gamma$ is too low? We fit the order to three
// step sizes.

// %%
function ordersOfTen(model: string, samples: number) {
  const errorsOf = stepErrors(ising(model, 10), geometric(0.08, 0.16, 3), PAPER_SIZE ? 20 : samples, 11);
  return (series: CompiledMagnus[]) => {
    const x = series.map(({ depth }) => depth), y = series.map((one) => errorsOf(one).order), [{ degree }] = series;
    return { x, y, label: `${model}, Γ = ${degree}`, style: "both" as const };
  };
}
const everyDepth = (model: string, degree: number) =>
  range(1, 10).map((depth) => compileMagnus({ ...ising(model, 10), depth, degree, derivatives: 11 }));

// %% [markdown]
// The sparse model compiles quickly, so it runs at every depth with the degrees 6, 8 and 12. The dense model has the
// degree 12 alone. The dashed line is the predicted order $k_M + 3$.

// %%
const sparse = [6, 8, 12].map((degree) => everyDepth("sparse", degree)).map(ordersOfTen("sparse", 3));
const dense = ordersOfTen("dense", 1)(PAPER_SIZE ? everyDepth("dense", 12) : chains[1][2].series);
const promise = { x: [1, 10.5], y: [4, 13.5], label: "depth + 3", color: "gray", style: "dashed" } as const;
const byDepth = { xLabel: "depth", yLabel: "fitted order" };
panels([
  linePlot([promise, ...sparse], { title: "Fig. 5: ten spins, sparse", ...byDepth }),
  linePlot([promise, dense], { title: "Ten spins, dense", ...byDepth }),
]);

// %% [markdown]
// With the degree 12, the even depths lie on the line $k_M + 3$, and an odd depth has the order of the even one before
// it. The cut at $t^\Gamma$ caps the order at $\Gamma + 1$, so the full order needs $\Gamma \ge k_M + 2$. That is the
// degree that `compileMagnus` takes if it is given none.

// %% jupyter={"source_hidden": true}
// Checks: the orders of Figs. 4 and 5, and the errors of one propagator.
const orderAt = (depth: number, degree: number) => Math.min(depth + 3 - depth % 2, degree + 1);
checks.near(
  "Fig. 4: orders at depth 1 to 12",
  fig4.map(({ order }) => order),
  range(1, 12).map((k) => orderAt(k, 14)),
  {
    absolute: 0.25,
    source: "paper",
  },
);
[...sparse, dense].forEach(({ label, x, y }, k) => {
  const degree = [6, 8, 12, 12][k], source = degree < 12 ? "exact" : "paper";
  checks.near(`Fig. 5: ${label}`, y, x.map((depth) => orderAt(depth, degree)), { absolute: 0.4, source });
});

const cubic = [0.5, -0.8, 0.3, 0.9], exactStep = exactly(three, cubic, identity(8), 0.2);
const propagatorErrors = [1, 2, 3, 4, 6, 8, 10].map((depth) =>
  norm(subtract(compileMagnus({ ...three, depth, degree: 14 }).propagator(0.2, cubic), exactStep), 2)
);
const recomputed = [2.847e-3, 3.447e-5, 2.834e-5, 5.897e-7, 1.154e-8, 2.357e-10, 4.92e-12];
checks.near("A propagator's errors at t = 0.2", propagatorErrors, recomputed, { relative: 0.02, source: "recomputed" });

// %% [markdown]
// ## The paper's own search (Fig. 7, Table I)
//
// Back to the atoms. A pulse is a cubic spline of $S$ segments, and a rotation $R_Z(\theta)$ of every atom follows it.
// That rotation only shifts the phase of each atom's $|1\rangle$ against its $|0\rangle$, and the search chooses
// $\theta$ too. Let $z_k$ be the inner product of the final state with its target, for $k$ atoms in $|1\rangle$. It is
// 1 if the two agree. The paper minimises
//
// $$J + \lambda T, \qquad J = \tfrac12\sum_k (1 - \mathrm{Re}\,z_k),$$
//
// where the penalty $\lambda$ on the duration $T$ presses the pulse shorter. The search starts from the weak cosine
// $d = 0.1\cos(2\pi t/3)$, with $T = 9$ and $S = 21$.
//
// A spline is given by its value and its slope at each knot, and by the length of each segment. So it has $3S + 2$
// parameters. The cost's gradient in all of them takes one pass forwards through the steps and one backwards.

// %%
function cosine(duration: number, segments: number) {
  const rate = 2 * Math.PI / 3, angles = linspace(0, rate * duration, segments + 1);
  return hermiteSpline({
    durations: Array(segments).fill(duration / segments),
    values: angles.map((angle) => 0.1 * Math.cos(angle)),
    slopes: angles.map((angle) => -0.1 * rate * Math.sin(angle)),
  });
}

// %% [markdown]
// As the pulse grows stronger, its segments become too long for one Magnus step each. The paper watches the last term
// of the series, summed over the segments. When that sum passes $\varepsilon_* = 10^{-6}$, it stops and resamples the
// pulse on more segments, until the sum is ten times smaller. That is the option `resample`.
//
// We pose the gate exactly as it is printed, which differs from our first gate in three ways that the next section
// explains. We keep $T$ between 4 and 18, take $\lambda = 10^{-3}$, and allow the paper's 2106 iterations.
//
// With `restarts: 0` the search is a single descent, as in the paper. Its `history` holds the cost and the duration
// after each iteration, and the pulse at the end of each stage.

// %%
const asPrinted = { marked: "ones", globalPhase: "fixed", model: "printed" } as const, start = cosine(9, 21);
const oneDescent = { duration: [4, 18], restarts: 0, resample: 1e-6 };
const found = await optimizePulse(rydbergGate(asPrinted), { ...oneDescent, start, penalty: 1e-3, maxIterations: 2106 });

// %% [markdown]
// A stage ends at each resampling, so the stages tell us how the number of segments grew. The iterations are on a
// logarithmic axis, because most of the change comes early.

// %%
const { iteration, duration, cost, stages } = found.history;
const stairs = {
  x: [1, ...stages.map((stage) => stage.iteration)],
  y: [...stages, found].map(({ pulse }) => pulse.durations.length),
};
const progress = { xLabel: "iteration", xLog: true };
panels([
  linePlot({ x: iteration, y: cost }, { title: "Fig. 7: the cost", yLabel: "J", yLog: true, ...progress }),
  linePlot({ x: iteration, y: duration }, { title: "The duration", yLabel: "ΩT", ...progress }),
  linePlot({ ...stairs, style: "step" }, { title: "The spline grows", yLabel: "segments", ...progress }),
]);

// %% [markdown]
// The search has the paper's two phases. First the pulse grows longer, the spline is resampled three times, and the
// cost collapses. Then the cost settles near $5\cdot10^{-6}$, while the penalty squeezes the duration.
//
// What does that do to the pulse? We draw it at the start, at the end of its longest stage, and at the end of the
// search.

// %%
const longest = stages.findLast(({ pulse }) => pulse.duration > 13)!;
const snapshots = [{ iteration: 0, pulse: start }, longest, stages.at(-1)!];
panels(
  snapshots.map(({ iteration, pulse }) => linePlot(curve(pulse), { title: `Iteration ${iteration}`, ...detuning })),
);

// %% [markdown]
// The pulse pays for its shortness with sharp peaks, over a hundred times as high as the start. The added segments let
// it form them.
//
// Table I lists such snapshots. Ours are the start at $\theta = 0$, the pulses just before each resampling, and the
// last one. The cost has many local minima, and two optimisers take different ways among them, so the rows do not match
// one by one. Ours is resampled early, and the paper's throughout. But both end with more than 200 segments, at nearly
// the same cost. Our last duration is 10.6, and the paper's is 11.5.

// %% jupyter={"source_hidden": true}
// Table I: our stages, and the rows that the paper prints.
const ours = [{ iteration: 0, pulse: start, cost: gateCost(rydbergGate(asPrinted), start).cost }, ...stages];
const printed = [
  [0, 9, 21, 65, 3.74],
  [180, 14.2, 58, 176, 9.84e-4],
  [500, 12.6, 95, 287, 5.05e-6],
  [1000, 11.8, 123, 371, 5.64e-6],
  [2106, 11.5, 208, 626, 4.91e-6],
];
table([
  ...ours.map((
    { iteration, pulse, cost },
  ) => ["ours", iteration, pulse.duration, pulse.durations.length, pulse.parameters, cost]),
  ...printed.map((row) => ["paper", ...row]),
], { title: "Table I", columns: ["search", "iteration", "ΩT", "segments", "parameters", "J"], digits: 3 });

// %% jupyter={"source_hidden": true}
// Checks: the end of the search beside the last row of Table I.
checks.near("Table I: the last J, on 27 states", onAllStates(asPrinted, found), 4.91e-6, {
  factor: 1.5,
  source: "paper",
});
checks.near("Table I: the last duration", found.pulse.duration, 11.5, { relative: 0.1, source: "paper" });
checks.near("Table I: the last segments", found.pulse.durations.length, 208, { relative: 0.25, source: "paper" });
checks.near("Table I: the longest duration", longest.pulse.duration, 14.2, { relative: 0.15, source: "paper" });
checks.near("Table I: J of the start at θ = 0", ours[0].cost, 1.8530, { absolute: 1e-3, source: "recomputed" });
const anyTheta = linspace(0, 4 * Math.PI, 41).map((theta) => gateCost(rydbergGate(asPrinted), start, { theta }).cost);
checks.report("Table I: J of the start at the worst θ", Math.max(...anyTheta), 3.74, { note: "no θ gives that much" });

// %% [markdown]
// ## Why was our first pulse so smooth?
//
// The printed problem is [not the one whose optimum is 10.8](../docs/misprints.md). Its drive holds a term
// $|0\rangle\langle0|$ that no laser provides. Its cost also counts the global phase, which no experiment can see, and
// its target marks $|111\rangle$.
//
// By default `rydbergGate` has the physical drive, leaves the global phase free, and marks $|000\rangle$. A free phase
// means that the cost takes $|\sum_k z_k|$ in place of $\sum_k \mathrm{Re}\,z_k$. The marked state is the one whose
// sign is flipped.
//
// How much does the choice of that state matter? Here are single descents on the physical model, first with
// $\lambda = 10^{-3}$ and then with $10^{-4}$.

// %%
async function descend(label: string, spec: RydbergGateSpec, pulse: Pulse) {
  const options = { ...oneDescent, start: { pulse, theta: 0 }, penalty: [1e-3, 1e-4] };
  const end = await optimizePulse(rydbergGate(spec), options);
  return { label, spec, end, before: end.history.stages.findLast(({ penalty }) => penalty === 1e-3)! };
}
const runs = [
  await descend("two atoms", { atoms: 2 }, start),
  await descend("|000⟩ marked", {}, start),
  await descend("|111⟩ marked", { marked: "ones" }, start),
  await descend("|111⟩ marked, from ΩT = 17", { marked: "ones" }, cosine(17, 42)),
];
table(runs.map(({ label, before, end }) => [label, before.pulse.duration, before.cost, end.pulse.duration, end.cost]), {
  columns: ["gate", "ΩT at λ = 0.001", "its J", "ΩT at λ = 0.0001", "its J"],
});

// %% [markdown]
// Two atoms need 7.61. With $|000\rangle$ marked, one descent comes near the optimum that the restarts of our first
// search found. With $|111\rangle$ marked, the paper's start stalls at $J = 0.33$, which is no gate at all. A longer
// start does find the gate, with the duration 16.5.
//
// The table also explains the floor under the cost. Wherever a gate is found, a penalty ten times smaller makes $J$
// about a hundred times smaller. The reason is that a pulse which is too short by $s$ has a cost of about $cs^2$, and
// saves $\lambda s$ of the penalty. The sum is least at $s = \lambda/2c$, where $J = \lambda^2/4c$. So the floor comes
// from the penalty, and `optimizePulse` by default lowers $\lambda$ until the goal is met.

// %% jupyter={"source_hidden": true}
// Checks: the physical gates.
const gates = [runs[0], runs[1], runs[3]];
checks.near("Two atoms, and |111⟩ marked: durations", [runs[0], runs[3]].map(({ end }) => end.pulse.duration), [
  7.610,
  16.522,
], {
  absolute: 0.02,
  source: "recomputed",
});
checks.between("|111⟩ marked, from the paper's start: J", runs[2].end.cost, [0.13, 0.4], { source: "recomputed" });
checks.near("J falls as λ²", gates.map(({ before, end }) => before.cost / end.cost), 100, {
  factor: 1.3,
  source: "exact",
});
checks.near(
  "The reported J, on all states",
  gates.map(({ end }) => end.cost),
  gates.map(({ spec, end }) => onAllStates(spec, end)),
  {
    absolute: 1e-9,
    source: "lieflow",
  },
);

// %% [markdown]
// ## A family of five-atom gates (Fig. 8)
//
// A more general gate shifts the phase of the marked state by $\varphi$ against the others, and $\varphi = \pi$ is the
// flip of the sign. On five atoms, a descent from an arbitrary pulse can end in a poor minimum. So the paper raises
// $\varphi$ to $\pi$ in ten steps, and starts each gate from the one before. It first meets $J \le 10^{-4}$ without a
// penalty. Then it shortens the pulse with $\lambda = 10^{-4}$, and tightens its threshold to $5\cdot10^{-6}$. We let a
// last stage without a penalty try to meet that.
//
// The paper also tunes the bounds on $T$, and does not say to what. We try two lower bounds, 6 and 14, and get a family
// of ten gates from each.
//
// A list of penalties runs one stage after another, and a stage with the penalty 0 ends when it meets the `goal`. An
// earlier result can serve as the next `start`, together with its angle $\theta$.

// %%
const phases = range(1, 10).map((k) => k / 10),
  fiveAtoms = (phase: number) => rydbergGate({ atoms: 5, phase: phase * Math.PI });
const tight = { goal: 5e-6, resample: 5e-6, restarts: 0, maxIterations: 400 };

async function family(shortest: number) {
  const gates: OptimizedPulse[] = [], duration = [shortest, 24];
  for (const phase of phases) {
    const gate = fiveAtoms(phase), start = gates.at(-1) ?? { pulse: cosine(14, 60), theta: 0 };
    const rough = await optimizePulse(gate, { ...tight, start, duration, penalty: 0, goal: 1e-4, resample: 1e-4 });
    gates.push(await optimizePulse(gate, { ...tight, start: rough, duration, penalty: [1e-4, 0] }));
  }
  return gates;
}
const free = await family(6), held = await family(14);

// %% [markdown]
// The second family rests on its bound. So we release each of its gates, and let the optimiser shorten it for as long
// as it still meets the goal.

// %%
const released = [];
for (const [k, start] of held.entries()) released.push(await optimizePulse(fiveAtoms(phases[k]), { ...tight, start }));

// %% [markdown]
// For both families we draw the duration and the cost against the phase, and the pulses of the last gate. A gate meets
// the goal if its cost lies under the dashed line.

// %%
const families = Object.entries({ "ΩT ≥ 6": free, "ΩT ≥ 14, then released": released });
const byPhase = (read: (gate: OptimizedPulse) => number) =>
  families.map(([label, gates]) => ({ x: phases, y: gates.map(read), label, style: "both" as const }));
const goal = { x: [0.1, 1], y: [5e-6, 5e-6], label: "the goal", color: "gray", style: "dashed" } as const,
  xLabel = "phase φ/π";
panels([
  linePlot(byPhase((gate) => gate.pulse.duration), { title: "Fig. 8: the duration", xLabel, yLabel: "ΩT" }),
  linePlot([...byPhase((gate) => gate.cost), goal], { title: "The cost", xLabel, yLabel: "J", yLog: true }),
  linePlot(families.map(([label, gates]) => ({ ...curve(gates[9].pulse), label })), {
    title: "The pulses at φ = π",
    ...detuning,
  }),
]);

// %% [markdown]
// The two bounds lead to two different kinds of pulse. From $\varphi = 0.4\pi$ on, the first kind is the shorter one,
// but in the iterations that we allow it misses the goal, at $\varphi = \pi$ by a factor of six. The other kind has one
// more swing, takes a little longer, and meets the goal at every phase. As in the paper, the durations from $0.3\pi$ on
// are much alike. Those of the first two gates scatter, and should not be read as the shortest possible.

// %% jupyter={"source_hidden": true}
// Checks: Fig. 8.
const shortened = free.map(({ history }) => history.stages.findLast(({ penalty }) => penalty > 0)!.pulse.duration);
checks.near("Fig. 8: ΩT under the penalty, from 0.5π", shortened.slice(4), [12.02, 12.24, 12.40, 12.53, 12.61, 12.67], {
  absolute: 0.02,
  source: "recomputed",
});
checks.between("Fig. 8: J of the ten released gates", released.map(({ cost }) => cost), [0, 5e-6], { source: "paper" });
checks.near("Fig. 8: J at π, on 243 states", onAllStates({ atoms: 5 }, released[9]), released[9].cost, {
  absolute: 1e-9,
  source: "lieflow",
});
const later = released.slice(2).map(({ pulse }) => pulse.duration);
checks.between("Fig. 8: longest over shortest, from 0.3π", Math.max(...later) / Math.min(...later), [1, 1.15], {
  source: "lieflow",
});

// %% [markdown]
// ## Your own problem
//
// Nothing in the optimiser is about atoms. `controlProblem` takes any $A$ and $B$, and a list of states with their
// targets. Take a qubit with $H = \tfrac12\sigma_z + \tfrac12 d(t)\,\sigma_x$, whose drive is limited to $|d| \le 1/4$.
// What is the quickest way from one of its levels to the other?

// %%
const flip = controlProblem({
  A: pauliSum({ Z: 0.5 }),
  B: pauliSum({ X: 0.5 }),
  transfers: [{ from: [1, 0], to: [0, 1] }],
});
const bang = await optimizePulse(flip, { amplitude: 0.25, restarts: 8 });
linePlot(curve(bang.pulse), { title: "The quickest flip", xLabel: "time", yLabel: "drive d", height: 170 });

// %% jupyter={"source_hidden": true}
// Checks: a resonant square wave flips in π²/0.5, up to corrections beyond the rotating wave. A sine would take 25.1.
checks.near("The bounded flip: duration", bang.pulse.duration, Math.PI ** 2 / 0.5, { relative: 0.05, source: "exact" });
checks.between("The bounded flip: J", bang.cost, [0, 1e-6], { source: "lieflow" });

// %% [markdown]
// Pontryagin's principle of optimal control says that the best drive jumps between its bounds, and the spline comes
// close to that. It changes its sign about every $\pi$ units of time, in resonance with the qubit.
//
// [Notebook 24](24-transmon-gate.ipynb) goes on to two drives and the limits of real hardware.
//
// ## Where we differ from the paper
//
// - The paper gives neither the depth nor the degree of its search. Our resampling watches the term of depth 8, cut at
//   degree 10, every 40 iterations. That term cannot see what the degree cuts off. So our optimiser does not rely on it
//   for its accuracy, and checks its cost on halved steps as well.
// - The paper gives no first $\theta$, and no $\theta$ gives its first cost. We start the search of Fig. 7 from the
//   best one; from $\theta = 0$, in a run that is not shown here, it stalls at $J = 0.23$. Our peaks end at the default
//   bound on the detuning, and our knots stay equally spaced.
// - The paper puts the floor under $J$ down to inexact gradients. Ours are exact, and the floor stays.
// - Our Fig. 8 has the physical model and marks $|00000\rangle$, like our first gate.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 2, 3, 4 and 7; Table I.** Figs. 3 and 4 draw the even depths. The rows of Table I are those of our
//   own search, beside the paper's.
// - **Reduced: Fig. 5.** It has the paper's ten spins, but three samples of the sparse model, and one of the dense at
//   the even depths. `PAPER_SIZE` takes 20 samples at every depth, and the notebook then runs for a minute or a few.
// - **Substituted: Fig. 8.** The paper prints neither its start nor its bounds on the duration, so ours stand in.
