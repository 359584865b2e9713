// %% [markdown]
// # Kramers' escape and a thermal spin
//
// Heat shakes everything small. It lifts a particle out of a well in which it would rest for ever, and it keeps a spin
// from lining up with its field. We ask how long the escape takes, and how far the spin lines up. Both answers are
// known, so they test the ensembles.

// %%
import { ensemble, formula, linspace, manifoldSde, ode, sde, solve } from "@lieflow/lieflow";
import { checklist, linePlot, spherePlot, table } from "@lieflow/lieflow/plot";

const checks = checklist();

// %% [markdown]
// ## A particle in a double well
//
// The potential $U = x^4/4 - x^2/2$ has a well at $x = -1$ and another at $x = 1$, with a barrier of height $1/4$
// between them. A particle in a thick fluid slides down the slope, and the temperature $T$ shakes it:
//
// $$dx = -U'(x)\,dt + \sqrt{2T}\,dW .$$
//
// Here $W$ is a Wiener process, whose change over a time $h$ is a Gaussian kick of variance $h$. In `sde`, the slope
// goes into `f` and the strength of the kicks into `noise`. We make $T$ a parameter, so that a solve can change it. The
// option `calculus` says how a noise that depends on $x$ is to be read, and makes no difference to this one.
//
// What does the particle do if $T$ is half the height of the barrier? The seed picks one path of the noise.

// %%
const well = (end: number) =>
  sde({
    f: formula((_, [x]) => [x - x ** 3]),
    noise: formula((_t, _x, { T }) => [[Math.sqrt(2 * T)]]),
    calculus: "ito",
    parameters: { T: 0.125 },
    y0: [-1],
    span: [0, end],
  });
const hops = solve(well(200), { steps: 4096, seed: 1 });
linePlot({ x: hops.t, y: hops.y.pick(null, 0) }, {
  title: "One path at T = 1/8",
  xLabel: "t",
  yLabel: "x",
  height: 200,
});

// %% [markdown]
// It trembles about the bottom of a well, and now and then a run of kicks carries it over the barrier. The crossings
// are quick, and the stays between them differ widely in length. So we need many paths to say how long a stay lasts.
//
// ## How long does the escape take?
//
// We start the particle at $x = -1$, and stop it when it first reaches the top of the barrier. An _event_ happens when
// its function `when` passes through zero, and here that function is $x$ itself. A terminal event ends the path, so the
// span needs no end. `ensemble` solves many paths and averages what we `observe` at their ends, which is the time $t$
// of the escape.

// %%
const top = formula((_: number, [x]: number[]) => x);
const escape = (T: number, paths: number, when = top) =>
  ensemble(well(Infinity), {
    parameters: { T },
    events: [{ when, terminal: true }],
    observe: formula((t) => t),
    dt: 1 / 16,
    paths,
    seed: 1,
    progress: false,
  });

// %% [markdown]
// Kramers (1940) found that the mean time tends to $\pi e^{1/(4T)}/\sqrt 2$ as $T$ falls. At any temperature it is
// exactly a double integral,
//
// $$\tau = \frac1T \int_{-1}^0 e^{U(y)/T} \int_{-\infty}^y e^{-U(z)/T}\,dz\,dy .$$
//
// We find both integrals at once, as an ordinary differential equation in $y$. Its first unknown is the inner integral,
// and its second collects the outer one from $y = -1$ on. We can start at $-2.5$ in place of $-\infty$, because the
// wall of the well is so high there that $e^{-U/T}$ is negligible.

// %%
const integrals = ode({
  f: formula((y, [inner], { T }) => {
    const U = y ** 4 / 4 - y ** 2 / 2;
    return [Math.exp(-U / T), y < -1 ? 0 : Math.exp(U / T) * inner / T];
  }),
  parameters: { T: 1 },
  y0: [0, 0],
  span: [-2.5, 0],
});
const exactTime = (T: number) => solve(integrals, { parameters: { T } }).final.get(1);

// %% [markdown]
// We sample 4000 escapes at each of five temperatures, and draw their mean times over both predictions.

// %%
const coldness = [4, 8, 12, 16, 20], times: number[] = [];
for (const beta of coldness) times.push((await escape(1 / beta, 4000)).mean.get(0));

const betas = linspace(3, 21, 73), kramers = betas.map((beta) => Math.PI * Math.exp(beta / 4) / Math.SQRT2);
linePlot([
  { x: betas, y: betas.map((beta) => exactTime(1 / beta)), label: "exact", color: "gray" },
  { x: betas, y: kramers, label: "Kramers", style: "dashed", color: 1 },
  { x: coldness, y: times, label: "4000 paths", style: "points", color: 0 },
], { title: "The mean time to the top", xLabel: "1/T", yLabel: "τ", yLog: true });

// %% [markdown]
// The sampled times lie on the exact curve. On this logarithmic axis it is nearly straight, so the time grows
// exponentially with $1/T$, as Kramers' formula says. That formula is only a limit, and between $1/T = 8$ and 20 it is
// still about a tenth too short.
//
// ## Can a step miss the top?
//
// Our steps have the length $h = 1/16$. At $T = 1/8$, the noise of one step moves the particle by about an eighth of
// its way to the top, so a path can touch the top and fall back between two steps. The event allows for that. A Wiener
// path whose two ends are known is called a _Brownian bridge_. If the ends lie at the distances $d_0$ and $d_1$ from
// the top, it has touched in between with the probability $e^{-d_0d_1/(Th)}$.
//
// A condition that only says yes or no hides those distances, and is seen only at the ends of the steps. How much does
// that matter?

