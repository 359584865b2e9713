// @ts-nocheck: tests are untyped
/** Laws that hold for every input, tried on seeded random ones. */
import * as fc from "fast-check";
import * as L from "@lieflow/lieflow";
import * as linalg from "@lieflow/lieflow/linalg";
import { lindblad } from "@lieflow/lieflow/quantum";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const { identity, linearOde, schrodinger, solve, terms, toArray } = L;
const { add, adjoint, determinant, multiply, scale, subtract, trace, transpose } = linalg;
const between = (min, max) => fc.integer({ min, max });
/** Sizes on all sides of the changes between closed forms, kernels and operators. */
const size = fc.constantFrom(1, 2, 3, 4, 5, 8, 18, 26);

/** Checks a property, whose first argument makes random matrices with a norm near 1. */
function forAll(numRuns, arbitraries, property) {
  const run = (seed, ...values) => {
    const random = seeded(seed);
    property((n, m = n) => randomMatrix(() => random() / Math.sqrt(n), n, m), ...values);
  };
  return fc.assert(fc.property(fc.noShrink(between(0, 99999)), ...arbitraries, run), { seed: 3, numRuns });
}

const SYMMETRIC = [
  ...[2, 4, 6, 8].map((order) => L.magnus({ order })),
  ...["CF2", "CF4", "CF4o", "CF6", "CF8"].map((scheme) => L.commutatorFree({ scheme })),
  L.collocationMagnus(),
  L.splitting({ scheme: "Strang" }),
];
const ON_THE_GROUP = [...SYMMETRIC, L.magnusPair(), L.muntheKaas(), L.nonlinearMagnus(), L.modifiedMagnus()];
const driven = (A, B, tau = 1) => terms([A, 1 / tau], [B, (t) => Math.cos(2 * t / tau) / tau]);
const hermitian = (matrix, n) => ((M) => add(M, adjoint(M)))({ re: matrix(n), im: matrix(n) });

Deno.test("exponential methods stay on the orthogonal, unitary, symplectic and special linear groups", async () => {
  await forAll(40, [size, fc.constantFrom(...ON_THE_GROUP)], (matrix, n, method) => {
    const flow = (make, m = n) =>
      solve(linearOde({ A: driven(make(), make()), y0: identity(m), span: [0, 1] }), { method, steps: 2, rtol: 1e-14 });
    const rotation = flow(() => ((M) => subtract(M, transpose(M)))(matrix(n)));
    assertClose([rotation.final, rotation.at(0.3)].map((Y) => linalg.unitarityDefect(Y)), [0, 0], 1e-12);
    const traceless = (M) => subtract(M, scale(identity(n), trace(M) / n));
    assertClose(determinant(flow(() => traceless(matrix(n))).final), 1, 1e-12);
    const half = Math.ceil(n / 2), J = linalg.kron([[0, 1], [-1, 0]], identity(half));
    const hamiltonian = (M) => multiply(J, add(M, transpose(M)));
    assertClose(linalg.symplecticDefect(flow(() => hamiltonian(matrix(2 * half)), 2 * half).final), 0, 1e-11);
    const H = driven(hermitian(matrix, n), hermitian(matrix, n));
    const { final } = solve(schrodinger({ H, y0: identity(n), span: [0, 1] }), { method, steps: 2, rtol: 1e-14 });
    assertClose(linalg.unitarityDefect(final), 0, 1e-12);
  });
});

Deno.test("a nonlinear conjugation keeps the eigenvalues, and a master equation the trace and the symmetry", async () => {
  await forAll(12, [between(2, 6), fc.constantFrom(undefined, L.nonlinearMagnus())], (matrix, n, method) => {
    const y0 = hermitian(matrix, n).re, N = hermitian(matrix, n).re;
    const problem = L.lieOde({ A: (_, Y) => linalg.commutator(N, Y), action: "conjugate", y0, span: [0, 1] });
    assertClose(linalg.eigh(solve(problem, { method, steps: 4 }).final).values, linalg.eigh(y0).values, 1e-12);
    const H = driven(hermitian(matrix, n), hermitian(matrix, n)), jumps = [{ re: matrix(n), im: matrix(n) }];
    const { final } = solve(lindblad({ H, jumps, y0: scale(identity(n), 1 / n), span: [0, 1] }), { rtol: 1e-5 });
    assertClose(trace(final), { re: 1 }, 1e-6);
    assertClose(final, adjoint(final), 1e-6);
  });
});

Deno.test("symmetric methods return to y0 from any step, and all defaults do to their tolerance", async () => {
  const symmetric = fc.constantFrom(...SYMMETRIC, L.rungeKutta({ scheme: "GL4" }));
  await forAll(40, [size, symmetric, between(1, 3)], (matrix, n, method, steps) => {
    const A = driven(matrix(n), matrix(n)), y0 = matrix(n)[0];
    const run = (y0, span) => solve(linearOde({ A, y0, span }), { method, steps, rtol: 1e-14, atol: 0 }).final;
    assertClose(run(run(y0, [-0.3, 0.9]), [0.9, -0.3]), y0, 1e-12);
  });
  await forAll(10, [between(1, 5)], (matrix, n) => {
    const M = matrix(n), N = matrix(n), y0 = matrix(n)[0], A = (t, y) => add(M, scale(N, Math.sin(t + y.get(0))));
    const f = (t, y) => multiply(A(t, y), y);
    const builders = [
      (rest) => L.lieOde({ A, ...rest }),
      (rest) => L.ode({ f, ...rest }),
      (rest) => L.splitOde({ parts: [M, N], ...rest }),
    ];
    for (const build of builders) {
      assertClose(solve(build({ y0: solve(build({ y0, span: [0, 1] })).final, span: [1, 0] })).final, y0, 1e-7);
    }
  });
});

