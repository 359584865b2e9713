// @ts-nocheck: tests are untyped
/**
 * Every tier on badly scaled input, on both sides of each size at which the tier changes. A scaling by powers of two
 * is exact, so the answer must be that of plain loops on the well scaled input, scaled in the same way.
 */
import { toView } from "../../lib/array/dense.ts";
import { toDense } from "../../lib/array/input.ts";
import { applyOrderedExponential } from "../../lib/linalg/expm/ordered_exponential.ts";
import * as la from "../../lib/linalg/mod.ts";
import { useOpenBlas, useWebAssembly } from "../../lib/native/mod.ts";
import { assert, assertClose } from "../support/assert.ts";
import { hasOpenBlas, plainExponential, plainProduct, randomData } from "./plain.ts";

const SIZES = [1, 2, 3, 4, 5, 23, 24, 25];
const dataOf = (view) => toDense(view, "the result", { action: "test" }).data;
const viewOf = (data, complex, ...shape) => toView({ shape, complex, data });

/** Multiplies entry (i, j) of each part of a matrix by 2^power(i, j, part). */
function scaled(data, rows, columns, power) {
  return data.map((x, at) =>
    x * 2 ** power(Math.floor(at / columns) % rows, at % columns, Math.floor(at / (rows * columns)))
  );
}

/** Runs a check for real and complex input of each size, and again through OpenBLAS where that takes over. */
function onEveryTier(name, sizes, check) {
  const run = (sizes) => sizes.forEach((n) => [false, true].forEach((complex) => check(n, complex)));
  Deno.test(name, () => run(sizes));
  Deno.test(`${name}, through OpenBLAS`, { ignore: !hasOpenBlas() }, () => {
    useOpenBlas();
    try {
      run([24, 25]);
    } finally {
      useWebAssembly();
    }
  });
}

/** Exponents of the units of entry i among n: graded gently, graded steeply, and in two far blocks. */
const UNITS = [(i, n) => Math.round(40 * i / n), (i, n) => Math.round(-300 * i / n), (i, n) => 2 * i < n ? 0 : 170];

onEveryTier("multiply() keeps each part of each entry accurate", [...SIZES, 49], (n, complex) => {
  const powers = [
    () => 480,
    () => -480,
    (i, j) => 4 * (i - j),
    (_, __, part) => -200 * part,
    (_, __, part) => 200 * part,
  ];
  for (const columns of [1, 16, 17, n]) {
    for (const power of powers) {
      const parts = complex ? 2 : 1, a = scaled(randomData(n, parts * n * n), n, n, power);
      const b = scaled(randomData(n + 1, parts * n * columns), n, columns, power);
      assertProduct(dataOf(la.multiply(viewOf(a, complex, n, n), viewOf(b, complex, n, columns))), a, b, n, complex);
    }
  }
});

/** Holds each number of ab to the rounding of the terms that it is the sum of. */
function assertProduct(actual, a, b, n, complex) {
  const columns = b.length / n / (complex ? 2 : 1),
    half = actual.length / 2,
    product = (a, b) => plainProduct(a, b, n, n, columns, complex);
  const sizes = a.map(Math.abs), conjugate = sizes.map((x, at) => at < n * n ? x : -x);
  const [expected, re, im] = [product(a, b), product(conjugate, b.map(Math.abs)), product(sizes, b.map(Math.abs))];
  actual.forEach((x, at) => {
    const bound = 1e-15 * n * (complex && at >= half ? im : re)[at];
    assert(Math.abs(x - expected[at]) <= bound, `${x} for ${expected[at]} at ${at}, size ${n}`);
  });
}

Deno.test("applyOperator() keeps each part of each entry accurate, by rows, by diagonals and in full", () => {
  const powers = [
    () => 480,
    () => -480,
    (i, j) => 4 * (i - j),
    (_, __, part) => -200 * part,
    (_, __, part) => 200 * part,
  ];
  for (const n of [3, 7, 8, 9, 10, 33]) {
    for (const complex of [false, true]) {
      for (const power of powers) {
        const parts = complex ? 2 : 1, a = scaled(randomData(n, parts * n * n), n, n, power);
        const x = scaled(randomData(1, parts * n), n, 1, power), matrix = viewOf(a, complex, n, n);
        for (const operator of [la.sparse(matrix), la.operatorSum([matrix, 1]), matrix]) {
          assertProduct(dataOf(la.applyOperator(operator, viewOf(x, complex, n))), a, x, n, complex);
        }
      }
    }
  }
});

/** φ₁(a), as the sum of its series. */
function plainPhi(a, n, complex) {
  const identity = a.map((_, at) => at < n * n && at % (n + 1) === 0 ? 1 : 0);
  let sum = identity;
  for (let k = 30; k > 1; k--) sum = plainProduct(a, sum, n, n, n, complex).map((x, at) => identity[at] + x / k);
  return sum;
}

const FUNCTIONS = [[la.expm, plainExponential], [(a) => la.phi(a), plainPhi]];

onEveryTier("expm() and phi() do not depend on the units of the entries", [...SIZES, 11, 12], (n, complex) => {
  const a = randomData(n, (complex ? 2 : 1) * n * n, 2 / Math.sqrt(n));
  for (const [tuned, plain] of FUNCTIONS) {
    const expected = plain(a, n, complex);
    for (const unit of UNITS) {
      const result = dataOf(tuned(viewOf(scaled(a, n, n, (i, j) => unit(i, n) - unit(j, n)), complex, n, n)));
      assertClose(scaled(result, n, n, (i, j) => unit(j, n) - unit(i, n)), expected, 1e-13, `size ${n}, ${unit}`);
    }
  }
});

