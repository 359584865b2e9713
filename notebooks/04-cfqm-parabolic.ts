// %% [markdown]
// # High order for diffusion needs complex time
//
// S. Blanes, F. Casas and M. Thalhammer, _Convergence analysis of high-order commutator-free quasi-Magnus exponential
// integrators for nonautonomous linear evolution equations of parabolic type_, IMA J. Numer. Anal. 38 (2018).
//
// A commutator-free step for $u' = A(t)u$ is a product of exponentials,
//
// $$u_{n+1} = e^{\tau B_J}\cdots e^{\tau B_1}u_n,\qquad B_j = \sum_k a_{jk}A(t_n + c_k\tau).$$
//
// Factor $j$ runs the equation for about the time $b_j\tau$, where $b_j = \sum_k a_{jk}$. If $A$ is a diffusion and
// $b_j$ is negative, it runs the heat equation backwards. The real sixth-order scheme does just that. The paper's way
// out is complex weights with $\mathrm{Re}\,b_j > 0$. Do they keep their order on a stiff problem?
//
// The paper shows one figure and prints no errors. The reference values were recomputed by an independent program.

// %%
import {
  commutatorFree,
  type ComplexArray,
  convergenceStudy,
  fitSlope,
  linearOde,
  linspace,
  solve,
  type Study,
  toArray,
} from "@lieflow/lieflow";
import { banded } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, panels, table } from "@lieflow/lieflow/plot";

/** The finest step is 2^−LEVELS. The paper has 10; from 7 on the best schemes are at the level of rounding. */
const LEVELS = 7;

const checks = checklist();
const paper = { source: "paper" } as const;

const methods = (["CF2", "CF4", "CF5c", "CF6c", "CF6r"] as const).map((scheme) => commutatorFree({ scheme }));
const [, , CF5c, CF6c] = methods;
checks.holds(
  "Only CF6r has a negative row sum",
  methods.every((m) => m.rowSums.some((b) => b < 0) === (m.name === "CF6r")),
  paper,
);
table(methods.map(({ name, order, rowSums }) => [name, order, rowSums.map((b) => b.toFixed(3)).join(", ")]), {
  columns: ["scheme", "order", "Re b"],
});

// %% [markdown]
// ## The test equation
//
// Linearising a nonlinear diffusion about a given function $U(x, t)$ gives $u_t = \alpha_2u_{xx} + \alpha_1u_x +
// \alpha_0u$ on $[0, 1]$, with
//
// $$\alpha_2 = \frac{\cos U + 1.1}{10},\qquad \alpha_1 = \frac U{10},\qquad
// \alpha_0 = \frac{U_x - U_{xx}\sin U}{10} + 2U - \frac12.$$
//
// Central differences on $M$ points make $A(t)$ tridiagonal, with a norm near 8400 for $M = 100$. There are two cases:
// periodic with $U = e^{-t}\sin 2\pi x$, and with zero boundary values and $U = e^{-t}x(1 - x)$.

// %%
function diffusion(periodic: boolean, M: number) {
  const dx = 1 / (periodic ? M : M + 1), k = 2 * Math.PI;
  const x = Array.from({ length: M }, (_, j) => (periodic ? j : j + 1) * dx);
  /** U and its two derivatives at t = 0. */
  const profile = x.map((x) =>
    periodic ? [Math.sin(k * x), k * Math.cos(k * x), -k * k * Math.sin(k * x)] : [x * (1 - x), 1 - 2 * x, -2]
  );
  function A(t: number) {
    const rows = profile.map((values) => {
      const [U, Ux, Uxx] = values.map((value) => Math.exp(-t) * value);
      const second = (Math.cos(U) + 1.1) / 10 / dx ** 2, first = U / 10 / (2 * dx);
      return [second - first, -2 * second + (Ux - Uxx * Math.sin(U)) / 10 + 2 * U - 1 / 2, second + first];
    });
    const [below, main, above] = [0, 1, 2].map((d) => rows.map((row) => row[d]));
    return banded({ size: M, diagonals: { [-1]: below, 0: main, 1: above }, cyclic: periodic });
  }
  return { A, y0: profile.map(([U]) => periodic ? U * U : 10 * U), span: [0, 1] };
}

