// @ts-nocheck: tests are untyped
/** Every callback beside the main one of each problem, which families_test.ts tries. */
import * as L from "@lieflow/lieflow";
import { boundStates, groundState, phaseShifts } from "@lieflow/lieflow/quantum";
import { assertEquals } from "../support/assert.ts";

const span = [0, 1], one = { y0: [1], span }, f = (_, y) => [-y.get(0)];
const grid = L.fourierGrid({ shape: [8], box: [[0, 8]] }), field = { grid, y0: Array(8).fill(1), span };
const run = (problem, options) => L.solve(problem, { steps: 4, ...(problem.stochastic && { seed: 1 }), ...options });
const transport = (given) =>
  run(L.stochasticTransport({ velocity: [1], sigma: 1, initial: () => 1, points: [0], span, ...given }));
const jumping = (jump) => run(L.additiveSde({ f, noise: [[1]], jumps: [{ rate: 9, size: [1], ...jump }], ...one }));
const condensate = { ...field, kinetic: 1, coupling: 1 };

/** The name that a message must give, and a solve with the callback `c` in that place. */
const PLACES = [
  ["jacobian", (c) => run(L.ode({ f, jacobian: c, ...one }))],
  ["timeDerivative", (c) => run(L.ode({ f, jacobian: -1, timeDerivative: c, ...one }))],
  [
    "derivative",
    (c) =>
      L.solve(L.linearOde({ A: Math.cos, derivative: c, ...one }), {
        method: L.magnus({ order: 4, estimator: "taylor" }),
      }),
  ],
  ["norm", (c) => L.solve(L.ode({ f, ...one }), { norm: c })],
  ["when", (c) => run(L.ode({ f, ...one }), { events: [{ when: c }] })],
  ["B", (c) => run(L.delayOde({ A: 0, B: c, delay: 0.5, history: 1, span }))],
  ["history", (c) => run(L.delayOde({ A: 0, B: 1, delay: 0.5, history: c, span }))],
  ["noise", (c) => run(L.additiveSde({ f, noise: c, ...one }))],
  ["jacobian", (c) => run(L.additiveSde({ f, noise: [[1]], jacobian: c, ...one }))],
  ["size", (c) => jumping({ size: c })],
  ["rate", (c) => jumping({ rate: c, maxRate: 9 })],
  ["noise", (c) => run(L.linearSde({ drift: 1, noise: [c], calculus: "ito", ...one }))],
  ["noise", (c) => run(L.linearAdditiveSde({ A: -1, noise: c, ...one }))],
  ["forcing", (c) => run(L.linearAdditiveSde({ A: -1, noise: [[1]], forcing: c, ...one }))],
  ["covariance", (c) => run(L.linearAdditiveSde({ A: -1, covariance: c, ...one }))],
  ["omegaSquared", (c) => run(L.stochasticOscillator({ omegaSquared: c, sigma: 1, y0: [1, 0], span }))],
  ["sigma", (c) => run(L.stochasticOscillator({ omegaSquared: 1, sigma: c, y0: [1, 0], span }))],
  ["symbol", (c) => run(L.fourierSde({ ...field, symbol: c, noise: 1 }))],
  ["noise", (c) => run(L.fourierSde({ ...field, symbol: () => -1, noise: c }))],
  [
    "symbol",
    (c) => run(L.splitOde({ parts: [L.fourierPart({ grid, symbol: c }), (_t, _h, y) => y], y0: field.y0, span })),
  ],
  ["velocity", (c) => transport({ velocity: c })],
  ["sigma", (c) => transport({ sigma: c })],
  ["initial", (c) => transport({ initial: c })],
  ["y0", (c) => run(L.grossPitaevskii({ ...condensate, potential: () => 0, y0: c }))],
  ["potential", (c) => groundState({ grid, kinetic: 1, coupling: 1, potential: c })],
  ["potential", (c) => boundStates({ potential: c, l: 0, count: 1 })],
  ["potential", (c) => phaseShifts({ potential: c, energies: [1], l: 0 })],
];

for (const [call, shown] of [[() => NaN, /NaN/], [() => Promise.resolve(1), /a promise/], [() => {}, /undefined/]]) {
  Deno.test(`any callback that gives ${shown.source} is named`, () => {
    const faults = PLACES.flatMap(([name, use]) => {
      try {
        use(call);
        return `${use}: no error`;
      } catch ({ message }) {
        return message.includes(name) && (shown.test(message) || /gives no matrix|finite almost nowhere/.test(message))
          ? []
          : `${name}: ${message}`;
      }
    });
    assertEquals(faults, []);
  });
}