onEveryTier(
  "expm() and phi() keep a block accurate beside a huge rate or source",
  [...SIZES.slice(1), 12],
  (n, complex) => {
    const inBlock = (at) => at % n > 0 && at % (n * n) >= n, block = (data) => data.filter((_, at) => inBlock(at));
    const a = randomData(n, (complex ? 2 : 1) * n * n, 2 / Math.sqrt(n)).map((x, at) => inBlock(at) ? x : 0);
    for (const [tuned, plain] of FUNCTIONS) {
      const expected = block(plain(a, n, complex));
      for (const size of [1e9, 1e50]) {
        for (const at of [0, n]) {
          const result = dataOf(tuned(viewOf(a.with(at, -size), complex, n, n)));
          assertClose(block(result), expected, 1e-13, `size ${n}, ${size} at ${at}`);
        }
      }
    }
  },
);

onEveryTier("expm() and phi() keep a tiny imaginary part, as a complex-step derivative needs", SIZES, (n, complex) => {
  if (!complex) return;
  for (const size of [0.01, 0.5, 2]) {
    const a = randomData(n, 2 * n * n, size / Math.sqrt(n)), tiny = scaled(a, n, n, (_, __, part) => -300 * part);
    for (const [tuned, plain] of FUNCTIONS) {
      const [actual, expected] = [dataOf(tuned(viewOf(tiny, true, n, n))), plain(tiny, n, true)];
      const restored = (data) => scaled(data, n, n, (_, __, part) => 300 * part);
      assertClose(restored(actual), restored(expected), 1e-13, `size ${n}, norm ${size}`);
    }
  }
});

onEveryTier("expm() of a tiny matrix keeps the entries off the diagonal", SIZES, (n, complex) => {
  const a = randomData(n, (complex ? 2 : 1) * n * n),
    off = (data) => data.filter((_, at) => at >= n * n || at % (n + 1));
  for (const size of [2 ** -70, 2 ** -600]) {
    const result = dataOf(la.expm(viewOf(a.map((x) => x * size), complex, n, n)));
    assertClose(off(result).map((x) => x / size), off(a), 1e-15, `size ${n}`);
  }
});

onEveryTier("linearSolve() and eigh() take huge and tiny matrices", SIZES, (n, complex) => {
  const parts = complex ? 2 : 1,
    x = randomData(1, parts * n),
    raw = viewOf(randomData(n, parts * n * n), complex, n, n);
  const H = la.add(raw, la.adjoint(raw)), b = viewOf(plainProduct(dataOf(H), x, n, n, 1, complex), complex, n);
  for (const size of [2 ** 900, 2 ** -900]) {
    assertClose(dataOf(la.linearSolve(la.scale(H, size), la.scale(b, size))), x, 1e-10, `size ${n}`);
    const { values, vectors } = la.eigh(la.scale(H, size));
    const rebuilt = la.multiply(la.multiply(vectors, la.toMatrix(la.diagonal(values))), la.adjoint(vectors));
    assertClose(la.scale(rebuilt, 1 / size), H, 1e-13, `size ${n}`);
  }
});

Deno.test("the power series and expmv() do not depend on the units of the state", () => {
  for (const n of [1, 2, 3, 4, 5, 8, 40]) {
    for (const complex of [false, true]) {
      const parts = complex ? 2 : 1, a = randomData(n, parts * n * n, 1 / Math.sqrt(n)), y = randomData(1, parts * n);
      const expected = plainProduct(plainExponential(a, n, complex), y, n, n, 1, complex);
      for (const unit of [...UNITS, () => 900, () => -900]) {
        const state = scaled(y, n, 1, (i) => unit(i, n));
        assert(
          applyOrderedExponential(state, scaled(a, n, n, (i, j) => unit(i, n) - unit(j, n)), { n, complex }, 0, 1),
        );
        assertClose(scaled(state, n, 1, (i) => -unit(i, n)), expected, 1e-14, `size ${n}, ${unit}`);
      }
      for (const [size, time] of [[2 ** 900, 1], [2 ** -900, 1], [1, 2 ** 600], [1, 2 ** -600]]) {
        const A = la.sparse(la.scale(viewOf(a, complex, n, n), 1 / time));
        const result = la.expmv(A, la.scale(viewOf(y, complex, n), size), { t: time });
        assertClose(dataOf(la.scale(result, 1 / size)), expected, 1e-10, `size ${n}, ${size}, ${time}`);
      }
    }
  }
});

Deno.test("fft() agrees with the plain sum on huge and tiny input, for every kind of length", () => {
  for (const n of [1, 2, 3, 4, 5, 7, 8, 16, 30, 31, 64, 97]) {
    const angle = (at) => -2 * Math.PI * (Math.floor(at / n) % n * (at % n) % n) / n;
    const matrix = Float64Array.from({ length: 2 * n * n }, (_, at) => (at < n * n ? Math.cos : Math.sin)(angle(at)));
    for (const [re, im] of [[1000, 1000], [-1000, -1000], [0, -200], [-200, 0]]) {
      const x = scaled(randomData(n, 2 * n), n, 1, (_, __, part) => part ? im : re), unit = 2 ** -Math.max(re, im);
      const expected = plainProduct(matrix, x.map((v) => v * unit), n, n, 1, true);
      assertClose(dataOf(la.fft(viewOf(x, true, n))).map((v) => v * unit), expected, 1e-15 * n, `length ${n}`);
    }
  }
});
