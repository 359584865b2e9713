// %% [markdown]
// # Adaptive splitting
//
// M. Quell, _Splitting methods for nonlinear evolution equations_, diploma thesis, TU Wien (2018).
//
// A splitting method solves $u' = A(u) + B(u)$ by alternating the flows of $A$ and $B$. To choose its own steps it
// needs an estimate $P$ of the local error of a step $S$. The thesis compares four:
//
// | Estimate | $P$ | Schemes |
// |---|---|---|
// | embedded pair | $S - \hat S$, with $\hat S$ of higher order | Emb |
// | palindromic pair | $\frac12(S - S^*)$, with the adjoint $S^*$ | PP |
// | Milne pair | $\kappa(S - \hat S)$, where the two errors are parallel | Milne |
// | defect | $\frac h{p+1}\bigl(\partial_hS - A(S) - B(S)\bigr)$ | any, marked D |
//
// All feed one controller, $h \leftarrow h\cdot\min\bigl(4, \max(\frac14, 0.9\,(\mathrm{TOL}/\|P\|)^{1/(p+1)})\bigr)$.
// When does adaptivity pay? We follow the thesis through four problems, and count work where it gives timings.

// %%
import {
  commutatorFree,
  type ComplexArray,
  type FlowPart,
  type FourierGrid,
  fourierGrid,
  fourierPart,
  gridHamiltonian,
  grossPitaevskii,
  type LinearProblem,
  linspace,
  type Method,
  type NumericArray,
  type Problem,
  type RealArray,
  schrodinger,
  type Solution,
  solve,
  splitOde,
  splitting,
  stepController,
  takeStep,
  terms,
  toArray,
  twoStepController,
  windowController,
} from "@lieflow/lieflow";
import { distance, lowestEigenpair, operatorSum, subtract } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels, snapshots, table } from "@lieflow/lieflow/plot";
import { hubbardChain } from "@lieflow/lieflow/quantum";

/** The end of the control problem for ε = 1e-5. The thesis has 0.75, which takes about a minute more. */
const SMALL_EPSILON_END: number = 0.05;

const checks = checklist();
const paper = (relative: number) => ({ relative, source: "paper" as const });
const limits = { minFactor: 0.25, maxFactor: 4 };

/** The step control of the thesis: an absolute tolerance, in the Euclidean norm or the L² norm of a grid. */
function control(atol: number, firstStep: number, grid?: FourierGrid) {
  const norm = grid ? (error: NumericArray) => grid.norm(error) : "euclidean" as const;
  return { rtol: 0, atol, firstStep, maxStep: Infinity, norm, controller: stepController(limits) };
}

/** The length of each step against its start. The last one is left out, since the end of the span cuts it. */
function stepSizes({ t }: Pick<Solution, "t">) {
  const times = toArray(t), x = times.slice(0, -2);
  return { x, y: x.map((start, k) => times[k + 1] - start) };
}

/** The adaptive steps, and the equal steps of the least length that the controller chose. The first is only a guess. */
function stepCounts(solution: Pick<Solution, "t" | "stats">): number[] {
  const least = Math.min(...stepSizes(solution).y.slice(1));
  return [solution.stats.steps, Math.ceil(solution.t.get(solution.t.size - 1) / least)];
}

function finalState<P extends Problem>(problem: P, method: Method<NoInfer<P>>, steps: number): P["y0"] {
  return solve(problem, { method, steps, saveAt: [problem.span[1]] }).final;
}

// %% [markdown]
// ## Two electrons: splitting against Magnus
//
// A linear equation $u' = A(t)u$ can be split too: one part advances the time, and the other is the exponential of $A$
// frozen at that time. `splitting` does this on any linear problem. Its rivals are the commutator-free Magnus schemes,
// with the defect as their estimate.

