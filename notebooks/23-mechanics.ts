// %% [markdown]
// # A top, the planets and a spin wave
//
// A rotation is an orthogonal matrix, a planetary system has a symplectic flow, and a spin has a fixed length. The
// equations keep these facts for ever, while an ordinary method loses a little of them in each step. We state three
// problems so that Lieflow knows of their structure, and solve each beside the classical Runge-Kutta method RK4, which
// keeps none of it.
//
// A flow is symplectic if it keeps areas in the planes of position and momentum, summed over those planes. A method
// that does so cannot act like a friction, which would shrink them.

// %% jupyter={"source_hidden": true}
// Imports.
import { formula, hamiltonianOde, invariantDrift, linspace, manifoldOde } from "@lieflow/lieflow";
import { muntheKaas, rungeKutta, solve, toArray } from "@lieflow/lieflow";
import { checklist, heatMap, linePlot, panels } from "@lieflow/lieflow/plot";
import planets from "../bench/accuracy/outer_planets.json" with { type: "json" };

const checks = checklist();
const exact = { source: "exact" } as const, lieflow = { source: "lieflow" } as const;
/** Each method has its own colour in all figures. */
const colorOrder = ["Munthe-Kaas", "RK4", "symplectic splitting"];

// %% [markdown]
// ## How does a heavy top move?
//
// A top has an attitude, which is a rotation matrix $R$, and an angular velocity $\Omega$ in its own frame. Let
// $\Gamma = R^{\mathsf T}e_3$ be the vertical as the top sees it, and let $\hat\Omega$ be the matrix of the cross
// product with $\Omega$. If the centre of mass lies on the axis $e_3$, then
//
// $$R' = R\,\hat\Omega, \qquad I\Omega' = I\Omega \times \Omega + mg\ell\;\Gamma \times e_3 .$$
//
// Here $I$ holds the moments of inertia, $mg$ is the weight, and $\ell$ is the distance from the pivot to the centre of
// mass. The last term is the torque of gravity.
//
// The `space` tells `manifoldOde` that the state is a rotation (`"SO3"`), with nine entries, followed by three plain
// numbers (`"R3"`). Then `f` gives their rates $\Omega$ and $\Omega'$. The matrix is stored by rows, so $\Gamma$, its
// last row, begins at entry 6. We take $I = (1, 1, 1/2)$ and $mg\ell = 1$, spin the top, tilt it and let it go.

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

// %% [markdown]
// The top's axis is the third column of $R$. An _event_ finds the moments at which it is lowest, which are those at
// which the rate of its height passes through zero from below. That height is $\Gamma_3$, and its rate is
// $\Gamma_1\Omega_2 - \Gamma_2\Omega_1$. With no method named, `solve` chooses one, and adapts its steps to the
// tolerance `rtol`.

// %% tags=["thumbnail"]
const lowest = { when: formula((_, y) => y[6] * y[10] - y[7] * y[9]), direction: 1 } as const;
const nodding = solve(heavyTop(16), { saveAt: linspace(0, 16, 801), events: [lowest], rtol: 1e-10 });
const [x, y] = [2, 5].map((entry) => nodding.events.map((event) => event.y.get(entry)));
linePlot([
  { x: nodding.y.pick(null, 2), y: nodding.y.pick(null, 5), label: "the tip of the axis" },
  { x, y, label: "its lowest points", color: "black", style: "points" },
], { title: "The top, seen from above", equalAxes: true });

// %% [markdown]
// The axis circles the vertical, and nods as it goes. Lagrange's conservation laws give the depth of a nod. With the
// initial tilt $\theta_0$, the height $u$ of the axis turns where
// $1 - u^2 = \tfrac12 (I_3\Omega_3)^2 (\cos\theta_0 - u)$, and the events agree with that.
//
// Does $R$ stay a rotation in a long run? We compare RK4 with its Munthe-Kaas form, which has the same coefficients and
// takes the same steps, but moves $R$ by multiplying it with rotations.
//
// RK4 adds multiples of $R'$ to $R$, and a sum of that kind leaves the rotations. The Munthe-Kaas method writes the new
// attitude as $R\exp\hat\theta$, and applies RK4 to the vector $\theta$. Whatever error $\theta$ has, $\exp\hat\theta$
// is a rotation. `invariantDrift` follows how far a quantity strays from its first value, here the squared length of a
// row of $R$.

