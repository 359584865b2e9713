// @ts-nocheck: tests are untyped
/** Problems whose derivatives are compared with differences, and with each other. */
import {
  chargedParticle,
  delayOde,
  formula,
  fourierGrid,
  gridHamiltonian,
  grossPitaevskii,
  hamiltonianOde,
  lieOde,
  linearOde,
  lorentzOde,
  manifoldOde,
  ode,
  schrodinger,
  secondOrderOde,
  semilinearOde,
  solve,
  terms,
} from "@lieflow/lieflow";
import { lindblad, pauliSum } from "@lieflow/lieflow/quantum";
import { assert } from "../support/assert.ts";

export const flat = (array) =>
  "re" in array ? [...flat(array.re), ...flat(array.im)] : [...array.data.subarray(0, array.size)];

/** Asserts that two lists agree to this share of the largest entry. */
export function assertAgree(found, wanted, share, label = "") {
  const size = Math.max(...wanted.map(Math.abs)), worst = Math.max(...found.map((x, i) => Math.abs(x - wanted[i])));
  assert(
    found.length === wanted.length && size > 0 && worst <= share * size,
    `${label}: ${found.slice(-6)} against ${wanted.slice(-6)}, off by ${worst}`,
  );
}

/** The derivative of what a solve saves, by central differences of plain solves. */
export function differenced(problem, options, name, h = 1e-5) {
  const value = problem.definition.parameters[name];
  const [high, low] = [h, -h].map((step) =>
    flat(solve(problem, { rtol: 1e-12, atol: 1e-13, ...options, parameters: { [name]: value + step } }).y)
  );
  return high.map((x, i) => (x - low[i]) / (2 * h));
}

const span = [0, 3], X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]], ab = { a: 1.3, b: 0.7 };
const drive = formula((t, { a, b }) => t < 2 * b ? a * Math.cos(b * t) : 0);
const chain = (letter, n) =>
  pauliSum(
    Object.fromEntries(
      Array.from({ length: n }, (_, k) => ["I".repeat(k) + letter + "I".repeat(n - k - 1), 1 + k / n]),
    ),
  );
const grid = () => fourierGrid({ shape: [8], box: [[0, 2 * Math.PI]] });
const ground = (n) => Array.from({ length: n }, (_, i) => Number(i === 0));
const real = (f, y0, more) => ode({ f, y0, span, parameters: ab, ...more });
const bounce = {
  when: formula((_, y) => y[0]),
  direction: -1,
  effect: formula((t, y, { b }) => [y[0], -b * y[1] + 0.01 * t]),
};