// %%
const magnusScheme = (scheme: "CF2" | "CF4" | "CF4o" | "CF6") => commutatorFree({ scheme, estimator: "taylor" });
const methods = {
  "Magnus2": magnusScheme("CF2"),
  "Magnus4": magnusScheme("CF4"),
  "Magnus4Optimized": magnusScheme("CF4o"),
  "Magnus6": magnusScheme("CF6"),
  "Symm-Milne-32": splitting({ scheme: "Symm-Milne-32" }),
  "Emb 4/3 AK s": splitting({ scheme: "Emb 4/3 AK s" }),
  "Emb 4/3 M/AK": splitting({ scheme: "Emb 4/3 M/AK" }),
  "Emb 5/4 AK (ii)": splitting({ scheme: "Emb 5/4 AK (ii)", order: 4 }),
  "PP 3/4 A": splitting({ scheme: "PP 3/4 A" }),
  "PP 5/6 A": splitting({ scheme: "PP 5/6 A" }),
} satisfies Record<string, Method<LinearProblem>>;
type Name = keyof typeof methods;

function twoElectrons(end: number) {
  function H(t: number) {
    const omega = Math.exp(-((t - 6) ** 2) / 6) * Math.cos(7 * Math.PI / 4 * (t - 6)) / 10;
    const c = Math.cos(omega), s = Math.sin(omega);
    return {
      re: [[1, -c, -c, 0], [-c, 3, 0, c], [-c, 0, 5, c], [0, c, c, 1]],
      im: [[0, -s, s, 0], [s, 0, 0, -s], [-s, 0, 0, s], [0, s, -s, 0]],
    };
  }
  return schrodinger({ H, y0: [1, 0, 0, 0], span: [0, end] });
}

const pair = twoElectrons(8);
table(
  Object.entries(methods).map(([name, method]) => {
    const plain = solve(pair, { method, steps: 1 }).stats.exponentials;
    const estimated = takeStep(pair, { method }).stats.exponentials;
    if (name.startsWith("Magnus")) checks.near(`Table 6.3: ${name}`, estimated, 2 * plain - 1, paper(0));
    if (name.startsWith("PP")) checks.near(`Table 6.3: ${name}`, estimated, 2 * plain, paper(0));
    return [name, method.order, plain, estimated];
  }),
  { title: "Exponentials in a step", columns: ["Method", "Order", "Plain", "With the estimate"] },
);

// %% [markdown]
// A palindromic pair doubles the work, and the defect nearly does. An embedded pair shares its first substeps, and adds
// only two or three exponentials. Now the errors at $t = 8$, and the quality of the defect in a single step.

// %%
const pairExact = finalState(pair, methods.Magnus6, 1000);
const pairError = (name: Name, steps: number) => distance(finalState(pair, methods[name], steps), pairExact);
const secondOrder = [
  ["Magnus2", [3.764e-2, 2.065e-3, 1.328e-5]],
  ["Symm-Milne-32", [7.685e-3, 5.951e-4, 3.818e-6]],
] as const;
for (const [name, printed] of secondOrder) {
  checks.near(`Tables 6.4, 6.5, 6.7: ${name}`, [16, 64, 800].map((n) => pairError(name, n)), printed, paper(0.002));
}
const fourthOrder: Name[] = ["Magnus4", "Magnus4Optimized", "Emb 4/3 AK s", "Emb 4/3 M/AK"];
checks.near(
  "Table 6.10",
  fourthOrder.map((name) => pairError(name, 80)),
  [3.3e-6, 1.525e-7, 3.395e-6, 8.947e-7],
  paper(0.002),
);

/** The error of one Magnus2 step, and the distance of its estimate from that error. */
function localError(problem: LinearProblem<ComplexArray>): number[] {
  const { y, error } = takeStep(problem, { method: methods.Magnus2 }), exact = finalState(problem, methods.Magnus6, 6);
  return [distance(y, exact), distance(error, subtract(y, exact))];
}
checks.near("Table 6.6, h = 1/8", localError(twoElectrons(1 / 8)), [1.202e-6, 4.605e-7], paper(0.002));
checks.near("Table 6.6, h = 1/64", localError(twoElectrons(1 / 64)), [2.307e-9, 9.534e-11], paper(0.002));

