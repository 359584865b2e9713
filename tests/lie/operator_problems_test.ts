// @ts-nocheck: tests are untyped
import {
  commutatorFree,
  identity,
  linearOde,
  magnus,
  ode,
  rungeKutta,
  schrodinger,
  solve,
  SolveError,
  stepper,
  takeStep,
  terms,
  toArray,
} from "../../lib/mod.ts";
import { heapUsage } from "../../lib/wasm/heap.ts";
import {
  applyOperator,
  banded,
  diagonal,
  distance,
  finiteDifference,
  matrixFree,
  norm,
  operatorCommutator,
  operatorSum,
  sparse,
  toMatrix,
} from "../../lib/linalg/mod.ts";
import { pauliSum } from "../../lib/quantum/mod.ts";
import { assert, assertClose, assertEquals, assertThrows, maxDifference } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";

const list = (n, value) => Array.from({ length: n }, (_, i) => value(i));
const ORDERS = { CF2: 2, CF4: 4, CF4o: 4, CF5c: 5, CF6: 6, CF6r: 6, "CF6:4": 6, CF6c: 6, CF8: 8 };

// A small system whose three parts do not commute, and its solution by a Runge-Kutta method on the plain equation.
const random = seeded(4), PARTS = list(3, () => randomMatrix(random, 4)), START = list(4, random);
const FACTORS = [() => 1, (t) => Math.sin(2 * t), (t) => Math.exp(-t)];
const SLOPES = [() => 0, (t) => 2 * Math.cos(2 * t), (t) => -Math.exp(-t)];
const matrixOf = (factors) => (t) =>
  list(4, (i) => list(4, (j) => PARTS.reduce((s, M, k) => s + factors[k](t) * M[i][j], 0)));
const A = matrixOf(FACTORS), asTerms = (factors) => terms(...PARTS.map((M, k) => [sparse(M), factors[k]]));
const times = (M, y) => M.map((row) => row.reduce((sum, value, j) => sum + value * y.get(j), 0));
const exactly = (span, b = () => 0) =>
  solve(ode({ f: (t, y) => times(A(t), y).map((x, i) => x + b(t, i)), y0: START, span }), { rtol: 1e-14, atol: 1e-16 })
    .final;
const EXACT = exactly([0, 2]);

Deno.test("commutatorFree() has its declared order, the same with matrices and with products", () => {
  for (const [scheme, order] of Object.entries(ORDERS)) {
    const run = (steps, generator, exponential, y0 = { re: START }) =>
      solve(linearOde({ A: generator, y0, span: [0, 2] }), { method: commutatorFree({ scheme, exponential }), steps })
        .final;
    const steps = order === 8 ? 6 : 16, [coarse, fine] = [steps, 2 * steps].map((count) => run(count, A));
    assertEquals(commutatorFree({ scheme }).order, order);
    assertClose(Math.log2(distance(coarse, EXACT) / distance(fine, EXACT)), order, 0.25, scheme);
    for (const generator of [A, asTerms(FACTORS), (t) => sparse(A(t))]) {
      assertClose(run(steps, generator, "arnoldi"), coarse, 1e-12, scheme);
    }
    assertClose(run(steps, asTerms(FACTORS), "taylor", START), run(steps, A, "dense", START), 1e-12, scheme);
  }
});

Deno.test("commutatorFree() keeps a real problem real, which raises CF5c to order 6", () => {
  const errors = [16, 32].map((steps) => {
    const { final } = solve(linearOde({ A, y0: START, span: [0, 2] }), {
      method: commutatorFree({ scheme: "CF5c" }),
      steps,
    });
    assert(final.re === undefined);
    return distance(final, EXACT);
  });
  assertClose(Math.log2(errors[0] / errors[1]), 6, 0.25);
});

