// %% [markdown]
// # Magnus integrators for delay equations
//
// A. Arnal, F. Casas and C. Chiralt, _Magnus integrators for linear and quasilinear delay differential equations_
// (2024).
//
// The state of $x' = A(t)x + B(t)\,x(t-\tau)$ is a whole function, the last $\tau$ of its past. Keep only its values at
// $N + 1$ Chebyshev points, and they obey an ordinary equation,
//
// $$U' = \begin{pmatrix} A(t) & 0 & \cdots & B(t) \\ & \frac2\tau D & & \end{pmatrix} U ,$$
//
// in which the differentiation matrix $D$ slides the past along. A Magnus method then takes $M$ steps in each delay.
// How do $N$, $M$ and the order share the error? The paper shows most results as figures, so the reference values below
// were recomputed by an independent program, unless they are marked as the paper's.

// %%
import {
  chebyshevReduction,
  type ComplexArray,
  delayMagnus,
  delayOde,
  type DelayProblem,
  fitSlope,
  floquetMultipliers,
  type LinearDelayProblem,
  linspace,
  magnus,
  nonlinearMagnus,
  ode,
  quasilinearDelayOde,
  type RealArray,
  rungeKutta,
  solve,
  stabilityChart,
  toArray,
} from "@lieflow/lieflow";
import { distance, multiply, norm } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";

/** With true, Fig. 6 has every M for N = 40 and 60. The matrices of N = 60 are 183×183, so that takes a minute more. */
const EVERY_STEP: boolean = false;

const checks = checklist();
const { PI, sin, cos, exp } = Math;
const LINEAR = [2, 4, 6] as const, accurate = { rtol: 1e-13, atol: 1e-15 };

/** Errors above 1e-10 must agree to 10%. Rounding has a share in smaller ones, which get a factor of 3. */
function agree(label: string, ours: number[], expected: number[]): void {
  const only = (large: boolean) => (values: number[]) => values.filter((_, k) => expected[k] > 1e-10 === large);
  const [large, small] = [only(true), only(false)];
  if (large(ours).length > 0) checks.near(label, large(ours), large(expected), { relative: 0.1 });
  if (small(ours).length > 0) checks.near(`${label}, near rounding`, small(ours), small(expected), { factor: 3 });
}

/** An error against M, for each order. */
function sweep<Order>(orders: readonly Order[], Ms: number[], error: (order: Order, M: number) => number) {
  return orders.map((order) => ({
    label: `M${order}`,
    x: Ms,
    y: Ms.map((M) => error(order, M)),
    style: "both" as const,
  }));
}
type Sweep = ReturnType<typeof sweep>;
const pick = (curves: Sweep, ...Ms: number[]) => curves.flatMap(({ x, y }) => Ms.map((M) => y[x.indexOf(M)]));
const chart = (curves: Sweep, title: string, slopes = [-2, -4, -6]) =>
  convergencePlot(curves, { title, slopes, xLabel: "M, steps per delay", yLabel: "error", yRange: [1e-15, 1] });
const doubling = (from: number, count: number) => Array.from({ length: count }, (_, k) => from * 2 ** k);
const mean = (values: number[]) => values.reduce((sum, x) => sum + x) / values.length;

/** The distances of all multipliers from one number, the least first. */
function distances({ re, im }: ComplexArray, x: number, y = 0): number[] {
  return toArray(re).map((value, k) => Math.hypot(value - x, im.get(k) - y)).sort((a, b) => a - b);
}

/** The multipliers over 2π by the paper's method. */
function multipliers(problem: LinearDelayProblem, order: 2 | 4 | 6, nodes: number, M: number): ComplexArray {
  const steps = Math.round(M * 2 * PI / problem.delays[0]);
  return floquetMultipliers(problem, { period: 2 * PI, method: delayMagnus({ order, nodes }), steps });
}

// %% [markdown]
// ## A scalar periodic equation
//
// $x' = \cos t\;x - e^{\sin t + \cos t}\,x(t - \pi/2)$ has the periodic solution $e^{\sin t}\cos t$, so 1 is a Floquet
// multiplier. It is in fact a double one, which the discretization splits. We follow the further of the two, since the
// nearer converges erratically.

// %%
const periodic = (t: number) => exp(sin(t)) * cos(t);
const scalar = delayOde({
  A: cos,
  B: (t) => -exp(sin(t) + cos(t)),
  delay: PI / 2,
  history: periodic,
  span: [0, 2 * PI],
});

