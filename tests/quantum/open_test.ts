// @ts-nocheck: tests are untyped
import { commutatorFree, formula, linspace, rungeKutta, solve, taylorSeries, terms } from "@lieflow/lieflow";
import {
  add,
  adjoint,
  complexExpectation,
  expectation,
  multiply,
  operatorSum,
  scale,
  toMatrix,
  trace,
} from "@lieflow/lieflow/linalg";
import {
  basisState,
  coherentState,
  concurrence,
  correlation,
  create,
  densityMatrix,
  destroy,
  embed,
  entropy,
  fidelity,
  lindblad,
  numberOperator,
  partialTrace,
  spectrum,
  spin,
  steadyState,
  thermalState,
  traceDistance,
  wigner,
} from "@lieflow/lieflow/quantum";
import { assert, assertThrows } from "../support/assert.ts";
import { assertWithin, cavity } from "./open_models.ts";
import qutip from "./qutip_values.json" with { type: "json" };

const { dims, a, s, x, H, driven, jumps, y0 } = cavity(8);

Deno.test("lindblad() meets QuTiP with a jump operator that depends on time, in every form", () => {
  const L = terms([a, (t) => 0.7 * Math.cos(t)], [
    adjoint(s),
    (t) => ({ re: 0.4 * Math.cos(2 * t), im: 0.4 * Math.sin(2 * t) }),
  ]);
  const compiled = terms(
    [a, formula((t, { g }) => g * Math.cos(t))],
    [adjoint(s), formula((t) => ({ re: 0.4 * Math.cos(2 * t), im: 0.4 * Math.sin(2 * t) }))],
  );
  const run = (jump, options = {}, H = driven) =>
    solve(lindblad({ H, jumps: [jump, jumps[1]], y0, span: [0, 3], parameters: { g: 0.7 } }), options).final;
  for (const jump of [L, compiled, (t) => L.at(t), (t) => toMatrix(L.at(t))]) {
    assertWithin(run(jump), qutip.moving, 1e-7);
  }
  for (const method of [rungeKutta(), commutatorFree()]) assertWithin(run(compiled, { method }), qutip.moving, 1e-7);
  assertWithin(run(L, {}, (t) => driven.at(t)), qutip.moving, 1e-7);
});

Deno.test("lindblad() takes the factor of a jump as an amplitude, in compiled formulas and across their jumps", () => {
  const L = terms([[[0, 1], [0, 0]], formula((t, { g }) => t < 1 ? { re: 0, im: g * t } : { re: 0, im: 0 })]);
  const problem = lindblad({ H: [[0, 0], [0, 1]], jumps: [L], y0: [0, 1], span: [0, 2], parameters: { g: 1 } });
  for (const method of [undefined, taylorSeries()]) {
    assertWithin(solve(problem, { method, parameters: { g: 2 } }).final.re.get(1, 1), Math.exp(-4 / 3), 1e-8);
  }
  assertThrows(() => lindblad({ H, jumps: [[a, Math.sin]], y0, span: [0, 1] }), TypeError, "write terms([L, f])");
  assertThrows(
    () => lindblad({ H, jumps: [terms([destroy(3), Math.sin])], y0, span: [0, 1] }),
    TypeError,
    "jumps[0] is 3×3",
  );
});

Deno.test("the steps on half of ρ equal those on the whole, also where ρ is or becomes no Hermitian matrix", () => {
  const J = (axis) => spin(7, axis), L = operatorSum([J("-"), 0.1], [J("y"), 0.05], [J("z"), { re: 0.02, im: 0.1 }]);
  const system = {
    H: terms(J("z"), [J("y"), Math.cos]),
    jumps: [L, terms([J("x"), (t) => t / 9], [J("y"), 0.1])],
    span: [0, 2],
  };
  const ket = coherentState(15, { re: 1, im: 2 }), skew = (_, rho) => multiply(J("+"), rho);
  for (const [y0, events] of [[ket], [skew(0, densityMatrix(ket))], [ket, [{ at: [0.8], effect: skew }]]]) {
    const [half, whole] = [undefined, rungeKutta()].map((method) =>
      solve(lindblad({ ...system, y0 }), { method, events, rtol: 1e-10, atol: 1e-12, saveAt: [0.33, 1.1, 2] })
    );
    assert(half.method === whole.method, half.method);
    assertWithin(half.y, whole.y, 1e-8);
  }
});