Deno.test("the units of time and of the state change neither the steps nor the result", async () => {
  const method = fc.constantFrom(
    undefined,
    L.rungeKutta(),
    L.exponentialRosenbrock(),
    L.magnus({ order: 4 }),
    L.muntheKaas(),
  );
  await forAll(40, [size, method, between(-100, 100), between(-200, 200)], (matrix, n, method, p, q) => {
    const A = matrix(n), B = matrix(n), y0 = matrix(n)[0];
    const [plain, scaled] = [[1, 1], [2 ** p, 2 ** q]].map(([tau, unit]) => {
      const problem = linearOde({ A: driven(A, B, tau), y0: scale(y0, unit), span: [0, tau] });
      const { final, stats } = solve(problem, { method, rtol: 1e-5, atol: 1e-7 * unit });
      return [stats.steps, ...toArray(scale(final, 1 / unit))];
    });
    assertClose(scaled, plain, 1e-9);
  });
});

/** The same matrix in other forms: typed rows, and views that are transposed, reversed, or cut from a larger one. */
const FORMS = [
  (M) => M.map((row) => Float64Array.from(row)),
  (M) => L.fromArray(transpose(M)).transpose(1, 0),
  (M) => L.fromArray(M.map((row) => row.toReversed()).toReversed()).step(-1, -1),
  (M) => L.fromArray([M[0], ...M].map((row) => row.flatMap((x) => [NaN, x]))).lo(1, 1).step(1, 2),
];
const row = (M) => M.pick?.(0, null) ?? M[0];
/** Calls that take two square matrices. */
const CALLS = [
  ...[multiply, linalg.commutator, add, linalg.kron, linalg.linearSolve, linalg.distance],
  (A, B) => linalg.expm({ re: A, im: B }),
  (A) => linalg.phi(A, 2),
  (A) => linalg.inverse(A),
  (A) => linalg.eigenvalues(A),
  (A, B) => linalg.fft({ re: A, im: B }),
  (A, B) => linalg.expmv(A, row(B), { t: row(A) }),
  (A, B) => linalg.applyOperator(linalg.sparse(A), B),
  (A, B) => solve(linearOde({ A, y0: B, forcing: A, span: [0, 1] }), { stops: row(B) }).final,
  (A, B) => solve(linearOde({ A: terms(A, [B, Math.sin]), y0: row(B), span: [0, 1] }), { steps: 2 }).final,
  (A, B) => solve(linearOde({ A: () => A, y0: { re: A, im: B }, span: [0, 1] }), { steps: 1 }).final,
  (A, B) => solve(L.ode({ f: () => B, y0: A, span: [0, 1] }), { steps: 1, observe: () => A }).y,
  (A, B) => solve(L.splitOde({ parts: [A, B], y0: row(A), span: [0, 1] }), { steps: 1 }).final,
  (A, B) => solve(L.delayOde({ A, B, delay: 0.5, history: row(A), span: [0, 1] }), { steps: 2 }).final,
  (A, B) =>
    solve(lindblad({ H: identity(toArray(A).length), jumps: [A], y0: row(B), span: [0, 1] }), { steps: 1 }).final,
  (A, B) =>
    solve(L.linearSde({ drift: A, noise: [B], calculus: "ito", y0: B, span: [0, 1] }), { steps: 1, seed: 1 }).final,
  (A, B) => solve(L.linearAdditiveSde({ A, noise: B, y0: row(A), span: [0, 1] }), { steps: 1, seed: 1 }).final,
  (A, B) => solve(L.additiveSde({ f: () => row(A), noise: B, y0: row(B), span: [0, 1] }), { steps: 1, seed: 1 }).final,
];

Deno.test("strided and transposed inputs give the bits of plain ones, and no input is modified", async () => {
  await forAll(16, [between(1, 6), fc.constantFrom(...FORMS), fc.constantFrom(...FORMS)], (matrix, n, one, other) => {
    const plain = [matrix(n), matrix(n)], given = [one(plain[0]), other(plain[1])];
    const storage = () => [...plain, ...given].map((M) => structuredClone(M.data ?? M)), before = storage();
    for (const call of CALLS) assertClose(call(...given), call(...plain), 0, String(call));
    assertEquals(storage(), before);
  });
});

Deno.test("ifft() undoes fft() at any length and shape, and the transform keeps the energy", async () => {
  const shape = fc.oneof(fc.tuple(fc.constant(1), between(1, 5000)), fc.tuple(between(1, 70), between(1, 70)));
  await forAll(60, [shape], (matrix, [n, m]) => {
    const x = L.fromArray({ re: matrix(n, m), im: matrix(n, m) }), image = linalg.fft(x);
    assertClose(linalg.ifft(image), x, 1e-14);
    const energy = ({ re, im }) => [...re.data, ...im.data].reduce((sum, value) => sum + value * value, 0);
    assert(Math.abs(energy(image) / (n * m * energy(x)) - 1) < 1e-13);
  });
});
