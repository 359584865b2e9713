// @ts-nocheck: tests are untyped
/** Every kind of problem twice: with closures for given parameters, and with formulas. */
import * as lf from "@lieflow/lieflow";
import { lindblad, quantumJumps } from "@lieflow/lieflow/quantum";
import { sparse } from "@lieflow/lieflow/linalg";

const { formula, terms, toArray } = lf;
const X = [[0, 1], [1, 0]], Z = [[1, 0], [0, -1]], J = [[0, 1], [-1, 0]], lower = [[0, 1], [0, 0]];
const span = [0, 1.5], noisy = { steps: 32, seed: 5 }, grid = lf.fourierGrid({ shape: [32], box: [[-6, 6]] });
const bump = grid.sample(([x]) => Math.exp(-x * x));

/** A view, or a pair of them, as a formula sees it. */
function plain(value) {
  return value?.stride || value?.re?.stride ? toArray(value) : value;
}

/** Makes of a function the closure that means the same for these parameters. `count` arguments come before them. */
export function closuresFor(parameters) {
  return (count, fn) => {
    const call = (args) => fn(...args.slice(0, count).map(plain), parameters);
    return [(a) => call([a]), (a, b) => call([a, b]), (a, b, c) => call([a, b, c]), (a, b, c, d) => call([a, b, c, d])][
      count - 1
    ] ?? call([]);
  };
}

/** Makes a formula of a function. */
export function asFormula(_, fn) {
  return formula(fn);
}

const pendulum = (t, [x, v], { a, b }) => [v, -a * Math.sin(x) + b[1] * Math.cos(t)];
const swing = (t, { a, b }) => [[b[0] * t, a], [-1 - t, 0]];
const qubit = (t, { a, b }) => ({ re: [[a * t, 1], [1, -a * t]], im: [[0, b[0]], [-b[0], 0]] });
const drive = (t, { a }) => a * Math.cos(3 * t);
const trap = ([x], t, { a }) => x * x / 2 + a * x * Math.sin(t);
const kick = (_, h, [x, v], { a }) => [x, v - h * a * Math.sin(x)];

