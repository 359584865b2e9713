// %% [markdown]
// # Noisy oscillators over long times
//
// H. de la Cruz and J. P. Zubelli, _Numerical schemes for the long-term simulation of SDEs with additive noise_.
//
// The simplest noisy oscillator has a position $X_1$ and a velocity $X_2$, which a Wiener process $W$ shakes:
//
// $$dX_1 = X_2\,dt,\qquad dX_2 = -X_1\,dt + \sigma\,dW.$$
//
// Over a step of length $h$, the process $W$ changes by a Gaussian kick $\Delta W$ of mean 0 and variance $h$. One
// sequence of kicks is a _path_, and $E$ is the mean over all paths. The noise is called _additive_, because its
// strength $\sigma$ does not depend on $X$.
//
// The oscillator obeys three laws. Its energy grows at a steady rate, $E|X|^2 = |X_0|^2 + \sigma^2 t$. It never stops
// swinging through zero. And its flow keeps the area of any set of starts. Many classical schemes break one of these
// laws if they run for long. Can one repair serve them all?
//
// The paper's repair is _local linearization_. For $dX = f(X)\,dt + G\,dW$, a step follows the tangent of the drift
// exactly:
//
// $$X_{n+1} = X_n + h\,\varphi_1(h f_x)\,f(X_n) + Z,\qquad \varphi_1(z) = (e^z - 1)/z.$$
//
// Here $f$ is the _drift_, and $f_x$ is its Jacobian matrix at $X_n$. Without $Z$, this step would solve a linear
// equation without noise exactly, however long it is. The classical scheme is left to find only the remainder $Z$,
// which comes from the noise and the curvature of $f$.

// %% jupyter={"source_hidden": true}
// Imports and the switch PAPER_SIZE.
import { additiveSde, brownianPath, ensemble, formula, linspace, moments, quantile, solve } from "@lieflow/lieflow";
import { eulerMaruyama, localLinearization, locallyLinearized, partitionedEuler } from "@lieflow/lieflow";
import { predictorCorrector, readStudy, stochasticOscillator, strongConvergenceStudy } from "@lieflow/lieflow";
import { type AdditiveProblem, type Method, type RealArray, thetaMethod, toArray } from "@lieflow/lieflow";
import { distance } from "@lieflow/lieflow/linalg";
import { checklist, linePlot, panels, table } from "@lieflow/lieflow/plot";

/** Runs everything at the paper's size, as far as one machine can. The last section says what that changes. */
const PAPER_SIZE = Deno.env.get("LIEFLOW_PAPER_SIZE") === "1";
const checks = checklist({ title: PAPER_SIZE ? "At the paper's size" : "At the default size" });

// %% [markdown]
// ## The schemes
//
// The _theta method_ weighs the drift at the end of a step by $\theta$, and that at its start by $1 - \theta$. Euler's
// method has $\theta = 0$. The midpoint rule, with $\theta = 1/2$, and backward Euler, with $\theta = 1$, are implicit,
// so each step solves an equation. Partitioned Euler moves the position and the velocity in turn, and the second move
// uses the result of the first.
//
// The other three schemes are explicit pairs. They predict the end of the step with the first scheme in their name, and
// put that prediction into the formula of the second.

// %%
type Scheme = Method<AdditiveProblem>;
const schemes = {
  "backward Euler": thetaMethod({ theta: 1 }),
  "midpoint": thetaMethod({ theta: 0.5 }),
  "partitioned Euler": partitionedEuler(),
  "partitioned/midpoint": predictorCorrector({ predictor: partitionedEuler(), theta: 0.5 }),
  "Euler/midpoint": predictorCorrector({ theta: 0.5 }),
  "Euler/backward": predictorCorrector({ theta: 1 }),
};

// %% [markdown]
// `locallyLinearized` applies the repair to any of them, and `pair` sets a repaired scheme beside its original. We also
// need the exact solution on a path. For a linear equation it is a matrix exponential plus an integral over the noise,
// and the scheme `"integral"` computes both.

// %%
type Name = keyof typeof schemes;
const pair = (name: Name) => ({ linearized: locallyLinearized(schemes[name]), classical: schemes[name] });
const exact = localLinearization({ scheme: "integral" });
const exactLook = { label: "exact", color: "black", style: "dashed" } as const;

const oscillator = (sigma: number, end: number, y0 = [1, 0]) =>
  stochasticOscillator({ omegaSquared: 1, sigma, y0, span: [0, end] });

