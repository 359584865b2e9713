// %% [markdown]
// # Magnus integrators for delay equations
//
// A. Arnal, F. Casas and C. Chiralt, _Magnus integrators for linear and quasilinear delay differential equations_,
// J. Comput. Appl. Math. (2024).
//
// A delay equation can be turned into an ordinary one with $N + 1$ points in the past, and solved with $M$ Magnus steps
// in each delay. How do $N$, $M$ and the order of the method share the error?
//
// The state of $x' = A(t)x + B(t)\,x(t-\tau)$ is a whole function, namely the last $\tau$ of its past. If we keep only
// its values at $N + 1$ Chebyshev points, they obey
//
// $$U' = \begin{pmatrix} A(t) & 0 & \cdots & B(t) \\ & \frac2\tau D & & \end{pmatrix} U .$$
//
// The entries of $U$ are $x(t + \theta_j)$, from the present at $\theta_0 = 0$ back to $\theta_N = -\tau$. Chebyshev
// points crowd towards the ends of the interval, so that the polynomial through them converges quickly to a smooth
// function.
//
// The first row is the equation itself. The others say that the past slides along: the derivative of $x(t + \theta)$ in
// $t$ equals that in $\theta$. The matrix $D$ takes this derivative from the polynomial.
//
// A Magnus step multiplies $U$ by the exponential of a matrix, which is built from the matrix above at a few times
// within the step. It is exact if $A$ and $B$ are constant. Its higher orders need commutators of those values.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { chebyshevReduction, delayMagnus, delayOde, fitSlope, floquetMultipliers, linspace } from "@lieflow/lieflow";
import { magnus, nonlinearMagnus, ode, quasilinearDelayOde, rungeKutta, solve } from "@lieflow/lieflow";
import { stabilityChart, toArray } from "@lieflow/lieflow";
import type { ComplexArray, DelayProblem, LinearDelayProblem, RealArray } from "@lieflow/lieflow";
import { distance, multiply, norm } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, linePlot, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const { PI, sin, cos, exp } = Math;

/** Compares the values of some curves at the points `xs`. The paper draws its errors, so another program gave these. */
function agree(label: string, curves: { x: number[]; y: number[] }[], xs: number[], expected: number[]): void {
  const ours = curves.flatMap(({ x, y }) => xs.map((at) => y[x.indexOf(at)]));
  checks.near(label, ours, expected, { relative: 0.05, absolute: 3e-13, source: "recomputed" });
}

// %% [markdown]
// Most of the paper's figures show an error against $M$, with a curve for each order and a panel for each $N$. These
// helpers draw such a figure. The methods are called M2, M4 and M6 after their orders. Both axes are logarithmic, so a
// method of order $p$ gives a line of slope $-p$.

// %%
const LINEAR = [2, 4, 6] as const, colorOrder = ["M2", "M4", "M6", "M3", "Dormand-Prince"];
const doubling = (from: number, count: number) => Array.from({ length: count }, (_, k) => from * 2 ** k);
const mean = (values: number[]) => values.reduce((sum, x) => sum + x) / values.length;

function curvesOf<Order>(orders: readonly Order[], Ms: number[], error: (order: Order, M: number) => number) {
  return orders.map((order) => ({ label: `M${order}`, x: Ms, y: Ms.map((M) => error(order, M)) }));
}

function figure(title: string, Ns: number[], curves: ReturnType<typeof curvesOf>[], slopes: number[][], least = 1e-15) {
  const axes = { xLabel: "M, steps in a delay", yRange: [least, 10] } as const;
  const plots = Ns.map((N, k) => convergencePlot(curves[k], { ...axes, title: `N = ${N}`, slopes: slopes[k] }));
  return panels(plots, { title, colorOrder });
}

