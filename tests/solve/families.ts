// @ts-nocheck: tests are untyped
/**
 * One problem of every kind, with every method that fits it. Each is driven by a rate g(t), and `read` finds
 * G = ∫g in its state, as a shear or as a phase. So one closed form serves all, and a constant g is solved exactly.
 */
import * as L from "@lieflow/lieflow";
import { matrixFree, sparse } from "@lieflow/lieflow/linalg";
import { lindblad, pauliSum, quantumJumps } from "@lieflow/lieflow/quantum";

const X = [[0, 1], [1, 0]], SHEAR = [[0, 1], [0, 0]];
const shear = (rate) => [[0, rate], [0, 0]];
/** The shear, beside a third entry that decays, lags or takes the noise. */
const bordered = (rate, corner) => [[0, rate, 0], [0, 0, 0], [0, 0, corner]];
const unit = (n, k) => Array.from({ length: n }, (_, i) => Number(i === k));
const first = (y) => y.data[0];
const phase = (y) => Math.atan2(-y.im.get(0), y.re.get(0));
const flip = (k) => (y) => Math.atan2(-y.im.get(k), y.re.get(0));
const grid = () => L.fourierGrid({ shape: [8], box: [[0, 8]] });
const flat = () => Array(8).fill(1);

/** A method by the name of its maker, which the guard of the table reads. */
const by = (maker, ...args) => ({ maker, method: L[maker](...args) });
const DEFAULT = { maker: "the default" };

/**
 * `build` gets the rate `g`, the `span`, the unit of time `tau`, and `use`, through which it passes its callback and
 * `keep`, through which it passes its arrays. A family or a method with `slack` is not exact for a constant g.
 * One that `adapts` takes adaptive steps although it is random.
 */
