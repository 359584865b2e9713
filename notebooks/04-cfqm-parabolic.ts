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
// Here $\tau$ is the length of the step, the _nodes_ $c_k$ say where in it $A$ is sampled, and the _weights_ $a_{jk}$
// mix the samples. Factor $j$ runs the equation for about the time $b_j\tau$, where $b_j = \sum_k a_{jk}$. If $A$ is a
// diffusion and $b_j$ is negative, that factor runs the heat equation backwards, which magnifies every ripple
// enormously. The known schemes of an order above 4 with real weights have such a factor. The paper's way out is
// complex weights with $\mathrm{Re}\,b_j > 0$. Do they keep their order on a _stiff_ problem, in which some ripples
// decay far faster than a step can resolve?
//
// The paper draws its errors but does not print them, so the folded checks compare ours with those of an independent
// program.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { commutatorFree, type ComplexArray, linearOde, linspace, solve } from "@lieflow/lieflow";
import { convergenceStudy, mergeStudies, readStudy, type Study } from "@lieflow/lieflow";
import { banded, norm } from "@lieflow/lieflow/linalg";
import { checklist, convergencePlot, heatMap, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";

const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });
const recomputed = { source: "recomputed" } as const, paper = { source: "paper" } as const;

// %% [markdown]
// ## Which schemes go backwards?
//
// The paper compares five schemes. CF stands for commutator-free, and the digit is the order $p$: the error at a fixed
// time should fall as $\tau^p$. The letter c marks complex weights, and r marks the sixth-order scheme with real ones.
// A method's `rowSums` are the real parts of its $b_j$, one for each exponential. They add up to 1, the whole step.

// %%
const names = ["CF2", "CF4", "CF5c", "CF6c", "CF6r"] as const;
const methods = names.map((scheme) => commutatorFree({ scheme })), [, , CF5c, CF6c] = methods;
table(methods.map(({ name, order, rowSums }) => [name, order, rowSums.map((b) => b.toFixed(3)).join(", ")]), {
  columns: ["scheme", "order", "Re b"],
});

// %% [markdown]
// Only CF6r has negative entries, so that is the scheme which should fail. A ripple that ought to decay at the rate
// $\lambda$ grows by $e^{0.227\,\tau\lambda}$ in each of its two backward factors. The other factors would undo that in
// exact arithmetic, but a computer has by then lost its digits, or overflowed.
//
// ## The test equation
//
// Linearising a nonlinear diffusion about a given function $U(x, t)$ gives $u_t = \alpha_2u_{xx} + \alpha_1u_x +
// \alpha_0u$ on $[0, 1]$, with
//
// $$\alpha_2 = \frac{\cos U + 1.1}{10},\qquad \alpha_1 = \frac U{10},\qquad
// \alpha_0 = \frac{U_x - U_{xx}\sin U}{10} + 2U - \frac12.$$
//
// Central differences on $M$ points make $A(t)$ tridiagonal, with a norm near 8400 for $M = 100$. With the spacing
// $\Delta x$, a row has $\alpha_2/\Delta x^2 \mp \alpha_1/(2\Delta x)$ beside the diagonal, and
// $\alpha_0 - 2\alpha_2/\Delta x^2$ on it. `banded` stores only these three diagonals, and `cyclic` joins the two ends
// of the interval.
//
// In both of the paper's cases $U$ is $e^{-t}$ times a fixed shape. The function below takes that shape and its two
// derivatives at each point.

// %%
function generator(shape: number[][], dx: number, cyclic: boolean) {
  return (t: number) => {
    const decay = Math.exp(-t);
    const rows = shape.map((values) => {
      const [U, Ux, Uxx] = values.map((value) => decay * value);
      const second = (Math.cos(U) + 1.1) / 10 / dx ** 2, first = U / 10 / (2 * dx);
      return [second - first, -2 * second + (Ux - Uxx * Math.sin(U)) / 10 + 2 * U - 1 / 2, second + first];
    });
    const [below, main, above] = [0, 1, 2].map((d) => rows.map((row) => row[d]));
    return banded({ size: shape.length, diagonals: { [-1]: below, 0: main, 1: above }, cyclic });
  };
}

// %% [markdown]
// The first case is periodic, with the shape $\sin 2\pi x$ and the start $u = \sin^2 2\pi x$. The second lies between
// walls at which $u = 0$, with the shape $x(1 - x)$ and the start $u = 10\,x(1 - x)$.

// %%
function periodic(M: number) {
  const k = 2 * Math.PI, points = linspace(0, 1 - 1 / M, M);
  const shape = points.map((x) => [Math.sin(k * x), k * Math.cos(k * x), -k * k * Math.sin(k * x)]);
  return { A: generator(shape, 1 / M, true), y0: shape.map(([U]) => U * U), span: [0, 1] };
}
function walled(M: number) {
  const dx = 1 / (M + 1), shape = linspace(dx, 1 - dx, M).map((x) => [x * (1 - x), 1 - 2 * x, -2]);
  return { A: generator(shape, dx, false), y0: shape.map(([U]) => 10 * U), span: [0, 1] };
}

