// @ts-nocheck: tests are untyped
import { identity, linspace, toArray } from "@lieflow/lieflow";
import * as A from "@lieflow/lieflow/linalg";
import * as Q from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertThrows } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const { add, adjoint, commutator, expectation, expm, kron, multiply, scale, subtract, toMatrix } = A;
const { exp, log, PI, sqrt } = Math, random = seeded(3);
const randomComplex = (rows, columns) => ({
  re: randomMatrix(random, rows, columns),
  im: randomMatrix(random, rows, columns),
});
const unit = (ket) => scale(ket, 1 / A.norm(ket));
const randomKet = (n) => unit({ re: Array.from({ length: n }, random), im: Array.from({ length: n }, random) });
const turned = (U, rho) => multiply(multiply(U, rho), adjoint(U));

function randomDensity(n, rank = n) {
  const root = randomComplex(n, rank), rho = multiply(root, adjoint(root));
  return scale(rho, 1 / A.trace(rho).re);
}

function randomUnitary(n) {
  const M = randomComplex(n, n);
  return expm(subtract(M, adjoint(M)));
}

Deno.test("the algebra of operators is that of their matrices, also beside an array", () => {
  const a = randomComplex(5, 5), b = randomMatrix(random, 5), [p, q] = [A.sparse(a), A.sparse(b)], x = b[0];
  for (const combine of [add, subtract, multiply, commutator]) {
    assertClose(toMatrix(combine(p, q)), combine(a, b), 1e-14);
    assertClose(combine(p, b), combine(a, b), 1e-14);
    assertClose(combine(a, q), combine(a, b), 1e-14);
  }
  assertClose(multiply(p, x), multiply(a, x), 1e-14);
  assertClose(multiply(x, p), multiply(x, a), 1e-14);
  assertClose(toMatrix(scale(q, { im: 2 })), scale(b, { im: 2 }), 0);
  assertClose(toMatrix(A.transpose(p)), A.transpose(a), 0);
  for (const call of [expm, A.trace, A.eigenvalues, (M) => A.eigh(add(M, adjoint(M))).values]) {
    assertClose(call(p), call(a), 1e-14);
  }
  assertThrows(() => expm(Q.destroy(1e5)), RangeError, "expmv");
});

Deno.test("spin() has the commutators and the length of an angular momentum", () => {
  for (const j of [0.5, 1, 3.5]) {
    const [x, y, z, up, down] = [..."xyz+-"].map((component) => Q.spin(j, component));
    assertClose(toMatrix(commutator(x, y)), toMatrix(scale(z, { im: 1 })), 1e-14);
    assertClose(toMatrix(commutator(z, up)), toMatrix(up), 1e-14);
    assertClose(
      toMatrix(add(multiply(down, up), add(z, multiply(z, z)))),
      scale(identity(2 * j + 1), j * (j + 1)),
      1e-14,
    );
    assertClose(expectation(z, Q.basisState(2 * j + 1, 0)), j, 0);
  }
});

Deno.test("coherentState() is the displaced vacuum, also where its terms would overflow", () => {
  const alpha = { re: 1.2, im: -0.7 }, step = scale(Q.create(50), alpha);
  assertClose(Q.coherentState(50, alpha), multiply(expm(subtract(step, adjoint(step))), Q.basisState(50, 0)), 1e-14);
  assertClose(A.complexExpectation(Q.destroy(3000), Q.coherentState(3000, -45)), { re: -45, im: 0 }, 1e-11);
  assertClose(Q.coherentState(3, 0), { re: [1, 0, 0], im: [0, 0, 0] }, 0);
});

Deno.test("thermalState() has its occupation, and the entropy of a Bose gas", () => {
  const rho = Q.thermalState(100, 1.5);
  assertClose([expectation(Q.numberOperator(100), rho), Q.entropy(rho)], [1.5, 2.5 * log(2.5) - 1.5 * log(1.5)], 1e-13);
});

Deno.test("embed(), basisState() and partialTrace() order the parts as kron() does", () => {
  const dims = [2, 3, 4], kets = dims.map(randomKet), rhos = dims.map((n) => randomDensity(n)), M = randomComplex(3, 3);
  assertClose(toMatrix(Q.embed(M, { dims, at: 1 })), kron(identity(2), M, identity(4)), 0);
  assertClose(Q.basisState(dims, [1, 0, 2]), kron([0, 1], [1, 0, 0], [0, 0, 1, 0]), 0);
  assertClose(Q.partialTrace(kron(...rhos), { dims, keep: [2, 0] }), kron(rhos[2], rhos[0]), 1e-15);
  assertClose(Q.partialTrace(kron(...kets), { dims, keep: 1 }), Q.densityMatrix(kets[1]), 1e-15);
  for (const state of [randomKet(24), randomDensity(24)]) {
    const whole = A.complexExpectation(Q.embed(M, { dims, at: 1 }), state);
    assertClose(A.complexExpectation(M, Q.partialTrace(state, { dims, keep: [1] })), whole, 1e-15);
  }
});

