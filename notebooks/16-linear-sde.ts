// %% [markdown]
// # Magnus against Neumann on linear stochastic systems
//
// G. Lord, S. J. A. Malham and A. Wiese, _Efficient strong integrators for linear stochastic systems_ (2007).
//
// The flow of the Stratonovich equation $dy = a_0y\,dt + \sum_i a_iy\circ dW^i$ over one step is the Neumann series
//
// $$S = I + \sum_i J_i\,a_i + \sum_{i,j} J_{ij}\,a_ja_i + \sum_{i,j,k} J_{ijk}\,a_ka_ja_i + \dots$$
//
// in the iterated integrals $J$ of the path, with index 0 for time. Cutting it short gives the methods of Euler and
// Maruyama, of Milstein, and so on. Cutting short its logarithm gives the Magnus methods. Both need the same integrals.
// Which is more accurate, and does a higher order pay once the integrals are paid for?
//
// The paper prints no errors, steps or sample sizes. The reference values below were recomputed by an independent
// program on other paths. The errors have heavy tails, so we compare medians.

// %%
import {
  additiveRungeKutta,
  additiveSde,
  brownianPath,
  ensemble,
  fitSlope,
  identity,
  linearSde,
  linspace,
  neumann,
  quantile,
  type SampledStudy,
  solve,
  stochasticMagnus,
  strongConvergenceStudy,
  toArray,
} from "@lieflow/lieflow";
import { determinant, distance, eigh, inverse, multiply, scale } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, panels, table, workPrecisionPlot } from "@lieflow/lieflow/plot";

/** Paths for the errors, and for the costs, whose reference is eight times as fine. */
const PATHS = 1000, COST_PATHS = 300;

const checks = checklist();
const family = (orders: readonly (0.5 | 1 | 1.5)[]) =>
  Object.fromEntries(orders.flatMap((order) => [
    [`Neumann ${order}`, neumann({ order })],
    [`Magnus ${order}`, stochasticMagnus({ order })],
  ]));
const finest = ({ series }: SampledStudy) => series.map(({ runs }) => runs.at(-1)!.error);
const slopes = ({ series }: SampledStudy) => series.map(({ slope }) => slope);
const ratios = (a: SampledStudy["series"][0], b: typeof a) => a.runs.map(({ error }, k) => error / b.runs[k].error);
/** Each Magnus method's errors over those of the Neumann method before it. */
const gains = ({ series }: SampledStudy) => series.flatMap((own, k) => k % 2 ? ratios(own, series[k - 1]) : []);

// %% [markdown]
// ## A Riccati equation (Fig. 9.1)
//
// The matrix equation $du = (uA_0u + uC_0 + D_0)\,dt + D_1\,dW^1 + D_2\,dW^2$ is a linear one in disguise. If
// $y = (U; V)$ moves under
//
// $$a_0 = \begin{pmatrix} 0 & D_0 \\ -A_0 & -C_0 \end{pmatrix}, \qquad a_i = \begin{pmatrix} 0 & D_i \\ 0 & 0
// \end{pmatrix},$$
//
// then $u = UV^{-1}$. That is the action `"mobius"`. Its rival is a Runge-Kutta scheme of order 3/2 on $u$ itself.

// %%
const D = [[[0.5, 0.5], [0, 1]], [[0, 1], [-0.5, -0.255]], [[1, 1], [1, 0.5]]];
const A0 = [[-1, 1], [-0.5, -1]], C0 = [[-0.5, 0], [-1, -1]];
const [drift, ...noise] = D.map((Di, i) => [
  ...Di.map((row) => [0, 0, ...row]),
  ...A0.map((row, k) => [...row, ...C0[k]].map((x) => i === 0 ? -x : 0)),
]);
const unit = { calculus: "stratonovich", span: [0, 1] } as const;
const riccati = linearSde({ drift, noise, y0: identity(2), action: "mobius", ...unit });
const direct = additiveSde({
  f(_, u, out) {
    for (let i = 0; i < 2; i++) {
      const [a, b] = [0, 1].map((k) => u.get(2 * i) * A0[0][k] + u.get(2 * i + 1) * A0[1][k]);
      for (let j = 0; j < 2; j++) {
        const linear = u.get(2 * i) * C0[0][j] + u.get(2 * i + 1) * C0[1][j];
        out.set(2 * i + j, a * u.get(j) + b * u.get(2 + j) + linear + D[0][i][j]);
      }
    }
  },
  noise: D[1].flat().map((x, k) => [x, D[2].flat()[k]]),
  y0: [1, 0, 0, 1],
  span: [0, 1],
});