Deno.test("the measures of states meet QuTiP", () => {
  const corner = (part) => part.slice(0, 4).map((row) => row.slice(0, 4));
  const block = { re: corner(qutip.moving.re), im: corner(qutip.moving.im) }, pair = scale(block, 1 / trace(block).re);
  const bell = add(scale(densityMatrix([1, 0, 0, 1]), 0.3), scale(pair, 0.4));
  assertWithin(partialTrace(qutip.moving, { dims, keep: [1] }), qutip.atom, 1e-11);
  assertWithin(entropy(qutip.moving), qutip.entropy, 1e-9);
  assertWithin(fidelity(bell, pair), qutip.fidelity, 1e-9);
  assertWithin(traceDistance(qutip.moving, qutip.steady), qutip.traceDistance, 1e-10);
  assert(qutip.concurrence > 0.1);
  assertWithin(concurrence(bell), qutip.concurrence, 1e-9);
  const mode = partialTrace(qutip.steady, { dims, keep: [0] });
  assertWithin(wigner(mode, { x: [-1, 0.3, 1.5], p: [-0.7, 0.4] }), qutip.wigner, 1e-11);
});

Deno.test("steadyState() meets QuTiP, a thermal state of 120 levels, and a state that is dark", () => {
  assertWithin(steadyState({ H, jumps }), qutip.steady, 1e-11);
  const bath = [scale(destroy(120), Math.sqrt(9)), scale(create(120), Math.sqrt(8))];
  assertWithin(steadyState({ H: numberOperator(120), jumps: bath }), thermalState(120, 8), 1e-11);
  assertWithin(
    steadyState({ H: scale(numberOperator(9), 1e10), jumps: [scale(destroy(9), 1e3)] }),
    densityMatrix(basisState(9, 0)),
    1e-14,
  );
  const decay = formula((_, { rate }) => [[0, Math.sqrt(rate)], [0, 0]]);
  assertWithin(steadyState({ H: spin(0.5, "x"), jumps: [decay], parameters: { rate: 2 } }).re.get(1, 1), 1 / 6, 1e-14);
});

/** Atoms with a drive on each, and a coupling that is diagonal in none of their bases. Its LU would be full. */
function atoms(coupling, count = 7, damped = count) {
  const dims = Array(count).fill(2), on = (M, at) => embed(M, { dims, at });
  const H = operatorSum(...dims.flatMap((_, k) => [
    [on(spin(0.5, "x"), k), 1 + k / 4],
    [multiply(on(spin(0.5, "y"), k), on(spin(0.5, "z"), (k + 1) % count)), coupling],
  ]));
  return { dims, H, jumps: dims.slice(0, damped).map((_, k) => on(destroy(2), k)) };
}

Deno.test("steadyState() iterates on a system of many parts, and finds where the master equation ends", () => {
  const { H, jumps } = atoms(1.3), rho = steadyState({ H, jumps });
  assertWithin(solve(lindblad({ H, jumps, y0: rho, span: [0, 1] })).final, rho, 1e-9);
});

Deno.test("steadyState() says so if the state is not unique", () => {
  const a = destroy(20), { H: chain, jumps: few } = atoms(0, 7, 6), Z = spin(0.5, "z");
  for (
    const spec of [
      { H: Z, jumps: [] },
      { H: Z, jumps: [Z] },
      { H: add(multiply(a, a), adjoint(multiply(a, a))), jumps: [multiply(a, a)] },
      { H: chain, jumps: few },
      { H: terms([Z, Math.cos]), jumps: [Z], period: 2 * Math.PI },
    ]
  ) assertThrows(() => steadyState(spec), RangeError, "not unique");
});

