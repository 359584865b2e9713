// @ts-nocheck: tests are untyped
import * as lf from "@lieflow/lieflow";
import { boundStates, groundState, phaseShifts } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const { formula, linearOde, ode, schrodinger, solve, terms } = lf, X = [[0, 1], [1, 0]];
const f = formula((_, [x], { rate }) => [-rate * x]);
const decay = ode({ f, parameters: { rate: 1, start: 2 }, y0: formula(({ start }) => [start]), span: [0, 1] });
const parameters = { rate: 3 }, final = [2 * Math.exp(-3)];

Deno.test("every call that takes a problem overrides its parameters", async () => {
  assertClose([...lf.stepper(decay, { parameters })].at(-1).y, final, 1e-8);
  assertClose(lf.takeStep(decay, { parameters, method: lf.exponentialRosenbrock() }).y, final, 1e-12);
  const methods = [lf.rungeKutta({ scheme: "RK4" })], steps = [20, 40];
  for (const study of [{ parameters, reference: final }, { options: { parameters } }]) {
    assertClose(lf.convergenceStudy(decay, { methods, steps, ...study }).series[0].slope, 4, 0.15);
  }
  const linear = linearOde({ A: formula((_, { rate }) => [[-rate]]), parameters: { rate: 1 }, y0: [2], span: [0, 1] });
  assertClose(lf.floquetMultipliers(linear, { period: 1, parameters }).re, [Math.exp(-3)], 1e-12);
  assertClose((await lf.parallelSolve(linear, { steps: 4, parameters })).final, final, 1e-12);
  const noisy = lf.additiveSde({ f, noise: [[0.01]], parameters: { rate: 1 }, y0: [2], span: [0, 1] });
  const observe = formula((_, [x], { rate }) => rate * x), sampling = { paths: 64, seed: 1, parameters };
  assertClose(lf.moments(noisy, { steps: 4, parameters }).mean, final, 1e-12);
  assertClose((await lf.ensemble(noisy, { steps: 4, observe, ...sampling })).mean, [3 * final[0]], 5e-3);
  const weak = await lf.weakConvergenceStudy(noisy, {
    methods: [lf.localLinearization()],
    steps: [4],
    reference: final,
    ...sampling,
  });
  assert(weak.series[0].runs[0].error < 2e-3);
});

Deno.test("observe and events may be formulas, and see the parameters of the solve", () => {
  const events = [{ when: formula((_, [x], { start }) => x - start / 2), terminal: true }];
  const observe = formula((t, [x], { rate }) => [x * Math.exp(rate * t), rate]);
  const solution = solve(decay, { parameters, events, observe, saveAt: [0, 0.1] });
  assertClose(solution.events[0].t, Math.LN2 / 3, 1e-8);
  assertClose(solution.y, [[2, 3], [2, 3]], 1e-7);
  const qubit = schrodinger({ H: X, y0: [1, 0], span: [0, 1] });
  const amplitude = formula((_, { re, im }) => ({ re: re[0], im: im[1] }));
  assertClose(solve(qubit, { observe: amplitude, saveAt: [1] }).y, { re: [Math.cos(1)], im: [-Math.sin(1)] }, 1e-12);
});

Deno.test("parameters may be views and typed arrays, and may change their length", () => {
  const sum = formula((t, _, { c }) => [c.reduce((sum, x, k) => sum + x * t ** k, 0)]);
  const problem = ode({ f: sum, parameters: { c: lf.fromArray([1, 2]) }, y0: [0], span: [0, 1] });
  assertClose(solve(problem).final, [2], 1e-12);
  assertClose(solve(problem, { parameters: { c: Float64Array.of(1, 2, 3) } }).final, [3], 1e-12);
});

Deno.test("a problem is not changed by what is done to its arrays and parameters afterwards", () => {
  const y0 = [1], B = [[1]], given = { c: [1], rate: 1 }, span = [0, 1];
  const problem = linearOde({ A: B, forcing: formula((_, { c, rate }) => [c[0] * rate]), parameters: given, y0, span });
  y0[0] =
    B[0][0] =
    given.c[0] =
    span[1] =
      9;
  assertClose(solve(problem, { parameters }).final, [4 * Math.E - 3], 1e-10);
});