// %% [markdown]
// ## A scalar periodic equation
//
// The equation $x' = \cos t\;x - e^{\sin t + \cos t}\,x(t - \pi/2)$ has the periodic solution $e^{\sin t}\cos t$. The
// map over one period multiplies that solution by 1, so 1 is among its eigenvalues, the _Floquet multipliers_.
// `floquetMultipliers` computes that map with the given method, and returns its eigenvalues.
//
// `delayOde` takes the coefficients, the delay, and the `history`, which is the solution before the start.
// `delayMagnus` is the paper's method, and its `nodes` is $N$.

// %%
const periodic = (t: number) => exp(sin(t)) * cos(t), B = (t: number) => -exp(sin(t) + cos(t));
const scalar = delayOde({ A: cos, B, delay: PI / 2, history: periodic, span: [0, 2 * PI] });

/** The multipliers over 2π by the paper's method. */
function multipliers(problem: LinearDelayProblem, order: 2 | 4 | 6, nodes: number, M: number): ComplexArray {
  const steps = Math.round(M * 2 * PI / problem.delays[0]);
  return floquetMultipliers(problem, { period: 2 * PI, method: delayMagnus({ order, nodes }), steps });
}

// %% [markdown]
// How well do the methods find the multiplier 1? It is in fact a double one, which the discretisation splits in two. We
// follow the further of the two, since the nearer one converges erratically.

// %%
/** The distances of all multipliers from x + iy, the least first. */
function distances({ re, im }: ComplexArray, x: number, y = 0): number[] {
  return toArray(re).map((value, k) => Math.hypot(value - x, im.get(k) - y)).sort((a, b) => a - b);
}
const figure1 = [10, 20].map((N) =>
  curvesOf(LINEAR, doubling(4, 8), (order, M) => distances(multipliers(scalar, order, N, M), 1)[1])
);
figure("Fig. 1: the multiplier 1", [10, 20], figure1, [[], [-2, -4, -6]]);

// %% [markdown]
// The order sets the slope, and $N$ sets the floor. With $N = 10$, M4 and M6 stall near $4\cdot10^{-8}$, because
// shorter steps cannot mend the error of the polynomial. With $N = 20$, M6 falls below $10^{-13}$.
//
// Does the same hold for the solution after 50 periods? `chebyshevReduction` gives the ordinary equation for $U$. We
// solve it for the matrix that advances $U$ by one period, which the option `propagator` asks for. The coefficients are
// periodic, so that one matrix serves for every period.

// %%
/** The state U after each of some periods of 2π, and how far back in time its entries lie. */
function periods(problem: LinearDelayProblem, order: 2 | 4 | 6, nodes: number, steps: number, count: number) {
  const { problem: { y0 }, offsets } = chebyshevReduction(problem, { nodes });
  const { problem: fundamental } = chebyshevReduction(problem, { nodes, propagator: true });
  const { final } = solve(fundamental, { method: magnus({ order }), steps, saveAt: [] });
  let state = y0;
  return { offsets: toArray(offsets), states: Array.from({ length: count }, () => state = multiply(final, state)) };
}

// %% [markdown]
// A period holds four delays, and so $4M$ steps. After 50 periods we compare each entry of $U$ with the exact solution,
// and take the mean of the errors.

// %%
const figure2 = [10, 20].map((N) =>
  curvesOf(LINEAR, doubling(4, 8), (order, M) => {
    const { offsets, states } = periods(scalar, order, N, 4 * M, 50);
    return mean(offsets.map((theta, j) => Math.abs(states[49].get(j) - periodic(theta))));
  })
);
figure("Fig. 2: the solution at t = 100π", [10, 20], figure2, [[], [-2, -4, -6]]);

