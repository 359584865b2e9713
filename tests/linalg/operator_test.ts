// @ts-nocheck: tests are untyped
import { identity, toArray } from "../../lib/array/mod.ts";
import { fourierGrid, gridHamiltonian } from "../../lib/mod.ts";
import { lazyKron } from "../../lib/linalg/operator/operator_algebra.ts";
import {
  adjoint,
  applyOperator,
  banded,
  complexExpectation,
  diagonal,
  expectation,
  finiteDifference,
  kron,
  lowestEigenpair,
  matrixFree,
  norm,
  operatorCommutator,
  operatorProduct,
  operatorSum,
  sparse,
  toMatrix,
} from "../../lib/linalg/mod.ts";
import { assert, assertClose, assertEquals, assertThrows, maxDifference } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const list = (n, value) => Array.from({ length: n }, (_, i) => value(i));
const times = (M, x) => M.map((row) => row.reduce((sum, value, j) => sum + value * x[j], 0));
const plus = (a, b, factor = 1) => a.map((x, i) => x + factor * b[i]);
const complexTimes = (M, x) => ({
  re: plus(times(M.re, x.re), times(M.im, x.im), -1),
  im: plus(times(M.re, x.im), times(M.im, x.re)),
});
const hidden = (M) => matrixFree({ size: M.length, apply: (x) => times(M, toArray(x)) });

Deno.test("applyOperator() agrees with the plain product for every storage and kind", () => {
  const random = seeded(1);
  for (const n of [1, 2, 7, 37, 1100]) {
    for (const fill of n > 100 ? [0.002] : [0.1, 1]) {
      const part = () =>
        list(n, (i) => list(n, (j) => Math.abs(i - j) < 2 || Math.abs(random()) < fill ? random() : 0));
      const re = part(), im = part(), zero = re.map((row) => row.map(() => 0));
      const x = { re: list(n, random), im: list(n, random) };
      assertClose(applyOperator(sparse(re), x.re), times(re, x.re), 1e-13);
      assertClose(applyOperator(re, x.re), times(re, x.re), 1e-13);
      for (const [given, M] of [[re, { re, im: zero }], [{ im }, { re: zero, im }], [{ re, im }, { re, im }]]) {
        const image = complexTimes(M, x), stored = sparse(given);
        assertClose(applyOperator(given, x), image, 1e-13);
        assertClose(applyOperator(stored, x), image, 1e-13);
        const scaled = operatorSum([stored, { re: 2, im: 3 }], [matrixFree({ size: n, apply: (v) => v }), 0]);
        const expected = {
          re: plus(plus(image.re, image.re), image.im, -3),
          im: plus(plus(image.im, image.im), image.re, 3),
        };
        assertClose(applyOperator(scaled, x), expected, 1e-12);
      }
    }
  }
});

Deno.test("sparse() adds entries in one place, in any order, and knows whether it is Hermitian", () => {
  const M = sparse({ size: 3, rows: [2, 0, 0, 0, 1, 1], columns: [0, 2, 1, 2, 1, 1], values: [5, 2, 0, 3, 1, -1] });
  assertEquals(toArray(toMatrix(M)), [[0, 0, 5], [0, 0, 0], [5, 0, 0]]);
  assert(M.hermitian && sparse({ im: [[0, 1], [-1, 0]] }).hermitian);
  assert(!sparse({ im: [[0, 1], [1, 0]] }).hermitian && !sparse([[0, 1e-30], [0, 0]]).hermitian);
});

Deno.test("banded() reads short diagonals from the top and full ones by row", () => {
  const expected = [[0, 1, 0], [2, 0, 2], [0, 3, 0]];
  assertEquals(toArray(toMatrix(banded({ size: 3, diagonals: { 1: [1, 2], [-1]: [2, 3] } }))), expected);
  assertEquals(toArray(toMatrix(banded({ size: 3, diagonals: { 1: [1, 2, 3], [-1]: [1, 2, 3] } }))), expected);
});

