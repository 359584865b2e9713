// %% [markdown]
// # Designing gates for Rydberg atoms with compiled Magnus polynomials
//
// R. F. dos Santos and S. J. J. M. F. Kokkelmans, _Lie algebra-assisted quantum simulation and quantum optimal control
// via high-order Magnus expansions_, preprint (2025).
//
// Three atoms sit so close that only one at a time can reach its Rydberg state $|r\rangle$. One laser of Rabi frequency
// $\Omega = 1$ shines on all of them, and all that we may change is its detuning $d(t)$. What is the shortest pulse
// that flips the sign of $|000\rangle$ against all other qubit states?

// %%
import { optimizePulse, rydbergGate } from "@lieflow/lieflow/control";

const gate = rydbergGate({ atoms: 3, phase: Math.PI });
const { pulse, theta, message } = await optimizePulse(gate);
console.log(message);

// %% [markdown]
// The best duration known is 10.8, and the paper's own pulse takes 11.5. Here is ours, with what it does to the atoms.
//
// A state with $k$ atoms in $|1\rangle$ couples to one excited partner, at the rate $\sqrt k$. So each $k$ is a
// two-level system with
//
// $$H_k = \tfrac12\sqrt k\,\sigma_x + \tfrac12 d(t)\,\sigma_z ,$$
//
// up to a phase that all share. The one pulse must lead all of them back to the pole, each enclosing the right area.

// %%
import {
  commutatorFree,
  fitSlope,
  formula,
  identity,
  linspace,
  randomSource,
  schrodinger,
  solve,
  terms,
  toArray,
} from "@lieflow/lieflow";
import type { ArrayInput } from "@lieflow/lieflow";
import { compileMagnus, controlProblem, gateCost, hermiteSpline, verifyPulse } from "@lieflow/lieflow/control";
import type { OptimizedPulse, Pulse, RydbergGateSpec } from "@lieflow/lieflow/control";
import { distance, expectation, norm, scale, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, linePlot, panels, spherePlot, table } from "@lieflow/lieflow/plot";
import { pauliSum } from "@lieflow/lieflow/quantum";

/** The spins in the study of orders. The paper has 10. */
const SPINS: number = 5;

const checks = checklist();
const range = (first: number, last: number) => linspace(first, last, last - first + 1).map(Math.round);
const detuning = { xLabel: "time Ωt", yLabel: "detuning d" };

function curve({ duration, at }: Pulse, label?: string) {
  const x = linspace(0, duration, 200);
  return { x, y: x.map(at), label };
}

/** The cost by an adaptive solve on all 3ⁿ states of the atoms, which knows nothing of two-level blocks. */
const inFullSpace = (options: RydbergGateSpec, found: { pulse: Pulse; theta: number }) =>
  verifyPulse(rydbergGate({ ...options, space: "full" }), found.pulse, { theta: found.theta }).cost;

checks.near("Three atoms, no options: duration", pulse.duration, 10.81, { absolute: 0.05 });
checks.below("Three atoms, no options: J on 27 states", inFullSpace({ atoms: 3 }, { pulse, theta }), 1e-6);

const spin = ["X", "Y", "Z"].map((letter) => pauliSum({ [letter]: 1 }));
const loops = [1, 2, 3].map((k) => {
  const H = terms(pauliSum({ X: Math.sqrt(k) / 2 }), [pauliSum({ Z: 0.5 }), pulse.at]);
  const { t, y } = solve(schrodinger({ H, y0: [1, 0], span: [0, pulse.duration] }), {
    saveAt: linspace(0, pulse.duration, 200),
    observe: (_, state) => spin.map((sigma) => expectation(sigma, state)),
  });
  return { t, y, label: `k = ${k}` };
});
const excitations = loops.map(({ t, y, label }) => ({
  x: t,
  y: toArray(y.pick(null, 2)).map((z) => (1 - z) / 2),
  label,
}));
panels([
  linePlot({ ...curve(pulse), color: "black" }, { title: "The pulse", ...detuning }),
  linePlot(excitations, { title: "Every state comes back", xLabel: "time Ωt", yLabel: "population of |r⟩" }),
  spherePlot(loops, { title: "The loops on the Bloch sphere" }),
]);

