// @ts-nocheck: tests are untyped
import { formula, terms } from "@lieflow/lieflow";
import { add, adjoint, distance, multiply, operatorSum, scale } from "@lieflow/lieflow/linalg";
import { basisState, destroy, embed } from "@lieflow/lieflow/quantum";
import { assert } from "../support/assert.ts";

/** A driven and damped cavity with an atom in it. */
export function cavity(levels) {
  const dims = [levels, 2], a = embed(destroy(levels), { dims, at: 0 }), s = embed(destroy(2), { dims, at: 1 });
  const n = multiply(adjoint(a), a), x = add(a, adjoint(a));
  const H0 = operatorSum([n, 0.5], multiply(adjoint(a), s), multiply(adjoint(s), a));
  const jumps = [scale(a, Math.sqrt(0.8)), scale(s, Math.sqrt(0.3))];
  const driven = terms(H0, [x, formula((t) => 0.6 * (1 + 0.5 * Math.sin(t)))]);
  return { dims, a, s, n, x, H: operatorSum(H0, [x, 0.6]), driven, jumps, y0: basisState(dims, [1, 1]) };
}

/** Asserts that two numbers or arrays are within a Euclidean distance. */
export function assertWithin(actual, expected, tolerance) {
  const gap = typeof actual === "number" ? Math.abs(actual - expected) : distance(actual, expected);
  assert(gap <= tolerance, `they are ${gap} apart`);
}