const counts = [16, 32, 64, 128, 256, 512];
convergencePlot(
  (["Magnus2", "Symm-Milne-32", ...fourthOrder] as const)
    .map((label) => ({ label, x: counts.map((n) => 8 / n), y: counts.map((n) => pairError(label, n)) })),
  { title: "Two electrons", slopes: [2, 4], xLabel: "step", yLabel: "error at t = 8" },
);

// %%
table(
  ([
    ["Magnus2", 1e-8, [1613, 2487]],
    ["Symm-Milne-32", 1e-8, [757, 1195]],
    ["Magnus4", 1e-8, [175, 233]],
    ["Magnus4Optimized", 1e-8, [74, 99]],
    ["Emb 5/4 AK (ii)", 1e-8, [93, 128]],
    ["Magnus4", 1e-10, [440, 585]],
    ["Magnus4Optimized", 1e-10, [172, 240]],
    ["Emb 5/4 AK (ii)", 1e-10, [227, 321]],
  ] as const).map(([name, tolerance, printed]) => {
    const solution = solve(pair, { method: methods[name], ...control(tolerance, 0.1) });
    checks.near(`Tables 6.9, 6.12: ${name}, ${tolerance}`, stepCounts(solution), printed, paper(0.02));
    return [name, tolerance, ...stepCounts(solution), solution.stats.exponentials];
  }),
  { columns: ["Method", "TOL", "Adaptive steps", "Equal steps", "Exponentials, adaptive"] },
);

// %% [markdown]
// Adaptivity saves a quarter to a third of the steps here, which barely pays for the estimate. The optimised Magnus
// scheme is the cheapest.
//
// ## Eight electrons
//
// A Hubbard chain of 8 sites has 4900 states. It starts in its ground state, and a light pulse turns the phase of the
// hopping term by $\varphi(t) = 2e^{-(t - 2)^2/2}(\cos 7(t - 2) - \cos 14)$.

// %%
const { doubleOccupancy, hopping, current } = hubbardChain({ sites: 8, up: 4, down: 4 });
const phase = (t: number) => 2 * Math.exp(-((t - 2) ** 2) / 2) * (Math.cos(7 * (t - 2)) - Math.cos(14));
const ground = lowestEigenpair(operatorSum([doubleOccupancy, 5], hopping));
const pulsed = terms([doubleOccupancy, 5], [hopping, (t) => Math.cos(phase(t))], [current, (t) => Math.sin(phase(t))]);
const eightElectrons = (end: number) => schrodinger({ H: pulsed, y0: ground.vector, span: [0, end] });
checks.near("Energy of the ground state", ground.value, -3.59349065, { absolute: 1e-8 });
checks.near("Table 6.16, h = 1/16", localError(eightElectrons(1 / 16)), [8.973e-4, 2.139e-4], paper(0.005));

const chain = eightElectrons(8), chainExact = finalState(chain, methods.Magnus4Optimized, 400);
table(
  ([
    ["Magnus2", 80, 1.228e-1],
    ["Symm-Milne-32", 80, 3.630e-2],
    ["Magnus4", 80, 5.469e-4],
    ["Magnus4Optimized", 80, 4.153e-5],
    ["Emb 4/3 AK s", 80, 4.626e-4],
    ["Emb 4/3 M/AK", 80, 1.236e-4],
    ["Emb 5/4 AK (ii)", 64, 4.152e-4],
  ] as const).map(([name, steps, printed]) => {
    const { final, stats } = solve(chain, { method: methods[name], steps, saveAt: [8] });
    const error = distance(final, chainExact);
    checks.near(`Tables 6.13 to 6.20: ${name}`, error, printed, paper(0.03));
    return [name, 8 / steps, error, stats.products];
  }),
  { columns: ["Method", "Step", "Error at t = 8", "Products with H"] },
);