// %% [markdown]
// ## The Magnus series as a polynomial
//
// That search scored tens of thousands of pulses, each with its gradient. The paper's idea makes this cheap. Let
// $H = A + d(t)B$, with $d(t) = \sum_\gamma d_\gamma t^\gamma/\gamma!$ over one step. Then every integral in the Magnus
// series can be done once and for all, and the step is
//
// $$U = e^{-iM}, \qquad M = \sum_\mu a_\mu(t, d_0, d_1, \dots)\,L_\mu .$$
//
// The $L_\mu$ span the commutators of up to $k_M$ factors, and the $a_\mu$ are polynomials, cut at the power
// $t^\Gamma$.
//
// The test models are spins in a transverse field $B = \sum X_i$. The sparse one has $A = \sum Z_iZ_{i+1}$, and the
// dense one $A = \sum_{i<j} Z_iZ_j/(j - i)$. How many $L_\mu$ do they need, and what does it cost to evaluate the
// $a_\mu$?

// %%
function ising(n: number, model: string) {
  const sites = range(0, n - 1), reach = model === "dense" ? n : 1;
  const string = (letter: string, ...at: number[]) => sites.map((i) => at.includes(i) ? letter : "I").join("");
  const pairs = sites.flatMap((i) => sites.slice(i + 1, i + 1 + reach).map((j) => [string("Z", i, j), 1 / (j - i)]));
  return {
    A: pauliSum(Object.fromEntries(pairs)),
    B: pauliSum(Object.fromEntries(sites.map((i) => [string("X", i), 1]))),
  };
}

const models = ["sparse", "dense"], chains = range(2, 8), evenDepths = [2, 4, 6, 8, 10];
const sizes = models.map((model) => chains.map((n) => compileMagnus({ ...ising(n, model), depth: 10 }).dimension));
checks.near("Fig. 2: sparse algebra, n = 2 to 8", sizes[0], [4, 9, 16, 25, 34, 34, 34]);
checks.near("Fig. 2: dense algebra, n = 2 to 8", sizes[1], [4, 18, 63, 107, 108, 108, 108]);
checks.near("Fig. 2: sparse algebra, n = 10", compileMagnus({ ...ising(10, "sparse"), depth: 10 }).dimension, 34);

const { uniform, normal } = randomSource(14);
const randomDrive = (length: number) => Array.from({ length }, () => 2 * uniform() - 1);
const timings = models.flatMap((model, color) =>
  [5, 6].map((n) => {
    const compiled = evenDepths.map((depth) => compileMagnus({ ...ising(n, model), depth, degree: 12 }));
    const d = randomDrive(12);
    const y = compiled.map((series) =>
      range(0, 20).map(() => {
        const start = performance.now();
        for (let k = 0; k < 100; k++) series.coefficients(0.1, d);
        return 10 * (performance.now() - start);
      }).sort((a, b) => a - b)[10]
    );
    const work = compiled[4].dimension * compiled[4].monomials;
    return {
      work,
      line: { x: evenDepths, y, label: `${model}, n = ${n}`, color, style: n === 5 ? "both" : "dashed" } as const,
    };
  })
);
checks.between("Fig. 3: table size, n = 6 over n = 5", [0, 2].map((k) => timings[k + 1].work / timings[k].work), [
  1 / 3,
  3,
]);
checks.report("Fig. 3: µs at depth 10", timings.map(({ line }) => line.y[4]), "up to about 100", { note: "a timing" });
panels([
  linePlot([
    ...models.map((label, k) => ({ x: chains, y: sizes[k], label, style: "both" as const })),
    { x: chains, y: chains.map((n) => 4 ** n - 1), label: "all operators", color: "gray", style: "dashed" },
  ], { title: "Fig. 2: the algebra at depth 10", xLabel: "spins n", yLabel: "dimension", yLog: true }),
  linePlot(timings.map(({ line }) => line), {
    title: "Fig. 3: one evaluation",
    xLabel: "depth",
    yLabel: "median time (µs)",
  }),
]);

// %% [markdown]
// At a fixed depth the algebra stops growing, while the space of all operators grows as $4^n$. From there on, more
// spins cost the polynomials nothing.
//
// ## Order $k_M + 3$
//
// The series is symmetric in time, so at an even depth the error of one step is $O(t^{k_M+3})$. We draw drives with
// $d_\gamma$ uniform in $[-1, 1]$ and random states, and compare with many short steps of order 8.

// %%
type Model = ReturnType<typeof ising>;

const drive = formula((t, { d }) => d.reduceRight((rest, c, gamma) => c + rest * t / (gamma + 1), 0));

