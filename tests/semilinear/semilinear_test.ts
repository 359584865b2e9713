// @ts-nocheck: tests are untyped
import * as L from "@lieflow/lieflow";
import { banded, diagonal, matrixFree, phi, toMatrix } from "@lieflow/lieflow/linalg";
import { diagonalPhi } from "../../lib/semilinear/phi/diagonal.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertThrows, maxDifference } from "../support/assert.ts";

const { fourierGrid, fourierPart, rungeKutta, semilinearOde, solve, toArray } = L, { cos, cosh, exp, PI, sin } = Math;

/** Hochbruck and Ostermann's uₜ = uₓₓ + 1/(1 + u²) + Φ, whose solution x(1 − x)eᵗ the differences carry exactly. */
function heat(n, asGiven = (operator) => operator) {
  const x = Array.from({ length: n }, (_, i) => (i + 1) / (n + 1)), weight = (n + 1) ** 2;
  const exact = (t) => x.map((x) => x * (1 - x) * exp(t));
  const f = (t, u) => exact(t).map((v, i) => 1 / (1 + u.get(i) ** 2) - 1 / (1 + v * v) + v + 2 * exp(t));
  const linear = asGiven(banded({ size: n, diagonals: { [-1]: weight, 0: -2 * weight, 1: weight } }));
  return { exact, problem: semilinearOde({ linear, f, y0: exact(0), span: [0, 1] }) };
}

const byAction = ({ size }) =>
  matrixFree({
    size,
    apply: (u) => toArray(u).map((v, i, all) => (size + 1) ** 2 * ((all[i - 1] ?? 0) - 2 * v + (all[i + 1] ?? 0))),
  });

Deno.test("exponentialRungeKutta() has order 4 on a parabolic problem, however fine the grid", () => {
  for (const { problem, exact } of [heat(20, toMatrix), heat(100), heat(1000)]) {
    const [coarse, fine] = [8, 16].map((steps) => maxDifference(solve(problem, { steps }).final, exact(1)));
    assertClose(Math.log2(coarse / fine), 4, 0.25);
    assert(fine < 1e-6);
  }
});

Deno.test("exponentialRungeKutta() meets its tolerance at and between the steps, for each form of L", () => {
  const saveAt = L.linspace(0, 1, 23);
  for (const { problem, exact } of [heat(20, toMatrix), heat(100), heat(400), heat(20, byAction)]) {
    for (const rtol of [1e-5, 1e-8]) {
      const solution = solve(problem, { rtol, atol: rtol, saveAt });
      assertClose(solution.y, toArray(saveAt).map(exact), 3 * rtol);
      assertClose(solve(problem, { rtol, atol: rtol }).at(0.321), exact(0.321), 3 * rtol);
      assert(solution.stats.steps < 100);
    }
  }
});

Deno.test("semilinearOde() carries a soliton of the Korteweg-de Vries equation", () => {
  const grid = fourierGrid({ shape: [256], box: [[-30, 30]] }),
    soliton = (t) => grid.sample(([x]) => 0.5 / cosh((x - t) / 2) ** 2);
  const linear = fourierPart({ grid, symbol: ([k]) => ({ im: k ** 3 }) });
  const f = (_, u) => grid.derivative(toArray(u).map((v) => -3 * v * v));
  assertClose(
    solve(semilinearOde({ linear, f, y0: soliton(0), span: [0, 3] }), { rtol: 1e-9 }).final,
    soliton(3),
    1e-7,
  );
});

Deno.test("semilinearOde() takes complex states, with L as a Fourier part, a diagonal, a matrix or a large operator", () => {
  // A plane wave of iu' = −Δu + |u|²u turns at the rate of its eigenvalue plus 1.
  const f = (_, { re, im }) => {
    const a = toArray(re), b = toArray(im), density = a.map((x, i) => x * x + b[i] ** 2);
    return { re: b.map((x, i) => density[i] * x), im: a.map((x, i) => -density[i] * x) };
  };
  for (const n of [12, 300]) {
    const grid = fourierGrid({ shape: [n], box: [[0, 2 * PI]] }),
      weight = 50,
      rate = weight * (2 - 2 * cos(4 * PI / n));
    const wave = (t) => grid.sample(([x]) => ({ re: cos(2 * x - (rate + 1) * t), im: sin(2 * x - (rate + 1) * t) }));
    const diagonals = { [-1]: { im: weight }, 0: { im: -2 * weight }, 1: { im: weight } };
    const ring = banded({ size: n, diagonals, cyclic: true });
    const spectral = fourierPart({ grid, symbol: ([k]) => ({ im: -rate * k * k / 4 }) });
    for (const linear of [ring, spectral, diagonal({ im: Array(n).fill(-rate) }), { im: -rate }]) {
      assertClose(solve(semilinearOde({ linear, f, y0: wave(0), span: [0, 0.2] })).final, wave(0.2), 1e-7);
    }
  }
});

Deno.test("semilinearOde() with two fields, an equilibrium and a backward span agrees with Runge-Kutta", () => {
  const grid = fourierGrid({ shape: [8], box: [[0, 2 * PI]] }), x = grid.coordinates[0];
  const linear = fourierPart({ grid, symbol: ([k], field) => -0.1 * k * k - field - 0.5, equilibrium: [1, -2] });
  const f = (t, y) => [x.map((_, i) => y.get(1, i) * cos(t)), x.map((_, i) => -sin(y.get(0, i)))];
  for (const span of [[0, 2], [1, 0]]) {
    const problem = semilinearOde({ linear, f, y0: [x.map(sin), x.map(cos)], span });
    assertClose(solve(problem).final, solve(problem, { method: rungeKutta(), steps: 100 }).final, 1e-7);
  }
});

Deno.test("the φ functions of a diagonal are those of phi(), from zero to far out", () => {
  for (const radius of [0, 1e-9, 1e-3, 0.7, 1.49, 1.51, 4, 30]) {
    for (const angle of [0, 1, PI / 2, 2.5, PI]) {
      const re = radius * cos(angle),
        im = radius * sin(angle),
        add = diagonalPhi(new Workspace("collected"), Float64Array.of(re, im));
      for (let k = 1; k < 4; k++) {
        const out = new Float64Array(2), wanted = phi({ re: [[re]], im: [[im]] }, k);
        add(out, 1, Array(k + 1).with(k, Float64Array.of(1, 0)));
        const expected = [wanted.re.get(0, 0), wanted.im.get(0, 0)];
        assertClose(out, expected, 2e-14 * Math.hypot(...expected));
      }
    }
  }
});

Deno.test("semilinearOde() names a linear part that does not fit", () => {
  const build = (linear) => () => semilinearOde({ linear, f: () => [0, 0, 0], y0: [1, 2, 3], span: [0, 1] });
  assertThrows(build([[1, 0], [0, 1]]), TypeError, "needs 3×3");
  assertThrows(build(() => 1), TypeError, "must be constant");
  assertThrows(build(L.terms([L.identity(3), cos])), TypeError, "must be constant");
  assertThrows(build({ im: 1 }), TypeError, "y0 is real");
  assertThrows(build(undefined), TypeError, "linear");
});
