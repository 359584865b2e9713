// %% [markdown]
// # A transmon gate that hardware can play
//
// A transmon is a superconducting circuit, an oscillator whose energy levels are almost equally spaced. Its two lowest
// levels are a qubit, and an X gate swaps them. A pulse that does so also drives the step to the third level, and the
// qubit's frequency drifts between calibrations. Which waveform gives a good X gate all the same?
//
// The pulse is a microwave, whose cosine and sine parts have the amplitudes $I(t)$ and $Q(t)$. These are called its
// quadratures. In a frame that rotates with the microwave, the Hamiltonian is
//
// $$H = \delta\,a^\dagger a + \frac\alpha2\,a^\dagger a^\dagger a a
// {} + \frac I2\,(a + a^\dagger) + \frac{iQ}2\,(a^\dagger - a).$$
//
// The operator $a$ lowers the oscillator by one level, and $a^\dagger$ raises it. The anharmonicity $\alpha$ is the
// difference between the second spacing and the first. We take $\alpha = -2\pi\cdot0.3$ per ns, which is $-300$ MHz.
// The detuning $\delta$ is the qubit's frequency less the microwave's, and should be zero.

// %% jupyter={"source_hidden": true}
// Imports.
import { linspace, terms } from "@lieflow/lieflow";
import { controlProblem, hermiteSpline, optimizePulse, type Pulse, steppedPulse } from "@lieflow/lieflow/control";
import { readTable, writePulseCsv } from "@lieflow/lieflow/io";
import { adjoint, operatorProduct, operatorSum } from "@lieflow/lieflow/linalg";
import { checklist, linePlot, panels } from "@lieflow/lieflow/plot";
import { destroy, gateFidelity, propagator } from "@lieflow/lieflow/quantum";

const checks = checklist();

// %% [markdown]
// We keep four levels, so `destroy(4)` is $a$. The part of $H$ that we cannot control is called the drift, and $I$ and
// $Q$ each multiply one of the two drives. The target is the X gate on the levels 0 and 1. Times are in nanoseconds.

// %%
const MHZ = 2 * Math.PI / 1000, alpha = -300 * MHZ, a = destroy(4), up = adjoint(a);
const drift = (delta: number) =>
  operatorSum([operatorProduct(up, a), delta], [operatorProduct(up, up, a, a), alpha / 2]);
const drives = [operatorSum([a, 0.5], [up, 0.5]), operatorSum([a, { im: -0.5 }], [up, { im: 0.5 }])];
const target = [[0, 1], [1, 0]], subspace = [0, 1];

// %% [markdown]
// We judge a waveform by its infidelity: the error of the gate, averaged over all states of the qubit. Whatever leaks
// into the higher levels counts as error. `propagator` solves Schrödinger's equation for the matrix that takes each
// first state to its last, and `gateFidelity` compares that with the target. This is an ordinary solve, so it checks
// the optimiser from outside.

// %%
function infidelity([I, Q]: readonly Pulse[], delta = 0): number {
  const H = terms(drift(delta), [drives[0], I.at], [drives[1], Q.at]);
  return 1 - gateFidelity(propagator({ H, span: [0, I.duration] }), target, { subspace });
}

// %% [markdown]
// ## The usual answer
//
// The standard pulse is called DRAG, for derivative removal by adiabatic gate (Motzoi, Gambetta, Rebentrost and Wilhelm
// 2009). Its $I$ is a smooth bump of area $\pi$, which would flip a true two-level system. Its $Q = -I'/(2\alpha)$
// cancels the phase error that the third level causes. We give it 10 ns, and write both quadratures as splines through
// their values and slopes.

// %%
const rate = 2 * Math.PI / 10, knots = linspace(0, 10, 21);
const spline = (f: (t: number) => number, slope: (t: number) => number) =>
  hermiteSpline({ durations: Array(20).fill(0.5), values: knots.map(f), slopes: knots.map(slope) });

const bump = (t: number) => rate * (1 - Math.cos(rate * t)) / 2;
const rise = (t: number) => rate ** 2 * Math.sin(rate * t) / 2;
const bend = (t: number) => rate ** 3 * Math.cos(rate * t) / 2;
const drag = [spline(bump, rise), spline((t) => -rise(t) / (2 * alpha), (t) => -bend(t) / (2 * alpha))];
console.log(`The infidelity of DRAG is ${infidelity(drag).toExponential(1)}.`);

// %% [markdown]
// ## Can an optimiser do better in the same time?
//
// We let it reshape both quadratures, starting from DRAG. The hardware sets the limits. The pulses must start and end
// at zero, their joint strength $\sqrt{I^2 + Q^2}$ may not pass 120 MHz, and each may change by at most 50 MHz in a
// nanosecond.
//
// `controlProblem` states the system and its target. `optimizePulse` then follows the gradient of the cost, which here
// is the infidelity, and keeps within the limits.

// %%
const limits = { ends: 0, modulus: 120 * MHZ, slew: 50 * MHZ };
const gate = controlProblem({ A: drift(0), drives, target, subspace });
const fast = await optimizePulse(gate, { ...limits, duration: 10, start: drag });
console.log(fast.message);

// %% [markdown]
// The infidelity has fallen from $2\cdot10^{-4}$ to below $10^{-6}$. What did the optimiser change? The new pulse looks
// just like DRAG, so we also draw the difference between the two.