// %% jupyter={"source_hidden": true}
// Checks: Figs. 1 and 2.
agree("Fig. 1: M2, M4, M6 at M = 64, 128", figure1[1], [64, 128], [7.3e-5, 1.8e-5, 9.3e-9, 4.6e-10, 4.5e-9, 8.2e-11]);
agree("Fig. 1: the floor for N = 10", figure1[0].slice(1), [512], [3.7e-8, 3.7e-8]);
checks.below("Fig. 1: N = 20, M6 at M = 512", figure1[1][2].y[7], 1e-12, { source: "exact" });
agree("Fig. 2: M2, M4, M6 at M = 64, 128", figure2[1], [64, 128], [2.2e-3, 5.4e-4, 2.1e-7, 1.1e-8, 1.1e-7, 2.0e-9]);
agree("Fig. 2: the floor for N = 10", figure2[0].slice(1), [512], [7.4e-7, 7.4e-7]);
checks.near("Fig. 2: M6 at N = 20, M = 4", figure2[1][2].y[0], 1e111, { factor: 10, source: "recomputed" });

// %% [markdown]
// The slopes are the same and the floor is twenty times higher, but long steps are unstable. For $N = 20$ and $M = 4$,
// M6 leaves the figure, with an error of $10^{111}$. The norm of $D$ grows like $N^2$, and the commutators of M6 feel
// that most. So $M$ must rise with $N$.
//
// ## The delayed Mathieu equation
//
// An oscillator with a periodic stiffness and a delayed feedback obeys
//
// $$x'' + (\delta + \varepsilon\cos t)\,x = b\,x(t - 2\pi).$$
//
// For $\delta = 1.5$, $\varepsilon = 0.5$ and $b = -0.2$, the paper quotes the multiplier of largest modulus,
// $\mu \approx 0.2275 + 1.4172\,i$, to 30 digits. We write the equation as a system for $(x, x')$, and measure how near
// each method comes to $\mu$. The matrix $B$ below is [corrected](../docs/misprints.md) from the printed one.

// %%
function mathieu(delta: number, epsilon: number, b: number, end = 2 * PI) {
  const A = (t: number) => [[0, 1], [-delta - epsilon * cos(t), 0]];
  return delayOde({ A, B: [[0, 0], [b, 0]], delay: 2 * PI, history: (t) => [t, 1], span: [0, end] });
}
const example2 = mathieu(1.5, 0.5, -0.2), mu = [0.22751840350292178, 1.41717517421553068] as const;
const figure3 = [20, 30].map((N) =>
  curvesOf(LINEAR, doubling(2, 8), (order, M) => distances(multipliers(example2, order, N, M), ...mu)[0])
);
figure("Fig. 3: the leading multiplier", [20, 30], figure3, [[-2, -4, -6], [-2, -4, -6]]);

// %% [markdown]
// All three orders show clearly. $N = 20$ leaves a floor of $4\cdot10^{-12}$, and with $N = 30$ none is seen.
//
// Now we follow the solution from the history $x = t$. This history does not satisfy the equation, so $x''$ jumps at
// $t = 0$. That is a kink in $x'$, and one polynomial cannot follow a kink. The reference comes from Lieflow's default
// method for delays, which ends a step at each kink. We draw the mean error of $x$ in each of the first ten delays.

// %%
const accurate = { rtol: 1e-13, atol: 1e-15 }, reference = solve(mathieu(1.5, 0.5, -0.2, 20 * PI), accurate);
const figure4 = LINEAR.map((order) => {
  const { offsets, states } = periods(example2, order, 40, 200, 10);
  const y = states.map((state, i) =>
    mean(offsets.map((theta, j) => Math.abs(state.get(2 * j) - reference.at(2 * PI * (i + 1) + theta).get(0))))
  );
  return { label: `M${order}`, x: linspace(1, 10, 10), y, style: "both" as const };
});
linePlot(figure4, { title: "Fig. 4: N = 40, M = 200", xLabel: "delay interval", yLabel: "mean error", yLog: true });

