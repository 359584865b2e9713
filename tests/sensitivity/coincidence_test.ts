// @ts-nocheck: tests are untyped
import { fit, formula, gradient, hamiltonianOde, ode, solve, splitting } from "@lieflow/lieflow";
import { assert, assertThrows } from "../support/assert.ts";

const of = formula((_, y) => y[0]);
const problem = (f, span = [0, 2]) => ode({ f, parameters: { a: 1, b: 1 }, y0: [0, 0], span });
const slopes = (problem, events) => [
  () => solve(problem, { events, saveAt: [problem.span[1]], derivatives: ["a"] }).derivatives.a.data.at(-2),
  () => gradient(problem, { events, of, derivatives: ["a"] }).gradient.a,
];
const doubling = formula((_, [x, y]) => [2 * x, y]);
const both = formula((t, _, { a, b }) => [t < a && t < b ? 1 : 0, 0]);

Deno.test("derivatives are refused where jumps coincide and their order matters", () => {
  const ramp = formula((_t, _y, { a }) => [1, a]), pulse = formula((t, _, { a }) => [t < a ? 1 : 0, 0]);
  const reaches = formula((_, y) => y[1] - 1);
  const cases = [
    [problem(both)],
    [problem(formula((t, _, { a, b }) => [t > b && t < a ? 1 : 0, 0]))],
    [problem(formula((t, _, { a, b }) => [t > -a && t > -b ? 1 : 0, 0]), [0, -2])],
    [problem(formula((t, [, y], { a }) => [t < 1 && y < 1 ? 1 : 0, a]))],
    [problem(pulse), [{ at: [1], effect: doubling }]],
    [problem(formula((t, _, { a }) => [t < 1 ? 1 : 0, a])), [{ when: reaches, effect: doubling }]],
    [problem(ramp), [{ when: reaches, effect: doubling }, { at: [1], effect: formula((_, [x, y]) => [x + 1, y]) }]],
  ];
  for (const one of cases) for (const slope of slopes(...one)) assertThrows(slope, Error, "only one-sided derivatives");
});

Deno.test("derivatives pass jumps that coincide in an order that does not matter", () => {
  const cases = [
    [1, problem(formula((t, _, { a, b }) => [(t < a ? 1 : 0) + (t < b ? 3 : 0), 0]))],
    [1, problem(formula((t, _, { a }) => [t < a && 2 * t < 2 * a ? 1 : 0, 0]))],
    [1, problem(formula((t, _, { a }) => [t < a ? 1 : 0, 0])), [{
      at: [1],
      effect: formula((_, [x, y]) => [x + 1, y]),
    }]],
    [-2, problem(formula((_, [, y], { a }) => [y < 1 ? 1 : 0, a])), [{
      when: formula((_, y) => y[1] - 1),
      effect: doubling,
    }]],
  ];
  for (const [exact, ...one] of cases) for (const slope of slopes(...one)) assert(Math.abs(slope() - exact) < 1e-7);
});

Deno.test("fit() may start where jumps coincide", async () => {
  const either = problem(formula((t, _, { a, b }) => [(t < a ? 1 : 0) * (t < b ? 2 : 1), 0]));
  const { parameters } = await fit(either, { times: [2], data: [1.5], observe: of, vary: ["a"] });
  assert(Math.abs(parameters.a - 0.75) < 1e-7);
});

Deno.test("derivatives pass an effect when the named method fits only the problem itself", () => {
  const H = formula((_, [q], [p], { w }) => (p * p + w * w * q * q) / 2);
  const spring = hamiltonianOde({ H, parameters: { w: 2 }, q0: [1], p0: [0], span: [0, 3] });
  const events = [{ when: of, direction: -1, effect: formula((_, y) => [0, -y[1]]) }];
  const result = gradient(spring, { of, events, method: splitting({ scheme: "RKN11" }), dt: 0.05 });
  assert(Math.abs(result.gradient.w + 3 * Math.sin(6)) < 1e-6);
});

Deno.test("a moving jump at an edge of the span is not overlooked", async () => {
  const box = formula((t, _, { a, b }) => [t > b - 1 && t < a ? 1 : 0, 0]);
  for (const slope of slopes(problem(box, [0, 1]))) assert(Math.abs(slope() - 1) < 1e-9);
  assertThrows(() => gradient(problem(box), { of }), Error, "very start of the span");
  const data = { times: [0.5, 1], data: [0.3, 0.6], observe: of };
  const { parameters: { a, b } } = await fit(problem(box, [0, 1]), { ...data, vary: ["a", "b"] });
  assert(Math.abs(a - 0.8) < 1e-7 && Math.abs(b - 1.2) < 1e-7);
});

Deno.test("a start on a jump of the state is refused only if the parameter moves it off", () => {
  for (const f of [formula((_, [x], { b }) => [x > 0 ? 2 * b : b]), formula((_, [x], { b }) => [x < 0 ? b : 2 * b])]) {
    const edge = ode({ f, y0: formula(({ a }) => [a]), parameters: { a: 0, b: 1 }, span: [0, 1] });
    for (const slope of slopes(edge)) assertThrows(slope, Error, "very start of the span");
    assert(Math.abs(gradient(edge, { of, derivatives: ["b"] }).gradient.b - 2) < 1e-9);
  }
});
