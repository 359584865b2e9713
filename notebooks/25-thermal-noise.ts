// %% [markdown]
// # Kramers' escape and a thermal spin
//
// Heat shakes everything small. It lifts a particle out of a well in which it would rest for ever, and it keeps a spin
// from lining up with its field. We ask how long the escape takes, and how far the spin lines up. Both answers are
// known, so they test the ensembles.

// %%
import { ensemble, formula, linspace, manifoldSde, sde, solve, toArray } from "@lieflow/lieflow";
import { checklist, linePlot, panels, spherePlot } from "@lieflow/lieflow/plot";

const checks = checklist();

// %% [markdown]
// ## Escape from a well
//
// An overdamped particle in the double well $U = x^4/4 - x^2/2$, at the temperature $T$, obeys
//
// $$dx = -U'(x)\,dt + \sqrt{2T}\,dW .$$
//
// We start it at the bottom, $x = -1$, and stop it at the top of the barrier, which is $1/4$ higher. Kramers (1940) found
// that the mean time for this tends to $\pi e^{1/(4T)}/\sqrt 2$ as $T$ falls. At any temperature it is a double integral,
//
// $$\tau = \frac1T \int_{-1}^0 e^{U(y)/T} \int_{-\infty}^y e^{-U(z)/T}\,dz\,dy .$$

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

const escape = (T: number, dt: number, paths: number) =>
  ensemble(well(Infinity), {
    parameters: { T },
    events: [{ when: formula((_, [x]) => x), terminal: true }],
    observe: formula((t) => t),
    dt,
    paths,
    seed: 1,
    progress: false,
  });

function exactTime(T: number, dx = 1e-4): number {
  let inner = 0, outer = 0;
  for (let x = -3 + dx / 2; x < 0; x += dx) {
    const weight = Math.exp((x ** 4 / 4 - x * x / 2) / T);
    if (x > -1) outer += weight * (inner + dx / 2 / weight) * dx;
    inner += dx / weight;
  }
  return outer / T;
}

const coldness = [4, 8, 12, 16, 20], curve = toArray(linspace(3, 21, 37)) as number[], times: number[] = [];
for (const beta of coldness) times.push((await escape(1 / beta, 1 / 16, 4000)).mean.get(0));
const hops = solve(well(200), { steps: 4096, seed: 1 });
panels([
  linePlot({ x: hops.t, y: hops.y.pick(null, 0) }, { title: "One path at T = 1/8", xLabel: "t", yLabel: "x" }),
  linePlot([
    { x: curve, y: curve.map((beta) => exactTime(1 / beta)), label: "the integral" },
    { x: curve, y: curve.map((beta) => Math.PI * Math.exp(beta / 4) / Math.SQRT2), label: "Kramers" },
    { x: coldness, y: times, label: "4000 paths", style: "points" },
  ], { title: "The mean time to the top", xLabel: "1/T", yLabel: "τ", yLog: true }),
]);

// %% [markdown]
// The particle lingers in one well, and hops in a moment. The time grows exponentially with $1/T$, as Kramers' formula
// says. At these temperatures the formula is still about a tenth too short.
//
// The steps are long: in one of them the noise moves the particle by about a tenth of its way to the top. A path can
// then touch the top and fall back unseen. The event allows for that through the Brownian bridge, so the mean is right
// within its standard error of a third of a per cent.

// %%
const { mean, standardError } = await escape(1 / 8, 1 / 16, 100_000);
checks.near("Escape time at T = 1/8", mean.get(0), exactTime(1 / 8), { absolute: 3 * standardError.get(0) });
checks.near("Escape time at T = 1/20", times[4], exactTime(1 / 20), { relative: 0.05 });

// %% [markdown]
// ## A spin at a finite temperature
//
// A spin $S$ of length 1 precesses about a field $B$ along $e_z$, and the damping $\alpha$ turns it towards the field. A
// thermal field turns it at random about all three axes. In Stratonovich's reading,
//
// $$dS = \big[(B + \alpha\,S \times B)\,dt + \sqrt{2\alpha T}\circ dW\big] \times S .$$
//
// The bracket is the angular velocity, which is what `manifoldSde` takes for a sphere. In equilibrium the mean of $S_z$
// is Langevin's function, $\coth(B/T) - T/B$.

// %%
const spin = manifoldSde({
  space: ["S2"],
  f: formula((_, [x, y], { alpha }) => [alpha * y, -alpha * x, 1]),
  noise: formula((_t, _s, { alpha, T }) =>
    [0, 1, 2].map((i) => [0, 1, 2].map((j) => i === j ? Math.sqrt(2 * alpha * T) : 0))
  ),
  parameters: { alpha: 0.2, T: 0.02 },
  y0: [0.6, 0, -0.8],
  span: [0, 32],
});

const langevin = (T: number) => 1 / Math.tanh(1 / T) - T;
const temperatures = [0.1, 0.25, 0.5, 1, 2],
  range = toArray(linspace(0.02, 2, 100)) as number[],
  aligned: number[] = [];
for (const T of temperatures) {
  const result = await ensemble(spin, { parameters: { T }, paths: 4000, steps: 512, seed: 1, progress: false });
  aligned.push(result.mean.get(2));
}
const path = solve(spin, { steps: 2048, seed: 1 });
panels([
  spherePlot({ y: path.y }, { title: "One spin at T = 0.02" }),
  linePlot([
    { x: range, y: range.map(langevin), label: "Langevin" },
    { x: temperatures, y: aligned, label: "4000 paths", style: "points" },
  ], { title: "The magnetisation", xLabel: "T/B", yLabel: "mean of Sz" }),
]);

// %% [markdown]
// The cold spin spirals from the south up to the field, and trembles about it. Every step is a rotation, so it never
// leaves the sphere. Warmer spins spread over the sphere, and their mean follows Langevin's curve.
//
// ## Our values beside the references

// %%
checks.near("Magnetisation at T = 1/4", aligned[1], langevin(0.25), { absolute: 0.015 });
checks.near("Magnetisation at T = 1", aligned[3], langevin(1), { absolute: 0.025 });
checks.below("Error of the spin's length", Math.abs(Math.hypot(...path.final.data) - 1), 1e-15);
checks;
