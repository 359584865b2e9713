// @ts-nocheck: tests are untyped
import { toArray } from "@lieflow/lieflow";
import { compileMagnus } from "@lieflow/lieflow/control";
import { add, commutator, distance, multiply, scale, toMatrix, trace } from "@lieflow/lieflow/linalg";
import { pauliSum } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertEquals, assertRelative, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";
import { ising, list, randomHermitian, randomState, rk4 } from "./support.ts";

const random = seeded(14), A = randomHermitian(random, 4), B = randomHermitian(random, 4), d = [0.5, -0.8, 0.3, 0.9];
const drive = (t) => d[0] + t * (d[1] + t * (d[2] / 2 + t * d[3] / 6));
const times = (factor, matrix) => scale(matrix, factor);

Deno.test("compileMagnus() finds the sizes of the Ising algebras, from strings and from matrices", () => {
  const size = (model) => compileMagnus({ ...model, depth: 10, degree: 2 }).dimension;
  assertEquals([2, 3, 4, 5, 6, 10].map((n) => size(ising(n))), [4, 9, 16, 25, 34, 34]);
  assertEquals([2, 3, 4, 5, 6].map((n) => size(ising(n, true))), [4, 18, 63, 107, 108]);
  assertEquals(size({ A: toMatrix(ising(4, true).A), B: ising(4, true).B }), 63);
  // Generic matrices obey no relation at this depth, so Witt's formula counts their brackets.
  assertEquals(compileMagnus({ A: randomHermitian(random, 8), B: randomHermitian(random, 8), depth: 6 }).dimension, 23);
});

Deno.test("compileMagnus() gives the terms of depth 2, 3 and 4 in closed form", () => {
  const t = 0.3, C = commutator(A, B), H = add(A, times(d[0], B)), i = (x) => ({ re: 0, im: x });
  const second = times(i(d[1] * t ** 3 / 12 + d[2] * t ** 4 / 24 + d[3] * t ** 5 / 80), C);
  const third = add(times(t ** 5 * d[1] ** 2 / 240, commutator(B, C)), times(-(t ** 5) * d[2] / 720, commutator(H, C)));
  const fourth = times(i(d[1] * t ** 5 / 720), commutator(H, commutator(H, C)));
  [second, third, fourth].forEach((expected, k) => {
    const series = compileMagnus({ A, B, depth: k + 2, degree: 5 });
    const term = toArray(series.lastTerm(t, d)).map((a, mu) => times(a, series.basis(mu))).reduce((x, y) => add(x, y));
    assertClose(term, expected, 1e-16, `depth ${k + 2}`);
  });
});

Deno.test("one step has the order depth + 3 at an even depth, and degree + 1 if the degree is too low", () => {
  const [A, B] = [1, 2].map((seed) => toArray(times(5, randomHermitian(seeded(seed), 4))));
  const state = randomState(seeded(3), 4), error = (series, t) => distance(series.evolve(t, d, state), exact[t]);
  const exact = Object.fromEntries([0.015, 0.03, 0.06, 0.08].map((t) => [t, rk4(A, B, drive, [0, t], state, 3000)]));
  const full = [1, 2, 3, 4, 6, 8, 10].map((depth) => [depth, 14, depth + 3 - depth % 2]);
  const cases = [...full, [6, 4, 5], [6, 6, 7]];
  for (const [depth, degree, order] of cases) {
    const series = compileMagnus({ A, B, depth, degree }), [short, long] = order < 10 ? [0.015, 0.03] : [0.06, 0.08];
    const slope = Math.log(error(series, long) / error(series, short)) / Math.log(long / short);
    assertClose(slope, order, 0.5, `depth ${depth}, degree ${degree}`);
  }
  const [ten, twelve] = [10, 12].map((depth) => error(compileMagnus({ A, B, depth, degree: 16 }), 0.08));
  assert(twelve < ten / 10, `${twelve} against ${ten}`);
});

Deno.test("Pauli strings and matrices give the same basis and propagator", () => {
  const model = { A: pauliSum({ XYI: 0.7, IZY: -0.4, YII: 0.2, III: 3 }), B: pauliSum({ ZIX: 1, IYI: 0.5, XYI: 0.1 }) };
  const strings = compileMagnus(model), matrices = compileMagnus({ A: toMatrix(model.A), B: toMatrix(model.B) });
  assertClose(strings.coefficients(0.3, d), matrices.coefficients(0.3, d), 1e-14);
  assertClose(strings.propagator(0.3, d), matrices.propagator(0.3, d), 1e-14);
  assertClose(trace(multiply(strings.basis(3), matrices.basis(3))), { re: 8, im: 0 }, 1e-13);
  const chain = compileMagnus({ ...ising(7), depth: 3 }), wide = randomState(random, 128);
  assertClose(chain.evolve(0.1, d, wide), multiply(chain.propagator(0.1, d), wide), 1e-14);
  const state = randomState(random, 8);
  assertClose(strings.evolve(0.3, d, state), multiply(matrices.propagator(0.3, d), state), 1e-14);
});

