// @ts-nocheck: tests are untyped
import { schrodinger, solve, terms, toArray } from "@lieflow/lieflow";
import {
  controlProblem,
  gateCost,
  hermiteSpline,
  rydbergGate,
  steppedPulse,
  verifyPulse,
} from "@lieflow/lieflow/control";
import { gateFidelity, pauliSum, propagator } from "@lieflow/lieflow/quantum";
import { Adjoint } from "../../lib/control/cost/adjoint.ts";
import { reverse } from "../../lib/control/cost/checkpoints.ts";
import { emptySegments, segmentsOf } from "../../lib/control/cost/passes.ts";
import { heapUsage } from "../../lib/wasm/heap.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { randomMatrix, seeded } from "../support/random.ts";
import { ising, list, randomHermitian, randomSplineData, randomState, referenceCost } from "./support.ts";

const GATE = { re: [[0, 0.6], [1, 0]], im: [[0, 0.8], [0, 0]] };

/** A random system of three levels, with whatever `more` adds. */
function randomCase(seed, drives, more) {
  const random = seeded(seed), hermitian = () => randomHermitian(random, 3), durations = [0.4, 0.7];
  const small = () => randomMatrix(random, 3).map((row) => row.map((x) => x / 4));
  const parts = {
    gate: { target: GATE, subspace: [2, 0] },
    transfers: {
      transfers: list(3, () => ({ from: randomState(random, 3), to: randomState(random, 3), charge: random() })),
    },
    jumps: { jumps: list(2, () => ({ re: small(), im: small() })) },
    variants: { variants: [{}, { A: hermitian() }, { drives: list(drives, hermitian) }] },
    forbidden: { forbidden: { levels: [1], weight: 0.7 } },
    fixed: { globalPhase: "fixed" },
  };
  const spec = Object.assign({ A: hermitian(), drives: list(drives, hermitian) }, ...more.map((key) => parts[key]));
  const steps = more.includes("steps"), build = steps ? steppedPulse : hermiteSpline;
  const data = list(
    drives,
    () => ({ ...steps ? { values: list(2, random) } : randomSplineData(random, 2, 1), durations }),
  );
  return { spec, data, build, name: `${drives} drives, ${more}` };
}

const CASES = [
  [2, ["gate"]],
  [3, ["gate", "variants", "steps"]],
  [2, ["gate", "jumps", "forbidden"]],
  [1, ["gate", "forbidden", "steps"]],
  [2, ["transfers", "fixed"]],
  [1, ["transfers", "variants"]],
  [2, ["transfers", "jumps"]],
].map(([drives, more], seed) => randomCase(seed, drives, more));

function hamiltonian({ A, drives }, pulses) {
  return terms(A, ...drives.map((B, k) => [B, pulses[k].at]));
}

Deno.test("with drives, the cost of a gate is 1 − gateFidelity, also of a channel and over variants", () => {
  for (const { spec, data, build, name } of CASES.filter(({ spec }) => spec.target)) {
    const pulses = data.map((item) => build(item)), problem = controlProblem(spec), { jumps, subspace } = spec;
    const costs = (spec.variants ?? [{}]).map((variant) => {
      const H = hamiltonian({ ...spec, ...variant }, pulses);
      return 1 - gateFidelity(propagator({ H, jumps, span: [0, 1.1] }, { rtol: 1e-12 }), GATE, { subspace });
    });
    assertClose(verifyPulse(problem, pulses).costs, costs, 1e-10, name);
    assertClose(gateCost(problem, pulses).cost, costs.reduce((a, b) => a + b) / costs.length, 1e-10, name);
  }
});

Deno.test("gateCost() agrees with verifyPulse(), and has the gradient that differences give, for any drives", () => {
  for (const { spec, data, build, name } of CASES) {
    const problem = controlProblem(spec), pulses = data.map((item) => build(item)), random = seeded(9);
    const found = gateCost(problem, pulses, { theta: 0.7 }), verified = verifyPulse(problem, pulses, { theta: 0.7 });
    assertClose([found.cost, found.occupation], [verified.cost, verified.occupation], 2e-9, name);
    const byDurations = list(2, random), h = 1e-4;
    for (const key of [...Object.keys(data[0]), "theta"]) {
      const direction = data.map((item) => key === "durations" ? byDurations : [item[key] ?? []].flat(2).map(random));
      if (key !== "theta" && direction[0].length === 0) continue;
      const objective = (step) => {
        const moved = (item, k) => key in item ? { [key]: item[key].map((x, i) => x + step * direction[k][i]) } : {};
        const theta = key === "theta" ? 0.7 + step : 0.7;
        const { cost, occupation } = gateCost(problem, data.map((item, k) => build({ ...item, ...moved(item, k) })), {
          theta,
        });
        return cost + (spec.forbidden?.weight ?? 0) * occupation;
      };
      const shared = key === "durations" ? [found.gradient] : found.gradients;
      const along = (gradient, k) => direction[k].reduce((sum, x, i) => sum + x * gradient[key][i], 0);
      const slope = key === "theta" ? found.gradient.theta : shared.map(along).reduce((a, b) => a + b);
      assertClose(slope, (objective(h) - objective(-h)) / (2 * h), 1e-7, `${name}: ${key}`);
    }
  }
});

