// @ts-nocheck: tests are untyped
import assert from "node:assert";
import { formula, ode, solve, SolveError } from "../../lib/mod.ts";

Deno.test("formula() fails where a write at a changing index would lengthen its array", () => {
  const f = formula((t) => {
    const list = [1, 1];
    list[Math.floor(t)] = 5;
    return [list.reduce((sum, x) => sum + x)];
  });
  const upTo = (end) => solve(ode({ f, y0: [0], span: [0, end] })).final.get(0);
  assert.ok(Math.abs(upTo(1.5) - 9) < 1e-12);
  assert.throws(() => upTo(2.5), (error) => error instanceof SolveError && /NaN/.test(error.message));
});
