// @ts-nocheck: tests are untyped
import { MatrixAlgebra } from "../../lib/linalg/expm/matrix_algebra.ts";
import { phiByDoubling, phiFunctions } from "../../lib/linalg/expm/phi.ts";
import { readPhiOptions } from "../../lib/linalg/expmv/phi_options.ts";
import { PhiSum } from "../../lib/linalg/expmv/phi_sum.ts";
import { fillIrregular } from "../../lib/linalg/flat/vector.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertEquals, assertRelative, assertThrows, maxDifference } from "../support/assert.ts";

function phiSum(a, h, vectors, options = {}, steady = false) {
  const host = { workspace: new Workspace("collected"), stats: { exponentials: 0 } };
  const out = new Float64Array(vectors[0].length);
  new PhiSum(host, { a, steady }, readPhiOptions("test", options)).sum(out, h, vectors);
  return out;
}

Deno.test("PhiSum matches the closed forms of φ₁ and φ₂, in any units", () => {
  for (const z of [-1e9, -30, -1, -0.3, 0.9, 4]) {
    for (const [h, unit] of [[1, 1], [-1e-12, 1e30], [1e9, 1e-30]]) {
      const phi1 = Math.expm1(z) / z, phi2 = (phi1 - 1) / z;
      const [sum] = phiSum(Float64Array.of(z / h), h, [Float64Array.of(unit / h), Float64Array.of(2 * unit / h / h)]);
      assertRelative(sum, unit * (phi1 + 2 * phi2), 1e-13, `z = ${z}`);
    }
  }
});

Deno.test("PhiSum takes a singular matrix", () => {
  const vectors = [Float64Array.of(0, 1), Float64Array.of(0, 1)];
  for (const h of [0.5, 6]) {
    assertClose(phiSum(Float64Array.of(0, 1, 0, 0), h, vectors), [h * h / 2 + h ** 3 / 6, h + h * h / 2], 1e-13);
  }
});

Deno.test("PhiSum gives one result by the series, the table, Padé, Krylov and the dense exponential", () => {
  for (const d of [1, 2, 3, 7, 150]) {
    for (const h of [0.01 / d, 0.9 / d, -2 / Math.sqrt(d)]) {
      const a = fillIrregular(new Float64Array(d * d));
      const vectors = [2, 3, 4, 5].map((seed) => fillIrregular(new Float64Array(d), seed));
      for (const p of d > 100 ? [2] : [1, 2, 4]) {
        const some = vectors.slice(0, p), dense = phiSum(a, h, some, { method: "dense" });
        for (const options of [{}, { method: "pade" }, { method: "arnoldi" }]) {
          assertClose(phiSum(a, h, some, options), dense, 1e-12 * Math.abs(h), `d = ${d}, ${options.method}`);
        }
        assertClose(phiSum(a, h, some, {}, true), dense, 1e-12 * Math.abs(h), "table");
      }
    }
  }
});

Deno.test("PhiSum has the order p + q + 1 with Padé, and m with Krylov", () => {
  const a = fillIrregular(new Float64Array(64)),
    vectors = [2, 3].map((seed) => fillIrregular(new Float64Array(8), seed));
  const cases = [[{ degrees: [0, 1] }, 2], [{ degrees: [2, 1] }, 4], [{ iterations: 2 }, 2], [{ iterations: 4 }, 4]];
  for (const [options, order] of cases) {
    const [long, short] = [0.02, 0.01].map((h) => maxDifference(phiSum(a, h, vectors, options), phiSum(a, h, vectors)));
    assertClose(Math.log2(long / short), order, 0.1);
  }
});

Deno.test("PhiSum notices when a steady matrix changes, and passes on what is not finite", () => {
  const host = { workspace: new Workspace("collected"), stats: { exponentials: 0 } }, a = Float64Array.of(-1);
  const phi = new PhiSum(host, { a, steady: true }), out = new Float64Array(1), vectors = [Float64Array.of(1)];
  phi.sum(out, 1, vectors);
  phi.sum(out, 1, vectors);
  assertEquals(host.stats.exponentials, 1);
  a[0] = -2;
  phi.sum(out, 1, vectors);
  assertClose(out[0], (1 - Math.exp(-2)) / 2, 1e-15);
  for (const method of ["auto", "pade", "arnoldi"]) {
    for (const bad of [NaN, Infinity]) {
      assert(!Number.isFinite(phiSum(Float64Array.of(bad, 1, 1, 1), 1, [Float64Array.of(1, 1)], { method })[0]));
    }
  }
});

Deno.test("readPhiOptions() refuses options that contradict each other", () => {
  const read = (options) => () => readPhiOptions("test", options);
  assertThrows(read({ method: "dense", degrees: [1, 1] }), TypeError, 'degrees goes with "pade"');
  assertThrows(read({ degrees: [0, 0] }), RangeError, "the sum of exponential.degrees");
  assertThrows(read({ iterations: 1 }), RangeError, "exponential.iterations is 1");
  assertThrows(read({ method: "krylov" }), RangeError, '"arnoldi"');
});

Deno.test("phiByDoubling() gives the matrices of phiFunctions()", () => {
  for (const [complex, tau] of [[false, 0.01], [false, -3], [true, 2]]) {
    const workspace = new Workspace("collected"), algebra = new MatrixAlgebra(5, complex, workspace);
    const a = fillIrregular(algebra.element()), tables = workspace.several(4, a.length);
    phiByDoubling(algebra, a)(tables, tau);
    phiFunctions({ shape: [5, 5], complex, data: a.map((x) => tau * x) }, 3).forEach(({ data }, k) =>
      assertClose(tables[k], data, 1e-13 * Math.max(...data.map(Math.abs)))
    );
  }
});
