// @ts-nocheck: tests are untyped
import { applyOperator, banded, linearSolve, matrixFree, toMatrix } from "@lieflow/lieflow/linalg";
import { Gmres } from "../../lib/linalg/iterative/gmres.ts";
import { IncompleteLu } from "../../lib/linalg/iterative/incomplete_lu.ts";
import { Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertThrows } from "../support/assert.ts";

const size = 60, b = Array.from({ length: size }, (_, i) => [Math.sin(i * i), 1]);

Deno.test("linearSolve() takes a matrix-free operator, real or complex", () => {
  const real = banded({ size, diagonals: { [-1]: -1.5, 0: 2.1, 1: -0.5 } });
  const complex = banded({ size, diagonals: { [-2]: { re: 1, im: 1 }, 0: { re: 0.5, im: 3 }, 1: { re: -1, im: 0 } } });
  for (const A of [real, complex]) {
    const free = matrixFree({ size, complex: A.complex, apply: (x) => applyOperator(A, x) });
    for (const right of [b, { re: b, im: b.toReversed() }]) {
      assertClose(linearSolve(free, right), linearSolve(toMatrix(A), right), 1e-11);
    }
  }
  const singular = matrixFree({ size: 2, apply: (x) => [x.get(0), 0] });
  assertThrows(() => linearSolve(singular, [1, 1]), RangeError, "singular or badly conditioned");
});

Deno.test("incomplete factors halve the products of restarted GMRES on a grid", () => {
  const m = 20, n = m * m, A = banded({ size: n, diagonals: { [-m]: -1, [-1]: -1.3, 0: 4, 1: -0.7, [m]: -1 } });
  const workspace = new Workspace("collected"), { pattern, re } = A.entries().compressed;
  const factors = new IncompleteLu(workspace, pattern), right = new Float64Array(n).fill(1);
  assert(factors.factor(re));
  const [plain, preconditioned] = [() => {}, (x) => factors.solve(x)].map((precondition) => {
    let products = 0;
    const x = right.slice(), apply = (out, v) => (products++, out.set(applyOperator(A, v).data), precondition(out));
    precondition(x);
    assert(new Gmres(workspace, n, false, 10).solve(x, apply, 1e-10, 2000));
    assertClose(x, linearSolve(A, right), 1e-8);
    return products;
  });
  assert(preconditioned < plain / 2, `${preconditioned} against ${plain}`);
});