Deno.test("sums, products, commutators and adjoints agree for sparse and matrix-free parts", () => {
  const random = seeded(2), [A, B, C] = list(3, () => randomMatrix(random, 5)), x = list(5, random);
  for (const wrap of [sparse, hidden, (M) => M]) {
    const [a, b, c] = [A, B, C].map(wrap);
    assertClose(applyOperator(operatorSum(a, [b, -2]), x), plus(times(A, x), times(B, x), -2), 1e-14);
    assertClose(applyOperator(operatorProduct(a, b, c), x), times(A, times(B, times(C, x))), 1e-14);
    assertClose(
      applyOperator(operatorCommutator(a, b), x),
      plus(times(A, times(B, x)), times(B, times(A, x)), -1),
      1e-14,
    );
    assertClose(toMatrix(a), A, 0);
  }
  const transposed = (M, sign) => M.map((row, i) => row.map((_, j) => sign * M[j][i]));
  assertClose(toMatrix(adjoint(sparse({ re: A, im: B }))), { re: transposed(A, 1), im: transposed(B, -1) }, 0);
});

Deno.test("kron() is the same formed and axis by axis", () => {
  const random = seeded(3), A = randomMatrix(random, 2), B = randomMatrix(random, 3), x = list(12, random);
  const entry = (i, j) => A[Math.floor(i / 6)][Math.floor(j / 6)] * B[(i >> 1) % 3][(j >> 1) % 3];
  const full = list(12, (i) => list(12, (j) => i % 2 === j % 2 ? entry(i, j) : 0));
  assertClose(toMatrix(kron(sparse(A), B, identity(2))), full, 1e-15);
  for (const lazy of [kron(hidden(A), B, identity(2)), lazyKron([sparse(A), sparse(B), 2])]) {
    assertClose(applyOperator(lazy, { im: x }), { im: times(full, x) }, 1e-15);
  }
});

Deno.test("finiteDifference() has its order for every boundary", () => {
  const cases = { periodic: [Math.sin, 0, 0, 2], dirichlet: [Math.sin, 1, 1, 1], neumann: [Math.cos, 0.5, 0, 1] };
  for (const [boundary, [f, first, extra, length]] of Object.entries(cases)) {
    for (const derivative of [1, 2]) {
      for (const order of [2, 4, 6, 8]) {
        const [coarse, fine] = [16, 32].map((cells) => {
          const spacing = length * Math.PI / cells, size = cells - extra, x = list(size, (j) => (j + first) * spacing);
          const D = finiteDifference({ size, spacing, derivative, boundary, order });
          const exact = x.map((x) => 2 ** derivative * f(2 * x + derivative * Math.PI / 2));
          return maxDifference(applyOperator(D, x.map((x) => f(2 * x))), exact);
        });
        assertClose(Math.log2(coarse / fine), order, 0.3, `${boundary} ${derivative} ${order}`);
      }
    }
  }
});

Deno.test("expectation() serves vectors and density matrices", () => {
  const Y = { im: [[0, -1], [1, 0]] }, lower = [[0, 1], [0, 0]], psi = { re: [0.6, 0], im: [0, 0.8] };
  const rho = { re: [[0.36, 0], [0, 0.64]], im: [[0, -0.48], [0.48, 0]] };
  for (const state of [psi, rho]) {
    assertClose(expectation(Y, state), 0.96, 1e-15);
    assertClose(complexExpectation(lower, state), { re: 0, im: 0.48 }, 1e-15);
  }
  assertThrows(() => expectation(lower, psi), TypeError, "not Hermitian. Use complexExpectation");
});

Deno.test("lowestEigenpair() finds the lowest modes of a long chain and of a ring with a flux", () => {
  const size = 1500, chain = banded({ size, diagonals: { [-1]: -1, 0: 5, 1: -1 } }), first = lowestEigenpair(chain);
  assertClose(first.value, 5 - 2 * Math.cos(Math.PI / 1501), 1e-13);
  assertClose(first.vector, list(size, (j) => Math.sqrt(2 / 1501) * Math.sin((j + 1) * Math.PI / 1501)), 1e-9);
  assertClose(
    lowestEigenpair(chain, { orthogonalTo: [first.vector] }).value,
    5 - 2 * Math.cos(2 * Math.PI / 1501),
    1e-13,
  );
  const hop = (sign) => ({ re: -Math.cos(0.05), im: sign * Math.sin(0.05) });
  const ring = banded({ size: 40, diagonals: { [-1]: hop(1), 1: hop(-1) }, cyclic: true });
  assertClose(lowestEigenpair(ring).value, -2 * Math.cos(0.05), 1e-14);
});

