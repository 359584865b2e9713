// @ts-nocheck: tests are untyped
import { brentRoot } from "../../lib/numeric/brent.ts";
import { gaussLegendre } from "../../lib/numeric/gauss_legendre.ts";
import { interpolatoryWeights, taylorWeights } from "../../lib/numeric/lagrange.ts";
import { assert, assertClose, assertThrows } from "../support/assert.ts";

Deno.test("gaussLegendre() integrates polynomials up to degree 2n − 1", () => {
  for (const n of [1, 2, 3, 11, 40]) {
    const { nodes, weights } = gaussLegendre(n);
    for (let k = 0; k < 2 * n; k++) {
      assertClose(nodes.reduce((sum, x, j) => sum + weights[j] * x ** k, 0), 1 / (k + 1), 2e-15);
    }
  }
});

Deno.test("Lagrange weights give Simpson's rule and central differences", () => {
  assertClose(interpolatoryWeights([0, 0.5, 1]), [1 / 6, 2 / 3, 1 / 6], 1e-15);
  assertClose(taylorWeights([1, 2, 3], 2), [[0, 1, 0], [-0.5, 0, 0.5], [0.5, -1, 0.5]], 1e-15);
});

Deno.test("brentRoot() is quick on a smooth function, and safe on a flat or a jumping one", () => {
  let calls = 0;
  assertClose(brentRoot((x) => (calls++, x * x * x - 2), 0, 5), Math.cbrt(2), 1e-15);
  assert(calls < 18, `${calls} calls`);
  assertClose(brentRoot((x) => (x - 1) ** 9, 4, -3), 1, 1e-15);
  assertClose(brentRoot((x) => x < 0.3 ? -1 : 1, 0, 1), 0.3, 1e-15);
  assertThrows(() => brentRoot((x) => x * x + 1, -1, 1), RangeError, "differ in sign");
});
