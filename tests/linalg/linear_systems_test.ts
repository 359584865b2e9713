// @ts-nocheck: tests are untyped
import unpivotedSolve from "ndarray-linear-solve";
import { fromArray, identity, toArray } from "../../lib/array/convert.ts";
import * as la from "../../lib/linalg/mod.ts";
import { assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { randomView } from "./plain.ts";

Deno.test("linearSolve() pivots", () => {
  assertClose(la.linearSolve([[0, 1], [1, 0]], [2, 3]), [3, 2], 0);
  assertClose(la.linearSolve([[1e-20, 1], [1, 1]], [1, 2]), [1, 1], 1e-15);
});

Deno.test("linearSolve() and inverse() undo a product, for every mix of real and complex", () => {
  for (const n of [1, 2, 5, 40, 75]) {
    for (const [complexA, complexX] of [[false, false], [false, true], [true, false], [true, true]]) {
      const A = randomView(n, n, n, complexA);
      for (const columns of [1, 3, 9]) {
        const x = randomView(7, n, columns, complexX);
        assertClose(la.linearSolve(A, la.multiply(A, x)), x, 1e-11);
      }
      assertClose(la.multiply(A, la.inverse(A)), identity(n), 1e-11);
    }
  }
});

/**
 * `ndarray-linear-solve` reads its matrix transposed and does not pivot, so it suits positive definite systems only.
 * It also sets a global variable on import. That is why the library does not load it.
 */
function solvePositiveDefinite(A, b) {
  const x = fromArray(b);
  assertEquals(unpivotedSolve(x, fromArray(A), fromArray(b)), true);
  return x;
}

Deno.test("linearSolve() agrees with ndarray-linear-solve on positive definite systems", () => {
  for (const n of [2, 3, 8]) {
    const B = randomView(n, n, n, false), A = la.add(la.multiply(B, la.transpose(B)), identity(n));
    assertClose(la.linearSolve(A, B.pick(0)), solvePositiveDefinite(A, B.pick(0)), 1e-14);
  }
});

Deno.test("lu() gives triangular factors of the permuted matrix, and solves with them", () => {
  const A = randomView(3, 6, 6, true), { lower, upper, permutation, solve } = la.lu(A), { re, im } = toArray(A);
  const permuted = { re: permutation.map((i) => re[i]), im: permutation.map((i) => im[i]) };
  assertClose(la.multiply(lower, upper), permuted, 1e-14);
  assertEquals([lower.re.get(2, 2), lower.im.get(2, 2), lower.im.get(1, 4), upper.re.get(4, 1)], [1, 0, 0, 0]);
  assertClose(solve(A), identity(6), 1e-14);
});

Deno.test("determinant() has the right sign, and survives partial products that overflow", () => {
  assertEquals(la.determinant([[0, 2], [3, 0]]), -6);
  assertEquals(la.determinant([[1, 2], [2, 4]]), 0);
  assertClose(la.determinant({ re: [[1, 2], [3, 4]], im: [[1, 0], [0, -2]] }), { re: 0, im: 2 }, 1e-15);
  const sizes = [1e200, 1e200, 1e-150, 3e-250];
  assertRelative(la.determinant(sizes.map((x, i) => sizes.map((_, j) => i === j ? x : 0))), 3, 1e-15);
});

Deno.test("a singular matrix or a misfit is refused", () => {
  assertThrows(() => la.linearSolve([[1, 2], [2, 4]], [1, 2]), RangeError, "singular");
  assertThrows(() => la.inverse({ im: [[0, 0], [0, 1]] }), RangeError, "singular");
  assertThrows(() => la.linearSolve(identity(2), [1, 2, 3]), TypeError, "A needs 2 rows");
  assertThrows(() => la.lu([[1, 2, 3], [4, 5, 6]]), TypeError, "square");
});
