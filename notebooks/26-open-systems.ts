// %% [markdown]
// # An atom, a cavity and their losses
//
// A two-level atom exchanges energy with one mode of a cavity, by the Hamiltonian of Jaynes and Cummings (1963). What
// does the atom do in a coherent field, what does it leave in the cavity, and what becomes of that when photons leak?
//
// If $a$ takes a photon from the cavity, and $\sigma$ takes the atom from its upper level to its lower one, then
//
// $$H = g\,(a^\dagger\sigma + a\,\sigma^\dagger).$$
//
// The dagger marks the adjoint, which does the reverse. So the first term lets the atom emit a photon, and the second
// lets it absorb one. We set the coupling $g = 1$.

// %% jupyter={"source_hidden": true}
// Imports.
import { type ComplexArray, ensemble, linspace, schrodinger, solve, toArray } from "@lieflow/lieflow";
import { add, adjoint, distance, expectation, kron, multiply, scale } from "@lieflow/lieflow/linalg";
import { checklist, heatMap, linePlot, panels, table } from "@lieflow/lieflow/plot";
import { basisState, coherentState, destroy, embed, entropy, lindblad } from "@lieflow/lieflow/quantum";
import { partialTrace, quantumJumps, wigner } from "@lieflow/lieflow/quantum";

const checks = checklist();

// %% [markdown]
// We keep 32 levels of the cavity, with 0 to 31 photons, so a state of cavity and atom has 64 entries. `destroy` gives
// the lowering operator of one part, and `embed` makes it act on the whole system. We will watch
// $\sigma^\dagger\sigma$, whose expectation is the probability of the upper level, and $a^\dagger a$, which counts the
// photons.

// %%
const dims = [32, 2];
const a = embed(destroy(32), { dims, at: 0 }), sigma = embed(destroy(2), { dims, at: 1 });
const exchange = multiply(adjoint(a), sigma), H = add(exchange, adjoint(exchange));
const excited = multiply(adjoint(sigma), sigma), photons = multiply(adjoint(a), a);

// %% [markdown]
// ## Collapse and revival
//
// We start with an excited atom in a coherent field of $\bar n = 9$ photons on average. A coherent field is the light
// of an ideal laser. Its amplitude here is $\sqrt{\bar n} = 3$, and its number of photons has a Poisson distribution.
// `kron` joins the states of the two parts.
//
// Without losses, the state follows Schrödinger's equation. If photons leak at the rate $\kappa$, we no longer know the
// state for certain. A density matrix $\rho$ describes such a mixture of states, and it follows Lindblad's master
// equation:
//
// $$\rho' = -i[H, \rho] + \kappa\,\bigl(a\rho a^\dagger - \tfrac12\{a^\dagger a, \rho\}\bigr).$$
//
// Here $[P, Q] = PQ - QP$ and $\{P, Q\} = PQ + QP$. `lindblad` takes the loss as the _jump operator_ $\sqrt\kappa\,a$,
// and we choose $\kappa = 0.01$.

// %%
const field = coherentState(32, 3), y0 = kron(field, basisState(2, 1));
const jumps = [scale(a, Math.sqrt(0.01))];

function closedAndLeaky(end: number) {
  return [schrodinger({ H, y0, span: [0, end] }), lindblad({ H, jumps, y0, span: [0, end] })];
}

// %% [markdown]
// With exactly $n$ photons, the atom would oscillate between its levels at the frequency $2\sqrt{n+1}$. A coherent
// field holds many $n$ at once. How likely is the upper level then? With `observe`, `solve` keeps only that probability
// at each time, in place of the whole state.

// %%
const saveAt = linspace(0, 32, 641), observe = (_: number, state: ComplexArray) => expectation(excited, state);
const [ideal, damped] = closedAndLeaky(32).map((problem) => solve(problem, { saveAt, observe }).y);
linePlot([{ x: saveAt, y: ideal, label: "κ = 0" }, { x: saveAt, y: damped, label: "κ = 0.01" }], {
  xLabel: "t",
  yLabel: "population of the upper level",
});

// %% jupyter={"source_hidden": true}
// Checks: the population, against its series and against QuTiP 5.
const weights = toArray(field.re) as number[];
const series = saveAt.map((t) => weights.reduce((sum, c, n) => sum + (c * Math.cos(Math.sqrt(n + 1) * t)) ** 2, 0));
checks.below("Population: distance from Σ pₙ cos²(√(n + 1)·t)", distance(ideal, series, "max"), 1e-7, {
  source: "exact",
});
const byQutip = { absolute: 1e-6, source: "recomputed" } as const;
checks.near(
  "Population at t = 20, closed and leaky",
  [ideal.get(400), damped.get(400)],
  [0.7804711, 0.5436894],
  byQutip,
);