// %%
const chainRun = (name: Name, firstStep: number) =>
  solve(chain, { method: methods[name], ...control(1e-4, firstStep), observe: () => 0 });
const chainRuns = ([["Magnus2", [275, 705]], ["Magnus4", [70, 148]], ["Magnus4Optimized", [39, 77]]] as const)
  .map(([name, printed]) => {
    const solution = chainRun(name, 0.1);
    checks.near(`Tables 6.19, 6.22: ${name}`, stepCounts(solution), printed, paper(0.03));
    return { ...stepSizes(solution), label: name };
  });
const timid = stepSizes(chainRun("Magnus4", 1e-7)), bold = chainRuns[1];
checks.near("Fig. 6.1: more steps from a first step of 1e-7", timid.x.length - bold.x.length, 9, { absolute: 2 });
checks.between("Fig. 6.1: time of the least step", bold.x[bold.y.indexOf(Math.min(...bold.y))], [2, 2.5]);
linePlot([...chainRuns, { ...timid, label: "Magnus4, from 1e-7", style: "dashed" }], {
  title: "Eight electrons, TOL = 1e-4",
  xLabel: "t",
  yLabel: "step",
  yLog: true,
  yRange: [3e-3, 3],
});

// %% [markdown]
// The steps are short during the pulse, and long after it. A poor first step costs little, since each step may be four
// times the one before.
//
// ## Gray-Scott: diffusion needs complex steps
//
// $$u_t = 0.04\,\Delta u - uv^2 + \alpha(1 - u),\qquad v_t = 0.005\,\Delta v + uv^2 - \beta v,$$
//
// with $\alpha = 0.038$ and $\beta = 0.114$, periodic on $[-4\pi, 4\pi)^d$. Real schemes above order 2 have negative
// substeps, which a diffusion cannot take. Complex substeps with positive real parts are fine, if the flows are
// continued to complex numbers.
//
// The linear terms are one part. The reaction is either a second part, given by its field, or two more with exact
// flows: $v \mapsto v/(1 - huv)$ and $u \mapsto ue^{-hv^2}$.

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

const square = (x: number[]) => x.reduce((sum, entry) => sum + entry * entry, 0);
const cube = (shape: number[]) => fourierGrid({ shape, box: shape.map(() => [-4 * Math.PI, 4 * Math.PI]) });

/** With `complex`, the state keeps its imaginary part between steps, as in the thesis. */
function grayScott(grid: FourierGrid, end: number, rest: FlowPart<NumericArray>[], complex = false) {
  const symbol = (k: number[], j: number) => -[0.04, 0.005][j] * square(k) - [0.038, 0.114][j];
  const re = [0.5, 0.1].map((level) => grid.sample((x) => level + Math.exp(-1 - square(x))));
  const parts = [fourierPart({ grid, symbol, equilibrium: [1, 0] }), ...rest];
  return splitOde({ parts, y0: complex ? { re } : re, span: [0, end] });
}

const plane = cube([128, 128]);
const strang = splitting({ scheme: "Strang" });
const complexPair = splitting({ scheme: "PP 3/4 A c" });
const planeExact = finalState(grayScott(plane, 1, [reaction]), complexPair, 16);
const strangErrors =
  ([["Strang", [reaction], 4.47e-5, 3.518e-5], ["Strang ABC", [growth, depletion], 7.10e-5, 5.313e-5]] as const)
    .map(([label, rest, expected, printed]) => {
      const y = [4, 8, 16].map((steps) =>
        plane.distance(finalState(grayScott(plane, 1, [...rest]), strang, steps), planeExact)
      );
      checks.near(`Tables 6.23, 6.24: ${label}, h = 1/8`, y[1], expected, { relative: 0.02 });
      checks.near(`Tables 6.23, 6.24: ${label}, slope`, Math.log2(y[1] / y[2]), 2, { absolute: 0.05, source: "paper" });
      checks.report(`Tables 6.23, 6.24: ${label}, h = 1/8`, y[1], printed, { note: "grid and norm are not stated" });
      return { label, x: [1 / 4, 1 / 8, 1 / 16], y };
    });
