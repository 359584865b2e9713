// @ts-nocheck: tests are untyped
import {
  commutatorFree,
  linearOde,
  magnus,
  schrodinger,
  solve,
  splitOde,
  splitting,
  takeStep,
  terms,
} from "../../lib/mod.ts";
import { add, diagonal, distance, expmv, finiteDifference, operatorSum, scale } from "../../lib/linalg/mod.ts";
import { pauliSum } from "../../lib/quantum/mod.ts";
import { assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";
import { matrices, slope } from "./problems.ts";

const { parts: [A, B] } = matrices(2), y0 = [1, 0, 2, -1], span = [0, 1];
const driven = (t) => add(A, scale(B, Math.cos(3 * t)));
const spins = schrodinger({
  H: terms(pauliSum({ ZZIII: 1, IZZII: 1, IIYZI: 0.5 }), [
    pauliSum({ XIIII: 1, IXIII: 1, IIIXX: 1 }),
    (t) => Math.cos(3 * t),
  ]),
  y0: Array.from({ length: 32 }, (_, i) => Math.sin(i)),
  span,
});
const reference = (problem) => solve(problem, { method: magnus({ order: 8 }), steps: 100 }).final;

Deno.test("splitting() freezes time on every kind of linear problem, with the scheme's order", () => {
  const problems = [
    linearOde({ A: driven, y0, span }),
    linearOde({ A: driven, forcing: (t) => [t, 0, 1, 0], y0, span: [1, 0] }),
    linearOde({ A: driven, y0: B, span, action: "conjugate" }),
    linearOde({ A: (t) => [[0, 1], [1 + Math.sin(t), 0]], y0: [0], span, action: "mobius" }),
    spins,
  ];
  for (const problem of problems) {
    const exact = reference(problem);
    for (
      const options of [{ scheme: "PP 3/4 A" }, { scheme: "Emb 4/3 M/AK" }, { estimator: "symmetrized", correct: true }]
    ) {
      const method = splitting(options);
      assertClose(
        slope((steps) => distance(solve(problem, { method, steps }).final, exact), 32),
        method.order,
        0.15,
        method.name,
      );
    }
    assertClose(solve(problem, { method: splitting({ scheme: "PP 5/6 A" }) }).final, exact, 1e-5);
  }
});

Deno.test("splitting() with frozen time is the midpoint rule for Strang, and counts only exponentials", () => {
  for (const problem of [linearOde({ A: driven, y0, span }), spins]) {
    const ours = solve(problem, { method: splitting(), steps: 7 });
    assertClose(ours.final, solve(problem, { method: commutatorFree({ scheme: "CF2" }), steps: 7 }).final, 1e-13);
    assertEquals(ours.stats.exponentials, 7);
    const count = (scheme) => takeStep(problem, { method: splitting({ scheme }) }).stats.exponentials;
    // Table 6.3 of Quell (2018).
    const schemes = ["Symm-Milne-32", "Emb 4/3 AK p", "Emb 4/3 M/AK", "Emb 5/4 AK (ii)", "PP 3/4 A", "PP 5/6 A"];
    assertEquals(schemes.map(count), [4, 8, 7, 11, 6, 16]);
  }
});

Deno.test("splitOde() freezes a matrix that depends on time, and lets the constant one carry time", () => {
  const exact = reference(linearOde({ A: driven, y0, span })), cosine = (t) => Math.cos(3 * t);
  for (const part of [terms([B, cosine]), { A: (t) => scale(B, cosine(t)) }]) {
    for (const parts of [[A, part], [part, A]]) assertClose(solve(splitOde({ parts, y0, span })).final, exact, 1e-6);
    assertThrows(() => splitOde({ parts: [part, part], y0, span }), TypeError, "another part must carry time");
    assertThrows(() => splitOde({ parts: [part, A], clock: 0, y0, span }), TypeError, "Set `clock`");
  }
});

Deno.test("splitOde() takes sparse operators, and gives a stiff one a complex scheme", () => {
  const x = Array.from({ length: 40 }, (_, i) => i / 40), start = x.map((x) => Math.exp(Math.sin(2 * Math.PI * x)));
  const parts = [
    operatorSum([finiteDifference({ size: 40, spacing: 1 / 40, derivative: 2, boundary: "periodic" }), 0.1]),
    diagonal(x.map((x) => Math.cos(2 * Math.PI * x))),
  ];
  const problem = splitOde({ parts, y0: start, span }), solution = solve(problem, { rtol: 1e-6 });
  assertEquals(solution.method, "PP 3/4 A c");
  assertClose(solution.final, expmv(operatorSum(...parts), start), 1e-5);
  assertThrows(() => solve(problem, { method: splitting({ scheme: "Yoshida" }), steps: 2 }), Error, "is diffusive");
});

Deno.test("splitOde() applies large matrices to the state when steps are adaptive, and gets the same", () => {
  const random = seeded(5), parts = [0, 1].map(() => scale(randomMatrix(random, 40), 0.2));
  const start = Array.from({ length: 40 }, random), exact = expmv(add(...parts), start);
  const problem = splitOde({ parts, y0: start, span });
  for (const scheme of ["PP 5/6 A", "PP 3/4 A c", "Mod"]) {
    const method = splitting({ scheme }),
      applied = takeStep(problem, { method }),
      formed = solve(problem, { method, steps: 1 });
    assertClose(applied.y, formed.final, 1e-13, scheme);
    assertEquals([applied.stats.products > 0, formed.stats.products], [true, 0]);
  }
  assertClose(solve(problem).final, exact, 1e-7);
});