// %% jupyter={"source_hidden": true}
// Checks: Figs. 3 and 4.
agree("Fig. 3: M2, M4, M6 at M = 16, 64", figure3[1], [16, 64], [9.5e-4, 5.9e-5, 3.7e-5, 1.45e-7, 2.25e-7, 5.4e-11]);
const slopes = figure3[1].map(({ x, y }) => -fitSlope(x.slice(3, 6), y.slice(3, 6)));
checks.near("Fig. 3: orders", slopes, [2, 4, 6], { absolute: 0.1, source: "paper" });
agree("Fig. 3: the floor for N = 20", figure3[0].slice(2), [256], [4.4e-12]);
checks.below("The printed multiplier, by M6 at N = 30", figure3[1][2].y[7], 2e-13, { source: "paper" });
const byDefault = distances(floquetMultipliers(example2, { period: 2 * PI }), ...mu)[0];
checks.below("The printed multiplier, with no method given", byDefault, 1e-13, { source: "paper" });
checks.near("Fig. 4: the reference at 20π", reference.final, [11.10770522, 20.52394903], {
  absolute: 1e-8,
  source: "recomputed",
});
agree("Fig. 4: the first interval", figure4, [1], [1e-4, 1e-4, 1e-4]);
agree("Fig. 4: M2 and M4 in the tenth", figure4.slice(0, 2), [10], [6.6e-4, 1.2e-7]);
checks.below("Fig. 4: M6 in the tenth", figure4[2].y[9], 5e-10, { source: "lieflow" });

// %% [markdown]
// In the first interval the kink makes all methods equally poor. Each delay smooths it by one derivative, so the higher
// orders pay only after a few intervals. Later the errors grow again, as does the solution itself, since $|\mu| > 1$.
//
// ### Where a multiplier crosses 1
//
// For $\delta = 2$ and $\varepsilon = 1$, the paper gives the $b$ at which a multiplier is 1. A rival method gives a
// value that is larger by $4\cdot10^{-9}$. Can M6 tell which is right? The table gives the distance of the nearest
// multiplier from 1, for both values.

// %%
const ourB = 0.7068337166604264, rivalB = 0.706833720464083;
const crossings = [[20, 40], [30, 200]].map(([N, M]) => {
  const [own, rival] = [ourB, rivalB].map((b) => distances(multipliers(mathieu(2, 1, b), 6, N, M), 1)[0]);
  return { N, M, "the paper's b": own, "the rival's b": rival };
});
table(crossings, { title: "The distance of the nearest multiplier from 1", digits: 3 });

// %% [markdown]
// With the finer discretisation, the paper's $b$ leaves a distance below $10^{-13}$, while the rival's stays at
// $5\cdot10^{-9}$. So the paper's value is the right one.
//
// The paper calls this point a boundary of stability. A solution decays only if _all_ the multipliers lie inside the
// unit circle, so we chart the largest of them around that point. `stabilityChart` computes its modulus on a grid of
// $\delta$ and $b$. The black line, where that is 1, is the true boundary.

// %% tags=["thumbnail"]
const plane = { x: linspace(1.2, 4.2, 110), y: linspace(-0.9, 0.9, 80), period: 2 * PI, rtol: 1e-3 };
const { x, y, radius } = stabilityChart((delta, b) => mathieu(delta, 1, b), plane);
heatMap(radius, {
  x,
  y,
  title: "Delayed Mathieu equation, ε = 1: stable where it is blue",
  xLabel: "δ",
  yLabel: "b",
  colors: "diverging",
  colorLog: true,
  colorLabel: "largest |μ|",
  contour: 1,
  curves: [{ x: [2], y: [ourB], style: "points", color: "black", label: "the paper's point" }],
});

