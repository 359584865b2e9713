// @ts-nocheck: tests are untyped
import { toArray } from "../../lib/array/mod.ts";
import { heapUsage } from "../../lib/wasm/heap.ts";
import {
  applyOperator,
  banded,
  diagonal,
  expmv,
  finiteDifference,
  matrixFree,
  operatorSum,
  sparse,
} from "../../lib/linalg/mod.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows, maxDifference } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const GENERAL = ["auto", "arnoldi", "chebyshev", "taylor"];
const list = (n, value) => Array.from({ length: n }, (_, i) => value(i));

/** exp(zC)v for the circulant matrix with these diagonals, by a plain Fourier sum. */
function circulantFlow(diagonals, v, z) {
  const n = v.length, re = list(n, () => 0), im = list(n, () => 0);
  for (let k = 0; k < n; k++) {
    const angle = (j) => 2 * Math.PI * (k * (j + n) % n) / n;
    let a = 0, b = 0, p = 0, q = 0;
    for (const [offset, value] of Object.entries(diagonals)) {
      const [x, y] = [value.re ?? value, value.im ?? 0], phase = angle(+offset);
      a += x * Math.cos(phase) - y * Math.sin(phase);
      b += x * Math.sin(phase) + y * Math.cos(phase);
    }
    v.forEach((x, j) => (p += x * Math.cos(angle(j)) / n, q -= x * Math.sin(angle(j)) / n));
    const size = Math.exp(z.re * a - z.im * b), turn = z.re * b + z.im * a;
    for (let j = 0; j < n; j++) {
      re[j] += size * (p * Math.cos(turn + angle(j)) - q * Math.sin(turn + angle(j)));
      im[j] += size * (p * Math.sin(turn + angle(j)) + q * Math.cos(turn + angle(j)));
    }
  }
  return { re, im };
}

const FLOWS = {
  "a unitary flow": [{ [-1]: 1, 0: 40, 1: 1 }, { re: 0, im: -60 }, true],
  "a short unitary flow": [{ [-1]: 1, 1: 1 }, { re: 0, im: -0.3 }, true],
  "a complex Hermitian flow": [{ [-2]: { re: 1, im: 2 }, 2: { re: 1, im: -2 } }, { re: 0, im: 9 }, true],
  "diffusion": [{ [-1]: 1, 0: -2, 1: 1 }, { re: 300, im: 0 }, true],
  "diffusion in complex time": [{ [-1]: 1, 0: -2, 1: 1 }, { re: 60, im: 20 }, true],
  "fast decay": [{ [-1]: 1, 0: -12, 1: 1 }, { re: 20, im: 0 }, true],
  "growth": [{ [-1]: 1, 1: 1 }, { re: -30, im: 0 }, true],
  "a real rotation": [{ [-1]: -1, 1: 1 }, { re: 40, im: 0 }, true],
  "a skew-Hermitian flow": [
    { [-1]: { re: -1, im: 1 }, 0: { re: 0, im: 3 }, 1: { re: 1, im: 1 } },
    { re: 9, im: 0 },
    true,
  ],
  "advection with diffusion": [{ [-1]: 1.3, 0: -2, 1: 0.7 }, { re: 80, im: 0 }, false],
  "damped waves": [{ [-1]: { re: 0.05, im: 1 }, 0: -0.1, 1: { re: 0.05, im: 1 } }, { re: 50, im: 0 }, false],
  "a shift": [{ 1: 1 }, { re: 15, im: 5 }, false],
};

for (const [name, [diagonals, z, normal]] of Object.entries(FLOWS)) {
  Deno.test(`expmv() meets its tolerance on ${name}, by every method`, () => {
    const v = list(151, seeded(3)), A = banded({ size: 151, diagonals, cyclic: true });
    const exact = circulantFlow(diagonals, v, z), size = Math.hypot(...exact.re, ...exact.im);
    const free = matrixFree({ size: 151, complex: true, apply: (x) => applyOperator(A, x) });
    for (const rtol of [1e-6, 1e-12]) {
      const t = z.im ? z : z.re;
      for (const method of normal ? [...GENERAL, "lanczos"] : GENERAL) {
        assertClose(expmv(A, v, { t, method, rtol }), exact, rtol * size, method);
      }
      assertClose(expmv(free, v, { t, rtol }), exact, rtol * size, "matrix-free");
    }
    assertClose(expmv(free, v, { t: z, method: "taylor", rtol: 1e-8 }), exact, 1e-8 * size, "matrix-free Taylor");
  });
}

