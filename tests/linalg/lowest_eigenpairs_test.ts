// @ts-nocheck: tests are untyped
import { fourierGrid, gridHamiltonian, identity } from "@lieflow/lieflow";
import {
  adjoint,
  applyOperator,
  banded,
  diagonal,
  distance,
  eigh,
  kron,
  lowestEigenpairs,
  multiply,
  operatorSum,
  toMatrix,
} from "@lieflow/lieflow/linalg";
import { pauliSum, spin } from "@lieflow/lieflow/quantum";
import { assert, assertThrows } from "../support/assert.ts";

function check(H, levels, tolerance = 1e-11) {
  const count = levels.length, { values, vectors } = lowestEigenpairs(H, { count });
  assert(distance(values, levels) < tolerance, `the levels are ${distance(values, levels)} off`);
  assert(distance(multiply(adjoint(vectors), vectors), identity(count)) < 1e-12);
  assert(distance(applyOperator(H, vectors), multiply(vectors, toMatrix(diagonal(values)))) < 10 * tolerance);
}

Deno.test("lowestEigenpairs() finds each degenerate level as often as it occurs", () => {
  const grid = fourierGrid({ shape: [40, 40], box: [[-8, 8], [-8, 8]] });
  check(
    gridHamiltonian({ grid, kinetic: 0.5, potential: ([x, y]) => (x * x + y * y) / 2 }),
    [1, 2, 2, 3, 3, 3, 4, 4],
    1e-10,
  );
  check(kron(spin(2, "y"), diagonal(Array(200).fill(1))), [-2, -2, -2]);
  check(diagonal(Array(300).fill(5)), [5, 5]);
  check(spin(1, "y"), [-1, 0]);
});

Deno.test("lowestEigenpairs() parts levels that are nearly degenerate, also in a crowd and far above the lowest", () => {
  const at = (k, letters) => "I".repeat(k) + letters + "I".repeat(8 - k - letters.length), strings = {};
  for (let k = 0; k < 8; k++) Object.assign(strings, { [at(k, "Y")]: 0.1 }, k < 7 && { [at(k, "ZZ")]: -1 });
  const ising = pauliSum(strings), exact = Array.from(eigh(ising).values.data);
  assert(exact[1] - exact[0] < 1e-7);
  for (const count of [1, 2, 5]) check(ising, exact.slice(0, count));
  const crowd = operatorSum(
    kron(spin(10, "x"), diagonal(Array(40).fill(1))),
    kron(diagonal(Array(21).fill(1)), banded({ size: 40, diagonals: { [-1]: -1e-7, 1: -1e-7 } })),
  );
  check(crowd, [1, 2, 3].map((k) => -10 - 2e-7 * Math.cos(k * Math.PI / 41)));
  check(diagonal(Array.from({ length: 2000 }, (_, k) => k === 700 ? -3 : (k / 2000) ** 2)), [-3, 0, 1 / 2000 ** 2]);
});

Deno.test("lowestEigenpairs() refuses what has no such pairs", () => {
  assertThrows(() => lowestEigenpairs(spin(1, "+"), { count: 1 }), TypeError, "not Hermitian");
  assertThrows(() => lowestEigenpairs(spin(1, "x"), { count: 4 }), RangeError, "count");
});