// %% jupyter={"source_hidden": true}
// Checks: the crossing.
const [coarse, fine] = crossings;
checks.near("Distance from 1 at N = 20, M = 40", coarse["the paper's b"], 5.34e-12, {
  relative: 0.05,
  source: "paper",
});
checks.below("Distance from 1 at N = 30, M = 200", fine["the paper's b"], 1e-12, { source: "paper" });
checks.near("The same for the rival b", fine["the rival's b"], 5.38e-9, { relative: 0.01, source: "paper" });
const largest = distances(floquetMultipliers(mathieu(2, 1, ourB), { period: 2 * PI }), 0).at(-1)!;
checks.near("The largest multiplier there", largest, 1.4156553, { absolute: 1e-7, source: "recomputed" });

// %% [markdown]
// The point lies well inside the unstable region. One multiplier is 1 there, but another has the modulus 1.42.
//
// ## Quasilinear equations
//
// For $x' = A(x(t-\tau))\,x$ the same reduction gives $U' = \mathcal A(U)\,U$, and the nonlinear Magnus methods apply.
// They estimate $U$ within the step, evaluate $\mathcal A$ there, and repeat this to gain order. From here on, M2, M3
// and M4 mean those methods, of orders 2, 3 and 4.

// %%
/** The state U at the end of the span, and how far back in time its entries lie. */
function lastInterval(problem: DelayProblem, order: 2 | 3 | 4, nodes: number, steps: number) {
  const { problem: reduced, offsets } = chebyshevReduction(problem, { nodes });
  const { final } = solve(reduced, { method: nonlinearMagnus({ order }), steps, saveAt: [] });
  return { offsets: toArray(offsets), state: toArray(final) };
}

// %% [markdown]
// The first example is $z'(t) = -z(t)\log z(t - \pi/2)$, whose solution is $e^{\sin t}$. `quasilinearDelayOde` takes
// $A$ as a function of the delayed state. We solve over one delay, and take the mean error over the points.

// %%
const wave = (t: number) => exp(sin(t));
const example3 = quasilinearDelayOde({
  A: (z) => -Math.log(z.get(0)),
  delay: PI / 2,
  history: wave,
  span: [0, PI / 2],
});
const figure5 = [10, 20, 30].map((N) =>
  curvesOf([2, 3, 4] as const, doubling(4, 9), (order, M) => {
    const { offsets, state } = lastInterval(example3, order, N, M);
    return mean(offsets.map((theta, j) => Math.abs(state[j] - wave(PI / 2 + theta))));
  })
);
figure("Fig. 5: the mean error over one delay", [10, 20, 30], figure5, [[-2], [-2, -4], [-2, -4]], 1e-12);

// %% [markdown]
// M3 keeps up with M4 until the steps are very short, and only then shows its lower order. As in the linear case,
// $N = 10$ leaves a floor, here at $10^{-7}$.
//
// ### An epidemic with a latent period
//
// A share $S$ of the people is susceptible, $I$ is infected and $R$ has recovered, and the infected become contagious
// after one unit of time:
//
// $$S' = -S\,I(t-1), \qquad I' = S\,I(t-1) - I, \qquad R' = I.$$
//
// The epidemic starts from $(0.7, 0.2, 0.1)$, with $I = 0.2 - t/2$ before. Once $I(t-1)$ is given, the equations are
// linear in $(S, I, R)$, so they have the form above. We measure the relative error at $t = 4$, against the default
// method at a strict tolerance.

// %%
function epidemic(slope: number, end: number) {
  const A = (past: RealArray) => [[-past.get(1), 0, 0], [past.get(1), -1, 0], [0, 1, 0]];
  return quasilinearDelayOde({ A, delay: 1, history: (t) => [0.7, 0.2 + slope * t, 0.1], span: [0, end] });
}
const sir = epidemic(-0.5, 4), atFour = solve(sir, accurate).final, sizes = [20, 40, 60];
const errorAtFour = (state: number[]) => distance(state.slice(0, 3), atFour) / norm(atFour);

// %% [markdown]
// We run M2 and M3 for each $N$ and $M$, and keep the whole of $U$, which Fig. 8 needs too. This is much work: for
// $N = 60$ each step takes up to four exponentials of $183\times183$ matrices.