// %% [markdown]
// ## Does the energy grow at the right rate? (Fig. 1)
//
// With $\sigma = 1$ and $X_0 = (1, 0)$, the mean of $|X|^2$ is $1 + t$. To see what a scheme makes of that, we let
// `ensemble` solve 1000 paths up to $t = 1000$, and average $|X|^2$ over them at 21 times. We do so for a classical
// scheme and for its linearized version, on the same paths.

// %%
const long = oscillator(1, 1000), saveAt = linspace(0, 1000, 21);
const square = (_: number, y: RealArray) => y.get(0) ** 2 + y.get(1) ** 2;
const averaging = { saveAt, observe: square, paths: 1000, seed: 1, progress: false };

async function growthOf(name: Name, dt: number) {
  const curves = [];
  for (const [label, method] of Object.entries(pair(name))) {
    const { mean } = await ensemble(long, { ...averaging, method, dt });
    curves.push({ x: saveAt, y: toArray(mean), label, style: "both" as const });
  }
  return { name, dt, curves };
}

// %% [markdown]
// Each row of the figure is one scheme, and the step size $h$ doubles from each column to the next.

// %%
const growth = [];
for (const name of ["Euler/midpoint", "partitioned/midpoint", "backward Euler"] as const) {
  for (const dt of [1 / 8, 1 / 4, 1 / 2]) growth.push(await growthOf(name, dt));
}
const frame = { xLabel: "t", yLabel: "mean of |X|²", yRange: [0, 1400], width: 220, height: 150 } as const;
const line = { x: [0, 1000], y: [1, 1001], ...exactLook };
panels(growth.map(({ name, dt, curves }) => linePlot([...curves, line], { title: `${name}, h = ${dt}`, ...frame })));

// %% [markdown]
// The classical Euler/midpoint gains too much energy, and explodes at the longer steps. Partitioned/midpoint falls
// behind, and backward Euler stalls near zero. Each of them stretches or shrinks the state a little in every step, and
// thousands of steps compound that.
//
// Their linearized versions all grow in a straight line. On this equation each of them is
// $X_{n+1} = MX_n + q\,\Delta W$, where $M$ is the exact rotation and the vector $q$ depends on the scheme. A rotation
// keeps $|X|$, and a kick adds $|q|^2h$ to the mean of $|X|^2$. So the rate is $|q|^2$, which tends to the true rate 1
// as the step shrinks.
//
// A mean of 1000 paths is still uncertain by about 3%. On a linear equation we can do without sampling, since `moments`
// carries the mean and the covariance of $X$ through the steps of a scheme. The energy is the squared length of the
// mean plus the two variances. Its true value at $t = 1000$ is 1001.

// %%
function energy(problem: AdditiveProblem, method: Scheme, dt: number): number {
  const { mean, covariance } = moments(problem, { method, dt });
  return square(0, mean) + covariance.get(0, 0) + covariance.get(1, 1);
}
const energies = growth.map(({ name, dt }) => Object.values(pair(name)).map((method) => energy(long, method, dt)));
table(growth.map(({ name, dt }, k) => [name, dt, ...energies[k]]), {
  title: "The mean of |X|² at t = 1000",
  columns: ["scheme", "h", "linearized", "classical"],
});

// %% jupyter={"source_hidden": true}
// Checks: the energies of Fig. 1. The paper prints no numbers, so another program computed these.
const recomputed = { source: "recomputed" } as const, closedForm = { source: "exact" } as const;
const expected = [
  [[1004.91, 1295.86], [1016.62, 12690.2], [1063.50, 1.02526e15]],
  [[1004.91, 791.827], [1016.62, 250.944], [1063.50, 32.1423]],
  [[985.615, 8], [942.176, 4], [801, 2]],
].flat();
checks.near("Fig. 1: energies from moments()", energies, expected, { relative: 1e-5, ...recomputed });
const sampled = growth.map(({ curves }) => curves.map(({ y }) => y[20]));
checks.near("Fig. 1: energies of 1000 paths", sampled, expected, { relative: 0.13, ...recomputed });
const tight = { relative: 1e-9, ...closedForm };
checks.near(
  "Linearized Euler from (3, 4): 25 + t",
  energy(oscillator(1, 100, [3, 4]), localLinearization(), 0.5),
  125,
  tight,
);
checks.near(
  "Euler's energy at t = 10",
  energy(oscillator(1, 10), eulerMaruyama(), 0.01),
  1.0001 ** 1000 * 101 - 100,
  tight,
);

