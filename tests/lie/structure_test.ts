// @ts-nocheck: tests are untyped
import {
  identity,
  invariantDrift,
  lieOde,
  linearOde,
  lorentzOde,
  magnus,
  modifiedMagnus,
  muntheKaas,
  nonlinearMagnus,
  ode,
  rungeKutta,
  schrodinger,
  solve,
  terms,
  toArray,
} from "@lieflow/lieflow";
import { determinant, eigenvalues, norm, symplecticDefect, unitarityDefect } from "@lieflow/lieflow/linalg";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { rigidBody } from "../support/problems.ts";

const X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]];

Deno.test("magnus() keeps a unitary flow unitary, at the steps and between them", () => {
  const problem = schrodinger({ H: terms(Z, [X, (t) => 3 * Math.cos(t)]), y0: identity(2), span: [0, 20] });
  for (const order of [2, 4, 6, 8]) {
    const solution = solve(problem, { method: magnus({ order }), steps: 25 });
    for (const t of [0.3, 7.77, 20]) assert(unitarityDefect(solution.at(t)) < 1e-14);
    assertClose(determinant(solution.final), 1, 1e-14);
  }
});

Deno.test("magnus() keeps a Hamiltonian flow symplectic", () => {
  const A = (t) => [[0, 0, 1, 0], [0, 0, 0, 1], [-2, Math.sin(t), 0, 0], [Math.sin(t), -1 - t, 0, 0]];
  assert(symplecticDefect(solve(linearOde({ A, y0: identity(4), span: [0, 5] }), { steps: 10 }).final) < 1e-13);
});

Deno.test("the nonlinear methods keep the rigid body on its sphere", () => {
  const methods = [
    undefined,
    muntheKaas({ scheme: "RK4" }),
    nonlinearMagnus(),
    modifiedMagnus(),
    rungeKutta({ scheme: "GL4" }),
  ];
  for (const method of methods) {
    const solution = solve(rigidBody([1, 0.5, 1], [0, 50]), { method, dt: 1 });
    assert(invariantDrift(solution, (_, y) => norm(y)).largest < 2e-14, solution.method);
  }
  assertClose(norm(solve(rigidBody(), { steps: 3 }).at(2.2)), 1.5, 1e-15);
});

Deno.test("conjugation keeps the eigenvalues, with a skew generator or any other", () => {
  for (const lower of [-1, 0.3]) {
    const A = (
      t,
      Y,
    ) => [[0, Y.get(0, 1), t], [lower * Y.get(0, 1), 0, Y.get(1, 2)], [lower * t, lower * Y.get(1, 2), 0]];
    const problem = lieOde({ A, y0: [[2, 1, 0], [1, 2, 1], [0, 1, 2]], span: [0, 1], action: "conjugate" });
    assertClose(eigenvalues(solve(problem, { steps: 4 }).final), [2 + Math.SQRT2, 2, 2 - Math.SQRT2], 1e-12);
    const plain = solve(problem, { method: rungeKutta(), rtol: 1e-12, atol: 1e-12 }).final;
    assertClose(solve(problem, { rtol: 1e-11 }).final, plain, 1e-8);
    assertClose(solve(problem, { method: modifiedMagnus(), steps: 2000 }).final, plain, 1e-5);
  }
});

Deno.test("schrodinger() gives Rabi's formula from complex factors and from a function", () => {
  const [omega, g, T] = [1.3, 0.4, 9], detuning = 1 - omega / 2, rate = Math.hypot(detuning, g);
  const phase = (sign) => (t) => ({ re: g * Math.cos(omega * t), im: sign * g * Math.sin(omega * t) });
  const forms = [
    terms(Z, [[[0, 1], [0, 0]], phase(-1)], [[[0, 0], [1, 0]], phase(1)]),
    (t, out) => {
      const { re, im } = phase(1)(t);
      out.re.set(0, 0, 1), out.re.set(1, 1, -1);
      out.re.set(0, 1, re), out.re.set(1, 0, re);
      out.im.set(0, 1, -im), out.im.set(1, 0, im);
    },
  ];
  for (const H of forms) {
    const { final } = solve(schrodinger({ H, y0: [1, 0], span: [0, T] }), { rtol: 1e-11 });
    assertClose(Math.hypot(final.re.get(1), final.im.get(1)), Math.abs(g / rate * Math.sin(rate * T)), 1e-10);
  }
});