Deno.test("commutatorFree() takes a table of one's own", () => {
  const scheme = { order: 4, c: [0, 0.5, 1], a: [[3, 4, -1], [-1, 4, 3]].map((row) => row.map((x) => x / 12)) };
  const problem = linearOde({ A, y0: START, span: [0, 2] }), method = commutatorFree({ scheme });
  const [coarse, fine] = [16, 32].map((steps) => distance(solve(problem, { method, steps }).final, EXACT));
  assertClose(Math.log2(coarse / fine), 4, 0.1);
  for (const estimator of [undefined, "hermite"]) {
    assertClose(solve(problem, { method: commutatorFree({ scheme, estimator }), rtol: 1e-10 }).final, EXACT, 1e-7);
  }
  assertClose(method.rowSums, [0.5, 0.5], 1e-15);
  assertThrows(() => commutatorFree({ scheme: { ...scheme, c: [0, 1] } }), TypeError, "each of 2 nodes");
  assertThrows(() => commutatorFree({ scheme: { ...scheme, a: [[1, 1, 1]] } }), RangeError, "sums to 3");
  assertThrows(() => commutatorFree({ scheme: "CF3" }), RangeError, '"CF4o"');
  assertThrows(() => commutatorFree({ exponential: "pade" }), RangeError, "exponential.method");
});

Deno.test("magnus() is the same with commutators applied and formed", () => {
  for (const order of [2, 4, 6, 8]) {
    const [formed, applied] = ["dense", "arnoldi"].map((exponential) =>
      takeStep(linearOde({ A: asTerms(FACTORS), y0: START, span: [0.2, 0.7] }), {
        method: magnus({ order, exponential }),
        rtol: 1e-14,
        atol: 0,
      })
    );
    assertClose(applied.y, formed.y, 1e-13);
    assertClose(applied.error, formed.error, 1e-13);
    assert(applied.stats.products > 0 && applied.stats.commutators === 0);
  }
});

Deno.test("defect estimates miss the local error by O(h^(order + 2)), with and without the derivative", () => {
  const makers = [
    ...["CF2", "CF4", "CF4o", "CF5c", "CF6"].map((scheme) => (options) => commutatorFree({ scheme, ...options })),
    ...[2, 4, 6].map((order) => (options) => magnus({ order, ...options })),
  ];
  const forms = [[A, matrixOf(SLOPES), "dense"], [A, undefined, "dense"], [
    asTerms(FACTORS),
    asTerms(SLOPES),
    "arnoldi",
  ], [A, undefined, "arnoldi"]];
  const lengths = [1 / 8, 1 / 16], exact = lengths.map((h) => exactly([0.3, 0.3 + h]));
  for (const make of makers) {
    for (const estimator of ["taylor", "hermite"]) {
      for (const [generator, derivative, exponential] of forms) {
        const method = make({ estimator, exponential });
        const [coarse, fine] = lengths.map((h, k) => {
          const { y, error } = takeStep(
            linearOde({ A: generator, derivative, y0: { re: START }, span: [0.3, 0.3 + h] }),
            { method },
          );
          const corrected = {
            re: y.re.data.map((x, i) => x - error.re.data[i]),
            im: y.im.data.map((x, i) => x - error.im.data[i]),
          };
          return distance(corrected, exact[k]);
        });
        assertClose(Math.log2(coarse / fine), method.order + 2.1, 0.5, `${method.name} ${estimator} ${exponential}`);
      }
    }
  }
});