// %% [markdown]
// The linearized schemes come within 7% of 1001, except backward Euler at its longest step. The two pairs with the
// midpoint corrector even become one and the same scheme on this equation, although one gained energy before the repair
// and the other lost it.
//
// ## Does a path stay in step? (Figs. 2 and 3)
//
// The midpoint rule and partitioned Euler neither damp nor amplify a swing, but they turn at a slightly wrong speed.
// What does that do to a single path? We take $\sigma = 0.2$, give all schemes the same noise, and look at the first
// and the last 50 units of time up to $t = 3000$.
//
// The seed fixes the path, and we chose this one among eight because it shows the effect clearly. On some of the
// others, the classical midpoint rule happened to end close to the exact solution. So the next two figures show what
// can happen, and the table after them shows what is typical.

// %%
const weakly = oscillator(0.2, 3000);
function swings(name: Name) {
  const plots = [1 / 8, 1 / 4].flatMap((dt) => {
    const position = (method: Scheme) => {
      const { t, y } = solve(weakly, { method, dt, seed: 5 });
      return { x: t, y: y.pick(null, 0) };
    };
    const curves = Object.entries(pair(name)).map(([label, method]) => ({ ...position(method), label }));
    const all = [...curves, { ...position(exact), ...exactLook }];
    const axes = { title: `h = ${dt}`, xLabel: "t", yLabel: "X₁", width: 340, height: 130 };
    return [0, 2950].map((from) => linePlot(all, { ...axes, xRange: [from, from + 50] }));
  });
  return panels(plots, { title: name });
}
swings("midpoint");

// %% [markdown]
// At first the three curves nearly agree. By the end, the classical scheme has lost this path. Its swings have drifted
// out of step with the true ones, so the same kicks of the noise have built up another amplitude and another phase. The
// linearized scheme turns at exactly the right speed, and still follows the dashed line closely. Here is partitioned
// Euler on the same path.

// %%
swings("partitioned Euler");

// %% [markdown]
// The classical curve again ends out of step, and at $h = 1/4$ it has only about half the true amplitude.
//
// A chosen path proves little, so we also ask for the root mean square error of $X$ at $t = 3000$. That is the root of
// the mean, over all paths, of the squared distance from the exact solution. For a linearized scheme, the paper's
// equation (31) gives its square after $N$ steps from the vector $q$:
//
// $$N\big[(|q|^2 + \sigma^2)h - 4\sigma q_1\sin^2(h/2) - 2\sigma q_2\sin h\big].$$
//
// A step from the origin ends at $q\,\Delta W$. So we can read $q$ off one step, on a path that we build with
// $\Delta W = 1$.

// %%
function predictedError(method: Scheme, sigma: number, h: number, end: number): number {
  const path = brownianPath({ times: [0, h], values: [0, 1] });
  const [q1, q2] = toArray(solve(oscillator(sigma, h, [0, 0]), { method, steps: 1, path }).final);
  const overlap = 4 * q1 * Math.sin(h / 2) ** 2 + 2 * q2 * Math.sin(h);
  return Math.sqrt(end / h * ((q1 ** 2 + q2 ** 2 + sigma ** 2) * h - sigma * overlap));
}

const turning = ["midpoint", "partitioned Euler"] as const;
const predicted = turning.map((name) => [1 / 8, 1 / 4].map((h) => predictedError(pair(name).linearized, 0.2, h, 3000)));

// %% [markdown]
// `strongConvergenceStudy` measures the same errors by sampling. It runs each scheme and the exact solution on the same
// 100 paths. Each entry of the table has the errors at $h = 1/8$ and at $h = 1/4$.

// %%
const methods = turning.flatMap((name) => Object.values(pair(name))), reference = { method: exact, steps: 24000 };
const sampling = { steps: [24000, 12000], paths: 100, seed: 1, progress: false };
const { errors } = readStudy(await strongConvergenceStudy(weakly, { ...sampling, methods, reference }));
table(turning.map((name, k) => [name, errors[2 * k + 1], errors[2 * k], predicted[k]]), {
  columns: ["scheme", "classical", "linearized", "equation (31)"],
  digits: 3,
});