// %%
const methods = Object.entries({ "Munthe-Kaas": muntheKaas({ scheme: "RK4" }), "RK4": rungeKutta({ scheme: "RK4" }) });
const firstRow = formula((_, R) => R[0] ** 2 + R[1] ** 2 + R[2] ** 2);
const tops = methods.map(([label, method]) => {
  const solution = solve(heavyTop(500), { method, dt: 0.05, saveAt: linspace(0, 500, 201) });
  return { ...invariantDrift(solution, firstRow), label, style: "points" as const };
});
linePlot(tops, { title: "Is R still a rotation?", yLabel: "error in a row's squared length", yLog: true, colorOrder });

// %% [markdown]
// Under RK4 a row of $R$ is soon no longer a unit vector. Under the Munthe-Kaas method its error is that of rounding,
// or is exactly zero, which a logarithmic axis cannot show. Even the rounding errors do not add up, because Lieflow
// polishes them away after each step.

// %% jupyter={"source_hidden": true}
// Checks: the depth of the nods, and the length of a row.
const half = (spin / 2) ** 2 / 4, depth = half - Math.sqrt(half ** 2 - 2 * half * cos + 1);
const heights = nodding.events.map(({ y }) => y.get(8));
checks.near("Top: lowest heights of the axis", heights, depth, { absolute: 1e-8, ...exact });
checks.below("Top: error of R, Munthe-Kaas", tops[0].largest, 1e-15, exact);
checks.above("Top: that of RK4 over it", tops[1].largest / tops[0].largest, 1e13, lieflow);

// %% [markdown]
// ## Do the planets stay in their orbits?
//
// The Sun, Jupiter, Saturn, Uranus, Neptune and Pluto have the energy
//
// $$H = \sum_i \frac{|p_i|^2}{2m_i} - \sum_{j < i} \frac{G m_i m_j}{|q_i - q_j|} .$$
//
// Here $q_i$, $p_i$ and $m_i$ are the position, the momentum and the mass of a body, and $G$ is the constant of
// gravitation. The motion follows from Hamilton's equations, $q' = \partial H/\partial p$ and
// $p' = -\partial H/\partial q$. We write $H$ as a `formula`, which is a function that Lieflow can compile and
// differentiate.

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

// %% [markdown]
// That is all that `hamiltonianOde` needs, beside the start. It finds the forces by differentiating $H$. The data are
// those of problem C5 of Hull, Enright, Fellen and Sedgwick (1972), whose unit of time is 100 days, and we go on for
// 100,000 years.

// %%
const solarSystem = hamiltonianOde({
  H,
  parameters,
  q0: [0, 0, 0, ...planets.positions.flat()],
  p0: [0, 0, 0, ...planets.velocities.flatMap((v, i) => v.map((x) => m[i + 1] * x))],
  span: [0, 1e5 * YEAR],
});

// %% [markdown]
// Lieflow sees that $H$ is a sum of a kinetic and a potential part. Either part alone is easy to solve, for the first
// moves the positions at fixed momenta, and the second kicks the momenta at fixed positions. For equal steps Lieflow
// chooses a splitting, which takes these exact flows in turn. Each is symplectic, and so is the whole step.
//
// This splitting has order 6 and takes eleven forces in a step. RK4 takes four, so we give it more steps for the same
// work.

// %%
const years = linspace(0, 1e5, 401), saveAt = years.map((year) => year * YEAR);
const skies = Object.entries({
  "symplectic splitting": solve(solarSystem, { steps: 120_000, saveAt }),
  "RK4": solve(solarSystem, { method: rungeKutta({ scheme: "RK4" }), steps: 330_000, saveAt }),
}).map(([label, solution]) => {
  const states = toArray(solution.y) as number[][];
  const energies = states.map((y) => H(0, y.slice(0, 18), y.slice(18), parameters));
  const error = energies.map((energy) => Math.abs(energy / energies[0] - 1));
  return { label, error, jupiter: states.map((y) => Math.hypot(y[3] - y[0], y[4] - y[1], y[5] - y[2])) };
});

// %% [markdown]
// On the left is Jupiter's distance from the Sun in astronomical units (AU), every 250 years. Its orbit is an ellipse,
// so the points should fill a band about 5.2. On the right is the relative change of $H$, which should be zero.

// %%
const distances = skies.map(({ label, jupiter }) => ({ label, x: years, y: jupiter, style: "points" as const }));
const errors = skies.map(({ label, error }) => ({ label, x: years, y: error }));
panels([
  linePlot(distances, { title: "Jupiter's distance from the Sun", xLabel: "years", yLabel: "AU", yRange: [0, 7] }),
  linePlot(errors, { title: "The energy", xLabel: "years", yLabel: "relative error", yLog: true }),
], { colorOrder });