// %%
const bridged = await escape(1 / 8, 100_000);
const blind = await escape(1 / 8, 2000, formula((_: number, [x]: number[]) => x > 0 ? 1 : -1));
table([
  ["exact", exactTime(1 / 8), null],
  ["the distance x, 100,000 paths", bridged.mean, bridged.standardError],
  ["the question x > 0, 2000 paths", blind.mean, blind.standardError],
], { columns: ["T = 1/8", "mean time", "standard error"] });

// %% jupyter={"source_hidden": true}
// Checks: the escape times against the double integral.
const closedForm = { source: "exact" } as const;
checks.near("The integral at T = 1/8, by SciPy", exactTime(1 / 8), 18.4261585, {
  relative: 1e-6,
  source: "recomputed",
});
checks.near("Escape times of 4000 paths", times, coldness.map((beta) => exactTime(1 / beta)), {
  relative: 0.05,
  ...closedForm,
});
checks.near("Escape time of 100,000 paths", bridged.mean, exactTime(1 / 8), {
  absolute: 3 * bridged.standardError.get(0),
  ...closedForm,
});
checks.between(
  "Without the bridge, over the exact time",
  blind.mean.get(0) / exactTime(1 / 8),
  [1.12, 1.28],
  { source: "lieflow" },
);

// %% [markdown]
// The _standard error_ is the amount by which a sampled mean typically misses by chance. With the bridge, the mean is
// right within it, to a fraction of a per cent. Without the bridge, some paths run on after they have touched the top,
// and the same steps overestimate the time by about a fifth. So write a condition as a distance wherever you can.
//
// ## A spin at a finite temperature
//
// A spin $S$ is a vector of length 1. It circles about a field $B$ along the $z$ axis, and the damping $\alpha$ turns
// it towards the field. Heat turns it at random about all three axes, so $W$ now has three components:
//
// $$dS = \big[(B + \alpha\,S \times B)\,dt + \sqrt{2\alpha T}\circ dW\big] \times S .$$
//
// The circle marks Stratonovich's reading of the noise, in which the ordinary chain rule holds. Every change of $S$ is
// at right angles to $S$, so by that rule its length stays 1.
//
// The bracket is the angular velocity, which is what `manifoldSde` takes for the sphere `"S2"`. With $B = (0, 0, 1)$,
// its part without noise is $(\alpha S_y, -\alpha S_x, 1)$. We start a cold spin in the south, at $S_z = -0.8$.

// %% tags=["thumbnail"]
const spin = manifoldSde({
  space: ["S2"],
  f: formula((_, [x, y], { alpha }) => [alpha * y, -alpha * x, 1]),
  noise: formula((_t, _s, { alpha, T }) => {
    const strength = Math.sqrt(2 * alpha * T);
    return [[strength, 0, 0], [0, strength, 0], [0, 0, strength]];
  }),
  parameters: { alpha: 0.2, T: 0.02 },
  y0: [0.6, 0, -0.8],
  span: [0, 32],
});
const path = solve(spin, { steps: 2048, seed: 1 });
spherePlot({ y: path.y }, { title: "One spin at T = 0.02" });

// %% [markdown]
// The spin spirals from the south up to the field, and trembles about it. Every step is a rotation, so it never leaves
// the sphere.
//
// ## How far does it line up?
//
// Warmer spins spread over the sphere. In equilibrium a direction has Boltzmann's weight $e^{S_z/T}$, and the strength
// $\sqrt{2\alpha T}$ of the noise is just the one that balances the damping to give it. The mean of $S_z$ under that
// weight is the _magnetisation_, and it equals Langevin's function, $\coth(1/T) - T$. We let 4000 spins settle until
// $t = 32$ at each of five temperatures.

// %%
const langevin = (T: number) => 1 / Math.tanh(1 / T) - T;
const temperatures = [0.1, 0.25, 0.5, 1, 2], range = linspace(0.02, 2, 100), settled = [];
for (const T of temperatures) {
  settled.push(await ensemble(spin, { parameters: { T }, paths: 4000, steps: 512, seed: 1, progress: false }));
}
linePlot([
  { x: range, y: range.map(langevin), label: "Langevin", color: "gray" },
  { x: temperatures, y: settled.map(({ mean }) => mean.get(2)), label: "4000 paths", style: "points" },
], { title: "The magnetisation", xLabel: "T", yLabel: "mean component along the field" });

// %% jupyter={"source_hidden": true}
// Checks: the magnetisation within three standard errors, and the length of the spin.
for (const [k, { mean, standardError }] of settled.entries()) {
  checks.near(`Magnetisation at T = ${temperatures[k]}`, mean.get(2), langevin(temperatures[k]), {
    absolute: 3 * standardError.get(2),
    ...closedForm,
  });
}
checks.near("Length of the spin", Math.hypot(...path.final.data), 1, { absolute: 1e-15, ...closedForm });

// %% [markdown]
// The means follow Langevin's curve, from nearly full alignment in the cold to a sixth of it at $T = 2$.
//
// ## Our values beside the references

// %%
checks;