convergencePlot(strangErrors, { title: "Gray-Scott", slopes: [2], xLabel: "step", yLabel: "L² error at t = 1" });

// %% [markdown]
// Three exact flows give a somewhat larger error than two parts. Next come the adaptive complex schemes, up to
// $t = 10$, and a check of the order in three dimensions on $32^3$ points.

// %%
const space = cube([32, 32, 32]);
const [four, eight, sixteen] = [4, 8, 16].map((steps) =>
  finalState(grayScott(space, 1, [reaction], true), complexPair, steps)
);
checks.near("3D: order of PP 3/4 A c", Math.log2(distance(four, eight) / distance(eight, sixteen)), 3, {
  absolute: 0.1,
});

table(
  ([
    ["Milne 2/2 c (i)", [reaction], 63, 406],
    ["PP 3/4 A c", [reaction], 31, 116],
    ["PP 3/4 A 3 c", [growth, depletion], 25, 65],
  ] as const)
    .map(([scheme, rest, expected, printed]) => {
      const options = {
        method: splitting({ scheme, estimator: "pair" }),
        ...control(1e-5, 0.1, plane),
        observe: () => 0,
      };
      const [adaptive, equal] = stepCounts(solve(grayScott(plane, 10, [...rest], true), options));
      checks.near(`Table 6.25 to t = 10: ${scheme}`, adaptive, expected, { relative: 0.1 });
      checks.below(`Table 6.25 to t = 10: ${scheme}, share of steps saved`, 1 - adaptive / equal, 0.15);
      checks.report(`Table 6.25: ${scheme}`, adaptive, printed, { note: "the end time is not stated" });
      return [scheme, adaptive, equal];
    }),
  { columns: ["Scheme", "Adaptive steps", "Equal steps"] },
);

// %% [markdown]
// The ranking is that of the thesis, and so is the verdict: something is always changing somewhere, so adaptivity saves
// next to nothing. For the long run we take Strang steps of length 1.

// %%
const pattern = solve(grayScott(plane, 4000, [reaction]), {
  method: strang,
  dt: 1,
  saveAt: [0, 1000, 2000, 4000],
  observe: (_, y) => (y as RealArray).pick(1),
});
const mean = (list: number[]) => list.reduce((sum, x) => sum + x) / list.length;
const [, early, late] = toArray<number[][][]>(pattern.y).map((field) => field.flat());
checks.near("Fig. 6.3: mean of v at t = 1000", mean(early), 0.04, { absolute: 0.001 });
checks.above("Fig. 6.3: spread of v at t = 2000", Math.sqrt(mean(late.map((v) => v * v)) - mean(late) ** 2), 0.1);
snapshots(pattern, { grid: plane, colorLabel: "v", xLabel: "x", yLabel: "y" });

// %% [markdown]
// ## Two solitons collide
//
// The cubic Schrödinger equation $i\psi_t = -\frac12\psi_{xx} - |\psi|^2\psi$ starts from
// $\sum_j 2e^{-ib_jx}/\cosh 2(x - c_j)$, with $b = (1, -3)$ and $c = (5, -5)$.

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
const pp56 = splitting({ scheme: "PP 5/6 A" });
const collision = solve(solitons, { method: pp56, ...control(1e-10, 0.01, line), observe: (_, y) => line.density(y) });
const { x: starts, y: lengths } = stepSizes(collision), least = Math.min(...lengths);
const [before, after] = [1, 4].map((t) => lengths[starts.findIndex((start) => start > t)]);
checks.near("Fig. 6.5: steps", collision.stats.steps, 1136, paper(0.02));
checks.near("Fig. 6.5: fall and recovery of the step", [before / least, after / least], 5, {
  absolute: 0.3,
  source: "paper",
});
checks.near("Fig. 6.5: time of the least step", starts[lengths.indexOf(least)], 2.41, { absolute: 0.05 });
panels([
  heatMap(collision.y, {
    x: collision.t,
    y: line.coordinates[0],
    xLabel: "t",
    yLabel: "x",
    colorLabel: "|ψ|²",
    colorRange: [0, 6],
  }),
  linePlot({ x: starts, y: lengths }, { xLabel: "t", yLabel: "step", yRange: [0, 0.012] }),
], { title: "PP 5/6 A, TOL = 1e-10" });