Deno.test("a spec may inherit its members", () => {
  class Growth {
    y0 = [1];
    span = [0, 1];
    f(_, y) {
      return [y.get(0)];
    }
  }
  assertClose(solve(ode(new Growth())).final, [Math.E], 1e-7);
});

Deno.test("a formula that does not read t makes its problem autonomous", () => {
  const constant = schrodinger({
    H: terms([X, formula((_, { a }) => a)]),
    parameters: { a: 2 },
    y0: [1, 0],
    span: [0, 9],
  });
  assertEquals([decay.autonomous, constant.autonomous], [true, true]);
  assertClose(solve(constant).final.re, [Math.cos(18), 0], 1e-13);
  assertEquals(ode({ f: formula((t) => [t]), y0: [0], span: [0, 1] }).autonomous, false);
});

Deno.test("a pulse of a millionth of the span is met in every form, wherever the parameters put it", () => {
  const spec = { parameters: { at: 1 }, span: [0, 1000] }, moved = { parameters: { at: 617.3 } };
  const pulse = formula((t, { at }) => t > at && t < at + 1e-3 ? 1e3 : 0);
  const grid = lf.fourierGrid({ shape: [4], box: [[0, 1]] });
  const potential = formula((_, t, { at }) => t > at && t < at + 1e-3 ? 1e3 : 0);
  const problems = [
    schrodinger({ H: terms([X, pulse]), y0: [1, 0], ...spec }),
    schrodinger({ H: pulse, y0: [1], ...spec }),
    schrodinger({ H: lf.gridHamiltonian({ grid, kinetic: 1, potential }), y0: [1, 1, 1, 1], ...spec }),
  ];
  for (const problem of problems) assertClose(solve(problem, moved).final.re.get(0), Math.cos(1), 1e-8);
  const filling = ode({ f: formula((t, _, { at }) => [Math.abs(t - at) < 5e-4 ? 1e3 : 0]), y0: [0], ...spec });
  assertClose(solve(filling, moved).final, [1], 1e-8);
});

Deno.test("an endless span meets every pulse of two trains, however many there are", () => {
  const train = formula((t) => [t % 1 < 0.001 ? 1000 : 0]), rare = formula((t) => [[t % 400 > 399.999 ? -1e-3 : 0]]);
  const events = [{ when: (_, y) => y.get(0) - 1500.5, terminal: true }], start = { y0: [0], span: [0, Infinity] };
  assertClose(solve(ode({ f: train, ...start }), { events, saveAt: [] }).events[0].t, 1500.0005, 1e-8);
  const { final } = solve(linearOde({ A: rare, forcing: train, ...start }), {
    events: [{ at: [1000.5], terminal: true }],
  });
  assertClose(final, [(400 * Math.exp(-1e-6) + 400) * Math.exp(-1e-6) + 201], 1e-6);
});

Deno.test("an effect and an invariant may be formulas with parameters", () => {
  const fall = formula((_, [, v], { g }) => [v, -g]), parameters = { g: 10, e: 0.5 };
  const ball = ode({ f: fall, parameters, y0: [5, 0], span: [0, 9] });
  const effect = formula((_, [, v], { e }) => [0, -e * v]), when = formula((_, [x]) => x);
  const { events } = solve(ball, { parameters: { e: 0.8 }, events: [{ when, direction: -1, effect, terminal: 3 }] });
  assertClose(events.map(({ t }) => t), [1, 2.6, 3.88], 1e-9);
  const energy = formula((_, [x, v], { g }) => g * x + v * v / 2);
  assert(lf.invariantDrift(solve(ball), energy, { parameters }).largest < 1e-9);
  assertClose(lf.invariantDrift(solve(ball), energy, { parameters: { g: 0 } }).last, 4050, 1e-8);
  assert(Deno.inspect(ball).includes("parameters: g: 10, e: 0.5"));
});