Deno.test('the estimate "leading" is h³([A, A′]/12 − A″/24) at the end of a midpoint step', () => {
  const h = 1 / 32, span = [0.3, 0.3 + h], exact = exactly(span);
  const bends = [() => 0, (t) => -4 * Math.sin(2 * t), (t) => Math.exp(-t)];
  const [a, slope, bend] = [FACTORS, SLOPES, bends].map((factors) => matrixOf(factors)(span[1]));
  const leading = operatorSum([operatorCommutator(a, slope), h ** 3 / 12], [bend, -(h ** 3) / 24]);
  for (const [derivative, exponential] of [[matrixOf(SLOPES), "dense"], [undefined, "arnoldi"]]) {
    const options = { estimator: "leading", exponential };
    for (const method of [commutatorFree({ scheme: "CF2", ...options }), magnus({ order: 2, ...options })]) {
      const { y, error, stats } = takeStep(linearOde({ A, derivative, y0: START, span }), { method });
      assert(distance(error, applyOperator(leading, y)) < 1e-4 * norm(error));
      assertClose(norm(error) / distance(y, exact), 1, 0.05);
      assertEquals(stats.exponentials, 1);
      assertClose(
        solve(linearOde({ A, derivative, y0: START, span: [0, 2] }), { method, rtol: 1e-6 }).final,
        EXACT,
        1e-3,
      );
    }
  }
  const fourth = commutatorFree({ scheme: "CF4", estimator: "leading" });
  assertThrows(() => solve(linearOde({ A, y0: START, span }), { method: fourth }), TypeError, "midpoint rule");
});

Deno.test("defect estimates cost J − 1 and J further exponentials", () => {
  for (const [estimator, count] of [["taylor", 5], ["hermite", 6]]) {
    const method = commutatorFree({ scheme: "CF4o", estimator });
    assertEquals(takeStep(linearOde({ A, y0: START, span: [0, 0.1] }), { method }).stats.exponentials, count);
  }
});

Deno.test("every estimate drives adaptive steps, backwards too, and none is blind where A commutes", () => {
  const rates = list(30, (i) => i / 30), exact = rates.map((rate) => Math.exp(rate * Math.sin(30) / 10));
  const commuting = linearOde({
    A: terms([diagonal(rates), (t) => Math.cos(10 * t)]),
    y0: rates.map(() => 1),
    span: [0, 3],
  });
  for (const estimator of ["embedded", "taylor", "hermite", "doubling"]) {
    for (
      const method of [
        ...Object.keys(ORDERS).slice(1).map((scheme) => commutatorFree({ scheme, estimator })),
        magnus({ order: 4, estimator }),
      ]
    ) {
      const label = `${method.name} ${estimator}`;
      assertClose(solve(commuting, { method, rtol: 1e-9, maxStep: 3 }).final, exact, 1e-7, label);
      assertClose(solve(linearOde({ A, y0: EXACT, span: [2, 0] }), { method, rtol: 1e-9 }).final, START, 1e-6, label);
    }
  }
});

Deno.test("commutatorFree() serves forcing, matrices of columns, conjugation and Riccati equations", () => {
  const b = (t, i) => 1e3 * Math.cos(t + i), forcing = (t) => list(4, (i) => b(t, i)), exact = exactly([0, 2], b);
  for (const options of [{}, { exponential: "arnoldi" }, { exponential: "chebyshev", estimator: "hermite" }]) {
    for (const scheme of ["CF4", "CF6c"]) {
      const method = commutatorFree({ scheme, ...options }), span = [0, 2];
      assertClose(solve(linearOde({ A, forcing, y0: START, span }), { method, rtol: 1e-10 }).final, exact, 1e-4);
      const propagator = solve(linearOde({ A, y0: identity(4), span }), { method, rtol: 1e-10 }).final;
      assertClose(applyOperator(propagator, START), EXACT, 1e-7);
    }
  }
  for (const [action, y0] of [["conjugate", PARTS[0]], ["mobius", [0.1, 0, 0]]]) {
    const problem = linearOde({ A: asTerms(FACTORS), y0, span: [0, 0.5], action });
    const expected = solve(problem, { method: rungeKutta({ scheme: "RK4" }), steps: 1000 }).final;
    assertClose(solve(problem, { method: commutatorFree({ scheme: "CF6c" }) }).final, expected, 1e-8);
    assertThrows(
      () => solve(problem, { method: magnus({ exponential: "arnoldi" }) }),
      TypeError,
      'needs the exponential "dense"',
    );
  }
});