function exactly({ A, B }: Model, d: number[], y0: ArrayInput, t: number) {
  return solve(schrodinger({ H: terms(A, [B, drive]), parameters: { d }, y0, span: [0, t] }), {
    method: commutatorFree({ scheme: "CF8" }),
    steps: Math.ceil(200 * t),
  }).final;
}

/** Draws samples, and returns their errors as a function of the truncation. Those below `floor` are rounding. */
function stepErrors(model: Model, x: number[], samples: number, floor = 1e-14) {
  const draws = range(1, samples).map(() => {
    const [re, im] = [0, 1].map(() => Array.from({ length: model.A.size }, normal)), d = randomDrive(14);
    const state = scale({ re, im }, 1 / norm({ re, im }));
    return { d, state, exact: x.map((t) => exactly(model, d, state, t)) };
  });
  return (depth: number, degree: number) => {
    const series = compileMagnus({ ...model, depth, degree, derivatives: 13 });
    const errors = x.map((t, k) => draws.map(({ d, state, exact }) => distance(series.evolve(t, d, state), exact[k])));
    const y = errors.map((list) => list.reduce((a, b) => a + b) / samples), fitted = x.filter((t) => t <= 0.3);
    const band = { lower: errors.map((list) => Math.min(...list)), upper: errors.map((list) => Math.max(...list)) };
    const slope = fitSlope(fitted, y.slice(0, fitted.length), { floor });
    return { slope, line: { x, y, band, label: `depth ${depth}`, style: "line" as const } };
  };
}

const geometric = (first: number, last: number, count: number) =>
  linspace(0, 1, count).map((s) => first * (last / first) ** s);
const three = ising(3, "sparse"), errorsOfThree = stepErrors(three, geometric(0.01, 0.6, 20), 20);
const fig4 = range(1, 12).map((depth) => errorsOfThree(depth, 14));
checks.near("Fig. 4: slopes, depth 1 to 12", fig4.map(({ slope }) => slope), range(1, 12).map((k) => k + 3 - k % 2), {
  absolute: 0.5,
});
const capped = [[6, 6], [6, 7], [6, 8], [8, 8]].map(([depth, degree]) => errorsOfThree(depth, degree).slope);
checks.near("Fig. 5: slopes capped at Γ + 1", capped, [7, 8, 9, 9], { absolute: 0.3 });

const cubic = [0.5, -0.8, 0.3, 0.9], exactStep = exactly(three, cubic, identity(8), 0.2);
checks.near(
  "Fig. 4: propagator errors at t = 0.2",
  [1, 2, 3, 4, 6, 8, 10].map((depth) =>
    norm(subtract(compileMagnus({ ...three, depth, degree: 14 }).propagator(0.2, cubic), exactStep), 2)
  ),
  [2.847e-3, 3.447e-5, 2.834e-5, 5.897e-7, 1.154e-8, 2.357e-10, 4.92e-12],
  { relative: 0.02 },
);

const fig5 = models.flatMap((model) => {
  const errorsOf = stepErrors(ising(SPINS, model), geometric(0.02, 0.2, 9), 3, 1e-13);
  const slopes = (degree: number) => evenDepths.map((depth) => errorsOf(depth, degree).slope), full = slopes(12);
  checks.near(`Fig. 5: slopes, ${model}`, full, evenDepths.map((k) => k + 3), { absolute: 0.5, source: "paper" });
  const cut = model === "sparse" ? [6, 8].map((degree) => ({ y: slopes(degree), label: `sparse, Γ = ${degree}` })) : [];
  return [...cut, { y: full, label: `${model}, Γ = 12` }].map((line) => ({
    ...line,
    x: evenDepths,
    style: "both" as const,
  }));
});
panels([
  convergencePlot(fig4.filter((_, k) => k % 2 === 1).map(({ line }) => line), {
    title: "Fig. 4: one step, three spins",
    xLabel: "step t",
    yLabel: "error of the state",
    slopes: [],
  }),
  linePlot([{ x: [2, 10], y: [5, 13], label: "depth + 3", color: "gray", style: "dashed" }, ...fig5], {
    title: `Fig. 5: orders with ${SPINS} spins`,
    xLabel: "depth",
    yLabel: "fitted order",
  }),
]);