/** Each gives a problem with the parameters a and b, and its events. */
export const CASES = {
  "a start that is a formula":
    () => [real(formula((t, [x, v], { a }) => [v, -a * Math.sin(x) + t]), formula(({ a, b }) => [b, a * b]))],
  "a backward span": () => [real(formula((t, [x], { a, b }) => [t > b ? a * x : -x]), [1], { span: [3, 0] })],
  "a complex state": () => [
    real(formula((_, { re, im }, { a, b }) => ({ re: [-a * im[0]], im: [b * re[0] ** 3] })), { re: [1], im: [0.2] }),
  ],
  "a stiff equation": () => [real(formula((_, [x, y], { a, b }) => [-1e6 * (x - a * Math.cos(y)), b * x]), [0, 0])],
  "a pulse whose ends move": () => [real(formula((t, [x], { a, b }) => [(t > b && t < a + b ? 2 : 0) - x * x]), [0.5])],
  "a square wave whose period moves":
    () => [real(formula((t, [x], { a, b }) => [(t % (b / 1.1) < 0.2 * a ? 1 : -Math.floor(t / b)) - x]), [0])],
  "a switch on the state": () => [real(formula((_, [x, v], { a, b }) => [v, x > 0.2 * b ? -4 * a : 3]), [1, 0])],
  "kinks":
    () => [real(formula((_, [x, v], { a, b }) => [v, -4 * Math.max(a * x, -b) - 0.1 * v * Math.abs(v)]), [1, 0])],
  "a bouncing ball": () => [real(formula((_, [, v], { a }) => [v, -2 * a]), [1, 0]), [bounce]],
  "doses and a flag": () => [real(formula((t, [x], { a }) => [-a * x + (t < 1 ? 0.1 : 0)]), [1]), [
    { at: [0, 1], effect: formula((_, [x], { b }) => [x + b]) },
    { when: formula((_, [x], { b }) => x < b / 2), direction: 1, effect: formula((_, [x]) => [x + 0.5]) },
  ]],
  "an event that another sets off": () => [real(formula((_, [x], { a }) => [a, x]), [0, 0]), [
    { when: formula((_, [x], { b }) => x - 2 * b), direction: 1, effect: formula((_, [x, z]) => [x - 3, z]) },
    { when: formula((_, [x]) => x + 1), direction: -1, effect: formula((t, [x, z]) => [x, z * t]) },
  ]],
  "a mass matrix":
    () => [real(formula((t, [x, v], { a, b }) => [v, t < b ? 1 : -a * x]), [1, 0], { mass: [[2, 1], [0, 3]] })],
  "algebraic equations": () => [
    real(formula((t, [x, z], { a, b }) => [-z, z ** 3 + z - a * x - b * t]), [1, 0], { mass: [[1, 0], [0, 0]] }),
    [{ when: formula((_, y) => y[1] - 0.6), direction: -1, effect: formula((_, [x, z], { b }) => [x + b * z, z]) }],
  ],
  "a mass with a hidden constraint": () => [
    real(
      formula((t, [x, z], { a, b }) => [-a * x + z, -a * x + b * Math.cos(t) - z ** 3]),
      formula(({ b }) => [b, 0]),
      { mass: [[1, 1], [1, 1]] },
    ),
  ],
  secondOrderOde: () => [
    secondOrderOde({
      f: formula((_, [x], { a }) => [-a * x ** 3]),
      y0: formula(({ b }) => [b, 0]),
      span,
      parameters: ab,
    }),
  ],
  linearOde: () => [
    linearOde({
      A: formula((t, { a }) => [[0, a], [-t, 0]]),
      forcing: formula((t, { b }) => [b * t, 0]),
      y0: [1, 0],
      span,
      parameters: ab,
    }),
  ],
  "a Riccati equation": () => [
    linearOde({ A: formula((_, { a, b }) => [[0, a], [b, 0]]), action: "mobius", y0: [0], span, parameters: ab }),
  ],
  lieOde: () => [
    lieOde({
      A: formula((_, [x, y, z], { a, b }) => [[0, a * z, -y], [-a * z, 0, b * x], [y, -b * x, 0]]),
      y0: [0.6, 0, 0.8],
      span,
      parameters: ab,
    }),
  ],
  "an isospectral flow": () => [
    lieOde({
      A: formula((_, y, { a, b }) => [[0, a * y[0][1] + b], [-a * y[0][1] - b, 0]]),
      action: "conjugate",
      y0: [[1, 1], [1, 0]],
      span,
      parameters: ab,
    }),
  ],
  lorentzOde: () => [
    lorentzOde({
      f: formula((_, [x, y], { a }) => [a * y, -x]),
      y0: formula(({ b }) => [b, 1]),
      span,
      parameters: ab,
    }),
  ],
  "a qubit": () => [
    schrodinger({
      H: terms(Z, [X, drive]),
      y0: formula(({ b }) => [Math.cos(b), Math.sin(b)]),
      span,
      parameters: ab,
    }),
  ],
  "a propagator": () => [
    schrodinger({
      H: formula((t, { a, b }) => ({ re: [[a, t], [t, 0]], im: [[0, b], [-b, 0]] })),
      y0: [[1, 0], [0, 1]],
      span,
      parameters: ab,
    }),
  ],
  "a constant Hamiltonian of ten levels": () => [schrodinger({
    H: formula((_, { a, b }) =>
      Array.from(
        { length: 10 },
        (_, i) => Array.from({ length: 10 }, (_, j) => i === j ? a * i / 5 : Math.abs(i - j) === 1 ? b : 0),
      )
    ),
    y0: ground(10),
    span,
    parameters: ab,
  })],
  "seven qubits": () => [
    schrodinger({
      H: terms([
        chain("Z", 7),
        formula((_, { b }) => b / 4),
      ], [chain("Y", 7), drive]),
      y0: ground(128),
      span,
      parameters: ab,
    }),
  ],
  "a small master equation": () => [
    lindblad({
      H: terms(Z, [X, drive]),
      jumps: [[[0, 0.5], [0, 0]]],
      y0: formula(({ b }) => [Math.cos(b), Math.sin(b)]),
      span,
      parameters: ab,
    }),
  ],
  "a large master equation": () => [
    lindblad({
      H: terms([
        chain("Z", 4),
        formula((_, { b }) => b),
      ], [chain("X", 4), drive]),
      jumps: [pauliSum({ ZIII: 0.3 })],
      y0: ground(16),
      span,
      parameters: ab,
    }),
  ],
  semilinearOde: () => [
    semilinearOde({
      linear: [[-30, 1], [2, -1]],
      f: formula((t, [x, y], { a, b }) => [a * y * y, b * Math.cos(x + t)]),
      y0: [1, 0],
      span,
      parameters: ab,
    }),
  ],
  hamiltonianOde: () => [
    hamiltonianOde({
      H: formula((_, [q], [p], { a }) => p * p / 2 - a * Math.cos(q)),
      q0: formula(({ b }) => [b]),
      p0: [0.1],
      span,
      parameters: ab,
    }),
  ],
  "a constrained pendulum": () => [hamiltonianOde({
    H: formula((_, q, p, { a }) => (p[0] ** 2 + p[1] ** 2) / 2 + a * q[1]),
    constraints: formula((q, { b }) => [q[0] ** 2 + q[1] ** 2 - b * b]),
    q0: formula(({ b }) => [b, 0]),
    p0: [0, 0],
    span,
    parameters: ab,
  })],
  manifoldOde: () => [
    manifoldOde({
      space: ["S2", "R1"],
      f: formula((_, y, { a, b }) => [b, y[3], a * y[2], y[0]]),
      y0: [1, 0, 0, 0],
      span,
      parameters: ab,
    }),
  ],
  chargedParticle: () => [
    chargedParticle({
      B: formula((_, x, { a }) => [0, 0, a + x[0]]),
      y0: formula(({ b }) => [0, 0, 0, b, 0, 1]),
      span,
      parameters: ab,
    }),
  ],
  "a delay that moves": () => [
    delayOde({
      f: formula((_, [x], [past], { a }) => [a * x * (1 - past)]),
      delay: formula((_t, _x, { b }) => b),
      history: [0.5],
      span,
      parameters: ab,
    }),
  ],
  "a Hamiltonian on a grid": () => [schrodinger({
    H: gridHamiltonian({
      grid: grid(),
      kinetic: 0.5,
      potential: formula(([x], t, { a, b }) => a * Math.cos(x - b * t)),
    }),
    y0: grid().coordinates[0].map((x) => 1 + Math.sin(x)),
    span,
    parameters: ab,
  })],
  "a condensate": () => [grossPitaevskii({
    grid: grid(),
    kinetic: 0.5,
    coupling: 0.5,
    potential: formula(([x], _, { a }) => a * Math.cos(x)),
    y0: formula(([x], { b }) => 1 + b * Math.sin(x)),
    span,
    parameters: ab,
  })],
};
