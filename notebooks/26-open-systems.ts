// %% [markdown]
// # An atom, a cavity and their losses
//
// A two-level atom exchanges energy with one mode of a cavity, by the Hamiltonian of Jaynes and Cummings (1963):
//
// $$H = g\,(a^\dagger\sigma + a\,\sigma^\dagger).$$
//
// What does the atom do in a coherent field, what does it leave in the cavity, and what becomes of that when photons leak?

// %%
import { type ComplexArray, ensemble, linspace, schrodinger, solve, toArray } from "@lieflow/lieflow";
import { add, adjoint, distance, expectation, kron, multiply, scale } from "@lieflow/lieflow/linalg";
import { checklist, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";
import {
  basisState,
  coherentState,
  destroy,
  embed,
  entropy,
  lindblad,
  partialTrace,
  quantumJumps,
  wigner,
} from "@lieflow/lieflow/quantum";

const checks = checklist();
const PHOTONS = 9, dims = [32, 2];
const a = embed(destroy(32), { dims, at: 0 }), sigma = embed(destroy(2), { dims, at: 1 });
const exchange = multiply(adjoint(a), sigma), H = add(exchange, adjoint(exchange));
const excited = multiply(adjoint(sigma), sigma), photons = multiply(adjoint(a), a);

// %% [markdown]
// ## Collapse and revival
//
// With $n$ photons the atom oscillates at the frequency $2g\sqrt{n+1}$. We set $g = 1$, and start with an excited atom in
// a coherent field of nine photons on average. The master equation adds a leak of photons at the rate $\kappa$:
//
// $$\rho' = -i[H, \rho] + \kappa\,\bigl(a\rho a^\dagger - \tfrac12\{a^\dagger a, \rho\}\bigr).$$

// %%
const field = coherentState(32, Math.sqrt(PHOTONS)),
  y0 = kron(field, basisState(2, 1)),
  jumps = [scale(a, Math.sqrt(0.01))];
const closedAndLeaky = (
  end: number,
) => [schrodinger({ H, y0, span: [0, end] }), lindblad({ H, jumps, y0, span: [0, end] })];
const saveAt = linspace(0, 32, 641), observe = (_: number, state: ComplexArray) => expectation(excited, state);
const [ideal, damped] = closedAndLeaky(32).map((problem) => solve(problem, { saveAt, observe }).y);
linePlot([{ x: saveAt, y: ideal, label: "κ = 0" }, { x: saveAt, y: damped, label: "κ = 0.01" }], {
  xLabel: "t",
  yLabel: "population of the upper level",
});

// %% [markdown]
// The oscillations of the different $n$ run out of step, and come back into step near $t = 2\pi\sqrt{\bar n} \approx 19$.
// A leak that takes less than a fifth of the light by then takes most of the revival.
//
// ## A cat in the cavity
//
// Halfway to the revival the atom is nearly in a pure state again (Gea-Banacloche 1990), so the field is too. Its Wigner
// function shows which.

// %%
const halfway = Math.PI * Math.sqrt(PHOTONS), x = linspace(-7, 7, 101);
const [cat, faded] = closedAndLeaky(halfway).map((problem) => partialTrace(solve(problem).final, { dims, keep: [0] }));
const look = {
  x,
  y: x,
  xLabel: "x",
  yLabel: "p",
  colorLabel: "W",
  colorRange: [-0.25, 0.25],
  equalAxes: true,
} as const;
panels([
  heatMap(wigner(cat, { x, p: x }), { ...look, colors: "diverging", title: "κ = 0" }),
  heatMap(wigner(faded, { x, p: x }), { ...look, colors: "diverging", title: "κ = 0.01" }),
]);

// %% [markdown]
// The field has split into two packets of opposite phase. The fringes between them are negative in places, which no
// classical mixture can be. Each lost photon changes their sign, so the leak washes them out and hardly moves the packets.
//
// ## Trajectories
//
// A detector outside the cavity would see the photons leave one by one. Each record of clicks belongs to one trajectory of
// a ket, and the master equation is their mean. We start with three photons and a faster leak.

// %%
const emptying = { H, jumps: [scale(a, Math.sqrt(0.3))], y0: basisState(dims, [3, 0]), span: [0, 15] };
const times = linspace(0, 15, 301), energy = add(photons, excited);
const counting = { saveAt: times, observe: (_: number, state: ComplexArray) => expectation(photons, state) };
const paths = quantumJumps(emptying), single = solve(paths, { ...counting, seed: 2 });
const { mean, standardError } = await ensemble(paths, { ...counting, paths: 200, seed: 1 });
const master = solve(lindblad(emptying), counting).y;
linePlot([
  { x: times, y: single.y, label: "one trajectory", color: "gray" },
  {
    x: times,
    y: mean,
    label: "mean of 200",
    band: { lower: add(mean, scale(standardError, -2)), upper: add(mean, scale(standardError, 2)) },
  },
  { x: times, y: master, label: "master equation", style: "dashed" },
], { xLabel: "t", yLabel: "photons" });

// %% [markdown]
// Between its jumps a trajectory trades one quantum with the atom, and each jump takes one away. The band is two standard
// errors to either side of the mean.
//
// ## Our values beside the references

// %%
const weights = toArray(field.re) as number[];
const series = saveAt.map((t) => weights.reduce((sum, c, n) => sum + (c * Math.cos(Math.sqrt(n + 1) * t)) ** 2, 0));
checks.below("Population: distance from Σ pₙ cos²(√(n + 1)·t)", distance(ideal, series, "max"), 1e-7, {
  source: "exact",
});
checks.below("Entropy of the field halfway, where ln 2 is the most", entropy(cat), 0.25);
checks.near("Quanta left in one trajectory", expectation(energy, single.final), 3 - single.jumps.length, {
  absolute: 1e-10,
  source: "exact",
});
checks.near("Photons at t = 5, trajectories and master equation", mean.get(100), master.get(100), {
  absolute: 3 * standardError.get(100),
});
checks;
