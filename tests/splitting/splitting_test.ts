// @ts-nocheck: tests are untyped
import { identity, solve, splitOde, splitting, splittingTable, toArray } from "../../lib/mod.ts";
import { distance, expm, multiply, scale, symplecticDefect } from "../../lib/linalg/mod.ts";
import { schemeNames } from "../../lib/splitting/methods/table.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { matrices, pendulum, PENDULUM_AT_2, pendulumParts, slope } from "./problems.ts";

function measuredOrder({ problem, exact }, method) {
  const coarse = method.order > 6 ? 3 : method.order > 4 ? 8 : 32;
  return slope((steps) => distance(solve(problem, { method, steps }).final, exact), coarse);
}

const PARTS = { "PP 3/4 A 3 c": [3], Mod: [2], RKN11: [] };

for (const scheme of schemeNames()) {
  Deno.test(`splitting() "${scheme}" has its order`, () => {
    const method = splitting({ scheme });
    for (const count of PARTS[scheme] ?? [2, 3, 4]) {
      assertClose(measuredOrder(matrices(count), method), method.order, 0.15, `${count} parts`);
    }
    if (/ c|Mod/.test(scheme)) return;
    // Order 8 reaches rounding here before its slope has settled. tests/mechanics/ has it on nonlinear problems.
    if (scheme === "KL8") return;
    assertClose(measuredOrder({ problem: pendulum(2), exact: PENDULUM_AT_2 }, method), method.order, 0.2, "pendulum");
  });
}

Deno.test("splitting() RKN11 falls to order 4 unless B is a kick", () => {
  assertClose(measuredOrder(matrices(2), splitting({ scheme: "RKN11" })), 4, 0.1);
});

Deno.test("splitting() advances the lower member of an embedded pair on request", () => {
  for (
    const [scheme, order] of [["Emb 4/3 AK p", 3], ["Emb 4/3 AK s", 3], ["Emb 4/3 M/AK", 3], ["Emb 5/4 AK (ii)", 4]]
  ) {
    const method = splitting({ scheme, order });
    assertEquals(method.order, order);
    assertClose(measuredOrder(matrices(2), method), order, 0.15, scheme);
  }
});

Deno.test("splitting() applies the flows in the documented order", () => {
  const { parts, problem } = matrices(3), [A, B, C] = parts;
  const flows = (...list) => list.reduce((S, [X, h]) => multiply(expm(scale(X, h)), S), identity(4));
  const step = (options) => solve(problem, { method: splitting(options), steps: 1 }).final;
  assertClose(step({ scheme: "Lie" }), flows([A, 1], [B, 1], [C, 1]), 1e-13);
  assertClose(step({ scheme: "Lie", swap: true }), flows([C, 1], [B, 1], [A, 1]), 1e-13);
  assertClose(step({}), flows([A, 0.5], [B, 0.5], [C, 1], [B, 0.5], [A, 0.5]), 1e-13);
});

Deno.test("splitting() takes a table of the user's", () => {
  // Ruth (1983).
  const ruth = { order: 3, a: [7 / 24, 3 / 4, -1 / 24], b: [2 / 3, -2 / 3, 1] };
  assertClose(measuredOrder(matrices(2), splitting({ scheme: ruth })), 3, 0.1);
  const three = { order: 2, a: [0.5, 0, 0.5], b: [0.5, 0.5], more: [[1]] };
  assertClose(measuredOrder(matrices(3), splitting({ scheme: three })), 2, 0.1);
  assertEquals(splittingTable("Strang").a, [0.5, 0.5]);
});

Deno.test("splitting() merges half steps, and gets what plain steps get", () => {
  const cases = [[pendulum(2), "Strang", false], [pendulum(2), "Yoshida", true], [pendulum(-2), "RKN6", false]];
  for (
    const [problem, scheme, swap] of [...cases, [matrices(3).problem, "Strang", false], [
      matrices(2).problem,
      "Mod",
      false,
    ]]
  ) {
    const options = { method: splitting({ scheme, swap }), steps: 20 };
    const plain = solve(problem, options), merged = solve(problem, { ...options, saveAt: [problem.span[1]] });
    assertClose(merged.final, plain.final, 1e-13, scheme);
    assert(merged.stats.exponentials <= plain.stats.exponentials - 18, `${scheme} merged nothing`);
  }
});

Deno.test("splitting() merges no flow that is not declared exact", () => {
  const euler = (_t, h, y) => [y.get(0) * (1 - h)];
  const problem = splitOde({ parts: [euler, [[0]]], y0: [1], span: [0, 1] });
  assertClose(solve(problem, { method: splitting(), steps: 10, saveAt: [1] }).final, [0.95 ** 20], 1e-15);
});

Deno.test("splitting() keeps the symplectic form", () => {
  const problem = splitOde({ parts: [[[0, 1], [0, 0]], [[0, 0], [-3, 0]]], y0: identity(2), span: [0, 500] });
  assert(symplecticDefect(solve(problem, { rtol: 1e-3 }).final) < 1e-11);
});