Deno.test("evolve() follows twelve qubits, where a matrix is refused", () => {
  const series = compileMagnus({ ...ising(12), depth: 6 }), up = list(4096, (i) => i === 0 ? 1 : 0);
  const shifted = [drive(0.02), d[1] + 0.02 * d[2] + 2e-4 * d[3], d[2] + 0.02 * d[3], d[3]];
  assertClose(series.evolve(0.02, shifted, series.evolve(0.02, d, up)), series.evolve(0.04, d, up), 1e-12);
  assertClose(series.evolve(0.1, [], up).re.get(0), Math.cos(1.1), 1e-13);
  assertThrows(() => series.propagator(0.1, d), RangeError, "Use evolve()");
});

Deno.test("compileMagnus() tells strings apart on the most qubits that pauliSum() takes", () => {
  const pair = (idle) => ({ A: pauliSum({ [`X${idle}I`]: 1, [`I${idle}X`]: 2 }), B: pauliSum({ [`X${idle}Z`]: 1 }) });
  const [small, large] = ["", "I".repeat(25)].map((idle) => compileMagnus({ ...pair(idle), depth: 4 }));
  assertClose(large.coefficients(0.2, d), small.coefficients(0.2, d), 1e-15);
});

Deno.test("jacobian() agrees with differences, also at t = 0 and d = 0", () => {
  const series = compileMagnus({ A, B, depth: 6, derivatives: 3 }), h = 1e-5;
  for (const x of [[0.4, ...d], [0, ...d], [-0.4, 0, 0, 0, 0]]) {
    const at = (j, shift) => (([t, ...rest]) => toArray(series.coefficients(t, rest)))(x.with(j, x[j] + shift));
    const columns = x.map((_, j) => at(j, h).map((a, mu) => (a - at(j, -h)[mu]) / (2 * h)));
    assertClose(series.jacobian(x[0], x.slice(1)).transpose(1, 0), columns, 1e-9);
  }
});

Deno.test("compileMagnus() is blind to units, and keeps weak couplings beside a large offset", () => {
  const expected = compileMagnus({ A, B }).propagator(0.3, d);
  for (const unit of [1e-30, 1e30]) {
    const series = compileMagnus({ A: times(unit, A), B: times(7, B), derivatives: 3 });
    assertClose(series.propagator(0.3 / unit, d.map((x, k) => x * unit ** (k + 1) / 7)), expected, 1e-13);
  }
  const weak = { re: [[1e4 + 1, 1e-7], [1e-7, 1e4 - 1]] }, Z = { re: [[1, 0], [0, -1]] };
  const end = compileMagnus({ A: weak, B: Z }).evolve(0.1, d, [1, 0]);
  const exact = rk4({ re: [[1, 1e-7], [1e-7, -1]] }, Z, drive, [0, 0.1], { re: [1, 0] }, 200);
  assertRelative(Math.hypot(end.re.get(1), end.im.get(1)), Math.hypot(exact.re[1], exact.im[1]), 1e-8);
});

Deno.test("compileMagnus() takes generators that commute, coincide or vanish", () => {
  const Z = [[1, 0], [0, -1]], O = [[0, 0], [0, 0]];
  for (const [a, b, dimension, angle] of [[Z, Z, 1, 0.875], [O, Z, 1, 0.375], [Z, O, 1, 0.5], [O, O, 0, 0]]) {
    const series = compileMagnus({ A: a, B: b });
    assertEquals(series.dimension, dimension);
    assertClose(series.evolve(0.5, [1, -1], [1, 0]), { re: [Math.cos(angle), 0], im: [-Math.sin(angle), 0] }, 1e-15);
  }
});

Deno.test("compileMagnus() refuses what is beyond its limits, and names bad input", () => {
  const build = (changes) => () => compileMagnus({ A, B, ...changes });
  assertThrows(build({ depth: 13 }), RangeError, "depth is 13, but must be a whole number from 1 to 12");
  assertThrows(build({ degree: 1000 }), RangeError, "from 1 to 20");
  assertThrows(build({ A: ising(11).A, B: [[1]] }), RangeError, "2048 rows, but the limit at depth 8 is 972");
  assertThrows(build({ ...ising(24, true), depth: 12 }), RangeError, "Lower the depth");
  assertThrows(build({ A: [[0, 1], [0, 0]] }), RangeError, "A is not Hermitian, for A[0][1]");
  assertThrows(build({ ...ising(2), B: pauliSum({ XI: { im: 1 } }) }), RangeError, "B is not Hermitian");
  assertThrows(build({ B: [[1]] }), TypeError, "B is 1×1, but A is 4×4");
  assertThrows(build({ B: undefined }), TypeError, "B is undefined");
  const series = build({ derivatives: 1 })();
  assertThrows(() => series.coefficients(0.1, d), RangeError, "Compile with derivatives: 3");
  assertThrows(() => series.coefficients(0.1, [1, NaN]), RangeError, "d[1] is NaN");
  assertThrows(() => series.propagator(1e200, [1, 1]), RangeError, "overflow");
});