const ring = diffusion(true, 100), history = solve(linearOde(ring), { rtol: 1e-9, saveAt: linspace(0, 1, 161) });
const { final } = history;
checks.near("u(0, 1) and u(0.5, 1)", [final.get(0), final.get(50)], [0.85847661, 0.80597088], { absolute: 1e-7 });
heatMap(history.y, {
  x: [0, 1],
  y: [0, 0.99],
  xLabel: "t",
  yLabel: "x",
  colorLabel: "u",
  title: `The periodic case, by the default method (${history.method})`,
});

// %% [markdown]
// ## Errors against the step (Fig. 1)
//
// On a real state Lieflow keeps the real part after each step. The paper keeps the imaginary part and counts it as
// error, so here the state is complex. Errors are in the maximum norm. A solve that overflows counts as a failed run,
// and the plot leaves it out.

// %%
const steps = Array.from({ length: LEVELS }, (_, l) => 2 ** (l + 1));

/** Returns a function that studies some methods, with the error taken `margin` points away from each end. */
function experiment(periodic: boolean, M: number) {
  const spec = diffusion(periodic, M), problem = linearOde({ ...spec, y0: { re: spec.y0 } });
  const reference = toArray(solve(problem, { method: CF6c, steps: 2 ** (LEVELS + 1), saveAt: [] }).final);
  return (chosen = methods, margin = 0, counts = steps) => {
    const error = ({ final: { re, im } }: { final: ComplexArray }) => {
      const gaps = reference.re.map((value, j) => Math.hypot(re.get(j) - value, im.get(j) - reference.im[j]));
      return Math.max(...gaps.slice(margin, M - margin));
    };
    return convergenceStudy(problem, { methods: chosen, steps: counts, error });
  };
}
const walls = experiment(false, 100);
const periodic = experiment(true, 100)(), dirichlet = walls();
const periodic120 = experiment(true, 120)(), dirichlet120 = experiment(false, 120)();

/** The errors of the four stable schemes at τ = 2^−l, and their slopes from there to the next step. */
const errorsAt = ({ series }: Study, l: number) => series.slice(0, 4).map(({ runs }) => runs[l - 1].error);
const slopesAt = (study: Study, l: number) =>
  errorsAt(study, l).map((error, j) => fitSlope([2, 1], [error, errorsAt(study, l + 1)[j]]));
const unstable = ({ series }: Study) => series[4].runs.map(({ error }) => error);

checks.near("Periodic: errors at l = 1", errorsAt(periodic, 1), [5.726e-2, 6.373e-3, 3.171e-3, 3.504e-4], {
  relative: 0.02,
});
checks.near("Periodic: errors at l = 4", errorsAt(periodic, 4), [1.785e-3, 2.096e-5, 1.749e-6, 4.102e-9], {
  relative: 0.02,
});
checks.near("Periodic: errors at l = 5", errorsAt(periodic, 5), [4.619e-4, 1.419e-6, 5.877e-8, 7.743e-11], {
  relative: 0.02,
});
checks.near("Periodic: slopes from l = 5 to 6", slopesAt(periodic, 5), [2, 4, 5, 6], { absolute: 0.3, ...paper });
checks.holds("Periodic: CF6r fails up to l = 4", unstable(periodic).slice(0, 4).every((error) => !(error <= 1)), paper);
checks.below("Periodic: CF6r at l = 7", unstable(periodic)[6], 1e-7);
checks.near("Dirichlet: slopes from l = 4 to 5", slopesAt(dirichlet, 4), [2, 3, 3, 3], { absolute: 0.15, ...paper });
checks.near("Dirichlet: errors at l = 5", errorsAt(dirichlet, 5), [4.008e-6, 5.396e-9, 1.186e-9, 8.16e-11], {
  relative: 0.03,
});

const axes = { xLabel: "τ", yLabel: "error", yRange: [1e-14, 1], width: 320, height: 260 } as const;
panels([
  convergencePlot(periodic, { ...axes, title: "Periodic, M = 100", slopes: [2, 4, 6] }),
  convergencePlot(dirichlet, { ...axes, title: "Dirichlet, M = 100", slopes: [2, 3] }),
  convergencePlot(periodic120, { ...axes, title: "Periodic, M = 120", slopes: [2, 4, 6] }),
  convergencePlot(dirichlet120, { ...axes, title: "Dirichlet, M = 120", slopes: [2, 3] }),
], { columns: 2 });

