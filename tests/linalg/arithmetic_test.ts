// @ts-nocheck: tests are untyped
import { fromArray, identity } from "../../lib/array/convert.ts";
import * as la from "../../lib/linalg/mod.ts";
import { assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { randomView } from "./plain.ts";

const X = [[0, 1], [1, 0]], Y = { im: [[0, -1], [1, 0]] }, Z = [[1, 0], [0, -1]];

Deno.test("multiply() takes vectors on either side, strided views, and mixed kinds", () => {
  const A = [[1, 2, 3], [4, 5, 6]];
  assertClose(la.multiply(A, new Float32Array([1, 0, -1])), [-2, -2], 0);
  assertClose(la.multiply([1, -1], A), [-3, -3, -3], 0);
  assertClose(la.multiply(A, fromArray(A).transpose(1, 0)), [[14, 32], [32, 77]], 0);
  assertClose(la.multiply(X, Y), { im: Z }, 0);
});

Deno.test("commutator(), add(), subtract() and scale() obey the Pauli algebra", () => {
  assertClose(la.commutator(X, Y), la.scale(Z, { im: 2 }), 0);
  assertClose(la.add(X, la.scale(Y, { im: 1 })), [[0, 2], [0, 0]], 0);
  assertClose(la.subtract(la.scale(X, 3), Z), [[-1, 3], [3, 1]], 0);
});

Deno.test("transpose(), adjoint(), trace() and dot() conjugate where they should", () => {
  const A = { re: [[1, 2, 3]], im: [[4, 5, 6]] };
  assertClose(la.transpose(A), { re: [[1], [2], [3]], im: [[4], [5], [6]] }, 0);
  assertClose(la.adjoint(A), { re: [[1], [2], [3]], im: [[-4], [-5], [-6]] }, 0);
  assertEquals(la.trace([[1, 2], [3, 4]]), 5);
  assertEquals(la.trace({ re: Z, im: [[1, 2], [3, 4]] }), { re: 0, im: 5 });
  assertEquals(la.dot([1, 2], [3, 4]), 11);
  assertEquals(la.dot({ re: [1, 0], im: [0, 2] }, [3, 4]), { re: 3, im: -8 });
});

Deno.test("kron() puts the first factor on the slow index, and has the mixed-product property", () => {
  assertClose(la.kron([1, 2], [3, 4, 5]), [3, 4, 5, 6, 8, 10], 0);
  assertClose(la.kron([[1, 2]], Z), [[1, 0, 2, 0], [0, -1, 0, -2]], 0);
  const [a, b, c, d] = [[2, 3], [4, 2], [3, 2], [2, 5]].map(([rows, columns], k) => randomView(k, rows, columns, true));
  assertClose(la.multiply(la.kron(a, b), la.kron(c, d)), la.kron(la.multiply(a, c), la.multiply(b, d)), 1e-14);
});

Deno.test("kron() and adjoint() give an operator for an operator, with the entries that arrays give", () => {
  const A = randomView(1, 3, 3, true), product = la.kron(la.sparse(A), Z, Y);
  assertEquals(product.size, 12);
  assertClose(la.toMatrix(la.adjoint(product)), la.adjoint(la.kron(A, Z, Y)), 1e-15);
});

Deno.test("norm() gives each kind of norm, at any scale", () => {
  for (const size of [1, 1e-300, 1e300]) {
    const A = la.scale([[1, -2], [-3, 4]], { re: 0.6 * size, im: 0.8 * size }), v = [3 * size, -4 * size];
    const kinds = [undefined, "max", 1, 2, Infinity], ofMatrix = [Math.sqrt(30), 4, 6, Math.sqrt(15 + 221 ** 0.5), 7];
    kinds.forEach((kind, k) => {
      assertRelative(la.norm(A, kind), size * ofMatrix[k], 1e-15);
      assertRelative(la.norm(v, kind), size * [5, 4, 7, 5, 4][k], 1e-15);
    });
  }
  assertRelative(la.norm([[1, 2, 2]], 2), 3, 1e-15);
  assertEquals(la.distance([1, 5], { re: [1, 2], im: [4, 0] }), 5);
});

Deno.test("norm() reports a blow-up instead of refusing it", () => {
  for (const kind of ["frobenius", "max", 1, 2, Infinity]) {
    for (const x of [0, NaN, Infinity]) assertEquals(la.norm([[x, 0], [0, 0]], kind), x);
  }
});

Deno.test("unitarityDefect() and symplecticDefect() vanish on their groups only", () => {
  assertEquals(la.unitarityDefect(Y), 0);
  assertEquals(la.unitarityDefect([[1, 0], [0, 2], [0, 0]]), 3);
  assertEquals(la.unitarityDefect([0, 2]), 3);
  assertEquals(la.symplecticDefect([[1, 0, 2, 3], [0, 1, 3, 4], [0, 0, 1, 0], [0, 0, 0, 1]]), 0);
  assertEquals(la.symplecticDefect([[1, 0, 2, 3], [0, 1, 8, 4], [0, 0, 1, 0], [0, 0, 0, 1]], "max"), 5);
});

Deno.test("the calls name what is wrong with their input", () => {
  assertThrows(() => la.multiply(X, [1, 2, 3]), TypeError, "b needs 2 rows");
  assertThrows(() => la.multiply([X], X), TypeError, "must be a vector or a matrix");
  assertThrows(() => la.add(X, [1, 2]), TypeError, "one shape");
  assertThrows(() => la.commutator(X, identity(3)), TypeError, "a is 2×2 and b is 3×3");
  assertThrows(() => la.scale(2, X), TypeError, "the factor must be a number, and comes last");
  assertThrows(() => la.trace([[1, NaN], [0, 1]]), RangeError, "a[0][1] is NaN");
  assertThrows(() => la.norm(X, 3), Error, "must be one of");
  assertThrows(() => la.norm([X], 1), TypeError, "needs a matrix");
  assertThrows(() => la.symplecticDefect(identity(3)), TypeError, "must be even");
  assertThrows(() => la.kron(identity(200), identity(200)), RangeError, "2 GiB");
});