export const FAMILIES = [{
  builder: "ode",
  build: ({ g, span, use, keep }) => L.ode({ f: use((t, y) => [g(t) * y.get(1), 0]), y0: keep([0, 1]), span }),
  methods: [
    DEFAULT,
    by("rungeKutta", { scheme: "RK4" }),
    by("rungeKutta", { scheme: "DP54" }),
    by("rungeKutta", { scheme: "GL4" }),
    by("exponentialRosenbrock"),
    by("embeddedPair", L.rungeKutta({ scheme: "DP853" }), L.rungeKutta({ scheme: "RK4" })),
    by("radau"),
    by("bdf"),
  ],
}, {
  builder: "ode",
  form: "with a singular mass",
  // The second entry is algebraic.
  build: ({ g, span, tau, use, keep }) =>
    L.ode({
      mass: keep([[2, 0], [0, 0]]),
      f: use((t, y) => [2 * g(t) * y.get(1), (1 - y.get(1) ** 3) / tau]),
      y0: keep([0, 1]),
      span,
    }),
  methods: [DEFAULT, by("bdf")],
}, {
  builder: "semilinearOde",
  build: ({ g, span, use, keep }) =>
    L.semilinearOde({ linear: keep([[0, 0], [0, -1]]), f: use((t) => [g(t), 0]), y0: keep([0, 0]), span }),
  read: (y) => y.get(0),
  methods: [by("exponentialRungeKutta")],
}, {
  builder: "secondOrderOde",
  build: ({ g, span, use, keep }) => L.secondOrderOde({ f: use((t) => [g(t)]), y0: keep([0, 0]), span }),
  read: (y) => y.get(1),
  // The position has the unit of time, which `atol` does not follow.
  mixedUnits: true,
  methods: [DEFAULT, by("nystrom", { scheme: "RKN2" }), by("splitting", { scheme: "RKN6" })],
}, {
  builder: "chargedParticle",
  build: ({ g, span, use, keep }) =>
    L.chargedParticle({ E: use((t) => [g(t), 0, 0]), B: keep([0, 0, 0]), y0: keep([0, 0, 0, 0, 0, 0]), span }),
  read: (y) => y.get(3),
  mixedUnits: true,
  methods: [DEFAULT, by("boris", { order: 6 })],
}, {
  builder: "linearOde",
  build: ({ g, span, use, keep }) => L.linearOde({ A: use((t) => shear(g(t))), y0: keep([0, 1]), span }),
  methods: [
    DEFAULT,
    by("dysonSeries"),
    by("magnus"),
    by("magnus", { order: 4 }),
    by("magnus", { order: 4, estimator: "hermite" }),
    by("commutatorFree", { scheme: "CF4" }),
    by("commutatorFree", { scheme: "CF6c" }),
    by("magnusPair"),
    by("collocationMagnus"),
    by("modifiedMagnus"),
    by("muntheKaas"),
    by("rungeKutta"),
  ],
}, {
  builder: "linearOde",
  form: "with forcing",
  build: ({ g, span, use, keep }) =>
    L.linearOde({ A: keep([[0, 0], [0, 0]]), forcing: use((t) => [g(t), 0]), y0: keep([0, 1]), span }),
  methods: [DEFAULT, by("commutatorFree")],
}, {
  builder: "linearOde",
  form: "of Riccati type",
  build: ({ g, span, use, keep }) =>
    L.linearOde({ A: L.terms([keep(SHEAR), use(g)]), action: "mobius", y0: keep([0]), span }),
  methods: [DEFAULT, by("schiffShnider")],
}, {
  builder: "linearOde",
  form: "of sparse terms",
  build({ g, span, use, keep }) {
    const A = L.terms([sparse({ size: 40, rows: keep([0]), columns: keep([1]), values: keep([1]) }), use(g)]);
    return L.linearOde({ A, y0: keep(unit(40, 1)), span });
  },
  methods: [DEFAULT, by("magnus", { order: 4 }), by("dysonSeries")],
}, {
  builder: "linearOde",
  form: "without a matrix",
  build({ g, span, use, keep }) {
    const at = (rate) => matrixFree({ size: 30, apply: use((x) => unit(30, 0).map((e) => e * rate * x.get(1))) });
    return L.linearOde({ A: (t) => at(g(t)), y0: keep(unit(30, 1)), span });
  },
  methods: [DEFAULT],
}, {
  builder: "schrodinger",
  build: ({ g, span, use, keep }) => L.schrodinger({ H: L.terms([keep(X), use(g)]), y0: keep([1, 0]), span }),
  read: flip(1),
  methods: [DEFAULT],
}, {
  builder: "schrodinger",
  form: "of five qubits",
  build: ({ g, span, use, keep }) =>
    L.schrodinger({ H: L.terms([pauliSum({ XIIII: 1 }), use(g)]), y0: keep(unit(32, 0)), span }),
  read: flip(16),
  methods: [DEFAULT],
}, {
  builder: "schrodinger",
  form: "on a grid",
  build({ g, span, tau, use, keep }) {
    const H = L.gridHamiltonian({ grid: grid(), kinetic: 0.1 / tau, potential: use((_, t) => g(t)) });
    return L.schrodinger({ H, y0: keep(flat()), span });
  },
  read: phase,
  methods: [DEFAULT, by("simplifiedMagnus"), by("commutatorFree"), by("commutatorFreeSplitting")],
}, {
  builder: "grossPitaevskii",
  build({ g, span, tau, use, keep }) {
    const potential = use((_, t) => g(t) - 0.5 / tau);
    return L.grossPitaevskii({
      grid: grid(),
      kinetic: 0.1 / tau,
      potential,
      coupling: 0.5 / tau,
      y0: keep(flat()),
      span,
    });
  },
  read: phase,
  methods: [DEFAULT, by("splitting", { scheme: "Strang" }), by("splitting", { scheme: "Mod" })],
}, {
  builder: "lindblad",
  build: ({ g, span, tau, use, keep }) =>
    lindblad({
      H: use((t) => [[g(t), 0], [0, 0]]),
      jumps: [keep([[0.3 / Math.sqrt(tau), 0], [0, 0]])],
      y0: keep([[0.5, 0.5], [0.5, 0.5]]),
      span,
    }),
  read: (y) => Math.atan2(-y.im.get(0, 1), y.re.get(0, 1)),
  methods: [DEFAULT],
}, {
  builder: "quantumJumps",
  // A jump leaves the state as it is.
  build: ({ g, span, tau, use, keep }) =>
    quantumJumps({
      H: L.terms([keep(X), use(g)]),
      jumps: [keep([[2 / Math.sqrt(tau), 0], [0, 2 / Math.sqrt(tau)]])],
      y0: keep([1, 0]),
      span,
    }),
  read: flip(1),
  forwardOnly: true,
  ownStops: true,
  adapts: true,
  hasEffects: true,
  samplesWhenBuilt: true,
  methods: [{ ...DEFAULT, slack: 2e-4 }, by("magnus")],
}, {
  builder: "lieOde",
  build: ({ g, span, use, keep }) => L.lieOde({ A: use((t, y) => shear(g(t) * y.get(1))), y0: keep([0, 1]), span }),
  methods: [DEFAULT, by("nonlinearMagnus"), by("modifiedMagnus"), by("collocationMagnus")],
}, {
  builder: "manifoldOde",
  build: ({ g, span, use, keep }) =>
    L.manifoldOde({ space: ["S2"], f: use((t) => [0, 0, g(t)]), y0: keep([1, 0, 0]), span }),
  read: (y) => Math.atan2(y.get(1), y.get(0)),
  methods: [DEFAULT, by("nonlinearMagnus")],
}, {
  builder: "lorentzOde",
  build: ({ g, span, use, keep }) => L.lorentzOde({ f: use((t) => [g(t), 0]), y0: keep([0, 5]), span }),
  slack: 1e-7,
  methods: [DEFAULT],
}, {
  builder: "splitOde",
  build: ({ g, span, use, keep }) =>
    L.splitOde({
      parts: [{ A: (t) => shear(g(t) / 2) }, { field: use((t, y) => [g(t) / 2 * y.get(1), 0]) }],
      clock: 1,
      y0: keep([0, 1]),
      span,
    }),
  methods: [DEFAULT, by("splitting", { scheme: "Strang" }), by("rungeKutta")],
}, {
  builder: "splitOde",
  form: "of flows",
  build: ({ g, span, use, keep }) =>
    L.splitOde({
      parts: [keep([[0, 0], [0, 0]]), use((t, h, y) => [y.get(0) + h * g(t) * y.get(1), y.get(1)])],
      clock: 0,
      y0: keep([0, 1]),
      span,
    }),
  methods: [DEFAULT, by("splitting", { scheme: "Strang" })],
}, {
  builder: "delayOde",
  build: ({ g, span, tau, use, keep }) =>
    L.delayOde({
      A: use((t) => bordered(g(t), 0)),
      B: keep(bordered(0, -0.01 / tau)),
      delay: 8 * tau,
      history: keep([0, 1, 0]),
      span,
    }),
  forwardOnly: true,
  methods: [DEFAULT, by("methodOfSteps", { stages: 2 }), by("delayMagnus", { order: 4, nodes: 4 })],
}, {
  builder: "delayOde",
  build: ({ g, span, tau, use, keep }) =>
    L.delayOde({
      f: use((t, x, past) => [g(t) * x.get(1), 0, -0.01 / tau * past.get(1)]),
      delay: (t) => tau * (8 + Math.sin(t / tau / 8)),
      history: keep([0, 1, 0]),
      span,
    }),
  forwardOnly: true,
  methods: [DEFAULT],
}, {
  builder: "quasilinearDelayOde",
  // The third entry is a clock.
  build: ({ g, span, tau, use }) =>
    L.quasilinearDelayOde({
      A: use((z) => [[0, g(span[0] + (z.get(2) + 8) * tau), 0], [0, 0, 0], [0, 1 / tau, 0]]),
      delay: 8 * tau,
      history: (t) => [0, 1, (t - span[0]) / tau],
      span,
    }),
  forwardOnly: true,
  timeless: true,
  methods: [DEFAULT, by("delayMagnus", { order: 3, nodes: 4 })],
}, {
  builder: "additiveSde",
  build: ({ g, span, tau, use, keep }) =>
    L.additiveSde({
      f: use((t, y) => [g(t) * y.get(1), 0, -y.get(2) / tau, 0]),
      noise: keep([[0], [0], [1 / Math.sqrt(tau)], [0]]),
      y0: keep([0, 1, 0, 0]),
      span,
    }),
  methods: [
    DEFAULT,
    by("eulerMaruyama"),
    by("thetaMethod", { theta: 0.5 }),
    by("additiveRungeKutta"),
    by("localLinearization", { order: 1.5 }),
    by("weakLocalLinearization"),
    by("locallyLinearized", L.eulerMaruyama()),
    by("predictorCorrector"),
    by("partitionedEuler"),
  ],
}, {
  builder: "sde",
  build: ({ g, span, tau, use, keep }) =>
    L.sde({
      f: use((t, y) => [g(t) * y.get(1), 0, 0]),
      noise: (_, y) => [[0], [0], [0.5 * y.get(2) / Math.sqrt(tau)]],
      calculus: "stratonovich",
      y0: keep([0, 1, 1]),
      span,
    }),
  methods: [DEFAULT, by("milstein"), by("stochasticHeun"), by("stochasticRungeKutta"), by("weakRungeKutta")],
}, {
  builder: "manifoldSde",
  build: ({ g, span, tau, use, keep }) =>
    L.manifoldSde({
      space: ["R1", "S2"],
      f: use((t) => [g(t), 0, 0, 0]),
      noise: keep([[0], [0], [0], [1 / Math.sqrt(tau)]]),
      y0: keep([0, 1, 0, 0]),
      span,
    }),
  methods: [DEFAULT],
}, {
  builder: "additiveSde",
  form: "with jumps",
  build: ({ g, span, tau, use, keep }) =>
    L.additiveSde({
      f: use((t) => [g(t), 0]),
      noise: keep([[0], [1 / Math.sqrt(tau)]]),
      jumps: [{ rate: 3 / tau, size: keep([0, 1]) }],
      y0: keep([0, 1]),
      span,
    }),
  forwardOnly: true,
  ownStops: true,
  methods: [DEFAULT, by("jumpAdapted", L.eulerMaruyama())],
}, {
  builder: "linearSde",
  build: ({ g, span, tau, use, keep }) =>
    L.linearSde({
      drift: use((t) => bordered(g(t), 0)),
      noise: [keep(bordered(0, 0.5 / Math.sqrt(tau)))],
      calculus: "ito",
      y0: keep([0, 1, 1]),
      span,
    }),
  methods: [DEFAULT, by("stochasticMagnus", { order: 1 }), by("neumann", { order: 1 }), by("eulerMaruyama")],
}, {
  builder: "linearAdditiveSde",
  build: ({ g, span, tau, use, keep }) =>
    L.linearAdditiveSde({
      A: use((t) => bordered(g(t), -1 / tau)),
      noise: keep([[0], [0], [1 / Math.sqrt(tau)]]),
      y0: keep([0, 1, 0]),
      span,
    }),
  methods: [DEFAULT, by("fluctuationDissipation", { order: 2 }), by("localLinearization")],
}, {
  builder: "fourierSde",
  build: ({ g, span, tau, use, keep }) =>
    L.fourierSde({
      grid: grid(),
      symbol: ([k]) => -0.01 * k * k / tau,
      forcing: use((t) => flat().fill(g(t))),
      covariance: 0,
      y0: keep(flat().fill(0)),
      span,
    }),
  methods: [DEFAULT, by("balancedEuler")],
}, {
  builder: "stochasticOscillator",
  build: ({ g, span, use, keep }) =>
    L.stochasticOscillator({ omegaSquared: 0, force: use((t) => g(t)), sigma: 0, y0: keep([0, 0]), span }),
  read: (y) => y.get(1),
  methods: [DEFAULT, by("oscillatorMagnus")],
}, {
  builder: "stochasticTransport",
  build: ({ g, span, tau, use, keep }) =>
    L.stochasticTransport({
      velocity: keep([1 / tau]),
      sigma: 1 / Math.sqrt(tau),
      reaction: use((t) => -g(t)),
      initial: () => 0,
      points: keep([0.5]),
      span,
    }),
  methods: [by("characteristics")],
}];

