/** The derivatives of the Lotka-Volterra equations at t = 10 by their four rates. */
import { formula, ode, type RealArray, solve } from "@lieflow/lieflow";
import { type Case, once, relativeError } from "../row.ts";

export const RATES = { a: 1.5, b: 1, c: 3, d: 1 };

export const predators = once(() =>
  ode({
    f: formula((_, [x, y], { a, b, c, d }) => [a * x - b * x * y, d * x * y - c * y]),
    parameters: RATES,
    y0: [1, 1],
    span: [0, 10],
  })
);

/** Those of x and then those of y, by heyoka at the tolerance of rounding. */
const REFERENCE = [
  2.160557523562603,
  0.1885687770780597,
  0.5631827941681955,
  0.9396512871530726,
  -6.256770517220823,
  -0.6979775889893608,
  -1.7090176805979376,
  -2.743979155920183,
];

export default [{
  name: "sensitivity",
  run: (rtol) => solve(predators(), { rtol, atol: rtol, saveAt: [10], derivatives: Object.keys(RATES) }).derivatives,
  tune: (slopes) =>
    relativeError([0, 1].flatMap((i) => Object.values(slopes).map((slope) => slope.get(0, i))), REFERENCE),
  target: 0.5,
}] satisfies Case<Record<string, RealArray>>[];