Deno.test("expmv() reaches 1e-15 on request", () => {
  const values = list(200, seeded(1)), v = values.map(() => 1);
  for (const method of [...GENERAL, "lanczos"]) {
    const exact = { re: values.map(Math.cos), im: values.map(Math.sin) };
    assertClose(expmv(diagonal(values), v, { t: { im: 1 }, method, rtol: 1e-16 }), exact, 2e-15, method);
  }
});

Deno.test("expmv() serves times in any order, and the columns of a matrix", () => {
  const values = list(120, seeded(2)).map((x) => 4 * x), v = randomMatrix(seeded(5), 120, 2);
  const t = [0.5, -1, 0, 3, 0.5, ...list(40, (k) => k / 16)];
  const exact = t.map((time) => v.map((row, i) => row.map((x) => x * Math.exp(time * values[i]))));
  for (const method of [...GENERAL, "lanczos", "dense"]) {
    assertClose(expmv(diagonal(values), v, { t, method, maxBasis: 12 }), exact, 2e-8, method);
  }
  assertEquals(expmv([[1]], [1], { t: [2] }).shape, [1, 1]);
});

Deno.test("expmv() builds one basis for many times", () => {
  let products = 0;
  const values = list(100, seeded(2));
  const A = matrixFree({ size: 100, apply: (x) => (products++, values.map((value, i) => value * x.get(i))) });
  expmv(A, values, { t: list(500, (k) => k / 499) });
  assert(products < 20, `${products} products`);
});

Deno.test("expmv() is exact for a zero matrix, a zero vector and at breakdown", () => {
  const zero = sparse({ size: 100, rows: [], columns: [], values: [] }), v = list(100, seeded(1));
  for (const method of [...GENERAL, "lanczos", "dense"]) {
    assertClose(expmv(zero, v, { method }), v, 1e-15, method);
    assertEquals(toArray(expmv([[1, 2], [2, 1]], [0, 0], { method })), [0, 0]);
    assertClose(expmv([[2]], [1], { method }), [Math.exp(2)], 1e-14, method);
    const unit = list(100, (i) => +(i === 7));
    assertClose(expmv(diagonal(v), unit, { method }), unit.map((x) => x * Math.exp(v[7])), 1e-13, method);
  }
});

Deno.test("expmv() handles a Jordan block, and Lanczos refuses it", () => {
  const A = [[1, 1], [0, 1]], size = Math.exp(10);
  for (const method of GENERAL) {
    assertClose(expmv(A, [0, 1], { t: 10, method }), [10 * size, size], 1e-12 * size, method);
  }
  assertThrows(() => expmv(A, [0, 1], { t: 10, method: "lanczos" }), TypeError, "needs a Hermitian");
});

Deno.test("expmv() keeps the digits of a badly scaled matrix", () => {
  for (const size of [2, 150]) {
    const A = sparse({ size, rows: [0, 0, 1], columns: [0, 1, 1], values: [1, 1e8, -1] });
    const result = expmv(A, list(size, () => 1));
    assertRelative(result.get(0), Math.E + 1e8 * Math.sinh(1), 1e-12);
    assertRelative(result.get(1), 1 / Math.E, 1e-12);
  }
});

Deno.test("expmv() finds a tiny component that grows", () => {
  const A = diagonal(list(100, (i) => i === 1 ? 100 : 1)), v = list(100, (i) => [1, 1e-18][i] ?? 0);
  for (const method of ["lanczos", "arnoldi"]) {
    assertRelative(expmv(A, v, { method }).get(1), 1e-18 * Math.exp(100), 1e-9);
  }
});

Deno.test("expmv() does not depend on the units", () => {
  const A = banded({ size: 90, diagonals: { [-1]: 1, 0: -2, 1: 1 } }), v = list(90, seeded(4));
  const expected = expmv(A, v, { t: 20, method: "dense" });
  for (const method of [...GENERAL, "lanczos"]) {
    for (const unit of [1e-170, 1e170]) {
      const result = expmv(operatorSum([A, unit]), v.map((x) => x * unit), { t: 20 / unit, method });
      assertClose(toArray(result).map((x) => x / unit), expected, 1e-13, method);
    }
  }
});