// %%
const Ms = [1, 2, 5, 10, 20, 50, 100];
const epidemics = sizes.map((N) =>
  ([2, 3] as const).map((order) => ({ order, states: Ms.map((M) => lastInterval(sir, order, N, 4 * M).state) }))
);
const figure6 = epidemics.map((runs) =>
  runs.map(({ order, states }) => ({ label: `M${order}`, x: Ms, y: states.map(errorAtFour) }))
);

// %% [markdown]
// The paper compares with RETARD, a program for delay equations that is built on the method of Dormand and Prince. In
// its place we apply that method to the four delay intervals side by side, as one ordinary system in which each
// interval is driven by the one before. The first is driven by the history.

// %%
function sideBySide(t: number, y: RealArray): number[] {
  return Array.from({ length: y.size / 3 }, (_, k) => {
    const S = y.get(3 * k), I = y.get(3 * k + 1), earlier = k > 0 ? y.get(3 * k - 2) : 0.2 - (t - 1) / 2;
    return [-S * earlier, S * earlier - I, I];
  }).flat();
}

// %% [markdown]
// An interval starts where the one before it ends, which is not known beforehand. So we solve four times, with one more
// interval each time. The steps are the longest that the paper allows RETARD. This method has no $N$, and as in the
// paper its curve stands in the last panel.

// %%
/** Each pass finds where one more interval starts. */
function dormandPrince(dt: number): number[] {
  const starts = [0.7, 0.2, 0.1], method = rungeKutta({ scheme: "DP54" });
  for (let pass = 0; pass < 4; pass++) {
    const { final } = solve(ode({ f: sideBySide, y0: starts, span: [0, 1] }), { method, dt });
    starts.push(...toArray(final).slice(-3));
  }
  return starts.slice(-3);
}
const perDelay = doubling(8 / 5, 6);
const rival = { label: "Dormand-Prince", x: perDelay, y: perDelay.map((M) => errorAtFour(dormandPrince(1 / M))) };
figure("Fig. 6: the epidemic at t = 4", sizes, figure6.with(2, [...figure6[2], rival]), [[-2, -4], [-2], []]);

// %% jupyter={"source_hidden": true}
// Checks: Figs. 5 and 6.
agree("Fig. 5: M2, M3, M4 at M = 64, 256", figure5[1], [64, 256], [1.35e-4, 8.4e-6, 5.4e-7, 5.3e-9, 4.0e-7, 2.1e-9]);
agree("Fig. 5: the floor for N = 10", figure5[0].slice(2), [1024], [1e-7]);
agree("Fig. 5: M3 and M4 at M = 1024", figure5[1].slice(1), [1024], [1.9e-10, 1.0e-11]);
checks.near("Fig. 6: the reference", atFour, [0.26531737699081, 0.04926893777977, 0.68541368522943], {
  absolute: 1e-11,
  source: "recomputed",
});
const [second, third] = [0, 1].map((k) => figure6.map((curves) => curves[k]));
agree("Fig. 6: M3 at M = 100, by N", third, [100], [1.5e-9, 3.7e-9, 7.1e-9]);
agree("Fig. 6: M3 at M = 20, by N", third, [20], [2.3e-7, 1.9e-6, 7.4e-6]);
agree("Fig. 6: M3 at N = 20, M = 10, 50", third.slice(0, 1), [10, 50], [6.1e-6, 5.6e-9]);
agree("Fig. 6: M2 at M = 100, N = 20, 40", second.slice(0, 2), [100], [2.1e-6, 2.1e-6]);
checks.below("Fig. 6: both at M = 1", figure6.flat().map(({ y }) => y[0]), 1e-2, { source: "paper" });
const rivalOrder = -fitSlope(rival.x.slice(2), rival.y.slice(2));
checks.between("Fig. 6: the stand-in for RETARD has order 5 or more", rivalOrder, [4.8, 7], { source: "exact" });