/** Each row: the builder, its spec from a maker of functions, the options of a solve, and whether it has a program. */
export const PROBLEMS = {
  "ode": [lf.ode, (F) => ({ f: F(2, pendulum), y0: F(0, ({ a }) => [a, 0]), span }), {}, true],
  "complex ode": [
    lf.ode,
    (F) => ({
      f: F(2, (t, { re: [x], im: [y] }, { a }) => ({ re: [a * y * (x * x + y * y)], im: [t - a * x] })),
      y0: { re: [1] },
      span,
    }),
    {},
    true,
  ],
  "complex ode with a real f": [
    lf.ode,
    (F) => ({ f: F(2, (_, { im }, { a }) => [a * im[0]]), y0: { im: [1] }, span }),
    {},
    true,
  ],
  "matrix ode": [
    lf.ode,
    (F) => ({ f: F(2, (t, y, { a }) => y.map(([p, q]) => [a * q, t * p])), y0: J, span }),
    {},
    true,
  ],
  "semilinearOde": [lf.semilinearOde, (F) => ({
    linear: lf.fourierPart({ grid, symbol: F(2, ([k], _, { a }) => -a * k * k) }),
    f: F(2, (t, u, { b }) => u.map((x) => t * b[0] - x * x)),
    y0: bump,
    span,
  })],
  "secondOrderOde": [
    lf.secondOrderOde,
    (F) => ({ f: F(2, (t, [x, y], { a }) => [t - a * x * y, -y]), y0: [1, 2, 0, 1], span }),
    {},
    true,
  ],
  "manifoldOde": [
    lf.manifoldOde,
    (F) => ({
      space: ["S2", "R1"],
      f: F(2, (t, [x, , z, w], { a }) => [a * w, t, z, x]),
      y0: F(0, ({ a }) => [Math.cos(a), 0, Math.sin(a), 1]),
      span,
    }),
    {},
    true,
  ],
  "chargedParticle": [
    lf.chargedParticle,
    (F) => ({ E: [0, 0.5, 0], B: F(2, (t, [x], { a }) => [t, 0, a + x]), y0: [1, 0, 0, 0, 1, 1], span }),
    {},
    true,
  ],
  "linearOde": [
    lf.linearOde,
    (F) => ({ A: F(1, swing), forcing: F(1, (t, { b }) => [b[1], t]), y0: [1, 0], span }),
    {},
    true,
  ],
  "constant linearOde": [lf.linearOde, (F) => ({ A: F(1, (_, { a }) => [[0, 1], [-a, 0]]), y0: X, span }), {}, true],
  "Riccati linearOde": [
    lf.linearOde,
    (F) => ({ A: F(1, qubit), y0: { re: [0.1] }, action: "mobius", span: [0, 0.5] }),
    {},
    true,
  ],
  "linearOde of terms": [
    lf.linearOde,
    (F) => ({ A: terms(sparse(J), [Z, F(1, drive)], [X, F(1, (_, { b }) => b[0])]), y0: X, action: "conjugate", span }),
    {},
    true,
  ],
  "schrodinger": [lf.schrodinger, (F) => ({ H: F(1, qubit), y0: [1, 0], span }), {}, true],
  "schrodinger with complex factors": [
    lf.schrodinger,
    (F) => ({
      H: terms(
        Z,
        [lower, F(1, (t, { a }) => ({ re: a * Math.cos(t), im: Math.sin(t) }))],
        [[[0, 0], [1, 0]], F(1, (t, { a }) => ({ re: a * Math.cos(t), im: -Math.sin(t) }))],
      ),
      y0: [1, 0],
      span,
    }),
    {},
    true,
  ],
  "lindblad": [
    lindblad,
    (F) => ({ H: F(1, qubit), jumps: [lower], y0: F(0, ({ a }) => [Math.cos(a), Math.sin(a)]), span }),
    {},
    true,
  ],
  "lindblad of terms": [
    lindblad,
    (F) => ({ H: terms([Z, F(1, (_, { b }) => b[1])], [X, F(1, drive)]), jumps: [{ im: lower }], y0: [0, 1], span }),
    {},
    true,
  ],
  "lindblad with a jump of terms": [
    lindblad,
    (F) => ({ H: Z, jumps: [terms([lower, F(1, drive)], [Z, F(1, (_, { b }) => b[1])])], y0: [0.6, 0.8], span }),
    {},
    true,
  ],
  "quantumJumps": [quantumJumps, (F) => ({
    H: terms(Z, [X, F(1, drive)]),
    jumps: [terms([lower, F(1, (t, { a }) => 2 * a + t)])],
    y0: F(0, ({ a }) => [Math.cos(a), Math.sin(a)]),
    span,
  }), noisy],
  "lieOde": [
    lf.lieOde,
    (F) => ({ A: F(2, (t, [x], { a }) => [[0, t - a * x], [a * x - t, 0]]), y0: [1, 0], span }),
    {},
    true,
  ],
  "lorentzOde": [lf.lorentzOde, (F) => ({ f: F(2, pendulum), y0: [1, 1], span }), {}, true],
  "splitOde": [lf.splitOde, (F) => ({ parts: [lower, F(3, kick)], y0: [1, 0], span })],
  "splitOde with a field and a frozen matrix": [lf.splitOde, (F) => ({
    parts: [{ field: F(2, pendulum) }, { A: F(1, swing) }],
    clock: 0,
    y0: [1, 0],
    span,
  }), { steps: 20 }],
  "splitOde with a complex flow": [lf.splitOde, (F) => ({
    parts: [[[-1]], {
      complexFlow: F(3, (t, h, { re: [x], im: [y] }, { a }) => ({ re: [x + a * h.re + t.re], im: [y + a * h.im] })),
    }],
    y0: [1],
    span,
  }), { steps: 10 }],
  "splitOde with a fourierPart": [lf.splitOde, (F) => ({
    parts: [
      lf.fourierPart({ grid, symbol: F(2, ([k], _, { a }) => -a * k * k) }),
      F(3, (_, h, u, { b }) => u.map((x) => x / (1 + b[0] * h * x))),
    ],
    y0: bump,
    span,
  }), { steps: 10 }],
  "delayOde": [
    lf.delayOde,
    (F) => ({ A: F(1, swing), B: terms([X, F(1, drive)]), delay: 0.4, history: F(1, (t, { a }) => [a, t]), span }),
  ],
  "delayOde with f": [
    lf.delayOde,
    (F) => ({
      f: F(3, (t, [x], [[early], [late]], { a }) => [Math.sin(t) - a * x * early + late]),
      delay: [0.4, F(2, (_, [x], { a }) => 0.3 + (a * x) ** 2 / 9)],
      history: F(1, (t, { a }) => [a + t]),
      span,
    }),
  ],
  "quasilinearDelayOde": [
    lf.quasilinearDelayOde,
    (F) => ({ A: F(1, ([z], { a }) => [[a - z]]), delay: 0.4, history: [0.5], span }),
  ],
  "schrodinger on a grid": [
    lf.schrodinger,
    (F) => ({ H: lf.gridHamiltonian({ grid, kinetic: 0.5, potential: F(2, trap) }), y0: bump, span }),
  ],
  "grossPitaevskii": [lf.grossPitaevskii, (F) => ({
    grid,
    kinetic: 0.5,
    coupling: 1,
    potential: F(2, ([x], _, { a }) => a * x * x),
    y0: F(1, ([x], { b }) => ({ re: Math.exp(-x * x), im: b[0] * x * Math.exp(-x * x) })),
    span,
  }), { steps: 40 }],
  "additiveSde": [
    lf.additiveSde,
    (F) => ({ f: F(2, pendulum), noise: F(1, (t, { b }) => [[0], [b[0] + t]]), y0: [1, 0], span }),
    noisy,
  ],
  "sde": [lf.sde, (F) => ({
    f: F(2, pendulum),
    diagonalNoise: F(2, (t, [x, v], { b }) => [b[0] * x / 4, Math.cos(v + t)]),
    correlation: F(0, ({ a }) => [[1, Math.sin(a) / 2], [Math.sin(a) / 2, 1]]),
    calculus: "ito",
    y0: [1, 0],
    span,
  }), { ...noisy, method: lf.eulerMaruyama() }],
  "manifoldSde": [lf.manifoldSde, (F) => ({
    space: ["S2"],
    f: F(2, (t, [x], { a }) => [a, t, x]),
    noise: F(2, (_, [, y], { b }) => [[b[0]], [0], [y]]),
    y0: [1, 0, 0],
    span,
  }), noisy],
  "additiveSde with jumps": [lf.additiveSde, (F) => ({
    f: F(2, pendulum),
    noise: [[0], [1]],
    jumps: [{
      rate: F(1, (t, { a }) => 3 * a + t),
      maxRate: 9,
      size: F(2, (_, [x], { b }) => [0, b[1] * x]),
      compensated: true,
    }],
    y0: [1, 0],
    span,
  }), noisy],
  "stochasticOscillator": [lf.stochasticOscillator, (F) => ({
    omegaSquared: F(1, (t, { a }) => a + t),
    sigma: F(1, (_, { b }) => b[0]),
    force: F(2, (t, x, { a }) => t - a * x ** 3),
    y0: [1, 0],
    span,
  }), noisy],
  "linearSde": [
    lf.linearSde,
    (F) => ({ drift: F(1, swing), noise: [terms([Z, F(1, drive)])], calculus: "ito", y0: [1, 0], span }),
    noisy,
  ],
  "linearAdditiveSde": [
    lf.linearAdditiveSde,
    (F) => ({
      A: F(1, swing),
      forcing: F(1, (_, { b }) => b),
      noise: F(1, (t, { a }) => [[a], [t]]),
      y0: [1, 0],
      span,
    }),
    noisy,
  ],
  "fourierSde": [
    lf.fourierSde,
    (F) => ({
      grid,
      symbol: F(2, ([k], t, { a }) => -t - a * k * k),
      noise: F(2, ([k], _, { b }) => b[0] / (1 + k * k)),
      y0: bump,
      span,
    }),
    noisy,
  ],
  "stochasticTransport": [lf.stochasticTransport, (F) => ({
    velocity: F(2, (t, [x], { a }) => [a * Math.sin(x + t)]),
    sigma: F(1, (t, { b }) => b[0] + t),
    reaction: F(3, (_, [x], u, { a }) => a * u * x),
    initial: F(1, ([x], { b }) => Math.cos(b[1] * x)),
    points: [0, 1],
    span,
  }), { ...noisy, saveAt: [] }],
};