const figure1 = [10, 20].map((N) =>
  sweep(LINEAR, doubling(4, 8), (order, M) => distances(multipliers(scalar, order, N, M), 1)[1])
);
agree(
  "Fig. 1: M2, M4, M6 at M = 64, 128",
  pick(figure1[1], 64, 128),
  [7.3e-5, 1.8e-5, 9.3e-9, 4.6e-10, 4.5e-9, 8.2e-11],
);
agree("Fig. 1: the floor for N = 10", pick(figure1[0].slice(2), 512), [3.7e-8]);
checks.below("Fig. 1: N = 20, M6 at M = 512", pick(figure1[1].slice(2), 512), 1e-12);
panels([chart(figure1[0], "N = 10", []), chart(figure1[1], "N = 20")], { title: "Fig. 1: the multiplier 1" });

// %% [markdown]
// The steps set the slope, and $N$ sets the floor. The same holds for the solution after 50 periods, which we reach by
// applying the propagator of one period 50 times.

// %%
/** The collocation state after each of some periods of 2π, and where in the past its entries lie. */
function periods(problem: LinearDelayProblem, order: 2 | 4 | 6, nodes: number, steps: number, count: number) {
  const { problem: { y0 }, offsets } = chebyshevReduction(problem, { nodes });
  const { problem: fundamental } = chebyshevReduction(problem, { nodes, propagator: true });
  const { final } = solve(fundamental, { method: magnus({ order }), steps, saveAt: [] });
  let state = y0;
  return { offsets: toArray(offsets), states: Array.from({ length: count }, () => state = multiply(final, state)) };
}

const figure2 = [10, 20].map((N) =>
  sweep(LINEAR, doubling(4, 8), (order, M) => {
    const { offsets, states } = periods(scalar, order, N, 4 * M, 50);
    return mean(offsets.map((theta, j) => Math.abs(states[49].get(j) - periodic(theta))));
  })
);
agree("Fig. 2: M2, M4, M6 at M = 64, 128", pick(figure2[1], 64, 128), [2.2e-3, 5.4e-4, 2.1e-7, 1.1e-8, 1.1e-7, 2.0e-9]);
agree("Fig. 2: the floor for N = 10", pick(figure2[0].slice(2), 512), [7.4e-7]);
checks.above("Fig. 2: M6 is unstable at N = 20, M = 4", pick(figure2[1].slice(2), 4), 1e100);
panels([chart(figure2[0], "N = 10", []), chart(figure2[1], "N = 20")], { title: "Fig. 2: the solution at t = 100π" });

// %% [markdown]
// Long steps are unstable: the norm of $D$ grows like $N^2$, and the commutators of M6 feel it most. So $M$ must rise
// with $N$.
//
// ## The delayed Mathieu equation
//
// $x'' + (\delta + \varepsilon\cos t)\,x = b\,x(t - 2\pi)$. For $\delta = 1.5$, $\varepsilon = 0.5$ and $b = -0.2$ the
// paper quotes the leading multiplier to 30 digits.

// %%
function mathieu(delta: number, epsilon: number, b: number, end = 2 * PI) {
  const A = (t: number) => [[0, 1], [-delta - epsilon * cos(t), 0]];
  return delayOde({ A, B: [[0, 0], [b, 0]], delay: 2 * PI, history: (t) => [t, 1], span: [0, end] });
}
const example2 = mathieu(1.5, 0.5, -0.2), mu = [0.22751840350292178, 1.41717517421553068] as const;

const figure3 = [20, 30].map((N) =>
  sweep(LINEAR, doubling(2, 8), (order, M) => distances(multipliers(example2, order, N, M), ...mu)[0])
);
agree(
  "Fig. 3: M2, M4, M6 at M = 16, 64",
  pick(figure3[1], 16, 64),
  [9.5e-4, 5.9e-5, 3.7e-5, 1.45e-7, 2.25e-7, 5.4e-11],
);
const slopes = figure3[1].map((curve) => -fitSlope([16, 32, 64], pick([curve], 16, 32, 64)));
checks.near("Fig. 3: slopes", slopes, [2, 4, 6], { absolute: 0.1 });
agree("Fig. 3: the floor for N = 20", pick(figure3[0].slice(2), 256), [4.4e-12]);
checks.below("Fig. 3: the floor for N = 30", pick(figure3[1].slice(2), 256), 2e-13);
const byDefault = distances(floquetMultipliers(example2, { period: 2 * PI }), ...mu)[0];
checks.below("The printed multiplier, with no method given", byDefault, 1e-13, { source: "paper" });
panels([chart(figure3[0], "N = 20"), chart(figure3[1], "N = 30")], { title: "Fig. 3: the leading multiplier" });