// %% [markdown]
// The symplectic steps follow the exact flow of a slightly different energy, so their error stays within a band. Under
// RK4 the error grows steadily, and Jupiter sinks towards the Sun. In the end the steps no longer resolve its orbit,
// and throw it out of the picture. The higher order of the splitting helps to make its error small, but it is the
// structure that keeps it from growing.

// %% jupyter={"source_hidden": true}
// Checks: the energy error stays in its band, and RK4's grows in proportion to the time.
const [kept, lost] = skies.map(({ error }) => error),
  upTo = (error: number[], k: number) => Math.max(...error.slice(0, k + 1));
checks.below("Planets: energy error, symplectic", upTo(kept, 400), 5e-8, exact);
checks.near("Planets: its growth from 10,000 to 100,000 years", upTo(kept, 400) / upTo(kept, 40), 1, {
  absolute: 0.2,
  ...lieflow,
});
checks.near("Planets: RK4's growth from 1000 to 5000 years", lost[20] / lost[4], 5, { relative: 0.1, ...lieflow });

// %% [markdown]
// ## How does a wave run through a magnet?
//
// Each of 100 spins on a ring precesses about the field of its neighbours, by the Landau-Lifshitz equation
//
// $$S_j' = \omega_j \times S_j, \qquad \omega_j = S_{j-1} + S_{j+1} .$$
//
// Each spin $S_j$ is a unit vector, and a cross product only turns it. So the space is a product of 100 spheres
// (`"S2"`), and the rates are the angular velocities $\omega_j$. We tilt a stretch of spins out of the vertical, and
// turn each by $k = 2\pi/10$ against the one before. That makes a wave packet with a wavelength of ten spins.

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
const packet = ring((j) => 0.7 * Math.exp(-(((j - 50) / 8) ** 2)), 150), times = linspace(0, 150, 376);

// %% [markdown]
// We take the same two methods as for the top, draw the $x$ component of every spin, and follow the spins' lengths.

// %%
const waves = methods.map(([, method]) => solve(packet, { method, dt: 0.2, saveAt: times }));
const lengths = formula((_, S) =>
  Array.from({ length: S.length / 3 }, (_, j) => Math.hypot(...S.slice(3 * j, 3 * j + 3)))
);
const rings = waves.map((solution, k) => ({ ...invariantDrift(solution, lengths), label: methods[k][0] }));

// %% [markdown]
// In the map, time runs upwards, so the slant of the stripe gives the speed of the packet. A stripe that leaves at one
// side comes back at the other, because the spins form a ring.

// %%
const axes = { y: times, xLabel: "spin", yLabel: "t", colorLabel: "x component" };
panels([
  heatMap(waves[0].y.step(1, 3).transpose(1, 0), { title: "The wave", colors: "diverging", ...axes }),
  linePlot(rings, { title: "The lengths of the spins", yLabel: "error", yLog: true }),
], { colorOrder });

// %% [markdown]
// The packet keeps its shape, and goes round the ring in about 96 units of time. Small waves have the frequency
// $2(1 - \cos k)$, whose derivative $2\sin k = 1.18$ is the speed of their packets. Ours is a little slower, because
// its tilt is not small. Under the Munthe-Kaas method every spin keeps its length to rounding, while RK4 changes the
// lengths by a few millionths.
//
// One wave is known exactly, and serves as a check. If all spins have the same tilt $\theta$, they turn together at the
// rate $2\cos\theta\,(1 - \cos k)$.

// %% jupyter={"source_hidden": true}
// Checks: the uniform wave, and the lengths of the spins.
const wave = solve(ring(() => 0.7, 5), { rtol: 1e-10 }).final, rate = 2 * Math.cos(0.7) * (1 - Math.cos(k));
const measured = Math.atan2(wave.get(1), wave.get(0)) / 5;
checks.near("Spins: rate of a uniform wave", measured, rate, { absolute: 1e-8, ...exact });
checks.below("Spins: error of the lengths, Munthe-Kaas", rings[0].largest, 1e-14, exact);
checks.above("Spins: that of RK4 over it", rings[1].largest / rings[0].largest, 1e8, lieflow);

// %% [markdown]
// ## Our values beside the references

// %%
checks;
