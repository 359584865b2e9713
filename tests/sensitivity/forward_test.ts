// @ts-nocheck: tests are untyped
import { formula, gradient, solve } from "@lieflow/lieflow";
import { assertAgree, CASES, differenced, flat } from "./cases.ts";

const saveAt = [0.55, 1.75, 3];

for (const [name, build] of Object.entries(CASES)) {
  Deno.test(`derivatives agree with differences, and gradient() with them, for ${name}`, () => {
    const [problem, events] = build(), backward = problem.span[1] < problem.span[0];
    const options = { events, saveAt: backward ? [1.75, 0.55, 0] : saveAt };
    const { y, derivatives } = solve(problem, { ...options, rtol: 1e-9, derivatives: ["b", "a"] });
    assertAgree(flat(y), flat(solve(problem, { ...options, rtol: 1e-9 }).y), 1e-6, "y");
    for (const key of ["a", "b"]) assertAgree(flat(derivatives[key]), differenced(problem, options, key), 3e-6, key);
    const [real, complex] = [
        formula((t, y, { a }) => [y].flat(2).reduce((sum, x, i) => sum + Math.sin(a * x + i + t), 0)),
        formula((t, y, { a }) => [y.re, y.im].flat(2).reduce((sum, x, i) => sum + Math.sin(a * x + i + t), 0)),
      ],
      of = problem.start.complex ? complex : real;
    const observed = solve(problem, { ...options, rtol: 1e-9, observe: of, derivatives: ["a", "b"] });
    const total = (array) => flat(array).reduce((a, b) => a + b),
      result = gradient(problem, { ...options, rtol: 1e-9, of });
    assertAgree([result.value], [total(observed.y)], 1e-6, "value");
    assertAgree(Object.values(result.gradient), Object.values(observed.derivatives).map(total), 1e-6, "gradient");
  });
}