// %% [markdown]
// In the periodic case the stable schemes show their full orders, with steps up to a thousand times longer than an
// explicit method could take. CF6r appears only at the shortest steps: at longer ones its backward factors blow up the
// rounding errors.
//
// The paper's bounds do not depend on the grid, and the errors hardly do. From $M = 100$ to 120 those of the stable
// schemes move by under 1% in the periodic case, and by up to 3% between walls, where dense exponentials in SciPy give
// the same values. The finer grid does not help CF6r.

// %%
for (
  const [name, coarse, fine] of [["Periodic", periodic, periodic120], ["Dirichlet", dirichlet, dirichlet120]] as const
) {
  const changes = [1, 2, 3, 4, 5].flatMap((l) =>
    errorsAt(fine, l).map((error, j) => error / errorsAt(coarse, l)[j] - 1)
  );
  const bound = name === "Periodic" ? 0.01 : 0.035;
  checks.below(`${name}: relative change from M = 100 to 120`, Math.max(...changes.map(Math.abs)), bound);
  const [first, later] = [coarse, fine].map((study) => unstable(study).findIndex((error) => error < 1e-2) + 1);
  checks.holds(
    `${name}: CF6r works from l = ${first}, and from l = ${later} for M = 120`,
    first > 0 && later >= first,
    paper,
  );
}
// The values from SciPy.
checks.near(
  "Dirichlet, M = 120: CF6c at l = 4 and 5",
  [4, 5].map((l) => errorsAt(dirichlet120, l)[3]),
  [6.502e-10, 7.874e-11],
  { relative: 0.02 },
);

// %% [markdown]
// ## Walls cost order
//
// With zero boundary values every scheme beyond the second order drops to the third. The high orders need the solution
// to stay smooth under repeated application of $A$, which fails at the walls. The damage is local: ten points away from
// each wall the error is several times smaller.

// %%
const interior = walls(methods.slice(1, 4), 10, [64]).series.map(({ runs }) => runs[0].error);
const whole = errorsAt(dirichlet, 6).slice(1);
checks.above("Dirichlet: all points over the middle 80, l = 6", whole.map((error, j) => error / interior[j]), 4, paper);
table(interior.map((error, j) => ({ "scheme": methods[j + 1].name, "all points": whole[j], "middle 80": error })), {
  title: "Errors at τ = 1/64",
  digits: 2,
});

// %% [markdown]
// ## An order for free
//
// On a real problem the leading error of CF5c is imaginary. Dropping the imaginary part, which Lieflow does when the
// initial state is real, leaves a method of order 6 with only three exponentials.

// %%
const real = linearOde(ring), reference = solve(real, { method: CF6c, steps: 256, saveAt: [] }).final;
const projected = convergenceStudy(real, { methods: [CF5c], steps: [32, 64], reference }).series[0];
checks.near("The slope of CF5c on a real state", projected.slope, 6, { absolute: 0.3 });
table([{ "slope, complex state": slopesAt(periodic, 5)[2], "slope, real state": projected.slope }], { digits: 3 });

// %% [markdown]
// ## What does not reproduce
//
// Every claim of the figure holds. But the step at which CF6r starts to work is not a property of the scheme alone:
// what grows is rounding error, so it depends on how the exponential is computed. We assert none of its values at
// $\tau = 2^{-5}$ and $2^{-6}$. The paper does not say where its grid points lie; ours are $j/M$ and $j/(M + 1)$.
//
// ## Misprints
//
// - (2.8) reads $a = \mathrm{Re}\,a + \mathrm{Im}\,a$, without the factor $i$.
// - (1.2c) has $\alpha_2 = f_2'(U)$ and $\alpha_1 = f_1'(U)$. The linearisation, and (4.1d), have $f_2(U)$ and
//   $f_1(U)$.
//
// ## Our values beside the references

// %%
checks;
