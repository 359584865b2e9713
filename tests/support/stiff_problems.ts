// @ts-nocheck: tests are untyped
/**
 * Standard stiff problems, written from their definitions in Hairer and Wanner (1996) and the test set of Mazzia and
 * Magherini (2008). Each `f` reads a plain array and nothing from outside, so it serves as a formula too.
 */

const robertson = (_, [a, b, c]) => [-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b];

export const STIFF_PROBLEMS = {
  hires: {
    f: (_, y) => {
      const r = 280 * y[5] * y[7];
      return [
        -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007,
        1.71 * y[0] - 8.75 * y[1],
        -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4],
        8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
        -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6],
        -r + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
        r - 1.81 * y[6],
        -r + 1.81 * y[6],
      ];
    },
    y0: [1, 0, 0, 0, 0, 0, 0, 0.0057],
    span: [0, 321.8122],
    small: 1e-4,
  },
  oregonator: {
    f: (_, [a, b, c]) => [77.27 * (b + a * (1 - 8.375e-6 * a - b)), (c - (1 + a) * b) / 77.27, 0.161 * (a - c)],
    y0: [1, 2, 3],
    span: [0, 360],
    small: 1e-2,
  },
  robertson: { f: robertson, y0: [1, 0, 0], span: [0, 1e11], small: 1e-12 },
  robertsonDae: {
    f: (_, [a, b, c]) => [-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, a + b + c - 1],
    mass: [[1, 0, 0], [0, 1, 0], [0, 0, 0]],
    y0: [1, 0, 0],
    span: [0, 1e11],
    small: [1e-12, 1e-12, 1e-2],
  },
  vanDerPol: {
    f: (_, [x, v]) => [v, 1e6 * ((1 - x * x) * v - x)],
    y0: [2, 0],
    span: [0, 2],
    small: 1e-2,
  },
  vanDerPolUnscaled: {
    f: (_, [x, v]) => [v, 1e6 * (1 - x * x) * v - x],
    y0: [2, 0],
    span: [0, 2e6],
    small: [1e-2, 1e-8],
  },
  transistor: {
    f: (t, y) => {
      const diode = (u) => 1e-6 * (Math.exp(u / 0.026) - 1), first = diode(y[1] - y[2]), second = diode(y[4] - y[5]);
      return [
        (y[0] - 0.1 * Math.sin(200 * Math.PI * t)) / 1000,
        (2 * y[1] - 6) / 9000 + 0.01 * first,
        y[2] / 9000 - first,
        (y[3] - 6) / 9000 + 0.99 * first,
        (2 * y[4] - 6) / 9000 + 0.01 * second,
        y[5] / 9000 - second,
        (y[6] - 6) / 9000 + 0.99 * second,
        y[7] / 9000,
      ];
    },
    mass: [
      [-1, 1, 0, 0, 0, 0, 0, 0],
      [1, -1, 0, 0, 0, 0, 0, 0],
      [0, 0, -2, 0, 0, 0, 0, 0],
      [0, 0, 0, -3, 3, 0, 0, 0],
      [0, 0, 0, 3, -3, 0, 0, 0],
      [0, 0, 0, 0, 0, -4, 0, 0],
      [0, 0, 0, 0, 0, 0, -5, 5],
      [0, 0, 0, 0, 0, 0, 5, -5],
    ].map((row) => row.map((x) => 1e-6 * x)),
    y0: [0, 3, 3, 6, 3, 3, 6, 0],
    span: [0, 0.2],
    small: 1e-2,
  },
};

/** The tolerances of a problem: `atol` is `rtol` times the size below which an entry counts as small. */
export function tolerances({ small }, rtol) {
  return { rtol, atol: Array.isArray(small) ? small.map((x) => x * rtol) : small * rtol };
}

/** What `ode` takes, with f as a closure. */
export function closureSpec({ f, mass = undefined, y0, span }) {
  return { f: (t, y) => f(t, y.data), mass, y0, span };
}