// %% [markdown]
// Before we measure errors, we look at both solutions. `linearOde` makes the problem $u' = A(t)u$, and `solve` chooses
// the method and the steps.

// %%
const saveAt = linspace(0, 1, 161), map = { x: saveAt, xLabel: "t", yLabel: "x", colorLabel: "u" };
const [ring, box] = [periodic, walled].map((make) => solve(linearOde(make(100)), { rtol: 1e-9, saveAt }));
panels([
  heatMap(ring.y, { title: "Periodic", y: [0, 0.99], ...map }),
  heatMap(box.y, { title: "Between walls", y: [0.01, 0.99], ...map }),
]);

// %% [markdown]
// On the left the two humps smooth out almost at once. A broad one then grows near $x = 1/4$, where $\alpha_0$ is
// largest. On the right the single hump leaks away through the walls.
//
// ## Do the orders survive? (Fig. 1, left)
//
// We take the steps $\tau = 2^{-l}$ for $l = 1, \dots, 10$, and measure the largest error at $t = 1$. The reference is
// CF6c with $l = 11$. The paper counts the imaginary part of the result as error, so we make the state complex. A solve
// that overflows counts as a failed run, and the plot leaves it out. `convergenceStudy` runs every scheme at every
// number of steps, and measures the difference from the reference in the `norm` that we give it.

// %%
const steps = Array.from({ length: 10 }, (_, l) => 2 ** (l + 1));

/** Studies all five schemes. The error leaves out `margin` points at each end. */
function experiment({ A, y0, span }: ReturnType<typeof periodic>, margin = 0) {
  const problem = linearOde({ A, y0: { re: y0 }, span }), kept = y0.length - 2 * margin;
  const reference = solve(problem, { method: CF6c, steps: 2 ** 11, saveAt: [] }).final;
  const inner = ({ re, im }: ComplexArray) => norm({ re: re.lo(margin).hi(kept), im: im.lo(margin).hi(kept) }, "max");
  return convergenceStudy(problem, { methods, steps, reference, norm: inner });
}

// %% [markdown]
// On logarithmic axes an error $C\tau^p$ is a line of slope $p$. We run the periodic case on the paper's two grids.

// %%
const draw = (study: Study, title: string, slopes: number[]) =>
  convergencePlot(study, { title, slopes, xLabel: "τ", yRange: [1e-14, 1], colorOrder: names });

const sizes = [100, 120], rings = sizes.map((M) => experiment(periodic(M)));
panels(rings.map((study, k) => draw(study, `Periodic, M = ${sizes[k]}`, [2, 4, 6])));

// %% [markdown]
// The four stable schemes reach their full orders from about $\tau = 1/32$ on, and keep them until they meet the
// rounding errors. They work even with $\tau = 1/2$, which is over a thousand times what an explicit method could take.
// CF6r appears only at short steps, because at longer ones its backward factors blow up the rounding errors.
//
// The finer grid makes the problem stiffer, since the norm of $A$ grows as $M^2$. That changes almost nothing for the
// stable schemes, as the paper's theorem promises with a bound on the error that does not depend on the grid, while
// CF6r needs still shorter steps.

// %% jupyter={"source_hidden": true}
// Checks: the periodic case.
const stable = names.slice(0, 4), isForward = methods.map(({ rowSums }) => Number(Math.min(...rowSums) > 0));
checks.near("Schemes with Re b > 0 throughout", isForward, [1, 1, 1, 1, 0], paper);
const values = [ring.final.get(0), ring.final.get(50)];
checks.near("u(0, 1) and u(0.5, 1)", values, [0.85847661, 0.80597088], { absolute: 1e-7, ...recomputed });

const errorsAt = (study: Study, l: number) => readStudy(study, { methods: stable, steps: [2 ** l] }).errors.flat();
const ordersAt = (study: Study, l: number) =>
  readStudy(study, { methods: stable, steps: [2 ** l, 2 ** (l + 1)] }).slopes;
const within2 = { relative: 0.02, ...recomputed };
checks.near("Periodic: errors, l = 1", errorsAt(rings[0], 1), [5.726e-2, 6.373e-3, 3.171e-3, 3.504e-4], within2);
checks.near("Periodic: errors, l = 4", errorsAt(rings[0], 4), [1.785e-3, 2.096e-5, 1.749e-6, 4.102e-9], within2);
checks.near("Periodic: errors, l = 5", errorsAt(rings[0], 5), [4.619e-4, 1.419e-6, 5.877e-8, 7.743e-11], within2);
checks.near("Periodic: orders, l = 5 to 6", ordersAt(rings[0], 5), [2, 4, 5, 6], { absolute: 0.2, ...paper });
checks.near("Periodic: CF2 and CF4, l = 8 to 9", ordersAt(rings[0], 8).slice(0, 2), [2, 4], {
  absolute: 0.1,
  ...paper,
});
const overGrids = ([coarse, fine]: Study[]) => errorsAt(fine, 5).map((error, j) => error / errorsAt(coarse, 5)[j]);
checks.near("Periodic: M = 120 over M = 100, l = 5", overGrids(rings), 1, { absolute: 0.01, ...paper });