const coarse = { steps: [8, 16, 32, 64], paths: PATHS, seed: 1, average: "median" } as const;
const fine = { method: stochasticMagnus({ order: 1.5 }), steps: 512 };
const lifted = await strongConvergenceStudy(riccati, { ...coarse, methods: family([1, 1.5]), reference: fine });
const rival = await strongConvergenceStudy(direct, {
  ...coarse,
  methods: { "Runge-Kutta 1.5": additiveRungeKutta() },
  reference: (path) => solve(riccati, { ...fine, path, saveAt: [1] }).final.data,
});
const fig1 = { series: [...lifted.series, ...rival.series] };
checks.near("Fig. 9.1: medians at h = 1/64", finest(fig1), [1.5e-2, 9.8e-3, 8.1e-4, 4.0e-4, 1.4e-3], { relative: 0.2 });
checks.near("Fig. 9.1: slopes", slopes(lifted), [1, 1, 1.5, 1.5], { absolute: 0.15, source: "paper" });
checks.near("Fig. 9.1: slope of Runge-Kutta", slopes(rival), [1.5], { absolute: 0.2, source: "paper" });
checks.below("Fig. 9.1: Magnus over Neumann, every h", Math.max(...gains(lifted)), 1, { source: "paper" });
checks.below("Fig. 9.1: Magnus 3/2 over Runge-Kutta", ratios(fig1.series[3], fig1.series[4]), 1, { source: "paper" });
panels([
  convergencePlot(fig1, { title: "The Riccati equation", yLabel: "median error", slopes: [1, 1.5] }),
  workPrecisionPlot(fig1, { title: "The same against time", yLabel: "median error" }),
]);

// %% [markdown]
// Here $a_1a_2 = a_2a_1 = 0$. The methods notice that, and read only two Gaussian numbers for each process and step.
// Magnus wins at every step size, as Theorem 4.2 promises for commuting noise.
//
// On a few paths $\det V$ changes sign, and $u$ has a pole. The linear methods pass through it, and the Runge-Kutta
// scheme cannot. A root mean square is therefore of use only in $y$.

// %%
const stacked = linearSde({ drift, noise, y0: [[1, 0], [0, 1], [1, 0], [0, 1]], ...unit });
const path = brownianPath({ seed: 1, dimension: 2, span: [0, 1] }), y = solve(stacked, { path, steps: 64 }).final;
checks.near(
  "The Möbius action gives UV⁻¹",
  solve(riccati, { path, steps: 64 }).final,
  multiply(y.hi(2), inverse(y.lo(2))),
  {
    absolute: 1e-10,
    source: "exact",
  },
);
const inY = await strongConvergenceStudy(stacked, {
  ...coarse,
  steps: [64],
  average: "rms",
  methods: family([1, 1.5]),
  reference: fine,
});
const many = { paths: 4 * PATHS, seed: 1, steps: 64 }, saveAt = linspace(0, 1, 65);
const { samples } = await ensemble(stacked, { ...many, saveAt, observe: (_, y) => determinant(y.lo(2)), keep: true });
const poles = toArray<number[][]>(samples!).filter((values) => Math.min(...values) < 0).length;
const { failed } = await ensemble(direct, { ...many, method: additiveRungeKutta() });
checks.report("Paths with a pole, and overflows of Runge-Kutta", `${poles}, ${failed}`, "none reported", {
  note: `of ${many.paths}`,
});
table(
  fig1.series.map(({ label, runs }, k) => ({
    method: label,
    "median in u": runs[3].error,
    "RMS in y": finest(inY)[k] ?? "",
  })),
  { title: `Errors at h = 1/64 on ${PATHS} paths`, digits: 2 },
);

// %% [markdown]
// ## Noise that does not commute (Figs. 9.2 and 9.4)
//
// Now let $a_i = D_i$ act on a vector, and then add a third noise. The methods need Lévy's areas. To see their own
// error alone, we replace each path by a polygon of 4096 pieces. Its integrals are exact, and so is its flow, which is
// a product of 4096 exponentials.