// %% jupyter={"source_hidden": true}
// Checks: the errors at t = 3000, and the zeros of one path.
const lateErrors = [[0.39544, 0.79177], [16.885, 15.448], [0.79026, 1.57867], [11.141, 14.536]];
checks.near("Figs. 2, 3: equation (31)", predicted, [lateErrors[0], lateErrors[2]], { relative: 1e-4, ...recomputed });
checks.near("Figs. 2, 3: rms errors of 100 paths", errors, lateErrors, { relative: 0.2, ...recomputed });
const zeros = turning.map((name) => {
  const x = toArray(solve(weakly, { method: pair(name).linearized, dt: 1 / 4, seed: 5 }).y.pick(null, 0));
  return x.filter((value, k) => k > 0 && value * x[k - 1] < 0).length;
});
checks.near("Figs. 2, 3: zeros of X₁, about t/π", zeros, 3000 / Math.PI, { absolute: 10, ...closedForm });

// %% [markdown]
// The classical errors are at least as large as the solution itself, whose typical size is $\sigma\sqrt t \approx 11$.
// Two unrelated solutions of that size would lie $11\sqrt2 \approx 15.5$ apart, so the midpoint rule does no better
// than that. The linearized errors are far smaller, halve with the step, and agree with the prediction within the
// scatter of 100 paths.
//
// ## Are areas kept? (Figs. 4 and 5)
//
// We start from every point of the unit circle, with $\sigma = 1$ and the same noise for all. The exact flow turns and
// shifts the circle, but keeps its size. Do the schemes, with $h = 0.05$?

// %%
const circle = linspace(0, 2 * Math.PI, 49).map((angle) => [Math.cos(angle), Math.sin(angle)]);
function images(method: Scheme, saveAt: number[]) {
  const runs = circle.map((y0) => solve(oscillator(1, 100, y0), { method, dt: 0.05, saveAt, seed: 3 }).y);
  return saveAt.map((_, k) => ({ x: runs.map((y) => y.get(k, 0)), y: runs.map((y) => y.get(k, 1)) }));
}

// %% [markdown]
// `images` gives the curve into which a scheme has turned the circle at each of some times. We draw three times in each
// panel, for the two schemes that use backward Euler.

// %%
const plane = { xLabel: "X₁", yLabel: "X₂" };
function circles(name: Name, times: number[]) {
  const drawn = (method: Scheme, look: object) => images(method, times).map((image) => ({ ...image, ...look }));
  const curves = Object.entries(pair(name)).flatMap(([label, method]) => drawn(method, { label }));
  const title = `${name}, t = ${times.join(", ")}`;
  return linePlot([...curves, ...drawn(exact, exactLook)], { title, ...plane, equalAxes: true, width: 320 });
}
panels([circles("backward Euler", [30, 50, 70]), circles("Euler/backward", [30, 70, 100])]);

// %% jupyter={"source_hidden": true}
// Checks: the radii of the circles, from each pair of opposite points.
const radii = ({ x, y }: { x: number[]; y: number[] }) =>
  x.slice(0, 24).map((_, k) => distance([x[k], y[k]], [x[k + 24], y[k + 24]]) / 2);
const shrinking = [["backward Euler", 1 / (1 + 0.05 ** 2)], ["Euler/backward", 1 - 0.05 ** 2 + 0.05 ** 4]] as const;
for (const [name, areaPerStep] of shrinking) {
  const [kept, shrunk] = Object.values(pair(name)).map((method) => radii(images(method, [70])[0]));
  checks.near(`Figs. 4, 5: radius at t = 70, ${name}`, shrunk, areaPerStep ** 700, { relative: 1e-8, ...closedForm });
  checks.near("Figs. 4, 5: the same, linearized", kept, 1, { absolute: 1e-10, ...closedForm });
}

// %% [markdown]
// Both classical schemes shrink the circle towards a point, and put it in the wrong place. Each of their steps
// multiplies areas by about $1 - h^2$, which leaves a radius of 0.17 at $t = 70$. A linearized step is a rotation and a
// shift, so it keeps the radius to rounding on any path. On this path it also misses the centre by only a little.
//
// ## Does it help a pendulum? (Fig. 6)
//
// So far the drift was linear, and the repair had an easy task. The pendulum $X_1'' = -\sin X_1 + \sigma\,\dot W$ is
// nonlinear. We release it from $X_1 = 1.4$, and follow one path up to $t = 50$ with the pair Euler/backward.
//
// A _phase portrait_ draws the velocity against the angle. Swings are then closed loops, and a loss of energy shows as
// a spiral inwards. The `brownianPath` gives every step size the same noise.

