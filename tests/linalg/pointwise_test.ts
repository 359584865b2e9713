// @ts-nocheck: tests are untyped
import { dampAmplitudes, turnPhases } from "../../lib/linalg/flat/pointwise.ts";
import { assert, assertClose, assertRelative } from "../support/assert.ts";
import { seeded } from "../support/random.ts";

const random = seeded(6);
const ones = (n) => new Float64Array(2 * n).fill(1, 0, n);

Deno.test("turnPhases() agrees with Math.cos and Math.sin from tiny angles to 1e15", () => {
  for (let power = -20; power <= 15; power++) {
    const angles = Float64Array.from({ length: 1001 }, () => random() * 10 ** power), psi = ones(1001);
    turnPhases(psi, angles, 1);
    assertClose(psi, [...angles.map(Math.cos), ...angles.map(Math.sin)], power < 6 ? 3e-16 : 2e-15, `1e${power}`);
  }
});

Deno.test("turnPhases() keeps the modulus at any finite angle, and passes on what is not finite", () => {
  const psi = ones(4);
  turnPhases(psi, Float64Array.of(1e20, -1e300, Infinity, NaN), 1);
  assertClose([Math.hypot(psi[0], psi[4]), Math.hypot(psi[1], psi[5])], [1, 1], 1e-15);
  assert(Number.isNaN(psi[2]) && Number.isNaN(psi[3]));
});

Deno.test("dampAmplitudes() solves the Bernoulli equation, also where the rate vanishes", () => {
  const rates = Float64Array.of(0, 1e-12, -1e-5, 0.3, -0.35, 0.36, 5, -40, 300, -600, -1e9), psi = ones(rates.length);
  dampAmplitudes(psi, rates, 1, 0, -0.7);
  rates.forEach((z, i) => {
    assertRelative(psi[i], Math.exp(z) / Math.sqrt(1 + 0.7 * (z ? Math.expm1(2 * z) / z : 2)), 1e-15, `rate ${z}`);
  });
});