// %% [markdown]
// Here adaptivity does pay: the step falls to a fifth during the collision. Table 6.26 compares the estimates. For
// Emb 4/3 AK p it advances the member of order 4, with $p = 4$ in the controller, and for its variant D the other
// member.

// %%
const solitonRuns = ([
  ["Emb 4/3 AK p", { scheme: "Emb 4/3 AK p" }, [275, 1536], 6.971e-8],
  ["PP 3/4 A", { scheme: "PP 3/4 A" }, [438, 2478], 3.719e-7],
  ["PP 5/6 A", { scheme: "PP 5/6 A" }, [154, 503], 1.114e-7],
  ["Emb 4/3 AK p D", { scheme: "Emb 4/3 AK p", order: 3, estimator: "defect" }, [265, 1495], 9.817e-7],
  ["PP 3/4 A D", { scheme: "PP 3/4 A", estimator: "defect" }, [438, 2478], 3.717e-7],
  ["PP 5/6 A D", { scheme: "PP 5/6 A", estimator: "defect" }, [188, 567], 6.386e-8],
] as const).map(([label, options, steps, error]) => {
  const method = splitting(options), controller = stepController({ ...limits, power: method.order + 1 });
  const runs = [1e-5, 1e-8].map((tolerance) =>
    solve(solitons, { method, ...control(tolerance, 0.01, line), controller, saveAt: [5] })
  );
  return { label, runs, steps, error };
});
const solitonsExact = finalState(solitons, splitting({ scheme: "RKN11" }), 1500);
linePlot(
  solitonRuns.map(({ label, runs, steps, error }) => {
    const y = runs.map(({ final }) => line.distance(final, solitonsExact));
    checks.near(
      `Table 6.26: ${label}, steps at 1e-5 and 1e-8`,
      runs.map(({ stats }) => stats.steps),
      steps,
      paper(0.02),
    );
    checks.near(`Table 6.26: ${label}, error at 1e-8`, y[1], error, paper(0.05));
    return { label, x: runs.map(({ stats }) => stats.ffts), y, style: "both" as const };
  }),
  { title: "TOL = 1e-5 and 1e-8", xLabel: "Fourier transforms", yLabel: "L² error at t = 5", xLog: true, yLog: true },
);

// %% [markdown]
// The palindromic pair of order 5 is the best at tight tolerances. The defect gives much the same steps as a pair, and
// costs more transforms.
//
// ## Steering a wave through a barrier
//
// $$i\psi_t = -\varepsilon\psi_{xx} + \frac1\varepsilon\bigl(V_0(x) + E(x, t)\bigr)\psi,\qquad
// V_0 = \rho(4x)\sin 20\pi x,\quad E = \rho(3t - 1)\,\rho(\sin 2\pi(x - t)),$$
//
// where $\rho(x) = e^{-1/(1 - x^2)}$ on $(-1, 1)$, and 0 elsewhere. Time advances with the kinetic part.

// %%
const interval = fourierGrid({ shape: [2048], box: [[-1, 1]] }), EPSILON = 2 ** -8;
const rho = (x: number) => Math.abs(x) < 1 ? Math.exp(-1 / (1 - x * x)) : 0;
const barrier = (x: number) => Math.abs(x) < 1 / 4 ? rho(4 * x) * Math.sin(20 * Math.PI * x) : 0;
const packet = interval.sample(([x]) => {
  const size = (1e-3 * Math.PI) ** -0.25 * Math.exp(-500 * (x + 0.3) ** 2);
  return { re: size * Math.cos(100 * (x + 0.3)), im: size * Math.sin(100 * (x + 0.3)) };
});