// Spins in a rotating field, which do not interact: each follows Rabi's formula.
const SPINS = 6,
  each = (letter) =>
    pauliSum(Object.fromEntries(list(SPINS, (i) => ["I".repeat(i) + letter + "I".repeat(SPINS - 1 - i), 0.5])));
const [X, Y, Z] = ["X", "Y", "Z"].map(each), UP = list(2 ** SPINS, (i) => +(i === 0));
const stays = (t) => (1 - Math.sin(Math.SQRT2 * t / 2) ** 2 / 2) ** SPINS;
const population = ({ re, im }) => re.get(0) ** 2 + im.get(0) ** 2;
const rotating = (t) => operatorSum([Z, 4], [X, Math.cos(3 * t)], [Y, Math.sin(3 * t)]);

Deno.test("schrodinger() takes a large Hamiltonian in every form, and its default keeps the norm", () => {
  const phase = (sign) => (t) => ({ re: Math.cos(3 * t) / 2, im: sign * Math.sin(3 * t) / 2 });
  const hide = (M) => matrixFree({ size: M.size, complex: true, apply: (x) => applyOperator(M, x) });
  const forms = {
    terms: terms([Z, 4], [X, (t) => Math.cos(3 * t)], [toMatrix(Y), (t) => Math.sin(3 * t)]),
    ladder: terms([Z, 4], [operatorSum(X, [Y, { im: 1 }]), phase(-1)], [operatorSum(X, [Y, { im: -1 }]), phase(1)]),
    operator: rotating,
    matrix: (t) => toMatrix(rotating(t)),
    "matrix-free": (t) => hide(rotating(t)),
  };
  const before = heapUsage().reserved;
  for (const [name, H] of Object.entries(forms)) {
    const solution = solve(schrodinger({ H, y0: UP, span: [0, 1] }), { rtol: 1e-6 });
    assertClose(population(solution.final), stays(1), 1e-6, name);
    assertClose(population(solution.at(0.4)), stays(0.4), 1e-6, name);
    assertClose(norm(solution.final), 1, 1e-13, name);
    const expected = name === "terms" || name === "ladder" ? "Dyson series" : "CF6";
    assert(solution.stats.products > 0 && solution.method === expected, name);
  }
  const problem = schrodinger({ H: forms.terms, y0: UP, span: [0, 1] });
  for (
    const method of [magnus({ order: 4 }), magnus({ order: 6, exponential: "lanczos" }), rungeKutta({ scheme: "RK4" })]
  ) {
    assertClose(population(solve(problem, { method, steps: 150 }).final), stays(1), 1e-6, method.name);
  }
  assertClose(population([...stepper(problem, { steps: 20 })].at(-1).y), stays(1), 1e-7);
  assertEquals(heapUsage().reserved, before);
});

Deno.test("a constant operator costs little more with many output times", () => {
  const problem = schrodinger({ H: operatorSum(X, Z), y0: UP, span: [0, 50] }), saveAt = list(51, (k) => k);
  const method = commutatorFree({ exponential: "lanczos" });
  const { y } = solve(problem, { method, saveAt, observe: (_, psi) => [population(psi)] });
  assertClose(y, saveAt.map((t) => [stays(t)]), 1e-8);
  const spread = schrodinger({ H: diagonal(list(200, seeded(1))), y0: list(200, () => 1), span: [0, 200] });
  const [few, many] = [[], list(51, (k) => 4 * k)].map((saveAt) => solve(spread, { method, saveAt }).stats.products);
  assert(many < 5 * few, `${many} against ${few}`);
});

