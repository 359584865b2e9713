// @ts-nocheck: tests are untyped
/** Every tier of the tuned path against plain loops, on seeded random shapes. */
import * as fc from "fast-check";
import { combine } from "../../lib/linalg/flat/combine.ts";
import { taylorExponential } from "../../lib/linalg/expm/exponential.ts";
import { heapUsage } from "../../lib/wasm/heap.ts";
import { MatrixAlgebra } from "../../lib/linalg/expm/matrix_algebra.ts";
import { multiplyInto } from "../../lib/linalg/flat/product.ts";
import { withWorkspace, Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { plainExponential, plainProduct, randomData } from "./plain.ts";

const between = (min, max) => fc.integer({ min, max });
const seed = between(0, 99999), flag = fc.boolean(), size = fc.oneof(between(1, 4), between(1, 14));

/** Checks a property, whose first argument is a workspace inside or outside the WebAssembly memory. */
function forAll(numRuns, arbitraries, property) {
  const run = (inHeap, ...values) =>
    void withWorkspace((heap) => property(inHeap ? heap : new Workspace("collected"), ...values));
  return fc.assert(fc.property(flag, ...arbitraries, run), { seed: 2, numRuns });
}

/** Runs `fill` on an array of NaN, and checks that it writes nothing before or after it. */
function fenced(workspace, length, fill) {
  const whole = workspace.floats(length + 2).fill(NaN), out = whole.subarray(1, -1);
  whole[0] = whole[length + 1] = 7;
  fill(out);
  assertEquals([whole[0], whole[length + 1]], [7, 7]);
  return out;
}

function checkProduct(workspace, rows, inner, columns, complex, seed) {
  const parts = complex ? 2 : 1, a = workspace.copy(randomData(seed, parts * rows * inner));
  const b = workspace.copy(randomData(seed + 1, parts * inner * columns));
  const out = fenced(
    workspace,
    parts * rows * columns,
    (out) => multiplyInto(out, a, b, rows, inner, columns, complex),
  );
  assertClose(out, plainProduct(a, b, rows, inner, columns, complex), 1e-15 * inner);
}

Deno.test("multiplyInto() agrees with plain loops for every shape of tile", async () => {
  await forAll(1500, [size, between(0, 14), between(1, 20), flag, seed], checkProduct);
});

Deno.test("multiplyInto() agrees with plain loops across packed panels and blocks", () => {
  for (const complex of [false, true]) {
    for (const shape of [[50, 9, 13], [251, 3, 19], [49, 515, 14], [3, 257, 5], [101, 77, 1]]) {
      withWorkspace((workspace) => checkProduct(workspace, ...shape, complex, 1));
    }
  }
});

Deno.test("combine() has the bits of a plain loop, also into one of its inputs", async () => {
  const length = fc.oneof(between(1, 20), between(90, 140));
  await forAll(400, [length, between(0, 12), flag, seed], (workspace, length, terms, alias, seed) => {
    const arrays = Array.from({ length: 13 }, (_, k) => workspace.copy(randomData(seed + k, length)));
    const weights = randomData(seed, terms);
    const expected = arrays[0].map((_, i) => weights.reduce((sum, w, k) => sum + w * arrays[k][i], 0));
    const out = fenced(workspace, length, (out) => {
      if (alias) out.set(arrays[seed % 13]), arrays[seed % 13] = out;
      combine(out, weights, arrays);
    });
    assertClose(out, expected, 0);
  });
});

Deno.test("MatrixAlgebra multiplies, commutes, applies and solves like plain loops", async () => {
  await forAll(400, [size, between(1, 5), flag, seed], (workspace, n, columns, complex, seed) => {
    const algebra = new MatrixAlgebra(n, complex, workspace), out = algebra.element();
    const [a, b] = [0, 1].map((k) => workspace.copy(randomData(seed + k, out.length)));
    const ab = plainProduct(a, b, n, n, n, complex), ba = plainProduct(b, a, n, n, n, complex);
    algebra.multiply(out, a, b);
    assertClose(out, ab, 1e-14);
    algebra.commutator(out, a, b);
    assertClose(out, ab.map((x, i) => x - ba[i]), 1e-14);
    const y = workspace.copy(randomData(seed + 2, out.length / n * columns)), x = workspace.floats(y.length);
    algebra.apply(x, a, y, columns);
    assertClose(x, plainProduct(a, y, n, n, columns, complex), 1e-14);
    assert(algebra.solve(x, a, y, columns));
    assertClose(plainProduct(a, x, n, n, columns, complex), y, 1e-14 * Math.hypot(...x));
    assertEquals(algebra.solve(x, algebra.element(), y, columns), false);
  });
});

/** A random matrix of the given norm. The structured ones reach the special branches of the closed forms. */
function generator(n, complex, structure, norm, seed) {
  const raw = randomData(seed, (complex ? 2 : 1) * n * n), scale = norm / Math.hypot(...raw);
  return raw.map((x, at) => {
    const part = Math.floor(at / (n * n)), i = Math.floor(at / n) % n, j = at % n;
    const mirror = (part ? -1 : 1) * raw[(part * n + j) * n + i];
    return scale * { any: x, skew: x - mirror, hermitian: x + mirror, triangular: i <= j ? x : 0 }[structure];
  });
}

function checkExponential(workspace, n, complex, structure, norm, seed) {
  const a = workspace.copy(generator(n, complex, structure, norm, seed)), expected = plainExponential(a, n, complex);
  const tolerance = 1e-15 * (1 + norm) * Math.hypot(...expected), algebra = new MatrixAlgebra(n, complex, workspace);
  assertClose(fenced(workspace, a.length, (out) => algebra.exp(out, a)), expected, tolerance);
  assertClose(fenced(workspace, a.length, (out) => taylorExponential(out, a, n, complex)), expected, tolerance);
}

Deno.test("the closed forms and the Taylor kernel agree with a plain series at every norm", async () => {
  const structure = fc.constantFrom("any", "skew", "hermitian", "triangular");
  const norm = between(-30, 14).map((k) => 2 ** (k / 3));
  await forAll(1500, [fc.oneof(between(2, 3), between(1, 9)), flag, structure, norm, seed], checkExponential);
  for (const [n, complex, norm] of [[25, true, 0.1], [41, true, 12], [24, true, 1], [49, false, 20]]) {
    withWorkspace((workspace) => checkExponential(workspace, n, complex, "any", norm, n));
  }
});

Deno.test("commutator() of skew matrices is exactly skew, so the closed forms stay in reach", () => {
  for (const [n, complex] of [[2, true], [3, false]]) {
    const algebra = new MatrixAlgebra(n, complex, new Workspace("collected")), out = algebra.element();
    algebra.commutator(out, generator(n, complex, "skew", 1, 1), generator(n, complex, "skew", 1, 2));
    const mirror = (at) => (at % n) * n + Math.floor(at / n) % n;
    assertClose(out, out.map((_, at) => at < n * n ? -out[mirror(at)] : out[n * n + mirror(at)]), 0);
  }
});

Deno.test("exp() answers NaN to any entry that is not finite, and keeps no memory", () => {
  const { reserved } = heapUsage();
  for (const n of [1, 2, 3, 4, 5, 30]) {
    for (const complex of [false, true]) {
      const algebra = new MatrixAlgebra(n, complex, new Workspace("collected")), out = algebra.element();
      for (const bad of [NaN, Infinity, -Infinity]) {
        for (let at = 0; at < out.length; at += n > 5 ? 299 : 1) {
          algebra.exp(out, algebra.element().fill(bad, at, at + 1));
          assert(out.every(Number.isNaN), `${bad} at ${at} of size ${n}`);
        }
      }
    }
  }
  assertEquals(heapUsage().reserved, reserved);
});