function steering(epsilon: number, end: number, field = true) {
  const potential = field
    ? ([x]: number[], t: number) => (barrier(x) + rho(3 * t - 1) * rho(Math.sin(2 * Math.PI * (x - t)))) / epsilon
    : ([x]: number[]) => barrier(x) / epsilon;
  return schrodinger({
    H: gridHamiltonian({ grid: interval, kinetic: epsilon, potential }),
    y0: packet,
    span: [0, end],
  });
}

const tight = (epsilon: number) => ({ method: pp56, ...control(1e-10, epsilon, interval) });
const [free, steered] = [false, true].map((field) =>
  solve(steering(EPSILON, 0.75, field), { ...tight(EPSILON), observe: (_, y) => interval.density(y) })
);
const passed = [free, steered].map(({ final }) => interval.integral(interval.density(final), ([x]) => x > 0 ? 1 : 0));
checks.near("Figs. 6.7, 6.8: mass beyond the barrier", passed, [0.0185, 0.0867], { relative: 0.02 });
panels([free, steered].map(({ t, y }, k) =>
  heatMap(y, {
    x: t,
    y: interval.coordinates[0],
    title: `${["Without", "With"][k]} E: ${(100 * passed[k]).toFixed(1)}% pass`,
    xLabel: "t",
    yLabel: "x",
    colorLabel: "|ψ|²",
    colorRange: [0, 5],
  })
));

// %% [markdown]
// The field lets more than four times as much through.
//
// ### Other controllers
//
// `twoStepController` also looks at the step before. `windowController` rejects steps that are too accurate as well, so
// that every error lies within a tenth of the tolerance.

// %%
const sharp = { ...limits, safety: 1 };
const [twoStep, cautious, window, narrow] = [
  twoStepController(sharp),
  twoStepController(limits),
  ...[0.1, 0.01].map((window) => windowController({ window, controller: stepController(sharp) })),
].map((controller) => solve(steering(EPSILON, 0.75), { ...tight(EPSILON), controller, observe: () => 0 }));
const small = solve(steering(1e-5, SMALL_EPSILON_END), { ...tight(1e-5), observe: () => 0 });
const full = SMALL_EPSILON_END === 0.75;
const work = ({ stats }: Pick<Solution, "stats">) => [stats.steps, stats.rejected];

checks.near("Table 6.27: steps, ε = 1/256", steered.stats.steps, 655, paper(0.02));
checks.near(
  "Table 6.27: steps, ε = 1e-5",
  small.stats.steps,
  full ? 10386 : 409,
  full ? paper(0.02) : { relative: 0.02 },
);
checks.below("Table 6.27: rejections", [steered.stats.rejected, small.stats.rejected], 20, { source: "paper" });
checks.near("Two-step controller, safety 1 and 0.9: steps", [twoStep.stats.steps, cautious.stats.steps], [597, 733], {
  relative: 0.02,
});
checks.report("Table 6.27: two-step controller, steps and rejections", work(twoStep), [662, 16], {
  note: "not reproduced",
});
checks.near("Table 6.28: steps", window.stats.steps, 587, paper(0.02));
checks.near("Table 6.28: rejections", window.stats.rejected, 1408, paper(0.1));
checks.near("Table 6.29: steps", narrow.stats.steps, 586, paper(0.02));
checks.near("Table 6.29: rejections", narrow.stats.rejected, 1538, paper(0.1));

const byController = Object.entries({
  classical: steered,
  "two-step": twoStep,
  "two-step, safety 0.9": cautious,
  window,
});
panels([
  linePlot(
    byController.map(([name, run]) => ({ ...stepSizes(run), label: `${name}: ${work(run).join(" + ")} rejected` })),
    {
      title: "ε = 1/256",
      xLabel: "t",
      yLabel: "step",
    },
  ),
  linePlot(stepSizes(small), { title: "ε = 1e-5, classical", xLabel: "t", yLabel: "step", yLog: true }),
]);