// %% [markdown]
// Now start from the history $x = t$. It does not satisfy the equation, so the solution has a kink at $t = 0$, and one
// polynomial cannot follow a kink. The reference is Lieflow's default, a method of steps that ends a step at each kink.

// %%
const reference = solve(mathieu(1.5, 0.5, -0.2, 20 * PI), accurate);
checks.near("Fig. 4: the reference at 20π", reference.final, [11.10770522, 20.52394903], { absolute: 1e-8 });
const figure4 = LINEAR.map((order) => {
  const { offsets, states } = periods(example2, order, 40, 200, 10);
  const y = states.map((state, i) => {
    const miss = (theta: number, j: number) =>
      Math.abs(state.get(2 * j) - reference.at(2 * PI * (i + 1) + theta).get(0));
    return mean(offsets.map(miss));
  });
  return { label: `M${order}`, x: linspace(1, 10, 10), y, style: "both" as const };
});
checks.near("Fig. 4: the first interval", pick(figure4, 1), 1e-4, { factor: 2 });
agree("Fig. 4: M2 and M4 in the tenth", pick(figure4.slice(0, 2), 10), [6.6e-4, 1.2e-7]);
checks.below("Fig. 4: M6 in the tenth", pick(figure4.slice(2), 10), 5e-10);
linePlot(figure4, { title: "Fig. 4: N = 40, M = 200", xLabel: "delay interval", yLabel: "mean error", yLog: true });

// %% [markdown]
// Each delay smooths the kink by one derivative, so the higher orders pay only after a few intervals.
//
// ### Where a multiplier crosses 1
//
// For $\delta = 2$ and $\varepsilon = 1$, the paper finds the $b$ at which a multiplier is 1, and tells it apart from a
// rival value that differs in the ninth digit. The chart shows the growth per period around that point.

// %%
const [ourB, rivalB] = [0.7068337166604264, 0.706833720464083];
const fromOne = (b: number, N: number, M: number) => distances(multipliers(mathieu(2, 1, b), 6, N, M), 1)[0];
checks.below("Distance from 1 at N = 20, M = 40", fromOne(ourB, 20, 40), 2e-11, { source: "paper" });
checks.report("The same, beside the printed value", fromOne(ourB, 20, 40), 5.34e-12);
checks.below("Distance from 1 at N = 30, M = 200", fromOne(ourB, 30, 200), 1e-12);
checks.near("The same for the rival b", fromOne(rivalB, 30, 200), 5.38e-9, { relative: 0.1, source: "paper" });
const largest = distances(floquetMultipliers(mathieu(2, 1, ourB), { period: 2 * PI }), 0).at(-1)!;
checks.near("The spectral radius there", largest, 1.4156553, { absolute: 1e-7 });

const plane = { x: linspace(-1, 5, 73), y: linspace(-1, 1, 41), period: 2 * PI };
const { x, y, radius } = stabilityChart((delta, b) => mathieu(delta, 1, b), plane);
heatMap(radius, {
  x,
  y,
  title: "Delayed Mathieu equation, ε = 1: stable inside the contour",
  xLabel: "δ",
  yLabel: "b",
  colors: "diverging",
  colorLog: true,
  colorRange: [1 / 3, 3],
  colorLabel: "largest |μ|",
  contour: 1,
  curves: [{ x: [2], y: [ourB], style: "points", color: "black", label: "the paper's point" }],
});

// %% [markdown]
// The point lies well inside the unstable region: a multiplier is 1 there, but another is larger.
//
// ## Quasilinear equations
//
// For $x' = A(x(t-\tau))\,x$ the same reduction gives $U' = \mathcal A(U)\,U$, and the nonlinear Magnus methods apply.
// From here on M2, M3 and M4 mean those. First $z' = -\log z(t - \pi/2)\;z$, whose solution is $e^{\sin t}$.

// %%
/** The collocation state at the end of the span, and where in the past its entries lie. */
function lastInterval(problem: DelayProblem, order: 2 | 3 | 4, nodes: number, steps: number) {
  const { problem: reduced, offsets } = chebyshevReduction(problem, { nodes });
  const { final } = solve(reduced, { method: nonlinearMagnus({ order }), steps, saveAt: [] });
  return { offsets: toArray(offsets), state: toArray(final) };
}

