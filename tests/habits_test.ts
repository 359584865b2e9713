/** What a user of SciPy, QuTiP or Matplotlib writes first is refused with the form that works. */
import * as lieflow from "@lieflow/lieflow";
import { multiply, scale } from "@lieflow/lieflow/linalg";
import { heatMap, linePlot, tex } from "@lieflow/lieflow/plot";
import { basisState, lindblad, numberOperator, spectrum, steadyState, wigner } from "@lieflow/lieflow/quantum";
import { assertEquals, assertRejects, assertThrows } from "./support/assert.ts";

const { ensemble, formula, mergeStudies, minimize, ode, schrodinger, solve, terms } = lieflow;
const start = { y0: [1, 0], span: [0, 1] }, n = numberOperator(2), still = ode({ f: () => [0, 0], ...start });

Deno.test("a function that mistakes its arguments is told what they are", () => {
  const build = (f) => () => solve(ode({ f, parameters: { k: 1 }, ...start }));
  assertThrows(build((_, y) => [y[1], -y[0]]), TypeError, "y.get(0)");
  assertThrows(build((_, y) => [undefined, y.get(0)]), TypeError, "[0] is undefined");
  assertThrows(build(formula((_, y) => -y)), TypeError, "y gets a vector of length 2");
  assertThrows(build(formula((_, [x, v], k) => [v, -k * x])), TypeError, "k gets the object of all parameters");
  assertThrows(build(formula(([x, v]) => [v, -x])), TypeError, "[x, v] gets a number");
  assertThrows(build(formula((_, [x, v]) => [v, x ^ 3])), TypeError, "write **");
});

Deno.test("arithmetic on operators, and lists of them, point to the calls that do it", () => {
  for (const H of [n + n, 2 * n]) assertThrows(() => schrodinger({ H, ...start }), TypeError, "use add, scale");
  assertThrows(() => lindblad({ H: n, jumps: [0.1 * n], ...start }), RangeError, "use add, scale");
  assertThrows(() => schrodinger({ H: [n, [n, Math.cos]], ...start }), TypeError, "terms(A, [B, factor])");
  for (const term of [[n, "cos(t)"], [0.5, n]]) assertThrows(() => terms(n, term), TypeError, "terms(A, [B, factor])");
  assertThrows(() => multiply(0.5, n), TypeError, "scale(A, factor)");
  assertThrows(() => scale(0.5, n), TypeError, "scale(A, 2)");
  assertThrows(() => solve(still, { observe: [n] }), TypeError, "expectation(A, y)");
  assertEquals(Deno.inspect(terms(n, [n, Math.cos])), "Terms: a sum of 2, each 2×2");
});

Deno.test("a call in the shape of another library is shown ours", async () => {
  assertThrows(() => solve(still, { args: [1] }), TypeError, 'Did you mean "parameters"');
  assertThrows(() => solve(still, { saveAt: 100 }), RangeError, "linspace(0, 1, 100)");
  await assertRejects(() => ensemble(still, { ntraj: 3 }), TypeError, 'Did you mean "paths"');
  await assertRejects(() => minimize(([x]) => x * x, { start: [1] }), TypeError, "{ x: [0, 1] }");
  assertThrows(() => steadyState(n, [n]), TypeError, "steadyState({ H, jumps })");
  assertThrows(() => spectrum(n, [1], [n], n, n), TypeError, "spectrum({ H,");
  assertThrows(() => wigner(basisState(2, 0), [0], [0]), TypeError, "{ x, p }");
  assertThrows(() => mergeStudies({ series: [] }, { series: [] }), TypeError, "mergeStudies([a, b])");
  assertThrows(() => linePlot([0, 1], [1, 2]), TypeError, "linePlot({ x, y })");
  assertThrows(() => heatMap(Promise.resolve([[1]])), TypeError, "await");
});

Deno.test("tex() refuses dollar signs around mathematics, but not an escaped one or those inside words", () => {
  for (const source of ["$\\omega$", "time $t$"]) assertThrows(() => tex(source), RangeError, "dollar signs");
  for (const source of ["5\\,\\$", "\\text{at $t = 0$}"]) assertEquals(tex(source).tex, source);
});