Deno.test("the default is stable and accurate on a parabolic problem, dense or sparse, with any steps", () => {
  for (const size of [15, 255]) {
    // u = exp(−t)·sin x solves u' = (2 + sin 3t)·u'' + cos(x + t)·u + b on the grid.
    const spacing = Math.PI / (size + 1),
      x = list(size, (j) => (j + 1) * spacing),
      u = (t) => x.map((x) => Math.exp(-t) * Math.sin(x));
    const D = finiteDifference({ size, spacing, derivative: 2, boundary: "dirichlet" });
    const generator = (t) => operatorSum([D, 2 + Math.sin(3 * t)], diagonal(x.map((x) => Math.cos(x + t))));
    const forcing = (t) => toArray(applyOperator(generator(t), u(t))).map((value, j) => -u(t)[j] - value);
    const problem = linearOde({
      A: size < 100 ? (t) => toMatrix(generator(t)) : generator,
      forcing,
      y0: u(0),
      span: [0, 1],
    });
    const solution = solve(problem, { rtol: 1e-7 });
    assertClose(solution.final, u(1), 1e-7);
    assert(solution.stats.steps < 80, `${solution.stats.steps} steps`);
    assertClose(solve(problem, { steps: 3 }).final, u(1), 1e-2);
    if (size < 100) {
      assert(maxDifference(solve(problem, { steps: 1, method: commutatorFree({ scheme: "CF6r" }) }).final, u(1)) > 1);
    }
  }
});

Deno.test("the default takes long steps on stiff kinetics of two species, and counts every evaluation", () => {
  let calls = 0;
  const rate = (t) => 1e8 * (2 + Math.sin(t)), A = (t) => (calls++, [[-rate(t), 1e8], [rate(t), -1e8]]);
  const { final, stats } = solve(linearOde({ A, y0: [1, 0], span: [0, 5] }), { rtol: 1e-3 });
  assertClose(final.get(0), 1 / (3 + Math.sin(5)), 1e-3);
  assert(stats.steps < 1e4);
  assertEquals(stats.evaluations, calls);
});

Deno.test("problems with operators name bad input", () => {
  const span = [0, 1], shift = (size) => banded({ size, diagonals: { 1: 1 } }), y0 = (size) => list(size, () => 1);
  for (const size of [3, 1000]) {
    assertThrows(() => schrodinger({ H: shift(size), y0: y0(size), span }), RangeError, "H is not Hermitian");
    const D = diagonal(y0(size)), late = (t) => t > 0.5 ? 1 : 0;
    for (
      const H of [
        terms(D, [shift(size), late]),
        terms([D, (t) => ({ re: 1, im: late(t) })]),
        (t) => t > 0.5 ? shift(size) : D,
      ]
    ) {
      assertThrows(() => solve(schrodinger({ H, y0: y0(size), span })), RangeError, /H\(0\.5\d*\) is not Hermitian/);
    }
    assertThrows(
      () => linearOde({ A: shift(size), y0: [1, 0], span }),
      TypeError,
      `A is ${size}×${size}, but y0 needs 2×2`,
    );
    assertThrows(() => solve(linearOde({ A: () => shift(5), y0: y0(size), span })), TypeError, "is 5×5, but y0 needs");
    assertThrows(
      () => linearOde({ A: operatorSum([D, { im: 1 }]), y0: y0(size), span }),
      TypeError,
      "Make the state complex",
    );
    assertThrows(
      () => solve(linearOde({ A: terms([D, () => NaN]), y0: y0(size), span })),
      SolveError,
      "the factor of term 0",
    );
  }
  const broken = matrixFree({ size: 64, apply: () => y0(64).fill(NaN, 5) });
  assertThrows(() => solve(linearOde({ A: broken, y0: y0(64), span })), SolveError, "apply(x)[5] is NaN");
  assertThrows(() => terms(shift(2), [shift(3), Math.cos]), TypeError, "term 1 is 3×3, but term 0 is 2×2");
  const huge = linearOde({ A: terms([shift(1e5), Math.cos]), y0: y0(1e5), span });
  assertThrows(
    () => solve(huge, { method: magnus({ exponential: "dense" }) }),
    RangeError,
    "would be a dense 100000×100000",
  );
  const method = commutatorFree({ exponential: { maxProducts: 3 } });
  assertThrows(() => solve(huge, { method, steps: 1 }), SolveError, "more than 3 products");
});