Deno.test("lowestEigenpair() handles tiny, zero and degenerate matrices", () => {
  assertClose(lowestEigenpair([[3]]).value, 3, 1e-15);
  assertClose(lowestEigenpair([[0, 0], [0, 0]]).value, 0, 0);
  const H = diagonal([2e-200, 1e-200, 1e-200]), { vector } = lowestEigenpair(H);
  assertClose(lowestEigenpair(H, { orthogonalTo: [vector] }).value, 1e-200, 1e-214);
});

Deno.test("operators name bad input", () => {
  const entries = { size: 3, rows: [0, 3], columns: [0, 0], values: 1 };
  assertThrows(() => sparse(entries), RangeError, "rows[1] is 3, but must be a whole number from 0 to 2");
  assertThrows(() => sparse({ ...entries, rows: [0, 0.5] }), RangeError, "rows[1] is 0.5");
  assertThrows(() => sparse({ ...entries, rows: [0] }), TypeError, "columns has 2 indices, but rows has 1");
  assertThrows(() => sparse({ ...entries, rows: [0, 1], values: [1, NaN] }), RangeError, "values[1] is NaN");
  assertThrows(() => banded({ size: 3, diagonals: { 3: 1 } }), RangeError, "the offset 3");
  assertThrows(() => banded({ size: 5, diagonals: { 1: [1, 2] } }), TypeError, "needs 4 or 5 values");
  assertThrows(() => banded({ size: 1e8, diagonals: { 0: 1 } }), RangeError, "Use matrixFree");
  assertThrows(() => operatorSum(identity(2), identity(3)), TypeError, "operator 2 is 3×3, but operator 1 is 2×2");
  assertThrows(() => kron(...list(30, () => sparse(identity(2)))), RangeError, "the limit is");
  assertThrows(() => toMatrix(matrixFree({ size: 1e6, apply: (x) => x })), RangeError, "limited to 2 GiB");
  assertThrows(() => lowestEigenpair([[0, 1], [0, 0]]), TypeError, "H is not Hermitian");
  assertThrows(() => adjoint(hidden([[0, 1], [0, 0]])), TypeError, "is matrix-free");
  assertThrows(() => matrixFree({ size: 2, hermitian: true, apply: (x) => [x.get(1), 0] }), TypeError, "not Hermitian");
  assertThrows(
    () => applyOperator(matrixFree({ size: 2, apply: () => [1] }), [1, 0]),
    TypeError,
    "apply(x) is a vector of length 1",
  );
});

Deno.test("a constant gridHamiltonian() serves as an operator, on states in the shape of its grid", () => {
  const grid = fourierGrid({ shape: [32, 30], box: [[-7, 7], [-7, 7]] });
  const H = gridHamiltonian({ grid, kinetic: 0.5, potential: grid.sample(([x, y]) => (x * x + y * y) / 2) });
  const level = (factor) => grid.sample(([x, y]) => factor * x * Math.exp(-(x * x + y * y) / 2));
  // The first excited state of the oscillator has the energy 2, and here ∫|ψ|² = π/2.
  assertClose(applyOperator(H, level(1)), level(2), 1e-8);
  assertClose(applyOperator(adjoint(H), level(1)), level(2), 1e-8);
  assertClose(expectation(operatorSum([H, 3]), level(1)) * 14 * 14 / (32 * 30), 3 * Math.PI, 1e-9);
  assertClose(lowestEigenpair(kron(H, [[5, 0], [0, 4]])).value, 4, 1e-9);
  assertThrows(() => sparse(H), TypeError, "matrix-free");
});

Deno.test("a misnamed weight, a Map of diagonals and an operator in place of an array are refused by name", () => {
  assertThrows(() => operatorSum([diagonal([1]), { re: 1, imag: 2 }]), TypeError, 'weight 1 has a part "imag"');
  assertThrows(() => banded({ size: 3, diagonals: new Map([[0, 1]]) }), TypeError, "must map offsets");
  assertThrows(() => norm(diagonal([1, 2])), TypeError, "is an operator, but must be an array. Pass toMatrix()");
});