Deno.test("leakage, occupation and decay have their closed forms", () => {
  const swap = [[0, 0, 0], [0, 0, 1], [0, 1, 0]], pulse = steppedPulse({ durations: 0.8, values: [1] });
  const gate = { target: [[1, 0], [0, 1]], subspace: [0, 1], forbidden: { levels: [2] } };
  const { leakage, occupation } = verifyPulse(
    controlProblem({ A: swap.map(() => [0, 0, 0]), drives: [swap], ...gate }),
    pulse,
  );
  assertClose([leakage, occupation], [Math.sin(0.8) ** 2 / 2, (0.5 - Math.sin(1.6) / 3.2) / 2], 1e-10);
  const fixed = controlProblem({ A: swap.map(() => [0, 0, 0]), drives: [swap], ...gate, globalPhase: "fixed" });
  const replay = verifyPulse(fixed, pulse);
  assertClose([replay.leakage, replay.cost], [Math.sin(0.8) ** 2 / 2, (1 - Math.cos(0.8)) / 2], 1e-10);
  const Z = [[1, 0], [0, -1]], stay = [{ from: [0, 1], to: [0, 1] }];
  const decaying = verifyPulse(
    controlProblem({ A: Z, drives: [Z], transfers: stay, jumps: [[[0, 1], [0, 0]]] }),
    pulse,
  );
  assertClose([decaying.cost, decaying.amplitudes.re.get(0)], [(1 - Math.exp(-0.4)) / 2, Math.exp(-0.8)], 1e-11);
});

Deno.test("the compiled polynomials and the general steps give one cost and one gradient", () => {
  const random = seeded(4), { spec } = CASES[5];
  const qubit = { A: randomHermitian(random, 2), drives: [randomHermitian(random, 2)], target: GATE };
  for (
    const problem of [rydbergGate({ atoms: 4, globalPhase: "fixed" }), controlProblem(spec), controlProblem(qubit)]
  ) {
    const segments = segmentsOf([hermiteSpline(randomSplineData(random, 3, 2))], 0.3);
    const [fast, general] = [8, 6].map((order) => {
      const gradient = emptySegments(1, 3, 2),
        cost = new Adjoint(problem, 2, order).cost(segments, [60, 60, 60], { gradient });
      return [cost, gradient.theta, ...gradient.durations, ...gradient.ends[0]];
    });
    assertClose(fast, general, 1e-11);
  }
});

Deno.test("reverse() retreats through every step from the right state, within its slots", () => {
  for (const [count, slots, passes] of [[1, 1, 0], [7, 7, 1], [7, 2, 3], [100, 16, 2], [5000, 16, 5]]) {
    const states = [0], seen = [];
    let advances = 0;
    reverse(
      {
        advance: (step, from, to) => (assert(states[from] === step && to < slots), states[to] = step + 1, advances++),
        retreat: (step, slot) => seen.push([step, states[slot]]),
      },
      count,
      slots,
    );
    assertEquals(seen, list(count, (k) => [count - 1 - k, count - 1 - k]));
    assert(advances <= passes * count, `${advances} steps for ${count} in ${slots} slots`);
  }
});

Deno.test("a transfer on 12 qubits has its gradient, in memory that does not grow with the segments", () => {
  // Independent spins: the cost follows from that of one.
  const each = (letter) =>
    pauliSum(Object.fromEntries(list(12, (i) => ["I".repeat(i) + letter + "I".repeat(11 - i), 0.5])));
  const ground = list(4096, (i) => Number(i === 0)), transfers = [{ from: ground, to: ground }];
  const problem = controlProblem({ A: each("Z"), drives: [each("X"), each("Y")], transfers });
  const one = controlProblem({
    A: pauliSum({ Z: 0.5 }),
    drives: [pauliSum({ X: 0.5 }), pauliSum({ Y: 0.5 })],
    transfers: [{ from: [1, 0], to: [1, 0] }],
  });
  const sizes = [70, 140].map((count) => {
    const pulses = [1, 2].map((rate) =>
      steppedPulse({ durations: 0.5 / count, values: list(count, (k) => Math.sin(rate * k / count)) })
    );
    const gradient = emptySegments(2, count, -1), single = gateCost(one, pulses), z = 1 - 2 * single.cost;
    const cost = new Adjoint(problem, -1, 6).cost(segmentsOf(pulses, 0), Array(count).fill(1), {
      gradient,
      tolerance: 1e-6,
    });
    assertClose(cost, (1 - z ** 12) / 2, 1e-8);
    assertClose([...gradient.ends[1]], single.gradients[1].values.map((slope) => 12 * z ** 11 * slope), 1e-8);
    return heapUsage().size;
  });
  assertEquals(sizes[1], sizes[0]);
});