const wave = (t: number) => exp(sin(t));
const example3 = quasilinearDelayOde({
  A: (z) => -Math.log(z.get(0)),
  delay: PI / 2,
  history: wave,
  span: [0, PI / 2],
});
const figure5 = [10, 20, 30].map((N) =>
  sweep([2, 3, 4] as const, doubling(4, 9), (order, M) => {
    const { offsets, state } = lastInterval(example3, order, N, M);
    return mean(offsets.map((theta, j) => Math.abs(state[j] - wave(PI / 2 + theta))));
  })
);
agree(
  "Fig. 5: M2, M3, M4 at M = 64, 256",
  pick(figure5[1], 64, 256),
  [1.35e-4, 8.4e-6, 5.4e-7, 5.3e-9, 4.0e-7, 2.1e-9],
);
agree("Fig. 5: the floor for N = 10", pick(figure5[0].slice(2), 1024), [1e-7]);
agree("Fig. 5: M3 and M4 at M = 1024", pick(figure5[1].slice(1), 1024), [1.9e-10, 1.0e-11]);
panels(figure5.map((curves, k) => chart(curves, `N = ${10 * k + 10}`, k > 0 ? [-2, -4] : [])), {
  title: "Fig. 5: the mean error over one delay",
  columns: 3,
});

// %% [markdown]
// M3 and M4 part only at very short steps.
//
// ### An epidemic with a latent period
//
// $S' = -S\,I(t-1)$, $I' = S\,I(t-1) - I$, $R' = I$, from $(0.7, 0.2, 0.1)$ with $I = 0.2 - t/2$ before. The paper
// compares with RETARD, a Dormand-Prince code for delays. In its place we solve the four delay intervals side by side
// as one ordinary system, with Dormand and Prince's method at the paper's largest steps.

// %%
function epidemic(slope: number, end: number) {
  const A = (past: RealArray) => [[-past.get(1), 0, 0], [past.get(1), -1, 0], [0, 1, 0]];
  return quasilinearDelayOde({ A, delay: 1, history: (t) => [0.7, 0.2 + slope * t, 0.1], span: [0, end] });
}
const sir = epidemic(-0.5, 4);
const atFour = solve(sir, accurate).final;
const missAtFour = (x: number[]) => distance(x, atFour) / norm(atFour);
checks.near("Fig. 6: the reference", atFour, [0.26531737699081, 0.04926893777977, 0.68541368522943], {
  absolute: 1e-11,
});

const sizes = [20, 40, 60], drifts: Sweep = [], leadingDrifts: number[] = [];
const figure6 = sizes.map((N) => {
  const Ms = N === 20 || EVERY_STEP ? [1, 2, 5, 10, 20, 50, 100] : [1, 5, 20, 100], drift: number[] = [];
  drifts.push({ label: `N = ${N}`, x: Ms, y: drift, style: "both" });
  const second = sweep([2] as const, N < 60 || EVERY_STEP ? Ms : Ms.slice(0, -1), (order, M) => {
    return missAtFour(toArray(solve(sir, { method: delayMagnus({ order, nodes: N }), steps: 4 * M }).final));
  });
  return second.concat(sweep([3] as const, Ms, (order, M) => {
    const { offsets, state } = lastInterval(sir, order, N, 4 * M);
    const excess = offsets.map((_, j) => Math.abs(state[3 * j] + state[3 * j + 1] + state[3 * j + 2] - 1));
    drift.push(mean(excess));
    leadingDrifts.push(excess[0]);
    return missAtFour(state.slice(0, 3));
  }));
});

/** Interval k is driven by interval k − 1. Each pass finds where one more of them starts. */
function dormandPrince(dt: number): number[] {
  const starts = [0.7, 0.2, 0.1];
  const f = (t: number, y: RealArray) =>
    toArray(y).map((_, i) => {
      const at = i - i % 3, infections = y.get(at) * (at > 0 ? y.get(at - 2) : 0.2 - (t - 1) / 2);
      return [-infections, infections - y.get(at + 1), y.get(at + 1)][i % 3];
    });
  for (let pass = 0; pass < 4; pass++) {
    const { final } = solve(ode({ f, y0: starts, span: [0, 1] }), { method: rungeKutta({ scheme: "DP54" }), dt });
    starts.push(...toArray(final).slice(-3));
  }
  return starts.slice(-3);
}
const perDelay = doubling(8 / 5, 6);
const rival = {
  label: "Dormand-Prince",
  x: perDelay,
  y: perDelay.map((M) => missAtFour(dormandPrince(1 / M))),
  style: "both" as const,
};

