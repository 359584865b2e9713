// @ts-nocheck: tests are untyped
import {
  brownianPath,
  fitSlope,
  identity,
  linearOde,
  linearSde,
  linspace,
  magnusExpansion,
  solve,
  stochasticMagnus,
} from "../../lib/mod.ts";
import { add, commutator, distance, expm, multiply, scale } from "../../lib/linalg/mod.ts";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";

const A = [[0.3, -0.6], [-0.2, 0.6]], B = [[-0.1, 0.1], [-0.7, 0.7]], A2 = [[0.5, 0.2], [0.4, -0.3]], span = [0, 1];
const ito = (drift, noise, more = {}) => linearSde({ drift, noise, calculus: "ito", y0: identity(2), span, ...more });
const total = (...pairs) => pairs.map(([weight, matrix]) => scale(matrix, weight)).reduce((a, b) => add(a, b));

Deno.test("magnusExpansion() gives (2.21) of Kamm, Pagliarani and Pascucci", () => {
  const path = brownianPath({ seed: 1, span, pieces: 8 }), times = linspace(0, 1, 17), values = path.sample(times).data;
  // Simpson's rule is exact on the polygon.
  const integral = (f) => times.reduce((sum, s, k) => sum + (k % 16 ? 2 + 2 * (k % 2) : 1) * f(s, values[k]) / 48, 0);
  const W = values[16], mean = integral((_, w) => w), BA = commutator(B, A);
  const Y1 = total([1, B], [W, A]), Y2 = total([mean - W / 2, BA], [-1 / 2, multiply(A, A)]);
  const Y3 = total(
    [integral((_, w) => w * w) / 2 - W * mean / 2 + W * W / 12, commutator(BA, A)],
    [integral((s, w) => s * w) - mean / 2 - W / 12, commutator(BA, B)],
  );
  const expansion = magnusExpansion(ito(B, [A], { y0: [1, 2] }), { path });
  [Y1, add(Y1, Y2), total([1, Y1], [1, Y2], [1, Y3])].forEach((Y, k) => {
    assertClose(expansion.logarithm(k + 1), Y, 1e-13);
    assertClose(expansion.state(k + 1), multiply(expm(Y), [1, 2]), 1e-13);
  });
});

Deno.test("magnusExpansion() gives the same for constants as for functions, real or complex, at any times", () => {
  const options = { seed: 2, steps: 50, saveAt: [0, 0.333, 1] };
  for (const calculus of ["ito", "stratonovich"]) {
    for (const [second, y0] of [[A2, identity(2)], [{ re: B, im: A2 }, { re: identity(2) }]]) {
      const [fast, general] = [A, () => A].map((a) => magnusExpansion(ito(B, [a, second], { calculus, y0 }), options));
      for (const order of [1, 2, 3]) assertClose(fast.logarithm(order), general.logarithm(order), 1e-13);
      const last = magnusExpansion(ito(B, [A, second], { calculus, y0 }), { seed: 2, steps: 50 }).state();
      assertClose((fast.state().im ?? fast.state()).pick(2), last.im ?? last, 1e-14);
    }
  }
});

Deno.test("n terms of magnusExpansion() leave an error of degree n + 1", () => {
  const path = brownianPath({ seed: 3, dimension: 2, span, pieces: 128 }), sizes = [1 / 4, 1 / 8, 1 / 16];
  const orders = [1, 2, 3, 4, 5, 6];
  const errors = sizes.map((size) => {
    const problem = ito((t) => scale(B, size * t), [scale(A, size), (t) => total([size, A2], [size * t, B])]);
    const { final } = solve(problem, { method: stochasticMagnus({ order: 0.5 }), path, steps: 128 });
    const expansion = magnusExpansion(problem, { path, steps: 128, order: 6 });
    return orders.map((order) => distance(expansion.state(order), final));
  });
  assertClose(orders.map((_, k) => fitSlope(sizes, errors.map((row) => row[k]))), [2, 3, 4, 5, 6, 7], 0.1);
});

Deno.test("many terms of magnusExpansion() converge to the product of the polygon's exponentials", () => {
  const path = brownianPath({ seed: 4, span: [0, 0.5], pieces: 8 }), W = path.sample(linspace(0, 0.5, 9)).data;
  const drift = total([1, B], [-1 / 2, multiply(A, A)]);
  let flow = identity(2);
  for (let k = 0; k < 8; k++) flow = multiply(expm(total([1 / 16, drift], [W[k + 1] - W[k], A])), flow);
  const problem = ito(B, [A], { span: [0, 0.5] }), long = magnusExpansion(problem, { path, steps: 8, order: 16 });
  assertClose(long.state(), flow, 1e-12);
  for (const order of [1, 2, 3]) {
    assertClose(long.logarithm(order), magnusExpansion(problem, { path, steps: 8, order }).logarithm(), 1e-14);
  }
});

Deno.test("magnusExpansion() reports an overflow, and still gives the logarithm", () => {
  const expansion = magnusExpansion(ito([[900, 0], [0, 0]], [[[0, 0], [0, 1]]]), { seed: 1 });
  assertThrows(() => expansion.state(2), RangeError, "overflows at t = 1");
  assertClose(expansion.logarithm(2).get(0, 0), 900, 1e-10);
  assertEquals(expansion.t.size, 1);
  assertThrows(() => expansion.state(4), RangeError, "order is 4");
  assertThrows(() => magnusExpansion(linearOde({ A, y0: [1, 0], span })), TypeError, "need a linearSde");
});