// %% [markdown]
// The oscillations of the different $n$ run out of step, so their sum collapses to $1/2$. They come back into step,
// which is the revival, near $t = 2\pi\sqrt{\bar n} \approx 19$. A leak that takes less than a fifth of the light by
// then takes most of the revival.
//
// ## A cat in the cavity
//
// A part of a system is _pure_ if it has a state vector of its own, and the exchange of photons usually spoils that: it
// entangles the parts. But halfway to the revival the atom is nearly pure again (Gea-Banacloche 1990), so the field is
// too. `partialTrace` gives the state of the field alone. Its entropy $-\mathrm{tr}\,\rho\ln\rho$ is 0 if it is pure,
// and at most $\ln 2 \approx 0.69$ if it is entangled with nothing but the atom.

// %%
const halfway = 3 * Math.PI;
const [cat, faded] = closedAndLeaky(halfway).map((problem) => partialTrace(solve(problem).final, { dims, keep: [0] }));
table([{ κ: 0, entropy: entropy(cat) }, { κ: 0.01, entropy: entropy(faded) }], { digits: 2 });

// %% [markdown]
// Without the leak the field is nearly pure, and with it the entropy passes $\ln 2$, because the field is entangled
// with the escaped light too.
//
// Which state is it? The Wigner function $W$ draws a state over the plane of the field's two quadratures, $x$ and $p$.
// They are to the field what position and momentum are to an oscillator. $W$ is much like a probability density, and a
// coherent field would be one round spot.

// %% tags=["thumbnail"]
const x = linspace(-4, 5, 181), p = linspace(-6, 6, 181);
const look = { x, y: p, xLabel: "x", yLabel: "p", colorLabel: "W", colors: "diverging", equalAxes: true } as const;
panels([
  heatMap(wigner(cat, { x, p }), { ...look, colorRange: [-0.3, 0.3], title: "κ = 0" }),
  heatMap(wigner(faded, { x, p }), { ...look, colorRange: [-0.3, 0.3], title: "κ = 0.01" }),
]);

// %% jupyter={"source_hidden": true}
// Checks: the field halfway, against QuTiP 5.
checks.near("Entropy of the field, closed and leaky", [entropy(cat), entropy(faded)], [0.1181574, 0.7595176], byQutip);
const atOrigin = [cat, faded].map((state) => wigner(state, { x: [0], p: [0] }).get(0, 0));
checks.near("W at the origin, closed and leaky", atOrigin, [0.2039372, 0.1047074], byQutip);

// %% [markdown]
// The field has split into two packets of opposite phase, like Schrödinger's cat. The fringes between them are negative
// in places, which no probability can be. They show that the field is in both packets at once, and not in one or the
// other by chance. The leak makes the fringes much weaker, and hardly moves the packets. Less than one photon has left
// on average, but the escaped light carries a record of which packet it came from.
//
// ## Trajectories
//
// A detector outside the cavity would see the photons leave one by one. Each record of clicks belongs to one trajectory
// of a pure state, which jumps at every click. `quantumJumps` takes the same description as `lindblad`, and a seed
// picks one trajectory. We start with three photons, the atom in its lower level, and the faster leak $\kappa = 0.3$.

// %%
const emptying = { H, jumps: [scale(a, Math.sqrt(0.3))], y0: basisState(dims, [3, 0]), span: [0, 15] };
const times = linspace(0, 15, 301);
const counting = { saveAt: times, observe: (_: number, state: ComplexArray) => expectation(photons, state) };
const paths = quantumJumps(emptying), single = solve(paths, { ...counting, seed: 2 });

// %% [markdown]
// The mean over many trajectories should be the solution of the master equation. That is useful for large systems,
// because a trajectory needs only a vector where $\rho$ is a matrix. `ensemble` runs 200 trajectories, and gives their
// mean and its standard error. Does that mean agree?

// %%
const { mean, standardError } = await ensemble(paths, { ...counting, paths: 200, seed: 1 });
const band = { lower: add(mean, scale(standardError, -2)), upper: add(mean, scale(standardError, 2)) };
const master = solve(lindblad(emptying), counting).y;
linePlot([
  { x: times, y: single.y, label: "one trajectory", color: "gray" },
  { x: times, y: mean, label: "mean of 200", band },
  { x: times, y: master, label: "master equation", style: "dashed" },
], { xLabel: "t", yLabel: "photons" });

// %% jupyter={"source_hidden": true}
// Checks: one trajectory, the master equation, and the mean.
const quanta = add(photons, excited);
const kept = solve(paths, { saveAt: times, observe: (_, state) => expectation(quanta, state), seed: 2 }).y;
const left = times.map((t) => 3 - single.jumps.filter((jump) => jump.t <= t).length);
checks.below("One trajectory: quanta, less 3 minus its jumps", distance(kept, left, "max"), 1e-10, { source: "exact" });
checks.near("Master equation: photons at t = 5", master.get(100), 0.642025, byQutip);
const deviations = [20, 40, 100, 200].map((k) => (mean.get(k) - master.get(k)) / standardError.get(k));
checks.near("Mean less master equation at t = 1, 2, 5, 10, in standard errors", deviations, 0, {
  absolute: 3,
  source: "lieflow",
});

// %% [markdown]
// Between its jumps a trajectory trades one quantum with the atom, and each jump takes one away. The band is two
// standard errors to either side of the mean, and the master equation stays within it nearly everywhere.
//
// ## Our values beside the references

// %%
checks;
