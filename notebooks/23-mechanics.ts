// %% [markdown]
// # A top, the planets and a spin wave
//
// A rotation is an orthogonal matrix, a planetary system has a symplectic flow, and a spin has a fixed length. The
// equations keep these facts for ever, while an ordinary method loses a little of them in each step. We state three
// problems so that Lieflow knows of their structure, and solve each beside the classical Runge-Kutta method RK4, which
// keeps none of it.

// %%
import {
  formula,
  hamiltonianOde,
  invariantDrift,
  linspace,
  manifoldOde,
  muntheKaas,
  rungeKutta,
  solve,
  toArray,
} from "@lieflow/lieflow";
import { checklist, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";
import planets from "../bench/accuracy/outer_planets.json" with { type: "json" };

const checks = checklist();
const plain = rungeKutta({ scheme: "RK4" }), onTheGroup = muntheKaas({ scheme: "RK4" });

// %% [markdown]
// ## The heavy top
//
// A top has an attitude $R$ and, in its own frame, an angular velocity $\Omega$. With the vertical
// $\Gamma = R^{\mathsf T}e_3$ and the centre of mass on the axis $e_3$,
//
// $$R' = R\,\hat\Omega, \qquad I\Omega' = I\Omega \times \Omega + mg\ell\;\Gamma \times e_3 .$$
//
// The state lies in $SO(3) \times \mathbb R^3$, and `f` gives the rates $\Omega$ and $\Omega'$. We take
// $I = (1, 1, 1/2)$ and $mg\ell = 1$, spin the top, tilt it and let it go.

// %%
const tilt = 0.6, spin = 5, [cos, sin] = [Math.cos(tilt), Math.sin(tilt)];
const heavyTop = (end: number) =>
  manifoldOde({
    space: ["SO3", "R3"],
    f: formula((_, y) => {
      const [g1, g2, , w1, w2, w3] = y.slice(6);
      return [w1, w2, w3, w2 * w3 / 2 + g2, -w1 * w3 / 2 - g1, 0];
    }),
    y0: [1, 0, 0, 0, cos, -sin, 0, sin, cos, 0, 0, spin],
    span: [0, end],
  });

// The axis is lowest where its height stops falling.
const lowest = { when: formula((_, y) => y[6] * y[10] - y[7] * y[9]), direction: 1 } as const;
const nodding = solve(heavyTop(16), { saveAt: linspace(0, 16, 801), events: [lowest], rtol: 1e-10 });
const stretch = formula((_, R) => R[0] ** 2 + R[1] ** 2 + R[2] ** 2);
const [keptTop, lostTop] = [onTheGroup, plain].map((method) =>
  invariantDrift(solve(heavyTop(500), { method, dt: 0.05, saveAt: linspace(0, 500, 201) }), stretch)
);
panels([
  linePlot({ x: nodding.y.pick(null, 2), y: nodding.y.pick(null, 5) }, {
    title: "The axis, seen from above",
    equalAxes: true,
  }),
  linePlot([{ ...keptTop, label: "Munthe-Kaas", style: "points" }, { ...lostTop, label: "RK4" }], {
    title: "Is R still a rotation?",
    yLabel: "error in a row's squared length",
    yLog: true,
  }),
]);

// %% [markdown]
// The axis precesses, and nods in cusps. Both methods on the right have the same tableau and the same steps. RK4 lets
// $R$ shrink, while the Munthe-Kaas method only ever multiplies it by rotations.
//
// Lagrange's integrals give the depth of a nod: the height $u$ of the axis turns where
// $1 - u^2 = \tfrac12 (I_3\Omega_3)^2 (\cos\theta_0 - u)$.

// %%
const half = (spin / 2) ** 2 / 4, depth = half - Math.sqrt(half ** 2 - 2 * half * cos + 1);
checks.near("Top: lowest height of the axis", nodding.events[0].y.get(8), depth, { absolute: 1e-8 });
checks.below("Top: error of R, Munthe-Kaas", keptTop.largest, 1e-15);
checks.above("Top: error of R, RK4", lostTop.largest, 1e-2);

// %% [markdown]
// ## The outer planets
//
// The Sun, Jupiter, Saturn, Uranus, Neptune and Pluto have the energy
//
// $$H = \sum_i \frac{|p_i|^2}{2m_i} - \sum_{j < i} \frac{G m_i m_j}{|q_i - q_j|} .$$
//
// That is all that `hamiltonianOde` needs. It finds the forces, sees that $H$ is separable, and for fixed steps takes a
// symplectic splitting. The data are those of problem C5 of Hull, Enright, Fellen and Sedgwick (1972), whose unit of
// time is 100 days. We go on for 100,000 years, and give RK4 as many evaluations of the force.

// %%
const YEAR = 3.6525, m = [planets.sun, ...planets.masses], parameters = { G: planets.gravity, m };
const H = formula((_: number, q: number[], p: number[], { G, m }: typeof parameters) => {
  let energy = p.reduce((sum, x, k) => sum + x * x / (2 * m[Math.floor(k / 3)]), 0);
  for (let i = 0; i < m.length; i++) {
    for (let j = 0; j < i; j++) {
      energy -= G * m[i] * m[j] / Math.sqrt([0, 1, 2].reduce((sum, k) => sum + (q[3 * i + k] - q[3 * j + k]) ** 2, 0));
    }
  }
  return energy;
});
const solarSystem = hamiltonianOde({
  H,
  parameters,
  q0: [0, 0, 0, ...planets.positions.flat()],
  p0: [0, 0, 0, ...planets.velocities.flatMap((v, i) => v.map((x) => m[i + 1] * x))],
  span: [0, 1e5 * YEAR],
});

const years = toArray(linspace(0, 1e5, 401)) as number[], saveAt = years.map((year) => year * YEAR);
const [keptSky, lostSky] = [{ steps: 120_000 }, { steps: 330_000, method: plain }].map((options) => {
  const solution = solve(solarSystem, { ...options, saveAt }), states = toArray(solution.y) as number[][];
  const energies = states.map((y) => H(0, y.slice(0, 18), y.slice(18), parameters));
  return {
    label: solution.method,
    error: energies.map((energy) => Math.abs(energy / energies[0] - 1)),
    jupiter: states.map((y) => Math.hypot(y[3] - y[0], y[4] - y[1], y[5] - y[2])),
  };
});
panels([
  linePlot(
    [keptSky, lostSky].map(({ label, jupiter }) => ({ label, x: years, y: jupiter, style: "points" as const })),
    {
      title: "Jupiter's distance from the Sun",
      xLabel: "years",
      yLabel: "AU",
      yRange: [0, 7],
    },
  ),
  linePlot([keptSky, lostSky].map(({ label, error }) => ({ label, x: years, y: error })), {
    title: "The energy",
    xLabel: "years",
    yLabel: "relative error",
    yLog: true,
  }),
]);

// %% [markdown]
// The symplectic steps follow the exact flow of a slightly different energy, so their error stays within a band. Under
// RK4 the system loses energy steadily, and Jupiter sinks towards the Sun, until the steps no longer resolve its orbit
// and throw it out.

// %%
const growth = ({ error }: { error: number[] }) => Math.max(...error) / Math.max(...error.slice(0, 41));
checks.below("Planets: energy error, symplectic", Math.max(...keptSky.error), 1e-7);
checks.below("Planets: its growth from 10,000 years on", growth(keptSky), 1.5);
checks.above("Planets: that growth under RK4", growth(lostSky), 9);

// %% [markdown]
// ## A spin wave
//
// Each of 100 spins on a ring precesses about the field of its neighbours, by the Landau-Lifshitz equation
//
// $$S_j' = \omega_j \times S_j, \qquad \omega_j = S_{j-1} + S_{j+1} .$$
//
// The space is a product of 100 spheres, and the rates are the $\omega_j$. We tilt a stretch of spins out of the
// vertical, each turned by $k = 2\pi/10$ against the one before.

// %%
const SPINS = 100, k = 2 * Math.PI / 10;
const ring = (tiltOf: (j: number) => number, end: number) =>
  manifoldOde({
    space: Array(SPINS).fill("S2"),
    f: formula((_, S) => S.map((_, i) => S[(i + S.length - 3) % S.length] + S[(i + 3) % S.length])),
    y0: Array.from({ length: SPINS }, (_, j) => tiltOf(j))
      .flatMap((tilt, j) => [Math.sin(tilt) * Math.cos(k * j), Math.sin(tilt) * Math.sin(k * j), Math.cos(tilt)]),
    span: [0, end],
  });

const packet = ring((j) => 0.7 * Math.exp(-(((j - 50) / 8) ** 2)), 150), times = linspace(0, 150, 151);
const [keptRing, lostRing] = [onTheGroup, plain].map((method) => solve(packet, { method, dt: 0.2, saveAt: times }));
const lengths = formula((_, S) =>
  Array.from({ length: S.length / 3 }, (_, j) => Math.hypot(...S.slice(3 * j, 3 * j + 3)))
);
const [keptLengths, lostLengths] = [keptRing, lostRing].map((solution) => invariantDrift(solution, lengths));
panels([
  heatMap(keptRing.y.step(1, 3).transpose(1, 0), {
    title: "The wave",
    y: times,
    xLabel: "spin",
    yLabel: "t",
    colors: "diverging",
    colorLabel: "x component",
  }),
  linePlot([{ ...keptLengths, label: "Munthe-Kaas" }, { ...lostLengths, label: "RK4" }], {
    title: "The lengths of the spins",
    yLabel: "error",
    yLog: true,
  }),
]);

// %% [markdown]
// The packet runs round the ring at about the group velocity $2\sin k$, and every spin keeps its length to rounding. If
// all spins have the same tilt $\theta$, the wave is exact, and turns at the rate $2\cos\theta\,(1 - \cos k)$.
//
// ## Our values beside the references

// %%
const wave = solve(ring(() => 0.7, 5), { rtol: 1e-10 }).final, rate = 2 * Math.cos(0.7) * (1 - Math.cos(k));
checks.near("Spins: rate of a uniform wave", Math.atan2(wave.get(1), wave.get(0)) / 5, rate, { absolute: 1e-8 });
checks.below("Spins: error of the lengths, Munthe-Kaas", keptLengths.largest, 1e-14);
checks.above("Spins: error of the lengths, RK4", lostLengths.largest, 1e-6);
checks;
