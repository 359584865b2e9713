// @ts-nocheck: tests are untyped
import { commutatorFree, dysonSeries, identity, rungeKutta, schrodinger, solve, terms } from "../../lib/mod.ts";
import {
  adjoint,
  applyOperator,
  banded,
  complexExpectation,
  expectation,
  kron,
  matrixFree,
  operatorProduct,
  operatorSum,
  toMatrix,
} from "../../lib/linalg/mod.ts";
import { basisState, destroy, lindblad, numberOperator } from "../../lib/quantum/mod.ts";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const list = (n, value) => Array.from({ length: n }, (_, i) => value(i));
const lowering = (size) => banded({ size, diagonals: { 1: list(size - 1, (i) => Math.sqrt(i + 1)) } });
const counter = (a) => operatorProduct(adjoint(a), a);

Deno.test("lindblad() damps and dephases a qubit whose splitting varies", () => {
  const t = 3,
    phase = t + Math.sin(t),
    size = 0.48 * Math.exp(-(0.25 / 2 + 2 * 0.09) * t),
    upper = 0.64 * Math.exp(-0.25 * t);
  const [a, b] = [size * Math.cos(phase), size * Math.sin(phase)];
  const exact = { re: [[1 - upper, a], [a, upper]], im: [[0, b], [-b, 0]] };
  const jumps = [[[0, 0.5], [0, 0]], [[0.3, 0], [0, -0.3]]], splitting = (t) => 1 + Math.cos(t);
  for (const H of [terms([[[0, 0], [0, 1]], splitting]), (t) => [[0, 0], [0, splitting(t)]]]) {
    const problem = lindblad({ H, jumps, y0: [0.6, 0.8], span: [0, t] });
    assertClose(solve(problem).final, exact, 1e-9);
    assertClose(solve(problem, { method: rungeKutta({ scheme: "RK4" }), steps: 300 }).final, exact, 1e-8);
  }
});

Deno.test("lindblad() drives a damped cavity into the coherent state of the classical equation", () => {
  const a = lowering(24), H = operatorSum([counter(a), 2], a, adjoint(a)), y0 = list(24, (i) => +(i === 0));
  const { final } = solve(lindblad({ H, jumps: [operatorSum([a, Math.SQRT2])], y0, span: [0, 40] }));
  // α' = −(1 + 2i)α − i has the steady state −(2 + i)/5.
  assertClose(complexExpectation(a, final), { re: -0.4, im: -0.2 }, 1e-8);
  assertClose(expectation(counter(a), final), 0.2, 1e-8);
  assertClose(expectation(identity(24), final), 1, 1e-9);
});

Deno.test("lindblad() agrees with QuTiP on a driven atom in a cavity, for every form of H", () => {
  const a = kron(lowering(6), identity(2)), s = kron(identity(6), lowering(2)), drive = (t) => 0.3 * Math.cos(t);
  const exchange = operatorProduct(adjoint(a), s);
  const H0 = operatorSum(counter(a), [counter(s), 1.2], [exchange, 0.4], [adjoint(exchange), 0.4]);
  const H1 = operatorSum([a, { im: 1 }], [adjoint(a), { im: -1 }]), sum = (t) => operatorSum(H0, [H1, drive(t)]);
  const jumps = [operatorSum([a, 0.5]), toMatrix(operatorSum([s, 0.2], [adjoint(a), { im: 0.1 }]))];
  const hidden = matrixFree({ size: 12, complex: true, apply: (x) => applyOperator(H1, x) });
  const ladder = (sign) => (t) => ({ re: 0, im: sign * drive(t) });
  const forms = [
    terms(H0, [H1, drive]),
    terms(H0, [a, ladder(1)], [adjoint(a), ladder(-1)]),
    terms(H0, [hidden, drive]),
    sum,
    (t) => toMatrix(sum(t)),
  ];
  for (const [H, method] of forms.flatMap((H) => [[H], [H, commutatorFree({ scheme: "CF6" })]])) {
    const { final } = solve(lindblad({ H, jumps, y0: list(12, (i) => +(i === 1)), span: [0, 5] }), {
      method,
      rtol: 3e-8,
    });
    // From mesolve of QuTiP 4.7.1 at rtol 1e-13.
    assertClose(expectation(counter(a), final), 0.5718877861146, 1e-7);
    assertClose(expectation(counter(s), final), 0.2378004040977, 1e-7);
    assertClose(complexExpectation(a, final), { re: -0.0332953023779, im: -0.4035604352788 }, 1e-7);
    assertClose(complexExpectation(final, final), { re: 0.4794062694817, im: 0 }, 1e-7);
  }
});

Deno.test("lindblad() with full matrices keeps the trace, and without jumps follows the Schrödinger equation", () => {
  const random = seeded(1), M = { re: randomMatrix(random, 40), im: randomMatrix(random, 40) };
  const H = operatorSum(M, adjoint(M)), y0 = list(40, (i) => +(i === 3)), span = [0, 0.3];
  const psi = solve(schrodinger({ H, y0, span })).final;
  assertClose(solve(lindblad({ H, jumps: [], y0, span })).final, lindblad({ H, jumps: [], y0: psi, span }).y0, 1e-9);
  const { final } = solve(lindblad({ H, jumps: [operatorSum([M, 0.2])], y0, span }));
  assertClose(expectation(identity(40), final), 1, 1e-9);
  assertClose(adjoint(final), final, 1e-12);
});

Deno.test("lindblad() names bad input", () => {
  const good = { H: identity(2), jumps: [], y0: [1, 0], span: [0, 1] }, lower = [[0, 1], [0, 0]];
  assertThrows(() => lindblad({ ...good, H: lower }), RangeError, "H is not Hermitian");
  assertThrows(() => lindblad({ ...good, H: terms([lower, Math.cos]) }), RangeError, "is not Hermitian");
  assertThrows(() => solve(lindblad({ ...good, H: () => lower })), RangeError, "is not Hermitian");
  assertThrows(() => lindblad({ ...good, jumps: [identity(3)] }), TypeError, "jumps[0] is 3×3, but y0 needs 2×2");
  assertThrows(() => lindblad({ ...good, jumps: lower }), TypeError, "jumps[0] is a vector of length 2");
  assertThrows(() => lindblad({ ...good, jumps: undefined }), TypeError, "must be a list");
  assertThrows(() => lindblad({ ...good, y0: [[1, 0, 0], [0, 0, 0]] }), TypeError, "y0 is 2×3");
});

Deno.test("lindblad() refuses a short pulse that is not Hermitian, also in the Dyson series", () => {
  const H = terms(numberOperator(6), [destroy(6), (t) => Math.abs(t - 0.4) < 0.02 ? 1 : 0]);
  const problem = lindblad({ H, jumps: [destroy(6)], y0: basisState(6, 2), span: [0, 1] });
  for (const method of [undefined, dysonSeries()]) {
    assertThrows(() => solve(problem, { method, maxStep: 0.02 }), RangeError, "not Hermitian");
  }
});

Deno.test("lindblad() reads a 1×1 matrix as a density matrix, not as a ket", () => {
  assertEquals(solve(lindblad({ H: [[1]], jumps: [], y0: [[0.5]], span: [0, 1] })).final.re.get(0, 0), 0.5);
});