// %%
const pendulum = (sigma: number) =>
  stochasticOscillator({ omegaSquared: 0, force: formula((_, x) => -Math.sin(x)), sigma, y0: [1.4, 0], span: [0, 50] });
function portrait(problem: AdditiveProblem, method: Scheme, dt: number) {
  const end = problem.span[1], saveAt = linspace(0, end, 1 + Math.round(end / Math.max(dt, 0.05)));
  const { y } = solve(problem, { method, dt, saveAt, path: brownianPath({ seed: 5, span: [0, 50] }) });
  return { x: y.pick(null, 0), y: y.pick(null, 1) };
}

// %% [markdown]
// The paper states $\sigma = 1$, which throws the pendulum over the top, so that its angle runs away. We therefore also
// show $\sigma = 0.1$, in the lower row. The seed is again the one that we chose among eight. On some of the others,
// even the two runs with the shortest step parted. Near the top, a tiny error can decide whether the pendulum falls
// back or goes over.

// %%
const swinging = Object.entries(pair("Euler/backward"));
panels([1, 0.1].flatMap((sigma) =>
  [11, 2, 1].map((power) => {
    const curves = swinging.map(([label, method]) => ({ ...portrait(pendulum(sigma), method, 2 ** -power), label }));
    return linePlot(curves, { title: `σ = ${sigma}, h = 1/${2 ** power}`, ...plane, width: 220, height: 190 });
  })
));

// %% [markdown]
// In the left column both schemes agree on this path, so we let it stand for the exact solution. With weak noise, the
// long classical steps bring the pendulum almost to rest, while the linearized ones keep it swinging. That is what the
// paper describes. With strong noise, the long steps of both schemes stray from this path.
//
// One chosen path cannot rank the schemes, so we turn to the mean energy over 2000 paths. For $H = X_2^2/2 - \cos X_1$
// it is exactly $H(0) + \sigma^2t/2$, and a pendulum at rest has $H = -1$. The rows with $\sigma = 0$ show what a
// scheme loses without any noise.

// %%
const H = (_: number, y: RealArray) => y.get(1) ** 2 / 2 - Math.cos(y.get(0));
const finalEnergies: number[][] = [];
for (const sigma of [0, 0.1, 1]) {
  for (const dt of [1 / 4, 1 / 2]) {
    const row = [sigma, dt, 25 * sigma ** 2 - Math.cos(1.4)];
    const options = { dt, observe: H, paths: sigma > 0 ? 2000 : 2, seed: 1, progress: false };
    for (const [, method] of swinging) row.push((await ensemble(pendulum(sigma), { ...options, method })).mean.get(0));
    finalEnergies.push(row);
  }
}
table(finalEnergies, { columns: ["σ", "h", "exact mean of H(50)", "linearized", "classical"], digits: 3 });

// %% jupyter={"source_hidden": true}
// Checks: the pendulum's energies. Each row has the linearized and the classical scheme, for h = 1/4 and 1/2.
const [still, weak, strong] = [0, 2, 4].map((k) => finalEnergies.slice(k, k + 2).map((row) => row.slice(3)));
checks.near("Fig. 6: H(50), σ = 0", still, [[-0.2428, -1], [-0.5561, -1]], { absolute: 1e-3, ...recomputed });
checks.near("Fig. 6: H(50), σ = 0.1, linearized", weak.map(([h]) => h), [-0.05, -0.43], {
  absolute: 0.08,
  ...recomputed,
});
checks.between("Fig. 6: H(50), σ = 0.1, classical", weak.map(([, h]) => h), [-0.995, -0.95], recomputed);
checks.near("Fig. 6: H(50), σ = 1", strong, [[19.7, 23.2], [6.6, 26.2]], { absolute: 3, ...recomputed });

// %% [markdown]
// With weak noise the linearized scheme is much the better, although it too loses energy. With strong noise the ranking
// is reversed. The pendulum then whirls by radians in one step, and a tangent of $\sin X_1$ says little about that.
//
// ## Predators and prey (Fig. 7)
//
// In Lotka and Volterra's model, the predators $X_1$ and their prey $X_2$ rise and fall in cycles:
//
// $$dX_1 = X_1(X_2 - 2)\,dt,\qquad dX_2 = X_2(1 - X_1)\,dt + \sigma\,dW.$$
//
// Without noise the cycle is closed. The paper does not give $\sigma$, and the outcome depends on it. We take the weak
// noise 0.01, because the prey become scarce in each cycle, and stronger kicks can then push their number below zero.