Deno.test("fidelity() and traceDistance() have their closed forms, for every mix of kets and matrices", () => {
  const a = randomKet(6), b = randomKet(6), { re, im } = A.dot(a, b), overlap = re * re + im * im;
  for (const one of [a, Q.densityMatrix(a)]) {
    for (const other of [b, Q.densityMatrix(b)]) {
      assertClose([Q.fidelity(one, other), Q.traceDistance(one, other)], [overlap, sqrt(1 - overlap)], 1e-14);
    }
    assertClose([Q.fidelity(one, one), Q.traceDistance(one, one), Q.entropy(one)], [1, 0, 0], 1e-14);
  }
  // Jozsa (1994): for a qubit, F = Tr ρσ + 2√(det ρ·det σ).
  const [rho, sigma] = [randomDensity(2), randomDensity(2)], det = (M) => A.determinant(M).re;
  assertClose(Q.fidelity(rho, sigma), A.dot(rho, sigma).re + 2 * sqrt(det(rho) * det(sigma)), 1e-14);
});

Deno.test("concurrence() is that of Werner's states and of pure ones, whatever each qubit's basis", () => {
  const bell = Q.densityMatrix([0, Math.SQRT1_2, -Math.SQRT1_2, 0]), U = kron(randomUnitary(2), randomUnitary(2));
  for (const p of [0.2, 0.6, 1]) {
    const werner = turned(U, add(scale(bell, p), scale(identity(4), (1 - p) / 4)));
    assertClose(Q.concurrence(werner), Math.max(0, (3 * p - 1) / 2), 1e-14);
  }
  assertClose(Q.concurrence(multiply(U, [0.6, 0, 0, 0.8])), 0.96, 1e-14);
});

Deno.test("wigner() is a Gaussian around a coherent state, however bright", () => {
  for (const [n, re, im] of [[40, 1, -0.5], [900, -14, 20]]) {
    const x = [-1, 0, 0.3].map((d) => d + Math.SQRT2 * re), p = [-0.4, 1].map((d) => d + Math.SQRT2 * im);
    const wanted = x.map((x) => p.map((p) => exp(-((x - Math.SQRT2 * re) ** 2) - (p - Math.SQRT2 * im) ** 2) / PI));
    assertClose(Q.wigner(Q.coherentState(n, { re, im }), { x, p }), wanted, 1e-11);
  }
});

Deno.test("wigner() of a mixed state has the integral 1, its purity and its parity", () => {
  const rho = randomDensity(8, 2), W = toArray(Q.wigner(rho, { x: linspace(-8, 8, 81) })), cell = 0.2 ** 2;
  const integral = (f) => cell * W.flat().reduce((sum, value) => sum + f(value), 0);
  const parity = expectation(A.diagonal([1, -1, 1, -1, 1, -1, 1, -1]), rho);
  assertClose(
    [integral((w) => w), 2 * PI * integral((w) => w * w), PI * W[40][40]],
    [1, A.dot(rho, rho).re, parity],
    1e-12,
  );
});

Deno.test("states and measures refuse sizes that do not match, and what is no state", () => {
  const refusals = [
    [() => Q.partialTrace([1, 0, 0, 0], { dims: [2, 3], keep: [0] }), "dims [2, 3] make 6"],
    [() => Q.partialTrace([1, 0, 0, 0], { dims: [2, 2], keep: [0, 0] }), "different parts"],
    [() => Q.partialTrace([1, 0, 0, 0], { dims: [2, 2], keep: [2] }), "keep[0]"],
    [() => Q.embed(Q.destroy(3), { dims: [2, 3], at: 0 }), "dims[0] is 2"],
    [() => Q.basisState([2, 3], [0, 3]), "indices[1]"],
    [() => Q.basisState([2, 3], 1), "needs 2"],
    [() => Q.fidelity([1, 0], [1, 0, 0]), "b has 3"],
    [() => Q.fidelity([1, 1], [1, 0]), "norm"],
    [() => Q.entropy([[1.5, 0], [0, -0.5]]), "eigenvalue"],
    [() => Q.entropy([[1, 1], [0, 0]]), "Hermitian"],
    [() => Q.concurrence([1, 0]), "two qubits"],
    [() => Q.spin(0.3, "x"), "0.5"],
  ];
  for (const [call, text] of refusals) assertThrows(call, Error, text);
  assert(Q.embed(Q.spin(0.5, "x"), { dims: Array(24).fill(2), at: 7 }).hermitian);
});