Deno.test("splitting() runs a complex scheme on a real problem, and returns real states", () => {
  const competition = {
    complexFlow(_t, h, { re, im }) {
      const [a, b] = [re.get(0), im.get(0)], [c, d] = [1 + h.re * a - h.im * b, h.re * b + h.im * a];
      return { re: [(a * c + b * d) / (c * c + d * d)], im: [(b * c - a * d) / (c * c + d * d)] };
    },
    diffusive: true,
  };
  const problem = splitOde({ parts: [[[1]], competition], y0: [0.25], span: [0, 2] }),
    exact = [1 / (1 + 3 * Math.exp(-2))];
  assert(measuredOrder({ problem, exact }, splitting({ scheme: "PP 3/4 A c" })) > 2.9);
  assertClose(measuredOrder({ problem, exact }, splitting({ scheme: "Strang" })), 2, 0.05);
  const solution = solve(problem);
  assertEquals(solution.method, "PP 3/4 A c");
  assertClose(toArray(solution.final), exact, 1e-7);
});

Deno.test("splitting() shows complex times to the flows of a complex scheme", () => {
  // y' = y + t, whose second part adds h·(t + h/2).
  const source = {
    complexFlow: (t, h, { re, im }) => ({
      re: [re.get(0) + h.re * (t.re + h.re / 2) - h.im * (t.im + h.im / 2)],
      im: [im.get(0) + h.re * (t.im + h.im / 2) + h.im * (t.re + h.re / 2)],
    }),
  };
  const problem = splitOde({ parts: [[[1]], source], y0: { re: [1] }, span: [0, 1] });
  assertClose(measuredOrder({ problem, exact: [2 * Math.E - 2] }, splitting({ scheme: "PP 3/4 A c" })), 3, 0.1);
});

Deno.test("splitting() refuses negative substeps on a diffusive part, and names schemes that fit", () => {
  const problem = splitOde({ parts: [{ A: [[-1]], diffusive: true }, [[2]]], y0: [1], span: [0, 1] });
  const run = (scheme) => solve(problem, { method: splitting({ scheme }), steps: 4 });
  const { message } = assertThrows(() => run("Yoshida"), RangeError, "parts[0] is diffusive");
  const named = [...message.matchAll(/"([^"]+)"/g)].map((match) => match[1]);
  assertEquals(named, ["Lie", "Strang", "Symm-Milne-32", "Milne 2/2 c (i)", "PP 3/4 A c", "Emb 4/3 c"]);
  for (const scheme of named) assertClose(run(scheme).final, [Math.E], 1e-13);
});

Deno.test("splitting() notices a stiff matrix that was not marked as diffusive", () => {
  const parts = [[[-1e4, 1e4], [1e4, -1e4]], [[1, 0], [0, -1]]],
    problem = splitOde({ parts, y0: [1, 1], span: [0, 1] });
  assertThrows(() => solve(problem, { method: splitting({ scheme: "Yoshida" }), steps: 10 }), Error, "is diffusive");
  assertClose(solve(problem, { steps: 100 }).final, multiply(expm([[-9999, 1e4], [1e4, -10001]]), [1, 1]), 5e-3);
});

Deno.test("splitting() refuses bad tables and options", () => {
  const strang = { order: 2, a: [0.5, 0.5], b: [1] };
  for (
    const [options, type, text] of [
      [{ scheme: "strang" }, RangeError, '"Strang"'],
      [{ scheme: null, sheme: 1 }, TypeError, "unknown option"],
      [{ scheme: { ...strang, b: [0.9] } }, RangeError, "scheme.b sum to 0.9"],
      [{ scheme: { ...strang, b: [{ re: 1, im: 0.5 }] } }, RangeError, "sum to 1 + 0.5i"],
      [{ scheme: { ...strang, a: [0.5, NaN] } }, RangeError, "scheme.a[1] is NaN"],
      [{ scheme: { ...strang, a: undefined } }, TypeError, "must be a list"],
      [{ scheme: { ...strang, order: undefined } }, TypeError, "scheme.order"],
      [{ scheme: { ...strang, partner: strang } }, TypeError, "kappa"],
      [{ scheme: { ...strang, partner: { ...strang, order: 3 } } }, RangeError, "higher order"],
      [{ scheme: "Strang", order: 4 }, RangeError, "order is 4"],
      [{ scheme: "Strang", correct: true }, RangeError, "no partner"],
      [{ scheme: "Emb 4/3 AK p", correct: true }, RangeError, "other member"],
      [{ scheme: "PP 3/4 A c", estimator: "defect" }, RangeError, "real weights"],
    ]
  ) assertThrows(() => splitting(options), type, text);
});

Deno.test("splitting() says what a part lacks", () => {
  const [drift, { flow }] = pendulumParts(), problem = pendulum(1, [drift, flow]);
  const run = (options) => () => solve(problem, { method: splitting(options) });
  assertThrows(run({ scheme: "PP 3/4 A c" }), RangeError, "without a complexFlow");
  assertThrows(run({ scheme: "Mod" }), TypeError, "no modifiedFlow");
  assertThrows(run({ estimator: "defect" }), TypeError, "vector field of parts[1]");
  assertThrows(run({ scheme: "PP 3/4 A 3 c" }), RangeError, "for 3 parts");
});