// %% [markdown]
// Once $M$ is large enough for $N$, M3 falls for a while like a method of order 4. From $M = 10$ on, more points make
// it worse, not better. Except at the longest steps, the stand-in for RETARD is far more accurate than either. Its
// order is 5, and over these steps its error falls even faster than that.
//
// Two questions remain. First, does the error grow over a longer time? For this the paper takes the history
// $0.2 + t/2$, and runs to $t = 10$. We hand the delay equation straight to `solve`, and let `observe` record the
// relative error.

// %%
const longer = epidemic(0.5, 10), exact = solve(longer, accurate);
const figure7 = ([2, 3] as const).map((order) => {
  const observe = (t: number, x: RealArray) => distance(x, exact.at(t)) / norm(exact.at(t));
  const method = delayMagnus({ order, nodes: 20 }), x = linspace(1, 10, 10);
  const { y } = solve(longer, { method, steps: 200, observe, saveAt: x });
  return { label: `M${order}`, x, y: toArray(y), style: "both" as const };
});

// %% [markdown]
// Second, is the population kept? The three equations add up to $(S + I + R)' = 0$, so the sum should stay 1. We test
// that at every point of the stored past, in the runs of M3 from Fig. 6.

// %%
/** |S + I + R − 1| at each point of a state U. */
const excess = (U: number[]) => U.flatMap((S, j) => j % 3 === 0 ? Math.abs(S + U[j + 1] + U[j + 2] - 1) : []);
const figure8 = epidemics.map(([, { states }], k) => {
  return { label: `N = ${sizes[k]}`, x: Ms, y: states.map((U) => mean(excess(U))), style: "both" as const };
});
panels([
  linePlot(figure7, { title: "Fig. 7: N = M = 20", xLabel: "t", yLabel: "relative error", yLog: true }),
  linePlot(figure8, {
    title: "Fig. 8: M3",
    xLabel: "M",
    yLabel: "mean |S + I + R − 1| on [3, 4]",
    xLog: true,
    yLog: true,
  }),
], { colorOrder });

// %% jupyter={"source_hidden": true}
// Checks: Figs. 7 and 8.
checks.near("Fig. 7: the reference", exact.final, [0.50193888841280, 0.00711067597221, 0.49095043561500], {
  absolute: 1e-11,
  source: "recomputed",
});
agree("Fig. 7: M2 and M3 at t = 10", figure7, [10], [2.2e-4, 4.3e-7]);
for (const M of [1, 100]) agree(`Fig. 8: each N at M = ${M}`, figure8, [M], [1.75e-10, 1.06e-11, 1.1e-12]);
const inThePresent = epidemics.flat().flatMap(({ states }) => states.map((U) => excess(U)[0]));
checks.below("The population in the present", Math.max(...inThePresent), 1e-12, { source: "exact" });

// %% [markdown]
// The error of M2 levels off, and that of M3 falls. The stored past keeps the population as well as $N$ allows,
// whatever $M$ is. The present keeps it to rounding, as the last of the checks shows.
//
// ## Where we differ from the paper
//
// - For the Mathieu equation the paper sees no loss of stability at long steps, and neither do we. But that does not
//   carry over to its first example, where M6 blows up at $N = 20$ and $M = 4$.
// - It calls the multiplier 1 at $b \approx 0.7068$ dominant. The largest one there has the modulus 1.4157.
// - It says that a larger $N$ improves the epidemic. At a fixed $M \ge 10$ we find the opposite for M3.
// - It finds M3 comparable with RETARD. Our stand-in has RETARD's method and its longest steps, but it ends a step at
//   every kink and needs no interpolation of the past. It is far more accurate than M3.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 5, 6 (Magnus), 7, 8.** Nothing is reduced, so `PAPER_SIZE` changes nothing.
// - **Substituted: Fig. 6 (RETARD).** Its method runs here, but not the program itself.