// %%
/** Draws I and Q, or any two functions of time. */
function show(waveform: readonly ((t: number) => number)[], duration: number, title: string) {
  const x = linspace(0, duration, 1201);
  const lines = waveform.map((at, k) => ({ x, y: x.map((t) => at(t) / MHZ), label: "IQ"[k] }));
  return linePlot(lines, { title, xLabel: "time (ns)", yLabel: "drive (MHz)" });
}
panels([
  show(fast.pulses.map(({ at }) => at), 10, "The optimised pulse"),
  show(drag.map(({ at }, k) => (t) => fast.pulses[k].at(t) - at(t)), 10, "What was added to DRAG"),
]);

// %% [markdown]
// A change of about one percent makes the gate thousands of times better. But it does so only at the frequency for
// which it was made.

// %% jupyter={"source_hidden": true}
// Checks: the two short gates.
checks.between("DRAG, 10 ns: infidelity", infidelity(drag), [1e-4, 3e-4], { source: "lieflow" });
checks.between("Optimised, 10 ns: infidelity", infidelity(fast.pulses), [0, 2e-7], { source: "lieflow" });
checks.near("The optimiser's own report of it", fast.cost, infidelity(fast.pulses), {
  absolute: 1e-9,
  source: "lieflow",
});

// %% [markdown]
// ## A gate that forgives a detuning
//
// Now one waveform must serve five `variants` of the transmon, detuned by up to 5 MHz. That takes longer, so we allow
// 30 ns. A waveform generator holds each value until the next tick of its `clock`. We ask for steps of 0.5 ns, so that
// the cost is that of what is really played.

// %%
const variants = [-5, -2.5, 0, 2.5, 5].map((delta) => ({ A: drift(delta * MHZ) }));
const drifting = controlProblem({ A: drift(0), drives, target, subspace, variants });
const robust = await optimizePulse(drifting, { ...limits, duration: 30, clock: 0.5, goal: 1e-5 });
console.log(robust.message);

// %% [markdown]
// The optimiser saw only five detunings. Does the gate hold between them, and beyond? We compute the infidelity of all
// three waveforms on a fine grid from $-8$ to 8 MHz.

// %% tags=["thumbnail"]
const detunings = linspace(-8, 8, 97), waveforms = { DRAG: drag, optimised: fast.pulses, robust: robust.pulses };
const errors = Object.entries(waveforms).map(([label, waveform]) => {
  return { x: detunings, y: detunings.map((delta) => infidelity(waveform, delta * MHZ)), label };
});
panels([
  show(robust.pulses.map(({ at }) => at), 30, "Robust, on a clock"),
  linePlot(errors, { title: "The price of a detuning", xLabel: "detuning (MHz)", yLabel: "infidelity", yLog: true }),
]);

// %% [markdown]
// At 5 MHz both short gates have errors near 0.3%. The robust pulse turns the qubit too far and back again, so that the
// phases which a detuning adds on the way cancel. Within $\pm5$ MHz its error stays near $10^{-5}$ or below, between
// the variants too, and beyond that it rises quickly. The price is a gate three times as long, which at zero detuning
// is worse than the optimised short one.
//
// ## The waveform file
//
// The generator wants a table with one row for each tick of its clock. We write that file, read it back, and play it as
// the generator would: `steppedPulse` holds each value for half a nanosecond. The last checks below are made on what
// was read.

// %%
const path = await Deno.makeTempFile({ suffix: ".csv" });
await writePulseCsv(path, robust, { names: ["time (ns)", "I (rad/ns)", "Q (rad/ns)"] });
console.log((await Deno.readTextFile(path)).split("\n").slice(0, 4).join("\n"));

const { columns: [, I, Q] } = await readTable(path);
await Deno.remove(path);
const played = [I, Q].map((values) => steppedPulse({ durations: 0.5, values }));

// %% jupyter={"source_hidden": true}
// Checks: the detuned gates, and the limits of the hardware on the waveform that was read back.
const ours = { source: "lieflow" } as const, given = { source: "exact" } as const;
const detuned = [drag, fast.pulses].map((waveform) => infidelity(waveform, 5 * MHZ));
checks.between("Both short gates at 5 MHz: infidelity", detuned, [2e-3, 4e-3], ours);
const worst = Math.max(...linspace(-5, 5, 21).map((delta) => infidelity(played, delta * MHZ)));
checks.between("The file, within ±5 MHz: worst infidelity", worst, [robust.cost, 2e-5], ours);

const [playedI, playedQ] = played.map(({ values }) => values.map((value) => value / MHZ));
const strongest = Math.max(...playedI.map((x, k) => Math.hypot(x, playedQ[k])));
const steepest = Math.max(
  ...[playedI, playedQ].flatMap((list) => list.slice(1).map((x, k) => Math.abs(x - list[k]) / 0.5)),
);
checks.below("The file: largest strength (MHz)", strongest, 120, given);
checks.below("The file: fastest change (MHz per ns)", steepest, 50, given);
checks.near("The file: first and last values", played.flatMap(({ at }) => [at(0), at(30)]), 0, given);

// %% [markdown]
// ## Our values beside the references

// %%
checks;
