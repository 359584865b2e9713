// @ts-nocheck: tests are untyped
import assert from "node:assert";
import { linearOde, solve } from "@lieflow/lieflow";

Deno.test("solve() takes a method that is written against the internal contract", () => {
  const method = {
    name: "exponential trapezoidal rule",
    order: 2,
    accepts: (problem) => "linear" in problem,
    prepare(problem, context) {
      const { action, sample } = problem.generator(context);
      const [first, last] = [0, 1].map(() => action.algebra.element());
      return {
        step(t, h, y, out) {
          sample(first, t, y);
          sample(last, t + h, y);
          action.exponentiate(first.map((x, i) => h * (x + last[i]) / 2));
          action.move(out, y);
        },
      };
    },
  };
  const rotation = linearOde({ A: (t) => [[0, t], [-t, 0]], y0: [1, 0], span: [0, 2] });
  assert.ok(Math.abs(solve(rotation, { method }).final.get(0) - Math.cos(2)) < 1e-12);
});