// %% [markdown]
// Without a safety factor the two-step controller keeps overshooting, and each tooth of its curve is a rejection. The
// window saves a tenth of the steps, and triples the work. The classical controller is hard to beat.
//
// ### Does the controller settle?
//
// Finally we apply the controller over and over to the first step, without advancing.

// %%
function iterate(epsilon: number, scheme = pp56, factor = 4) {
  const judge = stepController({ minFactor: 1 / factor, maxFactor: factor }).start(6), tries = [];
  for (let h = epsilon; tries.length < 30;) {
    const { y, error } = takeStep(steering(epsilon, h), { method: scheme }), estimate = interval.norm(error);
    tries.push({ h, y, estimate });
    h *= judge.factor(estimate / 1e-10, true, h);
  }
  return tries;
}

const [settling, cycling, halving] = [iterate(EPSILON), iterate(1e-5), iterate(1e-5, pp56, 2)];
const settled = settling.at(-1)!, [short, long] = cycling.slice(-2).sort((a, b) => a.h - b.h);
const trueError = interval.distance(settled.y, finalState(steering(EPSILON, settled.h), pp56, 100));
checks.near("Table 6.30, ε = 1/256: step", [settling.at(-2)!.h, settled.h], 1.347e-3, { relative: 0.01 });
checks.near("Table 6.30, ε = 1/256: true error", trueError, 5.698e-11, paper(0.01));
checks.near(
  "Table 6.30, ε = 1e-5: step, estimate, ratio",
  [long.h, long.estimate, long.h / short.h],
  [4.165e-3, 2.177e-7, 4],
  paper(0.01),
);
const byDefect = iterate(EPSILON, splitting({ scheme: "PP 5/6 A", estimator: "defect" })).at(-1)!;
checks.near("Table 6.31, ε = 1/256: step", byDefect.h, 1.334e-3, paper(0.01));
linePlot(
  Object.entries({ "ε = 1/256": settling, "ε = 1e-5": cycling, "ε = 1e-5, ratio within 2": halving })
    .map(([label, tries]) => ({ label, x: linspace(1, 30, 30), y: tries.map(({ h }) => h), style: "both" as const })),
  { xLabel: "iteration", yLabel: "first step", yLog: true },
);

// %% [markdown]
// For $\varepsilon = 10^{-5}$ the error does not grow like $h^6$ at these steps, and the controller jumps between its
// limits. In a real run that does no harm, since it accepts any step within the tolerance.
//
// ## What does not reproduce
//
// - The Gray-Scott errors and step counts. The thesis gives no grid, norm or end time; the orders and the ranking
//   agree. Its 3D run has $512^3$ points, and the coefficients of Emb 4/3 A c and A 10-6 were not found.
// - The two-step controller's 662 steps and 16 rejections. As printed, with safety 1, it can reject for ever; ours
//   retries by the classical rule.
// - The error floors near $10^{-6}$ for eight electrons, which come from the thesis's matrix exponential.
//
// The thesis leaves out the Hubbard matrices, their initial state and the end time of the control problem. Those above
// match its tables.
//
// ## Misprints
//
// - The solitons (6.15c) need $x - c_j$ in place of $2x - c_j$, and $b_2 = -3$.
// - The Laplacian in (6.16a) has the wrong sign.
// - With $\beta = 0.076$ in (6.10) no pattern lasts. We read the decay rate as $\alpha + 0.076$.
// - The Milne estimate (4.22) has a stray minus sign.
// - The second test in (6.17) is always true. It means $\mathrm{err}/\mathrm{TOL} > 1 - \mathrm{reltol}$.
// - In the defect (5.21), the sum starts at $m = 0$, and $d + e^{\tau B}d$ should be $e^{\tau B}d$.
//
// ## Our values beside the references

// %%
checks;
