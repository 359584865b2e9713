// @ts-nocheck: tests are untyped
import { toArray } from "@lieflow/lieflow";
import { applyOperator, linearSolve, sparse, toMatrix } from "@lieflow/lieflow/linalg";
import { eliminationPlan } from "../../lib/linalg/sparse_lu/plan.ts";
import { SparseLu } from "../../lib/linalg/sparse_lu/sparse_lu.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";

/** The operator whose row i has the entries [column, re, im?] that `row(i)` lists. */
function fromRows(size, row, complex = false) {
  const entries = Array.from({ length: size }, (_, i) => row(i).map((entry) => [i, ...entry])).flat();
  const [rows, columns, re, im] = [0, 1, 2, 3].map((k) => entries.map((entry) => entry[k] ?? 0));
  return sparse({ size, rows, columns, values: complex ? { re, im } : re });
}

/** The five-point stencil on a square of this side, with `centre` on the diagonal. */
const stencil = (side, centre) =>
  fromRows(
    side * side,
    (i) =>
      [[i, centre], [i - side, -1], [i + side, -1], [i % side ? i - 1 : -1, -1], [(i + 1) % side ? i + 1 : -1, -1]]
        .filter(([j]) => j >= 0 && j < side * side),
  );

Deno.test("linearSolve() of random operators with weak or missing diagonals agrees with the dense LU", () => {
  const draw = seeded(11), random = () => Math.abs(draw());
  for (let trial = 0; trial < 120; trial++) {
    const n = 1 + Math.floor(90 * random() ** 2), shift = Math.floor(n * random()), width = trial % 7 ? trial % 4 : n;
    const row = (i) => [
      [(i + shift) % n, 2 + draw(), draw()],
      ...trial % 3 ? [[i, 1e-9 * (trial % 3 - 1) + 1e-300]] : [],
      ...Array.from({ length: width }, () => [Math.floor(n * random()), draw(), draw()]),
    ];
    const A = fromRows(n, row, trial % 2 === 0), part = () => Array.from({ length: n }, () => [draw(), draw(), draw()]);
    const b = trial % 5 < 2 ? { re: part(), im: part() } : part();
    assertClose(linearSolve(A, b), linearSolve(toMatrix(A), b), 1e-9, `trial ${trial}`);
  }
});

Deno.test("linearSolve() of a grid operator divides a mode by its eigenvalue, also where most pivots must be delayed", () => {
  const side = 40, angle = Math.PI / (side + 1);
  const mode = Array.from(
    { length: side ** 2 },
    (_, i) => Math.sin(3 * angle * (i % side + 1)) * Math.sin(angle * (Math.floor(i / side) + 1)),
  );
  for (const centre of [4, 1e-3]) {
    const eigenvalue = centre - 2 * Math.cos(3 * angle) - 2 * Math.cos(angle);
    assertClose(linearSolve(stencil(side, centre), mode), mode.map((x) => x / eigenvalue), 1e-10);
  }
});

Deno.test("linearSolve() is not misled by the units of rows and columns", () => {
  const n = 50, unit = (k) => 10 ** (100 * Math.sin(k)), x = Array.from({ length: n }, (_, j) => 1 / unit(j * j));
  const row = (i) =>
    [[i, 1], [(i + 1) % n, 3], [(i + 7) % n, -1]].map(([j, value]) => [j, unit(i) * value * unit(j * j)]);
  const A = fromRows(n, row), found = toArray(linearSolve(A, applyOperator(A, x)));
  assertClose(found.map((value, j) => value / x[j]), x.map(() => 1), 1e-12);
});

Deno.test("linearSolve() refuses singular operators, and a b of another size", () => {
  const ring = fromRows(30, (i) => [[i, 0.7], [(i + 1) % 30, -0.3], [(i + 29) % 30, -0.4]]);
  const twinRows = fromRows(30, (i) => [[Math.max(i, 1), 1], [0, 1]]), noColumn = fromRows(30, (i) => [[i >> 1, 1]]);
  const b = Array.from({ length: 30 }, (_, i) => i);
  for (const A of [ring, twinRows, noColumn]) assertThrows(() => linearSolve(A, b), RangeError, "singular");
  assertThrows(() => linearSolve(ring, [1, 2]), TypeError, "30 rows");
});

Deno.test("the order of elimination keeps the factors of a grid and of an arrow sparse", () => {
  const plan = (A) => eliminationPlan(A.compressed.pattern), n = 5000;
  // In the order of its rows, a grid takes side⁴ multiplications, and an arrow n³/3.
  assert(plan(stencil(100, 4)).work < 100 ** 4 / 5);
  assert(plan(fromRows(n, (i) => i ? [[0, 1], [i, 1]] : Array.from({ length: n }, (_, j) => [j, 1]))).work < 10 * n);
});

Deno.test("SparseLu factors again with other pivots, in either kind of workspace, and reports values that are not finite", () => {
  const A = stencil(12, 4), { pattern, re } = A.compressed, b = Array.from({ length: 144 }, (_, i) => Math.cos(i));
  for (const place of ["heap", "collected"]) {
    const workspace = new Workspace(place), solver = new SparseLu(workspace, pattern, false);
    for (const centre of [4, NaN, 1e-4, Infinity, -7]) {
      const factored = solver.factor(re.map((value) => value > 0 ? centre : value)), x = Float64Array.from(b);
      assert(factored === Number.isFinite(centre));
      if (!factored) continue;
      solver.solve(x);
      assertClose(applyOperator(stencil(12, centre), x), b, 1e-8);
    }
    workspace.release();
  }
});