Deno.test("verifyPulse() follows sparse operators", () => {
  const { A, B } = ising(9),
    from = list(512, (i) => Number(i === 0)),
    pulse = hermiteSpline(randomSplineData(seeded(2), 1, 1));
  const { final } = solve(schrodinger({ H: terms(A, [B, pulse.at]), y0: from, span: [0, pulse.duration] }), {
    rtol: 1e-11,
  });
  const problem = controlProblem({ A, B, transfers: [{ from, to: toArray(final) }], globalPhase: "fixed" });
  assertClose([verifyPulse(problem, pulse).cost, gateCost(problem, pulse).cost], [0, 0], 1e-9);
});

Deno.test("rydbergGate() with a finite blockade and decay is the model on all states", () => {
  const pulse = hermiteSpline(randomSplineData(seeded(1), 3, 1)), V = 3, decay = 0.2;
  for (const atoms of [2, 3]) {
    const size = 3 ** atoms, digits = (state) => list(atoms, (i) => Math.floor(state / 3 ** i) % 3);
    const excited = (state) => digits(state).filter((digit) => digit === 2).length;
    const raises = (i, j) => digits(i).some((digit, k) => digit === 1 && j === i + 3 ** k);
    const matrix = (entry) => list(size, (i) => list(size, (j) => entry(i, j)));
    const A = {
      re: matrix((i, j) => i === j ? V * excited(i) * (excited(i) - 1) / 2 : Number(raises(i, j) || raises(j, i)) / 2),
      im: matrix((i, j) => i === j ? -decay * excited(i) / 2 : 0),
    };
    const B = { re: matrix((i, j) => i === j ? atoms / 2 - excited(i) : 0) };
    const transfers = list(atoms + 1, (ones) => {
      const state = list(size, (i) => Number(i === (3 ** ones - 1) / 2));
      return { from: { re: state }, to: { re: state.map((x) => ones ? -x : x) }, charge: atoms / 2 - ones };
    });
    const expected = referenceCost({ A, B, transfers }, pulse, 0.4, 400);
    for (const [score, space] of [[gateCost, "blocks"], [verifyPulse, "blocks"], [gateCost, "full"]]) {
      assertClose(score(rydbergGate({ atoms, blockade: V, decay, space }), pulse, { theta: 0.4 }).cost, expected, 1e-8);
    }
  }
});

Deno.test("controlProblem() names what is wrong with drives, subspace, variants, jumps and forbidden", () => {
  const X = [[0, 1], [1, 0]],
    build = (changes) => () => controlProblem({ A: X, drives: [X, X], target: X, ...changes });
  const cases = [
    [{ B: X }, TypeError, "either a list of `drives`"],
    [{ drives: X }, TypeError, "drives is one matrix"],
    [{ drives: [] }, TypeError, "one or more"],
    [{ drives: [X, [[1]]] }, TypeError, "drives[1] is 1×1, but A is 2×2"],
    [{ drives: [pauliSum({ X: { im: 1 } })] }, RangeError, "drives[0] is not Hermitian"],
    [{ subspace: [0, 2] }, RangeError, "subspace[1] is 2"],
    [{ subspace: [1, 1] }, RangeError, "twice"],
    [{ subspace: [1] }, TypeError, "must be 1×1, like subspace"],
    [{ variants: [{ drives: [X] }] }, TypeError, "variants[0] has 1 drives"],
    [{ jumps: [[[1]]] }, TypeError, "jumps[0] is 1×1"],
    [{ jumps: [X], globalPhase: "fixed" }, TypeError, "no global phase"],
    [{ forbidden: [1] }, TypeError, "{ levels, weight }"],
  ];
  for (const [changes, type, text] of cases) assertThrows(build(changes), type, text);
  const steps = (values) => steppedPulse({ durations: 2 / values.length, values }), problem = build({})();
  assertThrows(() => verifyPulse(problem, steps([1])), TypeError, "has 2 drives");
  assertThrows(() => gateCost(problem, [steps([1]), steps([1, 2])]), TypeError, "differ in their knots");
  assertThrows(
    () => verifyPulse(problem, [steps([1]), steppedPulse({ durations: 1, values: [1] })]),
    RangeError,
    "lasts 1",
  );
  assertThrows(() => rydbergGate({ decay: -1 }), RangeError, "decay is -1");
});