Deno.test("floquetMultipliers() meets a pulse that lies in the period but beyond the span", () => {
  const A = formula((t) => [[t % 10 > 7 && t % 10 < 7.001 ? 1000 : 0]]);
  assertClose(lf.floquetMultipliers(linearOde({ A, y0: [1], span: [0, 1] }), { period: 10 }).re, [Math.E], 1e-8);
});

Deno.test("ground states, bound states and phase shifts take formulas and parameters", () => {
  const grid = lf.fourierGrid({ shape: [48], box: [[-6, 6]] }),
    potential = formula(([x], _, { w }) => (w * x) ** 2 / 2);
  const { state, energy } = groundState({ grid, kinetic: 0.5, coupling: 0, potential, parameters: { w: 2 } });
  assertClose(energy, 1, 1e-9);
  const H = lf.gridHamiltonian({ grid, kinetic: 0.5, potential, parameters: { w: 2 } });
  assertClose(H.energy(state), 1, 1e-9);
  const [hydrogenic] = boundStates({ potential: formula((r, { Z }) => -Z / r), parameters: { Z: 3 }, kinetic: 0.5 });
  assertClose(hydrogenic.energy, -4.5, 1e-8);
  // A shell this thin acts as g·δ(r − 1), for which cot(k + δ) = cot k + g/k.
  const shell = formula((r, { g }) => Math.abs(r - 1) < 5e-7 ? g * 1e6 : 0);
  const [phase] = phaseShifts({ potential: shell, parameters: { g: 2 }, energies: [1] }).data;
  assertClose(1 / Math.tan(1 + phase), 1 / Math.tan(1) + 2, 1e-5);
});

Deno.test("parameters that are unknown, missing or malformed are refused by name", () => {
  const start = { y0: [1], span: [0, 1] }, closure = ode({ f: () => [1], parameters, ...start });
  for (
    const [run, type, text] of [
      [
        () => solve(decay, { parameters: { rat: 1 } }),
        TypeError,
        'unknown parameter "rat". The problem has rate, start',
      ],
      [() => solve(ode({ f: () => [1], ...start }), { parameters }), TypeError, "The problem has none"],
      [() => solve(closure, { parameters }), TypeError, "this ode has no formula"],
      [() => solve(decay, { parameters: [1] }), TypeError, "parameters is an array"],
      [() => solve(decay, { parameters: { rate: NaN } }), RangeError, "parameters.rate is NaN"],
      [() => solve(decay, { parameters: { rate: undefined } }), TypeError, "parameters.rate is undefined"],
      [() => ode({ f, parameters: { rate: [1, Math.sin] }, ...start }), TypeError, "parameters.rate[1] is a function"],
      [() => ode({ f, ...start }), TypeError, "the parameter rate"],
      [() => linearOde({ A: terms([[[1]], formula((_, { w }) => w)]), ...start }), TypeError, "the parameter w"],
      [() => ode({ f: formula(() => [1, 2]), ...start }), TypeError, "the formula f gives a vector of length 2"],
      [() => ode({ f: formula(() => ({ im: [1] })), ...start }), TypeError, "the formula f is complex"],
      [
        () => solve(schrodinger({ H: formula((t) => [[0, t], [0, 0]]), y0: [1, 0], span: [0, 1] })),
        RangeError,
        "not Hermitian",
      ],
      [() => schrodinger({ H: formula((t) => ({ im: [[t]] })), ...start }).program(), RangeError, "not Hermitian"],
      [() => solve(decay, { norm: formula((error) => error[0]) }), TypeError, "Cannot call a formula with a view"],
      [() => ode({ f, parameters, y0: [1], span: [0] }), TypeError, "must be two times"],
      [() => ode({ f: formula((_, { rate }) => [rate]), parameters, ...start }), TypeError, "are argument 3"],
      [() => formula("x"), TypeError, "must be a function"],
    ]
  ) assertThrows(run, type, text);
});
