// @ts-nocheck: tests are untyped
import { measureErrors } from "../../bench/accuracy/expm.ts";
import { fromArray, identity, toArray } from "../../lib/array/convert.ts";
import * as la from "../../lib/linalg/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { randomView } from "./plain.ts";

Deno.test("expm() is within a digit of SciPy on hard matrices, against mpmath", () => {
  const cases = measureErrors();
  assert(cases.length >= 25);
  for (const { name, ours, scipy } of cases) {
    assertClose(ours.normwise, 0, Math.max(10 * (scipy?.normwise ?? 0), 2e-15), name);
    assertClose(ours.entrywise, 0, Math.max(10 * (scipy?.entrywise ?? 0), 2e-14), name);
  }
});

Deno.test("expm() gets every entry of a triangular block, wherever it sits and however it is scaled", () => {
  for (
    const [a, b, d] of [[1, 1e8, -1], [1, 1e200, -1], [-1000, 1, -1], [-1e12, 1, -1], [-30, 1e-200, 2], [0.1, 1, -0.4]]
  ) {
    const exact = [Math.exp(a), b * (Math.exp(a) - Math.exp(d)) / (a - d), 0, Math.exp(d)];
    for (const [n, p, q] of [[2, 0, 1], [2, 1, 0], [3, 2, 0], [4, 1, 3], [9, 7, 2], [45, 3, 40]]) {
      const A = toArray(la.scale(identity(n), 0.5));
      A[p][p] = a, A[p][q] = b, A[q][q] = d;
      for (const E of [la.expm(A), la.expm({ re: A }).re]) {
        [E.get(p, p), E.get(p, q), E.get(q, p), E.get(q, q)].forEach((entry, k) =>
          assertRelative(entry, exact[k], 1e-13, `${[a, b, d]} in size ${n}`)
        );
      }
    }
  }
});

Deno.test("expm() of zero is exactly the identity, and of a tiny matrix keeps its first order", () => {
  for (const n of [1, 2, 3, 4, 7]) {
    for (const complex of [false, true]) {
      assertClose(la.expm(randomView(1, n, n, complex, 0)), identity(n), 0);
      const A = randomView(1, n, n, complex, 1e-200), E = la.expm(A);
      if (n > 1) assertRelative((E.re ?? E).get(0, 1), (A.re ?? A).get(0, 1), 1e-15);
    }
  }
});

Deno.test("expm() agrees with the spectral form for a large Hermitian matrix of large norm", () => {
  const B = randomView(5, 60, 60, true, 200), H = la.add(B, la.adjoint(B)), { values, vectors } = la.eigh(H);
  const phases = (f) => toArray(identity(60)).map((row, k) => row.map((x) => x * f(-values.get(k))));
  const expected = la.multiply(
    la.multiply(vectors, { re: phases(Math.cos), im: phases(Math.sin) }),
    la.adjoint(vectors),
  );
  assertClose(la.expm(la.scale(H, { im: -1 })), expected, 1e-11);
});

Deno.test("expm() reads every form of input, leaves it alone, and returns independent views", () => {
  const A = fromArray([[0, 0], [2, 0]]), results = Array.from({ length: 600 }, (_, k) => la.expm([[0, k], [0, 0]]));
  results.forEach((E, k) => assertEquals(toArray(E), [[1, k], [0, 1]]));
  assertEquals(toArray(la.expm(A.transpose(1, 0))), [[1, 2], [0, 1]]);
  assertEquals(toArray(A), [[0, 0], [2, 0]]);
  assertEquals(toArray(la.expm({ im: A }).im.transpose(1, 0).pick(0)), [0, 2]);
  assertClose(la.expm(1), [[Math.E]], 1e-15);
});

Deno.test("expm() names a bad entry, a bad shape and an overflow", () => {
  assertThrows(() => la.expm([[0, NaN], [0, 0]]), RangeError, "A[0][1] is NaN");
  assertThrows(() => la.expm([[0, 1], [0]]), TypeError, "A[1]");
  assertThrows(() => la.expm([[0, "1"], [0, 0]]), TypeError, "A[0][1]");
  assertThrows(() => la.expm([[1, 2, 3], [4, 5, 6]]), TypeError, "square");
  assertThrows(() => la.expm(undefined), TypeError, "A is undefined");
  for (const n of [1, 2, 5]) {
    assertThrows(() => la.expm(la.scale(identity(n), 1000)), RangeError, "overflows");
    assertClose(la.expm(la.scale(identity(n), -1e308)), la.scale(identity(n), 0), 0);
  }
});

Deno.test("phi() sums its series, also for a singular matrix and a high index", () => {
  const factorial = (k) => k > 1 ? k * factorial(k - 1) : 1;
  for (const k of [0, 1, 2, 3, 8, 20]) {
    const series = (z) => Array.from({ length: 60 }, (_, m) => z ** m / factorial(m + k)).reduce((x, y) => x + y);
    const expected = [[series(0), series(2) - series(0)], [0, series(2)]];
    assertClose(la.phi([[0, 2], [0, 2]], k), expected, 1e-14 * series(2), `k = ${k}`);
  }
  assertRelative(la.phi(-1e9).get(0, 0), 1e-9, 1e-14);
  assertThrows(() => la.phi([[1]], 1.5), RangeError, "k is 1.5");
});

Deno.test("phi() obeys A·φ₂ = φ₁ − I and A·φ₁ = exp A − I for a complex matrix", () => {
  const A = randomView(2, 5, 5, true);
  assertClose(la.multiply(A, la.phi(A, 2)), la.subtract(la.phi(A), identity(5)), 1e-14);
  assertClose(la.multiply(A, la.phi(A)), la.subtract(la.expm(A), identity(5)), 1e-14);
});
