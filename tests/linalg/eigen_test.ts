// @ts-nocheck: tests are untyped
import { toArray } from "../../lib/array/convert.ts";
import * as la from "../../lib/linalg/mod.ts";
import { SemidefiniteRoot } from "../../lib/linalg/dense/semidefinite.ts";
import { diagonalizeTridiagonal } from "../../lib/linalg/dense/tridiagonal.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { randomView } from "./plain.ts";

const table = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
const diagonal = (values) => table(values.length, (i, j) => i === j ? values[i] : 0);

/** ‖AV − VΛ‖/‖A‖. */
function residual(A, { values, vectors }) {
  const list = toArray(values), lambda = list.re ? { re: diagonal(list.re), im: diagonal(list.im) } : diagonal(list);
  return la.distance(la.multiply(A, vectors), la.multiply(vectors, lambda)) / (la.norm(A) || 1);
}

Deno.test("eigh() diagonalises symmetric and Hermitian matrices at any scale", () => {
  for (const complex of [false, true]) {
    for (const [n, size] of [[1, 1], [2, 1], [3, 1e-200], [7, 1e200], [60, 1]]) {
      const B = randomView(n, n, n, complex, size), A = la.add(B, la.adjoint(B)), system = la.eigh(A);
      assertClose(residual(A, system), 0, 1e-14, `n = ${n}`);
      assertClose(la.unitarityDefect(system.vectors), 0, 1e-13);
      assert(toArray(system.values).every((x, k, all) => k === 0 || x >= all[k - 1]));
    }
  }
});

Deno.test("eigh() keeps the vectors of repeated eigenvalues orthonormal", () => {
  const { values, vectors } = la.eigh(table(30, () => 1));
  assertClose(values, [...Array(29).fill(0), 30], 1e-13);
  assertClose(la.unitarityDefect(vectors), 0, 1e-13);
  assertClose(la.eigh(table(3, () => 0)).values, [0, 0, 0], 0);
});

Deno.test("eigh() refuses a matrix that is not Hermitian", () => {
  assertThrows(() => la.eigh([[1e-30, 1e-30], [0, 1e-30]]), RangeError, "Use eig");
  assertThrows(() => la.eigh({ im: [[0, 1], [1, 0]] }), RangeError, "differs from its adjoint");
});

Deno.test("diagonalizeTridiagonal() finds the modes of a string, and reports NaN", () => {
  const n = 20, d = new Float64Array(25).fill(2), e = new Float64Array(25).fill(-1), vectors = new Float64Array(625);
  assert(diagonalizeTridiagonal(d, e, n, vectors));
  for (let k = 0; k < n; k++) {
    const angle = (k + 1) * Math.PI / (n + 1), sign = Math.sign(vectors[k * n]);
    assertClose(d[k], 2 - 2 * Math.cos(angle), 1e-14);
    const mode = Array.from({ length: n }, (_, i) => sign * Math.sqrt(2 / (n + 1)) * Math.sin((i + 1) * angle));
    assertClose(vectors.subarray(k * n, (k + 1) * n), mode, 1e-13);
  }
  assertEquals(diagonalizeTridiagonal(Float64Array.of(1, 1), Float64Array.of(NaN), 2), false);
});

Deno.test("eig() has small residuals and independent vectors, largest modulus first", () => {
  for (const complex of [false, true]) {
    for (const [n, size] of [[1, 1], [2, 1], [3, 1], [4, 1e-200], [5, 1], [9, 1e200], [70, 1]]) {
      const A = randomView(n, n, n, complex, size), system = la.eig(A), { re, im } = toArray(system.values);
      assertClose(residual(A, system), 0, 2e-14, `n = ${n}`);
      assert(la.norm(la.inverse(system.vectors)) < 1e3);
      assert(re.every((x, k) => k === 0 || Math.hypot(x, im[k]) <= Math.hypot(re[k - 1], im[k - 1])));
      assertClose(la.eigenvalues(A), system.values, 1e-13 * size);
      if (!complex) im.forEach((y, k) => y > 0 && assertEquals([re[k + 1], im[k + 1]], [re[k], -y]));
    }
  }
});

Deno.test("eigenvalues() finds the roots of unity of a cyclic shift, on which plain shifts stall", () => {
  for (const n of [2, 3, 4, 12]) {
    const shift = table(n, (i, j) => i === (j + 1) % n ? 1 : 0);
    for (const A of [shift, { re: shift }]) {
      const { re, im } = toArray(la.eigenvalues(A));
      for (let k = 0; k < n; k++) {
        const [x, y] = [Math.cos(2 * Math.PI * k / n), Math.sin(2 * Math.PI * k / n)];
        assertClose(Math.min(...re.map((_, j) => Math.hypot(re[j] - x, im[j] - y))), 0, 1e-14);
      }
    }
  }
});

Deno.test("eig() balances a badly scaled matrix", () => {
  const n = 8, A = table(n, (i, j) => i === j ? 2 : Math.abs(i - j) === 1 ? -(1e9 ** (i - j)) : 0);
  const exact = Array.from({ length: n }, (_, k) => 2 + 2 * Math.cos((k + 1) * Math.PI / (n + 1)));
  assertClose(la.eigenvalues(A), exact, 1e-9);
  assertClose(residual(A, la.eig(A)), 0, 1e-14);
});

Deno.test("eig() is exact on a permuted Jordan block, and on the zero matrix", () => {
  const order = [3, 0, 4, 1, 5, 2], A = table(6, (i, j) => i === j ? 2 : order[i] === order[j] + 1 ? 1 : 0);
  assertClose(la.eigenvalues(A), Array(6).fill(2), 0);
  assertClose(residual(A, la.eig(A)), 0, 1e-15);
  assertClose(la.unitarityDefect(la.eig(table(3, () => 0)).vectors), 0, 0);
});

function squareRoot(matrix) {
  const n = matrix.length, out = new Float64Array(n * n);
  const valid = new SemidefiniteRoot(n, new Workspace("collected")).compute(out, Float64Array.from(matrix.flat()));
  return { valid, root: table(n, (i, j) => out[i * n + j]) };
}

Deno.test("SemidefiniteRoot reproduces every entry of a graded covariance", () => {
  const h = 1e-6, covariance = table(3, (i, j) => h ** (i + j + 1) / (i + j + 1));
  const { valid, root } = squareRoot(covariance), square = la.multiply(root, root);
  assert(valid);
  assertClose(root, la.transpose(root), 0);
  table(3, (i, j) => assertRelative(square.get(i, j), covariance[i][j], 1e-13));
});

Deno.test("SemidefiniteRoot clips rounding, and reports a matrix that is indefinite or not finite", () => {
  const { valid, root } = squareRoot([[1, 1], [1, 1 - 1e-15]]);
  assert(valid);
  assertClose(root, table(2, () => Math.SQRT1_2), 1e-14);
  assert(squareRoot([[0, 0], [0, 0]]).valid);
  for (const off of [2, NaN, Infinity]) assertEquals(squareRoot([[1, off], [off, 1]]).valid, false);
});