const [second, third] = [0, 1].map((k) => figure6.map((curves) => curves[k]));
agree("Fig. 6: M3 at M = 100, for each N", pick(third, 100), [1.5e-9, 3.7e-9, 7.1e-9]);
agree("Fig. 6: M2 at M = 100, for N = 20, 40", pick(second.slice(0, 2), 100), [2.1e-6, 2.1e-6]);
checks.below("Fig. 6: both at M = 1", pick(figure6.flat(), 1), 1e-2, { source: "paper" });
agree("Fig. 6: M3 at N = 20, M = 10, 20, 50", pick([third[0]], 10, 20, 50), [6.1e-6, 2.3e-7, 5.6e-9]);
checks.near("Fig. 6: its slope", -fitSlope([10, 20, 50], pick([third[0]], 10, 20, 50)), 4, { absolute: 0.5 });
agree("Fig. 6: M3 at M = 20, for each N", pick(third, 20), [2.3e-7, 1.9e-6, 7.4e-6]);
panels(figure6.map((curves, k) => chart(k < 2 ? curves : [...curves, rival], `N = ${sizes[k]}`, [-2, -4])), {
  title: "Fig. 6: the epidemic at t = 4",
  columns: 3,
});

// %% [markdown]
// M3 behaves like a method of order 4 here. More nodes at the same $M$ make it worse, not better. Next, the error over
// a longer time from the history $0.2 + t/2$, and how well the stored past keeps $S + I + R = 1$.

// %%
const longer = epidemic(0.5, 10), exact = solve(longer, accurate);
checks.near("Fig. 7: the reference", exact.final, [0.50193888841280, 0.00711067597221, 0.49095043561500], {
  absolute: 1e-11,
});
const figure7 = ([2, 3] as const).map((order) => {
  const observe = (t: number, x: RealArray) => distance(x, exact.at(t)) / norm(exact.at(t));
  const { t, y } = solve(longer, {
    method: delayMagnus({ order, nodes: 20 }),
    steps: 200,
    observe,
    saveAt: linspace(1, 10, 10),
  });
  return { label: `M${order}`, x: toArray(t), y: toArray(y), style: "both" as const };
});
agree("Fig. 7: M2 and M3 at t = 10", pick(figure7, 10), [2.2e-4, 4.3e-7]);
checks.below("Fig. 7: M2 from t = 2 on", Math.max(...figure7[0].y.slice(1)), 2.5e-4);
checks.below("Fig. 7: M3 from t = 2 on", Math.max(...figure7[1].y.slice(1)), 1.2e-6);

for (const M of [1, 20, 100]) agree(`Fig. 8: each N at M = ${M}`, pick(drifts, M), [1.75e-10, 1.06e-11, 1.1e-12]);
checks.below("Fig. 8: at the leading node", Math.max(...leadingDrifts), 1e-12);
panels([
  linePlot(figure7, { title: "Fig. 7: N = M = 20", xLabel: "t", yLabel: "relative error", yLog: true }),
  linePlot(drifts, {
    title: "Fig. 8: M3",
    xLabel: "M",
    yLabel: "mean |S + I + R − 1| on [3, 4]",
    xLog: true,
    yLog: true,
  }),
]);

// %% [markdown]
// The error does not grow. The population is kept to rounding in the present, and in the stored past as well as $N$
// allows, whatever $M$ is.
//
// ## What does not reproduce
//
// - The paper sees no loss of stability at long steps. In Fig. 2, M6 with $N = 20$ and $M = 4$ has an error above
//   $10^{100}$.
// - It calls the multiplier 1 at $b \approx 0.7068$ dominant, and that point a stability boundary. The spectral radius
//   there is 1.4157.
// - It says that a larger $N$ improves the epidemic. At a fixed $M$ it does the opposite.
// - It finds M3 comparable with RETARD. RETARD itself was not run here. Our stand-in has its tableau and its largest
//   steps, and ends a step at every kink; it is far more accurate than M3.
//
// ## Misprints
//
// - The Mathieu equation needs $B = \begin{pmatrix}0&0\\b&0\end{pmatrix}$. The paper has $b$ in the upper left corner.
// - The finite-difference matrix of section 2.1 has the wrong sign for nodes that fall: its rows must be $(1, -1)/h$.
// - The last line of (36) acts on $y_k$, not $u_k$. In (38), $q$ lacks the factor $\beta$.
// - The global error of the method of order $2p$ is $O(h^{2p})$, not $O(h^{2p+1})$.
// - (29) sums $N$ terms and divides by $N + 1$; we take the mean over all nodes. Example 3 cites (29) and means (27).
//
// ## Our values beside the references

// %%
checks;