const [[unstable], [finer]] = rings.map((study) => readStudy(study, { methods: ["CF6r"] }).errors);
checks.holds("Periodic: CF6r fails up to l = 4", unstable.slice(0, 4).every((error) => !(error <= 1)), paper);
checks.below("Periodic: CF6r from l = 7 on", unstable.slice(6), 1e-11, { source: "lieflow" });
const firstGood = (errors: number[]) => errors.findIndex((error) => error < 1e-2) + 1;
checks.between("Periodic: first l at which CF6r works, M = 120", firstGood(finer), [firstGood(unstable), 7], paper);

// %% [markdown]
// ## What do walls change? (Fig. 1, right)
//
// The high orders need the solution to stay smooth when $A$ is applied to it again and again. At a wall it does not:
// $u$ vanishes there, but the higher derivatives that enter the error need not, and $A$ sees that as a jump. We measure
// the error twice: on all points, and without the tenth of the points next to each wall.

// %%
const whole = sizes.map((M) => experiment(walled(M))), interior = sizes.map((M) => experiment(walled(M), M / 10));
panels(sizes.flatMap((M, k) => [
  draw(whole[k], `Walls, M = ${M}: all points`, [2, 3]),
  draw(interior[k], `Walls, M = ${M}: the interior`, [2, 4]),
]));

// %% [markdown]
// On all points, CF4, CF5c and CF6c all drop to the third order, while CF2 keeps its second. This is called _order
// reduction_. The higher schemes still have the smaller errors, and CF6r still fails at long steps. The damage sits at
// the walls: in the interior the same schemes converge faster once the steps are short, though with no steady order.

// %% jupyter={"source_hidden": true}
// Checks: the case with walls.
checks.near("Walls: orders, l = 4 to 5", ordersAt(whole[0], 4), [2, 3, 3, 3], { absolute: 0.1, ...paper });
checks.near("Walls: errors, l = 5", errorsAt(whole[0], 5), [4.008e-6, 5.396e-9, 1.186e-9, 8.16e-11], within2);
checks.near(
  "Walls: CF6c, M = 120, l = 4 and 5",
  [4, 5].map((l) => errorsAt(whole[1], l)[3]),
  [6.502e-10, 7.874e-11],
  within2,
);
checks.near("Walls: M = 120 over M = 100, l = 5", overGrids(whole), 1, { absolute: 0.04, ...paper });
checks.near("Walls: the interior, l = 6", errorsAt(interior[0], 6).slice(1), [6.5e-11, 3.1e-11, 7.5e-13], {
  relative: 0.1,
  ...recomputed,
});

// %% [markdown]
// ## An order for free
//
// The weights of CF5c, read backwards, are their own complex conjugates. On a real problem that symmetry makes its
// leading error imaginary. If the initial state is real, Lieflow drops the imaginary part after each step, and that
// error goes with it. We solve the periodic case again in this way, and lay the result beside the complex one from
// above.

// %%
const real = linearOde(periodic(100)), reference = solve(real, { method: CF6c, steps: 512, saveAt: [] }).final;
const projected = convergenceStudy(real, { methods: [CF5c], steps: steps.slice(0, 7), reference, norm: "max" });
const both = mergeStudies({ "real state": projected, "complex state": rings[0] }, { methods: ["CF5c"] });
convergencePlot(both, { title: "CF5c on the periodic problem", xLabel: "τ", slopes: [5, 6], xRange: [0.006, 0.6] });

// %% [markdown]
// The slope rises from 5 to 6. What remains is a method of order 6 with only three exponentials, where CF6c has five.

// %% jupyter={"source_hidden": true}
// Checks: the order that the real part gains.
const gained = readStudy(both, { steps: [32, 64] }).slopes;
checks.near("Orders of CF5c on a real and a complex state", gained, [6, 5], { absolute: 0.1, ...recomputed });

// %% [markdown]
// ## Where we differ from the paper
//
// The paper does not say where its grid points lie. Ours are $j/M$ in the periodic case, and $j/(M + 1)$ between walls.
// It names the interior only for $M = 100$, and we keep the same share of the points for $M = 120$.
//
// The step at which CF6r starts to work is not a property of the scheme alone. What grows is rounding error, so it also
// depends on how the exponential is computed.
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Fig. 1.** It has both grids, all ten steps and the errors in the interior. `PAPER_SIZE` changes nothing.
