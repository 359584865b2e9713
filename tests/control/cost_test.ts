// @ts-nocheck: tests are untyped
import { toArray } from "@lieflow/lieflow";
import { controlProblem, gateCost, hermiteSpline, rydbergGate, verifyPulse } from "@lieflow/lieflow/control";
import { Adjoint } from "../../lib/control/cost/adjoint.ts";
import { segmentsOf } from "../../lib/control/cost/passes.ts";
import { assertClose, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";
import {
  cosine,
  ising,
  list,
  randomHermitian,
  randomSplineData,
  randomState,
  referenceCost,
  rydbergInFull,
} from "./support.ts";

function randomSpec(random, n, globalPhase) {
  const transfers = list(2, () => ({ from: randomState(random, n), to: randomState(random, n), charge: random() }));
  return { A: randomHermitian(random, n), B: randomHermitian(random, n), transfers, globalPhase };
}

const CASES = [[2, "free", 1], [2, "fixed", 0], [2, "free", 3], [3, "fixed", 1], [5, "free", 2], [1, "fixed", 1]];

Deno.test("gateCost() and verifyPulse() agree with Runge-Kutta on random complex problems", () => {
  for (const [n, globalPhase, smoothness] of [...CASES, [18, "free", 1]]) {
    const random = seeded(n), spec = randomSpec(random, n, globalPhase), problem = controlProblem(spec);
    const pulse = hermiteSpline(randomSplineData(random, 3, smoothness)),
      expected = referenceCost(spec, pulse, 0.7, 500);
    for (const score of [gateCost, verifyPulse]) {
      assertClose(score(problem, pulse, { theta: 0.7 }).cost, expected, 1e-10, `${score.name}, ${n} levels`);
    }
  }
});

Deno.test("gateCost() has the gradient that differences give, in every parameter", () => {
  const problems = CASES.map(([n, phase, L]) => [controlProblem(randomSpec(seeded(n), n, phase)), L]);
  for (const [problem, smoothness] of [...problems, [rydbergGate({ atoms: 4, phase: 1 }), 1]]) {
    const data = randomSplineData(seeded(3), 3, smoothness), h = 1e-5;
    const cost = (changes, theta = 0.7) => gateCost(problem, hermiteSpline({ ...data, ...changes }), { theta }).cost;
    const slopes = (values = [], change) =>
      values.map((x, k) => (cost(change(values.with(k, x + h))) - cost(change(values.with(k, x - h)))) / (2 * h));
    const { gradient } = gateCost(problem, hermiteSpline(data), { theta: 0.7 }), higher = data.higherDerivatives;
    for (const key of ["durations", "values", "slopes"]) {
      assertClose(gradient[key], slopes(data[key], (values) => ({ [key]: values })), 2e-9, key);
    }
    const byHigher = higher.map((row, l) => slopes(row, (values) => ({ higherDerivatives: higher.with(l, values) })));
    assertClose(gradient.higherDerivatives, byHigher, 2e-9);
    assertClose(gradient.theta, (cost({}, 0.7 + h) - cost({}, 0.7 - h)) / (2 * h), 2e-9);
  }
});

Deno.test("the polynomials have order 8 and the general steps 6 or 4, on two levels and on three", () => {
  for (const [n, order] of [[2, 8], [3, 8], [2, 6], [3, 6], [3, 4]]) {
    const random = seeded(n),
      spec = randomSpec(random, n, "fixed"),
      adjoint = new Adjoint(controlProblem(spec), 1, order);
    const pulse = hermiteSpline({ durations: [3], values: [1, -1], slopes: [1, 2] });
    const exact = referenceCost(spec, pulse, 0, 8000);
    const [coarse, fine] = [16, 32].map((steps) => adjoint.cost(segmentsOf([pulse], 0), [steps]) - exact);
    assertClose(Math.log2(Math.abs(coarse / fine)), order, 0.3);
  }
});

Deno.test("rydbergGate() in blocks is the model on all 3ⁿ states, in every variant", () => {
  const pulse = hermiteSpline(randomSplineData(seeded(1), 4, 1));
  for (let k = 0; k < 8; k++) {
    const options = {
      atoms: 1 + (k + 1) % 4,
      phase: 0.9,
      marked: k & 1 ? "ones" : "zeros",
      globalPhase: k & 2 ? "fixed" : "free",
      model: k & 4 ? "printed" : "physical",
    };
    const expected = referenceCost(rydbergInFull(options), pulse, 0.4, 200);
    assertClose(gateCost(rydbergGate(options), pulse, { theta: 0.4 }).cost, expected, 1e-9);
    assertClose(verifyPulse(rydbergGate({ ...options, space: "full" }), pulse, { theta: 0.4 }).cost, expected, 1e-9);
  }
});

Deno.test("gateCost() gives the cost of the paper's start, as a NumPy program found it", () => {
  const cost = (model) =>
    gateCost(rydbergGate({ marked: "ones", globalPhase: "fixed", model }), cosine(9, 21), { theta: 0 }).cost;
  assertClose([cost("physical"), cost("printed")], [2.8548, 1.8530], 1e-4);
});

Deno.test("gateCost() is right on one long segment, far outside the range of the Magnus series", () => {
  const problem = controlProblem({
    A: [[0, 3], [3, 0]],
    B: [[1, 0], [0, -1]],
    transfers: [{ from: [1, 0], to: [0, 1] }],
  });
  const pulse = hermiteSpline({ durations: [200], values: [4, 4], slopes: [0, 0] });
  assertClose(gateCost(problem, pulse).cost, (1 - 0.6 * Math.abs(Math.sin(1000))) / 2, 1e-11);
  assertClose(toArray(verifyPulse(problem, pulse).amplitudes), { im: [-0.6 * Math.sin(1000)] }, 1e-10);
  assertThrows(
    () => gateCost(problem, hermiteSpline({ durations: [1e9], values: [1, 1] })),
    RangeError,
    "Check the units",
  );
});

Deno.test("controlProblem() reads a target by columns, and forgives its rounding", () => {
  const rounded = 0.7071068, target = [[rounded, -rounded], [rounded, rounded]];
  const problem = controlProblem({ A: { im: [[0, -1], [1, 0]] }, B: [[1, 0], [0, 0]], target, globalPhase: "fixed" });
  const cost = (duration) => gateCost(problem, hermiteSpline({ durations: [duration], values: [0, 0] })).cost;
  assertClose([cost(Math.PI / 4), cost(0.9)], [0, 1 - Math.cos(0.9 - Math.PI / 4)], 1e-13);
});

Deno.test("controlProblem(), rydbergGate() and gateCost() name bad input", () => {
  const X = [[0, 1], [1, 0]], build = (changes) => () => controlProblem({ A: X, B: X, target: X, ...changes });
  assertThrows(build({ B: { im: X } }), RangeError, "B is not Hermitian");
  assertThrows(build({ target: [[1, 1], [0, 1]] }), RangeError, "target is not unitary");
  assertThrows(build({ target: [[1]] }), TypeError, "target is 1×1, but must be 2×2");
  assertThrows(build({ transfers: [] }), TypeError, "either");
  assertThrows(
    build({ target: undefined, transfers: [{ from: [1, 1], to: [0, 1] }] }),
    RangeError,
    "transfers[0].from is 1.41",
  );
  assertThrows(build(ising(20)), RangeError, "1048576 rows, but may have 1 to 65536");
  assertThrows(() => rydbergGate({ atoms: 2.5 }), RangeError, "atoms is 2.5");
  assertThrows(() => rydbergGate({ atoms: 12, space: "full" }), RangeError, "from 1 to 5");
  assertThrows(() => rydbergGate({ marked: "111" }), RangeError, '"zeros", "ones"');
  assertThrows(() => gateCost({}, cosine(9, 21)), TypeError, "rydbergGate() or controlProblem()");
  assertThrows(() => gateCost(rydbergGate(), { pulse: cosine(9, 21) }), TypeError, "must be a pulse");
  assertThrows(() => gateCost(rydbergGate(), cosine(9, 21), { theta: NaN }), RangeError, "theta is NaN");
});