// %%
const noises = [D.slice(1), [...D.slice(1), [[1 / 4, 2 / 5], [1 / 6, 1 / 7]]]];
const systems = noises.map((noise) => linearSde({ drift: D[0], noise, y0: [0.5, 1], ...unit }));
const pieces = 4096, polygonFlow = { method: stochasticMagnus({ order: 0.5 }), steps: pieces };
const onPolygons = { paths: PATHS, seed: 2, pieces, reference: polygonFlow };
const recomputed = [[0.60, 0.28, 0.10, 0.022, 0.010, 0.0012], [0.65, 0.28, 0.099, 0.023, 0.012, 0.0013]];
const studies: SampledStudy[] = [];
for (const [k, system] of systems.entries()) {
  const options = { ...onPolygons, methods: family([0.5, 1, 1.5]), steps: [8, 32, 128], average: "median" } as const;
  const study = studies[k] = await strongConvergenceStudy(system, options), name = `Fig. 9.${2 * k + 2}`;
  checks.near(`${name}: medians at h = 1/128`, finest(study), recomputed[k], { relative: 0.25 });
  checks.near(`${name}: slopes`, slopes(study), [0.5, 0.5, 1, 1, 1.5, 1.5], { absolute: 0.2, source: "paper" });
  checks.below(`${name}: Magnus over Neumann, every h`, Math.max(...gains(study)), 1, { source: "paper" });
}
panels(
  studies.map((study, k) =>
    convergencePlot(study, { title: `${k + 2} Wiener processes`, yLabel: "median error", slopes: [0.5, 1, 1.5] })
  ),
);

// %% [markdown]
// Magnus wins again, by up to a factor of ten.
//
// ### What the areas cost
//
// On true Brownian motion the areas must be built from $Q$ pieces of each step, and order $p$ needs $Q = h^{1-2p}$.
// Lieflow chooses that by itself; here we set it, and count the pieces of a path as its work.

// %%
const budgets = [[0.5, [64, 256, 1024]], [1, [8, 16, 32]], [1.5, [4, 8, 16]]] as const;
const costs: { label: string; x: number[]; y: number[] }[][] = [];
for (const [k, system] of systems.entries()) {
  const runs = budgets.flatMap(([order, counts]) =>
    Object.entries({ Neumann: neumann, Magnus: stochasticMagnus }).map(([name, method]) => ({
      label: `${name} ${order}`,
      solves: counts.map((steps) => ({ method: method({ order, substeps: steps ** (2 * order - 1) }), steps })),
      x: counts.map((steps) => steps ** (2 * order)),
    }))
  );
  const errors = runs.map(({ solves }) => solves.map((): number[] => []));
  for (let seed = 0; seed < COST_PATHS; seed++) {
    const path = brownianPath({ seed, dimension: k + 2, span: [0, 1], pieces: 2 ** 15 });
    const end = (options: typeof polygonFlow) => solve(system, { ...options, path, saveAt: [1] }).final;
    const exact = end({ ...polygonFlow, steps: 2 ** 15 });
    runs.forEach(({ solves }, i) => solves.forEach((options, j) => errors[i][j].push(distance(end(options), exact))));
  }
  costs[k] = runs.map(({ label, x }, i) => ({ label, x, y: errors[i].map((sample) => quantile(sample, 0.5)) }));
  const magnusSlopes = [3, 5].map((i) => fitSlope(costs[k][i].x, costs[k][i].y));
  checks.near(`Fig. 9.${2 * k + 2}: Magnus 1 and 3/2 against work`, magnusSlopes, -0.5, {
    absolute: 0.1,
    source: "paper",
  });
}
panels(
  costs.map((curves, k) =>
    convergencePlot(curves, {
      title: `${k + 2} Wiener processes`,
      xLabel: "pieces of the path",
      yLabel: "median error",
      slopes: [-0.5],
    })
  ),
);

// %% [markdown]
// All orders have the slope $-1/2$: no method can know more of the path than its pieces tell. A high order saves
// exponentials, which matters for large matrices, but it saves no random numbers. That is why Lieflow's default method
// cuts no steps.
//
// ### Confidence intervals (Fig. 9.3)

// %%
const fig3 = await strongConvergenceStudy(systems[0], {
  ...onPolygons,
  methods: { "Magnus 1": stochasticMagnus({ order: 1 }), "Magnus 1.5": stochasticMagnus({ order: 1.5 }) },
  steps: [8, 16, 32, 64, 128],
  paths: 400,
  average: "mean",
  batches: 20,
  confidence: 0.9,
});
const [first, second] = fig3.series.map(({ runs }) => runs.map(({ interval }) => interval![1] - interval![0]));
checks.below("Fig. 9.3: widths at h = 1/128 over 1/8", [first[4] / first[0], second[4] / second[0]], 1, {
  source: "paper",
});
checks.below("Fig. 9.3: widths of order 3/2 over order 1", second.map((width, k) => width / first[k]), 1, {
  source: "paper",
});
convergencePlot(fig3, { title: "90% intervals from 20 batches", yLabel: "mean error" });

