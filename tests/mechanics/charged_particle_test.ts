// @ts-nocheck: tests are untyped
import { boris, chargedParticle, formula, solve, splitting } from "@lieflow/lieflow";
import { assert, assertClose, assertThrows } from "../support/assert.ts";
import { classicalSteps } from "../support/reference.ts";
import { columnsOf, end, largestChange, orderOf } from "./measures.ts";

const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
const plus = (a, weight, b) => a.map((x, i) => x + weight * b[i]);
const E = formula((t, [x, y]) => [-x, Math.cos(t), x * y / 4]),
  B = formula((t, [x, y, z]) => [y / 2, Math.sin(z + t), 2 + x]);
const START = [1, 0, 0.2, 0, 0.5, 0.3], build = (more) => chargedParticle({ E, B, y0: START, span: [0, 2], ...more });
const lorentz = (t, y) => [...y.slice(3), ...plus(E(t, y), 1, cross(y.slice(3), B(t, y)))];

Deno.test("boris() is half a kick, a rotation and half a kick between two half drifts", () => {
  let x = START.slice(0, 3), v = START.slice(3);
  for (let n = 0, h = 0.25; n < 8; n++) {
    x = plus(x, h / 2, v);
    const e = E((n + 0.5) * h, x), turn = B((n + 0.5) * h, x).map((b) => h / 2 * b), minus = plus(v, h / 2, e);
    const turned = plus(minus, 2 / (1 + Math.hypot(...turn) ** 2), cross(plus(minus, 1, cross(minus, turn)), turn));
    v = plus(turned, h / 2, e);
    x = plus(x, h / 2, v);
  }
  assertClose(end(build(), { steps: 8 }), [...x, ...v], 1e-14);
});

Deno.test("chargedParticle() has the order of each method, and its steps can be reversed", () => {
  const exact = classicalSteps(lorentz, [0, 2], START, 6000);
  for (
    const method of [
      ...[2, 4, 6, 8].map((order) => boris({ order })),
      splitting(),
      splitting({ scheme: "BM 11-6 PRK" }),
    ]
  ) {
    assertClose(orderOf(build(), exact, method, 12), method.order, 0.4, method.name);
    assertClose(
      end(build({ y0: end(build(), { method, steps: 5 }), span: [2, 0] }), { method, steps: 5 }),
      START,
      1e-13,
    );
  }
  assertClose(end(build(), { rtol: 1e-12, atol: 1e-12 }), exact, 1e-10);
});

Deno.test("boris() keeps volume, and the speed in a magnetic field", () => {
  const determinant = ([[first, ...row], ...rest]) =>
    first * (row.length ? determinant(rest.map(([x, ...others]) => plus(others, -x / first, row))) : 1);
  assertClose(determinant(columnsOf((y0) => end(build({ y0, span: [0, 0.6] }), { steps: 1 }), START)), 1, 1e-10);
  const solution = solve(build({ E: undefined, span: [0, 500] }), { dt: 0.5 });
  assert(largestChange(solution, (y) => Math.hypot(...y.slice(3))) < 1e-14);
});

Deno.test("chargedParticle() refuses a state or a field of the wrong length", () => {
  assertThrows(() => build({ y0: [0, 0, 0] }), TypeError, "y0");
  assertThrows(() => build({ B: [0, 1] }), TypeError, "B");
  assertThrows(() => build({ B: undefined }), TypeError, "B");
});
