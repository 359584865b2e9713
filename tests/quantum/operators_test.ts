// @ts-nocheck: tests are untyped
import {
  applyOperator,
  expectation,
  kron,
  lowestEigenpair,
  matrixFree,
  operatorSum,
  sparse,
  toMatrix,
} from "../../lib/linalg/mod.ts";
import { hubbardChain, pauliSum } from "../../lib/quantum/mod.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";

const PAULI = { I: [[1, 0], [0, 1]], X: [[0, 1], [1, 0]], Y: { im: [[0, -1], [1, 0]] }, Z: [[1, 0], [0, -1]] };
const list = (n, value) => Array.from({ length: n }, (_, i) => value(i));

Deno.test("pauliSum() acts like the Kronecker products of its letters", () => {
  const random = seeded(1);
  for (const qubits of [1, 3, 4, 7]) {
    for (const letters of ["IXZ", "IZ", "IXYZ", "IIIIX"]) {
      const string = () => list(qubits, () => letters[Math.floor(Math.abs(random()) * letters.length)]).join("");
      const weight = () => letters === "IXYZ" ? { re: random(), im: random() } : random();
      const terms = Object.fromEntries(list(12, () => [string(), weight()])), H = pauliSum(terms);
      const expected = operatorSum(
        ...Object.entries(terms).map(([s, c]) => [kron(...[...s].map((p) => sparse(PAULI[p]))), c]),
      );
      const x = { re: list(H.size, random), im: list(H.size, random) }, factor = { re: 0.5, im: -2 };
      assertClose(toMatrix(H), toMatrix(expected), 1e-14);
      assertClose(applyOperator(H, x.re), applyOperator(expected, x.re), 1e-14);
      for (const others of [[], [[matrixFree({ size: H.size, apply: (v) => v }), 0]]]) {
        const scaled = operatorSum([H, factor], ...others);
        assertClose(applyOperator(scaled, x), applyOperator(operatorSum([expected, factor]), x), 1e-13);
      }
    }
  }
});

Deno.test("pauliSum() of the critical Ising chain has the energy of free fermions", () => {
  const n = 10, at = (i, letters) => "I".repeat(i) + letters + "I".repeat(n - i - letters.length);
  const H = pauliSum(
    Object.fromEntries([...list(n - 1, (i) => [at(i, "ZZ"), -1]), ...list(n, (i) => [at(i, "Y"), -1])]),
  );
  assert(H.hermitian && H.complex);
  assertClose(lowestEigenpair(H).value, 1 - 1 / Math.sin(Math.PI / (4 * n + 2)), 1e-12);
});

Deno.test("pauliSum() names bad input", () => {
  assertThrows(() => pauliSum({}), TypeError, "need strings");
  assertThrows(() => pauliSum({ XA: 1 }), TypeError, '"XA" must consist of I, X, Y and Z');
  assertThrows(() => pauliSum({ XX: 1, Z: 1 }), TypeError, '"Z" has 1 letters, but "XX" has 2');
  assertThrows(() => pauliSum({ X: NaN }), RangeError, 'the coefficient of "X" is NaN');
  assertThrows(() => pauliSum({ ["X".repeat(40)]: 1 }), RangeError, "40 qubits does not fit");
});

Deno.test("hubbardChain() without interaction fills the levels of one electron, on a chain and on a ring", () => {
  const filled = (levels, count) => levels.toSorted((a, b) => a - b).slice(0, count).reduce((a, b) => a + b, 0);
  for (const periodic of [false, true]) {
    const phase = 0.3, chain = hubbardChain({ sites: 5, up: 2, down: 3, periodic });
    const levels = list(5, (k) => 2 * Math.cos(periodic ? 2 * Math.PI * k / 5 + phase : Math.PI * (k + 1) / 6));
    const H = operatorSum([chain.hopping, Math.cos(phase)], [chain.current, Math.sin(phase)]);
    assertEquals(chain.size, 100);
    assertClose(lowestEigenpair(H).value, filled(levels, 2) + filled(levels, 3), 1e-13);
  }
});

Deno.test("hubbardChain() counts electrons in a basis state, and names bad input", () => {
  const chain = hubbardChain({ sites: 4, up: 2, down: 1 }), index = chain.indexOf({ up: [3, 1], down: [1] });
  const state = list(chain.size, (i) => +(i === index));
  assertEquals(expectation(chain.doubleOccupancy, state), 1);
  assertEquals(expectation(chain.potential([1, 10, 100, 1000]), state), 1020);
  assertThrows(() => chain.indexOf({ up: [1, 1], down: [0] }), RangeError, "must list 2 different sites");
  assertThrows(() => hubbardChain({ sites: 4, up: 5, down: 1 }), RangeError, "up is 5");
  assertThrows(() => hubbardChain({ sites: 20, up: 10, down: 10 }), RangeError, "the limit is");
});