Deno.test("steadyState() finds the cycle of a periodic drive, however weak the damping", () => {
  assertWithin(steadyState({ H: driven, jumps, period: 2 * Math.PI }), qutip.cycle, 1e-8);
  // α' = −(i + κ/2)α − iF·cos(2t), whose cycle is a coherent state.
  const a = destroy(12),
    kappa = 1e-3,
    F = 0.8,
    H = terms(numberOperator(12), [add(a, adjoint(a)), (t) => F * Math.cos(2 * t)]);
  const alpha = { re: 0, im: 0 };
  for (const d of [3, -1]) {
    alpha.re -= F / 2 * d / (d * d + kappa ** 2 / 4), alpha.im -= F * kappa / 4 / (d * d + kappa ** 2 / 4);
  }
  const { re, im } = complexExpectation(a, steadyState({ H, jumps: [scale(a, Math.sqrt(kappa))], period: Math.PI }));
  assertWithin([re, im], [alpha.re, alpha.im], 1e-7);
  assertThrows(() => steadyState({ H: driven, jumps }), TypeError, "H depends on time. Give its period");
  assertThrows(() => steadyState({ H: driven, jumps, period: 6.28 }), RangeError, "6.28 is not its period");
});

Deno.test("correlation() meets QuTiP at delays of both signs, in any order", () => {
  const { re, im } = correlation({ H, jumps, A: x, B: s, times: [5, -0.5, 0, 2, -2, 0.5] });
  const pick = (
    part,
  ) => [
    qutip.correlation[part][3],
    qutip.reversed[part][1],
    qutip.correlation[part][0],
    qutip.correlation[part][2],
    qutip.reversed[part][2],
    qutip.correlation[part][1],
  ];
  assertWithin({ re, im }, { re: pick("re"), im: pick("im") }, 1e-9);
  assertWithin(
    correlation({ H, jumps, A: x, B: x, times: [0] }).re.get(0),
    expectation(multiply(x, x), qutip.steady),
    1e-11,
  );
  assertThrows(() => correlation({ H, jumps, A: destroy(3), B: s, times: [0] }), TypeError, "A is 3×3, but H is 16×16");
});

Deno.test("spectrum() meets QuTiP, and is the transform of the correlation over both signs of τ", () => {
  assertWithin(
    spectrum({ H, jumps, A: adjoint(a), B: a, frequencies: linspace(-3.9, 4.1, 21) }),
    qutip.spectrum,
    1e-10,
  );
  const atom = { H: [[0, 1], [1, 0.5]], jumps: [destroy(2)], A: spin(0.5, "x"), B: destroy(2) },
    times = linspace(-50, 50, 10001);
  const { re, im } = correlation({ ...atom, times }), frequencies = [2, 0, -1];
  const transform = (omega) =>
    times.reduce(
      (sum, t, k) =>
        sum + 0.01 * ((re.get(k) - re.get(0)) * Math.cos(omega * t) + (im.get(k) - im.get(0)) * Math.sin(omega * t)),
      0,
    );
  assertWithin(spectrum({ ...atom, frequencies }), frequencies.map(transform), 2e-5);
});

Deno.test("spectrum() gives the line of one atom among many, by the iteration", () => {
  const { dims, H, jumps } = atoms(0, 6), frequencies = [-1, 0, 0.4, 2], lower = embed(destroy(2), { dims, at: 0 });
  const alone = spectrum({ H: spin(0.5, "x"), jumps: [destroy(2)], A: create(2), B: destroy(2), frequencies });
  assertWithin(spectrum({ H, jumps, A: adjoint(lower), B: lower, frequencies }), alone, 1e-9);
});

Deno.test("the expectation in a view of a ket equals that in plain lists", () => {
  const M = operatorSum(spin(3, "+"), [spin(3, "y"), 0.3]), ket = coherentState(7, { re: 1, im: 0.5 });
  const [quick, plain] = [ket, { re: Array.from(ket.re.data), im: Array.from(ket.im.data) }].map((psi) =>
    complexExpectation(M, psi)
  );
  assertWithin([quick.re, quick.im], [plain.re, plain.im], 1e-14);
});

Deno.test("fidelity() and traceDistance() refuse a matrix with a negative eigenvalue", () => {
  for (const measure of [fidelity, traceDistance]) {
    assertThrows(() => measure([1, 0], [[1.5, 0], [0, -0.5]]), RangeError, "b has the eigenvalue -0.5");
  }
});
