// @ts-nocheck: tests are untyped
/** Split problems with known solutions. */
import { identity, splitOde } from "../../lib/mod.ts";
import { add, expm, scale } from "../../lib/linalg/mod.ts";
import { randomMatrix, seeded } from "../support/random.ts";

/** y' = (A₁ + … + Aₙ)y with random matrices, and its propagator. */
export function matrices(count, end = 1, y0 = identity(4)) {
  const random = seeded(count), parts = Array.from({ length: count }, () => randomMatrix(random, 4));
  return { parts, problem: splitOde({ parts, y0, span: [0, end] }), exact: expm(scale(parts.reduce(add), end)) };
}

/** The driven pendulum q'' = −(1 + sin(3t)/2)·sin q, as a drift that carries time and a kick that holds it frozen. */
export function pendulumParts() {
  const strength = (t) => 1 + Math.sin(3 * t) / 2;
  const drift = [[0, 1], [0, 0]];
  const kick = {
    flow: (t, h, y) => [y.get(0), y.get(1) - h * strength(t) * Math.sin(y.get(0))],
    field: (t, y) => [0, -strength(t) * Math.sin(y.get(0))],
    derivative: (t, h, y, d) => [d.get(0), d.get(1) - h * strength(t) * Math.cos(y.get(0)) * d.get(0)],
    exact: true,
  };
  return [drift, kick];
}

export function pendulum(end, parts = pendulumParts()) {
  return splitOde({ parts, clock: 0, y0: [1, 0.5], span: [0, end] });
}

/** The pendulum at t = 2, from mpmath's Taylor integrator with 30 digits. */
export const PENDULUM_AT_2 = [0.03056782957047344, -0.9907646984945636];

/** log₂ of the ratio of two errors. */
export function slope(error, n) {
  return Math.log2(error(n) / error(2 * n));
}
