// %% [markdown]
// # A transmon gate that hardware can play
//
// A transmon is an oscillator whose steps are only slightly unequal. A pulse that flips its two lowest levels also
// drives the next step, and the qubit's frequency drifts between calibrations. Which waveform gives a good X gate all the
// same?
//
// In the frame of the drive, with the two quadratures $I(t)$ and $Q(t)$,
//
// $$H = \delta\,a^\dagger a + \frac\alpha2\,a^\dagger a^\dagger a a + \frac I2\,(a + a^\dagger) + \frac{iQ}2\,(a^\dagger - a).$$
//
// We keep four levels, and take the anharmonicity $\alpha = -2\pi\cdot0.3$ per ns. The detuning $\delta$ should be zero.

// %%
import { linspace, terms } from "@lieflow/lieflow";
import { controlProblem, hermiteSpline, optimizePulse, type Pulse, steppedPulse } from "@lieflow/lieflow/control";
import { readTable, writePulseCsv } from "@lieflow/lieflow/io";
import { adjoint, operatorProduct, operatorSum } from "@lieflow/lieflow/linalg";
import { checklist, linePlot, panels } from "@lieflow/lieflow/plot";
import { destroy, gateFidelity, propagator } from "@lieflow/lieflow/quantum";

const MHZ = 2 * Math.PI / 1000, alpha = -300 * MHZ, a = destroy(4), up = adjoint(a);
const drift = (delta: number) =>
  operatorSum([operatorProduct(up, a), delta], [operatorProduct(up, up, a, a), alpha / 2]);
const drives = [operatorSum([a, 0.5], [up, 0.5]), operatorSum([a, { im: -0.5 }], [up, { im: 0.5 }])];
const target = [[0, 1], [1, 0]], subspace = [0, 1];

/** The error of the gate, averaged over the qubit's states. Leakage counts. */
function infidelity([I, Q]: readonly Pulse[], delta = 0): number {
  const H = terms(drift(delta), [drives[0], I.at], [drives[1], Q.at]);
  return 1 - gateFidelity(propagator({ H, span: [0, I.duration] }), target, { subspace });
}

function show(waveform: readonly Pulse[], title: string) {
  const x = linspace(0, waveform[0].duration, 1201);
  const lines = waveform.map(({ at }, k) => ({ x, y: x.map((t) => at(t) / MHZ), label: "IQ"[k] }));
  return linePlot(lines, { title, xLabel: "time (ns)", yLabel: "drive (MHz)" });
}

// %% [markdown]
// ## DRAG, and beyond
//
// The usual answer is DRAG (Motzoi, Gambetta, Rebentrost and Wilhelm 2009). $I$ is a smooth bump of area $\pi$, and
// $Q = -\dot I/2\alpha$ cancels the phase error that the third level causes. We take 10 ns, and then let the optimiser
// reshape both quadratures from there. Its pulses must start and end at zero, and change by at most 50 MHz per ns.

// %%
const rate = 2 * Math.PI / 10, knots = linspace(0, 10, 21);
const spline = (f: (t: number) => number, slope: (t: number) => number) =>
  hermiteSpline({ durations: Array(20).fill(0.5), values: knots.map(f), slopes: knots.map(slope) });
const bump = (t: number) => rate * (1 - Math.cos(rate * t)) / 2,
  rise = (t: number) => rate ** 2 * Math.sin(rate * t) / 2;
const bend = (t: number) => rate ** 3 * Math.cos(rate * t) / 2;
const drag = [spline(bump, rise), spline((t) => -rise(t) / (2 * alpha), (t) => -bend(t) / (2 * alpha))];

const limits = { ends: 0, modulus: 120 * MHZ, slew: 50 * MHZ };
const gate = controlProblem({ A: drift(0), drives, target, subspace });
const fast = await optimizePulse(gate, { ...limits, duration: 10, start: drag });
console.log(`DRAG: ${infidelity(drag).toExponential(1)}. ${fast.message}`);
panels([show(drag, "DRAG"), show(fast.pulses, "Optimised")]);

// %% [markdown]
// A change that is hard to see makes the gate thousands of times better, but only at the frequency for which it was made.
//
// ## A gate that forgives a detuning
//
// Now one waveform must serve five `variants` of the transmon, detuned by up to 5 MHz. That takes longer, so we allow 30
// ns. We also ask for steps on the generator's `clock` of 0.5 ns, so that the cost is that of what is really played.

// %%
const variants = [-5, -2.5, 0, 2.5, 5].map((delta) => ({ A: drift(delta * MHZ) }));
const drifting = controlProblem({ A: drift(0), drives, target, subspace, variants });
const robust = await optimizePulse(drifting, { ...limits, duration: 30, clock: 0.5, goal: 1e-5 });
console.log(robust.message);

const detunings = linspace(-8, 8, 49);
const errors = Object.entries({ DRAG: drag, optimised: fast.pulses, robust: robust.pulses }).map((
  [label, waveform],
) => (
  { x: detunings, y: detunings.map((delta) => infidelity(waveform, delta * MHZ)), label }
));
panels([
  show(robust.pulses, "Robust, on a clock"),
  linePlot(errors, { title: "The price of a detuning", xLabel: "detuning (MHz)", yLabel: "infidelity", yLog: true }),
]);

// %% [markdown]
// At 5 MHz both short gates have errors near 0.3%. The robust pulse turns the qubit too far and back again, so that the
// phases which a detuning adds on the way cancel. Its error stays low between the variants too.
//
// ## The waveform file
//
// The file has one row for each tick of the clock. We read it back and play it, as the generator would.

// %%
const path = await Deno.makeTempFile({ suffix: ".csv" });
await writePulseCsv(path, robust, { names: ["time (ns)", "I (rad/ns)", "Q (rad/ns)"] });
console.log((await Deno.readTextFile(path)).split("\n").slice(0, 4).join("\n"));
const { columns: [, I, Q] } = await readTable(path);
await Deno.remove(path);
const played = [I, Q].map((values) => steppedPulse({ durations: 0.5, values }));

// %% [markdown]
// ## Our values

// %%
const checks = checklist(), ticks = linspace(0.25, 29.75, 60);
checks.between("DRAG, 10 ns: infidelity", infidelity(drag), [1e-4, 3e-4]);
checks.below("Optimised, 10 ns: infidelity", infidelity(fast.pulses), 1e-6);
checks.above("Both at 5 MHz: infidelity", [drag, fast.pulses].map((waveform) => infidelity(waveform, 5 * MHZ)), 1e-3);
const worst = Math.max(...linspace(-5, 5, 21).map((delta) => infidelity(played, delta * MHZ)));
checks.below("The file, within ±5 MHz: worst infidelity", worst, 1e-4);
const strongest = Math.max(...ticks.map((t) => Math.hypot(played[0].at(t), played[1].at(t))));
checks.below("The file: largest modulus (MHz)", strongest / MHZ, 120);
checks.near("The file: first and last values", played.flatMap(({ at }) => [at(0), at(30)]), 0);
checks;