// %% [markdown]
// Each even depth gains two orders, up to order 15, until the cut at $t^\Gamma$ caps the order at $\Gamma + 1$.
//
// ## Four gates from the paper's start
//
// A pulse is a cubic Hermite spline, and a rotation $R_Z(\theta)$ of every atom follows it. With the overlaps $z_k$ of
// the $R = n + 1$ final states with their targets, the optimiser minimises
//
// $$J + \lambda T, \qquad J = \tfrac12\Bigl(R - \Bigl|\sum_k z_k\Bigr|\Bigr),$$
//
// first with $\lambda = 10^{-3}$ and then with $10^{-4}$. It starts from $d = 0.1\cos(2\pi t/3)$.
//
// An optimiser will gladly exploit the error of a truncated series. Ours checks its cost on halved steps as it goes,
// and reports only what an independent solve confirms. Here we check once more, on all $3^n$ states.

// %%
function cosine(duration: number, segments: number) {
  const rate = 2 * Math.PI / 3, angles = linspace(0, rate * duration, segments + 1);
  const values = angles.map((angle) => 0.1 * Math.cos(angle));
  const slopes = angles.map((angle) => -0.1 * rate * Math.sin(angle));
  return { pulse: hermiteSpline({ durations: Array(segments).fill(duration / segments), values, slopes }), theta: 0 };
}

const start = cosine(9, 21), asPrinted = { marked: "ones", globalPhase: "fixed", model: "printed" } as const;
const counts = [21, 58, 95, 123, 208].map((segments) => cosine(9, segments).pulse.parameters);
checks.near("Table I: parameters", counts, [65, 176, 287, 371, 626], { source: "paper" });
const firstCosts = [{ ...asPrinted, model: "physical" as const }, asPrinted].map((options) =>
  gateCost(rydbergGate(options), start.pulse).cost
);
checks.near("J of the start: physical, printed", firstCosts, [2.8548, 1.8530], { absolute: 1e-3 });
const anyTheta = linspace(0, 4 * Math.PI, 101).map((theta) =>
  gateCost(rydbergGate(asPrinted), start.pulse, { theta }).cost
);
checks.report("Table I: J of the start, worst θ", Math.max(...anyTheta), 3.74, { note: "out of reach" });

async function run(label: string, options: RydbergGateSpec, restarts: number, from = start) {
  const found = await optimizePulse(rydbergGate(options), {
    start: from,
    penalty: [1e-3, 1e-4],
    duration: [4, 18],
    restarts,
  });
  return { label, ...found, full: inFullSpace(options, found) };
}

const a = await run("a. two atoms", { atoms: 2, marked: "ones" }, 0);
const b = await run("b. |000⟩ marked", {}, 16);
const c = await run("c. |111⟩ marked", { marked: "ones" }, 0, cosine(17, 42));
const d = await run("d. as printed", asPrinted, 6);
const runs = [a, b, c, d], bAlone = await run("b, without restarts", {}, 0);

checks.near("Run a: duration", a.pulse.duration, 7.61, { absolute: 0.02 });
checks.near("Run b: duration", b.pulse.duration, 10.81, { absolute: 0.05 });
checks.near("Run c: duration", c.pulse.duration, 16.522, { absolute: 0.05 });
checks.below("Runs a, b, c: J on all states", [a.full, b.full, c.full], 1e-6);
checks.below("Run d: duration", d.pulse.duration, 12.5);
checks.below("Run d: J on all states", d.full, 1e-4);
checks.near("Runs a to d: reported J", runs.map(({ cost }) => cost), runs.map(({ full }) => full), { absolute: 1e-9 });
checks.report("Fig. 7: duration, b and d", [b.pulse.duration, d.pulse.duration], 11.5, { note: "ours are shorter" });

table(
  [...runs, bAlone].map(({ label, history, pulse, cost, full }) => {
    const before = history.stages.at(-2)!;
    return [label, before.pulse.duration, before.cost, pulse.duration, cost, full];
  }),
  { columns: ["Run", "T at λ = 1e-3", "J", "T at λ = 1e-4", "J", "J on all states"], digits: 5 },
);

// %%
panels(
  runs.map(({ label, pulse }, color) =>
    linePlot({ ...curve(pulse), color }, { title: label, ...detuning, height: 170 })
  ),
);

// %%
const progressOf = (quantity: "cost" | "duration") =>
  runs.map(({ label, history }) => ({ x: history.iteration, y: history[quantity], label }));
panels([
  linePlot(progressOf("duration"), { title: "Fig. 7: duration", xLabel: "iteration", yLabel: "ΩT", xLog: true }),
  linePlot(progressOf("cost"), { title: "Fig. 7: cost", xLabel: "iteration", yLabel: "J", xLog: true, yLog: true }),
]);