// %% [markdown]
// ## The integrals themselves (Lemma 6.1)
//
// How fast does each $J$ converge with the number $Q$ of pieces? We compare with 2048 pieces of one unit step.

// %%
const words = [[1, 2], [1, 0], [0, 1, 2], [1, 2, 0], [1, 1, 2], [1, 0, 2], [1, 1, 0]], Q = [2, 4, 8, 16, 32];
const squares = words.map(() => Q.map(() => 0));
for (let seed = 0; seed < 2 * PATHS; seed++) {
  const path = brownianPath({ seed, dimension: 2, span: [0, 1] });
  const [exact, ...cut] = [2048, ...Q].map((substeps) => path.iteratedIntegrals(0, 1, { substeps }));
  words.forEach((word, i) => cut.forEach((J, q) => squares[i][q] += (J(...word) - exact(...word)) ** 2 / (2 * PATHS)));
}
const rms = words.map((word, i) => ({ label: `J${word.join("")}`, x: Q, y: squares[i].map(Math.sqrt) }));
checks.near("Error of J12", rms[0].y, Q.map((q) => 1 / (2 * Math.sqrt(q))), { relative: 0.1, source: "exact" });
checks.near("Error of J10", rms[1].y, Q.map((q) => 1 / (Math.sqrt(12) * q)), { relative: 0.1, source: "exact" });
checks.near(
  "Slopes of J012, J120, J112, J102, J110",
  rms.slice(2).map(({ x, y }) => fitSlope(x, y)),
  [-0.5, -0.5, -0.5, -1, -1],
  { absolute: 0.1 },
);
convergencePlot(rms, { title: "Integrals from Q pieces", xLabel: "Q", yLabel: "RMS error", slopes: [-0.5, -1] });

// %% [markdown]
// ## Is Magnus always better? (Section 5)
//
// Without commuting noise, the difference of the two mean-square errors at order 1 is a quadratic form with the
// matrices $b$ and $c$. Two eigenvalues of $b$ are negative, so there are systems on which Neumann wins, but they are
// small.

// %%
const b = [
  [31, 10, 1, 18, 12, 24],
  [10, 4, 10, 0, 0, 0],
  [1, 10, 31, 18, 24, 12],
  [18, 0, 18, 60, 36, 36],
  [12, 0, 24, 36, 36, 36],
  [24, 0, 12, 36, 36, 36],
];
const c = [5, 3, 4, 1, 2, 0].map((opposite, i) => b.map((_, j) => j === i ? 4 : j === opposite ? -2 : 1));
const spectra = [scale(b, 1 / 144), scale(c, 1 / 36)].map((matrix) => toArray(eigh(matrix).values));
const printed = { absolute: 1e-5, source: "paper" } as const;
checks.near("Eigenvalues of b", spectra[0], [-0.03897, -0.02923, 0.09432, 1 / 6, 0.23757, 0.94465], printed);
checks.near("Eigenvalues of c", spectra[1], [0, 0, 1 / 6, 1 / 6, 1 / 6, 1 / 6], printed);
table(spectra[0].map((value, k) => ({ b: value, c: Math.round(1e12 * spectra[1][k]) / 1e12 })), {
  title: "Eigenvalues",
});

// %% [markdown]
// ## What does not reproduce
//
// - The root mean square error of the Riccati solution does not settle, because of its poles.
// - Lemma 6.1 gives $J_{120}$ an error of order $1/Q$. It is $1/\sqrt Q$.
// - Table 7.1 has exponents worse than $-1/2$, from pricing a triple integral at $Q^2$ operations. Chen's relation
//   takes $O(Q)$, so they do not appear.
//
// ## Misprints
//
// - The Magnus terms with three distinct indices, in Section 5 and in Appendix A, put products of lower integrals on
//   the wrong brackets. We use $\frac16\sum J_{ijk}([a_k,[a_j,a_i]] + [a_i,[a_j,a_k]])$, which has order 3/2 in Fig.
//   9.4.
// - Appendix A pairs $J_{ij}$ with $a_ia_j$. It goes with $a_ja_i$.
// - The cubic in Section 5 is $288x^3 - 288x^2 + 14x + 1$.
// - The caption of Fig. 9.3 says "uniformly accurate", but this noise does not commute, and Definition 4.1 alone has
//   order 1/2 on it.
//
// ## Our values beside the references

// %%
checks;