Deno.test("expmv() solves a very stiff heat equation with few products", () => {
  const size = 4095, spacing = Math.PI / 4096, mode = (k) => list(size, (j) => Math.sin(k * (j + 1) * spacing));
  const A = finiteDifference({ size, spacing, derivative: 2, boundary: "dirichlet" }), rough = mode(3000);
  const decay = Math.exp(-0.1 * (2 * Math.sin(spacing / 2) / spacing) ** 2);
  const result = expmv(A, mode(1).map((x, j) => x + rough[j]), { t: 0.1, maxProducts: 10_000 });
  assertClose(result, mode(1).map((x) => decay * x), 1e-9);
});

Deno.test("expmv() with a fixed count takes just those products and keeps the norm", () => {
  let products = 0;
  const D = diagonal(list(180, (i) => i * i / 40)),
    v = list(180, () => 180 ** -0.5),
    apply = (x) => (products++, applyOperator(D, x));
  const A = matrixFree({ size: 180, complex: true, hermitian: true, apply });
  products = 0;
  const result = toArray(expmv(A, v, { t: { im: -1 }, iterations: 50 }));
  assertEquals(products, 50);
  assertClose(Math.hypot(...result.re, ...result.im), 1, 1e-11);
  assert(maxDifference(result, expmv(A, v, { t: { im: -1 } })) > 0.01);
});

Deno.test("expmv() throws where it cannot meet the tolerance, and frees its memory", () => {
  const before = heapUsage().reserved,
    A = banded({ size: 3000, diagonals: { [-1]: 1, 1: 1 } }),
    v = list(3000, seeded(1));
  for (const method of ["lanczos", "taylor"]) {
    assertThrows(() => expmv(A, v, { t: { im: 1e12 }, method }), RangeError, "more than 10000000 products");
  }
  assertThrows(() => expmv(A, v, { t: { im: 1e12 } }), RangeError, "more than 10000000 products");
  assertThrows(() => expmv(A, v, { t: { im: 500 }, maxProducts: 100 }), RangeError, "more than 100 products");
  assertThrows(() => expmv(A, v, { t: 1000 }), RangeError, "overflows");
  const apply = (x) => applyOperator(A, x);
  assertThrows(() => expmv(matrixFree({ size: 3000, apply }), v, { method: "chebyshev" }), TypeError, "needs a bound");
  const wrong = matrixFree({ size: 3000, apply, norm: 1 });
  for (const method of GENERAL) {
    assertThrows(() => expmv(wrong, v, { t: { im: 30 }, method }), RangeError, "declared norm is 1");
  }
  assertThrows(() => expmv(matrixFree({ size: 2, apply: () => [1, NaN] }), [1, 0]), RangeError, "not finite");
  assertEquals(heapUsage().reserved, before);
});

Deno.test("expmv() names bad input", () => {
  assertThrows(
    () => expmv([[1, 0], [0, 1]], [1, 2, 3]),
    TypeError,
    "v is a vector of length 3, but the operator is 2×2",
  );
  assertThrows(() => expmv([[1]], [NaN]), RangeError, "v[0] is NaN");
  assertThrows(() => expmv([[1]], [1], { t: Infinity }), RangeError, "t[0] is Infinity");
  assertThrows(() => expmv([[1]], [1], { tol: 1 }), TypeError, 'unknown option "tol"');
  assertThrows(() => expmv([[1]], [1], { method: "taylor", iterations: 3 }), TypeError, "fixes a Krylov space");
});

Deno.test("expmv() takes one vector in the shape of a grid, and keeps that shape", () => {
  const rates = diagonal([1, 2, 3, 4, 5, 6]), ones = [[1, 1, 1], [1, 1, 1]];
  const exact = (t) => [[1, 2, 3], [4, 5, 6]].map((row) => row.map((rate) => Math.exp(t * rate)));
  for (const method of ["dense", "arnoldi"]) {
    assertClose(expmv(rates, ones, { t: [-1, -2], method }), [exact(-1), exact(-2)], 1e-14);
  }
});