// %% [markdown]
// The cost comes to rest where the penalty holds it, at $J \propto \lambda^2$. Runs b and d needed restarts, and the
// curves follow the attempts that won; a spike is a restart from a disturbed copy of the best pulse. Run c is the
// paper's target under the physical drive: it takes half as long again as b.
//
// ## A family of five-atom gates
//
// On five atoms, one descent from a cold start usually ends in a poor minimum. The paper raises the phase in ten steps
// instead, and starts each gate from the one before: first without a penalty until $J \le 10^{-4}$, then with
// $\lambda = 10^{-4}$. A last stage without a penalty restores the goal wherever the shortening has lost it.

// %%
const phases = range(1, 10).map((k) => k / 10), family: OptimizedPulse[] = [];
for (const phase of phases) {
  const options = { penalty: [0, 1e-4, 0], duration: [6, 24], maxIterations: 400, restarts: 0 };
  const start = family.at(-1) ?? cosine(14, 60);
  family.push(await optimizePulse(rydbergGate({ atoms: 5, phase: phase * Math.PI }), { start, ...options }));
}

const durations = family.map(({ pulse }) => pulse.duration), costs = family.map(({ cost }) => cost);
checks.below("Fig. 8: J of all ten gates", costs, 1e-4);
checks.below("Fig. 8: J at π on 243 states", inFullSpace({ atoms: 5 }, family[9]), 1e-4);
checks.below("Fig. 8: spread of T from 0.3π", Math.max(...durations.slice(2)) / Math.min(...durations.slice(2)), 1.15);
checks.below("Fig. 8: T at π", durations[9], 13.5);

const byPhase = { xLabel: "phase φ/π" };
panels([
  linePlot([5, 9].map((k) => curve(family[k].pulse, `φ/π = ${phases[k]}`)), { title: "Five atoms", ...detuning }),
  linePlot({ x: phases, y: durations, style: "both" }, { title: "Fig. 8: duration", ...byPhase, yLabel: "ΩT" }),
  linePlot({ x: phases, y: costs, style: "both" }, {
    title: "Fig. 8: cost",
    ...byPhase,
    yLabel: "J",
    yLog: true,
    yRange: [1e-5, 2e-4],
  }),
]);

// %% [markdown]
// ## Your own problem
//
// Nothing in the optimiser is about atoms. Take a qubit whose drive is limited to $|d| \le 1/4$, and ask for the
// quickest flip. Pontryagin's principle says that the answer jumps between the bounds, and the spline does its best to
// agree.

// %%
const flip = controlProblem({
  A: pauliSum({ Z: 0.5 }),
  B: pauliSum({ X: 0.5 }),
  transfers: [{ from: [1, 0], to: [0, 1] }],
});
const bang = await optimizePulse(flip, { amplitude: 0.25, restarts: 8 });
checks.below("Bounded flip: J", bang.cost, 1e-6);
// A resonant square wave flips in π²/(2·0.25), up to corrections beyond the rotating wave. A sine would take 25.1.
checks.near("Bounded flip: duration, beside a rotating wave", bang.pulse.duration, Math.PI ** 2 / 0.5, {
  relative: 0.05,
});
linePlot(curve(bang.pulse), {
  title: "The quickest flip under a bounded drive",
  xLabel: "time",
  yLabel: "drive d",
  height: 170,
});

// %% [markdown]
// ## What does not reproduce
//
// - The paper's target (32) marks $|111\rangle$, which takes $T = 16.5$ under the physical drive (run c). The optimum
//   10.8 that it quotes belongs to the gate that marks $|000\rangle$ (run b).
// - Table I cannot be followed row by row. Its first cost is out of reach, and it gives neither $k_M$ nor $\Gamma$.
// - Where one descent ends depends on details such as the scaling of the variables. From the paper's start, ours ends
//   run b at $T = 10.95$, and stalls in run d. Restarts cure both.
// - The paper puts the floor of $J$ down to inexact gradients. Ours are exact, and the floor stays: it is the
//   penalty's.
//
// ## Misprints
//
// - Recursion (7) counts the factors $-i$ twice. The term with $j$ commutators needs $(-i)^j$.
// - The drive (34) holds a term $|0\rangle\langle 0|$, which no laser provides. It makes another control problem (run
//   d).
// - The estimate (42) must mean the term $k = k_M$ alone. Even then it cannot see what $\Gamma$ cuts off.
//
// ## Our values beside the references

// %%
checks;