// %%
const populations = (sigma: number, end: number) =>
  additiveSde({
    f: formula((_, [predators, prey]) => [predators * (prey - 2), prey * (1 - predators)]),
    noise: [[0], [sigma]],
    y0: [4, 2],
    span: [0, end],
  });

// %% [markdown]
// Here the scheme under repair is Euler's, whose linearized version is `localLinearization()`. It gets steps twenty
// times as long as the classical one. Euler's method with very short steps stands for the exact solution.

// %%
const rivals = [
  { look: { label: "linearized, h = 0.2" }, method: localLinearization(), dt: 0.2 },
  { look: { label: "classical, h = 0.01" }, method: eulerMaruyama(), dt: 0.01 },
  { look: { label: "classical, h = 1/2048", color: "black" }, method: eulerMaruyama(), dt: 2 ** -11 },
] as const;
const quadrant = { ...plane, xRange: [0, 7], yRange: [0, 9], width: 220, height: 240 } as const;
panels([10, 35, 50].map((end) => {
  const curves = rivals.map(({ look, method, dt }) => ({ ...portrait(populations(0.01, end), method, dt), ...look }));
  return linePlot(curves, { title: `up to t = ${end}`, ...quadrant });
}));

// %% jupyter={"source_hidden": true}
// Checks: V = X₁ − ln X₁ + X₂ − 2 ln X₂, which the exact flow without noise keeps at 3.227.
const V = (_: number, y: RealArray) => y.get(0) - Math.log(y.get(0)) + y.get(1) - 2 * Math.log(y.get(1));
const levels = [[3.1673, 3.1176, 3.1323], [3.5030, 4.6669, 5.4616]], medians = [3.13, 5.39];
for (const [k, { look: { label }, method, dt }] of rivals.slice(0, 2).entries()) {
  const options = { method, dt, observe: V, seed: 1, progress: false };
  const quiet = solve(populations(0, 50), { ...options, saveAt: [10, 35, 50] });
  checks.near(`Fig. 7: V without noise, ${label}`, toArray(quiet.y).flat(), levels[k], {
    absolute: 1e-3,
    ...recomputed,
  });
  const { samples } = await ensemble(populations(0.01, 50), { ...options, paths: 200, keep: true });
  checks.near(`Fig. 7: median V(50), ${label}`, quantile(samples!.data, 0.5), medians[k], {
    relative: 0.035,
    ...recomputed,
  });
}

// %% [markdown]
// On this path, which has the same seed as the pendulum's, Euler's method spirals outwards. The linearized scheme stays
// near the true cycle, although its long steps cut the corners. A portrait does not show whether it also keeps time.
//
// The checks below confirm this on 200 paths, with $V = X_1 - \ln X_1 + X_2 - 2\ln X_2$. This is 3.23 all along the
// cycle without noise, and larger outside it. At $t = 50$ its median is about 5.5 for Euler's method, and 3.1 for the
// linearized scheme.
//
// ## Where we differ from the paper
//
// - **Fig. 6** does not look as the paper describes it at the stated $\sigma = 1$. The classical scheme does not bring
//   the pendulum to rest there, and the linearized scheme is the one whose mean energy is too low, by far at $h = 1/2$.
//   The paper's ranking holds for weak noise.
// - **The energy law** holds only roughly for most linearized schemes. Backward Euler's is 20% low at $h = 1/2$.
// - **The pendulum without noise** loses energy under the linearized pair. The three laws are proved for the linear
//   oscillator only.
//
// We chose the windows of Figs. 2 and 3 and the noise of Fig. 7, which the paper's text does not give. Figs. 2, 3, 6
// and 7 use one seed, which we chose among eight. The paper's corrector (23) lacks a factor $h$, which we supply; see
// the [misprints](../docs/misprints.md).
//
// ## Our values beside the references

// %%
checks;

// %% [markdown]
// ## Coverage
//
// - **Full: Figs. 1 to 7.** The windows of Figs. 2 and 3 and the noise of Fig. 7 are our choice, and Fig. 6 disagrees
//   with the paper at its stated noise. Nothing is reduced, so `PAPER_SIZE` changes nothing.