/** Every pair of a family and a method. `solve` fixes the seed, and takes 64 steps with noise, or where they cannot be adaptive. */
export const ROWS = FAMILIES.flatMap(({ methods, build, ...family }) =>
  methods.map(({ maker, method, ...own }) => {
    const problem = (given) =>
      build({ g: Math.cos, span: [0, 1], tau: 1, use: (call) => call, keep: (array) => array, ...given });
    const sample = problem({}), chosen = method ?? sample.defaultMethod({ rtol: 1e-6, atol: 1e-8, adaptive: true });
    const adaptive = !chosen.fixedBecause && (family.adapts || !sample.stochastic),
      base = { method, ...(sample.stochastic && { seed: 1 }) };
    const options = (more = {}) => ({
      ...base,
      ...(adaptive ? { rtol: 1e-6, atol: 1e-8 } : "dt" in more ? {} : { steps: 64 }),
      ...more,
    });
    return {
      read: first,
      slack: 1e-11,
      ...family,
      ...own,
      maker,
      name: `${family.builder}${family.form ? ` ${family.form}` : ""} by ${method?.name ?? maker}`,
      adaptive,
      stochastic: Boolean(sample.stochastic),
      real: !sample.start.complex,
      /** The error of G for a smooth g, with the steps of `options`. */
      accuracy: adaptive ? 1e-4 : 0.02,
      problem,
      options,
      solve: (given, more) => L.solve(problem(given), options(more)),
    };
  })
);