Deno.test("linearOde() takes forcing, for vectors and complex matrices", () => {
  const resonance = linearOde({ A: [[0, 1], [-1, 0]], forcing: (t) => [0, 2 * Math.cos(t)], y0: [0, 0], span: [0, 7] });
  for (const method of [undefined, rungeKutta()]) {
    assertClose(
      solve(resonance, { method, rtol: 1e-11 }).final,
      [7 * Math.sin(7), Math.sin(7) + 7 * Math.cos(7)],
      1e-8,
    );
  }
  const { final } = solve(linearOde({ A: { im: [[1]] }, forcing: [[1, 2]], y0: { re: [[0, 0]] }, span: [0, 1] }));
  const [re, im] = [Math.sin(1), 1 - Math.cos(1)];
  assertClose(final, { re: [[re, 2 * re]], im: [[im, 2 * im]] }, 1e-15);
});

Deno.test("the Möbius action solves a rectangular Riccati equation", () => {
  const A = (t) => [[0, 1, t], [-1, 0.2, 1], [0.5, Math.sin(t), -0.3]];
  const f = (t, y) => {
    const [u, v] = toArray(y), loss = 0.5 * u + Math.sin(t) * v - 0.3;
    return [v + t - u * loss, -u + 0.2 * v + 1 - v * loss];
  };
  const exact = solve(ode({ f, y0: [1, 0], span: [0, 2] }), { rtol: 1e-12 }).final;
  const problem = linearOde({ A, y0: [1, 0], span: [0, 2], action: "mobius" });
  for (const method of [undefined, rungeKutta()]) {
    assertClose(solve(problem, { method, rtol: 1e-11 }).final, exact, 1e-9);
  }
});

Deno.test("the Möbius action survives one step whose exponential is ill-conditioned, and passes poles", () => {
  const A = [[0, 0, 0, 1], [-10, -1, 10, 0], [0, 1, 0, 0], [100, 0, -100, -1]];
  const stiff = linearOde({ A, y0: [[0, 0], [-1, 0]], span: [0, 50], action: "mobius" });
  assertClose(solve(stiff, { steps: 1 }).final, [[1, 0.11], [0, -0.1]], 1e-11);
  assertClose(
    solve(linearOde({ A: [[0, 1], [-1, 0]], y0: 0, span: [0, 3], action: "mobius" })).final,
    [Math.tan(3)],
    1e-14,
  );
});

Deno.test("lorentzOde() stays on its cone", () => {
  const problem = lorentzOde({
    f: (t, x) => [x.get(1), Math.log(t) - x.get(0) - x.get(1) ** 2],
    y0: [0, 1],
    span: [1, 5],
  });
  const [a, b, length] = toArray(solve(problem, { rtol: 1e-11 }).final);
  assertClose([a, b], [Math.log(5), 0.2], 1e-9);
  assertClose(Math.hypot(a, b), length, 1e-14);
  assertThrows(() => lorentzOde({ f: () => [1], y0: [0], span: [0, 1] }), RangeError, "y0 is zero");
});

Deno.test("a constant generator is exponentiated once for all equal steps", () => {
  const { final, stats } = solve(linearOde({ A: [[0, 1], [-1, 0]], y0: [1, 0], span: [0, 1] }), { dt: 0.001 });
  assertClose(final, [Math.cos(1), -Math.sin(1)], 1e-13);
  assertEquals(stats.exponentials, 1);
});

Deno.test("problems refuse generators that do not fit", () => {
  const span = [0, 1], y0 = [1, 0];
  assertThrows(() => linearOde({ A: identity(3), y0, span }), TypeError, "A is 3×3, but y0 needs 2×2");
  assertThrows(
    () => solve(linearOde({ A: () => [[1, 2], [3, 4], [5, 6]], y0, span })),
    TypeError,
    /A\(.*\) is 3×2, but y0 needs 2×2/,
  );
  for (const A of [{ im: X }, () => ({ im: X }), terms({ im: X }), terms([X, () => ({ re: 0, im: 1 })])]) {
    assertThrows(() => solve(linearOde({ A, y0, span })), TypeError, "y0: { re:");
  }
  assertThrows(() => solve(schrodinger({ H: (t) => [[0, t], [0, 0]], y0, span })), Error, "not Hermitian");
  assertThrows(() => terms(X, [identity(3), Math.cos]), TypeError, "term 1 is 3×3");
  assertThrows(() => lieOde({ A: () => X, y0, span, action: "conjugate" }), TypeError, "a square matrix");
  assertThrows(() => solve(rigidBody(), { method: magnus() }), TypeError, "nonlinearMagnus()");
  assertThrows(() => magnus({ order: 3 }), RangeError, "2, 4, 6, 8");
  assertThrows(() => muntheKaas({ scheme: "GL4" }), RangeError, "implicit");
});
